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
use crate::numeric::interval::Interval;
use crate::numeric::real::InPlace;
use crate::numeric::rounding::{LIBRARY_ERROR, ROUNDING, UPWARD};

/// So many drives can move together in a proof. The work on a box grows exponentially with them.
pub const VARIABLES: usize = 4;

/// A Taylor model of the second degree in `N` variables, with `K` noise symbols.
#[derive(Clone, Copy, Debug)]
pub struct Quadratic<const N: usize = VARIABLES, const K: usize = 0> {
    pub(super) constant: f64,
    pub(super) linear: [f64; N],
    /// Symmetric, so tᵢ tⱼ has twice the entry as its coefficient.
    pub(super) square: [[f64; N]; N],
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
    /// An entry reaches the spread through N − 1 additions down its column, up to N/4 + 2 across
    /// the columns, and one more. The diagonal takes N − 1, and four join the parts: 9N/4 + 5 in
    /// all. One more is for the terms of order u². The floor of 32 is only a margin.
    const RANGE_ROUNDING: f64 = (2.25 * N as f64 + 6.0).max(32.0) * ROUNDING;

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
    pub fn with_symbol(mut self, symbol: usize) -> Self {
        debug_assert!(self.symbols[symbol] == 0.0 || !self.is_bounded());
        self.symbols[symbol] = std::mem::take(&mut self.radius);
        self
    }

    /// Puts all named errors back into the radius, which frees the symbols for another computation.
    pub fn without_symbols(self) -> Self {
        self.with_radius(self.radius())
    }

    /// The polynomial's value, without the error.
    pub fn value(&self, t: &[f64; N]) -> f64 {
        let mut sum = self.constant;
        for i in 0..N {
            sum += t[i] * (self.linear[i] + self.row_times(i, t));
        }
        sum
    }

    /// The coefficient of the variable alone.
    pub fn linear(&self, variable: usize) -> f64 {
        self.linear[variable]
    }

    /// The coefficient of the variable's square.
    pub fn bend(&self, variable: usize) -> f64 {
        self.square[variable][variable]
    }

    /// The factor of the variable t, which depends on the others: the polynomial is
    /// `pinned(variable, 0) + slope · t + bend · t²`.
    pub fn slope(&self, variable: usize) -> Self {
        let mut slope = Self::flat(self.linear[variable], 0.0);
        slope.linear = self.square[variable].map(|entry| 2.0 * entry);
        slope.linear[variable] = 0.0;
        slope.update_sizes();
        slope
    }

    /// The range of the polynomial's derivative by the variable. It ignores rounding.
    pub fn slopes(&self, variable: usize) -> Interval {
        let (linear, variation) = (self.linear[variable], self.slope_variation(variable));
        Interval::new(linear - variation, linear + variation)
    }

