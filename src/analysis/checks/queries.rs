//! Answers the functions of the motion: `at`, `min`, `max`, `solve`, `limit` and their like.
//!
//! Each is an input of the graph, whose value is filled in here. The graph lists operands first,
//! so an answer is there before any formula or further query that uses it. Where there is no
//! answer, a finding says why.

use std::ops::Range;

use super::explored::Explored;
use super::travel::Way;
use super::{blame, boxes, reactions};
use crate::analysis::findings::{At, FindingKind, Findings, Nearest, ValueFinding};
use crate::analysis::solved::{DriveFault, Reading, Solved, Travel, farthest_value, finite};
use crate::model::{DriveId, DriveValues, ExprId, Extreme, MotionQuery, Term};
use crate::motion::{End, Peak, SearchError, Track};
use crate::numeric::{Inputs, Interval};
use crate::solve::{Count, Fault, Input, count_assemblies};
use crate::text::Span;

/// Fills in the nodes after the pose that do not move.
pub fn answer_all(solved: &mut Solved, explored: &mut Explored, findings: &mut Findings) {
    let plan = solved.plan;
    let mut done = plan.pose_end;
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
struct Question<'q> {
    solved: &'q Solved<'q>,
    explored: &'q mut Explored,
    findings: &'q mut Findings,
    call: ExprId,
    span: Span,
}

impl<'q> Question<'q> {
    fn answer(&mut self) -> Option<f64> {
        let Term::Motion(query) = &self.solved.model.exprs[self.call].term else {
            return None;
        };
        match *query {
            MotionQuery::At(of, ref targets) => self.value_at(of, targets),
            MotionQuery::AtStart(of) => self.value_at(of, &[]),
            MotionQuery::Extreme(which, of) => self.extreme(of, which, None),
            MotionQuery::ArgExtreme(which, of, drive) => self.extreme(of, which, Some(drive)),
            MotionQuery::Solve(drive, equation) => self.root(drive, equation),
            MotionQuery::Limit(which, drive) => self.limit(drive, which),
            MotionQuery::Mobility => Some(self.solved.mobility()? as f64),
            MotionQuery::Assemblies => self.assemblies(),
        }
    }

    /// The formula's value once the mechanism has moved from its start to the targets.
    fn value_at(&mut self, of: ExprId, targets: &[(DriveId, ExprId)]) -> Option<f64> {
        let (solved, start) = (self.solved, &self.solved.motion.start);
        let goal = self.goal(targets)?;
        let mut drives: Vec<DriveId> = targets.iter().map(|&(drive, _)| drive).collect();
        self.explored
            .poses
            .insert(self.call, At::within(&goal, &drives));
        drives.retain(|&drive| goal[drive] != start[drive]);
        match drives[..] {
            [] => self.value_at_start(of),
            [drive] => {
                let track = solved.motion.axis(drive)?;
                let reached = goal[drive].clamp(track.reach().low, track.reach().high);
                self.explored
                    .stretches
                    .push((drive, Interval::between(start[drive], reached)));
                self.value_on(track, goal[drive], of)
            }
            _ if drives
                .iter()
                .any(|&drive| solved.motion.axis(drive).is_none()) =>
            {
                None
            }
            _ => {
                let line = solved.line_to(&goal);
                let value = self.value_on(&line, 1.0, of);
                self.explored.lines.push((line, self.span));
                value
            }
        }
    }

    fn goal(&mut self, targets: &[(DriveId, ExprId)]) -> Option<DriveValues> {
        let solved = self.solved;
        let mut goal = solved.motion.start.clone();
        for &(drive, target) in targets {
            goal[drive] = self.value_at_start(target)?;
            if goal[drive].abs() > farthest_value(&solved.model.drives[drive], solved.design.size) {
                self.findings
                    .add(self.span, FindingKind::Drive(drive, DriveFault::TooFar));
                return None;
            }
        }
        Some(goal)
    }

    fn value_at_start(&mut self, of: ExprId) -> Option<f64> {
        let value = self.solved.at_start(self.solved.node(of));
        if value.is_none() {
            blame::at_start(self.solved, of, self.findings);
        }
        value
    }

