//! The formatter behind `linkage fmt`. It changes spaces, blank lines and the letter case of fixed
//! words, and never moves a line break.
//!
//! Each statement is written anew from its tokens, and then read again. If it does not give the
//! same tokens, the old text stays, so formatting cannot change what a file means.

use super::split::is_space;
use super::tokens::{Lexed, Role, Token, chunks, parsed};
use super::tree::Keyword;
use crate::limits;
use crate::text::{Span, line_end, lines};

const INDENT: &str = "    ";

pub struct Formatted {
    pub text: String,
    /// Where the first statement that does not parse starts, in the old text.
    pub first_unread: Option<usize>,
}

/// A statement stays as it is if it does not parse, or if one of the ascending offsets `faults`
/// lies in it. So does a whole file past the size limit.
pub fn format(source: &str, faults: &[usize]) -> Formatted {
    debug_assert!(faults.is_sorted());
    if source.len() > limits::FILE_BYTES {
        return Formatted {
            text: source.to_owned(),
            first_unread: None,
        };
    }
    let mut output: Vec<String> = Vec::new();
    let mut first_unread = None;
    let mut done = 0;
    for chunk in chunks(source) {
        let whole = chunk.span.whole_lines(source);
        add_comments(&source[done..whole.start], &mut output);
        let statement = parsed(source, &chunk);
        if statement.is_none() {
            first_unread.get_or_insert(chunk.span.start);
        }
        let new = statement
            .filter(|_| !has_fault(chunk.span, faults))
            .and_then(|statement| rewritten(source, &statement, whole));
        let text = new.as_deref().unwrap_or(whole.of(source));
        output.extend(lines(text).map(str::to_owned));
        done = whole.end;
    }
    add_comments(&source[done..], &mut output);
    output.pop_if(|last| last.is_empty());
    let end = line_end(source);
    Formatted {
        text: output.iter().flat_map(|line| [line, end]).collect(),
        first_unread,
    }
}

fn has_fault(statement: Span, faults: &[usize]) -> bool {
    let next = faults.partition_point(|&fault| fault < statement.start);
    faults
        .get(next)
        .is_some_and(|&fault| fault <= statement.end)
}

/// The new text for the `whole` lines of a statement. `None` if they stay as they are.
fn rewritten(source: &str, statement: &Lexed, whole: Span) -> Option<String> {
    let new = tidy(source, statement, whole.end);
    (new != whole.of(source) && reads_alike(&new, statement)).then_some(new)
}

/// The lines between two statements. Blank ones are kept, but not two in a row.
fn add_comments(text: &str, output: &mut Vec<String>) {
    for line in lines(text).map(comment_in) {
        if !line.is_empty() || output.last().is_some_and(|last| !last.is_empty()) {
            output.push(line.to_owned());
        }
    }
}

/// From `#` on. Empty if the line has no comment.
fn comment_in(line: &str) -> &str {
    line.find('#')
        .map_or("", |start| line[start..].trim_end_matches(is_space))
}

/// The statement, with the comments in it and after it, up to `end`.
fn tidy(source: &str, statement: &Lexed, end: usize) -> String {
    let mut text = String::new();
    // The brackets that are open between this token and the next, less one that the next closes.
    let mut depth = 0;
    for (index, token) in statement.tokens.iter().enumerate() {
        let word = token.span.of(source);
        match token.role {
            Role::Keyword | Role::Word | Role::Function => text += &word.to_ascii_lowercase(),
            _ => text += word,
        }
        let next = statement.tokens.get(index + 1);
        depth += usize::from(token.role == Role::Open);
        depth -= usize::from(next.is_some_and(|next| next.role == Role::Close));
        let gap = &source[token.span.end..next.map_or(end, |next| next.span.start)];
        if next.is_none() || gap.contains(['\n', '\r']) {
            add_line_break(gap, depth, &mut text);
        } else if is_spaced(source, statement, index) {
            text.push(' ');
        }
    }
    text
}

/// Ends the line, keeps the comments in the `gap` up to the next token, and indents for that token.
fn add_line_break(gap: &str, depth: usize, text: &mut String) {
    for (index, comment) in lines(gap).map(comment_in).enumerate() {
        match (index, comment) {
            (_, "") => {}
            (0, _) => *text += &format!("  {comment}"),
            _ => *text += &format!("\n{}{comment}", INDENT.repeat(depth.max(1))),
        }
    }
    text.push('\n');
    *text += &INDENT.repeat(depth);
}

/// Whether a space follows this token, which is not the last.
fn is_spaced(source: &str, statement: &Lexed, index: usize) -> bool {
    let (tokens, text) = (&statement.tokens, |token: &Token| token.span.of(source));
    let (left, right) = (&tokens[index], &tokens[index + 1]);
    // Here spaces carry meaning: `2 mm ^ 2` is not `2 mm^2`, and `sqrt(2) / 2 in` is not `sqrt(2)/2
    // in`.
    let is_tight = |operator: usize| match (text(&tokens[operator]), &tokens[operator - 1..]) {
        ("^", [before, ..]) => before.role != Role::Unit,
        ("/", [before, _, number, unit, ..])
            if number.role == Role::Number && unit.role == Role::Unit =>
        {
            Span::new(before.span.end, number.span.start).of(source) == "/"
        }
        _ => false,
    };
    match (left.role, right.role) {
        (Role::Keyword, _) => true,
        // Joined, `+ -` would be a tolerance.
        (Role::Sign, Role::Sign) => text(left) == "+",
        (Role::Open | Role::Dot | Role::Sign | Role::Function, _)
        | (_, Role::Close | Role::Comma | Role::Dot) => false,
        (Role::Name, Role::Open) => !matches!(
            statement.keyword,
            Some(Keyword::Link | Keyword::Slider | Keyword::Triangle | Keyword::Target)
        ),
        (Role::Number | Role::Close, Role::Unit) => !text(right).starts_with(['°', 'º', '˚']),
        (Role::Operator, _) => !is_tight(index),
        (_, Role::Operator) => !is_tight(index + 1),
        _ => true,
    }
}

/// Whether the new text is a statement with tokens of the same roles and lengths.
fn reads_alike(tidy: &str, statement: &Lexed) -> bool {
    let shape = |token: &Token| (token.role, token.span.end - token.span.start);
    let new = chunks(tidy).next().and_then(|chunk| parsed(tidy, &chunk));
    new.is_some_and(|new| {
        new.tokens
            .iter()
            .map(shape)
            .eq(statement.tokens.iter().map(shape))
    })
}
