//! Several drives at once.

use crate::oracle::{apex, distance, polar};
use crate::support::{Draw, check, trials};

fn five_bar(forearms: [f64; 2], travels: [[f64; 2]; 2]) -> String {
    let [[a, b], [c, d]] = travels;
    format!(
        "units mm, deg\nground A = (0, 0)\nground E = (80, 0)\nlink arm1(A, B) = 60\nlink fore1(B, C) = {:e}\nlink fore2(D, C) = {:e}\nlink arm2(E, D) = 60\n\
         drive q1 = angle(arm1) at 100 from {a:e} to {b:e}\ndrive q2 = angle(arm2) at 80 from {c:e} to {d:e}\nbranch C left of B -> D\n",
        forearms[0], forearms[1]
    )
}

#[test]
fn a_grid_never_contradicts_the_proof_of_a_box() {
    let (mut free, mut blocked) = (0, 0);
    for mut rng in trials(60) {
        let forearms = [rng.between(55.0, 100.0), rng.between(55.0, 100.0)];
        let travels = [100.0, 80.0].map(|start| {
            [
                start - rng.between(0.0, 50.0),
                start + rng.between(0.0, 50.0),
            ]
        });
        let queries = "query top = max(C.y)\nquery at1 = argmax(C.y, q1)\nquery at2 = argmax(C.y, q2)\nquery left = min(angle(fore2))";
        let checked = check(five_bar(forearms, travels) + queries);
        let pen = |q1: f64, q2: f64| {
            apex(
                polar([0.0; 2], 60.0, q1),
                forearms[0],
                polar([80.0, 0.0], 60.0, q2),
                forearms[1],
                1.0,
            )
        };
        let steps = |[from, to]: [f64; 2]| {
            (0..=60).map(move |step| from + (to - from) * f64::from(step) / 60.0)
        };
        let heights: Vec<f64> = steps(travels[0])
            .flat_map(|q1| steps(travels[1]).map(move |q2| pen(q1, q2)[1]))
            .collect();
        if let Some(error) = checked
            .expect_decided()
            .analysis
            .diagnostics()
            .iter()
            .find(|each| each.code() == "blocked-travel")
        {
            let on_axis = |value: f64| {
                if error.message().contains("q1") {
                    [value, 80.0]
                } else {
                    [100.0, value]
                }
            };
            let [q1, q2] =
                <[f64; 2]>::try_from(error.at()).unwrap_or_else(|_| on_axis(error.at()[0]));
            let span = distance(polar([0.0; 2], 60.0, q1), polar([80.0, 0.0], 60.0, q2));
            assert!(
                (span - forearms[0] - forearms[1])
                    .abs()
                    .min((span - (forearms[0] - forearms[1]).abs()).abs())
                    < 1e-9,
                "{checked}"
            );
            checked.expect_none("top");
            blocked += 1;
        } else {
            let top = checked.value("top");
            assert!(
                heights.iter().all(|height| *height <= top + 1e-9),
                "{checked}"
            );
            checked
                .expect(
                    "top",
                    pen(checked.value("at1"), checked.value("at2"))[1],
                    1e-9,
                )
                .value("left");
            free += 1;
        }
    }
    assert!(free > 10 && blocked > 10, "{free} free, {blocked} blocked");
}

#[test]
fn a_jam_inside_the_box_is_found_although_its_edges_are_free() {
    // The elbows are furthest apart, by 200 mm, only at q1 = 180°, q2 = 0°.
    let robot = |reach: f64| {
        check(five_bar(
            [100.0, reach - 100.0],
            [[100.0, 200.0], [-20.0, 80.0]],
        ))
    };
    robot(199.99).expect_codes(&["blocked-travel"]);
    robot(200.01).expect_codes(&["near-change-point"]);
    robot(200.0).expect_codes(&["change-point"]);
    robot(201.0).expect_codes(&[]);
}

