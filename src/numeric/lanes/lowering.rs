//! Copies the moving part of a graph into one with no choices, turns or systems: those become parameters and arithmetic.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::numeric::systems::System;
use crate::numeric::{Binary, Graph, LoopEquations, Node, Op, SystemKind, Unary, Vector};

pub struct Lowering {
    /// Input 0 is the row's number, and input k + 1 the kernel's parameter k.
    pub graph: Graph,
    lowered: FxHashMap<Node, Node>,
}

/// What the caller must supply.
#[derive(Clone, Copy)]
pub enum Placeholder {
    Drive(usize),
    Phase(usize),
    Sign(usize),
    /// An angle within a quarter turn of this direction.
    Turn(Node),
    /// A value near this unknown of the loops.
    Seed(usize),
}

/// Adding and subtracting this rounds to a whole number.
pub(super) const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
const NEWTON_STEPS: usize = 3;
/// The error after a step is about its square.
const LAST_STEP: f64 = 1e-8;

impl Lowering {
    pub fn new() -> Lowering {
        Lowering {
            graph: Graph::with_capacity(0),
            lowered: FxHashMap::default(),
        }
    }

    /// `fixed` holds the value of every node that does not move.
    pub fn lower(
        &mut self,
        source: &Graph,
        fixed: &[f64],
        targets: &[Node],
        mut leaf: impl FnMut(&mut Graph, Placeholder) -> Node,
    ) -> Vec<Node> {
        let nodes = source.upstream(targets, |node| source.moves(node));
        let divisor = |&node: &Node| {
            if let Op::Binary(Binary::OverSquare, _, square) = source.op(node) {
                Some(square)
            } else {
                None
            }
        };
        let divisors: FxHashSet<Node> = nodes.iter().filter_map(divisor).collect();
        for node in nodes {
            let result = match source.op(node) {
                Op::Unknown { index: 1.., .. } if self.lowered.contains_key(&node) => continue,
                Op::Unknown { system, .. } => {
                    let system = source.system(system);
                    let parameters: Vec<Node> = system
                        .parameters
                        .iter()
                        .map(|&each| self.get(each, fixed))
                        .collect();
                    let solution = self.solution(system, parameters, &mut leaf);
                    self.lowered
                        .extend(system.unknowns.iter().copied().zip(solution));
                    continue;
                }
                op => {
                    let op = op.map_operands(|operand| self.get(operand, fixed));
                    self.operation(node, op, &mut leaf)
                }
            };
            self.lowered.insert(node, result);
            // A division that starts early goes on beside other work.
            if divisors.contains(&node) {
                self.graph.div(Graph::ONE, result);
            }
        }
        targets
            .iter()
            .map(|&target| self.get(target, fixed))
            .collect()
    }

    fn get(&mut self, node: Node, fixed: &[f64]) -> Node {
        self.lowered
            .get(&node)
            .copied()
            .unwrap_or_else(|| self.graph.constant(fixed[node.index()]))
    }

    fn operation(
        &mut self,
        node: Node,
        op: Op,
        leaf: &mut impl FnMut(&mut Graph, Placeholder) -> Node,
    ) -> Node {
        let graph = &mut self.graph;
        match op {
            Op::Drive(drive) => leaf(graph, Placeholder::Drive(drive as usize)),
            Op::Phase(drive) => leaf(graph, Placeholder::Phase(drive as usize)),
            Op::Speed(_, a) | Op::Unary(Unary::Settle, a) | Op::Binary(Binary::Margin, a, _) => a,
            Op::Root(choice, a) => {
                let (root, sign) = (
                    graph.unary(Unary::SqrtOfSquare, a),
                    leaf(graph, Placeholder::Sign(choice as usize)),
                );
                graph.mul(root, sign)
            }
            Op::Direction { y, x } => {
                let near = leaf(graph, Placeholder::Turn(node));
                direction(graph, Vector { x, y }, near)
            }
            Op::Unary(Unary::Square, a) => graph.binary(Binary::Mul, a, a),
            Op::Unary(Unary::Sign, a) => {
                let size = graph.abs(a);
                graph.binary(Binary::Div, a, size)
            }
            Op::Binary(Binary::Mul, a, b) => product(graph, a, b),
            Op::Binary(Binary::Add, a, b) => graph.add(a, b),
            Op::Binary(Binary::Sub, a, b) => graph.sub(a, b),
            Op::Binary(Binary::Pow, a, b) if b == graph.constant(2.0) => {
                graph.binary(Binary::Mul, a, a)
            }
            Op::Binary(Binary::OverSquare, a, b) => Vector { x: a, y: a }.over(graph, b).x,
            // Near zero it has no value, which leaves the row to plain numbers.
            Op::Binary(Binary::Snap, a, threshold) => {
                let size = graph.abs(a);
                let room = graph.sub(size, threshold);
                let exists = graph.unary(Unary::Sqrt, room);
                graph.binary(Binary::Provided, a, exists)
            }
            Op::Binary(Binary::Opening, y, x) => {
                let near = graph.constant(90.0);
                direction(graph, Vector { x, y }, near)
            }
            // An infinity could come back as a number, and a comparison drops a NaN.
            Op::Binary(kind @ (Binary::Div | Binary::Min), a, _) => {
                let result = graph.push(op);
                graph.binary(
                    Binary::Provided,
                    result,
                    if kind == Binary::Div { result } else { a },
                )
            }
            op => graph.push(op),
        }
    }

