//! The part of a graph that a proof runs again and again, compiled to a short list of steps.
//!
//! Most of a graph does not depend on any drive, and is evaluated once for each design. A program
//! holds only the moving nodes behind some targets, and runs on any [`Real`]. Step k writes *slot*
//! k, and reads earlier slots and the plain values of fixed nodes. For `length · cos θ + offset`:
//!
//! ```text
//! slot 0 = drive θ
//! slot 1 = cos slot 0
//! slot 2 = slot 1 scaled by the fixed node `length`
//! slot 3 = slot 2 shifted by the fixed node `offset`
//! ```
//!
//! Scaling and shifting have steps of their own, since they are far cheaper on a Taylor model than
//! a product or a sum with a constant model. A program holds no numbers, so it serves every design.

use super::evaluation::{Inputs, apply};
use super::graph::{Binary, Graph, Node, Op, Unary};
use super::real::Real;
use super::systems::System;
use super::work_meter;

#[derive(Clone)]
pub struct Program {
    steps: Vec<Step>,
    /// The moving nodes, ascending.
    nodes: Vec<Node>,
    /// The slot of each of those.
    slots: Vec<Slot>,
    targets: Vec<Slot>,
    /// The nodes that are an [`Op::Direction`], ascending.
    directions: Vec<Node>,
    systems: Vec<SystemCall>,
}

/// The place of a step's result.
#[derive(Clone, Copy)]
struct Slot(u32);

#[derive(Clone, Copy)]
enum Step {
    /// The value of a node that does not move.
    Fixed(Node),
    /// A slot times a fixed node.
    Scale { slot: Slot, factor: Node },
    /// ± a slot ± a fixed node.
    Shift {
        slot: Slot,
        negates_slot: bool,
        amount: Node,
        negates_amount: bool,
    },
    /// `index` is its place in [`Inputs::turns`].
    Direction { y: Slot, x: Slot, index: u32 },
    /// An unknown of one of the program's systems. The first in a row solves the system.
    Unknown { system: u32, index: u32 },
    /// The slot keeps what an earlier run left in it.
    Kept,
    /// Any other operation. Its operands are slots, dressed as nodes.
    Op(Op),
}

#[derive(Clone)]
struct SystemCall {
    system: System,
    parameters: Vec<Slot>,
}

impl Program {
    /// `settles` says whether to keep the [`Unary::Settle`] steps. Without them, it is as if
    /// [`Inputs::play`] were zero.
    pub fn new(graph: &Graph, targets: &[Node], settles: bool) -> Program {
        let nodes = graph.upstream(targets, |node| graph.moves(node));
        Program::of_nodes(graph, nodes, targets, settles)
    }

    /// Goes back only to the solved coordinates. Whoever runs it supplies each, through
    /// [`Program::run_with`], as an [`Op::Input`] with its node's index.
    pub fn from_joints(graph: &Graph, targets: &[Node]) -> Program {
        let is_joint = |node: Node| matches!(graph.op(node), Op::Unary(Unary::Settle, _));
        let nodes = graph.upstream(targets, |node| graph.moves(node) && !is_joint(node));
        let mut program = Program::of_nodes(graph, nodes, targets, false);
        for step in &mut program.steps {
            if let Step::Fixed(node) = *step
                && graph.moves(node)
            {
                *step = Step::Op(Op::Input(node.0));
            }
        }
        program
    }

    /// For a further run in the same slots, in which only the nodes that `changes` can differ. The
    /// steps of all others are left out.
    pub fn repeating_only(&self, changes: impl Fn(Node) -> bool) -> Program {
        let mut program = self.clone();
        program.steps.fill(Step::Kept);
        for (&node, slot) in self.nodes.iter().zip(&self.slots) {
            if changes(node) {
                program.steps[slot.index()] = self.steps[slot.index()];
            }
        }
        program
    }

    /// A measure of the work in one run, in steps.
    pub fn len(&self) -> usize {
        let of_systems: usize = self.systems.iter().map(|call| call.system.steps()).sum();
        self.steps.len() + of_systems
    }

