//! Whether the constraints hold every part, and no more than once.
//!
//! The plan finds the pose from just enough constraints, and lists the spare ones with their
//! residuals. One whose residuals are zero at the start, and are proved to stay so along each drive,
//! is redundant. Any other is a conflict.

use rustc_hash::FxHashSet;

use crate::analysis::findings::{
    At, ClosureSite, Conflict, FindingKind, Findings, StructureFinding, statement_of,
};
use crate::analysis::solved::{DriveFault, Solved};
use crate::limits;
use crate::model::{DriveId, Driven, Extreme, LinkId};
use crate::motion::{SearchError, Track};
use crate::numeric::Interval;
use crate::precision;
use crate::solve::{Constraint, Failure, RedundantConstraint};

/// A slider that nothing stops is followed so many sizes from its start, beside its stated travel.
/// Much further out, rounding alone would open a constraint that holds.
const SLIDE_EXTENT: f64 = 20.0;
/// A residual's extreme is refined to a tenth of a zero length for each size of its scale. So
/// with this scale, it is refined to one zero length.
const RESIDUAL_SCALE: f64 = 10.0;

/// A spare constraint that does not hold.
struct Miss<'p> {
    spare: &'p RedundantConstraint,
    length: f64,
    /// The drive that opens it up, and where it is worst. `None` if it is there from the start.
    moved: Option<At>,
}

/// Marks the design as unsound if parts are loose, and withdraws the links that are in conflict.
pub fn check(solved: &mut Solved, findings: &mut Findings) {
    check_followers(solved, findings);
    solved.is_unsound = check_loose_parts(solved, findings);
    let mut misses = misses_at_start(solved);
    if misses.is_empty() {
        let spares = solved.plan.redundancies.iter();
        misses.extend(spares.filter_map(|spare| miss_in_motion(solved, spare, findings)));
    }
    if misses.is_empty() {
        report_redundancy(solved, findings);
    } else {
        let links = report_conflicts(solved, misses, findings);
        solved.withdraw(&links);
    }
}

fn check_followers(solved: &Solved, findings: &mut Findings) {
    let (model, plan) = (solved.model, solved.plan);
    for &drive in &plan.circular {
        findings.add(
            model.drives[drive].statement,
            StructureFinding::Circular(drive),
        );
    }
    for follower in &plan.followers {
        let (drive, start) = (
            &model.drives[follower.drive],
            solved.design.value(follower.law),
        );
        if matches!(drive.target, Some(Driven::Distance(..))) && start < 0.0 {
            let fault = FindingKind::Drive(follower.drive, DriveFault::NotPositive(start));
            findings.add(drive.statement, fault);
        }
    }
}

/// Whether any part is not held.
fn check_loose_parts(solved: &Solved, findings: &mut Findings) -> bool {
    let (model, plan) = (solved.model, solved.plan);
    // A broken statement may be the one that would hold them.
    let loose = plan.loose.points.first().filter(|_| !model.incomplete);
    if let Some(&point) = loose {
        findings.add(model.points[point].span, StructureFinding::Loose);
    } else if let Some(&link) = plan.oversized.first() {
        findings.add(model.links[link].statement, StructureFinding::Oversized);
    }
    for closure in solved.mobile_closures() {
        let site = ClosureSite::of(solved, closure);
        findings.add(site.span(solved), StructureFinding::Mobile(site));
    }
    !plan.loose.points.is_empty()
        || !plan.oversized.is_empty()
        || solved.mobile_closures().next().is_some()
}

fn misses_at_start<'p>(solved: &Solved<'p>) -> Vec<Miss<'p>> {
    let mut misses: Vec<Miss> = Vec::new();
    for failure in &solved.motion.assembled.failures {
        let Failure::Conflict { check, miss } = *failure else {
            continue;
        };
        let spare = &solved.plan.redundancies[check];
        match misses.last_mut() {
            // A pin has two residuals, which are the sides of its one miss.
            Some(last) if std::ptr::eq(last.spare, spare) => last.length = last.length.hypot(miss),
            _ => misses.push(Miss {
                spare,
                length: miss,
                moved: None,
            }),
        }
    }
    misses
}

