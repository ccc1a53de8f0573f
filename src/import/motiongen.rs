//! MotionGen: joints with ids, and links, slots, cylinders and actuators that name them.
//!
//! The format is not documented, so a part's joints are found by their ids under whatever key they stand.

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::sketch::{GROUND, Input, PointId, Sketch, Slot, Target};
use super::{field, items, number_in};
use crate::render::plane::{along_and_left, direction};
use crate::text::quoted;

struct Reader<'a> {
    sketch: Sketch,
    mechanism: &'a Value,
    points: FxHashMap<&'a str, PointId>,
    welded: Vec<PointId>,
}

const KNOWN: [&str; 7] = [
    "joints",
    "links",
    "slots",
    "cylinders",
    "actuators",
    "measurements",
    "notes",
];

pub fn read(json: &Value) -> Result<Sketch, String> {
    let mechanism = field(json, "mechanism").unwrap_or(json);
    field(mechanism, "joints").ok_or_else(super::unknown)?;
    let mut lists = mechanism
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(_, list)| list.get(0).is_some());
    if let Some((name, _)) =
        lists.find(|(name, _)| !KNOWN.iter().any(|known| known.eq_ignore_ascii_case(name)))
    {
        return Err(format!(
            "it has {}, which the language cannot express",
            quoted(name)
        ));
    }
    let mut reader = Reader {
        sketch: Sketch::new("MotionGen"),
        mechanism,
        points: FxHashMap::default(),
        welded: Vec::new(),
    };
    reader.each("joint", Reader::joint)?;
    reader.each("link", Reader::link)?;
    for point in reader.welded.clone() {
        reader
            .sketch
            .bodies_at(point)
            .into_iter()
            .reduce(|first, second| reader.sketch.merge(first, second));
    }
    reader.each("slot", Reader::slot)?;
    reader.each("cylinder", Reader::cylinder)?;
    reader.each("actuator", Reader::actuator)?;
    let remark = "The actuators' speeds and ranges are left out, as their units and origins are not documented.";
    let mut sketch = reader.sketch;
    sketch
        .remarks
        .extend((!sketch.inputs.is_empty()).then(|| remark.to_owned()));
    Ok(sketch)
}

fn is(object: &Value, name: &str) -> bool {
    field(object, name) == Some(&Value::Bool(true))
}

fn text<'a>(object: &'a Value, name: &str) -> Option<&'a str> {
    field(object, name)?.as_str()
}

/// Every string in it but its own id.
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

