//! What the client can take, and what the server offers.

use lsp_types::{
    ClientCapabilities, CodeActionOptions, CompletionOptions, OneOf, PositionEncodingKind, RenameOptions,
    SemanticTokensFullOptions, SemanticTokensOptions, ServerCapabilities, SignatureHelpOptions, TextDocumentSyncKind,
    TextDocumentSyncOptions,
};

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
    pub fn of(client: &ClientCapabilities) -> Dialect {
        let mut offered = client.general.iter().flat_map(|general| general.position_encodings.iter().flatten());
        let known = offered.find_map(|kind| ENCODINGS.into_iter().find(|known| known.0 == *kind));
        let text = client.text_document.as_ref();
        let snippets = text.and_then(|text| text.completion.as_ref()?.completion_item.as_ref()?.snippet_support);
        let tree = text.and_then(|text| text.document_symbol.as_ref()?.hierarchical_document_symbol_support);
        let refreshes = client.workspace.as_ref().and_then(|workspace| workspace.inlay_hint.as_ref()?.refresh_support);
        Dialect {
            encoding: known.map_or(Encoding::Utf16, |known| known.1),
            has_snippets: snippets == Some(true),
            has_symbol_tree: tree == Some(true),
            refreshes_hints: refreshes == Some(true),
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
