//! The effort of each drive in the start pose, by the principle of virtual work.
//!
//! In a small move of the drive q, its effort and the loads together do no work. So the effort is
//! −Σ (Fx·x′ + Fy·y′) − Σ T·θ′, where a prime is the derivative by q.

use super::explainer::{Explainer, Quantity};
use super::formula::{Formula, Symbol, symbol};
use crate::analysis::Ruler;
use crate::model::{Dimension, DriveId};
use crate::numeric::{Node, Vector};
use crate::solve::{Load, LoadCause};

/// A longer sum could not be read.
const MOST_LOADS: usize = 40;
/// A value below this share of its dimension's scale is the rounding of a zero, and is given no
/// extra decimals.
const ROUNDING: f64 = 1e-9;
/// Terms of the sum may nearly cancel, so they are shown to more digits than a length is.
const DIGITS: i32 = 5;

impl Explainer<'_, '_> {
    pub(super) fn virtual_work(&mut self) {
        let model = self.study.model;
        if (1..=MOST_LOADS).contains(&self.study.plan.loads.len()) {
            self.attempt(Self::loads_of_masses);
            for drive in model.drives.keys() {
                self.attempt(|this| this.effort(drive));
            }
        }
    }

    /// `None` if the effort has no value.
    fn effort(&mut self, drive: DriveId) -> Option<()> {
        let (model, work) = (self.study.model, self.study.plan.works[drive].as_ref()?);
        let name = &model.drives[drive].name;
        let turns = model.drives[drive].dimension == Dimension::ANGLE;
        let (kind, letter, unit) = if turns {
            ("torque", "T", "radian")
        } else {
            ("force", "F", "unit")
        };
        let (dimension, per) = if turns {
            (Dimension::TORQUE, Dimension::NONE)
        } else {
            (Dimension::FORCE, Dimension::LENGTH)
        };
        let effort = self.quantity_at_start(symbol(letter, name), work.effort, dimension)?;

        self.heading(format!("The effort of {name}, by virtual work"));
        let is_inertia = |load: &Load| matches!(load.cause, LoadCause::Inertia(_));
        let premise = if self.study.plan.loads.iter().any(is_inertia) {
            "With rigid links and no friction, and with inertia among the loads"
        } else {
            "With rigid links, no friction and no inertia"
        };
        self.say(format!(
            "{premise}, the drive and the loads together do no \
             work in a small move. A prime marks how far a point moves, or a link turns in \
             radians, for each {unit} of {name}."
        ));
        let mut sum = Formula::NOTHING;
        for (load, &ratios) in self.study.plan.loads.iter().zip(&work.ratios) {
            for term in self.work_of(load, ratios, per)? {
                sum = sum - term;
            }
        }
        if sum.is_nothing() {
            self.state(&effort);
        } else {
            self.step(&effort, sum);
        }

        if effort.is_zero() {
            self.say(format!("The drive needs no {kind} to hold the loads here."));
        } else {
            let sense = if effort.value > 0.0 {
                "growing"
            } else {
                "falling"
            };
            self.say(format!(
                "To hold the loads, the drive's {kind} acts toward a {sense} {name}."
            ));
        }
        Some(())
    }

    /// States the ratio for each component of the load that is not zero, and returns their
    /// products. `per` is the dimension of the drive, in which a radian counts as a number.
    fn work_of(&mut self, load: &Load, ratios: Vector, per: Dimension) -> Option<Vec<Formula>> {
        let displacement = if load.is_torque() {
            Dimension::NONE
        } else {
            Dimension::LENGTH
        };
        let of_ratio = displacement.times(per, -1.0).unwrap_or_default();
        let mut terms = Vec::new();
        for (part, ratio) in self.parts_of(load)?.into_iter().zip([ratios.x, ratios.y]) {
            if !part.applied.is_zero() {
                let moved = symbol(&format!("{}'", part.coordinate), &self.owner_of(load));
                let ratio = self.quantity_at_start(moved, ratio, of_ratio)?;
                self.state(&ratio);
                terms.push(part.applied.formula() * ratio.formula());
            }
        }
        Some(terms)
    }

    pub(super) fn quantity_at_start(
        &self,
        symbol: Symbol,
        node: Node,
        dimension: Dimension,
    ) -> Option<Quantity> {
        let value = self.study.value_at_start(node)?;
        let is_rounding = value.abs() < ROUNDING * self.study.scale(dimension);
        let detail = if is_rounding { 0.0 } else { value };
        let ruler = Ruler::new(self.study.model, dimension, 0.0).resolving(detail, DIGITS);
        Some(Quantity::new(symbol, value, &ruler))
    }
}
