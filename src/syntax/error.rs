//! Parse failures in the user's words.

use pest::error::{Error, ErrorVariant, InputLocation};

use super::keywords::{RESERVED, connective};
use super::split::{is_space, leading_word};
use super::tree::Keyword;
use super::{Rule, syntax_error};
use crate::diagnostic::{Diagnostic, Remedy};
use crate::manual;
use crate::text::{Span, list, quoted};

pub fn no_keyword(source: &str, statement: Span) -> Box<Diagnostic> {
    let token = token_at(source, statement.start, statement.end);
    let word = token.of(source);
    let rest = source[token.end..statement.end].trim_start_matches(is_space);
    let error = syntax_error(
        token,
        format!("a statement cannot start with {}", described(word)),
    );
    let keywords: Vec<&str> = Keyword::ALL.iter().map(|each| each.name()).collect();
    Box::new(match word {
        "/" | "%" | ";" => error.with_help("a comment starts with `#`"),
        _ if rest.starts_with('=') => {
            error.with_help("put `let` before it to name a value, or `query` to show one")
        }
        _ => error.suggesting(
            word,
            keywords.iter().copied(),
            &format!("start with one of: {}", keywords.join(" ")),
        ),
    })
}

pub fn explain(
    failure: &Error<Rule>,
    source: &str,
    statement: Span,
    keyword: Option<Keyword>,
) -> Diagnostic {
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = failure.location;
    let rules = match &failure.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let offset = statement.start + offset;
    if let Some(error) = decimal_comma_near(source, statement, offset) {
        return error;
    }
    let token = token_at(source, offset, statement.end);
    let (found, rest) = (token.of(source), &source[offset..statement.end]);
    let error = if found.is_empty() {
        let last = source[..statement.end]
            .chars()
            .next_back()
            .map_or(0, char::len_utf8);
        let span = Span::new(statement.end - last, statement.end);
        syntax_error(
            span,
            format!("the statement ends too soon: expected {}", expected(rules)),
        )
    } else if rules.contains(&Rule::name) && RESERVED.contains(&found) {
        syntax_error(
            token,
            format!(
                "expected {}, found the reserved word `{found}`",
                expected(rules)
            ),
        )
    } else {
        syntax_error(
            token,
            format!("expected {}, found {}", expected(rules), described(found)),
        )
    };
    let example = keyword.and_then(|keyword| Some(manual::word(keyword.name())?.example));
    match (remedy(rest, rules), example) {
        (Some(remedy), _) => error.with_help(remedy),
        (None, Some(example)) => error.with_help(format!("for example: `{example}`")),
        (None, None) => error,
    }
}

/// The error for a comma between two digits at `comma`, if that is what stands there.
pub fn decimal_comma(source: &str, comma: usize) -> Option<Diagnostic> {
    let digits = |bytes: &mut dyn Iterator<Item = &u8>| {
        bytes.take_while(|byte| byte.is_ascii_digit()).count()
    };
    let (before, after) = (
        &source.as_bytes()[..comma],
        source.as_bytes()[comma..].strip_prefix(b",")?,
    );
    let (whole, fraction) = (digits(&mut before.iter().rev()), digits(&mut after.iter()));
    let joined = before[..comma - whole]
        .last()
        .is_some_and(|&byte| byte == b'.' || byte.is_ascii_alphabetic());
    if whole == 0 || fraction == 0 || joined || after.get(fraction) == Some(&b'.') {
        return None;
    }
    let span = Span::new(comma - whole, comma + 1 + fraction);
    let number = span.of(source).replace(',', ".");
    let error = syntax_error(span, "a number takes a decimal point, not a decimal comma");
    let error = error
        .with_help(format!("write {}", quoted(&number)))
        .with_remedies([Remedy::Replace(span, number)]);
    Some(if fraction == 3 {
        error.with_help("if the comma separates thousands, leave it out")
    } else {
        error
    })
}

