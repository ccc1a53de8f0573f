//! Loops that keep their change points for all parts, as a parallelogram does whose cranks are
//! drilled together.
//!
//! The margin of such a loop touches zero, so no enclosure can show that it is never negative. But
//! its closing triangle is congruent to one that the crank has already placed. That one exists, so
//! the loop closes; and its signed height passes smoothly through zero, so it can stand in for the
//! closure's square root.
//!
//! This file only proposes congruences. `conditions.rs` has the proof show that the lengths are
//! equal for all parts.

use super::Nominal;
use crate::ids::TiVec;
use crate::motion::{Machine, TrackReader};
use crate::numeric::{Inputs, Node, Op};
use crate::solve::{ClosureId, CongruentTriangle, Design, Settings};

/// Where the start is singular, the signs are compared this share of the drive's scale beside it.
const BESIDE_START: f64 = 1e-2;
/// A root below this share of its natural size is too near to zero to have a sign.
const FLAT: f64 = 1e-6;
/// The root and the height must agree in size to this share. Rounding is far below it, and
/// triangles that are not congruent are far above.
const SAME_HEIGHT: f64 = 1e-3;

/// A closure whose square root is read off a congruent triangle. Its nodes are the plan's.
#[derive(Clone, Copy)]
pub struct Congruence {
    pub closure: ClosureId,
    /// The closure's root is `sign · height` all through the motion.
    pub height: Node,
    pub sign: f64,
    /// The pairs of lengths that must be equal for all parts.
    pub pairs: [[Node; 2]; 2],
}

/// Those that hold in the nominal design and for one scattered set of parts, and so most likely for
/// all parts.
pub fn likely_congruences(nominal: &Nominal) -> Vec<Congruence> {
    let loops = nominal.machine.plan.loops.iter();
    loops
        .filter_map(|each| congruence_with(nominal, each.twin.as_ref()?))
        .collect()
}

/// How far two lengths of a congruence may differ. There are two pairs, and together they must stay
/// within the length that counts as zero.
pub fn allowed_difference(design: &Design) -> f64 {
    0.5 * design.tolerance()
}

fn congruence_with(nominal: &Nominal, triangle: &CongruentTriangle) -> Option<Congruence> {
    let pairs = *triangle.matches.iter().find(|pairs| {
        are_equal(nominal.machine.design, pairs) && are_equal(&scattered(nominal, pairs), pairs)
    })?;
    Some(Congruence {
        closure: triangle.closure,
        height: triangle.root,
        sign: relative_sign(nominal, triangle)?,
        pairs,
    })
}

fn are_equal(design: &Design, pairs: &[[Node; 2]; 2]) -> bool {
    pairs.iter().all(|&[first, second]| {
        (design.value(first) - design.value(second)).abs() < allowed_difference(design)
    })
}

/// The design with each part off by another irrational share of its tolerance, so that no two
/// deviations agree by chance. It is evaluated as far as these lengths.
fn scattered(nominal: &Nominal, lengths: &[[Node; 2]; 2]) -> Design {
    let Machine { plan, design } = nominal.machine;
    let mut deviations = TiVec::new();
    for (id, tolerance) in nominal.model.tolerances.iter_enumerated() {
        let [plus, minus] = tolerance.amounts.map(|amount| design.formula(plan, amount));
        deviations.push(-minus + (plus + minus) / (2.5 + id.index() as f64).sqrt());
    }
    let settings = Settings {
        deviations,
        ..nominal.settings.clone()
    };
    let mut built = Design::new(plan, nominal.model, &settings);

    let lacks_value = |node: Node| node.index() >= plan.dimensions_end && !plan.graph.moves(node);
    for node in plan.graph.upstream(lengths.as_flattened(), lacks_value) {
        let only_node = node.index()..node.index() + 1;
        plan.graph
            .evaluate(only_node, &Inputs::NONE, &mut built.values);
    }
    built
}

/// The closure's root over the triangle's height, read in a regular pose of the nominal motion.
fn relative_sign(nominal: &Nominal, triangle: &CongruentTriangle) -> Option<f64> {
    let (machine, graph) = (nominal.machine, &nominal.machine.plan.graph);
    let closure = &machine.plan.closures[triangle.closure];
    let is_its_root = |&node: &Node| match graph.op(node) {
        Op::Root(choice, _) => choice as usize == triangle.closure.index(),
        _ => false,
    };
    let root = graph
        .nodes(closure.start..machine.plan.pose_end)
        .find(is_its_root)?;
    // Each margin is a squared length, and the root is that of their product.
    let least = FLAT * machine.design.size.powi(closure.margins.len() as i32);

    for track in nominal.motion.axes.iter().flatten() {
        for step in [0.0, BESIDE_START, -BESIDE_START] {
            let mut reader = TrackReader::at_start(machine, track, &[root, triangle.root]);
            let Ok(drive) = track.admit(track.path.start + step * track.path.scale) else {
                continue;
            };
            let values = reader.values(drive);
            let ratio = values[0] / values[1];
            if values[0].abs() > least && (ratio.abs() - 1.0).abs() < SAME_HEIGHT {
                return Some(ratio.signum());
            }
        }
    }
    None
}