/// A constraint that holds at the start must hold wherever a drive can go.
fn miss_in_motion<'p>(
    solved: &Solved,
    spare: &'p RedundantConstraint,
    findings: &mut Findings,
) -> Option<Miss<'p>> {
    let allowed = precision::REDUNDANCY_ALLOWANCE * solved.design.tolerance();
    let scale = RESIDUAL_SCALE * solved.design.size;
    for &residual in &spare.residuals {
        if solved.at_start(residual).is_none() {
            continue;
        }
        for drive in solved.plan.drives_behind(&[residual]) {
            let Some(track) = solved.motion.axis(drive) else {
                continue;
            };
            let range = range_to_prove(solved, drive, track);
            for which in Extreme::BOTH {
                let unproved_at = match solved
                    .reader(track, &[residual])
                    .extreme(which, range, scale)
                {
                    Ok(peak) if peak.value.abs() <= allowed => continue,
                    Ok(peak) => {
                        return Some(Miss {
                            spare,
                            length: peak.value,
                            moved: Some(At::one(drive, peak.at)),
                        });
                    }
                    Err(SearchError::Undefined(at) | SearchError::Unbounded(at)) => at,
                    Err(SearchError::Undecided(range)) => range.low,
                };
                let finding =
                    StructureFinding::UnprovedFit(spare.constraint, At::one(drive, unproved_at));
                findings.add(statement_of(solved.model, spare.constraint), finding);
            }
        }
    }
    None
}

/// An angle's whole motion; of a slide's, the part near the start and the stated travel.
fn range_to_prove(solved: &Solved, drive: DriveId, track: &Track) -> [f64; 2] {
    let (whole, path) = (track.whole_motion(), &track.path);
    if path.turns {
        return [whole.low, whole.high];
    }
    let mut near = Interval::around(path.start, SLIDE_EXTENT * path.scale);
    for end in solved.drives.travels[drive].known_ends() {
        near = near.hull(Interval::new(end, end));
    }
    [whole.low.max(near.low), whole.high.min(near.high)]
}

/// Returns all links that take part in a conflict.
fn report_conflicts(solved: &Solved, misses: Vec<Miss>, findings: &mut Findings) -> Vec<LinkId> {
    let mut in_conflict: Vec<LinkId> = Vec::new();
    for miss in misses {
        let mut links = solved.plan.links_behind(&miss.spare.residuals);
        links.extend(&miss.spare.links);
        links.sort_unstable();
        links.dedup();
        // What stands on a conflict is no second cause.
        if !links.iter().any(|link| in_conflict.contains(link)) {
            let conflict = conflict(solved, miss, &links);
            let span = statement_of(solved.model, conflict.last);
            findings.add(span, StructureFinding::Conflict(conflict));
        }
        in_conflict.extend(links);
        if findings.is_flooded() || in_conflict.len() > limits::LINKS {
            break;
        }
    }
    in_conflict
}

fn conflict(solved: &Solved, miss: Miss, links: &[LinkId]) -> Conflict {
    let (plan, spare) = (solved.plan, miss.spare.constraint);
    let drives = plan.drives_behind(&miss.spare.residuals);
    let mut parties: Vec<Constraint> = links.iter().copied().map(Constraint::Link).collect();
    parties.extend(drives.iter().copied().map(Constraint::Drive));
    for dyad in plan.dyads_behind(&miss.spare.residuals) {
        parties.extend(
            plan.closures[dyad]
                .sliders()
                .iter()
                .copied()
                .map(Constraint::Slider),
        );
    }
    parties.retain(|&party| party != spare);
    parties.push(spare);
    parties.sort_by_key(|&party| statement_of(solved.model, party));
    Conflict {
        last: parties.pop().unwrap_or(spare),
        others: parties,
        spare,
        miss: miss.length.abs(),
        fits_at_start: miss.moved.is_some(),
        at: miss.moved.unwrap_or_else(|| At::start(solved, &drives)),
    }
}

fn report_redundancy(solved: &Solved, findings: &mut Findings) {
    if !solved.motion.assembled.failures.is_empty() || findings.is_flooded() {
        return;
    }
    let mut reported = FxHashSet::default();
    for spare in &solved.plan.redundancies {
        let is_solved = spare
            .residuals
            .iter()
            .all(|&residual| !solved.design.value(residual).is_nan());
        let span = statement_of(solved.model, spare.constraint);
        if is_solved && reported.insert(span) {
            findings.add(span, StructureFinding::Redundant(spare.constraint));
        }
    }
}
