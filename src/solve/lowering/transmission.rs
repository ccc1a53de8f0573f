//! The transmission angle at a joint: the acute angle between the two members that meet there.
//!
//! At 90° all of one member's force moves the other, and at 0° none does. A link counts in the
//! direction of its next joint in the loop, and a slider at right angles to its line, which is the
//! way it pushes. If a dyad places the joint, its two members are meant. Otherwise they are those
//! of the shortest loop through the joint, found by a breadth-first search over the bodies.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::bodies::Body;
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::{TiVec, ti_vec};
use crate::model::{Driven, LinkId, Model, PointId, SliderId};
use crate::numeric::{Binary, Graph, Node, Op, Vector};
use crate::solve::plan::{ClosureId, ClosureKind, Plan};
use crate::text::{Span, quoted};

/// At a pin of more bodies, the others are joined only through the first so many. That keeps the
/// work linear, and is more than a real pin carries.
const HUB_BODIES: usize = 8;

/// One of the two things that meet at a joint.
#[derive(Clone, Copy)]
pub enum Member {
    /// A link or a cylinder, by its next joint.
    Toward(PointId),
    Slider(SliderId),
}

impl Plan {
    pub(in crate::solve) fn add_least_transmission(&mut self) {
        let moving: Vec<Node> = self
            .closures
            .iter()
            .filter_map(|closure| closure.transmission)
            .filter(|&node| self.graph.moves(node))
            .collect();
        self.least_transmission = moving
            .into_iter()
            .reduce(|least, next| self.graph.binary(Binary::Min, least, next));
    }

    /// `transmission(joint)`, which is written at `span`.
    pub(super) fn transmission(
        &mut self,
        model: &Model,
        joint: PointId,
        span: Span,
    ) -> Result<Node, Box<Diagnostic>> {
        if let Some(angle) = self.transmission_angle(model, joint) {
            return Ok(angle);
        }
        // The loop may be missing because of an error that is reported elsewhere.
        if model.incomplete || !self.loose.points.is_empty() {
            return Ok(Graph::NO_VALUE);
        }
        let name = quoted(model.point_name(joint));
        let message = format!("{name} joins no two links of a loop");
        let help =
            "a transmission angle lies between two links, or between a rod and its slider's line";
        let error = Diagnostic::new(Code::InvalidValue, span, message);
        Err(Box::new(error.with_help(help)))
    }

    /// The two between which the transmission angle lies.
    pub(in crate::solve) fn members_at(
        &self,
        model: &Model,
        joint: PointId,
    ) -> Option<[Member; 2]> {
        let of_dyad = self.dyad_at(joint).map(|(_, members)| members);
        of_dyad.or_else(|| members_in_shortest_loop(model, joint))
    }

    fn transmission_angle(&mut self, model: &Model, joint: PointId) -> Option<Node> {
        if let Some((dyad, [Member::Toward(_), Member::Toward(_)])) = self.dyad_at(joint) {
            return Some(self.apex_angle(dyad));
        }
        let members = self.members_at(model, joint)?;
        let [first, second] = members.map(|member| self.line_of_force(model, joint, member));
        let relative = second?.turned_back(&mut self.graph, first?);
        Some(acute_angle(&mut self.graph, relative))
    }

    pub(in crate::solve) fn line_of_force(
        &mut self,
        model: &Model,
        joint: PointId,
        member: Member,
    ) -> Option<Vector> {
        match member {
            Member::Toward(point) => Some(self.chord(joint, point)),
            Member::Slider(slider) => {
                let line = model.sliders[slider].guide?.line;
                let direction = self.local_ray(model, line).direction;
                let normal = Vector {
                    x: self.graph.neg(direction.y),
                    y: direction.x,
                };
                Some(self.turned_with(Body::of_line(line), normal))
            }
        }
    }

    /// The acute angle between the arms a and b of two circles. The triangle's sides give it with
    /// fewer steps than its corners: the root of the margins' product is 2ab · sin, and half their
    /// difference is 2ab · cos.
    fn apex_angle(&mut self, dyad: ClosureId) -> Node {
        let [stretch, fold] = [0, 1].map(|margin| self.closures[dyad].margins[margin].node);
        let graph = &mut self.graph;
        let (heron, difference) = (graph.mul(stretch, fold), graph.sub(stretch, fold));
        let apex = Vector {
            x: graph.scale(difference, 0.5),
            y: graph.push(Op::Root(dyad.in_graph(), heron)),
        };
        acute_angle(graph, apex)
    }

    /// The dyad whose middle joint this is, and its members.
    fn dyad_at(&self, point: PointId) -> Option<(ClosureId, [Member; 2])> {
        self.closures.iter_enumerated().find_map(|(id, closure)| {
            let members = match closure.kind {
                ClosureKind::Pins { arms, .. } if arms.iter().all(|arm| arm.end == point) => {
                    arms.map(|arm| Member::Toward(arm.centre))
                }
                ClosureKind::Slide { arm, slider, .. } => {
                    [Member::Toward(arm.centre), Member::Slider(slider)]
                }
                _ => return None,
            };
            (closure.joint() == point).then_some((id, members))
        })
    }
}

/// Between the vector and the x axis, from 0° to 90°.
fn acute_angle(graph: &mut Graph, vector: Vector) -> Node {
    let Vector { x, y } = vector.map(|part| graph.abs(part));
    graph.binary(Binary::Opening, y, x)
}

