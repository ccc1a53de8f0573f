//! What planning yields: one graph of formulas, and tables that say which node is what.
//!
//! The graph has three sections, and each reads only those before it:
//!
//! ```text
//! 0 ── dimensions ── dimensions_end ── pose ── pose_end ── measures ── graph.len()
//! ```
//!
//! The pose section is cut further where each [`Closure`] starts, so that the search for an
//! assembly can evaluate it one closure at a time. What could not be planned, because of an error
//! in the file, is [`Graph::NO_VALUE`] in the tables of nodes.
//!
//! `closure.rs` describes the steps that solve the pose, and `dependencies.rs` tells which drives,
//! lengths and choices go into a node.

mod closure;
mod dependencies;

pub use closure::{Arm, Closure, ClosureId, ClosureKind, Group, Margin};
pub use dependencies::drives_in;

use rustc_hash::FxHashMap;

use super::assembly::criteria::Criterion;
use super::loops::Loop;
use super::lowering::PlannedOutline;
use super::statics::{Load, PlannedMass, Statics, Work};
use crate::ids::{TiVec, ti_vec};
use crate::model::{
    DriveId, ExprId, Figure, LetId, LinkId, MarkerId, Measure, Model, PointId, ShapeId, SliderId,
    ToleranceId, TriangleId, VariedId,
};
use crate::numeric::{Graph, Node, Op, ProgramCache, Vector};

/// A mechanism as formulas, for all values of its dimensions and drives.
pub struct Plan {
    pub graph: Graph,
    /// The programs that have been compiled from the graph so far.
    pub programs: ProgramCache,
    /// What each `Op::Input` stands for, by its number.
    pub inputs: Vec<Input>,
    /// The node of each expression in the file.
    pub formulas: TiVec<ExprId, Node>,
    /// The sides, angles and area of each `triangle`, once they are lowered.
    pub(super) triangles: TiVec<TriangleId, Option<[Node; 7]>>,
    /// The nodes before this depend on neither a drive nor the assembly.
    pub dimensions_end: usize,
    /// The nodes before this place every point and link.
    pub pose_end: usize,
    /// The longest link, the ground included. Thresholds are shares of it.
    pub size: Node,
    /// `points` are measured from here, so that a mechanism far from (0, 0) loses no digits.
    pub origin: Vector,
    /// Each link's points in its own frame, where the first is at zero and the second on the x
    /// axis.
    pub shapes: TiVec<LinkId, FxHashMap<PointId, Vector>>,
    /// Each `shape` statement, in the frame of its body.
    pub outlines: TiVec<ShapeId, PlannedOutline>,
    /// The clearances that have been lowered.
    pub(super) clearances: FxHashMap<[Figure; 2], Node>,
    /// Where each point lies, measured from `origin`.
    pub points: TiVec<PointId, Vector>,
    /// Where each marker lies, in the file's coordinates.
    pub markers: TiVec<MarkerId, Vector>,
    /// The unit vector along each link's x axis.
    pub rotations: TiVec<LinkId, Vector>,
    /// The same as an angle, which is continuous along the motion.
    pub link_angles: TiVec<LinkId, Node>,
    /// How far each slider's point lies along its line.
    pub slides: TiVec<SliderId, Node>,
    /// Each drive's value as written, whole turns included.
    pub drives: TiVec<DriveId, Node>,
    /// The ends of each input's stated travel.
    pub travels: TiVec<DriveId, Option<[Node; 2]>>,
    /// In the order of solving.
    pub followers: Vec<Follower>,
    /// The followers that need their own result, and so have no value.
    pub circular: Vec<DriveId>,
    /// Each drive's value in the drawing, if that shows it. An angle lies within half a turn of
    /// zero.
    pub drawn_drives: TiVec<DriveId, Option<Node>>,
    /// In the order of solving. An assembly takes one solution of each.
    pub closures: TiVec<ClosureId, Closure>,
    /// The number of unknowns in all groups together; zero if closed forms solve everything.
    pub seed_count: usize,
    /// The constraints that were not needed to find the pose.
    pub redundancies: Vec<RedundantConstraint>,
    pub loose: Loose,
    /// The links of a group that is too large to solve, if planning met one.
    pub oversized: Vec<LinkId>,
    /// How far each link is from the ground, in steps of solving.
    pub(super) levels: TiVec<LinkId, Level>,
    /// For each node before `pose_end`, the last closure whose choice changes it.
    pub(super) last_choices: Vec<Option<ClosureId>>,
    /// For each node, a bit for each drive that it depends on.
    pub(super) drive_masks: Vec<u64>,
    /// The most moving closures that stand in series, each on the one before.
    pub depth: usize,
    /// The four-bars and slider chains that were recognised.
    pub loops: Vec<Loop>,
    /// The least of the moving closures' [`Closure::transmission`].
    pub least_transmission: Option<Node>,
    /// By `mass` statement.
    pub masses: Vec<PlannedMass>,
    /// The stated loads and the springs', then those of the masses.
    pub loads: Vec<Load>,
    /// How each drive holds the loads, where that is asked or may be explained.
    pub works: TiVec<DriveId, Option<Work>>,
    /// The forces in all pins. Only planned if the file asks for a reaction.
    pub statics: Option<Statics>,
    /// What tells assemblies apart, in the order in which it can be judged.
    pub(super) criteria: Vec<Criterion>,
    /// Whether a closure's choice matters to no later closure or criterion, so that the search can
    /// take its best solution without looking ahead.
    pub(super) is_decided_alone: TiVec<ClosureId, bool>,
}

