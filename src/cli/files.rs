//! Analyses the files that a command names, side by side.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::search::expand;
use super::source::{Report, Setting, Source, parse_settings, refuse_unknown_settings};
use super::{DesignOptions, Outcome, complain};
use crate::analysis::{Design, Detail};
use crate::diagnostic::Severity;

/// What to analyse, and how far.
pub struct Job<'a> {
    pub paths: &'a [PathBuf],
    pub options: &'a DesignOptions,
    pub queries: &'a [String],
    pub detail: Detail,
}

/// What came of a job.
pub struct Results {
    pub reports: Vec<Report>,
    /// What kept the command from a file. It has been shown on standard error.
    pub failures: Vec<String>,
    /// The least severity that fails the command.
    pub fails_from: Severity,
}

impl Results {
    pub fn outcome(&self) -> Outcome {
        let mut diagnostics = self
            .reports
            .iter()
            .flat_map(|report| report.analysis.diagnostics());
        if !self.failures.is_empty() {
            Outcome::CouldNotRun
        } else if diagnostics.any(|each| each.severity() >= self.fails_from) {
            Outcome::Failed
        } else {
            Outcome::Passed
        }
    }
}

impl Job<'_> {
    /// A file that cannot be read does not stop the others.
    pub fn run(&self) -> Results {
        let mut results = Results {
            reports: Vec::new(),
            failures: Vec::new(),
            fails_from: if self.options.deny_warnings {
                Severity::Warning
            } else {
                Severity::Error
            },
        };
        if let Err(failure) = self.fill(&mut results) {
            // They are not of the designs that were asked for.
            results.reports.clear();
            results.failures.push(failure);
        }
        for failure in &results.failures {
            complain(failure);
        }
        results
    }

    /// The error is a fault of `--set`.
    fn fill(&self, results: &mut Results) -> Result<(), String> {
        let settings = parse_settings(&self.options.settings)?;
        let paths = self.paths.iter().flat_map(|path| expand(path)).collect();
        for result in self.analyse_all(paths, &settings) {
            match result {
                Ok(report) => results.reports.push(report),
                Err(failure) => results.failures.push(failure),
            }
        }
        // A file that could not be read may be the one that has the `let`.
        if results.failures.is_empty() {
            refuse_unknown_settings(&settings, &results.reports)?;
        }
        Ok(())
    }

    /// In the order of the paths, whatever the number of threads.
    fn analyse_all(
        &self,
        paths: Vec<Result<PathBuf, String>>,
        settings: &[Setting],
    ) -> Vec<Result<Report, String>> {
        let analyse = |path: Result<PathBuf, String>| self.analyse(&path?, settings);
        // To rayon, zero threads means one for each core.
        let threads = self
            .options
            .threads
            .map_or(0, |threads| threads.get().min(paths.len()));
        if paths.len() > 1
            && let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(threads).build()
        {
            return pool.install(|| paths.into_par_iter().map(analyse).collect());
        }
        paths.into_iter().map(analyse).collect()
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
