//! How far the search for an assembly has come.
//!
//! Closures are settled in order, so one number says it. With n closures it runs from 0 to n, and
//! is easily confused with a closure's own index, which is why it has a type:
//!
//! ```text
//! progress  0           1           2
//! closure     ─── 0 ───   ─── 1 ───
//! ```

use std::ops::Range;

use crate::ids::id;
use crate::solve::plan::{ClosureId, Plan};

id!(
    /// The number of closures that are settled.
    Progress
);

impl Progress {
    /// No closure is settled.
    pub const START: Progress = Progress::FIRST;

    pub fn before(closure: ClosureId) -> Progress {
        Progress::new(closure.index())
    }

    pub fn after(closure: ClosureId) -> Progress {
        Progress::new(closure.index() + 1)
    }

    /// The closure that was settled last.
    pub fn last_closure(self) -> Option<ClosureId> {
        self.index().checked_sub(1).map(ClosureId::new)
    }

    /// The closure to settle next; `None` once all are.
    pub fn next_closure(self, plan: &Plan) -> Option<ClosureId> {
        debug_assert!(self.index() <= plan.closures.len());
        (self.index() < plan.closures.len()).then(|| ClosureId::new(self.index()))
    }

    /// Where the nodes end that can be evaluated by now.
    pub fn end_of_nodes(self, plan: &Plan) -> usize {
        match self.next_closure(plan) {
            Some(next) => plan.closures[next].start,
            None => plan.pose_end,
        }
    }
}

impl Plan {
    /// The nodes that can be evaluated once this closure is settled, and no sooner.
    pub(super) fn nodes_of(&self, closure: ClosureId) -> Range<usize> {
        self.closures[closure].start..Progress::after(closure).end_of_nodes(self)
    }
}
