//! A lowered graph as instructions on as few registers as will do, so that a block stays in the first cache.

use crate::numeric::{Binary, Graph, Node, Op, Unary};

/// Or, below zero, the complement of an index into the uniform values.
pub type Register = i32;

#[derive(Clone, Copy)]
pub struct Instruction {
    pub code: Code,
    pub to: Register,
    /// a, b, c and d, as far as the code has them.
    pub from: [Register; 4],
}

/// Flat, so that one jump finds each.
#[derive(Clone, Copy, PartialEq)]
pub enum Code {
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Atan2,
    Provided,
    Pow,
    Neg,
    Abs,
    Sqrt,
    SqrtOfSquare,
    Wrap,
    Ln,
    NoValue,
    /// a·b + c
    MulAdd,
    /// a·b − c
    MulSub,
    /// c − a·b
    SubMul,
    /// a·b + c·d
    Dot,
    /// a·b − c·d
    Cross,
    /// a² + b²
    Norm,
    /// (a − b)·(c − d), as in Heron's formula
    Spans,
    /// √a·b·c
    Height,
    Copy,
    /// The cosine goes to register b.
    SineCosine,
}

#[derive(Default)]
pub struct Listing {
    pub instructions: Vec<Instruction>,
    /// The constants and the parameters.
    pub uniforms: Vec<Op>,
    /// Register 0 holds the row's number.
    pub registers: usize,
    pub results: Vec<Register>,
}

impl Listing {
    pub fn new(graph: &Graph, targets: &[Node]) -> Listing {
        let nodes = graph.upstream(targets, |_| true);
        let steps = fused(graph, &nodes, targets);
        let (mut listing, mut places) = (
            Listing {
                registers: 1,
                ..Listing::default()
            },
            vec![None; graph.len()],
        );
        // The step after which a node's register is free; none for a leaf or a result.
        let mut last_use = vec![None; graph.len()];
        for (count, step) in steps.iter().enumerate() {
            step.operands
                .iter()
                .for_each(|operand| last_use[operand.index()] = Some(count));
        }
        targets
            .iter()
            .for_each(|target| last_use[target.index()] = None);
        for &node in nodes
            .iter()
            .filter(|&&node| matches!(graph.op(node), Op::Constant(_) | Op::Input(_)))
        {
            let is_row = graph.op(node) == Op::Input(0);
            (places[node.index()], last_use[node.index()]) = (
                Some(if is_row {
                    0
                } else {
                    !(listing.uniforms.len() as Register)
                }),
                None,
            );
            listing.uniforms.extend((!is_row).then(|| graph.op(node)));
        }
        let mut free: Vec<Register> = Vec::new();
        for (
            count,
            Step {
                code,
                operands,
                results,
            },
        ) in steps.into_iter().enumerate()
        {
            let mut from = [0; 4];
            for (register, operand) in from.iter_mut().zip(operands) {
                *register = places[operand.index()].expect("operands come first");
                free.extend(
                    last_use[operand.index()]
                        .take_if(|last| *last == count)
                        .map(|_| *register),
                );
            }
            if matches!(
                code,
                Code::SineCosine | Code::Wrap | Code::Ln | Code::Pow | Code::NoValue
            ) {
                from = from.map(|place| listing.in_register(place));
            }
            let mut assign = |result: Option<Node>| {
                let register = free.pop().unwrap_or(listing.registers as Register);
                listing.registers = listing.registers.max(register as usize + 1);
                result
                    .into_iter()
                    .for_each(|result| places[result.index()] = Some(register));
                register
            };
            let to = assign(results[0]);
            if code == Code::SineCosine {
                from[1] = assign(results[1]);
            }
            listing.instructions.push(Instruction { code, to, from });
        }
        listing.results = targets
            .iter()
            .filter_map(|target| places[target.index()])
            .map(|place| listing.in_register(place))
            .collect();
        listing
    }

    /// For what cannot read a uniform value.
    fn in_register(&mut self, place: Register) -> Register {
        if place >= 0 {
            return place;
        }
        self.instructions.push(Instruction {
            code: Code::Copy,
            to: self.registers as Register,
            from: [place; 4],
        });
        self.registers += 1;
        self.registers as Register - 1
    }
}

impl Code {
    fn of(op: Op) -> Code {
        match op {
            Op::Binary(Binary::Add, ..) => Code::Add,
            Op::Binary(Binary::Sub, ..) => Code::Sub,
            Op::Binary(Binary::Mul, ..) => Code::Mul,
            Op::Binary(Binary::Div, ..) => Code::Div,
            Op::Binary(Binary::Min, ..) => Code::Min,
            Op::Binary(Binary::Atan2, ..) => Code::Atan2,
            Op::Binary(Binary::Provided, ..) => Code::Provided,
            Op::Binary(Binary::Pow, ..) => Code::Pow,
            Op::Unary(Unary::Neg, _) => Code::Neg,
            Op::Unary(Unary::Abs, _) => Code::Abs,
            Op::Unary(Unary::SqrtOfSquare, _) => Code::SqrtOfSquare,
            Op::Unary(Unary::Wrap, _) => Code::Wrap,
            Op::Unary(Unary::Ln, _) => Code::Ln,
            Op::Unary(Unary::Sqrt | Unary::SqrtOfRatio, _) => Code::Sqrt,
            // Lowering leaves nothing else.
            _ => Code::NoValue,
        }
    }
}

