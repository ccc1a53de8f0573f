//! Every joint, drive and branch form, against values worked out by hand.

use crate::oracle::{apex, direction, distance, included_angle, polar};
use crate::support::{Checked, check, four_bar, slider_crank};

fn mechanism(text: &str) -> Checked {
    check(format!("units mm, deg\n{}", text.replace("; ", "\n")))
}

fn sin(degrees: f64) -> f64 {
    degrees.to_radians().sin()
}

fn cos(degrees: f64) -> f64 {
    degrees.to_radians().cos()
}

#[test]
fn every_branch_form_picks_its_side() {
    let [open, crossed] =
        [1.0, -1.0].map(|side| apex(polar([0.0; 2], 40.0, 60.0), 120.0, [100.0, 0.0], 80.0, side));
    for (branch, expected) in [
        ("open", open),
        ("crossed", crossed),
        ("left of B -> D", open),
        ("RIGHT OF B → D", crossed),
        ("left of D -> B", crossed),
        ("above", open),
        ("below", crossed),
        ("right of A -> D", crossed),
        ("near (100, -60)", crossed),
        ("near polar(100, 45)", open),
    ] {
        let checked = check(four_bar([100.0, 40.0, 120.0, 80.0], "at 60", branch));
        assert!(
            distance(
                checked.expect_codes(&[]).analysis.position("C").unwrap(),
                expected
            ) < 1e-11,
            "{checked}"
        );
    }
    let with = |more: &str| {
        check(
            four_bar([100.0, 40.0, 120.0, 80.0], "at 60", "open").replace("branch C open", more)
                + "query y = C.y",
        )
    };
    with("")
        .expect("y", open[1], 1e-11)
        .expect_codes(&["ambiguous-branch"]);
    with("point P on coupler = (60, 5)\nbranch P below")
        .expect("y", crossed[1], 1e-11)
        .expect_codes(&[]);
    with("branch C open\nbranch C below")
        .expect_none("y")
        .expect_codes(&["no-assembly"]);
    with("joint C = (100, 80)\nbranch C crossed")
        .expect("y", crossed[1], 1e-11)
        .expect_codes(&[]);
    with("joint C = (100, -80)")
        .expect("y", crossed[1], 1e-11)
        .expect_codes(&[]);
    with("point P on coupler = (1, 1)\nbranch P open")
        .expect_none("y")
        .expect_codes(&["invalid-value"]);
    for broken in [
        "branch C crosed",
        "brnach C crossed",
        "joint C = (100, -80",
        "joint C = (100, zz)",
        "branch C near (1/0, 0)",
        "branch C left of B -> Z",
    ] {
        assert_eq!(with(broken).expect_none("y").codes().len(), 1, "{broken}");
    }
}

#[test]
fn the_default_is_open_whatever_the_order_of_the_links() {
    let checked = mechanism(
        "ground A = (0, 0); ground D = (100, 0); link r(C, D) = 80; link c(C, B) = 120; link k(A, B) = 40; drive t = angle(k) at 60; query y = C.y",
    );
    assert!(checked.expect_codes(&["ambiguous-branch"]).value("y") > 0.0);
    for (links, sign) in [
        ("link a(A, C) = 5; link b(D, C) = 5", 1.0),
        ("link b(D, C) = 5; link a(A, C) = 5", -1.0),
    ] {
        mechanism(&format!(
            "ground A = (0, 0); ground D = (6, 0); {links}; query y = C.y; query m = mobility()"
        ))
        .expect("y", 4.0 * sign, 1e-12)
        .expect("m", 0.0, 0.0);
    }
}

#[test]
fn a_choice_that_only_one_way_assembles_is_not_open() {
    let checked = mechanism(
        "ground A = (0, 0); ground D = (6, 0); ground G = (3, -10); link a(A, C) = 5; link b(D, C) = 5; link c(C, E) = 5; link d(G, E) = 5; branch E left of C -> G; query y = C.y; query n = assemblies()",
    );
    checked
        .expect_codes(&[])
        .expect("y", -4.0, 1e-12)
        .expect("n", 2.0, 0.0);
}

