//! A plot of some queries against a drive, or against another query.
//!
//! The queries are sampled along the drive's travel. Those in one unit share a panel, and the
//! panels stand one below the other.

use super::axes::{Axes, Scale, shown_range};
use super::scene::{BoundingBox, Colour, Layer, LayerMotion, Scene, Shape, Style};
use crate::analysis::{Plotted, Ruler, Spread, Study, Sweep, Viewpoint};
use crate::model::DriveId;
use crate::numeric::Interval;
use crate::plane::{Point, between};

/// What to plot. Each number is a place in the model's queries.
#[derive(Clone)]
pub struct Plot {
    /// At least one.
    pub queries: Vec<usize>,
    /// What is shown across, in place of the drive.
    pub against: Option<usize>,
    /// Adds what the tolerances make of each curve, which takes a proof.
    pub has_bands: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Still,
    /// With a cursor that a script can steer.
    Steered,
    /// The same, small enough to go below an editor's preview.
    Compact,
}

/// The width and the height between the axes.
const FULL_SIZE: Point = [640.0, 300.0];
const COMPACT_SIZE: Point = [500.0, 130.0];
/// Each of several panels has this share of the height.
const STACKED_HEIGHT: f64 = 0.6;
/// The room between two panels, for the ticks of one and the titles of the next.
const PANEL_GAP: f64 = 84.0;
/// A quarter of a degree in a turn, and more than two samples for each pixel.
const STEPS: usize = 1440;
/// A dot that runs along a curve is placed at one in so many samples.
const SAMPLES_PER_FRAME: usize = 4;
const DOT_RADIUS: f64 = 4.0;
/// From an extreme to the middle of its value.
const VALUE_GAP: f64 = 18.0;

/// A query's values at the drive's.
struct Curve {
    query: Plotted,
    colour: Colour,
    values: Vec<Option<f64>>,
    range: Interval,
    /// The samples that are proved extremes.
    extremes: Vec<usize>,
    /// By sample: the least and the greatest value. Empty without a band.
    band: Vec<Option<[f64; 2]>>,
}

impl Plot {
    /// `None` if the drive cannot move, or a query has no value.
    pub fn scene(
        &self,
        study: &Study,
        view: &Viewpoint,
        drive: DriveId,
        layout: Layout,
    ) -> Option<Scene> {
        let (sweep, ruler) = (study.sweep_through(view, drive)?, study.ruler_of(drive));
        let extremes_of = |query: &Plotted| study.extremes_of(query, view, drive);
        let plotted = self
            .queries
            .iter()
            .filter_map(|&query| study.plotted(query));
        let drive_values =
            self.drive_values(&sweep, plotted.flat_map(|it| extremes_of(&it)).collect());
        let sample = |(index, &query): (usize, &usize)| {
            let query = study.plotted(query)?;
            let values = study.curve(&sweep, &query, &drive_values)?;
            let band = match self.has_bands && self.against.is_none() {
                true => band_around(&values, &drive_values, &study.band(&query, view, &sweep)),
                false => Vec::new(),
            };
            let edges = band.iter().flatten().flatten().map(|&it| Some(it));
            let sample_at = |at: f64| drive_values.iter().position(|&it| it == at);
            Some(Curve {
                colour: Colour::nth(index),
                range: shown_range(&Vec::from_iter(values.iter().copied().chain(edges)))?,
                extremes: extremes_of(&query)
                    .into_iter()
                    .filter_map(sample_at)
                    .collect(),
                query,
                values,
                band,
            })
        };
        let curves: Vec<Curve> = self
            .queries
            .iter()
            .enumerate()
            .map(sample)
            .collect::<Option<_>>()?;
        let against = match &self.against {
            Some(query) => Some(sample((0, query))?),
            None => None,
        };
        let (name, across, abscissas) = match &against {
            Some(curve) => {
                let (range, unit) = (curve.range, &curve.query.unit);
                (
                    &curve.query.name,
                    Scale { range, unit },
                    curve.values.clone(),
                )
            }
            None => {
                let [from, to] = sweep.ends.map(|end| end / ruler.unit.size);
                let (range, unit) = (Interval::between(from, to), &ruler.unit);
                let values = drive_values.iter().map(|value| Some(value / unit.size));
                (
                    &study.model.drives[drive].name,
                    Scale { range, unit },
                    values.collect(),
                )
            }
        };

        let (panels, mut layers) = (by_unit(&curves), Vec::new());
        for (index, panel) in panels.iter().enumerate() {
            let axes = axes_of(panel, across, index, layout.size(panels.len()))?;
            let mut background = Layer::new("the-axes");
            axes.grid(&mut background);
            if let [only] = &curves[..] {
                axes.title_above(&mut background, &only.query.name, 0.0);
            }
            if index + 1 == panels.len() {
                axes.title_below(&mut background, name);
            }
            if self.against.is_none() {
                axes.singular_poses(&mut background, &sweep, &ruler);
            }
            layers.push(background);

            let has_dots = layout != Layout::Still && self.against.is_some();
            layers.extend(curve_layers(
                &axes,
                panel,
                &abscissas,
                curves.len() > 1,
                has_dots,
            ));
            if layout != Layout::Still && self.against.is_none() {
                layers.push(upright_cursor(
                    &axes,
                    sweep.ends.map(|end| end / ruler.unit.size),
                ));
            }
        }
        Some(Scene {
            layers,
            pixel: 1.0,
            seconds: 1.0,
            paths: Vec::new(),
        })
    }

