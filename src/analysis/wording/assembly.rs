//! The start pose: triangles that do not close, branches that do not fit, and choices left open.

use super::names::a_link;
use super::{Head, Words};
use crate::analysis::findings::{
    AmbiguousClosure, AssemblyFinding, At, BranchForm, ClosingRanges, ClosureSite, OpenDyad,
};
use crate::analysis::ruler::Ruler;
use crate::diagnostic::Diagnostic;
use crate::numeric::Interval;
use crate::precision::{LONGEST_SLIDE, ZERO_LENGTH};
use crate::solve::{Arm, ClosureKind};
use crate::text::{list, quoted};

pub(super) fn word(words: &Words, head: Head, finding: &AssemblyFinding) -> Diagnostic {
    let unfinished = |closure: &ClosureSite, message: String| {
        words.labelled(head.says(message), closure).with_help(
            "there are too many to try; state the branches of more joints, or draw them with \
             `joint`",
        )
    };
    match finding {
        AssemblyFinding::OpenDyad(dyad) => open_dyad(words, head, dyad),
        AssemblyFinding::ImpossibleGroup(closure, at) => impossible_group(words, head, closure, at),
        AssemblyFinding::UnfitBranch { statement, rivals } => {
            let mut error = head
                .says(format!("no assembly fits {}", quoted(statement)))
                .with_label(head.span, "cannot hold");
            for &rival in rivals {
                error = error.with_label(rival, "together with this");
            }
            error.with_help(
                "it fails in every assembly that the other statements allow; turn it round or \
                 remove it",
            )
        }
        AssemblyFinding::Ambiguous(open) => ambiguous(words, head, open),
        AssemblyFinding::UnfinishedChoice(closure) => {
            let name = words.closure(closure.id);
            unfinished(
                closure,
                format!("the search for the assembly could not be finished, from {name} on"),
            )
        }
        AssemblyFinding::UnfinishedComparison(closure) => {
            let name = words.closure(closure.id);
            unfinished(
                closure,
                format!("the search for another assembly of {name} could not be finished"),
            )
        }
    }
}

/// The statement that picks one solution of an ambiguous closure.
pub fn branch_statement(words: &Words, open: &AmbiguousClosure, form: BranchForm) -> String {
    let either = |is_first: bool, first: &str, second: &str| {
        if is_first { first } else { second }.to_owned()
    };
    let form = match form {
        BranchForm::FourBar { open, .. } => either(open, "open", "crossed"),
        BranchForm::Beside { line, left, .. } => {
            let [from, to] = line.map(|point| words.point(point));
            format!("{} of {from} -> {to}", either(left, "left", "right"))
        }
        BranchForm::Slide { ahead, .. } | BranchForm::Lever { ahead, .. } => {
            either(ahead, "ahead", "behind")
        }
        BranchForm::Near(at) => format!("near {}", coordinates(words, at)),
    };
    format!("branch {} {form}", subject(words, open))
}

fn open_dyad(words: &Words, head: Head, dyad: &OpenDyad) -> Diagnostic {
    // Otherwise the links do reach, but two points coincide and leave a direction open.
    let has_gap = dyad.gap < -(ZERO_LENGTH * words.size);
    let ruler = words
        .lengths()
        .resolving(if has_gap { dyad.gap } else { 0.0 }, 2);
    let elsewhere = dyad
        .closes
        .as_ref()
        .map(|closes| (where_it_closes(words, closes), closes.ranges.is_empty()));
    let remedy = match (elsewhere, closing_dimension(words, dyad, &ruler, has_gap)) {
        (Some((nowhere, true)), Some(dimension)) => Some(format!("{nowhere} {dimension} would.")),
        (Some((elsewhere, false)), Some(dimension)) => {
            Some(format!("{elsewhere} {dimension} would close it here."))
        }
        (Some((sentence, _)), None) => Some(sentence),
        (None, Some(dimension)) => Some(format!("{dimension} would close it.")),
        (None, None) => None,
    };
    let message = format!(
        "{} cannot close{}",
        words.closure(dyad.closure.id),
        words.at(&dyad.at)
    );
    let error = words
        .labelled(head.says(message), &dyad.closure)
        .with_help(shortfall(words, dyad, &ruler, has_gap));
    remedy.into_iter().fold(error, Diagnostic::with_help)
}

/// Why the dyad does not close, with the numbers.
fn shortfall(words: &Words, dyad: &OpenDyad, ruler: &Ruler, has_gap: bool) -> String {
    let closure = &words.plan.closures[dyad.closure.id];
    let (apart, reach, miss) = (
        ruler.exact(dyad.distance),
        ruler.exact(dyad.reach),
        ruler.show(-dyad.gap),
    );
    match closure.kind {
        ClosureKind::Pins { arms, joint } => {
            let [first, second, joint] =
                [arms[0].centre, arms[1].centre, joint].map(|id| words.point(id));
            let ends = format!("{first} and {second}");
            if closure.margins[dyad.margin].is_outer {
                format!("{ends} are {apart} apart, but the links reach {reach}: {miss} short.")
            } else if has_gap {
                format!(
                    "{ends} are {apart} apart, but the links fold to no less than {reach}: {miss} \
                     too close."
                )
            } else {
                format!("{ends} coincide, so nothing keeps {joint} from turning about them.")
            }
        }
        ClosureKind::Slide { arm, .. } => {
            let pin = words.point(arm.centre);
            format!("{pin} is {apart} from the line, but the link reaches {reach}: {miss} short.")
        }
        ClosureKind::Rails { .. } => {
            format!("the lines are {apart} apart, but the pins only {reach}: {miss} short.")
        }
        ClosureKind::Lever { pivot, pin, .. } => {
            let (pivot, pin) = (words.point(pivot), words.point(pin));
            if has_gap {
                format!(
                    "{pin} is {apart} from {pivot}, but the line passes {reach} from it: {miss} \
                     too close."
                )
            } else {
                format!("{pin} lies on {pivot}, so the line has no direction.")
            }
        }
        ClosureKind::Cross { .. } | ClosureKind::Group(_) => "the lines are parallel.".to_owned(),
    }
}

