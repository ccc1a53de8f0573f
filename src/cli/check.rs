//! `linkage check`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::files::Job;
use super::source::Report;
use super::{DesignOptions, Outcome, complain, json, render};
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
    #[arg(long, hide = true)]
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
    #[value(hide = true, aliases = ["sarif", "junit"])]
    Github,
}

impl Check {
    pub fn run(&self, output: &mut Vec<u8>, color: bool) -> Outcome {
        if self.watch || matches!(self.format, Format::Github) {
            return complain(if self.watch {
                "--watch is not supported yet"
            } else {
                "this format is not supported yet"
            });
        }
        let (reports, outcome) =
            Job { paths: &self.paths, options: &self.options, queries: &[], detail: Detail::Verdict }.run();
        let text = match self.format {
            Format::Json => json::report(&reports),
            Format::Concise => reports.iter().map(render::concise).collect(),
            _ if reports.is_empty() => String::new(),
            _ => reports.iter().map(|report| render::full(report, color)).chain([tally(&reports)]).collect(),
        };
        output.extend(text.bytes());
        outcome
    }
}

fn tally(reports: &[Report]) -> String {
    let counted = |count: usize, noun: &str| match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    };
    let [errors, warnings] = [Severity::Error, Severity::Warning].map(|severity| {
        let all = reports.iter().flat_map(|report| report.analysis.diagnostics());
        counted(all.filter(|each| each.severity() == severity).count(), severity.name())
    });
    format!("checked {}: {errors}, {warnings}\n", counted(reports.len(), "file"))
}
