//! Checks `shape` statements, and `clearance`.
//!
//! A shape is declared on its link before any value is read, so a clearance knows all that the link
//! stands for, wherever the statements are.

use super::expression::{Quantity, Value};
use super::functions::Call;
use super::terms::{Extreme, MotionQuery, Stage, Term};
use super::units::Dimension;
use super::{
    Approach, Checker, Clearance, Figure, LinkId, Outline, PointId, ShapeId, ShapePlace, Symbol,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::numeric::Binary;
use crate::syntax::tree::{self, Comparison, Name, ShapeArgument, ShapeKind, Toleranced};
use crate::text::{Span, quoted};

impl Checker<'_> {
    /// Puts the shape on its link, or on the ground. False if there is no such link.
    pub(super) fn attach_shape(&mut self, id: ShapeId, body: &Name) -> bool {
        if !self.means_the_ground(&body.text) {
            let Some(link) = self.link_named(body) else {
                return false;
            };
            self.model.shapes[id].link = Some(link);
        }
        let shapes = self.shapes_on.entry(self.model.shapes[id].link);
        shapes.or_default().push(id);
        true
    }

    /// A link of that name wins.
    pub(super) fn means_the_ground(&self, name: &str) -> bool {
        name.eq_ignore_ascii_case("ground") && !matches!(self.symbol(name), Some(Symbol::Link(_)))
    }

    /// After an error the shape has no outline.
    pub(super) fn shape(&mut self, id: ShapeId, stated: &tree::Shape) -> Option<()> {
        let link = self.model.shapes[id].link;
        let (places, width) = self.places_and_width(stated)?;
        let places: Vec<Option<(ShapePlace, Span)>> = (places.iter().enumerate())
            .map(|(index, place)| self.shape_place(place, link, index))
            .collect();
        let width = width.map(|width| {
            let nominal = self.fixed_value(width.value, Dimension::LENGTH);
            let suffix = format!(".{}", stated.kind.size());
            let made = self.toleranced(self.stored(nominal), width, &suffix, None);
            (made.expr, self.span(width.value))
        });
        self.model.shapes[id].outline = Some(Outline {
            kind: stated.kind,
            places: places.into_iter().collect::<Option<_>>()?,
            width,
        });
        Some(())
    }

    /// The least over all that each side stands for.
    pub(super) fn clearance(&mut self, call: &Call) -> Option<Quantity> {
        let is_solid = |value: &Value| {
            value.is_place() || matches!(value, Value::Shape(_) | Value::Link(_) | Value::Ground)
        };
        let &[first, second] = call.values else {
            return self.wrong_arguments(call);
        };
        if !call.values.iter().all(is_solid) {
            return self.wrong_arguments(call);
        }
        let sides = [self.figures(first, call)?, self.figures(second, call)?];
        if self.exceeds_the_limit_of_pairs(&sides, call.span) {
            return None;
        }

        let mut pairs = Vec::new();
        let mut least: Option<Quantity> = None;
        for &one in &sides[0] {
            for &other in &sides[1] {
                let gap = self.emit(Term::Clearance([one, other]), Dimension::LENGTH, call.span);
                pairs.push(([one, other], gap.expr));
                least = Some(least.map_or(gap, |least| {
                    self.binary(Binary::Min, [least, gap], Dimension::LENGTH, call.span)
                }));
            }
        }
        // So a marker without a value is blamed, and a rate in it is known to be one.
        for value in [first, second] {
            if let Value::Marker(marker) = value {
                for part in self.read_marker(marker, call.span)? {
                    let sides = [least?, part];
                    least =
                        Some(self.binary(Binary::Provided, sides, Dimension::LENGTH, call.span));
                }
            }
        }
        let value = least?.expr;
        self.model.clearances.push(Clearance { value, pairs });
        least
    }

    /// For an assertion that a least clearance is at least some bound: what tells where it first is not.
    pub(super) fn approach(
        &mut self,
        sides: [Quantity; 2],
        comparison: Comparison,
        span: Span,
    ) -> Option<Approach> {
        let [greater, bound] = match comparison {
            _ if self.model.clearances.is_empty() => return None,
            Comparison::Greater | Comparison::AtLeast => sides,
            Comparison::Less | Comparison::AtMost => [sides[1], sides[0]],
            Comparison::Equal => return None,
        };
        let search = self.behind_lets(greater.expr);
        let Term::Motion(MotionQuery::Extreme(Extreme::Least, of, _)) =
            self.model.exprs[search].term
        else {
            return None;
        };
        let is_of_clearance = self.model.pairs_behind(of).next().is_some();
        if !is_of_clearance || self.model.exprs[bound.expr].stage == Stage::Pose {
            return None;
        }
        let room = self.binary(Binary::Sub, [self.stored(of), bound], bound.dimension, span);
        Some(Approach {
            search,
            room: room.expr,
        })
    }

    /// `None` if a shape that has an error may be among them.
    fn figures(&mut self, value: Value, call: &Call) -> Option<Vec<Figure>> {
        let body = match value {
            Value::Shape(shape) => return Some(vec![Figure::Shape(shape)]),
            Value::Point(point) => return Some(vec![Figure::Point(point)]),
            Value::Marker(marker) => return Some(vec![Figure::Marker(marker)]),
            _ if self.lacks_a_shape => return None,
            Value::Link(link) => Some(link),
            _ => None,
        };
        match (self.shapes_on.get(&body), body) {
            (Some(shapes), _) => Some(shapes.iter().copied().map(Figure::Shape).collect()),
            (None, Some(link)) => Some(vec![Figure::Hull(link)]),
            (None, None) => {
                let help = "add one, such as `shape wall on ground = polygon(…)`";
                self.invalid(call.span, "the ground has no shape", help);
                None
            }
        }
    }

    /// Counts these against the file's limit, and reports the first clearance that passes it.
    fn exceeds_the_limit_of_pairs(&mut self, sides: &[Vec<Figure>; 2], span: Span) -> bool {
        let was_exceeded = self.pairs_of_shapes > limits::PAIRS_OF_SHAPES;
        self.pairs_of_shapes += sides[0].len() * sides[1].len();
        let is_exceeded = self.pairs_of_shapes > limits::PAIRS_OF_SHAPES;
        if is_exceeded && !was_exceeded {
            let limit = limits::PAIRS_OF_SHAPES;
            let message =
                format!("the file's clearances compare more than {limit} pairs of shapes");
            let error = Diagnostic::new(Code::LimitExceeded, span, message);
            self.report(error.with_help("name the shapes that can meet, and not their links"));
        }
        is_exceeded
    }

    /// Splits the arguments, and checks that there are as many places as the form takes.
    fn places_and_width<'s>(
        &mut self,
        stated: &'s tree::Shape,
    ) -> Option<(&'s [ShapeArgument], Option<Toleranced>)> {
        let (places, width) = match (stated.kind, &stated.arguments[..]) {
            (ShapeKind::Polygon, places) => (places, None),
            (_, [places @ .., ShapeArgument::Value(width)])
                if !self.values[width.value].is_place() =>
            {
                (places, Some(*width))
            }
            (_, places) => (places, None),
        };
        let (fault, help) = match (stated.kind, places.len(), width) {
            (_, count, _) if count > limits::CORNERS => {
                let message = format!("a shape has at most {} corners", limits::CORNERS);
                self.report(Diagnostic::new(Code::LimitExceeded, stated.span, message));
                return None;
            }
            (ShapeKind::Polygon, 3.., _)
            | (ShapeKind::Plate, 2.., Some(_))
            | (ShapeKind::Disc, 1, Some(_)) => return Some((places, width)),
            (ShapeKind::Polygon, ..) => (
                "a polygon needs at least three corners",
                "a bar between two places is `plate(P, Q, width)`",
            ),
            (ShapeKind::Plate, ..) => (
                "a plate needs at least two places, and then its width",
                "it is written `plate(P, Q, …, width)`; round one place, use `disc`",
            ),
            (ShapeKind::Disc, ..) => (
                "a disc needs one place, and then its diameter",
                "it is written `disc(P, diameter)`",
            ),
        };
        self.invalid(stated.span, fault, help);
        None
    }

    fn shape_place(
        &mut self,
        stated: &ShapeArgument,
        link: Option<LinkId>,
        index: usize,
    ) -> Option<(ShapePlace, Span)> {
        let stated = match stated {
            ShapeArgument::Value(stated) => stated,
            ShapeArgument::At(at) => {
                let first_tolerance = self.model.tolerances.next_key();
                let place = match link {
                    Some(_) => self.vector(at, Dimension::LENGTH, Self::drawn_value),
                    None => self.coordinates(at),
                };
                for tolerance in &mut self.model.tolerances[first_tolerance..] {
                    tolerance.name.insert_str(0, &format!(".{}", index + 1));
                }
                return Some((ShapePlace::At(place), at.span));
            }
        };
        let span = self.span(stated.value);
        match (self.values[stated.value], stated.tolerance) {
            (Value::Error, _) => None,
            (Value::Point(point), None) => {
                let is_there = self.is_on_body(point, link, span);
                is_there.then_some((ShapePlace::Point(point), span))
            }
            _ => {
                let message = format!("{} is no place", quoted(span.of(self.source)));
                let help = "a place is a point of the shape's link, or `(x, y)` in its frame";
                self.invalid(span, message, help);
                None
            }
        }
    }

    /// Reports a point that is not.
    fn is_on_body(&mut self, point: PointId, link: Option<LinkId>, span: Span) -> bool {
        let (is_there, body) = match link {
            Some(link) => (
                self.model.points[point].links.contains(&link),
                format!("link {}", quoted(&self.links[link].name)),
            ),
            None => (
                self.point_statements[point].ground.is_some(),
                "the ground".to_owned(),
            ),
        };
        // The statement that puts it there may be the one that has an error.
        if !is_there && !self.model.incomplete {
            let message = format!("{} is not on {body}", quoted(self.model.point_name(point)));
            let help = "name one of its points, or give coordinates in its frame";
            self.invalid(span, message, help);
        }
        is_there
    }
}
