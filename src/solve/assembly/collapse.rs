//! Assemblies in which two joints lie on each other all the time, so that links can turn freely about them.
//!
//! A rhombus has one: its far corner may sit on the near one. All lengths hold, but nobody means it.

use super::choices::Choice;
use super::criteria::Cost;
use super::search::{Outcome, Search};
use crate::model::{Dimension, DriveId, DriveValues};
use crate::numeric::{DEGREES_PER_RADIAN, Inputs};
use crate::solve::plan::{Closure, ClosureId, ClosureKind};

/// Joints that are still on each other after a step of this share of each drive's scale, either way, stay there.
const STEP: f64 = 1e-3;
/// An assembly that is so near to the drawing, as a squared share of the size, is the one that was drawn.
const AS_DRAWN: f64 = 1e-6;

impl Search<'_> {
    /// As [`Search::best`], but a collapsed assembly counts only if no rigid one fits, or if it is drawn so.
    pub fn best_rigid(&mut self) -> Outcome {
        let outcome = self.best();
        let Outcome::Found(cost) = outcome else {
            return outcome;
        };
        let is_all_drawn = self
            .chooser
            .model
            .points
            .iter()
            .all(|point| point.ground.or(point.drawn).is_some());
        let is_the_drawing = self.preferences.drawing && is_all_drawn && cost.from_drawn < AS_DRAWN;
        if is_the_drawing
            || !self
                .plan
                .closures
                .keys()
                .any(|closure| self.has_collapsed(closure))
        {
            return outcome;
        }
        let collapsed = self.assembly.clone();
        self.is_rigid_only = true;
        let is_drawn_so = |rigid: Cost| cost.from_drawn < AS_DRAWN && rigid.from_drawn > AS_DRAWN;
        match self.best() {
            Outcome::Found(rigid) if !is_drawn_so(rigid) => Outcome::Found(rigid),
            Outcome::GaveUp => Outcome::GaveUp,
            Outcome::Found(_) | Outcome::NoAssembly => {
                self.adopt(&collapsed);
                outcome
            }
        }
    }

    /// Of the solution that the assembly takes.
    pub fn has_collapsed(&mut self, closure: ClosureId) -> bool {
        if self.plan.closures[closure].group().is_none() {
            return !self.assembly.signs[closure].is_nan() && self.stays_collapsed(closure);
        }
        self.taken_and_others(closure)
            .0
            .is_some_and(|taken| self.is_collapsed(closure, &taken))
    }

    pub fn is_collapsed(&self, closure: ClosureId, choice: &Choice) -> bool {
        match self.plan.closures[closure].group() {
            // A group without a drive that can move has lost its drive, and that is what the user must hear.
            Some(group) => {
                choice.is_mobile
                    && self
                        .plan
                        .graph
                        .moves(self.plan.graph.system(group.system).unknowns[0])
            }
            None => self.stays_collapsed(closure),
        }
    }

    /// A kite's joints meet too, but only in passing.
    fn stays_collapsed(&self, index: ClosureId) -> bool {
        let (closure, tolerance) = (&self.plan.closures[index], self.design.tolerance());
        has_joints_on_each_other(closure, &self.design.values, tolerance)
            && [STEP, -STEP]
                .into_iter()
                .all(|step| has_joints_on_each_other(closure, &self.moved(index, step), tolerance))
    }

    /// The values of the nodes before a closure, with every drive moved by about this share of its scale.
    fn moved(&self, closure: ClosureId, step: f64) -> Vec<f64> {
        let stated = self
            .drives
            .keys()
            .zip(self.drives.iter().zip(&self.chooser.model.drives));
        let moved = |(id, (value, drive)): (DriveId, (&f64, &crate::model::Drive))| {
            let scale = if drive.dimension == Dimension::ANGLE {
                DEGREES_PER_RADIAN
            } else {
                self.design.size
            };
            // Equal steps of two drives might keep their joints together by symmetry.
            value + step * scale / (1.0 + id.index() as f64).sqrt()
        };
        let drives: DriveValues = stated.map(moved).collect();
        let (signs, seeds) = (&self.assembly.signs, &self.assembly.unknowns);
        let inputs = Inputs {
            drives: &drives.raw,
            phases: &drives.raw,
            signs: &signs.raw,
            seeds,
            ..Inputs::NONE
        };
        let mut values = self.design.values[..self.end_of(closure.index())].to_vec();
        self.plan
            .graph
            .evaluate(self.plan.dimensions_end..values.len(), &inputs, &mut values);
        values
    }
}

/// Whether the dyad has an arm of no length, or turns about two points that are one.
fn has_joints_on_each_other(closure: &Closure, values: &[f64], tolerance: f64) -> bool {
    let is_zero = |length: f64| length.abs() <= tolerance;
    let arms = if let ClosureKind::Pins { arms, .. } = &closure.kind {
        &arms[..]
    } else {
        &[]
    };
    arms.iter().any(|arm| is_zero(values[arm.length.index()]))
        || closure
            .margins
            .iter()
            .any(|margin| is_zero(values[margin.reach.index()]) && is_zero(margin.gap_in(values)))
}
