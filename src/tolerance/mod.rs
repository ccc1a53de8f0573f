//! A design over all parts within its tolerances. `docs/proofs.md` gives the method.
//!
//! Every value is a quadratic in the deviations with a proved error bound. Drives that move take further variables,
//! which an extreme, a root or a limit then removes again.

mod attained;
mod cases;
mod congruence;
mod extremes;
mod graph;
mod motion_values;
mod pieces;
mod poses;
mod prover;
mod reference;
mod roots;
mod roots_by_signs;
mod search;

use rustc_hash::FxHashMap;

use crate::model::{Dimension, DriveId, ExprId, Model};
use crate::motion::{Machine, Motion};
use crate::numeric::{Interval, Node, VARIABLES};
use crate::solve::Settings;
use prover::Prover;

pub use graph::TolerancedGraph;
pub use graph::TolerancedGraph as Varied; // OLD-NAME

/// The errors of so many solved coordinates are followed through the rest of a formula.
const SYMBOLS: usize = 16;
type Quadratic<const N: usize> = crate::numeric::Quadratic<N, SYMBOLS>;

/// What the proof starts from.
pub struct Nominal<'a> {
    pub machine: Machine<'a>,
    pub model: &'a Model,
    pub motion: &'a Motion,
    pub settings: &'a Settings,
    /// Where each extreme lies.
    pub poses: FxHashMap<ExprId, Vec<(DriveId, f64)>>,
    pub scale: &'a dyn Fn(Dimension) -> f64,
}

impl Nominal<'_> {
    /// The node that a drive's start goes with: its `at`, its value in the drawing, or its `from`.
    fn start_node(&self, drive: DriveId) -> Option<Node> {
        let (stated, plan) = (&self.model.drives[drive], self.machine.plan);
        let from = stated.travel.map(|[from, _]| plan.formulas[from]);
        stated
            .start
            .map(|start| plan.formulas[start])
            .or(plan.drawn_drives[drive])
            .or(from)
    }

    fn starts_as_drawn(&self, drive: DriveId) -> bool {
        self.model.drives[drive].start.is_none() && self.machine.plan.drawn_drives[drive].is_some()
    }
}

/// By tolerance: what a part is off by.
pub type Parts = Vec<f64>;

/// Analyses the design with these parts, and says whether it has an error.
pub type Trial<'a> = &'a mut dyn FnMut(&[f64]) -> bool;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stretch {
    Start,
    /// The box of the stated travels.
    Travel,
}

/// A search for the greatest value of `sense · node`.
#[derive(Clone, Copy)]
pub struct Goal {
    pub node: Node,
    pub sense: f64,
    /// What its precision is a share of.
    pub size: f64,
    /// Nothing below this is of interest.
    pub enough: f64,
    /// The nominal parts give at least this.
    pub reached: f64,
}

pub struct Greatest {
    /// No parts exceed this. It is infinite if nothing could be proved.
    pub bound: f64,
    /// These parts give at least this.
    pub reached: f64,
    pub parts: Parts,
}

/// The error of each method is a set of parts that the trial has found to fail.
pub trait Proof {
    /// Whether all parts are proved to assemble there.
    fn assembles(&mut self, stretch: Stretch, trial: Trial) -> Result<bool, Parts>;
    fn greatest(&mut self, goal: Goal, trial: Trial) -> Result<Greatest, Parts>;
}

/// `ranges` are the deviations that each tolerance allows. There are no more than the limit.
pub fn proof<'a>(
    nominal: &'a Nominal,
    toleranced: &'a TolerancedGraph,
    ranges: Vec<Interval>,
) -> Box<dyn Proof + 'a> {
    match ranges.len() + nominal.model.drives.len().min(VARIABLES) {
        ..=8 => Box::new(Prover::<8>::new(nominal, toleranced, ranges)),
        9..=16 => Box::new(Prover::<16>::new(nominal, toleranced, ranges)),
        _ => Box::new(Prover::<{ crate::limits::TOLERANCES + VARIABLES }>::new(
            nominal, toleranced, ranges,
        )),
    }
}