struct Step {
    code: Code,
    operands: Vec<Node>,
    /// A sine and a cosine, or just the first.
    results: [Option<Node>; 2],
}

/// A product that only one sum needs is done with that sum, and a sine with its cosine.
fn fused(graph: &Graph, nodes: &[Node], targets: &[Node]) -> Vec<Step> {
    let (mut uses, mut in_sums) = (vec![0u32; graph.len()], vec![false; graph.len()]);
    targets.iter().for_each(|target| uses[target.index()] += 1);
    for op in nodes.iter().map(|&node| graph.op(node)) {
        for operand in op.operands() {
            uses[operand.index()] += 1;
            in_sums[operand.index()] = matches!(op, Op::Binary(Binary::Add | Binary::Sub, ..));
        }
    }
    let factors = |node: Node| match graph.op(node) {
        Op::Binary(Binary::Mul, a, b) => Some([a, b]),
        Op::Unary(Unary::Square, a) => Some([a, a]),
        _ => None,
    };
    let inner =
        |node: Node| factors(node).filter(|_| uses[node.index()] == 1 && in_sums[node.index()]);
    let (mut steps, mut angles) = (Vec::<Step>::new(), rustc_hash::FxHashMap::default());
    let (mut wholes, mut is_absorbed) =
        (rustc_hash::FxHashMap::default(), vec![false; graph.len()]);
    for &node in nodes.iter().filter(|&&node| inner(node).is_none()) {
        let is_plain = |part: Node| {
            uses[part.index()] == 1 && graph.op(part).operands().all(|each| inner(each).is_none())
        };
        if let Some((code, operands, parts)) =
            triangle_step(graph, node).filter(|step| step.2.into_iter().all(is_plain))
        {
            parts
                .into_iter()
                .for_each(|part| is_absorbed[part.index()] = true);
            wholes.insert(node, (code, operands));
        }
    }
    for &node in nodes
        .iter()
        .filter(|&&node| inner(node).is_none() && !is_absorbed[node.index()])
    {
        let (code, operands) = match graph.op(node) {
            _ if wholes.contains_key(&node) => wholes[&node].clone(),
            Op::Binary(kind @ (Binary::Add | Binary::Sub), left, right) => {
                match (inner(left), inner(right), kind) {
                    (Some([a, b]), Some([c, d]), Binary::Add) if (a, c) == (b, d) => {
                        (Code::Norm, vec![a, c])
                    }
                    (Some([a, b]), Some([c, d]), Binary::Add) => (Code::Dot, vec![a, b, c, d]),
                    (Some([a, b]), Some([c, d]), _) => (Code::Cross, vec![a, b, c, d]),
                    (Some([a, b]), None, Binary::Add) => (Code::MulAdd, vec![a, b, right]),
                    (Some([a, b]), None, _) => (Code::MulSub, vec![a, b, right]),
                    (None, Some([a, b]), Binary::Add) => (Code::MulAdd, vec![a, b, left]),
                    (None, Some([a, b]), _) => (Code::SubMul, vec![a, b, left]),
                    (None, None, _) => (Code::of(graph.op(node)), vec![left, right]),
                }
            }
            Op::Unary(kind @ (Unary::Sin | Unary::Cos), angle) => {
                let step = *angles.entry(angle).or_insert_with(|| {
                    steps.push(Step {
                        code: Code::SineCosine,
                        operands: vec![angle],
                        results: [None; 2],
                    });
                    steps.len() - 1
                });
                steps[step].results[usize::from(kind == Unary::Cos)] = Some(node);
                continue;
            }
            Op::Unary(Unary::Square, a) => (Code::Mul, vec![a, a]),
            Op::Constant(_) | Op::Input(_) => continue,
            op => (Code::of(op), op.operands().collect()),
        };
        steps.push(Step {
            code,
            operands,
            results: [Some(node), None],
        });
    }
    steps
}

/// A product that every triangle has: its instruction, its operands, and the two nodes that it takes in.
fn triangle_step(graph: &Graph, node: Node) -> Option<(Code, Vec<Node>, [Node; 2])> {
    let Op::Binary(Binary::Mul, left, right) = graph.op(node) else {
        return None;
    };
    let is_root = |node: &Node| matches!(graph.op(*node), Op::Unary(Unary::SqrtOfSquare, _));
    [(left, right), (right, left)]
        .into_iter()
        .find_map(
            |(first, second)| match (graph.op(first), graph.op(second)) {
                (Op::Binary(Binary::Sub, a, b), Op::Binary(Binary::Sub, c, d)) => {
                    Some((Code::Spans, vec![a, b, c, d], [first, second]))
                }
                (Op::Binary(Binary::Mul, x, y), Op::Constant(_)) => {
                    let (root, sign) = [(x, y), (y, x)]
                        .into_iter()
                        .find(|(root, _)| is_root(root))?;
                    Some((
                        Code::Height,
                        graph.op(root).operands().chain([sign, second]).collect(),
                        [first, root],
                    ))
                }
                _ => None,
            },
        )
}
