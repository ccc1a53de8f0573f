//! The Taylor model of the second degree in many variables: the number type of proofs over a box.
//!
//! Each side of the box, a drive or a part's deviation, is one variable tᵢ from −1 to 1. A quantity
//! on the box is
//!
//! ```text
//! constant + Σ linearᵢ tᵢ + Σ squareᵢⱼ tᵢ tⱼ + Σ symbolₖ εₖ ± radius
//! ```
//!
//! The εₖ are the *noise symbols* of affine arithmetic: each is an unknown function with values
//! from −1 to 1, but the same one wherever it occurs. If x = 3 ± 0.01, then x − x = 0 ± 0.02. Once
//! that error has a name, x = 3 + 0.01 ε₀, and x − x = 0.
//!
//! `model.rs` defines the norm ‖·‖, and u is the unit roundoff [`ROUNDING`].

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::model::{TaylorModel, is_radius};
use super::symmetric::{Outer, Symmetric, dot, total_size};
use crate::numeric::interval::Interval;
use crate::numeric::real::{InPlace, RADIANS_PER_DEGREE, Real};
use crate::numeric::rounding::{LIBRARY_ERROR, ROUNDING, UPWARD};

/// So many drives can move together in a proof. The work on a box grows exponentially with them.
pub const VARIABLES: usize = 4;

/// A Taylor model of the second degree in `N` variables, with `K` noise symbols. `N` is even.
#[derive(Clone, Copy, Debug)]
pub struct Quadratic<const N: usize = VARIABLES, const K: usize = 0> {
    pub(super) constant: f64,
    pub(super) linear: [f64; N],
    /// tᵢ tⱼ has twice the entry as its coefficient.
    pub(super) square: Symmetric<N>,
    /// The coefficient of each noise symbol.
    symbols: [f64; K],
    /// The error that is on no symbol.
    radius: f64,
    /// Kept up to date, since every operation needs them.
    sizes: Sizes,
}

/// The norms of a quadratic's parts.
#[derive(Clone, Copy, Debug)]
struct Sizes {
    linear: f64,
    square: f64,
}

/// The slope of a bowl is at most so many times its curvature. For a·t + b·t², that puts the vertex
/// within |t| ≤ 2.
const BOWL_SLOPE: f64 = 4.0;

impl<const N: usize, const K: usize> Quadratic<N, K> {
    /// The rounding in [`TaylorModel::range`], as a share of the norm.
    ///
    /// An entry reaches the spread through N/2 additions down its column, up to N/4 + 2 across the
    /// columns, and one more. The diagonal takes N − 1, and four join the parts: 7N/4 + 6 in
    /// all. One more is for the terms of order u². The floor of 32 is only a margin.
    const RANGE_ROUNDING: f64 = (1.75 * N as f64 + 7.0).max(32.0) * ROUNDING;

    /// Runs over `range`, or a little more, as one variable runs from −1 to 1.
    pub fn variable(index: usize, range: Interval) -> Self {
        debug_assert!(index < N);
        let cover = Self::enclosing(range);
        Self {
            linear: from_fn(|each| if each == index { cover.radius } else { 0.0 }),
            radius: 0.0,
            sizes: Sizes {
                linear: cover.radius,
                square: 0.0,
            },
            ..cover
        }
    }

    /// Names its own error. No other value in the computation may use the symbol yet.
    pub fn name_error(&mut self, symbol: usize) {
        debug_assert!(self.symbols[symbol] == 0.0 || !self.is_bounded());
        self.symbols[symbol] = std::mem::take(&mut self.radius);
    }

    #[cfg(test)]
    pub fn with_symbol(mut self, symbol: usize) -> Self {
        self.name_error(symbol);
        self
    }

    /// Puts all named errors back into the radius, which frees the symbols for another computation.
    pub fn without_symbols(self) -> Self {
        self.with_radius(self.radius())
    }

    /// The polynomial's value, without the error.
    pub fn value(&self, t: &[f64; N]) -> f64 {
        if *t == [0.0; N] {
            return self.constant;
        }
        let curved = match self.sizes.square {
            0.0 => 0.0,
            _ => vectorised::<N, _>(
                #[inline(always)]
                || self.square.form(t),
            ),
        };
        self.constant + (dot(&self.linear, t) + curved)
    }

    /// The coefficient of the variable alone.
    pub fn linear(&self, variable: usize) -> f64 {
        self.linear[variable]
    }

    /// The coefficient of the variable's square.
    pub fn bend(&self, variable: usize) -> f64 {
        self.square.main[variable]
    }

