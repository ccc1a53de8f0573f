//! What each instruction does to a block of rows.

use pulp::Simd;
use pulp::bytemuck::{cast_slice, cast_slice_mut};

use super::instructions::{Code, Instruction, Listing, Register};
use super::wide::Wide;
use crate::numeric::Real;
use crate::numeric::gap::Gap;

/// Runs one instruction on a block of `DEPTH` vectors.
#[inline(always)]
pub fn execute<S: Simd, const DEPTH: usize>(
    zero: Wide<S>,
    registers: &mut [[S::f64s; DEPTH]],
    (listing, uniforms): (&Listing, &[f64]),
    &Instruction { code, to, from }: &Instruction,
) {
    // `each!(a 0, b 1 => a + b)` binds a and b to operands 0 and 1, and computes a + b for each
    // vector of the block. Loads are what takes the time, and a uniform value needs only one. So
    // `@read` branches on each operand in turn, which gives a loop for each mix of the two kinds.
    macro_rules! each {
        ($($operand:ident $place:literal),* => $value:expr) => { each!(@read $($operand $place)*; $($operand)* => $value) };
        (@read $operand:ident $place:literal $($next:ident $its_place:literal)*; $($all:ident)* => $value:expr) => {
            if from[$place] < 0 {
                let $operand = [zero.splat(uniforms[!from[$place] as usize]).1; DEPTH];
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
        Code::Select => each!(a 0, b 1, c 2 => zero.below(a, b, c) + a * zero),
        Code::Atan2 => each!(a 0, b 1 => a.direction(b)),
        Code::Provided => each!(a 0, b 1 => a + b * zero),
        Code::MulAdd => each!(a 0, b 1, c 2 => a * b + c),
        Code::MulSub => each!(a 0, b 1, c 2 => a * b - c),
        Code::SubMul => each!(a 0, b 1, c 2 => c - a * b),
        Code::Dot => each!(a 0, b 1, c 2, d 3 => a * b + c * d),
        Code::Cross => each!(a 0, b 1, c 2, d 3 => a * b - c * d),
        Code::Norm => each!(a 0, b 1 => a * a + b * b),
        Code::DifferenceProduct => each!(a 0, b 1, c 2, d 3 => (a - b) * (c - d)),
        Code::ScaledRoot => each!(a 0, b 1, c 2 => a.below(zero, zero, a).sqrt() * (b * c)),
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
        Code::Gap => {
            let (gap, places) = &listing.gaps[from[0] as usize];
            let mut result = [zero.1; DEPTH];
            let cells = cast_slice(registers.as_flattened());
            gaps(*gap, places, (cells, uniforms), cast_slice_mut(&mut result));
            registers[to as usize] = result;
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

/// The gap in each row of a block. `cells` holds all registers.
fn gaps(gap: Gap, places: &[Register], (cells, uniforms): (&[f64], &[f64]), results: &mut [f64]) {
    let (mut parameters, mut last) = (Vec::new(), Vec::new());
    for row in 0..results.len() {
        parameters.clear();
        parameters.extend(places.iter().map(|&place| match usize::try_from(place) {
            Ok(register) => cells[register * results.len() + row],
            Err(_) => uniforms[!place as usize],
        }));
        // A short table's last row is repeated to fill the block.
        results[row] = match parameters == last {
            true => results[row - 1],
            false => gap.solve(&parameters),
        };
        std::mem::swap(&mut parameters, &mut last);
    }
}
