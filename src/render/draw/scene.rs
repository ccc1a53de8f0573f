//! A drawing, independent of its format: layers of plain shapes.
//!
//! Coordinates are the mechanism's own, with y up, and angles are in degrees. An animation draws
//! next to nothing anew: links are rigid, so each frame only shifts and turns their layers.

use crate::model::LinkId;
use crate::plane::{Point, polar};
use crate::render::profile::{Vertex, sides};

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

/// Shapes that share a colour and move as one.
pub struct Layer {
    /// That of a part of the mechanism. The other layers' names have a hyphen, which no part's has.
    pub name: String,
    /// `None` for the colour of plain text.
    pub colour: Option<Colour>,
    pub shapes: Vec<(Shape, Style)>,
    /// `None` if it stands still.
    pub motion: Option<LayerMotion>,
    /// Whether it is seen, from each frame to the next. Empty if it always is.
    pub shown: Vec<bool>,
}

/// One of the colours that tell links apart. Each format has its own shades for them.
#[derive(Clone, Copy)]
pub struct Colour(usize);

pub struct LayerMotion {
    /// A point of the layer, where it is drawn.
    pub base: Point,
    pub frames: Vec<Frame>,
}

/// Where a layer is at one moment of an animation.
#[derive(Clone, Copy)]
pub struct Frame {
    /// Where its base has gone.
    pub at: Point,
    /// How far it has turned about that, with whole turns counted.
    pub turn: f64,
}

#[derive(Clone)]
pub enum Shape {
    Path(Vec<Point>),
    /// A path that changes its shape, with as many points in each frame.
    Flexing {
        drawn: Vec<Point>,
        frames: Vec<Vec<Point>>,
    },
    Polygon(Vec<Point>),
    /// A closed outline of lines and arcs.
    Contour(Vec<Vertex>),
    Circle {
        centre: Point,
        radius: f64,
    },
    /// From one direction, counter-clockwise through the sweep.
    Arc {
        centre: Point,
        radius: f64,
        from: f64,
        sweep: f64,
    },
    Text {
        centre: Point,
        text: String,
    },
}

/// What a shape stands for. `drawing.css` says how each looks.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Bar,
    Plate,
    /// A link that nothing holds.
    Loose,
    /// What tolerances make of a curve.
    Band,
    /// A `shape`.
    Outline,
    /// A clearance.
    Gap,
    /// A slider's block, or a cylinder's barrel.
    Block,
    Pin,
    /// A point that is no joint.
    Dot,
    /// Supports and guides.
    Solid,
    /// Hatching, dimension lines and leaders.
    Thin,
    /// An arrowhead.
    Arrow,
    Grid,
    CentreLine,
    /// The path of a point that the mechanism is for.
    Trace,
    /// A row of a target, and the line to its pose.
    Goal,
    /// The path of any other point.
    FaintTrace,
    /// The links in a pose that a query names.
    Displaced,
    /// Dashed: another assembly, a radius, or a change point.
    Alternative,
    /// The circles and lines of the graphical method.
    Compass,
    /// A gap that does not close, or a limit.
    Fault,
    /// A plotted curve, or the shaft of a load's arrow.
    Curve,
    /// Bold text.
    Name,
    /// Plain text.
    Note,
    /// The text of a fault.
    FaultNote,
}

/// A rectangle along the axes.
#[derive(Clone, Copy)]
pub struct BoundingBox {
    pub low: Point,
    pub high: Point,
}

/// In pixels.
pub const FONT_SIZE: f64 = 13.0;
/// Half the height of a line of text, as a share of the font's size.
const HALF_LINE: f64 = 0.55;
/// Around the whole scene, in pixels.
const MARGIN: f64 = 18.0;
/// The outline of a circle or an arc has so many chords, which lie within 1 % of its radius.
const CHORDS: u8 = 24;
/// The room for an animation is measured in one of so many frames. The margin is for the others.
const FRAMES_PER_MEASURE: usize = 4;

impl Colour {
    pub const COUNT: usize = 6;

    /// The colours repeat.
    pub fn nth(index: usize) -> Colour {
        Colour(index % Colour::COUNT)
    }

    pub fn of_link(link: LinkId) -> Colour {
        Colour::nth(link.index())
    }

    /// Below [`Colour::COUNT`].
    pub fn index(self) -> usize {
        self.0
    }
}

impl LayerMotion {
    /// A motion that takes `base` through these places, and does not turn.
    pub fn shifting(base: Point, places: impl IntoIterator<Item = Point>) -> LayerMotion {
        let frames = places
            .into_iter()
            .map(|at| Frame { at, turn: 0.0 })
            .collect();
        LayerMotion { base, frames }
    }
}

impl Layer {
    pub fn new(name: &str) -> Layer {
        Layer {
            name: name.to_owned(),
            colour: None,
            shapes: Vec::new(),
            motion: None,
            shown: Vec::new(),
        }
    }

    /// A shape whose coordinates have overflowed is left out, since no format could hold it.
    pub fn add(&mut self, shape: Shape, style: Style) {
        if shape.outline(0.0).into_iter().all(is_finite) {
            self.shapes.push((shape, style));
        }
    }

    pub fn line(&mut self, from: Point, to: Point, style: Style) {
        self.add(Shape::Path(vec![from, to]), style);
    }

