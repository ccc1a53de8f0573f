//! The degrees of freedom that the mechanism has without its drives.
//!
//! Grübler's count of links and joints is wrong wherever a constraint is redundant. The plan knows
//! better: each drive and each loose part is a degree of freedom, unless a constraint that the
//! pose did not need breaks as soon as that drive moves.

use nalgebra::DMatrix;

use super::{Solved, finite};
use crate::numeric::Node;
use crate::solve::{ClosureId, Failure};

/// How far each drive is moved, as a share of its scale. It is a real step and no derivative,
/// since in one pose a residual may be stationary by chance.
const STEP: f64 = 1e-2;
/// Residuals that change by less than this share of the size stay closed: ten times a zero length.
const STAYS_CLOSED: f64 = 1e-8;

impl Solved<'_> {
    /// `None` where an error keeps it from being known.
    pub fn mobility(&self) -> Option<usize> {
        if self.earlier_mobility.is_some() {
            return self.earlier_mobility;
        }
        let (model, plan) = (self.model, self.plan);
        if !plan.oversized.is_empty() || (model.incomplete && !plan.loose.points.is_empty()) {
            return None;
        }
        let drives = model.inputs().iter().filter(|drive| drive.target.is_some());
        let free_drives = drives.count().saturating_sub(self.tied_drives()?);
        Some(free_drives + plan.loose.freedom + self.mobile_closures().count())
    }

    /// The closures that are rigid by counting, but that their dimensions let move.
    pub fn mobile_closures(&self) -> impl Iterator<Item = ClosureId> {
        let failures = self.motion.assembled.failures.iter();
        failures.filter_map(|failure| match *failure {
            Failure::Mobile(closure) => Some(closure),
            _ => None,
        })
    }

    /// How many drives the spare constraints hold: the rank of their residuals' changes.
    fn tied_drives(&self) -> Option<usize> {
        let spare = self.plan.redundancies.iter();
        let residuals: Vec<Node> = spare.flat_map(|check| &check.residuals).copied().collect();
        if residuals.is_empty() || self.model.inputs().is_empty() {
            return Some(0);
        }
        let mut changes = Vec::new();
        for drive in self.model.inputs().keys() {
            let track = self.motion.axis(drive)?;
            let (start, step) = (track.path.start, STEP * track.path.scale);
            let mut beside = [start + step, start - step].into_iter();
            let beside = beside.find(|&u| track.reach().contains(u)).unwrap_or(start);
            let mut reader = self.reader(track, &residuals);
            for (there, here) in reader.values(beside).into_iter().zip(reader.values(start)) {
                changes.push(finite((there - here) / self.design.size)?);
            }
        }
        let changes = DMatrix::from_vec(residuals.len(), self.model.inputs().len(), changes);
        Some(changes.rank(STAYS_CLOSED))
    }
}
