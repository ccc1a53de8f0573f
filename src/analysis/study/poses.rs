//! Whole poses, read off the proved motion.

use super::Study;
use crate::analysis::solved::Solved;
use crate::ids::TiVec;
use crate::model::{DriveId, DriveValues, ExprId, LinkId, MotionQuery, PointId, SliderId, Term};
use crate::motion::{End, Track};
use crate::numeric::{Interval, Node};
use crate::solve::{Assembly, ClosureId, other_assemblies};

/// A longer travel is shown up to this many turns, or one cycle if that is more.
const MOST_TURNS: f64 = 4.0;
/// A sweep within so many degrees of whole cycles is taken to close on itself. No picture would
/// show the jump.
const CLOSES: f64 = 1e-6;

/// In internal units, with NaN for what has no value.
#[derive(Clone)]
pub struct Pose {
    pub drives: DriveValues,
    pub points: TiVec<PointId, [f64; 2]>,
    pub angles: TiVec<LinkId, f64>,
    pub slides: TiVec<SliderId, f64>,
}

/// How a pose gives its links' angles.
#[derive(Clone, Copy, PartialEq)]
pub enum Angles {
    /// With the whole turns since the start. Counting them takes a pass over the travel for each
    /// link.
    Continuous,
    WithinOneTurn,
}

/// The part of one drive's travel that is shown in motion.
pub struct Sweep {
    pub drive: DriveId,
    /// In the order of the travel.
    pub ends: [f64; 2],
    /// The last pose is the first again.
    pub is_cycle: bool,
    pub limits: Vec<f64>,
    pub change_points: Vec<f64>,
}

impl Study<'_> {
    /// The other poses that an `at` or a `change` names and the mechanism reaches: up to `most`, in
    /// the order of the file.
    pub fn displaced(&self, most: usize, angles: Angles) -> Vec<Pose> {
        // What does not assemble reaches nothing.
        if !self.failed_closures().is_empty() {
            return Vec::new();
        }
        let exprs = &self.model.exprs;
        let is_at = |id: &ExprId| matches!(exprs[*id].term, Term::Motion(MotionQuery::At(..)));
        let mut calls: Vec<ExprId> = exprs.keys().filter(is_at).collect();
        calls.sort_by_key(|&id| exprs[id].span);

        let mut goals: Vec<DriveValues> = Vec::new();
        for targets in calls
            .iter()
            .filter_map(|call| self.checked.explored.poses.get(call))
        {
            let mut goal = self.start.drives.clone();
            for &(drive, value) in &targets.0 {
                goal[drive] = value;
            }
            let is_new = goal != self.start.drives && !goals.contains(&goal);
            if is_new && goal.iter().all(|value| value.is_finite()) && goals.len() < most {
                goals.push(goal);
            }
        }
        let pose_at = |goal: &DriveValues| {
            let reached = self.solved().on_way_to(goal, |track, u| {
                let u = track.admit(u).ok()?;
                Pose::along(self.solved(), track, [u], angles).pop()
            });
            reached.flatten()
        };
        goals.iter().filter_map(pose_at).collect()
    }

    /// The start's drive values, with another solution of one closure. Only that closure's own
    /// links are sound in such a pose.
    pub fn other_assemblies(&self, closure: ClosureId) -> Vec<Pose> {
        let (solved, drives) = (self.solved(), &self.start.drives);
        let taken = match solved.motion.axes.iter().flatten().next() {
            Some(track) => track.assembly_at(solved.machine(), track.path.home),
            None => solved.motion.assembled.assembly.clone(),
        };
        let mut design = solved.design.clone();
        let others = other_assemblies(self.plan, self.model, &mut design, drives, &taken, closure);
        let nodes = Pose::nodes(solved, Angles::WithinOneTurn);
        let pose = |assembly: &Assembly| {
            design.take_pose(self.plan, drives, assembly);
            let values: Vec<f64> = nodes.iter().map(|&node| design.value(node)).collect();
            Pose::from_values(solved, drives.clone(), &values)
        };
        others.iter().map(pose).collect()
    }

    /// As much of the drive's travel as the mechanism reaches. `None` if it cannot move.
    pub fn sweep(&self, drive: DriveId) -> Option<Sweep> {
        let solved = self.solved();
        let track = solved
            .motion
            .axes
            .get(drive)?
            .as_ref()
            .filter(|_| solved.is_whole())?;
        let ends = shown_ends(track, solved.drives.travels[drive].stated());
        let range = Interval::between(ends[0], ends[1]);
        let limits = track.ends.iter().filter(|end| matches!(end, End::Limit(_)));
        let change_points = track.passes(&track.change_points, range);
        let closes = |period: f64| {
            ((range.width() / period).round() * period - range.width()).abs() < CLOSES
        };
        (range.width() > 0.0).then(|| Sweep {
            drive,
            ends,
            is_cycle: track.period().is_some_and(closes),
            limits: limits
                .map(|end| end.at())
                .filter(|&at| range.contains(at))
                .collect(),
            change_points: change_points.map(|spot| spot.at).collect(),
        })
    }

    /// The frames of a sweep in so many equal steps.
    pub fn poses(&self, sweep: &Sweep, steps: usize) -> Vec<Pose> {
        match self.solved().motion.axis(sweep.drive) {
            Some(track) => Pose::along(
                self.solved(),
                track,
                sweep.steps(steps),
                Angles::WithinOneTurn,
            ),
            None => Vec::new(),
        }
    }

    /// A query at these places of the sweep, in its own unit. Empty if it has a meaning only in the
    /// start pose.
    pub fn curve(&self, sweep: &Sweep, query: usize, places: &[f64]) -> Vec<f64> {
        let (solved, query) = (self.solved(), &self.model.queries[query]);
        let track = solved.motion.axis(sweep.drive);
        let Some(track) = track.filter(|_| !self.model.exprs[query.value].tied_to_start) else {
            return Vec::new();
        };
        let mut gauge = solved.gauge(track, &[solved.node(query.value)]);
        places
            .iter()
            .map(|&u| gauge.value(u) / query.unit.size)
            .collect()
    }
}

