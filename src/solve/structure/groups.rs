//! A rigid group that no triangle closes, as vector loops.
//!
//! A spanning tree reaches each of its parts and points from the ground. Every joint that the tree leaves out closes a
//! loop. The unknowns are one angle for each set of parts that turn together, and one slide for each slot.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::decomposition::Block;
use super::propagation::Propagation;
use super::{ClusterId, GROUND, Structure};
use crate::ids::other_of;
use crate::model::{Model, PointId};
use crate::numeric::{Graph, LoopTerm, Loops, Node, Op, SystemKind, Unary, Vector};
use crate::solve::lowering::geometry::{Frame, settled};
use crate::solve::plan::{Closure, ClosureKind, Group, Plan, RedundantConstraint};

/// Joins a part to a point: by a pin, or by the slot with this index among the slides.
#[derive(Clone, Copy)]
struct Joint {
    part: ClusterId,
    point: PointId,
    slide: Option<usize>,
}

/// A position as a sum of known vectors, each with the angle that turns it and the slide that stretches it.
type Sum = Vec<((Option<usize>, Option<usize>), Vector)>;

pub struct Layout {
    parts: Vec<ClusterId>,
    points: Vec<PointId>,
    /// By part, the ground included: the angle that turns it, and its rotation when that angle is zero.
    bearings: FxHashMap<ClusterId, (Option<usize>, Vector)>,
    /// By angle: the part whose rotation it is.
    leaders: Vec<ClusterId>,
    turns: Vec<usize>,
    slots: Vec<usize>,
    /// Outward from the ground, each with whether it leads to its part or to its point.
    tree: Vec<(Joint, bool)>,
    closing: Vec<Joint>,
}

impl Layout {
    /// `None` if the block does not hang together.
    pub fn new(graph: &mut Graph, structure: &Structure, block: &Block) -> Option<Layout> {
        let (parts, points) = (block.parts.clone(), block.points.clone());
        let bearings = FxHashMap::default();
        let mut layout = Layout {
            parts,
            points,
            bearings,
            leaders: Vec::new(),
            turns: Vec::new(),
            slots: Vec::new(),
            tree: Vec::new(),
            closing: Vec::new(),
        };
        layout.find_bearings(graph, structure);
        let is_known = |point: PointId| structure.parts[GROUND].local.contains_key(&point);
        let is_inside = |point: PointId| is_known(point) || block.points.contains(&point);
        for &part in &block.parts {
            let pins = structure.parts[part]
                .points
                .iter()
                .filter(|&&point| is_inside(point));
            layout.closing.extend(pins.map(|&point| Joint {
                part,
                point,
                slide: None,
            }));
        }
        for (id, slot) in structure
            .slots
            .iter()
            .enumerate()
            .filter(|(_, slot)| !slot.spent && is_inside(slot.point))
        {
            if layout.bearings.contains_key(&slot.part) {
                layout.closing.push(Joint {
                    part: slot.part,
                    point: slot.point,
                    slide: Some(layout.leaders.len() + layout.slots.len()),
                });
                layout.slots.push(id);
            }
        }
        // Round by round, so that the loops are short.
        let (mut parts, mut points) = (vec![GROUND], Vec::new());
        loop {
            let (reached_parts, reached_points) = (parts.clone(), points.clone());
            layout.closing.retain(|&joint| {
                let leads_to_part = (is_known(joint.point)
                    || reached_points.contains(&joint.point))
                    && !parts.contains(&joint.part);
                let leads_to_point = reached_parts.contains(&joint.part)
                    && !is_known(joint.point)
                    && !points.contains(&joint.point);
                parts.extend(leads_to_part.then_some(joint.part));
                points.extend(leads_to_point.then_some(joint.point));
                layout
                    .tree
                    .extend((leads_to_part || leads_to_point).then_some((joint, leads_to_part)));
                !leads_to_part && !leads_to_point
            });
            if parts.len() + points.len() == reached_parts.len() + reached_points.len() {
                return (layout.tree.len() == block.parts.len() + block.points.len()
                    && layout.unknowns() > 0)
                    .then_some(layout);
            }
        }
    }

    /// Equations less unknowns.
    pub fn surplus(&self) -> isize {
        2 * self.closing.len() as isize - self.unknowns() as isize
    }

