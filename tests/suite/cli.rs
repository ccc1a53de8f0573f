//! The `linkage` command.

use std::fs;

use serde_json::{Value, json};

use crate::support::{example, linkage, run, run_command};

fn json_of(arguments: &[&str], input: &str) -> Value {
    serde_json::from_str(&run(&[arguments, &["--format", "json"]].concat(), input).out).unwrap()
}

#[test]
fn the_json_report_has_the_shape_of_the_contract() {
    let source = "units in, rad\nquery θ = 90°\nquery 'bad\nquery r = 1 mm + θ";
    for command in ["check", "eval"] {
        let report = json_of(&[command, "-"], source);
        let file = &report["files"][0];
        assert_eq!(
            (&report["version"], &file["path"]),
            (&json!(1), &json!("-"))
        );
        assert_eq!(
            file["queries"][0],
            json!({ "name": "θ", "value": std::f64::consts::FRAC_PI_2, "unit": "rad" })
        );
        assert_eq!(
            file["queries"].as_array().unwrap().last().unwrap()["value"],
            Value::Null
        );
        let mismatch = &file["diagnostics"][1];
        let expected = json!({ "code": "dimension-mismatch", "severity": "error", "line": 4, "column": 11, "end_line": 4, "end_column": 19, "at": [] });
        expected
            .as_object()
            .unwrap()
            .iter()
            .for_each(|(key, value)| assert_eq!(&mismatch[key], value, "{key}"));
    }
}

#[test]
fn places_and_the_summary_are_in_the_files_units() {
    let source = "units m, rad\nground A = (0, 0)\nground D = (1, 0)\nlink k(A, B) = 0.6\nlink c(B, C) = 0.5\nlink r(D, C) = 0.7\ndrive t = angle(k) from 0 to 2\nbranch C open";
    let file = &json_of(&["eval", "-"], source)["files"][0];
    for place in [
        &file["diagnostics"][0]["at"][0],
        &file["summary"]["drives"][0]["upper_limit"],
    ] {
        assert!((place.as_f64().unwrap() - (-0.08f64 / 1.2).acos()).abs() < 1e-12);
    }
}

#[test]
fn the_summary_names_each_class() {
    use crate::support::{four_bar, slider_crank};
    let summary = |source: String| json_of(&["eval", "-"], &source)["files"][0]["summary"].clone();
    for (lengths, class) in [
        ([100.0, 40.0, 120.0, 80.0], "crank-rocker"),
        ([20.0, 60.0, 70.0, 50.0], "drag link"),
        ([100.0, 90.0, 30.0, 80.0], "double rocker"),
        ([100.0, 80.0, 90.0, 30.0], "rocker-crank"),
        ([100.0, 60.0, 50.0, 70.0], "triple rocker"),
        ([100.0, 40.0, 80.0, 60.0], "change-point"),
    ] {
        assert_eq!(
            summary(four_bar(lengths, "at 50", "open"))["loops"][0]["class"],
            class
        );
    }
    for (lengths, class) in [
        ([30.0, 100.0, 0.0], "in-line slider-crank"),
        ([30.0, 100.0, 20.0], "offset slider-crank"),
        ([50.0, 40.0, 0.0], "slider-rocker"),
        ([30.0, 50.0, 20.0], "change-point slider-crank"),
    ] {
        assert_eq!(
            summary(slider_crank(lengths, "at 20", "ahead"))["loops"][0]["class"],
            class
        );
    }
    let offset = summary(slider_crank([30.0, 100.0, 20.0], "at 20", "ahead"));
    let [out, back] = [20.0 / 130.0, 20.0 / 70.0].map(|sine: f64| sine.asin().to_degrees());
    for (found, expected) in [
        (&offset["drives"][0]["dead_centres"][0], out),
        (&offset["drives"][0]["dead_centres"][1], 180.0 + back),
        (
            &offset["drives"][0]["time_ratio"],
            (180.0 + back - out) / (180.0 - back + out),
        ),
        (&offset["least_transmission"]["angle"], 60.0),
        (&offset["least_transmission"]["at"], 270.0),
    ] {
        assert!(
            (found.as_f64().unwrap() - expected).abs() < 1e-9,
            "{offset}"
        );
    }
}

#[test]
fn exit_codes_tell_a_bad_design_from_a_bad_call() {
    let ambiguous = "units mm, deg\ntriangle t(A = 30, a = 40, b = 50)";
    for (arguments, input, code) in [
        (&["check", "examples"][..], "", 0),
        (&["check", "-"], ambiguous, 0),
        (&["check", "-", "--deny-warnings"], ambiguous, 1),
        (&["eval", "-"], "query q = x", 1),
        (&["check", "missing.linkage"], "", 2),
        (&["check", "grammar"], "", 2),
        (&["check", "--format", "yaml"], "", 2),
        (&["eval"], "", 2),
        (&["swoop", "-"], "", 2),
        (&["frobnicate"], "", 2),
    ] {
        let ran = run(arguments, input);
        assert_eq!(
            (ran.code, ran.code == 2 && ran.err.is_empty()),
            (code, false),
            "{arguments:?}"
        );
    }
}

