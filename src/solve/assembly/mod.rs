//! Finds the assembly that a file means, at one set of drive values.
//!
//! A mechanism of n dyads can be put together in up to 2ⁿ ways. The choices are not independent:
//! one decides where the next dyad stands, and so whether that closes at all. This is a constraint
//! satisfaction problem, with a variable for each closure, and is solved by depth-first search.
//!
//! | File | Job |
//! |---|---|
//! | `assemble.rs` | The entry points |
//! | `assembled.rs` | What they report |
//! | `criteria.rs` | Plans the tests that tell assemblies apart |
//! | `progress.rs` | Counts how far the search has come |
//! | `search.rs` | The search's state: a partial assembly and its pose |
//! | `choices.rs` | Lists the solutions of one closure |
//! | `cost.rs` | Judges a solution by the criteria |
//! | `walk.rs` | The depth-first search, with branch and bound |
//! | `backjump.rs` | Which earlier choices can be to blame for a dead end |
//! | `collapse.rs` | Avoids assemblies in which joints lie on each other |
//! | `ambiguity.rs` | Finds the closures that the file leaves open |
//! | `partial.rs` | Settles what it can when no whole assembly is found |

mod ambiguity;
mod assemble;
mod assembled;
mod backjump;
mod choices;
mod collapse;
mod cost;
pub(super) mod criteria;
mod partial;
mod progress;
mod search;
mod walk;

pub use assemble::{Count, assemble, count_assemblies, other_assemblies};
pub use assembled::{Alternatives, Ambiguity, Assembled, Failure, GaveUp, Singularity};

use std::ops::Range;

use super::plan::{ClosureId, Plan};
use crate::ids::{TiVec, ti_vec};
use crate::model::DriveValues;
use crate::numeric::{Inputs, Node, whole_turns};

/// Two solutions of a group are the same if no unknown differs by this much, in radians or sizes.
/// It is far above the error of Newton's method, and below the distance at which the search for all
/// solutions merges two into a double one.
const SAME_SOLUTION: f64 = 1e-6;

/// One way to put the mechanism together: a solution of each closure, where there is one.
///
/// The numeric kernels read both lists as they are, so a missing value in them is NaN. Other code
/// should ask through the methods.
#[derive(Clone, Debug, PartialEq)]
pub struct Assembly {
    /// The sign of each dyad's root, and 1 for a group. NaN where a closure has no solution.
    pub signs: TiVec<ClosureId, f64>,
    /// The unknowns of all groups, in one pose. [`Group::seeds`](super::Group::seeds) says which
    /// are whose.
    pub unknowns: Vec<f64>,
    /// Some directions, ascending, each with an angle within half a turn of it in that pose. For
    /// any other, zero is such an angle, as it is for all at the start.
    pub turns: Vec<(Node, f64)>,
}

/// What the choice of an assembly goes by. Redundant constraints must hold in any case.
#[derive(Clone, Copy, Default)]
pub struct Preferences<'a> {
    /// Obey the file's `branch` statements.
    pub branches: bool,
    /// Come as near to the drawing as they allow.
    pub drawing: bool,
    /// Keep this assembly's choices where nothing else decides. It leaves its unsolved closures
    /// open.
    pub like: Option<&'a Assembly>,
    /// The drawing should have decided and cannot, so a choice that is left open has no value.
    pub no_defaults: bool,
}

impl Assembly {
    pub fn unsolved(plan: &Plan) -> Assembly {
        Assembly {
            signs: ti_vec![f64::NAN; plan.closures.len()],
            unknowns: vec![f64::NAN; plan.seed_count],
            turns: Vec::new(),
        }
    }

    /// The sign of the closure's solution, if it has one.
    pub fn sign(&self, closure: ClosureId) -> Option<f64> {
        let sign = self.signs[closure];
        (!sign.is_nan()).then_some(sign)
    }

    pub fn is_solved(&self, closure: ClosureId) -> bool {
        self.sign(closure).is_some()
    }

    /// Whether every closure is solved.
    pub fn is_complete(&self) -> bool {
        self.first_unsolved().is_none()
    }

    pub fn first_unsolved(&self) -> Option<ClosureId> {
        self.signs.keys().find(|&closure| !self.is_solved(closure))
    }

    /// Marks a closure as unsolved. A group's unknowns stay as they are.
    pub fn unset(&mut self, closure: ClosureId) {
        self.signs[closure] = f64::NAN;
    }

    /// Whether both take the same solution of a closure, or one of them takes none.
    pub fn agrees(&self, other: &Assembly, plan: &Plan, closure: ClosureId) -> bool {
        let (Some(own), Some(others)) = (self.sign(closure), other.sign(closure)) else {
            return true;
        };
        match plan.closures[closure].group() {
            Some(group) => {
                let [own, others] = [self, other].map(|each| &each.unknowns[group.seeds()]);
                group.loops.distance(own, others) < SAME_SOLUTION
            }
            None => own == others,
        }
    }

    /// An angle within half a turn of the direction.
    pub fn turn_of(&self, direction: Node) -> f64 {
        let known = self.turns.iter().find(|(node, _)| *node == direction);
        known.map_or(0.0, |&(_, near)| near)
    }

    /// Evaluates these nodes of this assembly's pose at these drive values.
    pub(super) fn evaluate(
        &self,
        plan: &Plan,
        nodes: Range<usize>,
        drives: &DriveValues,
        values: &mut [f64],
    ) {
        let inputs = Inputs {
            drives: &drives.raw,
            phases: &drives.raw,
            signs: &self.signs.raw,
            seeds: &self.unknowns,
            ..Inputs::NONE
        };
        let mut done = nodes.start;
        for &(direction, near) in self.turns.iter().filter(|it| nodes.contains(&it.0.index())) {
            let index = direction.index();
            plan.graph.evaluate(done..index + 1, &inputs, values);
            values[index] += whole_turns(near - values[index]);
            done = index + 1;
        }
        plan.graph.evaluate(done..nodes.end, &inputs, values);
    }
}
