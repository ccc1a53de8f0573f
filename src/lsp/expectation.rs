//! What may stand at the cursor, read off the half-typed statement before it.
//!
//! A statement starts with a fixed form, in which the number of tokens so far tells the place:
//! `point P on |` has three, so a link comes next. Past that form, the last token tells whether a
//! value or what follows one is due.

use super::cursor::{Bracket, Cursor};
use super::signature::{kind_of, next_parameter};
use crate::model;
use crate::resolve::{NameKind, Names};
use crate::syntax::tokens::Role;
use crate::syntax::tree::Keyword;

#[derive(Clone, PartialEq)]
pub enum Expected {
    /// A keyword.
    Statement,
    Name(NameKind),
    /// A fixed word, with what follows it.
    Word(&'static str),
    /// A fixed word, with nothing after it.
    Bare(&'static str),
    Function(&'static str),
    /// Anything that starts an expression.
    Value,
    Unit,
    /// That of a diagnostic.
    Code,
    /// A point's coordinate, or a triangle's side or angle.
    Member(&'static str),
}

/// The functions whose value has components.
const VECTORS: [&str; 4] = ["velocity", "acceleration", "reaction", "shaking"];

/// In the order in which they should be offered.
pub fn expected(cursor: &Cursor, names: &Names) -> Vec<Expected> {
    match (cursor.keyword, cursor.tokens.last()) {
        (_, None) => vec![Expected::Statement],
        (None, Some(_)) => Vec::new(),
        (Some(keyword), Some(last)) => in_fixed_form(cursor, names, keyword, last.role)
            .unwrap_or_else(|| in_expression(cursor, names, keyword, last.role)),
    }
}

/// `None` where the statement has come to an expression.
fn in_fixed_form(
    cursor: &Cursor,
    names: &Names,
    keyword: Keyword,
    last: Role,
) -> Option<Vec<Expected>> {
    use Expected::*;
    use NameKind::{Link, Point, Slider, Triangle};
    let brackets = cursor.brackets();
    // In the bracket after the statement's name, as in `link crank(A, |`.
    let in_own_bracket = matches!(brackets[..], [Bracket { owner: 1, .. }]) && !last.ends_value();
    Some(match (keyword, cursor.tokens.len()) {
        (Keyword::Units, _) => Vec::from_iter((last != Role::Unit).then_some(Unit)),
        (Keyword::Allow, _) => Vec::from_iter((last != Role::Code).then_some(Code)),
        (Keyword::Load, 1) => [vec![Name(Point), Name(Link)], driven()].concat(),
        (Keyword::Load, 2) if brackets.is_empty() => Vec::new(),
        (Keyword::Load | Keyword::Gravity, _) => return None,

        // mass rod = 2 kg at G
        (Keyword::Mass, 1) => vec![Name(Link), Name(Point), Name(Slider)],
        (Keyword::Mass, _) if cursor.is_after("at") => vec![Name(Point), Function("polar")],

        // spring coil(P, Q) = …
        (Keyword::Spring, _) if in_own_bracket => vec![Name(Point), Name(Link), Name(Slider)],
        (Keyword::Spring, _) if !cursor.has_symbol("=") => Vec::new(),

        // ground A = polar(…)
        (Keyword::Ground | Keyword::Joint, 1) => vec![Name(Point)],
        (Keyword::Ground | Keyword::Joint, 3) => vec![Function("polar")],

        // point P on rod = sides(…)
        (Keyword::Point, 1) => vec![Name(Point)],
        (Keyword::Point, 2) => words(&["on"]),
        (Keyword::Point, 3) if cursor.has_word("on") => vec![Name(Link)],
        (Keyword::Point, 3) => ["centre", "intersect", "polar"].map(Function).into(),
        (Keyword::Point, 5) if cursor.has_word("on") => vec![Function("sides"), Function("polar")],

        // link crank(A, B) = …
        (Keyword::Link, _) if in_own_bracket => vec![Name(Point)],
        (Keyword::Link, _) if !cursor.has_symbol("=") => Vec::new(),

        // slider piston(C) along line(…)
        (Keyword::Slider, _) if in_own_bracket => vec![Name(Point), Name(Link)],
        (Keyword::Slider, 5) => words(&["along"]),
        (Keyword::Slider, 6) => vec![Function("line")],

        // drive theta = angle(…)
        (Keyword::Drive, 3) => driven(),

        // branch C left of B -> D, or branch t.B acute
        (Keyword::Branch, 1) => vec![Name(Point), Name(Slider), Name(Triangle)],
        (Keyword::Branch, 2) => match kind_at(1, cursor, names) {
            Some(Slider) => words(&["ahead", "behind"]),
            Some(Triangle) => Vec::new(),
            _ => words(&["open", "crossed", "left", "right", "above", "below", "near"]),
        },
        (Keyword::Branch, 3) if last == Role::Dot => members(&model::Triangle::PARTS[3..6]),
        (Keyword::Branch, 4) if last == Role::Member => words(&["acute", "obtuse"]),
        (Keyword::Branch, 3) if cursor.is_after("left") || cursor.is_after("right") => {
            words(&["of"])
        }
        (Keyword::Branch, 4 | 6) if cursor.has_word("of") => vec![Name(Point)],
        (Keyword::Branch, _) if brackets.is_empty() => Vec::new(),

        // triangle t(a = 3, …)
        (Keyword::Triangle, _) if in_own_bracket && matches!(last, Role::Open | Role::Comma) => {
            parts_not_given(cursor)
        }

        // shape body on arm = plate(A, B, 20)
        (Keyword::Shape, 2) => words(&["on"]),
        (Keyword::Shape, 3) => vec![Name(Link), Word("ground")],
        (Keyword::Shape, 4) => Vec::new(),
        (Keyword::Shape, 5) => ["plate", "disc", "polygon"].map(Function).into(),
        (Keyword::Shape, _) if brackets.len() == 1 && matches!(last, Role::Open | Role::Comma) => {
            vec![Name(Point), Value]
        }

        // target path(theta, P) = …
        (Keyword::Target, _) if in_own_bracket && matches!(last, Role::Open | Role::Comma) => {
            vec![Name(Point), Name(NameKind::Marker), Value]
        }

        // vary crank, P from …, or vary branch C
        (Keyword::Vary, _) if cursor.has_word("from") => return None,
        (Keyword::Vary, _) if cursor.has_word("branch") => match last.ends_value() {
            true => Vec::new(),
            false => vec![Name(Point), Name(Slider), Name(Triangle)],
        },
        (Keyword::Vary, _) if last.ends_value() => words(&["from"]),
        (Keyword::Vary, count) => {
            let names = [NameKind::Let, Link, Point, NameKind::Marker].map(Name);
            names
                .into_iter()
                .chain((count == 1).then_some(Bare("branch")))
                .collect()
        }

        // A new name, and the `=` or the bracket after it.
        (_, 1 | 2) if !keyword.leads_expression() => Vec::new(),
        _ => return None,
    })
}

fn in_expression(cursor: &Cursor, names: &Names, keyword: Keyword, last: Role) -> Vec<Expected> {
    if last == Role::Dot {
        return match kind_at(cursor.tokens.len() - 2, cursor, names) {
            Some(NameKind::Point | NameKind::Marker) => members(&["x", "y"]),
            Some(NameKind::Triangle) => members(&model::Triangle::PARTS),
            _ => Vec::new(),
        };
    }
    if cursor.is_after("as") {
        return vec![Expected::Unit];
    }
    let brackets = cursor.brackets();
    if last.ends_value() {
        return after_value(cursor, keyword, brackets.is_empty());
    }
    let starts_argument = matches!(last, Role::Open | Role::Comma);
    let innermost = brackets.first().filter(|_| starts_argument);
    innermost
        .and_then(|bracket| argument(cursor, bracket, names))
        .unwrap_or(vec![Expected::Value])
}

/// What the token at this index is declared as.
fn kind_at(index: usize, cursor: &Cursor, names: &Names) -> Option<NameKind> {
    Some(names.definition(cursor.text(index))?.kind)
}

/// What a drive can set.
fn driven() -> Vec<Expected> {
    ["angle", "distance", "slide"]
        .map(Expected::Function)
        .into()
}

fn words(words: &[&'static str]) -> Vec<Expected> {
    words.iter().copied().map(Expected::Word).collect()
}

fn members(members: &[&'static str]) -> Vec<Expected> {
    members.iter().copied().map(Expected::Member).collect()
}

/// The sides and angles to which a `triangle` statement has not given a value yet.
fn parts_not_given(cursor: &Cursor) -> Vec<Expected> {
    let is_given = |part: &str| {
        (0..cursor.tokens.len())
            .any(|index| cursor.text(index) == part && cursor.text(index + 1) == "=")
    };
    let parts = model::Triangle::PARTS[..model::Triangle::AREA]
        .iter()
        .copied();
    parts
        .filter(|part| !is_given(part))
        .map(Expected::Member)
        .collect()
}

/// The clauses that may follow, and after a number or a bracket the units.
fn after_value(cursor: &Cursor, keyword: Keyword, is_outside: bool) -> Vec<Expected> {
    let clauses: &[&'static str] = match keyword {
        _ if !is_outside => &[],
        Keyword::Drive | Keyword::Vary if cursor.has_word("from") && !cursor.has_word("to") => {
            &["to"]
        }
        Keyword::Drive if cursor.has_word("follows") => &[],
        Keyword::Drive if cursor.tokens.iter().any(|token| token.role == Role::Word) => {
            &["at", "from", "speed", "accel"]
        }
        Keyword::Drive => &["at", "from", "speed", "accel", "follows"],
        Keyword::Mass => &["at", "inertia"],
        Keyword::Spring => &["free"],
        Keyword::Assert if cursor.has_symbol("==") => &["within", "as"],
        Keyword::Assert | Keyword::Query | Keyword::Let => &["as"],
        _ => &[],
    };
    let last = &cursor.tokens[cursor.tokens.len() - 1];
    // While digits are being typed, nothing should pop up that the next key would accept.
    if last.span.end == cursor.word.end {
        return Vec::new();
    }
    // A drive's target, such as `angle(crank)`, ends in a bracket but takes no unit.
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

/// What the forms of the function allow here. `None` in a plain bracket, or if no form fits.
fn argument(cursor: &Cursor, bracket: &Bracket, names: &Names) -> Option<Vec<Expected>> {
    let mut found = Vec::new();
    for (form, _) in cursor.function(bracket)?.forms {
        let Some(parameter) = next_parameter(form, cursor, bracket, names) else {
            continue;
        };
        let allowed = match kind_of(parameter) {
            // Only a statement that makes a part needs a point of the mechanism.
            Some(NameKind::Point)
                if !matches!(cursor.keyword, Some(Keyword::Slider | Keyword::Drive)) =>
            {
                [NameKind::Point, NameKind::Marker]
                    .map(Expected::Name)
                    .into()
            }
            Some(NameKind::Shape) => [NameKind::Shape, NameKind::Link, NameKind::Point]
                .map(Expected::Name)
                .into(),
            Some(kind) => vec![Expected::Name(kind)],
            None if parameter.starts_with("line") => vec![Expected::Function("line")],
            None if parameter == "vector" => VECTORS.map(Expected::Function).into(),
            None if parameter == "side" => vec![Expected::Bare("left"), Expected::Bare("right")],
            None => vec![Expected::Value],
        };
        for each in allowed {
            if !found.contains(&each) {
                found.push(each);
            }
        }
    }
    Some(found).filter(|found| !found.is_empty())
}
