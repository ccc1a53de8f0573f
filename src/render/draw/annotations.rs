//! Angle arcs and dimension lines.

use super::diagram::Canvas;
use super::labels::Label;
use super::scene::{Layer, Shape, Style};
use crate::model::{Driven, Line, Measure, Term};
use crate::numeric::Unary;
use crate::render::plane::{
    Point, along_and_left, between, direction, distance, in_frame, is_placed, line_of, polar,
    signed, turn,
};

/// More would hide the mechanism.
const MOST_ARCS: usize = 8;

/// An angle at a corner, from one direction through a signed sweep.
pub(super) struct Angle {
    pub corner: Point,
    pub from: f64,
    pub sweep: f64,
    pub text: String,
}

impl Canvas<'_, '_> {
    /// Each driven angle and each angle that a query reads off; the distance of the pivots, and each slider's place.
    pub fn annotations(&mut self) {
        let (study, model, points) = (self.study, self.study.model, &self.pose.points);
        let driven = model
            .drives
            .iter()
            .zip(&self.pose.drives)
            .filter_map(|(drive, &value)| match drive.target? {
                Driven::Angle { from, to, .. } => {
                    Some((&drive.name, Measure::Direction(from, to), value))
                }
                Driven::RelativeAngle(first, second) => {
                    Some((&drive.name, Measure::RelativeAngle(first, second), value))
                }
                Driven::Distance(..) | Driven::Slide(_) => None,
            });
        let queried = model.queries.iter().filter_map(|query| {
            let term = if let Term::Unary(Unary::Neg, inner) = model.exprs[query.value].term {
                &model.exprs[inner].term
            } else {
                &model.exprs[query.value].term
            };
            let Term::Measure(measure) = *term else {
                return None;
            };
            Some((
                &query.name,
                measure,
                study.analysis.value(&query.name)? * query.unit.size,
            ))
        });
        let mut angles: Vec<Angle> = Vec::new();
        for (name, measure, value) in driven.chain(queried).take(10 * MOST_ARCS) {
            let text = format!("{name} = {}", study.angles().show(value));
            let found = self
                .arc_of(measure)
                .filter(|(corner, _, sweep)| is_placed(*corner) && sweep.is_finite());
            // A reflex angle goes the long way round, as its label says.
            let as_labelled = |sweep: f64| {
                if value.abs() < 360.0 && signed(value - sweep).abs() < 1e-6 {
                    value
                } else {
                    sweep
                }
            };
            angles.extend(found.map(|(corner, from, sweep)| Angle {
                corner,
                from,
                sweep: as_labelled(sweep),
                text,
            }));
        }
        angles.truncate(MOST_ARCS);
        self.arcs(angles);

        let mut layer = Layer::new("all-dimensions");
        let grounds: Vec<Point> = points
            .keys()
            .filter(|&point| model.points[point].ground.is_some())
            .map(|point| points[point])
            .collect();
        if let [first, second] = grounds[..] {
            self.dimension(
                &mut layer,
                [first, second],
                study.lengths().exact(distance(first, second)),
            );
        }
        for (id, slider) in model.sliders.iter_enumerated().take(MOST_ARCS) {
            let fixed = slider
                .guide
                .filter(|guide| !matches!(guide.line, Line::OnLink { .. }));
            if let Some((guide, (origin, _))) = fixed.zip(line_of(study, self.pose, id)) {
                self.dimension(
                    &mut layer,
                    [origin, points[guide.point]],
                    study.lengths().show(self.pose.slides[id].abs()),
                );
            }
        }
        self.layers.push(layer);
    }

