//! Limits, jams and change points, against closed forms.

use crate::oracle::{apex, direction, included_angle, nearest_turn, polar};
use crate::support::{Checked, Draw, check, four_bar, slider_crank, trials};

/// 1e-9 rad.
const EXACT: f64 = 5.7e-8;

/// A length's signed distance from jamming, relative to the size: mostly between 1e-7 and 1e-1.
fn clearance(rng: &mut fastrand::Rng) -> f64 {
    rng.sign()
        * if rng.u8(0..10) == 0 {
            rng.between(0.1, 0.3)
        } else {
            10f64.powf(rng.between(-7.0, -1.0))
        }
}

/// `jams` are the limits within a turn above the start and within a turn below it, if the crank cannot turn fully.
fn expect_verdict(checked: &Checked, start: f64, jams: &[f64], slack: f64) {
    let above = jams
        .iter()
        .map(|jam| start + (jam - start).rem_euclid(360.0))
        .fold(f64::INFINITY, f64::min);
    let below = jams
        .iter()
        .map(|jam| start - (start - jam).rem_euclid(360.0))
        .fold(f64::NEG_INFINITY, f64::max);
    assert!(
        !checked.expect_decided().codes().contains(&"change-point"),
        "{checked}"
    );
    if jams.is_empty() {
        checked
            .expect_at("blocked-travel", &[], 0.0)
            .expect_none("high");
        assert_eq!(
            checked.codes().contains(&"near-change-point"),
            slack < 1e-3,
            "clear by {slack}\n{checked}"
        );
    } else {
        checked
            .expect_at("blocked-travel", &[above], EXACT)
            .expect("high", above, EXACT)
            .expect("low", below, EXACT);
    }
}

const LIMITS: &str = "query low = lower_limit(theta)\nquery high = upper_limit(theta)\n";

#[test]
fn four_bars_near_jamming_match_the_closed_form() {
    let mut tried = 0;
    for mut rng in trials(3000) {
        let scale = 10f64.powf(rng.between(-3.0, 6.0));
        let [ground, crank, rocker] = [(); 3].map(|()| scale * rng.between(0.2, 1.0));
        let (farthest, nearest, miss) = (
            ground + crank,
            (ground - crank).abs(),
            scale * clearance(&mut rng),
        );
        let coupler = if rng.bool() {
            farthest - rocker + miss
        } else {
            rocker + rng.sign() * (nearest - miss)
        };
        let (longest, shortest) = (
            farthest.min(coupler + rocker),
            nearest.max((coupler - rocker).abs()),
        );
        let slacks = [
            coupler + rocker - farthest,
            nearest - (coupler - rocker).abs(),
        ];
        let size = ground.max(crank).max(coupler).max(rocker);
        if coupler < 0.05 * scale
            || longest - shortest < 0.01 * scale
            || slacks.iter().any(|slack| slack.abs() < 1e-8 * size)
        {
            continue;
        }
        // The half-angle form of the law of cosines keeps its digits near 0° and 180°.
        let angle = |diagonal: f64| {
            2.0 * ((diagonal - nearest) * (diagonal + nearest))
                .sqrt()
                .atan2(((farthest - diagonal) * (farthest + diagonal)).sqrt())
                .to_degrees()
        };
        let start = rng.sign() * angle(shortest + (longest - shortest) * rng.between(0.02, 0.98));
        let jams = [(slacks[0], longest), (slacks[1], shortest)]
            .into_iter()
            .filter(|jam| jam.0 < 0.0)
            .flat_map(|jam| [angle(jam.1), -angle(jam.1)]);
        let (clauses, branch) = (
            format!("from {start:e} to {:e}", start + 360.0),
            if rng.bool() { "open" } else { "crossed" },
        );
        let checked = check(
            four_bar([ground, crank, coupler, rocker], &clauses, branch)
                + LIMITS
                + "query worst = min(transmission(C))",
        );
        let jams: Vec<f64> = jams.collect();
        expect_verdict(&checked, start, &jams, slacks[0].min(slacks[1]) / size);
        if jams.is_empty() {
            let worst = included_angle(coupler, rocker, nearest)
                .min(180.0 - included_angle(coupler, rocker, farthest));
            checked.expect("worst", worst, 1e-7 + 1e-11 / worst);
        }
        tried += 1;
    }
    assert!(tried > 2000);
}

