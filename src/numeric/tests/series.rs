//! Roundings in a series that random operands seldom bring out.

use super::enclosure::{CORNER, Enclosure};
use super::exact::exact;
use crate::numeric::{Real, Series, TaylorModel};

#[test]
fn the_range_holds_terms_below_the_last_place() {
    let mut series: Series = Series::constant(1.0);
    series.terms[3..].fill(1e-16);
    let [_, greatest] = series.bounds(&CORNER).unwrap();
    assert!(greatest <= exact(series.range().high));
}

#[test]
fn a_direction_holds_after_many_turns() {
    let angle: Series = Series::direction(Series::constant(1.0), Series::constant(3.0), 36_000.0);
    let value = exact(1.0).atan2(exact(3.0)) + 36_000.0;
    assert!(angle.holds(&CORNER, value, 1.0));
}
