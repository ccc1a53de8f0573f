//! What keeps a design from being better: the needs that it only just meets, and the ranges that it
//! has come to an end of.
//!
//! The best design lies exactly on those. Rounding moves it a little way off them, but far off any
//! that it merely touched. So each function takes the design before and after it was rounded.

use super::Edge;
use super::problem::Problem;
use super::trial::{Judge, Need, Standard, Trial};
use crate::model::Extreme;

/// How near a design is to what holds it back, before and after rounding, as a share of the need's
/// scale or of the range. The second is empirical.
const NEAR: [f64; 2] = [1e-6, 0.02];
/// Two designs whose aims and needs differ by less than this share of their scales are the same.
const SAME: f64 = 1e-6;

pub fn needs(trials: [&Trial; 2]) -> Vec<Need> {
    let is_near = |need: Need, (trial, near): (&Trial, f64)| {
        let mut all = trial.needs.iter();
        all.any(|(each, miss)| *each == need && miss.value > -near)
    };
    let mut needs: Vec<Need> = trials[0].needs.iter().map(|it| it.0).collect();
    needs.sort_unstable();
    needs.dedup();
    needs.retain(|&need| trials.into_iter().zip(NEAR).all(|it| is_near(need, it)));
    needs
}

pub fn edges(
    problem: &Problem,
    judge: &dyn Judge,
    standard: &Standard,
    trials: [&Trial; 2],
) -> Vec<Edge> {
    let mut edges = Vec::new();
    for (index, varied) in problem.model().varied.iter().enumerate() {
        let variable = problem.space.variables[index];
        for (value, end) in [variable.low, variable.high].into_iter().zip(Extreme::BOTH) {
            let is_near = |(trial, near): (&Trial, f64)| {
                (trial.guess.values[index] - value).abs() <= near * variable.width()
            };
            // A whole turn has no end if the design is the same at both, as with a link's tilt. That
            // is not so for the end of a travel.
            let goes_round = || {
                let mut turned = trials[0].guess.clone();
                turned.values[index] -= 360.0 * end.sense();
                let other = judge.judge(&turned, standard);
                other.is_some_and(|other| are_same(trials[0], &other))
            };
            if trials.into_iter().zip(NEAR).all(is_near)
                && !(variable.is_whole_turn && goes_round())
            {
                let name = varied.name.clone();
                edges.push(Edge { name, end });
                break;
            }
        }
    }
    edges
}

fn are_same(first: &Trial, second: &Trial) -> bool {
    let aim = |trial: &Trial| trial.aim.as_ref().map_or(f64::NAN, |aim| aim.value);
    (aim(first) - aim(second)).abs() <= SAME && second.violation() <= first.violation() + SAME
}
