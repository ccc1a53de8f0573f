//! Pyslvs: a list of joints, each with its links, and pairs of joints as the inputs.
//!
//! `expression.rs` reads the joints from Pyslvs's own notation. `project.rs` finds those
//! expressions and their inputs in a saved project, which `yaml.rs` parses. This file makes a
//! sketch of them.

mod expression;
mod project;
mod yaml;

use super::Found;
use super::sketch::{GROUND, Sketch, SketchBodyId, SketchInput, SketchPointId, Target};
use crate::ids::TiVec;
use crate::limits;
use crate::plane::Point;
use crate::text::quoted;

/// A project's mechanisms, or else every expression in the text.
pub fn read(text: &str) -> Vec<Found> {
    let yaml_error = match project::read(text) {
        Ok(found) if !found.is_empty() => return found,
        other => other.err(),
    };
    let without_inputs = |joints: Result<Vec<Joint>, String>| {
        let mut sketch = build(&joints?, &[])?;
        if let Some(error) = &yaml_error {
            sketch.remark(format!(
                "The project's inputs are not read, as its YAML is broken: {error}."
            ));
        }
        Ok(sketch)
    };
    let mechanisms = expression::mechanisms(text).into_iter();
    mechanisms
        .map(without_inputs)
        .map(Found::untitled)
        .collect()
}

struct Joint {
    kind: JointKind,
    at: Point,
    /// Of the slot, in degrees.
    angle: f64,
    /// In a sliding joint the first has the slot.
    links: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum JointKind {
    Pin,
    Prismatic,
    PinInSlot,
}

/// An input, by the numbers of two joints, which need not exist. It sets the direction from the
/// first to the second. If they are the same joint, it sets how far that has slid.
#[derive(Clone, Copy)]
struct InputPair {
    base: usize,
    driver: usize,
}

impl JointKind {
    /// Older projects give it as a number.
    fn named(word: &str) -> Result<JointKind, String> {
        match word.to_ascii_uppercase().as_str() {
            "R" | "0" => Ok(JointKind::Pin),
            "P" | "1" => Ok(JointKind::Prismatic),
            "RP" | "2" => Ok(JointKind::PinInSlot),
            _ => Err(format!("its type {} is none of R, P and RP", quoted(word))),
        }
    }
}

/// Reads a list of joints. An error names the joint.
fn each_joint<T>(
    written: &[T],
    read: impl Fn(&T) -> Result<Joint, String>,
) -> Result<Vec<Joint>, String> {
    let named = |(index, each)| read(each).map_err(|cause| format!("joint P{index}: {cause}"));
    // One more than the limit is enough to be refused.
    let written = written.iter().take(limits::IMPORTED + 1);
    written.enumerate().map(named).collect()
}

/// Joint number n becomes point number n, called `Pn` as in Pyslvs.
fn build(joints: &[Joint], inputs: &[InputPair]) -> Result<Sketch, String> {
    let mut sketch = Sketch::new("Pyslvs");
    let mut bodies_of = TiVec::new();
    for (index, joint) in joints.iter().enumerate() {
        let name = format!("P{index}");
        let bodies = add_joint(&mut sketch, joint, &name);
        bodies_of.push(bodies.map_err(|cause| format!("joint {name}: {cause}"))?);
    }
    for &pair in inputs.iter().take(limits::DRIVES) {
        if add_input(&mut sketch, &bodies_of, pair).is_none() {
            sketch.remark(format!(
                "The file's input from P{} to P{} is on no moving link and no slider, so it is \
                 left out.",
                pair.base, pair.driver
            ));
        }
    }
    Ok(sketch)
}

/// Returns the bodies that meet in the joint, a slot's carrier included.
fn add_joint(sketch: &mut Sketch, joint: &Joint, name: &str) -> Result<Vec<SketchBodyId>, String> {
    let point = sketch.read_point(name, joint.at)?;
    let mut bodies = Vec::new();
    for link in &joint.links {
        let body = if link.eq_ignore_ascii_case("ground") {
            GROUND
        } else {
            sketch.body_named(link)?
        };
        if !bodies.contains(&body) {
            bodies.push(body);
        }
    }
    if joint.kind == JointKind::Pin || bodies.len() < 2 {
        sketch.add_pin(point, &bodies);
    } else {
        let is_prismatic = joint.kind == JointKind::Prismatic;
        sketch.add_sliding_joint(point, &bodies, joint.angle, is_prismatic);
    }
    Ok(bodies)
}

/// `None` if the pair names nothing that can be driven. A repeated input counts once.
fn add_input(
    sketch: &mut Sketch,
    bodies_of: &TiVec<SketchPointId, Vec<SketchBodyId>>,
    pair: InputPair,
) -> Option<()> {
    let base = sketch.points.keys().nth(pair.base)?;
    let driver = sketch.points.keys().nth(pair.driver)?;
    let target = if base == driver {
        Target::Slide(sketch.slots.position(|slot| slot.point == base)?)
    } else {
        let is_common = |body: &&SketchBodyId| **body != GROUND && bodies_of[driver].contains(body);
        let link = *bodies_of[base].iter().find(is_common)?;
        // The direction counts from the x axis, also where the base moves.
        Target::turn([GROUND, link], base)
    };
    if sketch.is_driven(target) {
        return Some(());
    }
    if let Some(link) = target.crank() {
        // A link's angle is read from its first two points.
        let points = &mut sketch.bodies[link].points;
        points.sort_by_key(|&point| (point != base, point != driver));
    }
    sketch.inputs.push(SketchInput::of(target));
    Some(())
}
