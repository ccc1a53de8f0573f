//! Picks the assembly at one set of drive values, and says what is in the way or left open.

use super::choices::Choice;
use super::criteria::{Cost, Criterion, Reason, Test};
use super::search::{Outcome, Search};
use super::{Ambiguity, Assembled, Assembly, Failure, GaveUp, Preferences};
use crate::model::{DriveValues, Model, PointId};
use crate::numeric::Vector;
use crate::solve::design::Design;
use crate::solve::plan::{ClosureId, ClosureKind, Plan};

/// Leaves the pose in `design.values`.
pub fn assemble(
    plan: &Plan,
    model: &Model,
    design: &mut Design,
    drives: &DriveValues,
    preferences: Preferences,
) -> Assembled {
    let mut search = Search::new(plan, model, design, drives, preferences);
    let (cost, mut failures, mut gave_up) = match search.best_rigid() {
        Outcome::Found(cost) => (Some(cost), Vec::new(), None),
        Outcome::NoAssembly => (None, search.salvage(), None),
        Outcome::GaveUp => {
            let (failures, first_open) = search.take_forced_choices();
            (None, failures, first_open.map(GaveUp::Choosing))
        }
    };
    let mut assembly = search.assembly.clone();
    for closure in plan.closures.keys() {
        let is_mobile = match plan.closures[closure].group() {
            Some(_) => search
                .taken_and_others(closure)
                .0
                .is_some_and(|taken| taken.is_mobile),
            None => search.has_collapsed(closure),
        };
        if is_mobile && !assembly.signs[closure].is_nan() {
            failures.push(Failure::Mobile(closure));
            search.withdraw(&mut assembly, [closure]);
        }
    }
    search.is_rigid_only = true;
    let (mut ambiguities, unsettled) = search.ambiguities(&assembly, cost);
    gave_up = gave_up.or(unsettled.map(GaveUp::Comparing));
    let doubts = if ambiguities.is_empty() {
        Vec::new()
    } else {
        search.doubts()
    };
    let doubted: Vec<Ambiguity> = ambiguities
        .extract_if(.., |open| {
            preferences.no_defaults || doubts.contains(&open.closure)
        })
        .collect();
    if !doubted.is_empty() {
        search.withdraw(&mut assembly, doubted.iter().map(|open| open.closure));
        ambiguities.retain(|open| !assembly.signs[open.closure].is_nan());
    }
    let flat = plan
        .closures
        .keys()
        .filter_map(|closure| Some((closure, search.flat_margin(closure)?)))
        .collect();
    Assembled {
        assembly,
        failures,
        ambiguities,
        flat,
        gave_up,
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
    let with = |choice: &Choice| {
        let mut other = taken.clone();
        choice.put(&mut other, plan, closure);
        other
    };
    search
        .taken_and_others(closure)
        .1
        .iter()
        .filter(|other| !other.is_mobile)
        .map(with)
        .collect()
}

pub enum Count {
    Exactly(u64),
    /// In some assembly a group can move.
    Endless,
    Unfinished,
}

pub fn count_assemblies(
    plan: &Plan,
    model: &Model,
    design: &mut Design,
    drives: &DriveValues,
) -> Count {
    let mut search = Search::new(plan, model, design, drives, Preferences::default());
    search.is_counting = true;
    search.refill();
    let mut count = 0;
    let add_one = |_: &Assembly, _| {
        count += 1;
        Some(Cost::UNBOUNDED)
    };
    let is_finished = search.judge(0).is_none() || search.walk(0, Cost::default(), None, add_one);
    match (search.has_met_a_curve, is_finished) {
        (true, _) => Count::Endless,
        (false, false) => Count::Unfinished,
        (false, true) => Count::Exactly(count),
    }
}

impl<'a> Search<'a> {
    /// The search gave up: settles only the closures that have one solution that fits, since any assembly takes those.
    /// Returns what then fails for certain, and the first closure that is left open.
    fn take_forced_choices(&mut self) -> (Vec<Failure>, Option<ClosureId>) {
        let mut failures = Vec::new();
        for closure in self.plan.closures.keys() {
            failures.extend(self.choices(closure).err());
            let mut options = self.options(closure, Cost::default(), None);
            let only = options.pop().filter(|_| options.is_empty());
            self.take(closure, &only.map_or(Choice::NONE, |(choice, _)| choice));
        }
        (failures, self.assembly.signs.position(|sign| sign.is_nan()))
    }

    /// No whole assembly exists: goes as far as it can, so that what does not depend on a failure keeps its value.
    fn salvage(&mut self) -> Vec<Failure> {
        // If the constraints agree in an assembly that the statements rule out, the statements are at fault.
        let preferences = std::mem::take(&mut self.preferences);
        let agreeing = (!self.plan.checks.is_empty() && matches!(self.best(), Outcome::Found(_)))
            .then(|| self.assembly.clone());
        self.preferences = preferences;
        let (mut failures, mut broken) = (Vec::new(), self.broken(0));
        for closure in self.plan.closures.keys() {
            let choices = match (self.choices(closure), &agreeing) {
                (Ok(choices), Some(agreeing)) if !choices[0].sign.is_nan() => {
                    vec![Choice::of(agreeing, self.plan, closure)]
                }
                (choices, _) => choices
                    .inspect_err(|&failure| failures.push(failure))
                    .unwrap_or_default(),
            };
            let choice = self.least_broken(closure, choices);
            self.take(closure, &choice);
            let newly = self.broken(closure.stage());
            for unfit in newly
                .iter()
                .filter(|criterion| criterion.is_stated())
                .filter_map(|criterion| criterion.closure)
            {
                Choice::NONE.put(&mut self.assembly, self.plan, unfit);
                self.evaluate(self.end_of(unfit.index())..self.end_of(closure.stage()));
            }
            broken.extend(newly);
        }
        failures.extend(broken.iter().filter_map(|criterion| {
            match (criterion.reason, criterion.test) {
                (Reason::Branch(branch), _) => Some(Failure::Unfit(branch)),
                (Reason::Redundancy(check), Test::Zero(residual)) => {
                    Some(self.design.value(residual))
                        .filter(|miss| !miss.is_nan())
                        .map(|miss| Failure::Conflict { check, miss })
                }
                _ => None,
            }
        }));
        failures
    }

    fn least_broken(&mut self, closure: ClosureId, choices: Vec<Choice>) -> Choice {
        let mut best: Option<(Choice, (usize, f64), Cost)> = None;
        for choice in choices {
            self.take(closure, &choice);
            let broken = self.broken(closure.stage());
            let misses = broken.iter().map(|criterion| {
                if let Test::Zero(miss) = criterion.test {
                    self.design.value(miss).abs()
                } else {
                    0.0
                }
            });
            let faults = (
                broken
                    .iter()
                    .filter(|criterion| criterion.is_stated())
                    .count(),
                misses.sum(),
            );
            let cost = self.judge(closure.stage()).unwrap_or_default();
            if best
                .as_ref()
                .is_none_or(|best| faults < best.1 || (faults == best.1 && cost.beats(best.2)))
            {
                best = Some((choice, faults, cost));
            }
        }
        best.map_or(Choice::NONE, |best| best.0)
    }

    /// The closures that a statement with an error was meant to decide.
    fn doubts(&self) -> Vec<ClosureId> {
        let is_doubt = |criterion: &&Criterion| match criterion.test {
            Test::Near { at, .. } => at
                .value(&self.design.values)
                .iter()
                .any(|part| !part.is_finite()),
            test => matches!(test, Test::Doubt(_)),
        };
        self.plan
            .criteria
            .iter()
            .filter(is_doubt)
            .filter_map(|criterion| criterion.closure)
            .collect()
    }

    fn broken(&mut self, stage: usize) -> Vec<&'a Criterion> {
        self.criteria(stage)
            .filter(|criterion| self.cost(criterion).is_none())
            .collect()
    }

    /// The closures where another solution would serve as well. Without a whole assembly, only the next step is tried.
    /// Also the first closure of which that could not be found out.
    fn ambiguities(
        &mut self,
        chosen: &Assembly,
        total: Option<Cost>,
    ) -> (Vec<Ambiguity>, Option<ClosureId>) {
        let mut costs = vec![self.judge(0).unwrap_or_default()];
        for stage in 1..=self.plan.closures.len() {
            costs.push(costs[stage - 1].plus(self.judge(stage).unwrap_or_default()));
        }
        self.refill();
        let (mut ambiguous, mut unsettled) = (Vec::new(), None);
        // From the last, so that the nodes before each closure still hold the chosen assembly.
        for closure in self.plan.closures.keys().rev() {
            let others = self.options(closure, costs[closure.index()], Some(chosen));
            let mut is_open = others
                .last()
                .is_some_and(|other| !total.unwrap_or(costs[closure.stage()]).beats(other.1));
            if let Some(total) = total.filter(|_| is_open && !self.plan.is_decided_alone[closure]) {
                is_open = false;
                let is_finished = self.walk(
                    closure.index(),
                    costs[closure.index()],
                    Some((chosen, total)),
                    |_, _| {
                        is_open = true;
                        None
                    },
                );
                unsettled = (!is_open && !is_finished).then_some(closure).or(unsettled);
            }
            ambiguous.extend(is_open.then_some(closure));
        }
        self.adopt(chosen);
        (
            ambiguous
                .into_iter()
                .rev()
                .map(|closure| self.alternatives(closure))
                .collect(),
            unsettled,
        )
    }

    fn alternatives(&mut self, closure: ClosureId) -> Ambiguity {
        let (plan, size) = (self.plan, self.design.size);
        let mut places_of = |point: PointId| {
            let (nodes, shift) = match plan.closures[closure].kind {
                ClosureKind::Lever { slider, .. } => (
                    Vector {
                        x: plan.slides[slider],
                        y: plan.slides[slider],
                    },
                    Vector::ZERO,
                ),
                _ => (plan.points[point], plan.origin),
            };
            let read = |design: &Design| {
                [
                    design.value(nodes.x) + design.value(shift.x),
                    design.value(nodes.y) + design.value(shift.y),
                ]
            };
            let mut places = vec![read(self.design)];
            places.extend(self.in_other_solutions(closure, nodes.x.max(nodes.y).index() + 1, read));
            Ambiguity {
                closure,
                point,
                places,
            }
        };
        let is_telling = |found: &Ambiguity| {
            let is_apart =
                |a: &[f64; 2], b: &[f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]) > 1e-2 * size;
            found
                .places
                .iter()
                .enumerate()
                .all(|(count, a)| found.places[..count].iter().all(|b| is_apart(a, b)))
        };
        let telling = plan.closures[closure].group().and_then(|group| {
            group
                .points
                .iter()
                .map(|&point| places_of(point))
                .find(is_telling)
        });
        telling.unwrap_or_else(|| places_of(plan.closures[closure].joint()))
    }
}
