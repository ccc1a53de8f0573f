//! The allowances for rounding that all enclosures share.
//!
//! The processor rounds to the nearest number, and Rust cannot change that mode. So an enclosure
//! computes as usual, and then widens its result by a bound on the error. The bounds rest on two
//! facts, in which u is [`ROUNDING`]:
//!
//! - One `+`, `−`, `·`, `/` or `√` is off by at most u times the size of its result.
//! - A sum of n products is off by at most n·u times the sum of their sizes, in any order.
//!
//! The second holds to first order in u; what is left, of order u², falls under [`UPWARD`]. Both
//! ignore underflow, so a Taylor model says nothing about errors below 1e-300.

/// The unit roundoff u = 2⁻⁵³: the greatest relative error of one rounding.
pub(super) const ROUNDING: f64 = f64::EPSILON / 2.0;

/// 1 + 128u. An error bound is itself computed with rounding, and is then multiplied by this.
///
/// A bound is made of sums and products of numbers that are not negative, so n operations in a row
/// leave it at most n·u too small. The longest such row is the sum of a sextic's 84 coefficients.
pub(super) const UPWARD: f64 = 1.0 + 64.0 * f64::EPSILON;

/// 8u: the relative error allowed for one call of `sin`, `cos`, `atan2`, `exp`, `ln` or `powf`.
///
/// A change to or from degrees takes 2u of it, one for the constant and one for the product. That
/// leaves the platform's library three units in the last place; the common ones keep within one.
pub(super) const LIBRARY_ERROR: f64 = 4.0 * f64::EPSILON;