#[test]
fn folders_are_walked_in_order_and_honour_gitignore() {
    let folder = tempfile::tempdir().unwrap();
    for path in ["b.linkage", "a/z.LINKAGE", "build/c.linkage", "notes.txt"]
        .map(|path| folder.path().join(path))
    {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, "query q = x").unwrap();
    }
    fs::write(folder.path().join(".gitignore"), "build/\n").unwrap();
    let check = |paths: &[&str]| {
        run_command(
            linkage()
                .current_dir(&folder)
                .args(["check", "--format", "concise"])
                .args(paths),
            "",
        )
    };
    let line = |path: &str| format!("{path}:1:11: error[unknown-name]: `x` is not defined\n");
    assert_eq!(
        check(&[]).out.replace('\\', "/"),
        line("a/z.LINKAGE") + &line("b.linkage")
    );
    let partly = check(&["gone.linkage", "build/c.linkage"]);
    assert_eq!((partly.code, partly.out), (2, line("build/c.linkage")));
}

#[test]
fn set_replaces_a_let_in_its_own_unit() {
    let source = "units mm, deg\nlet r = 4 cm\nlet n = 2\nlet twice = 2 * r\nlet moving = B.x\nground A = (0, 0)\nlink k(A, B) = twice\ndrive t = angle(k) at 0\nquery q = n * moving";
    let value = |settings: &[&str]| {
        let arguments: Vec<&str> = ["eval", "-"]
            .into_iter()
            .chain(settings.iter().flat_map(|setting| ["--set", setting]))
            .collect();
        json_of(&arguments, source)["files"][0]["queries"][0]["value"].as_f64()
    };
    for (settings, expected) in [
        (&[][..], 160.0),
        (&["r=5"], 200.0),
        (&["r = 1/2 in"], 50.8),
        (&["r=42mm", "n=3"], 252.0),
        (&["twice=7"], 14.0),
    ] {
        assert_eq!(value(settings), Some(expected), "{settings:?}");
    }
    assert_eq!(value(&["r=-1"]), None);
    for (setting, cause) in [
        ("R=1", "did you mean `r`"),
        ("r=1deg", "expected a length"),
        ("r", "NAME=VALUE"),
        ("r=1,5", "decimal comma"),
        ("r=1/0", "finite"),
        ("moving=1", "measured"),
    ] {
        let ran = run(&["eval", "-", "--set", setting], source);
        assert!(
            ran.code == 2 && ran.err.contains(cause) && ran.out.is_empty(),
            "{setting}: {}",
            ran.err
        );
    }
}

#[test]
fn query_adds_a_column_that_stays_text() {
    let source = "units mm, deg\nquery a = 1 in\nquery broken = (1 +";
    let ran = run(
        &[
            "eval",
            "-",
            "--format",
            "csv",
            "--query",
            "-a",
            "--query",
            "max(1, 2)",
            "--query",
            "a as cm",
        ],
        source,
    );
    assert_eq!(
        ran.out,
        "a [mm],broken,'-a [mm],\"max(1, 2)\",a as cm [cm]\n25.4,,-25.4,2.0,2.54\n"
    );
    let two = run(
        &[
            "eval",
            "examples/triangle.linkage",
            "examples/toggle_clamp.linkage",
            "--format",
            "csv",
        ],
        "",
    )
    .out;
    assert!(
        two.starts_with(
            "file,a [mm],B [deg],C [deg],area [mm^2],gamma [deg],turn [deg]\nexamples/triangle.linkage,2.52"
        ),
        "{two}"
    );
    let ran = run(&["eval", "-", "--query", "1 +"], "");
    assert!(ran.code == 1 && ran.err.contains("1 +"), "{}", ran.err);
}

#[test]
fn a_label_far_along_a_line_is_shown_in_a_window() {
    let ran = run(
        &["check", "-"],
        format!("query q = 1 mm{} + 1 deg", " + 1 mm".repeat(20_000)),
    );
    assert!(
        ran.code == 1 && ran.out.len() < 3000 && ran.out.contains("1 deg"),
        "{}{}",
        ran.out,
        ran.err
    );
    let ran = run(
        &["check", "-"],
        format!("query q = 0{} + nobody # θ", " + 1".repeat(20_000)),
    );
    assert!(
        ran.out.contains("[-:1:80015]") && ran.out.contains("nobody # θ"),
        "{}",
        ran.out
    );
}

#[test]
fn colour_is_only_sent_when_asked_for() {
    let source = "query q = x # \x1b[2J";
    assert!(!run(&["check", "-"], source).out.contains('\x1b'));
    let coloured = run(&["check", "-", "--color", "always"], source).out;
    assert!(coloured.contains("\x1b[1;31merror") && !coloured.contains("\x1b[2J"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut child = linkage()
        .args(["eval", "-", "--format", "json"])
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    std::io::Write::write_all(
        &mut child.stdin.take().unwrap(),
        example("toggle_clamp").as_bytes(),
    )
    .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}
