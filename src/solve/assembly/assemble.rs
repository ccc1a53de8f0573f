//! Picks the assembly at one set of drive values, lists its neighbours, or counts all.

use super::assembled::{Ambiguity, Assembled, Failure, GaveUp, Singularity};
use super::cost::Cost;
use super::progress::Progress;
use super::search::Search;
use super::walk::{Next, Outcome};
use super::{Assembly, Preferences};
use crate::model::{DriveValues, Model};
use crate::solve::design::Design;
use crate::solve::plan::{ClosureId, Plan};

/// How many assemblies there are.
pub enum Count {
    Exactly(u64),
    /// In some assembly a group can move.
    Endless,
    /// The search gave up.
    Unfinished,
}

/// Finds the assembly that fits the preferences best, and says what is in the way or left open.
/// Leaves its pose in `design.values`.
pub fn assemble(
    plan: &Plan,
    model: &Model,
    design: &mut Design,
    drives: &DriveValues,
    preferences: Preferences,
) -> Assembled {
    let mut search = Search::new(plan, model, design, drives, preferences);
    let (cost, mut failures, gave_up_choosing) = match search.best_rigid() {
        Outcome::Found(cost) => (Some(cost), Vec::new(), None),
        Outcome::NoAssembly => (None, search.assemble_partly(), None),
        Outcome::GaveUp => {
            let failures = search.take_forced_choices();
            let first_open = search.assembly.first_unsolved();
            (None, failures, first_open.map(GaveUp::Choosing))
        }
    };
    let mut assembly = search.assembly.clone();

    // What can move with the drives held has no one place.
    for closure in plan.closures.keys() {
        if search.is_mobile(closure) && assembly.is_solved(closure) {
            failures.push(Failure::Mobile(closure));
            search.withdraw(&mut assembly, [closure]);
        }
    }

    // A collapsed assembly is no alternative to speak of.
    search.is_rigid_only = true;
    let (mut ambiguities, unsettled) = search.ambiguities(&assembly, cost);
    withdraw_unsafe_defaults(&mut search, &mut assembly, &mut ambiguities);

    let singularities: Vec<Singularity> = plan
        .closures
        .keys()
        .filter_map(|closure| search.singularity(closure))
        .collect();
    Assembled {
        assembly,
        failures,
        ambiguities,
        singularities,
        gave_up: gave_up_choosing.or(unsettled.map(GaveUp::Comparing)),
    }
}

/// The assemblies that differ from this one in the solution of one closure.
pub fn other_assemblies(
    plan: &Plan,
    model: &Model,
    design: &mut Design,
    drives: &DriveValues,
    taken: &Assembly,
    closure: ClosureId,
) -> Vec<Assembly> {
    let mut search = Search::new(plan, model, design, drives, Preferences::default());
    search.adopt(taken);
    let mut assemblies = Vec::new();
    for choice in search.other_choices(closure) {
        let mut other = taken.clone();
        choice.put(&mut other, plan, closure);
        assemblies.push(other);
    }
    assemblies
}

/// Counts the assemblies in which all constraints hold, whatever the file's `branch` statements.
pub fn count_assemblies(
    plan: &Plan,
    model: &Model,
    design: &mut Design,
    drives: &DriveValues,
) -> Count {
    let mut search = Search::new(plan, model, design, drives, Preferences::default());
    search.is_counting = true;
    search.refill_budget();
    if search.judge(Progress::START).is_none() {
        return Count::Exactly(0);
    }
    let mut count = 0;
    let is_finished = search.walk(Progress::START, Cost::ZERO, None, |_, _| {
        count += 1;
        Next::MustBeat(Cost::UNBOUNDED)
    });
    match (search.has_met_mobile_group, is_finished) {
        (true, _) => Count::Endless,
        (false, false) => Count::Unfinished,
        (false, true) => Count::Exactly(count),
    }
}

/// Where the file meant to decide a choice and an error kept it from that, the default might be the
/// wrong one. Such a closure gets no solution, and is not reported as ambiguous.
fn withdraw_unsafe_defaults(
    search: &mut Search,
    assembly: &mut Assembly,
    ambiguities: &mut Vec<Ambiguity>,
) {
    if ambiguities.is_empty() {
        return;
    }
    let meant = search.closures_of_broken_statements();
    let unsafe_defaults: Vec<ClosureId> = ambiguities
        .iter()
        .map(|open| open.closure)
        .filter(|closure| search.preferences.no_defaults || meant.contains(closure))
        .collect();
    if !unsafe_defaults.is_empty() {
        search.withdraw(assembly, unsafe_defaults);
        ambiguities.retain(|open| assembly.is_solved(open.closure));
    }
}
