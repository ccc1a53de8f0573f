//! Why a formula has no value.

use super::{Head, Words};
use crate::analysis::findings::{At, Cause, Nearest, ValueFinding};
use crate::analysis::ruler::Ruler;
use crate::diagnostic::Diagnostic;
use crate::model::{DriveId, ExprId, Extreme};
use crate::numeric::Interval;
use crate::text::{quoted, significant};

const UNBOUNDED: &str = "grows without bound";
const TOGGLE: &str = "is unbounded, as the output stands still in a toggle";

pub(super) fn word(words: &Words, head: Head, finding: &ValueFinding) -> Diagnostic {
    let text = words.quote(head.span);
    let in_pose = |message: String, at: &At| {
        head.says(format!("{message} at {}", words.pose(at)))
            .with_at(words.numbers(at))
    };
    let formula_in_pose = |formula: &ExprId, fault: &str, at: &At| {
        in_pose(format!("{} {fault}", words.formula(*formula)), at)
    };
    match finding {
        ValueFinding::Operation {
            cause,
            at: Some(at),
        } => in_pose(operation(words, &text, *cause), at),
        ValueFinding::Operation { cause, at: None } => head.says(operation(words, &text, *cause)),
        ValueFinding::Unbounded(formula, at) => formula_in_pose(formula, UNBOUNDED, at),
        ValueFinding::Undefined(formula, at) => formula_in_pose(formula, "has no value", at),
        ValueFinding::Toggle(formula, at) => formula_in_pose(formula, TOGGLE, at),
        ValueFinding::UndecidedAt(formula, at) => {
            formula_in_pose(formula, "could not be bounded", at).with_help(
                "it may have no value in that one pose; a travel that stops short of it may do",
            )
        }
        ValueFinding::UndecidedBetween(formula, ends) => {
            let (formula, [from, to]) = (
                words.formula(*formula),
                ends.each_ref().map(|at| words.pose(at)),
            );
            head.says(format!(
                "{formula} could not be bounded from {from} to {to}"
            ))
            .with_help("the work budget ran out; a shorter travel or a simpler formula may do")
        }
        ValueFinding::UncountedTurns => head
            .says(format!(
                "the turns of a direction in {text} could not be counted"
            ))
            .with_help("the work budget ran out; its two points may lie on each other, or all but"),
        ValueFinding::LostInRounding(at) => in_pose(format!("{text} is lost in rounding"), at)
            .with_help("this pose is very near to a singular one"),
        ValueFinding::EndlessTravel(drive) => {
            let drive = &words.model.drives[*drive];
            head.says(format!("the travel of {} has no end", quoted(&drive.name)))
                .with_label(drive.statement, "nothing stops this")
                .with_help("state it with `from … to …`")
        }
        ValueFinding::MeanOfSeveral(drive) => head
            .says(format!("{text} needs to know which drive moves"))
            .with_help(format!(
                "give a stretch as a second argument: `{} = … to …`",
                words.drive(*drive)
            )),
        ValueFinding::UntimedOverSeveral(target) => head
            .says(format!("{text} needs to know where each drive stands"))
            .with_label(words.model.targets[*target].statement, "several drives move these columns")
            .with_help("put the drives into the first columns, with a value in each row"),
        ValueFinding::Weightless(target) => head
            .says(format!("{text} cannot weigh an angle against a length"))
            .with_label(words.model.targets[*target].statement, "all rows are at one place")
            .with_help("a radian counts as the diagonal of the box round the rows; give the angle a target of its own"),
        ValueFinding::UndecidedMatching => head
            .says(format!("the nearest poses for {text} could not be found"))
            .with_help("the work budget ran out; fewer rows or a shorter travel may do"),
        ValueFinding::NoRoot {
            drive,
            equation,
            range,
            nearest,
        } => no_root(words, head, *drive, *equation, *range, *nearest),
        ValueFinding::NoLimitInCycle(drive, which, period) => {
            let period = words.angles().exact(*period);
            no_limit(words, head, *drive, *which).with_help(format!(
                "it turns without end, and the motion repeats every {period}"
            ))
        }
        ValueFinding::NoLimitAsFarAs(drive, which, followed) => {
            let followed = words.ruler_of(*drive).show(*followed);
            no_limit(words, head, *drive, *which)
                .with_help(format!("nothing stops it as far as {followed}"))
        }
        ValueFinding::EndlessAssemblies => head
            .says("there are infinitely many assemblies")
            .with_help("the links can also be put together so that a part of them moves freely"),
        ValueFinding::UncountedAssemblies => {
            head.says("the search for every assembly could not be finished")
        }
        ValueFinding::Indeterminate => head
            .says(format!("{text} is statically indeterminate"))
            .with_help(
                "redundant constraints share this force by their stiffness and fit, which rigid \
                 links do not have",
            )
            .with_help(
                "`effort` is not affected; leave the spare constraint out to get a reaction",
            ),
        ValueFinding::Unplaced(point) => head
            .says(format!("{} cannot be placed", quoted(words.point(*point))))
            .with_help("look for a link or a line whose two points coincide"),
        ValueFinding::Unexplained => head
            .says("this has no finite value")
            .with_help("a part of it is undefined or too large here"),
    }
}

