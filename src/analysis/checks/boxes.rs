//! Several drives at once: the box of their travels, and extremes over it.
//!
//! `motion` proves a box by bisection. Where that fails, it only names a pose. A straight line
//! from the start toward that pose is then followed like a single drive, and it is that line which
//! shows a limit. So a failure of the bisection alone is never an error.

use super::blame;
use super::explored::{Explored, SideTrip};
use super::travel::Way;
use crate::analysis::findings::{At, BoxLeftOpen, Findings, TravelFinding};
use crate::analysis::solved::{Solved, Travel, finite};
use crate::model::{DriveId, DriveValues, ExprId, Extreme};
use crate::motion::{Axis, Region, SearchError, UnprovedAt};
use crate::numeric::{Interval, Node, VARIABLES};
use crate::precision;
use crate::solve::{ClosureId, Plan, drives_in};
use crate::text::Span;

/// A line to a pose where a margin is small goes this many times as far, so that it passes it.
const OVERSHOOT: f64 = 1.05;
/// Of a box that is not proved, the corners in so many drives are tried. They double with each.
const MOST_CORNER_DRIVES: usize = VARIABLES + 2;

/// Proves the box of the stated travels, for each set of drives that some closure depends on.
pub fn check(solved: &Solved, explored: &mut Explored, findings: &mut Findings) {
    let (plan, travels) = (solved.plan, &solved.drives.travels);
    let has_range = |drive: &DriveId| match travels[*drive] {
        Travel::Unstated => false,
        Travel::Stated([from, to]) => from != to,
        Travel::Broken(_) => true,
    };
    // A set of drives is a bit for each.
    let ranged: u64 = travels
        .keys()
        .filter(has_range)
        .map(|drive| 1 << drive.index())
        .sum();
    if ranged.count_ones() < 2 || drives_in(ranged).any(|drive| solved.free_travel(drive).is_none())
    {
        return;
    }
    let mut closures: Vec<Vec<Node>> = plan
        .closures
        .keys()
        .map(|id| deciding_nodes(plan, id))
        .collect();
    // A follower can end the motion too.
    closures.extend(plan.followers.iter().map(|it| vec![plan.drives[it.drive]]));
    let drives_of = |nodes: &[Node]| plan.drive_mask(nodes) & ranged;
    for set in largest_sets(closures.iter().map(|nodes| drives_of(nodes))) {
        let within_set = closures.iter().filter(|nodes| drives_of(nodes) & !set == 0);
        let scope: Vec<Node> = within_set.flatten().copied().collect();
        let drives: Vec<DriveId> = drives_in(set).collect();
        let proof = BoxProof {
            solved,
            drives: &drives,
            asked_by: solved.model.drives[drives[drives.len() - 1]].statement,
            is_query: false,
        };
        if proof.prove(&scope, explored, findings).is_none() {
            explored.is_box_unproved = true;
            return;
        }
    }
}

/// The drives' values where a formula is extreme over the box of these drives, and its value there.
pub fn extreme(
    solved: &Solved,
    (of, which): (ExprId, Extreme),
    drives: &[DriveId],
    asked_by: Span,
    explored: &mut Explored,
    findings: &mut Findings,
) -> Option<(DriveValues, f64)> {
    if explored.is_box_unproved || blame::lacks_an_input(solved, of) {
        return None;
    }
    let node = solved.node(of);
    let proof = BoxProof {
        solved,
        drives,
        asked_by,
        is_query: true,
    };
    let mut region = proof.prove(&[node], explored, findings)?;
    let outcome = region.extreme(node, which, solved.scale(solved.model.exprs[of].dimension));

    // The value is read on a line from the start, as that of any other pose is.
    let (Ok(pose) | Err(UnprovedAt(pose))) = &outcome;
    let line = solved.line_to(pose);
    let Ok(end) = line.admit(1.0) else {
        proof.report_unproved(pose, findings);
        return None;
    };
    let mut reader = solved.reader(&line, &[node]);
    match reader.value_at(end).and_then(finite) {
        Some(value) if outcome.is_ok() => return Some((pose.clone(), value)),
        // One pose without a value is no fault of the formula, but a stretch of them is.
        None if !matches!(
            reader.diagnose(end, line.reach()),
            SearchError::Undecided(_)
        ) =>
        {
            blame::on_track(solved, &line, end, of, findings);
        }
        _ => proof.report_unproved(pose, findings),
    }
    None
}

/// The box of some drives' travels, and the place in the source that needs it.
struct BoxProof<'p> {
    solved: &'p Solved<'p>,
    drives: &'p [DriveId],
    asked_by: Span,
    is_query: bool,
}

