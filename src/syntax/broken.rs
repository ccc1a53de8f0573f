//! Reads what it can from a statement that does not parse, so that the names on a half-typed line
//! are still known to the rest of the file.

use super::split::{Chunk, leading_word};
use super::tokens::{Role, Token};
use super::tree::{Broken, Keyword, Name};
use super::{guess, normalized};
use crate::text::Span;

/// Words read after the first. A line that someone is typing has fewer, and a file of megabytes on
/// one line should not declare them all.
const MOST_WORDS: usize = 64;

pub fn read(source: &str, chunk: &Chunk) -> Broken {
    let most_tokens = match chunk.keyword {
        None => 0,
        // Each point comes with a comma or a bracket.
        Some(Keyword::Link) => 2 * MOST_WORDS,
        Some(_) => 2,
    };
    let tokens = guess::tokens(source, chunk, Some(most_tokens));
    let words = words(source, chunk.span);
    let as_name = |token: &Token| match token.role {
        Role::Name => words.iter().find(|word| word.span == token.span).cloned(),
        _ => None,
    };
    let subject = tokens.get(1).and_then(as_name);
    let points = tokens
        .iter()
        .skip(2)
        .take_while(|token| !matches!(token.role, Role::Close | Role::Operator))
        .filter_map(as_name)
        .collect();
    Broken {
        words,
        subject,
        points,
    }
}

/// Leaves out comments, and words that start with a digit.
fn words(source: &str, span: Span) -> Vec<Name> {
    let mut found = Vec::new();
    let mut offset = span.start;
    while offset < span.end && found.len() <= MOST_WORDS {
        let rest = &source[offset..span.end];
        let word = leading_word(rest);
        if word.starts_with(|c: char| !c.is_ascii_digit()) {
            found.push(Name {
                text: normalized(word),
                span: Span::new(offset, offset + word.len()),
            });
        }
        offset += match rest.chars().next() {
            Some('#') => rest.find(['\n', '\r']).unwrap_or(rest.len()),
            first => word.len().max(first.map_or(1, char::len_utf8)),
        };
    }
    found
}
