//! The start pose: triangles that do not close, branches that do not fit, and choices left open.

use super::{At, ClosureSite};
use crate::diagnostic::Code;
use crate::model::{DriveId, PointId, SliderId};
use crate::numeric::Interval;
use crate::text::Span;

#[derive(Clone, Debug)]
pub enum AssemblyFinding {
    OpenDyad(Box<OpenDyad>),
    /// A group whose loops are proved to have no real solution.
    ImpossibleGroup(ClosureSite, At),
    /// No assembly fits this `branch`, as written. Its rivals are the other statements about the same joint.
    UnfitBranch {
        statement: String,
        rivals: Vec<Span>,
    },
    Ambiguous(AmbiguousClosure),
    /// The search for the assembly that is meant ran out of its budget, from this closure on.
    UnfinishedChoice(ClosureSite),
    /// So did the search for a second assembly that fits as well.
    UnfinishedComparison(ClosureSite),
}

/// A dyad that cannot bridge the distance that it has to.
#[derive(Clone, Debug)]
pub struct OpenDyad {
    pub closure: ClosureSite,
    /// The margin that fails.
    pub margin: usize,
    pub at: At,
    pub distance: f64,
    /// What its links reach when they are stretched out, or folded.
    pub reach: f64,
    /// The margin as a length: negative, or zero where two points coincide.
    pub gap: f64,
    /// Of two links, the lengths of the first that would close it.
    pub first_arm_range: Option<[f64; 2]>,
    /// `None` if that was not found out.
    pub closes: Option<ClosingRanges>,
}

/// The values of one drive at which a dyad does close.
#[derive(Clone, Debug)]
pub struct ClosingRanges {
    pub drive: DriveId,
    pub ranges: Vec<Interval>,
}

/// A closure with several solutions that fit all that the file says.
#[derive(Clone, Debug)]
pub struct AmbiguousClosure {
    /// The point that tells the solutions apart.
    pub point: PointId,
    /// The slider that a `branch` would name, in place of that point.
    pub slider: Option<SliderId>,
    pub count: usize,
    /// How to pick each of the first few. The first is the one that is taken.
    pub branches: Vec<BranchForm>,
}

/// A `branch` statement that picks one solution, with the place where it puts the point.
#[derive(Clone, Copy, Debug)]
pub enum BranchForm {
    FourBar {
        open: bool,
        at: [f64; 2],
    },
    Beside {
        line: [PointId; 2],
        left: bool,
        at: [f64; 2],
    },
    Slide {
        ahead: bool,
        at: [f64; 2],
    },
    /// A lever's pin stays where it is, so its slide tells the solutions apart.
    Lever {
        ahead: bool,
        slide: f64,
    },
    Near([f64; 2]),
}

impl AssemblyFinding {
    pub fn code(&self) -> Code {
        match self {
            AssemblyFinding::OpenDyad(_) => Code::InfeasibleTriangle,
            AssemblyFinding::ImpossibleGroup(..) | AssemblyFinding::UnfitBranch { .. } => {
                Code::NoAssembly
            }
            AssemblyFinding::Ambiguous(_) => Code::AmbiguousBranch,
            AssemblyFinding::UnfinishedChoice(_) | AssemblyFinding::UnfinishedComparison(_) => {
                Code::Undecided
            }
        }
    }

    pub(super) fn is_same_failure(&self, other: &AssemblyFinding) -> bool {
        use AssemblyFinding::{ImpossibleGroup, OpenDyad, UnfitBranch};
        match (self, other) {
            (OpenDyad(this), OpenDyad(that)) => this.closure.id == that.closure.id,
            (ImpossibleGroup(this, _), ImpossibleGroup(that, _)) => this.id == that.id,
            (
                UnfitBranch {
                    statement: this, ..
                },
                UnfitBranch {
                    statement: that, ..
                },
            ) => this == that,
            _ => false,
        }
    }
}
