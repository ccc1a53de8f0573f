//! Checks calls: the measures of a pose, and plain mathematics.
//!
//! A function exists if `manual::FUNCTIONS` has it. A call is then matched by its name and by what
//! its arguments are, since `angle(link)` and `angle(P, Q)` mean different things. Each group of
//! functions passes on what it does not match: `of_pose`, `of_numbers`, `of_motion`, `of_rates`,
//! `of_forces`, and last `wrong_arguments`, which reports it.

use std::f64::consts::{E, LOG10_E};

use super::expression::{Quantity, Value};
use super::terms::{Measure, Term};
use super::units::Dimension;
use super::{Checker, PointId};
use crate::diagnostic::{Code, Diagnostic};
use crate::manual::{self, FUNCTIONS};
use crate::numeric::{Binary, Unary};
use crate::syntax::decimal_comma;
use crate::syntax::tree::{Name, SyntaxId};
use crate::text::{Span, list, quoted};

/// A call whose function is known.
pub(super) struct Call<'a> {
    /// In lower case.
    pub function: &'a str,
    pub arguments: &'a [SyntaxId],
    /// What each argument stands for. None is an error.
    pub values: &'a [Value],
    pub span: Span,
}

impl Call<'_> {
    fn has_clause(&self) -> bool {
        let is_clause = |value: &Value| matches!(value, Value::Clause | Value::Stretch);
        self.values.iter().any(is_clause)
    }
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
            self.report(self.unknown_function(name, &function));
            return None;
        }
        let values: Vec<Value> = arguments
            .iter()
            .map(|&argument| self.values[argument])
            .collect();
        if values.iter().any(|value| matches!(value, Value::Error)) {
            return None;
        }
        let call = Call {
            function: &function,
            arguments,
            values: &values,
            span,
        };
        if function == "clearance" {
            return self.clearance(&call);
        }
        let has_marker = values.iter().any(|value| matches!(value, Value::Marker(_)));
        if has_marker && values.iter().all(|value| value.is_place()) {
            return self.of_markers(&call);
        }
        self.of_pose(&call)
    }

    /// A point's x for `axis` 0, and its y for 1. Those of a ground point are fixed values, so
    /// other dimensions may be built on them.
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

    /// Reports a call that fits no form of its function. Always `None`.
    pub(super) fn wrong_arguments(&mut self, call: &Call) -> Option<Quantity> {
        // `sin(1,5)` parses, as a call with two arguments.
        let decimal_comma = call
            .arguments
            .iter()
            .find_map(|&argument| decimal_comma(self.source, self.span(argument).end));
        self.report(decimal_comma.unwrap_or_else(|| self.no_such_form(call)));
        None
    }

    fn no_such_form(&self, call: &Call) -> Diagnostic {
        let name = call.function;
        let found = match call.values {
            [] => "no arguments".to_owned(),
            values => list(values.iter().map(|value| self.kind_of(*value)), "and"),
        };
        let forms = manual::function(name).map_or(&[][..], |function| function.forms);
        let forms = forms.iter().map(|(form, _)| format!("`{name}({form})`"));
        Diagnostic::new(
            Code::InvalidValue,
            call.span,
            format!("`{name}` cannot take {found}"),
        )
        .with_help(format!("it is written {}", list(forms, "or")))
    }

    fn unknown_function(&self, name: &Name, lower_case: &str) -> Diagnostic {
        let message = format!("{} is not a function", quoted(&name.text));
        let otherwise = if self.is_declared(&name.text) {
            "to multiply, write `*`"
        } else {
            ""
        };
        let known = FUNCTIONS.iter().map(|known| known.name);
        Diagnostic::new(Code::UnknownName, name.span, message)
            .suggesting(lower_case, known, otherwise)
    }

    fn kind_of(&self, value: Value) -> String {
        match value {
            Value::Quantity(quantity) => return self.model.units.describe(quantity.dimension),
            Value::Point(_) => "a point",
            Value::Marker(_) => "a marker",
            Value::Link(_) => "a link",
            Value::Slider(_) => "a slider",
            Value::Drive(_) => "a drive",
            Value::Triangle(_) => "a triangle",
            Value::Shape(_) => "a shape",
            Value::Ground => "the ground",
            Value::Target(_) => "a target",
            Value::Test(_) => "an inequality",
            Value::Stretch => "a stretch of the travel",
            Value::Clause | Value::Error => "an equation",
        }
        .to_owned()
    }

    fn of_pose(&mut self, call: &Call) -> Option<Quantity> {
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
            // Between ground points they are fixed values, on which dimensions may be built.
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
            ("x" | "y" | "angle", _) => return self.of_vector(call),
            _ => return self.of_numbers(call),
        };
        Some(self.emit(Term::Measure(measure), dimension, span))
    }

    fn of_numbers(&mut self, call: &Call) -> Option<Quantity> {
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
            ("sin" | "cos" | "tan" | "cot" | "sec" | "csc", &[angle]) => {
                let angle = self.expect(angle, Dimension::ANGLE)?;
                self.trigonometric(call, angle)
            }
            ("wrap", &[angle]) => {
                let angle = self.expect(angle, Dimension::ANGLE)?;
                self.unary(Unary::Wrap, angle, Dimension::ANGLE, span)
            }
            ("exp", &[number]) => {
                let exponent = self.expect(number, Dimension::NONE)?;
                let base = self.number(E, span);
                self.binary(Binary::Pow, [base, exponent], Dimension::NONE, span)
            }
            ("ln" | "log10", &[number]) => {
                let number = self.expect(number, Dimension::NONE)?;
                let natural = self.unary(Unary::Ln, number, Dimension::NONE, span);
                match call.function {
                    "ln" => natural,
                    _ => self.scaled(natural, LOG10_E, Dimension::NONE, span),
                }
            }
            ("sign", &[value]) => self.sign(value, span)?,
            ("if", _) => self.choice(call)?,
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
            ("min" | "max", &[first, ref others @ ..])
                if !others.is_empty() && !call.has_clause() =>
            {
                self.least(call, first, others)?
            }
            _ => return self.of_motion(call),
        })
    }

    /// Each is made of the sine and the cosine.
    fn trigonometric(&mut self, call: &Call, angle: Quantity) -> Quantity {
        let (above, below) = match call.function {
            "sin" => return self.unary(Unary::Sin, angle, Dimension::NONE, call.span),
            "cos" => return self.unary(Unary::Cos, angle, Dimension::NONE, call.span),
            "tan" => (Some(Unary::Sin), Unary::Cos),
            "cot" => (Some(Unary::Cos), Unary::Sin),
            "sec" => (None, Unary::Cos),
            _ => (None, Unary::Sin),
        };
        let above = match above {
            Some(kind) => self.unary(kind, angle, Dimension::NONE, call.span),
            None => self.number(1.0, call.span),
        };
        let below = self.unary(below, angle, Dimension::NONE, call.span);
        self.binary(Binary::Div, [above, below], Dimension::NONE, call.span)
    }

    /// `min(a, b, …)`, and `max` as `−min(−a, −b, …)`.
    fn least(&mut self, call: &Call, first: SyntaxId, others: &[SyntaxId]) -> Option<Quantity> {
        // The first argument with a dimension gives it to all, so `min(1, 2, r)` is a length.
        let is_plain = |id: SyntaxId| matches!(self.values[id], Value::Quantity(value) if value.dimension == Dimension::NONE);
        let reference = call
            .arguments
            .iter()
            .copied()
            .find(|&id| !is_plain(id))
            .unwrap_or(first);
        // It is compared with every argument, and a drive's name would be emitted anew each time.
        self.values[reference] = Value::Quantity(self.quantity(reference)?);

        let [_, value] = self.alike([reference, first], "compare")?;
        let mut least = self.negated_for_max(call, value);
        for &other in others {
            let [_, value] = self.alike([reference, other], "compare")?;
            let value = self.negated_for_max(call, value);
            let literals = least.literal.zip(value.literal);
            least = Quantity {
                literal: literals.map(|(a, b)| crate::numeric::Real::lesser(a, b)),
                ..self.binary(Binary::Min, [least, value], value.dimension, call.span)
            };
        }
        Some(self.negated_for_max(call, least))
    }

    fn negated_for_max(&mut self, call: &Call, value: Quantity) -> Quantity {
        match call.function {
            "min" => value,
            _ => self.negated(value, call.span),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::manual::FUNCTIONS;

    const PARTS: &str = "units mm, deg\nground A = (0, 0)\nlink crank(A, B) = 1\nlink rod(B, C) = 3\n\
                         slider piston(C) along line(A, 0)\ndrive theta = angle(crank)\n\
                         target path(B) = [(1, 0)]\nshape pin on rod = disc(B, 1)\n";

    /// An argument for the parameter at this index.
    fn argument((index, parameter): (usize, &str)) -> &'static str {
        match parameter {
            "slider" => "piston",
            "drive" => "theta",
            "target" => "path",
            "shape1" | "shape2" => "pin",
            "vector" => "velocity(B)",
            "drive = value" => "theta = 1",
            "drive = a to b" => "theta = 1 to 2",
            "e == value" => "B.x == 1",
            "a < b" => "1 < 2",
            _ if parameter.starts_with("link") => ["crank", "rod"][index],
            _ if parameter.starts_with(char::is_uppercase) => ["B", "C", "A"][index],
            _ => "1",
        }
    }

    #[test]
    fn every_form_in_the_manual_is_accepted() {
        for function in FUNCTIONS {
            for (form, _) in function.forms {
                let arguments =
                    Vec::from_iter(form.split_terminator(", ").enumerate().map(argument));
                let call = format!("{}({})", function.name, arguments.join(", "));
                let source = format!("{PARTS}query q = {call}");
                let mut diagnostics = Vec::new();
                let tree = crate::syntax::parse(&source, &mut diagnostics);
                crate::model::build(
                    &source,
                    &tree,
                    crate::model::Purpose::Check,
                    &mut diagnostics,
                );
                assert!(diagnostics.is_empty(), "{call}: {diagnostics:?}");
            }
        }
    }
}
