//! Hover, completion, navigation and the outline. `|` marks the cursor.

use serde_json::{Value, json};

use crate::lsp_client::{Client, URI, applied, range};
use crate::oracle::{apex, direction, included_angle, polar};
use crate::support::{check, example, examples};

const PARTS: &str = "units mm, deg\nlet r = 40 mm\nground A = (0, 0)\nlink crank(A, B) = r\nlink rod(B, C) = 100\n\
                     slider piston(C) along line(A, 0)\ndrive theta = angle(crank) at 30\ntriangle t(a = 3, b = 4, c = 5)\n";

fn column<'a>(items: &'a Value, field: &str) -> Vec<&'a Value> {
    items
        .as_array()
        .unwrap_or_else(|| panic!("{items}"))
        .iter()
        .map(|item| item.pointer(field).unwrap())
        .collect()
}

#[test]
fn hover_gives_the_numbers_of_a_link_and_a_joint() {
    let mut client = Client::modern();
    let mut hover = |source: String, place: &str| {
        let marked = source.replacen(&place.replace('|', ""), place, 1);
        client.ask_at("hover", &marked, json!({}))["contents"]["value"]
            .as_str()
            .unwrap_or("nothing")
            .to_owned()
    };
    let (b, d) = (polar([0.0; 2], 40.0, 0.0), [100.0, 0.0]);
    let ([c, other], swing) = (
        [1.0, -1.0].map(|side| apex(b, 120.0, d, 80.0, side)),
        [160.0, 80.0].map(|reach| 180.0 - included_angle(100.0, 80.0, reach)),
    );
    let link = hover(example("crank_rocker"), "link ro|cker");
    let expected = format!(
        "**link** `rocker` at theta = 0°\n\n- Length: 80 mm\n- Angle: {:.2}°\n- Over the travel: {:.2}° to {:.2}°, a range of {:.2}°",
        direction(d, c),
        swing[0],
        swing[1],
        swing[1] - swing[0]
    );
    assert_eq!(link, expected);

    let (joint, least) = (
        hover(example("crank_rocker"), "branch C| open"),
        included_angle(120.0, 80.0, 60.0),
    );
    for fact in [
        format!("Position: ({:.2} mm, {:.2} mm)", c[0], c[1]),
        "Solved by triangle B-C-D".to_owned(),
        format!(
            "Transmission angle: {least:.2}°\n- Over the travel: {least:.2}° to {:.2}°",
            included_angle(120.0, 80.0, 140.0)
        ),
        format!(
            "The other assembly: ({:.2} mm, {:.2} mm)",
            other[0], other[1]
        ),
        "γ = acos((coupler² + rocker² − d²) / (2·coupler·rocker))".to_owned(),
    ] {
        assert!(joint.contains(&fact), "{fact}\n{joint}");
    }

    let others = [
        "let |r",
        "40 |mm",
        "|slider",
        "pi|ston",
        "|along",
        "drive |theta",
        "an|gle(",
        "triangle |t",
        "ground |A",
        "(A, |B",
    ];
    let broken = example("toggle_clamp").replace("= 20", "= 2");
    let mut shown = others.map(|place| hover(PARTS.to_owned(), place)).to_vec();
    shown.extend(["branch |C", "= |2\n", "# How |far"].map(|place| hover(broken.clone(), place)));
    insta::assert_snapshot!(shown.join("\n====\n"));
}

