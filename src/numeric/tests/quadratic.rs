//! What only quadratics do: greatest values, and noise symbols.

use std::array::from_fn;

use fastrand::Rng;

use super::enclosure::{CORNER, Enclosure, WithSymbols};
use super::exact::exact;
use super::{decades, one_of, signed};
use crate::numeric::{Interval, Quadratic, Real, TaylorModel};

const VARIABLES: usize = 7;
type Many = Quadratic<VARIABLES, 2>;

#[test]
fn nothing_exceeds_the_maximum_or_the_upper_bound() {
    let rng = &mut Rng::with_seed(1);
    let mut tight = 0;
    for trial in 0..400 {
        let quadratic = random_quadratic(rng);
        let (bound, maximum) = (quadratic.upper_bound(), quadratic.maximum());
        let rounding = 1e-13 * quadratic.norm();
        let climbed = (0..10).map(|_| climb(&quadratic, rng));
        let climbed = climbed.fold(f64::NEG_INFINITY, f64::max);

        assert!(maximum.value >= climbed - rounding, "{trial}");
        for place in [maximum.place, bound.place] {
            assert!(place.iter().all(|t| t.abs() <= 1.0), "{trial}");
        }
        let reached = quadratic.value(&maximum.place);
        assert_eq!(reached, maximum.value);
        assert!(bound.value >= reached + quadratic.radius(), "{trial}");
        let excess = bound.value - quadratic.value(&bound.place) - quadratic.radius();
        tight += usize::from(excess <= rounding);
    }
    assert!(tight > 150, "{tight}");
}

#[test]
fn an_upturned_square_is_bounded_by_zero() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..50 {
        let form = affine(rng, VARIABLES);
        assert!((-(form * form)).upper_bound().value < 1e-12);
    }
}

#[test]
fn a_variable_covers_its_range_and_can_be_pinned() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..500 {
        let centre = decades(rng, -3.0, 6.0) * signed(rng);
        let range = Interval::between(centre, centre + decades(rng, -12.0, 3.0));
        let variable = WithSymbols::variable(0, range);
        let mut point = WithSymbols::point(rng);
        for (t, end) in [(-1.0, range.low), (1.0, range.high)] {
            point.t[0] = t;
            let [value, _] = variable.bounds(&point).unwrap();
            assert!((value - end).rounded() * t >= 0.0, "{range:?}");
        }

        let quadratic = WithSymbols::random(rng, 1.0, 1.0);
        let [pinned, other] = [signed(rng), signed(rng)];
        point.t[2] = pinned;
        let expected = quadratic.value(&point.t);
        point.t[2] = other;
        assert!((quadratic.pinned(2, pinned).value(&point.t) - expected).abs() < 1e-14);
    }
}

/// x² − 6x is level at 3, so an error of 0.01 in x changes it by only 0.0001.
#[test]
fn named_errors_cancel() {
    let error = |x: Many| (x * x - x.times(6.0)).without_symbols().radius();
    let unnamed = Many::flat(3.0, 0.01);
    assert!(error(unnamed) > 0.1);
    assert!((1e-4..2e-4).contains(&error(unnamed.with_symbol(0))));
    assert!((unnamed.with_symbol(0) - unnamed.with_symbol(1)).radius() >= 0.02);
}

#[test]
fn the_radius_holds_all_named_errors() {
    let named = WithSymbols::flat(0.0, 1.0).with_symbol(0).widened(1e-17);
    let [_, greatest] = named.bounds(&CORNER).unwrap();
    assert!(greatest <= exact(named.without_symbols().radius()));
}

/// In t₀ (t₀ + ε t₁ + … + ε t₃₁), each ε/2 is just too small to change a sum near one.
#[test]
fn the_range_holds_many_terms_below_the_last_place() {
    let t = |index| Quadratic::<32>::variable(index, Interval::new(-1.0, 1.0));
    let form = (1..32).fold(t(0), |sum, index| sum + t(index).times(0.99 * f64::EPSILON));
    let quadratic = (t(0) * form).with_radius(0.0);
    let slope = quadratic.slope(0);
    let greatest = (1..32).fold(exact(quadratic.bend(0)), |sum, index| {
        sum + slope.linear(index)
    });
    assert!(greatest <= exact(quadratic.range().high));
}

fn affine(rng: &mut Rng, variables: usize) -> Many {
    let mut sum = Many::constant(0.3 * signed(rng));
    for index in 0..variables {
        sum = sum + Many::ramp(0.0, signed(rng), index);
    }
    sum
}

/// A hill, a bowl, a saddle, a ridge or a slope.
fn random_quadratic(rng: &mut Rng) -> Many {
    let variables = rng.usize(1..=VARIABLES);
    let mut sum = affine(rng, variables).times(one_of(rng, &[0.0, 0.1, 1.0, 10.0]));
    for _ in 0..rng.usize(..6) {
        let form = affine(rng, variables);
        sum = sum + (form * form).times(one_of(rng, &[-1.0, -1.0, 1.0]));
    }
    sum.widened(one_of(rng, &[0.0, 0.01]))
}

/// The value at a local maximum, found by moving one variable at a time to its best place.
fn climb(quadratic: &Many, rng: &mut Rng) -> f64 {
    let mut place: [f64; VARIABLES] = from_fn(|_| signed(rng));
    for index in (0..VARIABLES).cycle().take(8 * VARIABLES) {
        let mut at = |t: f64| {
            place[index] = t;
            quadratic.value(&place)
        };
        let (low, middle, high) = (at(-1.0), at(0.0), at(1.0));
        let curvature = low + high - 2.0 * middle;
        place[index] = if curvature < 0.0 {
            (0.5 * (low - high) / curvature).clamp(-1.0, 1.0)
        } else {
            (high - low).signum()
        };
    }
    quadratic.value(&place)
}
