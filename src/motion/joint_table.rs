//! The solved joints of a long chain as polynomials, worked out once for all the formulas that read them.
//!
//! A formula of the thousandth joint stands on all the joints before it, so a search for each joint's extreme would take
//! time with the square of the chain's length. From this table, each takes only its own few steps.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Machine;
use super::cell::Cell;
use super::reading::TrackReader;
use super::track::Track;
use crate::numeric::{Ball, Interval, Node, Op, Real, Series, Unary};
use crate::solve::{Input, Plan};

/// The table pays from so many closures in series, and so many values of the motion.
const LEAST_DEPTH: usize = 16;
const LEAST_QUERIES: usize = 8;
/// A cell of the track is cut into no more parts than this many halvings give.
const MOST_HALVINGS: usize = 5;
/// In polynomials: about 70 MB. Stretches that are left out are worked out from the drive, as without a table.
const MOST_ENTRIES: usize = 1_000_000;

pub(super) struct JointTable {
    /// By a coordinate's node: its place in each row.
    columns: FxHashMap<u32, usize>,
    /// Ascending, perhaps with gaps.
    rows: Vec<Row>,
}

/// A stretch of the track on which every polynomial is true to within the joints' play.
pub(super) struct Row {
    span: Interval,
    coordinates: Vec<Series>,
}

impl Track {
    /// `None` where a table would not pay.
    pub(super) fn joint_table(&self, machine: Machine) -> Option<Rc<JointTable>> {
        let table =
            || is_worth_a_table(machine.plan).then(|| Rc::new(JointTable::new(machine, self)));
        self.joint_table.get_or_init(table).clone()
    }
}

fn is_worth_a_table(plan: &Plan) -> bool {
    plan.depth >= LEAST_DEPTH
        && plan
            .inputs
            .iter()
            .filter(|input| matches!(input, Input::Motion(_)))
            .count()
            >= LEAST_QUERIES
}

impl JointTable {
    fn new(machine: Machine, track: &Track) -> JointTable {
        let graph = &machine.plan.graph;
        let is_joint = |node: &Node| matches!(graph.op(*node), Op::Unary(Unary::Settle, _));
        let joints: Vec<Node> = graph
            .nodes(0..machine.plan.pose_end)
            .filter(is_joint)
            .collect();
        let (mut reader, mut rows) = (TrackReader::at_start(machine, track, &joints), Vec::new());
        let plain = track
            .cells
            .iter()
            .rev()
            .filter(|cell| cell.local_chart.is_none() && cell.span.width() > 0.0);
        let mut open: Vec<(Cell, usize)> = plain.map(|&cell| (cell, 0)).collect();
        while let Some((patch, halvings)) = open.pop() {
            if reader.evaluator.is_exhausted() || rows.len() * joints.len() > MOST_ENTRIES {
                break;
            }
            let coordinates = reader.series_on(&patch);
            if coordinates
                .iter()
                .all(|coordinate| coordinate.radius() == 0.0)
            {
                rows.push(Row {
                    span: patch.span,
                    coordinates,
                });
            } else if halvings < MOST_HALVINGS {
                open.extend(
                    patch
                        .split()
                        .into_iter()
                        .rev()
                        .flatten()
                        .map(|half| (half, halvings + 1)),
                );
            }
        }
        JointTable {
            columns: joints
                .iter()
                .map(|joint| joint.index() as u32)
                .zip(0..)
                .collect(),
            rows,
        }
    }

    /// The row that holds all of a stretch.
    pub fn row(&self, stretch: Interval) -> Option<&Row> {
        let row = self.rows.get(
            self.rows
                .partition_point(|row| row.span.high < stretch.high),
        )?;
        (row.span.low <= stretch.low).then_some(row)
    }

    /// The coordinate with this node's index, at a u within the row.
    pub fn coordinate<T: Real>(&self, row: &Row, node: u32, u: T) -> T {
        let cover = Series::<2>::enclosing(row.span);
        let t = u.shifted(-cover.centre()).scaled(1.0 / cover.radius());
        let terms = row.coordinates[self.columns[&node]].terms;
        terms
            .iter()
            .rev()
            .fold(T::constant(0.0), |sum, &term| (sum * t).shifted(term))
    }

    /// The same stretch as the patch, in parts that each lie in one row or in none.
    pub fn cut(&self, patch: Cell) -> Vec<Cell> {
        let first = self
            .rows
            .partition_point(|row| row.span.high <= patch.span.low);
        let rows = self.rows[first..]
            .iter()
            .take_while(|row| row.span.low < patch.span.high);
        let inner = rows.flat_map(|row| [row.span.low, row.span.high]);
        let mut borders = vec![patch.span.low];
        borders.extend(inner.filter(|&u| patch.span.low < u && u < patch.span.high));
        borders.dedup();
        borders.push(patch.span.high);
        borders
            .windows(2)
            .map(|ends| patch.within(Interval::new(ends[0], ends[1])))
            .collect()
    }
}
