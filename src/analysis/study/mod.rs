//! A checked design that can still be asked for poses.
//!
//! Worked solutions, drawings, sweeps and the editor's features are all made from a [`Study`]. They
//! read the motion that the checks proved, so none of them can show another assembly than the one
//! that was judged.
//!
//! | File | Gives |
//! |---|---|
//! | `poses` | Whole poses: displaced ones, other assemblies, and the frames of a sweep |
//! | `ranges` | The proved extremes of one value, for a hover |
//! | `tabulation` | The rows of `linkage sweep` |

mod poses;
mod ranges;
mod tabulation;

use std::cell::OnceCell;

use super::checks::{self, Checked};
use super::findings::{At, Kinematics};
use super::solved::Solved;
use super::wording::{self, Words};
use super::{Analysis, Mechanism, Ruler};
use crate::model::{Dimension, DriveId, LinkId, Model, PointId, TriangleId};
use crate::numeric::Node;
use crate::solve::{ClosureId, Design, Failure, Plan};

pub use poses::{Angles, Pose, Sweep};
pub use ranges::Range;
pub use tabulation::{Refusal, Tabulation};

pub struct Study<'a> {
    /// That of the nominal design. The language server replaces it once the tolerances are proved.
    pub analysis: Analysis,
    pub source: &'a str,
    pub model: &'a Model,
    pub plan: &'a Plan,
    pub start: Pose,
    pub(super) words: Words<'a>,
    pub(super) checked: Checked<'a>,
    kinematics: OnceCell<Option<Kinematics>>,
}

impl<'a> Study<'a> {
    pub(super) fn new(
        mechanism: &'a Mechanism,
        checked: Checked<'a>,
        analysis: Analysis,
    ) -> Study<'a> {
        Study {
            analysis,
            source: &mechanism.source,
            model: &mechanism.model,
            plan: &mechanism.plan,
            start: Pose::at_start(&checked.solved),
            words: Words::new(mechanism, checked.solved.design.size),
            checked,
            kinematics: OnceCell::new(),
        }
    }

    pub fn design(&self) -> &Design {
        &self.solved().design
    }

    pub fn lengths(&self) -> Ruler {
        self.words.lengths()
    }

    pub fn angles(&self) -> Ruler {
        self.words.angles()
    }

    pub fn ruler_of(&self, drive: DriveId) -> Ruler {
        self.words.ruler_of(drive)
    }

    /// A typical size of a quantity of this dimension.
    pub fn scale(&self, dimension: Dimension) -> f64 {
        self.solved().scale(dimension)
    }

    pub fn length(&self, link: LinkId) -> f64 {
        self.solved().length(link).unwrap_or(f64::NAN)
    }

    /// "theta = 60°", for the drives that are not at their start; for all of them, if none is.
    pub fn describe(&self, pose: &Pose) -> String {
        let mut drives: Vec<DriveId> = pose
            .drives
            .keys()
            .filter(|&drive| pose.drives[drive].is_finite())
            .collect();
        let is_moved = |drive: &DriveId| pose.drives[*drive] != self.start.drives[*drive];
        if drives.iter().any(is_moved) {
            drives.retain(is_moved);
        }
        self.words.pose(&At::within(&pose.drives, &drives))
    }

    pub fn closure_name(&self, closure: ClosureId) -> String {
        self.words.closure(closure)
    }

    /// The point in the link's own frame.
    pub fn local(&self, link: LinkId, point: PointId) -> [f64; 2] {
        self.plan.shapes[link][&point].value(&self.design().values)
    }

    pub fn at_start(&self, node: Node) -> f64 {
        self.solved().at_start(node).unwrap_or(f64::NAN)
    }

    /// Its six parts and its area.
    pub fn triangle(&self, id: TriangleId) -> [f64; 7] {
        let parts = self.plan.triangle_parts(id);
        parts.map_or([f64::NAN; 7], |parts| parts.map(|part| self.at_start(part)))
    }

    /// The closures that are proved to have no solution at the start.
    pub fn failed_closures(&self) -> Vec<ClosureId> {
        let closure = |failure: &Failure| match *failure {
            Failure::Infeasible { closure, .. } | Failure::Impossible(closure) => Some(closure),
            _ => None,
        };
        let failures = &self.solved().motion.assembled.failures;
        failures.iter().filter_map(closure).collect()
    }

    /// The closure that has a choice of where to put this point.
    pub fn closure_of(&self, point: PointId) -> Option<ClosureId> {
        let at = self.plan.points[point];
        let id = self.plan.last_choice([at.x, at.y])?;
        let places_it = match self.plan.closures[id].group() {
            Some(group) => group.points.contains(&point),
            None => self.plan.closures[id].joint() == point,
        };
        places_it.then_some(id)
    }

    /// As `eval` heads its table.
    pub fn summary_lines(&self) -> Vec<(String, String)> {
        let lines = self
            .kinematics()
            .map(|facts| wording::summary::lines(&self.words, facts));
        lines.unwrap_or_default()
    }

    pub(super) fn solved(&self) -> &Solved<'a> {
        &self.checked.solved
    }

    /// They take searches of their own, so they are worked out on first use.
    pub(super) fn kinematics(&self) -> Option<&Kinematics> {
        let facts = self
            .kinematics
            .get_or_init(|| checks::summary::kinematics(&self.checked));
        facts.as_ref()
    }
}
