//! JUnit XML: a suite for each file, with a test for each assertion and one for everything else.

use super::{Place, with_help};
use crate::cli::files::Findings;
use crate::cli::source::Report;
use crate::diagnostic::{Diagnostic, Severity};
use crate::syntax::tokens::chunks;
use crate::syntax::tree::Keyword;
use crate::text::{LineIndex, Span, escaped};

struct Case {
    name: String,
    line: usize,
    verdict: Verdict,
    /// Every diagnostic of it, also those that do not fail it.
    details: String,
}

#[derive(PartialEq)]
enum Verdict {
    Passed,
    /// With the code and the message.
    Failure(&'static str, String),
    Error,
    Skipped,
}

pub fn document(findings: &Findings) -> String {
    let unread = |failure: &String| Case {
        name: failure.clone(),
        line: 1,
        verdict: Verdict::Error,
        details: failure.clone(),
    };
    let suites = findings
        .reports
        .iter()
        .map(|report| (report.path.as_str(), cases(report, findings.fails_from)));
    let suites: Vec<(&str, Vec<Case>)> = suites
        .chain([("linkage", findings.failures.iter().map(unread).collect())])
        .filter(|suite| !suite.1.is_empty())
        .collect();
    let suite = |(path, cases): &(&str, Vec<Case>)| {
        let body: String = cases
            .iter()
            .map(|case| element(case, &escaped(path)))
            .collect();
        format!(
            "  <testsuite name=\"{}\" {}>\n{body}  </testsuite>\n",
            escaped(path),
            tally(cases.iter())
        )
    };
    let (totals, body) = (
        tally(suites.iter().flat_map(|suite| &suite.1)),
        String::from_iter(suites.iter().map(suite)),
    );
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"linkage\" {totals}>\n{body}</testsuites>\n"
    )
}

fn cases(report: &Report, fails_from: Severity) -> Vec<Case> {
    let (lines, analysis) = (LineIndex::new(&report.source), &report.analysis);
    let assertions: Vec<Span> = chunks(&report.source)
        .filter(|it| it.keyword == Some(Keyword::Assert))
        .map(|it| it.span)
        .collect();
    let mut found: Vec<Vec<&Diagnostic>> = vec![Vec::new(); assertions.len() + 1];
    for diagnostic in analysis.diagnostics() {
        let after = assertions.partition_point(|span| span.start <= diagnostic.span.start);
        found[if after > 0 && assertions[after - 1].touches(diagnostic.span) {
            after
        } else {
            0
        }]
        .push(diagnostic);
    }
    let case = |(span, found): (Option<Span>, Vec<&Diagnostic>)| {
        let line = span.map_or(1, |span| Place::of(span, &lines).line);
        let words =
            |span: Span| Vec::from_iter(span.of(&report.source).split_whitespace()).join(" ");
        let verdict = match found.iter().find(|each| each.severity() >= fails_from) {
            Some(first) => Verdict::Failure(first.code(), first.message().to_owned()),
            None if span.is_some_and(|span| analysis.held.binary_search(&span).is_err()) => {
                Verdict::Skipped
            }
            None => Verdict::Passed,
        };
        let detail = |each: &&Diagnostic| {
            format!(
                "line {}: {}[{}]: {}\n",
                Place::of(each.span, &lines).line,
                each.severity().name(),
                each.code(),
                with_help(each)
            )
        };
        let name = span.map_or("the design assembles and travels".to_owned(), words);
        Case {
            name,
            line,
            verdict,
            details: found.iter().map(detail).collect(),
        }
    };
    [None]
        .into_iter()
        .chain(assertions.iter().copied().map(Some))
        .zip(found)
        .map(case)
        .collect()
}

fn tally<'a>(cases: impl Iterator<Item = &'a Case> + Clone) -> String {
    let count =
        |counts: fn(&Verdict) -> bool| cases.clone().filter(|case| counts(&case.verdict)).count();
    let (failures, errors) = (
        count(|it| matches!(it, Verdict::Failure(..))),
        count(|it| *it == Verdict::Error),
    );
    format!(
        "tests=\"{}\" failures=\"{failures}\" errors=\"{errors}\" skipped=\"{}\"",
        count(|_| true),
        count(|it| *it == Verdict::Skipped)
    )
}

fn element(case: &Case, path: &str) -> String {
    let details = escaped(&case.details);
    let inner = match &case.verdict {
        Verdict::Passed if details.is_empty() => String::new(),
        Verdict::Passed => format!("<system-out>{details}</system-out>"),
        Verdict::Failure(code, message) => {
            format!(
                "<failure type=\"{code}\" message=\"{}\">{details}</failure>",
                escaped(message)
            )
        }
        Verdict::Error => format!("<error message=\"{details}\"/>"),
        Verdict::Skipped => format!(
            "<skipped message=\"another diagnostic took its values away\">{details}</skipped>"
        ),
    };
    format!(
        "    <testcase classname=\"{path}\" name=\"{}\" file=\"{path}\" line=\"{}\">{inner}</testcase>\n",
        escaped(&case.name),
        case.line
    )
}
