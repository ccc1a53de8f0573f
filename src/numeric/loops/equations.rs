//! Vector-loop equations, and Newton's method on them in each number type.
//!
//! A loop is a sum of terms, each a known vector that an unknown angle may turn and an unknown slide may stretch.
//! Angles are in radians here and lengths in units of the mechanism's size, so all numbers are near one.

use nalgebra::{DMatrix, DVector};

use crate::numeric::real::{DEGREES_PER_RADIAN, Real};
use crate::numeric::taylor::TaylorModel;

#[derive(Debug)]
pub struct LoopEquations {
    /// The unknowns are so many angles, and then the slides.
    pub angles: usize,
    pub unknowns: usize,
    /// Each takes two parameters: its vector's x and y.
    pub terms: Vec<LoopTerm>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LoopTerm {
    /// The loop's x equation; the next is its y equation.
    pub row: usize,
    pub angle: Option<usize>,
    pub slide: Option<usize>,
}

/// A residual this small counts as a closed loop.
pub const CLOSED: f64 = 2e-9;
/// A solution is proved to be the only one within at least this distance.
pub const UNIQUENESS_RADIUS: f64 = 1e-9;

impl LoopEquations {
    /// One for each unknown: a group with a constraint to spare leaves out its last equations.
    pub fn residuals<T: Real>(&self, parameters: &[T], unknowns: &[T]) -> Vec<T> {
        let mut sums = vec![T::constant(0.0); self.unknowns];
        for (term, vector) in self.turned(parameters, unknowns) {
            for (sum, part) in sums.iter_mut().skip(term.row).zip(vector) {
                *sum = *sum + term.slide.map_or(part, |slide| part * unknowns[slide]);
            }
        }
        sums
    }

    /// Row by row.
    pub fn jacobian<T: Real>(&self, parameters: &[T], unknowns: &[T]) -> Vec<T> {
        let mut matrix = vec![T::constant(0.0); self.unknowns * self.unknowns];
        for (term, [x, y]) in self.turned(parameters, unknowns) {
            for (row, (part, normal)) in matrix
                .chunks_mut(self.unknowns)
                .skip(term.row)
                .zip([(x, -y), (y, x)])
            {
                if let Some(angle) = term.angle {
                    row[angle] =
                        row[angle] + term.slide.map_or(normal, |slide| normal * unknowns[slide]);
                }
                if let Some(slide) = term.slide {
                    row[slide] = row[slide] + part;
                }
            }
        }
        matrix
    }

    pub fn matrix(&self, parameters: &[f64], unknowns: &[f64]) -> DMatrix<f64> {
        DMatrix::from_row_slice(
            self.unknowns,
            self.unknowns,
            &self.jacobian(parameters, unknowns),
        )
    }

    /// The solution near `seed`. Stopping is not converging: `None` unless the loops then close.
    pub fn newton(&self, parameters: &[f64], seed: &[f64]) -> Option<Vec<f64>> {
        let miss = |unknowns: &DVector<f64>| {
            DVector::from_vec(self.residuals(parameters, unknowns.as_slice()))
        };
        let mut unknowns = DVector::from_column_slice(seed);
        let mut residual = miss(&unknowns);
        for _ in 0..60 {
            let Some(step) = self
                .matrix(parameters, unknowns.as_slice())
                .lu()
                .solve(&residual)
            else {
                break;
            };
            let attempt = |share: f64| {
                let next = &unknowns - &step * share.min(0.5 / step.amax());
                Some((miss(&next), next)).filter(|(after, _)| after.norm() < residual.norm())
            };
            let Some(better) =
                attempt(1.0).or_else(|| attempt(0.25).filter(|_| residual.amax() > 1e-13))
            else {
                break;
            };
            (residual, unknowns) = better;
            if step.amax() < 1e-10 {
                break;
            }
        }
        (residual.norm() <= CLOSED).then(|| unknowns.data.into())
    }

    /// These angles, and the slides that then come nearest to closing the loops. The equations are linear in those.
    pub fn with_slides(&self, parameters: &[f64], angles: Vec<f64>) -> Option<Vec<f64>> {
        /// A combination of slides that opens the loops by less than this is free, and is left at zero.
        const FREE: f64 = 1e-9;
        let (mut unknowns, count) = (angles, self.unknowns - self.angles);
        unknowns.resize(self.unknowns, 0.0);
        if count > 0 {
            let columns = self
                .matrix(parameters, &unknowns)
                .columns(self.angles, count)
                .into_owned();
            let columns =
                Some(columns).filter(|columns| columns.iter().all(|entry| entry.is_finite()))?;
            let opening = DVector::from_vec(self.residuals(parameters, &unknowns));
            let slides = columns
                .try_svd(true, true, f64::EPSILON, 1000)?
                .solve(&-opening, FREE)
                .ok()?;
            unknowns[self.angles..].copy_from_slice(slides.as_slice());
        }
        Some(unknowns)
    }

