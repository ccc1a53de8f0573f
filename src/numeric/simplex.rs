//! Small linear programs on the cube [−1, 1]ⁿ, by the dual simplex method.
//!
//! It starts in the corner where the objective is greatest, whatever the constraints say. Each step
//! then mends one broken constraint, at the least cost to the objective. To maximise 2x + y where
//! 1 − x − y ≥ 0, it starts at (1, 1) and lowers y, which is cheaper than x, to reach (1, 0).
//!
//! The constraint's Lagrange multiplier is that cost, here 1: (2x + y) + 1 · (1 − x − y) = x + 1 is
//! at most 2 on the whole cube, which proves the optimum. The callers want these multipliers,
//! thousands of times for each proof, and bound such a sum themselves. Any multipliers from zero up
//! give a true bound, so nothing here is rounded outward, and a wrong answer costs only tightness.

/// `constant + linear · t`.
#[derive(Clone, Copy)]
pub struct Affine<const N: usize> {
    pub constant: f64,
    pub linear: [f64; N],
}

/// The multipliers are by constraint, and none is negative.
pub enum Optimum<const N: usize> {
    /// With the constraints added in these multiples, the objective is greatest at the same place
    /// of the whole cube.
    Found {
        place: [f64; N],
        multipliers: Vec<f64>,
    },
    /// The sum of the constraints in these multiples is negative on the whole cube.
    Infeasible { multipliers: Vec<f64> },
    /// The steps ran out.
    GaveUp,
}

/// The greatest value of `objective · t` where no constraint is negative.
pub fn maximise<const N: usize>(objective: [f64; N], constraints: &[Affine<N>]) -> Optimum<N> {
    let mut tableau = Tableau::in_best_corner(objective, constraints);
    for _ in 0..STEPS_PER_UNKNOWN * (N + constraints.len()) {
        let Some((row, miss)) = tableau.most_violated() else {
            return Optimum::Found {
                place: tableau.place(),
                multipliers: tableau.multipliers(&tableau.objective, 1.0),
            };
        };
        let Row { unknown, formula } = tableau.rows[row];
        let Some(column) = tableau.cheapest_remedy(&formula, miss.signum()) else {
            // Nothing can move this row toward its bound, so it is itself the contradiction.
            let mut multipliers = tableau.multipliers(&formula, miss.signum());
            if let Unknown::Slack(constraint) = unknown {
                multipliers[constraint] = 1.0;
            }
            return Optimum::Infeasible { multipliers };
        };
        let bound = unknown.nearest(formula.at(&tableau.values));
        tableau.exchange(row, column);
        tableau.values[column] = bound;
    }
    Optimum::GaveUp
}

/// A violation or a pivot below this share of its row's size is taken for rounding. Empirical.
const NEGLIGIBLE: f64 = 1e-11;

/// The method usually needs about one step for each constraint that binds. This ends a cycle.
const STEPS_PER_UNKNOWN: usize = 4;

/// An unknown of the program.
#[derive(Clone, Copy)]
enum Unknown {
    /// From −1 to 1.
    Coordinate(usize),
    /// The value of a constraint, from zero up.
    Slack(usize),
}

/// The program, in terms of the `N` unknowns that rest on one of their bounds.
struct Tableau<const N: usize> {
    objective: Affine<N>,
    /// The other unknowns: the basic ones.
    rows: Vec<Row<N>>,
    /// The unknowns that rest on a bound.
    columns: [Unknown; N],
    /// Those bounds.
    values: [f64; N],
}

/// An unknown, in terms of the columns.
#[derive(Clone, Copy)]
struct Row<const N: usize> {
    unknown: Unknown,
    formula: Affine<N>,
}

impl<const N: usize> Affine<N> {
    fn at(&self, t: &[f64; N]) -> f64 {
        (0..N).fold(self.constant, |sum, k| sum + self.linear[k] * t[k])
    }

    fn size(&self) -> f64 {
        self.linear
            .iter()
            .fold(self.constant.abs(), |sum, term| sum + term.abs())
    }

