//! The language, case by case.

use crate::support::{check, example, four_bar};

const RADIAN: f64 = 180.0 / std::f64::consts::PI;

#[track_caller]
fn expect_query(header: &str, formula: &str, value: f64, unit: &str) {
    let checked = check(format!("{header}\nquery q = {formula}"));
    checked.expect("q", value, 1e-12 * value.abs().max(1e-3));
    assert_eq!(
        (
            checked.analysis.queries().last().unwrap().unit(),
            checked.analysis.has_errors()
        ),
        (unit, false),
        "{checked}"
    );
}

#[test]
fn arithmetic_follows_the_stated_precedence() {
    for (formula, value) in [
        ("1 + 2 * 3", 7.0),
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2^-1", 0.5),
        ("2 * -3^2", -18.0),
        ("8 / 4 / 2", 1.0),
        ("1 - 2 - 3", -4.0),
        ("--3", 3.0),
        ("2^-1 * 4", 2.0),
        ("(1 + 2) * 3", 9.0),
        (".5 + 1e-3 + 2. + 1E2", 102.501),
        ("3 + -1", 2.0),
        ("6 − 2 · 2", 2.0),
        ("π / PI + Pi - pi", 1.0),
        ("(-2)^3", -8.0),
        ("min(3, 1, 2) + MAX(1, 2)", 3.0),
        ("hypot(3, 4) + sqrt(abs(-16))", 9.0),
        ("sin(30) + cos(180) + tan(45)", 0.5),
        ("sin((pi / 2) rad) + sin(pi/2 rad) + cos(pi rad)", 1.0),
        ("(\n 1 + # one\n\n 2)", 3.0),
    ] {
        expect_query("units mm, deg", formula, value, "");
    }
}

#[test]
fn units_convert_and_compound() {
    for (formula, value, unit) in [
        ("3/8 in", 9.525, "mm"),
        ("sqrt(4)/8 in", 6.35, "mm"),
        ("2 in/8 in", 0.25, ""),
        ("2 mm * 3/8 in", 19.05, "mm^2"),
        ("3 / 8 in", 3.0 / 203.2, "1/mm"),
        ("12mm + 1CM + 3", 25.0, "mm"),
        ("2 * 15 + 1 m", 1030.0, "mm"),
        ("1 ft as inches", 12.0, "in"),
        ("5 mm^2", 5.0, "mm^2"),
        ("2 mm ^ 2", 4.0, "mm^2"),
        ("1 cm² as mm^2", 100.0, "mm^2"),
        ("sqrt(4 m^2)", 2000.0, "mm"),
        ("10 mm/2", 5.0, "mm"),
        ("1 rev + 30° - 1 rad", 390.0 - RADIAN, "deg"),
        ("180 degrees as RAD", std::f64::consts::PI, "rad"),
        ("3*pi/2 rad", 270.0, "deg"),
        ("10 rpm", 60.0, "deg/s"),
        ("2 rad/s^2", 2.0 * RADIAN, "deg/s^2"),
        ("3 N*m", 3000.0, "N*mm"),
        ("3 N·m as kN*mm", 3.0, "kN*mm"),
        ("2 kg * 3 m/s^2", 6.0, "N"),
        ("1 lbf", 4.448_221_615_260_5, "N"),
        ("1 lb", 0.453_592_37, "kg"),
        ("1 kN + 5", 1005.0, "N"),
        ("2 min + 500 ms", 120.5, "s"),
        ("50 mm * 2 rad/s as mm/s", 100.0, "mm/s"),
        ("50 mm * (2 rad/s)^2 as m/s^2", 0.2, "m/s^2"),
        ("60 rpm as 1/s", std::f64::consts::TAU, "1/s"),
        ("2 mm*min(3, 4)", 6.0, "mm"),
        ("7 µm as um", 7.0, "um"),
        ("(1 in as mm) + 1", 26.4, "mm"),
        ("6 N / 2 mm^2", 3.0, "N/mm^2"),
        ("atan2(1 m, -1000)", 135.0, "deg"),
        ("asin(0.5) + acos(-1) + atan(1)", 255.0, "deg"),
        ("wrap(-30) + wrap(720)", 330.0, "deg"),
        ("max(1, 2 cm, 30)", 30.0, "mm"),
    ] {
        expect_query("units mm, deg", formula, value, unit);
    }
    expect_query(
        "units in, rad, lbf",
        "(1 in + 2) * (1 lbf + 1) * (1 rad + 1)",
        12.0,
        "lbf*in*rad",
    );
    expect_query("", "1 in + 0", 25.4, "mm");
    expect_query(
        "let m = 3\nlet s = 2\nlet r = 4",
        "1 m/s*r * m / s",
        6000.0,
        "mm/s",
    );
}

