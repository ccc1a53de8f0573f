//! Vector-loop equations, and Newton's method on them.
//!
//! Going round a closed loop of links leads back to the start. For a four-bar with its crank held:
//!
//! ```text
//! coupler · e^(iα) − rocker · e^(iβ) + (from the rocker's pivot to the crank pin) = 0
//! ```
//!
//! That is two equations, for x and y, in the unknown angles α and β. In general a loop is a sum of
//! *terms*, each a known vector that an unknown angle may turn and an unknown slide may stretch.
//! The known vectors are the *parameters*.
//!
//! Angles are in radians here, and lengths in units of the mechanism's size, so all numbers are
//! near one and the thresholds can be absolute.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector, Dyn, SVD};

use crate::numeric::real::{DEGREES_PER_RADIAN, Real, greater};
use crate::precision::ZERO_LENGTH;

/// The shape of a group's equations, without its numbers.
///
/// There is one equation for each unknown. A group with a constraint to spare leaves out those that
/// would come after.
#[derive(Debug)]
pub struct LoopEquations {
    /// How many of the unknowns are angles. They come first, and the slides follow.
    pub angles: usize,
    pub unknowns: usize,
    /// Each takes two parameters: its vector's x and y.
    pub terms: Vec<LoopTerm>,
}

/// `vector · e^(i · angle) · slide`, where the angle and the slide may each be absent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LoopTerm {
    /// The loop's x equation; the next is its y equation.
    pub row: usize,
    /// The unknown that turns the vector.
    pub angle: Option<usize>,
    /// The unknown that stretches it.
    pub slide: Option<usize>,
}

/// A residual this small counts as a closed loop. It is twice the length that counts as zero, so a
/// group that misses its limit by that length still closes.
pub(super) const CLOSED: f64 = 2.0 * ZERO_LENGTH;

/// A singular value below this is taken for zero in a least-squares solution, which then leaves
/// that combination of the unknowns alone. Moving it by one opens the loops by a negligible length.
pub(super) const NEGLIGIBLE_SINGULAR_VALUE: f64 = 1e-9;

/// At a double root each step only halves the error, so this is enough for all digits even there.
const MOST_NEWTON_STEPS: usize = 60;

/// No unknown moves further in one step, lest it land near another solution. Empirical.
const LONGEST_STEP: f64 = 0.5;

/// A step that does not lessen the residual is tried once more, at this share of its length.
const SHORT_STEP: f64 = 0.25;

/// A residual below this is near its own rounding, so a shorter step would gain nothing.
const ROUNDING_RESIDUAL: f64 = 1e-13;

/// After a step this short, a simple root is right to about its square: to all digits.
const LAST_STEP: f64 = 1e-10;

/// The decomposition needs a few iterations for each singular value. This only ensures an end.
const MOST_SVD_ITERATIONS: usize = 1000;

impl LoopEquations {
    /// By how much each equation is missed.
    pub fn residuals<T: Real>(&self, parameters: &[T], unknowns: &[T]) -> Vec<T> {
        let mut sums = vec![T::constant(0.0); self.unknowns];
        for (term, vector) in self.turned_vectors(parameters, unknowns) {
            for (sum, part) in sums.iter_mut().skip(term.row).zip(vector) {
                *sum = *sum + term.slide.map_or(part, |slide| part * unknowns[slide]);
            }
        }
        sums
    }

    /// The derivatives of the residuals by the unknowns, row by row.
    pub fn jacobian<T: Real>(&self, parameters: &[T], unknowns: &[T]) -> Vec<T> {
        let mut matrix = vec![T::constant(0.0); self.unknowns * self.unknowns];
        for (term, [x, y]) in self.turned_vectors(parameters, unknowns) {
            // Stretching moves the tip along (x, y), and turning along the normal (−y, x).
            let rows = matrix.chunks_mut(self.unknowns).skip(term.row);
            for (row, (along, normal)) in rows.zip([(x, -y), (y, x)]) {
                if let Some(angle) = term.angle {
                    let rate = term.slide.map_or(normal, |slide| normal * unknowns[slide]);
                    row[angle] = row[angle] + rate;
                }
                if let Some(slide) = term.slide {
                    row[slide] = row[slide] + along;
                }
            }
        }
        matrix
    }

