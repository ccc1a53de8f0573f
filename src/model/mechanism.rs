//! The model: what a file describes, with every name replaced by an id.
//!
//! It holds no numbers, only expressions for them, so one model serves for any values of its
//! `let`s. A file with errors has a model too, which keeps all that the errors leave intact. A span
//! called `statement` covers the whole statement.

use rustc_hash::FxHashMap;

use super::terms::{Expr, ExprId, Extreme, MotionQuery, Side, Stage, Term, reachable};
use super::units::{Dimension, ShownUnit, Units};
use crate::diagnostic::Code;
use crate::ids::{TiSlice, TiVec, id};
use crate::syntax::tree::{BranchWord, Comparison, ShapeKind};
use crate::text::Span;

id!(LetId);
id!(PointId);
id!(MarkerId);
id!(LinkId);
id!(SliderId);
id!(DriveId);
id!(TriangleId);
id!(ToleranceId);
id!(StretchId);
id!(ShapeId);
id!(TargetId);
id!(VariedId);

/// A value for each input, which fixes a pose once the assembly is chosen.
pub type DriveValues = TiVec<DriveId, f64>;

/// One file's mechanism, and what the file asks about it.
#[derive(Default)]
pub struct Model {
    pub units: Units,
    /// Every expression that the other fields refer to, each after its operands.
    pub exprs: TiVec<ExprId, Expr>,
    /// The expressions that stand in a side of an `if`, each with the innermost such side.
    pub sides: FxHashMap<ExprId, Side>,
    /// Each after those that it reads, which need not be the order of the file.
    pub lets: TiVec<LetId, Let>,
    /// In the order in which the file first names them.
    pub points: TiVec<PointId, Point>,
    /// In the order of the file.
    pub markers: TiVec<MarkerId, Marker>,
    pub links: TiVec<LinkId, Link>,
    pub sliders: TiVec<SliderId, Slider>,
    /// The inputs, and then the followers.
    pub drives: TiVec<DriveId, Drive>,
    /// Those for points and sliders, in the order of the file. A triangle holds its own.
    pub branches: Vec<Branch>,
    pub triangles: TiVec<TriangleId, Triangle>,
    /// Those of the springs too.
    pub loads: Vec<Load>,
    pub masses: Vec<Mass>,
    /// Its x and y, and its statement.
    pub gravity: Option<([ExprId; 2], Span)>,
    pub springs: Vec<Spring>,
    /// A load, a mass or a spring has an error, so no force is known.
    pub lacks_a_load: bool,
    pub tolerances: TiVec<ToleranceId, Tolerance>,
    pub stretches: TiVec<StretchId, Stretch>,
    pub shapes: TiVec<ShapeId, Shape>,
    /// Each call of `clearance`.
    pub clearances: Vec<Clearance>,
    pub targets: TiVec<TargetId, Target>,
    /// The numbers that `find` may change, in the order in which `vary` names them.
    pub varied: TiVec<VariedId, Varied>,
    pub varied_branches: Vec<VariedBranch>,
    /// Only in a model for [`Purpose::Search`](super::Purpose).
    pub aim: Option<Aim>,
    /// In the order of the file, and then the extra ones.
    pub queries: Vec<Query>,
    /// In the order of the file. One with an error is left out.
    pub assertions: Vec<Assertion>,
    /// Each code after `allow`, and where it stands.
    pub allowed: Vec<(Code, Span)>,
    /// A statement that would have held a part has an error. Parts that are then loose are not
    /// reported, since that error explains them.
    pub incomplete: bool,
}

/// A named value. Its expression is the [`Term::Let`](super::Term::Let) with its id.
pub struct Let {
    pub name: String,
    /// `None` if its value has an error.
    pub dimension: Option<Dimension>,
    /// It does not depend on the mechanism, so it can be set.
    pub is_fixed: bool,
    /// The unit that its value is written in, which a bare number for `--set` takes.
    pub written_unit: ShownUnit,
}

