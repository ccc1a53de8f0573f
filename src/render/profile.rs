//! A figure in plain numbers: the corners of its core, and the radius round them.

use crate::analysis::{Configuration, Study};
use crate::model::{Figure, LinkId, Model};
use crate::numeric::Real;
use crate::numeric::gap::nearest_places;
use crate::numeric::gap::ring::{Ring, convex_hull, turn};
use crate::plane::{Point, along_and_left, between, direction, distance, in_frame, polar, signed};

#[derive(Clone)]
pub struct Profile {
    /// At least one, counter-clockwise, and no two in a row alike. With a radius they are convex.
    pub corners: Vec<Point>,
    pub radius: f64,
}

/// A corner of a closed outline, and how the outline goes on from it: the tangent of a quarter of the
/// angle of its arc, positive for counter-clockwise and zero for a straight line. DXF calls this the
/// *bulge*.
#[derive(Clone, Copy)]
pub struct Vertex {
    pub at: Point,
    pub bulge: f64,
}

/// The tip of a spike moves by at most one over this times as far as its edges.
const SHARPEST_MITRE: f64 = 0.05;

impl Profile {
    /// The convex outline round discs at these places.
    pub fn plate(places: &[Point], radius: f64) -> Profile {
        let corners = convex_hull(places).into_iter();
        Profile {
            corners: corners.map(|index| places[index]).collect(),
            radius,
        }
    }

    /// In the frame of its link, or of the file. `None` if an error took a value away.
    pub fn of(study: &Study, figure: Figure) -> Option<Profile> {
        let (outline, design) = (study.plan.outline(study.model, figure), study.design());
        let is_on_ground =
            matches!(figure, Figure::Shape(_)) && link_of(study.model, figure).is_none();
        let origin = match is_on_ground {
            true => study.plan.origin.value(&design.values),
            false => [0.0; 2],
        };
        let places = outline.places.iter().map(|it| it.value(&design.values));
        let places: Vec<Point> = places
            .map(|[x, y]| [x + origin[0], y + origin[1]])
            .collect();
        let radius = design.value(outline.radius);
        if !places
            .as_flattened()
            .iter()
            .chain([&radius])
            .all(|it| it.is_finite())
        {
            return None;
        }
        Some(match outline.is_hull {
            true => Profile::plate(&places, radius),
            false => Profile::polygon(places),
        })
    }

    /// The same, carried to where its figure is in a pose.
    pub fn in_pose(&self, model: &Model, figure: Figure, pose: &Configuration) -> Option<Profile> {
        let (origin, angle) = frame(model, figure, pose)?;
        let corners = self.corners.iter();
        Some(Profile {
            corners: corners.map(|&it| in_frame(origin, angle, it)).collect(),
            radius: self.radius,
        })
    }

    /// With all its edges moved outward by a hair.
    pub fn grown(&self, by: f64) -> Profile {
        if self.radius > 0.0 {
            let (corners, radius) = (self.corners.clone(), self.radius + by);
            return Profile { corners, radius };
        }
        let moved = |index: usize| {
            let [arrives, leaves] = self.headings(index);
            let bend = signed(leaves - arrives);
            let mitre = by / (0.5 * bend).to_radians().cos().max(SHARPEST_MITRE);
            polar(self.corners[index], mitre, arrives + 0.5 * bend - 90.0)
        };
        Profile {
            corners: (0..self.corners.len()).map(moved).collect(),
            radius: 0.0,
        }
    }

    /// The gap, and a place on each outline that it is measured between.
    pub fn clearance(&self, other: &Profile) -> (f64, [Point; 2]) {
        let rings = [self, other].map(|it| Ring::new(it.corners.clone()));
        let (gap, [from, to]) = nearest_places(&rings);
        // Where the cores overlap, the way out leads the other way.
        let outward = direction(from, to) + if gap < 0.0 { 180.0 } else { 0.0 };
        let ends = [
            polar(from, self.radius, outward),
            polar(to, -other.radius, outward),
        ];
        (gap - self.radius - other.radius, ends)
    }

