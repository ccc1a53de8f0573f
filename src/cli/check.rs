//! `linkage check`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::files::Job;
use super::reports::{github, json, junit, sarif, terminal};
use super::source::Report;
use super::{DesignOptions, Outcome, outcome_of, print_to_stderr, watch};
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
    pub fn run(&self, output: &mut Vec<u8>, color: bool) -> Outcome {
        if !self.watch {
            return self.once(output, color);
        } else if self.paths.iter().any(|path| path.as_os_str() == "-") {
            return outcome_of(Err("standard input cannot be watched".to_owned()));
        }
        outcome_of(watch::repeat(&self.paths, || {
            if io::stdout().is_terminal() {
                _ = io::stdout()
                    .write_all(b"\x1b[2J\x1b[H")
                    .and_then(|()| io::stdout().flush());
            }
            let mut text = Vec::new();
            self.once(&mut text, color);
            let is_read = io::stdout()
                .write_all(&text)
                .and_then(|()| io::stdout().flush())
                .is_ok();
            print_to_stderr("watching for changes; Ctrl+C ends it\n");
            is_read
        }))
    }

    fn once(&self, output: &mut Vec<u8>, color: bool) -> Outcome {
        let findings = Job {
            paths: &self.paths,
            options: &self.options,
            queries: &[],
            detail: Detail::Verdict,
        }
        .run();
        let reports = &findings.reports;
        let text = match self.format {
            Format::Json => json::report(reports),
            Format::Github => github::annotations(&findings),
            Format::Sarif => sarif::log(&findings),
            Format::Junit => junit::document(&findings),
            Format::Concise => reports.iter().map(terminal::concise).collect(),
            Format::Full if reports.is_empty() => String::new(),
            Format::Full => reports
                .iter()
                .map(|report| terminal::full(report, color))
                .chain([tally(reports)])
                .collect(),
        };
        output.extend(text.bytes());
        findings.outcome()
    }
}

fn tally(reports: &[Report]) -> String {
    let counted = |count: usize, noun: &str| match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    };
    let [errors, warnings] = [Severity::Error, Severity::Warning].map(|severity| {
        let all = reports
            .iter()
            .flat_map(|report| report.analysis.diagnostics());
        counted(
            all.filter(|each| each.severity() == severity).count(),
            severity.name(),
        )
    });
    format!(
        "checked {}: {errors}, {warnings}\n",
        counted(reports.len(), "file")
    )
}
