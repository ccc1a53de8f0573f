//! `linkage import`.

use std::path::PathBuf;

use clap::Args;

use super::output::Output;
use super::reports::terminal;
use super::source::{self, Report, shown};
use super::{Outcome, print_to_stderr};
use crate::analysis::{Detail, Mechanism};
use crate::model::{Dimension, NamedUnit, find_unit};

#[derive(Args)]
pub struct Import {
    /// A file of PMKS, Linkage, Pyslvs or MotionGen, known by its content; - for standard input; or a PMKS URL
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The length unit: that of the numbers if the file names none, else the one to convert to [default: mm]
    #[arg(long, value_parser = length_unit)]
    unit: Option<&'static NamedUnit>,
    /// Which of the file's mechanisms, counting from 1
    #[arg(long, value_name = "N")]
    pick: Option<usize>,
}

impl Import {
    pub fn run(&self, color: bool) -> Result<Outcome, String> {
        let is_url = |path: &&str| {
            ["://", "mech=", "pmksplus.com"]
                .iter()
                .any(|part| path.contains(part))
        };
        let url = self
            .path
            .to_str()
            .filter(is_url)
            .filter(|_| !self.path.exists());
        let bytes = url.map_or_else(|| source::read(&self.path), |url| Ok(url.into()))?;
        let name = if url.is_some() {
            "the URL".to_owned()
        } else {
            shown(&self.path)
        };
        let text = crate::import::import(&bytes, self.pick, self.unit)
            .map_err(|cause| format!("cannot import {name}: {cause}"))?;
        Output::open(self.output.as_deref(), &[&self.path])?.deliver(text.as_bytes())?;
        if self.output.is_some() {
            // What was assumed would otherwise go unseen.
            text.lines()
                .skip(1)
                .map_while(|line| line.strip_prefix("# "))
                .for_each(|line| print_to_stderr(&format!("{line}\n")));
        }
        let analysis = Mechanism::compile(&text)
            .design()
            .evaluate_in(Detail::Verdict);
        let outcome = if analysis.has_errors() {
            Outcome::Failed
        } else {
            Outcome::Passed
        };
        print_to_stderr(&terminal::full(
            &Report::new(
                self.output.as_deref().map_or("-".to_owned(), shown),
                text,
                analysis,
            ),
            color,
        ));
        Ok(outcome)
    }
}

fn length_unit(text: &str) -> Result<&'static NamedUnit, String> {
    find_unit(text)
        .filter(|unit| unit.dimension == Dimension::LENGTH)
        .ok_or("it takes um, mm, cm, m, km, in or ft".to_owned())
}
