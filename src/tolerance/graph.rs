//! A copy of a plan's graph, in which everything is a function of the deviations.
//!
//! A plan takes a toleranced value as a fixed input. Here it is `nominal + deviation`, and the
//! deviation *moves* as a drive does, so that a compiled program includes all that depends on it.
//! A *value of the motion* (an `at`, `max`, `solve` and the like) differs between parts too, so it
//! is another moving input, which `motion_values.rs` supplies. All that does not move is folded
//! into constants.
//!
//! The graph knows only one kind of moving input, so `Op::Drive` numbers all three: the drives,
//! then the tolerances, then the expressions.

use rustc_hash::FxHashMap;

use super::congruence::{Congruence, likely_congruences};
use super::deviations::ToleranceSet;
use super::{Nominal, conditions, dependence};
use crate::model::{Assertion, DriveId, ExprId, MotionQuery, Term, ToleranceId};
use crate::numeric::{Binary, Graph, Inputs, Node, Op, Variable};
use crate::solve::{ClosureId, Input};
use crate::syntax::tree::Comparison;

/// It does not depend on how wide the tolerances are, so one serves any number of proofs.
pub struct TolerancedGraph {
    /// By assertion: by how much it misses, in each way that it can. It holds if none is positive.
    pub misses: Vec<Vec<Node>>,
    pub(super) graph: Graph,
    /// By node: its value, if it does not move.
    pub(super) fixed: Vec<f64>,
    /// The plan's node for each direction, and for each unknown of a group.
    pub(super) originals: FxHashMap<Node, Node>,
    /// By node: the tolerances that it depends on.
    pub(super) dependence: Vec<ToleranceSet>,
    /// All are positive while the parts fit together; those that others stand on come first.
    pub(super) conditions: Vec<Node>,
    /// By `argmin` and `argmax`: the derivative of its formula by its drive.
    pub(super) derivatives: FxHashMap<ExprId, Node>,
    /// By `at`, row of a target or search over a stretch whose formula holds directions: a node that is 1 wherever
    /// they all have a value.
    pub(super) directions_exist: FxHashMap<ExprId, Node>,
    /// By node of the plan.
    copies: Vec<Node>,
    drives: usize,
    tolerances: usize,
}

/// What an `Op::Drive` of the copy stands for.
#[derive(Clone, Copy)]
pub(super) enum MovingInput {
    Drive(DriveId),
    Deviation(ToleranceId),
    MotionValue(ExprId),
}

impl TolerancedGraph {
    pub fn new(nominal: &Nominal) -> TolerancedGraph {
        let (model, source) = (nominal.model, &nominal.machine.plan.graph);
        let mut toleranced = TolerancedGraph {
            misses: Vec::new(),
            graph: Graph::with_capacity(source.len()),
            fixed: Vec::new(),
            originals: FxHashMap::default(),
            dependence: Vec::new(),
            conditions: Vec::new(),
            derivatives: FxHashMap::default(),
            directions_exist: FxHashMap::default(),
            copies: Vec::with_capacity(source.len()),
            drives: model.inputs().len(),
            tolerances: model.tolerances.len(),
        };
        let mut congruences = likely_congruences(nominal);
        for node in source.nodes(0..source.len()) {
            toleranced.add_copy(nominal, node, &mut congruences);
        }
        toleranced.conditions = conditions::add(&mut toleranced, nominal, &congruences);
        toleranced.add_nodes_for_motion_values(nominal);
        for assertion in &model.assertions {
            toleranced.add_misses(nominal, assertion);
        }
        dependence::update(&mut toleranced, nominal);
        toleranced.evaluate_fixed_nodes();
        toleranced
    }

    /// The node of an expression.
    pub fn formula(&self, nominal: &Nominal, expr: ExprId) -> Node {
        self.copy(nominal.machine.plan.formulas[expr])
    }

    /// Whether any tolerance can change the node, or take its value away.
    pub fn is_varied(&self, node: Node) -> bool {
        !self.dependence[node.index()].is_empty()
    }

    /// The counterpart of a node of the plan.
    pub fn copy(&self, node: Node) -> Node {
        self.copies[node.index()]
    }

