//! The Taylor model in one variable: the number type of proofs along one drive.
//!
//! A stretch of the travel is θ = centre + half · t for −1 ≤ t ≤ 1, and every quantity on it is
//! a₀ + a₁ t + … + a₇ t⁷ ± radius.
//!
//! In one variable, the coefficients of 1/x, √x and sin x each follow from the earlier ones by a
//! short recurrence. That is several times faster than the power series of `model.rs`, and tighter.
//! The error of a reciprocal or a root is then bounded afterward, from its *residual*: by how much
//! x · (1/x) misses one, or (√x)² misses x.
//!
//! `model.rs` defines the norm ‖·‖, and u is the unit roundoff [`ROUNDING`].

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::model::{TaylorModel, is_radius};
use crate::numeric::interval::Interval;
use crate::numeric::polynomial;
use crate::numeric::real::{
    DEGREES_PER_RADIAN, InPlace, RADIANS_PER_DEGREE, Real, moved_onto_seam,
};
use crate::numeric::rounding::{LIBRARY_ERROR, ROUNDING, UPWARD};

/// A Taylor model in one variable t, with `N` terms. `N` is even.
#[derive(Clone, Copy, Debug)]
pub struct Series<const N: usize = 8> {
    /// The coefficients, from the constant upward.
    pub terms: [f64; N],
    radius: f64,
}

/// A reciprocal or a root is undefined if its relative residual ρ reaches this. The bounds hold for
/// any ρ < 1, but near one they are useless, and 1 − ρ would magnify the rounding in ρ.
const LARGEST_RESIDUAL: f64 = 0.9;

/// Likewise a direction is undefined if a vector's radius reaches this share of its length.
const LARGEST_RELATIVE_RADIUS: f64 = 0.5;

impl<const N: usize> Series<N> {
    /// `start + step · t^power`, exactly.
    pub fn monomial(start: f64, step: f64, power: usize) -> Self {
        debug_assert!((1..N).contains(&power));
        let mut series = Self::flat(start, 0.0);
        series.terms[power] = step;
        series
    }

    /// A range for `from ≤ t ≤ 1`, where `from` is −1 or 0.
    ///
    /// The constant is added last, so that only one rounding is of its size. The other terms pass
    /// through at most N + 2 ≤ 2N: three in the quadratic part, N − 3 in adding the higher terms,
    /// and the two sums here. [`UPWARD`] covers what those two take from the error itself.
    pub fn range_from(&self, from: f64) -> Interval {
        let (centre, mut varying) = (self.centre(), self.terms);
        varying[0] = 0.0;
        let change = polynomial::range(&varying, from);
        let rounding = ROUNDING * (centre.abs() + 2.0 * N as f64 * self.spread());
        let error = (self.radius + rounding) * UPWARD;
        Interval::new(
            centre + (change.low - error),
            centre + (change.high + error),
        )
    }

    /// The product with `t^power`. Terms that no longer fit go into the radius.
    pub(in crate::numeric) fn raised(self, power: usize) -> Self {
        if power == 0 {
            return self;
        }
        let lost = &self.terms[N.saturating_sub(power)..];
        let lost_size: f64 = lost.iter().map(|term| term.abs()).sum();
        let terms = from_fn(|k| k.checked_sub(power).map_or(0.0, |from| self.terms[from]));
        Self { terms, ..self }.widened(lost_size)
    }

    /// `(f(t) − f(0)) / t`. The radius still holds, provided that it bounds coefficients and not
    /// just values: that is, if no kink has gone into the series.
    pub(in crate::numeric) fn lowered(self) -> Self {
        Self {
            terms: from_fn(|k| if k + 1 < N { self.terms[k + 1] } else { 0.0 }),
            ..self
        }
    }

    /// The norm of the polynomial alone.
    pub(super) fn size(&self) -> f64 {
        self.centre().abs() + self.spread()
    }

    /// Bounds what the product of two polynomials loses, to truncation and to rounding.
    ///
    /// Truncation loses each aᵢ bⱼ with i + j ≥ N. A coefficient that is kept is a sum of at most N
    /// products, so it is off by N·u times their sizes; the constant is a single product. The
    /// recurrences for 1/x and √x round up to twice more, so N + 2 and 2 let this bound their
    /// residuals, too.
    fn product_error(a: &Self, b: &Self) -> f64 {
        let mut truncated = 0.0;
        // The size of the last k terms of b, and in the end its spread.
        let mut b_tail = 0.0;
        for k in 1..N {
            b_tail += b.terms[N - k].abs();
            truncated += a.terms[k].abs() * b_tail;
        }
        // The sizes of all products but a₀ b₀.
        let varying = a.spread() * (b.centre().abs() + b_tail) + a.centre().abs() * b_tail;
        truncated + ROUNDING * (2.0 * (a.centre() * b.centre()).abs() + (N + 2) as f64 * varying)
    }

