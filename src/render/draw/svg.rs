//! A scene as SVG.
//!
//! It brings its own background, so it is legible on any page. It moves by SVG's own
//! `animateTransform`, so it needs no script, and a script can steer it by setting its clock.

use std::fmt::{self, Display, Write};

use super::scene::{BoundingBox, FONT_SIZE, Frame, Layer, LayerMotion, Scene, Shape, Style};
use crate::plane::{Point, polar};
use crate::render::escaped;
use crate::render::profile::{Vertex, sides};
use crate::text::significant;

/// SVG places a text by its baseline, which lies below the centre by this share of the font's size.
pub(super) const BASELINE: f64 = 0.35;

/// Follows the reader's light or dark theme.
pub fn svg(scene: &Scene, title: &str) -> String {
    with_style(
        scene,
        title,
        concat!(include_str!("drawing.css"), include_str!("dark.css")),
    )
}

/// In the light theme only.
pub(super) fn light_svg(scene: &Scene) -> String {
    with_style(scene, "", include_str!("drawing.css"))
}

/// For a page that brings the styles, since its policy allows none inline.
pub fn bare_svg(scene: &Scene, title: &str) -> String {
    with_style(scene, title, "")
}

fn with_style(scene: &Scene, title: &str, style: &str) -> String {
    let style = if style.is_empty() {
        String::new()
    } else {
        format!("<style>\n{style}</style>\n")
    };
    let view = View {
        bounds: scene.bounds(),
        scene,
    };
    let [width, height] = view
        .bounds
        .size()
        .map(|length| (length / scene.pixel).ceil());
    let layers: String = scene.layers.iter().map(|layer| view.layer(layer)).collect();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"drawing\" role=\"img\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <title>{}</title>\n{style}\
         <rect class=\"paper\" width=\"{width}\" height=\"{height}\"/>\n{layers}</svg>\n",
        escaped(title)
    )
}

/// Each path of the scene in the pixels of its SVG, to a tenth.
pub fn pixel_paths(scene: &Scene) -> Vec<Vec<Point>> {
    let bounds = scene.bounds();
    let pixels = |[x, y]: &Point| {
        [x - bounds.low[0], bounds.high[1] - y]
            .map(|length| (10.0 * length / scene.pixel).round() / 10.0)
    };
    scene
        .paths
        .iter()
        .map(|path| path.iter().map(pixels).collect())
        .collect()
}

/// Maps the scene's coordinates to the picture's.
struct View<'a> {
    scene: &'a Scene,
    bounds: BoundingBox,
}

impl View<'_> {
    /// In pixels, with y down.
    fn at(&self, [x, y]: Point) -> [Hundredths; 2] {
        [x - self.bounds.low[0], self.bounds.high[1] - y].map(|length| self.pixels(length))
    }

    fn pixels(&self, length: f64) -> Hundredths {
        Hundredths(length / self.scene.pixel)
    }

    fn layer(&self, layer: &Layer) -> String {
        let mut content: String = layer
            .shapes
            .iter()
            .map(|(shape, style)| self.shape(shape, class(*style)))
            .collect();
        if let Some(motion) = &layer.motion {
            content = self.animated(content, motion);
        }
        if layer.shown.contains(&false) {
            let word = |&is_shown: &bool| if is_shown { "visible" } else { "hidden" };
            content += &self.change("visibility", "discrete", layer.shown.iter().map(word));
        }
        let colour = match layer.colour {
            Some(colour) => format!(" class=\"c{}\"", colour.index()),
            None => String::new(),
        };
        format!(
            "<g data-layer=\"{}\"{colour}>\n{content}</g>\n",
            escaped(&layer.name)
        )
    }

    /// An inner group turns the content about its base, and the layer's own group shifts that.
    fn animated(&self, mut content: String, LayerMotion { base, frames }: &LayerMotion) -> String {
        if frames.iter().any(|frame| frame.turn != 0.0) {
            // With y down, SVG's angles count clockwise.
            let centre = joined(self.at(*base), ' ');
            let turn = |frame: &Frame| Pair(Hundredths(-frame.turn), ' ', &centre);
            let rotation = self.animation("rotate", frames.iter().map(turn));
            content = format!("<g>\n{rotation}{content}</g>\n");
        }
        let shift = |&Frame { at: [x, y], .. }: &Frame| {
            Pair(self.pixels(x - base[0]), ' ', self.pixels(base[1] - y))
        };
        self.animation("translate", frames.iter().map(shift)) + &content
    }

    fn animation(&self, kind: &str, values: impl Iterator<Item: Display>) -> String {
        let (seconds, values) = (Hundredths(self.scene.seconds), joined(values, ';'));
        format!(
            "<animateTransform attributeName=\"transform\" type=\"{kind}\" dur=\"{seconds}s\" \
             repeatCount=\"indefinite\" values=\"{values}\"/>\n"
        )
    }

    /// Takes an attribute of the element around it through these values.
    fn change(&self, attribute: &str, mode: &str, values: impl Iterator<Item: Display>) -> String {
        let (seconds, values) = (Hundredths(self.scene.seconds), joined(values, ';'));
        format!(
            "<animate attributeName=\"{attribute}\" calcMode=\"{mode}\" dur=\"{seconds}s\" \
             repeatCount=\"indefinite\" values=\"{values}\"/>\n"
        )
    }

    fn shape(&self, shape: &Shape, class: &str) -> String {
        let list = |points: &[Point]| {
            let pixels = points.iter().map(|&point| self.at(point));
            joined(pixels.map(|[x, y]| Pair(x, ',', y)), ' ')
        };
        match shape {
            Shape::Path(points) => format!(
                "<polyline class=\"{class}\" points=\"{}\"/>\n",
                list(points)
            ),
            Shape::Flexing { drawn, frames } => format!(
                "<polyline class=\"{class}\" points=\"{}\">\n{}</polyline>\n",
                list(drawn),
                self.change("points", "linear", frames.iter().map(|it| list(it)))
            ),
            Shape::Polygon(points) => {
                format!("<polygon class=\"{class}\" points=\"{}\"/>\n", list(points))
            }
            Shape::Contour(vertices) => {
                let path = path_of_contour(vertices, |it| self.at(it), |it| self.pixels(it));
                format!("<path class=\"{class}\" d=\"{path}\"/>\n")
            }
            Shape::Circle { centre, radius } => {
                let [x, y] = self.at(*centre);
                format!(
                    "<circle class=\"{class}\" cx=\"{x}\" cy=\"{y}\" r=\"{}\"/>\n",
                    self.pixels(*radius)
                )
            }
            &Shape::Arc {
                centre,
                radius,
                from,
                sweep,
            } => {
                let [start, end] =
                    [from, from + sweep].map(|angle| list(&[polar(centre, radius, angle)]));
                let size = self.pixels(radius);
                format!(
                    "<path class=\"{class}\" d=\"M{start} A{size},{size} 0 {} 0 {end}\"/>\n",
                    u8::from(sweep > 180.0)
                )
            }
            Shape::Text {
                centre: [x, y],
                text,
            } => {
                let [x, y] = self.at([*x, y - BASELINE * FONT_SIZE * self.scene.pixel]);
                format!(
                    "<text class=\"{class}\" x=\"{x}\" y=\"{y}\">{}</text>\n",
                    escaped(text)
                )
            }
        }
    }
}