/// A body at which a loop through the joint may begin or end.
#[derive(Clone, Copy)]
struct LoopEnd {
    body: Body,
    /// The slider or cylinder between it and the joint. `None` if the body holds the joint: it is
    /// then the member itself, toward wherever the loop leaves it.
    member: Option<Member>,
}

/// A joint between two bodies, seen from one of them.
#[derive(Clone, Copy)]
struct Connection {
    to: Body,
    /// Where it lies on this body. `None` on a slider's line.
    at: Option<PointId>,
}

/// The bodies and their joints, as an undirected graph.
struct Connections {
    of_ground: Vec<Connection>,
    of_links: TiVec<LinkId, Vec<Connection>>,
}

/// The two members of the shortest loop through the joint. A slider on the joint comes first, as at
/// a piston, and then a cylinder.
fn members_in_shortest_loop(model: &Model, joint: PointId) -> Option<[Member; 2]> {
    let connections = Connections::without(model, joint);
    let ends = loop_ends(model, joint);
    let mut shortest: Option<(usize, [Member; 2])> = None;
    for (index, start) in ends.iter().enumerate() {
        let later_ends = &ends[index + 1..];
        let mut seen = FxHashSet::from_iter([start.body]);
        // A body that is reached, the first member on the way there, and the number of steps.
        let mut queue = VecDeque::from([(start.body, start.member, 0)]);
        while let Some((body, first, steps)) = queue.pop_front() {
            for exit in connections.of(body) {
                let Some(first) = first.or(exit.at.map(Member::Toward)) else {
                    continue;
                };
                if shortest.is_none_or(|(least, _)| steps < least)
                    && let Some(end) = later_ends.iter().find(|end| end.body == exit.to)
                    && let Some(last) = end.member.or_else(|| connections.toward(end.body, body))
                {
                    shortest = Some((steps, [first, last]));
                }
                if seen.insert(exit.to) {
                    queue.push_back((exit.to, Some(first), steps + 1));
                }
            }
        }
        if shortest.is_some() && (start.member.is_some() || index >= HUB_BODIES) {
            break;
        }
    }
    shortest.map(|(_, members)| members)
}

/// What meets at the joint: its sliders, then its cylinders, then its bodies.
fn loop_ends(model: &Model, joint: PointId) -> Vec<LoopEnd> {
    let mut ends = Vec::new();
    for (id, slider) in model.sliders.iter_enumerated() {
        if let Some(guide) = slider.guide.filter(|guide| guide.point == joint) {
            ends.push(LoopEnd {
                body: Body::of_line(guide.line),
                member: Some(Member::Slider(id)),
            });
        }
    }
    for drive in &model.drives {
        let far = match drive.target {
            Some(Driven::Distance(near, far)) if near == joint => far,
            Some(Driven::Distance(far, near)) if near == joint => far,
            _ => continue,
        };
        if let Some(body) = Body::all_at(model, far).next() {
            let member = Some(Member::Toward(far));
            ends.push(LoopEnd { body, member });
        }
    }
    ends.extend(Body::all_at(model, joint).map(|body| LoopEnd { body, member: None }));
    ends
}

impl Connections {
    /// All pins, sliders and cylinders but those at this joint.
    fn without(model: &Model, joint: PointId) -> Connections {
        let mut connections = Connections {
            of_ground: Vec::new(),
            of_links: ti_vec![Vec::new(); model.links.len()],
        };
        for point in model.points.keys().filter(|&point| point != joint) {
            let bodies = Body::all_at(model, point);
            for (index, first) in bodies.clone().enumerate().take(HUB_BODIES) {
                for second in bodies.clone().skip(index + 1) {
                    connections.add([first, second], [Some(point); 2]);
                }
            }
        }
        let guides = model.sliders.iter().filter_map(|slider| slider.guide);
        for guide in guides.filter(|guide| guide.point != joint) {
            let carrier = Body::of_line(guide.line);
            for rider in Body::all_at(model, guide.point) {
                connections.add([rider, carrier], [Some(guide.point), None]);
            }
        }
        for drive in &model.drives {
            if let Some(Driven::Distance(p, q)) = drive.target
                && ![p, q].contains(&joint)
                && let [Some(a), Some(b)] = [p, q].map(|end| Body::all_at(model, end).next())
            {
                connections.add([a, b], [Some(p), Some(q)]);
            }
        }
        connections
    }

    fn of(&self, body: Body) -> &[Connection] {
        match body {
            Body::Ground => &self.of_ground,
            Body::Link(link) => &self.of_links[link],
        }
    }

    /// `body` as a member that points to its joint with `other`.
    fn toward(&self, body: Body, other: Body) -> Option<Member> {
        let connection = self.of(body).iter().find(|each| each.to == other)?;
        connection.at.map(Member::Toward)
    }

    fn add(&mut self, [a, b]: [Body; 2], [on_a, on_b]: [Option<PointId>; 2]) {
        for (from, to, at) in [(a, b, on_a), (b, a, on_b)] {
            let list = match from {
                Body::Ground => &mut self.of_ground,
                Body::Link(link) => &mut self.of_links[link],
            };
            list.push(Connection { to, at });
        }
    }
}
