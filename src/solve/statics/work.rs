//! Virtual work: what a drive must apply to hold the loads, and the advantage of an output. Neither needs a reaction.

use crate::model::{Dimension, DriveId, ExprId, Load, Model};
use crate::numeric::{
    Binary, DEGREES_PER_RADIAN, Graph, Node, RADIANS_PER_DEGREE, Variable, Vector,
};
use crate::precision;
use crate::solve::plan::Plan;

#[derive(Clone)]
pub struct Work {
    /// By load: how far its point moves, or in `x` its link turns, for each unit of the drive. Angles are in radians.
    pub ratios: Vec<Vector>,
    pub effort: Node,
}

impl Plan {
    /// The effort.
    pub(in crate::solve) fn add_work(&mut self, model: &Model, drive: DriveId) -> Node {
        if let Some(work) = &self.works[drive] {
            return work.effort;
        } else if model.incomplete || model.lacks_a_load || !self.loose.points.is_empty() {
            return Graph::NO_VALUE;
        }
        let per_unit = if model.drives[drive].dimension == Dimension::ANGLE {
            DEGREES_PER_RADIAN
        } else {
            1.0
        };
        let (mut ratios, mut effort, mut needed) = (Vec::new(), Graph::ZERO, Vec::new());
        for &load in &model.loads {
            let (place, force) = match load {
                Load::Force(point, force) => (self.points[point], self.vector(force)),
                Load::Torque(link, torque) => (
                    self.rotations[link],
                    Vector {
                        x: self.formulas[torque],
                        y: Graph::ZERO,
                    },
                ),
            };
            let graph = &mut self.graph;
            let mut ratio =
                place.map(|part| graph.derivative(part, Variable::Drive(drive.in_graph())));
            if let Load::Torque(..) = load {
                ratio = Vector {
                    x: place.cross(graph, ratio),
                    y: Graph::ZERO,
                };
            }
            let ratio = ratio.map(|part| graph.scale(part, per_unit));
            let share = force.dot(graph, ratio);
            effort = graph.sub(effort, share);
            ratios.push(ratio);
            needed.extend([place.x, place.y, force.x, force.y]);
        }
        let effort = self.graph.provided(effort, needed);
        self.works[drive] = Some(Work { ratios, effort });
        effort
    }

    pub(in crate::solve) fn advantage(
        &mut self,
        model: &Model,
        ends: [ExprId; 2],
        drive: DriveId,
    ) -> Node {
        let (graph, nodes) = (&mut self.graph, ends.map(|end| self.formulas[end]));
        let [output, input] = [0, 1].map(|end| {
            let ratio = graph.derivative(nodes[end], Variable::Drive(drive.in_graph()));
            graph.scale(
                ratio,
                RADIANS_PER_DEGREE.powi(model.exprs[ends[end]].dimension.angle_power()),
            )
        });
        // Rounding leaves a trace of motion at a toggle, whose inverse would be a huge number with no meaning.
        let (moved, by) = (
            model.exprs[ends[0]].dimension.powers(),
            model.drives[drive].dimension,
        );
        let lengths = graph.constant(f64::from(moved[0] - by.length_power()));
        let natural = graph.binary(Binary::Pow, self.size, lengths);
        let share = if moved[2..] == [0, 0] {
            precision::ZERO_LENGTH * RADIANS_PER_DEGREE.powi(by.angle_power())
        } else {
            0.0
        };
        let still = graph.scale(natural, share);
        let output = graph.binary(Binary::Snap, output, still);
        let [output, input] = [output, input].map(|ratio| graph.abs(ratio));
        let advantage = graph.binary(Binary::Div, input, output);
        graph.provided(advantage, nodes)
    }
}
