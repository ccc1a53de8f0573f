//! The trigonometric method: the plan's steps in their order, each point from those before it.

use std::ops::Range;

use super::explainer::{Explainer, Quantity};
use super::formula::{Formula, call, symbol};
use crate::ids::{TiVec, other_of, ti_vec};
use crate::model::{Driven, LinkId, PointId};
use crate::render::plane::{direction, is_placed, line_of, signed};
use crate::solve::{ClosureId, ClosureKind};
use crate::text::list;

/// What the reader has been shown so far.
pub(super) struct Progress {
    pub points: TiVec<PointId, bool>,
    pub angles: TiVec<LinkId, bool>,
    /// The closure at hand has no solution.
    pub has_failed: bool,
    /// By point.
    pub passages: TiVec<PointId, Range<usize>>,
}

impl Explainer<'_, '_> {
    /// Returns, by point, the passages that place it or show why it cannot be.
    pub(super) fn by_triangles(&mut self) -> TiVec<PointId, Range<usize>> {
        let (model, plan) = (self.study.model, self.study.plan);
        let points = model
            .points
            .iter()
            .map(|point| point.ground.is_some())
            .collect();
        let mut known = Progress {
            points,
            angles: model
                .links
                .keys()
                .map(|link| self.drive_of(link).is_some())
                .collect(),
            has_failed: false,
            passages: ti_vec![0..0; model.points.len()],
        };
        // The graph holds the points in the order that they were solved.
        let node = |point: PointId| plan.points[point].x.max(plan.points[point].y).index();
        let mut order: Vec<PointId> = model
            .points
            .keys()
            .filter(|&point| is_placed(self.pose.points[point]))
            .collect();
        order.sort_by_key(|&point| node(point));
        let (mut order, failed) = (order.into_iter().peekable(), self.study.failed_closures());
        for (index, closure) in plan.closures.iter_enumerated() {
            while let Some(point) = order.next_if(|&point| node(point) < closure.start) {
                self.carried_point(point, &mut known);
            }
            known.has_failed = failed.contains(&index);
            let first = self.passages.len();
            let is_shown = match closure.kind {
                ClosureKind::Pins { joint, arms } if arms.iter().all(|arm| arm.end == joint) => {
                    self.pin_triangle(index, joint, arms, &mut known)
                }
                ClosureKind::Slide { joint, arm, slider }
                    if model.sliders[slider]
                        .guide
                        .is_some_and(|guide| guide.point == joint) =>
                {
                    self.rod_and_line(arm, slider, &mut known)
                }
                ClosureKind::Lever { slider, pivot, pin } => {
                    self.lever(slider, pivot, pin, &mut known)
                }
                _ => false,
            };
            if is_shown && !matches!(closure.kind, ClosureKind::Lever { .. }) {
                known.passages[closure.joint()] = first..self.passages.len();
            }
            if !is_shown && (known.has_failed || is_placed(self.pose.points[closure.joint()])) {
                self.by_its_loops(index, &mut known);
            }
            if known.has_failed {
                return known.passages;
            }
        }
        order.for_each(|point| self.carried_point(point, &mut known));
        known.passages
    }

    /// A closure that is no triangle.
    fn by_its_loops(&mut self, index: ClosureId, known: &mut Progress) {
        let (model, closure) = (self.study.model, &self.study.plan.closures[index]);
        let mut links: Vec<LinkId> = closure
            .group()
            .map_or(model.points[closure.joint()].links.clone(), |group| {
                group.links.clone()
            });
        links.extend(
            closure
                .sliders()
                .iter()
                .filter_map(|&slider| model.sliders[slider].guide?.prismatic),
        );
        links.sort_unstable();
        links.dedup();
        let names = list(
            links.iter().map(|&link| model.links[link].name.clone()),
            "and",
        );
        self.say(format!(
            "No triangle places {}, so the loops do.",
            if links.is_empty() {
                self.name(closure.joint())
            } else {
                &names
            }
        ));
        self.loops_through(&links, closure.sliders(), !known.has_failed);
        links.iter().for_each(|&link| known.angles[link] = true);
    }

