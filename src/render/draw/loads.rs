//! An arrow for each force and a curved one for each torque, with their sizes in the start pose.

use super::diagram::Canvas;
use super::labels::Label;
use super::scene::{Layer, Shape, Style};
use crate::analysis::Ruler;
use crate::model::{Dimension, Load, PointId};
use crate::render::plane::{Point, between, direction, distance, in_frame, polar, signed};

/// In pixels: the clearance of a pin, a force's arrow and a torque's radius.
const CLEAR: f64 = 7.0;
const SHAFT: f64 = 58.0;
const RADIUS: f64 = 20.0;
const MOST_LOADS: usize = 40;

impl Canvas<'_, '_> {
    pub fn loads(&mut self) {
        let (study, model, mut layer) = (self.study, self.study.model, Layer::new("all-loads"));
        for load in model.loads.iter().take(MOST_LOADS) {
            let parts: Vec<f64> = load
                .parts()
                .iter()
                .map(|&part| study.at_start(study.plan.formulas[part]))
                .collect();
            let size = parts.iter().fold(0.0, |size: f64, part| size.hypot(*part));
            let text = |dimension| Ruler::new(model, dimension, size).show(size);
            match *load {
                _ if size == 0.0 || !size.is_finite() => {}
                Load::Force(point, _) => self.force(
                    &mut layer,
                    point,
                    direction([0.0; 2], [parts[0], parts[1]]),
                    text(Dimension::FORCE),
                ),
                Load::Torque(link, _) => {
                    let [first, second] =
                        [0, 1].map(|end| self.pose.points[model.links[link].points[end].point]);
                    self.torque(
                        &mut layer,
                        [first, second],
                        parts[0].signum(),
                        text(Dimension::TORQUE),
                    );
                }
            }
        }
        self.layers.push(layer);
    }

    /// It pushes on the point or pulls at it, whichever keeps it further from the links there.
    fn force(&mut self, layer: &mut Layer, point: PointId, way: f64, text: String) {
        let (model, at) = (self.study.model, self.pose.points[point]);
        let others = model.points[point]
            .links
            .iter()
            .flat_map(|&link| &model.links[link].points)
            .map(|each| self.pose.points[each.point]);
        let room = |side: f64| {
            others
                .clone()
                .filter(|&other| distance(at, other) > 0.0)
                .map(|other| signed(direction(at, other) - side).abs())
                .fold(180.0, f64::min)
        };
        let pulls = room(way) > room(way + 180.0);
        let side = if pulls { way } else { way + 180.0 };
        let is_block = model
            .sliders
            .iter()
            .any(|slider| slider.guide.is_some_and(|guide| guide.point == point));
        let clear = if is_block && !pulls {
            2.5 * CLEAR
        } else {
            CLEAR
        };
        let [near, far] = [clear, clear + SHAFT].map(|reach| polar(at, reach * self.pixel, side));
        let (tail, tip) = if pulls { (near, far) } else { (far, near) };
        layer.line(tail, between(tail, tip, 0.9), Style::Curve);
        layer.add(self.head(tip, way), Style::Arrow);
        self.labels
            .insert(0, Label::new(text, Style::Note, far, side));
    }

    fn torque(&mut self, layer: &mut Layer, [first, second]: [Point; 2], sense: f64, text: String) {
        let (centre, radius, along) = (
            between(first, second, 0.7),
            RADIUS * self.pixel,
            direction(first, second),
        );
        layer.add(
            Shape::Arc(centre, radius, along - 115.0, 230.0),
            Style::Curve,
        );
        let (end, heading) = (along + 115.0 * sense, along + 215.0 * sense);
        layer.add(
            self.head(
                polar(polar(centre, radius, end), 10.0 * self.pixel, heading),
                heading,
            ),
            Style::Arrow,
        );
        let side = along - 80.0 * sense;
        self.labels.insert(
            0,
            Label::new(text, Style::Note, polar(centre, radius, side), side),
        );
    }

    fn head(&self, tip: Point, way: f64) -> Shape {
        Shape::Polygon(
            [[0.0, 0.0], [-13.0, 4.8], [-13.0, -4.8]]
                .map(|at| in_frame(tip, way, at.map(|part| part * self.pixel)))
                .into(),
        )
    }
}
