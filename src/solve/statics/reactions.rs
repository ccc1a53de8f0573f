//! `reaction(pin)`: the size of the force in a pin.
//!
//! A pin between two bodies applies the same force to both, in opposite directions. With a third
//! body or a load on the pin the forces differ, and the file must name the *bearer* that it means.

use super::loads::{Load, Site};
use super::solution::Statics;
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::model::{Bearer, Driven, ExprId, Model, PointId};
use crate::numeric::{Graph, Node, Vector};
use crate::solve::plan::{Input, Plan};
use crate::text::{Span, list, quoted};

impl Plan {
    /// Lowers the expression `id`, which asks for the force of `pin` on the body that is `named`.
    pub(in crate::solve) fn reaction(
        &mut self,
        model: &Model,
        id: ExprId,
        pin: PointId,
        named: Option<Bearer>,
    ) -> Result<Node, Box<Diagnostic>> {
        if model.incomplete || !self.loose.points.is_empty() || !self.oversized.is_empty() {
            return Ok(Graph::NO_VALUE);
        }
        let (span, loads) = (model.exprs[id].span, self.loads_with_followers(model));
        let bearer = match bearer(model, &loads, pin, named, span)? {
            _ if model.lacks_a_load => return Ok(Graph::NO_VALUE),
            None => return Ok(Graph::ZERO),
            Some(bearer) => bearer,
        };

        let statics = match self.statics.take() {
            Some(statics) => statics,
            None => Statics::new(self, model),
        };
        let statics = self.statics.insert(statics);
        let force = match bearer {
            Bearer::Link(link) => &statics.equilibrium.on_links[&(pin, link)],
            Bearer::Block(slider) => &statics.equilibrium.on_blocks[slider],
            Bearer::Cylinder(drive) => &statics.equilibrium.on_cylinders[drive],
        };
        let value = |form| statics.value_without(&mut self.graph, form, &[]);
        let [Some(x), Some(y)] = force.each_ref().map(value) else {
            return Err(Box::new(too_many_equations(span)));
        };
        let size = Vector { x, y }.length(&mut self.graph);

        // A pin that cannot be placed has no reaction, even where no load reaches it.
        let mut needed = vec![self.points[pin].x, self.points[pin].y];
        if !statics.open_blocks_in(force).is_empty() {
            statics.doubtful.insert(id, force.clone());
            needed.push(self.input(Input::Determinate(id)));
        }
        Ok(self.graph.provided(size, needed))
    }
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

    let mut error = Diagnostic::new(Code::InvalidValue, span, message);
    if !bearers.is_empty() {
        let calls = bearers.iter().map(|&bearer| {
            let name = name_of(model, bearer);
            quoted(&format!("reaction({}, {name})", point.name))
        });
        error = error.with_help(format!("write {}", list(calls, "or")));
    }
    Err(Box::new(error))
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
