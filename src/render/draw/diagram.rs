//! The kinematic diagram: what goes into it, at what scale, and in what order.
//!
//! The mechanism is drawn to scale, but pins, arrows and text have a size in pixels. So what is to
//! scale is laid out first, and fixes the length of a pixel; the symbols follow.
//!
//! Order matters twice. A later layer covers an earlier one, and an earlier label gets the better
//! place.

use super::canvas::Canvas;
use super::labels::{self, Label};
use super::overlay::Overlay;
use super::scene::{BoundingBox, Scene};
use super::triangles::PlacedTriangle;
use crate::analysis::{Angles, Configuration, Study, Sweep, Viewpoint};
use crate::model::DriveId;
use crate::plane::Point;

/// What to show beside the mechanism.
#[derive(Clone, Copy)]
pub struct Diagram {
    /// Adds the compass circles and the other assemblies.
    pub construction: bool,
    pub animation: Animation,
    /// The one that paths are traced for, and that moves. `None` if the file has no drive.
    pub drive: Option<DriveId>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Animation {
    None,
    /// Round and round, or to and fro.
    Endless,
    /// Once from end to end in one second, for a script to steer.
    Steered,
}

/// How long an animation takes for one turn of a crank.
pub(super) const SECONDS_PER_TURN: f64 = 4.0;
/// Going there and back takes so many times as long as one way alone would.
const THERE_AND_BACK: f64 = 1.5;

/// The most width and height that the mechanism takes up, in pixels.
const ROOM: Point = [700.0, 480.0];
/// Where all points coincide, the drawing has no extent to fit. The design's size then gets so
/// many pixels.
const PIXELS_WITHOUT_EXTENT: f64 = 100.0;
/// More displaced poses would hide the mechanism.
const MOST_DISPLACED: usize = 4;

/// A step of 2°, at which a traced path looks smooth.
const STEPS_PER_TURN: usize = 180;
const LEAST_STEPS: usize = 24;
const MOST_STEPS: usize = 1440;
/// Each point in each frame takes room in the file, so a large mechanism gets fewer steps.
const MOST_POSITIONS: usize = 100_000;

impl Diagram {
    /// The start pose, with the paths for the first drive.
    pub fn still(study: &Study) -> Diagram {
        Diagram {
            construction: false,
            animation: Animation::None,
            drive: study.model.inputs().first_key(),
        }
    }

    /// In the start pose. `None` if there is nothing to draw.
    pub fn scene(self, study: &Study) -> Option<Scene> {
        self.scene_from(study, &study.at_start())
    }

    pub fn scene_from(self, study: &Study, view: &Viewpoint) -> Option<Scene> {
        let overlay =
            Overlay::usual(self.animation == Animation::None || self.sweep(study).is_none());
        Some(self.scene_with(study, view, &overlay)?.0)
    }

    /// Also gives the box round all that is to scale.
    pub fn scene_with(
        self,
        study: &Study,
        view: &Viewpoint,
        overlay: &Overlay,
    ) -> Option<(Scene, BoundingBox)> {
        let sweep = self
            .drive
            .and_then(|drive| study.sweep_through(view, drive));
        let turns = sweep
            .as_ref()
            .and_then(|sweep| turns(study, sweep))
            .unwrap_or(1.0);
        let travel = match &sweep {
            Some(sweep) => study.poses(sweep, step_count(study, turns)),
            None => Vec::new(),
        };
        let goes_back =
            self.animation == Animation::Endless && sweep.is_some_and(|sweep| !sweep.is_cycle);
        let mut canvas = Canvas::new(
            study,
            (view, overlay),
            &travel,
            self.frames(&travel, goes_back),
        );
        let extent = self.draw(&mut canvas)?;

        let (seconds, paths) = if self.animation == Animation::Steered {
            let path = |point| canvas.in_frames(|pose| pose.points[point]);
            (1.0, study.model.points.keys().map(path).collect())
        } else {
            let ways = if goes_back { THERE_AND_BACK } else { 1.0 };
            (SECONDS_PER_TURN * turns.max(1.0) * ways, Vec::new())
        };
        let Canvas {
            mut layers,
            labels,
            pixel,
            ..
        } = canvas;
        layers.extend(labels::place(labels, &layers, pixel));
        layers.retain(|layer| !layer.shapes.is_empty());
        let scene = Scene {
            layers,
            pixel,
            seconds,
            paths,
        };
        Some((scene, extent))
    }

    /// `None` if nothing can move.
    pub(super) fn sweep(self, study: &Study) -> Option<Sweep> {
        study.sweep(self.drive?)
    }

    /// The poses that the animation runs through. It skips those in which a point has no place.
    fn frames(self, travel: &[Configuration], goes_back: bool) -> Vec<&Configuration> {
        if self.animation == Animation::None {
            return Vec::new();
        }
        let is_whole = |pose: &&Configuration| pose.points.iter().all(Option::is_some);
        let mut frames: Vec<&Configuration> = travel.iter().filter(is_whole).collect();
        if goes_back {
            frames.extend(frames.clone().into_iter().rev().skip(1));
        }
        frames
    }

