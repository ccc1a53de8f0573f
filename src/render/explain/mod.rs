//! `linkage explain`: the worked solution.

mod checks;
mod document;
mod dyads;
mod explainer;
mod formula;
mod loop_basis;
mod loop_equations;
mod loop_vectors;
mod triangles;
mod trig;
mod virtual_work;

use super::draw::{self, Diagram};
use super::plane::{distance, is_placed, line_of};
use crate::analysis::{Angles, Pose, Ruler, Study};
use crate::diagnostic::Severity;
use crate::model::{Line, Place, PointId};
use crate::text::fixed;
use document::Passage;
use explainer::Explainer;

pub use document::Format;
pub use loop_equations::rate_queries;

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Trig,
    Loop,
}

const MOST_DISPLACED: usize = 8;
/// Counting each link's turns takes time that grows with the square of this.
const MOST_LINKS_TO_DISPLACE: usize = 200;

impl Method {
    pub fn default_for(study: &Study) -> Method {
        if study.plan.seed_count == 0 {
            Method::Trig
        } else {
            Method::Loop
        }
    }
}

/// `rates` is a study of the same design with the [`rate_queries`] added.
pub fn explain(
    study: &Study,
    rates: Option<&Study>,
    title: &str,
    method: Method,
    format: Format,
) -> String {
    let mut explainer = Explainer::new(study, &study.start);
    explainer.passages.extend(
        Some(super::introduction(study))
            .filter(|text| !text.is_empty())
            .map(Passage::Text),
    );
    let figure = |diagram: Diagram, caption: &str| {
        let scene = (format == Format::Html)
            .then(|| diagram.scene(study))
            .flatten();
        scene.map(|scene| Passage::Figure(draw::svg(&scene, caption), caption.to_owned()))
    };
    explainer
        .passages
        .extend(figure(Diagram::default(), "To scale, in the start pose."));
    if !study.model.links.is_empty() {
        explainer.givens();
        explainer.solution(method, rates, "The start");
        explainer.virtual_work();
        let has_dyads = study
            .plan
            .closures
            .iter()
            .any(|closure| closure.group().is_none() && closure.has_branches());
        let construction = Diagram {
            construction: true,
            ..Diagram::default()
        };
        explainer.passages.extend(
            has_dyads
                .then(|| {
                    figure(
                        construction,
                        "The graphical method: the compass circles, and the other assembly dashed.",
                    )
                })
                .flatten(),
        );
    }
    study
        .model
        .triangles
        .keys()
        .for_each(|id| explainer.triangle(id));
    let most = if study.model.links.len() <= MOST_LINKS_TO_DISPLACE {
        MOST_DISPLACED
    } else {
        0
    };
    for pose in study.displaced(most, Angles::Continuous) {
        let mut moved = Explainer::new(study, &pose);
        moved.solution(method, None, "Displaced");
        moved.differences(&study.start);
        explainer.passages.append(&mut moved.passages);
    }
    if study.displaced(most + 1, Angles::WithinOneTurn).len() > most {
        explainer.say("The queries name further poses, which are not worked out here.");
    }
    explainer.results();
    document::write(title, &explainer.passages, format)
}

/// The formulas that place one point in the start pose, as plain text. Empty where no triangle does.
pub fn formulas_for(study: &Study, point: PointId) -> String {
    let mut explainer = Explainer::new(study, &study.start);
    let own = explainer.by_triangles().swap_remove(point);
    document::formulas(&explainer.passages[own])
}

impl Explainer<'_, '_> {
    fn givens(&mut self) {
        let (study, model, mut lines) = (self.study, self.study.model, Vec::new());
        let exact = |length: f64| {
            if length.is_finite() {
                self.lengths.exact(length)
            } else {
                "unknown".to_owned()
            }
        };
        let pair = |[x, y]: [f64; 2]| format!("({}, {})", exact(x), exact(y));
        let grounds = model
            .points
            .keys()
            .filter(|&point| model.points[point].ground.is_some());
        lines.extend(grounds.map(|point| {
            format!(
                "{} is fixed at {}.",
                self.name(point),
                pair(self.pose.points[point])
            )
        }));
        for (id, link) in model.links.iter_enumerated() {
            let [from, to] = [0, 1].map(|end| self.name(link.points[end].point));
            let measured = if link.is_measured { ", as drawn" } else { "" };
            let angle = Some(self.link_angle(id).name())
                .filter(|_| self.drive_of(id).is_none())
                .map_or(String::new(), |angle| format!(" Its angle is {angle}."));
            lines.push(format!(
                "{} runs from {from} to {to} and is {} long{measured}.{angle}",
                link.name,
                exact(study.length(id))
            ));
            let further = link.points[2..]
                .iter()
                .filter(|each| !matches!(each.place, Place::Unknown));
            lines.extend(further.map(|each| {
                format!(
                    "{} lies on {} at {}, along it from {from} and to its left.",
                    self.name(each.point),
                    link.name,
                    pair(study.local(id, each.point))
                )
            }));
        }
        for (id, slider) in model.sliders.iter_enumerated() {
            let Some(guide) = slider.guide else { continue };
            let line = match (guide.line, line_of(study, self.pose, id)) {
                (
                    Line::OnLink {
                        origin, through, ..
                    },
                    _,
                ) => {
                    format!("from {} through {}", self.name(origin), self.name(through))
                }
                (_, Some((origin, angle))) => {
                    format!("from {} at {}", pair(origin), self.angles.exact(angle))
                }
                (_, None) => continue,
            };
            let rider = guide
                .prismatic
                .map_or(self.name(guide.point), |link| &model.links[link].name);
            lines.push(format!(
                "{} keeps {rider} on the line {line}; {} is how far along.",
                slider.name,
                self.slide(id).name()
            ));
        }
        for (id, drive) in model
            .drives
            .iter_enumerated()
            .filter(|(id, _)| self.pose.drives[*id].is_finite())
        {
            let target = drive
                .statement
                .of(study.source)
                .split_once('=')
                .and_then(|(_, rest)| rest.split_inclusive(')').next())
                .unwrap_or_default();
            lines.push(format!(
                "The drive {} sets {} and starts at {}.",
                drive.name,
                crate::text::shortened(target.trim()),
                study.ruler_of(id).exact(self.pose.drives[id])
            ));
        }
        self.passages
            .extend([Passage::Heading("Given".to_owned()), Passage::List(lines)]);
        self.say("Angles count counter-clockwise from the x axis. Each step works with unrounded values, so its last digit may differ from what the printed numbers give.");
    }

