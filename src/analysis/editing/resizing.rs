//! The edits that change a number: a length that closes a triangle or frees a travel, or a travel
//! cut to its reach.
//!
//! The exact value that just closes a triangle would leave it flat. So each edit is given a *window*
//! of values beyond that, and writes the roundest number in it.

use super::{Attempts, Fix};
use crate::analysis::Study;
use crate::analysis::findings::OpenDyad;
use crate::analysis::solved::what_if::{self, LengthChange, TightPose};
use crate::model::{Dimension, DriveId, Driven, ExprId, LinkId, Term, find_unit};
use crate::motion::{End, MarginAt};
use crate::numeric::Interval;
use crate::solve::ClosureId;
use crate::text::{Span, significant};

/// Values from the first toward the second, of which the first is preferred.
type Window = [f64; 2];

/// How far to stay from a flat triangle, as shares of the size. The first is clear of
/// `near-change-point`, and the others may also meet a bound on the transmission angle.
const CLEAR: [Window; 3] = [[5e-3, 3e-2], [0.08, 0.16], [0.2, 0.3]];
/// The last resort, which only just closes it.
const JUST_ENOUGH: Window = [1e-6, 1e-4];
/// The same for a `triangle`, as shares of the range of lengths that close it.
const INTO_RANGE: Window = [0.03, 0.15];
/// A shortened travel ends within this share of the drive's scale from the limit.
const SHORT_OF_LIMIT: f64 = 1e-3;
/// Where nothing says how far to go, lengths are changed by these shares, or up to half as much
/// again.
const BLIND_CHANGES: [f64; 5] = [0.02, 0.05, 0.1, 0.2, 0.4];
/// Each attempt is a whole analysis, so that is not done in a mechanism with more links.
const MOST_LINKS_TO_VARY: usize = 30;
/// So many links get a fix each.
const MOST_LINKS: usize = 4;
/// A number is written with no more digits than this.
const MOST_DIGITS: i32 = 12;

/// By link, the dyad's own first: lengths that close it all along the travel, and lengths that
/// close it at the start.
pub fn close_dyad(study: &Study, dyad: &OpenDyad) -> Vec<Attempts> {
    let solved = study.solved();
    let start = TightPose {
        place: MarginAt {
            at: 0.0,
            closure: dyad.closure.id,
            margin: dyad.margin,
        },
        drives: solved.motion.start.clone(),
        assembly: solved.motion.assembled.assembly.clone(),
    };
    let poses = match worst_in_travel(study, start.place) {
        Some(worst) => vec![(worst, ""), (start, " at the start")],
        None => vec![(start, "")],
    };
    let size = solved.design.size;
    let mut by_link: Vec<(LinkId, Attempts)> = Vec::new();
    for (pose, when) in poses {
        let purpose = format!("so that the triangle closes{when}");
        for LengthChange { link, change } in
            what_if::length_changes(solved, &pose, JUST_ENOUGH[0] * size)
        {
            let Some(stated) = solved.length(link) else {
                continue;
            };
            let shares = CLEAR.into_iter().chain([JUST_ENOUGH]);
            let windows = shares
                .map(|shares| shares.map(|share| stated + change + share * size * change.signum()));
            let attempts = set_length(study, link, windows, &purpose);
            match by_link.iter_mut().find(|(known, _)| *known == link) {
                Some((_, earlier)) => earlier.extend(attempts),
                None => by_link.push((link, attempts)),
            }
        }
    }
    let members = &dyad.closure.members;
    by_link.sort_by_key(|&(link, _)| {
        let is_its_length = |(span, _): &(Span, _)| *span == study.model.links[link].length_span;
        members
            .iter()
            .position(is_its_length)
            .unwrap_or(members.len())
    });
    by_link
        .into_iter()
        .take(MOST_LINKS)
        .map(|(_, attempts)| attempts)
        .collect()
}

