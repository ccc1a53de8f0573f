//! Vector-loop equations and their solutions: the position of an Assur group that is no dyad, and
//! so has no closed form.
//!
//! | File | Answers |
//! |---|---|
//! | `equations.rs` | What are the equations, and which solution lies near this guess? (Newton's method) |
//! | `krawczyk.rs` | Is there exactly one solution near it, for all parameters in a Taylor model? |
//! | `singular.rs` | Where do two solutions meet, and can the group move freely there? |
//! | `deflation.rs` | Which solution leaves such a pose? It makes the equations regular again. |
//! | `all_solutions.rs` | What are all the solutions? (Branch and prune) |
//! | `pruner.rs` | Which part of a box can hold one? |

mod all_solutions;
mod deflation;
mod equations;
mod krawczyk;
mod pruner;
mod singular;

pub use all_solutions::{AllSolutions, Solution};
pub use equations::{LoopEquations, LoopTerm};
pub use krawczyk::UNIQUENESS_RADIUS;
#[cfg(test)]
pub(super) use krawczyk::prove_root;
