//! What all Taylor models share, and the smooth functions of one.
//!
//! # The norm
//!
//! Write ‖f‖ for the sum of the sizes of the coefficients of f. Every bound in this folder comes
//! from three of its properties:
//!
//! ```text
//! |f(t)| ≤ ‖f‖ on the cube        ‖f + g‖ ≤ ‖f‖ + ‖g‖        ‖f · g‖ ≤ ‖f‖ · ‖g‖
//! ```
//!
//! While only smooth operations are used, a model p ± r claims ‖f − p‖ ≤ r. That is more than a
//! bound on values: it survives a division by t, which germs and singular loops rely on. Past a
//! kink, f has no power series, and r bounds values alone. The same derivations then hold with the
//! greatest size of the error in place of its norm.
//!
//! # Smooth functions
//!
//! A function of x = c + d, where c is the constant term, is its Taylor series about c, summed in
//! the model's own arithmetic. That arithmetic bounds its own truncation and rounding. What is left
//! to add is the tail of the series, and the error in the numbers that were put in. In the
//! comments, u is the unit roundoff [`ROUNDING`] and n the degree.

use std::ops::{Div, Neg};

use crate::numeric::interval::Interval;
use crate::numeric::real::{
    DEGREES_PER_RADIAN, InPlace, RADIANS_PER_DEGREE, Real, moved_onto_seam,
};
use crate::numeric::rounding::{LIBRARY_ERROR, ROUNDING, UPWARD};

/// A polynomial on the cube [−1, 1]ⁿ, and a radius that bounds all that it leaves out.
///
/// The radius is never negative. A model that is not [bounded](TaylorModel::is_bounded) claims
/// nothing. Each `smooth_` function gives such a one unless it is smooth on the whole cube.
pub trait TaylorModel: InPlace + Div<Output = Self> + Neg<Output = Self> {
    const DEGREE: usize;

    /// The constant polynomial `centre`, with this radius.
    fn flat(centre: f64, radius: f64) -> Self;

    /// The constant term, which is the polynomial's value in the middle of the cube.
    fn centre(&self) -> f64;

    fn radius(&self) -> f64;

    /// The sum of the sizes of all coefficients but the constant.
    fn spread(&self) -> f64;

    /// The same polynomial with another radius. The caller answers for what that claims.
    fn with_radius(self, radius: f64) -> Self;

    fn times(self, factor: f64) -> Self;

    /// Holds every value on the cube.
    fn range(&self) -> Interval;

    fn undefined() -> Self {
        Self::flat(f64::NAN, f64::NAN)
    }

    /// Holds any function whose values lie in `range`.
    fn enclosing(range: Interval) -> Self {
        let centre = range.middle();
        let radius = (range.high - centre).max(centre - range.low) * UPWARD;
        let model = Self::flat(centre, radius);
        if model.is_bounded() {
            model
        } else {
            Self::undefined()
        }
    }

    fn is_bounded(&self) -> bool {
        self.norm().is_finite()
    }

    /// Bounds ‖f‖, and so |f|, for every f that the model holds, up to the rounding of this sum.
    fn norm(&self) -> f64 {
        self.centre().abs() + self.spread() + self.radius()
    }

    fn widened(self, error: f64) -> Self {
        debug_assert!(is_radius(error));
        self.with_radius((self.radius() + error) * UPWARD)
    }

    fn plus(self, amount: f64) -> Self {
        self + Self::flat(amount, 0.0)
    }

    /// 1/x = (1 − z + z² − …) / c, where z = x/c − 1.
    fn smooth_reciprocal(self) -> Self {
        let geometric = power_series(relative_change(self), |term, _| -term, 1.0);
        let reciprocal = geometric.times(1.0 / self.centre());
        // The factor 1/c was rounded once.
        reciprocal.widened(ROUNDING * reciprocal.norm())
    }

    /// xᵖ = cᵖ (1 + z)ᵖ, by the binomial series.
    fn smooth_power(self, exponent: f64) -> Self {
        if self.centre() <= 0.0 {
            return Self::undefined();
        }
        let next = |term: f64, k: f64| term * (exponent - k + 1.0) / k;
        // |aₖ / aₖ₋₁| = |1 − (p + 1)/k| ≤ 1 + |p + 1| / k, and the tail has k ≥ n + 2.
        let growth = 1.0 + (exponent + 1.0).abs() / (Self::DEGREE + 2) as f64;
        let binomial = power_series(relative_change(self), next, growth);
        let power = binomial.times(self.centre().powf(exponent));
        power.widened(LIBRARY_ERROR * power.norm())
    }

    fn smooth_square_root(self) -> Self {
        self.smooth_power(0.5)
    }

    /// ln x = ln c + z − z²/2 + z³/3 − …
    fn smooth_logarithm(self) -> Self {
        let next = |term: f64, k: f64| if k == 1.0 { 1.0 } else { -term * (k - 1.0) / k };
        let at_centre = self.centre().logarithm();
        // `power_series` starts at one, which this series lacks.
        power_series(relative_change(self), next, 1.0)
            .plus(-1.0)
            .plus(at_centre)
            .widened(LIBRARY_ERROR * at_centre.abs())
    }

