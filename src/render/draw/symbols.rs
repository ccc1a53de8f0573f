//! The symbols of a kinematic diagram: supports, pins, sliders and cylinders. Sizes are in pixels.

use super::canvas::Canvas;
use super::labels::Label;
use super::scene::{Colour, Layer, Shape, Style};
use crate::analysis::Configuration;
use crate::analysis::GuideLine;
use crate::model::{DriveId, Driven, Line, PointId, SliderId};
use crate::numeric::Interval;
use crate::plane::{Point, along_and_left, between, direction, distance, polar, signed};

/// The mark of a point that is no joint.
pub const DOT_RADIUS: f64 = 3.0;
const PIN_RADIUS: f64 = 4.5;

/// A support is a triangle of this height, on hatched ground of twice this width.
const SUPPORT_HEIGHT: f64 = 19.0;
const SUPPORT_HALF_WIDTH: f64 = 18.0;
/// The spacing of a hatching's strokes, and their depth.
const HATCH: f64 = 7.0;
const MOST_HATCH_STROKES: f64 = 400.0;

/// Half the length and half the height of a slider's block.
const BLOCK: Point = [19.0, 11.0];
/// A guide reaches so far past the block at the ends of its stroke.
const GUIDE_OVERHANG: f64 = 10.0;

/// A cylinder's barrel ends at this share of the cylinder's shortest length, and at its longest
/// the rod starts at this one. So the rod never leaves the barrel.
const BARREL_END: f64 = 0.68;
const ROD_START: f64 = 0.6;
/// The share of the barrel's length that is its lug, between the pin and the barrel proper.
const LUG: f64 = 0.15;
const BARREL_RADIUS: f64 = 6.5;

/// A point's name is best above and to the left of it, and its support below.
const NAME_SIDE: f64 = 135.0;
const SUPPORT_SIDE: f64 = -90.0;
/// A side of a point is free if no link leaves the point within so many degrees of it.
const FREE_ANGLE: f64 = 60.0;
/// So many links of a point, and points of each, are looked at. It bounds the work.
const MOST_NEIGHBOURS: usize = 16;

impl Canvas<'_, '_> {
    /// All its parts, from the lowest layer up.
    pub fn mechanism(&mut self) {
        let model = self.study.model;
        self.supports();
        self.followers();
        for slider in model.sliders.keys() {
            self.slider(slider);
        }
        for drive in model.drives.keys() {
            self.cylinder(drive);
        }
        for link in model.links.keys() {
            self.link(link);
        }
        self.springs();
        self.masses();
        for point in model.points.keys() {
            self.pin(point);
        }
        self.markers();
    }

    pub fn point_labels(&mut self) {
        for (id, point) in self.study.model.points.iter_enumerated() {
            let Some(at) = self.pose.points[id] else {
                continue;
            };
            let mut label = Label::new(
                &point.name,
                Style::Name,
                at,
                self.free_side(id, at, NAME_SIDE),
            );
            if point.ground.is_none() {
                label.frames = self.in_frames(|pose| pose.points[id]);
            }
            self.labels.push(label);
        }
    }

    /// The stretch of its line that a slider's block needs over the travel, in pixels from the
    /// line's origin.
    pub fn stroke(&self, slider: SliderId) -> Option<Interval> {
        let start = self.pose.slides[slider]?;
        let (mut low, mut high) = (start, start);
        for slide in self.travel.iter().filter_map(|pose| pose.slides[slider]) {
            if (slide - start).abs() < self.farthest_run() {
                (low, high) = (low.min(slide), high.max(slide));
            }
        }
        Some(Interval::new(
            low / self.pixel - BLOCK[0] - GUIDE_OVERHANG,
            high / self.pixel + BLOCK[0] + GUIDE_OVERHANG,
        ))
    }

    /// The part of a line that holds both its origin and a [`Canvas::stroke`].
    pub fn guide_shape(&self, line: GuideLine, stroke: Interval) -> Shape {
        let ends = [stroke.low.min(0.0), stroke.high.max(0.0)];
        let place = |along| self.offset(line.origin, line.angle, [along, 0.0]);
        Shape::Path(ends.map(place).into())
    }

    fn pin(&mut self, point: PointId) {
        let Some(centre) = self.pose.points[point] else {
            return;
        };
        let (pixels, style) = if self.is_tip(point) {
            (DOT_RADIUS, Style::Dot)
        } else {
            (PIN_RADIUS, Style::Pin)
        };
        let radius = pixels * self.pixel;
        let mut layer = self.moving_layer("all-pins", |pose| Some((pose.points[point]?, 0.0)));
        layer.add(Shape::Circle { centre, radius }, style);
        self.layers.push(layer);
    }

    fn supports(&mut self) {
        const CORNERS: [Point; 3] = [
            [0.0, 0.0],
            [-11.0, -SUPPORT_HEIGHT],
            [11.0, -SUPPORT_HEIGHT],
        ];
        let base = Interval::new(-SUPPORT_HALF_WIDTH, SUPPORT_HALF_WIDTH);
        let mut layer = Layer::new("the-ground");
        for (point, &place) in self.pose.points.iter_enumerated() {
            if let Some(at) = place.filter(|_| self.is_ground(point)) {
                let angle = self.free_side(point, at, SUPPORT_SIDE) + 90.0;
                layer.add(self.polygon(at, angle, &CORNERS), Style::Solid);
                self.hatch(&mut layer, at, angle, base, -SUPPORT_HEIGHT);
            }
        }
        self.layers.push(layer);
    }

