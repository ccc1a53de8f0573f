//! The trigonometric method: the plan's steps in their order, each point from those before it.
//!
//! A point is either carried by a link or a slider whose place is known, or it is the joint of a
//! dyad, which is a triangle to be solved. A closure that is no such triangle falls back on its
//! loop equations. The solution ends at the first closure that fails.

use std::ops::Range;

use super::explainer::{Direction, Explainer, Quantity};
use super::formula::symbol;
use crate::analysis::{GuideLine, direction_on_link};
use crate::ids::{TiVec, other_of, ti_vec};
use crate::model::{DriveId, Driven, Line, LinkId, PointId};
use crate::plane::{direction, signed};
use crate::solve::{ClosureId, ClosureKind};
use crate::text::list;

/// By point, the passages that place it or show why it cannot be placed.
pub(super) type PassagesByPoint = TiVec<PointId, Option<Range<usize>>>;

/// What the reader has been shown so far, and so what a step may use. A point of the ground or a
/// driven angle is known from the start, even if an error took its value away.
pub(super) struct Progress {
    pub points: TiVec<PointId, bool>,
    pub angles: TiVec<LinkId, bool>,
    /// The closure at hand has no solution.
    pub has_failed: bool,
    passages: PassagesByPoint,
}

impl Explainer<'_, '_> {
    pub(super) fn by_triangles(&mut self) -> PassagesByPoint {
        let (model, plan) = (self.study.model, self.study.plan);
        let is_driven = |link| self.drive_of_link(link).is_some();
        let mut known = Progress {
            points: model
                .points
                .iter()
                .map(|point| point.ground.is_some())
                .collect(),
            angles: model.links.keys().map(is_driven).collect(),
            has_failed: false,
            passages: ti_vec![None; model.points.len()],
        };

        // The graph holds the points in the order that they were solved.
        let node = |point: PointId| plan.points[point].x.max(plan.points[point].y).index();
        let mut order: Vec<PointId> = model.points.keys().collect();
        order.retain(|&point| self.pose.points[point].is_some());
        order.sort_by_key(|&point| node(point));
        let mut order = order.into_iter().peekable();

        let failed = self.study.failed_closures();
        for (id, closure) in plan.closures.iter_enumerated() {
            while let Some(point) = order.next_if(|&point| node(point) < closure.start) {
                self.carried_point(point, &mut known);
            }
            known.has_failed = failed.contains(&id);
            self.closure(id, &mut known);
            if known.has_failed {
                return known.passages;
            }
        }
        for point in order {
            self.carried_point(point, &mut known);
        }
        known.passages
    }

    /// The step to an arm's direction, which is its link's own angle if the link runs that way.
    pub(super) fn arm_direction(
        &mut self,
        [from, to]: [PointId; 2],
        direction: Direction,
        known: &mut Progress,
    ) -> Option<Quantity> {
        let result = match self.study.model.common_link(from, to) {
            Some(link) if self.ends_of(link) == [from, to] => {
                let angle = self.link_angle(link)?;
                known.angles[link] = true;
                angle
            }
            _ => self.angle(
                symbol("θ", &self.pair_name(from, to)),
                signed(direction.value),
            ),
        };
        self.direction_step(&result, direction);
        Some(result)
    }

    /// "That puts C at (1, 2)."
    pub(super) fn state_place(&mut self, point: PointId) {
        if let Some([x, y]) = self.coordinates(point) {
            let name = self.name(point);
            self.say(format!("That puts {name} at ({}, {}).", x.shown, y.shown));
        }
    }

    fn closure(&mut self, id: ClosureId, known: &mut Progress) {
        let (model, closure) = (self.study.model, &self.study.plan.closures[id]);
        let first = self.passages.len();
        let is_shown = match closure.kind {
            ClosureKind::Pins { joint, arms } if arms.iter().all(|arm| arm.end == joint) => {
                self.attempt(|this| this.pin_dyad(id, joint, arms, known))
            }
            ClosureKind::Slide { joint, arm, slider } => match model.sliders[slider].guide {
                Some(guide) if guide.point == joint => {
                    if let Line::OnLink { link, .. } = guide.line {
                        self.show_angle(link, known);
                    }
                    self.attempt(|this| this.rod_and_line(arm, slider, known))
                }
                _ => false,
            },
            ClosureKind::Lever { slider, pivot, pin } => {
                self.attempt(|this| this.lever(slider, pivot, pin, known))
            }
            _ => false,
        };
        // A lever's steps give an angle, and place no point.
        if is_shown && !matches!(closure.kind, ClosureKind::Lever { .. }) {
            known.passages[closure.joint()] = Some(first..self.passages.len());
        }
        if !is_shown && (known.has_failed || self.pose.points[closure.joint()].is_some()) {
            self.by_its_loops(id, known);
        }
    }

    /// A closure that is no triangle.
    fn by_its_loops(&mut self, id: ClosureId, known: &mut Progress) {
        let (model, closure) = (self.study.model, &self.study.plan.closures[id]);
        let mut links = match closure.group() {
            Some(group) => group.links.clone(),
            None => model.points[closure.joint()].links.clone(),
        };
        let sliders = closure.sliders();
        links.extend(
            sliders
                .iter()
                .filter_map(|&slider| model.sliders[slider].guide?.prismatic),
        );
        links.sort_unstable();
        links.dedup();

        let names = if links.is_empty() {
            self.name(closure.joint()).to_owned()
        } else {
            list(
                links.iter().map(|&link| model.links[link].name.clone()),
                "and",
            )
        };
        self.say(format!("No triangle places {names}, so the loops do."));
        self.loops_through(&links, sliders, !known.has_failed);
        for link in links {
            known.angles[link] = true;
        }
    }

