//! Constraint propagation: finds all that closed forms can fix in the frame of one cluster, the
//! *host*, and merges it into that cluster. The host is usually the ground.
//!
//! It reasons as one would with ruler and compass:
//!
//! - A cluster with two known points is placed, and so is one with a known point and rotation.
//! - The points of a placed cluster are known, and an angle constraint passes its rotation on.
//! - A cluster with one known point, its *anchor*, puts each of its other points on a circle.
//! - A placed slot puts its point on a line.
//!
//! Only when these give nothing more does `dyads.rs` cross two such curves, since that adds a
//! choice to the plan. Each discovery is followed up once, so the work is linear.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::clusters::{AngleConstraintId, ClusterId, GROUND, SlotId, Structure};
use crate::ids::other_of;
use crate::model::{PointId, SliderId};
use crate::numeric::{Graph, Node, Vector};
use crate::solve::lowering::geometry::{Frame, Ray, rotation_between, settled};
use crate::solve::plan::{Arm, Constraint, Level, Plan, RedundantConstraint};

/// What is known so far. All places and rotations are in the host's frame.
pub struct Propagation<'a> {
    pub plan: &'a mut Plan,
    pub structure: &'a mut Structure,
    host: ClusterId,
    pub points: FxHashMap<PointId, Vector>,
    pub rotations: FxHashMap<ClusterId, KnownRotation>,
    /// Of the clusters that are placed.
    frames: FxHashMap<ClusterId, Frame>,
    /// The first known point of each cluster that could not be placed at once.
    pub anchors: FxHashMap<ClusterId, PointId>,
    /// The curves that each point must lie on.
    pub loci: FxHashMap<PointId, Vec<Locus>>,
    /// Clusters whose length a dyad has used, so that it holds by construction.
    pub used_arms: FxHashSet<ClusterId>,
    /// The constraint that gave each cluster its rotation. It is used up only if that cluster is
    /// placed in the end.
    turned_by: FxHashMap<ClusterId, AngleConstraintId>,
    /// A cache for `fixed_span`.
    pub fixed_spans: FxHashMap<[PointId; 2], Option<Node>>,
    /// The keys of `points`, in the order found.
    found: Vec<PointId>,
    /// The keys of `frames`, in the order placed. The host is the first.
    placed: Vec<ClusterId>,
    /// What is still to be followed up.
    discoveries: VecDeque<Discovery>,
    dyad_candidates: VecDeque<DyadCandidate>,
}

#[derive(Clone, Copy)]
pub struct KnownRotation {
    pub rotation: Vector,
    /// How many steps lie between it and the ground.
    pub level: usize,
}

/// A curve that a point must lie on.
#[derive(Clone, Copy)]
pub enum Locus {
    Circle(CircleLocus),
    Line(LineLocus),
}

/// The circle that a point of an anchored cluster describes.
#[derive(Clone, Copy)]
pub struct CircleLocus {
    pub centre: Vector,
    pub arm: Arm,
    pub cluster: ClusterId,
}

/// The line of a slot.
#[derive(Clone, Copy)]
pub struct LineLocus {
    pub ray: Ray,
    pub slot: SlotId,
    pub slider: SliderId,
}

/// Something that has gained a constraint, so that a dyad may now fix it.
#[derive(Clone, Copy)]
pub enum DyadCandidate {
    Point(PointId),
    Cluster(ClusterId),
}

/// Something that has just become known.
enum Discovery {
    Point(PointId),
    Rotation(ClusterId),
}

impl<'a> Propagation<'a> {
    /// Starts with the host alone as known.
    pub fn new(plan: &'a mut Plan, structure: &'a mut Structure, host: ClusterId) -> Self {
        debug_assert!(host == GROUND || structure.is_free(host));
        let mut propagation = Propagation {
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
            discoveries: VecDeque::new(),
            dyad_candidates: VecDeque::new(),
        };
        propagation.place(host, Frame::IDENTITY, &[], 0);
        propagation
    }