#[test]
fn completion_knows_its_place() {
    let mut client = Client::modern();
    let mut offered = |line: &str| {
        let items = client.ask_at("completion", &format!("{PARTS}{line}"), json!({}));
        column(&items, "/label")
            .iter()
            .map(|label| label.as_str().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    };
    for (line, expected) in [
        ("link extra(|", "A B C"),
        ("link extra(B, |) = 5", "A B C"),
        ("link |", ""),
        ("point P |", "on"),
        ("point P on c|", "crank rod"),
        ("point P on rod = sides(1, 2, |", "left right"),
        ("slider s(B) |", "along"),
        ("drive d = |", "angle distance slide"),
        ("drive d = slide(|", "piston"),
        ("drive d = angle(rod) |", "at from speed accel follows"),
        ("branch |", "A B C piston t"),
        ("branch C |", "open crossed left right above below near"),
        ("branch piston a|", "ahead behind"),
        ("branch C left |", "of"),
        ("branch C left of B -> |", "A B C"),
        ("branch t.|", "A B C"),
        ("branch t.B |", "acute obtuse"),
        ("triangle u(a = 3, B = 20, |", "b c A C"),
        (
            "query q = angle(|",
            "crank rod A B C velocity acceleration reaction shaking",
        ),
        ("query q = angle(rod, |)", "crank rod"),
        ("query q = max(\n    distance(A, |", "A B C"),
        ("query q = at(x(C), |", "theta"),
        ("query q = C.|", "x y"),
        ("query q = 12|", ""),
        ("assert r == 3 mm |", "within as"),
        (
            "allow near-|",
            "change-point near-change-point ambiguous-branch redundant-link undecided unused empty-file loose-bound constant-formula",
        ),
        ("# link a(|", ""),
    ] {
        assert_eq!(offered(line), expected, "{line}");
    }
    for (line, start) in [
        ("|", "units let ground"),
        ("query q = 1\nli|", "units let ground"),
        ("query q = 2 * |", "r theta t angle x y"),
        ("link extra(A, C) = 12m|", "mm deg N"),
        ("query q = r as |", "mm deg N"),
        ("drive d = angle(rod) from 0 |", "to mm deg"),
    ] {
        assert!(
            offered(line).starts_with(start),
            "{line}: {}",
            offered(line)
        );
    }
}

#[test]
fn a_completion_replaces_its_word_and_its_snippet_is_a_statement() {
    let marked = format!("{PARTS}gro|");
    let texts = |client: &mut Client| {
        let items = client.ask_at("completion", &marked, json!({}));
        assert!(
            column(&items, "/textEdit/range")
                .iter()
                .all(|each| **each == range([8, 0, 8, 3]))
        );
        column(&items, "/textEdit/newText")
            .iter()
            .map(|text| text.as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(texts(&mut Client::start(json!({})))[2], "ground");
    for snippet in texts(&mut Client::modern()) {
        let gaps = snippet.replace("$0", "1").replace('}', "");
        let filled: String = gaps
            .split("${")
            .map(|part| part.split_once(':').map_or(part, |gap| gap.1))
            .collect();
        assert!(!check(&filled).codes().contains(&"syntax"), "{filled}");
    }
}

#[test]
fn signature_help_follows_the_arguments() {
    let mut client = Client::modern();
    for (line, label, parameter) in [
        ("query q = angle(|", "angle(link)", "link"),
        ("query q = angle(A, |", "angle(P, Q)", "Q"),
        ("query q = angle(A, B, |)", "angle(P, Q, R)", "R"),
        (
            "query q = AT(max(1, 2) * (3 + 4), the|",
            "at(e, drive = value)",
            "drive = value",
        ),
        (
            "point P on rod = sides(1, (2 + |",
            "sides(first, second, side)",
            "second",
        ),
    ] {
        let help = client.ask_at("signatureHelp", &format!("{PARTS}{line}"), json!({}));
        let index = |value: &Value| value.as_u64().unwrap() as usize;
        let active = &help["signatures"][index(&help["activeSignature"])];
        let ends = &active["parameters"][index(&help["activeParameter"])]["label"];
        assert_eq!(
            (
                active["label"].as_str().unwrap(),
                &label[index(&ends[0])..index(&ends[1])]
            ),
            (label, parameter)
        );
    }
    assert_eq!(
        client.ask_at("signatureHelp", "query q = sin(3 deg) |", json!({})),
        Value::Null
    );
}

#[test]
fn names_are_found_and_renamed_but_units_and_parts_are_not() {
    let mut client = Client::modern();
    let source = "let m = 2 m\nlet a = 3 m*m / |m  # m\ntriangle t(a = a, b = (m), C = 90°)\nquery q = t.a + m +";
    assert_eq!(
        client.ask_at("definition", source, json!({})),
        json!({ "uri": URI, "range": range([0, 4, 0, 5]) })
    );
    let uses = [
        range([1, 16, 1, 17]),
        range([2, 23, 2, 24]),
        range([3, 16, 3, 17]),
    ];
    let found = client.ask_at(
        "references",
        source,
        json!({ "context": { "includeDeclaration": false } }),
    );
    assert_eq!(column(&found, "/range"), uses.each_ref());
    assert_eq!(
        column(
            &client.ask_at("documentHighlight", source, json!({})),
            "/kind"
        ),
        [3, 2, 2, 2]
    );
    assert_eq!(client.ask_at("prepareRename", source, json!({})), uses[0]);
    assert_eq!(
        client.ask_at("prepareRename", "let m = 2 |m", json!({})),
        Value::Null
    );

    let mut rename = |marked: &str, name: &str| {
        let reply = client.ask_at("rename", marked, json!({ "newName": name }));
        reply["message"].as_str().map_or_else(
            || applied(&marked.replace('|', ""), &reply["changes"][URI]),
            str::to_owned,
        )
    };
    assert_eq!(
        rename(source, "θ'"),
        "let θ' = 2 m\nlet a = 3 m*m / θ'  # m\ntriangle t(a = a, b = (θ'), C = 90°)\nquery q = t.a + θ' +"
    );
    assert_eq!(
        rename("query q = x(|B)\nlink a(A, B)\njoint B = (1, 2)", "P"),
        "query q = x(P)\nlink a(A, P)\njoint P = (1, 2)"
    );
    for (name, cause) in [
        ("2x", "is no name"),
        ("from", "is no name"),
        ("a b", "is no name"),
        ("q", "already"),
        ("s", "read as a unit"),
    ] {
        assert!(
            rename("let |r = 2\nquery q = 3 m/r", name).contains(cause),
            "{name}"
        );
    }
    let pin = client.ask_at(
        "definition",
        "link a(A, |B)\nlink b(B, C)\njoint B = (1, 2)",
        json!({}),
    );
    assert_eq!(pin["range"], range([2, 6, 2, 7]));
}

#[test]
fn the_editor_and_the_checker_agree_on_which_declaration_counts() {
    let mut client = Client::modern();
    // Each use is marked, and the declaration that counts is on the given line and column.
    for (marked, line, column, code) in [
        // A link names the point first, so the `let` is the duplicate.
        (
            "link a(A, B) = 1 mm\nlet B = 2 mm\nquery q = |B.x",
            0,
            10,
            "duplicate-name",
        ),
        // A half-typed line takes no name from a sound one, wherever it stands.
        ("let r =\nlet r = 2 mm\nquery q = |r", 1, 4, "syntax"),
        (
            "link a(A, B) = 1 mm\nlet B =\nquery q = |B.x",
            0,
            10,
            "syntax",
        ),
        // But it keeps a name that no other line declares.
        ("query q = |B.x\nlink a(A, B", 1, 10, "syntax"),
        // Where both agree that it is a point, the first link is the place to look it up.
        ("link a(A, B) =\nlink b(|B, C) = 1 mm", 0, 10, "syntax"),
        ("lte r = 1\nlet r =\nquery q = |r", 1, 4, "syntax"),
    ] {
        let found = client.ask_at("definition", marked, json!({}));
        assert_eq!(
            found["range"],
            range([line, column, line, column + 1]),
            "{marked}"
        );
        let checked = check(marked.replace('|', ""));
        let codes = checked.codes();
        assert!(codes.contains(&code), "{marked}: {codes:?}");
        assert!(!codes.contains(&"unknown-name"), "{marked}");
    }
}

#[test]
fn names_are_found_past_the_errors_that_the_checker_reads() {
    let source = format!("{}let r = 1\nquery q = |r", "assert\n".repeat(1500));
    let found = Client::modern().ask_at("definition", &source, json!({}));
    assert_eq!(found["range"], range([1500, 4, 1500, 5]));
}

#[test]
fn the_outline_the_folds_and_the_colours_match_the_text() {
    let mut client = Client::modern();
    let source =
        "# One\n# two\nlink é(A, B) = 4 mm\nquery q = max(\n    B.x  # 😀\n)\n\nallow unused";
    let symbols = client.ask_at("documentSymbol", source, json!({}));
    assert_eq!(column(&symbols, "/name"), ["é", "q"]);
    assert_eq!(column(&symbols[0]["children"], "/name"), ["A", "B"]);
    assert_eq!(symbols[1]["range"], range([3, 0, 5, 1]));
    let flat = Client::start(json!({})).ask_at("documentSymbol", source, json!({}));
    assert_eq!(column(&flat, "/location/uri"), [URI; 4]);

    let folds = client.ask_at("foldingRange", source, json!({}));
    assert_eq!(
        json!([column(&folds, "/startLine"), column(&folds, "/endLine")]),
        json!([[0, 2, 3], [1, 5, 5]])
    );

    let data: Vec<usize> = serde_json::from_value(
        client.ask_at("semanticTokens/full", source, json!({}))["data"].take(),
    )
    .unwrap();
    let (mut line, mut start, legend) = (
        0,
        0,
        &client.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"],
    );
    let described = data.chunks(5).map(|token| {
        (line, start) = (
            line + token[0],
            token[1] + if token[0] == 0 { start } else { 0 },
        );
        let units: Vec<u16> = source
            .lines()
            .nth(line)
            .unwrap()
            .encode_utf16()
            .skip(start)
            .take(token[2])
            .collect();
        format!(
            "{}:{}{}",
            String::from_utf16(&units).unwrap(),
            legend[token[3]].as_str().unwrap(),
            "!".repeat(token[4])
        )
    });
    assert_eq!(
        described.collect::<Vec<_>>().join(" "),
        "# One:comment # two:comment link:keyword é:class! A:enumMember! B:enumMember! =:operator 4:number mm:type \
         query:keyword q:variable! =:operator max:function B:enumMember x:property # 😀:comment allow:keyword unused:string"
    );
}

#[test]
fn a_client_gets_only_what_it_says_that_it_takes() {
    let highest_kind = |items: Value| {
        column(&items, "/kind")
            .iter()
            .filter_map(|kind| kind.as_u64())
            .max()
            .unwrap()
    };
    for (mut client, is_modern) in [(Client::start(json!({})), false), (Client::modern(), true)] {
        assert_eq!(client.capabilities["renameProvider"].is_object(), is_modern);
        assert_eq!(
            client.capabilities["codeActionProvider"].is_object(),
            is_modern
        );

        client.open(URI, "let spare = 1\nquery q = 1 mm + 1 deg");
        let found = client.diagnostics(URI, 1);
        assert_eq!(
            [
                found[0]["tags"].is_array(),
                found[1]["relatedInformation"].is_array()
            ],
            [is_modern; 2]
        );

        // In the protocol's first version both lists of kinds end at 18.
        let completions = client.ask_at("completion", &format!("{PARTS}query q = |"), json!({}));
        let symbols = client.ask_at("documentSymbol", PARTS, json!({}));
        assert_eq!(
            [highest_kind(completions) > 18, highest_kind(symbols) > 18],
            [is_modern; 2]
        );

        let help = client.ask_at("signatureHelp", "query q = distance(|", json!({}));
        let label = &help["signatures"][0]["parameters"][0]["label"];
        assert_eq!(
            *label,
            if is_modern {
                json!([9, 10])
            } else {
                json!("P")
            }
        );

        let fixes = client.ask_at(
            "codeAction",
            "let sp|are = 1\nquery q = 1",
            json!({ "context": { "diagnostics": [] } }),
        );
        assert_eq!(fixes[0]["isPreferred"] == true, is_modern);
    }

    let mut client = Client::start(json!({ "textDocument": {
        "hover": { "contentFormat": ["plaintext", "markdown"] },
        "foldingRange": { "rangeLimit": 1 },
    } }));
    let hover = client.ask_at("hover", "let a_|b = 2 N*m\nquery q = a_b", json!({}));
    assert_eq!(
        hover["contents"],
        json!({ "kind": "plaintext", "value": "let a_b\n\n- Value: 2000 N*mm" })
    );
    assert_eq!(
        column(
            &client.ask_at("foldingRange", "# a\n# b\n\n# c\n# d", json!({})),
            "/endLine"
        ),
        [1]
    );
}

#[test]
fn a_client_without_action_literals_gets_a_fix_as_a_command() {
    let mut client = Client::start(json!({ "workspace": { "applyEdit": true } }));
    let source = "let length = 1\nquery q = lenght";
    let offered = client.ask_at(
        "codeAction",
        &format!("{source}|"),
        json!({ "context": { "diagnostics": [] } }),
    );
    assert_eq!(
        offered[0]["command"],
        client.capabilities["executeCommandProvider"]["commands"][0]
    );

    let id = client.ask("workspace/executeCommand", offered[0].clone());
    let request = client.wait_for(|message| message["method"] == "workspace/applyEdit");
    assert_eq!(
        applied(source, &request["params"]["edit"]["changes"][URI]),
        "let length = 1\nquery q = length"
    );
    client.send(
        &json!({ "jsonrpc": "2.0", "id": request["id"], "result": { "applied": true } })
            .to_string(),
    );
    assert!(client.reply_to(id)["error"].is_null());
}

#[test]
fn no_request_fails_at_any_stage_of_typing() {
    let mut client = Client::modern();
    let mut random = fastrand::Rng::with_seed(6);
    let params = json!({ "context": { "diagnostics": [], "includeDeclaration": true }, "newName": "z9", "options": { "tabSize": 4, "insertSpaces": true } });
    for (_, source) in examples() {
        for _ in 0..25 {
            let characters: Vec<char> = source.chars().collect();
            let cut = random.usize(..characters.len());
            let rest = characters[cut..]
                .iter()
                .skip(random.usize(..12) * usize::from(random.bool()));
            let typed = ["", "", "(", ")", ",", ".", "é", "\r", " 1/"][random.usize(..9)];
            let marked = format!(
                "{}{typed}|{}",
                String::from_iter(&characters[..cut]),
                String::from_iter(rest)
            );
            for method in [
                "hover",
                "completion",
                "signatureHelp",
                "definition",
                "rename",
                "documentSymbol",
                "foldingRange",
                "semanticTokens/full",
                "formatting",
                "codeAction",
            ] {
                let mut params = params.clone();
                params
                    .as_object_mut()
                    .unwrap()
                    .retain(|key, _| key != "context" || method == "codeAction");
                let reply = client.ask_at(method, &marked, params);
                assert!(
                    reply["code"].is_null() || reply["code"] == -32803,
                    "{method}: {reply}\n{marked}"
                );
            }
            assert!(
                client.request("linkage/preview", json!({ "textDocument": { "uri": URI } }))["error"].is_null(),
                "{marked}"
            );
            client.backlog.clear();
        }
    }
}
