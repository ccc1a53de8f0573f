//! A depth-first search over the closures' solutions, for the assembly that fits the criteria best.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::backjump::Causes;
use super::choices::{Choice, Chooser};
use super::criteria::{Cost, Criterion, Reason, Test};
use super::{Assembly, Failure, Preferences};
use crate::model::{DriveValues, Model};
use crate::numeric::Inputs;
use crate::solve::design::Design;
use crate::solve::plan::{ClosureId, Plan};

/// The steps of one search, each a dyad's two solutions: about a fifth of a second. The ordinary search takes a few
/// for each closure, and gets those on top.
const BUDGET: usize = 600_000;
const ORDINARY_VISITS: usize = 16;
/// Finding all solutions of a group counts as so many steps. A count must visit every assembly, and may take longer.
const GROUP_STEPS: usize = 3_000;
const COUNTED_GROUP_STEPS: usize = 150;
/// Placing what stands on a closure counts as one more step for so many nodes.
const NODES_PER_STEP: usize = 64;

#[derive(Clone, Copy)]
pub(super) enum Outcome {
    Found(Cost),
    NoAssembly,
    /// Nothing is known: there may be an assembly, or a better one than was found.
    GaveUp,
}

/// The solutions of one closure that are still to be tried.
struct Level {
    /// The best last.
    options: Vec<(Choice, Cost)>,
    /// The earlier closures that the dead ends below it were blamed on.
    blamed: FixedBitSet,
    /// Something below it was accepted, or dropped for its cost, so any earlier choice may matter.
    blames_all: bool,
}

pub(super) struct Search<'a> {
    pub plan: &'a Plan,
    pub chooser: Chooser<'a>,
    pub design: &'a mut Design,
    pub drives: &'a DriveValues,
    pub preferences: Preferences<'a>,
    /// No `branch` statement is judged after this many closures.
    last_stated: usize,
    pub assembly: Assembly,
    /// Steps left.
    budget: usize,
    causes: Causes<'a>,
    pub is_counting: bool,
    /// Collapsed solutions are left out.
    pub is_rigid_only: bool,
    pub has_met_a_curve: bool,
}

