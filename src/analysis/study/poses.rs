//! Whole poses, read off the proved motion.
//!
//! A query asks for one number. A drawing or a worked solution needs every point, angle and slide
//! at once, which is a [`Configuration`]. It is read from the same track as the queries are, so it
//! is in the same assembly.

use std::rc::Rc;

use super::{Study, Viewpoint};
use crate::analysis::solved::{Solved, finite};
use crate::ids::TiVec;
use crate::model::{
    DriveId, DriveValues, ExprId, LinkId, MarkerId, MotionQuery, PointId, SliderId, Term,
};
use crate::motion::{End, Track};
use crate::numeric::{Interval, Node};
use crate::solve::{Assembly, ClosureId, other_assemblies};

/// A longer travel is shown up to this many turns, or one cycle if that is more.
const MOST_TURNS: f64 = 4.0;
/// A sweep within so many degrees of whole cycles is taken to close on itself. No picture would
/// show the jump.
const WHOLE_CYCLE_SLACK: f64 = 1e-6;

/// Where every part of the mechanism is in one pose, in the file's length unit and in degrees.
///
/// A value is `None` if an error took it away, or if its part cannot be assembled in this pose.
#[derive(Clone)]
pub struct Configuration {
    pub drives: TiVec<DriveId, Option<f64>>,
    pub points: TiVec<PointId, Option<[f64; 2]>>,
    pub markers: TiVec<MarkerId, Option<[f64; 2]>>,
    pub angles: TiVec<LinkId, Option<f64>>,
    pub slides: TiVec<SliderId, Option<f64>>,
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
    /// The drive's value in the start pose.
    pub start: f64,
    /// The last pose is the first again.
    pub is_cycle: bool,
    /// The drive's values at which the motion locks, between the ends or on them.
    pub limits: Vec<f64>,
    /// Those at which two assemblies cross.
    pub change_points: Vec<f64>,
    /// If other drives are held away from their start, it runs on this and not on the drive's own track.
    held: Option<Rc<Track>>,
}

impl Study<'_> {
    /// The other poses that an `at` or a `change` names and the mechanism reaches: up to `most`, in
    /// the order of the file.
    pub fn displaced(&self, most: usize, angles: Angles) -> Vec<Configuration> {
        // What does not assemble reaches nothing.
        if !self.failed_closures().is_empty() {
            return Vec::new();
        }
        let pose_at = |goal: &DriveValues| {
            let reached = self.solved().on_way_to(goal, |track, u| {
                let u = track.admit(u).ok()?;
                Configuration::along(self.solved(), track, [u], angles).pop()
            });
            reached.flatten()
        };
        self.named_poses(most).iter().filter_map(pose_at).collect()
    }

    /// The drives' values in the first `most` different poses that the file names, but for the
    /// start.
    fn named_poses(&self, most: usize) -> Vec<DriveValues> {
        let exprs = &self.model.exprs;
        let is_at = |id: &ExprId| matches!(exprs[*id].term, Term::Motion(MotionQuery::At(..)));
        let mut calls: Vec<ExprId> = exprs.keys().filter(is_at).collect();
        calls.sort_by_key(|&id| exprs[id].span);

        let start = &self.solved().motion.start;
        let mut goals: Vec<DriveValues> = Vec::new();
        for call in &calls {
            let Some(targets) = self.checked.explored.poses.get(call) else {
                continue;
            };
            let mut goal = start.clone();
            for &(drive, value) in &targets.0 {
                goal[drive] = value;
            }
            let is_new = goal != *start && !goals.contains(&goal);
            if is_new && goal.iter().all(|value| value.is_finite()) && goals.len() < most {
                goals.push(goal);
            }
        }
        goals
    }

    /// The viewpoint with each other solution of one closure. Only that closure's own links are
    /// sound in such a pose.
    pub fn alternatives(&self, view: &Viewpoint, closure: ClosureId) -> Vec<Configuration> {
        let (solved, drives, taken) = (self.solved(), &view.drives, self.assembly_in(view));
        let mut design = solved.design.clone();
        let others = other_assemblies(self.plan, self.model, &mut design, drives, &taken, closure);
        let nodes = Configuration::nodes(solved, Angles::WithinOneTurn);
        let pose = |assembly: &Assembly| {
            design.take_pose(self.plan, drives, assembly);
            let values: Vec<f64> = nodes.iter().map(|&node| design.value(node)).collect();
            Configuration::from_values(solved, drives.iter().copied(), &values)
        };
        others.iter().map(pose).collect()
    }

    /// As much of the drive's travel as the mechanism reaches. `None` if it cannot move.
    pub fn sweep(&self, drive: DriveId) -> Option<Sweep> {
        self.sweep_on(drive, None)
    }

    pub(super) fn track_of<'s>(&'s self, sweep: &'s Sweep) -> Option<&'s Track> {
        sweep
            .held
            .as_deref()
            .or(self.solved().motion.axis(sweep.drive))
    }

    pub(super) fn sweep_on(&self, drive: DriveId, held: Option<Rc<Track>>) -> Option<Sweep> {
        let solved = self.solved();
        if !solved.is_whole() {
            return None;
        }
        let own = solved.motion.axes.get(drive)?.as_ref()?;
        let track = held.as_deref().unwrap_or(own);
        let ends = shown_ends(track, solved.drives.travels[drive].stated());
        let range = Interval::between(ends[0], ends[1]);
        let limits = track.ends.iter().filter(|end| matches!(end, End::Limit(_)));
        let change_points = track.passes(&track.change_points, range);
        let is_whole_cycles = |period: f64| {
            let cycles = (range.width() / period).round();
            (cycles * period - range.width()).abs() < WHOLE_CYCLE_SLACK
        };
        (range.width() > 0.0).then(|| Sweep {
            drive,
            ends,
            start: own.path.start,
            is_cycle: track.period().is_some_and(is_whole_cycles),
            limits: limits
                .map(|end| end.at())
                .filter(|&at| range.contains(at))
                .collect(),
            change_points: change_points.map(|change_point| change_point.at).collect(),
            held: held.clone(),
        })
    }

    /// The frames of a sweep in so many equal steps.
    pub fn poses(&self, sweep: &Sweep, steps: usize) -> Vec<Configuration> {
        match self.track_of(sweep) {
            Some(track) => Configuration::along(
                self.solved(),
                track,
                sweep.steps(steps),
                Angles::WithinOneTurn,
            ),
            None => Vec::new(),
        }
    }
}

