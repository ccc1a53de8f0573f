//! What must hold on each cell: each margin of a dyad is positive, and each group has one solution.

use super::Continuation;
use crate::motion::MarginAt;
use crate::motion::evaluator::Selector;
use crate::numeric::{Node, Real, TaylorModel};
use crate::solve::{Assembly, Closure, ClosureId, Plan};

/// A margin of a dyad, or a group.
#[derive(Clone, Copy)]
pub(super) struct Condition<'a> {
    pub closure: &'a Closure,
    pub closure_id: ClosureId,
    /// Which of the dyad's margins; see [`MarginAt::margin`].
    pub margin: usize,
    /// The first of its targets in the evaluator: the margin and then its reach, or the group's
    /// unknowns.
    pub target: usize,
    /// Its margin is zero in every pose, as where a straight row of bars braces a rigid part.
    pub is_always_flat: bool,
}

/// A margin that is zero at the origin is looked at this share of the scale to each side.
const FLATNESS_STRETCH: f64 = 0.01;
/// It is constant if it varies there by less than this share of the size squared: only rounding.
const FLATNESS_NOISE: f64 = 1e-13;

impl<'a> Condition<'a> {
    /// The conditions in the order of solving, and the targets that they read. Closures that do not
    /// move, have no solution in `assembly`, or lie outside the `scope` are left out.
    pub fn all(
        plan: &'a Plan,
        assembly: &Assembly,
        scope: Option<&[Node]>,
    ) -> (Vec<Condition<'a>>, Vec<Node>) {
        let graph = &plan.graph;
        let scope = scope.map(|nodes| graph.upstream(nodes, |node| graph.moves(node)));
        let matters = |node: &Node| {
            graph.moves(*node)
                && scope
                    .as_ref()
                    .is_none_or(|scope| scope.binary_search(node).is_ok())
        };
        let (mut conditions, mut targets) = (Vec::new(), Vec::new());
        for (closure_id, closure) in plan.closures.iter_enumerated() {
            if !assembly.is_solved(closure_id) {
                continue;
            }
            let mut add = |margin: usize, nodes: &[Node]| {
                let target = targets.len();
                targets.extend_from_slice(nodes);
                conditions.push(Condition {
                    closure,
                    closure_id,
                    margin,
                    target,
                    is_always_flat: false,
                });
            };
            if let Some(group) = closure.group() {
                let unknowns = &graph.system(group.system).unknowns;
                if unknowns.iter().any(matters) {
                    add(0, unknowns);
                }
            }
            for (index, margin) in closure.margins.iter().enumerate() {
                if matters(&margin.node) {
                    add(index, &[margin.node, margin.reach]);
                }
            }
        }
        (conditions, targets)
    }

    pub fn is_group(&self) -> bool {
        self.closure.group().is_some()
    }

    pub fn at(&self, at: f64) -> MarginAt {
        MarginAt {
            at,
            closure: self.closure_id,
            margin: self.margin,
        }
    }

    /// The target of a dyad's reach.
    pub fn reach_target(&self) -> usize {
        self.target + 1
    }

    /// A value of a dyad's margin, as a length.
    pub fn gap(&self, margin: f64, reach: f64) -> f64 {
        self.closure.margins[self.margin].gap(margin, reach)
    }

    /// Each of a group's unknowns: its place in an assembly, and its target. None for a dyad.
    pub fn unknowns(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        self.closure
            .group()
            .map_or(0..0, |group| group.seeds())
            .zip(self.target..)
    }
}

impl Continuation<'_> {
    /// Marks the margins that are zero all along, which no cell could prove positive. A margin is
    /// analytic, so if it is zero on one stretch it is zero on all. Each regular cell still checks
    /// that it stays within the tolerance.
    pub(super) fn find_flat_triangles(&mut self) {
        let design = self.evaluator.machine.design;
        let is_flat_here = |condition: &Condition| {
            let margin = condition.closure.margins.get(condition.margin);
            margin.is_some_and(|margin| margin.gap_in(&design.values).abs() <= design.tolerance())
        };
        if !self.conditions.iter().any(is_flat_here) {
            return;
        }
        let half = FLATNESS_STRETCH * self.evaluator.path.scale;
        let selector = Selector::of(&self.current.assembly);
        let results = self.evaluator.series_around(self.origin, half, selector);
        for condition in &mut self.conditions {
            if is_flat_here(condition) {
                condition.is_always_flat =
                    results.get(condition.target).spread() <= FLATNESS_NOISE * design.size.square();
            }
        }
    }
}
