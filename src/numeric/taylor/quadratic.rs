//! A second-degree polynomial in several variables with a proved error bound: the number type of proofs over a box.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::model::{ROUNDING, TaylorModel, UPWARD};
use crate::numeric::interval::{Interval, LIBRARY_ERROR};
use crate::numeric::real::InPlace;
use crate::numeric::systems::eliminate;

/// So many drives can move together in a proof.
pub const VARIABLES: usize = 4;

/// `constant + linear · t + tᵀ · square · t`, for t in [−1, 1]ⁿ.
#[derive(Clone, Copy, Debug)]
pub struct Quadratic<const N: usize = VARIABLES, const K: usize = 0> {
    pub(super) constant: f64,
    pub(super) linear: [f64; N],
    /// Symmetric.
    pub(super) square: [[f64; N]; N],
    /// Parts of the error, each a multiple of one unknown number from −1 to 1. Unlike radii, they can cancel.
    symbols: [f64; K],
    radius: f64,
    /// The sums of the sizes of the linear and of the square coefficients.
    sizes: [f64; 2],
}

impl<const N: usize, const K: usize> Quadratic<N, K> {
    /// Runs over `range` as one variable runs from −1 to 1.
    pub fn variable(index: usize, range: Interval) -> Self {
        let cover = Self::enclosing(range);
        Self {
            linear: from_fn(|each| if each == index { cover.radius } else { 0.0 }),
            radius: 0.0,
            sizes: [cover.radius, 0.0],
            ..cover
        }
    }

    /// Puts its own error on a symbol that is not in use yet.
    pub fn with_symbol(mut self, symbol: usize) -> Self {
        self.symbols[symbol] = std::mem::take(&mut self.radius);
        self
    }

    pub fn without_symbols(self) -> Self {
        self.with_radius(self.radius())
    }

    pub fn value(&self, t: &[f64; N]) -> f64 {
        (0..N).fold(self.constant, |sum, i| {
            sum + t[i] * (self.linear[i] + (0..N).map(|j| self.square[i][j] * t[j]).sum::<f64>())
        })
    }

    /// The polynomial's greatest value, and where: the best of the stationary points of every face of the cube.
    pub fn summit(&self) -> (f64, [f64; N]) {
        let used: Vec<usize> = (0..N)
            .filter(|&i| self.linear[i] != 0.0 || self.square[i] != [0.0; N])
            .collect();
        // Where the slope cannot change its sign, one end is better for sure.
        let choices =
            |i: usize| match 2.0 * self.square[i].iter().map(|entry| entry.abs()).sum::<f64>() {
                bend if self.linear[i] > bend => &[1.0][..],
                bend if self.linear[i] < -bend => &[-1.0],
                _ if self.square[i][i] < 0.0 => &[-1.0, 1.0, 0.0],
                _ => &[-1.0, 1.0],
            };
        let mut best = (self.constant, [0.0; N]);
        for mut face in 0..used.iter().map(|&i| choices(i).len()).product() {
            let mut t = [0.0; N];
            for &i in &used {
                (t[i], face) = (choices(i)[face % choices(i).len()], face / choices(i).len());
            }
            let free: Vec<usize> = used.iter().copied().filter(|&i| t[i] == 0.0).collect();
            let matrix = free
                .iter()
                .flat_map(|&i| free.iter().map(move |&j| self.square[i][j]));
            let right = free.iter().map(|&i| {
                -0.5 * self.linear[i] - (0..N).map(|j| self.square[i][j] * t[j]).sum::<f64>()
            });
            for (&i, stationary) in free
                .iter()
                .zip(eliminate(matrix.chain(right).collect(), free.len()))
            {
                t[i] = stationary.clamp(-1.0, 1.0);
            }
            if self.value(&t) > best.0 {
                best = (self.value(&t), t);
            }
        }
        best
    }

    /// Whether the slope is small against the curvature, as it is around a minimum and not on a flank.
    pub fn is_bowl(&self) -> bool {
        let [linear, square] = self.sizes;
        linear <= 4.0 * square
    }

