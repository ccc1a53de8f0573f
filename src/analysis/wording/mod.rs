//! Words each finding as a diagnostic, and the facts of the summary as lines.
//!
//! Nothing here solves or searches: all numbers come with the finding. A message is one short
//! statement in lower case. The help then gives the numbers behind it, and last the remedy.

mod assembly;
mod assertions;
mod dimensions;
mod drives;
mod names;
mod structure;
pub mod summary;
mod tolerances;
mod travel;
mod values;

use super::findings::{Finding, FindingKind};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::text::Span;

pub use assembly::branch_statement;
pub use dimensions::{side_name, triangle_branch_statement};
pub use names::Words;
pub use tolerances::written_tolerance;
pub use travel::ALLOW_CHANGE_POINT;

pub fn diagnostic(words: &Words, finding: &Finding) -> Diagnostic {
    let head = Head {
        code: finding.code(),
        span: finding.span,
    };
    match &finding.kind {
        FindingKind::Text(diagnostic) => diagnostic.clone(),
        FindingKind::Drive(drive, fault) => drives::word(words, head, *drive, *fault),
        FindingKind::Dimension(finding) => dimensions::word(words, head, finding),
        FindingKind::Structure(finding) => structure::word(words, head, finding),
        FindingKind::Assembly(finding) => assembly::word(words, head, finding),
        FindingKind::Travel(finding) => travel::word(words, head, finding),
        FindingKind::Value(finding) => values::word(words, head, finding),
        FindingKind::Assertion(finding) => assertions::word(words, head, finding),
        FindingKind::Tolerance(finding) => tolerances::word(words, head, finding),
        FindingKind::UnusedAllow(code) => head
            .says(format!("there is no `{}` to allow", code.name()))
            .with_help("remove the line"),
        FindingKind::FirstLeftOut(first) => {
            let note = format!("no more than {} diagnostics are shown", limits::DIAGNOSTICS);
            if first.is_error() {
                head.says(note)
            } else {
                diagnostic(words, first).with_help(note)
            }
        }
    }
}

/// What a finding settles of its diagnostic before any word is chosen.
#[derive(Clone, Copy)]
struct Head {
    code: Code,
    span: Span,
}

impl Head {
    fn says(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.code, self.span, message)
    }
}
