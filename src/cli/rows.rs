//! A table as CSV or JSON, written a row at a time.

use std::borrow::Cow;

use clap::{Args, ValueEnum};
use serde_json::json;

use crate::text::printable;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Csv,
    Json,
}

#[derive(Clone, Copy)]
pub enum Cell<'a> {
    /// Always finite.
    Number(f64),
    /// It has no value.
    Empty,
    Text(&'a str),
}

/// The option of each command that writes CSV.
#[derive(Args, Clone, Copy)]
pub struct ByteOrderMark {
    /// Start CSV with a byte-order mark, by which Excel knows that it is UTF-8
    #[arg(long)]
    bom: bool,
}

impl Cell<'_> {
    pub fn of_number(value: f64) -> Self {
        if value.is_finite() {
            Cell::Number(value)
        } else {
            Cell::Empty
        }
    }
}

impl ByteOrderMark {
    /// What the output starts with. Readers of the other formats would choke on a mark.
    pub fn bytes(self, is_csv: bool) -> Result<&'static [u8], String> {
        match self.bom {
            true if is_csv => Ok("\u{FEFF}".as_bytes()),
            true => Err("--bom goes only with CSV".to_owned()),
            false => Ok(b""),
        }
    }
}

impl Format {
    /// Each heading is a name and a unit.
    pub fn head(self, headings: &[(String, String)]) -> Vec<u8> {
        let mut bytes = Vec::new();
        if self == Format::Json {
            let columns: Vec<_> = headings
                .iter()
                .map(|(name, unit)| json!({ "name": name, "unit": unit }))
                .collect();
            bytes.extend(b"{\"version\":1,\"columns\":");
            write_json(&json!(columns), &mut bytes);
            bytes.extend(b",\"rows\":[");
        } else {
            let heading = |(name, unit): &(String, String)| {
                if unit.is_empty() {
                    name.clone()
                } else {
                    format!("{name} [{unit}]")
                }
            };
            let headings: Vec<String> = headings.iter().map(heading).collect();
            self.row(
                headings.iter().map(|heading| Cell::Text(heading)),
                true,
                &mut bytes,
            );
        }
        bytes
    }

    pub fn row<'a>(
        self,
        cells: impl IntoIterator<Item = Cell<'a>>,
        is_first: bool,
        bytes: &mut Vec<u8>,
    ) {
        if self == Format::Json {
            bytes.extend(if is_first { &b"\n["[..] } else { b",\n[" });
        }
        let (start, mut digits) = (bytes.len(), zmij::Buffer::new());
        for (index, cell) in cells.into_iter().enumerate() {
            bytes.extend((index > 0).then_some(b','));
            match (cell, self) {
                (Cell::Number(value), _) => {
                    bytes.extend(digits.format_finite(value + 0.0).as_bytes())
                }
                (Cell::Empty, Format::Csv) => {}
                (Cell::Empty, Format::Json) => bytes.extend(b"null"),
                (Cell::Text(text), Format::Csv) => csv_text(text, bytes),
                (Cell::Text(text), Format::Json) => write_json(&json!(text), bytes),
            }
        }
        bytes.extend(match self {
            Format::Json => &b"]"[..],
            // A reader would skip an empty line.
            Format::Csv if bytes.len() == start => b"\"\"\n",
            Format::Csv => b"\n",
        });
    }

    pub fn tail(self) -> &'static [u8] {
        if self == Format::Json { b"\n]}\n" } else { b"" }
    }
}

/// A leading apostrophe keeps a spreadsheet from running the cell as a formula. A plain number needs none.
fn csv_text(text: &str, bytes: &mut Vec<u8>) {
    let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
    let is_formula = text.starts_with(['\t', '\r'])
        || (text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number);
    // A spreadsheet that splits at semicolons or tabs must not find a formula after one.
    let quote = text
        .contains([',', '"', '\n', '\r', ';', '\t'])
        .then_some(b'"');
    bytes.extend(quote.into_iter().chain(is_formula.then_some(b'\'')));
    bytes.extend(
        without_controls(text)
            .replace('"', "\"\"")
            .bytes()
            .chain(quote),
    );
}

/// CSV has no escapes, and a control character in a cell would steer the terminal that shows the table.
fn without_controls(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    let lines = text.replace("\r\n", "\n").replace('\r', "\n");
    lines
        .chars()
        .map(|c| if c.is_control() { printable(c) } else { c })
        .collect()
}

/// JSON itself escapes only the control characters below the space, and a terminal obeys the others too.
fn write_json(value: &serde_json::Value, bytes: &mut Vec<u8>) {
    for c in value.to_string().chars() {
        if c.is_control() {
            bytes.extend(format!("\\u{:04x}", u32::from(c)).bytes());
        } else {
            bytes.extend(c.encode_utf8(&mut [0; 4]).bytes());
        }
    }
}

/// What ends the names of a query's columns: its value, and under tolerances its bounds.
pub fn query_columns(has_tolerances: bool) -> &'static [&'static str] {
    if has_tolerances {
        &["", ".low", ".high"]
    } else {
        &[""]
    }
}

/// For as many of the [`query_columns`] as there are.
pub fn query_cells(query: Option<&crate::Query>) -> [Cell<'static>; 3] {
    let values = query.map_or([None; 3], |query| {
        [query.value(), query.low(), query.high()]
    });
    values.map(|value| value.map_or(Cell::Empty, Cell::of_number))
}
