//! What only germs do: they cancel a factor that vanishes at t = 0, and keep all digits there.

use fastrand::Rng;

use super::enclosure::{CORNER, Enclosure, Point};
use super::exact::{Exact, exact};
use super::{between, decades, signed};
use crate::numeric::{Germ, Real, Series, TaylorModel};

/// Each formula is 0/0 or √0 at t = 0. With w = 1 − cos x, the cancellation leaves rounding behind.
#[test]
fn vanishing_factors_cancel_with_all_digits() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..200 {
        let (step, start) = (between(rng, 1.0, 5.0), between(rng, 0.0, 360.0));
        let x = Germ::monomial(0.0, step, 1);
        let (sine, cosine) = x.sine_cosine();
        let w = Germ::constant(1.0) - cosine;
        let rise = Germ::monomial(start, step, 1).sine_cosine().0;
        let rise = rise - Germ::constant(start).sine_cosine().0;
        let germs = [
            sine / x,
            w / sine.square(),
            w.square_root(0.0) / x,
            (-sine).magnitude() / x,
            rise / x,
            Germ::direction(w, sine, 0.0),
            (w / x / x).lesser(sine / x),
        ];

        let mut point = Germ::point(rng);
        point.t[0] = decades(rng, -4.0, 0.0);
        let x = exact(step) * point.t[0];
        let (sine, cosine) = x.sin_cos();
        let w = exact(1.0) - cosine;
        let rise = (x + start).sin_cos().0 - exact(start).sin_cos().0;
        let values = [
            sine / x,
            w / (sine * sine),
            w.sqrt() / x,
            sine / x,
            rise / x,
            x * 0.5,
            w / x / x,
        ];
        for (index, (germ, value)) in germs.iter().zip(values).enumerate() {
            assert!(germ.holds(&point, value, 1e9), "{index}: {germ:?}");
            assert!(germ.width_at(&point) < 1e-9, "{index}: {germ:?}");
            assert!(germ.range().contains(value.rounded()), "{index}: {germ:?}");
            assert!(value.distance(germ.value_at(point.t[0])) < 1e-12);
        }
    }
}

#[test]
fn germs_of_different_orders_combine() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..1000 {
        let point = Germ::point(rng);
        let [(a, x), (b, y)] = [(); 2].map(|()| germ_with_order(rng, &point));
        let lesser = if x < y { x } else { y };
        let cases = [
            (a + b, x + y),
            (a - b, x - y),
            (a * b, x * y),
            (a / b, x / y),
            (a.lesser(b), lesser),
            (a.magnitude(), x.abs()),
            (a.square().square_root(0.0), x.abs()),
            (Germ::principal_direction(a, b), x.atan2(y)),
        ];
        let scale = x.rounded().abs() + y.rounded().abs() + 1.0;
        for (index, (germ, value)) in cases.into_iter().enumerate() {
            assert!(germ.holds(&point, value, scale), "{index}: {a:?} {b:?}");
            let range = germ.range();
            assert!(!range.is_defined() || range.contains(value.rounded()));
        }
        assert!(
            cases[..4]
                .iter()
                .all(|case| case.0.bounds(&point).is_some())
        );
    }
}

/// A random germ of an order from −2 to 3, and a value that it allows at the point.
fn germ_with_order(rng: &mut Rng, point: &Point) -> (Germ, Exact) {
    let centre = between(rng, 1.0, 2.0).copysign(signed(rng));
    let t = Germ::monomial(0.0, 1.0, 1);
    let pole = Germ::constant(1.0) / t;
    let zero = Germ::constant(1.0) / pole;
    let order = rng.i32(-2..=3);
    let mut germ = Germ::random(rng, centre, 0.2);
    for _ in 0..order.abs() {
        germ = germ * if order < 0 { pole } else { zero };
    }
    assert_eq!(germ.order(), order);
    (germ, germ.member(rng, point))
}

#[test]
fn what_is_not_smooth_is_undefined_and_a_pole_is_infinite() {
    let t = Germ::monomial(0.0, 1.0, 1);
    assert!(t.square_root(0.0).middle().is_nan());
    assert!((-t.square()).square_root(0.0).middle().is_nan());
    assert!(t.shifted(-0.5).sign().middle().is_nan());
    assert!(Germ::direction(t - t, t - t, 0.0).middle().is_nan());
    let pole = Germ::constant(-2.0) / t;
    assert_eq!(pole.middle(), f64::NEG_INFINITY);
    assert!(pole.range().low == f64::NEG_INFINITY && (pole.range().high + 2.0).abs() < 1e-12);
    // A small value is no zero.
    assert_eq!((Germ::constant(1.0) / t.shifted(1e-10)).order(), 0);
}