    /// The factor of the variable t, which depends on the others: the polynomial is
    /// `pinned(variable, 0) + slope · t + bend · t²`.
    pub fn slope(&self, variable: usize) -> Self {
        let mut slope = Self::flat(self.linear[variable], 0.0);
        slope.linear = self.square.row(variable).map(|entry| 2.0 * entry);
        slope.linear[variable] = 0.0;
        slope.sizes.linear = total_size(&slope.linear);
        slope
    }

    /// By variable: the range of the polynomial's derivative. It ignores rounding.
    pub fn slopes(&self) -> [Interval; N] {
        let norms = vectorised::<N, _>(
            #[inline(always)]
            || self.square.row_norms(),
        );
        from_fn(|k| {
            let (linear, variation) = (self.linear[k], 2.0 * norms[k]);
            Interval::new(linear - variation, linear + variation)
        })
    }

    /// With one variable held at `t`. The radius does not grow by the rounding in this.
    pub fn pinned(mut self, variable: usize, t: f64) -> Self {
        self.pin(variable, t);
        self.update_sizes();
        self
    }

    /// With the first so many variables held at zero.
    pub fn without_first(mut self, variables: usize) -> Self {
        (0..variables).for_each(|variable| self.pin(variable, 0.0));
        self.update_sizes();
        self
    }

    /// Whether the slope is small against the curvature, as it is around a minimum and not on a
    /// flank.
    pub fn is_bowl(&self) -> bool {
        self.sizes.linear <= BOWL_SLOPE * self.sizes.square
    }

    /// The coefficient of each symbol, and the error that is on none.
    #[cfg(test)]
    pub fn errors(&self) -> ([f64; K], f64) {
        (self.symbols, self.radius)
    }

    /// As [`Quadratic::pinned`], but it leaves the sizes stale, and with them the spread and the
    /// norm.
    pub(super) fn pin(&mut self, variable: usize, t: f64) {
        self.constant += t * (self.linear[variable] + t * self.bend(variable));
        for (linear, entry) in self.linear.iter_mut().zip(self.square.take_row(variable)) {
            *linear += 2.0 * t * entry;
        }
        self.linear[variable] = 0.0;
    }

    fn update_sizes(&mut self) {
        self.sizes = Sizes {
            linear: total_size(&self.linear),
            square: vectorised::<N, _>(
                #[inline(always)]
                || self.square.norm(),
            ),
        };
    }

    /// Becomes `p · a + q · b`, with `outer` added to the square. Without an `a`, it takes itself.
    /// The radius is left to the caller.
    #[inline(always)]
    fn set_combination(
        &mut self,
        (p, a): (f64, Option<&Self>),
        (q, b): (f64, &Self),
        outer: Outer<N>,
    ) {
        let first = a.unwrap_or(self);
        let (mut linear, mut symbols) = (first.linear, first.symbols);
        self.constant = p * first.constant + q * b.constant;
        for (term, other) in linear.iter_mut().zip(&b.linear) {
            *term = p * *term + q * other;
        }
        for (term, other) in symbols.iter_mut().zip(&b.symbols) {
            *term = p * *term + q * other;
        }
        (self.linear, self.symbols) = (linear, symbols);
        let squares = ((p, a.map(|a| &a.square)), (q, &b.square));
        self.sizes = Sizes {
            linear: total_size(&linear),
            square: self.square.set_combination(squares.0, squares.1, outer),
        };
    }

    /// Sets the radius of a result whose coefficients were each rounded once.
    #[inline(always)]
    fn set_rounded(&mut self, inherited: f64) {
        // The old radius must not count in the norm.
        self.radius = 0.0;
        self.radius = (inherited + ROUNDING * self.norm()) * UPWARD;
    }

    /// Bounds ‖d‖, where d is all but the constant.
    fn change(&self) -> f64 {
        (self.spread() + self.radius()) * UPWARD
    }

    /// `value + slope · d + bend · d² ± tail`: a function's Taylor series about the constant, in one
    /// pass. The symbols of `slope · d` stay symbols. Each of the three coefficients may have been
    /// rounded four times; `LIBRARY_ERROR` covers that, and the four roundings here.
    fn composed(&self, [value, slope, bend]: [f64; 3], tail: f64) -> Self {
        let change = self.change();
        let inherited = slope.abs() * self.radius;
        // Of d², only the square of its linear part l is kept, and d² − l² = (d − l)(d + l).
        let truncated =
            bend.abs() * (self.sizes.square + self.radius()) * (change + self.sizes.linear);
        let rounding = LIBRARY_ERROR * (value.abs() + (slope.abs() + bend.abs() * change) * change);

        let half_bent = self.linear.map(|term| 0.5 * bend * term);
        let outer = Some([&half_bent, &self.linear]);
        let mut result = Self::flat(0.0, 0.0);
        vectorised::<N, _>(
            #[inline(always)]
            || result.set_combination((slope, Some(self)), (0.0, self), outer),
        );
        result.constant = value;
        result.radius = (inherited + truncated + tail + rounding) * UPWARD;
        result
    }

