//! Answers the functions that search the motion: extremes, means and roots.

use super::queries::Question;
use super::stretches::Course;
use super::{blame, boxes};
use crate::analysis::findings::{At, Nearest, ValueFinding};
use crate::analysis::solved::Travel;
use crate::model::{DriveId, ExprId, Extreme, StretchId, Term};
use crate::motion::{Peak, SearchError, Track};
use crate::numeric::Interval;

impl<'q> Question<'q> {
    /// The extreme's value, or that of the drive `asked` where it occurs.
    pub(super) fn extreme(
        &mut self,
        of: ExprId,
        which: Extreme,
        asked: Option<DriveId>,
    ) -> Option<f64> {
        let solved = self.solved;
        let (pose, value) = match solved.plan.drives_behind(&[solved.node(of)])[..] {
            [] if solved.model.inputs().is_empty() => return self.value_at(of, &[]),
            [] => self.extreme_along(of, which, asked.unwrap_or(DriveId::FIRST))?,
            [only] => self.extreme_along(of, which, only)?,
            ref several => self.extreme_over_box(of, which, several)?,
        };
        let there = pose
            .0
            .iter()
            .find(|(drive, _)| Some(*drive) == asked)
            .copied();
        self.explored.poses.insert(self.call, pose);
        match (asked, there) {
            (None, _) => Some(value),
            (Some(_), Some((_, at))) => Some(at),
            // The formula does not depend on that drive, so its first value will do.
            (Some(other), None) => Some(solved.free_travel(other)?[0]),
        }
    }

    fn extreme_along(&mut self, of: ExprId, which: Extreme, drive: DriveId) -> Option<(At, f64)> {
        if self.explored.is_box_unproved {
            return None;
        }
        let track = self.bounded_track(drive, of)?;
        match self.search(of, which, drive)? {
            Ok(peak) => Some((At::one(drive, peak.at), peak.value)),
            Err(error) => self.report_search_error(track, error, of),
        }
    }

    fn extreme_over_box(
        &mut self,
        of: ExprId,
        which: Extreme,
        drives: &[DriveId],
    ) -> Option<(At, f64)> {
        for &drive in drives {
            self.bounded_track(drive, of)?;
        }
        let (pose, value) = boxes::extreme(
            self.solved,
            (of, which),
            drives,
            self.span,
            self.explored,
            self.findings,
        )?;
        Some((At::within(&pose, drives), value))
    }

    fn search(
        &mut self,
        of: ExprId,
        which: Extreme,
        drive: DriveId,
    ) -> Option<Result<Peak, SearchError>> {
        let solved = self.solved;
        let scale = self.scale_of(of);
        self.explored
            .keep_extreme(solved, solved.node(of), which, drive, scale)
    }

