//! Quick fixes, applied as an editor would. `|` marks the cursor.

use serde_json::json;

use crate::lsp_client::{Client, URI, applied};
use crate::oracle::included_angle;
use crate::support::{Draw, check, example, four_bar, trials};

/// Each action's title, the code that it fixes, and the text after it.
fn actions(client: &mut Client, marked: &str) -> Vec<(String, Option<String>, String)> {
    let reply = client.ask_at(
        "codeAction",
        marked,
        json!({ "context": { "diagnostics": [] } }),
    );
    let read = |action: &serde_json::Value| {
        let code = action["diagnostics"][0]["code"].as_str().map(str::to_owned);
        (
            action["title"].as_str().unwrap().to_owned(),
            code,
            applied(&marked.replace('|', ""), &action["edit"]["changes"][URI]),
        )
    };
    reply.as_array().unwrap().iter().map(read).collect()
}

#[test]
fn each_fix_clears_its_diagnostic() {
    let mut client = Client::start(json!({}));
    let change = |name: &str, old: &str, new: &str| example(name).replacen(old, new, 1);
    let clamp = |old: &str, new: &str| change("toggle_clamp", old, new);
    let drawn = "units mm, deg\nground A = (0, 0)\nground D = (100, 0)\njoint B = (0, 40)\njoint C = (60, 60)\n\
                 link crank(A, B)\nlink coupler(B, C)\nlink rocker(D, C)\n|drive theta = angle(crank) from 0 to 360\n";
    for (marked, code, written) in [
        (
            clamp("= 20", "= |2"),
            "infeasible-triangle",
            "link handle(B, C) = 15\n",
        ),
        (
            clamp("= 20", "= 20| cm"),
            "infeasible-triangle",
            "link handle(B, C) = 2 cm\n",
        ),
        (
            clamp("= 20", "= 20 /| 10"),
            "infeasible-triangle",
            "link rocker(D, C) = 26\n",
        ),
        (
            change("crank_rocker", "40 mm", "6.5 cm").replace("= 120", "= |120"),
            "infeasible-triangle",
            "crank_length = 3 cm  #",
        ),
        (
            change("offset_slider_crank", "= 4", "= |1"),
            "infeasible-triangle",
            "link rod(B, C) = 3.2\n",
        ),
        (
            change("jansen_leg", "40.1,", "|4.01,"),
            "infeasible-triangle",
            "sides(20, 55.8",
        ),
        (
            "units mm, deg\n|triangle t(a = 3, b = 4, c = 8)".to_owned(),
            "infeasible-triangle",
            "c = 6.8)",
        ),
        (
            "units mm, deg\n|triangle t(A = 30, a = 1, b = 4)".to_owned(),
            "infeasible-triangle",
            "a = 2.1,",
        ),
        (
            change("crank_rocker", "= 120", "= |30"),
            "blocked-travel",
            "link coupler(B, C) = 70\n",
        ),
        (
            change("jansen_leg", "= 15", "= 18").replace("drive", "|drive"),
            "blocked-travel",
            "link crank(O, A) = 1",
        ),
        (
            change("offset_slider_crank", "to 25", "to |90"),
            "blocked-travel",
            "from 10 to 36.86\n",
        ),
        (
            clamp("from 60 to 90", "from -0.5 rev to |180"),
            "blocked-travel",
            "from -0.3874 rev to 139.46\n",
        ),
        (
            change("stephenson_six_bar", "A = (0, 0)", "A = (0, -40)")
                .replace("angle(crank)", "angle(crank) |from 0 to 360"),
            "blocked-travel",
            "link top(C, E) = ",
        ),
        (
            drawn.replace("(60, 60)", "(50, 30)"),
            "blocked-travel",
            "link coupler(B, C) = ",
        ),
        (
            clamp("branch C open", "").replace("(B, C) =", "(B, |C) ="),
            "ambiguous-branch",
            "to 90\nbranch C crossed\n",
        ),
        (
            "|triangle t(A = 30°, a = 3 mm, b = 4 mm)\r\n".to_owned(),
            "ambiguous-branch",
            "\r\nbranch t.B obtuse\r\n",
        ),
        (
            clamp("C open", "C open\n|branch C below"),
            "no-assembly",
            "branch C above",
        ),
        (
            four_bar([100.0, 40.0, 100.0, 40.0], "at 60 |from 0 to 360", "open"),
            "change-point",
            "allow change-point",
        ),
        (
            "let r = 12\nquery q = 3 mm + |r".to_owned(),
            "missing-unit",
            "let r = 12 mm\n",
        ),
        (
            "query q = sin(|pi / 2)".to_owned(),
            "missing-unit",
            "sin((pi / 2) rad)",
        ),
        (
            "# Title\nquery q = cos(|60)".to_owned(),
            "missing-unit",
            "# Title\nunits mm, deg\nquery",
        ),
        (
            clamp("angle(handle)", "angle(|handel)"),
            "unknown-name",
            "angle(handle)",
        ),
        (clamp("change(", "|chnage("), "unknown-name", "change("),
        (
            clamp("mm, deg", "|mn, deg"),
            "unknown-name",
            "units mm, deg",
        ),
        (
            clamp("link handle", "|lnik handle"),
            "syntax",
            "link handle",
        ),
        (clamp("= 12", "= |12,5"), "syntax", "= 12.5\n"),
        (
            "|let spare = 1\nquery q = 2\n".to_owned(),
            "unused",
            "query q = 2\n",
        ),
        (
            four_bar(
                [100.0, 40.0, 100.0, 40.0],
                "at 60",
                "open\nallow |undecided, change-point",
            ),
            "unused",
            "allow change-point",
        ),
    ] {
        assert!(
            check(marked.replace('|', "")).codes().contains(&code),
            "{marked}"
        );
        let fixes: Vec<_> = actions(&mut client, &marked)
            .into_iter()
            .filter(|fix| fix.1.as_deref() == Some(code))
            .collect();
        assert!(
            fixes.iter().any(|fix| fix.2.contains(written)),
            "{written}\n{fixes:#?}"
        );
        for (title, _, text) in fixes {
            assert!(
                !check(&text).codes().contains(&code),
                "{title}\n{}",
                check(&text)
            );
        }
    }
}

