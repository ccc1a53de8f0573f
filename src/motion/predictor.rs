//! The predictor of a cell: where the unknowns of the groups lie along it.
//!
//! A group has no closed form, so its pose comes from Newton's method, which finds whichever
//! solution is near its seed. The continuation has proved that exactly one solution lies in a thin
//! tube around these polynomials. Seeding from them therefore gives the track's own assembly at any
//! u, without stepping there.

use super::chart::Chart;
use crate::numeric::{Series, TaylorModel, UNIQUENESS_RADIUS, polynomial};

/// Enough for a `Germ`, which has the most.
pub const TERMS: usize = 12;

#[derive(Clone)]
pub struct Predictor {
    /// Gives the polynomials' variable t. On a regular cell it holds the middle and half the width,
    /// and t runs from −1 to 1.
    pub chart: Chart,
    /// In the order of an assembly's unknowns.
    pub unknowns: Vec<Prediction>,
}

/// One unknown as a polynomial in t.
#[derive(Clone, Copy)]
pub struct Prediction {
    pub terms: [f64; TERMS],
    /// The proved solution is no further from it than this.
    radius: f64,
}

/// Merging nearby zeros may move a singular pose, and its solutions with it. A solution may then
/// miss the polynomials by this share of how far they have moved from that pose. Another branch
/// leaves the pose in another direction, and so misses by far more. The value is empirical.
const MOVED_POSE_ALLOWANCE: f64 = 1e-3;

impl Predictor {
    /// Every unknown keeps its value until it is [`Predictor::set`].
    pub fn new(chart: Chart, unknowns: &[f64]) -> Predictor {
        let constant = |&value: &f64| Prediction {
            terms: Series::<TERMS>::flat(value, 0.0).terms,
            radius: 0.0,
        };
        Predictor {
            chart,
            unknowns: unknowns.iter().map(constant).collect(),
        }
    }

    pub fn set<const N: usize>(&mut self, unknown: usize, series: Series<N>) {
        debug_assert!(N <= TERMS);
        self.unknowns[unknown] = Prediction {
            terms: std::array::from_fn(|k| series.terms.get(k).copied().unwrap_or(0.0)),
            radius: series.radius(),
        };
    }

    /// The unknowns at u, as seeds for Newton's method.
    pub fn seeds(&self, u: f64) -> impl Iterator<Item = f64> {
        let t = self.t(u);
        self.unknowns
            .iter()
            .map(move |unknown| polynomial::value(&unknown.terms, t))
    }

    /// The derivatives by u.
    pub fn velocities(&self, u: f64) -> Vec<f64> {
        debug_assert_eq!(self.chart.power, 1);
        let t = self.t(u);
        self.unknowns
            .iter()
            .map(|unknown| polynomial::derivatives(&unknown.terms, t)[1] / self.chart.length)
            .collect()
    }

    /// The derivatives at the singular pose, by the t of a chart there that has this length. They
    /// tell apart the branches that meet in that pose.
    pub fn slopes(&self, length: f64) -> impl Iterator<Item = f64> {
        let t = self.t(self.chart.at + length);
        self.unknowns
            .iter()
            .map(move |unknown| unknown.terms[1] * t)
    }

    /// Whether this solution at `u` lies in the tube, and so is the one that the predictor follows.
    /// An unknown without a value belongs to a group that is not followed, and passes.
    pub fn holds(&self, u: f64, solution: &[f64]) -> bool {
        let allowance = if self.chart.blur > 0.0 {
            let slopes = self.unknowns.iter().map(|unknown| unknown.terms[1].abs());
            MOVED_POSE_ALLOWANCE * self.t(u).abs() * slopes.fold(0.0, f64::max)
        } else {
            0.0
        };
        let mut each = self.seeds(u).zip(&self.unknowns).zip(solution);
        each.all(|((seed, prediction), value)| {
            value.is_nan()
                || (seed - value).abs() <= prediction.radius + allowance + UNIQUENESS_RADIUS
        })
    }

    /// With the first power t keeps its sign, so it also runs on through a change point.
    fn t(&self, u: f64) -> f64 {
        if self.chart.power == 1 {
            (u - self.chart.at) / self.chart.length
        } else {
            self.chart.t_of_distance(u - self.chart.at)
        }
    }
}
