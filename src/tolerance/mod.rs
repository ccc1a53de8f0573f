//! Proofs about a design for all parts within its tolerances. `docs/proofs.md` gives the outline.
//!
//! Two things are proved: that all parts assemble, and an outer bound on a value, which no parts
//! exceed. That some parts *fail* is never inferred here. The prover only proposes such parts, and
//! the ordinary checker must reject them.
//!
//! # The method
//!
//! A *set of parts* has one deviation for each tolerance, so all sets form a box. On a box, every
//! quantity is a second-degree Taylor model: a polynomial on the cube [−1, 1]ᴺ, and a proved bound
//! on the remainder. The first variables are the deviations. Drives that move take further
//! variables, which an extreme, a root or a limit then removes again. A *place* is a point of the
//! cube. The remainder falls with the third power of the box's width, so branch and bound soon
//! makes a bound tight.
//!
//! Much of the code only guesses: where a maximum lies, which multiplier to use, where to bisect.
//! A bad guess costs time or tightness. Each file's header says what it claims, and what that
//! rests on.
//!
//! Inside the prover, tolerances are numbered as their variables are, and tables by tolerance are
//! plain slices. A Taylor model without a bound means "not enclosed", and passes through arithmetic.
//!
//! # The files, from the bottom up
//!
//! | Files | Job |
//! |---|---|
//! | `graph`, `dependence` | The formulas as functions of the deviations. |
//! | `conditions`, `congruence` | What must be positive for the parts to fit together. |
//! | `deviations`, `poses` | Boxes of deviations, and ranges of poses. |
//! | `pieces`, `cases` | Kinks as smooth pieces; bounds by Lagrange multipliers. |
//! | `prover`, `formula`, `evaluate`, `reference` | Enclosing a formula on one box, in one pose. |
//! | `signs`, `assembly` | A sign over a range of poses, and so that parts assemble. |
//! | `roots`, `roots_by_signs` | Roots and limits, as functions of the parts. |
//! | `ridges`, `extremes`, `attained`, `arg_extremes` | The same for extremes. |
//! | `averages`, `stretches` | The same for means; the poses of a stated stretch. |
//! | `targets` | The same for the misses of a target. |
//! | `motion_values` | Chooses among those for each `at`, `max`, `solve` and the like. |
//! | `search`, `contraction`, `counterexamples` | Branch and bound over the deviations. |
//! | `scopes` | Shares out the questions of a file with more tolerances than variables. |

mod arg_extremes;
mod assembly;
mod attained;
mod averages;
mod cases;
mod conditions;
mod congruence;
mod contraction;
mod counterexamples;
mod dependence;
mod deviations;
mod evaluate;
mod extremes;
mod formula;
mod graph;
mod motion_values;
mod pieces;
mod poses;
mod prover;
mod reference;
mod ridges;
mod roots;
mod roots_by_signs;
mod scopes;
mod search;
mod signs;
mod stretches;
mod targets;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use crate::limits;
use crate::model::{Dimension, DriveId, DriveValues, ExprId, Model, TargetId};
use crate::motion::{Machine, Motion};
use crate::numeric::{Interval, Node, VARIABLES};
use crate::solve::Settings;
use prover::Prover;
use scopes::{ProofByScopes, Scope};

pub use graph::TolerancedGraph;

/// Starts a proof. `ranges` holds the deviations that each tolerance allows.
pub fn proof<'a>(
    nominal: &'a Nominal,
    toleranced: &'a TolerancedGraph,
    ranges: Vec<Interval>,
) -> Box<dyn Proof + 'a> {
    debug_assert_eq!(ranges.len(), nominal.model.tolerances.len());
    debug_assert!(ranges.len() <= limits::TOLERANCES);
    if ranges.len() > limits::TOLERANCES_TOGETHER {
        return Box::new(ProofByScopes::new(nominal, toleranced, ranges));
    }
    let scope = Scope::everything(toleranced, ranges.len());
    prover_for(nominal, toleranced, &ranges, scope)
}

/// An operation costs the square of the number of variables, so there are three sizes.
fn prover_for<'a>(
    nominal: &'a Nominal,
    toleranced: &'a TolerancedGraph,
    ranges: &[Interval],
    scope: Scope,
) -> Box<dyn Proof + 'a> {
    const MOST: usize = limits::TOLERANCES_TOGETHER + VARIABLES;
    match scope.tolerances.len() + nominal.model.inputs().len().min(VARIABLES) {
        ..=8 => Box::new(Prover::<8>::new(nominal, toleranced, ranges, scope)),
        9..=16 => Box::new(Prover::<16>::new(nominal, toleranced, ranges, scope)),
        _ => Box::new(Prover::<MOST>::new(nominal, toleranced, ranges, scope)),
    }
}