    fn solution(&mut self, method: Method, rates: Option<&Study>, heading: &str) {
        let pose = self.study.describe(self.pose);
        self.passages.push(Passage::Heading(if pose.is_empty() {
            "The pose".to_owned()
        } else {
            format!("{heading}: {pose}")
        }));
        match method {
            Method::Trig => drop(self.by_triangles()),
            Method::Loop => self.by_loops(rates),
        }
        self.checks();
    }

    /// How this pose differs from the start, with the sense of each change.
    fn differences(&mut self, start: &Pose) {
        let (study, model, mut lines) = (self.study, self.study.model, Vec::new());
        let change = |ruler: &Ruler, from: f64, to: f64| {
            format!(
                "{} − {} = {}",
                ruler.show(to),
                bracketed(ruler.show(from)),
                ruler.show(to - from)
            )
        };
        for (link, (&from, &to)) in model
            .links
            .iter()
            .zip(start.angles.iter().zip(&self.pose.angles))
            .filter(|(_, (from, to))| (*to - *from).is_finite())
        {
            let sense = if (to - from).abs() < 1e-7 {
                "it does not turn"
            } else if to > from {
                "counter-clockwise"
            } else {
                "clockwise"
            };
            lines.push(format!(
                "{}: {}, {sense}.",
                link.name,
                change(&self.angles, from, to)
            ));
        }
        for (id, slider) in model.sliders.iter_enumerated() {
            let (from, to, Some(guide)) = (start.slides[id], self.pose.slides[id], slider.guide)
            else {
                continue;
            };
            // The pivot that it works against: that of its own line, or else of the first driven link.
            let driven = model
                .links
                .keys()
                .find(|&link| self.drive_of(link).is_some());
            let link = if let Line::OnLink { link, .. } = guide.line {
                Some(link)
            } else {
                driven
            };
            let pivot = link.and_then(|link| {
                model.links[link]
                    .points
                    .iter()
                    .map(|each| each.point)
                    .find(|&point| model.points[point].ground.is_some())
            });
            let gain = |pivot: PointId| {
                distance(self.pose.points[pivot], self.pose.points[guide.point])
                    - distance(start.points[pivot], start.points[guide.point])
            };
            let sense = match pivot.filter(|&pivot| gain(pivot).abs() > study.design().tolerance())
            {
                _ if (to - from).abs() <= study.design().tolerance() => {
                    "it does not move".to_owned()
                }
                Some(pivot) => {
                    format!(
                        "{} the pivot {}",
                        if gain(pivot) < 0.0 {
                            "toward"
                        } else {
                            "away from"
                        },
                        self.name(pivot)
                    )
                }
                None => format!(
                    "{} along its line",
                    if to > from { "ahead" } else { "back" }
                ),
            };
            lines.extend(is_placed([from, to]).then(|| {
                format!(
                    "{}: {}, {sense}.",
                    slider.name,
                    change(&self.lengths, from, to)
                )
            }));
        }
        self.passages.extend([
            Passage::Subheading("The difference from the start".to_owned()),
            Passage::List(lines),
        ]);
    }

    fn results(&mut self) {
        let analysis = &self.study.analysis;
        let line = |(query, stated): (&crate::Query, &crate::model::Query)| match query.value() {
            Some(value) if value.abs() < 1e-9 || value.abs() >= 0.1 => format!(
                "{} = {}",
                query.name(),
                stated.unit.attach(&fixed(
                    value,
                    if query.unit().is_empty() && value.fract() == 0.0 {
                        0
                    } else {
                        2
                    }
                ))
            ),
            Some(value) => format!(
                "{} = {}",
                query.name(),
                stated.unit.attach(&crate::text::significant(value, 3))
            ),
            None => format!("{} has no value.", query.name()),
        };
        let results: Vec<String> = analysis
            .queries()
            .iter()
            .zip(&self.study.model.queries)
            .map(line)
            .collect();
        let faults = analysis
            .diagnostics()
            .iter()
            .filter(|each| each.severity() > Severity::Info);
        let faults = faults.map(|each| {
            format!(
                "{} ({}): {}. {}",
                each.severity().name(),
                each.code(),
                each.message(),
                each.help().unwrap_or("").replace('\n', " ")
            )
        });
        for (heading, lines) in [
            ("Results", results),
            ("What the checker says", faults.collect()),
        ] {
            if !lines.is_empty() {
                self.passages
                    .extend([Passage::Heading(heading.to_owned()), Passage::List(lines)]);
            }
        }
    }
}

fn bracketed(number: String) -> String {
    if number.starts_with('-') {
        format!("({number})")
    } else {
        number
    }
}
