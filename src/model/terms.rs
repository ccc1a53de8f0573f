//! Checked expressions.
//!
//! They lie in one list, each after its operands. A name is replaced by the expression that it
//! stands for, so the list is an acyclic graph in which a `let` is stored once however often it is
//! used. Units are multiplied out: every number is in the internal units of [`super::units`].

use rustc_hash::FxHashSet;

use super::mechanism::{
    DriveId, Driven, Figure, LetId, LinkId, MarkerId, PointId, SliderId, StretchId, TargetId,
    ToleranceId, TriangleId, VariedId,
};
use super::units::Dimension;
use crate::ids::id;
use crate::numeric::{Binary, Unary};
use crate::text::Span;

id!(ExprId);

/// A term, with what is known about its value before anything is computed.
pub struct Expr {
    pub term: Term,
    pub span: Span,
    pub dimension: Dimension,
    pub stage: Stage,
    /// Holds an `at` whose target is read off the start pose, so it has no meaning in another pose.
    pub tied_to_start: bool,
    /// How many derivatives are nested in it: 2 for `rate(rate(e))`.
    pub derivative_order: u8,
}

/// What must be known before an expression has a value. An operation has the latest stage of its
/// operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Nothing, so it may set a dimension of the mechanism.
    Fixed,
    /// The motion; it is then the same in every pose.
    Motion,
    /// A pose, with which it changes.
    Pose,
}

#[derive(Clone, Debug)]
pub enum Term {
    Number(f64),
    /// An error, already reported.
    NoValue,
    /// What a `let` says, unless it is overridden.
    Let(LetId, ExprId),
    /// A link's length, which must be positive.
    Length(LinkId, ExprId),
    /// A stated value that has none if it is negative.
    NonNegative(Amount, ExprId),
    /// A nominal value, as a part may have it.
    Toleranced(ToleranceId, ExprId),
    /// A stated number, unless `find` tries another.
    Varied(VariedId, ExprId),
    /// A ground point's coordinate, which tolerances may misplace.
    Pivot(ExprId),
    /// The value with every tolerance at its nominal value.
    Nominal(ExprId),
    Unary(Unary, ExprId),
    Binary(Binary, ExprId, ExprId),
    /// The first of the two where the test is positive, and else the second.
    Select(ExprId, [ExprId; 2]),
    /// Not among the [`Unary`] operations, since the graph has no node for it.
    Asin(ExprId),
    Acos(ExprId),
    /// That of the vector with this x and y, continuous along the motion.
    Direction([ExprId; 2]),
    /// An index into [`Triangle::PARTS`](super::Triangle::PARTS).
    TrianglePart(TriangleId, usize),
    Measure(Measure),
    Clearance([Figure; 2]),
    /// The weight that a marker's offset is divided by, given with that offset's squared length. It
    /// has no value where the marker is at infinity.
    Marker(MarkerId, [ExprId; 2]),
    /// The derivative by a drive.
    Ratio(ExprId, DriveId),
    /// The derivative in time.
    Rate(ExprId),
    /// The mechanical advantage of an output over an input, in that order, as the drive moves.
    Advantage([ExprId; 2], DriveId),
    /// The torque or the force with which the drive holds the loads.
    Effort(DriveId),
    Reaction(Joint),
    /// The x (0) or y (1) of a [`Term::Reaction`].
    Component(ExprId, usize),
    /// The x (0) or y (1) of the force that inertia puts on the ground.
    Shaking(usize),
    Motion(MotionQuery),
}

/// What cannot be negative.
#[derive(Clone, Copy, Debug)]
pub enum Amount {
    Mass,
    Inertia,
    /// Its size, where its direction is not stated.
    Gravity,
    Stiffness,
    FreeLength,
}

/// One of the two values of a [`Term::Select`].
#[derive(Clone, Copy)]
pub struct Side {
    pub of: ExprId,
    /// It is taken where the test is positive.
    pub is_positive: bool,
}

