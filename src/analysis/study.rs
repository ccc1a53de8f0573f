//! A finished analysis that can still be asked for poses: what worked solutions and drawings are made from.

use super::evaluation::Evaluation;
use super::show::Ruler;
use super::{Analysis, Compiled, Detail};
use crate::ids::TiVec;
use crate::model::{
    DriveId, DriveValues, ExprId, LinkId, Model, MotionQuery, PointId, SliderId, Term, TriangleId,
};
use crate::motion::{End, Gauge, Track};
use crate::numeric::{Interval, Node};
use crate::solve::{Assembly, ClosureId, Design, Failure, Plan, Settings, other_assemblies};

pub struct Study<'a> {
    pub analysis: Analysis,
    pub source: &'a str,
    pub model: &'a Model,
    pub plan: &'a Plan,
    pub start: Pose,
    pub(super) evaluation: Evaluation<'a>,
}

/// In internal units, with NaN for what has no value.
#[derive(Clone)]
pub struct Pose {
    pub drives: DriveValues,
    pub points: TiVec<PointId, [f64; 2]>,
    /// By link.
    pub angles: TiVec<LinkId, f64>,
    pub slides: TiVec<SliderId, f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Angles {
    /// With the whole turns since the start. Counting them takes a pass over the travel for each link.
    Continuous,
    WithinOneTurn,
}

/// The part of one drive's travel that the mechanism reaches.
pub struct Sweep {
    pub drive: DriveId,
    /// In the order of the travel.
    pub ends: [f64; 2],
    /// The last pose is the first again.
    pub is_cycle: bool,
    pub limits: Vec<f64>,
    pub change_points: Vec<f64>,
}

/// A longer travel is shown up to this many turns, or one cycle if that is more.
const MOST_TURNS: f64 = 4.0;

impl<'a> Compiled<'a> {
    pub fn study(&'a self, settings: &'a Settings) -> Study<'a> {
        let evaluation = Evaluation::run(self, settings);
        let analysis = self.finish(&evaluation, Detail::Nominal);
        let start = evaluation.pose_from(
            evaluation.motion.start.clone(),
            &evaluation.motion.values(
                evaluation.machine(),
                &evaluation.pose_nodes(Angles::Continuous),
            ),
        );
        Study {
            analysis,
            source: self.source,
            model: &self.model,
            plan: &self.plan,
            start,
            evaluation,
        }
    }
}

