//! The conditions under which parts fit together, as nodes that must be positive.
//!
//! They repeat, for all parts, what the ordinary checker asks of one design: lengths are positive,
//! stated triangles exist, every closure has a solution, every follower a value, and redundant
//! constraints are met. Where a thing only has to *have a value*, the condition is "1, provided that it has one". That has no
//! bound, and so is not proved positive, wherever the thing itself has none.

use super::congruence::{Congruence, allowed_difference};
use super::graph::TolerancedGraph;
use super::{Nominal, dependence};
use crate::model::Place;
use crate::numeric::{Graph, Node, Op, Unary};
use crate::precision;
use crate::solve::{Closure, Input};

/// Adds the conditions to the graph. Returns those that move, each after those that it stands on.
pub fn add(
    toleranced: &mut TolerancedGraph,
    nominal: &Nominal,
    congruences: &[Congruence],
) -> Vec<Node> {
    let mut conditions = of_dimensions(toleranced, nominal);
    conditions.extend(of_amounts(toleranced, nominal));
    for (id, closure) in nominal.machine.plan.closures.iter_enumerated() {
        conditions.extend(match congruences.iter().find(|each| each.closure == id) {
            Some(congruence) => of_congruence(toleranced, nominal, congruence),
            None => of_closure(toleranced, nominal, closure),
        });
    }
    let plan = nominal.machine.plan;
    for follower in &plan.followers {
        let value = toleranced.copy(plan.drives[follower.drive]);
        conditions.push(toleranced.graph.provided(Graph::ONE, [value]));
    }
    conditions.extend(of_redundant_constraints(toleranced, nominal));
    // The others are the same for all parts, and the nominal design has met them.
    conditions.retain(|&condition| toleranced.graph.moves(condition));
    conditions
}

/// Lengths are positive, and the triangles that links and `triangle` statements give exist.
fn of_dimensions(toleranced: &TolerancedGraph, nominal: &Nominal) -> Vec<Node> {
    let (model, plan) = (nominal.model, nominal.machine.plan);
    let mut conditions: Vec<Node> = model
        .links
        .iter()
        .map(|link| toleranced.formula(nominal, link.length))
        .collect();

    let mut heights = Vec::new();
    for (link, shape) in model.links.iter().zip(&plan.shapes) {
        for each in &link.points {
            if let Place::Sides { distances, .. } = each.place {
                conditions.extend(distances.map(|side| toleranced.formula(nominal, side)));
                heights.push(toleranced.copy(shape[&each.point].y));
            }
        }
    }
    let sides_and_angles: Vec<Node> = model
        .triangles
        .keys()
        .filter_map(|id| plan.triangle_parts(id))
        .flatten()
        .filter(|part| part.index() < plan.dimensions_end)
        .map(|part| toleranced.copy(part))
        .collect();

    // These roots forgive a negative argument, since a single design is checked before they are
    // taken. So here their arguments are conditions.
    for node in toleranced.moving_behind(&[&heights[..], &sides_and_angles].concat()) {
        if let Op::Unary(Unary::SqrtOfSquare, radicand) = toleranced.graph.op(node) {
            conditions.push(radicand);
        }
    }
    conditions.extend(sides_and_angles);
    conditions
}

/// Masses, stiffnesses and the like are not negative. One that starts at zero may stay there.
fn of_amounts(toleranced: &mut TolerancedGraph, nominal: &Nominal) -> Vec<Node> {
    let mut conditions = Vec::new();
    for &input in &nominal.machine.plan.inputs {
        if let Input::NonNegative(expr, stated) = input {
            let scale = (nominal.scale)(nominal.model.exprs[expr].dimension);
            let slack = toleranced.graph.constant(precision::EQUAL * scale);
            conditions.push(toleranced.graph.add(toleranced.copy(stated), slack));
        }
    }
    conditions
}

/// A dyad's margins are positive, and a group has a solution.
fn of_closure(toleranced: &mut TolerancedGraph, nominal: &Nominal, closure: &Closure) -> Vec<Node> {
    let margins = closure.margins.iter();
    let mut conditions: Vec<Node> = margins.map(|margin| toleranced.copy(margin.node)).collect();
    if let Some(group) = closure.group() {
        let system = nominal.machine.plan.graph.system(group.system);
        let unknown = toleranced.copy(system.unknowns[0]);
        if toleranced.graph.moves(unknown) {
            conditions.push(toleranced.graph.provided(Graph::ONE, [unknown]));
        }
    }
    conditions
}

/// The two triangles have equal sides, and the joint has a position.
fn of_congruence(
    toleranced: &mut TolerancedGraph,
    nominal: &Nominal,
    congruence: &Congruence,
) -> Vec<Node> {
    let (plan, design) = (nominal.machine.plan, nominal.machine.design);
    let pairs = congruence
        .pairs
        .map(|pair| pair.map(|length| toleranced.copy(length)));
    let joint = plan.points[plan.closures[congruence.closure].joint()];
    let joint = [joint.x, joint.y].map(|coordinate| toleranced.copy(coordinate));

    let graph = &mut toleranced.graph;
    let mut conditions = Vec::new();
    for [first, second] in pairs {
        let difference = if first == second {
            Graph::ZERO
        } else {
            graph.sub(first, second)
        };
        conditions.extend(near_zero(graph, difference, allowed_difference(design)));
    }
    // The congruence says nothing where the triangles' common side vanishes.
    conditions.push(graph.provided(Graph::ONE, joint));
    conditions
}

/// Each residual that a tolerance changes stays a length that counts as zero.
fn of_redundant_constraints(toleranced: &mut TolerancedGraph, nominal: &Nominal) -> Vec<Node> {
    dependence::update(toleranced, nominal);
    let allowed = nominal.machine.design.tolerance();
    let mut conditions = Vec::new();
    for check in &nominal.machine.plan.redundancies {
        for &residual in &check.residuals {
            let residual = toleranced.copy(residual);
            if toleranced.is_varied(residual) {
                conditions.extend(near_zero(&mut toleranced.graph, residual, allowed));
            }
        }
    }
    conditions
}

/// Two conditions that hold while the node is within `allowed` of zero.
fn near_zero(graph: &mut Graph, node: Node, allowed: f64) -> [Node; 2] {
    let allowed = graph.constant(allowed);
    [graph.sub(allowed, node), graph.add(allowed, node)]
}
