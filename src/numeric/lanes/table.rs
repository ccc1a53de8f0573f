//! The interpreter for a few rows whose inputs are given, as a search has them.
//!
//! It runs millions of times on some dozen rows each. So its blocks are small, and its registers are
//! kept from run to run.

use std::cell::RefCell;

use pulp::bytemuck::cast_slice_mut;
use pulp::{Arch, Simd, WithSimd};

use super::execution::execute;
use super::instructions::Listing;
use super::wide::Wide;
use crate::numeric::{Graph, Node, work_meter};

/// A lowered graph whose first inputs are the columns of a table.
pub struct TableKernel {
    listing: Listing,
    arch: Arch,
}

/// The vectors in one register: 16 rows with AVX-512.
const DEPTH: usize = 2;
/// Work is counted in blocks of so many rows whatever the processor, so that a budget ends alike on
/// all of them.
const COUNTED_ROWS: usize = 16;
/// On such a block. It takes about as long as a program does for so many bytes.
const WORK_OF_AN_INSTRUCTION: usize = 16;

thread_local! {
    /// The registers and the uniform values.
    static MEMORY: RefCell<[Vec<f64>; 2]> = const { RefCell::new([Vec::new(), Vec::new()]) };
}

impl TableKernel {
    /// There is at least one column.
    pub fn new(graph: &Graph, targets: &[Node], columns: usize) -> TableKernel {
        TableKernel {
            listing: Listing::new(graph, targets, columns),
            arch: Arch::new(),
        }
    }

    /// The targets' values. Like `table`, they go row by row.
    pub fn run(&self, parameters: &[f64], table: &[f64]) -> Vec<f64> {
        let (listing, rows) = (&self.listing, table.len() / self.listing.columns);
        work_meter::count(
            rows.div_ceil(COUNTED_ROWS) * listing.instructions.len() * WORK_OF_AN_INSTRUCTION,
        );
        let mut results = vec![0.0; rows * listing.results.len()];
        MEMORY.with_borrow_mut(|[memory, uniforms]| {
            uniforms.clear();
            uniforms.extend(listing.uniform_values(parameters));
            self.arch.dispatch(Run {
                listing,
                uniforms,
                memory,
                table,
                results: &mut results,
            });
        });
        results
    }
}

/// The arguments of [`TableKernel::run`], on their way to the code for one instruction set.
struct Run<'a> {
    listing: &'a Listing,
    uniforms: &'a [f64],
    memory: &'a mut Vec<f64>,
    table: &'a [f64],
    results: &'a mut [f64],
}

impl WithSimd for Run<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Run {
            listing,
            uniforms,
            memory,
            table,
            results,
        } = self;
        let (block_rows, width) = (DEPTH * S::F64_LANES, listing.results.len());
        // One spare register leaves room to align them.
        if memory.len() < block_rows * (listing.registers + 1) {
            memory.resize(block_rows * (listing.registers + 1), 0.0);
        }
        let misalignment = memory.as_ptr().align_offset(size_of::<S::f64s>());
        let cells = &mut memory[misalignment.min(block_rows)..][..block_rows * listing.registers];

        let blocks = table.chunks(block_rows * listing.columns);
        for (block, results) in blocks.zip(results.chunks_mut(block_rows * width)) {
            // Lanes past the last row repeat it, since stray numbers could be slow to compute with.
            let last = block.len() / listing.columns - 1;
            for column in 0..listing.columns {
                for (lane, cell) in cells[column * block_rows..][..block_rows]
                    .iter_mut()
                    .enumerate()
                {
                    *cell = block[lane.min(last) * listing.columns + column];
                }
            }
            let registers: &mut [[S::f64s; DEPTH]] = cast_slice_mut(cells);
            for instruction in &listing.instructions {
                execute(
                    Wide(simd, simd.splat_f64s(0.0)),
                    registers,
                    (listing, uniforms),
                    instruction,
                );
            }
            for (lane, row) in results.chunks_mut(width).enumerate() {
                for (result, &register) in row.iter_mut().zip(&listing.results) {
                    *result = cells[register as usize * block_rows + lane];
                }
            }
        }
    }
}
