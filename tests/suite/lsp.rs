//! The language server, through its protocol.

use serde_json::{Value, json};

use crate::lsp_client::{Client, URI, range};
use crate::support::{example, four_bar};

fn labels(client: &mut Client, uri: &str) -> Vec<String> {
    client
        .hints(uri, 0..1000)
        .into_iter()
        .map(|hint| hint.2)
        .collect()
}

#[test]
fn hints_and_diagnostics_follow_the_typing() {
    let mut client = Client::modern();
    assert_eq!(
        (
            &client.capabilities["textDocumentSync"]["change"],
            &client.capabilities["inlayHintProvider"]
        ),
        (&json!(2), &json!(true))
    );
    client.open(URI, &example("toggle_clamp"));
    assert!(client.diagnostics(URI, 1).is_empty());
    let summary = "triple rocker · reaches from -139.46° to 139.46° …";
    assert_eq!(
        labels(&mut client, URI),
        [
            "∠ 90.00°",
            "∠ 6.03°",
            "∠ 109.92°",
            summary,
            "= 103.89°",
            "= 7.26°"
        ]
    );
    assert_eq!(client.hints(URI, 7..8), [(7, 22, "∠ 6.03°".to_owned())]);

    client.edit(URI, 2, [7, 20, 7, 22], "2");
    let errors = client.diagnostics(URI, 2);
    assert_eq!(
        (
            &errors[0]["code"],
            &errors[0]["severity"],
            &errors[0]["range"]
        ),
        (
            &json!("infeasible-triangle"),
            &json!(1),
            &range([7, 20, 7, 21])
        )
    );
    assert!(
        errors[0]["message"]
            .as_str()
            .unwrap()
            .contains("10.73 mm short")
    );
    assert_eq!(
        errors[0]["relatedInformation"][1],
        json!({ "location": { "uri": URI, "range": range([8, 20, 8, 22]) }, "message": "15 mm" })
    );
    assert_eq!(labels(&mut client, URI), ["∠ 90.00°", "change-point"]);

    client.edit(URI, 3, [7, 21, 7, 21], "2");
    assert!(client.diagnostics(URI, 3).is_empty());
    assert!(labels(&mut client, URI).contains(&format!(
        "= {:.2}°",
        ((484.0f64 + 225.0 - 769.0) / 660.0).acos().to_degrees()
    )));

    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": URI } }),
    );
    assert!(client.diagnostics(URI, Value::Null).is_empty());
}

#[test]
fn sliders_triangles_and_branches_have_hints_in_an_untitled_buffer() {
    let (mut client, uri) = (Client::start(json!({})), "untitled:Untitled-1");
    client.open(
        uri,
        &(example("offset_slider_crank") + "triangle t(a = 3, b = 4, C = 90)"),
    );
    let shown = labels(&mut client, uri);
    assert!(
        shown.contains(&"at 8.46 in".to_owned())
            && shown.contains(&"c = 5.00 in, A = 36.87°, B = 53.13°".to_owned()),
        "{shown:?}"
    );

    let whole = json!({ "text": four_bar([100.0, 40.0, 120.0, 80.0], "at 250", "open") });
    client.notify(
        "textDocument/didChange",
        json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": [whole] }),
    );
    assert_eq!(
        labels(&mut client, uri).last().unwrap(),
        "looks crossed in this pose"
    );
}

#[test]
fn positions_are_right_in_every_encoding_and_line_end() {
    for (offered, encoding, [theta, emoji]) in [
        (json!(null), "utf-16", [1, 2]),
        (json!(["utf-8", "utf-16"]), "utf-8", [2, 4]),
        (json!(["ebcdic", "utf-32"]), "utf-32", [1, 1]),
    ] {
        for line_end in ["\n", "\r\n", "\r"] {
            let mut client = Client::start(json!({ "general": { "positionEncodings": offered } }));
            assert_eq!(client.capabilities["positionEncoding"], encoding);
            client.open(
                URI,
                &["# 😀", "query θ = 30° + nobody # θ", "query 𝛼 = 😀 1°"].join(line_end),
            );
            let errors = client.diagnostics(URI, 1);
            let (name, face) = (14 + 2 * theta, 9 + emoji);
            assert_eq!(
                [&errors[0]["range"], &errors[1]["range"]],
                [
                    &range([1, name, 1, name + 6]),
                    &range([2, face, 2, face + emoji])
                ]
            );

            client.edit(URI, 2, [2, face, 2, face + emoji + 1], "");
            client.edit(URI, 3, [1, name, 1, 999], "5°");
            assert!(client.diagnostics(URI, 3).is_empty());
            let ends = [name + 1 + theta, face + 1 + theta].map(|column| column as u64);
            assert_eq!(
                client.hints(URI, 0..9),
                [
                    (1, ends[0], "= 35.00°".to_owned()),
                    (2, ends[1], "= 1.00°".to_owned())
                ]
            );
        }
    }
}

