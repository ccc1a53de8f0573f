//! Proves that formulas keep a sign over a range of poses, for all parts of the current box.
//!
//! The range is bisected into cells. A cell is done when, on every piece, every target has a bound
//! that excludes zero and the other sign. The cells cover the range, and the pieces cover each
//! cell.
//!
//! `false` only means "not proved". The parts that come nearest to breaking the claim are then
//! added to the prover's suspects.

use super::formula::CompiledFormula;
use super::pieces::Piece;
use super::poses::PoseRange;
use super::prover::Prover;
use super::{Parts, Quadratic};
use crate::numeric::TaylorModel;

/// Where a polynomial has the wrong sign by this many remainders, no bisection will mend that. One
/// would do in principle; the rest is a margin.
const HOPELESS: f64 = 4.0;

/// A target whose sign could not be proved on a cell.
struct Doubt {
    /// Where it is worst. `None` if it has no bound.
    parts: Option<Parts>,
    is_hopeless: bool,
}

/// Whether every target of the formula has this sign, strictly, in all these poses.
pub fn keeps_sign<const N: usize>(
    prover: &mut Prover<N>,
    formula: &CompiledFormula,
    sign: f64,
    poses: &PoseRange<N>,
) -> bool {
    let mut open = vec![poses.whole()];
    while let Some(cell) = open.pop() {
        let pieces = prover.pieces(formula, &prover.pose_on(poses, &cell));
        let Some(doubt) = first_doubt(prover, &pieces, sign) else {
            continue;
        };
        if !doubt.is_hopeless
            && prover.work_left > 0
            && let Some([first, second]) = prover.bisect(formula, poses, &cell)
        {
            open.extend([second, first]);
            continue;
        }
        prover.suspects.extend(doubt.parts);
        suspect_corners_that_move_a_group(prover, formula);
        return false;
    }
    true
}

/// Whether a single value is positive for all parts.
pub fn is_positive<const N: usize>(prover: &mut Prover<N>, value: Quadratic<N>) -> bool {
    let lowest = (-value).upper_bound();
    let (negated_least, place) = (lowest.value, lowest.place);
    if negated_least < 0.0 {
        return true;
    }
    if value.is_bounded() {
        let relevant = (0..prover.space.count()).filter(|&k| value.linear(k) != 0.0);
        let parts = prover.parts_at(&place, relevant.collect());
        prover.suspects.push(parts);
    }
    false
}

fn first_doubt<const N: usize>(
    prover: &Prover<N>,
    pieces: &[Piece<N>],
    sign: f64,
) -> Option<Doubt> {
    for piece in pieces {
        for value in &piece.values {
            // This is to be negative.
            let violation = value.times(-sign);
            if !violation.is_bounded() {
                return Some(Doubt {
                    parts: None,
                    is_hopeless: false,
                });
            }
            if violation.range().high < 0.0 {
                continue;
            }
            if let Some(worst) = piece.upper_bound(violation)
                && worst.bound >= 0.0
            {
                let relevant = prover.space.that_change(&violation);
                return Some(Doubt {
                    parts: Some(prover.parts_at(&worst.place, relevant)),
                    is_hopeless: piece.may_hold_at(&worst.place)
                        && violation.value(&worst.place) > HOPELESS * violation.radius(),
                });
            }
        }
    }
    None
}

/// A group has no margin whose slopes would point to the parts that jam it. But near a jam its
/// unknowns move fast, so the two corners that move it the most are likely ones.
fn suspect_corners_that_move_a_group<const N: usize>(
    prover: &mut Prover<N>,
    formula: &CompiledFormula,
) {
    let Some(slopes) = prover.group_slopes else {
        return;
    };
    for sense in [1.0, -1.0] {
        let corner = slopes.map(|slope| sense * slope.signum());
        let parts = prover.parts_at(&corner, formula.tolerances);
        prover.suspects.push(parts);
    }
}
