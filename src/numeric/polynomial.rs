//! Values, ranges and roots of the small polynomials that stand for a formula on a cell.
//!
//! Coefficients run from the constant upward, and the variable stays within about [−1, 1]. All of
//! this is plain floating point, so a caller that proves something adds its own allowance.
//!
//! Roots are found by Rolle's theorem. Between two neighbouring roots of the derivative, a
//! polynomial is monotonic, so it has a root there exactly if its ends differ in sign. The
//! derivative's roots are found in the same way, down to a constant.

use super::interval::Interval;

/// At most one root for each degree, in ascending order.
#[derive(Clone, Copy, Default)]
pub struct Roots {
    values: [f64; MOST_TERMS],
    count: usize,
}

/// As many as the longest series has, which is a germ's.
const MOST_TERMS: usize = 12;

/// A root is refined until the step or the bracket is below this: a few units in the last place of
/// a variable near one.
const ROOT_PRECISION: f64 = 1e-15;

/// Bisection alone would reach that in 51 steps. The rest is for Newton's steps that gain less.
const MOST_STEPS: usize = 80;

impl Roots {
    pub fn as_slice(&self) -> &[f64] {
        &self.values[..self.count]
    }

    /// A root at the end of one stretch and the start of the next counts once.
    fn push(&mut self, root: f64) {
        if self.count < MOST_TERMS && self.as_slice().last() != Some(&root) {
            self.values[self.count] = root;
            self.count += 1;
        }
    }
}

/// By Horner's rule.
pub fn value(terms: &[f64], t: f64) -> f64 {
    terms.iter().rev().fold(0.0, |sum, term| sum * t + term)
}

/// The value, the slope and the second derivative.
pub fn derivatives(terms: &[f64], t: f64) -> [f64; 3] {
    terms.iter().rev().fold([0.0; 3], |[f, df, ddf], term| {
        [f * t + term, df * t + f, ddf * t + 2.0 * df]
    })
}

/// A range for `from ≤ t ≤ 1`, where `from` is −1 or 0. The part up to the square term is bounded
/// exactly, and each higher term on its own. It ignores rounding.
pub fn range(terms: &[f64], from: f64) -> Interval {
    debug_assert!(from == -1.0 || from == 0.0);
    let quadratic = &[terms[0], terms[1], terms.get(2).copied().unwrap_or(0.0)];
    let mut range = Interval::between(value(quadratic, from), value(quadratic, 1.0));
    let vertex = -0.5 * quadratic[1] / quadratic[2];
    if from < vertex && vertex < 1.0 {
        let turn = value(quadratic, vertex);
        range = Interval::new(range.low.min(turn), range.high.max(turn));
    }
    for (k, &term) in terms.iter().enumerate().skip(3) {
        // The term has one extreme at t = 1. The other is at `from` if its power is odd, else at 0.
        let other = if k % 2 == 1 { term * from } else { 0.0 };
        let (low, high) = if term < other {
            (term, other)
        } else {
            (other, term)
        };
        range = Interval::new(range.low + low, range.high + high);
    }
    range
}

/// Where the polynomial changes sign, or is exactly zero, within `span`. A constant has no roots,
/// even if it is zero.
pub fn roots(terms: &[f64], span: Interval) -> Roots {
    let mut found = Roots::default();
    let reach = span.largest_magnitude();
    // Bounds all terms but the constant. If that outweighs them, there is no root.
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
    let turns = turning_points(terms, span);
    for &right in turns.as_slice().iter().chain([&span.high]) {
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

/// The roots of the derivative.
pub fn turning_points(terms: &[f64], span: Interval) -> Roots {
    debug_assert!(terms.len() <= MOST_TERMS);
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

/// Newton's method in a bracket on which the polynomial is monotonic. A step that would leave the
/// bracket halves it instead.
fn bracketed_root(terms: &[f64], mut left: f64, mut right: f64, rising: bool) -> f64 {
    let mut t = 0.5 * (left + right);
    for _ in 0..MOST_STEPS {
        let [f, slope, _] = derivatives(terms, t);
        let step = f / slope;
        if f == 0.0 || step.abs() < ROOT_PRECISION || right - left < ROOT_PRECISION {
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