    /// Must follow every change of a coefficient.
    pub(super) fn measure(&mut self) {
        // By columns, so that the additions go side by side.
        let mut columns = [0.0; N];
        for row in &self.square {
            (0..N).for_each(|j| columns[j] += row[j].abs());
        }
        self.sizes = [total_size(&self.linear), total_size(&columns)];
    }

    /// Becomes `p · a + q · b` but for the constant and the radius, with `cross` added to each entry of the square.
    #[inline(always)]
    fn blend(
        &mut self,
        (p, a): (f64, &Self),
        (q, b): (f64, &Self),
        cross: impl Fn(usize, usize) -> f64,
    ) {
        // By columns, so that the additions go side by side.
        let mut columns = [0.0; N];
        for i in 0..N {
            for (j, column) in columns.iter_mut().enumerate() {
                self.square[i][j] = p * a.square[i][j] + q * b.square[i][j] + cross(i, j);
                *column += self.square[i][j].abs();
            }
        }
        (0..N).for_each(|i| self.linear[i] = p * a.linear[i] + q * b.linear[i]);
        (0..K).for_each(|k| self.symbols[k] = p * a.symbols[k] + q * b.symbols[k]);
        self.sizes = [total_size(&self.linear), total_size(&columns)];
    }

    /// `self` to the power `exponent` by the binomial series, in one pass. `power` is that of the centre.
    fn binomial(&self, exponent: f64, power: f64) -> Self {
        let change = (self.spread() + self.radius()) * UPWARD;
        let (share, growth) = (
            change / self.constant.abs() * UPWARD,
            1.0 + (exponent + 1.0).abs() / 4.0,
        );
        if share * growth >= 1.0 {
            return Self::undefined();
        }
        let second = 0.5 * exponent * (exponent - 1.0);
        let slope = power * exponent / self.constant;
        let bend = power * second / self.constant / self.constant;
        let tail = (power * second * (exponent - 2.0) / 3.0).abs() * share.powi(3)
            / (1.0 - share * growth);
        // Of the change's square, only the square of its linear part is kept.
        let cut = bend.abs() * (self.sizes[1] + self.radius()) * (change + self.sizes[0]);
        let rounding = LIBRARY_ERROR * (power.abs() + (slope.abs() + bend.abs() * change) * change);
        Self::made(|result| {
            result.blend((slope, self), (0.0, self), |i, j| {
                bend * (self.linear[i] * self.linear[j])
            });
            (result.constant, result.radius) = (
                power,
                (slope.abs() * self.radius + cut + tail + rounding) * UPWARD,
            );
        })
    }

    #[inline(always)]
    fn made(make: impl FnOnce(&mut Self)) -> Self {
        let mut result = Self::flat(0.0, 0.0);
        make(&mut result);
        result
    }
}

#[inline(always)]
fn total_size<const N: usize>(terms: &[f64; N]) -> f64 {
    let mut sums = [0.0; 4];
    (0..N).for_each(|k| sums[k % 4] += terms[k].abs());
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

impl<const N: usize, const K: usize> Add for Quadratic<N, K> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::made(|sum| sum.set_sum(&self, &other, false))
    }
}

impl<const N: usize, const K: usize> Sub for Quadratic<N, K> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::made(|difference| difference.set_sum(&self, &other, true))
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
        Self::made(|product| product.set_product(&self, &other))
    }
}

impl<const N: usize, const K: usize> InPlace for Quadratic<N, K> {
    #[inline(never)]
    fn set_sum(&mut self, a: &Self, b: &Self, subtracts: bool) {
        let sign = if subtracts { -1.0 } else { 1.0 };
        // Adding −0 changes no number, so it compiles to nothing.
        self.blend((1.0, a), (sign, b), |_, _| -0.0);
        (self.constant, self.radius) = (a.constant + sign * b.constant, 0.0);
        self.radius = (a.radius + b.radius + ROUNDING * self.norm()) * UPWARD;
    }

