//! Reads formulas along a track: their value in one pose, their extremes, means and roots.
//!
//! The track has settled which assembly holds where. A [`TrackReader`] joins it with the program of
//! some formulas, and runs that on the right assembly and with each direction on the right turn.
//!
//! | File | Job |
//! |---|---|
//! | `pose` | Values in one pose, to full precision also beside a singular one. |
//! | `enclosure` | A formula's Taylor model on a cell, which both searches stand on. |
//! | `extremes`, `roots` | The searches, by branch and bound. |
//! | `averages` | Means, by integrating the enclosures. |
//! | `curve` | Several formulas as one curve, and the poses on it that are nearest to some points. |
//! | `holes` | Single poses where a formula has no value, and how they differ from poles. |
//! | `winding` | Keeps a direction continuous past ±180°. |
//! | `drift` | What a formula gains in each cycle, so that many turns cost no more than one. |

mod averages;
mod curve;
mod drift;
mod enclosure;
mod extremes;
mod holes;
mod pose;
mod roots;
mod winding;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use self::curve::{Coordinate, nearest_poses};
use self::enclosure::Enclosure;
pub use self::extremes::Peak;
pub use self::pose::Estimate;
use self::winding::Winding;
use super::cell::{Cell, CellKey};
use super::chart::Chart;
use super::evaluator::{Evaluator, Selector};
use super::{Machine, Track};
use crate::numeric::{Interval, Node};

/// Some formulas, its *targets*, on a track. Where a method speaks of one formula, it is the first.
///
/// All searches of one reader share its work budget.
pub struct TrackReader<'a> {
    pub(super) track: &'a Track,
    pub(super) evaluator: Evaluator<'a>,
    /// One for each direction in the program, as far as they are followed.
    pub(super) windings: Vec<Rc<Winding>>,
    targets: Vec<Node>,
    buffers: SelectorBuffers,
}

/// Why a search has no answer.
#[derive(Clone, Copy, Debug)]
pub enum SearchError {
    /// The formula has no value at this u.
    Undefined(f64),
    /// It grows without bound toward this u.
    Unbounded(f64),
    /// The work budget ran out on this stretch, or nothing is known in this one pose.
    Undecided(Interval),
}

/// What the readers of one track share.
#[derive(Default)]
pub(super) struct SearchCache {
    /// By direction.
    windings: FxHashMap<Node, Rc<Winding>>,
    /// By formula and cell: `min`, `max` and a direction's winding ask for the same ones.
    enclosures: FxHashMap<(Node, CellKey), Enclosure>,
}

/// Only a kink or a cusp needs a cell narrower than this share of the path's scale. Empirical.
const KINK_WIDTH: f64 = 1e-5;
/// A search over more cells than this, of a formula that does not repeat, is refused at once.
const MOST_CELLS: usize = 200_000;
/// Within this t of a singular pose its chart is more accurate than the plain formulas. Empirical.
const CHART_SHARE: f64 = 0.06;
/// A chart's directions take their turn from this far along it, as a share of its length. In the
/// singular pose itself a direction may jump, so the side matters.
const JUST_INSIDE: f64 = 1e-6;

/// What a [`Selector`] borrows, kept from run to run.
#[derive(Default)]
struct SelectorBuffers {
    turns: Vec<f64>,
    seeds: Vec<f64>,
    slopes: Vec<f64>,
}

impl<'a> TrackReader<'a> {
    /// For any pose of the track. This follows each direction in the formulas along it.
    pub fn new(machine: Machine<'a>, track: &'a Track, targets: &[Node]) -> TrackReader<'a> {
        TrackReader::without_windings(machine, track, targets).following(|_| true)
    }

    /// Gives each direction in (−180°, 180°], which is right only for the start pose. Formulas
    /// without directions are right everywhere, since those that followers read are still followed.
    pub fn at_start(machine: Machine<'a>, track: &'a Track, targets: &[Node]) -> TrackReader<'a> {
        let evaluator = Evaluator::new(machine, &track.path, targets);
        let is_of_pose = |direction: Node| direction.index() < machine.plan.pose_end;
        TrackReader::of_evaluator(track, targets, evaluator).following(is_of_pose)
    }

    /// Follows the program's directions up to the first that is not wanted.
    fn following(mut self, is_wanted: impl Fn(Node) -> bool) -> Self {
        let directions = self.evaluator.program.directions().iter().copied();
        let wanted = directions.take_while(|&node| is_wanted(node));
        self.windings = wanted
            .map(|node| self.track.winding(self.evaluator.machine, node))
            .collect();
        self
    }

    /// Whether a direction could not be followed, so that a missing value is no fault of the
    /// formula.
    pub fn has_lost_a_direction(&self) -> bool {
        self.windings.iter().any(|winding| winding.is_unfinished)
    }

    /// Follows no direction yet. It is for many runs, and takes the joints from the track's table
    /// if there is one.
    fn without_windings(machine: Machine<'a>, track: &'a Track, targets: &[Node]) -> Self {
        let evaluator = match track.joint_table(machine) {
            Some(table) => Evaluator::with_table(machine, &track.path, targets, table),
            None => Evaluator::new(machine, &track.path, targets),
        };
        TrackReader::of_evaluator(track, targets, evaluator)
    }

    fn of_evaluator(track: &'a Track, targets: &[Node], evaluator: Evaluator<'a>) -> Self {
        TrackReader {
            track,
            evaluator,
            windings: Vec::new(),
            targets: targets.to_vec(),
            buffers: SelectorBuffers::default(),
        }
    }

    /// The evaluator, with what keeps it on the track around a phase of the cell.
    fn in_pose(&mut self, cell: &Cell, phase: f64) -> (&mut Evaluator<'a>, Selector<'_>) {
        let (track, buffers) = (self.track, &mut self.buffers);
        buffers.set_turns(&self.windings, phase, cell.shift);
        let mut selector = Selector::of(&track.assemblies[cell.assembly_id]);
        if let Some(id) = cell.predictor {
            buffers.seeds.clear();
            buffers.seeds.extend(track.predictors[id].seeds(phase));
            selector.seeds = &buffers.seeds;
        }
        (
            &mut self.evaluator,
            Selector {
                shift: cell.shift,
                turns: &buffers.turns,
                ..selector
            },
        )
    }

    /// The same for a chart that starts at the cell's singular pose.
    fn on_chart(&mut self, cell: &Cell, chart: Chart) -> (&mut Evaluator<'a>, Selector<'_>) {
        let (track, buffers) = (self.track, &mut self.buffers);
        buffers.set_turns(
            &self.windings,
            chart.at + JUST_INSIDE * chart.length,
            cell.shift,
        );
        if let Some(id) = cell.predictor {
            buffers.seeds = track.predictors[id].seeds(chart.at).collect();
            buffers.slopes = track.predictors[id].slopes(chart.length).collect();
        }
        let selector = Selector {
            slopes: &buffers.slopes,
            shift: cell.shift,
            turns: &buffers.turns,
            ..Selector::new(
                &track.assemblies[cell.assembly_id].signs.raw,
                &buffers.seeds,
            )
        };
        (&mut self.evaluator, selector)
    }
}

impl SelectorBuffers {
    fn set_turns(&mut self, windings: &[Rc<Winding>], phase: f64, shift: f64) {
        self.turns.clear();
        self.turns
            .extend(windings.iter().map(|winding| winding.near(phase, shift)));
    }
}
