//! `if` and its like, the units of machines, and messages that say what was meant.

use crate::support::{check, slider_crank};

#[test]
fn functions_and_units_have_their_textbook_values() {
    let pound_force = 0.45359237 * 9.80665;
    for (formula, expected) in [
        ("cot(30)", 3f64.sqrt()),
        ("sec(60) + csc(30)", 4.0),
        ("ln(exp(2)) + log10(1000)", 5.0),
        ("sign(-3 mm) + 10 * sign(0)", -1.0),
        ("if(2 <= 2, 1, 0) + if(2 < 2, 10, 0)", 1.0),
        ("if(1 > 2, sqrt(-1), 7)", 7.0),
        ("1 bar * 1 m^2 as kN", 100.0),
        ("1 psi as Pa", pound_force / 0.0254f64.powi(2)),
        ("1 hp as W", 550.0 * 0.3048 * pound_force),
        ("2 kW * 3 s as J", 6000.0),
        ("1 slug as kg", pound_force / 0.3048),
        ("16 oz as lb", 1.0),
        ("50 % * 8", 4.0),
    ] {
        check(format!("units mm, deg\nquery q = {formula}"))
            .expect_codes(&[])
            .expect("q", expected, 1e-11 * expected.abs());
    }
}

#[test]
fn a_declared_name_wins_over_a_later_unit_or_function() {
    check("units mm, deg\nlet w = 3\nlet mean = 2 mm\nlet mass = 5\nquery area = 2 mm*w + mean * mass").expect_codes(&[]).expect("area", 16.0, 0.0);
    check("let r = 200 mm +- 1 %\nquery q = r").expect_bounds("q", [198.0, 202.0], 1e-9);
}

#[test]
fn the_side_that_is_not_taken_may_lack_a_value_over_the_travel() {
    let crank = slider_crank([36.0, 100.0, 0.0], "from 0 to 360", "ahead");
    check(crank + "query q = max(if(y(B) > 0, sqrt(y(B) / 1 mm), 0))")
        .expect_codes(&[])
        .expect("q", 6.0, 1e-9);
}

#[test]
fn a_misreading_is_told_what_to_write() {
    let crank = slider_crank([30.0, 100.0, 0.0], "at 30 speed 60 rpm", "ahead");
    for (line, code, help) in [
        (
            "query q = distance(A, (0, 0))",
            "syntax",
            "point O = (0, 0)",
        ),
        ("query q = angle((0,5), B)", "syntax", "point O = (0,5)"),
        ("query q = sin((0,5))", "syntax", "0.5"),
        (
            "query q = change(y(B))",
            "invalid-value",
            "change(y(B), theta = …)",
        ),
        ("load C = (0, 5 kg)", "dimension-mismatch", "gravity"),
        (
            "load rod = 2 kg*m^2 * accel(angle(rod))",
            "dimension-mismatch",
            "radians",
        ),
        ("gear small, large", "syntax", "follows"),
        ("cam lift", "syntax", "follows"),
        ("friction 0.2", "syntax", "cannot be stated"),
        (
            "query q = stroke(at(x(C), theta = 30))",
            "constant-formula",
            "stroke(x(C))",
        ),
    ] {
        let checked = check(format!("{crank}{line}"));
        checked.expect_codes(&[code]);
        assert!(
            checked.analysis.diagnostics()[0]
                .help()
                .unwrap()
                .contains(help),
            "{checked}"
        );
    }
}
