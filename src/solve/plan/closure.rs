//! The steps of a plan that close a loop.
//!
//! Turning a crank always works, and in one way. Closing a loop may work in two ways, or in none:
//! two circles may cross, touch or miss. Such a step is a *closure*. It is a dyad, which has a
//! closed form, or a larger Assur group, whose equations are solved numerically.
//!
//! A dyad's formula holds one square root, an `Op::Root`, whose sign picks the solution. What
//! stands under the root is the product of its *margins*. Where a margin reaches zero, the two
//! solutions meet: the mechanism is at a limit or at a change point.
//!
//! A closure remembers its points and lengths, so no message has to solve anything again.

use std::ops::Range;
use std::sync::Arc;

use crate::ids::id;
use crate::model::{LinkId, PointId, SliderId};
use crate::numeric::{Graph, LoopEquations, Node, Vector};

id!(
    /// A closure, by its place in the order of solving.
    ClosureId
);

/// A step of the plan that may have no solution, or several.
pub struct Closure {
    pub kind: ClosureKind,
    /// It has solutions while none of these is negative. Two circles have two, the outer one
    /// first; a group has none; all others have one.
    pub margins: Vec<Margin>,
    /// The index of the first node that may depend on which solution is taken. It never falls from
    /// one closure to the next.
    pub start: usize,
    /// The sign to take where the file leaves the choice open.
    pub default_sign: f64,
    /// The squared sine of the transmission angle, for `Pins` and `Slide`.
    pub transmission: Option<Node>,
}

/// The letters name a dyad's three joints in order: R for a pin, P for a sliding joint.
#[derive(Clone, Debug)]
pub enum ClosureKind {
    /// Two circles (RRR). The positive solution is left of the line from the first centre to the
    /// second.
    Pins { joint: PointId, arms: [Arm; 2] },
    /// A circle and a line (RRP). The positive solution lies further along the line.
    Slide {
        joint: PointId,
        arm: Arm,
        slider: SliderId,
    },
    /// A line that turns about `pivot` until it meets `pin` (RPR). The positive solution has the
    /// pin ahead of the pivot.
    Lever {
        slider: SliderId,
        pivot: PointId,
        pin: PointId,
    },
    /// Two lines (PRP or RPP), which have one solution unless they are parallel.
    Cross {
        joint: PointId,
        sliders: [SliderId; 2],
    },
    /// The tilt of a body whose two pins run on parallel lines. No drive changes it.
    Rails { arm: Arm, sliders: [SliderId; 2] },
    /// Loop equations. A proof that the solution is the only one nearby takes the place of margins.
    Group(Group),
}

/// An Assur group that no closed form solves, such as a plate held by three bars.
#[derive(Clone, Debug)]
pub struct Group {
    /// The number of its system of equations in the graph.
    pub system: u32,
    pub loops: Arc<LoopEquations>,
    /// Where its unknowns start among those of an assembly. There they are the *seeds* from which
    /// Newton's method starts.
    pub first_seed: usize,
    pub links: Vec<LinkId>,
    /// The points that it places, in order. There is at least one.
    pub points: Vec<PointId>,
    /// For each unknown angle, two drawn points that turn by it, each with its place at the angle
    /// zero. They give the angle's value in the drawing.
    pub drawn: Vec<Option<[(PointId, Vector); 2]>>,
}

/// One bar of a dyad: it holds `end` at `length` from `centre`, which is already placed.
#[derive(Clone, Copy, Debug)]
pub struct Arm {
    pub centre: PointId,
    pub end: PointId,
    pub length: Node,
}

/// A difference of squares that is positive while a closure has solutions.
///
/// It compares a *span*, the distance to be bridged, with a *reach* of the dyad. Two arms of
/// lengths a and b whose centres are d apart have the outer margin (a + b)² − d², and the inner
/// margin d² − (a − b)². Unlike a difference of lengths, it is smooth where the span vanishes.
#[derive(Clone, Copy, Debug)]
pub struct Margin {
    pub node: Node,
    /// It may be negative; only its size counts.
    pub reach: Node,
    /// The span must stay below the reach; otherwise above it.
    pub is_outer: bool,
}

impl ClosureId {
    /// Its number in the graph, which knows no ids: the choice of an `Op::Root`.
    pub fn in_graph(self) -> u32 {
        self.index() as u32
    }
}

impl Closure {
    /// The point that stands for it in messages. For a group, that is the first that it places.
    pub fn joint(&self) -> PointId {
        match &self.kind {
            ClosureKind::Pins { joint, .. }
            | ClosureKind::Slide { joint, .. }
            | ClosureKind::Cross { joint, .. } => *joint,
            ClosureKind::Lever { pin, .. } => *pin,
            ClosureKind::Rails { arm, .. } => arm.end,
            ClosureKind::Group(group) => group.points[0],
        }
    }

    /// The sliders of a dyad. Those of a group are not listed.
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
        match &self.kind {
            ClosureKind::Group(group) => Some(group),
            _ => None,
        }
    }

    /// Whether it can have more than one solution.
    pub fn has_branches(&self) -> bool {
        !matches!(self.kind, ClosureKind::Cross { .. })
    }
}

impl Group {
    /// Where its unknowns lie among those of an assembly.
    pub fn seeds(&self) -> Range<usize> {
        self.first_seed..self.first_seed + self.loops.unknowns
    }

    /// Whether its equations depend on a drive.
    pub fn is_driven(&self, graph: &Graph) -> bool {
        graph.moves(graph.system(self.system).unknowns[0])
    }
}

impl Margin {
    /// The span, from the values of `node` and `reach`.
    pub fn span(&self, margin: f64, reach: f64) -> f64 {
        let excess = if self.is_outer { -margin } else { margin };
        (reach * reach + excess).max(0.0).sqrt()
    }

    /// The margin as a length: how far the span is from the reach, negative on the wrong side.
    pub fn gap(&self, margin: f64, reach: f64) -> f64 {
        // Span and reach may both be zero, which would give 0 / 0.
        if margin == 0.0 {
            return 0.0;
        }
        margin / (reach.abs() + self.span(margin, reach))
    }

    /// [`Margin::gap`], given the values of all nodes.
    pub fn gap_in(&self, values: &[f64]) -> f64 {
        self.gap(values[self.node.index()], values[self.reach.index()])
    }
}
