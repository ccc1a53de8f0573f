//! PMKS: a row for each joint, in a text file, in a URL or in JSON.

use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

use super::sketch::{GROUND, Input, Sketch, Target};
use super::{Found, field, items, number, number_in};
use crate::render::plane::Point;
use crate::text::{lines, quoted};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Pin,
    Prismatic,
    PinInSlot,
    Gears,
}

struct Row {
    /// In a sliding joint the first has the slot.
    links: Vec<String>,
    kind: Kind,
    at: Point,
    /// In degrees.
    angle: f64,
    is_marked: bool,
}

/// The input's speed. For a sliding joint both kinds are in the length unit for each second.
#[derive(Clone, Copy)]
enum Speed {
    /// As the program shows it, after `set=`: for a pin in rpm.
    Shown(f64),
    /// As its simulator holds it, in JSON and after `s=`: for a pin in rad/s.
    Held(f64),
}

impl Speed {
    /// As an [`Input`] at this joint has it.
    fn of(self, joint: &Row) -> Option<f64> {
        let speed = match (self, joint.kind) {
            (Speed::Shown(rpm), Kind::Pin) => rpm,
            (Speed::Held(radians), Kind::Pin) => 60.0 * radians / std::f64::consts::TAU,
            // PMKS turns a slide's direction by half turns until it is within 90° of the x axis.
            (Speed::Shown(speed) | Speed::Held(speed), _) => {
                let half_turns = ((joint.angle.abs() - 90.0) / 180.0).ceil().max(0.0);
                if half_turns % 2.0 == 0.0 {
                    speed
                } else {
                    -speed
                }
            }
        };
        (speed != 0.0).then_some(speed)
    }
}

pub fn read_urls(text: &str) -> Vec<Found> {
    let (mut found, mut title, saved_speed) = (Vec::new(), None, saved_speed(text));
    for line in lines(text).map(str::trim).filter(|line| !line.is_empty()) {
        let starts: Vec<usize> = line
            .to_ascii_lowercase()
            .match_indices("mech=")
            .map(|found| found.0)
            .collect();
        let is_query = |&start: &usize| {
            line[..start].ends_with(['?', '&', ';']) || (start == 0 && line.contains('|'))
        };
        if !starts.iter().any(is_query) && !is_preamble(line) {
            title = Some(line.trim_end_matches(':').to_owned());
        }
        for start in starts
            .into_iter()
            .filter(is_query)
            .take(crate::limits::IMPORTED)
        {
            let encoded = line[start + 5..]
                .split(['&', '#', '"', '<', '>'])
                .next()
                .unwrap_or_default();
            let encoded = encoded.split(" http").next().unwrap_or_default();
            // A form writes a space as a plus sign.
            let spaced = if encoded.contains([' ', ',', '%']) {
                encoded.to_owned()
            } else {
                encoded.replace('+', " ")
            };
            let rows = percent_encoding::percent_decode_str(&spaced).decode_utf8_lossy();
            // The settings may stand on either side, in the same query.
            let before = line[..start].rsplit('?').next().unwrap_or_default();
            let after = line[start..]
                .split(['?', '#', '"', '<', '>'])
                .next()
                .unwrap_or_default();
            let speed = [before, after]
                .into_iter()
                .flat_map(|part| part.split('&'))
                .find_map(speed_in)
                .or(saved_speed);
            let rows = rows
                .split('|')
                .enumerate()
                .map(|(index, row)| (format!("joint {}", index + 1), row));
            found.push(Found {
                title: title.take(),
                sketch: from_text(rows, speed),
            });
        }
    }
    found
}

/// Nothing if no line looks like a joint.
pub fn read_rows(text: &str) -> Vec<Found> {
    let rows = || {
        lines(text)
            .enumerate()
            .filter(|(_, line)| !is_preamble(line))
            .flat_map(|(index, line)| {
                line.split('|')
                    .map(move |row| (format!("line {}", index + 1), row))
            })
    };
    let is_heading = |row: &str| {
        !row.contains('=')
            && row
                .split([' ', ',', ';', '\t'])
                .all(|word| kind_of(word).is_none() && number(word).is_err())
    };
    let heading = rows()
        .map(|(_, row)| row)
        .take_while(|row| is_heading(row))
        .find(|row| row.contains(char::is_alphanumeric));
    let name = rows().find_map(|(_, row)| Some(setting(row).filter(|(key, _)| key == "name")?.1));
    let title = name
        .or(heading)
        .map(|title| title.trim_matches(['#', ' ', ',', ';', '\t']).to_owned());
    let looks_right = rows()
        .take(1000)
        .any(|(_, row)| parse_row(setting(row).map_or(row, |(_, value)| value)).is_ok());
    let joints = rows().skip_while(|(_, row)| is_heading(row));
    Vec::from_iter(looks_right.then(|| Found {
        title,
        sketch: from_text(joints, saved_speed(text)),
    }))
}