#[test]
fn a_drawing_is_moved_to_its_start() {
    // Drawn as a parallelogram at 90°, it is still one at 200°, where `open` would be the other assembly.
    let drawn = "ground A = (0, 0); ground D = (100, 0); joint B = (0, 40); joint C = (100, 40); link k(A, B); link c(B, C); link r(D, C); allow change-point";
    mechanism(&format!(
        "{drawn}; drive t = angle(k) at 200; query r_angle = angle(r)"
    ))
    .expect("r_angle", -160.0, 1e-10)
    .expect_codes(&[]);
    mechanism(&format!(
        "{drawn}; drive t = angle(k) from 300 to 600; query start = t"
    ))
    .expect("start", 450.0, 1e-12);
    mechanism(&format!("{drawn}; drive t = angle(k) from 100 to 200"))
        .expect_codes(&["invalid-value"]);

    let [b, c] = [
        polar([0.0; 2], 90.0, 50.0),
        apex(polar([0.0; 2], 90.0, 50.0), 30.0, [100.0, 0.0], 80.0, 1.0),
    ];
    let rocker = format!(
        "ground A = (0, 0); ground D = (100, 0); joint B = ({}, {}); joint C = ({}, {}); link k(A, B); link c(B, C); link r(D, C); drive t = angle(k) at -50",
        b[0], b[1], c[0], c[1]
    );
    mechanism(&format!("{rocker}; query x = C.x"))
        .expect_none("x")
        .expect_at("blocked-travel", &[included_angle(90.0, 100.0, 50.0)], 1e-9);
    mechanism(&format!("{rocker}; branch C open")).expect_codes(&[]);
}

#[test]
fn collinear_points_and_flat_rigid_triangles_are_ordinary() {
    let checked = check(
        four_bar([100.0, 40.0, 120.0, 80.0], "from 0 to 360", "open")
            + "point M on coupler = sides(50, 70, left)\npoint N on coupler = sides(150, 30, right)\nlink x1(B, E) = 50\nlink x2(C, E) = 70\n\
               query straight = angle(B, M, C)\nquery none = angle(M, B, N)\nquery apart = max(distance(M, E))",
    );
    checked
        .expect_codes(&[])
        .expect("straight", 180.0, 1e-12)
        .expect("none", 0.0, 1e-12)
        .expect("apart", 0.0, 1e-12);
    let in_line = check(
        slider_crank([30.0, 100.0, 0.0], "at 180", "ahead")
            + "query s = slide(piston)\nquery mu = transmission(C)\nquery tilt = angle(rod)\nquery back = angle(C, B)",
    );
    in_line
        .expect_codes(&[])
        .expect("s", 70.0, 0.0)
        .expect("mu", 90.0, 0.0)
        .expect("tilt", 0.0, 0.0)
        .expect("back", 180.0, 0.0);
}

#[test]
fn transmission_is_measured_toward_the_loops_joints() {
    let (b, d) = (polar([0.0; 2], 40.0, 60.0), [100.0, 0.0]);
    let c = apex(b, 120.0, d, 80.0, 1.0);
    let acute = |angle: f64| 90.0 - (angle.rem_euclid(180.0) - 90.0).abs();
    let checked = mechanism(
        "ground A = (0, 0); ground D = (100, 0); link k(A, B) = 40; link c(B, T) = 50; point C on c = polar(120, 25); link r(D, C) = 80; drive t = angle(k) at 60; branch C open; \
         query at_c = transmission(C); query at_b = transmission(B); query at_d = transmission(D); query relative = angle(k, r)",
    );
    checked
        .expect("at_c", acute(direction(c, b) - direction(c, d)), 1e-11)
        .expect("at_b", acute(direction(b, c) - 60.0), 1e-11);
    checked
        .expect("at_d", acute(direction(d, c)), 1e-11)
        .expect("relative", direction(d, c) - 60.0, 1e-11);
    check(slider_crank([50.0, 40.0, 0.0], "at 30", "ahead") + "query mu = transmission(C)").expect(
        "mu",
        0.625f64.acos().to_degrees(),
        1e-11,
    );
    let lever = mechanism(
        "ground D = (0, 0); ground A = (0, 250); link k(A, B) = 100; link l(D, T) = 450; slider s(B) along line(D, T); drive t = angle(k) at 0; branch s ahead; query mu = transmission(B)",
    );
    lever.expect("mu", 90.0 - 2.5f64.atan().to_degrees(), 1e-11);
}

