//! One vector of the instruction set at hand. All of it must be inlined, or it is compiled without that set.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

use super::lowering::ROUNDER;
use crate::numeric::real::SEAM;
use crate::numeric::{DEGREES_PER_RADIAN, RADIANS_PER_DEGREE};

#[derive(Clone, Copy)]
pub struct Wide<S: Simd>(pub S, pub S::f64s);

macro_rules! operators {
    ($($operator:ident $method:ident $vector:ident,)*) => {$(
        impl<S: Simd> $operator for Wide<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Wide(self.0, self.0.$vector(self.1, other.1))
            }
        }

        impl<S: Simd> $operator<f64> for Wide<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.of(other))
            }
        }
    )*};
}

operators! { Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s, }

/// Taylor's coefficients, by x², of (sin x − x) / x³ and of (cos x − 1) / x². They are enough up to 45°.
const SINE: [f64; 8] = alternating_factorials(3);
const COSINE: [f64; 8] = alternating_factorials(2);
/// The same of (atan x − x) / x³, up to 22.5°.
const TANGENT: [f64; 20] = {
    let (mut terms, mut k) = ([0.0; 20], 0);
    while k < terms.len() {
        terms[k] = if k % 2 == 0 { -1.0 } else { 1.0 } / (2 * k + 3) as f64;
        k += 1;
    }
    terms
};

const fn alternating_factorials(first: usize) -> [f64; 8] {
    let (mut terms, mut k) = ([-1.0 / (first * (first - 1)) as f64; 8], 1);
    while k < terms.len() {
        terms[k] = -terms[k - 1] / ((first + 2 * k) * (first + 2 * k - 1)) as f64;
        k += 1;
    }
    terms
}

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub fn of(self, value: f64) -> Self {
        Wide(self.0, self.0.splat_f64s(value))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Wide(self.0, self.0.abs_f64s(self.1))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Wide(self.0, self.0.sqrt_f64s(self.1))
    }

    /// `then` where this is below `bound`, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        Wide(
            self.0,
            self.0
                .select_f64s(self.0.less_than_f64s(self.1, bound.1), then.1, otherwise.1),
        )
    }

    /// In degrees, and exact where the scalar one is.
    #[inline(always)]
    pub fn sine_cosine(self) -> (Self, Self) {
        let quarters = self.mul_add(self.of(1.0 / 90.0), self.of(ROUNDER)) - ROUNDER;
        let rest = quarters.mul_add(self.of(-90.0), self);
        let x = rest * RADIANS_PER_DEGREE;
        let square = x * x;
        let (sine, cosine) = (
            (x * square).mul_add(square.polynomial(&SINE), x),
            square.mul_add(square.polynomial(&COSINE), self.of(1.0)),
        );
        let sine =
            (rest.abs() - 30.0)
                .abs()
                .below(self.of(f64::MIN_POSITIVE), rest * (1.0 / 60.0), sine);
        let quarter = quarters - (quarters + 4.0 * ROUNDER - 4.0 * ROUNDER);
        let (its_cosine, its_sine) = (
            self.of(1.0) - quarter.abs(),
            quarter * (self.of(2.0) - quarter.abs()),
        );
        (
            sine.mul_add(its_cosine, cosine * its_sine),
            cosine * its_cosine - sine * its_sine,
        )
    }

    /// The direction of (x, self), in (−180°, 180°].
    #[inline(always)]
    pub fn direction(self, x: Self) -> Self {
        let (zero, rise, run) = (self.of(0.0), self.abs(), x.abs());
        let (short, long) = (rise.below(run, rise, run), rise.below(run, run, rise));
        // Past 22.5°, it is measured from 45°.
        let edge = long * (std::f64::consts::SQRT_2 - 1.0);
        let tangent =
            short.below(edge, short, short - long) / short.below(edge, long, short + long);
        let square = tangent * tangent;
        let angle = (tangent + tangent * square * square.polynomial(&TANGENT)) * DEGREES_PER_RADIAN;
        let angle = short.below(edge, angle, angle + 45.0);
        let angle = rise.below(run, angle, self.of(90.0) - angle);
        let angle = x.below(zero, self.of(180.0) - angle, angle);
        self.below(
            zero,
            angle.below(self.of(180.0 - SEAM), zero - angle, angle * 0.0 + 180.0),
            angle,
        )
    }

    /// In two chains, so that their steps overlap. N is even.
    #[inline(always)]
    fn polynomial<const N: usize>(self, terms: &[f64; N]) -> Self {
        let (square, mut even, mut odd) =
            (self * self, self.of(terms[N - 2]), self.of(terms[N - 1]));
        for k in (0..N / 2 - 1).rev() {
            (even, odd) = (
                even.mul_add(square, self.of(terms[2 * k])),
                odd.mul_add(square, self.of(terms[2 * k + 1])),
            );
        }
        odd.mul_add(self, even)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Wide(self.0, self.0.mul_add_f64s(self.1, factor.1, term.1))
    }
}
