//! A cross at each marker, and its path. Sizes are in pixels.
//!
//! An instant centre runs off to infinity and comes back, so a marker is drawn only while it is
//! near the mechanism. For one that is far off in the start pose, an arrow points the way.

use super::canvas::Canvas;
use super::labels::Label;
use super::loads::ARROWHEAD;
use super::scene::{BoundingBox, Layer, LayerMotion, Shape, Style};
use crate::analysis::Configuration;
use crate::model::MarkerId;
use crate::plane::{Point, between, direction, distance, polar};

const MOST_MARKERS: usize = 40;
/// A marker is near within so many times the mechanism's size of the room that it moves in.
const NEAR: f64 = 0.8;
/// Between two poses a marker's path is joined only over this share of the size. A longer step may
/// lead through infinity.
const LONGEST_STEP: f64 = 0.5;
const ARM: f64 = 5.0;
const POINTER_LENGTH: f64 = 40.0;
/// In an animation the name moves with the cross, so far up and to the right.
const NAME_OFFSET: Point = [14.0, 12.0];

impl Canvas<'_, '_> {
    /// The paths, and each marker that is near in the start pose, so that the picture has room.
    pub fn marker_traces(&mut self) -> Vec<Point> {
        let Some(near) = self.near_box() else {
            return Vec::new();
        };
        let mut layer = Layer::new("traced-paths");
        let are_joined = |a: &Option<Point>, b: &Option<Point>| self.is_step(*a, *b);
        for marker in self.drawn_markers() {
            let places = Vec::from_iter(self.travel.iter().map(|pose| seen(pose, marker, near)));
            for run in places.chunk_by(are_joined).filter(|run| run.len() > 1) {
                layer.add(
                    Shape::Path(run.iter().flatten().copied().collect()),
                    Style::Trace,
                );
            }
        }
        self.layers.push(layer);
        self.drawn_markers()
            .filter_map(|marker| seen(self.pose, marker, near))
            .collect()
    }

    pub fn markers(&mut self) {
        let Some(near) = self.near_box() else {
            return;
        };
        for marker in self.drawn_markers() {
            if self.is_animated() {
                self.moving_marker(marker, near);
            } else {
                self.still_marker(marker, near);
            }
        }
    }

    fn still_marker(&mut self, marker: MarkerId, near: BoundingBox) -> Option<()> {
        let (name, at) = (
            &self.study.model.markers[marker].name,
            self.pose.markers[marker]?,
        );
        let mut layer = Layer::new(name);
        if near.holds(at) {
            self.cross(&mut layer, at);
            self.labels.push(Label::new(name, Style::Name, at, 45.0));
        } else {
            let room = near.padded(-NEAR * self.study.design().size);
            let way = direction(between(room.low, room.high, 0.5), at);
            let corner = [0, 1].map(|axis| at[axis].clamp(room.low[axis], room.high[axis]));
            let [tail, tip] =
                [1.0, 2.0].map(|it| polar(corner, it * POINTER_LENGTH * self.pixel, way));
            layer.line(tail, tip, Style::Thin);
            layer.add(self.polygon(tip, way, &ARROWHEAD), Style::Arrow);
            let [x, y] = at.map(|part| self.study.lengths().show(part));
            let text = format!("{name} at ({x}, {y})");
            self.labels.push(Label::new(text, Style::Note, tip, way));
        }
        self.layers.push(layer);
        Some(())
    }

    fn moving_marker(&mut self, marker: MarkerId, near: BoundingBox) -> Option<()> {
        let places = Vec::from_iter(self.frames.iter().map(|pose| seen(pose, marker, near)));
        let base = seen(self.pose, marker, near).or(places.iter().find_map(|&at| at))?;
        let name = &self.study.model.markers[marker].name;
        let mut layer = Layer::new(name);
        layer.motion = Some(LayerMotion::shifting(
            base,
            places.iter().map(|at| at.unwrap_or(base)),
        ));
        layer.shown = places
            .windows(2)
            .map(|pair| self.is_step(pair[0], pair[1]))
            .collect();
        self.cross(&mut layer, base);
        layer.text(
            self.offset(base, 0.0, NAME_OFFSET),
            name.clone(),
            Style::Name,
        );
        self.layers.push(layer);
        Some(())
    }

    fn cross(&self, layer: &mut Layer, at: Point) {
        for angle in [45.0, 135.0] {
            let [from, to] = [-ARM, ARM].map(|reach| polar(at, reach * self.pixel, angle));
            layer.line(from, to, Style::Curve);
        }
    }

    fn is_step(&self, from: Option<Point>, to: Option<Point>) -> bool {
        let longest = LONGEST_STEP * self.study.design().size;
        from.zip(to)
            .is_some_and(|(from, to)| distance(from, to) < longest)
    }

    fn drawn_markers(&self) -> impl Iterator<Item = MarkerId> + use<> {
        self.study.model.markers.keys().take(MOST_MARKERS)
    }

    /// `None` if there is no marker, or no point to be near to.
    fn near_box(&self) -> Option<BoundingBox> {
        self.study.model.markers.first()?;
        let poses = self.travel.iter().chain([self.pose]);
        let room =
            BoundingBox::around(poses.flat_map(|pose| pose.points.iter().flatten().copied()));
        Some(room?.padded(NEAR * self.study.design().size))
    }
}

fn seen(pose: &Configuration, marker: MarkerId, near: BoundingBox) -> Option<Point> {
    pose.markers[marker].filter(|&at| near.holds(at))
}
