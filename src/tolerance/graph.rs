//! A copy of a plan's graph in which the deviations, and the values of the motion, move as drives do.

use rustc_hash::FxHashMap;

use super::Nominal;
use super::congruence::{Congruence, allowed_difference, likely_congruences};
use crate::model::{DriveId, ExprId, Model, MotionQuery, Place, Term, ToleranceId};
use crate::numeric::{Binary, Graph, Inputs, Node, Op, Unary, Variable};
use crate::solve::{ClosureId, Input};
use crate::syntax::tree::Comparison;

pub struct TolerancedGraph {
    pub(super) graph: Graph,
    /// By node: its value, if it does not move.
    pub(super) fixed: Vec<f64>,
    /// By node of the plan.
    copies: Vec<Node>,
    /// By direction and by unknown of a group: the plan's node.
    pub(super) originals: FxHashMap<Node, Node>,
    /// By node: a bit for each tolerance that it depends on.
    pub(super) masks: Vec<u32>,
    /// All are positive while the parts fit together; those that others stand on come first.
    pub(super) conditions: Vec<Node>,
    /// By `argmin` and `argmax`: the derivative of its formula.
    pub(super) slopes: FxHashMap<ExprId, Node>,
    /// By `at` whose formula holds directions: one, provided that they all have a value.
    pub(super) directed: FxHashMap<ExprId, Node>,
    /// By assertion: by how much it misses, in each way that it can.
    pub misses: Vec<Vec<Node>>,
    congruences: Vec<Congruence>,
    drives: usize,
    tolerances: usize,
}

/// What an `Op::Drive` of the copy stands for.
#[derive(Clone, Copy)]
pub(super) enum MovingInput {
    Drive(DriveId),
    Deviation(ToleranceId),
    Motion(ExprId),
}

impl TolerancedGraph {
    pub fn new(nominal: &Nominal) -> TolerancedGraph {
        let (model, source) = (nominal.model, &nominal.machine.plan.graph);
        let mut toleranced = TolerancedGraph {
            graph: Graph::with_capacity(source.len()),
            fixed: Vec::new(),
            copies: Vec::with_capacity(source.len()),
            originals: FxHashMap::default(),
            masks: Vec::new(),
            conditions: Vec::new(),
            slopes: FxHashMap::default(),
            directed: FxHashMap::default(),
            misses: Vec::new(),
            congruences: likely_congruences(nominal),
            drives: model.drives.len(),
            tolerances: model.tolerances.len(),
        };
        source
            .nodes(0..source.len())
            .for_each(|node| toleranced.add_copy(nominal, node));
        toleranced.add_conditions(nominal);
        toleranced.add_goals(nominal);
        toleranced.trace_tolerances(nominal);
        toleranced.fixed = vec![f64::NAN; toleranced.graph.len()];
        for node in toleranced
            .graph
            .nodes(0..toleranced.graph.len())
            .filter(|&node| !toleranced.graph.moves(node))
        {
            toleranced.graph.evaluate(
                node.index()..node.index() + 1,
                &Inputs::NONE,
                &mut toleranced.fixed,
            );
        }
        toleranced
    }

    pub fn formula(&self, nominal: &Nominal, expr: ExprId) -> Node {
        self.copy(nominal.machine.plan.formulas[expr])
    }

    pub fn is_varied(&self, node: Node) -> bool {
        self.masks[node.index()] != 0
    }

    pub(super) fn copy(&self, node: Node) -> Node {
        self.copies[node.index()]
    }

    pub(super) fn moving_input(&self, op: Op) -> Option<MovingInput> {
        let (Op::Drive(index) | Op::Phase(index)) = op else {
            return None;
        };
        let Some(index) = (index as usize).checked_sub(self.drives) else {
            return Some(MovingInput::Drive(DriveId::new(index as usize)));
        };
        Some(
            index
                .checked_sub(self.tolerances)
                .map_or(MovingInput::Deviation(ToleranceId::new(index)), |expr| {
                    MovingInput::Motion(ExprId::new(expr))
                }),
        )
    }

