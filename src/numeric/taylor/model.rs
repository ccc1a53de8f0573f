//! What all polynomial enclosures share: a polynomial on the cube [−1, 1]ⁿ, and a radius that bounds all it leaves out.
//!
//! While only smooth operations are used, the radius bounds the sum of the sizes of the missing coefficients. At a kink
//! the result falls back to a constant, and the radius bounds values alone.

use std::ops::{Div, Neg};

use crate::numeric::interval::{Interval, LIBRARY_ERROR};
use crate::numeric::loops::LoopEquations;
use crate::numeric::real::{DEGREES_PER_RADIAN, InPlace, RADIANS_PER_DEGREE, Real, whole_power};

/// The relative error of one rounding.
pub(super) const ROUNDING: f64 = f64::EPSILON / 2.0;
/// Covers the roundings made in computing a bound itself.
pub(super) const UPWARD: f64 = 1.0 + 64.0 * f64::EPSILON;

pub trait TaylorModel: InPlace + Div<Output = Self> + Neg<Output = Self> {
    const DEGREE: usize;

    fn flat(centre: f64, radius: f64) -> Self;
    fn centre(&self) -> f64;
    fn radius(&self) -> f64;
    /// The sum of the sizes of all coefficients but the constant.
    fn spread(&self) -> f64;
    fn with_radius(self, radius: f64) -> Self;
    fn times(self, factor: f64) -> Self;
    fn range(&self) -> Interval;

    fn undefined() -> Self {
        Self::flat(f64::NAN, f64::NAN)
    }

    fn enclosing(range: Interval) -> Self {
        let centre = range.middle();
        let ball = Self::flat(
            centre,
            (range.high - centre).max(centre - range.low) * UPWARD,
        );
        if ball.is_bounded() {
            ball
        } else {
            Self::undefined()
        }
    }

    fn is_bounded(&self) -> bool {
        self.norm().is_finite()
    }

    fn norm(&self) -> f64 {
        self.centre().abs() + self.spread() + self.radius()
    }

    fn widened(self, error: f64) -> Self {
        self.with_radius((self.radius() + error) * UPWARD)
    }

    fn plus(self, amount: f64) -> Self {
        self + Self::flat(amount, 0.0)
    }

    /// `self / centre − 1`, the argument of the binomial and logarithmic series.
    fn relative_change(self) -> Self {
        let ratio = self.times(1.0 / self.centre());
        ratio.widened(ROUNDING * ratio.norm()).plus(-1.0)
    }

    fn smooth_reciprocal(self) -> Self {
        let series =
            power_series(self.relative_change(), |term, _| -term, 1.0).times(1.0 / self.centre());
        series.widened(ROUNDING * series.norm())
    }

    /// `self` to a real power, by the binomial series.
    fn smooth_power(self, exponent: f64) -> Self {
        if self.centre() <= 0.0 {
            return Self::undefined();
        }
        let next = |term: f64, k: f64| term * (exponent - k + 1.0) / k;
        let growth = 1.0 + (exponent + 1.0).abs() / (Self::DEGREE + 2) as f64;
        let series =
            power_series(self.relative_change(), next, growth).times(self.centre().powf(exponent));
        series.widened(LIBRARY_ERROR * series.norm())
    }

    fn smooth_square_root(self) -> Self {
        self.smooth_power(0.5)
    }

    fn smooth_logarithm(self) -> Self {
        let next = |term: f64, k: f64| if k == 1.0 { 1.0 } else { -term * (k - 1.0) / k };
        let start = self.centre().logarithm();
        power_series(self.relative_change(), next, 1.0)
            .plus(-1.0)
            .plus(start)
            .widened(LIBRARY_ERROR * start.abs())
    }

    fn smooth_exponential(self) -> Self {
        let growth = 1.0 / (Self::DEGREE + 2) as f64;
        let series = power_series(self.plus(-self.centre()), |term, k| term / k, growth)
            .times(self.centre().exp());
        series.widened(LIBRARY_ERROR * series.norm())
    }

    fn smooth_sine_cosine(self) -> (Self, Self) {
        let change = self.plus(-self.centre()).times(RADIANS_PER_DEGREE);
        let (size, (sine, cosine)) = (change.norm(), self.centre().sine_cosine());
        let cycle = [sine, cosine, -sine, -cosine];
        let expand = |first: usize| {
            let (mut sum, mut tail) = (Self::flat(cycle[(first + Self::DEGREE) % 4], 0.0), size);
            for k in (1..=Self::DEGREE).rev() {
                sum = (sum * change)
                    .times(1.0 / k as f64)
                    .plus(cycle[(first + k - 1) % 4]);
                tail *= size / (k + 1) as f64;
            }
            sum.widened((tail + 2.0 * LIBRARY_ERROR) * size.exp())
        };
        (expand(0), expand(1))
    }

    fn smooth_direction(y: Self, x: Self, near: f64) -> Self {
        let (x0, y0) = (x.centre(), y.centre());
        let tangent = (y.times(x0) - x.times(y0)) / (x.times(x0) + y.times(y0));
        let next = |term: f64, k: f64| -term * (2.0 * k - 1.0) / (2.0 * k + 1.0);
        let turn = (tangent * power_series(tangent * tangent, next, 1.0)).times(DEGREES_PER_RADIAN);
        turn.plus(f64::direction(y0, x0, near))
            .widened(LIBRARY_ERROR * (180.0 + turn.norm()))
    }
}

