//! The values of formulas in one pose.
//!
//! In a regular pose the plain formulas are enough. Beside a singular one they meet √0 and 0/0, and
//! lose half their digits or all of them. There each value is also read off the local chart, where
//! the vanishing factors cancel exactly, and the one with the smaller error is taken.
//!
//! The errors here are estimates, not bounds, and the constants behind them are empirical.

use super::{CHART_SHARE, TrackReader};
use crate::motion::cell::Cell;
use crate::motion::chart::Chart;
use crate::numeric::{Germ, Interval, TaylorModel};

/// A value with its likely error.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    /// Zero where it was not worked out.
    pub error: f64,
}

/// A bound takes every rounding at its worst. The true error is about this share of it.
const LIKELY_SHARE: f64 = 0.01;
/// A value whose relative error is below this has all its digits, and needs no chart.
const FULL_PRECISION: f64 = 1e-15;
/// A chart that is halved so often is narrower than rounding. Beside a near kite, only a very
/// narrow one is bounded.
const MOST_HALVINGS: usize = 48;
/// A chart is halved no further once the pose lies past this t: the next might not hold it.
const FARTHEST_T: f64 = 0.7;
/// A germ is precise if its error bound is below this share of its size.
const PRECISE_GERM: f64 = 1e-4;
/// That bound is for t = 1, and is mostly of high terms. It is taken to fall with this power of t.
const ERROR_POWER: i32 = 5;
/// The two sides of a change point disagree if they differ by this share of their values, plus so
/// many times their errors.
const JUMP_SHARE: f64 = 1e-7;
const JUMP_IN_ERRORS: f64 = 100.0;

/// Each round of [`TrackReader::climb`] shortens the step by this factor. Above a half, so that the
/// later steps can undo any one.
const CLIMB_SHRINKAGE: f64 = 0.6;

/// A target that a narrower chart may still improve.
struct Unsettled {
    target: usize,
    /// Its error bound on the last chart.
    last_radius: f64,
}

impl TrackReader<'_> {
    /// The formula's value, if it has one at `u`. At a pole it may be infinite.
    pub fn value_at(&mut self, u: f64) -> Option<f64> {
        Some(self.value_or_nan(u)).filter(|value| !value.is_nan())
    }

    /// By target. As in the graph's own values, NaN stands for one that has none.
    pub fn values(&mut self, u: f64) -> Vec<f64> {
        self.raw_estimates(u, false)
            .into_iter()
            .map(|estimate| estimate.value)
            .collect()
    }

    /// By target; `None` for one that has no value. The errors are worked out beside a singular
    /// pose, and with `thorough` everywhere.
    pub fn estimates(&mut self, u: f64, thorough: bool) -> Vec<Option<Estimate>> {
        let with_value = |estimate: Estimate| (!estimate.value.is_nan()).then_some(estimate);
        self.raw_estimates(u, thorough)
            .into_iter()
            .map(with_value)
            .collect()
    }

    /// For the searches, in which NaN fails every comparison just as a missing value should.
    pub(super) fn value_or_nan(&mut self, u: f64) -> f64 {
        self.raw_estimates(u, false)[0].value
    }

    /// The value, the slope and half the second derivative. `width` is that of a stretch on which
    /// the formula is smooth. `None` right beside a singular pose.
    pub(super) fn taylor(&mut self, u: f64, width: f64) -> Option<[f64; 3]> {
        let (cell, phase) = self.track.cell_at(u);
        let is_beside = |chart: Chart| (phase - chart.at).abs() < CHART_SHARE * chart.length.abs();
        if cell.fitted_chart().is_some_and(is_beside) {
            return None;
        }
        let (evaluator, selector) = self.in_pose(&cell, phase);
        Some(evaluator.taylor(0, phase, width, selector))
    }

    /// Where the `height` of the formula's value is greatest, within about twice `step` of `at`.
    ///
    /// No polynomial fits a kink or a cusp, so its last digits come from this pattern search on the
    /// values themselves. A height above `cap` is the far side of a jump, which has a cell of its
    /// own.
    pub(super) fn climb(
        &mut self,
        mut at: f64,
        mut step: f64,
        travel: Interval,
        height: impl Fn(f64) -> f64,
        cap: f64,
    ) -> f64 {
        let mut best = height(self.value_or_nan(at));
        while step > f64::EPSILON * at.abs().max(self.track.path.scale) {
            for u in [at - step, at + step].map(|u| u.clamp(travel.low, travel.high)) {
                let there = height(self.value_or_nan(u));
                if there > best + 4.0 * f64::EPSILON * best.abs() && there <= cap {
                    (at, best) = (u, there);
                }
            }
            step *= CLIMB_SHRINKAGE;
        }
        self.track.path.tidy(at).clamp(travel.low, travel.high)
    }

    /// By target, with NaN for one that has no value.
    fn raw_estimates(&mut self, u: f64, thorough: bool) -> Vec<Estimate> {
        let (cell, phase) = self.track.cell_at(u);
        let rounding = 4.0 * f64::EPSILON * u.abs().max(self.track.path.scale);
        let is_singular = cell
            .local_chart
            .is_some_and(|chart| (phase - chart.at).abs() <= rounding);
        let mut estimates = self.read_on(&cell, phase, is_singular, thorough);
        if is_singular && let Some(facing) = self.track.cell_facing(&cell) {
            let others = self.read_on(&facing, phase, is_singular, thorough);
            for (estimate, other) in estimates.iter_mut().zip(others) {
                estimate.value = value_between(*estimate, other);
            }
        }
        estimates
    }

    /// As seen from one cell. `is_singular` says that the pose is the one where its chart starts.
    fn read_on(
        &mut self,
        cell: &Cell,
        phase: f64,
        is_singular: bool,
        thorough: bool,
    ) -> Vec<Estimate> {
        let (evaluator, selector) = self.in_pose(cell, phase);
        let values = evaluator.values_at(phase, selector).into_iter();
        let mut estimates: Vec<Estimate> =
            values.map(|value| Estimate { value, error: 0.0 }).collect();
        if thorough || cell.local_chart.is_some() {
            // Over a stretch of no width, the error bound is rounding alone.
            let bounds = evaluator.series_around(phase, 0.0, selector);
            for (target, estimate) in estimates.iter_mut().enumerate() {
                let error = LIKELY_SHARE * bounds.get(target).radius();
                estimate.error = if error >= 0.0 { error } else { f64::INFINITY };
            }
        }
        if let Some(chart) = cell.fitted_chart() {
            self.improve_on_chart(&mut estimates, cell, chart, phase, is_singular);
        }
        estimates
    }

    /// Reads the values that lack digits off ever narrower charts, until each is settled.
    fn improve_on_chart(
        &mut self,
        estimates: &mut [Estimate],
        cell: &Cell,
        mut chart: Chart,
        phase: f64,
        is_singular: bool,
    ) {
        let lacks_digits = |Estimate { value, error }: Estimate| {
            is_singular || value.is_nan() || error > FULL_PRECISION * value.abs()
        };
        let mut unsettled: Vec<Unsettled> = (0..estimates.len())
            .filter(|&target| lacks_digits(estimates[target]))
            .map(|target| Unsettled {
                target,
                last_radius: f64::INFINITY,
            })
            .collect();
        for _ in 0..MOST_HALVINGS {
            let t = if is_singular {
                0.0
            } else {
                chart.t_of_distance(phase - chart.at)
            };
            if unsettled.is_empty() || t.is_nan() || t > FARTHEST_T {
                break;
            }
            let (evaluator, selector) = self.on_chart(cell, chart);
            let germs = evaluator.germs(chart, selector);
            unsettled.retain_mut(|each| {
                let (germ, estimate) = (germs.get(each.target), &mut estimates[each.target]);
                !each.try_germ(germ, chart, t, is_singular, estimate)
            });
            chart.length *= 0.5;
        }
        // Right in the pose the plain formulas give noise for a rate. If no chart has a value
        // either, there is none.
        if is_singular {
            for each in unsettled {
                estimates[each.target].value = f64::NAN;
            }
        }
    }
}