/// A ground pivot, a pin between links, or a point that one link carries.
pub struct Point {
    pub name: String,
    /// Where the file first names it.
    pub span: Span,
    /// Its x and y, if it is fixed. Tolerances may move them.
    pub ground: Option<[ExprId; 2]>,
    /// Its place in the drawing, which links are measured from. For a ground point that is the
    /// nominal place.
    pub drawn: Option<[ExprId; 2]>,
    /// The links that it lies on, in ascending order. It pins them together.
    pub links: Vec<LinkId>,
}

/// A point that is computed from the pose. Nothing is pinned to it.
pub struct Marker {
    pub name: String,
    pub statement: Span,
    /// Its x and y. `None` if the statement has an error.
    pub at: Option<[ExprId; 2]>,
}

/// A rigid body. Its frame has the origin at its first point, and x toward its second.
pub struct Link {
    pub name: String,
    pub statement: Span,
    /// At least two, all different. Those in its brackets come first.
    pub points: Vec<LinkPoint>,
    /// The distance of its first two points, as a [`Term::Length`](super::Term::Length).
    pub length: ExprId,
    /// It has no stated length, but takes it from the drawing.
    pub is_measured: bool,
    /// The stated length, or the link's name if it is measured from the drawing.
    pub length_span: Span,
}

pub struct LinkPoint {
    pub point: PointId,
    pub place: Place,
    /// Its name in the link's brackets, or its place in a `point` statement.
    pub span: Span,
}

/// Where a point lies in its link's frame.
#[derive(Clone, Copy)]
pub enum Place {
    /// The link's first point.
    Origin,
    /// The link's second point, at (length, 0).
    AtLength,
    /// Where the drawing has it, relative to the first two.
    Drawn,
    At([ExprId; 2]),
    /// At these distances from the first and the second point, left or right of the x axis.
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

/// How a slider holds its point on a line.
#[derive(Clone, Copy)]
pub struct Guide {
    pub point: PointId,
    /// In a prismatic joint, the link that also keeps the line's direction. `point` is its first
    /// point. `None` for a pin in a slot.
    pub prismatic: Option<LinkId>,
    pub line: Line,
    /// The arguments of `line(…)`.
    pub line_span: Span,
}

/// A directed line. A slide is measured along it from its origin.
#[derive(Clone, Copy)]
pub enum Line {
    /// Fixed to the ground.
    AtAngle { origin: [ExprId; 2], angle: ExprId },
    /// Fixed to the ground.
    Toward {
        origin: [ExprId; 2],
        through: [ExprId; 2],
    },
    /// Through two points of a link, with which it moves.
    OnLink {
        link: LinkId,
        origin: PointId,
        through: PointId,
    },
}

/// An input of the mechanism, or a follower. A clause that the file leaves out is `None`.
pub struct Drive {
    pub name: String,
    pub statement: Span,
    /// An angle or a length.
    pub dimension: Dimension,
    /// `None` if it has an error.
    pub target: Option<Driven>,
    /// The value after `at`.
    pub start: Option<ExprId>,
    /// The values after `from` and `to`, either of which may be the greater.
    pub travel: Option<[ExprId; 2]>,
    pub speed: Option<ExprId>,
    pub acceleration: Option<ExprId>,
    /// A follower's formula.
    pub law: Option<ExprId>,
}

/// What a drive sets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Driven {
    /// The direction from one point of a link to another.
    Angle {
        link: LinkId,
        from: PointId,
        to: PointId,
    },
    /// From the first link's direction to the second's.
    RelativeAngle(LinkId, LinkId),
    /// A cylinder between two points.
    Distance(PointId, PointId),
    Slide(SliderId),
}

impl Driven {
    pub fn dimension(self) -> Dimension {
        match self {
            Driven::Angle { .. } | Driven::RelativeAngle(..) => Dimension::ANGLE,
            Driven::Distance(..) | Driven::Slide(_) => Dimension::LENGTH,
        }
    }
}

/// A statement that picks among the assemblies of the start pose.
pub struct Branch {
    pub statement: Span,
    pub rule: BranchRule,
}

