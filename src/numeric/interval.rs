//! Interval arithmetic with outward rounding.
//!
//! An operation gives an interval that holds its result for all values of the operands:
//! `[1, 2] · [−3, 4] = [−6, 8]`. Each end is rounded once, to the nearest number, and is then moved
//! outward to the next one, which puts it beyond the exact end.
//!
//! Intervals forget that two operands are related: for x = [0, 1], `x − x` is [−1, 1]. So most
//! proofs use Taylor models. But an interval's ends may be infinite, so it can bound a formula
//! beside a pole, and it needs no derivative, so it serves at a kink.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::loops::LoopEquations;
use super::real::{InPlace, Real, greater, whole_power};
use super::rounding::LIBRARY_ERROR;
use super::taylor::{Series, TaylorModel};

/// The numbers from `low` to `high`, both included.
///
/// It is [not defined](Interval::is_defined) if an end is NaN, or if the ends are reversed, as in
/// an empty intersection. Arithmetic on defined intervals never reverses the ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

/// A crest this many turns outside an interval counts as inside, which covers the rounding in the
/// test. It costs no tightness, since a sinusoid is level there.
const CREST_SLACK: f64 = 1e-12;

impl Interval {
    pub const UNDEFINED: Interval = Interval::new(f64::NAN, f64::NAN);
    pub const EVERYTHING: Interval = Interval::new(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn new(low: f64, high: f64) -> Interval {
        Interval { low, high }
    }

    /// From the lesser to the greater.
    pub fn between(a: f64, b: f64) -> Interval {
        if a <= b {
            Interval::new(a, b)
        } else {
            Interval::new(b, a)
        }
    }

    /// `centre ± radius`, rounded outward.
    pub fn around(centre: f64, radius: f64) -> Interval {
        Interval::outward(centre - radius, centre + radius)
    }

    /// Whether it holds any number.
    pub fn is_defined(self) -> bool {
        self.low <= self.high
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// NaN if an end is.
    pub fn largest_magnitude(self) -> f64 {
        greater(self.low.abs(), self.high.abs())
    }

    /// The least interval that holds both.
    pub fn hull(self, other: Interval) -> Interval {
        Interval::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// What lies in both; not defined if nothing does.
    pub fn within(self, other: Interval) -> Interval {
        Interval::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// The same values in as few intervals as can be, ascending.
    pub fn joined(mut ranges: Vec<Interval>) -> Vec<Interval> {
        ranges.retain(|range| range.is_defined());
        ranges.sort_by(|a, b| a.low.total_cmp(&b.low));
        ranges.dedup_by(|next, kept| {
            let touches = next.low <= kept.high;
            if touches {
                *kept = kept.hull(*next);
            }
            touches
        });
        ranges
    }

    pub fn halves(self) -> [Interval; 2] {
        let middle = self.middle();
        [
            Interval::new(self.low, middle),
            Interval::new(middle, self.high),
        ]
    }

    fn is_reversed(self) -> bool {
        self.low > self.high
    }

    /// From ends that were each rounded once.
    fn outward(low: f64, high: f64) -> Interval {
        Interval::new(low.next_down(), high.next_up())
    }

    /// From ends that the mathematics library gave.
    fn from_library(low: f64, high: f64) -> Interval {
        let outward = |value: f64, way: f64| value * (1.0 + way * LIBRARY_ERROR * value.signum());
        Interval::outward(outward(low, -1.0), outward(high, 1.0))
    }

    /// One over each value but zero.
    fn reciprocal(self) -> Interval {
        match (self.low, self.high) {
            _ if !self.is_defined() => Interval::UNDEFINED,
            (low, high) if low > 0.0 || high < 0.0 => Interval::outward(1.0 / high, 1.0 / low),
            (0.0, 0.0) => Interval::UNDEFINED,
            (0.0, high) => Interval::new((1.0 / high).next_down(), f64::INFINITY),
            (low, 0.0) => Interval::new(f64::NEG_INFINITY, (1.0 / low).next_up()),
            _ => Interval::EVERYTHING,
        }
    }

    /// The range of a sinusoid with these values at the ends and a crest at `crest` degrees. It is
    /// monotonic between a crest and a trough, so only those and the ends can be extremes.
    fn sinusoid(self, at_low: f64, at_high: f64, crest: f64) -> Interval {
        // Whether the interval holds the angle, on any turn.
        let meets = |angle: f64| {
            let first_turn = ((self.low - angle) / 360.0 - CREST_SLACK).ceil();
            first_turn <= (self.high - angle) / 360.0 + CREST_SLACK
        };
        let ends = Interval::from_library(at_low.min(at_high), at_low.max(at_high));
        Interval::new(
            if meets(crest + 180.0) { -1.0 } else { ends.low },
            if meets(crest) { 1.0 } else { ends.high },
        )
    }
}

impl Add for Interval {
    type Output = Interval;
    fn add(self, other: Interval) -> Interval {
        let sum = Interval::outward(self.low + other.low, self.high + other.high);
        debug_assert!(!sum.is_reversed() || self.is_reversed() || other.is_reversed());
        sum
    }
}

impl Sub for Interval {
    type Output = Interval;
    fn sub(self, other: Interval) -> Interval {
        let difference = Interval::outward(self.low - other.high, self.high - other.low);
        debug_assert!(!difference.is_reversed() || self.is_reversed() || other.is_reversed());
        difference
    }
}

impl Neg for Interval {
    type Output = Interval;
    fn neg(self) -> Interval {
        Interval::new(-self.high, -self.low)
    }
}

impl Mul for Interval {
    type Output = Interval;
    fn mul(self, other: Interval) -> Interval {
        if !self.is_defined() || !other.is_defined() {
            return Interval::UNDEFINED;
        }
        // An infinite end stands for large finite values, whose product with zero is zero.
        let times = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
        let (a, b) = (times(self.low, other.low), times(self.low, other.high));
        let (c, d) = (times(self.high, other.low), times(self.high, other.high));
        let product = Interval::outward(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)));
        debug_assert!(product.is_defined());
        // Rounding outward must not take a square below zero, or dividing by it would give both
        // infinities.
        if self.low >= 0.0 && other.low >= 0.0 {
            Interval::new(product.low.max(0.0), product.high)
        } else {
            product
        }
    }
}

impl Div for Interval {
    type Output = Interval;
    fn div(self, other: Interval) -> Interval {
        Mul::mul(self, other.reciprocal())
    }
}

impl InPlace for Interval {
    fn set_multiple(&mut self, a: &Self, factor: f64) {
        *self = a.scaled(factor);
    }
    fn set_square(&mut self, a: &Interval) {
        *self = a.square();
    }
}

impl Real for Interval {
    fn constant(value: f64) -> Interval {
        Interval::new(value, value)
    }

    fn bounded_by(range: Interval) -> Interval {
        range
    }

    fn outer_range(self) -> Interval {
        self
    }

    fn middle(self) -> f64 {
        0.5 * self.low + 0.5 * self.high
    }

    fn scaled(self, factor: f64) -> Interval {
        self * Interval::constant(factor)
    }

    fn square(self) -> Interval {
        self.magnitude() * self.magnitude()
    }

    fn square_root(self, slack: f64) -> Interval {
        let root = Interval::outward(self.low.square_root(slack), self.high.square_root(slack));
        if root.is_defined() {
            Interval::new(root.low.max(0.0), root.high)
        } else {
            Interval::UNDEFINED
        }
    }

    fn magnitude(self) -> Interval {
        if self.contains(0.0) {
            Interval::new(0.0, self.largest_magnitude())
        } else {
            Interval::between(self.low.abs(), self.high.abs())
        }
    }

    fn sign(self) -> Interval {
        if self.contains(0.0) {
            Interval::new(-1.0, 1.0)
        } else {
            Interval::constant(self.low.signum())
        }
    }

    fn lesser(self, other: Interval) -> Interval {
        Interval::new(self.low.lesser(other.low), self.high.lesser(other.high))
    }

    fn select(self, positive: Interval, other: Interval) -> Interval {
        let [at_low, at_high] =
            [self.low, self.high].map(|end| if end > 0.0 { positive } else { other });
        if self.is_defined() && at_low.is_defined() && at_high.is_defined() {
            at_low.hull(at_high)
        } else {
            Interval::UNDEFINED
        }
    }

    fn sine_cosine(self) -> (Interval, Interval) {
        if !self.is_defined() {
            return (self, self);
        }
        if self.width() >= 360.0 {
            return (Interval::new(-1.0, 1.0), Interval::new(-1.0, 1.0));
        }
        let (low_sine, low_cosine) = self.low.sine_cosine();
        let (high_sine, high_cosine) = self.high.sine_cosine();
        (
            self.sinusoid(low_sine, high_sine, 90.0),
            self.sinusoid(low_cosine, high_cosine, 0.0),
        )
    }

    fn direction(y: Interval, x: Interval, near: f64) -> Interval {
        if !x.is_defined() || !y.is_defined() || (x.contains(0.0) && y.contains(0.0)) {
            return Interval::UNDEFINED;
        }
        // Seen from outside, a rectangle spans less than half a turn, from one corner to another.
        let centre = f64::direction(y.middle(), x.middle(), near);
        let corners = [
            (y.low, x.low),
            (y.low, x.high),
            (y.high, x.low),
            (y.high, x.high),
        ];
        let angles = corners.map(|(y, x)| f64::direction(y, x, centre));
        let low = angles.into_iter().fold(centre, f64::lesser);
        let high = angles.into_iter().fold(centre, greater);
        debug_assert!(!Interval::new(low, high).is_reversed());
        // A side that all but touches the origin can put a corner on the seam, half a turn from the
        // centre. It may then belong at either end.
        if high >= centre + 180.0 {
            return Interval::UNDEFINED;
        }
        // The error of `atan2` goes with its own result, up to 180°, whatever turns are then added.
        Interval::from_library(low, high) + Interval::around(0.0, 180.0 * LIBRARY_ERROR)
    }

    fn principal_direction(y: Interval, x: Interval) -> Interval {
        let angle = Interval::direction(y, x, 0.0);
        if angle.low <= -180.0 || angle.high > 180.0 {
            Interval::new(-180.0, 180.0)
        } else {
            angle
        }
    }

    fn wrapped(self) -> Interval {
        let start = 360.0 * (self.low / 360.0).floor();
        if self.high >= start + 360.0 {
            Interval::new(0.0, 360.0)
        } else {
            self - Interval::constant(start)
        }
    }

    fn close_loops(
        loops: &LoopEquations,
        parameters: &[Interval],
        seed: &[f64],
        _slope: &[f64],
    ) -> Option<Vec<Interval>> {
        // Krawczyk's test runs on Taylor models, and an interval is a constant one.
        let parameters: Vec<Series<2>> = parameters
            .iter()
            .map(|&parameter| Series::enclosing(parameter))
            .collect();
        let solution = loops.enclose(&parameters, seed)?;
        Some(solution.iter().map(TaylorModel::range).collect())
    }

    fn logarithm(self) -> Interval {
        Interval::from_library(self.low.logarithm(), self.high.logarithm())
    }

    fn power(self, exponent: Interval) -> Interval {
        if exponent.low == exponent.high
            && let Some(power) = whole_power(self, exponent.low)
        {
            return power;
        }
        if !(self.low >= 0.0 && exponent.is_defined()) {
            return Interval::UNDEFINED;
        }
        // A power is monotonic in the base and in the exponent, so its extremes are at corners.
        let corners =
            [self.low, self.high].map(|base| [base.powf(exponent.low), base.powf(exponent.high)]);
        let powers = corners.as_flattened().iter().copied();
        Interval::from_library(
            powers.clone().fold(f64::INFINITY, f64::min),
            powers.fold(0.0, f64::max),
        )
    }
}
