//! `check --watch`.

use std::path::{Path, PathBuf};
use std::sync::mpsc::channel;
use std::time::Duration;

use notify::event::{AccessKind, AccessMode};
use notify::{Event, EventKind, RecursiveMode, Watcher};

use super::search::is_design;
use super::source::shown;

/// An editor saves a file in several steps.
const QUIET: Duration = Duration::from_millis(40);

/// Calls `work` now and after each change, until it returns false.
pub fn repeat(paths: &[PathBuf], mut work: impl FnMut() -> bool) -> Result<(), String> {
    let (sender, events) = channel();
    let mut watcher =
        notify::recommended_watcher(sender).map_err(|error| format!("cannot watch: {error}"))?;
    let (mut folders, mut files) = (Vec::new(), Vec::new());
    for path in paths {
        let refuse =
            |cause: &dyn std::fmt::Display| format!("cannot watch {}: {cause}", shown(path));
        let real = path
            .canonicalize()
            .map_err(|error| refuse(&super::source::without_code(&error)))?;
        (if real.is_dir() {
            &mut folders
        } else {
            &mut files
        })
        .push(real);
    }
    // A file is watched by its folder, since saving may put a new one in its place.
    let beside = files
        .iter()
        .filter_map(|file| file.parent())
        .map(|folder| (folder, RecursiveMode::NonRecursive));
    for (folder, mode) in beside.chain(
        folders
            .iter()
            .map(|folder| (folder.as_path(), RecursiveMode::Recursive)),
    ) {
        watcher
            .watch(folder, mode)
            .map_err(|error| format!("cannot watch {}: {error}", shown(folder)))?;
    }
    let matters = |path: &PathBuf| {
        let could_hold_designs = is_design(path)
            || path.ends_with(".gitignore")
            || (path.extension().is_none() && !path.is_file());
        let is_hidden = |inner: &Path| {
            inner.parent().is_some_and(|up| {
                up.iter()
                    .any(|part| part.as_encoded_bytes().starts_with(b"."))
            })
        };
        files.contains(path)
            || (could_hold_designs
                && folders.iter().any(|folder| {
                    path.strip_prefix(folder)
                        .is_ok_and(|inner| !is_hidden(inner))
                }))
    };
    let is_change = |event: notify::Result<Event>| {
        event.is_ok_and(|event| match event.kind {
            EventKind::Access(kind) if kind != AccessKind::Close(AccessMode::Write) => false,
            _ => event.need_rescan() || event.paths.iter().any(matters),
        })
    };
    while work() && events.iter().any(is_change) {
        std::thread::sleep(QUIET);
        events.try_iter().for_each(drop);
    }
    Ok(())
}
