//! Tells a number from a formula, for whatever writes new numbers into a file.

use super::tree::{ExprKind, Operator, SyntaxId, Tree, Unit};
use crate::text::Span;

pub struct PlainNumber<'t> {
    /// With its sign, and without its unit.
    pub span: Span,
    /// In that unit.
    pub value: f64,
    pub unit: Option<&'t Unit>,
}

impl Tree {
    /// `None` for a formula. A fraction before a unit, as in `3/8 in`, is a way to write a number.
    pub fn plain_number(&self, source: &str, mut id: SyntaxId) -> Option<PlainNumber<'_>> {
        let (exprs, mut unit, mut start, mut sign) = (&self.exprs, None, None, 1.0);
        let number = |id: SyntaxId| match exprs[id].kind {
            ExprKind::Number(value) => Some(value),
            _ => None,
        };
        let size = loop {
            match &exprs[id].kind {
                ExprKind::Negated(inner) => {
                    (start, id, sign) = (start.or(Some(exprs[id].span.start)), *inner, -sign)
                }
                ExprKind::WithUnit(inner, own) if unit.is_none() => {
                    (unit, id) = (Some(&**own), *inner)
                }
                &ExprKind::Binary(Operator::Divide, above, below) if unit.is_some() => {
                    break number(above)? / number(below)?;
                }
                _ => break number(id)?,
            }
        };
        let mut span = Span::new(start.unwrap_or(exprs[id].span.start), exprs[id].span.end);
        // The tree drops a `+`, and a minus written after it would make a tolerance.
        span.start -= usize::from(source[..span.start].ends_with('+'));
        let (text, value) = (span.of(source), sign * size);
        let is_whole = text.matches('(').count() == text.matches(')').count();
        is_whole.then_some(PlainNumber { span, value, unit })
    }
}
