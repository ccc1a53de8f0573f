//! Loops that keep their change points for all parts, as a parallelogram does whose cranks are drilled together.
//!
//! The margin of such a loop touches zero, so no enclosure shows that it is never negative. But its closing triangle is
//! congruent to one that the crank has already placed. That twin proves that it closes, and gives its height smoothly.

use super::Nominal;
use crate::model::ToleranceId;
use crate::motion::{Gauge, Machine};
use crate::numeric::{Inputs, Node, Op};
use crate::solve::{ClosureId, Design, Settings, Twin};

/// Where the start is singular, the signs are compared this share of the drive's scale beside it.
const BESIDE: f64 = 1e-2;
/// A root below this share of its largest possible value is too near to zero to have a sign.
const FLAT: f64 = 1e-6;

/// A closure whose root is taken from its twin.
pub struct Congruence {
    pub closure: ClosureId,
    /// The closure's root is `sign · twin` all through the motion.
    pub twin: Node,
    pub sign: f64,
    /// The pairs of lengths that must be equal for all parts. That is left to the proof.
    pub pairs: [[Node; 2]; 2],
}

/// Those that hold in the nominal design and for one scattered set of parts, and so most likely for all.
pub fn congruences(nominal: &Nominal) -> Vec<Congruence> {
    let Machine { plan, design } = nominal.machine;
    let are_equal = |design: &Design, pairs: &[[Node; 2]; 2]| {
        pairs.iter().all(|[first, second]| {
            (design.value(*first) - design.value(*second)).abs() < 0.5 * design.tolerance()
        })
    };
    let congruence = |twin: &Twin| {
        let holds = |pairs: &&[[Node; 2]; 2]| {
            are_equal(design, pairs) && are_equal(&scattered(nominal, pairs), pairs)
        };
        let pairs = *twin.matches.iter().find(holds)?;
        Some(Congruence {
            closure: twin.closure,
            twin: twin.root,
            sign: sign_of(nominal, twin)?,
            pairs,
        })
    };
    plan.loops
        .iter()
        .filter_map(|each| congruence(each.twin.as_ref()?))
        .collect()
}

/// The design with each part off by another odd share of its tolerance, worked out as far as these lengths.
fn scattered(nominal: &Nominal, lengths: &[[Node; 2]; 2]) -> Design {
    let (Machine { plan, design }, model) = (nominal.machine, nominal.model);
    let deviation = |(id, tolerance): (ToleranceId, &crate::model::Tolerance)| {
        let [plus, minus] = tolerance.amounts.map(|amount| design.formula(plan, amount));
        -minus + (plus + minus) / (2.5 + id.index() as f64).sqrt()
    };
    let deviations = model.tolerances.iter_enumerated().map(deviation).collect();
    let mut built = Design::new(
        plan,
        model,
        &Settings {
            deviations,
            ..nominal.settings.clone()
        },
    );
    let is_open = |node: Node| node.index() >= plan.dimensions_end && !plan.graph.moves(node);
    for node in plan.graph.upstream(lengths.as_flattened(), is_open) {
        plan.graph.evaluate(
            node.index()..node.index() + 1,
            &Inputs::NONE,
            &mut built.values,
        );
    }
    built
}

/// The root over its twin, read in a regular pose of the nominal motion.
fn sign_of(nominal: &Nominal, twin: &Twin) -> Option<f64> {
    let (machine, graph) = (nominal.machine, &nominal.machine.plan.graph);
    let is_root = |&node: &Node| matches!(graph.op(node), Op::Root(choice, _) if choice as usize == twin.closure.index());
    let closure = &machine.plan.closures[twin.closure];
    let root = graph
        .nodes(closure.start..machine.plan.pose_end)
        .find(is_root)?;
    // Each margin is a squared length, and the root is that of their product.
    let least = FLAT * machine.design.size.powi(closure.margins.len() as i32);
    let tracks = nominal.motion.axes.iter().flatten();
    let poses = tracks.flat_map(|track| {
        [0.0, BESIDE, -BESIDE].map(|step| (track, track.path.home + step * track.path.scale))
    });
    poses.into_iter().find_map(|(track, u)| {
        let values =
            Gauge::at_start(machine, track, &[root, twin.root]).values(track.admit(u).ok()?);
        let ratio = values[0] / values[1];
        (values[0].abs() > least && (ratio.abs() - 1.0).abs() < 1e-3).then_some(ratio.signum())
    })
}
