//! Lowering: writes what a file describes as nodes of the graph.
//!
//! Nothing here computes with numbers, apart from the checks in `triangle.rs`. Whatever is written
//! as nodes can then be evaluated, enclosed, differentiated and toleranced with no further code.
//!
//! | File | Lowers |
//! |---|---|
//! | `formulas.rs` | The file's expressions, with the help of the next three and of `statics/` |
//! | `measures.rs` | The functions of a pose, such as `x`, `distance` and `angle` |
//! | `transmission.rs` | The transmission angle at a joint |
//! | `triangle.rs` | A `triangle` statement |
//! | `laws.rs` | A follower's formula, for `structure/` |
//! | `bodies.rs` | The shape of each link, and the ground |
//! | `drawing.rs` | The value that each drive has in the drawing |
//! | `geometry.rs` | The closed forms of the dyads, for `structure/` |

pub mod bodies;
mod drawing;
mod formulas;
pub mod geometry;
mod laws;
mod measures;
mod outlines;
pub mod transmission;
pub mod triangle;
pub use outlines::PlannedOutline;
