//! Links. One whose points are in line is a bar, and any other is a plate over their convex hull.

use super::canvas::Canvas;
use super::labels::Label;
use super::scene::{Colour, Layer, Shape, Style};
use super::symbols::DOT_RADIUS;
use crate::analysis::Configuration;
use crate::analysis::GuideLine;
use crate::model::{Line, LinkId};
use crate::plane::{Point, along_and_left, between, direction, distance, signed, turn};

/// A displaced pose's label may stand beside any of the first so many points that have moved.
const MOST_ANCHORS: usize = 4;
/// A hull that bends by fewer degrees at a point has no corner there. This is far above rounding,
/// and far below what can be seen.
const LEAST_BEND: f64 = 1e-4;

impl Canvas<'_, '_> {
    pub fn link(&mut self, id: LinkId) {
        let link = &self.study.model.links[id];
        let first = link.points[0].point;
        let mut layer =
            self.moving_layer(&link.name, |pose| pose.points[first].zip(pose.angles[id]));
        layer.colour = Some(Colour::of_link(id));
        match self.link_shape(self.pose, id) {
            Some(shape) if self.overlay.loose.contains(&id) => layer.add(shape, Style::Loose),
            Some(plate @ Shape::Polygon(_)) => layer.add(plate, Style::Plate),
            Some(bar) => layer.add(bar, Style::Bar),
            None => {}
        }
        self.slots(&mut layer, id);
        self.labels.extend(self.link_label(id));
        self.layers.push(layer);
    }

    /// All links in another pose, in a lighter line.
    pub fn displaced(&mut self, pose: &Configuration) {
        let mut layer = Layer::new("displaced-poses");
        for link in self.study.model.links.keys() {
            if let Some(shape) = self.link_shape(pose, link) {
                layer.add(shape, Style::Displaced);
            }
        }
        let places = self.pose.points.iter().zip(&pose.points);
        let moves: Vec<(Point, Point)> = places
            .filter_map(|(&from, &to)| from.zip(to))
            .filter(|&(from, to)| distance(to, from) > self.pixel)
            .collect();
        for &(_, to) in &moves {
            let centre = Shape::Circle {
                centre: to,
                radius: DOT_RADIUS * self.pixel,
            };
            layer.add(centre, Style::Displaced);
        }
        if let Some(&(from, to)) = moves.first() {
            let text = self.study.describe_pose(pose);
            self.labels.push(Label {
                anchors: moves.iter().take(MOST_ANCHORS).map(|&(_, to)| to).collect(),
                ..Label::new(text, Style::Note, to, direction(from, to))
            });
        }
        self.layers.push(layer);
    }

    /// A bar or a plate over those of the link's points that have a place. `None` unless two have.
    pub fn link_shape(&self, pose: &Configuration, link: LinkId) -> Option<Shape> {
        let points = self.study.model.links[link].points.iter();
        let places: Vec<Point> = points.filter_map(|each| pose.points[each.point]).collect();
        if places.len() < 2 {
            return None;
        }
        Some(match convex_hull(places) {
            corners if corners.len() > 2 => Shape::Polygon(corners),
            ends => Shape::Path(ends),
        })
    }

    /// A slot reaches as far as its block goes, which may be past the link's own points.
    fn slots(&self, layer: &mut Layer, carrier: LinkId) {
        for (id, slider) in self.study.model.sliders.iter_enumerated() {
            let line = slider.guide.map(|guide| guide.line);
            if matches!(line, Some(Line::OnLink { link, .. }) if link == carrier)
                && let Some(line) = GuideLine::of(self.study, self.pose, id)
                && let Some(stroke) = self.stroke(id)
            {
                layer.add(self.guide_shape(line, stroke), Style::Bar);
            }
        }
    }

    /// Its name and, with the dimensions, its length; beside the side from its first point to its
    /// second.
    fn link_label(&self, id: LinkId) -> Option<Label> {
        let link = &self.study.model.links[id];
        let ends_in = |pose: &Configuration| {
            Some([
                pose.points[link.points[0].point]?,
                pose.points[link.points[1].point]?,
            ])
        };
        let [from, to] = ends_in(self.pose)?;
        // On a plate it stands outside, away from the third point.
        let third = link
            .points
            .get(2)
            .and_then(|third| self.pose.points[third.point]);
        let side = third.map_or(1.0, |third| -turn(to, from, third).signum());
        let text = match self.study.link_length(id) {
            _ if self.overlay.loose.contains(&id) => format!("{} (loose)", link.name),
            Some(length) if self.overlay.dimensions => {
                format!("{} {}", link.name, self.study.lengths().exact(length))
            }
            _ => link.name.clone(),
        };
        Some(Label {
            colour: Some(Colour::of_link(id)),
            frames: self.in_frames(|pose| ends_in(pose).map(|[from, to]| between(from, to, 0.5))),
            ..Label::along(
                text,
                Style::Note,
                [from, to],
                direction(from, to) + 90.0 * side,
            )
        })
    }
}

/// The corners, counter-clockwise; just the two ends of points that are in line.
///
/// This is Andrew's monotone chain. It runs through the sorted points and back, and drops each
/// point at which the way does not turn left.
fn convex_hull(mut points: Vec<Point>) -> Vec<Point> {
    debug_assert!(points.len() >= 2);
    // They are sorted along the link and not by x, which rounding decides on a vertical link.
    let (first, last) = (points[0], points[points.len() - 1]);
    let toward = if distance(first, last) > 0.0 {
        last
    } else {
        points[1]
    };
    let axis = direction(first, toward);
    let along = |point: &Point| along_and_left(first, axis, *point)[0];
    points.sort_by(|a, b| along(a).total_cmp(&along(b)));

    let mut corners = half_hull(points.iter());
    corners.extend(half_hull(points.iter().rev()));
    corners
}

/// Without the last point, with which the other half starts.
fn half_hull<'p>(sorted: impl Iterator<Item = &'p Point>) -> Vec<Point> {
    let mut corners: Vec<Point> = Vec::new();
    for &point in sorted {
        while let [.., before, corner] = corners[..]
            && signed(direction(corner, point) - direction(before, corner)) < LEAST_BEND
        {
            corners.pop();
        }
        corners.push(point);
    }
    corners.pop();
    corners
}
