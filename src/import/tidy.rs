//! Brings a sketch into the forms that the language has, and that a person would write.

use super::sketch::{BodyId, GROUND, PointId, Sketch, Slot, Target};
use crate::numeric::Real;
use crate::render::plane::{along_and_left, direction, distance, polar};

/// Shares of the size: points so near are one, and a point so near to a line was meant to be on it.
const SAME: f64 = 1e-9;
const ON_LINE: f64 = 1e-6;

impl Sketch {
    pub fn tidy(&mut self) -> Result<(), String> {
        self.join_coincident_points();
        self.merge_rigid_bodies()?;
        self.pair_pins_in_one_line();
        (0..self.slots.len()).for_each(|slot| self.simplify_block(slot));
        self.drop_idle_parts();
        let mut framed = vec![false; self.bodies.len()];
        (0..self.slots.len()).for_each(|slot| self.frame_rider(slot, &mut framed));
        (0..self.slots.len()).for_each(|slot| self.mark_line(slot));
        for (body, is_framed) in framed.into_iter().enumerate().skip(1) {
            if let [only] = self.bodies[body].points[..] {
                self.add_mark(body, only, 0.0);
            } else if !is_framed {
                self.lead_with_pivot(body);
            }
        }
        match self.bodies[1..].iter().any(|body| !body.points.is_empty()) || !self.slots.is_empty()
        {
            true => Ok(()),
            false => Err("it has no link that could move".to_owned()),
        }
    }

    /// Whether a slot or an input names the body.
    fn has_a_role(&self, body: BodyId, but_in: Option<usize>) -> bool {
        let mut slots = self
            .slots
            .iter()
            .enumerate()
            .filter(|(index, _)| Some(*index) != but_in);
        slots.any(|(_, slot)| slot.carrier == body || slot.rider == Some(body))
            || self
                .inputs
                .iter()
                .any(|input| matches!(input.target, Target::Turn(pair, _) if pair.contains(&body)))
    }

    fn is_named_by_a_part(&self, point: PointId, but_in: Option<usize>) -> bool {
        let mut slots = self
            .slots
            .iter()
            .enumerate()
            .filter(|(index, _)| Some(*index) != but_in);
        slots.any(|(_, slot)| {
            slot.point == point || slot.ends.is_some_and(|ends| ends.contains(&point))
        }) || self
            .inputs
            .iter()
            .any(|input| matches!(input.target, Target::Cylinder(ends) if ends.contains(&point)))
    }

    /// Two joints in one place on one body are one pin.
    fn join_coincident_points(&mut self) {
        let near = SAME * self.size();
        for gone in (0..self.points.len()).rev() {
            let bodies = self.bodies_at(gone);
            let is_twin = |&kept: &PointId| {
                distance(self.points[kept].at, self.points[gone].at) <= near
                    && bodies.iter().any(|&body| self.holds(body, kept))
            };
            let Some(kept) = (0..self.points.len())
                .filter(|&kept| kept != gone)
                .find(is_twin)
            else {
                continue;
            };
            for body in bodies {
                self.bodies[body].points.retain(|&point| point != gone);
                self.hold(body, kept);
            }
            let in_slots = self
                .slots
                .iter_mut()
                .flat_map(|slot| slot.ends.iter_mut().flatten().chain([&mut slot.point]));
            let in_inputs = self
                .inputs
                .iter_mut()
                .flat_map(|input| match &mut input.target {
                    Target::Turn(_, pin) => std::slice::from_mut(pin),
                    Target::Cylinder(ends) => &mut ends[..],
                    Target::Slide(_) => &mut [],
                });
            self.replaced.push(gone);
            in_slots
                .chain(in_inputs)
                .filter(|point| **point == gone)
                .for_each(|point| *point = kept);
        }
    }

    /// Bodies with two pins in common are one, and so are those that slide on one line at one point without turning.
    fn merge_rigid_bodies(&mut self) -> Result<(), String> {
        while let Some([kept, gone]) = self.rigid_pair() {
            if self.inputs.iter().any(
                |input| matches!(input.target, Target::Turn(pair, _) if pair.contains(&kept) && pair.contains(&gone)),
            ) {
                return Err(format!("its input cannot turn, as {} is pinned in two places", self.describe(gone)));
            } else if !self.bodies[gone].name.trim().is_empty() {
                let whole = if kept == GROUND { "the ground".to_owned() } else { self.describe(kept) };
                self.remarks.push(format!(
                    "The file's {} is rigid with {whole}, and is made a part of it.",
                    self.describe(gone)
                ));
            }
            self.merge(kept, gone);
        }
        let mut index = 0;
        while let Some(slot) = self.slots.get(index) {
            let is_repeated = self.slots[..index].iter().any(|other| {
                (other.carrier, other.point, other.rider, other.angle)
                    == (slot.carrier, slot.point, slot.rider, slot.angle)
            });
            if is_repeated
                || self.holds(slot.carrier, slot.point)
                    && slot.rider.is_none_or(|rider| rider == slot.carrier)
            {
                self.remove_slot(index, None);
            } else {
                index += 1;
            }
        }
        Ok(())
    }

