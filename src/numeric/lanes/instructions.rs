//! A lowered graph as a list of instructions on registers.
//!
//! A register holds one node's values for a whole block of rows. It is used again as soon as its
//! node has been read for the last time (linear-scan allocation), so that all registers together
//! stay in the processor's first cache. A *uniform* value, which is the same in all rows, needs
//! none.

use super::fusion::{Fused, fuse};
use crate::numeric::gap::Gap;
use crate::numeric::{Binary, Graph, Node, Op, SystemKind, Unary};

pub struct Listing {
    pub instructions: Vec<Instruction>,
    /// The constants and the parameters.
    pub uniforms: Vec<Op>,
    /// How many inputs are columns. At least one.
    pub columns: usize,
    /// How many registers it needs, those of the columns included.
    pub registers: usize,
    /// The register of each target.
    pub results: Vec<Register>,
    /// By [`Code::Gap`]: what it is, and where each of its parameters is.
    pub gaps: Vec<(Gap, Vec<Register>)>,
}

#[derive(Clone, Copy)]
pub struct Instruction {
    pub code: Code,
    pub to: Register,
    /// a, b, c and d, as far as the code has them.
    pub from: [Register; 4],
}

/// A register's index. As an operand it may also be negative, and is then the complement of an
/// index into the uniform values; the interpreter tells them apart by the sign alone.
pub type Register = i32;

/// In a sweep, the only column is the number of each row.
pub const ROW_NUMBER: Register = 0;

/// What an instruction does. The list is flat, so that the interpreter finds each with one jump.
#[derive(Clone, Copy, PartialEq)]
pub enum Code {
    Add,
    Sub,
    Mul,
    Div,
    Min,
    /// b where a is positive, else c, and NaN if a is not finite
    Select,
    Atan2,
    /// a, or NaN if b is not finite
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
    DifferenceProduct,
    /// √a·b·c, as in a triangle's height with its sign
    ScaledRoot,
    /// Spreads a uniform value over a register.
    Copy,
    /// Has two results: the cosine goes to register b.
    SineCosine,
    /// In place of an operand, a is an index into [`Listing::gaps`].
    Gap,
}

impl Listing {
    /// The first `columns` inputs differ from row to row, and each has the register of its number.
    pub fn new(graph: &Graph, targets: &[Node], columns: usize) -> Listing {
        let nodes = graph.upstream(targets, |_| true);
        let steps = fuse(graph, &nodes, targets);
        let mut allocator = Allocator::new(graph, &steps, targets, columns);
        for &node in &nodes {
            allocator.place_if_given(node, graph.op(node));
        }
        for (index, step) in steps.iter().enumerate() {
            allocator.emit(graph, index, step);
        }
        for &target in targets {
            let register = allocator.in_register(allocator.place_of(target));
            allocator.listing.results.push(register);
        }
        allocator.listing
    }

    /// The value of each uniform. Parameter k is the input that comes k after the columns.
    pub fn uniform_values(&self, parameters: &[f64]) -> impl Iterator<Item = f64> {
        self.uniforms.iter().map(|op| match *op {
            Op::Input(input) => parameters[input as usize - self.columns],
            Op::Constant(bits) => f64::from_bits(bits),
            _ => f64::NAN,
        })
    }
}

