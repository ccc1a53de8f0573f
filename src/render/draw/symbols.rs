//! The symbols of a kinematic diagram: supports, links, pins, sliders and cylinders. Sizes are in pixels.

use super::diagram::Canvas;
use super::labels::Label;
use super::scene::{Layer, Shape, Style};
use crate::analysis::Pose;
use crate::ids::other_of;
use crate::model::{DriveId, DriveValues, Driven, Line, LinkId, PointId, SliderId};
use crate::numeric::Interval;
use crate::render::plane::{
    Point, along_and_left, between, direction, distance, in_frame, is_placed, line_of, polar,
    signed, turn,
};

const PIN_RADIUS: f64 = 4.5;
/// Half the length and half the height of a slider's block.
const BLOCK: Point = [19.0, 11.0];

impl Canvas<'_, '_> {
    pub fn mechanism(&mut self) {
        let model = self.study.model;
        self.supports();
        model.sliders.keys().for_each(|slider| self.slider(slider));
        model.drives.keys().for_each(|drive| self.cylinder(drive));
        model.links.keys().for_each(|link| self.link(link));
        for point in model.points.keys() {
            let (radius, style) = if self.is_tip(point) {
                (3.0, Style::Dot)
            } else {
                (PIN_RADIUS, Style::Pin)
            };
            let mut layer = self.moving_layer("all-pins", |pose| Some((pose.points[point], 0.0)));
            layer.add(
                Shape::Circle(self.pose.points[point], radius * self.pixel),
                style,
            );
            self.layers.push(layer);
        }
    }

    pub fn point_labels(&mut self) {
        for (id, point) in self.study.model.points.iter_enumerated() {
            let frames = self
                .frames
                .iter()
                .map(|pose| pose.points[id])
                .filter(|_| point.ground.is_none())
                .collect();
            self.labels.push(Label {
                frames,
                ..Label::new(
                    &point.name,
                    Style::Name,
                    self.pose.points[id],
                    self.free_side(id, 135.0),
                )
            });
        }
    }

    /// The same links in a lighter line.
    pub fn displaced(&mut self, pose: &Pose) {
        let mut layer = Layer::new("displaced-poses");
        self.study
            .model
            .links
            .keys()
            .for_each(|link| layer.add(self.outline(pose, link), Style::Displaced));
        let moved = pose
            .points
            .keys()
            .filter(|&point| distance(pose.points[point], self.pose.points[point]) > self.pixel);
        moved.clone().for_each(|point| {
            layer.add(
                Shape::Circle(pose.points[point], 3.0 * self.pixel),
                Style::Displaced,
            )
        });
        if let Some(point) = moved.clone().next() {
            let (anchors, away) = (
                moved.take(4).map(|point| pose.points[point]).collect(),
                direction(self.pose.points[point], pose.points[point]),
            );
            self.labels.push(Label {
                anchors,
                ..Label::new(
                    self.study.describe(pose),
                    Style::Note,
                    pose.points[point],
                    away,
                )
            });
        }
        self.layers.push(layer);
    }

    /// A bar, or the hull of a plate's points.
    pub fn outline(&self, pose: &Pose, link: LinkId) -> Shape {
        let mut points: Vec<Point> = self.study.model.links[link]
            .points
            .iter()
            .map(|each| pose.points[each.point])
            .collect();
        if points.iter().filter(|&&point| is_placed(point)).count() > 1 {
            points.retain(|&point| is_placed(point));
        }
        match hull(points) {
            corners if corners.len() > 2 => Shape::Polygon(corners),
            ends => Shape::Path(ends),
        }
    }

    /// A layer that follows a point and a direction through the frames.
    fn moving_layer(&self, name: &str, frame: impl Fn(&Pose) -> Option<(Point, f64)>) -> Layer {
        let Some((base, angle)) =
            frame(self.pose).filter(|(base, angle)| is_placed(*base) && angle.is_finite())
        else {
            return Layer::new(name);
        };
        let mut last = 0.0;
        let mut follow = |(at, now): (Point, f64)| {
            last += signed(now - angle - last);
            (at, last)
        };
        let frames: Vec<(Point, f64)> = self
            .frames
            .iter()
            .map(|pose| {
                follow(
                    frame(pose)
                        .filter(|frame| frame.1.is_finite())
                        .unwrap_or((base, angle)),
                )
            })
            .collect();
        Layer {
            motion: frames
                .iter()
                .any(|&frame| frame != (base, 0.0))
                .then_some((base, frames)),
            ..Layer::new(name)
        }
    }

