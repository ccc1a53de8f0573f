//! Quick fixes. Each is applied to a copy of the text, and offered only if its finding then goes.

use super::{Attempts, Fix, loose, resizing, statements};
use crate::analysis::findings::{
    Advice, AssemblyFinding, DimensionFinding, Finding, FindingKind, ObstacleKind,
    StructureFinding, ToleranceFinding, TravelFinding, TriangleFlaw, TriangleName,
};
use crate::analysis::wording;
use crate::analysis::{Analysis, Detail, Mechanism, Study};
use crate::diagnostic::{Code, Remedy, Severity};
use crate::text::{Span, edited, line_end, list, quoted};

/// What is still wrong once a fix is applied. Fewer is better, and errors count first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Faults {
    errors: usize,
    warnings: usize,
}

/// The fixes of the analysis's diagnostic with this index. Those that leave fewer errors come first.
pub fn fixes(study: &Study, diagnostic: usize) -> Vec<Fix> {
    let finding = &study.analysis.findings[diagnostic];
    let proposals = proposals(study, finding).into_iter();
    let mut fixes: Vec<(Faults, Fix)> = proposals
        .filter_map(|attempts| best_of(study, finding, attempts))
        .collect();
    fixes.sort_by_key(|(faults, _)| faults.errors);
    fixes.into_iter().map(|(_, fix)| fix).collect()
}

/// An `assert` that pins the query at `place` to its present value, if that makes no error.
pub fn pin(study: &Study, place: Span) -> Option<Fix> {
    let fix = statements::pin(study, place)?;
    let after = analysis_after(study, &fix, Detail::Nominal);
    (after.count(Severity::Error) <= study.analysis.count(Severity::Error)).then_some(fix)
}

/// All that might mend a finding.
fn proposals(study: &Study, finding: &Finding) -> Vec<Attempts> {
    match &finding.kind {
        FindingKind::Text(diagnostic) => {
            let remedies = diagnostic.remedies.iter();
            each_alone(remedies.filter_map(|remedy| remedy_in_text(study, remedy, finding.span)))
        }
        FindingKind::Dimension(found) => for_dimension(study, found, finding.span),
        FindingKind::Structure(StructureFinding::Loose) => each_alone(holding(study)),
        FindingKind::Assembly(found) => for_assembly(study, found, finding.span),
        FindingKind::Travel(found) => for_travel(study, found, finding.span),
        FindingKind::Tolerance(found) => each_alone(tightening(study, found)),
        FindingKind::UnusedAllow(_) => each_alone(statements::remove(study.source, finding.span)),
        FindingKind::FirstLeftOut(first) if !first.is_error() => proposals(study, first),
        _ => Vec::new(),
    }
}

fn remedy_in_text(study: &Study, remedy: &Remedy, place: Span) -> Option<Fix> {
    match remedy {
        Remedy::Replace(span, text) => Some(Fix::new(
            format!("Write {}", quoted(text)),
            *span,
            text.clone(),
        )),
        Remedy::Add(statement) => statements::add(study.source, statement),
        Remedy::Remove => statements::remove(study.source, place),
    }
}

fn for_dimension(study: &Study, finding: &DimensionFinding, place: Span) -> Vec<Attempts> {
    match finding {
        DimensionFinding::OpenSides(triangle, [short, middle, long]) => {
            // A side closes a triangle between the difference and the sum of the other two. Each
            // range starts at the end that is nearer to the side as it is.
            let closing = [
                (
                    long,
                    [middle.length + short.length, middle.length - short.length],
                ),
                (
                    middle,
                    [long.length - short.length, long.length + short.length],
                ),
                (
                    short,
                    [long.length - middle.length, long.length + middle.length],
                ),
            ];
            each_alone(closing.map(|(side, range)| {
                let name = wording::side_name(&study.words, *triangle, side.index);
                resizing::side(study, &name, side.expr, range)
            }))
        }
        DimensionFinding::Triangle(triangle, flaw) => match **flaw {
            TriangleFlaw::ShortSide { side, needed, .. } => {
                let name =
                    wording::side_name(&study.words, TriangleName::Stated(triangle.id), side);
                let expr = study.model.triangles[triangle.id].given[side];
                each_alone(
                    expr.map(|expr| resizing::side(study, &name, expr, [needed, 2.0 * needed])),
                )
            }
            TriangleFlaw::Unfit { .. } => flip_or_remove(study, place),
            TriangleFlaw::Ambiguous { angle, .. } => add_one_of(
                study,
                wording::triangle_branch_statement(&study.words, triangle.id, angle),
            ),
            TriangleFlaw::NoThirdSide | TriangleFlaw::NoThirdAngle { .. } => Vec::new(),
        },
        _ => Vec::new(),
    }
}

