//! What planning yields. Each step remembers its triangle, so no message has to solve anything again.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::assembly::criteria::Criterion;
use super::loops::Loop;
use super::statics::reactions::Statics;
use super::statics::work::Work;
use crate::ids::{TiVec, id};
use crate::model::{DriveId, ExprId, LetId, LinkId, PointId, SliderId, ToleranceId, TriangleId};
use crate::numeric::{Graph, Loops, Node, Op, Shelf, Vector};

id!(
/// A step of the plan that may have no solution, or several.
ClosureId);

pub struct Plan {
    /// First the dimensions, then the pose, then what is measured on it.
    pub graph: Graph,
    pub programs: Shelf,
    pub inputs: Vec<Input>,
    /// By expression of the model.
    pub formulas: TiVec<ExprId, Node>,
    pub(super) triangles: TiVec<TriangleId, Option<[Node; 7]>>,
    pub dimensions_end: usize,
    pub pose_end: usize,
    pub size: Node,
    /// `points` are measured from here, so that a mechanism far from (0, 0) loses no digits.
    pub origin: Vector,
    /// By link: its points in its own frame.
    pub shapes: TiVec<LinkId, FxHashMap<PointId, Vector>>,
    pub points: TiVec<PointId, Vector>,
    /// By link: the direction of its x axis.
    pub rotations: TiVec<LinkId, Vector>,
    pub link_angles: TiVec<LinkId, Node>,
    pub slides: TiVec<SliderId, Node>,
    /// As written.
    pub drives: TiVec<DriveId, Node>,
    /// By drive: its value in the drawing, if that shows it. An angle lies within half a turn of zero.
    pub drawn_drives: TiVec<DriveId, Option<Node>>,
    /// In the order of solving. An assembly holds one choice for each.
    pub closures: TiVec<ClosureId, Closure>,
    /// The unknowns of all groups.
    pub seed_count: usize,
    pub checks: Vec<RedundantConstraint>,
    pub loose: Loose,
    /// The links of a rigid group that is past the limit.
    pub oversized: Vec<LinkId>,
    /// By link: how many steps lie between it and the ground.
    pub(super) levels: TiVec<LinkId, usize>,
    /// By node of the pose: the last closure that it depends on.
    pub(super) last_choices: Vec<Option<ClosureId>>,
    /// By node: a bit for each drive that it depends on.
    pub(super) drive_masks: Vec<u64>,
    /// The longest chain of moving closures.
    pub depth: usize,
    pub loops: Vec<Loop>,
    /// The least of the moving closures' `transmission`.
    pub least_transmission: Option<Node>,
    /// By drive: how it holds the loads, where that is asked or may be explained.
    pub works: TiVec<DriveId, Option<Work>>,
    /// Solved when a reaction is first asked for.
    pub statics: Option<Statics>,
    /// In the order that they can be judged.
    pub(super) criteria: Vec<Criterion>,
    /// By closure: nothing that is decided later depends on its choice.
    pub(super) is_decided_alone: TiVec<ClosureId, bool>,
}

/// What an `Op::Input` stands for.
#[derive(Clone, Copy, Debug)]
pub enum Input {
    Let(LetId, Node),
    /// No value unless the stated length is sound.
    Length(LinkId, Node),
    /// The nominal value, and what a part is off by.
    Toleranced(ToleranceId, Node),
    /// This node's value in the nominal design.
    Nominal(Node),
    /// One, or no value if the `sides` of this point of the link do not close.
    Sides(LinkId, usize),
    /// The sign of the triangle's solution, or no value if it has none.
    Triangle(TriangleId),
    Size,
    Origin(usize),
    Motion(ExprId),
    /// One, or no value if equilibrium leaves this reaction open.
    Determinate(ExprId),
}

/// A step that may have no solution, or several.
pub struct Closure {
    pub kind: ClosureKind,
    pub margins: Vec<Margin>,
    /// The first node that depends on which solution is taken.
    pub start: usize,
    /// The sign to take where the file leaves the choice open.
    pub default_sign: f64,
    /// The squared sine of the transmission angle.
    pub transmission: Option<Node>,
}

