//! Finds the four-bar loops.
//!
//! ```text
//!        B ── coupler ── C
//!  crank │               │ rocker
//!        A ─── frame ─── D
//! ```
//!
//! The search starts at C and takes one step each way, to B and to D. There is a loop if the bodies
//! that it reaches share a point A.

use super::{
    CongruentTriangle, Loop, LoopKind, MOST_LOOPS, MOST_NEIGHBOURS, Step, is_driven, steps_from,
};
use crate::model::{Model, PointId};
use crate::numeric::Node;
use crate::solve::lowering::bodies::Body;
use crate::solve::plan::{ClosureKind, Level, Plan};

#[derive(Clone, Copy)]
pub struct FourBar {
    /// A, B, C and D. The loop is open if C lies left of the line from B to D.
    pub points: [PointId; 4],
    crank: Body,
    coupler: Body,
    rocker: Body,
    frame: Body,
}

/// Which of the two links on the frame may be called the crank.
#[derive(Clone, Copy, PartialEq)]
enum Crank {
    /// One that is placed no later than the other.
    PlacedFirst,
    Either,
}

impl Plan {
    /// The loop in which this point joins the coupler to the rocker. The frame is the body that is
    /// placed first.
    pub fn four_bar_at(&self, model: &Model, c: PointId) -> Option<FourBar> {
        self.four_bar_among(model, c, Crank::PlacedFirst, &steps_from(model, c))
    }

    /// The loop that `open` and `crossed` speak of. It is looked for harder: its rocker may be the
    /// link that is driven, and no hub of many links hides it.
    pub(in crate::solve) fn four_bar_for_branch(
        &self,
        model: &Model,
        c: PointId,
    ) -> Option<FourBar> {
        let among = |steps: Vec<Step>| {
            self.four_bar_among(model, c, Crank::PlacedFirst, &steps)
                .or_else(|| self.four_bar_among(model, c, Crank::Either, &steps))
        };
        among(steps_from(model, c)).or_else(|| among(self.steps_along_arms(model, c)))
    }

    /// A dyad's positive solution is left of the line from its first centre to its second. Where
    /// that line runs from D to B, the open solution is the negative one.
    pub(super) fn default_to_open(&mut self, model: &Model) {
        for id in self.closures.keys() {
            if let ClosureKind::Pins { joint, arms } = self.closures[id].kind
                && let Some(found) = self.four_bar_at(model, joint)
            {
                let [_, b, _, d] = found.points;
                if arms.map(|arm| arm.centre) == [d, b] {
                    self.closures[id].default_sign = -1.0;
                }
            }
        }
    }

    /// Adds each four-bar once, those nearest to the ground first.
    pub(super) fn add_four_bars(&mut self, model: &Model) {
        let mut four_bars: Vec<FourBar> = Vec::new();
        for point in model.points.keys() {
            let Some(found) = self.four_bar_at(model, point) else {
                continue;
            };
            let is_same = |other: &FourBar| other.points.iter().all(|p| found.points.contains(p));
            if four_bars.len() < MOST_LOOPS && !four_bars.iter().any(is_same) {
                four_bars.push(found);
            }
        }
        four_bars.sort_by_key(|found| (self.level(found.rocker), found.points));
        for found in four_bars {
            let measured = self.measure_four_bar(model, found);
            self.loops.extend(measured);
        }
    }

    /// The steps along the two links whose circles place the point, to the first few bodies that
    /// were placed there.
    fn steps_along_arms(&self, model: &Model, c: PointId) -> Vec<Step> {
        let arms = self.closures.iter().find_map(|closure| match closure.kind {
            ClosureKind::Pins { joint, arms } if joint == c => Some(arms),
            _ => None,
        });
        let mut steps = Vec::new();
        for joint in arms.into_iter().flatten().map(|arm| arm.centre) {
            let Some(link) = model.common_link(c, joint).map(Body::Link) else {
                continue;
            };
            let mut others: Vec<Body> = Body::all_at(model, joint).collect();
            others.retain(|&body| body != link);
            others.sort_by_key(|&body| self.level(body));
            for next in others.into_iter().take(MOST_NEIGHBOURS) {
                steps.push(Step { link, joint, next });
            }
        }
        steps
    }

    /// Of the loops that two of these steps from C close, the one whose frame is placed first.
    fn four_bar_among(
        &self,
        model: &Model,
        c: PointId,
        which: Crank,
        steps: &[Step],
    ) -> Option<FourBar> {
        let mut best: Option<FourBar> = None;
        for to_d in steps {
            let (rocker, d, frame) = (to_d.link, to_d.joint, to_d.next);
            for to_b in steps {
                let (coupler, b, crank) = (to_b.link, to_b.joint, to_b.next);
                let [at_crank, at_coupler, at_rocker, at_frame] =
                    [crank, coupler, rocker, frame].map(|body| self.level(body));
                let is_ordered = at_frame < at_crank.min(at_coupler).min(at_rocker)
                    && (at_crank <= at_rocker || which == Crank::Either)
                    && at_crank.max(at_rocker) < Level::Unplaced;
                let is_distinct = crank != rocker && coupler != rocker && b != d;
                let is_better = best.is_none_or(|best| at_frame < self.level(best.frame));
                if is_ordered
                    && is_distinct
                    && is_better
                    && let Some(a) = self.shared_point(model, crank, frame)
                    && ![b, c, d].contains(&a)
                {
                    best = Some(FourBar {
                        points: [a, b, c, d],
                        crank,
                        coupler,
                        rocker,
                        frame,
                    });
                }
            }
        }
        best
    }

    fn measure_four_bar(&mut self, model: &Model, found: FourBar) -> Option<Loop> {
        let points @ [a, b, c, d] = found.points;
        let lengths = [
            self.distance_on(model, found.crank, [a, b])?,
            self.distance_on(model, found.coupler, [b, c])?,
            self.distance_on(model, found.rocker, [d, c])?,
            self.distance_on(model, found.frame, [a, d])?,
        ];
        Some(Loop {
            kind: LoopKind::FourBar { points, lengths },
            // The rocker stands still where the crank and the coupler are in line.
            dead_centre: is_driven(model, found.crank).then(|| self.twice_area([a, b, c])),
            diagonals: vec![self.diagonal(model, [a, c]), self.diagonal(model, [b, d])],
            twin: self.congruent_in_four_bar(model, points, lengths),
        })
    }

    /// The triangle B-A-D. By Heron's formula, the root for B-C-D is four times its area.
    fn congruent_in_four_bar(
        &mut self,
        model: &Model,
        [a, b, c, d]: [PointId; 4],
        [crank, coupler, rocker, frame]: [Node; 4],
    ) -> Option<CongruentTriangle> {
        let closure = self.closure_under_tolerances(model, |kind| match kind {
            ClosureKind::Pins { arms, .. } => {
                let centres = arms.map(|arm| arm.centre);
                arms.iter().all(|arm| arm.end == c) && (centres == [b, d] || centres == [d, b])
            }
            _ => false,
        })?;
        let twice_area = self.twice_area([d, a, b]);
        let parallelogram = [[crank, rocker], [frame, coupler]];
        let kite = [[crank, coupler], [frame, rocker]];
        Some(CongruentTriangle {
            closure,
            root: self.graph.scale(twice_area, 2.0),
            matches: vec![parallelogram, kite],
        })
    }
}
