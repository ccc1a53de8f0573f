//! Copies the moving part of a graph into a new one that is plain arithmetic.
//!
//! All lanes must do the same steps, so whatever would branch or iterate is written out:
//!
//! | In the source | Becomes |
//! |---|---|
//! | A node that does not move | Its value, as a constant |
//! | A drive, a root's sign, a direction's turn, a seed | A [`Placeholder`], for which the caller builds a node |
//! | Loop equations | Three steps of Newton's method |
//! | Linear equations | Givens rotations, which need no pivoting |
//! | The gap between two outlines | Itself; it is worked out lane by lane |
//! | A case that needs care | NaN |
//!
//! To make a row NaN unless x ≥ 0, its value is given [provided](Binary::Provided) that √x has one.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::numeric::systems::System;
use crate::numeric::{Binary, Graph, LoopEquations, Node, Op, SystemKind, Unary, Vector};

pub struct Lowering {
    /// The new graph. Input 0 is the row's number, and input k + 1 the kernel's parameter k.
    pub graph: Graph,
    /// The new node for each moving node of the source.
    lowered: FxHashMap<Node, Node>,
}

/// A value that the source graph takes from outside, and that the caller must build a node for.
#[derive(Clone, Copy)]
pub enum Placeholder {
    Drive(usize),
    Phase(usize),
    /// The sign of this choice's root.
    Sign(usize),
    /// An angle within a quarter turn of this direction of the source.
    Turn(Node),
    /// A value near this unknown of the loops.
    Seed(usize),
}

/// Adding and subtracting this rounds to a whole number, since numbers of its size lie one apart.
pub(super) const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// Each step doubles the digits, so from a seed with two, the third step is below [`LAST_STEP`].
const NEWTON_STEPS: usize = 3;

/// A row has converged if its last step is shorter than this. The error left is about its square.
const LAST_STEP: f64 = 1e-8;

impl Lowering {
    pub fn new() -> Lowering {
        Lowering {
            graph: Graph::with_capacity(0),
            lowered: FxHashMap::default(),
        }
    }

    /// Returns the new node for each target. `fixed` holds the value of every node that does not
    /// move, and `supply` builds the node for a placeholder.
    pub fn lower(
        &mut self,
        source: &Graph,
        fixed: &[f64],
        targets: &[Node],
        mut supply: impl FnMut(&mut Graph, Placeholder) -> Node,
    ) -> Vec<Node> {
        let nodes = source.upstream(targets, |node| source.moves(node));
        let mut divisors = FxHashSet::default();
        for &node in &nodes {
            if let Op::Binary(Binary::OverSquare, _, square) = source.op(node) {
                divisors.insert(square);
            }
        }
        for node in nodes {
            let result = match source.op(node) {
                // The first unknown of a system that is needed lowers all of them.
                Op::Unknown { index: 1.., .. } if self.lowered.contains_key(&node) => continue,
                Op::Unknown { system, .. } => {
                    let system = source.system(system);
                    let parameters: Vec<Node> = system
                        .parameters
                        .iter()
                        .map(|&each| self.get(each, fixed))
                        .collect();
                    let solution = self.solution(system, parameters, &mut supply);
                    self.lowered
                        .extend(system.unknowns.iter().copied().zip(solution));
                    continue;
                }
                op => {
                    let op = op.map_operands(|operand| self.get(operand, fixed));
                    self.operation(node, op, &mut supply)
                }
            };
            self.lowered.insert(node, result);
            // A division is slow. Placed right after its divisor, it runs beside other work.
            if divisors.contains(&node) {
                self.graph.div(Graph::ONE, result);
            }
        }
        targets
            .iter()
            .map(|&target| self.get(target, fixed))
            .collect()
    }

    /// The new node for an operand.
    fn get(&mut self, node: Node, fixed: &[f64]) -> Node {
        self.lowered
            .get(&node)
            .copied()
            .unwrap_or_else(|| self.graph.constant(fixed[node.index()]))
    }

    /// Lowers `node`, given its operation with the operands already lowered.
    fn operation(
        &mut self,
        node: Node,
        op: Op,
        supply: &mut impl FnMut(&mut Graph, Placeholder) -> Node,
    ) -> Node {
        let graph = &mut self.graph;
        match op {
            Op::Drive(drive) => supply(graph, Placeholder::Drive(drive as usize)),
            Op::Phase(drive) => supply(graph, Placeholder::Phase(drive as usize)),
            Op::Speed(_, a)
            | Op::Marked(_, a)
            | Op::Unary(Unary::Settle, a)
            | Op::Binary(Binary::Margin, a, _) => a,
            Op::Root(choice, a) => {
                let root = graph.unary(Unary::SqrtOfSquare, a);
                let sign = supply(graph, Placeholder::Sign(choice as usize));
                graph.mul(root, sign)
            }
            Op::Direction { y, x } => {
                let near = supply(graph, Placeholder::Turn(node));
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
                let must_be_finite = if kind == Binary::Div { result } else { a };
                graph.binary(Binary::Provided, result, must_be_finite)
            }
            op => graph.push(op),
        }
    }

