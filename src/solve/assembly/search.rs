//! The state of a search for an assembly: the choices so far, and the pose that they give.
//!
//! The pose lives in the design's values, and is overwritten as the search goes. Taking a solution
//! evaluates only the nodes up to the next closure. So the nodes before the next closure always
//! belong to the assembly, and those after it are stale.
//!
//! The files beside this one add the algorithms, as further methods of [`Search`].

use std::ops::Range;

use super::assembled::{Failure, Singularity};
use super::backjump::Causes;
use super::choices::{Choice, Chooser};
use super::progress::Progress;
use super::{Assembly, Preferences};
use crate::model::{DriveValues, Model};
use crate::solve::design::Design;
use crate::solve::plan::{ClosureId, Plan};

pub struct Search<'a> {
    pub plan: &'a Plan,
    pub model: &'a Model,
    pub design: &'a mut Design,
    pub drives: &'a DriveValues,
    pub preferences: Preferences<'a>,
    pub assembly: Assembly,
    pub chooser: Chooser<'a>,
    pub causes: Causes<'a>,
    /// From here on, no `branch` statement is left to be judged.
    branches_judged: Progress,
    /// The steps that are left; see `walk.rs`.
    pub budget: usize,
    /// Every assembly is wanted, not just the best.
    pub is_counting: bool,
    /// Collapsed solutions are left out.
    pub is_rigid_only: bool,
    /// Some solution on the way was one of a whole curve of them.
    pub has_met_mobile_group: bool,
}

impl<'a> Search<'a> {
    /// Starts with no closure settled.
    pub fn new(
        plan: &'a Plan,
        model: &'a Model,
        design: &'a mut Design,
        drives: &'a DriveValues,
        preferences: Preferences<'a>,
    ) -> Search<'a> {
        let last_branch = plan
            .criteria
            .iter()
            .rfind(|criterion| preferences.branches && criterion.is_branch());
        let assembly = Assembly {
            turns: design.start_turns.clone(),
            ..Assembly::unsolved(plan)
        };
        let mut search = Search {
            plan,
            model,
            design,
            drives,
            preferences,
            assembly,
            chooser: Chooser::new(plan, model),
            causes: Causes::new(plan),
            branches_judged: last_branch.map_or(Progress::START, |branch| branch.judged_at),
            budget: 0,
            is_counting: false,
            is_rigid_only: false,
            has_met_mobile_group: false,
        };
        search.evaluate(plan.dimensions_end..Progress::START.end_of_nodes(plan));
        search
    }

    /// Brings these nodes up to date with the assembly.
    pub fn evaluate(&mut self, nodes: Range<usize>) {
        self.assembly
            .evaluate(self.plan, nodes, self.drives, &mut self.design.values);
    }

    /// Settles one closure. Those before it must be settled.
    pub fn take(&mut self, closure: ClosureId, choice: &Choice) {
        choice.put(&mut self.assembly, self.plan, closure);
        self.evaluate(self.plan.nodes_of(closure));
    }

    /// Settles all closures.
    pub fn adopt(&mut self, assembly: &Assembly) {
        self.assembly.clone_from(assembly);
        self.evaluate(Progress::START.end_of_nodes(self.plan)..self.plan.pose_end);
    }

    /// Takes these closures' solutions out of an assembly, and with them those of all that stand on
    /// them. Adopts the result.
    pub fn withdraw(
        &mut self,
        assembly: &mut Assembly,
        closures: impl IntoIterator<Item = ClosureId>,
    ) {
        for closure in closures {
            Choice::NONE.put(assembly, self.plan, closure);
        }
        self.adopt(assembly);
        for closure in self.plan.closures.keys() {
            let inputs = self.plan.conditions(closure);
            if inputs.iter().any(|&node| self.design.value(node).is_nan()) {
                Choice::NONE.put(assembly, self.plan, closure);
            }
        }
        self.assembly.clone_from(assembly);
    }

    /// The solutions of a closure, given the choices before it. The list is never empty.
    pub fn choices(&mut self, closure: ClosureId) -> Result<Vec<Choice>, Failure> {
        // A `branch` that is still to be judged may overrule the preferred solution of a group.
        let may_skip_others = Progress::before(closure) >= self.branches_judged;
        let shortcut = may_skip_others.then_some(self.preferences);
        self.chooser.choices(closure, self.design, shortcut)
    }

    /// The closure's solution that the assembly takes.
    pub fn taken_choice(&mut self, closure: ClosureId) -> Option<Choice> {
        let choices = self.choices(closure).unwrap_or_default();
        choices
            .into_iter()
            .find(|choice| self.is_taken(closure, choice))
    }

    /// The closure's solutions that the assembly does not take, but for those that can move.
    pub fn other_choices(&mut self, closure: ClosureId) -> Vec<Choice> {
        let mut choices = self.choices(closure).unwrap_or_default();
        choices.retain(|choice| !choice.is_mobile && !self.is_taken(closure, choice));
        choices
    }

    /// Reads something in each other solution of one closure, with the nodes before `end` following
    /// it. Then returns to the solution that is taken.
    pub fn in_other_solutions<T>(
        &mut self,
        closure: ClosureId,
        end: usize,
        read: impl Fn(&Design) -> T,
    ) -> Vec<T> {
        let taken = Choice::of(&self.assembly, self.plan, closure);
        let start = self.plan.closures[closure].start;
        let nodes = start..end.max(start);
        let mut found = Vec::new();
        for choice in self.other_choices(closure) {
            choice.put(&mut self.assembly, self.plan, closure);
            self.evaluate(nodes.clone());
            found.push(read(self.design));
        }
        taken.put(&mut self.assembly, self.plan, closure);
        self.evaluate(nodes);
        found
    }

    /// Whether two solutions meet in the one that the assembly takes.
    pub fn is_double(&mut self, closure: ClosureId) -> bool {
        self.taken_choice(closure)
            .is_some_and(|taken| taken.is_double)
    }

    /// `None` unless the closure moves, and is at a limit or a change point in this pose.
    pub fn singularity(&mut self, closure: ClosureId) -> Option<Singularity> {
        let (graph, own) = (&self.plan.graph, &self.plan.closures[closure]);
        if let Some(group) = own.group() {
            let is_singular = group.is_driven(graph) && self.is_double(closure);
            let margin = None;
            return is_singular.then_some(Singularity { closure, margin });
        }
        let margin = own.margins.iter().position(|margin| {
            graph.moves(margin.node)
                && margin.gap_in(&self.design.values).abs() <= self.design.tolerance()
        });
        margin.is_some().then_some(Singularity { closure, margin })
    }

    /// Where the assembly or the choice has no solution, nothing tells them apart.
    fn is_taken(&self, closure: ClosureId, choice: &Choice) -> bool {
        let (Some(sign), Some(taken)) = (choice.sign, self.assembly.sign(closure)) else {
            return true;
        };
        match self.plan.closures[closure].group() {
            Some(group) => {
                let taken = &self.assembly.unknowns[group.seeds()];
                group.loops.distance(&choice.unknowns, taken) < super::SAME_SOLUTION
            }
            // A double solution is listed with one sign, and stands for both.
            None => sign != -taken || choice.is_double,
        }
    }
}