/// Σ aₖ zᵏ, where a₀ = 1, aₖ = `next(aₖ₋₁, k)`, and past the degree each term is at most `growth` times the last.
fn power_series<B: TaylorModel>(z: B, next: impl Fn(f64, f64) -> f64, growth: f64) -> B {
    let size = z.norm();
    if size * growth >= 1.0 {
        return B::undefined();
    }
    let (mut sum, mut power, mut term, mut total) =
        (B::flat(1.0, 0.0), B::flat(1.0, 0.0), 1.0, 0.0);
    for k in 1..=B::DEGREE {
        term = next(term, k as f64);
        power = power * z;
        sum = sum + power.times(term);
        total += (term * power.norm()).abs() * k as f64;
    }
    let first_omitted = next(term, (B::DEGREE + 1) as f64).abs() * size.powi(B::DEGREE as i32 + 1);
    sum.widened(first_omitted / (1.0 - size * growth) + LIBRARY_ERROR * total)
}

/// The smooth result where there is one, else the range of the function over the range of its argument.
fn or_enclosing<B: TaylorModel>(smooth: B, range: impl FnOnce() -> Interval) -> B {
    if smooth.is_bounded() {
        smooth
    } else {
        B::enclosing(range())
    }
}

/// How far a range may dip below zero by its own error, where the function only touches zero.
fn undershoot<B: TaylorModel>(ball: B) -> f64 {
    4.0 * ball.radius() + 1e-13 * ball.norm()
}

impl<B: TaylorModel> Real for B {
    fn constant(value: f64) -> B {
        B::flat(value, 0.0)
    }

    fn middle(self) -> f64 {
        self.centre()
    }

    fn scaled(self, factor: f64) -> B {
        self.times(factor)
    }

    fn shifted(self, amount: f64) -> B {
        self.plus(amount)
    }

    fn inverse_square(self, _threshold: f64, _blur: f64) -> B {
        self.smooth_reciprocal()
    }

    fn square_root(self, slack: f64) -> B {
        or_enclosing(self.smooth_square_root(), || {
            self.range().square_root(slack + undershoot(self))
        })
    }

    fn magnitude(self) -> B {
        let range = self.range();
        let (kept, overlap) = if self.centre() < 0.0 {
            (-self, range.high)
        } else {
            (self, -range.low)
        };
        match overlap {
            _ if overlap <= 0.0 => kept,
            _ if overlap < 0.25 * range.width() => kept.plus(overlap).widened(overlap),
            _ => B::enclosing(range.magnitude()),
        }
    }

    fn sign(self) -> B {
        B::enclosing(self.range().sign())
    }

    fn lesser(self, other: B) -> B {
        let (kept, dropped) = if self.centre() < other.centre() {
            (self, other)
        } else {
            (other, self)
        };
        // The polynomials are compared alone, or each link of a chain of minima would double the radius.
        let overlap = (kept.with_radius(0.0) - dropped.with_radius(0.0))
            .range()
            .high;
        let radius = -(-kept.radius()).lesser(-dropped.radius());
        match overlap {
            _ if overlap + kept.radius() + dropped.radius() <= 0.0 => kept,
            _ if overlap <= 0.0 => kept.with_radius(radius),
            _ => kept
                .with_radius(radius)
                .plus(-0.5 * overlap)
                .widened(0.5 * overlap),
        }
    }

    fn sine_cosine(self) -> (B, B) {
        self.smooth_sine_cosine()
    }

    fn direction(y: B, x: B, near: f64) -> B {
        or_enclosing(B::smooth_direction(y, x, near), || {
            Interval::direction(y.range(), x.range(), near)
        })
    }

    fn principal_direction(y: B, x: B) -> B {
        let angle = B::direction(y, x, 0.0);
        if angle.range().largest_magnitude() >= 180.0 {
            B::flat(0.0, 180.0)
        } else {
            angle
        }
    }

    fn wrapped(self) -> B {
        let start = 360.0 * (self.range().low / 360.0).floor();
        if self.range().high >= start + 360.0 {
            B::flat(180.0, 180.0)
        } else {
            self.plus(-start)
        }
    }

    fn logarithm(self) -> B {
        self.smooth_logarithm()
    }

    fn power(self, exponent: B) -> B {
        if exponent.spread() + exponent.radius() > 0.0 {
            return (exponent * self.smooth_logarithm()).smooth_exponential();
        }
        whole_power(self, exponent.centre()).unwrap_or_else(|| {
            let range = self.range();
            let touching =
                Interval::new(range.low.square_root(undershoot(self)).square(), range.high);
            or_enclosing(self.smooth_power(exponent.centre()), || {
                touching.power(exponent.range())
            })
        })
    }

    fn close_loops(
        loops: &LoopEquations,
        parameters: &[B],
        seed: &[f64],
        _slope: &[f64],
    ) -> Option<Vec<B>> {
        loops.enclose(parameters, seed)
    }

    fn settled(self, play: f64) -> B {
        if self.radius() < play {
            self.with_radius(0.0)
        } else {
            self
        }
    }
}
