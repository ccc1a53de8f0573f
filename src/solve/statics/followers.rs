//! What a follower takes from the things that its formula reads.
//!
//! A follower φ = f(m) is lossless. Its effort Q does the work Q·dφ = Q·f′(m)·dm, so it loads each
//! measure m with −Q·f′(m), as a pinion loads the gear that turns it. Q is known from virtual work,
//! so to the equations of equilibrium these are loads like any other.
//!
//! A drive's own effort bears what is taken from it, and no pin feels that.

use super::loads::{Load, LoadCause, Site};
use crate::model::{Driven, Line, Measure, Model, PointId};
use crate::numeric::{
    DEGREES_PER_RADIAN, Graph, Node, RADIANS_PER_DEGREE, Unary, Variable, Vector,
};
use crate::solve::lowering::transmission::Member;
use crate::solve::plan::Plan;

/// Turns a load on a measure into forces and torques on the bodies.
struct MeasureLoads<'a> {
    plan: &'a mut Plan,
    model: &'a Model,
    loads: Vec<Load>,
}

impl Plan {
    /// The loads of [`Plan::add_loads`], and those that the followers put on what they read.
    pub(super) fn loads_with_followers(&mut self, model: &Model) -> Vec<Load> {
        let loads = self.add_loads(model);
        let mut all = MeasureLoads {
            plan: self,
            model,
            loads,
        };
        for follower in all.plan.followers.clone() {
            for (measure, mark) in follower.reads {
                if all.plan.drive_of(model, measure).is_some() {
                    continue;
                }
                let effort = all.plan.add_work(model, follower.drive);
                let graph = &mut all.plan.graph;
                let slope = graph.derivative(follower.law, Variable::Mark(mark));
                // The graph has angles in degrees, and work is by radians.
                let per_degree = if follower.is_angle {
                    RADIANS_PER_DEGREE
                } else {
                    1.0
                };
                let slope = graph.scale(slope, -per_degree);
                let taken = graph.mul(effort, slope);
                all.add(measure, taken);
            }
        }
        all.loads
    }
}

impl MeasureLoads<'_> {
    /// `amount` is the work for each length or degree.
    fn add(&mut self, measure: Measure, amount: Node) {
        let torque = self.plan.graph.scale(amount, DEGREES_PER_RADIAN);
        match measure {
            Measure::Drive(_) => {}
            Measure::X(point) => self.on_pin(
                point,
                Vector {
                    x: amount,
                    y: Graph::ZERO,
                },
            ),
            Measure::Y(point) => self.on_pin(
                point,
                Vector {
                    x: Graph::ZERO,
                    y: amount,
                },
            ),
            Measure::Distance(from, to) => self.along(Driven::Distance(from, to), amount),
            Measure::Slide(slider) => self.along(Driven::Slide(slider), amount),
            Measure::LinkAngle(link) => self.along(self.model.angle_of(link), torque),
            Measure::RelativeAngle(first, second) => {
                self.along(Driven::RelativeAngle(first, second), torque)
            }
            Measure::Direction(from, to) => self.turn(from, Member::Toward(to), torque),
            Measure::InteriorAngle([first, corner, last]) => {
                self.open(corner, [first, last].map(Member::Toward), false, torque);
            }
            Measure::Transmission(joint) => {
                if let Some(members) = self.plan.members_at(self.model, joint) {
                    self.open(joint, members, true, torque);
                }
            }
        }
    }

    /// Widens the angle between two members at a corner. With `is_acute`, that is the one below 90°
    /// between their lines.
    fn open(&mut self, corner: PointId, members: [Member; 2], is_acute: bool, torque: Node) {
        let [Some(first), Some(second)] =
            members.map(|it| self.plan.line_of_force(self.model, corner, it))
        else {
            return;
        };
        let graph = &mut self.plan.graph;
        let Vector { x: cosine, y: sine } = second.turned_back(graph, first);
        // It grows as the second member turns left, if this is positive.
        let side = if is_acute {
            graph.mul(sine, cosine)
        } else {
            sine
        };
        let sense = graph.unary(Unary::Sign, side);
        let on_second = graph.mul(torque, sense);
        let on_first = graph.neg(on_second);
        self.turn(corner, members[0], on_first);
        self.turn(corner, members[1], on_second);
    }

    /// A torque on the member's link, or else a pair of forces across the line of two points.
    fn turn(&mut self, from: PointId, member: Member, torque: Node) {
        let model = self.model;
        match member {
            Member::Slider(slider) => {
                if let Some(Line::OnLink { link, .. }) =
                    model.sliders[slider].guide.map(|it| it.line)
                {
                    self.along(model.angle_of(link), torque);
                }
            }
            Member::Toward(to) => {
                if let Some(link) = model.common_link(from, to) {
                    return self.along(model.angle_of(link), torque);
                }
                let chord = self.plan.chord(from, to);
                let graph = &mut self.plan.graph;
                let square = chord.length_squared(graph);
                let across = Vector {
                    x: Graph::ZERO,
                    y: graph.div(torque, square),
                };
                let force = chord.turned(graph, across);
                let opposite = Vector::ZERO.minus(graph, force);
                self.on_pin(to, force);
                self.on_pin(from, opposite);
            }
        }
    }

    fn on_pin(&mut self, point: PointId, force: Vector) {
        self.loads
            .push(Load::new(LoadCause::Stated, Site::Pin(point), force));
    }

    fn along(&mut self, driven: Driven, amount: Node) {
        self.loads
            .push(Load::along(LoadCause::Stated, driven, amount));
    }
}