    /// The formulas that a value of the motion is worked out from.
    pub(super) fn arguments(&self, nominal: &Nominal, expr: ExprId) -> Vec<Node> {
        let exprs = match &nominal.model.exprs[expr].term {
            Term::Motion(MotionQuery::At(of, targets)) => {
                targets.iter().map(|target| target.1).chain([*of]).collect()
            }
            &Term::Motion(
                MotionQuery::AtStart(of)
                | MotionQuery::Extreme(_, of)
                | MotionQuery::ArgExtreme(_, of, _)
                | MotionQuery::Solve(_, of),
            ) => vec![of],
            _ => Vec::new(),
        };
        exprs
            .into_iter()
            .map(|expr| self.formula(nominal, expr))
            .collect()
    }

    /// In the order of evaluation.
    pub(super) fn directions_behind(&self, nodes: &[Node]) -> Vec<Node> {
        let upstream = self.graph.upstream(nodes, |node| self.graph.moves(node));
        upstream
            .into_iter()
            .filter(|&node| matches!(self.graph.op(node), Op::Direction { .. }))
            .collect()
    }

    fn add_copy(&mut self, nominal: &Nominal, node: Node) {
        let (plan, value) = (nominal.machine.plan, nominal.machine.design.value(node));
        let op = plan.graph.op(node);
        let moves = matches!(op, Op::Drive(_) | Op::Phase(_) | Op::Speed(..))
            || op
                .operands()
                .any(|operand| self.graph.moves(self.copy(operand)));
        let copy = match (op, plan.input_at(node)) {
            (_, Some(Input::Toleranced(id, nominal))) => {
                let deviation = self
                    .graph
                    .push(Op::Drive((self.drives + id.index()) as u32));
                self.graph.add(self.copy(nominal), deviation)
            }
            (_, Some(Input::Let(id, stated)))
                if nominal.settings.lets.iter().all(|set| set.0 != id) =>
            {
                self.copy(stated)
            }
            (_, Some(Input::Length(_, stated))) => self.copy(stated),
            (_, Some(Input::Motion(expr)))
                if !matches!(
                    nominal.model.exprs[expr].term,
                    Term::Motion(MotionQuery::Mobility)
                ) =>
            {
                self.graph.push(Op::Drive(
                    (self.drives + self.tolerances + expr.index()) as u32,
                ))
            }
            _ if !moves => self.graph.constant(value),
            (Op::Root(choice, square), _) => self
                .twin_of_root(&plan.graph, ClosureId::new(choice as usize))
                .unwrap_or_else(|| self.graph.push(Op::Root(choice, self.copy(square)))),
            // A system's unknowns follow one another in both graphs.
            (
                Op::Unknown {
                    system, index: 0, ..
                },
                _,
            ) => {
                let system = plan.graph.system(system);
                let parameters = system
                    .parameters
                    .iter()
                    .map(|&parameter| self.copy(parameter))
                    .collect();
                let copy =
                    self.graph
                        .add_system(system.kind.clone(), parameters, system.unknowns.len());
                self.graph.system(copy).unknowns[0]
            }
            (Op::Unknown { .. }, _) => {
                let last = self.copies[node.index() - 1].index();
                self.graph
                    .nodes(last + 1..last + 2)
                    .next()
                    .unwrap_or(Graph::NO_VALUE)
            }
            _ => self
                .graph
                .push(op.map_operands(|operand| self.copies[operand.index()])),
        };
        if matches!(op, Op::Direction { .. })
            || (matches!(op, Op::Unknown { .. }) && node.index() < plan.pose_end)
        {
            self.originals.insert(copy, node);
        }
        self.copies.push(copy);
    }

