//! MotionGen: JSON with joints that have ids, and links, slots, cylinders and actuators that name
//! them.
//!
//! The format is not documented, so a part's joints are found by their ids, under whatever key they
//! stand. A list of any other kind of part refuses the file, since it might change the motion.

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::formats;
use super::sketch::{GROUND, Sketch, SketchBodyId, SketchInput, SketchPointId, Slot, Target};
use super::values::{field, items, number_in, text_in};
use crate::limits;
use crate::plane::{Point, along_and_left, direction};
use crate::text::quoted;

/// The lists that are read, or that have no bearing on the motion.
const KNOWN_LISTS: [&str; 7] = [
    "joints",
    "links",
    "slots",
    "cylinders",
    "actuators",
    "measurements",
    "notes",
];
/// A joint within this share of the size of a line is meant to be on it. The value is a guess at
/// how exactly one is placed by hand.
const ON_LINE: f64 = 1e-3;

pub fn read(json: &Value) -> Result<Sketch, String> {
    let mechanism = field(json, "mechanism").unwrap_or(json);
    field(mechanism, "joints").ok_or_else(formats::unknown)?;
    for (name, value) in mechanism.as_object().into_iter().flatten() {
        let is_known = KNOWN_LISTS.iter().any(|it| it.eq_ignore_ascii_case(name));
        if !is_known && value.get(0).is_some() {
            return Err(format!(
                "it has {}, which the language cannot express",
                quoted(name)
            ));
        }
    }

    let mut reader = Reader {
        sketch: Sketch::new("MotionGen"),
        mechanism,
        points: FxHashMap::default(),
        welded: Vec::new(),
    };
    reader.read_each("joint", Reader::joint)?;
    reader.read_each("link", Reader::link)?;
    for &point in &reader.welded {
        reader.sketch.merge_all(reader.sketch.bodies_at(point));
    }
    reader.read_each("slot", Reader::slot)?;
    reader.read_each("cylinder", Reader::cylinder)?;
    reader.read_each("actuator", Reader::actuator)?;

    let mut sketch = reader.sketch;
    if !sketch.inputs.is_empty() {
        sketch.remark(
            "The actuators' speeds and ranges are left out, as their units and origins are not \
             documented.",
        );
    }
    Ok(sketch)
}

struct Reader<'a> {
    /// Its points are the file's joints, in their order.
    sketch: Sketch,
    mechanism: &'a Value,
    /// By the joint's id.
    points: FxHashMap<&'a str, SketchPointId>,
    /// The joints that let nothing turn.
    welded: Vec<SketchPointId>,
}

