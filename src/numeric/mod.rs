//! Arithmetic with no knowledge of mechanisms: a graph of formulas, and the number types that it runs on.

mod derivative;
mod elimination;
mod graph;
mod interval;
mod lanes;
mod loops;
mod node_set;
pub mod polynomial;
mod program;
mod program_cache;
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
pub use graph::{Binary, Graph, Node, Op, Unary};
pub use interval::Interval;
pub use lanes::{Kernel, Lowering, Placeholder};
pub use loops::{
    AllSolutions, LONGEST_SLIDE, LoopEquations, LoopTerm, Solution, UNIQUENESS_RADIUS,
};
pub use program::{Inputs, Program};
pub use program_cache::ProgramCache;
pub use real::{DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, Real};
pub use systems::SystemKind;
pub use taylor::{Germ, Quadratic, Series, Sextic, TaylorModel, VARIABLES};
pub use vector::Vector;
pub use work_meter::metered;

pub use LoopEquations as Loops; // OLD-NAME
pub use Placeholder as Leaf; // OLD-NAME
pub use ProgramCache as Shelf; // OLD-NAME
pub use TaylorModel as Ball; // OLD-NAME
pub use UNIQUENESS_RADIUS as UNIQUE; // OLD-NAME
