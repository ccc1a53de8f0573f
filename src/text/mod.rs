//! Source text: bytes to characters, and offsets to lines and columns.

mod decode;
mod lines;
mod number;

pub use decode::{BlockDecoder, decode, encode_like, encoding_of};
pub use lines::{Encoding, LineIndex, Position, line_end, lines};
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

    /// Whether they overlap or meet.
    pub fn touches(self, other: Span) -> bool {
        self.start <= other.end && other.start <= self.end
    }

    /// The lines that it lies on, with the last one's line end.
    pub fn whole_lines(self, source: &str) -> Span {
        let start = source[..self.start]
            .rfind(['\n', '\r'])
            .map_or(0, |end| end + 1);
        let end = source[self.end..]
            .find(['\n', '\r'])
            .map_or(source.len(), |end| self.end + end + 1);
        Span::new(
            start,
            end + usize::from(source[..end].ends_with('\r') && source[end..].starts_with('\n')),
        )
    }
}

/// Each span with the text that takes its place, in ascending order.
pub type Edits = Vec<(Span, String)>;

pub fn edited(source: &str, edits: &[(Span, String)]) -> String {
    let (mut text, mut done) = (String::with_capacity(source.len()), 0);
    for (span, new) in edits {
        text.extend([&source[done..span.start], new]);
        done = span.end;
    }
    text + &source[done..]
}

/// A user's text in backticks, shortened so that a message stays readable.
pub fn quoted(text: &str) -> String {
    format!("`{}`", shortened(text))
}

/// The start of a user's text, on one line.
pub fn shortened(text: &str) -> String {
    const MOST: usize = 60;
    let shown: String = text
        .chars()
        .take(MOST)
        .map(|c| if c.is_whitespace() { ' ' } else { printable(c) })
        .collect();
    if text.chars().nth(MOST).is_some() {
        shown + "…"
    } else {
        shown
    }
}

/// Keeps a user's text from steering the terminal that shows it.
pub fn printable(c: char) -> char {
    let reorders = matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if reorders || (c.is_control() && c != '\t' && c != '\n') {
        char::REPLACEMENT_CHARACTER
    } else {
        c
    }
}

/// A user's text, made safe for the content or an attribute of HTML and XML.
pub fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars().map(printable) {
        match c {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            '"' => safe += "&quot;",
            '\'' => safe += "&#39;",
            '\u{FFFE}' | '\u{FFFF}' => safe.push(char::REPLACEMENT_CHARACTER),
            c => safe.push(c),
        }
    }
    safe
}
