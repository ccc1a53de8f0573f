//! The record of where the checks have taken the mechanism.

use rustc_hash::FxHashMap;

use crate::analysis::findings::At;
use crate::analysis::solved::Solved;
use crate::model::{DriveId, ExprId, Extreme};
use crate::motion::{Peak, SearchError, Track};
use crate::numeric::{Interval, Node};
use crate::text::Span;

/// What the travels and the queries have come across. Later checks read it: a change point counts
/// if it lies on the way to any pose that the file asks for.
#[derive(Default)]
pub struct Explored {
    /// The ways to queried poses that run along one drive.
    pub stretches: Vec<(DriveId, Interval)>,
    /// Those that move several drives, each with the place in the source that asks for it.
    pub lines: Vec<(Track, Span)>,
    /// The pose that each `at`, `min` and `max` stands for.
    pub poses: FxHashMap<ExprId, At>,
    /// The box of the stated travels has a finding, so no extreme over it can be trusted.
    pub is_box_unproved: bool,
    pub(super) obstacles: Vec<KnownObstacle>,
    extremes: FxHashMap<(Node, Extreme, DriveId), Result<Peak, SearchError>>,
}

/// An obstacle that has a finding.
pub(super) struct KnownObstacle {
    /// All drives' values there.
    pub place: Vec<f64>,
    /// The sign of the direction from which it was met.
    pub sense: f64,
    pub finding: usize,
}

impl Explored {
    /// As [`Solved::extreme`], but without a search if a query has made that one.
    pub fn extreme(
        &self,
        solved: &Solved,
        node: Node,
        which: Extreme,
        drive: DriveId,
        scale: f64,
    ) -> Option<Result<Peak, SearchError>> {
        let known = self.extremes.get(&(node, which, drive)).copied();
        known.or_else(|| solved.extreme(node, which, drive, scale))
    }

    /// The same, and keeps the result: `max`, `argmax` and `stroke` of one formula share a search.
    pub(super) fn keep_extreme(
        &mut self,
        solved: &Solved,
        node: Node,
        which: Extreme,
        drive: DriveId,
        scale: f64,
    ) -> Option<Result<Peak, SearchError>> {
        let found = self.extreme(solved, node, which, drive, scale)?;
        self.extremes.insert((node, which, drive), found);
        Some(found)
    }
}
