//! What the search for an assembly reports, as data. The analysis words it.

use super::Assembly;
use crate::model::PointId;
use crate::solve::plan::ClosureId;

/// An assembly, with all that is wrong with it or left open.
pub struct Assembled {
    /// After a failure, the closures that do not depend on it are still solved.
    pub assembly: Assembly,
    pub failures: Vec<Failure>,
    /// In the order of their closures. The assembly takes the default of each.
    pub ambiguities: Vec<Ambiguity>,
    /// In the order of their closures. With any, the pose is a limit or a change point.
    pub singularities: Vec<Singularity>,
    pub gave_up: Option<GaveUp>,
}

/// Why the mechanism cannot be put together as the file says, in this pose.
#[derive(Clone, Copy, Debug)]
pub enum Failure {
    /// This dyad does not close. `margin` is the index of a margin that is negative, or that
    /// vanishes because the two curves coincide or are parallel.
    Infeasible { closure: ClosureId, margin: usize },
    /// This group is proved to have no real solution.
    Impossible(ClosureId),
    /// This closure is rigid by counting, but its dimensions let it move.
    Mobile(ClosureId),
    /// No assembly fits the `branch` statement with this index.
    Unfit(usize),
    /// The redundant constraint with this index in `Plan::redundancies` misses by this length.
    Conflict { check: usize, miss: f64 },
}

/// A closure of which another solution would serve as well as the one that is taken.
pub struct Ambiguity {
    pub closure: ClosureId,
    /// The point that tells the solutions apart.
    pub point: PointId,
    /// `None` if an error has taken a value away in one of the solutions.
    pub alternatives: Option<Alternatives>,
}

/// What a user would see of each solution of a closure. The one that is taken comes first.
pub enum Alternatives {
    /// Where the [`Ambiguity::point`] lies, in the file's coordinates.
    Points(Vec<[f64; 2]>),
    /// The slide of a lever, whose pin lies in one place in both solutions.
    Slides(Vec<f64>),
}

/// A moving closure whose two solutions are one in this pose, as where a triangle is flat.
#[derive(Clone, Copy)]
pub struct Singularity {
    pub closure: ClosureId,
    /// The index of the margin that is zero. `None` for a group, which has no margins.
    pub margin: Option<usize>,
}

/// A search that ran out of its budget, with the first closure that it left unsettled.
#[derive(Clone, Copy)]
pub enum GaveUp {
    /// The search for the assembly that is meant. Each closure with a choice is then unsolved.
    Choosing(ClosureId),
    /// The search for another assembly that fits as well as the one that is taken.
    Comparing(ClosureId),
}
