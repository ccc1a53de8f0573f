//! Everyday designs that are easy to judge wrongly.

use crate::support::check;

#[test]
fn a_drawing_that_is_rounded_to_just_outside_the_travel_starts_at_its_end() {
    let boom = |y: f64| {
        check(format!(
            "units mm, deg\nground A = (0, 0)\nground G = (150, 0)\njoint B = (30, {y})\nlink boom(A, B)\n\
             drive s = distance(G, B) from 120 to 200\nquery start = s"
        ))
    };
    // The cylinder is 200 long with y = 160, and the boom, at 163, is the longest link.
    boom(160.003).expect_codes(&[]).expect("start", 200.0, 0.0);
    boom(160.2).expect_codes(&[]).expect("start", 200.0, 0.0);
    boom(160.21).expect_codes(&["invalid-value"]);

    let crank = |y: f64, travel: &str| {
        check(format!(
            "units mm, deg\nground A = (0, 0)\njoint B = (-100, {y})\nlink crank(A, B)\n\
             drive theta = angle(crank) {travel}\nquery start = theta"
        ))
    };
    crank(0.05, "from -180 to -90").expect_codes(&[]).expect("start", -180.0, 0.0);
    crank(-0.05, "from 90 to 180").expect_codes(&[]).expect("start", 180.0, 0.0);
    crank(0.11, "from -180 to -90").expect_codes(&["invalid-value"]);
}
