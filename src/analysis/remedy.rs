//! What-if questions behind the messages: where a triangle does close, and which length would free a travel.

use super::evaluation::Evaluation;
use crate::model::{DriveId, DriveValues, Extreme, LinkId};
use crate::motion::{End, Gauge, Path, Spot, Track};
use crate::numeric::{Interval, Real};
use crate::solve::{Assembly, ClosureId, Design, Settings};

/// Only the lengths nearest to a closure are tried.
const MOST_LENGTHS: usize = 16;
/// Each try evaluates the whole pose, so in a large mechanism there are fewer.
const NODES_TO_TRY: usize = 16_000;
const MOST_PROOFS: usize = 4;

/// A pose in which a margin is too small.
pub(super) struct Pinch {
    pub spot: Spot,
    pub drives: DriveValues,
    pub assembly: Assembly,
}

impl Evaluation<'_> {
    /// The motion of just the parts that a closure stands on, from `origin` on.
    pub fn motion_before(
        &self,
        closure: ClosureId,
        path: &Path,
        origin: f64,
        assembly: &Assembly,
    ) -> Track {
        let mut assembly = assembly.clone();
        assembly.signs[closure] = f64::NAN;
        let path = path.with_home(origin);
        Track::explore(
            self.machine(),
            path,
            origin,
            &assembly,
            Some(&self.plan.conditions(closure)),
        )
    }

    /// The stretches of `range` on which the closure has a solution. `None` if that could not be worked out.
    pub fn closing_ranges(
        &self,
        closure: ClosureId,
        track: &Track,
        range: Interval,
    ) -> Option<Vec<Interval>> {
        let margins = self.plan.conditions(closure);
        let mut cuts = vec![range.low, range.high];
        for &margin in &margins {
            cuts.extend(
                Gauge::new(self.machine(), track, &[margin])
                    .roots(range, self.design.size.square())
                    .ok()?,
            );
        }
        cuts.sort_by(f64::total_cmp);
        let mut gauge = Gauge::new(self.machine(), track, &margins);
        let mut ranges: Vec<Interval> = Vec::new();
        for part in cuts.windows(2).map(|ends| Interval::new(ends[0], ends[1])) {
            if part.width() > track.path.slack()
                && gauge
                    .values(part.middle())
                    .iter()
                    .all(|&margin| margin >= 0.0)
            {
                let joined = ranges.pop_if(|last| part.low - last.high <= track.path.slack());
                ranges.push(Interval::new(
                    joined.map_or(part.low, |last| last.low),
                    part.high,
                ));
            }
        }
        Some(ranges)
    }

    /// Each nearby link with the change of its length that would make the gap at the pinch `wanted`; the least first.
    pub fn length_changes(&self, pinch: &Pinch, wanted: f64) -> Vec<(LinkId, f64)> {
        let links = self
            .plan
            .links_behind(&self.plan.conditions(pinch.spot.closure));
        let change = |link: LinkId| {
            Some((
                link,
                self.length_for(link, self.length(link), pinch, wanted)? - self.length(link),
            ))
        };
        let mut changes: Vec<(LinkId, f64)> = links
            .into_iter()
            .take((NODES_TO_TRY / self.plan.pose_end).clamp(2, MOST_LENGTHS))
            .filter_map(change)
            .collect();
        // Rounded, so that of equal changes the nearest link's stays first.
        changes.sort_by_key(|(_, change)| {
            ((change.abs() / self.design.size).ln() * 1e4).round() as i64
        });
        changes
    }

    /// The link and the length, as it will be shown, that frees the way to `goal` with the least change. It is proved.
    pub fn freeing_length(&self, track: &Track, limit: Spot, goal: f64) -> Option<(LinkId, f64)> {
        let mut best: Option<(LinkId, f64, f64)> = None;
        for (link, estimate) in self
            .freeing_estimates(track, limit, goal)
            .into_iter()
            .take(MOST_PROOFS)
        {
            if best.is_some_and(|best| best.2 <= 1.02 * estimate.abs()) {
                break;
            }
            if let Some(length) = self.freed_by(link, estimate, track.path.drive?, goal) {
                let change = (length - self.length(link)).abs();
                best = best
                    .filter(|best| best.2 <= change)
                    .or(Some((link, length, change)));
            }
        }
        best.map(|(link, length, _)| (link, length))
    }

    /// Each nearby link with the change of its length that would clear this one limit; the least first.
    pub fn freeing_estimates(&self, track: &Track, limit: Spot, goal: f64) -> Vec<(LinkId, f64)> {
        self.worst_pinch(track, limit, goal)
            .map_or(Vec::new(), |pinch| {
                self.length_changes(&pinch, self.clearance())
            })
    }

    /// The length with which the travel and the way to `goal` are proved free, found by going on from the estimate.
    pub fn freed_by(&self, link: LinkId, estimate: f64, drive: DriveId, goal: f64) -> Option<f64> {
        let ends: Vec<f64> = self.drives.travels[drive]
            .into_iter()
            .flatten()
            .filter(|end| end.is_finite())
            .chain([goal])
            .collect();
        let (stated, mut length) = (self.length(link), self.length(link) + estimate);
        for _ in 0..8 {
            length = self
                .lengths()
                .resolving(length - stated, 3)
                .round_toward(length, estimate.signum());
            let settings = Settings {
                length: Some((link, length)),
                ..self.settings.clone()
            };
            let trial = Evaluation::new(self.source, self.model, self.plan, &settings);
            let track = trial
                .motion
                .axis(drive)
                .filter(|_| trial.is_whole() && trial.motion.assembled.failures.is_empty())?;
            let Some((end, goal)) = ends
                .iter()
                .find_map(|&end| Some((track.admit(end).err()?, end)))
            else {
                return Some(length);
            };
            let End::Limit(limit) = end else { break };
            let next = self.length_for(
                link,
                length,
                &trial.worst_pinch(track, limit, goal)?,
                self.clearance(),
            );
            length = next.filter(|next| (next - length) * estimate > 0.0)?;
        }
        None
    }

    fn clearance(&self) -> f64 {
        4.0 * self.design.tolerance()
    }

    pub fn length(&self, link: LinkId) -> f64 {
        self.design
            .formula(self.plan, self.model.links[link].length)
    }

    /// Where the margin that ends the motion is worst, on the rest of the way to `goal`.
    fn worst_pinch(&self, track: &Track, limit: Spot, goal: f64) -> Option<Pinch> {
        let margin = self.plan.closures[limit.closure]
            .margins
            .get(limit.margin)?
            .node;
        let before = self.motion_before(
            limit.closure,
            &track.path,
            limit.at,
            &track.assembly_at(self.machine(), limit.at),
        );
        let goal = goal.clamp(before.reach().low, before.reach().high);
        let at = Gauge::new(self.machine(), &before, &[margin])
            .extreme(Extreme::Least, [limit.at, goal], self.design.size.square())
            .ok()?
            .at;
        Some(Pinch {
            spot: Spot { at, ..limit },
            drives: track.path.drives(at).collect(),
            assembly: before.assembly_at(self.machine(), at),
        })
    }

    /// Solves gap(length) = `wanted` by the secant method.
    fn length_for(&self, link: LinkId, first: f64, pinch: &Pinch, wanted: f64) -> Option<f64> {
        let mut settings = self.settings.clone();
        let mut miss = |length: f64| {
            settings.length = Some((link, length));
            let mut design = Design::new(self.plan, self.model, &settings);
            design.take_pose(self.plan, &pinch.drives, &pinch.assembly);
            self.plan.closures[pinch.spot.closure].margins[pinch.spot.margin].gap_in(&design.values)
                - wanted
        };
        let (mut last, mut length) = ((first, miss(first)), first + 1e-6 * self.design.size);
        for _ in 0..12 {
            let here = miss(length);
            let step = here * (length - last.0) / (here - last.1);
            if here.abs() <= 0.1 * self.design.tolerance() || !step.is_finite() {
                return Some(length).filter(|_| here.abs() <= self.design.tolerance());
            }
            (last, length) = ((length, here), length - step);
        }
        None
    }
}