    #[inline(never)]
    fn set_multiple(&mut self, a: &Self, factor: f64) {
        (self.constant, self.radius) = (a.constant * factor, 0.0);
        (0..N).for_each(|i| self.linear[i] = a.linear[i] * factor);
        (0..K).for_each(|k| self.symbols[k] = a.symbols[k] * factor);
        self.square
            .as_flattened_mut()
            .iter_mut()
            .zip(a.square.as_flattened())
            .for_each(|(to, from)| *to = from * factor);
        self.sizes = a
            .sizes
            .map(|size| size * factor.abs() * (1.0 + 4.0 * ROUNDING));
        self.radius = (a.radius * factor.abs() + ROUNDING * self.norm()) * UPWARD;
    }

    #[inline(never)]
    fn set_product(&mut self, a: &Self, b: &Self) {
        let ([a1, a2], [b1, b2]) = (a.sizes, b.sizes);
        let (a_named, b_named) = (total_size(&a.symbols), total_size(&b.symbols));
        let (a_size, b_size) = (
            a.constant.abs() + a1 + a2 + a_named,
            b.constant.abs() + b1 + b2 + b_named,
        );
        let cut = a1 * b2 + a2 * (b1 + b2) + a_named * (b1 + b2 + b_named) + b_named * (a1 + a2);
        let inherited = a.radius * (b_size + b.radius) + b.radius * a_size;
        let cross = |i: usize, j: usize| {
            0.5 * a.linear[i] * b.linear[j] + a.linear[j] * (0.5 * b.linear[i])
        };
        self.blend((b.constant, a), (a.constant, b), cross);
        self.constant = a.constant * b.constant;
        self.radius = (cut + inherited + 5.0 * ROUNDING * a_size * b_size) * UPWARD;
    }
}

impl<const N: usize, const K: usize> Div for Quadratic<N, K> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        Mul::mul(self, other.smooth_reciprocal())
    }
}

impl<const N: usize, const K: usize> TaylorModel for Quadratic<N, K> {
    const DEGREE: usize = 2;

    fn flat(centre: f64, radius: f64) -> Self {
        Self {
            constant: centre,
            linear: [0.0; N],
            square: [[0.0; N]; N],
            symbols: [0.0; K],
            radius,
            sizes: [0.0; 2],
        }
    }

    fn centre(&self) -> f64 {
        self.constant
    }

    fn radius(&self) -> f64 {
        self.symbols
            .iter()
            .fold(self.radius, |sum, part| sum + part.abs())
    }

    fn widened(self, error: f64) -> Self {
        Self {
            radius: (self.radius + error) * UPWARD,
            ..self
        }
    }

    fn spread(&self) -> f64 {
        self.sizes.iter().sum()
    }

    fn with_radius(self, radius: f64) -> Self {
        Self {
            radius,
            symbols: [0.0; K],
            ..self
        }
    }

    fn plus(mut self, amount: f64) -> Self {
        self.constant += amount;
        self.widened(ROUNDING * self.constant.abs())
    }

    fn times(self, factor: f64) -> Self {
        Self::made(|multiple| multiple.set_multiple(&self, factor))
    }

    fn smooth_reciprocal(self) -> Self {
        self.binomial(-1.0, 1.0 / self.constant)
    }

    fn smooth_square_root(self) -> Self {
        self.binomial(0.5, self.constant.sqrt())
    }

    fn range(&self) -> Interval {
        let (spread, diagonal) = (self.spread(), (0..N).map(|i| self.square[i][i]));
        let (rises, falls): (f64, f64) = (
            diagonal.clone().map(|term| term.max(0.0)).sum(),
            diagonal.map(|term| term.min(0.0)).sum(),
        );
        let error = self.radius() + 32.0 * ROUNDING * self.norm();
        Interval::new(
            self.constant - spread + rises - error,
            self.constant + spread + falls + error,
        )
    }
}
