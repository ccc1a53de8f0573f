//! Which earlier choices can be to blame for a dead end in the search for an assembly.
//!
//! A search that only undoes its last choice tries every combination of joints that have nothing to do with the failure.
//! Going straight back to the last one that has is called conflict-directed backjumping.

use fixedbitset::FixedBitSet;

use crate::ids::TiVec;
use crate::numeric::Op;
use crate::solve::plan::{ClosureId, Plan};

/// After tracing so many nodes, every earlier closure is blamed. That is always safe, and keeps a long chain linear.
const MOST_TRACED: usize = 2_000_000;

pub struct Causes<'a> {
    plan: &'a Plan,
    /// By closure. Empty until the first dead end.
    known: TiVec<ClosureId, Option<FixedBitSet>>,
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

    /// The closures whose choice decides which solutions this one has, and which of them the criteria allow.
    pub fn of(&mut self, closure: ClosureId) -> &FixedBitSet {
        let plan = self.plan;
        self.known.resize(plan.closures.len(), None);
        self.known[closure].get_or_insert_with(|| {
            let mut causes = FixedBitSet::with_capacity(closure.stage());
            if self.traced > MOST_TRACED {
                causes.insert_range(..closure.index());
                return causes;
            }
            let mut nodes = plan.conditions(closure);
            nodes.extend(
                plan.criteria_at(closure.stage())
                    .flat_map(|criterion| criterion.test.nodes()),
            );
            let upstream = plan
                .graph
                .upstream(&nodes, |node| node.index() >= plan.dimensions_end);
            self.traced += upstream.len();
            let chosen = upstream
                .into_iter()
                .filter(|&node| matches!(plan.graph.op(node), Op::Root(..) | Op::Unknown { .. }));
            causes.extend(
                chosen
                    .filter_map(|node| plan.last_choice([node]))
                    .map(ClosureId::index),
            );
            causes
        })
    }
}
