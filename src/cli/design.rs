//! What the commands on one file share.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;

use super::output::Output;
use super::reports::terminal;
use super::source::{Report, Source, no_such_let, parse_settings, shown, unknown_setting};
use super::{Outcome, complain, print_to_stderr};
use crate::analysis::{Analysis, Design, Study};
use crate::model::{DriveId, Model};
use crate::syntax::normalized;
use crate::text::{list, quoted};

#[derive(Args)]
pub struct OneDesign {
    /// The file, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// Replace a `let`, as in r=42mm; a bare number takes the unit that the `let` was written in
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<String>,
}

/// The bytes to write, or why there are none.
type Product = Result<Vec<u8>, String>;

impl OneDesign {
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn title(&self) -> String {
        let stem = self
            .path
            .file_stem()
            .filter(|stem| *stem != "-")
            .map_or("Mechanism".into(), |stem| stem.to_string_lossy());
        stem.chars()
            .map(|c| {
                if c.is_whitespace() {
                    ' '
                } else {
                    crate::text::printable(c)
                }
            })
            .collect()
    }

    /// Calls `work` on the design with these further queries.
    pub fn study<T>(
        &self,
        source: &Source,
        queries: &[String],
        work: impl FnOnce(&Study) -> T,
    ) -> Result<(T, Report), String> {
        let settings = parse_settings(&self.settings)?;
        let (result, report) = source.with_design(queries, &settings, |design| {
            let study = design.study();
            (work(&study), study.analysis)
        })?;
        settings
            .iter()
            .find_map(|(name, _)| unknown_setting(name, std::slice::from_ref(&report)))
            .map_or(Ok((result, report)), Err)
    }

    /// For a command that writes as it goes. `work` is also given a way to show diagnostics.
    pub fn stream(
        &self,
        queries: &[String],
        color: bool,
        work: impl FnOnce(&Design, &dyn Fn(&Analysis) -> Outcome) -> Result<Outcome, String>,
    ) -> Result<Outcome, String> {
        let (settings, source) = match Source::read(&self.path)? {
            Ok(source) => (parse_settings(&self.settings)?, source),
            Err(refusal) => return Ok(show(&refusal, color)),
        };
        let run = |design: &Design| {
            let mechanism = design.mechanism;
            let show = |analysis: &Analysis| {
                show(
                    &Report::new(
                        shown(&self.path),
                        mechanism.source.to_owned(),
                        analysis.clone(),
                    ),
                    color,
                )
            };
            match settings
                .iter()
                .find(|(name, _)| mechanism.settable(name) == Ok(None))
            {
                Some((name, _)) => Err(format!(
                    "--set {}: {}",
                    quoted(name),
                    no_such_let(name, mechanism.let_names())
                )),
                None => work(design, &show),
            }
        };
        source
            .with_design(queries, &settings, |design| {
                (run(design), Analysis::default())
            })?
            .0
    }

    /// Shows the diagnostics, and writes what `make` gives to the file or else to `stdout`.
    pub fn deliver(
        &self,
        make: impl FnOnce(&Source) -> Result<(Product, Report), String>,
        file: Option<&Path>,
        stdout: &mut Vec<u8>,
        color: bool,
    ) -> Outcome {
        let result = Source::read(&self.path).and_then(|source| match source {
            Ok(source) => make(&source),
            Err(refusal) => Ok((Err("there is no design to show".to_owned()), *refusal)),
        });
        let (bytes, report) = match result {
            Ok(pair) => pair,
            Err(message) => return complain(&message),
        };
        let outcome = show(&report, color);
        let written = match (bytes, file.filter(|file| *file != Path::new("-"))) {
            (Err(message), _) if outcome == Outcome::Failed => {
                complain(&message);
                Ok(())
            }
            (Err(message), _) => Err(message),
            (Ok(bytes), None) => stdout.write_all(&bytes).map_err(|error| error.to_string()),
            (Ok(bytes), Some(file)) => {
                Output::open(Some(file), &[&self.path]).and_then(|output| output.deliver(&bytes))
            }
        };
        written.map_or_else(|message| complain(&message), |()| outcome)
    }
}

pub fn drive_named(model: &Model, name: &str) -> Result<DriveId, String> {
    model
        .drives
        .position(|drive| drive.name == normalized(name))
        .ok_or_else(|| {
            let known = list(model.drives.iter().map(|drive| quoted(&drive.name)), "and");
            format!(
                "there is no drive {}; the file has {}",
                quoted(name),
                if known.is_empty() { "none" } else { &known }
            )
        })
}

fn show(report: &Report, color: bool) -> Outcome {
    print_to_stderr(&terminal::full(report, color));
    if report.analysis.has_errors() {
        Outcome::Failed
    } else {
        Outcome::Passed
    }
}
