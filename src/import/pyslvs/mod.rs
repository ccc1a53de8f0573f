//! Pyslvs: a list of joints, each with its links, and pairs of joints as the inputs.

mod expression;
mod project;
mod yaml;

use super::Found;
use super::sketch::{BodyId, GROUND, Input, Sketch, Target};
use crate::limits;
use crate::render::plane::Point;
use crate::text::quoted;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Pin,
    Prismatic,
    PinInSlot,
}

struct Joint {
    kind: Kind,
    at: Point,
    /// Of the slot, in degrees.
    angle: f64,
    /// In a sliding joint the first has the slot.
    links: Vec<String>,
}

/// An input, by the numbers of two joints. It sets the direction from the first to the second. If they are the same
/// joint, it sets how far that has slid.
#[derive(Clone, Copy)]
struct Pair {
    base: usize,
    driver: usize,
}

/// A project, or else every expression in the text.
pub fn read(text: &str) -> Vec<Found> {
    let (mut found, fault) = match project::read(text) {
        Ok(found) => (found, None),
        Err(fault) => (Vec::new(), Some(fault)),
    };
    if found.is_empty() {
        let bare = |joints: Result<Vec<Joint>, String>| Found {
            title: None,
            sketch: joints.and_then(|it| build(&it, &[])),
        };
        found.extend(expression::mechanisms(text).into_iter().map(bare));
    }
    if let Some(fault) = fault {
        for sketch in found
            .iter_mut()
            .filter_map(|each| each.sketch.as_mut().ok())
        {
            sketch.remarks.push(format!(
                "The project's inputs are not read, as its YAML is broken: {fault}."
            ));
        }
    }
    found
}

impl Kind {
    /// Older projects give it as a number.
    fn named(word: &str) -> Result<Kind, String> {
        match word.to_ascii_uppercase().as_str() {
            "R" | "0" => Ok(Kind::Pin),
            "P" | "1" => Ok(Kind::Prismatic),
            "RP" | "2" => Ok(Kind::PinInSlot),
            _ => Err(format!("its type {} is none of R, P and RP", quoted(word))),
        }
    }
}

/// An error names the joint.
fn each_joint<T>(
    written: &[T],
    read: impl Fn(&T) -> Result<Joint, String>,
) -> Result<Vec<Joint>, String> {
    let named = |(index, each)| read(each).map_err(|cause| format!("joint P{index}: {cause}"));
    // One more than the limit is enough to be refused.
    written
        .iter()
        .take(limits::IMPORTED + 1)
        .enumerate()
        .map(named)
        .collect()
}

/// A joint's number is that of its point.
fn build(joints: &[Joint], inputs: &[Pair]) -> Result<Sketch, String> {
    let mut sketch = Sketch::new("Pyslvs");
    let mut bodies_of = Vec::new();
    for (index, joint) in joints.iter().enumerate() {
        bodies_of.push(
            add_joint(&mut sketch, joint, index)
                .map_err(|cause| format!("joint P{index}: {cause}"))?,
        );
    }
    for &pair in inputs.iter().take(limits::DRIVES) {
        match target(&sketch, &bodies_of, pair) {
            Some(target) if sketch.inputs.iter().any(|input| input.target == target) => {}
            Some(target) => {
                if let Target::Turn([_, turned], _) = target {
                    // A link's angle is read from its first two points.
                    sketch.bodies[turned].points.sort_by_key(|&point| (point != pair.base, point != pair.driver));
                }
                sketch.inputs.push(Input::of(target));
            }
            None => sketch.remarks.push(format!(
                "The file's input from P{} to P{} is on no moving link and no slider, so it is left out.",
                pair.base, pair.driver
            )),
        }
    }
    Ok(sketch)
}

/// Returns the bodies that meet in it.
fn add_joint(sketch: &mut Sketch, joint: &Joint, index: usize) -> Result<Vec<BodyId>, String> {
    let (point, mut bodies) = (
        sketch.read_point(&format!("P{index}"), joint.at)?,
        Vec::new(),
    );
    for link in &joint.links {
        let body = sketch.body_named(if link.eq_ignore_ascii_case("ground") {
            "ground"
        } else {
            link
        })?;
        bodies.extend((!bodies.contains(&body)).then_some(body));
    }
    if joint.kind != Kind::Pin && bodies.len() > 1 {
        sketch.add_sliding_joint(point, &bodies, joint.angle, joint.kind == Kind::Prismatic);
    } else {
        bodies.iter().for_each(|&body| sketch.hold(body, point));
    }
    Ok(bodies)
}

fn target(
    sketch: &Sketch,
    bodies_of: &[Vec<BodyId>],
    Pair { base, driver }: Pair,
) -> Option<Target> {
    if base == driver {
        return sketch
            .slots
            .iter()
            .position(|slot| slot.point == base)
            .map(Target::Slide);
    }
    let (at_base, at_driver) = (bodies_of.get(base)?, bodies_of.get(driver)?);
    let link = at_base
        .iter()
        .find(|&&body| body != GROUND && at_driver.contains(&body))?;
    // The direction counts from the x axis, also where the base moves.
    Some(Target::Turn([GROUND, *link], base))
}
