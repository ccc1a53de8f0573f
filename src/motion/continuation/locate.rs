//! Pins down where a margin vanishes or is least, in plain numbers. What is found here is proved in `singular.rs`.

use nalgebra::DVector;

use crate::motion::WATCHED;
use crate::motion::continuation::singular::Singularity;
use crate::motion::continuation::{Condition, Continuation};
use crate::motion::evaluator::{Chart, Evaluator, Selector};
use crate::motion::track::MarginMinimum;
use crate::numeric::Loops;
use crate::precision;
use crate::solve::Assembly;

/// A margin as a function of u.
trait Curve {
    /// Its first Taylor coefficients.
    fn taylor(&mut self, u: f64) -> [f64; 5];
    /// The value as a length.
    fn gap(&mut self, u: f64) -> f64;
}

enum Feature {
    /// A minimum above zero, with its gap.
    Dip(f64, f64),
    /// A zero of even order, with how far apart its parts may lie.
    Touch(f64, f64),
    /// A minimum that is zero to within the tolerance, but so broad that the root passes it smoothly.
    Graze(f64),
    Crossing(f64),
}

/// Where to look, and how far from there the answer may lie.
#[derive(Clone, Copy)]
struct Vicinity {
    guess: f64,
    reach: f64,
    sense: f64,
    scale: f64,
    tolerance: f64,
}

struct DyadMargin<'m, 'a> {
    continuation: &'m mut Continuation<'a>,
    condition: Condition<'a>,
    width: f64,
}

/// See [`Loops::nearest_singular`].
struct GroupMargin<'m, 'a> {
    /// Its targets are the group's parameters.
    evaluator: Evaluator<'a>,
    assembly: &'m Assembly,
    loops: &'a Loops,
    equation: DVector<f64>,
    /// The singular pose that was found last.
    pose: Vec<f64>,
    /// Makes the margin positive at the front.
    sign: f64,
}

impl<'a> Continuation<'a> {
    /// Looks into a zero or a minimum that a cell's polynomial shows.
    pub(in crate::motion) fn investigate_dyad(
        &mut self,
        condition: Condition<'a>,
        guess: f64,
        width: f64,
    ) -> Option<Singularity> {
        if self.last_dips[condition.target]
            .is_some_and(|dip| dip.blur == 0.0 && (dip.spot.at - guess).abs() <= 0.02 * width)
        {
            return None;
        }
        let vicinity = self.vicinity(guess, width);
        let (at, blur) = match vicinity.search(&mut DyadMargin {
            continuation: self,
            condition,
            width,
        })? {
            Feature::Dip(at, gap) => return self.record_dip(condition, at, gap, 0.0),
            Feature::Graze(at) => {
                self.change_points
                    .push(condition.spot(self.evaluator.path.tidy(at)));
                return self.record_dip(condition, at, f64::INFINITY, 0.0);
            }
            Feature::Touch(at, blur) => (at, blur),
            Feature::Crossing(at) => (at, precision::DOUBLE_ZERO_BLUR),
        };
        let place = Chart {
            at: self.evaluator.path.tidy(at),
            reach: 0.0,
            power: 1,
            blur: blur * vicinity.scale,
        };
        self.classify(condition, place, &self.current.seeds(at))
    }

