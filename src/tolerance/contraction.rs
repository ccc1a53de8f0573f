//! Shrinks a box to the parts that may still exceed a level, or else chooses where to bisect it.
//!
//! **The monotonicity test.** Let L be a piece's Lagrangian, which is at least the value where the
//! piece holds, and at most B on the whole cube. If L's slope by a variable is at least s > 0
//! everywhere, then L ≤ B − s·d at a distance d from that variable's upper face. So only parts with
//! d < (B − level) / s can exceed the level. The remainder falls with the cube of the width, so a
//! few such steps usually reach the worst corner.
//!
//! **Along a constraint** L is level, and that test gains nothing. There "value ≥ level" is taken
//! as one more constraint, and each variable is bounded under all of them.
//!
//! Nothing else here bears on what is proved: the boxes returned always cover what those two leave.

use super::deviations::{DeviationBox, DeviationSpace, ToleranceSet, bisected, value_at};
use super::pieces::{Piece, UpperBound};
use crate::numeric::{Interval, Real, TaylorModel};

/// Covers the rounding in the monotonicity test's distance, many times over.
const OUTWARD: f64 = 1.0 + 1e-9;
/// A box of a smaller extent is within some hundred roundings of a point, and is not divided.
const SMALLEST_EXTENT: f64 = 1e-13;

// These steer the search, and are empirical.

/// A contraction must leave less than this share of a box, or the box is bisected.
const SUFFICIENT_CONTRACTION: f64 = 0.8;
/// Curvature decides at most this share of a tolerance's weight, so that none is passed over
/// forever.
const MOST_BY_CURVATURE: f64 = 0.9;
/// Curvature is taken to explain a remainder of up to this many times itself.
const EXPLAINED_REMAINDER: f64 = 4.0;
/// What a tolerance's width counts for, beside its share in moving a group.
const WIDTH_BESIDE_GROUP: f64 = 0.2;

/// A piece whose one value is to be maximised, with its bound.
pub struct BoundedPiece<const N: usize> {
    piece: Piece<N>,
    pub upper: UpperBound<N>,
}

/// Boxes that cover all parts in `ranges` for which a piece exceeds `level`. `None` if there are
/// such parts, but the box is too small to divide.
pub fn remaining<const N: usize>(
    space: &DeviationSpace,
    ranges: &[Interval],
    relevant: ToleranceSet,
    pieces: &[BoundedPiece<N>],
    level: f64,
) -> Option<Vec<DeviationBox>> {
    let boxes: Vec<DeviationBox> = pieces
        .iter()
        .filter(|piece| piece.upper.bound > level)
        .filter_map(|piece| piece.contracted(ranges, level))
        .collect();
    let Some(hull) = boxes.iter().cloned().reduce(hull_of) else {
        return Some(Vec::new());
    };
    if space.extent(ranges, relevant) < SMALLEST_EXTENT {
        return None;
    }

    // By tolerance: about what share of the remainder a smaller box still has from it.
    let weights = shares_of_remainder(space, ranges, relevant, pieces);
    let shares_left = |smaller: &DeviationBox| -> Vec<f64> {
        let share_left = |k: usize| {
            if weights[k] > 0.0 {
                weights[k] * smaller[k].width() / ranges[k].width()
            } else {
                0.0
            }
        };
        (0..ranges.len()).map(share_left).collect()
    };
    let total_left = |smaller: &DeviationBox| shares_left(smaller).iter().sum::<f64>();

    if total_left(&hull) < SUFFICIENT_CONTRACTION {
        Some(vec![hull])
    } else if boxes.iter().map(total_left).sum::<f64>() < SUFFICIENT_CONTRACTION {
        Some(boxes)
    } else {
        halves(&hull, &shares_left(&hull))
    }
}

/// Bisects a box on which the enclosure failed: across its widest tolerance or, since a group's
/// enclosure fails where the parts move it too far, mainly by the `group_slopes`.
pub fn halves_without_enclosure(
    space: &DeviationSpace,
    ranges: &[Interval],
    relevant: ToleranceSet,
    group_slopes: Option<&[f64]>,
) -> Option<Vec<DeviationBox>> {
    let extent = space.extent(ranges, relevant);
    let weight = |k: usize| {
        let width = space.width(ranges, k, relevant);
        let Some(slopes) = group_slopes else {
            return width / extent;
        };
        let total: f64 = slopes.iter().map(|slope| slope.abs()).sum();
        slopes[k].abs() / total.max(f64::MIN_POSITIVE) + WIDTH_BESIDE_GROUP * width / extent
    };
    let weights: Vec<f64> = (0..ranges.len()).map(weight).collect();
    halves(ranges, &weights)
}

