//! Checks `if` and `sign`, which choose between two values.
//!
//! The side of an `if` that is not taken may have no value. So the model records which expressions
//! stand in a side, and a fault of theirs is reported only where that side is taken.

use super::Checker;
use super::expression::{Quantity, Value};
use super::functions::Call;
use super::terms::{ExprId, Side, Term};
use crate::numeric::Binary;
use crate::syntax::tree::{Comparison, SyntaxId};
use crate::text::Span;

/// An inequality, as a number whose sign decides it.
#[derive(Clone, Copy)]
pub(super) struct Test {
    difference: ExprId,
    /// It holds where the difference is positive. Otherwise it holds where that is not.
    is_strict: bool,
}

impl Checker<'_> {
    pub(super) fn inequality(
        &mut self,
        comparison: Comparison,
        sides: [SyntaxId; 2],
        span: Span,
    ) -> Option<Value> {
        let [left, right] = self.alike(sides, "compare")?;
        let (operands, is_strict) = match comparison {
            Comparison::Less => ([right, left], true),
            Comparison::Greater => ([left, right], true),
            Comparison::AtLeast => ([right, left], false),
            Comparison::AtMost | Comparison::Equal => ([left, right], false),
        };
        let difference = self
            .binary(Binary::Sub, operands, left.dimension, span)
            .expr;
        Some(Value::Test(Test {
            difference,
            is_strict,
        }))
    }

    /// `if(test, then, otherwise)`.
    pub(super) fn choice(&mut self, call: &Call) -> Option<Quantity> {
        let (&[Value::Test(test), ..], &[_, then, otherwise]) = (call.values, call.arguments)
        else {
            return self.wrong_arguments(call);
        };
        let mut sides = self.alike([then, otherwise], "choose between")?;
        if !test.is_strict {
            sides.reverse();
        }
        let chosen = self.select(test.difference, sides, call.span);

        // The sides were checked after the test, so their expressions follow it.
        for expr in (test.difference.index() + 1..chosen.expr.index()).map(ExprId::new) {
            let is_in_then = self.model.exprs[expr].span.start < self.span(otherwise).start;
            let side = Side {
                of: chosen.expr,
                is_positive: is_in_then == test.is_strict,
            };
            self.model.sides.entry(expr).or_insert(side);
        }
        Some(chosen)
    }

    /// −1, 0 or 1.
    pub(super) fn sign(&mut self, value: SyntaxId, span: Span) -> Option<Quantity> {
        let value = self.quantity(value)?;
        let [negative, zero, positive] = [-1.0, 0.0, 1.0].map(|sign| self.number(sign, span));
        let negated = self.negated(value, span);
        let not_positive = self.select(negated.expr, [negative, zero], span);
        Some(self.select(value.expr, [positive, not_positive], span))
    }

    /// The first value where the test is positive, and else the second.
    fn select(&mut self, test: ExprId, sides: [Quantity; 2], span: Span) -> Quantity {
        let dimension = sides[0].dimension;
        self.emit(
            Term::Select(test, sides.map(|side| side.expr)),
            dimension,
            span,
        )
    }
}