    /// Propagates until nothing more follows. Returns whether the host grew.
    pub fn run(mut self) -> bool {
        loop {
            match self.discoveries.pop_front() {
                Some(Discovery::Point(point)) => self.follow_point(point),
                Some(Discovery::Rotation(cluster)) => self.follow_rotation(cluster),
                None => match self.dyad_candidates.pop_front() {
                    Some(candidate) => self.try_dyad(candidate),
                    None => return self.merge_into_host(),
                },
            }
        }
    }

    /// Whether the cluster is still to be placed.
    pub fn is_pending(&self, cluster: ClusterId) -> bool {
        self.structure.is_free(cluster) && !self.frames.contains_key(&cluster)
    }

    pub fn level(&self, point: PointId) -> usize {
        self.structure.levels[point]
    }

    pub fn add_point(&mut self, point: PointId, at: Vector, level: usize) {
        self.points.insert(point, at);
        if self.host == GROUND && !self.structure.is_placed(point) {
            self.structure.levels[point] = level;
        }
        self.found.push(point);
        self.discoveries.push_back(Discovery::Point(point));
    }

    pub fn add_rotation(&mut self, cluster: ClusterId, rotation: Vector, level: usize) {
        let known = KnownRotation { rotation, level };
        if self.rotations.insert(cluster, known).is_none() {
            self.discoveries.push_back(Discovery::Rotation(cluster));
        }
    }

    /// Puts a cluster at `frame`, which was made to match the `fitted` points. Any other of its
    /// points that is known already gives a redundant constraint.
    pub fn place(&mut self, cluster: ClusterId, frame: Frame, fitted: &[PointId], level: usize) {
        self.frames.insert(cluster, frame);
        self.placed.push(cluster);
        self.add_rotation(cluster, frame.rotation, level);
        for index in 0..self.structure.clusters[cluster].points.len() {
            let point = self.structure.clusters[cluster].points[index];
            if fitted.contains(&point) {
                continue;
            }
            let graph = &mut self.plan.graph;
            let at = frame.point(graph, self.structure.local(cluster, point));
            match self.points.get(&point) {
                None if cluster == self.host => self.add_point(point, at, level),
                None => {
                    let at = settled(at, graph);
                    self.add_point(point, at, level);
                }
                Some(known) => {
                    let miss = known.minus(graph, at);
                    self.require_fit(cluster, vec![miss.x, miss.y]);
                }
            }
        }
        for slot in self.structure.clusters[cluster].slots.clone() {
            self.follow_slot(slot);
        }
        if self.host == GROUND && cluster != GROUND {
            for &(link, _) in &self.structure.clusters[cluster].links {
                self.plan.levels[link] = Level::Placed(level);
            }
        }
    }

    fn follow_point(&mut self, point: PointId) {
        for index in 0..self.structure.holders[point].len() {
            let cluster = self.structure.holders[point][index];
            if !self.is_pending(cluster) {
                continue;
            }
            match (self.anchors.get(&cluster), self.rotations.get(&cluster)) {
                (_, Some(&known)) => self.place_by_rotation(cluster, point, known),
                (Some(&anchor), None) => self.place_by_two_points(cluster, anchor, point),
                (None, None) => self.anchor(cluster, point),
            }
        }
        for slot in self.structure.runs_in[point].clone() {
            self.follow_slot(slot);
        }
    }

    fn follow_rotation(&mut self, cluster: ClusterId) {
        let known = self.rotations[&cluster];
        if self.is_pending(cluster) {
            match self.anchors.get(&cluster) {
                Some(&anchor) => self.place_by_rotation(cluster, anchor, known),
                None => self.reconsider(cluster),
            }
        }
        for id in self.structure.clusters[cluster].angles.clone() {
            let angle = &self.structure.angles[id];
            let other = other_of(angle.clusters, cluster);
            if angle.is_used || self.rotations.contains_key(&other) || !self.is_pending(other) {
                continue;
            }
            let rotation = angle.other_rotation(&mut self.plan.graph, cluster, known.rotation);
            self.turned_by.insert(other, id);
            self.add_rotation(other, rotation, known.level + 1);
        }
    }

