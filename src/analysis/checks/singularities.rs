//! Change points and near misses, in the travel and on the way to each queried pose.
//!
//! The track knows where they are. This check picks those that are passed, and measures a near
//! miss by the least change of one length that would turn it into a change point.

use std::collections::BTreeMap;

use super::explored::Explored;
use crate::analysis::findings::{At, ClosureSite, Findings, Flat, Passes, TravelFinding};
use crate::analysis::solved::what_if::{self, TightPose};
use crate::analysis::solved::{Solved, Travel};
use crate::limits;
use crate::model::{DriveValues, Extreme, LinkId};
use crate::motion::{Dip, Spot, Track};
use crate::numeric::Interval;
use crate::precision;
use crate::solve::ClosureId;
use crate::text::Span;

/// A finding lists no more passes than this.
const MOST_PASSES: usize = 1_000;
/// So many near misses are traced to the length that would close them. Past that the gap itself
/// counts, and the place is less exact.
const MOST_TRACED: usize = 16;
/// A cycle is cut short by so many slacks, so that a pose at its start is not counted again.
const SEAM: f64 = 4.0;
/// Near misses of one dyad within this share of the drive's scale are one.
const SAME_PLACE_OF_DYAD: f64 = 1e-6;
/// A group's is found less sharply.
const SAME_PLACE_OF_GROUP: f64 = 1e-4;
/// A link's change counts in place of the gap only if it is no larger, give or take this factor.
const NO_LARGER: f64 = 1.01;
/// A change that is the threshold but for this share of it is not below it. So a design that is
/// mended by exactly the amount in the manual loses its warning.
const AT_THRESHOLD: f64 = 1e-9;
/// The other branch is tried this share of the drive's scale beside a change point. The branches
/// part in proportion, so they are far more than rounding apart there.
const BESIDE: f64 = 1e-2;
/// There, a spare constraint that misses by so many zero lengths rules the branch out.
const CLEAR_MISS: f64 = 100.0;

pub fn check(solved: &Solved, explored: &Explored, findings: &mut Findings) {
    if solved.is_unsound {
        return;
    }
    for (id, drive) in solved.model.drives.iter_enumerated() {
        let (Some(track), Some(mut range)) = (solved.motion.axis(id), solved.travelled(id)) else {
            continue;
        };
        if solved.drives.travels[id] == Travel::Unstated && track.period() == Some(range.width()) {
            range.high -= SEAM * track.path.slack();
        }
        for &(_, stretch) in explored.stretches.iter().filter(|(along, _)| *along == id) {
            range = range.hull(stretch);
        }
        Passage {
            solved,
            track,
            range,
        }
        .check(drive.statement, findings);
    }
    for (track, span) in &explored.lines {
        let range = Interval::new(0.0, track.reach().high.min(1.0));
        Passage {
            solved,
            track,
            range,
        }
        .check(*span, findings);
    }
}

/// A stretch of a track that the mechanism runs through.
struct Passage<'p> {
    solved: &'p Solved<'p>,
    track: &'p Track,
    range: Interval,
}

/// A pose that would be a change point if a length changed by so much.
#[derive(Clone, Copy)]
struct NearMiss {
    spot: Spot,
    link: Option<LinkId>,
    change: f64,
}

