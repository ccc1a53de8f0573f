//! A stretch of a track, and a formula's polynomial on it.

use super::evaluator::Chart;
use crate::numeric::{Ball, Germ, Interval, Real, Series, polynomial};

#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// Less the lap.
    pub span: Interval,
    pub lap: f64,
    pub assembly_id: usize,
    pub predictor: Option<usize>,
    /// The chart of the singular pose beside it, as it was proved.
    pub local_chart: Option<Chart>,
}

/// A formula on a patch, as a polynomial in t.
#[derive(Clone, Copy)]
pub struct Enclosure {
    terms: [f64; 12],
    count: usize,
    /// NaN where the polynomial says nothing.
    pub radius: f64,
    /// Undefined where nothing is known.
    pub range: Interval,
    pub domain: Interval,
}

impl Cell {
    pub fn at_rest(u: f64) -> Cell {
        Cell {
            span: Interval::constant(u),
            lap: 0.0,
            assembly_id: 0,
            predictor: None,
            local_chart: None,
        }
    }
    pub fn within(self, part: Interval) -> Cell {
        Cell {
            span: Interval::new(self.span.low.max(part.low), self.span.high.min(part.high)),
            ..self
        }
    }

    pub fn chart(&self) -> Option<Chart> {
        let local_chart = self.local_chart?;
        let far = if local_chart.at <= self.span.low {
            self.span.high
        } else {
            self.span.low
        };
        Some(Chart {
            reach: far - local_chart.at,
            ..local_chart
        })
    }

    /// In ascending order. Only the part next to a singular pose keeps its chart.
    pub fn split(self) -> [Option<Cell>; 2] {
        let Some(chart) = self.chart() else {
            return self.span.halves().map(|span| Some(Cell { span, ..self }));
        };
        let cut = chart.at + chart.reach * if chart.power == 1 { 0.5 } else { 0.3 };
        let near = self.within(Interval::between(chart.at, cut));
        let far = Cell {
            local_chart: None,
            ..self.within(Interval::between(cut, chart.at + chart.reach))
        };
        let parts = if chart.reach > 0.0 {
            [near, far]
        } else {
            [far, near]
        };
        parts.map(|part| (part.span.width() > 0.0).then_some(part))
    }

    /// The parts on which the formula may take a value in `wanted`, if they are much smaller than the patch; else its
    /// halves. Cutting by the polynomial does in one step what halving does in five.
    pub fn narrow(self, enclosure: &Enclosure, wanted: Interval) -> [Option<Cell>; 2] {
        let Some(kept) = enclosure
            .hull_of(wanted)
            .filter(|_| self.local_chart.is_none())
        else {
            return self.split();
        };
        let ends = [kept.low, kept.high].map(|t| Cell { lap: 0.0, ..self }.at(t));
        let part = self.within(Interval::new(ends[0], ends[1]));
        if kept.width() < 1.0 && part.span.width() > 0.0 {
            [Some(part), None]
        } else {
            self.split()
        }
    }

    /// The written value of u at t; exact at the ends.
    pub fn at(&self, t: f64) -> f64 {
        let u = match self.chart() {
            Some(chart) if t == 1.0 => {
                if chart.reach > 0.0 {
                    self.span.high
                } else {
                    self.span.low
                }
            }
            Some(chart) => chart.at + chart.reach * t.abs().powi(chart.power as i32),
            None if t.abs() == 1.0 => {
                if t > 0.0 {
                    self.span.high
                } else {
                    self.span.low
                }
            }
            None => self.span.middle() + 0.5 * self.span.width() * t,
        };
        u.clamp(self.span.low, self.span.high) + self.lap
    }

    pub fn key(&self) -> [u64; 4] {
        [
            self.span.low,
            self.span.high,
            self.lap,
            self.local_chart
                .map_or(f64::NAN, |local_chart| local_chart.at),
        ]
        .map(f64::to_bits)
    }

    pub fn written(&self) -> Interval {
        Interval::new(self.span.low + self.lap, self.span.high + self.lap)
    }
}

impl Enclosure {
    pub fn of_series(series: Series) -> Enclosure {
        Enclosure::new(series, series.range(), Interval::new(-1.0, 1.0))
    }

    pub fn of_germ(germ: Germ, patch: &Cell, chart: Chart) -> Enclosure {
        let near = (patch.span.low - chart.at)
            .abs()
            .min((patch.span.high - chart.at).abs());
        let first = (near / chart.reach.abs())
            .powf(1.0 / chart.power as f64)
            .min(1.0);
        Enclosure::new(germ.series(), germ.range(), Interval::new(first, 1.0))
    }

    fn new<const N: usize>(series: Series<N>, range: Interval, domain: Interval) -> Enclosure {
        let terms = std::array::from_fn(|k| series.terms.get(k).copied().unwrap_or(0.0));
        let radius = if series.is_bounded() {
            series.radius()
        } else {
            f64::NAN
        };
        Enclosure {
            terms,
            count: N,
            radius,
            range: if range.is_defined() {
                range
            } else {
                Interval::UNDEFINED
            },
            domain,
        }
    }

    pub fn plus(mut self, amount: f64) -> Enclosure {
        self.terms[0] += amount;
        Enclosure {
            radius: self.radius + f64::EPSILON * amount.abs(),
            range: self.range + Interval::constant(amount),
            ..self
        }
    }

    pub fn terms(&self) -> &[f64] {
        &self.terms[..self.count]
    }

    pub fn value(&self, t: f64) -> f64 {
        polynomial::value(self.terms(), t)
    }

    /// A stretch of t outside which the formula is proved to miss `wanted`.
    fn hull_of(&self, wanted: Interval) -> Option<Interval> {
        let size: f64 = self.terms().iter().map(|term| term.abs()).sum();
        let blur = 1.5 * self.radius + 1e-14 * size;
        let wanted = Interval::new(wanted.low - blur, wanted.high + blur);
        let mut hull = Interval::new(f64::INFINITY, f64::NEG_INFINITY);
        let mut include = |t: f64| hull = Interval::new(hull.low.min(t), hull.high.max(t));
        for level in [wanted.low, wanted.high]
            .into_iter()
            .filter(|level| level.is_finite())
        {
            let mut terms = self.terms;
            terms[0] -= level;
            polynomial::roots(&terms[..self.count], self.domain)
                .as_slice()
                .iter()
                .for_each(|&t| include(t));
        }
        [self.domain.low, self.domain.high]
            .into_iter()
            .filter(|&t| wanted.contains(self.value(t)))
            .for_each(&mut include);
        // A patch far narrower than this would have too little shape to place a top or a root by.
        let least = 1e-3;
        hull.is_defined().then(|| {
            Interval::new(
                (hull.low - least).max(self.domain.low),
                (hull.high + least).min(self.domain.high),
            )
        })
    }

    /// Whether the formula is so steep that its error bound moves a zero by less than `share` of the patch.
    pub fn pins_a_root(&self, share: f64) -> bool {
        let bend: f64 = self.terms[2..].iter().map(|term| term.abs()).sum();
        self.terms[1].abs() > 20.0 * bend && self.radius < share.min(0.01) * self.terms[1].abs()
    }

    /// Whether the formula is constant, as far as the polynomial can tell.
    pub fn is_level(&self) -> bool {
        self.terms[1..].iter().map(|term| term.abs()).sum::<f64>() <= 4.0 * self.radius
    }
}
