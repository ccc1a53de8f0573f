//! Evaluation: of a whole graph in plain numbers, or of just the moving nodes behind some targets in any number type.

use std::ops::Range;

use super::graph::{Binary, Graph, Node, Op, Unary};
use super::real::Real;
use super::systems::System;

/// All that a graph needs from outside.
pub struct Inputs<'a, T> {
    pub drives: &'a [T],
    pub phases: &'a [T],
    /// The sign of each `Root`, by choice. NaN where the choice has no solution.
    pub signs: &'a [f64],
    /// For the unknowns of all loop systems: values near the solution that is meant.
    pub seeds: &'a [f64],
    /// Likewise their derivatives by t, at a singular pose.
    pub slopes: &'a [f64],
    /// For each of a program's directions, an angle within half a turn of it. Zero where the list ends.
    pub turns: &'a [f64],
    /// A length that counts as zero at a singular pose.
    pub tolerance: f64,
    /// Zeros within this t of a singular pose count as on it.
    pub blur: f64,
    pub play: f64,
}

impl Inputs<'_, f64> {
    /// For nodes that depend on neither a drive nor a choice.
    pub const NONE: Self = Inputs {
        drives: &[],
        phases: &[],
        signs: &[],
        seeds: &[],
        slopes: &[],
        turns: &[],
        tolerance: 0.0,
        blur: 0.0,
        play: 0.0,
    };
}

/// The moving nodes behind some targets, renumbered densely.
#[derive(Clone)]
pub struct Program {
    steps: Vec<Step>,
    nodes: Vec<Node>,
    slots: Vec<u32>,
    targets: Vec<u32>,
    directions: Vec<Node>,
    /// Each with the slots of its parameters.
    systems: Vec<(System, Vec<u32>)>,
}

#[derive(Clone, Copy)]
enum Step {
    Fixed(Node),
    Scale(u32, Node),
    /// The sum of a slot and a fixed node, each with whether it is negated.
    Shift(u32, bool, Node, bool),
    Direction {
        y: u32,
        x: u32,
        index: u32,
    },
    /// Solves the system first, unless the step before did.
    Unknown {
        system: u32,
        index: u32,
    },
    Op(Op),
}

impl Program {
    pub fn new(graph: &Graph, targets: &[Node], settles: bool) -> Program {
        Program::of_nodes(
            graph,
            graph.upstream(targets, |node| graph.moves(node)),
            targets,
            settles,
        )
    }

    /// Goes back only to the solved coordinates. Whoever runs it supplies each, as an `Op::Input` with its node's index.
    pub fn from_joints(graph: &Graph, targets: &[Node]) -> Program {
        let is_joint = |node: Node| matches!(graph.op(node), Op::Unary(Unary::Settle, _));
        let nodes = graph.upstream(targets, |node| graph.moves(node) && !is_joint(node));
        let mut program = Program::of_nodes(graph, nodes, targets, false);
        for step in &mut program.steps {
            match *step {
                Step::Fixed(node) if graph.moves(node) => *step = Step::Op(Op::Input(node.0)),
                _ => {}
            }
        }
        program
    }

    fn of_nodes(graph: &Graph, nodes: Vec<Node>, targets: &[Node], settles: bool) -> Program {
        let (steps, slots) = (
            Vec::with_capacity(2 * nodes.len()),
            Vec::with_capacity(nodes.len()),
        );
        let mut program = Program {
            steps,
            nodes,
            slots,
            targets: Vec::new(),
            directions: Vec::new(),
            systems: Vec::new(),
        };
        for index in 0..program.nodes.len() {
            let node = program.nodes[index];
            let step = match graph.op(node) {
                Op::Binary(Binary::Mul, a, b) if !graph.moves(a) => {
                    Step::Scale(program.operand(b), a)
                }
                Op::Binary(Binary::Mul, a, b) if !graph.moves(b) => {
                    Step::Scale(program.operand(a), b)
                }
                Op::Binary(kind @ (Binary::Add | Binary::Sub), a, b) if !graph.moves(a) => {
                    Step::Shift(program.operand(b), kind == Binary::Sub, a, false)
                }
                Op::Binary(kind @ (Binary::Add | Binary::Sub), a, b) if !graph.moves(b) => {
                    Step::Shift(program.operand(a), false, b, kind == Binary::Sub)
                }
                Op::Direction { y, x } => {
                    program.directions.push(node);
                    let index = program.directions.len() as u32 - 1;
                    Step::Direction {
                        y: program.operand(y),
                        x: program.operand(x),
                        index,
                    }
                }
                Op::Unknown { system, index, .. } => {
                    let system = graph.system(system);
                    if program
                        .systems
                        .last()
                        .is_none_or(|last| last.0.unknowns != system.unknowns)
                    {
                        let slots = system
                            .parameters
                            .iter()
                            .map(|&parameter| program.operand(parameter))
                            .collect();
                        program.systems.push((system.clone(), slots));
                    }
                    Step::Unknown {
                        system: program.systems.len() as u32 - 1,
                        index,
                    }
                }
                // Only an enclosure of a long chain changes in settling.
                Op::Unary(Unary::Settle, a) if !settles => {
                    let slot = program.operand(a);
                    program.slots.push(slot);
                    continue;
                }
                op => Step::Op(op.map_operands(|operand| Node(program.operand(operand)))),
            };
            program.slots.push(program.steps.len() as u32);
            program.steps.push(step);
        }
        program.targets = targets
            .iter()
            .map(|&target| program.operand(target))
            .collect();
        program
    }

