//! Adds an Assur group that no closed form solves to the plan, as vector-loop equations.
//!
//! Along the [`Layout`]'s tree, each position is a sum of known vectors, each of which an unknown
//! angle θ may turn and an unknown slide s may stretch. At a joint that closes a loop, two such
//! sums must agree:
//!
//! ```text
//! Σ sₖ · R(θₖ) · vₖ = 0
//! ```
//!
//! The vectors vₖ are nodes, and become the parameters of a system in the graph. Angles are in
//! radians and lengths in units of the mechanism's size, so that all numbers are near one. The
//! same tree then places the group's clusters, from the system's unknowns.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::clusters::{ClusterId, GROUND, Structure};
use super::layout::{Joint, Layout, Orientation, TreeEdge};
use super::propagation::Propagation;
use crate::model::{Model, PointId};
use crate::numeric::{Graph, LoopEquations, LoopTerm, Node, Op, SystemKind, Unary, Vector};
use crate::solve::lowering::geometry::{Frame, settled};
use crate::solve::plan::{Closure, ClosureKind, Group, Plan, RedundantConstraint};

/// Adds the group's closure to the plan, and its clusters and all that then follows to the ground.
pub fn add_group(plan: &mut Plan, model: &Model, structure: &mut Structure, layout: &Layout) {
    debug_assert!(layout.equations() >= layout.unknowns());
    let (loops, parameters) = loop_equations(plan, structure, layout);
    let (loops, first_seed) = (Arc::new(loops), plan.seed_count);
    let kind = SystemKind::Loops {
        loops: Arc::clone(&loops),
        first_seed,
    };
    let system = plan.graph.add_system(kind, parameters, layout.unknowns());
    let unknowns = plan.graph.system(system).unknowns.clone();
    plan.seed_count += layout.unknowns();

    let drawn_chord = |&leader: &ClusterId| drawn_chord(model, structure, leader);
    let group = Group {
        system,
        loops,
        first_seed,
        links: structure.links_of(&layout.clusters),
        points: points_placed(structure, layout),
        drawn: layout.leaders.iter().map(drawn_chord).collect(),
    };
    plan.closures.push(Closure {
        kind: ClosureKind::Group(group),
        margins: Vec::new(),
        start: unknowns[0].index(),
        default_sign: 1.0,
        transmission: None,
    });

    let pose = GroupPose::new(plan, structure, layout, unknowns);
    pose.add_spare_loops(plan, structure, layout);
    pose.add_to_ground(plan, structure, layout);
}

/// The block's own points, and those of its first cluster, which may be all that it moves.
fn points_placed(structure: &Structure, layout: &Layout) -> Vec<PointId> {
    let mut points = layout.points.clone();
    if let Some(&first) = layout.clusters.first() {
        points.extend(&structure.clusters[first].points);
    }
    points.retain(|&point| !structure.is_placed(point));
    points.sort_unstable();
    points.dedup();
    // A cluster has two points or more, and propagation has placed it if two of them are.
    debug_assert!(!points.is_empty());
    points
}

/// The first two drawn points of the cluster, each with its place in the cluster's frame.
fn drawn_chord(
    model: &Model,
    structure: &Structure,
    cluster: ClusterId,
) -> Option<[(PointId, Vector); 2]> {
    let cluster = &structure.clusters[cluster];
    let mut drawn = cluster
        .points
        .iter()
        .filter(|&&point| model.points[point].drawn.is_some())
        .map(|&point| (point, cluster.local[&point]));
    Some([drawn.next()?, drawn.next()?])
}

/// A known vector, with the indices of the unknowns that turn and stretch it.
#[derive(Clone, Copy)]
struct Term {
    angle: Option<usize>,
    slide: Option<usize>,
    vector: Vector,
}

/// A position, as a sum in which no two terms have the same unknowns.
type Sum = Vec<Term>;

/// The form of the equations, and their parameters: the x and y of each term's vector.
fn loop_equations(
    plan: &mut Plan,
    structure: &Structure,
    layout: &Layout,
) -> (LoopEquations, Vec<Node>) {
    let (graph, size) = (&mut plan.graph, plan.size);
    let mut origins = FxHashMap::from_iter([(GROUND, Sum::new())]);
    let mut points: FxHashMap<PointId, Sum> = FxHashMap::default();
    let position = |points: &FxHashMap<PointId, Sum>, point| match points.get(&point) {
        Some(sum) => sum.clone(),
        None => vec![Term {
            angle: None,
            slide: None,
            vector: structure.local(GROUND, point),
        }],
    };
    for &edge in &layout.tree {
        let arm = arm(graph, structure, layout, edge.joint(), size);
        match edge {
            TreeEdge::ToCluster(joint) => {
                let origin = combined(graph, position(&points, joint.point), arm, Vector::minus);
                origins.insert(joint.cluster, origin);
            }
            TreeEdge::ToPoint(joint) => {
                let end = combined(graph, origins[&joint.cluster].clone(), arm, Vector::plus);
                points.insert(joint.point, end);
            }
        }
    }

    let (mut terms, mut parameters) = (Vec::new(), Vec::new());
    for (index, &joint) in layout.closing.iter().enumerate() {
        let arm = arm(graph, structure, layout, joint, size);
        let end = combined(graph, origins[&joint.cluster].clone(), arm, Vector::plus);
        for term in combined(graph, end, position(&points, joint.point), Vector::minus) {
            terms.push(LoopTerm {
                row: 2 * index,
                angle: term.angle,
                slide: term.slide,
            });
            let vector = term.vector.over(graph, size);
            parameters.extend([vector.x, vector.y]);
        }
    }
    let loops = LoopEquations {
        angles: layout.leaders.len(),
        unknowns: layout.unknowns(),
        terms,
    };
    (loops, parameters)
}

