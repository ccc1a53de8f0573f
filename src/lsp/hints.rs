//! Inlay hints.

use lsp_types::{InlayHint, InlayHintLabel, Range};

use super::document::{Places, Snapshot};
use crate::text::Encoding;

pub fn within(snapshot: &Snapshot, range: Range, encoding: Encoding) -> Vec<InlayHint> {
    let places = Places::new(&snapshot.draft.text, encoding);
    let wanted = places.span(range);
    let hints = snapshot.analysis.hints.iter().filter(|hint| (wanted.start..=wanted.end).contains(&hint.statement.end));
    hints
        .map(|hint| InlayHint {
            position: places.position(hint.statement.end),
            label: InlayHintLabel::String(hint.text.clone()),
            kind: None,
            text_edits: None,
            tooltip: None,
            padding_left: Some(true),
            padding_right: None,
            data: None,
        })
        .collect()
}