    pub(super) fn moving_input(&self, op: Op) -> Option<MovingInput> {
        let (Op::Drive(index) | Op::Phase(index)) = op else {
            return None;
        };
        let index = index as usize;
        Some(if index < self.drives {
            MovingInput::Drive(DriveId::new(index))
        } else if index < self.drives + self.tolerances {
            MovingInput::Deviation(ToleranceId::new(index - self.drives))
        } else {
            MovingInput::MotionValue(ExprId::new(index - self.drives - self.tolerances))
        })
    }

    /// The formulas that a value of the motion is worked out from.
    pub(super) fn arguments(&self, nominal: &Nominal, expr: ExprId) -> Vec<Node> {
        let exprs = nominal.model.all_operands(expr);
        exprs
            .into_iter()
            .map(|expr| self.formula(nominal, expr))
            .collect()
    }

    /// The moving nodes that these depend on, in the order of evaluation.
    pub(super) fn moving_behind(&self, nodes: &[Node]) -> Vec<Node> {
        self.graph.upstream(nodes, |node| self.graph.moves(node))
    }

    /// Of those, the directions.
    pub(super) fn directions_behind(&self, nodes: &[Node]) -> Vec<Node> {
        let mut behind = self.moving_behind(nodes);
        behind.retain(|&node| matches!(self.graph.op(node), Op::Direction { .. }));
        behind
    }

    fn add_copy(&mut self, nominal: &Nominal, node: Node, congruences: &mut Vec<Congruence>) {
        debug_assert_eq!(node.index(), self.copies.len());
        let plan = nominal.machine.plan;
        let op = plan.graph.op(node);
        let moves =
            op.moves_by_itself() || op.operands().any(|each| self.graph.moves(self.copy(each)));

        let copy = if let Some(copy) = self.copy_input(nominal, node) {
            copy
        } else if moves {
            self.copy_moving(&plan.graph, op, congruences)
        } else {
            self.graph.constant(nominal.machine.design.value(node))
        };

        let is_of_group = matches!(op, Op::Unknown { .. }) && node.index() < plan.pose_end;
        if is_of_group || matches!(op, Op::Direction { .. }) {
            self.originals.insert(copy, node);
        }
        self.copies.push(copy);
    }

    /// `None` unless the node is an input that may differ between parts.
    fn copy_input(&mut self, nominal: &Nominal, node: Node) -> Option<Node> {
        match nominal.machine.plan.input_at(node)? {
            Input::Toleranced(id, stated) => {
                let index = self.drives + id.index();
                let deviation = self.graph.push(Op::Drive(index as u32));
                Some(self.graph.add(self.copy(stated), deviation))
            }
            Input::Let(id, stated) => {
                let is_overridden = nominal.settings.lets.iter().any(|&(set, _)| set == id);
                (!is_overridden).then(|| self.copy(stated))
            }
            Input::Length(_, stated) | Input::NonNegative(_, stated) => Some(self.copy(stated)),
            Input::Motion(expr) => {
                if let Term::Motion(MotionQuery::Mobility) = nominal.model.exprs[expr].term {
                    return None;
                }
                let index = self.drives + self.tolerances + expr.index();
                Some(self.graph.push(Op::Drive(index as u32)))
            }
            _ => None,
        }
    }

    fn copy_moving(&mut self, source: &Graph, op: Op, congruences: &mut Vec<Congruence>) -> Node {
        match op {
            Op::Root(choice, square) => {
                let closure = ClosureId::new(choice as usize);
                self.congruent_root(source, closure, congruences)
                    .unwrap_or_else(|| self.graph.push(Op::Root(choice, self.copy(square))))
            }
            // It matters only at a singular pose, where nothing is proved for all parts.
            Op::Binary(Binary::Margin, margin, _) => self.copy(margin),
            // The first unknown brings its whole system along.
            Op::Unknown {
                system, index: 0, ..
            } => {
                let system = source.system(system);
                let parameters = system.parameters.iter().map(|&each| self.copy(each));
                let (kind, unknowns) = (system.kind.clone(), system.unknowns.len());
                let copy = self.graph.add_system(kind, parameters.collect(), unknowns);
                self.graph.system(copy).unknowns[0]
            }
            // The others follow it, in both graphs.
            Op::Unknown { .. } => {
                let next = self.copies[self.copies.len() - 1].index() + 1;
                let mut only_next = self.graph.nodes(next..next + 1);
                only_next.next().unwrap_or(Graph::NO_VALUE)
            }
            _ => {
                let op = op.map_operands(|operand| self.copy(operand));
                self.graph.push(op)
            }
        }
    }

