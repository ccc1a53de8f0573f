//! Broken and outsized input.

use std::fmt::Write;

use linkage::analyze;

use crate::support::{Draw, check, example, examples, run, trials};

/// No panic, no number that is not one, no missing value without a reason, and no span that splits a character.
fn expect_sound(source: &str) {
    let analysis = std::panic::catch_unwind(|| analyze(source))
        .unwrap_or_else(|_| panic!("a panic on:\n{source}"));
    let is_explained = analysis.has_errors()
        || analysis
            .diagnostics()
            .iter()
            .any(|each| each.code() == "undecided");
    assert!(
        analysis
            .queries()
            .iter()
            .all(|query| query.value().map_or(is_explained, f64::is_finite)),
        "{source}"
    );
    for diagnostic in analysis.diagnostics() {
        let text = format!(
            "{} {}",
            diagnostic.message(),
            diagnostic.help().unwrap_or("")
        );
        let has_word = |word: &str| {
            text.split(|c: char| !c.is_alphanumeric())
                .any(|each| each == word)
        };
        assert!(
            !has_word("NaN") && !has_word("inf") && !text.contains("_statement"),
            "{text}\n{source}"
        );
        assert!(
            source.get(diagnostic.range()).is_some()
                && diagnostic.at().iter().all(|at| at.is_finite()),
            "{text}\n{source}"
        );
    }
}

#[test]
fn no_prefix_of_an_example_panics() {
    for (_, source) in examples() {
        source
            .char_indices()
            .for_each(|(end, _)| expect_sound(&source[..end]));
    }
}

#[test]
fn no_mutation_of_an_example_panics() {
    const ODD: [&str; 24] = [
        "0", "-1", "1e308", "1e-308", "1e15", "360", "180", "0.000001", "(", ")", ",", "=", "#",
        "\n", "θ", "°", "😀", "\u{202E}", "+-", "^", "mm", "at", "pi", "'",
    ];
    let sources = examples();
    for mut rng in trials(2500) {
        let source = &sources[rng.usize(..sources.len())].1;
        let code: String = source
            .lines()
            .map(|line| line.split('#').next().unwrap().to_owned() + "\n")
            .collect();
        let mut tokens: Vec<String> = code
            .split_inclusive(|c: char| !c.is_alphanumeric() && c != '_')
            .flat_map(|piece| {
                let (word, end) = piece.split_at(piece.char_indices().last().unwrap().0);
                [word.to_owned(), end.to_owned()]
            })
            .filter(|token| !token.is_empty())
            .collect();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..tokens.len());
            let kind = |token: &String| {
                token
                    .chars()
                    .next()
                    .map(|c| (c.is_ascii_digit(), c.is_uppercase(), c.is_lowercase()))
            };
            let alike: Vec<&String> = tokens
                .iter()
                .filter(|other| kind(other) == kind(&tokens[at]))
                .collect();
            tokens[at] = match (rng.u8(0..8), tokens[at].parse::<f64>()) {
                (0, _) => String::new(),
                (1, _) => ODD[rng.usize(..ODD.len())].to_owned(),
                (2, _) => format!("{}{}", tokens[at], ODD[rng.usize(..ODD.len())]),
                (3..6, Ok(number)) => format!("{}", (number * rng.between(0.0, 2.0)).round()),
                _ => alike[rng.usize(..alike.len())].clone(),
            };
        }
        expect_sound(&tokens.concat());
    }
}

#[test]
fn a_half_typed_line_leaves_every_other_value_and_diagnostic_in_place() {
    let source = example("toggle_clamp") + "assert gamma < 90\nquery odd = 1 mm + 1 deg\n";
    let (whole, place) = (check(source.clone()), source.find("drive").unwrap());
    for line in [
        "let extra = (3 mm + 1 in) * 2",
        "query extra = at(angle(B, C, D), theta = 70)",
        "link extra(C, E) = (10)",
        "ground G = (1, 2)",
        "point P on handle = sides(1, 2, left)",
        "slider s(C) along line((0, 0), 0)",
        "drive t = angle(rocker)",
        "branch C left of B -> D",
        "assert max(x(C)) > (1)",
        "triangle u(a = 1, b = 1, c = 1)",
        "units m, rad",
    ] {
        for end in 1..line.len() {
            let typed = check(format!(
                "{}{}\n{}",
                &source[..place],
                &line[..end],
                &source[place..]
            ));
            if typed.codes().contains(&"syntax") {
                typed.expect_codes(&["syntax", "assertion-failed", "dimension-mismatch"]);
                typed.expect("gamma", whole.value("gamma"), 0.0).expect(
                    "turn",
                    whole.value("turn"),
                    0.0,
                );
            }
        }
    }
}

/// On a stack as small as a worker thread's.
fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new()
        .stack_size(1 << 20)
        .spawn(test)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn long_sums_and_chains_need_no_stack() {
    on_a_small_stack(|| {
        const COUNT: usize = 30_000;
        check(format!("query q = 0{}", " + 1".repeat(COUNT))).expect("q", COUNT as f64, 0.0);
        check(format!("query q = {}1", "-".repeat(COUNT))).expect("q", 1.0, 0.0);
        check(format!("query q = 2{}", " ^ 1".repeat(COUNT))).expect("q", 2.0, 0.0);
        let chain: String = (0..COUNT)
            .map(|i| format!("let a{i} = a{} + 1 mm\n", i + 1))
            .collect();
        check(format!("query q = a0\n{chain}let a{COUNT} = 0 mm")).expect("q", COUNT as f64, 0.0);
        check(format!("query q = a0\n{chain}let a{COUNT} = a0")).expect_codes(&["cycle"]);
        check(format!(
            "{}query q = max(a0)\n{chain}let a{COUNT} = B.y",
            example("toggle_clamp")
        ))
        .expect("q", COUNT as f64 + 12.0, 1e-6);
        // Each name stands for twice the last: written out, it would be 2²⁰⁰ terms.
        let doubling: String = (0..200)
            .map(|i| format!("let d{} = (d{i} + d{i}) / 2\n", i + 1))
            .collect();
        check(format!(
            "{}let d0 = B.y\n{doubling}query q = max(ratio(d200) * 0 + ratio(d0) * 0) * 1 deg + max(d200)",
            example("toggle_clamp")
        ))
        .expect("q", 12.0, 1e-9);
    });
}

