//! How a formula changes from one cycle to the next, so that many turns cost no more than one.

use super::TrackReader;
use crate::model::DriveId;
use crate::numeric::{Gains, Node, Op};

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
        let given = |node: Node| match (graph.op(node), program.directions().binary_search(&node)) {
            (_, Ok(direction)) => self.windings[direction].gain * period,
            (Op::Drive(drive), _) if self.track.path.moves(DriveId::new(drive as usize)) => period,
            _ => 0.0,
        };
        let gains = Gains::new(graph, program.nodes(), &machine.design.values, given);
        Some(Drift {
            period,
            gain: gains.of(self.targets[0])?,
        })
    }
}
