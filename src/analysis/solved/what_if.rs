//! The searches behind advice: where a triangle does close, and which length would free a travel.
//!
//! A dyad fails where one of its margins is negative. The parts that it stands on can still move
//! there, so the margin can be followed to its worst pose. The secant method then finds the length
//! of a nearby link that lifts the margin to zero in that pose.

use super::Solved;
use crate::analysis::ruler::Ruler;
use crate::model::{DriveId, DriveValues, Extreme, LinkId};
use crate::motion::{End, MarginAt, Path, Track};
use crate::numeric::{Interval, Real};
use crate::solve::{Assembly, ClosureId, Design, Settings};

/// Only the lengths nearest to a closure are tried.
const MOST_LENGTHS: usize = 16;
/// Each try evaluates the whole pose, so a large mechanism gets fewer: so many nodes in all.
const NODES_TO_TRY: usize = 16_000;
/// Each link that is to be advised costs a new proof of the travel.
const MOST_PROOFS: usize = 4;
/// A proved change that is within this factor of the next link's estimate is as good as that.
const AS_GOOD: f64 = 1.02;
/// Freeing one limit may lay bare the next. So many are cleared in turn.
const MOST_LIMITS: usize = 8;
/// An advised length leaves a gap of so many zero lengths, so that it makes no change point.
const CLEARANCE: f64 = 4.0;
/// Changes are ordered by their logarithm to four decimals, so that rounding does not order them.
const STEPS_OF_LOGARITHM: f64 = 1e4;
/// The secant method's first step, as a share of the size: well above rounding, and still linear.
const FIRST_STEP: f64 = 1e-6;
/// The gap is nearly linear in a length, so a secant method that needs more has failed.
const SECANT_STEPS: usize = 12;
/// It aims at this share of a zero length, and settles for a whole one.
const SECANT_AIM: f64 = 0.1;

/// A pose in which a margin is too small.
pub struct TightPose {
    pub place: MarginAt,
    pub drives: DriveValues,
    pub assembly: Assembly,
}

/// By how much a link would have to be longer.
#[derive(Clone, Copy, Debug)]
pub struct LengthChange {
    pub link: LinkId,
    pub change: f64,
}

impl TightPose {
    pub fn on(solved: &Solved, track: &Track, place: MarginAt) -> TightPose {
        TightPose {
            place,
            drives: track.path.drives(place.at).collect(),
            assembly: track.assembly_at(solved.machine(), place.at),
        }
    }

    /// Where a margin is least between two places on a track.
    pub fn worst_between(
        solved: &Solved,
        track: &Track,
        place: MarginAt,
        ends: [f64; 2],
    ) -> Option<TightPose> {
        let margin = solved.plan.closures[place.closure].margins[place.margin].node;
        let scale = solved.design.size.square();
        let least = solved
            .reader(track, &[margin])
            .extreme(Extreme::Least, ends, scale);
        let at = least.ok()?.at;
        Some(TightPose::on(solved, track, MarginAt { at, ..place }))
    }
}

/// The motion of just the parts that a closure stands on, from its failure in the start pose.
pub fn motion_before_failure(solved: &Solved, closure: ClosureId, path: &Path) -> Track {
    let assembly = solved.motion.assembled.assembly.clone();
    motion_before(solved, closure, path.clone(), assembly)
}

/// The same from a limit, which those parts can pass.
pub fn motion_before_limit(solved: &Solved, track: &Track, limit: MarginAt) -> Track {
    let assembly = track.assembly_at(solved.machine(), limit.at);
    motion_before(
        solved,
        limit.closure,
        track.path.with_start(limit.at),
        assembly,
    )
}

/// The stretches of `range` on which the closure has a solution. `None` if that was not found out.
pub fn closing_ranges(
    solved: &Solved,
    closure: ClosureId,
    track: &Track,
    range: Interval,
) -> Option<Vec<Interval>> {
    let (margins, scale) = (solved.plan.conditions(closure), solved.design.size.square());
    let mut cuts = vec![range.low, range.high];
    for &margin in &margins {
        cuts.extend(solved.reader(track, &[margin]).roots(range, scale).ok()?);
    }
    cuts.sort_by(f64::total_cmp);

    // No margin changes its sign between two cuts, so the middle speaks for the whole stretch.
    let (mut reader, slack) = (solved.reader(track, &margins), track.path.slack());
    let mut ranges: Vec<Interval> = Vec::new();
    for part in cuts.windows(2).map(|ends| Interval::new(ends[0], ends[1])) {
        if part.width() > slack
            && reader
                .values(part.middle())
                .iter()
                .all(|&margin| margin >= 0.0)
        {
            let joined = ranges.pop_if(|last| part.low - last.high <= slack);
            ranges.push(Interval::new(
                joined.map_or(part.low, |last| last.low),
                part.high,
            ));
        }
    }
    Some(ranges)
}

/// For each nearby link, the change that would make the gap in this pose `wanted`; the least first.
pub fn length_changes(solved: &Solved, pose: &TightPose, wanted: f64) -> Vec<LengthChange> {
    let plan = solved.plan;
    let nearest_first = plan.links_behind(&plan.conditions(pose.place.closure));
    let tries = (NODES_TO_TRY / plan.pose_end).clamp(2, MOST_LENGTHS);
    let change_of = |link: LinkId| {
        let stated = solved.length(link)?;
        let change = length_for_gap(solved, link, stated, pose, wanted)? - stated;
        Some(LengthChange { link, change })
    };
    let mut changes: Vec<LengthChange> = nearest_first
        .into_iter()
        .take(tries)
        .filter_map(change_of)
        .collect();
    // The sort is stable, so of equal changes the nearest link's stays first.
    changes.sort_by_key(|each| {
        let share = each.change.abs() / solved.design.size;
        (share.ln() * STEPS_OF_LOGARITHM).round() as i64
    });
    changes
}

