//! Loop equations where their Jacobian is singular: at a limit or a change point of a group.

use nalgebra::{DMatrix, DVector};

use super::equations::{LoopEquations, contract};
use crate::numeric::taylor::Series;
use crate::numeric::taylor::TaylorModel;

/// The Jacobian's weakest direction.
pub struct WeakestDirection {
    /// The least singular value.
    pub stiffness: f64,
    /// The motion that changes the loops least.
    pub motion: DVector<f64>,
    /// Orthonormal combinations of the equations, as rows; the last is the one that this motion changes.
    pub equations: DMatrix<f64>,
}

/// A Jacobian with a singular value below this is singular.
const SINGULAR: f64 = 1e-7;

impl WeakestDirection {
    pub fn equation(&self) -> DVector<f64> {
        self.equations.row(self.motion.len() - 1).transpose()
    }
}

impl LoopEquations {
    pub fn weakness(&self, parameters: &[f64], unknowns: &[f64]) -> Option<WeakestDirection> {
        let matrix = Some(self.matrix(parameters, unknowns))
            .filter(|matrix| matrix.iter().all(|entry| entry.is_finite()))?;
        let (svd, last) = (
            matrix.try_svd(true, true, f64::EPSILON, 1000)?,
            self.unknowns - 1,
        );
        Some(WeakestDirection {
            stiffness: svd.singular_values[last],
            motion: svd.v_t?.row(last).transpose(),
            equations: svd.u?.transpose(),
        })
    }

    /// The singular pose near `seed` that the loops would take if they were opened along `equation`, and by how much.
    /// That amount is the group's closure margin: it passes through zero at a limit, and touches it at a change point.
    pub fn nearest_singular(
        &self,
        parameters: &[f64],
        seed: &[f64],
        equation: &DVector<f64>,
    ) -> Option<(Vec<f64>, f64)> {
        let size = self.unknowns;
        let (mut unknowns, mut opening) = (seed.to_vec(), 0.0);
        for _ in 0..40 {
            let matrix = self.matrix(parameters, &unknowns);
            let determinant = matrix.determinant();
            let mut bordered = matrix.resize(size + 1, size + 1, 0.0);
            bordered
                .view_mut((0, size), (size, 1))
                .copy_from(&-equation);
            for index in 0..size {
                // This row only steers the iteration; where it ends is decided by the determinant itself.
                let mut beside = unknowns.clone();
                beside[index] += 1e-7;
                bordered[(size, index)] =
                    (self.matrix(parameters, &beside).determinant() - determinant) / 1e-7;
            }
            let residual = (DVector::from_vec(self.residuals(parameters, &unknowns))
                - equation * opening)
                .push(determinant);
            let step = bordered.lu().solve(&residual)?;
            let share = (0.3 / step.amax()).min(1.0);
            unknowns
                .iter_mut()
                .zip(&step)
                .for_each(|(unknown, step)| *unknown -= share * step);
            opening -= share * step[size];
            if step.amax() < 1e-11 {
                return Some((unknowns, opening)).filter(|_| opening.is_finite());
            }
        }
        None
    }

    /// Whether the solution is one of a continuum, so that the group can move with its parameters held.
    pub fn is_mobile(
        &self,
        parameters: &[f64],
        solution: &[f64],
        weakness: &WeakestDirection,
    ) -> bool {
        let (size, first) = (
            self.unknowns,
            DVector::from_column_slice(solution) + &weakness.motion * 0.05,
        );
        let mut unknowns = first.clone();
        for _ in 0..30 {
            let residual = DVector::from_vec(self.residuals(parameters, unknowns.as_slice()));
            if residual.amax() < 1e-10 {
                return true;
            }
            let mut matrix =
                self.matrix(parameters, unknowns.as_slice())
                    .resize(size + 1, size, 0.0);
            matrix.row_mut(size).copy_from(&weakness.motion.transpose());
            let right = residual.push(weakness.motion.dot(&(&unknowns - &first)));
            let svd = Some(matrix)
                .filter(|matrix| matrix.iter().all(|entry| entry.is_finite()))
                .and_then(|matrix| matrix.try_svd(true, true, f64::EPSILON, 1000));
            let Some(step) = svd.and_then(|svd| svd.solve(&right, 1e-9).ok()) else {
                return false;
            };
            unknowns -= step;
        }
        false
    }

