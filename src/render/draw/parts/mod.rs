//! `linkage draw --parts`: each link and the ground, flat and at true size, side by side.
//!
//! | File | Job |
//! |---|---|
//! | `part` | What a part is made of, and where its holes are |
//! | `region` | Merges shapes into one outline with true arcs |
//! | `svg` | The sheet as an SVG for a cutter. DXF is written as for any scene. |

mod part;
mod region;
mod svg;

use super::scene::{BoundingBox, Colour, FONT_SIZE, Layer, Scene, Shape, Style};
use crate::analysis::Study;
use crate::plane::{Point, between};
use crate::render::profile::Vertex;
use crate::text::quoted;
use part::Blank;
use region::Region;

pub use svg::true_size_svg;

/// In the file's length unit. What is not given is made to suit the mechanism.
#[derive(Clone, Copy, Default)]
pub struct Cutting {
    /// The diameter.
    pub hole: Option<f64>,
    /// That of a link without a shape.
    pub width: Option<f64>,
}

pub struct Sheet {
    /// For each part a layer to cut, and one with its name.
    pub scene: Scene,
    /// Where material was added.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy)]
struct Sizes {
    hole: f64,
    width: f64,
}

/// A hole is by default a round number of at most so much of the mechanism's size, of the least
/// distance of two pins, and of a plate's width.
const HOLE_PER_SIZE: f64 = 1.0 / 20.0;
const HOLE_PER_SPACING: f64 = 1.0 / 3.0;
const HOLE_PER_WIDTH: f64 = 1.0 / 3.0;
/// A name's font, and the room between parts, as shares of the width.
const FONT_PER_WIDTH: f64 = 0.35;
const ROOM_PER_WIDTH: f64 = 0.4;
/// The sheet's width over its height, where the parts allow.
const ASPECT: f64 = 1.5;

impl Cutting {
    pub fn sheet(self, study: &Study) -> Result<Sheet, String> {
        let bodies = study.model.links.keys().map(Some).chain([None]);
        let blanks = bodies.map(|link| Blank::of(study, link));
        let mut blanks: Vec<Blank> = blanks
            .collect::<Option<_>>()
            .ok_or("a part lacks a dimension, so it cannot be cut")?;
        blanks.retain(|blank| !blank.is_empty());
        if blanks.is_empty() {
            return Err("there is nothing to cut".to_owned());
        }

        let sizes = self.sizes(study, &blanks)?;
        let (pixel, mut notes) = (FONT_PER_WIDTH * sizes.width / FONT_SIZE, Vec::new());
        let mut parts = Vec::new();
        for blank in &blanks {
            let region = blank.cut(sizes, &mut notes)?;
            parts.push(layers(blank, &region, sizes, pixel));
        }
        lay_out(&mut parts, ROOM_PER_WIDTH * sizes.width, pixel);
        let scene = Scene {
            layers: parts.into_iter().flatten().collect(),
            pixel,
            seconds: 0.0,
            paths: Vec::new(),
        };
        Ok(Sheet { scene, notes })
    }