    fn rigid_pair(&self) -> Option<[BodyId; 2]> {
        let mut met = rustc_hash::FxHashSet::default();
        let mut holders = vec![Vec::new(); self.points.len()];
        for (body, point) in self
            .bodies
            .iter()
            .enumerate()
            .flat_map(|(body, each)| each.points.iter().map(move |&point| (body, point)))
        {
            if let Some(&other) = holders[point]
                .iter()
                .find(|&&other| !met.insert([other, body]))
            {
                return Some([other, body]);
            }
            holders[point].push(body);
        }
        self.slots
            .iter()
            .zip(self.slots.iter().skip(1))
            .find_map(|(first, second)| {
                let (a, b) = (first.rider?, second.rider?);
                (a != b && (first.carrier, first.point) == (second.carrier, second.point))
                    .then_some([a.min(b), a.max(b)])
            })
    }

    /// An input on it goes to `heir`, or is dropped.
    fn remove_slot(&mut self, gone: usize, heir: Option<usize>) {
        self.slots.remove(gone);
        self.inputs.retain_mut(|input| {
            let Target::Slide(slot) = &mut input.target else {
                return true;
            };
            let Some(kept) = Some(*slot).filter(|&slot| slot != gone).or(heir) else {
                return false;
            };
            *slot = kept - usize::from(kept > gone);
            true
        });
    }

    fn is_on_line(&self, slot: usize, point: PointId, share: f64) -> bool {
        let slot = &self.slots[slot];
        along_and_left(
            self.points[slot.point].at,
            slot.angle,
            self.points[point].at,
        )[1]
        .abs()
            <= share * self.size()
    }

    /// Two pins of one body in parallel slots of another make a prismatic joint.
    fn pair_pins_in_one_line(&mut self) {
        for second in (0..self.slots.len()).rev() {
            let partner = (0..second).find_map(|first| {
                let (a, b) = (&self.slots[first], &self.slots[second]);
                let is_parallel = a.carrier == b.carrier
                    && a.point != b.point
                    && b.rider.is_none()
                    && (a.angle - b.angle).sine_cosine().0.abs() <= ON_LINE;
                let body = is_parallel.then(|| {
                    self.bodies_at(a.point)
                        .into_iter()
                        .find(|&body| self.holds(body, b.point))
                })??;

                a.rider
                    .is_none_or(|rider| rider == body)
                    .then_some((first, body))
            });
            if let Some((first, body)) = partner {
                self.slots[first].rider = Some(body);
                self.remove_slot(second, Some(first));
            }
        }
    }

    /// A body that only slides and holds one pin is a slider's block. A prismatic joint reads the same from both sides.
    fn simplify_block(&mut self, index: usize) {
        let slot = self.slots[index].clone();
        let Some(rider) = slot.rider else { return };
        let is_bare = self.bodies_at(slot.point) == [rider]
            && !self.is_named_by_a_part(slot.point, Some(index));
        let pins = |body: BodyId| -> Vec<PointId> {
            let is_mark = |point: PointId| {
                (point == slot.point && is_bare)
                    || (slot.ends.is_some_and(|ends| ends.contains(&point))
                        && self.bodies_at(point) == [body])
            };
            self.bodies[body]
                .points
                .iter()
                .copied()
                .filter(|&point| !is_mark(point))
                .collect()
        };
        let block = [(rider, slot.carrier), (slot.carrier, rider)]
            .into_iter()
            .find_map(|(block, carrier)| match pins(block)[..] {
                [pin]
                    if block != GROUND
                        && !self.has_a_role(block, Some(index))
                        && (block == rider || slot.ends.is_none()) =>
                {
                    Some((block, carrier, pin))
                }
                _ => None,
            });
        if let Some((block, carrier, point)) = block {
            let (name, ends) = (
                self.bodies[block].name.clone(),
                slot.ends.filter(|_| point == slot.point),
            );
            self.replaced.extend(
                std::mem::take(&mut self.bodies[block].points)
                    .into_iter()
                    .chain([slot.point]),
            );
            self.bodies[rider]
                .points
                .retain(|&point| point != slot.point || !is_bare);
            self.slots[index] = Slot {
                name,
                carrier,
                point,
                ends,
                rider: None,
                ..slot
            };
        } else if rider == GROUND {
            let point = self.add_point("", self.points[slot.point].at);
            self.hold(slot.carrier, point);
            self.slots[index] = Slot {
                carrier: GROUND,
                point,
                ends: None,
                rider: Some(slot.carrier),
                ..slot
            };
        }
    }

