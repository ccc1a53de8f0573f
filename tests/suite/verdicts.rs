//! Everyday designs that are easy to judge wrongly.

use crate::oracle::{apex, polar};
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
    crank(0.05, "from -180 to -90")
        .expect_codes(&[])
        .expect("start", -180.0, 0.0);
    crank(-0.05, "from 90 to 180")
        .expect_codes(&[])
        .expect("start", 180.0, 0.0);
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
        assert!(
            table.starts_with("class         crank-rocker A-B-C-D\nmobility"),
            "{table}"
        );
    }
}

#[test]
fn a_ram_whose_pins_stand_square_across_its_rails_slides() {
    let ram = |tilt: f64, gap: &str, rest: &str| {
        let at = |x: f64, y: f64| {
            polar(polar([0.0; 2], x, tilt), y, tilt + 90.0)
                .map(|part| format!("{part:e}"))
                .join(", ")
        };
        check(format!(
            "units mm, deg\nlet gap = {gap}\nground A = (0, 0)\njoint B = ({})\njoint F = ({})\njoint C = ({})\n\
             joint E = ({})\nlink crank(A, B)\nlink rod(B, F)\nlink ram(F, C, E)\n\
             slider lower(C) along line(({}), {tilt})\nslider upper(E) along line(polar(gap - 4 mm, {tilt} + 90), {tilt} + 180)\n\
             drive theta = angle(crank) from {tilt} to {tilt} + 360\nquery way = stroke(slide(upper))\n\
             query tilt = stroke(angle(ram))\n{rest}",
            at(3.0, 0.0),
            at(12.0, -2.0),
            at(14.0, -4.0),
            at(14.0, 1.0),
            at(0.0, -4.0)
        ))
    };
    // F runs 2 mm beside the crank's pivot, so this is an offset slider-crank.
    let reach = |length: f64| (length * length - 4.0).sqrt();
    let way = reach(85f64.sqrt() + 3.0) - reach(85f64.sqrt() - 3.0);
    for tilt in [0.0, 90.0, 37.0, -151.0] {
        let checked = ram(tilt, "5 mm", "query ways = assemblies()");
        checked
            .expect_codes(&[])
            .expect("way", way, 1e-9)
            .expect("tilt", 0.0, 1e-9)
            .expect("ways", 2.0, 0.0);
    }
    ram(0.0, "5 mm +- (0.01, 0)", "").expect_codes(&["fails-in-tolerance"]);
    // Square pins bear no moment, so what they take is not known.
    ram(0.0, "5 mm", "load E = (-10 N, 0)\nquery side = reaction(C)").expect_none("side");
}

#[test]
fn so_does_one_on_rails_that_swing_or_that_it_carries_itself() {
    let head = "units mm, deg\nground A = (0, 0)\njoint B = (3, 0)\njoint F = (12, 0)\nlink crank(A, B)\nlink rod(B, F)\n\
        drive theta = angle(crank) from 0 to 360\nquery way = stroke(slide(upper))\n";
    let carried = "ground G = (20, 0)\nground H = (20, 8)\njoint J = (30, 0)\njoint K = (12, 8)\njoint L = (30, 8)\n\
        link ram(F, J, K, L)\nslider lower(G) along line(F, J)\nslider upper(H) along line(K, L)";
    check(format!("{head}{carried}"))
        .expect_codes(&[])
        .expect("way", 6.0, 1e-9);
    let swinging = "joint J = (30, 0)\njoint K = (0, 8)\njoint L = (30, 8)\nlink arm(A, J, K, L)\n\
        drive phi = angle(arm) from 0 to 50\njoint C = (15, 0)\njoint E = (15, 8)\nlink jaw(F, C, E)\n\
        slider lower(C) along line(A, J)\nslider upper(E) along line(K, L)\nquery x = at(x(F), phi = 40, theta = 40)";
    let checked = check(format!("{head}{swinging}"));
    checked.expect_codes(&[]).expect("way", 6.0, 1e-6).expect(
        "x",
        polar([0.0; 2], 12.0, 40.0)[0],
        1e-9,
    );
}

#[test]
fn a_scissor_lift_of_any_height_is_proved_to_its_upright_pose() {
    for (stages, start) in
        (1..=6).flat_map(|stages| [30.0, 47.0, 70.0].map(|start| (stages, start)))
    {
        let [width, rise] = polar([0.0; 2], 400.0, start);
        let stage = |i: u32| {
            let (j, height) = (i + 1, rise * f64::from(i + 1));
            format!(
                "link a{i}(L{i}, R{j}) = 400\nlink b{i}(R{i}, L{j}) = 400\npoint M{i} on a{i} = (200, 0)\n\
                 point M{i} on b{i} = (200, 0)\nbranch L{j} near (0, {height})\nbranch R{j} near ({width}, {height})\n"
            )
        };
        let lift = check(format!(
            "units mm, deg\nground L0 = (0, 0)\nslider foot(R0) along line(L0, 0)\n{}link deck(L{stages}, T) = 500\n\
             slider roll(R{stages}) along line(L{stages}, T)\nbranch roll ahead\n\
             drive theta = angle(a0) at {start} from 10 to 90\nquery height = max(y(L{stages}))",
            String::from_iter((0..stages).map(stage))
        ));
        lift.expect_codes(&["change-point"])
            .expect("height", 400.0 * f64::from(stages), 1e-7);
    }
}

