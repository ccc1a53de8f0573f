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
pub struct Quadratic<const N: usize = VARIABLES> {
    pub(super) constant: f64,
    pub(super) linear: [f64; N],
    /// Symmetric.
    pub(super) square: [[f64; N]; N],
    radius: f64,
}

impl<const N: usize> Quadratic<N> {
    /// Runs over `range` as one variable runs from −1 to 1.
    pub fn variable(index: usize, range: Interval) -> Self {
        let cover = Self::enclosing(range);
        Self { linear: from_fn(|each| if each == index { cover.radius } else { 0.0 }), radius: 0.0, ..cover }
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
        let [linear, square] = self.sizes();
        linear <= 4.0 * square
    }

    fn sizes(&self) -> [f64; 2] {
        // By columns, so that the additions go side by side.
        let columns = self.square.iter().fold([0.0; N], |sums: [f64; N], row| from_fn(|j| sums[j] + row[j].abs()));
        [self.linear.iter().map(|term| term.abs()).sum(), columns.iter().sum()]
    }

    fn combine(self, other: Self, combine: impl Fn(f64, f64) -> f64, inherited: f64) -> Self {
        let result = Self {
            constant: combine(self.constant, other.constant),
            linear: from_fn(|i| combine(self.linear[i], other.linear[i])),
            square: from_fn(|i| from_fn(|j| combine(self.square[i][j], other.square[i][j]))),
            radius: 0.0,
        };
        result.widened(inherited + ROUNDING * result.norm())
    }
}

impl<const N: usize> Add for Quadratic<N> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.combine(other, f64::add, self.radius + other.radius)
    }
}

impl<const N: usize> Sub for Quadratic<N> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.combine(other, f64::sub, f64::add(self.radius, other.radius))
    }
}

impl<const N: usize> Neg for Quadratic<N> {
    type Output = Self;
    fn neg(self) -> Self {
        Self {
            constant: -self.constant,
            linear: self.linear.map(f64::neg),
            square: self.square.map(|row| row.map(f64::neg)),
            ..self
        }
    }
}

impl<const N: usize> Mul for Quadratic<N> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let (a, b, [a1, a2], [b1, b2]) = (self, other, self.sizes(), other.sizes());
        let (a_size, b_size) = (a.constant.abs() + a1 + a2, b.constant.abs() + b1 + b2);
        let lost = a1 * b2 + a2 * (b1 + b2) + 5.0 * ROUNDING * a_size * b_size;
        let crossed = |i: usize, j: usize| 0.5 * (a.linear[i] * b.linear[j] + a.linear[j] * b.linear[i]);
        Self {
            constant: a.constant * b.constant,
            linear: from_fn(|i| a.constant * b.linear[i] + b.constant * a.linear[i]),
            square: from_fn(|i| from_fn(|j| a.constant * b.square[i][j] + b.constant * a.square[i][j] + crossed(i, j))),
            radius: (lost + a.radius * (b_size + b.radius) + b.radius * a_size) * UPWARD,
        }
    }
}

impl<const N: usize> Div for Quadratic<N> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        Mul::mul(self, other.smooth_reciprocal())
    }
}

impl<const N: usize> Ball for Quadratic<N> {
    const DEGREE: usize = 2;

    fn flat(centre: f64, radius: f64) -> Self {
        Self { constant: centre, linear: [0.0; N], square: [[0.0; N]; N], radius }
    }

    fn centre(&self) -> f64 {
        self.constant
    }

    fn radius(&self) -> f64 {
        self.radius
    }

    fn spread(&self) -> f64 {
        self.sizes().iter().sum()
    }

    fn with_radius(self, radius: f64) -> Self {
        Self { radius, ..self }
    }

    fn plus(mut self, amount: f64) -> Self {
        self.constant += amount;
        self.widened(ROUNDING * self.constant.abs())
    }

    fn times(self, factor: f64) -> Self {
        self.combine(self, |term, _| term * factor, self.radius * factor.abs())
    }

    fn range(&self) -> Interval {
        let (spread, diagonal) = (self.spread(), (0..N).map(|i| self.square[i][i]));
        let (rises, falls): (f64, f64) =
            (diagonal.clone().map(|term| term.max(0.0)).sum(), diagonal.map(|term| term.min(0.0)).sum());
        let error = self.radius + 32.0 * ROUNDING * self.norm();
        Interval::new(self.constant - spread + rises - error, self.constant + spread + falls + error)
    }
}