    /// A closure's root as the height of a congruent triangle, if it has one.
    ///
    /// The height comes later in the plan, so its nodes are copied ahead of their turn. If it needs
    /// more than arithmetic, it stands on a later closure, and the congruence is dropped.
    fn congruent_root(
        &mut self,
        source: &Graph,
        closure: ClosureId,
        congruences: &mut Vec<Congruence>,
    ) -> Option<Node> {
        let index = congruences.iter().position(|it| it.closure == closure)?;
        let Congruence { height, sign, .. } = congruences[index];
        let mut ahead: FxHashMap<Node, Node> = FxHashMap::default();
        for node in source.upstream(&[height], |node| node.index() >= self.copies.len()) {
            let op = source.op(node);
            if !matches!(op, Op::Constant(_) | Op::Unary(..) | Op::Binary(..)) {
                congruences.remove(index);
                return None;
            }
            let op = op.map_operands(|operand| self.copy_among(&ahead, operand));
            ahead.insert(node, self.graph.push(op));
        }
        Some(self.graph.scale(self.copy_among(&ahead, height), sign))
    }

    fn copy_among(&self, ahead: &FxHashMap<Node, Node>, node: Node) -> Node {
        ahead.get(&node).copied().unwrap_or_else(|| self.copy(node))
    }

    /// Fills `derivatives` and `directions_exist`.
    fn add_nodes_for_motion_values(&mut self, nominal: &Nominal) {
        for (id, expr) in nominal.model.exprs.iter_enumerated() {
            let Term::Motion(query) = &expr.term else {
                continue;
            };
            if let &MotionQuery::ArgExtreme(_, of, drive, _) = query {
                let by = Variable::Drive(drive.index() as u32);
                let derivative = self.graph.derivative(self.formula(nominal, of), by);
                self.derivatives.insert(id, derivative);
            }
            let goes_elsewhere = matches!(query, MotionQuery::At(..)) || query.stretch().is_some();
            if let Some(of) = query.formula().filter(|_| goes_elsewhere) {
                self.add_directions_exist(nominal, id, of);
            }
        }
        for row in nominal.model.targets.iter().flat_map(|target| &target.rows) {
            self.add_directions_exist(nominal, row.square, row.square);
        }
    }

    fn add_directions_exist(&mut self, nominal: &Nominal, id: ExprId, of: ExprId) {
        let directions = self.directions_behind(&[self.formula(nominal, of)]);
        if !directions.is_empty() {
            let exist = self.graph.provided(Graph::ONE, directions);
            self.directions_exist.insert(id, exist);
        }
    }

    fn add_misses(&mut self, nominal: &Nominal, assertion: &Assertion) {
        let [left, right] = assertion.sides.map(|side| self.formula(nominal, side));
        let within = assertion
            .within
            .map_or(Graph::ZERO, |within| self.formula(nominal, within));
        let inequalities = match assertion.comparison {
            Comparison::Less | Comparison::AtMost => vec![(left, right)],
            Comparison::Greater | Comparison::AtLeast => vec![(right, left)],
            Comparison::Equal => vec![(left, right), (right, left)],
        };
        let mut misses = Vec::new();
        for (lesser, greater) in inequalities {
            let excess = self.graph.sub(lesser, greater);
            misses.push(self.graph.sub(excess, within));
        }
        self.misses.push(misses);
    }

    fn evaluate_fixed_nodes(&mut self) {
        self.fixed = vec![f64::NAN; self.graph.len()];
        for node in self.graph.nodes(0..self.graph.len()) {
            if !self.graph.moves(node) {
                let only_node = node.index()..node.index() + 1;
                self.graph
                    .evaluate(only_node, &Inputs::NONE, &mut self.fixed);
            }
        }
    }
}
