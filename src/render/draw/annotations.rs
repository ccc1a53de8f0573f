//! Angle arcs and dimension lines, as on an engineering drawing. Sizes are in pixels.

use super::canvas::Canvas;
use super::labels::Label;
use super::scene::{Layer, Shape, Style};
use crate::analysis::GuideLine;
use crate::model::{DriveId, Driven, Line, Measure, Query, Term};
use crate::numeric::Unary;
use crate::plane::{
    Point, along_and_left, between, direction, distance, in_frame, polar, signed, turn,
};

/// An angle at a corner, from one direction through a signed sweep.
#[derive(Clone, Copy)]
pub(super) struct Angle {
    pub corner: Point,
    pub from: f64,
    pub sweep: f64,
}

/// A drive or a query that is a plain measurement, with its value in the pose.
struct NamedMeasure<'a> {
    name: &'a str,
    measure: Measure,
    value: f64,
}

/// More arcs, or more sliders with a dimension line, would hide the mechanism.
const MOST_MARKED: usize = 8;
/// So many drives and queries are searched for angles.
const MOST_MEASURES: usize = 10 * MOST_MARKED;
/// Two angles within so many degrees differ only by rounding.
const SAME_ANGLE: f64 = 1e-6;

/// An arc's radius is this over its sweep in degrees, which makes it about 26 pixels long.
const RADIUS_TIMES_SWEEP: f64 = 1500.0;
const LEAST_RADIUS: f64 = 30.0;
const MOST_RADIUS: f64 = 90.0;
/// No radius would make an angle of fewer degrees visible, so it gets the least.
const LEAST_VISIBLE_SWEEP: f64 = 0.5;
/// Between the arcs at one corner.
const ARC_SPACING: f64 = 16.0;
/// An angle's legs reach so far past its arc.
const LEG_OVERHANG: f64 = 9.0;

/// A shorter dimension line has no room for its arrowheads and its label.
const SHORTEST_DIMENSION: f64 = 40.0;
/// A point is beside a dimension if it is not past its ends by this share of its length.
const BESIDE: f64 = 0.1;
/// A dimension is left out if the mechanism reaches further than this on both its sides.
const LONGEST_DETOUR: f64 = 60.0;
/// From the mechanism to the first dimension line, which clears a support.
const DIMENSION_CLEARANCE: f64 = 46.0;
/// Each shape of the earlier dimensions moves the next one out by this much. Each has five.
const STAGGER_PER_SHAPE: f64 = 3.0;
/// An extension line starts at this share of the way to the dimension line, and reaches so far
/// past.
const EXTENSION_START: f64 = 0.3;
const EXTENSION_OVERHANG: f64 = 5.0;
const ARROWHEAD: [Point; 3] = [[0.0, 0.0], [9.0, 2.6], [9.0, -2.6]];

