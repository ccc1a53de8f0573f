//! The misses of a target's rows, as a sum of squares.
//!
//! The pose of a row without timing is an unknown too, but is not left to the descent. For each design
//! it is moved to where the row is nearest, by Newton's method, from where it was for the last. The
//! slopes then lose their part along the curve, since the pose would undo it. This is *variable
//! projection*, and makes a thousand rows as easy as ten.
//!
//! Rows that would overtake each other are pooled, and go on as one.

use std::ops::Range;

use super::formula::Formula;
use super::run::{Halt, Run};
use super::steps::{Course, FormulaId, Step, Table};
use crate::find::local::Local;
use crate::find::trial::{Matching, Squares};
use crate::numeric::projection::Axis;
use crate::numeric::quadratic_program::{add_multiple, dot};

/// How rows without timing are matched.
pub struct Untimed {
    /// Its one axis is the travel, or one lap of it.
    course: Course,
    /// Gives the columns, then their derivatives by the drive, and then the second ones.
    projection: FormulaId,
    is_closed: bool,
    /// By row: how far along the line through the rows it lies, from 0 to 1.
    spacing: Vec<f64>,
    /// That line's share of a lap, if the way back from its end to its start were straight.
    natural_span: f64,
}

/// Some rows that follow one another, and share a pose.
struct Pool {
    /// Their places in the order of the travel.
    rows: Range<usize>,
    share: f64,
    weight: f64,
}

// These are empirical.

/// In the search, and when fine.
const NEWTON_STEPS: [usize; 2] = [4, 12];
const LAST_STEP: [f64; 2] = [1e-4, 1e-9];
/// A first matching takes at least this share of the natural span.
const LEAST_SPAN: f64 = 0.3;
/// As a share of the travel.
const LONGEST_STEP: f64 = 0.04;
/// Beyond the centre of a bend, a row's squared distance has no minimum to go by. Its curvature is
/// taken to be at least this share of that on a straight line.
const LEAST_CURVATURE: f64 = 0.3;

impl Untimed {
    /// `rows` are as written, with their weights.
    pub fn new(
        course: Course,
        projection: FormulaId,
        is_closed: bool,
        rows: &[Vec<f64>],
    ) -> Untimed {
        let distance = |a: &[f64], b: &[f64]| {
            a.iter()
                .zip(b)
                .map(|(a, b)| (a - b).powi(2))
                .sum::<f64>()
                .sqrt()
        };
        let mut spacing = vec![0.0];
        for pair in rows.windows(2) {
            spacing.push(spacing[spacing.len() - 1] + distance(&pair[0], &pair[1]));
        }
        let (length, way_back) = (
            spacing[rows.len() - 1].max(f64::MIN_POSITIVE),
            distance(&rows[0], &rows[rows.len() - 1]),
        );
        Untimed {
            course,
            projection,
            is_closed,
            spacing: spacing.into_iter().map(|along| along / length).collect(),
            natural_span: if is_closed {
                length / (length + way_back)
            } else {
                1.0
            },
        }
    }

    /// The rows at an even pace, over some part of the travel and in either sense.
    pub fn first_matching(&self, [sense, span, phase]: [f64; 3]) -> Matching {
        // Half of all guesses take the natural span.
        let span = self.natural_span * (LEAST_SPAN + 2.0 * (1.0 - LEAST_SPAN) * span).min(1.0);
        let (is_backward, first) = (
            sense >= 0.5,
            if self.is_closed {
                phase
            } else {
                phase * (1.0 - span)
            },
        );
        let share = |&along: &f64| first + span * if is_backward { 1.0 - along } else { along };
        Matching {
            shares: self.spacing.iter().map(share).collect(),
            is_backward,
            is_held: true,
        }
    }

    /// The rows in the order of the travel, each with the laps to add to its share. On a closed travel
    /// they begin after the widest gap, so that the last never catches up with the first.
    fn order(&self, matching: &Matching) -> Vec<(usize, f64)> {
        let mut order: Vec<(usize, f64)> =
            (0..matching.shares.len()).map(|row| (row, 0.0)).collect();
        if matching.is_backward {
            order.reverse();
        }
        if self.is_closed {
            let share = |index: usize| {
                matching.shares[order[index % order.len()].0] + (index / order.len()) as f64
            };
            let gap_before = |&index: &usize| share(index) - share(index - 1);
            let first = (1..=order.len())
                .max_by(|a, b| gap_before(a).total_cmp(&gap_before(b)))
                .unwrap_or(0)
                % order.len();
            order[..first].iter_mut().for_each(|(_, laps)| *laps = 1.0);
            order.rotate_left(first);
        }
        order
    }

