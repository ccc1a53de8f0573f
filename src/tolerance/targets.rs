//! The squared misses of a target's rows, as functions of the parts.
//!
//! A row that states its pose is an `at`. For the others, each set of parts has its own matching:
//!
//! 1. The nominal matching is one that all parts could take, so its sum bounds the least from above.
//! 2. A cell of the travel is closed to a row if every matching through it costs more than that.
//!    What is left is the row's *window*, which holds its pose in the best matching of any parts.
//! 3. So a row's miss is at least its least over the window, which is an extreme like any other.
//! 4. If those extremes lie in the rows' order for all parts, they are the best matching themselves.
//!
//! Where rows share a pose, step 4 fails. The bounds are then those of steps 1 and 3, and are loose.

use super::assembly::proved_travel;
use super::motion_values::value_at;
use super::pieces::{Piece, merged};
use super::poses::{ENDS, Pose, PoseRange};
use super::prover::Prover;
use super::{Quadratic, extremes, reference};
use crate::model::{Aggregate, DriveId, Extreme, Row, TargetId};
use crate::numeric::ordered::{Choice, cheapest};
use crate::numeric::{Interval, Real, TaylorModel};

/// The travel is cut into so many cells to find the windows. They only have to tell one pass of the
/// curve from another.
const CELLS: u64 = 64;
/// A travel within so many degrees of a cycle is one.
const WHOLE_CYCLE: f64 = 1e-8;
/// A sum of lower bounds is lowered by this share, for its own rounding.
const ROUNDING: f64 = 1e-12;
/// With more rows that may be the worst, they are not told apart.
const MOST_PIECES: usize = 8;

/// The travel that rows without timing are matched with.
struct Travel<const N: usize> {
    poses: PoseRange<N>,
    is_closed: bool,
    /// By row: the share of the travel at which the nominal design matches it.
    nominal: Vec<f64>,
}

pub fn enclose<const N: usize>(
    prover: &mut Prover<N>,
    aggregate: Aggregate,
    id: TargetId,
) -> Option<Vec<Piece<N>>> {
    let target = &prover.nominal.model.targets[id];
    let drives = prover.formula_of(target.rows[0].square).drives.clone();
    let (squares, slack) = match drives[..] {
        [drive] if target.timing.is_empty() => matched_squares(prover, id, drive)?,
        _ => {
            let at = |row: &Row| {
                Some(merged(&value_at(
                    prover, row.square, row.square, &row.pose,
                )?))
            };
            (target.rows.iter().map(at).collect::<Option<_>>()?, 0.0)
        }
    };
    let more = Quadratic::enclosing(Interval::new(0.0, slack));
    Some(match aggregate {
        Aggregate::Mean => {
            let count = Quadratic::constant(squares.len() as f64);
            vec![Piece::whole((sum(&squares) + more) / count)]
        }
        Aggregate::Greatest => greatest(squares.into_iter().map(|square| square + more).collect())?,
    })
}

/// For each row a square that its own is at least, and by how much all together may exceed those.
fn matched_squares<const N: usize>(
    prover: &mut Prover<N>,
    id: TargetId,
    drive: DriveId,
) -> Option<(Vec<Quadratic<N>>, f64)> {
    let rows = &prover.nominal.model.targets[id].rows;
    let travel = Travel::new(prover, id, drive)?;
    let nominal_sum = |prover: &mut Prover<N>| {
        let in_pose = |(row, &share): (&Row, &f64)| {
            let formula = prover.formula_of(row.square);
            merged(&prover.pieces(&formula, &travel.pose(share)))
        };
        sum(&rows
            .iter()
            .zip(&travel.nominal)
            .map(in_pose)
            .collect::<Vec<_>>())
    };
    // Those of the whole box hold in every box inside it.
    let windows = match prover.windows.get(&id) {
        Some(known) => known.clone(),
        None => {
            let most = nominal_sum(prover).range().high;
            travel.windows(prover, rows, most)?
        }
    };
    if prover.current.is_whole {
        prover.windows.insert(id, windows.clone());
    }

    let (mut squares, mut places) = (Vec::new(), Vec::new());
    for (row, window) in rows.iter().zip(windows) {
        let ends = [window.low, window.high].map(|share| travel.pose(share)[drive]);
        let mut poses = prover.along(drive, ends);
        poses.limits =
            [0, 1].map(|end| travel.poses.limits[end].filter(|_| window.contains(ENDS[end])));
        let least = prover.within(poses, |prover| {
            extremes::enclose(prover, row.square, row.square, Extreme::Least)
        })?;
        let cells = least.cells.iter().map(|cell| cell[0]);
        let hull = cells
            .reduce(Interval::hull)
            .unwrap_or(Interval::new(0.0, 1.0));
        places.push(hull.scaled(window.width()).shifted(window.low));
        squares.push(merged(&least.pieces(Extreme::Least.sense())));
    }
    if travel.are_in_order(prover, rows, &places) {
        return Some((squares, 0.0));
    }
    prover.has_met_loose_value = true;
    let slack = (nominal_sum(prover) - sum(&squares)).range().high;
    slack.is_finite().then_some((squares, slack.max(0.0)))
}

