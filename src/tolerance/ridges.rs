//! Follows one local maximum of a formula over the travel, as the parts change.
//!
//! A *ridge* gives a pose for each set of parts. It is guessed: a climb finds the local maximum for
//! the parts in the middle of the box, and a Newton step on polynomials tells how that moves.
//!
//! **What is claimed** is only that the ridge stays in the travel, and that its `value` and
//! `radius` enclose the formula along it. So it is a lower bound on the maximum, however poor the
//! guess.

use super::Quadratic;
use super::deviations::value_at;
use super::evaluate::KnownZero;
use super::formula::CompiledFormula;
use super::pieces::{Piece, central, merged};
use super::poses::{Cell, ENDS, Pose, PoseRange};
use super::prover::Prover;
use crate::numeric::{Interval, Real, TaylorModel};

// All of these only steer the guess, and are empirical.

/// The climb's first trust region is this many times the box's extent, about as far as the parts
/// can move a maximum…
const FIRST_REACH: f64 = 2.0;
/// …but within these limits, in radians or sizes, so that a quadratic has a shape and still fits.
const FIRST_REACH_LIMITS: [f64; 2] = [2e-3, 0.1];
/// A trust region grows by this factor after a step to its border.
const GROWTH: f64 = 1.5;
/// It shrinks by this factor after a step that stays inside.
const SHRINKAGE: f64 = 0.1;
/// The climb ends after so many steps that stay inside, or so many in all.
const SETTLING_STEPS: usize = 2;
const MOST_STEPS: usize = 16;
/// Newton steps go along one axis at a time, so several axes take so many rounds.
const ROUNDS_OVER_AXES: usize = 4;
/// A ridge whose remainder exceeds this share of its variation is compared with a fixed pose.
const ROUGH: f64 = 0.003;

pub struct Ridge<const N: usize> {
    /// By axis: a polynomial in the deviations, from 0 to 1.
    pub shares: Vec<Quadratic<N>>,
    /// The objective along the ridge, as a polynomial with no remainder.
    pub value: Quadratic<N>,
    /// That remainder.
    pub radius: f64,
}

/// `sense` times a formula, over a range of poses: what is to be maximised.
pub struct Objective<'p, 'a, const N: usize> {
    pub prover: &'p mut Prover<'a, N>,
    pub formula: &'p CompiledFormula,
    pub poses: &'p PoseRange<N>,
    pub sense: f64,
}

/// A pose and the trust region around it, both as shares by axis.
struct TrustRegion {
    centre: Vec<f64>,
    reaches: Vec<f64>,
}

impl<const N: usize> Objective<'_, '_, N> {
    /// Encloses the objective on a cell. `None` if a piece has no bound.
    pub fn pieces_on(&mut self, cell: &[Interval]) -> Option<Vec<Piece<N>>> {
        self.pieces(None, &self.prover.pose_on(self.poses, cell))
    }

    /// An upper bound on a cell, by plain intervals.
    pub fn interval_bound_on(&mut self, cell: &[Interval]) -> f64 {
        let pose = self.prover.pose_on(self.poses, cell);
        self.prover.interval_bound(self.formula, &pose, self.sense)
    }

    /// The ridge of the local maximum that a climb from these shares leads to. `None` if the
    /// objective has no bound along it.
    pub fn ridge_from(&mut self, seed: Vec<f64>) -> Option<Ridge<N>> {
        let TrustRegion { centre, reaches } = self.climb(seed);
        let fixed: Vec<Quadratic<N>> = centre.iter().copied().map(Quadratic::constant).collect();

        // A maximum on an end of an axis stays there.
        let inner_axes: Vec<usize> = (0..centre.len())
            .filter(|&axis| centre[axis] > 0.0 && centre[axis] < 1.0)
            .collect();
        let rounds = if inner_axes.len() > 1 {
            ROUNDS_OVER_AXES
        } else {
            1
        };
        let mut shares = fixed.clone();
        for _ in 0..rounds {
            for &axis in &inner_axes {
                if let Some(better) = self.newton_step(&shares, axis, reaches[axis]) {
                    shares[axis] = better;
                }
            }
        }

        let end = ENDS.iter().position(|&end| centre == [end]);
        let limit = end.and_then(|end| self.poses.limits[end]);
        let moving = self.ridge_along(shares, limit.map(KnownZero::Margin));

        // On a broad maximum a ridge wanders far, which can cost more in remainder than it gains.
        let is_rough = moving
            .as_ref()
            .is_none_or(|ridge| ridge.radius > ROUGH * ridge.value.spread());
        if !is_rough || inner_axes.is_empty() {
            return moving;
        }
        match (moving, self.ridge_along(fixed, None)) {
            (Some(moving), Some(fixed)) => {
                let gain = (moving.value - fixed.value).upper_bound().value;
                let is_fixed_better = gain + fixed.radius < moving.radius;
                Some(if is_fixed_better { fixed } else { moving })
            }
            (moving, fixed) => moving.or(fixed),
        }
    }

    fn pieces(&mut self, zero: Option<KnownZero>, pose: &Pose<N>) -> Option<Vec<Piece<N>>> {
        let mut pieces = self.prover.pieces_given(zero, self.formula, pose);
        for piece in &mut pieces {
            piece.values[0] = piece.values[0].times(self.sense);
        }
        pieces.iter().all(Piece::is_bounded).then_some(pieces)
    }

