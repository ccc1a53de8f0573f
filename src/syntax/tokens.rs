//! Each statement as a row of tokens, for the formatter and the editor. The grammar says what each token is; in a
//! statement that does not parse, its neighbours do.

use pest::Parser;

use super::keywords::{CLAUSE_WORDS, connective};
use super::split::{self, Chunk};
use super::tree::Keyword;
use super::{Grammar, Rule};
use crate::limits;
use crate::text::Span;

pub struct Lexed {
    pub span: Span,
    pub keyword: Option<Keyword>,
    /// At least one. Comments are left out.
    pub tokens: Vec<Token>,
    pub is_parsed: bool,
}

#[derive(Clone, Copy)]
pub struct Token {
    pub span: Span,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Keyword,
    /// Any other fixed word, such as `from` or `open`.
    Word,
    Name,
    Function,
    /// The `x` of `P.x`, or a triangle's side or angle.
    Member,
    /// A whole compound.
    Unit,
    /// A diagnostic's, after `allow`.
    Code,
    /// Also `pi`, and a fraction that takes a unit whole.
    Number,
    Sign,
    Operator,
    Open,
    Close,
    Comma,
    Dot,
}

/// Where each statement is, and its keyword. None of a file that is past the size limit.
pub fn chunks(source: &str) -> impl Iterator<Item = Chunk> {
    split::statements(if source.len() > limits::FILE_BYTES {
        ""
    } else {
        source
    })
    .inspect(|_| crate::cancel::check())
}

pub fn lexed(source: &str) -> impl Iterator<Item = Lexed> {
    chunks(source).map(|chunk| lex(source, &chunk))
}

/// The tokens of all statements.
pub fn all(source: &str) -> impl Iterator<Item = Token> {
    lexed(source).flat_map(|statement| statement.tokens)
}

/// The word or number under the cursor, or just before it.
pub fn word_at(source: &str, offset: usize) -> Option<Token> {
    let cursor = Span::new(offset, offset);
    let chunk = chunks(source).find(|chunk| chunk.span.touches(cursor))?;
    let tokens = lex(source, &chunk).tokens;
    tokens
        .into_iter()
        .rfind(|token| token.span.touches(cursor) && !token.role.is_symbol())
}

/// `None` if the statement does not parse.
pub fn parsed(source: &str, chunk: &Chunk) -> Option<Lexed> {
    Some(Lexed {
        span: chunk.span,
        keyword: chunk.keyword,
        tokens: by_grammar(source, chunk)?,
        is_parsed: true,
    })
}

/// The statement that goes on at the end of `source`, as far as it has been typed. `None` where a new one starts.
pub fn unfinished(source: &str) -> Option<Lexed> {
    let chunk = split::statements(source).last()?;
    let tokens = guessed_tokens(source, &chunk, None);
    let count = |role| tokens.iter().filter(|token| token.role == role).count();
    let goes_on =
        !source[chunk.span.end..].contains(['\n', '\r']) || count(Role::Open) > count(Role::Close);
    goes_on.then_some(Lexed::guessed(&chunk, tokens))
}

pub fn is_name(word: &str) -> bool {
    whole(Rule::name, word) == word.len() && !word.is_empty()
}

impl Lexed {
    fn guessed(chunk: &Chunk, tokens: Vec<Token>) -> Lexed {
        Lexed {
            span: chunk.span,
            keyword: chunk.keyword,
            tokens,
            is_parsed: false,
        }
    }
}

impl Role {
    /// Whether an operator, rather than a value, comes next.
    pub fn ends_value(self) -> bool {
        matches!(
            self,
            Role::Name | Role::Member | Role::Unit | Role::Number | Role::Close
        )
    }

    fn is_symbol(self) -> bool {
        matches!(
            self,
            Role::Open | Role::Close | Role::Comma | Role::Dot | Role::Operator | Role::Sign
        )
    }
}

fn lex(source: &str, chunk: &Chunk) -> Lexed {
    parsed(source, chunk)
        .unwrap_or_else(|| Lexed::guessed(chunk, guessed_tokens(source, chunk, None)))
}

fn by_grammar(source: &str, chunk: &Chunk) -> Option<Vec<Token>> {
    let keyword = chunk.keyword.filter(|_| chunk.depth <= limits::NESTING)?;
    let base = chunk.span.start + split::leading_word(chunk.span.of(source)).len();
    let text = split::blanked(&source[base..chunk.span.end]);
    let mut tokens = vec![Token {
        span: Span::new(chunk.span.start, base),
        role: Role::Keyword,
    }];
    let mut last_rule = Rule::EOI;
    for pair in Grammar::parse(keyword.rule(), &text).ok()?.flatten() {
        use Rule::*;
        let (span, last) = (
            Span::new(base + pair.as_span().start(), base + pair.as_span().end()),
            tokens.last_mut()?,
        );
        let role = match (
            std::mem::replace(&mut last_rule, pair.as_rule()),
            pair.as_rule(),
        ) {
            _ if span.start < last.span.end => continue,
            (_, arguments) => {
                last.role = Role::Function;
                continue;
            }
            (dot | part, name) => Role::Member,
            (_, name) => Role::Name,
            (_, at_function | polar | sides_word | line | drive_word) => Role::Function,
            (_, unit | unit_name) => Role::Unit,
            (_, Rule::code) => Role::Code,
            (_, number | pi | fraction) => Role::Number,
            (_, sign) => Role::Sign,
            (_, operator | plus_minus | comparison | arrow | relation | equals) => Role::Operator,
            (_, dot) => Role::Dot,
            (_, as_word | side | branch_word) => Role::Word,
            (_, rule) if connective(rule).is_some() => Role::Word,
            _ => continue,
        };
        add_punctuation(&mut tokens, &text[..span.start - base], base);
        tokens.push(Token { span, role });
    }
    add_punctuation(&mut tokens, &text, base);
    Some(tokens)
}

