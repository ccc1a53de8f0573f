//! A table's text as rows of cells.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use csv::{ByteRecord, ReaderBuilder};

use super::decoding::{Bytes, HEAD_BYTES};
use crate::limits;

/// Put after the last row. If it is not read as a row of its own, a quotation mark was left open.
const END: &[u8] = b"\0";

/// The rows that are neither blank nor Markdown's markup, as trimmed text.
pub struct Rows {
    reader: csv::Reader<Limited>,
    record: ByteRecord,
    /// How much has been read since the last row ended.
    unread: Arc<AtomicU64>,
    has_ended: bool,
    /// Whether rows start with a `|`, as in a Markdown table. The first row of several cells settles it.
    is_framed: Option<bool>,
}

/// Fails rather than let one row fill the memory.
struct Limited {
    input: Bytes,
    unread: Arc<AtomicU64>,
}

impl Rows {
    pub fn new(input: Bytes, separator: u8) -> Rows {
        let unread = Arc::new(AtomicU64::new(0));
        let input = Limited {
            input: Box::new(input.chain(&b"\n"[..]).chain(END)),
            unread: Arc::clone(&unread),
        };
        let reader = ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(input);
        Rows {
            reader,
            record: ByteRecord::new(),
            unread,
            has_ended: false,
            is_framed: (separator != b'|').then_some(false),
        }
    }

    /// What stands before the first `|` of a Markdown table is no cell.
    fn unframed(&mut self, mut cells: Vec<String>) -> Vec<String> {
        if let [first, .., last] = &cells[..] {
            let has_frame = first.is_empty() && last.is_empty();
            if *self.is_framed.get_or_insert(has_frame) && first.is_empty() {
                cells.remove(0);
            }
        }
        cells
    }

    /// The rows in the start of a table, without a last one that is cut short.
    pub fn of_head(head: &[u8], separator: u8) -> impl Iterator<Item = Vec<String>> {
        let lines = if head.len() as u64 == HEAD_BYTES {
            head.iter().rposition(|byte| b"\n\r".contains(byte))
        } else {
            None
        };
        Rows::new(
            Box::new(io::Cursor::new(
                head[..lines.unwrap_or(head.len())].to_vec(),
            )),
            separator,
        )
        .map_while(Result::ok)
    }
}

impl Iterator for Rows {
    type Item = Result<Vec<String>, String>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.has_ended {
            self.unread.store(0, Ordering::Relaxed);
            let read = self.reader.read_byte_record(&mut self.record);
            self.has_ended = !matches!(read, Ok(true)) || self.record.as_slice().ends_with(END);
            let line = self.record.position().map_or(1, csv::Position::line);
            match read {
                Err(error) => return Some(Err(format!("at line {line}, {error}"))),
                Ok(_) if self.record.as_slice() == END => {}
                Ok(_) if self.has_ended => {
                    return Some(Err(format!(
                        "a quotation mark at line {line} is never closed"
                    )));
                }
                Ok(_) => {
                    let cells: Vec<String> = self.record.iter().map(text_of).collect();
                    if cells.iter().any(|cell| !cell.is_empty()) && !is_markup(&cells) {
                        return Some(Ok(self.unframed(cells)));
                    }
                }
            }
        }
        None
    }
}

/// A cell without the spaces and the invisible characters around it.
fn text_of(cell: &[u8]) -> String {
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\x1a');
    let text = String::from_utf8_lossy(cell);
    let text = text.trim_matches(is_padding);
    // After a space, the reader takes quotation marks for a part of the text.
    let unquoted = text
        .strip_prefix('"')
        .and_then(|text| text.strip_suffix('"'));
    unquoted
        .filter(|_| cell.starts_with(b" "))
        .unwrap_or(text)
        .to_owned()
}

/// A fence around a block of code, or the rule under a table's header.
fn is_markup(cells: &[String]) -> bool {
    let is_fence = |cell: &String| cell.starts_with("```") || cell.starts_with("~~~");
    let is_rule = |cell: &String| {
        cell.len() > 1 && cell.contains('-') && cell.bytes().all(|byte| b"-:+".contains(&byte))
    };
    let filled = || cells.iter().filter(|cell| !cell.is_empty());
    filled().all(is_fence) || filled().all(is_rule)
}

impl Read for Limited {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(bytes)?;
        if self.unread.fetch_add(count as u64, Ordering::Relaxed) > limits::TABLE_ROW_BYTES {
            let limit = limits::TABLE_ROW_BYTES >> 20;
            return Err(io::Error::other(format!(
                "a row is longer than {limit} MiB; look for a quotation mark that is not closed"
            )));
        }
        Ok(count)
    }
}
