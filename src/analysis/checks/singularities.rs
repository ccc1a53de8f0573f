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
use crate::motion::{MarginAt, MarginMinimum, Track};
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
    for (id, drive) in solved.model.inputs().iter_enumerated() {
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
    for trip in &explored.side_trips {
        let (track, range) = (&trip.track, trip.range);
        Passage {
            solved,
            track,
            range,
        }
        .check(trip.asked_by, findings);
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
    place: MarginAt,
    link: Option<LinkId>,
    change: f64,
}

impl Passage<'_> {
    /// Makes one finding for each closure that has change points, and one for its near misses.
    fn check(&self, span: Span, findings: &mut Findings) {
        for places in self.change_points().values() {
            let flat = Flat::at(self.solved, places[0]);
            findings.add(span, TravelFinding::ChangePoint(flat, self.passes(places)));
        }
        for (&closure, misses) in &self.near_misses() {
            let places: Vec<MarginAt> = misses.iter().map(|miss| miss.place).collect();
            let nearest = misses
                .iter()
                .min_by(|a, b| a.change.abs().total_cmp(&b.change.abs()));
            let Some(&NearMiss { link, change, .. }) = nearest else {
                continue;
            };
            let (closure, passes) = (ClosureSite::of(self.solved, closure), self.passes(&places));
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

    fn change_points(&self) -> BTreeMap<ClosureId, Vec<MarginAt>> {
        let mut by_closure: BTreeMap<ClosureId, Vec<MarginAt>> = BTreeMap::new();
        for &place in &self.track.change_points {
            if self.is_passed(place, self.range) && !self.is_ruled_out(place) {
                by_closure.entry(place.closure).or_default().push(place);
            }
        }
        by_closure
    }

    fn near_misses(&self) -> BTreeMap<ClosureId, Vec<NearMiss>> {
        let may_be_passed = |minimum: &&MarginMinimum| {
            let wider = Interval::new(
                self.range.low - minimum.blur,
                self.range.high + minimum.blur,
            );
            self.is_passed(minimum.place, wider)
        };
        let mut narrowest_first: Vec<&MarginMinimum> =
            self.track.minima.iter().filter(may_be_passed).collect();
        narrowest_first.sort_by(|a, b| a.gap.total_cmp(&b.gap));
        narrowest_first.truncate(2 * limits::DIAGNOSTICS);

        let mut by_closure: BTreeMap<ClosureId, Vec<NearMiss>> = BTreeMap::new();
        for (count, &minimum) in narrowest_first.into_iter().enumerate() {
            let miss = self.near_miss(minimum, count < MOST_TRACED);
            let Some(miss) = miss.filter(|miss| self.is_passed(miss.place, self.range)) else {
                continue;
            };
            let known = by_closure.entry(miss.place.closure).or_default();
            let here = self.same_place_as(miss.place);
            if !known.iter().any(|other| self.is_passed(other.place, here)) {
                known.push(miss);
            }
        }
        by_closure
    }

    /// `None` if the minimum is too wide to warn of.
    fn near_miss(&self, minimum: MarginMinimum, wants_link: bool) -> Option<NearMiss> {
        let solved = self.solved;
        let is_dyad = !solved.plan.closures[minimum.place.closure]
            .margins
            .is_empty();
        let miss = if wants_link && is_dyad {
            self.traced(self.sharpened(minimum)?)
        } else {
            NearMiss {
                place: minimum.place,
                link: None,
                change: minimum.gap,
            }
        };
        let near = precision::NEAR_CHANGE_POINT * solved.design.size * (1.0 - AT_THRESHOLD);
        (miss.change.abs() < near && !self.is_ruled_out(miss.place)).then_some(miss)
    }

    /// A dyad's minimum at its exact place. `None` if the margin has no minimum there after all.
    fn sharpened(&self, minimum: MarginMinimum) -> Option<MarginMinimum> {
        let MarginMinimum { place, blur, .. } = minimum;
        if blur <= 0.0 {
            return Some(minimum);
        }
        let (margin, reach) = (
            self.solved.plan.closures[place.closure].margins[place.margin],
            self.track.reach(),
        );
        let ends = [place.at - blur, place.at + blur].map(|end| end.clamp(reach.low, reach.high));
        let mut reader = self.solved.reader(self.track, &[margin.node, margin.reach]);
        let at = reader.extreme(Extreme::Least, ends, 0.0).ok()?.at;
        if ends.contains(&at) {
            return None;
        }
        let values = reader.values(at);
        Some(MarginMinimum {
            place: MarginAt { at, ..place },
            gap: margin.gap(values[0], values[1]),
            blur: 0.0,
        })
    }

    /// Through a lever, a link may close the gap with a smaller change than the gap itself.
    fn traced(&self, MarginMinimum { place, gap, .. }: MarginMinimum) -> NearMiss {
        let pose = TightPose::on(self.solved, self.track, place);
        let changes = what_if::length_changes(self.solved, &pose, 0.0);
        let least = changes
            .first()
            .filter(|least| least.change.abs() <= NO_LARGER * gap);
        NearMiss {
            place,
            link: least.map(|least| least.link),
            change: least.map_or(gap, |least| least.change),
        }
    }

    /// Whether a redundant link keeps the mechanism off the other branch, as a locomotive's third
    /// crank does.
    fn is_ruled_out(&self, place: MarginAt) -> bool {
        let (solved, track) = (self.solved, self.track);
        let beside = [BESIDE, -BESIDE].map(|step| place.at + step * track.path.scale);
        let beside = beside.into_iter().find(|&u| track.reach().contains(u));
        let Some(u) = beside.filter(|_| !solved.plan.redundancies.is_empty()) else {
            return false;
        };
        let mut other = track.assembly_at(solved.machine(), u);
        other.signs[place.closure] = -other.signs[place.closure];
        let (mut design, drives) = (
            solved.design.clone(),
            DriveValues::from_iter(track.path.drives(u)),
        );
        design.take_pose(solved.plan, &drives, &other);
        let mut residuals = solved
            .plan
            .redundancies
            .iter()
            .flat_map(|spare| &spare.residuals);
        residuals.any(|&residual| design.value(residual).abs() > CLEAR_MISS * design.tolerance())
    }

    fn same_place_as(&self, place: MarginAt) -> Interval {
        let share = match self.solved.plan.closures[place.closure].group() {
            Some(_) => SAME_PLACE_OF_GROUP,
            None => SAME_PLACE_OF_DYAD,
        };
        Interval::around(place.at, share * self.track.path.scale)
    }

    /// On any lap of a cycle.
    fn is_passed(&self, place: MarginAt, range: Interval) -> bool {
        self.track.passes(&[place], range).next().is_some()
    }

    fn passes(&self, places: &[MarginAt]) -> Passes {
        let passes = self.track.passes(places, self.range).take(MOST_PASSES + 1);
        let mut in_order: Vec<f64> = passes.map(|place| place.at).collect();
        in_order.sort_by(f64::total_cmp);
        Passes {
            is_cut_short: in_order.len() > MOST_PASSES,
            poses: in_order
                .iter()
                .take(MOST_PASSES)
                .map(|&u| At::on(self.track, u))
                .collect(),
            along: self.track.path.drive,
        }
    }
}
