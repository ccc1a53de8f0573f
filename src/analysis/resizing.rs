//! The fixes that change a number: a length that closes a triangle or frees a travel, or a travel cut to its reach.

use super::fixes::{Attempts, Fix};
use super::remedy::Pinch;
use super::{Ruler, Study};
use crate::diagnostic::Diagnostic;
use crate::model::{
    Dimension, DriveId, Driven, ExprId, Extreme, LinkId, ShownUnit, Term, find_unit,
};
use crate::motion::{End, Gauge, Spot};
use crate::numeric::Interval;
use crate::solve::ClosureId;
use crate::text::{Span, significant};

/// How far to stay from a flat triangle, as shares of the size. The first is clear of `near-change-point`, the next two
/// may also meet a bound on the transmission angle, and the last is just enough.
const CLEARANCES: [[f64; 2]; 4] = [[5e-3, 3e-2], [0.08, 0.16], [0.2, 0.3], [1e-6, 1e-4]];
const MOST_LINKS: usize = 4;

impl Study<'_> {
    /// By link, those that the diagnostic labels first: lengths that close the triangle all along the travel, and
    /// lengths that close it at the start.
    pub(super) fn closing(
        &self,
        closure: ClosureId,
        margin: usize,
        diagnostic: &Diagnostic,
    ) -> Vec<Attempts> {
        let (evaluation, size) = (&self.evaluation, self.design().size);
        let start = Pinch {
            spot: Spot {
                at: 0.0,
                closure,
                margin,
            },
            drives: self.start.drives.clone(),
            assembly: evaluation.motion.assembled.assembly.clone(),
        };
        let pinches = [
            (self.pinch_in_travel(start.spot), ""),
            (Some(start), " at the start"),
        ];
        let mut by_link: Vec<(LinkId, Attempts)> = Vec::new();
        for (pinch, when) in pinches
            .iter()
            .filter_map(|(pinch, when)| Some((pinch.as_ref()?, when)))
        {
            let when = if pinches[0].0.is_some() { when } else { "" };
            for (link, change) in evaluation.length_changes(pinch, CLEARANCES[3][0] * size) {
                let windows = CLEARANCES.map(|shares| {
                    shares.map(|share| self.length(link) + change + share * size * change.signum())
                });
                let purpose = format!("so that the triangle closes{when}");
                let attempts = windows
                    .into_iter()
                    .flat_map(|window| self.lengths_of(link, window, &purpose));
                match by_link.iter_mut().find(|known| known.0 == link) {
                    Some(known) => known.1.extend(attempts),
                    None => by_link.push((link, attempts.collect())),
                }
            }
        }
        let rank = |link: LinkId| {
            diagnostic
                .labels
                .iter()
                .position(|label| label.0 == self.model.links[link].length_span)
        };
        by_link.sort_by_key(|(link, _)| rank(*link).unwrap_or(usize::MAX));
        by_link
            .into_iter()
            .take(MOST_LINKS)
            .map(|(_, attempts)| attempts)
            .collect()
    }

    /// By link: the length that just frees the way, and some further ones in case that leaves another fault.
    pub(super) fn freeing(&self, drive: DriveId, goal: f64) -> Vec<Attempts> {
        let (evaluation, Some(track)) = (&self.evaluation, self.evaluation.motion.axis(drive))
        else {
            return Vec::new();
        };
        let Err(End::Limit(limit)) = track.admit(goal) else {
            return Vec::new();
        };
        let attempts = |(link, estimate): (LinkId, f64)| {
            let (length, step) = (
                evaluation.freed_by(link, estimate, drive, goal)?,
                estimate.signum() * self.design().size,
            );
            let further = CLEARANCES[..3]
                .iter()
                .map(|shares| shares.map(|share| length + share * step));
            Some(
                [[length; 2]]
                    .into_iter()
                    .chain(further)
                    .flat_map(|window| self.lengths_of(link, window, "so that the travel is free"))
                    .collect(),
            )
        };
        let estimates = evaluation.freeing_estimates(track, limit, goal).into_iter();
        let found: Vec<Attempts> = estimates.filter_map(attempts).take(MOST_LINKS).collect();
        if found.is_empty() {
            self.varied(limit.closure, "so that the travel is free")
        } else {
            found
        }
    }

    /// Where no margin says how far to go, as in a group: ever larger changes either way, of the driven links first.
    pub(super) fn varied(&self, closure: ClosureId, purpose: &str) -> Vec<Attempts> {
        const MOST_LINKS_TO_VARY: usize = 30;
        let driven = self
            .model
            .drives
            .iter()
            .filter_map(|drive| match drive.target? {
                Driven::Angle { link, .. } => Some(link),
                _ => None,
            });
        let driven: Vec<LinkId> = driven
            .filter(|&link| self.model.links[link].points.len() == 2)
            .collect();
        let others = self
            .plan
            .links_behind(&self.plan.conditions(closure))
            .into_iter()
            .filter(|link| !driven.contains(link));
        let attempts = |link: LinkId| {
            let shares = [0.02, 0.05, 0.1, 0.2, 0.4]
                .into_iter()
                .flat_map(|share| [-share, share]);
            let windows = shares
                .map(|share| [share, 1.5 * share].map(|share| (1.0 + share) * self.length(link)));
            windows
                .flat_map(|window| self.lengths_of(link, window, purpose))
                .collect()
        };
        let links = driven
            .iter()
            .copied()
            .chain(others)
            .filter(|_| self.model.links.len() <= MOST_LINKS_TO_VARY);
        links.take(MOST_LINKS).map(attempts).collect()
    }

    pub(super) fn closing_side(&self, name: &str, expr: ExprId, [near, far]: [f64; 2]) -> Attempts {
        let window = [0.03, 0.15].map(|share| near + share * (far - near));
        let (edit, shown) = self.rewritten(self.written(expr), window, Dimension::LENGTH);
        vec![Fix {
            title: format!("Set side {name} to {shown}, so that the triangle closes"),
            edits: vec![edit],
        }]
    }

    pub(super) fn shortened(&self, drive: DriveId) -> Attempts {
        let (stated, evaluation, ruler) = (
            &self.model.drives[drive],
            &self.evaluation,
            self.ruler_of(drive),
        );
        let (Some(exprs), Some(ends), Some(track)) = (
            stated.travel,
            evaluation.drives.travels[drive],
            evaluation.motion.axis(drive),
        ) else {
            return Vec::new();
        };
        let (mut edits, mut shown) = (Vec::new(), ends.map(|end| ruler.exact(end)));
        for side in 0..2 {
            let Err(limit) = track.admit(ends[side]) else {
                continue;
            };
            let inward = (track.path.home - limit.at())
                .clamp(-1e-3 * track.path.scale, 1e-3 * track.path.scale);
            let window = [limit.at(), limit.at() + inward];
            let (edit, text) = self.rewritten(self.written(exprs[side]), window, stated.dimension);
            edits.push(edit);
            shown[side] = text;
        }
        edits.sort();
        edits.dedup_by_key(|edit| edit.0);
        vec![Fix {
            title: format!(
                "Shorten the travel to its reach, from {} to {}",
                shown[0], shown[1]
            ),
            edits,
        }]
    }

    /// A value as the file would state it.
    pub(super) fn literal(&self, value: f64, ruler: &Ruler) -> String {
        let has_units = self.model.units.for_literal(Dimension::LENGTH).is_some();
        if has_units {
            ruler.number(value)
        } else {
            ruler.show(value)
        }
    }

    /// The pose of the stated travel in which a failed closure misses most.
    fn pinch_in_travel(&self, spot: Spot) -> Option<Pinch> {
        let (evaluation, node) = (
            &self.evaluation,
            self.plan.closures[spot.closure].margins[spot.margin].node,
        );
        let drive = *self.plan.drives_behind(&[node]).first()?;
        let (path, ends) = (
            &evaluation.motion.axis(drive)?.path,
            evaluation.drives.travels[drive]?,
        );
        let before = evaluation.motion_before(
            spot.closure,
            path,
            path.home,
            &evaluation.motion.assembled.assembly,
        );
        let ends = [before.admit(ends[0]).ok()?, before.admit(ends[1]).ok()?];
        let mut gauge = Gauge::new(evaluation.machine(), &before, &[node]);
        let at = gauge
            .extreme(Extreme::Least, ends, self.design().size.powi(2))
            .ok()
            .filter(|_| (ends[0] + ends[1]).is_finite())?
            .at;
        Some(Pinch {
            spot,
            drives: path.drives(at).collect(),
            assembly: before.assembly_at(evaluation.machine(), at),
        })
    }

    /// A link's length set in the `let` that it comes from, or else on the link's own line.
    fn lengths_of(&self, id: LinkId, window: [f64; 2], purpose: &str) -> Attempts {
        let link = &self.model.links[id];
        let end = Span::new(link.statement.end, link.statement.end);
        let mut places = if link.is_measured {
            vec![end]
        } else {
            vec![self.written(link.length), link.length_span]
        };
        places.dedup();
        let fix = |place: Span| {
            let ((span, text), shown) = self.rewritten(place, window, Dimension::LENGTH);
            let text = if link.is_measured {
                format!(" = {text}")
            } else {
                text
            };
            Fix::new(
                format!("Set {} to {shown}, {purpose}", link.name),
                span,
                text,
            )
        };
        places
            .into_iter()
            .filter(|_| window.iter().all(|&length| length > 0.0))
            .map(fix)
            .collect()
    }

    /// Where an expression's value is written: for the name of a `let`, in that statement.
    fn written(&self, expr: ExprId) -> Span {
        match self.model.exprs[expr].term {
            Term::Length(_, stated) => self.model.exprs[stated].span,
            _ => self.model.exprs[expr].span,
        }
    }

    /// The edit that puts the roundest value of the window at `place`, in the unit written there; and that value.
    fn rewritten(
        &self,
        place: Span,
        window: [f64; 2],
        dimension: Dimension,
    ) -> ((Span, String), String) {
        let (units, old) = (&self.model.units, place.of(self.source));
        let suffix =
            old.trim_start_matches(|c: char| c.is_ascii_digit() || matches!(c, '.' | '-' | '−'));
        let named =
            find_unit(suffix.trim()).filter(|unit| unit.dimension == dimension && suffix != old);
        let unit: ShownUnit =
            named.map_or(units.shown(dimension), |unit| units.compound(&[(unit, 1)]));
        let number = significant(roundest(window.map(|end| end / unit.size)), 12);
        // A `let` takes no unit from the file.
        let is_bare = units.for_literal(dimension).is_some() && !self.is_in_let(place);
        let text = match named {
            Some(_) => format!("{number}{suffix}"),
            None if is_bare => number.clone(),
            None => format!("{number} {}", unit.symbol),
        };
        ((place, text), unit.attach(&number))
    }

    fn is_in_let(&self, place: Span) -> bool {
        self.model
            .exprs
            .iter()
            .any(|expr| matches!(expr.term, Term::Let(..)) && expr.span == place)
    }
}

/// The number with the fewest digits between the two; of several, the nearest to the first.
fn roundest([first, last]: [f64; 2]) -> f64 {
    let (sense, window) = ((last - first).signum(), Interval::between(first, last));
    let widest = window
        .largest_magnitude()
        .max(f64::MIN_POSITIVE)
        .log10()
        .ceil() as i32;
    let rounded =
        |power: i32| sense * (sense * first / 10f64.powi(power)).ceil() * 10f64.powi(power);
    (widest - 11..=widest)
        .rev()
        .map(rounded)
        .find(|&number| window.contains(number))
        .unwrap_or(first)
}
