//! Arithmetic with no knowledge of mechanisms: a graph of formulas, and the number types that it runs on.

mod ball;
mod derivative;
mod germ;
mod graph;
mod interval;
mod node_set;
pub mod polynomial;
mod program;
mod real;
mod series;
mod vector;

pub use ball::Ball;
pub use derivative::Variable;
pub use germ::Germ;
pub use graph::{Binary, Graph, Node, Op, Unary};
pub use interval::Interval;
pub use program::{Inputs, Program};
pub use real::{DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, Real};
pub use series::Series;
pub use vector::Vector;
