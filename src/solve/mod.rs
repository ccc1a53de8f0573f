//! Position analysis: from a mechanism to formulas for its pose, and from numbers to one pose.
//!
//! There are three steps, and each result serves any number of the next.
//!
//! 1. [`plan()`] decides in which order the joints can be found, and writes each as a formula. A
//!    [`Plan`] holds for all dimensions, since `let`s and lengths are inputs of its graph.
//! 2. A [`Design`] is a plan with numbers for those inputs.
//! 3. Most steps of a plan have several solutions: a four-bar is open or crossed. At given drive
//!    values, [`assemble`] picks one solution of each, which makes an [`Assembly`] and a pose.
//!
//! | Place | Job |
//! |---|---|
//! | `plan/` | The plan's types, and what its nodes depend on |
//! | `structure/` | Splits the mechanism into dyads and larger Assur groups, in solving order |
//! | `lowering/` | Writes shapes, closed forms, measures and the file's expressions as nodes |
//! | `statics/` | Writes efforts and reactions as nodes |
//! | `loops/` | Recognises four-bars and slider-cranks, to name them |
//! | `matching.rs` | Pairs equations with unknowns, for `structure/` and `statics/` |
//! | `design.rs` | Gives the inputs their numbers, and checks those; `shape_faults.rs` does for shapes |
//! | `assembly/` | Searches for the assembly that the file means |
//!
//! Planning looks at structure alone. The one exception, `structure/rails.rs`, lets the stated
//! numbers choose between two methods, but both hold for all values.

mod assembly;
mod design;
mod loops;
mod lowering;
mod matching;
mod plan;
mod shape_faults;
mod statics;
mod structure;

pub use assembly::{
    Alternatives, Ambiguity, Assembled, Assembly, Count, Failure, GaveUp, Preferences, Singularity,
    assemble, count_assemblies, other_assemblies,
};
pub use design::{Design, Fault, Settings, TriangleFault};
pub use loops::{CongruentTriangle, Loop, LoopKind};
pub use lowering::triangle;
pub use plan::*;
pub use shape_faults::ShapeFault;
pub use statics::{Load, LoadCause, OpenForce, PlannedMass, Site};

use crate::diagnostic::Diagnostic;
use crate::model::{Model, Stage};
use crate::numeric::{Op, Vector};

/// The efforts of the first so many drives are planned unasked, for `explain`. Each takes a
/// derivative of the pose, which a file with dozens of drives should not pay for.
const EXPLAINED_DRIVES: usize = 4;

/// Plans a mechanism. What an error has taken away becomes a node without a value.
pub fn plan(model: &Model, diagnostics: &mut Vec<Diagnostic>) -> Plan {
    let mut plan = Plan::new(model);

    // The dimensions.
    plan.add_formulas(model, |stage| stage == Stage::Fixed, diagnostics);
    plan.add_bodies(model);
    plan.add_outlines(model);
    plan.add_drawn_drives(model);
    plan.dimensions_end = plan.graph.len();

    // The pose.
    for (id, drive) in model.inputs().iter_enumerated() {
        plan.drives[id] = plan.graph.push(Op::Drive(id.in_graph()));
        let ends = drive.travel.map(|ends| ends.map(|end| plan.formulas[end]));
        plan.travels.push(ends);
    }
    structure::solve(&mut plan, model);
    plan.pose_end = plan.graph.len();
    plan.trace_choices();

    // What tells the assemblies apart.
    plan.find_loops(model);
    plan.add_criteria(model, diagnostics);

    // What is measured on the pose.
    plan.add_link_angles(model);
    plan.add_least_transmission();
    plan.add_masses(model);
    plan.add_formulas(model, |stage| stage != Stage::Fixed, diagnostics);
    for marker in &model.markers {
        let at = marker.at.map_or(Vector::NO_VALUE, |at| plan.vector(at));
        plan.markers.push(at);
    }
    if !plan.add_loads(model).is_empty() {
        for drive in model.drives.keys().take(EXPLAINED_DRIVES) {
            plan.add_work(model, drive);
        }
    }

    plan.trace_drives();
    plan
}
