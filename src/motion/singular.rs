//! Pins down a pose where a margin vanishes, and tells a limit from a change point by the margin's order there.

use super::WATCHED;
use super::march::March;
use super::runner::{Chart, Sheet};
use super::track::Spot;
use crate::numeric::{Ball, Interval, Real};
use crate::solve::Assembly;

pub(super) struct Singularity {
    pub spot: Spot,
    /// The stretch that leads up to it, on which every margin is proved positive.
    pub near: Chart,
    pub beyond: Beyond,
}

pub(super) enum Beyond {
    Limit,
    /// The smooth continuation, proved for this width.
    Passage {
        assembly: Assembly,
        width: f64,
    },
}

/// What holds on one side of a singular pose.
enum Side {
    /// Each margin that vanishes, with its order in t.
    Free(Chart, Vec<(usize, i32)>),
    /// This margin is negative.
    Blocked(usize),
    Unknown,
}

impl Singularity {
    pub fn wall(&self) -> f64 {
        self.near.at + self.near.reach
    }
}

impl March<'_> {
    /// Looks into a zero or a minimum that a cell's polynomial shows. A minimum above zero is recorded as a dip.
    pub(super) fn investigate(
        &mut self,
        index: usize,
        guess: f64,
        cell: Interval,
        sense: f64,
        piece: usize,
    ) -> Option<Singularity> {
        let (design, path, width) = (self.runner.machine.design, self.runner.path, cell.width());
        let is_same = |dip: &Spot, at: f64, within: f64| {
            (dip.closure, dip.margin) == self.margins[index] && (dip.at - at).abs() <= within
        };
        if self.dips.iter().rev().take(256).any(|dip| is_same(dip, guess, 0.02 * width)) {
            return None;
        }
        let lowest = self.lowest_point(index, guess, width, piece);
        let at = match lowest {
            Some((at, gap)) if gap > design.tolerance() => {
                let spot = self.spot(index, path.tidy(at));
                let is_same = |dip: &Spot| {
                    (dip.closure, dip.margin) == (spot.closure, spot.margin)
                        && (dip.at - at).abs() <= 1e3 * path.slack()
                };
                if gap < WATCHED * design.size && !self.dips.iter().any(is_same) {
                    self.dips.push(spot);
                }
                return None;
            }
            Some((at, gap)) if gap >= -design.tolerance() => at,
            _ => self.falling_zero(index, guess, width, sense, piece)?,
        };
        let (at, entry) = (path.tidy(at), if sense > 0.0 { cell.low } else { cell.high });
        if sense * (at - entry) <= 0.0 || (at - guess).abs() > 2.0 * width + 1e-3 * path.scale {
            return None;
        }
        self.classify(index, at, sense, piece)
    }

    /// The minimum near `guess` and the gap there, by Newton's method on the slope.
    fn lowest_point(&mut self, index: usize, guess: f64, width: f64, piece: usize) -> Option<(f64, f64)> {
        let (mut u, scale) = (guess, self.runner.path.scale);
        let sheet = Sheet::of(&self.pieces[piece]);
        for _ in 0..60 {
            let [_, slope, bend] = self.runner.taylor(2 * index, u, width, sheet);
            let step = -0.5 * slope / bend;
            u += step;
            if !(bend > 0.0 && (u - guess).abs() <= width + 1e-3 * scale) {
                return None;
            }
            if step.abs() <= 1e-10 * scale {
                let values = self.runner.once(u, sheet);
                return Some((u, self.margin(index).gap(values[2 * index], values[2 * index + 1])));
            }
        }
        None
    }

    /// The zero near `guess` where the margin falls. Steps by the parabola, which keeps to its side of a narrow gap.
    fn falling_zero(&mut self, index: usize, guess: f64, width: f64, sense: f64, piece: usize) -> Option<f64> {
        let mut u = guess;
        for _ in 0..30 {
            let [value, slope, bend] = self.runner.taylor(2 * index, u, width, Sheet::of(&self.pieces[piece]));
            let root = -sense * (slope * slope - 4.0 * value * bend).max(0.0).sqrt();
            let step = if slope * sense < 0.0 { -2.0 * value / (slope + root) } else { 0.5 * (root - slope) / bend };
            u += step;
            if step.abs() <= 1e-10 * self.runner.path.scale || !u.is_finite() {
                return Some(u).filter(|u| u.is_finite());
            }
        }
        None
    }

    fn classify(&mut self, index: usize, at: f64, sense: f64, piece: usize) -> Option<Singularity> {
        let mut assembly = self.pieces[piece].clone();
        let Side::Free(near, vanishing) = self.side(at, -sense, &assembly) else { return None };
        let closures = &self.runner.machine.plan.closures;
        let limit = |spot| Some(Singularity { spot, near, beyond: Beyond::Limit });
        let stops = |&&(index, order): &&(usize, i32)| {
            order % (2 * near.power as i32) != 0 || !closures[self.margins[index].0].has_branches()
        };
        if let Some(&(index, _)) = vanishing.iter().find(stops) {
            return limit(self.spot(index, at));
        }
        vanishing.first()?;
        for &(index, order) in &vanishing {
            // The root of tⁿ changes sign with t where n/2 is odd.
            assembly.signs[self.margins[index].0] *= if order % 4 == 2 { -1.0 } else { 1.0 };
        }
        match self.side(at, sense, &assembly) {
            Side::Free(far, _) if far.power == 1 => Some(Singularity {
                spot: self.spot(index, at),
                near,
                beyond: Beyond::Passage { assembly, width: far.reach.abs() },
            }),
            Side::Blocked(index) => limit(self.spot(index, at)),
            Side::Free(..) | Side::Unknown => None,
        }
    }

    /// Finds the widest chart on which every margin is a power of t times something positive.
    fn side(&mut self, at: f64, sense: f64, assembly: &Assembly) -> Side {
        let scale = self.runner.path.scale;
        let mut chart = Chart { at, reach: 0.2 * sense * scale, power: 1 };
        'charts: while chart.reach.abs() > 1e-12 * scale && chart.power <= 4 && !self.runner.is_exhausted() {
            let results = self.runner.germs(chart, Sheet::of(assembly));
            let mut vanishing = Vec::new();
            for index in 0..self.margins.len() {
                let margin = results.get(2 * index);
                let (factor, order) = (margin.factor(), margin.order());
                let range = factor.range_from(0.0);
                if margin.is_noise() && factor.radius() < 1e-10 * results.get(2 * index + 1).middle().square() {
                    continue;
                } else if factor.centre() < -factor.radius() {
                    return Side::Blocked(index);
                } else if !range.is_defined() || range.low <= 0.0 {
                    chart.reach *= 0.5;
                    continue 'charts;
                } else if order % 2 == 1 {
                    chart.power *= 2;
                    continue 'charts;
                }
                vanishing.extend((order > 0).then_some((index, order)));
            }
            return Side::Free(chart, vanishing);
        }
        Side::Unknown
    }
}
