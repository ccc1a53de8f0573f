//! The curvature of the aim and of the needs that hold it back: the Hessian of the Lagrangian.
//!
//! A sum of squares gives most of its own from its slopes alone, as JᵀJ. The rest is learnt from how
//! the slopes change along each step, by the BFGS update with Powell's damping.

use nalgebra::{DMatrix, DVector};

use super::descent::ActivePiece;
use super::local::{Local, Slope};
use super::trial::Trial;
use crate::numeric::quadratic_program::{add_multiple, dot};

pub struct Curvature {
    /// What the squares leave out. It is positive definite, or zero before the first update.
    learnt: DMatrix<f64>,
    /// By need: its multiplier in the last step. Empty before that.
    multipliers: Vec<f64>,
}

/// An update leaves at least this share of the curvature along its step.
const POWELL: f64 = 0.2;
/// Before the first update, every direction gets this share of the curvature along the first step.
const FIRST_SHARE: f64 = 0.3;

impl Curvature {
    pub fn new(variables: usize) -> Curvature {
        Curvature {
            learnt: DMatrix::zeros(variables, variables),
            multipliers: Vec::new(),
        }
    }

    pub fn matrix(&self, trial: &Trial) -> DMatrix<f64> {
        let (mut matrix, size) = (self.learnt.clone(), self.learnt.nrows());
        if trial.aim.is_none() {
            return DMatrix::zeros(size, size);
        }
        for (index, factor) in self.factors_of_squares(trial) {
            for slope in trial.squares[index].slopes.chunks(size) {
                // Most residuals depend on few of many variables.
                let columns = matrix.as_mut_slice().chunks_mut(size).zip(slope);
                for (column, part) in columns.filter(|(_, part)| **part != 0.0) {
                    add_multiple(column, slope, 2.0 * factor * part);
                }
            }
        }
        matrix
    }

    pub fn learnt_size(&self) -> f64 {
        self.learnt.trace()
    }

    /// From a step that has been taken, and the pieces that held it back.
    pub fn learn(&mut self, before: &Trial, after: &Trial, step: &[f64], active: Vec<ActivePiece>) {
        let (Some(old_aim), Some(new_aim)) = (&before.aim, &after.aim) else {
            return;
        };
        self.multipliers = vec![0.0; after.needs.len()];
        // The aim's own piece has what its rivals leave of one.
        let (mut change, mut own_share) = (vec![0.0; step.len()], 1.0);
        for ActivePiece {
            need,
            multiplier,
            mut slope,
        } in active
        {
            let now = match need {
                Some(index) => {
                    self.multipliers[index] += multiplier;
                    &after.needs[index].1
                }
                None => {
                    own_share -= multiplier;
                    add_multiple(&mut slope, &old_aim.slope, 1.0);
                    new_aim
                }
            };
            add_multiple(&mut change, &change_of_slope(&slope, now), multiplier);
        }
        add_multiple(
            &mut change,
            &change_of_slope(&old_aim.slope, new_aim),
            own_share.max(0.0),
        );

        // For an aim of squares, what is learnt was found to gain nothing over their own curvature.
        if !new_aim.squares.is_empty() {
            return;
        }
        for (index, factor) in self.factors_of_squares(after) {
            for slope in after.squares[index].slopes.chunks(step.len()) {
                add_multiple(&mut change, slope, -2.0 * factor * dot(slope, step));
            }
        }
        self.update(DVector::from_column_slice(step), DVector::from_vec(change));
    }

    /// Each sum of squares, with its factor in the Lagrangian if that is positive.
    fn factors_of_squares(&self, trial: &Trial) -> Vec<(usize, f64)> {
        let needs = trial
            .needs
            .iter()
            .map(|(_, need)| need)
            .zip(self.multipliers.iter().copied());
        let mut factors = vec![0.0; trial.squares.len()];
        for (value, multiplier) in trial.aim.iter().map(|aim| (aim, 1.0)).chain(needs) {
            for &(index, factor) in &value.squares {
                factors[index] += multiplier * factor;
            }
        }
        factors
            .into_iter()
            .enumerate()
            .filter(|(_, factor)| *factor > 0.0)
            .collect()
    }

    fn update(&mut self, step: DVector<f64>, mut change: DVector<f64>) {
        let (found, length) = (step.dot(&change), step.norm_squared());
        if self.learnt.trace() == 0.0 && found > 0.0 && length > 0.0 {
            self.learnt.fill_diagonal(FIRST_SHARE * found / length);
        }
        let expected_change = &self.learnt * &step;
        let expected = step.dot(&expected_change);
        if expected <= 0.0 || !found.is_finite() {
            return;
        }
        if found < POWELL * expected {
            let share = (1.0 - POWELL) * expected / (expected - found);
            change = change * share + &expected_change * (1.0 - share);
        }
        self.learnt
            .ger(-1.0 / expected, &expected_change, &expected_change, 1.0);
        self.learnt
            .ger(1.0 / step.dot(&change), &change, &change, 1.0);
    }
}

/// How a piece's slope has changed. Pieces have no names, so it is the one whose slope is nearest.
fn change_of_slope(old: &[f64], now: &Local) -> Slope {
    let changes = now.pieces().map(|(_, mut slope)| {
        add_multiple(&mut slope, old, -1.0);
        slope
    });
    changes
        .min_by(|a, b| dot(a, a).total_cmp(&dot(b, b)))
        .unwrap_or_default()
}