impl<'a> Reader<'a> {
    /// Reads the list of one kind of part. An error names the part.
    fn read_each(
        &mut self,
        kind: &str,
        read: fn(&mut Self, &'a Value) -> Result<(), String>,
    ) -> Result<(), String> {
        for (index, part) in items(self.mechanism, &format!("{kind}s"))
            .iter()
            .enumerate()
        {
            let result = if index < limits::IMPORTED {
                read(self, part)
            } else {
                Err("there are too many".to_owned())
            };
            result.map_err(|cause| format!("{kind} {}: {cause}", index + 1))?;
        }
        Ok(())
    }

    fn joint(&mut self, joint: &'a Value) -> Result<(), String> {
        let at = [number_in(joint, "x")?, number_in(joint, "y")?];
        let point = self.sketch.read_point("", at)?;
        self.points.insert(id_of(joint)?, point);
        if is_set(joint, "isWelded") {
            self.welded.push(point);
        }
        Ok(())
    }

    fn link(&mut self, link: &'a Value) -> Result<(), String> {
        for id in items(link, "jointIds") {
            if id.as_str().is_none_or(|id| !self.points.contains_key(id)) {
                return Err(format!("there is no joint {}", quoted(&id.to_string())));
            }
        }
        let body = self.sketch.read_body("", &self.joints_of(link))?;
        if is_set(link, "isGround") {
            self.sketch.merge(GROUND, body);
        }
        Ok(())
    }

    /// Its ends are joints of the link that lists it. Any other joint rides in it, if either of the
    /// two names the other.
    fn slot(&mut self, slot: &'a Value) -> Result<(), String> {
        let id = id_of(slot)?;
        let names_slot = |part: &Value| strings(part).contains(&id);
        let mut links = items(self.mechanism, "links").iter();
        let link = links.find(|it| names_slot(it)).ok_or("no link has it")?;
        let of_link = self.joints_of(link);

        let named = self.joints_of(slot).into_iter();
        let (ends, mut riders): (Vec<_>, Vec<_>) = named.partition(|it| of_link.contains(it));
        let joints = items(self.mechanism, "joints");
        for (point, joint) in self.sketch.points.keys().zip(joints) {
            if names_slot(joint) && !of_link.contains(&point) && !riders.contains(&point) {
                riders.push(point);
            }
        }

        // A slot that names no ends runs along a link of two joints.
        let &[first, second] = &(if ends.is_empty() { of_link } else { ends })[..] else {
            let cause = "it is no straight slot between two joints";
            return Err(format!("{cause}, so the language cannot express it"));
        };
        let carrier = self.sketch.body_with(first, second);
        let carrier = carrier.ok_or("no link has it")?;
        let (from, to) = (self.sketch.at(first), self.sketch.at(second));
        for rider in riders {
            if !self.is_on_line(from, direction(from, to), rider) {
                let cause = "a joint rides off its straight line, as in a curved slot";
                return Err(format!("{cause}, which the language cannot express"));
            }
            let added = self.sketch.add_slot(carrier, rider, [first, second])?;
            self.sketch.slots[added].rider = self.welded_body(rider);
        }
        Ok(())
    }

    /// One that is welded to a link keeps its direction there, and so is a slot. One that is pinned
    /// at both ends holds nothing by itself; its actuator sets the distance.
    fn cylinder(&mut self, cylinder: &'a Value) -> Result<(), String> {
        let &[first, second] = &self.joints_of(cylinder)[..] else {
            return Err("it needs two joints".to_owned());
        };
        let orders = [[first, second], [second, first]];
        for [base, tip] in orders {
            if let Some(carrier) = self.welded_body(base) {
                let slot = Slot {
                    name: "cylinder".to_owned(),
                    carrier,
                    point: tip,
                    angle: direction(self.sketch.at(base), self.sketch.at(tip)),
                    ends: None,
                    rider: self.welded_body(tip),
                };
                self.sketch.slots.push(slot);
                return Ok(());
            }
        }

        let is_its_actuator = |actuator: &Value| {
            let joints = self.joints_of(actuator);
            orders.iter().any(|ends| joints.starts_with(ends))
        };
        if !items(self.mechanism, "actuators")
            .iter()
            .any(is_its_actuator)
        {
            let remark = "A cylinder with no actuator holds nothing, and is left out.";
            self.sketch.remark(remark);
        }
        Ok(())
    }

    fn actuator(&mut self, actuator: &'a Value) -> Result<(), String> {
        let [at, from, to] =
            ["at", "from", "to"].map(|key| self.points.get(text_in(actuator, key)?).copied());
        let kind = text_in(actuator, "type").unwrap_or_default();
        let target = match (kind.to_ascii_lowercase().as_str(), at, from.or(to)) {
            ("rotary", Some(at), _) => self.rotary_target(at, from, to)?,
            ("linear", Some(at), Some(other)) => self.linear_target(other, at),
            ("rotary" | "linear", ..) => {
                return Err("it names no joints that the file has".to_owned());
            }
            (other, ..) => {
                return Err(format!(
                    "the language cannot express an actuator of the type {}",
                    quoted(other)
                ));
            }
        };
        self.sketch.inputs.push(SketchInput::of(target));
        Ok(())
    }

    /// The angle at a pin, from the link toward `from`, or else the ground, to the link toward
    /// `to`.
    fn rotary_target(
        &self,
        pin: SketchPointId,
        from: Option<SketchPointId>,
        to: Option<SketchPointId>,
    ) -> Result<Target, String> {
        let link_toward = |other: Option<SketchPointId>| self.sketch.body_with(pin, other?);
        let turned = link_toward(to).ok_or("no link runs from its `at` to its `to`")?;
        let against = link_toward(from)
            .or(self.sketch.holds(GROUND, pin).then_some(GROUND))
            .ok_or("no link runs from its `at` to its `from`")?;
        Ok(Target::turn([against, turned], pin))
    }

    /// The slide of a slot, if one point rides in it and the other is on its line. Else the
    /// distance.
    fn linear_target(&self, first: SketchPointId, second: SketchPointId) -> Target {
        let pushes = |slot: &Slot, base: SketchPointId, tip: SketchPointId| {
            slot.point == tip
                && self.sketch.holds(slot.carrier, base)
                && self.is_on_line(self.sketch.at(tip), slot.angle, base)
        };
        let slots = &self.sketch.slots;
        match slots.position(|slot| pushes(slot, first, second) || pushes(slot, second, first)) {
            Some(slot) => Target::Slide(slot),
            None => Target::Cylinder([first, second]),
        }
    }

    /// The distinct joints whose ids stand anywhere in the part.
    fn joints_of(&self, part: &Value) -> Vec<SketchPointId> {
        let mut points = Vec::new();
        for id in strings(part) {
            if let Some(point) = self.points.get(id)
                && !points.contains(point)
            {
                points.push(*point);
            }
        }
        points
    }

    /// The body at a joint, if that is welded.
    fn welded_body(&self, point: SketchPointId) -> Option<SketchBodyId> {
        let body = self.sketch.bodies_at(point).first().copied();
        body.filter(|_| self.welded.contains(&point))
    }

    fn is_on_line(&self, origin: Point, angle: f64, point: SketchPointId) -> bool {
        let [_, left] = along_and_left(origin, angle, self.sketch.at(point));
        left.abs() <= ON_LINE * self.sketch.size()
    }
}

fn id_of(part: &Value) -> Result<&str, &'static str> {
    text_in(part, "id").ok_or("it has no `id`")
}

fn is_set(part: &Value, flag: &str) -> bool {
    field(part, flag) == Some(&Value::Bool(true))
}

/// Every string in it but the values of `id`. The JSON parser limits the depth.
fn strings(value: &Value) -> Vec<&str> {
    match value {
        Value::String(text) => vec![text],
        Value::Array(items) => items.iter().flat_map(strings).collect(),
        Value::Object(fields) => fields
            .iter()
            .filter(|(key, _)| *key != "id")
            .flat_map(|(_, value)| strings(value))
            .collect(),
        _ => Vec::new(),
    }
}
