//! Picks the assembly at one set of drive values: a depth-first search over the closures' solutions.

use super::criteria::{Criterion, Source, Test};
use super::design::Design;
use super::plan::Plan;
use crate::numeric::Inputs;

/// One solution of each closure.
#[derive(Clone, Debug, PartialEq)]
pub struct Assembly {
    /// ±1 by closure, or NaN where it has no solution.
    pub signs: Vec<f64>,
}

impl Assembly {
    pub fn is_same(&self, other: &Assembly) -> bool {
        self.signs.iter().zip(&other.signs).all(|(a, b)| a == b || a.is_nan())
    }
}

/// What to go by.
#[derive(Clone, Copy, Default)]
pub struct Wish<'a> {
    pub branches: bool,
    pub drawing: bool,
    /// Keep these choices where nothing else decides. NaN leaves one open.
    pub like: Option<&'a Assembly>,
}

pub struct Assembled {
    pub assembly: Assembly,
    pub failures: Vec<Failure>,
    pub ambiguities: Vec<Ambiguity>,
    /// The moving closures whose two solutions are one here, each with the margin that is zero.
    pub flat: Vec<(usize, usize)>,
}

#[derive(Clone, Copy, Debug)]
pub enum Failure {
    /// This margin of this closure is negative.
    Infeasible { closure: usize, margin: usize },
    /// No assembly fits this `branch` statement.
    Unfit(usize),
    /// This redundant constraint misses by so much.
    Conflict { check: usize, miss: f64 },
}

pub struct Ambiguity {
    pub closure: usize,
    /// The joint's place, or a lever's slide and nothing, in the solution taken and in the others.
    pub places: Vec<[f64; 2]>,
}

/// Leaves the pose in `design.values`.
pub fn assemble(plan: &Plan, design: &mut Design, drives: &[f64], wish: Wish) -> Assembled {
    let mut search = Search::new(plan, design, drives, wish);
    let (failures, cost) = match search.best() {
        Some(cost) => (Vec::new(), Some(cost)),
        None => (search.salvage(), None),
    };
    let chosen = search.assembly.clone();
    let ambiguities = search.ambiguities(&chosen, cost);
    search.adopt(&chosen);
    let is_flat = |&(closure, margin): &(usize, usize)| {
        let margin = &plan.closures[closure].margins[margin];
        plan.graph.moves(margin.node) && margin.gap_in(&search.design.values).abs() <= search.design.tolerance()
    };
    let margins = plan
        .closures
        .iter()
        .enumerate()
        .flat_map(|(index, closure)| (0..closure.margins.len()).map(move |margin| (index, margin)));
    Assembled { flat: margins.filter(is_flat).collect(), assembly: chosen, failures, ambiguities }
}

/// `None` if there are too many to count, or some closure has no value.
pub fn count_assemblies(plan: &Plan, design: &mut Design, drives: &[f64]) -> Option<u64> {
    let mut search = Search::new(plan, design, drives, Wish::default());
    search.budget = 2_000_000;
    let mut count = 0;
    if search.judge(0).is_some() {
        search.walk(0, Cost::default(), None, |_, _| {
            count += 1;
            Some(Cost::UNBOUNDED)
        });
    }
    (search.budget > 0).then_some(count)
}

/// Compared in this order. Distances are squared, in units of the mechanism's size.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Cost {
    from_stated: f64,
    from_drawn: f64,
}

impl Cost {
    const UNBOUNDED: Cost = Cost { from_stated: f64::INFINITY, from_drawn: f64::INFINITY };
    const TIE: f64 = 1e-13;

    fn plus(self, other: Cost) -> Cost {
        Cost { from_stated: self.from_stated + other.from_stated, from_drawn: self.from_drawn + other.from_drawn }
    }

    fn beats(self, other: Cost) -> bool {
        let is_less = |a: f64, b: f64| a + Cost::TIE * (a + a.sqrt()) < b;
        is_less(self.from_stated, other.from_stated)
            || (!is_less(other.from_stated, self.from_stated) && is_less(self.from_drawn, other.from_drawn))
    }
}

type Choice = f64;

struct Search<'a> {
    plan: &'a Plan,
    design: &'a mut Design,
    drives: &'a [f64],
    wish: Wish<'a>,
    assembly: Assembly,
    /// Steps left. The ordinary search takes a few for each closure; only a hopeless one runs out.
    budget: usize,
}