#[derive(Clone, Debug)]
pub enum ClosureKind {
    /// Two circles. The positive solution is left of the line from the first centre to the second.
    Pins { joint: PointId, arms: [Arm; 2] },
    /// A circle and a line. The positive solution lies ahead.
    Slide {
        joint: PointId,
        arm: Arm,
        slider: SliderId,
    },
    /// A line that turns about `pivot` until it meets `pin`. The positive solution has the pin ahead.
    Lever {
        slider: SliderId,
        pivot: PointId,
        pin: PointId,
    },
    /// Two lines, which have one solution until they are parallel.
    Cross {
        joint: PointId,
        sliders: [SliderId; 2],
    },
    /// The tilt of a part whose two pins run on parallel lines. No drive changes it.
    Rails { arm: Arm, sliders: [SliderId; 2] },
    /// Loop equations. It has no margins: a proof that its solution is the only one nearby takes their place.
    Group(Group),
}

#[derive(Clone, Debug)]
pub struct Group {
    /// In the graph.
    pub system: u32,
    pub loops: Arc<Loops>,
    /// Where its unknowns start in an assembly's.
    pub first_seed: usize,
    pub links: Vec<LinkId>,
    /// The points that it places.
    pub points: Vec<PointId>,
    /// By angle: two drawn points of the part that it turns, with their places on that part.
    pub drawn: Vec<Option<[(PointId, Vector); 2]>>,
}

/// Holds `end` at `length` from `centre`.
#[derive(Clone, Copy, Debug)]
pub struct Arm {
    pub centre: PointId,
    pub end: PointId,
    pub length: Node,
}

/// A difference of squares that is positive while a closure has solutions: the moving *span* against a *reach*.
#[derive(Clone, Copy, Debug)]
pub struct Margin {
    pub node: Node,
    pub reach: Node,
    /// The span must stay below the reach; otherwise above it.
    pub is_outer: bool,
}

/// A constraint that was not needed to find the pose, and must still hold.
pub struct RedundantConstraint {
    /// Lengths, all zero where it holds.
    pub residuals: Vec<Node>,
    pub culprit: Constraint,
    /// The links that it ties together.
    pub links: Vec<LinkId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    Link(LinkId),
    Slider(SliderId),
    Drive(DriveId),
}

/// What the constraints leave free.
#[derive(Default)]
pub struct Loose {
    pub points: Vec<PointId>,
    pub freedom: usize,
}

impl ClosureId {
    /// How many closures are settled once this one is.
    pub fn stage(self) -> usize {
        self.index() + 1
    }
}

impl Margin {
    pub fn span(&self, margin: f64, reach: f64) -> f64 {
        (reach * reach + if self.is_outer { -margin } else { margin })
            .max(0.0)
            .sqrt()
    }

    /// The margin as a length: how far the span is from the reach.
    pub fn gap(&self, margin: f64, reach: f64) -> f64 {
        if margin == 0.0 {
            0.0
        } else {
            margin / (reach.abs() + self.span(margin, reach))
        }
    }

    pub fn gap_in(&self, values: &[f64]) -> f64 {
        self.gap(values[self.node.index()], values[self.reach.index()])
    }
}

impl Closure {
    /// The point whose place tells the solutions apart.
    pub fn joint(&self) -> PointId {
        match self.kind {
            ClosureKind::Pins { joint, .. }
            | ClosureKind::Slide { joint, .. }
            | ClosureKind::Cross { joint, .. } => joint,
            ClosureKind::Lever { pin, .. } => pin,
            ClosureKind::Rails { arm, .. } => arm.end,
            ClosureKind::Group(ref group) => {
                group.points.first().copied().unwrap_or(PointId::FIRST)
            }
        }
    }

    pub fn sliders(&self) -> &[SliderId] {
        match &self.kind {
            ClosureKind::Slide { slider, .. } | ClosureKind::Lever { slider, .. } => {
                std::slice::from_ref(slider)
            }
            ClosureKind::Cross { sliders, .. } | ClosureKind::Rails { sliders, .. } => sliders,
            ClosureKind::Pins { .. } | ClosureKind::Group(_) => &[],
        }
    }

    pub fn group(&self) -> Option<&Group> {
        if let ClosureKind::Group(group) = &self.kind {
            Some(group)
        } else {
            None
        }
    }

    pub fn has_branches(&self) -> bool {
        !matches!(self.kind, ClosureKind::Cross { .. })
    }
}

impl Group {
    pub fn seeds(&self) -> Range<usize> {
        self.first_seed..self.first_seed + self.loops.unknowns
    }
}

