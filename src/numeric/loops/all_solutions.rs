//! Every real solution of a set of loop equations, by branch and prune.
//!
//! The search starts from one box, with a whole turn for each angle and a long stretch for each
//! slide. It takes a box, and
//!
//! 1. *prunes* it to the part that can hold a solution (`pruner.rs`), which is often none;
//! 2. if it is small, runs Newton's method from its middle. A new solution is *isolated*: it gets a
//!    neighbourhood in which there is no other;
//! 3. drops it if it lies in such a neighbourhood, and otherwise halves it.
//!
//! So when no box is left, none of the solutions has been missed. The exception is a singular one,
//! whose neighbourhood is not proved: it stands for all solutions close to it.

use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::equations::LoopEquations;
use super::pruner::Pruner;
use crate::numeric::interval::Interval;
use crate::numeric::real::Real;
use crate::precision::LONGEST_SLIDE;

#[derive(Clone, Default)]
pub struct AllSolutions {
    pub found: Vec<Solution>,
    /// The work budget ran out, so there may be others.
    pub is_unfinished: bool,
}

#[derive(Clone)]
pub struct Solution {
    pub unknowns: Vec<f64>,
    /// Two solutions meet here, or are too close to be told apart.
    pub is_double: bool,
    /// It is one of a whole curve of solutions, which are listed a step apart.
    pub is_mobile: bool,
    /// No other is looked for within this distance.
    alone_within: f64,
}

/// Each angle's turn starts here, so that the first cuts do not fall on solutions at round angles.
const FIRST_ANGLE: f64 = 0.1;

/// Newton's method is tried in a box whose half-width is below this. It affects only the speed, and
/// is empirical.
const NEWTON_RADIUS: f64 = 0.02;

/// A box whose half-width is below this is not halved again. If pruning leaves it, the loops close
/// there to about that length, and it counts as a solution even if Newton's method fails.
const SMALLEST_RADIUS: f64 = 1e-7;

/// Solutions about this close are one double solution. The gap between two goes with the root of
/// the change in a length that would merge them, so that change is near the length that counts as
/// zero.
const DOUBLE: f64 = 1e-4;

/// The least singular value is about half the gap to the nearest other solution. Below this, a
/// solution counts as double.
const LEAST_SINGULAR_VALUE: f64 = 0.1 * DOUBLE;

/// The solutions on a curve are listed about this far apart, which is some 100 for each turn.
const CURVE_STEP: f64 = 0.06;

/// A neighbourhood is tried with this half-width first, and then with a third of it, and so on.
const WIDEST_NEIGHBOURHOOD: f64 = 0.1;

/// The last one tried is 6e-7, which is still wider than [`SMALLEST_RADIUS`].
const NEIGHBOURHOOD_TRIALS: i32 = 12;

/// The test for being one-to-one needs a norm below one. This leaves room for its rounding.
const LARGEST_NORM: f64 = 0.99;

/// About five seconds, for the largest groups.
const MOST_BOXES: usize = 600_000;

/// Only a surface of solutions has so many.
const MOST_SOLUTIONS: usize = 2_000;

impl LoopEquations {
    pub fn all_solutions(&self, parameters: &[f64]) -> AllSolutions {
        let mut found: Vec<Solution> = Vec::new();
        let mut open = vec![self.whole_box()];
        let mut pruner = Pruner::new(self, parameters);
        for _ in 0..MOST_BOXES {
            crate::cancel::check();
            let Some(mut sides) = open.pop() else {
                return AllSolutions::finished(found);
            };
            if !pruner.prune(&mut sides) {
                continue;
            }
            let centre: Vec<f64> = sides.iter().map(|side| side.middle()).collect();
            let half_widths = sides.iter().map(|side| 0.5 * side.width());
            let radius = half_widths.fold(0.0, f64::max);

            if radius < NEWTON_RADIUS && !self.is_covered(&found, &centre, 0.0) {
                found.extend(self.new_solution(parameters, &found, &centre, radius));
                // Without an angle the equations are linear, so a line of solutions is all there
                // is.
                if self.angles == 0 && found.iter().any(|solution| solution.is_mobile) {
                    return AllSolutions::finished(found);
                } else if found.len() > MOST_SOLUTIONS {
                    break;
                }
            }
            if radius > SMALLEST_RADIUS && !self.is_covered(&found, &centre, radius) {
                let index = pruner.side_to_halve(&sides);
                let mut upper = sides.clone();
                [sides[index], upper[index]] = sides[index].halves();
                open.push(upper);
                open.push(sides);
            }
        }
        AllSolutions {
            found,
            is_unfinished: true,
        }
    }

