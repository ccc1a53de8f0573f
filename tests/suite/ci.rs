//! `check` as CI uses it. `tests/readers` opens the SARIF and the JUnit with other tools.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;

use crate::support::{example, linkage, run, run_command};

#[test]
fn annotations_keep_a_users_text_on_their_line() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("a,%.linkage"),
        "let spare = 1\nquery q = 5 + % 2\nassert 1 > max(\n2, 3)",
    )
    .unwrap();
    let ran = run_command(
        linkage()
            .current_dir(&folder)
            .args(["check", ".", "gone.linkage", "--format", "github"]),
        "",
    );
    let lines: Vec<&str> = ran.out.lines().collect();
    assert_eq!(
        (ran.code, lines.len(), lines[0]),
        (
            2,
            4,
            "::error::cannot read gone.linkage: no such file or directory"
        )
    );
    assert!(lines[1].starts_with(
        "::notice file=a%2C%25.linkage,line=1,endLine=1,col=5,endColumn=10,title=unused::\
         a,%25.linkage:1:5: unused: `spare` is never used%0Aremove"
    ));
    assert!(
        lines[2].contains("found `%25`")
            && lines[3].starts_with(
                "::error file=a%2C%25.linkage,line=3,endLine=4,title=assertion-failed::"
            )
    );
}

#[test]
fn each_sarif_rule_has_the_texts_that_code_scanning_requires() {
    let log: serde_json::Value =
        serde_json::from_str(&run(&["check", "-", "--format", "sarif"], "?").out).unwrap();
    let rules = log["runs"][0]["tool"]["driver"]["rules"]
        .as_array()
        .unwrap();
    for rule in rules {
        let [short, full, help] = ["shortDescription", "fullDescription", "help"]
            .map(|key| rule[key]["text"].as_str().unwrap());
        assert!(
            !short.is_empty() && full.starts_with(short) && full.len() <= 1024 && !help.is_empty(),
            "{rule}"
        );
    }
    let limit = rules
        .iter()
        .find(|rule| rule["id"] == "limit-exceeded")
        .unwrap();
    assert!(
        limit["fullDescription"]["text"]
            .as_str()
            .unwrap()
            .contains("checker quick. Split or simplify it.")
    );
}

/// Writes each file, with its folders.
fn write_tree(root: &Path, files: &[(&str, &str)]) {
    for (name, text) in files {
        std::fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
        std::fs::write(root.join(name), text).unwrap();
    }
}

fn git(folder: &Path, arguments: &[&str]) -> String {
    let output = Command::new("git")
        .current_dir(folder)
        .args(arguments)
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// The files that `check` finds in a folder whose designs each have one error.
fn checked_in(folder: &Path) -> Vec<String> {
    let ran = run_command(
        linkage()
            .current_dir(folder)
            .args(["check", "--format", "concise"]),
        "",
    );
    assert_eq!((ran.code, ran.err.as_str()), (1, ""));
    ran.out
        .lines()
        .map(|line| line.split(':').next().unwrap().replace('\\', "/"))
        .collect()
}

#[test]
fn a_search_skips_only_what_git_ignores() {
    let home = tempfile::tempdir().unwrap();
    let project = home.path().join("project");
    write_tree(home.path(), &[(".gitignore", "jaw*\n[z-a]\n")]);
    write_tree(
        &project,
        &[(".gitignore", "build/\ndraft*\n"), (".ignore", "lever*\n")],
    );
    for name in [
        "build/kept",
        "build/made",
        "draft",
        "gone",
        "jaw",
        "lever",
        "parts/draft",
        "parts/jaw",
    ] {
        write_tree(&project, &[(&format!("{name}.linkage"), "?")]);
    }
    git(&project, &["init"]);
    git(
        &project,
        &[
            "add",
            "--force",
            "build/kept.linkage",
            "gone.linkage",
            "jaw.linkage",
        ],
    );
    std::fs::remove_file(project.join("gone.linkage")).unwrap();

    for (folder, count) in [
        (project.clone(), 4),
        (project.join("parts"), 1),
        (project.join("build"), 1),
    ] {
        let listing = git(
            &folder,
            &[
                "ls-files",
                "--cached",
                "--others",
                "--exclude-standard",
                "*.linkage",
            ],
        );
        let mut expected: Vec<&str> = listing
            .lines()
            .filter(|name| *name != "gone.linkage")
            .collect();
        expected.sort_unstable();
        assert_eq!(expected.len(), count);
        // A folder that is asked for by name is searched although it is ignored.
        expected.extend(folder.ends_with("build").then_some("made.linkage"));
        assert_eq!(checked_in(&folder), expected);
    }
    let from_outside: Vec<String> = checked_in(&project)
        .iter()
        .map(|name| format!("project/{name}"))
        .collect();
    assert_eq!(checked_in(home.path()), from_outside);

    write_tree(home.path(), &[("unpacked/jaw.linkage", "?")]);
    assert_eq!(checked_in(&home.path().join("unpacked")), ["jaw.linkage"]);
}

#[test]
fn the_order_of_a_tree_is_the_same_for_any_number_of_threads() {
    let folder = tempfile::tempdir().unwrap();
    let mut names = Vec::from_iter(
        (0..60).map(|count| format!("d{}/e{}/{count}.linkage", count % 3, count % 7)),
    );
    for path in names.iter().map(|name| folder.path().join(name)) {
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, "?").unwrap();
    }
    names.sort();
    for threads in ["1", "8"] {
        let ran = run_command(
            linkage().current_dir(&folder).args([
                "check",
                "--format",
                "concise",
                "--threads",
                threads,
            ]),
            "",
        );
        assert_eq!(
            Vec::from_iter(ran.out.lines().map(|line| line.split(':').next().unwrap())),
            names
        );
    }
}

#[test]
fn watch_checks_again_after_each_kind_of_save() {
    let folder = tempfile::tempdir().unwrap();
    let [design, draft] = ["clamp.linkage", "draft.tmp"].map(|name| folder.path().join(name));
    for watched in [folder.path(), &design] {
        std::fs::write(&design, example("toggle_clamp")).unwrap();
        let mut child = linkage()
            .args(["check", "--watch"])
            .arg(watched)
            .spawn()
            .unwrap();
        let (sender, lines) = std::sync::mpsc::channel();
        let output = BufReader::new(child.stdout.take().unwrap());
        std::thread::spawn(move || {
            output
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        let sees = |text: &str| {
            std::iter::from_fn(|| lines.recv_timeout(std::time::Duration::from_secs(60)).ok())
                .any(|line| line.contains(text))
        };
        let mut seen = vec![sees("no errors")];
        std::fs::write(&draft, example("toggle_clamp").replace("= 20", "= 2")).unwrap();
        std::fs::rename(&draft, &design).unwrap();
        seen.push(sees("infeasible-triangle"));
        std::fs::write(&design, "query q = nobody").unwrap();
        seen.push(sees("unknown-name"));
        child.kill().unwrap();
        child.wait().unwrap();
        assert_eq!(seen, [true; 3]);
    }
}

#[test]
fn bash_completes_commands_and_their_values() {
    let script = run(&["completions", "bash"], "").out;
    let ask = "COMP_WORDS=(linkage check --format sa); COMP_CWORD=3; _linkage linkage sa --format; echo ${COMPREPLY[@]}";
    let output = Command::new("bash")
        .args(["-c", &format!("{script}\n{ask}")])
        .output()
        .unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap(), "sarif\n");
    assert!(
        ["zsh", "fish", "PowerShell"]
            .iter()
            .all(|shell| run(&["completions", shell], "").out.contains("shard"))
    );
}
