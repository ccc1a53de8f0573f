//! `check --watch`.

use std::path::{Path, PathBuf};
use std::sync::mpsc::channel;
use std::time::Duration;

use notify::event::{AccessKind, AccessMode};
use notify::{Event, EventKind, RecursiveMode, Watcher};

use super::search::is_design;
use super::source::{shown, without_code};

/// An editor saves a file in several steps. So long a wait takes them as one change.
const QUIET: Duration = Duration::from_millis(40);

/// The paths of the command line, with their links resolved as in the system's events.
#[derive(Default)]
struct Watched {
    folders: Vec<PathBuf>,
    files: Vec<PathBuf>,
}

/// Calls `work` now and after each change, until it returns false.
pub fn repeat(paths: &[PathBuf], mut work: impl FnMut() -> bool) -> Result<(), String> {
    let (sender, events) = channel();
    let mut watcher =
        notify::recommended_watcher(sender).map_err(|error| format!("cannot watch: {error}"))?;
    let watched = Watched::new(paths)?;
    watched.register(&mut watcher)?;
    while work()
        && events
            .iter()
            .flatten()
            .any(|event| watched.is_changed_by(&event))
    {
        std::thread::sleep(QUIET);
        events.try_iter().for_each(drop);
    }
    Ok(())
}

impl Watched {
    fn new(paths: &[PathBuf]) -> Result<Watched, String> {
        let mut watched = Watched::default();
        for path in paths {
            let real = path
                .canonicalize()
                .map_err(|error| refusal(path, without_code(&error)))?;
            if real.is_dir() {
                watched.folders.push(real);
            } else {
                watched.files.push(real);
            }
        }
        Ok(watched)
    }

    fn register(&self, watcher: &mut impl Watcher) -> Result<(), String> {
        let mut watch = |folder: &Path, mode| {
            watcher
                .watch(folder, mode)
                .map_err(|error| refusal(folder, error))
        };
        // A file is watched by its folder, since saving may put a new one in its place.
        for folder in self.files.iter().filter_map(|file| file.parent()) {
            watch(folder, RecursiveMode::NonRecursive)?;
        }
        for folder in &self.folders {
            watch(folder, RecursiveMode::Recursive)?;
        }
        Ok(())
    }

    fn is_changed_by(&self, event: &Event) -> bool {
        match event.kind {
            // The check itself reads the files.
            EventKind::Access(kind) if kind != AccessKind::Close(AccessMode::Write) => false,
            _ => event.need_rescan() || event.paths.iter().any(|path| self.matters(path)),
        }
    }

    fn matters(&self, path: &PathBuf) -> bool {
        // What has gone can be told from a file only by its name.
        let may_be_folder = path.extension().is_none() && !path.is_file();
        let is_relevant = is_design(path) || path.ends_with(".gitignore") || may_be_folder;
        let is_searched = |folder: &PathBuf| {
            path.strip_prefix(folder)
                .is_ok_and(|inner| !is_in_hidden_folder(inner))
        };
        self.files.contains(path) || (is_relevant && self.folders.iter().any(is_searched))
    }
}

fn is_in_hidden_folder(path: &Path) -> bool {
    let mut folders = path.parent().into_iter().flatten();
    folders.any(|name| name.as_encoded_bytes().starts_with(b"."))
}

fn refusal(path: &Path, cause: impl std::fmt::Display) -> String {
    format!("cannot watch {}: {cause}", shown(path))
}