    /// eˣ = eᶜ (1 + d + d²/2 + …).
    fn smooth_exponential(self) -> Self {
        // aₖ / aₖ₋₁ = 1/k, and the tail has k ≥ n + 2.
        let growth = 1.0 / (Self::DEGREE + 2) as f64;
        let series = power_series(self.plus(-self.centre()), |term, k| term / k, growth);
        let exponential = series.times(self.centre().exp());
        exponential.widened(LIBRARY_ERROR * exponential.norm())
    }

    /// Sums f(c) + f′(c) d + f″(c) d²/2 + … by Horner's rule, with d in radians.
    ///
    /// No derivative exceeds one. So with s = ‖d‖, the tail is at most the sum of sᵏ/k! for k > n,
    /// which is below eˢ · sⁿ⁺¹/(n + 1)!. A relative error ε in the coefficients adds at most ε·eˢ.
    /// One `LIBRARY_ERROR` is for sin c and cos c, and one for the rounded factors 1/k and π/180.
    fn smooth_sine_cosine(self) -> (Self, Self) {
        let change = self.plus(-self.centre()).times(RADIANS_PER_DEGREE);
        let size = change.norm();
        let (sine, cosine) = self.centre().sine_cosine();
        // The sine's derivatives at c, which repeat. Those of the cosine start one further on.
        let derivatives = [sine, cosine, -sine, -cosine];
        let expand = |first: usize| {
            let mut sum = Self::flat(derivatives[(first + Self::DEGREE) % 4], 0.0);
            let mut tail = size;
            for k in (1..=Self::DEGREE).rev() {
                sum = (sum * change)
                    .times(1.0 / k as f64)
                    .plus(derivatives[(first + k - 1) % 4]);
                tail *= size / (k + 1) as f64;
            }
            sum.widened((tail + 2.0 * LIBRARY_ERROR) * size.exp())
        };
        (expand(0), expand(1))
    }

    /// The direction at the centre, plus the angle from there to (x, y).
    ///
    /// That angle's tangent w is the cross product of the two vectors over their dot product. If
    /// the division succeeds, the dot product stays positive, and the angle is atan w = w
    /// (1 − w²/3 + w⁴/5 − …).
    fn smooth_direction(y: Self, x: Self, near: f64) -> Self {
        let (x0, y0) = (x.centre(), y.centre());
        let tangent = (y.times(x0) - x.times(y0)) / (x.times(x0) + y.times(y0));
        let next = |term: f64, k: f64| -term * (2.0 * k - 1.0) / (2.0 * k + 1.0);
        let radians = tangent * power_series(tangent * tangent, next, 1.0);
        let turn = radians.times(DEGREES_PER_RADIAN);
        // `atan2` gives up to 180°, and the factor 180/π in `turn` is rounded.
        let rounding = LIBRARY_ERROR * (180.0 + turn.norm());
        // The constant of `turn` is zero, so `plus` is exact. The u·|start| that it allows for goes
        // to the rounding in adding whole turns.
        let start = f64::direction(y0, x0, near);
        turn.plus(start)
            .widened(rounding + moved_onto_seam(start, y0, x0, near))
    }
}

/// Whether this can be a model's radius. NaN can: it marks a model that claims nothing.
pub(super) fn is_radius(radius: f64) -> bool {
    radius >= 0.0 || radius.is_nan()
}

/// z = x/c − 1, the argument of the geometric, binomial and logarithmic series.
fn relative_change<M: TaylorModel>(x: M) -> M {
    let ratio = x.times(1.0 / x.centre());
    // The factor 1/c was rounded once.
    ratio.widened(ROUNDING * ratio.norm()).plus(-1.0)
}

/// Σ aₖ zᵏ, where a₀ = 1 and aₖ = `next(aₖ₋₁, k)`. For k ≥ n + 2, |aₖ| must be at most
/// `growth` · |aₖ₋₁|.
///
/// With s = ‖z‖, the tail is then below a geometric series: |aₙ₊₁| sⁿ⁺¹ / (1 − growth · s). Each
/// call of `next` rounds at most four times, so aₖ is off by less than k times `LIBRARY_ERROR`.
fn power_series<M: TaylorModel>(z: M, next: impl Fn(f64, f64) -> f64, growth: f64) -> M {
    let size = z.norm();
    if size * growth >= 1.0 {
        return M::undefined();
    }
    let mut sum = M::flat(1.0, 0.0);
    let mut power = M::flat(1.0, 0.0);
    let mut coefficient = 1.0;
    // Σ k ‖aₖ zᵏ‖.
    let mut weighted_size = 0.0;
    for k in 1..=M::DEGREE {
        coefficient = next(coefficient, k as f64);
        power = power * z;
        sum = sum + power.times(coefficient);
        weighted_size += (coefficient * power.norm()).abs() * k as f64;
    }
    let first_omitted =
        next(coefficient, (M::DEGREE + 1) as f64).abs() * size.powi(M::DEGREE as i32 + 1);
    let tail = first_omitted / (1.0 - size * growth);
    sum.widened(tail + LIBRARY_ERROR * weighted_size)
}
