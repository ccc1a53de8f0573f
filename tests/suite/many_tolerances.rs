//! Files with more tolerances than one formula can vary.

use crate::oracle::{apex, included_angle};
use crate::support::check;
use crate::tolerances::{bounds, expect_bounds, range};

const LOOPS: usize = 33;

/// The ground, the coupler and the rocker of each four-bar.
fn lengths(index: usize) -> [f64; 3] {
    let step = index as f64;
    [100.0 + 0.1 * step, 120.0 - 0.5 * step, 80.0 + 0.2 * step]
}

/// Four-bars on one crank of 40 ± 0.1, with ±0.1 on each length: 100 tolerances.
fn four_bars(clauses: &str, lengths: impl Fn(usize) -> [f64; 3]) -> String {
    let four_bar = |k: usize| {
        let [ground, coupler, rocker] = lengths(k);
        format!(
            "ground D{k} = ({ground} +- 0.1, 0)\nlink coupler{k}(B, C{k}) = {coupler} +- 0.1\n\
             link rocker{k}(D{k}, C{k}) = {rocker} +- 0.1\nbranch C{k} left of B -> D{k}\n"
        )
    };
    let loops: String = (0..LOOPS).map(four_bar).collect();
    format!(
        "units mm, deg\nground A = (0, 0)\nlink crank(A, B) = 40 +- 0.1\n\
         drive theta = angle(crank) {clauses}\n{loops}"
    )
}

/// The crank and the three lengths, at each corner of their tolerances.
fn corners([ground, coupler, rocker]: [f64; 3]) -> [[f64; 4]; 16] {
    std::array::from_fn(|bits| {
        let off = |k: usize| if bits >> k & 1 == 1 { 0.1 } else { -0.1 };
        [
            40.0 + off(0),
            ground + off(1),
            coupler + off(2),
            rocker + off(3),
        ]
    })
}

#[test]
fn a_hundred_tolerances_give_tight_bounds_where_each_formula_has_few() {
    for clauses in ["from 0 to 360", "at 0"] {
        let queries = [0, 17, LOOPS - 1].map(|k| {
            format!(
                "query least{k} = min(angle(B, C{k}, D{k}))\nquery y{k} = at(y(C{k}), theta = 90)\n"
            )
        });
        let checked = check(four_bars(clauses, lengths) + &queries.concat());
        checked.expect_codes(&[]);
        for k in [0, 17, LOOPS - 1] {
            let parts = corners(lengths(k));
            let least = parts.map(|[a, d, b, c]| included_angle(b, c, d - a));
            expect_bounds(&checked, &format!("least{k}"), range(least), 60.0);
            let heights = parts.map(|[a, d, b, c]| apex([0.0, a], b, [d, 0.0], c, 1.0)[1]);
            expect_bounds(&checked, &format!("y{k}"), range(heights), 100.0);
        }
    }
}

#[test]
fn one_loop_among_them_that_can_jam_is_found() {
    for narrow in [0, 20, LOOPS - 1] {
        let with = |rocker: f64| {
            let lengths = |k: usize| {
                if k == narrow {
                    [100.0, 80.0, rocker]
                } else {
                    lengths(k)
                }
            };
            check(four_bars("from 0 to 360", lengths))
        };
        // The loop is stretched when 80 + rocker = 140, and its four tolerances take 0.4 of that.
        with(60.41).expect_codes(&[]);
        let jams = with(60.39);
        let message = jams
            .expect_codes(&["fails-in-tolerance"])
            .analysis
            .diagnostics()[0]
            .message();
        assert!(
            message.contains(&format!("rocker{narrow} = 60.29")),
            "{message}"
        );
    }
}

#[test]
fn a_limit_has_the_tolerances_of_the_loop_that_locks() {
    let locking = [100.0, 70.0, 50.0];
    let lengths = |k: usize| if k == 30 { locking } else { lengths(k) };
    let checked = check(four_bars("at 0", lengths) + "query end = upper_limit(theta)");
    let ends = corners(locking).map(|[a, d, b, c]| included_angle(a, d, b + c));
    expect_bounds(checked.expect_codes(&[]), "end", range(ends), 100.0);
}

#[test]
fn a_formula_of_too_many_keeps_true_bounds_and_marks_them() {
    let parts: String = (0..100).map(|k| format!("let a{k} = 2 +- 0.1\n")).collect();
    let sum = Vec::from_iter((0..100).map(|k| format!("a{k}"))).join(" + ");
    let stack = |cap: f64| check(format!("{parts}query stack = {sum}\nassert stack <= {cap}"));
    let checked = stack(210.01);
    let [low, high] = bounds(checked.expect_codes(&["loose-bound"]), "stack");
    assert!((190.0 - 1e-9..=190.0).contains(&low) && (210.0..210.0 + 1e-9).contains(&high));
    // Some parts fail this one, so it must not pass.
    let codes = stack(209.9).codes();
    assert!(codes.contains(&"undecided") || codes.contains(&"fails-in-tolerance"));
}
