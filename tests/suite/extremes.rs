//! Extremes and roots, where they are hard to find.

use crate::oracle::{included_angle, polar};
use crate::support::{Draw, check, four_bar, slider_crank, trials};

#[test]
fn extremes_at_kinks_jumps_ends_and_ties() {
    let crank = |travel: &str, query: &str| {
        check(format!(
            "units mm, deg\nground A = (0, 0)\nlink crank(A, B) = 10\ndrive theta = angle(crank) {travel}\nquery q = {query}"
        ))
    };
    for (travel, query, expected) in [
        ("from 0 to 360", "min(abs(B.x - 5))", 0.0),
        ("from 0 to 360", "argmin(abs(B.x - 5))", 60.0),
        ("from 360 to 0", "argmin(abs(B.x - 5))", 300.0),
        ("from 0 to 360", "max(min(B.x, B.y))", 50f64.sqrt()),
        ("from 0 to 360", "argmax(B.x)", 0.0),
        ("from 10 to 700", "argmax(sin(3 * theta))", 30.0),
        ("from 10 to 80", "argmax(distance(A, B))", 10.0),
        ("from 0 to 360", "argmax(min(B.y, 5))", 30.0),
        ("from 300 to 400", "stroke(wrap(theta))", 360.0),
        ("from 100 to 260", "min(atan2(B.y, B.x))", -180.0),
        ("from 0 to 90", "min(sqrt(theta / 1 deg))", 0.0),
        ("from -45 to 80", "max(acos(B.x / 10 mm))", 80.0),
        ("from -45 to 80", "min(acos(B.x / 10 mm))", 0.0),
        ("from -90 to 80", "min(1 mm / abs(B.y))", 0.1),
        (
            "from 0 to 720",
            "max(theta * sin(theta))",
            453.595_065_947_677,
        ),
        (
            "from 10 to 170",
            "max(sin(theta) ^ 2.5 * 2 ^ (B.y / 10 mm))",
            2.0,
        ),
        ("from 0 to 360", "max(B.x - min(B.x))", 20.0),
        ("at 50 from 0 to 360", "solve(theta, B.y == 5)", 30.0),
        (
            "at 200 from 0 to 360",
            "solve(theta, B.y == max(B.y))",
            90.0,
        ),
        (
            "at 10 from 0 to 720",
            "solve(theta, wrap(theta - 100) == 5)",
            105.0,
        ),
        (
            "at 10 from 0 to 400",
            "solve(theta, wrap(theta + 60) == 0)",
            300.0,
        ),
        (
            "at 10 from 0 to 180",
            "solve(theta, tan(theta) == -1)",
            135.0,
        ),
        ("at 10 from 0 to 180", "solve(theta, abs(B.x) == 0)", 90.0),
        ("at 10 from 0 to 180", "solve(theta, B.x == -10)", 180.0),
    ] {
        crank(travel, query)
            .expect("q", expected, 1e-6)
            .expect_codes(&[]);
    }
    for query in [
        "max(1 mm / B.y)",
        "min(tan(theta))",
        "max(sqrt(B.x * 1 mm))",
        "max(asin(B.x / 5 mm))",
    ] {
        crank("from 10 to 200", query)
            .expect_none("q")
            .expect_codes(&["invalid-value"]);
    }
}

#[test]
fn a_root_is_found_on_the_steep_flank_before_a_limit() {
    let checked = check(
        four_bar([100.0, 60.0, 70.0, 50.0], "at 30", "open")
            + "query root = solve(theta, ratio(angle(rocker)) == 1000)\nquery back = at(ratio(angle(rocker)), theta = root)",
    );
    checked
        .expect("root", included_angle(100.0, 60.0, 120.0), 1e-4)
        .expect("back", 1000.0, 1e-3);
}

#[test]
fn of_two_roots_as_near_the_upper_counts() {
    for mut rng in trials(150) {
        let [ground, crank, coupler, rocker] =
            [100.0, 40.0, 120.0, 80.0].map(|length| length + rng.between(-5.0, 5.0));
        // The diagonal is the same on both sides of the start.
        let theta = rng.between(1.0, 80.0);
        let [x, y] = polar([-ground, 0.0], crank, theta);
        let gamma = included_angle(coupler, rocker, x.hypot(y));
        let source = four_bar(
            [ground, crank, coupler, rocker],
            "at 0 from -180 to 180",
            "open",
        );
        check(source + &format!("query root = solve(theta, angle(B, C, D) == {gamma:e})"))
            .expect("root", theta, 1e-9);
    }
}

#[test]
fn a_root_is_found_where_a_kink_only_touches_the_value() {
    for (offset, [from, start, to]) in [
        (0, [-45, 60, 60]),
        (0, [90, 270, 720]),
        (10, [180, 90, 0]),
        (-7, [120, 60, -360]),
    ] {
        let source = slider_crank(
            [20.0, 120.0, offset.into()],
            &format!("at {start} from {from} to {to}"),
            "ahead",
        );
        // The rod lies along the line where the crank's pin crosses it.
        let first = (f64::from(offset) / 20.0).asin().to_degrees();
        let roots = (-1..=2)
            .flat_map(|turns| [first, 180.0 - first].map(|root| root + 360.0 * f64::from(turns)));
        let roots =
            roots.filter(|root| (f64::from(from.min(to))..=f64::from(from.max(to))).contains(root));
        let distance = |root: &f64| (root - f64::from(start)).abs() - 1e-9 * root;
        let nearest = roots
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap();
        let queries = format!(
            "query a = solve(theta, transmission(C) == 90)\nquery b = solve(theta, abs(y(B) - ({offset} mm)) == 0)"
        );
        check(source + &queries)
            .expect_codes(&[])
            .expect("a", nearest, 1e-10)
            .expect("b", nearest, 1e-10);
    }
}