/// The link and the rounded length that free the way to `goal` with the least change. It is proved.
pub fn freeing_length(
    solved: &Solved,
    track: &Track,
    limit: MarginAt,
    goal: f64,
) -> Option<(LinkId, f64)> {
    let (mut best, mut least_change) = (None, f64::INFINITY);
    let estimates = freeing_estimates(solved, track, limit, goal);
    for estimate in estimates.into_iter().take(MOST_PROOFS) {
        if least_change <= AS_GOOD * estimate.change.abs() {
            break;
        }
        let Some(length) = proved_length(solved, estimate, track.path.drive?, goal) else {
            continue;
        };
        let change = (length - solved.length(estimate.link)?).abs();
        if change < least_change {
            (best, least_change) = (Some((estimate.link, length)), change);
        }
    }
    best
}

/// For each nearby link, the change that would clear this one limit; the least first.
pub fn freeing_estimates(
    solved: &Solved,
    track: &Track,
    limit: MarginAt,
    goal: f64,
) -> Vec<LengthChange> {
    match worst_pose_beyond(solved, track, limit, goal) {
        Some(pose) => length_changes(solved, &pose, clearance(solved)),
        None => Vec::new(),
    }
}

/// Goes on from an estimate to a rounded length with which the travel and the way to `goal` are
/// proved free.
pub fn proved_length(
    solved: &Solved,
    estimate: LengthChange,
    drive: DriveId,
    goal: f64,
) -> Option<f64> {
    let LengthChange { link, change } = estimate;
    let goals: Vec<f64> = solved.drives.travels[drive]
        .known_ends()
        .chain([goal])
        .collect();
    let stated = solved.length(link)?;
    let mut length = stated + change;
    for _ in 0..MOST_LIMITS {
        // What is proved must be the number that the user reads.
        let shown = Ruler::lengths(solved.model, solved.design.size).resolving(length - stated, 3);
        length = shown.round_toward(length, change.signum());
        let trial = Solved::new(solved.model, solved.plan, with_length(solved, link, length));
        if !trial.is_whole() || !trial.motion.assembled.failures.is_empty() {
            return None;
        }
        let track = trial.motion.axis(drive)?;
        let blocked = goals
            .iter()
            .find_map(|&goal| Some((track.admit(goal).err()?, goal)));
        let pose = match blocked {
            None => return Some(length),
            Some((End::Limit(limit), goal)) => worst_pose_beyond(&trial, track, limit, goal)?,
            Some(_) => return None,
        };
        let next = length_for_gap(solved, link, length, &pose, clearance(solved))?;
        // A step back would bring the earlier limit back.
        if (next - length) * change <= 0.0 {
            return None;
        }
        length = next;
    }
    None
}

fn motion_before(solved: &Solved, closure: ClosureId, path: Path, mut assembly: Assembly) -> Track {
    assembly.unset(closure);
    let (origin, scope) = (path.start, solved.plan.conditions(closure));
    Track::explore(solved.machine(), path, origin, &assembly, Some(&scope))
}

/// Where the margin that ends the motion is worst, on the rest of the way to `goal`. `None` for a
/// group, which has no margins.
fn worst_pose_beyond(
    solved: &Solved,
    track: &Track,
    limit: MarginAt,
    goal: f64,
) -> Option<TightPose> {
    solved.plan.closures[limit.closure]
        .margins
        .get(limit.margin)?;
    let before = motion_before_limit(solved, track, limit);
    let goal = goal.clamp(before.reach().low, before.reach().high);
    TightPose::worst_between(solved, &before, limit, [limit.at, goal])
}

/// Solves gap(length) = `wanted` by the secant method, from the length `first`.
fn length_for_gap(
    solved: &Solved,
    link: LinkId,
    first: f64,
    pose: &TightPose,
    wanted: f64,
) -> Option<f64> {
    let margin = solved.plan.closures[pose.place.closure].margins[pose.place.margin];
    let miss_with = |length: f64| {
        let mut design = Design::new(
            solved.plan,
            solved.model,
            &with_length(solved, link, length),
        );
        design.take_pose(solved.plan, &pose.drives, &pose.assembly);
        margin.gap_in(&design.values) - wanted
    };
    let zero = solved.design.tolerance();
    let (mut last_length, mut last_miss) = (first, miss_with(first));
    let mut length = first + FIRST_STEP * solved.design.size;
    for _ in 0..SECANT_STEPS {
        let miss = miss_with(length);
        let step = miss * (length - last_length) / (miss - last_miss);
        if miss.abs() <= SECANT_AIM * zero || !step.is_finite() {
            return (miss.abs() <= zero).then_some(length);
        }
        (last_length, last_miss) = (length, miss);
        length -= step;
    }
    None
}

fn with_length(solved: &Solved, link: LinkId, length: f64) -> Settings {
    Settings {
        length: Some((link, length)),
        ..solved.settings.clone()
    }
}

fn clearance(solved: &Solved) -> f64 {
    CLEARANCE * solved.design.tolerance()
}
