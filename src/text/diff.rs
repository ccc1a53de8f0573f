//! The edits that turn one text into another, small enough to leave cursors and markers in place.

use super::{Edits, Span};

/// Line by line if both have as many, as when only numbers have changed. Otherwise one edit.
pub fn differences(old: &str, new: &str) -> Edits {
    let [old_lines, new_lines] = [old, new].map(|text| Vec::from_iter(text.split_inclusive('\n')));
    if old_lines.len() != new_lines.len() {
        return Vec::from_iter(difference(old, new, 0));
    }
    let (mut edits, mut start) = (Edits::new(), 0);
    for (old, new) in old_lines.into_iter().zip(new_lines) {
        edits.extend(difference(old, new, start));
        start += old.len();
    }
    edits
}

/// All but the beginning and the end that they share. `old` begins at `start` in its file.
fn difference(old: &str, new: &str, start: usize) -> Option<(Span, String)> {
    let shared = |pairs: &mut dyn Iterator<Item = (char, char)>| -> usize {
        pairs
            .take_while(|(a, b)| a == b)
            .map(|(a, _)| a.len_utf8())
            .sum()
    };
    let mut head = shared(&mut old.chars().zip(new.chars()));
    // No position lies between the two characters of a line's end.
    head -= usize::from(old[..head].ends_with('\r') && old != new);
    let mut tail = shared(&mut old[head..].chars().rev().zip(new[head..].chars().rev()));
    tail -= usize::from(tail > 0 && old[..old.len() - tail].ends_with('\r'));
    let span = Span::new(start + head, start + old.len() - tail);
    (old != new).then(|| (span, new[head..new.len() - tail].to_owned()))
}