    /// Adds the group to the plan, and its parts to the ground.
    pub fn solve(&self, plan: &mut Plan, model: &Model, structure: &mut Structure) {
        let (loops, parameters) = self.equations(plan, structure);
        let (loops, first_seed) = (Arc::new(loops), plan.seed_count);
        let drawn = self
            .leaders
            .iter()
            .map(|&part| drawn_chord(model, structure, part))
            .collect();
        let system = plan.graph.add_system(
            SystemKind::Loops {
                loops: Arc::clone(&loops),
                first_seed,
            },
            parameters,
            self.unknowns(),
        );
        let unknowns = plan.graph.system(system).unknowns.clone();
        let links = self
            .parts
            .iter()
            .flat_map(|&part| structure.parts[part].links.iter().map(|link| link.0))
            .collect();
        let points = self
            .points
            .iter()
            .chain(&structure.parts[self.parts.first().copied().unwrap_or(GROUND)].points);
        let mut points: Vec<PointId> = points
            .copied()
            .filter(|point| !structure.parts[GROUND].local.contains_key(point))
            .collect();
        points.sort_unstable();
        points.dedup();
        let group = Group {
            system,
            loops,
            first_seed,
            links,
            points,
            drawn,
        };
        plan.seed_count += self.unknowns();
        plan.closures.push(Closure {
            kind: ClosureKind::Group(group),
            margins: Vec::new(),
            start: unknowns[0].index(),
            default_sign: 1.0,
            transmission: None,
        });
        self.place(plan, structure, &unknowns);
    }

    fn unknowns(&self) -> usize {
        self.leaders.len() + self.slots.len()
    }

    fn find_bearings(&mut self, graph: &mut Graph, structure: &Structure) {
        for leader in [GROUND].into_iter().chain(self.parts.clone()) {
            if self.bearings.contains_key(&leader) {
                continue;
            }
            let angle = (leader != GROUND).then_some(self.leaders.len());
            self.leaders.extend(angle.map(|_| leader));
            self.bearings.insert(leader, (angle, Vector::EAST));
            let mut open = vec![leader];
            while let Some(part) = open.pop() {
                for &id in structure.parts[part]
                    .turns
                    .iter()
                    .filter(|&&id| !structure.turns[id].spent)
                {
                    let (turn, rotation) = (&structure.turns[id], self.bearings[&part].1);
                    let other = other_of(turn.parts, part);
                    if self.parts.contains(&other) && !self.bearings.contains_key(&other) {
                        let rotation = if turn.parts[0] == part {
                            rotation.turned(graph, turn.by)
                        } else {
                            rotation.turned_back(graph, turn.by)
                        };
                        self.bearings.insert(other, (angle, rotation));
                        self.turns.push(id);
                        open.push(other);
                    }
                }
            }
        }
    }

    /// From the part's origin to the joint.
    fn arm(&self, graph: &mut Graph, structure: &Structure, joint: Joint, size: Node) -> Sum {
        let (angle, rotation) = self.bearings[&joint.part];
        let Some(slide) = joint.slide else {
            return vec![(
                (angle, None),
                structure.parts[joint.part].local[&joint.point].turned(graph, rotation),
            )];
        };
        let ray = structure.slots[self.slots[slide - self.leaders.len()]].ray;
        vec![
            ((angle, None), ray.origin.turned(graph, rotation)),
            (
                (angle, Some(slide)),
                ray.direction.times(graph, size).turned(graph, rotation),
            ),
        ]
    }

    fn equations(&self, plan: &mut Plan, structure: &Structure) -> (Loops, Vec<Node>) {
        let (graph, size) = (&mut plan.graph, plan.size);
        let mut origins = FxHashMap::from_iter([(GROUND, Sum::new())]);
        let mut places: FxHashMap<PointId, Sum> = FxHashMap::default();
        let place = |places: &FxHashMap<PointId, Sum>, point| {
            places
                .get(&point)
                .cloned()
                .unwrap_or_else(|| vec![((None, None), structure.parts[GROUND].local[&point])])
        };
        for &(joint, leads_to_part) in &self.tree {
            let arm = self.arm(graph, structure, joint, size);
            match leads_to_part {
                true => origins.insert(
                    joint.part,
                    combined(graph, place(&places, joint.point), arm, Vector::minus),
                ),
                false => places.insert(
                    joint.point,
                    combined(graph, origins[&joint.part].clone(), arm, Vector::plus),
                ),
            };
        }
        let (mut terms, mut parameters) = (Vec::new(), Vec::new());
        for (count, &joint) in self.closing.iter().enumerate() {
            let arm = self.arm(graph, structure, joint, size);
            let end = combined(graph, origins[&joint.part].clone(), arm, Vector::plus);
            for ((angle, slide), vector) in
                combined(graph, end, place(&places, joint.point), Vector::minus)
            {
                let vector = vector.over(graph, size);
                terms.push(LoopTerm {
                    row: 2 * count,
                    angle,
                    slide,
                });
                parameters.extend([vector.x, vector.y]);
            }
        }
        (
            Loops {
                angles: self.leaders.len(),
                unknowns: self.unknowns(),
                terms,
            },
            parameters,
        )
    }

