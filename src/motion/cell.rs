//! A cell: a stretch of a track on which one assembly holds.
//!
//! The continuation proves a row of them. The searches cut those into smaller ones, which inherit
//! the proof. On a cell a formula is a polynomial in t. A regular cell has t from −1 to 1; one
//! beside a singular pose has the t of its [`Chart`].

use super::chart::Chart;
use crate::ids::id;
use crate::numeric::{Interval, Real};

#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// In *phases*: values of u less the shift.
    pub span: Interval,
    /// Whole periods of a motion that repeats. Zero for the track's own cells.
    pub shift: f64,
    pub assembly_id: AssemblyId,
    /// `None` if the mechanism has no groups, or the cell is a single pose.
    pub predictor: Option<PredictorId>,
    /// The chart of the singular pose beside it. A part of a cell keeps the whole cell's; see
    /// [`Cell::fitted_chart`].
    pub local_chart: Option<Chart>,
}

id!(
    /// One of a track's assemblies. Each change point starts another.
    AssemblyId
);

id!(
    /// One of a track's predictors.
    PredictorId
);

/// Tells the cells of one track apart, bit for bit.
pub type CellKey = [u64; 4];

/// Where a cell beside a limit is cut, as a share of its length from the limit. In t that is about
/// the middle.
const CUT_BESIDE_A_LIMIT: f64 = 0.3;

impl Cell {
    /// The only cell of a track that goes nowhere.
    pub fn single_pose(u: f64) -> Cell {
        Cell {
            span: Interval::constant(u),
            shift: 0.0,
            assembly_id: AssemblyId::FIRST,
            predictor: None,
            local_chart: None,
        }
    }

    /// What lies in `part`. The width is negative if nothing does.
    pub fn within(self, part: Interval) -> Cell {
        let span = Interval::new(self.span.low.max(part.low), self.span.high.min(part.high));
        Cell { span, ..self }
    }

    /// The local chart, cut to end where the cell does. It still starts at the singular pose, even
    /// if the cell does not.
    pub fn fitted_chart(&self) -> Option<Chart> {
        let chart = self.local_chart?;
        let far_end = if chart.at <= self.span.low {
            self.span.high
        } else {
            self.span.low
        };
        Some(chart.with_length(far_end - chart.at))
    }

    /// The t of its fitted chart at which the cell starts.
    pub fn first_t(&self, chart: Chart) -> f64 {
        let [low, high] = [self.span.low, self.span.high].map(|end| (end - chart.at).abs());
        chart.t_of_distance(low.min(high)).min(1.0)
    }

    /// Two parts that cover the cell, in ascending order. Only the one next to a singular pose
    /// keeps the chart; it is missing if the cell starts too far from that pose.
    pub fn split(self) -> [Option<Cell>; 2] {
        let Some(chart) = self.fitted_chart() else {
            return self.span.halves().map(|span| Some(Cell { span, ..self }));
        };
        let share = if chart.power == 1 {
            0.5
        } else {
            CUT_BESIDE_A_LIMIT
        };
        let cut = chart.at + chart.length * share;
        let near = self.within(Interval::between(chart.at, cut));
        let far = Cell {
            local_chart: None,
            ..self.within(Interval::between(cut, chart.far_end()))
        };
        let parts = if chart.length > 0.0 {
            [near, far]
        } else {
            [far, near]
        };
        parts.map(|part| (part.span.width() > 0.0).then_some(part))
    }

    /// The value of u at t, shift included. It is exact at the ends, and never outside them.
    pub fn u_at(&self, t: f64) -> f64 {
        let end = |sign: f64| {
            if sign > 0.0 {
                self.span.high
            } else {
                self.span.low
            }
        };
        let phase = match self.fitted_chart() {
            Some(chart) if t == 1.0 => end(chart.length),
            Some(chart) => chart.at + chart.length * t.abs().powi(chart.power as i32),
            None if t.abs() == 1.0 => end(t),
            None => self.span.middle() + 0.5 * self.span.width() * t,
        };
        phase.clamp(self.span.low, self.span.high) + self.shift
    }

    /// The values of u that it covers, shift included.
    pub fn shifted_span(&self) -> Interval {
        Interval::new(self.span.low + self.shift, self.span.high + self.shift)
    }

    pub fn key(&self) -> CellKey {
        // No chart starts at NaN, so its bits stand for a regular cell.
        let singular_pose = self.local_chart.map_or(f64::NAN, |chart| chart.at);
        [self.span.low, self.span.high, self.shift, singular_pose].map(f64::to_bits)
    }
}
