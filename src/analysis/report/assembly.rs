//! The start pose: triangles that do not close, branches that do not fit, and choices left open.

use crate::analysis::evaluation::Evaluation;
use crate::analysis::show::Ruler;
use crate::diagnostic::{Code, Diagnostic, Remedy};
use crate::model::{BranchRule, DriveId};
use crate::numeric::{Interval, LONGEST_SLIDE};
use crate::solve::{Ambiguity, Arm, ClosureId, ClosureKind, Failure, GaveUp};
use crate::text::{list, quoted};

impl Evaluation<'_> {
    pub fn report_assembly(&self) {
        let assembled = &self.motion.assembled;
        for (count, failure) in assembled
            .failures
            .iter()
            .enumerate()
            .take(crate::limits::DIAGNOSTICS)
        {
            match *failure {
                Failure::Infeasible { closure, margin }
                    if !self.plan.closures[closure].margins[margin]
                        .gap_in(&self.design.values)
                        .is_nan() =>
                {
                    // Each costs a search of the motion.
                    self.report(
                        self.infeasible(closure, margin, count < 16 && !self.settings.is_brief)
                            .with_remedies([Remedy::Close { closure, margin }]),
                    );
                }
                Failure::Impossible(closure) => self.report(self.impossible(closure)),
                Failure::Unfit(branch) if !self.is_unsound => self.report(self.unfit(branch)),
                _ => {}
            }
        }
        if self.is_unsound {
            return;
        }
        if let Some(gave_up) = assembled.gave_up {
            self.report(self.unfinished_search(gave_up));
        }
        let is_placed = |ambiguity: &&Ambiguity| {
            ambiguity
                .places
                .as_flattened()
                .iter()
                .all(|part| part.is_finite())
        };
        for ambiguity in assembled
            .ambiguities
            .iter()
            .filter(is_placed)
            .take(2 * crate::limits::DIAGNOSTICS)
        {
            self.report(self.ambiguous(ambiguity));
        }
        if let Some((track, end)) = self
            .motion
            .stuck
            .as_ref()
            .filter(|_| assembled.failures.is_empty())
        {
            self.report_stuck_drawing(track, *end);
        }
    }

    fn unfinished_search(&self, gave_up: GaveUp) -> Diagnostic {
        let (GaveUp::Choosing(closure) | GaveUp::Comparing(closure)) = gave_up;
        let name = self.closure_name(closure);
        let message = match gave_up {
            GaveUp::Choosing(_) => {
                format!("the search for the assembly could not be finished, from {name} on")
            }
            GaveUp::Comparing(_) => {
                format!("the search for another assembly of {name} could not be finished")
            }
        };
        let help = "there are too many to try; state the branches of more joints, or draw them with `joint`";
        self.about_closure(Code::Undecided, message, closure)
            .with_help(help)
    }

    fn infeasible(&self, index: ClosureId, margin: usize, thorough: bool) -> Diagnostic {
        let (closure, point) = (&self.plan.closures[index], |point| {
            self.model.point_name(point)
        });
        let margin = &closure.margins[margin];
        let (gap, reach) = (
            margin.gap_in(&self.design.values),
            self.design.value(margin.reach).abs(),
        );
        let span = margin.span(self.design.value(margin.node), reach);
        let ruler = self.lengths().resolving(
            if gap < -self.design.tolerance() {
                gap
            } else {
                0.0
            },
            2,
        );
        let (apart, reached, miss) = (ruler.exact(span), ruler.exact(reach), ruler.show(-gap));
        let (finding, fix) = match &closure.kind {
            ClosureKind::Pins { arms, joint } => {
                let ends = format!("{} and {}", point(arms[0].centre), point(arms[1].centre));
                let finding = match (margin.is_outer, gap < -self.design.tolerance()) {
                    (true, _) => format!(
                        "{ends} are {apart} apart, but the links reach {reached}: {miss} short."
                    ),
                    (false, true) => format!(
                        "{ends} are {apart} apart, but the links fold to no less than {reached}: {miss} too close."
                    ),
                    (false, false) => {
                        format!(
                            "{ends} coincide, so nothing keeps {} from turning about them.",
                            point(*joint)
                        )
                    }
                };
                let other = self.design.value(arms[1].length);
                let range = ruler.range((span - other).abs(), span + other);
                (
                    finding,
                    (span > self.design.tolerance())
                        .then(|| format!("{} of {range}", self.arm_phrase(&arms[0]))),
                )
            }
            ClosureKind::Slide { arm, .. } => {
                let finding = format!(
                    "{} is {apart} from the line, but the link reaches {reached}: {miss} short.",
                    point(arm.centre)
                );
                (
                    finding,
                    Some(format!(
                        "{} of {} or more",
                        self.arm_phrase(arm),
                        ruler.show(ruler.round_toward(span, 1.0))
                    )),
                )
            }
            ClosureKind::Rails { .. } => (
                format!("the lines are {apart} apart, but the pins only {reached}: {miss} short."),
                None,
            ),
            ClosureKind::Lever { pivot, pin, .. } if gap < -self.design.tolerance() => {
                let (pivot, pin) = (point(*pivot), point(*pin));
                let finding = format!(
                    "{pin} is {apart} from {pivot}, but the line passes {reached} from it: {miss} too close."
                );
                (
                    finding,
                    Some(format!(
                        "A line within {} of {pivot}",
                        ruler.show(ruler.round_toward(span, -1.0))
                    )),
                )
            }
            ClosureKind::Lever { pivot, pin, .. } => (
                format!(
                    "{} lies on {}, so the line has no direction.",
                    point(*pin),
                    point(*pivot)
                ),
                None,
            ),
            ClosureKind::Cross { .. } | ClosureKind::Group(_) => {
                ("the lines are parallel.".to_owned(), None)
            }
        };
        let drives = self.plan.drives_behind(&[margin.node]);
        let elsewhere = drives
            .first()
            .filter(|_| thorough && closure.has_branches())
            .and_then(|&drive| self.where_it_closes(index, drive));
        let remedy = match (elsewhere, fix) {
            (Some((sentence, false)), Some(fix)) => format!("{sentence} {fix} would."),
            (Some((sentence, true)), Some(fix)) => format!("{sentence} {fix} would close it here."),
            (None, Some(fix)) => format!("{fix} would close it."),
            (sentence, None) => sentence.unwrap_or_default().0,
        };
        let message = format!(
            "{} cannot close{}",
            self.closure_name(index),
            self.at_the_start(&drives)
        );
        self.about_closure(Code::InfeasibleTriangle, message, index)
            .with_help(format!("{finding}\n{remedy}").trim_end())
    }

    fn impossible(&self, closure: ClosureId) -> Diagnostic {
        let drives = self.plan.drives_behind(&self.plan.conditions(closure));
        let message = format!(
            "{} cannot be assembled{}",
            self.closure_name(closure),
            self.at_the_start(&drives)
        );
        let has_slides = self.plan.closures[closure]
            .group()
            .is_some_and(|group| group.loops.unknowns > group.loops.angles);
        let within = if has_slides {
            format!(" with slides up to {LONGEST_SLIDE} times its size")
        } else {
            String::new()
        };
        let remedy = if drives.is_empty() {
            "change a length"
        } else {
            "change a length, or start elsewhere"
        };
        let help = format!(
            "every pose{within} has been ruled out, so its loops have no real solution; {remedy}"
        );
        self.about_closure(Code::NoAssembly, message, closure)
            .with_help(help)
            .with_remedies([Remedy::Assemble(closure)])
    }

    /// A diagnostic on a closure's lengths.
    pub fn about_closure(&self, code: Code, message: String, closure: ClosureId) -> Diagnostic {
        let joint = self.model.points[self.plan.closures[closure].joint()].span;
        let diagnostic = self.label_closure(Diagnostic::new(code, joint, message), closure);
        Diagnostic {
            span: diagnostic.labels.first().map_or(joint, |label| label.0),
            ..diagnostic
        }
    }

    /// "A coupler", or "A distance B-E" where that is not a link's own length.
    fn arm_phrase(&self, arm: &Arm) -> String {
        let link = self
            .model
            .common_link(arm.centre, arm.end)
            .map(|link| &self.model.links[link]);
        match link.filter(|link| {
            link.points[..2]
                .iter()
                .all(|each| [arm.centre, arm.end].contains(&each.point))
        }) {
            Some(link) => length_phrase(&link.name),
            None => format!(
                "A distance {}-{}",
                self.model.point_name(arm.centre),
                self.model.point_name(arm.end)
            ),
        }
    }

    /// A sentence, and whether it names any values.
    fn where_it_closes(&self, closure: ClosureId, drive: DriveId) -> Option<(String, bool)> {
        let (path, name) = (
            &self.motion.axis(drive)?.path,
            &self.model.drives[drive].name,
        );
        let before = self.motion_before(closure, path, path.home, &self.motion.assembled.assembly);
        if before
            .ends
            .iter()
            .any(|end| matches!(end, crate::motion::End::Undecided(_)))
        {
            return None;
        }
        let mut ranges = self.closing_ranges(closure, &before, before.whole_motion())?;
        if let Some(period) = before.period() {
            // Each on the turn that is nearest to the start.
            for range in ranges.iter_mut().filter(|range| {
                range.low - path.home > path.home + period - range.high + path.slack()
            }) {
                *range = Interval::new(range.low - period, range.high - period);
            }
            ranges.sort_by(|a, b| a.low.total_cmp(&b.low));
        }
        let ruler = |range: &Interval| self.ruler_of(drive).resolving(range.width(), 2);
        let stretches = list(
            ranges
                .iter()
                .map(|range| format!("from {}", ruler(range).range(range.low, range.high))),
            "and",
        );
        let held = if self.model.drives.len() > 1 {
            " alone"
        } else {
            ""
        };
        Some(match ranges.is_empty() {
            true => (format!("No value of {name}{held} closes it."), false),
            false => (format!("It closes for {name} {stretches}."), true),
        })
    }

    fn unfit(&self, branch: usize) -> Diagnostic {
        let branch = &self.model.branches[branch];
        let subject = |rule: BranchRule| match rule {
            BranchRule::Beside { point, .. }
            | BranchRule::FourBar { point, .. }
            | BranchRule::Height { point, .. }
            | BranchRule::Near { point, .. } => Some(point),
            BranchRule::UnknownFor(_) | BranchRule::UnknownOn(_) => None,
            BranchRule::Slide { slider, .. } => {
                self.model.sliders[slider].guide.map(|guide| guide.point)
            }
        };
        let message = format!(
            "no assembly fits {}",
            quoted(branch.statement.of(self.source))
        );
        let error = Diagnostic::new(Code::NoAssembly, branch.statement, message)
            .with_label(branch.statement, "cannot hold");
        let rivals = self.model.branches.iter().filter(|other| {
            other.statement != branch.statement && subject(other.rule) == subject(branch.rule)
        });
        let error = rivals.fold(error, |error, rival| {
            error.with_label(rival.statement, "together with this")
        });
        error
            .with_help("it fails in every assembly that the other statements allow; turn it round or remove it")
            .with_remedies([Remedy::Remove])
    }

    fn ambiguous(&self, ambiguity: &Ambiguity) -> Diagnostic {
        let (model, closure) = (self.model, &self.plan.closures[ambiguity.closure]);
        let (joint, ruler) = (model.point_name(ambiguity.point), self.lengths());
        let sign = self.motion.assembled.assembly.signs[ambiguity.closure];
        let (subject, span) = match closure.kind {
            ClosureKind::Slide { slider, .. } | ClosureKind::Lever { slider, .. } => (
                model.sliders[slider].name.as_str(),
                model.sliders[slider].statement,
            ),
            _ => (joint, model.points[ambiguity.point].span),
        };
        let message = format!(
            "{} can be assembled in {} ways",
            quoted(subject),
            if ambiguity.places.len() == 2 {
                "two".to_owned()
            } else {
                ambiguity.places.len().to_string()
            }
        );
        let mut warning = Diagnostic::new(Code::AmbiguousBranch, span, message);
        for (count, place) in ambiguity.places.iter().enumerate().take(12) {
            let is_positive = (sign > 0.0) == (count == 0);
            let at = coordinates(&ruler, *place);
            let (form, effect) = match closure.kind {
                ClosureKind::Pins { arms, .. }
                    if arms.iter().all(|arm| arm.end == closure.joint()) =>
                {
                    let [from, to] = arms.map(|arm| model.point_name(arm.centre));
                    let is_four_bar = self
                        .plan
                        .four_bar_at(model, closure.joint())
                        .is_some_and(|found| arms.iter().any(|arm| arm.centre == found.points[1]));
                    let form = match (is_four_bar, is_positive == (closure.default_sign > 0.0)) {
                        (true, true) => "open".to_owned(),
                        (true, false) => "crossed".to_owned(),
                        (false, _) => format!(
                            "{} of {from} -> {to}",
                            if is_positive { "left" } else { "right" }
                        ),
                    };
                    (form, format!("puts {joint} at {at}"))
                }
                ClosureKind::Slide { .. } => (
                    if is_positive { "ahead" } else { "behind" }.to_owned(),
                    format!("puts {joint} at {at}"),
                ),
                ClosureKind::Lever { .. } => (
                    if is_positive { "ahead" } else { "behind" }.to_owned(),
                    format!("makes its slide {}", ruler.show(place[0])),
                ),
                _ => (
                    format!("near {at}"),
                    format!("picks the assembly with {joint} there"),
                ),
            };
            let taken = if count == 0 {
                "; this one is taken"
            } else {
                ""
            };
            let statement = format!("branch {subject} {form}");
            warning = warning.with_help(format!("{} {effect}{taken}.", quoted(&statement)));
            warning.remedies.push(Remedy::Add(statement));
        }
        warning
    }
}

fn coordinates(ruler: &Ruler, [x, y]: [f64; 2]) -> String {
    format!("({}, {})", ruler.number(x), ruler.number(y))
}

/// "A coupler" or "An arm"; but "A link `r2`" where the name is no word.
pub(super) fn length_phrase(name: &str) -> String {
    match name.len() > 2
        && name
            .bytes()
            .all(|byte| byte.is_ascii_lowercase() || byte == b'_')
    {
        true => format!(
            "{} {name}",
            if name.starts_with(['a', 'e', 'i', 'o', 'u']) {
                "An"
            } else {
                "A"
            }
        ),
        false => format!("A link {}", quoted(name)),
    }
}