    /// Called when a slot's line or its point has become known.
    fn follow_slot(&mut self, id: SlotId) {
        let slot = &self.structure.slots[id];
        let (slider, point, carrier) = (slot.slider, slot.point, slot.carrier);
        let graph = &mut self.plan.graph;
        let ray = self.frames.get(&carrier).map(|at| at.ray(graph, slot.ray));
        let lacks_slide = self.plan.slides[slider] == Graph::NO_VALUE;
        match (ray, self.points.get(&point)) {
            (Some(ray), Some(&at)) if lacks_slide => {
                let Vector { x: along, y: aside } = ray.coordinates(graph, at);
                self.plan.slides[slider] = along;
                // If both were found without the slot, the point need not lie on the line.
                if !slot.is_used {
                    self.structure.slots[id].is_used = true;
                    self.add_redundant(vec![aside], Constraint::Slider(slider), &[]);
                }
            }
            _ if slot.is_used => {}
            (Some(ray), None) => {
                let slot = id;
                self.add_locus(point, Locus::Line(LineLocus { ray, slot, slider }));
            }
            (None, Some(_)) => self.reconsider(carrier),
            _ => {}
        }
    }

    /// Lets a cluster swing about its first known point.
    fn anchor(&mut self, cluster: ClusterId, centre: PointId) {
        self.anchors.insert(cluster, centre);
        for end in self.structure.clusters[cluster].points.clone() {
            if end == centre {
                continue;
            }
            let circle = CircleLocus {
                centre: self.points[&centre],
                arm: self.arm(cluster, centre, end),
                cluster,
            };
            self.add_locus(end, Locus::Circle(circle));
        }
        self.reconsider(cluster);
        // A prismatic joint closes as a lever once both of its clusters have a pivot.
        for &angle in &self.structure.clusters[cluster].angles {
            let carrier = self.structure.angles[angle].clusters[0];
            let candidate = DyadCandidate::Cluster(carrier);
            self.dyad_candidates.push_back(candidate);
        }
    }

    fn arm(&mut self, cluster: ClusterId, centre: PointId, end: PointId) -> Arm {
        let (graph, shape) = (&mut self.plan.graph, &self.structure.clusters[cluster]);
        let chord = shape.local[&end].minus(graph, shape.local[&centre]);
        let distance = chord.length(graph);
        let length = match (shape.owner, &shape.points[..]) {
            // A cylinder's length is its drive, which is smooth down to zero where its absolute
            // value is not.
            (Some(Constraint::Drive(_)), [_, tip]) => shape.local[tip].x,
            _ => distance,
        };
        Arm {
            centre,
            end,
            length,
        }
    }

    fn add_locus(&mut self, point: PointId, locus: Locus) {
        self.loci.entry(point).or_default().push(locus);
        self.dyad_candidates.push_back(DyadCandidate::Point(point));
        // The curve also guides each cluster at that point that is unplaced but cannot turn.
        let is_any_translating = self.rotations.len() > self.frames.len();
        if is_any_translating {
            for &cluster in &self.structure.holders[point] {
                if self.rotations.contains_key(&cluster) {
                    let candidate = DyadCandidate::Cluster(cluster);
                    self.dyad_candidates.push_back(candidate);
                }
            }
        }
    }

    /// Notes that a dyad may now fix this cluster.
    fn reconsider(&mut self, cluster: ClusterId) {
        let candidate = DyadCandidate::Cluster(cluster);
        self.dyad_candidates.push_back(candidate);
    }

    fn place_by_rotation(&mut self, cluster: ClusterId, anchor: PointId, known: KnownRotation) {
        let frame = Frame {
            local: self.structure.local(cluster, anchor),
            placed: self.points[&anchor],
            rotation: known.rotation,
        };
        let level = known.level.max(self.level(anchor));
        self.place(cluster, frame, &[anchor], level);
    }

    fn place_by_two_points(&mut self, cluster: ClusterId, anchor: PointId, point: PointId) {
        let graph = &mut self.plan.graph;
        let (local, placed) = (self.structure.local(cluster, anchor), self.points[&anchor]);
        let chord = self.structure.local(cluster, point).minus(graph, local);
        let span = self.points[&point].minus(graph, placed);
        // If both points were found without this cluster, it need not be as long as their span.
        if !self.used_arms.contains(&cluster) {
            let (found, stated) = (span.length(graph), chord.length(graph));
            let miss = graph.sub(found, stated);
            self.require_fit(cluster, vec![miss]);
        }
        let frame = Frame {
            local,
            placed,
            rotation: rotation_between(&mut self.plan.graph, chord, span),
        };
        // Level zero is the ground's alone, even if both points are on it.
        let level = self.level(anchor).max(self.level(point)).max(1);
        self.place(cluster, frame, &[anchor, point], level);
    }

