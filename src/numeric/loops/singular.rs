//! Loop equations where their Jacobian is singular: at a limit or a change point of a group, or
//! where the group can move although its parameters are held.
//!
//! At such a pose, one motion of the unknowns changes no equation to first order, and one
//! combination of the equations is changed by no motion. The singular value decomposition gives
//! both. Nothing here is a proof: it finds the poses from which `deflation.rs` starts one.

use nalgebra::{DMatrix, DVector};

use super::equations::{LoopEquations, NEGLIGIBLE_SINGULAR_VALUE, svd};

/// The Jacobian's least singular value, with its vectors.
pub struct WeakestDirection {
    /// How fast the residuals change along `motion`. It is zero at a singular pose.
    pub singular_value: f64,
    /// The unit motion of the unknowns that changes the residuals least.
    pub motion: DVector<f64>,
    /// Orthonormal combinations of the equations, as rows. `motion` changes only the last.
    pub equations: DMatrix<f64>,
}

/// The search for a singular pose gives up after so many steps. Empirical.
const MOST_STEPS_TO_SINGULAR: usize = 40;

/// No unknown moves further in one of them, so that the search stays near its seed. Empirical.
const LONGEST_STEP: f64 = 0.3;

/// It ends after a step this short. Each step gains about seven digits, so none is then left to
/// gain.
const LAST_STEP: f64 = 1e-11;

/// The step of a forward difference. Near the root of the rounding, it gives the most digits.
const DIFFERENCE_STEP: f64 = 1e-7;

/// A group is mobile if its loops also close this far along the weakest direction. Beside a mere
/// double root they would miss by about its square, which is far above [`MOBILE_RESIDUAL`].
const MOBILITY_PROBE: f64 = 0.05;

/// They count as closed there below this residual.
const MOBILE_RESIDUAL: f64 = 1e-10;

/// The probe gives up after so many steps. Empirical.
const MOST_PROBE_STEPS: usize = 30;

impl WeakestDirection {
    /// The combination of the equations that the unknowns change least.
    pub fn equation(&self) -> DVector<f64> {
        self.equations.row(self.motion.len() - 1).transpose()
    }
}

impl LoopEquations {
    /// `None` if the Jacobian is not finite.
    pub fn weakest_direction(
        &self,
        parameters: &[f64],
        unknowns: &[f64],
    ) -> Option<WeakestDirection> {
        let svd = svd(self.jacobian_matrix(parameters, unknowns))?;
        let last = self.unknowns - 1;
        Some(WeakestDirection {
            singular_value: svd.singular_values[last],
            motion: svd.v_t?.row(last).transpose(),
            equations: svd.u?.transpose(),
        })
    }

    /// The singular pose near `seed` that the loops would take if they were opened along
    /// `equation`, and the gap that this needs.
    ///
    /// The gap is the group's closure margin: it passes through zero at a limit, and touches zero
    /// at a change point. Newton's method solves F(x) = gap · equation and det J(x) = 0 together.
    pub fn nearest_singular(
        &self,
        parameters: &[f64],
        seed: &[f64],
        equation: &DVector<f64>,
    ) -> Option<(Vec<f64>, f64)> {
        let size = self.unknowns;
        let mut unknowns = seed.to_vec();
        let mut gap = 0.0;
        for _ in 0..MOST_STEPS_TO_SINGULAR {
            let jacobian = self.jacobian_matrix(parameters, &unknowns);
            let determinant = jacobian.determinant();
            // One more column for the gap, and one more row for the determinant.
            let mut bordered = jacobian.resize(size + 1, size + 1, 0.0);
            bordered
                .view_mut((0, size), (size, 1))
                .copy_from(&-equation);
            // A finite difference will do: it steers the iteration, but does not decide where it
            // ends.
            for index in 0..size {
                let mut beside = unknowns.clone();
                beside[index] += DIFFERENCE_STEP;
                let change = self.jacobian_matrix(parameters, &beside).determinant() - determinant;
                bordered[(size, index)] = change / DIFFERENCE_STEP;
            }
            let residual = self.residual_vector(parameters, &unknowns) - equation * gap;
            let step = bordered.lu().solve(&residual.push(determinant))?;
            let share = (LONGEST_STEP / step.amax()).min(1.0);
            for (unknown, step) in unknowns.iter_mut().zip(&step) {
                *unknown -= share * step;
            }
            gap -= share * step[size];
            if step.amax() < LAST_STEP {
                return gap.is_finite().then_some((unknowns, gap));
            }
        }
        None
    }

    /// Whether the solution is one of a continuum, so that the group can move with its parameters
    /// held. It steps along the weakest direction, and tries to close the loops by moving across
    /// it.
    pub(super) fn is_mobile(
        &self,
        parameters: &[f64],
        solution: &[f64],
        weakest: &WeakestDirection,
    ) -> bool {
        let size = self.unknowns;
        let probe = DVector::from_column_slice(solution) + &weakest.motion * MOBILITY_PROBE;
        let mut unknowns = probe.clone();
        for _ in 0..MOST_PROBE_STEPS {
            let residual = self.residual_vector(parameters, unknowns.as_slice());
            if residual.amax() < MOBILE_RESIDUAL {
                return true;
            }
            // A Gauss-Newton step, with one more equation that forbids sliding back.
            let jacobian = self.jacobian_matrix(parameters, unknowns.as_slice());
            let mut matrix = jacobian.resize(size + 1, size, 0.0);
            matrix.row_mut(size).copy_from(&weakest.motion.transpose());
            let right = residual.push(weakest.motion.dot(&(&unknowns - &probe)));
            let Some(Ok(step)) =
                svd(matrix).map(|svd| svd.solve(&right, NEGLIGIBLE_SINGULAR_VALUE))
            else {
                return false;
            };
            unknowns -= step;
        }
        false
    }
}
