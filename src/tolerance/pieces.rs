//! Formulas with kinks, as smooth pieces, and upper bounds on a piece.
//!
//! A Taylor model cannot follow a kink. So `abs(x)` becomes two pieces: x under the constraint
//! x ≥ 0, and −x under −x ≥ 0. `cases.rs` makes such lists.
//!
//! **What a list of pieces claims:** at every place of the cube, at least one piece *holds*: none
//! of its constraints is negative there, and its models enclose the true values there.
//!
//! **Why a bound on a piece is outer:** for any Lagrange multipliers λ ≥ 0, the Lagrangian
//! f + Σ λᵢ·gᵢ is at least f wherever all gᵢ ≥ 0. So its bound over the whole cube bounds f on the
//! piece (weak duality). The multipliers are guessed from the linear terms; a poor guess only makes
//! the bound loose.

use std::array::from_fn;

use super::Quadratic;
use crate::numeric::simplex::{Affine, Optimum, maximise};
use crate::numeric::{Interval, Real, TaylorModel};

/// The rounding in a polynomial's value at one place, as a share of its norm: some fifty roundings.
const VALUE_ROUNDING: f64 = 1e-14;
/// A variable with less than this share of a constraint's spread cannot usefully move it.
const LEAST_INFLUENCE: f64 = 1e-6;
/// This share of the objective's spread is added to each variable's cost, so that of those that
/// cost nothing, the one that moves a constraint the most comes first.
const TIE_BREAK: f64 = 1e-9;
/// Of Newton's method, in moving a place onto a constraint. That is nearly linear, so few will do.
const PROJECTION_STEPS: usize = 3;

/// A formula's targets, on the part of the cube where no constraint is negative.
#[derive(Clone)]
pub struct Piece<const N: usize> {
    /// By target.
    pub values: Vec<Quadratic<N>>,
    pub constraints: Vec<Quadratic<N>>,
}

/// A proved upper bound of a value on a piece.
pub struct UpperBound<const N: usize> {
    /// The Lagrangian exceeds this nowhere in the cube.
    pub bound: f64,
    /// A guess at where the value is greatest.
    pub place: [f64; N],
    /// At least the value, wherever the piece holds.
    pub lagrangian: Quadratic<N>,
    /// A constraint keeps the value from being greater still.
    pub is_constrained: bool,
}

/// The piece that holds in the middle of the cube, as a basis for guesses.
pub fn central<const N: usize>(pieces: &[Piece<N>]) -> &Piece<N> {
    pieces
        .iter()
        .find(|piece| piece.may_hold_at(&[0.0; N]))
        .unwrap_or(&pieces[0])
}

/// One model that encloses the first target on all pieces: the central piece's polynomial, with a
/// remainder that covers how far any piece departs from it.
pub fn merged<const N: usize>(pieces: &[Piece<N>]) -> Quadratic<N> {
    let base = central(pieces).values[0];
    if pieces.len() == 1 {
        return base;
    }
    if !pieces.iter().all(Piece::is_bounded) {
        return Quadratic::undefined();
    }
    let base = base.with_radius(0.0);
    let departure = |sense: f64| {
        let bounds = pieces
            .iter()
            .filter_map(|piece| piece.upper_bound((piece.values[0] - base).times(sense)));
        sense * bounds.map(|upper| upper.bound).fold(0.0, f64::max)
    };
    base + Quadratic::enclosing(Interval::new(departure(-1.0), departure(1.0)))
}

impl<const N: usize> Piece<N> {
    /// A single value that holds on the whole cube.
    pub fn whole(value: Quadratic<N>) -> Piece<N> {
        Piece {
            values: vec![value],
            constraints: Vec::new(),
        }
    }

    /// Bounds `value` where this piece holds. `None` if it is proved to hold nowhere.
    pub fn upper_bound(&self, value: Quadratic<N>) -> Option<UpperBound<N>> {
        if self
            .constraints
            .iter()
            .any(|each| each.upper_bound().value < 0.0)
        {
            return None;
        }
        let one_by_one = self.bound_with_multipliers_in_turn(value);
        if self.constraints.len() < 2 || !one_by_one.is_constrained {
            return Some(one_by_one);
        }

        // Where several constraints meet, as at a minimax, their multipliers must be chosen
        // together. Those of the linearised problem serve.
        let linearised: Vec<Affine<N>> = self.constraints.iter().map(linearised).collect();
        match maximise(from_fn(|k| value.linear(k)), &linearised) {
            Optimum::Found { place, multipliers } => {
                let lagrangian = self.lagrangian(value, &multipliers);
                let bound = lagrangian.upper_bound().value;
                if bound < one_by_one.bound {
                    return Some(UpperBound {
                        bound,
                        place,
                        lagrangian,
                        is_constrained: true,
                    });
                }
            }
            Optimum::Infeasible { multipliers } => {
                // If a sum of constraints is negative everywhere, they never all hold.
                let sum = self.lagrangian(Quadratic::constant(0.0), &multipliers);
                if sum.upper_bound().value < 0.0 {
                    return None;
                }
            }
            Optimum::GaveUp => {}
        }
        Some(one_by_one)
    }

