//! What a viewer can add to the diagram of one pose.

use super::canvas::Canvas;
use super::labels::Label;
use super::loads::ARROWHEAD;
use super::scene::{Layer, Style};
use crate::analysis::{Mechanism, Ruler, Study, Viewpoint};
use crate::model::{Dimension, DriveId, LinkId, PointId};
use crate::plane::{Point, between, direction, distance, polar};

#[derive(Clone, Default)]
pub struct Overlay {
    /// Lengths and angles.
    pub dimensions: bool,
    pub loads: bool,
    /// The size of the force in each pin.
    pub reactions: bool,
    pub velocities: bool,
    pub outlines: bool,
    pub other_assembly: bool,
    /// The links that only added statements hold in their pose.
    pub loose: Vec<LinkId>,
    /// How many of the drives, from the last, are among those statements.
    pub added_drives: usize,
    /// The length of a pixel. By default the drawing has a size that suits a page.
    pub pixel: Option<f64>,
}

/// More arrows would hide the mechanism.
const MOST_ARROWS: usize = 24;
/// The longest, in pixels. The others are to its scale.
const LONGEST_ARROW: f64 = 90.0;
/// A shorter one has no room for its head.
const SHORTEST_ARROW: f64 = 10.0;

impl Overlay {
    /// All that a drawing shows unasked. What holds in one pose only is left out of a moving one.
    pub fn usual(is_still: bool) -> Overlay {
        Overlay {
            dimensions: is_still,
            loads: is_still,
            outlines: true,
            ..Overlay::default()
        }
    }
}

impl Canvas<'_, '_> {
    /// In time if the drives have speeds, and otherwise by the drive that moves.
    pub fn velocities(&mut self, drive: Option<DriveId>) -> Option<()> {
        let (model, drive) = (self.study.model, drive?);
        let has_speeds = model.inputs().iter().all(|it| it.speed.is_some());
        let points = Vec::from_iter(
            model
                .points
                .keys()
                .filter(|&it| !self.is_ground(it))
                .take(MOST_ARROWS),
        );
        let component = |point: PointId, axis: &str| {
            let of = format!("{axis}({})", model.point_name(point));
            match has_speeds {
                true => format!("rate({of})"),
                false => format!("ratio({of}, {})", model.drives[drive].name),
            }
        };
        let formulas = points
            .iter()
            .flat_map(|&it| ["x", "y"].map(|axis| component(it, axis)));
        let (values, dimension) = values_in(self.study, self.view, formulas.collect())?;

        let arrow = |(&point, parts): (&PointId, &[Option<f64>])| {
            Some((self.pose.points[point]?, [parts[0]?, parts[1]?]))
        };
        let arrows: Vec<(Point, Point)> = points
            .iter()
            .zip(values.chunks(2))
            .filter_map(arrow)
            .collect();
        let size = |vector: Point| distance([0.0; 2], vector);
        let fastest = arrows.iter().map(|it| size(it.1)).fold(0.0, f64::max);
        let (ruler, mut layer) = (
            Ruler::new(model, dimension, fastest),
            Layer::new("all-velocities"),
        );
        for (at, vector) in arrows {
            let (way, pixels) = (
                direction([0.0; 2], vector),
                LONGEST_ARROW * size(vector) / fastest,
            );
            if pixels >= SHORTEST_ARROW {
                let tip = polar(at, pixels * self.pixel, way);
                layer.line(
                    at,
                    between(at, tip, 1.0 - 0.5 * SHORTEST_ARROW / pixels),
                    Style::Curve,
                );
                layer.add(self.polygon(tip, way, &ARROWHEAD), Style::Arrow);
                self.labels
                    .push(Label::new(ruler.show(size(vector)), Style::Note, tip, way));
            }
        }
        self.layers.push(layer);
        Some(())
    }

    /// Beside each pin of two bodies. A force has two directions there, so it gets no arrow.
    pub fn reactions(&mut self) -> Option<()> {
        let model = self.study.model;
        if self.study.plan.loads.is_empty() {
            return None;
        }
        let pins = Vec::from_iter(
            model
                .points
                .keys()
                .filter(|&it| !self.is_tip(it))
                .take(MOST_ARROWS),
        );
        let formulas = pins
            .iter()
            .map(|&it| format!("reaction({})", model.point_name(it)));
        let (values, _) = values_in(self.study, self.view, formulas.collect())?;
        let largest = values.iter().flatten().copied().fold(0.0, f64::max);
        let ruler = Ruler::new(model, Dimension::FORCE, largest);
        for (pin, force) in pins.into_iter().zip(values) {
            if let Some((at, force)) = self.pose.points[pin].zip(force) {
                let text = format!("R({}) {}", model.point_name(pin), ruler.show(force));
                self.labels.push(Label::new(text, Style::Note, at, -45.0));
            }
        }
        Some(())
    }
}

/// Formulas of one dimension that the file does not ask for, in internal units. The checker works
/// them out, as further queries.
fn values_in(
    study: &Study,
    view: &Viewpoint,
    formulas: Vec<String>,
) -> Option<(Vec<Option<f64>>, Dimension)> {
    let mechanism = Mechanism::with_queries(study.source, &formulas);
    let (model, motion) = (&mechanism.model, mechanism.design().motion());
    let target = |&drive: &DriveId| {
        (
            &*model.drives[drive].name,
            view.drives[drive] / study.ruler_of(drive).unit.size,
        )
    };
    let pose = motion
        .pose(&Vec::from_iter(view.moved.iter().map(target)))
        .ok()?;
    let mut dimension = None;
    let value = |text: &String| {
        let (query, value) = (
            model.queries.iter().find(|it| it.name == *text)?,
            pose.value(text)?,
        );
        dimension = Some(model.exprs[query.value].dimension);
        Some(value * query.unit.size)
    };
    let values = formulas.iter().map(value).collect();
    Some((values, dimension?))
}
