//! Where a dimension is written, and how to write another number there.
//!
//! A name leads to its `let`, so the number is changed in the unit and the place where it stands.

use rustc_hash::FxHashMap;

use crate::model::{Dimension, Units, find_unit};
use crate::syntax::tree::{ExprKind, StatementKind, SyntaxId, Tree, Unit};
use crate::syntax::{self, PlainNumber};
use crate::text::{Span, quoted, significant};

/// This takes off the rounding of a multiple of a step.
pub const MOST_DIGITS: usize = 12;

/// A file's text with its syntax.
pub struct Written<'s> {
    pub source: &'s str,
    pub tree: Tree,
    units: &'s Units,
    /// What each `let` states.
    lets: FxHashMap<String, SyntaxId>,
}

/// A number in the text.
pub struct Slot {
    span: Span,
    /// As written.
    number: f64,
    /// The dimension's value for a one there: the unit's size, negative behind an odd number of signs.
    factor: f64,
    /// A bare zero needs no unit, but another number in its place does.
    lacking_unit: Option<String>,
}

impl<'s> Written<'s> {
    pub fn new(source: &'s str, units: &'s Units) -> Written<'s> {
        let (tree, mut lets) = (syntax::parse_silently(source), FxHashMap::default());
        for statement in &tree.statements {
            if let StatementKind::Let { name, value } = &statement.kind {
                lets.entry(name.text.clone()).or_insert(value.value);
            }
        }
        Written {
            source,
            tree,
            units,
            lets,
        }
    }

    /// The number behind a length or an angle. The error says which formula stands there instead.
    pub fn slot(&self, mut id: SyntaxId, dimension: Dimension) -> Result<Slot, String> {
        let (mut sign, mut outer_unit, mut in_let, mut shown) = (1.0, None, None, id);
        // A chain that is longer than the file has expressions is a cycle.
        for _ in 0..self.tree.exprs.len() {
            if let Some(plain) = self.tree.plain_number(self.source, id) {
                let unit = plain.unit.or(outer_unit);
                let slot = self.slot_of(&plain, unit, in_let.is_some(), dimension, sign);
                return slot.ok_or_else(|| self.refusal(shown, in_let));
            }
            match &self.tree.exprs[id].kind {
                ExprKind::Negated(inner) => (id, sign) = (*inner, -sign),
                ExprKind::WithUnit(inner, unit) if outer_unit.is_none() => {
                    (id, outer_unit) = (*inner, Some(&**unit));
                }
                ExprKind::Name(name) if self.lets.contains_key(name) => {
                    (id, in_let) = (self.lets[name], Some(name.as_str()));
                    shown = id;
                }
                _ => break,
            }
        }
        Err(self.refusal(shown, in_let))
    }

    /// A new length or angle as a literal of the file, a multiple of a round step no larger than `step`.
    pub fn literal(&self, value: f64, step: f64, dimension: Dimension) -> String {
        let unit = self.units.shown(dimension);
        let number = rounded(value / unit.size, step / unit.size);
        match self.units.for_literal(dimension) {
            Some(_) => number,
            None => format!("{number} {}", unit.symbol),
        }
    }

    fn slot_of(
        &self,
        plain: &PlainNumber,
        unit: Option<&Unit>,
        is_in_let: bool,
        dimension: Dimension,
        sign: f64,
    ) -> Option<Slot> {
        let shown = self.units.shown(dimension);
        let size = match unit {
            Some(unit) => {
                let named = find_unit(unit.span.of(self.source))?;
                (named.dimension == dimension).then(|| self.units.size_of(named))?
            }
            None => shown.size,
        };
        // A `let` takes no unit from the file.
        let takes_a_unit = !is_in_let && self.units.for_literal(dimension).is_some();
        Some(Slot {
            span: plain.span,
            number: plain.value,
            factor: sign * size,
            lacking_unit: (unit.is_none() && !takes_a_unit).then_some(shown.symbol),
        })
    }

    fn refusal(&self, id: SyntaxId, in_let: Option<&str>) -> String {
        let formula = quoted(self.tree.exprs[id].span.of(self.source));
        match in_let {
            Some(name) => format!("{} is the formula {formula}", quoted(name)),
            None => format!("{formula} is a formula"),
        }
    }
}

impl Slot {
    /// In internal units.
    pub fn value(&self) -> f64 {
        self.number * self.factor
    }

    /// Writes a multiple of a round step no larger than `step`. `None` if what stands there is as near.
    pub fn set(&self, value: f64, step: f64) -> Option<(Span, String)> {
        let (number, step) = (value / self.factor, step / self.factor.abs());
        if (number - self.number).abs() < 0.5 * round_step(step) {
            return None;
        }
        let text = match &self.lacking_unit {
            Some(unit) => format!("{} {unit}", rounded(number, step)),
            None => rounded(number, step),
        };
        Some((self.span, text))
    }
}

/// The largest of 1 and 5 times a power of ten that is at most this.
pub fn round_step(most: f64) -> f64 {
    // A hair more, so that rounding does not take a whole step.
    let most = most * (1.0 + 1e-9);
    let power = 10f64.powf(most.log10().floor());
    if 5.0 * power <= most {
        5.0 * power
    } else {
        power
    }
}

fn rounded(number: f64, most_step: f64) -> String {
    let step = round_step(most_step);
    significant((number / step).round() * step, MOST_DIGITS)
}
