//! What may stand at the cursor, read off the half-typed statement before it.

use super::cursor::{Bracket, Cursor};
use super::signature::{kind_of, next_parameter};
use crate::model::Triangle;
use crate::resolve::{NameKind, Names};
use crate::syntax::tokens::Role;
use crate::syntax::tree::Keyword;

#[derive(Clone, PartialEq)]
pub enum Expected {
    Statement,
    Name(NameKind),
    /// A fixed word, with what follows it.
    Word(&'static str),
    /// The same on its own.
    Bare(&'static str),
    Function(&'static str),
    Value,
    Unit,
    Code,
    Member(&'static str),
}

pub fn expected(cursor: &Cursor, names: &Names) -> Vec<Expected> {
    use Expected::*;
    let (Some(keyword), Some(last)) = (cursor.keyword, cursor.tokens.last()) else {
        return Vec::from_iter(cursor.tokens.is_empty().then_some(Statement));
    };
    let (count, brackets) = (cursor.tokens.len(), cursor.brackets());
    let words = |words: &[&'static str]| words.iter().map(|word| Word(word)).collect();
    let kind = |index: usize| {
        names
            .definition(cursor.text(index))
            .map(|declared| declared.kind)
    };
    let is_after =
        |word: &str| last.role == Role::Word && cursor.text(count - 1).eq_ignore_ascii_case(word);
    let in_own_brackets =
        matches!(brackets[..], [Bracket { owner: 1, .. }]) && !last.role.ends_value();
    match (keyword, count) {
        (Keyword::Units, _) => Vec::from_iter((last.role != Role::Unit).then_some(Unit)),
        (Keyword::Allow, _) => Vec::from_iter((last.role != Role::Code).then_some(Code)),
        (Keyword::Ground | Keyword::Joint | Keyword::Point, 1) => vec![Name(NameKind::Point)],
        (Keyword::Load, 1) => vec![Name(NameKind::Point), Name(NameKind::Link)],
        (Keyword::Branch, 1) => vec![
            Name(NameKind::Point),
            Name(NameKind::Slider),
            Name(NameKind::Triangle),
        ],
        (Keyword::Branch, 2) => match kind(1) {
            Some(NameKind::Slider) => words(&["ahead", "behind"]),
            Some(NameKind::Triangle) => Vec::new(),
            _ => words(&["open", "crossed", "left", "right", "above", "below", "near"]),
        },
        (Keyword::Branch, 3) if last.role == Role::Dot => Triangle::PARTS[3..6]
            .iter()
            .map(|part| Member(part))
            .collect(),
        (Keyword::Branch, 4) if last.role == Role::Member => words(&["acute", "obtuse"]),
        (Keyword::Branch, 3) if is_after("left") || is_after("right") => words(&["of"]),
        (Keyword::Branch, 4 | 6) if cursor.has_word("of") => vec![Name(NameKind::Point)],
        (Keyword::Branch, _) if brackets.is_empty() => Vec::new(),
        (Keyword::Point, 2) => words(&["on"]),
        (Keyword::Point, 3) => vec![Name(NameKind::Link)],
        (Keyword::Point, 5) => vec![Function("sides"), Function("polar")],
        (Keyword::Ground | Keyword::Joint, 3) => vec![Function("polar")],
        (Keyword::Drive, 3) => vec![Function("angle"), Function("distance"), Function("slide")],
        (Keyword::Link, _) if in_own_brackets => vec![Name(NameKind::Point)],
        (Keyword::Slider, _) if in_own_brackets => {
            vec![Name(NameKind::Point), Name(NameKind::Link)]
        }
        (Keyword::Slider, 5) => words(&["along"]),
        (Keyword::Slider, 6) => vec![Function("line")],
        (Keyword::Triangle, _)
            if in_own_brackets && matches!(last.role, Role::Open | Role::Comma) =>
        {
            let is_given = |part: &str| {
                (0..count).any(|index| cursor.text(index) == part && cursor.text(index + 1) == "=")
            };
            Triangle::PARTS[..6]
                .iter()
                .filter(|part| !is_given(part))
                .map(|part| Member(part))
                .collect()
        }
        (Keyword::Link, _) if (0..count).all(|index| cursor.text(index) != "=") => Vec::new(),
        (_, 1 | 2) if keyword != Keyword::Assert => Vec::new(),
        _ if last.role == Role::Dot => match kind(count - 2) {
            Some(NameKind::Point) => vec![Member("x"), Member("y")],
            Some(NameKind::Triangle) => Triangle::PARTS.map(Member).into(),
            _ => Vec::new(),
        },
        _ if is_after("as") => vec![Unit],
        _ if last.role.ends_value() => after_value(cursor, keyword, brackets.is_empty()),
        _ => {
            let starts_argument = matches!(last.role, Role::Open | Role::Comma);
            let argument = brackets
                .first()
                .filter(|_| starts_argument)
                .and_then(|it| argument(cursor, it, names));
            argument.unwrap_or(vec![Value])
        }
    }
}

/// The clauses that may follow, and after a number or a bracket the units.
fn after_value(cursor: &Cursor, keyword: Keyword, is_outside: bool) -> Vec<Expected> {
    let clauses: &[&'static str] = match keyword {
        _ if !is_outside => &[],
        Keyword::Drive if cursor.has_word("from") && !cursor.has_word("to") => &["to"],
        Keyword::Drive => &["at", "from", "speed", "accel"],
        Keyword::Assert if (0..cursor.tokens.len()).any(|index| cursor.text(index) == "==") => {
            &["within", "as"]
        }
        Keyword::Assert | Keyword::Query | Keyword::Let => &["as"],
        _ => &[],
    };
    let last = &cursor.tokens[cursor.tokens.len() - 1];
    // While digits are being typed, nothing should pop up that the next key would accept.
    if last.span.end == cursor.word.end {
        return Vec::new();
    }
    let is_target =
        keyword == Keyword::Drive && cursor.tokens.iter().all(|token| token.role != Role::Word);
    let unit =
        (matches!(last.role, Role::Number | Role::Close) && !is_target).then_some(Expected::Unit);
    clauses
        .iter()
        .filter(|word| !cursor.has_word(word))
        .map(|word| Expected::Word(word))
        .chain(unit)
        .collect()
}

/// What the forms of the function allow here. `None` in a plain bracket.
fn argument(cursor: &Cursor, bracket: &Bracket, names: &Names) -> Option<Vec<Expected>> {
    let mut found = Vec::new();
    for parameter in cursor
        .function(bracket)?
        .forms
        .iter()
        .filter_map(|(form, _)| next_parameter(form, cursor, bracket, names))
    {
        let allowed = match kind_of(parameter) {
            Some(kind) => vec![Expected::Name(kind)],
            None if parameter == "side" => vec![Expected::Bare("left"), Expected::Bare("right")],
            None => vec![Expected::Value],
        };
        found.extend(
            allowed
                .into_iter()
                .filter(|each| !found.contains(each))
                .collect::<Vec<_>>(),
        );
    }
    Some(found).filter(|found| !found.is_empty())
}
