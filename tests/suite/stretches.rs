//! Extremes, means and roots over a part of the travel.

use std::f64::consts::PI;

use crate::oracle::{Chain, apex, bisect, polar};
use crate::support::{Draw, check, four_bar, slider_crank, trials};

const ARM: &str = "units mm, deg\nground A = (0, 0)\nlink upper(A, B) = 300\nlink fore(B, C) = 200\n\
                   drive shoulder = angle(upper) at 10 from 0 to 90\ndrive elbow = angle(upper, fore) at 60 from 0 to 150\n";

/// By Simpson's rule.
fn mean_of(formula: impl Fn(f64) -> f64, [from, to]: [f64; 2]) -> f64 {
    const STEPS: u32 = 4000;
    let weight = |step: u32| {
        if step.is_multiple_of(STEPS) {
            1.0
        } else {
            f64::from(2 + 2 * (step % 2))
        }
    };
    let term =
        |step: u32| weight(step) * formula(from + (to - from) * f64::from(step) / f64::from(STEPS));
    (0..=STEPS).map(term).sum::<f64>() / f64::from(3 * STEPS)
}

#[test]
fn random_stretches_agree_with_dense_samples() {
    let mut reached = 0;
    for mut rng in trials(150) {
        let chain = Chain::random(&mut rng, 2);
        let (last, ends) = (
            chain.steps.len() - 1,
            [0; 2].map(|_| chain.start + rng.between(-40.0, 40.0)),
        );
        let height = |theta: f64| chain.pose(theta)[last][1];
        let samples = |[from, to]: [f64; 2]| {
            (0..=2000).map(move |step| from + (to - from) * f64::from(step) / 2000.0)
        };
        let stretch = format!("theta = {} to {}", ends[0], ends[1]);
        let level = height(0.3 * ends[0] + 0.7 * ends[1]);
        let checked = check(format!(
            "{}allow near-change-point\nquery top = max(y(P{last}), {stretch})\nquery middle = mean(y(P{last}), {stretch})\n\
             query size = rms(y(P{last}), {stretch})\nquery root = solve({stretch}, y(P{last}) == {level})",
            chain.source("")
        ).replace("NaN", "0"));
        let is_free = |beyond: f64| {
            ends.iter().all(|&end| {
                samples([chain.start, end + beyond * (end - chain.start).signum()])
                    .all(|it| chain.closes(it))
            })
        };
        if !is_free(0.0) {
            assert!(checked.codes().contains(&"blocked-travel"), "{checked}");
            checked.expect_none("top").expect_none("middle");
        } else if is_free(1.0) {
            reached += 1;
            let past = samples(ends)
                .find(|&it| (height(it) > level) != (height(ends[0]) > level))
                .unwrap();
            let root = bisect(ends[0], past, |it| {
                (height(it) > level) == (height(ends[0]) > level)
            });
            checked
                .expect(
                    "top",
                    samples(ends).map(height).fold(f64::MIN, f64::max) + 1e-4,
                    1.001e-4,
                )
                .expect("middle", mean_of(height, ends), 1e-7)
                .expect("size", mean_of(|it| height(it).powi(2), ends).sqrt(), 1e-7)
                .expect("root", root, 1e-6);
        }
    }
    assert!(reached > 50);
}

#[test]
fn a_mean_holds_its_digits_over_kinks_jumps_holes_and_many_turns() {
    let crank = slider_crank([30.0, 100.0, 0.0], "from 0 to 360", "ahead");
    for (formula, expected) in [
        ("mean(abs(y(B)))", 60.0 / PI),
        ("rms(y(B))", 30.0 / 2f64.sqrt()),
        ("mean(sign(y(B) - 15))", -1.0 / 3.0),
        ("mean(y(B) / abs(y(B)), theta = -10 to 30)", 0.5),
        (
            "mean(theta + y(B) * 1 deg/mm, theta = 0 to 36000090)",
            18_000_045.0 + 5400.0 / PI / 36_000_090.0,
        ),
        ("mean(y(B), theta = 90 to 90)", 30.0),
        ("rms(distance(B, C) - 100)", 0.0),
    ] {
        check(format!("{crank}query q = {formula}"))
            .expect_codes(&[])
            .expect("q", expected, 1e-9 * expected.abs().max(1.0));
    }
    check(format!("{crank}query q = mean(1 / y(B))")).expect_codes(&["invalid-value"]);
}

