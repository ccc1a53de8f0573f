//! The graphical method: compass circles, other assemblies, circles that miss, and triangles on their own.

use super::annotations::Angle;
use super::diagram::Canvas;
use super::labels::Label;
use super::scene::{BoundingBox, Layer, Shape, Style};
use crate::model::{LinkId, Place, Triangle, TriangleId};
use crate::render::plane::{
    Point, along_and_left, between, direction, distance, in_frame, is_placed, line_of, polar, turn,
};
use crate::solve::ClosureId;
use crate::solve::triangle::Case;
use crate::solve::{Arm, ClosureKind, Fault};

const MOST_CLOSURES: usize = 12;

impl Canvas<'_, '_> {
    /// A closure that fails is always shown; with `all`, so is how the others are found.
    pub fn constructions(&mut self, all: bool) {
        let (study, failed, mut layer) = (
            self.study,
            self.study.failed_closures(),
            Layer::new("the-construction"),
        );
        for index in study
            .plan
            .closures
            .keys()
            .take(MOST_CLOSURES)
            .filter(|_| all)
            .chain(failed.iter().copied().take(MOST_CLOSURES))
        {
            let (closure, has_failed) = (&study.plan.closures[index], failed.contains(&index));
            let circle = |arm: &Arm| {
                (
                    self.pose.points[arm.centre],
                    study.at_start(arm.length).abs(),
                )
            };
            let mut circles: Vec<(Point, f64)> = match &closure.kind {
                ClosureKind::Pins { arms, .. } => arms.iter().map(circle).collect(),
                ClosureKind::Slide { arm, .. } => vec![circle(arm)],
                _ => Vec::new(),
            };
            circles.retain(|(centre, radius)| is_placed(*centre) && radius.is_finite());
            let line = closure
                .sliders()
                .first()
                .and_then(|&slider| line_of(study, self.pose, slider));
            match (&circles[..], line) {
                (&[first, second], _) if has_failed => {
                    self.circles_that_miss(&mut layer, first, second)
                }
                (&[(centre, radius)], Some((origin, angle))) => {
                    let foot = along_and_left(origin, angle, centre)[0];
                    let [from, at, to] = [-1.2, 0.0, 1.2]
                        .map(|share| in_frame(origin, angle, [foot + share * radius, 0.0]));
                    layer.line(from, to, Style::Compass);
                    if has_failed {
                        let tip = polar(centre, radius, direction(centre, at));
                        layer.line(centre, tip, Style::Alternative);
                        self.gap(&mut layer, [tip, at]);
                    }
                }
                _ => {}
            }
            circles.into_iter().for_each(|(centre, radius)| {
                layer.add(Shape::Circle(centre, radius), Style::Compass)
            });
            if all && !has_failed {
                self.other_assemblies(&mut layer, index);
            }
        }
        study
            .design()
            .faults
            .iter()
            .take(MOST_CLOSURES)
            .for_each(|&fault| self.open_sides(&mut layer, fault));
        self.layers.push(layer);
    }

    /// A point by its `sides` that do not meet.
    fn open_sides(&mut self, layer: &mut Layer, fault: Fault) {
        let (study, Fault::Sides(link, index)) = (self.study, fault) else {
            return;
        };
        let points = &study.model.links[link].points;
        let Place::Sides { distances, .. } = points[index].place else {
            return;
        };
        let circles = [0, 1].map(|end| {
            (
                self.pose.points[points[end].point],
                study.design().formula(study.plan, distances[end]),
            )
        });
        if circles
            .iter()
            .all(|&(centre, radius)| is_placed(centre) && radius > 0.0)
        {
            self.circles_that_miss(layer, circles[0], circles[1]);
        }
    }

    fn other_assemblies(&mut self, layer: &mut Layer, index: ClosureId) {
        let (study, model, closure) = (
            self.study,
            self.study.model,
            &self.study.plan.closures[index],
        );
        let links: Vec<LinkId> = match &closure.kind {
            ClosureKind::Pins { arms, .. } => arms
                .iter()
                .filter_map(|arm| model.common_link(arm.centre, arm.end))
                .collect(),
            ClosureKind::Slide { arm, .. } | ClosureKind::Rails { arm, .. } => {
                model.common_link(arm.centre, arm.end).into_iter().collect()
            }
            ClosureKind::Group(group) => group.links.clone(),
            ClosureKind::Lever { pivot, .. } => model.points[*pivot]
                .links
                .iter()
                .copied()
                .filter(|&link| {
                    study.plan.last_choice([study.plan.rotations[link].x]) == Some(index)
                })
                .collect(),
            ClosureKind::Cross { .. } => Vec::new(),
        };
        for pose in study.other_assemblies(index).into_iter().take(5) {
            links
                .iter()
                .for_each(|&link| layer.add(self.outline(&pose, link), Style::Alternative));
            let joint = closure.joint();
            if distance(pose.points[joint], self.pose.points[joint]) > study.design().tolerance() {
                let away = direction(self.pose.points[joint], pose.points[joint]);
                self.labels.push(Label::new(
                    format!("({})", model.point_name(joint)),
                    Style::Note,
                    pose.points[joint],
                    away,
                ));
            }
        }
    }