impl<'a> Search<'a> {
    fn new(plan: &'a Plan, design: &'a mut Design, drives: &'a [f64], wish: Wish<'a>) -> Search<'a> {
        let assembly = Assembly { signs: vec![f64::NAN; plan.closures.len()] };
        let mut search = Search { plan, design, drives, wish, assembly, budget: 0 };
        search.evaluate(plan.dimensions_end..search.end_of(0));
        search
    }

    /// Where the nodes that need only the first `stage` closures end.
    fn end_of(&self, stage: usize) -> usize {
        self.plan.closures.get(stage).map_or(self.plan.pose_end, |closure| closure.start)
    }

    fn evaluate(&mut self, nodes: std::ops::Range<usize>) {
        let inputs = Inputs { drives: self.drives, phases: self.drives, signs: &self.assembly.signs, ..Inputs::NONE };
        self.plan.graph.evaluate(nodes, &inputs, &mut self.design.values);
    }

    fn take(&mut self, closure: usize, choice: &Choice) {
        self.assembly.signs[closure] = *choice;
        self.evaluate(self.end_of(closure)..self.end_of(closure + 1));
    }

    fn adopt(&mut self, assembly: &Assembly) {
        self.assembly.clone_from(assembly);
        self.evaluate(self.end_of(0)..self.plan.pose_end);
    }

    fn refill(&mut self) {
        self.budget = 4_000 + 16 * self.plan.closures.len();
    }

    /// The default first. The error is the margin that rules them all out.
    fn solutions(&self, index: usize) -> Result<Vec<Choice>, usize> {
        let (closure, tolerance) = (&self.plan.closures[index], self.design.tolerance());
        let mut count = if closure.has_branches() { 2 } else { 1 };
        for (position, margin) in closure.margins.iter().enumerate() {
            let gap = margin.gap_in(&self.design.values);
            // Two circles about one fixed centre, like two parallel lines, do not fix a point.
            let is_pole = !closure.has_branches()
                || (!margin.is_outer
                    && !self.plan.graph.moves(margin.node)
                    && self.design.value(margin.reach).abs() <= tolerance);
            match gap {
                _ if gap.is_nan() => return Ok(vec![f64::NAN]),
                _ if gap < -tolerance || (is_pole && gap <= tolerance) => return Err(position),
                _ if gap <= tolerance => count = 1,
                _ => {}
            }
        }
        Ok([closure.default_sign, -closure.default_sign][..count].to_vec())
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
        let differs = |like: &Assembly| stage > 0 && like.signs[stage - 1] == -self.assembly.signs[stage - 1];
        let mut total =
            Cost { from_stated: 0.0, from_drawn: if self.wish.like.is_some_and(differs) { 1.0 } else { 0.0 } };
        for criterion in self.criteria(stage) {
            total = total.plus(self.cost(criterion)?);
        }
        Some(total)
    }

    fn cost(&mut self, criterion: &Criterion) -> Option<Cost> {
        let (values, size, tolerance) = (&self.design.values, self.design.size, self.design.tolerance());
        let is_broken = match criterion.test {
            Test::Near { point, at } => {
                let [point, at, origin] = [point, at, self.plan.origin].map(|vector| vector.value(values));
                let square = (0..2).map(|axis| ((point[axis] + origin[axis] - at[axis]) / size).powi(2)).sum::<f64>();
                let square = if square.is_finite() { square } else { 0.0 };
                return Some(match criterion.source {
                    Source::Drawing => Cost { from_stated: 0.0, from_drawn: square },
                    _ => Cost { from_stated: square, from_drawn: 0.0 },
                });
            }
            Test::Left(points) => {
                let [from, to, point] = points.map(|point| point.value(values));
                let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
                let is_single = |closure| self.solutions(closure).is_ok_and(|solutions| solutions.len() == 1);
                // Where a triangle is flat to within the tolerance, its height may still be the root of that.
                let allowance = if criterion.closure.is_some_and(is_single) { 1e-4 * size } else { tolerance };
                dx * (point[1] - from[1]) - dy * (point[0] - from[0]) < -allowance * (dx.hypot(dy) + allowance)
            }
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
        let (taken, nodes) = (self.assembly.signs[closure], self.end_of(closure)..end.max(self.end_of(closure)));
        let mut found = Vec::new();
        for other in self.solutions(closure).unwrap_or_default().into_iter().filter(|other| *other == -taken) {
            self.assembly.signs[closure] = other;
            self.evaluate(nodes.clone());
            found.push(read(self.design));
        }
        self.assembly.signs[closure] = taken;
        self.evaluate(nodes);
        found
    }

    /// The solutions of a closure that break no criterion, each with the cost so far; the best last.
    fn options(&mut self, closure: usize, so_far: Cost, except: Option<&Assembly>) -> Vec<(Choice, Cost)> {
        let mut options = Vec::new();
        for choice in self.solutions(closure).unwrap_or_default() {
            if except.is_none_or(|except| except.signs[closure] == -choice) {
                self.take(closure, &choice);
                if let Some(cost) = self.judge(closure + 1).map(|cost| so_far.plus(cost)) {
                    let worse = options.iter().take_while(|(_, other): &&(Choice, Cost)| cost.beats(*other)).count();
                    options.insert(worse, (choice, cost));
                }
            }
        }
        self.budget = self.budget.saturating_sub(1);
        options
    }

    /// Visits the complete assemblies that keep the choices before `first`, and differ there from `except`. The visitor
    /// returns the cost that a further one must beat, or `None` to stop.
    fn walk(
        &mut self,
        first: usize,
        so_far: Cost,
        except: Option<(&Assembly, Cost)>,
        mut visit: impl FnMut(&Assembly, Cost) -> Option<Cost>,
    ) {
        if first == self.plan.closures.len() {
            visit(&self.assembly, so_far);
            return;
        }
        let mut bound = Cost::UNBOUNDED;
        let mut stack = vec![self.options(first, so_far, except.map(|except| except.0))];
        while let Some(options) = stack.last_mut() {
            let is_open =
                |(_, cost): &(Choice, Cost)| cost.beats(bound) && except.is_none_or(|except| !except.1.beats(*cost));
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
            let choices = self.solutions(closure).unwrap_or_else(|margin| {
                failures.push(Failure::Infeasible { closure, margin });
                vec![f64::NAN]
            });
            let mut best: Option<(Choice, (usize, usize), Cost)> = None;
            for choice in agreeing.as_ref().map_or(choices, |agreeing| vec![agreeing.signs[closure]]) {
                self.take(closure, &choice);
                let broken = self.broken(closure + 1);
                let unfit = broken.iter().filter(|criterion| matches!(criterion.source, Source::Branch(_))).count();
                let (faults, cost) = ((unfit, broken.len()), self.judge(closure + 1).unwrap_or_default());
                if best.as_ref().is_none_or(|best| faults < best.1 || (faults == best.1 && cost.beats(best.2))) {
                    best = Some((choice, faults, cost));
                }
            }
            self.take(closure, &best.map_or(f64::NAN, |best| best.0));
            let newly = self.broken(closure + 1);
            for unfit in newly
                .iter()
                .filter(|criterion| matches!(criterion.source, Source::Branch(_)))
                .filter_map(|each| each.closure)
            {
                self.assembly.signs[unfit] = f64::NAN;
                self.evaluate(self.end_of(unfit)..self.end_of(closure + 1));
            }
            broken.extend(newly);
        }
        failures.extend(broken.iter().filter_map(|criterion| {
            match (criterion.source, criterion.test) {
                (Source::Branch(branch), _) => Some(Failure::Unfit(branch)),
                (Source::Check(check), Test::Zero(residual)) => {
                    Some(Failure::Conflict { check, miss: self.design.value(residual) })
                        .filter(|_| !self.design.value(residual).is_nan())
                }
                _ => None,
            }
        }));
        failures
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
            if let Some(total) = total.filter(|_| is_open && self.budget > 0) {
                is_open = false;
                self.walk(closure, costs[closure], Some((chosen, total)), |_, _| {
                    is_open = true;
                    None
                });
                is_open |= self.budget == 0;
            }
            ambiguous.extend(is_open.then_some(closure));
        }
        self.adopt(chosen);
        ambiguous.into_iter().rev().map(|closure| self.alternatives(closure)).collect()
    }

    fn alternatives(&mut self, closure: usize) -> Ambiguity {
        let plan = self.plan;
        let (nodes, shift) = match plan.closures[closure].kind {
            super::plan::ClosureKind::Lever { slider, .. } => ([plan.slides[slider]; 2], [0.0; 2]),
            _ => {
                let point = plan.points[plan.closures[closure].joint()];
                ([point.x, point.y], plan.origin.value(&self.design.values))
            }
        };
        let read = |design: &Design| [0, 1].map(|axis| design.value(nodes[axis]) + shift[axis]);
        let mut places = vec![read(self.design)];
        places.extend(self.in_other_solutions(closure, nodes[0].max(nodes[1]).index() + 1, read));
        Ambiguity { closure, places }
    }
}
