//! Pyslvs: `M[J[R, P[x, y], L[ground, crank]], …]`, wherever in a text it stands.

use std::iter::Peekable;

use crate::import::sketch::Sketch;
use crate::import::{Found, number};
use crate::text::{lines, quoted};

/// A word, and what is in the brackets after it.
struct Term<'a> {
    word: &'a str,
    parts: Vec<Term<'a>>,
}

/// A mechanism, its joints, their parts, and those parts' words.
const DEPTH: usize = 3;

pub fn read(text: &str) -> Vec<Found> {
    let text = without_comments(text);
    let words = text
        .split(|c: char| c.is_whitespace() || ",\"'\\()".contains(c))
        .flat_map(|word| word.split_inclusive(['[', ']']));
    let split = words.flat_map(|word| <[&str; 2]>::from(word.split_at(word.trim_end_matches(['[', ']']).len())));
    let (mut tokens, mut found) = (split.filter(|token| !token.is_empty()).peekable(), Vec::new());
    while let Some(word) = tokens.next().filter(|_| found.len() < crate::limits::IMPORTED) {
        if word.rsplit(['=', ':']).next().is_some_and(|last| last.eq_ignore_ascii_case("M"))
            && tokens.next_if_eq(&"[").is_some()
        {
            let joints = terms(&mut tokens, DEPTH);
            if !joints.as_ref().is_ok_and(Vec::is_empty) {
                found.push(Found { title: None, sketch: joints.and_then(|joints| build(&joints)) });
            }
        }
    }
    found
}

/// `#[ … #]` spans lines; any other `#` runs to the line's end.
fn without_comments(text: &str) -> String {
    let outside = text
        .split("#[")
        .enumerate()
        .map(|(index, part)| if index == 0 { part } else { part.split_once("#]").map_or("", |(_, rest)| rest) });
    lines(&outside.collect::<Vec<_>>().join("#"))
        .map(|line| line.split('#').next().unwrap_or_default())
        .collect::<Vec<_>>()
        .join("\n")
}

/// Up to the closing bracket.
fn terms<'a>(tokens: &mut Peekable<impl Iterator<Item = &'a str>>, depth: usize) -> Result<Vec<Term<'a>>, String> {
    let mut found = Vec::new();
    loop {
        match tokens.next() {
            None => return Err("the expression ends before its last `]`".to_owned()),
            Some("]") => return Ok(found),
            Some(word) if word == "[" || (depth == 1 && tokens.peek() == Some(&"[")) => {
                return Err(format!("a bracket is out of place at {}; a `]` may be missing before it", quoted(word)));
            }
            Some(word) if tokens.next_if_eq(&"[").is_some() => {
                found.push(Term { word, parts: terms(tokens, depth - 1)? })
            }
            Some(word) => found.push(Term { word, parts: Vec::new() }),
        }
    }
}

fn build(joints: &[Term]) -> Result<Sketch, String> {
    let mut sketch = Sketch::new("Pyslvs");
    for (index, joint) in joints.iter().enumerate() {
        add_joint(&mut sketch, joint, index).map_err(|cause| format!("joint P{index}: {cause}"))?;
    }
    Ok(sketch)
}

fn add_joint(sketch: &mut Sketch, joint: &Term, index: usize) -> Result<(), String> {
    let (Some((kind, parts)), true) = (joint.parts.split_first(), joint.word.eq_ignore_ascii_case("J")) else {
        return Err(format!("{} is no joint `J[…]`", quoted(joint.word)));
    };
    let part = |name: &str| parts.iter().find(|part| part.word.eq_ignore_ascii_case(name)).map(|part| &part.parts[..]);
    let (Some([x, y]), Some(links)) = (part("P"), part("L")) else {
        return Err("it needs `P[x, y]` and `L[…]`".to_owned());
    };
    let (point, mut bodies) =
        (sketch.read_point(&format!("P{index}"), [number(x.word)?, number(y.word)?])?, Vec::new());
    for link in links {
        let body = sketch.body_named(if link.word.eq_ignore_ascii_case("ground") { "ground" } else { link.word })?;
        bodies.extend((!bodies.contains(&body)).then_some(body));
    }
    match (kind.word.to_ascii_uppercase().as_str(), part("A")) {
        (kind @ ("P" | "RP"), angle) if bodies.len() > 1 => {
            let angle = angle.and_then(<[Term]>::first).map_or(Ok(0.0), |angle| number(angle.word))?;
            sketch.add_sliding_joint(point, &bodies, angle, kind == "P");
        }
        ("R" | "P" | "RP", _) => bodies.iter().for_each(|&body| sketch.hold(body, point)),
        _ => return Err(format!("its type {} is none of R, P and RP", quoted(kind.word))),
    }
    Ok(())
}
