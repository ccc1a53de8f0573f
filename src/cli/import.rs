//! `linkage import`.

use std::path::PathBuf;

use clap::Args;

use super::design::show;
use super::output::Output;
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
        // PMKS keeps the whole mechanism in its URL, so nothing is fetched.
        let (name, bytes) = match self.url() {
            Some(url) => ("the URL".to_owned(), url.into()),
            None => (shown(&self.path), source::read(&self.path)?),
        };
        let text = crate::import::import(&bytes, self.pick, self.unit)
            .map_err(|cause| format!("cannot import {name}: {cause}"))?;
        Output::open(self.output.as_deref(), &[&self.path])?.deliver(text.as_bytes())?;
        if self.output.is_some() {
            // What was assumed stands in comments below the title, and would otherwise go unseen.
            for remark in text
                .lines()
                .skip(1)
                .map_while(|line| line.strip_prefix("# "))
            {
                print_to_stderr(&format!("{remark}\n"));
            }
        }
        let analysis = Mechanism::compile(&text)
            .design()
            .evaluate_in(Detail::Verdict);
        let path = self.output.as_deref().map_or("-".to_owned(), shown);
        Ok(show(&Report::new(path, text, analysis), color))
    }

    fn url(&self) -> Option<&str> {
        let text = self.path.to_str()?;
        let is_url = ["://", "mech=", "pmksplus.com"]
            .iter()
            .any(|part| text.contains(part));
        (is_url && !self.path.exists()).then_some(text)
    }
}

fn length_unit(text: &str) -> Result<&'static NamedUnit, String> {
    find_unit(text)
        .filter(|unit| unit.dimension == Dimension::LENGTH)
        .ok_or("it takes um, mm, cm, m, km, in or ft".to_owned())
}
