//! The extreme of a formula along a track, by branch and bound.
//!
//! A search for a minimum is one for the maximum of the negated formula. A *height* is a value with
//! that sign applied.
//!
//! **The claim.** No pose is higher than the one returned by more than about twice the tolerance,
//! which is [`precision::ALONG_A_DRIVE`] of the formula's scale; or by the bound on rounding, where
//! that is larger.
//!
//! **Why it holds.** The search keeps a height that some pose is proved to reach: a polynomial's
//! value less its error bound. A cell, or a part of one, is dropped only if its enclosure lies
//! below that. All others are cut until their error bound is within the tolerance, and then their
//! polynomial's top is a candidate. So the true extreme lies on a candidate's cell, and that
//! candidate is as high to within its bound. A cell without a finite enclosure is never dropped: it
//! ends in an error.

use std::collections::BinaryHeap;

use super::enclosure::Enclosure;
use super::{KINK_WIDTH, MOST_CELLS, SearchError, TrackReader};
use crate::model::Extreme;
use crate::motion::Ranked;
use crate::motion::cell::Cell;
use crate::numeric::{Interval, Real, polynomial};
use crate::precision;

/// An extreme, and the u where it is.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub value: f64,
    pub at: f64,
}

/// A kink is looked for with first steps of so many times its cell's width, and at heights up to so
/// many error bounds above the cell's. Empirical.
const KINK_SEARCH: f64 = 16.0;
/// A Newton step that moves a smooth top by more than this share of its cell is no correction of
/// rounding, and is not taken. Empirical.
const LONGEST_CORRECTION: f64 = 1e-5;
/// The value that is read in the final pose must agree with the polynomial's: to so many error
/// bounds, plus this share of its size. Both are empirical.
const AGREEMENT_IN_ERRORS: f64 = 8.0;
const AGREEMENT_SHARE: f64 = 1e-9;

/// What is searched for.
#[derive(Clone, Copy)]
struct Goal {
    /// Turns a value into a height: 1 for a maximum, −1 for a minimum.
    sense: f64,
    /// The direction of the travel, ±1. It breaks ties.
    forward: f64,
    scale: f64,
}

struct Search<'r, 'a> {
    reader: &'r mut TrackReader<'a>,
    goal: Goal,
    open: BinaryHeap<Ranked<OpenCell>>,
    /// Some pose is at least this high.
    best: f64,
    /// Some pose is at most this high.
    worst: f64,
}

struct OpenCell {
    cell: Cell,
    enclosure: Enclosure,
    /// The error bound of the cell that it was cut from.
    parent_radius: f64,
}

/// The highest pose of a cell that needs no more splitting.
struct Candidate {
    span: Interval,
    at: f64,
    height: f64,
    radius: f64,
}