    /// The derivative of the polynomial alone: a radius says nothing about slopes.
    fn polynomial_derivative(&self) -> Self {
        let terms = from_fn(|k| {
            if k + 1 < N {
                (k + 1) as f64 * self.terms[k + 1]
            } else {
                0.0
            }
        });
        Self::rounded(terms, 0.0)
    }

    /// From coefficients that were each rounded once, and the error that the operands brought.
    fn rounded(terms: [f64; N], inherited: f64) -> Self {
        debug_assert!(is_radius(inherited));
        let size = Self { terms, radius: 0.0 }.size();
        Self {
            terms,
            radius: (inherited + ROUNDING * size) * UPWARD,
        }
    }
}

impl<const N: usize> Add for Series<N> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let terms = from_fn(|k| self.terms[k] + other.terms[k]);
        Self::rounded(terms, self.radius + other.radius)
    }
}

impl<const N: usize> Sub for Series<N> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Add::add(self, -other)
    }
}

impl<const N: usize> Neg for Series<N> {
    type Output = Self;
    fn neg(self) -> Self {
        Self {
            terms: self.terms.map(f64::neg),
            ..self
        }
    }
}

impl<const N: usize> Mul for Series<N> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let mut terms = [0.0; N];
        for i in 0..N {
            for j in 0..N - i {
                terms[i + j] += self.terms[i] * other.terms[j];
            }
        }
        // With errors e and f: (p + e)(q + f) − pq = e (q + f) + f p.
        let inherited = self.radius * other.norm() + other.radius * self.size();
        Self {
            terms,
            radius: (Self::product_error(&self, &other) + inherited) * UPWARD,
        }
    }
}

impl<const N: usize> Div for Series<N> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        Mul::mul(self, other.smooth_reciprocal())
    }
}

impl<const N: usize> InPlace for Series<N> {
    fn set_multiple(&mut self, a: &Self, factor: f64) {
        *self = a.scaled(factor);
    }
}

impl<const N: usize> TaylorModel for Series<N> {
    const DEGREE: usize = N - 1;

    fn flat(centre: f64, radius: f64) -> Self {
        debug_assert!(is_radius(radius));
        Self {
            terms: from_fn(|k| if k == 0 { centre } else { 0.0 }),
            radius,
        }
    }

    fn centre(&self) -> f64 {
        self.terms[0]
    }

    fn radius(&self) -> f64 {
        self.radius
    }

    fn spread(&self) -> f64 {
        const { assert!(N.is_multiple_of(2)) };
        // Two sums, so that the processor can overlap their additions.
        let (mut odd, mut even) = (self.terms[1].abs(), 0.0);
        for k in 1..N / 2 {
            even += self.terms[2 * k].abs();
            odd += self.terms[2 * k + 1].abs();
        }
        odd + even
    }

    fn with_radius(self, radius: f64) -> Self {
        debug_assert!(is_radius(radius));
        Self { radius, ..self }
    }

    fn plus(mut self, amount: f64) -> Self {
        self.terms[0] += amount;
        self.widened(ROUNDING * self.terms[0].abs())
    }

    fn times(self, factor: f64) -> Self {
        let terms = self.terms.map(|term| term * factor);
        Self::rounded(terms, self.radius * factor.abs())
    }

    fn range(&self) -> Interval {
        self.range_from(-1.0)
    }

    /// The terms of v make those of x·v vanish, but for the first, which is one.
    ///
    /// Then x·v = 1 − e with ‖e‖ ≤ ρ, the residual. So 1/x = v (1 + e + e² + …), which lies within
    /// ‖v‖ ρ / (1 − ρ) of v.
    fn smooth_reciprocal(self) -> Self {
        let first = 1.0 / self.centre();
        let mut inverse = Self::flat(first, 0.0);
        for k in 1..N {
            let known: f64 = (0..k).map(|j| inverse.terms[j] * self.terms[k - j]).sum();
            inverse.terms[k] = -first * known;
        }
        let size = inverse.size();
        let residual = Self::product_error(&self, &inverse) + self.radius * size;
        if residual < LARGEST_RESIDUAL {
            inverse.widened(size * residual / (1.0 - residual))
        } else {
            Self::undefined()
        }
    }

    /// The terms of v make those of v² equal to those of x.
    ///
    /// Then ‖x − v²‖ ≤ ρ, the residual, and ‖1/v‖ ≤ 1/m, where m is v₀ less the spread of v. The
    /// error e = √x − v solves e = (x − v² − e²) / 2v, so ‖e‖ is at most the lesser root of
    /// ε = (ρ + ε²) / 2m. That is m − √(m² − ρ), or without cancellation ρ / (m + √(m² − ρ)).
    fn smooth_square_root(self) -> Self {
        let mut root = Self::flat(self.centre().sqrt(), 0.0);
        let half_inverse = 0.5 / root.centre();
        for k in 1..N {
            let known: f64 = (1..k).map(|j| root.terms[j] * root.terms[k - j]).sum();
            root.terms[k] = (self.terms[k] - known) * half_inverse;
        }
        let least = root.centre() - root.spread() * UPWARD;
        let residual = Self::product_error(&root, &root) + self.radius;
        if least > 0.0 && residual < LARGEST_RESIDUAL * least * least {
            root.widened(residual / (least + (least * least - residual).sqrt()))
        } else {
            Self::undefined()
        }
    }

