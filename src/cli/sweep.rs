//! `linkage sweep`.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Mutex;

use clap::{Args, ValueEnum, value_parser};
use pulp::bytemuck::cast_slice;

use super::design::{OneDesign, drive_named};
use super::output::{Output, format_of};
use super::pipeline::{Pipeline, locked, thread_count};
use super::rows::{self, Cell};
use super::{Outcome, complain, print_to_stderr};
use crate::analysis::{Refusal, Study, Tabulation};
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

/// So many fit the second cache.
const CELLS_AT_A_TIME: u64 = 1 << 15;

impl Sweep {
    pub fn run(&self, color: bool) -> Result<Outcome, String> {
        self.design.stream(&self.queries, color, |design, show| {
            let study = design.study();
            let outcome = show(&study.analysis);
            let drive = match (&self.drive, study.model.drives.raw.as_slice()) {
                (Some(name), _) => drive_named(study.model, name)?,
                (None, [_]) => DriveId::FIRST,
                (None, []) if outcome == Outcome::Failed => return Ok(outcome),
                (None, []) => {
                    return Err("there is no motion to sweep: the file has no drive".to_owned());
                }
                (None, drives) => {
                    let names = list(drives.iter().map(|drive| quoted(&drive.name)), "or");
                    return Err(format!(
                        "the file has several drives; pick {names} with --drive"
                    ));
                }
            };
            let name = quoted(&study.model.drives[drive].name);
            match study.tabulation(drive, self.steps) {
                Ok(table) => {
                    self.warn_of_missing_columns(study.model, &table);
                    self.write(table, |work| work(&design.study()), drive)
                        .map(|()| outcome)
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

    /// A study belongs to one thread, so `with_study` makes another for each helper.
    fn write(
        &self,
        mut table: Tabulation,
        with_study: impl Fn(&dyn Fn(&Study)) + Sync,
        drive: DriveId,
    ) -> Result<(), String> {
        let text = match self
            .format
            .or_else(|| format_of(self.output.as_deref()))
            .unwrap_or(Format::Csv)
        {
            Format::Csv => Some(rows::Format::Csv),
            Format::Json => Some(rows::Format::Json),
            Format::Npy => None,
        };
        let mark = self.mark.bytes(text == Some(rows::Format::Csv))?;
        let mut output = Output::open(self.output.as_deref(), &[self.design.path()])?;
        if text.is_none() && output.is_terminal() {
            return Err("npy is no text; name a file with -o".to_owned());
        }
        let (rows, width, first_gap) = (self.steps + 1, table.headings.len(), Mutex::new(None));
        let at_a_time = (CELLS_AT_A_TIME / width as u64)
            .next_multiple_of(64)
            .max(64);
        let work = |pipeline: &Pipeline<_>, table: &mut Tabulation| {
            pipeline.work((Vec::new(), Vec::new()), |job: u64, (cells, bytes)| {
                let (first, count) = (job * at_a_time, at_a_time.min(rows - job * at_a_time));
                cells.resize(count as usize * width, 0.0);
                if let Some(gap) = table.fill(first, cells) {
                    let mut known = locked(&first_gap);
                    *known = Some(known.map_or(gap, |known| gap.min(known)));
                }
                let Some(text) = text else {
                    return (cast_slice(cells), count);
                };
                bytes.clear();
                for (row, cells) in (first..).zip(cells.chunks(width)) {
                    text.row(
                        cells.iter().map(|&cell| Cell::Number(cell)),
                        row == 0,
                        bytes,
                    );
                }
                (bytes, count)
            });
        };
        let head = text.map_or_else(|| npy_head(rows, width), |text| text.head(&table.headings));
        let written = output.write_all(&[mark, &head].concat());
        let written = written.and_then(|()| {
            Pipeline::new(0..rows.div_ceil(at_a_time), Some(rows), &mut output).run(
                thread_count(self.threads),
                |pipeline| work(pipeline, &mut table),
                |pipeline| {
                    with_study(&|study| {
                        _ = study
                            .tabulation(drive, self.steps)
                            .map(|mut table| work(pipeline, &mut table))
                    })
                },
            )
        });
        let written = written.and_then(|()| output.write_all(text.map_or(b"", rows::Format::tail)));
        if let Some((row, column)) = *locked(&first_gap) {
            let (name, shown) = (
                quoted(&table.headings[column].0),
                if text.is_some() {
                    "are left empty"
                } else {
                    "hold NaN"
                },
            );
            print_to_stderr(&format!(
                "warning: {name} has no value at {}; such cells {shown}\n",
                table.describe(row)
            ));
        }
        output.finish(written)
    }
}

/// Version 1.0 of NumPy's format: the data starts at a multiple of 64 bytes.
fn npy_head(rows: u64, columns: usize) -> Vec<u8> {
    const LENGTH: usize = 128 - 10;
    let order = if cfg!(target_endian = "little") {
        '<'
    } else {
        '>'
    };
    let header =
        format!("{{'descr': '{order}f8', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
    [
        b"\x93NUMPY\x01\x00",
        &(LENGTH as u16).to_le_bytes()[..],
        format!("{header:<0$}\n", LENGTH - 1).as_bytes(),
    ]
    .concat()
}
