//! Narrows a box to the part of it that can hold a solution of the loop equations.
//!
//! On a box, each angle is its middle plus δ, and each slide its middle plus Δ. Any weighted sum of
//! the equations is then
//!
//! ```text
//! constant + Σ (a cos δ + b sin δ) + Σ b Δ + a small rest for slides that also turn
//! ```
//!
//! with one summand for each unknown, whose range is known exactly. At a solution the sum is zero.
//! If its range misses zero, the box holds none. Otherwise each summand must cancel all the others,
//! which bounds its sin δ or Δ. That holds for any weights, so they need not be exact.
//!
//! For speed, most ranges here are not rounded outward. One allowance, [`SLACK`], covers all of it.

use std::f64::consts::PI;

use super::equations::LoopEquations;
use crate::numeric::interval::Interval;
use crate::numeric::real::Real;

/// Covers the rounding in a weighted sum, relative to the size of its terms, and in the ends of a
/// side. It is some 9,000 roundings, where a sum has a few for each term.
const SLACK: f64 = 1e-12;

// The rest only steer the search: other values would cost time, but lose no solution. All are
// empirical.

/// A box is narrowed at most so many times before it is halved.
const MOST_ROUNDS: usize = 12;

/// Another round is worth its time only if some side has shrunk to this share of its width.
const USEFUL_SHRINKAGE: f64 = 0.7;

/// In that comparison, shrinking below this width is no progress.
const NARROW_SIDE: f64 = 1e-6;

/// Larger weights come from a Jacobian that is all but singular, and single out nothing.
const LARGEST_WEIGHT: f64 = 1e9;

/// An unknown whose b is below this share of the sum's size is not narrowed by that sum.
const LEAST_FACTOR: f64 = 1e-6;

/// An angle counts as turning at least this length, so that it is halved in the end.
const SHORTEST_ARM: f64 = 0.01;

/// How much a slide's relative width counts against an angle's width. A slide mostly follows from
/// the angles, so it is halved only if it stays much wider than they are.
const SLIDE_PRIORITY: f64 = 0.1;

/// Holds the box at hand, in buffers that serve one box after another.
pub(super) struct Pruner<'a> {
    loops: &'a LoopEquations,
    parameters: &'a [f64],
    /// By term: its vector, turned by the middle of its angle.
    vectors: Vec<[f64; 2]>,
    /// By unknown: the middle of its side.
    centres: Vec<f64>,
    /// By unknown.
    offsets: Vec<Offset>,
    /// By unknown: its part of the weighted sum at hand.
    summands: Vec<Summand>,
}

/// How far an unknown may be from the middle of its side. A slide is treated as an angle with
/// sin δ = Δ and cos δ = 1.
#[derive(Clone, Copy)]
struct Offset {
    /// Of the largest δ.
    sine: f64,
    cosine: f64,
    /// Where sin δ may still lie.
    allowed: Interval,
}

/// a cos δ + b sin δ.
#[derive(Clone, Copy)]
struct Summand {
    a: f64,
    b: f64,
    range: Interval,
}

/// A weighted sum of the equations, on the box.
struct Sum {
    range: Interval,
    /// Bounds the sizes of its terms, and so its rounding.
    size: f64,
}

