//! Tokens for a statement that does not parse, which is what an editor mostly sees at the cursor.
//!
//! Each token's role is guessed from the keyword and from the token before it. A wrong guess costs
//! a colour or a completion, never a number.

use pest::Parser;

use super::keywords::{CLAUSE_WORDS, Keyword};
use super::split::{self, Chunk};
use super::tokens::{Role, Token};
use super::{Grammar, Rule};
use crate::text::Span;

/// pest copies the line into each of its errors, which on a long line makes many attempts
/// quadratic. So it is first shown this many characters, enough for any usual token.
const SHORT_TOKEN: usize = 32;
/// The most characters that it is shown. A longer token is cut.
const LONGEST_TOKEN: usize = 4096;

/// The statement's tokens, or the first `most` of them.
pub fn tokens(source: &str, chunk: &Chunk, most: Option<usize>) -> Vec<Token> {
    let code = chunk.code(chunk.span, source);
    let mut tokens = Vec::<Token>::new();
    let mut rest = code.trim_start();
    while !rest.is_empty() && most.is_none_or(|most| tokens.len() < most) {
        crate::cancel::check();
        let (role, length) = match (tokens.last(), chunk.keyword) {
            (Some(last), keyword) => next_token(rest, keyword, last.role, last.span.of(source)),
            (None, Some(_)) => (Role::Keyword, split::leading_word(rest).len()),
            // With no keyword, it is read like the inside of a bracket.
            (None, None) => next_token(rest, None, Role::Open, ""),
        };
        debug_assert!(length > 0);
        let start = chunk.span.end - rest.len();
        tokens.push(Token {
            span: Span::new(start, start + length),
            role,
        });
        rest = rest[length..].trim_start();
    }
    tokens
}

/// How many bytes of the text's start a token of this rule takes.
pub fn matched_length(rule: Rule, text: &str) -> Option<usize> {
    let within = |most: usize| {
        let mut characters = text.char_indices().enumerate();
        let stop =
            characters.find(|&(count, (_, c))| count == most || matches!(c, ' ' | ',' | ')'));
        let end = stop.map_or(text.len(), |(_, (offset, _))| offset);
        Some(Grammar::parse(rule, &text[..end]).ok()?.as_str().len())
    };
    match within(SHORT_TOKEN)? {
        // It ends far from the cut, so the cut has not shortened it.
        length if length < SHORT_TOKEN / 2 => Some(length),
        _ => within(LONGEST_TOKEN),
    }
}

/// The role and the length of the token that `rest` starts with.
fn next_token(rest: &str, keyword: Option<Keyword>, last: Role, last_text: &str) -> (Role, usize) {
    let word = split::leading_word(rest);
    let is_after = |words: &[&str]| last == Role::Word && is_among(last_text, words);
    let is_clause_word = is_among(word, &CLAUSE_WORDS);

    // The grammar knows best where these end.
    let takes_unit = matches!(last, Role::Number | Role::Close)
        || is_after(&["as"])
        || keyword == Some(Keyword::Units);
    let attempts = [
        (Rule::code, Role::Code, keyword == Some(Keyword::Allow)),
        (Rule::unit, Role::Unit, takes_unit && !is_clause_word),
        (Rule::number, Role::Number, last != Role::Name),
        (Rule::pi, Role::Number, true),
    ];
    for (rule, role, _) in attempts
        .into_iter()
        .filter(|&(.., may_stand_here)| may_stand_here)
    {
        if let Some(length) = matched_length(rule, rest) {
            return (role, length);
        }
    }
    if word.is_empty() {
        return symbol(rest, last);
    }

    let next = rest[word.len()..].trim_start().chars().next();
    let next_is_no_call = keyword != Some(Keyword::Load) || next != Some('(');
    let names_a_branch =
        keyword == Some(Keyword::Vary) && is_among(word, &["branch"]) && next != Some(',');
    let role = match last {
        Role::Keyword if names_a_branch => Role::Word,
        Role::Keyword if !keyword.is_some_and(Keyword::leads_expression) && next_is_no_call => {
            Role::Name
        }
        Role::Dot => Role::Member,
        _ if is_after(&["left", "right"]) => Role::Word,
        // Two values never stand side by side.
        _ if last.ends_value() && (keyword.is_some() || is_clause_word) => Role::Word,
        _ if next == Some('(') => Role::Function,
        _ if next == Some('=') && keyword == Some(Keyword::Triangle) => Role::Member,
        _ => Role::Name,
    };
    (role, word.len())
}

/// As [`next_token`], for what is no word and no number.
fn symbol(rest: &str, last: Role) -> (Role, usize) {
    const PAIRS: [&str; 5] = ["->", "+-", "<=", ">=", "=="];
    if PAIRS.iter().any(|pair| rest.starts_with(pair)) {
        return (Role::Operator, 2);
    }
    let first = rest.chars().next().unwrap_or_default();
    let role = match first {
        '(' | '[' => Role::Open,
        ')' | ']' => Role::Close,
        ',' => Role::Comma,
        '.' => Role::Dot,
        '-' | '+' | '−' if !last.ends_value() => Role::Sign,
        _ => Role::Operator,
    };
    (role, first.len_utf8())
}

fn is_among(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}
