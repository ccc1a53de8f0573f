//! The hover of a name: a heading, a line for each fact that has a value, and for a point the
//! formulas that place it.

use super::hover::escaped;
use crate::analysis::{Range, Ruler, Study};
use crate::model::{Dimension, ExprId, PointId, ShownUnit, Term, Triangle};
use crate::render::explain::formulas_for;
use crate::resolve::NameKind;
use crate::text::{list, significant};

/// Significant digits of a value. Results are proved to about 1e-9.
const PROVED_DIGITS: usize = 8;
/// The same for a target's miss, which is only compared with others.
const MISS_DIGITS: usize = 4;
/// In the shown unit, a smaller value is taken for the rounding error of a zero. Empirical.
const SHOWN_AS_ZERO: f64 = 1e-11;
/// In internal units, a range of smaller values gets no further decimals to resolve it, since
/// they would show only rounding errors. Empirical.
const SMALLEST_RESOLVED: f64 = 1e-9;

/// As Markdown. `None` if the model has nothing of that name, because its statement has an error.
pub fn of(study: &Study, name: &str, kind: NameKind) -> Option<String> {
    let mut facts = Facts {
        study,
        lines: Vec::new(),
        formulas: String::new(),
        is_of_pose: false,
    };
    match kind {
        NameKind::Let => facts.of_let(name),
        NameKind::Query => facts.of_query(name),
        NameKind::Point => facts.of_point(name),
        NameKind::Marker => facts.of_marker(name),
        NameKind::Link => facts.of_link(name),
        NameKind::Slider => facts.of_slider(name),
        NameKind::Drive => facts.of_drive(name),
        NameKind::Triangle => facts.of_triangle(name),
        NameKind::Spring => facts.of_spring(name),
        NameKind::Shape => facts.of_shape(name),
        NameKind::Target => facts.of_target(name),
    }?;

    let mut markdown = format!("**{}** `{name}`", kind.noun());
    let pose = study.describe_pose(&study.start_pose);
    if facts.is_of_pose && !pose.is_empty() {
        markdown += &format!(" at {}", escaped(&pose));
    }
    markdown.push('\n');
    for line in &facts.lines {
        markdown += &format!("\n- {}", escaped(line));
    }
    if !facts.formulas.is_empty() {
        markdown += &format!("\n\n```text\n{}```", facts.formulas);
    }
    Some(markdown)
}

struct Facts<'s, 'a> {
    study: &'s Study<'a>,
    lines: Vec<String>,
    /// Lines of plain text. Empty but for a point that is solved for.
    formulas: String,
    /// The facts hold only in the start pose, so the heading names it.
    is_of_pose: bool,
}

impl Facts<'_, '_> {
    fn of_let(&mut self, name: &str) -> Option<()> {
        let (study, model) = (self.study, self.study.model);
        let id = model.lets.position(|each| each.name == name)?;
        let expr = model
            .exprs
            .position(|expr| matches!(expr.term, Term::Let(each, _) if each == id))?;
        let unit = model.units.shown(model.exprs[expr].dimension);
        self.value(expr, study.value_at_start(study.plan.formulas[expr]), &unit);
        Some(())
    }

    fn of_shape(&mut self, name: &str) -> Option<()> {
        let model = self.study.model;
        let shape = model.shapes.iter().find(|each| each.name == name)?;
        self.lines.push(match shape.link {
            Some(link) => format!("on link `{}`", model.links[link].name),
            None => "on the ground".to_owned(),
        });
        Some(())
    }

    fn of_target(&mut self, name: &str) -> Option<()> {
        let model = self.study.model;
        let id = model.targets.position(|each| each.name == name)?;
        let (fit, unit) = (
            self.study.fit(id)?,
            model.units.shown(model.targets[id].dimension),
        );
        let shown = |square: f64| unit.attach(&significant(square.sqrt() / unit.size, MISS_DIGITS));
        let row = fit.worst_row();
        self.lines
            .push(format!("miss {}", shown(fit.mean_square())));
        self.lines.push(format!(
            "worst {}, in row {}",
            shown(fit.rows[row].square),
            row + 1
        ));
        Some(())
    }

    fn of_query(&mut self, name: &str) -> Option<()> {
        let study = self.study;
        let index = study
            .model
            .queries
            .iter()
            .position(|query| query.name == name)?;
        let query = &study.model.queries[index];
        let result = &study.analysis.queries()[index];
        self.value(
            query.value,
            Some(result.value()? * query.unit.size),
            &query.unit,
        );
        self.tolerances(result, &query.unit);
        Some(())
    }

    fn of_point(&mut self, name: &str) -> Option<()> {
        let id = self
            .study
            .model
            .points
            .position(|point| point.name == name)?;
        self.point(id);
        self.formulas = formulas_for(self.study, id);
        Some(())
    }

    fn of_marker(&mut self, name: &str) -> Option<()> {
        let study = self.study;
        let id = study.model.markers.position(|marker| marker.name == name)?;
        self.lines.push(match study.start_pose.markers[id] {
            Some(at) => {
                let [x, y] = at.map(|part| study.lengths().show(part));
                format!("Position: ({x}, {y})")
            }
            None => "No place in this pose".to_owned(),
        });
        self.is_of_pose = true;
        Some(())
    }