    /// A point that a link or a driven slider carries along.
    fn carried_point(&mut self, point: PointId, known: &mut Progress) {
        if known.points[point] {
            return;
        }
        let first = self.passages.len();
        let is_shown = match self.carrier(point, known) {
            Some((link, base)) => self.attempt(|this| this.point_on_link(point, link, base)),
            None => self.attempt(|this| this.point_on_line(point)),
        };
        if !is_shown {
            self.state_place(point);
        }
        known.points[point] = true;
        known.passages[point] = Some(first..self.passages.len());
    }

    /// A link of this point with another point that is known, and with an angle that is known or
    /// else is shown here.
    fn carrier(&mut self, point: PointId, known: &mut Progress) -> Option<(LinkId, PointId)> {
        let links = self.study.model.points[point].links.iter();
        let mut candidates: Vec<(LinkId, PointId)> = links
            .filter_map(|&link| Some((link, *self.known_points(link, known).first()?)))
            .collect();
        candidates.sort_by_key(|&(link, _)| !known.angles[link]);
        for (link, base) in candidates {
            self.show_angle(link, known);
            if known.angles[link] {
                return Some((link, base));
            }
        }
        None
    }

    fn point_on_link(&mut self, point: PointId, link: LinkId, base: PointId) -> Option<()> {
        let span = self.span(base, point)?;
        let offset = direction_on_link(self.study, link, base, point)?;
        let angle = self.link_angle(link)?.formula() + self.fixed_angle(offset);
        self.say(format!(
            "{} lies on {}, {} from {}:",
            self.name(point),
            self.study.model.links[link].name,
            span.shown,
            self.name(base)
        ));
        let (to, from) = (self.coordinates(point)?, self.coordinates(base)?);
        self.polar_steps(&to, &from, span.formula(), angle);
        Some(())
    }

    fn point_on_line(&mut self, point: PointId) -> Option<()> {
        let sliders = &self.study.model.sliders;
        let slider =
            sliders.position(|slider| slider.guide.is_some_and(|guide| guide.point == point))?;
        let line = GuideLine::of(self.study, self.pose, slider)?;
        let (name, slider_name) = (self.name(point), &sliders[slider].name);
        self.say(format!("{name} lies on the line of {slider_name}:"));
        let (to, origin) = (self.coordinates(point)?, self.components("0", line.origin));
        let alpha = self.angle(self.own_symbol("α", ""), line.angle);
        self.polar_steps(&to, &origin, self.slide(slider)?.formula(), alpha.formula());
        Some(())
    }

    fn known_points(&self, link: LinkId, known: &Progress) -> Vec<PointId> {
        let points = self.study.model.links[link]
            .points
            .iter()
            .map(|each| each.point);
        points.filter(|&point| known.points[point]).collect()
    }

    /// Shows the link's angle, if that has not been done and it follows from what is known.
    fn show_angle(&mut self, link: LinkId, known: &mut Progress) {
        let Some(angle) = self.link_angle(link).filter(|_| !known.angles[link]) else {
            return;
        };
        let mut drives = self.study.model.drives.keys();
        let by_drive =
            drives.find_map(|drive| self.angle_by_drive(link, angle.value, drive, known));
        if let Some(direction) = by_drive.or_else(|| self.angle_by_points(link, known)) {
            self.say(format!(
                "The angle of {}:",
                self.study.model.links[link].name
            ));
            self.direction_step(&angle, direction);
            known.angles[link] = true;
        }
    }

    /// If the drive sets a direction on the link, or its angle to a link whose own is known.
    fn angle_by_drive(
        &self,
        link: LinkId,
        angle: f64,
        id: DriveId,
        known: &Progress,
    ) -> Option<Direction> {
        match self.study.model.drives[id].target? {
            Driven::Angle { link: driven, .. } if driven == link => {
                let drive = self.drive(id)?;
                let offset = signed(angle - drive.value);
                Some(Direction {
                    formula: drive.formula() + self.fixed_angle(offset),
                    value: drive.value + offset,
                })
            }
            Driven::RelativeAngle(first, second) if [first, second].contains(&link) => {
                let other = Some(other_of([first, second], link)).filter(|&it| known.angles[it])?;
                let (other, drive) = (self.link_angle(other)?, self.drive(id)?);
                let sign = if second == link { 1.0 } else { -1.0 };
                Some(Direction {
                    formula: other.formula().plus_signed(sign, drive.formula()),
                    value: other.value + sign * drive.value,
                })
            }
            _ => None,
        }
    }

    /// If two of the link's points are known.
    fn angle_by_points(&self, link: LinkId, known: &Progress) -> Option<Direction> {
        let [from, to] = *self.known_points(link, known).first_chunk()?;
        let offset = direction_on_link(self.study, link, from, to)?;
        Some(Direction {
            formula: self.direction_formula(from, to)? - self.fixed_angle(offset),
            value: direction(self.pose.points[from]?, self.pose.points[to]?) - offset,
        })
    }
}