    /// The block, and the rail of a fixed line. A line on a link is drawn with that link.
    fn slider(&mut self, id: SliderId) {
        let (study, slider) = (self.study, &self.study.model.sliders[id]);
        let line_in = |pose: &Configuration| GuideLine::of(study, pose, id);
        let (Some(guide), Some(line), Some(stroke)) =
            (slider.guide, line_in(self.pose), self.stroke(id))
        else {
            return;
        };
        if !matches!(guide.line, Line::OnLink { .. }) {
            self.rail(line, stroke);
        }

        let Some(centre) = self.pose.points[guide.point] else {
            return;
        };
        let mut layer = self.moving_layer(&slider.name, |pose| {
            Some((pose.points[guide.point]?, line_in(pose)?.angle))
        });
        layer.colour = guide.prismatic.map(Colour::of_link);
        let [x, y] = BLOCK;
        let corners = [[-x, -y], [x, -y], [x, y], [-x, y]];
        layer.add(self.polygon(centre, line.angle, &corners), Style::Block);
        self.layers.push(layer);

        let corner = |centre: Point| self.offset(centre, line.angle, BLOCK);
        let label = Label {
            frames: self.in_frames(|pose| pose.points[guide.point].map(corner)),
            ..Label::new(&slider.name, Style::Note, corner(centre), line.angle + 45.0)
        };
        self.labels.push(label);
    }

    fn rail(&mut self, line: GuideLine, stroke: Interval) {
        let mut layer = Layer::new("the-ground");
        // The hatching goes below, whichever way the line points.
        let (angle, ends) = if signed(line.angle).abs() <= 90.0 {
            (line.angle, stroke)
        } else {
            (line.angle + 180.0, -stroke)
        };
        self.hatch(&mut layer, line.origin, angle, ends, -BLOCK[1]);
        layer.add(self.guide_shape(line, stroke), Style::CentreLine);
        self.layers.push(layer);
    }

    /// For a drive that sets a distance: a barrel on its first point, and a rod on its second.
    fn cylinder(&mut self, id: DriveId) {
        let drive = &self.study.model.drives[id];
        let Some(Driven::Distance(from, to)) = drive.target else {
            return;
        };
        let ends_in = |pose: &Configuration| Some([pose.points[from]?, pose.points[to]?]);
        let poses = self.travel.iter().chain([self.pose]);
        let lengths = poses.filter_map(|pose| pose.drives[id]);
        let (Some([base, tip]), Some(shortest)) =
            (ends_in(self.pose), lengths.clone().reduce(f64::min))
        else {
            return;
        };
        let angle = direction(base, tip);
        let layer_at = |end: usize| {
            self.moving_layer(&drive.name, |pose| {
                ends_in(pose).map(|ends| (ends[end], direction(ends[0], ends[1])))
            })
        };
        let (mut barrel, mut rod) = (layer_at(0), layer_at(1));

        let mut rod_length = lengths.fold(0.0, f64::max) - ROD_START * shortest;
        if let Some(length) = self.pose.drives[id].filter(|_| !self.is_animated()) {
            // A still rod need not be long enough for the whole stroke, and ends at the base.
            rod_length = rod_length.min(length);
        }
        rod.line(tip, polar(tip, -rod_length, angle), Style::Bar);

        let far = BARREL_END * shortest / self.pixel;
        let (near, radius) = (LUG * far, BARREL_RADIUS);
        let corners = [
            [near, -radius],
            [far, -radius],
            [far, radius],
            [near, radius],
        ];
        barrel.line(base, self.offset(base, angle, [near, 0.0]), Style::Bar);
        barrel.add(self.polygon(base, angle, &corners), Style::Block);
        self.layers.extend([rod, barrel]);

        let text = if self.is_animated() {
            drive.name.clone()
        } else {
            let [length, _] = along_and_left(base, angle, tip);
            format!("{} = {}", drive.name, self.study.lengths().exact(length))
        };
        self.labels.push(Label {
            frames: self.in_frames(|pose| ends_in(pose).map(|[base, tip]| between(base, tip, 0.5))),
            ..Label::along(text, Style::Note, [base, tip], angle + 90.0)
        });
    }

    /// A line along `angle` with hatching on its right. `ends` and `left` are in pixels from
    /// `origin`.
    fn hatch(&self, layer: &mut Layer, origin: Point, angle: f64, ends: Interval, left: f64) {
        let at = |along: f64, left: f64| self.offset(origin, angle, [along, left]);
        layer.line(at(ends.low, left), at(ends.high, left), Style::Solid);
        let count = (ends.width() / HATCH).clamp(1.0, MOST_HATCH_STROKES) as u32;
        for step in 1..=count {
            let along = ends.low + ends.width() * f64::from(step) / f64::from(count);
            layer.line(
                at(along, left),
                at(along - HATCH, left - HATCH),
                Style::Thin,
            );
        }
    }

    /// Of `preferred` and the directions square to it, the first that is free, or else the one that
    /// is furthest from all that is joined to the point, which lies `at` this place.
    fn free_side(&self, point: PointId, at: Point, preferred: f64) -> f64 {
        let model = self.study.model;
        let links = model.points[point].links.iter().take(MOST_NEIGHBOURS);
        let linked = links.flat_map(|&link| model.links[link].points.iter().take(MOST_NEIGHBOURS));
        let neighbours = linked
            .map(|each| each.point)
            .chain(self.across_cylinders(point));
        let taken: Vec<f64> = neighbours
            .filter_map(|other| self.pose.points[other])
            .filter(|&other| distance(at, other) > 0.0)
            .map(|other| direction(at, other))
            .collect();
        let clearance = |side: f64| {
            let angles = taken.iter().map(|way| signed(way - side).abs());
            angles.fold(FREE_ANGLE, f64::min)
        };
        let mut best = preferred;
        for side in [180.0, 90.0, -90.0].map(|turn| preferred + turn) {
            if clearance(side) > clearance(best) {
                best = side;
            }
        }
        best
    }
}