#[derive(Clone, Copy)]
pub enum BranchRule {
    /// The point lies on one side of the directed line.
    Beside {
        point: PointId,
        line: [PointId; 2],
        left: bool,
    },
    /// `open` or `crossed`.
    FourBar { point: PointId, open: bool },
    /// `above` or `below`.
    Height { point: PointId, above: bool },
    /// `ahead` or `behind`.
    Slide { slider: SliderId, ahead: bool },
    /// The point lies as near to there as it can.
    Near { point: PointId, at: [ExprId; 2] },
    /// A statement about this point has an error, so no default may stand in for it.
    UnknownFor(PointId),
    /// The same for a slider.
    UnknownOn(SliderId),
}

/// A triangle on its own, which is no part of the mechanism.
pub struct Triangle {
    pub name: String,
    pub statement: Span,
    /// Three of the first six [`Triangle::PARTS`]; none if the statement has an error.
    pub given: [Option<ExprId>; 6],
    /// The value of each given part, and the statement for the others.
    pub spans: [Span; 6],
    pub branch: Option<TriangleBranch>,
    /// A `branch` about it has an error.
    pub is_doubted: bool,
}

impl Triangle {
    /// A triangle's *parts* are indices into this list. Side `i` lies opposite angle `i + 3`.
    pub const PARTS: [&str; 7] = ["a", "b", "c", "A", "B", "C", "area"];

    pub const AREA: usize = 6;

    pub fn dimension(part: usize) -> Dimension {
        match part {
            0..3 => Dimension::LENGTH,
            3..6 => Dimension::ANGLE,
            _ => Dimension::AREA,
        }
    }
}

/// Picks one of the two triangles that fit two sides and an angle opposite one of them.
#[derive(Clone, Copy)]
pub struct TriangleBranch {
    /// An angle, as an index into [`Triangle::PARTS`].
    pub part: usize,
    /// `acute` or `obtuse`.
    pub word: BranchWord,
    pub statement: Span,
}

/// What acts on the mechanism from outside. Its size may depend on the pose.
#[derive(Clone, Copy)]
pub enum Load {
    /// By its x and y.
    Force(PointId, [ExprId; 2]),
    /// A torque on an angle, or a force on a length, which pushes that to grow.
    Along(Driven, ExprId),
}

impl Load {
    /// The force's components, or the one amount.
    pub fn parts(&self) -> &[ExprId] {
        match self {
            Load::Force(_, parts) => parts,
            Load::Along(_, amount) => std::slice::from_ref(amount),
        }
    }
}

pub struct Mass {
    pub statement: Span,
    pub carrier: Carrier,
    pub mass: ExprId,
    /// About its centre. Without it, a bar has its own and any other mass has none.
    pub inertia: Option<ExprId>,
}

/// What a mass moves with.
#[derive(Clone, Copy)]
pub enum Carrier {
    Pin(PointId),
    /// The block on a slider's pin, which turns with the slider's line.
    Block(SliderId),
    Link(LinkId, Centre),
}

/// Where on a link a mass has its centre.
#[derive(Clone, Copy)]
pub enum Centre {
    /// The mass is a uniform bar between the link's two points.
    Middle,
    Point(PointId),
    /// In the link's frame.
    At([ExprId; 2]),
}

pub struct Spring {
    pub name: String,
    pub statement: Span,
    pub spans: Driven,
    /// Its stiffness times its stretch.
    pub tension: ExprId,
    /// Its place among the model's loads.
    pub load: usize,
}

/// How far a stated value may be off in a part as it is made.
pub struct Tolerance {
    /// Such as `crank` or `A.x`.
    pub name: String,
    pub nominal: ExprId,
    /// Plus, then minus.
    pub amounts: [ExprId; 2],
    /// From `+-` on.
    pub span: Span,
    /// The unit to show the amounts in.
    pub unit: ShownUnit,
}

