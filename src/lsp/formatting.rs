//! `linkage fmt`, as an edit.

use lsp_types::TextEdit;

use super::positions::Positions;
use crate::analysis::formatted;
use crate::text::Span;

/// One edit, of the lines from the first change to the last. None if nothing changes.
pub fn edits(positions: &Positions) -> Vec<TextEdit> {
    let old = positions.source;
    let new = formatted(old).text;
    if old == new {
        return Vec::new();
    }
    let head = common_bytes(old.split_inclusive('\n'), new.split_inclusive('\n'));
    let tail = common_bytes(
        old[head..].split_inclusive('\n').rev(),
        new[head..].split_inclusive('\n').rev(),
    );
    let changed = positions.range(Span::new(head, old.len() - tail));
    vec![TextEdit::new(
        changed,
        new[head..new.len() - tail].to_owned(),
    )]
}

/// The length of the lines that both rows start with.
fn common_bytes<'a>(
    old: impl Iterator<Item = &'a str>,
    new: impl Iterator<Item = &'a str>,
) -> usize {
    old.zip(new)
        .take_while(|(old, new)| old == new)
        .map(|(line, _)| line.len())
        .sum()
}
