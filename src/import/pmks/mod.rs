//! PMKS, the Planar Mechanism Kinematic Simulator: a mechanism is a list of joints, each with its
//! links, its type and its position.
//!
//! `text.rs` finds such rows in a file or a URL, `row.rs` parses one, and `json.rs` reads them from
//! a `.pmks` file. This file makes a sketch of them.

mod json;
mod row;
mod text;

use std::f64::consts::TAU;

use super::meshes::{Contact, Mesh};
use super::sketch::{GROUND, Sketch, SketchBodyId, SketchInput, Target};
use crate::limits;
use row::{JointKind, Row};

pub use json::read as read_json;
pub use text::{read_rows, read_urls};

/// Comparing spellings takes more than linear time, so the links that all rows name are limited
/// first. This allows four at each joint.
const MOST_LINK_NAMES: usize = 4 * limits::IMPORTED;

/// The input's speed. For a sliding joint both kinds are in the length unit for each second.
#[derive(Clone, Copy)]
enum Speed {
    /// As the program shows it, after `set=`: for a pin in rpm.
    Shown(f64),
    /// As its simulator holds it, in JSON and after `s=`: for a pin in rad/s.
    Internal(f64),
}

impl Speed {
    /// As a [`SketchInput`] at this joint has it. `None` if it is zero.
    fn at(self, joint: &Row) -> Option<f64> {
        let speed = match (self, joint.kind) {
            (Speed::Shown(rpm), JointKind::Pin) => rpm,
            (Speed::Internal(radians), JointKind::Pin) => 60.0 * radians / TAU,
            // PMKS turns a slide's direction by half turns until it is within 90° of the x axis.
            (Speed::Shown(speed) | Speed::Internal(speed), _) => {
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

/// `input` is the index of the row that the file marks as driven.
fn build(rows: &[Row], input: Option<usize>, speed: Option<Speed>) -> Result<Sketch, String> {
    if rows.iter().map(|row| row.links.len()).sum::<usize>() > MOST_LINK_NAMES {
        return Err(format!("it has more than {} joints", limits::IMPORTED));
    }
    if let Some(index) = input.filter(|&index| index >= rows.len()) {
        return Err(format!(
            "its input is joint {index}, counting from 0, but it has only {}",
            rows.len()
        ));
    }

    let mut sketch = Sketch::new("PMKS");
    for (index, row) in rows.iter().enumerate() {
        let label = format!("joint {}", index + 1);
        let bodies = bodies_of(&mut sketch, rows, row)?;
        let target = add_joint(&mut sketch, row, &bodies, &label)?;
        let target = match (input, target) {
            (Some(input), _) if input != index => continue,
            (Some(_), Some(target)) => target,
            (Some(_), None) => {
                return Err(format!(
                    "{label} is its input, but is no R or P joint between two links"
                ));
            }
            (None, Some(target)) if sketch.inputs.is_empty() => {
                sketch.remark("The file marks no input, so its first joint is driven, as in PMKS.");
                target
            }
            (None, _) => continue,
        };
        sketch.inputs.push(SketchInput {
            speed: speed.and_then(|speed| speed.at(row)),
            ..SketchInput::of(target)
        });
    }
    Ok(sketch)
}

/// The distinct bodies that a row names, in its order. New ones are added.
fn bodies_of(sketch: &mut Sketch, rows: &[Row], row: &Row) -> Result<Vec<SketchBodyId>, String> {
    let mut bodies = Vec::new();
    for name in &row.links {
        let body = if is_ground(name) {
            GROUND
        } else {
            sketch.body_named(intended_spelling(rows, name))?
        };
        if !bodies.contains(&body) {
            bodies.push(body);
        }
    }
    Ok(bodies)
}

/// Returns what an input at this joint would set, if it can have one.
fn add_joint(
    sketch: &mut Sketch,
    row: &Row,
    bodies: &[SketchBodyId],
    label: &str,
) -> Result<Option<Target>, String> {
    if let (JointKind::Gears, [first, others @ ..]) = (row.kind, bodies)
        && !others.is_empty()
    {
        for &other in others {
            sketch.add_mesh(Mesh {
                name: format!("the pair of gears at {label}"),
                bodies: [*first, other],
                contact: Contact::Pitch(row.at),
            })?;
        }
        return Ok(None);
    }
    let point = sketch.read_point("", row.at)?;
    // With a single link, a joint of any type is only a point that is traced.
    if row.kind == JointKind::Pin || bodies.len() < 2 {
        sketch.add_pin(point, bodies);
        return Ok(bodies.first_chunk().map(|&pair| Target::turn(pair, point)));
    }
    let is_prismatic = row.kind == JointKind::Prismatic;
    sketch.add_sliding_joint(point, bodies, row.angle, is_prismatic);
    let slot = sketch.slots.last_key().filter(|_| is_prismatic);
    Ok(slot.map(Target::Slide))
}

fn is_ground(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.starts_with("ground")
        || ["0", "gnd", "grnd", "grond", "gound", "groud"].contains(&name.as_str())
}

/// A link in only one row would hold nothing. So if other rows have its name with other capitals,
/// it is taken for a slip, and the most frequent spelling counts.
fn intended_spelling<'a>(rows: &'a [Row], name: &'a str) -> &'a str {
    let uses = |name: &str| rows.iter().filter(|row| row.has_link(name)).count();
    if uses(name) > 1 {
        return name;
    }
    rows.iter()
        .filter(|row| !row.has_link(name))
        .flat_map(|row| &row.links)
        .map(String::as_str)
        .filter(|other| other.to_lowercase() == name.to_lowercase())
        .chain([name])
        .max_by_key(|&spelling| (uses(spelling), spelling))
        .unwrap_or(name)
}
