//! A mean over a range of one drive, as a function of the parts.
//!
//! The drive is linear in its share of the range, so the mean by its value is the mean by the share.
//! On a cell of shares the formula is a polynomial in the deviations and in t, within a remainder.
//! Averaging over t leaves a polynomial in the deviations, within the same remainder. The cells'
//! means, weighted by their widths, add up to the whole.

use std::collections::BinaryHeap;

use super::formula::CompiledFormula;
use super::pieces::merged;
use super::poses::PoseRange;
use super::prover::Prover;
use super::{Quadratic, reference};
use crate::motion::Ranked;
use crate::numeric::{Interval, Real, TaylorModel};
use crate::precision;

// These trade tightness against work, and are empirical. None bears on what is proved.

const MOST_STEPS: usize = 2_000;
/// Adding up the remainders takes a pass over all cells, so it is done once in so many.
const STEPS_PER_SUM: usize = 8;
/// Cells are halved until their remainders add up to this share of the formula's size.
const AIM: f64 = 0.1 * precision::TIGHT_BOUND;
/// A remainder that halving leaves at more than this share comes from the parts. One that comes
/// from the drive falls to an eighth, or at a jump to a half.
const STALLED: f64 = 0.7;
/// That holds only on a cell below so many radians or sizes. On a longer one it may be a plain range.
const SHORT: f64 = 0.05;
/// The mean of t² for t from −1 to 1 lies in here.
const MEAN_OF_A_SQUARE: Interval = Interval {
    low: (1.0f64 / 3.0).next_down(),
    high: (1.0f64 / 3.0).next_up(),
};
/// A range whose length is within so many degrees of whole cycles has the mean of one.
const WHOLE_CYCLES: f64 = 1e-10;

/// A cell's part of the mean.
struct Part<const N: usize> {
    shares: Interval,
    value: Quadratic<N>,
}

struct Integration<'p, 'a, const N: usize> {
    prover: &'p mut Prover<'a, N>,
    formula: &'p CompiledFormula,
    poses: PoseRange<N>,
    /// The one with the greatest remainder first.
    open: BinaryHeap<Ranked<Part<N>>>,
    /// The sum of the parts that halving would not improve, and that of their sizes.
    settled: Quadratic<N>,
    settled_size: f64,
}

/// `poses` has one axis. The result has no bound if the formula has none somewhere.
pub fn enclose<const N: usize>(
    prover: &mut Prover<N>,
    formula: &CompiledFormula,
    poses: PoseRange<N>,
) -> Quadratic<N> {
    let mut integration = Integration {
        poses: one_of_whole_cycles(prover, formula, poses),
        prover,
        formula,
        open: BinaryHeap::new(),
        settled: Quadratic::constant(0.0),
        settled_size: 0.0,
    };
    let whole = integration.part_on(Interval::new(0.0, 1.0));
    integration.open.push(whole);
    for step in 0..MOST_STEPS {
        let is_fine = step % STEPS_PER_SUM == 0 && integration.is_fine();
        if is_fine || integration.prover.work_left == 0 || !integration.settled.is_bounded() {
            break;
        }
        let Some(worst) = integration.open.pop() else {
            break;
        };
        integration.refine(worst);
    }
    let parts = integration.open.into_iter();
    parts.fold(integration.settled, |sum, it| sum + it.item.value)
}

impl<const N: usize> Integration<'_, '_, N> {
    fn is_fine(&self) -> bool {
        let size: f64 = self
            .open
            .iter()
            .map(|it| it.item.value.centre().abs())
            .sum();
        let error: f64 = self.open.iter().map(|it| it.bound).sum();
        error.is_finite() && error <= AIM * (self.settled_size + size)
    }

    /// Halves the part, or settles it.
    fn refine(
        &mut self,
        Ranked {
            bound, item: part, ..
        }: Ranked<Part<N>>,
    ) {
        let shares = part.shares;
        if self
            .prover
            .bisect(self.formula, &self.poses, &[shares])
            .is_some()
        {
            let halves = shares.halves().map(|half| self.part_on(half));
            let is_short = shares.width() * self.poses.axis_length(self.prover.nominal, 0) < SHORT;
            if !is_short || halves[0].bound + halves[1].bound <= STALLED * bound {
                return self.open.extend(halves);
            }
        }
        self.settled_size += part.value.centre().abs();
        self.settled = self.settled + part.value;
    }

    fn part_on(&mut self, shares: Interval) -> Ranked<Part<N>> {
        let variable = self.prover.space.axis_variable(0);
        let pose = self.prover.pose_on(&self.poses, &[shares]);
        let value = merged(&self.prover.pieces(self.formula, &pose));
        let bend = Quadratic::enclosing(MEAN_OF_A_SQUARE).times(value.bend(variable));
        // Halving 0…1 gives exact widths.
        let value = (value.pinned(variable, 0.0) + bend).times(shares.width());
        Ranked {
            bound: if value.is_bounded() {
                value.radius()
            } else {
                f64::INFINITY
            },
            width: shares.width(),
            item: Part { shares, value },
        }
    }
}

/// The first cycle, if the range is whole cycles of a formula that repeats. Otherwise all of it.
fn one_of_whole_cycles<const N: usize>(
    prover: &mut Prover<N>,
    formula: &CompiledFormula,
    mut poses: PoseRange<N>,
) -> PoseRange<N> {
    let Some(period) = reference::period(prover, formula) else {
        return poses;
    };
    let drive = formula.drives[0];
    let length = poses.to[drive] - poses.from[drive];
    let cycles = (length.centre() / period).round();
    let rest = length.plus(-cycles * period).range().largest_magnitude();
    if cycles != 0.0 && rest < WHOLE_CYCLES {
        poses.to[drive] = poses.from[drive].plus(period.copysign(cycles));
    }
    poses
}
