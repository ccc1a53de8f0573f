//! Exact derivatives, as further nodes of the graph (forward-mode automatic differentiation).
//!
//! Each node's derivative is built from those of its operands by the chain rule: for c = a · b, it
//! is the new node a′ · b + a · b′. So whatever can be done with a formula can be done with its
//! rate: it can be enclosed, swept, or differentiated again.
//!
//! Angles are in degrees, so the sine's derivative is cos · π/180.

use super::graph::{Binary, Graph, Node, Op, Unary};
use super::real::{DEGREES_PER_RADIAN, RADIANS_PER_DEGREE};
use super::vector::Vector;

/// What to differentiate by: the value or the speed of the drive with this index, or an
/// [`Op::Marked`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    Drive(u32),
    Speed(u32),
    Mark(u32),
}

impl Graph {
    /// Each derivative is built once, and then remembered.
    pub fn derivative(&mut self, node: Node, by: Variable) -> Node {
        let is_missing = |node| self.moves(node) && !self.derivatives.contains_key(&(node, by));
        for step in self.upstream(&[node], is_missing) {
            let derivative = self.differentiate(step, by);
            self.derivatives.insert((step, by), derivative);
        }
        self.known_derivative(node, by)
    }

    /// Of a node that has been differentiated, or that does not move.
    pub(super) fn known_derivative(&self, node: Node, by: Variable) -> Node {
        debug_assert!(!self.moves(node) || self.derivatives.contains_key(&(node, by)));
        self.derivatives
            .get(&(node, by))
            .copied()
            .unwrap_or(Graph::ZERO)
    }

    /// The derivatives of the node's operands are known.
    fn differentiate(&mut self, node: Node, by: Variable) -> Node {
        match self.op(node) {
            Op::Drive(index) | Op::Phase(index) if by == Variable::Drive(index) => Graph::ONE,
            Op::Speed(index, _) if by == Variable::Speed(index) => Graph::ONE,
            Op::Marked(mark, _) if by == Variable::Mark(mark) => Graph::ONE,
            Op::Marked(_, a) => self.known_derivative(a, by),
            Op::Constant(_) | Op::Input(_) | Op::Drive(_) | Op::Phase(_) | Op::Speed(..) => {
                Graph::ZERO
            }
            Op::Unknown { system, .. } => {
                if !self.derivatives.contains_key(&(node, by)) {
                    self.differentiate_system(system, by);
                }
                self.known_derivative(node, by)
            }
            // The rule a′ / (2 · result) holds for either sign of the root.
            Op::Root(_, a) => self.unary_rule(Unary::Sqrt, node, a, by),
            Op::Unary(kind, a) => self.unary_rule(kind, node, a, by),
            Op::Direction { y, x } => self.binary_rule(Binary::Atan2, node, [y, x], by),
            Op::Binary(kind, a, b) => self.binary_rule(kind, node, [a, b], by),
            // Where the test is zero, this is the derivative of the side that is taken.
            Op::Select(test, a, b) => {
                let sides = [a, b].map(|side| self.known_derivative(side, by));
                self.select(test, sides)
            }
        }
    }

    fn unary_rule(&mut self, kind: Unary, result: Node, a: Node, by: Variable) -> Node {
        let da = self.known_derivative(a, by);
        // Unless it returns early, the derivative is constant · factor · a′.
        let (factor, constant) = match kind {
            _ if da == Graph::ZERO => return Graph::ZERO,
            Unary::Sign => return Graph::ZERO,
            Unary::Wrap | Unary::Settle => return da,
            Unary::Neg => return self.neg(da),
            Unary::Ln => return self.div(da, a),
            Unary::Sqrt | Unary::SqrtOfSquare | Unary::SqrtOfRatio => {
                let half = self.scale(da, 0.5);
                return self.div(half, result);
            }
            Unary::Square => (a, 2.0),
            Unary::Abs => (self.unary(Unary::Sign, a), 1.0),
            Unary::Sin => (self.unary(Unary::Cos, a), RADIANS_PER_DEGREE),
            Unary::Cos => (self.unary(Unary::Sin, a), -RADIANS_PER_DEGREE),
        };
        let scaled = self.scale(da, constant);
        self.mul(scaled, factor)
    }

    fn binary_rule(&mut self, kind: Binary, result: Node, [a, b]: [Node; 2], by: Variable) -> Node {
        let (da, db) = (self.known_derivative(a, by), self.known_derivative(b, by));
        match kind {
            _ if da == Graph::ZERO && db == Graph::ZERO => Graph::ZERO,
            Binary::Margin | Binary::Provided | Binary::Snap => da,
            Binary::Add => self.add(da, db),
            Binary::Sub => self.sub(da, db),
            Binary::Mul => Vector { x: da, y: db }.dot(self, Vector { x: b, y: a }),
            // (a′ − result · b′) / b
            Binary::Div | Binary::OverSquare => {
                let carried = self.mul(result, db);
                let dividend = self.sub(da, carried);
                self.div(dividend, b)
            }
            // b aᵇ⁻¹ a′ + aᵇ ln a · b′. With a fixed exponent the logarithm drops out, so the base
            // may be negative.
            Binary::Pow => {
                let lower = self.sub(b, Graph::ONE);
                let power = self.binary(Binary::Pow, a, lower);
                let logarithm = self.unary(Unary::Ln, a);
                let factors = Vector {
                    x: self.mul(b, power),
                    y: self.mul(result, logarithm),
                };
                factors.dot(self, Vector { x: da, y: db })
            }
            // From min(a, b) = (a + b − |a − b|) / 2.
            Binary::Min => {
                let sum = self.add(da, db);
                let difference = self.sub(da, db);
                let gap = self.sub(a, b);
                let side = self.unary(Unary::Sign, gap);
                let spread = self.mul(side, difference);
                let twice = self.sub(sum, spread);
                self.scale(twice, 0.5)
            }
            // (x y′ − y x′) / (x² + y²)
            Binary::Atan2 | Binary::Opening => {
                let arm = Vector { x: b, y: a };
                let moment = arm.cross(self, Vector { x: db, y: da });
                let square = arm.length_squared(self);
                let radians = self.div(moment, square);
                self.scale(radians, DEGREES_PER_RADIAN)
            }
        }
    }
}
