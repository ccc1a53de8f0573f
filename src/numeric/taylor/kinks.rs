//! [`Real`] for every Taylor model: the smooth function where there is one, and a fallback at a
//! kink or a jump.
//!
//! No polynomial follows |x| through zero. If the kink cuts off only a little, the model keeps the
//! polynomial of the larger side and widens it by what the other side can differ. Otherwise it
//! gives up the polynomial, and encloses the plain range of the result. Either way, the radius then
//! bounds only values, and no longer coefficients.

use super::model::TaylorModel;
use crate::numeric::interval::Interval;
use crate::numeric::loops::LoopEquations;
use crate::numeric::real::{Real, greater, whole_power};

/// |x| keeps the polynomial of x while less than this share of the range has the other sign. It
/// affects only tightness, and is empirical.
const SMALL_OVERLAP: f64 = 0.25;

/// The range of a function that only touches zero dips below zero by its own error. A dip of up to
/// so many radii, plus [`UNDERSHOOT_ROUNDING`], is forgiven under a root. Both are empirical.
const UNDERSHOOT_RADII: f64 = 4.0;
/// As a share of the model's norm.
const UNDERSHOOT_ROUNDING: f64 = 1e-13;

impl<M: TaylorModel> Real for M {
    fn constant(value: f64) -> M {
        M::flat(value, 0.0)
    }

    fn bounded_by(range: Interval) -> M {
        M::enclosing(range)
    }

    fn outer_range(self) -> Interval {
        // A range is rounded outward, which would leave an exact zero undecided.
        if self.spread() + self.radius() == 0.0 {
            Interval::constant(self.centre())
        } else {
            self.range()
        }
    }

    fn middle(self) -> f64 {
        self.centre()
    }

    fn scaled(self, factor: f64) -> M {
        self.times(factor)
    }

    fn shifted(self, amount: f64) -> M {
        self.plus(amount)
    }

    fn square_root(self, slack: f64) -> M {
        smooth_or_range(self.smooth_square_root(), || {
            self.range().square_root(slack + undershoot(self))
        })
    }

    fn magnitude(self) -> M {
        let range = self.range();
        // `kept` is ±x, and is at least −`overlap`.
        let (kept, overlap) = if self.centre() < 0.0 {
            (-self, range.high)
        } else {
            (self, -range.low)
        };
        if overlap <= 0.0 {
            kept
        } else if overlap < SMALL_OVERLAP * range.width() {
            // |x| − kept lies between 0 and 2 · overlap.
            kept.plus(overlap).widened(overlap)
        } else {
            M::enclosing(range.magnitude())
        }
    }

    fn sign(self) -> M {
        M::enclosing(self.range().sign())
    }

    /// min(p ± r, q ± s) lies within max(r, s) of min(p, q). So the polynomials are compared
    /// without their radii; otherwise each link of a chain of minima would double the radius.
    fn lesser(self, other: M) -> M {
        let (kept, dropped) = if self.centre() < other.centre() {
            (self, other)
        } else {
            (other, self)
        };
        let difference = kept.with_radius(0.0) - dropped.with_radius(0.0);
        let overlap = difference.range().high;
        let radius = greater(kept.radius(), dropped.radius());
        if overlap + kept.radius() + dropped.radius() <= 0.0 {
            kept
        } else if overlap <= 0.0 {
            kept.with_radius(radius)
        } else {
            // min(p, q) lies between p − overlap and p.
            kept.with_radius(radius)
                .plus(-0.5 * overlap)
                .widened(0.5 * overlap)
        }
    }

    fn select(self, positive: M, other: M) -> M {
        let range = self.outer_range();
        if !self.is_bounded() {
            M::undefined()
        } else if range.low > 0.0 {
            positive
        } else if range.high <= 0.0 {
            other
        } else {
            either(positive, other)
        }
    }

    fn sine_cosine(self) -> (M, M) {
        self.smooth_sine_cosine()
    }

    fn direction(y: M, x: M, near: f64) -> M {
        smooth_or_range(M::smooth_direction(y, x, near), || {
            Interval::direction(y.range(), x.range(), near)
        })
    }

    fn principal_direction(y: M, x: M) -> M {
        let angle = M::direction(y, x, 0.0);
        let may_jump = angle.range().largest_magnitude() >= 180.0;
        if may_jump { M::flat(0.0, 180.0) } else { angle }
    }

    fn wrapped(self) -> M {
        let start = 360.0 * (self.range().low / 360.0).floor();
        let may_jump = self.range().high >= start + 360.0;
        if may_jump {
            M::flat(180.0, 180.0)
        } else {
            self.plus(-start)
        }
    }

    fn logarithm(self) -> M {
        self.smooth_logarithm()
    }

    fn power(self, exponent: M) -> M {
        if exponent.spread() + exponent.radius() > 0.0 {
            return (exponent * self.smooth_logarithm()).smooth_exponential();
        }
        if let Some(power) = whole_power(self, exponent.centre()) {
            return power;
        }
        smooth_or_range(self.smooth_power(exponent.centre()), || {
            let range = self.range();
            // Root and square turn a forgivable dip below zero into zero, and a deeper one into
            // NaN.
            let low = range.low.square_root(undershoot(self)).square();
            Interval::new(low, range.high).power(exponent.range())
        })
    }

    fn close_loops(
        loops: &LoopEquations,
        parameters: &[M],
        seed: &[f64],
        _slope: &[f64],
    ) -> Option<Vec<M>> {
        loops.enclose(parameters, seed)
    }

    fn inverse_square(self, _threshold: f64, _blur: f64) -> M {
        self.smooth_reciprocal()
    }

    fn settled(self, play: f64) -> M {
        if self.radius() < play {
            self.with_radius(0.0)
        } else {
            self
        }
    }
}

/// Holds any function that is in each place one of the two: their mean, widened by half their
/// difference. Where the two meet, as the pieces of a cam's law do, it shrinks with the cube.
pub(super) fn either<M: TaylorModel>(first: M, second: M) -> M {
    let difference = (first - second).range().largest_magnitude();
    (first + second).times(0.5).widened(0.5 * difference)
}

/// The smooth result if it is bounded, else a constant model of the function's range.
fn smooth_or_range<M: TaylorModel>(smooth: M, range: impl FnOnce() -> Interval) -> M {
    if smooth.is_bounded() {
        smooth
    } else {
        M::enclosing(range())
    }
}

/// How far the model's range may dip below zero, if the function only touches zero.
fn undershoot<M: TaylorModel>(model: M) -> f64 {
    UNDERSHOOT_RADII * model.radius() + UNDERSHOOT_ROUNDING * model.norm()
}
