//! A sheet of parts as an SVG at true size, in millimetres.
//!
//! A cutter's software reads no style sheet and tells its jobs apart by colour. So all is said in
//! attributes: what is cut has a red hairline, and the names are filled in black.

use crate::plane::Point;
use crate::render::draw::scene::{FONT_SIZE, Scene, Shape};
use crate::render::draw::svg::{BASELINE, path_of_contour};
use crate::render::escaped;
use crate::text::significant;

/// In millimetres.
const HAIRLINE: f64 = 0.1;
/// Enough for a micrometre on a sheet of a hundred metres.
const DIGITS: usize = 9;

/// `millimetres` is the length of the scene's unit.
pub fn true_size_svg(scene: &Scene, title: &str, millimetres: f64) -> String {
    let bounds = scene.bounds();
    let length = |length: f64| significant(length * millimetres, DIGITS);
    let at = |[x, y]: Point| [x - bounds.low[0], bounds.high[1] - y].map(length);
    let font = FONT_SIZE * scene.pixel;
    let element = |shape: &Shape| match shape {
        Shape::Contour(vertices) => {
            format!("<path d=\"{}\"/>\n", path_of_contour(vertices, at, length))
        }
        &Shape::Circle { centre, radius } => {
            let ([x, y], radius) = (at(centre), length(radius));
            format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\"/>\n")
        }
        Shape::Text { centre, text } => {
            let [x, y] = at([centre[0], centre[1] - BASELINE * font]);
            format!(
                "<text x=\"{x}\" y=\"{y}\" font-size=\"{}\" font-family=\"DejaVu Sans, Verdana, sans-serif\" \
                 text-anchor=\"middle\" fill=\"#000\" stroke=\"none\">{}</text>\n",
                length(font),
                escaped(text)
            )
        }
        _ => String::new(),
    };

    let mut layers = String::new();
    for layer in &scene.layers {
        let content: String = layer.shapes.iter().map(|(it, _)| element(it)).collect();
        layers += &format!(
            "<g data-layer=\"{}\" fill=\"none\" stroke=\"#f00\" stroke-width=\"{HAIRLINE}\">\n{content}</g>\n",
            escaped(&layer.name)
        );
    }
    let [width, height] = bounds.size().map(length);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}mm\" height=\"{height}mm\" \
         viewBox=\"0 0 {width} {height}\">\n<title>{}</title>\n{layers}</svg>\n",
        escaped(title)
    )
}
