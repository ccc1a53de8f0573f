//! Parts within tolerance that fail, and what could not be proved for all parts.

use super::{At, Finding};
use crate::diagnostic::Code;
use crate::model::ToleranceId;
use crate::numeric::Interval;

#[derive(Clone, Debug)]
pub enum ToleranceFinding {
    Fails(Box<FailingParts>),
    /// There are more tolerances than one proof can vary.
    TooMany,
    UnprovedStart,
    UnprovedTravel,
    UnprovedAssertion,
    /// The query with this index has a proved lower and upper bound, but they may not be tight.
    LooseBounds {
        query: usize,
        bounds: [f64; 2],
    },
    /// It lacks one of them, or both.
    MissingBound {
        query: usize,
        bounds: [Option<f64>; 2],
    },
}

/// A set of parts that the ordinary checker rejects. Lists are in the order of the file.
#[derive(Clone, Debug)]
pub struct FailingParts {
    /// The dimensions that are not nominal, as they are made.
    pub made: Vec<(ToleranceId, f64)>,
    /// What the checker finds with these parts, in a design of this size.
    pub fault: Finding,
    pub size: f64,
    /// The nominal start pose.
    pub start: At,
    pub advice: Option<Advice>,
}

#[derive(Clone, Debug)]
pub enum Advice {
    /// With these tolerances narrowed to these deviations, all parts are proved to pass.
    Tighten(Vec<(ToleranceId, Interval)>),
    /// The design fails however little these dimensions are off.
    NoMargin(Vec<ToleranceId>),
}

impl ToleranceFinding {
    pub fn code(&self) -> Code {
        match self {
            ToleranceFinding::Fails(_) => Code::FailsInTolerance,
            ToleranceFinding::LooseBounds { .. } => Code::LooseBound,
            _ => Code::Undecided,
        }
    }
}
