//! The designs of `--table`, streamed from a file as spreadsheets save it.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Seek};
use std::path::Path;

use encoding_rs::Encoding;
use unicode_normalization::UnicodeNormalization;

use super::body::Body;
use super::decoding::{Bytes, decoded};
use super::numbers::{Decimals, Mark};
use super::records::Rows;
use super::{Designs, Input, Row, Shard, Value, header};
use crate::analysis::Mechanism;
use crate::cli::source::{open, shown, without_code};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{LetId, ShownUnit};
use crate::text::{Span, list, quoted};

/// The header is looked for among so many rows.
const MOST_TITLE_ROWS: usize = 100;
/// A table of one column has no separator; with the first, a decimal comma there does no harm.
const SEPARATORS: [u8; 4] = *b";\t,|";

/// What the start of a table shows of how to read it.
struct Layout {
    separator: u8,
    /// How many rows stand above the header.
    title_rows: usize,
    /// The header, and the row of units if there is one.
    heading: Vec<Vec<String>>,
    inputs: Vec<Input>,
    decimals: Decimals,
}

pub fn designs<'a>(
    path: &Path,
    mechanism: &'a Mechanism,
    encoding: Option<&'static Encoding>,
    mark: Option<Mark>,
    shard: Option<Shard>,
) -> Result<Designs<'a>, String> {
    let name = shown(path);
    let refuse = move |cause: String| format!("cannot read {name}: {cause}");
    let (to_count, input) =
        sources(path, shard.is_some()).map_err(|error| refuse(without_code(&error)))?;
    let (head, input) = decoded(input, encoding, Some(shown(path))).map_err(&refuse)?;
    let layout = Layout::of(&head, mark, mechanism).map_err(&refuse)?;
    header::warn_of_near_misses(&layout.inputs, mechanism);

    let count = |input: Bytes| {
        let (_, text) = decoded(input, encoding, None)?;
        layout
            .body(text, false)
            .try_fold(0, |count, row| row.map(|_| count + 1))
    };
    let total: Option<u64> = to_count.map(count).transpose().map_err(&refuse)?;
    let range = match (shard, total) {
        (Some(shard), Some(total)) => shard.of(total),
        _ => 0..total.unwrap_or(u64::MAX),
    };
    let rows = layout.body(input, true).skip(range.start as usize);
    let rows = rows.take((range.end - range.start) as usize);
    Ok(Designs {
        inputs: layout.inputs.clone(),
        count: total.map(|_| range.end - range.start),
        rows: Box::new(
            rows.map(move |cells| Ok(layout.design(cells.map_err(&refuse)?, mechanism))),
        ),
    })
}

impl Layout {
    /// `mark` is the decimal mark, if the user states it.
    fn of(head: &[u8], mark: Option<Mark>, mechanism: &Mechanism) -> Result<Layout, String> {
        let (separator, title_rows) = find_header(head, mechanism)?;
        let sample: Vec<Vec<String>> = Rows::of_head(head, separator).skip(title_rows).collect();
        // A spreadsheet may write empty columns after the last.
        let last_filled = |row: &Vec<String>| row.iter().rposition(|cell| !cell.is_empty());
        let width = sample
            .iter()
            .filter_map(last_filled)
            .max()
            .map_or(0, |last| last + 1);
        let cells = &sample[0][..width.min(sample[0].len())];

        let mut inputs = header::inputs(cells, &[], mechanism)?;
        let units = sample
            .get(1)
            .filter(|row| header::is_unit_row(row, &inputs, mechanism));
        if let Some(units) = units {
            inputs = header::inputs(cells, units, mechanism)?;
        }
        let cells = sample[1..].iter().flat_map(|row| row.iter().zip(&inputs));
        let numbers = cells.filter(|(_, input)| input.sets.is_some());
        let decimals = match mark {
            Some(mark) => Decimals::Stated(mark),
            None => Decimals::of(numbers.map(|(cell, _)| cell.as_str()), separator),
        };
        let heading = sample[..1 + usize::from(units.is_some())].to_vec();
        Ok(Layout {
            separator,
            title_rows,
            heading,
            inputs,
            decimals,
        })
    }

    /// The rows of `text` that are designs. If `is_noted`, leaving out a sum is remarked on.
    fn body(&self, text: Bytes, is_noted: bool) -> Body {
        let mut rows = Rows::new(text, self.separator);
        rows.nth(self.title_rows + self.heading.len() - 1);
        Body::new(rows, &self.heading, is_noted)
    }

