//! Checks markers: points that are computed from the pose, and hold nothing.
//!
//! A marker is no part of the mechanism, only a pair of formulas. Where two lines cross may be at
//! infinity, so it is kept as `base + offset / weight`, whose parts are always finite. The division
//! is made anew by whatever reads the marker, and so the error is that reader's alone.

use super::expression::{Quantity, Value};
use super::functions::Call;
use super::plane::Pair;
use super::terms::{ExprId, Measure, Term};
use super::units::Dimension;
use super::{Checker, MarkerId, PointId, Symbol};
use crate::numeric::{Binary, Unary};
use crate::syntax::tree::{Construction, Coordinates, Heading, Origin, StatedLine, SyntaxId};
use crate::text::Span;

/// The place `base + offset / weight`. The weight is a plain number, and of the order of one.
#[derive(Clone, Copy)]
pub(super) struct Projective {
    pub base: Pair,
    pub offset: Pair,
    pub weight: Quantity,
}

impl Checker<'_> {
    pub(super) fn marker(&mut self, id: MarkerId, construction: &Construction) {
        let span = self.model.markers[id].statement;
        let place = match construction {
            Construction::At(at) => {
                let at = self.moving_coordinates(at);
                Some(self.finite_place(at, span))
            }
            Construction::Crossing(lines) => self.crossing(lines, span),
            Construction::Centre(bodies) => self.instant_centre(bodies, span),
        };
        self.marker_places[id] = place;
        let at = self.read_marker(id, span);
        self.model.markers[id].at = at.map(|at| at.map(|part| part.expr));
    }

    /// The marker's x and y, for the reader at `span`. `None` if its statement has an error.
    pub(super) fn read_marker(&mut self, id: MarkerId, span: Span) -> Option<Pair> {
        let place = self.marker_places[id]?;
        let mut plane = self.plane(span);
        let square = plane.length_squared(place.offset);
        let weight = plane.term(Term::Marker(id, [place.weight.expr, square.expr]));
        Some([0, 1].map(|axis| {
            let shift = plane.binary(Binary::Div, place.offset[axis], weight);
            let sum = Term::Binary(Binary::Add, place.base[axis].expr, shift.expr);
            plane.checker.emit(sum, Dimension::LENGTH, span)
        }))
    }

    /// Of a point or a marker. `None` for anything else, which is not reported.
    pub(super) fn place_of(&mut self, value: Value, span: Span) -> Option<Pair> {
        match value {
            Value::Point(point) => Some(self.measured_place(point, span)),
            Value::Marker(marker) => self.read_marker(marker, span),
            _ => None,
        }
    }

    pub(super) fn measured_place(&mut self, point: PointId, span: Span) -> Pair {
        [Measure::X(point), Measure::Y(point)]
            .map(|measure| self.emit(Term::Measure(measure), Dimension::LENGTH, span))
    }

    pub(super) fn finite_place(&mut self, offset: Pair, span: Span) -> Projective {
        Projective {
            base: [self.number(0.0, span); 2],
            offset,
            weight: self.number(1.0, span),
        }
    }

    /// A call whose arguments are points, with a marker among them.
    pub(super) fn of_markers(&mut self, call: &Call) -> Option<Quantity> {
        let span = call.span;
        let mut places = Vec::new();
        for &value in call.values {
            places.push(self.place_of(value, span)?);
        }
        let mut plane = self.plane(span);
        let value = match (call.function, &places[..]) {
            ("x", &[[x, _]]) => x,
            ("y", &[[_, y]]) => y,
            ("velocity" | "acceleration", &[place]) => self.rate_of_place(call, place)?,
            ("distance", &[from, to]) => {
                let [from, to] = [from, to].map(|end| end.map(|part| part.expr));
                let chord = self.offset(from, to, span);
                self.hypot(chord, span)
            }
            ("angle", &[from, to]) => {
                let chord = plane.minus(to, from);
                self.direction(chord, span)
            }
            ("angle", &[first, corner, last]) => {
                let [first, last] = [first, last].map(|end| plane.minus(end, corner));
                let (sine, cosine) = (plane.cross(first, last), plane.dot(first, last));
                let sine = plane.unary(Unary::Abs, sine);
                self.binary(Binary::Opening, [sine, cosine], Dimension::ANGLE, span)
            }
            _ => return self.wrong_arguments(call),
        };
        Some(value)
    }

    /// Coordinates that may follow the pose.
    fn moving_coordinates(&mut self, at: &Coordinates) -> Pair {
        let parts = self.vector(at, Dimension::LENGTH, Self::moving_value);
        parts.map(|part| self.stored(part))
    }

    fn moving_value(&mut self, id: SyntaxId, dimension: Dimension) -> ExprId {
        let span = self.span(id);
        let value = self.in_any_pose(id);
        let value = value.and_then(|value| self.coerce(value, dimension, span));
        self.or_no_value(value, dimension, span)
    }

    /// On the first line p + t·d, the second line q + s·e is met at t = (q − p) × e / (d × e).
    fn crossing(&mut self, lines: &[StatedLine; 2], span: Span) -> Option<Projective> {
        // Both are read before either can fail, so that both get their errors.
        let [first, second] = lines.each_ref().map(|line| self.moving_line(line));
        let ([p, d], [q, e]) = (first?, second?);
        let mut plane = self.plane(span);
        let gap = plane.minus(q, p);
        let height = plane.cross(gap, e);
        Some(Projective {
            base: p,
            offset: plane.times(d, height),
            weight: plane.cross(d, e),
        })
    }

    /// A point of the line, and its unit direction.
    fn moving_line(&mut self, line: &StatedLine) -> Option<[Pair; 2]> {
        let origin = match &line.origin {
            Origin::At(at) => self.moving_coordinates(at),
            Origin::Point(name) => match self.look_up(&name.text, name.span)? {
                Symbol::Point(point) => self.measured_place(point, name.span),
                Symbol::Marker(marker) => self.read_marker(marker, name.span)?,
                found => return self.wrong_kind(name, found, "a point"),
            },
        };
        let through = match line.heading {
            Heading::Through(ref at) => self.moving_coordinates(at),
            Heading::Expression(id) if self.values[id].is_place() => {
                self.place_of(self.values[id], self.span(id))?
            }
            Heading::Expression(id) => {
                let angle = self.moving_value(id, Dimension::ANGLE);
                let mut plane = self.plane(line.span);
                let parts = [Unary::Cos, Unary::Sin].map(|kind| Term::Unary(kind, angle));
                return Some([origin, parts.map(|part| plane.term(part))]);
            }
        };
        let mut plane = self.plane(line.span);
        let chord = plane.minus(through, origin);
        Some([origin, plane.unit(chord)])
    }
}
