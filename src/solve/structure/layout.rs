//! Finds the unknowns and the independent loops of an Assur group.
//!
//! Take the group's clusters and points as the vertices of a graph, and its pins and slots as the
//! edges. A spanning tree reaches each vertex from the ground. Every joint that the tree leaves out
//! closes one loop, and so gives two equations.
//!
//! The unknowns are one angle for each set of clusters that turn together, and then one slide for
//! each slot. A plate on three bars has four angles and two loops.

use rustc_hash::FxHashMap;

use super::clusters::{AngleConstraintId, ClusterId, GROUND, SlotId, Structure};
use super::decomposition::Block;
use crate::ids::other_of;
use crate::model::PointId;
use crate::numeric::{Graph, Vector};

#[derive(Default)]
pub struct Layout {
    pub clusters: Vec<ClusterId>,
    pub points: Vec<PointId>,
    /// Of each cluster, and of the ground.
    pub orientations: FxHashMap<ClusterId, Orientation>,
    /// For each unknown angle, the cluster whose rotation it is.
    pub leaders: Vec<ClusterId>,
    /// The constraints that tie the other clusters' rotations to a leader's, or to the ground's.
    pub angles: Vec<AngleConstraintId>,
    /// For each unknown slide, its slot.
    pub slots: Vec<SlotId>,
    /// The spanning tree, outward from the ground.
    pub tree: Vec<TreeEdge>,
    /// The joints that close a loop each.
    pub closing: Vec<Joint>,
}

/// A cluster's rotation: `offset`, turned by an unknown angle unless the ground holds it.
#[derive(Clone, Copy)]
pub struct Orientation {
    /// An index among the unknowns.
    pub angle: Option<usize>,
    pub offset: Vector,
}

/// Joins a cluster to a point, by a pin or by a slot.
#[derive(Clone, Copy)]
pub struct Joint {
    pub cluster: ClusterId,
    pub point: PointId,
    /// `None` for a pin.
    pub slide: Option<Slide>,
}

#[derive(Clone, Copy)]
pub struct Slide {
    pub slot: SlotId,
    /// An index among the unknowns.
    pub unknown: usize,
}

/// A joint of the tree, by the end that is further from the ground.
#[derive(Clone, Copy)]
pub enum TreeEdge {
    ToCluster(Joint),
    ToPoint(Joint),
}

impl TreeEdge {
    pub fn joint(self) -> Joint {
        let (TreeEdge::ToCluster(joint) | TreeEdge::ToPoint(joint)) = self;
        joint
    }
}

impl Layout {
    /// `None` if the block does not hang together, or has no unknown.
    pub fn new(graph: &mut Graph, structure: &Structure, block: &Block) -> Option<Layout> {
        let mut layout = Layout {
            clusters: block.clusters.clone(),
            points: block.points.clone(),
            ..Layout::default()
        };
        layout.find_orientations(graph, structure);
        let joints = layout.find_joints(structure);
        layout.span(structure, joints);
        (layout.tree.len() == block.len() && layout.unknowns() > 0).then_some(layout)
    }

    pub fn unknowns(&self) -> usize {
        self.leaders.len() + self.slots.len()
    }

    pub fn equations(&self) -> usize {
        2 * self.closing.len()
    }

    /// Gives an unknown angle to each cluster that no angle constraint ties to an earlier one.
    fn find_orientations(&mut self, graph: &mut Graph, structure: &Structure) {
        self.orient_from(graph, structure, GROUND, None);
        for leader in self.clusters.clone() {
            if !self.orientations.contains_key(&leader) {
                self.orient_from(graph, structure, leader, Some(self.leaders.len()));
                self.leaders.push(leader);
            }
        }
    }

    /// Lets a cluster turn by `angle`, and with it all that angle constraints tie to it.
    fn orient_from(
        &mut self,
        graph: &mut Graph,
        structure: &Structure,
        leader: ClusterId,
        angle: Option<usize>,
    ) {
        let turned_by = |offset| Orientation { angle, offset };
        self.orientations.insert(leader, turned_by(Vector::EAST));
        let mut to_visit = vec![leader];
        while let Some(cluster) = to_visit.pop() {
            let own = self.orientations[&cluster].offset;
            for &id in &structure.clusters[cluster].angles {
                let constraint = &structure.angles[id];
                if constraint.is_used {
                    continue;
                }
                let other = other_of(constraint.clusters, cluster);
                if self.clusters.contains(&other) && !self.orientations.contains_key(&other) {
                    let offset = constraint.other_rotation(graph, cluster, own);
                    self.orientations.insert(other, turned_by(offset));
                    self.angles.push(id);
                    to_visit.push(other);
                }
            }
        }
    }

    /// The pins and slots within the block, and between it and the ground. Gives each slot its
    /// unknown.
    fn find_joints(&mut self, structure: &Structure) -> Vec<Joint> {
        let is_inside = |point| structure.is_placed(point) || self.points.contains(&point);
        let mut joints = Vec::new();
        for &cluster in &self.clusters {
            for &point in &structure.clusters[cluster].points {
                if is_inside(point) {
                    joints.push(Joint {
                        cluster,
                        point,
                        slide: None,
                    });
                }
            }
        }
        for (id, slot) in structure.slots.iter_enumerated() {
            let is_carried = self.orientations.contains_key(&slot.carrier);
            if !slot.is_used && is_carried && is_inside(slot.point) {
                let unknown = self.unknowns();
                joints.push(Joint {
                    cluster: slot.carrier,
                    point: slot.point,
                    slide: Some(Slide { slot: id, unknown }),
                });
                self.slots.push(id);
            }
        }
        joints
    }

    /// Sorts the joints into the tree and those that close a loop. The tree grows breadth first,
    /// one layer a round, so that the loops are short.
    fn span(&mut self, structure: &Structure, mut joints: Vec<Joint>) {
        let (mut clusters, mut points) = (vec![GROUND], Vec::new());
        loop {
            let (earlier_clusters, earlier_points) = (clusters.clone(), points.clone());
            let edges_before = self.tree.len();
            joints.retain(|&joint| {
                let is_on_ground = structure.is_placed(joint.point);
                let leaves_point = is_on_ground || earlier_points.contains(&joint.point);
                let leaves_cluster = earlier_clusters.contains(&joint.cluster);
                if leaves_point && !clusters.contains(&joint.cluster) {
                    clusters.push(joint.cluster);
                    self.tree.push(TreeEdge::ToCluster(joint));
                    false
                } else if leaves_cluster && !is_on_ground && !points.contains(&joint.point) {
                    points.push(joint.point);
                    self.tree.push(TreeEdge::ToPoint(joint));
                    false
                } else {
                    true
                }
            });
            if self.tree.len() == edges_before {
                self.closing = joints;
                return;
            }
        }
    }
}
