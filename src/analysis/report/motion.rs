//! Limits, change points and near misses along the travel.

use std::collections::BTreeMap;

use super::assembly::length_phrase;
use crate::analysis::evaluation::Evaluation;
use crate::analysis::remedy::Pinch;
use crate::diagnostic::{Code, Diagnostic, Remedy};
use crate::model::{DriveId, Extreme, LinkId};
use crate::motion::{Dip, End, Gauge, Spot, Track};
use crate::numeric::Interval;
use crate::precision;
use crate::solve::{ClosureId, ClosureKind};
use crate::text::{Span, list};

/// A diagnostic's `at` stops after this many values.
const MOST_PLACES: usize = 1_000;
/// How many near misses are traced to the length that would close them; past that, the gap itself counts, and the
/// place is less exact.
const MOST_TRACED: usize = 16;

impl Evaluation<'_> {
    /// Says what keeps the motion from `goal`, once for each obstacle.
    pub fn report_obstacle(&self, track: &Track, end: End, goal: f64, span: Span) {
        let place: Vec<f64> = track
            .path
            .drives(end.at())
            .chain([(goal - track.path.home).signum()])
            .collect();
        let known = self
            .findings
            .borrow()
            .obstacles
            .iter()
            .find(|known| known.0 == place)
            .map(|known| known.1);
        if let Some(index) = known {
            let earlier = &mut self.diagnostics.borrow_mut()[index];
            if earlier.span != span {
                *earlier = earlier.clone().with_label(span, "this lies past it too");
            }
            return;
        }
        if self.is_unsound || self.is_flooded() {
            return;
        }
        let (pose, at) = self.place_on(track, end.at());
        let diagnostic = match end {
            End::Limit(limit) => self.blocked(track, limit, goal, span),
            End::Open(_) => Diagnostic::new(
                Code::BlockedTravel,
                span,
                format!("the motion cannot go past {pose}"),
            ),
            End::Undecided(_) => {
                let onward = if goal == end.at() {
                    String::new()
                } else {
                    format!(" to {}", self.place_on(track, goal).0)
                };
                Diagnostic::new(Code::Undecided, span, format!("the motion could not be proved from {pose} on{onward}"))
                    .with_help("it may jam there or it may not; such a pose is usually one where several triangles flatten at once")
            }
        };
        self.findings
            .borrow_mut()
            .obstacles
            .push((place, self.diagnostics.borrow().len()));
        self.report(diagnostic.with_at(at));
    }

    pub fn report_stuck_drawing(&self, track: &Track, end: End) {
        let (pose, at) = self.place_on(track, end.at());
        let span = self.model.drives[track.path.drive.unwrap_or(DriveId::FIRST)].statement;
        let diagnostic = match end {
            End::Limit(limit) => {
                let error = Diagnostic::new(
                    Code::BlockedTravel,
                    span,
                    format!("the drawn mechanism stops at {pose}, short of its start"),
                );
                self.label_closure(error, limit.closure)
                    .with_help(format!("{}.", self.flattening(limit)))
            }
            _ => Diagnostic::new(
                Code::Undecided,
                span,
                format!("the way from the drawing to the start could not be proved past {pose}"),
            ),
        };
        self.report(
            diagnostic
                .with_help("Draw it nearer to the start, or state its branches.")
                .with_at(at),
        );
    }

    /// Change points and near misses, in the travel and on the way to each queried pose.
    pub fn report_singular_poses(&self) {
        if self.is_unsound {
            return;
        }
        let findings = self.findings.borrow();
        for (drive, track) in self
            .motion
            .axes
            .iter_enumerated()
            .filter_map(|(drive, track)| Some((drive, track.as_ref()?)))
        {
            let Some(mut range) = self.travelled(drive) else {
                continue;
            };
            if self.drives.travels[drive].is_none() && track.period() == Some(range.width()) {
                // The end of a cycle is its start again.
                range.high -= 4.0 * track.path.slack();
            }
            for (_, way) in findings.ways.iter().filter(|way| way.0 == drive) {
                range = Interval::new(range.low.min(way.low), range.high.max(way.high));
            }
            self.report_meetings(track, range, self.model.drives[drive].statement);
        }
        for (track, span) in &findings.lines {
            self.report_meetings(
                track,
                Interval::new(0.0, track.reach().high.min(1.0)),
                *span,
            );
        }
    }

    fn blocked(&self, track: &Track, limit: Spot, goal: f64, span: Span) -> Diagnostic {
        let sense = (goal - limit.at).signum();
        let gap = track
            .path
            .drive
            .filter(|_| !self.settings.is_brief)
            .and_then(|_| self.gap_beyond(track, limit, sense));
        let ruler = track.path.drive.map(|drive| {
            self.ruler_of(drive)
                .resolving(goal - limit.at, 2)
                .resolving(gap.flatten().unwrap_or(0.0), 3)
        });
        let (pose, target) = match (&ruler, track.path.drive) {
            (Some(ruler), Some(drive)) => (
                format!(
                    "{} = {}",
                    self.model.drives[drive].name,
                    ruler.exact(limit.at)
                ),
                ruler.exact(goal),
            ),
            _ => (
                self.place_on(track, limit.at).0,
                self.place_on(track, goal).0,
            ),
        };
        let error = Diagnostic::new(
            Code::BlockedTravel,
            span,
            format!("the motion stops at {pose}, short of {target}"),
        );
        let mut error = self
            .label_closure(error.with_label(span, "cannot be reached"), limit.closure)
            .with_help(format!("{}.", self.flattening(limit)));
        error = match (gap, &ruler) {
            (Some(Some(width)), Some(ruler)) => error.with_help(format!(
                "It closes again at {}: the gap is {} wide.",
                ruler.show(limit.at + sense * width),
                ruler.show(width)
            )),
            (Some(None), _) => error.with_help("It does not close again beyond that."),
            _ => error,
        };
        error
            .remedies
            .extend(track.path.drive.map(|drive| Remedy::Free { drive, goal }));
        error.remedies.extend(
            track
                .path
                .drive
                .filter(|&drive| self.model.drives[drive].statement == span)
                .map(Remedy::Shorten),
        );
        let is_worth_trying = !self.settings.is_brief
            && self.findings.borrow().obstacles.len() < 8
            && self.plan.closures[limit.closure].has_branches();
        match is_worth_trying
            .then(|| self.freeing_length(track, limit, goal))
            .flatten()
        {
            Some((link, length)) => {
                let change = length - self.length(link);
                let (ruler, way) = (
                    self.lengths().resolving(change, 3),
                    if change > 0.0 { "longer" } else { "shorter" },
                );
                let link = length_phrase(&self.model.links[link].name);
                error.with_help(format!(
                    "{link} of {}, {} {way}, frees the way.",
                    ruler.show(length),
                    ruler.show(change.abs())
                ))
            }
            None => error,
        }
    }

    /// How far past a limit its closure has a solution again, if ever. `None` if that is not known.
    fn gap_beyond(&self, track: &Track, limit: Spot, sense: f64) -> Option<Option<f64>> {
        self.plan.closures[limit.closure]
            .margins
            .first()
            .filter(|_| self.plan.closures[limit.closure].has_branches())?;
        let before = self.motion_before(
            limit.closure,
            &track.path,
            limit.at,
            &track.assembly_at(self.machine(), limit.at),
        );
        let end = before.ends[usize::from(sense > 0.0)];
        let far = before
            .period()
            .map_or(end.at(), |period| limit.at + sense * period);
        let ranges =
            self.closing_ranges(limit.closure, &before, Interval::between(limit.at, far))?;
        let widths = ranges.iter().map(|range| {
            if sense > 0.0 {
                range.low - limit.at
            } else {
                limit.at - range.high
            }
        });
        let width = widths
            .filter(|&width| width > 1e2 * track.path.slack())
            .min_by(f64::total_cmp);
        (width.is_some() || !matches!(end, End::Undecided(_))).then_some(width)
    }

    /// What a closure looks like where its margin is zero.
    fn flattening(&self, spot: Spot) -> String {
        let (closure, point) = (&self.plan.closures[spot.closure], |point| {
            self.model.point_name(point)
        });
        let name = |arm| self.arm_source(arm).map_or("a link", |source| source.0);
        match &closure.kind {
            ClosureKind::Pins { arms, .. } => {
                let how = if closure.margins[spot.margin].is_outer {
                    "stretched out in line"
                } else {
                    "folded onto each other"
                };
                format!(
                    "{} is flat there, with {} and {} {how}",
                    self.closure_name(spot.closure),
                    name(&arms[0]),
                    name(&arms[1])
                )
            }
            ClosureKind::Slide { arm, slider, .. } => {
                format!(
                    "{} stands square to the line of {} there",
                    name(arm),
                    self.model.sliders[*slider].name
                )
            }
            ClosureKind::Lever { slider, pivot, pin } => {
                format!(
                    "{} is as near to {} there as the line of {} allows",
                    point(*pin),
                    point(*pivot),
                    self.model.sliders[*slider].name
                )
            }
            ClosureKind::Group(_) | ClosureKind::Rails { .. } => {
                format!(
                    "two assemblies of {} meet there",
                    self.closure_name(spot.closure)
                )
            }
            ClosureKind::Cross { joint, .. } => format!(
                "the two lines that hold {} are parallel there",
                point(*joint)
            ),
        }
    }

    fn report_meetings(&self, track: &Track, range: Interval, span: Span) {
        let passed = |spot: &&Spot| {
            track
                .passes(std::slice::from_ref(spot), range)
                .next()
                .is_some()
        };
        let change_points: Vec<Spot> = track
            .change_points
            .iter()
            .filter(passed)
            .filter(|spot| !self.is_ruled_out(track, **spot))
            .copied()
            .collect();
        for spots in by_closure(change_points).values() {
            let (places, at) = self.places(track, spots, range);
            let warning = Diagnostic::new(
                Code::ChangePoint,
                span,
                format!("two branches meet at {places}"),
            )
            .with_label(span, "passes through it");
            let help = "The motion is taken to go on smoothly, but a real mechanism may turn either way.\nIf that is meant, add `allow change-point`.";
            self.report(
                self.label_closure(warning, spots[0].closure)
                    .with_help(format!("{}.", self.flattening(spots[0])))
                    .with_help(help)
                    .with_remedies([Remedy::Add("allow change-point".to_owned())])
                    .with_at(at),
            );
        }
        let mut misses: BTreeMap<ClosureId, Vec<(Spot, Option<LinkId>, f64)>> = BTreeMap::new();
        let is_met = |dip: &&Dip| {
            track
                .passes(
                    std::slice::from_ref(&dip.spot),
                    Interval::new(range.low - dip.blur, range.high + dip.blur),
                )
                .next()
                .is_some()
        };
        let mut dips: Vec<&Dip> = track.dips.iter().filter(is_met).collect();
        dips.sort_by(|a, b| a.gap.total_cmp(&b.gap));
        for (count, &dip) in dips
            .into_iter()
            .enumerate()
            .take(2 * crate::limits::DIAGNOSTICS)
        {
            if let Some(miss) = self
                .near_miss(track, dip, count < MOST_TRACED)
                .filter(|miss| passed(&&miss.0))
            {
                let known = misses.entry(miss.0.closure).or_default();
                // A group's place is found less sharply than a triangle's.
                let blur = if self.plan.closures[miss.0.closure].group().is_some() {
                    1e-4
                } else {
                    1e-6
                };
                let is_same = |other: &(Spot, _, _)| {
                    track
                        .passes(
                            &[other.0],
                            Interval::around(miss.0.at, blur * track.path.scale),
                        )
                        .next()
                        .is_some()
                };
                known.extend((!known.iter().any(is_same)).then_some(miss));
            }
        }
        for own in misses.values() {
            let Some(&(_, link, change)) =
                own.iter().min_by(|a, b| a.2.abs().total_cmp(&b.2.abs()))
            else {
                continue;
            };
            let spots = &own.iter().map(|miss| miss.0).collect::<Vec<Spot>>();
            let (places, at) = self.places(track, spots, range);
            let amount = self.lengths().resolving(change, 2).show(change.abs());
            let cause = match link {
                Some(link) => format!(
                    "{} were {amount} {}",
                    self.model.links[link].name,
                    if change > 0.0 { "longer" } else { "shorter" }
                ),
                None => format!("a length changed by {amount}"),
            };
            let warning = Diagnostic::new(
                Code::NearChangePoint,
                span,
                format!("two branches almost meet at {places}"),
            )
            .with_label(span, "passes close to it");
            let help = format!(
                "{} would be {} if {cause}.\nA real mechanism may jam there, or snap through.",
                self.closure_name(spots[0].closure),
                if self.plan.closures[spots[0].closure].group().is_some() {
                    "singular"
                } else {
                    "flat"
                }
            );
            self.report(
                self.label_closure(warning, spots[0].closure)
                    .with_help(help)
                    .with_at(at),
            );
        }
    }

    /// Whether a redundant link keeps the mechanism off the other branch, as a locomotive's third crank does.
    fn is_ruled_out(&self, track: &Track, spot: Spot) -> bool {
        let beside = [1e-2, -1e-2]
            .map(|step| spot.at + step * track.path.scale)
            .into_iter()
            .find(|&u| track.reach().contains(u));
        let Some(u) = beside.filter(|_| !self.plan.checks.is_empty()) else {
            return false;
        };
        let (mut design, drives) = (
            self.design.clone(),
            track.path.drives(u).collect::<Vec<f64>>(),
        );
        let mut other = track.assembly_at(self.machine(), u);
        other.signs[spot.closure] = -other.signs[spot.closure];
        design.take_pose(self.plan, &drives.into(), &other);
        self.plan
            .checks
            .iter()
            .flat_map(|check| &check.residuals)
            .any(|&residual| design.value(residual).abs() > 100.0 * design.tolerance())
    }

    /// The least change of one length that would close the dip, if it is small enough to warn of.
    fn near_miss(
        &self,
        track: &Track,
        Dip {
            mut spot,
            mut gap,
            blur,
        }: Dip,
        trace: bool,
    ) -> Option<(Spot, Option<LinkId>, f64)> {
        let margin = self.plan.closures[spot.closure]
            .margins
            .get(spot.margin)
            .filter(|_| trace);
        if let Some(margin) = margin.filter(|_| blur > 0.0) {
            let ends = [spot.at - blur, spot.at + blur]
                .map(|end| end.clamp(track.reach().low, track.reach().high));
            let mut gauge = Gauge::new(self.machine(), track, &[margin.node, margin.reach]);
            spot.at = gauge
                .extreme(Extreme::Least, ends, 0.0)
                .ok()
                .filter(|least| !ends.contains(&least.at))?
                .at;
            let values = gauge.values(spot.at);
            gap = margin.gap(values[0], values[1]);
        }
        let pinch = || Pinch {
            spot,
            drives: track.path.drives(spot.at).collect(),
            assembly: track.assembly_at(self.machine(), spot.at),
        };
        let traced = margin
            .and_then(|_| self.length_changes(&pinch(), 0.0).first().copied())
            .filter(|change| change.1.abs() <= 1.01 * gap);
        let (link, change) = traced.map_or((None, gap), |(link, change)| (Some(link), change));
        (change.abs() < precision::NEAR_CHANGE_POINT * self.design.size * (1.0 - 1e-9)
            && !self.is_ruled_out(track, spot))
        .then_some((spot, link, change))
    }

    /// Each time that the spots are passed, in words and in the file's units.
    fn places(&self, track: &Track, spots: &[Spot], range: Interval) -> (String, Vec<f64>) {
        let mut passes: Vec<f64> = track
            .passes(spots, range)
            .take(MOST_PLACES + 1)
            .map(|spot| spot.at)
            .collect();
        passes.sort_by(f64::total_cmp);
        let (shown, is_cut) = (
            &passes[..passes.len().min(MOST_PLACES)],
            passes.len() > MOST_PLACES,
        );
        let at = shown.iter().flat_map(|&u| {
            track
                .path
                .drives(u)
                .enumerate()
                .map(|(drive, value)| (DriveId::new(drive), value))
                .filter(|each| track.path.moves(each.0))
        });
        let words = match track.path.drive {
            Some(drive) if is_cut => {
                format!("{}, and so on every turn", self.pose([(drive, shown[0])]))
            }
            Some(drive) => format!(
                "{} = {}",
                self.model.drives[drive].name,
                list(shown.iter().map(|&u| self.ruler_of(drive).exact(u)), "and")
            ),
            None => list(shown.iter().map(|&u| self.place_on(track, u).0), "and at"),
        };
        (
            words,
            at.map(|(drive, value)| self.in_file_unit(drive, value))
                .collect(),
        )
    }
}

fn by_closure(spots: impl IntoIterator<Item = Spot>) -> BTreeMap<ClosureId, Vec<Spot>> {
    let mut groups: BTreeMap<ClosureId, Vec<Spot>> = BTreeMap::new();
    spots
        .into_iter()
        .for_each(|spot| groups.entry(spot.closure).or_default().push(spot));
    groups
}
