//! Grows one part, the host, by everything that closed forms can fix in its frame, and merges that into it.
//!
//! Each fact (a point found, a rotation found, a part placed) is followed up once, so the work is linear.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ClusterId, GROUND, Structure};
use crate::ids::other_of;
use crate::model::{LinkId, PointId, SliderId};
use crate::numeric::{Node, Vector};
use crate::solve::lowering::geometry::{Frame, Ray, rotation_between, settled};
use crate::solve::plan::{Arm, Constraint, Level, Plan, RedundantConstraint};

/// A curve that a point must lie on.
#[derive(Clone, Copy)]
pub(super) enum Locus {
    Circle {
        centre: Vector,
        arm: Arm,
        part: ClusterId,
    },
    Line {
        ray: Ray,
        slot: usize,
        slider: SliderId,
    },
}

/// Where a closed form may have become possible.
#[derive(Clone, Copy)]
pub(super) enum Prospect {
    Point(PointId),
    Part(ClusterId),
}

enum Fact {
    Point(PointId),
    Rotation(ClusterId),
}

pub(super) struct Propagation<'a> {
    pub plan: &'a mut Plan,
    pub structure: &'a mut Structure,
    host: ClusterId,
    pub points: FxHashMap<PointId, Vector>,
    /// With the rotation's level.
    pub rotations: FxHashMap<ClusterId, (Vector, usize)>,
    pub frames: FxHashMap<ClusterId, Frame>,
    /// The one known point of a part that is not placed yet.
    pub anchors: FxHashMap<ClusterId, PointId>,
    pub loci: FxHashMap<PointId, Vec<Locus>>,
    /// Parts whose length a closure has used, so that it holds by construction.
    pub used_arms: FxHashSet<ClusterId>,
    /// The turn that gave each part its rotation.
    turned_by: FxHashMap<ClusterId, usize>,
    pub fixed_spans: FxHashMap<[PointId; 2], Option<Node>>,
    found: Vec<PointId>,
    placed: Vec<ClusterId>,
    facts: VecDeque<Fact>,
    prospects: VecDeque<Prospect>,
}

