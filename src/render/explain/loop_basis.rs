//! The mechanism's independent loops, each as a closed chain of vectors.
//!
//! Take the graph whose vertices are the members (the ground, the links and the cylinders) and the
//! points, with an edge wherever a member holds a point. Grow a spanning tree from the ground,
//! breadth first so that its paths are short. Each edge that the tree leaves out closes one loop
//! with the tree's path between its ends. These are the graph's *fundamental cycles*, and every
//! other loop is a sum of them.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::ids::{TiVec, id, other_of, ti_vec};
use crate::model::{DriveId, Driven, Line, LinkId, Model, PointId, SliderId};

/// Where a loop enters or leaves a member.
#[derive(Clone, Copy, PartialEq)]
pub enum Attachment {
    Point(PointId),
    /// The origin of a fixed line.
    Origin(SliderId),
}

/// One vector of a loop, from the first of its ends to the second.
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

/// Only what is joined to the ground has loops here.
pub fn loops(model: &Model) -> Vec<Vec<Leg>> {
    let tree = SpanningTree::grow(&connections(model));
    let loop_of = |&closing| legs(&in_reading_order(tree.cycle(closing)));
    tree.left_out.iter().map(loop_of).collect()
}

/// They are ordered as they are declared, with the ground first and the cylinders last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Member {
    Ground,
    Link(LinkId),
    Cylinder(DriveId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    Member(Member),
    Point(PointId),
}

/// An edge: a member holds a point by a pin, or by a slider whose line starts at `attachment`.
#[derive(Clone, Copy)]
struct Connection {
    member: Member,
    point: PointId,
    attachment: Attachment,
    slider: Option<SliderId>,
}

id!(ConnectionId);

/// A connection as a loop passes through it.
#[derive(Clone, Copy)]
struct Crossing {
    connection: Connection,
    /// From the member to the point.
    is_outward: bool,
}

struct SpanningTree {
    /// For each vertex in the tree but the ground.
    parents: FxHashMap<Vertex, Parent>,
    left_out: Vec<Connection>,
}

#[derive(Clone, Copy)]
struct Parent {
    /// It leads one step toward the ground.
    connection: Connection,
    /// The steps from the child to the ground.
    depth: usize,
}

const ROOT: Vertex = Vertex::Member(Member::Ground);

impl Connection {
    fn pin(member: Member, point: PointId) -> Connection {
        Connection {
            member,
            point,
            attachment: Attachment::Point(point),
            slider: None,
        }
    }

    fn ends(self) -> [Vertex; 2] {
        [Vertex::Member(self.member), Vertex::Point(self.point)]
    }
}

fn connections(model: &Model) -> TiVec<ConnectionId, Connection> {
    let mut connections = TiVec::new();
    for (id, point) in model.points.iter_enumerated() {
        if point.ground.is_some() {
            connections.push(Connection::pin(Member::Ground, id));
        }
    }
    for (id, link) in model.links.iter_enumerated() {
        let points = link.points.iter();
        connections.extend(points.map(|each| Connection::pin(Member::Link(id), each.point)));
    }
    for (id, drive) in model.drives.iter_enumerated() {
        if let Some(Driven::Distance(from, to)) = drive.target {
            connections.extend([from, to].map(|end| Connection::pin(Member::Cylinder(id), end)));
        }
    }
    for (id, slider) in model.sliders.iter_enumerated() {
        let Some(guide) = slider.guide else { continue };
        let (member, attachment) = match guide.line {
            Line::OnLink { link, origin, .. } => (Member::Link(link), Attachment::Point(origin)),
            Line::AtAngle { .. } | Line::Toward { .. } => (Member::Ground, Attachment::Origin(id)),
        };
        connections.push(Connection {
            member,
            point: guide.point,
            attachment,
            slider: Some(id),
        });
    }
    connections
}