pub fn read_json(json: &Value) -> Result<Sketch, String> {
    let row = |joint: &Value| {
        let kind = field(joint, "TypeOfJoint")
            .and_then(Value::as_str)
            .and_then(kind_of)
            .ok_or("its type is none of R, P, RP and G")?;
        let links = items(joint, "Links")
            .iter()
            .filter_map(Value::as_str)
            .map(plain)
            .collect();
        // Here, unlike in the text, it is in radians.
        let angle = if kind == Kind::Pin || field(joint, "Angle").is_none() {
            0.0
        } else {
            number_in(joint, "Angle")?.to_degrees()
        };
        Ok(Row {
            links,
            kind,
            at: [number_in(joint, "X")?, number_in(joint, "Y")?],
            angle,
            is_marked: false,
        })
    };
    let rows = items(json, "Joints")
        .iter()
        .enumerate()
        .map(|(index, joint)| {
            row(joint).map_err(|cause: String| format!("joint {}: {cause}", index + 1))
        });
    let driver = number_in(json, "DrivingIndex")
        .ok()
        .filter(|index| *index >= 0.0)
        .map(|index| index as usize);
    let speed = number_in(json, "InputSpeed").ok().map(Speed::Held);
    build(rows.collect::<Result<_, _>>()?, driver, speed)
}

/// The lines that PMKS saves above the joints: its settings, a shape to trace, and a bare `mech=`.
fn is_preamble(line: &str) -> bool {
    setting(line).is_some_and(|(key, value)| {
        key == "set" || key == "ts" || (key == "mech" && value.is_empty())
    })
}

/// That of a `set=` line above the joints.
fn saved_speed(text: &str) -> Option<Speed> {
    lines(text)
        .filter(|line| !line.contains('&'))
        .find_map(speed_in)
}

/// Of settings such as `set=s20|f5`, where each is a letter and a number.
fn speed_in(settings: &str) -> Option<Speed> {
    // In a page, `&` is written `&amp;`.
    let (_, encoded) =
        setting(settings.trim_start_matches("amp;")).filter(|(key, _)| key == "set")?;
    let decoded = percent_encoding::percent_decode_str(encoded).decode_utf8_lossy();
    decoded
        .split(['|', ' '])
        .find_map(|each| number(each.strip_prefix('s')?).ok())
        .map(Speed::Shown)
}

/// `key = value`, with the key in lower case.
fn setting(row: &str) -> Option<(String, &str)> {
    row.split_once('=')
        .map(|(key, value)| (key.trim().to_ascii_lowercase(), value.trim()))
}

fn from_text<'a>(
    rows: impl Iterator<Item = (String, &'a str)>,
    mut speed: Option<Speed>,
) -> Result<Sketch, String> {
    let (mut joints, mut driver) = (Vec::new(), None);
    for (place, row) in rows.filter(|(_, row)| {
        row.contains(char::is_alphanumeric) && !row.trim_start().starts_with('#')
    }) {
        let row = match setting(row) {
            Some((key, row)) if key == "mech" => row,
            Some((key, index)) if key == "d" => {
                driver =
                    Some(index.parse().map_err(|_| {
                        format!("{place}: {} is no index of a joint", quoted(index))
                    })?);
                continue;
            }
            Some((key, value)) if key == "s" => {
                speed = Some(Speed::Held(
                    number(value).map_err(|cause| format!("{place}: {cause}"))?,
                ));
                continue;
            }
            Some(_) => continue,
            None => row,
        };
        joints.push(parse_row(row).map_err(|cause| format!("{place}: {cause}"))?);
    }
    let driver = driver.or(joints.iter().position(|row| row.is_marked));
    build(joints, driver, speed)
}

fn kind_of(word: &str) -> Option<Kind> {
    let kinds = [
        ("R", Kind::Pin),
        ("P", Kind::Prismatic),
        ("RP", Kind::PinInSlot),
        ("G", Kind::Gears),
    ];
    kinds
        .into_iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(word))
        .map(|(_, kind)| kind)
}