impl Sweep {
    /// Evenly spaced, both ends included.
    pub fn steps(&self, count: usize) -> Vec<f64> {
        let [from, to] = self.ends;
        let place = |step: usize| from + (to - from) * step as f64 / count as f64;
        (0..count).map(place).chain([to]).collect()
    }
}

impl Pose {
    pub(super) fn at_start(solved: &Solved) -> Pose {
        let nodes = Pose::nodes(solved, Angles::Continuous);
        let values = solved.motion.values(solved.machine(), &nodes);
        Pose::from_values(solved, solved.motion.start.clone(), &values)
    }

    /// At places that the track reaches.
    fn along(
        solved: &Solved,
        track: &Track,
        places: impl IntoIterator<Item = f64>,
        angles: Angles,
    ) -> Vec<Pose> {
        let mut gauge = solved.gauge(track, &Pose::nodes(solved, angles));
        let pose =
            |u: f64| Pose::from_values(solved, track.path.drives(u).collect(), &gauge.values(u));
        places.into_iter().map(pose).collect()
    }

    /// Each point's x and y, each link's cosine and sine, the slides, and then any counted angles.
    fn nodes(solved: &Solved, angles: Angles) -> Vec<Node> {
        let plan = solved.plan;
        let vectors = plan.points.iter().chain(&plan.rotations);
        let mut nodes: Vec<Node> = vectors.flat_map(|vector| [vector.x, vector.y]).collect();
        nodes.extend(&plan.slides);
        if angles == Angles::Continuous {
            nodes.extend(&plan.link_angles);
        }
        nodes
    }

    /// `values` are those of the [`Pose::nodes`].
    fn from_values(solved: &Solved, drives: DriveValues, values: &[f64]) -> Pose {
        let plan = solved.plan;
        let (points, rest) = values.split_at(2 * plan.points.len());
        let (rotations, rest) = rest.split_at(2 * plan.rotations.len());
        let (slides, counted_angles) = rest.split_at(plan.slides.len());
        let origin = plan.origin.value(&solved.design.values);
        let point = |at: &[f64]| {
            if (at[0] + at[1]).is_finite() {
                [at[0] + origin[0], at[1] + origin[1]]
            } else {
                [f64::NAN; 2]
            }
        };
        let angle = |rotation: &[f64]| rotation[1].atan2(rotation[0]).to_degrees();
        Pose {
            drives,
            points: points.chunks(2).map(point).collect(),
            angles: match counted_angles {
                [] => rotations.chunks(2).map(angle).collect(),
                counted => counted.iter().copied().collect(),
            },
            slides: slides.iter().copied().collect(),
        }
    }
}

/// The stated travel or else the whole motion, cut to the reach and to a length that can be watched.
fn shown_ends(track: &Track, stated: Option<[f64; 2]>) -> [f64; 2] {
    let (whole, reach, start) = (track.whole_motion(), track.reach(), track.path.home);
    let ends = stated.unwrap_or([whole.low, whole.high]);
    let [from, to] = ends.map(|end| end.clamp(reach.low, reach.high));
    let longest = match track.period() {
        Some(period) if track.path.turns => period.max(360.0 * MOST_TURNS),
        _ => f64::INFINITY,
    };
    // A slider that nothing stops is shown over the mechanism's size.
    let is_open = |end: f64| {
        track
            .ends
            .iter()
            .any(|open| matches!(*open, End::Open(at) if at == end))
    };
    [from, from + (to - from).clamp(-longest, longest)].map(|end| {
        if stated.is_none() && is_open(end) {
            start + (end - start).signum() * track.path.scale
        } else {
            end
        }
    })
}