impl SpanningTree {
    fn grow(connections: &TiVec<ConnectionId, Connection>) -> SpanningTree {
        let mut at_vertex: FxHashMap<Vertex, Vec<ConnectionId>> = FxHashMap::default();
        for (id, connection) in connections.iter_enumerated() {
            for end in connection.ends() {
                at_vertex.entry(end).or_default().push(id);
            }
        }
        let mut tree = SpanningTree {
            parents: FxHashMap::default(),
            left_out: Vec::new(),
        };
        let mut is_seen: TiVec<ConnectionId, bool> = ti_vec![false; connections.len()];
        let mut queue = VecDeque::from([ROOT]);
        while let Some(vertex) = queue.pop_front() {
            for &id in at_vertex.get(&vertex).into_iter().flatten() {
                if std::mem::replace(&mut is_seen[id], true) {
                    continue;
                }
                let connection = connections[id];
                let next = other_of(connection.ends(), vertex);
                if next == ROOT || tree.parents.contains_key(&next) {
                    tree.left_out.push(connection);
                } else {
                    let depth = tree.depth(vertex) + 1;
                    tree.parents.insert(next, Parent { connection, depth });
                    queue.push_back(next);
                }
            }
        }
        tree
    }

    fn depth(&self, vertex: Vertex) -> usize {
        self.parents.get(&vertex).map_or(0, |parent| parent.depth)
    }

    /// Down the tree to the member of `closing`, across to its point, and up the tree again.
    fn cycle(&self, closing: Connection) -> Vec<Crossing> {
        let [mut before, mut after] = closing.ends();
        let mut cycle = VecDeque::from([Crossing {
            connection: closing,
            is_outward: true,
        }]);
        // The deeper end climbs until the two meet. It is never the root, so it has a parent.
        while before != after {
            if self.depth(after) > self.depth(before) {
                let connection = self.parents[&after].connection;
                let is_outward = matches!(after, Vertex::Member(_));
                cycle.push_back(Crossing {
                    connection,
                    is_outward,
                });
                after = other_of(connection.ends(), after);
            } else {
                let connection = self.parents[&before].connection;
                let is_outward = matches!(before, Vertex::Point(_));
                cycle.push_front(Crossing {
                    connection,
                    is_outward,
                });
                before = other_of(connection.ends(), before);
            }
        }
        cycle.into()
    }
}

/// A loop of pins reads best from the link that is declared first, which is usually the crank. One
/// with a slider reads best if it does not start with that.
fn in_reading_order(mut cycle: Vec<Crossing>) -> Vec<Crossing> {
    let member = |crossing: &Crossing| crossing.connection.member;
    let is_pin = |crossing: &Crossing| crossing.connection.slider.is_none();
    let first = cycle.iter().take(2).map(member).max();
    let last = cycle.iter().rev().take(2).map(member).max();
    if (first > last && cycle.iter().all(is_pin)) || !is_pin(&cycle[0]) {
        cycle.reverse();
        for crossing in &mut cycle {
            crossing.is_outward = !crossing.is_outward;
        }
    }
    cycle
}

/// A leg along each slider, and one across each member from where the loop enters it to where it
/// leaves.
fn legs(cycle: &[Crossing]) -> Vec<Leg> {
    let mut legs = Vec::new();
    for (
        index,
        &Crossing {
            connection,
            is_outward,
        },
    ) in cycle.iter().enumerate()
    {
        if let Some(slider) = connection.slider {
            legs.push(Leg::Slide {
                slider,
                is_back: !is_outward,
            });
        }
        let next = cycle[(index + 1) % cycle.len()].connection;
        let ends = [connection.attachment, next.attachment];
        if is_outward || ends[0] == ends[1] {
            continue;
        }
        debug_assert!(next.member == connection.member);
        legs.push(match (connection.member, ends) {
            (Member::Link(link), [Attachment::Point(from), Attachment::Point(to)]) => {
                Leg::Link(link, [from, to])
            }
            (Member::Cylinder(drive), [Attachment::Point(from), Attachment::Point(to)]) => {
                Leg::Cylinder(drive, [from, to])
            }
            _ => Leg::Ground(ends),
        });
    }
    legs
}
