//! An `assert` that does not hold.

use super::At;
use crate::diagnostic::Code;
use crate::model::Figure;

#[derive(Clone, Debug)]
pub enum AssertionFinding {
    NegativeWithin,
    Failed(FailedAssertion),
}

#[derive(Clone, Debug)]
pub struct FailedAssertion {
    /// Its index among the model's assertions.
    pub assertion: usize,
    pub sides: [f64; 2],
    pub within: Option<f64>,
    /// `None` if the sides are equal, which fails `<` and `>`.
    pub miss: Option<f64>,
    /// The poses that the sides were read in.
    pub poses: Vec<At>,
    /// If it is about a clearance.
    pub collision: Option<Collision>,
}

#[derive(Clone, Debug)]
pub struct Collision {
    /// In the pose that the assertion reads.
    pub worst: Encounter,
    /// Where a least clearance first falls to its bound.
    pub first: Option<Encounter>,
}

/// A pose, and the two figures that are nearest in it.
#[derive(Clone, Debug)]
pub struct Encounter {
    pub figures: [Figure; 2],
    pub at: At,
}

impl AssertionFinding {
    pub fn code(&self) -> Code {
        match self {
            AssertionFinding::NegativeWithin => Code::InvalidValue,
            AssertionFinding::Failed(_) => Code::AssertionFailed,
        }
    }
}
