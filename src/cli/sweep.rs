//! `linkage sweep`.

use std::io::Write;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Mutex;

use clap::{Args, ValueEnum, value_parser};
use pulp::bytemuck::cast_slice;

use super::design::{OneDesign, drive_named};
use super::output::{Output, format_of};
use super::pipeline::{Pipeline, locked, thread_count};
use super::rows::{self, Cell};
use super::{Outcome, complain, print_to_stderr};
use crate::analysis::{Design, Refusal, Tabulation};
use crate::limits;
use crate::model::{DriveId, Model, Term};
use crate::text::{list, quoted};

#[derive(Args)]
pub struct Sweep {
    #[command(flatten)]
    design: OneDesign,
    /// Equal steps over the travel, which give one row more
    #[arg(long, value_name = "N", default_value_t = 360, value_parser = value_parser!(u64).range(1..=limits::ROWS))]
    steps: u64,
    /// By default what the output's ending says, else `csv`
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    mark: rows::ByteOrderMark,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The drive that moves, of several; the others stay at their start
    #[arg(long, value_name = "NAME")]
    drive: Option<String>,
    /// Add a column for this expression, which must depend on the pose
    #[arg(long = "query", value_name = "EXPR", allow_hyphen_values = true)]
    queries: Vec<String>,
    /// By default, one for each core; the output is the same for any number
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Csv,
    Json,
    /// One float64 array, for NumPy
    Npy,
}

/// A thread's job. So many numbers fit its second-level cache, from where they are written out.
const CELLS_AT_A_TIME: u64 = 1 << 15;
/// A job is whole blocks of so many rows, so that no vector lanes stay empty.
const ROWS_IN_A_BLOCK: u64 = 64;

/// The rows of one sweep, as all threads share them.
struct Rows {
    count: u64,
    at_a_time: u64,
    /// `None` for `npy`, which holds the numbers as they are.
    text: Option<rows::Format>,
    /// The first row and column that have no value.
    first_gap: Mutex<Option<(u64, usize)>>,
}

impl Sweep {
    pub fn run(&self, color: bool) -> Result<Outcome, String> {
        self.design.stream(&self.queries, color, |design, show| {
            let study = design.study();
            let outcome = show(&study.analysis);
            // The drive's statement may be the one with the error.
            if study.model.inputs().is_empty() && self.drive.is_none() && outcome == Outcome::Failed
            {
                return Ok(outcome);
            }
            let drive = self.drive(study.model)?;
            let name = quoted(&study.model.drives[drive].name);
            match study.tabulation(drive, self.steps) {
                Ok(table) => {
                    self.warn_of_missing_columns(study.model, &table);
                    self.write(design, drive, table)?;
                    Ok(outcome)
                }
                Err(Refusal::Endless) => Err(format!(
                    "the travel of {name} has no end; state it with `from … to …`"
                )),
                Err(Refusal::NotFree) => {
                    complain(&format!(
                        "nothing was written, since the travel of {name} is not proved free"
                    ));
                    Ok(Outcome::Failed)
                }
            }
        })
    }

    fn drive(&self, model: &Model) -> Result<DriveId, String> {
        match (&self.drive, model.inputs().len()) {
            (Some(name), _) => drive_named(model, name),
            (None, 0) => Err("there is no motion to sweep: the file has no drive".to_owned()),
            (None, 1) => Ok(DriveId::FIRST),
            (None, _) => {
                let names = list(model.inputs().iter().map(|drive| quoted(&drive.name)), "or");
                Err(format!(
                    "the file has several drives; pick {names} with --drive"
                ))
            }
        }
    }

    /// Only what changes with the pose has a column, which someone who asked for one must be told.
    fn warn_of_missing_columns(&self, model: &Model, table: &Tabulation) {
        let has_column = |name: &str| table.headings.iter().any(|(heading, _)| heading == name);
        // Those of the command line come last.
        let own = &model.queries[model.queries.len().saturating_sub(self.queries.len())..];
        for query in own.iter().filter(|query| !has_column(&query.name)) {
            let expr = &model.exprs[query.value];
            let cause = match expr.term {
                // Its error has been shown.
                Term::NoValue => continue,
                _ if expr.tied_to_start => "is counted from the start pose",
                _ => "is the same in every pose",
            };
            let name = quoted(&query.name);
            print_to_stderr(&format!(
                "warning: {name} {cause}, so it has no column; `linkage eval` shows it\n"
            ));
        }
    }

