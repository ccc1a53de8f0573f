//! What tells assemblies apart: the file's `branch` statements, its drawing, and its redundant
//! constraints.
//!
//! Each becomes a [`Criterion`] when the mechanism is planned: a test on some nodes of the pose,
//! and the earliest moment of the search at which those have values. `cost.rs` applies the tests.

use super::progress::Progress;
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::{TiVec, ti_vec};
use crate::model::{Branch, BranchRule, Model, PointId, SliderId};
use crate::numeric::{Graph, Node, Vector};
use crate::solve::plan::{ClosureId, ClosureKind, Plan};
use crate::text::quoted;

pub struct Criterion {
    pub test: Test,
    pub reason: Reason,
    /// It can be judged once so many closures are settled.
    pub judged_at: Progress,
    /// The closure that it decides: the one that its test names, or else the last that it depends
    /// on.
    pub closure: Option<ClosureId>,
}

/// What in the file asks for a criterion.
#[derive(Clone, Copy, PartialEq)]
pub enum Reason {
    /// An index into the model's `branches`.
    Branch(usize),
    Drawing,
    /// An index into [`Plan::redundancies`].
    Redundancy(usize),
}

#[derive(Clone, Copy)]
pub enum Test {
    /// The third point must lie left of the line from the first to the second.
    Left([Vector; 3]),
    /// No other solution of the closure may make `sense · node` larger. `sense` is ±1.
    Farthest {
        node: Node,
        sense: f64,
        closure: ClosureId,
    },
    /// Never fails, but costs the squared distance. `at` is in the file's coordinates.
    Near { point: Vector, at: Vector },
    /// This length must be zero.
    Zero(Node),
    /// Stands for a statement with an error, which was meant to decide this closure. It never
    /// fails, but if the closure is left open, that gets no default.
    Unknown(ClosureId),
}

impl Criterion {
    pub fn is_branch(&self) -> bool {
        matches!(self.reason, Reason::Branch(_))
    }
}

impl Test {
    /// The nodes of the pose that it reads.
    pub fn nodes(&self) -> Vec<Node> {
        match *self {
            Test::Left(points) => points.iter().flat_map(|point| [point.x, point.y]).collect(),
            Test::Near { point, .. } => vec![point.x, point.y],
            Test::Farthest { node, .. } | Test::Zero(node) => vec![node],
            Test::Unknown(_) => Vec::new(),
        }
    }
}

impl Plan {
    /// Fills `criteria` and `is_decided_alone`.
    pub(in crate::solve) fn add_criteria(
        &mut self,
        model: &Model,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let dyads = Dyads::new(self, model);
        for (index, branch) in model.branches.iter().enumerate() {
            if let Some(test) = self.test_for(model, branch, &dyads, diagnostics) {
                self.add_criterion(test, Reason::Branch(index));
            }
        }
        for (id, point) in model.points.iter_enumerated() {
            if let (None, Some(drawn)) = (point.ground, point.drawn) {
                let (point, at) = (self.points[id], self.vector(drawn));
                self.add_criterion(Test::Near { point, at }, Reason::Drawing);
            }
        }
        for index in 0..self.redundancies.len() {
            for residual in self.redundancies[index].residuals.clone() {
                self.add_criterion(Test::Zero(residual), Reason::Redundancy(index));
            }
        }
        self.criteria.sort_by_key(|criterion| criterion.judged_at);
        self.is_decided_alone = self.find_decided_alone();
    }

    /// The closure that the `branch` statement with this index decides.
    pub fn closure_of_branch(&self, index: usize) -> Option<ClosureId> {
        self.criteria
            .iter()
            .find(|it| it.reason == Reason::Branch(index))?
            .closure
    }

    /// Those that can be judged at this progress, and no sooner.
    pub(super) fn criteria_at(&self, progress: Progress) -> impl Iterator<Item = &Criterion> {
        let first = self
            .criteria
            .partition_point(|criterion| criterion.judged_at < progress);
        self.criteria[first..]
            .iter()
            .take_while(move |criterion| criterion.judged_at == progress)
    }

