//! Recognises the closed forms: a point on two curves, a sliding part on two curves, a line that turns to meet a pin.

use super::ClusterId;
use super::propagation::{Locus, Propagation, Prospect};
use crate::model::PointId;
use crate::numeric::{Graph, Node, Vector};
use crate::solve::lowering::geometry::{self, Frame, Pending, Ray};
use crate::solve::plan::{Closure, ClosureKind};

impl Propagation<'_> {
    pub(super) fn try_closure(&mut self, prospect: Prospect) {
        match prospect {
            Prospect::Point(point) if !self.points.contains_key(&point) => {
                let Some(pair) = self.loci.get(&point).and_then(|loci| distinct_pair(loci)) else {
                    return;
                };
                let (at, level) = self.intersect(point, pair, true);
                self.find_point(point, at, level);
            }
            Prospect::Part(part) if self.is_open(part) => {
                match (self.rotations.get(&part), self.anchors.get(&part)) {
                    (Some(&(rotation, _)), None) => self.try_sliding(part, rotation),
                    (None, Some(&pivot)) => self.try_lever(part, pivot),
                    _ => {}
                }
            }
            Prospect::Point(_) | Prospect::Part(_) => {}
        }
    }

    /// A part whose rotation is known moves like a point: every curve that holds it can be shifted to its first point.
    fn try_sliding(&mut self, part: ClusterId, rotation: Vector) {
        let (graph, shape) = (&mut self.plan.graph, &self.structure.parts[part]);
        let (first, local) = (shape.points[0], shape.local[&shape.points[0]]);
        let mut loci = Vec::new();
        for point in &shape.points {
            for locus in self.loci.get(point).into_iter().flatten() {
                let shift = local
                    .minus(graph, shape.local[point])
                    .turned(graph, rotation);
                loci.push(match *locus {
                    Locus::Circle { centre, arm, part } => Locus::Circle {
                        centre: centre.plus(graph, shift),
                        arm,
                        part,
                    },
                    Locus::Line { ray, slot, slider } => Locus::Line {
                        ray: ray.shifted(graph, shift),
                        slot,
                        slider,
                    },
                });
            }
        }
        for &id in &shape.slots {
            let slot = &self.structure.slots[id];
            if let (Some(&pin), false) = (self.points.get(&slot.point), slot.spent) {
                let ray = Ray {
                    origin: local,
                    ..slot.ray
                };
                let ray = Frame {
                    local: slot.ray.origin,
                    placed: pin,
                    rotation,
                }
                .ray(graph, ray);
                // The line moves and the pin stays, so the part's way ahead is the slider's way back.
                let direction = ray.direction.map(|part| graph.neg(part));
                loci.push(Locus::Line {
                    ray: Ray { direction, ..ray },
                    slot: id,
                    slider: slot.slider,
                });
            }
        }
        let Some(pair) = distinct_pair(&loci) else {
            return;
        };
        let joint = pair.iter().find_map(|locus| {
            if let Locus::Circle { arm, .. } = locus {
                Some(arm.end)
            } else {
                None
            }
        });
        let (placed, level) = self.intersect(joint.unwrap_or(first), pair, false);
        self.place(
            part,
            Frame {
                local,
                placed,
                rotation,
            },
            &[],
            level,
        );
    }

    fn try_lever(&mut self, part: ClusterId, pivot: PointId) {
        for id in self.structure.parts[part].slots.clone() {
            let Some((pin, aside)) = self.pin_in_slot(id, part) else {
                continue;
            };
            let (graph, slot) = (&mut self.plan.graph, &mut self.structure.slots[id]);
            slot.spent = true;
            let (slider, ray) = (slot.slider, slot.ray);
            let height = ray
                .coordinates(graph, self.structure.parts[part].local[&pivot])
                .y;
            let offset = graph.sub(height, aside);
            let pending = geometry::tangent(
                graph,
                self.points[&pivot],
                self.points[&pin],
                offset,
                self.plan.size,
            );
            let direction = self.close(ClosureKind::Lever { slider, pivot, pin }, pending);
            let rotation = direction.turned_back(&mut self.plan.graph, ray.direction);
            return self.find_rotation(part, rotation, self.level(pivot).max(self.level(pin)) + 1);
        }
    }

    /// A known point that keeps its distance from the slot's line, and that distance to the left: the slot's own
    /// point, or the pivot of a part that slides in it without turning.
    fn pin_in_slot(&mut self, id: usize, part: ClusterId) -> Option<(PointId, Node)> {
        let slot = Some(&self.structure.slots[id]).filter(|slot| !slot.spent)?;
        if self.points.contains_key(&slot.point) {
            return (self.anchors[&part] != slot.point).then_some((slot.point, Graph::ZERO));
        }
        self.structure.parts[part].turns.iter().find_map(|&turn| {
            let turn = Some(&self.structure.turns[turn])
                .filter(|turn| !turn.spent && turn.parts[0] == part)?;
            let (rider, pivot) = (
                &self.structure.parts[turn.parts[1]],
                *self.anchors.get(&turn.parts[1])?,
            );
            let graph = &mut self.plan.graph;
            let arm = rider
                .local
                .get(&pivot)?
                .minus(graph, *rider.local.get(&slot.point)?)
                .turned(graph, turn.by);
            Some((pivot, slot.ray.direction.cross(graph, arm)))
        })
    }

    /// Where two curves meet, and the level of that. `is_plain` says that neither was shifted.
    fn intersect(
        &mut self,
        joint: PointId,
        mut pair: [Locus; 2],
        is_plain: bool,
    ) -> (Vector, usize) {
        // Circles first, in the order that their links are declared.
        pair.sort_by_key(|locus| match *locus {
            Locus::Circle { part, .. } => (0, part.index()),
            Locus::Line { slot, .. } => (1, slot),
        });
        let mut level = 0;
        for locus in pair {
            level = level.max(match locus {
                Locus::Circle { part, arm, .. } => {
                    self.used_arms.insert(part);
                    self.level(arm.centre)
                }
                Locus::Line { slot, .. } => {
                    self.structure.slots[slot].spent = true;
                    self.rotations
                        .get(&self.structure.slots[slot].part)
                        .map_or(0, |rotation| rotation.1)
                }
            });
        }
        let at = match pair {
            [
                Locus::Circle {
                    centre: first,
                    arm: a,
                    ..
                },
                Locus::Circle {
                    centre: second,
                    arm: b,
                    ..
                },
            ] => {
                let fixed_span = self.fixed_span([a.centre, b.centre]).filter(|_| is_plain);
                let pending = geometry::two_circles(
                    &mut self.plan.graph,
                    [first, second],
                    [a.length, b.length],
                    fixed_span,
                );
                self.close(
                    ClosureKind::Pins {
                        joint,
                        arms: [a, b],
                    },
                    pending,
                )
            }
            [
                Locus::Circle { centre, arm, .. },
                Locus::Line { ray, slider, .. },
            ]
            | [
                Locus::Line { ray, slider, .. },
                Locus::Circle { centre, arm, .. },
            ] => {
                let pending =
                    geometry::circle_and_line(&mut self.plan.graph, centre, arm.length, ray);
                self.close(ClosureKind::Slide { joint, arm, slider }, pending)
            }
            [
                Locus::Line {
                    ray: first,
                    slider: a,
                    ..
                },
                Locus::Line {
                    ray: second,
                    slider: b,
                    ..
                },
            ] => {
                let pending =
                    geometry::two_lines(&mut self.plan.graph, [first, second], self.plan.size);
                self.close(
                    ClosureKind::Cross {
                        joint,
                        sliders: [a, b],
                    },
                    pending,
                )
            }
        };
        (at, level + 1)
    }

    /// The squared distance of two points of one part. A triangle on it is rigid and needs no proof, even if flat.
    fn fixed_span(&mut self, ends: [PointId; 2]) -> Option<Node> {
        *self.fixed_spans.entry(ends).or_insert_with(|| {
            let holders = ends
                .map(|end| &self.structure.holders[end])
                .into_iter()
                .min_by_key(|holders| holders.len())?;
            holders.iter().find_map(|&part| {
                let local = &self.structure.parts[part].local;
                let (first, second) = (*local.get(&ends[0])?, *local.get(&ends[1])?);
                let graph = &mut self.plan.graph;
                Some(second.minus(graph, first).length_squared(graph))
                    .filter(|&square| !graph.moves(square))
            })
        })
    }

    fn close(
        &mut self,
        kind: ClosureKind,
        pending: Pending<impl FnOnce(&mut Graph, u32) -> Vector>,
    ) -> Vector {
        let Pending {
            margins,
            transmission,
            solve,
        } = pending;
        let (start, choice) = (self.plan.graph.len(), self.plan.closures.len() as u32);
        self.plan.closures.push(Closure {
            kind,
            margins,
            start,
            default_sign: 1.0,
            transmission,
        });
        solve(&mut self.plan.graph, choice)
    }
}

/// The first two curves that can cross: circles about one centre and lines of one direction cannot.
fn distinct_pair(loci: &[Locus]) -> Option<[Locus; 2]> {
    let (&first, others) = loci.split_first()?;
    let second = others.iter().find(|other| match (first, other) {
        (
            Locus::Circle {
                centre: a,
                part: first,
                ..
            },
            Locus::Circle {
                centre: b,
                part: second,
                ..
            },
        ) => a != *b && first != *second,
        (Locus::Line { ray: a, .. }, Locus::Line { ray: b, .. }) => a.direction != b.direction,
        _ => true,
    })?;
    Some([first, *second])
}