/// A part of one drive's motion, which a search keeps to.
#[derive(Clone)]
pub struct Stretch {
    pub drive: DriveId,
    /// Like the targets, they are read in the start pose. Either may be the greater.
    pub ends: [ExprId; 2],
    /// The targets of an enclosing `at`. The stretch is reached by way of that pose.
    pub held: Vec<(DriveId, ExprId)>,
}

/// An outline that a link or the ground carries.
pub struct Shape {
    pub name: String,
    pub statement: Span,
    /// `None` for the ground.
    pub link: Option<LinkId>,
    /// `None` if the statement has an error.
    pub outline: Option<Outline>,
}

pub struct Outline {
    pub kind: ShapeKind,
    pub places: Vec<(ShapePlace, Span)>,
    /// For a disc, its diameter. A polygon has none.
    pub width: Option<(ExprId, Span)>,
}

#[derive(Clone, Copy)]
pub enum ShapePlace {
    Point(PointId),
    /// In the frame of the shape's body.
    At([ExprId; 2]),
}

impl ShapePlace {
    pub fn coordinates(self) -> Option<[ExprId; 2]> {
        match self {
            ShapePlace::Point(_) => None,
            ShapePlace::At(at) => Some(at),
        }
    }
}

/// What a clearance is measured from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Figure {
    Shape(ShapeId),
    /// The convex outline of the points of a link that has no shape.
    Hull(LinkId),
    Point(PointId),
    Marker(MarkerId),
}

pub struct Clearance {
    pub value: ExprId,
    /// It is the least of these.
    pub pairs: Vec<([Figure; 2], ExprId)>,
}

/// What tells where a least clearance first falls below its asserted bound.
#[derive(Clone, Copy)]
pub struct Approach {
    /// The `min`.
    pub search: ExprId,
    /// Its formula less the bound.
    pub room: ExprId,
}

/// Poses to pass through: a table of the values that some formulas are to have.
pub struct Target {
    pub name: String,
    pub statement: Span,
    /// The drives that give each row's pose. With none, the rows are matched with the travel.
    pub timing: Vec<DriveId>,
    /// A point has two.
    pub columns: Vec<Column>,
    /// At least one.
    pub rows: Vec<Row>,
    /// That of a miss.
    pub dimension: Dimension,
}

#[derive(Clone, Copy)]
pub struct Column {
    pub value: ExprId,
    /// It is compared up to whole turns.
    pub is_angle: bool,
    /// It is the x of a point, whose y is in the next column.
    pub starts_point: bool,
    /// What turns a difference in it into one of a miss.
    pub weight: ExprId,
}

pub struct Row {
    pub span: Span,
    /// Each drive of the target's timing, with its value.
    pub pose: Vec<(DriveId, ExprId)>,
    /// By column.
    pub cells: Vec<ExprId>,
    /// The square of its miss, as a formula of the pose.
    pub square: ExprId,
}

/// A number in the text that `find` may replace.
pub struct Varied {
    /// Such as `crank` or `A.x`.
    pub name: String,
    /// The `vary` statement.
    pub statement: Span,
    /// The number, with its sign and without its unit.
    pub written: Span,
    /// The unit that the number is in.
    pub unit: ShownUnit,
    /// A bare zero needs no unit, but another number in its place does.
    pub lacks_unit: bool,
    pub value: ExprId,
    /// From, then to.
    pub range: [ExprId; 2],
}

/// A `branch` statement that `find` may turn round.
pub struct VariedBranch {
    /// That of its subject.
    pub name: String,
    pub statement: Span,
}

/// What `find` makes least or greatest.
pub struct Aim {
    pub which: Extreme,
    pub value: ExprId,
    /// That of its expression.
    pub span: Span,
    pub unit: ShownUnit,
}

pub struct Query {
    /// For an extra query, its own text.
    pub name: String,
    pub statement: Span,
    pub value: ExprId,
    /// The one after `as`, or else the file's.
    pub unit: ShownUnit,
}

