//! From an edit to its diagnostics, through the real protocol, and the server's memory meanwhile. The peer is what an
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
