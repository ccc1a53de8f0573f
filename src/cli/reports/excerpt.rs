//! The lines that one diagnostic labels, as a source of their own for miette to draw.
//!
//! miette never shortens a line, and panics on a label at column 65,536 or later. So it is given
//! only a window of each line, and is told the numbers that the lines have in the file.

use std::collections::BTreeMap;
use std::fmt;

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use crate::cli::source::Report;
use crate::diagnostic::Diagnostic;
use crate::text::{Encoding, LineIndex, Span, printable};

/// So many bytes of a line are shown.
const WINDOW: usize = 160;
/// A line is shown from its start only if so much of its last label is then in the window.
const LEAST_OF_LABEL: usize = 20;
/// Labelled lines with no more than this many between them are shown in one box.
const JOINED: usize = 3;

#[derive(Debug)]
pub struct Excerpt {
    name: String,
    text: String,
    lines: Vec<Line>,
    labels: Vec<LabeledSpan>,
}

#[derive(Clone, Copy, Debug)]
struct Line {
    /// Where it starts in the excerpt's text.
    start: usize,
    /// Its number in the file.
    number: usize,
    /// The columns that are cut from its start.
    cut: usize,
}

/// A place in the file, with its text if it has any.
type Label<'d> = (Span, Option<&'d str>);

impl Excerpt {
    pub fn new(report: &Report, index: &LineIndex, diagnostic: &Diagnostic) -> Excerpt {
        let mut excerpt = Excerpt {
            name: report.path.clone(),
            text: String::new(),
            lines: Vec::new(),
            labels: Vec::new(),
        };
        for (number, labels) in labels_by_line(diagnostic, index) {
            let line = index.line(number);
            let last_label = labels.iter().map(|(span, _)| span.start).max();
            let window = window(&report.source, line, last_label.unwrap_or(line.start));
            excerpt.lines.push(Line {
                start: excerpt.text.len(),
                number,
                cut: index.position(window.start, Encoding::Characters).column,
            });
            for label in labels
                .into_iter()
                .filter(|(span, _)| span.end >= window.start)
            {
                excerpt.add_label(&report.source, window, label, diagnostic.span);
            }
            excerpt.text += &cleaned(&report.source, window);
            excerpt.text += if window.end < line.end { "…\n" } else { "\n" };
        }
        excerpt
    }

    /// Labels a place in the window that is to be added next.
    fn add_label(&mut self, source: &str, window: Span, (span, text): Label, own: Span) {
        let [start, end] = [span.start, span.end].map(|at| {
            let before = Span::new(window.start, at.clamp(window.start, window.end));
            self.text.len() + cleaned(source, before).len()
        });
        // The primary one gives the line and the column in the heading.
        let is_primary = span.start == own.start && !self.labels.iter().any(LabeledSpan::primary);
        let text = text.map(str::to_owned);
        self.labels.push(if is_primary {
            LabeledSpan::new_primary_with_span(text, start..end)
        } else {
            LabeledSpan::new_with_span(text, start..end)
        });
    }

    fn line_at(&self, offset: usize) -> usize {
        let begun = self.lines.partition_point(|line| line.start <= offset);
        begun.saturating_sub(1)
    }
}

/// The lines to show, by their numbers. Those that only join two others have no labels.
fn labels_by_line<'d>(
    diagnostic: &'d Diagnostic,
    index: &LineIndex,
) -> BTreeMap<usize, Vec<Label<'d>>> {
    let (own, labels) = (diagnostic.span, diagnostic.labels.iter());
    // The diagnostic's own place is underlined, unless a label lies within it.
    let is_marked = labels.clone().any(|(span, _)| own.to(*span) == own);
    let underline = (!is_marked).then_some((own, None));
    let labels = labels.map(|(span, text)| (*span, Some(text.as_str())));

    let mut by_line: BTreeMap<usize, Vec<Label>> = BTreeMap::new();
    for label @ (span, _) in underline.into_iter().chain(labels) {
        by_line
            .entry(index.line_of(span.start))
            .or_default()
            .push(label);
    }
    let labelled: Vec<usize> = by_line.keys().copied().collect();
    for between in labelled.windows(2).map(|pair| pair[0] + 1..pair[1]) {
        if between.len() <= JOINED {
            by_line.extend(between.map(|line| (line, Vec::new())));
        }
    }
    by_line
}

/// The part of a line to show, so that `focus` is in it.
fn window(source: &str, line: Span, focus: usize) -> Span {
    let boundary = |offset: usize| {
        let mut earlier = (0..=offset).rev();
        earlier
            .find(|&offset| source.is_char_boundary(offset))
            .unwrap_or(0)
    };
    let start = if focus - line.start < WINDOW - LEAST_OF_LABEL {
        line.start
    } else {
        boundary(focus - WINDOW / 2)
    };
    Span::new(start.min(line.end), boundary(line.end.min(start + WINDOW)))
}

/// Without the characters that would steer a terminal.
fn cleaned(source: &str, span: Span) -> String {
    span.of(source).chars().map(printable).collect()
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let first = self.line_at(span.offset());
        let last = self.line_at(span.offset() + span.len().saturating_sub(1));
        let Line { start, number, cut } = self.lines[first];
        let end = self
            .lines
            .get(last + 1)
            .map_or(self.text.len(), |next| next.start);
        // miette joins neighbouring lines into one box. Those that are apart in the file stay apart.
        if self.lines[last].number - number != last - first {
            return Err(MietteError::OutOfBounds);
        }
        let column = cut + self.text[start..span.offset().min(end)].chars().count();
        let (data, shown) = (&self.text.as_bytes()[start..end], (start..end).into());
        let (name, line_count) = (self.name.clone(), last - first + 1 + JOINED);
        Ok(Box::new(MietteSpanContents::new_named(
            name, data, shown, number, column, line_count,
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
