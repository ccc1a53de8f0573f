//! `linkage rule` and `linkage new`.

use serde_json::json;

use crate::lsp_client::Client;
use crate::support::{check, run};

fn listed(command: &str) -> Vec<String> {
    run(&[command], "")
        .out
        .lines()
        .map(|line| line.split(' ').next().unwrap().to_owned())
        .collect()
}

#[test]
fn each_code_has_one_text_and_its_example_is_true() {
    let (page, mut client) = (
        include_str!("../../docs/diagnostics.md").replace('\r', ""),
        Client::modern(),
    );
    assert_eq!(listed("rule").len(), page.matches("\n## ").count());
    for (code, line) in listed("rule").iter().zip(run(&["rule"], "").out.lines()) {
        let (text, level) = (
            run(&["rule", code], "").out,
            line.split_whitespace().nth(1).unwrap(),
        );
        assert!(
            page.contains(&text)
                && text
                    .to_lowercase()
                    .starts_with(&format!("## {code}\n\n{level}. ")),
            "{text}"
        );
        assert_eq!(
            client.request("linkage/rule", json!({ "code": code }))["result"],
            text
        );
        let Some((_, example)) = text.split_once("```diff\n") else {
            continue;
        };
        let side = |sign: char| {
            String::from_iter(
                example
                    .lines()
                    .filter(|line| line.starts_with([' ', sign]))
                    .flat_map(|line| [&line[2..], "\n"]),
            )
        };
        check(side('-')).expect_codes(&[code]);
        check(side('+')).expect_codes(&[]);
    }
    assert_eq!(
        client.ask_at("hover", "allow un|used", json!({}))["contents"]["value"]
            .as_str()
            .unwrap()
            .split("\n\n---")
            .next()
            .unwrap(),
        run(&["rule", "UNUSED"], "").out
    );
    let unknown = run(&["rule", "blocked-travl"], "");
    assert!(unknown.code == 2 && unknown.err.contains("did you mean `blocked-travel`?"));
}

#[test]
fn every_starter_passes_and_none_replaces_a_file() {
    assert!(listed("new").len() >= 4);
    for kind in listed("new") {
        assert!(
            !check(run(&["new", &kind], "").out)
                .expect_codes(&[])
                .analysis
                .queries()
                .is_empty()
        );
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.linkage");
    let new = |kind: &str| run(&["new", kind, "-o", path.to_str().unwrap()], "");
    assert!(new("fourbr").err.contains("did you mean `four-bar`?"));
    assert_eq!((new("FourBar").code, new("triangle").code), (0, 2));
    assert_eq!(
        std::fs::read_to_string(&path).unwrap(),
        run(&["new", "four-bar"], "").out
    );
}
