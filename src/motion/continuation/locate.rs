//! Finds where a margin vanishes or is least, by Newton's method in plain numbers.
//!
//! A singular pose that is found here is only a proposal, which `singular` proves or rejects. One
//! that is missed leaves the cells around it unproved, so the track ends undecided. The constants
//! are empirical unless they say otherwise.

use nalgebra::DVector;

use super::Continuation;
use super::condition::Condition;
use super::singular::Singularity;
use crate::motion::chart::Chart;
use crate::motion::evaluator::{Evaluator, Selector};
use crate::motion::{MarginMinimum, WATCHED_GAP};
use crate::numeric::LoopEquations;
use crate::precision;
use crate::solve::Assembly;

/// A guess within this share of the cell's width from a minimum that is placed exactly is that one.
const SAME_MINIMUM: f64 = 0.02;
/// Newton's method may leave its guess by the cell's width and this share of the scale.
const EXTRA_RADIUS: f64 = 1e-3;
/// The middle of a flat bottom may lie this share of the scale further off, as it is so broad.
const FLAT_BOTTOM_RADIUS: f64 = 0.02;
/// It is looked for only while the fourth power rules from this share of the scale on.
const ROUGHLY_FLAT: f64 = 0.3;
/// It is accepted if that holds from a little inside the blur that its chart will get.
const FLAT: f64 = 0.9 * precision::QUADRUPLE_ZERO_BLUR;

const MOST_NEWTON_STEPS: usize = 60;
/// Newton's method has converged at a step of this share of the scale.
const CONVERGED: f64 = 1e-10;
/// Where a margin is nearly level, rounding keeps the steps from getting so small. After so many
/// of them, the coarser share will do.
const STRICT_NEWTON_STEPS: usize = 8;
const ROUGHLY_CONVERGED: f64 = 1e-8;

/// A group's singular pose is pursued only within this share of the scale, and this distance in its
/// unknowns. A further one is likely to belong to another assembly.
const GROUP_NEAR_IN_U: f64 = 0.3;
const GROUP_NEAR_IN_UNKNOWNS: f64 = 1.0;
/// A group's margin is defined only up to a smooth factor, so its minimum moves from search to
/// search, by up to about this share of the scale.
const GROUP_MINIMUM_BLUR: f64 = 3e-2;
/// The step of the differences that give that margin's derivatives, as a share of the scale. It is
/// near ε^(1/5), where a fourth-order difference loses as much to rounding as to truncation.
const DIFFERENCE_STEP: f64 = 5e-4;

/// A margin as a function of u.
trait MarginCurve {
    /// Its Taylor coefficients up to the fourth.
    fn taylor(&mut self, u: f64) -> [f64; 5];
    /// Its value as a length.
    fn gap(&mut self, u: f64) -> f64;
}

/// What a margin does near a guess.
enum Feature {
    /// A minimum above zero.
    Minimum { at: f64, gap: f64 },
    /// A zero of even order. Its parts may lie `blur` apart, as a share of the scale.
    Touch { at: f64, blur: f64 },
    /// A minimum that is zero to within the tolerance, but so broad that the margin's root passes
    /// it smoothly. It is a change point that needs no chart.
    Graze { at: f64 },
    /// A simple zero, past which the margin is negative.
    Crossing { at: f64 },
}

/// Where to look, and how far from there the answer may lie.
#[derive(Clone, Copy)]
struct Vicinity {
    guess: f64,
    radius: f64,
    /// The direction of travel.
    sense: f64,
    /// The path's.
    scale: f64,
    /// A gap that counts as zero.
    tolerance: f64,
}

struct DyadMargin<'c, 'a> {
    continuation: &'c mut Continuation<'a>,
    condition: Condition<'a>,
    /// Of a stretch on which it is smooth.
    width: f64,
}

/// How far a group's loops would have to be opened to be singular; see [`Loops::nearest_singular`].
struct GroupMargin<'c, 'a> {
    /// Its targets are the group's parameters.
    evaluator: Evaluator<'a>,
    assembly: &'c Assembly,
    loops: &'a LoopEquations,
    /// The combination of the loop equations that is opened: the weakest in the current pose.
    equation: DVector<f64>,
    /// The unknowns of the singular pose that was found last.
    pose: Vec<f64>,
    /// Makes the margin positive in the current pose.
    sign: f64,
}