/// `at` and `length` write the picture's coordinates, which have y down.
pub(super) fn path_of_contour<Number: Display>(
    vertices: &[Vertex],
    at: impl Fn(Point) -> [Number; 2],
    length: impl Fn(f64) -> Number,
) -> String {
    let start = vertices
        .first()
        .map(|it| format!("M{}", joined(at(it.at), ',')));
    let steps = sides(vertices).map(|(from, to)| {
        let end = joined(at(to), ',');
        if from.bulge == 0.0 {
            return format!(" L{end}");
        }
        let radius = length(from.radius(to));
        let [is_large, is_clockwise] = [from.bulge.abs() > 1.0, from.bulge < 0.0].map(u8::from);
        format!(" A{radius},{radius} 0 {is_large} {is_clockwise} {end}")
    });
    start.into_iter().chain(steps).collect::<String>() + " Z"
}

fn joined(items: impl IntoIterator<Item: Display>, separator: char) -> String {
    let mut text = String::new();
    for item in items {
        write!(text, "{item}").expect("a string takes any text");
        text.push(separator);
    }
    text.pop();
    text
}

/// Two values, written with a separator between them.
struct Pair<First, Second>(First, char, Second);

impl<First: Display, Second: Display> Display for Pair<First, Second> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(out)?;
        out.write_char(self.1)?;
        self.2.fmt(out)
    }
}

/// A number, written with two decimals at most.
///
/// An animation holds tens of thousands, and is drawn at each step of a drag. So they are written
/// as whole numbers, which is several times as fast as writing an `f64`.
#[derive(Clone, Copy)]
struct Hundredths(f64);

impl Display for Hundredths {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const DIGITS: usize = 12;
        let count = (100.0 * self.0).round();
        let is_short = count.abs() < 10_f64.powi(DIGITS as i32);
        if !is_short {
            return out.write_str(&significant(count / 100.0, DIGITS));
        }
        if count < 0.0 {
            out.write_char('-')?;
        }
        let count = count.abs() as u64;
        let digit = |value: u64| char::from(b'0' + (value % 10) as u8);
        (count / 100).fmt(out)?;
        if !count.is_multiple_of(100) {
            out.write_char('.')?;
            out.write_char(digit(count / 10))?;
        }
        if !count.is_multiple_of(10) {
            out.write_char(digit(count))?;
        }
        Ok(())
    }
}

/// Its name in `drawing.css`.
fn class(style: Style) -> &'static str {
    match style {
        Style::Bar => "bar",
        Style::Plate => "plate",
        Style::Loose => "loose",
        Style::Band => "band",
        Style::Outline => "outline",
        Style::Gap => "gap",
        Style::Block => "block",
        Style::Pin => "pin",
        Style::Dot => "dot",
        Style::Solid => "solid",
        Style::Thin => "thin",
        Style::Arrow => "arrow",
        Style::Grid => "grid",
        Style::CentreLine => "centre",
        Style::Trace => "trace",
        Style::Goal => "goal",
        Style::FaintTrace => "faint",
        Style::Displaced => "displaced",
        Style::Alternative => "alternative",
        Style::Compass => "compass",
        Style::Fault => "fault",
        Style::Curve => "curve",
        Style::Name => "name",
        Style::Note => "note",
        Style::FaultNote => "warning",
    }
}
