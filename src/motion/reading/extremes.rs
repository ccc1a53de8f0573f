//! True extremes, by branch and bound: a patch is dropped only when its enclosure cannot beat the best value so far.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::model::Extreme;
use crate::motion::cell::{Cell, Enclosure};
use crate::motion::evaluator::Chart;
use crate::motion::reading::{SearchError, TrackReader};
use crate::numeric::{Interval, Real, polynomial};
use crate::precision;

#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub value: f64,
    pub at: f64,
}

/// Only a kink or a cusp needs a patch narrower than this share of the path's scale.
pub(in crate::motion) const NARROW: f64 = 1e-5;
/// More patches than this, in a formula that does not repeat, are refused before they are built.
pub(in crate::motion) const MOST_CELLS: usize = 200_000;

/// Each isolated pose without a value costs a new search.
const MOST_HOLES: usize = 64;

/// An entry of a heap whose top is the highest bound.
pub struct Ranked<T> {
    /// No value on it, times the sense, exceeds this.
    pub bound: f64,
    pub width: f64,
    pub item: T,
}

struct Open {
    patch: Cell,
    enclosure: Enclosure,
    parent_radius: f64,
}

struct Search<'g, 'a> {
    reader: &'g mut TrackReader<'a>,
    sense: f64,
    open: BinaryHeap<Ranked<Open>>,
    /// Some pose reaches this, times the sense.
    best: f64,
    /// The other extreme of the values seen.
    worst: f64,
    scale: f64,
}

/// The best pose of a patch that needs no more splitting.
struct Candidate {
    span: Interval,
    at: f64,
    value: f64,
    radius: f64,
}

impl TrackReader<'_> {
    /// Over the travel `from` … `to`; of equal extremes, the one nearest to `from`. `scale` is a size that is natural for
    /// the formula's dimension, or zero.
    pub fn extreme(
        &mut self,
        which: Extreme,
        [from, to]: [f64; 2],
        scale: f64,
    ) -> Result<Peak, SearchError> {
        let (sense, forward) = (which.sense(), if to < from { -1.0 } else { 1.0 });
        let range = match self
            .track
            .period()
            .filter(|&period| (to - from).abs() > period)
            .and_then(|_| self.drift())
        {
            Some((period, gain)) if sense * forward * gain > 0.0 => {
                Interval::between(to - forward * period, to)
            }
            Some((period, _)) => Interval::between(from, from + forward * period),
            None => Interval::between(from, to),
        };
        let (track, first) = (
            self.track,
            self.best_around_holes(range, [sense, forward], scale)?,
        );
        let (width, travel) = (first.span.width(), Interval::between(from, to));
        let at = match width < NARROW * track.path.scale {
            true => self.climb(
                first.at,
                16.0 * width,
                travel,
                |value| sense * value,
                first.value + 16.0 * first.radius,
            ),
            false => self.sharpen(first.at, width, travel),
        };
        // At a jump the pose itself may read the other side.
        let read = Some(self.value(at)).filter(|read| {
            (sense * read - first.value).abs() <= 8.0 * first.radius + 1e-9 * (scale + read.abs())
        });
        Ok(Peak {
            value: read.unwrap_or(sense * first.value),
            at,
        })
    }

    /// Searches again after each isolated pose without a value that it comes upon.
    fn best_around_holes(
        &mut self,
        range: Interval,
        senses: [f64; 2],
        scale: f64,
    ) -> Result<Candidate, SearchError> {
        let (mut holes, slack) = (Vec::new(), self.track.path.slack());
        while holes.len() <= MOST_HOLES {
            let is_known =
                |phase: f64| holes.iter().any(|hole: &f64| (hole - phase).abs() <= slack);
            let at = match self.best_candidate(range, &holes, senses, scale) {
                Err(SearchError::Undefined(at)) => at,
                // A hole that is placed a little off looks like a pole.
                Err(SearchError::Unbounded(at)) if !holes.is_empty() => {
                    return Err(self.trouble_at(at, range));
                }
                outcome => return outcome,
            };
            match self.hole_beside(at) {
                Some(hole) if !is_known(hole) => holes.push(hole),
                _ => return Err(self.trouble_at(at, range)),
            }
        }
        Err(SearchError::Undecided(range))
    }

    /// `SearchError::Undefined` here says only that no enclosure was found.
    fn best_candidate(
        &mut self,
        range: Interval,
        holes: &[f64],
        [sense, forward]: [f64; 2],
        scale: f64,
    ) -> Result<Candidate, SearchError> {
        let (track, best, worst) = (self.track, f64::NEG_INFINITY, f64::INFINITY);
        let mut search = Search {
            reader: self,
            sense,
            open: BinaryHeap::new(),
            best,
            worst,
            scale,
        };
        for (count, patch) in search
            .reader
            .evaluator
            .fitted(track.cells_over(range))
            .enumerate()
        {
            if count > MOST_CELLS || search.reader.evaluator.is_exhausted() {
                return Err(SearchError::Undecided(range));
            } else if holes.is_empty() {
                search.add(patch, f64::INFINITY);
            } else {
                search
                    .reader
                    .cut_at_holes(patch, holes)
                    .into_iter()
                    .for_each(|part| search.add(part, f64::INFINITY));
            }
        }
        let candidates = search.run(forward)?;
        first_of_equals(candidates, forward, search.tolerance())
            .ok_or(SearchError::Undefined(range.low))
    }

    /// Where a top lies, to full precision: a polynomial that is good to ε places a smooth one only to about ε.
    fn sharpen(&mut self, rough: f64, width: f64, travel: Interval) -> f64 {
        let [_, slope, bend] = self.taylor(rough, width);
        let sharper = rough - 0.5 * slope / bend;
        let is_near =
            (sharper - rough).abs() < 1e-5 * width && ![travel.low, travel.high].contains(&rough);
        self.track
            .path
            .tidy(if is_near { sharper } else { rough })
            .clamp(travel.low, travel.high)
    }

    /// Where a kink or a cusp lies, within about twice `step` of `at`: no polynomial fits there, so the last digits
    /// come from the values themselves. A `height` above `cap` is the far side of a jump, which has a patch of its own.
    pub(in crate::motion) fn climb(
        &mut self,
        mut at: f64,
        mut step: f64,
        travel: Interval,
        height: impl Fn(f64) -> f64,
        cap: f64,
    ) -> f64 {
        let mut best = height(self.value(at));
        while step > f64::EPSILON * at.abs().max(self.track.path.scale) {
            for u in [at - step, at + step].map(|u| u.clamp(travel.low, travel.high)) {
                let value = height(self.value(u));
                if value > best + 4.0 * f64::EPSILON * best.abs() && value <= cap {
                    (at, best) = (u, value);
                }
            }
            step *= 0.6;
        }
        self.track.path.tidy(at).clamp(travel.low, travel.high)
    }

    /// Whether splitting the patch would no longer shrink its error bound, and that is at most `allowed`.
    pub(in crate::motion) fn is_at_rounding(
        &mut self,
        patch: &Cell,
        radius: f64,
        parent_radius: f64,
        allowed: f64,
    ) -> bool {
        radius <= allowed
            && match patch.local_chart {
                Some(_) => radius > 0.9 * parent_radius,
                None => radius > 0.1 * parent_radius && radius <= 6.0 * self.rounding(patch),
            }
    }
}