impl<'a> Propagation<'a> {
    pub fn new(
        plan: &'a mut Plan,
        structure: &'a mut Structure,
        host: ClusterId,
    ) -> Propagation<'a> {
        let mut growth = Propagation {
            plan,
            structure,
            host,
            points: FxHashMap::default(),
            rotations: FxHashMap::default(),
            frames: FxHashMap::default(),
            anchors: FxHashMap::default(),
            loci: FxHashMap::default(),
            used_arms: FxHashSet::default(),
            turned_by: FxHashMap::default(),
            fixed_spans: FxHashMap::default(),
            found: Vec::new(),
            placed: Vec::new(),
            facts: VecDeque::new(),
            prospects: VecDeque::new(),
        };
        growth.place(host, Frame::IDENTITY, &[], 0);
        growth
    }

    /// Whether the host grew.
    pub fn run(mut self) -> bool {
        loop {
            match self.facts.pop_front() {
                Some(Fact::Point(point)) => self.follow_point(point),
                Some(Fact::Rotation(part)) => self.follow_rotation(part),
                None => match self.prospects.pop_front() {
                    Some(prospect) => self.try_closure(prospect),
                    None => return self.merge(),
                },
            }
        }
    }

    pub fn is_open(&self, part: ClusterId) -> bool {
        self.structure.is_free(part) && !self.frames.contains_key(&part)
    }

    pub fn local(&self, part: ClusterId, point: PointId) -> Vector {
        self.structure.parts[part].local[&point]
    }

    pub fn level(&self, point: PointId) -> usize {
        self.structure.levels[point]
    }

    pub fn find_point(&mut self, point: PointId, at: Vector, level: usize) {
        self.points.insert(point, at);
        if self.host == GROUND && !self.structure.parts[GROUND].local.contains_key(&point) {
            self.structure.levels[point] = level;
        }
        self.found.push(point);
        self.facts.push_back(Fact::Point(point));
    }

    pub fn find_rotation(&mut self, part: ClusterId, rotation: Vector, level: usize) {
        if self.rotations.insert(part, (rotation, level)).is_none() {
            self.facts.push_back(Fact::Rotation(part));
        }
    }

    /// `fitted` are the points that the frame was made to match; any other known point must be checked.
    pub fn place(&mut self, part: ClusterId, frame: Frame, fitted: &[PointId], level: usize) {
        self.frames.insert(part, frame);
        self.placed.push(part);
        self.find_rotation(part, frame.rotation, level);
        for index in 0..self.structure.parts[part].points.len() {
            let point = self.structure.parts[part].points[index];
            if fitted.contains(&point) {
                continue;
            }
            let at = frame.point(
                &mut self.plan.graph,
                self.structure.parts[part].local[&point],
            );
            match self.points.get(&point) {
                None => {
                    let at = if part == self.host {
                        at
                    } else {
                        settled(at, &mut self.plan.graph)
                    };
                    self.find_point(point, at, level);
                }
                Some(known) => {
                    let miss = known.minus(&mut self.plan.graph, at);
                    self.check(
                        vec![miss.x, miss.y],
                        self.structure.parts[part].owner,
                        &[part],
                    );
                }
            }
        }
        for slot in self.structure.parts[part].slots.clone() {
            self.follow_slot(slot);
        }
        if self.host == GROUND && part != GROUND {
            self.structure.parts[part]
                .links
                .iter()
                .for_each(|&(link, _)| self.plan.levels[link] = Level::Placed(level));
        }
    }

    fn follow_point(&mut self, point: PointId) {
        for index in 0..self.structure.holders[point].len() {
            let part = self.structure.holders[point][index];
            if !self.is_open(part) {
                continue;
            }
            match (self.anchors.get(&part), self.rotations.get(&part)) {
                (Some(&anchor), None) => self.place_by_two(part, anchor, point),
                (_, Some(&(rotation, level))) => self.place_turned(part, point, rotation, level),
                (None, None) => self.anchor(part, point),
            }
        }
        for slot in self.structure.runs_in[point].clone() {
            self.follow_slot(slot);
        }
    }

    fn follow_rotation(&mut self, part: ClusterId) {
        let (rotation, level) = self.rotations[&part];
        if self.is_open(part) {
            match self.anchors.get(&part) {
                Some(&anchor) => self.place_turned(part, anchor, rotation, level),
                None => self.prospects.push_back(Prospect::Part(part)),
            }
        }
        for id in self.structure.parts[part].turns.clone() {
            let turn = &self.structure.turns[id];
            let (other, by) = (other_of(turn.parts, part), turn.by);
            if turn.spent || self.rotations.contains_key(&other) || !self.is_open(other) {
                continue;
            }
            let turned = match turn.parts[0] == part {
                true => rotation.turned(&mut self.plan.graph, by),
                false => rotation.turned_back(&mut self.plan.graph, by),
            };
            self.turned_by.insert(other, id);
            self.find_rotation(other, turned, level + 1);
        }
    }

    fn follow_slot(&mut self, id: usize) {
        let slot = &self.structure.slots[id];
        let (slider, point, part) = (slot.slider, slot.point, slot.part);
        let ray = self
            .frames
            .get(&part)
            .map(|frame| frame.ray(&mut self.plan.graph, slot.ray));
        match (ray, self.points.get(&point)) {
            (Some(ray), Some(&at))
                if self.plan.slides[slider] == crate::numeric::Graph::NO_VALUE =>
            {
                let coordinates = ray.coordinates(&mut self.plan.graph, at);
                self.plan.slides[slider] = coordinates.x;
                if !std::mem::replace(&mut self.structure.slots[id].spent, true) {
                    self.check(vec![coordinates.y], Some(Constraint::Slider(slider)), &[]);
                }
            }
            _ if slot.spent => {}
            (Some(ray), None) => self.add_locus(
                point,
                Locus::Line {
                    ray,
                    slot: id,
                    slider,
                },
            ),
            (None, Some(_)) => self.prospects.push_back(Prospect::Part(part)),
            _ => {}
        }
    }

    fn anchor(&mut self, part: ClusterId, centre: PointId) {
        self.anchors.insert(part, centre);
        for end in self.structure.parts[part]
            .points
            .clone()
            .into_iter()
            .filter(|&end| end != centre)
        {
            let length = self
                .local(part, end)
                .minus(
                    &mut self.plan.graph,
                    self.structure.parts[part].local[&centre],
                )
                .length(&mut self.plan.graph);
            // A cylinder's length is its drive, which is smooth down to zero where its absolute value is not.
            let is_cylinder =
                matches!(self.structure.parts[part].owner, Some(Constraint::Drive(_)))
                    && self.structure.parts[part].points.len() == 2;
            let length = if is_cylinder {
                self.local(part, self.structure.parts[part].points[1]).x
            } else {
                length
            };
            self.add_locus(
                end,
                Locus::Circle {
                    centre: self.points[&centre],
                    arm: Arm {
                        centre,
                        end,
                        length,
                    },
                    part,
                },
            );
        }
        self.prospects.push_back(Prospect::Part(part));
        // A prismatic joint closes once both of its parts have a pivot.
        for &turn in &self.structure.parts[part].turns {
            self.prospects
                .push_back(Prospect::Part(self.structure.turns[turn].parts[0]));
        }
    }

    fn add_locus(&mut self, point: PointId, locus: Locus) {
        self.loci.entry(point).or_default().push(locus);
        self.prospects.push_back(Prospect::Point(point));
        if self.rotations.len() > self.frames.len() {
            let sliding = self.structure.holders[point]
                .iter()
                .filter(|part| self.rotations.contains_key(part));
            self.prospects
                .extend(sliding.map(|&part| Prospect::Part(part)));
        }
    }

    fn place_turned(&mut self, part: ClusterId, anchor: PointId, rotation: Vector, level: usize) {
        let frame = Frame {
            local: self.local(part, anchor),
            placed: self.points[&anchor],
            rotation,
        };
        self.place(part, frame, &[anchor], level.max(self.level(anchor)));
    }

    fn place_by_two(&mut self, part: ClusterId, anchor: PointId, point: PointId) {
        let (local, placed) = (self.local(part, anchor), self.points[&anchor]);
        let chord = self.local(part, point).minus(&mut self.plan.graph, local);
        let span = self.points[&point].minus(&mut self.plan.graph, placed);
        if !self.used_arms.contains(&part) {
            let [found, stated] = [span, chord].map(|each| each.length(&mut self.plan.graph));
            let miss = self.plan.graph.sub(found, stated);
            self.check(vec![miss], self.structure.parts[part].owner, &[part]);
        }
        let frame = Frame {
            local,
            placed,
            rotation: rotation_between(&mut self.plan.graph, chord, span),
        };
        self.place(
            part,
            frame,
            &[anchor, point],
            self.level(anchor).max(self.level(point)).max(1),
        );
    }

    fn check(&mut self, residuals: Vec<Node>, culprit: Option<Constraint>, parts: &[ClusterId]) {
        let parts = parts
            .iter()
            .filter(|&&part| part != GROUND)
            .map(|&part| &self.structure.parts[part]);
        let links: Vec<LinkId> = parts
            .filter_map(|part| Some(part.links.first()?.0))
            .collect();
        self.plan
            .checks
            .extend(culprit.map(|culprit| RedundantConstraint {
                residuals,
                culprit,
                links,
            }));
    }

    fn merge(mut self) -> bool {
        let (host, placed) = (self.host, std::mem::take(&mut self.placed));
        for part in &placed {
            if let Some(&turn) = self.turned_by.get(part) {
                self.structure.turns[turn].spent = true;
            }
        }
        for &part in &placed {
            self.check_turns(part);
        }
        for &part in &placed[1..] {
            self.absorb(part);
        }
        let held = self.structure.parts[host].points.len();
        for point in std::mem::take(&mut self.found) {
            self.structure.hold(host, point, self.points[&point]);
        }
        placed.len() > 1 || self.structure.parts[host].points.len() > held
    }

    fn check_turns(&mut self, part: ClusterId) {
        for id in self.structure.parts[part].turns.clone() {
            let turn = &mut self.structure.turns[id];
            if let ([Some(first), Some(second)], false) =
                (turn.parts.map(|part| self.frames.get(&part)), turn.spent)
            {
                turn.spent = true;
                let graph = &mut self.plan.graph;
                let miss = first
                    .rotation
                    .turned(graph, turn.by)
                    .minus(graph, second.rotation)
                    .times(graph, self.plan.size);
                let (owner, parts) = (turn.owner, turn.parts);
                self.check(vec![miss.x, miss.y], Some(owner), &parts);
            }
        }
    }

    /// Restates a placed part's links and constraints in the host's frame.
    fn absorb(&mut self, id: ClusterId) {
        let (frame, graph, structure) =
            (self.frames[&id], &mut self.plan.graph, &mut *self.structure);
        let part = std::mem::take(&mut structure.parts[id]);
        for &slot in &part.slots {
            let slot = &mut structure.slots[slot];
            (slot.part, slot.ray) = (self.host, frame.ray(graph, slot.ray));
        }
        for &turn in &part.turns {
            let turn = &mut structure.turns[turn];
            if !turn.spent && turn.parts[0] == id {
                (turn.parts[0], turn.by) = (self.host, turn.by.turned(graph, frame.rotation));
            } else if !turn.spent {
                (turn.parts[1], turn.by) = (self.host, turn.by.turned_back(graph, frame.rotation));
            }
        }
        let host = &mut structure.parts[self.host];
        host.links.extend(
            part.links
                .iter()
                .map(|&(link, rotation)| (link, rotation.turned(graph, frame.rotation))),
        );
        host.slots.extend(
            part.slots
                .iter()
                .filter(|&&slot| !structure.slots[slot].spent),
        );
        host.turns.extend(
            part.turns
                .iter()
                .filter(|&&turn| !structure.turns[turn].spent),
        );
    }
}
