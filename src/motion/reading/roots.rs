//! The zeros of a formula along a track, in the order that they are met, by branch and bound.
//!
//! **The claim.** No zero comes before the first one that is reported. Touching zero counts, and a
//! sign change at a pole or a jump does not.
//!
//! **Why it holds.** The cells are taken in order. A cell, or a part of one, is dropped only if its
//! enclosure misses zero by more than the tolerance, which is [`precision::ALONG_A_DRIVE`] of the
//! formula's scale. All others are cut until the polynomial can stand for the formula: its error
//! bound is within the tolerance, or moves a zero by far less than the path's slack, or is rounding
//! alone. Its crossings, and the places where it comes within its bound of zero, are then the
//! zeros. The formula itself gives their last digits.
//!
//! The constants here are empirical. They concern only those last steps.

use std::ops::ControlFlow;

use super::drift::Drift;
use super::enclosure::Enclosure;
use super::{KINK_WIDTH, MOST_CELLS, SearchError, TrackReader};
use crate::model::Extreme;
use crate::motion::cell::Cell;
use crate::numeric::{Interval, Real, polynomial};
use crate::precision;

/// A steep formula is resolved once its error bound moves a zero by this share of the path's slack.
const PINNED_IN_SLACKS: f64 = 1e-3;
/// A formula touches zero if it comes within this share of the tolerance, and its error bound.
const TOUCH_SHARE: f64 = 1e-2;
/// A level formula may be so many error bounds from zero: the four that it may vary by, and one.
const LEVEL_ZERO: f64 = 5.0;
/// A polynomial is searched this far in t past its ends, so that a zero on a border is not lost
/// between two of them.
const OVERLAP: f64 = 1e-6;
/// A Newton step that moves a zero by more than this share of its cell is no correction of
/// rounding: the formula is not smooth there.
const LONGEST_CORRECTION: f64 = 1e-4;
/// A kink is looked for so many times further off than the error bound alone could move it.
const KINK_SEARCH: f64 = 4.0;
/// A zero just past a border is pursued only within this much of t, and only if the slope is so
/// many times what the curvature changes it by on the way.
const FARTHEST_KINK: f64 = 16.0;
const STRAIGHT_FLANK: f64 = 25.0;
/// A drifting formula's first zero lies within two cycles of those that are skipped. One more
/// allows for the rounding of their number.
const CYCLES_AFTER_A_SKIP: f64 = 3.0;

/// A cell whose polynomial can stand for the formula.
struct Resolved<'c> {
    cell: &'c Cell,
    enclosure: &'c Enclosure,
    /// The `from` and `to` of the search.
    travel: [f64; 2],
    /// The formula touches zero where it is within this.
    touch: f64,
}

/// How a polynomial meets zero.
#[derive(Clone, Copy, PartialEq)]
enum Contact {
    Crossing,
    Touch,
}

