//! Puts each label where it covers no other and as few lines as it can.

use super::scene::{Bounds, Layer, Shape, Style};
use crate::render::plane::{Point, between, distance, is_placed, polar, signed};

pub struct Label {
    pub text: String,
    pub style: Style,
    /// Where it may point, the best first.
    pub anchors: Vec<Point>,
    /// The side of the anchor that suits it best.
    pub toward: f64,
    pub colour: Option<usize>,
    /// Its anchor in each frame of an animation.
    pub frames: Vec<Point>,
}

/// Past this many, labels would cover the drawing; those that were added first are kept.
const MOST_LABELS: usize = 150;

impl Label {
    pub fn new(text: impl Into<String>, style: Style, anchor: Point, toward: f64) -> Label {
        Label { text: text.into(), style, anchors: vec![anchor], toward, colour: None, frames: Vec::new() }
    }

    /// Beside the middle of a line, or else further along it.
    pub fn along(text: impl Into<String>, style: Style, [from, to]: [Point; 2], toward: f64) -> Label {
        Label {
            anchors: [0.5, 0.38, 0.62, 0.26, 0.74].map(|share| between(from, to, share)).into(),
            ..Label::new(text, style, from, toward)
        }
    }
}

/// One layer for each label, since in an animation each moves on its own.
pub fn place(labels: Vec<Label>, drawn: &[Layer], pixel: f64) -> Vec<Layer> {
    let weight = |style: Style| match style {
        Style::FaintTrace | Style::Compass | Style::Grid => 4.0,
        Style::Trace | Style::Displaced | Style::Alternative | Style::CentreLine => 26.0,
        _ => 60.0,
    };
    // A long path is kept in pieces, so that most of it can be passed over by their bounds.
    let mut obstacles: Vec<(Bounds, Vec<Point>, f64)> = Vec::new();
    for (shape, style) in drawn.iter().flat_map(|layer| &layer.shapes) {
        let outline = shape.outline(pixel);
        let pieces = (0..outline.len()).step_by(24).map(|first| outline[first..outline.len().min(first + 25)].to_vec());
        obstacles.extend(pieces.filter_map(|piece| Some((Bounds::around(piece.clone())?, piece, weight(*style)))));
    }
    let (mut taken, mut leaders, mut layers) = (Vec::<Bounds>::new(), Vec::<[Point; 2]>::new(), Vec::new());
    for label in labels.into_iter().filter(|label| is_placed(label.anchors[0])).take(MOST_LABELS) {
        let half = Bounds::of_text([0.0; 2], &label.text, pixel).high;
        let Some(around) =
            Bounds::around(label.anchors.clone()).map(|bounds| bounds.padded(2.0 * half[0] + 130.0 * pixel))
        else {
            continue;
        };
        let near: Vec<_> = obstacles.iter().filter(|obstacle| obstacle.0.overlaps(&around)).take(400).collect();
        let mut best = (f64::INFINITY, [label.anchors[0]; 3]);
        for (gap, (rank, &anchor), step) in candidates(&label.anchors) {
            let way = label.toward + 22.5 * f64::from(step);
            // The box touches the end of the gap with a corner, or with the middle of a side.
            let (tip, unit) = (polar(anchor, gap * pixel, way), polar([0.0; 2], 1.0, way));
            let centre = [0, 1].map(|axis| tip[axis] + half[axis] * (2.7 * unit[axis]).clamp(-1.0, 1.0));
            let base = gap + 3.0 * rank as f64 + 0.04 * signed(way - label.toward).abs();
            if base >= best.0 {
                continue;
            }
            let area = Bounds::of_text(centre, &label.text, pixel).padded(2.0 * pixel);
            let cuts = near.iter().filter(|(bounds, piece, _)| {
                bounds.overlaps(&area) && piece.windows(2).any(|pair| area.is_cut_by(pair[0], pair[1]))
            });
            let cost = base
                + cuts.map(|cut| cut.2).sum::<f64>()
                + 1e4
                    * taken.iter().filter(|other| other.overlaps(&area) || other.is_cut_by(anchor, tip)).count() as f64
                + 100.0 * leaders.iter().filter(|[from, to]| area.is_cut_by(*from, *to)).count() as f64;
            if cost < best.0 {
                best = (cost, [anchor, tip, centre]);
            }
        }
        if best.0 >= 1e4 {
            continue;
        }
        let [anchor, tip, centre] = best.1;
        let mut layer = Layer { colour: label.colour, ..Layer::new("all-labels") };
        if distance(anchor, tip) > 24.0 * pixel {
            layer.line(anchor, tip, Style::Thin);
            leaders.push([anchor, tip]);
        }
        let text = label.text;
        layer.add(Shape::Text(centre, text.clone()), label.style);
        layer.motion = (!label.frames.is_empty())
            .then(|| (label.anchors[0], label.frames.into_iter().map(|at| (at, 0.0)).collect()));
        taken.push(Bounds::of_text(centre, &format!(" {text} "), pixel));
        layers.push(layer);
    }
    layers
}

/// Each gap in pixels, anchor with its rank, and sixteenth of a turn.
fn candidates(anchors: &[Point]) -> impl Iterator<Item = (f64, (usize, &Point), u8)> {
    let around =
        move |gap: f64| anchors.iter().enumerate().flat_map(move |anchor| (0..16).map(move |step| (gap, anchor, step)));
    [7.0, 10.0, 14.0, 20.0, 32.0, 50.0, 80.0, 120.0].into_iter().flat_map(around)
}
