//! A mechanism as every tool draws it: rigid bodies through points in one pose.
//!
//! There is no list of pin joints: bodies that share a point are pinned there. Points and bodies
//! are never removed, so their ids stay valid. A body that is gone has no points, and a point that
//! is gone is on no body.

use super::followers::SketchFollower;
use super::meshes::Mesh;
use crate::ids::{TiVec, id, ti_vec};
use crate::limits;
use crate::model::{NamedUnit, Units, find_unit};
use crate::plane::{Point, direction, distance};
use crate::text::quoted;

id!(
    /// A point of a sketch.
    SketchPointId
);
id!(
    /// A body of a sketch.
    SketchBodyId
);
id!(
    /// A slot of a sketch. Removing one renumbers those after it.
    SlotId
);

pub const GROUND: SketchBodyId = SketchBodyId::FIRST;

#[derive(Clone)]
pub struct Sketch {
    /// The program that the file is from.
    pub tool: &'static str,
    pub title: Option<String>,
    /// That of the coordinates, if the file says.
    pub unit: Option<&'static NamedUnit>,
    pub points: TiVec<SketchPointId, SketchPoint>,
    /// The first is the ground.
    pub bodies: TiVec<SketchBodyId, SketchBody>,
    pub slots: TiVec<SlotId, Slot>,
    pub inputs: Vec<SketchInput>,
    pub meshes: Vec<Mesh>,
    /// What the meshes come to, once the inputs are known.
    pub followers: Vec<SketchFollower>,
    /// Points that another stands in for, so that leaving them out needs no remark.
    pub replaced: Vec<SketchPointId>,
    /// For the comment at the top: what was assumed, and what was left out.
    pub remarks: Vec<String>,
}

#[derive(Clone)]
pub struct SketchPoint {
    /// As in the file; it may be empty, or no identifier. The same holds for bodies and slots.
    pub name: String,
    pub at: Point,
}

#[derive(Clone)]
pub struct SketchBody {
    pub name: String,
    /// Distinct. A link's angle is the direction from the first to the second.
    pub points: Vec<SketchPointId>,
}

/// A point stays on a line of a body.
#[derive(Clone)]
pub struct Slot {
    pub name: String,
    /// The body that has the line.
    pub carrier: SketchBodyId,
    pub point: SketchPointId,
    /// The line's direction in degrees, as drawn.
    pub angle: f64,
    /// Two points of the carrier on the line. A line on the ground needs none.
    pub ends: Option<[SketchPointId; 2]>,
    /// In a prismatic joint, the body that slides without turning. `None` for a pin in a slot.
    pub rider: Option<SketchBodyId>,
}

/// What becomes a drive.
#[derive(Clone)]
pub struct SketchInput {
    pub target: Target,
    /// Counted from the drawn value.
    pub travel: Option<[f64; 2]>,
    /// In rpm, or in the length unit for each second.
    pub speed: Option<f64>,
}

/// What an input sets.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    /// The angle of one body against another.
    Turn {
        against: SketchBodyId,
        turned: SketchBodyId,
        pin: SketchPointId,
    },
    /// The distance between two points.
    Cylinder([SketchPointId; 2]),
    /// How far a slot's point has slid.
    Slide(SlotId),
}

impl Sketch {
    pub fn new(tool: &'static str) -> Sketch {
        let ground = SketchBody {
            name: "ground".to_owned(),
            points: Vec::new(),
        };
        Sketch {
            tool,
            title: None,
            unit: None,
            points: TiVec::new(),
            bodies: ti_vec![ground],
            slots: TiVec::new(),
            inputs: Vec::new(),
            meshes: Vec::new(),
            followers: Vec::new(),
            replaced: Vec::new(),
            remarks: Vec::new(),
        }
    }

    /// Adds a point that the file has, and so counts against the limit.
    pub fn read_point(&mut self, name: &str, at: Point) -> Result<SketchPointId, String> {
        check_room(self.points.len(), "joints")?;
        Ok(self.add_point(name, at))
    }

    pub fn add_point(&mut self, name: &str, at: Point) -> SketchPointId {
        let name = name.to_owned();
        self.points.push_and_get_key(SketchPoint { name, at })
    }

    /// Adds a body that the file has.
    pub fn read_body(
        &mut self,
        name: &str,
        points: &[SketchPointId],
    ) -> Result<SketchBodyId, String> {
        check_room(self.links().count(), "links")?;
        let body = self.bodies.push_and_get_key(SketchBody {
            name: name.to_owned(),
            points: Vec::new(),
        });
        for &point in points {
            self.hold(body, point);
        }
        Ok(body)
    }

