//! A mechanism to a plan, and a plan at one set of drive values to a pose.
//!
//! One plan serves every value of the file's `let`s. So planning looks at structure alone; `rails.rs` lets the stated
//! numbers choose between two methods, but both hold for all values.

mod assembly;
mod design;
mod loops;
mod lowering;
mod matching;
mod plan;
mod statics;
mod structure;

pub use assembly::{Ambiguity, Assembled, Assembly, Failure, GaveUp};
pub use assembly::{Count, assemble, count_assemblies, other_assemblies};
pub use design::{Design, Fault, Settings, TriangleFault};
pub use loops::{Loop, LoopKind};
pub use lowering::triangle;
pub use plan::*;
pub use statics::reactions::OpenForce;

pub use assembly::Preferences as Wish; // OLD-NAME
pub use loops::CongruentTriangle as Twin; // OLD-NAME
pub use plan::Constraint as Culprit; // OLD-NAME
pub use plan::RedundantConstraint as Check; // OLD-NAME

use crate::diagnostic::Diagnostic;
use crate::ids::{TiVec, ti_vec};
use crate::model::{Model, Stage};
use crate::numeric::{Graph, Op, Vector};

/// The efforts of so many drives are worked out unasked, for `explain`.
const EXPLAINED_DRIVES: usize = 4;

pub fn plan(model: &Model, diagnostics: &mut Vec<Diagnostic>) -> Plan {
    let mut plan = Plan::new(model);
    plan.add_formulas(model, |stage| stage == Stage::Fixed, diagnostics);
    plan.add_bodies(model);
    plan.add_drawn_drives(model);
    plan.dimensions_end = plan.graph.len();
    structure::solve(&mut plan, model);
    plan.pose_end = plan.graph.len();
    plan.trace_choices();
    plan.find_loops(model);
    plan.add_criteria(model, diagnostics);
    plan.drives = (0..model.drives.len() as u32)
        .map(|drive| plan.graph.push(Op::Drive(drive)))
        .collect();
    plan.add_link_angles(model);
    plan.add_least_transmission();
    plan.add_formulas(model, |stage| stage != Stage::Fixed, diagnostics);
    model
        .drives
        .keys()
        .take(EXPLAINED_DRIVES)
        .filter(|_| !model.loads.is_empty())
        .for_each(|drive| _ = plan.add_work(model, drive));
    plan.trace_drives();
    plan
}

impl Plan {
    fn new(model: &Model) -> Plan {
        // A huge formula repeats itself, so it needs far fewer nodes than it has terms.
        const MOST_RESERVED_TERMS: usize = 1 << 16;
        Plan {
            graph: Graph::with_capacity(
                2 * model.exprs.len().min(MOST_RESERVED_TERMS) + 32 * model.links.len(),
            ),
            programs: Default::default(),
            inputs: Vec::new(),
            formulas: ti_vec![Graph::NO_VALUE; model.exprs.len()],
            triangles: ti_vec![None; model.triangles.len()],
            dimensions_end: 0,
            pose_end: 0,
            size: Graph::NO_VALUE,
            origin: Vector::ZERO,
            shapes: TiVec::new(),
            points: ti_vec![Vector::NO_VALUE; model.points.len()],
            rotations: ti_vec![Vector::NO_VALUE; model.links.len()],
            link_angles: TiVec::new(),
            slides: ti_vec![Graph::NO_VALUE; model.sliders.len()],
            drives: TiVec::new(),
            drawn_drives: TiVec::new(),
            closures: TiVec::new(),
            seed_count: 0,
            checks: Vec::new(),
            loose: Loose::default(),
            oversized: Vec::new(),
            levels: ti_vec![usize::MAX; model.links.len()],
            last_choices: Vec::new(),
            drive_masks: Vec::new(),
            depth: 0,
            loops: Vec::new(),
            least_transmission: None,
            works: ti_vec![None; model.drives.len()],
            statics: None,
            criteria: Vec::new(),
            is_decided_alone: TiVec::new(),
        }
    }

    fn input(&mut self, input: Input) -> crate::numeric::Node {
        self.inputs.push(input);
        self.graph.push(Op::Input(self.inputs.len() as u32 - 1))
    }
}