    /// The moving nodes, in the order of evaluation.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The nodes that [`Inputs::turns`] speaks of.
    pub fn directions(&self) -> &[Node] {
        &self.directions
    }

    /// What stands for a moving node in the operations that [`Program::run_with`] shows.
    pub fn slot(&self, node: Node) -> Option<Node> {
        let index = self.nodes.binary_search(&node).ok()?;
        Some(Node(self.slots[index].0))
    }

    pub fn target_count(&self) -> usize {
        self.targets.len()
    }

    /// Reads a target's value from the slots of a run.
    pub fn target<T: Real>(&self, index: usize, slots: &[T]) -> T {
        slots[self.targets[index].index()]
    }

    /// `fixed` holds the value of every node that does not move. `slots` is overwritten; read it
    /// with [`Program::target`].
    pub fn run<T: Real>(&self, fixed: &[f64], inputs: &Inputs<T>, slots: &mut Vec<T>) {
        self.run_with(fixed, inputs, slots, |_, _, _| false);
    }

    /// As [`Program::run`], but `instead` may give another result to an input, a drive, a root or a
    /// kink. It is shown the operation, whose operands are slots, the slots so far, and the place for
    /// the result. It says whether it has filled that.
    pub fn run_with<T: Real>(
        &self,
        fixed: &[f64],
        inputs: &Inputs<T>,
        slots: &mut Vec<T>,
        mut instead: impl FnMut(Op, &[T], &mut T) -> bool,
    ) {
        crate::cancel::check();
        work_meter::count(self.len() * size_of::<T>());
        if slots.len() < self.steps.len() {
            slots.resize(self.steps.len(), T::constant(0.0));
        }
        // Neighbouring steps often share work: the sine and the cosine of one angle, two
        // coordinates over one square, and the unknowns of one system.
        let mut last_angle = LastResult(None);
        let mut last_square = LastResult(None);
        let mut last_system = LastResult(None);
        for (index, &step) in self.steps.iter().enumerate() {
            let (slots, [result, ..]) = slots.split_at_mut(index) else {
                break;
            };
            match step {
                Step::Kept => {}
                Step::Fixed(node) => *result = T::constant(fixed[node.index()]),
                Step::Scale { slot, factor } => {
                    result.set_multiple(&slots[slot.index()], fixed[factor.index()]);
                }
                Step::Shift {
                    slot,
                    negates_slot,
                    amount,
                    negates_amount,
                } => {
                    let (value, amount) = (slots[slot.index()], fixed[amount.index()]);
                    let value = if negates_slot { -value } else { value };
                    *result = value.shifted(if negates_amount { -amount } else { amount });
                }
                Step::Op(Op::Binary(kind @ (Binary::Add | Binary::Sub), a, b)) => {
                    result.set_sum(&slots[a.index()], &slots[b.index()], kind == Binary::Sub);
                }
                Step::Op(Op::Binary(Binary::Mul, a, b)) => {
                    result.set_product(&slots[a.index()], &slots[b.index()]);
                }
                Step::Op(Op::Unary(Unary::Square, a)) => result.set_square(&slots[a.index()]),
                Step::Op(Op::Binary(Binary::OverSquare, dividend, square)) => {
                    let invert = || inputs.inverse_square(slots[square.index()]);
                    let inverse = last_square.get(square.0, invert);
                    result.set_times_inverse(&slots[dividend.index()], inverse);
                }
                Step::Op(Op::Unary(kind @ (Unary::Sin | Unary::Cos), angle)) => {
                    let (sine, cosine) =
                        last_angle.get(angle.0, || slots[angle.index()].sine_cosine());
                    *result = if kind == Unary::Sin { *sine } else { *cosine };
                }
                Step::Direction { y, x, index } => {
                    let near = inputs.turns.get(index as usize).copied().unwrap_or(0.0);
                    *result = T::direction(slots[y.index()], slots[x.index()], near);
                }
                Step::Unknown { system, index } => {
                    let solve = || self.systems[system as usize].solve(slots, inputs);
                    *result = last_system.get(system, solve)[index as usize];
                }
                Step::Op(op) if instead(op, slots, result) => {}
                Step::Op(op) => *result = apply(op, slots, inputs),
            }
        }
    }

