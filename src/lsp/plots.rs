//! `linkage/plot`: graphs of any expressions, for the preview.

use lsp_types::TextDocumentIdentifier;
use serde::Deserialize;

use super::pose::{self, DriveValue};
use crate::analysis::Mechanism;
use crate::render::draw::{Layout, Plot, bare_svg};
use crate::text::list;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PlotParams {
    pub text_document: TextDocumentIdentifier,
    #[serde(flatten)]
    pub graph: Graph,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Graph {
    /// Expressions, or the names of queries.
    pub curves: Vec<String>,
    pub against: Option<String>,
    /// The one that moves. By default the first.
    pub drive: Option<String>,
    /// Where the others are held.
    pub pose: Vec<DriveValue>,
    pub band: bool,
}

/// As many as have a colour of their own.
const MOST_CURVES: usize = 6;

impl Graph {
    /// A curve that has no value is left out. `None` if that leaves none.
    pub fn svg(&self, source: &str) -> Option<String> {
        let curves = &self.curves[..self.curves.len().min(MOST_CURVES)];
        let expressions = Vec::from_iter(curves.iter().chain(&self.against).cloned());
        let mechanism = Mechanism::with_queries(source, &expressions);
        let study = mechanism.design().without_advice().study();
        let (drives, view) = (study.model.inputs(), pose::viewpoint(&study, &self.pose));
        let named = drives.position(|it| Some(&it.name) == self.drive.as_ref());
        let drive = named.or(drives.first_key())?;

        // The file's own query comes first, and has its own unit.
        let place_of = |text: &String| {
            study
                .model
                .queries
                .iter()
                .position(|it| it.name == text.trim())
        };
        let sweep = study.sweep_through(&view, drive)?;
        let has_values = |&query: &usize| {
            let values = study
                .plotted(query)
                .and_then(|it| study.curve(&sweep, &it, &sweep.steps(16)));
            values.is_some_and(|it| it.iter().any(Option::is_some))
        };
        let plot = Plot {
            queries: curves
                .iter()
                .filter_map(place_of)
                .filter(has_values)
                .collect(),
            against: self.against.as_ref().and_then(place_of),
            has_bands: self.band && study.analysis.has_tolerances,
        };
        plot.queries.first()?;
        let scene = plot.scene(&study, &view, drive, Layout::Compact)?;
        Some(bare_svg(&scene, &list(curves.iter().cloned(), "and")))
    }
}
