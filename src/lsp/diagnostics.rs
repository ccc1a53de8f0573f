//! Diagnostics as the protocol wants them.

use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Location,
    NumberOrString, Url,
};

use super::capabilities::Dialect;
use super::places::Places;
use crate::diagnostic::{Code, Severity};

/// The protocol has no place for the help, so it follows the message on lines of its own. Labels
/// become related locations.
pub fn converted(
    diagnostic: &crate::Diagnostic,
    uri: &Url,
    places: &Places,
    dialect: Dialect,
) -> Diagnostic {
    let related = diagnostic
        .labels
        .iter()
        .map(|(span, message)| DiagnosticRelatedInformation {
            location: Location::new(uri.clone(), places.range(*span)),
            message: message.clone(),
        });
    Diagnostic {
        range: places.range(diagnostic.span),
        severity: Some(match diagnostic.severity() {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Info => DiagnosticSeverity::INFORMATION,
        }),
        code: Some(NumberOrString::String(diagnostic.code().to_owned())),
        source: Some("linkage".to_owned()),
        message: [diagnostic.message()]
            .into_iter()
            .chain(diagnostic.help())
            .collect::<Vec<_>>()
            .join("\n"),
        related_information: Some(related.collect::<Vec<_>>())
            .filter(|related| dialect.has_related_information && !related.is_empty()),
        tags: (dialect.has_unnecessary_tag && diagnostic.code == Code::Unused)
            .then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    }
}