impl Passage<'_> {
    /// Makes one finding for each closure that has change points, and one for its near misses.
    fn check(&self, span: Span, findings: &mut Findings) {
        for spots in self.change_points().values() {
            let flat = Flat::at(self.solved, spots[0]);
            findings.add(span, TravelFinding::ChangePoint(flat, self.passes(spots)));
        }
        for (&closure, misses) in &self.near_misses() {
            let spots: Vec<Spot> = misses.iter().map(|miss| miss.spot).collect();
            let nearest = misses
                .iter()
                .min_by(|a, b| a.change.abs().total_cmp(&b.change.abs()));
            let Some(&NearMiss { link, change, .. }) = nearest else {
                continue;
            };
            let (closure, passes) = (ClosureSite::of(self.solved, closure), self.passes(&spots));
            findings.add(
                span,
                TravelFinding::NearChangePoint {
                    closure,
                    passes,
                    link,
                    change,
                },
            );
        }
    }

    fn change_points(&self) -> BTreeMap<ClosureId, Vec<Spot>> {
        let mut by_closure: BTreeMap<ClosureId, Vec<Spot>> = BTreeMap::new();
        for &spot in &self.track.change_points {
            if self.is_passed(spot, self.range) && !self.is_ruled_out(spot) {
                by_closure.entry(spot.closure).or_default().push(spot);
            }
        }
        by_closure
    }

    fn near_misses(&self) -> BTreeMap<ClosureId, Vec<NearMiss>> {
        let may_be_passed = |dip: &&Dip| {
            let wider = Interval::new(self.range.low - dip.blur, self.range.high + dip.blur);
            self.is_passed(dip.spot, wider)
        };
        let mut narrowest_first: Vec<&Dip> = self.track.dips.iter().filter(may_be_passed).collect();
        narrowest_first.sort_by(|a, b| a.gap.total_cmp(&b.gap));
        narrowest_first.truncate(2 * limits::DIAGNOSTICS);

        let mut by_closure: BTreeMap<ClosureId, Vec<NearMiss>> = BTreeMap::new();
        for (count, &dip) in narrowest_first.into_iter().enumerate() {
            let miss = self.near_miss(dip, count < MOST_TRACED);
            let Some(miss) = miss.filter(|miss| self.is_passed(miss.spot, self.range)) else {
                continue;
            };
            let known = by_closure.entry(miss.spot.closure).or_default();
            let here = self.same_place_as(miss.spot);
            if !known.iter().any(|other| self.is_passed(other.spot, here)) {
                known.push(miss);
            }
        }
        by_closure
    }

    /// `None` if the dip is too wide to warn of.
    fn near_miss(&self, dip: Dip, wants_link: bool) -> Option<NearMiss> {
        let solved = self.solved;
        let is_dyad = !solved.plan.closures[dip.spot.closure].margins.is_empty();
        let miss = if wants_link && is_dyad {
            self.traced(self.sharpened(dip)?)
        } else {
            NearMiss {
                spot: dip.spot,
                link: None,
                change: dip.gap,
            }
        };
        let near = precision::NEAR_CHANGE_POINT * solved.design.size * (1.0 - AT_THRESHOLD);
        (miss.change.abs() < near && !self.is_ruled_out(miss.spot)).then_some(miss)
    }

    /// A dyad's dip at its exact place. `None` if the margin has no minimum there after all.
    fn sharpened(&self, dip: Dip) -> Option<Dip> {
        let Dip { spot, blur, .. } = dip;
        if blur <= 0.0 {
            return Some(dip);
        }
        let (margin, reach) = (
            self.solved.plan.closures[spot.closure].margins[spot.margin],
            self.track.reach(),
        );
        let ends = [spot.at - blur, spot.at + blur].map(|end| end.clamp(reach.low, reach.high));
        let mut gauge = self.solved.gauge(self.track, &[margin.node, margin.reach]);
        let at = gauge.extreme(Extreme::Least, ends, 0.0).ok()?.at;
        if ends.contains(&at) {
            return None;
        }
        let values = gauge.values(at);
        Some(Dip {
            spot: Spot { at, ..spot },
            gap: margin.gap(values[0], values[1]),
            blur: 0.0,
        })
    }

    /// Through a lever, a link may close the gap with a smaller change than the gap itself.
    fn traced(&self, Dip { spot, gap, .. }: Dip) -> NearMiss {
        let pose = TightPose::on(self.solved, self.track, spot);
        let changes = what_if::length_changes(self.solved, &pose, 0.0);
        let least = changes
            .first()
            .filter(|least| least.change.abs() <= NO_LARGER * gap);
        NearMiss {
            spot,
            link: least.map(|least| least.link),
            change: least.map_or(gap, |least| least.change),
        }
    }

    /// Whether a redundant link keeps the mechanism off the other branch, as a locomotive's third
    /// crank does.
    fn is_ruled_out(&self, spot: Spot) -> bool {
        let (solved, track) = (self.solved, self.track);
        let beside = [BESIDE, -BESIDE].map(|step| spot.at + step * track.path.scale);
        let beside = beside.into_iter().find(|&u| track.reach().contains(u));
        let Some(u) = beside.filter(|_| !solved.plan.checks.is_empty()) else {
            return false;
        };
        let mut other = track.assembly_at(solved.machine(), u);
        other.signs[spot.closure] = -other.signs[spot.closure];
        let (mut design, drives) = (
            solved.design.clone(),
            DriveValues::from_iter(track.path.drives(u)),
        );
        design.take_pose(solved.plan, &drives, &other);
        let mut residuals = solved.plan.checks.iter().flat_map(|spare| &spare.residuals);
        residuals.any(|&residual| design.value(residual).abs() > CLEAR_MISS * design.tolerance())
    }

    fn same_place_as(&self, spot: Spot) -> Interval {
        let share = match self.solved.plan.closures[spot.closure].group() {
            Some(_) => SAME_PLACE_OF_GROUP,
            None => SAME_PLACE_OF_DYAD,
        };
        Interval::around(spot.at, share * self.track.path.scale)
    }

    /// On any lap of a cycle.
    fn is_passed(&self, spot: Spot, range: Interval) -> bool {
        self.track.passes(&[spot], range).next().is_some()
    }

    fn passes(&self, spots: &[Spot]) -> Passes {
        let passes = self.track.passes(spots, self.range).take(MOST_PASSES + 1);
        let mut places: Vec<f64> = passes.map(|spot| spot.at).collect();
        places.sort_by(f64::total_cmp);
        Passes {
            is_cut_short: places.len() > MOST_PASSES,
            poses: places
                .iter()
                .take(MOST_PASSES)
                .map(|&u| At::on(self.track, u))
                .collect(),
            along: self.track.path.drive,
        }
    }
}
