//! Each statement as a row of tokens with their roles, for the formatter and the editor.
//!
//! There is no separate lexer, since what a word is depends on where it stands: in `2 m * m` the
//! first `m` is a unit and the second a name. So the roles are read off the grammar's match. In a
//! statement that does not parse, `guess` takes each from the token before it.

use pest::Parser;

use super::guess;
use super::keywords::connective;
use super::split::{self, Chunk};
use super::tree::Keyword;
use super::{Grammar, Rule};
use crate::limits;
use crate::text::Span;

/// One statement as tokens.
pub struct Lexed {
    pub span: Span,
    pub keyword: Option<Keyword>,
    /// At least one. Comments are left out.
    pub tokens: Vec<Token>,
    /// Whether the roles come from the grammar, and are no guesses.
    pub is_parsed: bool,
}

#[derive(Clone, Copy)]
pub struct Token {
    pub span: Span,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The first word of a statement.
    Keyword,
    /// Any other fixed word, such as `from` or `open`.
    Word,
    /// A name that the file declares, or should.
    Name,
    /// The word before a call's bracket, which includes `polar`, `sides` and `line`.
    Function,
    /// The `x` of `P.x`, or a triangle's side or angle.
    Member,
    /// A whole compound.
    Unit,
    /// A diagnostic's, after `allow`.
    Code,
    /// Also `pi`, and a fraction that takes a unit whole.
    Number,
    /// A `+` or a `-` with no left operand.
    Sign,
    /// Also `=`, `+-`, `->` and the comparisons.
    Operator,
    Open,
    Close,
    Comma,
    Dot,
}

/// Where each statement is, and its keyword. A file past the size limit has none.
pub fn chunks(source: &str) -> impl Iterator<Item = Chunk> {
    let is_read = source.len() <= limits::FILE_BYTES;
    split::statements(if is_read { source } else { "" }).inspect(|_| crate::cancel::check())
}

/// Every statement, whether it parses or not.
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
    Some(Lexed::new(chunk, by_grammar(source, chunk)?, true))
}

/// The statement that goes on at the end of `source`, as far as it has been typed. `None` where a
/// new one starts.
pub fn unfinished(source: &str) -> Option<Lexed> {
    let chunk = split::statements(source).last()?;
    let tokens = guess::tokens(source, &chunk, None);
    let count = |role| tokens.iter().filter(|token| token.role == role).count();
    let is_on_last_line = !source[chunk.span.end..].contains(['\n', '\r']);
    let has_open_bracket = count(Role::Open) > count(Role::Close);
    (is_on_last_line || has_open_bracket).then_some(Lexed::new(&chunk, tokens, false))
}

/// Whether the grammar takes the whole word as a name.
pub fn is_name(word: &str) -> bool {
    guess::matched_length(Rule::name, word) == Some(word.len())
}

impl Lexed {
    fn new(chunk: &Chunk, tokens: Vec<Token>, is_parsed: bool) -> Lexed {
        debug_assert!(tokens.is_sorted_by(|left, right| left.span.end <= right.span.start));
        Lexed {
            span: chunk.span,
            keyword: chunk.keyword,
            tokens,
            is_parsed,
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
        .unwrap_or_else(|| Lexed::new(chunk, guess::tokens(source, chunk, None), false))
}

fn by_grammar(source: &str, chunk: &Chunk) -> Option<Vec<Token>> {
    let keyword = chunk.keyword.filter(|_| chunk.depth <= limits::NESTING)?;
    let body = chunk.body(source);
    let base = body.start;
    let code = chunk.code(body, source);
    let pairs = Grammar::parse(keyword.rule(), &code).ok()?;

    let mut tokens = vec![Token {
        span: Span::new(chunk.span.start, base),
        role: Role::Keyword,
    }];
    let mut last_rule = keyword.rule();
    // Each match comes before those inside it.
    for pair in pairs.flatten() {
        let rule = pair.as_rule();
        let rule_before = std::mem::replace(&mut last_rule, rule);
        let span = Span::new(base + pair.as_span().start(), base + pair.as_span().end());
        let last = tokens.last_mut()?;
        if span.start < last.span.end {
            // It is a piece of a compound unit or of a fraction, which are one token each.
            continue;
        }
        if rule == Rule::arguments {
            last.role = Role::Function;
        } else if let Some(role) = role_of(rule, rule_before) {
            add_punctuation(&mut tokens, &code[..span.start - base], base);
            tokens.push(Token { span, role });
        }
    }
    add_punctuation(&mut tokens, &code, base);
    Some(tokens)
}

/// `None` for a rule that only groups tokens.
fn role_of(rule: Rule, rule_before: Rule) -> Option<Role> {
    use Rule::*;
    Some(match rule {
        name if matches!(rule_before, dot | part) => Role::Member,
        name => Role::Name,
        at_function | polar | sides_word | line | intersect | centre_word | drive_word
        | shape_word => Role::Function,
        unit | unit_name => Role::Unit,
        code => Role::Code,
        number | pi | fraction => Role::Number,
        sign => Role::Sign,
        operator | plus_minus | comparison | arrow | relation | equals => Role::Operator,
        dot => Role::Dot,
        open_list => Role::Open,
        close_list => Role::Close,
        as_word | side | branch_word | branch_keyword => Role::Word,
        _ => return connective(rule).map(|_| Role::Word),
    })
}

/// The brackets and commas from the last token to the end of `code`, for which the grammar gives no
/// pairs.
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
