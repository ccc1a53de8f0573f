//! Small dense quadratic programs, by the dual active-set method of Goldfarb and Idnani (1983).
//!
//! It starts at the minimum without constraints. Then it takes in the most violated constraint, and
//! lets go of each active one whose multiplier falls to zero on the way. So it needs no feasible
//! start, and its work goes with the constraints that are active, however many there are.
//!
//! With H = L·Lᵀ it keeps a *basis* J = L⁻ᵀ·Q and a triangle R, such that Jᵀ·N = (R, 0) for the
//! normals N of the active constraints. The later columns of J span the moves that leave those alone.
//!
//! Nothing here is a proof. The search that uses it only proposes.

use nalgebra::{DMatrix, DVector};

/// Minimise ½ xᵀ·H·x + gᵀ·x, within bounds, and with `normal · x ≤ limit` for each row.
pub struct QuadraticProgram<'a> {
    /// Positive definite. Only its lower triangle is read.
    pub hessian: DMatrix<f64>,
    pub gradient: &'a [f64],
    /// By variable: low, then high.
    pub bounds: &'a [[f64; 2]],
    /// Row by row: a normal, and then its limit.
    pub rows: &'a [f64],
}

pub struct Minimum {
    pub at: Vec<f64>,
    /// By row. Zero where it is not active.
    pub multipliers: Vec<f64>,
}

/// A constraint is met if it is violated by less than this share of its terms.
const MET: f64 = 1e-13;
/// A normal depends on the active ones if no more than this share of its square lies outside them.
const DEPENDENT: f64 = 1e-22;
/// Rounding can make the method cycle, so it stops after so many changes for each variable.
const CHANGES_PER_VARIABLE: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Constraint {
    /// A variable, and 0 for its low or 1 for its high bound.
    Bound(usize, usize),
    Row(usize),
}

struct Solver<'a> {
    bounds: &'a [[f64; 2]],
    rows: &'a [f64],
    x: Vec<f64>,
    /// Column by column.
    basis: Vec<f64>,
    active: Vec<Active>,
}

struct Active {
    constraint: Constraint,
    multiplier: f64,
    /// Its column of R.
    column: Vec<f64>,
}

impl QuadraticProgram<'_> {
    /// `None` if the constraints contradict each other, or the matrix is not positive definite.
    pub fn solve(self) -> Option<Minimum> {
        let size = self.gradient.len();
        let factor = self.hessian.cholesky()?;
        let free = factor.solve(&DVector::from_column_slice(self.gradient));
        let mut solver = Solver {
            bounds: self.bounds,
            rows: self.rows,
            x: free.iter().map(|part| -part).collect(),
            basis: inverse_by_rows(factor.l_dirty()),
            active: Vec::new(),
        };
        for _ in 0..CHANGES_PER_VARIABLE * size {
            match solver.most_violated() {
                Some(constraint) => solver.take_in(constraint)?,
                None => break,
            }
        }
        let mut multipliers = vec![0.0; self.rows.len() / (size + 1)];
        for active in &solver.active {
            match active.constraint {
                Constraint::Row(row) => multipliers[row] = active.multiplier,
                Constraint::Bound(variable, end) => solver.x[variable] = self.bounds[variable][end],
            }
        }
        solver
            .x
            .iter()
            .all(|part| part.is_finite())
            .then_some(Minimum {
                at: solver.x,
                multipliers,
            })
    }
}

