//! A mechanism as every tool draws it: rigid bodies through points in one pose.

use crate::limits;
use crate::model::{NamedUnit, Units, find_unit};
use crate::render::plane::{Point, direction, distance};
use crate::text::quoted;

pub type PointId = usize;
pub type BodyId = usize;
pub const GROUND: BodyId = 0;

#[derive(Clone)]
pub struct Sketch {
    pub tool: &'static str,
    pub title: Option<String>,
    /// That of the numbers, if the file says.
    pub unit: Option<&'static NamedUnit>,
    pub points: Vec<Pin>,
    /// Bodies that share a point are pinned there. One with no points has been merged into another.
    pub bodies: Vec<Body>,
    pub slots: Vec<Slot>,
    pub inputs: Vec<Input>,
    /// Points whose work another has taken over.
    pub replaced: Vec<PointId>,
    /// For the comment at the top: what was assumed, and what was left out.
    pub remarks: Vec<String>,
}

#[derive(Clone)]
pub struct Pin {
    pub name: String,
    pub at: Point,
}

#[derive(Clone, Default)]
pub struct Body {
    pub name: String,
    pub points: Vec<PointId>,
}

/// A point stays on a line of a body.
#[derive(Clone)]
pub struct Slot {
    pub name: String,
    pub carrier: BodyId,
    pub point: PointId,
    /// In degrees, as drawn.
    pub angle: f64,
    /// Two points of the carrier on the line. A line on the ground needs none.
    pub ends: Option<[PointId; 2]>,
    /// The body that does not turn against the line, in a prismatic joint.
    pub rider: Option<BodyId>,
}

#[derive(Clone)]
pub struct Input {
    pub target: Target,
    /// Counted from the drawn value.
    pub travel: Option<[f64; 2]>,
    /// In rpm, or in the unit for each second.
    pub speed: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    /// The second body turns against the first about this pin.
    Turn([BodyId; 2], PointId),
    Cylinder([PointId; 2]),
    Slide(usize),
}

impl Input {
    pub fn of(target: Target) -> Input {
        Input {
            target,
            travel: None,
            speed: None,
        }
    }
}

impl Sketch {
    pub fn new(tool: &'static str) -> Sketch {
        let bodies = vec![Body {
            name: "ground".to_owned(),
            points: Vec::new(),
        }];
        Sketch {
            tool,
            title: None,
            unit: None,
            points: Vec::new(),
            bodies,
            slots: Vec::new(),
            inputs: Vec::new(),
            replaced: Vec::new(),
            remarks: Vec::new(),
        }
    }

    /// As a file gives it. The name may be empty.
    pub fn read_point(&mut self, name: &str, at: Point) -> Result<PointId, String> {
        within_limit(self.points.len(), "joints")?;
        Ok(self.add_point(name, at))
    }

    pub fn add_point(&mut self, name: &str, at: Point) -> PointId {
        self.points.push(Pin {
            name: name.to_owned(),
            at,
        });
        self.points.len() - 1
    }

    pub fn read_body(&mut self, name: &str, points: &[PointId]) -> Result<BodyId, String> {
        within_limit(self.bodies.len() - 1, "links")?;
        self.bodies.push(Body {
            name: name.to_owned(),
            points: Vec::new(),
        });
        points
            .iter()
            .for_each(|&point| self.hold(self.bodies.len() - 1, point));
        Ok(self.bodies.len() - 1)
    }

    /// The body with this name, which is added if it is new.
    pub fn body_named(&mut self, name: &str) -> Result<BodyId, String> {
        self.bodies
            .iter()
            .position(|body| body.name == name)
            .map_or_else(|| self.read_body(name, &[]), Ok)
    }

    pub fn hold(&mut self, body: BodyId, point: PointId) {
        if !self.holds(body, point) {
            self.bodies[body].points.push(point);
        }
    }

    pub fn holds(&self, body: BodyId, point: PointId) -> bool {
        self.bodies[body].points.contains(&point)
    }

