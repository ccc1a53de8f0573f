//! Why a formula has no value.

use super::At;
use crate::diagnostic::Code;
use crate::model::{DriveId, ExprId, Extreme, MarkerId, PointId, TargetId, TriangleId};
use crate::numeric::Interval;

#[derive(Clone, Debug)]
pub enum ValueFinding {
    /// The operation at the finding's place has none, though its operands have. `at` is the pose,
    /// unless that is the start.
    Operation {
        cause: Cause,
        at: Option<At>,
    },
    /// A search along the travel met a pose where this formula has a pole.
    Unbounded(ExprId, At),
    /// The same, where it is undefined and no one operation is to blame.
    Undefined(ExprId, At),
    /// The same, where this mechanical advantage has a toggle.
    Toggle(ExprId, At),
    /// The search for an extreme or a root could not bound this formula in one pose.
    UndecidedAt(ExprId, At),
    /// It ran out of its budget between these poses.
    UndecidedBetween(ExprId, [At; 2]),
    /// The whole turns of a direction in the formula could not be counted.
    UncountedTurns,
    /// Rounding may have reached the fifth digit of this rate.
    LostInRounding(At),
    /// An extreme is asked over the travel of a slider that nothing stops.
    EndlessTravel(DriveId),
    /// A mean of a formula that several drives move, of which this is the first.
    MeanOfSeveral(DriveId),
    /// The rows of this target have no timing, and several drives move its columns.
    UntimedOverSeveral(TargetId),
    /// Its points lie on each other, so its angles would count for nothing beside them.
    Weightless(TargetId),
    /// The search for the nearest poses ran out of its budget.
    UndecidedMatching,
    /// It is proved that `solve` has no root in this range.
    NoRoot {
        drive: DriveId,
        equation: ExprId,
        range: Interval,
        nearest: Option<Nearest>,
    },
    /// The drive has no limit on this side, since the motion repeats with this period.
    NoLimitInCycle(DriveId, Extreme, f64),
    /// It has none as far as it was followed, which is to this value.
    NoLimitAsFarAs(DriveId, Extreme, f64),
    EndlessAssemblies,
    UncountedAssemblies,
    /// Equilibrium alone does not settle this reaction.
    Indeterminate,
    /// A point has no place, and no other finding says why.
    Unplaced(PointId),
    /// The same for a query or an assertion.
    Unexplained,
}

#[derive(Clone, Copy, Debug)]
pub enum Cause {
    /// A mechanical advantage whose output stands still.
    Toggle,
    /// A force where links line up.
    DeadPoint,
    OpenTriangle(TriangleId),
    /// An angle whose points coincide.
    CoincidentPoints,
    /// A place or a distance that goes to infinity.
    Unbounded,
    /// Its lines are parallel, or its bodies do not turn against each other.
    AtInfinity(MarkerId),
    /// A rate at a limit.
    Locked,
    /// A rate of something that has a kink.
    Kink,
    /// `asin` or `acos` of this.
    NoAngle(f64),
    NegativeRadicand(f64),
    NoLogarithm(f64),
    DivisionByZero,
    /// `atan2(0, 0)`.
    NoDirection,
    NoPower {
        base: f64,
        exponent: f64,
    },
    Overflow,
}

/// Where an equation that never holds comes nearest to it.
#[derive(Clone, Copy, Debug)]
pub struct Nearest {
    pub at: f64,
    pub sides: [f64; 2],
    pub difference: f64,
}

impl ValueFinding {
    pub fn code(&self) -> Code {
        use ValueFinding::*;
        match self {
            Operation { .. }
            | Unbounded(..)
            | Undefined(..)
            | Toggle(..)
            | EndlessTravel(_)
            | MeanOfSeveral(_)
            | UntimedOverSeveral(_)
            | Weightless(_)
            | EndlessAssemblies
            | Indeterminate
            | Unplaced(_)
            | Unexplained => Code::InvalidValue,
            UndecidedAt(..) | UndecidedBetween(..) | UncountedTurns | LostInRounding(_)
            | UndecidedMatching | UncountedAssemblies => Code::Undecided,
            NoRoot { .. } | NoLimitInCycle(..) | NoLimitAsFarAs(..) => Code::NoSolution,
        }
    }
}
