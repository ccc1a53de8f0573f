//! Whether the start pose assembles, and in just one way that fits the file.

use crate::analysis::findings::{
    AmbiguousClosure, AssemblyFinding, At, BranchForm, ClosingRanges, ClosureSite, Findings, Flat,
    OpenDyad, TravelFinding,
};
use crate::analysis::solved::{Solved, what_if};
use crate::limits;
use crate::model::{BranchRule, DriveId, Model, PointId};
use crate::motion::End;
use crate::numeric::Interval;
use crate::solve::{Alternatives, Ambiguity, ClosureId, ClosureKind, Failure, GaveUp};

/// Finding out where a dyad does close costs a search of the motion, so only the first get one.
const MOST_SEARCHED: usize = 16;
/// A group may have dozens of assemblies. So many are offered.
const MOST_BRANCHES: usize = 12;

pub fn check(solved: &Solved, source: &str, findings: &mut Findings) {
    let failures = solved.motion.assembled.failures.iter();
    for (count, failure) in failures.enumerate().take(limits::DIAGNOSTICS) {
        match *failure {
            Failure::Infeasible { closure, margin } => {
                let wants_advice = count < MOST_SEARCHED && !solved.settings.is_brief;
                if let Some(dyad) = open_dyad(solved, closure, margin, wants_advice) {
                    findings.add(
                        dyad.closure.span(solved),
                        AssemblyFinding::OpenDyad(Box::new(dyad)),
                    );
                }
            }
            Failure::Impossible(closure) => {
                let site = ClosureSite::of(solved, closure);
                let drives = solved.plan.drives_behind(&solved.plan.conditions(closure));
                let at = At::start(solved, &drives);
                findings.add(
                    site.span(solved),
                    AssemblyFinding::ImpossibleGroup(site, at),
                );
            }
            Failure::Unfit(branch) if !solved.is_unsound => {
                report_unfit(solved.model, source, branch, findings);
            }
            // These are findings of the structure, or follow from one.
            Failure::Unfit(_) | Failure::Mobile(_) | Failure::Conflict { .. } => {}
        }
    }
    if !solved.is_unsound {
        check_choice(solved, findings);
        check_way_from_drawing(solved, findings);
    }
}

/// Whether the file singles out one assembly.
fn check_choice(solved: &Solved, findings: &mut Findings) {
    let (model, assembled) = (solved.model, &solved.motion.assembled);
    if let Some(gave_up) = assembled.gave_up {
        let (GaveUp::Choosing(closure) | GaveUp::Comparing(closure)) = gave_up;
        let site = ClosureSite::of(solved, closure);
        let span = site.span(solved);
        let finding = match gave_up {
            GaveUp::Choosing(_) => AssemblyFinding::UnfinishedChoice(site),
            GaveUp::Comparing(_) => AssemblyFinding::UnfinishedComparison(site),
        };
        findings.add(span, finding);
    }
    let ambiguities = assembled.ambiguities.iter();
    let described = ambiguities.filter_map(|ambiguity| ambiguous(solved, ambiguity));
    for open in described.take(2 * limits::DIAGNOSTICS) {
        let span = match open.slider {
            Some(slider) => model.sliders[slider].statement,
            None => model.points[open.point].span,
        };
        findings.add(span, AssemblyFinding::Ambiguous(open));
    }
}

/// A drawing shows the assembly in its own pose, from which it has to get to the start.
fn check_way_from_drawing(solved: &Solved, findings: &mut Findings) {
    let Some((track, end)) = &solved.motion.stuck else {
        return;
    };
    if !solved.motion.assembled.failures.is_empty() {
        return;
    }
    let limit = match *end {
        End::Limit(limit) => Some(Flat::at(solved, limit)),
        _ => None,
    };
    let (drive, at) = (
        track.path.drive.unwrap_or(DriveId::FIRST),
        At::on(track, end.at()),
    );
    findings.add(
        solved.model.drives[drive].statement,
        TravelFinding::StuckDrawing { at, limit },
    );
}

/// `None` if another fault has since taken away what the dyad stands on.
fn open_dyad(solved: &Solved, id: ClosureId, index: usize, wants_advice: bool) -> Option<OpenDyad> {
    let (closure, design) = (&solved.plan.closures[id], &solved.design);
    let margin = &closure.margins[index];
    let gap = Some(margin.gap_in(&design.values)).filter(|gap| !gap.is_nan())?;
    let reach = design.value(margin.reach).abs();
    let distance = margin.span(design.value(margin.node), reach);
    let first_arm_range = match closure.kind {
        ClosureKind::Pins { arms, .. } if distance > design.tolerance() => {
            let second = design.value(arms[1].length);
            Some([(distance - second).abs(), distance + second])
        }
        _ => None,
    };
    let drives = solved.plan.drives_behind(&[margin.node]);
    let closes = match drives.first() {
        Some(&drive) if wants_advice && closure.has_branches() => closing_ranges(solved, id, drive),
        _ => None,
    };
    Some(OpenDyad {
        closure: ClosureSite::of(solved, id),
        margin: index,
        at: At::start(solved, &drives),
        distance,
        reach,
        gap,
        first_arm_range,
        closes,
    })
}

