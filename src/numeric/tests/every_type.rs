//! One suite for all number types: each operation alone on arbitrary operands, and whole formulas.

use fastrand::Rng;

use super::enclosure::{Enclosure, Point, WithSymbols, for_every_enclosure};
use super::exact::{Exact, exact};
use super::formulas::Formula;
use super::{between, decades, one_of, signed};
use crate::numeric::{Quadratic, Real, Series, Sextic, TaylorModel};

for_every_enclosure!(each_operation_holds_its_exact_result);
for_every_enclosure!(programs_hold_their_exact_results);
for_every_enclosure!(a_direction_holds_beside_the_seam);
for_every_enclosure!(no_value_passes_through_each_operation);
for_every_enclosure!(the_error_falls_with_the_order_of_the_type);

/// An operation on a and b. A plain number that it needs is part of it.
#[derive(Clone, Copy, Debug)]
enum Operation {
    Add,
    Sub,
    Mul,
    Div,
    Min,
    /// b where a is positive, and else −b.
    Select,
    Pow,
    Atan2,
    Direction {
        near: f64,
    },
    // The rest ignore b.
    Neg,
    Square,
    Reciprocal,
    Sqrt,
    Abs,
    Sign,
    Sin,
    Cos,
    Wrap,
    Ln,
    Scale(f64),
    Shift(f64),
    FixedPow(f64),
}

use Operation::*;

const OPERATIONS: usize = 23;

fn operations(rng: &mut Rng) -> [Operation; OPERATIONS] {
    let near = one_of(rng, &[0.0, 90.0, 400.0, 1e5]) * signed(rng);
    let (factor, amount) = (centre(rng), centre(rng));
    let (whole, fraction) = (f64::from(rng.i32(-3..6)), 3.0 * signed(rng));
    [
        Add,
        Sub,
        Mul,
        Div,
        Min,
        Select,
        Pow,
        Atan2,
        Direction { near },
        Neg,
        Square,
        Reciprocal,
        Sqrt,
        Abs,
        Sign,
        Sin,
        Cos,
        Wrap,
        Ln,
        Scale(factor),
        Shift(amount),
        FixedPow(whole),
        FixedPow(fraction),
    ]
}

impl Operation {
    /// The operations in place start from b, to show that they keep nothing of what was there.
    fn apply<T: Real>(self, a: T, b: T, in_place: bool) -> T {
        let mut result = b;
        match self {
            Add | Sub if in_place => result.set_sum(&a, &b, matches!(self, Sub)),
            Mul if in_place => result.set_product(&a, &b),
            Square if in_place => result.set_square(&a),
            Scale(factor) if in_place => result.set_multiple(&a, factor),
            _ => result = self.by_value(a, b),
        }
        result
    }

    fn by_value<T: Real>(self, a: T, b: T) -> T {
        match self {
            Add => a + b,
            Sub => a - b,
            Mul => a * b,
            Div => a / b,
            Min => a.lesser(b),
            Select => a.select(b, -b),
            Pow => a.power(b),
            Atan2 => T::principal_direction(a, b),
            Direction { near } => T::direction(a, b, near),
            Neg => -a,
            Square => a.square(),
            Reciprocal => a.inverse_square(0.0, 0.0),
            Sqrt => a.square_root(0.0),
            Abs => a.magnitude(),
            Sign => a.sign(),
            Sin => a.sine_cosine().0,
            Cos => a.sine_cosine().1,
            Wrap => a.wrapped(),
            Ln => a.logarithm(),
            Scale(factor) => a.scaled(factor),
            Shift(amount) => a.shifted(amount),
            FixedPow(exponent) => a.power(T::constant(exponent)),
        }
    }

    /// `None` where it has no value, or is so near a jump that either side counts as right. A
    /// direction is put on the turn of `computed`.
    fn exactly(self, a: Exact, b: Exact, computed: f64) -> Option<Exact> {
        let zero = exact(0.0);
        let off_jump = |angle: Exact, jump: f64| {
            (angle.on_turn_of(jump).distance(jump) > 1e-9).then_some(angle)
        };
        let result = match self {
            Add => a + b,
            Sub => a - b,
            Mul => a * b,
            Div => a / b,
            Min if a < b => a,
            Min => b,
            Select if zero < a => b,
            Select => -b,
            Pow => (a.ln() * b).exp(),
            Atan2 => off_jump(a.atan2(b), 180.0)?,
            Direction { near } => off_jump(a.atan2(b), near + 180.0)?.on_turn_of(computed),
            Neg => -a,
            Square => a * a,
            Reciprocal => exact(1.0) / a,
            Sqrt => a.sqrt(),
            Abs => a.abs(),
            Sign if a == zero => return None,
            Sign => exact(a.rounded().signum()),
            Sin => a.sin_cos().0,
            Cos => a.sin_cos().1,
            Wrap => off_jump(a, 0.0)? - 360.0 * (a / 360.0).floor(),
            Ln => a.ln(),
            Scale(factor) => a * factor,
            Shift(amount) => a + amount,
            FixedPow(exponent) if exponent.fract() == 0.0 => a.powi(exponent as i32),
            FixedPow(exponent) => (a.ln() * exponent).exp(),
        };
        // Nor do the types answer for underflow and overflow.
        let is_in_range = (1e-200..1e200).contains(&result.rounded().abs());
        (is_in_range || (result == zero && !matches!(self, Pow))).then_some(result)
    }

