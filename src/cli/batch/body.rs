//! Tells a table's designs from the other rows below its header: sums, and the header again where two tables
//! were joined.

use super::records::Rows;
use crate::cli::print_to_stderr;
use crate::text::quoted;

/// What spreadsheets call a sum, in lower case. `min`, `max` and `mean` are not among them, as they may name a design.
const TOTALS: &[&str] = &[
    "total",
    "totals",
    "subtotal",
    "grand total",
    "sum",
    "summe",
    "gesamt",
    "gesamtergebnis",
    "ergebnis",
    "somme",
    "total général",
    "suma",
    "total general",
    "totale",
    "totaal",
    "итог",
    "итого",
    "всего",
    "合计",
    "总计",
    "合計",
    "総計",
    "總計",
    "합계",
];

/// The rows that are designs.
pub struct Body {
    rows: Rows,
    /// The header, and the row of units if there is one.
    heading: Vec<Vec<String>>,
    /// Whether the next sum gets a note. Of many, only the first does.
    is_noted: bool,
}

impl Body {
    /// `rows` are those below the heading.
    pub fn new(rows: Rows, heading: &[Vec<String>], is_noted: bool) -> Body {
        Body {
            rows,
            heading: heading.to_vec(),
            is_noted,
        }
    }
}

impl Iterator for Body {
    type Item = Result<Vec<String>, String>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let cells = match self.rows.next()? {
                Ok(cells) => cells,
                failure => return Some(failure),
            };
            if let Some(label) = total_label(&cells) {
                if std::mem::take(&mut self.is_noted) {
                    let label = quoted(label);
                    print_to_stderr(&format!(
                        "note: a row that starts with {label} is a sum, and is not judged\n"
                    ));
                }
            } else if !self.heading.contains(&cells) {
                return Some(Ok(cells));
            }
        }
    }
}

fn total_label(cells: &[String]) -> Option<&str> {
    let first = cells.iter().find(|cell| !cell.is_empty())?;
    let word = first.trim_matches(['*', ':', '：', ' ']);
    (word.starts_with(char::is_alphabetic) && TOTALS.contains(&word.to_lowercase().as_str()))
        .then_some(first)
}