/// By link: the length that just frees the way to `goal`, and some further ones in case that leaves
/// another fault.
pub fn free_travel(study: &Study, drive: DriveId, goal: f64) -> Vec<Attempts> {
    let (solved, purpose) = (study.solved(), "so that the travel is free");
    let Some(track) = solved.motion.axis(drive) else {
        return Vec::new();
    };
    let Err(End::Limit(limit)) = track.admit(goal) else {
        return Vec::new();
    };
    let attempts = |estimate: LengthChange| {
        let length = what_if::proved_length(solved, estimate, drive, goal)?;
        let step = estimate.change.signum() * solved.design.size;
        let further = CLEAR.map(|shares| shares.map(|share| length + share * step));
        Some(set_length(
            study,
            estimate.link,
            [[length; 2]].into_iter().chain(further),
            purpose,
        ))
    };
    let estimates = what_if::freeing_estimates(solved, track, limit, goal).into_iter();
    let found: Vec<Attempts> = estimates.filter_map(attempts).take(MOST_LINKS).collect();
    if found.is_empty() {
        vary_lengths(study, limit.closure, purpose)
    } else {
        found
    }
}

/// Where no margin says how far to go, as in a group: ever larger changes either way, of the driven
/// links first.
pub fn vary_lengths(study: &Study, closure: ClosureId, purpose: &str) -> Vec<Attempts> {
    let (model, plan) = (study.model, study.plan);
    if model.links.len() > MOST_LINKS_TO_VARY {
        return Vec::new();
    }
    let cranks = model.drives.iter().filter_map(|drive| match drive.target? {
        Driven::Angle { link, .. } if model.links[link].points.len() == 2 => Some(link),
        _ => None,
    });
    let cranks: Vec<LinkId> = cranks.collect();
    let mut others = plan.links_behind(&plan.conditions(closure));
    others.retain(|link| !cranks.contains(link));
    let attempts = |link: LinkId| {
        let stated = study.solved().length(link)?;
        let shares = BLIND_CHANGES.into_iter().flat_map(|share| [-share, share]);
        let windows = shares.map(|share| [share, 1.5 * share].map(|share| (1.0 + share) * stated));
        Some(set_length(study, link, windows, purpose))
    };
    cranks
        .into_iter()
        .chain(others)
        .take(MOST_LINKS)
        .filter_map(attempts)
        .collect()
}

/// Sets a triangle's side a little way into the range that closes it, from `near` toward `far`.
pub fn side(study: &Study, name: &str, expr: ExprId, [near, far]: [f64; 2]) -> Fix {
    let window = INTO_RANGE.map(|share| near + share * (far - near));
    let place = written_at(study, expr);
    let Number { text, shown } = Number::for_place(study, place, window, Dimension::LENGTH);
    Fix::new(
        format!("Set side {name} to {shown}, so that the triangle closes"),
        place,
        text,
    )
}

/// Moves each end of the stated travel that is not reached to just short of its limit.
pub fn shorten_travel(study: &Study, drive: DriveId) -> Option<Fix> {
    let (solved, stated) = (study.solved(), &study.model.drives[drive]);
    let (track, ends) = (
        solved.motion.axis(drive)?,
        solved.drives.travels[drive].stated()?,
    );
    let (mut edits, mut shown) = (Vec::new(), ends.map(|end| study.ruler_of(drive).exact(end)));
    for (side, expr) in stated.travel?.into_iter().enumerate() {
        let Err(limit) = track.admit(ends[side]) else {
            continue;
        };
        let most = SHORT_OF_LIMIT * track.path.scale;
        let inward = (track.path.start - limit.at()).clamp(-most, most);
        let (place, window) = (written_at(study, expr), [limit.at(), limit.at() + inward]);
        let number = Number::for_place(study, place, window, stated.dimension);
        edits.push((place, number.text));
        shown[side] = number.shown;
    }
    // Both ends may be one `let`.
    edits.sort();
    edits.dedup_by_key(|(place, _)| *place);
    let [from, to] = shown;
    let title = format!("Shorten the travel to its reach, from {from} to {to}");
    Some(Fix { title, edits })
}