impl Search<'_, '_> {
    fn tolerance(&self) -> f64 {
        let size = if self.best.is_finite() {
            self.best.abs().min(self.best - self.worst)
        } else {
            0.0
        };
        precision::ALONG_A_DRIVE * size.max(self.scale)
    }

    fn add(&mut self, patch: Cell, parent_radius: f64) {
        let enclosure = self.reader.enclose(&patch);
        let Enclosure {
            range,
            radius,
            domain,
            ..
        } = enclosure;
        if radius.is_finite() {
            for value in
                [domain.low, domain.middle(), domain.high].map(|t| self.sense * enclosure.value(t))
            {
                (self.best, self.worst) = (
                    self.best.max(value - radius),
                    self.worst.min(value + radius),
                );
            }
        }
        let bound = if self.sense > 0.0 {
            range.high
        } else {
            -range.low
        };
        let bound = if range.is_defined() {
            bound
        } else {
            f64::INFINITY
        };
        self.open.push(Ranked {
            bound,
            width: patch.span.width(),
            item: Open {
                patch,
                enclosure,
                parent_radius,
            },
        });
    }

    fn run(&mut self, forward: f64) -> Result<Vec<Candidate>, SearchError> {
        let mut candidates = Vec::new();
        while let Some(Ranked {
            bound,
            item:
                Open {
                    patch,
                    enclosure,
                    parent_radius,
                },
            ..
        }) = self.open.pop()
        {
            if bound < self.best - 2.0 * self.tolerance() {
                break;
            }
            let (radius, middle) = (enclosure.radius, patch.written().middle());
            let size = if self.scale > 0.0 {
                self.scale.max(self.best.abs())
            } else {
                f64::INFINITY
            };
            // A chart's bound may also stall for want of terms.
            let allowed = size
                * if patch.local_chart.is_some() {
                    precision::IRREDUCIBLE_ERROR
                } else {
                    precision::ROUNDING_OF_AN_EXTREME
                };
            if radius <= self.tolerance()
                || self
                    .reader
                    .is_at_rounding(&patch, radius, parent_radius, allowed)
            {
                let candidate = self.top_of(&patch, &enclosure, forward);
                self.best = self.best.max(candidate.value - radius);
                candidates.push(candidate);
            } else if let Some(Chart { at, .. }) = patch
                .local_chart
                .filter(|_| {
                    bound.is_infinite()
                        && enclosure.range.is_defined()
                        && !enclosure.range.contains(0.0)
                })
                .filter(|chart| patch.span.contains(chart.at))
            {
                return Err(SearchError::Unbounded(at + patch.lap));
            } else if bound.is_infinite() && self.reader.has_no_value_on(&patch) {
                return Err(SearchError::Undefined(middle));
            } else if self.reader.is_sliver(&patch) {
                if bound.is_infinite() {
                    return Err(SearchError::Undefined(middle));
                }
                // A jump: each side has been looked at up to here.
                candidates.extend(self.ends_of(&patch));
            } else if self.reader.evaluator.is_exhausted() {
                return Err(SearchError::Undecided(patch.written()));
            } else {
                if radius.is_finite() {
                    self.best = self
                        .best
                        .max(self.top_of(&patch, &enclosure, forward).value - radius);
                }
                let wanted = Interval::between(
                    self.sense * (self.best - 2.0 * self.tolerance()),
                    self.sense * f64::INFINITY,
                );
                let radius = if radius.is_nan() {
                    f64::INFINITY
                } else {
                    radius
                };
                patch
                    .narrow(&enclosure, wanted)
                    .into_iter()
                    .flatten()
                    .for_each(|part| self.add(part, radius));
            }
        }
        Ok(candidates)
    }

