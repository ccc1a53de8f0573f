//! The mean of a formula along a track, by integrating its Taylor models.
//!
//! **The claim.** The mean is off by no more than [`precision::AVERAGE`] of the formula's mean
//! size; or by the bound on rounding, where that is larger.
//!
//! **Why it holds.** On each cell the formula is within an error bound of a polynomial, whose
//! integral is known. The cell with the greatest error is cut until the sum of all errors is small
//! enough. So a kink or a jump needs no special care: its cell just ends up narrow.
//!
//! Beside a limit a rate grows like 1/√, and still has a mean. There the cell's chart takes the
//! pole away, since du = p · length · t^(p−1) dt.

use std::collections::BinaryHeap;

use super::{MOST_CELLS, SearchError, TrackReader};
use crate::motion::Ranked;
use crate::motion::cell::Cell;
use crate::motion::chart::Chart;
use crate::numeric::{Interval, Real, TaylorModel};
use crate::precision;

/// The search aims at this share of the promised error, which leaves room for rounding the sum.
const AIM: f64 = 0.1;
/// A formula whose mean size is below this share of its scale is zero, but for rounding.
const NOISE: f64 = 1e-14;

/// The integral over one cell.
struct Part {
    cell: Cell,
    value: f64,
    /// Infinite if there is no enclosure.
    error: f64,
    /// The error for each unit of u, of the cell that it was cut from.
    parent_radius: f64,
}

struct Integration<'r, 'a> {
    reader: &'r mut TrackReader<'a>,
    scale: f64,
    /// The one with the greatest error first.
    open: BinaryHeap<Ranked<Part>>,
    /// The sum of the parts that cutting would not improve.
    settled: f64,
}

impl TrackReader<'_> {
    /// By u, over `range`. `scale` is as for [`TrackReader::extreme`].
    pub fn mean(&mut self, range: Interval, scale: f64) -> Result<f64, SearchError> {
        if range.width() <= 0.0 {
            return self
                .value_at(range.low)
                .ok_or(SearchError::Undefined(range.low));
        }
        let Some(drift) = self.drift().filter(|drift| range.width() > drift.period) else {
            return Ok(self.integral(range, scale)? / range.width());
        };
        // Cycle k lies k gains above the first. What is left over is a part of one more.
        let (period, cycles) = (drift.period, (range.width() / drift.period).floor());
        let rest = (range.width() - cycles * period).max(0.0);
        let mut from_start =
            |length: f64| self.integral(Interval::new(range.low, range.low + length), scale);
        let whole = cycles * (from_start(period)? + 0.5 * (cycles - 1.0) * drift.gain * period);
        let part = from_start(rest)? + cycles * drift.gain * rest;
        Ok((whole + part) / range.width())
    }

    fn integral(&mut self, range: Interval, scale: f64) -> Result<f64, SearchError> {
        if range.width() <= 0.0 {
            return Ok(0.0);
        }
        self.around_holes(range, |reader, holes| {
            let cells = reader.cells_between_holes(range, holes)?;
            let mut integration = Integration {
                reader,
                scale,
                open: BinaryHeap::new(),
                settled: 0.0,
            };
            for cell in cells {
                integration.add(cell, f64::INFINITY)?;
            }
            integration.run(range)
        })
    }

    fn cells_between_holes(
        &self,
        range: Interval,
        holes: &[f64],
    ) -> Result<Vec<Cell>, SearchError> {
        let cells = self.evaluator.cut_for_table(self.track.cells_over(range));
        let cells = cells.flat_map(|cell| self.cut_at_holes(cell, holes));
        let cells: Vec<Cell> = cells.take(MOST_CELLS + 1).collect();
        if cells.len() > MOST_CELLS {
            return Err(SearchError::Undecided(range));
        }
        Ok(cells)
    }

    /// With its error. t runs from −1 to 1, so odd powers drop out.
    fn integral_on_regular(&mut self, cell: &Cell) -> Interval {
        let enclosure = self.enclose(cell);
        let even_terms = enclosure.terms().iter().enumerate().step_by(2);
        let mean: f64 = even_terms.map(|(k, term)| term / (k + 1) as f64).sum();
        let mean = match enclosure.radius.is_finite() {
            true => Interval::around(mean, enclosure.radius),
            false => enclosure.range,
        };
        Interval::new(mean.low * cell.span.width(), mean.high * cell.span.width())
    }

    /// The formula is t^order times a series. An error if that pole has no integral.
    fn integral_on_chart(&mut self, cell: &Cell, chart: Chart) -> Result<Interval, SearchError> {
        let (evaluator, selector) = self.on_chart(cell, chart);
        let germ = evaluator.germs(chart, selector).get(0);
        let (factor, lowest) = (germ.factor(), germ.order() + chart.power as i32);
        let first = cell.first_t(chart);
        if !factor.is_bounded() || (lowest <= 0 && first > 0.0) {
            return Ok(Interval::UNDEFINED);
        }
        if lowest <= 0 {
            return match factor.range().contains(0.0) {
                true => Ok(Interval::UNDEFINED),
                false => Err(SearchError::Unbounded(chart.at + cell.shift)),
            };
        }
        let stretch = chart.power as f64 * chart.length.abs();
        let weight = |k: usize| {
            let power = lowest + k as i32;
            stretch * (1.0 - first.powi(power)) / f64::from(power)
        };
        let terms = factor.terms.iter().enumerate();
        let value = terms.map(|(k, term)| term * weight(k)).sum();
        Ok(Interval::around(value, factor.radius() * weight(0)))
    }
}

