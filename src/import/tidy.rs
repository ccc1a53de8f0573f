//! Brings a sketch into the form that a person would write, without changing how it moves.
//!
//! The other tools allow what the checker would call redundant or loose: two joints in one place, a
//! rigid part drawn as several links, a block drawn as a link, a link that holds nothing. Each step
//! here removes one such thing, and `frames.rs` then adds the points that the language needs.

use rustc_hash::FxHashSet;

use super::sketch::{GROUND, Sketch, SketchBodyId, SketchPointId, Slot, SlotId, Target};
use crate::ids::{TiVec, ti_vec};
use crate::numeric::Real;
use crate::plane::distance;
use crate::precision;

/// Slots are parallel if the sine of the angle between them is below this. Their directions come
/// from rounded coordinates, so they seldom agree exactly.
const PARALLEL: f64 = 1e-6;

/// A body that does nothing but carry one pin along another.
struct Block {
    body: SketchBodyId,
    carrier: SketchBodyId,
    pin: SketchPointId,
}

impl Sketch {
    /// Afterward no link has just one point, and every slot on a link has its `ends`.
    pub fn tidy(&mut self) -> Result<(), String> {
        self.join_coincident_points();
        self.merge_rigid_bodies()?;
        self.drop_redundant_slots();
        self.pair_pins_in_parallel_slots();
        for slot in self.slots.keys() {
            self.simplify_prismatic_joint(slot);
        }
        self.drop_idle_links();
        self.remark_on_loose_points();
        self.drop_idle_slots();
        self.add_frames();

        let has_link = self.links().any(|it| !self.bodies[it].points.is_empty());
        if !has_link && self.slots.is_empty() {
            return Err("it has no link that could move".to_owned());
        }
        Ok(())
    }

    /// Two joints in one place on one body are one pin.
    fn join_coincident_points(&mut self) {
        let near = precision::ZERO_LENGTH * self.size();
        for gone in self.points.keys().rev() {
            let bodies = self.bodies_at(gone);
            let coincides = |&other: &SketchPointId| {
                other != gone
                    && distance(self.at(other), self.at(gone)) <= near
                    && bodies.iter().any(|&body| self.holds(body, other))
            };
            if let Some(kept) = self.points.keys().find(coincides) {
                self.replace_point(gone, kept);
            }
        }
    }

    fn replace_point(&mut self, gone: SketchPointId, kept: SketchPointId) {
        for body in self.bodies_at(gone) {
            self.bodies[body].points.retain(|&point| point != gone);
            self.hold(body, kept);
        }
        let slots = self.slots.iter_mut();
        let in_slots = slots.flat_map(|it| it.ends.iter_mut().flatten().chain([&mut it.point]));
        let inputs = self.inputs.iter_mut();
        let in_inputs = inputs.flat_map(|input| match &mut input.target {
            Target::Turn { pin, .. } => std::slice::from_mut(pin),
            Target::Cylinder(ends) => &mut ends[..],
            Target::Slide(_) => &mut [],
        });
        for point in in_slots.chain(in_inputs) {
            if *point == gone {
                *point = kept;
            }
        }
        self.replaced.push(gone);
    }

    /// Makes one body of any two that cannot move against each other.
    fn merge_rigid_bodies(&mut self) -> Result<(), String> {
        while let Some([kept, gone]) = self.pair_with_two_pins().or_else(|| self.pair_of_riders()) {
            let mut targets = self.inputs.iter().map(|input| input.target);
            if targets.any(|target| target.involves(kept) && target.involves(gone)) {
                return Err(format!(
                    "its input cannot turn, as {} is pinned in two places",
                    self.describe(gone)
                ));
            }
            if self.name_of(gone).is_some() {
                let whole = match kept {
                    GROUND => "the ground".to_owned(),
                    link => self.describe(link),
                };
                self.remark(format!(
                    "The file's {} is rigid with {whole}, and is made a part of it.",
                    self.describe(gone)
                ));
            }
            self.merge(kept, gone);
        }
        Ok(())
    }

    /// Two bodies that have two points in common, the earlier first.
    fn pair_with_two_pins(&self) -> Option<[SketchBodyId; 2]> {
        let mut pinned_pairs = FxHashSet::default();
        let mut holders: TiVec<SketchPointId, Vec<SketchBodyId>> =
            ti_vec![Vec::new(); self.points.len()];
        for body in self.bodies.keys() {
            for &point in &self.bodies[body].points {
                for &earlier in &holders[point] {
                    if !pinned_pairs.insert([earlier, body]) {
                        return Some([earlier, body]);
                    }
                }
                holders[point].push(body);
            }
        }
        None
    }

    /// Two bodies that slide at one point of one carrier without turning, the earlier first. Their
    /// slots come from one joint of the file, and so are neighbours.
    fn pair_of_riders(&self) -> Option<[SketchBodyId; 2]> {
        self.slots.raw.windows(2).find_map(|pair| {
            let (a, b) = (pair[0].rider?, pair[1].rider?);
            let is_one_joint = pair[0].carrier == pair[1].carrier && pair[0].point == pair[1].point;
            (is_one_joint && a != b).then_some([a.min(b), a.max(b)])
        })
    }