    fn of_link(&mut self, name: &str) -> Option<()> {
        let study = self.study;
        let id = study.model.links.position(|link| link.name == name)?;
        let drawn = if study.model.links[id].is_measured {
            ", as drawn"
        } else {
            ""
        };
        self.add("Length", study.link_length(id), |length| {
            study.lengths().exact(length) + drawn
        });
        let ranges = study.ranges(study.plan.link_angles[id], Dimension::ANGLE);
        self.moving(
            "Angle",
            study.start_pose.angles[id],
            ranges,
            &study.angles(),
        );
        self.is_of_pose = true;
        Some(())
    }

    fn of_slider(&mut self, name: &str) -> Option<()> {
        let study = self.study;
        let id = study.model.sliders.position(|slider| slider.name == name)?;
        let ranges = study.ranges(study.plan.slides[id], Dimension::LENGTH);
        self.moving(
            "Slide",
            study.start_pose.slides[id],
            ranges,
            &study.lengths(),
        );
        self.is_of_pose = true;
        Some(())
    }

    fn of_drive(&mut self, name: &str) -> Option<()> {
        let study = self.study;
        let id = study.model.drives.position(|drive| drive.name == name)?;
        self.add("Start", study.start_pose.drives[id], |start| {
            study.ruler_of(id).exact(start)
        });
        if study.model.drives[id].law.is_some() {
            let ranges = study.ranges(study.plan.drives[id], study.model.drives[id].dimension);
            self.ranges(ranges, &study.ruler_of(id));
            return Some(());
        }
        for (heading, line) in study.summary_lines() {
            let (initial, rest) = heading.split_at(1);
            self.lines
                .push(format!("{}{rest}: {line}", initial.to_uppercase()));
        }
        Some(())
    }

    fn of_spring(&mut self, name: &str) -> Option<()> {
        let (study, model) = (self.study, self.study.model);
        let tension = model
            .springs
            .iter()
            .find(|spring| spring.name == name)?
            .tension;
        let unit = model.units.shown(model.exprs[tension].dimension);
        self.value(
            tension,
            study.value_at_start(study.plan.formulas[tension]),
            &unit,
        );
        Some(())
    }

    fn of_triangle(&mut self, name: &str) -> Option<()> {
        let (study, model) = (self.study, self.study.model);
        let id = model.triangles.position(|triangle| triangle.name == name)?;
        for (part, value) in study.triangle_parts(id).into_iter().enumerate() {
            let unit = model.units.shown(Triangle::dimension(part));
            self.add(Triangle::PARTS[part], value, |value| precise(value, &unit));
        }
        Some(())
    }

    /// Adds a line, unless there is no value.
    fn add(&mut self, heading: &str, value: Option<f64>, show: impl FnOnce(f64) -> String) {
        if let Some(value) = value {
            self.lines.push(format!("{heading}: {}", show(value)));
        }
    }

    /// A value in the start pose, and its range for each drive.
    fn moving(&mut self, heading: &str, value: Option<f64>, ranges: Vec<Range>, ruler: &Ruler) {
        self.add(heading, value, |value| ruler.show(value));
        self.ranges(ranges, ruler);
    }

    fn ranges(&mut self, ranges: Vec<Range>, ruler: &Ruler) {
        let drives = self.study.model.inputs();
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

    /// That of a `let` or a query, in internal units, and its ranges if it moves.
    fn value(&mut self, expr: ExprId, value: Option<f64>, unit: &ShownUnit) {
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
                &Ruler::in_unit(unit)
                    .resolving(if size > SMALLEST_RESOLVED { size } else { 0.0 }, 3),
            );
        }
    }

    /// The bounds under tolerances, and each tolerance's share. None until that analysis has ended.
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
        if let Some((low, high)) = query.low().zip(query.high()) {
            let (low, high, mark) = (show(low), show(high), query.mark_of_bounds());
            self.lines
                .push(format!("Within tolerance: {low} to {high} at worst{mark}"));
        }
        self.lines
            .push(format!("Root-sum-square: ±{}", show(sensitivity.rss)));
        for each in &sensitivity.shares {
            let (percent, effect) = (100.0 * each.share, show(each.effect));
            self.lines
                .push(format!("{percent:.0} % from {}: ±{effect}", each.name));
        }
    }

    /// Its position, how it is solved, and where the other assemblies put it.
    fn point(&mut self, id: PointId) {
        let (study, lengths) = (self.study, self.study.lengths());
        let place = |at: Option<[f64; 2]>| {
            let [x, y] = at?.map(|part| lengths.show(part));
            Some(format!("({x}, {y})"))
        };
        self.is_of_pose = study.model.points[id].ground.is_none();
        let heading = if self.is_of_pose {
            "Position:"
        } else {
            "Fixed at"
        };
        self.lines
            .extend(place(study.start_pose.points[id]).map(|place| format!("{heading} {place}")));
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
            self.moving("Transmission angle", Some(angle), ranges, &study.angles());
        }
        let others: Vec<String> = study
            .alternatives(&self.study.at_start(), closure)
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
    let value = if value.abs() < SHOWN_AS_ZERO {
        0.0
    } else {
        value
    };
    unit.attach(&significant(value, PROVED_DIGITS))
}