    /// Encloses a variable's values, from −1 to 1, where this piece holds. The interval is not
    /// defined if the piece holds nowhere.
    pub fn extent_of(&self, variable: usize) -> Interval {
        let t = Quadratic::variable(variable, Interval::new(-1.0, 1.0));
        let [negated_low, high] = [-t, t].map(|value| {
            self.upper_bound(value)
                .map_or(f64::NEG_INFINITY, |upper| upper.bound.min(1.0))
        });
        Interval::new(-negated_low, high)
    }

    /// False only if a constraint is surely negative at this place.
    pub fn may_hold_at(&self, place: &[f64; N]) -> bool {
        self.constraints
            .iter()
            .all(|each| each.value(place) + each.radius() + VALUE_ROUNDING * each.norm() >= 0.0)
    }

    pub fn is_bounded(&self) -> bool {
        self.values.iter().all(TaylorModel::is_bounded)
    }

    /// Chooses each multiplier with the earlier ones fixed. For one constraint that is optimal.
    fn bound_with_multipliers_in_turn(&self, value: Quadratic<N>) -> UpperBound<N> {
        let mut lagrangian = value;
        let mut are_active = Vec::new();
        for constraint in &self.constraints {
            let multiplier = best_multiplier(&lagrangian, constraint);
            lagrangian = lagrangian + constraint.times(multiplier);
            are_active.push(multiplier > 0.0);
        }

        let top = lagrangian.upper_bound();
        let (bound, mut place) = (top.value, top.place);
        let mut is_constrained = false;
        for (constraint, is_active) in self.constraints.iter().zip(are_active) {
            if is_active || constraint.value(&place) < 0.0 {
                move_onto(constraint, &lagrangian, &mut place);
                is_constrained = true;
            }
        }
        UpperBound {
            bound,
            place,
            lagrangian,
            is_constrained,
        }
    }

    fn lagrangian(&self, value: Quadratic<N>, multipliers: &[f64]) -> Quadratic<N> {
        let mut sum = value;
        for (constraint, &multiplier) in self.constraints.iter().zip(multipliers) {
            sum = sum + constraint.times(multiplier);
        }
        sum
    }
}

/// A constraint without its curvature, relaxed by its remainder.
fn linearised<const N: usize>(constraint: &Quadratic<N>) -> Affine<N> {
    Affine {
        constant: constraint.centre() + constraint.radius(),
        linear: from_fn(|k| constraint.linear(k)),
    }
}

/// The λ ≥ 0 for which the linear part of `objective + λ·constraint` has the least maximum.
///
/// That maximum is convex and piecewise linear in λ, so it is least at zero or where a variable's
/// coefficient vanishes.
fn best_multiplier<const N: usize>(objective: &Quadratic<N>, constraint: &Quadratic<N>) -> f64 {
    let linear_maximum = |multiplier: f64| {
        let slopes = (0..N).map(|k| objective.linear(k) + multiplier * constraint.linear(k));
        slopes.map(f64::abs).sum::<f64>() + multiplier * (constraint.centre() + constraint.radius())
    };
    let mut best = 0.0;
    for k in 0..N {
        let candidate = -objective.linear(k) / constraint.linear(k);
        if candidate > 0.0
            && candidate.is_finite()
            && linear_maximum(candidate) < linear_maximum(best)
        {
            best = candidate;
        }
    }
    best
}

/// Moves a place to where the constraint is zero. It changes first those variables that cost the
/// objective the least, and takes another whenever one reaches the end of its range.
fn move_onto<const N: usize>(
    constraint: &Quadratic<N>,
    objective: &Quadratic<N>,
    place: &mut [f64; N],
) {
    let influence = |k: usize| constraint.linear(k).abs();
    let cost =
        |k: usize| (objective.linear(k).abs() + TIE_BREAK * objective.spread()) / influence(k);
    let mut variables: Vec<usize> = (0..N)
        .filter(|&k| influence(k) > LEAST_INFLUENCE * constraint.spread())
        .collect();
    variables.sort_by(|&a, &b| cost(a).total_cmp(&cost(b)));

    for k in variables {
        for _ in 0..PROJECTION_STEPS {
            let slope = constraint.slope(k).value(place) + 2.0 * constraint.bend(k) * place[k];
            let next = place[k] - constraint.value(place) / slope;
            place[k] = if next.is_finite() {
                next.clamp(-1.0, 1.0)
            } else {
                0.0
            };
        }
        if place[k].abs() < 1.0 {
            break;
        }
    }
}
