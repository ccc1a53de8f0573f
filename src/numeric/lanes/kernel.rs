//! The interpreter. Each instruction works on a whole block of rows, so that decoding it costs little.

use pulp::bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};

use super::instructions::{Code, Instruction, Listing, Register};
use super::wide::Wide;
use crate::numeric::{Graph, Node, Op, Real};

pub struct Kernel {
    listing: Listing,
    arch: Arch,
}

/// The vectors in one register.
const DEPTH: usize = 16;
/// The columns that are written together.
const GROUP: usize = 4;
type Block<S> = [<S as Simd>::f64s; DEPTH];

struct Run<'a> {
    listing: &'a Listing,
    parameters: &'a [f64],
    first_row: f64,
    rows: &'a mut [f64],
}

impl Kernel {
    /// Of a lowered graph, for the widest vectors that this processor has.
    pub fn new(graph: &Graph, targets: &[Node], watched: Node) -> Kernel {
        Kernel {
            listing: Listing::new(graph, &[&[watched], targets].concat()),
            arch: Arch::new(),
        }
    }

    /// Fills whole rows with the targets' values. If it returns true, the watched node was finite in all.
    pub fn run(&self, parameters: &[f64], first_row: f64, rows: &mut [f64]) -> bool {
        self.arch.dispatch(Run {
            listing: &self.listing,
            parameters,
            first_row,
            rows,
        })
    }
}

impl WithSimd for Run<'_> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        let (listing, zero) = (self.listing, Wide(simd, simd.splat_f64s(0.0)));
        // A vector that lies across two cache lines takes twice as long to load.
        let (lanes, width) = (DEPTH * S::F64_LANES, listing.results.len() - 1);
        let mut memory = vec![0.0f64; lanes * (listing.registers + 1)];
        let start = memory
            .as_ptr()
            .align_offset(size_of::<S::f64s>())
            .min(lanes);
        let registers: &mut [Block<S>] =
            cast_slice_mut(&mut memory[start..][..lanes * listing.registers]);
        let uniform = |op: &Op| match *op {
            Op::Input(parameter) => self.parameters[parameter as usize - 1],
            Op::Constant(bits) => f64::from_bits(bits),
            _ => f64::NAN,
        };
        let uniforms: Vec<f64> = listing.uniforms.iter().map(uniform).collect();
        // The lanes hold the rows in whatever order interleaving undoes.
        for (k, vector) in registers[0].iter_mut().enumerate() {
            let mut numbers = [zero.1; GROUP];
            for (cell, number) in cast_slice_mut::<_, f64>(&mut numbers)
                .iter_mut()
                .enumerate()
            {
                *number = self.first_row + (k * S::F64_LANES + cell / GROUP) as f64;
            }
            *vector = simd.deinterleave_shfl_f64s(numbers)[0];
        }
        let (watched, results) = listing
            .results
            .split_first()
            .expect("a kernel watches one node");
        let (mut total, mut spare) = (zero, Vec::new());
        for rows in self.rows.chunks_mut(lanes * width) {
            for instruction in &listing.instructions {
                execute(zero, registers, &uniforms, instruction);
            }
            if rows.len() == lanes * width && width >= GROUP {
                transpose(simd, registers, results, rows);
            } else {
                let padded: Vec<Register> = results.iter().copied().chain([0; GROUP]).collect();
                spare.resize(lanes * padded.len(), 0.0);
                transpose(simd, registers, &padded, &mut spare);
                rows.chunks_mut(width)
                    .zip(spare.chunks(padded.len()))
                    .for_each(|(row, wider)| row.copy_from_slice(&wider[..width]));
            }
            for &vector in &registers[*watched as usize] {
                total = total + Wide(simd, vector);
            }
            for vector in &mut registers[0] {
                *vector = (Wide(simd, *vector) + lanes as f64).1;
            }
        }
        cast_slice::<_, f64>(&[total.1])
            .iter()
            .all(|sum| sum.is_finite())
    }
}

/// Writes a whole block of rows, a group of columns at a time. The last group may overlap the one before.
#[inline(always)]
fn transpose<S: Simd>(simd: S, registers: &[Block<S>], results: &[Register], rows: &mut [f64]) {
    // As a u32 it cannot overflow below, which lets one check of the bounds do for all lanes.
    let width = results.len() as u32 as usize;
    for group in 0..width.div_ceil(GROUP) {
        let column = (GROUP * group).min(width - GROUP);
        let block = |index: usize| &registers[results[column + index] as usize];
        let (a, b, c, d) = (block(0), block(1), block(2), block(3));
        for k in 0..DEPTH {
            let mixed = simd.interleave_shfl_f64s([a[k], b[k], c[k], d[k]]);
            let cells: &[[f64; GROUP]] = cast_slice(&mixed);
            let rows = &mut rows[k * S::F64_LANES * width + column..]
                [..(S::F64_LANES - 1) * width + GROUP];
            for lane in 0..S::F64_LANES {
                rows[lane * width..lane * width + GROUP].copy_from_slice(&cells[lane]);
            }
        }
    }
}

