//! What the commands on one file share.

use std::path::{Path, PathBuf};

use clap::Args;

use super::output::Output;
use super::reports::terminal;
use super::source::{Report, Source, no_such_let, parse_settings, refuse_unknown_settings, shown};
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
        title_of(&self.path)
    }

    /// Calls `work` on the design with these further queries.
    pub fn study<T>(
        &self,
        source: &Source,
        queries: &[String],
        work: impl FnOnce(&Study) -> T,
    ) -> Result<(T, Report), String> {
        self.with_design(source, queries, |design| {
            let study = design.study();
            (work(&study), study.analysis)
        })
    }

    /// The same with the tolerances proved. The report is still that of the nominal design.
    pub fn study_as_built<T>(
        &self,
        source: &Source,
        work: impl FnOnce(&Study) -> T,
    ) -> Result<(T, Report), String> {
        self.with_design(source, &[], |design| {
            (work(&design.study_as_built()), design.study().analysis)
        })
    }

    fn with_design<T>(
        &self,
        source: &Source,
        queries: &[String],
        work: impl FnOnce(&Design) -> (T, Analysis),
    ) -> Result<(T, Report), String> {
        let settings = parse_settings(&self.settings)?;
        let (result, report) = source.with_design(queries, &settings, work)?;
        refuse_unknown_settings(&settings, std::slice::from_ref(&report))?;
        Ok((result, report))
    }

    /// For a command that writes as it goes. `work` is also given a way to show diagnostics.
    pub fn stream(
        &self,
        queries: &[String],
        color: bool,
        work: impl FnOnce(&Design, &dyn Fn(&Analysis) -> Outcome) -> Result<Outcome, String>,
    ) -> Result<Outcome, String> {
        let source = match Source::read(&self.path)? {
            Ok(source) => source,
            Err(refusal) => return Ok(show(&refusal, color)),
        };
        let settings = parse_settings(&self.settings)?;
        let run = |design: &Design| {
            let mechanism = design.mechanism;
            // This must be known before the first row is written.
            for (name, _) in &settings {
                if mechanism.settable(name) == Ok(None) {
                    let cause = no_such_let(name, mechanism.let_names());
                    return Err(format!("--set {}: {cause}", quoted(name)));
                }
            }
            work(design, &|analysis: &Analysis| {
                let (path, text) = (shown(&self.path), mechanism.source.clone());
                show(&Report::new(path, text, analysis.clone()), color)
            })
        };
        let (outcome, _) = source.with_design(queries, &settings, |design| {
            (run(design), Analysis::default())
        })?;
        outcome
    }

    /// Shows the diagnostics, and writes what `make` gives to the file or else to `stdout`.
    pub fn deliver(
        &self,
        make: impl FnOnce(&Source) -> Result<(Product, Report), String>,
        file: Option<&Path>,
        stdout: &mut Vec<u8>,
        color: bool,
    ) -> Result<Outcome, String> {
        let (product, report) = match Source::read(&self.path)? {
            Ok(source) => make(&source)?,
            Err(refusal) => (Err("there is no design to show".to_owned()), *refusal),
        };
        let outcome = show(&report, color);
        match (product, file.filter(|file| *file != Path::new("-"))) {
            // The design's errors are the cause, so theirs is the exit code.
            (Err(message), _) if outcome == Outcome::Failed => _ = complain(&message),
            (Err(message), _) => return Err(message),
            (Ok(bytes), None) => stdout.extend(bytes),
            (Ok(bytes), file) => Output::open(file, &[&self.path])?.deliver(&bytes)?,
        }
        Ok(outcome)
    }
}

/// The file's name without its ending, on one line.
pub fn title_of(path: &Path) -> String {
    let stem = path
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

pub fn drive_named(model: &Model, name: &str) -> Result<DriveId, String> {
    if let Some(drive) = model
        .drives
        .position(|drive| drive.name == normalized(name))
    {
        return match model.drives[drive].law {
            Some(_) => Err(format!(
                "{} is a follower; pick the drive that it follows",
                quoted(name)
            )),
            None => Ok(drive),
        };
    }
    let known = match model.inputs().len() {
        0 => "none".to_owned(),
        _ => list(
            model.inputs().iter().map(|drive| quoted(&drive.name)),
            "and",
        ),
    };
    Err(format!(
        "there is no drive {}; the file has {known}",
        quoted(name)
    ))
}

/// Writes the diagnostics to standard error.
pub fn show(report: &Report, color: bool) -> Outcome {
    print_to_stderr(&terminal::full(report, color));
    Outcome::of(&report.analysis)
}
