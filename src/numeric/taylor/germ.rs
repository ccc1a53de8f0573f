//! The number type at a singular pose: a power of t times a Taylor model, for 0 ≤ t ≤ 1.
//!
//! Where a triangle flattens, plain formulas meet √0 and 0/0, and lose half their digits or all of
//! them. A germ carries the vanishing factor apart, as a Laurent series does, so that it cancels
//! exactly. The singular pose is at t = 0:
//!
//! ```text
//! margin   = 1e-17 + 4 t² + t³        zero at the pose, but for rounding
//! snapped  = t² · (4 + t)
//! height   = t · (2 + 0.25 t − …)     its square root
//! height/t = 2 + 0.25 t − …           all digits, even at t = 0
//! ```
//!
//! One step here is a decision, and not a bound: taking out a factor t drops the constant term, on
//! the ground that it is truly zero. It is the manual's rule that a gap below [`ZERO_LENGTH`] of
//! the size is none. [`Real::snapped`] applies it to a margin. Any other term must be below that
//! share of the numbers that it was computed from, which each germ keeps track of.
//!
//! The radius cannot make that decision. On a long stretch it is mostly truncation, and may exceed
//! a true term. But truncation leaves the first terms alone, so they are still right to rounding.
//! That fails once a kink has gone into the radius, and no t is taken out of such a *rough* germ.
//!
//! A result that is not smooth in t is undefined, and the caller then tries a shorter stretch.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::kinks::either;
use super::model::TaylorModel;
use super::series::Series;
use crate::numeric::interval::Interval;
use crate::numeric::loops::LoopEquations;
use crate::numeric::polynomial;
use crate::numeric::real::{DEGREES_PER_RADIAN, InPlace, RADIANS_PER_DEGREE, Real, whole_power};
use crate::precision::ZERO_LENGTH;

/// `t^order · factor`, for 0 ≤ t ≤ 1. A negative order is a pole.
#[derive(Clone, Copy, Debug)]
pub struct Germ {
    order: i32,
    factor: Series<TERMS>,
    /// No greater term of the factor may count as zero. It starts as [`ZERO_LENGTH`] of the size,
    /// and is passed on as the largest single error would be, so cancellation does not shrink it.
    negligible: f64,
    /// Whether the radius may hold more than truncation and rounding. Then the constant term is as
    /// uncertain as the radius says, and an error within it need not stay so when divided by t.
    is_rough: bool,
}

/// More than a plain series has, since each factor t that is taken out uses one up.
const TERMS: usize = 12;

/// One operation takes out at most so many factors t. It must stop somewhere, since zero has any
/// number of them.
const MOST_STRIPPED: usize = TERMS / 2;

/// Keeps the order from overflowing under repeated squaring.
const LARGEST_ORDER: i32 = 999;

/// A constant term within the radius is noise only if it is also below this share of the other
/// terms. On a long stretch the radius is mostly truncation, and may exceed a true value.
/// Empirical.
const NOISE_WITHIN_RADIUS: f64 = 1e-6;

/// A constant term below this share of the other terms is noise whatever the radius, which does not
/// know of the rounding in the dimensions and in the place of the pose. Empirical.
const NOISE_OF_INPUTS: f64 = 1e-13;

/// A wrapped angle may dip this many degrees below zero, so that one that starts at 0° has a value
/// although its range is rounded outward. Empirical.
const WRAP_SLACK: f64 = 1e-9;

/// The highest multiplicity that a margin's zero is given.
const HIGHEST_MULTIPLICITY: usize = 8;

/// In counting zeros, the linear term is divided by this, so that a double zero just outside the
/// blur does not pass for a simple one. Two zeros up to so many blurs apart are thus merged.
const SLOPE_DISCOUNT: f64 = 8.0;

/// Between two zeros [`SLOPE_DISCOUNT`] blurs apart, a·t² dips to (8/2)² = 16 times its size at one
/// blur. With that size below this share of the threshold, the dip is below an eighth of it.
const SQUARE_SHARE: f64 = 1.0 / 128.0;

impl Germ {
    /// `start + step · t^power`, exactly.
    pub fn monomial(start: f64, step: f64, power: usize) -> Germ {
        Series::monomial(start, step, power).into()
    }

    /// The power of t that is carried apart.
    pub fn order(&self) -> i32 {
        self.order
    }

    /// What is left when that power is taken out.
    pub fn factor(&self) -> Series<TERMS> {
        self.factor
    }

    /// The power and the factor multiplied out. Undefined at a pole.
    pub fn series(self) -> Series<TERMS> {
        let germ = self.without_false_pole();
        usize::try_from(germ.order).map_or(Series::undefined(), |order| germ.factor.raised(order))
    }