    /// The terms follow from sin′ = x′ cos and cos′ = −x′ sin, with x in radians.
    ///
    /// The same recurrence with every sign positive gives the series of exp(Σ |aₖ| tᵏ), summed over
    /// k ≥ 1. It is a *majorant*: each of its terms bounds that of the sine and of the cosine. Its
    /// terms after the first add up to exp(spread) − 1, so the tail is that less the terms
    /// computed. Adding the radius to the spread covers the error of x in the same way.
    fn smooth_sine_cosine(self) -> (Self, Self) {
        let (first_sine, first_cosine) = self.centre().sine_cosine();
        let mut sine = Self::flat(first_sine, 0.0);
        let mut cosine = Self::flat(first_cosine, 0.0);
        let mut majorant = Self::flat(1.0, 0.0);
        // The terms of t · x′.
        let rate: [f64; N] = from_fn(|j| j as f64 * self.terms[j] * RADIANS_PER_DEGREE);
        // A drive's own angle is linear in t, which leaves one term of each sum.
        let is_linear = self.terms[2..].iter().all(|&term| term == 0.0);
        for k in 1..N {
            let (mut sine_sum, mut cosine_sum, mut majorant_sum) = (0.0, 0.0, 0.0);
            let mut add_term = |j: usize| {
                sine_sum += rate[j] * cosine.terms[k - j];
                cosine_sum -= rate[j] * sine.terms[k - j];
                majorant_sum += rate[j].abs() * majorant.terms[k - j];
            };
            if !is_linear {
                (2..k + 1).rev().for_each(&mut add_term);
            }
            add_term(1);
            let share = 1.0 / k as f64;
            sine.terms[k] = sine_sum * share;
            cosine.terms[k] = cosine_sum * share;
            majorant.terms[k] = majorant_sum * share;
        }
        let total = ((self.spread() + self.radius) * RADIANS_PER_DEGREE * UPWARD).exp_m1();
        let tail = total - majorant.spread();
        // The first term has the library's error. Step k rounds k + 5 times, so no later term is
        // off by more than about N(N + 9)/2 · u of the majorant's, which is below 16N·u.
        let rounding = LIBRARY_ERROR * (1.0 + 2.0 * N as f64 * total);
        let error = tail + rounding;
        (sine.widened(error), cosine.widened(error))
    }

    /// Integrates θ′ = (x y′ − y x′) / (x² + y²) for the polynomials alone.
    ///
    /// Integrating divides term k by k + 1, so it does not enlarge the radius of θ′, and the last
    /// term no longer fits. The errors of x and y multiply z = x + iy by 1 + w, where
    /// ‖w‖ ≤ their radii · ‖z̄‖ · ‖1/|z|²‖. That turns z by at most ‖ln(1 + w)‖ ≤ ‖w‖ / (1 − ‖w‖).
    fn smooth_direction(y: Self, x: Self, near: f64) -> Self {
        let radii = x.radius + y.radius;
        let (x, y) = (x.with_radius(0.0), y.with_radius(0.0));
        let inverse = (x * x + y * y).smooth_reciprocal();
        let rate = (x * y.polynomial_derivative() - y * x.polynomial_derivative()) * inverse;
        let relative_radius = radii * (x.size() + y.size()) * inverse.norm();
        if relative_radius.is_nan() || relative_radius >= LARGEST_RELATIVE_RADIUS {
            return Self::undefined();
        }
        let start = f64::direction(y.centre(), x.centre(), near);
        let terms = from_fn(|k| {
            if k == 0 {
                start
            } else {
                rate.terms[k - 1] * DEGREES_PER_RADIAN / k as f64
            }
        });
        let truncated = rate.terms[N - 1].abs() / N as f64;
        let inherited = relative_radius / (1.0 - relative_radius);
        let angle = Self {
            terms,
            radius: (rate.radius + truncated + inherited) * DEGREES_PER_RADIAN,
        };
        // `atan2` gives up to 180°, and each later term is rounded three times.
        let rounding = LIBRARY_ERROR * (180.0 + angle.spread());
        // Whole turns are exact, and adding them rounds once. Below 180° none were added.
        let turning = if start.abs() < 180.0 {
            0.0
        } else {
            ROUNDING * start.abs()
        };
        angle.widened(rounding + turning + moved_onto_seam(start, y.centre(), x.centre(), near))
    }
}