    fn ridge_along(
        &mut self,
        shares: Vec<Quadratic<N>>,
        zero: Option<KnownZero>,
    ) -> Option<Ridge<N>> {
        let value = merged(&self.pieces(zero, &self.poses.pose(&shares))?);
        Some(Ridge {
            shares,
            value: value.with_radius(0.0),
            radius: value.radius(),
        })
    }

    /// A share of one axis that is nearer to the maximum. `None` unless it stays in the travel for
    /// all parts.
    fn newton_step(
        &mut self,
        shares: &[Quadratic<N>],
        axis: usize,
        reach: f64,
    ) -> Option<Quadratic<N>> {
        let variable = self.prover.space.axis_variable(axis);
        let mut around = shares.to_vec();
        around[axis] = shares[axis] + Quadratic::variable(variable, Interval::new(-reach, reach));
        let pieces = self.pieces(None, &self.poses.pose(&around))?;

        let step = place_of_maximum(central(&pieces), variable)?;
        let share = (shares[axis] + step.times(reach)).with_radius(0.0);
        let range = share.range();
        (range.low >= 0.0 && range.high <= 1.0).then_some(share)
    }

    /// Finds a local maximum for the parts in the middle of the box, by a trust-region method.
    fn climb(&mut self, seed: Vec<f64>) -> TrustRegion {
        let [least, most] = FIRST_REACH_LIMITS;
        let reach = (FIRST_REACH * self.prover.extent(self.formula)).clamp(least, most);
        let as_share = |axis| (reach / self.poses.axis_length(self.prover.nominal, axis)).min(0.5);
        let mut region = TrustRegion {
            reaches: (0..seed.len()).map(as_share).collect(),
            centre: seed,
        };

        let mut steps_inside = 0;
        for _ in 0..MOST_STEPS {
            let cell = region.cell();
            let is_on_end = region.centre.iter().any(|share| ENDS.contains(share));
            let Some(place) = self.best_place_on(&cell, is_on_end) else {
                break;
            };
            let mut is_on_border = false;
            for (axis, share) in region.centre.iter_mut().enumerate() {
                let t = place[self.prover.space.axis_variable(axis)];
                *share = value_at(cell[axis], t);
                is_on_border |= t.abs() == 1.0 && !ENDS.contains(share);
            }

            steps_inside += usize::from(!is_on_border);
            let is_in_corner = region.centre.iter().all(|share| ENDS.contains(share));
            if steps_inside == SETTLING_STEPS || is_in_corner {
                break;
            }
            for reach in &mut region.reaches {
                *reach *= if is_on_border { GROWTH } else { SHRINKAGE };
            }
        }
        region
    }

    /// Where on a cell the polynomial is greatest for the parts in the middle of the box. `None` if
    /// it has no shape to go by.
    fn best_place_on(&mut self, cell: &[Interval], is_on_end: bool) -> Option<[f64; N]> {
        let pieces = self.pieces_on(cell)?;
        let tolerances = self.prover.space.count();
        let for_middle_parts =
            |value: &Quadratic<N>| value.with_radius(0.0).without_first(tolerances);

        // An end may be a limit, where the polynomial means nothing unless it exceeds its
        // remainder.
        let value = &central(&pieces).values[0];
        let noise = if is_on_end { value.radius() } else { 0.0 };
        let has_shape = for_middle_parts(value).spread() > noise;
        if !has_shape {
            return None;
        }

        let maxima = pieces.iter().filter_map(|piece| {
            let middle = Piece {
                values: Vec::new(),
                constraints: piece.constraints.iter().map(for_middle_parts).collect(),
            };
            middle.upper_bound(for_middle_parts(&piece.values[0]))
        });
        Some(maxima.max_by(|a, b| a.bound.total_cmp(&b.bound))?.place)
    }
}

impl TrustRegion {
    /// Its part in the travel.
    fn cell(&self) -> Cell {
        let range = |(centre, reach): (&f64, &f64)| {
            Interval::new((centre - reach).max(0.0), (centre + reach).min(1.0))
        };
        self.centre.iter().zip(&self.reaches).map(range).collect()
    }
}

/// Where a piece is greatest along one variable t, as a function of the others: on a kink if one
/// crosses t's range, else at the vertex of the parabola.
fn place_of_maximum<const N: usize>(piece: &Piece<N>, t: usize) -> Option<Quadratic<N>> {
    let crosses = |each: &&Quadratic<N>| each.linear(t).abs() > each.centre().abs();
    let place = if let Some(kink) = piece.constraints.iter().find(crosses) {
        // Solves rest + slope·t + bend·t² = 0, with the linear solution put in for t².
        let (rest, slope) = (kink.pinned(t, 0.0).with_radius(0.0), kink.slope(t));
        let linear = (rest / slope).with_radius(0.0);
        -(rest + (linear * linear).times(kink.bend(t))) / slope
    } else {
        let value = &piece.values[0];
        let bend = Some(value.bend(t)).filter(|&bend| bend < 0.0)?;
        value.slope(t).times(-0.5 / bend)
    };
    place.is_bounded().then_some(place)
}
