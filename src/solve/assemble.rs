//! Picks the assembly at one set of drive values: a depth-first search over the closures' solutions.

use std::ops::Range;

use super::assembly::{Ambiguity, Assembled, Assembly, Failure, Wish};
use super::choices::{Choice, Chooser};
use super::criteria::{Cost, Criterion, Source, Test};
use super::design::Design;
use super::plan::{ClosureKind, Plan};
use crate::model::Model;
use crate::numeric::{Inputs, Vector};

/// Leaves the pose in `design.values`.
pub fn assemble(plan: &Plan, model: &Model, design: &mut Design, drives: &[f64], wish: Wish) -> Assembled {
    let mut search = Search::new(plan, model, design, drives, wish);
    let cost = search.best();
    let mut failures = if cost.is_some() { Vec::new() } else { search.salvage() };
    let may_not_be_nearest = search.budget == 0 && cost.is_some_and(|cost| Cost::default().beats(cost));
    let mut assembly = search.assembly.clone();
    for closure in (0..plan.closures.len()).filter(|&closure| plan.closures[closure].group().is_some()) {
        if search.taken_and_others(closure).0.is_some_and(|taken| taken.is_mobile && !assembly.signs[closure].is_nan())
        {
            failures.push(Failure::Mobile(closure));
            search.withdraw(&mut assembly, [closure]);
        }
    }
    let mut ambiguities = search.ambiguities(&assembly, cost);
    let doubts = if ambiguities.is_empty() { Vec::new() } else { search.doubts() };
    let doubted: Vec<Ambiguity> =
        ambiguities.extract_if(.., |open| wish.no_defaults || doubts.contains(&open.closure)).collect();
    if !doubted.is_empty() {
        search.withdraw(&mut assembly, doubted.iter().map(|open| open.closure));
        ambiguities.retain(|open| !assembly.signs[open.closure].is_nan());
    }
    let flat = (0..plan.closures.len()).filter_map(|closure| Some((closure, search.flat_margin(closure)?))).collect();
    Assembled { assembly, failures, ambiguities, flat, unfinished: search.chooser.unfinished, may_not_be_nearest }
}

/// The assemblies that differ from this one in the solution of one closure.
pub fn other_assemblies(
    plan: &Plan,
    model: &Model,
    design: &mut Design,
    drives: &[f64],
    taken: &Assembly,
    closure: usize,
) -> Vec<Assembly> {
    let mut search = Search::new(plan, model, design, drives, Wish::default());
    search.adopt(taken);
    let with = |choice: &Choice| {
        let mut other = taken.clone();
        choice.put(&mut other, plan, closure);
        other
    };
    search.taken_and_others(closure).1.iter().filter(|other| !other.is_mobile).map(with).collect()
}

pub enum Count {
    Exactly(u64),
    /// In some assembly a group can move.
    Endless,
    Unfinished,
}
pub fn count_assemblies(plan: &Plan, model: &Model, design: &mut Design, drives: &[f64]) -> Count {
    let mut search = Search::new(plan, model, design, drives, Wish::default());
    search.budget = if plan.seed_count == 0 { 400_000 } else { 4_000 };
    search.is_counting = true;
    let mut count = 0;
    if search.judge(0).is_some() {
        search.walk(0, Cost::default(), None, |_, _| {
            count += 1;
            Some(Cost::UNBOUNDED)
        });
    }
    match search.has_met_a_curve {
        true => Count::Endless,
        false if search.budget == 0 || !search.chooser.unfinished.is_empty() => Count::Unfinished,
        false => Count::Exactly(count),
    }
}

struct Search<'a> {
    plan: &'a Plan,
    chooser: Chooser<'a>,
    design: &'a mut Design,
    drives: &'a [f64],
    wish: Wish<'a>,
    /// No `branch` statement is judged after this many closures.
    last_stated: usize,
    assembly: Assembly,
    /// Steps left. The ordinary search takes a few for each closure; only a hopeless one runs out.
    budget: usize,
    is_counting: bool,
    has_met_a_curve: bool,
}

