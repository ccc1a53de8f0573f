//! `linkage batch`.

use crate::oracle::included_angle;
use crate::support::{Run, run};

const DESIGN: &str = "units mm, deg\nlet b = 120 mm\nlet rocker_length = 8 cm\nground A = (0, 0)\nground D = (100, 0)\n\
                      link crank(A, B) = 40\nlink coupler(B, C) = b\nlink rocker(D, C) = rocker_length\n\
                      drive theta = angle(crank) from 0 to 360\nbranch C open\n\
                      query least = min(transmission(C))\nassert least >= 20 deg\n";

fn batch_of(design: &str, arguments: &[&str], table: impl AsRef<[u8]>) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("design.linkage");
    std::fs::write(&path, design).unwrap();
    run(
        &[&["batch", path.to_str().unwrap()], arguments].concat(),
        table,
    )
}

fn batch(arguments: &[&str]) -> Run {
    batch_of(DESIGN, arguments, "")
}

fn table(text: impl AsRef<[u8]>) -> Run {
    batch_of(DESIGN, &["--table", "-"], text)
}

#[track_caller]
fn cells(ran: &Run) -> Vec<Vec<String>> {
    assert_eq!(ran.code, 0, "{}", ran.err);
    let rows = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(ran.out.as_bytes())
        .into_records();
    rows.map(|row| row.unwrap().iter().map(str::to_owned).collect())
        .collect()
}

#[test]
fn each_design_of_a_grid_gets_grashofs_verdict_and_the_exact_angle() {
    let grid = [
        "--grid",
        "b=20.3mm..200.3mm:31",
        "--grid",
        "rocker_length=3.1..15.1:21",
    ];
    let (ran, mut statuses) = (batch(&grid), std::collections::BTreeSet::new());
    let rows = cells(&ran);
    assert_eq!(
        rows[0],
        [
            "b [mm]",
            "rocker_length [cm]",
            "status",
            "codes",
            "least [deg]",
            "message"
        ]
    );
    assert_eq!(rows.len(), 1 + 31 * 21);
    for (count, row) in rows[1..].iter().enumerate() {
        let [b, c] = [
            20.3 + 6.0 * (count / 21) as f64,
            31.0 + 6.0 * (count % 21) as f64,
        ];
        assert!(
            (row[0].parse::<f64>().unwrap() - b).hypot(10.0 * row[1].parse::<f64>().unwrap() - c)
                < 1e-12
        );
        let closes = |diagonal: f64| (b - c).abs() < diagonal && diagonal < b + c;
        let least = included_angle(b, c, 60.0).min(180.0 - included_angle(b, c, 140.0));
        let code = match (closes(60.0), closes(140.0)) {
            (false, _) => "infeasible-triangle",
            (true, false) => "blocked-travel",
            (true, true) if least < 20.0 => "assertion-failed",
            (true, true) => "",
        };
        assert_eq!(
            [&row[2], &row[3]],
            [if code.is_empty() { "ok" } else { "error" }, code],
            "{row:?}"
        );
        assert_eq!(row[5].is_empty(), code.is_empty());
        assert!(if closes(60.0) && closes(140.0) {
            (row[4].parse::<f64>().unwrap() - least).abs() < 1e-9
        } else {
            row[4].is_empty()
        });
        statuses.insert(code);
    }
    assert_eq!(statuses.len(), 4);

    for threads in ["1", "5"] {
        assert!(batch(&[&grid[..], &["--threads", threads]].concat()).out == ran.out);
    }
    let shard = |shard| cells(&batch(&[&grid[..], &["--shard", shard]].concat())).split_off(1);
    assert!(["1/4", "2/4", "3/4", "4/4"].map(shard).concat() == rows[1..]);
    let json: serde_json::Value = serde_json::from_str(
        &batch(&[
            "--grid",
            "b=120..160:2",
            "--set",
            "rocker_length=100mm",
            "--format",
            "json",
        ])
        .out,
    )
    .unwrap();
    assert_eq!(
        [
            &json["rows"][1][1],
            &json["rows"][1][2],
            &json["columns"][3]["name"]
        ],
        ["error", "change-point assertion-failed", "least"]
    );
}

