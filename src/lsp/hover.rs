//! Hover: the numbers of a name, or the manual of a word or of a diagnostic.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::places::Places;
use crate::analysis::{Range, Ruler, Study};
use crate::diagnostic::Code;
use crate::manual::{self, Rule};
use crate::model::{Dimension, ExprId, PointId, ShownUnit, Term, Triangle, find_unit};
use crate::render::explain::formulas_for;
use crate::resolve::{NameKind, Names};
use crate::syntax::tokens::{Role, word_at};
use crate::text::{Span, list, significant};

pub fn at(study: &Study, places: &Places, offset: usize, has_markdown: bool) -> Option<Hover> {
    let place = Span::new(offset, offset);
    let token = word_at(study.source, offset);
    let own = token.and_then(|token| match (token.role, token.span.of(study.source)) {
        (Role::Name, name) => Names::in_text(study.source)
            .definition(name)
            .and_then(|declared| part(study, &declared.name, declared.kind)),
        (Role::Keyword | Role::Word, word) => keyword(word),
        (Role::Function, name) => function(name),
        (Role::Unit, name) => unit(study, name),
        (Role::Code, name) => Some(Rule::of(Code::named(name)?).text),
        _ => None,
    });
    let diagnostic = study
        .analysis
        .diagnostics()
        .iter()
        .find(|each| each.span.touches(place));
    // A warning about a whole statement should not bury what its words mean.
    let rule =
        diagnostic.filter(|each| own.is_none() || Some(each.span) == token.map(|token| token.span));
    let span = token
        .map(|token| token.span)
        .or(diagnostic.map(|each| each.span))?;
    let sections: Vec<String> = own
        .into_iter()
        .chain(rule.map(|each| Rule::of(each.code).text))
        .collect();
    let markdown = sections.join("\n\n---\n\n");
    let contents = match has_markdown {
        true => MarkupContent {
            kind: MarkupKind::Markdown,
            value: markdown,
        },
        false => MarkupContent {
            kind: MarkupKind::PlainText,
            value: without_markup(&markdown),
        },
    };
    (!sections.is_empty()).then(|| Hover {
        contents: HoverContents::Markup(contents),
        range: Some(places.range(span)),
    })
}

fn keyword(word: &str) -> Option<String> {
    let entry = manual::word(word)?;
    Some(format!(
        "```linkage\n{}\n```\n\n{}",
        entry.example, entry.meaning
    ))
}

fn function(name: &str) -> Option<String> {
    let function = manual::function(name)?;
    let forms = function
        .forms
        .iter()
        .map(|(form, meaning)| format!("`{}({form})`: {meaning}", function.name));
    Some(forms.collect::<Vec<_>>().join("\n\n"))
}

fn unit(study: &Study, name: &str) -> Option<String> {
    let (units, unit) = (&study.model.units, find_unit(name)?);
    let (shown, kind) = (units.shown(unit.dimension), units.describe(unit.dimension));
    let size = shown.attach(&significant(units.size_of(unit) / shown.size, 10));
    let size = if shown.symbol == unit.spellings[0] {
        String::new()
    } else {
        format!(" of `{size}`")
    };
    Some(format!("`{}`: {kind}{size}.", unit.spellings[0]))
}

