//! What tells assemblies apart: the file's `branch` statements, its drawing, and its redundant constraints.

use crate::diagnostic::{Code, Diagnostic};
use crate::ids::{TiVec, ti_vec};
use crate::model::{Branch, BranchRule, Model, PointId, SliderId};
use crate::numeric::{Graph, Node, Op, Vector};
use crate::solve::design::Design;
use crate::solve::plan::{Closure, ClosureId, ClosureKind, Plan};
use crate::text::quoted;

pub struct Criterion {
    pub test: Test,
    pub reason: Reason,
    /// How many closures must be settled before it can be judged.
    pub stage: usize,
    /// The last closure that it depends on.
    pub closure: Option<ClosureId>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Reason {
    Branch(usize),
    Drawing,
    Redundancy(usize),
}

#[derive(Clone, Copy)]
pub enum Test {
    /// The third point lies left of the line from the first to the second.
    Left([Vector; 3]),
    /// No other solution of the closure makes `sense · node` larger.
    Farthest {
        node: Node,
        sense: f64,
        closure: ClosureId,
    },
    /// Costs the squared distance.
    Near {
        point: Vector,
        at: Vector,
    },
    Zero(Node),
    /// Stands for a statement with an error: if this closure is left open, it has no value.
    Doubt(ClosureId),
}

/// Compared in this order. Distances are squared, in units of the mechanism's size.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub from_stated: f64,
    pub from_drawn: f64,
}

impl Test {
    pub fn nodes(&self) -> Vec<Node> {
        match *self {
            Test::Left(points) => points.iter().flat_map(|point| [point.x, point.y]).collect(),
            Test::Near { point, .. } => vec![point.x, point.y],
            Test::Farthest { node, .. } | Test::Zero(node) => vec![node],
            Test::Doubt(_) => Vec::new(),
        }
    }
}

impl Criterion {
    pub fn is_stated(&self) -> bool {
        matches!(self.reason, Reason::Branch(_))
    }
}

impl Cost {
    pub const UNBOUNDED: Cost = Cost {
        from_stated: f64::INFINITY,
        from_drawn: f64::INFINITY,
    };
    const TIE: f64 = 1e-13;

    pub fn of_distance(
        reason: Reason,
        plan: &Plan,
        design: &Design,
        point: Vector,
        at: Vector,
    ) -> Cost {
        let [point, at, origin] =
            [point, at, plan.origin].map(|vector| vector.value(&design.values));
        let square = (0..2)
            .map(|axis| ((point[axis] + origin[axis] - at[axis]) / design.size).powi(2))
            .sum::<f64>();
        match reason {
            _ if !square.is_finite() => Cost::default(),
            Reason::Drawing => Cost {
                from_stated: 0.0,
                from_drawn: square,
            },
            _ => Cost {
                from_stated: square,
                from_drawn: 0.0,
            },
        }
    }

    pub fn plus(self, other: Cost) -> Cost {
        Cost {
            from_stated: self.from_stated + other.from_stated,
            from_drawn: self.from_drawn + other.from_drawn,
        }
    }

    pub fn beats(self, other: Cost) -> bool {
        let is_less = |a: f64, b: f64| a + Cost::TIE * (a + a.sqrt()) < b;
        is_less(self.from_stated, other.from_stated)
            || (!is_less(other.from_stated, self.from_stated)
                && is_less(self.from_drawn, other.from_drawn))
    }
}

