//! The designs of `--table`, streamed from a file as spreadsheets save it.

use std::io::{self, IsTerminal, Read, Seek};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use csv::{ByteRecord, ReaderBuilder};
use encoding_rs::{UTF_8, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use super::numbers::{Decimals, Mark};
use super::{Design, Designs, Input, Shard, Value, header};
use crate::analysis::Compiled;
use crate::cli::source::{open, shown, without_code};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::text::{Span, encoding_of, list, quoted};

/// The header and the decimal mark are looked for in this much of the start.
const HEAD_BYTES: u64 = 1 << 18;
const MOST_TITLE_ROWS: usize = 100;
/// A table of one column has no separator; with the first, a decimal comma there does no harm.
const SEPARATORS: [u8; 4] = *b";\t,|";
/// Put after the last row. If it is not read as a row of its own, a quotation mark was left open.
const END: &[u8] = b"\0";

/// The rows that are not blank, as trimmed text.
struct Rows {
    reader: csv::Reader<Limited>,
    record: ByteRecord,
    /// How much has been read since the last row ended.
    unread: Arc<AtomicU64>,
    has_ended: bool,
}

/// Fails rather than let one row fill the memory.
struct Limited(Box<dyn Read + Send>, Arc<AtomicU64>);

pub fn designs<'a>(
    path: &Path,
    compiled: &'a Compiled,
    mark: Option<Mark>,
    shard: Option<Shard>,
) -> Result<Designs<'a>, String> {
    let name = shown(path);
    let refuse = move |cause: String| format!("cannot read {name}: {cause}");
    let (counted, input) = sources(path, shard.is_some()).map_err(|error| refuse(without_code(&error)))?;
    let (head, input) = decoded(input).map_err(&refuse)?;
    let (separator, title_rows) = layout(&head, compiled).map_err(&refuse)?;
    let sample: Vec<Vec<String>> = Rows::of_head(&head, separator).skip(title_rows).collect();

    let filled = |row: &Vec<String>| row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    let cells = &sample[0][..sample.iter().map(filled).max().unwrap_or(0).min(sample[0].len())];
    let plain = header::inputs(cells, &[], compiled).map_err(&refuse)?;
    let units = sample.get(1).filter(|row| header::is_unit_row(row, &plain, compiled));
    let inputs = units.map_or(Ok(plain), |units| header::inputs(cells, units, compiled)).map_err(&refuse)?;
    header::warn_of_near_misses(&inputs, compiled);
    let numbers = sample[1..].iter().flat_map(|row| row.iter().zip(&inputs)).filter(|(_, input)| input.sets.is_some());
    let decimals =
        mark.map_or_else(|| Decimals::of(numbers.map(|(cell, _)| cell.as_str()), separator), Decimals::Stated);

    let above = title_rows + 1 + usize::from(units.is_some());
    let count =
        |input| Rows::new(decoded(input)?.1, separator).skip(above).try_fold(0, |count, row| row.map(|_| count + 1));
    let total: Option<u64> = counted.map(count).transpose().map_err(&refuse)?;
    let range = shard.zip(total).map_or(0..total.unwrap_or(u64::MAX), |(shard, total)| shard.of(total));
    let rows = Rows::new(input, separator).skip(above + range.start as usize).take((range.end - range.start) as usize);
    let own = inputs.clone();
    let rows = rows.map(move |row| row.map(|cells| design(cells, &own, decimals, compiled)).map_err(&refuse));
    Ok(Designs { inputs, count: total.map(|_| range.end - range.start), rows: Box::new(rows) })
}

type Bytes = Box<dyn Read + Send>;

/// The table once to count its rows, where a shard or a progress bar needs that, and once to read them.
fn sources(path: &Path, is_sharded: bool) -> io::Result<(Option<Bytes>, Bytes)> {
    let is_file = path.is_file() && path != Path::new("-");
    if is_file || !is_sharded {
        let counted = (is_file && (is_sharded || io::stderr().is_terminal())).then(|| open(path)).transpose()?;
        return Ok((counted, open(path)?));
    }
    // A pipe can be read only once.
    let mut copy = tempfile::NamedTempFile::new()?;
    io::copy(&mut open(path)?, &mut copy)?;
    copy.rewind()?;
    Ok((Some(Box::new(copy.reopen()?)), Box::new(copy.into_file())))
}

/// The start of the text, and all of it. UTF-16 becomes UTF-8; other bytes are decoded cell by cell.
fn decoded(input: Bytes) -> Result<(Vec<u8>, Bytes), String> {
    let peek = |mut input: Bytes| {
        let mut head = Vec::new();
        input.by_ref().take(HEAD_BYTES).read_to_end(&mut head).map_err(|error| without_code(&error))?;
        Ok::<_, String>((head.clone(), Box::new(io::Cursor::new(head).chain(input)) as Bytes))
    };
    let (head, whole) = peek(input)?;
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err("it is a workbook; save the sheet as CSV".to_owned());
    }
    let encoding = Some(encoding_of(&head).0).filter(|encoding| *encoding != UTF_8);
    let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    let (head, whole) = peek(Box::new(decoder.encoding(encoding).utf8_passthru(true).strip_bom(true).build(whole)))?;
    if head.contains(&0) {
        Err("it holds zero bytes, so it is not text in UTF-8, UTF-16 or Windows-1252".to_owned())
    } else {
        Ok((head, whole))
    }
}