    /// `self` to the power p, by the binomial series. `power` is cᵖ for the constant c.
    ///
    /// With x = c + d, the series is cᵖ (1 + p (d/c) + p(p − 1)/2 (d/c)² + …).
    fn binomial(&self, exponent: f64, power: f64) -> Self {
        // ‖d/c‖.
        let share = self.change() / self.constant.abs() * UPWARD;
        // From k = 4 on, coefficient k is at most 1 + |p + 1| / k times the one before.
        let growth = 1.0 + (exponent + 1.0).abs() / 4.0;
        if share * growth >= 1.0 {
            return Self::undefined();
        }
        // For p = −1 and p = ½, none of these is rounded more than three times.
        let second = 0.5 * exponent * (exponent - 1.0);
        let slope = power * exponent / self.constant;
        let bend = power * second / self.constant / self.constant;
        // The cubic term, and a geometric series for the rest.
        let third = (power * second * (exponent - 2.0) / 3.0).abs();
        let tail = third * share.powi(3) / (1.0 - share * growth);
        self.composed([power, slope, bend], tail)
    }

    /// What `fill` makes of zero.
    #[inline(always)]
    fn built(fill: impl FnOnce(&mut Self)) -> Self {
        let mut result = Self::flat(0.0, 0.0);
        fill(&mut result);
        result
    }
}

/// Runs the kernel with the widest vector instructions that the processor has, if the quadratic is
/// large enough to pay for choosing them. Nothing is fused or reordered, so all give the same bits.
#[inline(always)]
fn vectorised<const N: usize, T>(kernel: impl FnOnce() -> T) -> T {
    if N > VARIABLES {
        pulp::Arch::new().dispatch(kernel)
    } else {
        kernel()
    }
}

impl<const N: usize, const K: usize> Add for Quadratic<N, K> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::built(|sum| sum.set_sum(&self, &other, false))
    }
}

impl<const N: usize, const K: usize> Sub for Quadratic<N, K> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::built(|difference| difference.set_sum(&self, &other, true))
    }
}

impl<const N: usize, const K: usize> Neg for Quadratic<N, K> {
    type Output = Self;
    fn neg(self) -> Self {
        Self {
            constant: -self.constant,
            linear: self.linear.map(f64::neg),
            square: -self.square,
            symbols: self.symbols.map(f64::neg),
            ..self
        }
    }
}

impl<const N: usize, const K: usize> Mul for Quadratic<N, K> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::built(|product| product.set_product(&self, &other))
    }
}

impl<const N: usize, const K: usize> Div for Quadratic<N, K> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        Mul::mul(self, other.smooth_reciprocal())
    }
}

impl<const N: usize, const K: usize> InPlace for Quadratic<N, K> {
    #[inline(never)]
    fn set_sum(&mut self, a: &Self, b: &Self, subtracts: bool) {
        let sign = if subtracts { -1.0 } else { 1.0 };
        vectorised::<N, _>(
            #[inline(always)]
            || {
                self.set_combination((1.0, Some(a)), (sign, b), None);
                self.set_rounded(a.radius + b.radius);
            },
        );
    }

    #[inline(never)]
    fn add_multiple(&mut self, a: &Self, factor: f64) {
        vectorised::<N, _>(
            #[inline(always)]
            || {
                // The multiple is rounded before the sum is.
                let inherited = self.radius + factor.abs() * (a.radius + ROUNDING * a.norm());
                self.set_combination((1.0, None), (factor, a), None);
                self.set_rounded(inherited);
            },
        );
    }

    #[inline(never)]
    fn set_multiple(&mut self, a: &Self, factor: f64) {
        vectorised::<N, _>(
            #[inline(always)]
            || {
                self.constant = a.constant * factor;
                (self.linear, self.symbols) = (a.linear, a.symbols);
                self.linear.iter_mut().for_each(|term| *term *= factor);
                self.symbols.iter_mut().for_each(|term| *term *= factor);
                self.square.set_multiple(&a.square, factor);
                // Scaling the sizes saves summing them. The coefficients may each have been rounded
                // up once, and these two products down.
                let scaled = |size: f64| size * factor.abs() * (1.0 + 4.0 * ROUNDING);
                self.sizes = Sizes {
                    linear: scaled(a.sizes.linear),
                    square: scaled(a.sizes.square),
                };
                self.set_rounded(a.radius * factor.abs());
            },
        );
    }

