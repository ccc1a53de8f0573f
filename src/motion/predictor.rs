//! Where the unknowns of the groups lie along a cell: close enough that Newton's method finds the proved solution.

use super::evaluator::Chart;
use crate::numeric::{Ball, Series, UNIQUE, polynomial};

pub const TERMS: usize = 12;

#[derive(Clone)]
pub struct Predictor {
    /// For a plain cell: its middle and half its width.
    pub chart: Chart,
    /// By unknown: a polynomial in t, and its error bound.
    pub paths: Vec<([f64; TERMS], f64)>,
}

impl Predictor {
    /// Every unknown keeps its value until it is [`Predictor::set`].
    pub fn new(chart: Chart, unknowns: &[f64]) -> Predictor {
        let constant = |&value: &f64| (Series::<TERMS>::flat(value, 0.0).terms, 0.0);
        Predictor {
            chart,
            paths: unknowns.iter().map(constant).collect(),
        }
    }

    pub fn set<const N: usize>(&mut self, unknown: usize, series: Series<N>) {
        self.paths[unknown] = (
            std::array::from_fn(|k| series.terms.get(k).copied().unwrap_or(0.0)),
            series.radius(),
        );
    }

    pub fn seeds(&self, u: f64) -> impl Iterator<Item = f64> {
        let t = self.t(u);
        self.paths
            .iter()
            .map(move |(terms, _)| polynomial::value(terms, t))
    }

    /// The derivatives by u, on a chart of power one.
    pub fn velocities(&self, u: f64) -> Vec<f64> {
        self.paths
            .iter()
            .map(|(terms, _)| polynomial::derivatives(terms, self.t(u))[1] / self.chart.reach)
            .collect()
    }

    /// The derivatives by t at the singular pose, for a chart there with another reach.
    pub fn slopes(&self, reach: f64) -> impl Iterator<Item = f64> {
        let t = self.t(self.chart.at + reach);
        self.paths.iter().map(move |(terms, _)| terms[1] * t)
    }

    /// Whether a solution at `u` is the one that this predictor follows. Its proof showed that no other is so near.
    pub fn meets(&self, u: f64, unknowns: &[f64]) -> bool {
        // A singular pose may have been moved by the tolerance. The solutions that leave it part at once, though.
        let allowance = if self.chart.blur > 0.0 {
            1e-3 * self.t(u).abs()
                * self
                    .paths
                    .iter()
                    .map(|(terms, _)| terms[1].abs())
                    .fold(0.0, f64::max)
        } else {
            0.0
        };
        let mut pairs = self.seeds(u).zip(&self.paths).zip(unknowns);
        pairs.all(|((seed, (_, radius)), unknown)| {
            unknown.is_nan() || (seed - unknown).abs() <= radius + allowance + UNIQUE
        })
    }

    fn t(&self, u: f64) -> f64 {
        let share = (u - self.chart.at) / self.chart.reach;
        if self.chart.power == 1 {
            share
        } else {
            share.abs().powf(1.0 / self.chart.power as f64)
        }
    }
}
