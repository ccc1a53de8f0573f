//! Puts each label where it covers no other and as few lines as it can.
//!
//! The method is greedy. Labels take their turn, the most important first. Each tries places on
//! rings around its anchors, and takes the one of least cost:
//!
//! ```text
//! cost = gap to the anchor + a worse anchor + a worse side + the lines that it covers
//! ```
//!
//! Sizes are in pixels, and a cost is worth a gap of so many pixels. The costs are empirical.

use super::scene::{BoundingBox, Colour, Layer, LayerMotion, Style};
use crate::plane::{Point, between, direction, distance, polar, signed};

/// A text that has no place yet.
pub struct Label {
    pub text: String,
    pub style: Style,
    /// Where it may point, the best first. There is at least one.
    pub anchors: Vec<Point>,
    /// The direction from the anchor that suits it best.
    pub toward: f64,
    pub colour: Option<Colour>,
    /// Its first anchor in each frame of an animation. Empty if it stays where it is.
    pub frames: Vec<Point>,
    /// What it says holds only in the pose that is drawn.
    pub is_of_pose: bool,
}

/// That of the labels which hold in one pose only.
const POSE_LAYER: &str = "pose-labels";

/// Past this many, labels would cover the drawing; those that were added first are kept.
const MOST_LABELS: usize = 150;

/// The radii of the rings that are tried, and the number of directions on each.
const GAPS: [f64; 8] = [7.0, 10.0, 14.0, 20.0, 32.0, 50.0, 80.0, 120.0];
const DIRECTIONS: u8 = 16;
/// Lines further from the anchors than this and the label's own width are out of its reach.
const REACH: f64 = 130.0;
/// How fast a label's box moves aside as its direction leaves an axis. It is a little more than
/// 1 / sin 22.5°, so that in every direction off the axes a corner faces the anchor.
const CORNER_PULL: f64 = 2.7;
/// The space that a label keeps around itself.
const PADDING: f64 = 2.0;
/// A label that is further from its anchor gets a leader, a line to it.
const LONGEST_BARE_GAP: f64 = 21.0;
/// A name's anchor is the middle of a pin, so its leader starts so far out.
const PIN_CLEARANCE: f64 = 5.0;
/// The first share of a gap may cross a link, since the anchor itself lies on one.
const FREE_CROSSING: f64 = 0.1;

const COST_PER_WORSE_ANCHOR: f64 = 3.0;
const COST_PER_DEGREE: f64 = 0.04;
/// A label across a link from its anchor would seem to belong to something else.
const COST_OF_CROSSING_A_LINK: f64 = 40.0;
const COST_OF_COVERING_A_LEADER: f64 = 100.0;

/// A long path is kept in pieces of so many segments, so that most can be passed over by their
/// boxes.
const PIECE_SEGMENTS: usize = 24;
/// A label minds so many pieces near it, which bounds the work in a crowded drawing.
const MOST_PIECES: usize = 400;

impl Label {
    pub fn new(text: impl Into<String>, style: Style, anchor: Point, toward: f64) -> Label {
        Label {
            text: text.into(),
            style,
            anchors: vec![anchor],
            toward,
            colour: None,
            frames: Vec::new(),
            is_of_pose: false,
        }
    }

    pub fn of_pose(self) -> Label {
        Label {
            is_of_pose: true,
            ..self
        }
    }

    /// Beside the middle of a line, or else further along it.
    pub fn along(
        text: impl Into<String>,
        style: Style,
        [from, to]: [Point; 2],
        toward: f64,
    ) -> Label {
        let shares = [0.5, 0.38, 0.62, 0.26, 0.74];
        Label {
            anchors: shares.map(|share| between(from, to, share)).into(),
            ..Label::new(text, style, from, toward)
        }
    }
}

/// One layer for each label that finds room, since in an animation each moves on its own.
pub fn place(labels: Vec<Label>, drawn: &[Layer], pixel: f64) -> Vec<Layer> {
    let mut obstacles = Obstacles::new(drawn, pixel);
    let mut layers = Vec::new();
    for label in labels.into_iter().take(MOST_LABELS) {
        if let Some(placement) = obstacles.best_placement(&label) {
            layers.push(obstacles.add(label, placement));
        }
    }
    give_way(&mut layers, pixel);
    layers
}