    /// Against a query they are evenly spaced, in the order of the travel, as a dot runs through them.
    fn drive_values(&self, sweep: &Sweep, extremes: Vec<f64>) -> Vec<f64> {
        let mut values = sweep.steps(STEPS);
        if self.against.is_none() {
            // A curve may have a corner at a change point, so that gets a sample of its own.
            let shown = Interval::between(sweep.ends[0], sweep.ends[1]);
            values.extend(extremes.into_iter().filter(|&at| shown.contains(at)));
            values.extend(&sweep.change_points);
            values.sort_by(f64::total_cmp);
        }
        values
    }
}

impl Layout {
    /// That of each of so many panels.
    fn size(self, panels: usize) -> Point {
        let [width, height] = match self {
            Layout::Still | Layout::Steered => FULL_SIZE,
            Layout::Compact => COMPACT_SIZE,
        };
        [
            width,
            if panels > 1 {
                STACKED_HEIGHT * height
            } else {
                height
            },
        ]
    }
}

/// The curves of each panel.
fn by_unit(curves: &[Curve]) -> Vec<Vec<&Curve>> {
    let mut panels: Vec<Vec<&Curve>> = Vec::new();
    for curve in curves {
        let symbol = &curve.query.unit.symbol;
        match panels
            .iter_mut()
            .find(|panel| panel[0].query.unit.symbol == *symbol)
        {
            Some(panel) => panel.push(curve),
            None => panels.push(vec![curve]),
        }
    }
    panels
}

/// Those of the panel that has so many above it.
fn axes_of<'a>(
    panel: &[&'a Curve],
    across: Scale<'a>,
    above: usize,
    size: Point,
) -> Option<Axes<'a>> {
    Some(Axes {
        size,
        bottom: 0.0 - above as f64 * (size[1] + PANEL_GAP),
        across,
        up: Scale {
            range: panel
                .iter()
                .map(|curve| curve.range)
                .reduce(Interval::hull)?,
            unit: &panel[0].query.unit,
        },
    })
}

/// With `is_named`, each has its name above the panel, in its own colour.
fn curve_layers(
    axes: &Axes,
    panel: &[&Curve],
    abscissas: &[Option<f64>],
    is_named: bool,
    has_dots: bool,
) -> Vec<Layer> {
    let (mut layers, mut taken) = (Vec::new(), 0.0);
    for curve in panel {
        let pairs = abscissas.iter().zip(&curve.values);
        let samples: Vec<Option<Point>> = pairs.map(|(&x, &y)| axes.place([x, y])).collect();
        let mut layer = Layer::new("the-curve");
        layer.colour = Some(curve.colour);
        add_band(&mut layer, axes, abscissas, &curve.band);
        axes.curve(&mut layer, &samples);
        for &index in &curve.extremes {
            if let Some((at, value)) = samples[index].zip(curve.values[index]) {
                let ruler =
                    Ruler::in_unit(&curve.query.unit).resolving(value * curve.query.unit.size, 3);
                mark_extreme(
                    &mut layer,
                    axes,
                    at,
                    ruler.show(value * curve.query.unit.size),
                );
            }
        }
        if is_named {
            taken += axes.title_above(&mut layer, &curve.query.name, taken);
        }
        layers.push(layer);
        layers.extend(has_dots.then(|| running_dot(axes, &samples)).flatten());
    }
    layers
}

