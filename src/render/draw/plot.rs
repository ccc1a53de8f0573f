//! A query against a drive. The scene is laid out in pixels.

use super::scene::{BoundingBox, Layer, Scene, Shape, Style};
use crate::analysis::Study;
use crate::model::{DriveId, ShownUnit};
use crate::numeric::Interval;
use crate::render::plane::Point;
use crate::text::significant;

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Still,
    /// With a line that a script can steer.
    Steered,
    /// The same, small enough to go below an editor's preview.
    Compact,
}
const STEPS: usize = 1440;

/// `None` if the drive cannot move or the query has no value.
pub fn plot(study: &Study, query: usize, drive: DriveId, layout: Layout) -> Option<Scene> {
    let size = if layout == Layout::Compact {
        [500.0, 130.0]
    } else {
        [640.0, 300.0]
    };
    let (sweep, unit) = (study.sweep(drive)?, study.ruler_of(drive).unit);
    let mut places: Vec<f64> = sweep
        .steps(STEPS)
        .into_iter()
        .chain(sweep.change_points.iter().copied())
        .collect();
    places.sort_by(f64::total_cmp);
    let values = study.curve(&sweep, query, &places);
    let (across, up) = (
        Interval::between(sweep.ends[0] / unit.size, sweep.ends[1] / unit.size),
        value_range(&values)?,
    );
    let x = |u: f64| size[0] * (u / unit.size - across.low) / across.width();
    let y = |value: f64| size[1] * (value - up.low) / up.width();

    let mut axes = Layer::new("the-axes");
    for tick in ticks(across, 9.0, unit.symbol == "deg") {
        axes.line(
            [x(tick * unit.size), 0.0],
            [x(tick * unit.size), size[1]],
            Style::Grid,
        );
        axes.add(
            Shape::Text([x(tick * unit.size), -14.0], number(tick)),
            Style::Note,
        );
    }
    for tick in ticks(
        up,
        (size[1] / 24.0).min(9.0),
        study.model.queries[query].unit.symbol == "deg",
    ) {
        axes.line([0.0, y(tick)], [size[0], y(tick)], Style::Grid);
        axes.add(
            Shape::Text([-8.0 - half_width(&number(tick)), y(tick)], number(tick)),
            Style::Note,
        );
    }
    axes.add(
        Shape::Path(vec![[0.0, size[1]], [0.0, 0.0], [size[0], 0.0]]),
        Style::Solid,
    );
    let stated = &study.model.queries[query];
    let title = heading(&stated.name, &stated.unit);
    axes.add(
        Shape::Text([half_width(&title) - 30.0, size[1] + 42.0], title),
        Style::Name,
    );
    axes.add(
        Shape::Text(
            [0.5 * size[0], -38.0],
            heading(&study.model.drives[drive].name, &unit),
        ),
        Style::Name,
    );

    let marks = sweep
        .limits
        .iter()
        .map(|&u| (u, "limit"))
        .chain(sweep.change_points.iter().map(|&u| (u, "change point")));
    let mut taken: Vec<BoundingBox> = Vec::new();
    for (u, kind) in marks {
        axes.line(
            [x(u), 0.0],
            [x(u), size[1] + 6.0],
            if kind == "limit" {
                Style::Fault
            } else {
                Style::Alternative
            },
        );
        let (at, text) = (
            [x(u), size[1] + 17.0],
            format!("{kind} {}", study.ruler_of(drive).show(u)),
        );
        let area = BoundingBox::of_text(at, &text, 1.0).padded(3.0);
        if taken.iter().all(|other| !other.overlaps(&area)) {
            axes.add(
                Shape::Text(at, text),
                if kind == "limit" {
                    Style::FaultNote
                } else {
                    Style::Note
                },
            );
            taken.push(area);
        }
    }

    let mut curve = Layer {
        colour: Some(0),
        ..Layer::new("the-curve")
    };
    let points: Vec<Point> = places
        .iter()
        .zip(&values)
        .map(|(&u, &value)| [x(u), y(value)])
        .collect();
    let is_inside = |point: &Point| (-0.5..=size[1] + 0.5).contains(&point[1]);
    // A jump, or a pole, is not bridged.
    for run in points
        .chunk_by(|a, b| is_inside(a) && is_inside(b) && (a[1] - b[1]).abs() < 0.45 * size[1])
        .filter(|run| run.len() > 1)
    {
        curve.add(Shape::Path(run.to_vec()), Style::Curve);
    }
    let mut cursor = Layer {
        motion: Some(([0.0; 2], sweep.ends.map(|end| ([x(end), 0.0], 0.0)).into())),
        ..Layer::new("the-cursor")
    };
    cursor.line([0.0; 2], [0.0, size[1]], Style::Solid);
    Some(Scene {
        layers: [axes, curve]
            .into_iter()
            .chain((layout != Layout::Still).then_some(cursor))
            .collect(),
        pixel: 1.0,
        seconds: 1.0,
        paths: Vec::new(),
    })
}

/// All values with a margin, unless a few near a pole would flatten the rest.
fn value_range(values: &[f64]) -> Option<Interval> {
    let mut sorted: Vec<f64> = values
        .iter()
        .copied()
        .filter(|value| value.is_finite())
        .collect();
    sorted.sort_by(f64::total_cmp);
    let (whole, trim) = (
        Interval::new(*sorted.first()?, *sorted.last()?),
        sorted.len() / 50,
    );
    let most = Interval::new(sorted[trim], sorted[sorted.len() - 1 - trim]);
    let has_pole = sorted.len() < values.len() || whole.width() > 30.0 * most.width();
    let range = if has_pole {
        Interval::new(
            whole.low.max(most.low - 0.5 * most.width()),
            whole.high.min(most.high + 0.5 * most.width()),
        )
    } else {
        whole
    };
    // What is constant but for rounding is shown as constant.
    let is_level = range.width() <= 1e-9 * range.largest_magnitude().max(1.0);
    let margin = if is_level {
        (0.1 * range.largest_magnitude()).max(1.0)
    } else {
        0.05 * range.width()
    };
    Some(Interval::new(range.low - margin, range.high + margin))
}

/// Round values in the range; for degrees, parts of a turn.
fn ticks(range: Interval, most: f64, is_degrees: bool) -> impl Iterator<Item = f64> {
    let least = range.width() / most;
    let decade = 10f64.powf(least.log10().floor());
    let turns = [15.0, 30.0, 45.0, 90.0, 180.0, 360.0]
        .into_iter()
        .filter(|_| is_degrees && least > 10.0);
    let step = turns
        .chain([1.0, 2.0, 5.0].map(|share| share * decade))
        .find(|&step| step >= least)
        .unwrap_or(10.0 * decade);
    let first = (range.low / step - 1e-9).ceil();
    (0..12)
        .map(move |count| (first + f64::from(count)) * step)
        .filter(move |&tick| tick <= range.high + 1e-9 * step)
}

fn number(tick: f64) -> String {
    significant(tick, 11).replace('-', "−")
}

fn half_width(text: &str) -> f64 {
    BoundingBox::of_text([0.0; 2], text, 1.0).high[0]
}

fn heading(name: &str, unit: &ShownUnit) -> String {
    let name = crate::text::shortened(name);
    if unit.symbol.is_empty() {
        name
    } else {
        format!("{name} [{}]", unit.symbol)
    }
}