/// Where a reaction is asked for.
#[derive(Clone, Copy, Debug)]
pub enum Joint {
    /// The size of the force in a pin, or of the one that it puts on a named bearer.
    Pin(PointId, Option<Bearer>),
    /// The force of a slider's line on what slides, positive to the line's left.
    Guide(SliderId),
}

/// What a pin presses on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bearer {
    Link(LinkId),
    /// The block that slides on the slider's line.
    Block(SliderId),
    /// A drive that sets a distance.
    Cylinder(DriveId),
}

/// A number that is read off one pose.
#[derive(Clone, Copy, Debug)]
pub enum Measure {
    Drive(DriveId),
    X(PointId),
    Y(PointId),
    Distance(PointId, PointId),
    Slide(SliderId),
    LinkAngle(LinkId),
    /// From the first point to the second.
    Direction(PointId, PointId),
    /// From the first link's direction to the second's.
    RelativeAngle(LinkId, LinkId),
    /// At the middle point, from 0° to 180°.
    InteriorAngle([PointId; 3]),
    /// The transmission angle at this pin.
    Transmission(PointId),
}

/// A number that belongs to the motion as a whole, and so is the same in every pose.
#[derive(Clone, Debug)]
pub enum MotionQuery {
    /// The value in the pose that is reached by moving these drives to these values.
    At(ExprId, Vec<(DriveId, ExprId)>),
    /// The same as `At` with no drive moved.
    AtStart(ExprId),
    /// Like each search below, over the stretch or else the whole travel.
    Extreme(Extreme, ExprId, Option<StretchId>),
    /// The drive's value where the extreme occurs.
    ArgExtreme(Extreme, ExprId, DriveId, Option<StretchId>),
    /// By the drive's value.
    Mean(ExprId, Option<StretchId>),
    /// The drive's value where the expression is zero.
    Solve(DriveId, ExprId, Option<StretchId>),
    /// The drive's value at which the motion locks, below or above the start.
    Limit(Extreme, DriveId),
    /// The mean or the greatest of the squared misses of the target's rows.
    Misses(Aggregate, TargetId),
    /// The degrees of freedom without the drives.
    Mobility,
    /// In how many ways the start pose can be put together.
    Assemblies,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aggregate {
    Mean,
    Greatest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extreme {
    Least,
    Greatest,
}

impl From<Driven> for Measure {
    fn from(driven: Driven) -> Measure {
        match driven {
            Driven::Angle { from, to, .. } => Measure::Direction(from, to),
            Driven::RelativeAngle(first, second) => Measure::RelativeAngle(first, second),
            Driven::Distance(from, to) => Measure::Distance(from, to),
            Driven::Slide(slider) => Measure::Slide(slider),
        }
    }
}

impl Extreme {
    pub const BOTH: [Extreme; 2] = [Extreme::Least, Extreme::Greatest];

    /// The factor that turns the search for it into one for the greatest value.
    pub fn sense(self) -> f64 {
        match self {
            Extreme::Least => -1.0,
            Extreme::Greatest => 1.0,
        }
    }
}

impl MotionQuery {
    /// The formula that it reads in other poses.
    pub fn formula(&self) -> Option<ExprId> {
        self.clone().formula_mut().copied()
    }

    pub fn stretch(&self) -> Option<StretchId> {
        self.clone().stretch_mut().copied()
    }

    pub(super) fn stretch_mut(&mut self) -> Option<&mut StretchId> {
        match self {
            MotionQuery::Extreme(.., stretch)
            | MotionQuery::ArgExtreme(.., stretch)
            | MotionQuery::Mean(_, stretch)
            | MotionQuery::Solve(.., stretch) => stretch.as_mut(),
            _ => None,
        }
    }

    fn formula_mut(&mut self) -> Option<&mut ExprId> {
        match self {
            MotionQuery::At(of, _)
            | MotionQuery::AtStart(of)
            | MotionQuery::Extreme(_, of, _)
            | MotionQuery::ArgExtreme(_, of, ..)
            | MotionQuery::Mean(of, _)
            | MotionQuery::Solve(_, of, _) => Some(of),
            MotionQuery::Limit(..)
            | MotionQuery::Misses(..)
            | MotionQuery::Mobility
            | MotionQuery::Assemblies => None,
        }
    }
}

impl Term {
    pub fn motion(&self) -> Option<&MotionQuery> {
        match self {
            Term::Motion(query) => Some(query),
            _ => None,
        }
    }

    pub fn as_let(&self) -> Option<LetId> {
        match *self {
            Term::Let(id, _) => Some(id),
            _ => None,
        }
    }

    /// The same term on other operands, and for a value of the motion on another formula.
    pub(super) fn mapped(&self, map: impl Fn(ExprId) -> ExprId) -> Term {
        let mut term = self.clone();
        let operands = match &mut term {
            Term::Motion(query) => Vec::from_iter(query.formula_mut()),
            Term::Let(_, a)
            | Term::Length(_, a)
            | Term::NonNegative(_, a)
            | Term::Unary(_, a)
            | Term::Asin(a)
            | Term::Acos(a)
            | Term::Toleranced(_, a)
            | Term::Varied(_, a)
            | Term::Ratio(a, _)
            | Term::Rate(a)
            | Term::Component(a, _)
            | Term::Pivot(a)
            | Term::Nominal(a) => vec![a],
            Term::Binary(_, a, b)
            | Term::Direction([a, b])
            | Term::Marker(_, [a, b])
            | Term::Advantage([a, b], _) => vec![a, b],
            Term::Select(test, [a, b]) => vec![test, a, b],
            Term::Effort(_)
            | Term::Reaction(..)
            | Term::Shaking(_)
            | Term::Number(_)
            | Term::NoValue
            | Term::TrianglePart(..)
            | Term::Clearance(_)
            | Term::Measure(_) => Vec::new(),
        };
        for operand in operands {
            *operand = map(*operand);
        }
        term
    }

    /// The operands that are evaluated in the same pose as the term itself.
    pub fn operands(&self) -> impl Iterator<Item = ExprId> + use<> {
        let operands = match *self {
            Term::Let(_, a)
            | Term::Length(_, a)
            | Term::NonNegative(_, a)
            | Term::Unary(_, a)
            | Term::Asin(a)
            | Term::Acos(a)
            | Term::Toleranced(_, a)
            | Term::Varied(_, a)
            | Term::Ratio(a, _)
            | Term::Rate(a)
            | Term::Component(a, _)
            | Term::Pivot(a)
            | Term::Nominal(a) => [Some(a), None, None],
            Term::Binary(_, a, b)
            | Term::Direction([a, b])
            | Term::Marker(_, [a, b])
            | Term::Advantage([a, b], _) => [Some(a), Some(b), None],
            Term::Select(test, [a, b]) => [Some(test), Some(a), Some(b)],
            Term::Effort(_)
            | Term::Reaction(..)
            | Term::Shaking(_)
            | Term::Number(_)
            | Term::NoValue
            | Term::TrianglePart(..)
            | Term::Clearance(_)
            | Term::Measure(_)
            | Term::Motion(_) => [None; 3],
        };
        operands.into_iter().flatten()
    }
}

/// The roots and all that they stand on, in ascending order. It leaves out what `enter` refuses,
/// and does not look behind that.
pub fn reachable(
    roots: impl IntoIterator<Item = ExprId>,
    enter: impl Fn(ExprId) -> bool,
    operands: impl Fn(ExprId) -> Vec<ExprId>,
) -> Vec<ExprId> {
    let (mut seen, mut open) = (FxHashSet::default(), Vec::from_iter(roots));
    while let Some(id) = open.pop() {
        if enter(id) && seen.insert(id) {
            open.extend(operands(id));
        }
    }
    let mut parts = Vec::from_iter(seen);
    parts.sort_unstable();
    parts
}
