//! Answers the functions of the motion. NaN means that a diagnostic says why there is no answer.

use super::drives::too_far;
use super::evaluation::Evaluation;
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::model::{Dimension, DriveId, ExprId, Extreme, MotionQuery, Term};
use crate::motion::{End, Gauge, Peak, Track, Trouble};
use crate::numeric::{Interval, Node};
use crate::solve::{Count, count_assemblies};
use crate::text::{Span, quoted};

impl Evaluation<'_> {
    pub fn answer(&self, id: ExprId) -> f64 {
        let (Term::Motion(query), span) = (&self.model.exprs[id].term, self.model.exprs[id].span)
        else {
            return f64::NAN;
        };
        let answer = match *query {
            MotionQuery::At(of, ref targets) => self.value_at(id, of, targets, span),
            MotionQuery::AtStart(of) => self.value_at(id, of, &[], span),
            MotionQuery::Extreme(which, of) => self.extreme(id, of, which, None),
            MotionQuery::ArgExtreme(which, of, drive) => self.extreme(id, of, which, Some(drive)),
            MotionQuery::Solve(drive, difference) => self.solve(drive, difference, span),
            MotionQuery::Limit(which, drive) => self.limit(drive, which, span),
            MotionQuery::Mobility => self.mobility().map(|mobility| mobility as f64),
            MotionQuery::Assemblies => self.assemblies(span),
        };
        answer
            .filter(|answer| answer.is_finite())
            .unwrap_or(f64::NAN)
    }

    /// The extreme of a node over one drive's travel. Each is searched for once.
    pub fn peak(
        &self,
        node: Node,
        which: Extreme,
        drive: DriveId,
        scale: f64,
    ) -> Option<Result<Peak, Trouble>> {
        let (track, travel) = (self.motion.axis(drive)?, self.free_travel(drive)?);
        let mut findings = self.findings.borrow_mut();
        let search = || Gauge::new(self.machine(), track, &[node]).extreme(which, travel, scale);
        Some(
            *findings
                .peaks
                .entry((node, which, drive))
                .or_insert_with(search),
        )
    }

    fn value_at(
        &self,
        id: ExprId,
        of: ExprId,
        targets: &[(DriveId, ExprId)],
        span: Span,
    ) -> Option<f64> {
        let (start, mut goal) = (&self.motion.start, self.motion.start.clone());
        for &(drive, target) in targets {
            goal[drive] = self.at_start(self.node(target));
            if !goal[drive].is_finite() {
                self.blame_at_start(target);
                return None;
            }
            let turns = self.model.drives[drive].dimension == Dimension::ANGLE;
            if goal[drive].abs() > limits::TURNS * if turns { 360.0 } else { self.design.size } {
                self.report(too_far(&self.model.drives[drive], span));
                return None;
            }
        }
        self.findings.borrow_mut().poses.insert(
            id,
            targets
                .iter()
                .map(|&(drive, _)| (drive, goal[drive]))
                .collect(),
        );
        let moved: Vec<DriveId> = targets
            .iter()
            .map(|target| target.0)
            .filter(|&drive| goal[drive] != start[drive])
            .collect();
        match moved[..] {
            [] => Some(self.at_start(self.node(of)))
                .filter(|value| value.is_finite())
                .or_else(|| {
                    self.blame_at_start(of);
                    None
                }),
            [drive] => {
                let track = self.motion.axis(drive)?;
                let way = Interval::between(
                    start[drive],
                    goal[drive].clamp(track.reach().low, track.reach().high),
                );
                self.findings.borrow_mut().ways.push((drive, way));
                self.value_on(track, self.reach(track, goal[drive], span)?, of)
            }
            _ if moved.iter().any(|&drive| start[drive].is_nan()) => None,
            _ => {
                let track = self.line_to(&goal);
                let value = self
                    .reach(&track, 1.0, span)
                    .and_then(|end| self.value_on(&track, end, of));
                self.findings.borrow_mut().lines.push((track, span));
                value
            }
        }
    }

    fn value_on(&self, track: &Track, u: f64, of: ExprId) -> Option<f64> {
        let (value, error) = Gauge::new(self.machine(), track, &[self.node(of)])
            .readings(u, self.model.exprs[of].derivative_order > 0)[0];
        if !value.is_finite() {
            self.blame_on(track, u, of);
        }
        (!self.is_drowned(of, (value, error), || self.place_on(track, u))).then_some(value)
    }

    /// Whether rounding may have reached the fifth digit of a rate, as it can between two close change points. If so,
    /// a warning says that.
    pub fn is_drowned(
        &self,
        of: ExprId,
        (value, error): (f64, f64),
        place: impl FnOnce() -> (String, Vec<f64>),
    ) -> bool {
        let expr = &self.model.exprs[of];
        let is_drowned = self.is_rough(of, (value, error));
        if is_drowned {
            let (pose, at) = place();
            let message = format!(
                "{} is lost in rounding at {pose}",
                quoted(expr.span.of(self.source))
            );
            self.report(
                Diagnostic::new(Code::Undecided, expr.span, message)
                    .with_help("this pose is very near to a singular one")
                    .with_at(at),
            );
        }
        is_drowned
    }

    pub fn is_rough(&self, of: ExprId, (value, error): (f64, f64)) -> bool {
        let expr = &self.model.exprs[of];
        expr.derivative_order > 0
            && value.is_finite()
            && error > 1e-5 * value.abs().max(self.scale(expr.dimension))
    }

    /// The extreme's value, or `drive`'s value there.
    fn extreme(
        &self,
        id: ExprId,
        of: ExprId,
        which: Extreme,
        drive: Option<DriveId>,
    ) -> Option<f64> {
        let (node, span) = (self.node(of), self.model.exprs[id].span);
        let moving = match self.plan.drives_behind(&[node])[..] {
            [] if self.model.drives.is_empty() => return self.value_at(id, of, &[], span),
            [] => drive.unwrap_or(DriveId::FIRST),
            [only] => only,
            ref several => {
                several
                    .iter()
                    .try_for_each(|&drive| self.has_ends(drive, node, span))?;
                let (pose, value) = self.extreme_in_box(of, which, several, span)?;
                self.findings.borrow_mut().poses.insert(
                    id,
                    several.iter().map(|&drive| (drive, pose[drive])).collect(),
                );
                return match drive {
                    Some(other) if !several.contains(&other) => Some(self.free_travel(other)?[0]),
                    drive => Some(drive.map_or(value, |drive| pose[drive])),
                };
            }
        };
        let track = self
            .motion
            .axis(moving)
            .filter(|_| !self.findings.borrow().is_box_unproved)?;
        self.has_ends(moving, node, span)?;
        let peak = self.peak(
            node,
            which,
            moving,
            self.scale(self.model.exprs[of].dimension),
        )?;
        let peak = peak
            .inspect_err(|&trouble| self.report_trouble(track, trouble, of, span))
            .ok()?;

        self.findings
            .borrow_mut()
            .poses
            .insert(id, vec![(moving, peak.at)]);
        match drive {
            None => Some(peak.value),
            Some(drive) if drive == moving => Some(peak.at),
            // It does not matter, so its first value will do.
            Some(other) => Some(self.free_travel(other)?[0]),
        }
    }

    /// A slider that nothing stops has no travel unless one is stated.
    fn has_ends(&self, drive: DriveId, node: Node, span: Span) -> Option<()> {
        let (track, stated) = (self.motion.axis(drive)?, &self.model.drives[drive]);
        if stated.travel.is_some() || !self.plan.graph.moves(node) || !self.is_whole() {
            return Some(());
        }
        for end in track.ends {
            if let End::Undecided(at) = end {
                self.report_obstacle(track, end, at, span);
            } else if matches!(end, End::Open(at) if at.is_finite()) {
                let error = Diagnostic::new(
                    Code::InvalidValue,
                    span,
                    format!("the travel of {} has no end", quoted(&stated.name)),
                );
                self.report(
                    error
                        .with_label(stated.statement, "nothing stops this")
                        .with_help("state it with `from … to …`"),
                );
                return None;
            }
        }
        Some(())
    }

    fn solve(&self, drive: DriveId, difference: ExprId, span: Span) -> Option<f64> {
        let (track, node) = (self.motion.axis(drive)?, self.node(difference));
        let is_unstated = self.model.drives[drive].travel.is_none();
        let free = self
            .free_travel(drive)
            .map(|[from, to]| Interval::between(from, to));
        let range = free.or_else(|| self.travelled(drive).filter(|_| !is_unstated))?;
        let (home, scale) = (
            track.path.home,
            self.scale(self.model.exprs[difference].dimension),
        );
        let mut gauge = Gauge::new(self.machine(), track, &[node]);
        match gauge.nearest_root(range, home, scale) {
            // In a blocked travel a root counts only if no nearer one could lie past the limit.
            Ok(Some(root)) => {
                self.findings
                    .borrow_mut()
                    .ways
                    .push((drive, Interval::between(home, root)));
                let blocked = self.drives.travels[drive]
                    .into_iter()
                    .flatten()
                    .filter_map(|end| track.admit(end).err());
                blocked
                    .into_iter()
                    .all(|end| (root - home).abs() <= (end.at() - home).abs())
                    .then_some(root)
            }
            Ok(None) => {
                self.report_no_root(drive, difference, free?, span);
                None
            }
            Err(trouble) => {
                self.report_trouble(track, trouble, difference, span);
                None
            }
        }
    }

    fn report_no_root(&self, drive: DriveId, difference: ExprId, range: Interval, span: Span) {
        let (expr, ruler) = (&self.model.exprs[difference], self.ruler_of(drive));
        let message = format!(
            "no {} from {} to {} makes {} hold",
            self.model.drives[drive].name,
            ruler.exact(range.low),
            ruler.exact(range.high),
            quoted(expr.span.of(self.source))
        );
        let mut error = Diagnostic::new(Code::NoSolution, span, message);
        let peaks = Extreme::BOTH.map(|which| {
            self.peak(
                self.node(difference),
                which,
                drive,
                self.scale(expr.dimension),
            )?
            .ok()
        });
        let nearest = peaks
            .into_iter()
            .flatten()
            .min_by(|a, b| a.value.abs().total_cmp(&b.value.abs()));
        if let (Some(nearest), Some(track), Term::Binary(_, left, right)) =
            (nearest, self.motion.axis(drive), &expr.term)
        {
            let sides = Gauge::new(
                self.machine(),
                track,
                &[self.node(*left), self.node(*right)],
            )
            .values(nearest.at);
            let shown = super::show::Ruler::new(self.model, expr.dimension, 0.0)
                .resolving(nearest.value, 2);
            let pose = self.pose([(drive, nearest.at)]);
            error = error.with_help(format!(
                "it comes nearest at {pose}, with {} against {}",
                shown.exact(sides[0]),
                shown.exact(sides[1])
            ));
            error = error.with_at([self.in_file_unit(drive, nearest.at)]);
        }
        self.report(error);
    }

    fn limit(&self, drive: DriveId, which: Extreme, span: Span) -> Option<f64> {
        let track = self.motion.axis(drive).filter(|_| self.is_whole())?;
        let end = track.ends[usize::from(which == Extreme::Greatest)];
        let help = match (end, track.period()) {
            (End::Limit(spot), _) => return Some(spot.at),
            (End::Undecided(at), _) => {
                self.report_obstacle(track, end, at, span);
                return None;
            }
            (End::Open(_), Some(period)) => {
                format!(
                    "it turns without end, and the motion repeats every {}",
                    self.angles().exact(period)
                )
            }
            (End::Open(at), None) => format!(
                "nothing stops it as far as {}",
                self.ruler_of(drive).show(at)
            ),
        };
        let side = if which == Extreme::Greatest {
            "upper"
        } else {
            "lower"
        };
        let message = format!(
            "{} has no {side} limit",
            quoted(&self.model.drives[drive].name)
        );
        self.report(Diagnostic::new(Code::NoSolution, span, message).with_help(help));
        None
    }

    fn assemblies(&self, span: Span) -> Option<f64> {
        let sound = self.design.faults.is_empty()
            && self.motion.start.iter().all(|value| value.is_finite());
        if self.is_unsound
            || !sound
            || self
                .model
                .links
                .iter()
                .any(|link| self.design.formula(self.plan, link.length).is_nan())
        {
            return None;
        }
        self.report(
            match count_assemblies(
                self.plan,
                self.model,
                &mut self.design.clone(),
                &self.motion.start,
            ) {
                Count::Exactly(count) => return Some(count as f64),
                Count::Endless => Diagnostic::new(
                    Code::InvalidValue,
                    span,
                    "there are infinitely many assemblies",
                )
                .with_help(
                    "the links can also be put together so that a part of them moves freely",
                ),
                Count::Unfinished => Diagnostic::new(
                    Code::Undecided,
                    span,
                    "the search for every assembly could not be finished",
                ),
            },
        );
        None
    }
}
