//! The proof on both sides of a singular pose, which tells a limit from a change point.
//!
//! On a local chart each margin is written as tⁿ·f(t), where f is a Taylor model. If f is positive
//! for 0 ≤ t ≤ 1, so is the margin everywhere but in the pose itself: the motion gets there. On a
//! chart of power p the distance from the pose goes with tᵖ, so the margin has a zero of order n/p
//! in u.
//!
//! - If that order is not an even number, the margin is negative or has no value beyond: a limit.
//! - If it is even, the margin only touches zero: a change point, unless the proof of the far side
//!   finds another margin negative there. A dyad's joint lies at ±√margin = ±t^(n/2)·√f, and the
//!   smooth way on lets t turn negative. So the dyad changes its sign if n/2 is odd.
//!
//! A group has no such margin. `locate` says which power its chart needs, and Krawczyk's test
//! proves its solution on that chart. Power two means that the drive turns back there: a limit.

use super::Continuation;
use super::condition::Condition;
use crate::ids::TiVec;
use crate::motion::MarginAt;
use crate::motion::chart::Chart;
use crate::motion::evaluator::Selector;
use crate::motion::predictor::Predictor;
use crate::numeric::{Node, Real, TaylorModel};
use crate::solve::ClosureId;

pub(super) struct Singularity {
    pub place: MarginAt,
    /// The stretch that leads up to it, on which every condition is proved.
    pub near: Chart,
    pub predictor: Option<Predictor>,
    /// The directions were taken near these.
    pub turns: Vec<(Node, f64)>,
    /// `None` at a limit.
    pub beyond: Option<Passage>,
}

/// The smooth continuation through a change point.
pub(super) struct Passage {
    pub signs: TiVec<ClosureId, f64>,
    /// The stretch that leads away from it, on which every condition is proved.
    pub far: Chart,
    pub predictor: Option<Predictor>,
}

/// The first chart that is tried is this share of the scale long. The value is empirical.
const LONGEST_CHART: f64 = 0.2;
/// A chart is halved down to this share of the scale, or to the second with groups. Both are
/// empirical; giving up proves nothing, and so is safe.
const SHORTEST_CHART: f64 = 1e-12;
const SHORTEST_GROUP_CHART: f64 = 1e-7;
/// Enough for a limit that stands on another.
const HIGHEST_POWER: usize = 4;
/// A margin counts as negative only below this share of the size squared, which is its rounding.
const MARGIN_NOISE: f64 = 1e-14;

/// What holds on one side of a singular pose.
enum Side<'a> {
    Proved(ProvedSide<'a>),
    /// This margin is negative right beside the pose.
    Blocked(Condition<'a>),
    Unknown,
}

struct ProvedSide<'a> {
    chart: Chart,
    predictor: Option<Predictor>,
    /// The margins that are zero in the pose.
    zeros: Vec<Zero<'a>>,
}

struct Zero<'a> {
    condition: Condition<'a>,
    /// The margin goes with this power of t. It is even.
    order: i32,
}

impl Singularity {
    /// Where the regular cells end and its own begins.
    pub fn entry(&self) -> f64 {
        self.near.far_end()
    }
}

impl Zero<'_> {
    /// A closure with one solution, such as two lines that turn parallel, ends at any zero.
    fn ends_the_motion(&self, chart: Chart) -> bool {
        let is_even_in_u = self.order % (2 * chart.power as i32) == 0;
        !is_even_in_u || !self.condition.closure.has_branches()
    }
}

impl<'a> Continuation<'a> {
    /// Proves what happens in a pose where `cause` seems to be singular. `proposal` starts there
    /// and has the least power that may serve; its length is not read. `seeds` are the groups'
    /// unknowns in that pose.
    ///
    /// `None` if the pose is not ahead, is not singular after all, or could not be proved.
    pub(super) fn classify(
        &mut self,
        cause: Condition<'a>,
        proposal: Chart,
        seeds: &[f64],
    ) -> Option<Singularity> {
        if self.current.has_reached(proposal.at) {
            return None;
        }
        let longest = LONGEST_CHART * self.current.sense * self.evaluator.path.scale;
        let near = self.prove_near_side(proposal.with_length(-longest), seeds)?;

        let stop = near
            .zeros
            .iter()
            .find(|zero| zero.ends_the_motion(near.chart));
        let (culprit, beyond) = if let Some(stop) = stop {
            (stop.condition, None)
        } else if proposal.power > 1 {
            (cause, None)
        } else if near.zeros.is_empty() && !cause.is_group() {
            return None;
        } else {
            let signs = self.signs_beyond(&near.zeros);
            match self.prove_far_side(proposal.with_length(longest), &signs.raw, &near) {
                Side::Proved(ProvedSide {
                    chart: far,
                    predictor,
                    ..
                }) if far.power == 1 => (
                    cause,
                    Some(Passage {
                        signs,
                        far,
                        predictor,
                    }),
                ),
                Side::Blocked(stop) => (stop, None),
                Side::Proved(_) | Side::Unknown => return None,
            }
        };
        Some(Singularity {
            place: culprit.at(proposal.at),
            near: near.chart,
            predictor: near.predictor,
            turns: self.current.assembly.turns.clone(),
            beyond,
        })
    }

