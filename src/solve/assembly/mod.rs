//! An assembly, and what the search for one can report.

mod assemble;
mod backjump;
mod choices;
mod collapse;
pub(super) mod criteria;
mod search;

pub use assemble::{Count, assemble, count_assemblies, other_assemblies};

use super::plan::{ClosureId, Plan};
use crate::ids::{TiVec, ti_vec};
use crate::model::PointId;

/// One solution of each closure.
#[derive(Clone, Debug, PartialEq)]
pub struct Assembly {
    /// By closure: ±1 for a dyad, 1 for a group, NaN where it has no solution.
    pub signs: TiVec<ClosureId, f64>,
    /// Those of all groups, in one pose.
    pub unknowns: Vec<f64>,
}

/// What to go by.
#[derive(Clone, Copy, Default)]
pub struct Preferences<'a> {
    pub branches: bool,
    pub drawing: bool,
    /// Keep these choices where nothing else decides. A NaN sign leaves one open.
    pub like: Option<&'a Assembly>,
    /// The drawing should have decided and cannot, so a choice that is left open has no value.
    pub no_defaults: bool,
}

pub struct Assembled {
    pub assembly: Assembly,
    pub failures: Vec<Failure>,
    pub ambiguities: Vec<Ambiguity>,
    /// The moving closures where two solutions are one, each with the margin that is zero.
    pub flat: Vec<(ClosureId, usize)>,
    pub gave_up: Option<GaveUp>,
}

/// A search that ran out of its budget, with the first closure that it left unsettled.
#[derive(Clone, Copy)]
pub enum GaveUp {
    /// For the assembly that is meant. Each closure that it could have differed in has no solution.
    Choosing(ClosureId),
    /// For another that fits as well as the one that is taken.
    Comparing(ClosureId),
}

#[derive(Clone, Copy, Debug)]
pub enum Failure {
    /// This margin of this closure is negative.
    Infeasible { closure: ClosureId, margin: usize },
    /// This group is proved to have no real solution.
    Impossible(ClosureId),
    /// This closure is rigid by counting, but its dimensions let it move.
    Mobile(ClosureId),
    /// No assembly fits this `branch` statement.
    Unfit(usize),
    /// This redundant constraint misses by so much.
    Conflict { check: usize, miss: f64 },
}

pub struct Ambiguity {
    pub closure: ClosureId,
    /// The point that tells the solutions apart.
    pub point: PointId,
    /// Its place, or a lever's slide twice, in the solution taken and in the others.
    pub places: Vec<[f64; 2]>,
}

impl Assembly {
    /// A group's solutions are further apart than this, unless they count as one.
    const SAME: f64 = 1e-6;

    pub fn unsolved(plan: &Plan) -> Assembly {
        Assembly {
            signs: ti_vec![f64::NAN; plan.closures.len()],
            unknowns: vec![f64::NAN; plan.seed_count],
        }
    }

    /// Whether both take the same solution of a closure, or one of them takes none.
    pub fn agrees(&self, other: &Assembly, plan: &Plan, closure: ClosureId) -> bool {
        match plan.closures[closure].group() {
            _ if (self.signs[closure] * other.signs[closure]).is_nan() => true,
            Some(group) => {
                group.loops.distance(
                    &self.unknowns[group.seeds()],
                    &other.unknowns[group.seeds()],
                ) < Self::SAME
            }
            None => self.signs[closure] == other.signs[closure],
        }
    }
}
