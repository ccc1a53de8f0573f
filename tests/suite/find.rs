//! `linkage find`: what it shows passes the check, and does what independent geometry says.

use std::fs;

use fastrand::Rng;
use serde_json::Value;

use crate::oracle::{Point, apex, direction, distance, included_angle, polar};
use crate::support::{Draw, check, linkage, run, run_command, trials};

/// It jams. The crank pin is between 60 and 140 from D.
const JAMMED: &str = "units mm, deg
ground A = (0, 0)
ground D = (100, 0)
link crank(A, B) = 40
link coupler(B, C) = 55  # too short
link rocker(D, C) = 80
drive theta = angle(crank) from 0 to 360
branch C open
";

fn designs(source: &str, flags: &[&str]) -> Vec<Value> {
    let ran = run(
        &[&["find", "-", "--format", "json"], flags].concat(),
        source,
    );
    let report: Value = serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{}", ran.err));
    let designs = report["designs"].as_array().unwrap().clone();
    assert_eq!(ran.code, i32::from(designs.is_empty()), "{}", ran.err);
    designs
}

fn value(design: &Value, name: &str) -> f64 {
    let values = design["values"].as_array().unwrap();
    values.iter().find(|it| it["name"] == name).unwrap()["value"]
        .as_f64()
        .unwrap()
}

/// The coupler at which the transmission angle falls to this, when the crank pin is so far from D.
fn coupler_for(transmission: f64, rocker: f64, diagonal: f64) -> f64 {
    let (sine, cosine) = transmission.to_radians().sin_cos();
    (diagonal.powi(2) - (rocker * sine).powi(2)).sqrt() - rocker * cosine
}

/// The path of (50, 30) on the coupler, with the ground 100 long.
fn tracer([crank, coupler, rocker]: [f64; 3], side: f64, theta: f64) -> Point {
    let pin = polar([0.0; 2], crank, theta);
    let along = direction(pin, apex(pin, coupler, [100.0, 0.0], rocker, side));
    polar(polar(pin, 50.0, along), 30.0, along + 90.0)
}

fn path_problem(rows: impl Iterator<Item = String>, columns: &str) -> String {
    let rows = Vec::from_iter(rows).join(", ");
    format!(
        "{JAMMED}point P on coupler = (50, 30)\ntarget path({columns}) = [{rows}]\n\
         vary crank, coupler, rocker from 10 to 200\nvary branch C\n"
    )
}

fn random_problem(rng: &mut Rng) -> String {
    let centre = [rng.between(0.0, 100.0), rng.between(-80.0, 80.0)];
    let is_timed = rng.bool();
    let row = |step: u8| {
        let [x, y] = polar(centre, 30.0, 72.0 * f64::from(step));
        let timing = if is_timed {
            format!("{}, ", 70 * u32::from(step))
        } else {
            String::new()
        };
        format!("({timing}{x:.1}, {y:.1})")
    };
    let problem = path_problem((0..5).map(row), if is_timed { "theta, P" } else { "P" });
    let aims = [
        "minimize miss(path)",
        "maximise stroke(x(P))",
        "minimize length(coupler) + length(rocker)",
        "maximize length(crank)",
        "",
    ];
    let needs = [
        "assert min(transmission(C)) > 35",
        "assert stroke(angle(rocker)) == 50 within 0.5",
        "assert max(y(C)) <= 60",
        "",
    ];
    let tolerance = if rng.u8(..3) == 0 {
        "= 80 +- 0.2"
    } else {
        "= 80"
    };
    format!(
        "{}{}\n{}\n",
        problem.replace("= 80", tolerance),
        rng.choice(aims).unwrap(),
        rng.choice(needs).unwrap()
    )
}