/// The brackets and commas from the last token to the end of `code`, for which the grammar gives no pairs.
fn add_punctuation(tokens: &mut Vec<Token>, code: &str, base: usize) {
    let start = tokens.last().map_or(base, |last| last.span.end);
    for (offset, byte) in (start..).zip(code[start - base..].bytes()) {
        let role = match byte {
            b'(' => Role::Open,
            b')' => Role::Close,
            b',' => Role::Comma,
            _ => continue,
        };
        tokens.push(Token {
            span: Span::new(offset, offset + 1),
            role,
        });
    }
}

/// The tokens of a statement that need not parse, or the first `most` of them.
pub(super) fn guessed_tokens(source: &str, chunk: &Chunk, most: Option<usize>) -> Vec<Token> {
    let code = split::blanked(chunk.span.of(source));
    let mut tokens = Vec::<Token>::new();
    let mut rest = code.trim_start();
    while !rest.is_empty() && most.is_none_or(|most| tokens.len() < most) {
        crate::cancel::check();
        let last = tokens.last().map(|last| (last.role, last.span.of(source)));
        let (role, length) = next_token(rest, chunk.keyword, last);
        let start = chunk.span.end - rest.len();
        tokens.push(Token {
            span: Span::new(start, start + length),
            role,
        });
        rest = rest[length..].trim_start();
    }
    tokens
}

/// The role and the length of the token that `rest` starts with.
fn next_token(rest: &str, keyword: Option<Keyword>, last: Option<(Role, &str)>) -> (Role, usize) {
    let word = split::leading_word(rest);
    let is_among =
        |text: &str, words: &[&str]| words.iter().any(|each| each.eq_ignore_ascii_case(text));
    let (role, text) = match (last, keyword) {
        (None, Some(_)) => return (Role::Keyword, word.len()),
        (last, _) => last.unwrap_or((Role::Open, "")),
    };
    let takes_unit = matches!(role, Role::Number | Role::Close)
        || (role == Role::Word && is_among(text, &["as"]))
        || keyword == Some(Keyword::Units);
    let attempts = [
        (Rule::code, Role::Code, keyword == Some(Keyword::Allow)),
        (
            Rule::unit,
            Role::Unit,
            takes_unit && !is_among(word, &CLAUSE_WORDS),
        ),
        (Rule::number, Role::Number, role != Role::Name),
        (Rule::pi, Role::Number, true),
    ];
    let attempt = |(rule, role, applies)| {
        Some((role, if applies { whole(rule, rest) } else { 0 })).filter(|it| it.1 > 0)
    };
    if let Some(found) = attempts.into_iter().find_map(attempt) {
        return found;
    }
    let next = rest[word.len()..].trim_start().chars().next();
    let role = match role {
        _ if word.is_empty() => return symbol(rest, role),
        Role::Keyword if keyword != Some(Keyword::Assert) => Role::Name,
        Role::Dot => Role::Member,
        Role::Word if is_among(text, &["left", "right"]) => Role::Word,
        _ if role.ends_value() && (keyword.is_some() || is_among(word, &CLAUSE_WORDS)) => {
            Role::Word
        }
        _ if next == Some('(') => Role::Function,
        _ if next == Some('=') && keyword == Some(Keyword::Triangle) => Role::Member,
        _ => Role::Name,
    };
    (role, word.len())
}

fn symbol(rest: &str, last: Role) -> (Role, usize) {
    let first = rest.chars().next().unwrap_or_default();
    match first {
        _ if ["->", "+-", "<=", ">=", "=="]
            .iter()
            .any(|pair| rest.starts_with(pair)) =>
        {
            (Role::Operator, 2)
        }
        '(' => (Role::Open, 1),
        ')' => (Role::Close, 1),
        ',' => (Role::Comma, 1),
        '.' => (Role::Dot, 1),
        '-' | '+' | '−' if !last.ends_value() => (Role::Sign, first.len_utf8()),
        _ => (Role::Operator, first.len_utf8()),
    }
}

/// How much of the text's start the rule takes.
fn whole(rule: Rule, text: &str) -> usize {
    // pest copies the line into each error, so it is shown a short stretch first, and never more than a token can take.
    const SHORT: usize = 32;
    const LONGEST: usize = 4096;
    let taken_of = |most: usize| {
        let mut ends = text.char_indices().enumerate();
        let end = ends.find(|&(count, (_, c))| count == most || matches!(c, ' ' | ',' | ')'));
        Grammar::parse(rule, &text[..end.map_or(text.len(), |(_, (end, _))| end)])
            .map_or(0, |pairs| pairs.as_str().len())
    };
    match taken_of(SHORT) {
        length if length < SHORT / 2 => length,
        _ => taken_of(LONGEST),
    }
}
