//! `linkage fmt`, and the same through the language server.

use serde_json::json;

use crate::lsp_client::{Client, applied};
use crate::support::{check, examples, linkage, run, run_command, trials};

fn formatted(source: &str) -> String {
    let ran = run(&["fmt", "-"], source);
    assert_eq!(ran.code, 0, "{}", ran.err);
    ran.out
}

#[test]
fn statements_are_spaced_alike() {
    for (messy, tidy) in [
        (
            "  LINK crank ( A,B )=12mm#arm  ",
            "link crank(A, B) = 12 mm  #arm",
        ),
        (
            "ground A=POLAR (1 ,-30 °)cm",
            "ground A = polar(1, -30°) cm",
        ),
        (
            "slider s (C)ALONG line( (0,0),0)",
            "slider s(C) along line((0, 0), 0)",
        ),
        (
            "drive t=angle(c)at(1)from-5 to+5 speed 2rad/s",
            "drive t = angle(c) at (1) from -5 to +5 speed 2 rad/s",
        ),
        ("branch C Left of B->D", "branch C left of B -> D"),
        ("assert(P . x)^ 2*-t.a>=- 1", "assert (P.x)^2 * -t.a >= -1"),
        ("let r=4+-(0.1,0)", "let r = 4 +- (0.1, 0)"),
        (
            "query q=3/8in+sqrt(2)/2 in+1/ 2 mm^2*2 mm ^2+ + -x/2",
            "query q = 3/8 in + sqrt(2)/2 in + 1 / 2 mm^2 * 2 mm ^ 2 + + -x / 2",
        ),
        (
            "query q=max( # why\n\n# more\n\tsin(1\n*2),3 # last\n  )",
            "query q = max(  # why\n    # more\n    sin(1\n        * 2), 3  # last\n)",
        ),
        (
            "\n\n  # a\n\n \n\nallow  unused,undecided\n\n",
            "# a\n\nallow unused, undecided",
        ),
        (
            " link  a(A,B =  # broken \n  3\nlet  b=sin(1,5)\nlet  c=1",
            " link  a(A,B =  # broken \n  3\nlet  b=sin(1,5)\nlet c = 1",
        ),
    ] {
        assert_eq!(formatted(messy), format!("{tidy}\n"));
    }
    assert_eq!(
        formatted("let a=1\r\n\r\nlet b=2\nlet c=3"),
        "let a = 1\r\n\r\nlet b = 2\r\nlet c = 3\r\n"
    );
    assert_eq!(run(&["fmt", "--check", "examples", "src"], "").code, 0);
}

#[test]
fn formatting_is_idempotent_and_keeps_every_comment_and_result() {
    const NOISE: [&str; 16] = [
        " ", "  ", "\t", "\u{A0}", " # c\n", "\n", "(", ")", "/", "^", "-", "+", ",", " m", "2",
        "°",
    ];
    let (mut client, examples) = (Client::start(json!({})), examples());
    let mut format = |text: &str| {
        let edits = client.ask_at(
            "formatting",
            text,
            json!({ "options": { "tabSize": 2, "insertSpaces": false } }),
        );
        client.backlog.clear();
        applied(text, &edits)
    };
    let comments = |text: &str| {
        Vec::from_iter(
            text.lines()
                .filter_map(|line| Some(line.split_once('#')?.1.trim_end().to_owned())),
        )
    };
    let results = |text: &str| {
        let checked = check(text);
        (
            checked.codes(),
            Vec::from_iter(checked.analysis.queries().iter().map(|query| query.value())),
        )
    };
    for (count, mut random) in trials(400).enumerate() {
        let mut messy = String::new();
        for c in examples[random.usize(..examples.len())].1.chars() {
            let is_gap = c == ' ' || c.is_ascii_punctuation();
            messy.extend(
                (is_gap && random.usize(..8) == 0)
                    .then(|| NOISE[random.usize(..if count % 2 == 0 { 4 } else { 16 })]),
            );
            messy.extend((c != ' ' || random.usize(..10) > 0).then_some(c));
        }
        let tidy = format(&messy);
        assert_eq!(format(&tidy), tidy, "{messy}");
        assert_eq!(
            (comments(&tidy), results(&tidy)),
            (comments(&messy), results(&messy)),
            "{messy}"
        );
        assert!(count > 5 || formatted(&messy) == tidy);
    }
}

#[test]
fn a_file_keeps_its_encoding_and_check_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let files: [(&str, Vec<u8>, Vec<u8>); 4] = [
        (
            "marked",
            "\u{FEFF}query θ=1°".into(),
            "\u{FEFF}query θ = 1°\n".into(),
        ),
        (
            "mixed",
            b"query \xCE\xB8=1\n#\xE9\n".into(),
            b"query \xCE\xB8=1\n#\xE9\n".into(),
        ),
        (
            "old",
            b"query a=1\xB0#caf\xE9".into(),
            b"query a = 1\xB0  #caf\xE9\n".into(),
        ),
        (
            "wide",
            utf16("\u{FEFF}query θ=1\r\n"),
            utf16("\u{FEFF}query θ = 1\r\n"),
        ),
    ];
    let path = |name: &str| folder.path().join(format!("{name}.linkage"));
    files
        .iter()
        .for_each(|(name, before, _)| std::fs::write(path(name), before).unwrap());
    let fmt = |arguments: &[&str]| {
        run_command(
            linkage().current_dir(&folder).arg("fmt").args(arguments),
            "",
        )
    };

    let checked = fmt(&["--check"]);
    assert_eq!(
        (checked.code, checked.out.lines().next()),
        (1, Some("would reformat marked.linkage"))
    );
    assert!(
        files
            .iter()
            .all(|(name, before, _)| std::fs::read(path(name)).unwrap() == *before)
    );
    let ran = fmt(&[]);
    assert!(
        ran.code == 2 && ran.err.contains("mixed.linkage: it mixes encodings"),
        "{}",
        ran.err
    );
    files.iter().for_each(|(name, _, after)| {
        assert_eq!(std::fs::read(path(name)).unwrap(), *after, "{name}")
    });
    assert_eq!(fmt(&["--check", "wide.linkage", "old.linkage"]).code, 0);
}

#[test]
fn a_file_is_not_formatted_past_the_size_limit() {
    let source = format!("query q=1\n#{}\n", "x".repeat((8 << 20) - 12));
    let ran = run(&["fmt", "-"], source);
    assert!(
        ran.code == 2 && ran.out.is_empty() && ran.err.contains("too large to be read"),
        "{}",
        ran.err
    );
}