    /// The drive's track, unless a formula that moves is asked over a travel that has no end.
    pub(super) fn bounded_track(&mut self, drive: DriveId, of: ExprId) -> Option<&'q Track> {
        let solved = self.solved;
        let track = solved.motion.axis(drive)?;
        let is_unstated = solved.drives.travels[drive] == Travel::Unstated;
        if !is_unstated || !solved.plan.graph.moves(solved.node(of)) || !solved.is_whole() {
            return Some(track);
        }
        self.way(track)
            .require_decided_ends(self.explored, self.findings);
        if solved.is_endless(drive) {
            return self.fail(ValueFinding::EndlessTravel(drive));
        }
        Some(track)
    }

    /// The root that is nearest to the start. `equation` is the difference of its two sides.
    pub(super) fn root(&mut self, drive: DriveId, equation: ExprId) -> Option<f64> {
        let solved = self.solved;
        let (track, travel) = (solved.motion.axis(drive)?, solved.drives.travels[drive]);
        let free = solved
            .free_travel(drive)
            .map(|[from, to]| Interval::between(from, to));
        let range = match (free, travel) {
            (Some(free), _) => free,
            (None, Travel::Unstated) => return None,
            (None, _) => solved.travelled(drive)?,
        };
        let (start, scale) = (track.path.start, self.scale_of(equation));
        match solved
            .reader(track, &[solved.node(equation)])
            .nearest_root(range, start, scale)
        {
            Ok(Some(root)) => {
                self.explored
                    .stretches
                    .push((drive, Interval::between(start, root)));
                // In a blocked travel a root counts only if no nearer one could lie past the limit.
                let mut limits = travel.known_ends().filter_map(|end| track.admit(end).err());
                let is_nearest =
                    limits.all(|limit| (root - start).abs() <= (limit.at() - start).abs());
                is_nearest.then_some(root)
            }
            // Of a blocked travel that proves nothing.
            Ok(None) => {
                let course = Course::on_axis(track, drive, solved.free_travel(drive)?);
                self.report_no_root(&course, equation)
            }
            Err(error) => self.report_search_error(track, error, equation),
        }
    }

    /// A difference with no root keeps its sign, so it is nearest to zero at one of its extremes.
    fn nearest_miss(&self, course: &Course, equation: ExprId) -> Option<Nearest> {
        let solved = self.solved;
        let extremes = Extreme::BOTH.map(|which| self.search_on(course, equation, which).ok());
        let nearest = extremes
            .into_iter()
            .flatten()
            .min_by(|a, b| a.value.abs().total_cmp(&b.value.abs()))?;
        let Term::Binary(_, left, right) = solved.model.exprs[equation].term else {
            return None;
        };
        let sides = solved
            .reader(course.track(), &[solved.node(left), solved.node(right)])
            .values(nearest.at);
        Some(Nearest {
            at: nearest.at,
            sides: [sides[0], sides[1]],
            difference: nearest.value,
        })
    }

    /// As [`Question::extreme`], over a stretch.
    pub(super) fn extreme_within(
        &mut self,
        of: ExprId,
        which: Extreme,
        stretch: StretchId,
    ) -> Option<Peak> {
        let course = self.course_of(stretch, of)?;
        let peak = match self.search_on(&course, of, which) {
            Ok(peak) => peak,
            Err(error) => return self.report_search_error(course.track(), error, of),
        };
        let pose = At::one(course.drive, peak.at);
        self.explored.poses.insert(self.call, pose);
        Some(peak)
    }

    /// Over the stretch, or else over the travel of the one drive that moves the formula.
    pub(super) fn mean(&mut self, of: ExprId, stretch: Option<StretchId>) -> Option<f64> {
        let (solved, node) = (self.solved, self.solved.node(of));
        let course = match (stretch, &solved.plan.drives_behind(&[node])[..]) {
            (Some(stretch), _) => self.course_of(stretch, of)?,
            (None, []) => return self.value_at_start(of),
            (None, [_]) if self.explored.is_box_unproved => return None,
            (None, &[drive]) => {
                let track = self.bounded_track(drive, of)?;
                Course::on_axis(track, drive, solved.free_travel(drive)?)
            }
            (None, &[first, ..]) => return self.fail(ValueFinding::MeanOfSeveral(first)),
        };
        let mut reader = solved.reader(course.track(), &[node]);
        match reader.mean(course.range(), self.scale_of(of)) {
            Ok(mean) => Some(mean),
            Err(error) => self.report_search_error(course.track(), error, of),
        }
    }

    /// The root that is nearest to the stretch's first end.
    pub(super) fn root_within(&mut self, equation: ExprId, stretch: StretchId) -> Option<f64> {
        let course = self.course_of(stretch, equation)?;
        let mut reader = self
            .solved
            .reader(course.track(), &[self.solved.node(equation)]);
        match reader.first_root(course.ends, self.scale_of(equation)) {
            Ok(Some(root)) => Some(root),
            Ok(None) => self.report_no_root(&course, equation),
            Err(error) => self.report_search_error(course.track(), error, equation),
        }
    }

    fn report_no_root(&mut self, course: &Course, equation: ExprId) -> Option<f64> {
        self.fail(ValueFinding::NoRoot {
            drive: course.drive,
            equation,
            range: course.range(),
            nearest: self.nearest_miss(course, equation),
        })
    }

    fn search_on(&self, course: &Course, of: ExprId, which: Extreme) -> Result<Peak, SearchError> {
        let mut reader = self.solved.reader(course.track(), &[self.solved.node(of)]);
        reader.extreme(which, course.ends, self.scale_of(of))
    }

    fn scale_of(&self, of: ExprId) -> f64 {
        self.solved.scale(self.solved.model.exprs[of].dimension)
    }

    pub(super) fn report_search_error<T>(
        &mut self,
        track: &Track,
        error: SearchError,
        of: ExprId,
    ) -> Option<T> {
        let finding = blame::for_search(self.solved, track, error, of, self.findings)?;
        self.fail(finding)
    }
}