/// A dimension that would close it in this pose, as the subject of a sentence.
fn closing_dimension(
    words: &Words,
    dyad: &OpenDyad,
    ruler: &Ruler,
    has_gap: bool,
) -> Option<String> {
    let distance = |sense: f64| ruler.show(ruler.round_toward(dyad.distance, sense));
    match &words.plan.closures[dyad.closure.id].kind {
        ClosureKind::Pins { arms, .. } => {
            let [least, most] = dyad.first_arm_range?;
            Some(format!(
                "{} of {}",
                an_arm(words, &arms[0]),
                ruler.range(least, most)
            ))
        }
        ClosureKind::Slide { arm, .. } => Some(format!(
            "{} of {} or more",
            an_arm(words, arm),
            distance(1.0)
        )),
        ClosureKind::Lever { pivot, .. } if has_gap => Some(format!(
            "A line within {} of {}",
            distance(-1.0),
            words.point(*pivot)
        )),
        _ => None,
    }
}

fn where_it_closes(words: &Words, closes: &ClosingRanges) -> String {
    let name = words.drive(closes.drive);
    if closes.ranges.is_empty() {
        let alone = if words.model.inputs().len() > 1 {
            " alone"
        } else {
            ""
        };
        return format!("No value of {name}{alone} closes it.");
    }
    let stretch = |range: &Interval| {
        let ruler = words.ruler_of(closes.drive).resolving(range.width(), 2);
        format!("from {}", ruler.range(range.low, range.high))
    };
    format!(
        "It closes for {name} {}.",
        list(closes.ranges.iter().map(stretch), "and")
    )
}

/// "A coupler", or "A distance B-E" where that is not a link's own length.
fn an_arm(words: &Words, arm: &Arm) -> String {
    let ends = [arm.centre, arm.end];
    let link = words
        .model
        .common_link(arm.centre, arm.end)
        .map(|link| &words.model.links[link]);
    match link.filter(|link| {
        link.points[..2]
            .iter()
            .all(|each| ends.contains(&each.point))
    }) {
        Some(link) => a_link(&link.name),
        None => format!(
            "A distance {}-{}",
            words.point(arm.centre),
            words.point(arm.end)
        ),
    }
}

fn impossible_group(words: &Words, head: Head, closure: &ClosureSite, at: &At) -> Diagnostic {
    let group = words.plan.closures[closure.id].group();
    let within = if group.is_some_and(|group| group.loops.unknowns > group.loops.angles) {
        format!(" with slides up to {LONGEST_SLIDE} times its size")
    } else {
        String::new()
    };
    let remedy = if at.0.is_empty() {
        "change a length"
    } else {
        "change a length, or start elsewhere"
    };
    let message = format!(
        "{} cannot be assembled{}",
        words.closure(closure.id),
        words.at(at)
    );
    words
        .labelled(head.says(message), closure)
        .with_help(format!(
            "every pose{within} has been ruled out, so its loops have no real solution; {remedy}"
        ))
}

fn ambiguous(words: &Words, head: Head, open: &AmbiguousClosure) -> Diagnostic {
    let count = match open.count {
        2 => "two".to_owned(),
        more => more.to_string(),
    };
    let (name, joint) = (quoted(subject(words, open)), words.point(open.point));
    let mut warning = head.says(format!("{name} can be assembled in {count} ways"));
    for (rank, &form) in open.branches.iter().enumerate() {
        let effect = match form {
            BranchForm::FourBar { at, .. }
            | BranchForm::Beside { at, .. }
            | BranchForm::Slide { at, .. } => {
                format!("puts {joint} at {}", coordinates(words, at))
            }
            BranchForm::Lever { slide, .. } => {
                format!("makes its slide {}", words.lengths().show(slide))
            }
            BranchForm::Near(_) => format!("picks the assembly with {joint} there"),
        };
        let statement = quoted(&branch_statement(words, open, form));
        let taken = if rank == 0 { "; this one is taken" } else { "" };
        warning = warning.with_help(format!("{statement} {effect}{taken}."));
    }
    warning
}

fn subject<'a>(words: &Words<'a>, open: &AmbiguousClosure) -> &'a str {
    open.slider
        .map_or(words.point(open.point), |slider| words.slider(slider))
}

fn coordinates(words: &Words, at: [f64; 2]) -> String {
    let [x, y] = at.map(|part| words.lengths().number(part));
    format!("({x}, {y})")
}
