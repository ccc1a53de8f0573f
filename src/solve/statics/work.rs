//! The principle of virtual work: in equilibrium, a small move of one drive does no work in all.
//!
//! So the drive q holds forces F at points p, and torques T on links at angles φ, with
//!
//! ```text
//! effort = −Σ F · ∂p/∂q − Σ T · ∂φ/∂q
//! ```
//!
//! That takes only derivatives of the pose, and no force in any joint. Likewise a mechanical
//! advantage, a ratio of forces, is the inverse ratio of the motions.

use super::loads::{Load, Site};
use crate::model::{Dimension, DriveId, Driven, ExprId, Model};
use crate::numeric::{
    Binary, DEGREES_PER_RADIAN, Graph, Node, RADIANS_PER_DEGREE, Variable, Vector,
};
use crate::precision;
use crate::solve::plan::Plan;

/// How one drive holds the loads.
#[derive(Clone)]
pub struct Work {
    /// For each load, how far its point moves for each unit of the drive; along a measure, in `x`,
    /// how far that grows. Angles are in radians.
    pub ratios: Vec<Vector>,
    pub effort: Node,
}

impl Plan {
    /// Fills the drive's entry in `works`, unless an error prevents it, and returns its effort.
    pub(in crate::solve) fn add_work(&mut self, model: &Model, drive: DriveId) -> Node {
        if let Some(work) = &self.works[drive] {
            return work.effort;
        }
        if model.incomplete || model.lacks_a_load || !self.loose.points.is_empty() {
            return Graph::NO_VALUE;
        }
        // The graph differentiates by degrees, and a torque is work per radian.
        let per_unit = if model.drives[drive].dimension == Dimension::ANGLE {
            DEGREES_PER_RADIAN
        } else {
            1.0
        };
        // A follower is nudged on its own, with the inputs held.
        let by = match model.drives[drive].law {
            Some(_) => Variable::Mark(drive.in_graph()),
            None => Variable::Drive(drive.in_graph()),
        };

        let (mut ratios, mut effort) = (Vec::new(), Graph::ZERO);
        // A load that this drive does not move drops out of the sum, and must still have a value.
        let mut needed = Vec::new();
        for Load { site, value, .. } in self.add_loads(model) {
            let ratio = self.displacement(model, site, by, &mut needed);
            let graph = &mut self.graph;
            let ratio = ratio.map(|part| graph.scale(part, per_unit));
            let work = value.dot(graph, ratio);
            effort = graph.sub(effort, work);
            ratios.push(ratio);
            needed.extend([value.x, value.y]);
        }
        let effort = self.graph.provided(effort, needed);
        self.works[drive] = Some(Work { ratios, effort });
        effort
    }

    /// The derivative of where a load acts; along a measure, that of the measure as an `x`. What
    /// was differentiated is added to `moved`.
    fn displacement(
        &mut self,
        model: &Model,
        site: Site,
        by: Variable,
        moved: &mut Vec<Node>,
    ) -> Vector {
        let mut derivative = |graph: &mut Graph, of: Vector| {
            moved.extend([of.x, of.y]);
            of.map(|part| graph.derivative(part, by))
        };
        // A unit vector u turns by u × du.
        let mut turn = |graph: &mut Graph, axis: Vector| {
            let change = derivative(graph, axis);
            axis.cross(graph, change)
        };
        let along_x = |x| Vector { x, y: Graph::ZERO };
        let of = match site {
            Site::Along(Driven::Angle { link, .. }) => {
                return along_x(turn(&mut self.graph, self.rotations[link]));
            }
            Site::Along(Driven::RelativeAngle(first, second)) => {
                let [first, second] =
                    [first, second].map(|link| turn(&mut self.graph, self.rotations[link]));
                return along_x(self.graph.sub(second, first));
            }
            Site::Along(Driven::Distance(from, to)) => along_x(self.distance(model, from, to)),
            Site::Along(Driven::Slide(slider)) => along_x(self.slides[slider]),
            _ => self.place_of(model, site).unwrap_or(Vector::NO_VALUE),
        };
        derivative(&mut self.graph, of)
    }

    /// |d input / d output| as this drive moves, with angles in radians.
    pub(in crate::solve) fn advantage(
        &mut self,
        model: &Model,
        [output, input]: [ExprId; 2],
        drive: DriveId,
    ) -> Node {
        let [output_ratio, input_ratio] = [output, input].map(|end| {
            let by = Variable::Drive(drive.in_graph());
            let ratio = self.graph.derivative(self.formulas[end], by);
            let angles = model.exprs[end].dimension.angle_power();
            self.graph.scale(ratio, RADIANS_PER_DEGREE.powi(angles))
        });
        // At a toggle, rounding leaves a trace of motion, whose inverse would be a huge number with
        // no meaning.
        let (moved, by) = (model.exprs[output].dimension, model.drives[drive].dimension);
        let standstill = self.negligible_ratio(moved, by);
        let graph = &mut self.graph;
        let output_ratio = graph.binary(Binary::Snap, output_ratio, standstill);

        let (output_ratio, input_ratio) = (graph.abs(output_ratio), graph.abs(input_ratio));
        let advantage = graph.binary(Binary::Div, input_ratio, output_ratio);
        graph.provided(advantage, [self.formulas[output], self.formulas[input]])
    }

    /// The derivative of a `moved` quantity `by` a drive that counts as zero.
    fn negligible_ratio(&mut self, moved: Dimension, by: Dimension) -> Node {
        let [length, _, time, mass] = moved.powers();
        let lengths = self.graph.constant(f64::from(length - by.length_power()));
        let natural_size = self.graph.binary(Binary::Pow, self.size, lengths);
        // The mechanism has no natural time or mass to compare with.
        let share = if time == 0 && mass == 0 {
            precision::ZERO_LENGTH * RADIANS_PER_DEGREE.powi(by.angle_power())
        } else {
            0.0
        };
        self.graph.scale(natural_size, share)
    }
}
