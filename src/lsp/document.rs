//! An open buffer, and the thread that keeps its study current and answers questions about it.
//!
//! A study borrows from the compiled text, so it cannot be handed out. It stays on that thread, and
//! questions are sent there as closures. Edits and questions share one queue, so a question is
//! always answered for the text that it was asked about, or else cancelled.

use std::sync::{Arc, Weak, mpsc};
use std::time::Duration;

use lsp_types::TextDocumentContentChangeEvent;
use tokio::sync::oneshot;

use super::pose::DriveValue;
use super::positions::Positions;
use crate::analysis::{Analysis, Detail, Mechanism, Study};
use crate::cancel::{Stop, Token};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits::STACK_BYTES;
use crate::text::{Encoding, Span};

pub struct Document {
    pub snapshot: Snapshot,
    /// The drives that the preview has moved.
    pub pose: Vec<DriveValue>,
    /// Whether the user has been told that it is too large for some features.
    pub is_known_as_large: bool,
    /// The next change of the text is a step of a drag.
    pub is_dragged: bool,
    /// The queue of the document's thread, which ends when this is dropped.
    inbox: Arc<mpsc::Sender<Message>>,
}

/// One version of the text.
#[derive(Clone)]
pub struct Snapshot {
    pub text: Arc<String>,
    pub version: i32,
    /// Cancelled as soon as there is a newer text.
    pub token: Token,
    /// It is a step of a drag, whose picture must not wait for the search for remedies.
    is_hurried: bool,
}

enum Message {
    Edit(Snapshot),
    Question(Question),
    /// The analysis with the tolerances and the remedies, for the text of this token.
    Whole(Token, Result<Box<Analysis>, Stop>),
}

/// Is given the study, or the reason why there is none.
type Question = Box<dyn FnOnce(Result<&Study, Stop>) + Send>;

/// While a drag's steps follow each other sooner, all cores are left to their pictures.
const PAUSE_IN_A_DRAG: Duration = Duration::from_millis(50);

impl Document {
    /// `report` gets the diagnostics of each text that is still the newest when its analysis ends,
    /// and again when that of its tolerances does.
    pub fn open(
        text: String,
        version: i32,
        report: impl Fn(&Snapshot, &[Diagnostic]) + Send + 'static,
    ) -> std::io::Result<Document> {
        let snapshot = Snapshot {
            text: Arc::new(text),
            version,
            token: Token::default(),
            is_hurried: false,
        };
        let (inbox, messages) = mpsc::channel();
        let inbox = Arc::new(inbox);
        // A strong reference would keep the thread's own queue open for ever.
        let own_inbox = Arc::downgrade(&inbox);
        let mut next = Some(snapshot.clone());
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || {
                while let Some(snapshot) = next {
                    next = analyse(&snapshot, &messages, &own_inbox, &report);
                }
            })?;
        Ok(Document {
            snapshot,
            pose: Vec::new(),
            is_known_as_large: false,
            is_dragged: false,
            inbox,
        })
    }

    /// Applies the client's changes in order, and cancels all work on the old text.
    pub fn edit(
        &mut self,
        changes: Vec<TextDocumentContentChangeEvent>,
        version: i32,
        encoding: Encoding,
    ) {
        std::mem::take(&mut self.snapshot.token).cancel();
        let text = Arc::make_mut(&mut self.snapshot.text);
        for change in changes {
            let span = change.range.map_or(Span::new(0, text.len()), |range| {
                Positions::new(text, encoding).span(range)
            });
            text.replace_range(span.start..span.end, &change.text);
        }
        self.snapshot.version = version;
        self.snapshot.is_hurried = std::mem::take(&mut self.is_dragged);
        _ = self.inbox.send(Message::Edit(self.snapshot.clone()));
    }

    /// Works on the study of the text as it is now, unless that changes first.
    pub fn ask<T, F>(&self, question: F) -> impl Future<Output = Result<T, Stop>> + use<T, F>
    where
        T: Send + 'static,
        F: FnOnce(&Study) -> T + Send + 'static,
    {
        let (reply, answer) = oneshot::channel();
        let token = self.snapshot.token.clone();
        _ = self.inbox.send(Message::Question(Box::new(move |study| {
            if !reply.is_closed() {
                _ = reply.send(study.and_then(|study| token.guard(|| question(study))));
            }
        })));
        async move { answer.await.unwrap_or(Err(Stop::Cancelled)) }
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        self.snapshot.token.cancel();
    }
}

/// Studies one text and answers the questions about it. Returns the next text, or `None` once the
/// document is closed.
fn analyse(
    snapshot: &Snapshot,
    messages: &mpsc::Receiver<Message>,
    inbox: &Weak<mpsc::Sender<Message>>,
    report: &impl Fn(&Snapshot, &[Diagnostic]),
) -> Option<Snapshot> {
    let report = |diagnostics: &[Diagnostic]| report(snapshot, diagnostics);
    let outcome = snapshot.token.guard(|| {
        let mechanism = Mechanism::compile(&snapshot.text);
        let study = match snapshot.is_hurried {
            true => mechanism.design().without_advice().study(),
            false => mechanism.design().study(),
        };
        report(study.analysis.diagnostics());
        let lacks_remedies = snapshot.is_hurried && study.analysis.objections().next().is_some();
        if (study.analysis.has_tolerances || lacks_remedies)
            && analyse_wholly(snapshot.clone(), inbox.clone()).is_err()
        {
            report(&with_failed_tolerances(&study));
        }
        answer(Ok(study), messages, &report)
    });
    outcome.unwrap_or_else(|stop| {
        if stop == Stop::Panicked {
            report(&[failure("nothing is")]);
        }
        answer(Err(stop), messages, &report)
    })
}