    /// The direction from the point that is furthest from all that is joined to it; `preferred` if that is clear enough.
    fn free_side(&self, point: PointId, preferred: f64) -> f64 {
        let (model, at) = (self.study.model, self.pose.points[point]);
        let linked = model.points[point].links.iter().take(16).flat_map(|&link| {
            model.links[link]
                .points
                .iter()
                .take(16)
                .map(|each| each.point)
        });
        let pushed = model.drives.iter().filter_map(|drive| match drive.target {
            Some(Driven::Distance(from, to)) if [from, to].contains(&point) => {
                Some(other_of([from, to], point))
            }
            _ => None,
        });
        let others = linked
            .chain(pushed)
            .map(|other| self.pose.points[other])
            .filter(|&other| distance(at, other) > 0.0);
        let ways: DriveValues = others.map(|other| direction(at, other)).collect();
        let clearance = |side: &f64| {
            ways.iter()
                .map(|way| signed(way - side).abs())
                .fold(60.0, f64::min)
        };
        [0.0, 180.0, 90.0, -90.0]
            .map(|turn| preferred + turn)
            .into_iter()
            .rev()
            .max_by(|a, b| clearance(a).total_cmp(&clearance(b)))
            .unwrap_or(preferred)
    }

    fn at(&self, origin: Point, angle: f64, [along, left]: Point) -> Point {
        in_frame(origin, angle, [along * self.pixel, left * self.pixel])
    }

    /// A line along `angle` with hatching on its right; the ends are in pixels from `origin`.
    fn hatch(&self, layer: &mut Layer, origin: Point, angle: f64, ends: Interval, left: f64) {
        layer.line(
            self.at(origin, angle, [ends.low, left]),
            self.at(origin, angle, [ends.high, left]),
            Style::Solid,
        );
        let count = (ends.width() / 7.0).clamp(1.0, 400.0) as u32;
        for along in
            (1..=count).map(|step| ends.low + ends.width() * f64::from(step) / f64::from(count))
        {
            layer.line(
                self.at(origin, angle, [along, left]),
                self.at(origin, angle, [along - 7.0, left - 7.0]),
                Style::Thin,
            );
        }
    }

    fn supports(&mut self) {
        let mut layer = Layer::new("the-ground");
        for point in self
            .pose
            .points
            .keys()
            .filter(|&point| self.study.model.points[point].ground.is_some())
        {
            let (origin, angle) = (self.pose.points[point], self.free_side(point, -90.0) + 90.0);
            layer.add(
                Shape::Polygon(
                    [[0.0, 0.0], [-11.0, -19.0], [11.0, -19.0]]
                        .map(|corner| self.at(origin, angle, corner))
                        .into(),
                ),
                Style::Solid,
            );
            self.hatch(&mut layer, origin, angle, Interval::new(-18.0, 18.0), -19.0);
        }
        self.layers.push(layer);
    }

    fn link(&mut self, id: LinkId) {
        let (link, study) = (&self.study.model.links[id], self.study);
        let [first, second] = [0, 1].map(|end| link.points[end].point);
        let mut layer = Layer {
            colour: Some(id.index()),
            ..self.moving_layer(&link.name, |pose| {
                Some((pose.points[first], pose.angles[id]))
            })
        };
        let outline = self.outline(self.pose, id);
        let is_plate = matches!(outline, Shape::Polygon(_));
        layer.add(outline, if is_plate { Style::Plate } else { Style::Bar });
        // A slot reaches as far as its block goes, which may be past the link's own points.
        for slider in study.model.sliders.keys() {
            let is_own = study.model.sliders[slider]
                .guide
                .is_some_and(|guide| matches!(guide.line, Line::OnLink { link, .. } if link == id));
            if let Some(((origin, angle), run)) = line_of(study, self.pose, slider)
                .filter(|_| is_own)
                .zip(self.run_of(slider))
            {
                layer.line(
                    self.at(origin, angle, [run.low.min(0.0), 0.0]),
                    self.at(origin, angle, [run.high.max(0.0), 0.0]),
                    Style::Bar,
                );
            }
        }
        let ends = [first, second].map(|end| self.pose.points[end]);
        if !layer.shapes.is_empty() && ends.iter().all(|&end| is_placed(end)) {
            let inside = link.points.get(2).map_or(1.0, |third| {
                -turn(ends[1], ends[0], self.pose.points[third.point]).signum()
            });
            let text = format!("{} {}", link.name, study.lengths().exact(study.length(id)));
            let frames = self
                .frames
                .iter()
                .map(|pose| between(pose.points[first], pose.points[second], 0.5))
                .collect();
            let toward =
                direction(ends[0], ends[1]) + 90.0 * if inside.is_nan() { 1.0 } else { inside };
            self.labels.push(Label {
                colour: Some(id.index()),
                frames,
                ..Label::along(
                    if self.frames.is_empty() {
                        text
                    } else {
                        link.name.clone()
                    },
                    Style::Note,
                    ends,
                    toward,
                )
            });
        }
        self.layers.push(layer);
    }

    /// The stretch of its line that a slider's block covers over the travel, in pixels.
    fn run_of(&self, slider: SliderId) -> Option<Interval> {
        let own = self.pose.slides[slider];
        let slides = self
            .travel
            .iter()
            .map(|pose| pose.slides[slider])
            .filter(|slide| (slide - own).abs() < 8.0 * self.study.design().size);
        let run = slides.fold(Interval::new(own, own), |run, slide| {
            Interval::new(run.low.min(slide), run.high.max(slide))
        });
        run.is_defined().then(|| {
            Interval::new(
                run.low / self.pixel - BLOCK[0] - 10.0,
                run.high / self.pixel + BLOCK[0] + 10.0,
            )
        })
    }

