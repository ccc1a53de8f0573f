//! Joins neighbouring nodes into one instruction.
//!
//! The interpreter's time goes into loading and storing registers, not into arithmetic. As three
//! instructions, a·b + c·d takes six loads and three stores; as one, it takes four and one. Three
//! kinds of node are joined:
//!
//! - a product that only one sum needs, with that sum;
//! - the two products that every triangle has, with their factors;
//! - a sine with the cosine of the same angle.

use rustc_hash::FxHashMap;

use super::instructions::Code;
use crate::numeric::{Binary, Graph, Node, Op, Unary};

/// An instruction that has no registers yet.
pub struct Fused {
    pub code: Code,
    pub operands: Vec<Node>,
    /// A sine and a cosine, as far as they are needed. Any other code has just the first.
    pub results: [Option<Node>; 2],
}

/// The instructions for `nodes`, which are the targets and all that they depend on, ascending.
pub fn fuse(graph: &Graph, nodes: &[Node], targets: &[Node]) -> Vec<Fused> {
    let usage = Usage::new(graph, nodes, targets);
    let outside_sums = || nodes.iter().filter(|&&node| usage.summand(node).is_none());

    let mut triangle_steps = FxHashMap::default();
    let mut is_absorbed = vec![false; graph.len()];
    for &node in outside_sums() {
        if let Some((step, parts)) = triangle_step(graph, node)
            && parts.iter().all(|&part| usage.can_be_absorbed(part))
        {
            for part in parts {
                is_absorbed[part.index()] = true;
            }
            triangle_steps.insert(node, step);
        }
    }

    let mut steps: Vec<Fused> = Vec::new();
    let mut step_of_angle = FxHashMap::default();
    for &node in outside_sums().filter(|node| !is_absorbed[node.index()]) {
        if let Some(step) = triangle_steps.remove(&node) {
            steps.push(step);
            continue;
        }
        let (code, operands) = match graph.op(node) {
            Op::Constant(_) | Op::Input(_) => continue,
            Op::Unary(kind @ (Unary::Sin | Unary::Cos), angle) => {
                let index = *step_of_angle.entry(angle).or_insert_with(|| {
                    steps.push(Fused {
                        code: Code::SineCosine,
                        operands: vec![angle],
                        results: [None; 2],
                    });
                    steps.len() - 1
                });
                steps[index].results[usize::from(kind == Unary::Cos)] = Some(node);
                continue;
            }
            Op::Binary(Binary::Add, left, right) => usage.sum(left, right),
            Op::Binary(Binary::Sub, left, right) => usage.difference(left, right),
            Op::Unary(Unary::Square, a) => (Code::Mul, vec![a, a]),
            Op::Unknown { system, .. } => (Code::Gap, graph.system(system).parameters.clone()),
            op => (Code::of(op), op.operands().collect()),
        };
        steps.push(Fused::of(node, code, operands));
    }
    steps
}

impl Fused {
    fn of(node: Node, code: Code, operands: Vec<Node>) -> Fused {
        Fused {
            code,
            operands,
            results: [Some(node), None],
        }
    }
}

/// How the nodes are read.
struct Usage<'a> {
    graph: &'a Graph,
    /// By node: how often, where being a target counts once.
    counts: Vec<u32>,
    /// By node: whether its last reader is a sum or a difference.
    is_read_by_sum: Vec<bool>,
}

impl<'a> Usage<'a> {
    fn new(graph: &'a Graph, nodes: &[Node], targets: &[Node]) -> Usage<'a> {
        let mut counts = vec![0; graph.len()];
        let mut is_read_by_sum = vec![false; graph.len()];
        for target in targets {
            counts[target.index()] += 1;
        }
        for &node in nodes {
            let op = graph.op(node);
            let is_sum = matches!(op, Op::Binary(Binary::Add | Binary::Sub, ..));
            for operand in op.operands() {
                counts[operand.index()] += 1;
                is_read_by_sum[operand.index()] = is_sum;
            }
        }
        Usage {
            graph,
            counts,
            is_read_by_sum,
        }
    }

    /// The factors of a product that only one sum needs, and that is done with that sum.
    fn summand(&self, node: Node) -> Option<[Node; 2]> {
        if self.counts[node.index()] != 1 || !self.is_read_by_sum[node.index()] {
            return None;
        }
        match self.graph.op(node) {
            Op::Binary(Binary::Mul, a, b) => Some([a, b]),
            Op::Unary(Unary::Square, a) => Some([a, a]),
            _ => None,
        }
    }

    /// Whether a node has just one reader, and all of its operands have registers.
    fn can_be_absorbed(&self, node: Node) -> bool {
        let mut operands = self.graph.op(node).operands();
        self.counts[node.index()] == 1 && operands.all(|operand| self.summand(operand).is_none())
    }

    fn sum(&self, left: Node, right: Node) -> (Code, Vec<Node>) {
        match (self.summand(left), self.summand(right)) {
            (Some([a, b]), Some([c, d])) if a == b && c == d => (Code::Norm, vec![a, c]),
            (Some([a, b]), Some([c, d])) => (Code::Dot, vec![a, b, c, d]),
            (Some([a, b]), None) => (Code::MulAdd, vec![a, b, right]),
            (None, Some([a, b])) => (Code::MulAdd, vec![a, b, left]),
            (None, None) => (Code::Add, vec![left, right]),
        }
    }

    fn difference(&self, left: Node, right: Node) -> (Code, Vec<Node>) {
        match (self.summand(left), self.summand(right)) {
            (Some([a, b]), Some([c, d])) => (Code::Cross, vec![a, b, c, d]),
            (Some([a, b]), None) => (Code::MulSub, vec![a, b, right]),
            (None, Some([a, b])) => (Code::SubMul, vec![a, b, left]),
            (None, None) => (Code::Sub, vec![left, right]),
        }
    }
}

/// If the node is (a − b)·(c − d), or √a · sign · constant: its instruction, and the two nodes that
/// this takes in.
fn triangle_step(graph: &Graph, node: Node) -> Option<(Fused, [Node; 2])> {
    let Op::Binary(Binary::Mul, left, right) = graph.op(node) else {
        return None;
    };
    let (product, constant) = match (graph.op(left), graph.op(right)) {
        (Op::Binary(Binary::Sub, a, b), Op::Binary(Binary::Sub, c, d)) => {
            let step = Fused::of(node, Code::DifferenceProduct, vec![a, b, c, d]);
            return Some((step, [left, right]));
        }
        (_, Op::Constant(_)) => (left, right),
        (Op::Constant(_), _) => (right, left),
        _ => return None,
    };
    let Op::Binary(Binary::Mul, x, y) = graph.op(product) else {
        return None;
    };
    let (root, square, sign) = match (graph.op(x), graph.op(y)) {
        (Op::Unary(Unary::SqrtOfSquare, square), _) => (x, square, y),
        (_, Op::Unary(Unary::SqrtOfSquare, square)) => (y, square, x),
        _ => return None,
    };
    let step = Fused::of(node, Code::ScaledRoot, vec![square, sign, constant]);
    Some((step, [product, root]))
}
