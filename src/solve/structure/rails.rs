//! A body with two pins on parallel rails, such as a ram, can only slide.
//!
//! Its tilt is where a circle about one pin meets the other pin's rail. If the pins stand square
//! across the rails, the circle only touches the rail, and loop equations are singular in every
//! pose. So that tilt is found once, in closed form, and the body then moves as on a prismatic
//! joint.

use super::clusters::{ClusterId, GROUND, SlotId, Structure};
use crate::model::Model;
use crate::numeric::{Binary, Graph, Inputs, Node, Op, Vector};
use crate::precision;
use crate::solve::design::{Design, Settings};
use crate::solve::lowering::bodies::Body;
use crate::solve::lowering::geometry::rotation_between;
use crate::solve::plan::{Arm, Closure, ClosureKind, Constraint, Input, Margin, Plan};

/// Pins stand square if their distance is that of the rails to this share. It lies well above
/// [`precision::ZERO_LENGTH`], so the loop equations that serve all others have two distinct tilts.
const SQUARE: f64 = 1e-7;

/// The sine of the angle between rails that are parallel but for some tens of roundings.
const PARALLEL: f64 = 1e-14;

/// To see whether rails are parallel for all dimensions, those are moved by up to this share of
/// the size. Any value far above rounding would do.
const PERTURBATION: f64 = 0.01;

/// Finds the bodies that stand square across parallel rails, and fixes the tilt of each. Returns
/// whether there is any.
pub fn add_square_rails(plan: &mut Plan, model: &Model, structure: &mut Structure) -> bool {
    let mut stated_design = None;
    let mut has_found = false;
    for rails in candidates(structure) {
        if rails.slots.iter().any(|&id| structure.slots[id].is_used) {
            continue;
        }
        let Some(spacing) = spacing(plan, model, structure, rails) else {
            continue;
        };
        let design =
            stated_design.get_or_insert_with(|| Design::new(plan, model, &Settings::default()));
        if spacing.is_parallel(plan, design) && spacing.is_square(plan, design) {
            fix_tilt(plan, structure, rails, &spacing);
            has_found = true;
        }
    }
    has_found
}

/// Two slots of one cluster, and the cluster whose pins run in them.
#[derive(Clone, Copy)]
struct Rails {
    slots: [SlotId; 2],
    rider: ClusterId,
}

struct Spacing {
    /// From pin to pin.
    length: Node,
    /// How far the second rail lies to the left of the first.
    across: Node,
    /// The sine of the angle between the rails.
    skew: Node,
}

impl Spacing {
    /// The plan must hold for all dimensions, so being parallel by coincidence is not enough.
    fn is_parallel(&self, plan: &Plan, design: &Design) -> bool {
        [0.0, PERTURBATION].into_iter().all(|perturbation| {
            fixed_value(plan, design, self.skew, perturbation)
                .is_some_and(|skew| skew.abs() < PARALLEL)
        })
    }

    fn is_square(&self, plan: &Plan, design: &Design) -> bool {
        let size_of = |node| fixed_value(plan, design, node, 0.0).map(f64::abs);
        match (size_of(self.length), size_of(self.across)) {
            (Some(length), Some(across)) => (length - across).abs() < SQUARE * length,
            _ => false,
        }
    }
}

/// The pairs of unused slots that have one carrier and one rider.
fn candidates(structure: &Structure) -> Vec<Rails> {
    let carrier = |slot: SlotId| structure.slots[slot].carrier;
    let mut found = Vec::new();
    for (rider, cluster) in structure.clusters.iter_enumerated() {
        if rider != GROUND && !structure.is_free(rider) {
            continue;
        }
        let mut slots: Vec<SlotId> = cluster
            .points
            .iter()
            .flat_map(|&point| structure.runs_in[point].iter().copied())
            .filter(|&slot| !structure.slots[slot].is_used && carrier(slot) != rider)
            .collect();
        slots.sort_by_key(|&slot| (carrier(slot), slot));
        for pair in slots.windows(2) {
            if carrier(pair[0]) == carrier(pair[1]) {
                let slots = [pair[0], pair[1]];
                found.push(Rails { slots, rider });
            }
        }
    }
    found
}

