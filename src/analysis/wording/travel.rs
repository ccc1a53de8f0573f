//! Limits, change points and near misses along the travel.

use super::names::a_link;
use super::{Head, Words};
use crate::analysis::findings::{
    At, Beyond, BoxLeftOpen, ClosureSite, Flat, FreeingLength, Obstacle, ObstacleKind, Passes,
    TravelFinding,
};
use crate::diagnostic::Diagnostic;
use crate::model::{DriveId, Driven, LinkId};
use crate::motion::Break;
use crate::numeric::VARIABLES;
use crate::solve::{Arm, ClosureKind};
use crate::text::{list, quoted};

pub const ALLOW_CHANGE_POINT: &str = "allow change-point";

pub(super) fn word(words: &Words, head: Head, finding: &TravelFinding) -> Diagnostic {
    match finding {
        TravelFinding::Obstacle(found) => obstacle(words, head, found),
        TravelFinding::StuckDrawing { at, limit } => stuck_drawing(words, head, at, limit.as_ref()),
        TravelFinding::ChangePoint(flat, passes) => {
            let warning = head
                .says(format!("two branches meet at {}", places(words, passes)))
                .with_label(head.span, "passes through it");
            with_flat(words, warning, flat)
                .with_help(
                    "The motion is taken to go on smoothly, but a real mechanism may turn either \
                     way.",
                )
                .with_help(format!("If that is meant, add `{ALLOW_CHANGE_POINT}`."))
                .with_at(numbers(words, passes))
        }
        TravelFinding::NearChangePoint {
            closure,
            passes,
            link,
            change,
        } => {
            let warning = head
                .says(format!(
                    "two branches almost meet at {}",
                    places(words, passes)
                ))
                .with_label(head.span, "passes close to it");
            words
                .labelled(warning, closure)
                .with_help(near_miss(words, closure, *link, *change))
                .with_help("A real mechanism may jam there, or snap through.")
                .with_at(numbers(words, passes))
        }
        TravelFinding::UnprovedBox {
            drives,
            is_query,
            reason,
        } => unproved_box(words, head, drives, *is_query, reason),
    }
}

fn obstacle(words: &Words, head: Head, obstacle: &Obstacle) -> Diagnostic {
    let pose = words.pose(&obstacle.at);
    let mut diagnostic = match &obstacle.kind {
        ObstacleKind::Limit {
            flat,
            beyond,
            freed_by,
        } => {
            let error = limit(words, head, obstacle, flat, *beyond);
            let advice = freed_by.map(|length| freeing(words, length));
            advice.into_iter().fold(error, Diagnostic::with_help)
        }
        ObstacleKind::EndOfDrive => head.says(format!("the motion cannot go past {pose}")),
        ObstacleKind::Unrepeated => head
            .says(format!("the motion has not repeated by {pose}, and was followed no further"))
            .with_help("state the travel with `from … to …`; a ratio such as `1/3` repeats, where `0.333` does not"),
        ObstacleKind::Follower(found) => broken_follower(words, head, found, &pose),
        ObstacleKind::Unproved => {
            let onward = if obstacle.goal == obstacle.at {
                String::new()
            } else {
                format!(" to {}", words.pose(&obstacle.goal))
            };
            head.says(format!(
                "the motion could not be proved from {pose} on{onward}"
            ))
            .with_help(
                "it may jam there or it may not; such a pose is usually one where several \
                 triangles flatten at once",
            )
        }
    };
    for &span in &obstacle.also_stops {
        diagnostic = diagnostic.with_label(span, "this lies past it too");
    }
    diagnostic.with_at(words.numbers(&obstacle.at))
}

fn broken_follower(words: &Words, head: Head, found: &Break, pose: &str) -> Diagnostic {
    let drive = &words.model.drives[found.follower];
    let name = quoted(&drive.name);
    let error = match (found.jump, drive.target) {
        (Some([before, after]), _) => {
            let ruler = words.ruler_of(found.follower).resolving(after - before, 2);
            let [before, after] = [before, after].map(|value| ruler.exact(value));
            head.says(format!("{name} jumps from {before} to {after} at {pose}"))
                .with_help("no gear or cam can do that; make the pieces of its formula meet, or end the travel before there")
        }
        (None, Some(Driven::Distance(..))) => {
            head.says(format!("{name} has no positive length past {pose}"))
        }
        (None, _) => head.says(format!("{name} has no value past {pose}")),
    };
    error.with_label(drive.statement, "this follower")
}

fn limit(
    words: &Words,
    head: Head,
    obstacle: &Obstacle,
    flat: &Flat,
    beyond: Beyond,
) -> Diagnostic {
    let stops = |pose: String, goal: String| {
        let error = head.says(format!("the motion stops at {pose}, short of {goal}"));
        with_flat(
            words,
            error.with_label(head.span, "cannot be reached"),
            flat,
        )
    };
    let (Some(drive), Some((_, at)), Some((_, goal))) =
        (obstacle.along, obstacle.at.single(), obstacle.goal.single())
    else {
        return stops(words.pose(&obstacle.at), words.pose(&obstacle.goal));
    };
    let mut ruler = words.ruler_of(drive).resolving(goal - at, 2);
    if let Beyond::ClosesAfter(gap) = beyond {
        ruler = ruler.resolving(gap, 3);
    }
    let error = stops(
        format!("{} = {}", words.drive(drive), ruler.exact(at)),
        ruler.exact(goal),
    );
    match beyond {
        Beyond::ClosesAfter(gap) => {
            let (again, gap) = (ruler.show(at + (goal - at).signum() * gap), ruler.show(gap));
            error.with_help(format!(
                "It closes again at {again}: the gap is {gap} wide."
            ))
        }
        Beyond::NeverCloses => error.with_help("It does not close again beyond that."),
        Beyond::Unknown => error,
    }
}