    /// On a closed travel, the same pose in the first lap.
    fn within_travel(&self, share: f64) -> f64 {
        if self.is_closed {
            share - share.floor()
        } else {
            share
        }
    }
}

impl Run<'_> {
    /// The mean of the rows' squared misses. Their squares are added to the trial.
    pub fn fit(&mut self, table: &Table) -> Result<Local, Halt> {
        let axis = |&(weight, is_angle)| Axis {
            weight: self.value(weight),
            is_angle,
        };
        let axes: Vec<Axis> = table.columns.iter().map(axis).collect();
        let squares = match &table.untimed {
            Some(untimed) => self.untimed_squares(table, untimed, &axes)?,
            None => self.timed_squares(table, &axes)?,
        };
        let (index, rows) = (self.trial.squares.len(), table.cells.len() / axes.len());
        let mean = squares.sum(index, 1.0 / rows as f64, self.problem.space.len());
        self.fitted.push((self.values.len(), index));
        self.trial.squares.push(squares);
        Ok(mean)
    }

    /// The greatest of the squared misses that this step has found. It is given the curvature of their
    /// mean, which is of the same size where several tie.
    pub fn worst(&self, fit: usize) -> Result<Local, Halt> {
        let (Step::Fit(table), Some(&(_, index))) = (
            &self.steps.list[fit],
            self.fitted.iter().find(|it| it.0 == fit),
        ) else {
            return Err(Halt::NoValue);
        };
        let (columns, squares) = (table.columns.len(), &self.trial.squares[index]);
        let of_row =
            |first: usize| squares.part(first..first + columns, 1.0, self.problem.space.len());
        let rows = (0..squares.residuals.len()).step_by(columns).map(of_row);
        let mut worst = Local::greatest(rows.collect()).ok_or(Halt::NoValue)?;
        worst.squares.clone_from(&self.values[fit].squares);
        Ok(worst)
    }

    fn timed_squares(&mut self, table: &Table, axes: &[Axis]) -> Result<Squares, Halt> {
        let (formula, drives) = (
            &self.steps.formulas[table.formula],
            self.steps.layout.drives,
        );
        let rows = self.slopes_in(
            formula,
            table.poses.iter().map(|&it| self.value(it)).collect(),
        )?;
        let (mut squares, mut pose) = (self.no_squares(table), Course::at(&table.poses[..drives]));
        for (index, row) in rows
            .chunks(formula.slopes_width())
            .cycle()
            .take(table.cells.len() / axes.len())
            .enumerate()
        {
            for (ends, &value) in pose.ends.iter_mut().zip(&table.poses[index * drives..]) {
                *ends = [value; 2];
            }
            self.add_row(&mut squares, (table, axes), formula, row, (&pose, &[]));
        }
        Ok(squares)
    }

    fn untimed_squares(
        &mut self,
        table: &Table,
        untimed: &Untimed,
        axes: &[Axis],
    ) -> Result<Squares, Halt> {
        let mut matching = std::mem::take(&mut self.trial.guess.matchings[table.target]);
        let order = untimed.order(&matching);
        let mut pools = Vec::new();
        for _ in 0..if matching.is_held {
            0
        } else {
            NEWTON_STEPS[usize::from(self.standard.is_fine)]
        } {
            pools = self.nearer_poses(table, untimed, axes, &matching, &order)?;
            let mut longest: f64 = 0.0;
            for pool in &pools {
                for &(row, laps) in &order[pool.rows.clone()] {
                    let before = std::mem::replace(&mut matching.shares[row], pool.share - laps);
                    longest = longest.max((pool.share - laps - before).abs());
                }
            }
            if longest < LAST_STEP[usize::from(self.standard.is_fine)] {
                break;
            }
        }

        let formula = &self.steps.formulas[table.formula];
        let rows = self.slopes_in(formula, self.matched_poses(untimed, &matching))?;
        let (mut squares, mut tangents) = (self.no_squares(table), Vec::new());
        for (row, &share) in rows.chunks(formula.slopes_width()).zip(&matching.shares) {
            self.add_row(
                &mut squares,
                (table, axes),
                formula,
                row,
                (&untimed.course, &[untimed.within_travel(share)]),
            );
            let tangent = |(of, axis): (usize, &Axis)| {
                axis.weight * self.slope_along(formula, row, of, (&untimed.course, 0))
            };
            tangents.extend(axes.iter().enumerate().map(tangent));
        }
        // A pool at an end of the travel cannot slide.
        for pool in pools
            .iter()
            .filter(|pool| untimed.is_closed || (0.0 < pool.share && pool.share < 1.0))
        {
            let residuals = order[pool.rows.clone()]
                .iter()
                .flat_map(|&(row, _)| row * axes.len()..(row + 1) * axes.len());
            remove_slide(&mut squares, &tangents, residuals);
        }
        self.trial.guess.matchings[table.target] = matching;
        Ok(squares)
    }

    /// One step of Newton's method for each row, kept in order by pooling adjacent violators.
    fn nearer_poses(
        &mut self,
        table: &Table,
        untimed: &Untimed,
        axes: &[Axis],
        matching: &Matching,
        order: &[(usize, f64)],
    ) -> Result<Vec<Pool>, Halt> {
        let drive = untimed.course.drives_on(0).next().ok_or(Halt::NoValue)?;
        let (length, count) = (self.length(&untimed.course, drive), axes.len());
        let values = self.values_in(
            &self.steps.formulas[untimed.projection],
            self.matched_poses(untimed, matching),
        )?;
        let mut pools: Vec<Pool> = Vec::with_capacity(order.len());
        for (index, &(row, laps)) in order.iter().enumerate() {
            let (mut rise, mut speed_squared, mut bend) = (0.0, 0.0, 0.0);
            for (column, axis) in axes.iter().enumerate() {
                let [value, first, second] =
                    [0, 1, 2].map(|order| values[(3 * row + order) * count + column]);
                let residual =
                    axis.difference(value, self.value(table.cells[row * count + column]));
                let tangent = axis.weight * first * length;
                rise += residual * tangent;
                speed_squared += tangent * tangent;
                bend += residual * axis.weight * second * length * length;
            }
            let weight = (speed_squared + bend)
                .max(LEAST_CURVATURE * speed_squared)
                .max(rise.abs() / LONGEST_STEP)
                .max(f64::MIN_POSITIVE);
            let mut pool = Pool {
                rows: index..index + 1,
                share: matching.shares[row] + laps - rise / weight,
                weight,
            };
            while let Some(before) = pools.pop_if(|before| before.share >= pool.share) {
                let weight = before.weight + pool.weight;
                let share = before.share + (pool.share - before.share) * (pool.weight / weight);
                pool = Pool {
                    rows: before.rows.start..pool.rows.end,
                    share,
                    weight,
                };
            }
            pools.push(pool);
        }
        for pool in pools.iter_mut().filter(|_| !untimed.is_closed) {
            pool.share = pool.share.clamp(0.0, 1.0);
        }
        if pools.iter().all(|pool| pool.share.is_finite()) {
            Ok(pools)
        } else {
            Err(Halt::NoValue)
        }
    }

    fn matched_poses(&self, untimed: &Untimed, matching: &Matching) -> Vec<f64> {
        let mut poses = Vec::with_capacity(matching.shares.len() * untimed.course.ends.len());
        for &share in &matching.shares {
            self.push_pose(&untimed.course, &[untimed.within_travel(share)], &mut poses);
        }
        poses
    }

    fn no_squares(&self, table: &Table) -> Squares {
        Squares {
            residuals: Vec::with_capacity(table.cells.len()),
            slopes: vec![0.0; table.cells.len() * self.problem.space.len()],
        }
    }

    /// Adds the residuals of the next row, from the columns' values and slopes in its pose.
    fn add_row(
        &self,
        squares: &mut Squares,
        (table, axes): (&Table, &[Axis]),
        formula: &Formula,
        row: &[f64],
        place: (&Course, &[f64]),
    ) {
        let (first, variables) = (squares.residuals.len(), self.problem.space.len());
        let mut add = |column: usize, step: usize, factor: f64| {
            let slope = &mut squares.slopes[(first + column) * variables..][..variables];
            self.add_slope(slope, step, axes[column].weight * factor);
        };
        self.chain(formula, row, place, &mut add);
        for (column, (axis, &cell)) in axes.iter().zip(&table.cells[first..]).enumerate() {
            if let Some(step) = cell.step {
                add(column, step, -1.0);
            }
            squares
                .residuals
                .push(axis.difference(row[column], self.value(cell)));
        }
    }
}

/// Takes out of these residuals' slopes what a slide of their common pose would undo.
fn remove_slide(
    squares: &mut Squares,
    tangents: &[f64],
    residuals: impl Iterator<Item = usize> + Clone,
) {
    let variables = squares.slopes.len() / tangents.len();
    let (mut along, mut speed_squared) = (vec![0.0; variables], 0.0);
    for index in residuals.clone() {
        add_multiple(
            &mut along,
            &squares.slopes[index * variables..],
            tangents[index],
        );
        speed_squared += tangents[index].powi(2);
    }
    for index in residuals.filter(|_| speed_squared > 0.0 && dot(&along, &along).is_finite()) {
        add_multiple(
            &mut squares.slopes[index * variables..],
            &along,
            -tangents[index] / speed_squared,
        );
    }
}
