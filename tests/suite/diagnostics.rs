//! Each diagnostic as the user sees it, beside its source.

use crate::support::{four_bar, run, slider_crank};

const CLAMP: [f64; 4] = [25.0, 12.0, 20.0, 15.0];

/// With numbers as people write them.
fn plain(source: String) -> String {
    let word = |word: &str| {
        word.trim_end_matches([',', ')'])
            .trim_start_matches('(')
            .parse::<f64>()
            .ok()
            .filter(|_| word.contains('e'))
            .map(|value| (word.to_owned(), value))
    };
    let numbers: Vec<(String, f64)> = source.split_whitespace().filter_map(word).collect();
    numbers.iter().fold(source, |source, (word, value)| {
        source.replacen(
            word.trim_end_matches([',', ')']).trim_start_matches('('),
            &value.to_string(),
            1,
        )
    })
}

fn lines(text: &str) -> String {
    format!("units mm, deg\n{}\n", text.replace("; ", "\n"))
}

fn clamp(more: &str) -> String {
    plain(four_bar(CLAMP, "at 90 from 60 to 90", "open")) + &more.replace("; ", "\n")
}

fn snapshot(code: &str, sources: &[String]) {
    let report = |source: &String| {
        let out = run(&["check", "-"], source).out;
        assert!(out.contains(&format!("[{code}]: ")), "{source}\n{out}");
        format!("{}\n\n{out}", source.trim_end())
    };
    insta::assert_snapshot!(
        code,
        sources
            .iter()
            .map(report)
            .collect::<Vec<_>>()
            .join("\n────────\n\n")
    );
}

const TRIAD: &str = "ground G = (0, 0); ground H = (5, 0); ground K = (0, 6); link plate(P, Q) = 3; point R on plate = (3, 3); link a(G, P) = 5; link c(K, R) = 3; link b(H, Q)";

#[test]
fn mistakes_in_the_text() {
    snapshot(
        "syntax",
        &[lines(
            "link crank(A, B = 40; let r = 12,5 mm; lnik a(A, B) = 1; r = 5; query q = 2 ** 3; let to = 1; assert 1 = 1; query p = 1 +- 2; drive t = angle(a) from 0; \
         branch C lefty; query z = 3 mm as; let big = 1,000 mm; query w = 1 \u{7}; slider s(C) along (0, 0); query",
        )],
    );
    snapshot(
        "unknown-name",
        &[clamp(
            "query a = angle(cuopler); query b = sqr(4); query c = 3 mn; query d = C.z; query e = 5 Nm; query f = 2 rad / s; query g = 2theta; allow chnge-point",
        )],
    );
    snapshot(
        "duplicate-name",
        &[clamp(
            "let crank = 1; ground A = (1, 1); point B on crank = (1, 1); units m, rad",
        )],
    );
    snapshot(
        "cycle",
        &[
            lines("let a = b + 1 mm; let b = c; let c = a"),
            clamp("point P on crank = (distance(B, D), 0)"),
        ],
    );
    snapshot(
        "dimension-mismatch",
        &[clamp(
            "query a = 3 mm + 4 deg; query b = sin(B.x); query c = B.x as deg; query d = 3 m/s / 1 m as rad/s; query e = sqrt(B.x)",
        )],
    );
    snapshot(
        "missing-unit",
        &[
            lines("let r = 12; query a = r + 1 mm; query b = sin(pi/2)"),
            "ground A = (10, 0)".to_owned(),
        ],
    );
    snapshot("unused", &[clamp("let spare = 1 mm; allow change-point")]);
    snapshot(
        "limit-exceeded",
        &[
            format!("query q = {}1", "(".repeat(129)),
            plain(four_bar(CLAMP, "from 0 to 10000000 rev", "open")),
        ],
    );
    snapshot(
        "fails-in-tolerance",
        &[
            clamp("assert min(transmission(C)) >= 74 deg")
                .replace("= 20", "= 20 +- (0.5, 0)")
                .replace("(25,", "(25 +- 0.5,"),
            clamp("").replace("= 20", "= 20 +- 9"),
        ],
    );
}

