//! Inputs for which an enclosure is known to miss the true value.
//!
//! `cargo test --lib known_gaps -- --ignored` shows them failing. The other tests avoid or allow
//! for them, but with other seeds a test of germs may meet one.

use crate::numeric::{Germ, Real, Series, TaylorModel};

/// 1 / (t + 0.95 t²) is about 10,000 at t = 0.0001, but its range is finite.
#[test]
#[ignore = "a pole whose factor drowns in its radius is taken to have cancelled"]
fn a_germs_pole_on_a_long_stretch() {
    let t = Germ::monomial(0.0, 1.0, 1);
    let quotient = Germ::constant(1.0) / (t * Germ::monomial(1.0, 0.95, 1));
    let range = quotient.range();
    assert!(!range.is_defined() || range.contains(9999.0), "{range:?}");
}

/// The first may be −1 at t = 0, where the second is zero.
#[test]
#[ignore = "constant terms that are equal are taken for exact, whatever their radius"]
fn the_lesser_of_two_germs_that_start_alike() {
    let rising = Germ::from(Series::monomial(0.0, 4.0, 1).widened(1.0));
    let range = rising.lesser(Germ::constant(0.0)).range();
    assert!(!range.is_defined() || range.contains(-1.0), "{range:?}");
}