/// `text` is the operation as it is written.
fn operation(words: &Words, text: &str, cause: Cause) -> String {
    let number = |value: f64| significant(value, 6);
    match cause {
        Cause::Toggle => format!("{text} {TOGGLE}"),
        Cause::DeadPoint => format!("{text} is unbounded, as links line up in a dead point"),
        Cause::OpenTriangle(triangle) => {
            let name = quoted(&words.model.triangles[triangle].name);
            format!("triangle {name} cannot close")
        }
        Cause::CoincidentPoints => format!("{text} has no value, as two of its points coincide"),
        Cause::Unbounded => format!("{text} {UNBOUNDED}"),
        Cause::AtInfinity(marker) => {
            let name = quoted(&words.model.markers[marker].name);
            format!("{name} has no place, as it lies at infinity")
        }
        Cause::Locked => format!("{text} is unbounded, as the motion locks"),
        Cause::Kink => format!("{text} has no value, as its argument has a kink"),
        // With fewer digits, a value just past 1 would read as 1.
        Cause::NoAngle(ratio) => format!(
            "no angle has a sine or cosine of {}",
            significant(ratio, 12)
        ),
        Cause::NegativeRadicand(value) => format!(
            "{text} takes the root of a negative value, {}",
            number(value)
        ),
        Cause::NoLogarithm(value) => format!(
            "{text} takes the logarithm of {}, which is not positive",
            number(value)
        ),
        Cause::DivisionByZero => format!("{text} divides by zero"),
        Cause::NoDirection => format!("{text} asks for the direction of (0, 0)"),
        Cause::NoPower { base, exponent } => {
            format!("{} has no power {}", number(base), number(exponent))
        }
        Cause::Overflow => format!("{text} is too large to compute with"),
    }
}

fn no_root(
    words: &Words,
    head: Head,
    drive: DriveId,
    equation: ExprId,
    range: Interval,
    nearest: Option<Nearest>,
) -> Diagnostic {
    let [from, to] = [range.low, range.high].map(|end| words.ruler_of(drive).exact(end));
    let (name, text) = (words.drive(drive), words.formula(equation));
    let error = head.says(format!("no {name} from {from} to {to} makes {text} hold"));
    let Some(nearest) = nearest else {
        return error;
    };
    let unit = words
        .model
        .units
        .shown(words.model.exprs[equation].dimension);
    let ruler = Ruler::in_unit(&unit).resolving(nearest.difference, 2);
    let (at, [left, right]) = (
        At::one(drive, nearest.at),
        nearest.sides.map(|side| ruler.exact(side)),
    );
    let pose = words.pose(&at);
    error
        .with_help(format!(
            "it comes nearest at {pose}, with {left} against {right}"
        ))
        .with_at(words.numbers(&at))
}

fn no_limit(words: &Words, head: Head, drive: DriveId, which: Extreme) -> Diagnostic {
    let side = match which {
        Extreme::Least => "lower",
        Extreme::Greatest => "upper",
    };
    head.says(format!(
        "{} has no {side} limit",
        quoted(words.drive(drive))
    ))
}