#[test]
fn slider_cranks_near_jamming_match_the_closed_form() {
    for mut rng in trials(2000) {
        let scale = 10f64.powf(rng.between(-3.0, 6.0));
        let (crank, offset) = (
            scale * rng.between(0.4, 1.0),
            scale * rng.between(-0.5, 0.5),
        );
        let rod = crank + offset.abs() + scale * clearance(&mut rng);
        let heights = [offset - rod, offset + rod];
        let angle = |height: f64| {
            height
                .atan2(((crank - height) * (crank + height)).sqrt())
                .to_degrees()
        };
        let jams: Vec<f64> = heights
            .into_iter()
            .filter(|height| height.abs() < crank)
            .flat_map(|height| [angle(height), 180.0 - angle(height)])
            .collect();
        let start = angle(rng.between(
            0.98 * heights[0].max(-crank) + 0.02 * heights[1].min(crank),
            0.98 * heights[1].min(crank) + 0.02 * heights[0].max(-crank),
        ));
        let (clauses, branch) = (
            format!("from {start:e} to {:e}", start + 360.0),
            if rng.bool() { "ahead" } else { "behind" },
        );
        let checked = check(
            slider_crank([crank, rod, offset], &clauses, branch)
                + LIMITS
                + "query stroke = stroke(slide(piston))",
        );
        expect_verdict(
            &checked,
            start,
            &jams,
            (rod - crank - offset.abs()) / rod.max(crank),
        );
        if jams.is_empty() {
            let leg = |hypotenuse: f64| ((hypotenuse - offset) * (hypotenuse + offset)).sqrt();
            checked.expect("stroke", leg(rod + crank) - leg(rod - crank), 1e-9 * scale);
        }
    }
}

/// Drive values at, and ever nearer to, a change point.
fn around(at: f64) -> impl Iterator<Item = f64> {
    [0.0, 1e-12, 1e-9, 1e-6, 1e-4, 1e-2, 0.3, 2.0, 9.0, 40.0]
        .into_iter()
        .flat_map(move |step| [at - step, at + step])
}

#[test]
fn a_parallelogram_stays_one_with_exact_rates() {
    for mut rng in trials(12) {
        let (ground, crank, tilt) = (
            rng.between(20.0, 150.0),
            rng.between(20.0, 150.0),
            if rng.bool() {
                0.0
            } else {
                rng.between(-90.0, 90.0)
            },
        );
        let source = four_bar(
            [ground, crank, ground, crank],
            &format!("at {:e}", tilt + 30.0),
            "open",
        )
        .replace(
            &format!("({ground:e}, 0)"),
            &format!("polar({ground:e}, {tilt:e})"),
        );
        for theta in around(tilt + 180.0).chain(around(tilt + 360.0)) {
            let at = |name: &str, formula: &str| {
                format!("query {name} = at({formula}, theta = {theta:e})\n")
            };
            let queries = at("angle", "angle(rocker)")
                + &at("first", "ratio(angle(rocker))")
                + &at("second", "ratio(ratio(angle(rocker))) * 1 rad");
            check(source.clone() + &queries)
                .expect("angle", theta, 1e-9)
                .expect("first", 1.0, 1e-8)
                .expect("second", 0.0, 1e-6);
        }
        let checked = check(
            source
                + "query tilt = stroke(angle(coupler))\nquery fastest = max(ratio(angle(rocker)))\nquery worst = min(transmission(C))",
        );
        checked
            .expect("tilt", 0.0, 1e-8)
            .expect("fastest", 1.0, 1e-7)
            .expect("worst", 0.0, 1e-9);
        checked.expect_codes(&["change-point"]).expect_at(
            "change-point",
            &[tilt + 180.0, tilt + 360.0],
            EXACT,
        );
    }
}

#[test]
fn an_anti_parallelogram_stays_crossed() {
    let (ground, crank): (f64, f64) = (100.0, 40.0);
    for theta in around(180.0).chain(around(360.0)) {
        // Its cranks turn like elliptic gears: tan(ψ/2) = −(g + r)/(g − r) · tan(θ/2).
        let half = (theta / 2.0).to_radians();
        let expected = -2.0
            * nearest_turn(
                ((ground + crank) * half.sin())
                    .atan2((ground - crank) * half.cos())
                    .to_degrees(),
                theta / 2.0,
            );
        let source = four_bar([ground, crank, ground, crank], "at 30", "crossed")
            + &format!("query psi = at(angle(rocker), theta = {theta:e})");
        check(source).expect("psi", expected, 1e-9);
    }
}

