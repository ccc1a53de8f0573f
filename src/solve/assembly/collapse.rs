//! Assemblies in which two joints lie on each other all the time, so that links can turn freely
//! about them.
//!
//! A rhombus has one: its far corner may sit on the near one. All lengths hold, but nobody means
//! it. A kite's joints meet too, but only in passing. To tell the two apart, the drives are moved a
//! little each way.

use super::choices::Choice;
use super::cost::Cost;
use super::search::Search;
use super::walk::Outcome;
use crate::model::{Dimension, DriveValues};
use crate::numeric::DEGREES_PER_RADIAN;
use crate::solve::plan::{Closure, ClosureId, ClosureKind};

/// Joints that are still on each other after a step of this share of each drive's scale, either
/// way, stay there. Even its square is far above a length that counts as zero, so joints that only
/// graze each other have parted.
const STEP: f64 = 1e-3;

/// An assembly whose cost from the drawing is below this is the one that was drawn. That is a
/// thousandth of the size, squared, which allows for rounded coordinates.
const AS_DRAWN: f64 = 1e-6;

impl Search<'_> {
    /// As [`Search::best`], but a collapsed assembly counts only if no rigid one fits, or if it is
    /// drawn so.
    pub fn best_rigid(&mut self) -> Outcome {
        let outcome = self.best();
        let Outcome::Found(cost) = outcome else {
            return outcome;
        };
        let mut closures = self.plan.closures.keys();
        if self.is_the_drawing(cost) || !closures.any(|closure| self.has_collapsed(closure)) {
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

    /// Whether the solution that the assembly takes can move while the drives are held.
    pub fn is_mobile(&mut self, closure: ClosureId) -> bool {
        match self.plan.closures[closure].group() {
            Some(_) => self
                .taken_choice(closure)
                .is_some_and(|taken| taken.is_mobile),
            None => self.has_collapsed(closure),
        }
    }

    /// Whether this solution is one to avoid, given the choices before it.
    pub fn is_collapsed(&self, closure: ClosureId, choice: &Choice) -> bool {
        match self.plan.closures[closure].group() {
            // If a group without a drive can move, it has lost its drive, and that is what the user
            // must hear.
            Some(group) => choice.is_mobile && group.is_driven(&self.plan.graph),
            None => self.stays_collapsed(closure),
        }
    }

    /// The same for the solution that the assembly takes.
    fn has_collapsed(&mut self, closure: ClosureId) -> bool {
        if self.plan.closures[closure].group().is_none() {
            return self.assembly.is_solved(closure) && self.stays_collapsed(closure);
        }
        self.taken_choice(closure)
            .is_some_and(|taken| self.is_collapsed(closure, &taken))
    }

    /// Whether the drawing shows every point, and an assembly of this cost matches it.
    fn is_the_drawing(&self, cost: Cost) -> bool {
        let mut points = self.model.points.iter();
        self.preferences.drawing
            && cost.from_drawn < AS_DRAWN
            && points.all(|point| point.ground.or(point.drawn).is_some())
    }

    fn stays_collapsed(&self, dyad: ClosureId) -> bool {
        let (closure, tolerance) = (&self.plan.closures[dyad], self.design.tolerance());
        let is_collapsed_in = |values: &[f64]| has_joints_on_each_other(closure, values, tolerance);
        is_collapsed_in(&self.design.values)
            && is_collapsed_in(&self.values_after_step(closure, STEP))
            && is_collapsed_in(&self.values_after_step(closure, -STEP))
    }

    /// The values of the nodes before a closure, with every drive moved by about this share of its
    /// scale.
    fn values_after_step(&self, closure: &Closure, step: f64) -> Vec<f64> {
        let mut drives = DriveValues::new();
        for (id, value) in self.drives.iter_enumerated() {
            let scale = if self.model.drives[id].dimension == Dimension::ANGLE {
                DEGREES_PER_RADIAN
            } else {
                self.design.size
            };
            // Equal steps of two drives might keep their joints together by symmetry.
            drives.push(value + step * scale / (1.0 + id.index() as f64).sqrt());
        }
        let mut values = self.design.values[..closure.start].to_vec();
        let nodes = self.plan.dimensions_end..closure.start;
        self.assembly
            .evaluate(self.plan, nodes, &drives, &mut values);
        values
    }
}

/// Whether the dyad has an arm of no length, or turns about two points that are one.
fn has_joints_on_each_other(closure: &Closure, values: &[f64], tolerance: f64) -> bool {
    let is_zero = |length: f64| length.abs() <= tolerance;
    let has_empty_arm = match &closure.kind {
        ClosureKind::Pins { arms, .. } => {
            arms.iter().any(|arm| is_zero(values[arm.length.index()]))
        }
        _ => false,
    };
    // A span that equals a reach of zero is zero itself.
    has_empty_arm
        || closure
            .margins
            .iter()
            .any(|margin| is_zero(values[margin.reach.index()]) && is_zero(margin.gap_in(values)))
}
