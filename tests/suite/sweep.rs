//! `linkage sweep`.

use std::io::{Read, Write};

use crate::oracle::{apex, direction, distance, included_angle, polar};
use crate::support::{Draw, check, example, examples, four_bar, linkage, run, trials};

struct Table {
    headings: Vec<String>,
    rows: Vec<Vec<f64>>,
}

fn sweep(source: &str, arguments: &[&str]) -> Table {
    let ran = run(&[&["sweep", "-"], arguments].concat(), source);
    assert_eq!(ran.code, 0, "{}\n{source}", ran.err);
    let mut lines = ran.out.lines().map(|line| line.split(','));
    let headings = lines.next().unwrap().map(str::to_owned).collect();
    let number = |cell: &str| {
        if cell.is_empty() {
            f64::NAN
        } else {
            cell.parse().ok().filter(|it: &f64| it.is_finite()).unwrap()
        }
    };
    Table {
        headings,
        rows: lines.map(|cells| cells.map(number).collect()).collect(),
    }
}

fn bytes(source: &str, arguments: &[&str]) -> Vec<u8> {
    let mut child = linkage()
        .args(["sweep", "-"])
        .args(arguments)
        .spawn()
        .unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(source.as_bytes())
        .unwrap();
    child.wait_with_output().unwrap().stdout
}

#[test]
fn the_rows_are_the_textbooks_poses_in_every_format() {
    let source = four_bar([100.0, 40.0, 120.0, 80.0], "at 30 from 720 to 0", "crossed")
        + "query turn = angle(rocker) as rad\nquery most = max(turn)\nquery share = sin(theta)^2 + wrap(theta) / 1 rev";
    let table = sweep(&source, &["--steps", "1000"]);
    assert_eq!(
        table.headings,
        [
            "theta [deg]",
            "B.x [mm]",
            "B.y [mm]",
            "C.x [mm]",
            "C.y [mm]",
            "turn [rad]",
            "share"
        ]
    );
    assert_eq!(
        (
            table.rows.len(),
            table.rows[0][0],
            table.rows[1000][0],
            sweep(&source, &[]).rows.len()
        ),
        (1001, 720.0, 0.0, 361)
    );
    for (count, row) in table.rows.iter().enumerate() {
        let theta = 720.0 - 720.0 * count as f64 / 1000.0;
        let b = polar([0.0; 2], 40.0, theta);
        let c = apex(b, 120.0, [100.0, 0.0], 80.0, -1.0);
        let expected = [
            theta,
            b[0],
            b[1],
            c[0],
            c[1],
            direction([100.0, 0.0], c).to_radians(),
            (b[1] / 40.0).powi(2) + theta % 360.0 / 360.0,
        ];
        assert!(
            row.iter()
                .zip(expected)
                .all(|(found, expected)| (found - expected).abs() < 1e-11),
            "{row:?}\n{expected:?}"
        );
    }

    let json: serde_json::Value =
        serde_json::from_slice(&bytes(&source, &["--steps", "1000", "--format", "json"])).unwrap();
    assert_eq!(
        (&json["columns"][5], &json["rows"]),
        (
            &serde_json::json!({ "name": "turn", "unit": "rad" }),
            &serde_json::json!(table.rows)
        )
    );
    let npy = bytes(&source, &["--steps", "1000", "--format", "npy"]);
    assert!(String::from_utf8_lossy(&npy[..128]).contains("'shape': (1001, 7)"));
    assert!(
        npy[128..]
            .chunks(8)
            .map(|cell| f64::from_ne_bytes(cell.try_into().unwrap()))
            .eq(table.rows.concat())
    );
}