#[test]
fn a_kite_passes_the_pose_where_its_diagonal_vanishes() {
    for theta in around(360.0).chain(around(720.0)) {
        // C stays on the line that halves the crank's angle.
        let half = (theta / 2.0).to_radians();
        let [x, y] = polar(
            [0.0; 2],
            40.0 * half.cos() + (100f64.powi(2) - (40.0 * half.sin()).powi(2)).sqrt(),
            theta / 2.0,
        );
        let queries = format!(
            "query x = at(C.x, theta = {theta:e})\nquery y = at(C.y, theta = {theta:e})\nquery w = at(ratio(angle(A, C)), theta = {theta:e})"
        );
        check(four_bar([40.0, 40.0, 100.0, 100.0], "at 30", "open") + &queries)
            .expect("x", x, 1e-9)
            .expect("y", y, 1e-9)
            .expect("w", 0.5, 1e-8);
    }
    let whole = check(
        four_bar([40.0, 40.0, 100.0, 100.0], "at 30", "open")
            + "query far = max(distance(A, C))\nquery end = argmax(theta)",
    );
    whole
        .expect("far", 140.0, 1e-9)
        .expect("end", 750.0, 0.0)
        .expect_at("change-point", &[360.0, 720.0], EXACT);
}

#[test]
fn an_isosceles_slider_crank_runs_through_its_pivot() {
    for theta in around(90.0).chain(around(270.0)) {
        let source = slider_crank([30.0, 30.0, 0.0], "from 0 to 360", "ahead")
            + &format!(
                "query s = at(slide(piston), theta = {theta:e})\nquery all = stroke(slide(piston))"
            );
        check(source)
            .expect("s", 60.0 * theta.to_radians().cos(), 1e-10)
            .expect("all", 120.0, 1e-10)
            .expect_at("change-point", &[90.0, 270.0], EXACT);
    }
}

#[test]
fn a_lever_whose_pin_passes_through_its_pivot_turns_at_half_speed() {
    let checked = check(
        "units mm, deg\nground D = (0, 0)\nground A = (50, 0)\nlink crank(A, B) = 50\nlink lever(D, T) = 120\n\
         slider block(B) along line(D, T)\ndrive theta = angle(crank) from 0 to 400\nbranch block ahead\n\
         query there = at(angle(lever), theta = 180)\nquery end = at(angle(lever), theta = 400)\nquery least = min(slide(block))",
    );
    checked
        .expect("there", 90.0, 1e-10)
        .expect("end", 200.0, 1e-10)
        .expect("least", -100.0, 1e-10)
        .expect_at("change-point", &[180.0], EXACT);
}

#[test]
fn at_a_start_on_a_change_point_the_branch_describes_the_poses_past_it() {
    let parallelogram = |clauses: &str, branch: &str, theta: f64| {
        check(
            four_bar([100.0, 40.0, 100.0, 40.0], clauses, branch)
                + &format!(
                    "query tilt = at(angle(coupler), theta = {theta})\nquery w = ratio(angle(rocker))"
                ),
        )
    };
    parallelogram("at 0", "open", 70.0)
        .expect("tilt", 0.0, 1e-9)
        .expect("tilt", 0.0, 1e-9)
        .expect("w", 1.0, 1e-9);
    parallelogram("at 0", "open", -70.0).expect("tilt", 0.0, 1e-9);
    parallelogram("at 0", "crossed", 70.0).expect("w", -140.0 / 60.0, 1e-9);
    parallelogram("from 0 to -90", "crossed", -70.0)
        .expect("tilt", 0.0, 1e-9)
        .expect_at("change-point", &[0.0], EXACT);
    parallelogram("from 0 to 360", "open", 300.0)
        .expect("tilt", 0.0, 1e-9)
        .expect_at("change-point", &[0.0, 180.0, 360.0], EXACT);
    parallelogram("at -0.0001", "crossed", 70.0).expect("tilt", 0.0, 1e-9);

    let kite = check(
        four_bar([40.0, 40.0, 100.0, 100.0], "at 0", "open")
            + "query x = C.x\nquery rocker_angle = angle(rocker)",
    );
    kite.expect("x", 140.0, 1e-10)
        .expect("rocker_angle", 0.0, 1e-10)
        .expect_codes(&["change-point"]);
}

#[test]
fn a_change_point_holds_to_a_billionth_of_the_size() {
    for (coupler, code) in [
        (80.0 + 5e-8, "change-point"),
        (80.0 - 5e-8, "change-point"),
        (80.0 + 2e-7, "near-change-point"),
        (80.0 - 2e-7, "blocked-travel"),
        (80.09, "near-change-point"),
    ] {
        check(four_bar(
            [100.0, 40.0, coupler, 60.0],
            "from 30 to 330",
            "open",
        ))
        .expect_codes(&[code])
        .expect_at(code, &[180.0], 0.01);
    }
    check(four_bar(
        [100.0, 40.0, 80.11, 60.0],
        "from 30 to 330",
        "open",
    ))
    .expect_codes(&[]);
}

