//! Every example runs, and gives the values of the textbook.

use crate::oracle::{apex, direction, distance, included_angle, polar};
use crate::support::{check, example, examples, run};

#[test]
fn every_example_passes_without_a_remark() {
    let mut tables = String::new();
    for (name, source) in examples() {
        check(source).expect_codes(&[]);
        tables += &format!(
            "{name}\n{}\n",
            run(&["eval", &format!("examples/{name}.linkage")], "").out
        );
    }
    insta::assert_snapshot!(tables);
}

#[test]
fn the_examples_agree_with_textbook_formulas() {
    let asin = |sine: f64| sine.asin().to_degrees();
    let side = (41.0 - 40.0 * 30f64.to_radians().cos()).sqrt();
    check(example("triangle"))
        .expect("a", side, 1e-12)
        .expect("C", 180.0 - asin(2.5 / side), 1e-11)
        .expect("area", 5.0, 1e-12);

    let handle = |theta: f64| {
        direction(
            polar([0.0; 2], 12.0, theta),
            apex(polar([0.0; 2], 12.0, theta), 20.0, [25.0, 0.0], 15.0, 1.0),
        )
    };
    check(example("toggle_clamp"))
        .expect("gamma", included_angle(20.0, 15.0, 769f64.sqrt()), 1e-11)
        .expect("turn", handle(60.0) - handle(90.0), 1e-11);
    check(example("toggle_clamp_slider"))
        .expect("beta", 150.0 - asin(0.625), 1e-11)
        .expect("handle_for_80", included_angle(50.0, 80.0, 40.0), 1e-10);
    check(example("offset_slider_crank")).expect(
        "rod_angle",
        asin((1.0 + 5.0 * 10f64.to_radians().sin()) / 4.0),
        1e-11,
    );

    let swing = included_angle(100.0, 80.0, 160.0) - included_angle(100.0, 80.0, 80.0);
    check(example("crank_rocker"))
        .expect("swing", swing, 1e-10)
        .expect("extended", included_angle(100.0, 160.0, 80.0), 1e-9);
    check(example("quick_return"))
        .expect("cut", 360.0, 1e-10)
        .expect("time_ratio", (90.0 + asin(0.4)) / (90.0 - asin(0.4)), 1e-10);
    check(example("peaucellier"))
        .expect("line", 105.0, 1e-11)
        .expect("length", 210.0 * 35f64.to_radians().tan(), 1e-10);

    let foot = |theta: f64| {
        let (a, p) = (polar([0.0; 2], 15.0, theta), [-38.0, -7.8]);
        let (b, c) = (apex(a, 50.0, p, 41.5, -1.0), apex(a, 61.9, p, 39.3, 1.0));
        apex(
            c,
            49.0,
            apex(apex(p, 40.1, b, 55.8, 1.0), 39.4, c, 36.7, -1.0),
            65.7,
            1.0,
        )
    };
    let leg = check(example("jansen_leg"));
    assert!(distance(leg.analysis.position("F").unwrap(), foot(0.0)) < 1e-10);
    leg.expect(
        "lowest",
        (0..36_000)
            .map(|step| foot(0.01 * f64::from(step))[1])
            .fold(0.0, f64::min),
        1e-6,
    );
}