    fn place(&self, plan: &mut Plan, structure: &mut Structure, unknowns: &[Node]) {
        let (graph, size) = (&mut plan.graph, plan.size);
        let turns: Vec<Vector> = unknowns[..self.leaders.len()]
            .iter()
            .map(|&angle| {
                let tip = graph.turn_by_radians(angle).times(graph, size);
                settled(tip, graph).over(graph, size)
            })
            .collect();
        let mut frames = FxHashMap::from_iter([(GROUND, Frame::IDENTITY)]);
        let mut places: FxHashMap<PointId, Vector> = FxHashMap::default();
        let at = |places: &FxHashMap<PointId, Vector>, point| {
            places
                .get(&point)
                .copied()
                .unwrap_or_else(|| structure.parts[GROUND].local[&point])
        };
        let local = |graph: &mut Graph, joint: Joint| match joint.slide {
            None => structure.parts[joint.part].local[&joint.point],
            Some(slide) => {
                let distance = graph.mul(unknowns[slide], size);
                let distance = graph.push(Op::Unary(Unary::Settle, distance));
                structure.slots[self.slots[slide - self.leaders.len()]]
                    .ray
                    .at(graph, distance)
            }
        };
        for &(joint, leads_to_part) in &self.tree {
            let ((angle, offset), local) = (self.bearings[&joint.part], local(graph, joint));
            if leads_to_part {
                let rotation = angle.map_or(offset, |angle| offset.turned(graph, turns[angle]));
                frames.insert(
                    joint.part,
                    Frame {
                        local,
                        placed: at(&places, joint.point),
                        rotation,
                    },
                );
            } else {
                places.insert(joint.point, frames[&joint.part].point(graph, local));
            }
        }
        for &joint in &self.closing[self.unknowns() / 2..] {
            let local = local(graph, joint);
            let miss = frames[&joint.part]
                .point(graph, local)
                .minus(graph, at(&places, joint.point));
            let owner = self
                .parts
                .iter()
                .rev()
                .chain([&joint.part])
                .rev()
                .find_map(|&part| structure.parts[part].owner);
            plan.checks.extend(owner.map(|culprit| RedundantConstraint {
                residuals: vec![miss.x, miss.y],
                culprit,
                links: Vec::new(),
            }));
        }
        self.turns
            .iter()
            .for_each(|&turn| structure.turns[turn].spent = true);
        self.slots
            .iter()
            .for_each(|&slot| structure.slots[slot].spent = true);
        let fitted: Vec<PointId> = self
            .tree
            .iter()
            .map(|(joint, _)| joint)
            .chain(&self.closing)
            .map(|joint| joint.point)
            .collect();
        let level = 1 + fitted
            .iter()
            .map(|&point| structure.levels[point])
            .max()
            .unwrap_or(0);
        let mut growth = Propagation::new(plan, structure, GROUND);
        self.points
            .iter()
            .for_each(|&point| growth.find_point(point, places[&point], level));
        self.parts
            .iter()
            .for_each(|&part| growth.place(part, frames[&part], &fitted, level));
        growth.run();
    }
}

/// Adds or subtracts term by term; what two sums have in common cancels.
fn combined(
    graph: &mut Graph,
    mut sum: Sum,
    other: Sum,
    combine: fn(Vector, &mut Graph, Vector) -> Vector,
) -> Sum {
    for (key, vector) in other {
        match sum.iter_mut().find(|term| term.0 == key) {
            Some(term) => term.1 = combine(term.1, graph, vector),
            None => sum.push((key, combine(Vector::ZERO, graph, vector))),
        }
    }
    sum.retain(|term| term.1 != Vector::ZERO);
    sum
}

/// Two drawn points of the part, each with its place in the part's frame.
fn drawn_chord(
    model: &Model,
    structure: &Structure,
    part: ClusterId,
) -> Option<[(PointId, Vector); 2]> {
    let part = &structure.parts[part];
    let mut drawn = part
        .points
        .iter()
        .filter(|&&point| model.points[point].drawn.is_some())
        .map(|&point| (point, part.local[&point]));
    Some([drawn.next()?, drawn.next()?])
}