#[test]
fn a_scotch_yoke_is_harmonic() {
    let checked = mechanism(
        "ground A = (0, 0); link crank(A, B) = 30; link yoke(Y, Z) = 100; point S on yoke = (0, 50); slider ram(yoke) along line(A, 0); slider block(B) along line(Y, S); \
         drive t = angle(crank) at 40 speed 2 rad/s; query s = slide(ram); query h = slide(block); query v = rate(s); query a = accel(s); query top = max(velocity(Z)); query n = assemblies()",
    );
    checked
        .expect_codes(&[])
        .expect("s", 30.0 * cos(40.0), 1e-12)
        .expect("h", 30.0 * sin(40.0), 1e-12)
        .expect("v", -60.0 * sin(40.0), 1e-12);
    checked
        .expect("a", -120.0 * cos(40.0), 1e-11)
        .expect("top", 60.0, 1e-10)
        .expect("n", 1.0, 0.0);
}

#[test]
fn an_elliptic_trammel_draws_an_ellipse_however_it_is_driven() {
    let trammel = "link bar(P, Q) = 50; point T on bar = (80, 0); slider h(P) along line((0, 0), 0); slider v(Q) along line((0, 0), 90); query off = max(abs((T.x / 30 mm)^2 + (T.y / 80 mm)^2 - 1)); query y = T.y";
    mechanism(&format!("{trammel}; drive t = angle(bar) at 120"))
        .expect_codes(&[])
        .expect("off", 0.0, 1e-10)
        .expect("y", 80.0 * sin(120.0), 1e-12);
    let pushed = mechanism(&format!(
        "{trammel}; drive s = slide(h) at 30; branch v ahead; query end = upper_limit(s)"
    ));
    pushed
        .expect_codes(&[])
        .expect("off", 0.0, 1e-10)
        .expect("y", 64.0, 1e-12)
        .expect("end", 50.0, 1e-12);
}

#[test]
fn lines_that_turn_parallel_end_the_motion() {
    let tangent = mechanism(
        "ground A = (0, 0); link arm(A, T) = 50; joint P = (20, 20); slider a(P) along line(A, T); slider b(P) along line((0, 20), 0); drive t = angle(arm) at 45 from 45 to 200; query x = at(P.x, t = 120)",
    );
    tangent
        .expect("x", 20.0 * cos(120.0) / sin(120.0), 1e-12)
        .expect_at("blocked-travel", &[180.0], 1e-9);
}

#[test]
fn offset_slots_and_swinging_cylinders() {
    let b = polar([0.0, 250.0], 100.0, 20.0);
    let offset = mechanism(
        "ground D = (0, 0); ground A = (0, 250); link k(A, B) = 100; link l(D, T) = 450; point U on l = (0, 30); point V on l = (10, 30); slider s(B) along line(U, V); drive t = angle(k) at 20; branch s ahead; query psi = angle(l)",
    );
    offset.expect_codes(&[]).expect(
        "psi",
        direction([0.0; 2], b) - (30.0 / distance([0.0; 2], b)).asin().to_degrees(),
        1e-11,
    );
    let engine = mechanism(
        "ground D = (0, 0); ground A = (0, 250); link k(A, B) = 100; link barrel(D, T) = 120; link rod(E, B) = 140; slider s(rod) along line(D, T); drive t = angle(k) at 20; branch s ahead; query psi = angle(rod); query out = slide(s)",
    );
    engine
        .expect_codes(&[])
        .expect("psi", direction([0.0; 2], b), 1e-11)
        .expect("out", distance([0.0; 2], b) - 140.0, 1e-11);
    let driven = mechanism(
        "ground D = (0, 0); ground A = (0, 250); link k(A, B) = 100; link barrel(D, T) = 120; link rod(E, B) = 140; slider s(rod) along line(D, T); drive out = slide(s) at 100; branch B right of D -> A; query corner = angle(D, A, B); query end = upper_limit(out)",
    );
    driven
        .expect_codes(&[])
        .expect("corner", included_angle(250.0, 100.0, 240.0), 1e-11)
        .expect("end", 210.0, 1e-11);
}

