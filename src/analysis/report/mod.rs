//! Turns what the solver found into messages: a short statement, then the numbers and the remedy.

mod assembly;
mod dimensions;
mod motion;
mod structure;
mod tolerance;
mod values;
