//! What a file describes.

use super::terms::{Expr, ExprId};
use super::units::{Dimension, ShownUnit, Units};
use crate::diagnostic::Code;
use crate::ids::{TiVec, id};
use crate::syntax::tree::{BranchWord, Comparison};
use crate::text::Span;

id!(LetId);
id!(PointId);
id!(LinkId);
id!(SliderId);
id!(DriveId);
id!(TriangleId);
id!(ToleranceId);

/// A value for each drive, which fixes a pose once the assembly is chosen.
pub type DriveValues = TiVec<DriveId, f64>;

#[derive(Default)]
pub struct Model {
    pub units: Units,
    pub exprs: TiVec<ExprId, Expr>,
    pub lets: TiVec<LetId, Let>,
    pub points: TiVec<PointId, Point>,
    pub links: TiVec<LinkId, Link>,
    pub sliders: TiVec<SliderId, Slider>,
    pub drives: TiVec<DriveId, Drive>,
    pub branches: Vec<Branch>,
    pub triangles: TiVec<TriangleId, Triangle>,
    pub loads: Vec<Load>,
    /// A `load` has an error, so no force is known.
    pub lacks_a_load: bool,
    pub tolerances: TiVec<ToleranceId, Tolerance>,
    pub queries: Vec<Query>,
    pub assertions: Vec<Assertion>,
    pub allowed: Vec<(Code, Span)>,
    /// A statement that would have held something is broken, so loose parts are no news.
    pub incomplete: bool,
}

pub struct Let {
    pub name: String,
    /// `None` if its value has an error.
    pub dimension: Option<Dimension>,
    /// It does not depend on the mechanism, so it can be set.
    pub is_fixed: bool,
    pub written_unit: ShownUnit,
}

pub struct Point {
    pub name: String,
    pub span: Span,
    pub ground: Option<[ExprId; 2]>,
    /// Its place in the drawing, which links are measured from. For a ground point that is the nominal place.
    pub drawn: Option<[ExprId; 2]>,
    pub links: Vec<LinkId>,
}

pub struct Link {
    pub name: String,
    pub statement: Span,
    /// The first two set its frame.
    pub points: Vec<LinkPoint>,
    pub length: ExprId,
    /// It has no stated length, but takes it from the drawing.
    pub is_measured: bool,
    /// The stated length, or the link's name if it is measured from the drawing.
    pub length_span: Span,
}

pub struct LinkPoint {
    pub point: PointId,
    pub place: Place,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Place {
    Origin,
    AtLength,
    Drawn,
    At([ExprId; 2]),
    Sides {
        distances: [ExprId; 2],
        left: bool,
    },
    /// Its statement has an error.
    Unknown,
}

pub struct Slider {
    pub name: String,
    pub statement: Span,
    /// `None` if the statement has an error.
    pub guide: Option<Guide>,
}

#[derive(Clone, Copy)]
pub struct Guide {
    pub point: PointId,
    /// The link that also keeps the line's direction, in a prismatic joint.
    pub prismatic: Option<LinkId>,
    pub line: Line,
    pub line_span: Span,
}

#[derive(Clone, Copy)]
pub enum Line {
    AtAngle {
        origin: [ExprId; 2],
        angle: ExprId,
    },
    Toward {
        origin: [ExprId; 2],
        through: [ExprId; 2],
    },
    OnLink {
        link: LinkId,
        origin: PointId,
        through: PointId,
    },
}

pub struct Drive {
    pub name: String,
    pub statement: Span,
    pub dimension: Dimension,
    /// `None` if it has an error.
    pub target: Option<Driven>,
    pub start: Option<ExprId>,
    pub travel: Option<[ExprId; 2]>,
    pub speed: Option<ExprId>,
    pub acceleration: Option<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Driven {
    /// The direction from one point of a link to another.
    Angle {
        link: LinkId,
        from: PointId,
        to: PointId,
    },
    RelativeAngle(LinkId, LinkId),
    Distance(PointId, PointId),
    Slide(SliderId),
}

pub struct Branch {
    pub statement: Span,
    pub rule: BranchRule,
}

#[derive(Clone, Copy)]
pub enum BranchRule {
    Beside {
        point: PointId,
        line: [PointId; 2],
        left: bool,
    },
    FourBar {
        point: PointId,
        open: bool,
    },
    Height {
        point: PointId,
        above: bool,
    },
    Slide {
        slider: SliderId,
        ahead: bool,
    },
    Near {
        point: PointId,
        at: [ExprId; 2],
    },
    /// The statement has an error.
    UnknownFor(PointId),
    UnknownOn(SliderId),
}

pub struct Triangle {
    pub name: String,
    pub statement: Span,
    /// Three of the first six [`Triangle::PARTS`]; none if the statement has an error.
    pub given: [Option<ExprId>; 6],
    pub spans: [Span; 6],
    pub branch: Option<TriangleBranch>,
    /// A `branch` about it has an error.
    pub is_doubted: bool,
}

impl Triangle {
    /// Side `i` lies opposite angle `i + 3`.
    pub const PARTS: [&str; 7] = ["a", "b", "c", "A", "B", "C", "area"];

    pub fn dimension(part: usize) -> Dimension {
        match part {
            0..3 => Dimension::LENGTH,
            3..6 => Dimension::ANGLE,
            _ => Dimension::AREA,
        }
    }
}

#[derive(Clone, Copy)]
pub struct TriangleBranch {
    pub part: usize,
    pub word: BranchWord,
    pub statement: Span,
}

#[derive(Clone, Copy)]
pub enum Load {
    Force(PointId, [ExprId; 2]),
    Torque(LinkId, ExprId),
}

impl Load {
    pub fn parts(&self) -> &[ExprId] {
        match self {
            Load::Force(_, parts) => parts,
            Load::Torque(_, torque) => std::slice::from_ref(torque),
        }
    }
}

pub struct Tolerance {
    /// Such as `crank` or `A.x`.
    pub name: String,
    pub nominal: ExprId,
    /// Plus, then minus.
    pub amounts: [ExprId; 2],
    /// From `+-` on.
    pub span: Span,
    pub unit: ShownUnit,
}

pub struct Query {
    pub name: String,
    pub statement: Span,
    pub value: ExprId,
    pub unit: ShownUnit,
}

pub struct Assertion {
    pub statement: Span,
    pub sides: [ExprId; 2],
    pub spans: [Span; 2],
    pub comparison: Comparison,
    pub within: Option<ExprId>,
    pub unit: ShownUnit,
}

impl Model {
    pub fn point_name(&self, point: PointId) -> &str {
        &self.points[point].name
    }

    /// The first link that holds both points.
    pub fn common_link(&self, a: PointId, b: PointId) -> Option<LinkId> {
        let (a, b) = (&self.points[a].links, &self.points[b].links);
        let (few, many) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        few.iter()
            .copied()
            .find(|link| many.binary_search(link).is_ok())
    }
}
