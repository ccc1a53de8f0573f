//! What `explain` and `draw` share: one file, studied, and one result, written.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;

use super::output::replace;
use super::source::{Report, Source, parse_settings, unknown_setting};
use super::{Outcome, complain, print_to_stderr, render};
use crate::analysis::Study;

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
    pub fn title(&self) -> String {
        let stem =
            self.path.file_stem().filter(|stem| *stem != "-").map_or("Mechanism".into(), |stem| stem.to_string_lossy());
        stem.chars().map(|c| if c.is_whitespace() { ' ' } else { crate::text::printable(c) }).collect()
    }

    /// Calls `work` on the design with these further queries.
    pub fn study<T>(
        &self,
        source: &Source,
        queries: &[String],
        work: impl FnOnce(&Study) -> T,
    ) -> Result<(T, Report), String> {
        let settings = parse_settings(&self.settings)?;
        let (result, report) = source.with_design(queries, &settings, |compiled, values| {
            let study = compiled.study(values);
            (work(&study), study.analysis)
        })?;
        settings
            .iter()
            .find_map(|(name, _)| unknown_setting(name, std::slice::from_ref(&report)))
            .map_or(Ok((result, report)), Err)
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
        print_to_stderr(&render::full(&report, color));
        let outcome = if report.analysis.has_errors() { Outcome::Failed } else { Outcome::Passed };
        let written = match (bytes, file.filter(|file| *file != Path::new("-"))) {
            (Err(message), _) if outcome == Outcome::Failed => {
                complain(&message);
                Ok(())
            }
            (Err(message), _) => Err(message),
            (Ok(bytes), None) => stdout.write_all(&bytes).map_err(|error| error.to_string()),
            (Ok(_), Some(file))
                if file.canonicalize().is_ok_and(|file| self.path.canonicalize().is_ok_and(|input| input == file)) =>
            {
                Err("the output would replace the design itself".to_owned())
            }
            (Ok(bytes), Some(file)) => replace(file, &bytes),
        };
        written.map_or_else(|message| complain(&message), |()| outcome)
    }
}
