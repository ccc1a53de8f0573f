//! Small linear programs on the cube [−1, 1]ⁿ, by the dual simplex method.
//!
//! The callers want the Lagrange multipliers, thousands of times for each proof, and check what they make of them. So
//! nothing here is rounded outward, and a wrong answer costs only tightness.

/// `constant + linear · t`.
#[derive(Clone, Copy)]
pub struct Affine<const N: usize> {
    pub constant: f64,
    pub linear: [f64; N],
}

pub enum Optimum<const N: usize> {
    /// With the constraints added in these multiples, the objective is greatest at the same place of the whole cube.
    Found {
        place: [f64; N],
        multipliers: Vec<f64>,
    },
    /// The sum of the constraints in these multiples is negative on the whole cube.
    Infeasible {
        multipliers: Vec<f64>,
    },
    GaveUp,
}

/// Against a row's size, a smaller violation or pivot is rounding.
const NEGLIGIBLE: f64 = 1e-11;

/// An unknown of the program.
#[derive(Clone, Copy)]
enum Unknown {
    /// From −1 to 1.
    Coordinate(usize),
    /// The value of a constraint, from zero up.
    Slack(usize),
}

/// The objective and each row's unknown, in terms of the columns' unknowns. Each of those rests on one of its bounds.
struct Tableau<const N: usize> {
    objective: Affine<N>,
    rows: Vec<(Unknown, Affine<N>)>,
    columns: [Unknown; N],
    values: [f64; N],
}

/// The greatest value of `objective · t` where no constraint is negative.
pub fn maximise<const N: usize>(objective: [f64; N], constraints: &[Affine<N>]) -> Optimum<N> {
    // It starts in the best corner, and mends one broken bound at a time at the least cost.
    let mut tableau = Tableau {
        objective: Affine {
            constant: 0.0,
            linear: objective,
        },
        rows: constraints
            .iter()
            .enumerate()
            .map(|(index, &row)| (Unknown::Slack(index), row))
            .collect(),
        columns: std::array::from_fn(Unknown::Coordinate),
        values: objective.map(f64::signum),
    };
    for _ in 0..4 * (N + constraints.len()) {
        let Some((row, miss)) = tableau.most_violated() else {
            return Optimum::Found {
                place: tableau.place(),
                multipliers: tableau.multipliers(&tableau.objective, 1.0),
            };
        };
        let Some(column) = tableau.cheapest_remedy(row, miss.signum()) else {
            let mut multipliers = tableau.multipliers(&tableau.rows[row].1, miss.signum());
            if let Unknown::Slack(constraint) = tableau.rows[row].0 {
                multipliers[constraint] = 1.0;
            }
            return Optimum::Infeasible { multipliers };
        };
        let bound = tableau.rows[row]
            .0
            .nearest(tableau.rows[row].1.at(&tableau.values));
        tableau.exchange(row, column);
        tableau.values[column] = bound;
    }
    Optimum::GaveUp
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
        (0..N).for_each(|k| self.linear[k] += factor * formula.linear[k]);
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
    /// The row, and by what share of its size it must rise.
    fn most_violated(&self) -> Option<(usize, f64)> {
        let miss = |(unknown, row): &(Unknown, Affine<N>)| {
            let value = row.at(&self.values);
            (unknown.nearest(value) - value) / row.size()
        };
        let misses = self
            .rows
            .iter()
            .map(miss)
            .enumerate()
            .filter(|(_, miss)| miss.abs() > NEGLIGIBLE);
        misses.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }

    /// The column that can move the row this way for the least loss in the objective.
    fn cheapest_remedy(&self, row: usize, way: f64) -> Option<usize> {
        let (row, objective) = (&self.rows[row].1, &self.objective);
        let least = NEGLIGIBLE * row.size();
        let inward = |column: usize| if self.values[column] > 0.0 { -1.0 } else { 1.0 };
        let cost = |column: usize| (objective.linear[column] / row.linear[column]).abs();
        (0..N)
            .filter(|&column| way * inward(column) * row.linear[column] > least)
            .min_by(|&a, &b| cost(a).total_cmp(&cost(b)))
    }

    /// Solves the row for the column's unknown, and swaps the two.
    fn exchange(&mut self, row: usize, column: usize) {
        let (leaving, old) = self.rows[row];
        let pivot = old.linear[column];
        let linear =
            std::array::from_fn(|k| if k == column { 1.0 } else { -old.linear[k] } / pivot);
        let solved = Affine {
            constant: -old.constant / pivot,
            linear,
        };
        self.objective.substitute(column, &solved);
        self.rows
            .iter_mut()
            .for_each(|(_, other)| other.substitute(column, &solved));
        self.rows[row] = (
            std::mem::replace(&mut self.columns[column], leaving),
            solved,
        );
    }

    fn place(&self) -> [f64; N] {
        let mut place = [0.0; N];
        let solved = self
            .rows
            .iter()
            .map(|(unknown, row)| (*unknown, row.at(&self.values)));
        for (unknown, value) in self.columns.into_iter().zip(self.values).chain(solved) {
            if let Unknown::Coordinate(index) = unknown {
                place[index] = unknown.nearest(value);
            }
        }
        place
    }

    /// By constraint: how fast `way · formula` falls as that one gets room.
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

#[cfg(test)]
mod tests {
    use super::*;

    /// A feasible place and multipliers that give the same value prove each other optimal.
    #[test]
    fn each_answer_carries_its_own_certificate() {
        let (mut rng, mut counts) = (fastrand::Rng::with_seed(1), [0; 2]);
        let mut affine = || Affine::<5> {
            constant: rng.f64() - 0.7,
            linear: [(); 5].map(|()| rng.f64() - 0.5),
        };
        for count in (1..8).cycle().take(700) {
            let (objective, constraints) = (
                Affine {
                    constant: 0.0,
                    ..affine()
                },
                Vec::from_iter((0..count).map(|_| affine())),
            );
            let top_with = |objective: f64, linear: [f64; 5], multipliers: &[f64]| {
                let added = |part: &dyn Fn(&Affine<5>) -> f64| -> f64 {
                    constraints
                        .iter()
                        .zip(multipliers)
                        .map(|(row, multiplier)| multiplier * part(row))
                        .sum()
                };
                let slopes =
                    (0..5).map(|k| (objective * linear[k] + added(&|row| row.linear[k])).abs());
                added(&|row| row.constant) + slopes.sum::<f64>()
            };
            match maximise(objective.linear, &constraints) {
                Optimum::Found { place, multipliers } => {
                    assert!(constraints.iter().all(|row| row.at(&place) > -1e-9));
                    assert!(
                        (top_with(1.0, objective.linear, &multipliers) - objective.at(&place))
                            .abs()
                            < 1e-9
                    );
                    counts[0] += 1;
                }
                Optimum::Infeasible { multipliers } => {
                    assert!(top_with(0.0, objective.linear, &multipliers) < 0.0);
                    counts[1] += 1;
                }
                Optimum::GaveUp => panic!("it gave up"),
            }
        }
        assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
    }
}