impl<const N: usize> BoundedPiece<N> {
    /// Bounds `sense` times a piece's first value. `None` if the piece holds nowhere.
    pub fn new(piece: &Piece<N>, sense: f64) -> Option<BoundedPiece<N>> {
        let value = piece.values[0].times(sense);
        let upper = piece.upper_bound(value)?;
        let piece = Piece {
            values: vec![value],
            constraints: piece.constraints.clone(),
        };
        Some(BoundedPiece { piece, upper })
    }

    /// The box outside which this piece does not exceed `level`. `None` if it does nowhere.
    fn contracted(&self, ranges: &[Interval], level: f64) -> Option<DeviationBox> {
        let above_level = (self.upper.is_constrained && level.is_finite()).then(|| {
            let excess = self.piece.values[0].plus(-level);
            Piece {
                values: Vec::new(),
                constraints: [&self.piece.constraints[..], &[excess]].concat(),
            }
        });
        let slopes = self.upper.lagrangian.slopes();
        let contract = |(k, &range): (usize, &Interval)| {
            let mut kept = self.monotonicity_test(slopes[k], level);
            if let Some(above_level) = &above_level
                && range.width() > 0.0
            {
                kept = kept.within(above_level.extent_of(k));
            }
            kept.is_defined()
                .then(|| Interval::new(value_at(range, kept.low), value_at(range, kept.high)))
        };
        ranges.iter().enumerate().map(contract).collect()
    }

    /// The values of a variable, from −1 to 1, at which the Lagrangian may exceed `level`. `slopes`
    /// are the Lagrangian's by that variable.
    fn monotonicity_test(&self, slopes: Interval, level: f64) -> Interval {
        // Where the slope may be zero, the quotient is infinite and the whole range is kept.
        let depth = (OUTWARD * (self.upper.bound - level) / slopes.magnitude().low).min(2.0);
        if slopes.low > 0.0 {
            Interval::new(1.0 - depth, 1.0)
        } else {
            Interval::new(-1.0, depth - 1.0)
        }
    }
}

/// By tolerance: a guess at its share of the remainder. That goes mostly with its share of the
/// curvature, and else with its width.
fn shares_of_remainder<const N: usize>(
    space: &DeviationSpace,
    ranges: &[Interval],
    relevant: ToleranceSet,
    pieces: &[BoundedPiece<N>],
) -> Vec<f64> {
    let models = || pieces.iter().map(|piece| &piece.upper.lagrangian);
    let slopes: Vec<[Interval; N]> = models().map(|model| model.slopes()).collect();
    let curvature = |k: usize| slopes.iter().map(|each| each[k].width()).sum::<f64>();
    let total_curvature: f64 = (0..ranges.len()).map(curvature).sum();
    let remainder: f64 = models().map(TaylorModel::radius).sum();

    // A remainder that dwarfs the curvature has another cause, such as a kink.
    let trust = if total_curvature > 0.0 {
        MOST_BY_CURVATURE * (EXPLAINED_REMAINDER * total_curvature / remainder).min(1.0)
    } else {
        0.0
    };
    let extent = space.extent(ranges, relevant);
    let share = |k: usize| {
        let by_width = (1.0 - trust) * space.width(ranges, k, relevant) / extent;
        if trust > 0.0 {
            by_width + trust * curvature(k) / total_curvature
        } else {
            by_width
        }
    };
    (0..ranges.len()).map(share).collect()
}

/// Bisects across the tolerance with the largest weight. `None` if that has no width left.
fn halves(ranges: &[Interval], weights: &[f64]) -> Option<Vec<DeviationBox>> {
    let heaviest = (0..ranges.len())
        .filter(|&k| weights[k] > 0.0)
        .max_by(|&a, &b| weights[a].total_cmp(&weights[b]))?;
    let halves = bisected(ranges, heaviest);
    let have_width = halves.iter().all(|half| half[heaviest].width() > 0.0);
    have_width.then(|| halves.into())
}

fn hull_of(first: DeviationBox, second: DeviationBox) -> DeviationBox {
    first.iter().zip(second).map(|(a, b)| a.hull(b)).collect()
}
