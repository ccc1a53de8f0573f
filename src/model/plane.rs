//! Vector arithmetic on checked expressions, for the formulas that the checker writes itself.
//!
//! Only the dimension of a finished formula is read, so the steps on the way are given none.

use super::Checker;
use super::expression::Quantity;
use super::terms::Term;
use super::units::Dimension;
use crate::numeric::{Binary, Unary};
use crate::text::Span;

/// An x and a y.
pub(super) type Pair = [Quantity; 2];

/// Emits expressions that all stand for one place in the source.
pub(super) struct Plane<'p, 'a> {
    pub checker: &'p mut Checker<'a>,
    pub span: Span,
}

impl<'a> Checker<'a> {
    pub(super) fn plane(&mut self, span: Span) -> Plane<'_, 'a> {
        Plane {
            checker: self,
            span,
        }
    }
}

impl Plane<'_, '_> {
    pub fn term(&mut self, term: Term) -> Quantity {
        self.checker.emit(term, Dimension::NONE, self.span)
    }

    pub fn number(&mut self, value: f64) -> Quantity {
        self.term(Term::Number(value))
    }

    pub fn unary(&mut self, kind: Unary, a: Quantity) -> Quantity {
        self.term(Term::Unary(kind, a.expr))
    }

    pub fn binary(&mut self, kind: Binary, a: Quantity, b: Quantity) -> Quantity {
        self.term(Term::Binary(kind, a.expr, b.expr))
    }

    pub fn minus(&mut self, a: Pair, b: Pair) -> Pair {
        [0, 1].map(|axis| self.binary(Binary::Sub, a[axis], b[axis]))
    }

    pub fn times(&mut self, a: Pair, factor: Quantity) -> Pair {
        a.map(|part| self.binary(Binary::Mul, part, factor))
    }

    pub fn dot(&mut self, a: Pair, b: Pair) -> Quantity {
        let [x, y] = [0, 1].map(|axis| self.binary(Binary::Mul, a[axis], b[axis]));
        self.binary(Binary::Add, x, y)
    }

    pub fn cross(&mut self, a: Pair, b: Pair) -> Quantity {
        let [ahead, back] = [0, 1].map(|axis| self.binary(Binary::Mul, a[axis], b[1 - axis]));
        self.binary(Binary::Sub, ahead, back)
    }

    /// Turned by a right angle, anticlockwise.
    pub fn left_of(&mut self, [x, y]: Pair) -> Pair {
        [self.unary(Unary::Neg, y), x]
    }

    pub fn length_squared(&mut self, a: Pair) -> Quantity {
        let [x, y] = a.map(|part| self.unary(Unary::Square, part));
        self.binary(Binary::Add, x, y)
    }

    /// The unit vector in the same direction.
    pub fn unit(&mut self, a: Pair) -> Pair {
        let (one, length) = (self.number(1.0), self.checker.hypot(a, self.span));
        let inverse = self.binary(Binary::Div, one, length);
        self.times(a, inverse)
    }
}
