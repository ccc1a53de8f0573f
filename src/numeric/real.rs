//! The operations that every number type offers, and their meaning on plain numbers.
//!
//! A formula is written once, against [`Real`], and each type gives another kind of answer:
//!
//! ```text
//! fn height<T: Real>(angle: T) -> T { angle.sine_cosine().0.scaled(40.0) }
//!
//! height(30.0)                           20
//! height(Interval::new(30.0, 90.0))      [20, 40], rounded outward
//! height(Series::monomial(30.0, 5.0, 1)) 20 + 3.02 t − 0.076 t² − … ± 3e-12, at 30° + 5° t
//! ```
//!
//! Every type but `f64` is an *enclosure*: it stands for a set of values, and the result of an
//! operation holds the exact result for each of them. Where a type cannot bound a result, it gives
//! NaN, and the caller tries again on a smaller set.
//!
//! Angles are in degrees, so that whole and quarter turns are exact.

use std::cmp::Ordering;
use std::f64::consts::PI;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::interval::Interval;
use super::loops::LoopEquations;

pub const RADIANS_PER_DEGREE: f64 = PI / 180.0;
pub const DEGREES_PER_RADIAN: f64 = 180.0 / PI;

/// A number type that formulas run on. NaN stands for "no value" and passes through every
/// operation.
pub trait Real: InPlace + Div<Output = Self> + Neg<Output = Self> {
    /// It is one number, and no enclosure.
    const IS_PLAIN: bool = false;

    fn constant(value: f64) -> Self;

    /// Stands for any value in the range. A plain number is its middle.
    fn bounded_by(range: Interval) -> Self;

    /// Holds every value that it stands for.
    fn outer_range(self) -> Interval;

    /// A plain number that stands for this one, such as when a pivot is chosen.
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

    /// The absolute value.
    fn magnitude(self) -> Self;

    /// Has no value at zero, where `abs` has no derivative.
    fn sign(self) -> Self;

    /// The minimum. Unlike `f64::min`, it is NaN if either side is.
    fn lesser(self, other: Self) -> Self;

    /// `positive` where this is above zero, and `other` elsewhere. A side that is nowhere taken need
    /// have no value.
    fn select(self, positive: Self, other: Self) -> Self;

    fn sine_cosine(self) -> (Self, Self);

    /// The direction of (x, y), on the turn nearest to `near`. An enclosure picks that turn for its
    /// middle, and is continuous from there.
    fn direction(y: Self, x: Self, near: f64) -> Self;

    /// The direction of (x, y), which jumps from 180° to −180°.
    fn principal_direction(y: Self, x: Self) -> Self;

    /// The same angle from 0° up to 360°.
    fn wrapped(self) -> Self;

    /// The natural logarithm.
    fn logarithm(self) -> Self;

    fn power(self, exponent: Self) -> Self;

    /// The solution of the loops near `seed`. Two solutions meet at a singular pose, and `slope`
    /// then picks the one that leaves in about that direction.
    fn close_loops(
        loops: &LoopEquations,
        parameters: &[Self],
        seed: &[f64],
        slope: &[f64],
    ) -> Option<Vec<Self>>;

    // Each of the rest matters to one kind of number only, and does nothing special for the others.

    /// Whether this is an `f64` and zero. Enclosures deal with a vanishing divisor themselves.
    fn is_plain_zero(self) -> bool {
        false
    }

    /// Makes an `f64` zero if it is within `threshold` of that.
    fn zero_within(self, _threshold: f64) -> Self {
        self
    }

    /// Makes a germ vanish exactly at its singular pose, if it is within `threshold` of zero there.
    /// Zeros within `blur` of the pose, measured in t, are moved onto it.
    fn snapped(self, _threshold: f64, _blur: f64) -> Self {
        self
    }

    /// One over a squared distance that may vanish, as a kite's diagonal does. A germ is first
    /// [snapped](Real::snapped).
    fn inverse_square(self, _threshold: f64, _blur: f64) -> Self {
        Self::constant(1.0) / self
    }

    /// Becomes the product with an [inverse square](Real::inverse_square). The caller knows that
    /// `a` vanishes at least as fast as the square, so a germ cancels the pole.
    fn set_times_inverse(&mut self, a: &Self, inverse: &Self) {
        self.set_product(a, inverse);
    }