/// The separator, and how many rows stand above the header: that which names the most `let`s.
fn layout(head: &[u8], compiled: &Compiled) -> Result<(u8, usize), String> {
    let mut best: Option<((usize, usize), u8, usize)> = None;
    for separator in SEPARATORS {
        for (index, row) in Rows::of_head(head, separator).take(MOST_TITLE_ROWS).enumerate() {
            let named = row.iter().filter(|cell| header::names_a_let(cell, compiled)).count();
            let rank = (named, row.iter().filter(|cell| !cell.is_empty()).count());
            if named > 0 && best.is_none_or(|best| rank > best.0) {
                best = Some((rank, separator, index));
            }
        }
    }
    best.map(|(_, separator, index)| (separator, index)).ok_or_else(|| match compiled.let_names().next() {
        None => "a column sets a `let`, and the design has none".to_owned(),
        Some(_) => format!("no column is named after a `let`: {}", list(compiled.let_names().map(quoted), "or")),
    })
}

fn design(mut cells: Vec<String>, inputs: &[Input], decimals: Decimals, compiled: &Compiled) -> Design {
    let invalid = |message: String| Box::new(Diagnostic::new(Code::InvalidValue, Span::default(), message));
    let surplus = cells.iter().skip(inputs.len()).find(|cell| !cell.is_empty());
    let mut fault =
        surplus.map(|cell| invalid(format!("the row has more cells than the header, such as {}", quoted(cell))));
    cells.resize(inputs.len(), String::new());
    let value = |(cell, input): (String, &Input)| {
        let Some((id, unit)) = &input.sets else { return Value::Text(cell) };
        // East Asian keyboards type ASCII in full width.
        let is_wide = cell.contains(|c| matches!(c, '\u{FF01}'..='\u{FF5E}'));
        let read = match decimals.plain(&if is_wide { cell.nfkc().collect() } else { cell.clone() }) {
            _ if cell.is_empty() => Err(invalid("it is empty".to_owned())),
            _ if !cell.contains(char::is_numeric) || cell.starts_with('#') => {
                Err(invalid("it is no number".to_owned()))
            }
            Ok(plain) => match plain.parse::<f64>() {
                Ok(number) if number.is_finite() => Ok(number + 0.0),
                _ => compiled.value_for(*id, &plain, unit).map(|value| value / unit.size),
            },
            Err(cause) => Err(invalid(cause.to_owned())),
        };
        read.map(Value::Number).unwrap_or_else(|error| {
            let message = format!("the cell {} of {}: {}", quoted(&cell), quoted(&input.name), error.in_one_line());
            fault.get_or_insert(Box::new(Diagnostic::new(error.code, Span::default(), message.replace("`` ", ""))));
            Value::Text(cell)
        })
    };
    Design { values: cells.into_iter().zip(inputs).map(value).collect(), fault }
}

impl Rows {
    fn new(input: Bytes, separator: u8) -> Rows {
        let unread = Arc::new(AtomicU64::new(0));
        let input = Limited(Box::new(input.chain(&b"\n"[..]).chain(END)), Arc::clone(&unread));
        let reader = ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(input);
        Rows { reader, record: ByteRecord::new(), unread, has_ended: false }
    }

    /// The last may be cut short.
    fn of_head(head: &[u8], separator: u8) -> impl Iterator<Item = Vec<String>> {
        let lines =
            if head.len() as u64 == HEAD_BYTES { head.iter().rposition(|byte| b"\n\r".contains(byte)) } else { None };
        Rows::new(Box::new(io::Cursor::new(head[..lines.unwrap_or(head.len())].to_vec())), separator)
            .map_while(Result::ok)
    }
}

impl Iterator for Rows {
    type Item = Result<Vec<String>, String>;

    fn next(&mut self) -> Option<Self::Item> {
        let text = |cell: &[u8]| {
            let text =
                str::from_utf8(cell).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(cell).0, Into::into);
            let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\x1a'));
            // After a space, quotation marks are not the reader's.
            let is_quoted = cell.starts_with(b" ") && text.len() > 1;
            text.strip_prefix('"')
                .and_then(|text| text.strip_suffix('"'))
                .filter(|_| is_quoted)
                .unwrap_or(text)
                .to_owned()
        };
        while !self.has_ended {
            self.unread.store(0, Ordering::Relaxed);
            let read = self.reader.read_byte_record(&mut self.record);
            self.has_ended = !matches!(read, Ok(true)) || self.record.as_slice().ends_with(END);
            let line = self.record.position().map_or(1, csv::Position::line);
            match read {
                Err(error) => return Some(Err(format!("at line {line}, {error}"))),
                Ok(_) if self.record.as_slice() == END => {}
                Ok(_) if self.has_ended => {
                    return Some(Err(format!("a quotation mark at line {line} is never closed")));
                }
                Ok(_) => {
                    let cells: Vec<String> = self.record.iter().map(text).collect();
                    if cells.iter().any(|cell| !cell.is_empty()) {
                        return Some(Ok(cells));
                    }
                }
            }
        }
        None
    }
}

impl Read for Limited {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(bytes)?;
        if self.1.fetch_add(count as u64, Ordering::Relaxed) > limits::TABLE_ROW_BYTES {
            let limit = limits::TABLE_ROW_BYTES >> 20;
            return Err(io::Error::other(format!(
                "a row is longer than {limit} MiB; look for a quotation mark that is not closed"
            )));
        }
        Ok(count)
    }
}
