//! Shapes as DXF's entities.

use super::groups::Groups;
use crate::plane::Point;
use crate::render::draw::scene::Shape;
use crate::render::profile::Vertex;

/// The most characters that AutoCAD keeps in a `TEXT`.
const LONGEST_TEXT: usize = 255;

/// A shape in the terms of DXF.
pub enum Entity<'a> {
    Line([Point; 2]),
    Polyline {
        vertices: &'a [Point],
        is_closed: bool,
    },
    Contour(&'a [Vertex]),
    Circle {
        centre: Point,
        radius: f64,
    },
    /// Counter-clockwise from the first direction to the second, in degrees.
    Arc {
        centre: Point,
        radius: f64,
        ends: [f64; 2],
    },
    Text {
        centre: Point,
        height: f64,
        text: &'a str,
    },
}

impl<'a> Entity<'a> {
    /// `None` for a shape with no extent, which is no valid entity.
    pub fn of(shape: &'a Shape, text_height: f64) -> Option<Entity<'a>> {
        Some(match *shape {
            Shape::Path(ref points)
            | Shape::Flexing {
                drawn: ref points, ..
            }
            | Shape::Polygon(ref points) => match points[..] {
                [] | [_] => return None,
                [from, to] => Entity::Line([from, to]),
                _ => Entity::Polyline {
                    vertices: points,
                    is_closed: matches!(shape, Shape::Polygon(_)),
                },
            },
            Shape::Contour(ref vertices) => Entity::Contour(vertices),
            Shape::Circle { radius, .. } | Shape::Arc { radius, .. } if radius <= 0.0 => {
                return None;
            }
            Shape::Circle { centre, radius } => Entity::Circle { centre, radius },
            // An arc has only its ends, so it cannot tell no turn from a whole one.
            Shape::Arc { sweep, .. } if sweep <= 0.0 => return None,
            Shape::Arc {
                centre,
                radius,
                sweep,
                ..
            } if sweep >= 360.0 => Entity::Circle { centre, radius },
            Shape::Arc {
                centre,
                radius,
                from,
                sweep,
            } => Entity::Arc {
                centre,
                radius,
                ends: [from, from + sweep].map(|end| end.rem_euclid(360.0)),
            },
            Shape::Text { centre, ref text } => Entity::Text {
                centre,
                height: text_height,
                text,
            },
        })
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Entity::Line(_) => "LINE",
            Entity::Polyline { .. } | Entity::Contour(_) => "LWPOLYLINE",
            Entity::Circle { .. } => "CIRCLE",
            Entity::Arc { .. } => "ARC",
            Entity::Text { .. } => "TEXT",
        }
    }

    /// The groups that follow those which all entities have.
    pub fn write(&self, groups: &mut Groups) {
        match *self {
            Entity::Line([from, to]) => {
                groups
                    .subclass("AcDbLine")
                    .point_3d(10, from)
                    .point_3d(11, to);
            }
            Entity::Polyline {
                vertices,
                is_closed,
            } => {
                groups
                    .subclass("AcDbPolyline")
                    .put(90, vertices.len())
                    .put(70, u8::from(is_closed));
                for &vertex in vertices {
                    groups.point_2d(10, vertex);
                }
            }
            Entity::Contour(vertices) => {
                const CLOSED: u8 = 1;
                groups
                    .subclass("AcDbPolyline")
                    .put(90, vertices.len())
                    .put(70, CLOSED);
                for vertex in vertices {
                    groups.point_2d(10, vertex.at).real(42, vertex.bulge);
                }
            }
            Entity::Circle { centre, radius } => {
                groups
                    .subclass("AcDbCircle")
                    .point_3d(10, centre)
                    .real(40, radius);
            }
            Entity::Arc {
                centre,
                radius,
                ends: [from, to],
            } => {
                Entity::Circle { centre, radius }.write(groups);
                groups.subclass("AcDbArc").real(50, from).real(51, to);
            }
            Entity::Text {
                centre,
                height,
                text,
            } => {
                const CENTRED: u8 = 1;
                const MIDDLE: u8 = 2;
                groups
                    .subclass("AcDbText")
                    .point_3d(10, centre)
                    .real(40, height)
                    .put(1, literal(text));
                groups.put(72, CENTRED).point_3d(11, centre);
                // The format has this marker twice.
                groups.subclass("AcDbText").put(73, MIDDLE);
            }
        }
    }
}

/// Text that is shown as it is. A caret, as in `mm/s^2`, starts a control character unless a space
/// follows it.
fn literal(text: &str) -> String {
    let on_one_line: String = text
        .chars()
        .take(LONGEST_TEXT)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    on_one_line.replace('^', "^ ")
}
