//! Text in and out, with no knowledge of the language.
//!
//! `decode` turns a file's bytes into text. All later stages point into that text with a [`Span`]
//! of bytes, which `lines` turns into lines and columns. On the way out, `number` writes numbers,
//! and `quote` makes a user's text fit for a message. `diff` finds the edits between two texts.

mod decode;
mod diff;
mod lines;
mod number;
mod quote;

pub use decode::{BlockDecoder, decode, encode_like, encoding_of};
pub use diff::differences;
pub use lines::{Encoding, LineIndex, Position, line_end, lines};
pub use number::{fixed, significant};
pub use quote::{escaped, list, printable, quoted, shortened};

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

    /// The text that it covers.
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
        let is_inside_crlf = source[..end].ends_with('\r') && source[end..].starts_with('\n');
        Span::new(start, end + usize::from(is_inside_crlf))
    }
}

/// Each span with the text that takes its place, in ascending order and without overlap.
pub type Edits = Vec<(Span, String)>;

/// The source with the [`Edits`] made.
pub fn edited(source: &str, edits: &[(Span, String)]) -> String {
    let (mut text, mut done) = (String::with_capacity(source.len()), 0);
    for (span, new) in edits {
        text.extend([&source[done..span.start], new]);
        done = span.end;
    }
    text + &source[done..]
}