    /// A measure of the work in one run.
    pub fn len(&self) -> usize {
        self.steps.len()
            + self
                .systems
                .iter()
                .map(|(system, _)| 50 * system.parameters.len())
                .sum::<usize>()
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
        self.nodes
            .binary_search(&node)
            .ok()
            .map(|index| Node(self.slots[index]))
    }

    pub fn target_count(&self) -> usize {
        self.targets.len()
    }

    pub fn target<T: Real>(&self, index: usize, slots: &[T]) -> T {
        slots[self.targets[index] as usize]
    }

    /// `fixed` holds the value of every node that does not move. `slots` is overwritten; read it with `target`.
    pub fn run<T: Real>(&self, fixed: &[f64], inputs: &Inputs<T>, slots: &mut Vec<T>) {
        self.run_with(fixed, inputs, slots, |_, _| None);
    }

    /// `instead` may give another result to a drive, a root or a kink. The operands that it is shown are slots.
    pub fn run_with<T: Real>(
        &self,
        fixed: &[f64],
        inputs: &Inputs<T>,
        slots: &mut Vec<T>,
        mut instead: impl FnMut(Op, &[T]) -> Option<T>,
    ) {
        crate::cancel::check();
        super::work_meter::count(self.len() * size_of::<T>());
        if slots.len() < self.steps.len() {
            slots.resize(self.steps.len(), T::constant(0.0));
        }
        // Sine and cosine come in pairs, as do the two coordinates over one square.
        let (mut last_angle, mut last_square, mut solved) = (None, None, (u32::MAX, Vec::new()));
        for (index, &step) in self.steps.iter().enumerate() {
            let (slots, [result, ..]) = slots.split_at_mut(index) else {
                break;
            };
            match step {
                Step::Fixed(node) => *result = T::constant(fixed[node.index()]),
                Step::Scale(slot, node) => {
                    result.set_multiple(&slots[slot as usize], fixed[node.index()])
                }
                Step::Shift(slot, negated, node, subtracted) => {
                    let (value, amount) = (slots[slot as usize], fixed[node.index()]);
                    *result = if negated { -value } else { value }.shifted(if subtracted {
                        -amount
                    } else {
                        amount
                    });
                }
                Step::Op(Op::Binary(kind @ (Binary::Add | Binary::Sub), a, b)) => {
                    result.set_sum(&slots[a.index()], &slots[b.index()], kind == Binary::Sub);
                }
                Step::Op(Op::Binary(Binary::Mul, a, b)) => {
                    result.set_product(&slots[a.index()], &slots[b.index()])
                }
                Step::Op(Op::Unary(Unary::Square, a)) => result.set_square(&slots[a.index()]),
                Step::Op(Op::Binary(Binary::OverSquare, dividend, square)) => {
                    let inverse = match &last_square {
                        Some((last, inverse)) if *last == square => inverse,
                        _ => {
                            let inverse = slots[square.index()]
                                .inverse_square(inputs.tolerance.square(), inputs.blur);
                            &last_square.insert((square, inverse)).1
                        }
                    };
                    *result = slots[dividend.index()].times_inverse(*inverse);
                }
                Step::Direction { y, x, index } => {
                    let near = inputs.turns.get(index as usize).copied().unwrap_or(0.0);
                    *result = T::direction(slots[y as usize], slots[x as usize], near);
                }
                Step::Op(Op::Unary(kind @ (Unary::Sin | Unary::Cos), angle)) => {
                    let (sine, cosine) = match last_angle {
                        Some((last, pair)) if last == angle => pair,
                        _ => {
                            last_angle
                                .insert((angle, slots[angle.index()].sine_cosine()))
                                .1
                        }
                    };
                    *result = if kind == Unary::Sin { sine } else { cosine };
                }
                Step::Unknown { system, index } => {
                    if solved.0 != system {
                        let (equations, parameters) = &self.systems[system as usize];
                        let parameters: Vec<T> = parameters
                            .iter()
                            .map(|&slot| slots[slot as usize])
                            .collect();
                        solved = (system, equations.solve(&parameters, inputs));
                    }
                    *result = solved.1[index as usize];
                }
                Step::Op(op) => match instead(op, slots) {
                    Some(other) => *result = other,
                    None => *result = apply(op, slots, inputs),
                },
            }
        }
    }

