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
    pub fn run(&self, stdout: &mut Vec<u8>, color: bool) -> Outcome {
        let format = match self
            .format
            .or_else(|| format_of(self.output.as_deref()))
            .unwrap_or(Format::Text)
        {
            Format::Text => explain::Format::Text,
            Format::Markdown => explain::Format::Markdown,
            Format::Html => explain::Format::Html,
        };
        let make = |source: &Source| {
            self.design.study(source, &[], |study| {
                let method = match self.method {
                    Some(Method::Trig) => explain::Method::Trig,
                    Some(Method::Loop) => explain::Method::Loop,
                    None => explain::Method::default_for(study),
                };
                let write = |rates: Option<&Study>| {
                    explain::explain(study, rates, &self.design.title(), method, format)
                        .into_bytes()
                };
                match rate_queries(study.model) {
                    queries if queries.is_empty() || method == explain::Method::Trig => {
                        Ok(write(None))
                    }
                    queries => self
                        .design
                        .study(source, &queries, |rates| write(Some(rates)))
                        .map(|(text, _)| text),
                }
            })
        };
        self.design
            .deliver(make, self.output.as_deref(), stdout, color)
    }
}
