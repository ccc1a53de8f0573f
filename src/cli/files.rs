//! Analyses the files that a command names, side by side.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::search::expand;
use super::source::{Report, Setting, Source, parse_settings, unknown_setting};
use super::{DesignOptions, Outcome, complain};
use crate::analysis::{Design, Detail};
use crate::diagnostic::Severity;

pub struct Job<'a> {
    pub paths: &'a [PathBuf],
    pub options: &'a DesignOptions,
    pub queries: &'a [String],
    pub detail: Detail,
}

pub struct Findings {
    pub reports: Vec<Report>,
    /// What kept the command from a file. It has been shown on standard error.
    pub failures: Vec<String>,
    pub fails_from: Severity,
}

impl Findings {
    pub fn outcome(&self) -> Outcome {
        let mut diagnostics = self
            .reports
            .iter()
            .flat_map(|report| report.analysis.diagnostics());
        match diagnostics.any(|each| each.severity() >= self.fails_from) {
            _ if !self.failures.is_empty() => Outcome::CouldNotRun,
            true => Outcome::Failed,
            false => Outcome::Passed,
        }
    }
}

impl Job<'_> {
    /// A file that cannot be read does not stop the others.
    pub fn run(&self) -> Findings {
        let (reports, failures) = self
            .reports()
            .unwrap_or_else(|failure| (Vec::new(), vec![failure]));
        failures.iter().for_each(|failure| _ = complain(failure));
        Findings {
            reports,
            failures,
            fails_from: if self.options.deny_warnings {
                Severity::Warning
            } else {
                Severity::Error
            },
        }
    }

    fn reports(&self) -> Result<(Vec<Report>, Vec<String>), String> {
        let (settings, mut reports, mut failures) = (
            parse_settings(&self.options.settings)?,
            Vec::new(),
            Vec::new(),
        );
        for result in self.analyse_all(
            self.paths.iter().flat_map(|path| expand(path)).collect(),
            &settings,
        ) {
            match result {
                Ok(report) => reports.push(report),
                Err(failure) => failures.push(failure),
            }
        }
        let unknown = settings
            .iter()
            .find_map(|(name, _)| unknown_setting(name, &reports));
        unknown
            .filter(|_| failures.is_empty())
            .map_or(Ok((reports, failures)), Err)
    }

    /// In the order of the paths, whatever the number of threads.
    fn analyse_all(
        &self,
        paths: Vec<Result<PathBuf, String>>,
        settings: &[Setting],
    ) -> Vec<Result<Report, String>> {
        let analyse = |path: Result<PathBuf, String>| self.analyse(&path?, settings);
        let threads = self
            .options
            .threads
            .map_or(0, |threads| threads.get().min(paths.len()));
        match (paths.len() > 1)
            .then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build())
        {
            Some(Ok(pool)) => pool.install(|| paths.into_par_iter().map(analyse).collect()),
            _ => paths.into_iter().map(analyse).collect(),
        }
    }

    fn analyse(&self, path: &Path, settings: &[Setting]) -> Result<Report, String> {
        let analyse = |design: &Design| ((), design.evaluate_in(self.detail));
        match Source::read(path)? {
            Ok(source) => source
                .with_design(self.queries, settings, analyse)
                .map(|((), report)| report),
            Err(refusal) => Ok(*refusal),
        }
    }
}