    fn sizes(self, study: &Study, blanks: &[Blank]) -> Result<Sizes, String> {
        let nearest = blanks
            .iter()
            .filter_map(|it| Some((it, it.nearest_pins()?)));
        let nearest = nearest.min_by(|(_, a), (_, b)| a.0.total_cmp(&b.0));
        let hole = self.hole.unwrap_or_else(|| {
            let spacing = nearest.map_or(f64::INFINITY, |(_, (spacing, _))| spacing);
            let widths = study
                .model
                .shapes
                .iter()
                .filter_map(|it| it.outline.as_ref()?.width);
            let widths = widths
                .filter_map(|(width, _)| study.fixed(width))
                .chain(self.width);
            let most = (HOLE_PER_SIZE * study.design().size).min(HOLE_PER_SPACING * spacing);
            round_down(widths.fold(most, |most, width| most.min(HOLE_PER_WIDTH * width)))
        });
        let width = self.width.unwrap_or(hole / HOLE_PER_WIDTH);

        let show = |length: f64| study.lengths().exact(length);
        if width <= hole {
            let (hole, width) = (show(hole), show(width));
            return Err(format!(
                "a hole of {hole} does not fit a --width of {width}"
            ));
        }
        match nearest {
            Some((blank, (spacing, pins))) if spacing <= hole => Err(format!(
                "holes of {} would run together: {} and {} of {} are {} apart",
                show(hole),
                quoted(pins[0]),
                quoted(pins[1]),
                quoted(&blank.name),
                show(spacing)
            )),
            _ => Ok(Sizes { hole, width }),
        }
    }
}

/// To one digit.
fn round_down(length: f64) -> f64 {
    // A hair more, so that rounding does not take a whole step.
    let length = length * (1.0 + 1e-9);
    let step = 10f64.powf(length.log10().floor());
    (length / step).floor() * step
}

/// What is cut, and the name.
fn layers(blank: &Blank, region: &Region, sizes: Sizes, pixel: f64) -> [Layer; 2] {
    let mut cuts = Layer::new(&blank.name);
    cuts.colour = blank.link.map(Colour::of_link);
    for contour in region.contours() {
        cuts.add(Shape::Contour(contour), Style::Outline);
    }
    let radius = 0.5 * sizes.hole;
    for &(_, centre) in &blank.pins {
        cuts.add(Shape::Circle { centre, radius }, Style::Pin);
    }

    let fits = |&centre: &Point| {
        let text = BoundingBox::of_text(centre, &blank.name, pixel);
        let half_height = 0.5 * text.size()[1];
        let along = [text.low[0], centre[0], text.high[0]];
        along
            .iter()
            .all(|&x| region.holds([x, centre[1]], half_height))
            && !blank
                .pins
                .iter()
                .any(|pin| text.padded(radius).holds(pin.1))
    };
    let mut name = Layer::new(&format!("{}-name", blank.name));
    if let Some(bounds) = cuts.bounds(pixel) {
        let middle = between(bounds.low, bounds.high, 0.5);
        let between_pins = blank
            .pins
            .windows(2)
            .map(|it| between(it[0].1, it[1].1, 0.5));
        let below = [middle[0], bounds.low[1] - FONT_SIZE * pixel];
        let centre = between_pins.chain([middle]).find(fits).unwrap_or(below);
        name.text(centre, blank.name.clone(), Style::Note);
    }
    [cuts, name]
}

/// In rows, the tallest first, with `room` between any two.
fn lay_out(parts: &mut [[Layer; 2]], room: f64, pixel: f64) {
    let with_bounds = parts.iter_mut().filter_map(|part| {
        let corners = part.iter().flat_map(|layer| layer.outline(pixel));
        Some((BoundingBox::around(corners)?.padded(0.5 * room), part))
    });
    let mut parts: Vec<(BoundingBox, &mut [Layer; 2])> = with_bounds.collect();
    parts.sort_by(|a, b| b.0.size()[1].total_cmp(&a.0.size()[1]));
    let area: f64 = parts.iter().map(|it| it.0.size()[0] * it.0.size()[1]).sum();
    let widths = parts.iter().map(|it| it.0.size()[0]);
    let row_length = widths.fold((ASPECT * area).sqrt(), f64::max);

    let (mut corner, mut row_height) = ([0.0; 2], 0.0f64);
    for (bounds, part) in parts {
        let [width, height] = bounds.size();
        if corner[0] + width > row_length {
            (corner, row_height) = ([0.0, corner[1] + row_height], 0.0);
        }
        let by = [corner[0] - bounds.low[0], corner[1] - bounds.low[1]];
        for (shape, _) in part.iter_mut().flat_map(|layer| &mut layer.shapes) {
            shift(shape, by);
        }
        (corner[0], row_height) = (corner[0] + width, row_height.max(height));
    }
}

fn shift(shape: &mut Shape, by: Point) {
    let places = match shape {
        Shape::Contour(vertices) => vertices.iter_mut().map(|Vertex { at, .. }| at).collect(),
        Shape::Circle { centre, .. } | Shape::Text { centre, .. } => vec![centre],
        _ => Vec::new(),
    };
    for place in places {
        *place = [place[0] + by[0], place[1] + by[1]];
    }
}
