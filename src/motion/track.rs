//! The proved motion along a path: a row of cells, in each of which one assembly holds.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Machine;
use super::cell::{Enclosure, Patch};
use super::joint_table::JointTable;
use super::path::Path;
use super::predictor::Guide;
use super::reading::Gauge;
use super::reading::winding::Winding;
use crate::numeric::{Interval, Node};
use crate::solve::{Assembly, ClosureId};

pub struct Track {
    pub path: Path,
    /// In ascending order, without gaps.
    pub(super) cells: Vec<Patch>,
    /// Between change points the assembly stays the same.
    pub(super) pieces: Vec<Assembly>,
    pub(super) guides: Vec<Guide>,
    /// The lower and the upper one.
    pub ends: [End; 2],
    /// If the motion repeats: one cycle, which the cells cover.
    pub cycle: Option<Interval>,
    pub change_points: Vec<Spot>,
    pub dips: Vec<Dip>,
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
pub struct Spot {
    pub at: f64,
    pub closure: ClosureId,
    pub margin: usize,
}

/// Where a margin is least and small, but not zero.
#[derive(Clone, Copy, Debug)]
pub struct Dip {
    pub spot: Spot,
    /// The margin as a length.
    pub gap: f64,
    /// How far off the place may be. It is made exact only if it is reported.
    pub blur: f64,
}

#[derive(Clone, Copy, Debug)]
pub enum End {
    /// The motion locks.
    Limit(Spot),
    /// The proof could not be taken past here.
    Undecided(f64),
    /// It was followed to here, and nothing stopped it. Infinite where it repeats.
    Open(f64),
}

impl End {
    pub fn at(self) -> f64 {
        match self {
            End::Limit(Spot { at, .. }) | End::Undecided(at) | End::Open(at) => at,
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
        let mut assembly = self.pieces[self.patch_at(u).0.piece].clone();
        let groups = machine
            .plan
            .closures
            .iter()
            .filter_map(|closure| closure.group());
        let unknowns: Vec<Node> = groups
            .flat_map(|group| machine.plan.graph.system(group.system).unknowns.clone())
            .collect();
        if !unknowns.is_empty() {
            assembly.unknowns = Gauge::at_start(machine, self, &unknowns).values(u);
        }
        assembly
    }

    /// Each time that one of the spots is passed within `range`, cycle by cycle.
    pub fn passes<'a>(
        &'a self,
        spots: &'a [Spot],
        range: Interval,
    ) -> impl Iterator<Item = Spot> + 'a {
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
            spots.iter().map(move |spot| Spot {
                at: spot.at + lap,
                ..*spot
            })
        });
        shifted.filter(move |spot| range.contains(spot.at))
    }

    /// The cell that holds `u`, and `u` less the cell's lap.
    pub(super) fn patch_at(&self, u: f64) -> (Patch, f64) {
        let lap = self.laps(Interval::new(u, u)).next().unwrap_or(0.0);
        let index = self
            .cells
            .partition_point(|cell| cell.span.high <= u - lap)
            .min(self.cells.len() - 1);
        (
            Patch {
                lap,
                ..self.cells[index]
            },
            u - lap,
        )
    }

    /// The cell on the other side of the change point that this one is anchored at.
    pub(super) fn patch_facing(&self, patch: &Patch) -> Option<Patch> {
        let at = patch.anchor?.at;
        let faces = |cell: &&Patch| {
            cell.anchor.is_some_and(|chart| chart.at == at) && cell.span != patch.span
        };
        self.cells.iter().find(faces).map(|cell| Patch {
            lap: patch.lap,
            ..*cell
        })
    }

    /// Cells that cover `range`, cut to fit it.
    pub(super) fn patches(&self, range: Interval) -> impl Iterator<Item = Patch> + '_ {
        let single = (range.width() <= 0.0)
            .then(|| self.patch_at(range.low))
            .map(|(patch, u)| patch.within(Interval::new(u, u)));
        let cut = self.laps(range).flat_map(move |lap| {
            let cycle = self.cycle.unwrap_or(Interval::EVERYTHING);
            let part = Interval::new(
                (range.low - lap).max(cycle.low),
                (range.high - lap).min(cycle.high),
            );
            let overlaps =
                move |cell: &&Patch| cell.span.high.min(part.high) > cell.span.low.max(part.low);
            self.cells.iter().filter(overlaps).map(move |cell| Patch {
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
