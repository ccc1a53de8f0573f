//! The proved motion along a path: a row of cells, in each of which one assembly holds.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Machine;
use super::cell::{Cell, Enclosure};
use super::joint_table::JointTable;
use super::path::Path;
use super::predictor::Predictor;
use super::reading::TrackReader;
use super::reading::winding::Winding;
use crate::numeric::{Interval, Node};
use crate::solve::{Assembly, ClosureId};

pub struct Track {
    pub path: Path,
    /// In ascending order, without gaps.
    pub(super) cells: Vec<Cell>,
    /// Between change points the assembly stays the same.
    pub(super) assemblies: Vec<Assembly>,
    pub(super) predictors: Vec<Predictor>,
    /// The lower and the upper one.
    pub ends: [End; 2],
    /// If the motion repeats: one cycle, which the cells cover.
    pub cycle: Option<Interval>,
    pub change_points: Vec<MarginAt>,
    pub dips: Vec<MarginMinimum>,
    pub(super) memory: RefCell<Memory>,
    pub(super) joint_table: OnceCell<Option<Rc<JointTable>>>,
}

/// What searches along the track share.
#[derive(Default)]
pub(super) struct Memory {
    pub windings: FxHashMap<Node, Rc<Winding>>,
    /// By formula and patch: `min`, `max` and a direction's winding ask for the same ones.
    pub enclosures: FxHashMap<(Node, [u64; 4]), Enclosure>,
}

/// A margin of a closure, at one pose.
#[derive(Clone, Copy, Debug)]
pub struct MarginAt {
    pub at: f64,
    pub closure: ClosureId,
    pub margin: usize,
}

/// Where a margin is least and small, but not zero.
#[derive(Clone, Copy, Debug)]
pub struct MarginMinimum {
    pub spot: MarginAt,
    /// The margin as a length.
    pub gap: f64,
    /// How far off the place may be. It is made exact only if it is reported.
    pub blur: f64,
}

#[derive(Clone, Copy, Debug)]
pub enum End {
    /// The motion locks.
    Limit(MarginAt),
    /// The proof could not be taken past here.
    Undecided(f64),
    /// It was followed to here, and nothing stopped it. Infinite where it repeats.
    Open(f64),
}

impl End {
    pub fn at(self) -> f64 {
        match self {
            End::Limit(MarginAt { at, .. }) | End::Undecided(at) | End::Open(at) => at,
        }
    }
}

impl Track {
    /// All that is proved to be reachable.
    pub fn reach(&self) -> Interval {
        Interval::new(self.ends[0].at(), self.ends[1].at())
    }

    /// The reach, or one cycle from the start.
    pub fn whole_motion(&self) -> Interval {
        self.cycle.map_or(self.reach(), |cycle| {
            Interval::new(self.path.home, self.path.home + cycle.width())
        })
    }

    pub fn period(&self) -> Option<f64> {
        self.cycle
            .map(|cycle| 360.0 * (cycle.width() / 360.0).round())
    }

    /// `u` if it can be reached, allowing for rounding at a limit; otherwise what is in the way.
    pub fn admit(&self, u: f64) -> Result<f64, End> {
        let reach = self.reach();
        match u.clamp(reach.low, reach.high) {
            nearest if (nearest - u).abs() <= self.path.slack() => Ok(nearest),
            _ => Err(self.ends[usize::from(u > reach.high)]),
        }
    }

    pub fn assembly_at(&self, machine: Machine, u: f64) -> Assembly {
        let mut assembly = self.assemblies[self.cell_at(u).0.assembly_id].clone();
        let groups = machine
            .plan
            .closures
            .iter()
            .filter_map(|closure| closure.group());
        let unknowns: Vec<Node> = groups
            .flat_map(|group| machine.plan.graph.system(group.system).unknowns.clone())
            .collect();
        if !unknowns.is_empty() {
            assembly.unknowns = TrackReader::at_start(machine, self, &unknowns).values(u);
        }
        assembly
    }

    /// Each time that one of the spots is passed within `range`, cycle by cycle.
    pub fn passes<'a>(
        &'a self,
        spots: &'a [MarginAt],
        range: Interval,
    ) -> impl Iterator<Item = MarginAt> + 'a {
        let range = Interval::new(
            range.low - self.path.slack(),
            range.high + self.path.slack(),
        );
        // A dip may lie a little outside the cycle.
        let wider = if self.cycle.is_some() {
            Interval::new(range.low - 360.0, range.high + 360.0)
        } else {
            range
        };
        let laps = self.laps(if spots.is_empty() {
            Interval::UNDEFINED
        } else {
            wider
        });
        let shifted = laps.flat_map(move |lap| {
            spots.iter().map(move |spot| MarginAt {
                at: spot.at + lap,
                ..*spot
            })
        });
        shifted.filter(move |spot| range.contains(spot.at))
    }

    /// The cell that holds `u`, and `u` less the cell's lap.
    pub(super) fn cell_at(&self, u: f64) -> (Cell, f64) {
        let lap = self.laps(Interval::new(u, u)).next().unwrap_or(0.0);
        let index = self
            .cells
            .partition_point(|cell| cell.span.high <= u - lap)
            .min(self.cells.len() - 1);
        (
            Cell {
                lap,
                ..self.cells[index]
            },
            u - lap,
        )
    }

    /// The cell on the other side of the change point that this one is anchored at.
    pub(super) fn cell_facing(&self, patch: &Cell) -> Option<Cell> {
        let at = patch.local_chart?.at;
        let faces = |cell: &&Cell| {
            cell.local_chart.is_some_and(|chart| chart.at == at) && cell.span != patch.span
        };
        self.cells.iter().find(faces).map(|cell| Cell {
            lap: patch.lap,
            ..*cell
        })
    }

    /// Cells that cover `range`, cut to fit it.
    pub(super) fn cells_over(&self, range: Interval) -> impl Iterator<Item = Cell> + '_ {
        let single = (range.width() <= 0.0)
            .then(|| self.cell_at(range.low))
            .map(|(patch, u)| patch.within(Interval::new(u, u)));
        let cut = self.laps(range).flat_map(move |lap| {
            let cycle = self.cycle.unwrap_or(Interval::EVERYTHING);
            let part = Interval::new(
                (range.low - lap).max(cycle.low),
                (range.high - lap).min(cycle.high),
            );
            let overlaps =
                move |cell: &&Cell| cell.span.high.min(part.high) > cell.span.low.max(part.low);
            self.cells.iter().filter(overlaps).map(move |cell| Cell {
                lap,
                ..cell.within(part)
            })
        });
        single.into_iter().chain(cut)
    }

    /// The shifts of the cycle that touch `range`.
    fn laps(&self, range: Interval) -> impl Iterator<Item = f64> + use<> {
        let (base, period) = (
            self.cycle.map_or(0.0, |cycle| cycle.low),
            self.period().unwrap_or(f64::INFINITY),
        );
        let count = |u: f64| ((u - base) / period).floor() as i64;
        let counts = if range.is_defined() {
            count(range.low)..count(range.high) + 1
        } else {
            0..0
        };
        counts.map(move |count| {
            if count == 0 {
                0.0
            } else {
                count as f64 * period
            }
        })
    }
}
