//! `reaction`: the force in a pin or in a slider's guide, and its components.
//!
//! A pin between two bodies applies the same force to both, in opposite directions. With a third
//! body or a load on the pin the forces differ, and the file must name the *bearer* that it means.

use super::equilibrium::{Equilibrium, Force, LinearForm};
use super::loads::{Load, Site};
use super::solution::Statics;
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::model::{Bearer, Driven, ExprId, Joint, LinkId, Model, PointId, SliderId, Term};
use crate::numeric::{Binary, Graph, Node, Op, Vector};
use crate::solve::plan::{Input, Plan};
use crate::text::{Span, list, quoted};

/// A reaction as it is solved.
#[derive(Clone, Copy)]
pub(super) struct Reaction {
    /// In the frame of what bears it.
    force: Vector,
    /// The x axis of that frame.
    axis: Axis,
}

/// Few files ask for a component, so the axis is lowered only then.
#[derive(Clone, Copy)]
enum Axis {
    Link(LinkId),
    /// Along a slider's line, or against it.
    Line(SliderId, f64),
    /// From one point to another.
    Chord(PointId, PointId),
}

impl Plan {
    /// Lowers the expression `id`, which asks for the force in this joint.
    pub(in crate::solve) fn reaction(
        &mut self,
        model: &Model,
        id: ExprId,
        joint: Joint,
    ) -> Result<Node, Box<Diagnostic>> {
        if model.incomplete || !self.loose.points.is_empty() || !self.oversized.is_empty() {
            return Ok(Graph::NO_VALUE);
        }
        let (span, loads) = (model.exprs[id].span, self.loads_with_followers(model));
        let joint = match joint {
            Joint::Pin(pin, named) => Joint::Pin(pin, bearer(model, &loads, pin, named, span)?),
            guide => guide,
        };
        if model.lacks_a_load {
            return Ok(Graph::NO_VALUE);
        }
        let statics = match self.statics.take() {
            Some(statics) => statics,
            None => Statics::new(self, model),
        };
        let statics = self.statics.insert(statics);
        let Some((form, axis, place)) = force_in(&statics.equilibrium, model, joint) else {
            return Ok(Graph::ZERO);
        };
        let value = |form| statics.value_without(&mut self.graph, form, &[]);
        let [Some(x), Some(y)] = form.each_ref().map(value) else {
            return Err(Box::new(too_many_equations(span)));
        };
        let force = Vector { x, y };
        statics.reactions.insert(id, Reaction { force, axis });
        let value = match joint {
            Joint::Pin(..) => force.length(&mut self.graph),
            Joint::Guide(_) => y,
        };

        // A joint that cannot be placed has no reaction, even where no load reaches it.
        let mut needed = vec![self.points[place].x, self.points[place].y];
        if !statics.open_blocks_in(&form).is_empty() {
            statics.doubtful.insert(id, form);
            needed.push(self.input(Input::Determinate(id)));
        }
        Ok(self.graph.provided(value, needed))
    }

    /// The x (0) or y (1) of a reaction that has been lowered, which is asked for at `span`.
    pub(in crate::solve) fn component(
        &mut self,
        model: &Model,
        reaction: ExprId,
        axis: usize,
        span: Span,
    ) -> Result<Node, Box<Diagnostic>> {
        let size = self.formulas[reaction];
        let solved = self.statics.as_ref();
        let Some(&found) = solved.and_then(|statics| statics.reactions.get(&reaction)) else {
            // It has an error, or nothing is pinned there.
            return Ok(size);
        };
        if let Term::Reaction(Joint::Pin(pin, None)) = model.exprs[reaction].term
            && bearers_at(model, pin).len() > 1
        {
            let name = quoted(model.point_name(pin));
            let message = format!("the pin {name} pushes its two bodies in opposite directions");
            // Both components are lowered, and one error will do.
            return match axis {
                0 => Err(name_a_bearer(model, pin, message, span)),
                _ => Ok(Graph::NO_VALUE),
            };
        }
        let frame = self.axis_of_frame(model, found.axis);
        let Vector { x, y } = found.force.turned(&mut self.graph, frame);
        let needed = self.conditions_of(size);
        Ok(self.graph.provided([x, y][axis], needed))
    }

    fn axis_of_frame(&mut self, model: &Model, axis: Axis) -> Vector {
        match axis {
            Axis::Link(link) => self.rotations[link],
            Axis::Line(slider, sense) => match model.sliders[slider].guide {
                Some(guide) => {
                    let direction = self.line_direction(model, guide.line);
                    direction.map(|part| self.graph.scale(part, sense))
                }
                None => Vector::NO_VALUE,
            },
            Axis::Chord(from, to) => self.chord(from, to).unit(&mut self.graph),
        }
    }

    /// What a node is provided to have a value.
    fn conditions_of(&self, mut node: Node) -> Vec<Node> {
        let mut conditions = Vec::new();
        while let Op::Binary(Binary::Provided, value, condition) = self.graph.op(node) {
            conditions.push(condition);
            node = value;
        }
        conditions
    }
}

