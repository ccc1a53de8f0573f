//! Formulas as one flat list of operations, each of which names its operands by their place in it.
//!
//! ```text
//! 3: Drive(0)          θ
//! 4: Input(0)          a length r
//! 5: Cos 3
//! 6: Mul 4 5           r cos θ
//! 7: Add 4 6           r + r cos θ
//! ```
//!
//! Operands come before their node, so every pass over the graph is a plain loop, however long the
//! chain of formulas. Equal operations are one node (hash consing), so whoever builds a formula
//! need not care whether a part of it exists already. Nodes are never changed or removed.
//!
//! Builders such as [`Graph::mul`] simplify what is trivial, while [`Graph::push`] and
//! [`Graph::binary`] add an operation as it is. `evaluation.rs` says what each computes.

use rustc_hash::FxHashMap;

use super::derivative::Variable;
use super::node_set::NodeSet;
use super::real::Real;
use super::systems::System;

pub struct Graph {
    ops: Vec<Op>,
    /// By node: whether it depends on a drive.
    moves: Vec<bool>,
    /// The node of each operation.
    shared: FxHashMap<Op, Node>,
    pub(super) systems: Vec<System>,
    /// The derivatives that have been built.
    pub(super) derivatives: FxHashMap<(Node, Variable), Node>,
}

/// An operation's place in its graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub(super) u32);

impl Node {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The bits of an `f64`, which can be hashed.
    Constant(u64),
    /// A value that stays fixed through the motion, supplied by whoever evaluates the graph.
    Input(u32),
    /// A drive's value as written.
    Drive(u32),
    /// The same, less whole cycles of the motion.
    Phase(u32),
    /// A drive's speed, with the node that gives its value. It counts as moving, so that a rate can
    /// be differentiated by it.
    Speed(u32, Node),
    /// The node's value, with a mark by which it can be differentiated as if nudged. It counts as
    /// moving.
    Marked(u32, Node),
    Unary(Unary, Node),
    Binary(Binary, Node, Node),
    /// The second node where the first is positive, and else the third. The one that is not taken
    /// need have no value.
    Select(Node, Node, Node),
    /// A square root, with the sign that the assembly gives to the choice with this index.
    Root(u32, Node),
    /// One of a system's unknowns. `after` depends on all of the system's parameters.
    Unknown {
        system: u32,
        index: u32,
        after: Node,
    },
    /// The direction of (x, y), continuous along the motion.
    Direction {
        y: Node,
        x: Node,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Neg,
    Square,
    Sqrt,
    /// The root of what cannot be negative but for rounding.
    SqrtOfSquare,
    /// The root of a plain number near 0…1, forgiving rounding below zero.
    SqrtOfRatio,
    Abs,
    Sign,
    /// Of an angle in degrees, as all angles are.
    Sin,
    Cos,
    /// The same angle from 0° up to 360°.
    Wrap,
    Ln,
    /// Marks a solved coordinate; see [`Real::settled`].
    Settle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    /// A division by a squared distance, where both sides may vanish together; see
    /// [`Real::inverse_square`].
    OverSquare,
    Pow,
    Min,
    /// Of y and x, from −180° to 180°.
    Atan2,
    /// `Atan2` for y ≥ 0, with no jump at 180°.
    Opening,
    /// The first operand, marked as a closure margin: a difference of squares that must stay
    /// positive. The second is the fixed length in it. See [`Real::snapped`].
    Margin,
    /// The first operand, provided that the second has a value.
    Provided,
    /// The first operand, or zero if it is a plain number no larger than the second.
    Snap,
}

impl Op {
    pub fn operands(self) -> impl Iterator<Item = Node> {
        let operands = match self {
            Op::Constant(_) | Op::Input(_) | Op::Drive(_) | Op::Phase(_) => [None; 3],
            Op::Unary(_, a)
            | Op::Root(_, a)
            | Op::Speed(_, a)
            | Op::Marked(_, a)
            | Op::Unknown { after: a, .. } => [Some(a), None, None],
            Op::Binary(_, a, b) | Op::Direction { y: a, x: b } => [Some(a), Some(b), None],
            Op::Select(test, a, b) => [Some(test), Some(a), Some(b)],
        };
        operands.into_iter().flatten()
    }

    /// Whether it counts as moving, whatever its operands are.
    pub fn moves_by_itself(self) -> bool {
        matches!(
            self,
            Op::Drive(_) | Op::Phase(_) | Op::Speed(..) | Op::Marked(..)
        )
    }

    /// The same operation on other operands. An [`Op::Unknown`] is left as it is, since its true
    /// operands are the parameters of its system.
    pub fn map_operands(self, mut map: impl FnMut(Node) -> Node) -> Op {
        match self {
            Op::Unary(kind, a) => Op::Unary(kind, map(a)),
            Op::Binary(kind, a, b) => Op::Binary(kind, map(a), map(b)),
            Op::Select(test, a, b) => Op::Select(map(test), map(a), map(b)),
            Op::Speed(drive, a) => Op::Speed(drive, map(a)),
            Op::Marked(mark, a) => Op::Marked(mark, map(a)),
            Op::Root(choice, a) => Op::Root(choice, map(a)),
            Op::Direction { y, x } => Op::Direction {
                y: map(y),
                x: map(x),
            },
            other => other,
        }
    }
}

impl Graph {
    pub const ZERO: Node = Node(0);
    pub const ONE: Node = Node(1);
    /// Stands for a value that an error has already taken away.
    pub const NO_VALUE: Node = Node(2);

