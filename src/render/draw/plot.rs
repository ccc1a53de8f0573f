//! A plot of a query against a drive.
//!
//! The query is sampled, and the samples are joined by lines. The curve breaks where the query has
//! no value, jumps, or leaves the plot at a pole. The scene is laid out in pixels, with the origin
//! where the axes meet.

use super::scene::{BoundingBox, Colour, Layer, LayerMotion, Scene, Shape, Style};
use crate::analysis::{Ruler, Study, Sweep};
use crate::model::{DriveId, Query, ShownUnit};
use crate::numeric::Interval;
use crate::render::plane::Point;
use crate::text::{shortened, significant};

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Still,
    /// With a line that a script can steer.
    Steered,
    /// The same, small enough to go below an editor's preview.
    Compact,
}

/// The width and the height between the axes.
const FULL_SIZE: Point = [640.0, 300.0];
const COMPACT_SIZE: Point = [500.0, 130.0];
/// A quarter of a degree in a turn, and more than two samples for each pixel.
const STEPS: usize = 1440;
/// Neighbouring samples that differ by this share of the height are a jump, and are not joined.
const JUMP: f64 = 0.45;
/// A sample counts as inside the plot up to so many pixels past its edge.
const EDGE_SLACK: f64 = 0.5;

/// The *bulk* of the samples lacks one in so many at either end.
const SAMPLES_PER_OUTLIER: usize = 50;
/// Samples that range over so many times their bulk are taken to have a pole. This is empirical.
const POLE_RATIO: f64 = 30.0;
/// With a pole, the plot reaches past the bulk by this share of it.
const PAST_BULK: f64 = 0.5;
/// The margin above and below the curve, as a share of its range.
const MARGIN: f64 = 0.05;
/// Values within this share of one another differ only by rounding.
const ROUNDING: f64 = 1e-9;
/// The margin around a constant, as a share of it.
const MARGIN_OF_CONSTANT: f64 = 0.1;

/// The most steps between the ticks of an axis, and the least height of one.
const MOST_TICK_STEPS: f64 = 9.0;
const LEAST_TICK_HEIGHT: f64 = 24.0;
/// More than those steps can give. It ends the list even where rounding swallows a step.
const MOST_TICKS: u8 = 12;
/// Degrees are ticked in these parts of a turn, if a step must be more than the decimal one below.
const DEGREE_STEPS: [f64; 6] = [15.0, 30.0, 45.0, 90.0, 180.0, 360.0];
const LARGEST_DECIMAL_DEGREE_STEP: f64 = 10.0;
/// Few enough to hide the rounding in a multiple of the step.
const TICK_DIGITS: usize = 11;

/// `query` is a place in the model's queries. `None` if the drive cannot move or the query has no
/// value.
pub fn plot(study: &Study, query: usize, drive: DriveId, layout: Layout) -> Option<Scene> {
    let sweep = study.sweep(drive)?;
    // A curve may have a corner at a change point, so that gets a sample of its own.
    let mut drive_values = sweep.steps(STEPS);
    drive_values.extend(&sweep.change_points);
    drive_values.sort_by(f64::total_cmp);
    let values = study.curve(&sweep, query, &drive_values)?;

    let ruler = study.ruler_of(drive);
    let [from, to] = sweep.ends.map(|end| end / ruler.unit.size);
    let axes = Axes {
        size: match layout {
            Layout::Still | Layout::Steered => FULL_SIZE,
            Layout::Compact => COMPACT_SIZE,
        },
        drive_name: &study.model.drives[drive].name,
        ruler,
        across: Interval::between(from, to),
        query: &study.model.queries[query],
        up: shown_range(&values)?,
    };
    let mut background = Layer::new("the-axes");
    axes.grid(&mut background);
    axes.titles(&mut background);
    axes.singular_poses(&mut background, &sweep);
    let mut layers = vec![background, axes.curve(&drive_values, &values)];
    if layout != Layout::Still {
        layers.push(axes.cursor(&sweep));
    }
    Some(Scene {
        layers,
        pixel: 1.0,
        seconds: 1.0,
        paths: Vec::new(),
    })
}

struct Axes<'a> {
    size: Point,
    drive_name: &'a str,
    /// That of the drive.
    ruler: Ruler,
    /// The drive's range, in the ruler's unit.
    across: Interval,
    query: &'a Query,
    /// The query's range, in its own unit.
    up: Interval,
}

