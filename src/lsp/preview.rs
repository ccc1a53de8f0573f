//! The requests behind the preview. Their fields are a contract, listed in docs/editors.md.

use lsp_types::{Range, TextDocumentIdentifier};
use serde::{Deserialize, Serialize};

use super::places::Places;
use crate::analysis::{Mechanism, Study, Sweep};
use crate::diagnostic::{Code, Severity};
use crate::model::{DriveId, Stage};
use crate::render::draw::{Animation, Diagram, Layout, bare_svg, pixel_paths, plot};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PreviewParams {
    pub text_document: TextDocumentIdentifier,
    drive: Option<String>,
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
    error: Option<Fault>,
}

#[derive(Serialize)]
struct Picture {
    svg: String,
    parts: Vec<Part>,
    drives: Vec<String>,
    travel: Option<Travel>,
}

#[derive(Serialize)]
struct Fault {
    message: String,
    range: Range,
}

/// What a layer of the drawing stands for.
#[derive(Serialize)]
struct Part {
    name: String,
    range: Range,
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
    /// By point.
    paths: Vec<Vec<[f64; 2]>>,
    plottable: Vec<String>,
    plot: Option<String>,
}

const MOST_PLOTTABLE: usize = 200;

pub fn of(study: &Study, places: &Places, params: &PreviewParams) -> Preview {
    let error = study
        .analysis
        .diagnostics()
        .iter()
        .find(|each| each.severity() == Severity::Error);
    let error = error.map(|error| Fault {
        message: error.message.clone(),
        range: places.range(error.span),
    });
    Preview {
        picture: picture(study, places, params).filter(|_| !is_broken(study)),
        error,
    }
}

/// Whether a mistake in the text, rather than in the design, has taken a part away.
fn is_broken(study: &Study) -> bool {
    use Code::*;
    let is_textual = |code| {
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
    };
    let is_drawn = !study.model.incomplete
        && study
            .start
            .points
            .raw
            .as_flattened()
            .iter()
            .all(|part| part.is_finite())
        && (!study.start.points.is_empty()
            || study
                .model
                .triangles
                .keys()
                .all(|id| study.triangle(id)[6].is_finite()));
    !is_drawn
        && study
            .analysis
            .diagnostics()
            .iter()
            .any(|each| is_textual(each.code))
}

fn picture(study: &Study, places: &Places, params: &PreviewParams) -> Option<Picture> {
    let model = study.model;
    let drives: Vec<String> = model
        .drives
        .iter()
        .map(|drive| drive.name.clone())
        .collect();
    let drive = drives
        .iter()
        .position(|name| Some(name) == params.drive.as_ref())
        .map_or(DriveId::FIRST, DriveId::new);
    let scene = Diagram {
        animation: Animation::Steered,
        drive,
        construction: false,
    }
    .scene(study)?;
    let part = |name: &String, span, points| Part {
        name: name.clone(),
        range: places.range(span),
        points,
    };
    let parts = (model.links.iter().map(|it| {
        part(
            &it.name,
            it.statement,
            it.points.iter().map(|on| on.point.index()).collect(),
        )
    }))
    .chain(model.sliders.iter().map(|it| {
        part(
            &it.name,
            it.statement,
            it.guide.iter().map(|on| on.point.index()).collect(),
        )
    }))
    .chain(
        model
            .drives
            .iter()
            .map(|it| part(&it.name, it.statement, Vec::new())),
    )
    .chain(
        model
            .triangles
            .iter()
            .map(|it| part(&it.name, it.statement, Vec::new())),
    )
    .collect();
    let travel = study
        .sweep(drive)
        .map(|sweep| travel(study, &sweep, pixel_paths(&scene), params.plot.as_deref()));
    Some(Picture {
        svg: bare_svg(&scene, "The mechanism"),
        parts,
        drives,
        travel,
    })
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
        start: study.start.drives[sweep.drive] / unit.size,
        is_cycle: sweep.is_cycle,
        limits: in_unit(&sweep.limits),
        change_points: in_unit(&sweep.change_points),
        unit: unit.symbol,
        paths,
        plottable: plottable(study),
        plot: plotted.and_then(|expression| curve(study, sweep.drive, expression)),
    }
}

/// The queries, those that move first; then each link's angle, each slide and each moving point's coordinates.
fn plottable(study: &Study) -> Vec<String> {
    let model = study.model;
    let mut queries: Vec<_> = model
        .queries
        .iter()
        .filter(|query| !model.exprs[query.value].tied_to_start)
        .collect();
    queries.sort_by_key(|query| model.exprs[query.value].stage != Stage::Pose);
    let points = model.points.iter().filter(|point| point.ground.is_none());
    (queries.into_iter().map(|query| query.name.clone()))
        .chain(
            model
                .links
                .iter()
                .map(|link| format!("angle({})", link.name)),
        )
        .chain(
            model
                .sliders
                .iter()
                .map(|slider| format!("slide({})", slider.name)),
        )
        .chain(points.flat_map(|point| ["x", "y"].map(|axis| format!("{axis}({})", point.name))))
        .take(MOST_PLOTTABLE)
        .collect()
}

/// What is no query of the file needs a study with that query added.
fn curve(study: &Study, drive: DriveId, expression: &str) -> Option<String> {
    let draw = |study: &Study| {
        let query = study
            .model
            .queries
            .iter()
            .position(|query| query.name == expression.trim())?;
        Some(plot(study, query, drive, Layout::Compact).map(|scene| bare_svg(&scene, expression)))
    };
    let added = || {
        let mechanism = Mechanism::with_queries(study.source, &[expression.to_owned()]);
        draw(&mechanism.design().study())
    };
    draw(study).or_else(added)?
}
