//! The mechanism's independent loops, each as a closed chain of vectors.

use std::collections::VecDeque;

use crate::model::{DriveId, Driven, Line, LinkId, Model, PointId, SliderId};

/// A place on a body.
#[derive(Clone, Copy, PartialEq)]
pub enum Attachment {
    Point(PointId),
    /// The origin of a fixed line.
    Origin(SliderId),
}

/// One vector of a loop.
#[derive(Clone, Copy)]
pub enum Leg {
    Ground([Attachment; 2]),
    Link(LinkId, [PointId; 2]),
    /// From the line's origin to the slider's point, or back.
    Slide {
        slider: SliderId,
        is_back: bool,
    },
    Cylinder(DriveId, [PointId; 2]),
}

#[derive(Clone, Copy, PartialEq)]
enum Member {
    Ground,
    Link(LinkId),
    Cylinder(DriveId),
}

/// Joins a point to a body: by a pin, or by a slider that leaves the body at `place`.
#[derive(Clone, Copy)]
struct Connection {
    body: usize,
    point: PointId,
    place: Attachment,
    slider: Option<SliderId>,
}

/// Each joint that a spanning tree from the ground leaves out closes one loop.
pub fn loops(model: &Model) -> Vec<Vec<Leg>> {
    let mut bodies: Vec<Member> = [Member::Ground]
        .into_iter()
        .chain(model.links.keys().map(Member::Link))
        .collect();
    let pin = |body: usize, point: PointId| Connection {
        body,
        point,
        place: Attachment::Point(point),
        slider: None,
    };
    let mut joints: Vec<Connection> = model
        .points
        .keys()
        .filter(|&point| model.points[point].ground.is_some())
        .map(|point| pin(0, point))
        .collect();
    joints.extend(model.links.iter_enumerated().flat_map(|(id, link)| {
        link.points
            .iter()
            .map(move |each| pin(id.index() + 1, each.point))
    }));
    for (id, drive) in model.drives.iter_enumerated() {
        if let Some(Driven::Distance(from, to)) = drive.target {
            joints.extend([pin(bodies.len(), from), pin(bodies.len(), to)]);
            bodies.push(Member::Cylinder(id));
        }
    }
    for (id, guide) in model
        .sliders
        .iter_enumerated()
        .filter_map(|(id, slider)| Some((id, slider.guide?)))
    {
        let (body, place) = if let Line::OnLink { link, origin, .. } = guide.line {
            (link.index() + 1, Attachment::Point(origin))
        } else {
            (0, Attachment::Origin(id))
        };
        joints.push(Connection {
            body,
            point: guide.point,
            place,
            slider: Some(id),
        });
    }
    // Bodies and then points are the nodes. Each has the joint that leads back toward the ground.
    let ends = |joint: &Connection| [joint.body, bodies.len() + joint.point.index()];
    let mut at_node = vec![Vec::new(); bodies.len() + model.points.len()];
    joints.iter().enumerate().for_each(|(id, joint)| {
        ends(joint)
            .into_iter()
            .for_each(|node| at_node[node].push(id))
    });
    let (mut back, mut depth): (Vec<Option<usize>>, Vec<usize>) =
        (vec![None; at_node.len()], vec![0; at_node.len()]);
    let (mut queue, mut is_seen, mut closing) =
        (VecDeque::from([0]), vec![false; joints.len()], Vec::new());
    while let Some(node) = queue.pop_front() {
        for &id in at_node[node]
            .iter()
            .filter(|&&id| !std::mem::replace(&mut is_seen[id], true))
        {
            let next = ends(&joints[id]).iter().sum::<usize>() - node;
            if next == 0 || back[next].is_some() {
                closing.push(id);
            } else {
                (back[next], depth[next]) = (Some(id), depth[node] + 1);
                queue.push_back(next);
            }
        }
    }
    let circuit = |id: usize| {
        // Each joint of the loop in order, with whether it is crossed from the body to the point.
        let (mut tips, mut halves) = (ends(&joints[id]), [Vec::new(), Vec::new()]);
        while tips[0] != tips[1] {
            let side = usize::from(depth[tips[1]] > depth[tips[0]]);
            let Some(joint) = back[tips[side]].map(|joint| joints[joint]) else {
                break;
            };
            halves[side].push((joint, (tips[side] == joint.body) == (side == 1)));
            tips[side] = ends(&joint).iter().sum::<usize>() - tips[side];
        }
        let mut crossings: Vec<(Connection, bool)> = halves[0]
            .iter()
            .rev()
            .copied()
            .chain([(joints[id], true)])
            .chain(halves[1].iter().copied())
            .collect();
        // It reads best from the link that is declared first, which is usually the crank.
        let rank = |crossing: Option<&(Connection, bool)>, other: Option<&(Connection, bool)>| {
            crossing
                .into_iter()
                .chain(other)
                .map(|each| each.0.body)
                .max()
        };
        if rank(crossings.first(), crossings.get(1))
            > rank(crossings.last(), crossings.iter().nth_back(1))
            && crossings.iter().all(|each| each.0.slider.is_none())
            || crossings[0].0.slider.is_some()
        {
            crossings = crossings
                .into_iter()
                .rev()
                .map(|(joint, is_outward)| (joint, !is_outward))
                .collect();
        }
        legs(&bodies, &crossings)
    };
    closing.into_iter().map(circuit).collect()
}

fn legs(bodies: &[Member], crossings: &[(Connection, bool)]) -> Vec<Leg> {
    let mut legs = Vec::new();
    for (index, &(joint, is_outward)) in crossings.iter().enumerate() {
        legs.extend(joint.slider.map(|slider| Leg::Slide {
            slider,
            is_back: !is_outward,
        }));
        let places = [
            joint.place,
            crossings[(index + 1) % crossings.len()].0.place,
        ];
        legs.extend(match (bodies[joint.body], places) {
            _ if is_outward || places[0] == places[1] => None,
            (Member::Link(link), [Attachment::Point(from), Attachment::Point(to)]) => {
                Some(Leg::Link(link, [from, to]))
            }
            (Member::Cylinder(drive), [Attachment::Point(from), Attachment::Point(to)]) => {
                Some(Leg::Cylinder(drive, [from, to]))
            }
            _ => Some(Leg::Ground(places)),
        });
    }
    legs
}