#[test]
fn a_four_bar_may_be_driven_at_any_joint() {
    let (b, d) = (polar([0.0; 2], 40.0, 60.0), [100.0, 0.0]);
    let c = apex(b, 120.0, d, 80.0, 1.0);
    let links = "ground A = (0, 0); ground D = (100, 0); link k(A, B) = 40; link c(B, C) = 120; link r(D, C) = 80; query t = angle(k)";
    for drive in [
        format!("angle(c) at {}", direction(b, c)),
        format!("angle(r) at {}", direction(d, c)),
        format!("angle(k, c) at {}", direction(b, c) - 60.0),
        format!("angle(C, D) at {}", direction(c, d)),
        format!("distance(A, C) at {}", distance([0.0; 2], c)),
        format!("distance(B, D) at {}", distance(b, d)),
    ] {
        mechanism(&format!(
            "{links}; drive u = {drive}; branch B near (20, 35); branch C near (135, 70)"
        ))
        .expect_codes(&[])
        .expect("t", 60.0, 1e-10);
    }
}

#[test]
fn bars_that_form_a_triangle_act_as_one_body() {
    // The coupler is a rhombus of five bars, with no bar from B to C.
    let c = apex(polar([0.0; 2], 40.0, 60.0), 120.0, [100.0, 0.0], 80.0, 1.0);
    let checked = mechanism(
        "ground A = (0, 0); ground D = (100, 0); link k(A, B) = 40; link r(D, C) = 80; link b1(B, E) = 65; link b2(B, F) = 65; link b3(E, F) = 50; link b4(E, C) = 65; link b5(F, C) = 65; \
         drive t = angle(k) at 60 from 0 to 360; branch C near (135, 70); branch E left of B -> C; query y = C.y; query m = mobility()",
    );
    checked
        .expect_codes(&[])
        .expect("y", c[1], 1e-11)
        .expect("m", 1.0, 0.0);
}

#[test]
fn mobility_comes_from_rank() {
    let crank_rocker = four_bar([100.0, 40.0, 120.0, 80.0], "at 60", "open")
        + "query m = mobility()\nquery y = C.y\n";
    let c = apex(polar([0.0; 2], 40.0, 60.0), 120.0, [100.0, 0.0], 80.0, 1.0);
    for (more, mobility) in [
        ("link brace(A, C) = 130".to_owned(), 0.0),
        (format!("link brace(A, C) = {}", distance([0.0; 2], c)), 0.0),
        ("drive psi = angle(rocker) at 60".to_owned(), 1.0),
        (
            format!(
                "drive psi = angle(rocker) at {}",
                direction([100.0, 0.0], c)
            ),
            1.0,
        ),
        ("slider s(C) along line(A, 0)".to_owned(), 0.0),
        ("link twin(B, C) = 121".to_owned(), 1.0),
    ] {
        check(crank_rocker.clone() + &more)
            .expect_codes(&["over-constrained"])
            .expect_none("y")
            .expect("m", mobility, 0.0);
    }
    for more in ["link twin(C, B) = 120", "link frame(A, D) = 100"] {
        check(crank_rocker.clone() + more)
            .expect_codes(&["redundant-link"])
            .expect("y", c[1], 1e-11)
            .expect("m", 1.0, 0.0);
    }
    check(crank_rocker.replace("drive theta = angle(crank) at 60", ""))
        .expect_codes(&["under-constrained"])
        .expect("m", 1.0, 0.0);
    mechanism("link free(P, Q) = 1; query m = mobility()")
        .expect_codes(&["under-constrained"])
        .expect("m", 3.0, 0.0);
}

