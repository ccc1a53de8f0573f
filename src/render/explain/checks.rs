//! Sanity checks, each computed from the final coordinates and not from the steps that led there.

use super::document::Passage;
use super::explainer::Explainer;
use crate::render::plane::{along_and_left, direction, distance, is_placed, line_of, turn};
use crate::solve::ClosureKind;

fn tick(holds: bool) -> &'static str {
    if holds { "✓" } else { "✗" }
}

impl Explainer<'_, '_> {
    pub(super) fn checks(&mut self) {
        let (study, points, mut lines) = (self.study, &self.pose.points, Vec::new());
        let tolerance = 100.0 * study.design().tolerance();
        for closure in &study.plan.closures {
            let ClosureKind::Pins { joint: c, arms } = closure.kind else {
                continue;
            };
            let [b, d] = arms.map(|arm| arm.centre);
            if arms.iter().any(|arm| arm.end != c)
                || ![b, c, d].iter().all(|&point| is_placed(points[point]))
                || distance(points[b], points[d]) <= tolerance
            {
                continue;
            }
            let sides = [[b, c], [d, c], [b, d]].map(|[p, q]| distance(points[p], points[q]));
            let angles = [[d, b, c], [b, c, d], [c, d, b]]
                .map(|[p, q, r]| turn(points[p], points[q], points[r]).abs());
            lines.extend(self.triangle_checks(
                &format!(" in {}-{}-{}", self.name(b), self.name(c), self.name(d)),
                sides,
                angles,
            ));
            if let Some([_, b, _, d]) = study
                .plan
                .four_bar_at(study.model, c)
                .map(|found| found.points)
            {
                let left = along_and_left(points[b], direction(points[b], points[d]), points[c])[1];
                let (side, kind) = if left >= 0.0 {
                    ("left", "open")
                } else {
                    ("right", "crossed")
                };
                let line = format!(
                    "{} lies {} {side} of the line from {} to {}",
                    self.name(c),
                    self.lengths.show(left.abs()),
                    self.name(b),
                    self.name(d)
                );
                lines.push(if left.abs() > tolerance {
                    format!("{line}: the loop is {kind}.")
                } else {
                    format!("{line}: open and crossed meet here.")
                });
            }
        }
        for (id, link) in study.model.links.iter_enumerated() {
            let first = link.points[0].point;
            for other in link.points[1..]
                .iter()
                .map(|each| each.point)
                .filter(|&other| is_placed(points[first]) && is_placed(points[other]))
            {
                let (found, stated) = (
                    distance(points[first], points[other]),
                    distance(study.local(id, first), study.local(id, other)),
                );
                let [found_text, stated_text] =
                    [found, stated].map(|length| self.lengths.show(length));
                let ends = format!("{} and {}", self.name(first), self.name(other));
                lines.push(format!(
                    "{ends} are {found_text} apart; on {} that is {stated_text} {}",
                    link.name,
                    tick((found - stated).abs() <= tolerance)
                ));
            }
        }
        for (id, slider) in study.model.sliders.iter_enumerated() {
            if let Some((guide, (origin, angle))) = slider
                .guide
                .filter(|guide| is_placed(points[guide.point]))
                .zip(line_of(study, self.pose, id))
            {
                let off = along_and_left(origin, angle, points[guide.point])[1].abs();
                let shown = if off <= tolerance { 0.0 } else { off };
                lines.push(format!(
                    "{} is {} off the line of {} {}",
                    self.name(guide.point),
                    self.lengths.show(shown),
                    slider.name,
                    tick(off <= tolerance)
                ));
            }
        }
        if !lines.is_empty() {
            self.passages.extend([
                Passage::Subheading("Checks".to_owned()),
                Passage::List(lines),
            ]);
        }
    }

    pub(super) fn triangle_checks(
        &self,
        place: &str,
        mut sides: [f64; 3],
        angles: [f64; 3],
    ) -> [String; 2] {
        sides.sort_by(f64::total_cmp);
        let (sum, [a, b, c]) = (
            angles.iter().sum::<f64>(),
            sides.map(|side| self.lengths.number(side)),
        );
        let terms = angles.map(|angle| self.angles.show(angle)).join(" + ");
        [
            format!(
                "Triangle inequality{place}: {a} + {b} ≥ {c} {}",
                tick(sides[0] + sides[1] >= sides[2] * (1.0 - 1e-8))
            ),
            format!(
                "Angle sum{place}: {terms} = {} {}",
                self.angles.show(sum),
                tick((sum - 180.0).abs() < 1e-5)
            ),
        ]
    }
}