/// A heading, a line for each fact that has a value, and for a point its formulas.
fn part(study: &Study, name: &str, kind: NameKind) -> Option<String> {
    let (model, plan, lengths, angles) = (study.model, study.plan, study.lengths(), study.angles());
    let (mut facts, mut formulas) = (
        Facts {
            study,
            lines: Vec::new(),
            is_of_pose: matches!(kind, NameKind::Link | NameKind::Slider),
        },
        String::new(),
    );
    match kind {
        NameKind::Link => {
            let id = model.links.position(|link| link.name == name)?;
            let drawn = if model.links[id].is_measured {
                ", as drawn"
            } else {
                ""
            };
            facts.add("Length", study.length(id), |length| {
                lengths.exact(length) + drawn
            });
            facts.moving(
                "Angle",
                study.start.angles[id],
                study.ranges(plan.link_angles[id], Dimension::ANGLE),
                &angles,
            );
        }
        NameKind::Slider => {
            let id = model.sliders.position(|slider| slider.name == name)?;
            facts.moving(
                "Slide",
                study.start.slides[id],
                study.ranges(plan.slides[id], Dimension::LENGTH),
                &lengths,
            );
        }
        NameKind::Point => {
            let id = model.points.position(|point| point.name == name)?;
            facts.point(id);
            formulas = formulas_for(study, id);
        }
        NameKind::Drive => {
            let id = model.drives.position(|drive| drive.name == name)?;
            facts.add("Start", study.start.drives[id], |start| {
                study.ruler_of(id).exact(start)
            });
            let line = |(heading, line): (String, String)| {
                format!("{}{}: {line}", heading[..1].to_uppercase(), &heading[1..])
            };
            facts
                .lines
                .extend(study.summary_lines().into_iter().map(line));
        }
        NameKind::Triangle => {
            let parts = study.triangle(model.triangles.position(|triangle| triangle.name == name)?);
            for (part, value) in parts.into_iter().enumerate() {
                facts.add(Triangle::PARTS[part], value, |value| {
                    precise(value, &model.units.shown(Triangle::dimension(part)))
                });
            }
        }
        NameKind::Query => {
            let id = model.queries.iter().position(|query| query.name == name)?;
            let query = &model.queries[id];
            facts.value(
                query.value,
                study.analysis.queries()[id].value()? * query.unit.size,
                &query.unit,
            );
            facts.tolerances(&study.analysis.queries()[id], &query.unit);
        }
        NameKind::Let => {
            let id = model.lets.position(|each| each.name == name)?;
            let expr = model
                .exprs
                .position(|expr| matches!(expr.term, Term::Let(each, _) if each == id))?;
            facts.value(
                expr,
                study.at_start(plan.formulas[expr]),
                &model.units.shown(model.exprs[expr].dimension),
            );
        }
    }
    let pose =
        Some(study.describe(&study.start)).filter(|pose| !pose.is_empty() && facts.is_of_pose);
    let heading = format!(
        "**{}** `{name}`{}",
        kind.noun(),
        pose.map_or(String::new(), |pose| format!(" at {}", text(&pose)))
    );
    let lines: String = facts
        .lines
        .iter()
        .map(|line| format!("\n- {}", text(line)))
        .collect();
    let formulas = if formulas.is_empty() {
        formulas
    } else {
        format!("\n\n```text\n{formulas}```")
    };
    Some(format!("{heading}\n{lines}{formulas}"))
}

struct Facts<'s, 'a> {
    study: &'s Study<'a>,
    lines: Vec<String>,
    /// They hold only at the start.
    is_of_pose: bool,
}

impl Facts<'_, '_> {
    fn add(&mut self, heading: &str, value: f64, show: impl FnOnce(f64) -> String) {
        self.lines.extend(
            value
                .is_finite()
                .then(|| format!("{heading}: {}", show(value))),
        );
    }

    fn moving(&mut self, heading: &str, value: f64, ranges: Vec<Range>, ruler: &Ruler) {
        self.add(heading, value, |value| ruler.show(value));
        self.ranges(ranges, ruler);
    }

    fn ranges(&mut self, ranges: Vec<Range>, ruler: &Ruler) {
        let drives = &self.study.model.drives;
        for Range {
            drive,
            ends: [low, high],
        } in ranges
        {
            let travel = if drives.len() > 1 {
                format!("As {} alone moves", drives[drive].name)
            } else {
                "Over the travel".to_owned()
            };
            let [low, high, width] = [low, high, high - low].map(|value| ruler.show(value));
            self.lines
                .push(format!("{travel}: {low} to {high}, a range of {width}"));
        }
    }

