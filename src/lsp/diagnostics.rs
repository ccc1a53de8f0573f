//! Diagnostics as the protocol wants them.

use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Location,
    NumberOrString, Url,
};

use super::capabilities::ClientSupport;
use super::positions::Positions;
use crate::diagnostic::{Code, Severity};

/// The protocol has no place for the help, so it follows the message on lines of its own. Labels
/// become related locations.
pub fn converted(
    diagnostic: &crate::Diagnostic,
    uri: &Url,
    positions: &Positions,
    support: ClientSupport,
) -> Diagnostic {
    let related = diagnostic
        .labels
        .iter()
        .map(|(span, message)| DiagnosticRelatedInformation {
            location: Location::new(uri.clone(), positions.range(*span)),
            message: message.clone(),
        });
    Diagnostic {
        range: positions.range(diagnostic.span),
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
            .filter(|related| support.has_related_information && !related.is_empty()),
        tags: (support.has_unnecessary_tag && diagnostic.code == Code::Unused)
            .then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    }
}
