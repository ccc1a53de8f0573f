//! The quadratic programs and the ordered choices, each against what defines its answer.

use fastrand::Rng;
use nalgebra::{DMatrix, DVector};

use super::{between, signed};
use crate::numeric::ordered::{Choice, cheapest};
use crate::numeric::quadratic_program::QuadraticProgram;

/// A convex program's minimum is the one point that meets the Karush-Kuhn-Tucker conditions.
#[test]
fn a_quadratic_program_ends_where_the_multipliers_balance_the_gradient() {
    let rng = &mut Rng::with_seed(1);
    let mut active_rows = 0;
    for _ in 0..500 {
        let size = rng.usize(1..8);
        let root = DMatrix::from_fn(size, size, |_, _| signed(rng));
        let hessian: DMatrix<f64> =
            &root * root.transpose() + 0.01 * DMatrix::<f64>::identity(size, size);
        let gradient = DVector::from_fn(size, |_, _| 3.0 * signed(rng));
        // The origin meets every row. Some come twice, which makes them dependent.
        let mut rows = Vec::new();
        for _ in 0..rng.usize(..20) {
            let mut row: Vec<f64> = (0..size).map(|_| signed(rng)).collect();
            row.push(between(rng, 0.0, 1.0));
            rows.extend(row.repeat(rng.usize(1..3)));
        }
        let program = QuadraticProgram {
            hessian: hessian.clone(),
            gradient: gradient.as_slice(),
            bounds: &vec![[-1.0, 1.0]; size],
            rows: &rows,
        };
        let minimum = program.solve().unwrap();

        let at = DVector::from_vec(minimum.at);
        let mut force = hessian * &at + gradient;
        for (row, multiplier) in rows.chunks(size + 1).zip(minimum.multipliers) {
            let normal = DVector::from_column_slice(&row[..size]);
            let slack = row[size] - normal.dot(&at);
            assert!(slack > -1e-9 && multiplier >= 0.0 && slack * multiplier < 1e-8);
            force += multiplier * normal;
            active_rows += usize::from(multiplier > 0.0);
        }
        for (&x, &force) in at.iter().zip(&force) {
            let rests_on_a_bound = x.abs() > 1.0 - 1e-9 && x * force < 0.0;
            assert!(x.abs() < 1.0 + 1e-9 && (force.abs() < 1e-8 || rests_on_a_bound));
        }
    }
    assert!(active_rows > 500);
}

#[test]
fn constraints_that_contradict_each_other_have_no_minimum() {
    let program = QuadraticProgram {
        hessian: DMatrix::identity(2, 2),
        gradient: &[0.0, 0.0],
        bounds: &[[-5.0, 5.0]; 2],
        rows: &[1.0, 1.0, -1.0, -1.0, -1.0, -1.0],
    };
    assert!(program.solve().is_none());
}

#[test]
fn the_cheapest_order_is_that_of_trying_every_one() {
    fn by_trying(rows: &[Vec<Choice>], from: u64, to: u64) -> f64 {
        let Some((row, rest)) = rows.split_first() else {
            return 0.0;
        };
        let allowed = row.iter().filter(|it| (from..=to).contains(&it.place));
        allowed
            .map(|it| it.cost + by_trying(rest, it.place, to))
            .fold(f64::INFINITY, f64::min)
    }

    let rng = &mut Rng::with_seed(2);
    for _ in 0..1000 {
        let row = |rng: &mut Rng| {
            let mut choices = Vec::new();
            for place in 0..12 {
                if rng.bool() || place == 11 {
                    choices.push(Choice {
                        place,
                        cost: f64::from(rng.u8(..20)),
                    });
                }
            }
            choices
        };
        let rows: Vec<Vec<Choice>> = (0..rng.usize(1..6)).map(|_| row(rng)).collect();
        let lap = rng.bool().then(|| rng.u64(1..8));
        let from_first = |first: &Choice| {
            first.cost + by_trying(&rows[1..], first.place, first.place + lap.unwrap_or(99))
        };
        let least = rows[0].iter().map(from_first).fold(f64::INFINITY, f64::min);
        assert_eq!(cheapest(&rows, lap).cost, least, "{rows:?} within {lap:?}");
    }
}
