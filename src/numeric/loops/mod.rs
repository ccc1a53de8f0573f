//! Vector-loop equations and their solutions.

mod all_solutions;
mod equations;
mod singular;

pub use all_solutions::{AllSolutions, LONGEST_SLIDE, Solution};
pub use equations::{LoopEquations, LoopTerm, UNIQUENESS_RADIUS};