fn freeing(
    words: &Words,
    FreeingLength {
        link,
        length,
        change,
    }: FreeingLength,
) -> String {
    let ruler = words.lengths().resolving(change, 3);
    let (link, way) = (
        a_link(&words.model.links[link].name),
        longer_or_shorter(change),
    );
    let (length, change) = (ruler.show(length), ruler.show(change.abs()));
    format!("{link} of {length}, {change} {way}, frees the way.")
}

fn stuck_drawing(words: &Words, head: Head, at: &At, limit: Option<&Flat>) -> Diagnostic {
    let pose = words.pose(at);
    let diagnostic = match limit {
        Some(flat) => {
            let message = format!("the drawn mechanism stops at {pose}, short of its start");
            with_flat(words, head.says(message), flat)
        }
        None => head.says(format!(
            "the way from the drawing to the start could not be proved past {pose}"
        )),
    };
    diagnostic
        .with_help("Draw it nearer to the start, or state its branches.")
        .with_at(words.numbers(at))
}

/// Labels a closure, and says what it looks like where its margin is zero.
fn with_flat(words: &Words, diagnostic: Diagnostic, flat: &Flat) -> Diagnostic {
    let (closure, name) = (
        &words.plan.closures[flat.closure.id],
        words.closure(flat.closure.id),
    );
    let arm_name =
        |arm: &Arm| ClosureSite::source_of(words.model, arm).map_or("a link", |(name, _)| name);
    let look = match closure.kind {
        ClosureKind::Pins { arms, .. } => {
            let [first, second] = arms.each_ref().map(arm_name);
            let how = if closure.margins[flat.margin].is_outer {
                "stretched out in line"
            } else {
                "folded onto each other"
            };
            format!("{name} is flat there, with {first} and {second} {how}.")
        }
        ClosureKind::Slide { arm, slider, .. } => {
            let (arm, slider) = (arm_name(&arm), words.slider(slider));
            format!("{arm} stands square to the line of {slider} there.")
        }
        ClosureKind::Lever { slider, pivot, pin } => {
            let (pin, pivot, slider) = (words.point(pin), words.point(pivot), words.slider(slider));
            format!("{pin} is as near to {pivot} there as the line of {slider} allows.")
        }
        ClosureKind::Group(_) | ClosureKind::Rails { .. } => {
            format!("two assemblies of {name} meet there.")
        }
        ClosureKind::Cross { joint, .. } => {
            let joint = words.point(joint);
            format!("the two lines that hold {joint} are parallel there.")
        }
    };
    words.labelled(diagnostic, &flat.closure).with_help(look)
}

fn near_miss(words: &Words, closure: &ClosureSite, link: Option<LinkId>, change: f64) -> String {
    let amount = words.lengths().resolving(change, 2).show(change.abs());
    let cause = match link.map(|link| &words.model.links[link].name) {
        Some(link) => format!("{link} were {amount} {}", longer_or_shorter(change)),
        None => format!("a length changed by {amount}"),
    };
    let state = match words.plan.closures[closure.id].group() {
        Some(_) => "singular",
        None => "flat",
    };
    format!("{} would be {state} if {cause}.", words.closure(closure.id))
}

fn unproved_box(
    words: &Words,
    head: Head,
    drives: &[DriveId],
    is_query: bool,
    reason: &BoxLeftOpen,
) -> Diagnostic {
    let subject = if is_query {
        words.quote(head.span)
    } else {
        "the travel".to_owned()
    };
    let names = list(
        drives.iter().map(|&drive| words.drive(drive).to_owned()),
        "and",
    );
    let warning = head.says(format!(
        "{subject} could not be proved over the box of {names}"
    ));
    match reason {
        BoxLeftOpen::TooManyDrives => warning.with_help(format!(
            "a proof can move up to {VARIABLES} drives together"
        )),
        BoxLeftOpen::UnstatedTravel(drive) => {
            let name = quoted(words.drive(*drive));
            warning.with_help(format!("state the travel of {name} with `from … to …`"))
        }
        BoxLeftOpen::EndedNear(at) => {
            let pose = words.pose(at);
            warning
                .with_help(format!("the proof ended near {pose}; a smaller box may do"))
                .with_at(words.numbers(at))
        }
    }
}

/// "theta = 0° and 180°".
fn places(words: &Words, passes: &Passes) -> String {
    match (passes.along, passes.poses.first()) {
        (Some(_), Some(first)) if passes.is_cut_short => {
            format!("{}, and so on every turn", words.pose(first))
        }
        (Some(drive), _) => {
            let (ruler, poses) = (
                words.ruler_of(drive),
                passes.poses.iter().filter_map(At::single),
            );
            let values = list(poses.map(|(_, value)| ruler.exact(value)), "and");
            format!("{} = {values}", words.drive(drive))
        }
        (None, _) => list(passes.poses.iter().map(|at| words.pose(at)), "and at"),
    }
}

fn numbers(words: &Words, passes: &Passes) -> Vec<f64> {
    passes
        .poses
        .iter()
        .flat_map(|at| words.numbers(at))
        .collect()
}

fn longer_or_shorter(change: f64) -> &'static str {
    if change > 0.0 { "longer" } else { "shorter" }
}
