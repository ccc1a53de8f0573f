//! What only quadratics do: greatest values, and noise symbols.

use std::array::from_fn;

use fastrand::Rng;

use super::enclosure::{CORNER, Enclosure, WithSymbols};
use super::exact::exact;
use super::{decades, one_of, signed};
use crate::numeric::real::InPlace;
use crate::numeric::{Interval, Quadratic, Real, TaylorModel};

const VARIABLES: usize = 8;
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

/// The product of two linear forms has a·b as its entries, which a dense matrix gives directly.
#[test]
fn the_square_terms_are_those_of_a_dense_matrix() {
    fn check<const N: usize>(rng: &mut Rng) {
        let [a, b, t]: [[f64; N]; 3] = from_fn(|_| from_fn(|_| signed(rng)));
        let form = |factors: [f64; N]| {
            let mut sum = Quadratic::<N>::constant(0.0);
            for (index, factor) in factors.into_iter().enumerate() {
                sum.add_multiple(
                    &Quadratic::variable(index, Interval::new(-1.0, 1.0)),
                    factor,
                );
            }
            sum
        };
        let product = form(a) * form(b);
        let entry = |i: usize, j: usize| 0.5 * (a[i] * b[j] + a[j] * b[i]);
        let row_norm = |i: usize| (0..N).map(|j| entry(i, j).abs()).sum::<f64>();
        let dot = |factors: [f64; N]| (0..N).map(|i| factors[i] * t[i]).sum::<f64>();
        let is_near = |found: f64, true_one: f64| (found - true_one).abs() < 1e-10;

        assert!(is_near(product.value(&t), dot(a) * dot(b)));
        assert!(is_near(product.spread(), (0..N).map(row_norm).sum()));
        for i in 0..N {
            assert!(is_near(product.slopes()[i].high, 2.0 * row_norm(i)));
            assert!(is_near(product.bend(i), entry(i, i)));
            let mut others = (0..N).filter(|&j| j != i);
            assert!(others.all(|j| is_near(product.slope(i).linear(j), 2.0 * entry(i, j))));
            assert!(is_near(product.pinned(i, t[i]).value(&t), dot(a) * dot(b)));
        }
    }
    let rng = &mut Rng::with_seed(4);
    for _ in 0..5 {
        check::<4>(rng);
        check::<8>(rng);
        check::<32>(rng);
    }
}

#[test]
fn adding_a_multiple_keeps_both_errors_and_its_own_rounding() {
    let rng = &mut Rng::with_seed(5);
    for _ in 0..500 {
        let [first, second] = from_fn(|_| WithSymbols::random(rng, 1.0, 1.0));
        let (factor, point) = (decades(rng, -2.0, 2.0), WithSymbols::point(rng));
        let mut sum = first;
        sum.add_multiple(&second, factor);
        let [a, b, found] = [first, second, sum].map(|it| it.bounds(&point).unwrap());
        assert!(found[0] <= a[0] + b[0] * exact(factor) && a[1] + b[1] * exact(factor) <= found[1]);
    }
}
