//! SARIF 2.1.0, for code scanning.

use serde_json::{Value, json};

use super::{Location, with_help};
use crate::cli::files::Results;
use crate::cli::source::Report;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::manual::Rule;
use crate::text::{LineIndex, Span};

/// The most that GitHub's code scanning takes.
const LONGEST_DESCRIPTION: usize = 1024;

pub fn log(results: &Results) -> String {
    let rule = |&code: &Code| {
        let rule = Rule::of(code);
        json!({
            "id": code.name(),
            "shortDescription": { "text": rule.summary() },
            "fullDescription": { "text": rule.description(LONGEST_DESCRIPTION) },
            "help": { "text": rule.text, "markdown": rule.text },
            "defaultConfiguration": { "level": level(code.severity()) },
        })
    };
    let failures = results
        .failures
        .iter()
        .map(|failure| json!({ "level": "error", "message": message(failure) }));
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "linkage",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Vec::from_iter(Code::ALL.iter().map(rule)),
            } },
            "invocations": [{
                "executionSuccessful": results.failures.is_empty(),
                "toolExecutionNotifications": Vec::from_iter(failures),
            }],
            "columnKind": "unicodeCodePoints",
            "results": Vec::from_iter(results.reports.iter().flat_map(results_of)),
        }],
    });
    format!("{log:#}\n")
}

fn results_of(report: &Report) -> Vec<Value> {
    let (lines, uri) = (LineIndex::new(&report.source), uri(&report.path));
    let place = |span: Span| {
        let Location {
            line,
            column,
            end_line,
            end_column,
        } = Location::of(span, &lines);
        let region = json!({
            "startLine": line,
            "startColumn": column,
            "endLine": end_line,
            "endColumn": end_column,
        });
        json!({ "artifactLocation": { "uri": uri }, "region": region })
    };
    let result = |diagnostic: &Diagnostic| {
        let related = (0..).zip(&diagnostic.labels).map(|(id, (span, text))| {
            json!({ "id": id, "physicalLocation": place(*span), "message": message(text) })
        });
        json!({
            "ruleId": diagnostic.code(),
            "ruleIndex": diagnostic.code as usize,
            "level": level(diagnostic.severity()),
            "message": message(&with_help(diagnostic)),
            "locations": [{ "physicalLocation": place(diagnostic.span) }],
            "relatedLocations": Vec::from_iter(related),
        })
    };
    report.analysis.diagnostics().iter().map(result).collect()
}

fn level(severity: Severity) -> &'static str {
    if severity == Severity::Info {
        "note"
    } else {
        severity.name()
    }
}

/// Square brackets would make a link of a user's text, and braces a placeholder.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}") })
}

/// An absolute path as a `file:` URI, and any other as a relative reference.
fn uri(path: &str) -> String {
    let escaped = |byte: u8| match byte {
        b'\\' if cfg!(windows) => "/".to_owned(),
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    lsp_types::Url::from_file_path(path)
        .map_or_else(|()| path.bytes().map(escaped).collect(), String::from)
}
