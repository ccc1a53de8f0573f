//! Which earlier choices can be to blame for a dead end in the search for an assembly.
//!
//! A search that only undoes its last choice tries every combination of joints that have nothing to
//! do with the failure: if the first leg of a walking machine keeps the last from closing, it goes
//! through all assemblies of the legs in between. Going straight back to the last choice that does
//! matter is called conflict-directed backjumping. Which those are is read off the graph.

use fixedbitset::FixedBitSet;

use super::progress::Progress;
use crate::ids::TiVec;
use crate::solve::plan::{ClosureId, Plan};

/// After tracing so many nodes, every earlier closure is blamed. That is always safe, and keeps the
/// work on a long chain from growing with the square of its length.
const MOST_TRACED: usize = 2_000_000;

/// Traces the causes of each closure when they are first needed.
pub struct Causes<'a> {
    plan: &'a Plan,
    /// Empty until the first dead end.
    known: TiVec<ClosureId, Option<FixedBitSet>>,
    /// The number of nodes so far.
    traced: usize,
}

impl<'a> Causes<'a> {
    pub fn new(plan: &'a Plan) -> Causes<'a> {
        Causes {
            plan,
            known: TiVec::new(),
            traced: 0,
        }
    }

    /// The closures whose choice decides which solutions this one has, and which of them the
    /// criteria allow. It may be among them itself.
    pub fn of(&mut self, closure: ClosureId) -> &FixedBitSet {
        let plan = self.plan;
        self.known.resize(plan.closures.len(), None);
        self.known[closure].get_or_insert_with(|| {
            let mut causes = FixedBitSet::with_capacity(closure.index() + 1);
            if self.traced > MOST_TRACED {
                causes.insert_range(..closure.index());
                return causes;
            }
            let mut nodes = plan.conditions(closure);
            for criterion in plan.criteria_at(Progress::after(closure)) {
                nodes.extend(criterion.test.nodes());
            }
            let upstream = plan
                .graph
                .upstream(&nodes, |node| node.index() >= plan.dimensions_end);
            self.traced += upstream.len();
            for node in upstream.into_iter().filter(|&node| plan.is_chosen(node)) {
                causes.extend(plan.last_choice([node]).map(ClosureId::index));
            }
            causes
        })
    }
}
