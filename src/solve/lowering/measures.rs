//! What can be measured on a pose, as nodes of the graph.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::bodies::Body;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Driven, Measure, Model, PointId, SliderId};
use crate::numeric::{Binary, Graph, Node, Op, Vector};
use crate::solve::plan::{ClosureId, ClosureKind, Plan};
use crate::text::{Span, quoted};

/// At a pin of more bodies, the others are joined only through the first so many. That keeps the work linear.
const HUB_BODIES: usize = 8;

/// One of the two things that meet at a joint.
#[derive(Clone, Copy)]
enum Member {
    Toward(PointId),
    Slider(SliderId),
}

impl Plan {
    pub(in crate::solve) fn add_link_angles(&mut self, model: &Model) {
        let angle = |link: &crate::model::Link| {
            Measure::Direction(link.points[0].point, link.points[1].point)
        };
        for (id, link) in model.links.iter_enumerated() {
            let node = self
                .as_driven(model, angle(link))
                .unwrap_or_else(|| self.direction(self.rotations[id]));
            self.link_angles.push(node);
        }
    }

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

    pub(in crate::solve) fn measure(
        &mut self,
        model: &Model,
        measure: Measure,
        span: Span,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Node {
        if let Some(drive) = self.as_driven(model, measure) {
            return drive;
        }
        match measure {
            Measure::Drive(drive) => self.graph.push(Op::Drive(drive.in_graph())),
            Measure::X(point) => self.coordinate([self.points[point].x, self.points[point].y], self.origin.x),
            Measure::Y(point) => self.coordinate([self.points[point].y, self.points[point].x], self.origin.y),
            Measure::Distance(from, to) => {
                let chord = self.chord(from, to);
                let rigid =
                    model.common_link(from, to).and_then(|link| self.distance_on(model, Body::Link(link), [from, to]));
                match rigid {
                    Some(length) => self.graph.provided(length, [chord.x, chord.y]),
                    None => chord.length(&mut self.graph),
                }
            }
            Measure::Slide(slider) => self.slides[slider],
            Measure::LinkAngle(link) => self.link_angles[link],
            Measure::Direction(from, to) => {
                let chord = self.chord(from, to);
                self.direction(chord)
            }
            Measure::RelativeAngle(first, second) => {
                let relative = self.rotations[second].turned_back(&mut self.graph, self.rotations[first]);
                self.direction(relative)
            }
            Measure::InteriorAngle([first, corner, last]) => {
                let (first, last) = (self.chord(corner, first), self.chord(corner, last));
                first.opening(&mut self.graph, last)
            }
            Measure::Transmission(joint) => self.transmission(model, joint).unwrap_or_else(|| {
                if !model.incomplete && self.loose.points.is_empty() {
                    let message = format!("{} joins no two links of a loop", quoted(model.point_name(joint)));
                    let help = "a transmission angle lies between two links, or between a rod and its slider's line";
                    diagnostics.push(Diagnostic::new(Code::InvalidValue, span, message).with_help(help));
                }
                Graph::NO_VALUE
            }),
        }
    }

    /// A driven value reads as written, not wrapped or recomputed.
    fn as_driven(&mut self, model: &Model, measure: Measure) -> Option<Node> {
        let drive = model
            .drives
            .position(|drive| match (drive.target, measure) {
                (Some(Driven::Angle { from, to, .. }), Measure::Direction(p, q)) => {
                    (from, to) == (p, q)
                }
                (Some(Driven::RelativeAngle(first, second)), Measure::RelativeAngle(a, b)) => {
                    (first, second) == (a, b)
                }
                (Some(Driven::Distance(first, second)), Measure::Distance(p, q)) => {
                    [(p, q), (q, p)].contains(&(first, second))
                }
                _ => false,
            })?;
        Some(self.graph.push(Op::Drive(drive.in_graph())))
    }

    /// On a level slider y is a constant, but a point that cannot be placed has neither coordinate.
    fn coordinate(&mut self, [own, other]: [Node; 2], origin: Node) -> Node {
        let is_tied = self.last_choice([own]) >= self.last_choice([other]);
        let own = if is_tied {
            own
        } else {
            self.graph.binary(Binary::Provided, own, other)
        };
        self.graph.add(own, origin)
    }

    fn chord(&mut self, from: PointId, to: PointId) -> Vector {
        self.points[to].minus(&mut self.graph, self.points[from])
    }

    fn direction(&mut self, Vector { x, y }: Vector) -> Node {
        self.graph.push(Op::Direction { y, x })
    }

    fn transmission(&mut self, model: &Model, joint: PointId) -> Option<Node> {
        let dyad = self.dyad_members(joint);
        if let Some((choice, [Member::Toward(_), Member::Toward(_)])) = dyad {
            return Some(self.apex_angle(choice));
        }
        let members = dyad
            .map(|dyad| dyad.1)
            .or_else(|| members_in_shortest_loop(model, joint))?;
        let [first, second] = members.map(|member| match member {
            Member::Toward(point) => Some(self.chord(joint, point)),
            // A slider pushes at right angles to its line.
            Member::Slider(slider) => {
                let line = model.sliders[slider].guide?.line;
                let direction = self.local_ray(model, line).direction;
                let normal = Vector {
                    x: self.graph.neg(direction.y),
                    y: direction.x,
                };
                Some(match Body::of_line(line) {
                    Body::Ground => normal,
                    Body::Link(link) => normal.turned(&mut self.graph, self.rotations[link]),
                })
            }
        });
        let relative = second?
            .turned_back(&mut self.graph, first?)
            .map(|part| self.graph.abs(part));
        Some(self.graph.binary(Binary::Opening, relative.y, relative.x))
    }

    /// The acute angle between the arms of two circles. The triangle's sides give it with fewer steps than its corners:
    /// the root of the margins' product is 2ab · sin, and half their difference is 2ab · cos.
    fn apex_angle(&mut self, choice: ClosureId) -> Node {
        let ([stretch, fold], graph) = (
            [0, 1].map(|margin| self.closures[choice].margins[margin].node),
            &mut self.graph,
        );
        let (heron, difference) = (graph.mul(stretch, fold), graph.sub(stretch, fold));
        let apex = Vector {
            x: graph.scale(difference, 0.5),
            y: graph.push(Op::Root(choice.in_graph(), heron)),
        };
        let apex = apex.map(|part| graph.abs(part));
        graph.binary(Binary::Opening, apex.y, apex.x)
    }

    /// With the index of their closure.
    fn dyad_members(&self, point: PointId) -> Option<(ClosureId, [Member; 2])> {
        let mut closures = self
            .closures
            .iter_enumerated()
            .filter(|(_, closure)| closure.joint() == point);
        closures.find_map(|(choice, closure)| match closure.kind {
            ClosureKind::Pins { arms, .. } if arms.iter().all(|arm| arm.end == point) => {
                Some((choice, arms.map(|arm| Member::Toward(arm.centre))))
            }
            ClosureKind::Slide { arm, slider, .. } => {
                Some((choice, [Member::Toward(arm.centre), Member::Slider(slider)]))
            }
            _ => None,
        })
    }
}

/// The neighbours of the joint in the shortest loop through it. A slider on the joint comes first, as at a piston.
fn members_in_shortest_loop(model: &Model, joint: PointId) -> Option<[Member; 2]> {
    let mut neighbours: Vec<Vec<(Body, Option<PointId>)>> = Vec::new();
    let index = |body: Body| {
        if let Body::Link(link) = body {
            link.index() + 1
        } else {
            0
        }
    };
    neighbours.resize(model.links.len() + 1, Vec::new());
    let mut connect = |a: Body, at_a: Option<PointId>, b: Body, at_b: Option<PointId>| {
        neighbours[index(a)].push((b, at_a));
        neighbours[index(b)].push((a, at_b));
    };
    for point in model.points.keys().filter(|&point| point != joint) {
        let bodies = Body::all_at(model, point);
        for (count, first) in bodies.clone().enumerate().take(HUB_BODIES) {
            bodies
                .clone()
                .skip(count + 1)
                .for_each(|second| connect(first, Some(point), second, Some(point)));
        }
    }
    let mut ends: Vec<(Body, Option<Member>)> = Vec::new();
    for (id, guide) in model
        .sliders
        .iter_enumerated()
        .filter_map(|(id, slider)| Some((id, slider.guide?)))
    {
        let carrier = Body::of_line(guide.line);
        match guide.point == joint {
            true => ends.push((carrier, Some(Member::Slider(id)))),
            false => Body::all_at(model, guide.point)
                .for_each(|body| connect(body, Some(guide.point), carrier, None)),
        }
    }
    for drive in &model.drives {
        if let Some(Driven::Distance(p, q)) = drive.target {
            if let Some(far) = [(p, q), (q, p)]
                .into_iter()
                .find_map(|(near, far)| (near == joint).then_some(far))
            {
                ends.extend(
                    Body::all_at(model, far)
                        .take(1)
                        .map(|body| (body, Some(Member::Toward(far)))),
                );
            } else if let Some((a, b)) = Body::all_at(model, p)
                .next()
                .zip(Body::all_at(model, q).next())
            {
                connect(a, Some(p), b, Some(q));
            }
        }
    }
    ends.extend(Body::all_at(model, joint).map(|body| (body, None)));
    let mut best: Option<(usize, [Member; 2])> = None;
    for (count, &(start, first)) in ends.iter().enumerate() {
        let mut seen = FxHashSet::from_iter([start]);
        let mut queue = VecDeque::from([(start, first, 0)]);
        while let Some((body, first, steps)) = queue.pop_front() {
            for &(next, exit) in &neighbours[index(body)] {
                let Some(first) = first.or(exit.map(Member::Toward)) else {
                    continue;
                };
                let entry = neighbours[index(next)]
                    .iter()
                    .find(|back| back.0 == body)
                    .and_then(|back| back.1);
                let last = ends[count + 1..]
                    .iter()
                    .find(|end| end.0 == next)
                    .and_then(|end| end.1.or(entry.map(Member::Toward)));
                if let Some(last) = last.filter(|_| best.is_none_or(|best| steps < best.0)) {
                    best = Some((steps, [first, last]));
                }
                if seen.insert(next) {
                    queue.push_back((next, Some(first), steps + 1));
                }
            }
        }
        if best.is_some() && (first.is_some() || count >= HUB_BODIES) {
            break;
        }
    }
    best.map(|best| best.1)
}
