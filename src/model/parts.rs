//! Checks the statements that describe parts: points, links, sliders, drives and triangles.
//!
//! `declare.rs` has made each part. Here it gets its dimensions. After an error a part stays, with
//! [`Term::NoValue`] for what is unknown, so that the rest of the mechanism can still be solved.

use super::expression::Value;
use super::terms::{ExprId, Term};
use super::units::Dimension;
use super::{
    Checker, DeclaredLink, DriveId, Driven, Guide, Line, LinkId, LinkPoint, Place, PointId, Symbol,
    Triangle, TriangleId,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::numeric::{Binary, Unary};
use crate::syntax::tree::{
    self, Coordinates, DriveFunction, Heading, Name, Origin, StatedPlace, StatementKind, SyntaxId,
    Target, Toleranced,
};
use crate::text::{Span, list, quoted};

impl Checker<'_> {
    pub(super) fn part_statement(&mut self, kind: &StatementKind, subject: Symbol) {
        match (kind, subject) {
            (StatementKind::Ground { at, .. }, Symbol::Point(point)) => {
                let [(x, drawn_x), (y, drawn_y)] = self
                    .coordinates(at)
                    .map(|stated| self.pivot_coordinate(stated));
                self.model.points[point].ground = Some([x, y]);
                self.model.points[point].drawn = Some([drawn_x, drawn_y]);
            }
            (StatementKind::Joint { at, .. }, Symbol::Point(point)) => {
                self.model.points[point].drawn =
                    Some(self.vector(at, Dimension::LENGTH, Self::drawn_value))
            }
            (StatementKind::Link { length, .. }, Symbol::Link(link)) => self.link(link, *length),
            (StatementKind::Point { link, place, .. }, Symbol::Point(point)) => {
                self.point_on_link(point, link, place)
            }
            (StatementKind::Marker { construction, .. }, Symbol::Marker(marker)) => {
                self.marker(marker, construction)
            }
            (StatementKind::Slider { rider, line, .. }, Symbol::Slider(slider)) => {
                self.model.sliders[slider].guide = self.guide(rider, &line.origin, &line.heading);
                self.model.incomplete |= self.model.sliders[slider].guide.is_none();
            }
            (StatementKind::Shape(stated), Symbol::Shape(shape)) => {
                self.shape(shape, stated);
            }
            (StatementKind::Drive(drive), Symbol::Drive(id)) => self.drive(id, drive),
            (StatementKind::Triangle { parts, .. }, Symbol::Triangle(triangle)) => {
                self.triangle(triangle, parts)
            }
            _ => {}
        }
    }

    /// The x and y of a fixed place.
    pub(super) fn coordinates(&mut self, coordinates: &Coordinates) -> [ExprId; 2] {
        self.vector(coordinates, Dimension::LENGTH, Self::fixed_value)
    }

    /// The x and y of a position or of a force. `read` checks each of the two written values.
    pub(super) fn vector(
        &mut self,
        &Coordinates { polar, parts, span }: &Coordinates,
        dimension: Dimension,
        read: fn(&mut Self, SyntaxId, Dimension) -> ExprId,
    ) -> [ExprId; 2] {
        let mut value = |stated: Toleranced, dimension: Dimension, suffix: &str| {
            let nominal = read(self, stated.value, dimension);
            self.toleranced(self.stored(nominal), stated, suffix, None)
                .expr
        };
        if !polar {
            return [
                value(parts[0], dimension, ".x"),
                value(parts[1], dimension, ".y"),
            ];
        }
        let radius = value(parts[0], dimension, ".radius");
        let angle = value(parts[1], Dimension::ANGLE, ".angle");
        [Unary::Cos, Unary::Sin].map(|kind| {
            let share = self.emit(Term::Unary(kind, angle), Dimension::NONE, span);
            let product = Term::Binary(Binary::Mul, radius, share.expr);
            self.emit(product, dimension, span).expr
        })
    }

    /// Every point that takes its place on a link from the drawing must be drawn.
    pub(super) fn check_drawn_places(&mut self) {
        // The missing `joint` may be the statement that has an error.
        if self.model.incomplete {
            return;
        }
        for link in self.links.keys() {
            if let Some(error) = self.undrawn_points(&self.links[link]) {
                self.report(error);
            }
        }
    }

    fn undrawn_points(&self, link: &DeclaredLink) -> Option<Diagnostic> {
        let has_drawn_place = link
            .points
            .iter()
            .any(|each| matches!(each.place, Place::Drawn));
        if !link.is_measured && !has_drawn_place {
            return None;
        }
        let undrawn: Vec<&LinkPoint> = link
            .points
            .iter()
            .filter(|each| matches!(each.place, Place::Origin | Place::AtLength | Place::Drawn))
            .filter(|each| self.model.points[each.point].drawn.is_none())
            .collect();
        let first = undrawn.first()?;

        let names = undrawn
            .iter()
            .map(|each| quoted(self.model.point_name(each.point)));
        let message = format!(
            "link {} takes its shape from the drawing, but {} {} not drawn",
            quoted(&link.name),
            list(names, "and"),
            if undrawn.len() == 1 { "is" } else { "are" }
        );
        let remedy = match link.points.len() {
            2 => "give the link a length",
            _ => "place further points with `point … on`",
        };
        let point = self.model.point_name(first.point);
        let help = format!("{remedy}, or add `joint {point} = (x, y)`");
        Some(Diagnostic::new(Code::InvalidValue, first.span, message).with_help(help))
    }

    fn link(&mut self, link: LinkId, stated: Option<Toleranced>) {
        let (value, span) = match stated {
            Some(stated) => {
                let span = self.span(stated.value);
                self.links[link].length_span = span;
                let nominal = self.drawn_value(stated.value, Dimension::LENGTH);
                let value = self.toleranced(self.stored(nominal), stated, "", None);
                (value.expr, span)
            }
            None => {
                self.links[link].is_measured = true;
                (self.measured_length(link), self.links[link].statement)
            }
        };
        let length = self.emit(Term::Length(link, value), Dimension::LENGTH, span);
        self.links[link].length = Some(length.expr);
    }

    /// The distance of the link's first two points in the drawing.
    fn measured_length(&mut self, link: LinkId) -> ExprId {
        let DeclaredLink {
            points, statement, ..
        } = &self.links[link];
        let span = *statement;
        let [first, second] = [0, 1].map(|end| self.model.points[points[end].point].drawn);
        let distance = first.zip(second).map(|(first, second)| {
            let offset = self.offset(first, second, span);
            self.hypot(offset, span)
        });
        self.or_no_value(distance, Dimension::LENGTH, span)
    }

    /// Gives its place to a point that `declare` has put on the link.
    fn point_on_link(&mut self, point: PointId, link: &Name, place: &StatedPlace) {
        let (place, span) = match place {
            StatedPlace::At(at) => (
                Place::At(self.vector(at, Dimension::LENGTH, Self::drawn_value)),
                at.span,
            ),
            StatedPlace::Sides { distances, left } => {
                let span = self.span(distances[0]).to(self.span(distances[1]));
                (
                    Place::Sides {
                        distances: distances.map(|each| {
                            let stated = self.drawn_value(each, Dimension::LENGTH);
                            self.varied(self.stored(stated), each).expr
                        }),
                        left: *left,
                    },
                    span,
                )
            }
        };
        let Some(link) = self.link_named(link) else {
            return;
        };
        if let Some(on_link) = self.links[link]
            .points
            .iter_mut()
            .find(|each| each.point == point)
        {
            (on_link.place, on_link.span) = (place, span);
        }
    }

    /// `rider` is the point or the link in the slider's brackets.
    fn guide(&mut self, rider: &Name, origin: &Origin, heading: &Heading) -> Option<Guide> {
        let (point, prismatic) = match self.look_up(&rider.text, rider.span)? {
            Symbol::Point(point) => (point, None),
            Symbol::Link(link) => (self.links[link].points[0].point, Some(link)),
            found => return self.wrong_kind(rider, found, "a point or a link"),
        };
        // `origin` has coordinates only if it is fixed to the ground.
        let (origin_point, origin, origin_span) = match origin {
            Origin::At(at) => (None, Some(self.coordinates(at)), at.span),
            Origin::Point(name) => {
                let point = self.point_named(name)?;
                (Some(point), self.model.points[point].ground, name.span)
            }
        };
        let (direction, line_span) = match heading {
            Heading::Expression(direction) => (*direction, origin_span.to(self.span(*direction))),
            Heading::Through(at) => (at.parts[0].value, origin_span.to(at.span)),
        };
        let line = match (heading, self.values[direction]) {
            (Heading::Through(at), _) => origin.map(|origin| Line::Toward {
                origin,
                through: self.coordinates(at),
            }),
            (_, Value::Error) => return None,
            (_, Value::Marker(_)) => None,
            (_, Value::Point(through)) => match (origin, self.model.points[through].ground) {
                (Some(origin), Some(through)) => Some(Line::Toward { origin, through }),
                _ => origin_point.and_then(|origin| self.line_on_link(origin, through)),
            },
            _ => origin.map(|origin| Line::AtAngle {
                origin,
                angle: self.fixed_value(direction, Dimension::ANGLE),
            }),
        };
        if line.is_none() && !self.model.incomplete {
            let help = "give coordinates or a ground point with an angle, or two points of one link or of the ground";
            self.invalid(
                line_span,
                "this line is fixed neither to the ground nor to a link",
                help,
            );
        }
        Some(Guide {
            point,
            prismatic,
            line: line?,
            line_span,
        })
    }

    /// `None` unless they are two points of one link.
    fn line_on_link(&self, origin: PointId, through: PointId) -> Option<Line> {
        let link = self.model.common_link(origin, through)?;
        (origin != through).then_some(Line::OnLink {
            link,
            origin,
            through,
        })
    }

    fn drive(&mut self, id: DriveId, stated: &tree::Drive) {
        let dimension = self.model.drives[id].dimension;
        let per_second = |power| dimension.times(Dimension::TIME, power).unwrap_or_default();
        let target = self.driven(&stated.target);
        let start = stated.start.map(|start| self.fixed_value(start, dimension));
        let travel = stated
            .travel
            .map(|ends| ends.map(|end| self.fixed_value(end, dimension)));
        let speed = stated
            .speed
            .map(|speed| self.fixed_value(speed, per_second(-1.0)));
        let acceleration = stated
            .acceleration
            .map(|acceleration| self.fixed_value(acceleration, per_second(-2.0)));
        let law = stated.law.map(|law| self.law(law, dimension));
        self.model.incomplete |= target.is_none();
        let drive = &mut self.model.drives[id];
        drive.target = target;
        drive.start = start;
        drive.travel = travel;
        drive.speed = speed;
        drive.acceleration = acceleration;
        drive.law = law;
    }

    /// What a drive sets or a load pushes.
    pub(super) fn driven(&mut self, target: &Target) -> Option<Driven> {
        let symbols = self.look_up_all(&target.arguments)?;
        let driven = self.driven_by(target.function, &symbols);
        if driven.is_none() {
            let help = "a drive sets `angle(link)`, `angle(link1, link2)`, `distance(P, Q)` or `slide(slider)`";
            let message = format!("{} cannot be driven", quoted(target.span.of(self.source)));
            self.invalid(target.span, message, help);
        }
        driven
    }

    /// Reports nothing.
    pub(super) fn driven_by(&self, function: DriveFunction, symbols: &[Symbol]) -> Option<Driven> {
        match (function, symbols) {
            (_, [first, second]) if first == second => None,
            (DriveFunction::Angle, &[Symbol::Link(link)]) => {
                let [from, to] = [0, 1].map(|end| self.links[link].points[end].point);
                Some(Driven::Angle { link, from, to })
            }
            (DriveFunction::Angle, &[Symbol::Point(from), Symbol::Point(to)]) => self
                .model
                .common_link(from, to)
                .map(|link| Driven::Angle { link, from, to }),
            (DriveFunction::Angle, &[Symbol::Link(first), Symbol::Link(second)]) => {
                Some(Driven::RelativeAngle(first, second))
            }
            (DriveFunction::Distance, &[Symbol::Point(first), Symbol::Point(second)]) => {
                Some(Driven::Distance(first, second))
            }
            (DriveFunction::Slide, &[Symbol::Slider(slider)]) => Some(Driven::Slide(slider)),
            _ => None,
        }
    }

    /// After an error in the choice of parts, the triangle is left with none given.
    fn triangle(&mut self, triangle: TriangleId, parts: &[(Name, SyntaxId)]) {
        let statement = self.model.triangles[triangle].statement;
        let mut given: [Option<ExprId>; 6] = [None; 6];
        let mut spans: [Span; 6] = [statement; 6];
        for (name, value) in parts {
            let text = quoted(&name.text);
            let Some(part) = Triangle::PARTS[..Triangle::AREA]
                .iter()
                .position(|part| *part == name.text)
            else {
                let error = Diagnostic::new(
                    Code::UnknownName,
                    name.span,
                    format!("a triangle has no part {text}"),
                );
                return self.report(
                    error.with_help("its sides are `a b c`, and the opposite angles `A B C`"),
                );
            };
            if given[part].is_some() {
                let error = Diagnostic::new(
                    Code::DuplicateName,
                    name.span,
                    format!("{text} is given twice"),
                );
                return self.report(error.with_label(spans[part], "first here"));
            }
            spans[part] = self.span(*value);
            let dimension = Triangle::dimension(part);
            let value = self.expect(*value, dimension);
            given[part] = Some(self.or_no_value(value, dimension, spans[part]));
        }
        if parts.len() != 3 {
            let message = format!(
                "a triangle takes three parts, and this one has {}",
                parts.len()
            );
            return self.invalid(
                statement,
                message,
                "give three of `a b c A B C`, one of them a side",
            );
        }
        if given[..3].iter().all(Option::is_none) {
            return self.invalid(
                statement,
                "three angles leave a triangle's size open",
                "give a side in place of one",
            );
        }
        self.model.triangles[triangle].given = given;
        self.model.triangles[triangle].spans = spans;
        // Solved even if no query reads it, for its diagnostics and its hint.
        self.emit(
            Term::TrianglePart(triangle, Triangle::AREA),
            Dimension::AREA,
            statement,
        );
    }
}