    fn solution(
        &mut self,
        system: &System,
        parameters: Vec<Node>,
        supply: &mut impl FnMut(&mut Graph, Placeholder) -> Node,
    ) -> Vec<Node> {
        let (graph, size) = (&mut self.graph, system.unknowns.len());
        match &system.kind {
            SystemKind::Linear => solve_by_rotations(graph, parameters, size),
            SystemKind::Gap(_) => {
                let copy = graph.add_system(system.kind.clone(), parameters, size);
                graph.system(copy).unknowns.clone()
            }
            SystemKind::Loops { loops, first_seed } => {
                let seeds = (*first_seed..first_seed + size)
                    .map(|seed| supply(graph, Placeholder::Seed(seed)))
                    .collect();
                newton(graph, loops, &parameters, seeds)
            }
        }
    }
}

/// `a · b`. A constant factor is folded into the operation before, where that saves an instruction.
fn product(graph: &mut Graph, a: Node, b: Node) -> Node {
    if let Some((inner, factor)) = split_constant(graph, a, b)
        && let Op::Binary(kind, x, y) = graph.op(inner)
        && let Some((value, constant)) = split_constant(graph, x, y)
    {
        if kind == Binary::Mul && (constant * factor).is_normal() {
            return graph.scale(value, constant * factor);
        }
        // Halving is exact, so no digits are lost where the sum cancels.
        if kind == Binary::Add && factor == 0.5 {
            let half = graph.scale(value, 0.5);
            let half_constant = graph.constant(0.5 * constant);
            return graph.add(half, half_constant);
        }
    }
    graph.binary(Binary::Mul, a, b)
}

/// If one of two operands is a constant: the other one, and the constant's value.
fn split_constant(graph: &Graph, a: Node, b: Node) -> Option<(Node, f64)> {
    match (graph.op(a), graph.op(b)) {
        (_, Op::Constant(bits)) => Some((a, f64::from_bits(bits))),
        (Op::Constant(bits), _) => Some((b, f64::from_bits(bits))),
        _ => None,
    }
}

/// The direction of the vector, on the turn nearest to `near`.
fn direction(graph: &mut Graph, Vector { x, y }: Vector, near: Node) -> Node {
    let (angle, rounder) = (graph.binary(Binary::Atan2, y, x), graph.constant(ROUNDER));
    let apart = graph.sub(near, angle);
    let turns = graph.scale(apart, 1.0 / 360.0);
    let shifted = graph.add(turns, rounder);
    let whole = graph.sub(shifted, rounder);
    let shift = graph.scale(whole, 360.0);
    graph.add(angle, shift)
}

/// The solution of the loops, from the seeds in `unknowns`. It has no value unless it has
/// converged.
fn newton(
    graph: &mut Graph,
    loops: &LoopEquations,
    vectors: &[Node],
    mut unknowns: Vec<Node>,
) -> Vec<Node> {
    // The square of `LAST_STEP`, less that of the latest step's length.
    let mut room = Graph::ZERO;
    for _ in 0..NEWTON_STEPS {
        // With the vectors as their own rates, the right side is minus the residual.
        let equations = graph.loop_rate_equations(loops, vectors, vectors, &unknowns);
        room = graph.constant(LAST_STEP * LAST_STEP);
        let steps = solve_by_rotations(graph, equations, loops.unknowns);
        for (unknown, step) in unknowns.iter_mut().zip(steps) {
            let square = graph.binary(Binary::Mul, step, step);
            *unknown = graph.add(*unknown, step);
            room = graph.sub(room, square);
        }
    }
    let converged = graph.unary(Unary::Sqrt, room);
    unknowns
        .into_iter()
        .map(|unknown| graph.binary(Binary::Provided, unknown, converged))
        .collect()
}

/// Solves a square matrix, given row by row, and the right side that follows it. Givens rotations
/// are stable without any choice of pivots, which could differ from lane to lane.
fn solve_by_rotations(graph: &mut Graph, entries: Vec<Node>, size: usize) -> Vec<Node> {
    let (matrix, right) = entries.split_at(size * size);
    let mut rows: Vec<Vec<Node>> = (0..size)
        .map(|row| [&matrix[row * size..][..size], &[right[row]]].concat())
        .collect();
    for top in 0..size {
        for below in top + 1..size {
            clear_entry(graph, &mut rows, top, below);
        }
    }
    let mut solution = vec![Graph::ZERO; size];
    for (index, row) in rows.iter().enumerate().rev() {
        let mut rest = row[size];
        for column in index + 1..size {
            let known = graph.mul(row[column], solution[column]);
            rest = graph.sub(rest, known);
        }
        solution[index] = graph.binary(Binary::Div, rest, row[index]);
    }
    solution
}

/// Rotates two rows into each other, so that the lower one has a zero in column `top`.
fn clear_entry(graph: &mut Graph, rows: &mut [Vec<Node>], top: usize, below: usize) {
    let pivot = Vector {
        x: rows[top][top],
        y: rows[below][top],
    };
    if pivot.x == Graph::ZERO {
        rows.swap(top, below);
    } else if pivot.y != Graph::ZERO {
        let length = pivot.length(graph);
        let turn = pivot.over(graph, length);
        let columns = rows[top].iter().zip(&rows[below]);
        let turned = columns.map(|(&x, &y)| Vector { x, y }.turned_back(graph, turn));
        (rows[top], rows[below]) = turned.map(|column| (column.x, column.y)).unzip();
        rows[below][..=top].fill(Graph::ZERO);
    }
}