impl TrackReader<'_> {
    /// Over the travel `from` … `to`; of equal extremes, the one nearest to `from`. `scale` is a
    /// size that is natural for the formula's dimension, or zero.
    pub fn extreme(
        &mut self,
        which: Extreme,
        [from, to]: [f64; 2],
        scale: f64,
    ) -> Result<Peak, SearchError> {
        let (sense, forward) = (which.sense(), if to < from { -1.0 } else { 1.0 });
        let goal = Goal {
            sense,
            forward,
            scale,
        };
        let range = self.range_to_search(goal, from, to);
        let top = self.around_holes(range, |reader, holes| reader.search(range, holes, goal))?;

        let (width, travel) = (top.span.width(), Interval::between(from, to));
        let at = if width < KINK_WIDTH * self.track.path.scale {
            let cap = top.height + KINK_SEARCH * top.radius;
            self.climb(
                top.at,
                KINK_SEARCH * width,
                travel,
                |value| sense * value,
                cap,
            )
        } else {
            self.correct_smooth_top(top.at, width, travel)
        };
        // The pose's own value has more digits. But at a jump it may be that of the other side, and
        // in a hole there is none.
        let read = self.value_or_nan(at);
        let allowed = AGREEMENT_IN_ERRORS * top.radius + AGREEMENT_SHARE * (scale + read.abs());
        let agrees = (sense * read - top.height).abs() <= allowed;
        Ok(Peak {
            value: if agrees { read } else { sense * top.height },
            at,
        })
    }

    /// If the formula gains the same in every cycle, its extreme lies in the first or the last.
    fn range_to_search(&self, goal: Goal, from: f64, to: f64) -> Interval {
        let is_long = self
            .track
            .period()
            .is_some_and(|period| (to - from).abs() > period);
        match is_long.then(|| self.drift()).flatten() {
            Some(drift) if goal.sense * goal.forward * drift.gain > 0.0 => {
                Interval::between(to - goal.forward * drift.period, to)
            }
            Some(drift) => Interval::between(from, from + goal.forward * drift.period),
            None => Interval::between(from, to),
        }
    }

    /// [`SearchError::Undefined`] here says only that no enclosure was found.
    fn search(
        &mut self,
        range: Interval,
        holes: &[f64],
        goal: Goal,
    ) -> Result<Candidate, SearchError> {
        let cells = self.evaluator.cut_for_table(self.track.cells_over(range));
        let mut search = Search {
            reader: self,
            goal,
            open: BinaryHeap::new(),
            best: f64::NEG_INFINITY,
            worst: f64::INFINITY,
        };
        for (count, cell) in cells.enumerate() {
            if count > MOST_CELLS || search.reader.evaluator.is_exhausted() {
                return Err(SearchError::Undecided(range));
            }
            if holes.is_empty() {
                search.add(cell, f64::INFINITY);
                continue;
            }
            for part in search.reader.cut_at_holes(cell, holes) {
                search.add(part, f64::INFINITY);
            }
        }
        let candidates = search.run()?;
        first_of_equals(candidates, goal.forward, search.tolerance())
            .ok_or(SearchError::Undefined(range.low))
    }

    /// Where a smooth top lies, to full precision: one Newton step on the formula's own slope, as
    /// the cell's polynomial is good only to the tolerance. A top at an end of the travel stays.
    fn correct_smooth_top(&mut self, rough: f64, width: f64, travel: Interval) -> f64 {
        let is_at_an_end = rough == travel.low || rough == travel.high;
        let at = self
            .taylor(rough, width)
            .map(|[_, slope, bend]| rough - 0.5 * slope / bend)
            .filter(|at| (at - rough).abs() < LONGEST_CORRECTION * width && !is_at_an_end)
            .unwrap_or(rough);
        self.track.path.tidy(at).clamp(travel.low, travel.high)
    }
}

impl Search<'_, '_> {
    /// Refines the most promising cell until none can hold the extreme.
    fn run(&mut self) -> Result<Vec<Candidate>, SearchError> {
        let mut candidates = Vec::new();
        while let Some(Ranked {
            bound, item: open, ..
        }) = self.open.pop()
        {
            if bound < self.least_of_interest() {
                break;
            }
            if self.is_resolved(&open) {
                let candidate = self.top_of(&open);
                self.best = self.best.max(candidate.height - candidate.radius);
                candidates.push(candidate);
                continue;
            }
            if bound.is_infinite() {
                self.check_unbounded(&open)?;
            }
            if self.reader.is_too_narrow_to_split(&open.cell) {
                // A jump: each side has been looked at up to here.
                candidates.extend(self.ends_of(&open.cell));
            } else if self.reader.evaluator.is_exhausted() {
                return Err(SearchError::Undecided(open.cell.shifted_span()));
            } else {
                self.branch(&open);
            }
        }
        Ok(candidates)
    }

    /// A share of the formula's scale, or of its own size where that is larger. Its size is the
    /// lesser of its height and how much it varies.
    fn tolerance(&self) -> f64 {
        let size = if self.best.is_finite() {
            self.best.abs().min(self.best - self.worst)
        } else {
            0.0
        };
        precision::ALONG_A_DRIVE * size.max(self.goal.scale)
    }

    /// Poses a little below the best are kept, so that the first of equal extremes is not lost.
    fn least_of_interest(&self) -> f64 {
        self.best - 2.0 * self.tolerance()
    }

    fn add(&mut self, cell: Cell, parent_radius: f64) {
        let (enclosure, sense) = (self.reader.enclose(&cell), self.goal.sense);
        let Enclosure {
            range,
            radius,
            domain,
            ..
        } = enclosure;
        if radius.is_finite() {
            for t in [domain.low, domain.middle(), domain.high] {
                let height = sense * enclosure.value(t);
                self.best = self.best.max(height - radius);
                self.worst = self.worst.min(height + radius);
            }
        }
        let bound = if !range.is_defined() {
            f64::INFINITY
        } else if sense > 0.0 {
            range.high
        } else {
            -range.low
        };
        let item = OpenCell {
            cell,
            enclosure,
            parent_radius,
        };
        self.open.push(Ranked {
            bound,
            width: cell.span.width(),
            item,
        });
    }

