//! An arrow for each force and a curved one for each torque, labelled with their sizes in the
//! pose. The arrows themselves are not to scale, and their sizes are in pixels.

use super::canvas::Canvas;
use super::labels::Label;
use super::scene::{Layer, Shape, Style};
use crate::analysis::GuideLine;
use crate::analysis::Ruler;
use crate::model::{Dimension, Driven, ExprId, LinkId, Load, PointId, SliderId};
use crate::plane::{Point, between, direction, distance, polar, signed};

const MOST_LOADS: usize = 40;
/// With its tip at the origin.
pub const ARROWHEAD: [Point; 3] = [[0.0, 0.0], [-13.0, 4.8], [-13.0, -4.8]];

const FORCE_LENGTH: f64 = 58.0;
/// A force's line ends within its head, at this share of the length, so that the tip stays sharp.
const SHAFT: f64 = 0.9;
/// Between a force's arrow and its point, so that the arrow clears the pin, or its head the block.
const PIN_CLEARANCE: f64 = 7.0;
const BLOCK_CLEARANCE: f64 = 17.5;

/// A strut's arrowheads stand this share of its length from its ends.
const THRUST_HEADS: f64 = 0.25;

const TORQUE_RADIUS: f64 = 20.0;
/// A torque is centred at this share of its link, and leaves the middle to the link's label.
const TORQUE_CENTRE: f64 = 0.7;
/// Its arc reaches so many degrees to either side of the link.
const TORQUE_HALF_SWEEP: f64 = 115.0;
/// The direction of its head, from the link's: the tangent at the arc's end, turned 10° inward.
const TORQUE_HEADING: f64 = TORQUE_HALF_SWEEP + 100.0;
/// From the arc's end to the tip of the head.
const TORQUE_TIP: f64 = 10.0;
/// Its label stands so many degrees from the link, toward the arc's tail.
const TORQUE_LABEL: f64 = 80.0;

impl Canvas<'_, '_> {
    pub fn loads(&mut self) {
        let mut layer = Layer::new("all-loads");
        for load in self.study.model.stated_loads().take(MOST_LOADS) {
            let label = match *load {
                Load::Force(point, components) => {
                    let [x, y] = components.map(|part| self.load_value(part));
                    x.zip(y)
                        .and_then(|(x, y)| self.force(&mut layer, point, [x, y]))
                }
                Load::Along(Driven::Slide(slider), force) => {
                    self.force_on_block(&mut layer, slider, force)
                }
                Load::Along(spans @ Driven::Distance(..), force) => {
                    self.thrust(&mut layer, spans, force)
                }
                Load::Along(
                    Driven::Angle { link, .. } | Driven::RelativeAngle(_, link),
                    torque,
                ) => self.torque(&mut layer, link, torque),
            };
            if let Some(label) = label {
                self.labels.insert(0, label);
            }
        }
        self.layers.push(layer);
    }

    /// Draws the arrow and returns its label, unless the force is zero or lacks a value. The arrow
    /// pushes on the point or pulls at it, whichever keeps it further from the links there.
    fn force(&self, layer: &mut Layer, point: PointId, [x, y]: Point) -> Option<Label> {
        let at = self.pose.points[point]?;
        let text = self.load_text(x.hypot(y), Dimension::FORCE)?;
        let way = direction([0.0; 2], [x, y]);

        let pulls =
            self.angle_to_links(point, at, way) > self.angle_to_links(point, at, way + 180.0);
        let side = if pulls { way } else { way + 180.0 };
        let clearance = if self.is_guided(point) && !pulls {
            BLOCK_CLEARANCE
        } else {
            PIN_CLEARANCE
        };
        let [near, far] =
            [clearance, clearance + FORCE_LENGTH].map(|reach| polar(at, reach * self.pixel, side));
        let (tail, tip) = if pulls { (near, far) } else { (far, near) };
        layer.line(tail, between(tail, tip, SHAFT), Style::Curve);
        layer.add(self.polygon(tip, way, &ARROWHEAD), Style::Arrow);
        Some(Label::new(text, Style::Note, far, side))
    }

    /// The same for a force along a slider's line.
    fn force_on_block(&self, layer: &mut Layer, slider: SliderId, force: ExprId) -> Option<Label> {
        let line = GuideLine::of(self.study, self.pose, slider)?;
        let point = self.study.model.sliders[slider].guide?.point;
        self.force(
            layer,
            point,
            polar([0.0; 2], self.load_value(force)?, line.angle),
        )
    }

    /// The same for a strut, with a head toward each end if it pushes, and away if it pulls.
    fn thrust(&self, layer: &mut Layer, spans: Driven, force: ExprId) -> Option<Label> {
        let ([from, to], force) = (self.ends_of(self.pose, spans)?, self.load_value(force)?);
        let text = self.load_text(force.abs(), Dimension::FORCE)?;
        for (near, far) in [(from, to), (to, from)] {
            let way = if force > 0.0 {
                direction(far, near)
            } else {
                direction(near, far)
            };
            layer.add(
                self.polygon(between(near, far, THRUST_HEADS), way, &ARROWHEAD),
                Style::Arrow,
            );
        }
        Some(Label::along(
            text,
            Style::Note,
            [from, to],
            direction(from, to) + 90.0,
        ))
    }

    /// The same for a torque.
    fn torque(&self, layer: &mut Layer, link: LinkId, torque: ExprId) -> Option<Label> {
        let end = |end: usize| self.pose.points[self.study.model.links[link].points[end].point];
        let (first, second, torque) = (end(0)?, end(1)?, self.load_value(torque)?);
        let text = self.load_text(torque.abs(), Dimension::TORQUE)?;
        let (along, sense) = (direction(first, second), torque.signum());

        let (centre, radius) = (
            between(first, second, TORQUE_CENTRE),
            TORQUE_RADIUS * self.pixel,
        );
        let arc = Shape::Arc {
            centre,
            radius,
            from: along - TORQUE_HALF_SWEEP,
            sweep: 2.0 * TORQUE_HALF_SWEEP,
        };
        layer.add(arc, Style::Curve);

        let arc_end = polar(centre, radius, along + TORQUE_HALF_SWEEP * sense);
        let heading = along + TORQUE_HEADING * sense;
        let tip = polar(arc_end, TORQUE_TIP * self.pixel, heading);
        layer.add(self.polygon(tip, heading, &ARROWHEAD), Style::Arrow);

        let side = along - TORQUE_LABEL * sense;
        Some(Label::new(
            text,
            Style::Note,
            polar(centre, radius, side),
            side,
        ))
    }

    fn load_value(&self, expr: ExprId) -> Option<f64> {
        self.study
            .value_in(self.view, self.study.plan.formulas[expr])
    }

    /// `None` for a size that is zero, or has overflowed.
    fn load_text(&self, size: f64, dimension: Dimension) -> Option<String> {
        let ruler = Ruler::new(self.study.model, dimension, size);
        (size != 0.0 && size.is_finite()).then(|| ruler.show(size))
    }

    /// The least angle from a direction to any point that shares a link with `point`, which lies
    /// `at` this place.
    fn angle_to_links(&self, point: PointId, at: Point, way: f64) -> f64 {
        let model = self.study.model;
        let links = model.points[point].links.iter();
        links
            .flat_map(|&link| &model.links[link].points)
            .filter_map(|each| self.pose.points[each.point])
            .filter(|&other| distance(at, other) > 0.0)
            .map(|other| signed(direction(at, other) - way).abs())
            .fold(180.0, f64::min)
    }
}
