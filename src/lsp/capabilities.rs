//! What the client can take, and what the server offers.

use lsp_types::{
    CodeActionOptions, CompletionOptions, OneOf, PositionEncodingKind, RenameOptions, SemanticTokensFullOptions,
    SemanticTokensOptions, ServerCapabilities, SignatureHelpOptions, TextDocumentSyncKind, TextDocumentSyncOptions,
};
use serde_json::Value;

use super::{actions, highlighting};
use crate::text::Encoding;

#[derive(Clone, Copy)]
pub struct Dialect {
    pub encoding: Encoding,
    pub has_snippets: bool,
    pub has_symbol_tree: bool,
    pub refreshes_hints: bool,
}

const ENCODINGS: [(PositionEncodingKind, Encoding); 3] = [
    (PositionEncodingKind::UTF8, Encoding::Utf8),
    (PositionEncodingKind::UTF16, Encoding::Utf16),
    (PositionEncodingKind::UTF32, Encoding::Characters),
];

impl Dialect {
    /// From the client's capabilities as JSON, so that an odd value among them costs nothing but itself.
    pub fn of(client: &Value) -> Dialect {
        let has = |path: &str| client.pointer(path) == Some(&Value::Bool(true));
        let listed = |path: &str| client.pointer(path).and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
        let known_encoding = |name: &Value| ENCODINGS.into_iter().find(|known| name == known.0.as_str());
        let encoding = listed("/general/positionEncodings").iter().find_map(known_encoding);
        Dialect {
            encoding: encoding.map_or(Encoding::Utf16, |known| known.1),
            has_snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            has_symbol_tree: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
        }
    }

    pub fn offer(self) -> ServerCapabilities {
        let characters = |characters: &[&str]| Some(characters.iter().map(|&each| each.to_owned()).collect());
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            ..Default::default()
        };
        let tokens = SemanticTokensOptions {
            legend: highlighting::legend(),
            full: Some(SemanticTokensFullOptions::Bool(true)),
            ..Default::default()
        };
        let actions = CodeActionOptions { code_action_kinds: Some(actions::KINDS.into()), ..Default::default() };
        ServerCapabilities {
            position_encoding: ENCODINGS.into_iter().find(|known| known.1 == self.encoding).map(|known| known.0),
            text_document_sync: Some(sync.into()),
            inlay_hint_provider: Some(OneOf::Left(true)),
            hover_provider: Some(true.into()),
            completion_provider: Some(CompletionOptions {
                trigger_characters: characters(&["(", "."]),
                ..Default::default()
            }),
            signature_help_provider: Some(SignatureHelpOptions {
                trigger_characters: characters(&["(", ","]),
                ..Default::default()
            }),
            definition_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            document_highlight_provider: Some(OneOf::Left(true)),
            rename_provider: Some(OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            })),
            document_symbol_provider: Some(OneOf::Left(true)),
            folding_range_provider: Some(true.into()),
            semantic_tokens_provider: Some(tokens.into()),
            document_formatting_provider: Some(OneOf::Left(true)),
            code_action_provider: Some(actions.into()),
            ..ServerCapabilities::default()
        }
    }
}
