//! What the checks find, as data.
//!
//! A [`Finding`] holds every id and number that its message needs, and no prose. So it can be
//! compared, and it can be worded after the design that it was found in is gone, as happens to a
//! set of parts that fails within tolerance. Lengths are in the file's unit and angles in degrees.
//!
//! Each topic has a file here, a check of the same name in `checks`, and its words in `wording`.

mod assembly;
mod assertions;
mod dimensions;
mod places;
mod structure;
mod summary;
mod tolerances;
mod travel;
mod values;

use super::solved::DriveFault;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::limits;
use crate::model::DriveId;
use crate::text::Span;

pub use assembly::{AmbiguousClosure, AssemblyFinding, BranchForm, ClosingRanges, OpenDyad};
pub use assertions::{AssertionFinding, Collision, Encounter, FailedAssertion};
pub use dimensions::{DimensionFinding, GivenTriangle, Side, TriangleFlaw, TriangleName};
pub use places::{At, ClosureSite, Flat, Member};
pub use structure::{Conflict, StructureFinding, statement_of};
pub use summary::{
    Class, DeadCentres, DriveMotion, Kinematics, LeastTransmission, LoopClass, LoopName,
};
pub use tolerances::{Advice, FailingParts, ToleranceFinding};
pub use travel::{
    Beyond, BoxLeftOpen, FreeingLength, Obstacle, ObstacleKind, Passes, TravelFinding,
};
pub use values::{Cause, Nearest, ValueFinding};

/// Something to tell the user, at the place in the source that causes it.
#[derive(Clone, Debug)]
pub struct Finding {
    pub span: Span,
    pub kind: FindingKind,
}

#[derive(Clone, Debug)]
pub enum FindingKind {
    /// A fault of the text itself, such as an unknown name. It is the same for every design of the
    /// file, and was worded when the file was compiled.
    Text(Diagnostic),
    Drive(DriveId, DriveFault),
    Dimension(DimensionFinding),
    Structure(StructureFinding),
    Assembly(AssemblyFinding),
    Travel(TravelFinding),
    Value(ValueFinding),
    Assertion(AssertionFinding),
    Tolerance(ToleranceFinding),
    /// An `allow` of this code that silences nothing.
    UnusedAllow(Code),
    /// The first of those that are past the limit on diagnostics.
    FirstLeftOut(Box<Finding>),
}

/// The findings of one design, in the order that the checks made them.
#[derive(Default)]
pub struct Findings {
    list: Vec<Finding>,
    errors: usize,
}

impl Finding {
    pub fn new(span: Span, kind: impl Into<FindingKind>) -> Finding {
        Finding {
            span,
            kind: kind.into(),
        }
    }

    pub fn in_text(diagnostic: Diagnostic) -> Finding {
        Finding::new(diagnostic.span, FindingKind::Text(diagnostic))
    }

    pub fn code(&self) -> Code {
        match &self.kind {
            FindingKind::Text(diagnostic) => diagnostic.code,
            FindingKind::Drive(_, DriveFault::TooFar) => Code::LimitExceeded,
            FindingKind::Drive(..) => Code::InvalidValue,
            FindingKind::Dimension(finding) => finding.code(),
            FindingKind::Structure(finding) => finding.code(),
            FindingKind::Assembly(finding) => finding.code(),
            FindingKind::Travel(finding) => finding.code(),
            FindingKind::Value(finding) => finding.code(),
            FindingKind::Assertion(finding) => finding.code(),
            FindingKind::Tolerance(finding) => finding.code(),
            FindingKind::UnusedAllow(_) => Code::Unused,
            FindingKind::FirstLeftOut(first) if first.is_error() => Code::LimitExceeded,
            FindingKind::FirstLeftOut(first) => first.code(),
        }
    }

    pub fn severity(&self) -> Severity {
        self.code().severity()
    }

    pub fn is_error(&self) -> bool {
        self.severity() == Severity::Error
    }

    /// Whether both say that the same thing cannot be assembled, whatever its lengths are. They
    /// may come from two texts that differ in those lengths.
    pub fn is_same_failure_to_close(&self, other: &Finding) -> bool {
        match (&self.kind, &other.kind) {
            (FindingKind::Assembly(this), FindingKind::Assembly(that)) => {
                this.is_same_failure(that)
            }
            (FindingKind::Dimension(this), FindingKind::Dimension(that)) => {
                this.is_same_failure(that)
            }
            _ => false,
        }
    }
}

impl Findings {
    pub fn add(&mut self, span: Span, kind: impl Into<FindingKind>) {
        self.push(Finding::new(span, kind));
    }

    pub fn push(&mut self, finding: Finding) {
        self.errors += usize::from(finding.is_error());
        self.list.push(finding);
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether more errors would be dropped unread, so that none need be worked out. It leaves
    /// room, since those that are shown are the first in the file and not the first found.
    pub fn is_flooded(&self) -> bool {
        self.errors > 2 * limits::DIAGNOSTICS
    }

    pub fn all(&self) -> &[Finding] {
        &self.list
    }

    /// Notes that a further place in the source lies past the obstacle that is finding `index`.
    pub fn add_to_obstacle(&mut self, index: usize, span: Span) {
        let finding = &mut self.list[index];
        let FindingKind::Travel(TravelFinding::Obstacle(obstacle)) = &mut finding.kind else {
            debug_assert!(false, "finding {index} is no obstacle");
            return;
        };
        if finding.span != span {
            obstacle.also_stops.push(span);
        }
    }

    pub fn into_vec(self) -> Vec<Finding> {
        self.list
    }
}

/// Lets a check hand over its own kind of finding.
macro_rules! topics {
    ($($variant:ident($topic:ty),)*) => {$(
        impl From<$topic> for FindingKind {
            fn from(finding: $topic) -> FindingKind {
                FindingKind::$variant(finding)
            }
        }
    )*};
}

topics! {
    Dimension(DimensionFinding),
    Structure(StructureFinding),
    Assembly(AssemblyFinding),
    Travel(TravelFinding),
    Value(ValueFinding),
    Assertion(AssertionFinding),
    Tolerance(ToleranceFinding),
}
