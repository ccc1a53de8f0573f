//! Every real solution of a set of loop equations, by branch and prune.
//!
//! Any combination of the equations is a sum of sinusoids, one for each angle, and on a box the range of each is known
//! exactly. A box is dropped only when some combination cannot be zero on it, so no solution can be missed.

use std::f64::consts::FRAC_PI_2;

use nalgebra::DMatrix;

use super::equations::LoopEquations;
use crate::numeric::interval::Interval;
use crate::numeric::real::Real;

#[derive(Clone, Default)]
pub struct AllSolutions {
    pub found: Vec<Solution>,
    /// The work budget ran out, so there may be others.
    pub is_unfinished: bool,
}

#[derive(Clone)]
pub struct Solution {
    pub unknowns: Vec<f64>,
    /// Two solutions meet here.
    pub is_double: bool,
    /// It is one of a whole curve of solutions, which are listed a step apart.
    pub is_mobile: bool,
    /// No other is looked for within this distance.
    alone_within: f64,
}

/// A slide is searched up to so many times the mechanism's size.
pub const LONGEST_SLIDE: f64 = 1e3;
/// Covers the rounding in a combination, relative to the size of its terms.
const SLACK: f64 = 1e-12;
/// Solutions closer than this are one double solution: a length would change by less than 1e-9 to merge them.
const DOUBLE: f64 = 1e-4;
/// About five seconds, for the largest groups.
const MOST_BOXES: usize = 600_000;
/// Only a surface of solutions has so many.
const MOST_SOLUTIONS: usize = 2_000;

impl LoopEquations {
    pub fn all_solutions(&self, parameters: &[f64]) -> AllSolutions {
        let mut all = AllSolutions::default();
        let whole = |index| {
            if index < self.angles {
                Interval::new(0.1, 0.1 + 4.0 * FRAC_PI_2)
            } else {
                Interval::around(0.0, LONGEST_SLIDE)
            }
        };
        let mut open: Vec<Vec<Interval>> = vec![(0..self.unknowns).map(whole).collect()];
        let mut pruner = Pruner::new(self, parameters);
        for _ in 0..MOST_BOXES {
            crate::cancel::check();
            let Some(mut bounds) = open.pop() else {
                return all;
            };
            if !pruner.prune(&mut bounds) {
                continue;
            }
            let centre: Vec<f64> = bounds.iter().map(|bound| bound.middle()).collect();
            let radius = bounds
                .iter()
                .map(|bound| 0.5 * bound.width())
                .fold(0.0, f64::max);
            let is_near = |known: &Solution, slack: f64| {
                self.distance(&known.unknowns, &centre) + slack <= known.alone_within
            };
            if radius < 0.02 && !all.found.iter().any(|known| is_near(known, 0.0)) {
                let solution = self
                    .newton(parameters, &centre)
                    .or((radius < 1e-7).then(|| centre.clone()));
                let is_new = |new: &Vec<f64>| {
                    all.found
                        .iter()
                        .all(|known| self.distance(&known.unknowns, new) > 0.5 * known.alone_within)
                };
                all.found.extend(
                    solution
                        .filter(is_new)
                        .map(|solution| self.isolate(parameters, solution)),
                );
                // Without an angle the equations are linear, so a line of solutions is all that there is.
                if self.angles == 0 && all.found.iter().any(|found| found.is_mobile) {
                    return all;
                } else if all.found.len() > MOST_SOLUTIONS {
                    break;
                }
            }
            if radius > 1e-7 && !all.found.iter().any(|known| is_near(known, radius)) {
                let index = pruner.weightiest(&bounds);
                let [lower, upper] = bounds[index].halves();
                open.push(
                    bounds
                        .iter()
                        .enumerate()
                        .map(|(each, &bound)| if each == index { upper } else { bound })
                        .collect(),
                );
                bounds[index] = lower;
                open.push(bounds);
            }
        }
        AllSolutions {
            is_unfinished: true,
            ..all
        }
    }

    /// Finds how far around a solution there is no other.
    pub fn isolate(&self, parameters: &[f64], unknowns: Vec<f64>) -> Solution {
        let weakness = self.weakness(parameters, &unknowns);
        let (size, thin) = (
            self.unknowns,
            parameters
                .iter()
                .map(|&parameter| Interval::constant(parameter))
                .collect::<Vec<_>>(),
        );
        let is_one_to_one = |inverse: &DMatrix<f64>, radius: f64| {
            let matrix = self.jacobian(
                &thin,
                &unknowns
                    .iter()
                    .map(|&unknown| Interval::around(unknown, radius))
                    .collect::<Vec<_>>(),
            );
            let entry = |row: usize, column: usize| {
                let first = Interval::constant(if row == column { -1.0 } else { 0.0 });
                (0..size)
                    .fold(first, |sum, index| {
                        sum + matrix[index * size + column].scaled(inverse[(row, index)])
                    })
                    .largest_magnitude()
            };
            (0..size).all(|row| (0..size).map(|column| entry(row, column)).sum::<f64>() < 0.99)
        };
        let inverse = self
            .matrix(parameters, &unknowns)
            .try_inverse()
            .filter(|_| {
                weakness
                    .as_ref()
                    .is_some_and(|weakness| weakness.stiffness > 0.1 * DOUBLE)
            });
        let radius = inverse.and_then(|inverse| {
            (0..12)
                .map(|step| 0.1 / 3f64.powi(step))
                .find(|&radius| is_one_to_one(&inverse, radius))
        });
        let is_mobile = radius.is_none()
            && weakness.is_some_and(|weakness| self.is_mobile(parameters, &unknowns, &weakness));
        let alone_within = radius.unwrap_or(if is_mobile { 0.06 } else { 2.0 * DOUBLE });
        Solution {
            unknowns,
            is_double: radius.is_none(),
            is_mobile,
            alone_within,
        }
    }
}