    fn value_on(&mut self, track: &Track, goal: f64, of: ExprId) -> Option<f64> {
        let solved = self.solved;
        let u = self.way(track).reach(goal, self.explored, self.findings)?;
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

    /// The extreme's value, or that of the drive `asked` where it occurs.
    fn extreme(&mut self, of: ExprId, which: Extreme, asked: Option<DriveId>) -> Option<f64> {
        let solved = self.solved;
        let (pose, value) = match solved.plan.drives_behind(&[solved.node(of)])[..] {
            [] if solved.model.inputs().is_empty() => return self.value_at(of, &[]),
            [] => self.extreme_along(of, which, asked.unwrap_or(DriveId::FIRST))?,
            [only] => self.extreme_along(of, which, only)?,
            ref several => self.extreme_over_box(of, which, several)?,
        };
        let there = pose
            .0
            .iter()
            .find(|(drive, _)| Some(*drive) == asked)
            .copied();
        self.explored.poses.insert(self.call, pose);
        match (asked, there) {
            (None, _) => Some(value),
            (Some(_), Some((_, at))) => Some(at),
            // The formula does not depend on that drive, so its first value will do.
            (Some(other), None) => Some(solved.free_travel(other)?[0]),
        }
    }

    fn extreme_along(&mut self, of: ExprId, which: Extreme, drive: DriveId) -> Option<(At, f64)> {
        if self.explored.is_box_unproved {
            return None;
        }
        let track = self.bounded_track(drive, of)?;
        match self.search(of, which, drive)? {
            Ok(peak) => Some((At::one(drive, peak.at), peak.value)),
            Err(error) => self.report_search_error(track, error, of),
        }
    }

    fn extreme_over_box(
        &mut self,
        of: ExprId,
        which: Extreme,
        drives: &[DriveId],
    ) -> Option<(At, f64)> {
        for &drive in drives {
            self.bounded_track(drive, of)?;
        }
        let (pose, value) = boxes::extreme(
            self.solved,
            (of, which),
            drives,
            self.span,
            self.explored,
            self.findings,
        )?;
        Some((At::within(&pose, drives), value))
    }

    fn search(
        &mut self,
        of: ExprId,
        which: Extreme,
        drive: DriveId,
    ) -> Option<Result<Peak, SearchError>> {
        let solved = self.solved;
        let scale = solved.scale(solved.model.exprs[of].dimension);
        self.explored
            .keep_extreme(solved, solved.node(of), which, drive, scale)
    }

    /// The drive's track, unless a formula that moves is asked over a travel that has no end.
    fn bounded_track(&mut self, drive: DriveId, of: ExprId) -> Option<&'q Track> {
        let solved = self.solved;
        let track = solved.motion.axis(drive)?;
        let is_unstated = solved.drives.travels[drive] == Travel::Unstated;
        if !is_unstated || !solved.plan.graph.moves(solved.node(of)) || !solved.is_whole() {
            return Some(track);
        }
        for end in track.ends {
            match end {
                End::Undecided(_) | End::Unrepeated(_) | End::Broken(_) => {
                    self.way(track)
                        .report(end, end.at(), self.explored, self.findings)
                }
                End::Open(at) if at.is_finite() => {
                    return self.fail(ValueFinding::EndlessTravel(drive));
                }
                End::Open(_) | End::Limit(_) => {}
            }
        }
        Some(track)
    }

    /// The root that is nearest to the start. `equation` is the difference of its two sides.
    fn root(&mut self, drive: DriveId, equation: ExprId) -> Option<f64> {
        let solved = self.solved;
        let (track, travel) = (solved.motion.axis(drive)?, solved.drives.travels[drive]);
        let free = solved
            .free_travel(drive)
            .map(|[from, to]| Interval::between(from, to));
        let range = match (free, travel) {
            (Some(free), _) => free,
            (None, Travel::Unstated) => return None,
            (None, _) => solved.travelled(drive)?,
        };
        let (start, scale) = (
            track.path.start,
            solved.scale(solved.model.exprs[equation].dimension),
        );
        match solved
            .reader(track, &[solved.node(equation)])
            .nearest_root(range, start, scale)
        {
            Ok(Some(root)) => {
                self.explored
                    .stretches
                    .push((drive, Interval::between(start, root)));
                // In a blocked travel a root counts only if no nearer one could lie past the limit.
                let mut limits = travel.known_ends().filter_map(|end| track.admit(end).err());
                let is_nearest =
                    limits.all(|limit| (root - start).abs() <= (limit.at() - start).abs());
                is_nearest.then_some(root)
            }
            // Of a blocked travel that proves nothing.
            Ok(None) => {
                let range = free?;
                let nearest = self.nearest_miss(track, drive, equation);
                self.fail(ValueFinding::NoRoot {
                    drive,
                    equation,
                    range,
                    nearest,
                })
            }
            Err(error) => self.report_search_error(track, error, equation),
        }
    }

    /// A difference with no root keeps its sign, so it is nearest to zero at one of its extremes.
    fn nearest_miss(&mut self, track: &Track, drive: DriveId, equation: ExprId) -> Option<Nearest> {
        let solved = self.solved;
        let extremes = Extreme::BOTH.map(|which| self.search(equation, which, drive)?.ok());
        let nearest = extremes
            .into_iter()
            .flatten()
            .min_by(|a, b| a.value.abs().total_cmp(&b.value.abs()))?;
        let Term::Binary(_, left, right) = solved.model.exprs[equation].term else {
            return None;
        };
        let sides = solved
            .reader(track, &[solved.node(left), solved.node(right)])
            .values(nearest.at);
        Some(Nearest {
            at: nearest.at,
            sides: [sides[0], sides[1]],
            difference: nearest.value,
        })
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

    fn way<'w>(&self, track: &'w Track) -> Way<'w>
    where
        'q: 'w,
    {
        Way {
            solved: self.solved,
            track,
            asked_by: self.span,
        }
    }

    fn fail<T>(&mut self, finding: ValueFinding) -> Option<T> {
        self.findings.add(self.span, finding);
        None
    }

    fn report_search_error<T>(
        &mut self,
        track: &Track,
        error: SearchError,
        of: ExprId,
    ) -> Option<T> {
        let finding = blame::for_search(self.solved, track, error, of, self.findings)?;
        self.fail(finding)
    }
}
