//! What each node gains from one cycle of a motion to the next.
//!
//! If the motion has the period p, many formulas satisfy f(u + p) = f(u) + g with a constant *gain*
//! g. A coordinate gains nothing, the drive gains p, and a direction gains its whole turns. Sums
//! and fixed multiples carry gains along, and a sine drops whole turns. Any other operation has a
//! constant gain only if its operands have none, so `theta * x(C)` has none.

use super::graph::{Binary, Graph, Node, Op, Unary};

/// A gain within this share of whole turns is that. It allows for the rounding of a ratio such as
/// 17/51, and for no more.
const ROUNDING_OF_A_RATIO: f64 = 8.0 * f64::EPSILON;

pub struct Gains<'a> {
    nodes: &'a [Node],
    /// NaN where the gain is not constant, which arithmetic passes on.
    gains: Vec<f64>,
}

impl<'a> Gains<'a> {
    /// `nodes` are all moving nodes behind some targets, ascending, and `fixed` holds the value of
    /// every other. `given` tells the gain of each [`Op::Drive`] and [`Op::Direction`].
    pub fn new(
        graph: &Graph,
        nodes: &'a [Node],
        fixed: &[f64],
        given: impl Fn(Node) -> f64,
    ) -> Gains<'a> {
        let mut found = Gains {
            nodes,
            gains: Vec::with_capacity(nodes.len()),
        };
        for &node in nodes {
            let gain = |node: Node| found.or_nan(node);
            let is_periodic = |op: Op| op.operands().all(|operand| gain(operand) == 0.0);
            let own = match graph.op(node) {
                op @ (Op::Drive(_) | Op::Direction { .. }) if is_periodic(op) => given(node),
                Op::Unary(Unary::Neg, a) => -gain(a),
                Op::Unary(Unary::Sin | Unary::Cos | Unary::Wrap, a) if is_whole_turns(gain(a)) => {
                    0.0
                }
                Op::Binary(Binary::Add, a, b) => gain(a) + gain(b),
                Op::Binary(Binary::Sub, a, b) => gain(a) - gain(b),
                Op::Binary(Binary::Provided, a, _) | Op::Marked(_, a) => gain(a),
                Op::Binary(Binary::Mul, a, b) if !graph.moves(a) => fixed[a.index()] * gain(b),
                Op::Binary(Binary::Mul, a, b) if !graph.moves(b) => gain(a) * fixed[b.index()],
                Op::Binary(Binary::Div, a, b) if !graph.moves(b) => gain(a) / fixed[b.index()],
                op if is_periodic(op) => 0.0,
                _ => f64::NAN,
            };
            found.gains.push(own);
        }
        found
    }

    /// `None` unless the node gains the same in every cycle.
    pub fn of(&self, node: Node) -> Option<f64> {
        Some(self.or_nan(node)).filter(|gain| gain.is_finite())
    }

    fn or_nan(&self, node: Node) -> f64 {
        self.nodes
            .binary_search(&node)
            .map_or(0.0, |index| self.gains[index])
    }
}

/// The nearest multiple of 360°.
pub fn whole_turns(angle: f64) -> f64 {
    360.0 * (angle / 360.0).round()
}

pub fn is_whole_turns(angle: f64) -> bool {
    (angle - whole_turns(angle)).abs() <= ROUNDING_OF_A_RATIO * angle.abs()
}