#[test]
fn invalid_values() {
    snapshot(
        "invalid-value",
        &[
            clamp("load C = 5 N; load rocker = (1, 2)"),
            clamp(
                "load C = (0, -100); query a = reaction(C); query b = reaction(C, crank); let r = 1 +- -2; allow unused",
            ),
            clamp(
                "query a = asin(2); query b = 1 / B.x; query c = rate(B.x); query d = angle(B); query e = B; query f = max(sqrt(B.x^2 - 4 mm^2)); query g = angle(B, B); \
               query h = at(ratio(C.x), theta = upper_limit(theta)); query i = transmission(crank); allow syntax",
            ),
            plain(four_bar(
                [25.0, 12.0, -20.0, 15.0],
                "at 100 from 60 to 90",
                "open",
            )),
            plain(slider_crank([30.0, 100.0, 0.0], "", "ahead")) + "branch C open",
            lines("ground A = (0, 0); link crank(A, B); drive t = angle(crank) at 0"),
        ],
    );
}

#[test]
fn what_cannot_be_assembled() {
    snapshot(
        "infeasible-triangle",
        &[
            plain(four_bar([100.0, 40.0, 30.0, 20.0], "at 90", "open")),
            plain(four_bar([100.0, 60.0, 50.0, 70.0], "at 120", "open")),
            plain(four_bar([100.0, 90.0, 30.0, 80.0], "at 0", "open")),
            plain(slider_crank([50.0, 40.0, 0.0], "at 70", "ahead")),
            clamp("point P on coupler = sides(5, 8, left)"),
            lines(
                "ground D = (0, 0); ground A = (0, 50); link k(A, B) = 40; link l(D, T) = 90; point U on l = (0, 30); point V on l = (1, 30); slider s(B) along line(U, V); drive t = angle(k) at -90",
            ),
            lines(
                "triangle s(a = 3, b = 4, c = 8); triangle t(A = 30, a = 20, b = 50); triangle u(A = 100, B = 90, c = 1); triangle v(A = 120, a = 4, b = 5)",
            ),
        ],
    );
    snapshot(
        "no-assembly",
        &[
            lines(&format!("{TRIAD} = 2")),
            clamp("branch C below"),
            lines("triangle t(a = 3, b = 4, c = 5); branch t.A obtuse"),
        ],
    );
    snapshot(
        "ambiguous-branch",
        &[
            clamp("").replace("branch C open\n", ""),
            plain(slider_crank([30.0, 100.0, 0.0], "at 10", "ahead"))
                .replace("branch piston ahead\n", ""),
            lines("triangle t(A = 30, a = 40, b = 50)"),
            lines(&format!("{TRIAD} = 7")),
        ],
    );
    snapshot(
        "under-constrained",
        &[clamp("").replace("rocker(D, C)", "rocker(D, c)")],
    );
    snapshot(
        "over-constrained",
        &[
            clamp("link brace(A, C) = 24"),
            lines(
                "ground A = (0, 0); ground B = (10, 0); link bar(A, B) = 10; drive t = angle(bar) at 0",
            ),
        ],
    );
    snapshot("redundant-link", &[clamp("link twin(B, C) = 20")]);
}

#[test]
fn what_happens_along_the_travel() {
    snapshot(
        "blocked-travel",
        &[
            plain(four_bar(
                [100.0, 40.0, 79.9999, 60.0],
                "from 0 to 360",
                "open",
            )),
            plain(four_bar([100.0, 90.0, 30.0, 80.0], "at 50", "open"))
                + "query a = at(C.x, theta = -50)\nquery b = at(C.y, theta = 0)",
            plain(slider_crank([50.0, 40.0, 0.0], "from 0 to 90", "ahead")),
            lines(&format!(
                "{}; drive ram = distance(H, Q) from 7 to 19; branch P near (2.3, 4.4)",
                TRIAD.replace("; link b(H, Q)", "")
            )),
        ],
    );
    snapshot(
        "change-point",
        &[plain(four_bar(
            [100.0, 40.0, 100.0, 40.0],
            "from 30 to 390",
            "open",
        ))],
    );
    snapshot(
        "near-change-point",
        &[plain(four_bar(
            [100.0, 40.0, 80.01, 60.0],
            "from 0 to 360",
            "open",
        ))],
    );
    snapshot(
        "assertion-failed",
        &[clamp(
            "assert min(transmission(C)) >= 80 deg; assert C.x == 1 in within 0.1; assert 2 < 2",
        )],
    );
    snapshot(
        "no-solution",
        &[plain(slider_crank([30.0, 100.0, 0.0], "at 10", "ahead"))
            + "query a = solve(theta, slide(piston) == 140)\nquery b = upper_limit(theta)"],
    );
    snapshot(
        "undecided",
        &[plain(four_bar(
            [100.0, 40.0, 120.0, 80.0],
            "from 0 to 500000 rev",
            "open",
        )) + "query q = max(theta * C.x)"],
    );
}
