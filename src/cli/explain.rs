//! `linkage explain`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::Outcome;
use super::design::OneDesign;
use super::output::format_of;
use super::source::Source;
use crate::analysis::Study;
use crate::render::explain::{self, rate_queries};

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    design: OneDesign,
    /// By default `trig` where triangles suffice, else `loop`
    #[arg(long, value_enum, ignore_case = true)]
    method: Option<Method>,
    /// By default what the output's ending says, else `text`
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    /// Triangle by triangle
    Trig,
    /// By vector loops, with velocities and accelerations where a speed is set
    Loop,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// For a terminal
    #[value(alias = "txt")]
    Text,
    /// With TeX between $$
    #[value(alias = "md")]
    Markdown,
    /// One page with the figures, fit to print
    #[value(alias = "htm")]
    Html,
}

impl Explain {
    pub fn run(&self, stdout: &mut Vec<u8>, color: bool) -> Result<Outcome, String> {
        let make = |source: &Source| {
            self.design
                .study_as_built(source, |study| self.write(source, study))
        };
        self.design
            .deliver(make, self.output.as_deref(), stdout, color)
    }

    fn write(&self, source: &Source, study: &Study) -> Result<Vec<u8>, String> {
        let method = match self.method {
            Some(Method::Trig) => explain::Method::Trig,
            Some(Method::Loop) => explain::Method::Loop,
            None => explain::Method::default_for(study),
        };
        let format = match self.format.or_else(|| format_of(self.output.as_deref())) {
            Some(Format::Text) | None => explain::Format::Text,
            Some(Format::Markdown) => explain::Format::Markdown,
            Some(Format::Html) => explain::Format::Html,
        };
        let title = self.design.title();
        let write = |rates: Option<&Study>| {
            explain::explain(study, rates, &title, method, format).into_bytes()
        };
        let queries = rate_queries(study.model);
        if queries.is_empty() || method == explain::Method::Trig {
            return Ok(write(None));
        }
        // The velocities and accelerations come from a second study, which has them as queries.
        let (text, _) = self
            .design
            .study(source, &queries, |rates| write(Some(rates)))?;
        Ok(text)
    }
}