#[test]
fn a_third_parallel_crank_moves_and_rules_out_the_other_branch() {
    let cranks = "ground A = (0, 0); ground D = (100, 0); ground G = (50, 60); link first(A, B) = 40; link rod(B, C) = 100; point E on rod = (50, 60); link second(D, C) = 40; link third(G, E) = 40; query m = mobility()";
    let driven = mechanism(&format!(
        "{cranks}; drive t = angle(first) at 250; query later = at(angle(third), t = 500); query n = assemblies()"
    ));
    driven
        .expect_codes(&["redundant-link"])
        .expect("later", 140.0, 1e-9)
        .expect("m", 1.0, 0.0)
        .expect("n", 1.0, 0.0);
    mechanism(&format!(
        "{cranks}; drive t = angle(first) at 50; branch C crossed"
    ))
    .expect_codes(&["no-assembly"]);
    mechanism(cranks)
        .expect_codes(&["under-constrained"])
        .expect("m", 1.0, 0.0);
}

#[test]
fn a_plate_on_four_bars_is_redundant_or_in_conflict() {
    let plate = "ground G = (0, 0); ground H = (50, 0); ground K = (0, 60); ground L = (90, 80); joint P = (20, 40); joint Q = (60, 50); joint R = (30, 80); joint S = (70, 95); \
                 link plate(P, Q, R, S); link a(G, P); link b(H, Q); link c(K, R); query x = S.x; link d(L, S)";
    mechanism(plate)
        .expect_codes(&["redundant-link"])
        .expect("x", 70.0, 1e-10);
    mechanism(&format!("{plate} = 26"))
        .expect_codes(&["over-constrained"])
        .expect_none("x");
}

#[test]
fn a_group_passes_a_change_point_smoothly() {
    // A parallelogram whose coupler is pushed by a bar: driven from that bar's crank, no triangle closes.
    let chain = "ground A = (0, 0); ground D = (100, 0); ground G = (120, 130); joint B = (30, 30); joint C = (130, 30); joint E = (70, 80); joint F = (60, 170); \
                 link k(A, B); link plate(B, C, E); link r(D, C); link bar(E, F); link out(G, F)";
    let by_triangles = mechanism(&format!(
        "{chain}; drive t = angle(k); query flat = at(angle(out), t = 0); query past = at(angle(out), t = -10); query rr = at(ratio(angle(out)), t = 0)"
    ));
    let (flat, past) = (by_triangles.value("flat"), by_triangles.value("past"));
    let by_loops = mechanism(&format!(
        "{chain}; drive p = angle(out) from 146.3 to {past}; query t = at(angle(k), p = {past}); query tilt = at(angle(plate), p = {past}); query on = at(angle(r), p = {flat}); query gear = at(ratio(angle(k)), p = {flat})"
    ));
    by_loops
        .expect_codes(&["change-point"])
        .expect_at("change-point", &[flat], 1e-7)
        .expect("t", -10.0, 1e-8)
        .expect("tilt", 0.0, 1e-8);
    by_loops
        .expect("on", 0.0, 1e-7)
        .expect("gear", 1.0 / by_triangles.value("rr"), 1e-6);
}

#[test]
fn a_line_needs_two_different_points() {
    let rod = "ground A = (0, 0); ground E = (0, 0); link k(A, B) = 10; link rod(B, C) = 30; drive t = angle(k) at 45; branch p ahead; query s = slide(p)";
    mechanism(&format!("{rod}; slider p(C) along line(A, (1, 1))"))
        .expect("s", 40.0, 1e-12)
        .expect_codes(&[]);
    for line in ["A, E", "A, A", "A, F); point F on k = (0, 0"] {
        mechanism(&format!("{rod}; slider p(C) along line({line})"))
            .expect_none("s")
            .expect_codes(&["invalid-value"]);
    }
}