impl<'a> Canvas<'_, 'a> {
    pub fn annotations(&mut self) {
        self.arcs(self.measured_angles());
        self.dimensions();
    }

    /// Draws each angle with its label.
    pub fn arcs(&mut self, angles: Vec<(Angle, String)>) {
        let mut layer = Layer::new("all-dimensions");
        let mut corners: Vec<Point> = Vec::new();
        for (
            Angle {
                corner,
                from,
                sweep,
            },
            text,
        ) in angles
        {
            let earlier = corners.iter().filter(|&&other| other == corner).count();
            corners.push(corner);
            let radius = (arc_radius(sweep) + ARC_SPACING * earlier as f64) * self.pixel;
            for leg in [from, from + sweep] {
                let end = polar(corner, radius + LEG_OVERHANG * self.pixel, leg);
                layer.line(corner, end, Style::Thin);
            }
            if radius * sweep.abs().to_radians() > self.pixel {
                let arc = Shape::Arc {
                    centre: corner,
                    radius,
                    from: from + sweep.min(0.0),
                    sweep: sweep.abs(),
                };
                layer.add(arc, Style::Thin);
            }
            let on_arc = |share: f64| polar(corner, radius, from + share * sweep);
            self.labels.push(Label {
                anchors: [0.5, 0.3, 0.7].map(on_arc).into(),
                ..Label::new(text, Style::Note, corner, from + 0.5 * sweep)
            });
        }
        self.layers.push(layer);
    }

    /// Each angle that a drive sets or a query reads off, with its label.
    fn measured_angles(&self) -> Vec<(Angle, String)> {
        let model = self.study.model;
        let stated = model.inputs().len() - self.overlay.added_drives;
        let drives = model.drives.keys().take(stated).chain(model.followers());
        let driven = drives.filter_map(|drive| self.driven(drive));
        let queried = model.queries.iter().filter_map(|query| self.queried(query));
        let labelled = |NamedMeasure {
                            name,
                            measure,
                            value,
                        }| {
            let mut angle = self.angle_of(measure)?;
            // A reflex angle goes the long way round, as its label says.
            if value.abs() < 360.0 && signed(value - angle.sweep).abs() < SAME_ANGLE {
                angle.sweep = value;
            }
            Some((
                angle,
                format!("{name} = {}", self.study.angles().show(value)),
            ))
        };
        let measures = driven.chain(queried).take(MOST_MEASURES);
        measures.filter_map(labelled).take(MOST_MARKED).collect()
    }

    fn driven(&self, id: DriveId) -> Option<NamedMeasure<'a>> {
        let drive = &self.study.model.drives[id];
        let measure = match drive.target? {
            Driven::Angle { from, to, .. } => Measure::Direction(from, to),
            Driven::RelativeAngle(first, second) => Measure::RelativeAngle(first, second),
            Driven::Distance(..) | Driven::Slide(_) => return None,
        };
        Some(NamedMeasure {
            name: &drive.name,
            measure,
            value: self.pose.drives[id]?,
        })
    }

    /// A query that is a measurement, or its negative.
    fn queried(&self, query: &'a Query) -> Option<NamedMeasure<'a>> {
        let exprs = &self.study.model.exprs;
        let unsigned = match exprs[query.value].term {
            Term::Unary(Unary::Neg, inner) => inner,
            _ => query.value,
        };
        let Term::Measure(measure) = exprs[unsigned].term else {
            return None;
        };
        let value = self
            .study
            .value_in(self.view, self.study.plan.formulas[query.value])?;
        Some(NamedMeasure {
            name: &query.name,
            measure,
            value,
        })
    }

    /// `None` if the measure is no angle, or has no corner to be drawn at.
    fn angle_of(&self, measure: Measure) -> Option<Angle> {
        let (model, points, angles) = (self.study.model, &self.pose.points, &self.pose.angles);
        Some(match measure {
            Measure::LinkAngle(link) => Angle {
                corner: points[model.links[link].points[0].point]?,
                from: 0.0,
                sweep: signed(angles[link]?),
            },
            Measure::Direction(from, to) => Angle {
                corner: points[from]?,
                from: 0.0,
                sweep: direction(points[from]?, points[to]?),
            },
            Measure::InteriorAngle([first, corner, last]) => {
                Angle::between(points[first]?, points[corner]?, points[last]?)
            }
            Measure::RelativeAngle(first, second) => {
                let shared = model.common_pin(first, second)?;
                Angle {
                    corner: points[shared]?,
                    from: angles[first]?,
                    sweep: signed(angles[second]? - angles[first]?),
                }
            }
            _ => return None,
        })
    }

    /// The distance of the pivots if there are two, and each slide along a fixed line.
    fn dimensions(&mut self) {
        let (study, pose, lengths) = (self.study, self.pose, self.study.lengths());
        let mut layer = Layer::new("all-dimensions");
        let grounds = pose.points.keys().filter(|&point| self.is_ground(point));
        let pivots: Vec<Option<Point>> = grounds.map(|point| pose.points[point]).collect();
        if let [Some(first), Some(second)] = pivots[..] {
            let text = lengths.exact(distance(first, second));
            self.dimension(&mut layer, [first, second], text);
        }
        for (id, slider) in study.model.sliders.iter_enumerated().take(MOST_MARKED) {
            if let Some(guide) = slider.guide
                && !matches!(guide.line, Line::OnLink { .. })
                && let Some(line) = GuideLine::of(study, pose, id)
                && let Some((block, slide)) = pose.points[guide.point].zip(pose.slides[id])
            {
                self.dimension(&mut layer, [line.origin, block], lengths.show(slide.abs()));
            }
        }
        self.layers.push(layer);
    }

    /// A dimension line on the side where the mechanism reaches out less, clear of all of it.
    fn dimension(&mut self, layer: &mut Layer, [from, to]: [Point; 2], text: String) {
        if distance(from, to) < SHORTEST_DIMENSION * self.pixel {
            return;
        }
        let way = direction(from, to);
        let [left, right] = [1.0, -1.0].map(|side| self.reach_beside([from, to], side));
        // Where both are as good, it goes below.
        let goes_left = left < right || (left == right && way.abs() > 90.0);
        let (side, reach) = if goes_left {
            (1.0, left)
        } else {
            (-1.0, right)
        };
        if reach > LONGEST_DETOUR * self.pixel {
            return;
        }

        let clearance = DIMENSION_CLEARANCE + STAGGER_PER_SHAPE * layer.shapes.len() as f64;
        let offset = side * (reach + clearance * self.pixel);
        let tips = [from, to].map(|end| in_frame(end, way, [0.0, offset]));
        for (end, tip, inward) in [(from, tips[0], way), (to, tips[1], way + 180.0)] {
            let past_tip = self.offset(tip, way, [0.0, EXTENSION_OVERHANG * side]);
            layer.line(between(end, tip, EXTENSION_START), past_tip, Style::Thin);
            layer.add(self.polygon(tip, inward, &ARROWHEAD), Style::Arrow);
        }
        layer.line(tips[0], tips[1], Style::Thin);
        self.labels
            .push(Label::along(text, Style::Note, tips, way + 90.0 * side));
    }

    /// How far the points beside a segment reach to its left for a `side` of 1, or its right for
    /// −1.
    fn reach_beside(&self, [from, to]: [Point; 2], side: f64) -> f64 {
        let (way, length) = (direction(from, to), distance(from, to));
        let beside = -BESIDE * length..(1.0 + BESIDE) * length;
        let mut reach: f64 = 0.0;
        for &point in self.pose.points.iter().flatten() {
            let [along, left] = along_and_left(from, way, point);
            if beside.contains(&along) {
                reach = reach.max(side * left);
            }
        }
        reach
    }
}

impl Angle {
    /// The short way from `first` to `last`.
    pub fn between(first: Point, corner: Point, last: Point) -> Angle {
        Angle {
            corner,
            from: direction(corner, first),
            sweep: turn(first, corner, last),
        }
    }
}

/// A narrow angle needs a wider arc.
fn arc_radius(sweep: f64) -> f64 {
    if sweep.abs() < LEAST_VISIBLE_SWEEP {
        LEAST_RADIUS
    } else {
        (RADIUS_TIMES_SWEEP / sweep.abs()).clamp(LEAST_RADIUS, MOST_RADIUS)
    }
}