    /// How far apart two solutions are, not counting whole turns.
    pub fn distance(&self, first: &[f64], second: &[f64]) -> f64 {
        let apart = |(index, (a, b)): (usize, (&f64, &f64))| match index < self.angles {
            true => {
                (a - b - std::f64::consts::TAU * ((a - b) / std::f64::consts::TAU).round()).abs()
            }
            false => (a - b).abs(),
        };
        -first
            .iter()
            .zip(second)
            .enumerate()
            .map(apart)
            .fold(0.0, |most, apart| (-apart).lesser(most))
    }

    /// The one solution near `seed`, for every value of the parameters.
    pub(in crate::numeric) fn enclose<B: TaylorModel>(
        &self,
        parameters: &[B],
        seed: &[f64],
    ) -> Option<Vec<B>> {
        let centres: Vec<f64> = parameters.iter().map(TaylorModel::centre).collect();
        let start = self
            .newton(&centres, seed)?
            .into_iter()
            .map(B::constant)
            .collect();
        contract(
            start,
            |unknowns| self.residuals(parameters, unknowns),
            |unknowns| self.jacobian(parameters, unknowns),
        )
    }

    fn turned<'a, T: Real>(
        &'a self,
        parameters: &'a [T],
        unknowns: &[T],
    ) -> impl Iterator<Item = (LoopTerm, [T; 2])> + use<'a, T> {
        let turns: Vec<(T, T)> = unknowns[..self.angles]
            .iter()
            .map(|angle| angle.scaled(DEGREES_PER_RADIAN).sine_cosine())
            .collect();
        self.terms
            .iter()
            .zip(parameters.chunks(2))
            .map(
                move |(&term, vector)| match (term.angle.map(|angle| turns[angle]), vector) {
                    (Some((sine, cosine)), &[x, y]) => {
                        (term, [cosine * x - sine * y, sine * x + cosine * y])
                    }
                    _ => (term, [vector[0], vector[1]]),
                },
            )
    }
}

/// Completes a root whose constant terms are right, and proves it: Newton's map, with a fixed matrix, is shown to
/// contract a ball around the polynomials into itself (Krawczyk's test).
pub(super) fn contract<B: TaylorModel>(
    mut root: Vec<B>,
    residuals: impl Fn(&[B]) -> Vec<B>,
    jacobian: impl Fn(&[B]) -> Vec<B>,
) -> Option<Vec<B>> {
    let size = root.len();
    let inverse =
        DMatrix::from_row_iterator(size, size, jacobian(&root).iter().map(TaylorModel::centre))
            .try_inverse()?;
    let mixed = |row: usize, column: &mut dyn Iterator<Item = B>| {
        column
            .enumerate()
            .fold(B::constant(0.0), |sum, (index, entry)| {
                sum + entry.times(inverse[(row, index)])
            })
    };
    let steps = |root: &[B]| {
        let residuals = residuals(root);
        (0..size)
            .map(|row| mixed(row, &mut residuals.iter().copied()))
            .collect::<Vec<B>>()
    };
    // Each step gets one more order right.
    for _ in 0..B::DEGREE {
        let steps = steps(&root);
        root.iter_mut()
            .zip(&steps)
            .for_each(|(unknown, &step)| *unknown = (*unknown - step).with_radius(0.0));
        if steps
            .iter()
            .all(|step| step.centre().abs() + step.spread() < 1e-16)
        {
            break;
        }
    }
    let largest =
        |norms: &mut dyn Iterator<Item = f64>| -norms.fold(0.0, |most, norm| (-norm).lesser(most));
    let defect = largest(&mut steps(&root).iter().map(TaylorModel::norm));
    let reach = 8.0 * defect + 2.0 * UNIQUENESS_RADIUS;
    let matrix = jacobian(
        &root
            .iter()
            .map(|unknown| unknown.with_radius(reach))
            .collect::<Vec<B>>(),
    );
    let entry = |row: usize, column: usize| {
        mixed(row, &mut matrix.iter().copied().skip(column).step_by(size))
            .plus(if row == column { -1.0 } else { 0.0 })
            .norm()
    };
    let contraction =
        largest(&mut (0..size).map(|row| (0..size).map(|column| entry(row, column)).sum()));
    (contraction < 0.85).then(|| {
        root.iter()
            .map(|unknown| unknown.widened(defect / (1.0 - contraction)))
            .collect()
    })
}
