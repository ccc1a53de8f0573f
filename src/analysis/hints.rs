//! The values that an editor shows at the ends of lines.

use super::evaluation::{Evaluation, Reading};
use super::{Query, Summary};
use crate::model::{BranchRule, Dimension, ShownUnit, Triangle};
use crate::text::{Span, fixed};

#[derive(Clone, Debug)]
pub struct Hint {
    /// The hint stands at this statement's end.
    pub statement: Span,
    pub text: String,
}

const DECIMALS: usize = 2;

impl Evaluation<'_> {
    pub fn hints(&self, start: &Reading, queries: &[Query], summary: Option<&Summary>) -> Vec<Hint> {
        let (model, plan) = (self.model, self.plan);
        let [lengths, angles] = [Dimension::LENGTH, Dimension::ANGLE].map(|dimension| model.units.shown(dimension));
        let show = |unit: &ShownUnit, node| {
            Some(self.read(start, node) / unit.size)
                .filter(|value| value.is_finite())
                .map(|value| unit.attach(&fixed(value, DECIMALS)))
        };
        let mut hints = Vec::new();
        let mut add = |statement: Span, text: Option<String>| {
            hints.extend(text.filter(|text| !text.is_empty()).map(|text| Hint { statement, text }))
        };
        for (link, &angle) in model.links.iter().zip(&plan.link_angles) {
            add(link.statement, show(&angles, angle).map(|angle| format!("∠ {angle}")));
        }
        for (slider, &slide) in model.sliders.iter().zip(&plan.slides) {
            add(slider.statement, show(&lengths, slide).map(|slide| format!("at {slide}")));
        }
        for (id, triangle) in model.triangles.iter().enumerate() {
            let solved = (0..6).filter(|&part| triangle.given[part].is_none()).map(|part| {
                let value = show(if part < 3 { &lengths } else { &angles }, plan.triangle_parts(id)?[part])?;
                Some(format!("{} = {value}", Triangle::PARTS[part]))
            });
            add(triangle.statement, solved.collect::<Option<Vec<String>>>().map(|parts| parts.join(", ")));
        }
        for (query, result) in model.queries.iter().zip(queries) {
            add(query.statement, result.value.map(|value| format!("= {}", query.unit.attach(&fixed(value, DECIMALS)))));
        }
        for (drive, brief) in model.drives.iter().zip(summary.iter().flat_map(|summary| &summary.briefs)) {
            add(drive.statement, Some(brief.clone()));
        }
        for branch in &model.branches {
            if let BranchRule::FourBar { point, open } = branch.rule {
                let looks = self.looks_crossed(start, point).filter(|&crossed| crossed == open);
                add(
                    branch.statement,
                    looks.map(|crossed| format!("looks {} in this pose", if crossed { "crossed" } else { "open" })),
                );
            }
        }
        hints.sort_by_key(|hint| hint.statement);
        hints
    }

    /// Whether two sides of the four-bar's outline cross. `None` where it is flat or unsolved.
    fn looks_crossed(&self, start: &Reading, joint: usize) -> Option<bool> {
        let corners = self.plan.four_bar_at(self.model, joint)?.points.map(|point| self.position(start, point));
        let turn = |corner: usize| {
            let [a, b, c] = [0, 1, 2].map(|step| corners[(corner + step) % 4]);
            (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])
        };
        let turns = [0, 1, 2, 3].map(turn);
        // A crossed outline turns left twice and right twice.
        let is_clear = turns.iter().all(|turn| turn.abs() > self.design.tolerance() * self.design.size);
        is_clear.then(|| turns.iter().filter(|&&turn| turn > 0.0).count() == 2)
    }
}
