//! Arithmetic with no knowledge of mechanisms: a graph of formulas, and the number types that it runs on.

mod all_solutions;
mod ball;
mod ceiling;
mod derivative;
mod germ;
mod graph;
mod interval;
mod lanes;
mod loops;
mod meter;
mod node_set;
pub mod polynomial;
mod program;
mod quadratic;
mod real;
mod series;
mod sextic;
mod shelf;
pub mod simplex;
mod singular_loops;
mod systems;
#[cfg(test)]
mod tests;
mod vector;

pub use all_solutions::{AllSolutions, LONGEST_SLIDE, Solution};
pub use ball::Ball;
pub use derivative::Variable;
pub use germ::Germ;
pub use graph::{Binary, Graph, Node, Op, Unary};
pub use interval::Interval;
pub use lanes::{Kernel, Leaf, Lowering};
pub use loops::{LoopTerm, Loops, UNIQUE};
pub use meter::metered;
pub use program::{Inputs, Program};
pub use quadratic::{Quadratic, VARIABLES};
pub use real::{DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, Real};
pub use series::Series;
pub use sextic::Sextic;
pub use shelf::Shelf;
pub use systems::SystemKind;
pub use vector::Vector;
