//! A copy of the plan's graph in which the varied numbers move, as the drives do.
//!
//! So a formula can be differentiated by each. The copy is also made forgiving: whatever would have no
//! value or no slope at a kink takes that of one side, and a root of a negative number is zero.

use rustc_hash::FxHashMap;

use super::steps::Layout;
use crate::numeric::{Binary, Graph, Inputs, Node, Op, Unary};

pub struct SmoothGraph {
    pub graph: Graph,
    pub layout: Layout,
    /// By node: its value, if it does not move. [`SmoothGraph::fixed`] brings it up to date.
    fixed: Vec<f64>,
    /// The copy of each system of the plan.
    systems: FxHashMap<u32, u32>,
}

/// What stands under a root is at least this, so that the root has a slope.
const LEAST_SQUARE: f64 = 1e-60;

impl SmoothGraph {
    pub fn new(layout: Layout) -> SmoothGraph {
        SmoothGraph {
            graph: Graph::with_capacity(0),
            layout,
            fixed: Vec::new(),
            systems: FxHashMap::default(),
        }
    }

    pub fn parameter(&mut self, index: usize) -> Node {
        self.graph
            .push(Op::Drive((self.layout.drives + index) as u32))
    }

    pub fn step(&mut self, index: usize) -> Node {
        self.parameter(self.layout.first_step + index)
    }

    /// The step that this node is, if it is one.
    pub fn as_step(&self, node: Node) -> Option<usize> {
        match self.graph.op(node) {
            Op::Drive(index) => {
                (index as usize).checked_sub(self.layout.drives + self.layout.first_step)
            }
            _ => None,
        }
    }

    /// By node: the value of each that does not move.
    pub fn fixed(&mut self) -> &[f64] {
        let done = self.fixed.len();
        self.fixed.resize(self.graph.len(), f64::NAN);
        for node in self
            .graph
            .nodes(done..self.graph.len())
            .filter(|&it| !self.graph.moves(it))
        {
            self.graph.evaluate(
                node.index()..node.index() + 1,
                &Inputs::NONE,
                &mut self.fixed,
            );
        }
        &self.fixed
    }

    /// The counterpart of a node that is no input. `copies` holds those of the nodes before it.
    pub fn copy(&mut self, source: &Graph, node: Node, copies: &[Node]) -> Node {
        let op = source.op(node);
        if let Op::Unknown { system, index, .. } = op {
            let original = source.system(system);
            let copy = *self.systems.entry(system).or_insert_with(|| {
                let parameters = original
                    .parameters
                    .iter()
                    .map(|it| copies[it.index()])
                    .collect();
                self.graph
                    .add_system(original.kind.clone(), parameters, original.unknowns.len())
            });
            return self.graph.system(copy).unknowns[index as usize];
        }
        match op.map_operands(|operand| copies[operand.index()]) {
            Op::Phase(drive) => self.graph.push(Op::Drive(drive)),
            // The derivatives by these marks have been built, and the checker will see to the rest.
            Op::Speed(_, a)
            | Op::Marked(_, a)
            | Op::Unary(Unary::Settle, a)
            | Op::Binary(Binary::Margin | Binary::Provided | Binary::Snap, a, _) => a,
            Op::Root(choice, square) => {
                let (root, sign) = (self.root(square), self.parameter(choice as usize));
                self.graph.mul(root, sign)
            }
            Op::Unary(Unary::Sqrt | Unary::SqrtOfSquare | Unary::SqrtOfRatio, square) => {
                self.root(square)
            }
            Op::Unary(Unary::Abs, a) => self.abs(a),
            Op::Unary(Unary::Sign, a) => {
                let negative = self.graph.neg(Graph::ONE);
                self.graph.select(a, [Graph::ONE, negative])
            }
            Op::Binary(Binary::Min, a, b) => self.lesser(a, b),
            Op::Direction { y, x } if !source.moves(node) => self.graph.binary(Binary::Atan2, y, x),
            op => self.graph.push(op),
        }
    }

    pub fn root(&mut self, square: Node) -> Node {
        let least = self.graph.constant(LEAST_SQUARE);
        let positive = self.graph.select(square, [square, least]);
        self.graph.unary(Unary::SqrtOfSquare, positive)
    }

    pub fn abs(&mut self, a: Node) -> Node {
        let negated = self.graph.neg(a);
        self.graph.select(a, [a, negated])
    }

    pub fn lesser(&mut self, a: Node, b: Node) -> Node {
        let excess = self.graph.sub(a, b);
        self.graph.select(excess, [b, a])
    }

    pub fn greater(&mut self, a: Node, b: Node) -> Node {
        let excess = self.graph.sub(a, b);
        self.graph.select(excess, [a, b])
    }

    pub fn plus(&mut self, a: Node, amount: f64) -> Node {
        let amount = self.graph.constant(amount);
        self.graph.add(a, amount)
    }
}
