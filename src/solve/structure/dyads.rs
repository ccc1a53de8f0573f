//! Recognises the dyads, and adds each to the plan as a closure.
//!
//! Three patterns cover all kinds of dyad:
//!
//! - a point on two curves, each a circle or a line, as in a four-bar or a slider-crank;
//! - a cluster that cannot turn and is held by two curves, as a Scotch yoke is;
//! - a line that turns about a pivot until it meets a pin, as a slotted lever does.
//!
//! Their formulas are in `lowering/geometry.rs`.

use super::clusters::{ClusterId, SlotId};
use super::propagation::{CircleLocus, DyadCandidate, LineLocus, Locus, Propagation};
use crate::model::PointId;
use crate::numeric::{Graph, Node, Vector};
use crate::solve::lowering::geometry::{self, ClosedForm, Frame, Ray};
use crate::solve::plan::{Closure, ClosureId, ClosureKind};

/// What two curves are the paths of.
#[derive(Clone, Copy, PartialEq)]
enum Curves {
    /// Of one point, so a circle's centre is its arm's centre.
    OfOnePoint,
    /// Of several points of a translating cluster, and shifted to one of them.
    Shifted,
}

/// A known point that keeps its distance from a slot's line.
struct GuidedPin {
    point: PointId,
    /// How far it lies to the left of the line.
    aside: Node,
}