    fn solution(
        &mut self,
        system: &System,
        parameters: Vec<Node>,
        leaf: &mut impl FnMut(&mut Graph, Placeholder) -> Node,
    ) -> Vec<Node> {
        let (graph, size) = (&mut self.graph, system.unknowns.len());
        match &system.kind {
            SystemKind::Linear => rotated_solution(graph, parameters, size),
            SystemKind::Loops { loops, first_seed } => {
                let seeds = (*first_seed..first_seed + size)
                    .map(|seed| leaf(graph, Placeholder::Seed(seed)))
                    .collect();
                newton(graph, loops, &parameters, seeds)
            }
        }
    }
}

/// Folds a constant factor into the step before, where that saves an instruction.
fn product(graph: &mut Graph, a: Node, b: Node) -> Node {
    let split = |graph: &Graph, a: Node, b: Node| match (graph.op(a), graph.op(b)) {
        (_, Op::Constant(bits)) => Some((a, f64::from_bits(bits))),
        (Op::Constant(bits), _) => Some((b, f64::from_bits(bits))),
        _ => None,
    };
    let inner = split(graph, a, b).and_then(|(value, factor)| match graph.op(value) {
        Op::Binary(kind, x, y) => Some((kind, split(graph, x, y)?, factor)),
        _ => None,
    });
    match inner {
        Some((Binary::Mul, (value, first), second)) if (first * second).is_normal() => {
            graph.scale(value, first * second)
        }
        // Halving is exact, so no digits are lost where the sum cancels.
        Some((Binary::Add, (value, term), 0.5)) => {
            let (half, term) = (graph.scale(value, 0.5), graph.constant(0.5 * term));
            graph.add(half, term)
        }
        _ => graph.binary(Binary::Mul, a, b),
    }
}

fn direction(graph: &mut Graph, Vector { x, y }: Vector, near: Node) -> Node {
    let (angle, rounder) = (graph.binary(Binary::Atan2, y, x), graph.constant(ROUNDER));
    let apart = graph.sub(near, angle);
    let turns = graph.scale(apart, 1.0 / 360.0);
    let shifted = graph.add(turns, rounder);
    let whole = graph.sub(shifted, rounder);
    let shift = graph.scale(whole, 360.0);
    graph.add(angle, shift)
}

/// Has no value unless it has converged.
fn newton(
    graph: &mut Graph,
    loops: &LoopEquations,
    vectors: &[Node],
    mut unknowns: Vec<Node>,
) -> Vec<Node> {
    let mut room = Graph::ZERO;
    for _ in 0..NEWTON_STEPS {
        // With the vectors as their own rates, the right side of the velocity equations is minus the residual.
        let equations = graph.loop_rate_equations(loops, vectors, vectors, &unknowns);
        room = graph.constant(LAST_STEP * LAST_STEP);
        for (unknown, step) in
            unknowns
                .iter_mut()
                .zip(rotated_solution(graph, equations, loops.unknowns))
        {
            let square = graph.binary(Binary::Mul, step, step);
            (*unknown, room) = (graph.add(*unknown, step), graph.sub(room, square));
        }
    }
    let converged = graph.unary(Unary::Sqrt, room);
    unknowns
        .into_iter()
        .map(|unknown| graph.binary(Binary::Provided, unknown, converged))
        .collect()
}

/// Solves a square matrix and its right side by Givens rotations, which are stable with no choice of pivots.
fn rotated_solution(graph: &mut Graph, entries: Vec<Node>, size: usize) -> Vec<Node> {
    let row = |row: usize| {
        entries[row * size..][..size]
            .iter()
            .chain(&entries[size * size + row..][..1])
            .copied()
            .collect()
    };
    let mut rows: Vec<Vec<Node>> = (0..size).map(row).collect();
    for (top, below) in (0..size).flat_map(|top| (top + 1..size).map(move |below| (top, below))) {
        let pivot = Vector {
            x: rows[top][top],
            y: rows[below][top],
        };
        if pivot.x == Graph::ZERO {
            rows.swap(top, below);
        } else if pivot.y != Graph::ZERO {
            let length = pivot.length(graph);
            let turn = pivot.over(graph, length);
            let columns = rows[top]
                .iter()
                .zip(&rows[below])
                .map(|(&x, &y)| Vector { x, y }.turned_back(graph, turn));
            (rows[top], rows[below]) = columns.map(|turned| (turned.x, turned.y)).unzip();
            rows[below][..=top].fill(Graph::ZERO);
        }
    }
    let mut solution = vec![Graph::ZERO; size];
    for (index, row) in rows.iter().enumerate().rev() {
        let rest = (index + 1..size).fold(row[size], |rest, column| {
            let known = graph.mul(row[column], solution[column]);
            graph.sub(rest, known)
        });
        solution[index] = graph.binary(Binary::Div, rest, row[index]);
    }
    solution
}