#[test]
fn a_row_of_parallelograms_flattens_at_once_and_goes_on() {
    for count in [2, 3, 12] {
        let mut source =
            "units mm, deg\nground G0 = (0, 0)\nlink crank0(G0, P0) = 30\ndrive theta = angle(crank0) from 40 to 400\n"
                .to_owned();
        for i in 1..=count {
            source += &format!(
                "ground G{i} = ({}, 0)\nlink crank{i}(G{i}, P{i}) = 30\nlink rod{i}(P{}, P{i}) = 80\nbranch P{i} above\n",
                80 * i,
                i - 1
            );
        }
        let checked = check(
            source
                + &format!(
                    "query last = at(angle(crank{count}), theta = 300)\nquery top = max(P{count}.y)"
                ),
        );
        checked
            .expect_decided()
            .expect("last", 300.0, 1e-9)
            .expect("top", 30.0, 1e-9)
            .expect_at("change-point", &[180.0, 360.0], EXACT);
    }
}

#[test]
fn values_at_a_limit_keep_all_their_digits() {
    let limit = included_angle(100.0, 60.0, 120.0);
    let flat = direction([100.0, 0.0], polar([0.0; 2], 60.0, limit));
    let checked = check(
        four_bar([100.0, 60.0, 50.0, 70.0], "at 10 speed 1 rpm", "open")
            + "query end = at(angle(rocker), theta = upper_limit(theta))\nquery worst = min(transmission(C))\nquery where = argmin(transmission(C))\n\
               query back = solve(theta, angle(rocker) == most)\nquery most = max(angle(rocker))\nquery gain = at(1 / ratio(angle(rocker)), theta = upper_limit(theta))",
    );
    checked
        .expect_codes(&[])
        .expect("end", flat, 1e-10)
        .expect("worst", 0.0, 1e-10)
        .expect("where", -limit, 1e-10);
    checked
        .expect("back", -limit, 1e-10)
        .expect("most", 360.0 - flat, 1e-10)
        .expect("gain", 0.0, 1e-10);
}

#[test]
fn a_rate_at_a_limit_is_unbounded_and_says_so() {
    for formula in [
        "at(rate(angle(rocker)), theta = upper_limit(theta))",
        "max(velocity(C))",
        "max(ratio(angle(rocker)))",
    ] {
        let checked = check(
            four_bar([100.0, 60.0, 50.0, 70.0], "at 10 speed 1 rpm", "open")
                + &format!("query q = {formula}"),
        );
        checked.expect_none("q").expect_codes(&["invalid-value"]);
        assert!(
            checked.analysis.diagnostics()[0]
                .message()
                .contains("bound"),
            "{checked}"
        );
    }
}

#[test]
fn a_travel_may_start_and_end_on_limits() {
    let checked = check(
        "units mm, deg\nground A = (0, 0)\nlink crank(A, B) = 30\nlink rod(B, C) = 100\nslider piston(C) along line(A, 0)\n\
         drive s = slide(piston) from 130 to 70\nbranch B below\nquery start = angle(crank)\nquery end = at(start, s = 70)\nquery low = min(B.y)",
    );
    checked
        .expect_codes(&[])
        .expect("start", 0.0, 1e-10)
        .expect("end", -180.0, 1e-10)
        .expect("low", -30.0, 1e-10);
}

#[test]
fn many_turns_are_answered_from_one_cycle() {
    let rocker = |theta: f64| {
        direction(
            [20.0, 0.0],
            apex(polar([0.0; 2], 60.0, theta), 70.0, [20.0, 0.0], 50.0, 1.0),
        )
    };
    let checked = check(
        four_bar(
            [20.0, 60.0, 70.0, 50.0],
            "from 30 to 30 + 900000 rev",
            "open",
        ) + "query end = max(angle(rocker)) - 900000 rev\nquery top = max(C.y)\nquery when = argmax(C.y)\n\
               query late = at(C.y, theta = 30 + 899999 rev) - C.y\nquery found = solve(theta, angle(rocker) == at(angle(rocker), theta = 100) + 5000 rev) - 5000 rev",
    );
    checked
        .expect_codes(&[])
        .expect("end", rocker(30.0), 1e-6)
        .expect("top", 50.0, 1e-10)
        .expect("late", 0.0, 1e-10)
        .expect("found", 100.0, 1e-7);
    assert!((rocker(checked.value("when")) - 90.0).abs() < 1e-7 && checked.value("when") < 390.0);
    check(four_bar([20.0, 60.0, 70.0, 50.0], "from 0 to 1e12", "open"))
        .expect_codes(&["limit-exceeded"]);
    assert_eq!(
        check(four_bar(
            [100.0, 40.0, 100.0, 40.0],
            "from 30 to 1000 rev",
            "open"
        ))
        .at("change-point")
        .len(),
        1000
    );
}

