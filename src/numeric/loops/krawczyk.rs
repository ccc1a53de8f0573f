//! Krawczyk's test: a proof that equations have exactly one root near an approximate one.
//!
//! Take equations F(x) = 0 with Jacobian J, an approximate root x̃, and a fixed matrix C near J⁻¹.
//! The roots are the fixed points of the simplified Newton map
//!
//! ```text
//! K(x) = x − C · F(x)
//! ```
//!
//! Let the *defect* δ bound ‖C · F(x̃)‖, and let the *contraction* q bound ‖I − C · J(x)‖ for all x
//! within a distance R of x̃. By the mean value theorem, K moves no such x further from x̃ than
//! δ + qR. So if q < 1 and δ + qR ≤ R, then K maps that ball into itself and shrinks distances in
//! it. By Banach's fixed-point theorem the ball holds exactly one root, within δ / (1 − q) of x̃.
//!
//! Here x̃ is a vector of polynomials, and δ and q are computed with Taylor models, so one test
//! covers every value of their variables. A vector's norm is the greatest norm of an entry, and a
//! matrix's the greatest sum over a row.

use nalgebra::DMatrix;

use super::equations::LoopEquations;
use crate::numeric::real::{Real, greater};
use crate::numeric::taylor::TaylorModel;

/// No other root lies within twice this of a proved root's enclosure. So a point that is right to
/// this distance identifies a root, which is how one stretch of a motion is joined to the next. It
/// is far above the error of Newton's method, and too small to matter to the contraction.
pub const UNIQUENESS_RADIUS: f64 = 1e-9;

/// The test passes if q is below this. Nearer to one, the bound δ / (1 − q) would be loose.
const LARGEST_CONTRACTION: f64 = 0.85;

/// The ball's radius R is so many defects, and then twice [`UNIQUENESS_RADIUS`].
const REACH_IN_DEFECTS: f64 = 8.0;

// Then every q that passes has δ + qR ≤ R, with room for the rounding in δ and q.
const _: () = assert!(REACH_IN_DEFECTS * (1.0 - LARGEST_CONTRACTION) > 1.1);

/// A correction below this is lost in the rounding of unknowns that are near one.
const NEGLIGIBLE_CORRECTION: f64 = 1e-16;

impl LoopEquations {
    /// Encloses the one solution near `seed`, for every value of the parameters.
    pub(in crate::numeric) fn enclose<M: TaylorModel>(
        &self,
        parameters: &[M],
        seed: &[f64],
    ) -> Option<Vec<M>> {
        let centres: Vec<f64> = parameters.iter().map(M::centre).collect();
        let at_centre = self.newton(&centres, seed)?;
        prove_root(
            at_centre.into_iter().map(M::constant).collect(),
            |unknowns| self.residuals(parameters, unknowns),
            |unknowns| self.jacobian(parameters, unknowns),
        )
    }
}

/// Finds the higher terms of a root whose constant terms are about right, and encloses it. `None`
/// if the test fails, which proves nothing. `jacobian` gives its entries row by row.
pub(in crate::numeric) fn prove_root<M: TaylorModel>(
    mut root: Vec<M>,
    residuals: impl Fn(&[M]) -> Vec<M>,
    jacobian: impl Fn(&[M]) -> Vec<M>,
) -> Option<Vec<M>> {
    let size = root.len();
    let at_start = jacobian(&root);
    debug_assert_eq!(at_start.len(), size * size);
    let inverse =
        DMatrix::from_row_iterator(size, size, at_start.iter().map(M::centre)).try_inverse()?;

    // C is exact in the middle of the cube, so each step of K gets one more degree right.
    for _ in 0..M::DEGREE {
        let corrections = matrix_times(&inverse, &residuals(&root));
        for (unknown, &correction) in root.iter_mut().zip(&corrections) {
            *unknown = (*unknown - correction).with_radius(0.0);
        }
        let is_negligible = |step: &M| step.centre().abs() + step.spread() < NEGLIGIBLE_CORRECTION;
        if corrections.iter().all(is_negligible) {
            break;
        }
    }
    // x̃ is one vector of polynomials, not a set of them.
    debug_assert!(root.iter().all(|unknown| unknown.radius() == 0.0));

    let corrections = matrix_times(&inverse, &residuals(&root));
    let defect = corrections.iter().map(M::norm).fold(0.0, greater);
    let reach = REACH_IN_DEFECTS * defect + 2.0 * UNIQUENESS_RADIUS;
    let ball: Vec<M> = root.iter().map(|x| x.with_radius(reach)).collect();
    let contraction = contraction(&inverse, &jacobian(&ball));
    (contraction < LARGEST_CONTRACTION).then(|| {
        let error = defect / (1.0 - contraction);
        root.iter().map(|unknown| unknown.widened(error)).collect()
    })
}

/// The product of a plain matrix and a vector of models.
pub(super) fn matrix_times<M: TaylorModel>(matrix: &DMatrix<f64>, vector: &[M]) -> Vec<M> {
    (0..matrix.nrows())
        .map(|row| row_times(matrix, row, vector.iter()))
        .collect()
}

/// One entry of the product of a plain matrix and a matrix of models, which is given row by row.
pub(super) fn product_entry<M: TaylorModel>(
    left: &DMatrix<f64>,
    right: &[M],
    row: usize,
    column: usize,
) -> M {
    row_times(left, row, right.iter().skip(column).step_by(left.ncols()))
}

fn row_times<'a, M: TaylorModel + 'a>(
    matrix: &DMatrix<f64>,
    row: usize,
    column: impl Iterator<Item = &'a M>,
) -> M {
    let mut sum = M::constant(0.0);
    for (index, entry) in column.enumerate() {
        sum.add_multiple(entry, matrix[(row, index)]);
    }
    sum
}

/// Bounds ‖I − C · J‖. It is NaN if any entry is undefined.
fn contraction<M: TaylorModel>(inverse: &DMatrix<f64>, jacobian: &[M]) -> f64 {
    let size = inverse.nrows();
    let mut largest = 0.0;
    for row in 0..size {
        let mut row_sum = 0.0;
        for column in 0..size {
            let minus_identity = if row == column { -1.0 } else { 0.0 };
            let entry = product_entry(inverse, jacobian, row, column).plus(minus_identity);
            row_sum += entry.norm();
        }
        largest = greater(largest, row_sum);
    }
    largest
}