    /// Drops the congruence if its twin stands on a closure that comes later.
    fn twin_of_root(&mut self, source: &Graph, closure: ClosureId) -> Option<Node> {
        let index = self
            .congruences
            .iter()
            .position(|each| each.closure == closure)?;
        let Congruence {
            height: twin, sign, ..
        } = self.congruences[index];
        let mut ahead = FxHashMap::default();
        for node in source.upstream(&[twin], |node| node.index() >= self.copies.len()) {
            let op = source.op(node);
            if !matches!(op, Op::Constant(_) | Op::Unary(..) | Op::Binary(..)) {
                self.congruences.remove(index);
                return None;
            }
            let op = op.map_operands(|operand| {
                ahead
                    .get(&operand)
                    .copied()
                    .unwrap_or_else(|| self.copy(operand))
            });
            ahead.insert(node, self.graph.push(op));
        }
        let twin = ahead.get(&twin).copied().unwrap_or_else(|| self.copy(twin));
        Some(self.graph.scale(twin, sign))
    }

    fn add_conditions(&mut self, nominal: &Nominal) {
        let (model, plan) = (nominal.model, nominal.machine.plan);
        let mut dimensions: Vec<Node> = model
            .links
            .iter()
            .map(|link| self.formula(nominal, link.length))
            .collect();
        let mut solved = Vec::new();
        for (link, shape) in model.links.iter().zip(&plan.shapes) {
            for each in &link.points {
                if let Place::Sides { distances, .. } = each.place {
                    dimensions.extend(distances.map(|distance| self.formula(nominal, distance)));
                    solved.push(self.copy(shape[&each.point].y));
                }
            }
        }
        let triangles = model
            .triangles
            .keys()
            .filter_map(|id| plan.triangle_parts(id))
            .flatten();
        let triangles: Vec<Node> = triangles
            .filter(|part| part.index() < plan.dimensions_end)
            .map(|part| self.copy(part))
            .collect();
        // These roots forgive a negative argument, since the nominal design is checked before they are taken.
        let radicand = |node: Node| {
            if let Op::Unary(Unary::SqrtOfSquare, square) = self.graph.op(node) {
                Some(square)
            } else {
                None
            }
        };
        let behind = self
            .graph
            .upstream(&[&solved[..], &triangles].concat(), |node| {
                self.graph.moves(node)
            });
        let mut conditions = [
            dimensions,
            behind.into_iter().filter_map(radicand).collect(),
            triangles,
        ]
        .concat();
        for (index, closure) in plan.closures.iter_enumerated() {
            if let Some(pairs) = self
                .congruences
                .iter()
                .find(|each| each.closure == index)
                .map(|each| each.pairs)
            {
                for [first, second] in pairs.map(|pair| pair.map(|length| self.copy(length))) {
                    let miss = if first == second {
                        Graph::ZERO
                    } else {
                        self.graph.sub(first, second)
                    };
                    conditions
                        .extend(self.keep_within(miss, allowed_difference(nominal.machine.design)));
                }
                // The twin says nothing where the triangles' common side vanishes.
                let joint = plan.points[closure.joint()].map(|part| self.copies[part.index()]);
                conditions.push(self.graph.provided(Graph::ONE, [joint.x, joint.y]));
                continue;
            }
            conditions.extend(closure.margins.iter().map(|margin| self.copy(margin.node)));
            if let Some(group) = closure.group() {
                let unknown = self.copy(plan.graph.system(group.system).unknowns[0]);
                conditions.extend(
                    self.graph
                        .moves(unknown)
                        .then(|| self.graph.binary(Binary::Provided, Graph::ONE, unknown)),
                );
            }
        }
        self.trace_tolerances(nominal);
        let residuals = plan
            .checks
            .iter()
            .flat_map(|check| &check.residuals)
            .map(|&residual| self.copy(residual));
        for residual in residuals
            .filter(|&residual| self.is_varied(residual))
            .collect::<Vec<Node>>()
        {
            conditions.extend(self.keep_within(residual, nominal.machine.design.tolerance()));
        }
        conditions.retain(|&condition| self.graph.moves(condition));
        self.conditions = conditions;
    }

    /// Two conditions that hold while the node is within `allowed` of zero.
    fn keep_within(&mut self, node: Node, allowed: f64) -> [Node; 2] {
        let allowed = self.graph.constant(allowed);
        [self.graph.sub(allowed, node), self.graph.add(allowed, node)]
    }