impl Solver<'_> {
    fn most_violated(&self) -> Option<Constraint> {
        let (mut worst, mut most) = (None, 0.0);
        let is_active = |constraint| self.active.iter().any(|it| it.constraint == constraint);
        for (variable, (&x, [low, high])) in self.x.iter().zip(self.bounds).enumerate() {
            for (end, excess) in [low - x, x - high].into_iter().enumerate() {
                if excess > most
                    && excess > MET * x.abs()
                    && !is_active(Constraint::Bound(variable, end))
                {
                    (worst, most) = (Some(Constraint::Bound(variable, end)), excess);
                }
            }
        }
        for (index, row) in self.rows.chunks(self.x.len() + 1).enumerate() {
            let (normal, limit) = (&row[..self.x.len()], row[self.x.len()]);
            let excess = dot(normal, &self.x) - limit;
            if excess <= MET * limit.abs() || is_active(Constraint::Row(index)) {
                continue;
            }
            let (length, reach) = (dot(normal, normal).sqrt(), dot(&self.x, &self.x).sqrt());
            if excess > length * most.max(MET * reach) {
                (worst, most) = (Some(Constraint::Row(index)), excess / length);
            }
        }
        worst
    }

    /// Moves until the constraint is met, and makes it active.
    fn take_in(&mut self, constraint: Constraint) -> Option<()> {
        let (size, mut multiplier) = (self.x.len(), 0.0);
        loop {
            let (mut seen, excess) = self.in_basis(constraint);
            let count = self.active.len();
            let outside = dot(&seen[count..], &seen[count..]);
            let full_step = match outside > DEPENDENT * dot(&seen, &seen) {
                true => excess / outside,
                false => f64::INFINITY,
            };
            let falls = self.solve_triangle(&seen[..count]);
            let until_zero = |index: usize| (self.active[index].multiplier / falls[index], index);
            let falling = (0..count)
                .filter(|&index| falls[index] > 0.0)
                .map(until_zero);
            let first_zero = falling
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|it| it.0 < full_step);
            let step = Some(first_zero.map_or(full_step, |it| it.0)).filter(|it| it.is_finite())?;

            if full_step.is_finite() {
                for (column, share) in self.basis.chunks(size).zip(&seen).skip(count) {
                    add_multiple(&mut self.x, column, -step * share);
                }
            }
            for (active, fall) in self.active.iter_mut().zip(falls) {
                active.multiplier = (active.multiplier - step * fall).max(0.0);
            }
            multiplier += step;
            if let Some((_, index)) = first_zero {
                self.let_go(index);
                continue;
            }
            for row in (count..size - 1).rev() {
                if seen[row + 1] != 0.0 {
                    let turn = self.rotate_basis(row, [seen[row], seen[row + 1]]);
                    rotate(&mut seen[row..], turn);
                }
            }
            self.active.push(Active {
                constraint,
                multiplier,
                column: seen,
            });
            return Some(());
        }
    }

    /// Jᵀ times the constraint's normal, and by how much it is violated.
    fn in_basis(&self, constraint: Constraint) -> (Vec<f64>, f64) {
        let (size, columns) = (self.x.len(), self.basis.chunks(self.x.len()));
        match constraint {
            Constraint::Bound(variable, end) => {
                let sign = [-1.0, 1.0][end];
                let excess = sign * (self.x[variable] - self.bounds[variable][end]);
                (
                    columns.map(|column| sign * column[variable]).collect(),
                    excess,
                )
            }
            Constraint::Row(index) => {
                let row = &self.rows[index * (size + 1)..][..=size];
                (
                    columns.map(|column| dot(column, row)).collect(),
                    dot(&self.x, row) - row[size],
                )
            }
        }
    }

    /// R⁻¹ times the vector.
    fn solve_triangle(&self, right: &[f64]) -> Vec<f64> {
        let mut solution = right.to_vec();
        for (index, active) in self.active.iter().enumerate().rev() {
            solution[index] /= active.column[index];
            let share = solution[index];
            add_multiple(&mut solution[..index], &active.column, -share);
        }
        solution
    }

    /// Without that column, R has one entry too many in each later one. Rotations clear them.
    fn let_go(&mut self, index: usize) {
        self.active.remove(index);
        for row in index..self.active.len() {
            let column = &self.active[row].column;
            let turn = self.rotate_basis(row, [column[row], column[row + 1]]);
            for later in &mut self.active[row..] {
                rotate(&mut later.column[row..], turn);
            }
        }
    }

    /// Turns this column of J and the next by the Givens rotation that clears the second of the
    /// pair. Returns its cosine and sine.
    fn rotate_basis(&mut self, column: usize, [a, b]: [f64; 2]) -> [f64; 2] {
        let (size, length) = (self.x.len(), (a * a + b * b).sqrt());
        let [cosine, sine] = if length > 0.0 {
            [a / length, b / length]
        } else {
            [1.0, 0.0]
        };
        let (first, second) = self.basis[column * size..].split_at_mut(size);
        for (a, b) in first.iter_mut().zip(second) {
            (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
        }
        [cosine, sine]
    }
}

/// The first two entries.
fn rotate(entries: &mut [f64], [cosine, sine]: [f64; 2]) {
    let (a, b) = (entries[0], entries[1]);
    (entries[0], entries[1]) = (cosine * a + sine * b, cosine * b - sine * a);
}

/// The rows of L⁻¹, which are the columns of L⁻ᵀ.
fn inverse_by_rows(lower: &DMatrix<f64>) -> Vec<f64> {
    let size = lower.nrows();
    let mut inverse = vec![0.0; size * size];
    for row in 0..size {
        let (earlier, own) = inverse.split_at_mut(row * size);
        let reciprocal = 1.0 / lower[(row, row)];
        own[row] = reciprocal;
        for (column, earlier) in earlier.chunks(size).enumerate() {
            add_multiple(
                &mut own[..=column],
                earlier,
                -lower[(row, column)] * reciprocal,
            );
        }
    }
    inverse
}

/// Over the shorter of the two.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `sum += factor · term`, over the shorter of the two.
pub fn add_multiple(sum: &mut [f64], term: &[f64], factor: f64) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += factor * term;
    }
}
