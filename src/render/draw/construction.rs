//! The graphical method, as done with a compass.
//!
//! A dyad's joint lies where two circles meet, or a circle and a line. The other place where they
//! meet is the other assembly. Where they do not meet, the gap between them shows why the mechanism
//! cannot be assembled.

use super::canvas::Canvas;
use super::labels::Label;
use super::scene::{Layer, Shape, Style};
use crate::analysis::GuideLine;
use crate::model::{LinkId, Place};
use crate::plane::{Point, between, direction, distance, in_frame, polar};
use crate::solve::{Arm, ClosureId, ClosureKind, Fault};

/// A circle drawn with the compass.
#[derive(Clone, Copy)]
pub(super) struct Circle {
    pub centre: Point,
    pub radius: f64,
}

/// More constructions of one kind would hide the mechanism.
const MOST_CONSTRUCTIONS: usize = 12;
/// A group of four links has up to six assemblies, so five others.
const MOST_ALTERNATIVES: usize = 5;
/// A slider's line is drawn so many radii to either side of the circle's centre.
const LINE_REACH: f64 = 1.2;
/// A gap is labelled to so many digits, however small it is.
const GAP_DIGITS: i32 = 2;

impl Canvas<'_, '_> {
    /// A closure that fails is always shown; with `all`, so is how the others are found.
    pub fn constructions(&mut self, all: bool) {
        let (study, failed) = (self.study, self.study.failed_closures());
        let mut layer = Layer::new("the-construction");
        let asked_for = study
            .plan
            .closures
            .keys()
            .take(if all { MOST_CONSTRUCTIONS } else { 0 });
        for closure in asked_for.chain(failed.iter().copied().take(MOST_CONSTRUCTIONS)) {
            let has_failed = failed.contains(&closure);
            self.compass_work(&mut layer, closure, has_failed);
            if !has_failed {
                self.alternatives(&mut layer, closure);
            }
        }
        for &fault in study.design().faults.iter().take(MOST_CONSTRUCTIONS) {
            if let Some(circles) = self.circles_of_sides(fault) {
                self.circles_that_miss(&mut layer, circles);
            }
        }
        self.layers.push(layer);
    }

    /// Without the compass work.
    pub fn other_assemblies(&mut self) {
        let (mut layer, failed) = (Layer::new("other-assemblies"), self.study.failed_closures());
        for closure in self.study.plan.closures.keys().take(MOST_CONSTRUCTIONS) {
            if !failed.contains(&closure) {
                self.alternatives(&mut layer, closure);
            }
        }
        self.layers.push(layer);
    }

    /// Each radius where it comes nearest to the other circle, and the gap that is left.
    pub fn circles_that_miss(&mut self, layer: &mut Layer, [first, second]: [Circle; 2]) {
        let way = direction(first.centre, second.centre);
        // The circles lie apart, or the second within the first, or the first within the second.
        let signs = if distance(first.centre, second.centre) > first.radius + second.radius {
            [1.0, -1.0]
        } else if first.radius > second.radius {
            [1.0, 1.0]
        } else {
            [-1.0, -1.0]
        };
        let tips = [
            polar(first.centre, signs[0] * first.radius, way),
            polar(second.centre, signs[1] * second.radius, way),
        ];
        self.gap(layer, tips);
        for (Circle { centre, radius }, tip) in [first, second].into_iter().zip(tips) {
            layer.line(centre, tip, Style::Alternative);
            let text = format!("radius {}", self.study.lengths().exact(radius));
            self.labels
                .push(Label::along(text, Style::Note, [centre, tip], way - 90.0));
        }
    }

    /// Marks the distance by which something fails to close.
    pub fn gap(&mut self, layer: &mut Layer, [from, to]: [Point; 2]) {
        layer.line(from, to, Style::Fault);
        let width = distance(from, to);
        let ruler = self.study.lengths().resolving(width, GAP_DIGITS);
        let text = format!("gap {}", ruler.show(width));
        let side = direction(from, to).rem_euclid(180.0) + 90.0;
        self.labels.push(Label::new(
            text,
            Style::FaultNote,
            between(from, to, 0.5),
            side,
        ));
    }

