//! The syntax tree: what a file says, with the span of each piece. No name is looked up yet.
//!
//! The expressions of all statements lie in one list, each after its operands: `2 * r` is stored as
//! `[2, r, Multiply(0, 1)]`. So a later pass is a loop over that list, and needs no recursion
//! however long a formula is.

use std::ops::Range;

pub use super::keywords::Keyword;
use crate::ids::{TiVec, id};
use crate::text::Span;

id!(
    /// A statement, counted in the order of the file.
    StatementId
);

#[derive(Default)]
pub struct Tree {
    pub statements: TiVec<StatementId, Statement>,
    pub exprs: TiVec<SyntaxId, Expr>,
}

pub struct Statement {
    /// `None` if it starts with no keyword.
    pub keyword: Option<Keyword>,
    pub kind: StatementKind,
    /// Without a trailing comment.
    pub span: Span,
    /// All expressions in it, with their operands.
    pub exprs: Range<SyntaxId>,
}

/// The forms are in `docs/language.md`.
pub enum StatementKind {
    Units(Vec<Name>),
    Let {
        name: Name,
        value: Toleranced,
    },
    Ground {
        name: Name,
        at: Coordinates,
    },
    Joint {
        name: Name,
        at: Coordinates,
    },
    Link {
        name: Name,
        /// At least one.
        points: Vec<Name>,
        length: Option<Toleranced>,
    },
    Point {
        name: Name,
        link: Name,
        place: StatedPlace,
    },
    /// A `point` that is on no link.
    Marker {
        name: Name,
        construction: Box<Construction>,
    },
    Slider {
        name: Name,
        /// The point or the link in the brackets.
        rider: Name,
        line: StatedLine,
    },
    Drive(Box<Drive>),
    Branch {
        subject: Name,
        /// The `B` of `branch t.B acute`.
        part: Option<Name>,
        form: BranchForm,
    },
    Triangle {
        name: Name,
        /// Its sides and angles, each with its value.
        parts: Vec<(Name, SyntaxId)>,
    },
    Load {
        subject: Name,
        value: Load,
    },
    /// `load distance(P, Q) = …`, and the like.
    LoadAlong {
        target: Target,
        value: Load,
    },
    Mass(Box<Mass>),
    Gravity(Gravity),
    Spring(Box<Spring>),
    Query {
        name: Name,
        value: SyntaxId,
    },
    /// An expression from outside the file, such as that of `--query`. Its own text labels it.
    ExtraQuery {
        label: Name,
        value: SyntaxId,
    },
    Assert {
        left: SyntaxId,
        comparison: Comparison,
        right: SyntaxId,
        within: Option<SyntaxId>,
    },
    /// The codes of diagnostics.
    Allow(Vec<Name>),
    Shape(Box<Shape>),
    Target(Box<Table>),
    Vary {
        names: Vec<Name>,
        range: Box<[Bound; 2]>,
    },
    /// The subjects of `branch` statements.
    VaryBranch(Vec<Name>),
    Aim {
        is_greatest: bool,
        value: SyntaxId,
    },
    Broken(Broken),
}

/// What can be made out of a statement that does not parse.
pub struct Broken {
    /// Its first few dozen words, the keyword included.
    pub words: Vec<Name>,
    /// The name right after the keyword.
    pub subject: Option<Name>,
    /// The names in the brackets of a `link`.
    pub points: Vec<Name>,
}

impl Statement {
    pub fn is_broken(&self) -> bool {
        matches!(self.kind, StatementKind::Broken(_))
    }

    pub fn is_follower(&self) -> bool {
        matches!(&self.kind, StatementKind::Drive(drive) if drive.law.is_some())
    }

    /// Whether it is for `linkage find` alone.
    pub fn is_of_search(&self) -> bool {
        self.keyword
            .is_some_and(|it| it == Keyword::Vary || it.is_aim())
    }

    pub fn is_sound_load(&self) -> bool {
        !self.is_broken() && self.keyword.is_some_and(Keyword::is_of_loads)
    }
}

impl StatementKind {
    /// The name after the keyword, which the statement declares or is about.
    pub fn subject(&self) -> Option<&Name> {
        match self {
            Self::Let { name, .. }
            | Self::Ground { name, .. }
            | Self::Joint { name, .. }
            | Self::Link { name, .. }
            | Self::Point { name, .. }
            | Self::Marker { name, .. }
            | Self::Slider { name, .. }
            | Self::Triangle { name, .. }
            | Self::Query { name, .. } => Some(name),
            Self::Drive(drive) => Some(&drive.name),
            Self::Spring(spring) => Some(&spring.name),
            Self::Shape(shape) => Some(&shape.name),
            Self::Target(table) => Some(&table.name),
            Self::Mass(mass) => Some(&mass.subject),
            Self::Branch { subject, .. } | Self::Load { subject, .. } => Some(subject),
            Self::Broken(broken) => broken.subject.as_ref(),
            Self::LoadAlong { .. }
            | Self::Gravity(_)
            | Self::Units(_)
            | Self::ExtraQuery { .. }
            | Self::Assert { .. }
            | Self::Vary { .. }
            | Self::VaryBranch(_)
            | Self::Aim { .. }
            | Self::Allow(_) => None,
        }
    }
}

impl Keyword {
    /// Whether efforts and reactions depend on such a statement.
    pub fn is_of_loads(self) -> bool {
        matches!(
            self,
            Keyword::Load | Keyword::Mass | Keyword::Gravity | Keyword::Spring
        )
    }
}

impl Broken {
    /// A bolder guess at the subject, which skips numbers and symbols and needs no keyword.
    pub fn second_word(&self) -> Option<&Name> {
        self.words.get(1)
    }
}