/// In an animation the labels move with their anchors. While two overlap, the later one is hidden.
fn give_way(labels: &mut [Layer], pixel: f64) {
    let counts = labels
        .iter()
        .filter_map(|it| Some(it.motion.as_ref()?.frames.len()));
    let frames = counts.max().unwrap_or(0);
    let mut lasting: Vec<(BoundingBox, &mut Layer)> = (labels.iter_mut())
        .filter(|layer| layer.name != POSE_LAYER)
        .filter_map(|layer| {
            Some((
                BoundingBox::around(layer.shapes.last()?.0.outline(pixel))?,
                layer,
            ))
        })
        .collect();
    let mut taken: Vec<BoundingBox> = Vec::new();
    // A label is shown or hidden from one frame to the next.
    for frame in 0..frames.saturating_sub(1) {
        taken.clear();
        for (drawn, layer) in &mut lasting {
            let area = layer.motion.as_ref().map_or(*drawn, |motion| {
                let halfway = between(motion.frames[frame].at, motion.frames[frame + 1].at, 0.5);
                drawn.shifted([0, 1].map(|axis| halfway[axis] - motion.base[axis]))
            });
            let is_free = !taken.iter().any(|other| other.overlaps(&area));
            taken.extend(is_free.then_some(area));
            layer.shown.push(is_free);
        }
    }
}

/// What is already in the drawing.
struct Obstacles {
    pixel: f64,
    lines: Vec<Piece>,
    labels: Vec<BoundingBox>,
    leaders: Vec<[Point; 2]>,
}

/// A part of a shape's outline.
struct Piece {
    bounds: BoundingBox,
    points: Vec<Point>,
    style: Style,
}

#[derive(Clone, Copy)]
struct Placement {
    anchor: Point,
    /// Where the gap from the anchor ends, on the edge of the text's box.
    tip: Point,
    /// That of the text.
    centre: Point,
}

impl Obstacles {
    fn new(drawn: &[Layer], pixel: f64) -> Obstacles {
        let mut lines = Vec::new();
        for &(ref shape, style) in drawn.iter().flat_map(|layer| &layer.shapes) {
            let outline = shape.outline(pixel);
            for first in (0..outline.len()).step_by(PIECE_SEGMENTS) {
                let end = outline.len().min(first + PIECE_SEGMENTS + 1);
                let points = outline[first..end].to_vec();
                if let Some(bounds) = BoundingBox::around(points.iter().copied()) {
                    lines.push(Piece {
                        bounds,
                        points,
                        style,
                    });
                }
            }
        }
        Obstacles {
            pixel,
            lines,
            labels: Vec::new(),
            leaders: Vec::new(),
        }
    }

    /// Draws the label, which is then in the way of later ones.
    fn add(
        &mut self,
        label: Label,
        Placement {
            anchor,
            tip,
            centre,
        }: Placement,
    ) -> Layer {
        let mut layer = Layer::new(if label.is_of_pose {
            POSE_LAYER
        } else {
            "all-labels"
        });
        layer.colour = label.colour;
        if !label.frames.is_empty() {
            layer.motion = Some(LayerMotion::shifting(label.anchors[0], label.frames));
        }
        if distance(anchor, tip) > LONGEST_BARE_GAP * self.pixel {
            let is_name = label.style == Style::Name;
            let clearance = if is_name { PIN_CLEARANCE } else { 0.0 };
            let start = polar(anchor, clearance * self.pixel, direction(anchor, tip));
            layer.line(start, tip, Style::Thin);
            self.leaders.push([anchor, tip]);
        }
        // With spaces, so that two labels side by side do not read as one.
        let spaced = format!(" {} ", label.text);
        self.labels
            .push(BoundingBox::of_text(centre, &spaced, self.pixel));
        layer.text(centre, label.text, label.style);
        layer
    }