#[test]
fn the_lanes_agree_with_the_scalar_path_for_every_example() {
    let rocking = example("stephenson_six_bar")
        .replace("A = (0, 0)", "A = (0, -40)")
        .replace("query gear", "# ");
    let far = example("crank_rocker")
        .replace("(0, 0)", "(5000, 0)")
        .replace("(100, 0)", "(5100, 0)");
    for source in examples()
        .into_iter()
        .map(|example| example.1)
        .chain([rocking, far])
        .filter(|source| source.contains("\ndrive "))
    {
        let word_after = |keyword: &str| {
            let until_follower = source.split(" follows ").next().unwrap();
            let inputs = until_follower.rsplit_once('\n').unwrap().0;
            inputs
                .rsplit_once(keyword)
                .unwrap()
                .1
                .split([' ', '('])
                .next()
                .unwrap()
        };
        let (drive, link) = (word_after("\ndrive "), word_after("\nlink "));
        let source =
            format!("{source}\nquery swept = angle({link})\nquery geared = ratio(swept, {drive})");
        let table = sweep(&source, &["--steps", "777", "--drive", drive]);
        let columns: Vec<(&str, &str)> = table
            .headings
            .iter()
            .map(|it| {
                it.trim_end_matches(']')
                    .split_once(" [")
                    .unwrap_or((it, ""))
            })
            .collect();
        let moved = columns.iter().position(|column| column.0 == drive).unwrap();
        let rows: Vec<&Vec<f64>> = table.rows.iter().skip(5).step_by(19).collect();
        let ask = |(count, row): (usize, &&Vec<f64>)| {
            let query = |(index, (name, unit)): (usize, &(&str, &str))| {
                let shown = if unit.is_empty() {
                    String::new()
                } else {
                    format!(" as {unit}")
                };
                format!(
                    "\nquery q{count}_{index} = at({name}, {drive} = {:e}){shown}",
                    row[moved]
                )
            };
            columns.iter().enumerate().map(query).collect::<String>()
        };
        let scalar = check(source.clone() + &String::from_iter(rows.iter().enumerate().map(ask)));
        let size = table.rows[0][moved + 1..]
            .iter()
            .filter(|it| it.is_finite())
            .fold(100.0, |size: f64, it| size.max(it.abs()));
        for (count, row) in rows.iter().enumerate() {
            row.iter().enumerate().for_each(|(index, &cell)| {
                _ = scalar.expect(&format!("q{count}_{index}"), cell, 1e-12 * size)
            });
        }
    }
}

#[test]
fn any_step_count_stays_on_the_one_motion() {
    // A parallelogram stays one through both change points, and this one repeats only after two turns.
    let parallel = four_bar([100.0, 40.0, 100.0, 40.0], "at 90 from -360 to 720", "open");
    for steps in ["1", "5", "12", "20011"] {
        let rows = sweep(&parallel, &["--steps", steps]).rows;
        assert!(
            rows.iter()
                .all(|row| distance([row[1] + 100.0, row[2]], [row[3], row[4]]) < 1e-10),
            "{steps}"
        );
    }
    let (twice, b) = (
        four_bar([100.0, 40.0, 80.0, 60.0], "from 0 to 720", "open"),
        [40.0, 0.0],
    );
    for (row, side) in sweep(&twice, &["--steps", "2"])
        .rows
        .iter()
        .zip([1.0, -1.0, 1.0])
    {
        assert!(distance([row[3], row[4]], apex(b, 80.0, [100.0, 0.0], 60.0, side)) < 1e-10);
    }
    for mut random in trials(12) {
        let [crank, coupler] = [random.between(50.0, 90.0), random.between(50.0, 70.0)];
        let rows = sweep(
            &four_bar([100.0, crank, coupler, 60.0], "at 30", "open"),
            &["--steps", "3001"],
        )
        .rows;
        assert!((rows[3001][0] - included_angle(100.0, crank, coupler + 60.0)).abs() < 1e-7);
        let is_closed = |row: &Vec<f64>| {
            (distance([row[1], row[2]], [row[3], row[4]]) - coupler)
                .hypot(distance([100.0, 0.0], [row[3], row[4]]) - 60.0)
                < 1e-10
        };
        assert!(rows.iter().all(is_closed));
    }
}

#[test]
fn the_bytes_are_the_same_for_any_number_of_threads() {
    for (name, format) in [
        ("jansen_leg", "npy"),
        ("stephenson_six_bar", "npy"),
        ("toggle_clamp", "json"),
    ] {
        let with = |threads| {
            bytes(
                &example(name),
                &["--steps", "30011", "--format", format, "--threads", threads],
            )
        };
        assert!(
            with("1").len() > 1_000_000 && with("1") == with("2") && with("1") == with("7"),
            "{name}"
        );
    }
}

