//! A checked design that can still be asked for poses.
//!
//! Worked solutions, drawings, sweeps and the editor's features are all made from a [`Study`]. They
//! read the motion that the checks proved, so none of them can show another assembly than the one
//! that was judged.
//!
//! A file with errors has a study too. Whatever an error took away is `None`, and every number
//! that is given out is finite.
//!
//! | File | Gives |
//! |---|---|
//! | `poses` | Whole poses: displaced ones, other assemblies, and the frames of a sweep |
//! | `guide_line` | Where a slider's line lies in a pose |
//! | `viewpoint` | The pose that the user has moved to |
//! | `curves` | What a plot shows of a query |
//! | `ranges` | The proved extremes of one value, for a hover |
//! | `tabulation` | The rows of `linkage sweep` |

mod curves;
mod guide_line;
mod poses;
mod ranges;
mod tabulation;
mod viewpoint;

use std::cell::OnceCell;

use super::checks::{self, Checked};
use super::findings::{At, Kinematics};
use super::solved::{Fit, Solved, finite};
use super::wording::{self, Words};
use super::{Analysis, Mechanism, Ruler};
use crate::model::{Dimension, DriveId, ExprId, LinkId, Model, PointId, TargetId, TriangleId};
use crate::numeric::Node;
use crate::solve::{ClosureId, Design, Failure, Plan};

pub use curves::{Plotted, Spread};
pub use guide_line::{GuideLine, direction_on_link};
pub use poses::{Angles, Configuration, Sweep};
pub use ranges::Range;
pub use tabulation::{Refusal, Tabulation};
pub use viewpoint::Viewpoint;

/// A design with the results of its checks. Lengths are in the file's unit, and angles in degrees.
pub struct Study<'a> {
    /// That of the nominal design. The language server replaces it once the tolerances are proved.
    pub analysis: Analysis,
    pub source: &'a str,
    pub model: &'a Model,
    pub plan: &'a Plan,
    /// With every drive at its start.
    pub start_pose: Configuration,
    /// Where the file ends in `source`, and any further queries begin.
    file_length: usize,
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
        let start_pose = Configuration::at_start(&checked.solved);
        Study {
            analysis,
            source: &mechanism.source,
            model: &mechanism.model,
            plan: &mechanism.plan,
            start_pose,
            file_length: mechanism.file_length,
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

    /// The value of an expression that does not depend on the pose.
    pub fn fixed(&self, expr: ExprId) -> Option<f64> {
        self.solved().fixed(expr)
    }

    pub fn link_length(&self, link: LinkId) -> Option<f64> {
        self.solved().length(link)
    }

    /// "theta = 60°", for the drives that are not at their start; for all of them, if none has
    /// moved.
    pub fn describe_pose(&self, pose: &Configuration) -> String {
        let drives = pose
            .drives
            .iter_enumerated()
            .take(self.model.inputs().len());
        let mut values: Vec<(DriveId, f64)> = drives
            .filter_map(|(drive, &value)| Some((drive, value?)))
            .collect();
        let is_moved =
            |&(drive, value): &(DriveId, f64)| Some(value) != self.start_pose.drives[drive];
        if values.iter().any(is_moved) {
            values.retain(is_moved);
        }
        self.words.pose(&At(values))
    }

    /// What messages call the dyad or group.
    pub fn closure_name(&self, closure: ClosureId) -> String {
        self.words.closure(closure)
    }

    /// One of a link's points in the link's own frame, which has its origin at the first point and
    /// its x axis through the second.
    pub fn local(&self, link: LinkId, point: PointId) -> Option<[f64; 2]> {
        let [x, y] = self.local_coordinates(link, point);
        Some([x?, y?])
    }

    /// The same, where one coordinate is of use without the other.
    pub fn local_coordinates(&self, link: LinkId, point: PointId) -> [Option<f64>; 2] {
        let at = self.plan.shapes[link][&point];
        at.value(&self.design().values).map(finite)
    }

    pub fn value_at_start(&self, node: Node) -> Option<f64> {
        self.solved().at_start(node)
    }

    /// Its three sides, its three angles and its area, in the start pose. Where no triangle fits,
    /// only the given parts have values.
    pub fn triangle_parts(&self, id: TriangleId) -> [Option<f64>; 7] {
        match self.plan.triangle_parts(id) {
            Some(parts) => parts.map(|part| self.value_at_start(part)),
            None => [None; 7],
        }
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

    /// The lines that `eval` prints above its table, each as a heading and a text.
    pub fn summary_lines(&self) -> Vec<(String, String)> {
        let lines = self
            .kinematics()
            .map(|facts| wording::summary::lines(&self.words, facts));
        lines.unwrap_or_default()
    }

    /// The pose that goes with each row of the target. `None` unless all have one.
    pub fn fit(&self, target: TargetId) -> Option<Fit> {
        match self.checked.explored.fits.get(&target) {
            Some(known) => known.clone(),
            None => self.solved().fit(target).ok(),
        }
    }

    pub(super) fn solved(&self) -> &Solved<'a> {
        &self.checked.solved
    }

    /// The facts of the summary. They take searches of their own, so they are found on first use.
    pub(super) fn kinematics(&self) -> Option<&Kinematics> {
        let facts = self
            .kinematics
            .get_or_init(|| checks::summary::kinematics(&self.checked));
        facts.as_ref()
    }
}