impl Plan {
    pub(in crate::solve) fn add_criteria(
        &mut self,
        model: &Model,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let mut closure_of: TiVec<PointId, _> = ti_vec![None; model.points.len()];
        let mut closure_on: TiVec<SliderId, _> = ti_vec![None; model.sliders.len()];
        for (index, closure) in self.closures.iter_enumerated() {
            match closure.kind {
                ClosureKind::Pins { joint, .. } => closure_of[joint] = Some(index),
                ClosureKind::Slide { joint, slider, .. } => {
                    (closure_of[joint], closure_on[slider]) = (Some(index), Some(index))
                }
                ClosureKind::Lever { slider, .. } => closure_on[slider] = Some(index),
                ClosureKind::Cross { .. } | ClosureKind::Rails { .. } | ClosureKind::Group(_) => {}
            }
        }
        for (index, branch) in model.branches.iter().enumerate() {
            let farthest = |node: Node, closure: Option<ClosureId>, wanted: bool| {
                let closure = closure.or(self.last_choice([node]))?;
                Some(Test::Farthest {
                    node,
                    sense: if wanted { 1.0 } else { -1.0 },
                    closure,
                })
            };
            let left = |from: PointId, to: PointId, point: PointId, left: bool| {
                Test::Left(
                    if left {
                        [from, to, point]
                    } else {
                        [to, from, point]
                    }
                    .map(|point| self.points[point]),
                )
            };
            let doubt = |point: PointId| {
                closure_of[point]
                    .or(self.last_choice([self.points[point].x, self.points[point].y]))
                    .map(Test::Doubt)
            };
            let test = match branch.rule {
                BranchRule::Beside {
                    point,
                    line,
                    left: side,
                } => Some(left(line[0], line[1], point, side)),
                BranchRule::Height { point, above } => {
                    farthest(self.points[point].y, closure_of[point], above)
                }
                BranchRule::Slide { slider, ahead } => {
                    farthest(self.slides[slider], closure_on[slider], ahead)
                }
                BranchRule::Near { point, at } => Some(Test::Near {
                    point: self.points[point],
                    at: self.vector(at),
                }),
                BranchRule::UnknownFor(point) => doubt(point),
                BranchRule::UnknownOn(slider) => closure_on[slider]
                    .or(self.last_choice([self.slides[slider]]))
                    .map(Test::Doubt),
                BranchRule::FourBar { point, open } => {
                    let found = self.four_bar_for_branch(model, point);
                    if found.is_none() && !model.incomplete && self.loose.points.is_empty() {
                        diagnostics.push(self.outside_four_bar(
                            model,
                            branch,
                            point,
                            closure_of[point],
                        ));
                    }
                    found
                        .map(|found| left(found.points[1], found.points[3], point, open))
                        .or_else(|| doubt(point))
                }
            };
            if let Some(test) = test {
                self.add_criterion(test, Reason::Branch(index));
            }
        }
        for (id, point) in model.points.iter_enumerated() {
            if let (None, Some(at)) = (point.ground, point.drawn) {
                self.add_criterion(
                    Test::Near {
                        point: self.points[id],
                        at: self.vector(at),
                    },
                    Reason::Drawing,
                );
            }
        }
        for index in 0..self.checks.len() {
            for residual in self.checks[index].residuals.clone() {
                self.add_criterion(Test::Zero(residual), Reason::Redundancy(index));
            }
        }
        self.criteria.sort_by_key(|criterion| criterion.stage);
        self.find_leaves();
    }

    /// Those that can be judged once so many closures are settled, and no sooner.
    pub(in crate::solve) fn criteria_at(&self, stage: usize) -> impl Iterator<Item = &Criterion> {
        let first = self
            .criteria
            .partition_point(|criterion| criterion.stage < stage);
        self.criteria[first..]
            .iter()
            .take_while(move |criterion| criterion.stage == stage)
    }

    /// Marks the closures whose choice matters to nothing that is decided later, so that each can be settled alone.
    fn find_leaves(&mut self) {
        let mut needed_until = vec![0; self.pose_end];
        let conditions = self
            .closures
            .keys()
            .map(|closure| (closure.stage(), self.conditions(closure)));
        for (stage, nodes) in conditions.chain(
            self.criteria
                .iter()
                .map(|criterion| (criterion.stage, criterion.test.nodes())),
        ) {
            nodes.iter().for_each(|node| {
                needed_until[node.index()] = stage.max(needed_until[node.index()])
            });
        }
        for node in self.graph.nodes(self.dimensions_end..self.pose_end).rev() {
            let stage = needed_until[node.index()];
            self.graph.op(node).operands().for_each(|operand| {
                needed_until[operand.index()] = stage.max(needed_until[operand.index()])
            });
        }
        let ends = self
            .closures
            .iter()
            .skip(1)
            .map(|closure| closure.start)
            .chain([self.pose_end]);
        let is_decided_alone = |(index, (closure, end)): (usize, (&Closure, usize))| {
            let chosen = self
                .graph
                .nodes(closure.start..end)
                .filter(|&node| matches!(self.graph.op(node), Op::Root(..) | Op::Unknown { .. }));
            chosen
                .into_iter()
                .all(|node| needed_until[node.index()] <= index + 1)
        };
        self.is_decided_alone = self
            .closures
            .iter()
            .zip(ends)
            .enumerate()
            .map(is_decided_alone)
            .collect();
    }

    fn add_criterion(&mut self, test: Test, reason: Reason) {
        let nodes = test.nodes();
        if nodes.contains(&Graph::NO_VALUE) {
            return;
        }
        let last = nodes.iter().map(|node| node.index()).max().unwrap_or(0);
        let stage = self
            .closures
            .partition_point(|closure| closure.start <= last)
            .index();
        let (stage, closure) = match test {
            Test::Farthest { closure, .. } | Test::Doubt(closure) => {
                (stage.max(closure.stage()), Some(closure))
            }
            _ => (stage, self.last_choice(nodes)),
        };
        self.criteria.push(Criterion {
            test,
            reason,
            stage,
            closure,
        });
    }

    fn outside_four_bar(
        &self,
        model: &Model,
        branch: &Branch,
        point: PointId,
        closure: Option<ClosureId>,
    ) -> Diagnostic {
        let name = model.point_name(point);
        let message = format!(
            "{} does not join the coupler and the rocker of a four-bar loop",
            quoted(name)
        );
        let instead = match closure.map(|closure| &self.closures[closure].kind) {
            Some(ClosureKind::Pins { arms, .. }) => {
                format!(
                    "branch {name} left of {} -> {}",
                    model.point_name(arms[0].centre),
                    model.point_name(arms[1].centre)
                )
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
