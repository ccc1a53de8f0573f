//! A depth-first search over the closures' solutions, for the assembly that fits the criteria best.

use std::ops::Range;

use super::assembly::{Assembly, Failure, Wish};
use super::choices::{Choice, Chooser};
use super::criteria::{Cost, Criterion, Source, Test};
use super::design::Design;
use super::plan::Plan;
use crate::model::Model;
use crate::numeric::Inputs;

pub(super) struct Search<'a> {
    pub plan: &'a Plan,
    pub chooser: Chooser<'a>,
    pub design: &'a mut Design,
    drives: &'a [f64],
    pub wish: Wish<'a>,
    /// No `branch` statement is judged after this many closures.
    last_stated: usize,
    pub assembly: Assembly,
    /// Steps left. The ordinary search takes a few for each closure; only a hopeless one runs out.
    pub budget: usize,
    pub is_counting: bool,
    pub has_met_a_curve: bool,
}

impl<'a> Search<'a> {
    pub fn new(
        plan: &'a Plan,
        model: &'a Model,
        design: &'a mut Design,
        drives: &'a [f64],
        wish: Wish<'a>,
    ) -> Search<'a> {
        let stated =
            plan.criteria.iter().rfind(|criterion| wish.branches && matches!(criterion.source, Source::Branch(_)));
        let (last_stated, assembly) = (stated.map_or(0, |criterion| criterion.stage), Assembly::unsolved(plan));
        let mut search = Search {
            plan,
            chooser: Chooser::new(plan, model),
            design,
            drives,
            wish,
            last_stated,
            assembly,
            budget: 0,
            is_counting: false,
            has_met_a_curve: false,
        };
        search.evaluate(plan.dimensions_end..search.end_of(0));
        search
    }

    /// Where the nodes that need only the first `stage` closures end.
    pub fn end_of(&self, stage: usize) -> usize {
        self.plan.closures.get(stage).map_or(self.plan.pose_end, |closure| closure.start)
    }

    pub fn evaluate(&mut self, nodes: Range<usize>) {
        let Assembly { signs, unknowns } = &self.assembly;
        let inputs = Inputs { drives: self.drives, phases: self.drives, signs, seeds: unknowns, ..Inputs::NONE };
        self.plan.graph.evaluate(nodes, &inputs, &mut self.design.values);
    }

    pub fn take(&mut self, closure: usize, choice: &Choice) {
        choice.put(&mut self.assembly, self.plan, closure);
        self.evaluate(self.end_of(closure)..self.end_of(closure + 1));
    }

    pub fn adopt(&mut self, assembly: &Assembly) {
        self.assembly.clone_from(assembly);
        self.evaluate(self.end_of(0)..self.plan.pose_end);
    }

    /// Takes these closures' solutions away, and with them those of all that stand on them.
    pub fn withdraw(&mut self, assembly: &mut Assembly, closures: impl IntoIterator<Item = usize>) {
        closures.into_iter().for_each(|closure| Choice::NONE.put(assembly, self.plan, closure));
        self.adopt(assembly);
        let has_no_input =
            |&closure: &usize| self.plan.conditions(closure).iter().any(|&node| self.design.value(node).is_nan());
        (0..self.plan.closures.len())
            .filter(has_no_input)
            .for_each(|closure| Choice::NONE.put(assembly, self.plan, closure));
        self.assembly.clone_from(assembly);
    }

    pub fn refill(&mut self) {
        self.budget = if self.plan.seed_count == 0 { 40_000 } else { 200 } + 16 * self.plan.closures.len();
    }

    pub fn choices(&mut self, closure: usize) -> Result<Vec<Choice>, Failure> {
        self.chooser.choices(closure, self.design, Some(self.wish).filter(|_| closure >= self.last_stated))
    }

    /// The closure's solutions, as the one that the assembly takes and the others.
    pub fn taken_and_others(&mut self, closure: usize) -> (Option<Choice>, Vec<Choice>) {
        let (choices, mut trial) = (self.choices(closure).unwrap_or_default(), None::<Assembly>);
        let (taken, others): (Vec<Choice>, Vec<Choice>) =
            choices.into_iter().partition(|choice| match self.plan.closures[closure].group() {
                None => choice.sign != -self.assembly.signs[closure] || choice.is_double,
                Some(_) => {
                    let trial = trial.get_or_insert_with(|| self.assembly.clone());
                    choice.put(trial, self.plan, closure);
                    trial.agrees(&self.assembly, self.plan, closure)
                }
            });
        (taken.into_iter().next(), others)
    }

    fn is_double(&mut self, closure: usize) -> bool {
        self.taken_and_others(closure).0.is_some_and(|taken| taken.is_double)
    }

    pub fn flat_margin(&mut self, index: usize) -> Option<usize> {
        let (closure, graph) = (&self.plan.closures[index], &self.plan.graph);
        match closure.group() {
            Some(group) => (graph.moves(graph.system(group.system).unknowns[0]) && self.is_double(index)).then_some(0),
            None => closure.margins.iter().position(|margin| {
                graph.moves(margin.node) && margin.gap_in(&self.design.values).abs() <= self.design.tolerance()
            }),
        }
    }

    pub fn criteria(&self, stage: usize) -> impl Iterator<Item = &'a Criterion> + use<'a> {
        let (all, wish) = (&self.plan.criteria, self.wish);
        let first = all.partition_point(|criterion| criterion.stage < stage);
        all[first..].iter().take_while(move |criterion| criterion.stage == stage).filter(move |criterion| {
            match criterion.source {
                Source::Branch(_) => wish.branches,
                Source::Drawing => wish.drawing,
                Source::Check(_) => true,
            }
        })
    }

    /// What the criteria that have just become decidable cost; `None` if one is broken.
    pub fn judge(&mut self, stage: usize) -> Option<Cost> {
        let differs = |like: &Assembly| stage > 0 && !like.agrees(&self.assembly, self.plan, stage - 1);
        let mut total =
            Cost { from_stated: 0.0, from_drawn: if self.wish.like.is_some_and(differs) { 1.0 } else { 0.0 } };
        for criterion in self.criteria(stage) {
            total = total.plus(self.cost(criterion)?);
        }
        Some(total)
    }

    pub fn cost(&mut self, criterion: &Criterion) -> Option<Cost> {
        let tolerance = self.design.tolerance();
        let is_broken = match criterion.test {
            Test::Near { point, at } => {
                return Some(Cost::of_distance(criterion.source, self.plan, self.design, point, at));
            }
            Test::Left(points) => {
                let [from, to, point] = points.map(|point| point.value(&self.design.values));
                let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
                let is_right_by = |margin: f64| {
                    dx * (point[1] - from[1]) - dy * (point[0] - from[0]) < -margin * (dx.hypot(dy) + margin)
                };
                // Where a triangle is flat to within the tolerance, its height may still be the root of that.
                is_right_by(1e-4 * self.design.size)
                    || (is_right_by(tolerance) && !criterion.closure.is_some_and(|closure| self.is_double(closure)))
            }
            Test::Doubt(_) => false,
            Test::Zero(residual) => self.design.value(residual).abs() > tolerance,
            Test::Farthest { node, sense, closure } => {
                let here = sense * self.design.value(node);
                let there = self.in_other_solutions(closure, node.index() + 1, |design| sense * design.value(node));
                there.into_iter().any(|there| there > here + tolerance)
            }
        };
        (!is_broken).then(Cost::default)
    }

    /// Reads something in each other solution of one closure, with the nodes up to `end` following it.
    pub fn in_other_solutions<T>(&mut self, closure: usize, end: usize, read: impl Fn(&Design) -> T) -> Vec<T> {
        let (taken, nodes) =
            (Choice::of(&self.assembly, self.plan, closure), self.end_of(closure)..end.max(self.end_of(closure)));
        let mut found = Vec::new();
        for choice in self.taken_and_others(closure).1.iter().filter(|other| !other.is_mobile).chain([&taken]) {
            choice.put(&mut self.assembly, self.plan, closure);
            self.evaluate(nodes.clone());
            found.push(read(self.design));
        }
        found.pop();
        found
    }

    /// The solutions of a closure that break no criterion, each with the cost so far; the best last.
    pub fn options(&mut self, closure: usize, so_far: Cost, except: Option<&Assembly>) -> Vec<(Choice, Cost)> {
        let mut options: Vec<(Choice, Cost)> = Vec::new();
        for choice in self.choices(closure).unwrap_or_default() {
            choice.put(&mut self.assembly, self.plan, closure);
            self.has_met_a_curve |= choice.is_mobile;
            if except.is_some_and(|except| choice.is_mobile || except.agrees(&self.assembly, self.plan, closure)) {
                continue;
            }
            self.take(closure, &choice);
            if let Some(cost) = self.judge(closure + 1).map(|cost| so_far.plus(cost)) {
                let worse = options.iter().take_while(|(_, other)| cost.beats(*other)).count();
                options.insert(worse, (choice, cost));
            }
        }
        if self.plan.is_leaf[closure] && !self.is_counting {
            options.drain(..options.len().saturating_sub(1));
        }
        self.budget = self.budget.saturating_sub(1);
        options
    }

    /// Visits the complete assemblies that keep the choices before `first`. With a `rival`, only those that differ from
    /// it there and cost no more. The visitor returns the cost that a further one must beat, or `None` to stop.
    pub fn walk(
        &mut self,
        first: usize,
        so_far: Cost,
        rival: Option<(&Assembly, Cost)>,
        mut visit: impl FnMut(&Assembly, Cost) -> Option<Cost>,
    ) {
        if first == self.plan.closures.len() {
            visit(&self.assembly, so_far);
            return;
        }
        let mut bound = Cost::UNBOUNDED;
        let mut stack = vec![self.options(first, so_far, rival.map(|rival| rival.0))];
        while let Some(options) = stack.last_mut() {
            let is_open =
                |(_, cost): &(Choice, Cost)| cost.beats(bound) && rival.is_none_or(|rival| !rival.1.beats(*cost));
            let Some((choice, cost)) = options.pop().filter(is_open) else {
                stack.pop();
                continue;
            };
            let closure = first + stack.len() - 1;
            self.take(closure, &choice);
            if closure + 1 == self.plan.closures.len() {
                let Some(next) = visit(&self.assembly, cost) else { return };
                bound = next;
            } else if self.budget == 0 {
                return;
            } else {
                stack.push(self.options(closure + 1, cost, None));
            }
        }
    }

    pub fn best(&mut self) -> Option<Cost> {
        self.refill();
        let (so_far, mut best) = (self.judge(0)?, None);
        self.walk(0, so_far, None, |assembly, cost| Some(best.insert((assembly.clone(), cost)).1));
        let (assembly, cost) = best?;
        self.adopt(&assembly);
        Some(cost)
    }
}
