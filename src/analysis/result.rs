//! What an evaluation gives: the queries' values, and the diagnostics.

use super::checks::tolerances::Bounds;
use super::findings::{Finding, FindingKind, ToleranceFinding};
use super::wording::{self, Words};
use super::{Sensitivity, Summary};
use crate::diagnostic::{Diagnostic, Severity};
use crate::model::ToleranceId;
use crate::text::{Span, fixed};

/// A value below this is zero with rounding, and gets no further decimals.
const ZERO: f64 = 1e-9;

/// All that was found out about one design.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    pub(super) queries: Vec<Query>,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// What each of the diagnostics says, as data.
    pub(super) findings: Vec<Finding>,
    pub(super) points: Vec<(String, [f64; 2])>,
    pub(crate) summary: Option<Summary>,
    /// The assertions that hold, in the order of the file.
    pub(crate) held: Vec<Span>,
    pub(crate) has_tolerances: bool,
}

/// The result of a `query` statement.
#[derive(Clone, Debug)]
pub struct Query {
    pub(super) name: String,
    pub(super) value: Option<f64>,
    pub(super) unit: String,
    pub(super) bounds: Bounds,
    pub(crate) sensitivity: Option<Sensitivity>,
}

impl Analysis {
    /// In the order of the file.
    pub fn queries(&self) -> &[Query] {
        &self.queries
    }

    /// The value of the query with this name, if there is one and it has a value.
    pub fn value(&self, name: &str) -> Option<f64> {
        self.queries.iter().find(|query| query.name == name)?.value
    }

    /// In the order of the file.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.count(Severity::Error) > 0
    }

    /// Where a point or a marker lies in the start pose, as `[x, y]` in the file's length unit.
    pub fn position(&self, point: &str) -> Option<[f64; 2]> {
        let (_, at) = self.points.iter().find(|(name, _)| name == point)?;
        Some(*at)
    }

    /// For a file or a row of a table that gives no design at all.
    pub(crate) fn of_error(error: Diagnostic) -> Analysis {
        Analysis {
            findings: vec![Finding::in_text(error.clone())],
            diagnostics: vec![error],
            ..Analysis::default()
        }
    }

    /// Words the findings. Of neighbours that read the same, as when two queries use one formula
    /// that has no value, only the first stays.
    pub(super) fn of_findings(words: &Words, findings: Vec<Finding>) -> Analysis {
        let mut analysis = Analysis::default();
        for finding in findings {
            let diagnostic = wording::diagnostic(words, &finding);
            if analysis.diagnostics.last() != Some(&diagnostic) {
                analysis.diagnostics.push(diagnostic);
                analysis.findings.push(finding);
            }
        }
        analysis
    }

    /// For each set of parts that fails: the dimensions that are not nominal, as they are made.
    pub(crate) fn failing_parts(&self) -> impl Iterator<Item = &[(ToleranceId, f64)]> {
        self.findings
            .iter()
            .filter_map(|finding| match &finding.kind {
                FindingKind::Tolerance(ToleranceFinding::Fails(parts)) => Some(&parts.made[..]),
                _ => None,
            })
    }

    /// What `check --deny-warnings` objects to.
    pub(crate) fn objections(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics
            .iter()
            .filter(|each| each.severity() > Severity::Info)
    }

    pub(crate) fn count(&self, severity: Severity) -> usize {
        let diagnostics = self.diagnostics.iter();
        diagnostics
            .filter(|each| each.severity() == severity)
            .count()
    }
}

impl Query {
    /// As written in the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// In [`Query::unit`], and always finite. `None` where a diagnostic took it away.
    pub fn value(&self) -> Option<f64> {
        self.value
    }

    /// No parts within the file's tolerances give less. `None` if it has none, or no bound was
    /// proved.
    pub fn low(&self) -> Option<f64> {
        self.bounds.low
    }

    /// As [`Query::low`]: no parts give more.
    pub fn high(&self) -> Option<f64> {
        self.bounds.high
    }

    /// Whether [`Query::low`] or [`Query::high`] is only an outer bound: proved, but perhaps not
    /// reached by any parts.
    pub fn has_loose_bounds(&self) -> bool {
        self.bounds.is_loose
    }

    /// Such as `mm` or `deg/s`; empty for a plain number.
    pub fn unit(&self) -> &str {
        &self.unit
    }

    /// With four decimals, or as many as show four digits of a small value. A count has none.
    pub(crate) fn in_a_table(&self, value: Option<f64>) -> String {
        let Some(value) = value else {
            return "none".to_owned();
        };
        let decimals = if value.fract() == 0.0 && self.unit().is_empty() {
            0
        } else if value.abs() < ZERO {
            4
        } else {
            (3.0 - value.abs().log10().floor()).max(4.0) as usize
        };
        fixed(value, decimals)
    }

    /// What follows the bounds wherever they are shown as text.
    pub(crate) fn mark_of_bounds(&self) -> &'static str {
        if self.has_loose_bounds() {
            ", not tight"
        } else {
            ""
        }
    }
}
