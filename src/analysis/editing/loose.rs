//! Statements that hold a mechanism which is not finished: a drive for each freedom that is left, and
//! a pivot for what hangs on nothing.
//!
//! The preview draws the loose links in the pose that these give, and a quick fix offers them.

use super::statements;
use crate::analysis::{Mechanism, Study};
use crate::model::{Dimension, LinkId};
use crate::resolve::Names;
use crate::text::significant;

/// The angles that a loose link is tried at. The first gives the usual look of a crank.
const ANGLES: [f64; 8] = [60.0, 120.0, 20.0, 160.0, -60.0, -120.0, 90.0, -20.0];
const DRIVE_NAMES: [&str; 3] = ["theta", "phi", "psi"];
/// So many links are tried for each drive.
const MOST_LINKS: usize = 3;
/// The search compiles the file for each statement that it tries, and may do so for so many bytes.
const BUDGET: usize = 100_000;
const LEAST_COST: usize = 1_000;

struct Search<'s> {
    source: &'s str,
    names: Names,
    budget: usize,
    added: Vec<String>,
}

/// The statements to add. `None` if nothing is loose, or none were found with which all assembles.
pub fn holding_statements(study: &Study) -> Option<Vec<String>> {
    if study.plan.loose.points.is_empty() || !study.failed_closures().is_empty() {
        return None;
    }
    let mut search = Search {
        source: study.source,
        names: Names::in_text(study.source),
        budget: BUDGET,
        added: Vec::new(),
    };
    search.completes(study).then_some(search.added)
}

/// The file with these statements after it, so that all of its own spans and ids still hold.
pub fn with_statements(source: &str, statements: &[String]) -> Mechanism {
    Mechanism::compile(&format!("{source}\n{}", statements.join("\n")))
}

impl Search<'_> {
    /// Depth first, since the angle of one link decides whether the last ones can close.
    fn completes(&mut self, study: &Study) -> bool {
        if study.plan.loose.points.is_empty() {
            return study.start_pose.points.iter().all(Option::is_some);
        }
        let taken = Vec::from_iter(study.model.drives.iter().map(|it| it.name.clone()));
        let name = statements::free_name(&self.names, &DRIVE_NAMES, &taken);
        for statement in attempts(study, &name) {
            let Some(left) = self.budget.checked_sub(self.source.len().max(LEAST_COST)) else {
                break;
            };
            self.budget = left;
            self.added.push(statement);
            let mechanism = with_statements(self.source, &self.added);
            let next = mechanism.design().sketch();
            let is_progress = mechanism.freedom() < study.plan.loose.freedom
                && next.plan.redundancies.len() == study.plan.redundancies.len()
                && next.failed_closures().is_empty();
            if is_progress && self.completes(&next) {
                return true;
            }
            self.added.pop();
        }
        false
    }
}

/// Statements that may each take a freedom away. The shortest link on a placed pin is the likeliest
/// crank.
fn attempts(study: &Study, name: &str) -> Vec<String> {
    let (model, pose) = (study.model, &study.start_pose);
    let literal = |value: f64, dimension: Dimension| {
        let unit = model.units.shown(dimension);
        let number = significant(value / unit.size, 3);
        match model.units.for_literal(dimension) {
            Some(_) => number,
            None => format!("{number} {}", unit.symbol),
        }
    };
    let points = |link: LinkId| model.links[link].points.iter().map(|it| it.point);
    let is_hinged = |&link: &LinkId| {
        pose.angles[link].is_none() && points(link).any(|it| pose.points[it].is_some())
    };
    let mut links: Vec<LinkId> = model.links.keys().filter(is_hinged).collect();
    let length = |link: LinkId| study.link_length(link).unwrap_or(f64::INFINITY);
    links.sort_by(|&a, &b| length(a).total_cmp(&length(b)));

    let mut attempts = Vec::new();
    for &link in links.iter().take(MOST_LINKS) {
        let drive = format!("drive {name} = angle({})", model.links[link].name);
        if points(link)
            .take(2)
            .all(|it| model.points[it].drawn.is_some())
        {
            attempts.push(drive.clone());
        }
        attempts
            .extend(ANGLES.map(|angle| format!("{drive} at {}", literal(angle, Dimension::ANGLE))));
    }
    for (id, slider) in model.sliders.iter_enumerated().take(MOST_LINKS) {
        if pose.slides[id].is_none() {
            let at = literal(0.5 * study.design().size, Dimension::LENGTH);
            attempts.push(format!("drive {name} = slide({}) at {at}", slider.name));
        }
    }
    let undrawn = study
        .plan
        .loose
        .points
        .iter()
        .find(|&&it| model.points[it].drawn.is_none());
    if let Some(&point) = undrawn.filter(|_| links.is_empty()) {
        // Beside all that has a place.
        let right = pose
            .points
            .iter()
            .flatten()
            .map(|at| at[0])
            .reduce(f64::max);
        let x = right.map_or(0.0, |x| x + 0.5 * study.design().size);
        attempts.push(format!(
            "ground {} = ({}, 0)",
            model.point_name(point),
            literal(x, Dimension::LENGTH)
        ));
    }
    attempts
}
