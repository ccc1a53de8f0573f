//! The equations of equilibrium, by the method of joints.
//!
//! Every pin is a free body, and so is every link. A link's own three equations are met by
//! construction: its moments give the force across it at its second point, and its forces then give
//! that on its first. So a plain bar has one unknown, the force along it. What is left is two
//! equations for each pin that is not on the ground.
//!
//! The equations are linear in the unknowns, with factors that are nodes of the pose. Every unknown
//! is a force; a torque is one times the mechanism's size, so that all are of like magnitude.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::loads::{Load, Site};
use crate::ids::{TiVec, ti_vec};
use crate::model::{DriveId, Driven, Guide, LinkId, Model, PointId, SliderId};
use crate::numeric::{Graph, Node, Vector};
use crate::solve::lowering::bodies::Body;
use crate::solve::plan::Plan;

/// A linear function of the unknowns, as the factor of each of its terms.
pub type LinearForm = BTreeMap<Term, Node>;

/// Its x and y.
pub type Force = [LinearForm; 2];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Term {
    /// The unknown with this number.
    Unknown(usize),
    /// The factor stands alone. It comes from the loads.
    Constant,
}

#[derive(Default)]
pub struct Equilibrium {
    /// How many there are.
    pub unknowns: usize,
    /// Each is zero.
    pub equations: Vec<LinearForm>,
    /// What a pin applies to a link, in the link's frame.
    pub on_links: FxHashMap<(PointId, LinkId), Force>,
    /// What acts on each slider's block besides its pin, along the line and across it.
    pub on_blocks: TiVec<SliderId, Force>,
    /// Of that, what the line bears across itself.
    pub side_thrusts: TiVec<SliderId, LinearForm>,
    /// The thrust of each drive that is a cylinder, as an x.
    pub on_cylinders: TiVec<DriveId, Force>,
}

/// The unknowns that occur in a form.
pub fn unknowns_in(form: &LinearForm) -> impl Iterator<Item = usize> {
    form.keys().filter_map(|&term| match term {
        Term::Unknown(unknown) => Some(unknown),
        Term::Constant => None,
    })
}

pub fn equilibrium(plan: &mut Plan, model: &Model) -> Equilibrium {
    let loads = plan.loads_with_followers(model);
    let mut bodies = FreeBodies {
        plan,
        model,
        result: Equilibrium {
            on_blocks: ti_vec![Force::default(); model.sliders.len()],
            ..Equilibrium::default()
        },
        links: ti_vec![Resultant::default(); model.links.len()],
        pins: ti_vec![Force::default(); model.points.len()],
    };
    for load in loads {
        bodies.add_load(load);
    }
    for drive in &model.drives {
        let thrust = drive.target.map(|target| bodies.add_drive(target));
        bodies.result.on_cylinders.push(thrust.unwrap_or_default());
    }
    for (id, slider) in model.sliders.iter_enumerated() {
        let across = slider.guide.map(|guide| bodies.add_guide(id, guide));
        bodies.result.side_thrusts.push(across.unwrap_or_default());
    }
    // Last, since a link's pins must balance all else that acts on it.
    for link in model.links.keys() {
        bodies.balance_link(link);
    }

    let mut result = bodies.result;
    for (force, point) in bodies.pins.into_iter().zip(&model.points) {
        if point.ground.is_none() {
            result.equations.extend(force);
        }
    }
    result
}

/// The sums of all that acts on each link and pin so far.
struct FreeBodies<'a> {
    plan: &'a mut Plan,
    model: &'a Model,
    result: Equilibrium,
    links: TiVec<LinkId, Resultant>,
    /// In the ground's frame.
    pins: TiVec<PointId, Force>,
}

/// What acts on a link, in its frame.
#[derive(Clone, Default)]
struct Resultant {
    force: Force,
    /// About its first point.
    moment: LinearForm,
}