#[test]
fn a_table_gives_the_same_however_a_spreadsheet_saved_it() {
    let clean = table("part,b,rocker_length\nµ-1,110.5,7.5\n\"x, y\",1200,120\n");
    assert_eq!(
        [&cells(&clean)[1][..4], &cells(&clean)[2][..4]],
        [
            ["µ-1", "110.5", "7.5", "ok"],
            ["x, y", "1200.0", "120.0", "error"]
        ]
    );
    let tabbed = "part\tb\trocker_length\r\nµ-1\t110.5\t7.5\r\nx, y\t1200\t120";
    for saved in [
        "\u{FEFF}part;b;rocker_length\r\nµ-1;110,5;7,5\r\nx, y;1.200,0;120\r\n".as_bytes().to_vec(),
        b"sep=;\rpart;b;rocker_length\r\xB5-1;110,5;7,5\rx, y;1\xA0200;120\r".to_vec(),
        Vec::from_iter(format!("\u{FEFF}{tabbed}").encode_utf16().flat_map(u16::to_le_bytes)),
        Vec::from_iter(tabbed.encode_utf16().flat_map(u16::to_be_bytes)),
        "Clamps, 2026,,,\n,,,\n\npart, B ,Rocker_Length,\nµ-1,\"110,5\",7.5,\n,,,\n\"x, y\",\"1,200.0\",120,\n\n"
            .into(),
        "part,b (mm),rocker_length [Centimetres]\nµ-1,0.1105 m,7.5\n\"x, y\",1.2e3,1200mm".into(),
        "part,b,rocker_length\n,[mm],cm\nµ-1,１１０．５,15/2\n\"x, y\",1200,120".into(),
    ] {
        let ran = table(&saved);
        assert_eq!((&ran.out, ran.err.as_str()), (&clean.out, ""), "{}", String::from_utf8_lossy(&saved));
    }
    let inches = cells(&table("b [in]\n4,5\n"));
    assert_eq!([&inches[0][0], &inches[1][0]], ["b [in]", "4.5"]);
    assert!(
        (inches[1][3].parse::<f64>().unwrap() - included_angle(114.3, 80.0, 60.0)).abs() < 1e-9
    );

    let long = format!(
        "b\n{}",
        String::from_iter((100..123).map(|b| format!("{b}\n\n")))
    );
    let shard = |shard| {
        cells(&batch_of(
            DESIGN,
            &["--table", "-", "--shard", shard],
            &long,
        ))
        .split_off(1)
    };
    assert!(["1/3", "2/3", "3/3"].map(shard).concat() == cells(&table(&long))[1..]);
}