    /// The circles and the line of one dyad.
    fn compass_work(&mut self, layer: &mut Layer, id: ClosureId, has_failed: bool) {
        let closure = &self.study.plan.closures[id];
        let arms = match &closure.kind {
            ClosureKind::Pins { arms, .. } => &arms[..],
            ClosureKind::Slide { arm, .. } => std::slice::from_ref(arm),
            _ => &[],
        };
        let circles: Vec<Circle> = arms.iter().filter_map(|arm| self.circle_of(arm)).collect();
        let slider = closure.sliders().first();
        let line = slider.and_then(|&slider| GuideLine::of(self.study, self.pose, slider));
        match (&circles[..], line) {
            (&[first, second], _) if has_failed => self.circles_that_miss(layer, [first, second]),
            (&[circle], Some(line)) => self.line_by_circle(layer, line, circle, has_failed),
            _ => {}
        }
        for circle in circles {
            circle.draw(layer);
        }
    }

    fn circle_of(&self, arm: &Arm) -> Option<Circle> {
        Some(Circle {
            centre: self.pose.points[arm.centre]?,
            radius: self.study.value_in(self.view, arm.length)?.abs(),
        })
    }

    /// The part of the line that the circle could meet, and the gap if it `misses`.
    fn line_by_circle(&mut self, layer: &mut Layer, line: GuideLine, circle: Circle, misses: bool) {
        let Circle { centre, radius } = circle;
        let [along, _] = line.along_and_left(centre);
        let on_line = |radii: f64| in_frame(line.origin, line.angle, [along + radii * radius, 0.0]);
        layer.line(on_line(-LINE_REACH), on_line(LINE_REACH), Style::Compass);
        if misses {
            let foot = on_line(0.0);
            let tip = polar(centre, radius, direction(centre, foot));
            layer.line(centre, tip, Style::Alternative);
            self.gap(layer, [tip, foot]);
        }
    }

    /// For a point of a link whose `sides` make no triangle: the circles that should meet in it.
    fn circles_of_sides(&self, fault: Fault) -> Option<[Circle; 2]> {
        let Fault::Sides(link, index) = fault else {
            return None;
        };
        let points = &self.study.model.links[link].points;
        let Place::Sides { distances, .. } = points[index].place else {
            return None;
        };
        let circle = |end: usize| {
            Some(Circle {
                centre: self.pose.points[points[end].point]?,
                radius: self
                    .study
                    .fixed(distances[end])
                    .filter(|&radius| radius > 0.0)?,
            })
        };
        Some([circle(0)?, circle(1)?])
    }

    /// The closure's links in its other assemblies, with the joint's name in brackets.
    fn alternatives(&mut self, layer: &mut Layer, closure: ClosureId) {
        let study = self.study;
        let (links, joint) = (self.links_of(closure), study.plan.closures[closure].joint());
        for pose in study
            .alternatives(self.view, closure)
            .iter()
            .take(MOST_ALTERNATIVES)
        {
            for shape in links.iter().filter_map(|&link| self.link_shape(pose, link)) {
                layer.add(shape, Style::Alternative);
            }
            if let Some((taken, other)) = self.pose.points[joint].zip(pose.points[joint])
                && distance(other, taken) > study.design().tolerance()
            {
                let text = format!("({})", study.model.point_name(joint));
                self.labels.push(Label::new(
                    text,
                    Style::Note,
                    other,
                    direction(taken, other),
                ));
            }
        }
    }

    /// The links that the closure's choice of assembly moves.
    fn links_of(&self, closure: ClosureId) -> Vec<LinkId> {
        let (model, plan) = (self.study.model, self.study.plan);
        let link_of = |arm: &Arm| model.common_link(arm.centre, arm.end);
        match &plan.closures[closure].kind {
            ClosureKind::Pins { arms, .. } => arms.iter().filter_map(link_of).collect(),
            ClosureKind::Slide { arm, .. } | ClosureKind::Rails { arm, .. } => {
                Vec::from_iter(link_of(arm))
            }
            ClosureKind::Group(group) => group.links.clone(),
            ClosureKind::Lever { pivot, .. } => {
                let is_turned =
                    |&link: &LinkId| plan.last_choice([plan.rotations[link].x]) == Some(closure);
                let links = model.points[*pivot].links.iter().copied();
                links.filter(is_turned).collect()
            }
            ClosureKind::Cross { .. } => Vec::new(),
        }
    }
}

impl Circle {
    pub fn draw(self, layer: &mut Layer) {
        let Circle { centre, radius } = self;
        layer.add(Shape::Circle { centre, radius }, Style::Compass);
    }
}
