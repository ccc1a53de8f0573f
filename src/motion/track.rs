//! The proved motion along a path: a row of cells, in each of which one assembly holds.
//!
//! Any pose on a track is computed directly: look up its cell, and run the plan with that cell's
//! assembly. If the motion repeats, the cells cover one cycle. A value of u is then a *phase* in
//! that cycle plus a *shift* of whole periods.
//!
//! `continuation` builds a track, and `reading` evaluates formulas on it.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use super::cell::{AssemblyId, Cell, PredictorId};
use super::joint_table::JointTable;
use super::predictor::Predictor;
use super::reading::SearchCache;
use super::{Machine, Path, TrackReader};
use crate::ids::{TiVec, ti_vec};
use crate::model::DriveId;
use crate::numeric::{Interval, Node};
use crate::solve::{Assembly, ClosureId, Singularity};

pub struct Track {
    pub path: Path,
    /// The lower and the upper one.
    pub ends: [End; 2],
    /// If the motion repeats: one cycle, which the cells cover.
    pub cycle: Option<Interval>,
    /// In ascending order. If the motion repeats, those of one cycle.
    pub change_points: Vec<MarginAt>,
    /// The poses that come near to being singular, in the order that they were met.
    pub minima: Vec<MarginMinimum>,
    /// At least one. In ascending order, without gaps.
    pub(super) cells: Vec<Cell>,
    /// The dyads' signs between two change points. The groups' unknowns come from the predictors.
    pub(super) assemblies: TiVec<AssemblyId, Assembly>,
    pub(super) predictors: TiVec<PredictorId, Predictor>,
    pub(super) cache: RefCell<SearchCache>,
    /// Built on first use. `None` inside where a table would not pay.
    pub(super) joint_table: OnceCell<Option<Rc<JointTable>>>,
}

/// Why a track goes no further.
#[derive(Clone, Copy, Debug)]
pub enum End {
    /// The motion locks, since this margin would turn negative.
    Limit(MarginAt),
    /// The proof could not be taken past here.
    Undecided(f64),
    /// The same, only because it has gone on for so many turns without repeating.
    Unrepeated(f64),
    Broken(Break),
    /// It was followed to here, and nothing stopped it. Infinite where it repeats.
    Open(f64),
}

/// Where a follower jumps, or has no value any more.
#[derive(Clone, Copy, Debug)]
pub struct Break {
    /// The last u before it.
    pub at: f64,
    pub follower: DriveId,
    /// Its values before and after. `None` if it has none after.
    pub jump: Option<[f64; 2]>,
}

/// A margin of a closure, at one pose.
#[derive(Clone, Copy, Debug)]
pub struct MarginAt {
    /// The pose's u.
    pub at: f64,
    pub closure: ClosureId,
    /// Which of a dyad's margins. A group has only the one that says how far it is from singular.
    pub margin: usize,
}

/// Where a margin is least and small, but not zero.
#[derive(Clone, Copy, Debug)]
pub struct MarginMinimum {
    pub place: MarginAt,
    /// The margin as a length.
    pub gap: f64,
    /// How far off its u may be. Most minima are never reported, so they are not placed exactly.
    pub blur: f64,
}

impl MarginAt {
    pub(super) fn of(singularity: Singularity, at: f64) -> MarginAt {
        MarginAt {
            at,
            closure: singularity.closure,
            // A group has no margins, and its one condition counts as the first.
            margin: singularity.margin.unwrap_or(0),
        }
    }
}

impl End {
    pub fn at(self) -> f64 {
        match self {
            End::Limit(MarginAt { at, .. }) | End::Broken(Break { at, .. }) => at,
            End::Undecided(at) | End::Unrepeated(at) | End::Open(at) => at,
        }
    }

    /// Whether a travel that is not stated may end here: at a limit, or not at all.
    pub fn is_natural(self) -> bool {
        matches!(self, End::Limit(_) | End::Open(_))
    }
}

impl Track {
    /// All that is proved to be reachable.
    pub fn reach(&self) -> Interval {
        Interval::new(self.ends[0].at(), self.ends[1].at())
    }

    /// The reach, or one cycle from the start.
    pub fn whole_motion(&self) -> Interval {
        match self.cycle {
            Some(cycle) => Interval::new(self.path.start, self.path.start + cycle.width()),
            None => self.reach(),
        }
    }

    /// The cycle's width as an exact number of turns, in degrees.
    pub fn period(&self) -> Option<f64> {
        self.cycle
            .map(|cycle| 360.0 * (cycle.width() / 360.0).round())
    }

    /// `u` if it can be reached, or the end that it passes only by rounding. Otherwise the end
    /// that is in the way.
    pub fn admit(&self, u: f64) -> Result<f64, End> {
        let reach = self.reach();
        let nearest = u.clamp(reach.low, reach.high);
        if (nearest - u).abs() <= self.path.slack() {
            Ok(nearest)
        } else {
            Err(self.ends[usize::from(u > reach.high)])
        }
    }