impl<'a> Pruner<'a> {
    pub fn new(loops: &'a LoopEquations, parameters: &'a [f64]) -> Pruner<'a> {
        Pruner {
            loops,
            parameters,
            vectors: Vec::new(),
            centres: Vec::new(),
            offsets: Vec::new(),
            summands: Vec::new(),
        }
    }

    /// Narrows the sides of a box. False if it holds no solution.
    pub fn prune(&mut self, sides: &mut [Interval]) -> bool {
        // One more than there are equations, for a last loop whose y equation is left out.
        let mut weights = vec![0.0; self.loops.unknowns + 1];
        for _ in 0..MOST_ROUNDS {
            self.centre_on(sides);
            if !self.narrow_by_each_loop(&mut weights) || !self.narrow_by_newton(&mut weights) {
                return false;
            }
            if self.shrink(sides) > USEFUL_SHRINKAGE {
                break;
            }
        }
        true
    }

    /// Of the box last pruned, the side whose width moves the loops most.
    pub fn side_to_halve(&self, sides: &[Interval]) -> usize {
        // By angle: the total length that it turns.
        let mut arms = vec![0.0f64; sides.len()];
        for (term, [x, y]) in self.loops.terms.iter().zip(&self.vectors) {
            if let Some(angle) = term.angle {
                let stretch = term.slide.map_or(1.0, |s| sides[s].largest_magnitude());
                arms[angle] += x.hypot(*y) * stretch;
            }
        }
        let score = |index: usize| {
            let priority = if index < self.loops.angles {
                arms[index].max(SHORTEST_ARM).sqrt()
            } else {
                SLIDE_PRIORITY / (1.0 + sides[index].largest_magnitude())
            };
            sides[index].width() * priority
        };
        (0..sides.len())
            .max_by(|&a, &b| score(a).total_cmp(&score(b)))
            .unwrap_or(0)
    }

    fn centre_on(&mut self, sides: &[Interval]) {
        let angles = self.loops.angles;
        self.centres.clear();
        self.offsets.clear();
        for (index, side) in sides.iter().enumerate() {
            let half = 0.5 * side.width() + SLACK;
            let (sine, cosine) = if index < angles {
                half.min(PI).sin_cos()
            } else {
                (half, 1.0)
            };
            // Past a quarter turn, sin δ takes every value.
            let reach = if cosine > 0.0 { sine } else { 1.0 };
            self.centres.push(side.middle());
            self.offsets.push(Offset {
                sine,
                cosine,
                allowed: Interval::new(-reach, reach),
            });
        }
        let turns: Vec<(f64, f64)> = self.centres[..angles].iter().map(|a| a.sin_cos()).collect();
        self.vectors.clear();
        for (term, vector) in self.loops.terms.iter().zip(self.parameters.chunks(2)) {
            let (sine, cosine) = term.angle.map_or((0.0, 1.0), |angle| turns[angle]);
            let (x, y) = (vector[0], vector[1]);
            self.vectors
                .push([cosine * x - sine * y, sine * x + cosine * y]);
        }
    }

    /// Projects each loop across each of its terms, which bounds that term's angle, and along it,
    /// which bounds its slide. These serve on wide boxes.
    fn narrow_by_each_loop(&mut self, weights: &mut [f64]) -> bool {
        for (index, term) in self.loops.terms.iter().enumerate() {
            let has_both_equations = term.row + 1 < self.loops.unknowns;
            if !has_both_equations {
                continue;
            }
            let [x, y] = self.vectors[index];
            for direction in [[-y, x], [x, y]] {
                weights[term.row..][..2].copy_from_slice(&direction);
                if !self.narrow(weights) {
                    return false;
                }
            }
            weights.fill(0.0);
        }
        true
    }

    /// Takes the rows of the inverse Jacobian as weights. To first order, each leaves only one
    /// unknown, so a small box shrinks as fast as Newton's method converges.
    fn narrow_by_newton(&mut self, weights: &mut [f64]) -> bool {
        let jacobian = self.loops.jacobian_matrix(self.parameters, &self.centres);
        let Some(inverse) = jacobian.try_inverse() else {
            return true;
        };
        for row in inverse.row_iter() {
            if !row.iter().all(|weight| weight.abs() < LARGEST_WEIGHT) {
                continue;
            }
            for (weight, entry) in weights.iter_mut().zip(row.iter()) {
                *weight = *entry;
            }
            if !self.narrow(weights) {
                return false;
            }
        }
        weights.fill(0.0);
        true
    }

    /// Narrows what the offsets allow by one weighted sum. False if it cannot be zero.
    fn narrow(&mut self, weights: &[f64]) -> bool {
        let Sum { range: total, size } = self.weighted_sum(weights);
        if total.low > 0.0 || total.high < 0.0 {
            return false;
        }
        for (&Summand { a, b, range }, offset) in self.summands.iter().zip(&mut self.offsets) {
            if b.abs() > LEAST_FACTOR * size {
                // b sin δ = −(the other summands) − a cos δ. Taking this summand's ends off those
                // of the total leaves the range of the others.
                let cosine_part = Interval::between(a * offset.cosine, a);
                let needed = Interval::between(
                    (range.high - total.high - cosine_part.high) / b,
                    (range.low - total.low - cosine_part.low) / b,
                );
                offset.allowed = offset.allowed.within(needed);
                if offset.allowed.low > offset.allowed.high {
                    return false;
                }
            }
        }
        true
    }

    /// Also leaves each unknown's part in `summands`.
    fn weighted_sum(&mut self, weights: &[f64]) -> Sum {
        let mut total = Interval::constant(0.0);
        let mut size = 0.0;
        let nothing = Summand {
            a: 0.0,
            b: 0.0,
            range: total,
        };
        self.summands.clear();
        self.summands.resize(self.loops.unknowns, nothing);
        for (term, &[x, y]) in self.loops.terms.iter().zip(&self.vectors) {
            let Some(&[p, q]) = weights.get(term.row..term.row + 2) else {
                continue;
            };
            if p == 0.0 && q == 0.0 {
                continue;
            }
            // The term adds (a cos δ + b sin δ) · (stretch + Δ).
            let (a, b) = (p * x + q * y, q * x - p * y);
            let stretch = term.slide.map_or(1.0, |slide| self.centres[slide]);
            size += (p.abs() + q.abs()) * (x.abs() + y.abs()) * (1.0 + stretch.abs());
            match term.angle {
                Some(angle) => {
                    self.summands[angle].a += a * stretch;
                    self.summands[angle].b += b * stretch;
                }
                None => total = unrounded_sum(total, Interval::constant(a * stretch)),
            }
            if let Some(slide) = term.slide {
                // Of the product with Δ, a·Δ goes to the slide, and the rest is only bounded.
                self.summands[slide].b += a;
                let sway = term.angle.map_or(0.0, |angle| {
                    let range = self.offsets[angle].sinusoid(a, b);
                    (range - Interval::constant(a)).largest_magnitude()
                });
                let rest = sway * self.offsets[slide].allowed.largest_magnitude();
                total = unrounded_sum(total, Interval::around(0.0, rest));
            }
        }
        for (index, (summand, offset)) in self.summands.iter_mut().zip(&self.offsets).enumerate() {
            if summand.a != 0.0 || summand.b != 0.0 {
                summand.range = if index < self.loops.angles {
                    offset.sinusoid(summand.a, summand.b)
                } else {
                    offset.sine_times(summand.b)
                };
                total = unrounded_sum(total, summand.range);
            }
        }
        Sum {
            range: Interval::new(total.low - SLACK * size, total.high + SLACK * size),
            size,
        }
    }

    /// Cuts the sides to what the offsets allow. Returns the least share of its width that any
    /// kept.
    fn shrink(&self, sides: &mut [Interval]) -> f64 {
        let mut least = 1.0f64;
        for (index, (side, offset)) in sides.iter_mut().zip(&self.offsets).enumerate() {
            // Past a quarter turn either way, sin δ does not fix δ.
            if offset.cosine > 0.0 {
                let is_angle = index < self.loops.angles;
                let end =
                    |sine: f64| self.centres[index] + if is_angle { sine.asin() } else { sine };
                let low = (end(offset.allowed.low) - SLACK).clamp(side.low, side.high);
                let high = (end(offset.allowed.high) + SLACK).clamp(low, side.high);
                least = least.min((high - low + NARROW_SIDE) / (side.width() + NARROW_SIDE));
                *side = Interval::new(low, high);
            }
        }
        least
    }
}

impl Offset {
    /// The range of a cos δ + b sin δ, as the intersection of two bounds.
    fn sinusoid(&self, a: f64, b: f64) -> Interval {
        // Over the whole side, it is greatest at its crest if that lies inside, and else at an end.
        let amplitude = (a * a + b * b).sqrt();
        let greatest = |a: f64| {
            if a >= amplitude * self.cosine {
                amplitude
            } else {
                a * self.cosine + b.abs() * self.sine
            }
        };
        let on_whole_side = Interval::new(-greatest(-a), greatest(a));
        // Bounding the two parts apart makes use of how far sin δ is already narrowed.
        let cosine_part = Interval::between(a * self.cosine, a);
        on_whole_side.within(unrounded_sum(cosine_part, self.sine_times(b)))
    }

    /// The range of b sin δ.
    fn sine_times(&self, b: f64) -> Interval {
        Interval::between(b * self.allowed.low, b * self.allowed.high)
    }
}

fn unrounded_sum(a: Interval, b: Interval) -> Interval {
    Interval::new(a.low + b.low, a.high + b.high)
}
