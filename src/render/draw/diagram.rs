//! The kinematic diagram: what goes into it, at what scale, and in what order.

use super::labels::{self, Label};
use super::scene::{BoundingBox, Layer, Scene, Shape, Style};
use crate::analysis::{Angles, Pose, Study};
use crate::model::{DriveId, Measure, PointId, Term};
use crate::render::plane::{Point, distance, is_placed};

#[derive(Clone, Copy)]
pub struct Diagram {
    /// Adds the compass circles and the other assemblies.
    pub construction: bool,
    pub animation: Animation,
    /// The one that paths are traced for, and that moves.
    pub drive: DriveId,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Animation {
    #[default]
    None,
    /// Round and round, or to and fro.
    Endless,
    /// Once from end to end in one second, for a script to steer.
    Steered,
}

/// The drawing under way.
pub(super) struct Canvas<'s, 'a> {
    pub study: &'s Study<'a>,
    pub pose: &'s Pose,
    /// The travel, evenly spaced.
    pub travel: &'s [Pose],
    /// Empty without an animation.
    pub frames: Vec<&'s Pose>,
    pub pixel: f64,
    pub layers: Vec<Layer>,
    pub labels: Vec<Label>,
}

/// The most that the mechanism takes up, in pixels.
const ROOM: Point = [700.0, 480.0];
const MOST_DISPLACED: usize = 4;

impl Default for Diagram {
    fn default() -> Diagram {
        Diagram {
            construction: false,
            animation: Animation::default(),
            drive: DriveId::FIRST,
        }
    }
}

impl Diagram {
    /// `None` if there is nothing to draw.
    pub fn scene(self, study: &Study) -> Option<Scene> {
        let sweep = study.sweep(self.drive);
        let turns = sweep
            .as_ref()
            .filter(|_| study.model.drives[self.drive].dimension.angle_power() == 1)
            .map_or(1.0, |sweep| (sweep.ends[1] - sweep.ends[0]).abs() / 360.0);
        let steps = (180 * turns.ceil() as usize)
            .min(100_000 / (1 + study.model.points.len()))
            .clamp(24, 1440);
        let travel = sweep
            .as_ref()
            .map_or(Vec::new(), |sweep| study.poses(sweep, steps));
        let is_finite = |pose: &Pose| pose.points.iter().all(|&point| is_placed(point));
        let mut frames: Vec<&Pose> = travel
            .iter()
            .filter(|pose| self.animation != Animation::None && is_finite(pose))
            .collect();
        let goes_back =
            self.animation == Animation::Endless && sweep.is_some_and(|sweep| !sweep.is_cycle);
        if goes_back {
            frames.extend(frames.clone().into_iter().rev().skip(1));
        }
        let displaced = if frames.is_empty() {
            study.displaced(MOST_DISPLACED, Angles::WithinOneTurn)
        } else {
            Vec::new()
        };
        let mut canvas = Canvas {
            study,
            pose: &study.start,
            travel: &travel,
            frames,
            pixel: 1.0,
            layers: Vec::new(),
            labels: Vec::new(),
        };

        // These have no symbols of a fixed size, so they can come first and set the scale.
        canvas.traces();
        canvas.constructions(self.construction);
        let shown = [&study.start]
            .into_iter()
            .chain(&displaced)
            .chain(canvas.frames.iter().copied())
            .flat_map(|pose| pose.points.iter().copied());
        let mechanism = BoundingBox::around(shown.chain(canvas.outlines()));
        let triangles = canvas.lay_out_triangles(mechanism);
        let corners = mechanism
            .into_iter()
            .flat_map(|bounds| [bounds.low, bounds.high])
            .chain(triangles.iter().flat_map(|triangle| triangle.1));
        let [width, height] = BoundingBox::around(corners.chain(canvas.outlines()))?.size();
        canvas.pixel = (width / ROOM[0])
            .max(height / ROOM[1])
            .max(if width + height > 0.0 {
                0.0
            } else {
                study.design().size / 100.0
            });

        canvas.point_labels();
        displaced.iter().for_each(|pose| canvas.displaced(pose));
        let below = canvas.layers.len();
        canvas.mechanism();
        if canvas.frames.is_empty() {
            // Their labels give way to the links', but their lines lie under the links.
            let parts = canvas.layers.split_off(below);
            canvas.annotations();
            canvas.layers.extend(parts);
            canvas.loads();
        }
        triangles
            .into_iter()
            .for_each(|(id, corners)| canvas.triangle(id, corners));
        let Canvas {
            mut layers,
            labels,
            pixel,
            frames,
            ..
        } = canvas;
        let steered = study
            .model
            .points
            .keys()
            .filter(|_| self.animation == Animation::Steered);
        let paths = steered
            .map(|point| frames.iter().map(|pose| pose.points[point]).collect())
            .collect();
        layers.extend(labels::place(labels, &layers, pixel));
        layers.retain(|layer| !layer.shapes.is_empty());
        let seconds = if self.animation == Animation::Steered {
            1.0
        } else {
            4.0 * turns.max(1.0) * if goes_back { 1.5 } else { 1.0 }
        };
        Some(Scene {
            layers,
            pixel,
            seconds,
            paths,
        })
    }
}

impl Canvas<'_, '_> {
    fn outlines(&self) -> impl Iterator<Item = Point> {
        self.layers
            .iter()
            .flat_map(|layer| &layer.shapes)
            .flat_map(|(shape, _)| shape.outline(0.0))
    }

    /// Whether a point's path is what the mechanism is for: it is a free tip, or a query reads its coordinates.
    pub fn is_tracer(&self, point: PointId) -> bool {
        let model = self.study.model;
        let is_read = || {
            model
                .exprs
                .iter()
                .any(|expr| matches!(expr.term, Term::Measure(Measure::X(read) | Measure::Y(read)) if read == point))
        };
        model.points[point].ground.is_none()
            && !self.is_guided(point)
            && (self.is_tip(point) || is_read())
    }

    /// On one link only, with nothing pinned to it.
    pub fn is_tip(&self, point: PointId) -> bool {
        let model = self.study.model;
        let is_pushed = model.drives.iter().any(|drive| matches!(drive.target, Some(crate::model::Driven::Distance(from, to)) if [from, to].contains(&point)));
        model.points[point].ground.is_none()
            && model.points[point].links.len() == 1
            && !self.is_guided(point)
            && !is_pushed
    }

    fn is_guided(&self, point: PointId) -> bool {
        self.study
            .model
            .sliders
            .iter()
            .any(|slider| slider.guide.is_some_and(|guide| guide.point == point))
    }

    fn traces(&mut self) {
        const MOST_FAINT: usize = 12;
        const MOST_TRACED: usize = 200;
        let (mut layer, count, size) = (
            Layer::new("traced-paths"),
            self.study.model.points.len(),
            self.study.design().size,
        );
        for point in self
            .pose
            .points
            .keys()
            .take(MOST_TRACED)
            .filter(|&point| self.study.model.points[point].ground.is_none())
        {
            let style = if self.is_tracer(point) {
                Style::Trace
            } else {
                Style::FaintTrace
            };
            // A point that runs off to infinity is followed only so far.
            let is_near = |at: &Point| distance(*at, self.pose.points[point]) < 8.0 * size;
            let path: Vec<Point> = self
                .travel
                .iter()
                .map(|pose| pose.points[point])
                .filter(is_near)
                .collect();
            if path.len() > 1 && (style == Style::Trace || count <= MOST_FAINT) {
                layer.add(Shape::Path(path), style);
            }
        }
        self.layers.push(layer);
    }
}
