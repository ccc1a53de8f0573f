//! The paths of points over the travel, such as a coupler curve.

use super::canvas::Canvas;
use super::scene::{Layer, Shape, Style};
use crate::model::{Measure, PointId, Term};
use crate::plane::{Point, distance};

/// In a mechanism of up to so many points, the paths of ordinary joints are shown too, faintly.
const MOST_POINTS_FOR_FAINT_TRACES: usize = 12;
/// Only the first points are traced, which bounds the size of the file.
const MOST_TRACED: usize = 200;

impl Canvas<'_, '_> {
    pub fn traces(&mut self) {
        let points = &self.study.model.points;
        let mut layer = Layer::new("traced-paths");
        for point in points.keys().take(MOST_TRACED) {
            let style = if self.is_ground(point) {
                continue;
            } else if self.is_tracer(point) {
                Style::Trace
            } else if points.len() <= MOST_POINTS_FOR_FAINT_TRACES {
                Style::FaintTrace
            } else {
                continue;
            };
            let path = self.path_of(point);
            if path.len() > 1 {
                layer.add(Shape::Path(path), style);
            }
        }
        self.layers.push(layer);
    }

    /// Whether a moving point's path is what the mechanism is for: it is a free tip, or a query
    /// reads its coordinates. A slider's path is its line, which is drawn anyway.
    fn is_tracer(&self, point: PointId) -> bool {
        let reads_it = |term: &Term| match *term {
            Term::Measure(Measure::X(read) | Measure::Y(read)) => read == point,
            _ => false,
        };
        let mut exprs = self.study.model.exprs.iter();
        !self.is_guided(point) && (self.is_tip(point) || exprs.any(|expr| reads_it(&expr.term)))
    }

    /// It skips the poses in which the point has no place, or is too far away.
    fn path_of(&self, point: PointId) -> Vec<Point> {
        let Some(start) = self.pose.points[point] else {
            return Vec::new();
        };
        let places = self.travel.iter().filter_map(|pose| pose.points[point]);
        places
            .filter(|&at| distance(at, start) < self.farthest_run())
            .collect()
    }
}