#[derive(Clone, Debug)]
pub struct Name {
    /// In its [`normalized`](super::normalized) spelling.
    pub text: String,
    pub span: Span,
}

/// `40`, or `40 +- 0.1`.
#[derive(Clone, Copy)]
pub struct Toleranced {
    pub value: SyntaxId,
    pub tolerance: Option<Tolerance>,
}

#[derive(Clone, Copy)]
pub struct Tolerance {
    /// Plus, then minus. `+- 0.1` has the same expression in both.
    pub amounts: [SyntaxId; 2],
    /// From `+-` on.
    pub span: Span,
}

pub enum Load {
    Force(Coordinates),
    /// A torque, or a force along a length.
    Amount(SyntaxId),
}

pub struct Mass {
    pub subject: Name,
    pub mass: Toleranced,
    pub centre: Option<Origin>,
    pub inertia: Option<Toleranced>,
}

pub enum Gravity {
    Downward(Toleranced),
    Vector(Coordinates),
}

pub struct Spring {
    pub name: Name,
    /// One or two.
    pub ends: Vec<Name>,
    pub stiffness: Toleranced,
    pub free: Toleranced,
}

/// One end of the range in a `vary`.
pub enum Bound {
    Value(SyntaxId),
    Corner(Coordinates),
}

/// `body on arm = plate(A, B, 20)`.
pub struct Shape {
    pub name: Name,
    /// A link, or `ground`.
    pub body: Name,
    pub kind: ShapeKind,
    pub arguments: Vec<ShapeArgument>,
    /// All after the `=`.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ShapeKind {
    Plate,
    Disc,
    Polygon,
}

impl ShapeKind {
    /// The word for its last argument.
    pub fn size(self) -> &'static str {
        match self {
            ShapeKind::Disc => "diameter",
            ShapeKind::Plate | ShapeKind::Polygon => "width",
        }
    }
}

pub enum ShapeArgument {
    At(Coordinates),
    /// The name of a point, or the width.
    Value(Toleranced),
}

/// `path(theta, P) = [(30, 64, 86), …]`.
pub struct Table {
    pub name: Name,
    /// At least one.
    pub columns: Vec<SyntaxId>,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub cells: Vec<SyntaxId>,
    pub span: Span,
}

/// `(x, y)`, or `polar(radius, angle)`.
pub struct Coordinates {
    pub polar: bool,
    pub parts: [Toleranced; 2],
    pub span: Span,
}

/// Where a `point` statement puts its point, in the link's frame.
pub enum StatedPlace {
    At(Coordinates),
    /// By its distances from the link's first and second point.
    Sides {
        distances: [SyntaxId; 2],
        left: bool,
    },
}

/// How a marker is found.
pub enum Construction {
    At(Coordinates),
    Crossing(Box<[StatedLine; 2]>),
    /// The instant centre of one body, or between two.
    Centre(Vec<Name>),
}

/// `line(origin, heading)`.
pub struct StatedLine {
    pub origin: Origin,
    pub heading: Heading,
    pub span: Span,
}

/// The first argument of a `line(…)`, or the centre of a mass.
pub enum Origin {
    At(Coordinates),
    Point(Name),
}

impl Origin {
    pub fn name(&self) -> Option<&Name> {
        match self {
            Origin::At(_) => None,
            Origin::Point(name) => Some(name),
        }
    }
}

/// The second argument of a `line(…)`.
pub enum Heading {
    /// An angle, or a point's name. Only the model can tell which.
    Expression(SyntaxId),
    Through(Coordinates),
}

pub struct Drive {
    pub name: Name,
    pub target: Target,
    pub start: Option<SyntaxId>,
    pub travel: Option<[SyntaxId; 2]>,
    pub speed: Option<SyntaxId>,
    pub acceleration: Option<SyntaxId>,
    /// The formula after `follows`. With it, there is no other clause.
    pub law: Option<SyntaxId>,
}

/// What a drive sets, or a load pushes: `angle(crank)` and the like.
pub struct Target {
    pub function: DriveFunction,
    pub arguments: Vec<Name>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DriveFunction {
    Angle,
    Distance,
    Slide,
}

pub enum BranchForm {
    /// `left of B -> D`.
    Beside {
        left: bool,
        line: [Name; 2],
    },
    Near(Coordinates),
    Word(BranchWord),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BranchWord {
    Open,
    Crossed,
    Above,
    Below,
    Ahead,
    Behind,
    Acute,
    Obtuse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
}

id!(
    /// An expression as it is written. The model has a list of its own, of checked ones.
    SyntaxId
);

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

/// A file may hold eight million of these, so what is large and rare is boxed.
pub enum ExprKind {
    /// An extra query that did not parse.
    Missing,
    Number(f64),
    Pi,
    Name(String),
    /// `P.x`, `t.area`.
    Member(SyntaxId, Box<Name>),
    /// `5 mm`, `(a + b) mm`.
    WithUnit(SyntaxId, Box<Unit>),
    /// `e as unit`.
    Converted(SyntaxId, Box<Unit>),
    Negated(SyntaxId),
    Binary(Operator, SyntaxId, SyntaxId),
    Call(Box<Name>, Vec<SyntaxId>),
    /// `theta = 60`, as an argument.
    Binding(SyntaxId, SyntaxId),
    /// `theta = 20 to 120`, as an argument.
    Stretch(SyntaxId, [SyntaxId; 2]),
    /// `e == value`, as an argument.
    Equation(SyntaxId, SyntaxId),
    /// `a < b` and the like, as an argument.
    Inequality(Comparison, SyntaxId, SyntaxId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

/// A unit, which may be a compound such as `rad/s^2`.
#[derive(Clone)]
pub struct Unit {
    /// Where each name stands, and its power.
    pub factors: Box<[(Span, i32)]>,
    pub span: Span,
}
