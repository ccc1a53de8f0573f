//! Files as people really save them.

use serde_json::Value;

use crate::support::run;

const CLAMP: &str = "# Spannvorrichtung, 30° Hub, größer\nunits mm, °\nground A = (0, 0)\nground D = (25, 0)\nlink arm(A, B) = 12\nlink handle(B, C) = 20\n\
    link rocker(D, C) = 15\ndrive é = angle(arm) at 90° from 60 to 90\nbranch C open\nquery gamma = angle(B,\n  C, D)\nquery bad = 1° + 1 mm\n";

fn report(bytes: impl AsRef<[u8]>) -> Value {
    serde_json::from_str(&run(&["eval", "-", "--format", "json"], bytes).out).unwrap()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn every_encoding_line_end_and_space_gives_the_same_report() {
    let clean = report(CLAMP);
    assert!(
        (clean["files"][0]["queries"][0]["value"].as_f64().unwrap()
            - (-0.24f64).acos().to_degrees())
        .abs()
            < 1e-11
    );
    let place = &clean["files"][0]["diagnostics"][0];
    assert_eq!(
        [
            &place["line"],
            &place["column"],
            &place["end_line"],
            &place["end_column"]
        ],
        [12, 13, 12, 22]
    );

    let marked = format!("\u{FEFF}{CLAMP}");
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<u8>>();
    let (first, rest) = CLAMP.split_at(CLAMP.find('\n').unwrap());
    for (name, bytes) in [
        ("byte-order mark", marked.clone().into_bytes()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16LE", utf16(CLAMP, u16::to_le_bytes)),
        ("unmarked UTF-16BE", utf16(CLAMP, u16::to_be_bytes)),
        ("Windows-1252", latin(CLAMP)),
        (
            "one line of Windows-1252",
            [latin(first), rest.into()].concat(),
        ),
        (
            "Windows-1252 with no-break spaces",
            latin(&CLAMP.replace(' ', "\u{A0}")),
        ),
        ("CRLF", CLAMP.replace('\n', "\r\n").into()),
        ("CR", CLAMP.replace('\n', "\r").into()),
        ("no last line end", CLAMP.trim_end().into()),
        ("tabs", CLAMP.replace(' ', "\t").into()),
        ("no-break spaces", CLAMP.replace(' ', "\u{A0}").into()),
        ("narrow spaces", CLAMP.replace(' ', "\u{202F}").into()),
        ("trailing spaces", CLAMP.replace('\n', " \t\n").into()),
        ("Ctrl-Z", format!("{CLAMP}\x1a").into()),
    ] {
        assert_eq!(report(bytes), clean, "{name}");
    }
}

#[test]
fn what_is_not_text_is_refused_by_name() {
    let mut cut = utf16(&format!("\u{FEFF}{CLAMP}"), u16::to_le_bytes);
    cut.pop();
    let utf32: Vec<u8> = "\u{FEFF}query a = 1"
        .chars()
        .flat_map(|c| u32::from(c).to_le_bytes())
        .collect();
    for (bytes, cause) in [
        (cut, "UTF-16"),
        (utf32, "UTF-32"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".to_vec(), "not text"),
    ] {
        let ran = run(&["check", "-"], bytes);
        assert!(ran.code == 1 && ran.out.contains(cause), "{}", ran.out);
    }
}

#[test]
fn a_file_that_states_nothing_is_warned_of() {
    for source in [
        "",
        "\u{FEFF}",
        " \r\n\t\n",
        "# link a(A, B) = 1\n",
        "units mm, deg\n",
    ] {
        let ran = run(&["check", "-"], source);
        assert!(
            ran.code == 0 && ran.out.starts_with("warning[empty-file]"),
            "{source:?}: {}",
            ran.out
        );
        assert_eq!(run(&["check", "-", "--deny-warnings"], source).code, 1);
    }
    assert_eq!(
        run(&["check", "-", "--deny-warnings"], "allow empty-file").code,
        0
    );
    assert_eq!(run(&["eval", "-", "--query", "1 + 1"], "").err, "");
}

#[test]
fn a_comment_in_an_old_code_page_is_shown_as_written() {
    let comments = [
        (
            encoding_rs::WINDOWS_1251,
            "Зажим с коленчатым рычагом, угол 30°",
        ),
        (encoding_rs::GBK, "肘节夹钳的手柄转动角度是 30°"),
        (encoding_rs::SHIFT_JIS, "トグルクランプのハンドルの回転角"),
        (encoding_rs::WINDOWS_1252, "Größe 5 µm, 30°C"),
    ];
    for (encoding, comment) in comments {
        let source = format!("# {comment}\n{CLAMP}");
        let shown = run(&["explain", "-"], encoding.encode(&source).0).out;
        assert!(shown.contains(comment), "{comment}\n{shown}");
    }
}
