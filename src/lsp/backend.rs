//! The server's state, and the two ways to work on a document: from its text alone, or from its study.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use lsp_types::{MessageType, TextDocumentItem, Url};
use tokio::sync::{Notify, mpsc};
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};

use super::capabilities::Dialect;
use super::diagnostics::converted;
use super::document::{Document, Draft};
use super::hints;
use super::places::Places;
use crate::analysis::Study;
use crate::cancel::Stop;
use crate::limits;

pub struct Backend {
    pub client: Client,
    dialect: OnceLock<Dialect>,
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
            dialect: OnceLock::new(),
            state,
            hints_changed: Arc::default(),
        }
    }

    pub fn agree_on(&self, dialect: Dialect) {
        if self.dialect.get_or_init(|| dialect).refreshes_hints {
            // A request to the client has a task of its own: tower-lsp panics on a reply that no one waits for any
            // more, as when the handler that asked was cancelled.
            let (client, hints_changed) = (self.client.clone(), Arc::clone(&self.hints_changed));
            tokio::spawn(async move {
                loop {
                    hints_changed.notified().await;
                    _ = client.inlay_hint_refresh().await;
                }
            });
        }
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect
            .get()
            .copied()
            .unwrap_or_else(|| Dialect::of(&Default::default()))
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub async fn open(
        &self,
        TextDocumentItem {
            uri, version, text, ..
        }: TextDocumentItem,
    ) {
        let ((results, mut found), dialect, own_uri) =
            (mpsc::unbounded_channel(), self.dialect(), uri.clone());
        let report = move |draft: &Draft, diagnostics: &[crate::Diagnostic]| {
            let places = Places::new(&draft.text, dialect.encoding);
            let diagnostics: Vec<_> = diagnostics
                .iter()
                .map(|each| converted(each, &own_uri, &places, dialect))
                .collect();
            _ = results.send((draft.token.clone(), draft.version, diagnostics));
        };
        match Document::open(text, version, report) {
            Ok(document) => drop(self.state().documents.insert(uri.clone(), document)),
            Err(error) => {
                return self
                    .client
                    .show_message(MessageType::ERROR, format!("cannot analyse {uri}: {error}"))
                    .await;
            }
        }
        let (client, hints_changed) = (self.client.clone(), Arc::clone(&self.hints_changed));
        tokio::spawn(async move {
            let mut is_first = true;
            while let Some((token, analysed, diagnostics)) = found.recv().await {
                // Edits arrive on this same thread, so none can slip in between.
                if !token.is_cancelled() {
                    client
                        .publish_diagnostics(uri.clone(), diagnostics, Some(analysed))
                        .await;
                    if !std::mem::take(&mut is_first) || analysed != version {
                        hints_changed.notify_one();
                    }
                }
            }
        });
    }

    /// Whether the document is past [`limits::EDITED_BYTES`]. The user is told so once.
    pub fn is_too_large(&self, uri: &Url) -> bool {
        let mut state = self.state();
        let document = state.documents.get_mut(uri);
        let Some(document) =
            document.filter(|document| document.draft.text.len() > limits::EDITED_BYTES)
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

    /// For work that needs no analysis, and so never waits for one. `None` if the document is not open, or too large.
    pub async fn with_text<T: Send + 'static>(
        &self,
        uri: &Url,
        work: impl FnOnce(&Places) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let draft = self
            .state()
            .documents
            .get(uri)
            .map(|document| document.draft.clone());
        let Some(draft) = draft.filter(|_| !self.is_too_large(uri)) else {
            return Ok(None);
        };
        let encoding = self.dialect().encoding;
        let done = tokio::task::spawn_blocking(move || {
            draft
                .token
                .guard(|| work(&Places::new(&draft.text, encoding)))
        });
        done.await.unwrap_or(Err(Stop::Panicked)).map_err(refusal)
    }

    pub async fn with_study<T: Send + 'static>(
        &self,
        uri: &Url,
        work: impl FnOnce(&Study, &Places) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let encoding = self.dialect().encoding;
        let question = move |study: &Study| work(study, &Places::new(study.source, encoding));
        let Some(answer) = self
            .state()
            .documents
            .get(uri)
            .map(|document| document.ask(question))
        else {
            return Ok(None);
        };
        answer.await.map_err(refusal)
    }
}

fn refusal(stop: Stop) -> Error {
    match stop {
        Stop::Cancelled => Error::content_modified(),
        Stop::Panicked => Error::internal_error(),
    }
}
