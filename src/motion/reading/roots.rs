//! Zeros of a formula, in order: a patch is dropped only when its enclosure excludes zero.

use std::ops::ControlFlow;

use crate::model::Extreme;
use crate::motion::cell::{Cell, Enclosure};
use crate::motion::reading::extremes::{MOST_CELLS, NARROW};
use crate::motion::reading::{SearchError, TrackReader};
use crate::numeric::{Interval, Real, polynomial};
use crate::precision;

impl TrackReader<'_> {
    /// The zero in `range` that is nearest to `start`; of two, the upper. `scale` is as for [`TrackReader::extreme`].
    pub fn nearest_root(
        &mut self,
        range: Interval,
        start: f64,
        scale: f64,
    ) -> Result<Option<f64>, SearchError> {
        let upper = self.first_root([start, range.high], scale);
        let (reach, slack) = (
            upper
                .ok()
                .flatten()
                .map_or(f64::INFINITY, |upper| upper - start),
            self.track.path.slack(),
        );
        let lower = if reach > slack {
            self.first_root([start, range.low.max(start - reach)], scale)
        } else {
            Ok(None)
        };
        // A zero just past the end of that search is moved onto it, so it must not win.
        let lower = lower.map(|lower| lower.filter(|lower| start - lower < reach - slack));
        match (lower, upper) {
            (Ok(Some(lower)), Err(SearchError::Undefined(at))) if start - lower <= at - start => {
                Ok(Some(lower))
            }
            (lower, upper) => Ok(lower?.or(upper?)),
        }
    }

    /// In ascending order. Where the formula is zero all along, there are as many as patches.
    pub fn roots(&mut self, range: Interval, scale: f64) -> Result<Vec<f64>, SearchError> {
        let (mut found, apart) = (Vec::<f64>::new(), 1e3 * self.track.path.slack());
        self.scan([range.low, range.high], scale, |root| {
            found.extend(
                found
                    .last()
                    .is_none_or(|last| root - last > apart)
                    .then_some(root),
            );
            ControlFlow::Continue(())
        })?;
        Ok(found)
    }

    fn first_root(
        &mut self,
        [mut from, mut to]: [f64; 2],
        scale: f64,
    ) -> Result<Option<f64>, SearchError> {
        let forward = if to < from { -1.0 } else { 1.0 };
        if let Some((period, gain)) = self
            .drift()
            .filter(|(period, _)| (to - from).abs() > *period)
        {
            let mut cycles = 1.0;
            if gain != 0.0 {
                // Skip the cycles in which even the nearest value falls short of zero.
                let which = if gain * forward > 0.0 {
                    Extreme::Greatest
                } else {
                    Extreme::Least
                };
                let nearest = self
                    .extreme(which, [from, from + forward * period], scale)?
                    .value;
                from += forward
                    * period
                    * ((-nearest / (gain * forward)).floor())
                        .clamp(0.0, ((to - from).abs() / period).floor());
                cycles = 3.0;
            }
            to = from + forward * (cycles * period).min((to - from).abs());
        }
        let mut first = None;
        self.scan([from, to], scale, |root| {
            first = Some(root);
            ControlFlow::Break(())
        })?;
        Ok(first)
    }

    fn scan(
        &mut self,
        [from, to]: [f64; 2],
        scale: f64,
        mut visit: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<(), SearchError> {
        let (range, backward) = (Interval::between(from, to), to < from);
        let mut open: Vec<(Cell, f64)> = self
            .evaluator
            .fitted(self.track.cells_over(range))
            .take(MOST_CELLS + 1)
            .map(|patch| (patch, f64::INFINITY))
            .collect();
        if open.len() > MOST_CELLS {
            return Err(SearchError::Undecided(range));
        }
        if !backward {
            open.reverse();
        }
        while let Some((patch, parent_radius)) = open.pop() {
            let enclosure = self.enclose(&patch);
            let (radius, tolerance, middle) = (
                enclosure.radius,
                precision::ALONG_A_DRIVE * scale,
                patch.written().middle(),
            );
            if enclosure.range.low > tolerance || enclosure.range.high < -tolerance {
                continue;
            }
            if radius <= tolerance
                || enclosure.pins_a_root(1e-3 * self.track.path.slack() / patch.span.width())
                || self.is_at_rounding(
                    &patch,
                    radius,
                    parent_radius,
                    if scale > 0.0 {
                        precision::IRREDUCIBLE_ERROR * scale
                    } else {
                        f64::INFINITY
                    },
                )
            {
                let mut roots = self.roots_on(&patch, &enclosure, [from, to], 1e-2 * tolerance);
                roots.sort_by(|a, b| (a - from).abs().total_cmp(&(b - from).abs()));
                if roots.into_iter().try_for_each(&mut visit).is_break() {
                    break;
                }
            } else if !enclosure.range.is_defined()
                && !self.is_sliver(&patch)
                && self.has_no_value_on(&patch)
            {
                return Err(SearchError::Undefined(middle));
            } else if self.evaluator.is_exhausted() {
                return Err(SearchError::Undecided(patch.written()));
            } else if self.is_sliver(&patch) {
                // At a jump the formula may still be zero in the pose itself.
                let u = self.track.path.tidy(middle).clamp(range.low, range.high);
                if self.value(u).abs() <= tolerance && visit(u).is_break() {
                    break;
                } else if range.width() == 0.0 && self.value(u).is_nan() {
                    return Err(SearchError::Undefined(u));
                }
            } else {
                let (radius, mut parts) = (
                    if radius.is_nan() {
                        f64::INFINITY
                    } else {
                        radius
                    },
                    patch.narrow(&enclosure, Interval::around(0.0, tolerance)),
                );
                if !backward {
                    parts.reverse();
                }
                open.extend(parts.into_iter().flatten().map(|part| (part, radius)));
            }
        }
        Ok(())
    }

    /// Where the formula crosses zero on a patch, or touches it to within `touch`.
    fn roots_on(
        &mut self,
        patch: &Cell,
        enclosure: &Enclosure,
        travel: [f64; 2],
        touch: f64,
    ) -> Vec<f64> {
        let (path, span, domain) = (&self.track.path, patch.written(), enclosure.domain);
        let range = Interval::between(travel[0], travel[1]);
        let allowance = touch + enclosure.radius;
        if enclosure.is_level() {
            let is_zero = enclosure.value(domain.middle()).abs() <= touch + 5.0 * enclosure.radius;
            let step = if span.width() < NARROW * path.scale {
                4.0 * span.width()
            } else {
                0.0
            };
            return Vec::from_iter(
                is_zero.then(|| {
                    self.nearest_to_zero(travel[0].clamp(span.low, span.high), step, range)
                }),
            );
        }
        // A little past the ends, so that a zero on a border is not lost between two polynomials.
        let wider = Interval::new(domain.low - 1e-6, domain.high + 1e-6);
        let is_end =
            |t: &f64| travel.contains(&patch.at(*t)) || (patch.local_chart.is_some() && *t == 0.0);
        let turns = polynomial::turning_points(enclosure.terms(), wider);
        let places = turns
            .as_slice()
            .iter()
            .copied()
            .chain([domain.low, domain.high].into_iter().filter(is_end));
        let touches: Vec<f64> = places
            .filter(|&t| enclosure.value(t).abs() <= allowance)
            .collect();
        let crossings = polynomial::roots(enclosure.terms(), wider);
        let is_apart = |t: &&f64| {
            touches
                .iter()
                .all(|touch| enclosure.value(0.5 * (**t + touch)).abs() > allowance)
        };
        // How far in t the error bound may move a zero.
        let doubt =
            |t: f64| 4.0 * allowance / polynomial::derivatives(enclosure.terms(), t)[1].abs();
        let mut roots = Vec::new();
        for (t, order) in crossings
            .as_slice()
            .iter()
            .filter(is_apart)
            .map(|&t| (t, 1))
            .chain(touches.iter().map(|&t| (t, 2)))
        {
            let rough = patch.at(t);
            let [value, slope, bend] = self.taylor(rough, span.width());
            let sharper = rough
                - if order == 1 {
                    value / slope
                } else {
                    0.5 * slope / bend
                };
            let is_near =
                (sharper - rough).abs() < 1e-4 * span.width() && (order == 1 || !is_end(&t));
            if !is_near {
                let is_kink = order == 1 && patch.local_chart.is_none();
                let step = if is_kink {
                    doubt(t).min(1.0) * span.width()
                } else {
                    0.0
                };
                roots.extend(
                    (order == 2 || domain.contains(t))
                        .then(|| self.nearest_to_zero(rough, step, range)),
                );
            } else if (sharper - sharper.clamp(range.low, range.high)).abs() <= path.slack() {
                roots.push(path.tidy(sharper.clamp(range.low, range.high)));
            }
        }
        // A kink that touches zero, as `abs` does, is left at a border, where neither polynomial quite gets there.
        for t in [domain.low, domain.high] {
            let ([value, slope, bend], border) =
                (polynomial::derivatives(enclosure.terms(), t), patch.at(t));
            let step = doubt(t) * span.width();
            let is_steep = doubt(t) < 16.0 && slope.abs() > 25.0 * doubt(t) * bend.abs();
            if value.abs() <= 2.0 * allowance
                && is_steep
                && roots.iter().all(|root| (root - border).abs() > 2.0 * step)
            {
                let root = self.nearest_to_zero(border, step, range);
                roots.extend((self.value(root).abs() <= touch).then_some(root));
            }
        }
        roots
    }

    fn nearest_to_zero(&mut self, rough: f64, step: f64, travel: Interval) -> f64 {
        self.climb(rough, step, travel, |value| -value.abs(), 0.0)
    }
}
