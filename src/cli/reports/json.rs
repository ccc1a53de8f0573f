//! The JSON report of `check` and `eval`. Its fields are a contract: add to them, never change one.

use serde::Serialize;

use super::Location;
use crate::analysis::{Sensitivity, Summary};
use crate::cli::source::Report;
use crate::diagnostic::Diagnostic;
use crate::text::{LineIndex, Span};

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    files: Vec<File<'a>>,
}

#[derive(Serialize)]
struct File<'a> {
    path: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    summary: Option<&'a Summary>,
    queries: Vec<Query<'a>>,
    diagnostics: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Query<'a> {
    name: &'a str,
    value: Option<f64>,
    /// This and the next two are left out in a file without tolerances. A bound that could not be
    /// proved is `null`.
    #[serde(skip_serializing_if = "Option::is_none")]
    low: Option<Option<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    high: Option<Option<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    loose: Option<bool>,
    unit: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    sensitivity: Option<&'a Sensitivity>,
}

#[derive(Serialize)]
struct Entry<'a> {
    code: &'static str,
    severity: &'static str,
    message: &'a str,
    help: Option<&'a str>,
    #[serde(flatten)]
    place: Location,
    at: &'a [f64],
    labels: Vec<Label<'a>>,
}

#[derive(Serialize)]
struct Label<'a> {
    message: &'a str,
    #[serde(flatten)]
    place: Location,
}

pub fn report(reports: &[Report]) -> String {
    let document = Document {
        version: 1,
        files: reports.iter().map(file).collect(),
    };
    serde_json::to_string_pretty(&document).expect("the report has only string keys") + "\n"
}

fn file(report: &Report) -> File<'_> {
    let (analysis, lines) = (&report.analysis, LineIndex::new(&report.source));
    let queries = analysis.queries().iter().map(|query| Query {
        name: query.name(),
        value: query.value(),
        low: analysis.has_tolerances.then(|| query.low()),
        high: analysis.has_tolerances.then(|| query.high()),
        loose: analysis.has_tolerances.then(|| query.has_loose_bounds()),
        unit: query.unit(),
        sensitivity: query.sensitivity.as_ref(),
    });
    let diagnostics = analysis
        .diagnostics()
        .iter()
        .map(|diagnostic| entry(diagnostic, &lines))
        .collect();
    File {
        path: &report.path,
        summary: analysis.summary.as_ref(),
        queries: queries.collect(),
        diagnostics,
    }
}

fn entry<'a>(diagnostic: &'a Diagnostic, lines: &LineIndex) -> Entry<'a> {
    let place = |span: Span| Location::of(span, lines);
    Entry {
        code: diagnostic.code(),
        severity: diagnostic.severity().name(),
        message: diagnostic.message(),
        help: diagnostic.help(),
        place: place(diagnostic.span),
        at: diagnostic.at(),
        labels: diagnostic
            .labels
            .iter()
            .map(|(span, message)| Label {
                message,
                place: place(*span),
            })
            .collect(),
    }
}
