//! Intervals with outward rounding. Their ends may be infinite, so they can bound a formula beside a pole.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::loops::LoopEquations;
use super::real::{InPlace, Real, whole_power};
use super::taylor::Series;
use super::taylor::TaylorModel;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

/// Covers the error of a function from the platform's mathematics library, and of a change to or from degrees.
pub(super) const LIBRARY_ERROR: f64 = 4.0 * f64::EPSILON;

impl Interval {
    pub const UNDEFINED: Interval = Interval::new(f64::NAN, f64::NAN);
    pub const EVERYTHING: Interval = Interval::new(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn new(low: f64, high: f64) -> Interval {
        Interval { low, high }
    }

    pub fn between(a: f64, b: f64) -> Interval {
        if a <= b {
            Interval::new(a, b)
        } else {
            Interval::new(b, a)
        }
    }

    pub fn around(centre: f64, radius: f64) -> Interval {
        Interval::outward(centre - radius, centre + radius)
    }

    pub fn is_defined(self) -> bool {
        self.low <= self.high
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn largest_magnitude(self) -> f64 {
        -(-self.low.abs()).lesser(-self.high.abs())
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

    fn outward(low: f64, high: f64) -> Interval {
        Interval::new(low.next_down(), high.next_up())
    }

    fn from_library(low: f64, high: f64) -> Interval {
        let outward = |value: f64, way: f64| value * (1.0 + way * LIBRARY_ERROR * value.signum());
        Interval::outward(outward(low, -1.0), outward(high, 1.0))
    }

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

    /// The range of a sinusoid with these values at the ends and a crest at `crest` degrees.
    fn sinusoid(self, at_low: f64, at_high: f64, crest: f64) -> Interval {
        let meets = |angle: f64| {
            ((self.low - angle) / 360.0 - 1e-12).ceil() <= (self.high - angle) / 360.0 + 1e-12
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
        Interval::outward(self.low + other.low, self.high + other.high)
    }
}

impl Sub for Interval {
    type Output = Interval;
    fn sub(self, other: Interval) -> Interval {
        Interval::outward(self.low - other.high, self.high - other.low)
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
        let times = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
        let (a, b) = (times(self.low, other.low), times(self.low, other.high));
        let (c, d) = (times(self.high, other.low), times(self.high, other.high));
        let product = Interval::outward(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)));
        // A divisor that only touches zero must keep its sign.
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
        match self.contains(0.0) {
            true => Interval::new(0.0, self.largest_magnitude()),
            false => Interval::between(self.low.abs(), self.high.abs()),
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

    fn sine_cosine(self) -> (Interval, Interval) {
        if !self.is_defined() {
            return (self, self);
        }
        if self.width() >= 360.0 {
            return (Interval::new(-1.0, 1.0), Interval::new(-1.0, 1.0));
        }
        let (low, high) = (self.low.sine_cosine(), self.high.sine_cosine());
        (
            self.sinusoid(low.0, high.0, 90.0),
            self.sinusoid(low.1, high.1, 0.0),
        )
    }

    fn direction(y: Interval, x: Interval, near: f64) -> Interval {
        if !x.is_defined() || !y.is_defined() || (x.contains(0.0) && y.contains(0.0)) {
            return Interval::UNDEFINED;
        }
        let centre = f64::direction(y.middle(), x.middle(), near);
        let corners = [
            (y.low, x.low),
            (y.low, x.high),
            (y.high, x.low),
            (y.high, x.high),
        ];
        let angles = corners.map(|(y, x)| f64::direction(y, x, centre));
        let low = angles.into_iter().fold(centre, f64::lesser);
        let high = -angles.into_iter().map(f64::neg).fold(-centre, f64::lesser);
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
        let parameters: Vec<Series<2>> = parameters
            .iter()
            .map(|&parameter| Series::enclosing(parameter))
            .collect();
        Some(
            loops
                .enclose(&parameters, seed)?
                .iter()
                .map(TaylorModel::range)
                .collect(),
        )
    }

    fn logarithm(self) -> Interval {
        Interval::from_library(self.low.logarithm(), self.high.logarithm())
    }

    fn power(self, exponent: Interval) -> Interval {
        if let Some(power) =
            whole_power(self, exponent.low).filter(|_| exponent.low == exponent.high)
        {
            return power;
        }
        if !(self.low >= 0.0 && exponent.is_defined()) {
            return Interval::UNDEFINED;
        }
        let corners =
            [self.low, self.high].map(|base| [base.powf(exponent.low), base.powf(exponent.high)]);
        let powers = corners.as_flattened().iter().copied();
        Interval::from_library(
            powers.clone().fold(f64::INFINITY, f64::min),
            powers.fold(0.0, f64::max),
        )
    }
}
