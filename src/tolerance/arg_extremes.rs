//! Where an extreme lies, as a function of the parts: `argmin` and `argmax`.
//!
//! The search for the extreme leaves some cells, and their hull encloses its place. That is a wide
//! and constant enclosure. With one drive and one ridge, the formula's derivative gives a tight
//! one:
//!
//! - If the formula rises toward an end of the travel on all of the hull, the maximum is that end.
//! - If the derivative is positive before a curve and negative after it, on all of the hull, the
//!   maximum is on that curve. `roots::verify` proves that, also where the derivative jumps.

use super::assembly::proved_travel;
use super::extremes::{self, ExtremeEnclosure};
use super::formula::CompiledFormula;
use super::poses::{ENDS, PoseRange};
use super::prover::Prover;
use super::roots::{self, Estimate, WINDOW_MARGIN};
use super::signs::keeps_sign;
use super::{Quadratic, reference};
use crate::model::{DriveId, ExprId, Extreme};
use crate::numeric::{Interval, Real, TaylorModel};

/// A ridge within this share of the start is on it, and a travel within this many degrees of a
/// period is one cycle.
const ON_SEAM: f64 = 1e-9;
/// A ridge within this share of an end is that end, but for rounding.
const ON_END: f64 = 1e-12;
/// The least error that is estimated for a kink's place, as a share of the drive's scale.
const LEAST_KINK_ERROR: f64 = 1e-12;
/// Newton's root is of another extreme if it lies this share of the drive's scale below the hull.
const BELOW_HULL: f64 = 1e-6;
/// At a seam, a root may lie outside the cycle by so many of its remainders and still count as on
/// it.
const PAST_SEAM: f64 = 4.0;

/// Encloses `drive`'s value at the extreme of the expression `of`, for the query that is `id`.
pub fn enclose<const N: usize>(
    prover: &mut Prover<N>,
    id: ExprId,
    of: ExprId,
    which: Extreme,
    drive: DriveId,
) -> Option<Quadratic<N>> {
    let formula = prover.formula_of(of);
    if !formula.drives.contains(&drive) {
        // All of the drive's values tie, and the first counts.
        return Some(proved_travel(prover, &[drive])?.from[drive]);
    }
    let extreme = extremes::enclose(prover, id, of, which)?;
    let axis = extreme.poses.axes[drive]?;
    let shares = extreme.cells.iter().map(|cell| cell[axis]);
    let hull = hull_of(shares, false)?;
    let anywhere = drive_at(&extreme.poses, drive, Quadratic::enclosing(hull));
    if extreme.poses.moving_drives().len() > 1 || extreme.ridges.len() > 1 {
        return Some(anywhere);
    }

    // There is a result either way, so a failure here casts no suspicion on any parts.
    let earlier_suspects = prover.suspects.len();
    let derivative = prover.formula(&[prover.toleranced.derivatives[&id]]);
    let tight = by_derivative(prover, &formula, &derivative, &extreme, which);
    prover.suspects.truncate(earlier_suspects);
    Some(tight.unwrap_or(anywhere))
}

/// The place of an extreme with one drive and one ridge.
fn by_derivative<const N: usize>(
    prover: &mut Prover<N>,
    formula: &CompiledFormula,
    derivative: &CompiledFormula,
    extreme: &ExtremeEnclosure<N>,
    which: Extreme,
) -> Option<Quadratic<N>> {
    let (drive, poses) = (extreme.poses.moving_drives()[0], &extreme.poses);
    let share = extreme.ridges[0].shares[0];
    let ridge = drive_at(poses, drive, share);

    // The end of a whole cycle is its start again: the seam. Of equal extremes the first counts.
    let length = (poses.to[drive] - poses.from[drive]).range().magnitude();
    let is_cycle = reference::period(prover, formula)
        .is_some_and(|period| (length - Interval::constant(period)).largest_magnitude() < ON_SEAM);
    let is_on_seam = is_cycle && share.norm() < ON_SEAM;
    let hull = hull_of(extreme.cells.iter().map(|cell| cell[0]), is_on_seam)?;
    let hull_ends = [hull.low, hull.high].map(|it| drive_at(poses, drive, Quadratic::constant(it)));

    let end = ENDS.into_iter().find(|&it| share.plus(-it).norm() < ON_END);
    if let Some(end) = end.filter(|_| !is_on_seam) {
        let toward_end = poses.sense(drive) * (2.0 * end - 1.0);
        let around = prover.along(drive, hull_ends);
        if keeps_sign(prover, derivative, which.sense() * toward_end, &around) {
            return Some(ridge);
        }
    }

    let scale = prover.nominal.drive_scale(drive);
    let sign_above = -which.sense();
    let lowest = hull_ends[0].centre().min(hull_ends[1].centre());
    let estimate = roots::newton(prover, derivative, drive, ridge.centre())
        .filter(|it| it.sign_above == sign_above && lowest - it.curve.centre() < BELOW_HULL * scale)
        // On a kink the derivative has no root. The ridge follows it up to the third order.
        .unwrap_or_else(|| Estimate {
            curve: ridge.with_radius(0.0),
            error: scale * (prover.extent(formula).powi(3) + LEAST_KINK_ERROR),
            sign_above,
        });

    let candidates = drive_at(poses, drive, Quadratic::enclosing(hull)).range();
    let covered = candidates.hull(estimate.curve.range());
    let margin = WINDOW_MARGIN * estimate.error;
    let window = [covered.low - margin, covered.high + margin].map(Quadratic::constant);
    let root = roots::verify(prover, derivative, drive, estimate, window.map(Some))?;
    widened_into_travel(root, poses, drive, is_on_seam)
}

/// The hull of some ranges of shares. With `wraps`, those near the end of a cycle are moved back to
/// just before its start.
fn hull_of(shares: impl Iterator<Item = Interval>, wraps: bool) -> Option<Interval> {
    let unwrapped = |range: Interval| {
        let laps = if wraps { range.middle().round() } else { 0.0 };
        range - Interval::constant(laps)
    };
    shares.map(unwrapped).reduce(Interval::hull)
}

/// A drive's value at a share of its axis.
fn drive_at<const N: usize>(
    poses: &PoseRange<N>,
    drive: DriveId,
    share: Quadratic<N>,
) -> Quadratic<N> {
    poses.pose(&vec![share; poses.whole().len()])[drive]
}

/// Where the derivative's root lies past an end of the travel, the extreme is at that end, so the
/// enclosure grows by as much. In a cycle it would jump to the other end, which gives `None`.
fn widened_into_travel<const N: usize>(
    root: Quadratic<N>,
    poses: &PoseRange<N>,
    drive: DriveId,
    is_on_seam: bool,
) -> Option<Quadratic<N>> {
    let overshoot = [poses.from[drive] - root, root - poses.to[drive]]
        .map(|gap| gap.times(poses.sense(drive)).upper_bound().value)
        .into_iter()
        .fold(0.0, f64::max);
    (!is_on_seam || overshoot <= PAST_SEAM * root.radius()).then(|| root.widened(overshoot))
}