#[test]
fn snapping_merges_only_zeros_that_are_near_and_shallow() {
    const THRESHOLD: f64 = 1e-9;
    let order = |terms: &[f64], blur: f64| polynomial(terms).snapped(THRESHOLD, blur).order();
    assert_eq!(order(&[1e-17, 1.0, 1.0], 1e-6), 1);
    assert_eq!(order(&[1e-17, 1e-16, 1.0], 1e-6), 2);
    assert_eq!(order(&[-1e-10, 0.0, 1.0], 1e-6), 2);
    assert_eq!(order(&[1e-17, 0.0, 1e-15, 0.0, 1.0], 2e-3), 4);
    // It is clear of zero, or jams by more than the threshold.
    assert_eq!(order(&[2e-9, 0.0, 1.0], 1e-6), 0);
    assert_eq!(order(&[-2e-9, 0.0, 1.0], 1e-6), 0);
    // A gentle slope, whose zero is outside the blur.
    assert_eq!(order(&[5e-10, -1e-5], 1e-6), 0);
    // The second zero is outside the blur.
    assert_eq!(order(&[0.0, -1e-4, 1.0], 1e-6), 1);
    // It is inside, but the jam between the two is 2.5e-7 deep.
    assert_eq!(order(&[0.0, -1.0, 1e6], 1e-5), 1);
}

#[test]
fn a_kites_diagonal_cancels() {
    let square = polynomial(&[1e-20, 0.0, 4.0, 1.0]);
    let dividend = polynomial(&[3e-17, -1e-17, 2.0]);
    let mut quotient = dividend;
    quotient.set_times_inverse(&dividend, &square.inverse_square(1e-18, 1e-6));
    for t in [0.0, 1e-9, 0.1] {
        assert!((quotient.value_at(t) - 2.0 / (4.0 + t)).abs() < 1e-15);
    }
}

#[test]
fn an_uncertain_exponent_is_no_whole_number() {
    let power = Germ::constant(3.0).power(Series::flat(2.0, 1.0).into());
    assert!(power.holds(&CORNER, exact(27.0), 1.0));
}

/// 1 / (t + b t²) is about 10,000 at t = 0.0001. For b near one, its factor drowns in the radius.
#[test]
fn a_pole_on_a_long_stretch_is_not_lost() {
    let rng = &mut Rng::with_seed(3);
    let (t, mut point) = (Germ::monomial(0.0, 1.0, 1), CORNER);
    point.t[0] = 1e-4;
    for trial in 0..300 {
        let bend = if trial == 0 {
            0.95
        } else {
            between(rng, 0.5, 1.0)
        };
        let size = decades(rng, -12.0, 12.0);
        let (dividend, divisor) = (Germ::constant(size), Germ::monomial(1.0, bend, 1));
        let factor = exact(size) / (exact(bend) * 1e-4 + 1.0);
        let range = (dividend / (t * divisor)).range();
        assert!(
            !range.is_defined() || range.contains(factor.rounded() / 1e-4),
            "{range:?}"
        );

        // Nor is a small one beside a regular part.
        let range = ((t / divisor).shifted(1e-7) / t).range();
        assert!(
            !range.is_defined() || range.high == f64::INFINITY,
            "{range:?}"
        );

        // Nor does a part of a vector vanish because it drowns.
        let run = Germ::constant(1.0) / (Germ::constant(1.0) / t) * Germ::constant(1e3 * size);
        let angle = Germ::direction(dividend / divisor, run, 0.0);
        assert!(
            angle.holds(&point, factor.atan2(exact(1e3 * size) * 1e-4), 1.0),
            "{angle:?}"
        );
    }
}

/// sin² + cos² − 1 is nothing but rounding and truncation, on a stretch of any length.
#[test]
fn what_cancels_completely_leaves_no_pole() {
    let rng = &mut Rng::with_seed(4);
    let t = Germ::monomial(0.0, 1.0, 1);
    for _ in 0..300 {
        let angle = Germ::monomial(between(rng, 0.0, 360.0), decades(rng, -6.0, 1.5), 1);
        let (sine, cosine) = angle.sine_cosine();
        let zero = (sine.square() + cosine.square()).shifted(-1.0);
        let range = (zero / t / t).range();
        assert!(range.contains(0.0) && range.width() < 1e-6, "{range:?}");
    }
}

/// The first may be −1 at t = 0, where the second is zero.
#[test]
fn an_uncertain_start_is_no_zero() {
    let rising = Germ::from(Series::monomial(0.0, 4.0, 1).widened(1.0));
    let range = rising.lesser(Germ::constant(0.0)).range();
    assert!(!range.is_defined() || range.contains(-1.0), "{range:?}");
    assert!(rising.sign().middle().is_nan());
    assert!((rising / Germ::monomial(0.0, 1.0, 1)).middle().is_nan());
}

/// The kink lowers the polynomial of min(t, 1 − t). Shifted back to start at zero, that polynomial
/// stands for a function that starts above zero.
#[test]
fn nothing_cancels_past_a_kink() {
    let t = Germ::monomial(0.0, 1.0, 1);
    let tent = t.lesser(Germ::monomial(1.0, -1.0, 1));
    let start = -tent.middle();
    assert!(start > 0.1);
    let range = (tent.shifted(start) / t).range();
    assert!(
        !range.is_defined() || range.high == f64::INFINITY,
        "{range:?}"
    );
}

fn polynomial(terms: &[f64]) -> Germ {
    let mut series = Series::constant(0.0);
    series.terms[..terms.len()].copy_from_slice(terms);
    series.into()
}
