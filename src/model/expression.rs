//! Checks the expressions of the tree, other than calls.
//!
//! Operands come first in the tree's list, so one loop over it finds each expression's [`Value`]
//! from those of its operands.

use super::conditionals::Test;
use super::terms::{ExprId, Measure, Term};
use super::units::Dimension;
use super::{
    Checker, DriveId, LinkId, MarkerId, PointId, ShapeId, SliderId, Symbol, TargetId, Triangle,
    TriangleId,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::numeric::{Binary, RADIANS_PER_DEGREE};
use crate::syntax::tree::{self, ExprKind, Name, Operator, SyntaxId};
use crate::text::{Span, quoted};

/// What an expression of the tree stands for.
#[derive(Clone, Copy)]
pub(super) enum Value {
    Quantity(Quantity),
    Point(PointId),
    Marker(MarkerId),
    Link(LinkId),
    Slider(SliderId),
    Drive(DriveId),
    Triangle(TriangleId),
    Shape(ShapeId),
    /// The word `ground`, in a file that has shapes.
    Ground,
    Target(TargetId),
    /// `theta = 60` or `e == value`; the function that takes it reads its sides.
    Clause,
    /// `theta = 20 to 120`, likewise.
    Stretch,
    /// `a < b`, for an `if`.
    Test(Test),
    /// It has an error, which has been reported.
    Error,
}

impl Value {
    pub(super) fn is_place(self) -> bool {
        matches!(self, Value::Point(_) | Value::Marker(_))
    }
}

/// A number with a dimension, as opposed to a part of the mechanism.
#[derive(Clone, Copy)]
pub(super) struct Quantity {
    pub expr: ExprId,
    pub dimension: Dimension,
    /// Its value, if it is a number as written or arithmetic on such numbers alone. Only then may
    /// it take its unit from its place.
    pub literal: Option<f64>,
}

impl Checker<'_> {
    pub(super) fn check_expressions(&mut self, range: std::ops::Range<SyntaxId>) {
        for id in (range.start.index()..range.end.index()).map(SyntaxId::new) {
            self.values[id] = self.check_expression(id).unwrap_or(Value::Error);
        }
    }

    pub(super) fn span(&self, id: SyntaxId) -> Span {
        self.tree.exprs[id].span
    }

    /// The expression, where a number is needed. A drive's name stands for its value.
    pub(super) fn quantity(&mut self, id: SyntaxId) -> Option<Quantity> {
        let span = self.span(id);
        let name = || span.of(self.source);
        let (kind, example) = match self.values[id] {
            Value::Quantity(quantity) => return Some(quantity),
            Value::Drive(drive) => {
                return Some(self.emit(
                    Term::Measure(Measure::Drive(drive)),
                    self.model.drives[drive].dimension,
                    span,
                ));
            }
            Value::Error => return None,
            Value::Point(_) | Value::Marker(_) => ("a point", format!("x({})", name())),
            Value::Link(_) => ("a link", format!("angle({})", name())),
            Value::Slider(_) => ("a slider", format!("slide({})", name())),
            Value::Triangle(_) => ("a triangle", format!("{}.area", name())),
            Value::Shape(_) => ("a shape", format!("clearance({}, …)", name())),
            Value::Ground => ("the frame", format!("clearance({}, …)", name())),
            Value::Target(_) => ("a target", format!("miss({})", name())),
            Value::Clause | Value::Stretch | Value::Test(_) => {
                let message = format!("{} is no value", quoted(name()));
                self.invalid(
                    span,
                    message,
                    "`=` belongs in `at` and `change`, `= … to …` in `max` and its like, `==` in `solve` and `assert`, and `<` in `if`",
                );
                return None;
            }
        };
        let message = format!("{} is {kind}, not a value", quoted(name()));
        self.invalid(
            span,
            message,
            format!("measure it, for example with {}", quoted(&example)),
        );
        None
    }

    /// `None` after an error.
    fn check_expression(&mut self, id: SyntaxId) -> Option<Value> {
        let tree::Expr { kind, span } = &self.tree.exprs[id];
        let span = *span;
        Some(Value::Quantity(match kind {
            // Only `pi` is reserved. `PI` means the same, unless the file declares it.
            ExprKind::Name(name) if !name.eq_ignore_ascii_case("pi") || self.is_declared(name) => {
                return self.value_of_name(name, span);
            }
            ExprKind::Name(_) | ExprKind::Pi => {
                self.emit(Term::Number(std::f64::consts::PI), Dimension::NONE, span)
            }
            ExprKind::Number(value) => Quantity {
                literal: Some(*value),
                ..self.emit(Term::Number(*value), Dimension::NONE, span)
            },
            ExprKind::Member(subject, member) => self.member(*subject, member, span)?,
            ExprKind::WithUnit(value, unit) => {
                let value = self.expect(*value, Dimension::NONE);
                let (dimension, unit) = self.unit_of_value(unit)?;
                self.scaled(value?, unit.size, dimension, span)
            }
            ExprKind::Converted(value, unit) => self.converted(*value, unit, span)?,
            ExprKind::Negated(value) => {
                let value = self.quantity(*value)?;
                self.negated(value, span)
            }
            ExprKind::Binary(Operator::Divide, above, below)
                if self.is_fraction(*above, *below) =>
            {
                self.fraction(*above, *below, span)?
            }
            ExprKind::Binary(operator, left, right) => {
                self.arithmetic(*operator, [*left, *right], span)?
            }
            ExprKind::Call(function, arguments) => self.call(function, arguments, span)?,
            ExprKind::Missing => return None,
            &ExprKind::Inequality(comparison, left, right) => {
                return self.inequality(comparison, [left, right], span);
            }
            ExprKind::Stretch(..) => return Some(Value::Stretch),
            ExprKind::Binding(..) | ExprKind::Equation(..) => return Some(Value::Clause),
        }))
    }

    fn value_of_name(&mut self, name: &str, span: Span) -> Option<Value> {
        if !self.model.shapes.is_empty() && !self.is_declared(name) && self.means_the_ground(name) {
            return Some(Value::Ground);
        }
        Some(match self.look_up(name, span)? {
            Symbol::Value(statement) | Symbol::Target(statement) => self.definitions[statement],
            Symbol::Point(point) => Value::Point(point),
            // One that is in a cycle, or has an error, has no place.
            Symbol::Marker(marker) => self.marker_places[marker].map(|_| Value::Marker(marker))?,
            Symbol::Link(link) => Value::Link(link),
            Symbol::Slider(slider) => Value::Slider(slider),
            Symbol::Drive(drive) => Value::Drive(drive),
            Symbol::Triangle(triangle) => Value::Triangle(triangle),
            Symbol::Shape(shape) => Value::Shape(shape),
            Symbol::Broken => Value::Error,
        })
    }

    /// `P.x`, `t.area`.
    fn member(&mut self, subject: SyntaxId, member: &Name, span: Span) -> Option<Quantity> {
        let part = Triangle::PARTS.iter().position(|part| *part == member.text);
        let part = part.or(member
            .text
            .eq_ignore_ascii_case("area")
            .then_some(Triangle::AREA));
        let axis = ["x", "y"]
            .iter()
            .position(|axis| member.text.eq_ignore_ascii_case(axis));
        if let (Value::Quantity(size), Some(axis)) = (self.values[subject], axis)
            && let Some(vector) = self.components(size, span)
        {
            return Some(vector[axis]);
        }
        let help = match (self.values[subject], axis, part) {
            (Value::Error, ..) => return None,
            (Value::Point(point), Some(axis), _) => return self.coordinate(point, axis, span),
            (Value::Marker(marker), Some(axis), _) => {
                return Some(self.read_marker(marker, span)?[axis]);
            }
            (Value::Triangle(triangle), _, Some(part)) => {
                // No part is given if the triangle's statement has an error.
                let is_sound = self.model.triangles[triangle]
                    .given
                    .iter()
                    .any(Option::is_some);
                let term = Term::TrianglePart(triangle, part);
                return is_sound.then(|| self.emit(term, Triangle::dimension(part), span));
            }
            (Value::Point(_) | Value::Marker(_), ..) => "a point has `x` and `y`",
            (Value::Triangle(_), ..) => {
                "a triangle has the sides `a b c`, the angles `A B C` and `area`"
            }
            (Value::Link(_), ..) => "a link is measured with `angle(…)` and `length(…)`",
            _ => "only points and triangles have parts",
        };
        let message = format!(
            "{} has no part {}",
            quoted(self.span(subject).of(self.source)),
            quoted(&member.text)
        );
        self.report(Diagnostic::new(Code::UnknownName, member.span, message).with_help(help));
        None
    }

    /// `value as unit`. The value stays in internal units, and only its query shows it in that
    /// unit. But `as` may drop radians, as in `r * omega as mm/s`, which does change the number.
    fn converted(&mut self, value: SyntaxId, unit: &tree::Unit, span: Span) -> Option<Quantity> {
        let found = self.quantity(value);
        let (wanted, _) = self.unit(unit)?;
        let found = found?;
        if found.dimension == wanted {
            return Some(found);
        }
        if found.dimension.without_angle() == wanted {
            let to_radians = RADIANS_PER_DEGREE.powi(found.dimension.angle_power());
            return Some(self.scaled(found, to_radians, wanted, span));
        }

        let [from, to] =
            [found.dimension, wanted].map(|dimension| self.model.units.describe(dimension));
        let is_plain = found.dimension == Dimension::NONE;
        let code = if is_plain {
            Code::MissingUnit
        } else {
            Code::DimensionMismatch
        };
        let mut error = Diagnostic::new(code, span, format!("cannot show {from} as {to}"))
            .with_label(self.span(value), from)
            .with_label(unit.span, to);
        if found.dimension == wanted.without_angle() {
            error =
                error.with_help("`as` drops radians but does not add them; multiply by `1 rad`");
        } else if is_plain {
            error = error.with_help(
                "`as` converts; to give a number its unit, write the unit right after it",
            );
        }
        self.report(error);
        None
    }

    fn arithmetic(
        &mut self,
        operator: Operator,
        ids: [SyntaxId; 2],
        span: Span,
    ) -> Option<Quantity> {
        // `fold` does the same operation on literals.
        let (kind, fold): (Binary, fn(f64, f64) -> f64) = match operator {
            Operator::Add => (Binary::Add, |a, b| a + b),
            Operator::Subtract => (Binary::Sub, |a, b| a - b),
            Operator::Multiply => (Binary::Mul, |a, b| a * b),
            Operator::Divide => (Binary::Div, |a, b| if b == 0.0 { f64::NAN } else { a / b }),
            Operator::Power => (Binary::Pow, crate::numeric::Real::power),
        };
        let [left, right] = match operator {
            Operator::Add => self.alike(ids, "add")?,
            Operator::Subtract => self.alike(ids, "subtract")?,
            Operator::Power => self
                .quantity(ids[0])
                .zip(self.expect(ids[1], Dimension::NONE))?
                .into(),
            _ => self.quantity(ids[0]).zip(self.quantity(ids[1]))?.into(),
        };
        let dimension = match (operator, right.literal) {
            (Operator::Add | Operator::Subtract, _) => left.dimension,
            (Operator::Multiply, _) => self.combined(left.dimension, right.dimension, 1.0, span)?,
            (Operator::Divide, _) => self.combined(left.dimension, right.dimension, -1.0, span)?,
            (Operator::Power, _) if left.dimension == Dimension::NONE => Dimension::NONE,
            (Operator::Power, Some(power)) => {
                self.combined(Dimension::NONE, left.dimension, power, span)?
            }
            (Operator::Power, None) => {
                let message = format!(
                    "the power of {} must be a literal",
                    self.model.units.describe(left.dimension)
                );
                let error = Diagnostic::new(Code::DimensionMismatch, self.span(ids[1]), message);
                self.report(error.with_help("the unit of the result depends on it"));
                return None;
            }
        };
        let literal = left
            .literal
            .zip(right.literal)
            .map(|(left, right)| fold(left, right));
        Some(Quantity {
            literal,
            ..self.binary(kind, [left, right], dimension, span)
        })
    }

    /// Whether a unit after the divisor is meant for the whole quotient, as in `sqrt(2)/2 in`.
    ///
    /// The grammar settles that for `3/8 in`. Here only the dimension tells it from `x/2 in`: a
    /// plain number, a `/` with no spaces, and a bare number with its unit.
    fn is_fraction(&self, above: SyntaxId, below: SyntaxId) -> bool {
        let (Value::Quantity(dividend), &ExprKind::WithUnit(divisor, _)) =
            (self.values[above], &self.tree.exprs[below].kind)
        else {
            return false;
        };
        let is_bare_number = matches!(self.tree.exprs[divisor].kind, ExprKind::Number(_))
            && self.span(divisor).start == self.span(below).start;
        let between = self
            .source
            .get(self.span(above).end..self.span(below).start);
        dividend.dimension == Dimension::NONE && is_bare_number && between == Some("/")
    }

    fn fraction(&mut self, above: SyntaxId, below: SyntaxId, span: Span) -> Option<Quantity> {
        let (ExprKind::WithUnit(number, unit), Value::Quantity(_)) =
            (&self.tree.exprs[below].kind, self.values[below])
        else {
            return None;
        };
        let fraction = self.arithmetic(Operator::Divide, [above, *number], span)?;
        let (dimension, unit) = self.unit(unit)?;
        Some(self.scaled(fraction, unit.size, dimension, span))
    }
}
