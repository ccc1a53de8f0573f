//! Arithmetic with no knowledge of mechanisms: a graph of formulas, and the number types that it
//! runs on. Every proof rests on this folder.
//!
//! A formula is written once, as nodes of a [`Graph`]. What it yields depends on the number type
//! that it runs on: one pose on `f64`, and on any other type an *enclosure*, which holds the exact
//! value for a whole stretch or box of poses.
//!
//! | Part | Files |
//! |---|---|
//! | Building formulas | `graph.rs`, with `vector.rs` for the plane, `derivative.rs` for rates, `gains.rs` for what repeats, `systems.rs` for unknowns that have no closed form, and `gap/` for the distance of two outlines |
//! | Running them | `evaluation.rs` defines each operation. `program.rs` compiles the moving nodes, `program_cache.rs` keeps the result, and `work_meter.rs` counts the runs. `lanes/` runs many poses at once. |
//! | Number types | `real.rs` has their common trait, and `rounding.rs` their allowances. `interval.rs` and `taylor/` are the enclosures. |
//! | Solvers | `loops/` for loop equations, `elimination.rs` for linear ones, `polynomial.rs` for roots, `simplex.rs` and `quadratic_program.rs` for programs of those kinds, and `projection.rs` with `ordered.rs` for the places on a curve that are nearest to some points |
//!
//! In here, NaN means "no value" or "no bound". Comparisons are written so that NaN proves nothing.

mod derivative;
mod elimination;
mod evaluation;
mod gains;
pub mod gap;
mod graph;
mod interval;
mod lanes;
mod loops;
mod node_set;
pub mod ordered;
pub mod polynomial;
mod program;
mod program_cache;
pub mod projection;
pub mod quadratic_program;
mod real;
mod rounding;
pub mod simplex;
mod systems;
mod taylor;
#[cfg(test)]
mod tests;
mod vector;
mod work_meter;

pub use derivative::Variable;
pub use evaluation::Inputs;
pub use gains::{Gains, is_whole_turns, whole_turns};
pub use graph::{Binary, Graph, Node, Op, Unary};
pub use interval::Interval;
pub use lanes::{Kernel, Lowering, Placeholder, TableKernel};
pub use loops::{AllSolutions, LoopEquations, LoopTerm, Solution, UNIQUENESS_RADIUS};
pub use program::Program;
pub use program_cache::ProgramCache;
pub use real::{DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, Real};
pub use systems::SystemKind;
pub use taylor::{Germ, Quadratic, Series, Sextic, TaylorModel, VARIABLES};
pub use vector::Vector;
pub use work_meter::metered;
