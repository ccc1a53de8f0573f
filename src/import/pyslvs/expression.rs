//! The expression `M[J[R, P[x, y], L[ground, crank]], …]`, wherever in a text it stands.
//!
//! A mechanism `M` lists joints `J`. Each has its type, its position `P`, its links `L`, and for a
//! slot an angle `A`. Commas, quotes and backslashes count as spaces, so that an expression is also
//! found inside a Python script or a YAML string.

use std::iter::Peekable;

use super::{Joint, JointKind, each_joint};
use crate::import::values::number;
use crate::limits;
use crate::text::{lines, quoted};

/// The levels inside `M[…]`: its joints, their parts, and those parts' words.
const LEVELS: usize = 3;

/// The joints of each mechanism in the text, or why they cannot be read.
pub fn mechanisms(text: &str) -> Vec<Result<Vec<Joint>, String>> {
    let text = without_comments(text);
    let mut tokens = tokens(&text).peekable();
    let mut found = Vec::new();
    while found.len() < limits::IMPORTED
        && let Some(word) = tokens.next()
    {
        // The `M` may follow a key with no space, as in `mechanism:M[`.
        let name = word.rsplit(['=', ':']).next().unwrap_or(word);
        if !name.eq_ignore_ascii_case("M") || tokens.next_if_eq(&"[").is_none() {
            continue;
        }
        match terms(&mut tokens, LEVELS) {
            Ok(joints) if joints.is_empty() => {}
            Ok(joints) => found.push(each_joint(&joints, joint)),
            Err(error) => found.push(Err(error)),
        }
    }
    found
}

/// A word, and what is in the brackets after it.
struct Bracketed<'a> {
    word: &'a str,
    parts: Vec<Bracketed<'a>>,
}

/// `#[ … #]` spans lines; any other `#` runs to the line's end.
fn without_comments(text: &str) -> String {
    let mut parts = text.split("#[");
    let mut outside = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        // The rest of the line that closes a block is a comment, too.
        outside.push('#');
        outside += part.split_once("#]").map_or("", |(_, rest)| rest);
    }
    let code: Vec<&str> = lines(&outside)
        .map(|line| line.split('#').next().unwrap_or_default())
        .collect();
    code.join("\n")
}

/// Words and single square brackets.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || ",\"'\\()".contains(c))
        .flat_map(|word| word.split_inclusive(['[', ']']))
        .flat_map(|word| {
            let (word, bracket) = word.split_at(word.trim_end_matches(['[', ']']).len());
            [word, bracket]
        })
        .filter(|token| !token.is_empty())
}

/// Reads up to the closing bracket. Brackets may nest so that there are `levels` of words.
fn terms<'a>(
    tokens: &mut Peekable<impl Iterator<Item = &'a str>>,
    levels: usize,
) -> Result<Vec<Bracketed<'a>>, String> {
    let mut found = Vec::new();
    loop {
        let word = tokens
            .next()
            .ok_or("the expression ends before its last `]`")?;
        if word == "]" {
            return Ok(found);
        }
        if word == "[" || (levels == 1 && tokens.peek() == Some(&"[")) {
            return Err(format!(
                "a bracket is out of place at {}; a `]` may be missing before it",
                quoted(word)
            ));
        }
        let parts = match tokens.next_if_eq(&"[") {
            Some(_) => terms(tokens, levels - 1)?,
            None => Vec::new(),
        };
        found.push(Bracketed { word, parts });
    }
}

fn joint(term: &Bracketed) -> Result<Joint, String> {
    let (kind, parts) = match term.parts.split_first() {
        Some(split) if term.word.eq_ignore_ascii_case("J") => split,
        _ => return Err(format!("{} is no joint `J[…]`", quoted(term.word))),
    };
    let part = |name: &str| {
        let found = parts.iter().find(|it| it.word.eq_ignore_ascii_case(name));
        found.map(|part| &part.parts[..])
    };
    let (Some([x, y]), Some(links)) = (part("P"), part("L")) else {
        return Err("it needs `P[x, y]` and `L[…]`".to_owned());
    };
    Ok(Joint {
        kind: JointKind::named(kind.word)?,
        at: [number(x.word)?, number(y.word)?],
        angle: match part("A") {
            Some([angle, ..]) => number(angle.word)?,
            _ => 0.0,
        },
        links: links.iter().map(|link| link.word.to_owned()).collect(),
    })
}
