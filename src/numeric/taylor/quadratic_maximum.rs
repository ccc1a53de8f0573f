//! The greatest value of a quadratic on its cube.
//!
//! That problem is NP-hard, so there are two methods. [`Quadratic::maximum`] visits every face of
//! the cube, which is exact but takes up to 3ⁿ steps. [`Quadratic::upper_bound`] removes one
//! variable after another, and is quick in many variables. As a function of one variable t, the
//! polynomial is
//!
//! ```text
//! rest + slope · t + bend · t²
//! ```
//!
//! where `rest` and `slope` depend on the other variables. Each of these rules leaves a quadratic
//! in those alone:
//!
//! | Rule | The greatest value over t is at most | Exact if |
//! |---|---|---|
//! | Monotonic | the value at the better end | the derivative keeps its sign |
//! | Vertex | rest − slope² / (4 · bend), for bend < 0 | the vertex stays within −1 ≤ t ≤ 1 |
//! | Both ends | the greater value at an end, plus max(−bend, 0) | bend ≥ 0 |
//! | Norm | rest + ‖slope‖ + max(bend, 0) | |

use std::array::from_fn;

use super::model::TaylorModel;
use super::quadratic::Quadratic;
use super::symmetric::dot;
use crate::numeric::elimination::solve_linear;
use crate::numeric::interval::Interval;
use crate::numeric::real::Real;

/// The greatest value of a quadratic, or a bound on it.
#[derive(Clone, Copy, Debug)]
pub struct Maximum<const N: usize> {
    pub value: f64,
    /// A point of the cube where the polynomial reaches that value, or comes near the bound.
    pub place: [f64; N],
}

/// So many variables in a row may be tried in more than one way. Each multiplies the work by up to
/// three, and the rest get the coarse rule "Norm". Empirical.
const FORKS: u32 = 3;

/// The allowance for the rounding in pinning variables, as a share of the norm. It is 90u, and
/// pinning one variable rounds a coefficient about twice.
const PINNING_ROUNDING: f64 = 1e-14;

/// The rule "Vertex" is not tried if the slope exceeds so many times the bend. The vertex is then
/// far outside the cube, and its height is no useful bound. Empirical.
const FARTHEST_VERTEX: f64 = 1e4;

impl<const N: usize, const K: usize> Quadratic<N, K> {
    /// The greatest value of the polynomial alone, up to rounding. It lies at a stationary point of
    /// some face of the cube, where corners and the inside count as faces.
    pub fn maximum(&self) -> Maximum<N> {
        let used: Vec<usize> = (0..N)
            .filter(|&i| self.linear[i] != 0.0 || self.square.row(i) != [0.0; N])
            .collect();
        let slopes = self.slopes();
        let by_variable: [_; N] = from_fn(|i| candidates(slopes[i], self.bend(i)));
        let faces: usize = used.iter().map(|&i| by_variable[i].len()).product();
        let mut best = Maximum {
            value: self.constant,
            place: [0.0; N],
        };
        for face in 0..faces {
            // The face's number has one digit for each variable.
            let mut digits = face;
            let mut place = [0.0; N];
            for &i in &used {
                let candidates = by_variable[i];
                place[i] = candidates[digits % candidates.len()];
                digits /= candidates.len();
            }
            let free: Vec<usize> = used.iter().copied().filter(|&i| place[i] == 0.0).collect();
            self.move_to_stationary_point(&free, &mut place);
            let value = self.value(&place);
            if value > best.value {
                best = Maximum { value, place };
            }
        }
        best
    }

    /// A bound that no function in the model exceeds: the radius and rounding are included.
    pub fn upper_bound(&self) -> Maximum<N> {
        let noise = PINNING_ROUNDING * self.norm();
        let Maximum { value, place } = self.bound_polynomial(FORKS, noise);
        debug_assert!(place.iter().all(|t| t.abs() <= 1.0 || t.is_nan()));
        Maximum {
            value: value + self.radius() + noise,
            place,
        }
    }

    /// Moves the free variables from zero to where the derivatives by them vanish, but not out of
    /// the cube.
    fn move_to_stationary_point(&self, free: &[usize], place: &mut [f64; N]) {
        let mut equations = Vec::with_capacity(free.len() * (free.len() + 1));
        for &i in free {
            let row = self.square.row(i);
            equations.extend(free.iter().map(|&j| row[j]));
        }
        for &i in free {
            equations.push(-0.5 * self.linear[i] - dot(&self.square.row(i), place));
        }
        for (&i, t) in free.iter().zip(solve_linear(equations, free.len())) {
            place[i] = t.clamp(-1.0, 1.0);
        }
    }

