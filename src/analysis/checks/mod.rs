//! The checks: each looks at a solved design, and adds findings.
//!
//! [`check`] is the whole course, in order. The order matters for one reason: a fault is reported
//! once, where it arises. It takes values away, and later checks pass over what has no value.

mod assembly;
mod assertions;
mod blame;
mod boxes;
mod collisions;
mod dimensions;
mod explored;
mod queries;
mod reactions;
mod searches;
mod singularities;
mod start_values;
mod stretches;
mod structure;
pub mod summary;
mod targets;
pub mod tolerances;
mod travel;

use super::Mechanism;
use super::findings::{Finding, FindingKind, Findings};
use super::solved::{Reading, Solved};
use crate::solve::Settings;
use crate::text::Span;

pub use explored::Explored;

/// One design, with all that the checks found out about it.
pub struct Checked<'a> {
    pub solved: Solved<'a>,
    pub explored: Explored,
    /// The points and the formulas in the start pose.
    pub start: Reading,
    /// The assertions that hold, in the order of the file.
    pub held: Vec<Span>,
}

/// Solves and checks one design, with its parts as `settings` has them.
pub fn check<'a>(mechanism: &'a Mechanism, settings: Settings) -> (Checked<'a>, Findings) {
    let mut solved = Solved::new(&mechanism.model, &mechanism.plan, settings);
    let (mut explored, mut findings) = (Explored::default(), Findings::default());

    // What is wrong before anything moves.
    for &(drive, span, fault) in &solved.drives.faults {
        findings.add(span, FindingKind::Drive(drive, fault));
    }
    for diagnostic in &mechanism.diagnostics {
        findings.push(Finding::in_text(diagnostic.clone()));
    }
    blame::fixed_formulas(&solved, &mut findings);
    dimensions::check_tolerances(&solved, &mut findings);
    structure::check(&mut solved, &mut findings);
    assembly::check(&solved, &mechanism.source, &mut findings);

    // The motion, as far as the travels and the queries take it.
    travel::check(&solved, &mut explored, &mut findings);
    boxes::check(&solved, &mut explored, &mut findings);
    queries::answer_all(&mut solved, &mut explored, &mut findings);
    // A `triangle` may be made of queried values, so its faults are known only now.
    dimensions::check(&solved, &mut findings);
    singularities::check(&solved, &explored, &mut findings);

    // The results.
    let start = start_values::read(&solved, &mut findings);
    let held = assertions::check(&solved, &explored, &start, &mut findings);
    start_values::account_for_missing(&solved, &start, &mut findings);

    let checked = Checked {
        solved,
        explored,
        start,
        held,
    };
    (checked, findings)
}
