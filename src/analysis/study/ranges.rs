//! How far one value ranges over the travel.

use super::Study;
use crate::analysis::checks::summary::transmission_angle;
use crate::model::{Dimension, DriveId, Extreme};
use crate::numeric::Node;
use crate::solve::ClosureId;

/// Each drive costs two searches, and a line in a hover.
const MOST_DRIVES: usize = 4;

/// The proved extremes of a value while one drive runs through its travel, and the others stay at
/// their start.
pub struct Range {
    pub drive: DriveId,
    pub ends: [f64; 2],
}

impl Study<'_> {
    /// For each drive that moves the node and whose travel is free.
    pub fn ranges(&self, node: Node, dimension: Dimension) -> Vec<Range> {
        let (solved, explored) = (self.solved(), &self.checked.explored);
        let range = |drive: DriveId| {
            let extreme = |which: Extreme| {
                let found = explored.extreme(solved, node, which, drive, solved.scale(dimension));
                Some(found?.ok()?.value)
            };
            let ends = [extreme(Extreme::Least)?, extreme(Extreme::Greatest)?];
            Some(Range { drive, ends })
        };
        let drives = self
            .plan
            .drives_behind(&[node])
            .into_iter()
            .take(MOST_DRIVES);
        drives
            .filter(|&drive| !solved.is_endless(drive))
            .filter_map(range)
            .collect()
    }

    /// A dyad's transmission angle at the start, and its ranges.
    pub fn transmission(&self, closure: ClosureId) -> Option<(f64, Vec<Range>)> {
        let squared_sine = self.plan.closures[closure].transmission?;
        let start = transmission_angle(self.solved().at_start(squared_sine)?);
        let mut ranges = self.ranges(squared_sine, Dimension::NONE);
        for range in &mut ranges {
            range.ends = range.ends.map(transmission_angle);
        }
        Some((start, ranges))
    }
}
