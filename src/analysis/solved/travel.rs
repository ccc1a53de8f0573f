//! The stated travel, held against the proved motion.

use super::{Solved, Travel};
use crate::model::{DriveId, DriveValues, Extreme};
use crate::motion::{End, Path, Peak, SearchError, Track, TrackReader};
use crate::numeric::{Interval, Node};

impl Solved<'_> {
    /// The travel from its first end to its last, if all of it is proved free. Without a stated
    /// one that is the whole motion: one cycle, or from limit to limit.
    pub fn free_travel(&self, drive: DriveId) -> Option<[f64; 2]> {
        let track = self.motion.axis(drive)?;
        match self.drives.travels[drive] {
            Travel::Stated([from, to]) => Some([track.admit(from).ok()?, track.admit(to).ok()?]),
            Travel::Broken(_) => None,
            Travel::Unstated => {
                let whole = track.whole_motion();
                let is_decided = track.ends.iter().all(|end| end.is_natural());
                (is_decided && self.is_whole()).then_some([whole.low, whole.high])
            }
        }
    }

    /// The part of the travel that the mechanism reaches.
    pub fn travelled(&self, drive: DriveId) -> Option<Interval> {
        let track = self.motion.axis(drive)?;
        let (reach, start) = (track.reach(), track.path.start);
        Some(match self.drives.travels[drive] {
            Travel::Stated([from, to]) => {
                Interval::new(from.min(to).max(reach.low), from.max(to).min(reach.high))
            }
            Travel::Unstated if self.model.inputs().len() == 1 => track.whole_motion(),
            // Of several drives, one without a travel is held at its start.
            Travel::Unstated | Travel::Broken(_) => Interval::new(start, start),
        })
    }

    /// Whether the drive is a slider that nothing stops, and that has no stated travel either.
    pub fn is_endless(&self, drive: DriveId) -> bool {
        let is_open = |end: &End| matches!(end, End::Open(at) if at.is_finite());
        let track = self.motion.axis(drive);
        self.drives.travels[drive] == Travel::Unstated
            && track.is_some_and(|track| track.ends.iter().any(is_open))
    }

    /// The motion on the straight line from the start, at 0, to these drive values, at 1.
    pub fn line_to(&self, goal: &DriveValues) -> Track {
        let path = Path::between(self.model, self.design.size, &self.motion.start, goal);
        self.motion.track(self.machine(), self.model, path, 1.0)
    }

    /// Calls `read` with the track that leads to these drive values, and their place on it: one
    /// drive's own track if only that one moves, and else a line. `None` if that drive has no start.
    pub fn on_way_to<T>(
        &self,
        goal: &DriveValues,
        read: impl FnOnce(&Track, f64) -> T,
    ) -> Option<T> {
        let mut moved = goal
            .keys()
            .filter(|&drive| goal[drive] != self.motion.start[drive]);
        match (moved.next(), moved.next()) {
            (Some(drive), None) => Some(read(self.motion.axis(drive)?, goal[drive])),
            _ => Some(read(&self.line_to(goal), 1.0)),
        }
    }

    /// Searches for a node's extreme over one drive's travel. `None` if that is not free.
    pub fn extreme(
        &self,
        node: Node,
        which: Extreme,
        drive: DriveId,
        scale: f64,
    ) -> Option<Result<Peak, SearchError>> {
        let (track, travel) = (self.motion.axis(drive)?, self.free_travel(drive)?);
        Some(self.reader(track, &[node]).extreme(which, travel, scale))
    }

    /// What reads these nodes along a track.
    pub fn reader<'s>(&'s self, track: &'s Track, nodes: &[Node]) -> TrackReader<'s> {
        TrackReader::new(self.machine(), track, nodes)
    }
}
