//! Pyslvs.

mod expression;

pub use expression::read;
