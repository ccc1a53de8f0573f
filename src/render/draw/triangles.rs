//! The `triangle` statements, in a row to the right of the mechanism.
//!
//! Each stands on its side c, which runs from corner A to corner B. Where no triangle fits the
//! given parts, the construction that fails is drawn instead.

use super::annotations::Angle;
use super::canvas::Canvas;
use super::construction::Circle;
use super::labels::Label;
use super::scene::{BoundingBox, Colour, Layer, Shape, Style};
use crate::model::{Triangle, TriangleId};
use crate::plane::{Point, direction, polar};
use crate::solve::triangle::Case;

pub(super) struct PlacedTriangle {
    id: TriangleId,
    /// The corners A and B.
    base: [Point; 2],
    /// The corner C. `None` if the other two sides do not meet.
    apex: Option<Point>,
}

/// The last thing in the row.
#[derive(Clone, Copy)]
struct RowEnd {
    /// Its lower right corner.
    at: Point,
    width: f64,
}

const MOST_TRIANGLES: usize = 12;
/// The space between neighbours in the row, as a share of the wider one.
const SPACING: f64 = 0.3;
/// A side of unknown length is drawn as a ray of so many times the longest given side.
const RAY_LENGTH: f64 = 1.5;
/// The base is labelled to at least so many digits.
const SIDE_DIGITS: i32 = 3;

impl Canvas<'_, '_> {
    /// Draws only the constructions that fail. The rest has labels and arcs, which need the scale.
    pub fn lay_out_triangles(&mut self, mechanism: Option<BoundingBox>) -> Vec<PlacedTriangle> {
        let mut row_end = mechanism.map(|bounds| RowEnd {
            at: [bounds.high[0], bounds.low[1]],
            width: bounds.size()[0],
        });
        let mut layer = Layer::new("the-construction");
        let mut placed = Vec::new();
        for id in self.study.model.triangles.keys().take(MOST_TRIANGLES) {
            let parts = self.study.triangle_parts(id);
            let [a, b, c, angle_a, ..] = parts;
            let longest = [a, b, c].into_iter().flatten().fold(0.0, f64::max);
            let is_open = parts.contains(&None);

            // A circle about A reaches to the left of it, and so does C if the angle at A is
            // obtuse.
            let overhangs = is_open || angle_a.is_some_and(|angle| angle > 90.0);
            let overhang = if overhangs { longest } else { 0.0 };
            let origin = match row_end {
                Some(RowEnd { at: [x, y], width }) => {
                    [x + SPACING * width.max(longest) + overhang, y]
                }
                None => [0.0; 2],
            };
            let base = c.map(|c| [origin, polar(origin, c, 0.0)]);

            let case = Case::of(&self.study.model.triangles[id].given);
            match (case, [a, b], base) {
                (_, _, Some(base)) if !is_open => {
                    let apex = b.zip(angle_a).map(|(b, angle)| polar(origin, b, angle));
                    placed.push(PlacedTriangle { id, base, apex });
                }
                _ if [a, b, c].iter().flatten().any(|&side| side <= 0.0) => continue,
                (Case::ThreeSides, [Some(a), Some(b)], Some(base)) => {
                    self.sides_that_miss(&mut layer, base, [b, a]);
                    placed.push(PlacedTriangle {
                        id,
                        base,
                        apex: None,
                    });
                }
                (Case::Opposite { angle, other }, ..) => {
                    let [Some(opposite), Some(beside), Some(angle)] =
                        [angle, other, angle + 3].map(|part| parts[part])
                    else {
                        continue;
                    };
                    let swinging = Circle {
                        centre: polar(origin, beside, angle),
                        radius: opposite,
                    };
                    self.side_that_misses(&mut layer, origin, swinging, RAY_LENGTH * longest);
                }
                _ => continue,
            }
            let reach = if is_open { 2.0 * longest } else { longest };
            row_end = Some(RowEnd {
                at: [origin[0] + reach, origin[1]],
                width: longest,
            });
        }
        self.layers.push(layer);
        placed
    }

    pub fn triangle(
        &mut self,
        &PlacedTriangle {
            id,
            base: [a, b],
            apex,
        }: &PlacedTriangle,
    ) {
        let (study, parts) = (self.study, self.study.triangle_parts(id));
        let colour = Some(Colour::nth(id.index()));
        let mut layer = Layer {
            colour,
            ..Layer::new(&study.model.triangles[id].name)
        };
        match apex {
            Some(c) => layer.add(Shape::Polygon(vec![a, b, c]), Style::Plate),
            None => layer.line(a, b, Style::Bar),
        }
        // Under the construction, or the base would hide the gap.
        self.layers.insert(0, layer);

        let lengths = match parts[2] {
            Some(base) => study.lengths().resolving(base, SIDE_DIGITS),
            None => study.lengths(),
        };
        let corners = [Some(a), Some(b), apex];
        let mut angles = Vec::new();
        for index in 0..3 {
            let [corner, next, last] = [0, 1, 2].map(|step| corners[(index + step) % 3]);
            let (Some(next), Some(last), Some(side)) = (next, last, parts[index]) else {
                continue;
            };
            let text = format!("{} = {}", Triangle::PARTS[index], lengths.show(side));
            let outward = direction(next, last) - 90.0;
            self.labels.push(Label {
                colour,
                ..Label::along(text, Style::Note, [next, last], outward)
            });
            if let Some((corner, angle)) = corner.zip(parts[index + 3]) {
                let name = Triangle::PARTS[index + 3];
                let text = format!("{name} = {}", study.angles().show(angle));
                angles.push((Angle::between(next, corner, last), text));
            }
        }
        self.arcs(angles);
    }

    /// Three given sides: the circles of these radii about the ends of the base.
    fn sides_that_miss(&mut self, layer: &mut Layer, base: [Point; 2], radii: [f64; 2]) {
        let circles = [0, 1].map(|end| Circle {
            centre: base[end],
            radius: radii[end],
        });
        self.circles_that_miss(layer, circles);
        for circle in circles {
            circle.draw(layer);
        }
    }

    /// An angle at `origin`, a side beside it, and the opposite side, which swings about the end of
    /// that side and cannot reach the angle's other leg.
    fn side_that_misses(&mut self, layer: &mut Layer, origin: Point, swinging: Circle, leg: f64) {
        let Circle { centre, radius } = swinging;
        layer.line(origin, polar(origin, leg, 0.0), Style::Compass);
        layer.line(origin, centre, Style::Bar);
        swinging.draw(layer);
        let nearest = [centre[0].max(origin[0]), origin[1]];
        let tip = polar(centre, radius, direction(centre, nearest));
        self.gap(layer, [tip, nearest]);
    }
}

impl PlacedTriangle {
    pub fn corners(&self) -> impl Iterator<Item = Point> {
        self.base.into_iter().chain(self.apex)
    }
}