impl FreeBodies<'_> {
    fn new_unknown(&mut self) -> LinearForm {
        let unknown = Term::Unknown(self.result.unknowns);
        self.result.unknowns += 1;
        LinearForm::from([(unknown, Graph::ONE)])
    }

    fn add_load(&mut self, load: Load) {
        let known =
            [load.value.x, load.value.y].map(|part| LinearForm::from([(Term::Constant, part)]));
        let mut force = Force::default();
        match load.site {
            Site::Pin(point) => add_turned(
                &mut self.plan.graph,
                &mut self.pins[point],
                &known,
                Vector::EAST,
            ),
            Site::OnLink(link, at) => {
                let back = conjugate(&mut self.plan.graph, self.plan.rotations[link]);
                add_turned(&mut self.plan.graph, &mut force, &known, back);
                self.apply(link, at, &force);
            }
            Site::Block(slider) => {
                let Some(guide) = self.model.sliders[slider].guide else {
                    return;
                };
                let direction = self.plan.line_direction(self.model, guide.line);
                let graph = &mut self.plan.graph;
                let back = conjugate(graph, direction);
                add_turned(graph, &mut self.pins[guide.point], &known, Vector::EAST);
                add_turned(graph, &mut self.result.on_blocks[slider], &known, back);
            }
            Site::Along(driven) => self.push_along(driven, &known[0], Graph::ONE),
        }
    }

    /// Adds a drive's unknown effort. Returns it as a thrust, which it is for a cylinder.
    fn add_drive(&mut self, target: Driven) -> Force {
        let effort = self.new_unknown();
        self.push_along(target, &effort, self.plan.size);
        [effort, LinearForm::new()]
    }

    /// Lets an effort act on both ends of an angle or a length, toward its growing. For an angle,
    /// the torque is the effort times `arm`.
    fn push_along(&mut self, driven: Driven, effort: &LinearForm, arm: Node) {
        let thrust = [effort.clone(), LinearForm::new()];
        match driven {
            Driven::Angle { link, .. } => self.add_couple(Body::Ground, link, effort, arm),
            Driven::RelativeAngle(first, second) => {
                self.add_couple(Body::Link(first), second, effort, arm)
            }
            Driven::Distance(first, second) => {
                let chord = self.plan.chord(first, second);
                let graph = &mut self.plan.graph;
                let axis = chord.unit(graph);
                let back = Vector::ZERO.minus(graph, axis);
                add_turned(graph, &mut self.pins[second], &thrust, axis);
                add_turned(graph, &mut self.pins[first], &thrust, back);
            }
            Driven::Slide(slider) => self.push_rider(slider, &thrust),
        }
    }

    /// Adds a torque on a link, and the opposite one on another body.
    fn add_couple(&mut self, against: Body, link: LinkId, force: &LinearForm, arm: Node) {
        let graph = &mut self.plan.graph;
        add(graph, &mut self.links[link].moment, force, arm);
        if let Body::Link(other) = against {
            let back = graph.neg(arm);
            add(graph, &mut self.links[other].moment, force, back);
        }
    }

    /// Adds what a slider's line bears. Without friction, that is a force across it, which is
    /// returned. A prismatic joint bears a torque too.
    fn add_guide(&mut self, id: SliderId, guide: Guide) -> LinearForm {
        let across = self.new_unknown();
        self.push_rider(id, &[LinearForm::new(), across.clone()]);
        if let Some(rider) = guide.prismatic {
            let torque = self.new_unknown();
            self.add_couple(Body::of_line(guide.line), rider, &torque, self.plan.size);
        }
        across
    }

    /// Adds a force of a slider's line on what rides on it, given along the line and across it.
    fn push_rider(&mut self, id: SliderId, force: &Force) {
        let Some(guide) = self.model.sliders[id].guide else {
            return;
        };
        let ray = self.plan.local_ray(self.model, guide.line);
        let carrier = Body::of_line(guide.line);
        add_turned(
            &mut self.plan.graph,
            &mut self.result.on_blocks[id],
            force,
            Vector::EAST,
        );

        if let Some(rider) = guide.prismatic {
            // The rider's x axis lies along the line, so the force is already in its frame.
            self.apply(rider, Vector::ZERO, force);
        } else {
            let direction = self.plan.turned_with(carrier, ray.direction);
            let pin = &mut self.pins[guide.point];
            add_turned(&mut self.plan.graph, pin, force, direction);
        }

        if let Body::Link(link) = carrier {
            let graph = &mut self.plan.graph;
            let back = Vector::ZERO.minus(graph, ray.direction);
            let at = ray.at(graph, self.plan.slides[id]);
            let mut opposite = Force::default();
            add_turned(graph, &mut opposite, force, back);
            self.apply(link, at, &opposite);
        }
    }

    /// Lets a force act on a link. Both it and its place are in the link's frame.
    fn apply(&mut self, link: LinkId, at: Vector, force: &Force) {
        let (graph, sum) = (&mut self.plan.graph, &mut self.links[link]);
        add_turned(graph, &mut sum.force, force, Vector::EAST);
        let minus_y = graph.neg(at.y);
        add(graph, &mut sum.moment, &force[1], at.x);
        add(graph, &mut sum.moment, &force[0], minus_y);
    }

    /// Finds the forces of a link's pins on it, and lets the opposite ones act on the pins. It goes
    /// from the last point to the first, since the first two must balance the rest.
    fn balance_link(&mut self, id: LinkId) {
        let link = &self.model.links[id];
        let minus_one = self.plan.graph.constant(-1.0);
        for (index, on_link) in link.points.iter().enumerate().rev() {
            let mut force = Force::default();
            match index {
                // It cancels the sum of all other forces, and has no moment.
                0 => {
                    for (own, others) in force.iter_mut().zip(&self.links[id].force) {
                        add(&mut self.plan.graph, own, others, minus_one);
                    }
                }
                // It lies on the x axis, so its y cancels the sum of all other moments.
                1 => {
                    force[0] = self.new_unknown();
                    let graph = &mut self.plan.graph;
                    let factor = graph.div(minus_one, self.plan.formulas[link.length]);
                    add(graph, &mut force[1], &self.links[id].moment, factor);
                }
                _ => force = [self.new_unknown(), self.new_unknown()],
            }
            let point = on_link.point;
            self.apply(id, self.plan.shapes[id][&point], &force);
            let back = Vector::ZERO.minus(&mut self.plan.graph, self.plan.rotations[id]);
            add_turned(&mut self.plan.graph, &mut self.pins[point], &force, back);
            self.result.on_links.insert((point, id), force);
        }
    }
}

/// Adds `form` times `factor` to `sum`. A term that is plainly zero is left out, so that its
/// unknown does not seem to occur.
fn add(graph: &mut Graph, sum: &mut LinearForm, form: &LinearForm, factor: Node) {
    for (&term, &own) in form {
        let product = graph.mul(own, factor);
        if product != Graph::ZERO {
            let entry = sum.entry(term).or_insert(Graph::ZERO);
            *entry = graph.add(*entry, product);
        }
    }
}

/// Adds `force`, turned by `rotation`, to a sum of forces.
fn add_turned(graph: &mut Graph, [x, y]: &mut Force, force: &Force, rotation: Vector) {
    let minus_sine = graph.neg(rotation.y);
    add(graph, x, &force[0], rotation.x);
    add(graph, x, &force[1], minus_sine);
    add(graph, y, &force[0], rotation.y);
    add(graph, y, &force[1], rotation.x);
}

/// The rotation the other way round.
fn conjugate(graph: &mut Graph, rotation: Vector) -> Vector {
    Vector::EAST.turned_back(graph, rotation)
}