#[test]
fn every_design_shown_passes_the_check_and_differs_from_the_others() {
    let lengths = |design: &Value| ["crank", "coupler", "rocker"].map(|name| value(design, name));
    for mut rng in trials(12) {
        let source = random_problem(&mut rng);
        let found = designs(&source, &["--count", "3"]);
        assert!(!found.is_empty(), "{source}");
        for (index, design) in found.iter().enumerate() {
            let text = design["source"].as_str().unwrap();
            assert_eq!(
                run(&["check", "--deny-warnings", "-"], text).code,
                0,
                "{text}"
            );

            // Whatever the checker says, the triangle at C must close at both ends of its diagonal.
            let [crank, coupler, rocker] = lengths(design);
            for diagonal in [100.0 + crank, (100.0 - crank).abs()] {
                assert!(
                    included_angle(coupler, rocker, diagonal).is_finite(),
                    "{text}"
                );
            }
            for better in &found[..index] {
                let mut pairs = lengths(better).into_iter().zip(lengths(design));
                assert!(
                    pairs.any(|(a, b)| (a - b).abs() >= 0.05 * 190.0)
                        || better["values"][3] != design["values"][3],
                    "{source}"
                );
            }
        }
    }
}

#[test]
fn a_planted_path_is_found_on_the_other_branch_with_and_without_timing() {
    let planted = [25.0, 110.0, 70.0];
    for columns in ["theta, P", "P"] {
        let row = |step: u8| {
            let theta = 45.0 * f64::from(step);
            let [x, y] = tracer(planted, -1.0, theta);
            let timing = if columns == "P" {
                String::new()
            } else {
                format!("{theta}, ")
            };
            format!("({timing}{x}, {y})")
        };
        let source = path_problem((0..8).map(row), columns) + "minimize miss(path)\n";
        let best = &designs(&source, &["--count", "1"])[0];
        // Rounding takes off all that is not needed.
        assert_eq!(
            ["crank", "coupler", "rocker"].map(|name| value(best, name)),
            planted
        );
        assert_eq!(best["values"][3]["value"], "crossed");
    }
}

#[test]
fn the_aim_that_is_shown_is_that_of_the_rounded_design() {
    let wanted = [
        (0.0, [70.0, 60.0]),
        (120.0, [20.0, 70.0]),
        (240.0, [10.0, 20.0]),
    ];
    let rows = wanted
        .iter()
        .map(|(theta, [x, y])| format!("({theta}, {x}, {y})"));
    let source = path_problem(rows, "theta, P") + "minimize miss(path)\n";
    for design in designs(&source, &[]) {
        let lengths = ["crank", "coupler", "rocker"].map(|name| value(&design, name));
        let side = if design["values"][3]["value"] == "open" {
            1.0
        } else {
            -1.0
        };
        let squares =
            wanted.map(|(theta, row)| distance(tracer(lengths, side, theta), row).powi(2));
        let miss = (squares.iter().sum::<f64>() / 3.0).sqrt();
        assert!(
            (design["aim"].as_f64().unwrap() - miss).abs() < 1e-7,
            "{design} is not {miss}"
        );
    }
}

#[test]
fn the_least_change_allows_for_the_tolerances() {
    for (tolerance, slack) in [("", 0.0), (" +- 0.5", 0.5)] {
        let source = JAMMED.replace("= 80", &format!("= 80{tolerance}"))
            + "vary coupler from 20 to 200\nassert min(transmission(C)) >= 30\n";
        let best = &designs(&source, &[])[0];
        let least = coupler_for(30.0, 80.0 - slack, 140.0);
        assert!(
            (least..least + 0.001 * (least - 55.0)).contains(&value(best, "coupler")),
            "{best}"
        );
        assert_eq!(best["binding"][0], "assert min(transmission(C)) >= 30");
    }
}

#[test]
fn threads_change_nothing() {
    let source = random_problem(&mut Rng::with_seed(1)).replace("maximize length(crank)", "");
    let on = |threads| designs(&source, &["--seed", "7", "--threads", threads]);
    let alone = on("1");
    assert!(!alone.is_empty());
    assert_eq!(alone, on("3"));
}

#[test]
fn an_edge_of_a_range_is_named_in_every_format() {
    let source = format!(
        "{JAMMED}vary coupler from 20 to 130\nmaximize length(coupler)\nquery twice = 2 * length(coupler)\n"
    );
    assert_eq!(designs(&source, &[])[0]["at_edge"][0], "coupler");
    let table = run(&["find", "-"], &source).out;
    assert!(
        table.contains("1: `coupler` is at the upper end of its range"),
        "{table}"
    );
    let csv = run(&["find", "-", "--format", "csv"], &source).out;
    assert_eq!(
        Vec::from_iter(csv.lines()),
        [
            "design,coupler [mm],aim [mm],twice [mm]",
            "1,130.0,130.0,260.0"
        ]
    );
}