    /// Merging can leave a slot twice, or with its point fixed to its own carrier.
    fn drop_redundant_slots(&mut self) {
        let joint = |slot: &Slot| (slot.carrier, slot.point, slot.rider, slot.angle);
        let mut id = SlotId::FIRST;
        while let Some(slot) = self.slots.get(id) {
            let is_repeated = self.slots[..id].iter().any(|it| joint(it) == joint(slot));
            let is_fixed = self.holds(slot.carrier, slot.point)
                && slot.rider.is_none_or(|rider| rider == slot.carrier);
            if is_repeated || is_fixed {
                self.remove_slot(id, None);
            } else {
                id = SlotId::new(id.index() + 1);
            }
        }
    }

    /// Two pins of one body in parallel slots of another make a prismatic joint.
    fn pair_pins_in_parallel_slots(&mut self) {
        for second in self.slots.keys().rev() {
            let partner = self.slots[..second]
                .keys()
                .find_map(|first| Some((first, self.common_rider(first, second)?)));
            if let Some((first, rider)) = partner {
                self.slots[first].rider = Some(rider);
                self.remove_slot(second, Some(first));
            }
        }
    }

    /// The body that these two slots keep from turning, if the second can then be dropped.
    fn common_rider(&self, first: SlotId, second: SlotId) -> Option<SketchBodyId> {
        let (first, second) = (&self.slots[first], &self.slots[second]);
        let is_pair = first.carrier == second.carrier
            && first.point != second.point
            && second.rider.is_none()
            && (first.angle - second.angle).sine_cosine().0.abs() <= PARALLEL;
        if !is_pair {
            return None;
        }
        self.body_with(first.point, second.point)
            .filter(|&body| first.rider.is_none_or(|rider| rider == body))
    }

    /// Turns a block into a pin in a slot. A prismatic joint reads the same from both sides, so
    /// either may be the block; and if the ground is the rider, the two change places.
    fn simplify_prismatic_joint(&mut self, id: SlotId) {
        let slot = self.slots[id].clone();
        let Some(rider) = slot.rider else { return };
        // The slot's point may only say where the line is.
        let is_bare =
            self.bodies_at(slot.point) == [rider] && !self.is_point_used(slot.point, Some(id));

        if let Some(Block { body, carrier, pin }) = self.block_in(id, rider, is_bare) {
            let points = std::mem::take(&mut self.bodies[body].points);
            self.replaced.extend(points);
            self.replaced.push(slot.point);
            if is_bare {
                self.bodies[rider].points.retain(|&it| it != slot.point);
            }
            self.slots[id] = Slot {
                name: self.bodies[body].name.clone(),
                carrier,
                point: pin,
                ends: slot.ends.filter(|_| pin == slot.point),
                rider: None,
                ..slot
            };
        } else if rider == GROUND {
            let point = self.add_point("", self.at(slot.point));
            self.hold(slot.carrier, point);
            self.slots[id] = Slot {
                carrier: GROUND,
                point,
                ends: None,
                rider: Some(slot.carrier),
                ..slot
            };
        }
    }

    /// The side of a prismatic joint that is a block, if one is. `is_bare` says that the slot's
    /// point is no pin.
    fn block_in(&self, id: SlotId, rider: SketchBodyId, is_bare: bool) -> Option<Block> {
        let slot = &self.slots[id];
        for (body, carrier) in [(rider, slot.carrier), (slot.carrier, rider)] {
            let only_marks_line = |point: SketchPointId| {
                (point == slot.point && is_bare)
                    || (slot.has_end(point) && self.bodies_at(point) == [body])
            };
            let mut pins = self.bodies[body].points.clone();
            pins.retain(|&point| !only_marks_line(point));
            if let [pin] = pins[..]
                && body != GROUND
                && !self.is_body_used(body, Some(id))
                && (body == rider || slot.ends.is_none())
            {
                return Some(Block { body, carrier, pin });
            }
        }
        None
    }

    /// A link with one point would spin freely.
    fn drop_idle_links(&mut self) {
        for body in self.links() {
            if self.bodies[body].points.len() != 1 || self.is_body_used(body, None) {
                continue;
            }
            self.bodies[body].points.clear();
            if self.name_of(body).is_some() {
                self.remark(format!(
                    "The file's {} has one joint and holds nothing, so it is left out.",
                    self.describe(body)
                ));
            }
        }
    }

    fn remark_on_loose_points(&mut self) {
        let is_loose = |&point: &SketchPointId| {
            self.bodies_at(point).is_empty()
                && !self.is_point_used(point, None)
                && !self.replaced.contains(&point)
        };
        let loose = self.points.keys().filter(is_loose).count();
        if loose > 0 {
            self.remark(format!("Joints that no link holds are left out: {loose}."));
        }
    }

    fn drop_idle_slots(&mut self) {
        for id in self.slots.keys().rev() {
            let point = self.slots[id].point;
            if self.bodies_at(point).is_empty()
                && !self.is_point_used(point, Some(id))
                && !self.is_driven(Target::Slide(id))
            {
                self.remove_slot(id, None);
                self.remark("A slider that no link holds is left out.");
            }
        }
    }

    /// An input on the slot goes to `heir`, or is dropped.
    fn remove_slot(&mut self, gone: SlotId, heir: Option<SlotId>) {
        debug_assert!(heir != Some(gone));
        self.slots.remove(gone);
        self.inputs.retain_mut(|input| {
            let Target::Slide(slot) = &mut input.target else {
                return true;
            };
            let Some(kept) = (if *slot == gone { heir } else { Some(*slot) }) else {
                return false;
            };
            *slot = SlotId::new(kept.index() - usize::from(kept > gone));
            true
        });
    }
}
