//! Workflow commands, which GitHub Actions shows as annotations.

use super::{Place, with_help};
use crate::cli::files::Findings;
use crate::diagnostic::Severity;
use crate::text::LineIndex;

pub fn annotations(findings: &Findings) -> String {
    let mut text: String = findings
        .failures
        .iter()
        .map(|failure| format!("::error::{}\n", data(failure)))
        .collect();
    for report in &findings.reports {
        let (lines, file) = (
            LineIndex::new(&report.source),
            data(&report.path).replace(':', "%3A").replace(',', "%2C"),
        );
        for diagnostic in report.analysis.diagnostics() {
            let Place {
                line,
                column,
                end_line,
                end_column,
            } = Place::of(diagnostic.span, &lines);
            let level = if diagnostic.severity() == Severity::Info {
                "notice"
            } else {
                diagnostic.severity().name()
            };
            // GitHub takes columns only within one line.
            let columns = if line == end_line {
                format!(",col={column},endColumn={end_column}")
            } else {
                String::new()
            };
            // The job's log shows the message and none of the properties, so it must say where the fault is.
            let title = diagnostic.code();
            let message = data(&format!(
                "{}:{line}:{column}: {title}: {}",
                report.path,
                with_help(diagnostic)
            ));
            text += &format!(
                "::{level} file={file},line={line},endLine={end_line}{columns},title={title}::{message}\n"
            );
        }
    }
    text
}

fn data(text: &str) -> String {
    text.replace('%', "%25")
        .replace('\r', "%0D")
        .replace('\n', "%0A")
}
