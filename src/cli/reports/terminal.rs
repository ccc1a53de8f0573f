//! Diagnostics for a terminal.

use std::collections::BTreeMap;
use std::fmt;

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents,
    SourceCode, SourceSpan, SpanContents,
};

use crate::cli::source::Report;
use crate::diagnostic::{Diagnostic, Severity};
use crate::text::{Encoding, LineIndex, Span, printable};

/// miette never shortens a line, and panics on a label at column 65,536 or later.
const WINDOW: usize = 160;
/// Labelled lines with no more than this many between them are shown in one box.
const JOINED: usize = 3;

pub fn concise(report: &Report) -> String {
    let lines = LineIndex::new(&report.source);
    let line =
        |each: &Diagnostic| format!("{}: {}\n", location(report, &lines, each), heading(each));
    report.analysis.diagnostics().iter().map(line).collect()
}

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
        for (count, line) in diagnostic
            .help()
            .iter()
            .flat_map(|help| help.lines())
            .enumerate()
        {
            text += &format!("  {} {line}\n", if count == 0 { "help:" } else { "     " });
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

/// The labelled lines of one diagnostic, each cut to a window, as a source of their own.
#[derive(Debug)]
struct Excerpt {
    name: String,
    text: String,
    /// Where each line starts in `text`, its number in the file, and the columns cut from its start.
    lines: Vec<(usize, usize, usize)>,
    labels: Vec<LabeledSpan>,
}

impl Excerpt {
    fn new(report: &Report, index: &LineIndex, diagnostic: &Diagnostic) -> Excerpt {
        let mut labels: Vec<(Span, Option<&str>)> = diagnostic
            .labels
            .iter()
            .map(|(span, text)| (*span, Some(text.as_str())))
            .collect();
        if labels
            .iter()
            .all(|(span, _)| diagnostic.span.to(*span) != diagnostic.span)
        {
            labels.insert(0, (diagnostic.span, None));
        }
        let mut by_line: BTreeMap<usize, Vec<(Span, Option<&str>)>> = BTreeMap::new();
        labels.into_iter().for_each(|label| {
            by_line
                .entry(index.line_of(label.0.start))
                .or_default()
                .push(label)
        });
        let labelled: Vec<usize> = by_line.keys().copied().collect();
        for pair in labelled
            .windows(2)
            .filter(|pair| pair[1] - pair[0] <= JOINED + 1)
        {
            by_line.extend((pair[0] + 1..pair[1]).map(|between| (between, Vec::new())));
        }
        let mut excerpt = Excerpt {
            name: report.path.clone(),
            text: String::new(),
            lines: Vec::new(),
            labels: Vec::new(),
        };
        for (number, labels) in by_line {
            let window = window(
                &report.source,
                index.line(number),
                labels
                    .iter()
                    .map(|label| label.0.start)
                    .max()
                    .unwrap_or(index.line(number).start),
            );
            let cut = index.position(window.start, Encoding::Characters).column;
            excerpt.lines.push((excerpt.text.len(), number, cut));
            let clean = |span: Span| {
                span.of(&report.source)
                    .chars()
                    .map(printable)
                    .collect::<String>()
            };
            let offset = |at: usize| {
                excerpt.text.len()
                    + clean(Span::new(window.start, at.clamp(window.start, window.end))).len()
            };
            for (span, text) in labels
                .into_iter()
                .filter(|(span, _)| span.end >= window.start)
            {
                let (text, range) = (
                    text.map(str::to_owned),
                    offset(span.start)..offset(span.end),
                );
                let is_primary = span.start == diagnostic.span.start
                    && excerpt.labels.iter().all(|label| !label.primary());
                excerpt.labels.push(if is_primary {
                    LabeledSpan::new_primary_with_span(text, range)
                } else {
                    LabeledSpan::new_with_span(text, range)
                });
            }
            excerpt.text += &clean(window);
            excerpt.text += if window.end < index.line(number).end {
                "…\n"
            } else {
                "\n"
            };
        }
        excerpt
    }

    fn line_at(&self, offset: usize) -> usize {
        self.lines
            .partition_point(|line| line.0 <= offset)
            .saturating_sub(1)
    }
}

/// The part of a line to show, so that `focus` is in it.
fn window(source: &str, line: Span, focus: usize) -> Span {
    let boundary = |offset: usize| {
        (0..=offset)
            .rev()
            .find(|&offset| source.is_char_boundary(offset))
            .unwrap_or(0)
    };
    let start = if focus - line.start < WINDOW - 20 {
        line.start
    } else {
        boundary(focus - WINDOW / 2)
    };
    Span::new(start.min(line.end), boundary(line.end.min(start + WINDOW)))
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let (first, last) = (
            self.line_at(span.offset()),
            self.line_at(span.offset() + span.len().saturating_sub(1)),
        );
        let (start, number, cut) = self.lines[first];
        let end = self
            .lines
            .get(last + 1)
            .map_or(self.text.len(), |line| line.0);
        // miette joins neighbouring lines into one box by their count; those that are apart in the file are not.
        if self.lines[last].1 - number != last - first {
            return Err(MietteError::OutOfBounds);
        }
        let column = cut + self.text[start..span.offset().min(end)].chars().count();
        let (data, shown) = (&self.text.as_bytes()[start..end], (start..end).into());
        Ok(Box::new(MietteSpanContents::new_named(
            self.name.clone(),
            data,
            shown,
            number,
            column,
            last - first + 1 + JOINED,
        )))
    }
}

impl miette::Diagnostic for Excerpt {
    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().cloned()))
    }
}

impl std::error::Error for Excerpt {}

impl fmt::Display for Excerpt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.name)
    }
}
