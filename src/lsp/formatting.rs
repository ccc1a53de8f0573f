//! `linkage fmt`, as an edit.

use lsp_types::TextEdit;

use super::places::Places;
use crate::analysis::formatted;
use crate::text::Span;

/// One edit, of the lines from the first change to the last.
pub fn edits(places: &Places) -> Vec<TextEdit> {
    let (old, new) = (places.source, formatted(places.source).text);
    let length = |(old, new): (&str, &str)| (old == new).then_some(old.len());
    let start: usize = old
        .split_inclusive('\n')
        .zip(new.split_inclusive('\n'))
        .map_while(length)
        .sum();
    let [old_rest, new_rest] = [old, &new].map(|text| text[start..].split_inclusive('\n').rev());
    let end: usize = old_rest.zip(new_rest).map_while(length).sum();
    let edit = TextEdit::new(
        places.range(Span::new(start, old.len() - end)),
        new[start..new.len() - end].to_owned(),
    );
    Vec::from_iter((old != new).then_some(edit))
}
