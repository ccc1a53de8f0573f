//! Parts within tolerance that fail, the tolerances that would pass, and what could not be proved.

use super::{Head, Words};
use crate::analysis::findings::{Advice, FailingParts, ToleranceFinding};
use crate::analysis::ruler::Ruler;
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::model::{Query, Tolerance};
use crate::numeric::Interval;
use crate::text::{quoted, significant};

/// Parts are shown with all the digits that they were rounded to, and none of the sum's rounding.
const DIGITS_OF_A_PART: usize = 13;

pub(super) fn word(words: &Words, head: Head, finding: &ToleranceFinding) -> Diagnostic {
    let none_found = "no parts that fail were found either";
    let unproved_pose = |subject: &str| {
        unproved(head, subject).with_help(format!(
            "{none_found}; some come very near to a limit or a change point, or a redundant link \
             must fit"
        ))
    };
    let doubt = match *finding {
        ToleranceFinding::Fails(ref failing) => return fails(words, head, failing),
        ToleranceFinding::TooMany => {
            let limit = limits::TOLERANCES;
            return unproved(head, "the design")
                .with_help(format!("a file can have up to {limit} tolerances"));
        }
        ToleranceFinding::UnprovedStart => unproved_pose("the start pose"),
        ToleranceFinding::UnprovedTravel => unproved_pose("the travel"),
        ToleranceFinding::UnprovedAssertion => {
            unproved(head, "this assertion").with_help(none_found)
        }
        ToleranceFinding::LooseBounds {
            query,
            bounds: [low, high],
        } => {
            let query = &words.model.queries[query];
            let (name, ruler) = (
                quoted(&query.name),
                Ruler::in_unit(&query.unit).resolving(high - low, 3),
            );
            let (low, high) = (outward(&ruler, low, -1.0), outward(&ruler, high, 1.0));
            head.says(format!(
                "the bounds of {name} may be wider than its true range"
            ))
            .with_help(format!(
                "all parts are proved to keep it between {low} and {high}"
            ))
        }
        ToleranceFinding::MissingBound { query, bounds } => {
            missing_bound(head, &words.model.queries[query], bounds)
        }
    };
    let limit = limits::TOLERANCES_TOGETHER;
    if words.model.tolerances.len() > limit {
        return doubt.with_help(format!(
            "The cause may be that it depends on more than {limit} tolerances."
        ));
    }
    doubt
}

/// A range of deviations as a file states it: "+- 0.1 mm".
pub fn written_tolerance(tolerance: &Tolerance, range: Interval) -> String {
    let [plus, minus] =
        [range.high, -range.low].map(|amount| significant(amount / tolerance.unit.size, 6));
    let amounts = if plus == minus {
        plus
    } else {
        format!("({plus}, {minus})")
    };
    format!("+- {amounts} {}", tolerance.unit.symbol)
        .trim_end()
        .to_owned()
}

/// Repeats what the checker says of the failing parts, and names them.
fn fails(words: &Words, head: Head, failing: &FailingParts) -> Diagnostic {
    let fault = super::diagnostic(
        &Words {
            size: failing.size,
            ..*words
        },
        &failing.fault,
    );
    let made = failing.made.iter().map(|&(id, value)| {
        let tolerance = &words.model.tolerances[id];
        let value = significant(value / tolerance.unit.size, DIGITS_OF_A_PART);
        (tolerance, tolerance.unit.attach(&value))
    });
    let parts = all_of(
        made.clone()
            .map(|(tolerance, value)| format!("{} = {value}", tolerance.name)),
    );
    let mut error = head.says(format!("with {parts}, {}", fault.message));
    for (tolerance, value) in made {
        error = error.with_label(tolerance.span, value);
    }
    error = match fault.help.as_deref().and_then(|help| help.lines().next()) {
        Some(numbers) => {
            let numbers = numbers.trim_end_matches('.');
            error.with_help(format!(
                "the nominal design passes; with these parts {numbers}."
            ))
        }
        None => error.with_help("the nominal design passes."),
    };
    // A fault that names no pose is one of the start, unless it is an assertion that needs none.
    let is_at_start = fault.at.is_empty() && fault.code != Code::AssertionFailed;
    error = error.with_at(if is_at_start {
        words.numbers(&failing.start)
    } else {
        fault.at
    });
    match &failing.advice {
        Some(found) => error.with_help(advice(words, found)),
        None => error,
    }
}

fn advice(words: &Words, advice: &Advice) -> String {
    let tolerances = &words.model.tolerances;
    match advice {
        Advice::NoMargin(exact) => {
            let names = all_of(exact.iter().map(|&id| tolerances[id].name.clone()));
            format!("It has no margin: only with {names} exact does it pass.")
        }
        Advice::Tighten(narrowed) => {
            let written = narrowed.iter().map(|&(id, range)| {
                let tolerance = &tolerances[id];
                format!("{} {}", tolerance.name, written_tolerance(tolerance, range))
            });
            format!("All parts pass with {}.", all_of(written))
        }
    }
}

fn missing_bound(head: Head, query: &Query, bounds: [Option<f64>; 2]) -> Diagnostic {
    let ruler = Ruler::in_unit(&query.unit);
    let stays = |side: &str, bound: String| {
        format!("it is proved to stay {side} {bound}, and may be unbounded")
    };
    let help = match bounds {
        [Some(low), _] => stays("above", outward(&ruler, low, -1.0)),
        [None, Some(high)] => stays("below", outward(&ruler, high, 1.0)),
        [None, None] => "for some parts it may jump or be unbounded, or it is read at a limit or \
                         a change point"
            .to_owned(),
    };
    unproved(head, &format!("bounds of {}", quoted(&query.name))).with_help(help)
}

fn unproved(head: Head, subject: &str) -> Diagnostic {
    head.says(format!(
        "{subject} could not be proved for all parts within tolerance"
    ))
}

/// A bound, rounded so that it still holds.
fn outward(ruler: &Ruler, bound: f64, sense: f64) -> String {
    ruler.show(ruler.round_toward(bound, sense))
}

/// "a, b and c". Unlike `text::list`, this leaves none out, since each is needed to build the parts.
fn all_of(items: impl Iterator<Item = String>) -> String {
    let mut items: Vec<String> = items.collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() {
        last
    } else {
        format!("{} and {last}", items.join(", "))
    }
}
