//! The requests behind the editor's preview. Their fields are a contract, listed in
//! `docs/editors.md`.
//!
//! The server draws everything, so the editor needs no knowledge of mechanisms. The picture is an
//! SVG whose animation runs through the travel in one second, and the page sets its clock.

use lsp_types::{Range, TextDocumentIdentifier};
use serde::{Deserialize, Serialize};

use super::positions::Positions;
use crate::analysis::{Mechanism, Study, Sweep};
use crate::diagnostic::{Code, Severity};
use crate::model::{DriveId, Model, Stage, Triangle};
use crate::render::draw::{Animation, Diagram, Layout, Plot, bare_svg, pixel_paths};
use crate::text::Span;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PreviewParams {
    pub text_document: TextDocumentIdentifier,
    /// The one to move. By default the first.
    drive: Option<String>,
    /// An expression to plot over the travel.
    plot: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PoseParams {
    pub text_document: TextDocumentIdentifier,
    /// `None` for the start.
    pub pose: Option<Pose>,
}

#[derive(Deserialize)]
pub struct Pose {
    pub drive: String,
    pub value: f64,
}

#[derive(Serialize)]
pub struct Preview {
    /// `None` while the text is too broken to draw.
    picture: Option<Picture>,
    /// The first error.
    error: Option<FirstError>,
}

#[derive(Serialize)]
struct Picture {
    svg: String,
    parts: Vec<Layer>,
    drives: Vec<String>,
    travel: Option<Travel>,
}

#[derive(Serialize)]
struct FirstError {
    message: String,
    range: Range,
}

/// What a layer of the drawing stands for.
#[derive(Serialize)]
struct Layer {
    name: String,
    /// Its statement.
    range: Range,
    /// Indices into [`Travel::paths`].
    points: Vec<usize>,
}

/// Values are in the file's unit.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Travel {
    drive: String,
    unit: String,
    from: f64,
    to: f64,
    start: f64,
    is_cycle: bool,
    limits: Vec<f64>,
    change_points: Vec<f64>,
    /// Each point's places along the travel, in the SVG's pixels.
    paths: Vec<Vec<[f64; 2]>>,
    /// Expressions to offer for the plot.
    plottable: Vec<String>,
    /// As SVG.
    plot: Option<String>,
}

/// A longer menu is of no use, and any other expression can still be asked for.
const MOST_PLOTTABLE: usize = 200;

pub fn of(study: &Study, positions: &Positions, params: &PreviewParams) -> Preview {
    let error = study
        .analysis
        .diagnostics()
        .iter()
        .find(|each| each.severity() == Severity::Error);
    let error = error.map(|error| FirstError {
        message: error.message.clone(),
        range: positions.range(error.span),
    });
    Preview {
        picture: picture(study, positions, params).filter(|_| !is_broken(study)),
        error,
    }
}

/// Whether a mistake in the text, rather than in the design, has taken a part away. A design that
/// does not assemble is still drawn as far as it goes.
fn is_broken(study: &Study) -> bool {
    let diagnostics = study.analysis.diagnostics();
    !is_all_placed(study) && diagnostics.iter().any(|each| is_textual(each.code))
}

fn is_textual(code: Code) -> bool {
    use Code::*;
    matches!(
        code,
        Syntax
            | UnknownName
            | DuplicateName
            | Cycle
            | DimensionMismatch
            | MissingUnit
            | InvalidValue
    )
}

/// Triangles count only in a file that has no mechanism.
fn is_all_placed(study: &Study) -> bool {
    let points = &study.start_pose.points;
    if study.model.incomplete {
        false
    } else if points.is_empty() {
        let mut triangles = study.model.triangles.keys();
        triangles.all(|id| study.triangle_parts(id)[Triangle::AREA].is_some())
    } else {
        points.iter().all(Option::is_some)
    }
}

