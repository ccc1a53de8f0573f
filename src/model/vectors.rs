//! Checks `x(…)`, `y(…)` and `angle(…)` of a velocity, an acceleration or a force.
//!
//! The language has no vector values: `velocity(P)` is a size. But the checker remembers which
//! expressions are the size of a vector, and so can give its components, also through a `let`.

use super::Checker;
use super::expression::{Quantity, Value};
use super::functions::Call;
use super::terms::{ExprId, Term};
use super::units::Dimension;
use crate::text::Span;

impl Checker<'_> {
    /// The size of a vector whose components may be asked for.
    pub(super) fn size_of(&mut self, vector: [Quantity; 2], span: Span) -> Quantity {
        let size = self.hypot(vector, span);
        self.vectors.insert(size.expr, vector.map(|part| part.expr));
        size
    }

    pub(super) fn of_vector(&mut self, call: &Call) -> Option<Quantity> {
        let vector = match call.values {
            &[Value::Quantity(size)] => self.components(size, call.span),
            _ => None,
        };
        match (call.function, vector) {
            ("x", Some([x, _])) => Some(x),
            ("y", Some([_, y])) => Some(y),
            (_, Some(vector)) => Some(self.direction(vector, call.span)),
            (_, None) => self.wrong_arguments(call),
        }
    }

    /// `None` if the value is not the size of a vector. That is not reported.
    pub(super) fn components(&mut self, size: Quantity, span: Span) -> Option<[Quantity; 2]> {
        let stated = self.behind_lets(size.expr);
        if let Term::Reaction(_) = self.model.exprs[stated].term {
            // A reaction may have a size and no one direction, so these are made only when asked.
            let component = |axis| self.emit(Term::Component(stated, axis), size.dimension, span);
            return Some([0, 1].map(component));
        }
        Some(self.vectors.get(&stated)?.map(|part| self.stored(part)))
    }

    /// Continuous along the motion.
    pub(super) fn direction(&mut self, [x, y]: [Quantity; 2], span: Span) -> Quantity {
        self.emit(Term::Direction([x.expr, y.expr]), Dimension::ANGLE, span)
    }

    pub(super) fn behind_lets(&self, mut id: ExprId) -> ExprId {
        while let Term::Let(_, stated) = self.model.exprs[id].term {
            id = stated;
        }
        id
    }
}