    /// The body with this name, which is added if it is new.
    pub fn body_named(&mut self, name: &str) -> Result<SketchBodyId, String> {
        match self.bodies.position(|body| body.name == name) {
            Some(body) => Ok(body),
            None => self.read_body(name, &[]),
        }
    }

    /// Makes the point one of the body's.
    pub fn hold(&mut self, body: SketchBodyId, point: SketchPointId) {
        if !self.holds(body, point) {
            self.bodies[body].points.push(point);
        }
    }

    /// Pins these bodies together at the point.
    pub fn add_pin(&mut self, point: SketchPointId, bodies: &[SketchBodyId]) {
        for &body in bodies {
            self.hold(body, point);
        }
    }

    /// A joint as PMKS and Pyslvs give it: the first body has the slot, and the others hold its
    /// pin. If it is prismatic, each of those gets a slot of its own.
    pub fn add_sliding_joint(
        &mut self,
        point: SketchPointId,
        bodies: &[SketchBodyId],
        angle: f64,
        is_prismatic: bool,
    ) {
        debug_assert!(bodies.len() >= 2);
        let (carrier, others) = (bodies[0], &bodies[1..]);
        self.add_pin(point, others);
        let slot = |rider| Slot {
            name: String::new(),
            carrier,
            point,
            angle,
            ends: None,
            rider,
        };
        if is_prismatic {
            self.slots.extend(others.iter().map(|&it| slot(Some(it))));
        } else {
            self.slots.push(slot(None));
        }
    }

    /// Adds a pin in a slot that runs from one point of the carrier to another.
    pub fn add_slot(
        &mut self,
        carrier: SketchBodyId,
        point: SketchPointId,
        ends: [SketchPointId; 2],
    ) -> Result<SlotId, String> {
        let [from, to] = ends.map(|end| self.at(end));
        if from == to {
            return Err("a slot has both its ends in one place".to_owned());
        }
        check_room(self.slots.len(), "sliders")?;
        Ok(self.slots.push_and_get_key(Slot {
            name: String::new(),
            carrier,
            point,
            angle: direction(from, to),
            ends: Some(ends),
            rider: None,
        }))
    }

    pub fn add_mesh(&mut self, mesh: Mesh) -> Result<(), String> {
        // Each becomes a drive.
        if self.meshes.len() + 1 >= limits::DRIVES {
            return Err(format!(
                "it has more than {} pairs of gears",
                self.meshes.len()
            ));
        }
        self.meshes.push(mesh);
        Ok(())
    }

    /// Makes one rigid body of two, and returns it. The earlier one is kept, so the ground always
    /// is.
    pub fn merge(&mut self, first: SketchBodyId, second: SketchBodyId) -> SketchBodyId {
        let (kept, gone) = (first.min(second), first.max(second));
        if kept == gone {
            return kept;
        }
        for point in std::mem::take(&mut self.bodies[gone].points) {
            self.hold(kept, point);
        }
        let redirect = |body: &mut SketchBodyId| {
            if *body == gone {
                *body = kept;
            }
        };
        for slot in &mut self.slots {
            redirect(&mut slot.carrier);
            if let Some(rider) = &mut slot.rider {
                redirect(rider);
            }
        }
        for input in &mut self.inputs {
            if let Target::Turn {
                against, turned, ..
            } = &mut input.target
            {
                redirect(against);
                redirect(turned);
            }
        }
        for body in self.meshes.iter_mut().flat_map(|mesh| &mut mesh.bodies) {
            redirect(body);
        }
        kept
    }

    /// Makes one rigid body of all these. `None` if there are none.
    pub fn merge_all(&mut self, bodies: Vec<SketchBodyId>) -> Option<SketchBodyId> {
        bodies
            .into_iter()
            .reduce(|kept, next| self.merge(kept, next))
    }

    /// Multiplies all lengths, also those of the inputs.
    pub fn scale(&mut self, factor: f64) {
        for point in &mut self.points {
            point.at = point.at.map(|part| part * factor);
        }
        for mesh in &mut self.meshes {
            mesh.contact.scale(factor);
        }
        for input in &mut self.inputs {
            if !matches!(input.target, Target::Turn { .. }) {
                input.travel = input.travel.map(|ends| ends.map(|end| end * factor));
                input.speed = input.speed.map(|speed| speed * factor);
            }
        }
    }

    /// Sets the unit that is written. If the file has one too, the mechanism keeps its size.
    pub fn take_unit(&mut self, wanted: Option<&'static NamedUnit>) {
        match (self.unit, wanted) {
            (Some(own), Some(wanted)) => {
                let units = Units {
                    stated: [Some(wanted), None, None],
                    broken: false,
                };
                self.scale(units.size_of(own));
            }
            (None, None) => {
                let remark = "The file names no unit, so this takes mm; `--unit` sets another.";
                self.remarks.insert(0, remark.to_owned());
            }
            _ => {}
        }
        self.unit = wanted.or(self.unit).or(find_unit("mm"));
    }

