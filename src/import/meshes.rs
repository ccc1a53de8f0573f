//! What a pair of gears, a rack or a chain says about the motion: one linear equation.
//!
//! Both wheels turn on one *carrier*, and their pitch circles move alike where they touch. With
//! signed pitch radii r and the angles φ turned since the drawing, that is Willis's equation:
//!
//! ```text
//! r₁ · (φ₁ − φ_carrier) = r₂ · (φ₂ − φ_carrier)
//! ```
//!
//! For a rack, its slide stands in place of one side.

use std::collections::BTreeMap;

use super::sketch::{GROUND, Sketch, SketchBodyId, SketchPointId, SlotId};
use crate::numeric::RADIANS_PER_DEGREE;
use crate::plane::{Point, along_and_left, direction, distance};
use crate::precision;

/// A pitch point is typed by hand, so it may lie this share of a radius beside its line.
const OFF_CENTRE: f64 = 0.02;

#[derive(Clone)]
pub struct Mesh {
    /// Such as "the pair of gears at joint 2".
    pub name: String,
    pub bodies: [SketchBodyId; 2],
    pub contact: Contact,
}

#[derive(Clone, Copy)]
pub enum Contact {
    /// Where the pitch circles touch.
    Pitch(Point),
    /// The radii have any common scale. Their signs differ where the wheels turn opposite ways.
    Wheels {
        centres: [Point; 2],
        radii: [f64; 2],
    },
}

/// What an equation is in: a link's angle in degrees, or a slide.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Coordinate {
    Angle(SketchBodyId),
    Slide(SlotId),
}

/// The changes of these coordinates, times their factors, add up to zero.
pub type Equation = BTreeMap<Coordinate, f64>;

/// How one body of a mesh moves on the carrier.
#[derive(Clone, Copy)]
enum Mount {
    Axle(Point),
    Guide(SlotId),
}

impl Contact {
    pub fn scale(&mut self, factor: f64) {
        let places = match self {
            Contact::Pitch(at) => std::slice::from_mut(at),
            Contact::Wheels { centres, .. } => centres,
        };
        for part in places.iter_mut().flatten() {
            *part *= factor;
        }
    }
}

impl Sketch {
    pub fn equation_of(&self, mesh: &Mesh) -> Result<Equation, String> {
        let mut has_carrier = false;
        for carrier in self.bodies.keys() {
            let [firsts, seconds] = [0, 1].map(|side| self.mounts(mesh, side, carrier));
            for &first in &firsts {
                for &second in &seconds {
                    has_carrier = true;
                    if let Some(factors) = self.pitch_speeds(mesh.contact, [first, second]) {
                        return Ok(equation(mesh, carrier, [first, second], factors));
                    }
                }
            }
        }
        let fault = match has_carrier {
            true => "has its pitch point off the line of its centres",
            false => "has no one link that carries both of its centres",
        };
        Err(format!("{} {fault}", mesh.name))
    }

    /// The ways in which one body of the mesh is held by the carrier.
    fn mounts(&self, mesh: &Mesh, side: usize, carrier: SketchBodyId) -> Vec<Mount> {
        let body = mesh.bodies[side];
        let is_centre = |at: &Point| match mesh.contact {
            Contact::Pitch(_) => body != carrier,
            Contact::Wheels { centres, .. } => {
                distance(*at, centres[side]) <= precision::ZERO_LENGTH * self.size()
            }
        };
        let is_shared = |&&point: &&SketchPointId| self.holds(carrier, point);
        let pins = self.bodies[body].points.iter().filter(is_shared);
        let axles = pins.map(|&pin| self.at(pin)).filter(is_centre);

        let slots = self.slots.iter_enumerated();
        let guides = slots.filter(|(_, slot)| slot.carrier == carrier && slot.rider == Some(body));
        let guides = guides.map(|(id, _)| Mount::Guide(id));
        axles.map(Mount::Axle).chain(guides).collect()
    }

    /// How far each side's pitch line moves for a radian, or for a unit of its slide. `None` if
    /// these mounts do not fit the pitch point.
    fn pitch_speeds(&self, contact: Contact, mounts: [Mount; 2]) -> Option<[f64; 2]> {
        let pitch = match (contact, mounts) {
            (Contact::Wheels { radii, .. }, [Mount::Axle(_), Mount::Axle(_)]) => {
                return Some(radii);
            }
            (Contact::Pitch(pitch), [Mount::Axle(_), _] | [_, Mount::Axle(_)]) => pitch,
            _ => return None,
        };
        let tangent = match mounts {
            [Mount::Guide(slot), _] | [_, Mount::Guide(slot)] => self.direction_of(slot),
            [Mount::Axle(first), Mount::Axle(second)] if first == second => return None,
            [Mount::Axle(first), Mount::Axle(second)] => direction(first, second) + 90.0,
        };
        let speed = |mount: Mount| {
            let Mount::Axle(centre) = mount else {
                return Some(1.0);
            };
            // A wheel whose centre lies to the left of the tangent moves the pitch line forward.
            let [beside, radius] = along_and_left(pitch, tangent, centre);
            (beside.abs() < OFF_CENTRE * radius.abs()).then_some(radius)
        };
        Some([speed(mounts[0])?, speed(mounts[1])?])
    }

    fn direction_of(&self, slot: SlotId) -> f64 {
        match self.slots[slot].ends {
            Some([from, to]) => direction(self.at(from), self.at(to)),
            None => self.slots[slot].angle,
        }
    }
}

fn equation(mesh: &Mesh, carrier: SketchBodyId, mounts: [Mount; 2], speeds: [f64; 2]) -> Equation {
    let mut equation = Equation::new();
    let mut add = |coordinate, factor: f64| *equation.entry(coordinate).or_default() += factor;
    for (side, sign) in [(0, 1.0), (1, -1.0)] {
        let factor = sign * speeds[side];
        match mounts[side] {
            Mount::Guide(slot) => add(Coordinate::Slide(slot), factor),
            Mount::Axle(_) => {
                add(
                    Coordinate::Angle(mesh.bodies[side]),
                    factor * RADIANS_PER_DEGREE,
                );
                add(Coordinate::Angle(carrier), -factor * RADIANS_PER_DEGREE);
            }
        }
    }
    equation
        .retain(|&coordinate, factor| coordinate != Coordinate::Angle(GROUND) && *factor != 0.0);
    equation
}
