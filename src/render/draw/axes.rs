//! One panel of a plot: its scales, its grid and its titles, and the curves in it.
//!
//! Samples are joined by lines. A curve breaks where it has no value, jumps, or leaves the panel at
//! a pole. All is laid out in pixels.

use super::scene::{BoundingBox, Layer, Shape, Style};
use crate::analysis::{Ruler, Sweep};
use crate::model::ShownUnit;
use crate::numeric::Interval;
use crate::plane::Point;
use crate::text::{shortened, significant};

/// Neighbouring samples that differ by this share of the panel are a jump, and are not joined.
const JUMP: f64 = 0.45;
/// A sample counts as inside the plot up to so many pixels past its edge.
const EDGE_SLACK: f64 = 0.5;
/// Between the names of two curves.
const TITLE_GAP: f64 = 20.0;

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

pub struct Axes<'a> {
    pub size: Point,
    /// The height at which the axes meet.
    pub bottom: f64,
    pub across: Scale<'a>,
    pub up: Scale<'a>,
}

/// What an axis shows.
#[derive(Clone, Copy)]
pub struct Scale<'a> {
    /// In the unit.
    pub range: Interval,
    pub unit: &'a ShownUnit,
}

impl Axes<'_> {
    pub fn x(&self, value: f64) -> f64 {
        self.size[0] * (value - self.across.range.low) / self.across.range.width()
    }

    fn y(&self, value: f64) -> f64 {
        self.bottom + self.size[1] * (value - self.up.range.low) / self.up.range.width()
    }

    pub fn top(&self) -> f64 {
        self.bottom + self.size[1]
    }

    /// Where a pair of values is drawn. `None` outside the panel.
    pub fn place(&self, [x, y]: [Option<f64>; 2]) -> Option<Point> {
        let [x, y] = [self.x(x?), self.y(y?)];
        let is_inside = (-EDGE_SLACK..=self.size[0] + EDGE_SLACK).contains(&x)
            && (self.bottom - EDGE_SLACK..=self.top() + EDGE_SLACK).contains(&y);
        is_inside.then_some([x, y])
    }

    pub fn grid(&self, layer: &mut Layer) {
        let ([width, height], bottom) = (self.size, self.bottom);
        for tick in ticks(self.across.range, MOST_TICK_STEPS, self.across.unit) {
            let x = self.x(tick);
            layer.line([x, bottom], [x, self.top()], Style::Grid);
            layer.text([x, bottom - 14.0], tick_text(tick), Style::Note);
        }
        let most_steps = (height / LEAST_TICK_HEIGHT).min(MOST_TICK_STEPS);
        for tick in ticks(self.up.range, most_steps, self.up.unit) {
            let (y, text) = (self.y(tick), tick_text(tick));
            layer.line([0.0, y], [width, y], Style::Grid);
            layer.text([-8.0 - half_width(&text), y], text, Style::Note);
        }
        let axes = vec![[0.0, self.top()], [0.0, bottom], [width, bottom]];
        layer.add(Shape::Path(axes), Style::Solid);
    }

    /// A curve's name above the panel, after so many pixels of other names. Returns its own width.
    pub fn title_above(&self, layer: &mut Layer, name: &str, taken: f64) -> f64 {
        let text = title(name, self.up.unit);
        let half = half_width(&text);
        layer.text([taken + half - 30.0, self.top() + 42.0], text, Style::Name);
        2.0 * half + TITLE_GAP
    }

    pub fn title_below(&self, layer: &mut Layer, name: &str) {
        let centre = [0.5 * self.size[0], self.bottom - 38.0];
        layer.text(centre, title(name, self.across.unit), Style::Name);
    }

    /// A line at each limit and change point, with a text above it if there is room. The drive must
    /// be what the panel shows across.
    pub fn singular_poses(&self, layer: &mut Layer, sweep: &Sweep, ruler: &Ruler) {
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
                let x = self.x(drive_value / ruler.unit.size);
                layer.line([x, self.bottom], [x, self.top() + 6.0], line_style);
                let centre = [x, self.top() + 17.0];
                let text = format!("{kind} {}", ruler.show(drive_value));
                let area = BoundingBox::of_text(centre, &text, 1.0).padded(3.0);
                if taken.iter().all(|other| !other.overlaps(&area)) {
                    layer.text(centre, text, text_style);
                    taken.push(area);
                }
            }
        }
    }

    /// `samples` are [`Axes::place`]s.
    pub fn curve(&self, layer: &mut Layer, samples: &[Option<Point>]) {
        for run in samples
            .chunk_by(|a, b| self.are_joined(*a, *b))
            .filter(|run| run.len() > 1)
        {
            layer.add(
                Shape::Path(run.iter().flatten().copied().collect()),
                Style::Curve,
            );
        }
    }

    pub fn are_joined(&self, from: Option<Point>, to: Option<Point>) -> bool {
        from.zip(to).is_some_and(|(from, to)| {
            (0..2).all(|axis| (from[axis] - to[axis]).abs() < JUMP * self.size[axis])
        })
    }
}

/// All values with a margin, unless a few near a pole would flatten the rest.
pub fn shown_range(values: &[Option<f64>]) -> Option<Interval> {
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
