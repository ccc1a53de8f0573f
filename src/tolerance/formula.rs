//! Some nodes of the toleranced graph, compiled, with what the prover needs to know about them.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::deviations::{DeviationSpace, ToleranceSet};
use super::graph::{MovingInput, TolerancedGraph};
use super::{Nominal, dependence};
use crate::model::{DriveId, ExprId, MotionQuery, Term};
use crate::numeric::{Binary, Node, Op, Program, SystemKind, Unary};

/// Of a formula's `abs`, the last so many are tried as the place of its extreme. Each costs a root
/// search on every box.
const MOST_KINKS: usize = 3;

pub struct CompiledFormula {
    /// Computes the targets, then the unknowns of the groups that they stand on, then the
    /// directions in them. The last two are needed to check that the result is of the right
    /// assembly.
    pub program: Program,
    /// For a further run on the same box. It leaves out what the deviations alone settle, such as
    /// the shape of each link.
    pub rerun: Program,
    /// The slots of the arguments of each `abs` that it leaves out. None may change its sign.
    pub steady_kinks: Vec<Node>,
    pub target_count: usize,
    /// By such unknown: its index in `Inputs::seeds`.
    pub seeds: Vec<usize>,
    /// The plan's nodes for those unknowns, and then for the directions.
    pub followed: Vec<Node>,
    /// The drives that move it, ascending.
    pub drives: Vec<DriveId>,
    /// The values of the motion that it reads directly.
    pub motion_values: Vec<ExprId>,
    /// One of them is a mean, whose enclosure is never much finer than tight.
    pub has_mean: bool,
    pub tolerances: ToleranceSet,
    /// The arguments of its last few `abs`.
    pub kinks: Vec<Node>,
    pub targets: Vec<Node>,
    /// It has no jump, so the intermediate value theorem holds wherever it is bounded.
    pub is_continuous: bool,
}

impl CompiledFormula {
    pub fn new(
        nominal: &Nominal,
        toleranced: &TolerancedGraph,
        space: &DeviationSpace,
        targets: &[Node],
    ) -> Self {
        let graph = &toleranced.graph;
        let behind = toleranced.moving_behind(targets);
        let (seeds, unknowns) = unknowns_of_groups(nominal, toleranced, &behind);
        let followed = [unknowns, toleranced.directions_behind(targets)].concat();
        let program = Program::new(graph, &[targets, &followed].concat(), true);
        let steady = steady_nodes(toleranced, program.nodes());
        let kink = |&node: &Node| match graph.op(node) {
            Op::Unary(Unary::Abs, argument) if steady.contains(&node) => program.slot(argument),
            _ => None,
        };
        let mut formula = CompiledFormula {
            steady_kinks: program.nodes().iter().filter_map(kink).collect(),
            rerun: program.repeating_only(|node| !steady.contains(&node)),
            program,
            target_count: targets.len(),
            seeds,
            followed: followed.iter().map(|it| toleranced.originals[it]).collect(),
            drives: Vec::new(),
            motion_values: Vec::new(),
            has_mean: false,
            tolerances: space.variables_of(dependence::of_all(toleranced, targets.iter().copied())),
            kinks: Vec::new(),
            targets: targets.to_vec(),
            is_continuous: true,
        };
        for &node in &behind {
            formula.take_note_of(toleranced, graph.op(node));
        }
        let is_mean = |&id: &ExprId| {
            matches!(
                nominal.model.exprs[id].term,
                Term::Motion(MotionQuery::Mean(..))
            )
        };
        formula.has_mean = formula.motion_values.iter().any(is_mean);
        formula.drives.sort_unstable();
        formula.drives.dedup();
        formula.kinks.reverse();
        formula.kinks.truncate(MOST_KINKS);
        formula
    }

    /// The program's targets that are unknowns of groups.
    pub fn unknown_targets(&self) -> Range<usize> {
        self.target_count..self.target_count + self.seeds.len()
    }

    /// The program's targets that are directions.
    pub fn direction_targets(&self) -> Range<usize> {
        self.unknown_targets().end..self.program.target_count()
    }

    fn take_note_of(&mut self, toleranced: &TolerancedGraph, op: Op) {
        match toleranced.moving_input(op) {
            Some(MovingInput::Drive(drive)) => self.drives.push(drive),
            Some(MovingInput::MotionValue(expr)) => self.motion_values.push(expr),
            Some(MovingInput::Deviation(_)) | None => {}
        }
        match op {
            Op::Unary(Unary::Abs, argument) => self.kinks.push(argument),
            Op::Unary(Unary::Sign | Unary::Wrap, _)
            | Op::Binary(Binary::Atan2, ..)
            | Op::Select(..) => {
                self.is_continuous = false;
            }
            // The slope of a gap jumps where another contact takes over.
            Op::Unknown { system, .. } => {
                let kind = &toleranced.graph.system(system).kind;
                self.is_continuous &= !matches!(kind, SystemKind::Gap(gap) if gap.order > 0);
            }
            _ => {}
        }
    }
}

/// Those of these moving nodes that are the same in every run on a box: plain arithmetic on the
/// deviations. Whatever has several solutions or a noise symbol is not. An `abs`, which each length
/// has, counts on the condition that it is not split into cases.
fn steady_nodes(toleranced: &TolerancedGraph, nodes: &[Node]) -> FxHashSet<Node> {
    use Binary::{Add, Div, Mul, Sub};
    use Unary::{Abs, Cos, Neg, Sin, Sqrt, SqrtOfSquare, Square};
    let (graph, mut steady) = (&toleranced.graph, FxHashSet::default());
    for &node in nodes {
        let op = graph.op(node);
        let is_steady = match op {
            Op::Unary(Neg | Abs | Square | Sqrt | SqrtOfSquare | Sin | Cos, _)
            | Op::Binary(Add | Sub | Mul | Div, ..)
            | Op::Marked(..) => op
                .operands()
                .all(|each| !graph.moves(each) || steady.contains(&each)),
            _ => matches!(toleranced.moving_input(op), Some(MovingInput::Deviation(_))),
        };
        if is_steady {
            steady.insert(node);
        }
    }
    steady
}

/// The seeds' indices and the nodes of all unknowns of each group that has one among `behind`.
fn unknowns_of_groups(
    nominal: &Nominal,
    toleranced: &TolerancedGraph,
    behind: &[Node],
) -> (Vec<usize>, Vec<Node>) {
    let plan = nominal.machine.plan;
    let mut found = (Vec::new(), Vec::new());
    for group in plan.closures.iter().filter_map(|closure| closure.group()) {
        let unknowns = plan.graph.system(group.system).unknowns.iter();
        let unknowns = unknowns.map(|&unknown| toleranced.copy(unknown));
        if unknowns.clone().any(|it| behind.binary_search(&it).is_ok()) {
            found.extend(group.seeds().zip(unknowns));
        }
    }
    found
}