impl<'a> Reader<'a> {
    fn each(
        &mut self,
        kind: &str,
        read: fn(&mut Self, &'a Value) -> Result<(), String>,
    ) -> Result<(), String> {
        let mut all = items(self.mechanism, &format!("{kind}s"))
            .iter()
            .enumerate();
        all.try_for_each(|(index, each)| {
            let read = if index < crate::limits::IMPORTED {
                read(self, each)
            } else {
                Err("there are too many".to_owned())
            };
            read.map_err(|cause| format!("{kind} {}: {cause}", index + 1))
        })
    }

    fn joints_of(&self, part: &Value) -> Vec<PointId> {
        let mut points = Vec::new();
        for &point in strings(part)
            .into_iter()
            .filter_map(|id| self.points.get(id))
        {
            points.extend((!points.contains(&point)).then_some(point));
        }
        points
    }

    fn joint(&mut self, joint: &'a Value) -> Result<(), String> {
        let point = self
            .sketch
            .read_point("", [number_in(joint, "x")?, number_in(joint, "y")?])?;
        self.points
            .insert(text(joint, "id").ok_or("it has no `id`")?, point);
        self.welded.extend(is(joint, "isWelded").then_some(point));
        Ok(())
    }

    fn link(&mut self, link: &'a Value) -> Result<(), String> {
        if let Some(missing) = items(link, "jointIds")
            .iter()
            .find(|id| id.as_str().is_none_or(|id| !self.points.contains_key(id)))
        {
            return Err(format!(
                "there is no joint {}",
                quoted(&missing.to_string())
            ));
        }
        let body = self.sketch.read_body("", &self.joints_of(link))?;
        if is(link, "isGround") {
            self.sketch.merge(GROUND, body);
        }
        Ok(())
    }

    /// Its ends are joints of the link that lists it, and its other joints ride in it.
    fn slot(&mut self, slot: &'a Value) -> Result<(), String> {
        let id = text(slot, "id").ok_or("it has no `id`")?;
        let link = items(self.mechanism, "links")
            .iter()
            .find(|link| strings(link).contains(&id))
            .ok_or("no link has it")?;
        let own = self.joints_of(link);
        let (ends, mut riders): (Vec<PointId>, Vec<PointId>) = self
            .joints_of(slot)
            .into_iter()
            .partition(|point| own.contains(point));
        let listing = items(self.mechanism, "joints")
            .iter()
            .enumerate()
            .filter(|(point, joint)| strings(joint).contains(&id) && !own.contains(point));
        riders.extend(
            listing
                .map(|(point, _)| point)
                .filter(|point| !riders.contains(point))
                .collect::<Vec<_>>(),
        );
        let ((&[first, second], _) | (&[], &[first, second])) = (&ends[..], &own[..]) else {
            return Err(
                "it is no straight slot between two joints, so the language cannot express it"
                    .to_owned(),
            );
        };
        let carrier = self
            .sketch
            .bodies_at(first)
            .into_iter()
            .find(|&body| self.sketch.holds(body, second))
            .ok_or("no link has it")?;
        for rider in riders {
            let [from, to, at] = [first, second, rider].map(|point| self.sketch.points[point].at);
            if along_and_left(from, direction(from, to), at)[1].abs() > 1e-3 * self.sketch.size() {
                return Err(
                    "a joint rides off its straight line, as in a curved slot, which the language cannot express"
                        .to_owned(),
                );
            }
            let added = self.sketch.add_slot(carrier, rider, [first, second])?;
            self.sketch.slots[added].rider = self.welded_body(rider);
        }
        Ok(())
    }

    fn welded_body(&self, point: PointId) -> Option<usize> {
        self.sketch
            .bodies_at(point)
            .first()
            .copied()
            .filter(|_| self.welded.contains(&point))
    }

    /// One that is welded to a link keeps its direction there. One that is pinned at both ends holds nothing by itself.
    fn cylinder(&mut self, cylinder: &'a Value) -> Result<(), String> {
        let &[first, second] = &self.joints_of(cylinder)[..] else {
            return Err("it needs two joints".to_owned());
        };
        let welded = [(first, second), (second, first)]
            .into_iter()
            .find_map(|(base, tip)| Some((self.welded_body(base)?, base, tip)));
        if let Some((carrier, base, point)) = welded {
            let angle = direction(self.sketch.points[base].at, self.sketch.points[point].at);
            self.sketch.slots.push(Slot {
                name: "cylinder".to_owned(),
                carrier,
                point,
                angle,
                ends: None,
                rider: self.welded_body(point),
            });
        } else if items(self.mechanism, "actuators").iter().all(|each| {
            !self.joints_of(each).starts_with(&[first, second])
                && !self.joints_of(each).starts_with(&[second, first])
        }) {
            self.sketch
                .remarks
                .push("A cylinder with no actuator holds nothing, and is left out.".to_owned());
        }
        Ok(())
    }

    fn actuator(&mut self, actuator: &'a Value) -> Result<(), String> {
        let [at, from, to] =
            ["at", "from", "to"].map(|key| self.points.get(text(actuator, key)?).copied());
        let sketch = &self.sketch;
        let between = |at: PointId, other: PointId| {
            sketch
                .bodies_at(at)
                .into_iter()
                .find(|&body| sketch.holds(body, other))
        };
        let target = match (
            text(actuator, "type")
                .unwrap_or_default()
                .to_ascii_lowercase()
                .as_str(),
            at,
            from.or(to),
        ) {
            ("rotary", Some(at), _) => {
                let turned = to
                    .and_then(|to| between(at, to))
                    .ok_or("no link runs from its `at` to its `to`")?;
                let against = from
                    .and_then(|from| between(at, from))
                    .or(sketch.holds(GROUND, at).then_some(GROUND));
                Target::Turn(
                    [
                        against.ok_or("no link runs from its `at` to its `from`")?,
                        turned,
                    ],
                    at,
                )
            }
            ("linear", Some(at), Some(from)) => {
                let is_it = |slot: &Slot| {
                    [(at, from), (from, at)].into_iter().any(|(tip, base)| {
                        slot.point == tip
                            && sketch.holds(slot.carrier, base)
                            && self.is_along(slot, base)
                    })
                };
                sketch
                    .slots
                    .iter()
                    .position(is_it)
                    .map_or(Target::Cylinder([from, at]), Target::Slide)
            }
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
        self.sketch.inputs.push(Input::of(target));
        Ok(())
    }

    fn is_along(&self, slot: &Slot, point: PointId) -> bool {
        let [rider, at] = [slot.point, point].map(|point| self.sketch.points[point].at);
        along_and_left(rider, slot.angle, at)[1].abs() <= 1e-3 * self.sketch.size()
    }
}
