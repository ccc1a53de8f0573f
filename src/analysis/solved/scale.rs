//! How large a quantity typically is in this design.
//!
//! A value that should be zero is off by a share of what it is worked out from, not of itself. So
//! precision is judged against a *scale*: the size for a length, a radian for an angle, the
//! fastest drive's pace for time, the largest load for a force, and their products for the rest.

use super::{Solved, finite};
use crate::model::Dimension;
use crate::numeric::{DEGREES_PER_RADIAN, Node};

/// Steps from the start, as shares of a drive's scale. They are odd numbers, so that no symmetry
/// or round dimension makes the poses special. The last two are for a short travel.
const ORDINARY_STEPS: [f64; 4] = [0.3711, -0.2293, 0.0137, -0.0119];
const ORDINARY_POSES_PER_DRIVE: usize = 2;

impl Solved<'_> {
    /// The scale of this dimension. Zero if there is none, as for a speed when nothing has one.
    pub fn scale(&self, dimension: Dimension) -> f64 {
        let [.., forces] = dimension.powers();
        let without_forces = dimension.times(Dimension::FORCE, f64::from(-forces));
        let [lengths, angles, times, _] = without_forces.unwrap_or_default().powers();
        let pace = if times == 0 { 1.0 } else { self.pace() };
        let mut scale =
            self.design.size.powi(lengths) * DEGREES_PER_RADIAN.powi(angles) * pace.powi(-times);
        if forces != 0 {
            scale *= self
                .typical_load
                .get_or_init(|| self.largest_load())
                .powi(forces);
        }
        finite(scale).unwrap_or(0.0)
    }

    /// The nodes' values in a few poses that are not special, or else at the start. A node that
    /// has no value in a pose is NaN there.
    pub fn in_ordinary_poses(&self, nodes: &[Node]) -> Vec<Vec<f64>> {
        let mut poses = Vec::new();
        for drive in self.plan.drives_behind(nodes) {
            let Some(track) = self.motion.axis(drive) else {
                continue;
            };
            let mut reader = self.reader(track, nodes);
            let places = ORDINARY_STEPS.map(|step| track.path.start + step * track.path.scale);
            let reached = places.into_iter().filter(|&u| track.reach().contains(u));
            poses.extend(
                reached
                    .take(ORDINARY_POSES_PER_DRIVE)
                    .map(|u| reader.values(u)),
            );
        }
        if poses.is_empty() {
            poses.push(self.motion.values(self.machine(), nodes));
        }
        poses
    }

    /// How many times its own scale the fastest drive covers in a second.
    fn pace(&self) -> f64 {
        let mut fastest: f64 = 0.0;
        for (id, drive) in self.model.inputs().iter_enumerated() {
            let Some(track) = self.motion.axis(id) else {
                continue;
            };
            let [speed, acceleration] = [drive.speed, drive.acceleration].map(|clause| {
                let stated = clause.and_then(|expr| self.fixed(expr));
                stated.map_or(0.0, |value| value.abs() / track.path.scale)
            });
            fastest = fastest.max(speed).max(acceleration.sqrt());
        }
        fastest
    }

    /// In ordinary poses. A torque counts as the force that gives it on an arm of the size.
    fn largest_load(&self) -> f64 {
        let (mut nodes, mut arms) = (Vec::new(), Vec::new());
        for load in &self.plan.loads {
            let arm = if load.is_torque() {
                self.design.size
            } else {
                1.0
            };
            nodes.extend([load.value.x, load.value.y]);
            arms.extend([arm; 2]);
        }
        let poses = self.in_ordinary_poses(&nodes);
        let loads = poses.iter().flat_map(|values| values.iter().zip(&arms));
        loads
            .filter_map(|(value, arm)| finite(value.abs() / arm))
            .fold(0.0, f64::max)
    }
}
