//! The number type at a singular pose: `t^order` times a series, on 0 ≤ t ≤ 1.
//!
//! Where a triangle flattens, plain formulas meet √0 and 0/0 and lose half their digits or all of them. Carrying the
//! vanishing factor apart lets it cancel exactly. Anything but a smooth result is undefined; the caller then narrows.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::model::TaylorModel;
use super::series::Series;
use crate::numeric::interval::Interval;
use crate::numeric::loops::LoopEquations;
use crate::numeric::polynomial;
use crate::numeric::real::{InPlace, Real, whole_power};

/// More than a plain series has, since each cancellation uses one up.
const TERMS: usize = 12;

#[derive(Clone, Copy, Debug)]
pub struct Germ {
    order: i32,
    factor: Series<TERMS>,
}

impl Germ {
    /// `start + step · t^power`.
    pub fn monomial(start: f64, step: f64, power: usize) -> Germ {
        Series::monomial(start, step, power).into()
    }

    pub fn order(&self) -> i32 {
        self.order
    }

    /// What is left when the vanishing factor is taken out.
    pub fn factor(&self) -> Series<TERMS> {
        self.factor
    }

    /// Undefined at a pole.
    pub fn series(self) -> Series<TERMS> {
        let germ = self.without_false_pole();
        usize::try_from(germ.order).map_or(Series::undefined(), |order| germ.factor.raised(order))
    }

    /// Infinite at a pole.
    pub fn value_at(self, t: f64) -> f64 {
        let germ = self.without_false_pole();
        if germ.factor.is_bounded() {
            t.powi(germ.order) * polynomial::value(&germ.factor.terms, t)
        } else {
            f64::NAN
        }
    }

    pub fn range(self) -> Interval {
        let germ = self.without_false_pole();
        match germ.order {
            0.. => germ.series().range_from(0.0),
            _ => germ.factor.range_from(0.0) * Interval::new(1.0, f64::INFINITY),
        }
    }

    fn lowered(self) -> Germ {
        Germ {
            order: self.order + 1,
            factor: self.factor.lowered(),
        }
    }

    /// Whether the leading coefficient is rounding error on a true zero.
    fn starts_with_noise(&self) -> bool {
        let rest = self.factor.spread();
        self.factor.centre().abs() <= self.factor.radius().min(1e-6 * rest) + 1e-13 * rest
    }

    /// Whether it cannot be told from zero.
    pub fn is_noise(&self) -> bool {
        self.factor.norm() <= 2.0 * self.factor.radius()
    }

    fn stripped_up_to(mut self, order: i32) -> Germ {
        for _ in 0..TERMS / 2 {
            if self.order >= order || !self.starts_with_noise() {
                break;
            }
            self = self.lowered();
        }
        self
    }

    fn stripped(self) -> Germ {
        self.stripped_up_to(i32::MAX)
    }

    fn without_false_pole(self) -> Germ {
        // What cancelled completely, such as the acceleration of a parallelogram's rocker, is zero.
        if self.order < 0 && self.is_noise() {
            Germ { order: 0, ..self }
        } else {
            self.stripped_up_to(0)
        }
    }

    fn factor_at_order(self, order: i32) -> Series<TERMS> {
        self.factor.raised((self.order - order) as usize)
    }

    /// The sign for all t > 0, or NaN.
    fn steady_sign(self) -> f64 {
        let range = self.stripped().factor.range_from(0.0);
        if range.contains(0.0) {
            f64::NAN
        } else {
            range.low.signum()
        }
    }
}

impl From<Series<TERMS>> for Germ {
    fn from(factor: Series<TERMS>) -> Germ {
        Germ { order: 0, factor }
    }
}

impl Add for Germ {
    type Output = Germ;
    fn add(self, other: Germ) -> Germ {
        let order = self.order.min(other.order);
        Germ {
            order,
            factor: self.factor_at_order(order) + other.factor_at_order(order),
        }
    }
}

impl Sub for Germ {
    type Output = Germ;
    fn sub(self, other: Germ) -> Germ {
        Add::add(self, -other)
    }
}

impl Neg for Germ {
    type Output = Germ;
    fn neg(self) -> Germ {
        Germ {
            factor: -self.factor,
            ..self
        }
    }
}

impl Mul for Germ {
    type Output = Germ;
    fn mul(self, other: Germ) -> Germ {
        Germ {
            order: (self.order + other.order).clamp(-999, 999),
            factor: self.factor * other.factor,
        }
    }
}

impl Div for Germ {
    type Output = Germ;
    fn div(self, other: Germ) -> Germ {
        let divisor = other.stripped();
        Mul::mul(
            self,
            Germ {
                order: -divisor.order,
                factor: divisor.factor.smooth_reciprocal(),
            },
        )
        .without_false_pole()
    }
}

impl InPlace for Germ {
    fn set_multiple(&mut self, a: &Self, factor: f64) {
        *self = a.scaled(factor);
    }
}

impl Real for Germ {
    fn constant(value: f64) -> Germ {
        Series::flat(value, 0.0).into()
    }

    fn middle(self) -> f64 {
        self.value_at(0.0)
    }

    fn scaled(self, factor: f64) -> Germ {
        Germ {
            factor: self.factor.times(factor),
            ..self
        }
    }

