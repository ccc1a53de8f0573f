//! One view of all enclosures, so that the same tests run on each.

use std::array::from_fn;
use std::fmt::Debug;

use fastrand::Rng;

use super::exact::{Exact, exact};
use super::{decades, one_of, signed};
use crate::numeric::{Germ, Interval, Quadratic, Real, Series, Sextic, TaylorModel};

/// A quadratic as tolerances use it, with noise symbols.
pub type WithSymbols = Quadratic<6, 2>;

/// Makes a module with one test for each enclosure, from a function that is generic over them.
macro_rules! for_every_enclosure {
    ($test:ident) => {
        mod $test {
            use crate::numeric::tests::enclosure::WithSymbols;
            use crate::numeric::{Germ, Interval, Quadratic, Series, Sextic};

            #[test]
            fn interval() {
                super::$test::<Interval>();
            }
            #[test]
            fn series() {
                super::$test::<Series>();
            }
            #[test]
            fn germ() {
                super::$test::<Germ>();
            }
            #[test]
            fn quadratic() {
                super::$test::<Quadratic>();
                super::$test::<WithSymbols>();
            }
            #[test]
            fn sextic() {
                super::$test::<Sextic>();
            }
        }
    };
}
pub(super) use for_every_enclosure;

/// The judge's own error, as a share of the numbers that it has worked with.
const JUDGE_ERROR: f64 = 1e-28;

/// A value for each variable and each noise symbol.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub t: [f64; 6],
    pub symbols: [f64; 2],
}

pub const CORNER: Point = Point {
    t: [1.0; 6],
    symbols: [1.0; 2],
};

pub trait Enclosure: Real + Debug {
    /// The power of the inputs' width with which the error falls.
    const ORDER: i32;

    /// Whether t runs from 0 and not from −1.
    const STARTS_AT_ZERO: bool = false;

    /// `centre + half · t`, in the variable with this index if the type has several.
    fn ramp(centre: f64, half: f64, index: usize) -> Self;

    /// Any value of the type that stays within about `width` of `centre`.
    fn random(rng: &mut Rng, centre: f64, width: f64) -> Self;

    /// The least and the greatest value that it allows at a point, unless it is undefined.
    fn bounds(&self, point: &Point) -> Option<[Exact; 2]>;

    /// Mostly a corner, since that is where a bound is nearest to failing.
    fn point(rng: &mut Rng) -> Point {
        let mut coordinate = |_| match rng.u8(..5) {
            0 => signed(rng),
            1 => -1.0,
            _ => 1.0,
        };
        let mut point = Point {
            t: from_fn(&mut coordinate),
            symbols: from_fn(&mut coordinate),
        };
        if Self::STARTS_AT_ZERO && point.t[0] <= 0.0 {
            point.t[0] = decades(rng, -3.0, 0.0);
        }
        point
    }

    /// One of the values that it allows at a point, and mostly an extreme one.
    fn member(&self, rng: &mut Rng, point: &Point) -> Exact {
        let [low, high] = self.bounds(point).expect("an operand is defined");
        let inside = low + (high - low) * rng.f64();
        one_of(rng, &[low, low, high, high, inside])
    }

    /// How far apart its bounds are at a point.
    fn width_at(&self, point: &Point) -> f64 {
        let width = |[low, high]: [Exact; 2]| (high - low).rounded();
        self.bounds(point).map_or(f64::INFINITY, width)
    }

    /// `scale` is the size of the numbers that `value` was computed from.
    fn holds(&self, point: &Point, value: Exact, scale: f64) -> bool {
        let Some([low, high]) = self.bounds(point) else {
            return true;
        };
        let slack = JUDGE_ERROR * (scale + value.rounded().abs());
        low <= value + slack && value - slack <= high
    }
}

impl Enclosure for Interval {
    const ORDER: i32 = 1;

    fn ramp(centre: f64, half: f64, _index: usize) -> Interval {
        Interval::new(centre - half, centre + half)
    }

    fn random(rng: &mut Rng, centre: f64, width: f64) -> Interval {
        Interval::new(centre - some(rng, width), centre + some(rng, width))
    }

    fn bounds(&self, _point: &Point) -> Option<[Exact; 2]> {
        let ends = [self.low, self.high];
        (!ends.iter().any(|end| end.is_nan())).then(|| ends.map(exact))
    }
}

impl<const N: usize> Enclosure for Series<N> {
    const ORDER: i32 = N as i32;

    fn ramp(centre: f64, half: f64, _index: usize) -> Self {
        Series::monomial(centre, half, 1)
    }

    fn random(rng: &mut Rng, centre: f64, width: f64) -> Self {
        let mut series = Series::flat(centre, small_error(rng, width));
        let count = one_of(rng, &[1, 2, 2, 3, N, N]).min(N);
        let decay = one_of(rng, &[1.0, 0.5, width.min(1.0)]);
        let sign = one_of(rng, &[Some(1.0), Some(-1.0), None]);
        for k in 1..count {
            let share = sign.map_or(signed(rng), |sign| sign * rng.f64());
            series.terms[k] = share * width * decay.powi(k as i32 - 1) / (count - 1) as f64;
        }
        series
    }

