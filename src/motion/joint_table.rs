//! The joints of a long chain as polynomials, worked out once for all the formulas that read them.
//!
//! A formula of the thousandth joint stands on all the joints before it, so a search for each
//! joint's extreme would take time with the square of the chain's length. From this table, each
//! takes only its own few steps.
//!
//! The table keeps no error bounds, and needs none. In a long chain a joint's bound is dropped once
//! it is below the joints' play, and a row is kept only if that happened to every coordinate.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::cell::Cell;
use super::{Machine, Track, TrackReader};
use crate::numeric::{Interval, Node, Op, Real, Series, TaylorModel, Unary};
use crate::solve::{Input, Plan};

pub(super) struct JointTable {
    /// By the index of a coordinate's node: its place in each row.
    columns: FxHashMap<u32, usize>,
    /// Ascending, perhaps with gaps. There a formula is worked out from the drive.
    rows: Vec<Row>,
}

/// A stretch of the track on which every polynomial is true to within the joints' play.
pub(super) struct Row {
    span: Interval,
    coordinates: Vec<Series>,
}

/// The table pays from about so many closures in series, and so many queries of the motion. Both
/// are empirical.
const LEAST_DEPTH: usize = 16;
const LEAST_QUERIES: usize = 8;
/// A cell of the track is halved at most so often to get its bounds below the play.
const MOST_HALVINGS: usize = 5;
/// In polynomials: about 70 MB.
const MOST_ENTRIES: usize = 1_000_000;

impl Track {
    /// `None` where a table would not pay.
    pub(super) fn joint_table(&self, machine: Machine) -> Option<Rc<JointTable>> {
        let build =
            || is_worth_a_table(machine.plan).then(|| Rc::new(JointTable::new(machine, self)));
        self.joint_table.get_or_init(build).clone()
    }
}

impl JointTable {
    /// The row that holds all of a stretch.
    pub fn row(&self, stretch: Interval) -> Option<&Row> {
        let below = self
            .rows
            .partition_point(|row| row.span.high < stretch.high);
        self.rows
            .get(below)
            .filter(|row| row.span.low <= stretch.low)
    }

    /// The coordinate with this node's index, at a u within the row.
    pub fn coordinate<T: Real>(&self, row: &Row, node: u32, u: T) -> T {
        // The same t as `Evaluator::series_over` used for the row.
        let cover = Series::<2>::enclosing(row.span);
        let t = u.shifted(-cover.centre()).scaled(1.0 / cover.radius());
        let terms = row.coordinates[self.columns[&node]].terms;
        terms
            .iter()
            .rev()
            .fold(T::constant(0.0), |sum, &term| (sum * t).shifted(term))
    }

    /// The same stretch as the cell, in parts that each lie in one row or in none.
    pub fn cut(&self, cell: Cell) -> Vec<Cell> {
        let Interval { low, high } = cell.span;
        let first = self.rows.partition_point(|row| row.span.high <= low);
        let rows = self.rows[first..]
            .iter()
            .take_while(|row| row.span.low < high);
        let row_ends = rows.flat_map(|row| [row.span.low, row.span.high]);

        let mut borders = vec![low];
        borders.extend(row_ends.filter(|&u| low < u && u < high));
        borders.dedup();
        borders.push(high);
        borders
            .windows(2)
            .map(|ends| cell.within(Interval::new(ends[0], ends[1])))
            .collect()
    }

    fn new(machine: Machine, track: &Track) -> JointTable {
        let graph = &machine.plan.graph;
        let is_joint = |node: &Node| matches!(graph.op(*node), Op::Unary(Unary::Settle, _));
        let joints: Vec<Node> = graph
            .nodes(0..machine.plan.pose_end)
            .filter(is_joint)
            .collect();
        let mut reader = TrackReader::at_start(machine, track, &joints);

        // A stack with the lowest cell on top, each with how often it has been halved.
        let is_regular = |cell: &&Cell| cell.local_chart.is_none() && cell.span.width() > 0.0;
        let mut open: Vec<(Cell, usize)> = track
            .cells
            .iter()
            .rev()
            .filter(is_regular)
            .map(|&cell| (cell, 0))
            .collect();
        let mut rows = Vec::new();
        while let Some((cell, halvings)) = open.pop() {
            if reader.evaluator.is_exhausted() || rows.len() * joints.len() > MOST_ENTRIES {
                break;
            }
            let coordinates = reader.series_on(&cell);
            if coordinates
                .iter()
                .all(|coordinate| coordinate.radius() == 0.0)
            {
                rows.push(Row {
                    span: cell.span,
                    coordinates,
                });
            } else if halvings < MOST_HALVINGS {
                let halves = cell.split().into_iter().rev().flatten();
                open.extend(halves.map(|half| (half, halvings + 1)));
            }
        }
        let columns = joints
            .iter()
            .map(|joint| joint.index() as u32)
            .zip(0..)
            .collect();
        JointTable { columns, rows }
    }
}

fn is_worth_a_table(plan: &Plan) -> bool {
    let queries = plan
        .inputs
        .iter()
        .filter(|input| matches!(input, Input::Motion(_)));
    // A follower is no joint, and the table would hide the directions that it reads.
    plan.followers.is_empty() && plan.depth >= LEAST_DEPTH && queries.count() >= LEAST_QUERIES
}
