//! A Taylor polynomial in one variable t ∈ [−1, 1] with a proved error bound: the number type of proofs along a travel.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::model::{ROUNDING, TaylorModel, UPWARD};
use crate::numeric::interval::{Interval, LIBRARY_ERROR};
use crate::numeric::polynomial;
use crate::numeric::real::{DEGREES_PER_RADIAN, InPlace, RADIANS_PER_DEGREE, Real};

#[derive(Clone, Copy, Debug)]
pub struct Series<const N: usize = 8> {
    pub terms: [f64; N],
    radius: f64,
}

impl<const N: usize> Series<N> {
    /// `start + step · t^power`.
    pub fn monomial(start: f64, step: f64, power: usize) -> Self {
        let mut series = Self::flat(start, 0.0);
        series.terms[power] = step;
        series
    }

    /// The product with `t^power`.
    pub fn raised(self, power: usize) -> Self {
        if power == 0 {
            return self;
        }
        let lost: f64 = self.terms[N.saturating_sub(power)..]
            .iter()
            .map(|term| term.abs())
            .sum();
        Self {
            terms: from_fn(|k| {
                if k >= power {
                    self.terms[k - power]
                } else {
                    0.0
                }
            }),
            ..self
        }
        .widened(lost)
    }

    /// `(self − self(0)) / t`. The radius still holds, since it bounds coefficients and not just values.
    pub fn lowered(self) -> Self {
        Self {
            terms: from_fn(|k| if k + 1 < N { self.terms[k + 1] } else { 0.0 }),
            ..self
        }
    }

    /// A range for `from ≤ t ≤ 1`, where `from` is −1 or 0.
    pub fn range_from(&self, from: f64) -> Interval {
        let range = polynomial::range(&self.terms, from);
        let error = self.radius + 2.0 * ROUNDING * (self.centre().abs() + N as f64 * self.spread());
        Interval::new(range.low - error, range.high + error)
    }

    fn size(&self) -> f64 {
        self.centre().abs() + self.spread()
    }

    /// Bounds what the product of two polynomials loses, to truncation and to rounding.
    fn product_error(a: &Self, b: &Self) -> f64 {
        let (mut truncated, mut suffix) = (0.0, 0.0);
        for k in 1..N {
            suffix += b.terms[N - k].abs();
            truncated += a.terms[k].abs() * suffix;
        }
        let varying = a.spread() * (b.centre().abs() + suffix) + a.centre().abs() * suffix;
        truncated + ROUNDING * (2.0 * (a.centre() * b.centre()).abs() + (N + 2) as f64 * varying)
    }

    fn slope(&self) -> Self {
        let terms = from_fn(|k| {
            if k + 1 < N {
                (k + 1) as f64 * self.terms[k + 1]
            } else {
                0.0
            }
        });
        Self { terms, radius: 0.0 }.rounded(0.0)
    }

    /// Sets the radius of a result whose coefficients were each rounded once.
    fn rounded(self, inherited: f64) -> Self {
        Self {
            radius: (inherited + ROUNDING * self.size()) * UPWARD,
            ..self
        }
    }
}

impl<const N: usize> Add for Series<N> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            terms: from_fn(|k| self.terms[k] + other.terms[k]),
            ..self
        }
        .rounded(self.radius + other.radius)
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

/// The overrides below find the coefficients by recurrence and bound the error from the residual, which is several
/// times faster, and tighter, than composing power series.
impl<const N: usize> TaylorModel for Series<N> {
    const DEGREE: usize = N - 1;

    fn flat(centre: f64, radius: f64) -> Self {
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
        // Two sums, so that the additions overlap.
        let (mut odd, mut even) = (self.terms[1].abs(), 0.0);
        for k in 1..N / 2 {
            even += self.terms[2 * k].abs();
            odd += self.terms[2 * k + 1].abs();
        }
        const { assert!(N.is_multiple_of(2)) };
        odd + even
    }

