//! Holds the stated travel and each queried pose against the proved motion.

use rustc_hash::FxHashMap;

use super::evaluation::Evaluation;
use crate::model::{DriveId, ExprId, Extreme};
use crate::motion::{End, Peak, Track, Trouble};
use crate::numeric::{Interval, Node};
use crate::text::Span;

/// What the queries have come across so far.
#[derive(Default)]
pub(super) struct Findings {
    /// The ways to queried poses: along one drive, or on a line of their own.
    pub ways: Vec<(DriveId, Interval)>,
    pub lines: Vec<(Track, Span)>,
    /// Each obstacle that has a diagnostic, with that diagnostic's index.
    pub obstacles: Vec<(Vec<f64>, usize)>,
    pub peaks: FxHashMap<(Node, Extreme, DriveId), Result<Peak, Trouble>>,
    pub is_box_unproved: bool,
    /// Worked out before a conflict took the pose away.
    pub mobility: Option<usize>,
    /// The pose that each `at`, `min` and `max` stands for.
    pub poses: FxHashMap<ExprId, Vec<(DriveId, f64)>>,
}

impl Evaluation<'_> {
    pub fn check_travel(&self) {
        if self.is_unsound {
            return;
        }
        for (id, drive) in self.model.drives.iter_enumerated() {
            let Some(track) = self.motion.axis(id) else {
                continue;
            };
            match self.drives.travels[id] {
                Some(ends) => {
                    for end in ends.into_iter().filter(|end| end.is_finite()) {
                        self.reach(track, end, drive.statement);
                    }
                }
                // With several drives, one without a travel is held at its start.
                None if self.model.drives.len() > 1 => {}
                None => {
                    for end in track
                        .ends
                        .into_iter()
                        .filter(|end| matches!(end, End::Undecided(_)))
                    {
                        self.report_obstacle(track, end, end.at(), drive.statement);
                    }
                }
            }
        }
        self.check_box();
    }

    /// `goal`, if the motion gets there; otherwise reports what is in the way.
    pub fn reach(&self, track: &Track, goal: f64, span: Span) -> Option<f64> {
        track
            .admit(goal)
            .inspect_err(|&end| self.report_obstacle(track, end, goal, span))
            .ok()
    }

    /// From its first end to its last, if all of it is proved free. What stops it has been reported.
    pub fn free_travel(&self, drive: DriveId) -> Option<[f64; 2]> {
        let track = self.motion.axis(drive)?;
        match self.drives.travels[drive] {
            Some([from, to]) if from.is_finite() && to.is_finite() => {
                Some([track.admit(from).ok()?, track.admit(to).ok()?])
            }
            Some(_) => None,
            None => {
                let whole = track.whole_motion();
                let is_decided = track
                    .ends
                    .iter()
                    .all(|end| !matches!(end, End::Undecided(_)));
                (is_decided && self.is_whole()).then_some([whole.low, whole.high])
            }
        }
    }

    /// The part of the travel that the mechanism reaches.
    pub fn travelled(&self, drive: DriveId) -> Option<Interval> {
        let track = self.motion.axis(drive)?;
        let (reach, home) = (track.reach(), track.path.home);
        Some(match self.drives.travels[drive] {
            Some([from, to]) if from.is_finite() && to.is_finite() => {
                Interval::new(from.min(to).max(reach.low), from.max(to).min(reach.high))
            }
            None if self.model.drives.len() == 1 => track.whole_motion(),
            _ => Interval::new(home, home),
        })
    }

    /// Whether every part is solved. If not, the missing ones might stop the motion sooner than the track says.
    pub fn is_whole(&self) -> bool {
        !self.is_unsound
            && self
                .motion
                .assembled
                .assembly
                .signs
                .iter()
                .all(|sign| !sign.is_nan())
    }
}