    pub fn bodies_at(&self, point: PointId) -> Vec<BodyId> {
        (0..self.bodies.len())
            .filter(|&body| self.holds(body, point))
            .collect()
    }

    /// A joint as PMKS and Pyslvs give it: the first body has the slot, and the others hold its pin.
    pub fn add_sliding_joint(
        &mut self,
        point: PointId,
        bodies: &[BodyId],
        angle: f64,
        is_prismatic: bool,
    ) {
        bodies[1..].iter().for_each(|&body| self.hold(body, point));
        let slot = |rider| Slot {
            name: String::new(),
            carrier: bodies[0],
            point,
            angle,
            ends: None,
            rider,
        };
        match is_prismatic {
            true => self
                .slots
                .extend(bodies[1..].iter().map(|&rider| slot(Some(rider)))),
            false => self.slots.push(slot(None)),
        }
    }

    /// A slot from one point of a body to another.
    pub fn add_slot(
        &mut self,
        carrier: BodyId,
        point: PointId,
        ends: [PointId; 2],
    ) -> Result<usize, String> {
        let [from, to] = ends.map(|end| self.points[end].at);
        if from == to {
            return Err("a slot has both its ends in one place".to_owned());
        }
        within_limit(self.slots.len(), "sliders")?;
        self.slots.push(Slot {
            name: String::new(),
            carrier,
            point,
            angle: direction(from, to),
            ends: Some(ends),
            rider: None,
        });
        Ok(self.slots.len() - 1)
    }

    /// Makes one rigid body of two. Returns it.
    pub fn merge(&mut self, first: BodyId, second: BodyId) -> BodyId {
        let (kept, gone) = (first.min(second), first.max(second));
        if kept != gone {
            std::mem::take(&mut self.bodies[gone].points)
                .into_iter()
                .for_each(|point| self.hold(kept, point));
            let in_slots = self
                .slots
                .iter_mut()
                .flat_map(|slot| slot.rider.iter_mut().chain([&mut slot.carrier]));
            let turned = self.inputs.iter_mut().flat_map(|input| {
                if let Target::Turn(pair, _) = &mut input.target {
                    &mut pair[..]
                } else {
                    &mut []
                }
            });
            in_slots
                .chain(turned)
                .filter(|body| **body == gone)
                .for_each(|body| *body = kept);
        }
        kept
    }

    /// The greatest distance from the first point; one if there is none.
    pub fn size(&self) -> f64 {
        let size = self
            .points
            .iter()
            .map(|point| distance(point.at, self.points[0].at))
            .fold(0.0, f64::max);
        if size > 0.0 { size } else { 1.0 }
    }

    /// "link `crank`".
    pub fn describe(&self, body: BodyId) -> String {
        match self.bodies[body].name.trim() {
            "" => "a link".to_owned(),
            name => format!("link {}", quoted(name)),
        }
    }

    pub fn scale(&mut self, factor: f64) {
        self.points
            .iter_mut()
            .for_each(|point| point.at = point.at.map(|part| part * factor));
        for input in self
            .inputs
            .iter_mut()
            .filter(|input| !matches!(input.target, Target::Turn(..)))
        {
            input.travel = input.travel.map(|ends| ends.map(|end| end * factor));
            input.speed = input.speed.map(|speed| speed * factor);
        }
    }

    /// Where the file has a unit, the mechanism keeps its size.
    pub fn take_unit(&mut self, wanted: Option<&'static NamedUnit>) {
        match (self.unit, wanted) {
            (Some(own), Some(wanted)) => self.scale(
                Units {
                    stated: [Some(wanted), None, None],
                    broken: false,
                }
                .size_of(own),
            ),
            (None, None) => self.remarks.insert(
                0,
                "The file names no unit, so this takes mm; `--unit` sets another.".to_owned(),
            ),
            _ => {}
        }
        self.unit = wanted.or(self.unit).or(find_unit("mm"));
    }
}

fn within_limit(count: usize, things: &str) -> Result<(), String> {
    if count < limits::IMPORTED {
        Ok(())
    } else {
        Err(format!("it has more than {} {things}", limits::IMPORTED))
    }
}