fn picture(study: &Study, positions: &Positions, params: &PreviewParams) -> Option<Picture> {
    let drives = study.model.inputs();
    let drive = drives
        .position(|drive| Some(&drive.name) == params.drive.as_ref())
        .or(drives.first_key());
    let scene = Diagram {
        animation: Animation::Steered,
        drive,
        construction: false,
    }
    .scene(study)?;
    let sweep = drive.and_then(|drive| study.sweep(drive));
    let travel =
        sweep.map(|sweep| travel(study, &sweep, pixel_paths(&scene), params.plot.as_deref()));
    Some(Picture {
        svg: bare_svg(&scene, "The mechanism"),
        parts: layers(study.model, positions),
        drives: drives.iter().map(|drive| drive.name.clone()).collect(),
        travel,
    })
}

fn layers(model: &Model, positions: &Positions) -> Vec<Layer> {
    let mut layers = Vec::new();
    let mut add = |name: &str, statement: Span, points: Vec<usize>| {
        layers.push(Layer {
            name: name.to_owned(),
            range: positions.range(statement),
            points,
        });
    };
    for link in &model.links {
        let points = link.points.iter().map(|each| each.point.index());
        add(&link.name, link.statement, points.collect());
    }
    for slider in &model.sliders {
        let point = slider.guide.map(|guide| guide.point.index());
        add(&slider.name, slider.statement, Vec::from_iter(point));
    }
    for drive in &model.drives {
        add(&drive.name, drive.statement, Vec::new());
    }
    for spring in &model.springs {
        add(&spring.name, spring.statement, Vec::new());
    }
    for marker in &model.markers {
        add(&marker.name, marker.statement, Vec::new());
    }
    for triangle in &model.triangles {
        add(&triangle.name, triangle.statement, Vec::new());
    }
    layers
}

fn travel(
    study: &Study,
    sweep: &Sweep,
    paths: Vec<Vec<[f64; 2]>>,
    plotted: Option<&str>,
) -> Travel {
    let unit = study.ruler_of(sweep.drive).unit;
    let in_unit = |values: &[f64]| values.iter().map(|value| value / unit.size).collect();
    Travel {
        drive: study.model.drives[sweep.drive].name.clone(),
        from: sweep.ends[0] / unit.size,
        to: sweep.ends[1] / unit.size,
        start: sweep.start / unit.size,
        is_cycle: sweep.is_cycle,
        limits: in_unit(&sweep.limits),
        change_points: in_unit(&sweep.change_points),
        unit: unit.symbol,
        paths,
        plottable: plottable(study),
        plot: plotted.and_then(|expression| curve(study, sweep.drive, expression)),
    }
}

/// The queries, those that move first; then each link's angle, each slide and each moving point's
/// coordinates.
fn plottable(study: &Study) -> Vec<String> {
    let model = study.model;
    let mut queries: Vec<_> = model
        .queries
        .iter()
        .filter(|query| !model.exprs[query.value].tied_to_start)
        .collect();
    queries.sort_by_key(|query| model.exprs[query.value].stage != Stage::Pose);
    let queries = queries.into_iter().map(|query| query.name.clone());
    let angles = model
        .links
        .iter()
        .map(|link| format!("angle({})", link.name));
    let slides = model
        .sliders
        .iter()
        .map(|slider| format!("slide({})", slider.name));
    let moving = model.points.iter().filter(|point| point.ground.is_none());
    let markers = model.markers.iter().map(|marker| &marker.name);
    let places = moving.map(|point| &point.name).chain(markers);
    let coordinates = places.flat_map(|name| ["x", "y"].map(|axis| format!("{axis}({name})")));
    let all = queries.chain(angles).chain(slides).chain(coordinates);
    all.take(MOST_PLOTTABLE).collect()
}

/// The plot of an expression, as SVG.
fn curve(study: &Study, drive: DriveId, expression: &str) -> Option<String> {
    let query_in = |study: &Study| {
        let mut queries = study.model.queries.iter();
        queries.position(|query| query.name == expression.trim())
    };
    let draw = |study: &Study, query: usize| {
        let scene = Plot::of(query).scene(study, drive, Layout::Compact)?;
        Some(bare_svg(&scene, expression))
    };
    if let Some(query) = query_in(study) {
        return draw(study, query);
    }
    // It is no query of the file, so it needs a study with that query added.
    let mechanism = Mechanism::with_queries(study.source, &[expression.to_owned()]);
    let study = mechanism.design().study();
    draw(&study, query_in(&study)?)
}
