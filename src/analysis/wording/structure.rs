//! Too few constraints, too many, and those that repeat but agree.

use super::{Head, Words};
use crate::analysis::findings::{ClosureSite, Conflict, StructureFinding, statement_of};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{DriveId, ExprId, Measure, PointId, Term};
use crate::solve::Constraint;
use crate::text::{list, quoted};

pub(super) fn word(words: &Words, head: Head, finding: &StructureFinding) -> Diagnostic {
    match finding {
        StructureFinding::Loose => loose(words, head),
        StructureFinding::Oversized => oversized(words, head),
        StructureFinding::Mobile(closure) => mobile(words, head, closure),
        StructureFinding::Conflict(found) => conflict(words, head, found),
        StructureFinding::Circular(follower) => circular(words, head, *follower),
        StructureFinding::UnprovedFit(spare, at) => {
            let (name, pose) = (name_of(words, *spare), words.pose(at));
            head.says(format!("{name} could not be proved to fit near {pose}"))
                .with_at(words.numbers(at))
        }
        StructureFinding::Redundant(spare) => {
            let name = name_of(words, *spare);
            head.says(format!("{name} repeats what the others already hold"))
                .with_help(
                    "it agrees with them all along the motion; a real one binds unless it is made \
                 exactly",
                )
        }
    }
}

fn circular(words: &Words, head: Head, follower: DriveId) -> Diagnostic {
    let (model, name) = (words.model, quoted(words.drive(follower)));
    let error = head.says(format!("{name} needs its own result"));
    let is_moved_by_it = |part: &ExprId| {
        let behind = words
            .plan
            .graph
            .upstream(&[words.plan.formulas[*part]], |_| true);
        matches!(model.exprs[*part].term, Term::Measure(_))
            && behind.contains(&words.plan.drives[follower])
    };
    let parts = model.moving_parts(model.drives[follower].law);
    let Some(read) = parts.into_iter().find(is_moved_by_it) else {
        return error;
    };
    let (text, span) = (words.formula(read), model.exprs[read].span);
    let error = error.with_label(span, format!("this is not settled without {name}"));
    let to_drive = match model.exprs[read].term {
        _ if words.plan.formulas[read] == words.plan.drives[follower] => {
            return error.with_help("write its formula in terms of another drive");
        }
        Term::Measure(Measure::LinkAngle(link)) => {
            format!("link {}", quoted(&model.links[link].name))
        }
        _ => "that".to_owned(),
    };
    let instead = match &model.inputs().raw {
        [only] => format!(" instead: let {} set {text}", quoted(&only.name)),
        _ => format!(" instead: let a drive set {text}"),
    };
    error.with_help(format!(
        "drive {to_drive}{instead}, and the rest follows from there"
    ))
}

fn loose(words: &Words, head: Head) -> Diagnostic {
    let (model, loose) = (words.model, &words.plan.loose);
    let verb = if loose.points.len() == 1 { "is" } else { "are" };
    let mut error = head.says(format!(
        "{} {verb} free to move",
        points(words, &loose.points)
    ));
    for &point in &loose.points {
        error = error.with_label(model.points[point].span, "not held");
    }
    let left = match loose.freedom {
        1 => "one degree of freedom is".to_owned(),
        several => format!("{several} degrees of freedom are"),
    };
    let has_ground =
        model.points.iter().any(|point| point.ground.is_some()) || !model.sliders.is_empty();
    let remedy = if has_ground {
        "add a drive, a link or a slider, or look for a misspelt point"
    } else {
        "fix a point with `ground`"
    };
    error.with_help(format!("{left} left; {remedy}"))
}

fn oversized(words: &Words, head: Head) -> Diagnostic {
    let (links, limit) = (&words.plan.oversized, limits::GROUP_LINKS);
    let names = links
        .iter()
        .map(|&link| quoted(&words.model.links[link].name));
    let (count, names) = (links.len(), list(names, "and"));
    head.says(format!(
        "{count} links close no triangle and must be solved together; the limit is {limit}"
    ))
    .with_help(format!(
        "they are {names}; driving another link may split the group"
    ))
}

fn mobile(words: &Words, head: Head, closure: &ClosureSite) -> Diagnostic {
    let name = words.closure(closure.id);
    let error = match words.plan.closures[closure.id].group() {
        Some(group) => head
            .says(format!("{} are free to move", points(words, &group.points)))
            .with_help(format!(
                "{name} is rigid by counting, but with these dimensions one constraint repeats \
                 the others; add a drive"
            )),
        None => head
            .says(format!(
                "{name} has collapsed, and its links are free to turn"
            ))
            .with_help(
                "two of its joints lie on each other in every pose; pick another assembly with \
                 `branch`",
            ),
    };
    words.labelled(error, closure)
}

fn conflict(words: &Words, head: Head, conflict: &Conflict) -> Diagnostic {
    let others = match &conflict.others[..] {
        [] => "the ground".to_owned(),
        others => list(others.iter().map(|&other| name_of(words, other)), "and"),
    };
    let mut error = head
        .says(format!(
            "{} conflicts with {others}",
            name_of(words, conflict.last)
        ))
        .with_label(head.span, "one constraint too many");
    for &other in &conflict.others {
        error = error.with_label(statement_of(words.model, other), "in conflict");
    }
    let circumstance = if conflict.fits_at_start {
        "they fit at the start, but leave the drive nothing to move:"
    } else {
        "with the others in place,"
    };
    let (spare, at) = (name_of(words, conflict.spare), words.at(&conflict.at));
    let miss = words
        .lengths()
        .resolving(conflict.miss, 2)
        .show(conflict.miss);
    error
        .with_help(format!("{circumstance} {spare} misses by {miss}{at}."))
        .with_help("Remove one of them.")
}

fn name_of(words: &Words, constraint: Constraint) -> String {
    match constraint {
        Constraint::Link(link) => format!("link {}", quoted(&words.model.links[link].name)),
        Constraint::Slider(slider) => format!("slider {}", quoted(words.slider(slider))),
        Constraint::Drive(drive) => format!("drive {}", quoted(words.drive(drive))),
    }
}

fn points(words: &Words, points: &[PointId]) -> String {
    list(
        points.iter().map(|&point| quoted(words.point(point))),
        "and",
    )
}
