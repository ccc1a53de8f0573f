//! The travel and the extremes of several drives at once.

use super::evaluation::Evaluation;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{DriveId, DriveValues, ExprId, Extreme};
use crate::motion::{Axis, Gauge, Path, Region, Snag, Track, Trouble};
use crate::numeric::{Interval, Node, Op, VARIABLES};
use crate::precision;
use crate::solve::{ClosureId, drives_in};
use crate::text::{Span, list, quoted};

impl Evaluation<'_> {
    /// Proves the box of the stated travels, for each set of drives that some closure depends on.
    pub fn check_box(&self) {
        let ranged = self
            .model
            .drives
            .keys()
            .filter(|&drive| self.drives.travels[drive].is_some_and(|[from, to]| from != to));
        let ranged: u64 = ranged.map(|drive| 1 << drive.index()).sum();
        if ranged.count_ones() < 2
            || drives_in(ranged).any(|drive| self.free_travel(drive).is_none())
        {
            return;
        }
        let plan = self.plan;
        let outputs = |closure: ClosureId| {
            plan.closures[closure]
                .group()
                .map_or(plan.conditions(closure), |group| {
                    plan.graph.system(group.system).unknowns.clone()
                })
        };
        let needs = |nodes: &[Node]| plan.drive_mask(nodes) & ranged;
        let mut sets: Vec<u64> = plan
            .closures
            .keys()
            .map(|closure| needs(&outputs(closure)))
            .filter(|set| set.count_ones() > 1)
            .collect();
        sets.sort_unstable();
        sets.dedup();
        for &set in sets
            .iter()
            .filter(|&&set| sets.iter().all(|&other| other == set || other & set != set))
        {
            let scope: Vec<Node> = plan
                .closures
                .keys()
                .map(outputs)
                .filter(|nodes| needs(nodes) & !set == 0)
                .flatten()
                .collect();
            let drives: Vec<DriveId> = drives_in(set).collect();
            let span = self.model.drives[drives[drives.len() - 1]].statement;
            if self.region(&drives, &scope, None, span).is_none() {
                self.findings.borrow_mut().is_box_unproved = true;
                return;
            }
        }
    }

    /// The drives' values where the formula is extreme over the box of these drives, and its value there.
    pub fn extreme_in_box(
        &self,
        of: ExprId,
        which: Extreme,
        drives: &[DriveId],
        span: Span,
    ) -> Option<(DriveValues, f64)> {
        let (node, graph) = (self.node(of), &self.plan.graph);
        if self.findings.borrow().is_box_unproved || self.lacks_an_input(of) {
            return None;
        }
        let is_direction = |node: &Node| matches!(graph.op(*node), Op::Direction { .. });
        let directions: Vec<Node> = graph
            .upstream(&[node], |node| graph.moves(node))
            .into_iter()
            .filter(is_direction)
            .collect();

        let mut region = self.region(drives, &[node], Some(&directions), span)?;
        let outcome = region.extreme(node, which, self.scale(self.model.exprs[of].dimension));
        let (Ok(goal) | Err(Snag(goal))) = &outcome;
        let line = self.line_to(goal);
        let Ok(end) = line.admit(1.0) else {
            self.report_open_box(true, goal, drives, span);
            return None;
        };
        let mut gauge = Gauge::new(self.machine(), &line, &[node]);
        let value = gauge.value(end);
        if value.is_finite() && outcome.is_ok() {
            return Some((goal.clone(), value));
        }
        // One pose without a value is no fault of the formula.
        let is_at_fault = !value.is_finite()
            && !matches!(gauge.trouble_at(end, line.reach()), Trouble::Undecided(_));
        if is_at_fault {
            self.blame_on(&line, end, of);
        } else {
            self.report_open_box(true, goal, drives, span);
        }
        None
    }

    pub fn line_to(&self, goal: &DriveValues) -> Track {
        self.motion.track(
            self.machine(),
            self.model,
            Path::between(self.model, self.design.size, &self.motion.start, goal),
            1.0,
        )
    }

    /// The proved box. Otherwise a diagnostic says what is in the way, or that this is not known. For a `query`,
    /// its directions are followed too.
    fn region(
        &self,
        drives: &[DriveId],
        scope: &[Node],
        query: Option<&[Node]>,
        span: Span,
    ) -> Option<Region<'_>> {
        let directions = query.unwrap_or_default();
        let axis = |&drive: &DriveId| {
            Some(Axis {
                drive,
                travel: self.free_travel(drive)?,
                scale: self.motion.axis(drive)?.path.scale,
            })
        };
        let axes: Vec<Axis> = drives.iter().map(axis).collect::<Option<_>>()?;
        let (start, angles) = (
            &self.motion.start,
            self.motion.values(self.machine(), directions),
        );
        let proof = Region::prove(
            self.machine(),
            axes.clone(),
            (start, &self.motion.assembled.assembly),
            scope,
            (directions, &angles),
        );
        let snag = match proof {
            Err(Snag(snag)) => snag,
            Ok(region) => {
                let behind = self.plan.dyads_behind(scope);
                let on_axis = |axis: &Axis| {
                    let track = self.motion.axis(axis.drive)?;
                    let mut passes = track.passes(
                        &track.change_points,
                        Interval::between(axis.travel[0], axis.travel[1]),
                    );
                    Some(
                        track
                            .path
                            .drives(passes.find(|spot| behind.contains(&spot.closure))?.at)
                            .collect(),
                    )
                };
                // Past a change point the box holds another assembly, which this proof does not follow.
                let mut switch: Option<DriveValues> = axes.iter().find_map(on_axis);
                for (closure, _, place) in region
                    .hollows
                    .iter()
                    .filter(|hollow| hollow.1 < precision::NEAR_CHANGE_POINT * self.design.size)
                {
                    let line = self.line_to(&self.beyond(place, &axes, 1.05));

                    switch = switch
                        .or((behind.contains(closure) && !line.change_points.is_empty())
                            .then(|| place.clone()));
                    self.findings
                        .borrow_mut()
                        .lines
                        .extend(query.is_none().then_some((line, span)));
                }
                match switch {
                    Some(place) => place,
                    None => return Some(region),
                }
            }
        };
        let is_stated = drives
            .iter()
            .all(|&drive| self.drives.travels[drive].is_some());
        let corners = (0..1 << axes.len().min(VARIABLES + 2)).map(|corner: usize| {
            let mut goal = start.clone();
            axes.iter()
                .enumerate()
                .for_each(|(index, axis)| goal[axis.drive] = axis.travel[corner >> index & 1]);
            goal
        });
        for goal in [self.beyond(&snag, &axes, f64::INFINITY)]
            .into_iter()
            .chain(corners)
            .filter(|_| is_stated)
        {
            self.reach(&self.line_to(&goal), 1.0, span)?;
        }
        self.report_open_box(query.is_some(), &snag, drives, span);
        None
    }

    /// The pose on the line from the start through `place` that is up to `factor` times as far, and in the box.
    fn beyond(&self, place: &DriveValues, axes: &[Axis], factor: f64) -> DriveValues {
        let start = &self.motion.start;
        let room = axes
            .iter()
            .filter(|axis| place[axis.drive] != start[axis.drive])
            .map(|axis| {
                let (whole, step) = (
                    Interval::between(axis.travel[0], axis.travel[1]),
                    place[axis.drive] - start[axis.drive],
                );
                (if step > 0.0 { whole.high } else { whole.low } - start[axis.drive]) / step
            });
        let factor = room.fold(factor.min(f64::MAX), f64::min);
        start
            .iter()
            .zip(place)
            .map(|(start, place)| start + factor * (place - start))
            .collect()
    }

    fn report_open_box(&self, is_query: bool, snag: &DriveValues, drives: &[DriveId], span: Span) {
        let subject = if is_query {
            quoted(span.of(self.source))
        } else {
            "the travel".to_owned()
        };
        let names = list(
            drives
                .iter()
                .map(|&drive| self.model.drives[drive].name.clone()),
            "and",
        );
        let warning = Diagnostic::new(
            Code::Undecided,
            span,
            format!("{subject} could not be proved over the box of {names}"),
        );
        let unstated = drives
            .iter()
            .find(|&&drive| self.drives.travels[drive].is_none());
        self.report(match unstated {
            _ if drives.len() > VARIABLES => warning.with_help(format!(
                "a proof can move up to {VARIABLES} drives together"
            )),
            Some(&drive) => warning.with_help(format!(
                "state the travel of {} with `from … to …`",
                quoted(&self.model.drives[drive].name)
            )),
            None => warning
                .with_help(format!(
                    "the proof ended near {}; a smaller box may do",
                    self.pose(drives.iter().map(|&drive| (drive, snag[drive])))
                ))
                .with_at(
                    drives
                        .iter()
                        .map(|&drive| self.in_file_unit(drive, snag[drive])),
                ),
        });
    }
}
