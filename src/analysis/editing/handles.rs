//! What can be dragged in the picture, and the edit that a drag makes.
//!
//! A handle *sets* some stated values: coordinates in a frame, or distances from other points. Each
//! is worked out so that the handle comes to the pointer while all else stays where it is.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::numbers::Written;
use super::rows::Columns;
use crate::analysis::{Configuration, GuideLine, Study};
use crate::model::{Dimension, Driven, LinkId, PointId};
use crate::numeric::{DEGREES_PER_RADIAN, whole_turns};
use crate::plane::{Point, along_and_left, direction, distance, in_frame, polar};
use crate::syntax::tree::{
    Coordinates, Name, Shape, ShapeArgument, StatedPlace, StatementKind, SyntaxId, Table,
};
use crate::text::{Edits, Span, quoted};

pub struct Handle {
    /// It tells the handles of one text apart, and stays the same while numbers change.
    pub name: String,
    pub kind: HandleKind,
    pub at: Point,
    pub statement: Span,
    sets: Vec<Stated>,
    /// A place and a direction: the line that a drive or a slider keeps it on.
    rail: Option<Frame>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum HandleKind {
    Pivot,
    /// Where a `joint` statement draws it, which need not be where it is in the pose.
    DrawnJoint,
    Joint,
    Point,
    Corner,
    Row,
}

/// An origin and the direction of an x axis.
type Frame = (Point, f64);
const WORLD: Frame = ([0.0; 2], 0.0);

enum Stated {
    Cartesian([SyntaxId; 2], Frame),
    Polar([SyntaxId; 2], Frame),
    Distance(SyntaxId, Point),
}

/// More could not be told apart on a screen.
const MOST_HANDLES: usize = 2_500;

/// The handles of a text in one pose.
pub struct Handles<'h> {
    study: &'h Study<'h>,
    pose: &'h Configuration,
    written: Written<'h>,
}