/// The bounds are proved in a few poses. Between two of those, their distances from the curve are
/// interpolated.
fn band_around(
    values: &[Option<f64>],
    drive_values: &[f64],
    proved: &[Option<Spread>],
) -> Vec<Option<[f64; 2]>> {
    let around = |(value, &at): (&Option<f64>, &f64)| {
        let mut steps = proved.windows(2).filter_map(|pair| pair[0].zip(pair[1]));
        let (from, to) = steps
            .find(|(from, to)| Interval::between(from.drive_value, to.drive_value).contains(at))?;
        let share = (at - from.drive_value) / (to.drive_value - from.drive_value);
        let offsets = [from, to].map(|it| it.bounds.map(|bound| bound - it.nominal));
        value.map(|value| between(offsets[0], offsets[1], share).map(|offset| value + offset))
    };
    values.iter().zip(drive_values).map(around).collect()
}

fn add_band(layer: &mut Layer, axes: &Axes, abscissas: &[Option<f64>], band: &[Option<[f64; 2]>]) {
    let edges = |(&x, bounds): (&Option<f64>, &Option<[f64; 2]>)| {
        let [low, high] = (*bounds)?.map(|y| axes.place([x, Some(y)]));
        low.zip(high)
    };
    let edges: Vec<Option<(Point, Point)>> = abscissas.iter().zip(band).map(edges).collect();
    for run in edges.split(Option::is_none).filter(|run| run.len() > 1) {
        let (lower, upper): (Vec<Point>, Vec<Point>) = run.iter().flatten().copied().unzip();
        let outline = lower.into_iter().chain(upper.into_iter().rev());
        layer.add(Shape::Polygon(outline.collect()), Style::Band);
    }
}

/// A dot, with its value on the side where the panel has more room.
fn mark_extreme(layer: &mut Layer, axes: &Axes, centre: Point, text: String) {
    layer.add(
        Shape::Circle {
            centre,
            radius: DOT_RADIUS,
        },
        Style::Dot,
    );
    let half_width = BoundingBox::of_text([0.0; 2], &text, 1.0).high[0] + DOT_RADIUS;
    let is_high = centre[1] > axes.bottom + 0.5 * axes.size[1];
    let x = centre[0].min(axes.size[0] - half_width).max(half_width);
    let y = centre[1] + if is_high { -VALUE_GAP } else { VALUE_GAP };
    layer.text([x, y], text, Style::Note);
}

/// An upright line that moves from one end of the sweep to the other.
fn upright_cursor(axes: &Axes, ends: [f64; 2]) -> Layer {
    let mut layer = Layer::new("the-cursor");
    let ends = ends.map(|end| [axes.x(end), 0.0]);
    layer.motion = Some(LayerMotion::shifting([0.0; 2], ends));
    layer.line([0.0, axes.bottom], [0.0, axes.top()], Style::Solid);
    layer
}

/// `None` if no sample lies in the panel.
fn running_dot(axes: &Axes, samples: &[Option<Point>]) -> Option<Layer> {
    let places: Vec<Option<Point>> = samples.iter().copied().step_by(SAMPLES_PER_FRAME).collect();
    let centre = places.iter().find_map(|&at| at)?;
    let mut layer = Layer::new("the-cursor");
    let frames = places.iter().map(|at| at.unwrap_or(centre));
    layer.motion = Some(LayerMotion::shifting(centre, frames));
    layer.shown = places
        .windows(2)
        .map(|pair| axes.are_joined(pair[0], pair[1]))
        .collect();
    layer.add(
        Shape::Circle {
            centre,
            radius: DOT_RADIUS,
        },
        Style::Dot,
    );
    Some(layer)
}
