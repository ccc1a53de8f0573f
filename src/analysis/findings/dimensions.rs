//! Faults in the dimensions themselves: lengths, tolerances, `sides` and triangles.

use crate::diagnostic::Code;
use crate::model::{ExprId, LinkId, ShapeId, TriangleId};
use crate::solve::ShapeFault;
use crate::syntax::tree::BranchWord;
use crate::text::Span;

#[derive(Clone, Debug)]
pub enum DimensionFinding {
    /// A length that is not positive, or past the limits. One that `is_drawn` is not stated.
    Length {
        value: f64,
        is_drawn: bool,
    },
    /// A coordinate is too large to compute with.
    TooLarge,
    NegativeTolerance,
    /// This mass, stiffness or the like has this value.
    Negative(ExprId, f64),
    Shape(ShapeId, ShapeFault),
    /// A triangle's angle that is not between 0° and 180°.
    Angle(f64),
    /// Three sides, the shortest first, of which the longest exceeds the other two together.
    OpenSides(TriangleName, [Side; 3]),
    /// A `triangle` statement with other parts than three sides.
    Triangle(GivenTriangle, Box<TriangleFlaw>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TriangleName {
    Stated(TriangleId),
    /// That of a link's first two points and the one with this index, which `sides` places.
    OnLink(LinkId, usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Side {
    /// Of a stated triangle a, b or c. On a link: from its first point, from its second, its base.
    pub index: usize,
    pub length: f64,
    pub span: Span,
    pub expr: ExprId,
}

#[derive(Clone, Debug)]
pub struct GivenTriangle {
    pub id: TriangleId,
    /// The sides a, b, c, then the angles opposite them.
    pub parts: [Option<f64>; 6],
}

/// A side or an angle is named by its index among three.
#[derive(Clone, Debug)]
pub enum TriangleFlaw {
    /// Two equal sides with no angle between them.
    NoThirdSide,
    /// Two angles that leave nothing for the third.
    NoThirdAngle { angle: usize },
    /// The side opposite the given angle would have to be `needed` long to meet the third.
    ShortSide {
        side: usize,
        beside: usize,
        needed: f64,
    },
    /// Its `branch`, which is a word about one of its six parts, does not fit its only solution.
    Unfit {
        branch: (usize, BranchWord),
        solution: [f64; 7],
    },
    /// It has a solution with this angle acute, and one with it obtuse.
    Ambiguous {
        angle: usize,
        solutions: [[f64; 7]; 2],
    },
}

impl DimensionFinding {
    pub fn code(&self) -> Code {
        match self {
            DimensionFinding::Length { value, .. } if *value > 0.0 => Code::LimitExceeded,
            DimensionFinding::Shape(_, ShapeFault::Width(width)) if *width > 0.0 => {
                Code::LimitExceeded
            }
            DimensionFinding::TooLarge | DimensionFinding::Shape(_, ShapeFault::TooFar(_)) => {
                Code::LimitExceeded
            }
            DimensionFinding::Length { .. }
            | DimensionFinding::NegativeTolerance
            | DimensionFinding::Negative(..)
            | DimensionFinding::Shape(..)
            | DimensionFinding::Angle(_) => Code::InvalidValue,
            DimensionFinding::OpenSides(..) => Code::InfeasibleTriangle,
            DimensionFinding::Triangle(_, flaw) => match **flaw {
                TriangleFlaw::Unfit { .. } => Code::NoAssembly,
                TriangleFlaw::Ambiguous { .. } => Code::AmbiguousBranch,
                _ => Code::InfeasibleTriangle,
            },
        }
    }

    pub(super) fn is_same_failure(&self, other: &DimensionFinding) -> bool {
        let is_failure = matches!(self.code(), Code::InfeasibleTriangle | Code::NoAssembly);
        is_failure && self.code() == other.code() && self.triangle() == other.triangle()
    }

    fn triangle(&self) -> Option<TriangleName> {
        match self {
            DimensionFinding::OpenSides(name, _) => Some(*name),
            DimensionFinding::Triangle(triangle, _) => Some(TriangleName::Stated(triangle.id)),
            _ => None,
        }
    }
}
