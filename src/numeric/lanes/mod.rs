//! Runs a graph for many poses at once, across the processor's vector lanes (SIMD).
//!
//! A sweep is a table with one *row* for each pose. Nothing here is a proof: the motion has been
//! proved, and these are plain numbers along it.
//!
//! | File | Step |
//! |---|---|
//! | `lowering.rs` | Rewrites the graph as plain arithmetic, with no branch and no loop |
//! | `fusion.rs` | Joins neighbouring nodes into one instruction, such as a·b + c·d |
//! | `instructions.rs` | Gives each instruction its registers |
//! | `execution.rs` | Carries one out on a block of rows |
//! | `kernel.rs` | Runs them for a sweep, whose rows are many and evenly spaced |
//! | `table.rs` | Runs them for a search, whose rows are few and given |
//! | `wide.rs` | Has the arithmetic on one vector, with its sine, cosine and arctangent |
//!
//! Every instruction set does the same operations, and so gives the same bits. Whatever is delicate
//! comes out as NaN, for the caller to redo one row at a time.

mod execution;
mod fusion;
mod instructions;
mod kernel;
mod lowering;
mod table;
mod wide;

pub use kernel::Kernel;
pub use lowering::{Lowering, Placeholder};
pub use table::TableKernel;
