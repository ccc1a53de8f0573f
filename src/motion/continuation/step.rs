//! The proof of one regular cell.
//!
//! One run on Taylor models encloses every margin, and every unknown of a group, over the whole
//! cell. The cell is proved if
//!
//! 1. each margin's range, error bound included, lies above zero, or stays within the tolerance of
//!    zero for a triangle that is always flat;
//! 2. each group's unknowns are bounded, which they are only if Krawczyk's test has shown that
//!    exactly one solution lies within the bound;
//! 3. the current pose lies within those bounds, so that this solution is the one being followed; and
//! 4. the followers hold, as `followers.rs` says.
//!
//! All else in this file looks for the reason why a small margin is small: a minimum to report, or
//! a singular pose to hand to `singular`. Its constants are empirical. They decide when to look,
//! and none of them can make a cell pass.

use super::condition::Condition;
use super::singular::Singularity;
use super::{Continuation, GroupSearch};
use crate::motion::chart::Chart;
use crate::motion::predictor::Predictor;
use crate::motion::{WATCHED_GAP, margin_of_gap};
use crate::numeric::{Interval, Real, Series, TaylorModel, polynomial};

pub(super) enum StepOutcome {
    Proved {
        /// The largest share of a margin that its error bound took. It steers the next step.
        error_share: f64,
        predictor: Option<Predictor>,
    },
    /// A narrower cell may do.
    Unproved,
    /// A singular pose lies in the cell, or soon after it.
    Singular(Box<Singularity>),
}

/// A polynomial shows its margin's zeros and minima only if the error bound is below this share of
/// the margin, or of how much it varies.
const TELLING_ERROR: f64 = 0.02;
/// A minimum is clearly above zero, and needs no closer look, if it is so many error bounds high
/// and its gap is so many tolerances wide.
const CLEAR_IN_ERRORS: f64 = 10.0;
const CLEAR_IN_TOLERANCES: f64 = 1e3;
/// Such a minimum is taken to be placed to this share of the cell's width.
const MINIMUM_BLUR: f64 = 0.25;
/// A turning point is a minimum, and no ripple of the error, if it bends by so many error bounds.
const CLEAR_BEND: f64 = 20.0;
/// Zeros and minima are looked for up to this t, so that none is lost on the border of two cells.
const SEARCHED_T: f64 = 1.1;
/// A singular pose replaces the one that is known if it comes earlier by this share of the cell.
const EARLIER: f64 = 1e-3;

/// How far past a cell a margin's parabola is followed, as a share of the scale.
const LOOK_AHEAD: f64 = 0.1;
/// Where that parabola falls to this share of the margin in the cell, the margin may be zero.
const VANISHING: f64 = 0.02;

/// A group's singular pose is looked for once the steps are below this share of the scale.
const GROUP_SEARCH_STEP: f64 = 0.06;
/// It is looked for again once they have shrunk to this share, or have gone this share of the scale
/// further.
const GROUP_SEARCH_SHRINKAGE: f64 = 0.3;
const GROUP_SEARCH_DISTANCE: f64 = 0.1;

/// What one run over a cell shows. It stops at the first condition that fails, since the later
/// ones stand on that.
struct Survey<'a> {
    predictor: Option<Predictor>,
    /// As in [`StepOutcome::Proved`], for all but the small margins.
    error_share: f64,
    /// The margins that may be small, or are not even positive.
    small_margins: Vec<SmallMargin<'a>>,
    /// A group that failed Krawczyk's test.
    failed_group: Option<Condition<'a>>,
    do_followers_hold: bool,
}

struct SmallMargin<'a> {
    condition: Condition<'a>,
    series: Series,
    /// The most that its reach is on the cell.
    reach: f64,
}

