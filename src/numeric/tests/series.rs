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