    /// A cell that cannot be read is kept as text, and the first such is the row's fault.
    fn design(&self, mut cells: Vec<String>, mechanism: &Mechanism) -> Row {
        let surplus = cells
            .iter()
            .skip(self.inputs.len())
            .find(|cell| !cell.is_empty());
        let mut fault = surplus.map(|cell| {
            let cell = quoted(cell);
            invalid(format!(
                "the row has more cells than the header, such as {cell}"
            ))
        });
        cells.resize(self.inputs.len(), String::new());
        let mut values = Vec::with_capacity(cells.len());
        for (cell, input) in cells.into_iter().zip(&self.inputs) {
            let number = input
                .sets
                .as_ref()
                .map(|(id, unit)| self.number(&cell, *id, unit, mechanism));
            values.push(match number {
                Some(Ok(number)) => Value::Number(number),
                Some(Err(error)) => {
                    fault.get_or_insert_with(|| about_cell(&cell, input, &error));
                    Value::Text(cell)
                }
                None => Value::Text(cell),
            });
        }
        Row { values, fault }
    }

    /// A cell's value in its column's `unit`.
    fn number(
        &self,
        cell: &str,
        id: LetId,
        unit: &ShownUnit,
        mechanism: &Mechanism,
    ) -> Result<f64, Box<Diagnostic>> {
        if cell.is_empty() {
            return Err(invalid("it is empty"));
        }
        // A spreadsheet's own errors look like `#DIV/0!`.
        if !cell.contains(char::is_numeric) || cell.starts_with('#') {
            return Err(invalid("it is no number"));
        }
        // East Asian keyboards type ASCII in full width.
        let is_wide = cell.contains(|c| matches!(c, '\u{FF01}'..='\u{FF5E}'));
        let narrow: Cow<str> = if is_wide {
            cell.nfkc().collect()
        } else {
            cell.into()
        };
        let plain = self.decimals.plain(&narrow).map_err(invalid)?;
        match plain.parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(number + 0.0),
            // It has a unit of its own, or is a formula.
            _ => Ok(mechanism.value_for(id, &plain, unit)? / unit.size),
        }
    }
}

/// The table once to count its rows, where a shard or a progress bar needs that, and once to read them.
fn sources(path: &Path, is_sharded: bool) -> io::Result<(Option<Bytes>, Bytes)> {
    let is_file = path.is_file() && path != Path::new("-");
    if is_file || !is_sharded {
        let counted = (is_file && (is_sharded || io::stderr().is_terminal()))
            .then(|| open(path))
            .transpose()?;
        return Ok((counted, open(path)?));
    }
    // A pipe can be read only once.
    let mut copy = tempfile::NamedTempFile::new()?;
    io::copy(&mut open(path)?, &mut copy)?;
    copy.rewind()?;
    Ok((Some(Box::new(copy.reopen()?)), Box::new(copy.into_file())))
}

/// The separator, and how many rows stand above the header. The header is the row that names the
/// most `let`s, and of those the first with the most cells.
fn find_header(head: &[u8], mechanism: &Mechanism) -> Result<(u8, usize), String> {
    let (mut best, mut best_rank) = (None, (0, 0));
    for separator in SEPARATORS {
        for (index, row) in Rows::of_head(head, separator)
            .take(MOST_TITLE_ROWS)
            .enumerate()
        {
            let named = row
                .iter()
                .filter(|cell| header::names_a_let(cell, mechanism));
            let filled = row.iter().filter(|cell| !cell.is_empty());
            let rank @ (named, _) = (named.count(), filled.count());
            if named > 0 && rank > best_rank {
                (best, best_rank) = (Some((separator, index)), rank);
            }
        }
    }
    best.ok_or_else(|| {
        if mechanism.model.lets.is_empty() {
            return "a column sets a `let`, and the design has none".to_owned();
        }
        let names = list(mechanism.let_names().map(quoted), "or");
        format!("no column is named after a `let`: {names}")
    })
}

fn about_cell(cell: &str, input: &Input, error: &Diagnostic) -> Box<Diagnostic> {
    let (column, cause) = (quoted(&input.name), error.in_one_line());
    let message = match cell {
        "" => format!("the cell of {column}: {cause}"),
        _ => format!("the cell {} of {column}: {cause}", quoted(cell)),
    };
    Box::new(Diagnostic::new(error.code, Span::default(), message))
}

fn invalid(message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(
        Code::InvalidValue,
        Span::default(),
        message,
    ))
}