/// The pose of the stated travel in which a dyad that fails at the start misses most.
fn worst_in_travel(study: &Study, place: MarginAt) -> Option<TightPose> {
    let solved = study.solved();
    let margin = study.plan.closures[place.closure].margins[place.margin].node;
    let drive = *study.plan.drives_behind(&[margin]).first()?;
    let [from, to] = solved.drives.travels[drive].stated()?;
    let before =
        what_if::motion_before_failure(solved, place.closure, &solved.motion.axis(drive)?.path);
    let ends = [before.admit(from).ok()?, before.admit(to).ok()?];
    TightPose::worst_between(solved, &before, place, ends)
}

/// For each window: the link's length set in the `let` that it comes from, then on its own line.
fn set_length(
    study: &Study,
    id: LinkId,
    windows: impl Iterator<Item = Window>,
    purpose: &str,
) -> Attempts {
    let link = &study.model.links[id];
    let mut places = if link.is_measured {
        vec![Span::new(link.statement.end, link.statement.end)]
    } else {
        vec![written_at(study, link.length), link.length_span]
    };
    places.dedup();
    let mut attempts = Vec::new();
    for window in windows.filter(|window| window.iter().all(|&length| length > 0.0)) {
        for &place in &places {
            let Number { text, shown } = Number::for_place(study, place, window, Dimension::LENGTH);
            let text = if link.is_measured {
                format!(" = {text}")
            } else {
                text
            };
            attempts.push(Fix::new(
                format!("Set {} to {shown}, {purpose}", link.name),
                place,
                text,
            ));
        }
    }
    attempts
}

/// Where an expression's value is written: for the name of a `let`, in that statement.
fn written_at(study: &Study, expr: ExprId) -> Span {
    let exprs = &study.model.exprs;
    match exprs[expr].term {
        Term::Length(_, stated) => exprs[stated].span,
        _ => exprs[expr].span,
    }
}

/// A new number, for the file and for a title.
struct Number {
    text: String,
    shown: String,
}

impl Number {
    /// The roundest value of the window, in the unit that is written at `place`.
    fn for_place(study: &Study, place: Span, window: Window, dimension: Dimension) -> Number {
        let (units, old) = (&study.model.units, place.of(study.source));
        let suffix =
            old.trim_start_matches(|c: char| c.is_ascii_digit() || matches!(c, '.' | '-' | '−'));
        let written =
            find_unit(suffix.trim()).filter(|unit| unit.dimension == dimension && suffix != old);
        let unit = written.map_or(units.shown(dimension), |unit| units.compound(&[(unit, 1)]));
        let number = significant(
            roundest(window.map(|end| end / unit.size)),
            MOST_DIGITS as usize,
        );
        // A `let` takes no unit from the file.
        let mut exprs = study.model.exprs.iter();
        let is_in_let = exprs.any(|expr| matches!(expr.term, Term::Let(..)) && expr.span == place);
        let text = match written {
            Some(_) => format!("{number}{suffix}"),
            None if units.for_literal(dimension).is_some() && !is_in_let => number.clone(),
            None => format!("{number} {}", unit.symbol),
        };
        let shown = unit.attach(&number);
        Number { text, shown }
    }
}

/// The number with the fewest digits in the window; of several, the nearest to its first end.
fn roundest([first, last]: Window) -> f64 {
    let (sense, window) = ((last - first).signum(), Interval::between(first, last));
    let largest = window.largest_magnitude().max(f64::MIN_POSITIVE);
    let coarsest = largest.log10().ceil() as i32;
    let rounded =
        |power: i32| sense * (sense * first / 10f64.powi(power)).ceil() * 10f64.powi(power);
    let mut ever_finer = (0..MOST_DIGITS).map(|digits| rounded(coarsest - digits));
    ever_finer
        .find(|&number| window.contains(number))
        .unwrap_or(first)
}
