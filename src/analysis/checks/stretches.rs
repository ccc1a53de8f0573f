//! The motion that a search runs over: a drive's travel, or a stretch that the call states.
//!
//! With the other drives at their start, that lies on the drive's own track. Where an `at` holds
//! them elsewhere, the mechanism first goes there, and a new track starts from that pose.

use std::rc::Rc;

use super::explored::SideTrip;
use super::queries::Question;
use crate::model::{DriveId, DriveValues, ExprId, StretchId};
use crate::motion::{Path, Track};
use crate::numeric::Interval;

/// A part of a track that is proved free.
pub(super) struct Course<'c> {
    track: CourseTrack<'c>,
    pub drive: DriveId,
    /// In the order in which they are stated.
    pub ends: [f64; 2],
}

enum CourseTrack<'c> {
    Own(&'c Track),
    Held(Rc<Track>),
}

impl<'c> Course<'c> {
    pub fn on_axis(track: &'c Track, drive: DriveId, ends: [f64; 2]) -> Course<'c> {
        let track = CourseTrack::Own(track);
        Course { track, drive, ends }
    }

    pub fn track(&self) -> &Track {
        match &self.track {
            CourseTrack::Own(track) => track,
            CourseTrack::Held(track) => track,
        }
    }

    pub fn range(&self) -> Interval {
        Interval::between(self.ends[0], self.ends[1])
    }
}

impl<'q> Question<'q> {
    /// The stretch, for reading the formula `of`. `None` if it cannot be reached.
    pub(super) fn course_of(&mut self, id: StretchId, of: ExprId) -> Option<Course<'q>> {
        let (solved, stretch) = (self.solved, &self.solved.model.stretches[id]);
        let (drive, start) = (stretch.drive, &solved.motion.start);
        let [from, to] = stretch.ends.map(|end| self.target(drive, end));
        let (ends, held) = ([from?, to?], self.goal(&stretch.held)?);
        let is_held = |other: DriveId| other != drive && held[other] != start[other];
        let track = match held.keys().any(is_held) {
            true => CourseTrack::Held(Rc::new(self.track_through(&held, drive, of)?)),
            false => CourseTrack::Own(solved.motion.axis(drive)?),
        };
        let mut course = Course { track, drive, ends };

        let (way, reach) = (self.way(course.track()), course.track().reach());
        let [from, to] = ends.map(|end| way.reach(end, self.explored, self.findings));
        let origin = course.track().path.start;
        let passed = course
            .range()
            .hull(Interval::new(origin, origin))
            .within(reach);
        match &course.track {
            CourseTrack::Own(_) => self.explored.stretches.push((drive, passed)),
            CourseTrack::Held(track) => self.explored.side_trips.push(SideTrip {
                track: Rc::clone(track),
                range: passed,
                asked_by: self.span,
            }),
        }
        course.ends = [from?, to?];
        Some(course)
    }

    /// The motion of one drive from another pose than the start.
    fn track_through(&mut self, pose: &DriveValues, drive: DriveId, of: ExprId) -> Option<Track> {
        let (solved, machine) = (self.solved, self.solved.machine());
        // Directions go on from the turn that they have come to on the way.
        let mut directions = solved.plan.followed_directions();
        directions.extend(solved.plan.directions_behind(&[solved.node(of)]));
        let assembly = self.in_pose(pose, |_, track, u| {
            let mut assembly = track.assembly_at(machine, u);
            assembly.turns = track.turns_at(machine, directions, u);
            Some(assembly)
        })?;
        let path = Path::along(solved.model, solved.design.size, pose, drive);
        Some(Track::explore(machine, path, pose[drive], &assembly, None))
    }
}
