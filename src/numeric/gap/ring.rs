//! A closed chain of corners in plain numbers, which can say quickly what is near a place.
//!
//! Edge k runs from corner k to the next. One corner makes a point, and two a segment. The edges
//! are kept in about √n runs, each in a box, so a query skips most of them.

use std::ops::Range;

pub type Place = [f64; 2];

pub struct Ring {
    pub corners: Vec<Place>,
    whole: Bounds,
    runs: Vec<(Range<usize>, Bounds)>,
}

/// A box with its sides along the axes.
#[derive(Clone, Copy)]
struct Bounds {
    low: Place,
    high: Place,
}

/// Shorter runs would cost more in boxes than they save in edges.
const SHORTEST_RUN: usize = 6;

/// A corner of a hull turns by more than this many radians. So rounding does not decide whether a
/// place on a straight side counts as a corner.
const LEAST_TURN: f64 = 1e-12;

impl Ring {
    /// There is at least one corner.
    pub fn new(corners: Vec<Place>) -> Ring {
        let edges = if corners.len() == 2 { 1 } else { corners.len() };
        let length = edges.isqrt().max(SHORTEST_RUN);
        let run = |first: usize| {
            let run = first..edges.min(first + length);
            let ends = (run.start..=run.end).map(|index| corners[index % corners.len()]);
            (run, Bounds::around(ends))
        };
        Ring {
            runs: (0..edges).step_by(length).map(run).collect(),
            whole: Bounds::around(corners.iter().copied()),
            corners,
        }
    }

    pub fn edges(&self) -> Range<usize> {
        0..self.runs.last().map_or(0, |(run, _)| run.end)
    }

    /// The indices of the corners at its ends.
    pub fn ends(&self, edge: usize) -> [usize; 2] {
        let is_last = edge + 1 == self.corners.len();
        [edge, if is_last { 0 } else { edge + 1 }]
    }

    pub fn edge(&self, edge: usize) -> [Place; 2] {
        self.ends(edge).map(|corner| self.corners[corner])
    }

    pub fn has_area(&self) -> bool {
        self.corners.len() > 2
    }

    /// The middle of its box, and how far a corner can be from there.
    pub fn centre_and_reach(&self) -> (Place, f64) {
        let Bounds { low, high } = self.whole;
        (between(low, high, 0.5), 0.5 * distance(low, high))
    }

    /// Whether the place is inside: a ray from it to the right crosses an odd number of edges.
    pub fn holds(&self, place: Place) -> bool {
        if !self.has_area() || self.whole.square_to(Bounds::at(place)) > 0.0 {
            return false;
        }
        let [x, y] = place;
        let is_crossed = |&edge: &usize| {
            let [p, q] = self.edge(edge);
            (p[1] > y) != (q[1] > y) && between(p, q, (y - p[1]) / (q[1] - p[1]))[0] > x
        };
        let ray = Bounds::around([place, [f64::INFINITY, y]]);
        self.edges_around(ray, 0.0).filter(is_crossed).count() % 2 == 1
    }

    /// The nearest edge and its distance, if that is at most `reach`.
    pub fn nearest_edge(&self, place: Place, reach: f64) -> Option<(usize, f64)> {
        let (mut nearest, mut least) = (None, reach * reach);
        if reach < 0.0 || self.whole.square_to(Bounds::at(place)) > least {
            return None;
        }
        for (run, bounds) in &self.runs {
            if bounds.square_to(Bounds::at(place)) > least {
                continue;
            }
            for edge in run.clone() {
                let square = square(place, foot(place, self.edge(edge)));
                if square <= least {
                    (nearest, least) = (Some(edge), square);
                }
            }
        }
        Some((nearest?, least.sqrt()))
    }

    /// The edges that are no farther from the place than `reach`.
    pub fn edges_within(&self, place: Place, reach: f64) -> impl Iterator<Item = usize> {
        self.edges_around(Bounds::at(place), reach)
            .filter(move |&edge| square(place, foot(place, self.edge(edge))) <= reach * reach)
    }

    /// The edges that are no farther from the segment than `reach`, and some more.
    pub fn edges_beside(&self, segment: [Place; 2], reach: f64) -> impl Iterator<Item = usize> {
        let bounds = Bounds::around(segment);
        self.edges_around(bounds, reach)
            .filter(move |&edge| Bounds::around(self.edge(edge)).square_to(bounds) <= reach * reach)
    }