    fn value(&mut self, expr: ExprId, value: f64, unit: &ShownUnit) {
        let (study, stated) = (self.study, &self.study.model.exprs[expr]);
        self.add("Value", value, |value| precise(value, unit));
        self.is_of_pose = study.plan.graph.moves(study.plan.formulas[expr]);
        if !stated.tied_to_start {
            let ranges = study.ranges(study.plan.formulas[expr], stated.dimension);
            let size = ranges
                .iter()
                .flat_map(|range| range.ends)
                .fold(0.0, |size: f64, end| size.max(end.abs()));
            self.ranges(
                ranges,
                &Ruler::in_unit(unit).resolving(if size > 1e-9 { size } else { 0.0 }, 3),
            );
        }
    }

    fn tolerances(&mut self, query: &crate::Query, unit: &ShownUnit) {
        let Some(sensitivity) = query
            .sensitivity
            .as_ref()
            .filter(|found| !found.shares.is_empty())
        else {
            return;
        };
        let ruler = Ruler::in_unit(unit).resolving(sensitivity.rss * unit.size, 2);
        let show = |value: f64| ruler.show(value * unit.size);
        let worst = query.low().zip(query.high()).map(|(low, high)| {
            format!(
                "Within tolerance: {} to {} at worst{}",
                show(low),
                show(high),
                query.mark_of_bounds()
            )
        });
        self.lines.extend(
            worst
                .into_iter()
                .chain([format!("Root-sum-square: ±{}", show(sensitivity.rss))]),
        );
        let shares = sensitivity.shares.iter();
        self.lines.extend(shares.map(|it| {
            format!(
                "{:.0} % from {}: ±{}",
                100.0 * it.share,
                it.name,
                show(it.effect)
            )
        }));
    }

    fn point(&mut self, id: PointId) {
        let (study, lengths) = (self.study, self.study.lengths());
        let place = |[x, y]: [f64; 2]| {
            (x + y)
                .is_finite()
                .then(|| format!("({}, {})", lengths.show(x), lengths.show(y)))
        };
        self.is_of_pose = study.model.points[id].ground.is_none();
        let heading = if self.is_of_pose {
            "Position:"
        } else {
            "Fixed at"
        };
        self.lines
            .extend(place(study.start.points[id]).map(|place| format!("{heading} {place}")));
        let Some(closure) = study.closure_of(id) else {
            return;
        };
        if self.lines.is_empty() {
            return self.lines.push(format!(
                "No place, until {} closes",
                study.closure_name(closure)
            ));
        }
        self.lines
            .push(format!("Solved by {}", study.closure_name(closure)));
        if let Some((angle, ranges)) = study.transmission(closure) {
            self.moving("Transmission angle", angle, ranges, &study.angles());
        }
        let others: Vec<String> = study
            .other_assemblies(closure)
            .iter()
            .filter_map(|pose| place(pose.points[id]))
            .collect();
        let heading = if others.len() == 1 {
            "The other assembly"
        } else {
            "The other assemblies"
        };
        self.lines
            .extend((!others.is_empty()).then(|| format!("{heading}: {}", list(others, "and"))));
    }
}

/// With the digits that are proved.
fn precise(value: f64, unit: &ShownUnit) -> String {
    let value = value / unit.size;
    unit.attach(&significant(
        if value.abs() < 1e-11 { 0.0 } else { value },
        8,
    ))
}

/// Names and units have no other characters that Markdown reads.
fn text(plain: &str) -> String {
    plain.replace('_', "\\_").replace('*', "\\*")
}

/// The Markdown of a hover or of the manual, as plain text. What is in a block of code stays as it is.
fn without_markup(markdown: &str) -> String {
    let (mut lines, mut is_code) = (Vec::new(), false);
    for line in markdown.lines() {
        if line.starts_with("```") {
            is_code = !is_code;
        } else if is_code {
            lines.push(line.to_owned());
        } else {
            let unmarked = line
                .trim_start_matches("## ")
                .replace("**", "")
                .replace('`', "");
            lines.push(unmarked.replace("\\_", "_").replace("\\*", "*"));
        }
    }
    lines.join("\n")
}
