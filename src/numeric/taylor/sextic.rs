//! The Taylor model of the sixth degree in three variables.
//!
//! A formula that is level over a box, as a pantograph's error is, has no best place to search
//! toward: every part of the box must be made so small that its error bound is negligible. With
//! quadratics that takes millions of parts. Here the bound falls with the seventh power of the
//! width.
//!
//! The 84 coefficients are stored by ascending degree: 1, x, y, z, x², xy, xz, y², yz, z², x³, …
//! Only the arithmetic is written here; all functions are the power series of `model.rs`, which
//! also defines the norm ‖·‖. u is the unit roundoff [`ROUNDING`].

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::LazyLock;

use super::model::{TaylorModel, is_radius};
use crate::numeric::interval::Interval;
use crate::numeric::real::InPlace;
use crate::numeric::rounding::{ROUNDING, UPWARD};

/// A Taylor model of the sixth degree on the cube [−1, 1]³.
#[derive(Clone, Copy, Debug)]
pub struct Sextic {
    /// In the order of [`EXPONENTS`].
    terms: [f64; TERMS],
    radius: f64,
}

const DEGREE: usize = 6;

/// The number of monomials in three variables up to that degree.
const TERMS: usize = (DEGREE + 1) * (DEGREE + 2) * (DEGREE + 3) / 6;

/// The powers of x, y and z in each term.
static EXPONENTS: LazyLock<Vec<[usize; 3]>> = LazyLock::new(|| {
    let mut exponents = Vec::with_capacity(TERMS);
    for degree in 0..=DEGREE {
        for y_and_z in 0..=degree {
            for z in 0..=y_and_z {
                exponents.push([degree - y_and_z, y_and_z - z, z]);
            }
        }
    }
    debug_assert_eq!(exponents.len(), TERMS);
    exponents
});

/// `PRODUCTS[i][j]` is the term that is the product of terms i and j. A row ends where the degree
/// would be too high.
static PRODUCTS: LazyLock<Vec<Vec<usize>>> = LazyLock::new(|| {
    let product = |a: &[usize; 3], b: &[usize; 3]| {
        let sum = from_fn(|k| a[k] + b[k]);
        EXPONENTS.iter().position(|exponents| *exponents == sum)
    };
    let row = |a| EXPONENTS.iter().map_while(|b| product(a, b)).collect();
    EXPONENTS.iter().map(row).collect()
});

impl Sextic {
    pub const VARIABLES: usize = 3;

    /// Runs over `range`, or a little more, as one variable runs from −1 to 1.
    pub fn variable(index: usize, range: Interval) -> Sextic {
        debug_assert!(index < Sextic::VARIABLES);
        let cover = Sextic::enclosing(range);
        let mut variable = cover.with_radius(0.0);
        variable.terms[1 + index] = cover.radius;
        variable
    }

    /// Each coefficient, with the powers of the variables that it goes with.
    #[cfg(test)]
    pub fn monomials(&self) -> impl Iterator<Item = (f64, [usize; 3])> {
        self.terms.into_iter().zip(EXPONENTS.iter().copied())
    }

    /// The norm of the polynomial alone.
    fn size(&self) -> f64 {
        self.terms[0].abs() + self.spread()
    }

    /// From coefficients that were each rounded once, and the error that the operands brought.
    fn rounded(terms: [f64; TERMS], inherited: f64) -> Sextic {
        let model = Sextic {
            terms,
            radius: inherited,
        };
        model.widened(ROUNDING * model.size())
    }
}

impl Add for Sextic {
    type Output = Sextic;
    fn add(self, other: Sextic) -> Sextic {
        Sextic::rounded(
            from_fn(|k| self.terms[k] + other.terms[k]),
            self.radius + other.radius,
        )
    }
}

impl Sub for Sextic {
    type Output = Sextic;
    fn sub(self, other: Sextic) -> Sextic {
        Add::add(self, -other)
    }
}

impl Neg for Sextic {
    type Output = Sextic;
    fn neg(self) -> Sextic {
        Sextic {
            terms: self.terms.map(f64::neg),
            ..self
        }
    }
}

impl Mul for Sextic {
    type Output = Sextic;
    fn mul(self, other: Sextic) -> Sextic {
        // `tails[k]` is the norm of the terms of `other` from k on.
        let mut tails = [0.0; TERMS + 1];
        for k in (0..TERMS).rev() {
            tails[k] = tails[k + 1] + other.terms[k].abs();
        }
        let mut terms = [0.0; TERMS];
        let mut truncated = 0.0;
        for (&factor, products) in self.terms.iter().zip(PRODUCTS.iter()) {
            if factor == 0.0 {
                continue;
            }
            for (&product, term) in products.iter().zip(&other.terms) {
                terms[product] += factor * term;
            }
            truncated += factor.abs() * tails[products.len()];
        }
        // The longest sum is that for x²y²z², with 3³ = 27 products. The rest of these 168u, with
        // `UPWARD`, covers the two sums of up to 84 terms that lead to `truncated`.
        let rounding = 2.0 * TERMS as f64 * ROUNDING * self.size() * tails[0];
        // With errors e and f: (p + e)(q + f) − pq = e (q + f) + f p.
        let inherited = self.radius * other.norm() + other.radius * self.size();
        Sextic {
            terms,
            radius: (truncated + rounding + inherited) * UPWARD,
        }
    }
}

impl Div for Sextic {
    type Output = Sextic;
    fn div(self, other: Sextic) -> Sextic {
        Mul::mul(self, other.smooth_reciprocal())
    }
}

impl InPlace for Sextic {
    fn set_multiple(&mut self, a: &Sextic, factor: f64) {
        *self = a.times(factor);
    }
}

impl TaylorModel for Sextic {
    const DEGREE: usize = DEGREE;

    fn flat(centre: f64, radius: f64) -> Sextic {
        debug_assert!(is_radius(radius));
        Sextic {
            terms: from_fn(|k| if k == 0 { centre } else { 0.0 }),
            radius,
        }
    }

    fn centre(&self) -> f64 {
        self.terms[0]
    }

    fn radius(&self) -> f64 {
        self.radius
    }

    fn spread(&self) -> f64 {
        self.terms[1..].iter().map(|term| term.abs()).sum()
    }

    fn with_radius(self, radius: f64) -> Sextic {
        debug_assert!(is_radius(radius));
        Sextic { radius, ..self }
    }

    fn times(self, factor: f64) -> Sextic {
        Sextic::rounded(
            self.terms.map(|term| term * factor),
            self.radius * factor.abs(),
        )
    }

    fn range(&self) -> Interval {
        Interval::around(self.centre(), (self.spread() + self.radius) * UPWARD)
    }
}
