//! The expression `M[J[R, P[x, y], L[ground, crank]], …]`, wherever in a text it stands.

use std::iter::Peekable;

use super::{Joint, Kind};
use crate::import::number;
use crate::text::{lines, quoted};

/// A word, and what is in the brackets after it.
struct Term<'a> {
    word: &'a str,
    parts: Vec<Term<'a>>,
}

/// A mechanism, its joints, their parts, and those parts' words.
const DEPTH: usize = 3;

/// The joints of each mechanism, or why they cannot be read.
pub fn mechanisms(text: &str) -> Vec<Result<Vec<Joint>, String>> {
    let text = without_comments(text);
    let words = text
        .split(|c: char| c.is_whitespace() || ",\"'\\()".contains(c))
        .flat_map(|word| word.split_inclusive(['[', ']']));
    let split = words
        .flat_map(|word| <[&str; 2]>::from(word.split_at(word.trim_end_matches(['[', ']']).len())));
    let (mut tokens, mut found) = (
        split.filter(|token| !token.is_empty()).peekable(),
        Vec::new(),
    );
    while let Some(word) = tokens
        .next()
        .filter(|_| found.len() < crate::limits::IMPORTED)
    {
        if word
            .rsplit(['=', ':'])
            .next()
            .is_some_and(|last| last.eq_ignore_ascii_case("M"))
            && tokens.next_if_eq(&"[").is_some()
        {
            let joints = terms(&mut tokens, DEPTH);
            if !joints.as_ref().is_ok_and(Vec::is_empty) {
                found.push(joints.and_then(|joints| super::each_joint(&joints, joint)));
            }
        }
    }
    found
}

/// `#[ … #]` spans lines; any other `#` runs to the line's end.
fn without_comments(text: &str) -> String {
    let outside = text.split("#[").enumerate().map(|(index, part)| {
        if index == 0 {
            part
        } else {
            part.split_once("#]").map_or("", |(_, rest)| rest)
        }
    });
    lines(&outside.collect::<Vec<_>>().join("#"))
        .map(|line| line.split('#').next().unwrap_or_default())
        .collect::<Vec<_>>()
        .join("\n")
}

/// Up to the closing bracket.
fn terms<'a>(
    tokens: &mut Peekable<impl Iterator<Item = &'a str>>,
    depth: usize,
) -> Result<Vec<Term<'a>>, String> {
    let mut found = Vec::new();
    loop {
        match tokens.next() {
            None => return Err("the expression ends before its last `]`".to_owned()),
            Some("]") => return Ok(found),
            Some(word) if word == "[" || (depth == 1 && tokens.peek() == Some(&"[")) => {
                return Err(format!(
                    "a bracket is out of place at {}; a `]` may be missing before it",
                    quoted(word)
                ));
            }
            Some(word) if tokens.next_if_eq(&"[").is_some() => found.push(Term {
                word,
                parts: terms(tokens, depth - 1)?,
            }),
            Some(word) => found.push(Term {
                word,
                parts: Vec::new(),
            }),
        }
    }
}

fn joint(term: &Term) -> Result<Joint, String> {
    let (Some((kind, parts)), true) = (
        term.parts.split_first(),
        term.word.eq_ignore_ascii_case("J"),
    ) else {
        return Err(format!("{} is no joint `J[…]`", quoted(term.word)));
    };
    let part = |name: &str| {
        parts
            .iter()
            .find(|part| part.word.eq_ignore_ascii_case(name))
            .map(|part| &part.parts[..])
    };
    let (Some([x, y]), Some(links)) = (part("P"), part("L")) else {
        return Err("it needs `P[x, y]` and `L[…]`".to_owned());
    };
    Ok(Joint {
        kind: Kind::named(kind.word)?,
        at: [number(x.word)?, number(y.word)?],
        angle: part("A")
            .and_then(<[Term]>::first)
            .map_or(Ok(0.0), |angle| number(angle.word))?,
        links: links.iter().map(|link| link.word.to_owned()).collect(),
    })
}