/// The joint's force, the axis of its frame, and the point that it acts in. `None` for a pin that
/// holds nothing.
fn force_in(
    equilibrium: &Equilibrium,
    model: &Model,
    joint: Joint,
) -> Option<(Force, Axis, PointId)> {
    let (pin, bearer) = match joint {
        Joint::Pin(pin, bearer) => (pin, bearer?),
        Joint::Guide(slider) => {
            let force = [LinearForm::new(), equilibrium.side_thrusts[slider].clone()];
            let rider = model.sliders[slider].guide?.point;
            return Some((force, Axis::Line(slider, 1.0), rider));
        }
    };
    let (force, axis) = match bearer {
        Bearer::Link(link) => (&equilibrium.on_links[&(pin, link)], Axis::Link(link)),
        // The pin balances all else that acts on the block.
        Bearer::Block(slider) => (&equilibrium.on_blocks[slider], Axis::Line(slider, -1.0)),
        // A cylinder that pushes is pushed toward its other end.
        Bearer::Cylinder(drive) => {
            let Some(Driven::Distance(first, second)) = model.drives[drive].target else {
                return None;
            };
            let other = if pin == first { second } else { first };
            (&equilibrium.on_cylinders[drive], Axis::Chord(pin, other))
        }
    };
    Some((force.clone(), axis, pin))
}

/// The body whose force is meant. `None` if nothing is pinned there.
fn bearer(
    model: &Model,
    loads: &[Load],
    pin: PointId,
    named: Option<Bearer>,
    span: Span,
) -> Result<Option<Bearer>, Box<Diagnostic>> {
    let (point, bearers) = (&model.points[pin], bearers_at(model, pin));
    let body_count = bearers.len() + usize::from(point.ground.is_some());
    let is_on_pin = |load: &Load| match load.site {
        Site::Pin(at) => at == pin,
        Site::Along(Driven::Distance(from, to)) => [from, to].contains(&pin),
        _ => false,
    };
    let pin_name = || quoted(&point.name);
    let message = match (named, &bearers[..]) {
        (Some(named), _) if bearers.contains(&named) => return Ok(Some(named)),
        (Some(named), _) => {
            let named = quoted(name_of(model, named));
            format!("{named} is not pinned at {}", pin_name())
        }
        (None, _) if body_count > 2 => format!(
            "more than two bodies meet at {}, and each bears another force",
            pin_name()
        ),
        // A load on a slider's pin acts on its block, so the link's force is the pin's.
        (None, [] | [_] | [Bearer::Link(_), Bearer::Block(_)]) => {
            return Ok(bearers.first().copied());
        }
        (None, _) if !loads.iter().any(is_on_pin) => return Ok(bearers.first().copied()),
        (None, _) => format!(
            "the load on {} makes the forces on its two bodies differ",
            pin_name()
        ),
    };
    Err(name_a_bearer(model, pin, message, span))
}

/// The error, with the calls that would say which body is meant.
fn name_a_bearer(model: &Model, pin: PointId, message: String, span: Span) -> Box<Diagnostic> {
    let (point, bearers) = (&model.points[pin], bearers_at(model, pin));
    let mut error = Diagnostic::new(Code::InvalidValue, span, message);
    if !bearers.is_empty() {
        let calls = bearers.iter().map(|&bearer| {
            let name = name_of(model, bearer);
            quoted(&format!("reaction({}, {name})", point.name))
        });
        error = error.with_help(format!("write {}", list(calls, "or")));
    }
    Box::new(error)
}

/// The moving bodies on a pin: its links, then its sliders' blocks, then its cylinders.
fn bearers_at(model: &Model, pin: PointId) -> Vec<Bearer> {
    let links = model.points[pin].links.iter().copied();
    let mut bearers: Vec<Bearer> = links.map(Bearer::Link).collect();
    for (id, slider) in model.sliders.iter_enumerated() {
        // In a prismatic joint the block is a link, and is listed already.
        if slider
            .guide
            .is_some_and(|guide| guide.point == pin && guide.prismatic.is_none())
        {
            bearers.push(Bearer::Block(id));
        }
    }
    for (id, drive) in model.drives.iter_enumerated() {
        if matches!(drive.target, Some(Driven::Distance(p, q)) if p == pin || q == pin) {
            bearers.push(Bearer::Cylinder(id));
        }
    }
    bearers
}

fn name_of(model: &Model, bearer: Bearer) -> &str {
    match bearer {
        Bearer::Link(link) => &model.links[link].name,
        Bearer::Block(slider) => &model.sliders[slider].name,
        Bearer::Cylinder(drive) => &model.drives[drive].name,
    }
}

fn too_many_equations(span: Span) -> Diagnostic {
    let message = format!(
        "this force needs more than {} equations to be solved together",
        limits::JOINT_FORCES
    );
    Diagnostic::new(Code::LimitExceeded, span, message)
        .with_help("write a rigid frame of many bars as one link with further points")
}
