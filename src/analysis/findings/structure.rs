//! Too few constraints, too many, and those that repeat but agree.

use super::{At, ClosureSite};
use crate::diagnostic::Code;
use crate::model::{DriveId, Model};
use crate::solve::Constraint;
use crate::text::Span;

#[derive(Clone, Debug)]
pub enum StructureFinding {
    /// The plan has points that nothing holds.
    Loose,
    /// The plan has a rigid group with more links than the limit.
    Oversized,
    /// A closure that is rigid by counting, but that its dimensions let move.
    Mobile(ClosureSite),
    Conflict(Conflict),
    /// The formula of this follower reads something that is not placed without it.
    Circular(DriveId),
    /// A spare constraint that could be proved neither to fit nor to miss near this pose.
    UnprovedFit(Constraint, At),
    /// A spare constraint that agrees with the others all along the motion.
    Redundant(Constraint),
}

/// Constraints that cannot all hold.
#[derive(Clone, Debug)]
pub struct Conflict {
    /// The one that was written last, which is the likeliest to be one too many.
    pub last: Constraint,
    /// The others, in the order of the file.
    pub others: Vec<Constraint>,
    /// The one that the pose was found without, and by what length it misses there.
    pub spare: Constraint,
    pub miss: f64,
    pub at: At,
    /// They all hold at the start, and part only as a drive moves.
    pub fits_at_start: bool,
}

impl StructureFinding {
    pub fn code(&self) -> Code {
        match self {
            StructureFinding::Loose | StructureFinding::Mobile(_) => Code::UnderConstrained,
            StructureFinding::Circular(_) => Code::Cycle,
            StructureFinding::Oversized => Code::LimitExceeded,
            StructureFinding::Conflict(_) => Code::OverConstrained,
            StructureFinding::UnprovedFit(..) => Code::Undecided,
            StructureFinding::Redundant(_) => Code::RedundantLink,
        }
    }
}

/// The statement that makes a constraint.
pub fn statement_of(model: &Model, constraint: Constraint) -> Span {
    match constraint {
        Constraint::Link(link) => model.links[link].statement,
        Constraint::Slider(slider) => model.sliders[slider].statement,
        Constraint::Drive(drive) => model.drives[drive].statement,
    }
}