    fn operand(&mut self, node: Node) -> u32 {
        match self.nodes.binary_search(&node) {
            Ok(index) => self.slots[index],
            Err(_) => {
                self.steps.push(Step::Fixed(node));
                self.steps.len() as u32 - 1
            }
        }
    }
}

impl Graph {
    /// Recomputes a range of `values`, leaving each `Input` as it is.
    pub fn evaluate(&self, range: Range<usize>, inputs: &Inputs<f64>, values: &mut [f64]) {
        crate::cancel::check();
        for node in self.nodes(range) {
            match self.op(node) {
                Op::Input(_) | Op::Unknown { index: 1.., .. } => {}
                Op::Unknown { system, .. } => {
                    let system = self.system(system);
                    let parameters: Vec<f64> = system
                        .parameters
                        .iter()
                        .map(|parameter| values[parameter.index()])
                        .collect();
                    values[node.index()..][..system.unknowns.len()]
                        .copy_from_slice(&system.solve(&parameters, inputs));
                }
                op => values[node.index()] = apply(op, values, inputs),
            }
        }
    }
}

#[inline(always)]
fn apply<T: Real>(op: Op, values: &[T], inputs: &Inputs<T>) -> T {
    match op {
        Op::Constant(bits) => T::constant(f64::from_bits(bits)),
        Op::Input(_) | Op::Unknown { .. } => T::constant(f64::NAN),
        Op::Drive(index) => inputs.drives[index as usize],
        Op::Phase(index) => inputs.phases[index as usize],
        Op::Speed(_, a) => values[a.index()],
        Op::Root(choice, a) => values[a.index()]
            .square_root(f64::INFINITY)
            .scaled(inputs.signs[choice as usize]),
        Op::Direction { y, x } => T::direction(values[y.index()], values[x.index()], 0.0),
        Op::Unary(kind, a) => {
            let a = values[a.index()];
            match kind {
                Unary::Neg => -a,
                Unary::Square => a.square(),
                Unary::Sqrt => a.square_root(0.0),
                Unary::SqrtOfSquare => a.square_root(f64::INFINITY),
                Unary::SqrtOfRatio => a.square_root(1e-12),
                Unary::Abs => a.magnitude(),
                Unary::Sign => a.sign(),
                Unary::Sin => a.sine_cosine().0,
                Unary::Cos => a.sine_cosine().1,
                Unary::Wrap => a.wrapped(),
                Unary::Ln => a.logarithm(),
                Unary::Settle => a.settled(inputs.play),
            }
        }
        Op::Binary(kind, a, b) => {
            let (a, b) = (values[a.index()], values[b.index()]);
            match kind {
                Binary::Add => a + b,
                Binary::Sub => a - b,
                Binary::Mul => a * b,
                // An infinity could come back as a number: 1 / (1 / 0).
                Binary::Div if b.is_plain_zero() => T::constant(f64::NAN),
                Binary::Div => a / b,
                Binary::OverSquare => {
                    a.times_inverse(b.inverse_square(inputs.tolerance.square(), inputs.blur))
                }
                Binary::Pow => a.power(b),
                Binary::Min => a.lesser(b),
                Binary::Atan2 => T::principal_direction(a, b),
                Binary::Opening => T::direction(a, b, 90.0),
                Binary::Provided if b.middle().is_nan() => b,
                Binary::Provided => a,
                Binary::Snap => a.zero_within(b.middle()),
                Binary::Margin => a.snapped(
                    inputs.tolerance * (2.0 * b.middle().abs() + inputs.tolerance),
                    inputs.blur,
                ),
            }
        }
    }
}
