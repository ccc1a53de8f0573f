//! What each operation of the graph computes, in any number type.
//!
//! [`apply`] is the one definition. [`Graph::evaluate`] runs it over a whole graph in plain
//! numbers, which gives a design's fixed values and its start pose. A [`Program`](super::Program)
//! runs it over the moving nodes, with shortcuts for the commonest operations.

use std::ops::Range;

use super::graph::{Binary, Graph, Op, Unary};
use super::real::Real;

/// All that a graph needs from outside, but for the values of its [`Op::Input`]s.
pub struct Inputs<'a, T> {
    /// The value of each [`Op::Drive`].
    pub drives: &'a [T],
    /// The value of each [`Op::Phase`].
    pub phases: &'a [T],
    /// The sign of each [`Op::Root`], by choice. NaN where the choice has no solution.
    pub signs: &'a [f64],
    /// For the unknowns of all loop systems: values near the solution that is meant.
    pub seeds: &'a [f64],
    /// Likewise their derivatives by t at a singular pose, and otherwise empty.
    pub slopes: &'a [f64],
    /// For each of a program's directions, an angle within half a turn of it. Those that the list
    /// leaves out get zero.
    pub turns: &'a [f64],
    /// A length that counts as zero at a singular pose.
    pub tolerance: f64,
    /// Zeros within this t of a singular pose count as on it; see [`Real::snapped`].
    pub blur: f64,
    /// The error bound that a solved coordinate may drop; see [`Real::settled`].
    pub play: f64,
}

/// A ratio this far below zero has the root zero. It is a few thousand roundings of a number near
/// one, as in 1 − x² for an x that should be one.
const RATIO_SLACK: f64 = 1e-12;

impl Inputs<'_, f64> {
    /// For nodes that depend on neither a drive nor a choice.
    pub const NONE: Self = Inputs {
        drives: &[],
        phases: &[],
        signs: &[],
        seeds: &[],
        slopes: &[],
        turns: &[],
        tolerance: 0.0,
        blur: 0.0,
        play: 0.0,
    };
}

impl<T: Real> Inputs<'_, T> {
    /// One over a squared distance, which is zero if the distance is within the tolerance of that.
    #[inline(always)]
    pub(super) fn inverse_square(&self, square: T) -> T {
        square.inverse_square(self.tolerance.square(), self.blur)
    }
}

impl Graph {
    /// Recomputes a range of `values`, which has an entry for each node. It leaves each
    /// [`Op::Input`] as it is.
    pub fn evaluate(&self, range: Range<usize>, inputs: &Inputs<f64>, values: &mut [f64]) {
        crate::cancel::check();
        for node in self.nodes(range) {
            match self.op(node) {
                // A system's first unknown fills in the others.
                Op::Input(_) | Op::Unknown { index: 1.., .. } => {}
                Op::Unknown { system, .. } => {
                    let system = self.system(system);
                    let parameters: Vec<f64> = system
                        .parameters
                        .iter()
                        .map(|parameter| values[parameter.index()])
                        .collect();
                    let solution = system.solve(&parameters, inputs);
                    values[node.index()..][..solution.len()].copy_from_slice(&solution);
                }
                op => values[node.index()] = apply(op, values, inputs),
            }
        }
    }
}

/// The result of one operation, whose operands index `values`. Inputs and unknowns are the caller's
/// business, and have no value here.
#[inline(always)]
pub(super) fn apply<T: Real>(op: Op, values: &[T], inputs: &Inputs<T>) -> T {
    match op {
        Op::Constant(bits) => T::constant(f64::from_bits(bits)),
        Op::Input(_) | Op::Unknown { .. } => T::constant(f64::NAN),
        Op::Drive(index) => inputs.drives[index as usize],
        Op::Phase(index) => inputs.phases[index as usize],
        Op::Speed(_, a) | Op::Marked(_, a) => values[a.index()],
        // Whether the triangle closes is decided by its margin, so any negative square counts as
        // zero.
        Op::Root(choice, a) => values[a.index()]
            .square_root(f64::INFINITY)
            .scaled(inputs.signs[choice as usize]),
        Op::Direction { y, x } => T::direction(values[y.index()], values[x.index()], 0.0),
        Op::Select(test, a, b) => values[test.index()].select(values[a.index()], values[b.index()]),
        Op::Unary(kind, a) => apply_unary(kind, values[a.index()], inputs),
        Op::Binary(kind, a, b) => apply_binary(kind, values[a.index()], values[b.index()], inputs),
    }
}

#[inline(always)]
fn apply_unary<T: Real>(kind: Unary, a: T, inputs: &Inputs<T>) -> T {
    match kind {
        Unary::Neg => -a,
        Unary::Square => a.square(),
        Unary::Sqrt => a.square_root(0.0),
        Unary::SqrtOfSquare => a.square_root(f64::INFINITY),
        Unary::SqrtOfRatio => a.square_root(RATIO_SLACK),
        Unary::Abs => a.magnitude(),
        Unary::Sign => a.sign(),
        Unary::Sin => a.sine_cosine().0,
        Unary::Cos => a.sine_cosine().1,
        Unary::Wrap => a.wrapped(),
        Unary::Ln => a.logarithm(),
        Unary::Settle => a.settled(inputs.play),
    }
}

#[inline(always)]
fn apply_binary<T: Real>(kind: Binary, a: T, b: T, inputs: &Inputs<T>) -> T {
    match kind {
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => a * b,
        // An infinity could come back as a number: 1 / (1 / 0).
        Binary::Div if b.is_plain_zero() => T::constant(f64::NAN),
        Binary::Div => a / b,
        Binary::OverSquare => {
            let mut quotient = a;
            quotient.set_times_inverse(&a, &inputs.inverse_square(b));
            quotient
        }
        Binary::Pow => a.power(b),
        Binary::Min => a.lesser(b),
        Binary::Atan2 => T::principal_direction(a, b),
        Binary::Opening => T::direction(a, b, 90.0),
        Binary::Provided if b.middle().is_nan() => b,
        Binary::Provided => a,
        Binary::Snap => a.zero_within(b.middle()),
        Binary::Margin => {
            // If the length b is off by the tolerance ε, its square is off by ε (2b + ε).
            let threshold = inputs.tolerance * (2.0 * b.middle().abs() + inputs.tolerance);
            a.snapped(threshold, inputs.blur)
        }
    }
}
