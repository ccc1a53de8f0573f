//! Measurements on a pose. Angles are in degrees.

use crate::analysis::{Pose, Study};
use crate::model::{Line, SliderId};
use crate::numeric::Real;

pub type Point = [f64; 2];

pub fn is_placed(point: Point) -> bool {
    point[0].is_finite() && point[1].is_finite()
}

pub fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

/// Zero if the points coincide.
pub fn direction(from: Point, to: Point) -> f64 {
    if from == to {
        0.0
    } else {
        f64::direction(to[1] - from[1], to[0] - from[0], 0.0)
    }
}

pub fn polar(from: Point, length: f64, angle: f64) -> Point {
    let (sine, cosine) = angle.sine_cosine();
    [from[0] + length * cosine, from[1] + length * sine]
}

/// From `origin`, so far along the direction `angle` and so far to its left.
pub fn in_frame(origin: Point, angle: f64, [along, left]: Point) -> Point {
    polar(polar(origin, along, angle), left, angle + 90.0)
}

/// The inverse of [`in_frame`].
pub fn along_and_left(origin: Point, angle: f64, point: Point) -> Point {
    in_frame(
        [0.0; 2],
        -angle,
        [point[0] - origin[0], point[1] - origin[1]],
    )
}

pub fn between(from: Point, to: Point, share: f64) -> Point {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

/// Into (−180°, 180°].
pub fn signed(angle: f64) -> f64 {
    180.0 - (180.0 - angle).wrapped()
}

/// The turn at `corner` from `first` to `second`.
pub fn turn(first: Point, corner: Point, second: Point) -> f64 {
    signed(direction(corner, second) - direction(corner, first))
}

/// A slider's line: its origin and its direction.
pub fn line_of(study: &Study, pose: &Pose, slider: SliderId) -> Option<(Point, f64)> {
    let at = |coordinates| study.plan.vector(coordinates).value(&study.design().values);
    let (origin, angle) = match study.model.sliders[slider].guide?.line {
        Line::AtAngle { origin, angle } => (at(origin), study.design().formula(study.plan, angle)),
        Line::Toward { origin, through } => (at(origin), direction(at(origin), at(through))),
        Line::OnLink {
            link,
            origin,
            through,
        } => (
            pose.points[origin],
            pose.angles[link] + direction(study.local(link, origin), study.local(link, through)),
        ),
    };
    (is_placed(origin) && angle.is_finite()).then_some((origin, angle))
}
