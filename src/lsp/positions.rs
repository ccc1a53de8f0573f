//! Converts between spans of bytes and the protocol's lines and columns.

use lsp_types::{Position, Range, TextEdit, Url, WorkspaceEdit};

use crate::text::{self, Edits, Encoding, LineIndex, Span};

/// A text, with its columns counted in the encoding that was agreed with the client.
pub struct Positions<'a> {
    pub source: &'a str,
    lines: LineIndex<'a>,
    encoding: Encoding,
}

impl<'a> Positions<'a> {
    pub fn new(source: &'a str, encoding: Encoding) -> Positions<'a> {
        Positions {
            source,
            lines: LineIndex::new(source),
            encoding,
        }
    }

    pub fn position(&self, offset: usize) -> Position {
        let position = self.lines.position(offset, self.encoding);
        Position::new(position.line as u32, position.column as u32)
    }

    /// A position past the end of its line, or of the text, means that end.
    pub fn offset(&self, position: Position) -> usize {
        let position = text::Position {
            line: position.line as usize,
            column: position.character as usize,
        };
        self.lines.offset(position, self.encoding)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    /// A reversed range is turned round.
    pub fn span(&self, range: Range) -> Span {
        let [start, end] = [range.start, range.end].map(|position| self.offset(position));
        Span::new(start.min(end), start.max(end))
    }

    pub fn workspace_edit(&self, uri: &Url, edits: Edits) -> WorkspaceEdit {
        let edits = edits
            .into_iter()
            .map(|(span, text)| TextEdit::new(self.range(span), text))
            .collect();
        WorkspaceEdit::new([(uri.clone(), edits)].into())
    }
}
