//! A drawing, independent of its format. Coordinates are the mechanism's own, with y up.

use crate::render::plane::{Point, is_placed, polar};

pub struct Scene {
    /// The lowest first.
    pub layers: Vec<Layer>,
    /// The length of one pixel. Strokes, symbols and text keep their size whatever the mechanism's.
    pub pixel: f64,
    /// How long an animation takes, if there is one.
    pub seconds: f64,
    /// By point: where it is in each frame. Empty unless a script steers the animation.
    pub paths: Vec<Vec<Point>>,
}

pub struct Layer {
    /// A link's name; the others have a hyphen, which no name has.
    pub name: String,
    /// An index into the palette.
    pub colour: Option<usize>,
    pub shapes: Vec<(Shape, Style)>,
    /// Where a point of it is as drawn, and then where that is in each frame, with how far the layer has turned.
    pub motion: Option<(Point, Vec<(Point, f64)>)>,
}

#[derive(Clone)]
pub enum Shape {
    Path(Vec<Point>),
    Polygon(Vec<Point>),
    Circle(Point, f64),
    /// From one direction, counter-clockwise through so many degrees.
    Arc(Point, f64, f64, f64),
    /// By its centre.
    Text(Point, String),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Bar,
    Plate,
    /// A slider's block, or a cylinder's barrel.
    Block,
    Pin,
    Dot,
    /// Supports and guides.
    Solid,
    Thin,
    Arrow,
    Grid,
    CentreLine,
    Trace,
    FaintTrace,
    Displaced,
    Alternative,
    Compass,
    Fault,
    Curve,
    Name,
    Note,
    FaultNote,
}

#[derive(Clone, Copy)]
pub struct BoundingBox {
    pub low: Point,
    pub high: Point,
}

/// In pixels.
pub const FONT_SIZE: f64 = 13.0;

impl Layer {
    pub fn new(name: &str) -> Layer {
        Layer {
            name: name.to_owned(),
            colour: None,
            shapes: Vec::new(),
            motion: None,
        }
    }

    /// A shape with a coordinate that has no value is left out.
    pub fn add(&mut self, shape: Shape, style: Style) {
        if shape.outline(0.0).into_iter().all(is_placed) {
            self.shapes.push((shape, style));
        }
    }

    pub fn line(&mut self, from: Point, to: Point, style: Style) {
        self.add(Shape::Path(vec![from, to]), style);
    }
}

impl Shape {
    /// Points along it, close enough to stand for it.
    pub fn outline(&self, pixel: f64) -> Vec<Point> {
        let arc = |centre: Point, radius: f64, from: f64, sweep: f64| {
            (0..=24)
                .map(|step| polar(centre, radius, from + sweep * f64::from(step) / 24.0))
                .collect()
        };
        match self {
            Shape::Path(points) => points.clone(),
            Shape::Polygon(points) => points.iter().chain(points.first()).copied().collect(),
            Shape::Circle(centre, radius) => arc(*centre, *radius, 0.0, 360.0),
            Shape::Arc(centre, radius, from, sweep) => arc(*centre, *radius, *from, *sweep),
            Shape::Text(centre, text) => {
                let bounds = BoundingBox::of_text(*centre, text, pixel);
                vec![bounds.low, bounds.high]
            }
        }
    }
}

impl BoundingBox {
    pub fn around(points: impl IntoIterator<Item = Point>) -> Option<BoundingBox> {
        let include = |bounds: Option<BoundingBox>, [x, y]: Point| {
            let BoundingBox { low, high } = bounds.unwrap_or(BoundingBox {
                low: [x, y],
                high: [x, y],
            });
            Some(BoundingBox {
                low: [low[0].min(x), low[1].min(y)],
                high: [high[0].max(x), high[1].max(y)],
            })
        };
        points
            .into_iter()
            .filter(|&point| is_placed(point))
            .fold(None, include)
    }

    /// Wide enough for DejaVu Sans, which is wider than the fonts that may stand in for it.
    pub fn of_text([x, y]: Point, text: &str, pixel: f64) -> BoundingBox {
        let width = |c: char| match c {
            ' ' | '.' | ',' | '\'' | 'i' | 'l' | 'j' | 'f' | 't' | 'r' | '(' | ')' => 0.38,
            'm' | 'w' | 'M' | 'W' | '=' | '\u{2E80}'.. => 1.0,
            _ => 0.68,
        };
        let (across, up) = (
            0.5 * FONT_SIZE * pixel * text.chars().map(width).sum::<f64>(),
            0.55 * FONT_SIZE * pixel,
        );
        BoundingBox {
            low: [x - across, y - up],
            high: [x + across, y + up],
        }
    }

    pub fn size(&self) -> Point {
        [self.high[0] - self.low[0], self.high[1] - self.low[1]]
    }

    pub fn padded(self, by: f64) -> BoundingBox {
        BoundingBox {
            low: self.low.map(|part| part - by),
            high: self.high.map(|part| part + by),
        }
    }

    pub fn overlaps(&self, other: &BoundingBox) -> bool {
        (0..2).all(|axis| self.low[axis] <= other.high[axis] && other.low[axis] <= self.high[axis])
    }

    /// Whether the segment passes through the box.
    pub fn is_cut_by(&self, from: Point, to: Point) -> bool {
        let side =
            |[x, y]: Point| (to[0] - from[0]) * (y - from[1]) > (to[1] - from[1]) * (x - from[0]);
        let corners = [
            self.low,
            self.high,
            [self.low[0], self.high[1]],
            [self.high[0], self.low[1]],
        ]
        .map(side);
        BoundingBox::around([from, to]).is_some_and(|span| self.overlaps(&span))
            && corners.contains(&true)
            && corners.contains(&false)
    }
}

impl Scene {
    /// With a margin, and room for every frame.
    pub fn bounds(&self) -> BoundingBox {
        let reach = |layer: &Layer| {
            let own = BoundingBox::around(
                layer
                    .shapes
                    .iter()
                    .flat_map(|(shape, _)| shape.outline(self.pixel)),
            )?;
            let Some((base, frames)) = &layer.motion else {
                return Some(own);
            };
            let outline: Vec<Point> = layer
                .shapes
                .iter()
                .flat_map(|(shape, _)| shape.outline(self.pixel))
                .collect();
            let moved = |&(at, turn): &(Point, f64)| {
                outline.iter().map(move |point| {
                    crate::render::plane::in_frame(
                        at,
                        turn,
                        [point[0] - base[0], point[1] - base[1]],
                    )
                })
            };
            BoundingBox::around(
                frames
                    .iter()
                    .step_by(4)
                    .flat_map(moved)
                    .chain([own.low, own.high]),
            )
        };
        let corners = self
            .layers
            .iter()
            .filter_map(reach)
            .flat_map(|bounds| [bounds.low, bounds.high]);
        BoundingBox::around(corners)
            .unwrap_or(BoundingBox {
                low: [0.0; 2],
                high: [0.0; 2],
            })
            .padded(18.0 * self.pixel)
    }
}