    fn with_radius(self, radius: f64) -> Self {
        Self { radius, ..self }
    }

    fn plus(mut self, amount: f64) -> Self {
        self.terms[0] += amount;
        self.widened(ROUNDING * self.terms[0].abs())
    }

    fn times(self, factor: f64) -> Self {
        Self {
            terms: self.terms.map(|term| term * factor),
            ..self
        }
        .rounded(self.radius * factor.abs())
    }

    fn range(&self) -> Interval {
        self.range_from(-1.0)
    }

    fn smooth_reciprocal(self) -> Self {
        let first = 1.0 / self.centre();
        let mut inverse = Self::flat(first, 0.0);
        for k in 1..N {
            inverse.terms[k] = -first
                * (0..k)
                    .map(|j| inverse.terms[j] * self.terms[k - j])
                    .sum::<f64>();
        }
        let size = inverse.size();
        let residual = Self::product_error(&self, &inverse) + self.radius * size;
        if residual < 0.9 {
            inverse.widened(size * residual / (1.0 - residual))
        } else {
            Self::undefined()
        }
    }

    fn smooth_square_root(self) -> Self {
        let mut root = Self::flat(self.centre().sqrt(), 0.0);
        let half_inverse = 0.5 / root.centre();
        for k in 1..N {
            let known: f64 = (1..k).map(|j| root.terms[j] * root.terms[k - j]).sum();
            root.terms[k] = (self.terms[k] - known) * half_inverse;
        }
        let least = root.centre() - root.spread() * UPWARD;
        let residual = Self::product_error(&root, &root) + self.radius;
        if least > 0.0 && residual < 0.9 * least * least {
            root.widened(residual / (least + (least * least - residual).sqrt()))
        } else {
            Self::undefined()
        }
    }

    fn smooth_sine_cosine(self) -> (Self, Self) {
        let (first_sine, first_cosine) = self.centre().sine_cosine();
        let (mut sine, mut cosine) = (Self::flat(first_sine, 0.0), Self::flat(first_cosine, 0.0));
        // The series of exp(Σ |aₖ| tᵏ) bounds both term by term, so its tail bounds theirs.
        let mut majorant = Self::flat(1.0, 0.0);
        let rate: [f64; N] = from_fn(|j| j as f64 * self.terms[j] * RADIANS_PER_DEGREE);
        for k in 1..N {
            let (mut s, mut c, mut m) = (0.0, 0.0, 0.0);
            for j in (1..=k).rev() {
                s += rate[j] * cosine.terms[k - j];
                c -= rate[j] * sine.terms[k - j];
                m += rate[j].abs() * majorant.terms[k - j];
            }
            let share = 1.0 / k as f64;
            (sine.terms[k], cosine.terms[k], majorant.terms[k]) = (s * share, c * share, m * share);
        }
        let total = ((self.spread() + self.radius) * RADIANS_PER_DEGREE * UPWARD).exp_m1();
        let error = total - majorant.spread() + LIBRARY_ERROR * (1.0 + 2.0 * N as f64 * total);
        (sine.widened(error), cosine.widened(error))
    }

    fn smooth_direction(y: Self, x: Self, near: f64) -> Self {
        let blur = x.radius + y.radius;
        let (x, y) = (x.with_radius(0.0), y.with_radius(0.0));
        let inverse = (x * x + y * y).smooth_reciprocal();
        let rate = (x * y.slope() - y * x.slope()) * inverse;
        let shift = blur * (x.size() + y.size()) * inverse.norm();
        if shift.is_nan() || shift >= 0.5 {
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
        let error = rate.radius + rate.terms[N - 1].abs() / N as f64 + shift / (1.0 - shift);
        let angle = Self {
            terms,
            radius: error * DEGREES_PER_RADIAN,
        };
        angle.widened(LIBRARY_ERROR * (180.0 + angle.spread()))
    }
}