    pub fn arcs(&mut self, angles: Vec<Angle>) {
        let (mut layer, mut corners) = (Layer::new("all-dimensions"), Vec::<Point>::new());
        for Angle {
            corner,
            from,
            sweep,
            text,
        } in angles
        {
            // A narrow angle needs a wider arc, and so does each further one at a corner.
            let earlier = corners.iter().filter(|&&other| other == corner).count();
            let wanted = if sweep.abs() < 0.5 {
                0.0
            } else {
                1500.0 / sweep.abs()
            };
            let radius = (wanted.clamp(30.0, 90.0) + 16.0 * earlier as f64) * self.pixel;
            corners.push(corner);
            layer.line(
                corner,
                polar(corner, radius + 9.0 * self.pixel, from),
                Style::Thin,
            );
            layer.line(
                corner,
                polar(corner, radius + 9.0 * self.pixel, from + sweep),
                Style::Thin,
            );
            if radius * sweep.abs().to_radians() > self.pixel {
                layer.add(
                    Shape::Arc(corner, radius, from + sweep.min(0.0), sweep.abs()),
                    Style::Thin,
                );
            }
            let anchors = [0.5, 0.3, 0.7]
                .map(|share| polar(corner, radius, from + share * sweep))
                .into();
            self.labels.push(Label {
                anchors,
                ..Label::new(text, Style::Note, corner, from + 0.5 * sweep)
            });
        }
        self.layers.push(layer);
    }

    fn arc_of(&self, measure: Measure) -> Option<(Point, f64, f64)> {
        let (model, pose) = (self.study.model, self.pose);
        Some(match measure {
            Measure::LinkAngle(link) => (
                pose.points[model.links[link].points[0].point],
                0.0,
                signed(pose.angles[link]),
            ),
            Measure::Direction(from, to) => (
                pose.points[from],
                0.0,
                direction(pose.points[from], pose.points[to]),
            ),
            Measure::InteriorAngle(points) => {
                let [first, corner, last] = points.map(|point| pose.points[point]);
                (corner, direction(corner, first), turn(first, corner, last))
            }
            Measure::RelativeAngle(first, second) => {
                let shared = model.links[second]
                    .points
                    .iter()
                    .find(|each| model.points[each.point].links.contains(&first))?;
                (
                    pose.points[shared.point],
                    pose.angles[first],
                    signed(pose.angles[second] - pose.angles[first]),
                )
            }
            _ => return None,
        })
    }

    /// A dimension line on the side where the mechanism reaches out less, clear of all of it.
    fn dimension(&mut self, layer: &mut Layer, [from, to]: [Point; 2], text: String) {
        let (way, length) = (direction(from, to), distance(from, to));
        if length.is_nan() || length < 40.0 * self.pixel {
            return;
        }
        let beside = self
            .pose
            .points
            .iter()
            .map(|&point| along_and_left(from, way, point))
            .filter(|[along, _]| (-0.1 * length..1.1 * length).contains(along));
        let reach = |side: f64| {
            beside
                .clone()
                .map(|[_, left]| side * left)
                .fold(0.0, f64::max)
        };
        let side = if reach(1.0) < reach(-1.0) || (reach(1.0) == reach(-1.0) && way.abs() > 90.0) {
            1.0
        } else {
            -1.0
        };
        if reach(side) > 60.0 * self.pixel {
            return;
        }
        let offset = side * (reach(side) + (46.0 + 3.0 * layer.shapes.len() as f64) * self.pixel);
        let ends = [from, to].map(|end| in_frame(end, way, [0.0, offset]));
        for ((end, tip), inward) in [from, to].into_iter().zip(ends).zip([way, way + 180.0]) {
            layer.line(
                between(end, tip, 0.3),
                in_frame(tip, way, [0.0, 5.0 * side * self.pixel]),
                Style::Thin,
            );
            layer.add(
                Shape::Polygon(
                    [[0.0, 0.0], [9.0, 2.6], [9.0, -2.6]]
                        .map(|[x, y]| in_frame(tip, inward, [x * self.pixel, y * self.pixel]))
                        .into(),
                ),
                Style::Arrow,
            );
        }
        layer.line(ends[0], ends[1], Style::Thin);
        self.labels
            .push(Label::along(text, Style::Note, ends, way + 90.0 * side));
    }
}