    pub fn assembly_at(&self, machine: Machine, u: f64) -> Assembly {
        let plan = machine.plan;
        let (cell, _) = self.cell_at(u);
        let mut assembly = self.assemblies[cell.assembly_id].clone();
        let mut unknowns: Vec<Node> = Vec::new();
        for group in plan.closures.iter().filter_map(|closure| closure.group()) {
            unknowns.extend(&plan.graph.system(group.system).unknowns);
        }
        if !unknowns.is_empty() {
            assembly.unknowns = TrackReader::at_start(machine, self, &unknowns).values(u);
        }
        assembly.turns = self.turns_at(machine, plan.followed_directions(), u);
        assembly
    }

    /// These directions with their values at `u`, as in [`Assembly::turns`].
    pub fn turns_at(&self, machine: Machine, directions: Vec<Node>, u: f64) -> Vec<(Node, f64)> {
        if directions.is_empty() {
            return Vec::new();
        }
        let values = TrackReader::new(machine, self, &directions).values(u);
        directions.into_iter().zip(values).collect()
    }

    /// Each time that one of the places is passed within `range`, cycle by cycle.
    pub fn passes<'a>(
        &'a self,
        places: &'a [MarginAt],
        range: Interval,
    ) -> impl Iterator<Item = MarginAt> + 'a {
        let widened = |range: Interval, by: f64| Interval::new(range.low - by, range.high + by);
        let range = widened(range, self.path.slack());
        let searched = if places.is_empty() {
            // Or a million turns would be gone through for nothing.
            Interval::UNDEFINED
        } else if self.cycle.is_some() {
            // A minimum may lie a little outside the cycle.
            widened(range, 360.0)
        } else {
            range
        };
        self.shifts(searched)
            .flat_map(move |shift| {
                places.iter().map(move |place| MarginAt {
                    at: place.at + shift,
                    ..*place
                })
            })
            .filter(move |place| range.contains(place.at))
    }

    /// The track of a mechanism that assembles at its start and nowhere near it.
    pub(super) fn locked(path: Path, assembly: &Assembly, end: End) -> Track {
        Track {
            cells: vec![Cell::single_pose(path.start)],
            path,
            ends: [end; 2],
            cycle: None,
            change_points: Vec::new(),
            minima: Vec::new(),
            assemblies: ti_vec![assembly.clone()],
            predictors: TiVec::new(),
            cache: Default::default(),
            joint_table: Default::default(),
        }
    }

    /// The cell that holds `u`, and the phase of `u`. On a border it is the upper cell, and outside
    /// the track the nearest.
    pub(super) fn cell_at(&self, u: f64) -> (Cell, f64) {
        let shift = self.shifts(Interval::new(u, u)).next().unwrap_or(0.0);
        let phase = u - shift;
        let below = self.cells.partition_point(|cell| cell.span.high <= phase);
        let cell = self.cells[below.min(self.cells.len() - 1)];
        (Cell { shift, ..cell }, phase)
    }

    /// The cell on the other side of the change point where this one's chart starts.
    pub(super) fn cell_facing(&self, cell: &Cell) -> Option<Cell> {
        let at = cell.local_chart?.at;
        let facing = self.cells.iter().find(|other| {
            other.local_chart.is_some_and(|chart| chart.at == at) && other.span != cell.span
        })?;
        Some(Cell {
            shift: cell.shift,
            ..*facing
        })
    }

    /// Cells that cover `range`, cut to fit it, in ascending order.
    pub(super) fn cells_over(&self, range: Interval) -> impl Iterator<Item = Cell> + '_ {
        let single_pose = (range.width() <= 0.0).then(|| {
            let (cell, phase) = self.cell_at(range.low);
            cell.within(Interval::new(phase, phase))
        });
        let cycle = self.cycle.unwrap_or(Interval::EVERYTHING);
        let stretches = self.shifts(range).flat_map(move |shift| {
            let phases = Interval::new(
                (range.low - shift).max(cycle.low),
                (range.high - shift).min(cycle.high),
            );
            self.cells
                .iter()
                .map(move |cell| Cell {
                    shift,
                    ..cell.within(phases)
                })
                .filter(|part| part.span.high > part.span.low)
        });
        single_pose.into_iter().chain(stretches)
    }

    /// Each shift that moves the cycle onto some of `range`. Just zero if there is no cycle, and
    /// none if the range is undefined.
    fn shifts(&self, range: Interval) -> impl Iterator<Item = f64> + use<> {
        let base = self.cycle.map_or(0.0, |cycle| cycle.low);
        let period = self.period().unwrap_or(f64::INFINITY);
        let cycles_to = |u: f64| ((u - base) / period).floor() as i64;
        let counts = if range.is_defined() {
            cycles_to(range.low)..cycles_to(range.high) + 1
        } else {
            0..0
        };
        // Zero times an infinite period would be NaN.
        counts.map(move |count| {
            if count == 0 {
                0.0
            } else {
                count as f64 * period
            }
        })
    }
}
