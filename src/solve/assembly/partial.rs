//! Partial assemblies, for when the search finds no whole one.
//!
//! One loop that does not close should not take away the values of all others. So the closures are
//! settled once more, in order and without going back. What fails is left unsolved, and with it
//! only what stands on it. The failures on the way are what the user is told.

use super::Assembly;
use super::assembled::Failure;
use super::choices::Choice;
use super::cost::Cost;
use super::criteria::{Criterion, Reason, Test};
use super::progress::Progress;
use super::search::Search;
use super::walk::Outcome;
use crate::solve::plan::ClosureId;

/// How badly a solution breaks the criteria. The fields are compared in order.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Violation {
    /// How many `branch` statements it breaks.
    branches: usize,
    /// The sum of the lengths by which redundant constraints miss.
    miss: f64,
}

impl Search<'_> {
    /// For when no assembly exists: takes the least bad solution of each closure in turn, and
    /// returns what fails.
    pub fn assemble_partly(&mut self) -> Vec<Failure> {
        let consistent = self.best_without_preferences();
        let mut failures = Vec::new();
        let mut broken = self.broken_criteria(Progress::START);
        for closure in self.plan.closures.keys() {
            let choices = match (self.choices(closure), &consistent) {
                (Ok(choices), Some(consistent)) if choices[0].sign.is_some() => {
                    vec![Choice::of(consistent, self.plan, closure)]
                }
                (Ok(choices), _) => choices,
                (Err(failure), _) => {
                    failures.push(failure);
                    Vec::new()
                }
            };
            let choice = self.least_bad(closure, choices);
            self.take(closure, &choice);

            // A solution that a `branch` rules out is not the one that is meant, so it must not
            // give any value.
            let newly_broken = self.broken_criteria(Progress::after(closure));
            let branches = newly_broken.iter().filter(|each| each.is_branch());
            for unfit in branches.filter_map(|branch| branch.closure) {
                Choice::NONE.put(&mut self.assembly, self.plan, unfit);
                self.evaluate(self.plan.closures[unfit].start..self.plan.nodes_of(closure).end);
            }
            broken.extend(newly_broken);
        }
        failures.extend(broken.into_iter().filter_map(|each| self.failure_of(each)));
        failures
    }

    /// For when the search gave up: settles only the closures that have a single solution that
    /// fits, since any assembly takes those. Returns what then fails for certain.
    pub fn take_forced_choices(&mut self) -> Vec<Failure> {
        let mut failures = Vec::new();
        for closure in self.plan.closures.keys() {
            failures.extend(self.choices(closure).err());
            match &self.candidates(closure, Cost::ZERO, None)[..] {
                [only] => self.take(closure, &only.choice),
                _ => self.take(closure, &Choice::NONE),
            }
        }
        failures
    }

    /// An assembly in which the redundant constraints hold, if there are any. Where the `branch`
    /// statements rule it out, they are at fault and the constraints are not.
    fn best_without_preferences(&mut self) -> Option<Assembly> {
        if self.plan.redundancies.is_empty() {
            return None;
        }
        let preferences = std::mem::take(&mut self.preferences);
        let outcome = self.best();
        self.preferences = preferences;
        matches!(outcome, Outcome::Found(_)).then(|| self.assembly.clone())
    }

    /// The choice with the least violation, and among those the cheapest.
    fn least_bad(&mut self, closure: ClosureId, choices: Vec<Choice>) -> Choice {
        let mut best = Choice::NONE;
        let mut to_beat: Option<(Violation, Cost)> = None;
        for choice in choices {
            self.take(closure, &choice);
            let violation = self.violation(Progress::after(closure));
            let cost = self.judge(Progress::after(closure)).unwrap_or(Cost::ZERO);
            let is_better = to_beat.is_none_or(|(least, its_cost)| {
                violation < least || (violation == least && cost.beats(its_cost))
            });
            if is_better {
                best = choice;
                to_beat = Some((violation, cost));
            }
        }
        best
    }

    fn violation(&mut self, progress: Progress) -> Violation {
        let mut violation = Violation {
            branches: 0,
            miss: 0.0,
        };
        for criterion in self.broken_criteria(progress) {
            violation.branches += usize::from(criterion.is_branch());
            if let Test::Zero(residual) = criterion.test {
                violation.miss += self.design.value(residual).abs();
            }
        }
        violation
    }

    fn failure_of(&self, broken: &Criterion) -> Option<Failure> {
        match (broken.reason, broken.test) {
            (Reason::Branch(branch), _) => Some(Failure::Unfit(branch)),
            (Reason::Redundancy(check), Test::Zero(residual)) => {
                // It has no value if it stands on a closure that a `branch` has since ruled out.
                let miss = self.design.value(residual);
                (!miss.is_nan()).then_some(Failure::Conflict { check, miss })
            }
            _ => None,
        }
    }
}