/// The statements that say where one point is.
#[derive(Default)]
struct Statements<'t> {
    coordinates: Option<(&'t Coordinates, Span)>,
    on_links: Vec<(LinkId, &'t StatedPlace, Span)>,
    /// Of each link that it is an end of: the stated length, and the other end.
    lengths: Vec<(SyntaxId, PointId, Span)>,
}

impl<'h> Handles<'h> {
    pub fn new(study: &'h Study<'h>, pose: &'h Configuration) -> Handles<'h> {
        let written = Written::new(study.source, &study.model.units);
        Handles {
            study,
            pose,
            written,
        }
    }

    pub fn all(&self) -> Vec<Handle> {
        let by_point = self.statements_by_point();
        let points = self.study.model.points.keys();
        let mut handles: Vec<Handle> = points
            .filter_map(|point| self.of_point(point, by_point.get(&point)?))
            .collect();
        for statement in &self.written.tree.statements {
            match &statement.kind {
                _ if handles.len() >= MOST_HANDLES => break,
                StatementKind::Shape(shape) => {
                    _ = self.add_corners(shape, statement.span, &mut handles)
                }
                StatementKind::Target(table) => self.add_rows(table, &mut handles),
                _ => {}
            }
        }
        handles.truncate(MOST_HANDLES);
        handles
    }

    /// Why the handle cannot be dragged, if it cannot.
    pub fn refusal(&self, handle: &Handle) -> Option<String> {
        let mut values = handle.sets.iter().flat_map(|it| it.values(handle.at));
        let cause = values.find_map(|(id, dimension, _)| self.written.slot(id, dimension).err())?;
        Some(format!(
            "{} stays where it is: {cause}",
            quoted(&handle.name)
        ))
    }

    /// The numbers are multiples of a round step no larger than the length `step`.
    pub fn drag(&self, name: &str, to: Point, step: f64) -> Result<Edits, String> {
        let handle = self.all().into_iter().find(|it| it.name == name);
        let handle = handle.ok_or_else(|| format!("there is no {} to drag", quoted(name)))?;
        if let Some(refusal) = self.refusal(&handle) {
            return Err(refusal);
        }
        let to = handle.rail.map_or(to, |(origin, angle)| {
            polar(origin, along_and_left(origin, angle, to)[0], angle)
        });

        let mut edits = Edits::new();
        for stated in &handle.sets {
            let values = stated.values(to);
            // The first is a distance, or the radius at which an angle counts.
            let radius = values[0].2.abs().max(step);
            for (id, dimension, value) in values {
                let slot = self.written.slot(id, dimension)?;
                edits.extend(match (dimension, stated) {
                    (Dimension::ANGLE, _) => {
                        let nearest = value + whole_turns(slot.value() - value);
                        slot.set(nearest, step / radius * DEGREES_PER_RADIAN)
                    }
                    (_, Stated::Distance(..)) => slot.set(radius, step),
                    _ => slot.set(value, step),
                });
            }
        }
        // Two values may be one `let`. The first then has its way.
        edits.sort_by_key(|(span, _)| *span);
        edits.dedup_by_key(|(span, _)| *span);
        Ok(edits)
    }

    fn statements_by_point(&self) -> FxHashMap<PointId, Statements<'_>> {
        let model = self.study.model;
        let points: FxHashMap<&str, PointId> = model
            .points
            .iter_enumerated()
            .map(|(id, it)| (&*it.name, id))
            .collect();
        let links: FxHashMap<&str, LinkId> = model
            .links
            .iter_enumerated()
            .map(|(id, it)| (&*it.name, id))
            .collect();
        let point = |name: &Name| points.get(&*name.text).copied();
        let mut found: FxHashMap<PointId, Statements> = FxHashMap::default();
        for statement in &self.written.tree.statements {
            let span = statement.span;
            match &statement.kind {
                StatementKind::Ground { name, at } | StatementKind::Joint { name, at } => {
                    if let Some(point) = point(name) {
                        found
                            .entry(point)
                            .or_default()
                            .coordinates
                            .get_or_insert((at, span));
                    }
                }
                StatementKind::Point { name, link, place } => {
                    if let Some((point, &link)) = point(name).zip(links.get(&*link.text)) {
                        found
                            .entry(point)
                            .or_default()
                            .on_links
                            .push((link, place, span));
                    }
                }
                StatementKind::Link {
                    points,
                    length: Some(length),
                    ..
                } => {
                    let ends = [0, 1].map(|end| point(points.get(end)?));
                    if let [Some(first), Some(second)] = ends {
                        for (own, other) in [(first, second), (second, first)] {
                            found
                                .entry(own)
                                .or_default()
                                .lengths
                                .push((length.value, other, span));
                        }
                    }
                }
                _ => {}
            }
        }
        found
    }

    fn of_point(&self, id: PointId, stated: &Statements) -> Option<Handle> {
        let (model, point) = (self.study.model, &self.study.model.points[id]);
        let handle = |kind, at, statement, sets| Handle {
            name: point.name.clone(),
            kind,
            at,
            statement,
            sets,
            rail: None,
        };
        let drawn = |point: PointId| {
            let [x, y] = model.points[point].drawn?.map(|it| self.study.fixed(it));
            Some([x?, y?])
        };
        let distances = |place: &dyn Fn(PointId) -> Option<Point>| {
            let from = |&(length, other, _): &(SyntaxId, PointId, Span)| {
                Some(Stated::Distance(length, place(other)?))
            };
            Vec::from_iter(stated.lengths.iter().filter_map(from))
        };
        if let Some((at, statement)) = stated.coordinates {
            let mut sets = vec![Stated::coordinates(at, WORLD)];
            if point.ground.is_some() {
                return Some(handle(HandleKind::Pivot, drawn(id)?, statement, sets));
            }
            // Otherwise the drawing only picks the assembly, and the lengths are what to change.
            if point.links.len() > stated.lengths.len() + stated.on_links.len() {
                sets.extend(distances(&drawn));
                return Some(handle(HandleKind::DrawnJoint, drawn(id)?, statement, sets));
            }
        }

        let mut sets = distances(&|other| self.pose.points[other]);
        for &(link, place, _) in &stated.on_links {
            let ends = [0, 1].map(|end| self.pose.points[model.links[link].points[end].point]);
            match *place {
                StatedPlace::At(ref at) => sets.push(Stated::coordinates(at, self.frame_of(link)?)),
                StatedPlace::Sides { distances, .. } => {
                    sets.extend([
                        Stated::Distance(distances[0], ends[0]?),
                        Stated::Distance(distances[1], ends[1]?),
                    ]);
                }
            }
        }
        let (kind, statement) = match stated.on_links.first() {
            Some(&(.., statement)) => (HandleKind::Point, statement),
            None => (HandleKind::Joint, stated.lengths.first()?.2),
        };
        Some(Handle {
            rail: self.rail_of(id),
            ..handle(kind, self.pose.points[id]?, statement, sets)
        })
    }

    /// A crank's pin can only slide along the crank, whose angle is driven, and a slider's pin along
    /// its line.
    fn rail_of(&self, point: PointId) -> Option<Frame> {
        let (model, at) = (self.study.model, self.pose.points[point]?);
        let of_drive = model.drives.iter().find_map(|drive| match drive.target? {
            Driven::Angle { link, from, to } if from == point || to == point => {
                let other = if from == point { to } else { from };
                let is_fixed = model.points[other].ground.is_some()
                    || model.links[link].points[0].point == other;
                let other = self.pose.points[other].filter(|_| is_fixed)?;
                Some((other, direction(other, at)))
            }
            _ => None,
        });
        of_drive.or_else(|| {
            let slider = model
                .sliders
                .position(|it| it.guide.is_some_and(|it| it.point == point))?;
            let line = GuideLine::of(self.study, self.pose, slider)?;
            Some((line.origin, line.angle))
        })
    }

    fn frame_of(&self, link: LinkId) -> Option<Frame> {
        let first = self.study.model.links[link].points[0].point;
        self.pose.points[first].zip(self.pose.angles[link])
    }

    /// Those that are given by coordinates. A named point has its own handle.
    fn add_corners(
        &self,
        stated: &Shape,
        statement: Span,
        handles: &mut Vec<Handle>,
    ) -> Option<()> {
        let shape = self
            .study
            .model
            .shapes
            .iter()
            .find(|it| it.statement == statement)?;
        let frame = shape.link.map_or(Some(WORLD), |link| self.frame_of(link))?;
        let places = shape.outline.as_ref()?.places.iter().zip(&stated.arguments);
        for (index, ((place, _), argument)) in places.enumerate() {
            if let (Some(at), ShapeArgument::At(coordinates)) = (place.coordinates(), argument) {
                let [x, y] = at.map(|it| self.study.fixed(it));
                handles.push(Handle {
                    name: format!("{}, corner {}", shape.name, index + 1),
                    kind: HandleKind::Corner,
                    at: in_frame(frame.0, frame.1, [x?, y?]),
                    statement: coordinates.span,
                    sets: vec![Stated::coordinates(coordinates, frame)],
                    rail: None,
                });
            }
        }
        Some(())
    }

    fn add_rows(&self, table: &Table, handles: &mut Vec<Handle>) {
        let model = self.study.model;
        let Some(target) = model.targets.iter().find(|it| it.name == table.name.text) else {
            return;
        };
        let points = Columns::of(table, &self.written, model).points();
        for (index, (stated, row)) in table.rows.iter().zip(&target.rows).enumerate() {
            for (name, cell) in &points {
                // The model keeps the cells of the timing apart.
                let own = cell - target.timing.len();
                let [Some(x), Some(y)] =
                    [own, own + 1].map(|it| self.study.fixed(*row.cells.get(it)?))
                else {
                    continue;
                };
                let of_point = if points.len() > 1 {
                    format!(", {name}")
                } else {
                    String::new()
                };
                handles.push(Handle {
                    name: format!("{}, row {}{of_point}", target.name, index + 1),
                    kind: HandleKind::Row,
                    at: [x, y],
                    statement: stated.span,
                    sets: vec![Stated::Cartesian(
                        [stated.cells[*cell], stated.cells[cell + 1]],
                        WORLD,
                    )],
                    rail: None,
                });
            }
        }
    }
}

impl Stated {
    fn coordinates(at: &Coordinates, frame: Frame) -> Stated {
        let parts = at.parts.map(|part| part.value);
        match at.polar {
            true => Stated::Polar(parts, frame),
            false => Stated::Cartesian(parts, frame),
        }
    }

    /// What each expression must be for the handle to be there.
    fn values(&self, at: Point) -> Vec<(SyntaxId, Dimension, f64)> {
        match *self {
            Stated::Distance(id, from) => vec![(id, Dimension::LENGTH, distance(from, at))],
            Stated::Cartesian([x, y], (origin, angle)) => {
                let [along, left] = along_and_left(origin, angle, at);
                vec![(x, Dimension::LENGTH, along), (y, Dimension::LENGTH, left)]
            }
            Stated::Polar([radius, turn], (origin, angle)) => vec![
                (radius, Dimension::LENGTH, distance(origin, at)),
                (turn, Dimension::ANGLE, direction(origin, at) - angle),
            ],
        }
    }
}