#[test]
fn a_random_four_bar_is_mended_so_that_its_crank_turns() {
    let (mut client, mut mended) = (Client::start(json!({})), 0);
    for mut random in trials(60) {
        let lengths = [
            100.0,
            random.between(10.0, 45.0),
            random.between(10.0, 250.0),
            random.between(50.0, 150.0),
        ];
        let mut text = four_bar(lengths.map(f64::round), "at 90 from 0 to 360", "open");
        if check(&text).analysis.has_errors() {
            text = actions(&mut client, &text.replace("link coupler", "|link coupler"))
                .swap_remove(0)
                .2;
            mended += 1;
        }
        let length = |name: &str| {
            let line = text
                .lines()
                .find(|line| line.starts_with(&format!("link {name}")))
                .unwrap();
            line.rsplit(' ').next().unwrap().parse::<f64>().unwrap()
        };
        let [crank, coupler, rocker] = ["crank", "coupler", "rocker"].map(length);
        assert!(
            coupler + rocker >= 100.0 + crank && (coupler - rocker).abs() <= (100.0 - crank).abs(),
            "{text}"
        );
    }
    assert!(mended > 20);
}

#[test]
fn a_branch_is_flipped_and_a_query_pinned() {
    let mut client = Client::start(json!({}));
    let height = |text: &str| check(text).analysis.position("C").unwrap()[1];
    for branch in ["OPEN", "left of B -> D", "above", "near (100, 70)"] {
        let text = four_bar([100.0, 40.0, 120.0, 80.0], "at 0", branch);
        let flipped = &actions(&mut client, &text.replace("branch", "|branch"))[0].2;
        assert!((height(flipped) + height(&text)).abs() < 1e-9, "{flipped}");
    }

    let pinned = actions(
        &mut client,
        &example("toggle_clamp").replace("query gamma", "query |gamma"),
    )
    .swap_remove(0)
    .2;
    let gamma = included_angle(20.0, 15.0, 769f64.sqrt());
    assert!(
        pinned.contains(&format!(
            "\nassert gamma == {gamma:.2} deg within 0.01 deg\n"
        )),
        "{pinned}"
    );
    check(&pinned).expect_codes(&[]);
    check(pinned.replace("= 20", "= 20.01")).expect_codes(&["assertion-failed"]);
    for (query, assertion) in [
        ("mobility()", "q == 0"),
        ("1 / (80 s)", "q == 0.01250 1/s within 0.00001 1/s"),
    ] {
        assert!(
            actions(&mut client, &format!("query |q = {query}"))[0]
                .2
                .ends_with(assertion)
        );
    }
}

#[test]
fn tolerances_follow_the_nominal_results_and_have_their_hint_their_hover_and_their_fix() {
    let mut client = Client::start(json!({}));
    let text = example("clamping_force").replace(">= 2 kN", ">= 2.33 kN");
    client.open(URI, &text);
    assert_eq!(client.diagnostics(URI, 1), [] as [serde_json::Value; 0]);
    let found =
        client.wait_for(|message| message["params"]["diagnostics"][0].is_object())["params"]["diagnostics"].clone();
    assert_eq!(found[0]["code"], "fails-in-tolerance");
    // 50·cos 3° + √(40² − 50²·sin² 3°), with both lengths 0.1 off and the line 0.05.
    assert!(
        client
            .hints(URI, 0..99)
            .iter()
            .any(|hint| hint.2 == "= 89.85 mm (89.64 mm to 90.05 mm)")
    );
    let line = |start: &str| {
        text.lines()
            .position(|line| line.starts_with(start))
            .unwrap()
    };
    let place = json!({ "textDocument": { "uri": URI }, "position": { "line": line("query pad"), "character": 7 } });
    let hover = client.request("textDocument/hover", place).to_string();
    assert!(
        hover.contains("Root-sum-square: ±0.14 mm") && hover.contains("49 % from rod"),
        "{hover}"
    );
    let asked = json!({ "textDocument": { "uri": URI }, "range": found[0]["range"], "context": { "diagnostics": [] } });
    let reply = client.request("textDocument/codeAction", asked);
    let fixed = applied(
        &text,
        &reply.get("result").unwrap_or(&reply)[0]["edit"]["changes"][URI],
    );
    assert!(
        check(&fixed).codes().is_empty() && fixed.contains("= 50 +- 0.04"),
        "{fixed}"
    );
}
