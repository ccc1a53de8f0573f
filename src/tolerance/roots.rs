//! Roots and limits as functions of the parts, by a parametric Newton method.
//!
//! Newton's method runs on whole polynomials, and gives a curve c(parts) near the root. That is
//! only a guess. **The proof** is that, for all parts, the formula has one sign from the start of a
//! window up to c − e, and the other from c + e to the window's end. So it changes its sign within
//! e of the curve, and nowhere else in the window.
//!
//! For `solve`, the window reaches as far from the start on both sides as the root is, so no other
//! root is nearer. A limit is the first root of a closure's margin, seen from the start.

use super::Quadratic;
use super::assembly::{Claim, assembles_in, proved_travel};
use super::formula::CompiledFormula;
use super::pieces::central;
use super::prover::Prover;
use super::signs::{is_positive, keeps_sign};
use crate::model::{DriveId, ExprId, Extreme};
use crate::motion::End;
use crate::numeric::{Interval, Real, TaylorModel};

/// Newton's method needs a handful of steps, unless the slope nearly vanishes.
const MOST_NEWTON_STEPS: usize = 20;
/// The slope is read off a Taylor model over this share of the drive's scale: so short that it adds
/// nothing to the remainder.
const SLOPE_STEP: f64 = 1e-9;
/// A drive's value is not resolved below this share of itself, about ten steps of an `f64`.
const RESOLUTION: f64 = 2e-15;
/// The multiples of the estimated error that are tried as the proved one. Empirical.
const ERROR_FACTORS: [f64; 3] = [1.0, 8.0, 200.0];
/// A window reaches this many estimated errors past the curve, which leaves room for all of those.
pub const WINDOW_MARGIN: f64 = 2.0 * ERROR_FACTORS[2];
/// A root may lie this share of the drive's scale outside the travel, so that one on its end
/// counts.
const END_SLACK: f64 = 1e-9;
/// Each stretch of a sign's proof reaches this many times as far from the root as the last.
const STRIDE: f64 = 16.0;

/// A guess at a root, which [`verify`] can prove.
#[derive(Clone, Copy)]
pub struct Estimate<const N: usize> {
    /// A polynomial in the deviations, with no remainder.
    pub curve: Quadratic<N>,
    /// About how far the root is from that.
    pub error: f64,
    /// The formula's sign above the root.
    pub sign_above: f64,
}

/// The lower and the upper end of the drive's values in which a root is to be the only one. With
/// `None`, the window ends just past the root.
pub type Window<const N: usize> = [Option<Quadratic<N>>; 2];

/// Encloses the root that is nearest to the start, for the `solve` that is `id`. `guess` is the
/// nominal one.
pub fn nearest<const N: usize>(
    prover: &mut Prover<N>,
    id: ExprId,
    formula: &CompiledFormula,
    drive: DriveId,
    guess: f64,
) -> Option<Quadratic<N>> {
    let nominal = prover.nominal;
    let estimate = newton(prover, formula, drive, guess)?;
    let track = nominal.motion.axis(drive)?;

    let start = prover.current.start[drive];
    let distance = (estimate.curve - start).range().largest_magnitude();
    let reach = distance + WINDOW_MARGIN * estimate.error + END_SLACK * nominal.drive_scale(drive);
    let mut window = [start.plus(-reach), start.plus(reach)];

    let is_endless = prover.stretch.is_none()
        && nominal.model.drives[drive].travel.is_none()
        && track.period().is_none()
        && track.ends.iter().all(|end| matches!(end, End::Open(_)));
    if is_endless {
        // There is no whole travel to prove, and the window is all that matters of it.
        let poses = prover.along(drive, window);
        if !assembles_in(prover, Claim::ReachesPosesOf(id), &poses, None) {
            return None;
        }
    } else {
        window = clipped_to_travel(prover, drive, &estimate, window)?;
    }
    verify(prover, formula, drive, estimate, window.map(Some))
}

/// Encloses a limit at which a dyad goes flat, and proves that all parts get there.
pub fn limit<const N: usize>(
    prover: &mut Prover<N>,
    drive: DriveId,
    which: Extreme,
) -> Option<Quadratic<N>> {
    if let Some(&known) = prover.current.limits.get(&(drive, which)) {
        return known;
    }
    let limit = find_limit(prover, drive, which);
    prover.current.limits.insert((drive, which), limit);
    limit
}

/// Newton's method on polynomials, from a constant guess. `None` if it does not converge.
pub fn newton<const N: usize>(
    prover: &mut Prover<N>,
    formula: &CompiledFormula,
    drive: DriveId,
    guess: f64,
) -> Option<Estimate<N>> {
    let scale = prover.nominal.drive_scale(drive);
    let (variable, nudge) = (prover.space.axis_variable(0), SLOPE_STEP * scale);
    let mut pose = prover.current.start.clone();
    let mut curve = Quadratic::constant(guess);
    for _ in 0..MOST_NEWTON_STEPS {
        pose[drive] = curve + Quadratic::variable(variable, Interval::new(-nudge, nudge));
        let value = central(&prover.pieces(formula, &pose)).values[0];
        let residual = value.pinned(variable, 0.0).with_radius(0.0);
        let slope = value.slope(variable).times(1.0 / nudge);

        let mut step = residual / slope;
        if !step.is_bounded() {
            // The slope vanishes for some parts, so that of the middle ones must do.
            step = residual.times(1.0 / slope.centre());
        }
        let step = step.with_radius(0.0);
        let error = value.radius() / slope.centre().abs() + RESOLUTION * (scale + guess.abs());
        let is_sane = step.norm() < scale && error.is_finite();
        if !is_sane {
            return None;
        }

        curve = (curve - step).with_radius(0.0);
        if step.norm() <= error {
            return Some(Estimate {
                curve,
                // That of the formula's value, and as much again for the step not taken.
                error: 2.0 * error,
                sign_above: slope.centre().signum(),
            });
        }
    }
    None
}