    /// Records that a cluster fits only where the residuals are zero.
    fn require_fit(&mut self, cluster: ClusterId, residuals: Vec<Node>) {
        if let Some(owner) = self.structure.clusters[cluster].owner {
            self.add_redundant(residuals, owner, &[cluster]);
        }
    }

    fn add_redundant(
        &mut self,
        residuals: Vec<Node>,
        constraint: Constraint,
        between: &[ClusterId],
    ) {
        // A cluster's first link stands for all of them.
        let links = between
            .iter()
            .filter(|&&cluster| cluster != GROUND)
            .filter_map(|&cluster| self.structure.clusters[cluster].links.first())
            .map(|&(link, _)| link)
            .collect();
        self.plan.redundancies.push(RedundantConstraint {
            residuals,
            constraint,
            links,
        });
    }

    /// Makes all that was placed a part of the host. Returns whether that is anything.
    fn merge_into_host(mut self) -> bool {
        let (host, placed) = (self.host, std::mem::take(&mut self.placed));
        debug_assert_eq!(placed[0], host);
        for cluster in &placed {
            if let Some(&angle) = self.turned_by.get(cluster) {
                self.structure.angles[angle].is_used = true;
            }
        }
        for &cluster in &placed {
            self.add_redundant_angles(cluster);
        }
        for &cluster in &placed[1..] {
            self.absorb(cluster);
        }
        let held_before = self.structure.clusters[host].points.len();
        for &point in &self.found {
            self.structure.hold(host, point, self.points[&point]);
        }
        placed.len() > 1 || self.structure.clusters[host].points.len() > held_before
    }

    /// An angle constraint that is unused although both of its clusters are placed is redundant.
    fn add_redundant_angles(&mut self, cluster: ClusterId) {
        for id in self.structure.clusters[cluster].angles.clone() {
            let angle = &mut self.structure.angles[id];
            if angle.is_used {
                continue;
            }
            let [Some(first), Some(second)] = angle.clusters.map(|end| self.frames.get(&end))
            else {
                continue;
            };
            angle.is_used = true;
            // Residuals are lengths, so compare the tips of two levers of the mechanism's size.
            let graph = &mut self.plan.graph;
            let miss = first
                .rotation
                .turned(graph, angle.by)
                .minus(graph, second.rotation)
                .times(graph, self.plan.size);
            let (owner, clusters) = (angle.owner, angle.clusters);
            self.add_redundant(vec![miss.x, miss.y], owner, &clusters);
        }
    }

    /// Hands a placed cluster's links and constraints to the host, restated in the host's frame.
    fn absorb(&mut self, id: ClusterId) {
        let (frame, graph) = (self.frames[&id], &mut self.plan.graph);
        let cluster = std::mem::take(&mut self.structure.clusters[id]);
        let host = &mut self.structure.clusters[self.host];
        for slot_id in cluster.slots {
            let slot = &mut self.structure.slots[slot_id];
            slot.carrier = self.host;
            slot.ray = frame.ray(graph, slot.ray);
            if !slot.is_used {
                host.slots.push(slot_id);
            }
        }
        for angle_id in cluster.angles {
            let angle = &mut self.structure.angles[angle_id];
            if angle.is_used {
                continue;
            }
            if angle.clusters[0] == id {
                angle.clusters[0] = self.host;
                angle.by = angle.by.turned(graph, frame.rotation);
            } else {
                angle.clusters[1] = self.host;
                angle.by = angle.by.turned_back(graph, frame.rotation);
            }
            host.angles.push(angle_id);
        }
        for (link, rotation) in cluster.links {
            let rotation = rotation.turned(graph, frame.rotation);
            host.links.push((link, rotation));
        }
    }
}
