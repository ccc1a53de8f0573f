//! Sanity checks, such as a student would make on a solution.
//!
//! Each is computed from the final coordinates and not from the steps that led there. A check that
//! lacks one of its values is left out.

use super::explainer::Explainer;
use crate::analysis::GuideLine;
use crate::model::{LinkId, PointId, SliderId};
use crate::plane::{Point, along_and_left, direction, distance, turn};
use crate::solve::{Arm, ClosureKind};

/// The checker lets a flat triangle miss by a length that counts as zero. A check allows so many
/// of those, so that it fails no pose that the checker passed.
const SLACK_IN_ZERO_LENGTHS: f64 = 100.0;
/// The same for the triangle inequality, as a share of the longest side.
const INEQUALITY_SLACK: f64 = 1e-8;
/// In degrees, and far below the printed digits.
const ANGLE_SUM_SLACK: f64 = 1e-5;

impl Explainer<'_, '_> {
    pub(super) fn checks(&mut self) {
        let (model, plan) = (self.study.model, self.study.plan);
        let mut lines = Vec::new();
        for closure in &plan.closures {
            if let ClosureKind::Pins { joint, arms } = closure.kind {
                lines.extend(self.dyad_checks(joint, arms).unwrap_or_default());
            }
        }
        for (id, link) in model.links.iter_enumerated() {
            let others = link.points[1..].iter();
            lines.extend(others.filter_map(|other| self.length_check(id, other.point)));
        }
        lines.extend(model.sliders.keys().filter_map(|id| self.line_check(id)));
        if !lines.is_empty() {
            self.subheading("Checks");
            self.list(lines);
        }
    }

    /// The triangle inequality and the angle sum. `which` names the triangle, as " in B-C-D".
    pub(super) fn triangle_checks(
        &self,
        which: &str,
        mut sides: [f64; 3],
        angles: [f64; 3],
    ) -> Vec<String> {
        sides.sort_by(f64::total_cmp);
        let [a, b, c] = sides.map(|side| self.lengths.number(side));
        let closes = tick(sides[0] + sides[1] >= sides[2] * (1.0 - INEQUALITY_SLACK));

        let sum: f64 = angles.iter().sum();
        let terms = angles.map(|angle| self.angles.show(angle)).join(" + ");
        let is_straight = tick((sum - 180.0).abs() < ANGLE_SUM_SLACK);
        let sum = self.angles.show(sum);
        vec![
            format!("Triangle inequality{which}: {a} + {b} ≥ {c} {closes}"),
            format!("Angle sum{which}: {terms} = {sum} {is_straight}"),
        ]
    }

    /// `None` unless the dyad's arms meet in the joint and make a triangle.
    fn dyad_checks(&self, joint: PointId, arms: [Arm; 2]) -> Option<Vec<String>> {
        let corners = [arms[0].centre, joint, arms[1].centre];
        let [b, c, d] = corners.map(|point| self.pose.points[point]);
        let [b, c, d] = [b?, c?, d?];
        if arms.iter().any(|arm| arm.end != joint) || distance(b, d) <= self.slack() {
            return None;
        }
        let which = format!(" in {}", corners.map(|point| self.name(point)).join("-"));
        let sides = [distance(b, c), distance(d, c), distance(b, d)];
        let angles = [turn(d, b, c), turn(b, c, d), turn(c, d, b)].map(f64::abs);
        let mut lines = self.triangle_checks(&which, sides, angles);
        lines.extend(self.assembly_check(joint, c));
        Some(lines)
    }

    /// Whether the four-bar with this joint is open or crossed, by the side of the diagonal that
    /// the joint lies on.
    fn assembly_check(&self, joint: PointId, at: Point) -> Option<String> {
        let [_, b, _, d] = self.study.plan.four_bar_at(self.study.model, joint)?.points;
        let (from, to) = self.pose.points[b].zip(self.pose.points[d])?;
        let [b, c, d] = [b, joint, d].map(|point| self.name(point));
        let [_, left] = along_and_left(from, direction(from, to), at);
        let (side, conclusion) = if left >= 0.0 {
            ("left", "the loop is open")
        } else {
            ("right", "the loop is crossed")
        };
        let is_flat = left.abs() <= self.slack();
        let conclusion = if is_flat {
            "open and crossed meet here"
        } else {
            conclusion
        };
        let distance = self.lengths.show(left.abs());
        Some(format!(
            "{c} lies {distance} {side} of the line from {b} to {d}: {conclusion}."
        ))
    }

    /// Whether a link's point is as far from its first point as it should be.
    fn length_check(&self, link: LinkId, other: PointId) -> Option<String> {
        let (study, [first, _]) = (self.study, self.ends_of(link));
        let found = distance(self.pose.points[first]?, self.pose.points[other]?);
        let stated = distance(study.local(link, first)?, study.local(link, other)?);
        Some(format!(
            "{} and {} are {} apart; on {} that is {} {}",
            self.name(first),
            self.name(other),
            self.lengths.show(found),
            study.model.links[link].name,
            self.lengths.show(stated),
            tick((found - stated).abs() <= self.slack())
        ))
    }

    /// Whether a slider's point is on its line.
    fn line_check(&self, id: SliderId) -> Option<String> {
        let slider = &self.study.model.sliders[id];
        let (point, line) = (
            slider.guide?.point,
            GuideLine::of(self.study, self.pose, id)?,
        );
        let [_, left] = line.along_and_left(self.pose.points[point]?);
        let holds = left.abs() <= self.slack();
        let off = self.lengths.show(if holds { 0.0 } else { left.abs() });
        let (point, slider) = (self.name(point), &slider.name);
        Some(format!(
            "{point} is {off} off the line of {slider} {}",
            tick(holds)
        ))
    }

    fn slack(&self) -> f64 {
        SLACK_IN_ZERO_LENGTHS * self.study.design().tolerance()
    }
}

fn tick(holds: bool) -> &'static str {
    if holds { "✓" } else { "✗" }
}
