//! The values that an editor shows at the ends of lines.

use super::Study;
use super::evaluation::{Evaluation, Reading};
use crate::model::{BranchRule, Dimension, DriveId, ExprId, PointId, ShownUnit, Triangle};
use crate::motion::Gauge;
use crate::numeric::Node;
use crate::text::{Span, fixed};

pub struct Hint {
    /// The hint stands at this statement's end.
    pub statement: Span,
    pub kind: HintKind,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum HintKind {
    Angle,
    Slider,
    Triangle,
    Query,
    Summary,
    Branch,
}

impl Study<'_> {
    /// In the start pose, or with one drive `moved` there if it gets there. Each hint that this changes says so.
    pub fn hints(&self, decimals: usize, moved: Option<(DriveId, f64)>) -> Vec<Hint> {
        let (evaluation, model, plan) = (&self.evaluation, self.model, self.plan);
        let start = evaluation.read_start();
        let elsewhere = moved
            .filter(|&(drive, u)| u != self.start.drives[drive])
            .and_then(|(drive, u)| {
                let place = format!(
                    "{} = {}",
                    model.drives[drive].name,
                    self.ruler_of(drive).exact(u)
                );
                Some((evaluation.read_at(drive, u)?, drive, place))
            });
        let reading = elsewhere.as_ref().map_or(&start, |elsewhere| &elsewhere.0);
        let moving = elsewhere
            .as_ref()
            .map_or(Vec::new(), |elsewhere| plan.moved_by(elsewhere.1));
        let is_moved = |node: Node| moving.get(node.index()) == Some(&true);
        let show = |unit: &ShownUnit, node| {
            number(evaluation.read(reading, node) / unit.size, unit, decimals)
        };
        let [lengths, angles] =
            [Dimension::LENGTH, Dimension::ANGLE].map(|dimension| model.units.shown(dimension));

        let mut hints = Vec::new();
        let mut add = |statement: Span, kind: HintKind, text: Option<String>, is_moved: bool| {
            let place = elsewhere
                .as_ref()
                .filter(|_| is_moved)
                .map_or(String::new(), |it| format!(" ({})", it.2));
            let text = text.filter(|text| !text.is_empty());
            hints.extend(text.map(|text| Hint {
                statement,
                kind,
                text: text + &place,
            }))
        };
        for (link, &angle) in model.links.iter().zip(&plan.link_angles) {
            let text = show(&angles, angle).map(|angle| format!("∠ {angle}"));
            add(link.statement, HintKind::Angle, text, is_moved(angle));
        }
        for (slider, &slide) in model.sliders.iter().zip(&plan.slides) {
            let text = show(&lengths, slide).map(|slide| format!("at {slide}"));
            add(slider.statement, HintKind::Slider, text, is_moved(slide));
        }
        for (id, triangle) in model.triangles.iter_enumerated() {
            let Some(parts) = plan.triangle_parts(id) else {
                continue;
            };
            let solved = (0..6)
                .filter(|&part| triangle.given[part].is_none())
                .map(|part| {
                    Some(format!(
                        "{} = {}",
                        Triangle::PARTS[part],
                        show(if part < 3 { &lengths } else { &angles }, parts[part])?
                    ))
                });
            let text = solved
                .collect::<Option<Vec<String>>>()
                .map(|parts| parts.join(", "));
            add(
                triangle.statement,
                HintKind::Triangle,
                text,
                parts.into_iter().any(is_moved),
            );
        }
        for (query, result) in model.queries.iter().zip(self.analysis.queries()) {
            let node = plan.formulas[query.value];
            let is_moved = is_moved(node) && !model.exprs[query.value].tied_to_start;
            let text = if is_moved {
                show(&query.unit, node)
            } else {
                number(result.value().unwrap_or(f64::NAN), &query.unit, decimals)
                    .map(|value| value + &bounds(result, &query.unit, decimals))
            };
            add(
                query.statement,
                HintKind::Query,
                text.map(|value| format!("= {value}")),
                is_moved,
            );
        }
        let briefs = evaluation
            .summary(Some(decimals))
            .map_or(Vec::new(), |summary| summary.briefs);
        for (drive, brief) in model.drives.iter().zip(briefs) {
            add(drive.statement, HintKind::Summary, Some(brief), false);
        }
        for branch in &model.branches {
            if let BranchRule::FourBar { point, open } = branch.rule {
                let looks = evaluation
                    .looks_crossed(&start, point)
                    .filter(|&crossed| crossed == open);
                let pose = if elsewhere.is_some() {
                    "at the start"
                } else {
                    "in this pose"
                };
                let text = looks.map(|crossed| {
                    format!("looks {} {pose}", if crossed { "crossed" } else { "open" })
                });
                add(branch.statement, HintKind::Branch, text, false);
            }
        }
        hints.sort_by_key(|hint| hint.statement);
        hints
    }
}