impl<const N: usize> Travel<N> {
    fn new(prover: &mut Prover<N>, id: TargetId, drive: DriveId) -> Option<Travel<N>> {
        let nominal = prover.nominal;
        let mut poses = proved_travel(prover, &[drive])?;
        let length = (poses.to[drive] - poses.from[drive]).range().magnitude();
        let formula = prover.formula_of(nominal.model.targets[id].rows[0].square);
        let lap =
            reference::period(prover, &formula).filter(|period| length.low >= period - WHOLE_CYCLE);
        if let Some(lap) = lap {
            poses.to[drive] = poses.from[drive].plus(lap);
        } else if nominal
            .motion
            .axis(drive)?
            .period()
            .is_some_and(|period| length.high >= period - WHOLE_CYCLE)
        {
            // Some parts may have a whole cycle and others not, and their rows go by different rules.
            return None;
        }
        let (from, to) = (poses.from[drive].centre(), poses.to[drive].centre());
        let share = |value: f64| match lap {
            Some(lap) => ((value - from) / lap).rem_euclid(1.0),
            None => ((value - from) / (to - from)).clamp(0.0, 1.0),
        };
        let shares: Vec<f64> = nominal
            .matched
            .get(&id)?
            .iter()
            .map(|pose| share(pose[drive]))
            .collect();
        shares
            .iter()
            .all(|share| share.is_finite())
            .then_some(Travel {
                poses,
                is_closed: lap.is_some(),
                nominal: shares,
            })
    }

    fn pose(&self, share: f64) -> Pose<N> {
        self.poses.pose(&[Quadratic::constant(share)])
    }

    /// By row: shares that hold its pose in every matching whose sum is at most `most`. On a closed
    /// travel they may reach past its ends.
    fn windows(&self, prover: &mut Prover<N>, rows: &[Row], most: f64) -> Option<Vec<Interval>> {
        let shares_of =
            |cell: u64| Interval::new(cell as f64 / CELLS as f64, (cell + 1) as f64 / CELLS as f64);
        let mut least_on_cells = |row: &Row| -> Vec<f64> {
            let formula = prover.formula_of(row.square);
            let least = |cell: u64| {
                let pose = prover.pose_on(&self.poses, &[shares_of(cell)]);
                let by_model = merged(&prover.pieces(&formula, &pose)).range().low;
                let by_intervals = || -prover.interval_bound(&formula, &pose, -1.0);
                // A square is never negative, so zero stands in where there is no bound.
                (1.0 - ROUNDING)
                    * Some(by_model)
                        .filter(|it| it.is_finite())
                        .unwrap_or_else(by_intervals)
                        .max(0.0)
            };
            (0..CELLS).map(least).collect()
        };
        let costs: Vec<Vec<f64>> = rows.iter().map(&mut least_on_cells).collect();

        let mut windows: Vec<Interval> = self
            .nominal
            .iter()
            .map(|&share| Interval::constant(share))
            .collect();
        let forward = Vec::from_iter(0..rows.len());
        for order in [forward.clone(), forward.into_iter().rev().collect()] {
            let choices = |(position, &row): (usize, &usize)| {
                let laps = if self.is_closed && position > 0 { 2 } else { 1 };
                let choice = |place: u64| Choice {
                    place,
                    cost: costs[row][(place % CELLS) as usize],
                };
                (0..laps * CELLS).map(choice).collect()
            };
            let choices: Vec<Vec<Choice>> = order.iter().enumerate().map(choices).collect();
            let picks = cheapest(&choices, self.is_closed.then_some(CELLS));
            for (&row, through) in order.iter().zip(&picks.through) {
                for (place, _) in (0..).zip(through).filter(|&(_, &cost)| cost <= most) {
                    let cell = shares_of(place % CELLS);
                    let laps = if self.is_closed {
                        (self.nominal[row] - cell.middle()).round()
                    } else {
                        0.0
                    };
                    windows[row] =
                        windows[row].hull(Interval::new(cell.low + laps, cell.high + laps));
                }
            }
        }
        for (window, &share) in windows.iter_mut().zip(&self.nominal) {
            if self.is_closed && window.width() > 1.0 {
                *window = Interval::around(share, 0.5);
            }
        }
        most.is_finite().then_some(windows)
    }