    /// Looks for a singular pose of a group just ahead of the front.
    pub(in crate::motion) fn investigate_group(
        &mut self,
        condition: Condition<'a>,
    ) -> Option<Singularity> {
        let (group, machine, path, u) = (
            condition.closure.group()?,
            self.evaluator.machine,
            self.evaluator.path,
            self.current.u,
        );
        let (assembly, mut evaluator) = (
            &self.current.assembly,
            Evaluator::new(machine, path, &machine.plan.conditions(condition.index)),
        );
        let pose = assembly.unknowns[group.seeds()].to_vec();
        let equation = group
            .loops
            .weakness(&evaluator.once(u, Selector::of(assembly)), &pose)?
            .equation();
        let mut margin = GroupMargin {
            evaluator,
            assembly,
            loops: &group.loops,
            equation,
            pose,
            sign: 1.0,
        };
        margin.sign = margin.gap(u).signum();
        let [value, slope, bend, ..] = margin.taylor(u);
        let step = match slope * slope - 4.0 * value * bend {
            discriminant if discriminant > 0.0 && slope * self.current.sense < 0.0 => {
                -2.0 * value / (slope + discriminant.sqrt().copysign(slope))
            }
            _ => -0.5 * slope / bend,
        };
        let is_near = step.abs() < 0.3 * path.scale
            && group
                .loops
                .distance(&margin.pose, &assembly.unknowns[group.seeds()])
                < 1.0;
        let finding =
            is_near.then(|| self.vicinity(u + step, step.abs()).search(&mut margin))??;
        let (at, power) = match finding {
            // This margin is defined only up to a smooth factor, so its minimum moves a little from search to search.
            Feature::Dip(at, gap) => return self.record_dip(condition, at, gap, 3e-2 * path.scale),
            Feature::Touch(at, _) | Feature::Graze(at) => (path.tidy(at), 1),
            Feature::Crossing(at) => (path.tidy(at), 2),
        };
        let mut seeds = self.current.assembly.unknowns.clone();
        margin.gap(at);
        seeds[group.seeds()].copy_from_slice(&margin.pose);
        self.classify(
            condition,
            Chart {
                at,
                reach: 0.0,
                power,
                blur: precision::DOUBLE_ZERO_BLUR * path.scale,
            },
            &seeds,
        )
    }

    fn vicinity(&self, guess: f64, width: f64) -> Vicinity {
        let (scale, tolerance) = (
            self.evaluator.path.scale,
            self.evaluator.machine.design.tolerance(),
        );
        Vicinity {
            guess,
            reach: width + 1e-3 * scale,
            sense: self.current.sense,
            scale,
            tolerance,
        }
    }

    pub(in crate::motion) fn record_dip(
        &mut self,
        condition: Condition,
        at: f64,
        gap: f64,
        blur: f64,
    ) -> Option<Singularity> {
        let dip = MarginMinimum {
            spot: condition.spot(self.evaluator.path.tidy(at)),
            gap,
            blur,
        };
        let is_same = |last: MarginMinimum| {
            (last.spot.at - at).abs() <= last.blur.min(blur) + 1e3 * self.evaluator.path.slack()
        };
        if !self.last_dips[condition.target]
            .replace(dip)
            .is_some_and(is_same)
            && gap < WATCHED * self.evaluator.machine.design.size
        {
            self.dips.push(dip);
        }
        None
    }
}

impl Vicinity {
    fn search(self, curve: &mut impl Curve) -> Option<Feature> {
        if let Some(at) = self
            .flat_bottom(curve)
            .filter(|&at| curve.gap(at).abs() <= self.tolerance)
        {
            return Some(Feature::Touch(at, precision::QUADRUPLE_ZERO_BLUR));
        }
        let is_broad = |[value, _, bend, _, fourth]: [f64; 5]| {
            value > 0.0 && fourth > 0.0 && 16.0 * value * fourth > bend * bend
        };
        match self.lowest_point(curve).map(|at| (at, curve.gap(at))) {
            Some((at, gap)) if gap > self.tolerance => Some(Feature::Dip(at, gap)),
            Some((at, _)) if is_broad(curve.taylor(at)) => Some(Feature::Graze(at)),
            Some((at, gap)) if gap >= -self.tolerance => {
                Some(Feature::Touch(at, precision::DOUBLE_ZERO_BLUR))
            }
            _ => self.falling_zero(curve).map(Feature::Crossing),
        }
    }

