//! Inlay hints, which show results at the ends of lines, and their settings. `analysis` words them.

use lsp_types::{InlayHint, InlayHintLabel, Range};
use serde_json::Value;

use super::pose::{self, DriveValue};
use super::positions::Positions;
use crate::analysis::{HintKind, Study, editing};

#[derive(Clone)]
pub struct Settings {
    hidden: Vec<HintKind>,
    /// Decimals.
    digits: usize,
    /// The column by which a summary is to end.
    columns: usize,
}

/// Each kind with the name of its setting.
const KINDS: [(&str, HintKind); 7] = [
    ("angles", HintKind::Angle),
    ("sliders", HintKind::Slider),
    ("triangles", HintKind::Triangle),
    ("queries", HintKind::Query),
    ("summary", HintKind::Summary),
    ("branches", HintKind::Branch),
    ("loads", HintKind::Load),
];

/// Results are proved to about 1e-9, so further digits would mean nothing.
const MOST_DIGITS: u64 = 8;

const DEFAULT_DIGITS: u64 = 2;
const DEFAULT_COLUMNS: u64 = 100;

impl Settings {
    /// From `{ "hints": … }`, which may stand under `"linkage"`. What is missing or of the wrong
    /// type has its default.
    pub fn read(settings: &Value) -> Settings {
        let hints = &settings.get("linkage").unwrap_or(settings)["hints"];
        let hidden = KINDS
            .iter()
            .filter(|(name, _)| hints[name] == false)
            .map(|(_, kind)| *kind)
            .collect();
        Settings {
            hidden,
            columns: hints["columns"].as_u64().unwrap_or(DEFAULT_COLUMNS) as usize,
            digits: hints["digits"]
                .as_u64()
                .unwrap_or(DEFAULT_DIGITS)
                .min(MOST_DIGITS) as usize,
        }
    }
}

/// The hints in a range, in the pose that the preview has moved to.
pub fn within(
    study: &Study,
    positions: &Positions,
    range: Range,
    settings: &Settings,
    pose: &[DriveValue],
) -> Vec<InlayHint> {
    let moved = pose::targets(study, pose);
    let wanted = positions.span(range);
    let hints = editing::hints(study, (settings.digits, settings.columns), &moved).into_iter();
    hints
        .filter(|hint| {
            (wanted.start..=wanted.end).contains(&hint.statement.end)
                && !settings.hidden.contains(&hint.kind)
        })
        .map(|hint| InlayHint {
            position: positions.position(hint.statement.end),
            label: InlayHintLabel::String(hint.text),
            kind: None,
            text_edits: None,
            tooltip: hint.whole.map(Into::into),
            padding_left: Some(true),
            padding_right: None,
            data: None,
        })
        .collect()
}
