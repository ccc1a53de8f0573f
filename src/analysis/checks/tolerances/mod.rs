//! The design as it is built: with every part anywhere within its tolerance.
//!
//! The stage `tolerance` does the proving. A failure is never inferred from a bound: the proof only
//! proposes parts, and the ordinary checks must reject a design that is made of them.
//!
//! | File | Job |
//! |---|---|
//! | `trials` | Checks a design that is made of given parts. |
//! | `judge` | Proves the start, the travel, the assertions and the queries' bounds. |
//! | `tightening` | Looks for narrower tolerances that pass. |
//! | `sensitivity` | Ranks the tolerances by their share of each query's spread. |

mod judge;
mod sensitivity;
mod tightening;
mod trials;

use super::Checked;
use crate::analysis::Mechanism;
use crate::analysis::findings::{Advice, At, FailingParts, Finding, Findings, ToleranceFinding};
use crate::analysis::solved::Solved;
use crate::limits;
use crate::model::{Dimension, DriveId, Model, Tolerance, ToleranceId};
use crate::numeric::Interval;
use crate::solve::Settings;
use crate::text::Span;
use crate::tolerance::Nominal;
use judge::{Judge, Judgement};
use trials::Trials;

pub use judge::Bounds;
pub use sensitivity::{Sensitivity, Share};

/// What holds for all parts. It is empty where nothing could be proved.
#[derive(Default)]
pub struct AsBuilt {
    /// By query.
    pub bounds: Vec<Bounds>,
    /// By query, if they were asked for.
    pub sensitivities: Vec<Option<Sensitivity>>,
    /// The assertions that all parts meet.
    pub held: Vec<Span>,
}

/// `findings` are those of the nominal design, and get those of the tolerances added.
pub fn check(
    mechanism: &Mechanism,
    checked: &Checked,
    wants_sensitivity: bool,
    findings: &mut Findings,
) -> AsBuilt {
    let (solved, model) = (&checked.solved, checked.solved.model);
    let Some(ranges) = deviations(solved).filter(|_| is_sound(solved)) else {
        return AsBuilt::default();
    };
    if ranges.len() > limits::TOLERANCES {
        findings.add(first_tolerance(model), ToleranceFinding::TooMany);
        return AsBuilt::default();
    }
    let poses = checked.explored.poses.iter();
    let fits = checked.explored.fits.iter();
    let nominal = Nominal {
        machine: solved.machine(),
        model,
        motion: &solved.motion,
        settings: &solved.settings,
        poses: poses.map(|(&expr, at)| (expr, at.0.clone())).collect(),
        matched: fits
            .filter_map(|(&id, fit)| Some((id, fit.as_ref()?.poses())))
            .collect(),
        scale: &|dimension: Dimension| solved.scale(dimension),
    };
    let settings = Settings {
        start_turns: solved.design.turns(solved.plan),
        ..solved.settings.clone()
    };
    let trials = Trials::new(mechanism, &settings, findings);
    let judge = Judge::new(checked, &nominal, &trials);
    let judgement = judge.bound_everything(&ranges);

    // What is wrong with the nominal design comes first.
    if !findings.has_errors() {
        report_failures(&judge, &judgement, &ranges, findings);
        for doubt in judgement.doubts {
            findings.push(doubt);
        }
    }
    let sensitivities =
        wants_sensitivity.then(|| sensitivity::of_queries(checked, &trials, &ranges));
    AsBuilt {
        bounds: judgement.bounds,
        sensitivities: sensitivities.unwrap_or_default(),
        held: judgement.held,
    }
}

/// Whether the nominal design has a whole motion to start from.
fn is_sound(solved: &Solved) -> bool {
    let is_assembled = solved.is_whole() && solved.motion.assembled.failures.is_empty();
    solved.motion.has_start()
        && is_assembled
        && solved.design.faults.is_empty()
        && !solved.model.incomplete
}

/// By tolerance: what a part may be off by. `None` if one has an error.
fn deviations(solved: &Solved) -> Option<Vec<Interval>> {
    let range = |tolerance: &Tolerance| {
        let [plus, minus] = tolerance.amounts.map(|amount| solved.fixed(amount));
        let (plus, minus) = (plus?, minus?);
        let is_valid = plus >= 0.0 && minus >= 0.0 && (plus + minus).is_finite();
        is_valid.then(|| Interval::new(-minus, plus))
    };
    solved.model.tolerances.iter().map(range).collect()
}

/// Makes one finding for each place in the source where some parts fail.
fn report_failures(
    judge: &Judge,
    judgement: &Judgement,
    ranges: &[Interval],
    findings: &mut Findings,
) {
    let (solved, model) = (&judge.checked.solved, judge.checked.solved.model);
    let advice: Option<Advice> = match judgement.failures.first() {
        Some(first) if !solved.settings.is_brief => tightening::advice(judge, ranges, &first.parts),
        _ => None,
    };
    let mut reported: Vec<Span> = Vec::new();
    for failure in &judgement.failures {
        let Some((parts, fault)) = judge.trials.rounded(failure, ranges) else {
            continue;
        };
        let span = fault.finding.span;
        if reported.contains(&span) {
            continue;
        }
        reported.push(span);
        let made = deviating(model, &parts).into_iter().map(|id| {
            let nominal = solved
                .design
                .formula(solved.plan, model.tolerances[id].nominal);
            (id, nominal + parts[id.index()])
        });
        let failing = FailingParts {
            made: made.collect(),
            fault: fault.finding,
            size: fault.size,
            start: At::start(solved, &Vec::<DriveId>::from_iter(model.inputs().keys())),
            advice: advice.clone(),
        };
        findings.push(Finding::new(
            span,
            ToleranceFinding::Fails(Box::new(failing)),
        ));
    }
}

/// The tolerances that these parts make use of, in the order of the file.
fn deviating(model: &Model, parts: &[f64]) -> Vec<ToleranceId> {
    let mut ids = in_file_order(model);
    ids.retain(|id| parts[id.index()] != 0.0);
    ids
}

fn in_file_order(model: &Model) -> Vec<ToleranceId> {
    let mut ids: Vec<ToleranceId> = model.tolerances.keys().collect();
    ids.sort_by_key(|&id| model.tolerances[id].span);
    ids
}

/// The place for a finding about all tolerances together.
fn first_tolerance(model: &Model) -> Span {
    let spans = model.tolerances.iter().map(|tolerance| tolerance.span);
    spans.min().unwrap_or_default()
}
