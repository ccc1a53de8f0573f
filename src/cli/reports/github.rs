//! Workflow commands, which GitHub Actions shows as annotations.

use super::{Location, with_help};
use crate::cli::files::Results;
use crate::diagnostic::{Diagnostic, Severity};
use crate::text::LineIndex;

pub fn annotations(results: &Results) -> String {
    let mut text = String::new();
    for failure in &results.failures {
        text += &format!("::error::{}\n", escaped(failure));
    }
    for report in &results.reports {
        let lines = LineIndex::new(&report.source);
        for diagnostic in report.analysis.diagnostics() {
            text += &annotation(&report.path, diagnostic, &lines);
        }
    }
    text
}

fn annotation(path: &str, diagnostic: &Diagnostic, lines: &LineIndex) -> String {
    let Location {
        line,
        column,
        end_line,
        end_column,
    } = Location::of(diagnostic.span, lines);
    let level = match diagnostic.severity() {
        Severity::Info => "notice",
        severity => severity.name(),
    };
    // In a property, a colon or a comma would end the value.
    let file = escaped(path).replace(':', "%3A").replace(',', "%2C");
    let mut properties = format!("file={file},line={line},endLine={end_line}");
    // GitHub takes columns only within one line.
    if line == end_line {
        properties += &format!(",col={column},endColumn={end_column}");
    }
    // The job's log shows the message and none of the properties, so it must say where the fault is.
    let (code, text) = (diagnostic.code(), with_help(diagnostic));
    let message = escaped(&format!("{path}:{line}:{column}: {code}: {text}"));
    format!("::{level} {properties},title={code}::{message}\n")
}

/// Keeps a text on the command's one line.
fn escaped(text: &str) -> String {
    text.replace('%', "%25")
        .replace('\r', "%0D")
        .replace('\n', "%0A")
}