    pub fn with_capacity(nodes: usize) -> Graph {
        let mut graph = Graph {
            ops: Vec::with_capacity(nodes),
            moves: Vec::with_capacity(nodes),
            shared: FxHashMap::with_capacity_and_hasher(nodes, Default::default()),
            systems: Vec::new(),
            derivatives: FxHashMap::default(),
        };
        // `ZERO`, `ONE` and `NO_VALUE`.
        for value in [0.0, 1.0, f64::NAN] {
            graph.constant(value);
        }
        graph
    }

    pub fn len(&self) -> usize {
        self.ops.len()
    }

    pub fn op(&self, node: Node) -> Op {
        self.ops[node.index()]
    }

    /// The nodes with these indices.
    pub fn nodes(
        &self,
        range: std::ops::Range<usize>,
    ) -> impl DoubleEndedIterator<Item = Node> + use<> {
        range.map(|index| Node(index as u32))
    }

    /// Whether the node depends on a drive.
    pub fn moves(&self, node: Node) -> bool {
        self.moves[node.index()]
    }

    /// The targets and all that they depend on, in the order of evaluation. It leaves out the
    /// nodes that `enter` refuses, and does not look behind them.
    pub fn upstream(&self, targets: &[Node], enter: impl Fn(Node) -> bool) -> Vec<Node> {
        let mut found = NodeSet::up_to(targets.iter().copied().max());
        for &target in targets {
            if enter(target) {
                found.insert(target);
            }
        }
        found.drain_downward(|node, found| {
            for operand in self.op(node).operands() {
                debug_assert!(operand < node);
                if enter(operand) {
                    found.insert(operand);
                }
            }
        })
    }

    /// Adds the operation as it is. A user's formula goes through here, so that `0 * x` has no
    /// value when `x` has none.
    pub fn push(&mut self, op: Op) -> Node {
        debug_assert!(op.operands().all(|operand| operand.index() < self.len()));
        *self.shared.entry(op).or_insert_with(|| {
            let moves = op.moves_by_itself() || op.operands().any(|node| self.moves[node.index()]);
            self.moves.push(moves);
            self.ops.push(op);
            Node(self.ops.len() as u32 - 1)
        })
    }

    pub fn constant(&mut self, value: f64) -> Node {
        // Adding zero turns −0 into 0, so that both are `ZERO`.
        self.push(Op::Constant((value + 0.0).to_bits()))
    }

    pub fn unary(&mut self, kind: Unary, a: Node) -> Node {
        match (kind, self.op(a)) {
            (Unary::Neg, Op::Unary(Unary::Neg, inner)) => inner,
            (Unary::Neg | Unary::Square | Unary::Abs | Unary::Settle, _) if a == Graph::ZERO => a,
            (Unary::Sin, Op::Constant(bits)) => self.constant(f64::from_bits(bits).sine_cosine().0),
            (Unary::Cos, Op::Constant(bits)) => self.constant(f64::from_bits(bits).sine_cosine().1),
            _ => self.push(Op::Unary(kind, a)),
        }
    }

    pub fn binary(&mut self, kind: Binary, a: Node, b: Node) -> Node {
        self.push(Op::Binary(kind, a, b))
    }

    /// The operands are put in order, so that a + b and b + a are one node.
    pub fn add(&mut self, a: Node, b: Node) -> Node {
        match (a, b) {
            (Graph::ZERO, other) | (other, Graph::ZERO) => other,
            _ => self.binary(Binary::Add, a.min(b), a.max(b)),
        }
    }

    pub fn sub(&mut self, a: Node, b: Node) -> Node {
        match (a, b) {
            (_, Graph::ZERO) | (Graph::NO_VALUE, _) => a,
            (Graph::ZERO, _) => self.neg(b),
            _ => self.binary(Binary::Sub, a, b),
        }
    }

    /// A product with `ZERO` is `ZERO`, even where the other side has no value.
    pub fn mul(&mut self, a: Node, b: Node) -> Node {
        match (a, b) {
            (Graph::ZERO, _) | (_, Graph::ZERO) => Graph::ZERO,
            (Graph::ONE, other) | (other, Graph::ONE) => other,
            _ if a == b => self.square(a),
            _ => self.binary(Binary::Mul, a.min(b), a.max(b)),
        }
    }

    pub fn div(&mut self, a: Node, b: Node) -> Node {
        if a == Graph::ZERO || b == Graph::ONE {
            a
        } else {
            self.binary(Binary::Div, a, b)
        }
    }

    pub fn neg(&mut self, a: Node) -> Node {
        self.unary(Unary::Neg, a)
    }

    pub fn square(&mut self, a: Node) -> Node {
        self.unary(Unary::Square, a)
    }

    pub fn abs(&mut self, a: Node) -> Node {
        self.unary(Unary::Abs, a)
    }

    /// See [`Op::Select`].
    pub fn select(&mut self, test: Node, [positive, other]: [Node; 2]) -> Node {
        if positive == other {
            positive
        } else {
            self.push(Op::Select(test, positive, other))
        }
    }

    /// The value, provided that the others have one.
    pub fn provided(&mut self, value: Node, others: impl IntoIterator<Item = Node>) -> Node {
        others.into_iter().fold(value, |value, other| {
            self.binary(Binary::Provided, value, other)
        })
    }

    pub fn scale(&mut self, a: Node, factor: f64) -> Node {
        let factor = self.constant(factor);
        self.mul(a, factor)
    }

    /// `(a + b)(a − b)`, which keeps its digits where `a² − b²` would not.
    pub fn difference_of_squares(&mut self, a: Node, b: Node) -> Node {
        let (sum, difference) = (self.add(a, b), self.sub(a, b));
        self.mul(sum, difference)
    }
}
