//! Checks the dimensions of expressions, and gives literals the file's units where their place calls for one.

use super::expr::{Expr, ExprId, Measure, Stage, Term};
use super::units::{self, Dimension, NamedUnit, ShownUnit, Units};
use super::{Checker, DriveId, LinkId, PointId, SliderId, Symbol, Triangle, TriangleId};
use crate::diagnostic::{Code, Diagnostic, Remedy};
use crate::numeric::{Binary, RADIANS_PER_DEGREE, Unary};
use crate::syntax::normalized;
use crate::syntax::tree::{self, ExprKind, Name, Operator, SyntaxId};
use crate::text::{Span, quoted, shortened};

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

    pub(super) fn emit(&mut self, term: Term, dimension: Dimension, span: Span) -> Quantity {
        let (mut stage, mut tied_to_start, mut derivative_order) = (Stage::Fixed, false, 0);
        let given = match term {
            Term::TrianglePart(triangle, _) => self.model.triangles[triangle].given,
            _ => [None; 6],
        };
        for operand in term
            .operands()
            .chain(given.into_iter().flatten())
            .map(|operand| &self.model.exprs[operand])
        {
            stage = stage.max(operand.stage);
            tied_to_start |= operand.tied_to_start;
            derivative_order = derivative_order.max(operand.derivative_order);
        }
        match term {
            Term::Measure(_) => stage = Stage::Pose,
            Term::Motion(_) => stage = Stage::Motion,
            Term::Ratio(..) | Term::Rate(_) | Term::Advantage(..) => {
                (stage, derivative_order) = (Stage::Pose, derivative_order + 1)
            }
            Term::Effort(_) | Term::Reaction(..) => {
                (stage, derivative_order) = (Stage::Pose, self.loads_order.max(1))
            }
            _ => {}
        }
        // Doubling a list of millions would claim hundreds of megabytes that are never used.
        const LARGEST_GROWTH: usize = 1 << 20;
        if self.model.exprs.len() == self.model.exprs.capacity()
            && self.model.exprs.len() >= LARGEST_GROWTH
        {
            self.model.exprs.reserve_exact(LARGEST_GROWTH);
        }
        self.model.exprs.push(Expr {
            term,
            span,
            dimension,
            stage,
            tied_to_start,
            derivative_order,
        });
        Quantity {
            expr: ExprId::new(self.model.exprs.len() - 1),
            dimension,
            literal: None,
        }
    }

    pub(super) fn unary(
        &mut self,
        kind: Unary,
        a: Quantity,
        dimension: Dimension,
        span: Span,
    ) -> Quantity {
        self.emit(Term::Unary(kind, a.expr), dimension, span)
    }

    pub(super) fn binary(
        &mut self,
        kind: Binary,
        [a, b]: [Quantity; 2],
        dimension: Dimension,
        span: Span,
    ) -> Quantity {
        self.emit(Term::Binary(kind, a.expr, b.expr), dimension, span)
    }

    pub(super) fn stored(&self, expr: ExprId) -> Quantity {
        Quantity {
            expr,
            dimension: self.model.exprs[expr].dimension,
            literal: None,
        }
    }

    pub(super) fn scaled(
        &mut self,
        value: Quantity,
        factor: f64,
        dimension: Dimension,
        span: Span,
    ) -> Quantity {
        match value.literal {
            Some(literal) if literal.is_finite() => {
                self.emit(Term::Number(literal * factor), dimension, span)
            }
            _ => {
                let factor = self.emit(Term::Number(factor), dimension, span);
                self.binary(Binary::Mul, [value, factor], dimension, span)
            }
        }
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

    /// The expression, in a place that calls for this dimension.
    pub(super) fn expect(&mut self, id: SyntaxId, dimension: Dimension) -> Option<Quantity> {
        let value = self.quantity(id)?;
        self.coerce(value, dimension, self.span(id))
    }

    /// Both expressions in one dimension, as `+`, `-` and comparisons need them.
    pub(super) fn alike(&mut self, ids: [SyntaxId; 2], verb: &str) -> Option<[Quantity; 2]> {
        let ([left, right], [left_span, right_span]) =
            (ids.map(|id| self.quantity(id)), ids.map(|id| self.span(id)));
        let (left, right) = (left?, right?);
        if left.dimension == Dimension::NONE {
            return Some([self.coerce(left, right.dimension, left_span)?, right]);
        }
        if right.dimension == Dimension::NONE || right.dimension == left.dimension {
            return Some([left, self.coerce(right, left.dimension, right_span)?]);
        }
        let [first, second] = [left, right].map(|side| self.model.units.describe(side.dimension));
        let error = Diagnostic::new(
            Code::DimensionMismatch,
            left_span.to(right_span),
            format!("cannot {verb} {first} and {second}"),
        );
        self.report(
            error
                .with_label(left_span, first)
                .with_label(right_span, second),
        );
        None
    }

    pub(super) fn coerce(
        &mut self,
        value: Quantity,
        wanted: Dimension,
        span: Span,
    ) -> Option<Quantity> {
        let units = &self.model.units;
        if value.dimension == wanted {
            return Some(value);
        }
        if value.dimension != Dimension::NONE {
            let (wanted, found) = (units.describe(wanted), units.describe(value.dimension));
            let error = Diagnostic::new(
                Code::DimensionMismatch,
                span,
                format!("expected {wanted}, found {found}"),
            );
            self.report(error.with_label(span, found));
            return None;
        }
        match (value.literal, units.for_literal(wanted)) {
            (Some(_), Some(size)) => return Some(self.scaled(value, size, wanted, span)),
            (Some(0.0), None) => return Some(self.scaled(value, 1.0, wanted, span)),
            (Some(_), None) if units.broken => {}
            _ => self.report(self.missing_unit(value, wanted, span)),
        }
        None
    }

    fn named_unit(&mut self, name: &Name) -> Option<&'static NamedUnit> {
        let found = units::find(&name.text);
        if found.is_none() {
            let is_declared = self.is_declared(&name.text);
            self.report(unknown_unit(name, &self.model.units, is_declared));
        }
        found
    }

    pub(super) fn unit(&mut self, unit: &tree::Unit) -> Option<(Dimension, ShownUnit)> {
        let (mut dimension, mut factors) = (Dimension::NONE, Vec::new());
        for &(span, power) in &unit.factors {
            let named = self.named_unit(&Name {
                text: normalized(span.of(self.source)),
                span,
            })?;
            dimension = self.combined(dimension, named.dimension, f64::from(power), unit.span)?;
            factors.push((named, power));
        }
        Some((dimension, self.model.units.compound(&factors)))
    }

    /// `first · second^power`.
    pub(super) fn combined(
        &mut self,
        first: Dimension,
        second: Dimension,
        power: f64,
        span: Span,
    ) -> Option<Dimension> {
        let product = first.times(second, power);
        if product.is_none() {
            self.report(if power.fract() == 0.0 {
                let message = format!(
                    "a unit would be raised past the power {}",
                    Dimension::MOST_POWER
                );
                Diagnostic::new(Code::LimitExceeded, span, message)
            } else {
                let message = format!(
                    "this root of {} has no unit",
                    self.model.units.describe(second)
                );
                Diagnostic::new(Code::DimensionMismatch, span, message)
                    .with_help("units take only whole powers")
            });
        }
        product
    }

    fn check_expression(&mut self, id: SyntaxId) -> Option<Value> {
        let tree::Expr { kind, span } = &self.tree.exprs[id];
        let span = *span;
        Some(Value::Quantity(match kind {
            ExprKind::Name(name) if !name.eq_ignore_ascii_case("pi") || self.is_declared(name) => {
                return self.resolve(name, span);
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

    fn resolve(&mut self, name: &str, span: Span) -> Option<Value> {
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

    fn missing_unit(&self, value: Quantity, wanted: Dimension, span: Span) -> Diagnostic {
        let (text, units) = (span.of(self.source), &self.model.units);
        let message = format!(
            "{} is a plain number, where {} is needed",
            quoted(text),
            units.describe(wanted)
        );
        let error = Diagnostic::new(Code::MissingUnit, span, message);
        let in_radians = wanted == Dimension::ANGLE && (text.contains("pi") || text.contains('π'));
        let symbol = if in_radians {
            "rad".to_owned()
        } else {
            units.shown(wanted).symbol
        };
        let with_unit = |span: Span| match span.of(self.source) {
            text if text.parse::<f64>().is_ok() => format!("{text} {symbol}"),
            text => format!("({text}) {symbol}"),
        };
        let remedy = |span: Span| Remedy::Replace(span, with_unit(span));
        match self.model.exprs[value.expr].term {
            Term::Let(_, stated) if matches!(self.model.exprs[stated].term, Term::Number(_)) => {
                let stated = self.model.exprs[stated].span;
                let help = format!(
                    "a `let` keeps no unit from its use; write {}",
                    quoted(&with_unit(stated))
                );
                error
                    .with_help(help)
                    .with_remedies([remedy(stated)])
                    .with_label(stated, "this has no unit")
                    .with_label(span, units.describe(wanted))
            }
            _ if value.literal.is_some() && Units::KINDS.contains(&wanted) => error
                .with_help(format!(
                    "write {}, or state the file's units: `units mm, deg`",
                    quoted(&with_unit(span))
                ))
                .with_remedies([remedy(span), Remedy::Add("units mm, deg".to_owned())]),
            _ => error
                .with_help(format!("write {}", quoted(&with_unit(span))))
                .with_remedies([remedy(span)]),
        }
    }
}

/// The error for a word that stands where a unit does. `is_declared` says that the file has a
/// value of that name, which may be meant as a factor.
pub(super) fn unknown_unit(name: &Name, file_units: &Units, is_declared: bool) -> Diagnostic {
    let word = name.text.as_str();
    let message = format!("{} is not a unit", quoted(word));
    let error = Diagnostic::new(Code::UnknownName, name.span, message);
    if matches!(word, "Nm" | "Nmm" | "kNm") {
        return error.with_help("a torque is a product, such as `N*m`");
    }
    if is_declared || matches!(word, "pi" | "π") {
        let product = quoted(&format!("* {word}"));
        return error.with_help(format!("to multiply by it, write {product}"));
    }

    // A symbol is too short to guess at, unless it is nearly one that the file uses.
    for dimension in [Dimension::LENGTH, Dimension::ANGLE] {
        let own = file_units.shown(dimension).symbol;
        if own.len() > 1 && word.len() > 1 && strsim::osa_distance(&own, &shortened(word)) == 1 {
            return error.meaning(&own);
        }
    }
    let spellings = units::NAMED
        .iter()
        .flat_map(|unit| unit.spellings.iter().copied());
    let symbols = units::NAMED
        .each_ref()
        .map(|unit| unit.spellings[0])
        .join(" ");
    error.suggesting(word, spellings, &format!("the units are: {symbols}"))
}
