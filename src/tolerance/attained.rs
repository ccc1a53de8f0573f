//! A value that an extreme is sure to attain, where a ridge's remainder would hide that.
//!
//! The greatest transmission angle is 90° for all parts if the links pass through square. A ridge
//! follows that kink only up to its remainder, and no search can shrink a box in which all parts
//! tie.
//!
//! **The proof:** if the argument of an `abs` is continuous, and has opposite signs at the ends of
//! a window for all parts, then it is exactly zero in some pose of the window. So the maximum is at
//! least the formula's least value on the window with that `abs` set to zero.

use super::Quadratic;
use super::evaluate::KnownZero;
use super::extremes::ExtremeEnclosure;
use super::formula::CompiledFormula;
use super::pieces::merged;
use super::poses::PoseRange;
use super::prover::Prover;
use crate::numeric::{Interval, Node, Real, TaylorModel};

/// A kink is looked for in so many of the stretches that may hold the extreme.
const MOST_STRETCHES: usize = 6;
/// It is placed by so many steps of Newton's method. The stretch is short, so few will do.
const NEWTON_STEPS: usize = 4;
/// The slope is read off a Taylor model over this share of the travel.
const SLOPE_STEP: f64 = 1e-6;
/// A window reaches this many times as far as the slope says that the parts can move the kink.
const WINDOW_MARGIN: f64 = 2.0;

/// For all parts of the box, some pose makes `sense` times the formula at least this.
pub fn lower_bound<const N: usize>(
    prover: &mut Prover<N>,
    formula: &CompiledFormula,
    extreme: &ExtremeEnclosure<N>,
    sense: f64,
) -> f64 {
    let poses = &extreme.poses;
    // Plain intervals know that an `abs` or a square is never negative.
    let on_ridge = poses.pose(&extreme.ridges[0].shares);
    let mut attained = -prover.interval_bound(formula, &on_ridge, -sense);

    let of_one_drive = extreme.cells.iter().filter(|cell| cell.len() == 1);
    let stretches = Interval::joined(of_one_drive.map(|cell| cell[0]).collect());
    for stretch in stretches.into_iter().take(MOST_STRETCHES) {
        for &argument in &formula.kinks {
            let Some(window) = window_with_zero(prover, argument, poses, stretch) else {
                continue;
            };
            let pose = prover.pose_on(poses, &[window]);
            let pieces = prover.pieces_given(Some(KnownZero::Kink(argument)), formula, &pose);
            attained = attained.max(merged(&pieces).times(sense).range().low);
        }
    }
    attained
}

/// Shares in or near the stretch, between which the argument passes through zero for all parts.
fn window_with_zero<const N: usize>(
    prover: &mut Prover<N>,
    argument: Node,
    poses: &PoseRange<N>,
    stretch: Interval,
) -> Option<Interval> {
    let formula = prover.formula(&[argument]);
    if !formula.is_continuous {
        return None;
    }
    let variable = prover.space.axis_variable(0);
    let mut enclose_on = |shares: Interval| -> Quadratic<N> {
        merged(&prover.pieces(&formula, &prover.pose_on(poses, &[shares])))
    };

    let mut share = stretch.middle();
    let mut nearby = enclose_on(Interval::around(share, SLOPE_STEP));
    for _ in 0..NEWTON_STEPS {
        share -= SLOPE_STEP * nearby.centre() / nearby.linear(variable);
        if !stretch.contains(share) {
            return None;
        }
        nearby = enclose_on(Interval::around(share, SLOPE_STEP));
    }

    let slope = nearby.linear(variable);
    let reach = WINDOW_MARGIN * SLOPE_STEP * nearby.norm() / slope.abs();
    let window = Interval::around(share, reach).within(Interval::new(0.0, 1.0));
    let rising = enclose_on(window).times(slope.signum());
    let [before, after] = [-1.0, 1.0].map(|end| rising.pinned(variable, end).range());
    (before.high < 0.0 && after.low > 0.0).then_some(window)
}