impl<'a> Search<'a> {
    fn new(plan: &'a Plan, model: &'a Model, design: &'a mut Design, drives: &'a [f64], wish: Wish<'a>) -> Search<'a> {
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
    fn end_of(&self, stage: usize) -> usize {
        self.plan.closures.get(stage).map_or(self.plan.pose_end, |closure| closure.start)
    }

    fn evaluate(&mut self, nodes: Range<usize>) {
        let Assembly { signs, unknowns } = &self.assembly;
        let inputs = Inputs { drives: self.drives, phases: self.drives, signs, seeds: unknowns, ..Inputs::NONE };
        self.plan.graph.evaluate(nodes, &inputs, &mut self.design.values);
    }

    fn take(&mut self, closure: usize, choice: &Choice) {
        choice.put(&mut self.assembly, self.plan, closure);
        self.evaluate(self.end_of(closure)..self.end_of(closure + 1));
    }

    fn adopt(&mut self, assembly: &Assembly) {
        self.assembly.clone_from(assembly);
        self.evaluate(self.end_of(0)..self.plan.pose_end);
    }

    /// Takes these closures' solutions away, and with them those of all that stand on them.
    fn withdraw(&mut self, assembly: &mut Assembly, closures: impl IntoIterator<Item = usize>) {
        closures.into_iter().for_each(|closure| Choice::NONE.put(assembly, self.plan, closure));
        self.adopt(assembly);
        let has_no_input =
            |&closure: &usize| self.plan.conditions(closure).iter().any(|&node| self.design.value(node).is_nan());
        (0..self.plan.closures.len())
            .filter(has_no_input)
            .for_each(|closure| Choice::NONE.put(assembly, self.plan, closure));
        self.assembly.clone_from(assembly);
    }

    fn refill(&mut self) {
        self.budget = if self.plan.seed_count == 0 { 40_000 } else { 200 } + 16 * self.plan.closures.len();
    }

    fn choices(&mut self, closure: usize) -> Result<Vec<Choice>, Failure> {
        self.chooser.choices(closure, self.design, Some(self.wish).filter(|_| closure >= self.last_stated))
    }

    /// The closure's solutions, as the one that the assembly takes and the others.
    fn taken_and_others(&mut self, closure: usize) -> (Option<Choice>, Vec<Choice>) {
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

    fn flat_margin(&mut self, index: usize) -> Option<usize> {
        let (closure, graph) = (&self.plan.closures[index], &self.plan.graph);
        match closure.group() {
            Some(group) => (graph.moves(graph.system(group.system).unknowns[0]) && self.is_double(index)).then_some(0),
            None => closure.margins.iter().position(|margin| {
                graph.moves(margin.node) && margin.gap_in(&self.design.values).abs() <= self.design.tolerance()
            }),
        }
    }

    fn criteria(&self, stage: usize) -> impl Iterator<Item = &'a Criterion> + use<'a> {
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
    fn judge(&mut self, stage: usize) -> Option<Cost> {
        let differs = |like: &Assembly| stage > 0 && !like.agrees(&self.assembly, self.plan, stage - 1);
        let mut total =
            Cost { from_stated: 0.0, from_drawn: if self.wish.like.is_some_and(differs) { 1.0 } else { 0.0 } };
        for criterion in self.criteria(stage) {
            total = total.plus(self.cost(criterion)?);
        }
        Some(total)
    }

    fn cost(&mut self, criterion: &Criterion) -> Option<Cost> {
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
    fn in_other_solutions<T>(&mut self, closure: usize, end: usize, read: impl Fn(&Design) -> T) -> Vec<T> {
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
    fn options(&mut self, closure: usize, so_far: Cost, except: Option<&Assembly>) -> Vec<(Choice, Cost)> {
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
    fn walk(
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

    fn best(&mut self) -> Option<Cost> {
        self.refill();
        let (so_far, mut best) = (self.judge(0)?, None);
        self.walk(0, so_far, None, |assembly, cost| Some(best.insert((assembly.clone(), cost)).1));
        let (assembly, cost) = best?;
        self.adopt(&assembly);
        Some(cost)
    }

    /// No whole assembly exists: goes as far as it can, so that what does not depend on a failure keeps its value.
    fn salvage(&mut self) -> Vec<Failure> {
        // If the constraints agree in an assembly that the statements rule out, the statements are at fault.
        let wish = std::mem::take(&mut self.wish);
        let agreeing = (!self.plan.checks.is_empty() && self.best().is_some()).then(|| self.assembly.clone());
        self.wish = wish;
        let (mut failures, mut broken) = (Vec::new(), self.broken(0));
        for closure in 0..self.plan.closures.len() {
            let choices = match (self.choices(closure), &agreeing) {
                (Ok(choices), Some(agreeing)) if !choices[0].sign.is_nan() => {
                    vec![Choice::of(agreeing, self.plan, closure)]
                }
                (choices, _) => choices.inspect_err(|&failure| failures.push(failure)).unwrap_or_default(),
            };
            let choice = self.least_broken(closure, choices);
            self.take(closure, &choice);
            let newly = self.broken(closure + 1);
            for unfit in
                newly.iter().filter(|criterion| criterion.is_stated()).filter_map(|criterion| criterion.closure)
            {
                Choice::NONE.put(&mut self.assembly, self.plan, unfit);
                self.evaluate(self.end_of(unfit)..self.end_of(closure + 1));
            }
            broken.extend(newly);
        }
        failures.extend(broken.iter().filter_map(|criterion| {
            match (criterion.source, criterion.test) {
                (Source::Branch(branch), _) => Some(Failure::Unfit(branch)),
                (Source::Check(check), Test::Zero(residual)) => Some(self.design.value(residual))
                    .filter(|miss| !miss.is_nan())
                    .map(|miss| Failure::Conflict { check, miss }),
                _ => None,
            }
        }));
        failures
    }

    fn least_broken(&mut self, closure: usize, choices: Vec<Choice>) -> Choice {
        let mut best: Option<(Choice, (usize, f64), Cost)> = None;
        for choice in choices {
            self.take(closure, &choice);
            let broken = self.broken(closure + 1);
            let misses = broken.iter().map(|criterion| {
                if let Test::Zero(miss) = criterion.test { self.design.value(miss).abs() } else { 0.0 }
            });
            let faults = (broken.iter().filter(|criterion| criterion.is_stated()).count(), misses.sum());
            let cost = self.judge(closure + 1).unwrap_or_default();
            if best.as_ref().is_none_or(|best| faults < best.1 || (faults == best.1 && cost.beats(best.2))) {
                best = Some((choice, faults, cost));
            }
        }
        best.map_or(Choice::NONE, |best| best.0)
    }

    /// The closures that a statement with an error was meant to decide.
    fn doubts(&self) -> Vec<usize> {
        let is_doubt = |criterion: &&Criterion| match criterion.test {
            Test::Near { at, .. } => at.value(&self.design.values).iter().any(|part| !part.is_finite()),
            test => matches!(test, Test::Doubt(_)),
        };
        self.plan.criteria.iter().filter(is_doubt).filter_map(|criterion| criterion.closure).collect()
    }

    fn broken(&mut self, stage: usize) -> Vec<&'a Criterion> {
        self.criteria(stage).filter(|criterion| self.cost(criterion).is_none()).collect()
    }

    /// The closures where another solution would serve as well. Without a whole assembly, only the next step is tried.
    fn ambiguities(&mut self, chosen: &Assembly, total: Option<Cost>) -> Vec<Ambiguity> {
        let mut costs = vec![self.judge(0).unwrap_or_default()];
        for stage in 1..=self.plan.closures.len() {
            costs.push(costs[stage - 1].plus(self.judge(stage).unwrap_or_default()));
        }
        self.refill();
        let mut ambiguous = Vec::new();
        // From the last, so that the nodes before each closure still hold the chosen assembly.
        for closure in (0..self.plan.closures.len()).rev() {
            let others = self.options(closure, costs[closure], Some(chosen));
            let mut is_open = others.last().is_some_and(|other| !total.unwrap_or(costs[closure + 1]).beats(other.1));
            if let Some(total) = total.filter(|_| is_open && !self.plan.is_leaf[closure]) {
                is_open = false;
                self.walk(closure, costs[closure], Some((chosen, total)), |_, _| {
                    is_open = true;
                    None
                });
                // With no distance to go by, another assembly is far likelier than none.
                is_open |= self.budget == 0 && !Cost::default().beats(total);
            }
            ambiguous.extend(is_open.then_some(closure));
        }
        self.adopt(chosen);
        ambiguous.into_iter().rev().map(|closure| self.alternatives(closure)).collect()
    }

    fn alternatives(&mut self, closure: usize) -> Ambiguity {
        let (plan, size) = (self.plan, self.design.size);
        let mut places_of = |point: usize| {
            let (nodes, shift) = match plan.closures[closure].kind {
                ClosureKind::Lever { slider, .. } => {
                    (Vector { x: plan.slides[slider], y: plan.slides[slider] }, Vector::ZERO)
                }
                _ => (plan.points[point], plan.origin),
            };
            let read = |design: &Design| {
                [design.value(nodes.x) + design.value(shift.x), design.value(nodes.y) + design.value(shift.y)]
            };
            let mut places = vec![read(self.design)];
            places.extend(self.in_other_solutions(closure, nodes.x.max(nodes.y).index() + 1, read));
            Ambiguity { closure, point, places }
        };
        let is_telling = |found: &Ambiguity| {
            let is_apart = |a: &[f64; 2], b: &[f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]) > 1e-2 * size;
            found.places.iter().enumerate().all(|(count, a)| found.places[..count].iter().all(|b| is_apart(a, b)))
        };
        let telling = plan.closures[closure]
            .group()
            .and_then(|group| group.points.iter().map(|&point| places_of(point)).find(is_telling));
        telling.unwrap_or_else(|| places_of(plan.closures[closure].joint()))
    }
}