impl Unsettled {
    /// Replaces the estimate if the germ gives a better one at `t`. Returns whether that is final.
    fn try_germ(
        &mut self,
        germ: Germ,
        chart: Chart,
        t: f64,
        is_singular: bool,
        estimate: &mut Estimate,
    ) -> bool {
        let radius = germ.factor().radius();
        let is_precise = radius <= PRECISE_GERM * germ.factor().norm();
        // A value that is zero, or nearly so, never gets precise. It is as good as it gets once a
        // narrower chart no longer halves its bound.
        let is_small = germ.is_noise() || (is_singular && !is_precise && germ.order() >= 0);
        let is_resolved = is_precise || (is_small && radius >= 0.5 * self.last_radius);
        self.last_radius = radius;

        let share = if is_small && is_resolved {
            LIKELY_SHARE
        } else {
            t.max(CHART_SHARE).powi(ERROR_POWER + germ.order().min(0))
        };
        let error = radius * share;
        // Nothing is infinite at a change point. A pole there comes from zeros that were merged,
        // and that a rate can tell apart.
        let has_false_pole = t != 0.0 && chart.power == 1 && !germ.series().is_bounded();
        let is_better = !has_false_pole
            && ((t <= CHART_SHARE && is_resolved) || (t > 0.0 && error < estimate.error));
        if is_better {
            *estimate = Estimate {
                value: germ.value_at(t),
                error,
            };
        }
        is_better && is_resolved
    }
}

/// The value in a change point, from those on its two sides. If they disagree, the formula jumps
/// and has none; unless they are a whole turn apart, and so the same angle.
fn value_between(one: Estimate, other: Estimate) -> f64 {
    let noise = JUMP_SHARE * (one.value.abs() + other.value.abs())
        + JUMP_IN_ERRORS * (one.error + other.error);
    let jump = (one.value - other.value).abs();
    let is_jump = jump > noise;
    if !is_jump {
        one.value
    } else if (jump - 360.0).abs() > noise {
        f64::NAN
    } else {
        one.value.abs().min(other.value.abs())
    }
}