    fn write(&self, design: &Design, drive: DriveId, mut table: Tabulation) -> Result<(), String> {
        let text = match self.format.or_else(|| format_of(self.output.as_deref())) {
            Some(Format::Csv) | None => Some(rows::Format::Csv),
            Some(Format::Json) => Some(rows::Format::Json),
            Some(Format::Npy) => None,
        };
        let mark = self.mark.bytes(text == Some(rows::Format::Csv))?;
        let mut output = Output::open(self.output.as_deref(), &[self.design.path()])?;
        if text.is_none() && output.is_terminal() {
            return Err("npy is no text; name a file with -o".to_owned());
        }
        let rows = Rows::new(self.steps + 1, table.headings.len(), text);
        let head = match text {
            Some(text) => text.head(&table.headings),
            None => npy_head(rows.count, table.headings.len()),
        };
        // A study belongs to one thread, so each further thread makes its own.
        let further_thread = |pipeline: &Pipeline<_>| {
            if let Ok(mut table) = design.study().tabulation(drive, self.steps) {
                rows.make(pipeline, &mut table);
            }
        };
        let mut write_all = || {
            output.write_all(&[mark, &head].concat())?;
            let jobs = 0..rows.count.div_ceil(rows.at_a_time);
            let pipeline = Pipeline::new(jobs, Some(rows.count), &mut output);
            let this_thread = |pipeline: &Pipeline<_>| rows.make(pipeline, &mut table);
            pipeline.run(thread_count(self.threads), this_thread, further_thread)?;
            output.write_all(text.map_or(b"", rows::Format::tail))
        };
        let written = write_all();
        rows.warn_of_gap(&table);
        output.finish(written)
    }
}

impl Rows {
    fn new(count: u64, columns: usize, text: Option<rows::Format>) -> Rows {
        let at_a_time = (CELLS_AT_A_TIME / columns as u64).max(1);
        Rows {
            count,
            at_a_time: at_a_time.next_multiple_of(ROWS_IN_A_BLOCK),
            text,
            first_gap: Mutex::new(None),
        }
    }

    /// Takes jobs from the pipeline until none is left.
    fn make(&self, pipeline: &Pipeline<Range<u64>>, table: &mut Tabulation) {
        let columns = table.headings.len();
        pipeline.work((Vec::new(), Vec::new()), |job: u64, (cells, bytes)| {
            let first = job * self.at_a_time;
            let count = self.at_a_time.min(self.count - first);
            cells.resize(count as usize * columns, 0.0);
            if let Some(gap) = table.fill(first, cells) {
                let mut known = locked(&self.first_gap);
                *known = Some(known.map_or(gap, |known| gap.min(known)));
            }
            let Some(text) = self.text else {
                return (cast_slice(cells), count);
            };
            bytes.clear();
            for (row, cells) in (first..).zip(cells.chunks(columns)) {
                text.row(cells.iter().copied().map(Cell::of_number), row == 0, bytes);
            }
            (bytes, count)
        });
    }

    fn warn_of_gap(&self, table: &Tabulation) {
        let Some((row, column)) = *locked(&self.first_gap) else {
            return;
        };
        let (name, pose) = (quoted(&table.headings[column].0), table.describe(row));
        let shown = if self.text.is_some() {
            "are left empty"
        } else {
            "hold NaN"
        };
        print_to_stderr(&format!(
            "warning: {name} has no value at {pose}; such cells {shown}\n"
        ));
    }
}

/// Version 1.0 of NumPy's format: a signature, the header's length, and the header. That is padded
/// so that the data starts at a multiple of 64 bytes.
fn npy_head(rows: u64, columns: usize) -> Vec<u8> {
    const SIGNATURE: &[u8] = b"\x93NUMPY\x01\x00";
    const LENGTH: usize = 128 - SIGNATURE.len() - size_of::<u16>();
    let order = if cfg!(target_endian = "little") {
        '<'
    } else {
        '>'
    };
    let header =
        format!("{{'descr': '{order}f8', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
    let padded = format!("{header:<width$}\n", width = LENGTH - 1);
    [SIGNATURE, &(LENGTH as u16).to_le_bytes(), padded.as_bytes()].concat()
}
