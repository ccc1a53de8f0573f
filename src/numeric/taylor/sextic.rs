//! A Taylor model of the sixth degree in three variables.
//!
//! A formula that is level over a box, as a pantograph's error is, has no best place to search toward: every part of
//! the box must be made so small that its error bound is negligible. With quadratics that takes millions of parts.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::LazyLock;

use super::model::{ROUNDING, TaylorModel, UPWARD};
use crate::numeric::interval::Interval;
use crate::numeric::real::InPlace;

const DEGREE: usize = 6;
const TERMS: usize = terms_below(DEGREE + 1);

/// A polynomial on the cube [−1, 1]³, and a bound on all that it leaves out.
#[derive(Clone, Copy, Debug)]
pub struct Sextic {
    /// In the order of [`EXPONENTS`].
    terms: [f64; TERMS],
    radius: f64,
}

/// By term, in ascending degree.
static EXPONENTS: LazyLock<Vec<[usize; 3]>> = LazyLock::new(|| {
    let of_degree = |degree: usize| {
        (0..=degree)
            .flat_map(move |rest| (0..=rest).map(move |last| [degree - rest, rest - last, last]))
    };
    (0..=DEGREE).flat_map(of_degree).collect()
});

/// By two terms: that of their product. A row ends where the degree would be too high.
static PRODUCTS: LazyLock<Vec<Vec<usize>>> = LazyLock::new(|| {
    let product = |a: &[usize; 3], b: &[usize; 3]| {
        EXPONENTS
            .iter()
            .position(|sum| *sum == from_fn(|k| a[k] + b[k]))
    };
    EXPONENTS
        .iter()
        .map(|a| EXPONENTS.iter().map_while(|b| product(a, b)).collect())
        .collect()
});

const fn terms_below(degree: usize) -> usize {
    degree * (degree + 1) * (degree + 2) / 6
}

impl Sextic {
    pub const VARIABLES: usize = 3;

    /// Runs over `range` as one variable runs from −1 to 1.
    pub fn variable(index: usize, range: Interval) -> Sextic {
        let cover = Sextic::enclosing(range);
        let mut variable = cover.with_radius(0.0);
        variable.terms[1 + index] = cover.radius;
        variable
    }

    #[cfg(test)]
    pub fn value(&self, t: [f64; 3]) -> f64 {
        let monomial = |exponents: &[usize; 3]| {
            (0..3)
                .map(|k| t[k].powi(exponents[k] as i32))
                .product::<f64>()
        };
        self.terms
            .iter()
            .zip(EXPONENTS.iter())
            .map(|(term, exponents)| term * monomial(exponents))
            .sum()
    }

    fn size(&self) -> f64 {
        self.terms[0].abs() + self.spread()
    }

    /// Of coefficients that were each rounded once.
    fn rounded(terms: [f64; TERMS], inherited: f64) -> Sextic {
        let exact = Sextic {
            terms,
            radius: inherited,
        };
        exact.widened(ROUNDING * exact.size())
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
        // By term of `other`: the size of it and all that follow.
        let mut tails = [0.0; TERMS + 1];
        (0..TERMS)
            .rev()
            .for_each(|k| tails[k] = tails[k + 1] + other.terms[k].abs());
        let (mut terms, mut truncated) = ([0.0; TERMS], 0.0);
        for (&factor, products) in self
            .terms
            .iter()
            .zip(PRODUCTS.iter())
            .filter(|(factor, _)| **factor != 0.0)
        {
            products
                .iter()
                .zip(other.terms)
                .for_each(|(&product, term)| terms[product] += factor * term);
            truncated += factor.abs() * tails[products.len()];
        }
        // No term is a sum of more than 27 products. The same allowance covers the sums that bound the rest.
        let rounding = 2.0 * TERMS as f64 * ROUNDING * self.size() * tails[0];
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