impl Sweep {
    /// The drive's values in `count` equal steps, both ends included.
    pub fn steps(&self, count: usize) -> Vec<f64> {
        let [from, to] = self.ends;
        let place = |step: usize| from + (to - from) * step as f64 / count as f64;
        (0..count).map(place).chain([to]).collect()
    }
}

impl Configuration {
    pub(super) fn at_start(solved: &Solved) -> Configuration {
        let nodes = Configuration::nodes(solved, Angles::Continuous);
        let values = solved.motion.values(solved.machine(), &nodes);
        Configuration::from_values(solved, solved.motion.start.iter().copied(), &values)
    }

    /// At values of the track's parameter that the motion reaches.
    pub(super) fn along(
        solved: &Solved,
        track: &Track,
        places: impl IntoIterator<Item = f64>,
        angles: Angles,
    ) -> Vec<Configuration> {
        let mut reader = solved.reader(track, &Configuration::nodes(solved, angles));
        let pose =
            |u: f64| Configuration::from_values(solved, track.path.drives(u), &reader.values(u));
        places.into_iter().map(pose).collect()
    }

    /// Each point's and each marker's x and y, each link's cosine and sine, the slides, the
    /// followers, and then any counted angles.
    fn nodes(solved: &Solved, angles: Angles) -> Vec<Node> {
        let plan = solved.plan;
        let vectors = plan
            .points
            .iter()
            .chain(&plan.markers)
            .chain(&plan.rotations);
        let mut nodes: Vec<Node> = vectors.flat_map(|vector| [vector.x, vector.y]).collect();
        nodes.extend(&plan.slides);
        nodes.extend(solved.model.followers().map(|id| plan.drives[id]));
        if angles == Angles::Continuous {
            nodes.extend(&plan.link_angles);
        }
        nodes
    }

    /// `values` are those of the [`Configuration::nodes`]. This is where the graph's NaN ends.
    fn from_values(
        solved: &Solved,
        drives: impl Iterator<Item = f64>,
        values: &[f64],
    ) -> Configuration {
        let plan = solved.plan;
        let (points, rest) = values.split_at(2 * plan.points.len());
        let (markers, rest) = rest.split_at(2 * plan.markers.len());
        let (rotations, rest) = rest.split_at(2 * plan.rotations.len());
        let (slides, rest) = rest.split_at(plan.slides.len());
        let (followers, counted_angles) = rest.split_at(plan.followers.len());
        // The graph's coordinates are relative to an origin near the mechanism.
        let origin = plan.origin.value(&solved.design.values);
        let point = |at: &[f64]| Some([finite(at[0] + origin[0])?, finite(at[1] + origin[1])?]);
        let marker = |at: &[f64]| Some([finite(at[0])?, finite(at[1])?]);
        let angle = |rotation: &[f64]| finite(rotation[1].atan2(rotation[0]).to_degrees());
        Configuration {
            drives: drives
                .chain(followers.iter().copied())
                .map(finite)
                .collect(),
            points: points.chunks(2).map(point).collect(),
            markers: markers.chunks(2).map(marker).collect(),
            angles: match counted_angles {
                [] => rotations.chunks(2).map(angle).collect(),
                counted => counted.iter().copied().map(finite).collect(),
            },
            slides: slides.iter().copied().map(finite).collect(),
        }
    }
}

/// The stated travel or else the whole motion, cut to the reach and to a length that can be
/// watched.
fn shown_ends(track: &Track, stated: Option<[f64; 2]>) -> [f64; 2] {
    let (whole, reach, start) = (track.whole_motion(), track.reach(), track.path.start);
    let ends = stated.unwrap_or([whole.low, whole.high]);
    let [from, to] = ends.map(|end| end.clamp(reach.low, reach.high));
    let longest = match track.period() {
        Some(period) if track.path.turns => period.max(360.0 * MOST_TURNS),
        None if stated.is_none() && matches!(track.ends[1], End::Unrepeated(_)) => {
            return [start, start + 360.0 * MOST_TURNS];
        }
        _ => f64::INFINITY,
    };
    let to = from + (to - from).clamp(-longest, longest);

    // A slider that nothing stops is shown over the mechanism's size.
    [from, to].map(|shown| {
        let is_open_there = |end: &End| matches!(*end, End::Open(at) if at == shown);
        if stated.is_none() && track.ends.iter().any(is_open_there) {
            start + (shown - start).signum() * track.path.scale
        } else {
            shown
        }
    })
}
