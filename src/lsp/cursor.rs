//! What has been typed before the cursor, for completion and signature help.

use crate::syntax::is_in_word;
use crate::syntax::tokens::{Role, Token, unfinished};
use crate::syntax::tree::Keyword;
use crate::text::Span;

pub struct Cursor<'a> {
    pub source: &'a str,
    /// The word that is being typed, up to the cursor.
    pub word: Span,
    pub keyword: Option<Keyword>,
    /// Those of its statement before that word.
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
    /// `None` in a comment.
    pub fn new(source: &'a str, offset: usize) -> Option<Cursor<'a>> {
        let line = &source[Span::new(offset, offset).whole_lines(source).start..offset];
        if line.contains('#') || source.len() > crate::limits::FILE_BYTES {
            return None;
        }
        let is_code = line.trim_start().to_ascii_lowercase().starts_with("allow ");
        let word = &line[line
            .trim_end_matches(|c| is_in_word(c) || (is_code && c == '-'))
            .len()..];
        // In `12m` the word is the unit.
        let word = Span::new(
            offset - word.trim_start_matches(|c: char| c.is_ascii_digit()).len(),
            offset,
        );
        let statement = unfinished(&source[..word.start]);
        let (keyword, tokens) = statement.map_or((None, Vec::new()), |statement| {
            (statement.keyword, statement.tokens)
        });
        Some(Cursor {
            source,
            word,
            keyword,
            tokens,
        })
    }

    pub fn text(&self, index: usize) -> &'a str {
        self.tokens
            .get(index)
            .map_or("", |token| token.span.of(self.source))
    }

    pub fn has_word(&self, word: &str) -> bool {
        (0..self.tokens.len()).any(|index| {
            self.tokens[index].role == Role::Word && self.text(index).eq_ignore_ascii_case(word)
        })
    }

    /// The innermost first.
    pub fn brackets(&self) -> Vec<Bracket> {
        let mut open: Vec<Bracket> = Vec::new();
        for (index, token) in self.tokens.iter().enumerate() {
            match token.role {
                Role::Open => open.push(Bracket {
                    owner: index.saturating_sub(1),
                    argument: 0,
                }),
                Role::Close => drop(open.pop()),
                Role::Comma => open
                    .last_mut()
                    .into_iter()
                    .for_each(|bracket| bracket.argument += 1),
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

    /// The text of each argument that is complete, if it is a single token.
    pub fn arguments(&self, bracket: &Bracket) -> Vec<Option<&'a str>> {
        let (mut depth, mut start, mut found) = (0usize, bracket.owner + 2, Vec::new());
        for (index, token) in self.tokens.iter().enumerate().skip(start) {
            depth = (depth + usize::from(token.role == Role::Open))
                .saturating_sub(usize::from(token.role == Role::Close));
            if token.role == Role::Comma && depth == 0 {
                found.push((index == start + 1).then(|| self.text(start)));
                start = index + 1;
            }
        }
        found
    }
}