    /// Each radius where it comes nearest to the other circle, and the gap that is left.
    fn circles_that_miss(
        &mut self,
        layer: &mut Layer,
        (first, r): (Point, f64),
        (second, s): (Point, f64),
    ) {
        let way = direction(first, second);
        let signs = if distance(first, second) > r + s {
            [1.0, -1.0]
        } else if r > s {
            [1.0, 1.0]
        } else {
            [-1.0, -1.0]
        };
        let tips = [
            polar(first, signs[0] * r, way),
            polar(second, signs[1] * s, way),
        ];
        self.gap(layer, tips);
        for ((centre, radius), tip) in [(first, r), (second, s)].into_iter().zip(tips) {
            layer.line(centre, tip, Style::Alternative);
            let text = format!("radius {}", self.study.lengths().exact(radius));
            self.labels
                .push(Label::along(text, Style::Note, [centre, tip], way - 90.0));
        }
    }

    fn gap(&mut self, layer: &mut Layer, [from, to]: [Point; 2]) {
        let width = distance(from, to);
        layer.line(from, to, Style::Fault);
        let text = format!(
            "gap {}",
            self.study.lengths().resolving(width, 2).show(width)
        );
        self.labels.push(Label::new(
            text,
            Style::FaultNote,
            between(from, to, 0.5),
            direction(from, to).rem_euclid(180.0) + 90.0,
        ));
    }

    /// The corners A, B and C of each `triangle`, in a row to the right of the mechanism. One that fails has no C.
    pub fn lay_out_triangles(
        &mut self,
        mechanism: Option<BoundingBox>,
    ) -> Vec<(TriangleId, [Point; 3])> {
        let mut edge = mechanism.map(|bounds| ([bounds.high[0], bounds.low[1]], bounds.size()[0]));
        let (mut laid, mut layer) = (Vec::new(), Layer::new("the-construction"));
        for (id, triangle) in self
            .study
            .model
            .triangles
            .iter_enumerated()
            .take(MOST_CLOSURES)
        {
            let parts = self.study.triangle(id);
            let longest = parts[..3].iter().copied().fold(0.0, f64::max);
            let is_open = parts.iter().any(|part| !part.is_finite());
            let origin = edge.map_or([0.0; 2], |([x, y], before)| {
                [
                    x + 0.3 * before.max(longest)
                        + if is_open || parts[3] > 90.0 {
                            longest
                        } else {
                            0.0
                        },
                    y,
                ]
            });
            let mut corners = [
                origin,
                polar(origin, parts[2], 0.0),
                polar(origin, parts[1], parts[3]),
            ];
            match Case::of(&triangle.given) {
                _ if !is_open => {}
                _ if parts[..3].iter().any(|side| *side <= 0.0) => continue,
                Case::ThreeSides if parts[..3].iter().all(|side| side.is_finite()) => {
                    let circles = [(corners[0], parts[1]), (corners[1], parts[0])];
                    self.circles_that_miss(&mut layer, circles[0], circles[1]);
                    circles.into_iter().for_each(|(centre, radius)| {
                        layer.add(Shape::Circle(centre, radius), Style::Compass)
                    });
                }
                Case::Opposite { angle, other }
                    if (parts[angle] + parts[other] + parts[angle + 3]).is_finite() =>
                {
                    let apex = polar(origin, parts[other], parts[angle + 3]);
                    let nearest = [apex[0].max(origin[0]), origin[1]];
                    layer.line(origin, polar(origin, 1.5 * longest, 0.0), Style::Compass);
                    layer.line(origin, apex, Style::Bar);
                    layer.add(Shape::Circle(apex, parts[angle]), Style::Compass);
                    self.gap(
                        &mut layer,
                        [polar(apex, parts[angle], direction(apex, nearest)), nearest],
                    );
                    corners = [[f64::NAN; 2]; 3];
                }
                _ => continue,
            }
            edge = Some((
                [
                    origin[0] + longest * if is_open { 2.0 } else { 1.0 },
                    origin[1],
                ],
                longest,
            ));
            laid.push((id, corners));
        }
        self.layers.push(layer);
        laid
    }

    pub fn triangle(&mut self, id: TriangleId, corners: [Point; 3]) {
        let (study, parts) = (self.study, self.study.triangle(id));
        let mut layer = Layer {
            colour: Some(id.index()),
            ..Layer::new(&study.model.triangles[id].name)
        };
        if is_placed(corners[2]) {
            layer.add(Shape::Polygon(corners.into()), Style::Plate);
        } else {
            layer.line(corners[0], corners[1], Style::Bar);
        }
        // Under the construction, or the base would hide the gap.
        self.layers.insert(0, layer);
        let (lengths, mut angles) = (study.lengths().resolving(parts[2], 3), Vec::new());
        for index in 0..3 {
            let [corner, next, last] = [0, 1, 2].map(|step| corners[(index + step) % 3]);
            let side = format!(
                "{} = {}",
                Triangle::PARTS[index],
                lengths.show(parts[index])
            );
            self.labels.push(Label {
                colour: Some(id.index()),
                ..Label::along(
                    side,
                    Style::Note,
                    [next, last],
                    direction(next, last) - 90.0,
                )
            });
            let text = format!(
                "{} = {}",
                Triangle::PARTS[index + 3],
                study.angles().show(parts[index + 3])
            );
            angles.extend(is_placed(corners[2]).then(|| Angle {
                corner,
                from: direction(corner, next),
                sweep: turn(next, corner, last),
                text,
            }));
        }
        self.arcs(angles);
    }
}