    /// Counter-clockwise. It has no arc of more than half a turn.
    pub fn vertices(&self) -> Vec<Vertex> {
        let (corners, radius) = (&self.corners, self.radius);
        if radius == 0.0 {
            return corners
                .iter()
                .map(|&at| Vertex { at, bulge: 0.0 })
                .collect();
        }
        if let [centre] = corners[..] {
            let ends = [0.0, 180.0].map(|angle| polar(centre, radius, angle));
            return ends.map(|at| Vertex { at, bulge: 1.0 }).into();
        }
        let mut vertices = Vec::new();
        for (index, &corner) in corners.iter().enumerate() {
            let [arrives, leaves] = self.headings(index);
            let sweep = (leaves - arrives).wrapped();
            let ends = [(arrives, (sweep / 4.0).to_radians().tan()), (leaves, 0.0)];
            vertices.extend(ends.map(|(heading, bulge)| Vertex {
                at: polar(corner, radius, heading - 90.0),
                bulge,
            }));
        }
        vertices
    }

    /// The directions of the edges that arrive at a corner and leave it.
    fn headings(&self, index: usize) -> [f64; 2] {
        let count = self.corners.len();
        let [before, corner, after] =
            [count - 1, 0, 1].map(|it| self.corners[(index + it) % count]);
        [direction(before, corner), direction(corner, after)]
    }

    fn polygon(mut corners: Vec<Point>) -> Profile {
        corners.dedup();
        if corners.len() > 1 && corners.first() == corners.last() {
            corners.pop();
        }
        let area: f64 = corners
            .windows(2)
            .map(|it| turn(corners[0], it[0], it[1]))
            .sum();
        if area < 0.0 {
            corners.reverse();
        }
        Profile {
            corners,
            radius: 0.0,
        }
    }
}

impl Vertex {
    /// Of the arc to the next vertex, which is not straight.
    pub fn radius(self, next: Point) -> f64 {
        0.25 * distance(self.at, next) * (self.bulge + 1.0 / self.bulge).abs()
    }

    /// So many places from here toward the next vertex, evenly spaced, without that one.
    pub fn way_to(self, next: Point, count: u8) -> Vec<Point> {
        if self.bulge == 0.0 {
            return vec![self.at];
        }
        let to_centre = 0.25 * distance(self.at, next) * (1.0 / self.bulge - self.bulge);
        let centre = polar(
            between(self.at, next, 0.5),
            to_centre,
            direction(self.at, next) + 90.0,
        );
        let sweep = 4.0 * self.bulge.atan().to_degrees();
        let arm = along_and_left(centre, 0.0, self.at);
        let place = |step: u8| in_frame(centre, sweep * f64::from(step) / f64::from(count), arm);
        (0..count).map(place).collect()
    }
}

/// Each vertex of a closed outline, with the place of the next.
pub fn sides(vertices: &[Vertex]) -> impl Iterator<Item = (Vertex, Point)> {
    let nexts = vertices.iter().cycle().skip(1);
    vertices
        .iter()
        .zip(nexts)
        .map(|(&vertex, next)| (vertex, next.at))
}

/// `None` for a shape on the ground, a point and a marker.
pub fn link_of(model: &Model, figure: Figure) -> Option<LinkId> {
    match figure {
        Figure::Shape(shape) => model.shapes[shape].link,
        Figure::Hull(link) => Some(link),
        Figure::Point(_) | Figure::Marker(_) => None,
    }
}

/// The origin and the angle of the figure's frame in a pose.
pub fn frame(model: &Model, figure: Figure, pose: &Configuration) -> Option<(Point, f64)> {
    match (figure, link_of(model, figure)) {
        (_, Some(link)) => pose.points[model.links[link].points[0].point].zip(pose.angles[link]),
        (Figure::Point(point), _) => Some((pose.points[point]?, 0.0)),
        (Figure::Marker(marker), _) => Some((pose.markers[marker]?, 0.0)),
        _ => Some(([0.0; 2], 0.0)),
    }
}
