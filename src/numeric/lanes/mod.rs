//! Runs a graph across vector lanes. It is lowered to plain arithmetic, fused into instructions, and interpreted a
//! block of rows at a time.
//!
//! Every instruction set does the same operations, and so gives the same bits. Whatever is delicate comes out
//! as NaN, for the caller to redo one row at a time.

mod instructions;
mod kernel;
mod lowering;
mod wide;

pub use kernel::Kernel;
pub use lowering::{Lowering, Placeholder};
