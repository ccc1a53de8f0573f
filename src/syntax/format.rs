//! The formatter. It changes spaces, blank lines and the letter case of fixed words, and never moves a line break.

use super::split::is_space;
use super::tokens::{Lexed, Role, Token, lexed};
use super::tree::Keyword;
use crate::text::{Span, line_end, lines};

const INDENT: &str = "    ";

/// A statement that does not parse, or in which one of the ascending offsets `faults` lies, stays as it is.
pub fn format(source: &str, faults: &[usize]) -> String {
    let (mut output, mut done) = (Vec::<String>::new(), 0);
    for statement in lexed(source) {
        let whole = statement.span.whole_lines(source);
        add_comments(&source[done..whole.start], &mut output);
        let next_fault = faults.get(faults.partition_point(|&fault| fault < statement.span.start));
        let is_sound = statement.is_parsed && next_fault.is_none_or(|&fault| fault > statement.span.end);
        let tidy = is_sound.then(|| tidy(source, &statement, whole.end)).filter(|tidy| reads_alike(tidy, &statement));
        output.extend(lines(tidy.as_deref().unwrap_or(whole.of(source))).map(str::to_owned));
        done = whole.end;
    }
    add_comments(&source[done..], &mut output);
    output.pop_if(|last| last.is_empty());
    let end = line_end(source);
    output.iter().flat_map(|line| [line, end]).collect()
}

/// The lines between two statements. Blank ones are kept, but not two in a row.
fn add_comments(text: &str, output: &mut Vec<String>) {
    for line in lines(text).map(comment_in) {
        if !line.is_empty() || output.last().is_some_and(|last| !last.is_empty()) {
            output.push(line.to_owned());
        }
    }
}

fn comment_in(line: &str) -> &str {
    line.find('#').map_or("", |start| line[start..].trim_end_matches(is_space))
}

/// The statement, with the comments in it and after it, up to `end`.
fn tidy(source: &str, statement: &Lexed, end: usize) -> String {
    let (tokens, mut text, mut depth) = (&statement.tokens, String::new(), 0);
    for (index, token) in tokens.iter().enumerate() {
        let word = token.span.of(source);
        depth += usize::from(token.role == Role::Open);
        match token.role {
            Role::Keyword | Role::Word | Role::Function => text += &word.to_ascii_lowercase(),
            _ => text += word,
        }
        let next = tokens.get(index + 1);
        depth -= usize::from(next.is_some_and(|next| next.role == Role::Close));
        let gap = &source[token.span.end..next.map_or(end, |next| next.span.start)];
        if next.is_some() && !gap.contains(['\n', '\r']) {
            text += if is_spaced(source, statement, index) { " " } else { "" };
            continue;
        }
        for (count, comment) in lines(gap).map(comment_in).enumerate().filter(|(_, comment)| !comment.is_empty()) {
            text += &if count == 0 {
                format!("  {comment}")
            } else {
                format!("\n{}{comment}", INDENT.repeat(depth.max(1)))
            };
        }
        text += "\n";
        text += &INDENT.repeat(depth);
    }
    text
}

/// Whether a space follows this token, which is not the last.
fn is_spaced(source: &str, statement: &Lexed, index: usize) -> bool {
    let (tokens, text) = (&statement.tokens, |token: &Token| token.span.of(source));
    let (left, right) = (&tokens[index], &tokens[index + 1]);
    // Here spaces carry meaning: `2 mm ^ 2` is not `2 mm^2`, and `sqrt(2) / 2 in` is not `sqrt(2)/2 in`.
    let is_tight = |operator: usize| match (text(&tokens[operator]), &tokens[operator - 1..]) {
        ("^", [before, ..]) => before.role != Role::Unit,
        ("/", [before, _, number, unit, ..]) if number.role == Role::Number && unit.role == Role::Unit => {
            Span::new(before.span.end, number.span.start).of(source) == "/"
        }
        _ => false,
    };
    match (left.role, right.role) {
        (Role::Keyword, _) => true,
        (Role::Sign, Role::Sign) => text(left) == "+",
        (Role::Open | Role::Dot | Role::Sign | Role::Function, _) | (_, Role::Close | Role::Comma | Role::Dot) => false,
        (Role::Name, Role::Open) => {
            !matches!(statement.keyword, Some(Keyword::Link | Keyword::Slider | Keyword::Triangle))
        }
        (Role::Number | Role::Close, Role::Unit) => !text(right).starts_with(['°', 'º', '˚']),
        (Role::Operator, _) => !is_tight(index),
        (_, Role::Operator) => !is_tight(index + 1),
        _ => true,
    }
}

/// The last line of defence: the new text must be one statement with the same tokens.
fn reads_alike(tidy: &str, statement: &Lexed) -> bool {
    let shape = |token: &Token| (token.role, token.span.end - token.span.start);
    lexed(tidy)
        .next()
        .is_some_and(|new| new.is_parsed && new.tokens.iter().map(shape).eq(statement.tokens.iter().map(shape)))
}