    pub fn text(&mut self, centre: Point, text: String, style: Style) {
        self.add(Shape::Text { centre, text }, style);
    }

    /// Those of all its shapes, where they are drawn.
    pub fn outline(&self, pixel: f64) -> impl Iterator<Item = Point> {
        self.shapes
            .iter()
            .flat_map(move |(shape, _)| shape.outline(pixel))
    }

    /// With room for its motion. `None` if it is empty.
    pub fn bounds(&self, pixel: f64) -> Option<BoundingBox> {
        let outline: Vec<Point> = self.outline(pixel).collect();
        let drawn = BoundingBox::around(outline.iter().copied())?;
        let Some(LayerMotion { base, frames }) = &self.motion else {
            return Some(drawn);
        };
        let moved = |&Frame { at, turn }: &Frame| {
            let [cosine, sine] = polar([0.0; 2], 1.0, turn);
            outline.iter().map(move |[x, y]| {
                let [along, left] = [x - base[0], y - base[1]];
                [
                    at[0] + along * cosine - left * sine,
                    at[1] + along * sine + left * cosine,
                ]
            })
        };
        let swept = frames.iter().step_by(FRAMES_PER_MEASURE).flat_map(moved);
        BoundingBox::around(swept.chain(drawn.corners()))
    }
}

impl Shape {
    /// Points along it, close enough to stand for it. Only a text's depend on the `pixel`.
    pub fn outline(&self, pixel: f64) -> Vec<Point> {
        let arc = |centre: Point, radius: f64, from: f64, sweep: f64| {
            let angle = |step: u8| from + sweep * f64::from(step) / f64::from(CHORDS);
            (0..=CHORDS)
                .map(|step| polar(centre, radius, angle(step)))
                .collect()
        };
        match *self {
            Shape::Path(ref points)
            | Shape::Flexing {
                drawn: ref points, ..
            } => points.clone(),
            Shape::Polygon(ref points) => points.iter().chain(points.first()).copied().collect(),
            Shape::Contour(ref vertices) => {
                let ways = sides(vertices).flat_map(|(from, to)| from.way_to(to, CHORDS / 2));
                ways.chain(vertices.first().map(|it| it.at)).collect()
            }
            Shape::Circle { centre, radius } => arc(centre, radius, 0.0, 360.0),
            Shape::Arc {
                centre,
                radius,
                from,
                sweep,
            } => arc(centre, radius, from, sweep),
            Shape::Text { centre, ref text } => {
                BoundingBox::of_text(centre, text, pixel).corners().into()
            }
        }
    }
}

impl BoundingBox {
    /// `None` if there are no points.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Option<BoundingBox> {
        let mut points = points.into_iter().filter(|&point| is_finite(point));
        let first = points.next()?;
        let (mut low, mut high) = (first, first);
        for [x, y] in points {
            low = [low[0].min(x), low[1].min(y)];
            high = [high[0].max(x), high[1].max(y)];
        }
        Some(BoundingBox { low, high })
    }

    /// Wide enough for DejaVu Sans, which is wider than the fonts that may stand in for it.
    pub fn of_text([x, y]: Point, text: &str, pixel: f64) -> BoundingBox {
        // As shares of the font's size. The scripts from U+2E80 on are those of East Asia.
        let width = |c: char| match c {
            ' ' | '.' | ',' | '\'' | 'i' | 'l' | 'j' | 'f' | 't' | 'r' | '(' | ')' => 0.38,
            'm' | 'w' | 'M' | 'W' | '=' | '\u{2E80}'.. => 1.0,
            _ => 0.68,
        };
        let across = 0.5 * FONT_SIZE * pixel * text.chars().map(width).sum::<f64>();
        let up = HALF_LINE * FONT_SIZE * pixel;
        BoundingBox {
            low: [x - across, y - up],
            high: [x + across, y + up],
        }
    }

    /// The two that define it.
    pub fn corners(self) -> [Point; 2] {
        [self.low, self.high]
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

    pub fn shifted(self, by: Point) -> BoundingBox {
        let [low, high] = self.corners().map(|[x, y]| [x + by[0], y + by[1]]);
        BoundingBox { low, high }
    }

    pub fn holds(&self, point: Point) -> bool {
        (0..2).all(|axis| (self.low[axis]..=self.high[axis]).contains(&point[axis]))
    }

    pub fn overlaps(&self, other: &BoundingBox) -> bool {
        (0..2).all(|axis| self.low[axis] <= other.high[axis] && other.low[axis] <= self.high[axis])
    }

    /// Whether the segment passes through the box: it reaches the box along both axes, and its line
    /// has corners of the box on both sides.
    pub fn is_cut_by(&self, [from, to]: [Point; 2]) -> bool {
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
        let layers = self
            .layers
            .iter()
            .filter_map(|layer| layer.bounds(self.pixel));
        let empty = BoundingBox {
            low: [0.0; 2],
            high: [0.0; 2],
        };
        let bounds = BoundingBox::around(layers.flat_map(BoundingBox::corners)).unwrap_or(empty);
        bounds.padded(MARGIN * self.pixel)
    }
}

fn is_finite([x, y]: Point) -> bool {
    x.is_finite() && y.is_finite()
}