/// Encloses all roots in the window, by proving the formula's sign on both sides of the curve.
pub fn verify<const N: usize>(
    prover: &mut Prover<N>,
    formula: &CompiledFormula,
    drive: DriveId,
    estimate: Estimate<N>,
    [lower, upper]: Window<N>,
) -> Option<Quadratic<N>> {
    let earlier_suspects = prover.suspects.len();
    for factor in ERROR_FACTORS {
        let trial = Estimate {
            error: factor * estimate.error,
            ..estimate
        };
        if keeps_sign_beside(prover, formula, drive, &trial, -1.0, lower)
            && keeps_sign_beside(prover, formula, drive, &trial, 1.0, upper)
        {
            prover.suspects.truncate(earlier_suspects);
            return Some(trial.curve.with_radius(trial.error));
        }
    }
    // All attempts fail for much the same reason, so one suspect is enough.
    prover.suspects.truncate(earlier_suspects + 1);
    None
}

/// Whether the formula has the expected sign on one side of the curve (−1 or 1), from the estimated
/// error on, as far as `end`.
fn keeps_sign_beside<const N: usize>(
    prover: &mut Prover<N>,
    formula: &CompiledFormula,
    drive: DriveId,
    estimate: &Estimate<N>,
    side: f64,
    end: Option<Quadratic<N>>,
) -> bool {
    let mut holds_between = |ends: [Quadratic<N>; 2]| {
        let poses = prover.along(drive, ends);
        keeps_sign(prover, formula, side * estimate.sign_above, &poses)
    };
    let beside = |distance: f64| estimate.curve.plus(side * distance);
    let Some(end) = end else {
        return holds_between([beside(estimate.error); 2]);
    };
    if holds_between([beside(estimate.error), end]) {
        return true;
    }

    // Near the root the formula is small, and only a stretch as short has a remainder to match.
    let room = side * (end.centre() - estimate.curve.centre());
    let mut proved_to = estimate.error;
    while STRIDE * proved_to < room
        && holds_between([beside(proved_to), beside(STRIDE * proved_to)])
    {
        proved_to *= STRIDE;
    }
    proved_to > estimate.error && holds_between([beside(proved_to), end])
}

/// Cuts a window off just past the ends of the travel. `None` unless the root lies in the travel.
fn clipped_to_travel<const N: usize>(
    prover: &mut Prover<N>,
    drive: DriveId,
    estimate: &Estimate<N>,
    mut window: [Quadratic<N>; 2],
) -> Option<[Quadratic<N>; 2]> {
    let travel = proved_travel(prover, &[drive])?;
    let mut stops = [travel.from[drive], travel.to[drive]];
    stops.sort_by(|a, b| a.centre().total_cmp(&b.centre()));

    let slack = END_SLACK * prover.nominal.drive_scale(drive);
    for ((end, stop), side) in window.iter_mut().zip(stops).zip([-1.0, 1.0]) {
        let room = (stop - estimate.curve).times(side);
        if !is_positive(prover, room.plus(slack - estimate.error)) {
            return None;
        }
        if side * (end.centre() - stop.centre()) > 0.0 {
            *end = stop.plus(side * (WINDOW_MARGIN * estimate.error + slack));
        }
    }
    Some(window)
}

fn find_limit<const N: usize>(
    prover: &mut Prover<N>,
    drive: DriveId,
    which: Extreme,
) -> Option<Quadratic<N>> {
    let (nominal, is_upper) = (prover.nominal, which == Extreme::Greatest);
    let End::Limit(spot) = nominal.motion.axis(drive)?.ends[usize::from(is_upper)] else {
        return None;
    };
    // A group has no margins, so its limits are not enclosed.
    let margins = &nominal.machine.plan.closures[spot.closure].margins;
    let margin = prover.toleranced.copy(margins.get(spot.margin)?.node);
    let formula = prover.formula(&[margin]);

    // The margin must be positive on the side of the start.
    let estimate = newton(prover, &formula, drive, spot.at)?;
    if (estimate.sign_above < 0.0) != is_upper {
        return None;
    }
    let start = prover.current.start[drive];
    let window = match which {
        Extreme::Greatest => [Some(start), None],
        Extreme::Least => [None, Some(start)],
    };
    let limit = verify(prover, &formula, drive, estimate, window)?;

    // Nothing else may stop the drive first.
    let poses = prover.along(drive, [start, limit]);
    let claim = Claim::ReachesEnd(drive, which);
    assembles_in(prover, claim, &poses, Some(margin)).then_some(limit)
}