#[test]
fn a_burst_of_edits_is_applied_in_order() {
    let mut client = Client::start(json!({}));
    client.open(URI, "query q = 0");
    for step in 0..500 {
        // Any two out of order would give another number.
        client.edit(
            URI,
            2 + step as u64,
            [0, 11 + 2 * step, 0, 11 + 2 * step],
            ["+1", "*2", "-1", "/2"][step % 4],
        );
        client.ask(
            "textDocument/inlayHint",
            json!({ "textDocument": { "uri": URI }, "range": range([0, 0, 1, 0]) }),
        );
    }
    assert_eq!(labels(&mut client, URI), ["= 187.50"]);
    client.diagnostics(URI, 501);
    let versions: Vec<u64> = client
        .backlog
        .iter()
        .filter_map(|message| message["params"]["version"].as_u64())
        .collect();
    assert!(versions.is_sorted(), "{versions:?}");
}

#[test]
fn the_process_ends_at_exit_although_its_input_stays_open() {
    let mut client = Client::start(json!({}));
    let reply = client.request("shutdown", Value::Null);
    assert!(
        reply.get("result") == Some(&Value::Null) && reply.get("error").is_none(),
        "{reply}"
    );
    assert_eq!(client.exit(), (Some(0), String::new()));
    assert_eq!(Client::start(json!({})).exit().0, Some(1));
}

#[test]
fn a_reply_after_a_cancelled_request_does_no_harm() {
    let mut client =
        Client::start(json!({ "workspace": { "inlayHint": { "refreshSupport": true } } }));
    client.open(URI, "query q = 1");
    client.diagnostics(URI, 1);
    client.edit(URI, 2, [0, 10, 0, 11], "2");
    let id = client.ask(
        "textDocument/inlayHint",
        json!({ "textDocument": { "uri": URI }, "range": range([0, 0, 1, 0]) }),
    );
    client.notify("$/cancelRequest", json!({ "id": id }));
    client.reply_to(id);
    let refresh = client.wait_for(|message| message["method"] == "workspace/inlayHint/refresh");
    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": URI } }),
    );
    client.send(&json!({ "jsonrpc": "2.0", "id": refresh["id"], "result": null }).to_string());

    client.open(URI, "query q = 3");
    assert_eq!(labels(&mut client, URI), ["= 3.00"]);
    client.request("shutdown", Value::Null);
    assert_eq!(client.exit(), (Some(0), String::new()));
}

