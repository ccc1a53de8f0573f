//! An `assert` that does not hold.

use super::{Head, Words};
use crate::analysis::findings::{AssertionFinding, Collision, Encounter, FailedAssertion};
use crate::analysis::ruler::Ruler;
use crate::diagnostic::Diagnostic;
use crate::syntax::tree::Comparison;
use crate::text::quoted;

pub(super) fn word(words: &Words, head: Head, finding: &AssertionFinding) -> Diagnostic {
    match finding {
        AssertionFinding::NegativeWithin => head.says("the value after `within` is negative"),
        AssertionFinding::Failed(failure) => failed(words, head, failure),
    }
}

fn failed(words: &Words, head: Head, failure: &FailedAssertion) -> Diagnostic {
    let assertion = &words.model.assertions[failure.assertion];
    let ruler = Ruler::in_unit(&assertion.unit)
        .resolving(failure.miss.unwrap_or(0.0), 2)
        .resolving(failure.within.unwrap_or(0.0), 2);
    let wanted = match assertion.comparison {
        Comparison::Less => "less than",
        Comparison::AtMost => "at most",
        Comparison::Greater => "more than",
        Comparison::AtLeast => "at least",
        Comparison::Equal => "equal to",
    };
    let (text, [found, bound]) = (
        words.quote(assertion.spans[0]),
        failure.sides.map(|side| ruler.exact(side)),
    );
    let within = failure.within.map_or(String::new(), |within| {
        format!(" within {}", ruler.exact(within))
    });

    let places: Vec<String> = failure.poses.iter().map(|at| words.at(at)).collect();
    let place = places.join(" and");
    let help = match failure.miss {
        Some(miss) => format!("it misses by {}{place}", ruler.show(miss)),
        None => format!("the two are equal{place}"),
    };
    let error = head
        .says(format!("{text} is {found}, not {wanted} {bound}{within}"))
        .with_label(assertion.spans[0], found)
        .with_label(assertion.spans[1], bound)
        .with_help(help)
        .with_at(failure.poses.iter().flat_map(|at| words.numbers(at)));
    let error = match &failure.collision {
        Some(found) => error.with_help(collision(words, found)),
        None => error,
    };
    let model = words.model;
    match model.varied.is_empty() && model.varied_branches.is_empty() {
        true => error,
        false => {
            error.with_help("`linkage find` searches the varied values for a design that meets it")
        }
    }
}

fn collision(words: &Words, Collision { worst, first }: &Collision) -> String {
    let names = |encounter: &Encounter| {
        let [a, b] = encounter
            .figures
            .map(|it| quoted(words.model.figure_name(it)));
        format!("{a} and {b}")
    };
    let Some(first) = first else {
        return format!("it is the gap between {}", names(worst));
    };
    let way = match first.at.0.len() {
        0 | 1 => "",
        _ => "on the straight way there from the start, ",
    };
    let beginning = format!(
        "{way}{} first come too near{}",
        names(first),
        words.at(&first.at)
    );
    match first.figures == worst.figures {
        true => beginning,
        false => format!("{beginning}; the worst is between {}", names(worst)),
    }
}