/// Narrows boxes. On a box, each angle is its centre plus δ, and each slide its centre plus Δ.
struct Pruner<'a> {
    loops: &'a LoopEquations,
    parameters: &'a [f64],
    /// By term: its vector, turned by the centre of its angle.
    vectors: Vec<[f64; 2]>,
    centres: Vec<f64>,
    /// By unknown: the sine and cosine of the largest δ, or the largest Δ and nothing.
    extents: Vec<(f64, f64)>,
    /// By unknown: where sin δ, or Δ, may still lie.
    allowed: Vec<Interval>,
    /// By unknown: the factors of cos δ and of sin δ or Δ, in the combination at hand, and their range.
    factors: Vec<(f64, f64, Interval)>,
}

impl<'a> Pruner<'a> {
    fn new(loops: &'a LoopEquations, parameters: &'a [f64]) -> Pruner<'a> {
        Pruner {
            loops,
            parameters,
            vectors: Vec::new(),
            centres: Vec::new(),
            extents: Vec::new(),
            allowed: Vec::new(),
            factors: Vec::new(),
        }
    }

    /// False if the box holds no solution.
    fn prune(&mut self, bounds: &mut [Interval]) -> bool {
        let size = self.loops.unknowns;
        let mut weights = vec![0.0; size + 1];
        for _ in 0..12 {
            self.centre_on(bounds);
            // Each loop across each of its turning terms, which bounds that term's angle, or along a sliding one.
            for (index, term) in self
                .loops
                .terms
                .iter()
                .enumerate()
                .filter(|(_, term)| term.row + 1 < size)
            {
                let [x, y] = self.vectors[index];
                for direction in [[-y, x], [x, y]] {
                    weights[term.row..][..2].copy_from_slice(&direction);
                    if !self.narrow(&weights) {
                        return false;
                    }
                }
                weights.fill(0.0);
            }
            // Newton's combinations, each of which singles out one unknown.
            if let Some(inverse) = self
                .loops
                .matrix(self.parameters, &self.centres)
                .try_inverse()
            {
                for row in inverse
                    .row_iter()
                    .filter(|row| row.iter().all(|weight| weight.abs() < 1e9))
                {
                    weights
                        .iter_mut()
                        .zip(row.iter())
                        .for_each(|(weight, entry)| *weight = *entry);
                    if !self.narrow(&weights) {
                        return false;
                    }
                }
                weights.fill(0.0);
            }
            if self.shrink(bounds) > 0.7 {
                break;
            }
        }
        true
    }

    /// The unknown whose range moves the loops most.
    fn weightiest(&self, bounds: &[Interval]) -> usize {
        let mut weights = vec![0.0f64; bounds.len()];
        for (term, [x, y]) in self.loops.terms.iter().zip(&self.vectors) {
            let stretch = term
                .slide
                .map_or(1.0, |slide| bounds[slide].largest_magnitude());
            term.angle
                .into_iter()
                .for_each(|angle| weights[angle] += x.hypot(*y) * stretch);
        }
        // A slide only follows the angles, unless it stays much wider than they are.
        let score = |index: usize| {
            bounds[index].width()
                * if index < self.loops.angles {
                    weights[index].max(0.01).sqrt()
                } else {
                    0.1 / (1.0 + bounds[index].largest_magnitude())
                }
        };
        (0..bounds.len())
            .max_by(|&a, &b| score(a).total_cmp(&score(b)))
            .unwrap_or(0)
    }

    fn centre_on(&mut self, bounds: &[Interval]) {
        let angles = self.loops.angles;
        self.centres.clear();
        self.centres
            .extend(bounds.iter().map(|bound| bound.middle()));
        self.extents.clear();
        self.extents
            .extend(bounds.iter().enumerate().map(|(index, bound)| {
                match 0.5 * bound.width() + SLACK {
                    half if index < angles => half.min(2.0 * FRAC_PI_2).sin_cos(),
                    half => (half, 1.0),
                }
            }));
        self.allowed.clear();
        self.allowed
            .extend(self.extents.iter().map(|&(sine, cosine)| {
                if cosine > 0.0 {
                    Interval::new(-sine, sine)
                } else {
                    Interval::new(-1.0, 1.0)
                }
            }));
        let turns: Vec<(f64, f64)> = self.centres[..angles]
            .iter()
            .map(|angle| angle.sin_cos())
            .collect();
        self.vectors.clear();
        self.vectors
            .extend(self.loops.terms.iter().zip(self.parameters.chunks(2)).map(
                |(term, vector)| {
                    let (sine, cosine) = term.angle.map_or((0.0, 1.0), |angle| turns[angle]);
                    [
                        cosine * vector[0] - sine * vector[1],
                        sine * vector[0] + cosine * vector[1],
                    ]
                },
            ));
    }

    /// The range of a·cos δ + b·sin δ.
    fn sinusoid(&self, angle: usize, a: f64, b: f64) -> Interval {
        let ((sine, cosine), length) = (self.extents[angle], (a * a + b * b).sqrt());
        let top = |a: f64| {
            if a >= length * cosine {
                length
            } else {
                a * cosine + b.abs() * sine
            }
        };
        let (allowed, bulge) = (self.allowed[angle], Interval::between(a * cosine, a));
        let slope = Interval::between(b * allowed.low, b * allowed.high);
        Interval::new(
            (-top(-a)).max(bulge.low + slope.low),
            top(a).min(bulge.high + slope.high),
        )
    }

    /// Uses one combination of the equations. False if it cannot be zero.
    fn narrow(&mut self, weights: &[f64]) -> bool {
        let (mut total, mut size) = (Interval::constant(0.0), 0.0);
        self.factors.clear();
        self.factors.resize(self.loops.unknowns, (0.0, 0.0, total));
        let mut add =
            |range: Interval| total = Interval::new(total.low + range.low, total.high + range.high);
        for (term, &[x, y]) in self.loops.terms.iter().zip(&self.vectors) {
            let Some(&[p, q]) = weights
                .get(term.row..term.row + 2)
                .filter(|pair| *pair != [0.0; 2])
            else {
                continue;
            };
            let (a, b, stretch) = (
                p * x + q * y,
                q * x - p * y,
                term.slide.map_or(1.0, |slide| self.centres[slide]),
            );
            size += (p.abs() + q.abs()) * (x.abs() + y.abs()) * (1.0 + stretch.abs());
            match term.angle {
                Some(angle) => {
                    (self.factors[angle].0, self.factors[angle].1) = (
                        self.factors[angle].0 + a * stretch,
                        self.factors[angle].1 + b * stretch,
                    )
                }
                None => add(Interval::constant(a * stretch)),
            }
            if let Some(slide) = term.slide {
                self.factors[slide].1 += a;
                let sway = term.angle.map_or(0.0, |angle| {
                    (self.sinusoid(angle, a, b) - Interval::constant(a)).largest_magnitude()
                });
                add(Interval::around(
                    0.0,
                    sway * self.allowed[slide].largest_magnitude(),
                ));
            }
        }
        for index in 0..self.factors.len() {
            let ((a, b, _), allowed) = (self.factors[index], self.allowed[index]);
            if a != 0.0 || b != 0.0 {
                self.factors[index].2 = if index < self.loops.angles {
                    self.sinusoid(index, a, b)
                } else {
                    Interval::between(b * allowed.low, b * allowed.high)
                };
                add(self.factors[index].2);
            }
        }
        let total = Interval::new(total.low - SLACK * size, total.high + SLACK * size);
        if total.low > 0.0 || total.high < 0.0 {
            return false;
        }
        for (index, &(a, b, own)) in self
            .factors
            .iter()
            .enumerate()
            .filter(|(_, factor)| factor.1.abs() > 1e-6 * size)
        {
            let bulge = Interval::between(a * self.extents[index].1, a);
            let wanted = Interval::between(
                (own.high - total.high - bulge.high) / b,
                (own.low - total.low - bulge.low) / b,
            );
            let allowed = &mut self.allowed[index];
            *allowed = Interval::new(allowed.low.max(wanted.low), allowed.high.min(wanted.high));
            if allowed.low > allowed.high {
                return false;
            }
        }
        true
    }

    /// Applies what the combinations allow, and returns the least share of its width that any unknown kept.
    fn shrink(&self, bounds: &mut [Interval]) -> f64 {
        let mut least = 1.0f64;
        // Past a quarter turn either way, sin δ no longer fixes δ.
        for (index, bound) in bounds
            .iter_mut()
            .enumerate()
            .filter(|(index, _)| self.extents[*index].1 > 0.0)
        {
            let end = |value: f64| {
                self.centres[index]
                    + if index < self.loops.angles {
                        value.asin()
                    } else {
                        value
                    }
            };
            let low = (end(self.allowed[index].low) - SLACK).clamp(bound.low, bound.high);
            let narrower = Interval::new(
                low,
                (end(self.allowed[index].high) + SLACK).clamp(low, bound.high),
            );
            least = least.min((narrower.width() + 1e-6) / (bound.width() + 1e-6));
            *bound = narrower;
        }
        least
    }
}
