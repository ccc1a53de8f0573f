//! The operations that every number type offers. Angles are in degrees, so that whole and quarter turns are exact.

use std::f64::consts::PI;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::loops::LoopEquations;

pub const RADIANS_PER_DEGREE: f64 = PI / 180.0;
pub const DEGREES_PER_RADIAN: f64 = 180.0 / PI;

/// An angle this close to the end of its range is on it: rounding must not turn 0° into 359.99…°.
pub(super) const SEAM: f64 = 1e-10;

/// The commonest operations, written straight to their place. For a large type a copy costs as much as the arithmetic.
pub trait InPlace: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    fn set_sum(&mut self, a: &Self, b: &Self, subtracts: bool) {
        *self = if subtracts { *a - *b } else { *a + *b };
    }
    fn set_product(&mut self, a: &Self, b: &Self) {
        *self = *a * *b;
    }
    fn set_multiple(&mut self, a: &Self, factor: f64);
    fn set_square(&mut self, a: &Self) {
        self.set_product(a, a);
    }
}

/// NaN stands for "no value" and passes through every operation.
pub trait Real: InPlace + Div<Output = Self> + Neg<Output = Self> {
    fn constant(value: f64) -> Self;
    /// A plain number that stands for this one.
    fn middle(self) -> f64;
    fn scaled(self, factor: f64) -> Self;
    fn shifted(self, amount: f64) -> Self {
        self + Self::constant(amount)
    }
    fn square(self) -> Self {
        self * self
    }
    /// Arguments down to `-slack` count as zero.
    fn square_root(self, slack: f64) -> Self;
    fn magnitude(self) -> Self;
    /// Has no value at zero, where `abs` has no derivative.
    fn sign(self) -> Self;
    fn lesser(self, other: Self) -> Self;
    fn sine_cosine(self) -> (Self, Self);
    /// The direction of (x, y), on the turn nearest to `near`.
    fn direction(y: Self, x: Self, near: f64) -> Self;
    /// The direction of (x, y), which jumps from 180° to −180°.
    fn principal_direction(y: Self, x: Self) -> Self;
    fn wrapped(self) -> Self;
    fn logarithm(self) -> Self;
    fn power(self, exponent: Self) -> Self;

    /// The solution of the loops near `seed`. Where that is singular, `slope` says which way it leaves there.
    fn close_loops(
        loops: &LoopEquations,
        parameters: &[Self],
        seed: &[f64],
        slope: &[f64],
    ) -> Option<Vec<Self>>;

    /// Only a plain number can be; the other types deal with a vanishing divisor themselves.
    fn is_plain_zero(self) -> bool {
        false
    }
    /// Likewise only a plain number is changed.
    fn zero_within(self, _threshold: f64) -> Self {
        self
    }
    /// At a singular pose, a closure margin within `threshold` of zero is zero.
    fn snapped(self, _threshold: f64, _blur: f64) -> Self {
        self
    }
    /// One over a squared distance that may vanish, as a kite's diagonal does.
    fn inverse_square(self, _threshold: f64, _blur: f64) -> Self {
        Self::constant(1.0) / self
    }
    /// The product with such an inverse, of something that is known to vanish with the square.
    fn times_inverse(self, inverse: Self) -> Self {
        self * inverse
    }
    /// Forgets an error bound below `play`, which would otherwise grow exponentially down a long chain.
    fn settled(self, _play: f64) -> Self {
        self
    }
}

impl InPlace for f64 {
    fn set_multiple(&mut self, a: &Self, factor: f64) {
        *self = a.scaled(factor);
    }
}

impl Real for f64 {
    fn constant(value: f64) -> f64 {
        value
    }

    fn middle(self) -> f64 {
        self
    }

    fn scaled(self, factor: f64) -> f64 {
        self * factor
    }

    fn close_loops(
        loops: &LoopEquations,
        parameters: &[f64],
        seed: &[f64],
        _slope: &[f64],
    ) -> Option<Vec<f64>> {
        loops.newton(parameters, seed)
    }

    fn is_plain_zero(self) -> bool {
        self == 0.0
    }

    fn zero_within(self, threshold: f64) -> f64 {
        if self.abs() <= threshold { 0.0 } else { self }
    }

    fn square_root(self, slack: f64) -> f64 {
        if self < 0.0 && self >= -slack {
            0.0
        } else {
            self.sqrt()
        }
    }

    fn magnitude(self) -> f64 {
        self.abs()
    }

    fn sign(self) -> f64 {
        if self == 0.0 { f64::NAN } else { self.signum() }
    }

    fn lesser(self, other: f64) -> f64 {
        if self < other || self.is_nan() {
            self
        } else {
            other
        }
    }

    fn sine_cosine(self) -> (f64, f64) {
        let within_turn = if self.abs() < 720.0 {
            self
        } else {
            self % 360.0
        };
        let quarters = (within_turn / 90.0 + 0.5f64.copysign(within_turn)) as i32;
        let rest = within_turn - 90.0 * f64::from(quarters);
        let (mut sine, cosine) = (rest * RADIANS_PER_DEGREE).sin_cos();
        if rest.abs() == 30.0 {
            sine = 0.5f64.copysign(rest);
        }
        match quarters.rem_euclid(4) {
            0 => (sine, cosine),
            1 => (cosine, -sine),
            2 => (-sine, -cosine),
            _ => (-cosine, sine),
        }
    }

    fn direction(y: f64, x: f64, near: f64) -> f64 {
        if x == 0.0 && y == 0.0 {
            return f64::NAN;
        }
        let angle = y.atan2(x) * DEGREES_PER_RADIAN;
        if (angle - near).abs() < 179.0 {
            return angle;
        }
        let turns = ((near + 180.0 + SEAM - angle) / 360.0).floor();
        (angle + 360.0 * turns).lesser(near + 180.0)
    }

    fn principal_direction(y: f64, x: f64) -> f64 {
        Self::direction(y, x, 0.0)
    }

    fn wrapped(self) -> f64 {
        let angle = self.rem_euclid(360.0);
        if angle > 360.0 - SEAM { 0.0 } else { angle }
    }

    fn logarithm(self) -> f64 {
        if self > 0.0 { self.ln() } else { f64::NAN }
    }

    fn power(self, exponent: f64) -> f64 {
        if self.is_nan() || exponent.is_nan() || (self == 0.0 && exponent < 0.0) {
            f64::NAN
        } else {
            self.powf(exponent)
        }
    }
}

/// `base` to a whole power by repeated squaring, which also serves a negative base.
pub(super) fn whole_power<T: Real>(base: T, exponent: f64) -> Option<T> {
    if exponent.fract() != 0.0 || exponent.abs() > 1024.0 {
        return None;
    }
    let (mut result, mut factor, mut bits) = (
        base.scaled(0.0) + T::constant(1.0),
        base,
        exponent.abs() as u32,
    );
    while bits > 0 {
        if bits & 1 == 1 {
            result = result * factor;
        }
        factor = factor.square();
        bits >>= 1;
    }
    Some(if exponent < 0.0 {
        T::constant(1.0) / result
    } else {
        result
    })
}
