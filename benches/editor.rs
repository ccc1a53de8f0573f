//! From an edit to its diagnostics, and from a drag to its picture, through the real protocol, and the server's memory meanwhile. The peer is what an
//! editor does without a server: it runs `linkage check` on the text.

#![expect(
    clippy::disallowed_methods,
    reason = "it reads the server's memory from /proc"
)]

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::json;

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/suite/lsp_client.rs"]
mod lsp_client;
use lsp_client::{Client, URI, range};

const SOURCE: &str = include_str!("../examples/jansen_leg.linkage");
const LINE: &str = "link shin(C, E) = ";
const EDITS: usize = 10_000;
const DRAG_STEPS: u64 = 2_000;

/// As while typing: free designs, a blocked travel, an infeasible triangle, and a line that does not parse.
fn length(edit: usize) -> (String, Option<&'static str>) {
    match edit % 8 {
        3 => ("32.6".to_owned(), Some("blocked-travel")),
        5 => ("3".to_owned(), Some("infeasible-triangle")),
        7 => (String::new(), Some("syntax")),
        _ => (format!("36.7{edit:05}"), None),
    }
}

fn main() {
    typing();
    dragging();
}

fn typing() {
    let line = SOURCE
        .lines()
        .position(|line| line.starts_with(LINE))
        .expect("the example has that link");
    let (mut client, mut times) = (Client::start(json!({})), Vec::new());
    client.open(URI, SOURCE);
    for edit in 0..EDITS {
        let (version, (text, code), started) = (edit as u64 + 2, length(edit), Instant::now());
        client.edit(URI, version, [line, LINE.len(), line, 99], &text);
        let diagnostics = client.diagnostics(URI, version);
        times.push(started.elapsed());
        assert_eq!(
            diagnostics.first().and_then(|first| first["code"].as_str()),
            code
        );

        // All that an editor with an open preview asks for next.
        let params = json!({ "textDocument": { "uri": URI }, "range": range([line, 0, 99, 0]), "context": { "diagnostics": [] } });
        for method in [
            "textDocument/inlayHint",
            "textDocument/semanticTokens/full",
            "textDocument/codeAction",
            "linkage/preview",
        ] {
            assert!(client.request(method, params.clone())["error"].is_null());
        }
        if [100, 1_000, 5_000, EDITS].contains(&(edit + 1)) {
            println!(
                "memory after {:>5} edits  {}",
                edit + 1,
                memory(client.process_id(), "VmRSS:")
            );
        }
    }
    println!(
        "memory at its peak        {}",
        memory(client.process_id(), "VmHWM:")
    );
    let ours = report("edit to diagnostics", times);
    let peers = report(
        "a process for each",
        (0..EDITS / 10).map(check_once).collect(),
    );
    println!(
        "ratio at the 95th         {:.1}",
        peers.as_secs_f64() / ours.as_secs_f64()
    );
}

/// A knee is dragged round in a circle, which jams the leg for a part of the way. Then each slider gets its track.
fn dragging() {
    let (mut client, document) = (Client::start(json!({})), json!({ "uri": URI }));
    client.open(URI, SOURCE);
    let preview =
        json!({ "textDocument": document, "handles": true, "pixel": 0.3, "layers": ["outlines"] });
    let picture = client.request("linkage/preview", preview.clone())["result"]["picture"].take();
    let mut handles = picture["handles"].as_array().into_iter().flatten();
    let knee = handles
        .find(|it| it["name"] == "C")
        .expect("the example has that joint");
    let [x, y]: [f64; 2] = serde_json::from_value(knee["at"].clone()).expect("it has a place");

    let mut times = Vec::new();
    for step in 0..DRAG_STEPS {
        let ((sine, cosine), started) = ((step as f64 / 10.0).sin_cos(), Instant::now());
        let gesture = json!({ "kind": "drag", "handle": "C", "to": [x + 3.0 * cosine, y + 3.0 * sine], "pixel": 0.05 });
        let params = json!({ "textDocument": document, "version": step + 1, "base": SOURCE, "gesture": gesture });
        let edits = client.request("linkage/edit", params)["result"]["edits"].take();
        let edits = edits.as_array().expect("it is no formula").iter().rev();
        let changes =
            Vec::from_iter(edits.map(|it| json!({ "range": it["range"], "text": it["newText"] })));
        let changed = json!({ "textDocument": { "uri": URI, "version": step + 2 }, "contentChanges": changes });
        client.notify("textDocument/didChange", changed);
        client.diagnostics(URI, step + 2);
        assert!(
            client.request("linkage/preview", preview.clone())["result"]["picture"].is_object()
        );
        times.push(started.elapsed());
    }
    report("drag's step to picture", times);

    client.open(URI, SOURCE);
    let sliders =
        client.request("linkage/sliders", json!({ "textDocument": document }))["result"].take();
    let mut track = |slider: &serde_json::Value| {
        let started = Instant::now();
        let params =
            json!({ "textDocument": document, "slider": slider["name"], "scale": slider["scale"] });
        assert!(client.request("linkage/track", params)["result"][0].is_object());
        started.elapsed()
    };
    let sliders = sliders.as_array().expect("it has lengths");
    report(
        "a slider's track",
        sliders.iter().cycle().take(100).map(&mut track).collect(),
    );
}

fn check_once(edit: usize) -> Duration {
    let (text, started) = (SOURCE.replace("36.7", &length(edit).0), Instant::now());
    let mut command = Command::new(env!("CARGO_BIN_EXE_linkage"));
    command
        .args(["check", "-", "--format", "json"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command.spawn().expect("cargo has built it");
    child
        .stdin
        .take()
        .expect("it is piped")
        .write_all(text.as_bytes())
        .expect("it reads its input");
    child.wait_with_output().expect("it ends");
    started.elapsed()
}

/// Returns the 95th percentile.
fn report(name: &str, mut times: Vec<Duration>) -> Duration {
    times.sort();
    let [median, high, most] =
        [50, 95, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
    println!("{name:<25} median {median:.2?}, 95th percentile {high:.2?}, most {most:.2?}");
    high
}

fn memory(process: u32, field: &str) -> String {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    status
        .lines()
        .find_map(|line| line.strip_prefix(field))
        .unwrap_or("known only on Linux")
        .trim()
        .to_owned()
}
