//! The depth-first search over the closures' solutions, for the assembly that costs least.
//!
//! Each criterion is judged as soon as its closures are settled. A solution that breaks one is
//! dropped, and the rest are tried cheapest first. Costs only grow with depth, so a partial
//! assembly that is no cheaper than the best whole one is dropped too: branch and bound. From a
//! dead end, the search jumps back to the last choice that can be to blame (`backjump.rs`).
//!
//! The work is counted in *steps*, so that giving up happens alike on every machine. One step is
//! trying both solutions of a dyad. The weights below are empirical.

use fixedbitset::FixedBitSet;

use super::Assembly;
use super::choices::Choice;
use super::cost::Cost;
use super::progress::Progress;
use super::search::Search;
use crate::solve::plan::ClosureId;

/// The steps of one search: about a fifth of a second.
const BUDGET: usize = 600_000;
/// An ordinary search visits each closure a few times. So many visits are granted on top, so that a
/// mechanism is never undecided for its size alone.
const ORDINARY_VISITS: usize = 16;
/// Finding all solutions of a group counts as so many steps.
const GROUP_STEPS: usize = 3_000;
/// The same while counting, which must visit every assembly and so is allowed to take longer.
const COUNTED_GROUP_STEPS: usize = 150;
/// Placing what stands on a closure counts as one more step for so many nodes.
const NODES_PER_STEP: usize = 64;

#[derive(Clone, Copy)]
pub enum Outcome {
    Found(Cost),
    /// All were tried, and none meets the criteria.
    NoAssembly,
    /// Nothing is known: there may be an assembly, or a better one than was found.
    GaveUp,
}

/// A solution that breaks no criterion.
pub struct Candidate {
    pub choice: Choice,
    /// Of the assembly up to and including it.
    pub cost: Cost,
}

/// An assembly to which an equally good alternative is sought.
#[derive(Clone, Copy)]
pub struct Rival<'a> {
    pub assembly: &'a Assembly,
    pub cost: Cost,
}

/// How a walk goes on after it has found an assembly.
pub enum Next {
    /// With those that are cheaper than this.
    MustBeat(Cost),
    Stop,
}

/// A closure on the search's stack.
struct ChoicePoint {
    closure: ClosureId,
    /// Those that are still to be tried, the best last.
    candidates: Vec<Candidate>,
    /// The closures that the dead ends below it were blamed on.
    conflict_set: FixedBitSet,
    /// Something below it was accepted, or dropped for its cost. Any earlier choice may matter to
    /// that, so the search must not jump.
    blames_all: bool,
}

