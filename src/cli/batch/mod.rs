//! `linkage batch`.

mod body;
mod decoding;
mod grid;
mod header;
mod numbers;
mod records;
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
use super::rows::{ByteOrderMark, Cell, Format, query_cells, query_columns};
use super::{Outcome, complain};
use crate::analysis::{Analysis, Design, Detail, Mechanism};
use crate::diagnostic::{Code, Diagnostic, Severity};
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

#[derive(Clone)]
struct Input {
    name: String,
    /// With the unit of its numbers. `None` for a column that is only carried through.
    sets: Option<(LetId, ShownUnit)>,
}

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

const DESIGNS_AT_A_TIME: u64 = 256;

impl Batch {
    pub fn run(&self, color: bool) -> Result<Outcome, String> {
        self.design.stream(&self.queries, color, |design, show| {
            let mechanism = design.mechanism;
            if show(&mechanism.faults()) == Outcome::Failed {
                complain("no design was judged, since the file itself has errors");
                return Ok(Outcome::Failed);
            }
            let designs = match &self.table {
                Some(path) if path.as_os_str() == "-" && self.design.path() == path => {
                    return Err(
                        "the design and the table cannot both come from standard input".to_owned(),
                    );
                }
                Some(path) => {
                    table::designs(path, mechanism, self.encoding, self.decimal, self.shard)?
                }
                None => grid::designs(&self.grid, mechanism, self.shard)?,
            };
            let is_set = |input: &&Input| {
                input
                    .sets
                    .as_ref()
                    .is_some_and(|(id, _)| design.is_set(*id))
            };
            match designs.inputs.iter().find(is_set) {
                Some(input) => Err(format!(
                    "{} is given by --set and for each design too",
                    quoted(&input.name)
                )),
                None => self.write(designs, design).map(|()| Outcome::Passed),
            }
        })
    }

    fn write(
        &self,
        Designs {
            inputs,
            count,
            mut rows,
        }: Designs,
        base: &Design,
    ) -> Result<(), String> {
        let mechanism = base.mechanism;
        let format = self
            .format
            .or_else(|| format_of(self.output.as_deref()))
            .unwrap_or(Format::Csv);
        let mark = self.mark.bytes(format == Format::Csv)?;
        let sources: Vec<_> = self
            .table
            .as_deref()
            .into_iter()
            .chain([self.design.path()])
            .collect();
        let mut output = Output::open(self.output.as_deref(), &sources)?;
        let (threads, unreadable) = (thread_count(self.threads), Mutex::new(None));
        // Jobs start small, so that a few dear designs are shared out too.
        let mut sizes = (0..).map(|job: u64| {
            (1 + job / threads as u64)
                .saturating_pow(2)
                .min(DESIGNS_AT_A_TIME)
        });
        let jobs = std::iter::from_fn(|| {
            let mut unreadable = locked(&unreadable);
            let size = sizes.next().filter(|_| unreadable.is_none())? as usize;
            let job = rows
                .by_ref()
                .take(size)
                .map_while(|row| row.map_err(|cause| *unreadable = Some(cause)).ok());
            Some(job.collect::<Vec<Row>>()).filter(|job| !job.is_empty())
        });
        let work = |pipeline: &Pipeline<_>| {
            let base = base.clone().without_advice();
            pipeline.work(Vec::new(), |(job, designs): (usize, Vec<Row>), bytes| {
                bytes.clear();
                for (index, design) in designs.iter().enumerate() {
                    let analysis = design.judged(&inputs, base.clone());
                    design.write(&analysis, mechanism, |cells| {
                        format.row(cells, job + index == 0, bytes)
                    });
                }
                (bytes, designs.len() as u64)
            });
        };
        let written =
            output.write_all(&[mark, &format.head(&headings(&inputs, mechanism))].concat());
        let written = written.and_then(|()| {
            Pipeline::new(jobs.enumerate(), count, &mut output).run(threads, work, work)
        });
        locked(&unreadable).take().map_or(Ok(()), Err)?;
        let written = written.and_then(|()| output.write_all(format.tail()));
        output.finish(written)
    }
}

fn headings(inputs: &[Input], mechanism: &Mechanism) -> Vec<(String, String)> {
    let plain = |name: &str| (name.to_owned(), String::new());
    let endings = query_columns(!mechanism.model.tolerances.is_empty());
    let queries = mechanism.model.queries.iter().flat_map(|query| {
        endings
            .iter()
            .map(|ending| (query.name.clone() + ending, query.unit.symbol.clone()))
    });
    let results: Vec<_> = ["status", "codes"]
        .map(plain)
        .into_iter()
        .chain(queries)
        .chain([plain("message")])
        .collect();
    let input = |input: &Input| {
        // As when a table of results is run again.
        let is_taken = results
            .iter()
            .any(|(name, unit)| [name, &format!("{name} [{unit}]")].contains(&&input.name));
        let name = if is_taken {
            format!("input {}", input.name)
        } else {
            input.name.clone()
        };
        (
            name,
            input
                .sets
                .as_ref()
                .map_or(String::new(), |(_, unit)| unit.symbol.clone()),
        )
    };
    inputs
        .iter()
        .map(input)
        .chain(results.iter().cloned())
        .collect()
}

impl Row {
    fn judged(&self, inputs: &[Input], mut design: Design) -> Analysis {
        if let Some(fault) = &self.fault {
            return Analysis::of_error(*fault.clone());
        }
        for (input, value) in inputs.iter().zip(&self.values) {
            if let (Some((id, unit)), Value::Number(value)) = (&input.sets, value) {
                design.set_internal(*id, value * unit.size);
            }
        }
        design.evaluate_in(Detail::Verdict)
    }

    fn write(&self, analysis: &Analysis, mechanism: &Mechanism, write: impl FnOnce(Vec<Cell>)) {
        let faults = analysis
            .diagnostics()
            .iter()
            .filter(|each| each.severity() > Severity::Info);
        let (worst, mut codes) = (
            faults.clone().rev().max_by_key(|each| each.severity()),
            Vec::new(),
        );
        faults
            .for_each(|each| codes.extend((!codes.contains(&each.code())).then_some(each.code())));
        // A row has no other place to mark its bounds.
        codes.extend(
            analysis
                .queries()
                .iter()
                .any(|query| query.has_loose_bounds())
                .then_some(Code::LooseBound.name()),
        );
        let (status, codes) = (
            worst.map_or("ok", |worst| worst.severity().name()),
            codes.join(" "),
        );
        let inputs = self.values.iter().map(|value| match value {
            Value::Number(number) => Cell::Number(*number),
            Value::Text(text) => Cell::Text(text),
        });
        let columns = query_columns(!mechanism.model.tolerances.is_empty()).len();
        let queries = (0..mechanism.model.queries.len()).flat_map(|query| {
            query_cells(analysis.queries().get(query))
                .into_iter()
                .take(columns)
        });
        let message = Cell::Text(worst.map_or("", Diagnostic::message));
        write(
            inputs
                .chain([status, &codes].map(Cell::Text))
                .chain(queries)
                .chain([message])
                .collect(),
        );
    }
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