    /// Returns the box round all that is to scale. `None` if nothing has a place.
    fn draw(self, canvas: &mut Canvas) -> Option<BoundingBox> {
        let overlay = canvas.overlay;
        let displaced = if canvas.is_animated() || !canvas.view.moved.is_empty() {
            Vec::new()
        } else {
            canvas
                .study
                .displaced(MOST_DISPLACED, Angles::WithinOneTurn)
        };

        // These have no symbols of a fixed size, so they can come first and set the scale.
        let mut places = if overlay.outlines {
            canvas.shapes()
        } else {
            Vec::new()
        };
        canvas.traces();
        canvas.constructions(self.construction);
        places.extend(canvas.marker_traces());
        let rows = canvas.rows_of_targets();
        places.extend(rows.iter().map(|row| row.wanted));
        let mechanism = extent_of_mechanism(canvas, &displaced, places);
        let triangles = canvas.lay_out_triangles(mechanism);
        let extent = whole_extent(canvas, mechanism, &triangles)?;
        canvas.pixel = overlay
            .pixel
            .unwrap_or_else(|| pixel_to_fit(canvas, extent));

        canvas.point_labels();
        for pose in &displaced {
            canvas.displaced(pose);
        }
        canvas.targets(&rows);
        let below_mechanism = canvas.layers.len();
        canvas.mechanism();
        self.draw_overlay(canvas, below_mechanism);
        if overlay.outlines {
            canvas.clearances();
        }
        for triangle in &triangles {
            canvas.triangle(triangle);
        }
        Some(extent)
    }

    /// What holds only in the pose that is drawn. The mechanism's layers start at `below_mechanism`.
    fn draw_overlay(self, canvas: &mut Canvas, below_mechanism: usize) {
        let (overlay, lasting) = (canvas.overlay, std::mem::take(&mut canvas.labels));
        // These labels give way to the links', but their lines lie under the links.
        let mechanism = canvas.layers.split_off(below_mechanism);
        if overlay.dimensions {
            canvas.annotations();
        }
        if overlay.other_assembly {
            canvas.other_assemblies();
        }
        canvas.layers.extend(mechanism);
        if overlay.reactions {
            canvas.reactions();
        }
        if overlay.velocities {
            canvas.velocities(self.drive);
        }
        let later = std::mem::take(&mut canvas.labels);
        // An arrow says nothing without its size, so those of the loads choose their places first.
        if overlay.loads {
            canvas.loads();
        }
        let [first, later] = [std::mem::take(&mut canvas.labels), later]
            .map(|it| it.into_iter().map(Label::of_pose));
        canvas.labels.extend(first.chain(lasting).chain(later));
    }
}

/// How many turns the sweep covers. `None` if its drive is no angle.
pub(super) fn turns(study: &Study, sweep: &Sweep) -> Option<f64> {
    let [from, to] = sweep.ends;
    let is_angle = study.model.drives[sweep.drive].dimension.angle_power() == 1;
    is_angle.then(|| (to - from).abs() / 360.0)
}

fn step_count(study: &Study, turns: f64) -> usize {
    let wanted = STEPS_PER_TURN * turns.ceil() as usize;
    let affordable = MOST_POSITIONS / (1 + study.model.points.len());
    wanted.min(affordable).clamp(LEAST_STEPS, MOST_STEPS)
}

/// Around the points and the masses in every pose that is shown, some further places, and all that is drawn
/// so far.
fn extent_of_mechanism(
    canvas: &Canvas,
    displaced: &[Configuration],
    places: Vec<Point>,
) -> Option<BoundingBox> {
    let still = [canvas.pose].into_iter().chain(displaced);
    let poses = still.chain(canvas.frames.iter().copied());
    let points = poses.flat_map(|pose| {
        let points = pose.points.iter().flatten().copied();
        points.chain(canvas.centres_of_mass(pose))
    });
    BoundingBox::around(points.chain(places).chain(canvas.outlines()))
}

fn whole_extent(
    canvas: &Canvas,
    mechanism: Option<BoundingBox>,
    triangles: &[PlacedTriangle],
) -> Option<BoundingBox> {
    let corners = mechanism.into_iter().flat_map(BoundingBox::corners);
    let corners = corners.chain(triangles.iter().flat_map(PlacedTriangle::corners));
    BoundingBox::around(corners.chain(canvas.outlines()))
}

/// The length of a pixel at which everything fits the [`ROOM`].
fn pixel_to_fit(canvas: &Canvas, extent: BoundingBox) -> f64 {
    let [width, height] = extent.size();
    if width + height > 0.0 {
        (width / ROOM[0]).max(height / ROOM[1])
    } else {
        canvas.study.design().size / PIXELS_WITHOUT_EXTENT
    }
}