impl<'p> BoxProof<'p> {
    /// Proves all that `scope` stands on, and follows the directions in it. Otherwise a
    /// finding says what is in the way, or that this is not known.
    fn prove(
        &self,
        scope: &[Node],
        explored: &mut Explored,
        findings: &mut Findings,
    ) -> Option<Region<'p>> {
        let (solved, motion) = (self.solved, &self.solved.motion);
        let axes = self.axes()?;
        let directions = &solved.plan.directions_behind(scope);
        let angles = motion.values(solved.machine(), directions);
        let start = (&motion.start, &motion.assembled.assembly);
        let proof = Region::prove(
            solved.machine(),
            axes.clone(),
            start,
            scope,
            (directions, &angles),
        );
        let ended_at = match proof {
            Err(UnprovedAt(pose)) => pose,
            // Past a change point the box holds another assembly, which the proof does not follow.
            Ok(region) => match self.change_point(&region, &axes, scope, explored) {
                Some(pose) => pose,
                None => return Some(region),
            },
        };
        let travels = &solved.drives.travels;
        if self
            .drives
            .iter()
            .all(|&drive| travels[drive] != Travel::Unstated)
        {
            self.look_for_limit(&ended_at, &axes, explored, findings)?;
        }
        self.report_unproved(&ended_at, findings);
        None
    }

    fn axes(&self) -> Option<Vec<Axis>> {
        let axis = |&drive: &DriveId| {
            Some(Axis {
                drive,
                travel: self.solved.free_travel(drive)?,
                scale: self.solved.motion.axis(drive)?.path.scale,
            })
        };
        self.drives.iter().map(axis).collect()
    }

    /// A pose in the box where a dyad that `scope` stands on has a change point. It is looked for
    /// along each drive, and on a line through each place where a margin is small.
    fn change_point(
        &self,
        region: &Region,
        axes: &[Axis],
        scope: &[Node],
        explored: &mut Explored,
    ) -> Option<DriveValues> {
        let solved = self.solved;
        let dyads = solved.plan.dyads_behind(scope);
        let mut found: Option<DriveValues> = axes.iter().find_map(|axis| {
            let track = solved.motion.axis(axis.drive)?;
            let travel = Interval::between(axis.travel[0], axis.travel[1]);
            let mut passes = track.passes(&track.change_points, travel);
            let place = passes.find(|place| dyads.contains(&place.closure))?;
            Some(track.path.drives(place.at).collect())
        });
        let near = precision::NEAR_CHANGE_POINT * solved.design.size;
        for minimum in region.minima.iter().filter(|minimum| minimum.gap < near) {
            let (closure, pose) = (&minimum.closure, &minimum.drives);
            let line = solved.line_to(&self.toward(pose, axes, OVERSHOOT));
            if found.is_none() && dyads.contains(closure) && !line.change_points.is_empty() {
                found = Some(pose.clone());
            }
            // The travel's own lines are searched for singular poses later.
            if !self.is_query {
                let trip = SideTrip::along_line(line.into(), self.asked_by);
                explored.side_trips.push(trip);
            }
        }
        found
    }

    /// Follows lines through the pose where the proof ended, and to the corners. `None` once one
    /// of them is stopped, which is then reported.
    fn look_for_limit(
        &self,
        ended_at: &DriveValues,
        axes: &[Axis],
        explored: &mut Explored,
        findings: &mut Findings,
    ) -> Option<()> {
        let corner = |bits: usize| {
            let mut goal = self.solved.motion.start.clone();
            for (index, axis) in axes.iter().enumerate() {
                goal[axis.drive] = axis.travel[bits >> index & 1];
            }
            goal
        };
        let corners = (0..1 << axes.len().min(MOST_CORNER_DRIVES)).map(corner);
        for goal in [self.toward(ended_at, axes, f64::MAX)]
            .into_iter()
            .chain(corners)
        {
            let way = Way {
                solved: self.solved,
                track: &self.solved.line_to(&goal),
                asked_by: self.asked_by,
            };
            way.reach(1.0, explored, findings)?;
        }
        Some(())
    }

    /// The pose on the line from the start through `pose` that is `factor` times as far, or else
    /// on the side of the box.
    fn toward(&self, pose: &DriveValues, axes: &[Axis], mut factor: f64) -> DriveValues {
        let start = &self.solved.motion.start;
        for axis in axes
            .iter()
            .filter(|axis| pose[axis.drive] != start[axis.drive])
        {
            let travel = Interval::between(axis.travel[0], axis.travel[1]);
            let step = pose[axis.drive] - start[axis.drive];
            let side = if step > 0.0 { travel.high } else { travel.low };
            factor = factor.min((side - start[axis.drive]) / step);
        }
        start
            .iter()
            .zip(pose)
            .map(|(start, pose)| start + factor * (pose - start))
            .collect()
    }

    fn report_unproved(&self, ended_at: &DriveValues, findings: &mut Findings) {
        let (drives, travels) = (self.drives.to_vec(), &self.solved.drives.travels);
        let reason = match drives
            .iter()
            .find(|&&drive| travels[drive] == Travel::Unstated)
        {
            _ if drives.len() > VARIABLES => BoxLeftOpen::TooManyDrives,
            Some(&drive) => BoxLeftOpen::UnstatedTravel(drive),
            None => BoxLeftOpen::EndedNear(At::within(ended_at, &drives)),
        };
        let is_query = self.is_query;
        findings.add(
            self.asked_by,
            TravelFinding::UnprovedBox {
                drives,
                is_query,
                reason,
            },
        );
    }
}

/// The nodes that have a value just where a closure has its solution.
fn deciding_nodes(plan: &Plan, closure: ClosureId) -> Vec<Node> {
    match plan.closures[closure].group() {
        Some(group) => plan.graph.system(group.system).unknowns.clone(),
        None => plan.conditions(closure),
    }
}

/// Those of the sets that have several members, and are no part of another.
fn largest_sets(sets: impl Iterator<Item = u64>) -> Vec<u64> {
    let mut sets: Vec<u64> = sets.filter(|set| set.count_ones() > 1).collect();
    sets.sort_unstable();
    sets.dedup();
    let is_part_of_another =
        |set: u64| sets.iter().any(|&other| other != set && other & set == set);
    sets.iter()
        .copied()
        .filter(|&set| !is_part_of_another(set))
        .collect()
}
