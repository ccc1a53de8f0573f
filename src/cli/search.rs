//! Finds the designs in a folder.

use std::path::{Path, PathBuf};

use super::source::shown;

/// The path itself, or the `.linkage` files in the folder, by name.
pub fn expand(path: &Path) -> Vec<Result<PathBuf, String>> {
    if !path.is_dir() || path == Path::new("-") {
        return vec![Ok(path.to_owned())];
    }
    let (sender, entries) = std::sync::mpsc::channel();
    ignore::WalkBuilder::new(path).require_git(false).build_parallel().run(|| {
        Box::new(|entry| {
            _ = sender.send(entry);
            ignore::WalkState::Continue
        })
    });
    let found = entries.try_iter().filter_map(|entry| match entry {
        Ok(entry) => (is_design(entry.path()) && !entry.path().is_dir())
            .then(|| Ok(entry.path().strip_prefix(".").unwrap_or(entry.path()).to_owned())),
        Err(error) => Some(Err(format!("cannot search {}: {error}", shown(path)))),
    });
    let mut found: Vec<_> = found.collect();
    found.sort();
    if found.is_empty() { vec![Err(format!("there is no .linkage file in {}", shown(path)))] } else { found }
}

pub fn is_design(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("linkage"))
}