#[test]
fn a_table_in_an_old_code_page_keeps_its_letters() {
    use encoding_rs::{EUC_KR, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
    for (encoding, names) in [
        (WINDOWS_1251, ["Длинный шатун", "Короткое коромысло", "Ось"]),
        // Alone on its line, the last is valid UTF-8 too.
        (GBK, ["加长的连杆", "标准的摇杆机构", "支"]),
        // The second byte of `ポ` is a `|`.
        (SHIFT_JIS, ["アーム", "ポスト", "ピン"]),
        (EUC_KR, ["긴 연결봉", "표준 크랭크", "축"]),
        (WINDOWS_1252, ["Größe", "Bielle renforcée", "Ø 5"]),
    ] {
        let text = format!(
            "part|b\n{}",
            names.map(|name| format!("{name}|110\n")).concat()
        );
        let ran = table(encoding.encode(&text).0);
        assert_eq!(
            Vec::from_iter(cells(&ran)[1..].iter().map(|row| &row[0])),
            names
        );
        assert_eq!(
            ran.err
                .matches(&format!("is read as {}", encoding.name()))
                .count(),
            1,
            "{}",
            ran.err
        );
    }

    let too_short = WINDOWS_1251.encode("part,b\nОсь,110\n").0;
    assert!(table(&too_short).err.contains("pass --encoding"));
    let stated = batch_of(
        DESIGN,
        &["--table", "-", "--encoding", "CP1251"],
        &too_short,
    );
    assert_eq!(
        (cells(&stated)[1][0].as_str(), stated.err.as_str()),
        ("Ось", "")
    );

    // The first such letter may come long after the start.
    let late = format!(
        "part,b\n{}Длинный шатун,110\n",
        format!("{},110\n", "x".repeat(100_000)).repeat(7)
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("late.csv");
    std::fs::write(&path, WINDOWS_1251.encode(&late).0).unwrap();
    assert_eq!(
        cells(&batch(&["--table", path.to_str().unwrap()]))[8][0],
        "Длинный шатун"
    );
}

#[test]
fn sums_and_markup_are_no_designs() {
    let clean = table("part,b\nmin,110\nmax,120\n");
    assert_eq!(cells(&clean).len(), 3);
    for (saved, is_noted) in [
        ("part,b\nmin,110\nmax,120\nTotal,230\n", true),
        ("part;b\nmin;110\nSumme:;110\nmax;120\nИтого;230\n", true),
        ("```csv\npart,b\nmin,110\nmax,120\n```\n", false),
        (
            "Two clamps:\n\n| part | b |\n|:--|---:|\n| min | 110 |\n| max | 120 |\n| **Total** | 230 |\n",
            true,
        ),
        ("part,b\nmin,110\npart,b\nmax,120\n", false),
    ] {
        let ran = table(saved);
        assert_eq!(
            (&ran.out, ran.err.matches("is not judged").count()),
            (&clean.out, usize::from(is_noted)),
            "{saved}"
        );
        let second_half = batch_of(DESIGN, &["--table", "-", "--shard", "2/2"], saved);
        assert_eq!(cells(&second_half)[1..], cells(&clean)[2..], "{saved}");
    }
    // Here the label stands in the column of a `let`.
    assert_eq!(cells(&table("b,rocker_length\n110,8\nTOTAL,8\n")).len(), 2);
}

#[test]
fn a_bad_row_gets_its_cause_and_the_rest_go_on() {
    let rows = cells(&table(
        "b,id\nabc,1\n,2\n5 deg,3\n110,5,4\nnan,5\n1e999,6\n-3,7\n\"1,100\",8\n1 1/2,9\n110\n",
    ));
    let causes = [
        "`abc` of `b`: it is no number",
        "it is empty",
        "expected a length",
        "more cells",
        "`nan`",
        "no finite value",
        "must be positive",
        "--decimal",
        "expected",
    ];
    for (row, cause) in rows[1..].iter().zip(causes) {
        assert!(
            row[2] == "error" && !row[3].is_empty() && row[4].is_empty() && row[5].contains(cause),
            "{cause}: {row:?}"
        );
    }
    assert_eq!((rows.len(), rows[10][2].as_str()), (11, "ok"));
    for (mark, value) in [("point", "1100.0"), ("comma", "1.1")] {
        assert_eq!(
            cells(&batch_of(
                DESIGN,
                &["--table", "-", "--decimal", mark],
                "b\tid\n1,100\t1"
            ))[1][0],
            value
        );
    }
}

#[test]
fn other_columns_are_carried_through_as_text() {
    let ran = table(
        "b,rocker_lenght,=cmd,status,coupler\n110,007,\"=1+1\",@x,-5\n=2,+a,\"a;=b\",\"say \"\"hi\"\"\",\n",
    );
    let lines: Vec<&str> = ran.out.lines().collect();
    assert!(
        lines[0].starts_with("b [mm],rocker_lenght,'=cmd,input status,coupler,status,"),
        "{}",
        ran.out
    );
    assert!(
        lines[1].starts_with("110.0,007,'=1+1,'@x,-5,ok,")
            && lines[2].starts_with("'=2,'+a,\"a;=b\",\"say \"\"hi\"\"\",,error,"),
        "{}",
        ran.out
    );
    assert!(
        ran.err.contains("did you mean `rocker_length`?")
            && ran.err.contains("to set a link")
            && ran.err.lines().count() == 2,
        "{}",
        ran.err
    );
}

#[test]
fn no_cell_steers_the_terminal() {
    let cell = "\u{1b}]0;title\u{7}\u{9b}2J\u{8}\u{7f}";
    let saved = format!("b,a{cell}\n110,{cell}\n{cell}1,\"two\rlines\"\n");
    let [csv, json] = ["csv", "json"]
        .map(|format| batch_of(DESIGN, &["--table", "-", "--format", format], &saved));
    for text in [&csv.out, &csv.err, &json.out, &json.err] {
        assert!(
            !text.contains(|c: char| c.is_control() && c != '\n'),
            "{text:?}"
        );
    }
    assert_eq!(
        [&cells(&csv)[1][1], &cells(&csv)[2][1]],
        ["�]0;title��2J��", "two\nlines"]
    );
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&json.out).unwrap()["rows"][0][1],
        cell
    );
}

