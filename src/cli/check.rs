//! `linkage check`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::files::Job;
use super::reports::{github, json, junit, sarif, terminal};
use super::source::Report;
use super::{DesignOptions, Outcome, print, print_to_stderr, watch};
use crate::analysis::Detail;
use crate::diagnostic::Severity;

#[derive(Args)]
pub struct Check {
    /// Files, folders, or - for standard input
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to write the diagnostics
    #[arg(long, value_enum, default_value_t = Format::Full, ignore_case = true)]
    format: Format,
    /// Check again whenever a file changes
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    options: DesignOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// With the source lines and the remedy
    Full,
    /// One line each
    Concise,
    /// With the queries' values
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// JUnit XML, with a test for each assertion
    Junit,
}

impl Check {
    pub fn run(&self, output: &mut Vec<u8>, color: bool) -> Result<Outcome, String> {
        if !self.watch {
            return Ok(self.once(output, color));
        }
        if self.paths.iter().any(|path| path.as_os_str() == "-") {
            return Err("standard input cannot be watched".to_owned());
        }
        watch::repeat(&self.paths, || self.show_afresh(color))?;
        Ok(Outcome::Passed)
    }

    /// Returns whether anyone still reads the output.
    fn show_afresh(&self, color: bool) -> bool {
        const CLEAR_SCREEN: &[u8] = b"\x1b[2J\x1b[H";
        if io::stdout().is_terminal() {
            _ = print(CLEAR_SCREEN);
        }
        let mut text = Vec::new();
        self.once(&mut text, color);
        let is_read = print(&text).is_ok();
        print_to_stderr("watching for changes; Ctrl+C ends it\n");
        is_read
    }

    fn once(&self, output: &mut Vec<u8>, color: bool) -> Outcome {
        let job = Job {
            paths: &self.paths,
            options: &self.options,
            queries: &[],
            detail: Detail::Verdict,
        };
        let results = job.run();
        let reports = &results.reports;
        let text = match self.format {
            Format::Json => json::report(reports),
            Format::Github => github::annotations(&results),
            Format::Sarif => sarif::log(&results),
            Format::Junit => junit::document(&results),
            Format::Concise => reports.iter().map(terminal::concise).collect(),
            Format::Full if reports.is_empty() => String::new(),
            Format::Full => reports
                .iter()
                .map(|report| terminal::full(report, color))
                .chain([tally(reports)])
                .collect(),
        };
        output.extend(text.bytes());
        results.outcome()
    }
}

fn tally(reports: &[Report]) -> String {
    let counted = |count: usize, noun: &str| match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    };
    let [errors, warnings] = [Severity::Error, Severity::Warning].map(|severity| {
        let counts = reports.iter().map(|report| report.analysis.count(severity));
        counted(counts.sum(), severity.name())
    });
    let files = counted(reports.len(), "file");
    format!("checked {files}: {errors}, {warnings}\n")
}