pub struct Assertion {
    pub statement: Span,
    /// Left and right, of one dimension.
    pub sides: [ExprId; 2],
    /// The text of each side.
    pub spans: [Span; 2],
    pub comparison: Comparison,
    /// How far the sides of `==` may differ.
    pub within: Option<ExprId>,
    pub approach: Option<Approach>,
    /// The unit to show both sides in.
    pub unit: ShownUnit,
}

impl Model {
    pub fn point_name(&self, point: PointId) -> &str {
        &self.points[point].name
    }

    /// The drives that are no followers.
    pub fn inputs(&self) -> &TiSlice<DriveId, Drive> {
        let count = self.drives.raw.partition_point(|drive| drive.law.is_none());
        &self.drives[..DriveId::new(count)]
    }

    pub fn followers(&self) -> impl Iterator<Item = DriveId> + use<> {
        (self.inputs().len()..self.drives.len()).map(DriveId::new)
    }

    /// The expressions and what they are built from in the same pose, but for fixed values.
    /// Operands come first.
    pub fn moving_parts(&self, roots: impl IntoIterator<Item = ExprId>) -> Vec<ExprId> {
        let moves = |id: ExprId| self.exprs[id].stage != Stage::Fixed;
        reachable(roots, moves, |id| self.exprs[id].term.operands().collect())
    }

    /// Its operands, and for a value of the motion all that it is worked out from.
    pub fn all_operands(&self, id: ExprId) -> Vec<ExprId> {
        let term = &self.exprs[id].term;
        let Term::Motion(query) = term else {
            return term.operands().collect();
        };
        let mut operands = Vec::from_iter(query.formula());
        if let MotionQuery::At(_, targets) = query {
            operands.extend(targets.iter().map(|&(_, target)| target));
        }
        if let &MotionQuery::Misses(_, target) = query {
            for row in &self.targets[target].rows {
                operands.push(row.square);
                operands.extend(row.pose.iter().map(|&(_, value)| value));
            }
        }
        if let Some(stretch) = query.stretch().map(|id| &self.stretches[id]) {
            operands.extend(stretch.ends);
            operands.extend(stretch.held.iter().map(|&(_, target)| target));
        }
        operands
    }

    /// Each two figures whose clearance goes into the formula in the same pose, with that clearance.
    pub fn pairs_behind(&self, formula: ExprId) -> impl Iterator<Item = ([Figure; 2], ExprId)> {
        let parts = self.moving_parts([formula]).into_iter();
        parts.filter_map(|part| match self.exprs[part].term {
            Term::Clearance(figures) => Some((figures, part)),
            _ => None,
        })
    }

    pub fn figure_name(&self, figure: Figure) -> &str {
        match figure {
            Figure::Shape(shape) => &self.shapes[shape].name,
            Figure::Hull(link) => &self.links[link].name,
            Figure::Point(point) => self.point_name(point),
            Figure::Marker(marker) => &self.markers[marker].name,
        }
    }

    /// The direction of a link's x axis.
    pub fn angle_of(&self, link: LinkId) -> Driven {
        let [from, to] = [0, 1].map(|end| self.links[link].points[end].point);
        Driven::Angle { link, from, to }
    }

    /// Whether anything accelerates. For inertia, a drive without a `speed` stands still.
    pub fn has_speed(&self) -> bool {
        let mut drives = self.drives.iter();
        drives.any(|drive| drive.speed.is_some() || drive.acceleration.is_some())
    }

    /// The second link's first point that the first link holds too.
    pub fn common_pin(&self, first: LinkId, second: LinkId) -> Option<PointId> {
        let mut points = self.links[second].points.iter().map(|each| each.point);
        points.find(|&point| self.points[point].links.contains(&first))
    }

    /// Those of `load` statements, and not of springs.
    pub fn stated_loads(&self) -> impl Iterator<Item = &Load> {
        let is_of_spring = |index: usize| {
            self.springs
                .binary_search_by_key(&index, |spring| spring.load)
                .is_ok()
        };
        let loads = self.loads.iter().enumerate();
        loads.filter_map(move |(index, load)| (!is_of_spring(index)).then_some(load))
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
