//! The record of where the checks have taken the mechanism.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::analysis::findings::At;
use crate::analysis::solved::{Fit, Solved};
use crate::model::{DriveId, ExprId, Extreme, TargetId};
use crate::motion::{Peak, SearchError, Track};
use crate::numeric::{Interval, Node};
use crate::text::Span;

/// What the travels and the queries have come across. Later checks read it: a change point counts
/// if it lies on the way to any pose that the file asks for.
#[derive(Default)]
pub struct Explored {
    /// The ways to queried poses that run along one drive.
    pub stretches: Vec<(DriveId, Interval)>,
    pub side_trips: Vec<SideTrip>,
    /// The pose that each `at`, `min` and `max` stands for.
    pub poses: FxHashMap<ExprId, At>,
    /// The box of the stated travels has a finding, so no extreme over it can be trusted.
    pub is_box_unproved: bool,
    /// Each target that a `miss` or a `worst` has asked about, with its fit if it has one.
    pub fits: FxHashMap<TargetId, Option<Fit>>,
    pub(super) obstacles: Vec<KnownObstacle>,
    extremes: FxHashMap<(Node, Extreme, DriveId), Result<Peak, SearchError>>,
}

/// A way that lies on no drive's own track, since it moves several.
pub struct SideTrip {
    pub track: Rc<Track>,
    /// The part of the track that is passed.
    pub range: Interval,
    pub asked_by: Span,
}

/// An obstacle that has a finding.
pub(super) struct KnownObstacle {
    /// All drives' values there.
    pub place: Vec<f64>,
    /// The sign of the direction from which it was met.
    pub sense: f64,
    pub finding: usize,
}

impl SideTrip {
    /// On a line from the start to another pose, as far as it is free.
    pub fn along_line(track: Rc<Track>, asked_by: Span) -> SideTrip {
        let range = Interval::new(0.0, track.reach().high.min(1.0));
        SideTrip {
            track,
            range,
            asked_by,
        }
    }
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