    /// Finds how far around a solution there is no other, or else that it is singular.
    pub fn isolate(&self, parameters: &[f64], unknowns: Vec<f64>) -> Solution {
        let weakest = self.weakest_direction(parameters, &unknowns);
        let is_regular = weakest
            .as_ref()
            .is_some_and(|weakest| weakest.singular_value > LEAST_SINGULAR_VALUE);
        if is_regular && let Some(radius) = self.one_to_one_radius(parameters, &unknowns) {
            return Solution {
                unknowns,
                is_double: false,
                is_mobile: false,
                alone_within: radius,
            };
        }
        let is_mobile =
            weakest.is_some_and(|weakest| self.is_mobile(parameters, &unknowns, &weakest));
        Solution {
            unknowns,
            is_double: true,
            is_mobile,
            alone_within: if is_mobile { CURVE_STEP } else { 2.0 * DOUBLE },
        }
    }

    fn whole_box(&self) -> Vec<Interval> {
        let mut sides = vec![Interval::new(FIRST_ANGLE, FIRST_ANGLE + TAU); self.angles];
        sides.resize(self.unknowns, Interval::around(0.0, LONGEST_SLIDE));
        sides
    }

    /// Whether all within `radius` of `centre` lies in the neighbourhood of one known solution.
    fn is_covered(&self, known: &[Solution], centre: &[f64], radius: f64) -> bool {
        known
            .iter()
            .any(|known| self.distance(&known.unknowns, centre) + radius <= known.alone_within)
    }

    /// The solution that Newton's method finds from the middle of a box, unless it is known.
    fn new_solution(
        &self,
        parameters: &[f64],
        known: &[Solution],
        centre: &[f64],
        radius: f64,
    ) -> Option<Solution> {
        let unknowns = match self.newton(parameters, centre) {
            Some(unknowns) => unknowns,
            None if radius < SMALLEST_RADIUS => centre.to_vec(),
            None => return None,
        };
        let is_new = known
            .iter()
            .all(|known| self.distance(&known.unknowns, &unknowns) > 0.5 * known.alone_within);
        is_new.then(|| self.isolate(parameters, unknowns))
    }

    /// The half-width of a box around the unknowns in which no two points have the same residuals.
    fn one_to_one_radius(&self, parameters: &[f64], unknowns: &[f64]) -> Option<f64> {
        let inverse = self.jacobian_matrix(parameters, unknowns).try_inverse()?;
        let parameters: Vec<Interval> = parameters.iter().map(|&p| Interval::constant(p)).collect();
        let mut radii = (0..NEIGHBOURHOOD_TRIALS).map(|k| WIDEST_NEIGHBOURHOOD / 3f64.powi(k));
        radii.find(|&radius| {
            let around = |&unknown: &f64| Interval::around(unknown, radius);
            let sides: Vec<Interval> = unknowns.iter().map(around).collect();
            is_one_to_one(&inverse, &self.jacobian(&parameters, &sides))
        })
    }
}

impl AllSolutions {
    fn finished(found: Vec<Solution>) -> AllSolutions {
        AllSolutions {
            found,
            is_unfinished: false,
        }
    }
}

/// Whether ‖I − C · J‖ < 1 for every Jacobian J of a box, where C is `inverse`. This is the half of
/// Krawczyk's test that gives uniqueness: F(a) − F(b) = J · (a − b) for one such J, which is
/// regular.
fn is_one_to_one(inverse: &DMatrix<f64>, jacobian: &[Interval]) -> bool {
    let size = inverse.nrows();
    let entry_size = |row: usize, column: usize| {
        let mut entry = Interval::constant(if row == column { -1.0 } else { 0.0 });
        for index in 0..size {
            entry = entry + jacobian[index * size + column].scaled(inverse[(row, index)]);
        }
        entry.largest_magnitude()
    };
    let row_sum = |row: usize| (0..size).map(|column| entry_size(row, column)).sum::<f64>();
    (0..size).all(|row| row_sum(row) < LARGEST_NORM)
}