fn for_assembly(study: &Study, finding: &AssemblyFinding, place: Span) -> Vec<Attempts> {
    match finding {
        AssemblyFinding::OpenDyad(dyad) => resizing::close_dyad(study, dyad),
        AssemblyFinding::ImpossibleGroup(group, _) => {
            resizing::vary_lengths(study, group.id, "so that the group can be assembled")
        }
        AssemblyFinding::UnfitBranch { .. } => flip_or_remove(study, place),
        AssemblyFinding::Ambiguous(open) => {
            let forms = open.branches.iter();
            add_one_of(
                study,
                forms.map(|&form| wording::branch_statement(&study.words, open, form)),
            )
        }
        AssemblyFinding::UnfinishedChoice(_) | AssemblyFinding::UnfinishedComparison(_) => {
            Vec::new()
        }
    }
}

fn for_travel(study: &Study, finding: &TravelFinding, place: Span) -> Vec<Attempts> {
    match finding {
        TravelFinding::Obstacle(obstacle) => {
            let (ObstacleKind::Limit { .. }, Some(drive), Some((_, goal))) =
                (&obstacle.kind, obstacle.along, obstacle.goal.single())
            else {
                return Vec::new();
            };
            let mut proposals = resizing::free_travel(study, drive, goal);
            if study.model.drives[drive].statement == place {
                proposals.extend(each_alone(resizing::shorten_travel(study, drive)));
            }
            proposals
        }
        TravelFinding::ChangePoint(..) => {
            add_one_of(study, [wording::ALLOW_CHANGE_POINT.to_owned()])
        }
        _ => Vec::new(),
    }
}

fn holding(study: &Study) -> Option<Fix> {
    let added = loose::holding_statements(study)?;
    Some(Fix {
        title: format!("Add {}", list(added.iter().map(|it| quoted(it)), "and")),
        ..statements::add(study.source, &added.join(line_end(study.source)))?
    })
}

fn tightening(study: &Study, finding: &ToleranceFinding) -> Option<Fix> {
    let ToleranceFinding::Fails(failing) = finding else {
        return None;
    };
    let Advice::Tighten(narrowed) = failing.advice.as_ref()? else {
        return None;
    };
    let edits = narrowed.iter().map(|&(id, range)| {
        let tolerance = &study.model.tolerances[id];
        (tolerance.span, wording::written_tolerance(tolerance, range))
    });
    Some(Fix {
        title: "Tighten the tolerances".to_owned(),
        edits: edits.collect(),
    })
}

fn flip_or_remove(study: &Study, branch: Span) -> Vec<Attempts> {
    let flips = statements::flips(study, branch).into_iter();
    each_alone(flips.chain(statements::remove(study.source, branch)))
}

fn add_one_of(study: &Study, texts: impl IntoIterator<Item = String>) -> Vec<Attempts> {
    let texts = texts.into_iter();
    each_alone(texts.filter_map(|statement| statements::add(study.source, &statement)))
}

/// Fixes that do different things, so that each one that works is offered.
fn each_alone(fixes: impl IntoIterator<Item = Fix>) -> Vec<Attempts> {
    fixes.into_iter().map(|fix| vec![fix]).collect()
}

fn best_of(study: &Study, finding: &Finding, attempts: Attempts) -> Option<(Faults, Fix)> {
    let mut best: Option<(Faults, Fix)> = None;
    for fix in attempts {
        let Some(faults) = faults_after(study, finding, &fix) else {
            continue;
        };
        if best.as_ref().is_none_or(|(least, _)| faults < *least) {
            best = Some((faults, fix));
        }
        if faults == Faults::default() {
            break;
        }
    }
    best
}

/// `None` if the fix does not do its job.
fn faults_after(study: &Study, finding: &Finding, fix: &Fix) -> Option<Faults> {
    let detail = match finding.code() {
        Code::FailsInTolerance => Detail::Verdict,
        _ => Detail::Nominal,
    };
    let after = analysis_after(study, fix, detail);
    let start = moved_by(fix, finding.span.start);
    // A new length may move the squiggle, as from a drawn link's name to its length.
    let remains = after.findings.iter().any(|each| {
        let is_in_same_place = each.code() == finding.code() && each.span.start == start;
        is_in_same_place || each.is_same_failure_to_close(finding)
    });
    // A finding also goes if its statement can no longer be read.
    let unreadable = |analysis: &Analysis| {
        let findings = analysis.findings.iter();
        findings.filter(|each| each.code() == Code::Syntax).count()
    };
    (!remains && unreadable(&after) <= unreadable(&study.analysis)).then(|| Faults {
        errors: after.count(Severity::Error),
        warnings: after.count(Severity::Warning),
    })
}

/// Where a byte of the text lies once the fix is applied.
fn moved_by(fix: &Fix, offset: usize) -> usize {
    let earlier = fix.edits.iter().filter(|(span, _)| span.end <= offset);
    earlier.fold(offset, |offset, (span, text)| {
        offset + text.len() - (span.end - span.start)
    })
}

fn analysis_after(study: &Study, fix: &Fix, detail: Detail) -> Analysis {
    let mechanism = Mechanism::compile(&edited(study.source, &fix.edits));
    mechanism.design().evaluate_in(detail)
}
