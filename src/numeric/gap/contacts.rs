//! The gap between two rings in plain numbers, and the contacts that could take it over.
//!
//! The gap is the least value of all *contacts*, of which there are two kinds:
//!
//! - a corner against the other ring: its distance from the nearest edge, negative if it is inside;
//! - an edge against an edge: the least distance from an end of one to the other, negative if they
//!   cross.
//!
//! For rings that are apart this is their distance. Otherwise it is zero or less, and tells how deep
//! the deepest corner is, or how far one edge must move to get off another.
//!
//! A contact changes its sign only by way of zero. So **if no corner moves by more than ε against the
//! other ring, no contact changes by more than ε**, and neither does the gap. All pruning rests on
//! that.

use smallvec::SmallVec;

use super::ring::{Place, Ring, crosses, distance_to_segment, foot};

/// The distance from a corner of one ring to an edge of the other.
#[derive(Clone, Copy)]
pub struct Reach {
    /// The ring of the corner, 0 or 1.
    pub side: usize,
    pub corner: usize,
    pub edge: usize,
}

pub struct Contact {
    pub value: f64,
    /// Its size is the least of these.
    pub reaches: SmallVec<[Reach; 4]>,
    /// A corner cannot be inside a point or a segment.
    pub may_be_negative: bool,
}

/// The gap, and the two places that it is measured between: one on each ring, in their order.
pub fn least(rings: &[Ring; 2]) -> (f64, [Place; 2]) {
    let mut best = first_guess(rings);
    for (side, corner) in corners(rings) {
        let (place, other) = (rings[side].corners[corner], &rings[1 - side]);
        let (sign, reach) = match other.holds(place) {
            true => (-1.0, f64::INFINITY),
            false => (1.0, best.0),
        };
        if let Some((edge, distance)) = other.nearest_edge(place, reach)
            && sign * distance < best.0
        {
            best = (sign * distance, Reach { side, corner, edge });
        }
    }
    for edges in edge_pairs(rings, 0.0).filter(|&edges| do_cross(rings, edges)) {
        let shortest = shortest(rings, reaches_of_edges(rings, edges));
        if -shortest.0 < best.0 {
            best = (-shortest.0, shortest.1);
        }
    }
    (best.0, best.1.places(rings))
}

/// All contacts that can be the least while the corners move by up to `play`, the least first. `None`
/// if they have more than `most` reaches.
pub fn rivals(rings: &[Ring; 2], gap: f64, play: f64, most: usize) -> Option<Vec<Contact>> {
    let highest = gap + 2.0 * play;
    let of_corners =
        corners(rings).filter_map(|(side, corner)| of_corner(rings, side, corner, highest, play));
    // Edges that cannot cross add nothing to their corners.
    let of_edges = (gap <= play)
        .then(|| edge_pairs(rings, play))
        .into_iter()
        .flatten()
        .map(|edges| of_edges(rings, edges, play))
        .filter(|contact| contact.value <= highest.min(play));

    let (mut found, mut count) = (Vec::new(), 0);
    for contact in of_corners.chain(of_edges) {
        count += contact.reaches.len();
        if count > most {
            return None;
        }
        found.push(contact);
    }
    found.sort_by(|a, b| a.value.total_cmp(&b.value));
    Some(found)
}

impl Reach {
    fn length(self, rings: &[Ring; 2]) -> f64 {
        let place = rings[self.side].corners[self.corner];
        distance_to_segment(place, rings[1 - self.side].edge(self.edge))
    }

    fn places(self, rings: &[Ring; 2]) -> [Place; 2] {
        let place = rings[self.side].corners[self.corner];
        let mut places = [place, foot(place, rings[1 - self.side].edge(self.edge))];
        places.rotate_left(self.side);
        places
    }
}

/// A reach that is nearly the shortest, so that most corners are ruled out at once: from the corner
/// that is nearest to the other ring's middle.
fn first_guess(rings: &[Ring; 2]) -> (f64, Reach) {
    let nearest = |ring: &Ring, place: Place| {
        let found = ring.nearest_edge(place, f64::INFINITY);
        found.map_or(0, |(edge, _)| edge)
    };
    let corner = nearest(&rings[0], rings[1].centre_and_reach().0);
    let reach = Reach {
        side: 0,
        corner,
        edge: nearest(&rings[1], rings[0].corners[corner]),
    };
    (reach.length(rings), reach)
}

/// `None` if its value is above `highest`.
fn of_corner(
    rings: &[Ring; 2],
    side: usize,
    corner: usize,
    highest: f64,
    play: f64,
) -> Option<Contact> {
    let (place, other) = (rings[side].corners[corner], &rings[1 - side]);
    let value = match other.holds(place) {
        true => -other.nearest_edge(place, f64::INFINITY)?.1,
        false => other.nearest_edge(place, highest)?.1,
    };
    if value > highest {
        return None;
    }
    // A longer reach is not the contact's shortest; or else the contact is not the least.
    let stays_positive = value > play;
    let longest = match stays_positive {
        true => highest,
        false => value.abs() + 2.0 * play,
    };
    let edges = other.edges_within(place, longest);
    Some(Contact {
        value,
        reaches: edges.map(|edge| Reach { side, corner, edge }).collect(),
        may_be_negative: other.has_area(),
    })
    .filter(|contact| !contact.reaches.is_empty())
}

fn of_edges(rings: &[Ring; 2], edges: [usize; 2], play: f64) -> Contact {
    let reaches = reaches_of_edges(rings, edges);
    let (size, _) = shortest(rings, reaches);
    let is_rival = |reach: &Reach| reach.length(rings) <= size + 2.0 * play;
    Contact {
        value: if do_cross(rings, edges) { -size } else { size },
        reaches: reaches.into_iter().filter(is_rival).collect(),
        may_be_negative: true,
    }
}

fn corners(rings: &[Ring; 2]) -> impl Iterator<Item = (usize, usize)> {
    (0..2).flat_map(|side| (0..rings[side].corners.len()).map(move |corner| (side, corner)))
}

/// An edge of each ring, for all that come within `reach` and some more. A point crosses nothing.
fn edge_pairs(rings: &[Ring; 2], reach: f64) -> impl Iterator<Item = [usize; 2]> {
    let have_edges = rings.iter().all(|ring| ring.corners.len() > 1);
    let firsts = if have_edges { rings[0].edges() } else { 0..0 };
    firsts.flat_map(move |first| {
        let seconds = rings[1].edges_beside(rings[0].edge(first), reach);
        seconds.map(move |second| [first, second])
    })
}

fn do_cross(rings: &[Ring; 2], [first, second]: [usize; 2]) -> bool {
    crosses(rings[0].edge(first), rings[1].edge(second))
}

/// From each end of each edge to the other edge.
fn reaches_of_edges(rings: &[Ring; 2], edges: [usize; 2]) -> [Reach; 4] {
    [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(side, end)| Reach {
        side,
        corner: rings[side].ends(edges[side])[end],
        edge: edges[1 - side],
    })
}

fn shortest(rings: &[Ring; 2], reaches: [Reach; 4]) -> (f64, Reach) {
    let measured = reaches.map(|reach| (reach.length(rings), reach));
    let shorter = |a: (f64, Reach), b: (f64, Reach)| if b.0 < a.0 { b } else { a };
    measured.into_iter().fold(measured[0], shorter)
}
