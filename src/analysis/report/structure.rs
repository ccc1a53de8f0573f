//! Too few constraints, too many, and those that repeat but agree.

use nalgebra::DMatrix;

use crate::analysis::evaluation::Evaluation;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{DriveId, Extreme, LinkId};
use crate::motion::{Gauge, Trouble};
use crate::numeric::Interval;
use crate::precision;
use crate::solve::{Check, ClosureId, Culprit, Failure};
use crate::text::{Span, list, quoted};

struct Conflict {
    check: usize,
    miss: f64,
    /// The drive that opens it up, and where it is worst. `None` if it is there from the start.
    moved: Option<(DriveId, f64)>,
}

impl Evaluation<'_> {
    pub fn check_structure(&mut self) {
        self.report_loose_parts();
        for closure in self.mobile_closures() {
            self.report(self.mobile(closure));
        }
        self.is_unsound = !self.plan.loose.points.is_empty()
            || !self.plan.oversized.is_empty()
            || self.mobile_closures().next().is_some();
        let conflicts = self.conflicts();
        let mut in_conflict: Vec<LinkId> = Vec::new();
        for conflict in &conflicts {
            let links = self.links_of(&self.plan.checks[conflict.check]);
            // What stands on a conflict is no second cause.
            if in_conflict.is_empty() || !links.iter().any(|link| in_conflict.contains(link)) {
                self.report(self.over_constrained(conflict, &links));
            }
            in_conflict.extend(links);
            if self.is_flooded() || in_conflict.len() > crate::limits::LINKS {
                break;
            }
        }
        if conflicts.is_empty() {
            return self.report_redundancy();
        }
        // Without their lengths the links in conflict have no pose, nor has anything that stands on them.
        self.findings.get_mut().mobility = self.mobility();
        self.is_unsound = true;
        for link in in_conflict {
            self.design.values[self.plan.formulas[self.model.links[link].length].index()] =
                f64::NAN;
        }
        self.motion = self.drives.begin(self.plan, self.model, &mut self.design);
    }

    /// Degrees of freedom without the drives: one for each drive and each loose part, less those that conflict.
    pub fn mobility(&self) -> Option<usize> {
        if let Some(mobility) = self.findings.borrow().mobility {
            return Some(mobility);
        }
        if !self.plan.oversized.is_empty()
            || (self.model.incomplete && !self.plan.loose.points.is_empty())
        {
            return None;
        }
        let (drives, checks) = (self.model.drives.len(), &self.plan.checks);
        let residuals: Vec<_> = checks
            .iter()
            .flat_map(|check| check.residuals.iter().copied())
            .collect();
        let mut columns = Vec::new();
        for drive in self.model.drives.keys().filter(|_| !residuals.is_empty()) {
            // Sampled over the motion, since at one pose a residual may be stationary by chance.
            let track = self.motion.axis(drive)?;
            let (mut gauge, home) = (
                Gauge::new(self.machine(), track, &residuals),
                track.path.home,
            );
            let step = 1e-2 * track.path.scale;
            let there = [home + step, home - step]
                .into_iter()
                .find(|&u| track.reach().contains(u))
                .unwrap_or(home);
            columns.extend(
                gauge
                    .values(there)
                    .into_iter()
                    .zip(gauge.values(home))
                    .map(|(there, here)| (there - here) / self.design.size),
            );
        }
        if columns.iter().any(|slope| !slope.is_finite()) {
            return None;
        }
        let tied = if columns.is_empty() {
            0
        } else {
            DMatrix::from_vec(residuals.len(), drives, columns).rank(1e-8)
        };
        Some(
            self.model
                .drives
                .iter()
                .filter(|drive| drive.target.is_some())
                .count()
                .saturating_sub(tied)
                + self.plan.loose.freedom
                + self.mobile_closures().count(),
        )
    }

    fn mobile_closures(&self) -> impl Iterator<Item = ClosureId> {
        self.motion.assembled.failures.iter().filter_map(|failure| {
            if let Failure::Mobile(closure) = *failure {
                Some(closure)
            } else {
                None
            }
        })
    }

    fn mobile(&self, closure: ClosureId) -> Diagnostic {
        let name = self.closure_name(closure);
        let Some(group) = self.plan.closures[closure].group() else {
            let message = format!("{name} has collapsed, and its links are free to turn");
            let help = "two of its joints lie on each other in every pose; pick another assembly with `branch`";
            return self
                .about_closure(Code::UnderConstrained, message, closure)
                .with_help(help);
        };
        let points = list(
            group
                .points
                .iter()
                .map(|&point| quoted(self.model.point_name(point))),
            "and",
        );
        let cause = format!(
            "{name} is rigid by counting, but with these dimensions one constraint repeats the others"
        );
        self.about_closure(
            Code::UnderConstrained,
            format!("{points} are free to move"),
            closure,
        )
        .with_help(format!("{cause}; add a drive"))
    }

    fn report_loose_parts(&self) {
        let (model, loose) = (self.model, &self.plan.loose);
        if let (Some(&first), false) = (loose.points.first(), model.incomplete) {
            let names = list(
                loose
                    .points
                    .iter()
                    .map(|&point| quoted(model.point_name(point))),
                "and",
            );
            let verb = if loose.points.len() == 1 { "is" } else { "are" };
            let error = Diagnostic::new(
                Code::UnderConstrained,
                model.points[first].span,
                format!("{names} {verb} free to move"),
            );
            let error = loose.points.iter().fold(error, |error, &point| {
                error.with_label(model.points[point].span, "not held")
            });
            let left = if loose.freedom == 1 {
                "one degree of freedom is".to_owned()
            } else {
                format!("{} degrees of freedom are", loose.freedom)
            };
            let remedy = match model.points.iter().all(|point| point.ground.is_none())
                && model.sliders.is_empty()
            {
                true => "fix a point with `ground`",
                false => "add a drive, a link or a slider, or look for a misspelt point",
            };
            self.report(error.with_help(format!("{left} left; {remedy}")));
        } else if let Some(&first) = self.plan.oversized.first() {
            let names = list(
                self.plan
                    .oversized
                    .iter()
                    .map(|&link| quoted(&model.links[link].name)),
                "and",
            );
            let message = format!(
                "{} links close no triangle and must be solved together; the limit is {}",
                self.plan.oversized.len(),
                crate::limits::GROUP_LINKS
            );
            let help = format!("they are {names}; driving another link may split the group");
            self.report(
                Diagnostic::new(Code::LimitExceeded, model.links[first].statement, message)
                    .with_help(help),
            );
        }
    }

    fn conflicts(&self) -> Vec<Conflict> {
        let at_start = self
            .motion
            .assembled
            .failures
            .iter()
            .filter_map(|failure| match *failure {
                Failure::Conflict { check, miss } => Some(Conflict {
                    check,
                    miss,
                    moved: None,
                }),
                _ => None,
            });
        let mut conflicts: Vec<Conflict> = at_start.collect();
        conflicts.dedup_by(|second, first| {
            let is_same = first.check == second.check;
            first.miss = if is_same {
                first.miss.hypot(second.miss)
            } else {
                first.miss
            };
            is_same
        });
        if conflicts.is_empty() {
            conflicts.extend(
                (0..self.plan.checks.len()).filter_map(|check| self.conflict_in_motion(check)),
            );
        }
        conflicts
    }

    /// A constraint that holds at the start must hold wherever a drive can go.
    fn conflict_in_motion(&self, check: usize) -> Option<Conflict> {
        for &residual in self.plan.checks[check]
            .residuals
            .iter()
            .filter(|&&residual| !self.at_start(residual).is_nan())
        {
            for drive in self.plan.drives_behind(&[residual]) {
                let Some(track) = self.motion.axis(drive) else {
                    continue;
                };
                let whole = track.whole_motion();
                let near = Interval::around(
                    track.path.home,
                    20.0 * track.path.scale
                        + whole
                            .width()
                            .min(if track.path.turns { f64::INFINITY } else { 0.0 }),
                );
                let stated = self.drives.travels[drive].filter(|_| !track.path.turns);
                let near = stated.map_or(near, |[from, to]| near.hull(Interval::between(from, to)));
                let range = [whole.low.max(near.low), whole.high.min(near.high)];
                for which in Extreme::BOTH {
                    match Gauge::new(self.machine(), track, &[residual]).extreme(
                        which,
                        range,
                        10.0 * self.design.size,
                    ) {
                        Ok(peak)
                            if peak.value.abs()
                                <= precision::REDUNDANCY_ALLOWANCE * self.design.tolerance() => {}
                        Ok(peak) => {
                            return Some(Conflict {
                                check,
                                miss: peak.value,
                                moved: Some((drive, peak.at)),
                            });
                        }
                        Err(Trouble::Undefined(at) | Trouble::Unbounded(at)) => {
                            self.report_unproved(check, Interval::new(at, at), drive)
                        }
                        Err(Trouble::Undecided(range)) => self.report_unproved(check, range, drive),
                    }
                }
            }
        }
        None
    }

    fn report_unproved(&self, check: usize, range: Interval, drive: DriveId) {
        let (name, span) = self.culprit(self.plan.checks[check].culprit);
        let message = format!(
            "{name} could not be proved to fit near {}",
            self.pose([(drive, range.low)])
        );
        self.report(
            Diagnostic::new(Code::Undecided, span, message)
                .with_at([self.in_file_unit(drive, range.low)]),
        );
    }

    fn links_of(&self, check: &Check) -> Vec<LinkId> {
        let mut links = self.plan.links_behind(&check.residuals);
        links.extend(&check.links);
        links.sort_unstable();
        links.dedup();
        links
    }

    fn culprit(&self, culprit: Culprit) -> (String, Span) {
        let (kind, name, statement) = match culprit {
            Culprit::Link(link) => (
                "link",
                &self.model.links[link].name,
                self.model.links[link].statement,
            ),
            Culprit::Slider(slider) => (
                "slider",
                &self.model.sliders[slider].name,
                self.model.sliders[slider].statement,
            ),
            Culprit::Drive(drive) => (
                "drive",
                &self.model.drives[drive].name,
                self.model.drives[drive].statement,
            ),
        };
        (format!("{kind} {}", quoted(name)), statement)
    }

    fn over_constrained(&self, conflict: &Conflict, links: &[LinkId]) -> Diagnostic {
        let check = &self.plan.checks[conflict.check];
        let drives = self.plan.drives_behind(&check.residuals);
        let parties = links
            .iter()
            .map(|&link| Culprit::Link(link))
            .chain(drives.iter().map(|&drive| Culprit::Drive(drive)));
        let sliders = self
            .plan
            .dyads_behind(&check.residuals)
            .into_iter()
            .flat_map(|dyad| self.plan.closures[dyad].sliders());
        let parties = parties
            .chain(sliders.map(|&slider| Culprit::Slider(slider)))
            .filter(|&party| party != check.culprit)
            .chain([check.culprit]);
        let mut parties: Vec<(String, Span)> = parties.map(|party| self.culprit(party)).collect();
        // The statement that was written last is the likeliest to be one too many.
        parties.sort_by_key(|party| party.1);
        let (name, span) = parties.pop().unwrap_or_default();
        let against = if parties.is_empty() {
            "the ground".to_owned()
        } else {
            list(parties.iter().map(|party| party.0.clone()), "and")
        };
        let error = Diagnostic::new(
            Code::OverConstrained,
            span,
            format!("{name} conflicts with {against}"),
        );
        let error = parties.iter().fold(
            error.with_label(span, "one constraint too many"),
            |error, party| error.with_label(party.1, "in conflict"),
        );
        let name = self.culprit(check.culprit).0;
        let miss = self
            .lengths()
            .resolving(conflict.miss, 2)
            .show(conflict.miss.abs());
        let finding = match conflict.moved {
            None => {
                format!(
                    "with the others in place, {name} misses by {miss}{}.",
                    self.at_the_start(&drives)
                )
            }
            Some(pose) => format!(
                "they fit at the start, but leave the drive nothing to move: {name} misses by {miss} at {}.",
                self.pose([pose])
            ),
        };
        error.with_help(finding).with_help("Remove one of them.")
    }

    fn report_redundancy(&self) {
        let mut seen = rustc_hash::FxHashSet::default();
        let holds = |check: &&Check| {
            check
                .residuals
                .iter()
                .all(|&residual| !self.design.value(residual).is_nan())
        };
        for check in self
            .plan
            .checks
            .iter()
            .filter(holds)
            .filter(|_| self.motion.assembled.failures.is_empty() && !self.is_flooded())
        {
            let (name, span) = self.culprit(check.culprit);
            if seen.insert(span) {
                let remark = Diagnostic::new(
                    Code::RedundantLink,
                    span,
                    format!("{name} repeats what the others already hold"),
                );
                self.report(
                    remark.with_help(
                        "it agrees with them all along the motion; a real one binds unless it is made exactly",
                    ),
                );
            }
        }
    }
}