    fn drop_idle_parts(&mut self) {
        for body in 1..self.bodies.len() {
            if self.bodies[body].points.len() == 1 && !self.has_a_role(body, None) {
                self.bodies[body].points.clear();
                let remark = format!(
                    "The file's {} has one joint and holds nothing, so it is left out.",
                    self.describe(body)
                );
                self.remarks
                    .extend((!self.bodies[body].name.trim().is_empty()).then_some(remark));
            }
        }
        let is_loose = |&point: &PointId| {
            self.bodies_at(point).is_empty()
                && !self.is_named_by_a_part(point, None)
                && !self.replaced.contains(&point)
        };
        let loose = (0..self.points.len()).filter(is_loose).count();
        self.remarks.extend(
            (loose > 0).then(|| format!("Joints that no link holds are left out: {loose}.")),
        );
        let is_held = |sketch: &Sketch, index: usize| {
            let point = sketch.slots[index].point;
            !sketch.bodies_at(point).is_empty()
                || sketch.is_named_by_a_part(point, Some(index))
                || sketch
                    .inputs
                    .iter()
                    .any(|input| input.target == Target::Slide(index))
        };
        for index in (0..self.slots.len()).rev() {
            if !is_held(self, index) {
                self.remove_slot(index, None);
                self.remarks
                    .push("A slider that no link holds is left out.".to_owned());
            }
        }
    }

    /// A new point of the body, a quarter of the size from another in a direction.
    fn add_mark(&mut self, body: BodyId, from: PointId, angle: f64) -> PointId {
        let rough = 0.25 * self.size();
        let step = 10f64.powf(rough.log10().floor());
        let mark = self.add_point(
            "",
            polar(self.points[from].at, (rough / step).round() * step, angle),
        );
        self.hold(body, mark);
        mark
    }

    /// A point of the body on the slot's line, ahead of `from`.
    fn point_ahead(&self, slot: usize, body: BodyId, from: PointId) -> Option<PointId> {
        let is_ahead = |point: PointId| {
            along_and_left(
                self.points[from].at,
                self.slots[slot].angle,
                self.points[point].at,
            )[0] > 0.01 * self.size()
        };
        self.bodies[body]
            .points
            .iter()
            .copied()
            .find(|&point| is_ahead(point) && self.is_on_line(slot, point, SAME))
    }

    /// A link in a prismatic joint has its first two points on the line. It can have only one such; a further one
    /// becomes two pins in a slot.
    fn frame_rider(&mut self, index: usize, framed: &mut [bool]) {
        let slot = self.slots[index].clone();
        let Some(rider) = slot.rider else { return };
        self.hold(rider, slot.point);
        let second = self
            .point_ahead(index, rider, slot.point)
            .unwrap_or_else(|| self.add_mark(rider, slot.point, slot.angle));
        if std::mem::replace(&mut framed[rider], true) {
            self.slots[index].rider = None;
            self.slots.push(Slot {
                point: second,
                rider: None,
                ..slot
            });
        } else {
            self.bodies[rider]
                .points
                .sort_by_key(|&point| (point != slot.point, point != second));
        }
    }

    /// A line on a link runs through two of its points.
    fn mark_line(&mut self, index: usize) {
        let slot = self.slots[index].clone();
        if slot.carrier == GROUND || slot.ends.is_some() {
            return;
        }
        let on_line: Vec<PointId> = self.bodies[slot.carrier]
            .points
            .iter()
            .copied()
            .filter(|&point| self.is_on_line(index, point, SAME))
            .collect();
        let pair = on_line
            .iter()
            .find_map(|&from| Some([from, self.point_ahead(index, slot.carrier, from)?]));
        self.slots[index].ends = Some(pair.unwrap_or_else(|| match on_line.first() {
            Some(&from) => {
                // Past the rider, so that the drawing shows it on the link.
                let [start, rider] = [from, slot.point].map(|point| self.points[point].at);
                [
                    from,
                    self.add_mark(
                        slot.carrier,
                        slot.point,
                        if start == rider {
                            slot.angle
                        } else {
                            direction(start, rider)
                        },
                    ),
                ]
            }
            None => {
                [180.0, 0.0].map(|turn| self.add_mark(slot.carrier, slot.point, slot.angle + turn))
            }
        }));
    }

    /// A link's angle is read from its first point, which should be the one that it turns about.
    fn lead_with_pivot(&mut self, body: BodyId) {
        let is_driven = |point: PointId| {
            self.inputs
                .iter()
                .any(|input| matches!(input.target, Target::Turn(pair, pin) if pin == point && pair[1] == body))
        };
        let mut points = self.bodies[body].points.clone();
        points.sort_by_key(|&point| {
            (
                !is_driven(point),
                !self.holds(GROUND, point),
                self.bodies_at(point).len() < 2,
            )
        });
        self.bodies[body].points = points;
    }
}
