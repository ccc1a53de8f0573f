//! Answers `miss` and `worst`, and says why a target has no fit.

use super::blame;
use super::queries::Question;
use crate::analysis::findings::{At, ValueFinding};
use crate::analysis::solved::{Fit, Unmatched};
use crate::model::{Aggregate, Column, DriveId, Row, Target, TargetId};

impl Question<'_> {
    /// The mean or the greatest of the squared misses.
    pub(super) fn misses(&mut self, aggregate: Aggregate, id: TargetId) -> Option<f64> {
        if !self.explored.fits.contains_key(&id) {
            let fit = self.fit(id);
            self.explored.fits.insert(id, fit);
        }
        let fit = self.explored.fits[&id].as_ref()?;
        if aggregate == Aggregate::Mean {
            return Some(fit.mean_square());
        }
        let worst = &fit.rows[fit.worst_row()];
        let drives = Vec::from_iter(self.solved.model.inputs().keys());
        self.explored
            .poses
            .insert(self.call, At::within(&worst.pose, &drives));
        Some(worst.square)
    }

    fn fit(&mut self, id: TargetId) -> Option<Fit> {
        let (solved, target) = (self.solved, &self.solved.model.targets[id]);
        let lacks_a_value = |column: &Column| blame::lacks_an_input(solved, column.value);
        match solved.drives_to_match(target)[..] {
            [] => self.reach_rows(target)?,
            [drive] => self.require_travel(drive, target)?,
            _ => {}
        }
        if target.columns.iter().any(lacks_a_value) {
            return None;
        }
        match solved.fit(id) {
            Ok(fit) => Some(fit),
            Err(Unmatched::Incomplete) => None,
            Err(Unmatched::SeveralDrives) => self.fail(ValueFinding::UntimedOverSeveral(id)),
            Err(Unmatched::Weightless) => self.fail(ValueFinding::Weightless(id)),
            Err(Unmatched::Search(drive, error, Some(column))) => self.report_search_error(
                solved.motion.axis(drive)?,
                error,
                target.columns[column].value,
            ),
            Err(Unmatched::Search(..) | Unmatched::Row) => {
                self.fail(ValueFinding::UndecidedMatching)
            }
        }
    }

    /// Goes to each row's pose as an `at` would. What is in the way is reported at the first row
    /// that it stops.
    fn reach_rows(&mut self, target: &Target) -> Option<()> {
        let call = self.span;
        let mut reach = |row: &Row| {
            self.span = row.span;
            self.value_at(row.square, &row.pose).is_some()
        };
        let are_reached = target.rows.iter().all(&mut reach);
        self.span = call;
        self.explored.poses.remove(&self.call);
        are_reached.then_some(())
    }

    fn require_travel(&mut self, drive: DriveId, target: &Target) -> Option<()> {
        self.bounded_track(drive, target.rows[0].square)?;
        (!self.explored.is_box_unproved).then_some(())
    }
}