#[test]
fn a_formula_that_is_level_over_a_box_has_its_extreme() {
    let pantograph = "units mm, deg\nground O = (0, 0)\nlink a(O, B) = 60\npoint A on a = (20, 0)\nlink b(B, Q) = 45\n\
        point C on b = (30, 0)\nlink c(A, P) = 15\nlink d(C, E) = 40\nlink e(A, E) = 30\n\
        drive t = angle(a) at 60 from 20 to 100\ndrive u = angle(b) at -30 from -60 to -10\n\
        drive v = angle(c) at 0 from -20 to 20\nbranch E right of A -> C\n\
        query copy = max(abs(x(E) - x(A) - 2 / 3 * (x(Q) - x(B))))\n\
        query sum = min(x(P) + x(E) - 2 * x(A) - 15 mm * cos(v) - 30 mm * cos(u) + 7 mm)";
    check(pantograph)
        .expect_codes(&[])
        .expect("copy", 0.0, 1e-9)
        .expect("sum", 7.0, 1e-9);
}

#[test]
fn a_hub_of_many_links_hides_no_loop() {
    // Twelve four-bars share the crank's pin, and each coupler carries many points before the one that closes its loop.
    let mut source = "units mm, deg\nground A = (0, 0)\n".to_owned();
    for i in 0..12 {
        source += &format!(
            "ground D{i} = (100 + {i}, 0)\nlink coupler{i}(C{i}, E{i}) = 30\nlink rocker{i}(D{i}, C{i}) = 80\n"
        );
        source.extend((0..8).map(|k| format!("point P{i}_{k} on coupler{i} = (5, {k} + 1)\n")));
        source += &format!(
            "point B on coupler{i} = (120, 0)\nbranch C{i} {}\n",
            ["open", "crossed"][i % 2]
        );
    }
    let checked = check(
        source
            + "link crank(A, B) = 40\ndrive theta = angle(crank) at 90\nquery up = y(C10)\nquery down = y(C11)\n\
                  query lean = transmission(B)",
    );
    let height = |frame: f64, side: f64| apex([0.0, 40.0], 120.0, [frame, 0.0], 80.0, side)[1];
    checked
        .expect_codes(&[])
        .expect("up", height(110.0, 1.0), 1e-9)
        .expect("down", height(111.0, -1.0), 1e-9);
}

#[test]
fn a_slide_is_followed_as_far_as_a_travel_may_be_stated() {
    check(
        "units mm, deg\nlink bar(P, Q) = 1\nslider s(P) along line((0, 0), 0)\nslider t(Q) along line((0, 0.5), 0)\n\
         drive d = slide(s) at -900000 from -900000 to 900000\nbranch t ahead\nquery far = max(x(Q))",
    )
    .expect_codes(&[])
    .expect("far", 900_000.0 + 0.75f64.sqrt(), 1e-6);
}

#[test]
fn a_force_has_its_extreme_when_the_travel_ends_just_short_of_a_groups_limit() {
    let eight_bar = "units mm, deg\nground A = (-85, 8)\njoint B = (83, 94)\njoint C = (-92, -86)\nground D = (-8, -8)\n\
        joint E = (-56, -37)\njoint F = (72, -94)\nground G = (-79, -71)\nground H = (-83, -94)\njoint J = (-90, 86)\n\
        joint K = (-95, -5)\nlink crank(A, B)\nlink top(B, C)\nlink plate(C, E, F)\nlink bar(D, E)\nlink web(F, J, K)\n\
        link output(G, J)\nlink stay(H, K)\nload output = 5 N*m\ndrive theta = angle(crank)";
    let limit = check(format!("{eight_bar}\nquery limit = upper_limit(theta)")).value("limit");
    for short in [1e-1, 1e-2, 2e-3] {
        let ask = |pin| {
            format!(
                "query top{pin} = max(reaction({pin}))\nquery last{pin} = at(reaction({pin}), theta = {})\n",
                limit - short
            )
        };
        let queries = ["B", "C", "E", "F"].map(ask).concat();
        let checked = check(format!(
            "{eight_bar} from 27 to {}\n{queries}",
            limit - short
        ));
        // The forces grow without bound toward the limit, so each is greatest in the last pose.
        for pin in ["B", "C", "E", "F"] {
            let last = checked.expect_codes(&[]).value(&format!("last{pin}"));
            checked.expect(&format!("top{pin}"), last, 1e-9 * last);
        }
    }
}

#[test]
fn a_weak_pole_at_a_change_point_is_not_cancelled() {
    let parallelogram = four_bar([100.0, 40.0, 100.0, 40.0], "from 90 to 270", "open");
    let ask = |query: &str| {
        check(format!(
            "{parallelogram}\nallow change-point\nlet s = (theta - 180 deg) / 1 deg\n\
             let spike = 1 / (s * (1 + abs(s) / 6))\nquery q = {query}"
        ))
    };
    ask("max(1e-3 * abs(spike) + s^2)")
        .expect_codes(&["invalid-value"])
        .expect_none("q");
    // |s| (1 + |s| / 6) = 1e-4, below 180°.
    let below = 3.0 * ((1.0 + 4e-4 / 6.0_f64).sqrt() - 1.0);
    ask("solve(theta, 1e-2 * spike + 100 == 0)").expect("q", 180.0 - below, 1e-8);
}
