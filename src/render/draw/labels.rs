//! Puts each label where it covers no other and as few lines as it can.

use super::scene::{BoundingBox, Layer, Shape, Style};
use crate::render::plane::{Point, between, direction, distance, is_placed, polar, signed};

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
/// In pixels; a label that is further from its anchor gets a line to it.
const LONGEST_BARE_GAP: f64 = 21.0;

impl Label {
    pub fn new(text: impl Into<String>, style: Style, anchor: Point, toward: f64) -> Label {
        Label {
            text: text.into(),
            style,
            anchors: vec![anchor],
            toward,
            colour: None,
            frames: Vec::new(),
        }
    }

    /// Beside the middle of a line, or else further along it.
    pub fn along(
        text: impl Into<String>,
        style: Style,
        [from, to]: [Point; 2],
        toward: f64,
    ) -> Label {
        Label {
            anchors: [0.5, 0.38, 0.62, 0.26, 0.74]
                .map(|share| between(from, to, share))
                .into(),
            ..Label::new(text, style, from, toward)
        }
    }
}

/// One layer for each label, since in an animation each moves on its own.
pub fn place(labels: Vec<Label>, drawn: &[Layer], pixel: f64) -> Vec<Layer> {
    let (mut page, mut layers) = (Page::new(drawn, pixel), Vec::new());
    for label in labels
        .into_iter()
        .filter(|label| is_placed(label.anchors[0]))
        .take(MOST_LABELS)
    {
        let Some(Placement {
            anchor,
            tip,
            centre,
        }) = page.best_placement(&label)
        else {
            continue;
        };
        let mut layer = Layer {
            colour: label.colour,
            ..Layer::new("all-labels")
        };
        if distance(anchor, tip) > LONGEST_BARE_GAP * pixel {
            // A name's anchor is the middle of a pin.
            let clearance = if label.style == Style::Name {
                5.0 * pixel
            } else {
                0.0
            };
            layer.line(
                polar(anchor, clearance, direction(anchor, tip)),
                tip,
                Style::Thin,
            );
            page.leaders.push([anchor, tip]);
        }
        page.taken.push(BoundingBox::of_text(
            centre,
            &format!(" {} ", label.text),
            pixel,
        ));
        layer.add(Shape::Text(centre, label.text), label.style);
        layer.motion = (!label.frames.is_empty()).then(|| {
            (
                label.anchors[0],
                label.frames.into_iter().map(|at| (at, 0.0)).collect(),
            )
        });
        layers.push(layer);
    }
    layers
}

/// What is already there. Costs are in pixels of distance from the anchor.
struct Page {
    pixel: f64,
    /// A long path is kept in pieces, so that most of it can be passed over by their bounds.
    lines: Vec<Piece>,
    taken: Vec<BoundingBox>,
    leaders: Vec<[Point; 2]>,
}

struct Piece {
    bounds: BoundingBox,
    points: Vec<Point>,
    style: Style,
}

#[derive(Clone, Copy)]
struct Placement {
    anchor: Point,
    /// Where the gap from the anchor ends.
    tip: Point,
    centre: Point,
}

impl Page {
    fn new(drawn: &[Layer], pixel: f64) -> Page {
        let mut lines = Vec::new();
        for (shape, style) in drawn.iter().flat_map(|layer| &layer.shapes) {
            let outline = shape.outline(pixel);
            let pieces = (0..outline.len())
                .step_by(24)
                .map(|first| outline[first..outline.len().min(first + 25)].to_vec());
            lines.extend(pieces.filter_map(|points| {
                Some(Piece {
                    bounds: BoundingBox::around(points.clone())?,
                    points,
                    style: *style,
                })
            }));
        }
        Page {
            pixel,
            lines,
            taken: Vec::new(),
            leaders: Vec::new(),
        }
    }