    /// Two edges that cross, or of which one has a corner within `slack` of the other although it is
    /// no end of that. No two corners in a row may coincide.
    pub fn self_contact(&self, slack: f64) -> Option<[usize; 2]> {
        self.edges().find_map(|edge| {
            let segment = self.edge(edge);
            let meets = |&other: &usize| {
                let touches = !self.ends(edge).contains(&other)
                    && distance_to_segment(self.corners[other], segment) <= slack;
                touches || crosses(segment, self.edge(other))
            };
            let other = self.edges_beside(segment, slack).find(meets)?;
            Some([edge.min(other), edge.max(other)])
        })
    }

    /// Those of each run whose box comes within `reach`.
    fn edges_around(&self, bounds: Bounds, reach: f64) -> impl Iterator<Item = usize> {
        let is_near = move |other: Bounds| other.square_to(bounds) <= reach * reach;
        let runs = if is_near(self.whole) {
            &self.runs[..]
        } else {
            &[]
        };
        runs.iter()
            .filter(move |(_, bounds)| is_near(*bounds))
            .flat_map(|(run, _)| run.clone())
    }
}

impl Bounds {
    fn at(place: Place) -> Bounds {
        Bounds {
            low: place,
            high: place,
        }
    }

    fn around(places: impl IntoIterator<Item = Place>) -> Bounds {
        let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for place in places {
            low = [0, 1].map(|axis| low[axis].min(place[axis]));
            high = [0, 1].map(|axis| high[axis].max(place[axis]));
        }
        Bounds { low, high }
    }

    /// The squared distance.
    fn square_to(self, other: Bounds) -> f64 {
        let apart = |axis: usize| {
            (self.low[axis] - other.high[axis])
                .max(other.low[axis] - self.high[axis])
                .max(0.0)
        };
        apart(0) * apart(0) + apart(1) * apart(1)
    }
}

/// The indices of the corners of the convex hull, counter-clockwise, by Andrew's monotone chain.
/// Places in one line give its two ends.
pub fn convex_hull(places: &[Place]) -> Vec<usize> {
    let mut order = Vec::from_iter(0..places.len());
    let key = |index: usize| (places[index][0], places[index][1]);
    order.sort_by(|&a, &b| key(a).partial_cmp(&key(b)).unwrap_or(a.cmp(&b)));
    order.dedup_by_key(|index| places[*index]);

    let mut hull: Vec<usize> = Vec::new();
    for _lower_then_upper in 0..2 {
        let first = hull.len();
        for &next in &order {
            while let [.., a, b] = hull[first..]
                && turn(places[a], places[b], places[next]) <= 0.0
            {
                hull.pop();
            }
            hull.push(next);
        }
        // The other chain starts with it.
        hull.pop();
        order.reverse();
    }
    if hull.is_empty() {
        return order;
    }
    drop_straight_corners(&mut hull, places);
    hull
}

fn drop_straight_corners(hull: &mut Vec<usize>, places: &[Place]) {
    let mut index = 0;
    while index < hull.len() && hull.len() > 2 {
        let [a, b, c] =
            [hull.len() - 1, 0, 1].map(|step| places[hull[(index + step) % hull.len()]]);
        let is_between = square(a, b).max(square(b, c)) < square(a, c);
        if is_between && turn(a, b, c) <= LEAST_TURN * square(a, c) {
            hull.remove(index);
        } else {
            index += 1;
        }
    }
}

/// Whether each segment has its ends on both sides of the other. The boxes are compared first, since
/// for two segments far apart on one line the sides are mere rounding.
pub fn crosses(first: [Place; 2], second: [Place; 2]) -> bool {
    let straddles = |[p, q]: [Place; 2], ends: [Place; 2]| {
        let [a, b] = ends.map(|end| turn(p, q, end));
        (a < 0.0 && b > 0.0) || (a > 0.0 && b < 0.0)
    };
    Bounds::around(first).square_to(Bounds::around(second)) == 0.0
        && straddles(first, second)
        && straddles(second, first)
}

/// The segment's point that is nearest to the place.
pub fn foot(place: Place, [p, q]: [Place; 2]) -> Place {
    let along = (place[0] - p[0]) * (q[0] - p[0]) + (place[1] - p[1]) * (q[1] - p[1]);
    let whole = square(p, q);
    if along <= 0.0 {
        p
    } else if along >= whole {
        q
    } else {
        between(p, q, along / whole)
    }
}

pub fn distance_to_segment(place: Place, segment: [Place; 2]) -> f64 {
    distance(place, foot(place, segment))
}

pub fn distance(from: Place, to: Place) -> f64 {
    square(from, to).sqrt()
}

/// Twice the triangle's area, positive if it is counter-clockwise.
pub fn turn(a: Place, b: Place, c: Place) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn square(from: Place, to: Place) -> f64 {
    (to[0] - from[0]).powi(2) + (to[1] - from[1]).powi(2)
}

fn between(from: Place, to: Place, share: f64) -> Place {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}