impl<'a> Search<'a> {
    pub fn new(
        plan: &'a Plan,
        model: &'a Model,
        design: &'a mut Design,
        drives: &'a DriveValues,
        preferences: Preferences<'a>,
    ) -> Search<'a> {
        let stated = plan.criteria.iter().rfind(|criterion| {
            preferences.branches && matches!(criterion.reason, Reason::Branch(_))
        });
        let (last_stated, assembly) = (
            stated.map_or(0, |criterion| criterion.stage),
            Assembly::unsolved(plan),
        );
        let mut search = Search {
            plan,
            chooser: Chooser::new(plan, model),
            design,
            drives,
            preferences,
            last_stated,
            assembly,
            budget: 0,
            causes: Causes::new(plan),
            is_counting: false,
            is_rigid_only: false,
            has_met_a_curve: false,
        };
        search.evaluate(plan.dimensions_end..search.end_of(0));
        search
    }

    /// Where the nodes that need only the first `stage` closures end.
    pub fn end_of(&self, stage: usize) -> usize {
        self.plan
            .closures
            .raw
            .get(stage)
            .map_or(self.plan.pose_end, |closure| closure.start)
    }

    pub fn evaluate(&mut self, nodes: Range<usize>) {
        let Assembly { signs, unknowns } = &self.assembly;
        let inputs = Inputs {
            drives: &self.drives.raw,
            phases: &self.drives.raw,
            signs: &signs.raw,
            seeds: unknowns,
            ..Inputs::NONE
        };
        self.plan
            .graph
            .evaluate(nodes, &inputs, &mut self.design.values);
    }

    pub fn take(&mut self, closure: ClosureId, choice: &Choice) {
        choice.put(&mut self.assembly, self.plan, closure);
        self.evaluate(self.end_of(closure.index())..self.end_of(closure.stage()));
    }

    pub fn adopt(&mut self, assembly: &Assembly) {
        self.assembly.clone_from(assembly);
        self.evaluate(self.end_of(0)..self.plan.pose_end);
    }

    /// Takes these closures' solutions away, and with them those of all that stand on them.
    pub fn withdraw(
        &mut self,
        assembly: &mut Assembly,
        closures: impl IntoIterator<Item = ClosureId>,
    ) {
        closures
            .into_iter()
            .for_each(|closure| Choice::NONE.put(assembly, self.plan, closure));
        self.adopt(assembly);
        let has_no_input = |&closure: &ClosureId| {
            self.plan
                .conditions(closure)
                .iter()
                .any(|&node| self.design.value(node).is_nan())
        };
        self.plan
            .closures
            .keys()
            .filter(has_no_input)
            .for_each(|closure| Choice::NONE.put(assembly, self.plan, closure));
        self.assembly.clone_from(assembly);
    }

    pub fn refill(&mut self) {
        let one_pass: usize = self
            .plan
            .closures
            .keys()
            .map(|closure| self.steps_for(closure))
            .sum();
        self.budget = BUDGET + ORDINARY_VISITS * one_pass;
    }

    fn steps_for(&self, closure: ClosureId) -> usize {
        let solving = match self.plan.closures[closure].group() {
            Some(_) if self.is_counting => COUNTED_GROUP_STEPS,
            Some(_) => GROUP_STEPS,
            None => 1,
        };
        solving + (self.end_of(closure.stage()) - self.end_of(closure.index())) / NODES_PER_STEP
    }

    pub fn choices(&mut self, closure: ClosureId) -> Result<Vec<Choice>, Failure> {
        self.chooser.choices(
            closure,
            self.design,
            Some(self.preferences).filter(|_| closure.index() >= self.last_stated),
        )
    }

    /// The closure's solutions, as the one that the assembly takes and the others.
    pub fn taken_and_others(&mut self, closure: ClosureId) -> (Option<Choice>, Vec<Choice>) {
        let (choices, mut trial) = (self.choices(closure).unwrap_or_default(), None::<Assembly>);
        let (taken, others): (Vec<Choice>, Vec<Choice>) =
            choices
                .into_iter()
                .partition(|choice| match self.plan.closures[closure].group() {
                    None => choice.sign != -self.assembly.signs[closure] || choice.is_double,
                    Some(_) => {
                        let trial = trial.get_or_insert_with(|| self.assembly.clone());
                        choice.put(trial, self.plan, closure);
                        trial.agrees(&self.assembly, self.plan, closure)
                    }
                });
        (taken.into_iter().next(), others)
    }

    fn is_double(&mut self, closure: ClosureId) -> bool {
        self.taken_and_others(closure)
            .0
            .is_some_and(|taken| taken.is_double)
    }

    pub fn flat_margin(&mut self, index: ClosureId) -> Option<usize> {
        let (closure, graph) = (&self.plan.closures[index], &self.plan.graph);
        match closure.group() {
            Some(group) => (graph.moves(graph.system(group.system).unknowns[0])
                && self.is_double(index))
            .then_some(0),
            None => closure.margins.iter().position(|margin| {
                graph.moves(margin.node)
                    && margin.gap_in(&self.design.values).abs() <= self.design.tolerance()
            }),
        }
    }

    pub fn criteria(&self, stage: usize) -> impl Iterator<Item = &'a Criterion> + use<'a> {
        let preferences = self.preferences;
        self.plan
            .criteria_at(stage)
            .filter(move |criterion| match criterion.reason {
                Reason::Branch(_) => preferences.branches,
                Reason::Drawing => preferences.drawing,
                Reason::Redundancy(_) => true,
            })
    }

    /// What the criteria that have just become decidable cost; `None` if one is broken.
    pub fn judge(&mut self, stage: usize) -> Option<Cost> {
        let differs = |like: &Assembly| {
            stage > 0 && !like.agrees(&self.assembly, self.plan, ClosureId::new(stage - 1))
        };
        let mut total = Cost {
            from_stated: 0.0,
            from_drawn: if self.preferences.like.is_some_and(differs) {
                1.0
            } else {
                0.0
            },
        };
        for criterion in self.criteria(stage) {
            total = total.plus(self.cost(criterion)?);
        }
        Some(total)
    }

    pub fn cost(&mut self, criterion: &Criterion) -> Option<Cost> {
        let tolerance = self.design.tolerance();
        let is_broken = match criterion.test {
            Test::Near { point, at } => {
                return Some(Cost::of_distance(
                    criterion.reason,
                    self.plan,
                    self.design,
                    point,
                    at,
                ));
            }
            Test::Left(points) => {
                let [from, to, point] = points.map(|point| point.value(&self.design.values));
                let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
                let is_right_by = |margin: f64| {
                    dx * (point[1] - from[1]) - dy * (point[0] - from[0])
                        < -margin * (dx.hypot(dy) + margin)
                };
                // Where a triangle is flat to within the tolerance, its height may still be the root of that.
                is_right_by(1e-4 * self.design.size)
                    || (is_right_by(tolerance)
                        && !criterion
                            .closure
                            .is_some_and(|closure| self.is_double(closure)))
            }
            Test::Doubt(_) => false,
            Test::Zero(residual) => self.design.value(residual).abs() > tolerance,
            Test::Farthest {
                node,
                sense,
                closure,
            } => {
                let here = sense * self.design.value(node);
                let there = self.in_other_solutions(closure, node.index() + 1, |design| {
                    sense * design.value(node)
                });
                there.into_iter().any(|there| there > here + tolerance)
            }
        };
        (!is_broken).then(Cost::default)
    }

    /// Reads something in each other solution of one closure, with the nodes up to `end` following it.
    pub fn in_other_solutions<T>(
        &mut self,
        closure: ClosureId,
        end: usize,
        read: impl Fn(&Design) -> T,
    ) -> Vec<T> {
        let (taken, nodes) = (
            Choice::of(&self.assembly, self.plan, closure),
            self.end_of(closure.index())..end.max(self.end_of(closure.index())),
        );
        let mut found = Vec::new();
        for choice in self
            .taken_and_others(closure)
            .1
            .iter()
            .filter(|other| !other.is_mobile)
            .chain([&taken])
        {
            choice.put(&mut self.assembly, self.plan, closure);
            self.evaluate(nodes.clone());
            found.push(read(self.design));
        }
        found.pop();
        found
    }

    /// The solutions of a closure that break no criterion, each with the cost so far; the best last.
    pub fn options(
        &mut self,
        closure: ClosureId,
        so_far: Cost,
        except: Option<&Assembly>,
    ) -> Vec<(Choice, Cost)> {
        let mut options: Vec<(Choice, Cost)> = Vec::new();
        for choice in self.choices(closure).unwrap_or_default() {
            choice.put(&mut self.assembly, self.plan, closure);
            self.has_met_a_curve |= choice.is_mobile;
            if except.is_some_and(|except| {
                choice.is_mobile || except.agrees(&self.assembly, self.plan, closure)
            }) || (self.is_rigid_only && self.is_collapsed(closure, &choice))
            {
                continue;
            }
            self.take(closure, &choice);
            if let Some(cost) = self.judge(closure.stage()).map(|cost| so_far.plus(cost)) {
                let worse = options
                    .iter()
                    .take_while(|(_, other)| cost.beats(*other))
                    .count();
                options.insert(worse, (choice, cost));
            }
        }
        if self.plan.is_decided_alone[closure] && !self.is_counting {
            options.drain(..options.len().saturating_sub(1));
        }
        self.budget = self.budget.saturating_sub(self.steps_for(closure));
        options
    }

    /// Visits the complete assemblies that keep the choices before `first`. With a `rival`, only those that differ from
    /// it there and cost no more. The visitor returns the cost that a further one must beat, or `None` to stop.
    ///
    /// False if it gave up, here or within a group, so that some assemblies may have been missed.
    #[must_use]
    pub fn walk(
        &mut self,
        first: usize,
        so_far: Cost,
        rival: Option<(&Assembly, Cost)>,
        mut visit: impl FnMut(&Assembly, Cost) -> Option<Cost>,
    ) -> bool {
        if first == self.plan.closures.len() {
            visit(&self.assembly, so_far);
            return true;
        }
        let level = |options| Level {
            options,
            blamed: FixedBitSet::new(),
            blames_all: false,
        };
        let mut bound = Cost::UNBOUNDED;
        let mut stack = vec![level(self.options(
            ClosureId::new(first),
            so_far,
            rival.map(|rival| rival.0),
        ))];
        while let Some(last) = stack.last_mut() {
            let is_open = |(_, cost): &(Choice, Cost)| {
                cost.beats(bound) && rival.is_none_or(|rival| !rival.1.beats(*cost))
            };
            let Some((choice, cost)) = last.options.pop_if(|option| is_open(option)) else {
                last.blames_all |= !last.options.is_empty();
                self.go_back(first, &mut stack);
                continue;
            };
            let closure = ClosureId::new(first + stack.len() - 1);
            self.take(closure, &choice);
            if closure.stage() == self.plan.closures.len() {
                let Some(next) = visit(&self.assembly, cost) else {
                    break;
                };
                (bound, stack[closure.index() - first].blames_all) = (next, true);
            } else if self.budget == 0 {
                return false;
            } else {
                stack.push(level(self.options(
                    ClosureId::new(closure.stage()),
                    cost,
                    None,
                )));
            }
        }
        !self.chooser.has_given_up
    }

    /// Leaves a closure that has nothing more to try, for the last one whose choice could change that.
    fn go_back(&mut self, first: usize, stack: &mut Vec<Level>) {
        let Some(Level {
            mut blamed,
            blames_all,
            ..
        }) = stack.pop()
        else {
            return;
        };
        let closure = first + stack.len();
        if blames_all {
            stack
                .last_mut()
                .into_iter()
                .for_each(|before| before.blames_all = true);
            return;
        }
        blamed.union_with(self.causes.of(ClosureId::new(closure)));
        blamed.remove_range(closure..);
        stack.truncate(
            blamed
                .maximum()
                .map_or(0, |culprit| (culprit + 1).saturating_sub(first)),
        );
        stack
            .last_mut()
            .into_iter()
            .for_each(|culprit| culprit.blamed.union_with(&blamed));
    }

    /// Leaves the assembly that it finds in place.
    pub fn best(&mut self) -> Outcome {
        self.refill();
        let Some(so_far) = self.judge(0) else {
            return Outcome::NoAssembly;
        };
        let mut best = None;
        let is_finished = self.walk(0, so_far, None, |assembly, cost| {
            Some(best.insert((assembly.clone(), cost)).1)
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
}
