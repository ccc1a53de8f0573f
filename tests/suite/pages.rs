//! The README and docs/, followed as a reader would: each page from top to bottom, in a folder of its own.

use std::path::{Path, PathBuf};

use regex_lite::{Captures, Regex};

use crate::support::{check, examples, linkage, run, run_command};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> Vec<(PathBuf, String)> {
    let paths = std::fs::read_dir(root().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root().join("README.md")]);
    let read = |path: PathBuf| {
        (
            path.clone(),
            std::fs::read_to_string(path).unwrap().replace('\r', ""),
        )
    };
    paths
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .map(read)
        .collect()
}

#[track_caller]
fn expect_current(path: &Path, text: &str) {
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        std::fs::write(path, text).unwrap();
    }
    let stored = std::fs::read_to_string(path).unwrap().replace('\r', "");
    let difference = stored
        .lines()
        .zip(text.lines())
        .find(|(stored, true_one)| stored != true_one);
    assert!(
        stored == text,
        "{} is out of date: {difference:#?}",
        path.display()
    );
}

/// The commands of a `console` block, each with what it prints.
fn transcript(block: &str, folder: &Path) -> String {
    let words = Regex::new(r"'([^']*)'|(\S+)").unwrap();
    let with_output = |command: &str| {
        let words = words
            .captures_iter(command)
            .map(|word| word.get(1).or(word.get(2)).unwrap().as_str());
        let arguments: Vec<&str> = words
            .skip_while(|word| !["linkage", "--"].contains(word))
            .skip(1)
            .collect();
        let ran = run_command(linkage().current_dir(folder).args(arguments), "");
        format!("{command}\n{}{}", ran.err, ran.out)
            .trim_end()
            .to_owned()
            + "\n"
    };
    block
        .lines()
        .filter(|line| line.starts_with("$ "))
        .map(with_output)
        .collect()
}

#[test]
fn every_block_checks_and_every_shown_output_is_true() {
    let fence = Regex::new(r#"(?ms)^```(\w+)(?: (title|append)="([^"]+)")?\n(.*?)^```$"#).unwrap();
    let figure = Regex::new(r"\]\(figures/([^)]+)\)").unwrap();
    let (mut files, mut outputs) = (0, 0);
    for (path, page) in pages() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("examples")).unwrap();
        for (name, source) in examples()
            .into_iter()
            .filter(|_| page.contains("examples/"))
        {
            std::fs::write(
                folder.path().join(format!("examples/{name}.linkage")),
                source,
            )
            .unwrap();
        }
        let followed = fence.replace_all(&page, |block: &Captures| {
            match (&block[1], block.get(2).map(|how| how.as_str()), &block[4]) {
                ("console", _, commands) => {
                    outputs += 1;
                    return format!("```console\n{}```", transcript(commands, folder.path()));
                }
                // What such a file does, the next command shows.
                (_, Some(how), text) => {
                    let file = folder.path().join(&block[3]);
                    let before = if how == "append" {
                        std::fs::read_to_string(&file).unwrap()
                    } else {
                        String::new()
                    };
                    std::fs::write(file, before + text).unwrap();
                }
                ("linkage", None, text) => drop(check(text).expect_codes(&[])),
                _ => {}
            }
            files += usize::from(&block[1] == "linkage");
            block[0].to_owned()
        });
        assert_eq!(
            fence.find_iter(&page).count() * 2,
            page.lines()
                .filter(|line| line.trim_start().starts_with("```"))
                .count(),
            "{}",
            path.display()
        );
        expect_current(&path, &followed);
        // A figure is the file of that name that the page's commands drew.
        for shown in figure.captures_iter(&page) {
            let name = &shown[1];
            let drawn = std::fs::read_to_string(folder.path().join(name))
                .unwrap_or_else(|_| panic!("{} does not draw {name}", path.display()));
            expect_current(&root().join("docs/figures").join(name), &drawn);
        }
    }
    assert!(
        files >= 7 && outputs >= 14,
        "{files} files, {outputs} outputs"
    );
}

#[test]
fn the_gallery_shows_every_example_as_it_is_drawn_now() {
    let gallery = std::fs::read_to_string(root().join("docs/gallery.md")).unwrap();
    for (name, _) in examples() {
        assert!(gallery.contains(&format!("(gallery/{name}.svg)")), "{name}");
        let drawn = run(
            &[
                "draw",
                &format!("examples/{name}.linkage"),
                "-o",
                "-",
                "--format",
                "svg",
            ],
            "",
        )
        .out;
        expect_current(&root().join(format!("docs/gallery/{name}.svg")), &drawn);
    }
}

#[test]
fn every_link_leads_somewhere() {
    let link = Regex::new(r"\]\(([^)#:]*)(?:#([^)]+))?\)").unwrap();
    for (path, page) in pages() {
        for found in link.captures_iter(&page) {
            let target = if found[1].is_empty() {
                path.clone()
            } else {
                path.parent().unwrap().join(&found[1])
            };
            assert!(target.exists(), "{} in {}", &found[0], path.display());
            let Some(anchor) = found.get(2) else { continue };
            let slug = |line: &str| {
                line.trim_start_matches(['#', ' '])
                    .to_lowercase()
                    .replace(' ', "-")
                    .replace(['`', ',', '\'', '?'], "")
            };
            let has_it = std::fs::read_to_string(target)
                .unwrap()
                .lines()
                .any(|line| line.starts_with('#') && slug(line) == anchor.as_str());
            assert!(has_it, "{} in {}", &found[0], path.display());
        }
    }
}
