//! JUnit XML: a suite for each file, with a test for each assertion and one for everything else.

use super::{Location, with_help};
use crate::cli::files::Results;
use crate::cli::source::Report;
use crate::diagnostic::{Diagnostic, Severity};
use crate::syntax::tokens::chunks;
use crate::syntax::tree::Keyword;
use crate::text::{LineIndex, Span, escaped};

struct Case {
    name: String,
    line: usize,
    status: Status,
    /// Every diagnostic of it, also those that do not fail it.
    details: String,
}

#[derive(PartialEq)]
enum Status {
    Passed,
    /// With the code and the message.
    Failure(&'static str, String),
    Error,
    Skipped,
}

pub fn document(results: &Results) -> String {
    let mut suites: Vec<(&str, Vec<Case>)> = Vec::new();
    for report in &results.reports {
        suites.push((&report.path, cases(report, results.fails_from)));
    }
    if !results.failures.is_empty() {
        let unread = |failure: &String| Case {
            name: failure.clone(),
            line: 1,
            status: Status::Error,
            details: failure.clone(),
        };
        suites.push(("linkage", results.failures.iter().map(unread).collect()));
    }
    let totals = tally(suites.iter().flat_map(|(_, cases)| cases));
    let mut text = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    text += &format!("<testsuites name=\"linkage\" {totals}>\n");
    for (path, cases) in &suites {
        let path = escaped(path);
        text += &format!("  <testsuite name=\"{path}\" {}>\n", tally(cases.iter()));
        text.extend(cases.iter().map(|case| element(case, &path)));
        text += "  </testsuite>\n";
    }
    text + "</testsuites>\n"
}

/// The design's own case, then each assertion's.
fn cases(report: &Report, fails_from: Severity) -> Vec<Case> {
    // They are found in the text, so that one with an error has its case too.
    let assertions = chunks(&report.source).filter(|it| it.keyword == Some(Keyword::Assert));
    let assertions: Vec<Span> = assertions.map(|it| it.span).collect();
    let (mut of_design, mut by_assertion) = (Vec::new(), vec![Vec::new(); assertions.len()]);
    for diagnostic in report.analysis.diagnostics() {
        let begun = assertions.partition_point(|span| span.start <= diagnostic.span.start);
        match begun
            .checked_sub(1)
            .filter(|&last| assertions[last].touches(diagnostic.span))
        {
            Some(assertion) => by_assertion[assertion].push(diagnostic),
            None => of_design.push(diagnostic),
        }
    }
    let lines = LineIndex::new(&report.source);
    let case = |name: String, line: usize, found: &[&Diagnostic], holds: bool| Case {
        name,
        line,
        status: match found.iter().find(|each| each.severity() >= fails_from) {
            Some(first) => Status::Failure(first.code(), first.message().to_owned()),
            None if holds => Status::Passed,
            None => Status::Skipped,
        },
        details: found.iter().map(|each| detail(each, &lines)).collect(),
    };
    let name = "the design assembles and travels".to_owned();
    let mut cases = vec![case(name, 1, &of_design, true)];
    for (span, found) in assertions.iter().zip(&by_assertion) {
        let words: Vec<&str> = span.of(&report.source).split_whitespace().collect();
        let holds = report.analysis.held.binary_search(span).is_ok();
        cases.push(case(
            words.join(" "),
            Location::of(*span, &lines).line,
            found,
            holds,
        ));
    }
    cases
}

fn detail(diagnostic: &Diagnostic, lines: &LineIndex) -> String {
    let (line, text) = (
        Location::of(diagnostic.span, lines).line,
        with_help(diagnostic),
    );
    let (severity, code) = (diagnostic.severity().name(), diagnostic.code());
    format!("line {line}: {severity}[{code}]: {text}\n")
}

fn tally<'a>(cases: impl Iterator<Item = &'a Case> + Clone) -> String {
    let count =
        |counts: fn(&Status) -> bool| cases.clone().filter(|case| counts(&case.status)).count();
    let (failures, errors) = (
        count(|it| matches!(it, Status::Failure(..))),
        count(|it| *it == Status::Error),
    );
    format!(
        "tests=\"{}\" failures=\"{failures}\" errors=\"{errors}\" skipped=\"{}\"",
        count(|_| true),
        count(|it| *it == Status::Skipped)
    )
}

fn element(case: &Case, path: &str) -> String {
    let details = escaped(&case.details);
    let inner = match &case.status {
        Status::Passed if details.is_empty() => String::new(),
        Status::Passed => format!("<system-out>{details}</system-out>"),
        Status::Failure(code, message) => {
            format!(
                "<failure type=\"{code}\" message=\"{}\">{details}</failure>",
                escaped(message)
            )
        }
        Status::Error => format!("<error message=\"{details}\"/>"),
        Status::Skipped => format!(
            "<skipped message=\"another diagnostic took its values away\">{details}</skipped>"
        ),
    };
    format!(
        "    <testcase classname=\"{path}\" name=\"{}\" file=\"{path}\" line=\"{}\">{inner}</testcase>\n",
        escaped(&case.name),
        case.line
    )
}
