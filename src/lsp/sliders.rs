//! `linkage/sliders` and `linkage/track`. `analysis::editing::sliders` works them out.

use lsp_types::{Range, TextDocumentIdentifier};
use serde::{Deserialize, Serialize};

use super::positions::Positions;
use crate::analysis::Study;
use crate::analysis::editing::sliders::{self, Scale};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SlidersParams {
    pub text_document: TextDocumentIdentifier,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct TrackParams {
    pub text_document: TextDocumentIdentifier,
    pub slider: String,
    pub scale: Scale,
}

#[derive(Serialize)]
pub struct Slider {
    name: String,
    range: Range,
    value: f64,
    unit: String,
    scale: Scale,
}

pub fn of(study: &Study, positions: &Positions) -> Vec<Slider> {
    let converted = |slider: sliders::Slider| Slider {
        range: positions.range(slider.statement),
        name: slider.name,
        value: slider.value,
        unit: slider.unit,
        scale: slider.scale,
    };
    sliders::sliders(study).into_iter().map(converted).collect()
}