    /// Whether the cell's error bound is within the tolerance, or as small as it can get.
    fn is_resolved(&mut self, open: &OpenCell) -> bool {
        let (radius, scale) = (open.enclosure.radius, self.goal.scale);
        let size = if scale > 0.0 {
            scale.max(self.best.abs())
        } else {
            f64::INFINITY
        };
        // A chart's bound may also stall for want of terms, so less is put down to rounding there.
        let share = match open.cell.local_chart {
            Some(_) => precision::IRREDUCIBLE_ERROR,
            None => precision::ROUNDING_OF_AN_EXTREME,
        };
        radius <= self.tolerance()
            || self
                .reader
                .is_at_rounding(&open.cell, radius, open.parent_radius, size * share)
    }

    /// For a cell without a finite bound: the error, unless splitting it may still give one.
    fn check_unbounded(&mut self, open: &OpenCell) -> Result<(), SearchError> {
        let (cell, range) = (&open.cell, open.enclosure.range);
        // A negative power of t times a factor that keeps its sign is a pole at t = 0.
        if let Some(chart) = cell.local_chart
            && cell.span.contains(chart.at)
            && range.is_defined()
            && !range.contains(0.0)
        {
            return Err(SearchError::Unbounded(chart.at + cell.shift));
        }
        let is_lost = match self.reader.is_too_narrow_to_split(cell) {
            true => !self.reader.is_finite_at_switch(cell),
            false => self.reader.has_no_value_on(cell),
        };
        if is_lost {
            return Err(SearchError::Undefined(cell.shifted_span().middle()));
        }
        Ok(())
    }

    /// Replaces a cell by the parts of it that may be high enough.
    fn branch(&mut self, open: &OpenCell) {
        let (enclosure, sense) = (&open.enclosure, self.goal.sense);
        if enclosure.radius.is_finite() {
            self.best = self.best.max(self.top_of(open).height - enclosure.radius);
        }
        let wanted = Interval::between(sense * self.least_of_interest(), sense * f64::INFINITY);
        for part in enclosure
            .parts_reaching(open.cell, wanted)
            .into_iter()
            .flatten()
        {
            self.add(part, enclosure.radius_or_infinity());
        }
    }

    /// The polynomial's highest point. If it is level, the pose that the travel comes to first.
    fn top_of(
        &self,
        OpenCell {
            cell, enclosure, ..
        }: &OpenCell,
    ) -> Candidate {
        let (span, radius, domain) = (cell.shifted_span(), enclosure.radius, enclosure.domain);
        let height_at = |t: f64| self.goal.sense * enclosure.value(t);
        if enclosure.is_level() {
            let at = if self.goal.forward > 0.0 {
                span.low
            } else {
                span.high
            };
            return Candidate {
                span,
                at,
                height: height_at(domain.middle()),
                radius,
            };
        }
        let turns = polynomial::turning_points(enclosure.terms(), domain);
        let (mut top, mut height) = (0.0, f64::NEG_INFINITY);
        for &t in turns.as_slice().iter().chain(&[domain.low, domain.high]) {
            let there = height_at(t);
            if there > height {
                (top, height) = (t, there);
            }
        }
        Candidate {
            span,
            at: cell.u_at(top),
            height,
            radius,
        }
    }

    fn ends_of(&mut self, cell: &Cell) -> impl Iterator<Item = Candidate> + use<> {
        let span = cell.shifted_span();
        let ends = [span.low, span.high].map(|at| {
            let height = self.goal.sense * self.reader.value_or_nan(at);
            Candidate {
                span,
                at,
                height,
                radius: 0.0,
            }
        });
        ends.into_iter().filter(|end| end.height.is_finite())
    }
}

/// The first top along the travel that cannot be told from the highest.
fn first_of_equals(
    mut candidates: Vec<Candidate>,
    forward: f64,
    tolerance: f64,
) -> Option<Candidate> {
    let reached = candidates.iter().map(|each| each.height - each.radius);
    let best = reached.fold(f64::NEG_INFINITY, f64::max);
    candidates.sort_by(|a, b| (forward * a.span.middle()).total_cmp(&(forward * b.span.middle())));
    let mut onward = candidates
        .into_iter()
        .skip_while(|each| each.height + each.radius < best - tolerance);

    let mut first = onward.next()?;
    // A cell that still rises at its end is the flank of a top in the next one.
    for next in onward {
        let exit = if forward > 0.0 {
            first.span.high
        } else {
            first.span.low
        };
        let is_flank = first.at == exit
            && next.span.contains(first.at)
            && next.height >= first.height - next.radius - first.radius;
        if !is_flank {
            break;
        }
        first = next;
    }
    Some(first)
}
