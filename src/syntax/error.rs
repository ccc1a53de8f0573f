//! Words a parse failure for the user.
//!
//! pest tells how far it got, and which rules it tried there. That becomes "expected …, found …",
//! with a remedy for the usual mistakes, or else an example of the statement.

use pest::error::{Error, ErrorVariant, InputLocation};

use super::keywords::{RESERVED, connective};
use super::split::{is_space, leading_word};
use super::tree::Keyword;
use super::{Rule, syntax_error};
use crate::diagnostic::{Diagnostic, Remedy};
use crate::manual;
use crate::text::{Span, list, quoted, shortened};

/// The error for a statement whose first word is no keyword.
pub fn no_keyword(source: &str, statement: Span) -> Diagnostic {
    let token = token_at(source, statement.start, statement.end);
    let word = token.of(source);
    let rest = source[token.end..statement.end].trim_start_matches(is_space);
    let message = format!("a statement cannot start with {}", described(word));
    let error = syntax_error(token, message);
    if matches!(word, "/" | "%" | ";") {
        return error.with_help("a comment starts with `#`");
    }
    if let Some(help) = other_notation(word).filter(|_| !rest.starts_with('=')) {
        return error.with_help(help);
    }
    if rest.starts_with('=') {
        return error.with_help("put `let` before it to name a value, or `query` to show one");
    }
    let keywords: Vec<&str> = Keyword::ALL.iter().map(|each| each.name()).collect();
    let otherwise = format!("start with one of: {}", keywords.join(" "));
    error.suggesting(word, keywords, &otherwise)
}

/// How a part is written that has no keyword of its own, or that it cannot be.
fn other_notation(word: &str) -> Option<&'static str> {
    Some(match word.to_ascii_lowercase().trim_end_matches('s') {
        "gear" | "belt" | "chain" | "pulley" | "sprocket" | "planet" => {
            "gears and belts are written as a follower: `drive phi = angle(wheel) follows -2 * theta`"
        }
        "rack" | "pinion" | "screw" => {
            "that is written as a follower: `drive s = slide(guide) follows 20 mm/rad * theta`"
        }
        "cam" | "follower" => {
            "a cam's law is written as a follower: `drive s = slide(valve) follows 5 mm * (1 - cos(theta))`"
        }
        "friction" => {
            "friction cannot be stated, as joints are ideal; a known drag is a load: `load slide(piston) = -20 N * sign(rate(slide(piston)))`"
        }
        "damper" | "strut" => {
            "that is written as a load: `load distance(P, Q) = 400 N - 2 N*s/mm * rate(distance(P, Q))`"
        }
        "force" | "torque" | "moment" => {
            "that is written `load P = (0, -100 N)` on a point, or `load crank = 2 N*m` on a link"
        }
        "weight" | "inertia" => {
            "that is written `mass rod = 2 kg at (50, 0) inertia 1500 kg*mm^2`, with `gravity 9.81 m/s^2`"
        }
        "motor" | "cylinder" | "actuator" => {
            "that is written `drive theta = angle(crank)` or `drive s = distance(P, Q)`"
        }
        "marker" => "a marker is written `point M = (x, y)`, or with `intersect(…)` or `centre(…)`",
        _ => return None,
    })
}

/// The error for pest's `failure` on the text of `statement`.
pub fn explain(
    failure: &Error<Rule>,
    source: &str,
    statement: Span,
    keyword: Option<Keyword>,
) -> Diagnostic {
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = failure.location;
    let offset = statement.start + offset;
    if let Some(error) = coordinates_as_value(source, statement, offset) {
        return error;
    }
    if let Some(error) = decimal_comma_near(source, statement, offset) {
        return error;
    }
    let rules = match &failure.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let error = unexpected(source, Span::new(offset, statement.end), rules);
    if source[statement.start..offset].trim_end().ends_with('%') {
        return error.with_help(
            "`%` is a hundredth; for the rest of an angle after whole turns, use `wrap`",
        );
    }
    if let Some(remedy) = remedy(&source[offset..statement.end], rules) {
        return error.with_help(remedy);
    }
    match keyword.and_then(|keyword| manual::word(keyword.name())) {
        Some(entry) => error.with_help(format!("for example: `{}`", entry.example)),
        None => error,
    }
}

/// The error for a decimal comma, if the byte at `comma` is a comma between two whole numbers.
///
/// `(1,5)` may well be two values, so this is asked only where the text has an error anyway.
pub fn decimal_comma(source: &str, comma: usize) -> Option<Diagnostic> {
    let before = &source.as_bytes()[..comma];
    let after = source.as_bytes()[comma..].strip_prefix(b",")?;
    let is_digit = |byte: &&u8| byte.is_ascii_digit();
    let digits_before = before.iter().rev().take_while(is_digit).count();
    let digits_after = after.iter().take_while(is_digit).count();
    // In `1.5,2` and `r1,2` the digits before the comma end something longer.
    let ends_longer_token = before[..comma - digits_before]
        .last()
        .is_some_and(|&byte| byte == b'.' || byte.is_ascii_alphabetic());
    let has_point_after = after.get(digits_after) == Some(&b'.');
    if digits_before == 0 || digits_after == 0 || ends_longer_token || has_point_after {
        return None;
    }

    let span = Span::new(comma - digits_before, comma + 1 + digits_after);
    let number = span.of(source).replace(',', ".");
    let error = syntax_error(span, "a number takes a decimal point, not a decimal comma")
        .with_help(format!("write {}", quoted(&number)))
        .with_remedies([Remedy::Replace(span, number)]);
    Some(if digits_after == 3 {
        error.with_help("if the comma separates thousands, leave it out")
    } else {
        error
    })
}