    /// The solution that leaves `seed` at about `slope` as t grows, even if `seed` is singular.
    ///
    /// There, x = seed + t·y, and the equations are divided by t, the weakest by t². For y they are regular again.
    pub(in crate::numeric) fn enclose_from<const N: usize>(
        &self,
        parameters: &[Series<N>],
        seed: &[f64],
        slope: &[f64],
    ) -> Option<Vec<Series<N>>> {
        let centres: Vec<f64> = parameters.iter().map(TaylorModel::centre).collect();
        let weakness = self.weakness(&centres, seed)?;
        if weakness.stiffness > SINGULAR || slope.is_empty() {
            return self.enclose(parameters, seed);
        }
        let (size, last) = (self.unknowns, self.unknowns - 1);
        let pose = |y: &[Series<N>]| {
            y.iter()
                .zip(seed)
                .map(|(y, &seed)| y.raised(1).plus(seed))
                .collect::<Vec<_>>()
        };
        let mix = |row: usize, column: &mut dyn Iterator<Item = Series<N>>| {
            column
                .enumerate()
                .fold(Series::flat(0.0, 0.0), |sum, (index, entry)| {
                    sum + entry.times(weakness.equations[(row, index)])
                })
        };
        let mixed = |y: &[Series<N>]| {
            let residuals = self.residuals(parameters, &pose(y));
            (0..size)
                .map(|row| mix(row, &mut residuals.iter().copied()))
                .collect::<Vec<_>>()
        };
        let deflated =
            |row: usize, entry: Series<N>| if row == last { entry.lowered() } else { entry };
        let constant =
            |y: &DVector<f64>| y.iter().map(|&y| Series::flat(y, 0.0)).collect::<Vec<_>>();

        let at_rest = mixed(&constant(&DVector::zeros(size)));
        let forcing: f64 = at_rest
            .iter()
            .map(|residual| residual.terms[1].abs() + residual.terms[2].abs())
            .sum();
        if at_rest
            .iter()
            .any(|residual| residual.centre().abs() > super::equations::CLOSED)
            || at_rest[last].terms[1].abs() > 1e-7 * forcing
        {
            return None;
        }
        // The first order fixes y(0) up to a multiple of the free motion, and the second gives a quadratic for that.
        let mut matrix = &weakness.equations * self.matrix(&centres, seed);
        matrix.row_mut(last).copy_from(&weakness.motion.transpose());
        let forced = matrix.lu().solve(&DVector::from_fn(size, |row, _| {
            if row == last {
                0.0
            } else {
                -at_rest[row].terms[1]
            }
        }))?;
        let unit = DVector::from_column_slice(slope).norm();
        let [before, c, after] = [-unit, 0.0, unit]
            .map(|share| mixed(&constant(&(&forced + &weakness.motion * share)))[last].terms[2]);
        let (a, b) = (0.5 * (after + before) - c, 0.5 * (after - before));
        let sum = -0.5 * (b + (b * b - 4.0 * a * c).sqrt().copysign(b));
        let wanted = weakness.motion.dot(&DVector::from_column_slice(slope)) / unit;
        let share = [sum / a, c / sum]
            .into_iter()
            .filter(|share| share.is_finite())
            .min_by(|x, y| (x - wanted).abs().total_cmp(&(y - wanted).abs()))?;

        let residuals = |y: &[Series<N>]| {
            mixed(y)
                .into_iter()
                .enumerate()
                .map(|(row, entry)| deflated(row, entry.lowered()))
                .collect()
        };
        let jacobian = |y: &[Series<N>]| {
            let matrix = self.jacobian(parameters, &pose(y));
            let entry = |index: usize| {
                deflated(
                    index / size,
                    mix(
                        index / size,
                        &mut matrix.iter().copied().skip(index % size).step_by(size),
                    ),
                )
            };
            (0..size * size).map(entry).collect()
        };
        contract(
            constant(&(forced + &weakness.motion * (share * unit))),
            residuals,
            jacobian,
        )
        .map(|y| pose(&y))
    }
}
