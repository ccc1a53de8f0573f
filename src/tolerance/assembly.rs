//! Proves that all parts of the current box assemble in a range of poses.
//!
//! They do if every condition of `conditions.rs` is positive there. No closure is then flat in any
//! of those poses, so no parts can change their branch on the way: all follow the nominal assembly.
//! Every range here includes the start, so its poses are reached and not only possible.

use super::poses::PoseRange;
use super::prover::Prover;
use super::signs::{is_positive, keeps_sign};
use super::{Quadratic, Stretch, reference, roots};
use crate::model::{DriveId, ExprId, Extreme};
use crate::motion::End;
use crate::numeric::{Node, Real, TaylorModel, VARIABLES};

/// A start may lie this share of the drive's scale outside the travel. It is often the travel's
/// end itself, and the difference of the two is zero only up to its remainder.
pub const START_SLACK: f64 = 1e-10;

/// A pose this share of the drive's scale outside the stated travel is on its end, but for
/// rounding.
const END_SLACK: f64 = 1e-12;

/// Something that need not be proved again once it holds for the whole box.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Claim {
    /// All parts assemble there.
    Assembles(Stretch),
    /// They reach the poses that this value of the motion is read in.
    ReachesPosesOf(ExprId),
    /// On the way to the pose of this `at`, its directions turn as in the nominal design.
    KeepsTurns(ExprId),
    /// They get from the start to this limit of a drive or, upward, round its cycle.
    ReachesEnd(DriveId, Extreme),
}

/// Whether all parts assemble at the start, or all through the stated travels.
pub fn assembles_on<const N: usize>(prover: &mut Prover<N>, stretch: Stretch) -> bool {
    let nominal = prover.nominal;
    let has_travel = |&drive: &DriveId| nominal.model.drives[drive].travel.is_some();
    let drives: Vec<DriveId> = match stretch {
        Stretch::Start => Vec::new(),
        Stretch::Travel => nominal.model.inputs().keys().filter(has_travel).collect(),
    };
    let Some(mut poses) = stated_travel(prover, &drives) else {
        return false;
    };
    for &drive in &drives {
        let (from, to, sense) = (poses.from[drive], poses.to[drive], poses.sense(drive));
        if !include_start(prover, &mut poses, drive) {
            return false;
        }
        // One cycle of a motion that repeats stands for all.
        if drives.len() == 1
            && let Some(period) = reference::period_of_motion(prover, drive)
            && (to - from).range().magnitude().low > period
        {
            poses.to[drive] = poses.from[drive].plus(sense * period);
        }
    }
    assembles_in(prover, Claim::Assembles(stretch), &poses, None)
}

/// Whether all parts assemble in these poses, which `claim` stands for. `except` is a condition
/// that the caller has proved itself.
pub fn assembles_in<const N: usize>(
    prover: &mut Prover<N>,
    claim: Claim,
    poses: &PoseRange<N>,
    except: Option<Node>,
) -> bool {
    if prover.proved.contains(&claim) {
        return true;
    }
    let mut conditions = prover.conditions.clone();
    conditions.retain(|&condition| Some(condition) != except);
    prover.identifies_groups() && prove_positive(prover, claim, &conditions, poses)
}

/// Whether the directions in an `at` make as many turns on the way through these poses for all
/// parts as in the nominal design. They do if they have a bound all the way, since that needs them
/// to stay within half a turn of the nominal ones.
pub fn keeps_turns<const N: usize>(
    prover: &mut Prover<N>,
    at: ExprId,
    poses: &PoseRange<N>,
) -> bool {
    let Some(&exist) = prover.toleranced.directions_exist.get(&at) else {
        return true;
    };
    let claim = Claim::KeepsTurns(at);
    prover.proved.contains(&claim) || prove_positive(prover, claim, &[exist], poses)
}