#[test]
fn near_weighs_every_assembly_or_says_that_it_could_not() {
    let strip = |count: usize| {
        let bars: String = (2..count)
            .map(|i| {
                format!(
                    "link a{i}(P{}, P{i}) = {}; link b{i}(P{}, P{i}) = {}; ",
                    i - 2,
                    10.0 + 0.01 * i as f64,
                    i - 1,
                    10.0 + 0.013 * i as f64
                )
            })
            .collect();
        mechanism(&format!(
            "ground P0 = (0, 0); ground P1 = (10, 0); {bars}branch P{0} near (33, -41); query off = hypot(P{0}.x - 33, P{0}.y + 41)",
            count - 1
        ))
    };
    let miss = |signs: usize| {
        let step = |[p, q]: [[f64; 2]; 2], i: usize| {
            [
                q,
                apex(
                    p,
                    10.0 + 0.01 * i as f64,
                    q,
                    10.0 + 0.013 * i as f64,
                    if signs >> (i - 2) & 1 == 1 { 1.0 } else { -1.0 },
                ),
            ]
        };
        distance(
            (2..15).fold([[0.0, 0.0], [10.0, 0.0]], step)[1],
            [33.0, -41.0],
        )
    };
    strip(15).expect_codes(&[]).expect(
        "off",
        (0..1 << 13).map(miss).fold(f64::INFINITY, f64::min),
        1e-9,
    );
    strip(40).expect_codes(&["undecided"]);
}

fn scissors(stages: usize) -> String {
    let stage = |i: usize| {
        let links = format!(
            "link a{i}(L{i}, M{i}) = 50; point R{0} on a{i} = (100, 0); link b{i}(R{i}, M{i}) = 50; point L{0} on b{i} = (100, 0)",
            i + 1
        );
        format!("; {links}; branch M{i} near (30, {})", 40 + 80 * i)
    };
    "ground L0 = (0, 0); slider foot(R0) along line(L0, 0)".to_owned()
        + &(0..stages).map(stage).collect::<String>()
}

#[test]
fn scissor_lifts_rise_by_pythagoras() {
    mechanism(
        &(scissors(15) + "; drive t = slide(foot) at 60 from 10 to 99; query top = max(L15.y)"),
    )
    .expect_decided()
    .expect("top", 15.0 * 9900f64.sqrt(), 1e-7);
    // With a cylinder inside, the lift can also be put together folded, and then spins.
    let lift = mechanism(
        &(scissors(2)
            + "; point J on a0 = (25, 0); point K on a1 = (75, 0); drive t = distance(J, K) at hypot(30, 120) from 100 to 140; query width = slide(foot)"),
    );
    lift.expect_codes(&[]).expect("width", 60.0, 1e-9);
}

#[test]
fn a_length_that_a_drive_sets_may_pass_through_zero() {
    mechanism("ground A = (0, 0); ground G = (50, 0); link k(A, B) = 50; drive t = distance(G, B) at 50; branch B above; query low = lower_limit(t)").expect("low", 0.0, 1e-12);
    let elbow = "ground A = (0, 0); link k(A, B) = 30; link rod(B, C) = 30; slider p(C) along line(A, 0); drive t = angle(k, rod) at -60; branch p ahead; query all = stroke(C.x)";
    mechanism(elbow)
        .expect_codes(&["change-point"])
        .expect("all", 120.0, 1e-9);
}

#[test]
fn a_groups_limit_is_its_own_and_not_another_assemblys() {
    let plate = "ground A = (0, 0); ground D = (100, 0); ground G = (50, 80); joint B = (20, 10); joint C = (70, 15); joint E = (45, 50); link plate(B, C, E); link b(D, C); link c(G, E)";
    // The figure is the first maximum of A-B along the four-bar D-C-E-G, by scanning.
    mechanism(&format!(
        "{plate}; drive u = distance(A, B); query end = upper_limit(u)"
    ))
    .expect_codes(&[])
    .expect("end", 61.557_922_2, 1e-6);
}
