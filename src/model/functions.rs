//! Calls, resolved by their arguments: arithmetic, and the measures of a pose.

use super::expression::{Quantity, Value};
use super::terms::{Measure, Term};
use super::units::Dimension;
use super::{Checker, PointId};
use crate::diagnostic::{Code, Diagnostic};
use crate::manual::{self, FUNCTIONS};
use crate::numeric::{Binary, Unary};
use crate::syntax::tree::{Name, SyntaxId};
use crate::text::{Span, list, quoted};

/// A call whose function is known.
pub(super) struct Call<'a> {
    pub function: &'a str,
    pub arguments: &'a [SyntaxId],
    pub values: &'a [Value],
    pub span: Span,
}

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        name: &Name,
        arguments: &[SyntaxId],
        span: Span,
    ) -> Option<Quantity> {
        let function = name.text.to_ascii_lowercase();
        if FUNCTIONS.iter().all(|known| known.name != function) {
            let error = Diagnostic::new(
                Code::UnknownName,
                name.span,
                format!("{} is not a function", quoted(&name.text)),
            );
            let otherwise = if self.is_declared(&name.text) {
                "to multiply, write `*`"
            } else {
                ""
            };
            self.report(error.suggesting(
                &function,
                FUNCTIONS.iter().map(|known| known.name),
                otherwise,
            ));
            return None;
        }
        let values: Vec<Value> = arguments
            .iter()
            .map(|&argument| self.values[argument])
            .collect();
        if values.iter().any(|value| matches!(value, Value::Error)) {
            return None;
        }
        self.measure(&Call {
            function: &function,
            arguments,
            values: &values,
            span,
        })
    }

    /// A ground point's coordinates are fixed values, so other dimensions may be built on them.
    pub(super) fn coordinate(
        &mut self,
        point: PointId,
        axis: usize,
        span: Span,
    ) -> Option<Quantity> {
        if self.point_statements[point].ground.is_some() {
            return Some(self.stored(self.model.points[point].ground?[axis]));
        }
        let measure = if axis == 0 {
            Measure::X(point)
        } else {
            Measure::Y(point)
        };
        Some(self.emit(Term::Measure(measure), Dimension::LENGTH, span))
    }

    pub(super) fn wrong_arguments(&mut self, call: &Call) -> Option<Quantity> {
        let commas = call
            .arguments
            .iter()
            .map(|&argument| self.span(argument).end);
        let decimal = commas
            .into_iter()
            .find_map(|comma| crate::syntax::decimal_comma(self.source, comma));
        let forms = manual::function(call.function)
            .into_iter()
            .flat_map(|function| function.forms);
        let forms = list(
            forms.map(|(form, _)| format!("`{}({form})`", call.function)),
            "or",
        );
        let found = match call.values {
            [] => "no arguments".to_owned(),
            values => list(values.iter().map(|value| self.kind_of(*value)), "and"),
        };
        let error = Diagnostic::new(
            Code::InvalidValue,
            call.span,
            format!("`{}` cannot take {found}", call.function),
        );
        self.report(decimal.unwrap_or(error.with_help(format!("it is written {forms}"))));
        None
    }

    fn kind_of(&self, value: Value) -> String {
        match value {
            Value::Quantity(quantity) => return self.model.units.describe(quantity.dimension),
            Value::Point(_) => "a point",
            Value::Link(_) => "a link",
            Value::Slider(_) => "a slider",
            Value::Drive(_) => "a drive",
            Value::Triangle(_) => "a triangle",
            Value::Clause | Value::Error => "an equation",
        }
        .to_owned()
    }

    fn measure(&mut self, call: &Call) -> Option<Quantity> {
        use Value::{Link, Point, Slider};
        let span = call.span;
        let is_ground = |point: PointId| self.point_statements[point].ground.is_some();
        let (measure, dimension) = match (call.function, call.values) {
            ("x", &[Point(point)]) => return self.coordinate(point, 0, span),
            ("y", &[Point(point)]) => return self.coordinate(point, 1, span),
            ("length", &[Link(link)]) => {
                // There is none yet where the link is part of a cycle.
                return Some(self.stored(self.links[link].length?));
            }
            ("distance" | "angle", &[Point(p), Point(q)]) if is_ground(p) && is_ground(q) => {
                let [x, y] = self.offset(
                    self.model.points[p].ground?,
                    self.model.points[q].ground?,
                    span,
                );
                return Some(match call.function {
                    "distance" => self.hypot([x, y], span),
                    _ => self.binary(Binary::Atan2, [y, x], Dimension::ANGLE, span),
                });
            }
            ("distance", &[Point(p), Point(q)]) => (Measure::Distance(p, q), Dimension::LENGTH),
            ("slide", &[Slider(slider)]) => (Measure::Slide(slider), Dimension::LENGTH),
            ("angle", &[Link(link)]) => (Measure::LinkAngle(link), Dimension::ANGLE),
            ("angle", &[Link(first), Link(second)]) => {
                (Measure::RelativeAngle(first, second), Dimension::ANGLE)
            }
            ("angle", &[Point(p), Point(q)]) => (Measure::Direction(p, q), Dimension::ANGLE),
            ("angle", &[Point(p), Point(q), Point(r)]) => {
                (Measure::InteriorAngle([p, q, r]), Dimension::ANGLE)
            }
            ("transmission", &[Point(point)]) => (Measure::Transmission(point), Dimension::ANGLE),
            _ => return self.mathematics(call),
        };
        Some(self.emit(Term::Measure(measure), dimension, span))
    }

    fn mathematics(&mut self, call: &Call) -> Option<Quantity> {
        let span = call.span;
        Some(match (call.function, call.arguments) {
            ("sqrt", &[value]) => {
                let value = self.quantity(value)?;
                let dimension = self.combined(Dimension::NONE, value.dimension, 0.5, span)?;
                Quantity {
                    literal: value.literal.map(f64::sqrt),
                    ..self.unary(Unary::Sqrt, value, dimension, span)
                }
            }
            ("abs", &[value]) => {
                let value = self.quantity(value)?;
                Quantity {
                    literal: value.literal.map(f64::abs),
                    ..self.unary(Unary::Abs, value, value.dimension, span)
                }
            }
            ("sin" | "cos" | "tan" | "wrap", &[angle]) => {
                let angle = self.expect(angle, Dimension::ANGLE)?;
                let mut plain = |kind| self.unary(kind, angle, Dimension::NONE, span);
                match call.function {
                    "sin" => plain(Unary::Sin),
                    "cos" => plain(Unary::Cos),
                    "wrap" => self.unary(Unary::Wrap, angle, Dimension::ANGLE, span),
                    _ => {
                        let parts = [plain(Unary::Sin), plain(Unary::Cos)];
                        self.binary(Binary::Div, parts, Dimension::NONE, span)
                    }
                }
            }
            ("asin" | "acos" | "atan", &[number]) => {
                let number = self.expect(number, Dimension::NONE)?.expr;
                let term = match call.function {
                    "asin" => Term::Asin(number),
                    "acos" => Term::Acos(number),
                    _ => Term::Binary(
                        Binary::Atan2,
                        number,
                        self.emit(Term::Number(1.0), Dimension::NONE, span).expr,
                    ),
                };
                self.emit(term, Dimension::ANGLE, span)
            }
            ("atan2", &[y, x]) => {
                let sides = self.alike([y, x], "compare")?;
                self.binary(Binary::Atan2, sides, Dimension::ANGLE, span)
            }
            ("hypot", &[a, b]) => {
                let [a, b] = self.alike([a, b], "combine")?;
                Quantity {
                    literal: a.literal.zip(b.literal).map(|(a, b)| a.hypot(b)),
                    ..self.hypot([a, b], span)
                }
            }
            ("min" | "max", &[first, ref others @ ..]) if !others.is_empty() => {
                self.least(call, first, others)?
            }
            _ => return self.of_motion(call),
        })
    }

    /// `min(a, b, …)`, and `max` as the least of the negatives.
    fn least(&mut self, call: &Call, first: SyntaxId, others: &[SyntaxId]) -> Option<Quantity> {
        let has_unit = |id: &SyntaxId| !matches!(self.values[*id], Value::Quantity(q) if q.dimension == Dimension::NONE);
        let model = call
            .arguments
            .iter()
            .copied()
            .find(has_unit)
            .unwrap_or(first);
        let flipped = |checker: &mut Self, value: Quantity| match call.function {
            "min" => value,
            _ => Quantity {
                literal: value.literal.map(|value| -value),
                ..checker.unary(Unary::Neg, value, value.dimension, call.span)
            },
        };
        // It is compared with every argument, and a drive's name would be read anew each time.
        self.values[model] = Value::Quantity(self.quantity(model)?);
        let [_, value] = self.alike([model, first], "compare")?;
        let mut least = flipped(self, value);
        for &other in others {
            let [_, value] = self.alike([model, other], "compare")?;
            let value = flipped(self, value);
            let literal = least
                .literal
                .zip(value.literal)
                .map(|(a, b)| crate::numeric::Real::lesser(a, b));
            least = Quantity {
                literal,
                ..self.binary(Binary::Min, [least, value], value.dimension, call.span)
            };
        }
        Some(flipped(self, least))
    }
}