    /// The value without its error bound. Infinite at a pole, and NaN if the germ is undefined.
    pub fn value_at(self, t: f64) -> f64 {
        let germ = self.without_false_pole();
        if germ.factor.is_bounded() {
            t.powi(germ.order) * polynomial::value(&germ.factor.terms, t)
        } else {
            f64::NAN
        }
    }

    /// Holds every value for 0 < t ≤ 1.
    pub fn range(self) -> Interval {
        let germ = self.without_false_pole();
        if germ.order >= 0 {
            germ.series().range_from(0.0)
        } else {
            germ.factor.range_from(0.0) * Interval::new(1.0, f64::INFINITY)
        }
    }

    /// Whether it cannot be told from zero: the radius is at least as large as the polynomial.
    pub fn is_noise(&self) -> bool {
        self.factor.norm() <= 2.0 * self.factor.radius()
    }

    fn undefined() -> Germ {
        Series::undefined().into()
    }

    /// A function of this germ, of order zero. `slope` is that function's derivative at t = 0.
    fn mapped(self, factor: Series<TERMS>, slope: f64) -> Germ {
        Germ {
            order: 0,
            factor,
            negligible: (self.negligible * slope.abs()).max(ZERO_LENGTH * factor.centre().abs()),
            ..self
        }
    }

    /// The same germ, for a result that depends on `other` too, with this derivative at t = 0.
    fn depending_on(self, other: Germ, slope: f64) -> Germ {
        Germ {
            negligible: self.negligible.max(other.negligible * slope.abs()),
            is_rough: self.is_rough || other.is_rough,
            ..self
        }
    }

    /// The same germ, for a result that has a kink where `argument` is zero. If all of that counts
    /// as zero, so does the kink.
    fn with_kink_at(self, argument: Germ) -> Germ {
        Germ {
            is_rough: self.is_rough || argument.factor.norm() > argument.negligible,
            ..self
        }
    }

    /// Undefined unless the factor is clear of zero.
    fn reciprocal(self) -> Germ {
        let factor = self.factor.smooth_reciprocal();
        Germ {
            order: -self.order,
            ..self.mapped(factor, factor.centre().square())
        }
    }

    /// Takes one more t out of the factor, whose constant term must be truly zero.
    fn lowered(self) -> Germ {
        Germ {
            order: self.order + 1,
            factor: self.factor.lowered(),
            ..self
        }
    }

    /// Whether the factor's constant term is taken for rounding error on a true zero.
    fn starts_with_noise(&self) -> bool {
        let rest = self.factor.spread();
        let rounding = self.factor.radius().min(NOISE_WITHIN_RADIUS * rest);
        let noise = (rounding + NOISE_OF_INPUTS * rest).min(self.negligible);
        !self.is_rough && self.factor.centre().abs() <= noise
    }

    /// Takes out t while the factor starts with noise, until the order is `order`.
    fn stripped_up_to(mut self, order: i32) -> Germ {
        for _ in 0..MOST_STRIPPED {
            if self.order >= order || !self.starts_with_noise() {
                break;
            }
            self = self.lowered();
        }
        self
    }

    /// Takes out t while the factor starts with noise.
    fn stripped(self) -> Germ {
        self.stripped_up_to(i32::MAX)
    }

    /// Cancels a negative order against the zeros that the factor starts with. Undefined if a pole
    /// is left whose factor drowns in its radius, or that a rough germ may or may not have.
    fn without_false_pole(mut self) -> Germ {
        if self.order < 0 && self.is_rough && self.factor.centre().abs() <= self.factor.radius() {
            return Germ::undefined();
        }
        if self.order >= 0 || !self.is_noise() {
            return self.stripped_up_to(0);
        }
        // What cancelled completely, such as the acceleration of a parallelogram's rocker, has no
        // other terms to compare the first with. If f starts with k zeros, then ‖f − p‖ ≤ r also
        // bounds f / tᵏ less the rest of p.
        while self.order < 0 {
            if self.factor.centre().abs() > self.negligible {
                return Germ::undefined();
            }
            self = self.lowered();
        }
        self
    }

    /// The factor that goes with a lower power of t.
    fn factor_at_order(self, order: i32) -> Series<TERMS> {
        debug_assert!(order <= self.order);
        self.factor.raised((self.order - order) as usize)
    }