impl Axes<'_> {
    /// For a drive's value in internal units.
    fn x(&self, drive_value: f64) -> f64 {
        self.size[0] * (drive_value / self.ruler.unit.size - self.across.low) / self.across.width()
    }

    fn y(&self, value: f64) -> f64 {
        self.size[1] * (value - self.up.low) / self.up.width()
    }

    fn grid(&self, layer: &mut Layer) {
        let [width, height] = self.size;
        for tick in ticks(self.across, MOST_TICK_STEPS, &self.ruler.unit) {
            let x = self.x(tick * self.ruler.unit.size);
            layer.line([x, 0.0], [x, height], Style::Grid);
            layer.text([x, -14.0], tick_text(tick), Style::Note);
        }
        let most_steps = (height / LEAST_TICK_HEIGHT).min(MOST_TICK_STEPS);
        for tick in ticks(self.up, most_steps, &self.query.unit) {
            let (y, text) = (self.y(tick), tick_text(tick));
            layer.line([0.0, y], [width, y], Style::Grid);
            layer.text([-8.0 - half_width(&text), y], text, Style::Note);
        }
        let axes = vec![[0.0, height], [0.0, 0.0], [width, 0.0]];
        layer.add(Shape::Path(axes), Style::Solid);
    }

    fn titles(&self, layer: &mut Layer) {
        let [width, height] = self.size;
        let above = title(&self.query.name, &self.query.unit);
        layer.text(
            [half_width(&above) - 30.0, height + 42.0],
            above,
            Style::Name,
        );
        let below = title(self.drive_name, &self.ruler.unit);
        layer.text([0.5 * width, -38.0], below, Style::Name);
    }

    /// A line at each limit and change point, with a text above it if there is room.
    fn singular_poses(&self, layer: &mut Layer, sweep: &Sweep) {
        let height = self.size[1];
        let mut taken: Vec<BoundingBox> = Vec::new();
        for (kind, drive_values, line_style, text_style) in [
            ("limit", &sweep.limits, Style::Fault, Style::FaultNote),
            (
                "change point",
                &sweep.change_points,
                Style::Alternative,
                Style::Note,
            ),
        ] {
            for &drive_value in drive_values {
                let x = self.x(drive_value);
                layer.line([x, 0.0], [x, height + 6.0], line_style);
                let centre = [x, height + 17.0];
                let text = format!("{kind} {}", self.ruler.show(drive_value));
                let area = BoundingBox::of_text(centre, &text, 1.0).padded(3.0);
                if taken.iter().all(|other| !other.overlaps(&area)) {
                    layer.text(centre, text, text_style);
                    taken.push(area);
                }
            }
        }
    }

    fn curve(&self, drive_values: &[f64], values: &[Option<f64>]) -> Layer {
        let height = self.size[1];
        let inside = -EDGE_SLACK..=height + EDGE_SLACK;
        let sample = |(&drive_value, &value): (&f64, &Option<f64>)| {
            let y = self.y(value?);
            inside.contains(&y).then(|| [self.x(drive_value), y])
        };
        let samples: Vec<Option<Point>> = drive_values.iter().zip(values).map(sample).collect();
        let are_joined = |a: &Option<Point>, b: &Option<Point>| match (a, b) {
            (Some(a), Some(b)) => (a[1] - b[1]).abs() < JUMP * height,
            _ => false,
        };
        let mut layer = Layer::new("the-curve");
        layer.colour = Some(Colour::nth(0));
        for run in samples.chunk_by(are_joined).filter(|run| run.len() > 1) {
            layer.add(
                Shape::Path(run.iter().flatten().copied().collect()),
                Style::Curve,
            );
        }
        layer
    }

    /// An upright line that moves from one end of the sweep to the other.
    fn cursor(&self, sweep: &Sweep) -> Layer {
        let mut layer = Layer::new("the-cursor");
        let ends = sweep.ends.map(|end| [self.x(end), 0.0]);
        layer.motion = Some(LayerMotion::shifting([0.0; 2], ends));
        layer.line([0.0; 2], [0.0, self.size[1]], Style::Solid);
        layer
    }
}

/// All values with a margin, unless a few near a pole would flatten the rest.
fn shown_range(values: &[Option<f64>]) -> Option<Interval> {
    let mut sorted: Vec<f64> = values.iter().flatten().copied().collect();
    sorted.sort_by(f64::total_cmp);
    let whole = Interval::new(*sorted.first()?, *sorted.last()?);
    let outliers = sorted.len() / SAMPLES_PER_OUTLIER;
    let bulk = Interval::new(sorted[outliers], sorted[sorted.len() - 1 - outliers]);

    let has_pole = values.contains(&None) || whole.width() > POLE_RATIO * bulk.width();
    let range = if has_pole {
        let past = PAST_BULK * bulk.width();
        Interval::new(
            whole.low.max(bulk.low - past),
            whole.high.min(bulk.high + past),
        )
    } else {
        whole
    };
    // What is constant but for rounding is shown as constant.
    let margin = if range.width() <= ROUNDING * range.largest_magnitude().max(1.0) {
        (MARGIN_OF_CONSTANT * range.largest_magnitude()).max(1.0)
    } else {
        MARGIN * range.width()
    };
    Some(Interval::new(range.low - margin, range.high + margin))
}

/// The multiples in the range of the least round step that divides it into at most `most_steps`.
fn ticks(range: Interval, most_steps: f64, unit: &ShownUnit) -> Vec<f64> {
    let least = range.width() / most_steps;
    let mut round_steps = Vec::new();
    if unit.symbol == "deg" && least > LARGEST_DECIMAL_DEGREE_STEP {
        round_steps.extend(DEGREE_STEPS);
    }
    let decade = 10f64.powf(least.log10().floor());
    round_steps.extend([1.0, 2.0, 5.0].map(|factor| factor * decade));
    let step = round_steps
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * decade);

    let first = (range.low / step - ROUNDING).ceil();
    (0..MOST_TICKS)
        .map(|count| (first + f64::from(count)) * step)
        .filter(|&tick| tick <= range.high + ROUNDING * step)
        .collect()
}

fn tick_text(tick: f64) -> String {
    significant(tick, TICK_DIGITS).replace('-', "−")
}

fn half_width(text: &str) -> f64 {
    BoundingBox::of_text([0.0; 2], text, 1.0).high[0]
}

fn title(name: &str, unit: &ShownUnit) -> String {
    let name = shortened(name);
    if unit.symbol.is_empty() {
        name
    } else {
        format!("{name} [{}]", unit.symbol)
    }
}