    /// The middle of a hollow in which the fourth power outweighs the lower ones.
    fn flat_bottom(self, curve: &mut impl Curve) -> Option<f64> {
        let is_flat = |[_, slope, bend, _, fourth]: [f64; 5], within: f64| {
            slope.abs() < fourth * within.powi(3) && bend.abs() < fourth * within.powi(2)
        };
        let step = |terms: [f64; 5]| {
            if is_flat(terms, 0.3 * self.scale) {
                -0.25 * terms[3] / terms[4]
            } else {
                f64::NAN
            }
        };
        let middle = Vicinity {
            reach: self.reach + 0.02 * self.scale,
            ..self
        }
        .iterate(curve, step);
        middle.filter(|&at| {
            is_flat(
                curve.taylor(at),
                0.9 * precision::QUADRUPLE_ZERO_BLUR * self.scale,
            )
        })
    }

    fn lowest_point(self, curve: &mut impl Curve) -> Option<f64> {
        self.iterate(curve, |[_, slope, bend, ..]| {
            if bend > 0.0 {
                -0.5 * slope / bend
            } else {
                f64::NAN
            }
        })
    }

    /// Steps by the parabola, which keeps to its side of a narrow gap.
    fn falling_zero(self, curve: &mut impl Curve) -> Option<f64> {
        self.iterate(curve, |[value, slope, bend, ..]| {
            let root = -self.sense * (slope * slope - 4.0 * value * bend).max(0.0).sqrt();
            if slope * self.sense < 0.0 {
                -2.0 * value / (slope + root)
            } else {
                0.5 * (root - slope) / bend
            }
        })
    }

    fn iterate(self, curve: &mut impl Curve, step: impl Fn([f64; 5]) -> f64) -> Option<f64> {
        let mut u = self.guess;
        for count in 0..60 {
            let step = step(curve.taylor(u));
            u = Some(u + step).filter(|u| (u - self.guess).abs() <= self.reach)?;
            // Where the curve is nearly level, rounding keeps the steps from getting smaller.
            if step.abs() <= if count < 8 { 1e-10 } else { 1e-8 } * self.scale {
                return Some(u);
            }
        }
        None
    }
}

impl Curve for DyadMargin<'_, '_> {
    fn taylor(&mut self, u: f64) -> [f64; 5] {
        let Continuation {
            evaluator, current, ..
        } = &mut *self.continuation;
        evaluator.taylor(
            self.condition.target,
            u,
            self.width,
            Selector {
                seeds: &current.seeds(u),
                ..Selector::of(&current.assembly)
            },
        )
    }

    fn gap(&mut self, u: f64) -> f64 {
        let (
            Continuation {
                evaluator, current, ..
            },
            Condition {
                closure,
                margin,
                target,
                ..
            },
        ) = (&mut *self.continuation, self.condition);
        let values = evaluator.once(
            u,
            Selector {
                seeds: &current.seeds(u),
                ..Selector::of(&current.assembly)
            },
        );
        closure.margins[margin].gap(values[target], values[target + 1])
    }
}

impl Curve for GroupMargin<'_, '_> {
    /// By differences of the fourth order. They only steer the search.
    fn taylor(&mut self, u: f64) -> [f64; 5] {
        let step = 5e-4 * self.evaluator.path.scale;
        let [a, b, d, e, c] = [-2.0, -1.0, 1.0, 2.0, 0.0].map(|count| self.gap(u + count * step));
        [
            c,
            (a - e + 8.0 * (d - b)) / (12.0 * step),
            (16.0 * (b + d) - a - e - 30.0 * c) / (24.0 * step * step),
            0.0,
            0.0,
        ]
    }

    fn gap(&mut self, u: f64) -> f64 {
        let parameters = self.evaluator.once(u, Selector::of(self.assembly));
        let Some((pose, opening)) =
            self.loops
                .nearest_singular(&parameters, &self.pose, &self.equation)
        else {
            return f64::NAN;
        };
        self.pose = pose;
        self.sign * opening * self.evaluator.machine.design.size
    }
}