    fn slider(&mut self, id: SliderId) {
        let (study, slider) = (self.study, &self.study.model.sliders[id]);
        let Some((guide, (origin, angle))) = slider.guide.zip(line_of(study, self.pose, id)) else {
            return;
        };
        let Some(run) = self.run_of(id) else { return };
        if !matches!(guide.line, Line::OnLink { .. }) {
            let mut rail = Layer::new("the-ground");
            // The hatching goes below.
            let (way, ends) = if signed(angle).abs() <= 90.0 {
                (angle, run)
            } else {
                (angle + 180.0, -run)
            };
            self.hatch(&mut rail, origin, way, ends, -BLOCK[1]);
            rail.line(
                self.at(origin, angle, [run.low.min(0.0), 0.0]),
                self.at(origin, angle, [run.high.max(0.0), 0.0]),
                Style::CentreLine,
            );
            self.layers.push(rail);
        }
        let mut layer = self.moving_layer(&slider.name, |pose| {
            Some((pose.points[guide.point], line_of(study, pose, id)?.1))
        });
        let (centre, corners) = (
            self.pose.points[guide.point],
            [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]],
        );
        layer.colour = guide.prismatic.map(LinkId::index);
        layer.add(
            Shape::Polygon(
                corners
                    .map(|[x, y]| self.at(centre, angle, [x * BLOCK[0], y * BLOCK[1]]))
                    .into(),
            ),
            Style::Block,
        );
        self.layers.push(layer);
        let corner = |pose: &Pose| self.at(pose.points[guide.point], angle, BLOCK);
        let frames = self.frames.iter().map(|pose| corner(pose)).collect();
        self.labels.push(Label {
            frames,
            ..Label::new(&slider.name, Style::Note, corner(self.pose), angle + 45.0)
        });
    }

    /// A barrel on the first point and a rod on the second, each a little shorter than the cylinder ever gets.
    fn cylinder(&mut self, drive: DriveId) {
        let (stated, Some(Driven::Distance(from, to))) = (
            &self.study.model.drives[drive],
            self.study.model.drives[drive].target,
        ) else {
            return;
        };
        let ends = [from, to].map(|end| self.pose.points[end]);
        let lengths = self
            .travel
            .iter()
            .chain([self.pose])
            .map(|pose| pose.drives[drive]);
        let (shortest, longest) = (
            lengths.clone().fold(f64::INFINITY, f64::min),
            lengths.fold(0.0, f64::max),
        );
        let (way, barrel) = (direction(ends[0], ends[1]), 0.68 * shortest / self.pixel);
        let layer = |end: PointId| {
            self.moving_layer(&stated.name, |pose| {
                Some((
                    pose.points[end],
                    direction(pose.points[from], pose.points[to]),
                ))
            })
        };
        let (mut rod, mut body) = (layer(to), layer(from));
        rod.line(
            ends[1],
            polar(
                ends[1],
                -(longest - 0.6 * shortest).min(if self.frames.is_empty() {
                    self.pose.drives[drive]
                } else {
                    f64::INFINITY
                }),
                way,
            ),
            Style::Bar,
        );
        body.line(
            ends[0],
            self.at(ends[0], way, [0.15 * barrel, 0.0]),
            Style::Bar,
        );
        let corners = [
            [0.15 * barrel, -6.5],
            [barrel, -6.5],
            [barrel, 6.5],
            [0.15 * barrel, 6.5],
        ];
        body.add(
            Shape::Polygon(corners.map(|corner| self.at(ends[0], way, corner)).into()),
            Style::Block,
        );
        if !body.shapes.is_empty() {
            let length = along_and_left(ends[0], way, ends[1])[0];
            let text = if self.frames.is_empty() {
                format!("{} = {}", stated.name, self.study.lengths().exact(length))
            } else {
                stated.name.clone()
            };
            let frames = self
                .frames
                .iter()
                .map(|pose| between(pose.points[from], pose.points[to], 0.5))
                .collect();
            self.labels.push(Label {
                frames,
                ..Label::along(text, Style::Note, ends, way + 90.0)
            });
        }
        self.layers.extend([rod, body]);
    }
}

/// The convex hull, counter-clockwise; just the two ends of points that are in line.
fn hull(mut points: Vec<Point>) -> Vec<Point> {
    let (first, last) = (points[0], points[points.len() - 1]);
    // Along the link, so that rounding cannot reorder points on a vertical one.
    let axis = direction(
        first,
        if distance(first, last) > 0.0 {
            last
        } else {
            points[1]
        },
    );
    points.sort_by(|a, b| {
        along_and_left(first, axis, *a)[0].total_cmp(&along_and_left(first, axis, *b)[0])
    });
    let mut corners: Vec<Point> = Vec::new();
    for _ in 0..2 {
        let floor = corners.len();
        for &point in &points {
            while corners.len() >= floor + 2
                && signed(
                    direction(corners[corners.len() - 1], point)
                        - direction(corners[corners.len() - 2], corners[corners.len() - 1]),
                ) < 1e-4
            {
                corners.pop();
            }
            corners.push(point);
        }
        corners.pop();
        points.reverse();
    }
    corners
}