/// "expected …, found …", for the `rest` of a statement at which none of `rules` matched.
fn unexpected(source: &str, rest: Span, rules: &[Rule]) -> Diagnostic {
    let token = token_at(source, rest.start, rest.end);
    let found = token.of(source);
    let expected = expected(rules);
    if found.is_empty() {
        // Points at the last character, since an empty span would not be seen.
        let last = source[..rest.end]
            .chars()
            .next_back()
            .map_or(0, char::len_utf8);
        let message = format!("the statement ends too soon: expected {expected}");
        return syntax_error(Span::new(rest.end - last, rest.end), message);
    }
    let found = if rules.contains(&Rule::name) && RESERVED.contains(&found) {
        format!("the reserved word `{found}`")
    } else {
        described(found)
    };
    syntax_error(token, format!("expected {expected}, found {found}"))
}

/// The error for `distance(A, (0, 0))`, where the parser fails on the comma of a pair that is a whole
/// argument.
fn coordinates_as_value(source: &str, statement: Span, failure: usize) -> Option<Diagnostic> {
    let (before, after) = (
        &source[statement.start..failure],
        &source[failure..statement.end],
    );
    let open = unclosed_bracket(before).filter(|_| after.starts_with(','))?;
    let outer = unclosed_bracket(&before[..open])?;
    let function = before[..outer].trim_end().to_ascii_lowercase();
    let starts_argument = before[..open].trim_end().ends_with(['(', ',']);
    let takes_points = ["distance", "angle", "velocity", "acceleration"];
    if !starts_argument || !takes_points.iter().any(|name| function.ends_with(name)) {
        return None;
    }
    let length = after.find(')').map_or(after.len(), |close| close + 1);
    let span = Span::new(statement.start + open, failure + length);
    let help = format!(
        "give the place a name first: `point O = {}`",
        shortened(span.of(source))
    );
    Some(
        syntax_error(
            span,
            "a function takes a point by its name, not by coordinates",
        )
        .with_help(help),
    )
}

/// The last `(` that is still open at the end of the text.
fn unclosed_bracket(text: &str) -> Option<usize> {
    let mut depth = 0;
    text.bytes().rposition(|byte| {
        depth += i32::from(byte == b')') - i32::from(byte == b'(');
        depth < 0
    })
}

/// A decimal comma makes the parser fail on it, just after it, or on a later comma of the same
/// bracket, which is then one too many.
fn decimal_comma_near(source: &str, statement: Span, failure: usize) -> Option<Diagnostic> {
    let is_on_comma = source[failure..].starts_with([',', ';']);
    let mut suspects = Vec::from_iter(is_on_comma.then_some(failure));
    for (offset, _) in source[statement.start..failure].rmatch_indices(',').take(2) {
        let comma = statement.start + offset;
        let between = &source[comma + 1..failure];
        if between.is_empty() || (is_on_comma && !between.contains(['(', ')'])) {
            suspects.push(comma);
        }
    }
    // In `(1,5, 2)` and `(1,5,2,5)` the first comma is the decimal one.
    suspects
        .into_iter()
        .rev()
        .find_map(|comma| decimal_comma(source, comma))
}

/// The help for a habit from another notation, which `rest` starts with.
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
        _ if starts(&["[", "{"]) => {
            "only round brackets are used, but for the `[ ]` round a target's rows"
        }
        _ => return None,
    })
}

/// The word, the `+-` or the single character at `offset`. Empty at `end`.
fn token_at(source: &str, offset: usize, end: usize) -> Span {
    let rest = &source[offset..end];
    let length = leading_word(rest)
        .len()
        .max(if rest.starts_with("+-") { 2 } else { 0 })
        .max(rest.chars().next().map_or(0, char::len_utf8));
    Span::new(offset, offset + length)
}

/// A token in backticks, or by its code point if it cannot be seen.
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
        Rule::shape_word | Rule::outline => "`plate`, `disc` or `polygon`",
        Rule::open_list => "`[`",
        Rule::close_list => "`]`",
        Rule::equals => "`=`",
        Rule::arrow => "`->`",
        Rule::comparison => "a comparison such as `>=`",
        Rule::code => "a warning's code",
        Rule::part => "a side or an angle such as `a = 3`",
        Rule::coordinates | Rule::polar => "coordinates",
        Rule::sides_word => "`sides(…)`",
        Rule::intersect => "`intersect(…)`",
        Rule::centre_word => "`centre(…)`",
        Rule::line => "`line(…)`",
        Rule::drive_word => "`angle(…)`, `distance(…)` or `slide(…)`",
        Rule::branch_word => "a word such as `open`, `above` or `ahead`",
        Rule::side => "a side (`left`, `right`)",
        Rule::within => return None,
        _ => return connective(rule).map(quoted),
    };
    Some(phrase.to_owned())
}