/// A decimal comma makes the parser fail on it, just after it, or on the next comma.
fn decimal_comma_near(source: &str, statement: Span, failure: usize) -> Option<Diagnostic> {
    let on_comma = source[failure..].starts_with([',', ';']);
    let earlier = source[statement.start..failure]
        .rmatch_indices(',')
        .map(|(offset, _)| statement.start + offset);
    let suspects = earlier.take(2).filter(|&comma| {
        let between = &source[comma + 1..failure];
        between.is_empty() || (on_comma && !between.contains(['(', ')']))
    });
    let suspects: Vec<usize> = on_comma
        .then_some(failure)
        .into_iter()
        .chain(suspects)
        .collect();
    // In `(1,5, 2)` and `(1,5,2,5)` the first comma is the decimal one.
    suspects
        .into_iter()
        .rev()
        .find_map(|comma| decimal_comma(source, comma))
}

fn remedy(rest: &str, rules: &[Rule]) -> Option<&'static str> {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| rest.starts_with(prefix));
    Some(match () {
        _ if starts(&["+-", "±", "+/-"]) => {
            "`+-` gives a tolerance, on a `let`, a link's length or a ground's coordinate; to add a negative, write `+ -`"
        }
        _ if starts(&["="]) && rules.contains(&Rule::comparison) => "compare with `==`",
        _ if starts(&[";"]) => "a statement ends with its line, and a comma separates values",
        _ if starts(&["*"]) && rules.contains(&Rule::number) => "a power is written with `^`",
        _ if starts(&["/"]) && rules.contains(&Rule::number) => "a comment starts with `#`",
        _ if starts(&["\"", "″", "”"]) => "inches are written `in`",
        _ if starts(&["[", "{"]) => "only round brackets are used",
        _ => return None,
    })
}

fn token_at(source: &str, offset: usize, end: usize) -> Span {
    let rest = &source[offset..end];
    let length = leading_word(rest)
        .len()
        .max(if rest.starts_with("+-") { 2 } else { 0 })
        .max(rest.chars().next().map_or(0, char::len_utf8));
    Span::new(offset, offset + length)
}

fn described(token: &str) -> String {
    match token.chars().next() {
        Some(c) if c.escape_debug().len() > 2 || c.is_control() => {
            format!("the character U+{:04X}", u32::from(c))
        }
        _ => quoted(token),
    }
}

/// The rules that the parser tried, as in "an operator, `,` or `)`".
fn expected(rules: &[Rule]) -> String {
    let wants_value = rules
        .iter()
        .any(|rule| matches!(rule, Rule::number | Rule::expression | Rule::toleranced));
    let mut phrases: Vec<String> = Vec::new();
    for &rule in rules {
        let is_start_of_value = wants_value && matches!(rule, Rule::name | Rule::missing_open);
        match phrase(rule) {
            Some(phrase) if !is_start_of_value && !phrases.contains(&phrase) => {
                phrases.push(phrase)
            }
            _ => {}
        }
    }
    if phrases.is_empty() {
        // A unit may follow any number, so it is named only when nothing else may.
        "a unit".to_owned()
    } else {
        list(phrases, "or")
    }
}

/// `None` for what is optional, and would only lengthen the list.
fn phrase(rule: Rule) -> Option<String> {
    let phrase = match rule {
        Rule::EOI => "the end of the statement",
        Rule::name => "a name",
        Rule::number | Rule::expression | Rule::toleranced | Rule::sign => "a value",
        Rule::operator => "an operator",
        Rule::missing_open => "`(`",
        Rule::missing_close => "`)`",
        Rule::missing_comma => "`,`",
        Rule::equals => "`=`",
        Rule::arrow => "`->`",
        Rule::comparison => "a comparison such as `>=`",
        Rule::code => "a warning's code",
        Rule::part => "a side or an angle such as `a = 3`",
        Rule::coordinates | Rule::polar => "coordinates",
        Rule::sides_word => "`sides(…)`",
        Rule::line => "`line(…)`",
        Rule::drive_word => "`angle(…)`, `distance(…)` or `slide(…)`",
        Rule::branch_word => "a word such as `open`, `above` or `ahead`",
        Rule::side => "a side (`left`, `right`)",
        Rule::within => return None,
        _ => return connective(rule).map(quoted),
    };
    Some(phrase.to_owned())
}