#[test]
fn only_literals_take_the_files_units() {
    for (source, code) in [
        (
            "units mm, deg\nlet r = 12\nquery q = r + 1 mm",
            "missing-unit",
        ),
        ("units mm, deg\nquery q = sin(pi / 2)", "missing-unit"),
        ("units mm, deg\nquery q = 1 mm + sin(30)", "missing-unit"),
        ("units mm, deg\nquery q = 1 mm/s + 2", "missing-unit"),
        ("query q = sin(30)", "missing-unit"),
        ("units mm\nquery q = sin(30)", "missing-unit"),
        (
            "units mm, deg\nquery k = 2\nquery q = k + 1 mm",
            "missing-unit",
        ),
        ("query q = 3 as mm", "missing-unit"),
        ("query q = 1 mm + 1 deg", "dimension-mismatch"),
        ("query q = sin(1 mm)", "dimension-mismatch"),
        ("query q = sqrt(2 mm)", "dimension-mismatch"),
        ("query q = 2 ^ (1 mm)", "dimension-mismatch"),
        ("query q = 1 mm as deg", "dimension-mismatch"),
        ("query q = (1 mm) mm", "dimension-mismatch"),
        ("query q = 1 / 0", "invalid-value"),
        ("query q = 1 / (1 / 0)", "invalid-value"),
        ("query q = 0 * asin(2)", "invalid-value"),
        ("query q = sqrt(-1)", "invalid-value"),
        ("query q = tan(90 deg)", "invalid-value"),
        ("query q = 1e999", "invalid-value"),
        ("query q = 10^400", "invalid-value"),
        ("query q = (-8)^0.5", "invalid-value"),
        ("query q = atan2(0, 0)", "invalid-value"),
        ("query q = min(1, 0/0)", "invalid-value"),
        ("query q = sqrt(-1)^0", "invalid-value"),
        ("query q = 1e308 km", "invalid-value"),
    ] {
        check(source).expect_none("q").expect_codes(&[code]);
    }
}

#[test]
fn names_are_free_but_for_seven_words() {
    let checked = check(
        "UNITS MM, Degrees\nlet slider = 1\nlet stroke = 2\nlet θ2 = 3\nlet r_3 = 4\nlet B' = 5\nlet B′′ = 6\nlet mm = 7\nlet accel = 8\nlet e\u{301} = 9\nlet r₁ = 10\nlet To = 11\n\
         Query sum = max(\n  slider,\n  stroke\n) + θ2 + r_3 + B′ + B'' + mm + accel + é + r₁ + To",
    );
    checked.expect("sum", 65.0, 0.0).expect_codes(&[]);
    for word in ["at", "from", "to", "speed", "as", "within", "pi"] {
        check(format!("let {word} = 1")).expect_codes(&["syntax"]);
    }
}

#[test]
fn a_decimal_comma_is_named_wherever_it_stands() {
    for line in [
        "let r = 12,5 mm",
        "ground A = (1,5, 2)",
        "ground A = (1, 2,5)",
        "ground A = (1,5; 2,5)",
        "link l(A, B) = 12,5",
        "query q = sin(12,5)",
        "triangle t(a = 3,5, b = 4, c = 5)",
    ] {
        let checked = check(format!("units mm, deg\n{line}"));
        assert!(
            checked.expect_codes(&["syntax"]).analysis.diagnostics()[0]
                .message()
                .contains("decimal comma"),
            "{checked}"
        );
    }
    check("units mm, deg\nground A = (1,5)\nquery y = A.y").expect("y", 5.0, 0.0);
}

#[test]
fn an_open_bracket_ends_at_the_next_statement() {
    let checked = check(
        "units mm, deg\nquery a = (1 +\nquery b = 2\nquery c = max(3,\nassert (b) == 3\nquery d = a + b",
    );
    checked
        .expect("b", 2.0, 0.0)
        .expect_none("a")
        .expect_none("d")
        .expect_codes(&["syntax", "syntax", "assertion-failed"]);
}