#[test]
fn the_suggested_length_frees_the_travel_and_little_less_does() {
    let mut tried = 0;
    for mut rng in trials(150) {
        let lengths = [
            100.0,
            rng.between(25.0, 60.0),
            rng.between(50.0, 130.0),
            rng.between(40.0, 90.0),
        ];
        let clauses = format!(
            "at 70 from {:e} to {:e}",
            rng.between(-60.0, 70.0),
            rng.between(70.0, 300.0)
        );
        let checked = check(four_bar(lengths, &clauses, "open"));
        let Some(error) = checked
            .analysis
            .diagnostics()
            .iter()
            .find(|each| each.code() == "blocked-travel")
        else {
            continue;
        };
        let Some(advice) = error
            .help()
            .unwrap()
            .lines()
            .last()
            .filter(|line| line.ends_with("frees the way."))
        else {
            continue;
        };
        let words: Vec<&str> = advice.split(' ').collect();
        let (link, length) = (
            1 + ["crank", "coupler", "rocker"]
                .iter()
                .position(|name| *name == words[1])
                .unwrap(),
            words[3].parse::<f64>().unwrap(),
        );
        let is_blocked = |link: usize, length: f64| {
            let mut changed = lengths;
            changed[link] = length;
            check(four_bar(changed, &clauses, "open"))
                .analysis
                .has_errors()
        };
        assert!(!is_blocked(link, length), "{checked}");
        let less = 0.95 * (length - lengths[link]).abs();
        assert!(
            (1..4).all(|link| is_blocked(link, lengths[link] + less)
                && is_blocked(link, lengths[link] - less)),
            "{checked}"
        );
        tried += 1;
    }
    assert!(tried > 40);
}

/// A crank-rocker whose rocker is also the crank of a parallelogram, and flattens it when the crank's pivot is at y ≤ 100.
fn rocked_parallelogram(y: f64) -> Checked {
    check(format!(
        "units mm, deg\nground A = (0, 0)\nground D = (100, 0)\nground O = (140, {y})\nlink crank(O, B) = 15\nlink rod(B, C) = 85\nlink rocker(D, C) = 40\n\
         link bar(C, E) = 100\nlink twin(A, E) = 40\ndrive t = angle(crank) at 90 from 0 to 360\nbranch C near (133, 25)\nbranch E above\nquery end = at(angle(bar), t = 360)"
    ))
}

#[test]
fn change_points_that_close_in_on_each_other_never_flip_a_parallelogram() {
    for y in [
        99.9, 99.999, 99.9999, 99.99999, 100.0, 100.000001, 100.0001, 100.001,
    ] {
        rocked_parallelogram(y)
            .expect_codes(&["change-point"])
            .expect("end", 180.0, 1e-9);
    }
    let apart = included_angle(15.0, 99.999, 85.0);
    rocked_parallelogram(99.999).expect_at("change-point", &[270.0 - apart, 270.0 + apart], 1e-6);
    for y in [0.1, 0.01, 0.001, 0.0001, 0.00001] {
        let second = format!(
            "ground G = (200, {y})\nlink bar(C, E) = distance(D, G)\nlink last(G, E) = 40\nbranch E above\nquery later = at(angle(last), theta = 270)\n"
        );
        let checked = check(
            four_bar(
                [100.0, 40.0, 100.0, 40.0],
                "at 90 from 10 to 350 speed 1 rad/s",
                "open",
            ) + &second
                + "query shaky = at(accel(angle(last)), theta = 180.0149)",
        );
        assert!(
            checked
                .expect("later", 270.0, 1e-6)
                .analysis
                .value("shaky")
                .is_none_or(|value| value.abs() < 1e-2),
            "{checked}"
        );
    }
}

#[test]
fn a_kink_on_a_change_point_has_no_slope() {
    let rhombus = four_bar([40.0; 4], "at 60", "open")
        + "allow change-point\nquery slope = at(ratio(distance(B, D)), theta = 0)\nquery turn = at(wrap(angle(rocker)), theta = 360)";
    check(rhombus)
        .expect_none("slope")
        .expect("turn", 0.0, 1e-9)
        .expect_codes(&["invalid-value"]);
}
