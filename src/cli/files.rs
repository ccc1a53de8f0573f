//! Finds the files that a command names, and analyses them side by side.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::source::{Report, Setting, Source, parse_settings, shown, unknown_setting};
use super::{DesignOptions, Outcome, complain};
use crate::analysis::{Compiled, Detail};
use crate::diagnostic::Severity;
use crate::solve::Settings;

pub struct Job<'a> {
    pub paths: &'a [PathBuf],
    pub options: &'a DesignOptions,
    pub queries: &'a [String],
    pub detail: Detail,
}

impl Job<'_> {
    /// A file that cannot be read does not stop the others.
    pub fn run(&self) -> (Vec<Report>, Outcome) {
        let settings = match parse_settings(&self.options.settings) {
            Ok(settings) => settings,
            Err(message) => return (Vec::new(), complain(&message)),
        };
        let (mut reports, mut outcome) = (Vec::new(), Outcome::Passed);
        for result in self.analyse_all(self.paths.iter().flat_map(|path| expand(path)).collect(), &settings) {
            match result {
                Ok(report) => reports.push(report),
                Err(message) => outcome = complain(&message),
            }
        }
        if let Some(message) =
            settings.iter().find_map(|(name, _)| unknown_setting(name, &reports)).filter(|_| outcome == Outcome::Passed)
        {
            return (Vec::new(), complain(&message));
        }
        let worst = if self.options.deny_warnings { Severity::Warning } else { Severity::Error };
        let fails =
            reports.iter().flat_map(|report| report.analysis.diagnostics()).any(|each| each.severity() >= worst);
        (reports, outcome.max(if fails { Outcome::Failed } else { Outcome::Passed }))
    }

    /// In the order of the paths, whatever the number of threads.
    fn analyse_all(&self, paths: Vec<Result<PathBuf, String>>, settings: &[Setting]) -> Vec<Result<Report, String>> {
        let analyse = |path: Result<PathBuf, String>| self.analyse(&path?, settings);
        let threads = self.options.threads.map_or(0, |threads| threads.get().min(paths.len()));
        match (paths.len() > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build()) {
            Some(Ok(pool)) => pool.install(|| paths.into_par_iter().map(analyse).collect()),
            _ => paths.into_iter().map(analyse).collect(),
        }
    }

    fn analyse(&self, path: &Path, settings: &[Setting]) -> Result<Report, String> {
        let analyse = |compiled: &Compiled, values: &Settings| ((), compiled.evaluate(values, self.detail));
        match Source::read(path)? {
            Ok(source) => source.with_design(self.queries, settings, analyse).map(|((), report)| report),
            Err(refusal) => Ok(*refusal),
        }
    }
}

/// The path itself, or the `.linkage` files in the folder, by name.
pub fn expand(path: &Path) -> Vec<Result<PathBuf, String>> {
    if !path.is_dir() || path == Path::new("-") {
        return vec![Ok(path.to_owned())];
    }
    let walk = ignore::WalkBuilder::new(path).require_git(false).sort_by_file_path(Path::cmp).build();
    let is_design =
        |path: &Path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("linkage")) && !path.is_dir();
    let found = walk.filter_map(|entry| match entry {
        Ok(entry) => {
            is_design(entry.path()).then(|| Ok(entry.path().strip_prefix(".").unwrap_or(entry.path()).to_owned()))
        }
        Err(error) => Some(Err(format!("cannot search {}: {error}", shown(path)))),
    });
    let found: Vec<_> = found.collect();
    if found.is_empty() { vec![Err(format!("there is no .linkage file in {}", shown(path)))] } else { found }
}
