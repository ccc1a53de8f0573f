//! Appends checked expressions to the model. Dimensions are the caller's business; the [`Stage`]
//! and the order of derivatives are worked out here, from the operands.

use super::Checker;
use super::expression::Quantity;
use super::terms::{Expr, ExprId, Stage, Term};
use super::units::Dimension;
use crate::numeric::{Binary, Unary};
use crate::text::Span;

/// The list of expressions grows by at most this many at a time. Doubling a list of millions would
/// claim hundreds of megabytes that are never used.
const LARGEST_GROWTH: usize = 1 << 20;

impl Checker<'_> {
    pub(super) fn emit(&mut self, term: Term, dimension: Dimension, span: Span) -> Quantity {
        let expr = self.classified(term, dimension, span);
        let exprs = &mut self.model.exprs;
        if exprs.len() == exprs.capacity() && exprs.len() >= LARGEST_GROWTH {
            exprs.reserve_exact(LARGEST_GROWTH);
        }
        Quantity {
            expr: exprs.push_and_get_key(expr),
            dimension,
            literal: None,
        }
    }

    /// The value's expression, or after an error a stand-in that has no value.
    pub(super) fn or_no_value(
        &mut self,
        value: Option<Quantity>,
        dimension: Dimension,
        span: Span,
    ) -> ExprId {
        value
            .unwrap_or_else(|| self.emit(Term::NoValue, dimension, span))
            .expr
    }

    /// A plain number that is no literal.
    pub(super) fn number(&mut self, value: f64, span: Span) -> Quantity {
        self.emit(Term::Number(value), Dimension::NONE, span)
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

    /// The negative of a literal is one too.
    pub(super) fn negated(&mut self, value: Quantity, span: Span) -> Quantity {
        Quantity {
            literal: value.literal.map(|value| -value),
            ..self.unary(Unary::Neg, value, value.dimension, span)
        }
    }

    /// An expression that is in the model already. It is no literal.
    pub(super) fn stored(&self, expr: ExprId) -> Quantity {
        Quantity {
            expr,
            dimension: self.model.exprs[expr].dimension,
            literal: None,
        }
    }

    /// `value · factor`, as a quantity of `dimension`. A finite literal becomes one number.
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

    /// `√(a² + b²)`. The squares are given the sides' dimension, since nothing else reads them.
    pub(super) fn hypot(&mut self, sides: [Quantity; 2], span: Span) -> Quantity {
        let dimension = sides[0].dimension;
        let squares = sides.map(|side| self.unary(Unary::Square, side, dimension, span));
        let sum = self.binary(Binary::Add, squares, dimension, span);
        self.unary(Unary::SqrtOfSquare, sum, dimension, span)
    }

    /// The vector `to − from`.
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

    fn classified(&self, term: Term, dimension: Dimension, span: Span) -> Expr {
        let mut stage = Stage::Fixed;
        let mut tied_to_start = false;
        let mut derivative_order = 0;
        // A part of a triangle depends on the three that are given.
        let given = match term {
            Term::TrianglePart(triangle, _) => self.model.triangles[triangle].given,
            _ => [None; 6],
        };
        for operand in term.operands().chain(given.into_iter().flatten()) {
            let operand = &self.model.exprs[operand];
            stage = stage.max(operand.stage);
            tied_to_start |= operand.tied_to_start;
            derivative_order = derivative_order.max(operand.derivative_order);
        }
        match term {
            Term::Measure(_) | Term::Clearance(_) | Term::Marker(..) => stage = Stage::Pose,
            Term::Motion(_) => stage = Stage::Motion,
            Term::Ratio(..) | Term::Rate(_) | Term::Advantage(..) => {
                stage = Stage::Pose;
                derivative_order += 1;
            }
            // By virtual work, a force is made of the loads and of first derivatives.
            Term::Effort(_) | Term::Reaction(..) | Term::Shaking(_) => {
                stage = Stage::Pose;
                derivative_order = self.loads_order.max(1);
            }
            _ => {}
        }
        Expr {
            term,
            span,
            dimension,
            stage,
            tied_to_start,
            derivative_order,
        }
    }
}
