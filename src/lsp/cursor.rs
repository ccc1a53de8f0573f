//! What has been typed before the cursor, for completion and signature help.
//!
//! Only the text before the cursor is read. It is an unfinished statement, so the roles of its
//! tokens are guesses.

use crate::syntax::is_in_word;
use crate::syntax::tokens::{Role, Token, unfinished};
use crate::syntax::tree::Keyword;
use crate::text::Span;

pub struct Cursor<'a> {
    pub source: &'a str,
    /// The word that is being typed, up to the cursor.
    pub word: Span,
    /// That of the statement at the cursor. `None` where a new one starts.
    pub keyword: Option<Keyword>,
    /// The statement's tokens before `word`, the keyword included.
    pub tokens: Vec<Token>,
}

/// A bracket that is open at the cursor.
pub struct Bracket {
    /// The index of the token before it.
    pub owner: usize,
    /// How many commas have been typed in it.
    pub argument: usize,
}

impl<'a> Cursor<'a> {
    /// `None` in a comment, and in a file past the size limit.
    pub fn new(source: &'a str, offset: usize) -> Option<Cursor<'a>> {
        let line = &source[Span::new(offset, offset).whole_lines(source).start..offset];
        if line.contains('#') || source.len() > crate::limits::FILE_BYTES {
            return None;
        }
        let word = Span::new(offset - word_being_typed(line).len(), offset);
        let (keyword, tokens) = match unfinished(&source[..word.start]) {
            Some(statement) => (statement.keyword, statement.tokens),
            None => (None, Vec::new()),
        };
        Some(Cursor {
            source,
            word,
            keyword,
            tokens,
        })
    }

    /// That of a token. Empty past the last one.
    pub fn text(&self, index: usize) -> &'a str {
        self.tokens
            .get(index)
            .map_or("", |token| token.span.of(self.source))
    }

    /// Whether the statement has this fixed word, such as `from`.
    pub fn has_word(&self, word: &str) -> bool {
        (0..self.tokens.len()).any(|index| self.is_word(index, word))
    }

    /// Whether this fixed word is the last token.
    pub fn is_after(&self, word: &str) -> bool {
        self.tokens
            .len()
            .checked_sub(1)
            .is_some_and(|last| self.is_word(last, word))
    }

    /// Whether the statement has this operator, such as `=`.
    pub fn has_symbol(&self, symbol: &str) -> bool {
        (0..self.tokens.len()).any(|index| self.text(index) == symbol)
    }

    /// Those that are open at the cursor, the innermost first.
    pub fn brackets(&self) -> Vec<Bracket> {
        let mut open: Vec<Bracket> = Vec::new();
        for (index, token) in self.tokens.iter().enumerate() {
            match token.role {
                Role::Open => open.push(Bracket {
                    owner: index.saturating_sub(1),
                    argument: 0,
                }),
                Role::Close => drop(open.pop()),
                Role::Comma => {
                    if let Some(innermost) = open.last_mut() {
                        innermost.argument += 1;
                    }
                }
                _ => {}
            }
        }
        open.reverse();
        open
    }

    /// The function whose bracket this is.
    pub fn function(&self, bracket: &Bracket) -> Option<&'static crate::manual::Function> {
        crate::manual::function(self.text(bracket.owner))
            .filter(|_| self.tokens[bracket.owner].role == Role::Function)
    }

    /// For each argument that is complete, its text if it is a single token.
    pub fn arguments(&self, bracket: &Bracket) -> Vec<Option<&'a str>> {
        let mut found = Vec::new();
        let mut depth = 0usize;
        // The first starts after the function and its bracket.
        let mut start = bracket.owner + 2;
        for (index, token) in self.tokens.iter().enumerate().skip(start) {
            match token.role {
                Role::Open => depth += 1,
                Role::Close => depth = depth.saturating_sub(1),
                Role::Comma if depth == 0 => {
                    found.push((index == start + 1).then(|| self.text(start)));
                    start = index + 1;
                }
                _ => {}
            }
        }
        found
    }

    fn is_word(&self, index: usize, word: &str) -> bool {
        self.tokens[index].role == Role::Word && self.text(index).eq_ignore_ascii_case(word)
    }
}

/// The word that `line` ends in, which may be empty.
fn word_being_typed(line: &str) -> &str {
    // A diagnostic's code has hyphens.
    let is_code = line.trim_start().to_ascii_lowercase().starts_with("allow ");
    let before = line.trim_end_matches(|c| is_in_word(c) || (is_code && c == '-'));
    // In `12m` the word is the unit.
    line[before.len()..].trim_start_matches(|c: char| c.is_ascii_digit())
}
