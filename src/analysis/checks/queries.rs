//! Answers the functions of the motion: `at`, `min`, `max`, `solve`, `limit` and their like.
//!
//! Each is an input of the graph, whose value is filled in here. The graph lists operands first,
//! so an answer is there before any formula or further query that uses it. Where there is no
//! answer, a finding says why. `searches.rs` has those that search the motion, and
//! `targets.rs` the misses of a target.

use std::ops::Range;
use std::rc::Rc;

use super::explored::{Explored, SideTrip};
use super::travel::Way;
use super::{blame, reactions};
use crate::analysis::findings::{At, FindingKind, Findings, ValueFinding};
use crate::analysis::solved::{DriveFault, Reading, Solved, farthest_value, finite};
use crate::model::{DriveId, DriveValues, ExprId, Extreme, MotionQuery, Term};
use crate::motion::{End, Track};
use crate::numeric::{Inputs, Interval};
use crate::solve::{Count, Fault, Input, count_assemblies};
use crate::text::Span;

/// Fills in the nodes after the pose that do not move.
pub fn answer_all(solved: &mut Solved, explored: &mut Explored, findings: &mut Findings) {
    let plan = solved.plan;
    let mut done = plan.pose_end;
    // The loads of masses come last in the graph, but the first search needs them for its scale.
    if !plan.masses.is_empty() {
        evaluate_fixed(solved, done..plan.graph.len());
    }
    for node in plan.graph.nodes(done..plan.graph.len()) {
        let Some(input) = plan.input_at(node) else {
            continue;
        };
        evaluate_fixed(solved, done..node.index());
        done = node.index();
        let value = match input {
            Input::Motion(call) if is_in_unused_side(solved, call) => None,
            Input::Motion(call) => {
                let span = solved.model.exprs[call].span;
                Question {
                    solved,
                    explored,
                    findings,
                    call,
                    span,
                }
                .answer()
            }
            Input::Determinate(reaction) => {
                reactions::check(solved, reaction, findings).then_some(1.0)
            }
            Input::Triangle(id) => {
                let given = solved.given_parts(id);
                solved.design.choose_triangle(solved.model, id, &given)
            }
            _ => None,
        };
        solved.design.values[done] = value.and_then(finite).unwrap_or(f64::NAN);
    }
    evaluate_fixed(solved, done..plan.graph.len());
}

/// Whether an `if` does without the call in every pose. Its test has been evaluated by now.
fn is_in_unused_side(solved: &Solved, call: ExprId) -> bool {
    blame::is_taken(solved, call, &Reading::default()) == Some(false)
}

fn evaluate_fixed(solved: &mut Solved, nodes: Range<usize>) {
    let graph = &solved.plan.graph;
    for node in graph.nodes(nodes).filter(|&node| !graph.moves(node)) {
        let only_this = node.index()..node.index() + 1;
        graph.evaluate(only_this, &Inputs::NONE, &mut solved.design.values);
    }
}

/// One call of a function of the motion.
pub(super) struct Question<'q> {
    pub solved: &'q Solved<'q>,
    pub explored: &'q mut Explored,
    pub findings: &'q mut Findings,
    pub call: ExprId,
    pub span: Span,
}

impl<'q> Question<'q> {
    fn answer(&mut self) -> Option<f64> {
        let Term::Motion(query) = &self.solved.model.exprs[self.call].term else {
            return None;
        };
        match *query {
            MotionQuery::At(of, ref targets) => self.value_at(of, targets),
            MotionQuery::AtStart(of) => self.value_at(of, &[]),
            MotionQuery::Extreme(which, of, None) => self.extreme(of, which, None),
            MotionQuery::Extreme(which, of, Some(stretch)) => {
                Some(self.extreme_within(of, which, stretch)?.value)
            }
            MotionQuery::ArgExtreme(which, of, drive, None) => self.extreme(of, which, Some(drive)),
            MotionQuery::ArgExtreme(which, of, _, Some(stretch)) => {
                Some(self.extreme_within(of, which, stretch)?.at)
            }
            MotionQuery::Mean(of, stretch) => self.mean(of, stretch),
            MotionQuery::Solve(drive, equation, None) => self.root(drive, equation),
            MotionQuery::Solve(_, equation, Some(stretch)) => self.root_within(equation, stretch),
            MotionQuery::Limit(which, drive) => self.limit(drive, which),
            MotionQuery::Misses(aggregate, target) => self.misses(aggregate, target),
            MotionQuery::Mobility => Some(self.solved.mobility()? as f64),
            MotionQuery::Assemblies => self.assemblies(),
        }
    }

    /// The formula's value once the mechanism has moved from its start to the targets.
    pub(super) fn value_at(&mut self, of: ExprId, targets: &[(DriveId, ExprId)]) -> Option<f64> {
        let goal = self.goal(targets)?;
        let drives: Vec<DriveId> = targets.iter().map(|&(drive, _)| drive).collect();
        let pose = At::within(&goal, &drives);
        self.explored.poses.insert(self.call, pose);
        if drives
            .iter()
            .all(|&drive| goal[drive] == self.solved.motion.start[drive])
        {
            return self.value_at_start(of);
        }
        self.in_pose(&goal, |question, track, u| question.value_on(track, u, of))
    }