/// Works through the queue up to the next edit, whose text it returns.
fn answer(
    mut study: Result<Study, Stop>,
    messages: &mpsc::Receiver<Message>,
    report: &impl Fn(&[Diagnostic]),
) -> Option<Snapshot> {
    for message in messages {
        match (message, &mut study) {
            (Message::Edit(next), _) => return Some(next),
            (Message::Question(question), study) => question(study.as_ref().map_err(|stop| *stop)),
            (Message::Whole(token, outcome), Ok(study)) if !token.is_cancelled() => match outcome {
                Ok(analysis) => {
                    study.analysis = *analysis;
                    report(study.analysis.diagnostics());
                }
                Err(Stop::Panicked) => report(&with_failed_tolerances(study)),
                Err(Stop::Cancelled) => {}
            },
            (Message::Whole(..), _) => {}
        }
    }
    None
}

/// Starts the analysis with tolerances and remedies. It may take seconds, so it has a thread of its own and no
/// question waits for it.
fn analyse_wholly(
    Snapshot {
        text,
        token,
        is_hurried,
        ..
    }: Snapshot,
    inbox: Weak<mpsc::Sender<Message>>,
) -> std::io::Result<()> {
    let work = move || {
        if is_hurried {
            std::thread::sleep(PAUSE_IN_A_DRAG);
        }
        let analysis = token.guard(|| {
            Box::new(
                Mechanism::compile(&text)
                    .design()
                    .evaluate_in(Detail::Sensitivity),
            )
        });
        if let Some(inbox) = inbox.upgrade() {
            _ = inbox.send(Message::Whole(token, analysis));
        }
    };
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(work)
        .map(drop)
}

fn with_failed_tolerances(study: &Study) -> Vec<Diagnostic> {
    let mut diagnostics = study.analysis.diagnostics().to_vec();
    if study.analysis.has_tolerances {
        diagnostics.push(failure("its tolerances are not"));
    }
    diagnostics
}

/// Says that the checker itself failed, lest a text with no diagnostics seem to have passed.
fn failure(what: &str) -> Diagnostic {
    let warning = Diagnostic::new(
        Code::Undecided,
        Span::default(),
        format!("the checker failed on this text, so {what} proved"),
    );
    warning.with_help("this is a fault in linkage; please report it with the file")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn retyped(text: &str) -> Vec<TextDocumentContentChangeEvent> {
        vec![TextDocumentContentChangeEvent {
            range: None,
            range_length: None,
            text: text.to_owned(),
        }]
    }

    #[tokio::test]
    async fn a_panic_costs_one_question_or_one_text() {
        let (reported, codes) = mpsc::channel();
        let report = move |_: &Snapshot, found: &[Diagnostic]| {
            assert!(
                found.iter().all(|each| each.code != Code::Syntax),
                "a fault in the analysis"
            );
            reported
                .send(found.iter().map(Diagnostic::code).collect::<Vec<_>>())
                .unwrap();
        };
        let mut document = Document::open("query q = 1".to_owned(), 1, report).unwrap();
        let value = |study: &Study| study.analysis.value("q");
        assert_eq!(
            document.ask(|_| panic!("a fault in a feature")).await,
            Err::<(), _>(Stop::Panicked)
        );
        assert_eq!(document.ask(value).await, Ok(Some(1.0)));

        document.edit(retyped("?"), 2, Encoding::Utf8);
        assert_eq!(document.ask(value).await, Err(Stop::Panicked));
        document.edit(retyped("query q = 3"), 3, Encoding::Utf8);
        assert_eq!(document.ask(value).await, Ok(Some(3.0)));
        assert_eq!(
            codes.try_iter().collect::<Vec<_>>(),
            [vec![], vec!["undecided"], vec![]]
        );
    }

    #[tokio::test]
    async fn an_edit_stops_the_work_on_the_old_text() {
        let (started, has_started) = mpsc::channel();
        let mut document = Document::open("query q = 1".to_owned(), 1, |_, _| {}).unwrap();
        let endless = document.ask(move |_| {
            started.send(()).unwrap();
            while !crate::analyze(include_str!("../../examples/jansen_leg.linkage")).has_errors() {}
        });
        has_started.recv().unwrap();
        document.edit(retyped("query q = 2"), 2, Encoding::Utf8);
        assert_eq!(endless.await, Err(Stop::Cancelled));
        assert_eq!(
            document.ask(|study| study.analysis.value("q")).await,
            Ok(Some(2.0))
        );
    }
}
