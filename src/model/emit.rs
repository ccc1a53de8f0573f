//! Appends checked expressions to the model.

use super::Checker;
use super::expression::Quantity;
use super::terms::{Expr, ExprId, Stage, Term};
use super::units::Dimension;
use crate::numeric::{Binary, Unary};
use crate::text::Span;

impl Checker<'_> {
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

    pub(super) fn hypot(&mut self, sides: [Quantity; 2], span: Span) -> Quantity {
        let dimension = sides[0].dimension;
        let squares = sides.map(|side| self.unary(Unary::Square, side, dimension, span));
        let sum = self.binary(Binary::Add, squares, dimension, span);
        self.unary(Unary::SqrtOfSquare, sum, dimension, span)
    }

    pub(super) fn offset(
        &mut self,
        from: [ExprId; 2],
        to: [ExprId; 2],
        span: Span,
    ) -> [Quantity; 2] {
        [0, 1].map(|axis| {
            self.emit(
                Term::Binary(Binary::Sub, to[axis], from[axis]),
                Dimension::LENGTH,
                span,
            )
        })
    }
}