fn parse_row(row: &str) -> Result<Row, String> {
    // Between semicolons or tabs, as a spreadsheet saves them, a comma is a decimal mark.
    let has_cells = row
        .trim()
        .split([';', '\t'])
        .filter(|cell| !cell.trim().is_empty())
        .count()
        >= 4;
    let with_point = |cell: &str| {
        Some(cell.replace(',', "."))
            .filter(|cell| has_cells && number(cell.trim_matches('"')).is_ok())
            .unwrap_or(cell.to_owned())
    };
    let row = row
        .split([';', '\t'])
        .map(with_point)
        .collect::<Vec<_>>()
        .join(" ");
    let words: Vec<&str> = row
        .split(|c: char| c.is_whitespace() || c == ',' || c == '"')
        .filter(|word| !word.is_empty())
        .collect();
    // A link may be called `r`, so the type is the last such word.
    let found = words
        .iter()
        .enumerate()
        .rev()
        .find_map(|(index, word)| Some((index, kind_of(word)?)));
    let (index, kind) =
        found.ok_or_else(|| format!("{} has no joint type: R, P, RP or G", quoted(row.trim())))?;
    let [x, y, rest @ ..] = &words[index + 1..] else {
        return Err("the joint needs an x and a y after its type".to_owned());
    };
    let angle = rest.first().and_then(|word| number(word).ok());
    // The fourth flag marks the input.
    let is_marked = match &rest[usize::from(angle.is_some())..] {
        [flags] if flags.chars().all(|flag| "tTfF+-".contains(flag)) => {
            matches!(flags.chars().nth(3), Some('t' | 'T' | '+'))
        }
        flags
            if flags
                .iter()
                .all(|flag| ["true", "false"].contains(&&*flag.to_ascii_lowercase())) =>
        {
            flags
                .get(3)
                .is_some_and(|flag| flag.eq_ignore_ascii_case("true"))
        }
        others => {
            return Err(format!(
                "{} is neither an angle nor display flags",
                quoted(&others.join(" "))
            ));
        }
    };
    let links = words[..index].iter().copied().map(plain).collect();
    Ok(Row {
        links,
        kind,
        at: [number(x)?, number(y)?],
        angle: angle.unwrap_or(0.0),
        is_marked,
    })
}

fn plain(name: &str) -> String {
    name.trim().nfkc().collect()
}

fn is_ground(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.starts_with("ground")
        || ["0", "gnd", "grnd", "grond", "gound", "groud"].contains(&name.as_str())
}

/// A name that stands in one row only is another's with other capitals, if there is one in another row.
fn spelling<'a>(rows: &'a [Row], name: &'a str) -> &'a str {
    let uses = |name: &str| {
        rows.iter()
            .filter(|row| row.links.iter().any(|link| link == name))
            .count()
    };
    let others = rows
        .iter()
        .filter(|row| row.links.iter().all(|link| link != name))
        .flat_map(|row| &row.links);
    let alike = others
        .filter(|other| other.to_lowercase() == name.to_lowercase())
        .map(String::as_str)
        .chain([name]);
    if uses(name) > 1 {
        name
    } else {
        alike.max_by_key(|&name| (uses(name), name)).unwrap_or(name)
    }
}

fn build(rows: Vec<Row>, driver: Option<usize>, speed: Option<Speed>) -> Result<Sketch, String> {
    let mut sketch = Sketch::new("PMKS");
    if rows.iter().map(|row| row.links.len()).sum::<usize>() > 4 * crate::limits::IMPORTED {
        return Err(format!(
            "it has more than {} joints",
            crate::limits::IMPORTED
        ));
    } else if let Some(index) = driver.filter(|&index| index >= rows.len()) {
        return Err(format!(
            "its input is joint {index}, counting from 0, but it has only {}",
            rows.len()
        ));
    }
    for (index, row) in rows.iter().enumerate() {
        let mut bodies = Vec::new();
        for name in &row.links {
            let body = if is_ground(name) {
                GROUND
            } else {
                sketch.body_named(spelling(&rows, name))?
            };
            bodies.extend((!bodies.contains(&body)).then_some(body));
        }
        let (point, place) = (
            sketch.read_point("", row.at)?,
            format!("joint {}", index + 1),
        );
        let target = match (row.kind, &bodies[..]) {
            (Kind::Gears, [_, _, ..]) => {
                return Err(format!(
                    "{place} is a pair of gears, which the language cannot express"
                ));
            }
            (Kind::Pin, _) | (_, [] | [_]) => {
                bodies.iter().for_each(|&body| sketch.hold(body, point));
                bodies.first_chunk().map(|&pair| Target::Turn(pair, point))
            }
            (kind, _) => {
                sketch.add_sliding_joint(point, &bodies, row.angle, kind == Kind::Prismatic);
                (kind == Kind::Prismatic).then(|| Target::Slide(sketch.slots.len() - 1))
            }
        };
        // PMKS drives the first joint that it can.
        if let Some(target) =
            target.filter(|_| driver.map_or(sketch.inputs.is_empty(), |driver| driver == index))
        {
            sketch.inputs.push(Input {
                speed: speed.and_then(|speed| speed.of(row)),
                ..Input::of(target)
            });
            sketch.remarks.extend(driver.is_none().then(|| {
                "The file marks no input, so its first joint is driven, as in PMKS.".to_owned()
            }));
        } else if driver == Some(index) {
            return Err(format!(
                "{place} is its input, but is no R or P joint between two links"
            ));
        }
    }
    Ok(sketch)
}