    fn square_root(self, _slack: f64) -> Germ {
        if self.is_noise() {
            // On a chart that is too wide, a sound polynomial can drown in its bound; it is kept for its values near 0.
            let (square, blur) = (self.stripped(), 2.0 * self.series().norm().sqrt());
            let root = square
                .factor
                .with_radius(0.0)
                .smooth_square_root()
                .raised(square.order.max(0) as usize / 2);
            return if root.is_bounded() {
                root.widened(blur)
            } else {
                Series::flat(0.0, blur)
            }
            .into();
        }
        let square = self.stripped();
        match square.order % 2 {
            0 => Germ {
                order: square.order / 2,
                factor: square.factor.smooth_square_root(),
            },
            _ => Series::undefined().into(),
        }
    }

    fn magnitude(self) -> Germ {
        if self.is_noise() {
            self.series()
                .times(self.stripped().factor.centre().signum())
                .widened(2.0 * self.series().norm())
                .into()
        } else {
            self.scaled(self.steady_sign())
        }
    }

    fn sign(self) -> Germ {
        Germ::constant(self.steady_sign())
    }

    fn lesser(self, other: Germ) -> Germ {
        let difference = self - other;
        match difference.steady_sign() {
            -1.0 => self,
            1.0 => other,
            _ => self.series().lesser(other.series()).into(),
        }
    }

    fn sine_cosine(self) -> (Germ, Germ) {
        let (sine, cosine) = self.series().smooth_sine_cosine();
        (sine.into(), cosine.into())
    }

    fn direction(y: Germ, x: Germ, near: f64) -> Germ {
        let lead = |part: Germ| {
            if part.is_noise() {
                i32::MAX
            } else {
                part.stripped().order
            }
        };
        let order = lead(x).min(lead(y));
        if order == i32::MAX {
            return Series::undefined().into();
        }
        let part = |part: Germ| match part.is_noise() {
            true => part.factor,
            false => part.stripped_up_to(order).factor_at_order(order),
        };
        Series::smooth_direction(part(y), part(x), near).into()
    }

    fn principal_direction(y: Germ, x: Germ) -> Germ {
        Germ::constant(180.0) - (Germ::constant(180.0) - Germ::direction(y, x, 0.0)).wrapped()
    }

    fn wrapped(self) -> Germ {
        let angle = self.series();
        let within = angle.plus(angle.centre().wrapped() - angle.centre());
        let range = within.range_from(0.0);
        if range.low > -1e-9 && range.high < 360.0 {
            within.into()
        } else {
            Series::undefined().into()
        }
    }

    fn logarithm(self) -> Germ {
        self.series().smooth_logarithm().into()
    }

    fn power(self, exponent: Germ) -> Germ {
        let exponent = exponent.series();
        let whole = whole_power(self, exponent.centre()).filter(|_| exponent.spread() == 0.0);
        whole.unwrap_or_else(|| {
            (exponent * self.series().smooth_logarithm())
                .smooth_exponential()
                .into()
        })
    }

    fn close_loops(
        loops: &LoopEquations,
        parameters: &[Germ],
        seed: &[f64],
        slope: &[f64],
    ) -> Option<Vec<Germ>> {
        let parameters: Vec<Series<TERMS>> = parameters
            .iter()
            .map(|parameter| parameter.series())
            .collect();
        Some(
            loops
                .enclose_from(&parameters, seed, slope)?
                .into_iter()
                .map(Germ::from)
                .collect(),
        )
    }

    /// Counts the zeros within `blur` of t = 0, by which term is the largest there, and moves them onto it.
    fn snapped(self, threshold: f64, blur: f64) -> Germ {
        let margin = self.series();
        if margin.centre().abs() > threshold || !margin.is_bounded() {
            return self;
        }
        let blur = blur.min(shallow_reach(&margin, threshold));
        // A double zero just outside the blur must not pass for a simple one, so the slope counts for less.
        let weight = |order: usize| {
            margin.terms[order].abs() * blur.powi(order as i32) / if order == 1 { 8.0 } else { 1.0 }
        };
        let order = (1..=8)
            .rev()
            .max_by(|&a, &b| weight(a).total_cmp(&weight(b)))
            .unwrap_or(1);
        // On a slope, a small value is a zero that lies elsewhere. In a hollow, it is within the tolerance of one here.
        if order == 1 && weight(0) > 8.0 * weight(1) {
            return self;
        }
        (0..order)
            .fold(Germ::from(margin), |germ, _| germ.lowered())
            .stripped()
    }

    fn inverse_square(self, threshold: f64, blur: f64) -> Germ {
        let square = self.snapped(threshold, blur);
        Germ {
            order: -square.order,
            factor: square.factor.smooth_reciprocal(),
        }
    }

    fn times_inverse(mut self, inverse: Germ) -> Germ {
        while self.order + inverse.order < 0 {
            self = self.lowered();
        }
        self * inverse
    }

    fn settled(self, play: f64) -> Germ {
        Germ {
            factor: self.factor.settled(play),
            ..self
        }
    }
}

/// How far apart in t two zeros of a margin may lie without a real jam between them.
///
/// Nearness alone does not make them one. Where a pin passes close to a pivot, a gap is as deep as it is wide.
fn shallow_reach(margin: &Series<TERMS>, threshold: f64) -> f64 {
    /// Zeros up to eight blurs apart are merged, which leaves a hollow of 16 times the square term at one blur. This
    /// keeps it to an eighth of the threshold.
    const SQUARE_SHARE: f64 = 1.0 / 128.0;
    let reach = |order: usize| {
        let allowed = if order == 2 {
            SQUARE_SHARE * threshold
        } else {
            threshold
        };
        (allowed / margin.terms[order].abs()).powf(1.0 / order as f64)
    };
    (2..=4).map(reach).fold(f64::INFINITY, f64::min)
}