impl<'a> Continuation<'a> {
    /// Looks into a zero or a minimum that the polynomial of a cell of this width shows at `guess`.
    pub(super) fn investigate_dyad(
        &mut self,
        condition: Condition<'a>,
        guess: f64,
        width: f64,
    ) -> Option<Singularity> {
        let is_known = self.last_minima[condition.target].is_some_and(|last| {
            last.blur == 0.0 && (last.place.at - guess).abs() <= SAME_MINIMUM * width
        });
        if is_known {
            return None;
        }
        let (path, vicinity) = (self.evaluator.path, self.vicinity(guess, width));
        let mut margin = DyadMargin {
            continuation: self,
            condition,
            width,
        };
        let (at, blur) = match vicinity.search(&mut margin)? {
            Feature::Minimum { at, gap } => {
                self.record_minimum(condition, at, gap, 0.0);
                return None;
            }
            Feature::Graze { at } => {
                self.change_points.push(condition.at(path.tidy(at)));
                // With this gap it is remembered as known, but not reported as a minimum too.
                self.record_minimum(condition, at, f64::INFINITY, 0.0);
                return None;
            }
            Feature::Touch { at, blur } => (at, blur),
            Feature::Crossing { at } => (at, precision::DOUBLE_ZERO_BLUR),
        };
        let proposal = Chart {
            at: path.tidy(at),
            length: 0.0,
            power: 1,
            blur: blur * path.scale,
        };
        self.classify(condition, proposal, &self.current.seeds(at))
    }

    /// Looks for a singular pose of a group just ahead of the current pose.
    pub(super) fn investigate_group(&mut self, condition: Condition<'a>) -> Option<Singularity> {
        let group = condition.closure.group()?;
        let (machine, path, u) = (self.evaluator.machine, self.evaluator.path, self.current.u);
        let assembly = &self.current.assembly;
        let unknowns = &assembly.unknowns[group.seeds()];

        let parameters = machine.plan.conditions(condition.closure_id);
        let mut evaluator = Evaluator::new(machine, path, &parameters);
        evaluator.stay_near(&assembly.turns);
        let values = evaluator.values_at(u, Selector::of(assembly));
        let mut margin = GroupMargin {
            evaluator,
            assembly,
            loops: &group.loops,
            equation: group.loops.weakest_direction(&values, unknowns)?.equation(),
            pose: unknowns.to_vec(),
            sign: 1.0,
        };
        margin.sign = margin.gap(u).signum();

        let step = step_to_zero_or_vertex(margin.taylor(u), self.current.sense);
        let is_near = step.abs() < GROUP_NEAR_IN_U * path.scale
            && group.loops.distance(&margin.pose, unknowns) < GROUP_NEAR_IN_UNKNOWNS;
        if !is_near {
            return None;
        }
        let (at, power) = match self.vicinity(u + step, step.abs()).search(&mut margin)? {
            Feature::Minimum { at, gap } => {
                self.record_minimum(condition, at, gap, GROUP_MINIMUM_BLUR * path.scale);
                return None;
            }
            Feature::Touch { at, .. } | Feature::Graze { at } => (path.tidy(at), 1),
            Feature::Crossing { at } => (path.tidy(at), 2),
        };

        // Reading the margin there moves its pose there.
        margin.gap(at);
        let mut seeds = assembly.unknowns.clone();
        seeds[group.seeds()].copy_from_slice(&margin.pose);
        let blur = precision::DOUBLE_ZERO_BLUR * path.scale;
        self.classify(
            condition,
            Chart {
                at,
                length: 0.0,
                power,
                blur,
            },
            &seeds,
        )
    }

    /// Remembers a minimum, and lists it if it is narrow and not the one that was met last.
    pub(super) fn record_minimum(&mut self, condition: Condition, at: f64, gap: f64, blur: f64) {
        let path = self.evaluator.path;
        let minimum = MarginMinimum {
            place: condition.at(path.tidy(at)),
            gap,
            blur,
        };
        let last = self.last_minima[condition.target].replace(minimum);
        let is_repeat = last.is_some_and(|last| {
            (last.place.at - at).abs() <= last.blur.min(blur) + path.resolution()
        });
        if !is_repeat && gap < WATCHED_GAP * self.evaluator.machine.design.size {
            self.minima.push(minimum);
        }
    }

    fn vicinity(&self, guess: f64, width: f64) -> Vicinity {
        let scale = self.evaluator.path.scale;
        Vicinity {
            guess,
            radius: width + EXTRA_RADIUS * scale,
            sense: self.current.sense,
            scale,
            tolerance: self.evaluator.machine.design.tolerance(),
        }
    }
}

impl Vicinity {
    /// Tries the zeros of the highest order first: rounding splits a multiple zero into simple
    /// ones, and any of those would pass for a limit.
    fn search(self, curve: &mut impl MarginCurve) -> Option<Feature> {
        let bottom = self.flat_bottom(curve);
        if let Some(at) = bottom.filter(|&at| curve.gap(at).abs() <= self.tolerance) {
            return Some(Feature::Touch {
                at,
                blur: precision::QUADRUPLE_ZERO_BLUR,
            });
        }
        if let Some(at) = self.lowest_point(curve) {
            let gap = curve.gap(at);
            if gap > self.tolerance {
                return Some(Feature::Minimum { at, gap });
            }
            if is_broad(curve.taylor(at)) {
                return Some(Feature::Graze { at });
            }
            if gap >= -self.tolerance {
                return Some(Feature::Touch {
                    at,
                    blur: precision::DOUBLE_ZERO_BLUR,
                });
            }
        }
        self.falling_zero(curve).map(|at| Feature::Crossing { at })
    }