    /// Compiles the given moving nodes. Any other operand becomes a [`Step::Fixed`].
    fn of_nodes(graph: &Graph, nodes: Vec<Node>, targets: &[Node], settles: bool) -> Program {
        debug_assert!(nodes.is_sorted());
        let mut program = Program {
            steps: Vec::with_capacity(2 * nodes.len()),
            slots: Vec::with_capacity(nodes.len()),
            nodes,
            targets: Vec::new(),
            directions: Vec::new(),
            systems: Vec::new(),
        };
        for index in 0..program.nodes.len() {
            let node = program.nodes[index];
            let slot = match graph.op(node) {
                Op::Unary(Unary::Settle, a) if !settles => program.operand(a),
                Op::Marked(_, a) => program.operand(a),
                _ => {
                    let step = program.step_for(graph, node);
                    program.push(step)
                }
            };
            program.slots.push(slot);
        }
        program.targets = targets.iter().map(|&node| program.operand(node)).collect();
        program
    }

    fn step_for(&mut self, graph: &Graph, node: Node) -> Step {
        match graph.op(node) {
            Op::Binary(Binary::Mul, factor, other) | Op::Binary(Binary::Mul, other, factor)
                if !graph.moves(factor) =>
            {
                let slot = self.operand(other);
                Step::Scale { slot, factor }
            }
            Op::Binary(kind @ (Binary::Add | Binary::Sub), a, b) if !graph.moves(a) => {
                Step::Shift {
                    slot: self.operand(b),
                    negates_slot: kind == Binary::Sub,
                    amount: a,
                    negates_amount: false,
                }
            }
            Op::Binary(kind @ (Binary::Add | Binary::Sub), a, b) if !graph.moves(b) => {
                Step::Shift {
                    slot: self.operand(a),
                    negates_slot: false,
                    amount: b,
                    negates_amount: kind == Binary::Sub,
                }
            }
            Op::Direction { y, x } => {
                self.directions.push(node);
                Step::Direction {
                    y: self.operand(y),
                    x: self.operand(x),
                    index: self.directions.len() as u32 - 1,
                }
            }
            Op::Unknown { system, index, .. } => Step::Unknown {
                system: self.call_of(graph.system(system)),
                index,
            },
            op => Step::Op(op.map_operands(|operand| Node(self.operand(operand).0))),
        }
    }

    /// The system's index in this program. Its unknowns follow one another, so if it is there
    /// already, it is the last.
    fn call_of(&mut self, system: &System) -> u32 {
        let last = self.systems.last();
        if last.is_none_or(|last| last.system.unknowns != system.unknowns) {
            let parameters = system.parameters.iter().map(|&node| self.operand(node));
            let call = SystemCall {
                parameters: parameters.collect(),
                system: system.clone(),
            };
            self.systems.push(call);
        }
        self.systems.len() as u32 - 1
    }

    /// The slot that holds a node. A moving one has been compiled, since operands come first.
    fn operand(&mut self, node: Node) -> Slot {
        match self.nodes.binary_search(&node) {
            Ok(index) => self.slots[index],
            Err(_) => self.push(Step::Fixed(node)),
        }
    }

    fn push(&mut self, step: Step) -> Slot {
        self.steps.push(step);
        Slot(self.steps.len() as u32 - 1)
    }
}

impl Slot {
    fn index(self) -> usize {
        self.0 as usize
    }
}

impl SystemCall {
    fn solve<T: Real>(&self, slots: &[T], inputs: &Inputs<T>) -> Vec<T> {
        let parameters: Vec<T> = self.parameters.iter().map(|p| slots[p.index()]).collect();
        self.system.solve(&parameters, inputs)
    }
}

/// A cache of one entry, with its key.
struct LastResult<V>(Option<(u32, V)>);

impl<V> LastResult<V> {
    #[inline(always)]
    fn get(&mut self, key: u32, compute: impl FnOnce() -> V) -> &V {
        if self.0.as_ref().is_some_and(|(last, _)| *last != key) {
            self.0 = None;
        }
        &self.0.get_or_insert_with(|| (key, compute())).1
    }
}
