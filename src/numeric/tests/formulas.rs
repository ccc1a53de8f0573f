//! Random formulas of two drives, as graphs and in exact arithmetic.

use std::fmt;

use fastrand::Rng;

use super::exact::{Exact, exact};
use super::{one_of, signed};
use crate::numeric::{Binary, Graph, Inputs, Node, Op, Program, Real, Unary};

/// It has a value for all drive values, and no jump. It has kinks, but no pole.
pub struct Formula {
    pub graph: Graph,
    /// The results of its steps.
    pub targets: Vec<Node>,
}

/// The sign of the one choice of a root.
pub const ROOT_SIGN: f64 = -1.0;

impl Formula {
    pub fn random(rng: &mut Rng, steps: usize) -> Formula {
        let mut graph = Graph::with_capacity(0);
        let mut known = vec![graph.push(Op::Drive(0)), graph.push(Op::Drive(1))];
        let mut targets = Vec::new();
        for _ in 0..steps {
            let (a, b) = (one_of(rng, &known), one_of(rng, &known));
            let node = random_step(&mut graph, rng, a, b);
            known.push(node);
            targets.push(node);
        }
        Formula { graph, targets }
    }

    /// The targets, by a compiled program.
    pub fn run<T: Real>(&self, drives: &[T]) -> Vec<T> {
        run(&self.graph, &self.targets, drives, &[])
    }

    /// The targets, from the definition of each operation.
    pub fn exactly(&self, drives: [Exact; 2]) -> Vec<Exact> {
        let last = self.targets.iter().max().map_or(0, |last| last.index());
        let mut values: Vec<Exact> = Vec::new();
        for node in self.graph.nodes(0..last + 1) {
            let value = |node: Node| values[node.index()];
            values.push(match self.graph.op(node) {
                Op::Constant(bits) => exact(f64::from_bits(bits)),
                Op::Drive(index) => drives[index as usize],
                Op::Root(_, a) => value(a).sqrt() * ROOT_SIGN,
                Op::Direction { y, x } => value(y).atan2(value(x)),
                Op::Unary(kind, a) => unary(kind, value(a)),
                Op::Binary(kind, a, b) => binary(kind, value(a), value(b)),
                Op::Select(test, a, b) => value(if exact(0.0) < value(test) { a } else { b }),
                op => unreachable!("{op:?} is in no random formula"),
            });
        }
        self.targets
            .iter()
            .map(|node| values[node.index()])
            .collect()
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let nodes = self.graph.nodes(0..self.graph.len());
        let entries = nodes.map(|node| (node.index(), self.graph.op(node)));
        formatter.debug_map().entries(entries).finish()
    }
}

/// The value of every node that does not move.
pub fn fixed_values(graph: &Graph) -> Vec<f64> {
    let mut values = vec![f64::NAN; graph.len()];
    let inputs = Inputs {
        drives: &[f64::NAN; 2],
        signs: &[ROOT_SIGN],
        ..Inputs::NONE
    };
    graph.evaluate(0..graph.len(), &inputs, &mut values);
    values
}

/// Compiles and runs a program.
pub fn run<T: Real>(graph: &Graph, targets: &[Node], drives: &[T], seeds: &[f64]) -> Vec<T> {
    let inputs = Inputs {
        drives,
        phases: drives,
        signs: &[ROOT_SIGN],
        seeds,
        slopes: &[],
        turns: &[],
        tolerance: 0.0,
        blur: 0.0,
        play: 0.0,
    };
    let program = Program::new(graph, targets, false);
    let mut slots = Vec::new();
    program.run(&fixed_values(graph), &inputs, &mut slots);
    (0..targets.len())
        .map(|k| program.target(k, &slots))
        .collect()
}

fn random_step(graph: &mut Graph, rng: &mut Rng, a: Node, b: Node) -> Node {
    let number = graph.constant(2.0 * signed(rng));
    let square = graph.square(b);
    let positive = graph.add(square, Graph::ONE);
    match rng.u8(..19) {
        0..3 => {
            let (a, b) = one_of(rng, &[(a, number), (number, a), (a, b)]);
            graph.binary(one_of(rng, &[Binary::Add, Binary::Sub, Binary::Mul]), a, b)
        }
        3 | 4 => {
            // The shapes that the lanes fuse.
            let (first, second) = (graph.mul(a, b), graph.mul(a, number));
            let squares = (graph.square(a), square);
            let pairs = [(first, second), (first, b), (b, second), squares];
            let (left, right) = one_of(rng, &pairs);
            graph.binary(one_of(rng, &[Binary::Add, Binary::Sub]), left, right)
        }
        5 => {
            let (left, right) = (graph.sub(a, number), graph.sub(number, b));
            graph.mul(left, right)
        }
        6 => {
            let root = graph.push(Op::Root(0, positive));
            graph.mul(root, number)
        }
        7 => graph.binary(one_of(rng, &[Binary::Div, Binary::OverSquare]), a, positive),
        8 => graph.unary(one_of(rng, &[Unary::Sqrt, Unary::Ln]), positive),
        9 => graph.unary(one_of(rng, &[Unary::Neg, Unary::Settle, Unary::Square]), a),
        10 | 11 => {
            let angle = graph.scale(a, 50.0);
            let [sine, cosine] = [Unary::Sin, Unary::Cos].map(|kind| graph.unary(kind, angle));
            let both = graph.sub(sine, cosine);
            one_of(rng, &[sine, cosine, both])
        }
        12 | 13 => {
            let ops = [
                Op::Binary(Binary::Atan2, a, positive),
                Op::Binary(Binary::Opening, positive, a),
                Op::Direction { y: a, x: positive },
            ];
            let angle = graph.push(one_of(rng, &ops));
            graph.scale(angle, 0.01)
        }
        14 => {
            let exponent = graph.unary(Unary::Sin, a);
            graph.binary(Binary::Pow, positive, one_of(rng, &[exponent, number]))
        }
        15 => {
            let shifted = graph.add(a, number);
            graph.abs(shifted)
        }
        16 => {
            // The two sides meet where the test is zero.
            let test = graph.add(a, number);
            let rise = graph.mul(test, positive);
            let above = graph.add(b, rise);
            graph.select(test, [above, b])
        }
        _ => {
            let shifted = graph.add(a, number);
            graph.binary(Binary::Min, shifted, b)
        }
    }
}

fn unary(kind: Unary, a: Exact) -> Exact {
    match kind {
        Unary::Neg => -a,
        Unary::Square => a * a,
        Unary::Sqrt => a.sqrt(),
        Unary::Abs => a.abs(),
        Unary::Sin => a.sin_cos().0,
        Unary::Cos => a.sin_cos().1,
        Unary::Ln => a.ln(),
        Unary::Settle => a,
        _ => unreachable!("{kind:?} is in no random formula"),
    }
}

fn binary(kind: Binary, a: Exact, b: Exact) -> Exact {
    match kind {
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => a * b,
        Binary::Div | Binary::OverSquare => a / b,
        Binary::Pow => (a.ln() * b).exp(),
        Binary::Min if a < b => a,
        Binary::Min => b,
        Binary::Atan2 | Binary::Opening => a.atan2(b),
        _ => unreachable!("{kind:?} is in no random formula"),
    }
}