#[test]
fn a_broken_statement_is_one_error() {
    let clamp = example("toggle_clamp");
    for (whole, broken) in [
        ("link rocker(D, C) = 15", "link rocker(D, C) ="),
        ("link rocker(D, C) = 15", "link rocker(D,"),
        ("link rocker(D, C) = 15", "lnik rocker(D, C) = 15"),
        ("ground D = (25, 0)", "ground D = (25,"),
        ("at 90 from 60 to 90", "at 90 from"),
        ("units mm, deg", "units mm,"),
        ("units mm, deg", "unit mm"),
    ] {
        check(clamp.replace(whole, broken))
            .expect_codes(&["syntax"])
            .expect_none("gamma");
    }
    check(clamp.replace("= 15", "= lenght"))
        .expect_codes(&["unknown-name"])
        .expect_none("gamma");
    check(clamp.replace("= 15", "= -15"))
        .expect_codes(&["invalid-value"])
        .expect_none("turn");
}

#[test]
fn an_error_takes_only_what_depends_on_it() {
    let clamp = example("toggle_clamp");
    let turn = check(clamp.clone()).value("turn");
    for (more, code) in [
        ("link loose(C, E) = 10", "under-constrained"),
        (
            "ground G = (500, 0)\nlink a(C, E) = 10\nlink b(G, E) = 10",
            "infeasible-triangle",
        ),
        (
            "ground G = (50, 0)\nlink a(C, E) = 0\nlink b(G, E) = 10",
            "invalid-value",
        ),
        (
            "point E on handle = sides(1, 2, left)",
            "infeasible-triangle",
        ),
    ] {
        check(format!("{clamp}{more}\nquery e = x(E)"))
            .expect_codes(&[code])
            .expect("turn", turn, 1e-12)
            .expect_none("e");
    }
}

#[test]
fn dimensions_may_be_built_from_other_dimensions() {
    let checked = check(
        "units mm, deg\nlink second(A, C) = length(first) + t.c\nground A = (1, 0) cm\nground D = (A.x + 30, y(A) + 40)\ntriangle t(a = 3, b = 4, C = 90)\n\
         link first(A, B) = distance(A, D)\ndrive p = angle(first) at angle(A, D)\ndrive q = angle(A, C) at 0\nquery bx = B.x\nquery cx = C.x",
    );
    checked
        .expect_codes(&[])
        .expect("bx", 40.0, 1e-12)
        .expect("cx", 65.0, 1e-12);
    for line in [
        "link extra(B, E) = distance(B, D)",
        "link extra(B, E) = length(extra)",
        "ground E = (E.y, 0)",
        "ground E = (max(B.x), 0)",
    ] {
        assert!(
            check(example("toggle_clamp") + line)
                .codes()
                .contains(&"cycle"),
            "{line}"
        );
    }
}

#[test]
fn a_triangle_solves_from_any_three_parts() {
    // Obtuse at C, by the law of cosines.
    let sides: [f64; 3] = [4.0, 6.0, 9.0];
    let angle =
        |i: usize| crate::oracle::included_angle(sides[(i + 1) % 3], sides[(i + 2) % 3], sides[i]);
    let (names, parts) = (
        ["a", "b", "c", "A", "B", "C"],
        [sides[0], sides[1], sides[2], angle(0), angle(1), angle(2)],
    );
    for mask in (0u32..64).filter(|mask| mask.count_ones() == 3 && mask & 7 != 0) {
        let given: Vec<String> = (0..6)
            .filter(|part| mask >> part & 1 == 1)
            .map(|part| format!("{} = {:e}", names[part], parts[part]))
            .collect();
        let branch = if mask & 7 == 3 {
            "branch t.B acute"
        } else {
            "branch t.C obtuse"
        };
        let queries: String = names
            .iter()
            .chain(&["area"])
            .map(|name| format!("query {name} = t.{name}\n"))
            .collect();
        let checked = check(format!(
            "units mm, deg\ntriangle t({})\n{branch}\n{queries}",
            given.join(", ")
        ));
        // With A, a and b given, both triangles have an obtuse angle, and B tells them apart; with B, a and b there is one.
        checked
            .expect_codes(&[])
            .expect("area", (9.5f64 * 5.5 * 3.5 * 0.5).sqrt(), 1e-11);
        names
            .iter()
            .zip(parts)
            .for_each(|(name, part)| _ = checked.expect(name, part, 1e-11));
    }
}