    fn top_of(&self, patch: &Cell, enclosure: &Enclosure, forward: f64) -> Candidate {
        let (span, radius, domain) = (patch.written(), enclosure.radius, enclosure.domain);
        if enclosure.is_level() {
            let at = if forward > 0.0 { span.low } else { span.high };
            return Candidate {
                span,
                at,
                value: self.sense * enclosure.value(domain.middle()),
                radius,
            };
        }
        let turns = polynomial::turning_points(enclosure.terms(), domain);
        let places = turns
            .as_slice()
            .iter()
            .copied()
            .chain([domain.low, domain.high]);
        let (t, value) = places.map(|t| (t, self.sense * enclosure.value(t))).fold(
            (0.0, f64::NEG_INFINITY),
            |a, b| if b.1 > a.1 { b } else { a },
        );
        Candidate {
            span,
            at: patch.at(t),
            value,
            radius,
        }
    }

    fn ends_of(&mut self, patch: &Cell) -> impl Iterator<Item = Candidate> + use<> {
        let span = patch.written();
        let ends = [span.low, span.high].map(|at| Candidate {
            span,
            at,
            value: self.sense * self.reader.value(at),
            radius: 0.0,
        });
        ends.into_iter().filter(|end| end.value.is_finite())
    }
}

fn first_of_equals(
    mut candidates: Vec<Candidate>,
    forward: f64,
    tolerance: f64,
) -> Option<Candidate> {
    let best = candidates
        .iter()
        .map(|each| each.value - each.radius)
        .fold(f64::NEG_INFINITY, f64::max);
    candidates.sort_by(|a, b| (forward * a.span.middle()).total_cmp(&(forward * b.span.middle())));
    let mut equals = candidates
        .into_iter()
        .skip_while(|each| each.value + each.radius < best - tolerance)
        .peekable();
    let mut first = equals.next()?;
    // A patch that still rises at its end is the flank of a top in the next one.
    let exit = |each: &Candidate| {
        if forward > 0.0 {
            each.span.high
        } else {
            each.span.low
        }
    };
    while let Some(next) = equals.next_if(|next| {
        first.at == exit(&first)
            && next.span.contains(first.at)
            && next.value >= first.value - next.radius - first.radius
    }) {
        first = next;
    }
    Some(first)
}

impl<T> Ord for Ranked<T> {
    /// Of equal bounds the narrower patch comes first, which leads straight to a pole.
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound
            .total_cmp(&other.bound)
            .then(other.width.total_cmp(&self.width))
    }
}

impl<T> PartialOrd for Ranked<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Ranked<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Ranked<T> {}