impl Code {
    /// For an operation that is not fused with another.
    pub fn of(op: Op) -> Code {
        match op {
            Op::Binary(Binary::Add, ..) => Code::Add,
            Op::Binary(Binary::Sub, ..) => Code::Sub,
            Op::Binary(Binary::Mul, ..) => Code::Mul,
            Op::Binary(Binary::Div, ..) => Code::Div,
            Op::Binary(Binary::Min, ..) => Code::Min,
            Op::Binary(Binary::Atan2, ..) => Code::Atan2,
            Op::Binary(Binary::Provided, ..) => Code::Provided,
            Op::Binary(Binary::Pow, ..) => Code::Pow,
            Op::Select(..) => Code::Select,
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

    /// Whether the interpreter has a form of it that reads uniform values.
    fn reads_uniforms(self) -> bool {
        !matches!(
            self,
            Code::SineCosine | Code::Wrap | Code::Ln | Code::Pow | Code::NoValue
        )
    }
}

/// A listing in the making.
struct Allocator {
    listing: Listing,
    /// By node: where its value is, once it has one.
    places: Vec<Option<Register>>,
    /// By node: the step after which its register is free. Targets and given values keep theirs.
    last_uses: Vec<Option<usize>>,
    free: Vec<Register>,
}

impl Allocator {
    fn new(graph: &Graph, steps: &[Fused], targets: &[Node], columns: usize) -> Allocator {
        let mut last_uses = vec![None; graph.len()];
        for (index, step) in steps.iter().enumerate() {
            for operand in &step.operands {
                last_uses[operand.index()] = Some(index);
            }
        }
        for target in targets {
            last_uses[target.index()] = None;
        }
        Allocator {
            listing: Listing {
                instructions: Vec::new(),
                uniforms: Vec::new(),
                columns,
                registers: columns,
                results: Vec::new(),
                gaps: Vec::new(),
            },
            places: vec![None; graph.len()],
            last_uses,
            free: Vec::new(),
        }
    }

    /// Places a node that no instruction computes: a column, a parameter or a constant.
    fn place_if_given(&mut self, node: Node, op: Op) {
        let place = match op {
            Op::Input(column) if (column as usize) < self.listing.columns => column as Register,
            Op::Input(_) | Op::Constant(_) => {
                self.listing.uniforms.push(op);
                !(self.listing.uniforms.len() as Register - 1)
            }
            _ => return,
        };
        self.places[node.index()] = Some(place);
        self.last_uses[node.index()] = None;
    }

    /// An instruction reads all its operands before it writes, so its result may take the register
    /// of one of them.
    fn emit(&mut self, graph: &Graph, index: usize, step: &Fused) {
        let mut places = vec![ROW_NUMBER; step.operands.len().max(4)];
        for (place, &operand) in places.iter_mut().zip(&step.operands) {
            *place = self.place_of(operand);
            let last_use = &mut self.last_uses[operand.index()];
            if last_use.take_if(|last| *last == index).is_some() {
                debug_assert!(*place > ROW_NUMBER && !self.free.contains(place));
                self.free.push(*place);
            }
        }
        let (code, mut from) = (step.code, std::array::from_fn(|index| places[index]));
        if let Some(Op::Unknown { system, .. }) = step.results[0].map(|node| graph.op(node))
            && let SystemKind::Gap(gap) = graph.system(system).kind
        {
            from[0] = self.listing.gaps.len() as Register;
            self.listing.gaps.push((gap, places));
        }
        if !code.reads_uniforms() {
            from = from.map(|place| self.in_register(place));
        }
        let to = self.assign(step.results[0]);
        if code == Code::SineCosine {
            from[1] = self.assign(step.results[1]);
        }
        let instruction = Instruction { code, to, from };
        self.listing.instructions.push(instruction);
    }

    fn place_of(&self, node: Node) -> Register {
        self.places[node.index()].expect("operands come first")
    }

    /// A register for a result, which may be one that nothing reads.
    fn assign(&mut self, result: Option<Node>) -> Register {
        let register = self.free.pop().unwrap_or_else(|| self.new_register());
        if let Some(node) = result {
            self.places[node.index()] = Some(register);
        }
        register
    }

    /// Copies a uniform value into a register of its own.
    fn in_register(&mut self, place: Register) -> Register {
        if place >= 0 {
            return place;
        }
        let to = self.new_register();
        self.listing.instructions.push(Instruction {
            code: Code::Copy,
            to,
            from: [place; 4],
        });
        to
    }

    fn new_register(&mut self) -> Register {
        self.listing.registers += 1;
        self.listing.registers as Register - 1
    }
}
