//! The protocol's handlers. Each unpacks a request, and leaves the work to its feature's file.
//!
//! A handler changes or asks the documents before its first `await`, since from there on tower-lsp
//! lets handlers overtake one another.

use lsp_types::*;
use serde::Deserialize;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::{LanguageServer, LspService};

use super::backend::Backend;
use super::capabilities::ClientSupport;
use super::gestures::EditParams;
use super::plots::PlotParams;
use super::preview::{PoseParams, Preview, PreviewParams};
use super::search::FindParams;
use super::sliders::{SlidersParams, TrackParams};
use super::{
    actions, completion, formatting, gestures, highlighting, hints, hover, navigation, outline,
    preview, search, signature, sliders,
};
use crate::analysis::editing::sliders::{Verdict, track};
use crate::diagnostic::Code;
use crate::manual::Rule;

/// The protocol's `RequestFailed`, which tower-lsp has no name for.
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

#[derive(Deserialize)]
struct RuleParams {
    code: String,
}

/// The standard requests, and those of our own that `docs/editors.md` describes.
pub fn service() -> (LspService<Backend>, tower_lsp::ClientSocket) {
    LspService::build(Backend::new)
        .custom_method("linkage/preview", Backend::preview)
        .custom_method("linkage/setPose", Backend::set_pose)
        .custom_method("linkage/plot", Backend::plot)
        .custom_method("linkage/edit", Backend::edit)
        .custom_method("linkage/sliders", Backend::sliders)
        .custom_method("linkage/track", Backend::track)
        .custom_method("linkage/find", Backend::find)
        .custom_method("linkage/rule", Backend::rule)
        .finish()
}

impl Backend {
    async fn preview(&self, params: PreviewParams) -> Result<Option<Preview>> {
        let uri = params.text_document.uri.clone();
        let version = self.version_of(&uri);
        self.with_study(&uri, move |study, positions| {
            Some(preview::of(study, positions, &params, version?))
        })
        .await
    }

    /// Like a track, a plot analyses the text anew. So it keeps no other question waiting.
    async fn plot(&self, params: PlotParams) -> Result<Option<String>> {
        self.with_text(&params.text_document.uri, move |positions| {
            params.graph.svg(positions.source)
        })
        .await
    }

    async fn edit(&self, params: EditParams) -> Result<Option<gestures::Outcome>> {
        let uri = params.text_document.uri.clone();
        if self.version_of(&uri).is_some_and(|it| it != params.version) {
            return Err(Error::content_modified());
        }
        if let Some(document) = self.state().documents.get_mut(&uri) {
            document.is_dragged = params.base.is_some();
        }
        self.with_text(&uri, move |positions| {
            Some(gestures::edit(positions, &params))
        })
        .await
    }

    async fn sliders(&self, params: SlidersParams) -> Result<Option<Vec<sliders::Slider>>> {
        self.with_study(&params.text_document.uri, |study, positions| {
            Some(sliders::of(study, positions))
        })
        .await
    }

    async fn track(&self, params: TrackParams) -> Result<Option<Vec<Option<Verdict>>>> {
        let verdicts = self.with_text(&params.text_document.uri, move |positions| {
            Some(track(positions.source, &params.slider, params.scale))
        });
        verdicts.await?.transpose().map_err(Error::invalid_params)
    }

    async fn find(&self, params: FindParams) -> Result<Option<search::Designs>> {
        let uri = params.text_document.uri;
        let text = self
            .state()
            .documents
            .get(&uri)
            .map(|it| it.snapshot.text.to_string());
        let Some(text) = text else {
            return Ok(None);
        };
        let mut running = search::start(text, params.seed).map_err(|_| Error::internal_error())?;
        while let Some(message) = running.messages.recv().await {
            let progress = search::Progress {
                uri: uri.clone(),
                message,
            };
            self.client
                .send_notification::<search::Progress>(progress)
                .await;
        }
        running
            .result
            .await
            .map(Some)
            .map_err(|_| Error::internal_error())
    }

    async fn set_pose(&self, params: PoseParams) -> Result<()> {
        if let Some(document) = self.state().documents.get_mut(&params.text_document.uri) {
            document.pose = params.pose.into_iter().chain(params.drives).collect();
            self.hints_changed.notify_one();
        }
        Ok(())
    }

    async fn rule(&self, params: RuleParams) -> Result<Option<String>> {
        Ok(Code::named(&params.code).map(|code| Rule::of(code).text))
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        // `input::initialize_params` has put the client's capabilities there, as plain JSON.
        let capabilities = params.capabilities.experimental.unwrap_or_default();
        self.agree_on(ClientSupport::of(&capabilities));
        self.state().hints =
            hints::Settings::read(&params.initialization_options.unwrap_or_default());
        let server = ServerInfo {
            name: "linkage".to_owned(),
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
        };
        Ok(InitializeResult {
            capabilities: self.support().offer(),
            server_info: Some(server),
        })
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        // Some clients send empty settings at the start, which must not undo the initialization
        // options.
        let settings = &params.settings;
        if settings.get("linkage").or(settings.get("hints")).is_some() {
            self.state().hints = hints::Settings::read(settings);
            self.hints_changed.notify_one();
        }
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.open(params.text_document).await;
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        if let Some(document) = self.state().documents.get_mut(&params.text_document.uri) {
            document.edit(
                params.content_changes,
                params.text_document.version,
                self.support().encoding,
            );
        }
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.state().documents.remove(&params.text_document.uri);
        self.client
            .publish_diagnostics(params.text_document.uri, Vec::new(), None)
            .await;
    }

