//! `linkage find`.

mod progress;
mod report;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::design::{show, title_of};
use super::output::{Output, replace};
use super::source::{Report, Source, read, shown};
use super::{Outcome, print_to_stderr, rows};
use crate::analysis::Mechanism;
use crate::find::{self, Effort, Found, Options, Problem, Refusal, wording};
use crate::render::draw;
use crate::text::encode_like;
use progress::Terminal;

#[derive(Args)]
pub struct Find {
    /// The file, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// Show up to so many designs
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..=100))]
    count: u8,
    /// Put the best design into the file; only its varied values change
    #[arg(long)]
    write: bool,
    /// Put it into a copy; or, with a name that ends in .html, show all designs in motion
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write the design with this number instead of the best
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=100))]
    pick: Option<u8>,
    /// The same seed gives the same designs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Search for so long, and not as long as the problem seems to need
    #[arg(long, value_name = "S", value_parser = duration, allow_negative_numbers = true)]
    seconds: Option<Duration>,
    /// How many threads to search on; by default, one for each core
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// How to show the designs
    #[arg(long, value_enum, default_value_t = Format::Table, ignore_case = true)]
    format: Format,
    #[command(flatten)]
    mark: rows::ByteOrderMark,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// A column for each design
    Table,
    /// A row for each design, at full precision
    Csv,
    /// At full precision, each with the whole file
    Json,
}

/// More threads than a round has starts would stand idle.
const MOST_THREADS: usize = 128;

impl Find {
    pub fn run(&self, stdout: &mut Vec<u8>, color: bool) -> Result<Outcome, String> {
        let mark = self.mark.bytes(self.format == Format::Csv)?;
        self.check_flags()?;
        // A bad place for the output should not cost a whole search.
        let output = self
            .output
            .as_deref()
            .map(|path| Output::open(Some(path), &[&self.path]))
            .transpose()?;
        let original = read(&self.path)?;
        let problem = match self.problem(&original)? {
            Ok(problem) => problem,
            Err(faults) => {
                if self.format == Format::Json {
                    stdout.extend(report::json(None));
                }
                return Ok(show(&faults, color));
            }
        };
        let outcome = self.search(&problem)?;

        let shows_designs = self.output.as_deref() != Some(Path::new("-"));
        stdout.extend(match self.format {
            _ if !shows_designs => Vec::new(),
            Format::Table => report::table(&problem, &outcome.designs).into_bytes(),
            Format::Csv => [mark, &report::csv(&problem, &outcome.designs)].concat(),
            Format::Json => report::json(Some((&problem, &outcome))),
        });
        if let Some(nearest) = &outcome.nearest {
            print_to_stderr(&report::no_design(nearest, &shown(&self.path)));
            return Ok(Outcome::Failed);
        }
        self.deliver(&problem, &outcome.designs, &original, output)?;
        Ok(Outcome::Passed)
    }

    fn check_flags(&self) -> Result<(), &'static str> {
        if self.write && self.path == Path::new("-") {
            Err("--write needs a file; `-o -` puts the design on standard output")
        } else if self.pick.is_some() && !self.write && (self.output.is_none() || self.wants_page())
        {
            Err("--pick says which design to write, so it needs --write or -o with a .linkage file")
        } else {
            Ok(())
        }
    }

    fn wants_page(&self) -> bool {
        let ending = self.output.as_deref().and_then(Path::extension);
        ending.is_some_and(|ending| {
            ending.eq_ignore_ascii_case("html") || ending.eq_ignore_ascii_case("htm")
        })
    }

    /// The inner error is a file with faults.
    fn problem(&self, bytes: &[u8]) -> Result<Result<Problem, Box<Report>>, String> {
        let source = match Source::of_bytes(&self.path, bytes) {
            Ok(source) => source.into_text(),
            Err(refusal) => return Ok(Err(refusal)),
        };
        match Problem::new(&source) {
            Ok(problem) => Ok(Ok(problem)),
            Err(Refusal::Faults(faults)) => Ok(Err(Box::new(Report::new(
                shown(&self.path),
                source,
                *faults,
            )))),
            Err(Refusal::NothingVaried) => Err(format!(
                "{} has no `vary`, so there is nothing to search; add one such as `vary crank from 10 to 100`",
                shown(&self.path)
            )),
        }
    }

    fn search(&self, problem: &Problem) -> Result<find::Outcome, String> {
        let options = Options {
            count: usize::from(self.count.max(self.pick.unwrap_or(1))),
            seed: self.seed,
            effort: if self.seconds.is_some() {
                Effort::Open
            } else {
                Effort::Default
            },
        };
        // To rayon, zero threads means one for each core.
        let threads = self
            .threads
            .map_or(0, |threads| threads.get().min(MOST_THREADS));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| format!("cannot start the threads: {error}"))?;
        let terminal = Terminal::new(problem, self.seconds);
        Ok(pool.install(|| find::find(problem, options, &terminal)))
    }

    fn deliver(
        &self,
        problem: &Problem,
        designs: &[Found],
        original: &[u8],
        output: Option<Output>,
    ) -> Result<(), String> {
        let pick = usize::from(self.pick.unwrap_or(1));
        let picked = || {
            let design = designs.get(pick - 1).ok_or_else(|| {
                format!("there is no design {pick}; the last is {}", designs.len())
            })?;
            let refusal = || {
                format!(
                    "cannot write {} again: it mixes encodings; save it as UTF-8",
                    shown(&self.path)
                )
            };
            encode_like(original, &design.source).ok_or_else(refusal)
        };
        match output {
            Some(output) if self.wants_page() => {
                output.deliver(self.page(problem, designs).as_bytes())?
            }
            Some(output) => output.deliver(&picked()?)?,
            None => {}
        }
        if !self.write {
            return Ok(());
        }
        if read(&self.path)? != original {
            return Err(format!(
                "{} was changed during the search, and is left as it is",
                shown(&self.path)
            ));
        }
        replace(&self.path, &picked()?)
    }

    fn page(&self, problem: &Problem, designs: &[Found]) -> String {
        let mechanisms: Vec<Mechanism> = designs
            .iter()
            .map(|design| Mechanism::compile(&design.source))
            .collect();
        let entry = |(mechanism, design): (&'_ Mechanism, &Found)| {
            draw::Entry::new(
                &mechanism.design().without_advice().study(),
                wording::facts(problem, design),
                wording::remarks(problem, design),
            )
        };
        draw::gallery(
            &title_of(&self.path),
            mechanisms.iter().zip(designs).map(entry).collect(),
        )
    }
}

fn duration(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "it takes a positive number of seconds".to_owned())
}
