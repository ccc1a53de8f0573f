//! Dimensional analysis: each place in a statement or a formula calls for a dimension, and a value
//! must have it.
//!
//! The one exception is a *literal*: a number as it is written, or arithmetic on such numbers
//! alone. It takes the file's unit where a length, an angle or a force is called for. Any other
//! plain number is a `missing-unit` there, so `sin(pi / 2)` is never taken as 1.57 degrees.

use super::Checker;
use super::expression::Quantity;
use super::terms::Term;
use super::units::{self, Dimension, NamedUnit, ShownUnit, Units};
use crate::diagnostic::{Code, Diagnostic, Remedy};
use crate::syntax::normalized;
use crate::syntax::tree::{self, Name, SyntaxId};
use crate::text::{Span, quoted, shortened};

impl Checker<'_> {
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

    fn named_unit(&mut self, name: &Name) -> Option<&'static NamedUnit> {
        let found = units::find(&name.text);
        if found.is_none() {
            let is_declared = self.is_declared(&name.text);
            self.report(unknown_unit(name, &self.model.units, is_declared));
        }
        found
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
