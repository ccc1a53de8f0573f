//! The motion of a design, as programs ask it for poses.

use std::fmt;

use super::findings::At;
use super::solved::{Reading, Solved, farthest_value};
use super::{Design, Error, Study};
use crate::ids::TiVec;
use crate::model::{Dimension, DriveValues, ExprId, LinkId, MarkerId, Model, PointId, SliderId};
use crate::motion::{End, Track};
use crate::numeric::Node;
use crate::syntax::normalized;
use crate::text::quoted;

/// The proved motion of a design's nominal parts. Making one costs an evaluation; a pose then takes
/// microseconds.
pub struct Motion<'m> {
    study: Study<'m>,
}

/// The mechanism with its drives at given values. All numbers are in the file's units.
#[derive(Clone)]
pub struct Pose<'m> {
    model: &'m Model,
    points: TiVec<PointId, Option<[f64; 2]>>,
    markers: TiVec<MarkerId, Option<[f64; 2]>>,
    angles: TiVec<LinkId, Option<f64>>,
    slides: TiVec<SliderId, Option<f64>>,
    queries: Vec<Option<f64>>,
}

impl<'m> Design<'m> {
    /// Proves how far each drive can move, and keeps that to give poses from.
    ///
    /// Whether the design is sound is for [`Design::evaluate`] to say. A pose is given also where
    /// that warns of an ambiguous branch or a change point.
    pub fn motion(&self) -> Motion<'m> {
        let study = self.clone().without_advice().study();
        Motion { study }
    }
}

impl<'m> Motion<'m> {
    /// The pose that the mechanism gets to when these drives move from their start, as `at` has it
    /// in a file. Several move together in a straight line, and any others stay.
    ///
    /// The values may lie outside the stated travel. A pose that could be had only by taking the
    /// mechanism apart is [`Error::Blocked`].
    pub fn pose(&self, drives: &[(&str, f64)]) -> Result<Pose<'m>, Error> {
        let (goal, solved) = (self.goal(drives)?, self.study.solved());
        if !self.study.is_complete() || !solved.motion.has_start() {
            return Err(Error::NotAssembled);
        }
        if goal == solved.motion.start {
            return Ok(Pose::new(solved, &self.study.checked.start));
        }
        let reading = solved.on_way_to(&goal, |track, u| self.read(track, u));
        Ok(Pose::new(solved, &reading.ok_or(Error::NotAssembled)??))
    }

    /// All drives' values, in internal units.
    fn goal(&self, drives: &[(&str, f64)]) -> Result<DriveValues, Error> {
        let (solved, model) = (self.study.solved(), self.study.model);
        let mut goal = solved.motion.start.clone();
        for &(name, value) in drives {
            let id = model
                .inputs()
                .position(|drive| drive.name == normalized(name));
            let id = id.ok_or_else(|| Error::UnknownDrive(name.to_owned()))?;
            let drive = &model.drives[id];
            goal[id] = value * model.units.shown(drive.dimension).size;
            if goal[id].is_nan() || goal[id].abs() > farthest_value(drive, solved.design.size) {
                let cause = format!("{} cannot go to {value}", quoted(name));
                return Err(Error::InvalidValue(cause));
            }
        }
        Ok(goal)
    }

    fn read(&self, track: &Track, goal: f64) -> Result<Reading, Error> {
        let u = track.admit(goal).map_err(|end| {
            let at = self.study.words.numbers(&At::on(track, end.at()));
            match end {
                End::Limit(_) | End::Broken(_) | End::Open(_) => Error::Blocked(at),
                End::Undecided(_) | End::Unrepeated(_) => Error::Undecided(at),
            }
        })?;
        let plan = self.study.plan;
        let queries: Vec<ExprId> = self
            .study
            .queries_of_pose()
            .map(|query| query.value)
            .collect();
        let places = plan.points.iter().chain(&plan.markers);
        let mut parts: Vec<Node> = places.flat_map(|at| [at.x, at.y]).collect();
        parts.extend(plan.link_angles.iter().chain(&plan.slides));
        Ok(Reading::on(self.study.solved(), track, u, &queries, &parts))
    }
}

impl<'m> Pose<'m> {
    /// Where the point or the marker with this name lies, as `[x, y]`.
    pub fn position(&self, point: &str) -> Option<[f64; 2]> {
        let name = normalized(point);
        match self.model.points.position(|each| each.name == name) {
            Some(point) => self.points[point],
            None => self.markers[self.model.markers.position(|each| each.name == name)?],
        }
    }

    /// The link's `angle`, with the whole turns that it has made since the start.
    pub fn angle(&self, link: &str) -> Option<f64> {
        self.angles[self
            .model
            .links
            .position(|each| each.name == normalized(link))?]
    }

    /// The slider's `slide`.
    pub fn slide(&self, slider: &str) -> Option<f64> {
        self.slides[self
            .model
            .sliders
            .position(|each| each.name == normalized(slider))?]
    }

    /// The value of the query with this name, in its own unit. `None` if it has none in this pose.
    pub fn value(&self, query: &str) -> Option<f64> {
        let mut queries = self.model.queries.iter();
        self.queries[queries.position(|each| each.name == normalized(query))?]
    }

    fn new(solved: &Solved<'m>, reading: &Reading) -> Pose<'m> {
        let (model, plan) = (solved.model, solved.plan);
        let in_unit = |dimension: Dimension| {
            let unit = model.units.shown(dimension).size;
            move |&node: &Node| Some(reading.value(solved, node)? / unit)
        };
        Pose {
            model,
            points: model
                .points
                .keys()
                .map(|point| reading.position(solved, point))
                .collect(),
            markers: model
                .markers
                .keys()
                .map(|marker| reading.marker(solved, marker))
                .collect(),
            angles: plan
                .link_angles
                .iter()
                .map(in_unit(Dimension::ANGLE))
                .collect(),
            slides: plan.slides.iter().map(in_unit(Dimension::LENGTH)).collect(),
            queries: model
                .queries
                .iter()
                .map(|query| reading.result(solved, query))
                .collect(),
        }
    }
}

impl fmt::Debug for Motion<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Motion").finish_non_exhaustive()
    }
}

impl fmt::Debug for Pose<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let names = self.model.points.iter().map(|point| &point.name);
        formatter
            .debug_map()
            .entries(names.zip(&self.points))
            .finish()
    }
}
