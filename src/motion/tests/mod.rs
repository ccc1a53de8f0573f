//! Property tests of the provers, on seeded mechanisms that `geometry` judges.

mod boxes;
mod continuation;
mod geometry;
mod searches;

use super::{Machine, Motion, Track, TrackReader};
use crate::model::{self, DriveId, DriveValues, Model};
use crate::numeric::{Inputs, Interval, Node};
use crate::solve::{self, Design, Plan, Settings};
use crate::syntax;

/// No generated link is much longer than this, in mm.
const SIZE: f64 = 100.0;

/// A file, taken as far as its motion.
struct Built {
    source: String,
    model: Model,
    plan: Plan,
    design: Design,
    motion: Motion,
}

impl Built {
    /// `formulas` become its queries. `start` holds the drives' values, which a drawing must show.
    fn new(mechanism: &str, formulas: &[&str], start: &[f64]) -> Built {
        let mut source = format!("units mm, deg\n{mechanism}\n");
        for (index, formula) in formulas.iter().enumerate() {
            source += &format!("query formula{index} = {formula}\n");
        }
        let mut diagnostics = Vec::new();
        let tree = syntax::parse(&source, &mut diagnostics);
        let model = model::build(&source, &tree, model::Purpose::Check, &mut diagnostics);
        let plan = solve::plan(&model, &mut diagnostics);
        assert!(diagnostics.is_empty(), "{diagnostics:?}\n{source}");

        let mut design = Design::new(&plan, &model, &Settings::default());
        let start: DriveValues = start.iter().copied().collect();
        let ways: DriveValues = start.iter().map(|_| 1.0).collect();
        let motion = Motion::begin(&plan, &model, &mut design, start.clone(), &start, &ways);
        assert!(motion.assembled.failures.is_empty(), "{source}");

        // The formulas' constants.
        let graph = &plan.graph;
        for node in graph.nodes(plan.pose_end..graph.len()) {
            if !graph.moves(node) {
                graph.evaluate(
                    node.index()..node.index() + 1,
                    &Inputs::NONE,
                    &mut design.values,
                );
            }
        }
        Built {
            source,
            model,
            plan,
            design,
            motion,
        }
    }

    fn machine(&self) -> Machine<'_> {
        Machine {
            plan: &self.plan,
            design: &self.design,
        }
    }

    fn track(&self) -> &Track {
        self.motion.axis(DriveId::FIRST).unwrap()
    }

    fn formula(&self, index: usize) -> Node {
        self.plan.formulas[self.model.queries[index].value]
    }

    fn reader(&self, formula: usize) -> TrackReader<'_> {
        TrackReader::new(self.machine(), self.track(), &[self.formula(formula)])
    }
}

/// So many steps from one end to the other, with both ends.
fn samples(range: Interval, steps: usize) -> impl Iterator<Item = f64> {
    (0..=steps)
        .map(move |step| (range.low + range.width() * step as f64 / steps as f64).min(range.high))
}