    fn bounds(&self, point: &Point) -> Option<[Exact; 2]> {
        let terms = self.terms.iter().rev();
        let value = terms.fold(exact(0.0), |sum, &term| sum * point.t[0] + term);
        around(value, self.radius())
    }
}

impl Enclosure for Germ {
    const ORDER: i32 = 12;
    const STARTS_AT_ZERO: bool = true;

    fn ramp(centre: f64, half: f64, _index: usize) -> Germ {
        Germ::monomial(centre, half, 1)
    }

    fn random(rng: &mut Rng, centre: f64, width: f64) -> Germ {
        Series::random(rng, centre, width).into()
    }

    fn bounds(&self, point: &Point) -> Option<[Exact; 2]> {
        let power = exact(point.t[0]).powi(self.order());
        Some(self.factor().bounds(point)?.map(|bound| bound * power))
    }
}

impl<const N: usize, const K: usize> Enclosure for Quadratic<N, K> {
    const ORDER: i32 = 3;

    fn ramp(centre: f64, half: f64, index: usize) -> Self {
        let t = Self::variable(index, Interval::new(-1.0, 1.0));
        t.times(half).plus(centre).with_radius(0.0)
    }

    fn random(rng: &mut Rng, centre: f64, width: f64) -> Self {
        let linear = linear_form::<Self>(rng, N).times(some(rng, width));
        let square = linear_form::<Self>(rng, N) * linear_form(rng, N);
        let polynomial = (linear + square.times(some(rng, width))).plus(centre);
        let mut model = polynomial.with_radius(0.0);
        for symbol in 0..K {
            model = model.widened(small_error(rng, width)).with_symbol(symbol);
            model = if rng.bool() { model } else { -model };
        }
        model = model.widened(small_error(rng, width));
        if model.centre() == centre {
            model
        } else {
            -model
        }
    }

    fn bounds(&self, point: &Point) -> Option<[Exact; 2]> {
        let (symbols, radius) = self.errors();
        let mut value = exact(self.centre());
        for i in 0..N {
            let mut factor = exact(self.bend(i)) * point.t[i] + self.linear(i);
            let slope = self.slope(i);
            for j in 0..i {
                factor = factor + exact(slope.linear(j)) * point.t[j];
            }
            value = value + factor * point.t[i];
        }
        for (&coefficient, &symbol) in symbols.iter().zip(&point.symbols) {
            value = value + exact(coefficient) * symbol;
        }
        around(value, radius)
    }
}

impl Enclosure for Sextic {
    const ORDER: i32 = 7;

    fn ramp(centre: f64, half: f64, index: usize) -> Sextic {
        let t = Sextic::variable(index, Interval::new(-1.0, 1.0));
        t.times(half).plus(centre).with_radius(0.0)
    }

    fn random(rng: &mut Rng, centre: f64, width: f64) -> Sextic {
        let mut varying = Sextic::constant(0.0);
        for _ in 0..one_of(rng, &[0, 1, 1, 2, 4, 6]) {
            varying = varying.plus(some(rng, 1.0)) * linear_form(rng, 3);
        }
        let polynomial = varying.times(width).plus(centre);
        polynomial.with_radius(small_error(rng, width))
    }

    fn bounds(&self, point: &Point) -> Option<[Exact; 2]> {
        let powers: [[Exact; 7]; 3] = from_fn(|i| from_fn(|k| exact(point.t[i]).powi(k as i32)));
        let mut value = exact(0.0);
        for (coefficient, [x, y, z]) in self.monomials().filter(|term| term.0 != 0.0) {
            value = value + powers[0][x] * powers[1][y] * powers[2][z] * coefficient;
        }
        around(value, self.radius())
    }
}

fn around(value: Exact, radius: f64) -> Option<[Exact; 2]> {
    (value.rounded() + radius)
        .is_finite()
        .then(|| [value - radius, value + radius])
}

/// Up to `most`, and often zero. A missing term of a bound shows only if no other covers for it.
fn some(rng: &mut Rng, most: f64) -> f64 {
    if rng.u8(..3) == 0 {
        0.0
    } else {
        most * rng.f64()
    }
}

fn small_error(rng: &mut Rng, width: f64) -> f64 {
    let shares = [0.0, 0.0, 0.5 * rng.f64(), decades(rng, -12.0, 0.0)];
    width * one_of(rng, &shares)
}

/// With a norm of up to one, and often with no negative coefficient, so that the norm is reached.
fn linear_form<T: Enclosure>(rng: &mut Rng, variables: usize) -> T {
    let count = rng.usize(1..=variables);
    let is_positive = rng.bool();
    let mut form = T::constant(0.0);
    for index in 0..count {
        let factor = if is_positive { rng.f64() } else { signed(rng) };
        form = form + T::ramp(0.0, factor / count as f64, index);
    }
    form
}