    /// Bounds the polynomial alone. A variable whose whole effect is below `noise` is not worth a
    /// fork.
    fn bound_polynomial(mut self, forks: u32, noise: f64) -> Maximum<N> {
        let mut place = [0.0; N];
        loop {
            let mut has_pinned = false;
            // Of the variables that are not monotonic, the one with the greatest influence.
            let mut strongest: Option<(usize, f64)> = None;
            // These still hold once other variables are pinned, which only narrows them.
            let all_slopes = self.slopes();
            for (variable, (t, slopes)) in place.iter_mut().zip(all_slopes).enumerate() {
                let influence = slopes.largest_magnitude();
                if influence == 0.0 {
                    continue;
                } else if influence <= noise {
                    self.pin(variable, 0.0);
                    self.constant += influence;
                } else if slopes.low >= 0.0 || slopes.high <= 0.0 {
                    *t = slopes.middle().signum();
                    self.pin(variable, *t);
                    has_pinned = true;
                } else if strongest.is_none_or(|(_, most)| influence > most) {
                    strongest = Some((variable, influence));
                }
            }
            // Pinning one variable can make others monotonic.
            if has_pinned {
                continue;
            }
            let Some((variable, _)) = strongest else {
                let value = self.constant;
                return Maximum { value, place };
            };
            let rest = self.bound_over(variable, forks, noise);
            return Maximum {
                value: rest.value,
                // Each variable is placed in one of the two, and is zero in the other.
                place: from_fn(|index| place[index] + rest.place[index]),
            };
        }
    }

    /// Removes a variable that is not monotonic, by whichever rule gives the least bound.
    fn bound_over(&self, variable: usize, forks: u32, noise: f64) -> Maximum<N> {
        let slope = self.slope(variable);
        let bend = self.bend(variable);
        let vertex_is_inside = slope.norm() <= -2.0 * bend;
        let vertex_is_near = slope.norm() <= -FARTHEST_VERTEX * bend;
        if !vertex_is_near || (!vertex_is_inside && forks == 0) {
            return self.bound_at_ends(variable, &slope, forks, noise);
        }
        if vertex_is_inside {
            return self.bound_at_vertex(variable, &slope, forks, noise);
        }
        let at_vertex = self.bound_at_vertex(variable, &slope, forks - 1, noise);
        // No bound is below the value in the middle, so this one could gain two radii at most.
        if at_vertex.value <= self.constant + 2.0 * self.radius() {
            return at_vertex;
        }
        let at_ends = self.bound_at_ends(variable, &slope, forks, noise);
        if at_vertex.value < at_ends.value {
            at_vertex
        } else {
            at_ends
        }
    }

    /// The rule "Vertex".
    fn bound_at_vertex(&self, variable: usize, slope: &Self, forks: u32, noise: f64) -> Maximum<N> {
        let bend = self.bend(variable);
        let height = self.pinned(variable, 0.0) + (*slope * *slope).times(-0.25 / bend);
        let mut bound = height.bound_polynomial(forks, noise);
        // The radius has grown by the rounding in `height`.
        bound.value += height.radius() - self.radius();
        bound.place[variable] = (-0.5 * slope.value(&bound.place) / bend).clamp(-1.0, 1.0);
        bound
    }

    /// The rule "Both ends", or "Norm" if no fork is left.
    fn bound_at_ends(&self, variable: usize, slope: &Self, forks: u32, noise: f64) -> Maximum<N> {
        let bend = self.bend(variable);
        if forks == 0 {
            let mut bound = self.pinned(variable, 0.0).bound_polynomial(0, noise);
            bound.value += slope.norm() + bend.max(0.0);
            bound.place[variable] = slope.value(&bound.place).signum();
            return bound;
        }
        let [low, high] = [-1.0, 1.0].map(|t| {
            let mut bound = self.pinned(variable, t).bound_polynomial(forks - 1, noise);
            // A parabola rises above its chord by at most −bend.
            bound.value += (-bend).max(0.0);
            bound.place[variable] = t;
            bound
        });
        if low.value > high.value { low } else { high }
    }
}

/// Where a variable may be at the maximum: at an end, or between them, for which zero stands.
fn candidates(slopes: Interval, bend: f64) -> &'static [f64] {
    if slopes.low > 0.0 {
        &[1.0]
    } else if slopes.high < 0.0 {
        &[-1.0]
    } else if bend < 0.0 {
        &[-1.0, 1.0, 0.0]
    } else {
        &[-1.0, 1.0]
    }
}
