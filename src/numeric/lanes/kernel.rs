//! The interpreter for a sweep.
//!
//! Each instruction works on a whole *block* of rows, 128 of them with AVX-512, so decoding it
//! costs next to nothing. A register holds one column of the block. When all instructions have run,
//! the targets' registers are transposed into the caller's table, which goes row by row.
//!
//! Every function that touches a vector is inlined into `with_simd`, since only that is compiled
//! for the instruction set.

use pulp::bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};

use super::execution::execute;
use super::instructions::{Listing, ROW_NUMBER, Register};
use super::wide::Wide;
use crate::numeric::{Graph, Node};

/// A lowered graph, ready to run.
pub struct Kernel {
    listing: Listing,
    arch: Arch,
}

/// The vectors in one register. More would spread the cost of decoding further, but leave room for
/// fewer registers in the first cache. Empirical.
const DEPTH: usize = 16;

/// The columns that are transposed together: the most that `pulp` interleaves with shuffles.
const GROUP: usize = 4;

/// The contents of one register.
type Block<S> = [<S as Simd>::f64s; DEPTH];

impl Kernel {
    /// Of a lowered graph, for the widest vectors that this processor has. `watched` is a node that
    /// is not finite in any row that the caller must redo.
    pub fn new(graph: &Graph, targets: &[Node], watched: Node) -> Kernel {
        Kernel {
            listing: Listing::new(graph, &[&[watched], targets].concat(), 1),
            arch: Arch::new(),
        }
    }

    /// Fills whole rows with the targets' values. If it returns true, the watched node was finite
    /// in all. It may return false although it was, since the last block runs past the last row.
    pub fn run(&self, parameters: &[f64], first_row: f64, rows: &mut [f64]) -> bool {
        self.arch.dispatch(Run {
            listing: &self.listing,
            parameters,
            first_row,
            rows,
        })
    }

    /// The same kernel for another instruction set.
    #[cfg(test)]
    pub fn for_arch(self, arch: Arch) -> Kernel {
        Kernel { arch, ..self }
    }
}

/// The arguments of [`Kernel::run`], on their way to the code for one instruction set.
struct Run<'a> {
    listing: &'a Listing,
    parameters: &'a [f64],
    first_row: f64,
    rows: &'a mut [f64],
}

impl WithSimd for Run<'_> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        let listing = self.listing;
        let (watched, results) = listing
            .results
            .split_first()
            .expect("a kernel watches one node");
        let zero = Wide(simd, simd.splat_f64s(0.0));
        let block_rows = DEPTH * S::F64_LANES;
        let uniforms = Vec::from_iter(listing.uniform_values(self.parameters));

        // A vector that lies across two cache lines takes twice as long to load. One spare register
        // leaves room to align them.
        let mut memory = vec![0.0f64; block_rows * (listing.registers + 1)];
        let misalignment = memory.as_ptr().align_offset(size_of::<S::f64s>());
        let aligned = &mut memory[misalignment.min(block_rows)..];
        let registers: &mut [Block<S>] =
            cast_slice_mut(&mut aligned[..block_rows * listing.registers]);
        number_rows(simd, &mut registers[ROW_NUMBER as usize], self.first_row);

        // A sum is finite only if all its terms are.
        let mut watched_sum = zero;
        let mut spare = Vec::new();
        for rows in self.rows.chunks_mut(block_rows * results.len()) {
            for instruction in &listing.instructions {
                execute(zero, registers, (listing, &uniforms), instruction);
            }
            write_rows(simd, registers, results, rows, &mut spare);
            for &vector in &registers[*watched as usize] {
                watched_sum = watched_sum + Wide(simd, vector);
            }
            for vector in &mut registers[ROW_NUMBER as usize] {
                *vector = (Wide(simd, *vector) + block_rows as f64).1;
            }
        }
        let sums = [watched_sum.1];
        cast_slice::<_, f64>(&sums).iter().all(|x| x.is_finite())
    }
}

/// Fills a register with the numbers of the first block's rows.
///
/// The shuffles of [`transpose`] may permute the lanes. Sending the numbers through the inverse
/// shuffle puts each row in the lane that will be written to its place.
#[inline(always)]
fn number_rows<S: Simd>(simd: S, register: &mut Block<S>, first_row: f64) {
    for (k, vector) in register.iter_mut().enumerate() {
        let mut numbers = [simd.splat_f64s(0.0); GROUP];
        let cells: &mut [f64] = cast_slice_mut(&mut numbers);
        for (cell, number) in cells.iter_mut().enumerate() {
            *number = first_row + (k * S::F64_LANES + cell / GROUP) as f64;
        }
        *vector = simd.deinterleave_shfl_f64s(numbers)[0];
    }
}

/// Writes up to one block of rows. A table that is too short or too narrow for [`transpose`] goes
/// through `spare`.
#[inline(always)]
fn write_rows<S: Simd>(
    simd: S,
    registers: &[Block<S>],
    results: &[Register],
    rows: &mut [f64],
    spare: &mut Vec<f64>,
) {
    let (block_rows, width) = (DEPTH * S::F64_LANES, results.len());
    debug_assert!(rows.len().is_multiple_of(width));
    if rows.len() == block_rows * width && width >= GROUP {
        return transpose(simd, registers, results, rows);
    }
    let padded = [results, &[ROW_NUMBER; GROUP]].concat();
    spare.resize(block_rows * padded.len(), 0.0);
    transpose(simd, registers, &padded, spare);
    for (row, wider) in rows.chunks_mut(width).zip(spare.chunks(padded.len())) {
        row.copy_from_slice(&wider[..width]);
    }
}

/// Writes a whole block of rows, a group of columns at a time. The last group may overlap the one
/// before.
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
