//! Every enclosure must hold the values that the standard library computes.

use super::{Interval, Quadratic, Real, Series, Sextic, TaylorModel, polynomial};

const FORMULAS: usize = 12;

fn formula<T: Real>(index: usize, x: T, y: T) -> T {
    let (number, (sine, cosine)) = (T::constant, (x * y).scaled(40.0).sine_cosine());
    match index {
        0 => x * y - y.square() * x + number(0.1),
        1 => (x + sine) / (y + number(4.0)),
        2 => (x.square() + y.square()).square_root(f64::INFINITY),
        3 => sine * cosine,
        4 => T::direction(y + number(5.0), x * cosine, 90.0),
        5 => (x - y).magnitude() * x,
        6 => x.lesser(sine).lesser(y),
        7 => (x + number(4.0)).logarithm(),
        8 => (x + number(4.0)).power(y),
        9 => (y + number(4.0)).power(number(-1.5)) + x.power(number(3.0)),
        10 => T::principal_direction(y, x - number(4.0)),
        _ => (x * y).scaled(200.0).wrapped(),
    }
}

fn sextic_value(sextic: &Sextic, t: [f64; 3]) -> f64 {
    let power = |powers: [usize; 3]| (0..3).map(|k| t[k].powi(powers[k] as i32)).product::<f64>();
    sextic
        .monomials()
        .map(|(term, powers)| term * power(powers))
        .sum()
}

fn expected(index: usize, x: f64, y: f64) -> f64 {
    let (sine, cosine) = (40.0 * x * y).to_radians().sin_cos();
    [
        x * y - y * y * x + 0.1,
        (x + sine) / (y + 4.0),
        x.hypot(y),
        sine * cosine,
        (y + 5.0).atan2(x * cosine).to_degrees(),
        (x - y).abs() * x,
        x.min(sine).min(y),
        (x + 4.0).ln(),
        (x + 4.0).powf(y),
        (y + 4.0).powf(-1.5) + x.powi(3),
        y.atan2(x - 4.0).to_degrees(),
        (200.0 * x * y).rem_euclid(360.0),
    ][index]
}

#[test]
fn enclosures_hold_every_value_and_are_tight_on_small_cells() {
    let (mut rng, mut tight) = (fastrand::Rng::with_seed(1), [0; FORMULAS]);
    for trial in 0..6000 {
        let (index, half) = (trial % FORMULAS, 10f64.powf(-4.0 * rng.f64()));
        let [x, y] = [(); 2].map(|()| 4.0 * rng.f64() - 2.0);
        let [across, up] = [x, y].map(|centre| Interval::new(centre - half, centre + half));
        let series: Series = formula(
            index,
            Series::monomial(x, half, 1),
            Series::monomial(y, -half, 1),
        );
        let quadratic: Quadratic = formula(
            index,
            Quadratic::variable(0, across),
            Quadratic::variable(1, up),
        );
        let sextic = formula(index, Sextic::variable(0, across), Sextic::variable(2, up));
        let interval = formula(index, across, up);
        for t in [-1.0, 1.0, 2.0 * rng.f64() - 1.0] {
            let value = expected(index, x + half * t, y - half * t);
            let rounding = 2e-14 * (1.0 + value.abs() + 100.0 * f64::from(index > 9));
            let misses = |middle: f64, radius: f64| (middle - value).abs() > radius + rounding;
            assert!(
                !misses(polynomial::value(&series.terms, t), series.radius()),
                "{index} {x} {y} {half}"
            );
            assert!(
                !misses(quadratic.value(&[t, -t, 0.0, 0.0]), quadratic.radius()),
                "{index} {x} {y} {half}"
            );
            assert!(
                !misses(sextic_value(&sextic, [t, 0.0, -t]), sextic.radius()),
                "{index} {x} {y} {half}"
            );
            for range in [series.range(), quadratic.range(), sextic.range(), interval] {
                assert!(
                    !misses(range.middle(), 0.5 * range.width()),
                    "{index} {x} {y} {half}"
                );
            }
        }
        tight[index] += usize::from(
            series.radius() < 1e-10 && quadratic.radius() < 1e-3 && interval.width() < 20.0,
        );
    }
    assert!(tight.iter().all(|&count| count > 150), "{tight:?}");
}

#[test]
fn a_ceiling_is_above_every_value_and_named_errors_cancel() {
    type Many = Quadratic<6, 2>;
    let mut rng = fastrand::Rng::with_seed(2);
    for trial in 0..300 {
        let mut sum = || {
            (0..6).fold(Many::constant(0.3), |sum, k| {
                sum + Many::variable(k, Interval::new(-1.0, 1.0)).times(2.0 * rng.f64() - 1.0)
            })
        };
        let (a, b, c) = (sum(), sum(), sum());
        let bowl = a * b.times(f64::from(trial % 3)) - c * c + a.times(f64::from(trial % 5) * 10.0);
        let (bound, place) = bowl.ceiling();
        let places =
            (0..300).map(|_| std::array::from_fn(|_| (4.0 * rng.f64() - 2.0).clamp(-1.0, 1.0)));
        assert!(
            places.chain([place]).all(|t| bowl.value(&t) <= bound),
            "{trial}"
        );
        // An upturned square has its crest at zero.
        assert!(trial % 15 != 0 || bound < 1e-12, "{trial} {bound}");
    }
    let rough = Many::flat(3.0, 0.01);
    assert!((rough * rough - rough.times(6.0)).radius() > 0.1);
    let named = rough.with_symbol(0);
    assert!((1e-4..2e-4).contains(&(named * named - named.times(6.0)).radius()));
}
