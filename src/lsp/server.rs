//! The protocol's handlers. Each changes the documents before its first `await`, since from there on tower-lsp lets
//! handlers overtake one another.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, InitializeParams,
    InitializeResult, InlayHint, InlayHintParams, OneOf, PositionEncodingKind, ServerCapabilities, ServerInfo,
    TextDocumentSyncKind, TextDocumentSyncOptions, Url,
};
use tokio::sync::Notify;
use tower_lsp::jsonrpc::Result;
use tower_lsp::{Client, LanguageServer};

use super::document::{Analyst, Document};
use super::{diagnostics, hints};
use crate::text::Encoding;

pub struct Backend {
    client: Client,
    encoding: OnceLock<Encoding>,
    documents: Mutex<HashMap<Url, Document>>,
    /// Raised when hints have changed, since an edit on one line changes those on others.
    hints_changed: Arc<Notify>,
}

impl Backend {
    pub fn new(client: Client) -> Backend {
        Backend { client, encoding: OnceLock::new(), documents: Mutex::default(), hints_changed: Arc::default() }
    }

    fn encoding(&self) -> Encoding {
        self.encoding.get().copied().unwrap_or(Encoding::Utf16)
    }

    fn documents(&self) -> MutexGuard<'_, HashMap<Url, Document>> {
        self.documents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn publish_results(&self, uri: Url, mut analyst: Analyst) {
        let (client, encoding, hints_changed) = (self.client.clone(), self.encoding(), Arc::clone(&self.hints_changed));
        tokio::spawn(async move {
            let mut shown: Option<Vec<String>> = None;
            while let Some(snapshot) = analyst.next().await {
                let diagnostics = diagnostics::of(&snapshot, &uri, encoding);
                client.publish_diagnostics(uri.clone(), diagnostics, Some(snapshot.draft.version)).await;
                let hints: Vec<String> = snapshot.analysis.hints.iter().map(|hint| hint.text.clone()).collect();
                if shown.replace(hints.clone()).is_some_and(|shown| shown != hints) {
                    hints_changed.notify_one();
                }
            }
        });
    }

    /// A request to the client has a task of its own: tower-lsp panics on a reply that no one waits for any more, as
    /// when the handler that asked was cancelled.
    fn ask_for_refreshes(&self) {
        let (client, hints_changed) = (self.client.clone(), Arc::clone(&self.hints_changed));
        tokio::spawn(async move {
            loop {
                hints_changed.notified().await;
                _ = client.inlay_hint_refresh().await;
            }
        });
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let offered = params.capabilities.general.and_then(|general| general.position_encodings).unwrap_or_default();
        let known = offered.into_iter().find_map(|kind| match kind.as_str() {
            "utf-8" => Some((kind, Encoding::Utf8)),
            "utf-16" => Some((kind, Encoding::Utf16)),
            "utf-32" => Some((kind, Encoding::Characters)),
            _ => None,
        });
        let (kind, encoding) = known.unwrap_or((PositionEncodingKind::UTF16, Encoding::Utf16));
        self.encoding.get_or_init(|| encoding);
        if params.capabilities.workspace.and_then(|workspace| workspace.inlay_hint?.refresh_support) == Some(true) {
            self.ask_for_refreshes();
        }
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            ..Default::default()
        };
        Ok(InitializeResult {
            capabilities: ServerCapabilities {
                position_encoding: Some(kind),
                text_document_sync: Some(sync.into()),
                inlay_hint_provider: Some(OneOf::Left(true)),
                ..ServerCapabilities::default()
            },
            server_info: Some(ServerInfo {
                name: "linkage".to_owned(),
                version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            }),
        })
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let (document, analyst) = Document::open(params.text_document.text, params.text_document.version);
        self.documents().insert(params.text_document.uri.clone(), document);
        self.publish_results(params.text_document.uri, analyst);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        if let Some(document) = self.documents().get(&params.text_document.uri) {
            document.edit(params.content_changes, params.text_document.version, self.encoding());
        }
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.documents().remove(&params.text_document.uri);
        self.client.publish_diagnostics(params.text_document.uri, Vec::new(), None).await;
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let Some(snapshot) = self.documents().get(&params.text_document.uri).map(Document::snapshot) else {
            return Ok(None);
        };
        Ok(snapshot.await.map(|snapshot| hints::within(&snapshot, params.range, self.encoding())))
    }
}
