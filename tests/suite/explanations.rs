//! `linkage explain`.

use crate::printed_steps::redo_steps;
use crate::support::{Draw, example, examples, four_bar, run, slider_crank, trials};

fn explain(source: &str, options: &[&str]) -> String {
    let done = run(&[&["explain", "-"], options].concat(), source);
    assert!(
        done.code < 2 && !done.out.contains("NaN") && !done.out.contains('✗'),
        "{source}\n{}{}",
        done.out,
        done.err
    );
    done.out
}

#[track_caller]
fn expect_in_order(text: &str, parts: &[&str]) {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    parts.iter().fold(text.as_str(), |rest, part| {
        rest.split_once(part)
            .unwrap_or_else(|| panic!("no {part} in {rest}"))
            .1
    });
}

/// Both methods; the number of steps redone for each.
fn redo_both(source: &str) -> [usize; 2] {
    ["trig", "loop"].map(|method| redo_steps(&explain(source, &["--method", method])))
}

#[test]
fn the_examples_read_as_recorded() {
    for (name, source) in examples() {
        insta::assert_snapshot!(name, explain(&source, &[]));
    }
    insta::assert_snapshot!(
        "by_loops",
        explain(&example("watt_six_bar"), &["--method", "loop"])
    );
    insta::assert_snapshot!(
        "as_markdown",
        explain(&example("toggle_clamp_slider"), &["--format", "markdown"])
    );
}

#[test]
fn every_step_of_the_examples_follows_from_its_printed_inputs() {
    for (name, source) in examples() {
        assert!(redo_both(&source).iter().all(|&steps| steps >= 2), "{name}");
    }
}

#[test]
fn every_step_of_random_mechanisms_follows_from_its_printed_inputs() {
    let mut steps = 0;
    for mut rng in trials(40) {
        let start = rng.between(-400.0, 400.0);
        let clauses = format!("at {start} speed {} rpm", rng.between(-90.0, 90.0));
        let (side, way) = (
            ["open", "crossed"][rng.usize(..2)],
            ["ahead", "behind"][rng.usize(..2)],
        );
        let moved = format!(
            "query moved = change(angle(crank), theta = {})\n",
            start + 3.0
        );
        let pins = four_bar(
            std::array::from_fn(|_| rng.between(20.0, 100.0)),
            &clauses,
            side,
        );
        let slider = slider_crank(
            [
                rng.between(10.0, 50.0),
                rng.between(30.0, 100.0),
                rng.between(-20.0, 20.0),
            ],
            &clauses,
            way,
        );
        let sources = [
            pins.replace(
                ", 0)\nlink crank",
                &format!(", {})\nlink crank", rng.between(-40.0, 40.0)),
            ),
            pins.replace("rocker(D, C)", "rocker(C, D)")
                .replace("coupler(B, C)", "coupler(C, B)"),
            pins.replace("units mm, deg", "units in, rad"),
            slider.replace("), 0)", &format!("), {})", rng.between(-180.0, 180.0))),
            format!(
                "units mm, deg\nground D = (0, 0)\nground A = ({}, 250)\nlink crank(A, B) = 100\nlink lever(D, T) = 450\n\
                 slider block(B) along line(D, T)\ndrive theta = angle(crank) {clauses}\nbranch block {way}\n",
                rng.between(-200.0, 200.0)
            ),
        ];
        steps += sources
            .iter()
            .flat_map(|source| redo_both(&format!("{source}{moved}")))
            .sum::<usize>();
    }
    assert!(steps > 2000, "{steps}");
}

#[test]
fn every_kind_of_triangle_is_worked() {
    for given in [
        "a = 5, b = 7, c = 10",
        "b = 4, c = 9, A = 20",
        "c = 8, A = 35, C = 100",
        "a = 9, b = 7, A = 40",
        "a = 6, b = 7, A = 40",
        "a = 1, b = 2, c = 4",
        "a = 2, b = 7, A = 40",
    ] {
        let text = explain(&format!("units cm, deg\ntriangle t({given})\n"), &[]);
        assert!(redo_steps(&text) > 0, "{text}");
    }
}

#[test]
fn the_four_bar_clamp_has_the_textbooks_figures() {
    let start = [
        "d =", "27.73 mm", "γ =", "103.89°", "φ =", "25.64°", "ψ =", "44.44°", "θ4 =", "109.92°",
        "θ3 =", "6.03°", "is open",
    ];
    let displaced = [
        "theta = 60°",
        "21.66 mm",
        "74.93°",
        "88.23°",
        "13.30°",
        "7.26°, counter-clockwise",
    ];
    expect_in_order(
        &explain(&example("toggle_clamp"), &[]),
        &[&start[..], &displaced].concat(),
    );
}

#[test]
fn a_symbol_gives_way_to_the_files_own_name() {
    let source = example("toggle_clamp")
        .replace("rocker", "d")
        .replace("theta", "φ");
    let text = explain(&source, &[]);
    expect_in_order(
        &text,
        &["d' =", "27.73 mm", "(handle² + d² − d'²)", "φ' =", "25.64°"],
    );
    assert!(redo_steps(&text) > 10);
}

#[test]
fn the_law_of_sines_is_shown_to_mislead() {
    expect_in_order(
        &explain(&example("toggle_clamp_slider"), &[]),
        &[
            "111.32°",
            "would mislead",
            "= 68.68°",
            "away from the pivot A",
        ],
    );
}

#[test]
fn a_slider_crank_is_worked_by_both_routes() {
    let text = explain(&example("offset_slider_crank"), &[]);
    expect_in_order(
        &text,
        &[
            "asin(",
            "27.84°",
            "cos(",
            "8.46 in",
            "Pythagoras",
            "√(",
            "8.46 in",
            "toward the pivot A",
        ],
    );
}

#[test]
fn what_cannot_assemble_is_worked_up_to_the_failing_step() {
    let done = run(
        &["explain", "-"],
        four_bar([100.0, 40.0, 30.0, 20.0], "at 90", "open"),
    );
    // (30² + 20² − 11600) / 1200
    expect_in_order(
        &done.out,
        &["107.70 mm", "cos(γ)", "−8.5833", "cannot close"],
    );
    assert!(
        done.code == 1 && !done.out.contains("θ4 =") && done.err.contains("infeasible-triangle")
    );
}

#[test]
fn rates_are_derived_where_a_speed_is_set() {
    let source = slider_crank([30.0, 50.0, 0.0], "at 90 speed 2 rad/s", "ahead");
    // At the top the rod does not turn: v = −rω, α = rω² / √(l² − r²), a = rα.
    expect_in_order(
        &explain(&source, &["--method", "loop"]),
        &[
            "Velocity",
            "v_piston = −60",
            "Acceleration",
            "α_rod = 3",
            "a_piston = 90",
        ],
    );
    assert!(
        !explain(&source.replace(" speed 2 rad/s", ""), &["--method", "loop"]).contains("Velocity")
    );
}

#[test]
fn a_comment_stays_text() {
    let source = format!(
        "# <script>x</script> *a* $b$ [c](d) \u{1b}[31m\n{}",
        example("toggle_clamp")
    );
    assert!(!explain(&source, &[]).contains('\u{1b}'));
    assert!(
        explain(&source, &["--format", "markdown"])
            .contains(r"\<script\>x\</script\> \*a\* <span>\$</span>b<span>\$</span> \[c\](d)")
    );
    let page = explain(&source, &["--format", "html"]);
    assert!(page.contains("&lt;script&gt;x") && !page.contains("<script"));
}
