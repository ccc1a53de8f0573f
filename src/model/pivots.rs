//! Keeps a misplaced pivot from changing the links.
//!
//! A link is made to the drawing, before anyone drills the frame. If its length were measured from
//! the pivot as built, the pivot's tolerance would cancel itself, and a design that jams would
//! pass. So the dimensions of links, and the joints that they are measured from, see each ground
//! point in its nominal place.

use super::Checker;
use super::terms::{Expr, ExprId, Term};
use super::units::Dimension;
use crate::syntax::tree::SyntaxId;

impl Checker<'_> {
    /// A ground point's stated coordinate, as built and as drawn.
    pub(super) fn pivot_coordinate(&mut self, stated: ExprId) -> (ExprId, ExprId) {
        // Statements are checked after those that they need, so only an earlier tolerance can reach
        // this one.
        if self.model.tolerances.is_empty() {
            return (stated, stated);
        }
        let built = self.emit_like(stated, Term::Pivot(stated));
        let drawn = self.emit_like(stated, Term::Nominal(stated));
        self.as_drawn.insert(built, drawn);
        (built, drawn)
    }

    /// As [`Checker::fixed_value`], for a dimension of a link or of the drawing.
    pub(super) fn drawn_value(&mut self, id: SyntaxId, dimension: Dimension) -> ExprId {
        let stated = self.fixed_value(id, dimension);
        if self.as_drawn.is_empty() {
            stated
        } else {
            self.redrawn(stated)
        }
    }

    /// The twin of a fixed value that reads each pivot as drawn. Only the expressions that lead to
    /// a pivot are copied; any other is its own twin.
    fn redrawn(&mut self, root: ExprId) -> ExprId {
        // Operands before their term, with an explicit stack since a formula may be very deep.
        let mut stack = vec![root];
        while let Some(&id) = stack.last() {
            if self.as_drawn.contains_key(&id) {
                stack.pop();
                continue;
            }
            let term = self.model.exprs[id].term.clone();
            let height = stack.len();
            stack.extend(
                term.operands()
                    .filter(|operand| !self.as_drawn.contains_key(operand)),
            );
            if stack.len() == height {
                let twin = self.with_drawn_operands(id, term);
                self.as_drawn.insert(id, twin);
            }
        }
        self.as_drawn[&root]
    }

    /// The twin of the expression `id`, whose operands have their twins already.
    fn with_drawn_operands(&mut self, id: ExprId, term: Term) -> ExprId {
        let drawn = |operand: ExprId| self.as_drawn[&operand];
        let copy = match term {
            _ if term.operands().all(|operand| drawn(operand) == operand) => return id,
            Term::Let(name, stated) => Term::Let(name, drawn(stated)),
            Term::Toleranced(tolerance, nominal) => Term::Toleranced(tolerance, drawn(nominal)),
            Term::Unary(kind, a) => Term::Unary(kind, drawn(a)),
            Term::Binary(kind, a, b) => Term::Binary(kind, drawn(a), drawn(b)),
            Term::Select(test, sides) => Term::Select(drawn(test), sides.map(drawn)),
            Term::Asin(a) => Term::Asin(drawn(a)),
            Term::Acos(a) => Term::Acos(drawn(a)),
            // A link's length and a nominal value are as drawn already.
            _ => return id,
        };
        let twin = self.emit_like(id, copy);
        if let Some(&side) = self.model.sides.get(&id) {
            self.model.sides.insert(twin, side);
        }
        twin
    }

    /// A term with the dimension and the place in the file of another expression.
    fn emit_like(&mut self, other: ExprId, term: Term) -> ExprId {
        let Expr {
            dimension, span, ..
        } = self.model.exprs[other];
        self.emit(term, dimension, span).expr
    }
}