impl<'a> Continuation<'a> {
    /// Tries the cell `span`, which starts at the current pose. `known` is the singular pose that
    /// has been found ahead, if any.
    pub(super) fn try_step(&mut self, span: Interval, known: Option<&Singularity>) -> StepOutcome {
        let Survey {
            predictor,
            mut error_share,
            small_margins,
            failed_group,
            do_followers_hold,
        } = self.survey(span);
        if failed_group.is_none() && !self.current.lies_on(predictor.as_ref()) {
            return StepOutcome::Unproved;
        }

        for (index, small) in small_margins.iter().enumerate() {
            let (margin, low) = (&small.series, small.series.range().low);
            if !margin.is_bounded() || margin.radius() > TELLING_ERROR * margin.spread().max(low) {
                // The cause may be an earlier triangle that is about to flatten.
                let earlier = if known.is_none() {
                    &small_margins[..index]
                } else {
                    &[]
                };
                let found = earlier
                    .iter()
                    .find_map(|earlier| self.look_ahead(earlier, span));
                return StepOutcome::failed(found);
            }
            if let Some(found) = self.inspect(small, span, known) {
                return StepOutcome::Singular(Box::new(found));
            }
            if low <= 0.0 {
                return StepOutcome::Unproved;
            }
            error_share = error_share.max(margin.radius() / low);
        }

        match failed_group {
            None if !do_followers_hold => StepOutcome::Unproved,
            None => StepOutcome::Proved {
                error_share,
                predictor,
            },
            Some(group) if self.begin_group_search(span.width()) => {
                let found = self.investigate_group(group);
                StepOutcome::failed(found.filter(|found| self.precedes(found, known, span)))
            }
            Some(_) => StepOutcome::Unproved,
        }
    }

    /// Encloses every condition over the cell, and sets aside those that do not plainly hold.
    fn survey(&mut self, span: Interval) -> Survey<'a> {
        let design = self.evaluator.machine.design;
        let chart = Chart {
            at: span.middle(),
            length: 0.5 * span.width(),
            power: 1,
            blur: 0.0,
        };
        let unknowns = &self.current.assembly.unknowns;
        let mut survey = Survey {
            predictor: self.has_groups().then(|| Predictor::new(chart, unknowns)),
            error_share: 0.0,
            small_margins: Vec::new(),
            failed_group: None,
            do_followers_hold: false,
        };
        let seeds = self.current.seeds(span.middle());
        let results = self
            .evaluator
            .series_over(span, self.current.selector(&seeds));
        survey.do_followers_hold = self.followers.hold_on_cell(&results);

