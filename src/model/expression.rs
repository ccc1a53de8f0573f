//! Checks the dimensions of expressions, and gives literals the file's units where their place calls for one.

use super::terms::{ExprId, Measure, Term};
use super::units::Dimension;
use super::{Checker, DriveId, LinkId, PointId, SliderId, Symbol, Triangle, TriangleId};
use crate::diagnostic::{Code, Diagnostic};
use crate::numeric::{Binary, RADIANS_PER_DEGREE, Unary};
use crate::syntax::tree::{self, ExprKind, Name, Operator, SyntaxId};
use crate::text::{Span, quoted};

/// What an expression of the tree stands for.
#[derive(Clone, Copy)]
pub(super) enum Value {
    Quantity(Quantity),
    Point(PointId),
    Link(LinkId),
    Slider(SliderId),
    Drive(DriveId),
    Triangle(TriangleId),
    /// `theta = 60` or `e == value`; the function that takes it reads its sides.
    Clause,
    Error,
}

#[derive(Clone, Copy)]
pub(super) struct Quantity {
    pub expr: ExprId,
    pub dimension: Dimension,
    /// The value of a literal, or of arithmetic on literals alone.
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
            Value::Point(_) => ("a point", format!("x({})", name())),
            Value::Link(_) => ("a link", format!("angle({})", name())),
            Value::Slider(_) => ("a slider", format!("slide({})", name())),
            Value::Triangle(_) => ("a triangle", format!("{}.area", name())),
            Value::Clause => {
                let message = format!("{} is no value", quoted(name()));
                self.invalid(
                    span,
                    message,
                    "`=` belongs in `at` and `change`, `==` in `solve` and `assert`",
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

    fn check_expression(&mut self, id: SyntaxId) -> Option<Value> {
        let tree::Expr { kind, span } = &self.tree.exprs[id];
        let span = *span;
        Some(Value::Quantity(match kind {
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
                let (value, (dimension, unit)) =
                    (self.expect(*value, Dimension::NONE), self.unit(unit)?);
                self.scaled(value?, unit.size, dimension, span)
            }
            ExprKind::Converted(value, unit) => self.converted(*value, unit, span)?,
            ExprKind::Negated(value) => {
                let value = self.quantity(*value)?;
                Quantity {
                    literal: value.literal.map(|value| -value),
                    ..self.unary(Unary::Neg, value, value.dimension, span)
                }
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
            ExprKind::Binding(..) | ExprKind::Equation(..) => return Some(Value::Clause),
        }))
    }

    fn value_of_name(&mut self, name: &str, span: Span) -> Option<Value> {
        Some(match self.look_up(name, span)? {
            Symbol::Value(statement) => self.definitions[statement],
            Symbol::Point(point) => Value::Point(point),
            Symbol::Link(link) => Value::Link(link),
            Symbol::Slider(slider) => Value::Slider(slider),
            Symbol::Drive(drive) => Value::Drive(drive),
            Symbol::Triangle(triangle) => Value::Triangle(triangle),
            Symbol::Broken => Value::Error,
        })
    }

    fn member(&mut self, subject: SyntaxId, member: &Name, span: Span) -> Option<Quantity> {
        let part = Triangle::PARTS.iter().position(|part| *part == member.text);
        let part = part.or(member.text.eq_ignore_ascii_case("area").then_some(6));
        let help = match (self.values[subject], member.text.as_str(), part) {
            (Value::Error, ..) => return None,
            (Value::Point(point), "x" | "X", _) => return self.coordinate(point, 0, span),
            (Value::Point(point), "y" | "Y", _) => return self.coordinate(point, 1, span),
            (Value::Triangle(triangle), _, Some(part)) => {
                self.model.triangles[triangle]
                    .given
                    .iter()
                    .flatten()
                    .next()?;
                return Some(self.emit(
                    Term::TrianglePart(triangle, part),
                    Triangle::dimension(part),
                    span,
                ));
            }
            (Value::Point(_), ..) => "a point has `x` and `y`",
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

    fn converted(&mut self, value: SyntaxId, unit: &tree::Unit, span: Span) -> Option<Quantity> {
        let (found, (wanted, _)) = (self.quantity(value), self.unit(unit)?);
        let found = found?;
        if found.dimension == wanted {
            return Some(found);
        }
        if found.dimension.without_angle() == wanted {
            return Some(self.scaled(
                found,
                RADIANS_PER_DEGREE.powi(found.dimension.angle_power()),
                wanted,
                span,
            ));
        }
        let [from, to] =
            [found.dimension, wanted].map(|dimension| self.model.units.describe(dimension));
        let code = if found.dimension == Dimension::NONE {
            Code::MissingUnit
        } else {
            Code::DimensionMismatch
        };
        let error = Diagnostic::new(code, span, format!("cannot show {from} as {to}"));
        let error = error
            .with_label(self.span(value), from)
            .with_label(unit.span, to);
        self.report(match found.dimension {
            dimension if dimension == wanted.without_angle() => {
                error.with_help("`as` drops radians but does not add them; multiply by `1 rad`")
            }
            Dimension::NONE => error.with_help(
                "`as` converts; to give a number its unit, write the unit right after it",
            ),
            _ => error,
        });
        None
    }

    fn arithmetic(
        &mut self,
        operator: Operator,
        ids: [SyntaxId; 2],
        span: Span,
    ) -> Option<Quantity> {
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

    /// `sqrt(2)/2 in` is a fraction like `3/8 in`, but only a dimension tells it from `x/2 in`.
    fn is_fraction(&self, above: SyntaxId, below: SyntaxId) -> bool {
        let is_plain = matches!(self.values[above], Value::Quantity(above) if above.dimension == Dimension::NONE);
        let has_unit = matches!(self.tree.exprs[below].kind, ExprKind::WithUnit(number, _) if matches!(self.tree.exprs[number].kind, ExprKind::Number(_)) && self.span(number).start == self.span(below).start);
        is_plain
            && has_unit
            && self
                .source
                .get(self.span(above).end..self.span(below).start)
                == Some("/")
    }

    fn fraction(&mut self, above: SyntaxId, below: SyntaxId, span: Span) -> Option<Quantity> {
        let (ExprKind::WithUnit(number, unit), Value::Quantity(_)) =
            (&self.tree.exprs[below].kind, self.values[below])
        else {
            return None;
        };
        let (fraction, (dimension, unit)) = (
            self.arithmetic(Operator::Divide, [above, *number], span)?,
            self.unit(unit)?,
        );
        Some(self.scaled(fraction, unit.size, dimension, span))
    }
}
