//! One joint of PMKS, and its text: `links… type x y [angle] [flags]`, as in
//! `ground,piston,P,30,0,0,tfft`. Commas, semicolons and spaces all separate.

use unicode_normalization::UnicodeNormalization;

use crate::import::values::number;
use crate::plane::Point;
use crate::text::quoted;

/// A joint has at least so many fields: a link, a type, x and y.
const LEAST_FIELDS: usize = 4;
/// Of a joint's flags, this one marks the input. The others only concern the display.
const INPUT_FLAG: usize = 3;

pub struct Row {
    /// In a sliding joint the first has the slot.
    pub links: Vec<String>,
    pub kind: JointKind,
    pub at: Point,
    /// Of the slot, in degrees.
    pub angle: f64,
    pub is_input: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum JointKind {
    Pin,
    Prismatic,
    PinInSlot,
    Gears,
}

/// A link's name, so that those that look the same are equal.
pub fn link_name(name: &str) -> String {
    name.trim().nfkc().collect()
}

impl Row {
    pub fn parse(text: &str) -> Result<Row, String> {
        let text = without_cells(text);
        let words: Vec<&str> = text
            .split(|c: char| c.is_whitespace() || c == ',' || c == '"')
            .filter(|word| !word.is_empty())
            .collect();
        // A link may be called `r`, so the type is the last such word.
        let (index, kind) = (0..words.len())
            .rev()
            .find_map(|index| Some((index, JointKind::named(words[index])?)))
            .ok_or_else(|| format!("{} has no joint type: R, P, RP or G", quoted(text.trim())))?;
        let [x, y, rest @ ..] = &words[index + 1..] else {
            return Err("the joint needs an x and a y after its type".to_owned());
        };
        let angle = rest.first().and_then(|word| number(word).ok());
        let is_input = marks_input(&rest[usize::from(angle.is_some())..])?;
        Ok(Row {
            links: words[..index].iter().copied().map(link_name).collect(),
            kind,
            at: [number(x)?, number(y)?],
            angle: angle.unwrap_or(0.0),
            is_input,
        })
    }

    pub fn has_link(&self, name: &str) -> bool {
        self.links.iter().any(|link| link == name)
    }
}

impl JointKind {
    pub fn named(word: &str) -> Option<JointKind> {
        match word.to_ascii_uppercase().as_str() {
            "R" => Some(JointKind::Pin),
            "P" => Some(JointKind::Prismatic),
            "RP" => Some(JointKind::PinInSlot),
            "G" => Some(JointKind::Gears),
            _ => None,
        }
    }
}

/// Replaces semicolons and tabs by spaces. If they separate the whole row, as a spreadsheet saves
/// it, then a comma in a number is a decimal mark.
fn without_cells(row: &str) -> String {
    let cells = || row.split([';', '\t']);
    let is_from_spreadsheet = cells().filter(|it| !it.trim().is_empty()).count() >= LEAST_FIELDS;
    let with_decimal_point = |cell: &str| {
        let replaced = cell.replace(',', ".");
        if is_from_spreadsheet && number(replaced.trim_matches('"')).is_ok() {
            replaced
        } else {
            cell.to_owned()
        }
    };
    let cells: Vec<String> = cells().map(with_decimal_point).collect();
    cells.join(" ")
}

/// Flags are one word with a letter or a sign for each, or else a `true` or `false` for each.
fn marks_input(flags: &[&str]) -> Result<bool, String> {
    if let [letters] = flags
        && letters.chars().all(|flag| "tTfF+-".contains(flag))
    {
        let flag = letters.chars().nth(INPUT_FLAG);
        return Ok(matches!(flag, Some('t' | 'T' | '+')));
    }
    let is_true = |word: &&str| word.eq_ignore_ascii_case("true");
    let is_flag = |word: &&str| is_true(word) || word.eq_ignore_ascii_case("false");
    if flags.iter().all(is_flag) {
        return Ok(flags.get(INPUT_FLAG).is_some_and(is_true));
    }
    Err(format!(
        "{} is neither an angle nor display flags",
        quoted(&flags.join(" "))
    ))
}