    /// `None` if every spot would cover another label.
    fn best_placement(&self, label: &Label) -> Option<Placement> {
        let half = BoundingBox::of_text([0.0; 2], &label.text, self.pixel).high;
        let around =
            BoundingBox::around(label.anchors.clone())?.padded(2.0 * half[0] + 130.0 * self.pixel);
        let near: Vec<&Piece> = self
            .lines
            .iter()
            .filter(|piece| piece.bounds.overlaps(&around))
            .take(400)
            .collect();
        let (mut best, mut least) = (None, f64::INFINITY);
        for (gap, (rank, &anchor), step) in candidates(&label.anchors) {
            let way = label.toward + 22.5 * f64::from(step);
            // The box touches the end of the gap with a corner, or with the middle of a side.
            let (tip, unit) = (
                polar(anchor, gap * self.pixel, way),
                polar([0.0; 2], 1.0, way),
            );
            let centre =
                [0, 1].map(|axis| tip[axis] + half[axis] * (2.7 * unit[axis]).clamp(-1.0, 1.0));
            let (spot, base) = (
                Placement {
                    anchor,
                    tip,
                    centre,
                },
                gap + 3.0 * rank as f64 + 0.04 * signed(way - label.toward).abs(),
            );
            let cost = if base < least {
                base + self.clutter(spot, &label.text, &near)
            } else {
                base
            };
            if cost < least {
                (best, least) = (Some(spot), cost);
            }
        }
        best
    }

    fn clutter(
        &self,
        Placement {
            anchor,
            tip,
            centre,
        }: Placement,
        text: &str,
        near: &[&Piece],
    ) -> f64 {
        let area = BoundingBox::of_text(centre, text, self.pixel).padded(2.0 * self.pixel);
        if self
            .taken
            .iter()
            .any(|other| other.overlaps(&area) || other.is_cut_by(anchor, tip))
        {
            return f64::INFINITY;
        }
        let is_covered = |piece: &Piece| {
            piece.bounds.overlaps(&area)
                && piece
                    .points
                    .windows(2)
                    .any(|pair| area.is_cut_by(pair[0], pair[1]))
        };
        // A label across a link from its anchor would seem to belong to something else.
        let gap = [between(anchor, tip, 0.1), tip];
        let is_crossed = |piece: &Piece| {
            matches!(piece.style, Style::Bar | Style::Plate)
                && piece
                    .points
                    .windows(2)
                    .any(|pair| cross(gap, [pair[0], pair[1]]))
        };
        let cost = |piece: &Piece| match piece.style {
            _ if !is_covered(piece) => {
                if is_crossed(piece) {
                    40.0
                } else {
                    0.0
                }
            }
            Style::FaintTrace | Style::Compass | Style::Grid => 4.0,
            Style::Trace | Style::Displaced | Style::Alternative | Style::CentreLine => 26.0,
            Style::Bar | Style::Plate => 120.0,
            _ => 60.0,
        };
        let leaders = self
            .leaders
            .iter()
            .filter(|[from, to]| area.is_cut_by(*from, *to))
            .count();
        near.iter().map(|piece| cost(piece)).sum::<f64>() + 100.0 * leaders as f64
    }
}

fn cross(first: [Point; 2], second: [Point; 2]) -> bool {
    let side = |[from, to]: [Point; 2], [x, y]: Point| {
        (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])
    };
    let parts = |line: [Point; 2], [a, b]: [Point; 2]| side(line, a) * side(line, b) < 0.0;
    parts(first, second) && parts(second, first)
}

/// Each gap in pixels, anchor with its rank, and sixteenth of a turn.
fn candidates(anchors: &[Point]) -> impl Iterator<Item = (f64, (usize, &Point), u8)> {
    let around = move |gap: f64| {
        anchors
            .iter()
            .enumerate()
            .flat_map(move |anchor| (0..16).map(move |step| (gap, anchor, step)))
    };
    [7.0, 10.0, 14.0, 20.0, 32.0, 50.0, 80.0, 120.0]
        .into_iter()
        .flat_map(around)
}
