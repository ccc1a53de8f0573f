//! A second-degree polynomial in several variables with a proved error bound: the number type of proofs over a box.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::ball::{Ball, ROUNDING, UPWARD};
use super::interval::Interval;
use super::systems::eliminate;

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
        let used: Vec<usize> = (0..N).filter(|&i| self.linear[i] != 0.0 || self.square[i] != [0.0; N]).collect();
        // Where the slope cannot change its sign, one end is better for sure.
        let choices = |i: usize| match 2.0 * self.square[i].iter().map(|entry| entry.abs()).sum::<f64>() {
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
            let matrix = free.iter().flat_map(|&i| free.iter().map(move |&j| self.square[i][j]));
            let right =
                free.iter().map(|&i| -0.5 * self.linear[i] - (0..N).map(|j| self.square[i][j] * t[j]).sum::<f64>());
            for (&i, stationary) in free.iter().zip(eliminate(matrix.chain(right).collect(), free.len())) {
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
        self.sizes = [self.linear.iter().map(|term| term.abs()).sum(), columns.iter().sum()];
    }

    /// In place, since with many variables a copy costs as much as the arithmetic.
    fn combine(&mut self, other: &Self, combine: impl Fn(f64, f64) -> f64, inherited: f64) {
        let each =
            |mine: &mut [f64], theirs: &[f64]| mine.iter_mut().zip(theirs).for_each(|(a, &b)| *a = combine(*a, b));
        self.constant = combine(self.constant, other.constant);
        each(&mut self.linear, &other.linear);
        each(self.square.as_flattened_mut(), other.square.as_flattened());
        each(&mut self.symbols, &other.symbols);
        self.measure();
        self.radius = 0.0;
        self.radius = (inherited + ROUNDING * self.norm()) * UPWARD;
    }
}

impl<const N: usize, const K: usize> Add for Quadratic<N, K> {
    type Output = Self;
    fn add(mut self, other: Self) -> Self {
        self.combine(&other, f64::add, self.radius + other.radius);
        self
    }
}

impl<const N: usize, const K: usize> Sub for Quadratic<N, K> {
    type Output = Self;
    fn sub(mut self, other: Self) -> Self {
        self.combine(&other, f64::sub, f64::add(self.radius, other.radius));
        self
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
    fn mul(mut self, b: Self) -> Self {
        let ([a1, a2], [b1, b2], a0) = (self.sizes, b.sizes, self.constant);
        let [a_named, b_named] = [&self, &b].map(|each| each.symbols.iter().map(|part| part.abs()).sum::<f64>());
        let (a_size, b_size) = (a0.abs() + a1 + a2 + a_named, b.constant.abs() + b1 + b2 + b_named);
        let cut = a1 * b2 + a2 * (b1 + b2) + a_named * (b1 + b2 + b_named) + b_named * (a1 + a2);
        let inherited = self.radius * (b_size + b.radius) + b.radius * a_size;
        for i in 0..N {
            let (row, mine, theirs) = (&mut self.square[i], 0.5 * self.linear[i], 0.5 * b.linear[i]);
            for (j, term) in row.iter_mut().enumerate() {
                *term = a0 * b.square[i][j] + b.constant * *term + (mine * b.linear[j] + self.linear[j] * theirs);
            }
        }
        self.linear = from_fn(|i| a0 * b.linear[i] + b.constant * self.linear[i]);
        self.symbols = from_fn(|k| a0 * b.symbols[k] + b.constant * self.symbols[k]);
        self.constant *= b.constant;
        self.radius = (cut + inherited + 5.0 * ROUNDING * a_size * b_size) * UPWARD;
        self.measure();
        self
    }
}

impl<const N: usize, const K: usize> Div for Quadratic<N, K> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        Mul::mul(self, other.smooth_reciprocal())
    }
}

impl<const N: usize, const K: usize> Ball for Quadratic<N, K> {
    const DEGREE: usize = 2;

    fn flat(centre: f64, radius: f64) -> Self {
        Self { constant: centre, linear: [0.0; N], square: [[0.0; N]; N], symbols: [0.0; K], radius, sizes: [0.0; 2] }
    }

    fn centre(&self) -> f64 {
        self.constant
    }

    fn radius(&self) -> f64 {
        self.symbols.iter().fold(self.radius, |sum, part| sum + part.abs())
    }

    fn widened(self, error: f64) -> Self {
        Self { radius: (self.radius + error) * UPWARD, ..self }
    }

    fn spread(&self) -> f64 {
        self.sizes.iter().sum()
    }

    fn with_radius(self, radius: f64) -> Self {
        Self { radius, symbols: [0.0; K], ..self }
    }

    fn plus(mut self, amount: f64) -> Self {
        self.constant += amount;
        self.widened(ROUNDING * self.constant.abs())
    }

    fn times(mut self, factor: f64) -> Self {
        self.constant *= factor;
        for terms in [&mut self.linear[..], self.square.as_flattened_mut(), &mut self.symbols] {
            terms.iter_mut().for_each(|term| *term *= factor);
        }
        self.sizes = self.sizes.map(|size| size * factor.abs() * (1.0 + 4.0 * ROUNDING));
        let inherited = std::mem::take(&mut self.radius) * factor.abs();
        self.radius = (inherited + ROUNDING * self.norm()) * UPWARD;
        self
    }

    fn range(&self) -> Interval {
        let (spread, diagonal) = (self.spread(), (0..N).map(|i| self.square[i][i]));
        let (rises, falls): (f64, f64) =
            (diagonal.clone().map(|term| term.max(0.0)).sum(), diagonal.map(|term| term.min(0.0)).sum());
        let error = self.radius() + 32.0 * ROUNDING * self.norm();
        Interval::new(self.constant - spread + rises - error, self.constant + spread + falls + error)
    }
}