impl TrackReader<'_> {
    /// The zero in `range` that is nearest to `start`; of two, the upper. `scale` is as for
    /// [`TrackReader::extreme`].
    pub fn nearest_root(
        &mut self,
        range: Interval,
        start: f64,
        scale: f64,
    ) -> Result<Option<f64>, SearchError> {
        let upper = self.first_root([start, range.high], scale);
        let distance = upper
            .ok()
            .flatten()
            .map_or(f64::INFINITY, |upper| upper - start);
        let slack = self.track.path.slack();
        let lower = if distance > slack {
            self.first_root([start, range.low.max(start - distance)], scale)?
        } else {
            None
        };
        // A zero just past the end of that search is moved onto it, so it must not win.
        let lower = lower.filter(|lower| start - lower < distance - slack);
        match (lower, upper) {
            // Whatever lies past the pose without a value is further away.
            (Some(lower), Err(SearchError::Undefined(at))) if start - lower <= at - start => {
                Ok(Some(lower))
            }
            (lower, upper) => Ok(lower.or(upper?)),
        }
    }

    /// In ascending order. Where the formula is zero all along, there is one for each cell.
    pub fn roots(&mut self, range: Interval, scale: f64) -> Result<Vec<f64>, SearchError> {
        let resolution = self.track.path.resolution();
        let mut found: Vec<f64> = Vec::new();
        self.scan([range.low, range.high], scale, |root| {
            if found.last().is_none_or(|last| root - last > resolution) {
                found.push(root);
            }
            ControlFlow::Continue(())
        })?;
        Ok(found)
    }

    /// On the way from one end of the travel to the other.
    pub fn first_root(
        &mut self,
        mut travel: [f64; 2],
        scale: f64,
    ) -> Result<Option<f64>, SearchError> {
        let length = (travel[1] - travel[0]).abs();
        if let Some(drift) = self.drift().filter(|drift| length > drift.period) {
            travel = self.cycles_with_first_root(travel, drift, scale)?;
        }
        let mut first = None;
        self.scan(travel, scale, |root| {
            first = Some(root);
            ControlFlow::Break(())
        })?;
        Ok(first)
    }

    /// The few cycles of a long travel that hold its first zero, if it has one.
    fn cycles_with_first_root(
        &mut self,
        [mut from, to]: [f64; 2],
        Drift { period, gain }: Drift,
        scale: f64,
    ) -> Result<[f64; 2], SearchError> {
        let forward = if to < from { -1.0 } else { 1.0 };
        let mut cycles = 1.0;
        if gain != 0.0 {
            // Skip the cycles in which even the value that is furthest ahead falls short of zero.
            let which = if gain * forward > 0.0 {
                Extreme::Greatest
            } else {
                Extreme::Least
            };
            let foremost = self
                .extreme(which, [from, from + forward * period], scale)?
                .value;
            let available = ((to - from).abs() / period).floor();
            let skipped = (-foremost / (gain * forward)).floor().clamp(0.0, available);
            from += forward * period * skipped;
            cycles = CYCLES_AFTER_A_SKIP;
        }
        Ok([
            from,
            from + forward * (cycles * period).min((to - from).abs()),
        ])
    }

    /// Visits the zeros in order. One on the border of two cells may be visited twice.
    fn scan(
        &mut self,
        travel @ [from, to]: [f64; 2],
        scale: f64,
        mut visit: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<(), SearchError> {
        let (range, is_backward) = (Interval::between(from, to), to < from);
        let tolerance = precision::ALONG_A_DRIVE * scale;

        // A stack with the next cell on top, each with the error bound of the one it was cut from.
        let cells = self.evaluator.cut_for_table(self.track.cells_over(range));
        let mut open: Vec<(Cell, f64)> = cells
            .take(MOST_CELLS + 1)
            .map(|cell| (cell, f64::INFINITY))
            .collect();
        if open.len() > MOST_CELLS {
            return Err(SearchError::Undecided(range));
        }
        if !is_backward {
            open.reverse();
        }

        while let Some((cell, parent_radius)) = open.pop() {
            let enclosure = self.enclose(&cell);
            if enclosure.range.low > tolerance || enclosure.range.high < -tolerance {
                continue;
            }
            if self.resolves_roots(&cell, &enclosure, parent_radius, scale) {
                let touch = TOUCH_SHARE * tolerance;
                let mut roots = self.roots_on(&Resolved {
                    cell: &cell,
                    enclosure: &enclosure,
                    travel,
                    touch,
                });
                roots.sort_by(|a, b| (a - from).abs().total_cmp(&(b - from).abs()));
                if roots.into_iter().try_for_each(&mut visit).is_break() {
                    break;
                }
                continue;
            }

            let (middle, can_split) = (
                cell.shifted_span().middle(),
                !self.is_too_narrow_to_split(&cell),
            );
            if !enclosure.range.is_defined() && can_split && self.has_no_value_on(&cell) {
                return Err(SearchError::Undefined(middle));
            }
            if self.evaluator.is_exhausted() {
                return Err(SearchError::Undecided(cell.shifted_span()));
            }
            if can_split {
                let mut parts = enclosure.parts_reaching(cell, Interval::around(0.0, tolerance));
                if !is_backward {
                    parts.reverse();
                }
                let radius = enclosure.radius_or_infinity();
                open.extend(parts.into_iter().flatten().map(|part| (part, radius)));
                continue;
            }

            // A jump or a pole. The formula may still be zero in the pose itself.
            let u = self.track.path.tidy(middle).clamp(range.low, range.high);
            if self.value_or_nan(u).abs() <= tolerance && visit(u).is_break() {
                break;
            }
            if range.width() == 0.0 && self.value_or_nan(u).is_nan() {
                return Err(SearchError::Undefined(u));
            }
        }
        Ok(())
    }

    /// Whether the polynomial can stand for the formula, in one of the header's three ways.
    fn resolves_roots(
        &mut self,
        cell: &Cell,
        enclosure: &Enclosure,
        parent_radius: f64,
        scale: f64,
    ) -> bool {
        let allowed = if scale > 0.0 {
            precision::IRREDUCIBLE_ERROR * scale
        } else {
            f64::INFINITY
        };
        enclosure.radius <= precision::ALONG_A_DRIVE * scale
            || enclosure.pins_a_root(PINNED_IN_SLACKS * self.track.path.slack() / cell.span.width())
            || self.is_at_rounding(cell, enclosure.radius, parent_radius, allowed)
    }

    /// Where the formula crosses or touches zero on a cell, in no order.
    fn roots_on(&mut self, resolved: &Resolved) -> Vec<f64> {
        let enclosure = resolved.enclosure;
        if enclosure.is_level() {
            return Vec::from_iter(self.root_of_level(resolved));
        }
        let domain = enclosure.domain;
        let searched = Interval::new(domain.low - OVERLAP, domain.high + OVERLAP);
        let is_off_zero = |t: f64| enclosure.value(t).abs() > resolved.allowance();

        let turns = polynomial::turning_points(enclosure.terms(), searched);
        let ends = [domain.low, domain.high]
            .into_iter()
            .filter(|&t| resolved.is_end(t));
        let touches: Vec<f64> = (turns.as_slice().iter().copied().chain(ends))
            .filter(|&t| enclosure.value(t).abs() <= resolved.allowance())
            .collect();

        let mut roots = Vec::new();
        for &t in polynomial::roots(enclosure.terms(), searched).as_slice() {
            // The error may turn a touch into two crossings, with no real distance from zero
            // between.
            if touches.iter().all(|touch| is_off_zero(0.5 * (t + touch))) {
                roots.extend(self.place_root(resolved, t, Contact::Crossing));
            }
        }
        for &t in &touches {
            roots.extend(self.place_root(resolved, t, Contact::Touch));
        }
        for t in [domain.low, domain.high] {
            let kink = self.kink_at_border(resolved, t, &roots);
            roots.extend(kink);
        }
        roots
    }

    /// If a level formula is zero, its root is the pose that the search comes to first.
    fn root_of_level(&mut self, resolved: &Resolved) -> Option<f64> {
        let (enclosure, span) = (resolved.enclosure, resolved.cell.shifted_span());
        let value = enclosure.value(enclosure.domain.middle());
        let is_zero = value.abs() <= resolved.touch + LEVEL_ZERO * enclosure.radius;
        if !is_zero {
            return None;
        }
        // On a tiny cell it looks level because a kink has left it no polynomial.
        let is_kink = span.width() < KINK_WIDTH * self.track.path.scale;
        let step = if is_kink {
            KINK_SEARCH * span.width()
        } else {
            0.0
        };
        let first = resolved.travel[0].clamp(span.low, span.high);
        Some(self.nearest_to_zero(first, step, resolved.range()))
    }

    /// The u of the polynomial's zero at `t`, to full precision. `None` if it lies outside the
    /// travel, or is left to the next cell.
    fn place_root(&mut self, resolved: &Resolved, t: f64, contact: Contact) -> Option<f64> {
        let (cell, range, path) = (resolved.cell, resolved.range(), &self.track.path);
        let (rough, width) = (cell.u_at(t), cell.shifted_span().width());

        // One Newton step, on the formula for a crossing and on its slope for a touch.
        let corrected = self
            .taylor(rough, width)
            .map(|[value, slope, bend]| match contact {
                Contact::Crossing => rough - value / slope,
                Contact::Touch => rough - 0.5 * slope / bend,
            });
        let may_move = contact == Contact::Crossing || !resolved.is_end(t);
        if let Some(root) = corrected
            && may_move
            && (root - rough).abs() < LONGEST_CORRECTION * width
        {
            let inside = root.clamp(range.low, range.high);
            return ((root - inside).abs() <= path.slack()).then(|| path.tidy(inside));
        }

        let step = match contact {
            Contact::Crossing if !resolved.enclosure.domain.contains(t) => return None,
            // On a regular cell, it is a kink that defeats Newton's method.
            Contact::Crossing if cell.local_chart.is_none() => resolved.doubt(t).min(1.0) * width,
            Contact::Crossing | Contact::Touch => 0.0,
        };
        Some(self.nearest_to_zero(rough, step, range))
    }

    /// A kink that touches zero, as `abs` does, ends up at the border `t` of two cells, where
    /// neither polynomial quite gets there. `found` are the cell's other roots.
    fn kink_at_border(&mut self, resolved: &Resolved, t: f64, found: &[f64]) -> Option<f64> {
        let [value, slope, bend] = polynomial::derivatives(resolved.enclosure.terms(), t);
        let (border, doubt) = (resolved.cell.u_at(t), resolved.doubt(t));
        let step = doubt * resolved.cell.shifted_span().width();

        let is_close = value.abs() <= 2.0 * resolved.allowance();
        let is_steep = doubt < FARTHEST_KINK && slope.abs() > STRAIGHT_FLANK * doubt * bend.abs();
        let is_new = found.iter().all(|root| (root - border).abs() > 2.0 * step);
        if !(is_close && is_steep && is_new) {
            return None;
        }
        let root = self.nearest_to_zero(border, step, resolved.range());
        (self.value_or_nan(root).abs() <= resolved.touch).then_some(root)
    }

    fn nearest_to_zero(&mut self, rough: f64, step: f64, travel: Interval) -> f64 {
        self.climb(rough, step, travel, |value| -value.abs(), 0.0)
    }
}

impl Resolved<'_> {
    fn range(&self) -> Interval {
        Interval::between(self.travel[0], self.travel[1])
    }

    /// How far from zero the polynomial may be where the formula touches it.
    fn allowance(&self) -> f64 {
        self.touch + self.enclosure.radius
    }

    /// Whether `t` is an end of the travel or a singular pose. There the formula can come to zero
    /// without crossing or turning.
    fn is_end(&self, t: f64) -> bool {
        self.travel.contains(&self.cell.u_at(t)) || (self.cell.local_chart.is_some() && t == 0.0)
    }

    /// How far in t the formula's zero may lie from one of the polynomial at `t`.
    fn doubt(&self, t: f64) -> f64 {
        KINK_SEARCH * self.allowance() / polynomial::derivatives(self.enclosure.terms(), t)[1].abs()
    }
}
