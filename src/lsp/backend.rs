//! The server's state, and the two ways to work on a document: from its text alone, or from its
//! study, which is an analysis that can still be asked for poses.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use lsp_types::{MessageType, TextDocumentItem, Url};
use tokio::sync::{Notify, mpsc};
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};

use super::capabilities::ClientSupport;
use super::diagnostics::converted;
use super::document::{Document, Snapshot};
use super::hints;
use super::positions::Positions;
use crate::analysis::Study;
use crate::cancel::{Stop, Token};
use crate::limits;

pub struct Backend {
    pub client: Client,
    /// Set by `initialize`.
    support: OnceLock<ClientSupport>,
    state: Mutex<State>,
    /// Raised when hints may have changed, since an edit on one line changes those on others.
    pub hints_changed: Arc<Notify>,
}

pub struct State {
    pub documents: HashMap<Url, Document>,
    pub hints: hints::Settings,
}

impl Backend {
    pub fn new(client: Client) -> Backend {
        let state = Mutex::new(State {
            documents: HashMap::new(),
            hints: hints::Settings::read(&Default::default()),
        });
        Backend {
            client,
            support: OnceLock::new(),
            state,
            hints_changed: Arc::default(),
        }
    }

    /// Notes what the client can take. If it can refresh its hints, it is from here on told when
    /// to.
    pub fn agree_on(&self, support: ClientSupport) {
        if self.support.get_or_init(|| support).refreshes_hints {
            // A request to the client has a task of its own: tower-lsp panics on a reply that no
            // one waits for any more, as when the handler that asked was cancelled.
            let (client, hints_changed) = (self.client.clone(), Arc::clone(&self.hints_changed));
            tokio::spawn(async move {
                loop {
                    hints_changed.notified().await;
                    _ = client.inlay_hint_refresh().await;
                }
            });
        }
    }

    /// Before `initialize`, that of a client with no capabilities.
    pub fn support(&self) -> ClientSupport {
        self.support
            .get()
            .copied()
            .unwrap_or_else(|| ClientSupport::of(&Default::default()))
    }

    /// A handler's panic leaves the state usable, so a poisoned lock is ignored.
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` if the document is not open.
    pub fn version_of(&self, uri: &Url) -> Option<i32> {
        Some(self.state().documents.get(uri)?.snapshot.version)
    }

    /// Starts to analyse a document, and to publish its diagnostics until it is closed.
    pub async fn open(&self, item: TextDocumentItem) {
        let TextDocumentItem {
            uri, version, text, ..
        } = item;
        let (sender, reports) = mpsc::unbounded_channel();
        let (support, own_uri) = (self.support(), uri.clone());
        // Runs on the document's thread.
        let report = move |snapshot: &Snapshot, diagnostics: &[crate::Diagnostic]| {
            let positions = Positions::new(&snapshot.text, support.encoding);
            let convert = |each| converted(each, &own_uri, &positions, support);
            _ = sender.send(Report {
                token: snapshot.token.clone(),
                version: snapshot.version,
                diagnostics: diagnostics.iter().map(convert).collect(),
            });
        };
        match Document::open(text, version, report) {
            Ok(document) => {
                self.state().documents.insert(uri.clone(), document);
                let hints_changed = Arc::clone(&self.hints_changed);
                tokio::spawn(publish(
                    reports,
                    uri,
                    version,
                    self.client.clone(),
                    hints_changed,
                ));
            }
            Err(error) => {
                let message = format!("cannot analyse {uri}: {error}");
                self.client.show_message(MessageType::ERROR, message).await;
            }
        }
    }

    /// Whether the document is past [`limits::EDITED_BYTES`]. The user is told so once.
    pub fn is_too_large(&self, uri: &Url) -> bool {
        let mut state = self.state();
        let document = state.documents.get_mut(uri);
        let Some(document) =
            document.filter(|document| document.snapshot.text.len() > limits::EDITED_BYTES)
        else {
            return false;
        };
        if !std::mem::replace(&mut document.is_known_as_large, true) {
            let limit = limits::EDITED_BYTES >> 20;
            let message = format!(
                "a file of more than {limit} MiB gets only diagnostics, hints and the preview"
            );
            let client = self.client.clone();
            tokio::spawn(async move { client.show_message(MessageType::INFO, message).await });
        }
        true
    }

    /// For work that needs no analysis, and so never waits for one. `None` if the document is not
    /// open, or too large.
    pub async fn with_text<T: Send + 'static>(
        &self,
        uri: &Url,
        work: impl FnOnce(&Positions) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let snapshot = self
            .state()
            .documents
            .get(uri)
            .map(|document| document.snapshot.clone());
        let Some(snapshot) = snapshot.filter(|_| !self.is_too_large(uri)) else {
            return Ok(None);
        };
        let encoding = self.support().encoding;
        let done = tokio::task::spawn_blocking(move || {
            snapshot
                .token
                .guard(|| work(&Positions::new(&snapshot.text, encoding)))
        });
        done.await.unwrap_or(Err(Stop::Panicked)).map_err(refusal)
    }

    /// For work that needs the analysis, and so waits for it. `None` if the document is not open.
    pub async fn with_study<T: Send + 'static>(
        &self,
        uri: &Url,
        work: impl FnOnce(&Study, &Positions) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let encoding = self.support().encoding;
        let question = move |study: &Study| work(study, &Positions::new(study.source, encoding));
        // The lock is let go before the wait.
        let answer = match self.state().documents.get(uri) {
            Some(document) => document.ask(question),
            None => return Ok(None),
        };
        answer.await.map_err(refusal)
    }
}

/// The diagnostics of one version of a document.
struct Report {
    /// Cancelled once there is a newer version.
    token: Token,
    version: i32,
    diagnostics: Vec<lsp_types::Diagnostic>,
}

/// Sends the client each report that is still current.
async fn publish(
    mut reports: mpsc::UnboundedReceiver<Report>,
    uri: Url,
    opened_version: i32,
    client: Client,
    hints_changed: Arc<Notify>,
) {
    let mut is_first = true;
    while let Some(report) = reports.recv().await {
        // Edits arrive on this same thread, so none can slip in between the test and the sending.
        if report.token.is_cancelled() {
            continue;
        }
        client
            .publish_diagnostics(uri.clone(), report.diagnostics, Some(report.version))
            .await;
        // The client asks for the hints of the text that it opened without being told.
        if !is_first || report.version != opened_version {
            hints_changed.notify_one();
        }
        is_first = false;
    }
}

/// The protocol's error for work that did not end.
fn refusal(stop: Stop) -> Error {
    match stop {
        Stop::Cancelled => Error::content_modified(),
        Stop::Panicked => Error::internal_error(),
    }
}