#[test]
fn bad_messages_and_ranges_do_not_end_the_server() {
    let mut client = Client::start(json!({}));
    for garbage in ["{ not json", "[1, 2]", "{}", ""] {
        client.send(garbage);
        assert_eq!(
            client.wait_for(|message| message["id"].is_null() && !message["error"].is_null())["error"]
                ["code"],
            -32700
        );
    }
    assert_eq!(
        client.request("textDocument/hover", json!({}))["error"]["code"],
        -32602
    );
    client.edit("file:///never/opened", 2, [0, 0, 0, 0], "x");
    client.send(r#"{"jsonrpc":"2.0","method":"textDocument/didOpen","params":{"textDocument":{"uri":"untitled:a","languageId":"linkage","version":1,"text":"query q = 1 # \ud83d \\ud83d \ud83d\ude00"}}}"#);
    client.edit("untitled:a", 2, [7, 7, 99, 0], "\nquery r = 2");
    client.edit("untitled:a", 3, [0, 11, 0, 10], "5");
    assert_eq!(labels(&mut client, "untitled:a"), ["= 5.00", "= 2.00"]);
}

#[test]
fn an_unknown_request_is_answered_and_an_unknown_notification_is_not() {
    let mut client = Client::start(json!({}));
    client.notify("$/unheardOf", json!({}));
    for method in ["$/unheardOf", "$/cancelRequest", "linkage/unheardOf"] {
        assert_eq!(
            client.request(method, json!({}))["error"]["code"],
            -32601,
            "{method}"
        );
    }
    assert!(client.backlog.is_empty(), "{:?}", client.backlog);
}

#[test]
fn the_options_that_the_protocol_recommends_are_accepted() {
    for options in [
        &["--stdio", "--clientProcessId=4321"][..],
        &["--clientProcessId", "4321"],
    ] {
        assert_eq!(
            Client::start_with(options, json!({ "capabilities": {} })).capabilities["hoverProvider"],
            true
        );
    }
}

#[test]
fn no_odd_value_in_initialize_keeps_the_server_from_starting() {
    let capabilities = json!({
        "general": { "positionEncodings": [7, "utf-8"] },
        "textDocument": { "hover": { "contentFormat": ["asciidoc"] }, "synchronization": true },
        "workspace": [],
    });
    for mut params in [
        json!({ "rootUri": "/home/me/my designs" }),
        json!({ "rootUri": "", "workspaceFolders": [{ "uri": "file://my server/share" }] }),
        json!({ "trace": "compact", "processId": -1, "clientInfo": {} }),
    ] {
        params["capabilities"] = capabilities.clone();
        params["initializationOptions"] = json!({ "hints": { "digits": 1 } });
        let mut client = Client::start_with(&[], params);
        assert_eq!(client.capabilities["positionEncoding"], "utf-8");
        client.open(URI, "query q = 1 / 4 + 0.07");
        assert_eq!(labels(&mut client, URI), ["= 0.3"]);
    }
}

#[test]
fn a_uri_comes_back_as_it_was_written() {
    let mut client = Client::start(json!({}));
    for uri in [
        "file:///my designs/é.linkage",
        "file://my server/a",
        "/no/scheme",
        "FILE://localhost/a/../b",
        "",
    ] {
        client.open(uri, "let a = 1\nquery q = a + nobody");
        assert_eq!(client.diagnostics(uri, 1)[0]["code"], "unknown-name");
        let params = json!({ "textDocument": { "uri": uri }, "position": { "line": 1, "character": 10 }, "newName": "b" });
        assert_eq!(
            client.request("textDocument/definition", params.clone())["result"]["uri"],
            uri
        );
        assert_eq!(
            client.request("textDocument/rename", params)["result"]["changes"][uri][1]["newText"],
            "b"
        );
    }
}

#[test]
fn settings_choose_the_hints_and_their_digits() {
    let mut client =
        Client::start(json!({ "workspace": { "inlayHint": { "refreshSupport": true } } }));
    client.open(URI, &(example("toggle_clamp") + "query small = 0.00123 mm"));
    let configure = |client: &mut Client, hints: Value| {
        client.notify(
            "workspace/didChangeConfiguration",
            json!({ "settings": { "linkage": { "hints": hints } } }),
        );
        labels(client, URI)
    };
    let gamma = ((400.0f64 + 225.0 - 769.0) / 600.0).acos().to_degrees();
    let shown = configure(
        &mut client,
        json!({ "angles": false, "summary": false, "digits": 5 }),
    );
    assert_eq!((shown.len(), &shown[0]), (3, &format!("= {gamma:.5}°")));
    client.wait_for(|message| message["method"] == "workspace/inlayHint/refresh");

    let shown = configure(&mut client, json!({ "queries": "no", "digits": 0 }));
    assert_eq!(
        [&shown[2], &shown[4], &shown[6]],
        ["∠ 110°", "= 104°", "= 0.0012 mm"]
    );
    assert!(shown[3].contains("from -139° to 139°"), "{shown:?}");
}

#[test]
fn a_slow_analysis_holds_up_nothing_and_is_never_published_late() {
    let mut client = Client::start(json!({}));
    // Minutes of work, if it were not cancelled.
    let slow: String = (1..3000)
        .map(|count| format!("query q{count} = max(sin({count}00 * theta) * x(C))\n"))
        .collect();
    client.open(URI, &(example("crank_rocker") + &slow));
    let hover = client.ask(
        "textDocument/hover",
        json!({ "textDocument": { "uri": URI }, "position": { "line": 8, "character": 6 } }),
    );
    let symbols = client.request(
        "textDocument/documentSymbol",
        json!({ "textDocument": { "uri": URI } }),
    );
    assert!(symbols["result"].as_array().unwrap().len() > 3000);

    client.edit(URI, 2, [0, 0, 9999, 0], "query q = 1");
    assert_eq!(client.reply_to(hover)["error"]["code"], -32801);
    assert!(client.diagnostics(URI, 2).is_empty());
    assert!(client.backlog.is_empty(), "{:?}", client.backlog);
}

#[test]
fn a_huge_file_gets_its_diagnostics_and_hints_and_is_told_of_the_rest() {
    let mut client = Client::modern();
    client.open(
        URI,
        &format!("query q = 1\nquery r = nobody\n#{}", "x".repeat(2 << 20)),
    );
    assert_eq!(client.diagnostics(URI, 1)[0]["code"], "unknown-name");
    assert_eq!(labels(&mut client, URI), ["= 1.00"]);
    let outline = |client: &mut Client| {
        client.request(
            "textDocument/documentSymbol",
            json!({ "textDocument": { "uri": URI } }),
        )["result"]
            .take()
    };
    assert_eq!(outline(&mut client), Value::Null);
    let told = client.wait_for(|message| message["method"] == "window/showMessage");
    assert!(
        told["params"]["message"]
            .as_str()
            .unwrap()
            .contains("more than 2 MiB")
    );

    client.edit(URI, 2, [2, 0, 3, 0], "");
    assert_eq!(outline(&mut client).as_array().unwrap().len(), 2);
}