/// From the origin of the joint's cluster to its point.
fn arm(graph: &mut Graph, structure: &Structure, layout: &Layout, joint: Joint, size: Node) -> Sum {
    let Orientation { angle, offset } = layout.orientations[&joint.cluster];
    let term = |graph: &mut Graph, local: Vector, slide| Term {
        angle,
        slide,
        vector: local.turned(graph, offset),
    };
    let Some(slide) = joint.slide else {
        let pin = structure.local(joint.cluster, joint.point);
        return vec![term(graph, pin, None)];
    };
    let ray = structure.slots[slide.slot].ray;
    let to_line = term(graph, ray.origin, None);
    let unit_slide = ray.direction.times(graph, size);
    vec![to_line, term(graph, unit_slide, Some(slide.unknown))]
}

/// Adds or subtracts term by term, so that the way which two sums have in common cancels.
fn combined(
    graph: &mut Graph,
    mut sum: Sum,
    other: Sum,
    combine: fn(Vector, &mut Graph, Vector) -> Vector,
) -> Sum {
    for term in other {
        let is_alike = |own: &&mut Term| (own.angle, own.slide) == (term.angle, term.slide);
        match sum.iter_mut().find(is_alike) {
            Some(own) => own.vector = combine(own.vector, graph, term.vector),
            None => sum.push(Term {
                vector: combine(Vector::ZERO, graph, term.vector),
                ..term
            }),
        }
    }
    sum.retain(|term| term.vector != Vector::ZERO);
    sum
}

/// Where a group's clusters and points lie, in terms of the nodes of its unknowns.
struct GroupPose {
    unknowns: Vec<Node>,
    size: Node,
    frames: FxHashMap<ClusterId, Frame>,
    points: FxHashMap<PointId, Vector>,
}

impl GroupPose {
    fn new(plan: &mut Plan, structure: &Structure, layout: &Layout, unknowns: Vec<Node>) -> Self {
        let (graph, size) = (&mut plan.graph, plan.size);
        let mut rotations = Vec::new();
        for &angle in &unknowns[..layout.leaders.len()] {
            // Settling is by length, so it applies to the tip of a lever.
            let tip = graph.turn_by_radians(angle).times(graph, size);
            rotations.push(settled(tip, graph).over(graph, size));
        }
        let mut pose = GroupPose {
            unknowns,
            size,
            frames: FxHashMap::from_iter([(GROUND, Frame::IDENTITY)]),
            points: FxHashMap::default(),
        };
        for &edge in &layout.tree {
            let local = pose.local(graph, structure, edge.joint());
            match edge {
                TreeEdge::ToCluster(joint) => {
                    let Orientation { angle, offset } = layout.orientations[&joint.cluster];
                    let turned = |angle: usize| offset.turned(graph, rotations[angle]);
                    let frame = Frame {
                        local,
                        placed: pose.point(structure, joint.point),
                        rotation: angle.map_or(offset, turned),
                    };
                    pose.frames.insert(joint.cluster, frame);
                }
                TreeEdge::ToPoint(joint) => {
                    let at = pose.frames[&joint.cluster].point(graph, local);
                    pose.points.insert(joint.point, at);
                }
            }
        }
        pose
    }

    /// A point of the group, or of the ground.
    fn point(&self, structure: &Structure, point: PointId) -> Vector {
        match self.points.get(&point) {
            Some(&at) => at,
            None => structure.local(GROUND, point),
        }
    }

    /// Where the joint's point lies in the frame of its cluster.
    fn local(&self, graph: &mut Graph, structure: &Structure, joint: Joint) -> Vector {
        let Some(slide) = joint.slide else {
            return structure.local(joint.cluster, joint.point);
        };
        let distance = graph.mul(self.unknowns[slide.unknown], self.size);
        let distance = graph.push(Op::Unary(Unary::Settle, distance));
        structure.slots[slide.slot].ray.at(graph, distance)
    }

    /// The system solves only as many equations as it has unknowns. Each loop that has a further
    /// one is a redundant constraint.
    fn add_spare_loops(&self, plan: &mut Plan, structure: &Structure, layout: &Layout) {
        let graph = &mut plan.graph;
        for &joint in &layout.closing[layout.unknowns() / 2..] {
            let local = self.local(graph, structure, joint);
            let end = self.frames[&joint.cluster].point(graph, local);
            let miss = end.minus(graph, self.point(structure, joint.point));
            // The ground cannot be blamed, so a cluster of the group stands in for it.
            let owner = std::iter::once(&joint.cluster)
                .chain(&layout.clusters)
                .find_map(|&cluster| structure.clusters[cluster].owner);
            if let Some(constraint) = owner {
                plan.redundancies.push(RedundantConstraint {
                    residuals: vec![miss.x, miss.y],
                    constraint,
                    links: Vec::new(),
                });
            }
        }
    }

    fn add_to_ground(&self, plan: &mut Plan, structure: &mut Structure, layout: &Layout) {
        for &angle in &layout.angles {
            structure.angles[angle].is_used = true;
        }
        for &slot in &layout.slots {
            structure.slots[slot].is_used = true;
        }
        let in_tree = layout.tree.iter().map(|edge| edge.joint().point);
        let closing = layout.closing.iter().map(|joint| joint.point);
        let fitted: Vec<PointId> = in_tree.chain(closing).collect();
        let highest = fitted.iter().map(|&point| structure.levels[point]).max();
        let level = highest.unwrap_or(0) + 1;

        let mut propagation = Propagation::new(plan, structure, GROUND);
        for &point in &layout.points {
            propagation.add_point(point, self.points[&point], level);
        }
        for &cluster in &layout.clusters {
            propagation.place(cluster, self.frames[&cluster], &fitted, level);
        }
        propagation.run();
    }
}