    fn add_goals(&mut self, nominal: &Nominal) {
        for (id, expr) in nominal.model.exprs.iter_enumerated() {
            if let Term::Motion(MotionQuery::ArgExtreme(_, of, drive)) = expr.term {
                let slope = self.graph.derivative(
                    self.formula(nominal, of),
                    Variable::Drive(drive.index() as u32),
                );
                self.slopes.insert(id, slope);
            } else if let Term::Motion(MotionQuery::At(of, _)) = expr.term {
                let directions = self.directions_behind(&[self.formula(nominal, of)]);
                if !directions.is_empty() {
                    self.directed
                        .insert(id, self.graph.provided(Graph::ONE, directions));
                }
            }
        }
        for assertion in &nominal.model.assertions {
            let [left, right] = assertion.sides.map(|side| self.formula(nominal, side));
            let within = assertion
                .within
                .map_or(Graph::ZERO, |within| self.formula(nominal, within));
            let pairs = match assertion.comparison {
                Comparison::Less | Comparison::AtMost => vec![(left, right)],
                Comparison::Greater | Comparison::AtLeast => vec![(right, left)],
                Comparison::Equal => vec![(left, right), (right, left)],
            };
            let miss = |(lesser, greater)| {
                let excess = self.graph.sub(lesser, greater);
                self.graph.sub(excess, within)
            };
            let misses = pairs.into_iter().map(miss).collect();
            self.misses.push(misses);
        }
    }

    /// Brings `masks` up to date.
    fn trace_tolerances(&mut self, nominal: &Nominal) {
        let (model, plan) = (nominal.model, nominal.machine.plan);
        let (mut blocking, mut masks) = (None, std::mem::take(&mut self.masks));
        for node in self.graph.nodes(masks.len()..self.graph.len()) {
            let union = |nodes: &mut dyn Iterator<Item = Node>| {
                nodes.fold(0, |mask, node| mask | masks[node.index()])
            };
            let clauses = |drive: DriveId| {
                let ends = model.drives[drive]
                    .travel
                    .into_iter()
                    .flatten()
                    .map(|end| plan.formulas[end]);
                nominal
                    .start_node(drive)
                    .into_iter()
                    .chain(ends)
                    .map(|clause| self.copy(clause))
            };
            let op = self.graph.op(node);
            let mask = match self.moving_input(op) {
                None => union(&mut op.operands()),
                Some(MovingInput::Deviation(id)) => 1 << id.index(),
                Some(MovingInput::Drive(drive)) => union(&mut clauses(drive)),
                Some(MovingInput::Motion(expr)) => {
                    let conditions = plan
                        .closures
                        .keys()
                        .flat_map(|closure| plan.conditions(closure));
                    let residuals = plan.checks.iter().flat_map(|check| check.residuals.clone());
                    let closing = conditions.chain(residuals).map(|node| self.copy(node));
                    let blocking = *blocking.get_or_insert_with(|| {
                        union(
                            &mut closing
                                .chain((0..self.drives).map(DriveId::new).flat_map(clauses)),
                        )
                    });
                    let own = union(&mut self.arguments(nominal, expr).into_iter());
                    // Even a value that no part changes is lost if some cannot reach its pose.
                    if own != 0 && keeps_to_stated_travel(model, expr) {
                        own
                    } else {
                        own | blocking
                    }
                }
            };
            masks.push(mask);
        }
        self.masks = masks;
    }
}

/// Whether a value of the motion is read only in poses that the proof of the stated travel covers. If not, any part of a
/// closure may move a limit that it depends on, or block the way to its pose.
fn keeps_to_stated_travel(model: &Model, expr: ExprId) -> bool {
    let is_over_travel = matches!(
        model.exprs[expr].term,
        Term::Motion(
            MotionQuery::Extreme(..) | MotionQuery::ArgExtreme(..) | MotionQuery::Solve(..)
        )
    );
    is_over_travel && model.drives.iter().all(|drive| drive.travel.is_some())
}
