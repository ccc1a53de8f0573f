//! Which findings are shown: not those that the file allows, and no more than the limit.

use std::cmp::Reverse;

use super::findings::{Finding, FindingKind};
use crate::diagnostic::Code;
use crate::limits;
use crate::model::Model;

/// In the order of the file. `skips_tolerances` says that the file has some that were not checked.
pub fn shown(model: &Model, mut findings: Vec<Finding>, skips_tolerances: bool) -> Vec<Finding> {
    apply_allows(model, &mut findings, skips_tolerances);
    if findings.len() > limits::DIAGNOSTICS {
        // Errors are kept first, so that the verdict stands.
        findings.sort_by_key(|each| (Reverse(each.severity()), each.span.start));
        let first = findings.drain(limits::DIAGNOSTICS..).next();
        findings.extend(
            first.map(|first| Finding::new(first.span, FindingKind::FirstLeftOut(Box::new(first)))),
        );
    }
    findings.sort_by_key(|each| each.span.start);
    findings
}

/// Drops what an `allow` names, and remarks on each `allow` that drops nothing.
fn apply_allows(model: &Model, findings: &mut Vec<Finding>, skips_tolerances: bool) {
    let mut allowed = model.allowed.clone();
    // `allow unused` comes last, as it also covers an unneeded `allow`.
    allowed.sort_by_key(|&(code, span)| (code == Code::Unused, span));
    // After an error the warning may be missing only because the checks did not get that far.
    let is_complete = !findings.iter().any(Finding::is_error);
    for (code, span) in allowed.into_iter().take(limits::DIAGNOSTICS) {
        let before = findings.len();
        findings.retain(|each| each.code() != code);
        let may_be_needed = skips_tolerances && matches!(code, Code::Undecided | Code::LooseBound);
        if findings.len() == before && is_complete && !may_be_needed {
            findings.push(Finding::new(span, FindingKind::UnusedAllow(code)));
        }
    }
}
