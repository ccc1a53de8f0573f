//! Encloses a solution of loop equations that starts at a singular pose.
//!
//! Two solutions meet at such a pose x₀, so Krawczyk's test cannot pass there. But they leave it in
//! different directions. Write x = x₀ + t·y and divide the equations by t, and the weakest of them
//! by t². In y the two solutions lie apart, and the equations are regular again. With one unknown:
//!
//! ```text
//! x² − t² (1 + t) = 0        a double root x = 0 at t = 0
//! y² − (1 + t) = 0           two simple roots y = ±1 at t = 0
//! ```
//!
//! The divisions drop coefficients that vanish at an exactly singular pose. They are checked to be
//! negligible, so the proof is of equations that differ from the given ones by that much.

use nalgebra::DVector;

use super::equations::{CLOSED, LoopEquations};
use super::krawczyk::{matrix_times, product_entry, prove_root};
use super::singular::WeakestDirection;
use crate::numeric::taylor::{Series, TaylorModel};

/// A Jacobian with a singular value up to this is singular. A double root that is found to the
/// rounding of its residual is off by the root of that, about 1e-8, and so is the singular value.
const SINGULAR: f64 = 1e-7;

/// The weakest equation's linear term is dropped only if it is below this share of all equations'
/// linear and square terms. The weakest direction is known no better than [`SINGULAR`].
const NEGLIGIBLE_LINEAR_TERM: f64 = 1e-7;

impl LoopEquations {
    /// Encloses the solution that starts at `seed` for t = 0. If that pose is singular, `slope`
    /// picks the solution whose derivative by t is nearest to it.
    pub(in crate::numeric) fn enclose_from<const N: usize>(
        &self,
        parameters: &[Series<N>],
        seed: &[f64],
        slope: &[f64],
    ) -> Option<Vec<Series<N>>> {
        let centres: Vec<f64> = parameters.iter().map(Series::centre).collect();
        let weakest = self.weakest_direction(&centres, seed)?;
        if weakest.singular_value > SINGULAR || slope.is_empty() {
            return self.enclose(parameters, seed);
        }
        let deflated = Deflated {
            loops: self,
            parameters,
            pose: seed,
            weakest,
        };
        let start = deflated.start(&centres, &DVector::from_column_slice(slope))?;
        let y = prove_root(
            constants(&start),
            |y| deflated.residuals(y),
            |y| deflated.jacobian(y),
        )?;
        Some(deflated.unknowns(&y))
    }
}

/// The equations for y.
struct Deflated<'a, const N: usize> {
    loops: &'a LoopEquations,
    parameters: &'a [Series<N>],
    /// x₀.
    pose: &'a [f64],
    weakest: WeakestDirection,
}

impl<const N: usize> Deflated<'_, N> {
    /// x = x₀ + t·y.
    fn unknowns(&self, y: &[Series<N>]) -> Vec<Series<N>> {
        let unknown = |(y, &start): (&Series<N>, &f64)| y.raised(1).plus(start);
        y.iter().zip(self.pose).map(unknown).collect()
    }

    /// The residuals before any division, combined so that the last is the weakest.
    fn combined_residuals(&self, y: &[Series<N>]) -> Vec<Series<N>> {
        let residuals = self.loops.residuals(self.parameters, &self.unknowns(y));
        matrix_times(&self.weakest.equations, &residuals)
    }

    fn residuals(&self, y: &[Series<N>]) -> Vec<Series<N>> {
        let mut residuals = self.combined_residuals(y);
        for (row, residual) in residuals.iter_mut().enumerate() {
            *residual = self.lowered_if_weakest(row, residual.lowered());
        }
        residuals
    }

    /// Since ∂x/∂y = t, the first division by t is already done.
    fn jacobian(&self, y: &[Series<N>]) -> Vec<Series<N>> {
        let size = self.loops.unknowns;
        let by_x = self.loops.jacobian(self.parameters, &self.unknowns(y));
        let mut by_y = Vec::with_capacity(size * size);
        for row in 0..size {
            for column in 0..size {
                let entry = product_entry(&self.weakest.equations, &by_x, row, column);
                by_y.push(self.lowered_if_weakest(row, entry));
            }
        }
        by_y
    }

    fn lowered_if_weakest(&self, row: usize, entry: Series<N>) -> Series<N> {
        if row + 1 == self.loops.unknowns {
            entry.lowered()
        } else {
            entry
        }
    }

    /// y(0), for the solution nearest to `slope`. `None` if the divisions would drop too much, or
    /// if no real solution leaves the pose. `centres` are the parameters at t = 0.
    fn start(&self, centres: &[f64], slope: &DVector<f64>) -> Option<DVector<f64>> {
        let size = self.loops.unknowns;
        let last = size - 1;
        let motion = &self.weakest.motion;
        let at_rest = self.combined_residuals(&constants(&DVector::zeros(size)));
        if drops_too_much(&at_rest) {
            return None;
        }

        // The linear terms of the other equations fix y(0), up to a multiple of the free motion.
        let mut matrix = &self.weakest.equations * self.loops.jacobian_matrix(centres, self.pose);
        matrix.row_mut(last).copy_from(&motion.transpose());
        let mut right = DVector::from_fn(size, |row, _| -at_rest[row].terms[1]);
        right[last] = 0.0;
        let forced = matrix.lu().solve(&right)?;

        // The weakest equation's square term is a s² + b s + c, for s units of the free motion.
        let unit = slope.norm();
        let [before, c, after] = [-unit, 0.0, unit].map(|amount| {
            let y = constants(&(&forced + motion * amount));
            self.combined_residuals(&y)[last].terms[2]
        });
        let a = 0.5 * (after + before) - c;
        let b = 0.5 * (after - before);
        // Its roots, in the form that does not cancel.
        let q = -0.5 * (b + (b * b - 4.0 * a * c).sqrt().copysign(b));
        let wanted = motion.dot(slope) / unit;
        let nearest = [q / a, c / q]
            .into_iter()
            .filter(|root| root.is_finite())
            .min_by(|x, y| (x - wanted).abs().total_cmp(&(y - wanted).abs()))?;
        Some(forced + motion * (nearest * unit))
    }
}

/// Whether the terms that the divisions drop are not negligible, given the combined residuals for
/// y = 0. They are every constant term, and the weakest equation's linear term.
fn drops_too_much<const N: usize>(at_rest: &[Series<N>]) -> bool {
    let forcing: f64 = at_rest
        .iter()
        .map(|residual| residual.terms[1].abs() + residual.terms[2].abs())
        .sum();
    let weakest = at_rest[at_rest.len() - 1];
    let is_open = |residual: &Series<N>| residual.centre().abs() > CLOSED;
    at_rest.iter().any(is_open) || weakest.terms[1].abs() > NEGLIGIBLE_LINEAR_TERM * forcing
}

fn constants<const N: usize>(values: &DVector<f64>) -> Vec<Series<N>> {
    values.iter().map(|&y| Series::flat(y, 0.0)).collect()
}
