//! Which tolerances each node depends on.
//!
//! A value that depends on none keeps its nominal value with no proof, so the sets must never be
//! too small. Besides its operands' tolerances, a drive has those of its start and its travel, and
//! a value of the motion has those that could keep the mechanism from reaching its pose.

use super::Nominal;
use super::deviations::ToleranceSet;
use super::graph::{MovingInput, TolerancedGraph};
use crate::model::{DriveId, ExprId, Model, MotionQuery, Term};
use crate::numeric::Node;

/// Extends the graph's `dependence` to the nodes that it does not cover yet.
pub fn update(toleranced: &mut TolerancedGraph, nominal: &Nominal) {
    let new_nodes = toleranced.dependence.len()..toleranced.graph.len();
    // Worked out at the first value of the motion, which comes after all that it reads.
    let mut blocking = None;
    for node in toleranced.graph.nodes(new_nodes) {
        let op = toleranced.graph.op(node);
        let set = match toleranced.moving_input(op) {
            None => of_all(toleranced, op.operands()),
            Some(MovingInput::Deviation(id)) => ToleranceSet::from_iter([id.index()]),
            Some(MovingInput::Drive(drive)) => of_plan_nodes(toleranced, clauses(nominal, drive)),
            Some(MovingInput::MotionValue(expr)) => {
                let blocking = *blocking.get_or_insert_with(|| that_may_block(toleranced, nominal));
                let own = of_all(toleranced, toleranced.arguments(nominal, expr));
                // Even a value that no part changes is lost if some cannot reach its pose.
                if !own.is_empty() && keeps_to_stated_travel(nominal.model, expr) {
                    own
                } else {
                    own.union(blocking)
                }
            }
        };
        toleranced.dependence.push(set);
    }
}

/// The tolerances that any of these nodes depends on.
pub fn of_all(toleranced: &TolerancedGraph, nodes: impl IntoIterator<Item = Node>) -> ToleranceSet {
    nodes
        .into_iter()
        .map(|node| toleranced.dependence[node.index()])
        .fold(ToleranceSet::default(), ToleranceSet::union)
}

/// Those of the drives' starts and travels.
pub fn of_travels(toleranced: &TolerancedGraph, nominal: &Nominal) -> ToleranceSet {
    let drives = nominal.model.inputs().keys();
    of_plan_nodes(toleranced, drives.flat_map(|id| clauses(nominal, id)))
}

fn of_plan_nodes(toleranced: &TolerancedGraph, nodes: impl Iterator<Item = Node>) -> ToleranceSet {
    of_all(toleranced, nodes.map(|node| toleranced.copy(node)))
}

/// The plan's nodes for a drive's start and the ends of its travel.
fn clauses(nominal: &Nominal, drive: DriveId) -> impl Iterator<Item = Node> {
    let ends = nominal.model.drives[drive].travel.into_iter().flatten();
    let ends = ends.map(|end| nominal.machine.plan.formulas[end]);
    nominal.start_node(drive).into_iter().chain(ends)
}

/// The tolerances that have a say in which poses the mechanism reaches.
fn that_may_block(toleranced: &TolerancedGraph, nominal: &Nominal) -> ToleranceSet {
    let (model, plan) = (nominal.model, nominal.machine.plan);
    let closing = plan.closures.keys().flat_map(|id| plan.conditions(id));
    let residuals = plan
        .redundancies
        .iter()
        .flat_map(|check| check.residuals.clone());
    let followers = model.followers().map(|id| plan.drives[id]);
    of_plan_nodes(toleranced, closing.chain(residuals).chain(followers))
        .union(of_travels(toleranced, nominal))
}

/// Whether a value of the motion is read only in poses that the proof of the stated travel covers.
/// If not, any part of a closure may move a limit that it depends on, or block the way to its pose.
fn keeps_to_stated_travel(model: &Model, expr: ExprId) -> bool {
    let is_over_travel = match model.exprs[expr].term {
        Term::Motion(MotionQuery::Misses(_, target)) => model.targets[target].timing.is_empty(),
        Term::Motion(
            MotionQuery::Extreme(.., None)
            | MotionQuery::ArgExtreme(.., None)
            | MotionQuery::Mean(_, None)
            | MotionQuery::Solve(.., None),
        ) => true,
        _ => false,
    };
    is_over_travel && model.inputs().iter().all(|drive| drive.travel.is_some())
}
