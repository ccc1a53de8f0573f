//! The state of one proof: the box that it is working on, what it has learnt, and its budget.
//!
//! The prover works on one box of deviations at a time, the *current* one, and every Taylor model
//! is over that box's cube. So a model must not be used after another box is entered. What is
//! proved for the whole box holds for every box inside it, and is kept.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::assembly::Claim;
use super::deviations::{DeviationBox, DeviationSpace, ToleranceSet, bisected, parts_at};
use super::extremes::{Searched, WarmStart};
use super::formula::CompiledFormula;
use super::graph::TolerancedGraph;
use super::pieces::{Piece, merged};
use super::poses::{Cell, Pose, PoseRange};
use super::reference::{self, MidpointMotion};
use super::scopes::Scope;
use super::{Nominal, Parts, Quadratic};
use crate::ids::TiSlice;
use crate::model::{DriveId, ExprId, Extreme, TargetId};
use crate::numeric::{Interval, Node, Real, TaylorModel};

/// For the whole proof: about three seconds, counted in coefficients worked on.
pub const BUDGET: usize = 8_000_000_000;
/// The work of proving one design's motion, for each operation in it. Empirical.
pub const WORK_OF_A_MOTION: usize = 2_000;

/// A cell is not bisected below this share of the box's extent. The box's own width then sets the
/// remainder, so it is the box that must shrink.
const CELL_AGAINST_BOX: f64 = 0.01;
/// Nor below this many radians or sizes, which ends the bisection on a box of a single set of
/// parts.
const SHORTEST_CELL: f64 = 1e-11;
/// Nor below this share of its axis, which is some fifty steps of an `f64` near 1.
pub const NARROWEST_SHARE: f64 = 1e-14;

pub struct Prover<'a, const N: usize> {
    pub nominal: &'a Nominal<'a>,
    pub toleranced: &'a TolerancedGraph,
    pub space: DeviationSpace,
    /// Its share of those under which the parts assemble; see [`Scope`].
    pub conditions: Vec<Node>,
    pub current: BoxState<N>,
    /// The state of the whole box, while another is current.
    parked_whole: Option<BoxState<N>>,

    /// The poses of the stated stretch that is being searched; see [`Prover::within`].
    pub stretch: Option<PoseRange<N>>,

    /// What holds for all parts.
    pub proved: FxHashSet<Claim>,
    /// What the whole box has found out about each extreme, by its formula and its poses.
    pub warm_starts: FxHashMap<(Node, Extreme, Searched), WarmStart>,
    /// By target and row: the shares of the travel that may hold its pose.
    pub windows: FxHashMap<TargetId, Vec<Interval>>,
    /// A value was enclosed in a way that a smaller box makes no tighter.
    pub has_met_loose_value: bool,
    /// The unknowns of all groups in the nominal start pose, over the whole box. Empty if there are
    /// none, if there are several drives, or if they could not be enclosed.
    pub groups_at_start: Vec<Quadratic<N>>,

    /// Parts that may be why something could not be proved, the likeliest first.
    pub suspects: Vec<Parts>,
    pub has_tried_corners: bool,
    /// By variable: the slope of that unknown of a group which the parts moved the most, in the
    /// latest enclosure of one. It tells which tolerances to blame when such an enclosure fails.
    pub group_slopes: Option<[f64; N]>,

    pub work_left: usize,
    formulas: FxHashMap<Vec<Node>, Rc<CompiledFormula>>,
    /// Working memory for running programs.
    pub slots: Vec<Quadratic<N>>,
    /// The targets of the formula that ran in it last, if that was on the current box.
    pub slots_hold: Option<Vec<Node>>,
}

/// A box of deviations, and what has been found on it. `None` is for what could not be enclosed.
#[derive(Default)]
pub struct BoxState<const N: usize> {
    pub ranges: DeviationBox,
    pub is_whole: bool,
    /// Only for a smaller box of a mechanism with groups.
    pub midpoint_motion: Option<MidpointMotion>,
    pub start: Pose<N>,
    pub motion_values: FxHashMap<ExprId, Option<Vec<Piece<N>>>>,
    /// A second enclosure of an extreme or a root, which may be tighter than its pieces' range.
    pub known_ranges: FxHashMap<ExprId, Interval>,
    pub limits: FxHashMap<(DriveId, Extreme), Option<Quadratic<N>>>,
}

impl<'a, const N: usize> Prover<'a, N> {
    pub fn new(
        nominal: &'a Nominal,
        toleranced: &'a TolerancedGraph,
        ranges: &[Interval],
        scope: Scope,
    ) -> Self {
        let space = DeviationSpace::new(nominal, ranges, scope.tolerances);
        let whole = space.whole.clone();
        let mut prover = Prover {
            nominal,
            toleranced,
            space,
            conditions: scope.conditions,
            current: BoxState::default(),
            parked_whole: None,
            stretch: None,
            proved: scope.proved.into_iter().map(Claim::Assembles).collect(),
            warm_starts: FxHashMap::default(),
            windows: FxHashMap::default(),
            has_met_loose_value: false,
            groups_at_start: Vec::new(),
            suspects: Vec::new(),
            has_tried_corners: false,
            group_slopes: None,
            work_left: scope.budget,
            formulas: FxHashMap::default(),
            slots: Vec::new(),
            slots_hold: None,
        };
        prover.enter(&whole);
        prover.groups_at_start = reference::groups_at_start(&mut prover).unwrap_or_default();
        prover
    }