fn closing_ranges(solved: &Solved, closure: ClosureId, drive: DriveId) -> Option<ClosingRanges> {
    let path = &solved.motion.axis(drive)?.path;
    let before = what_if::motion_before_failure(solved, closure, path);
    if before.ends.iter().any(|end| !end.is_natural()) {
        return None;
    }
    let mut ranges = what_if::closing_ranges(solved, closure, &before, before.whole_motion())?;
    if let Some(period) = before.period() {
        // Each goes on the turn that is nearest to the start.
        for range in &mut ranges {
            let (ahead, behind) = (range.low - path.start, path.start + period - range.high);
            if ahead > behind + path.slack() {
                *range = Interval::new(range.low - period, range.high - period);
            }
        }
        ranges.sort_by(|a, b| a.low.total_cmp(&b.low));
    }
    Some(ClosingRanges { drive, ranges })
}

fn report_unfit(model: &Model, source: &str, branch: usize, findings: &mut Findings) {
    let branch = &model.branches[branch];
    let subject = subject_of(model, branch.rule);
    let others = model
        .branches
        .iter()
        .filter(|other| other.statement != branch.statement);
    let rivals = others.filter(|other| subject_of(model, other.rule) == subject);
    let finding = AssemblyFinding::UnfitBranch {
        statement: branch.statement.of(source).to_owned(),
        rivals: rivals.map(|rival| rival.statement).collect(),
    };
    findings.add(branch.statement, finding);
}

/// The joint whose place a `branch` decides.
fn subject_of(model: &Model, rule: BranchRule) -> Option<PointId> {
    match rule {
        BranchRule::Beside { point, .. }
        | BranchRule::FourBar { point, .. }
        | BranchRule::Height { point, .. }
        | BranchRule::Near { point, .. } => Some(point),
        BranchRule::Slide { slider, .. } => Some(model.sliders[slider].guide?.point),
        BranchRule::UnknownFor(_) | BranchRule::UnknownOn(_) => None,
    }
}

/// `None` if an error has taken a value away in one of the solutions.
fn ambiguous(solved: &Solved, ambiguity: &Ambiguity) -> Option<AmbiguousClosure> {
    let id = ambiguity.closure;
    // The first solution is the one that is taken, and a dyad's other one has the other sign.
    let takes_positive = solved.motion.assembled.assembly.sign(id) == Some(1.0);
    let signs = (0..).map(|rank| takes_positive == (rank == 0));
    let mut branches: Vec<BranchForm> = match ambiguity.alternatives.as_ref()? {
        Alternatives::Points(places) => signs
            .zip(places)
            .map(|(is_positive, &at)| branch_form(solved, id, is_positive, at))
            .collect(),
        Alternatives::Slides(slides) => signs
            .zip(slides)
            .map(|(ahead, &slide)| BranchForm::Lever { ahead, slide })
            .collect(),
    };
    let count = branches.len();
    branches.truncate(MOST_BRANCHES);
    Some(AmbiguousClosure {
        point: ambiguity.point,
        slider: match solved.plan.closures[id].kind {
            ClosureKind::Slide { slider, .. } | ClosureKind::Lever { slider, .. } => Some(slider),
            _ => None,
        },
        count,
        branches,
    })
}

/// The plainest `branch` that picks the solution with this sign, which has the joint `at` a place.
fn branch_form(solved: &Solved, id: ClosureId, is_positive: bool, at: [f64; 2]) -> BranchForm {
    let closure = &solved.plan.closures[id];
    match closure.kind {
        ClosureKind::Pins { joint, arms } if arms.iter().all(|arm| arm.end == joint) => {
            let line = arms.map(|arm| arm.centre);
            let four_bar = solved.plan.four_bar_at(solved.model, joint);
            if four_bar.is_some_and(|found| line.contains(&found.points[1])) {
                let open = is_positive == (closure.default_sign > 0.0);
                BranchForm::FourBar { open, at }
            } else {
                BranchForm::Beside {
                    line,
                    left: is_positive,
                    at,
                }
            }
        }
        ClosureKind::Slide { .. } => BranchForm::Slide {
            ahead: is_positive,
            at,
        },
        _ => BranchForm::Near(at),
    }
}