    /// The solution near `seed`, by Newton's method with damping. `None` unless the loops close in
    /// the end, whatever stopped the iteration.
    pub fn newton(&self, parameters: &[f64], seed: &[f64]) -> Option<Vec<f64>> {
        let mut unknowns = DVector::from_column_slice(seed);
        let mut residual = self.residual_vector(parameters, seed);
        for _ in 0..MOST_NEWTON_STEPS {
            let jacobian = self.jacobian_matrix(parameters, unknowns.as_slice());
            let Some(step) = jacobian.lu().solve(&residual) else {
                break;
            };
            let attempt = |share: f64| {
                let next = &unknowns - &step * share.min(LONGEST_STEP / step.amax());
                let after = self.residual_vector(parameters, next.as_slice());
                (after.norm() < residual.norm()).then_some((after, next))
            };
            let mut better = attempt(1.0);
            if better.is_none() && residual.amax() > ROUNDING_RESIDUAL {
                better = attempt(SHORT_STEP);
            }
            let Some(better) = better else {
                break;
            };
            (residual, unknowns) = better;
            if step.amax() < LAST_STEP {
                break;
            }
        }
        (residual.norm() <= CLOSED).then(|| unknowns.data.into())
    }

    /// These angles, and the slides that then come nearest to closing the loops. The equations are
    /// linear in the slides, so this is a least-squares fit. A slide that is free stays at zero.
    pub fn with_slides(&self, parameters: &[f64], angles: Vec<f64>) -> Option<Vec<f64>> {
        let mut unknowns = angles;
        unknowns.resize(self.unknowns, 0.0);
        let slide_count = self.unknowns - self.angles;
        if slide_count > 0 {
            let jacobian = self.jacobian_matrix(parameters, &unknowns);
            let by_slides = svd(jacobian.columns(self.angles, slide_count).into_owned())?;
            let gap = self.residual_vector(parameters, &unknowns);
            let slides = by_slides.solve(&-gap, NEGLIGIBLE_SINGULAR_VALUE).ok()?;
            unknowns[self.angles..].copy_from_slice(slides.as_slice());
        }
        Some(unknowns)
    }

    /// The greatest difference in any unknown, not counting whole turns. NaN if any is NaN.
    pub fn distance(&self, first: &[f64], second: &[f64]) -> f64 {
        let mut distance = 0.0;
        for (index, (a, b)) in first.iter().zip(second).enumerate() {
            let mut difference = a - b;
            if index < self.angles {
                difference -= TAU * (difference / TAU).round();
            }
            distance = greater(difference.abs(), distance);
        }
        distance
    }

    pub(super) fn residual_vector(&self, parameters: &[f64], unknowns: &[f64]) -> DVector<f64> {
        DVector::from_vec(self.residuals(parameters, unknowns))
    }

    pub(super) fn jacobian_matrix(&self, parameters: &[f64], unknowns: &[f64]) -> DMatrix<f64> {
        let entries = self.jacobian(parameters, unknowns);
        DMatrix::from_row_slice(self.unknowns, self.unknowns, &entries)
    }

    /// Each term with its vector, turned by its angle but not yet stretched.
    fn turned_vectors<'a, T: Real>(
        &'a self,
        parameters: &'a [T],
        unknowns: &[T],
    ) -> impl Iterator<Item = (LoopTerm, [T; 2])> + use<'a, T> {
        debug_assert_eq!(parameters.len(), 2 * self.terms.len());
        debug_assert_eq!(unknowns.len(), self.unknowns);
        let turns: Vec<(T, T)> = unknowns[..self.angles]
            .iter()
            .map(|angle| angle.scaled(DEGREES_PER_RADIAN).sine_cosine())
            .collect();
        let terms = self.terms.iter().zip(parameters.chunks(2));
        terms.map(move |(&term, vector)| {
            let (x, y) = (vector[0], vector[1]);
            match term.angle.map(|angle| turns[angle]) {
                Some((sine, cosine)) => (term, [cosine * x - sine * y, sine * x + cosine * y]),
                None => (term, [x, y]),
            }
        })
    }
}

/// The singular value decomposition, with the values descending. `None` unless all entries are
/// finite.
pub(super) fn svd(matrix: DMatrix<f64>) -> Option<SVD<f64, Dyn, Dyn>> {
    if !matrix.iter().all(|entry| entry.is_finite()) {
        return None;
    }
    matrix.try_svd(true, true, f64::EPSILON, MOST_SVD_ITERATIONS)
}
