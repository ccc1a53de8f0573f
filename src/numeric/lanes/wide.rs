//! Arithmetic on one vector of the instruction set at hand.
//!
//! Lanes cannot branch or call the platform's library. So a choice computes both sides and selects
//! one, and a function is reduced to a small argument and summed as a Taylor polynomial.
//!
//! All of it must be inlined into the kernel, or it is compiled without that instruction set.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

use super::lowering::ROUNDER;
use crate::numeric::real::SEAM;
use crate::numeric::{DEGREES_PER_RADIAN, RADIANS_PER_DEGREE};

/// The token that shows the instruction set to be present, and one `f64` for each lane.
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
                self.$method(self.splat(other))
            }
        }
    )*};
}

operators! { Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s, }

/// Taylor's coefficients, by powers of x², of (sin x − x) / x³ and of (cos x − 1) / x². Up to 45°,
/// the first term left out is below 3e-18.
const SINE: [f64; 8] = alternating_factorials(3);
const COSINE: [f64; 8] = alternating_factorials(2);
/// The same of (atan x − x) / x³. Up to 22.5°, the first term left out is below 1e-18.
const ARCTANGENT: [f64; 20] = {
    let (mut terms, mut k) = ([0.0; 20], 0);
    while k < terms.len() {
        terms[k] = if k % 2 == 0 { -1.0 } else { 1.0 } / (2 * k + 3) as f64;
        k += 1;
    }
    terms
};

/// −1/n!, 1/(n + 2)!, −1/(n + 4)!, …, where n is `first`, which is 2 or 3.
const fn alternating_factorials(first: usize) -> [f64; 8] {
    let (mut terms, mut k) = ([-1.0 / (first * (first - 1)) as f64; 8], 1);
    while k < terms.len() {
        terms[k] = -terms[k - 1] / ((first + 2 * k) * (first + 2 * k - 1)) as f64;
        k += 1;
    }
    terms
}

impl<S: Simd> Wide<S> {
    /// The value in every lane.
    #[inline(always)]
    pub fn splat(self, value: f64) -> Self {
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
        let simd = self.0;
        let is_below = simd.less_than_f64s(self.1, bound.1);
        Wide(simd, simd.select_f64s(is_below, then.1, otherwise.1))
    }

    /// In degrees, and exact where the scalar one is.
    #[inline(always)]
    pub fn sine_cosine(self) -> (Self, Self) {
        // Taking off the nearest number of quarter turns is exact, and leaves at most 45°.
        let quarters = self.mul_add(self.splat(1.0 / 90.0), self.splat(ROUNDER)) - ROUNDER;
        let rest = quarters.mul_add(self.splat(-90.0), self);
        let x = rest * RADIANS_PER_DEGREE;
        let square = x * x;
        let sine = (x * square).mul_add(square.polynomial(&SINE), x);
        let cosine = square.mul_add(square.polynomial(&COSINE), self.splat(1.0));
        // At exactly ±30°, the sine is ±½.
        let from_thirty = (rest.abs() - 30.0).abs();
        let sine = from_thirty.below(self.splat(f64::MIN_POSITIVE), rest * (1.0 / 60.0), sine);

        // Less whole turns, q quarters are left, from −2 to 2. Their cosine is 1 − |q|, and their
        // sine q (2 − |q|). The addition theorems turn the result by them.
        let quarter = quarters - (quarters + 4.0 * ROUNDER - 4.0 * ROUNDER);
        let its_cosine = self.splat(1.0) - quarter.abs();
        let its_sine = quarter * (self.splat(2.0) - quarter.abs());
        (
            sine.mul_add(its_cosine, cosine * its_sine),
            cosine * its_cosine - sine * its_sine,
        )
    }

    /// The direction of (x, self), in (−180°, 180°].
    #[inline(always)]
    pub fn direction(self, x: Self) -> Self {
        let (zero, rise, run) = (self.splat(0.0), self.abs(), x.abs());
        // Mirrored into the first eighth of the turn.
        let (short, long) = (rise.below(run, rise, run), rise.below(run, run, rise));
        // Past 22.5°, whose tangent is √2 − 1, it is measured from 45°.
        let edge = long * (std::f64::consts::SQRT_2 - 1.0);
        let tangent =
            short.below(edge, short, short - long) / short.below(edge, long, short + long);
        let square = tangent * tangent;
        let angle =
            (tangent + tangent * square * square.polynomial(&ARCTANGENT)) * DEGREES_PER_RADIAN;
        let angle = short.below(edge, angle, angle + 45.0);
        // Mirrored back: in the diagonal, in the y axis, and in the x axis.
        let angle = rise.below(run, angle, self.splat(90.0) - angle);
        let angle = x.below(zero, self.splat(180.0) - angle, angle);
        // On the seam it is 180° and not −180°. The product with zero keeps a NaN.
        let below_axis = angle.below(self.splat(180.0 - SEAM), zero - angle, angle * 0.0 + 180.0);
        self.below(zero, below_axis, angle)
    }

    /// Horner's rule on the even and the odd terms apart, so that the processor can overlap the
    /// two.
    #[inline(always)]
    fn polynomial<const N: usize>(self, terms: &[f64; N]) -> Self {
        const { assert!(N.is_multiple_of(2)) };
        let square = self * self;
        let mut even = self.splat(terms[N - 2]);
        let mut odd = self.splat(terms[N - 1]);
        for k in (0..N / 2 - 1).rev() {
            even = even.mul_add(square, self.splat(terms[2 * k]));
            odd = odd.mul_add(square, self.splat(terms[2 * k + 1]));
        }
        odd.mul_add(self, even)
    }

    /// `self · factor + term`, rounded once.
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Wide(self.0, self.0.mul_add_f64s(self.1, factor.1, term.1))
    }
}
