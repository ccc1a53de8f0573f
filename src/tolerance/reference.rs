//! The motion of the parts in the middle of a box, which tells a group's solution from its others on that box.
//!
//! Krawczyk's test proves that an enclosure holds one solution, but not which. On the whole box it must be the one of the
//! nominal motion. A smaller box may not hold the nominal parts, so it gets a motion of its own to be compared with.

use super::Quadratic;
use super::pieces::merged;
use super::prover::Prover;
use crate::ids::TiSlice;
use crate::model::DriveId;
use crate::motion::{Gauge, Machine, Path, Track};
use crate::numeric::{Ball, Interval, Node, Real};
use crate::solve::{Design, Plan, Settings};

pub struct MidpointMotion {
    design: Design,
    track: Track,
}

impl MidpointMotion {
    /// The nodes' values at this value of the drive, or at the nearest that it reaches.
    pub fn values(&self, plan: &Plan, nodes: &[Node], drive: f64) -> Vec<f64> {
        let reach = self.track.reach();
        Gauge::at_start(
            Machine {
                plan,
                design: &self.design,
            },
            &self.track,
            nodes,
        )
        .values(drive.clamp(reach.low, reach.high))
    }
}

impl<const N: usize> Prover<'_, N> {
    /// The unknowns of all groups in the nominal start pose, for the whole box. Empty where no specimen can be made.
    pub fn enclose_groups_at_start(&mut self) -> Vec<Quadratic<N>> {
        let (plan, start) = (self.nominal.machine.plan, &self.nominal.motion.start);
        let &[start] = &start.raw[..] else {
            return Vec::new();
        };
        let groups = plan.closures.iter().filter_map(|closure| closure.group());
        let unknowns = groups.flat_map(|group| &plan.graph.system(group.system).unknowns);
        let enclose = |&unknown: &Node| {
            let formula = self.formula(&[self.toleranced.copy(unknown)]);
            Some(merged(&self.pieces(
                &formula,
                TiSlice::from_ref(&[Quadratic::constant(start)]),
            )))
            .filter(Ball::is_bounded)
        };
        unknowns
            .map(enclose)
            .collect::<Option<_>>()
            .unwrap_or_default()
    }

    /// For a mechanism with groups and one drive.
    pub fn specimen(&self, bounds: &[Interval]) -> Option<MidpointMotion> {
        let (nominal, plan) = (self.nominal, self.nominal.machine.plan);
        self.groups_at_start.first()?;
        let deviations: Vec<f64> = bounds.iter().map(|range| range.middle()).collect();
        let place = self.place_in_whole(&deviations);
        let mut assembly = nominal.motion.assembled.assembly.clone();
        assembly.unknowns = self
            .groups_at_start
            .iter()
            .map(|unknown| unknown.value(&place))
            .collect();
        let mut design = Design::new(
            plan,
            nominal.model,
            &Settings {
                deviations: deviations.into(),
                ..nominal.settings.clone()
            },
        );
        // In the nominal size, as the enclosures are.
        design.size = nominal.machine.design.size;
        design.values[plan.size.index()] = design.size;
        design.take_pose(plan, &nominal.motion.start, &assembly);
        let groups = plan.closures.iter().filter_map(|closure| closure.group());
        let unknowns = groups.flat_map(|group| &plan.graph.system(group.system).unknowns);
        assembly.unknowns = unknowns.map(|&unknown| design.value(unknown)).collect();
        let path = Path::along(
            nominal.model,
            design.size,
            &nominal.motion.start,
            DriveId::FIRST,
        );
        let track = Track::explore(
            Machine {
                plan,
                design: &design,
            },
            path,
            nominal.motion.start[DriveId::FIRST],
            &assembly,
            None,
        );
        Some(MidpointMotion { design, track })
    }
}