#[test]
fn nesting_is_limited_to_128() {
    on_a_small_stack(|| {
        for open in ["(", "abs("] {
            let nested = |depth: usize, closed: usize| {
                check(format!(
                    "query q = {}1{}\nquery fine = 2",
                    open.repeat(depth),
                    ")".repeat(closed)
                ))
            };
            nested(128, 128).expect("q", 1.0, 0.0);
            nested(128, 0).expect_codes(&["syntax"]);
            nested(129, 129)
                .expect_codes(&["limit-exceeded"])
                .expect("fine", 2.0, 0.0);
            nested(1_000_000, 0).expect_codes(&["limit-exceeded"]);
        }
    });
}

/// Crank-rockers in a row, each driven by the last one's rocker at the same ratio: 2 · `dyads` + 1 links.
fn chain(dyads: usize) -> String {
    let mut text =
        "units mm, deg\nground G0 = (0, 0)\nlink k(G0, P0) = 10\ndrive t = angle(k) from 0 to 360\n".to_owned();
    for i in 1..=dyads {
        writeln!(
            text,
            "ground G{i} = ({}, 0)\nlink r{i}(G{i}, P{i}) = 40\nlink c{i}(P{}, P{i}) = 100\nbranch P{i} above",
            100 * i,
            i - 1
        )
        .unwrap();
    }
    text
}

#[test]
fn the_largest_mechanism_is_proved_and_a_larger_one_refused() {
    on_a_small_stack(|| {
        // From the second on they are parallelograms, so the last rocker moves as the first.
        let checked = check(chain(2499) + "query lag = stroke(angle(r2499)) - stroke(angle(r1))");
        assert!(
            !checked
                .expect_decided()
                .expect("lag", 0.0, 1e-7)
                .analysis
                .has_errors()
        );
        check(chain(2500)).expect_codes(&["limit-exceeded"]);
    });
}

#[test]
fn a_file_past_the_size_limit_is_refused() {
    let padded = |size: usize| format!("query q = 1\n#{}", "x".repeat(size - 13));
    check(padded(8 << 20)).expect("q", 1.0, 0.0);
    check(padded((8 << 20) + 1)).expect_codes(&["limit-exceeded"]);
    assert!(
        run(&["check", "-"], padded(20 << 20))
            .out
            .contains("larger than 8 MiB")
    );
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    for line in ["?", "query # = 1", "assert 1 > 2", "assert nobody > 2"] {
        let checked = check(format!("{line}\n").repeat(5000));
        assert!(
            checked.codes().len() == 1001 && checked.codes()[1000] == "limit-exceeded",
            "{line}"
        );
    }
    let remarks: String = (0..5000).map(|i| format!("let a{i} = 1\n")).collect();
    assert!(
        check(remarks + "assert 1 > 2")
            .codes()
            .contains(&"assertion-failed")
    );
}

/// As many of `unit` between `head` and `tail` as the size limit allows, and their number.
#[cfg(target_os = "linux")]
fn filled(head: &str, unit: &str, tail: &str) -> (String, usize) {
    let count = ((8 << 20) - head.len() - tail.len()) / unit.len();
    (format!("{head}{}{tail}", unit.repeat(count)), count)
}

/// Runs `linkage` with 1.8 GB of address space.
#[cfg(target_os = "linux")]
fn run_capped(arguments: &str, source: &str) -> crate::support::Run {
    let mut shell = std::process::Command::new("bash");
    shell.args([
        "-c",
        &format!("ulimit -v 1800000 && exec \"$0\" {arguments}"),
        env!("CARGO_BIN_EXE_linkage"),
    ]);
    let piped = std::process::Stdio::piped;
    crate::support::run_command(shell.stdin(piped()).stdout(piped()).stderr(piped()), source)
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "slow; CI runs it"]
fn a_statement_as_large_as_a_file_fits_in_memory() {
    let (sum, count) = filled("query q = 0", "+1", "");
    assert_eq!(
        run_capped("eval - --format csv", &sum).out,
        format!("q\n{count}.0\n")
    );
    let (arguments, _) = filled("query q = max(2m", ",1m", ")");
    assert_eq!(
        run_capped("eval - --format csv", &arguments).out,
        "q [mm]\n2000.0\n"
    );
    let flood = run_capped("check - --format concise", &filled("link k(A", ",B", ")").0);
    assert_eq!((flood.code, flood.out.lines().count()), (1, 1001));
}

#[test]
#[cfg(target_os = "linux")]
fn a_huge_broken_statement_is_left_alone_by_the_formatter() {
    let (broken, _) = filled("query q = 1", "+1", "+\n");
    let ran = run_capped("fmt -", &broken);
    assert!(
        ran.code == 0
            && ran.out == broken
            && ran.err.contains("-:1: statements that cannot be read")
    );
}