    /// Puts `formula` in place of one of its unknowns.
    fn substitute(&mut self, column: usize, formula: &Affine<N>) {
        let factor = std::mem::take(&mut self.linear[column]);
        self.constant += factor * formula.constant;
        for k in 0..N {
            self.linear[k] += factor * formula.linear[k];
        }
    }
}

impl Unknown {
    /// The nearest value that its bounds allow.
    fn nearest(self, value: f64) -> f64 {
        match self {
            Unknown::Coordinate(_) => value.clamp(-1.0, 1.0),
            Unknown::Slack(_) => value.max(0.0),
        }
    }
}

impl<const N: usize> Tableau<N> {
    fn in_best_corner(objective: [f64; N], constraints: &[Affine<N>]) -> Tableau<N> {
        let row = |(index, &formula)| Row {
            unknown: Unknown::Slack(index),
            formula,
        };
        Tableau {
            objective: Affine {
                constant: 0.0,
                linear: objective,
            },
            rows: constraints.iter().enumerate().map(row).collect(),
            columns: std::array::from_fn(Unknown::Coordinate),
            values: objective.map(f64::signum),
        }
    }

    /// The row that is furthest outside its bounds, and by what share of its size it must rise.
    fn most_violated(&self) -> Option<(usize, f64)> {
        let miss = |row: &Row<N>| {
            let value = row.formula.at(&self.values);
            (row.unknown.nearest(value) - value) / row.formula.size()
        };
        let misses = self.rows.iter().map(miss).enumerate();
        misses
            .filter(|(_, miss)| miss.abs() > NEGLIGIBLE)
            .max_by(|(_, a), (_, b)| a.abs().total_cmp(&b.abs()))
    }

    /// The column that moves a row up or down, as `way` says, for the least loss in the objective.
    fn cheapest_remedy(&self, row: &Affine<N>, way: f64) -> Option<usize> {
        let least_pivot = NEGLIGIBLE * row.size();
        // A column can only move away from the bound that it rests on.
        let inward = |column: usize| if self.values[column] > 0.0 { -1.0 } else { 1.0 };
        let cost = |column: usize| (self.objective.linear[column] / row.linear[column]).abs();
        (0..N)
            .filter(|&column| way * inward(column) * row.linear[column] > least_pivot)
            .min_by(|&a, &b| cost(a).total_cmp(&cost(b)))
    }

    /// Pivots: solves the row for the column's unknown, and swaps the two.
    fn exchange(&mut self, row: usize, column: usize) {
        let Row { unknown, formula } = self.rows[row];
        let pivot = formula.linear[column];
        debug_assert!(pivot != 0.0);
        let mut solved = Affine {
            constant: -formula.constant / pivot,
            linear: formula.linear.map(|factor| -factor / pivot),
        };
        solved.linear[column] = 1.0 / pivot;
        self.objective.substitute(column, &solved);
        for other in &mut self.rows {
            other.formula.substitute(column, &solved);
        }
        self.rows[row] = Row {
            unknown: std::mem::replace(&mut self.columns[column], unknown),
            formula: solved,
        };
    }

    /// The point of the cube that the tableau stands at.
    fn place(&self) -> [f64; N] {
        let resting = self.columns.into_iter().zip(self.values);
        let solved = |row: &Row<N>| (row.unknown, row.formula.at(&self.values));
        let mut place = [0.0; N];
        for (unknown, value) in resting.chain(self.rows.iter().map(solved)) {
            if let Unknown::Coordinate(index) = unknown {
                place[index] = unknown.nearest(value);
            }
        }
        place
    }

    /// By constraint: how fast `way · formula` falls as its slack grows.
    fn multipliers(&self, formula: &Affine<N>, way: f64) -> Vec<f64> {
        let mut multipliers = vec![0.0; self.rows.len()];
        for (unknown, factor) in self.columns.into_iter().zip(formula.linear) {
            if let Unknown::Slack(constraint) = unknown {
                multipliers[constraint] = (-way * factor).max(0.0);
            }
        }
        multipliers
    }
}