    /// Of the groups' branches that meet in the pose, it takes those that head for the current one.
    fn prove_near_side(&mut self, chart: Chart, seeds: &[f64]) -> Option<ProvedSide<'a>> {
        let signs = self.current.assembly.signs.clone();
        let distance = self.current.u - chart.at;
        let unknowns = self.current.assembly.unknowns.iter().zip(seeds);
        let offsets: Vec<f64> = unknowns.map(|(unknown, seed)| unknown - seed).collect();
        let secant_slopes = |chart: Chart| {
            let per_t = (chart.length / distance).powf(1.0 / chart.power as f64);
            offsets.iter().map(|offset| offset * per_t).collect()
        };
        match self.prove_side(chart, &signs.raw, seeds, secant_slopes) {
            Side::Proved(side) => Some(side),
            Side::Blocked(_) | Side::Unknown => None,
        }
    }

    /// The groups leave the pose along the tangent that they came in on.
    fn prove_far_side(&mut self, chart: Chart, signs: &[f64], near: &ProvedSide) -> Side<'a> {
        let predictor = &near.predictor;
        let seeds: Vec<f64> = predictor
            .iter()
            .flat_map(|each| each.seeds(chart.at))
            .collect();
        let tangent_slopes = |chart: Chart| {
            predictor
                .iter()
                .flat_map(|each| each.slopes(chart.length))
                .collect()
        };
        self.prove_side(chart, signs, &seeds, tangent_slopes)
    }

    fn signs_beyond(&self, zeros: &[Zero]) -> TiVec<ClosureId, f64> {
        let mut signs = self.current.assembly.signs.clone();
        for zero in zeros {
            // The root of tⁿ changes sign with t where n/2 is odd.
            if zero.order % 4 == 2 {
                signs[zero.condition.closure_id] *= -1.0;
            }
        }
        signs
    }

    /// Narrows the chart, and raises its power, until every margin is an even power of t times
    /// something positive, and every group has its solution. `slopes` gives the unknowns'
    /// derivatives by a chart's t.
    fn prove_side(
        &mut self,
        mut chart: Chart,
        signs: &[f64],
        seeds: &[f64],
        slopes: impl Fn(Chart) -> Vec<f64>,
    ) -> Side<'a> {
        let noise = MARGIN_NOISE * self.evaluator.machine.design.size.square();
        let shortest = if self.has_groups() {
            SHORTEST_GROUP_CHART
        } else {
            SHORTEST_CHART
        };
        'charts: while chart.length.abs() > shortest * self.evaluator.path.scale
            && chart.power <= HIGHEST_POWER
            && !self.evaluator.is_exhausted()
        {
            let mut predictor = self.has_groups().then(|| Predictor::new(chart, seeds));
            let slopes = slopes(chart);
            let selector = Selector {
                slopes: &slopes,
                ..Selector::new(signs, seeds)
            };
            let results = self.evaluator.germs(chart, selector);
            let mut zeros = Vec::new();
            for &condition in &self.conditions {
                let germ = results.get(condition.target);
                let (factor, order) = (germ.factor(), germ.order());
                let range = factor.range_from(0.0);
                // A group that is not bounded has no range either, and is narrowed below.
                let is_solved_group = condition.is_group() && factor.is_bounded();
                if let (true, Some(predictor)) = (is_solved_group, &mut predictor) {
                    for (unknown, target) in condition.unknowns() {
                        predictor.set(unknown, results.get(target).series());
                    }
                } else if condition.is_always_flat && germ.series().is_bounded() {
                    continue;
                } else if factor.centre() < -factor.radius() - noise {
                    return Side::Blocked(condition);
                } else if !range.is_defined() || range.low <= 0.0 {
                    chart.length *= 0.5;
                    continue 'charts;
                } else if order % 2 == 1 {
                    // The margin's root is not smooth in this t, but it is in the root of t.
                    chart.power *= 2;
                    continue 'charts;
                } else if order > 0 {
                    zeros.push(Zero { condition, order });
                }
            }
            if !self.followers.hold_on_chart(&results) {
                chart.length *= 0.5;
                continue;
            }
            return Side::Proved(ProvedSide {
                chart,
                predictor,
                zeros,
            });
        }
        Side::Unknown
    }
}
