//! A value with its mixed derivatives, in any number type (hyper-dual numbers).
//!
//! After k differentiations it has 2ᵏ parts. The bits of a part's index say which of them it has been
//! through, so part 0 is the value, and the last part has been through all. Leibniz's rule is then a
//! sum over the ways to split those bits between two factors.

use std::ops::{Add, Div, Mul, Neg, Sub};

use smallvec::SmallVec;

use crate::numeric::{Interval, Real};

#[derive(Clone)]
pub struct Jet<T>(SmallVec<[T; 1]>);

impl<T: Real> Jet<T> {
    pub fn new(parts: impl IntoIterator<Item = T>) -> Jet<T> {
        Jet(parts.into_iter().collect())
    }

    pub fn value(&self) -> T {
        self.0[0]
    }

    pub fn last_part(&self) -> T {
        self.0[self.0.len() - 1]
    }

    /// From r · r = x, solved part by part.
    pub fn square_root(&self) -> Jet<T> {
        let mut root = Jet::new([self.value().square_root(f64::INFINITY)]);
        for index in 1..self.0.len() {
            let rest = self.0[index] - cross_terms(&root, &root, index);
            root.0.push(quotient(rest, root.value().scaled(2.0)));
        }
        root
    }

    /// `positive` where the test is, and elsewhere `other`. Only a side that may be taken is built.
    pub fn select(
        test: T,
        positive: impl FnOnce() -> Jet<T>,
        other: impl FnOnce() -> Jet<T>,
    ) -> Jet<T> {
        match test.outer_range() {
            range if range.low > 0.0 => positive(),
            range if range.high <= 0.0 => other(),
            _ => positive().zip(&other(), |a, b| test.select(a, b)),
        }
    }

    /// Holds both it and its negative.
    pub fn with_either_sign(&self) -> Jet<T> {
        let unknown = T::bounded_by(Interval::new(-1.0, 1.0));
        Jet::new(self.0.iter().map(|&part| unknown.select(part, -part)))
    }

    pub fn lesser(self, other: Jet<T>) -> Jet<T> {
        let value = self.value().lesser(other.value());
        let mut least = match self.0.len() {
            1 => self,
            _ => Jet::select(other.value() - self.value(), || self, || other),
        };
        least.0[0] = value;
        least
    }

    pub fn magnitude(self) -> Jet<T> {
        let value = self.value().magnitude();
        let mut size = Jet::select(self.value(), || self.clone(), || -self.clone());
        size.0[0] = value;
        size
    }

    /// Adds to the value alone.
    pub fn plus(mut self, amount: T) -> Jet<T> {
        self.0[0] = self.0[0] + amount;
        self
    }

    fn zip(&self, other: &Jet<T>, combine: impl Fn(T, T) -> T) -> Jet<T> {
        Jet::new(self.0.iter().zip(&other.0).map(|(&a, &b)| combine(a, b)))
    }
}

/// The terms of Leibniz's rule for a part, but for the two in which one factor takes all the bits.
fn cross_terms<T: Real>(a: &Jet<T>, b: &Jet<T>, index: usize) -> T {
    let splits = (1..index).filter(|bits| bits & index == *bits);
    splits.fold(T::constant(0.0), |sum, bits| {
        sum + a.0[bits] * b.0[index ^ bits]
    })
}

fn quotient<T: Real>(dividend: T, divisor: T) -> T {
    match divisor.is_plain_zero() {
        true => T::constant(f64::NAN),
        false => dividend / divisor,
    }
}

impl<T: Real> Add for &Jet<T> {
    type Output = Jet<T>;

    fn add(self, other: Self) -> Jet<T> {
        self.zip(other, |a, b| a + b)
    }
}

impl<T: Real> Sub for &Jet<T> {
    type Output = Jet<T>;

    fn sub(self, other: Self) -> Jet<T> {
        self.zip(other, |a, b| a - b)
    }
}

impl<T: Real> Neg for Jet<T> {
    type Output = Jet<T>;

    fn neg(self) -> Jet<T> {
        Jet::new(self.0.iter().map(|&part| -part))
    }
}

impl<T: Real> Mul for &Jet<T> {
    type Output = Jet<T>;

    fn mul(self, other: Self) -> Jet<T> {
        let (a, b) = (&self.0, &other.0);
        Jet::new((0..a.len()).map(|index| match index {
            0 => a[0] * b[0],
            _ => a[0] * b[index] + a[index] * b[0] + cross_terms(self, other, index),
        }))
    }
}

/// From q · divisor = dividend, solved part by part.
impl<T: Real> Div for &Jet<T> {
    type Output = Jet<T>;

    fn div(self, divisor: Self) -> Jet<T> {
        let mut result = Jet::new([quotient(self.value(), divisor.value())]);
        for index in 1..self.0.len() {
            let known = result.value() * divisor.0[index] + cross_terms(&result, divisor, index);
            result
                .0
                .push(quotient(self.0[index] - known, divisor.value()));
        }
        result
    }
}
