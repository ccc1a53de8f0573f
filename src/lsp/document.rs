//! An open buffer, and the task that keeps its analysis current.

use std::sync::Arc;

use lsp_types::{Position, Range, TextDocumentContentChangeEvent};
use tokio::sync::watch;

use crate::analysis::Analysis;
use crate::diagnostic::{Code, Diagnostic};
use crate::text::{self, Encoding, LineIndex, Span};

pub struct Document {
    drafts: watch::Sender<Draft>,
    results: watch::Receiver<Option<Arc<Snapshot>>>,
}

/// The worker's end of a document.
pub struct Analyst {
    drafts: watch::Receiver<Draft>,
    results: watch::Sender<Option<Arc<Snapshot>>>,
}

#[derive(Clone)]
pub struct Draft {
    pub text: Arc<String>,
    /// As the client counts.
    pub version: i32,
    /// Counts every change, whatever the client calls it.
    revision: u64,
}

pub struct Snapshot {
    pub draft: Draft,
    pub analysis: Analysis,
}

/// Converts between spans and the protocol's ranges.
pub struct Places<'a> {
    lines: LineIndex<'a>,
    encoding: Encoding,
}

impl Document {
    pub fn open(text: String, version: i32) -> (Document, Analyst) {
        let (drafts, mut next_drafts) = watch::channel(Draft { text: Arc::new(text), version, revision: 0 });
        let (next_results, results) = watch::channel(None);
        next_drafts.mark_changed();
        (Document { drafts, results }, Analyst { drafts: next_drafts, results: next_results })
    }

    pub fn edit(&self, changes: Vec<TextDocumentContentChangeEvent>, version: i32, encoding: Encoding) {
        self.drafts.send_modify(|draft| {
            let text = Arc::make_mut(&mut draft.text);
            for change in changes {
                let span =
                    change.range.map_or(Span::new(0, text.len()), |range| Places::new(text, encoding).span(range));
                text.replace_range(span.start..span.end, &change.text);
            }
            (draft.version, draft.revision) = (version, draft.revision + 1);
        });
    }

    /// The analysis of the text as it is now, or of a later one. `None` if the document is closed first.
    pub fn snapshot(&self) -> impl Future<Output = Option<Arc<Snapshot>>> + use<> {
        let (revision, mut results) = (self.drafts.borrow().revision, self.results.clone());
        async move {
            let is_current = |result: &Option<Arc<Snapshot>>| {
                result.as_ref().is_some_and(|result| result.draft.revision >= revision)
            };
            results.wait_for(is_current).await.ok()?.clone()
        }
    }
}

impl Analyst {
    /// The next analysis that is not yet out of date. Edits that come during one are analysed together after it.
    pub async fn next(&mut self) -> Option<Arc<Snapshot>> {
        loop {
            self.drafts.changed().await.ok()?;
            let draft = self.drafts.borrow_and_update().clone();
            let text = Arc::clone(&draft.text);
            let analysis = tokio::task::spawn_blocking(move || crate::analyze(&text)).await.unwrap_or_else(|_| {
                let error = Diagnostic::new(
                    Code::Undecided,
                    Span::default(),
                    "the checker failed on this text, so nothing is proved",
                );
                Analysis::of_error(error.with_help("this is a fault in linkage; please report it with the file"))
            });
            let snapshot = Arc::new(Snapshot { draft, analysis });
            self.results.send_replace(Some(Arc::clone(&snapshot)));
            if !self.drafts.has_changed().ok()? {
                return Some(snapshot);
            }
        }
    }
}

impl<'a> Places<'a> {
    pub fn new(text: &'a str, encoding: Encoding) -> Places<'a> {
        Places { lines: LineIndex::new(text), encoding }
    }

    pub fn position(&self, offset: usize) -> Position {
        let position = self.lines.position(offset, self.encoding);
        Position::new(position.line as u32, position.column as u32)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub fn span(&self, range: Range) -> Span {
        let [start, end] = [range.start, range.end].map(|position| {
            self.lines.offset(
                text::Position { line: position.line as usize, column: position.character as usize },
                self.encoding,
            )
        });
        Span::new(start.min(end), start.max(end))
    }
}
