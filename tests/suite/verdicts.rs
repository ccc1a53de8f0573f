//! Everyday designs that are easy to judge wrongly.

use crate::support::{check, four_bar, run};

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

#[test]
fn only_loops_that_move_have_a_class() {
    let crank_rocker = four_bar([100.0, 40.0, 120.0, 80.0], "at 60", "open");
    let truss = "link a(B, E) = 70\nlink b(C, E) = 75\nlink c(B, F) = 50\nlink d(E, F) = 45\n\
                 branch E left of B -> C\nbranch F left of B -> E\n";
    // No bar is a diagonal of the loop B-E-F-G.
    let ring = "link a(B, E) = 70\nlink b(C, E) = 75\nlink c(E, F) = 45\nlink d(C, F) = 100\nlink e(F, G) = 40\n\
                link f(B, G) = 90\nbranch E left of B -> C\nbranch F left of E -> C\nbranch G left of B -> F\n";
    let fixed = "ground H = (0, 50)\nground K = (40, 50)\nlink p(H, L) = 30\nlink q(K, L) = 35\nlink r(L, M) = 25\n\
                 link s(K, M) = 28\nbranch L above\nbranch M left of L -> K\n";
    for braces in [truss, ring, fixed] {
        let table = run(&["eval", "-"], format!("{crank_rocker}{braces}")).out;
        assert!(table.starts_with("class         crank-rocker A-B-C-D\nmobility"), "{table}");
    }
}