#[test]
fn an_open_chain_has_relative_angles_and_rates() {
    let checked = check(
        "units mm, deg\nground O = (0, 0)\nlink upper(O, E) = 300\nlink fore(E, H) = 200\nlink hand(H, T) = 50\n\
         drive a = angle(upper) at 40 from 0 to 90 speed 1 rad/s\ndrive b = angle(upper, fore) at -70 from -120 to -10 speed -2 rad/s\ndrive c = angle(fore, hand) at 0 from -30 to 30\n\
         query x = H.x\nquery vx = rate(x)\nquery ay = accel(H.y)\nquery by_b = ratio(H.x, b) as mm\nquery reach = max(distance(O, H))\nquery where = argmax(distance(O, H), a)\n\
         query turn = stroke(angle(hand))\nquery far = max(T.x)\nquery moved = change(angle(fore), a = 400, b = 0)\nquery held = solve(b, angle(fore) == 0)",
    );
    let (upper, fore) = (40f64.to_radians(), (-30f64).to_radians());
    checked
        .expect_codes(&[])
        .expect("x", 300.0 * upper.cos() + 200.0 * fore.cos(), 1e-11)
        .expect("vx", -300.0 * upper.sin() + 200.0 * fore.sin(), 1e-11);
    checked
        .expect("ay", -300.0 * upper.sin() - 200.0 * fore.sin(), 1e-10)
        .expect("by_b", -200.0 * fore.sin(), 1e-11);
    let reach = distance([0.0; 2], polar([300.0, 0.0], 200.0, 10.0));
    checked
        .expect("reach", reach, 1e-10)
        .expect("where", 0.0, 0.0)
        .expect("turn", 260.0, 1e-9)
        .expect("far", reach + 50.0, 1e-8);
    checked
        .expect("moved", 430.0, 1e-10)
        .expect("held", -40.0, 1e-10);
}

#[test]
fn a_group_is_followed_over_a_box() {
    let platform = "units mm, deg\nground G = (0, 0)\nground H = (100, 0)\nground K = (150, 40)\njoint P = (20, 80)\njoint Q = (70, 90)\njoint R = (60, 130)\nlink plate(P, Q, R)\nlink stay(K, R)\n";
    let with = |reach: f64| {
        check(format!(
            "{platform}drive a = distance(G, P) from 81 to 83\ndrive b = distance(H, Q) from 94.5 to {reach}\nquery top = max(R.y)\nquery corners = max(at(R.y, a = 81, b = 94.5), at(R.y, a = 83, b = 94.5), at(R.y, a = 81, b = 96), at(R.y, a = 83, b = 96))"
        ))
    };
    let small = with(96.0);
    small
        .expect_codes(&[])
        .expect("top", small.value("corners"), 1e-9);
    assert!(with(400.0).codes().contains(&"blocked-travel"));
}

#[test]
fn more_drives_than_a_proof_can_move_are_undecided() {
    let mut arm = "units mm, deg\nground P0 = (0, 0)\n".to_owned();
    for i in 1..=5 {
        arm += &format!(
            "link l{i}(P{}, P{i}) = 10\ndrive d{i} = angle(l{i}) from 0 to 20\n",
            i - 1
        );
    }
    check(arm + "query four = max(P4.y)\nquery five = max(P5.y)")
        .expect_codes(&["undecided"])
        .expect("four", 40.0 * 20f64.to_radians().sin(), 1e-10)
        .expect_none("five");
}

#[test]
fn a_change_point_on_an_edge_leaves_no_extreme_half_searched() {
    let checked = check(
        "units mm, deg\nground A = (0, 0)\nground E = (80, 0)\nlink a(A, B) = 90\nlink b(B, C) = 90\nlink c(D, C) = 80\nlink d(E, D) = 80\nbranch C left of B -> D\n\
         drive u = angle(a) from 70 to 150\ndrive v = angle(d) at 240 from 140 to 240\nquery least = min(C.x)",
    );
    checked
        .expect_none("least")
        .expect_codes(&["change-point", "undecided"]);
}