#[test]
fn triangles_at_their_edges() {
    let solve = |parts: &str, more: &str| {
        check(format!(
            "units mm, deg\ntriangle t({parts})\nquery B = t.B\nquery c = t.c\n{more}"
        ))
    };
    solve("a = 3, b = 7, c = 4", "")
        .expect("B", 180.0, 1e-12)
        .expect_codes(&[]);
    solve("A = 30, a = 25, b = 50", "")
        .expect("B", 90.0, 1e-6)
        .expect_codes(&[]);
    solve("A = 30, a = 50, b = 50", "")
        .expect("B", 30.0, 1e-12)
        .expect_codes(&[]);
    solve("A = 30, a = 40, b = 50", "branch t.C acute")
        .expect("B", 180.0 - 0.625f64.asin().to_degrees(), 1e-12)
        .expect_codes(&[]);
    solve("A = 30, a = 60, b = 50", "branch t.B obtuse")
        .expect_none("c")
        .expect_codes(&["no-assembly"]);
    for parts in [
        "A = 30, a = 24, b = 50",
        "A = 120, a = 40, b = 50",
        "A = 100, C = 80, a = 1",
    ] {
        solve(parts, "")
            .expect_none("B")
            .expect_codes(&["infeasible-triangle"]);
    }
    for parts in [
        "A = 30, B = 60, C = 90",
        "a = 1, b = 2",
        "a = -1, b = 2, c = 2",
        "a = 1, b = 2, C = 200",
    ] {
        solve(parts, "query area = t.area")
            .expect_none("area")
            .expect_codes(&["invalid-value"]);
    }
    let moving = check(
        example("toggle_clamp")
            + "triangle t(a = 20, b = 15, c = distance(B, D))\nassert t.C == gamma\nassert min(t.C) == min(gamma)",
    );
    moving.expect_codes(&[]);
}

#[test]
fn assertions_compare_as_stated() {
    for (assertion, holds) in [
        ("1 < 2", true),
        ("2 < 2", false),
        ("2 ≤ 2", true),
        ("3 <= 2", false),
        ("2 > 2", false),
        ("2 ≥ 2", true),
        ("0.1 + 0.2 <= 0.3", true),
        ("1 in == 25.4", true),
        ("1 + 1e-10 == 1", true),
        ("1 + 1e-8 == 1", false),
        ("1e-12 == 2e-12", false),
        ("10 mm == 10.5 within 0.5", true),
        ("10 mm == 10.5 within 0.4 mm", false),
    ] {
        check(format!("units mm, deg\nassert {assertion}")).expect_codes(if holds {
            &[]
        } else {
            &["assertion-failed"]
        });
    }
    let worst = check(
        four_bar([100.0, 40.0, 120.0, 80.0], "from 30 to 390", "open")
            + "assert min(transmission(C)) >= 30",
    );
    worst.expect_at("assertion-failed", &[360.0], 1e-9);
}

#[test]
fn allow_silences_warnings_only() {
    let parallelogram = four_bar([100.0, 40.0, 100.0, 40.0], "at 30", "open");
    check(parallelogram.clone() + "Allow CHANGE-POINT").expect_codes(&[]);
    check(parallelogram.clone() + "allow change-point, near-change-point")
        .expect_codes(&["unused"]);
    check(parallelogram + "allow blocked-travel").expect_codes(&["change-point", "invalid-value"]);
    check("let spare = 1\nallow unused").expect_codes(&[]);
}

#[test]
fn a_load_is_read_in_every_form() {
    let arm = "units cm, deg\nground A = (0, 0)\nlink arm(A, B) = 10\ndrive t = angle(arm) at 0\nquery q = effort(t) as N*m\n";
    for load in [
        "B = (0, -50)",
        "B = (7, -0.05) kN",
        "B = polar(100 N, -30)",
        "arm = -5 N*m",
        "arm = (2 - 7) N*m",
        "B = (0, -20)\nload B = (0, -30)",
    ] {
        check(format!("{arm}load {load}"))
            .expect_codes(&[])
            .expect("q", 5.0, 1e-12);
    }
}
