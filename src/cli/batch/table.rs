//! The designs of `--table`, streamed from a file as spreadsheets save it.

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
use crate::text::{Span, list, quoted};

const MOST_TITLE_ROWS: usize = 100;
/// A table of one column has no separator; with the first, a decimal comma there does no harm.
const SEPARATORS: [u8; 4] = *b";\t,|";

pub fn designs<'a>(
    path: &Path,
    mechanism: &'a Mechanism,
    encoding: Option<&'static Encoding>,
    mark: Option<Mark>,
    shard: Option<Shard>,
) -> Result<Designs<'a>, String> {
    let name = shown(path);
    let refuse = move |cause: String| format!("cannot read {name}: {cause}");
    let (counted, input) =
        sources(path, shard.is_some()).map_err(|error| refuse(without_code(&error)))?;
    let (head, input) = decoded(input, encoding, Some(shown(path))).map_err(&refuse)?;
    let (separator, title_rows) = layout(&head, mechanism).map_err(&refuse)?;
    let sample: Vec<Vec<String>> = Rows::of_head(&head, separator).skip(title_rows).collect();

    let filled = |row: &Vec<String>| {
        row.iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1)
    };
    let cells = &sample[0][..sample
        .iter()
        .map(filled)
        .max()
        .unwrap_or(0)
        .min(sample[0].len())];
    let plain = header::inputs(cells, &[], mechanism).map_err(&refuse)?;
    let units = sample
        .get(1)
        .filter(|row| header::is_unit_row(row, &plain, mechanism));
    let inputs = units
        .map_or(Ok(plain), |units| header::inputs(cells, units, mechanism))
        .map_err(&refuse)?;
    header::warn_of_near_misses(&inputs, mechanism);
    let numbers = sample[1..]
        .iter()
        .flat_map(|row| row.iter().zip(&inputs))
        .filter(|(_, input)| input.sets.is_some());
    let decimals = mark.map_or_else(
        || Decimals::of(numbers.map(|(cell, _)| cell.as_str()), separator),
        Decimals::Stated,
    );

    let heading = &sample[..1 + usize::from(units.is_some())];
    let body = |input: Bytes, is_noted: bool| {
        let mut rows = Rows::new(input, separator);
        rows.nth(title_rows + heading.len() - 1);
        Body::new(rows, heading, is_noted)
    };
    let count = |input| {
        body(decoded(input, encoding, None)?.1, false)
            .try_fold(0, |count, row| row.map(|_| count + 1))
    };
    let total: Option<u64> = counted.map(count).transpose().map_err(&refuse)?;
    let range = shard
        .zip(total)
        .map_or(0..total.unwrap_or(u64::MAX), |(shard, total)| {
            shard.of(total)
        });
    let rows = body(input, true)
        .skip(range.start as usize)
        .take((range.end - range.start) as usize);
    let own = inputs.clone();
    let rows = rows.map(move |row| {
        row.map(|cells| design(cells, &own, decimals, mechanism))
            .map_err(&refuse)
    });
    Ok(Designs {
        inputs,
        count: total.map(|_| range.end - range.start),
        rows: Box::new(rows),
    })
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

/// The separator, and how many rows stand above the header: that which names the most `let`s.
fn layout(head: &[u8], mechanism: &Mechanism) -> Result<(u8, usize), String> {
    let mut best: Option<((usize, usize), u8, usize)> = None;
    for separator in SEPARATORS {
        for (index, row) in Rows::of_head(head, separator)
            .take(MOST_TITLE_ROWS)
            .enumerate()
        {
            let named = row
                .iter()
                .filter(|cell| header::names_a_let(cell, mechanism))
                .count();
            let rank = (named, row.iter().filter(|cell| !cell.is_empty()).count());
            if named > 0 && best.is_none_or(|best| rank > best.0) {
                best = Some((rank, separator, index));
            }
        }
    }
    best.map(|(_, separator, index)| (separator, index))
        .ok_or_else(|| match mechanism.let_names().next() {
            None => "a column sets a `let`, and the design has none".to_owned(),
            Some(_) => format!(
                "no column is named after a `let`: {}",
                list(mechanism.let_names().map(quoted), "or")
            ),
        })
}

fn design(
    mut cells: Vec<String>,
    inputs: &[Input],
    decimals: Decimals,
    mechanism: &Mechanism,
) -> Row {
    let invalid = |message: String| {
        Box::new(Diagnostic::new(
            Code::InvalidValue,
            Span::default(),
            message,
        ))
    };
    let surplus = cells
        .iter()
        .skip(inputs.len())
        .find(|cell| !cell.is_empty());
    let mut fault = surplus.map(|cell| {
        invalid(format!(
            "the row has more cells than the header, such as {}",
            quoted(cell)
        ))
    });
    cells.resize(inputs.len(), String::new());
    let value = |(cell, input): (String, &Input)| {
        let Some((id, unit)) = &input.sets else {
            return Value::Text(cell);
        };
        // East Asian keyboards type ASCII in full width.
        let is_wide = cell.contains(|c| matches!(c, '\u{FF01}'..='\u{FF5E}'));
        let read = match decimals.plain(&if is_wide {
            cell.nfkc().collect()
        } else {
            cell.clone()
        }) {
            _ if cell.is_empty() => Err(invalid("it is empty".to_owned())),
            _ if !cell.contains(char::is_numeric) || cell.starts_with('#') => {
                Err(invalid("it is no number".to_owned()))
            }
            Ok(plain) => match plain.parse::<f64>() {
                Ok(number) if number.is_finite() => Ok(number + 0.0),
                _ => mechanism
                    .value_for(*id, &plain, unit)
                    .map(|value| value / unit.size),
            },
            Err(cause) => Err(invalid(cause.to_owned())),
        };
        read.map(Value::Number).unwrap_or_else(|error| {
            let message = format!(
                "the cell {} of {}: {}",
                quoted(&cell),
                quoted(&input.name),
                error.in_one_line()
            );
            fault.get_or_insert(Box::new(Diagnostic::new(
                error.code,
                Span::default(),
                message.replace("`` ", ""),
            )));
            Value::Text(cell)
        })
    };
    Row {
        values: cells.into_iter().zip(inputs).map(value).collect(),
        fault,
    }
}