/// The questions about one box of deviations. They share a budget, and what has been proved.
///
/// The error of each method is a set of parts that the trial has found to fail.
pub trait Proof {
    /// Whether all parts are proved to assemble there. `Ok(false)` means undecided.
    fn assembles(&mut self, stretch: Stretch, trial: Trial) -> Result<bool, Parts>;

    /// Bounds a value over all parts. One that is read over a stated travel gets a bound only after
    /// `assembles` has proved that travel.
    fn greatest(&mut self, goal: Goal, trial: Trial) -> Result<Greatest, Parts>;

    /// What is left of the budget.
    fn work_left(&self) -> usize;
}

/// The nominal design and its proved motion, which the proof starts from.
pub struct Nominal<'a> {
    /// Its design must hold the nominal value of each `at`, `max`, `solve` and the like.
    pub machine: Machine<'a>,
    pub model: &'a Model,
    pub motion: &'a Motion,
    pub settings: &'a Settings,
    /// Where each extreme lies. It is only a first guess for other parts.
    pub poses: FxHashMap<ExprId, Vec<(DriveId, f64)>>,
    /// By target: the drives' values in the pose of each row.
    pub matched: FxHashMap<TargetId, Vec<DriveValues>>,
    /// A typical value of each dimension, or zero if there is none.
    pub scale: &'a dyn Fn(Dimension) -> f64,
}

/// By tolerance: what a part is off by.
pub type Parts = Vec<f64>;

/// Analyses the design with these parts, and says whether it has an error.
pub type Trial<'a> = &'a mut dyn FnMut(&[f64]) -> bool;

/// The poses in which the parts are to assemble.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stretch {
    Start,
    /// The box of the stated travels.
    Travel,
}

/// A search for the greatest value of `sense · node`, in the start pose.
#[derive(Clone, Copy)]
pub struct Goal {
    /// Of the [`TolerancedGraph`].
    pub node: Node,
    /// 1 or −1.
    pub sense: f64,
    /// What its precision is a share of.
    pub size: f64,
    /// Any bound up to this will do. With −∞ the bound is made tight.
    pub enough: f64,
    /// The nominal parts give at least this; −∞ always holds.
    pub reached: f64,
}

/// The greatest value lies between `reached` and `bound`.
pub struct Greatest {
    /// No parts exceed this. It is infinite if nothing could be proved.
    pub bound: f64,
    /// `parts` give at least this.
    pub reached: f64,
    pub parts: Parts,
}

/// The remainders of so many solved coordinates become noise symbols, as in affine arithmetic, and
/// can then cancel further down a formula. That covers eight joints; each more slows all
/// arithmetic.
const NOISE_SYMBOLS: usize = 16;

/// A second-degree Taylor model in `N` variables.
type Quadratic<const N: usize> = crate::numeric::Quadratic<N, NOISE_SYMBOLS>;

impl<const N: usize> Proof for Prover<'_, N> {
    fn assembles(&mut self, stretch: Stretch, trial: Trial) -> Result<bool, Parts> {
        search::assembles(self, stretch, trial)
    }

    fn greatest(&mut self, goal: Goal, trial: Trial) -> Result<Greatest, Parts> {
        search::greatest(self, goal, trial)
    }

    fn work_left(&self) -> usize {
        self.work_left
    }
}

impl Nominal<'_> {
    /// The plan's node that a drive's start goes with: its `at`, its drawn value, or its `from`.
    fn start_node(&self, drive: DriveId) -> Option<Node> {
        let (stated, plan) = (&self.model.drives[drive], self.machine.plan);
        let at = stated.start.map(|start| plan.formulas[start]);
        let from = stated.travel.map(|[from, _]| plan.formulas[from]);
        at.or(plan.drawn_drives[drive]).or(from)
    }

    fn starts_as_drawn(&self, drive: DriveId) -> bool {
        self.model.drives[drive].start.is_none() && self.machine.plan.drawn_drives[drive].is_some()
    }

    /// A radian, or the size. A drive without a motion gives NaN, with which nothing is proved.
    fn drive_scale(&self, drive: DriveId) -> f64 {
        let track = self.motion.axis(drive);
        track.map_or(f64::NAN, |track| track.path.scale)
    }

    /// Whether the plan has Assur groups that are no dyads, and so are solved by iteration.
    fn has_groups(&self) -> bool {
        self.machine.plan.seed_count > 0
    }
}
