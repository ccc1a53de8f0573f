//! Efforts and reactions, as nodes of the graph.

mod equilibrium;
pub mod reactions;
pub mod work;
