//! Finds the designs in a folder.
//!
//! A design that is skipped passes `check` unseen, so only what git would ignore is skipped. Git reads no rules above
//! a repository's root, and applies none to a file that it tracks.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use ignore::{WalkBuilder, WalkState};

use super::source::shown;

/// A path, or why a part of the folder could not be searched.
type Found = Result<PathBuf, String>;

/// The path itself, or the `.linkage` files in the folder, by name.
pub fn expand(path: &Path) -> Vec<Found> {
    if !path.is_dir() || path == Path::new("-") {
        return vec![Ok(path.to_owned())];
    }
    let without_dot = |path: PathBuf| path.strip_prefix(".").unwrap_or(&path).to_owned();
    let mut found: Vec<Found> = designs_in(path)
        .into_iter()
        .map(|found| found.map(without_dot))
        .collect();
    found.sort();
    found.dedup();
    if found.is_empty() {
        vec![Err(format!("there is no .linkage file in {}", shown(path)))]
    } else {
        found
    }
}

pub fn is_design(path: &Path) -> bool {
    path.extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("linkage"))
}

/// In any order, and some of them twice.
fn designs_in(folder: &Path) -> Vec<Found> {
    let is_in_repository = folder
        .canonicalize()
        .is_ok_and(|real| real.ancestors().any(is_repository_root));
    let mut found = if is_in_repository {
        tracked_designs(folder)
    } else {
        Vec::new()
    };

    // Outside a repository nothing marks where the rules end, so only those in the folder itself count.
    let mut walk = WalkBuilder::new(folder);
    walk.ignore(false)
        .require_git(is_in_repository)
        .parents(is_in_repository)
        .git_global(is_in_repository);
    let is_inner_repository = |entry: &ignore::DirEntry| {
        entry.depth() > 0
            && entry.file_type().is_some_and(|kind| kind.is_dir())
            && is_repository_root(entry.path())
    };
    let (sender, entries) = std::sync::mpsc::channel();
    walk.build_parallel().run(|| {
        Box::new(|entry| {
            let next = if entry.as_ref().is_ok_and(is_inner_repository) {
                WalkState::Skip
            } else {
                WalkState::Continue
            };
            _ = sender.send(entry);
            next
        })
    });

    for entry in entries.try_iter() {
        match entry {
            // It has rules and tracked files of its own.
            Ok(entry) if is_inner_repository(&entry) => found.extend(designs_in(entry.path())),
            Ok(entry) if is_design(entry.path()) && !entry.path().is_dir() => {
                found.push(Ok(entry.into_path()))
            }
            Ok(_) => {}
            // An error with no depth is about a line of an ignore file, which git passes over too.
            Err(error) if error.depth().is_none() => {}
            Err(error) => found.push(Err(format!("cannot search {}: {error}", shown(folder)))),
        }
    }
    found
}

/// In a linked work tree or a submodule, `.git` is a file.
fn is_repository_root(folder: &Path) -> bool {
    folder.join(".git").exists()
}

/// Those that are not hidden. There are none if git is not installed, or will not read the repository.
fn tracked_designs(folder: &Path) -> Vec<Found> {
    let mut git = Command::new("git");
    // A repository can name any program as its file monitor, and checking a design must run none.
    git.arg("-C").arg(folder).args([
        "-c",
        "core.fsmonitor=",
        "ls-files",
        "-z",
        "--cached",
        "--recurse-submodules",
    ]);
    // A hook inherits these, and they need not be about this folder.
    git.env_remove("GIT_DIR")
        .env_remove("GIT_WORK_TREE")
        .env_remove("GIT_INDEX_FILE");
    let listing = git
        .stdin(Stdio::null())
        .output()
        .map(|output| output.stdout)
        .unwrap_or_default();

    let names = listing
        .split(|&byte| byte == 0)
        .filter_map(|name| str::from_utf8(name).ok());
    let visible = names.filter(|name| {
        is_design(Path::new(name)) && !name.split('/').any(|part| part.starts_with('.'))
    });
    // A tracked file may have been deleted, or left out of a sparse checkout.
    visible
        .map(|name| folder.join(name))
        .filter(|path| path.is_file())
        .map(Ok)
        .collect()
}
