//! Gives each link the points that the language reads its directions from.
//!
//! A link's angle is the direction from its first point to its second. A link in a prismatic joint
//! slides along that direction. A line on a link runs through two of its points. The other tools
//! state such directions as angles, so points are reordered, and *marks* are added where none fit.

use super::sketch::{GROUND, Sketch, SketchBodyId, SketchPointId, Slot, SlotId, Target};
use crate::ids::{TiVec, ti_vec};
use crate::plane::{along_and_left, direction, polar};
use crate::precision;

/// A mark lies about this share of the size away, which looks natural in a drawing.
const MARK_DISTANCE: f64 = 0.25;
/// Two points fix a direction well enough if they are this share of the size apart.
const LEAST_BASELINE: f64 = 0.01;

impl Sketch {
    pub fn add_frames(&mut self) {
        let mut is_aligned = ti_vec![false; self.bodies.len()];
        for slot in self.slots.keys() {
            self.align_rider(slot, &mut is_aligned);
        }
        for id in self.slots.keys() {
            if self.slots[id].carrier != GROUND && self.slots[id].ends.is_none() {
                self.slots[id].ends = Some(self.ends_for(id));
            }
        }
        for body in self.links() {
            if let [only] = self.bodies[body].points[..] {
                self.add_mark(body, only, 0.0);
            } else if !is_aligned[body] {
                self.put_pivot_first(body);
            }
        }
    }

    /// Puts the first two points of a prismatic joint's rider on its line. A link can be aligned
    /// with only one line, so a further joint becomes two pins in a slot.
    fn align_rider(&mut self, id: SlotId, is_aligned: &mut TiVec<SketchBodyId, bool>) {
        let slot = self.slots[id].clone();
        let Some(rider) = slot.rider else { return };
        self.hold(rider, slot.point);
        let second = self
            .point_ahead(&slot, rider, slot.point)
            .unwrap_or_else(|| self.add_mark(rider, slot.point, slot.angle));

        if is_aligned[rider] {
            self.slots[id].rider = None;
            self.slots.push(Slot {
                point: second,
                rider: None,
                ..slot
            });
        } else {
            is_aligned[rider] = true;
            let points = &mut self.bodies[rider].points;
            points.sort_by_key(|&point| (point != slot.point, point != second));
        }
    }

    /// Two points of a slot's carrier on its line, with as few marks as can be.
    fn ends_for(&mut self, id: SlotId) -> [SketchPointId; 2] {
        let slot = self.slots[id].clone();
        let mut on_line = self.bodies[slot.carrier].points.clone();
        on_line.retain(|&point| self.is_on_line(&slot, point));
        for &from in &on_line {
            if let Some(to) = self.point_ahead(&slot, slot.carrier, from) {
                return [from, to];
            }
        }

        let Some(&from) = on_line.first() else {
            return [180.0, 0.0]
                .map(|turn| self.add_mark(slot.carrier, slot.point, slot.angle + turn));
        };
        // The mark goes past the sliding point, so that the drawing shows that on the link.
        let (start, sliding) = (self.at(from), self.at(slot.point));
        let onward = if start == sliding {
            slot.angle
        } else {
            direction(start, sliding)
        };
        [from, self.add_mark(slot.carrier, slot.point, onward)]
    }

    /// Orders a link's points so that its angle reads naturally: first the pin that an input turns
    /// it about, then those on the ground, then its other pins.
    fn put_pivot_first(&mut self, body: SketchBodyId) {
        let is_driven_at = |point: SketchPointId| {
            self.inputs.iter().any(|input| match input.target {
                Target::Turn { turned, pin, .. } => turned == body && pin == point,
                _ => false,
            })
        };
        let mut points = self.bodies[body].points.clone();
        points.sort_by_key(|&point| {
            let is_pin = self.bodies_at(point).len() >= 2;
            (!is_driven_at(point), !self.holds(GROUND, point), !is_pin)
        });
        self.bodies[body].points = points;
    }

    /// Adds a point to the body, at a round distance from another in this direction.
    fn add_mark(&mut self, body: SketchBodyId, from: SketchPointId, angle: f64) -> SketchPointId {
        let rough = MARK_DISTANCE * self.size();
        let leading_place = 10f64.powf(rough.log10().floor());
        let length = (rough / leading_place).round() * leading_place;
        let mark = self.add_point("", polar(self.at(from), length, angle));
        self.hold(body, mark);
        mark
    }

    /// A point of the body on the slot's line, well ahead of `from`.
    fn point_ahead(
        &self,
        slot: &Slot,
        body: SketchBodyId,
        from: SketchPointId,
    ) -> Option<SketchPointId> {
        let least = LEAST_BASELINE * self.size();
        self.bodies[body].points.iter().copied().find(|&point| {
            let [ahead, _] = along_and_left(self.at(from), slot.angle, self.at(point));
            ahead > least && self.is_on_line(slot, point)
        })
    }

    fn is_on_line(&self, slot: &Slot, point: SketchPointId) -> bool {
        let [_, left] = along_and_left(self.at(slot.point), slot.angle, self.at(point));
        left.abs() <= precision::ZERO_LENGTH * self.size()
    }
}