#[test]
fn writing_changes_only_the_varied_numbers() {
    let text = |coupler: &str| {
        let source = JAMMED.replace("= 55  # too short", &format!("=   {coupler} cm  # Größe"));
        (source + "vary coupler from 20 to 130\nmaximize length(coupler)\n").replace('\n', "\r\n")
    };
    let utf16 = |text: &str| -> Vec<u8> {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    };
    let latin1 = |text: &str| -> Vec<u8> { text.chars().map(|c| c as u8).collect() };
    for encode in [utf16, latin1] {
        let folder = tempfile::tempdir().unwrap();
        let find = |flags: &[&str]| {
            run_command(
                linkage()
                    .current_dir(&folder)
                    .args(["find", "a.linkage"])
                    .args(flags),
                "",
            )
        };
        let read = |name: &str| fs::read(folder.path().join(name)).unwrap();
        fs::write(folder.path().join("a.linkage"), encode(&text("5.5"))).unwrap();

        assert_eq!(find(&["-o", "b.linkage"]).code, 0);
        assert_eq!(read("b.linkage"), encode(&text("13")));
        let refused = find(&["--write", "--pick", "4"]);
        assert!(
            refused.code == 2 && refused.err.contains("no design 4"),
            "{}",
            refused.err
        );
        assert_eq!(read("a.linkage"), encode(&text("5.5")));
        assert_eq!(find(&["--write"]).code, 0);
        assert_eq!(read("a.linkage"), encode(&text("13")));
    }
}

#[test]
fn another_design_can_be_picked_and_all_are_shown_in_motion() {
    let rows = ["(70, 60)", "(20, 70)", "(10, 20)"].map(String::from);
    let source = path_problem(rows.into_iter(), "P")
        + "minimize miss(path)\nassert length(crank)<length(rocker)\n";
    let found = designs(&source, &["--count", "2"]);
    let second = run(
        &["find", "-", "--count", "2", "--pick", "2", "-o", "-"],
        &source,
    );
    assert_eq!(second.out, found[1]["source"]);

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("designs.html");
    run(
        &["find", "-", "--count", "2", "-o", path.to_str().unwrap()],
        &source,
    );
    let page = fs::read_to_string(path).unwrap();
    let sections: Vec<&str> = page.split("<section>").skip(1).collect();
    assert_eq!(sections.len(), 2);
    assert!(
        sections
            .iter()
            .all(|it| it.contains("<animate") && it.contains("class=\"goal\""))
    );
    assert!(!page.contains("<length"));
}

#[test]
fn with_no_design_it_names_the_requirement_that_came_nearest() {
    let source = format!("{JAMMED}vary coupler from 20 to 64\nassert min(transmission(C)) >= 60\n");
    assert!(designs(&source, &[]).is_empty());
    let ran = run(&["find", "-"], &source);
    let best = 180.0 - included_angle(64.0, 80.0, 140.0);
    for part in ["coupler = 64 mm", &format!("{best:.2}")[..4], "60"] {
        assert!(ran.err.contains(part), "{part} in {}", ran.err);
    }
}

#[test]
fn a_file_that_is_no_problem_gets_a_clear_error() {
    let names = Vec::from_iter((0..101).map(|index| format!("v{index}")));
    let lets: String = names
        .iter()
        .map(|name| format!("let {name} = 1 mm\n"))
        .collect();
    let too_many = format!("{lets}vary {} from 0 to 2", names.join(", "));
    for (lines, code, words) in [
        ("", 2, "has no `vary`"),
        (
            "let a = 2 * length(crank)\nvary a from 1 to 9",
            1,
            "formula",
        ),
        ("vary coupler from 90 to 90", 1, "is empty"),
        (
            "vary crank from 1 to 9\nvary coupler from length(crank) to 90",
            1,
            "depends on a value that is varied",
        ),
        (
            "vary coupler from 1 to 90\nminimize length(crank)",
            1,
            "depends on nothing that is varied",
        ),
        (
            "vary coupler from 1 to 90\ntarget t(C) = [(1, 2), (3, 4, 5)]",
            1,
            "row",
        ),
        ("vary coupler from 1 deg to 90 deg", 1, "dimension-mismatch"),
        (&too_many, 1, "limit-exceeded"),
    ] {
        let ran = run(&["find", "-"], format!("{JAMMED}{lines}\n"));
        assert!(
            ran.code == code && ran.err.contains(words),
            "{lines}: {}",
            ran.err
        );
        assert_eq!(ran.out, "");
    }
}