    /// Moves from the start to another pose, and calls `read` with the track and the place on it.
    /// If the way is blocked, a finding says so.
    pub(super) fn in_pose<T>(
        &mut self,
        goal: &DriveValues,
        read: impl FnOnce(&mut Self, &Track, f64) -> Option<T>,
    ) -> Option<T> {
        let (solved, start) = (self.solved, &self.solved.motion.start);
        // A drive without a start has NaN in both.
        let is_moved = |&drive: &DriveId| goal[drive] != start[drive] && !goal[drive].is_nan();
        let drives: Vec<DriveId> = goal.keys().filter(is_moved).collect();
        if let [drive] = drives[..] {
            let track = solved.motion.axis(drive)?;
            let reached = goal[drive].clamp(track.reach().low, track.reach().high);
            let passed = Interval::between(start[drive], reached);
            self.explored.stretches.push((drive, passed));
            let u = self
                .way(track)
                .reach(goal[drive], self.explored, self.findings)?;
            return read(self, track, u);
        }
        if drives
            .iter()
            .any(|&drive| solved.motion.axis(drive).is_none())
        {
            return None;
        }
        let line = Rc::new(solved.line_to(goal));
        let trip = SideTrip::along_line(Rc::clone(&line), self.span);
        self.explored.side_trips.push(trip);
        let u = self.way(&line).reach(1.0, self.explored, self.findings)?;
        read(self, &line, u)
    }

    /// All drives' values, with these at their targets.
    pub(super) fn goal(&mut self, targets: &[(DriveId, ExprId)]) -> Option<DriveValues> {
        let mut goal = self.solved.motion.start.clone();
        for &(drive, target) in targets {
            goal[drive] = self.target(drive, target)?;
        }
        Some(goal)
    }

    /// A value that the drive is to go to.
    pub(super) fn target(&mut self, drive: DriveId, target: ExprId) -> Option<f64> {
        let (solved, value) = (self.solved, self.value_at_start(target)?);
        if value.abs() > farthest_value(&solved.model.drives[drive], solved.design.size) {
            let finding = FindingKind::Drive(drive, DriveFault::TooFar);
            self.findings.add(self.span, finding);
            return None;
        }
        Some(value)
    }

    pub(super) fn value_at_start(&mut self, of: ExprId) -> Option<f64> {
        let value = self.solved.at_start(self.solved.node(of));
        if value.is_none() {
            blame::at_start(self.solved, of, self.findings);
        }
        value
    }

    fn value_on(&mut self, track: &Track, u: f64, of: ExprId) -> Option<f64> {
        let solved = self.solved;
        let mut reader = solved.reader(track, &[solved.node(of)]);
        let found = reader.estimates(u, solved.is_rate(of))[0];
        if found.is_some_and(|found| solved.is_lost_in_rounding(of, found)) {
            let finding = ValueFinding::LostInRounding(At::on(track, u));
            self.findings.add(solved.model.exprs[of].span, finding);
            return None;
        }
        let value = found.and_then(|found| finite(found.value));
        if value.is_none() {
            blame::on_track(solved, track, u, of, self.findings);
        }
        value
    }

    fn limit(&mut self, drive: DriveId, which: Extreme) -> Option<f64> {
        let track = self
            .solved
            .motion
            .axis(drive)
            .filter(|_| self.solved.is_whole())?;
        let end = track.ends[usize::from(which == Extreme::Greatest)];
        match (end, track.period()) {
            (End::Limit(limit), _) => Some(limit.at),
            (End::Undecided(_) | End::Unrepeated(_) | End::Broken(_), _) => {
                self.way(track)
                    .report(end, end.at(), self.explored, self.findings);
                None
            }
            (End::Open(_), Some(period)) => {
                self.fail(ValueFinding::NoLimitInCycle(drive, which, period))
            }
            (End::Open(at), None) => self.fail(ValueFinding::NoLimitAsFarAs(drive, which, at)),
        }
    }

    fn assemblies(&mut self) -> Option<f64> {
        let Solved {
            model,
            plan,
            design,
            motion,
            ..
        } = self.solved;
        let has_start = motion.has_start();
        let has_lengths = model
            .links
            .keys()
            .all(|link| self.solved.length(link).is_some());
        let has_shapes = design
            .faults
            .iter()
            .all(|fault| matches!(fault, Fault::Negative(..)));
        if self.solved.is_unsound || !has_shapes || !has_start || !has_lengths {
            return None;
        }
        match count_assemblies(plan, model, &mut design.clone(), &motion.start) {
            Count::Exactly(count) => Some(count as f64),
            Count::Endless => self.fail(ValueFinding::EndlessAssemblies),
            Count::Unfinished => self.fail(ValueFinding::UncountedAssemblies),
        }
    }

    pub(super) fn way<'w>(&self, track: &'w Track) -> Way<'w>
    where
        'q: 'w,
    {
        Way {
            solved: self.solved,
            track,
            asked_by: self.span,
        }
    }

    pub(super) fn fail<T>(&mut self, finding: ValueFinding) -> Option<T> {
        self.findings.add(self.span, finding);
        None
    }
}