    fn is_binary(self) -> bool {
        matches!(
            self,
            Add | Sub | Mul | Div | Min | Select | Pow | Atan2 | Direction { .. }
        )
    }
}

/// Of any size and sign, and often a value at which some operation is special.
fn centre(rng: &mut Rng) -> f64 {
    let size = match rng.u8(..6) {
        0 => one_of(rng, &[0.0, 1.0, 2.0, 30.0, 90.0, 180.0, 360.0]),
        1 => decades(rng, -6.0, 6.0),
        2 => between(rng, 0.0, 400.0),
        _ => between(rng, 0.1, 4.0),
    };
    if rng.u8(..3) == 0 { -size } else { size }
}

/// From so thin that only rounding matters, to so wide that it holds zero.
fn operand<T: Enclosure>(rng: &mut Rng, centre: f64) -> T {
    let widths = [
        0.0,
        decades(rng, -17.0, -3.0),
        decades(rng, -3.0, 0.0),
        decades(rng, -1.0, 0.5),
    ];
    let size = if centre == 0.0 { 1.0 } else { centre.abs() };
    let width = size * one_of(rng, &widths);
    T::random(rng, centre, width)
}

fn each_operation_holds_its_exact_result<T: Enclosure>() {
    const TRIALS: usize = 1500;
    let rng = &mut Rng::with_seed(1);
    let mut tight = [0; OPERATIONS];
    for _ in 0..TRIALS {
        let first = centre(rng);
        let second = [centre(rng), centre(rng), first * between(rng, 0.8, 1.2)];
        let second = one_of(rng, &second);
        let (a, b): (T, T) = (operand(rng, first), operand(rng, second));
        let samples: [(Point, Exact, Exact); 2] = [(); 2].map(|()| {
            let point = T::point(rng);
            (point, a.member(rng, &point), b.member(rng, &point))
        });
        for (index, operation) in operations(rng).into_iter().enumerate() {
            let result = operation.apply(a, b, rng.bool());
            for (point, x, y) in &samples {
                let Some(value) = operation.exactly(*x, *y, result.middle()) else {
                    continue;
                };
                let scale = 1.0 + first.abs() + second.abs();
                assert!(
                    result.holds(point, value, scale),
                    "{operation:?} of {a:?} and {b:?} is {result:?}, \
                     which misses {value:?} for {x:?} and {y:?} at {point:?}"
                );
            }
            let is_tight = result.width_at(&samples[0].0) <= 1e-9 * result.middle().abs();
            tight[index] += usize::from(is_tight);
        }
    }
    assert!(tight.iter().all(|&count| count > TRIALS / 25), "{tight:?}");
}

#[test]
fn plain_numbers_are_right_to_a_few_roundings() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..2000 {
        let (a, b) = (centre(rng), centre(rng));
        for operation in operations(rng) {
            let result = operation.apply(a, b, rng.bool());
            let Some(value) = operation.exactly(exact(a), exact(b), result) else {
                continue;
            };
            let mut size = value.rounded().abs();
            if let Direction { near } = operation {
                assert!((result - near).abs() <= 180.0);
                size += 180.0;
            }
            assert!(
                value.distance(result) <= 3.0 * f64::EPSILON * size,
                "{operation:?} of {a} and {b} is {result}, not {value:?}"
            );
        }
    }
}

#[test]
fn plain_angles_are_exact_where_they_can_be() {
    for turns in [-1e6, -2.0, 0.0, 1.0, 1e9] {
        let at = |angle: f64| (360.0 * turns + angle).sine_cosine();
        let quarters = [(0.0, 1.0), (1.0, 0.0), (0.0, -1.0), (-1.0, 0.0)];
        assert_eq!([0.0, 90.0, 180.0, 270.0].map(at), quarters);
        assert_eq!([at(30.0).0, at(120.0).1], [0.5, -0.5]);
    }
    assert_eq!((-1e-13).wrapped(), 0.0);
    assert_eq!(f64::principal_direction(-1e-14, -1.0), 180.0);
    assert!(f64::direction(0.0, 0.0, 0.0).is_nan());
}