    /// A point that a link or a driven slider carries along.
    fn carried_point(&mut self, point: PointId, known: &mut Progress) {
        let model = self.study.model;
        if known.points[point] {
            return;
        }
        let first = self.passages.len();
        let mut holders: Vec<(LinkId, PointId)> = model.points[point]
            .links
            .iter()
            .filter_map(|&link| Some((link, self.known_points(link, known).next()?)))
            .collect();
        holders.sort_by_key(|&(link, _)| !known.angles[link]);
        let carried = holders
            .into_iter()
            .find(|&(link, _)| self.show_angle(link, known));
        let slider = model.sliders.keys().find(|&slider| {
            model.sliders[slider]
                .guide
                .is_some_and(|guide| guide.point == point)
        });
        match (
            carried,
            slider.and_then(|slider| Some((slider, line_of(self.study, self.pose, slider)?))),
        ) {
            (Some((link, base)), _) => {
                let (span, offset) = (
                    self.span(base, point),
                    direction(self.study.local(link, base), self.study.local(link, point)),
                );
                self.say(format!(
                    "{} lies on {}, {} from {}:",
                    self.name(point),
                    model.links[link].name,
                    span.shown,
                    self.name(base)
                ));
                self.place(
                    point,
                    self.coordinates(base),
                    span.formula(),
                    self.link_angle(link).formula() + self.fixed_angle(offset),
                );
            }
            (None, Some((slider, (origin, angle)))) => {
                self.say(format!(
                    "{} lies on the line of {}:",
                    self.name(point),
                    model.sliders[slider].name
                ));
                let origin =
                    [0, 1].map(|axis| self.length(symbol(["x", "y"][axis], "0"), origin[axis]));
                self.place(
                    point,
                    origin,
                    self.slide(slider).formula(),
                    self.angle(self.own_symbol("α", ""), angle).formula(),
                );
            }
            (None, None) => {
                let [x, y] = self.coordinates(point);
                self.say(format!(
                    "That puts {} at ({}, {}).",
                    self.name(point),
                    x.shown,
                    y.shown
                ));
            }
        }
        known.points[point] = true;
        known.passages[point] = first..self.passages.len();
    }

    pub(super) fn place(
        &mut self,
        point: PointId,
        from: [Quantity; 2],
        length: Formula,
        angle: Formula,
    ) {
        for ((result, start), function) in
            self.coordinates(point).iter().zip(from).zip(["cos", "sin"])
        {
            self.step(
                result,
                start.unless_zero() + length.clone() * call(function, angle.clone()),
            );
        }
    }

    fn known_points<'k>(
        &self,
        link: LinkId,
        known: &'k Progress,
    ) -> impl Iterator<Item = PointId> + use<'k> {
        let points: Vec<PointId> = self.study.model.links[link]
            .points
            .iter()
            .map(|each| each.point)
            .collect();
        points.into_iter().filter(|&point| known.points[point])
    }

    /// Shows how the link's angle follows from what is known, unless that has been done. False if it does not.
    pub(super) fn show_angle(&mut self, link: LinkId, known: &mut Progress) -> bool {
        let (model, angle) = (self.study.model, self.link_angle(link));
        if known.angles[link] || !angle.value.is_finite() {
            return known.angles[link];
        }
        let by_drive = model.drives.iter_enumerated().find_map(|(id, drive)| {
            let own = self.drive(id);
            match drive.target? {
                Driven::Angle { link: driven, .. } if driven == link => Some((
                    own.formula() + self.fixed_angle(signed(angle.value - own.value)),
                    own.value + signed(angle.value - own.value),
                )),
                Driven::RelativeAngle(first, second)
                    if [first, second].contains(&link)
                        && known.angles[other_of([first, second], link)] =>
                {
                    let (other, sign) = (
                        self.link_angle(other_of([first, second], link)),
                        if second == link { 1.0 } else { -1.0 },
                    );
                    Some((
                        other.formula().plus_signed(sign, own.formula()),
                        other.value + sign * own.value,
                    ))
                }
                _ => None,
            }
        });
        let pair: Vec<PointId> = self.known_points(link, known).take(2).collect();
        let by_points = <[PointId; 2]>::try_from(pair).ok().map(|[from, to]| {
            let offset = direction(self.study.local(link, from), self.study.local(link, to));
            (
                self.bearing(from, to) - self.fixed_angle(offset),
                direction(self.pose.points[from], self.pose.points[to]) - offset,
            )
        });
        let Some((formula, value)) = by_drive.or(by_points) else {
            return false;
        };
        self.say(format!("The angle of {}:", model.links[link].name));
        self.direction_step(&angle, formula, value);
        known.angles[link] = true;
        true
    }

    /// The differences of two points' coordinates.
    pub(super) fn offset(&self, from: PointId, to: PointId) -> [Formula; 2] {
        let (from, to) = (self.coordinates(from), self.coordinates(to));
        [0, 1].map(|axis| to[axis].formula() - from[axis].formula())
    }

    pub(super) fn bearing(&self, from: PointId, to: PointId) -> Formula {
        let [x, y] = self.offset(from, to);
        Formula::Call("atan2", vec![y, x])
    }
}
