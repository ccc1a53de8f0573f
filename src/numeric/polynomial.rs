//! Values, ranges, roots and extremes of the small polynomials that stand for a formula on a cell.
//!
//! Coefficients run from the constant upward, and the variable stays within about [−1, 1].

use super::interval::Interval;

const MOST_TERMS: usize = 12;

/// At most one root for each degree, in ascending order.
#[derive(Clone, Copy, Default)]
pub struct Roots {
    values: [f64; MOST_TERMS],
    count: usize,
}

impl Roots {
    pub fn as_slice(&self) -> &[f64] {
        &self.values[..self.count]
    }

    fn push(&mut self, root: f64) {
        if self.count < MOST_TERMS && self.as_slice().last() != Some(&root) {
            self.values[self.count] = root;
            self.count += 1;
        }
    }
}

pub fn value(terms: &[f64], t: f64) -> f64 {
    terms.iter().rev().fold(0.0, |sum, term| sum * t + term)
}

/// The value, the slope and the second derivative.
pub fn derivatives(terms: &[f64], t: f64) -> [f64; 3] {
    terms.iter().rev().fold([0.0; 3], |[f, df, ddf], term| {
        [f * t + term, df * t + f, ddf * t + 2.0 * df]
    })
}

/// A range for `from ≤ t ≤ 1`, where `from` is −1 or 0. It is exact up to the square term, and ignores rounding.
pub fn range(terms: &[f64], from: f64) -> Interval {
    let quadratic = &[terms[0], terms[1], terms.get(2).copied().unwrap_or(0.0)];
    let mut range = Interval::between(value(quadratic, from), value(quadratic, 1.0));
    let vertex = -0.5 * quadratic[1] / quadratic[2];
    if from < vertex && vertex < 1.0 {
        let turn = value(quadratic, vertex);
        range = Interval::new(range.low.min(turn), range.high.max(turn));
    }
    for (k, &term) in terms.iter().enumerate().skip(3) {
        let at_from = if k % 2 == 1 { term * from } else { 0.0 };
        let (low, high) = if term < at_from {
            (term, at_from)
        } else {
            (at_from, term)
        };
        range = Interval::new(range.low + low, range.high + high);
    }
    range
}

/// Where the polynomial changes sign, or is exactly zero, within `span`.
pub fn roots(terms: &[f64], span: Interval) -> Roots {
    let mut found = Roots::default();
    let reach = span.largest_magnitude();
    let rest = terms[1..]
        .iter()
        .rev()
        .fold(0.0, |sum, term| (sum + term.abs()) * reach);
    if rest == 0.0 || terms[0].abs() > rest || !rest.is_finite() {
        return found;
    }
    let (mut left, mut at_left) = (span.low, value(terms, span.low));
    if at_left == 0.0 {
        found.push(left);
    }
    for &right in turning_points(terms, span)
        .as_slice()
        .iter()
        .chain([&span.high])
    {
        let at_right = value(terms, right);
        if at_right == 0.0 {
            found.push(right);
        } else if at_left * at_right.signum() < 0.0 {
            found.push(bracketed_root(terms, left, right, at_left < 0.0));
        }
        (left, at_left) = (right, at_right);
    }
    found
}

pub fn turning_points(terms: &[f64], span: Interval) -> Roots {
    let mut slope = [0.0; MOST_TERMS];
    for (k, term) in terms.iter().enumerate().skip(1) {
        slope[k - 1] = k as f64 * term;
    }
    if terms.len() < 3 {
        Roots::default()
    } else {
        roots(&slope[..terms.len() - 1], span)
    }
}

/// Newton's method, kept inside a bracket on which the polynomial is monotonic.
fn bracketed_root(terms: &[f64], mut left: f64, mut right: f64, rising: bool) -> f64 {
    let mut t = 0.5 * (left + right);
    for _ in 0..80 {
        let [f, slope, _] = derivatives(terms, t);
        let step = f / slope;
        if f == 0.0 || step.abs() < 1e-15 || right - left < 1e-15 {
            break;
        }
        if (f < 0.0) == rising {
            left = t;
        } else {
            right = t;
        }
        t = if left < t - step && t - step < right {
            t - step
        } else {
            0.5 * (left + right)
        };
    }
    t
}