#[inline(always)]
fn execute<S: Simd>(
    zero: Wide<S>,
    registers: &mut [Block<S>],
    uniforms: &[f64],
    &Instruction { code, to, from }: &Instruction,
) {
    // Loads are what takes the time, so there is a loop for each mix of registers and uniform values.
    macro_rules! each {
        ($($operand:ident $place:literal),* => $value:expr) => { each!(@read $($operand $place)*; $($operand)* => $value) };
        (@read $operand:ident $place:literal $($next:ident $its_place:literal)*; $($all:ident)* => $value:expr) => {
            if from[$place] < 0 {
                let $operand = [zero.of(uniforms[!from[$place] as usize]).1; DEPTH];
                each!(@read $($next $its_place)*; $($all)* => $value)
            } else {
                let $operand = &registers[from[$place] as usize];
                each!(@read $($next $its_place)*; $($all)* => $value)
            }
        };
        (@read ; $($operand:ident)* => $value:expr) => {{
            let mut result = [zero.1; DEPTH];
            for k in 0..DEPTH {
                $(let $operand = Wide(zero.0, $operand[k]);)*
                result[k] = $value.1;
            }
            registers[to as usize] = result;
        }};
    }
    match code {
        Code::Add => each!(a 0, b 1 => a + b),
        Code::Sub => each!(a 0, b 1 => a - b),
        Code::Mul => each!(a 0, b 1 => a * b),
        Code::Div => each!(a 0, b 1 => a / b),
        Code::Min => each!(a 0, b 1 => a.below(b, a, b)),
        Code::Atan2 => each!(a 0, b 1 => a.direction(b)),
        Code::Provided => each!(a 0, b 1 => a + b * zero),
        Code::MulAdd => each!(a 0, b 1, c 2 => a * b + c),
        Code::MulSub => each!(a 0, b 1, c 2 => a * b - c),
        Code::SubMul => each!(a 0, b 1, c 2 => c - a * b),
        Code::Dot => each!(a 0, b 1, c 2, d 3 => a * b + c * d),
        Code::Cross => each!(a 0, b 1, c 2, d 3 => a * b - c * d),
        Code::Norm => each!(a 0, b 1 => a * a + b * b),
        Code::Spans => each!(a 0, b 1, c 2, d 3 => (a - b) * (c - d)),
        Code::Height => each!(a 0, b 1, c 2 => a.below(zero, zero, a).sqrt() * (b * c)),
        Code::Copy => each!(a 0 => a),
        Code::Neg => each!(a 0 => zero - a),
        Code::Abs => each!(a 0 => a.abs()),
        Code::Sqrt => each!(a 0 => a.sqrt()),
        Code::SqrtOfSquare => each!(a 0 => a.below(zero, zero, a).sqrt()),
        Code::SineCosine => {
            for (k, angle) in registers[from[0] as usize].into_iter().enumerate() {
                let (sine, cosine) = Wide(zero.0, angle).sine_cosine();
                (registers[to as usize][k], registers[from[1] as usize][k]) = (sine.1, cosine.1);
            }
        }
        Code::Wrap | Code::Ln | Code::Pow | Code::NoValue => {
            let (mut result, other) = (registers[from[0] as usize], registers[from[1] as usize]);
            one_by_one(code, cast_slice_mut(&mut result), cast_slice(&other));
            registers[to as usize] = result;
        }
    }
}

/// What is too rare to deserve a vector form.
fn one_by_one(code: Code, values: &mut [f64], others: &[f64]) {
    for (value, &other) in values.iter_mut().zip(others) {
        *value = match code {
            Code::Wrap => value.wrapped(),
            Code::Ln => value.logarithm(),
            Code::Pow => value.power(other),
            _ => f64::NAN,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{Binary, Unary};

    #[test]
    fn every_instruction_set_gives_the_same_bits_and_the_librarys_values() {
        const STEP: f64 = 0.37;
        let mut graph = Graph::with_capacity(0);
        let row = graph.push(Op::Input(0));
        let angle = graph.scale(row, STEP);
        let [sine, cosine] = [Unary::Sin, Unary::Cos].map(|kind| graph.unary(kind, angle));
        let targets = [sine, cosine, graph.binary(Binary::Atan2, sine, cosine)];
        let run = |arch: Arch| {
            let mut rows = vec![0.0; 3 * 4001];
            assert!(
                Kernel {
                    arch,
                    ..Kernel::new(&graph, &targets, targets[2])
                }
                .run(&[], -2000.0, &mut rows)
            );
            rows
        };
        let rows = run(Arch::Scalar);
        assert!(run(Arch::new()) == rows);
        #[cfg(target_arch = "x86_64")]
        assert!(pulp::x86::V3::try_new().is_none_or(|simd| run(Arch::V3(simd)) == rows));
        for (count, row) in (-2000..).zip(rows.chunks(3)) {
            let angle = (f64::from(count) * STEP + 180.0).rem_euclid(360.0) - 180.0;
            let (sine, cosine) = angle.to_radians().sin_cos();
            assert!(
                (row[0] - sine).abs().max((row[1] - cosine).abs()) < 3e-15
                    && (row[2] - angle).abs() < 2e-13,
                "{angle}: {row:?}"
            );
        }
    }
}