/// Measures on the bodies themselves where it can. A cluster that has been merged into the ground
/// has coordinates that depend on the drives, which would hide that a distance is constant.
fn spacing(plan: &mut Plan, model: &Model, structure: &Structure, rails: Rails) -> Option<Spacing> {
    let slots = rails.slots.map(|slot| &structure.slots[slot]);
    let lines = [
        model.sliders[slots[0].slider].guide?.line,
        model.sliders[slots[1].slider].guide?.line,
    ];
    let [first, second] = match Body::of_line(lines[0]) == Body::of_line(lines[1]) {
        true => lines.map(|line| plan.local_ray(model, line)),
        false => slots.map(|slot| slot.ray),
    };
    let pins = slots.map(|slot| slot.point);
    let length = match model.common_link(pins[0], pins[1]) {
        Some(link) => plan.distance_on(model, Body::Link(link), pins)?,
        None => chord(&mut plan.graph, structure, rails).length(&mut plan.graph),
    };
    Some(Spacing {
        length,
        across: first.coordinates(&mut plan.graph, second.origin).y,
        skew: first.direction.cross(&mut plan.graph, second.direction),
    })
}

/// From the first pin to the second, in the rider's frame.
fn chord(graph: &mut Graph, structure: &Structure, rails: Rails) -> Vector {
    let pin = |slot: SlotId| structure.local(rails.rider, structure.slots[slot].point);
    let [first, second] = rails.slots.map(pin);
    second.minus(graph, first)
}

/// The value of a node; `None` if it depends on a drive or on the assembly.
///
/// Each number that a user can set is first moved by its own share of `perturbation`. The shares
/// are unrelated, so what is still zero then is taken to be zero for all values.
fn fixed_value(plan: &Plan, design: &Design, node: Node, perturbation: f64) -> Option<f64> {
    if plan.graph.moves(node) {
        return None;
    }
    let mut values = design.values.clone();
    values.resize(plan.graph.len(), f64::NAN);
    for step in plan.graph.upstream(&[node], |_| true) {
        let index = step.index();
        match plan.input_at(step) {
            Some(
                Input::Let(..) | Input::Length(..) | Input::Toleranced(..) | Input::Nominal(_),
            ) => values[index] += perturbation * design.size / (2.0 + index as f64).sqrt(),
            _ if plan.is_chosen(step) => return None,
            _ => plan
                .graph
                .evaluate(index..index + 1, &Inputs::NONE, &mut values),
        }
    }
    Some(values[node.index()])
}

/// Replaces the second slot with an angle constraint between the rails and the rider.
///
/// The second pin leads the first, along the rails, by ±√(length² − across²).
fn fix_tilt(plan: &mut Plan, structure: &mut Structure, rails: Rails, spacing: &Spacing) {
    let Spacing { length, across, .. } = *spacing;
    let graph = &mut plan.graph;
    let chord = chord(graph, structure, rails);
    let [first, second] = rails.slots.map(|slot| &structure.slots[slot]);

    let lead_squared = graph.difference_of_squares(length, across);
    let area = graph.mul(length, plan.size);
    let margin = Margin {
        node: graph.binary(Binary::Margin, lead_squared, length),
        reach: length,
        is_outer: true,
    };
    // The root would turn the rounding of a zero into a tilt. A gap g makes the margin about
    // 2 · length · g, so snap it to zero where g counts as zero.
    let noise = graph.scale(area, 2.0 * precision::ZERO_LENGTH);
    let lead_squared = graph.binary(Binary::Snap, margin.node, noise);

    let arm = Arm {
        centre: first.point,
        end: second.point,
        length,
    };
    let sliders = [first.slider, second.slider];
    let closure = plan.closures.push_and_get_key(Closure {
        kind: ClosureKind::Rails { arm, sliders },
        margins: vec![margin],
        start: graph.len(),
        default_sign: 1.0,
        transmission: None,
    });

    let on_rails = Vector {
        x: graph.push(Op::Root(closure.in_graph(), lead_squared)),
        y: across,
    };
    let on_carrier = on_rails.turned(graph, first.ray.direction);
    let tilt = rotation_between(graph, chord, on_carrier);
    let (clusters, owner) = ([first.carrier, rails.rider], Constraint::Slider(sliders[1]));
    structure.add_angle(clusters, tilt, owner);
    structure.slots[rails.slots[1]].is_used = true;
}
