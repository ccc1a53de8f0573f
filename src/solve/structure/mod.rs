//! Structural analysis: finds an order in which the mechanism can be solved, step by step.
//!
//! With its drives held, a mechanism is a stack of *Assur groups*: smallest sets of links that are
//! rigid once they are pinned to what is already placed. The simplest is the *dyad*, two links
//! with three joints, which a triangle solves in closed form. Larger ones need loop equations.
//!
//! The mechanism is held as rigid *clusters* and the constraints between them (`clusters.rs`). At
//! first each link is one. Solving merges them until only the ground is left:
//!
//! 1. `propagation.rs` adds to the ground whatever follows from what is placed, and `dyads.rs`
//!    closes every dyad on the way. Most mechanisms are then solved.
//! 2. `decomposition.rs` splits the rest into blocks that can be solved in turn, and a loose rest.
//! 3. Clusters that are rigid among themselves are merged, and `rails.rs` takes one special case.
//!    Either may open a closed form, so go back to 1.
//! 4. Otherwise `layout.rs` finds a block's loops, and `groups.rs` adds their equations to the
//!    plan. Go back to 1.
//!
//! Between the steps, `followers.rs` adds each follower whose formula can be worked out by then.
//!
//! A constraint that is met when all that it joins is already placed becomes a
//! [`RedundantConstraint`](super::plan::RedundantConstraint).

mod clusters;
mod decomposition;
mod dyads;
mod followers;
mod groups;
mod layout;
mod propagation;
mod rails;

use self::clusters::{GROUND, Structure};
use self::decomposition::{Block, Decomposition, decompose};
use self::followers::Waiting;
use self::groups::add_group;
use self::layout::Layout;
use self::propagation::Propagation;
use self::rails::add_square_rails;
use super::plan::{Loose, Plan};
use crate::limits;
use crate::model::Model;
use crate::numeric::Graph;

/// Adds the pose to the plan: its closures, and a formula for each point and link that is fixed.
pub fn solve(plan: &mut Plan, model: &Model) {
    let mut structure = Structure::new(plan, model);
    let mut waiting = Waiting::all(model);
    waiting.admit_settled(plan, model, &mut structure);
    Propagation::new(plan, &mut structure, GROUND).run();
    loop {
        let rest = decompose(&structure, |_| true);
        if waiting.admit_settled(plan, model, &mut structure)
            || merge_rigid_clusters(plan, &mut structure, &rest.blocks)
            || add_square_rails(plan, model, &mut structure)
        {
            Propagation::new(plan, &mut structure, GROUND).run();
        } else if solve_groups(plan, model, &mut structure, &rest.blocks) {
            continue;
        } else if waiting.force_one(plan, model, &mut structure) {
            Propagation::new(plan, &mut structure, GROUND).run();
        } else {
            plan.loose = what_is_loose(plan, model, &structure, rest);
            break;
        }
    }
    structure.record_placed(plan);
}

/// Merges clusters that are rigid among themselves, such as three bars in a triangle. Returns
/// whether any cluster grew.
fn merge_rigid_clusters(plan: &mut Plan, structure: &mut Structure, blocks: &[Block]) -> bool {
    let mut has_merged = false;
    for &cluster in blocks.iter().flat_map(|block| &block.clusters) {
        if structure.is_free(cluster) {
            has_merged |= Propagation::new(plan, structure, cluster).run();
        }
    }
    has_merged
}

/// Solves the blocks in turn, for as long as the decomposition holds. Returns whether to go on:
/// not if no block could be solved, or if one is too large.
fn solve_groups(
    plan: &mut Plan,
    model: &Model,
    structure: &mut Structure,
    blocks: &[Block],
) -> bool {
    let mut has_solved = false;
    for block in blocks {
        // The dyads that stand on an earlier group may have placed all of this block, or some.
        match block.unplaced_count(structure) {
            0 => continue,
            count if count < block.len() => break,
            _ => {}
        }
        if block.clusters.len() > limits::GROUP_LINKS {
            plan.oversized = structure.links_of(&block.clusters);
            return false;
        }
        let Some(layout) = tightest_layout(&mut plan.graph, structure, block) else {
            break;
        };
        add_group(plan, model, structure, &layout);
        has_solved = true;
    }
    has_solved
}

/// The loops of a block, or of a smaller one inside it: a block with a constraint to spare, such
/// as a plate on four bars, usually holds one with none. `None` if the block is not rigid.
fn tightest_layout(graph: &mut Graph, structure: &Structure, block: &Block) -> Option<Layout> {
    let whole = Layout::new(graph, structure, block)?;
    if whole.equations() < whole.unknowns() {
        return None;
    }
    if whole.equations() > whole.unknowns() {
        // Do without the cluster that was declared last, if that leaves something rigid.
        for &spare in block.clusters.iter().rev() {
            let rest = decompose(structure, |cluster| {
                cluster != spare && block.clusters.contains(&cluster)
            });
            if let Some(smaller) = rest.blocks.first() {
                return tightest_layout(graph, structure, smaller).or(Some(whole));
            }
        }
    }
    Some(whole)
}

/// What is left free once nothing more can be solved.
fn what_is_loose(plan: &Plan, model: &Model, structure: &Structure, rest: Decomposition) -> Loose {
    // The points of an oversized group, and all that stands on them, are unplaced but not loose.
    if !plan.oversized.is_empty() {
        return rest.loose;
    }
    let points = model.points.keys();
    Loose {
        points: points
            .filter(|&point| !structure.is_placed(point))
            .collect(),
        freedom: rest.loose.freedom,
    }
}
