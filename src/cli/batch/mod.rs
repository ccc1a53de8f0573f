//! `linkage batch`: many designs of one file, a row of results for each.
//!
//! The designs come from a `grid` or a `table`, and are judged on several threads. A table is streamed
//! through `decoding` (bytes to text), `records` (text to cells) and `body` (which rows are designs);
//! `header` and `numbers` say what its cells mean. `results` makes the rows of the output.

mod body;
mod decoding;
mod grid;
mod header;
mod numbers;
mod records;
mod results;
mod table;

use std::io::Write;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Mutex;

use clap::{ArgGroup, Args};

use super::design::OneDesign;
use super::output::{Output, format_of};
use super::pipeline::{Pipeline, locked, thread_count};
use super::rows::{ByteOrderMark, Format};
use super::{Outcome, complain};
use crate::analysis::{Design, Mechanism};
use crate::diagnostic::Diagnostic;
use crate::model::{LetId, ShownUnit};
use crate::text::quoted;

#[derive(Args)]
#[command(group(ArgGroup::new("designs").required(true)))]
pub struct Batch {
    #[command(flatten)]
    design: OneDesign,
    /// A CSV file whose columns are named after `let`s, or - for standard input
    #[arg(long, value_name = "FILE", group = "designs")]
    table: Option<PathBuf>,
    /// So many values of a `let`, both ends included, as in b=100mm..120mm:100; of several, the last varies fastest
    #[arg(long, value_name = "NAME=FROM..TO:COUNT", group = "designs")]
    grid: Vec<String>,
    /// By default what the output's ending says, else `csv`
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    mark: ByteOrderMark,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Do only the I-th of N equal runs of the designs, counting from 1
    #[arg(long, value_name = "I/N", value_parser = Shard::parse)]
    shard: Option<Shard>,
    /// The table's encoding, such as windows-1251 or gbk, where it is guessed wrongly
    #[arg(long, value_name = "NAME", value_parser = decoding::encoding_named, requires = "table")]
    encoding: Option<&'static encoding_rs::Encoding>,
    /// The table's decimal mark, where a number such as 1,250 leaves it open
    #[arg(long, value_enum, ignore_case = true, requires = "table")]
    decimal: Option<numbers::Mark>,
    /// Add a column for this expression
    #[arg(long = "query", value_name = "EXPR", allow_hyphen_values = true)]
    queries: Vec<String>,
    /// By default, one for each core; the output is the same for any number
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

/// `--shard I/N`.
#[derive(Clone, Copy)]
struct Shard {
    index: u64,
    count: u64,
}

/// The designs of a grid or a table.
struct Designs<'a> {
    inputs: Vec<Input>,
    /// If that is known.
    count: Option<u64>,
    /// An error ends the run.
    rows: Box<dyn Iterator<Item = Result<Row, String>> + Send + 'a>,
}

/// An axis of the grid, or a column of the table.
#[derive(Clone)]
struct Input {
    name: String,
    /// With the unit of its numbers. `None` for a column that is only carried through.
    sets: Option<(LetId, ShownUnit)>,
}

/// One design.
struct Row {
    /// By input.
    values: Vec<Value>,
    /// Why it cannot be judged.
    fault: Option<Box<Diagnostic>>,
}

enum Value {
    Number(f64),
    Text(String),
}

/// The largest job: a millisecond of four-bars, against which a lock costs nothing.
const DESIGNS_AT_A_TIME: u64 = 64;

impl Batch {
    pub fn run(&self, color: bool) -> Result<Outcome, String> {
        self.design.stream(&self.queries, color, |base, show| {
            if show(&base.mechanism.faults()) == Outcome::Failed {
                complain("no design was judged, since the file itself has errors");
                return Ok(Outcome::Failed);
            }
            let designs = self.designs(base.mechanism)?;
            for Input { name, sets } in &designs.inputs {
                if sets.as_ref().is_some_and(|&(id, _)| base.is_set(id)) {
                    let name = quoted(name);
                    return Err(format!("{name} is given by --set and for each design too"));
                }
            }
            self.write(designs, &base.clone().without_advice())?;
            Ok(Outcome::Passed)
        })
    }

    fn designs<'m>(&self, mechanism: &'m Mechanism) -> Result<Designs<'m>, String> {
        match &self.table {
            Some(path) if path.as_os_str() == "-" && self.design.path() == path => {
                Err("the design and the table cannot both come from standard input".to_owned())
            }
            Some(path) => table::designs(path, mechanism, self.encoding, self.decimal, self.shard),
            None => grid::designs(&self.grid, mechanism, self.shard),
        }
    }

    /// `base` is the design that each row changes.
    fn write(&self, designs: Designs, base: &Design) -> Result<(), String> {
        let Designs {
            inputs,
            count,
            rows,
        } = designs;
        let format = self
            .format
            .or_else(|| format_of(self.output.as_deref()))
            .unwrap_or(Format::Csv);
        let mark = self.mark.bytes(format == Format::Csv)?;
        let mut sources = vec![self.design.path()];
        sources.extend(self.table.as_deref());
        let mut output = Output::open(self.output.as_deref(), &sources)?;

        let (threads, unreadable) = (thread_count(self.threads), Mutex::new(None));
        let jobs = jobs(rows, threads, &unreadable).enumerate();
        let work = |pipeline: &Pipeline<_>| {
            pipeline.work(Vec::new(), |(job, rows): (usize, Vec<Row>), bytes| {
                bytes.clear();
                for (index, row) in rows.iter().enumerate() {
                    let judged = results::Judged::new(row, &inputs, base);
                    format.row(judged.cells(), job + index == 0, bytes);
                }
                (bytes, rows.len() as u64)
            });
        };
        let head = format.head(&results::headings(&inputs, &base.mechanism.model));
        let written = output.write_all(&[mark, &head].concat());
        let written =
            written.and_then(|()| Pipeline::new(jobs, count, &mut output).run(threads, work, work));
        // An earlier file of results then stays as it was.
        if let Some(cause) = locked(&unreadable).take() {
            return Err(cause);
        }
        let written = written.and_then(|()| output.write_all(format.tail()));
        output.finish(written)
    }
}

/// Cuts the rows into jobs. They start small and grow, so that a few dear designs are shared out
/// too. A row that cannot be read ends them, and leaves its error in `unreadable`.
fn jobs(
    mut rows: impl Iterator<Item = Result<Row, String>>,
    threads: usize,
    unreadable: &Mutex<Option<String>>,
) -> impl Iterator<Item = Vec<Row>> {
    (0..).map_while(move |number: u64| {
        let mut unreadable = locked(unreadable);
        let round = 1 + number / threads as u64;
        let size = round.saturating_pow(2).min(DESIGNS_AT_A_TIME) as usize;
        let mut job = Vec::new();
        while job.len() < size && unreadable.is_none() {
            match rows.next() {
                Some(Ok(row)) => job.push(row),
                Some(Err(cause)) => *unreadable = Some(cause),
                None => break,
            }
        }
        (!job.is_empty()).then_some(job)
    })
}

impl Shard {
    fn parse(text: &str) -> Result<Shard, String> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            Some(Shard {
                index: index.trim().parse().ok()?,
                count: count.trim().parse().ok()?,
            })
        });
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("it takes I/N, with I from 1 to N".to_owned())
    }

    /// Its run of so many rows. The runs of all shards, one after the other, are the whole.
    fn of(self, rows: u64) -> Range<u64> {
        let end =
            |index: u64| (u128::from(rows) * u128::from(index) / u128::from(self.count)) as u64;
        end(self.index - 1)..end(self.index)
    }
}
