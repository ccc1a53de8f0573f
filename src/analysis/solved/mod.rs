//! One design, solved: its dimensions, its start pose, and the proved motion of each drive.
//!
//! This is what the checks look at. Nothing here judges the design or words a message.
//!
//! | File | Answers |
//! |---|---|
//! | `drives` | Where does each drive start, and what travel is stated? |
//! | `travel` | How much of that travel is proved free? |
//! | `reading` | What value has a formula in one pose? |
//! | `scale` | How large is a typical value, against which rounding is judged? |
//! | `fit` | Which pose goes with each row of a target? |
//! | `mobility` | How many degrees of freedom are there? |
//! | `what_if` | Where would a triangle close, and which length would free a travel? |

mod drives;
mod fit;
mod mobility;
mod reading;
mod scale;
mod travel;
pub mod what_if;

use std::cell::OnceCell;

use crate::model::{ExprId, LinkId, Model, TriangleId};
use crate::motion::{Machine, Motion};
use crate::numeric::Node;
use crate::solve::{Design, Plan, Settings};

pub use drives::{DriveFault, Drives, Travel, farthest_value};
pub use fit::{Fit, Unmatched};
pub use reading::Reading;

/// A design with its motion.
pub struct Solved<'a> {
    pub model: &'a Model,
    pub plan: &'a Plan,
    pub settings: Settings,
    pub design: Design,
    pub drives: Drives,
    pub motion: Motion,
    /// Parts are loose or in conflict. That silences what would be said of branches and travel.
    pub is_unsound: bool,
    /// Counted before [`Solved::withdraw`] took away the pose that counting needs.
    earlier_mobility: Option<usize>,
    /// Few files ask for a force, so this is worked out on first use.
    typical_load: OnceCell<f64>,
}

impl<'a> Solved<'a> {
    /// Finds the start pose, and follows each drive from there.
    pub fn new(model: &'a Model, plan: &'a Plan, settings: Settings) -> Solved<'a> {
        let mut design = Design::new(plan, model, &settings);
        let drives = Drives::read(model, plan, &design);
        let motion = drives.begin(plan, model, &mut design);
        Solved {
            model,
            plan,
            settings,
            design,
            drives,
            motion,
            is_unsound: false,
            earlier_mobility: None,
            typical_load: OnceCell::new(),
        }
    }

    /// Takes away the lengths of links that conflict, and solves again. They then have no pose,
    /// nor has anything that stands on them, while the rest of the mechanism keeps its values.
    pub fn withdraw(&mut self, links: &[LinkId]) {
        self.earlier_mobility = self.mobility();
        self.is_unsound = true;
        for &link in links {
            let length = self.node(self.model.links[link].length);
            self.design.values[length.index()] = f64::NAN;
        }
        self.motion = self.drives.begin(self.plan, self.model, &mut self.design);
    }

    pub fn machine(&self) -> Machine<'_> {
        Machine {
            plan: self.plan,
            design: &self.design,
        }
    }

    /// The node of the graph that computes an expression.
    pub fn node(&self, expr: ExprId) -> Node {
        self.plan.formulas[expr]
    }

    /// The value of an expression that does not depend on the pose, if it has one.
    pub fn fixed(&self, expr: ExprId) -> Option<f64> {
        finite(self.design.formula(self.plan, expr))
    }

    /// `None` if the length has an error, or the link is in a conflict.
    pub fn length(&self, link: LinkId) -> Option<f64> {
        self.fixed(self.model.links[link].length)
    }

    /// A node's value in the start pose, if it has one.
    pub fn at_start(&self, node: Node) -> Option<f64> {
        finite(self.computed_at_start(node))
    }

    /// The parts of a `triangle` that the file gives, as the solver of triangles takes them: one
    /// that is given and has no value is NaN.
    pub fn given_parts(&self, triangle: TriangleId) -> [Option<f64>; 6] {
        let given = self.model.triangles[triangle].given;
        given.map(|part| Some(self.computed_at_start(self.node(part?))))
    }

    /// Whether every part is solved. If not, the missing ones might stop the motion sooner than
    /// the tracks say.
    pub fn is_whole(&self) -> bool {
        let has_value = |follower| self.design.value(self.plan.drives[follower]).is_finite();
        self.model.followers().all(has_value)
            && !self.is_unsound
            && self.motion.assembled.assembly.is_complete()
    }

    fn computed_at_start(&self, node: Node) -> f64 {
        if self.plan.graph.moves(node) {
            self.motion.values(self.machine(), &[node])[0]
        } else {
            self.design.value(node)
        }
    }
}

/// The way out of the graph, where NaN and infinity stand for "no value".
pub fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}
