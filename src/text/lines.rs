//! Converts between byte offsets and lines and columns.
//!
//! A line ends at `\n`, `\r\n` or a lone `\r`, as the Language Server Protocol says. The
//! `line-index` crate knows only the first two.

use super::Span;

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Bytes.
    Utf8,
    /// 16-bit units, of which an emoji has two. Most editors count these.
    Utf16,
    Characters,
}

/// Both count from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// Built once for a text, in linear time. A position is then found by binary search.
pub struct LineIndex<'a> {
    text: &'a str,
    /// The offset of each line. The first is 0.
    starts: Vec<usize>,
    /// Running totals at intervals, so that a column on a very long line is not counted from the
    /// line's start.
    marks: Vec<Mark>,
}

/// How much text lies before `offset`, in each way of counting.
#[derive(Clone, Copy, Default)]
struct Mark {
    offset: usize,
    utf16: usize,
    characters: usize,
}

/// Characters between marks. A lookup counts at most this many, and the marks take less than a
/// tenth of the text's memory.
const MARK_SPACING: usize = 256;

impl<'a> LineIndex<'a> {
    pub fn new(text: &'a str) -> LineIndex<'a> {
        let mut starts = vec![0];
        let mut marks = Vec::new();
        let mut total = Mark::default();
        for (offset, c) in text.char_indices() {
            if total.characters % MARK_SPACING == 0 {
                marks.push(Mark { offset, ..total });
            }
            total.utf16 += c.len_utf16();
            total.characters += 1;
            if c == '\n' || (c == '\r' && text.as_bytes().get(offset + 1) != Some(&b'\n')) {
                starts.push(offset + 1);
            }
        }
        LineIndex {
            text,
            starts,
            marks,
        }
    }

    /// Counted from zero.
    pub fn line_of(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    /// Without its line end. Past the last line, the empty span at the end of the text.
    pub fn line(&self, line: usize) -> Span {
        let start_of = |line: usize| self.starts.get(line).copied().unwrap_or(self.text.len());
        let whole = &self.text[start_of(line)..start_of(line + 1)];
        Span::new(
            start_of(line),
            start_of(line) + whole.trim_end_matches(['\n', '\r']).len(),
        )
    }

    pub fn position(&self, offset: usize, encoding: Encoding) -> Position {
        let line = self.line_of(offset);
        Position {
            line,
            column: self.units_before(offset, encoding)
                - self.units_before(self.starts[line], encoding),
        }
    }

    /// A column past the line's end means its end, and one inside a character means that
    /// character's start.
    pub fn offset(&self, position: Position, encoding: Encoding) -> usize {
        let line = self.line(position.line);
        let mut column = 0;
        for (offset, c) in line.of(self.text).char_indices() {
            column += units(c, encoding);
            if column > position.column {
                return line.start + offset;
            }
        }
        line.end
    }

    /// From the start of the text.
    fn units_before(&self, offset: usize, encoding: Encoding) -> usize {
        let before = self.marks.partition_point(|mark| mark.offset <= offset);
        let mark = before
            .checked_sub(1)
            .map_or(Mark::default(), |index| self.marks[index]);
        let counted = match encoding {
            Encoding::Utf8 => return offset,
            Encoding::Utf16 => mark.utf16,
            Encoding::Characters => mark.characters,
        };
        let since_mark = self.text[mark.offset..offset].chars();
        counted + since_mark.map(|c| units(c, encoding)).sum::<usize>()
    }
}

/// Without their line ends.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'))
}

/// The line end that the text uses first, or `\n` if it has none.
pub fn line_end(text: &str) -> &'static str {
    let rest = &text[text.find(['\n', '\r']).unwrap_or(0)..];
    ["\r\n", "\r"]
        .into_iter()
        .find(|end| rest.starts_with(end))
        .unwrap_or("\n")
}

fn units(c: char, encoding: Encoding) -> usize {
    match encoding {
        Encoding::Utf8 => c.len_utf8(),
        Encoding::Utf16 => c.len_utf16(),
        Encoding::Characters => 1,
    }
}