/// A small value gets the decimals that show two digits of it. What is far smaller still is rounding.
fn number(value: f64, unit: &ShownUnit, decimals: usize) -> Option<String> {
    let is_small = (1e-9..0.1).contains(&value.abs()) && unit.symbol != "deg";
    let decimals = if is_small {
        decimals.max((1.0 - value.abs().log10().floor()) as usize)
    } else {
        decimals
    };
    value
        .is_finite()
        .then(|| unit.attach(&fixed(value, decimals)))
}

/// Empty where tolerances leave the value as it is.
fn bounds(query: &super::Query, unit: &ShownUnit, decimals: usize) -> String {
    let spread = query
        .low()
        .zip(query.high())
        .map_or(1.0, |(low, high)| high - low);
    let decimals = if spread > 1e-7 {
        decimals.max(-spread.log10().floor().min(0.0) as usize)
    } else {
        return String::new();
    };
    let mark = query.mark_of_bounds();
    match [query.low(), query.high()].map(|bound| number(bound?, unit, decimals)) {
        [Some(low), Some(high)] => format!(" ({low} to {high}{mark})"),
        [Some(low), None] => format!(" (at least {low}{mark})"),
        [None, Some(high)] => format!(" (at most {high}{mark})"),
        [None, None] => String::new(),
    }
}

impl Evaluation<'_> {
    /// What the hints show, with one drive moved. `None` if the mechanism does not get there.
    fn read_at(&self, drive: DriveId, u: f64) -> Option<Reading> {
        let (plan, track) = (
            self.plan,
            self.motion.axis(drive).filter(|_| self.is_whole())?,
        );
        let queries: Vec<ExprId> = self.model.queries.iter().map(|query| query.value).collect();
        let triangles = self
            .model
            .triangles
            .keys()
            .filter_map(|id| plan.triangle_parts(id))
            .flatten();
        let parts = plan
            .link_angles
            .iter()
            .chain(&plan.slides)
            .copied()
            .chain(triangles);
        let nodes: Vec<Node> = queries
            .iter()
            .map(|&query| self.node(query))
            .chain(parts)
            .collect();
        let has_rates = queries
            .iter()
            .any(|&query| self.model.exprs[query].derivative_order > 0);
        let readings =
            Gauge::new(self.machine(), track, &nodes).readings(track.admit(u).ok()?, has_rates);
        let trusted = |(index, reading): (usize, (f64, f64))| match queries.get(index) {
            Some(&query) if self.is_rough(query, reading) => f64::NAN,
            _ => reading.0,
        };
        Some(Reading::new(
            nodes,
            readings.into_iter().enumerate().map(trusted).collect(),
        ))
    }

    /// Whether two sides of the four-bar's outline cross. `None` where it is flat or unsolved.
    fn looks_crossed(&self, start: &Reading, joint: PointId) -> Option<bool> {
        let corners = self
            .plan
            .four_bar_at(self.model, joint)?
            .points
            .map(|point| self.position(start, point));
        let turn = |corner: usize| {
            let [a, b, c] = [0, 1, 2].map(|step| corners[(corner + step) % 4]);
            (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])
        };
        let turns = [0, 1, 2, 3].map(turn);
        // A crossed outline turns left twice and right twice.
        let is_clear = turns
            .iter()
            .all(|turn| turn.abs() > self.design.tolerance() * self.design.size);
        is_clear.then(|| turns.iter().filter(|&&turn| turn > 0.0).count() == 2)
    }
}
