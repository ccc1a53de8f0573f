//! Proves the motion up to a singular pose, and tells a limit from a change point by the margins' orders there.

use crate::motion::continuation::{Condition, Continuation};
use crate::motion::evaluator::{Chart, Selector};
use crate::motion::predictor::Predictor;
use crate::motion::track::MarginAt;
use crate::numeric::{Ball, Real};

pub(in crate::motion) struct Singularity {
    pub spot: MarginAt,
    /// The stretch that leads up to it, on which every condition is proved.
    pub near: Chart,
    pub predictor: Option<Predictor>,
    /// `None` at a limit.
    pub beyond: Option<Passage>,
}

/// The smooth continuation through a change point.
pub(in crate::motion) struct Passage {
    pub signs: Vec<f64>,
    pub far: Chart,
    pub predictor: Option<Predictor>,
}

/// What holds on one side of a singular pose.
enum Side<'a> {
    /// With each dyad's margin that vanishes, and its order in t.
    Free(Chart, Option<Predictor>, Vec<(Condition<'a>, i32)>),
    /// This margin is negative.
    Blocked(Condition<'a>),
    Unknown,
}

impl Singularity {
    pub fn wall(&self) -> f64 {
        self.near.at + self.near.reach
    }
}

impl<'a> Continuation<'a> {
    /// `place` has the least power that may serve, and `seeds` are the groups' unknowns there.
    pub(in crate::motion) fn classify(
        &mut self,
        cause: Condition<'a>,
        place: Chart,
        seeds: &[f64],
    ) -> Option<Singularity> {
        let Chart { at, power, .. } = place;
        let (sense, mut signs, behind) = (
            self.current.sense,
            self.current.assembly.signs.clone(),
            self.current.u - at,
        );
        if sense * behind >= 0.0 {
            return None;
        }
        let offsets: Vec<f64> = self
            .current
            .assembly
            .unknowns
            .iter()
            .zip(seeds)
            .map(|(unknown, seed)| unknown - seed)
            .collect();
        let toward_front = |chart: Chart| {
            offsets
                .iter()
                .map(|offset| offset * (chart.reach / behind).powf(1.0 / chart.power as f64))
                .collect()
        };
        let widest = Chart {
            reach: -0.2 * sense * self.evaluator.path.scale,
            ..place
        };
        let Side::Free(near, predictor, vanishing) =
            self.side(widest, &signs.raw, seeds, toward_front)
        else {
            return None;
        };
        let stops = |(condition, order): &&(Condition, i32)| {
            order % (2 * near.power as i32) != 0 || !condition.closure.has_branches()
        };
        let stop = vanishing
            .iter()
            .find(stops)
            .map(|stop| stop.0)
            .or((power > 1).then_some(cause));
        let ending = |condition: Condition, beyond| {
            Some(Singularity {
                spot: condition.spot(at),
                near,
                predictor: predictor.clone(),
                beyond,
            })
        };
        if let Some(stop) = stop {
            return ending(stop, None);
        } else if vanishing.is_empty() && cause.closure.group().is_none() {
            return None;
        }
        for (condition, order) in vanishing {
            // The root of tⁿ changes sign with t where n/2 is odd.
            signs[condition.index] *= if order % 4 == 2 { -1.0 } else { 1.0 };
        }
        let seeds: Vec<f64> = predictor
            .iter()
            .flat_map(|predictor| predictor.seeds(at))
            .collect();
        let onward = |chart: Chart| {
            predictor
                .iter()
                .flat_map(|predictor| predictor.slopes(chart.reach))
                .collect()
        };
        match self.side(
            Chart {
                reach: -widest.reach,
                ..widest
            },
            &signs.raw,
            &seeds,
            onward,
        ) {
            Side::Free(far, predictor, _) if far.power == 1 => ending(
                cause,
                Some(Passage {
                    signs: signs.raw,
                    far,
                    predictor,
                }),
            ),
            Side::Blocked(stop) => ending(stop, None),
            Side::Free(..) | Side::Unknown => None,
        }
    }

    /// Narrows the chart until every margin is a power of t times something positive, and every group has its solution.
    fn side(
        &mut self,
        mut chart: Chart,
        signs: &[f64],
        seeds: &[f64],
        slopes: impl Fn(Chart) -> Vec<f64>,
    ) -> Side<'a> {
        let size_squared = self.evaluator.machine.design.size.square();
        let narrowest = if self.has_groups() { 1e-7 } else { 1e-12 } * self.evaluator.path.scale;
        'charts: while chart.reach.abs() > narrowest
            && chart.power <= 4
            && !self.evaluator.is_exhausted()
        {
            let mut predictor = self.has_groups().then(|| Predictor::new(chart, seeds));
            let results = self.evaluator.germs(
                chart,
                Selector {
                    signs,
                    seeds,
                    slopes: &slopes(chart),
                    lap: 0.0,
                    turns: &[],
                    blur: 0.0,
                },
            );
            let mut vanishing = Vec::new();
            for &condition in &self.conditions {
                let margin = results.get(condition.target);
                let (factor, order) = (margin.factor(), margin.order());
                let range = factor.range_from(0.0);
                if let (Some(_), Some(predictor), true) = (
                    condition.closure.group(),
                    &mut predictor,
                    factor.is_bounded(),
                ) {
                    condition.unknowns().for_each(|(unknown, target)| {
                        predictor.set(unknown, results.get(target).series())
                    });
                } else if condition.is_always_flat && margin.series().is_bounded() {
                    continue;
                } else if factor.centre() < -factor.radius() - 1e-14 * size_squared {
                    return Side::Blocked(condition);
                } else if !range.is_defined() || range.low <= 0.0 {
                    chart.reach *= 0.5;
                    continue 'charts;
                } else if order % 2 == 1 {
                    chart.power *= 2;
                    continue 'charts;
                } else if order > 0 {
                    vanishing.push((condition, order));
                }
            }
            return Side::Free(chart, predictor, vanishing);
        }
        Side::Unknown
    }
}
