//! The statements that build the mechanism: points, links, sliders, drives and triangles.

use super::expression::Value;
use super::terms::{ExprId, Term};
use super::units::Dimension;
use super::{
    Checker, DriveId, Driven, Guide, Line, LinkId, Place, PointId, Symbol, Triangle, TriangleId,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::numeric::{Binary, Unary};
use crate::syntax::tree::{
    self, Coordinates, DriveFunction, Heading, Name, Origin, StatedPlace, StatementKind, SyntaxId,
    Toleranced,
};
use crate::text::{Span, list, quoted};

impl Checker<'_> {
    pub(super) fn part(&mut self, kind: &StatementKind, subject: Symbol) {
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
            (
                StatementKind::Slider {
                    rider,
                    origin,
                    direction,
                    ..
                },
                Symbol::Slider(slider),
            ) => {
                self.model.sliders[slider].guide = self.guide(rider, origin, direction);
                self.model.incomplete |= self.model.sliders[slider].guide.is_none();
            }
            (StatementKind::Drive(drive), Symbol::Drive(id)) => self.drive(id, drive),
            (StatementKind::Triangle { parts, .. }, Symbol::Triangle(triangle)) => {
                self.triangle(triangle, parts)
            }
            _ => {}
        }
    }

    pub(super) fn coordinates(&mut self, coordinates: &Coordinates) -> [ExprId; 2] {
        self.vector(coordinates, Dimension::LENGTH, Self::fixed_value)
    }

    /// Its x and y, each part being read by `read`.
    pub(super) fn vector(
        &mut self,
        &Coordinates { polar, parts, span }: &Coordinates,
        dimension: Dimension,
        read: fn(&mut Self, SyntaxId, Dimension) -> ExprId,
    ) -> [ExprId; 2] {
        let kinds = if polar {
            [(dimension, ".radius"), (Dimension::ANGLE, ".angle")]
        } else {
            [(dimension, ".x"), (dimension, ".y")]
        };
        let [first, second] = [0, 1].map(|index| {
            let nominal = read(self, parts[index].value, kinds[index].0);
            self.toleranced(self.stored(nominal), parts[index], kinds[index].1, None)
                .expr
        });
        if !polar {
            return [first, second];
        }
        [Unary::Cos, Unary::Sin].map(|kind| {
            let share = self
                .emit(Term::Unary(kind, second), Dimension::NONE, span)
                .expr;
            self.emit(Term::Binary(Binary::Mul, first, share), dimension, span)
                .expr
        })
    }

    /// Every point that takes its place on a link from the drawing must be drawn.
    pub(super) fn check_drawn_places(&mut self) {
        for index in self.links.keys() {
            let link = &self.links[index];
            if !link.is_measured
                && !link
                    .points
                    .iter()
                    .any(|each| matches!(each.place, Place::Drawn))
            {
                continue;
            }
            let named = link.points.iter().filter(|each| {
                matches!(each.place, Place::Origin | Place::AtLength | Place::Drawn)
            });
            let undrawn: Vec<_> = named
                .filter(|each| self.model.points[each.point].drawn.is_none())
                .collect();
            let Some(first) = undrawn.first().filter(|_| !self.model.incomplete) else {
                continue;
            };
            let names = list(
                undrawn
                    .iter()
                    .map(|each| quoted(self.model.point_name(each.point))),
                "and",
            );
            let verb = if undrawn.len() == 1 { "is" } else { "are" };
            let message = format!(
                "link {} takes its shape from the drawing, but {names} {verb} not drawn",
                quoted(&link.name)
            );
            let state = if link.points.len() == 2 {
                "give the link a length"
            } else {
                "place further points with `point … on`"
            };
            let help = format!(
                "{state}, or add `joint {} = (x, y)`",
                self.model.point_name(first.point)
            );
            self.invalid(first.span, message, help);
        }
    }

    fn link(&mut self, link: LinkId, length: Option<Toleranced>) {
        let (stated, span) = match length {
            Some(length) => {
                self.links[link].length_span = self.span(length.value);
                let nominal = self.drawn_value(length.value, Dimension::LENGTH);
                (
                    self.toleranced(self.stored(nominal), length, "", None).expr,
                    self.span(length.value),
                )
            }
            None => {
                self.links[link].is_measured = true;
                let span = self.links[link].statement;
                let ends =
                    [0, 1].map(|end| self.model.points[self.links[link].points[end].point].drawn);
                let measured = match ends {
                    [Some(first), Some(second)] => {
                        let offset = self.offset(first, second, span);
                        self.hypot(offset, span)
                    }
                    _ => self.emit(Term::NoValue, Dimension::LENGTH, span),
                };
                (measured.expr, span)
            }
        };
        let length = self.emit(Term::Length(link, stated), Dimension::LENGTH, span);
        self.links[link].length = Some(length.expr);
    }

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
                        distances: distances.map(|each| self.drawn_value(each, Dimension::LENGTH)),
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

    fn guide(&mut self, rider: &Name, origin: &Origin, heading: &Heading) -> Option<Guide> {
        let (point, prismatic) = match self.look_up(&rider.text, rider.span)? {
            Symbol::Point(point) => (point, None),
            Symbol::Link(link) => (self.links[link].points[0].point, Some(link)),
            found => return self.wrong_kind(rider, found, "a point or a link"),
        };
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
            (_, Value::Point(through)) => match (origin, self.model.points[through].ground) {
                (Some(origin), Some(through)) => Some(Line::Toward { origin, through }),
                _ => origin_point
                    .filter(|&origin| origin != through)
                    .and_then(|origin| {
                        Some(Line::OnLink {
                            link: self.model.common_link(origin, through)?,
                            origin,
                            through,
                        })
                    }),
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

    fn drive(&mut self, id: DriveId, stated: &tree::Drive) {
        let dimension = self.model.drives[id].dimension;
        let per_second = |power| dimension.times(Dimension::TIME, power).unwrap_or_default();
        let target = self.driven(stated);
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
        self.model.incomplete |= target.is_none();
        let drive = &mut self.model.drives[id];
        (drive.target, drive.start, drive.travel) = (target, start, travel);
        (drive.speed, drive.acceleration) = (speed, acceleration);
    }

    fn driven(&mut self, drive: &tree::Drive) -> Option<Driven> {
        let symbols: Vec<_> = drive
            .arguments
            .iter()
            .map(|name| self.look_up(&name.text, name.span))
            .collect();
        let symbols: Vec<Symbol> = symbols.into_iter().collect::<Option<_>>()?;
        let driven = match (drive.function, symbols.as_slice()) {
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
        };
        if driven.is_none() {
            let help = "a drive sets `angle(link)`, `angle(link1, link2)`, `distance(P, Q)` or `slide(slider)`";
            self.invalid(
                drive.target,
                format!("{} cannot be driven", quoted(drive.target.of(self.source))),
                help,
            );
        }
        driven
    }

    fn triangle(&mut self, triangle: TriangleId, parts: &[(Name, SyntaxId)]) {
        let statement = self.model.triangles[triangle].statement;
        let (mut given, mut spans): ([Option<ExprId>; 6], [Span; 6]) = ([None; 6], [statement; 6]);
        for (name, value) in parts {
            let text = quoted(&name.text);
            let Some(part) = Triangle::PARTS[..6]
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
            let value = self
                .expect(*value, dimension)
                .unwrap_or_else(|| self.emit(Term::NoValue, dimension, spans[part]));
            given[part] = Some(value.expr);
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
        (
            self.model.triangles[triangle].given,
            self.model.triangles[triangle].spans,
        ) = (given, spans);
        // Solved even if no query reads it, for its diagnostics and its hint.
        self.emit(Term::TrianglePart(triangle, 6), Dimension::AREA, statement);
    }
}