    /// If an edit cancels the work, it is done again on the newer text. A hint stands at the end of
    /// its line, so the range that was asked for still serves.
    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let (uri, range) = (&params.text_document.uri, params.range);
        loop {
            let pose = self
                .state()
                .documents
                .get(uri)
                .map_or(Vec::new(), |document| document.pose.clone());
            let settings = self.state().hints.clone();
            let hints = self.with_study(uri, move |study, positions| {
                Some(hints::within(study, positions, range, &settings, &pose))
            });
            match hints.await {
                Err(error) if error.code == ErrorCode::ContentModified => {}
                hints => return hints,
            }
        }
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let TextDocumentPositionParams {
            text_document,
            position,
        } = params.text_document_position_params;
        if self.is_too_large(&text_document.uri) {
            return Ok(None);
        }
        let has_markdown = self.support().has_markdown_hover;
        self.with_study(&text_document.uri, move |study, positions| {
            hover::at(study, positions, positions.offset(position), has_markdown)
        })
        .await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        if self.is_too_large(&params.text_document.uri) {
            return Ok(None);
        }
        let support = self.support();
        self.with_study(
            &params.text_document.uri.clone(),
            move |study, positions| Some(actions::at(study, positions, &params, support)),
        )
        .await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        let uri = params.text_document.uri;
        self.with_text(&uri.clone(), move |positions| {
            Some(search::lenses(positions, &uri))
        })
        .await
    }

    /// The one command applies a code action, for a client that takes no action literals.
    async fn execute_command(
        &self,
        mut params: ExecuteCommandParams,
    ) -> Result<Option<serde_json::Value>> {
        let argument = params
            .arguments
            .pop()
            .filter(|_| params.command == actions::APPLY);
        let edit = argument.and_then(|edit| serde_json::from_value(edit).ok());
        let edit = edit.ok_or_else(|| {
            Error::invalid_params(format!("only {} with an edit is known", actions::APPLY))
        })?;
        // In a task of its own, which still waits for the client's reply if this request is
        // cancelled.
        let client = self.client.clone();
        let reply = tokio::spawn(async move { client.apply_edit(edit).await }).await;
        reply.map_err(|_| Error::internal_error())?.map(|_| None)
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let TextDocumentPositionParams {
            text_document,
            position,
        } = params.text_document_position;
        let support = self.support();
        self.with_text(&text_document.uri, move |positions| {
            Some(completion::at(positions, positions.offset(position), support).into())
        })
        .await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        let TextDocumentPositionParams {
            text_document,
            position,
        } = params.text_document_position_params;
        let has_offsets = self.support().has_label_offsets;
        self.with_text(&text_document.uri, move |positions| {
            signature::at(positions.source, positions.offset(position), has_offsets)
        })
        .await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        let TextDocumentPositionParams {
            text_document,
            position,
        } = params.text_document_position_params;
        let range = self
            .with_text(&text_document.uri, move |positions| {
                navigation::definition(positions, position)
            })
            .await?;
        Ok(range.map(|range| Location::new(text_document.uri, range).into()))
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let TextDocumentPositionParams {
            text_document,
            position,
        } = params.text_document_position;
        let uses = self
            .with_text(&text_document.uri, move |positions| {
                navigation::highlights(positions, position)
            })
            .await?;
        let is_wanted = |each: &DocumentHighlight| {
            params.context.include_declaration || each.kind == Some(DocumentHighlightKind::READ)
        };
        let location =
            |each: DocumentHighlight| Location::new(text_document.uri.clone(), each.range);
        Ok(uses.map(|uses| uses.into_iter().filter(is_wanted).map(location).collect()))
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        let TextDocumentPositionParams {
            text_document,
            position,
        } = params.text_document_position_params;
        self.with_text(&text_document.uri, move |positions| {
            navigation::highlights(positions, position)
        })
        .await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        let range = self.with_text(&params.text_document.uri, move |positions| {
            navigation::renameable(positions, params.position)
        });
        Ok(range.await?.map(PrepareRenameResponse::Range))
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let TextDocumentPositionParams {
            text_document: TextDocumentIdentifier { uri },
            position,
        } = params.text_document_position;
        let outcome = self
            .with_text(&uri.clone(), move |positions| {
                let edits = navigation::rename(positions, position, &params.new_name);
                Some(edits.map(|edits| positions.workspace_edit(&uri, edits)))
            })
            .await?;
        outcome.transpose().map_err(|cause| Error {
            code: REQUEST_FAILED,
            message: cause.into(),
            data: None,
        })
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        let (uri, support) = (params.text_document.uri, self.support());
        self.with_text(&uri.clone(), move |positions| {
            Some(outline::symbols(positions, &uri, support))
        })
        .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        let most = self.support().most_folds;
        self.with_text(&params.text_document.uri, move |positions| {
            Some(outline::folds(positions, most))
        })
        .await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        let tokens = self
            .with_text(&params.text_document.uri, |positions| {
                Some(highlighting::tokens(positions))
            })
            .await?;
        Ok(tokens.map(|data| {
            SemanticTokens {
                result_id: None,
                data,
            }
            .into()
        }))
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.with_text(&params.text_document.uri, |positions| {
            Some(formatting::edits(positions))
        })
        .await
    }
}