impl Search<'_> {
    /// Finds the cheapest assembly and, if there is one, adopts it.
    pub fn best(&mut self) -> Outcome {
        self.refill_budget();
        let Some(so_far) = self.judge(Progress::START) else {
            return Outcome::NoAssembly;
        };
        let mut best = None;
        let is_finished = self.walk(Progress::START, so_far, None, |assembly, cost| {
            best = Some((assembly.clone(), cost));
            Next::MustBeat(cost)
        });
        match best {
            _ if !is_finished => Outcome::GaveUp,
            None => Outcome::NoAssembly,
            Some((assembly, cost)) => {
                self.adopt(&assembly);
                Outcome::Found(cost)
            }
        }
    }

    /// Visits the whole assemblies that keep the choices made before `from`, which cost `so_far`.
    /// With a `rival`, only those that differ from it in the next closure and cost no more.
    ///
    /// Returns false if it gave up, here or within a group, so that some may have been missed.
    #[must_use]
    pub fn walk(
        &mut self,
        from: Progress,
        so_far: Cost,
        rival: Option<Rival>,
        mut visit: impl FnMut(&Assembly, Cost) -> Next,
    ) -> bool {
        let Some(first) = from.next_closure(self.plan) else {
            visit(&self.assembly, so_far);
            return true;
        };
        let mut bound = Cost::UNBOUNDED;
        let mut stack = vec![self.choice_point(first, so_far, rival.map(|rival| rival.assembly))];
        while let Some(top) = stack.last_mut() {
            let is_promising = |candidate: &mut Candidate| {
                candidate.cost.beats(bound)
                    && rival.is_none_or(|rival| !rival.cost.beats(candidate.cost))
            };
            let Some(Candidate { choice, cost }) = top.candidates.pop_if(is_promising) else {
                top.blames_all |= !top.candidates.is_empty();
                self.backjump(&mut stack);
                continue;
            };
            self.take(top.closure, &choice);
            match Progress::after(top.closure).next_closure(self.plan) {
                Some(_) if self.budget == 0 => return false,
                Some(next) => stack.push(self.choice_point(next, cost, None)),
                None => match visit(&self.assembly, cost) {
                    Next::Stop => break,
                    Next::MustBeat(cost) => {
                        bound = cost;
                        top.blames_all = true;
                    }
                },
            }
        }
        !self.chooser.has_given_up
    }

    /// The solutions of a closure that break no criterion, the best last. Of two that tie, the one
    /// that is listed first counts as better. With `except`, only rigid ones that it does not take.
    pub fn candidates(
        &mut self,
        closure: ClosureId,
        so_far: Cost,
        except: Option<&Assembly>,
    ) -> Vec<Candidate> {
        let mut candidates: Vec<Candidate> = Vec::new();
        for choice in self.choices(closure).unwrap_or_default() {
            choice.put(&mut self.assembly, self.plan, closure);
            self.has_met_mobile_group |= choice.is_mobile;
            let is_excepted = except.is_some_and(|except| {
                choice.is_mobile || except.agrees(&self.assembly, self.plan, closure)
            });
            if is_excepted || (self.is_rigid_only && self.is_collapsed(closure, &choice)) {
                continue;
            }
            self.take(closure, &choice);
            if let Some(added) = self.judge(Progress::after(closure)) {
                let cost = so_far.plus(added);
                let worse = candidates.iter().take_while(|other| cost.beats(other.cost));
                candidates.insert(worse.count(), Candidate { choice, cost });
            }
        }
        // If nothing later depends on the choice, no second best can turn out better.
        if self.plan.is_decided_alone[closure] && !self.is_counting {
            candidates.drain(..candidates.len().saturating_sub(1));
        }
        self.budget = self.budget.saturating_sub(self.steps_for(closure));
        candidates
    }

    pub fn refill_budget(&mut self) {
        let closures = self.plan.closures.keys();
        let one_pass: usize = closures.map(|closure| self.steps_for(closure)).sum();
        self.budget = BUDGET + ORDINARY_VISITS * one_pass;
    }

    fn steps_for(&self, closure: ClosureId) -> usize {
        let solving = match self.plan.closures[closure].group() {
            Some(_) if self.is_counting => COUNTED_GROUP_STEPS,
            Some(_) => GROUP_STEPS,
            None => 1,
        };
        solving + self.plan.nodes_of(closure).len() / NODES_PER_STEP
    }

    fn choice_point(
        &mut self,
        closure: ClosureId,
        so_far: Cost,
        except: Option<&Assembly>,
    ) -> ChoicePoint {
        ChoicePoint {
            closure,
            candidates: self.candidates(closure, so_far, except),
            conflict_set: FixedBitSet::new(),
            blames_all: false,
        }
    }

    /// Leaves a closure that has nothing more to try, for the last one whose choice could change
    /// that. This one inherits the blame.
    fn backjump(&mut self, stack: &mut Vec<ChoicePoint>) {
        let Some(exhausted) = stack.pop() else {
            return;
        };
        if exhausted.blames_all {
            if let Some(previous) = stack.last_mut() {
                previous.blames_all = true;
            }
            return;
        }
        let mut conflict_set = exhausted.conflict_set;
        conflict_set.union_with(self.causes.of(exhausted.closure));
        conflict_set.remove_range(exhausted.closure.index()..);

        let last_blamed = conflict_set.maximum().map(ClosureId::new);
        let kept = stack.partition_point(|point| Some(point.closure) <= last_blamed);
        stack.truncate(kept);
        if let Some(blamed) = stack.last_mut() {
            blamed.conflict_set.union_with(&conflict_set);
        }
    }
}