/// A plain number is moved onto the seam from up to 1e-10° past it.
fn a_direction_holds_beside_the_seam<T: Enclosure>() {
    let rng = &mut Rng::with_seed(7);
    for _ in 0..200 {
        let (y, near) = (
            decades(rng, -16.0, -10.0) * signed(rng),
            one_of(rng, &[0.0, 720.0]),
        );
        let angle = T::direction(T::constant(y), T::constant(-1.0), near);
        let value = exact(y).atan2(exact(-1.0)).on_turn_of(angle.middle());
        assert!(angle.holds(&T::point(rng), value, 1.0), "{y}: {angle:?}");
    }
}

fn programs_hold_their_exact_results<T: Enclosure>() {
    const TRIALS: usize = 400;
    let rng = &mut Rng::with_seed(3);
    let mut tight = 0;
    for _ in 0..TRIALS {
        let formula = Formula::random(rng, 10);
        let drives = [0, 1].map(|index| {
            let half = decades(rng, -9.0, 0.0);
            T::ramp(2.0 * signed(rng), half, index)
        });
        let results = formula.run(&drives);
        for _ in 0..3 {
            let point = T::point(rng);
            let values = formula.exactly(drives.map(|drive| drive.member(rng, &point)));
            for (result, value) in results.iter().zip(values) {
                assert!(
                    result.holds(&point, value, 1e3),
                    "{formula:?} of {drives:?}: {result:?} misses {value:?} at {point:?}"
                );
            }
        }
        let point = T::point(rng);
        tight += usize::from(results.iter().all(|result| result.width_at(&point) < 1e-3));
    }
    assert!(tight > TRIALS / 10, "{tight}");
}

fn no_value_passes_through_each_operation<T: Enclosure>() {
    let rng = &mut Rng::with_seed(4);
    let (missing, point) = (T::constant(f64::NAN), T::point(rng));
    for other in [T::constant(0.0), T::constant(1.0), T::ramp(2.0, 0.5, 0)] {
        for operation in operations(rng).into_iter().chain([FixedPow(0.0)]) {
            let mut results = vec![operation.by_value(missing, other)];
            if operation.is_binary() {
                results.push(operation.by_value(other, missing));
            }
            for result in results {
                let bounds = result.bounds(&point);
                assert!(bounds.is_none(), "{operation:?} with {other:?}: {result:?}");
            }
        }
    }
}

/// A bound that is merely true could be so loose that no proof would ever end.
fn the_error_falls_with_the_order_of_the_type<T: Enclosure>() {
    let point = T::point(&mut Rng::with_seed(5));
    let smooth = [Div, Pow, Atan2, Reciprocal, Sqrt, Sin, Ln, FixedPow(-1.5)];
    for operation in smooth {
        for half in [0.1, 0.03, 1e-2, 1e-3, 1e-6] {
            let (a, b) = (T::ramp(2.0, half, 0), T::ramp(1.5, half, 1));
            let result = operation.by_value(a, b);
            let allowed = 10.0 * (2.0 * half).powi(T::ORDER) + 1e-12;
            let error = result.width_at(&point) / result.middle().abs();
            assert!(error < allowed, "{operation:?} on ± {half}: {error}");
        }
    }
}

#[test]
fn a_models_range_holds_its_values() {
    range_holds_values::<Series>();
    range_holds_values::<Quadratic>();
    range_holds_values::<WithSymbols>();
    range_holds_values::<Sextic>();
}

fn range_holds_values<M: Enclosure + TaylorModel>() {
    let rng = &mut Rng::with_seed(6);
    for _ in 0..2000 {
        let centre = centre(rng);
        let model: M = operand(rng, centre);
        let range = model.range();
        let widest = 2.0 * (model.spread() + model.radius()) + 1e-13 * model.norm();
        assert!(range.width() <= widest + f64::MIN_POSITIVE);
        for _ in 0..4 {
            let [low, high] = model.bounds(&M::point(rng)).unwrap();
            let is_inside = exact(range.low) <= low && high <= exact(range.high);
            assert!(is_inside, "{model:?} leaves {range:?}");
        }
    }
}

#[test]
fn settling_drops_only_a_small_radius() {
    let series: Series = Series::flat(1.0, 1e-12);
    assert_eq!(series.settled(1e-11).radius(), 0.0);
    assert_eq!(series.settled(1e-13).radius(), 1e-12);
}
