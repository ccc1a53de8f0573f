//! Cuts a file into statements. pest has no error recovery, so this is what keeps a broken line
//! from spoiling the others.
//!
//! A statement is one line. It goes on over further lines while a bracket is open, unless the next
//! line starts a statement of its own: then the bracket was forgotten.

use std::borrow::Cow;

use super::shadowing::Shadowed;
use super::tree::Keyword;
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::text::Span;

/// The text of one statement, not yet parsed.
pub struct Chunk {
    /// From the first word to the last token: no comment or space at either end.
    pub span: Span,
    /// `None` if the first word is none.
    pub keyword: Option<Keyword>,
    /// The deepest nesting of brackets.
    pub depth: usize,
    shadowed: Shadowed,
}

impl Chunk {
    /// All that follows the first word.
    pub fn body(&self, source: &str) -> Span {
        let first_word = leading_word(self.span.of(source));
        Span::new(self.span.start + first_word.len(), self.span.end)
    }

    /// A part of it, as the parser is to see that.
    pub fn code<'s>(&self, part: Span, source: &'s str) -> Cow<'s, str> {
        self.shadowed.masked(blanked(part.of(source)))
    }
}

pub fn statements(source: &str) -> impl Iterator<Item = Chunk> {
    let shadowed = Shadowed::in_file(source);
    let mut lines = code_lines(source).peekable();
    std::iter::from_fn(move || {
        let mut span = lines.next()?;
        let keyword = Keyword::named(leading_word(span.of(source)));
        let mut brackets = Brackets::default();
        brackets.scan(span.of(source));
        while let Some(line) =
            lines.next_if(|line| brackets.open > 0 && !starts_statement(line.of(source)))
        {
            brackets.scan(line.of(source));
            span.end = line.end;
        }
        Some(Chunk {
            span,
            keyword,
            depth: brackets.deepest,
            shadowed: shadowed.clone(),
        })
    })
}

/// Refuses brackets that nest so deep that parsing them could overflow the stack.
pub fn check_nesting(source: &str, span: Span) -> Result<(), Box<Diagnostic>> {
    let text = span.of(source);
    let mut brackets = Brackets::default();
    for line in code_lines(text) {
        brackets.scan(line.of(text));
    }
    let (depth, limit) = (brackets.deepest, limits::NESTING);
    if depth <= limit {
        return Ok(());
    }
    let message = format!("brackets nest {depth} deep here; the limit is {limit}");
    let error = Diagnostic::new(Code::LimitExceeded, span, message);
    Err(Box::new(error.with_help("name the inner parts with `let`")))
}

/// The text with each byte of a comment, a line end or any other space turned into a plain space.
/// Offsets stay as they are, and the grammar need know only that one kind, which keeps it fast.
pub fn blanked(text: &str) -> Cow<'_, str> {
    if text
        .bytes()
        .all(|byte| (b' '..=b'~').contains(&byte) && byte != b'#')
    {
        return text.into();
    }
    let (mut blanked, mut in_comment) = (String::with_capacity(text.len()), false);
    for c in text.chars() {
        in_comment = (in_comment || c == '#') && !matches!(c, '\n' | '\r');
        match in_comment || is_space(c) {
            true => blanked.extend(std::iter::repeat_n(' ', c.len_utf8())),
            false => blanked.push(c),
        }
    }
    blanked.into()
}

/// The word that the text starts with, which may be empty.
pub fn leading_word(text: &str) -> &str {
    &text[..text.find(|c| !is_in_word(c)).unwrap_or(text.len())]
}

/// Letters, digits, `_`, primes and combining accents.
pub fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'' | '′' | '″' | '’' | '\u{300}'..='\u{36F}')
}

pub fn is_space(c: char) -> bool {
    // A byte-order mark also turns up inside a file that was joined from two.
    c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}')
}

#[derive(Default)]
struct Brackets {
    open: usize,
    deepest: usize,
}

impl Brackets {
    fn scan(&mut self, code: &str) {
        for byte in code.bytes() {
            match byte {
                b'(' | b'[' => self.open += 1,
                b')' | b']' => self.open = self.open.saturating_sub(1),
                _ => continue,
            }
            self.deepest = self.deepest.max(self.open);
        }
    }
}

/// What each line holds before its comment, trimmed; lines that hold nothing are skipped.
fn code_lines(source: &str) -> impl Iterator<Item = Span> {
    let mut offset = 0;
    source
        .split_inclusive(['\n', '\r'])
        .filter_map(move |line| {
            // Ctrl-Z ends some files from Windows.
            let code = line[..line.find('#').unwrap_or(line.len())]
                .trim_end_matches(|c| is_space(c) || c == '\x1a');
            let trimmed = code.trim_start_matches(is_space);
            let span = Span::new(offset + code.len() - trimmed.len(), offset + code.len());
            offset += line.len();
            (!trimmed.is_empty()).then_some(span)
        })
}

/// Whether a line inside an open bracket is a new statement. Keywords are free as names, so
/// `slider, …`, `load + 1` and `load as N` go on with the old one, but `load P` does not.
fn starts_statement(line: &str) -> bool {
    let word = leading_word(line);
    let rest = line[word.len()..].trim_start_matches(is_space);
    let next = leading_word(rest);
    match Keyword::named(word) {
        Some(Keyword::Assert) if rest.starts_with(['(', '-', '−', '.']) => true,
        Some(_) => !next.is_empty() && next != "as" && next != "to",
        None => false,
    }
}