    /// Drops a Taylor model's error bound if it is below `play`. Down a long chain of joints the
    /// bounds would grow exponentially, although the true errors do not. The result encloses a
    /// mechanism whose joint is off by that much.
    fn settled(self, _play: f64) -> Self {
        self
    }
}

/// The commonest operations, with the result written straight into `self`. For a large type, a copy
/// costs as much as the arithmetic.
pub trait InPlace: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    fn set_sum(&mut self, a: &Self, b: &Self, subtracts: bool) {
        *self = if subtracts { *a - *b } else { *a + *b };
    }

    fn set_product(&mut self, a: &Self, b: &Self) {
        *self = *a * *b;
    }

    fn set_multiple(&mut self, a: &Self, factor: f64);

    fn add_multiple(&mut self, a: &Self, factor: f64) {
        let mut multiple = *a;
        multiple.set_multiple(a, factor);
        *self = *self + multiple;
    }

    fn set_square(&mut self, a: &Self) {
        self.set_product(a, a);
    }
}

/// A plain angle this many degrees short of the jump in its range is taken to be on it, so that
/// rounding does not turn 0° into 359.99…°. It is about 2,000 units in the last place of 360.
pub(super) const SEAM: f64 = 1e-10;

/// Repeated squaring serves exponents up to this. Above it, a base of two or more overflows anyway.
const LARGEST_WHOLE_EXPONENT: f64 = 1024.0;

impl InPlace for f64 {
    fn set_multiple(&mut self, a: &Self, factor: f64) {
        *self = a.scaled(factor);
    }
}

impl Real for f64 {
    const IS_PLAIN: bool = true;

    fn constant(value: f64) -> f64 {
        value
    }

    fn bounded_by(range: Interval) -> f64 {
        range.middle()
    }

    fn outer_range(self) -> Interval {
        Interval::new(self, self)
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

    fn select(self, positive: f64, other: f64) -> f64 {
        match self.partial_cmp(&0.0) {
            Some(Ordering::Greater) => positive,
            Some(_) => other,
            None => f64::NAN,
        }
    }

    fn sine_cosine(self) -> (f64, f64) {
        // Taking off whole and quarter turns is exact, and leaves at most 45°. The slow remainder
        // is skipped for the usual angles.
        let within_turn = if self.abs() < 720.0 {
            self
        } else {
            self % 360.0
        };
        let quarters = (within_turn / 90.0 + 0.5f64.copysign(within_turn)) as i32;
        let rest = within_turn - 90.0 * f64::from(quarters);
        let (mut sine, cosine) = (rest * RADIANS_PER_DEGREE).sin_cos();
        // The only other angle with a rational sine. The library gives 0.49999999999999994.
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
        // A shortcut for what is clearly on the right turn.
        if (angle - near).abs() < 179.0 {
            return angle;
        }
        // Into (near − 180°, near + 180°]. What lies on the seam goes to the upper end.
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

/// How far [`Real::direction`] has moved `angle`, its result for these arguments, to put it on the
/// seam: up to [`SEAM`], and nearly always zero. An enclosure must widen by that.
pub(super) fn moved_onto_seam(angle: f64, y: f64, x: f64, near: f64) -> f64 {
    if angle < near + 180.0 {
        0.0
    } else {
        (f64::direction(y, x, angle) - angle).abs()
    }
}

/// The maximum. Unlike `f64::max`, it is NaN if either side is, so a failed bound is not lost.
pub(super) fn greater(a: f64, b: f64) -> f64 {
    -(-a).lesser(-b)
}

/// `base` to a whole power by repeated squaring, which also serves a negative base. `None` for any
/// other exponent.
pub(super) fn whole_power<T: Real>(base: T, exponent: f64) -> Option<T> {
    if exponent.fract() != 0.0 || exponent.abs() > LARGEST_WHOLE_EXPONENT {
        return None;
    }
    // One, unless the base has no value.
    let mut result = base.scaled(0.0) + T::constant(1.0);
    let mut factor = base;
    let mut bits = exponent.abs() as u32;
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
