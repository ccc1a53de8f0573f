//! Writes what a file describes as nodes of the graph.

pub mod bodies;
mod drawing;
mod formulas;
pub mod geometry;
mod measures;
pub mod triangle;