    /// The middle of a minimum in which the fourth power outweighs the lower ones. The third
    /// derivative has a simple zero there, which can be placed exactly.
    fn flat_bottom(self, curve: &mut impl MarginCurve) -> Option<f64> {
        let is_flat = |[_, slope, bend, _, fourth]: [f64; 5], from: f64| {
            slope.abs() < fourth * from.powi(3) && bend.abs() < fourth * from.powi(2)
        };
        let wider = Vicinity {
            radius: self.radius + FLAT_BOTTOM_RADIUS * self.scale,
            ..self
        };
        let middle = wider.iterate(curve, |terms| {
            is_flat(terms, ROUGHLY_FLAT * self.scale).then(|| -0.25 * terms[3] / terms[4])
        })?;
        is_flat(curve.taylor(middle), FLAT * self.scale).then_some(middle)
    }

    fn lowest_point(self, curve: &mut impl MarginCurve) -> Option<f64> {
        self.iterate(curve, |[_, slope, bend, ..]| {
            (bend > 0.0).then(|| -0.5 * slope / bend)
        })
    }

    /// Steps to the zero where the local parabola falls. Unlike the tangent's, that keeps to its
    /// side of a narrow jam.
    fn falling_zero(self, curve: &mut impl MarginCurve) -> Option<f64> {
        self.iterate(curve, |[value, slope, bend, ..]| {
            let root = -self.sense * (slope * slope - 4.0 * value * bend).max(0.0).sqrt();
            // The form of the quadratic formula in which nothing cancels.
            Some(if slope * self.sense < 0.0 {
                -2.0 * value / (slope + root)
            } else {
                0.5 * (root - slope) / bend
            })
        })
    }

    /// Takes the steps that `step` reads off the Taylor coefficients, until they are tiny. `None`
    /// if there is no step, or they lead out of the vicinity.
    fn iterate(
        self,
        curve: &mut impl MarginCurve,
        step: impl Fn([f64; 5]) -> Option<f64>,
    ) -> Option<f64> {
        let mut u = self.guess;
        for count in 0..MOST_NEWTON_STEPS {
            let step = step(curve.taylor(u))?;
            u += step;
            let is_inside = (u - self.guess).abs() <= self.radius;
            if !is_inside {
                return None;
            }
            let tiny = if count < STRICT_NEWTON_STEPS {
                CONVERGED
            } else {
                ROUGHLY_CONVERGED
            };
            if step.abs() <= tiny * self.scale {
                return Some(u);
            }
        }
        None
    }
}

/// Whether a positive minimum is shaped by the fourth power more than by the square, so that the
/// margin's root has no near kink there.
fn is_broad([value, _, bend, _, fourth]: [f64; 5]) -> bool {
    value > 0.0 && fourth > 0.0 && 16.0 * value * fourth > bend * bend
}

/// The step to the parabola's nearer zero if it is falling toward one, else to its vertex.
fn step_to_zero_or_vertex([value, slope, bend, ..]: [f64; 5], sense: f64) -> f64 {
    let discriminant = slope * slope - 4.0 * value * bend;
    if discriminant > 0.0 && slope * sense < 0.0 {
        -2.0 * value / (slope + discriminant.sqrt().copysign(slope))
    } else {
        -0.5 * slope / bend
    }
}

impl MarginCurve for DyadMargin<'_, '_> {
    fn taylor(&mut self, u: f64) -> [f64; 5] {
        let Continuation {
            evaluator, current, ..
        } = &mut *self.continuation;
        let seeds = current.seeds(u);
        evaluator.taylor(
            self.condition.target,
            u,
            self.width,
            current.selector(&seeds),
        )
    }

    fn gap(&mut self, u: f64) -> f64 {
        let Continuation {
            evaluator, current, ..
        } = &mut *self.continuation;
        let seeds = current.seeds(u);
        let values = evaluator.values_at(u, current.selector(&seeds));
        self.condition.gap(
            values[self.condition.target],
            values[self.condition.reach_target()],
        )
    }
}

impl MarginCurve for GroupMargin<'_, '_> {
    /// Up to the square, by central differences over five poses.
    fn taylor(&mut self, u: f64) -> [f64; 5] {
        let step = DIFFERENCE_STEP * self.evaluator.path.scale;
        // The middle comes last, so that the pose is left there.
        let [far_left, left, right, far_right, middle] =
            [-2.0, -1.0, 1.0, 2.0, 0.0].map(|count| self.gap(u + count * step));
        let slope = (far_left - far_right + 8.0 * (right - left)) / (12.0 * step);
        let bend =
            (16.0 * (left + right) - far_left - far_right - 30.0 * middle) / (24.0 * step * step);
        [middle, slope, bend, 0.0, 0.0]
    }

    /// NaN if no singular pose is found, which ends any search.
    fn gap(&mut self, u: f64) -> f64 {
        let parameters = self.evaluator.values_at(u, Selector::of(self.assembly));
        let found = self
            .loops
            .nearest_singular(&parameters, &self.pose, &self.equation);
        let Some((pose, opening)) = found else {
            return f64::NAN;
        };
        self.pose = pose;
        self.sign * opening * self.evaluator.machine.design.size
    }
}
