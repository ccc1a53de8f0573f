//! What a study can say of one part, beyond its pose.

use super::Study;
use crate::model::{Dimension, DriveId, Extreme, PointId};
use crate::motion::End;
use crate::numeric::{DEGREES_PER_RADIAN, Node};
use crate::solve::ClosureId;

/// The proved extremes of a value while one drive runs through its travel, and the others stay at their start.
pub struct Range {
    pub drive: DriveId,
    pub ends: [f64; 2],
}

impl Study<'_> {
    /// For each drive that moves the node and whose travel is free.
    pub fn ranges(&self, node: Node, dimension: Dimension) -> Vec<Range> {
        const MOST_DRIVES: usize = 4;
        let evaluation = &self.evaluation;
        let range = |drive: DriveId| {
            let is_endless = |end: &End| matches!(end, End::Open(at) if at.is_finite());
            if self.model.drives[drive].travel.is_none()
                && evaluation.motion.axis(drive)?.ends.iter().any(is_endless)
            {
                return None;
            }
            let peak = |which| {
                Some(
                    evaluation
                        .peak(node, which, drive, evaluation.scale(dimension))?
                        .ok()?
                        .value,
                )
            };
            Some(Range {
                drive,
                ends: [peak(Extreme::Least)?, peak(Extreme::Greatest)?],
            })
        };
        self.plan
            .drives_behind(&[node])
            .into_iter()
            .take(MOST_DRIVES)
            .filter_map(range)
            .collect()
    }

    /// The closure that has a choice of where to put this point.
    pub fn closure_of(&self, point: PointId) -> Option<ClosureId> {
        let at = self.plan.points[point];
        let closure = self.plan.last_choice([at.x, at.y])?;
        let own = &self.plan.closures[closure];
        own.group()
            .map_or(own.joint() == point, |group| group.points.contains(&point))
            .then_some(closure)
    }

    /// A dyad's transmission angle at the start, and its ranges.
    pub fn transmission(&self, closure: ClosureId) -> Option<(f64, Vec<Range>)> {
        let square = self.plan.closures[closure].transmission?;
        let angle = |square: f64| square.clamp(0.0, 1.0).sqrt().asin() * DEGREES_PER_RADIAN;
        let ranges = self.ranges(square, Dimension::NONE).into_iter();
        let ranges = ranges
            .map(|range| Range {
                ends: range.ends.map(angle),
                ..range
            })
            .collect();
        Some((angle(self.at_start(square)), ranges)).filter(|(start, _)| start.is_finite())
    }

    /// As `eval` heads its table.
    pub fn summary_lines(&self) -> Vec<(String, String)> {
        self.evaluation
            .summary(None)
            .map_or(Vec::new(), |summary| summary.lines)
    }
}