        for &condition in &self.conditions {
            if let (true, Some(predictor)) = (condition.is_group(), &mut survey.predictor) {
                for (unknown, target) in condition.unknowns() {
                    predictor.set(unknown, results.get(target));
                }
                // Nothing says how narrowly a group passed, so its steps grow with caution.
                survey.error_share = 1.0;
                if !results.get(condition.target).is_bounded() {
                    survey.failed_group = Some(condition);
                    break;
                }
                continue;
            }

            let series = results.get(condition.target);
            let range = series.range();
            let reach = results
                .get(condition.reach_target())
                .range()
                .largest_magnitude();
            if range.low > margin_of_gap(WATCHED_GAP * design.size, reach) {
                survey.error_share = survey.error_share.max(series.radius() / range.low);
                continue;
            }
            let stays_flat = condition.is_always_flat
                && range.largest_magnitude() <= margin_of_gap(design.tolerance(), reach);
            if !stays_flat {
                survey.small_margins.push(SmallMargin {
                    condition,
                    series,
                    reach,
                });
                if range.low.is_nan() || range.low <= 0.0 {
                    break;
                }
            }
        }
        survey
    }

    /// Goes through the zeros and minima that a margin's polynomial shows. It records the minima,
    /// and returns the first singular pose that comes before the known one.
    fn inspect(
        &mut self,
        small: &SmallMargin<'a>,
        span: Interval,
        known: Option<&Singularity>,
    ) -> Option<Singularity> {
        let SmallMargin {
            condition,
            ref series,
            reach,
        } = *small;
        let tolerance = self.evaluator.machine.design.tolerance();
        for t in zeros_and_minima(series, self.current.sense) {
            let guess = span.middle() + 0.5 * span.width() * t;
            let least = polynomial::value(&series.terms, t);
            let gap = condition.gap(least, reach);
            if least > CLEAR_IN_ERRORS * series.radius() && gap > CLEAR_IN_TOLERANCES * tolerance {
                self.record_minimum(condition, guess, gap, MINIMUM_BLUR * span.width());
                continue;
            }
            let found = self.investigate_dyad(condition, guess, span.width());
            if found
                .as_ref()
                .is_some_and(|found| self.precedes(found, known, span))
            {
                return found;
            }
        }
        None
    }

    fn precedes(&self, found: &Singularity, known: Option<&Singularity>, span: Interval) -> bool {
        known.is_none_or(|known| {
            self.current.sense * (known.place.at - found.place.at) > EARLIER * span.width()
        })
    }

    /// Looks for a zero of the margin a little way on. What stands on a triangle that flattens
    /// there may keep every cell shorter than the way that is left, so that none would ever hold
    /// the zero.
    fn look_ahead(&mut self, small: &SmallMargin<'a>, span: Interval) -> Option<Singularity> {
        let (half, parabola) = (0.5 * span.width(), &small.series.terms[..3]);
        let farthest = self.current.sense * LOOK_AHEAD * self.evaluator.path.scale / half;
        let ahead = Interval::between(0.0, farthest);
        let turns = polynomial::turning_points(parabola, ahead);
        let roots = polynomial::roots(parabola, ahead);
        let vanishes =
            |t: &&f64| polynomial::value(parabola, **t) <= VANISHING * small.series.centre();
        let t = turns
            .as_slice()
            .iter()
            .chain(roots.as_slice())
            .find(vanishes)?;
        self.investigate_dyad(small.condition, span.middle() + half * t, half * t.abs())
    }

    /// Whether to search for a group's singular pose here; if so, that is noted. The search is
    /// dear, and the steps shrink as a group nears such a pose, so it waits until they have.
    fn begin_group_search(&mut self, width: f64) -> bool {
        let (scale, u) = (self.evaluator.path.scale, self.current.u);
        let has_changed = self.current.last_group_search.is_none_or(|last| {
            width < GROUP_SEARCH_SHRINKAGE * last.width
                || (u - last.u).abs() > GROUP_SEARCH_DISTANCE * scale
        });
        let is_due = width < GROUP_SEARCH_STEP * scale && has_changed;
        if is_due {
            self.current.last_group_search = Some(GroupSearch { u, width });
        }
        is_due
    }
}

impl StepOutcome {
    /// Of a cell that is not proved, with the cause if that was found.
    fn failed(cause: Option<Singularity>) -> StepOutcome {
        cause.map_or(StepOutcome::Unproved, |cause| {
            StepOutcome::Singular(Box::new(cause))
        })
    }
}

/// Each t where the polynomial falls through zero or has a minimum, in the order that they are met.
fn zeros_and_minima(margin: &Series, sense: f64) -> Vec<f64> {
    let (terms, searched) = (&margin.terms, Interval::new(-SEARCHED_T, SEARCHED_T));
    let is_minimum = |t: &f64| polynomial::derivatives(terms, *t)[2] > CLEAR_BEND * margin.radius();
    let falls_ahead =
        |t: &f64| sense * polynomial::derivatives(terms, *t)[1] < 0.0 && sense * *t >= -1.0;

    let turns = polynomial::turning_points(terms, searched);
    let roots = polynomial::roots(terms, searched);
    let minima = turns.as_slice().iter().copied().filter(is_minimum);
    let zeros = roots.as_slice().iter().copied().filter(falls_ahead);
    let mut found: Vec<f64> = minima.chain(zeros).collect();
    found.sort_by(|a, b| (sense * a).total_cmp(&(sense * b)));
    found
}