impl Propagation<'_> {
    /// Fixes the candidate by a dyad, if it has the constraints for one.
    pub(super) fn try_dyad(&mut self, candidate: DyadCandidate) {
        match candidate {
            DyadCandidate::Point(point) if !self.points.contains_key(&point) => {
                self.try_point(point);
            }
            DyadCandidate::Cluster(cluster) if self.is_pending(cluster) => {
                match (self.rotations.get(&cluster), self.anchors.get(&cluster)) {
                    (Some(known), None) => self.try_translation(cluster, known.rotation),
                    (None, Some(&pivot)) => self.try_lever(cluster, pivot),
                    _ => {}
                }
            }
            DyadCandidate::Point(_) | DyadCandidate::Cluster(_) => {}
        }
    }

    fn try_point(&mut self, point: PointId) {
        let Some(pair) = self.loci.get(&point).and_then(|loci| crossing_pair(loci)) else {
            return;
        };
        let level = self.use_up(pair);
        let at = self.intersect(point, pair, Curves::OfOnePoint);
        self.add_point(point, at, level);
    }

    /// A cluster whose rotation is known moves like a point, so two curves place it.
    fn try_translation(&mut self, cluster: ClusterId, rotation: Vector) {
        let first = self.structure.clusters[cluster].points[0];
        let local = self.structure.local(cluster, first);
        let loci = self.shifted_loci(cluster, rotation, local);
        let Some(pair) = crossing_pair(&loci) else {
            return;
        };
        // The closure is named after the end of an arm, if it has one.
        let joint = match pair {
            [Locus::Circle(circle), _] | [_, Locus::Circle(circle)] => circle.arm.end,
            _ => first,
        };
        let level = self.use_up(pair);
        let frame = Frame {
            local,
            placed: self.intersect(joint, pair, Curves::Shifted),
            rotation,
        };
        self.place(cluster, frame, &[], level);
    }

    /// Every curve that holds a translating cluster, as a path of its point at `local`.
    fn shifted_loci(&mut self, cluster: ClusterId, rotation: Vector, local: Vector) -> Vec<Locus> {
        let (graph, shape) = (&mut self.plan.graph, &self.structure.clusters[cluster]);
        let mut loci = Vec::new();
        for point in &shape.points {
            for &locus in self.loci.get(point).into_iter().flatten() {
                let chord = local.minus(graph, shape.local[point]);
                let shift = chord.turned(graph, rotation);
                loci.push(match locus {
                    Locus::Circle(circle) => Locus::Circle(CircleLocus {
                        centre: circle.centre.plus(graph, shift),
                        ..circle
                    }),
                    Locus::Line(line) => Locus::Line(LineLocus {
                        ray: line.ray.shifted(graph, shift),
                        ..line
                    }),
                });
            }
        }

        // A slot of its own that runs over a known pin also guides it along a line.
        for &id in &shape.slots {
            let slot = &self.structure.slots[id];
            let Some(&pin) = self.points.get(&slot.point).filter(|_| !slot.is_used) else {
                continue;
            };
            let at_zero_slide = Frame {
                local: slot.ray.origin,
                placed: pin,
                rotation,
            };
            let origin = at_zero_slide.point(graph, local);
            // The line moves and the pin stays, so the slide grows as the cluster goes backward.
            let forward = slot.ray.direction.turned(graph, rotation);
            let direction = forward.map(|part| graph.neg(part));
            loci.push(Locus::Line(LineLocus {
                ray: Ray { origin, direction },
                slot: id,
                slider: slot.slider,
            }));
        }
        loci
    }

    /// Finds the rotation of a cluster that swings about `pivot`, if one of its slots guides a pin.
    fn try_lever(&mut self, lever: ClusterId, pivot: PointId) {
        for id in self.structure.clusters[lever].slots.clone() {
            let Some(GuidedPin { point: pin, aside }) = self.guided_pin(id, lever) else {
                continue;
            };
            let slot = &mut self.structure.slots[id];
            slot.is_used = true;
            let (slider, ray) = (slot.slider, slot.ray);

            // The pivot's distance from the parallel to the slot that runs through the pin.
            let graph = &mut self.plan.graph;
            let height = ray.coordinates(graph, self.structure.local(lever, pivot)).y;
            let offset = graph.sub(height, aside);

            let (from, to) = (self.points[&pivot], self.points[&pin]);
            let form = geometry::tangent(graph, from, to, offset, self.plan.size);
            let direction = self.add_closure(ClosureKind::Lever { slider, pivot, pin }, form);
            let rotation = direction.turned_back(&mut self.plan.graph, ray.direction);
            let level = self.level(pivot).max(self.level(pin)) + 1;
            self.add_rotation(lever, rotation, level);
            return;
        }
    }

    /// The slot's own point, or the pivot of a cluster that slides in it without turning.
    fn guided_pin(&mut self, slot: SlotId, lever: ClusterId) -> Option<GuidedPin> {
        let slot = &self.structure.slots[slot];
        if slot.is_used {
            return None;
        }
        if self.points.contains_key(&slot.point) {
            // A pin at the lever's own pivot says nothing about its rotation.
            return (self.anchors[&lever] != slot.point).then_some(GuidedPin {
                point: slot.point,
                aside: Graph::ZERO,
            });
        }
        for &angle in &self.structure.clusters[lever].angles {
            let angle = &self.structure.angles[angle];
            let [carrier, rider] = angle.clusters;
            if angle.is_used || carrier != lever {
                continue;
            }
            let Some(&pivot) = self.anchors.get(&rider) else {
                continue;
            };
            let local = &self.structure.clusters[rider].local;
            if let (Some(at_pivot), Some(&in_slot)) = (local.get(&pivot), local.get(&slot.point)) {
                let graph = &mut self.plan.graph;
                let arm = at_pivot.minus(graph, in_slot).turned(graph, angle.by);
                return Some(GuidedPin {
                    point: pivot,
                    aside: slot.ray.direction.cross(graph, arm),
                });
            }
        }
        None
    }

    /// Marks the constraints behind two curves as used. Returns the level of their crossing.
    fn use_up(&mut self, pair: [Locus; 2]) -> usize {
        let [first, second] = pair.map(|locus| match locus {
            Locus::Circle(circle) => {
                self.used_arms.insert(circle.cluster);
                self.level(circle.arm.centre)
            }
            Locus::Line(line) => {
                let slot = &mut self.structure.slots[line.slot];
                slot.is_used = true;
                let carrier = self.rotations.get(&slot.carrier);
                carrier.map_or(0, |known| known.level)
            }
        });
        first.max(second) + 1
    }

    /// Where two curves cross.
    ///
    /// Two of a kind are taken in the order of their statements, so that the meaning of the
    /// closure's sign does not depend on which was found first.
    fn intersect(&mut self, joint: PointId, pair: [Locus; 2], curves: Curves) -> Vector {
        match pair {
            [Locus::Circle(a), Locus::Circle(b)] => {
                let circles = if a.cluster <= b.cluster {
                    [a, b]
                } else {
                    [b, a]
                };
                let arms = circles.map(|circle| circle.arm);
                let fixed_span = self.fixed_span(arms.map(|arm| arm.centre));
                let form = geometry::two_circles(
                    &mut self.plan.graph,
                    circles.map(|circle| circle.centre),
                    arms.map(|arm| arm.length),
                    fixed_span.filter(|_| curves == Curves::OfOnePoint),
                );
                self.add_closure(ClosureKind::Pins { joint, arms }, form)
            }
            [Locus::Circle(circle), Locus::Line(line)]
            | [Locus::Line(line), Locus::Circle(circle)] => {
                let (graph, arm, slider) = (&mut self.plan.graph, circle.arm, line.slider);
                let form = geometry::circle_and_line(graph, circle.centre, arm.length, line.ray);
                self.add_closure(ClosureKind::Slide { joint, arm, slider }, form)
            }
            [Locus::Line(a), Locus::Line(b)] => {
                let lines = if a.slot <= b.slot { [a, b] } else { [b, a] };
                let rays = lines.map(|line| line.ray);
                let sliders = lines.map(|line| line.slider);
                let form = geometry::two_lines(&mut self.plan.graph, rays, self.plan.size);
                self.add_closure(ClosureKind::Cross { joint, sliders }, form)
            }
        }
    }

    /// The squared distance of two points, if one cluster holds both and no drive changes it. A
    /// triangle on such a base is rigid, and needs no proof along the motion even if it is flat.
    fn fixed_span(&mut self, ends: [PointId; 2]) -> Option<Node> {
        *self.fixed_spans.entry(ends).or_insert_with(|| {
            // One end may be a hub of very many links, so go through those of the other.
            let [first, second] = ends.map(|end| &self.structure.holders[end]);
            let holders = std::cmp::min_by_key(first, second, |holders| holders.len());
            holders.iter().find_map(|&cluster| {
                let local = &self.structure.clusters[cluster].local;
                let (from, to) = (*local.get(&ends[0])?, *local.get(&ends[1])?);
                let graph = &mut self.plan.graph;
                let square = to.minus(graph, from).length_squared(graph);
                (!graph.moves(square)).then_some(square)
            })
        })
    }

    /// Adds a dyad to the plan, and returns its solution.
    fn add_closure(
        &mut self,
        kind: ClosureKind,
        form: ClosedForm<impl FnOnce(&mut Graph, ClosureId) -> Vector>,
    ) -> Vector {
        let closure = self.plan.closures.push_and_get_key(Closure {
            kind,
            margins: form.margins,
            start: self.plan.graph.len(),
            default_sign: 1.0,
            transmission: form.transmission,
        });
        (form.solve)(&mut self.plan.graph, closure)
    }
}

/// The first curve, and the first other one that can cross it. Circles about one centre cannot,
/// nor can lines of one direction. Two circles of one cluster say no more than one of them.
fn crossing_pair(loci: &[Locus]) -> Option<[Locus; 2]> {
    let (&first, others) = loci.split_first()?;
    let second = others.iter().find(|other| match (first, other) {
        (Locus::Circle(a), Locus::Circle(b)) => a.centre != b.centre && a.cluster != b.cluster,
        (Locus::Line(a), Locus::Line(b)) => a.ray.direction != b.ray.direction,
        _ => true,
    })?;
    Some([first, *second])
}
