//! Linear equations and linear programs.

use std::array::from_fn;

use fastrand::Rng;

use super::enclosure::{Enclosure, for_every_enclosure};
use super::exact::Exact;
use super::{decades, signed};
use crate::numeric::elimination::solve_linear;
use crate::numeric::simplex::{Affine, Optimum, maximise};

for_every_enclosure!(elimination_holds_the_solution_by_cramers_rule);

/// Small whole entries make many pivots zero, and some matrices singular.
fn elimination_holds_the_solution_by_cramers_rule<T: Enclosure>() {
    let rng = &mut Rng::with_seed(1);
    let mut tight = 0;
    for _ in 0..200 {
        let width = decades(rng, -14.0, -1.0);
        let entries: [T; 12] = from_fn(|_| match rng.i8(-2..=2) {
            0 => T::constant(0.0),
            whole => T::random(rng, f64::from(whole), width),
        });
        let solution = solve_linear(entries.to_vec(), 3);
        let point = T::point(rng);
        let members = entries.map(|entry| entry.member(rng, &point));
        let matrix: [[Exact; 3]; 3] = from_fn(|row| from_fn(|column| members[3 * row + column]));
        if determinant(matrix).distance(0.0) < 1e-3 {
            continue;
        }
        for (column, unknown) in solution.iter().enumerate() {
            let mut replaced = matrix;
            for row in 0..3 {
                replaced[row][column] = members[9 + row];
            }
            let value = determinant(replaced) / determinant(matrix);
            assert!(unknown.holds(&point, value, 1e6), "{entries:?}");
        }
        tight += usize::from(solution.iter().all(|x| x.width_at(&point) < 1e4 * width));
    }
    assert!(tight > 120, "{tight}");
}

fn determinant([a, b, c]: [[Exact; 3]; 3]) -> Exact {
    let minor = |i: usize, j: usize| b[i] * c[j] - b[j] * c[i];
    a[0] * minor(1, 2) - a[1] * minor(0, 2) + a[2] * minor(0, 1)
}

/// A feasible place, and multipliers that bound the objective by its value there, prove each other
/// optimal. Whole coefficients give ties, rows of zeros, and constraints that repeat.
#[test]
fn each_answer_of_the_simplex_method_carries_its_own_proof() {
    let rng = &mut Rng::with_seed(2);
    let (mut found, mut infeasible) = (0, 0);
    for trial in 0..3000 {
        let count = rng.usize(..8);
        let mut number = || match trial % 2 {
            0 => signed(rng),
            _ => f64::from(rng.i8(-1..=1)),
        };
        let objective: [f64; 5] = from_fn(|_| number());
        let constraint = |_| Affine {
            constant: number() - 0.5,
            linear: from_fn(|_| number()),
        };
        let constraints: Vec<Affine<5>> = (0..count).map(constraint).collect();
        let dot = |linear: [f64; 5], t: [f64; 5]| (0..5).map(|k| linear[k] * t[k]).sum::<f64>();
        match maximise(objective, &constraints) {
            Optimum::Found { place, multipliers } => {
                assert!(place.iter().all(|t| t.abs() <= 1.0));
                let is_met = |row: &Affine<5>| row.constant + dot(row.linear, place) > -1e-9;
                assert!(constraints.iter().all(is_met), "{trial}");
                let bound = greatest_on_cube(objective, &constraints, &multipliers);
                assert!((bound - dot(objective, place)).abs() < 1e-9, "{trial}");
                found += 1;
            }
            Optimum::Infeasible { multipliers } => {
                assert!(greatest_on_cube([0.0; 5], &constraints, &multipliers) < 0.0);
                infeasible += 1;
            }
            Optimum::GaveUp => panic!("it gave up in trial {trial}"),
        }
    }
    assert!(found > 500 && infeasible > 500, "{found} {infeasible}");
}

/// Of the objective plus these multiples of the constraints.
fn greatest_on_cube(objective: [f64; 5], constraints: &[Affine<5>], multipliers: &[f64]) -> f64 {
    let (mut constant, mut linear) = (0.0, objective);
    for (row, &multiplier) in constraints.iter().zip(multipliers) {
        assert!(multiplier >= 0.0);
        constant += multiplier * row.constant;
        linear = from_fn(|k| linear[k] + multiplier * row.linear[k]);
    }
    constant + linear.iter().map(|slope| slope.abs()).sum::<f64>()
}
