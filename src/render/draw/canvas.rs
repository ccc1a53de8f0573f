//! A diagram under way, and what the files that draw on it have in common.

use super::labels::Label;
use super::overlay::Overlay;
use super::scene::{Frame, Layer, LayerMotion, Shape, Style};
use crate::analysis::{Configuration, Study, Viewpoint};
use crate::ids::other_of;
use crate::model::{Driven, Load, PointId};
use crate::plane::{Point, in_frame, signed};

pub(super) struct Canvas<'s, 'a> {
    pub study: &'s Study<'a>,
    pub view: &'s Viewpoint,
    pub overlay: &'s Overlay,
    /// That of the view, in which everything is drawn. An animation moves the layers from there.
    pub pose: &'s Configuration,
    /// The travel, evenly spaced. Empty if nothing moves.
    pub travel: &'s [Configuration],
    /// The poses of the animation; empty without one. In each, every point has a place.
    pub frames: Vec<&'s Configuration>,
    /// The length of one pixel. It is 1 until all that is to scale has been laid out.
    pub pixel: f64,
    /// The lowest first.
    pub layers: Vec<Layer>,
    /// The most important first.
    pub labels: Vec<Label>,
}

/// A point that runs off to infinity, as where two lines turn parallel, is followed for so many
/// times the mechanism's size. Any further, and the mechanism would shrink to a dot.
const FARTHEST_RUN: f64 = 8.0;

impl<'s, 'a> Canvas<'s, 'a> {
    pub fn new(
        study: &'s Study<'a>,
        (view, overlay): (&'s Viewpoint, &'s Overlay),
        travel: &'s [Configuration],
        frames: Vec<&'s Configuration>,
    ) -> Canvas<'s, 'a> {
        debug_assert!(
            frames
                .iter()
                .all(|pose| pose.points.iter().all(Option::is_some))
        );
        Canvas {
            study,
            view,
            overlay,
            pose: &view.pose,
            travel,
            frames,
            pixel: 1.0,
            layers: Vec::new(),
            labels: Vec::new(),
        }
    }

    pub fn is_animated(&self) -> bool {
        !self.frames.is_empty()
    }

    /// How far from its start a point or a slide is followed.
    pub fn farthest_run(&self) -> f64 {
        FARTHEST_RUN * self.study.design().size
    }

    /// Points along every shape so far.
    pub fn outlines(&self) -> impl Iterator<Item = Point> {
        self.layers.iter().flat_map(|layer| layer.outline(0.0))
    }

    /// From `origin`, so many pixels along the direction `angle` and so many to its left.
    pub fn offset(&self, origin: Point, angle: f64, [along, left]: Point) -> Point {
        in_frame(origin, angle, [along * self.pixel, left * self.pixel])
    }

    /// A symbol of a fixed size, whose corners are [`Canvas::offset`]s.
    pub fn polygon(&self, origin: Point, angle: f64, corners: &[Point]) -> Shape {
        let corner = |&corner: &Point| self.offset(origin, angle, corner);
        Shape::Polygon(corners.iter().map(corner).collect())
    }

    /// Something that is worked out from a pose's points, for each frame.
    pub fn in_frames(&self, place: impl Fn(&Configuration) -> Option<Point>) -> Vec<Point> {
        let places: Vec<Point> = self.frames.iter().filter_map(|pose| place(pose)).collect();
        debug_assert_eq!(places.len(), self.frames.len());
        places
    }

    /// An empty layer that follows a point and a direction through the frames. In a frame that
    /// lacks them, it is where it was drawn.
    pub fn moving_layer(
        &self,
        name: &str,
        follow: impl Fn(&Configuration) -> Option<(Point, f64)>,
    ) -> Layer {
        let mut layer = Layer::new(name);
        let Some((base, start_angle)) = follow(self.pose) else {
            return layer;
        };
        let mut frames = Vec::new();
        let mut turn = 0.0;
        for pose in &self.frames {
            let (at, angle) = follow(pose).unwrap_or((base, start_angle));
            // Whole turns add up, or the layer would spin back where its angle passes 180°.
            turn += signed(angle - start_angle - turn);
            frames.push(Frame { at, turn });
        }
        if frames
            .iter()
            .any(|frame| frame.at != base || frame.turn != 0.0)
        {
            layer.motion = Some(LayerMotion { base, frames });
        }
        layer
    }

    /// Adds a path that is worked out anew for each frame. In one that lacks it, it is as drawn.
    pub fn add_flexing(
        &self,
        layer: &mut Layer,
        path: impl Fn(&Configuration) -> Option<Vec<Point>>,
        style: Style,
    ) {
        let Some(drawn) = path(self.pose) else {
            return;
        };
        let in_frame = |pose: &&Configuration| path(pose).unwrap_or_else(|| drawn.clone());
        let frames: Vec<Vec<Point>> = self.frames.iter().map(in_frame).collect();
        if frames.iter().all(|frame| *frame == drawn) {
            layer.add(Shape::Path(drawn), style);
        } else {
            layer.add(Shape::Flexing { drawn, frames }, style);
        }
    }

    pub fn is_ground(&self, point: PointId) -> bool {
        self.study.model.points[point].ground.is_some()
    }

    /// Whether it runs along a slider's line.
    pub fn is_guided(&self, point: PointId) -> bool {
        let mut guides = self
            .study
            .model
            .sliders
            .iter()
            .filter_map(|slider| slider.guide);
        guides.any(|guide| guide.point == point)
    }

    /// Whether it is on one link only, with nothing pinned to it.
    pub fn is_tip(&self, point: PointId) -> bool {
        let is_anchored_here = |load: &Load| matches!(*load, Load::Along(Driven::Distance(p, q), _) if p == point || q == point);
        !self.is_ground(point)
            && self.study.model.points[point].links.len() == 1
            && !self.is_guided(point)
            && self.across_cylinders(point).next().is_none()
            && !self.study.model.loads.iter().any(is_anchored_here)
    }

    /// The far end of each cylinder that is pinned to this point.
    pub fn across_cylinders(&self, point: PointId) -> impl Iterator<Item = PointId> {
        let drives = self.study.model.drives.iter();
        drives.filter_map(move |drive| match drive.target? {
            Driven::Distance(from, to) if [from, to].contains(&point) => {
                Some(other_of([from, to], point))
            }
            _ => None,
        })
    }
}