#[test]
fn vary_and_the_aim_change_nothing_in_a_check_but_its_help() {
    let plain = JAMMED.replace("= 55", "= 70") + "query t = min(transmission(C))\nassert t >= 60\n";
    let varied = check(plain.clone() + "vary coupler from 100 to 200\nmaximize t\n");
    varied
        .expect("t", 180.0 - included_angle(70.0, 80.0, 140.0), 1e-8)
        .expect_codes(&["assertion-failed"]);
    assert!(varied.to_string().contains("linkage find"));
    assert!(!check(plain).to_string().contains("linkage find"));
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupted_search_shows_the_best_so_far() {
    use std::io::Write;
    use std::process::Command;

    let mut child = linkage()
        .args(["find", "-", "--seconds", "600"])
        .spawn()
        .unwrap();
    let source = format!("{JAMMED}vary coupler from 20 to 130\nmaximize length(coupler)\n");
    child
        .stdin
        .take()
        .unwrap()
        .write_all(source.as_bytes())
        .unwrap();
    // Until it catches SIGINT, which is the second bit of that mask.
    let catches = || {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mask = status
            .lines()
            .find_map(|line| line.strip_prefix("SigCgt:\t"))
            .unwrap();
        u64::from_str_radix(mask, 16).unwrap() & 2 != 0
    };
    while !catches() {
        std::thread::yield_now();
    }
    Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(0));
    assert!(String::from_utf8_lossy(&output.stdout).contains("130"));
}

#[test]
fn an_aim_that_pulls_against_an_assertion_ends_on_it_from_any_start() {
    for (start, weight) in [
        (1, 1.0),
        (5, 1.0),
        (10, 1.0),
        (10, 1e3),
        (10, 1e-3),
        (60, 1.0),
    ] {
        let source = format!(
            "units mm, deg\nlet a = {start} mm\nvary a from 0 to 100\nassert a >= 20 mm\nminimize {weight} * a"
        );
        let found = value(&designs(&source, &[])[0], "a");
        assert!((20.0..20.03).contains(&found), "{found} from {source}");
    }
    let crank = "units mm, deg\nground A = (0, 0)\nlink crank(A, B) = 10\n\
        drive theta = angle(crank) from 0 to 360\nvary crank from 1 to 100\n\
        assert stroke(x(B)) >= 40\nminimize length(crank)";
    assert!((20.0..20.03).contains(&value(&designs(crank, &[])[0], "crank")));
}

#[test]
fn a_whole_turn_has_ends_only_where_they_differ() {
    let crank = "units mm, deg\nlet turn = 20 deg\nground A = (0, 0)\nlink crank(A, B) = 10\n\
        vary turn from -180 to 180\n";
    let at_edge = |rest: &str| designs(&format!("{crank}{rest}"), &[])[0]["at_edge"].clone();
    let travel = "drive theta = angle(crank) from 0 to turn\nmaximize max(theta)";
    assert_eq!(at_edge(travel), serde_json::json!(["turn"]));
    let tilt = "drive theta = angle(crank) at turn\nminimize x(B)";
    assert_eq!(at_edge(tilt), serde_json::json!([]));
}

#[test]
fn an_aim_that_is_a_query_has_its_unit() {
    let source = "units mm, deg\nlet r = 50 mm\nquery torque = r * 100 N as N*m\n\
        vary r from 10 to 100\nminimize torque";
    assert!((designs(source, &[])[0]["aim"].as_f64().unwrap() - 1.0).abs() < 1e-9);
}
