//! Roots and ranges of polynomials whose roots are known.

use fastrand::Rng;

use super::exact::exact;
use super::{one_of, signed};
use crate::numeric::{Interval, polynomial};

const SPAN: Interval = Interval::new(-1.0, 1.0);

#[test]
fn every_simple_root_in_the_span_is_found() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..2000 {
        // Eighths keep the coefficients exact. Some lie on the ends of the span, and some outside.
        let mut roots: Vec<f64> = (-10..=10).map(|k| f64::from(k) / 8.0).collect();
        rng.shuffle(&mut roots);
        roots.truncate(rng.usize(1..10));
        let factor = one_of(rng, &[1.0, -1.0]) * 2f64.powi(rng.i32(-200..200));
        // Sometimes with a pair of complex roots.
        let first: &[f64] = if rng.bool() {
            &[1.0]
        } else {
            &[0.25, 0.0, 1.0]
        };
        let terms = with_roots(first.iter().map(|term| term * factor).collect(), &roots);

        roots.retain(|root| root.abs() <= 1.0);
        roots.sort_by(f64::total_cmp);
        let found = polynomial::roots(&terms, SPAN);
        assert_eq!(found.as_slice().len(), roots.len(), "{roots:?}");
        for (found, root) in found.as_slice().iter().zip(&roots) {
            assert!((found - root).abs() < 1e-9, "{roots:?}");
        }
    }
}

#[test]
fn close_and_multiple_roots_and_constants() {
    let roots = |terms: &[f64]| polynomial::roots(terms, SPAN).as_slice().to_vec();
    let pair = [0.5, 0.5 + 2f64.powi(-20)];
    let found = roots(&with_roots(vec![1.0], &pair));
    assert!(found.len() == 2 && (0..2).all(|k| (found[k] - pair[k]).abs() < 1e-9));
    assert_eq!(roots(&with_roots(vec![1.0], &[0.5, 0.5])), [0.5]);
    assert_eq!(roots(&[0.0, 0.0, 0.0, 1.0]), [0.0]);
    assert_eq!(roots(&[-0.5, 1.0, 0.0, 0.0]), [0.5]);
    let rootless: [&[f64]; 4] = [&[1.0], &[0.0; 8], &[1e-9, 0.0, 1.0], &[0.0, f64::NAN]];
    assert!(rootless.into_iter().all(|terms| roots(terms).is_empty()));
    // t³ − 0.75 t turns at ±½.
    let turns = polynomial::turning_points(&[0.0, -0.75, 0.0, 1.0], SPAN);
    assert!(
        turns
            .as_slice()
            .iter()
            .map(|t| (t * 1e12).round())
            .eq([-5e11, 5e11])
    );
}

#[test]
fn values_and_derivatives_are_right_and_in_range() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..3000 {
        let count = rng.usize(2..=12);
        let mut term = |_| signed(rng) * one_of(rng, &[0.0, 1e-3, 1.0]);
        let terms: Vec<f64> = (0..count).map(&mut term).collect();
        let from = one_of(rng, &[-1.0, 0.0]);
        let t = (1.5 * signed(rng)).clamp(from, 1.0);
        let mut expected = [exact(0.0); 3];
        for (k, &term) in (0..).zip(&terms) {
            for (order, factor) in [1, k, k * (k - 1)].into_iter().enumerate() {
                let power = exact(t).powi((k - order as i32).max(0));
                expected[order] = expected[order] + power * term * f64::from(factor);
            }
        }
        let found = polynomial::derivatives(&terms, t);
        assert!((0..3).all(|k| expected[k].distance(found[k]) < 1e-12));
        assert!(expected[0].distance(polynomial::value(&terms, t)) < 1e-14);
        let (range, value) = (polynomial::range(&terms, from), expected[0].rounded());
        assert!(range.low - 1e-14 <= value && value <= range.high + 1e-14);
    }
}

/// The polynomial times t − root, for each root.
fn with_roots(mut terms: Vec<f64>, roots: &[f64]) -> Vec<f64> {
    for root in roots {
        terms.insert(0, 0.0);
        for k in 0..terms.len() - 1 {
            terms[k] -= root * terms[k + 1];
        }
    }
    terms
}