impl Plan {
    /// The nodes that decide whether a closure has a solution.
    pub fn conditions(&self, closure: ClosureId) -> Vec<Node> {
        match self.closures[closure].group() {
            Some(group) => self.graph.system(group.system).parameters.clone(),
            None => self.closures[closure]
                .margins
                .iter()
                .map(|margin| margin.node)
                .collect(),
        }
    }
    /// The last closure whose choice changes any of these nodes of the pose.
    pub fn last_choice(&self, nodes: impl IntoIterator<Item = Node>) -> Option<ClosureId> {
        nodes
            .into_iter()
            .filter_map(|node| *self.last_choices.get(node.index())?)
            .max()
    }

    /// The links whose lengths go into these nodes, the nearest first.
    pub fn links_behind(&self, nodes: &[Node]) -> Vec<LinkId> {
        let upstream = self.graph.upstream(nodes, |_| true);
        let mut links: Vec<LinkId> = upstream
            .into_iter()
            .filter_map(|node| match self.input_at(node)? {
                Input::Length(link, _) => Some(link),
                _ => None,
            })
            .collect();
        links.sort_by_key(|&link| (std::cmp::Reverse(self.levels[link]), link));
        links
    }

    /// The dyads whose choice goes into these nodes.
    pub fn dyads_behind(&self, nodes: &[Node]) -> Vec<ClosureId> {
        let choice = |node: Node| {
            if let Op::Root(choice, _) = self.graph.op(node) {
                Some(ClosureId::new(choice as usize))
            } else {
                None
            }
        };
        self.graph
            .upstream(nodes, |_| true)
            .into_iter()
            .filter_map(choice)
            .collect()
    }

    pub fn drives_behind(&self, nodes: &[Node]) -> Vec<DriveId> {
        drives_in(self.drive_mask(nodes)).collect()
    }

    /// A bit for each drive that any of the nodes depends on.
    pub fn drive_mask(&self, nodes: &[Node]) -> u64 {
        nodes
            .iter()
            .fold(0, |mask, node| mask | self.drive_masks[node.index()])
    }

    /// By node: whether it depends on this drive.
    pub fn moved_by(&self, drive: DriveId) -> Vec<bool> {
        self.drive_masks
            .iter()
            .map(|mask| mask >> drive.index() & 1 == 1)
            .collect()
    }

    pub fn input_at(&self, node: Node) -> Option<Input> {
        match self.graph.op(node) {
            Op::Input(index) => Some(self.inputs[index as usize]),
            _ => None,
        }
    }

    /// Must come after the last node is added.
    pub(super) fn trace_drives(&mut self) {
        for op in self
            .graph
            .nodes(0..self.graph.len())
            .map(|node| self.graph.op(node))
        {
            let own = if let Op::Drive(drive) | Op::Phase(drive) = op {
                1 << drive
            } else {
                0
            };
            self.drive_masks
                .push(op.operands().fold(own, |mask, operand| {
                    mask | self.drive_masks[operand.index()]
                }));
        }
    }

    pub(super) fn trace_choices(&mut self) {
        let mut depths = Vec::with_capacity(self.pose_end);
        for node in self.graph.nodes(0..self.pose_end) {
            let op = self.graph.op(node);
            let inherited = op
                .operands()
                .filter_map(|operand| self.last_choices[operand.index()])
                .max();
            self.last_choices.push(match op {
                Op::Root(choice, _) => Some(ClosureId::new(choice as usize)),
                Op::Unknown { .. } => Some(ClosureId::new(
                    self.closures
                        .raw
                        .partition_point(|closure| closure.start <= node.index())
                        - 1,
                )),
                _ => inherited,
            });
            let closes = matches!(op, Op::Root(..) | Op::Unknown { .. }) && self.graph.moves(node);
            depths.push(
                op.operands()
                    .map(|operand| depths[operand.index()])
                    .max()
                    .unwrap_or(0)
                    + usize::from(closes),
            );
        }
        self.depth = depths.into_iter().max().unwrap_or(0);
    }
}

pub fn drives_in(mask: u64) -> impl Iterator<Item = DriveId> {
    (0..(u64::BITS - mask.leading_zeros()) as usize)
        .filter(move |drive| mask >> drive & 1 == 1)
        .map(DriveId::new)
}