    /// Makes this box the current one. It must lie in the whole box.
    pub fn enter(&mut self, ranges: &[Interval]) {
        debug_assert_eq!(ranges.len(), self.space.count());
        let is_whole = ranges == self.space.whole;
        if is_whole && self.current.is_whole {
            return;
        }
        self.slots_hold = None;
        if let Some(whole) = self.parked_whole.take_if(|_| is_whole) {
            self.current = whole;
            return;
        }

        let mut state = BoxState {
            ranges: ranges.to_vec(),
            is_whole,
            ..BoxState::default()
        };
        if !is_whole {
            state.midpoint_motion = MidpointMotion::new(self, ranges);
        }
        let previous = std::mem::replace(&mut self.current, state);
        if previous.is_whole {
            self.parked_whole = Some(previous);
        }
        let drives = self.nominal.motion.start.keys();
        self.current.start = drives.map(|drive| self.start_of(drive)).collect();
    }

    /// Runs a search for which a stretch stands for the travel, and its first pose for the start.
    pub fn within<T>(&mut self, stretch: PoseRange<N>, search: impl FnOnce(&mut Self) -> T) -> T {
        let start = std::mem::replace(&mut self.current.start, stretch.from.clone());
        self.stretch = Some(stretch);
        let found = search(self);
        (self.current.start, self.stretch) = (start, None);
        found
    }

    /// The compiled form of these nodes of the toleranced graph.
    pub fn formula(&mut self, targets: &[Node]) -> Rc<CompiledFormula> {
        let compile = || {
            Rc::new(CompiledFormula::new(
                self.nominal,
                self.toleranced,
                &self.space,
                targets,
            ))
        };
        Rc::clone(
            self.formulas
                .entry(targets.to_vec())
                .or_insert_with(compile),
        )
    }

    pub fn formula_of(&mut self, expr: ExprId) -> Rc<CompiledFormula> {
        self.formula(&[self.toleranced.formula(self.nominal, expr)])
    }

    /// Encloses a node of the plan that depends on no pose.
    pub fn fixed_value(&mut self, node: Node) -> Quadratic<N> {
        let formula = self.formula(&[self.toleranced.copy(node)]);
        merged(&self.pieces(&formula, TiSlice::from_ref(&[])))
    }

    pub fn spend(&mut self, work: usize) {
        self.work_left = self.work_left.saturating_sub(work);
    }

    /// Whether a group's enclosure on the current box is checked to hold the right solution.
    pub fn identifies_groups(&self) -> bool {
        self.current.is_whole
            || self.current.midpoint_motion.is_some()
            || !self.nominal.has_groups()
    }

    /// The parts at a place of the current box.
    pub fn parts_at(&self, place: &[f64; N], relevant: ToleranceSet) -> Parts {
        parts_at(&self.current.ranges, place, relevant)
    }

    /// The size of the current box, as far as it matters to this formula.
    pub fn extent(&self, formula: &CompiledFormula) -> f64 {
        self.space.extent(&self.current.ranges, formula.tolerances)
    }

    /// The poses in which one drive goes between two values, and the others stay at their start.
    pub fn along(&self, drive: DriveId, ends: [Quadratic<N>; 2]) -> PoseRange<N> {
        PoseRange::at(&self.current.start).moving(drive, 0, ends)
    }

    /// All the poses of a cell, with a variable for each axis.
    pub fn pose_on(&self, poses: &PoseRange<N>, cell: &[Interval]) -> Pose<N> {
        let share = |(axis, &range)| Quadratic::variable(self.space.axis_variable(axis), range);
        let shares: Vec<Quadratic<N>> = cell.iter().enumerate().map(share).collect();
        poses.pose(&shares)
    }

    /// Halves a cell across its longest axis. `None` if that would not tighten the formula.
    pub fn bisect(
        &self,
        formula: &CompiledFormula,
        poses: &PoseRange<N>,
        cell: &[Interval],
    ) -> Option<[Cell; 2]> {
        let (axis, length) = (0..cell.len())
            .map(|axis| {
                (
                    axis,
                    cell[axis].width() * poses.axis_length(self.nominal, axis),
                )
            })
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        let shortest = (CELL_AGAINST_BOX * self.extent(formula)).max(SHORTEST_CELL);
        (length > shortest && cell[axis].width() > NARROWEST_SHARE).then(|| bisected(cell, axis))
    }

    fn start_of(&mut self, drive: DriveId) -> Quadratic<N> {
        let start = self.nominal.motion.start[drive];
        let is_varied = |&node: &Node| self.toleranced.is_varied(self.toleranced.copy(node));
        let Some(node) = self.nominal.start_node(drive).filter(is_varied) else {
            return Quadratic::constant(start);
        };
        // A drawn value may have been shifted by whole turns, or onto the travel's end.
        let shift = start - self.nominal.machine.design.value(node);
        self.fixed_value(node).plus(shift)
    }
}