impl Study<'_> {
    pub fn design(&self) -> &Design {
        &self.evaluation.design
    }

    pub fn lengths(&self) -> Ruler {
        self.evaluation.lengths()
    }

    pub fn angles(&self) -> Ruler {
        self.evaluation.angles()
    }

    pub fn ruler_of(&self, drive: DriveId) -> Ruler {
        self.evaluation.ruler_of(drive)
    }

    pub fn scale(&self, dimension: crate::model::Dimension) -> f64 {
        self.evaluation.scale(dimension)
    }

    pub fn length(&self, link: LinkId) -> f64 {
        self.evaluation.length(link)
    }

    /// "theta = 60°", for the drives that are not at their start; for all of them, if none is.
    pub fn describe(&self, pose: &Pose) -> String {
        let drives = || {
            pose.drives
                .iter_enumerated()
                .map(|(drive, &value)| (drive, value))
                .filter(|(_, value)| value.is_finite())
        };
        let is_moved = |(drive, value): &(DriveId, f64)| *value != self.start.drives[*drive];
        self.evaluation.pose(
            drives().filter(|drive| is_moved(drive) || !drives().any(|other| is_moved(&other))),
        )
    }

    pub fn closure_name(&self, closure: ClosureId) -> String {
        self.evaluation.closure_name(closure)
    }

    /// The point in the link's own frame.
    pub fn local(&self, link: LinkId, point: PointId) -> [f64; 2] {
        self.plan.shapes[link][&point].value(&self.design().values)
    }

    pub fn at_start(&self, node: Node) -> f64 {
        self.evaluation.at_start(node)
    }

    /// Its six parts and its area.
    pub fn triangle(&self, id: TriangleId) -> [f64; 7] {
        self.plan
            .triangle_parts(id)
            .map_or([f64::NAN; 7], |parts| parts.map(|part| self.at_start(part)))
    }

    /// The closures that are proved to have no solution at the start.
    pub fn failed_closures(&self) -> Vec<ClosureId> {
        let closure = |failure: &Failure| match *failure {
            Failure::Infeasible { closure, .. } | Failure::Impossible(closure) => Some(closure),
            _ => None,
        };
        self.evaluation
            .motion
            .assembled
            .failures
            .iter()
            .filter_map(closure)
            .collect()
    }

    /// Each other pose that an `at` or a `change` names and the mechanism reaches, in the order of the file.
    pub fn displaced(&self, most: usize, angles: Angles) -> Vec<Pose> {
        // What does not assemble reaches nothing.
        if !self.failed_closures().is_empty() {
            return Vec::new();
        }
        let (evaluation, mut goals) = (&self.evaluation, Vec::new());
        let mut calls: Vec<ExprId> = self
            .model
            .exprs
            .keys()
            .filter(|&id| matches!(self.model.exprs[id].term, Term::Motion(MotionQuery::At(..))))
            .collect();
        calls.sort_by_key(|&id| self.model.exprs[id].span);
        for targets in calls
            .iter()
            .filter_map(|id| evaluation.findings.borrow().poses.get(id).cloned())
        {
            let mut goal = self.start.drives.clone();
            targets
                .into_iter()
                .for_each(|(drive, value)| goal[drive] = value);
            if goal != self.start.drives
                && goal.iter().all(|value| value.is_finite())
                && !goals.contains(&goal)
                && goals.len() < most
            {
                goals.push(goal);
            }
        }
        goals
            .iter()
            .filter_map(|goal| self.pose_at(goal, angles))
            .collect()
    }

    /// `None` if the mechanism does not get there.
    fn pose_at(&self, goal: &DriveValues, angles: Angles) -> Option<Pose> {
        let moved: Vec<DriveId> = goal
            .keys()
            .filter(|&drive| goal[drive] != self.start.drives[drive])
            .collect();
        let reach = |track: &Track, place: f64| {
            self.poses_on(track, [track.admit(place).ok()?], angles)
                .pop()
        };
        match moved[..] {
            [drive] => reach(self.evaluation.motion.axis(drive)?, goal[drive]),
            _ => reach(&self.evaluation.line_to(goal), 1.0),
        }
    }

    /// The start's drive values, with another solution of one closure. Only that closure's own links are sound in it.
    pub fn other_assemblies(&self, closure: ClosureId) -> Vec<Pose> {
        let (evaluation, mut design) = (&self.evaluation, self.design().clone());
        let taken = match evaluation.motion.axes.iter().flatten().next() {
            Some(track) => track.assembly_at(evaluation.machine(), track.path.home),
            None => evaluation.motion.assembled.assembly.clone(),
        };
        let others = other_assemblies(
            self.plan,
            self.model,
            &mut design,
            &self.start.drives,
            &taken,
            closure,
        );
        let pose = |assembly: &Assembly| {
            design.take_pose(self.plan, &self.start.drives, assembly);
            let values: Vec<f64> = evaluation
                .pose_nodes(Angles::WithinOneTurn)
                .iter()
                .map(|&node| design.value(node))
                .collect();
            evaluation.pose_from(self.start.drives.clone(), &values)
        };
        others.iter().map(pose).collect()
    }

    /// `None` if the drive cannot move.
    pub fn sweep(&self, drive: DriveId) -> Option<Sweep> {
        let track = self
            .evaluation
            .motion
            .axes
            .get(drive)?
            .as_ref()
            .filter(|_| self.evaluation.is_whole())?;
        let (whole, home) = (track.whole_motion(), track.path.home);
        let stated = self.evaluation.drives.travels[drive]
            .filter(|ends| ends.iter().all(|end| end.is_finite()));
        let [from, to] = stated
            .unwrap_or([whole.low, whole.high])
            .map(|end| end.clamp(track.reach().low, track.reach().high));
        let longest = if track.path.turns {
            track
                .period()
                .unwrap_or(f64::INFINITY)
                .max(360.0 * MOST_TURNS)
        } else {
            f64::INFINITY
        };
        // A slider that nothing stops is shown over the mechanism's size.
        let bounded = |end: f64| {
            if stated.is_none()
                && track
                    .ends
                    .iter()
                    .any(|open| matches!(open, End::Open(at) if *at == end))
            {
                home + (end - home).signum() * track.path.scale
            } else {
                end
            }
        };
        let ends = [
            bounded(from),
            bounded(from + (to - from).clamp(-longest, longest)),
        ];
        let range = Interval::between(ends[0], ends[1]);
        let limits = track
            .ends
            .iter()
            .filter(|end| matches!(end, End::Limit(_)) && range.contains(end.at()))
            .map(|end| end.at())
            .collect();
        let change_points = track
            .passes(&track.change_points, range)
            .map(|spot| spot.at)
            .collect();
        let is_cycle = track.period().is_some_and(|period| {
            ((range.width() / period).round() * period - range.width()).abs() < 1e-6
        });
        (range.width() > 0.0).then_some(Sweep {
            drive,
            ends,
            is_cycle,
            limits,
            change_points,
        })
    }

    pub fn poses(&self, sweep: &Sweep, steps: usize) -> Vec<Pose> {
        self.evaluation
            .motion
            .axis(sweep.drive)
            .map_or(Vec::new(), |track| {
                self.poses_on(track, sweep.steps(steps), Angles::WithinOneTurn)
            })
    }

    /// A query along the sweep, in its own unit.
    pub fn curve(&self, sweep: &Sweep, query: usize, places: &[f64]) -> Vec<f64> {
        let (query, Some(track)) = (
            &self.model.queries[query],
            self.evaluation.motion.axis(sweep.drive),
        ) else {
            return Vec::new();
        };
        if self.model.exprs[query.value].tied_to_start {
            return Vec::new();
        }
        let mut gauge = Gauge::new(
            self.evaluation.machine(),
            track,
            &[self.plan.formulas[query.value]],
        );
        places
            .iter()
            .map(|&u| gauge.value(u) / query.unit.size)
            .collect()
    }

    fn poses_on(
        &self,
        track: &Track,
        places: impl IntoIterator<Item = f64>,
        angles: Angles,
    ) -> Vec<Pose> {
        let mut gauge = Gauge::new(
            self.evaluation.machine(),
            track,
            &self.evaluation.pose_nodes(angles),
        );
        places
            .into_iter()
            .map(|u| {
                self.evaluation
                    .pose_from(track.path.drives(u).collect(), &gauge.values(u))
            })
            .collect()
    }
}

