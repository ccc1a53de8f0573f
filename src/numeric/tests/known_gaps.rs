//! Inputs for which an enclosure is known to miss the true value.
//!
//! `cargo test --lib known_gaps -- --ignored` shows them failing. The other tests avoid or allow
//! for them, but with other seeds a test of germs may meet one.

use crate::numeric::{Germ, Real, Series, TaylorModel};

/// The first may be −1 at t = 0, where the second is zero.
#[test]
#[ignore = "constant terms that are equal are taken for exact, whatever their radius"]
fn the_lesser_of_two_germs_that_start_alike() {
    let rising = Germ::from(Series::monomial(0.0, 4.0, 1).widened(1.0));
    let range = rising.lesser(Germ::constant(0.0)).range();
    assert!(!range.is_defined() || range.contains(-1.0), "{range:?}");
}
