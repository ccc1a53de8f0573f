//! The formatter. It changes spaces, blank lines and the letter case of fixed words, and never moves a line break.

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

/// A statement that does not parse, or in which one of the ascending offsets `faults` lies, stays as it is. So does a
/// file past the size limit.
pub fn format(source: &str, faults: &[usize]) -> Formatted {
    if source.len() > limits::FILE_BYTES {
        return Formatted {
            text: source.to_owned(),
            first_unread: None,
        };
    }
    let (mut output, mut done, mut first_unread) = (Vec::<String>::new(), 0, None);
    for chunk in chunks(source) {
        let whole = chunk.span.whole_lines(source);
        add_comments(&source[done..whole.start], &mut output);
        let statement = parsed(source, &chunk);
        first_unread = first_unread.or(statement.is_none().then_some(chunk.span.start));
        let next_fault = faults.get(faults.partition_point(|&fault| fault < chunk.span.start));
        let tidy = statement
            .filter(|_| next_fault.is_none_or(|&fault| fault > chunk.span.end))
            .and_then(|statement| {
                let tidy = tidy(source, &statement, whole.end);
                (tidy != whole.of(source) && reads_alike(&tidy, &statement)).then_some(tidy)
            });
        output.extend(lines(tidy.as_deref().unwrap_or(whole.of(source))).map(str::to_owned));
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

/// The lines between two statements. Blank ones are kept, but not two in a row.
fn add_comments(text: &str, output: &mut Vec<String>) {
    for line in lines(text).map(comment_in) {
        if !line.is_empty() || output.last().is_some_and(|last| !last.is_empty()) {
            output.push(line.to_owned());
        }
    }
}

fn comment_in(line: &str) -> &str {
    line.find('#')
        .map_or("", |start| line[start..].trim_end_matches(is_space))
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
            text += if is_spaced(source, statement, index) {
                " "
            } else {
                ""
            };
            continue;
        }
        for (count, comment) in lines(gap)
            .map(comment_in)
            .enumerate()
            .filter(|(_, comment)| !comment.is_empty())
        {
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
        ("/", [before, _, number, unit, ..])
            if number.role == Role::Number && unit.role == Role::Unit =>
        {
            Span::new(before.span.end, number.span.start).of(source) == "/"
        }
        _ => false,
    };
    match (left.role, right.role) {
        (Role::Keyword, _) => true,
        (Role::Sign, Role::Sign) => text(left) == "+",
        (Role::Open | Role::Dot | Role::Sign | Role::Function, _)
        | (_, Role::Close | Role::Comma | Role::Dot) => false,
        (Role::Name, Role::Open) => !matches!(
            statement.keyword,
            Some(Keyword::Link | Keyword::Slider | Keyword::Triangle)
        ),
        (Role::Number | Role::Close, Role::Unit) => !text(right).starts_with(['°', 'º', '˚']),
        (Role::Operator, _) => !is_tight(index),
        (_, Role::Operator) => !is_tight(index + 1),
        _ => true,
    }
}

/// The last line of defence: the new text must be one statement with the same tokens.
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