#[test]
fn what_cannot_be_swept_is_refused_with_its_cause() {
    let slide = "units mm, deg\nground A = (0, 0)\njoint P = (1, 0)\nslider s(P) along line(A, 0)\ndrive d = slide(s)";
    for (source, arguments, code, cause) in [
        (
            four_bar([100.0, 40.0, 79.9999, 60.0], "from 0 to 360", "open"),
            &[][..],
            1,
            "the motion stops at theta = 179.8",
        ),
        (
            four_bar([100.0, 40.0, 10.0, 20.0], "from 0 to 360", "open"),
            &[],
            1,
            "cannot close",
        ),
        (example("five_bar_robot"), &[], 2, "with --drive"),
        (
            example("five_bar_robot"),
            &["--drive", "nobody"],
            2,
            "there is no drive `nobody`",
        ),
        (example("triangle"), &[], 2, "has no drive"),
        (
            example("crank_rocker"),
            &["--set", "crank_lenght=3"],
            2,
            "did you mean `crank_length`?",
        ),
        (example("crank_rocker"), &["--steps", "0"], 2, "--steps"),
        (slide.to_owned(), &[], 2, "has no end"),
    ] {
        let ran = run(&[&["sweep", "-"], arguments].concat(), source);
        assert!(
            ran.code == code && ran.out.is_empty() && ran.err.contains(cause),
            "{cause}: {}",
            ran.err
        );
    }
    let locking =
        four_bar([25.0, 12.0, 20.0, 15.0], "at 90", "open") + "query gear = ratio(angle(rocker))";
    let gaps = Vec::from_iter(
        sweep(&locking, &["--steps", "4"])
            .rows
            .iter()
            .map(|row| row.iter().filter(|cell| cell.is_nan()).count()),
    );
    assert_eq!(gaps, [1, 0, 0, 0, 1]);
    assert!(
        run(&["sweep", "-"], locking)
            .err
            .contains("`gear` has no value at theta = -139.46")
    );
}

#[test]
fn a_query_that_gets_no_column_is_warned_of() {
    let ask = |query: &str| {
        run(
            &["sweep", "-", "--steps", "1", "--query", query],
            example("toggle_clamp"),
        )
    };
    for (query, cause) in [
        ("2 * 3 mm", "is the same in every pose"),
        ("max(C.x)", "is the same in every pose"),
        (
            "at(C.x, theta = theta - 5)",
            "is counted from the start pose",
        ),
    ] {
        let ran = ask(query);
        assert!(
            ran.code == 0 && ran.err.starts_with(&format!("warning: `{query}` {cause}")),
            "{}",
            ran.err
        );
        assert!(ran.out.lines().next().unwrap().ends_with("gamma [deg]"));
    }
    assert_eq!(ask("2 * C.x").err, "");
    assert!(!ask("nobody").err.contains("no column"));
}

#[test]
fn a_closed_pipe_ends_quietly_and_an_interrupted_run_keeps_the_old_file() {
    let endless = [
        "sweep",
        "examples/crank_rocker.linkage",
        "--steps",
        "1000000000000",
    ];
    let mut child = linkage().args(endless).spawn().unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 1000])
        .unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("poses.csv");
    std::fs::write(&path, "old").unwrap();
    let mut child = linkage()
        .args([
            "batch",
            "examples/crank_rocker.linkage",
            "--table",
            "-",
            "-o",
        ])
        .arg(&path)
        .spawn()
        .unwrap();
    // A pipe holds far less than this, so by the end of the write the run is well under way.
    let rows = format!(
        "crank_length,note\n{}",
        format!("30,{}\n", "x".repeat(1000)).repeat(3000)
    );
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(rows.as_bytes())
        .unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(
        run(
            &[
                "sweep",
                "examples/crank_rocker.linkage",
                "-o",
                path.to_str().unwrap()
            ],
            ""
        )
        .code,
        0
    );
    assert_eq!(std::fs::read_to_string(&path).unwrap().lines().count(), 362);
}