impl Sweep {
    /// Evenly spaced, both ends included.
    pub fn steps(&self, count: usize) -> Vec<f64> {
        let [from, to] = self.ends;
        (0..count)
            .map(|step| from + (to - from) * step as f64 / count as f64)
            .chain([to])
            .collect()
    }
}

impl Evaluation<'_> {
    fn pose_nodes(&self, angles: Angles) -> Vec<Node> {
        let vectors = self
            .plan
            .points
            .iter()
            .chain(&self.plan.rotations)
            .flat_map(|vector| [vector.x, vector.y]);
        let counted = self
            .plan
            .link_angles
            .iter()
            .filter(|_| angles == Angles::Continuous);
        vectors
            .chain(self.plan.slides.iter().chain(counted).copied())
            .collect()
    }

    /// `values` are those of the [`Self::pose_nodes`].
    fn pose_from(&self, drives: DriveValues, values: &[f64]) -> Pose {
        let (points, rest) = values.split_at(2 * self.plan.points.len());
        let (rotations, rest) = rest.split_at(2 * self.plan.rotations.len());
        let ((slides, counted), origin) = (
            rest.split_at(self.plan.slides.len()),
            self.plan.origin.value(&self.design.values),
        );
        let point = |at: &[f64]| {
            if (at[0] + at[1]).is_finite() {
                [at[0] + origin[0], at[1] + origin[1]]
            } else {
                [f64::NAN; 2]
            }
        };
        let angles: Vec<f64> = match counted {
            [] => rotations
                .chunks(2)
                .map(|turn| turn[1].atan2(turn[0]).to_degrees())
                .collect(),
            _ => counted.to_vec(),
        };
        Pose {
            drives,
            points: points.chunks(2).map(point).collect(),
            angles: TiVec::from(angles),
            slides: slides.to_vec().into(),
        }
    }
}