    /// The test for a `branch` statement. `None` if no choice changes what it speaks of.
    fn test_for(
        &self,
        model: &Model,
        branch: &Branch,
        dyads: &Dyads,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Test> {
        // A statement speaks of the dyad that places its subject, or else of the last choice that
        // moves it.
        let farthest = |node: Node, dyad: Option<ClosureId>, is_largest: bool| {
            Some(Test::Farthest {
                node,
                sense: if is_largest { 1.0 } else { -1.0 },
                closure: dyad.or(self.last_choice([node]))?,
            })
        };
        let unknown_for = |point: PointId| {
            let Vector { x, y } = self.points[point];
            let closure = dyads.of_point[point].or(self.last_choice([x, y]))?;
            Some(Test::Unknown(closure))
        };
        match branch.rule {
            BranchRule::Beside { point, line, left } => Some(self.side_test(line, point, left)),
            BranchRule::Height { point, above } => {
                farthest(self.points[point].y, dyads.of_point[point], above)
            }
            BranchRule::Slide { slider, ahead } => {
                farthest(self.slides[slider], dyads.of_slider[slider], ahead)
            }
            BranchRule::Near { point, at } => Some(Test::Near {
                point: self.points[point],
                at: self.vector(at),
            }),
            BranchRule::UnknownFor(point) => unknown_for(point),
            BranchRule::UnknownOn(slider) => {
                let closure = dyads.of_slider[slider].or(self.last_choice([self.slides[slider]]))?;
                Some(Test::Unknown(closure))
            }
            BranchRule::FourBar { point, open } => {
                if let Some(found) = self.four_bar_for_branch(model, point) {
                    let [_, b, _, d] = found.points;
                    return Some(self.side_test([b, d], point, open));
                }
                // The loop may be missing because of an error that is reported elsewhere.
                if !model.incomplete && self.loose.points.is_empty() {
                    let dyad = dyads.of_point[point];
                    diagnostics.push(self.outside_four_bar(model, branch, point, dyad));
                }
                unknown_for(point)
            }
        }
    }

    fn side_test(&self, [from, to]: [PointId; 2], point: PointId, is_left: bool) -> Test {
        let points = if is_left {
            [from, to, point]
        } else {
            [to, from, point]
        };
        Test::Left(points.map(|point| self.points[point]))
    }

    fn add_criterion(&mut self, test: Test, reason: Reason) {
        let nodes = test.nodes();
        if nodes.contains(&Graph::NO_VALUE) {
            return;
        }
        // Its nodes have values once every closure that starts before the last of them is settled.
        let last = nodes.iter().map(|node| node.index()).max().unwrap_or(0);
        let begun = self
            .closures
            .raw
            .partition_point(|closure| closure.start <= last);
        let has_values = Progress::new(begun);
        let (judged_at, closure) = match test {
            Test::Farthest { closure, .. } | Test::Unknown(closure) => {
                (has_values.max(Progress::after(closure)), Some(closure))
            }
            _ => (has_values, self.last_choice(nodes)),
        };
        self.criteria.push(Criterion {
            test,
            reason,
            judged_at,
            closure,
        });
    }

    /// For each closure, whether the search has read all that depends on its choice by the time
    /// that it is settled.
    fn find_decided_alone(&self) -> TiVec<ClosureId, bool> {
        // For each node, the latest progress at which the search reads it, or a node that uses it.
        let mut needed_until = vec![Progress::START; self.pose_end];
        let need = |table: &mut [Progress], node: Node, until: Progress| {
            table[node.index()] = table[node.index()].max(until);
        };
        for closure in self.closures.keys() {
            for node in self.conditions(closure) {
                need(&mut needed_until, node, Progress::after(closure));
            }
        }
        for criterion in &self.criteria {
            for node in criterion.test.nodes() {
                need(&mut needed_until, node, criterion.judged_at);
            }
        }
        for node in self.graph.nodes(self.dimensions_end..self.pose_end).rev() {
            let until = needed_until[node.index()];
            for operand in self.graph.op(node).operands() {
                need(&mut needed_until, operand, until);
            }
        }

        let is_alone = |closure: ClosureId| {
            self.graph
                .nodes(self.nodes_of(closure))
                .filter(|&node| self.is_chosen(node))
                .all(|node| needed_until[node.index()] <= Progress::after(closure))
        };
        self.closures.keys().map(is_alone).collect()
    }

    fn outside_four_bar(
        &self,
        model: &Model,
        branch: &Branch,
        point: PointId,
        dyad: Option<ClosureId>,
    ) -> Diagnostic {
        let name = model.point_name(point);
        let message = format!(
            "{} does not join the coupler and the rocker of a four-bar loop",
            quoted(name)
        );
        let instead = match dyad.map(|dyad| &self.closures[dyad].kind) {
            Some(ClosureKind::Pins { arms, .. }) => {
                let [from, to] = arms.map(|arm| model.point_name(arm.centre));
                format!("branch {name} left of {from} -> {to}")
            }
            Some(ClosureKind::Slide { slider, .. }) => {
                format!("branch {} ahead", model.sliders[*slider].name)
            }
            _ => format!("branch {name} near (x, y)"),
        };
        Diagnostic::new(Code::InvalidValue, branch.statement, message).with_help(format!(
            "`open` and `crossed` are for that joint alone; here write, for example, {}",
            quoted(&instead)
        ))
    }
}

/// The dyad whose two solutions differ in a point, or in a slider's slide.
struct Dyads {
    of_point: TiVec<PointId, Option<ClosureId>>,
    of_slider: TiVec<SliderId, Option<ClosureId>>,
}

impl Dyads {
    fn new(plan: &Plan, model: &Model) -> Dyads {
        let mut dyads = Dyads {
            of_point: ti_vec![None; model.points.len()],
            of_slider: ti_vec![None; model.sliders.len()],
        };
        for (id, closure) in plan.closures.iter_enumerated() {
            match closure.kind {
                ClosureKind::Pins { joint, .. } => dyads.of_point[joint] = Some(id),
                ClosureKind::Slide { joint, slider, .. } => {
                    dyads.of_point[joint] = Some(id);
                    dyads.of_slider[slider] = Some(id);
                }
                ClosureKind::Lever { slider, .. } => dyads.of_slider[slider] = Some(id),
                ClosureKind::Cross { .. } | ClosureKind::Rails { .. } | ClosureKind::Group(_) => {}
            }
        }
        dyads
    }
}
