//! A pose that the user has moved the mechanism to, from which it is drawn.

use std::rc::Rc;

use super::{Angles, Configuration, Study, Sweep};
use crate::analysis::solved::{farthest_value, finite};
use crate::model::{DriveId, DriveValues};
use crate::motion::{Path, Track};
use crate::numeric::Node;
use crate::solve::Assembly;

/// It is reached from the start in a straight line, as the pose of an `at` is.
pub struct Viewpoint {
    pub drives: DriveValues,
    pub pose: Configuration,
    /// The drives that are not at their start.
    pub moved: Vec<DriveId>,
}

/// A way that is blocked ends this share of its length before the obstacle, so that its end can be
/// reached again.
const SHORT_OF_AN_OBSTACLE: f64 = 1e-6;

impl Study<'_> {
    pub fn at_start(&self) -> Viewpoint {
        Viewpoint {
            drives: self.solved().motion.start.clone(),
            pose: self.start_pose.clone(),
            moved: Vec::new(),
        }
    }

    /// With these drives moved. `None` if the mechanism does not get there.
    pub fn viewpoint(&self, targets: &[(DriveId, f64)]) -> Option<Viewpoint> {
        let (solved, mut view) = (self.solved(), self.at_start());
        for &(drive, value) in targets {
            view.drives[drive] = value;
        }
        let start = &solved.motion.start;
        view.moved = (start.keys())
            .filter(|&it| {
                targets.iter().any(|target| target.0 == it) && view.drives[it] != start[it]
            })
            .collect();
        if view.moved.is_empty() {
            return Some(view);
        }
        let can_move = |drive: DriveId| {
            let farthest = farthest_value(&self.model.drives[drive], solved.design.size);
            solved.motion.axis(drive).is_some() && view.drives[drive].abs() <= farthest
        };
        if !solved.is_whole() || !start.keys().all(can_move) {
            return None;
        }
        let pose = solved.on_way_to(&view.drives, |track, u| {
            Configuration::along(solved, track, [track.admit(u).ok()?], Angles::WithinOneTurn).pop()
        });
        view.pose = pose??;
        Some(view)
    }

    /// As far toward these values as the mechanism gets. One that is outside its drive's shown travel
    /// is left out.
    pub fn viewpoint_toward(&self, targets: &[(DriveId, f64)]) -> Viewpoint {
        let is_shown = |&(drive, value): &(DriveId, f64)| {
            let ends = self.sweep(drive).map(|it| it.ends);
            ends.is_some_and(|[from, to]| (from.min(to)..=from.max(to)).contains(&value))
        };
        let targets: Vec<(DriveId, f64)> = targets.iter().copied().filter(is_shown).collect();
        let short_of_it = || {
            let start = &self.solved().motion.start;
            let mut goal = start.clone();
            for &(drive, value) in &targets {
                goal[drive] = value;
            }
            let free = self.solved().line_to(&goal).reach().high.min(1.0);
            let share = free * (1.0 - SHORT_OF_AN_OBSTACLE);
            let nearer =
                |&(it, value): &(DriveId, f64)| (it, start[it] + share * (value - start[it]));
            self.viewpoint(&Vec::from_iter(targets.iter().map(nearer)))
        };
        let reached = self.viewpoint(&targets).or_else(short_of_it);
        reached.unwrap_or_else(|| self.at_start())
    }

    pub fn value_in(&self, view: &Viewpoint, node: Node) -> Option<f64> {
        let solved = self.solved();
        if view.moved.is_empty() || !self.plan.graph.moves(node) {
            return solved.at_start(node);
        }
        let read =
            |track: &Track, u: f64| solved.reader(track, &[node]).value_at(track.admit(u).ok()?);
        finite(solved.on_way_to(&view.drives, read)??)
    }

    /// As [`Study::sweep`], with the other drives held where the viewpoint has them.
    pub fn sweep_through(&self, view: &Viewpoint, drive: DriveId) -> Option<Sweep> {
        if view.moved.iter().all(|&moved| moved == drive) {
            return self.sweep(drive);
        }
        let (solved, plan) = (self.solved(), self.plan);
        let mut directions = plan.followed_directions();
        let queries = self.model.queries.iter().map(|it| solved.node(it.value));
        let formulas = self
            .model
            .exprs
            .iter()
            .filter_map(|expr| expr.term.motion()?.formula());
        let read = Vec::from_iter(queries.chain(formulas.map(|it| solved.node(it))));
        directions.extend(plan.directions_behind(&read));
        let assembly = solved.on_way_to(&view.drives, |track, u| {
            let mut assembly = track.assembly_at(solved.machine(), u);
            assembly.turns = track.turns_at(solved.machine(), directions, u);
            assembly
        })?;
        let path = Path::along(self.model, solved.design.size, &view.drives, drive);
        let track = Track::explore(solved.machine(), path, view.drives[drive], &assembly, None);
        self.sweep_on(drive, Some(Rc::new(track)))
    }

    pub(super) fn assembly_in(&self, view: &Viewpoint) -> Assembly {
        let solved = self.solved();
        let on = |track: &Track, u: f64| track.assembly_at(solved.machine(), u);
        let found = match view.moved.is_empty() {
            true => solved
                .motion
                .axes
                .iter()
                .flatten()
                .next()
                .map(|it| on(it, it.path.start)),
            false => solved.on_way_to(&view.drives, on),
        };
        found.unwrap_or_else(|| solved.motion.assembled.assembly.clone())
    }
}
