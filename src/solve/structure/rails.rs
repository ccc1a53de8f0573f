//! A part with two pins on parallel rails, such as a ram, can only slide.
//!
//! Its tilt is where a circle about one pin meets the other pin's rail. If the pins stand square across the rails, the
//! circle only touches the rail, and loop equations are singular in every pose. So that tilt is found once, in closed
//! form, and the part then moves as on a prismatic joint.

use super::{ClusterId, GROUND, Slot, Structure};
use crate::model::Model;
use crate::numeric::{Binary, Graph, Inputs, Node, Op, Vector};
use crate::precision;
use crate::solve::design::{Design, Settings};
use crate::solve::lowering::bodies::Body;
use crate::solve::lowering::geometry::rotation_between;
use crate::solve::plan::{Arm, Closure, ClosureKind, Constraint, Input, Margin, Plan};

/// Pins are square across if their distance is that of the rails to this share. Loop equations serve for all others.
const SQUARE: f64 = 1e-7;
/// The sine of the angle between rails that are parallel but for rounding.
const PARALLEL: f64 = 1e-14;

/// Two slots of one part, and the part whose pins run in them.
#[derive(Clone, Copy)]
struct Rails {
    slots: [usize; 2],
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

/// Whether it found any.
pub fn add_square_rails(plan: &mut Plan, model: &Model, structure: &mut Structure) -> bool {
    let (mut stated, mut is_found) = (None, false);
    for rails in candidates(structure) {
        let [first, second] = rails.slots.map(|slot| &structure.slots[slot]);
        if first.spent || second.spent {
            continue;
        }
        let Some(Spacing {
            length,
            across,
            skew,
        }) = spacing(plan, model, structure, rails)
        else {
            continue;
        };
        let design = stated.get_or_insert_with(|| Design::new(plan, model, &Settings::default()));
        let [long, wide] = [length, across].map(|node| value_of(plan, design, node, 0.0).abs());
        let is_parallel = [0.0, 0.01]
            .into_iter()
            .all(|shake| value_of(plan, design, skew, shake).abs() < PARALLEL);
        if is_parallel && (long - wide).abs() < SQUARE * long {
            fix_tilt(plan, structure, rails, [length, across]);
            is_found = true;
        }
    }
    is_found
}

/// Measured on the bodies themselves where that can be done, since their parts may have been placed and so move.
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
    let length = match model.common_link(slots[0].point, slots[1].point) {
        Some(link) => plan.distance_on(model, Body::Link(link), slots.map(|slot| slot.point))?,
        None => chord(&mut plan.graph, structure, rails).length(&mut plan.graph),
    };
    let graph = &mut plan.graph;
    let (across, skew) = (
        first.coordinates(graph, second.origin).y,
        first.direction.cross(graph, second.direction),
    );
    Some(Spacing {
        length,
        across,
        skew,
    })
}

/// From the first pin to the second, in the rider's frame.
fn chord(graph: &mut Graph, structure: &Structure, rails: Rails) -> Vector {
    let [first, second] = rails
        .slots
        .map(|slot| structure.parts[rails.rider].local[&structure.slots[slot].point]);
    second.minus(graph, first)
}

fn candidates(structure: &Structure) -> Vec<Rails> {
    let mut found = Vec::new();
    for rider in structure
        .parts
        .keys()
        .filter(|&part| part == GROUND || structure.is_free(part))
    {
        let slots = structure.parts[rider]
            .points
            .iter()
            .flat_map(|&point| &structure.runs_in[point]);
        let is_open = |slot: &Slot| !slot.spent && slot.part != rider;
        let mut slots: Vec<usize> = slots
            .copied()
            .filter(|&slot| is_open(&structure.slots[slot]))
            .collect();
        slots.sort_by_key(|&slot| (structure.slots[slot].part, slot));
        let on_one_part =
            |pair: &&[usize]| structure.slots[pair[0]].part == structure.slots[pair[1]].part;
        found.extend(slots.windows(2).filter(on_one_part).map(|pair| Rails {
            slots: [pair[0], pair[1]],
            rider,
        }));
    }
    found
}

/// A node that no pose changes, with each value that a user can set off by its own share of `shake`. What is still zero
/// then is zero for all values.
fn value_of(plan: &Plan, design: &Design, node: Node, shake: f64) -> f64 {
    if plan.graph.moves(node) {
        return f64::NAN;
    }
    let mut values = design.values.clone();
    values.resize(plan.graph.len(), f64::NAN);
    for step in plan.graph.upstream(&[node], |_| true) {
        match (plan.input_at(step), plan.graph.op(step)) {
            (
                Some(
                    Input::Let(..) | Input::Length(..) | Input::Toleranced(..) | Input::Nominal(_),
                ),
                _,
            ) => {
                values[step.index()] += shake * design.size / (2.0 + step.index() as f64).sqrt();
            }
            (_, Op::Root(..) | Op::Unknown { .. }) => return f64::NAN,
            _ => plan
                .graph
                .evaluate(step.index()..step.index() + 1, &Inputs::NONE, &mut values),
        }
    }
    values[node.index()]
}

/// Replaces the second slot with the rider's rotation against the rails.
fn fix_tilt(plan: &mut Plan, structure: &mut Structure, rails: Rails, [length, across]: [Node; 2]) {
    let chord = chord(&mut plan.graph, structure, rails);
    let ([first, second], graph) = (
        rails.slots.map(|slot| &structure.slots[slot]),
        &mut plan.graph,
    );
    let (lead_squared, area) = (
        graph.difference_of_squares(length, across),
        graph.mul(length, plan.size),
    );
    let margin = Margin {
        node: graph.binary(Binary::Margin, lead_squared, length),
        reach: length,
        is_outer: true,
    };
    // The root would turn the rounding of a zero into a tilt.
    let noise = graph.scale(area, 2.0 * precision::ZERO_LENGTH);
    let lead_squared = graph.binary(Binary::Snap, margin.node, noise);
    let arm = Arm {
        centre: first.point,
        end: second.point,
        length,
    };
    let kind = ClosureKind::Rails {
        arm,
        sliders: [first.slider, second.slider],
    };
    let (choice, start) = (plan.closures.len() as u32, graph.len());
    plan.closures.push(Closure {
        kind,
        margins: vec![margin],
        start,
        default_sign: 1.0,
        transmission: None,
    });
    let placed = Vector {
        x: graph.push(Op::Root(choice, lead_squared)),
        y: across,
    }
    .turned(graph, first.ray.direction);
    let (tilt, carrier, owner) = (
        rotation_between(graph, chord, placed),
        first.part,
        Constraint::Slider(second.slider),
    );
    structure.add_turn([carrier, rails.rider], tilt, owner);
    structure.slots[rails.slots[1]].spent = true;
}