    pub fn remark(&mut self, remark: impl Into<String>) {
        self.remarks.push(remark.into());
    }

    pub fn at(&self, point: SketchPointId) -> Point {
        self.points[point].at
    }

    /// All bodies but the ground, also those that are gone.
    pub fn links(&self) -> impl Iterator<Item = SketchBodyId> + use<> {
        self.bodies.keys().skip(1)
    }

    pub fn holds(&self, body: SketchBodyId, point: SketchPointId) -> bool {
        self.bodies[body].points.contains(&point)
    }

    /// The bodies that hold the point, ascending.
    pub fn bodies_at(&self, point: SketchPointId) -> Vec<SketchBodyId> {
        let bodies = self.bodies.keys();
        bodies.filter(|&body| self.holds(body, point)).collect()
    }

    /// The first body that holds both points.
    pub fn body_with(&self, first: SketchPointId, second: SketchPointId) -> Option<SketchBodyId> {
        let mut bodies = self.bodies.keys();
        bodies.find(|&body| self.holds(body, first) && self.holds(body, second))
    }

    /// Whether a cylinder, or a slot other than `except`, needs the point.
    pub fn is_point_used(&self, point: SketchPointId, except: Option<SlotId>) -> bool {
        let is_of_cylinder = |input: &SketchInput| match input.target {
            Target::Cylinder(ends) => ends.contains(&point),
            _ => false,
        };
        self.slots_but(except)
            .any(|slot| slot.point == point || slot.has_end(point))
            || self.inputs.iter().any(is_of_cylinder)
    }

    /// Whether an input, a mesh, or a slot other than `except`, needs the body.
    pub fn is_body_used(&self, body: SketchBodyId, except: Option<SlotId>) -> bool {
        self.slots_but(except)
            .any(|slot| slot.carrier == body || slot.rider == Some(body))
            || self.inputs.iter().any(|input| input.target.involves(body))
            || self.meshes.iter().any(|mesh| mesh.bodies.contains(&body))
    }

    pub fn is_driven(&self, target: Target) -> bool {
        self.inputs.iter().any(|input| input.target == target)
    }

    /// The greatest distance from the first point, or 1 if that is zero. Thresholds are shares of
    /// it.
    pub fn size(&self) -> f64 {
        let from_first = |point: &SketchPoint| distance(point.at, self.at(SketchPointId::FIRST));
        let size = self.points.iter().map(from_first).fold(0.0, f64::max);
        if size > 0.0 { size } else { 1.0 }
    }

    /// The file's name for a body, if it has one.
    pub fn name_of(&self, body: SketchBodyId) -> Option<&str> {
        Some(self.bodies[body].name.trim()).filter(|name| !name.is_empty())
    }

    /// "link `crank`", or "a link".
    pub fn describe(&self, body: SketchBodyId) -> String {
        match self.name_of(body) {
            Some(name) => format!("link {}", quoted(name)),
            None => "a link".to_owned(),
        }
    }

    fn slots_but(&self, except: Option<SlotId>) -> impl Iterator<Item = &Slot> {
        let slots = self.slots.iter_enumerated();
        slots.filter_map(move |(id, slot)| (Some(id) != except).then_some(slot))
    }
}

impl Slot {
    pub fn has_end(&self, point: SketchPointId) -> bool {
        self.ends.is_some_and(|ends| ends.contains(&point))
    }
}

impl SketchInput {
    pub fn of(target: Target) -> SketchInput {
        SketchInput {
            target,
            travel: None,
            speed: None,
        }
    }
}

impl Target {
    pub fn turn([against, turned]: [SketchBodyId; 2], pin: SketchPointId) -> Target {
        Target::Turn {
            against,
            turned,
            pin,
        }
    }

    /// The body that it turns against the ground, if it is of that kind.
    pub fn crank(self) -> Option<SketchBodyId> {
        match self {
            Target::Turn {
                against, turned, ..
            } if against == GROUND => Some(turned),
            _ => None,
        }
    }

    /// Whether it is an angle between this body and another.
    pub fn involves(self, body: SketchBodyId) -> bool {
        matches!(self, Target::Turn { against, turned, .. } if against == body || turned == body)
    }
}

fn check_room(count: usize, things: &str) -> Result<(), String> {
    if count < limits::IMPORTED {
        Ok(())
    } else {
        Err(format!("it has more than {} {things}", limits::IMPORTED))
    }
}