#[test]
fn an_extreme_is_found_across_the_seam_of_a_cycle_with_a_change_point() {
    let source = four_bar([50.0, 30.0, 40.0, 60.0], "at -45 from 30 to -90", "crossed");
    let checked =
        check(source + "query far = max(distance(A, C))\nquery near = min(distance(A, C))");
    // The crank and the coupler lie in line: stretched out, and folded.
    checked
        .expect_codes(&["change-point"])
        .expect("far", 70.0, 1e-9)
        .expect("near", 10.0, 1e-9);
}

#[test]
fn isolated_poses_without_a_value_do_not_take_away_an_extreme() {
    let engine = |lines: &str| {
        check(
            slider_crank(
                [30.0, 100.0, 0.0],
                "at 30 from 0 to 360 speed 1 rad/s",
                "ahead",
            ) + "query w = ratio(slide(piston))\n"
                + lines,
        )
    };
    // The piston's way for each radian, from x = r cos θ + √(l² − r² sin² θ).
    let lever = |theta: f64| {
        30.0 * theta.sin() * (1.0 + 0.3 * theta.cos() / (1.0 - 0.09 * theta.sin().powi(2)).sqrt())
    };
    let longest = (0..=200_000)
        .map(|step| lever(1.2 + 1e-6 * f64::from(step)))
        .fold(0.0, f64::max);
    engine("load C = (-100 N * w / abs(w), 0)\nquery most = max(effort(theta))\nquery least = min(effort(theta))")
        .expect_codes(&[])
        .expect("most", 100.0 * longest, 1e-7)
        .expect("least", 0.0, 1e-7);
    let bounded = [
        ("max(w / abs(w))", 1.0),
        ("min(rate(x(C)) / velocity(C))", -1.0),
        ("max(sin(theta - 100 deg) / (theta - 100 deg) * 1 rad)", 1.0),
        (
            "max((1 - cos(theta - 77.7 deg)) / (theta - 77.7 deg)^2 * 1 rad^2)",
            0.5,
        ),
        ("stroke(y(B) / abs(y(B)) * x(B))", 60.0),
        (
            "solve(theta, y(B) / abs(y(B)) * y(B) == 30 mm * sin(170 deg))",
            10.0,
        ),
        (
            "solve(theta, y(B) / abs(y(B)) * (theta - 250 deg) == 0)",
            250.0,
        ),
    ];
    for (formula, value) in bounded {
        engine(&format!("query q = {formula}"))
            .expect_codes(&[])
            .expect("q", value, 1e-8);
    }
    for formula in [
        "max(1 / w)",
        "max(1 / w^2)",
        "max(1 / sqrt(abs(y(B) / 1 mm)))",
        "min(tan(theta + 1 deg))",
    ] {
        let checked = engine(&format!("query q = {formula}"));
        checked.expect_codes(&["invalid-value"]);
        assert!(
            checked.analysis.diagnostics()[0]
                .message()
                .contains("without bound"),
            "{checked}"
        );
    }
    engine("query q = max(sqrt(y(B) / 1 mm))").expect_codes(&["invalid-value"]);
}

#[test]
fn each_joint_of_a_long_chain_has_its_own_extremes() {
    let rocker = |i: usize| 40.0 + (i % 3) as f64;
    let mut source =
        "units mm, deg\nground G0 = (0, 0)\nlink k(G0, P0) = 10\ndrive t = angle(k) from 0 to 250\n".to_owned();
    for i in 1..=40 {
        source += &format!(
            "ground G{i} = ({}, 0)\nlink r{i}(G{i}, P{i}) = {}\nlink c{i}(P{}, P{i}) = 100\nbranch P{i} above\n\
             query far{i} = max(x(P{i}))\nquery lean{i} = max(angle(r{i}))\nquery last{i} = at(y(P{i}), t = 250)\n",
            100 * i,
            rocker(i),
            i - 1
        );
    }
    let checked = check(source);
    let pose = |theta: f64| {
        let next = |last: &mut [f64; 2], i: usize| {
            *last = crate::oracle::apex(*last, 100.0, [100.0 * i as f64, 0.0], rocker(i), 1.0);
            Some(*last)
        };
        (1..=40)
            .scan(crate::oracle::polar([0.0; 2], 10.0, theta), next)
            .collect::<Vec<_>>()
    };
    // Every rocker turns back with the first, where that one's coupler and the crank are in line.
    let dead_centre = |reach: f64| crate::oracle::included_angle(reach, 100.0, rocker(1));
    let (out, back, last) = (
        pose(dead_centre(110.0)),
        pose(180.0 + dead_centre(90.0)),
        pose(250.0),
    );
    for i in 1..=40 {
        let lean = crate::oracle::direction([100.0 * i as f64, 0.0], back[i - 1]);
        checked
            .expect(&format!("far{i}"), out[i - 1][0], 1e-7)
            .expect(&format!("lean{i}"), lean, 1e-7);
        checked.expect(&format!("last{i}"), last[i - 1][1], 1e-7);
    }
}
