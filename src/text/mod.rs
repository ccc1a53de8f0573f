//! Source text: bytes to characters, and offsets to lines and columns.

mod decode;
mod lines;
mod number;

pub use decode::decode;
pub use lines::{Encoding, LineIndex, Position};
pub use number::{fixed, list, significant};

/// A range of bytes in the decoded source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start, end }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span::new(self.start.min(other.start), self.end.max(other.end))
    }

    pub fn of(self, source: &str) -> &str {
        &source[self.start..self.end]
    }
}

/// A user's text in backticks, shortened so that a message stays readable.
pub fn quoted(text: &str) -> String {
    format!("`{}`", shortened(text))
}

/// The start of a user's text, on one line.
pub fn shortened(text: &str) -> String {
    const MOST: usize = 60;
    let shown: String = text.chars().take(MOST).map(|c| if c.is_whitespace() { ' ' } else { printable(c) }).collect();
    if text.chars().nth(MOST).is_some() { shown + "…" } else { shown }
}

/// Keeps a user's text from steering the terminal that shows it.
pub fn printable(c: char) -> char {
    let reorders = matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if reorders || (c.is_control() && c != '\t' && c != '\n') { char::REPLACEMENT_CHARACTER } else { c }
}