    /// The order of the first term that is not noise, if there is one.
    fn leading_order(self) -> Option<i32> {
        (!self.is_noise()).then(|| self.stripped().order)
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

    /// The root of a germ that cannot be told from zero.
    ///
    /// No root exceeds √‖x‖, so zero with that radius would do. But on too long a stretch, a sound
    /// polynomial can drown in its radius, and its values near t = 0 are still wanted. So its root
    /// is kept where it has one; two roots differ by less than 2√‖x‖.
    fn root_of_noise(self) -> Germ {
        let square = self.stripped();
        let error = 2.0 * self.series().norm().sqrt();
        let factor = square.factor.with_radius(0.0).smooth_square_root();
        let root = factor.raised(square.order.max(0) as usize / 2);
        let factor = if root.is_bounded() {
            root.widened(error)
        } else {
            Series::flat(0.0, error)
        };
        Germ {
            order: 0,
            factor,
            negligible: self.negligible.sqrt(),
            ..self.with_kink_at(self)
        }
    }
}

impl From<Series<TERMS>> for Germ {
    fn from(factor: Series<TERMS>) -> Germ {
        Germ {
            order: 0,
            factor,
            negligible: ZERO_LENGTH * factor.size(),
            // Nothing is known of where the radius came from.
            is_rough: factor.radius() > 0.0,
        }
    }
}

impl Add for Germ {
    type Output = Germ;
    fn add(self, other: Germ) -> Germ {
        let order = self.order.min(other.order);
        Germ {
            order,
            factor: self.factor_at_order(order) + other.factor_at_order(order),
            negligible: self.negligible.max(other.negligible),
            is_rough: self.is_rough || other.is_rough,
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
            order: (self.order + other.order).clamp(-LARGEST_ORDER, LARGEST_ORDER),
            factor: self.factor * other.factor,
            negligible: (self.negligible * other.factor.size())
                .max(other.negligible * self.factor.size()),
            is_rough: self.is_rough || other.is_rough,
        }
    }
}

impl Div for Germ {
    type Output = Germ;
    fn div(self, other: Germ) -> Germ {
        Mul::mul(self, other.stripped().reciprocal()).without_false_pole()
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

    fn bounded_by(range: Interval) -> Germ {
        Germ {
            is_rough: true,
            ..Series::enclosing(range).into()
        }
    }

    fn outer_range(self) -> Interval {
        self.range()
    }

    fn middle(self) -> f64 {
        self.value_at(0.0)
    }

    fn scaled(self, factor: f64) -> Germ {
        Germ {
            factor: self.factor.times(factor),
            negligible: self.negligible * factor.abs(),
            ..self
        }
    }

    fn square_root(self, _slack: f64) -> Germ {
        if self.is_noise() {
            return self.root_of_noise();
        }
        let square = self.stripped();
        if square.order % 2 != 0 {
            // √t is not smooth. At a limit, the caller makes the drive go with t² instead.
            return Germ::undefined();
        }
        let root = square.factor.smooth_square_root();
        Germ {
            order: square.order / 2,
            ..square.mapped(root, 0.5 / root.centre())
        }
    }

    fn magnitude(self) -> Germ {
        if !self.is_noise() {
            return self.scaled(self.steady_sign());
        }
        // |x| is within 2‖x‖ of x and of −x. The sign is chosen to suit the values near t = 0.
        let series = self.series();
        let sign = self.stripped().factor.centre().signum();
        self.mapped(series.times(sign).widened(2.0 * series.norm()), 1.0)
            .with_kink_at(self)
    }

    fn sign(self) -> Germ {
        Germ::constant(self.steady_sign())
    }

    fn lesser(self, other: Germ) -> Germ {
        let difference = self - other;
        match difference.steady_sign() {
            -1.0 => self,
            1.0 => other,
            _ => self
                .mapped(self.series().lesser(other.series()), 1.0)
                .depending_on(other, 1.0)
                .with_kink_at(difference),
        }
    }

    fn select(self, positive: Germ, other: Germ) -> Germ {
        match self.steady_sign() {
            1.0 => positive,
            -1.0 => other,
            _ if self.factor.norm() == 0.0 => other,
            _ if !self.factor.is_bounded() => Germ::undefined(),
            _ => positive
                .mapped(either(positive.series(), other.series()), 1.0)
                .depending_on(other, 1.0)
                .with_kink_at(positive - other),
        }
    }

    fn sine_cosine(self) -> (Germ, Germ) {
        let (sine, cosine) = self.series().smooth_sine_cosine();
        (
            self.mapped(sine, RADIANS_PER_DEGREE),
            self.mapped(cosine, RADIANS_PER_DEGREE),
        )
    }

    /// A vector that vanishes at t = 0 still has a direction: that of what is left when the common
    /// power of t is taken out.
    fn direction(y: Germ, x: Germ, near: f64) -> Germ {
        let orders = [x.leading_order(), y.leading_order()];
        let Some(order) = orders.into_iter().flatten().min() else {
            return Germ::undefined();
        };
        let [along, across] = [x, y].map(|part| {
            let order = part.order - order;
            Germ { order, ..part }.series()
        });
        let angle = Series::smooth_direction(across, along, near);
        let slope = DEGREES_PER_RADIAN / along.centre().abs().max(across.centre().abs());
        y.mapped(angle, slope).depending_on(x, slope)
    }

    fn principal_direction(y: Germ, x: Germ) -> Germ {
        // Mirrored, so that the closed end of the range is at 180°.
        let half_turn = Germ::constant(180.0);
        half_turn - (half_turn - Germ::direction(y, x, 0.0)).wrapped()
    }

    fn wrapped(self) -> Germ {
        let angle = self.series();
        let within_turn = angle.plus(angle.centre().wrapped() - angle.centre());
        let range = within_turn.range_from(0.0);
        if range.low > -WRAP_SLACK && range.high < 360.0 {
            self.mapped(within_turn, 1.0)
        } else {
            Germ::undefined()
        }
    }

    fn logarithm(self) -> Germ {
        let argument = self.series();
        self.mapped(argument.smooth_logarithm(), 1.0 / argument.centre())
    }

    fn power(self, exponent: Germ) -> Germ {
        let series = exponent.series();
        if series.spread() + series.radius() == 0.0
            && let Some(power) = whole_power(self, series.centre())
        {
            return power;
        }
        let logarithm = exponent.mapped(series, 1.0) * self.logarithm();
        let power = logarithm.factor.smooth_exponential();
        logarithm.mapped(power, power.centre())
    }

    fn close_loops(
        loops: &LoopEquations,
        parameters: &[Germ],
        seed: &[f64],
        slope: &[f64],
    ) -> Option<Vec<Germ>> {
        let series: Vec<Series<TERMS>> = parameters.iter().map(|germ| germ.series()).collect();
        let solution = loops.enclose_from(&series, seed, slope)?;
        // The derivatives by the parameters are not at hand, and are taken to be about one.
        let inputs = parameters.iter().fold(Germ::constant(0.0), |all, &each| {
            all.depending_on(each, 1.0)
        });
        Some(
            solution
                .into_iter()
                .map(|unknown| inputs.mapped(unknown, 1.0))
                .collect(),
        )
    }

    /// Counts the zeros within `blur` of t = 0, and moves them onto it.
    ///
    /// If one term aₖ tᵏ outweighs the others on the circle |t| = blur, then k zeros lie inside it
    /// (Rouché's theorem). The count here is the k of the largest term.
    fn snapped(self, threshold: f64, blur: f64) -> Germ {
        let margin = self.series();
        if margin.centre().abs() > threshold || !margin.is_bounded() || self.is_rough {
            return self;
        }
        let blur = blur.min(widest_merge(&margin, threshold));
        let weight = |order: usize| {
            let discount = if order == 1 { SLOPE_DISCOUNT } else { 1.0 };
            margin.terms[order].abs() * blur.powi(order as i32) / discount
        };
        // Backward, so that the lowest order wins a tie.
        let multiplicity = (1..=HIGHEST_MULTIPLICITY)
            .rev()
            .max_by(|&a, &b| weight(a).total_cmp(&weight(b)))
            .unwrap_or(1);
        // On a slope, a small value means a zero that lies elsewhere. At the bottom of a dip, it is
        // within the tolerance of a zero here.
        if multiplicity == 1 && weight(0) > SLOPE_DISCOUNT * weight(1) {
            return self;
        }
        let mut germ = self.mapped(margin, 1.0);
        for _ in 0..multiplicity {
            germ = germ.lowered();
        }
        germ.stripped()
    }

    fn inverse_square(self, threshold: f64, blur: f64) -> Germ {
        self.snapped(threshold, blur).reciprocal()
    }

    fn set_times_inverse(&mut self, a: &Germ, inverse: &Germ) {
        let mut a = *a;
        while a.order + inverse.order < 0 {
            if a.is_rough {
                *self = Germ::undefined();
                return;
            }
            a = a.lowered();
        }
        *self = a * *inverse;
    }

    fn settled(self, play: f64) -> Germ {
        Germ {
            factor: self.factor.settled(play),
            ..self
        }
    }
}

/// The greatest blur at which merging a margin's zeros hides no jam deeper than `threshold`.
///
/// Nearness alone does not make two zeros one: where a pin passes close to a pivot, a gap is as
/// deep as it is wide. So none of the terms from t² to t⁴ may exceed the threshold within the blur.
fn widest_merge(margin: &Series<TERMS>, threshold: f64) -> f64 {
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
