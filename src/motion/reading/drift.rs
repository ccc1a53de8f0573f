//! How a formula changes from one cycle to the next, so that many turns cost no more than one.

use crate::model::DriveId;
use crate::motion::reading::TrackReader;
use crate::numeric::{Binary, Node, Op, Unary};

impl TrackReader<'_> {
    /// The motion's period, and what the first target gains in each. `None` unless that is the same in every cycle.
    pub(in crate::motion) fn drift(&self) -> Option<(f64, f64)> {
        let (period, program, machine) = (
            self.track.period()?,
            &self.evaluator.program,
            self.evaluator.machine,
        );
        let graph = &machine.plan.graph;
        let mut gains: Vec<f64> = Vec::with_capacity(program.nodes().len());
        let gain_of = |gains: &[f64], node: Node| {
            program
                .nodes()
                .binary_search(&node)
                .map_or(0.0, |index| gains[index])
        };
        for &node in program.nodes() {
            let (gain, fixed) = (
                |node| gain_of(&gains, node),
                |node| machine.design.value(node),
            );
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
        Some((period, gain_of(&gains, self.targets[0]))).filter(|(_, gain)| gain.is_finite())
    }
}
