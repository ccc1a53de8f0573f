//! Dimensional analysis: each place in a statement or a formula calls for a dimension, and a value
//! must have it.
//!
//! The one exception is a *literal*: a number as it is written, or arithmetic on such numbers
//! alone. It takes the file's unit where a length, an angle or a force is called for. Any other
//! plain number is a `missing-unit` there, so `sin(pi / 2)` is never taken as 1.57 degrees.

use super::expression::Quantity;
use super::terms::Term;
use super::units::{self, Dimension, NamedUnit, ShownUnit, Units};
use super::{Checker, Symbol};
use crate::diagnostic::{Code, Diagnostic, Remedy};
use crate::syntax::tree::{self, Name, SyntaxId};
use crate::syntax::{is_later_unit, normalized};
use crate::text::{Span, quoted, shortened};

impl Checker<'_> {
    /// The expression, in a place that calls for this dimension.
    pub(super) fn expect(&mut self, id: SyntaxId, dimension: Dimension) -> Option<Quantity> {
        let value = self.quantity(id)?;
        self.coerce(value, dimension, self.span(id))
    }

    /// Both expressions in one dimension, as `+`, `-` and comparisons need them. A literal takes
    /// that of the other side. `verb` completes "cannot …" in the error.
    pub(super) fn alike(&mut self, ids: [SyntaxId; 2], verb: &str) -> Option<[Quantity; 2]> {
        let [left_span, right_span] = ids.map(|id| self.span(id));
        // Both are read before either can fail, so that both get their errors.
        let [left, right] = ids.map(|id| self.quantity(id));
        let (left, right) = (left?, right?);
        if left.dimension == Dimension::NONE {
            return Some([self.coerce(left, right.dimension, left_span)?, right]);
        }
        if right.dimension == Dimension::NONE || right.dimension == left.dimension {
            return Some([left, self.coerce(right, left.dimension, right_span)?]);
        }
        let [first, second] = [left, right].map(|side| self.model.units.describe(side.dimension));
        let message = format!("cannot {verb} {first} and {second}");
        let error = Diagnostic::new(Code::DimensionMismatch, left_span.to(right_span), message)
            .with_label(left_span, first)
            .with_label(right_span, second);
        self.report(with_radians(error, [left.dimension, right.dimension]));
        None
    }

    /// The value, if it has the `wanted` dimension or is a literal that can take it.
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
            let dimensions = [value.dimension, wanted];
            let (wanted, found) = (units.describe(wanted), units.describe(value.dimension));
            let error = Diagnostic::new(
                Code::DimensionMismatch,
                span,
                format!("expected {wanted}, found {found}"),
            );
            self.report(with_radians(error.with_label(span, found), dimensions));
            return None;
        }
        match (value.literal, units.for_literal(wanted)) {
            (Some(_), Some(size)) => return Some(self.scaled(value, size, wanted, span)),
            // Zero is the same in every unit.
            (Some(0.0), None) => return Some(self.scaled(value, 1.0, wanted, span)),
            (Some(_), None) if units.broken => {}
            _ => self.report(self.missing_unit(value, wanted, span)),
        }
        None
    }

    /// The dimension of a written unit, and its symbol and size.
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

    /// The same for a unit that follows a number. There `2 w` is more likely a product with the
    /// file's `w`, written as in algebra, than two watts.
    pub(super) fn unit_of_value(&mut self, unit: &tree::Unit) -> Option<(Dimension, ShownUnit)> {
        if let Some(&(span, _)) = unit.factors.first()
            && let word = span.of(self.source)
            && self.symbol(word).is_some_and(Symbol::is_value)
            && is_later_unit(word)
        {
            let message = format!("{} is a value in this file, and so no unit", quoted(word));
            let spelt_out = units::find(word).and_then(|unit| unit.spellings.get(1));
            let or_unit = spelt_out.map_or(String::new(), |it| format!("; for the unit, `{it}`"));
            let help = format!("to multiply by it, write `* {word}`{or_unit}");
            self.report(Diagnostic::new(Code::UnknownName, span, message).with_help(help));
            return None;
        }
        self.unit(unit)
    }

    /// `first · second^power`.
    pub(super) fn combined(
        &mut self,
        first: Dimension,
        second: Dimension,
        power: f64,
        span: Span,
    ) -> Option<Dimension> {
        if let Some(product) = first.times(second, power) {
            return Some(product);
        }
        let error = if power.fract() == 0.0 {
            let most = Dimension::MOST_POWER;
            let message = format!("a unit would be raised past the power {most}");
            Diagnostic::new(Code::LimitExceeded, span, message)
        } else {
            let base = self.model.units.describe(second);
            let message = format!("this root of {base} has no unit");
            Diagnostic::new(Code::DimensionMismatch, span, message)
                .with_help("units take only whole powers")
        };
        self.report(error);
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

    /// The error for a plain number at `span`, with the text that would mend it.
    fn missing_unit(&self, value: Quantity, wanted: Dimension, span: Span) -> Diagnostic {
        let text = span.of(self.source);
        let needed = self.model.units.describe(wanted);
        let message = format!(
            "{} is a plain number, where {needed} is needed",
            quoted(text)
        );
        let error = Diagnostic::new(Code::MissingUnit, span, message);

        // Whoever writes an angle with pi means radians, whatever the file's unit is.
        let symbol = if wanted == Dimension::ANGLE && (text.contains("pi") || text.contains('π')) {
            "rad".to_owned()
        } else {
            self.model.units.shown(wanted).symbol
        };
        // For `let r = 12`, the unit belongs in the `let`.
        let in_let = self.bare_number_of_let(value);
        let place = in_let.unwrap_or(span);
        let mended = match place.of(self.source) {
            number if number.parse::<f64>().is_ok() => format!("{number} {symbol}"),
            formula => format!("({formula}) {symbol}"),
        };
        let write = format!("write {}", quoted(&mended));
        let error = error.with_remedies([Remedy::Replace(place, mended)]);

        if in_let.is_some() {
            error
                .with_help(format!("a `let` keeps no unit from its use; {write}"))
                .with_label(place, "this has no unit")
                .with_label(span, needed)
        } else if value.literal.is_some() && Units::KINDS.contains(&wanted) {
            error
                .with_help(format!(
                    "{write}, or state the file's units: `units mm, deg`"
                ))
                .with_remedies([Remedy::Add("units mm, deg".to_owned())])
        } else {
            error.with_help(write)
        }
    }

    /// Where the number stands, if the value is a `let` that states just a number.
    fn bare_number_of_let(&self, value: Quantity) -> Option<Span> {
        let Term::Let(_, stated) = self.model.exprs[value.expr].term else {
            return None;
        };
        let stated = &self.model.exprs[stated];
        matches!(stated.term, Term::Number(_)).then_some(stated.span)
    }
}

/// Adds the help for two dimensions that differ only by an angle, as I·α does from a torque.
fn with_radians(error: Diagnostic, [first, second]: [Dimension; 2]) -> Diagnostic {
    let is_more_than_angle = first.without_angle() != Dimension::NONE;
    if first.without_angle() == second.without_angle() && is_more_than_angle {
        error.with_help(
            "they differ by an angle; where a formula wants it in radians, divide it by `1 rad`",
        )
    } else {
        error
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