impl Integration<'_, '_> {
    fn run(&mut self, range: Interval) -> Result<f64, SearchError> {
        loop {
            // These come first and one by one, so that a pole is found before its flanks are cut.
            while let Some(unbounded) = self.pop_above(f64::MAX) {
                self.refine(unbounded)?;
            }
            let parts = || self.open.iter().map(|ranked| &ranked.item);
            let size = self.settled.abs() + parts().map(|part| part.value.abs()).sum::<f64>();
            let noise = NOISE * self.scale * range.width();
            let allowed = (AIM * precision::AVERAGE * size).max(noise);
            if parts().map(|part| part.error).sum::<f64>() <= allowed {
                return Ok(self.settled + parts().map(|part| part.value).sum::<f64>());
            }
            // Summing takes a pass over all parts, so each round cuts all that exceed their share.
            let share = allowed / self.open.len() as f64;
            let mut worst = Vec::from_iter(self.pop_above(0.0));
            worst.extend(std::iter::from_fn(|| self.pop_above(share)));
            for part in worst {
                self.refine(part)?;
            }
        }
    }

    /// The part with the greatest error, if that is above this.
    fn pop_above(&mut self, error: f64) -> Option<Part> {
        self.open.peek().filter(|next| next.bound > error)?;
        Some(self.open.pop()?.item)
    }

    /// Cuts the part in two, or settles it.
    fn refine(&mut self, part: Part) -> Result<(), SearchError> {
        let (reader, cell) = (&mut *self.reader, &part.cell);
        let is_narrowest = reader.is_too_narrow_to_split(cell);
        if part.error.is_infinite() {
            let is_lost = match is_narrowest {
                true => !reader.is_finite_at_switch(cell),
                false => reader.has_no_value_on(cell),
            };
            if is_lost {
                return Err(SearchError::Undefined(cell.shifted_span().middle()));
            }
        }
        let radius = part.error / cell.span.width();
        let size = self.scale.max(part.value.abs() / cell.span.width());
        let allowed = precision::IRREDUCIBLE_ERROR * size;
        // A jump is left with a cell that is a few floating-point numbers wide, and adds nothing.
        if is_narrowest || reader.is_at_rounding(cell, radius, part.parent_radius, allowed) {
            self.settled += part.value;
            return Ok(());
        }
        if reader.evaluator.is_exhausted() {
            return Err(SearchError::Undecided(cell.shifted_span()));
        }
        for half in cell.split().into_iter().flatten() {
            self.add(half, radius)?;
        }
        Ok(())
    }

    fn add(&mut self, cell: Cell, parent_radius: f64) -> Result<(), SearchError> {
        let integral = match cell.fitted_chart() {
            Some(chart) => self.reader.integral_on_chart(&cell, chart)?,
            None => self.reader.integral_on_regular(&cell),
        };
        let (value, error) = match integral.width().is_finite() {
            true => (integral.middle(), 0.5 * integral.width()),
            false => (0.0, f64::INFINITY),
        };
        self.open.push(Ranked {
            bound: error,
            width: cell.span.width(),
            item: Part {
                cell,
                value,
                error,
                parent_radius,
            },
        });
        Ok(())
    }
}