    /// Keeps each constant times all of the other side, and the product of the linear parts.
    #[inline(never)]
    fn set_product(&mut self, a: &Self, b: &Self) {
        let (a1, a2, a_named) = (a.sizes.linear, a.sizes.square, total_size(&a.symbols));
        let (b1, b2, b_named) = (b.sizes.linear, b.sizes.square, total_size(&b.symbols));
        let a_size = a.constant.abs() + a1 + a2 + a_named;
        let b_size = b.constant.abs() + b1 + b2 + b_named;

        // The terms of degree three and four, and each symbol times anything but a constant.
        let truncated =
            a1 * b2 + a2 * (b1 + b2) + a_named * (b1 + b2 + b_named) + b_named * (a1 + a2);
        // With errors e and f: (p + e)(q + f) − pq = e (q + f) + f p.
        let inherited = a.radius * (b_size + b.radius) + b.radius * a_size;
        // A coefficient is a sum of at most four products, so 4u would do to first order.
        let rounding = 5.0 * ROUNDING * a_size * b_size;

        // Halving is exact.
        let half = b.linear.map(|term| 0.5 * term);
        let outer = Some([&a.linear, &half]);
        vectorised::<N, _>(
            #[inline(always)]
            || self.set_combination((b.constant, Some(a)), (a.constant, b), outer),
        );
        self.constant = a.constant * b.constant;
        self.radius = (truncated + inherited + rounding) * UPWARD;
        debug_assert!(is_radius(self.radius));
    }
}

impl<const N: usize, const K: usize> TaylorModel for Quadratic<N, K> {
    const DEGREE: usize = 2;

    fn flat(centre: f64, radius: f64) -> Self {
        debug_assert!(is_radius(radius));
        Self {
            constant: centre,
            linear: [0.0; N],
            square: Symmetric::ZERO,
            symbols: [0.0; K],
            radius,
            sizes: Sizes {
                linear: 0.0,
                square: 0.0,
            },
        }
    }

    fn centre(&self) -> f64 {
        self.constant
    }

    /// The whole error, named or not. The sum rounds at most K times, which [`UPWARD`] covers.
    fn radius(&self) -> f64 {
        let named = total_size(&self.symbols);
        if named == 0.0 {
            self.radius
        } else {
            (self.radius + named) * UPWARD
        }
    }

    fn spread(&self) -> f64 {
        self.sizes.linear + self.sizes.square
    }

    /// Replaces the named errors, too.
    fn with_radius(self, radius: f64) -> Self {
        debug_assert!(is_radius(radius));
        Self {
            radius,
            symbols: [0.0; K],
            ..self
        }
    }

    /// Keeps the named errors.
    fn widened(self, error: f64) -> Self {
        debug_assert!(is_radius(error));
        Self {
            radius: (self.radius + error) * UPWARD,
            ..self
        }
    }

    fn plus(mut self, amount: f64) -> Self {
        self.constant += amount;
        self.widened(ROUNDING * self.constant.abs())
    }

    fn times(self, factor: f64) -> Self {
        Self::built(|multiple| multiple.set_multiple(&self, factor))
    }

    fn smooth_reciprocal(self) -> Self {
        self.binomial(-1.0, 1.0 / self.constant)
    }

    fn smooth_square_root(self) -> Self {
        self.binomial(0.5, self.constant.sqrt())
    }

    /// No derivative exceeds one. So with s = ‖d‖ in radians, the tail is below eˢ · s³/6.
    fn smooth_sine_cosine(self) -> (Self, Self) {
        let (sine, cosine) = self.constant.sine_cosine();
        let size = self.change() * RADIANS_PER_DEGREE * UPWARD;
        // sin c and cos c are off by `LIBRARY_ERROR`, however small they are.
        let tail = (size.powi(3) / 6.0 + LIBRARY_ERROR) * size.exp();
        let expand = |value: f64, slope: f64| {
            let bend = -0.5 * value * RADIANS_PER_DEGREE * RADIANS_PER_DEGREE;
            self.composed([value, slope * RADIANS_PER_DEGREE, bend], tail)
        };
        (expand(sine, cosine), expand(cosine, -sine))
    }

    /// The constant ± the spread, except that tᵢ² is never negative: a positive entry on the
    /// diagonal cannot lower the value, and a negative one cannot raise it.
    fn range(&self) -> Interval {
        let diagonal = self.square.main.into_iter();
        let rises: f64 = diagonal.clone().map(|term| term.max(0.0)).sum();
        let falls: f64 = diagonal.map(|term| term.min(0.0)).sum();
        let spread = self.spread();
        let error = self.radius() + Self::RANGE_ROUNDING * self.norm();
        Interval::new(
            self.constant - spread + rises - error,
            self.constant + spread + falls + error,
        )
    }
}
