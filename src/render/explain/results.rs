//! The lists that sum up: how a displaced pose differs from the start, the queries' values, and the
//! checker's errors and warnings.

use super::explainer::Explainer;
use crate::analysis::{Configuration, Query, Ruler};
use crate::diagnostic::Severity;
use crate::model::{Guide, Line, LinkId, PointId, ShownUnit, SliderId};
use crate::plane::distance;
use crate::text::{fixed, significant};

/// A link whose angle changes by fewer degrees does so only by rounding.
const NO_TURN: f64 = 1e-7;
/// Bounds that are no further apart than this, in the query's unit, differ by rounding.
const NO_SPREAD: f64 = 1e-7;
/// A result has two decimals. In this range they would show too little of it, so it has three
/// significant digits instead. Below the range, it is taken for the rounding of a zero.
const SMALL_RESULTS: std::ops::Range<f64> = 1e-9..0.1;

impl Explainer<'_, '_> {
    /// How this pose differs from the start, with the sense of each change.
    pub(super) fn differences(&mut self) {
        let model = self.study.model;
        let turns = model.links.keys().filter_map(|link| self.turn_of(link));
        let moves = model.sliders.keys().filter_map(|id| self.move_of(id));
        let lines = turns.chain(moves).collect();
        self.subheading("The difference from the start");
        self.list(lines);
    }

    pub(super) fn results(&mut self) {
        let (analysis, model) = (&self.study.analysis, self.study.model);
        let queries = analysis.queries().iter().zip(&model.queries);
        let results = queries.map(|(query, stated)| result(query, &stated.unit));
        let mut faults = Vec::new();
        for diagnostic in analysis.diagnostics() {
            if diagnostic.severity() > Severity::Info {
                let (severity, code) = (diagnostic.severity().name(), diagnostic.code());
                let help = diagnostic.help().unwrap_or("").replace('\n', " ");
                faults.push(format!(
                    "{severity} ({code}): {}. {help}",
                    diagnostic.message()
                ));
            }
        }
        for (heading, lines) in [
            ("Results", results.collect()),
            ("Tolerances", self.tolerances()),
            ("What the checker says", faults),
        ] {
            if !lines.is_empty() {
                self.heading(heading);
                self.list(lines);
            }
        }
    }

    /// Each tolerance, and then what they make of each query.
    fn tolerances(&self) -> Vec<String> {
        let (study, model) = (self.study, self.study.model);
        let stated = model.tolerances.iter().filter_map(|tolerance| {
            let ruler = Ruler::in_unit(&tolerance.unit);
            let ([plus, minus], nominal) = (
                tolerance.amounts.map(|it| study.fixed(it)),
                study.fixed(tolerance.nominal)?,
            );
            let [low, high] = [nominal - minus?, nominal + plus?].map(|end| ruler.exact(end));
            Some(format!("{} is made from {low} to {high}.", tolerance.name))
        });
        let queries = study.analysis.queries().iter().zip(&model.queries);
        let bounded = queries.filter_map(|(query, stated)| as_built(query, &stated.unit));
        stated.chain(bounded).collect()
    }

    fn turn_of(&self, link: LinkId) -> Option<String> {
        let (from, to) = (self.study.start_pose.angles[link]?, self.pose.angles[link]?);
        let sense = if (to - from).abs() < NO_TURN {
            "it does not turn"
        } else if to > from {
            "counter-clockwise"
        } else {
            "clockwise"
        };
        let (name, change) = (
            &self.study.model.links[link].name,
            change(&self.angles, from, to),
        );
        Some(format!("{name}: {change}, {sense}."))
    }

    fn move_of(&self, id: SliderId) -> Option<String> {
        let slider = &self.study.model.sliders[id];
        let (from, to) = (self.study.start_pose.slides[id]?, self.pose.slides[id]?);
        let guide = slider.guide?;
        let sense = if (to - from).abs() <= self.study.design().tolerance() {
            "it does not move".to_owned()
        } else if let Some(sense) = self.sense_by_pivot(guide) {
            sense
        } else if to > from {
            "ahead along its line".to_owned()
        } else {
            "back along its line".to_owned()
        };
        let change = change(&self.lengths, from, to);
        Some(format!("{}: {change}, {sense}.", slider.name))
    }

    /// "toward the pivot A". `None` if the slider keeps its distance from it, or has no pivot.
    fn sense_by_pivot(&self, guide: Guide) -> Option<String> {
        let pivot = self.pivot_of(guide)?;
        let distance_in =
            |pose: &Configuration| Some(distance(pose.points[pivot]?, pose.points[guide.point]?));
        let gain = distance_in(self.pose)? - distance_in(&self.study.start_pose)?;
        let way = if gain < 0.0 { "toward" } else { "away from" };
        (gain.abs() > self.study.design().tolerance())
            .then(|| format!("{way} the pivot {}", self.name(pivot)))
    }

    /// The pivot that a slider works against: that of its own line, or else of the first driven
    /// link.
    fn pivot_of(&self, guide: Guide) -> Option<PointId> {
        let model = self.study.model;
        let link = match guide.line {
            Line::OnLink { link, .. } => link,
            _ => model
                .links
                .keys()
                .find(|&link| self.drive_of_link(link).is_some())?,
        };
        let mut points = model.links[link].points.iter().map(|each| each.point);
        points.find(|&point| model.points[point].ground.is_some())
    }
}

/// "30° − (-10°) = 40°".
fn change(ruler: &Ruler, from: f64, to: f64) -> String {
    let [from, to, difference] = [from, to, to - from].map(|value| ruler.show(value));
    if from.starts_with('-') {
        format!("{to} − ({from}) = {difference}")
    } else {
        format!("{to} − {from} = {difference}")
    }
}

fn result(query: &Query, unit: &ShownUnit) -> String {
    let Some(value) = query.value() else {
        return format!("{} has no value.", query.name());
    };
    let is_count = query.unit().is_empty() && value.fract() == 0.0;
    let number = if SMALL_RESULTS.contains(&value.abs()) {
        significant(value, 3)
    } else {
        fixed(value, if is_count { 0 } else { 2 })
    };
    format!("{} = {}", query.name(), unit.attach(&number))
}

/// The bounds are rounded outward, so that they still hold. `None` if the query has none, or one value.
fn as_built(query: &Query, unit: &ShownUnit) -> Option<String> {
    let [low, high] = [query.low()?, query.high()?].map(|bound| bound * unit.size);
    let ruler = Ruler::in_unit(unit).resolving(high - low, 2);
    let [from, to] =
        [(low, -1.0), (high, 1.0)].map(|(end, sense)| ruler.show(ruler.round_toward(end, sense)));
    let mut line = format!(
        "For all such parts, {} is from {from} to {to}{}.",
        query.name(),
        query.mark_of_bounds()
    );
    if let Some(largest) = query.sensitivity.as_ref().and_then(|it| it.shares.first()) {
        line += &format!(" The largest share of that comes from {}.", largest.name);
    }
    (high - low > NO_SPREAD * unit.size).then_some(line)
}