#[test]
fn a_rate_has_a_mean_up_to_a_limit_but_no_rms() {
    // At the limit, coupler and rocker lie in line, with C 70 of 120 parts from D.
    let limit = ((100f64.powi(2) + 60f64.powi(2) - 120f64.powi(2)) / 12_000.0)
        .acos()
        .to_degrees();
    let at_limit = 100.0 + (polar([0.0; 2], 60.0, limit)[0] - 100.0) * 70.0 / 120.0;
    let at_start = apex(polar([0.0; 2], 60.0, 30.0), 50.0, [100.0, 0.0], 70.0, 1.0)[0];
    check(four_bar([100.0, 60.0, 50.0, 70.0], "at 30", "open")
        + "query slope = mean(ratio(x(C)), theta = 30 to upper_limit(theta))\nquery size = rms(ratio(x(C)))")
        .expect_codes(&["invalid-value"])
        .expect("slope", (at_limit - at_start) / (limit - 30.0), 1e-9)
        .expect_none("size");
}

#[test]
fn an_enclosing_at_holds_the_other_drives() {
    let top = |shoulder: f64| 300.0 * shoulder.to_radians().sin() + 200.0;
    check(format!(
        "{ARM}let top = max(y(C), elbow = 0 to 150)\nquery here = top\nquery there = at(top, shoulder = 45)\n\
         query gain = change(top, shoulder = 45)\nquery place = at(argmax(y(C), elbow = 0 to 150), shoulder = 45)\n\
         query level = at(solve(elbow = 0 to 150, y(C) == 400), shoulder = 90)\n\
         query turned = at(mean(angle(fore), elbow = 0 to 100), shoulder = 400)"
    ))
    .expect_codes(&[])
    .expect("here", top(10.0), 1e-9)
    .expect("there", top(45.0), 1e-9)
    .expect("gain", top(45.0) - top(10.0), 1e-9)
    .expect("place", 45.0, 1e-7)
    .expect("level", 60.0, 1e-9)
    .expect("turned", 450.0, 1e-8);
    check(format!("{ARM}query q = mean(y(C))")).expect_codes(&["invalid-value"]);
}

#[test]
fn a_held_stretch_that_jams_is_blocked() {
    let source = "units mm, deg\nground A = (0, 0)\nground E = (100, 0)\nlink left(A, B) = 40\nlink right(E, D) = 40\n\
                  link first(B, C) = 80\nlink second(D, C) = 80\ndrive a = angle(left) at 90\ndrive b = angle(right) at 90\n\
                  branch C above\nquery free = max(y(C), b = 90 to 0)\nquery held = at(max(y(C), b = 90 to 0), a = 180)";
    // B is then 140 from E, and the links reach 160.
    let limit = ((160f64.powi(2) - 140f64.powi(2) - 40f64.powi(2)) / (2.0 * 140.0 * 40.0))
        .acos()
        .to_degrees();
    let checked = check(source);
    checked
        .expect_at("blocked-travel", &[limit], 1e-7)
        .expect_none("held");
    assert!(checked.value("free") > 0.0);
}

#[test]
fn each_search_over_a_stretch_is_bounded_under_tolerances() {
    let arm = ARM
        .replace("= 300", "= 300 +- 1")
        .replace("= 200", "= 200 +- 2");
    let (sine, level) = (45f64.to_radians().sin(), |upper: f64, fore: f64| {
        ((400.0 - upper) / fore).acos().to_degrees()
    });
    let mean = |upper: f64, fore: f64| upper + fore * 2.0 / PI;
    check(format!(
        "{arm}query top = at(max(y(C), elbow = 0 to 150), shoulder = 45)\n\
         query level = at(solve(elbow = 0 to 150, y(C) == 400), shoulder = 90)\n\
         query middle = at(mean(y(C), elbow = 0 to 90), shoulder = 90)\nquery size = rms(y(B), shoulder = -180 to 540)"
    ))
    .expect_codes(&[])
    .expect_bounds("top", [299.0 * sine + 198.0, 301.0 * sine + 202.0], 1e-3)
    .expect_bounds("level", [level(299.0, 198.0), level(301.0, 202.0)], 1e-4)
    .expect_bounds("middle", [mean(299.0, 198.0), mean(301.0, 202.0)], 1e-3)
    .expect_bounds("size", [299.0 / 2f64.sqrt(), 301.0 / 2f64.sqrt()], 1e-3);
}

#[test]
fn parts_that_cannot_reach_a_stretch_fail() {
    let source = slider_crank([40.0, 40.05, 0.0], "from 0 to 30", "ahead")
        .replace("4.005e1", "40.05 +- 0.1");
    check(format!("{source}query q = mean(x(C), theta = 10 to 40)")).expect_codes(&[]);
    let far = check(format!(
        "{source}allow near-change-point\nquery q = max(x(C), theta = 10 to 120)"
    ));
    far.expect_codes(&["fails-in-tolerance"]);
}