#[test]
fn every_csv_can_start_with_the_mark_that_excel_needs() {
    for command in ["batch - --grid b=110..120:2", "sweep - --steps 2", "eval -"] {
        let written = |options: &str| {
            run(
                &Vec::from_iter(command.split(' ').chain(options.split(' '))),
                DESIGN,
            )
        };
        let plain = written("--format csv").out;
        assert_eq!(
            written("--format csv --bom").out.as_bytes(),
            [b"\xEF\xBB\xBF", plain.as_bytes()].concat()
        );
        let json = written("--format json --bom");
        assert!(
            json.code == 2 && json.out.is_empty() && json.err.contains("only with CSV"),
            "{command}"
        );
    }
}

#[test]
fn what_cannot_be_run_is_refused_with_its_cause() {
    let twins = DESIGN.replace("let b =", "let Rocker_length = 1 mm\nlet b =");
    for (ran, code, cause) in [
        (table("x,y\n1,2"), 2, "no column is named after a `let`"),
        (table(""), 2, "no column is named after a `let`"),
        (table("b,b\n1,2"), 2, "two columns give `b`"),
        (table("b [deg]\n1"), 2, "`deg` is no unit of `b`"),
        (
            table("b,id\n110,\"open\n120,2\n"),
            2,
            "at line 2 is never closed",
        ),
        (
            table(format!("b,id\n110,1\n110,{}", "x".repeat(2 << 20))),
            2,
            "longer than 1 MiB",
        ),
        (table(b"PK\x03\x04"), 2, "save the sheet as CSV"),
        (
            batch_of(&twins, &["--table", "-"], "ROCKER_LENGTH\n1"),
            2,
            "could be",
        ),
        (
            batch_of(&DESIGN.replace("= 40", "= "), &["--grid", "b=1..2:2"], ""),
            1,
            "the file itself has errors",
        ),
        (batch(&["--grid", "b=1..2"]), 2, "NAME=FROM..TO:COUNT"),
        (batch(&["--grid", "b=10..12cm:3"]), 2, "both ends a unit"),
        (batch(&["--grid", "B=1..2:2"]), 2, "did you mean `b`?"),
        (
            batch(&[
                "--grid",
                "b=1..2:9999999",
                "--grid",
                "rocker_length=1..2:9999999",
            ]),
            2,
            "more than",
        ),
        (
            batch(&["--grid", "b=1..2:2", "--set", "b=3"]),
            2,
            "given by --set",
        ),
        (
            batch(&["--grid", "b=1..2:2", "--shard", "0/4"]),
            2,
            "from 1 to N",
        ),
        (batch(&[]), 2, "--table"),
    ] {
        assert!(
            ran.code == code && ran.err.contains(cause),
            "{cause}: {}",
            ran.err
        );
    }
}
