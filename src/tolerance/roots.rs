//! Where a formula changes its sign, as a function of the parts: roots and limits.

use super::Quadratic;
use super::pieces::central;
use super::poses::{Claim, PoseRange};
use super::prover::{CompiledFormula, Prover};
use crate::model::{DriveId, ExprId, Extreme};
use crate::motion::End;
use crate::numeric::{Ball, Interval, Real};

/// Each stretch of a sign's proof reaches this many times as far from the root as the last.
const STRIDE: f64 = 16.0;

/// A polynomial near a root. It is proved by [`Prover::bracketed`].
#[derive(Clone, Copy)]
pub struct Estimate<const N: usize> {
    pub curve: Quadratic<N>,
    pub error: f64,
    /// The formula's sign above the root.
    pub rise: f64,
}

impl<const N: usize> Prover<'_, N> {
    /// Newton's method on whole polynomials.
    pub fn estimate(
        &mut self,
        formula: &CompiledFormula,
        drive: DriveId,
        guess: f64,
    ) -> Option<Estimate<N>> {
        let (scale, axis, mut pose) = (
            self.drive_scale(drive),
            self.axis(0),
            self.current.start.clone(),
        );
        let (mut curve, nudge) = (Quadratic::constant(guess), 1e-9 * scale);
        for _ in 0..20 {
            pose[drive] = curve + Quadratic::variable(axis, Interval::new(-nudge, nudge));
            let value = central(&self.pieces(formula, &pose)).values[0];
            let (miss, slope) = (
                value.pinned(axis, 0.0).with_radius(0.0),
                value.slope(axis).times(1.0 / nudge),
            );
            let step = Some(miss / slope)
                .filter(Ball::is_bounded)
                .unwrap_or_else(|| miss.times(1.0 / slope.centre()))
                .with_radius(0.0);
            let error = value.radius() / slope.centre().abs() + 2e-15 * (scale + guess.abs());
            (step.norm() < scale && error.is_finite()).then_some(())?;
            curve = (curve - step).with_radius(0.0);
            if step.norm() <= error {
                return Some(Estimate {
                    curve,
                    error: 2.0 * error,
                    rise: slope.centre().signum(),
                });
            }
        }
        None
    }

    /// Encloses the roots in a window around the curve, by proving that the formula keeps its sign on both sides. An
    /// end of the window that is `None` lies just past the root.
    pub fn bracketed(
        &mut self,
        formula: &CompiledFormula,
        drive: DriveId,
        estimate: Estimate<N>,
        window: [Option<Quadratic<N>>; 2],
    ) -> Option<Quadratic<N>> {
        let (Estimate { curve, error, rise }, suspects) = (estimate, self.suspects.len());
        let found = [1.0, 8.0, 200.0]
            .map(|factor| factor * error)
            .into_iter()
            .find(|&error| {
                window.iter().zip([-1.0, 1.0]).all(|(end, side)| {
                    let mut keeps_sign = |ends: [Quadratic<N>; 2]| {
                        self.keeps_sign(
                            formula,
                            side * rise,
                            &PoseRange::at(&self.current.start).moving(drive, 0, ends),
                        )
                    };
                    let away = |distance: f64| curve.plus(side * distance);
                    let Some(end) = *end else {
                        return keeps_sign([away(error); 2]);
                    };
                    if keeps_sign([away(error), end]) {
                        return true;
                    }
                    // Beside the root the formula is small, and only a stretch as short has an error bound to match.
                    let (room, mut near) = (side * (end.centre() - curve.centre()), error);
                    while STRIDE * near < room && keeps_sign([away(near), away(STRIDE * near)]) {
                        near *= STRIDE;
                    }
                    near > error && keeps_sign([away(near), end])
                })
            });
        self.suspects.truncate(if found.is_some() {
            suspects
        } else {
            suspects + 1
        });
        Some(curve.with_radius(found?))
    }

    /// Of a limit where a triangle goes flat.
    pub fn limit(&mut self, drive: DriveId, which: Extreme) -> Option<Quadratic<N>> {
        if let Some(known) = self.current.limits.get(&(drive, which)) {
            return *known;
        }
        let limit = self.find_limit(drive, which == Extreme::Greatest);
        self.current.limits.insert((drive, which), limit);
        limit
    }

    /// The root nearest to the start.
    pub fn root(
        &mut self,
        id: ExprId,
        formula: &CompiledFormula,
        drive: DriveId,
        guess: f64,
    ) -> Option<Quadratic<N>> {
        let (estimate, start) = (
            self.estimate(formula, drive, guess)?,
            self.current.start[drive],
        );
        let (track, scale) = (self.nominal.motion.axis(drive)?, self.drive_scale(drive));
        // Where nothing bounds an unstated travel, it is only as long as the window.
        let is_endless = self.nominal.model.drives[drive].travel.is_none()
            && track.period().is_none()
            && track.ends.iter().all(|end| matches!(end, End::Open(_)));
        let reach = (estimate.curve - start).range().largest_magnitude()
            + 400.0 * estimate.error
            + 1e-9 * scale;
        let mut window = [-reach, reach].map(|reach| Some(start.plus(reach)));
        if is_endless {
            let sweep =
                PoseRange::at(&self.current.start).moving(drive, 0, [window[0]?, window[1]?]);
            self.is_free(Claim::For(id), &sweep, None).then_some(())?;
        } else {
            let travel = self.travel(&[drive])?;
            let mut ends = [travel.from[drive], travel.to[drive]];
            ends.sort_by(|a, b| a.centre().total_cmp(&b.centre()));
            for ((end, travel), side) in window.iter_mut().zip(ends).zip([-1.0, 1.0]) {
                let room = (travel - estimate.curve).times(side);
                self.is_positive(room.plus(1e-9 * scale - estimate.error))
                    .then_some(())?;
                if side * (end.as_ref()?.centre() - travel.centre()) > 0.0 {
                    *end = Some(travel.plus(side * (400.0 * estimate.error + 1e-9 * scale)));
                }
            }
        }
        self.bracketed(formula, drive, estimate, window)
    }

    fn find_limit(&mut self, drive: DriveId, is_upper: bool) -> Option<Quadratic<N>> {
        let End::Limit(spot) = self.nominal.motion.axis(drive)?.ends[usize::from(is_upper)] else {
            return None;
        };
        let margin = self.toleranced.copy(
            self.nominal.machine.plan.closures[spot.closure]
                .margins
                .get(spot.margin)?
                .node,
        );
        let (formula, start) = (self.formula(&[margin]), self.current.start[drive]);
        let estimate = self
            .estimate(&formula, drive, spot.at)
            .filter(|estimate| (estimate.rise < 0.0) == is_upper)?;
        let limit = self.bracketed(
            &formula,
            drive,
            estimate,
            if is_upper {
                [Some(start), None]
            } else {
                [None, Some(start)]
            },
        )?;
        let sweep = PoseRange::at(&self.current.start).moving(drive, 0, [start, limit]);
        self.is_free(Claim::Toward(drive, is_upper), &sweep, Some(margin))
            .then_some(limit)
    }
}
