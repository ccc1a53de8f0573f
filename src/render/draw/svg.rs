//! A scene as SVG.
//!
//! It brings its own background, so it is legible on any page. It moves by SVG's own
//! `animateTransform`, so it needs no script, and a script can steer it by setting its clock.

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
    fn at(&self, [x, y]: Point) -> [String; 2] {
        [x - self.bounds.low[0], self.bounds.high[1] - y].map(|length| self.pixels(length))
    }

    fn pixels(&self, length: f64) -> String {
        hundredths(length / self.scene.pixel)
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
            let word = |&is_shown: &bool| if is_shown { "visible" } else { "hidden" }.to_owned();
            content += &self.change(
                "visibility",
                "discrete",
                layer.shown.iter().map(word).collect(),
            );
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
            let centre = self.at(*base).join(" ");
            let turn = |frame: &Frame| format!("{} {centre}", hundredths(-frame.turn));
            let rotation = self.animation("rotate", frames.iter().map(turn).collect());
            content = format!("<g>\n{rotation}{content}</g>\n");
        }
        let shift = |&Frame { at: [x, y], .. }: &Frame| {
            format!("{} {}", self.pixels(x - base[0]), self.pixels(base[1] - y))
        };
        self.animation("translate", frames.iter().map(shift).collect()) + &content
    }

    fn animation(&self, kind: &str, values: Vec<String>) -> String {
        let (seconds, values) = (hundredths(self.scene.seconds), values.join(";"));
        format!(
            "<animateTransform attributeName=\"transform\" type=\"{kind}\" dur=\"{seconds}s\" \
             repeatCount=\"indefinite\" values=\"{values}\"/>\n"
        )
    }

    /// Takes an attribute of the element around it through these values.
    fn change(&self, attribute: &str, mode: &str, values: Vec<String>) -> String {
        let (seconds, values) = (hundredths(self.scene.seconds), values.join(";"));
        format!(
            "<animate attributeName=\"{attribute}\" calcMode=\"{mode}\" dur=\"{seconds}s\" \
             repeatCount=\"indefinite\" values=\"{values}\"/>\n"
        )
    }

    fn shape(&self, shape: &Shape, class: &str) -> String {
        let list = |points: &[Point]| {
            points
                .iter()
                .map(|&point| self.at(point).join(","))
                .collect::<Vec<_>>()
                .join(" ")
        };
        match shape {
            Shape::Path(points) => format!(
                "<polyline class=\"{class}\" points=\"{}\"/>\n",
                list(points)
            ),
            Shape::Flexing { drawn, frames } => format!(
                "<polyline class=\"{class}\" points=\"{}\">\n{}</polyline>\n",
                list(drawn),
                self.change(
                    "points",
                    "linear",
                    frames.iter().map(|it| list(it)).collect()
                )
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
pub(super) fn path_of_contour(
    vertices: &[Vertex],
    at: impl Fn(Point) -> [String; 2],
    length: impl Fn(f64) -> String,
) -> String {
    let start = vertices
        .first()
        .map(|it| format!("M{}", at(it.at).join(",")));
    let steps = sides(vertices).map(|(from, to)| {
        let end = at(to).join(",");
        if from.bulge == 0.0 {
            return format!(" L{end}");
        }
        let radius = length(from.radius(to));
        let [is_large, is_clockwise] = [from.bulge.abs() > 1.0, from.bulge < 0.0].map(u8::from);
        format!(" A{radius},{radius} 0 {is_large} {is_clockwise} {end}")
    });
    start.into_iter().chain(steps).collect::<String>() + " Z"
}

fn hundredths(value: f64) -> String {
    significant((100.0 * value).round() / 100.0, 12)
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