/// What an `Op::Input` stands for: a number that is fixed through the motion, and that the graph
/// cannot compute by itself. A `Node` in it is the value that the file states.
#[derive(Clone, Copy, Debug)]
pub enum Input {
    /// A `let`, which the settings may override.
    Let(LetId, Node),
    /// A link's length, which the settings may override. It has no value if it is out of range.
    Length(LinkId, Node),
    /// The stated value of this expression. It has none if that is negative.
    NonNegative(ExprId, Node),
    /// The stated value, plus what this design's part is off by.
    Toleranced(ToleranceId, Node),
    /// A number that `find` may replace.
    Varied(VariedId, Node),
    /// This node's value in the nominal design.
    Nominal(Node),
    /// One, or no value if the `sides` of the link's point with this index make no triangle.
    Sides(LinkId, usize),
    /// One, or no value if the shape cannot be made.
    Shape(ShapeId),
    /// The sign of the triangle's solution, or no value if it has none.
    Triangle(TriangleId),
    /// [`Plan::size`].
    Size,
    /// The x (0) or y (1) of [`Plan::origin`].
    Origin(usize),
    /// The answer to a query about the whole motion, such as `max`.
    Motion(ExprId),
    /// One, or no value if this reaction is statically indeterminate.
    Determinate(ExprId),
}

/// A drive whose value is a formula of the pose before it. That value is in [`Plan::drives`].
#[derive(Clone)]
pub struct Follower {
    pub drive: DriveId,
    pub is_angle: bool,
    pub law: Node,
    /// Where the law jumps, one of these is zero.
    pub switches: Vec<Node>,
    /// Each measure that the law reads, with its mark in the graph.
    pub reads: Vec<(Measure, u32)>,
    /// The law stands on no more than the first so many closures.
    pub closures_before: usize,
}

/// A constraint that was not needed to find the pose, and must still hold, as the third crank of a
/// parallelogram must.
pub struct RedundantConstraint {
    /// Lengths, all zero where it holds.
    pub residuals: Vec<Node>,
    /// The statement to blame if it does not.
    pub constraint: Constraint,
    /// The links that it ties together.
    pub links: Vec<LinkId>,
}

/// A statement that takes freedom away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    Link(LinkId),
    Slider(SliderId),
    Drive(DriveId),
}

/// What can still move when all drives are held.
#[derive(Default)]
pub struct Loose {
    pub points: Vec<PointId>,
    /// The degrees of freedom that are left, by counting equations.
    pub freedom: usize,
}

/// How many steps of solving lie between a body and the ground. In a four-bar the crank is at
/// level 1, the coupler and the rocker at level 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Placed(usize),
    /// The plan never reaches it. This sorts after every number of steps.
    Unplaced,
}

impl DriveId {
    /// Its number in the graph, which knows no ids: in `Op::Drive`, `Variable::Drive` and the like.
    pub fn in_graph(self) -> u32 {
        self.index() as u32
    }
}

impl Plan {
    /// What the node stands for, if it is an input.
    pub fn input_at(&self, node: Node) -> Option<Input> {
        match self.graph.op(node) {
            Op::Input(index) => Some(self.inputs[index as usize]),
            _ => None,
        }
    }

    /// Adds an input to the graph.
    pub(super) fn input(&mut self, input: Input) -> Node {
        let number = self.inputs.len() as u32;
        self.inputs.push(input);
        self.graph.push(Op::Input(number))
    }

    /// A plan in which nothing has a value yet.
    pub(super) fn new(model: &Model) -> Plan {
        Plan {
            graph: Graph::with_capacity(expected_nodes(model)),
            programs: Default::default(),
            inputs: Vec::new(),
            formulas: ti_vec![Graph::NO_VALUE; model.exprs.len()],
            triangles: ti_vec![None; model.triangles.len()],
            dimensions_end: 0,
            pose_end: 0,
            size: Graph::NO_VALUE,
            origin: Vector::ZERO,
            shapes: TiVec::new(),
            outlines: TiVec::new(),
            clearances: FxHashMap::default(),
            points: ti_vec![Vector::NO_VALUE; model.points.len()],
            markers: TiVec::new(),
            rotations: ti_vec![Vector::NO_VALUE; model.links.len()],
            link_angles: TiVec::new(),
            slides: ti_vec![Graph::NO_VALUE; model.sliders.len()],
            drives: ti_vec![Graph::NO_VALUE; model.drives.len()],
            travels: TiVec::new(),
            followers: Vec::new(),
            circular: Vec::new(),
            drawn_drives: TiVec::new(),
            closures: TiVec::new(),
            seed_count: 0,
            redundancies: Vec::new(),
            loose: Loose::default(),
            oversized: Vec::new(),
            levels: ti_vec![Level::Unplaced; model.links.len()],
            last_choices: Vec::new(),
            drive_masks: Vec::new(),
            depth: 0,
            loops: Vec::new(),
            least_transmission: None,
            masses: Vec::new(),
            loads: Vec::new(),
            works: ti_vec![None; model.drives.len()],
            statics: None,
            criteria: Vec::new(),
            is_decided_alone: TiVec::new(),
        }
    }
}

/// An empirical guess at the graph's length, which only saves reallocations.
fn expected_nodes(model: &Model) -> usize {
    const NODES_PER_TERM: usize = 2;
    const NODES_PER_LINK: usize = 32;
    // A huge formula repeats itself, so it needs far fewer nodes than it has terms.
    const MOST_TERMS: usize = 1 << 16;
    NODES_PER_TERM * model.exprs.len().min(MOST_TERMS) + NODES_PER_LINK * model.links.len()
}
