//! Plane geometry on plain numbers. Angles are in degrees, counter-clockwise from the x axis.

use crate::numeric::Real;

pub type Point = [f64; 2];

pub fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

/// In (−180°, 180°]; zero if the points coincide.
pub fn direction(from: Point, to: Point) -> f64 {
    if from == to {
        0.0
    } else {
        f64::direction(to[1] - from[1], to[0] - from[0], 0.0)
    }
}

/// The point so far from `from`, in the direction `angle`.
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

/// `from` for a share of 0, and `to` for 1.
pub fn between(from: Point, to: Point, share: f64) -> Point {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

/// The same angle in (−180°, 180°].
pub fn signed(angle: f64) -> f64 {
    180.0 - (180.0 - angle).wrapped()
}

/// The angle at `corner`, positive if the short way from `first` to `second` is counter-clockwise.
pub fn turn(first: Point, corner: Point, second: Point) -> f64 {
    signed(direction(corner, second) - direction(corner, first))
}