    /// With one variable held at `t`. The radius does not grow by the rounding in this.
    pub fn pinned(mut self, variable: usize, t: f64) -> Self {
        self.pin(variable, t);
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

    /// Σⱼ squareᵢⱼ tⱼ.
    pub(super) fn row_times(&self, i: usize, t: &[f64; N]) -> f64 {
        (0..N).map(|j| self.square[i][j] * t[j]).sum()
    }

    /// How far the derivative by the variable can be from its value in the middle.
    pub(super) fn slope_variation(&self, variable: usize) -> f64 {
        let row = &self.square[variable];
        2.0 * row.iter().map(|entry| entry.abs()).sum::<f64>()
    }

    /// As [`Quadratic::pinned`], but it leaves the sizes stale, and with them the spread and the
    /// norm.
    pub(super) fn pin(&mut self, variable: usize, t: f64) {
        self.constant += t * (self.linear[variable] + t * self.bend(variable));
        for other in 0..N {
            self.linear[other] += 2.0 * t * self.square[variable][other];
            self.square[variable][other] = 0.0;
            self.square[other][variable] = 0.0;
        }
        self.linear[variable] = 0.0;
    }

    fn update_sizes(&mut self) {
        // By columns, so that the additions can use vector instructions.
        let mut columns = [0.0; N];
        for row in &self.square {
            for j in 0..N {
                columns[j] += row[j].abs();
            }
        }
        self.sizes = Sizes {
            linear: total_size(&self.linear),
            square: total_size(&columns),
        };
    }

    /// Becomes `p · a + q · b`, with `extra(i, j)` added to each entry of the square. The constant
    /// and the radius are left to the caller.
    #[inline(always)]
    fn set_combination(
        &mut self,
        (p, a): (f64, &Self),
        (q, b): (f64, &Self),
        extra: impl Fn(usize, usize) -> f64,
    ) {
        // The sizes are summed in the same pass, as in `update_sizes`.
        let mut columns = [0.0; N];
        for i in 0..N {
            for (j, column) in columns.iter_mut().enumerate() {
                self.square[i][j] = p * a.square[i][j] + q * b.square[i][j] + extra(i, j);
                *column += self.square[i][j].abs();
            }
        }
        for i in 0..N {
            self.linear[i] = p * a.linear[i] + q * b.linear[i];
        }
        for k in 0..K {
            self.symbols[k] = p * a.symbols[k] + q * b.symbols[k];
        }
        self.sizes = Sizes {
            linear: total_size(&self.linear),
            square: total_size(&columns),
        };
    }

    /// `self` to the power p, by the binomial series in one pass. `power` is cᵖ for the constant c.
    ///
    /// With x = c + d, the series is cᵖ (1 + p (d/c) + p(p − 1)/2 (d/c)² + …), or
    /// `power + slope · d + bend · d² + tail`. The symbols of `slope · d` stay symbols.
    fn binomial(&self, exponent: f64, power: f64) -> Self {
        // ‖d‖ and ‖d/c‖.
        let change = (self.spread() + self.radius()) * UPWARD;
        let share = change / self.constant.abs() * UPWARD;
        // From k = 4 on, coefficient k is at most 1 + |p + 1| / k times the one before.
        let growth = 1.0 + (exponent + 1.0).abs() / 4.0;
        if share * growth >= 1.0 {
            return Self::undefined();
        }
        let second = 0.5 * exponent * (exponent - 1.0);
        let slope = power * exponent / self.constant;
        let bend = power * second / self.constant / self.constant;

        let inherited = slope.abs() * self.radius;
        // Of d², only the square of its linear part l is kept, and d² − l² = (d − l)(d + l).
        let truncated =
            bend.abs() * (self.sizes.square + self.radius()) * (change + self.sizes.linear);
        // The cubic term, and a geometric series for the rest.
        let third = (power * second * (exponent - 2.0) / 3.0).abs();
        let tail = third * share.powi(3) / (1.0 - share * growth);
        // For p = −1 and p = ½, no coefficient has been rounded more than six times.
        let rounding = LIBRARY_ERROR * (power.abs() + (slope.abs() + bend.abs() * change) * change);

        Self::built(|result| {
            let linear_squared = |i: usize, j: usize| bend * (self.linear[i] * self.linear[j]);
            result.set_combination((slope, self), (0.0, self), linear_squared);
            result.constant = power;
            result.radius = (inherited + truncated + tail + rounding) * UPWARD;
        })
    }

    /// What `fill` makes of zero.
    #[inline(always)]
    fn built(fill: impl FnOnce(&mut Self)) -> Self {
        let mut result = Self::flat(0.0, 0.0);
        fill(&mut result);
        result
    }
}

/// Σ |term|, in four sums so that the additions can use vector instructions.
#[inline(always)]
fn total_size<const N: usize>(terms: &[f64; N]) -> f64 {
    let mut sums = [0.0; 4];
    for k in 0..N {
        sums[k % 4] += terms[k].abs();
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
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
            square: self.square.map(|row| row.map(f64::neg)),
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
        // Adding −0 changes no number, so it compiles to nothing.
        self.set_combination((1.0, a), (sign, b), |_, _| -0.0);
        self.constant = a.constant + sign * b.constant;
        // Each coefficient is rounded once. The old radius must not count in the norm.
        self.radius = 0.0;
        self.radius = (a.radius + b.radius + ROUNDING * self.norm()) * UPWARD;
    }

    #[inline(never)]
    fn set_multiple(&mut self, a: &Self, factor: f64) {
        self.constant = a.constant * factor;
        for i in 0..N {
            self.linear[i] = a.linear[i] * factor;
        }
        for k in 0..K {
            self.symbols[k] = a.symbols[k] * factor;
        }
        let entries = self.square.as_flattened_mut();
        for (to, from) in entries.iter_mut().zip(a.square.as_flattened()) {
            *to = from * factor;
        }
        // Scaling the sizes saves summing them. The coefficients may each have been rounded up
        // once, and these two products down.
        let scaled = |size: f64| size * factor.abs() * (1.0 + 4.0 * ROUNDING);
        self.sizes = Sizes {
            linear: scaled(a.sizes.linear),
            square: scaled(a.sizes.square),
        };
        // As for a sum.
        self.radius = 0.0;
        self.radius = (a.radius * factor.abs() + ROUNDING * self.norm()) * UPWARD;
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

        // Halving is exact, so this gives the same bits for (i, j) and (j, i).
        let linear_product = |i: usize, j: usize| {
            0.5 * a.linear[i] * b.linear[j] + a.linear[j] * (0.5 * b.linear[i])
        };
        self.set_combination((b.constant, a), (a.constant, b), linear_product);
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
            square: [[0.0; N]; N],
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

    /// The constant ± the spread, except that tᵢ² is never negative: a positive entry on the
    /// diagonal cannot lower the value, and a negative one cannot raise it.
    fn range(&self) -> Interval {
        let diagonal = (0..N).map(|i| self.square[i][i]);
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