    /// `None` if every placement would cover another label.
    fn best_placement(&self, label: &Label) -> Option<Placement> {
        let half_size = BoundingBox::of_text([0.0; 2], &label.text, self.pixel).high;
        let reach = 2.0 * half_size[0] + REACH * self.pixel;
        let around = BoundingBox::around(label.anchors.iter().copied())?.padded(reach);
        let near = self
            .lines
            .iter()
            .filter(|piece| piece.bounds.overlaps(&around));
        let near: Vec<&Piece> = near.take(MOST_PIECES).collect();

        let (mut best, mut least) = (None, f64::INFINITY);
        for gap in GAPS {
            for (rank, &anchor) in label.anchors.iter().enumerate() {
                for step in 0..DIRECTIONS {
                    let way = label.toward + 360.0 / f64::from(DIRECTIONS) * f64::from(step);
                    let own_cost = gap
                        + COST_PER_WORSE_ANCHOR * rank as f64
                        + COST_PER_DEGREE * signed(way - label.toward).abs();
                    // Clutter is slow to find, and can only add to the cost.
                    if own_cost >= least {
                        continue;
                    }
                    let placement = Placement::new(anchor, gap * self.pixel, way, half_size);
                    let cost = own_cost + self.clutter(placement, &label.text, &near);
                    if cost < least {
                        (best, least) = (Some(placement), cost);
                    }
                }
            }
        }
        best
    }

    /// The cost of what the label and its gap would cover. Infinite if that is another label.
    fn clutter(&self, placement: Placement, text: &str, near: &[&Piece]) -> f64 {
        let Placement {
            anchor,
            tip,
            centre,
        } = placement;
        let area = BoundingBox::of_text(centre, text, self.pixel).padded(PADDING * self.pixel);
        let is_in_the_way =
            |other: &BoundingBox| other.overlaps(&area) || other.is_cut_by([anchor, tip]);
        if self.labels.iter().any(is_in_the_way) {
            return f64::INFINITY;
        }
        let gap = [between(anchor, tip, FREE_CROSSING), tip];
        let lines: f64 = near.iter().map(|piece| piece.cost(area, gap)).sum();
        let leaders = self
            .leaders
            .iter()
            .filter(|&&leader| area.is_cut_by(leader));
        lines + COST_OF_COVERING_A_LEADER * leaders.count() as f64
    }
}

impl Placement {
    /// The text's box touches the end of the gap with a corner, or with the middle of a side.
    fn new(anchor: Point, gap: f64, way: f64, half_size: Point) -> Placement {
        let tip = polar(anchor, gap, way);
        let unit = polar([0.0; 2], 1.0, way);
        let shift = |axis: usize| half_size[axis] * (CORNER_PULL * unit[axis]).clamp(-1.0, 1.0);
        let centre = [0, 1].map(|axis| tip[axis] + shift(axis));
        Placement {
            anchor,
            tip,
            centre,
        }
    }
}

impl Piece {
    /// For a label that takes up `area`, at the end of `gap`.
    fn cost(&self, area: BoundingBox, gap: [Point; 2]) -> f64 {
        let segments = || self.points.windows(2).map(|pair| [pair[0], pair[1]]);
        let is_link = matches!(self.style, Style::Bar | Style::Plate);
        if self.bounds.overlaps(&area) && segments().any(|segment| area.is_cut_by(segment)) {
            cost_of_covering(self.style)
        } else if is_link && segments().any(|segment| cross(gap, segment)) {
            COST_OF_CROSSING_A_LINK
        } else {
            0.0
        }
    }
}

/// The heavier a line, the harder it is to read a text on it.
fn cost_of_covering(style: Style) -> f64 {
    match style {
        Style::FaintTrace | Style::Compass | Style::Grid => 4.0,
        Style::Trace | Style::Displaced | Style::Alternative | Style::CentreLine => 26.0,
        Style::Bar | Style::Plate => 120.0,
        _ => 60.0,
    }
}

/// Two segments cross if each has its ends on different sides of the other.
fn cross(first: [Point; 2], second: [Point; 2]) -> bool {
    let side = |[from, to]: [Point; 2], [x, y]: Point| {
        (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])
    };
    let separates = |line: [Point; 2], [a, b]: [Point; 2]| side(line, a) * side(line, b) < 0.0;
    separates(first, second) && separates(second, first)
}
