//! How a formula changes from one cycle to the next, so that many turns cost no more than one.
//!
//! If the motion has the period p, many formulas satisfy f(u + p) = f(u) + g with a constant *gain*
//! g. A coordinate gains nothing, the drive gains p, and a direction gains its whole turns. Sums
//! and fixed multiples carry gains along, and a sine drops whole turns. Any other operation has a
//! constant gain only if its operands have none, so `theta * x(C)` has no drift.

use super::TrackReader;
use crate::model::DriveId;
use crate::numeric::{Binary, Node, Op, Unary};

/// f(u + `period`) = f(u) + `gain`, for every u.
#[derive(Clone, Copy)]
pub(super) struct Drift {
    pub period: f64,
    pub gain: f64,
}

impl TrackReader<'_> {
    /// `None` unless the motion repeats, and the formula gains the same in every cycle.
    pub(super) fn drift(&self) -> Option<Drift> {
        let period = self.track.period()?;
        let (program, machine) = (&self.evaluator.program, self.evaluator.machine);
        let graph = &machine.plan.graph;
        let fixed = |node: Node| machine.design.value(node);

        // By the program's nodes. NaN where the gain is not constant, which arithmetic passes on.
        let mut gains: Vec<f64> = Vec::with_capacity(program.nodes().len());
        let gain_of = |gains: &[f64], node: Node| {
            program
                .nodes()
                .binary_search(&node)
                .map_or(0.0, |index| gains[index])
        };
        for &node in program.nodes() {
            let gain = |node: Node| gain_of(&gains, node);
            let own = match graph.op(node) {
                Op::Drive(drive) if self.track.path.drive == Some(DriveId::new(drive as usize)) => {
                    period
                }
                Op::Direction { .. } => {
                    self.windings[program.directions().binary_search(&node).ok()?].gain * period
                }
                Op::Unary(Unary::Neg, a) => -gain(a),
                Op::Unary(Unary::Sin | Unary::Cos | Unary::Wrap, a) if gain(a) % 360.0 == 0.0 => {
                    0.0
                }
                Op::Binary(Binary::Add, a, b) => gain(a) + gain(b),
                Op::Binary(Binary::Sub, a, b) => gain(a) - gain(b),
                Op::Binary(Binary::Provided, a, _) => gain(a),
                Op::Binary(Binary::Mul, a, b) if !graph.moves(a) => fixed(a) * gain(b),
                Op::Binary(Binary::Mul, a, b) if !graph.moves(b) => gain(a) * fixed(b),
                Op::Binary(Binary::Div, a, b) if !graph.moves(b) => gain(a) / fixed(b),
                op if op.operands().all(|operand| gain(operand) == 0.0) => 0.0,
                _ => f64::NAN,
            };
            gains.push(own);
        }
        let gain = gain_of(&gains, self.targets[0]);
        gain.is_finite().then_some(Drift { period, gain })
    }
}
