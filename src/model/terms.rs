//! Checked expressions. They lie in one list, operands first, and a name is replaced by what it stands for.

use super::mechanism::{DriveId, LetId, LinkId, PointId, SliderId, ToleranceId, TriangleId};
use super::units::Dimension;
use crate::ids::id;
use crate::numeric::{Binary, Unary};
use crate::text::Span;

id!(ExprId);

pub struct Expr {
    pub term: Term,
    pub span: Span,
    pub dimension: Dimension,
    pub stage: Stage,
    /// Holds an `at` whose target is read off the start pose, so it has no meaning in another pose.
    pub tied_to_start: bool,
    pub derivative_order: u8,
}

/// What must be known before an expression has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Nothing, so it may set a dimension of the mechanism.
    Fixed,
    /// The motion; it is then the same in every pose.
    Motion,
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
    /// A nominal value, as a part may have it.
    Toleranced(ToleranceId, ExprId),
    /// A ground point's coordinate, which tolerances may misplace.
    Pivot(ExprId),
    /// The value with every tolerance at its nominal value.
    Nominal(ExprId),
    Unary(Unary, ExprId),
    Binary(Binary, ExprId, ExprId),
    Asin(ExprId),
    Acos(ExprId),
    /// An index into [`Triangle::PARTS`](super::Triangle::PARTS).
    TrianglePart(TriangleId, usize),
    Measure(Measure),
    Ratio(ExprId, DriveId),
    Rate(ExprId),
    /// Of this output over this input, as this drive moves.
    Advantage([ExprId; 2], DriveId),
    Effort(DriveId),
    Reaction(PointId, Option<Bearer>),
    Motion(MotionQuery),
}

/// What a pin presses on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bearer {
    Link(LinkId),
    Block(SliderId),
    Cylinder(DriveId),
}

#[derive(Clone, Copy, Debug)]
pub enum Measure {
    Drive(DriveId),
    X(PointId),
    Y(PointId),
    Distance(PointId, PointId),
    Slide(SliderId),
    LinkAngle(LinkId),
    Direction(PointId, PointId),
    RelativeAngle(LinkId, LinkId),
    InteriorAngle([PointId; 3]),
    Transmission(PointId),
}

#[derive(Clone, Debug)]
pub enum MotionQuery {
    At(ExprId, Vec<(DriveId, ExprId)>),
    /// The same as `At` with no drive moved.
    AtStart(ExprId),
    Extreme(Extreme, ExprId),
    ArgExtreme(Extreme, ExprId, DriveId),
    /// Where the expression is zero.
    Solve(DriveId, ExprId),
    Limit(Extreme, DriveId),
    Mobility,
    Assemblies,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extreme {
    Least,
    Greatest,
}

impl Extreme {
    pub const BOTH: [Extreme; 2] = [Extreme::Least, Extreme::Greatest];

    /// The way that values improve.
    pub fn sense(self) -> f64 {
        match self {
            Extreme::Least => -1.0,
            Extreme::Greatest => 1.0,
        }
    }
}

impl Term {
    /// The operands that are evaluated in the same pose as the term itself.
    pub fn operands(&self) -> impl Iterator<Item = ExprId> + use<> {
        let operands = match *self {
            Term::Let(_, a)
            | Term::Length(_, a)
            | Term::Unary(_, a)
            | Term::Asin(a)
            | Term::Acos(a) => [Some(a), None],
            Term::Toleranced(_, a) | Term::Ratio(a, _) | Term::Rate(a) => [Some(a), None],
            Term::Pivot(a) | Term::Nominal(a) => [Some(a), None],
            Term::Binary(_, a, b) | Term::Advantage([a, b], _) => [Some(a), Some(b)],
            Term::Effort(_) | Term::Reaction(..) => [None; 2],
            Term::Number(_)
            | Term::NoValue
            | Term::TrianglePart(..)
            | Term::Measure(_)
            | Term::Motion(_) => [None; 2],
        };
        operands.into_iter().flatten()
    }
}
