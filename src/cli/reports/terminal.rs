//! Diagnostics for a terminal.

use miette::{GraphicalReportHandler, GraphicalTheme};

use super::excerpt::Excerpt;
use crate::cli::source::Report;
use crate::diagnostic::{Diagnostic, Severity};
use crate::text::{Encoding, LineIndex};

/// One line for each.
pub fn concise(report: &Report) -> String {
    let lines = LineIndex::new(&report.source);
    let line =
        |each: &Diagnostic| format!("{}: {}\n", location(report, &lines, each), heading(each));
    report.analysis.diagnostics().iter().map(line).collect()
}

/// Each with the lines of the source that it labels, and its help.
pub fn full(report: &Report, color: bool) -> String {
    let lines = LineIndex::new(&report.source);
    let theme = if color {
        GraphicalTheme::unicode()
    } else {
        GraphicalTheme::unicode_nocolor()
    };
    let handler = GraphicalReportHandler::new_themed(theme)
        .with_context_lines(0)
        .with_wrap_lines(false)
        .with_links(false);
    let mut text = String::new();
    for diagnostic in report.analysis.diagnostics() {
        let (paint, plain) = match diagnostic.severity() {
            _ if !color => ("", ""),
            Severity::Error => ("\x1b[1;31m", "\x1b[0m"),
            Severity::Warning => ("\x1b[1;33m", "\x1b[0m"),
            Severity::Info => ("\x1b[1;36m", "\x1b[0m"),
        };
        text += &format!("{paint}{}{plain}\n", heading(diagnostic));
        let excerpt = Excerpt::new(report, &lines, diagnostic);
        let mut snippet = String::new();
        if report.source.is_empty() || handler.render_report(&mut snippet, &excerpt).is_err() {
            text += &format!("  in {}\n", report.path);
        }
        // The first line is miette's own heading, which has no place for the code beside the message.
        text.extend(
            snippet
                .lines()
                .skip(1)
                .flat_map(|line| [line.trim_end(), "\n"]),
        );
        let help = diagnostic.help().unwrap_or_default();
        for (count, line) in help.lines().enumerate() {
            let margin = if count == 0 { "help:" } else { "     " };
            text += &format!("  {margin} {line}\n");
        }
        text.push('\n');
    }
    text
}

fn heading(diagnostic: &Diagnostic) -> String {
    format!(
        "{}[{}]: {}",
        diagnostic.severity().name(),
        diagnostic.code(),
        diagnostic.message()
    )
}

fn location(report: &Report, lines: &LineIndex, diagnostic: &Diagnostic) -> String {
    let start = lines.position(diagnostic.span.start, Encoding::Characters);
    format!("{}:{}:{}", report.path, start.line + 1, start.column + 1)
}
