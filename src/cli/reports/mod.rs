//! Diagnostics in each format of `check`.

mod excerpt;
pub mod github;
pub mod json;
pub mod junit;
pub mod sarif;
pub mod terminal;

use serde::Serialize;

use crate::diagnostic::Diagnostic;
use crate::text::{Encoding, LineIndex, Span};

/// Counts from 1, in characters. The end is the position after the last character.
#[derive(Serialize)]
struct Location {
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
}

impl Location {
    fn of(span: Span, lines: &LineIndex) -> Location {
        let [start, end] =
            [span.start, span.end].map(|offset| lines.position(offset, Encoding::Characters));
        Location {
            line: start.line + 1,
            column: start.column + 1,
            end_line: end.line + 1,
            end_column: end.column + 1,
        }
    }
}

fn with_help(diagnostic: &Diagnostic) -> String {
    [diagnostic.message()]
        .into_iter()
        .chain(diagnostic.help())
        .collect::<Vec<_>>()
        .join("\n")
}
