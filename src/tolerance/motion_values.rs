//! The functions of the motion, as functions of the parts.

use std::collections::BTreeSet;

use super::Quadratic;
use super::Stretch;
use super::extremes::{ExtremeEnclosure, ExtremeSearch, WarmStart};
use super::pieces::{Piece, merged};
use super::poses::{Claim, PoseRange};
use super::prover::{CompiledFormula, Prover};
use super::roots::Estimate;
use crate::model::{DriveId, ExprId, Extreme, MotionQuery, Term};
use crate::motion::End;
use crate::numeric::{Ball, Interval, Real};

impl<const N: usize> Prover<'_, N> {
    /// Puts into the current each value of the motion that the formula needs, after those that it needs in turn.
    pub fn prepare(&mut self, formula: &CompiledFormula) {
        let (mut needed, mut open) = (BTreeSet::new(), formula.motions.clone());
        while let Some(expr) = open.pop() {
            if !self.current.motions.contains_key(&expr) && needed.insert(expr) {
                open.extend(
                    &self
                        .formula(&self.toleranced.arguments(self.nominal, expr))
                        .motions,
                );
            }
        }
        for expr in needed {
            let pieces = self
                .answer(expr)
                .filter(|pieces| pieces.iter().all(Piece::is_bounded));
            self.current.motions.insert(expr, pieces);
        }
    }

    /// What these drives go through, if all parts of the box are proved to.
    pub fn travel(&mut self, drives: &[DriveId]) -> Option<PoseRange<N>> {
        let drive = match *drives {
            [drive] if self.nominal.model.drives[drive].travel.is_none() => drive,
            _ => {
                return self
                    .stated(drives)
                    .filter(|_| self.proved.contains(&Claim::Stated(Stretch::Travel)));
            }
        };
        let (start, at_start) = (
            self.current.start[drive],
            PoseRange::at(&self.current.start),
        );
        let track = self.nominal.motion.axis(drive)?;
        let Some(period) = track.period() else {
            let limits = track.ends.map(|end| {
                if let End::Limit(spot) = end {
                    Some(spot.closure)
                } else {
                    None
                }
            });
            let ends = [
                self.limit(drive, Extreme::Least)?,
                self.limit(drive, Extreme::Greatest)?,
            ];
            return Some(PoseRange {
                limits,
                ..at_start.moving(drive, 0, ends)
            });
        };
        let cycle = at_start.moving(drive, 0, [start, start.plus(period)]);
        self.is_free(Claim::Toward(drive, true), &cycle, None)
            .then_some(cycle)
    }

    fn formula_of(&mut self, expr: ExprId) -> std::rc::Rc<CompiledFormula> {
        self.formula(&[self.toleranced.formula(self.nominal, expr)])
    }

    fn answer(&mut self, id: ExprId) -> Option<Vec<Piece<N>>> {
        let (model, machine) = (self.nominal.model, self.nominal.machine);
        let Term::Motion(query) = &model.exprs[id].term else {
            return None;
        };
        let nominal =
            Some(machine.design.formula(machine.plan, id)).filter(|value| value.is_finite())?;
        let value = match *query {
            MotionQuery::At(of, ref targets) => return self.elsewhere(id, of, targets),
            MotionQuery::AtStart(of) => return self.elsewhere(id, of, &[]),
            MotionQuery::Extreme(_, of) if self.formula_of(of).drives.is_empty() => {
                return self.elsewhere(id, of, &[]);
            }
            MotionQuery::Extreme(which, of) => {
                let ((summit, sweep), sense, formula) = (
                    self.summit(id, of, which)?,
                    which.sense(),
                    self.formula_of(of),
                );
                let floor = self.floor(&formula, &sweep, &summit, sense);
                self.current
                    .caps
                    .insert(id, Interval::between(sense * summit.cap, sense * floor));
                return Some(summit.pieces(sense));
            }
            MotionQuery::ArgExtreme(which, of, drive) => {
                self.place_of_extreme(id, of, which, drive)?
            }
            MotionQuery::Solve(drive, difference) => {
                let formula = self.formula_of(difference);
                let smooth = self
                    .root(id, &formula, drive, nominal)
                    .map(|root| vec![Piece::whole(root)]);
                return smooth.or_else(|| self.root_by_signs(id, &formula, drive, nominal));
            }
            MotionQuery::Limit(which, drive) => self.limit(drive, which)?,
            // With more than one closure, an assembly that is not followed may come or go.
            MotionQuery::Assemblies
                if machine.plan.closures.len() > 1 || machine.plan.seed_count > 0 =>
            {
                return None;
            }
            MotionQuery::Assemblies | MotionQuery::Mobility => Quadratic::constant(nominal),
        };
        Some(vec![Piece::whole(value)])
    }

    fn elsewhere(
        &mut self,
        id: ExprId,
        of: ExprId,
        targets: &[(DriveId, ExprId)],
    ) -> Option<Vec<Piece<N>>> {
        let start = self.current.start.clone();
        let (mut line, mut is_in_travel) = (
            PoseRange::at(&start),
            self.proved.contains(&Claim::Stated(Stretch::Travel)),
        );
        for &(drive, target) in targets {
            let formula = self.formula_of(target);
            let goal = Some(merged(&self.pieces(&formula, &start))).filter(Ball::is_bounded)?;
            let slack = 1e-12 * self.drive_scale(drive);
            is_in_travel &= self.stated(&[drive]).is_some_and(|travel| {
                let (from, to) = (travel.from[drive], travel.to[drive]);
                let sense = (to.centre() - from.centre()).signum();
                [goal - from, to - goal]
                    .iter()
                    .all(|room| room.times(sense).range().low >= -slack)
            });
            line = line.moving(drive, 0, [start[drive], goal]);
        }
        (targets.is_empty() || is_in_travel || self.is_free(Claim::For(id), &line, None))
            .then_some(())?;
        self.keeps_turns(id, &line).then_some(())?;
        let formula = self.formula_of(of);
        Some(self.pieces(&formula, &line.to))
    }

    fn summit(
        &mut self,
        id: ExprId,
        of: ExprId,
        which: Extreme,
    ) -> Option<(ExtremeEnclosure<N>, PoseRange<N>)> {
        let (formula, key) = (
            self.formula_of(of),
            (self.toleranced.formula(self.nominal, of), which),
        );
        let (mut sweep, first) = (self.travel(&formula.drives)?, formula.drives[0]);
        let length = (sweep.to[first] - sweep.from[first]).range();
        if let Some(period) = self
            .period(&formula)
            .filter(|&period| length.magnitude().low > period)
        {
            sweep.to[first] = sweep.from[first].plus(period.copysign(length.low));
        }
        let share = |&drive: &DriveId| {
            let (from, to) = (sweep.from[drive].centre(), sweep.to[drive].centre());
            let at = self
                .nominal
                .poses
                .get(&id)
                .and_then(|pose| pose.iter().find(|each| each.0 == drive))
                .map_or(from, |each| each.1);
            let (track, share) = (self.nominal.motion.axis(drive), (at - from) / (to - from));
            // The limits of the parts in the middle of the box are not quite the nominal ones.
            let is_limit = track.is_some_and(|track| track.ends.iter().any(|end| end.at() == at));
            if share.is_nan() {
                0.0
            } else if is_limit {
                share.round()
            } else {
                share
            }
            .clamp(0.0, 1.0)
        };
        let trail = self.trails.get(&key).cloned();
        let trail = trail.unwrap_or_else(|| WarmStart {
            seeds: vec![formula.drives.iter().map(share).collect()],
            cells: vec![sweep.whole()],
        });
        let scale = (self.nominal.scale)(self.nominal.model.exprs[of].dimension);
        let summit = ExtremeSearch {
            prover: self,
            formula: &formula,
            sweep: &sweep,
            sense: which.sense(),
            scale,
        }
        .summit(trail)?;
        if self.current.is_whole {
            self.trails.insert(key, summit.trail.clone());
        }
        Some((summit, sweep))
    }

    fn place_of_extreme(
        &mut self,
        id: ExprId,
        of: ExprId,
        which: Extreme,
        drive: DriveId,
    ) -> Option<Quadratic<N>> {
        let formula = self.formula_of(of);
        if !formula.drives.contains(&drive) {
            return Some(self.travel(&[drive])?.from[drive]);
        }
        let (summit, sweep) = self.summit(id, of, which)?;
        let (axis, ridge) = (sweep.axes[drive]?, &summit.ridges[0]);
        let place = |share: Quadratic<N>| sweep.pose(&vec![share; formula.drives.len()])[drive];
        let hull = |lap: &dyn Fn(Interval) -> f64| {
            let shares = summit
                .trail
                .cells
                .iter()
                .map(|cell| cell[axis] - Interval::constant(lap(cell[axis])));
            shares.reduce(Interval::hull)
        };
        let anywhere = place(Quadratic::enclosing(hull(&|_| 0.0)?));
        if formula.drives.len() > 1 || summit.ridges.len() > 1 {
            return Some(anywhere);
        }
        // The end of a whole cycle is its start again, and of equal extremes the first counts.
        let (length, period) = (
            (sweep.to[drive] - sweep.from[drive]).range().magnitude(),
            self.period(&formula),
        );
        let is_seam = ridge.shares[0].norm() < 1e-9
            && period.is_some_and(|period| {
                (length - Interval::constant(period)).largest_magnitude() < 1e-9
            });
        let shares = hull(&|cell| if is_seam { cell.middle().round() } else { 0.0 })?;
        let (slope, curve) = (
            self.formula(&[self.toleranced.slopes[&id]]),
            place(ridge.shares[0]),
        );
        let ends = [shares.low, shares.high].map(|share| place(Quadratic::constant(share)));
        let (forward, suspects) = (
            (sweep.to[drive].centre() - sweep.from[drive].centre()).signum(),
            self.suspects.len(),
        );
        let on_end = [0.0, 1.0]
            .into_iter()
            .find(|&end| ridge.shares[0].plus(-end).norm() < 1e-12 && !is_seam);
        let around = PoseRange::at(&self.current.start).moving(drive, 0, ends);
        let found = if on_end.is_some_and(|end| {
            self.keeps_sign(&slope, which.sense() * forward * (2.0 * end - 1.0), &around)
        }) {
            Some(curve)
        } else {
            let on_kink = Estimate {
                curve: curve.with_radius(0.0),
                error: self.drive_scale(drive)
                    * (self.extent(&self.current.bounds, formula.mask).powi(3) + 1e-12),
                rise: -which.sense(),
            };
            let estimate = self.estimate(&slope, drive, curve.centre()).filter(|it| {
                it.rise == on_kink.rise
                    && around.from[drive].centre().min(around.to[drive].centre())
                        - it.curve.centre()
                        < 1e-6 * self.drive_scale(drive)
            });
            let estimate = estimate.unwrap_or(on_kink);
            let window = place(Quadratic::enclosing(shares)).range();
            let window = [
                window.low.min(estimate.curve.range().low),
                window.high.max(estimate.curve.range().high),
            ];
            let window = [
                window[0] - 400.0 * estimate.error,
                window[1] + 400.0 * estimate.error,
            ]
            .map(|end| Some(Quadratic::constant(end)));
            self.bracketed(&slope, drive, estimate, window)
                .and_then(|root| within(root, &sweep, drive, is_seam))
        };
        self.suspects.truncate(suspects);
        Some(found.unwrap_or(anywhere))
    }
}

/// Where a crest lies past an end of the travel, the extreme is at that end; in a cycle, it is near the other.
fn within<const N: usize>(
    root: Quadratic<N>,
    sweep: &PoseRange<N>,
    drive: DriveId,
    is_seam: bool,
) -> Option<Quadratic<N>> {
    let (from, to) = (sweep.from[drive], sweep.to[drive]);
    let forward = (to.centre() - from.centre()).signum();
    let beyond = [from - root, root - to]
        .map(|gap| gap.times(forward).ceiling().0)
        .into_iter()
        .fold(0.0, f64::max);
    (!is_seam || beyond <= 4.0 * root.radius()).then(|| root.widened(beyond))
}
