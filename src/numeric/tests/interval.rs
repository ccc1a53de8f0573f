//! What only intervals do: infinite ends, and sets.

use fastrand::Rng;

use super::exact::exact;
use super::{decades, one_of, signed};
use crate::numeric::{Interval, Real};

/// Each plain result is the exact one rounded to the nearest number, so it lies between any two
/// numbers that the exact one does. That holds through overflow and underflow as well.
#[test]
fn extreme_ends_still_enclose() {
    let rng = &mut Rng::with_seed(1);
    let sizes = [
        0.0,
        5e-324,
        1e-300,
        0.3,
        1.0,
        7.0,
        1e300,
        f64::MAX,
        f64::INFINITY,
    ];
    let ends: Vec<f64> = sizes.iter().flat_map(|&size| [size, -size]).collect();
    for _ in 0..20_000 {
        let [a, b] = [(); 2].map(|()| Interval::between(one_of(rng, &ends), one_of(rng, &ends)));
        let [x, y] = [a, b].map(|range| one_of(rng, &ends).clamp(range.low, range.high));
        if !x.is_finite() || !y.is_finite() {
            continue;
        }
        let mut cases = vec![
            (a + b, x + y),
            (a - b, x - y),
            (a * b, x * y),
            (a.square(), x * x),
            (a.magnitude(), x.abs()),
            (a.lesser(b), x.min(y)),
            (a.square_root(f64::INFINITY), x.max(0.0).sqrt()),
        ];
        if y != 0.0 {
            cases.push((a / b, x / y));
        }
        for (index, (range, value)) in cases.into_iter().enumerate() {
            assert!(range.contains(value), "{index}: {a:?} {b:?} {x} {y}");
        }
    }
}

#[test]
fn a_pole_is_bounded_on_one_side() {
    let (one, across_zero) = (Interval::constant(1.0), Interval::new(-1.0, 2.0));
    let range = one / across_zero.square();
    assert!((0.249..=0.25).contains(&range.low) && range.high == f64::INFINITY);
    assert_eq!(one / across_zero, Interval::EVERYTHING);
    assert!(!(one / Interval::constant(0.0)).is_defined());
}

#[test]
fn a_sinusoid_reaches_each_crest_inside() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..2000 {
        let crest = 90.0 * (decades(rng, 0.0, 9.0) * signed(rng)).round();
        let [before, after] = [(); 2].map(|()| decades(rng, -14.0, 2.6));
        let (sine, cosine) = Interval::new(crest - before, crest + after).sine_cosine();
        let (true_sine, true_cosine) = exact(crest).sin_cos();
        assert!(sine.contains(true_sine.rounded()) && cosine.contains(true_cosine.rounded()));
    }
}

#[test]
fn joining_keeps_the_same_values() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..200 {
        let mut end = || f64::from(rng.u8(..20));
        let mut ranges: Vec<Interval> = (0..8).map(|_| Interval::new(end(), end())).collect();
        ranges.push(Interval::UNDEFINED);
        let joined = Interval::joined(ranges.clone());
        assert!(joined.is_sorted_by(|a, b| a.high < b.low));
        for value in (0..40).map(|k| 0.5 * f64::from(k)) {
            let holds = |range: &Interval| range.low <= value && value <= range.high;
            assert_eq!(ranges.iter().any(holds), joined.iter().any(holds));
        }
    }
}

/// The vector swings from 0° through −90° to just short of −180°.
#[test]
fn a_direction_that_grazes_the_origin_keeps_its_side() {
    let angle = Interval::direction(Interval::constant(-1e-13), Interval::new(-1.0, 3.0), 0.0);
    assert!(!angle.is_defined() || angle.contains(-90.0), "{angle:?}");
}
