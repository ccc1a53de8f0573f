//! The requests behind the editor's preview. Their fields are a contract, listed in
//! `docs/editors.md`.
//!
//! The server draws everything, so the editor needs no knowledge of mechanisms. The picture is an
//! SVG whose animation runs through the travel in one second, and the page sets its clock.

use lsp_types::{Range, TextDocumentIdentifier};
use serde::{Deserialize, Serialize};

use super::plots::Graph;
use super::pose::{self, DriveValue};
use super::positions::Positions;
use crate::analysis::editing::{self, HandleKind, Handles};
use crate::analysis::{Study, Sweep, Viewpoint};
use crate::diagnostic::{Code, Severity};
use crate::limits;
use crate::model::{DriveId, LinkId, Model, Stage, Triangle};
use crate::plane::Point;
use crate::render::draw::{Animation, BoundingBox, Diagram, Overlay, bare_svg, pixel_paths};
use crate::text::Span;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PreviewParams {
    pub text_document: TextDocumentIdentifier,
    /// The one to move. By default the first.
    drive: Option<String>,
    /// An expression to plot over the travel.
    plot: Option<String>,
    /// The one to draw.
    #[serde(default)]
    pose: Vec<DriveValue>,
    /// By default, what an animation shows.
    layers: Option<Vec<String>>,
    /// The length that one pixel of the screen stands for.
    pixel: Option<f64>,
    #[serde(default)]
    handles: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PoseParams {
    pub text_document: TextDocumentIdentifier,
    /// `None` for the start.
    pub pose: Option<DriveValue>,
    /// Further drives that are moved.
    #[serde(default)]
    pub drives: Vec<DriveValue>,
}

#[derive(Serialize)]
pub struct Preview {
    /// That of the text.
    version: i32,
    /// `None` while the text is too broken to draw.
    picture: Option<Picture>,
    /// The first error.
    error: Option<FirstError>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Picture {
    svg: String,
    parts: Vec<Layer>,
    drives: Vec<String>,
    travel: Option<Travel>,
    /// Each drive's own, with the others at their start.
    reaches: Vec<Reach>,
    /// The one that is drawn, which is as near to the one asked for as the mechanism gets.
    pose: Vec<DriveValue>,
    paper: Paper,
    handles: Vec<Handle>,
    /// Those that a click can add a row to.
    targets: Vec<String>,
    has_tolerances: bool,
}

/// Where the SVG lies in the mechanism's plane, in the file's unit.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Paper {
    top_left: Point,
    pixel: f64,
    /// Two corners of the box round all that is to scale.
    extent: [Point; 2],
    unit: String,
}

#[derive(Serialize)]
struct Handle {
    name: String,
    kind: HandleKind,
    at: Point,
    range: Range,
    /// Why it cannot be dragged.
    refusal: Option<String>,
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
struct Reach {
    drive: String,
    unit: String,
    from: f64,
    to: f64,
    start: f64,
    is_cycle: bool,
    limits: Vec<f64>,
    change_points: Vec<f64>,
}

/// That of the drive which the picture moves with.
#[derive(Serialize)]
struct Travel {
    #[serde(flatten)]
    reach: Reach,
    /// Each point's places along the travel, in the SVG's pixels.
    paths: Vec<Vec<[f64; 2]>>,
    /// Expressions to offer for the plot.
    plottable: Vec<String>,
    /// As SVG.
    plot: Option<String>,
}

/// A longer menu is of no use, and any other expression can still be asked for.
const MOST_PLOTTABLE: usize = 200;

pub fn of(study: &Study, positions: &Positions, params: &PreviewParams, version: i32) -> Preview {
    let error = study
        .analysis
        .diagnostics()
        .iter()
        .find(|each| each.severity() == Severity::Error);
    let error = error.map(|error| FirstError {
        message: error.message.clone(),
        range: positions.range(error.span),
    });
    let picture = match editing::holding_statements(study) {
        _ if is_broken(study) => None,
        None => picture(study, study, positions, params),
        Some(added) => {
            let held = editing::with_statements(study.source, &added);
            picture(
                study,
                &held.design().without_advice().study(),
                positions,
                params,
            )
        }
    };
    Preview {
        version,
        picture,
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

/// `study` is the `stated` one, or that with its loose links held.
fn picture(
    stated: &Study,
    study: &Study,
    positions: &Positions,
    params: &PreviewParams,
) -> Option<Picture> {
    let drives = stated.model.inputs();
    let drive = drives
        .position(|drive| Some(&drive.name) == params.drive.as_ref())
        .or(drives.first_key());
    let diagram = Diagram {
        animation: Animation::Steered,
        drive,
        construction: false,
    };
    let view = pose::viewpoint(study, &params.pose);
    let sweep = drive.and_then(|drive| study.sweep_through(&view, drive));
    let overlay = overlay(stated, study, params, sweep.is_none());
    let (scene, extent) = diagram.scene_with(study, &view, &overlay)?;
    let travel = sweep.map(|sweep| Travel {
        reach: reach(study, &sweep),
        paths: pixel_paths(&scene),
        plottable: plottable(stated),
        plot: plot(stated, sweep.drive, params),
    });
    let (handles, targets) = match params.handles {
        true => (
            handles(study, &view, positions),
            editing::open_targets(stated),
        ),
        false => Default::default(),
    };
    let BoundingBox { low, high } = scene.bounds();
    let sweeps = drives.keys().filter_map(|drive| study.sweep(drive));
    Some(Picture {
        svg: bare_svg(&scene, "The mechanism"),
        parts: layers(stated.model, positions),
        drives: drives.iter().map(|drive| drive.name.clone()).collect(),
        travel,
        reaches: sweeps.map(|sweep| reach(study, &sweep)).collect(),
        pose: pose::of(study, &view),
        paper: Paper {
            top_left: [low[0], high[1]],
            pixel: scene.pixel,
            extent: extent.corners(),
            unit: study.lengths().unit.symbol,
        },
        handles,
        targets,
        has_tolerances: stated.analysis.has_tolerances,
    })
}

fn overlay(stated: &Study, study: &Study, params: &PreviewParams, is_still: bool) -> Overlay {
    let is_loose = |&link: &LinkId| {
        stated.start_pose.angles[link].is_none() && study.start_pose.angles[link].is_some()
    };
    let size = study.design().size;
    let usual = Overlay {
        loose: stated.model.links.keys().filter(is_loose).collect(),
        added_drives: study.model.inputs().len() - stated.model.inputs().len(),
        pixel: params
            .pixel
            .filter(|pixel| limits::LENGTHS.contains(&(pixel / size))),
        ..Overlay::usual(is_still)
    };
    let Some(layers) = &params.layers else {
        return usual;
    };
    let has = |name: &str| layers.iter().any(|it| it == name);
    // Forces and speeds would be those of the added drives.
    let is_as_stated = usual.loose.is_empty();
    Overlay {
        dimensions: has("dimensions"),
        loads: has("forces"),
        reactions: has("forces") && is_as_stated,
        velocities: has("velocities") && is_as_stated,
        outlines: has("outlines"),
        other_assembly: has("otherAssembly"),
        ..usual
    }
}

/// Those of the file's own statements.
fn handles(study: &Study, view: &Viewpoint, positions: &Positions) -> Vec<Handle> {
    let handles = Handles::new(study, &view.pose);
    let own = handles
        .all()
        .into_iter()
        .filter(|it| it.statement.end <= positions.source.len());
    let converted = own.map(|handle| Handle {
        refusal: handles.refusal(&handle),
        range: positions.range(handle.statement),
        name: handle.name,
        kind: handle.kind,
        at: handle.at,
    });
    converted.collect()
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
    for shape in &model.shapes {
        add(&shape.name, shape.statement, Vec::new());
    }
    for target in &model.targets {
        add(&target.name, target.statement, Vec::new());
    }
    for triangle in &model.triangles {
        add(&triangle.name, triangle.statement, Vec::new());
    }
    layers
}

fn reach(study: &Study, sweep: &Sweep) -> Reach {
    let unit = study.ruler_of(sweep.drive).unit;
    let in_unit = |values: &[f64]| values.iter().map(|value| value / unit.size).collect();
    Reach {
        drive: study.model.drives[sweep.drive].name.clone(),
        from: sweep.ends[0] / unit.size,
        to: sweep.ends[1] / unit.size,
        start: sweep.start / unit.size,
        is_cycle: sweep.is_cycle,
        limits: in_unit(&sweep.limits),
        change_points: in_unit(&sweep.change_points),
        unit: unit.symbol,
    }
}

/// The queries, those that move first; then each link's angle, each slide and each moving point's
/// coordinates.
fn plottable(study: &Study) -> Vec<String> {
    let model = study.model;
    let queries = model.queries.iter().enumerate();
    let mut queries: Vec<_> = queries
        .filter_map(|(index, query)| study.plotted(index).map(|_| query))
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

fn plot(study: &Study, drive: DriveId, params: &PreviewParams) -> Option<String> {
    let graph = Graph {
        curves: vec![params.plot.clone()?],
        drive: Some(study.model.drives[drive].name.clone()),
        pose: params.pose.clone(),
        ..Graph::default()
    };
    graph.svg(study.source)
}