/// The poses that an extreme or a root over these drives ranges over, if all parts are proved to
/// reach them: the stretch that it states, the stated travels, or else a single drive's cycle or all
/// between its limits.
pub fn proved_travel<const N: usize>(
    prover: &mut Prover<N>,
    drives: &[DriveId],
) -> Option<PoseRange<N>> {
    match *drives {
        _ if prover.stretch.is_some() => prover.stretch.clone(),
        [drive] if prover.nominal.model.drives[drive].travel.is_none() => {
            unstated_travel(prover, drive)
        }
        _ => stated_travel(prover, drives).filter(|_| is_stated_travel_proved(prover)),
    }
}

pub fn is_stated_travel_proved<const N: usize>(prover: &Prover<N>) -> bool {
    prover.proved.contains(&Claim::Assembles(Stretch::Travel))
}

pub fn is_in_stated_travel<const N: usize>(
    prover: &mut Prover<N>,
    drive: DriveId,
    value: Quadratic<N>,
) -> bool {
    let Some(travel) = stated_travel(prover, &[drive]) else {
        return false;
    };
    let slack = END_SLACK * prover.nominal.drive_scale(drive);
    [value - travel.from[drive], travel.to[drive] - value]
        .iter()
        .all(|room| room.times(travel.sense(drive)).range().low >= -slack)
}

/// The stated travels of these drives, each on an axis of its own. `None` if one has none, or if
/// they are too many.
pub fn stated_travel<const N: usize>(
    prover: &mut Prover<N>,
    drives: &[DriveId],
) -> Option<PoseRange<N>> {
    if drives.len() > VARIABLES {
        return None;
    }
    let (model, plan) = (prover.nominal.model, prover.nominal.machine.plan);
    let mut poses = PoseRange::at(&prover.current.start);
    for (axis, &drive) in drives.iter().enumerate() {
        let ends = model.drives[drive].travel?;
        let ends = ends.map(|end| prover.fixed_value(plan.formulas[end]));
        poses = poses.moving(drive, axis, ends);
    }
    Some(poses)
}

fn unstated_travel<const N: usize>(prover: &mut Prover<N>, drive: DriveId) -> Option<PoseRange<N>> {
    let track = prover.nominal.motion.axis(drive)?;
    if track.period().is_some() {
        let period = reference::period_of_motion(prover, drive)?;
        let start = prover.current.start[drive];
        let cycle = prover.along(drive, [start, start.plus(period)]);
        let claim = Claim::ReachesEnd(drive, Extreme::Greatest);
        return assembles_in(prover, claim, &cycle, None).then_some(cycle);
    }
    let lower = roots::limit(prover, drive, Extreme::Least)?;
    let upper = roots::limit(prover, drive, Extreme::Greatest)?;
    let mut poses = prover.along(drive, [lower, upper]);
    poses.limits = track.ends.map(|end| match end {
        End::Limit(spot) => Some(spot.closure),
        _ => None,
    });
    Some(poses)
}

/// Makes sure that a drive's start lies in its range, which a tolerance on either may spoil.
///
/// That is no fault of a drawn start, so the range grows to cover the way from there. A stated
/// start must be proved to lie inside.
fn include_start<const N: usize>(
    prover: &mut Prover<N>,
    poses: &mut PoseRange<N>,
    drive: DriveId,
) -> bool {
    let (from, to, sense) = (poses.from[drive], poses.to[drive], poses.sense(drive));
    let start = prover.current.start[drive];
    let slack = START_SLACK * prover.nominal.drive_scale(drive);
    if prover.nominal.starts_as_drawn(drive) {
        poses.widen_to(drive, start, slack);
        return true;
    }
    let rooms = [start - from, to - start].map(|room| room.times(sense).plus(slack));
    rooms.into_iter().all(|room| is_positive(prover, room))
}

/// Whether the nodes are positive in all these poses. If so on the whole box, `claim` is recorded.
fn prove_positive<const N: usize>(
    prover: &mut Prover<N>,
    claim: Claim,
    nodes: &[Node],
    poses: &PoseRange<N>,
) -> bool {
    let formula = prover.formula(nodes);
    let holds = keeps_sign(prover, &formula, 1.0, poses);
    if holds && prover.current.is_whole {
        prover.proved.insert(claim);
    }
    holds
}