    /// Whether any poses in these ranges of shares come in the rows' order. Equal rows have the same
    /// nearest pose, so only one of them counts.
    fn are_in_order(&self, prover: &Prover<N>, rows: &[Row], places: &[Interval]) -> bool {
        let node = |row: &Row| prover.toleranced.formula(prover.nominal, row.square);
        let mut distinct: Vec<(&Row, Interval)> = rows.iter().zip(places.iter().copied()).collect();
        distinct.dedup_by(|next, last| node(next.0) == node(last.0) && next.1 == last.1);
        if let [first, .., last] = distinct[..]
            && self.is_closed
            && node(first.0) == node(last.0)
            && first.1 == last.1
        {
            distinct.pop();
        }
        let forward: Vec<Interval> = distinct.into_iter().map(|(_, place)| place).collect();
        self.ascend(forward.iter().copied()) || self.ascend(forward.iter().rev().copied())
    }

    fn ascend(&self, places: impl Iterator<Item = Interval>) -> bool {
        let mut passed: Option<Interval> = None;
        for place in places {
            let so_far = passed.unwrap_or(Interval::constant(place.low));
            let laps = if self.is_closed {
                (so_far.high - place.low).ceil()
            } else {
                0.0
            };
            if place.low + laps < so_far.high {
                return false;
            }
            passed = Some(Interval::new(so_far.low, place.high + laps));
        }
        passed.is_none_or(|passed| !self.is_closed || passed.width() <= 1.0)
    }
}

fn sum<const N: usize>(terms: &[Quadratic<N>]) -> Quadratic<N> {
    terms
        .iter()
        .fold(Quadratic::constant(0.0), |sum, &term| sum + term)
}

/// A piece for each value that may be the greatest, which holds where it is.
fn greatest<const N: usize>(mut values: Vec<Quadratic<N>>) -> Option<Vec<Piece<N>>> {
    if !values.iter().all(TaylorModel::is_bounded) {
        return None;
    }
    values.sort_by(|a, b| b.centre().total_cmp(&a.centre()));
    let leader = values[0];
    values.retain(|&value| (value - leader).range().high >= 0.0);
    if values.len() > MOST_PIECES {
        let base = leader.with_radius(0.0);
        let lead = values
            .iter()
            .map(|&value| (value - base).range().high)
            .fold(0.0, f64::max);
        return Some(vec![Piece::whole(
            base + Quadratic::enclosing(Interval::new(-leader.radius(), lead)),
        )]);
    }
    let piece = |(index, &value): (usize, &Quadratic<N>)| {
        let others = values[..index].iter().chain(&values[index + 1..]);
        Piece {
            values: vec![value],
            constraints: others.map(|&other| value - other).collect(),
        }
    };
    Some(values.iter().enumerate().map(piece).collect())
}
