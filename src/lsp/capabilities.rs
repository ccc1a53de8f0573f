//! What the client can take, and what the server offers.

use lsp_types::{
    CodeActionOptions, CodeLensOptions, CompletionOptions, DiagnosticTag, ExecuteCommandOptions,
    OneOf, PositionEncodingKind, RenameOptions, SemanticTokensFullOptions, SemanticTokensOptions,
    ServerCapabilities, SignatureHelpOptions, TextDocumentSyncKind, TextDocumentSyncOptions,
};
use serde_json::{Value, json};

use super::{actions, highlighting, search};
use crate::text::Encoding;

/// The client's capabilities, as far as they change what the server sends.
#[derive(Clone, Copy)]
pub struct ClientSupport {
    /// What a column counts.
    pub encoding: Encoding,
    pub has_snippets: bool,
    /// Whether symbols may be nested.
    pub has_symbol_tree: bool,
    /// Whether the server may ask it to fetch the inlay hints again.
    pub refreshes_hints: bool,
    pub has_markdown_hover: bool,
    /// Whether a signature's parameter may be given by its place in the label.
    pub has_label_offsets: bool,
    pub has_related_information: bool,
    /// Whether it can fade what is unused.
    pub has_unnecessary_tag: bool,
    /// Whether it takes kinds beyond those of the protocol's first version.
    pub has_newer_completion_kinds: bool,
    pub has_newer_symbol_kinds: bool,
    /// Whether a code action may carry its edit, rather than be a command.
    pub has_action_literals: bool,
    pub has_preferred_actions: bool,
    /// Whether the server may ask it to make an edit.
    pub applies_edits: bool,
    pub prepares_rename: bool,
    /// Whether it has the command that starts a search.
    pub can_find: bool,
    /// `None` if it takes any number.
    pub most_folds: Option<usize>,
}

const ENCODINGS: [(PositionEncodingKind, Encoding); 3] = [
    (PositionEncodingKind::UTF8, Encoding::Utf8),
    (PositionEncodingKind::UTF16, Encoding::Utf16),
    (PositionEncodingKind::UTF32, Encoding::Characters),
];

impl ClientSupport {
    /// From the client's capabilities as JSON, so that an odd value among them costs nothing but
    /// itself.
    pub fn of(client: &Value) -> ClientSupport {
        let has = |path: &str| client.pointer(path) == Some(&Value::Bool(true));
        let listed = |path: &str| {
            client
                .pointer(path)
                .and_then(Value::as_array)
                .map_or(&[][..], Vec::as_slice)
        };
        let known_encoding =
            |name: &Value| ENCODINGS.into_iter().find(|known| name == known.0.as_str());
        // The client's first choice that we know. Without one, the protocol says UTF-16.
        let encoding = listed("/general/positionEncodings")
            .iter()
            .find_map(known_encoding);
        // The formats are listed in the order of the client's preference.
        let mut formats = listed("/textDocument/hover/contentFormat")
            .iter()
            .filter_map(Value::as_str);
        let most_folds = client
            .pointer("/textDocument/foldingRange/rangeLimit")
            .and_then(Value::as_u64);
        ClientSupport {
            encoding: encoding.map_or(Encoding::Utf16, |known| known.1),
            has_snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            has_symbol_tree: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            has_markdown_hover: formats.find(|format| ["markdown", "plaintext"].contains(format))
                == Some("markdown"),
            has_label_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            has_related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            has_unnecessary_tag: listed("/textDocument/publishDiagnostics/tagSupport/valueSet")
                .contains(&json!(DiagnosticTag::UNNECESSARY)),
            // A client that lists any kinds promises to cope with all others.
            has_newer_completion_kinds: !listed(
                "/textDocument/completion/completionItemKind/valueSet",
            )
            .is_empty(),
            has_newer_symbol_kinds: !listed("/textDocument/documentSymbol/symbolKind/valueSet")
                .is_empty(),
            has_action_literals: client
                .pointer("/textDocument/codeAction/codeActionLiteralSupport")
                .is_some_and(Value::is_object),
            has_preferred_actions: has("/textDocument/codeAction/isPreferredSupport"),
            applies_edits: has("/workspace/applyEdit"),
            prepares_rename: has("/textDocument/rename/prepareSupport"),
            can_find: listed("/experimental/commands").contains(&json!(search::COMMAND)),
            most_folds: most_folds.and_then(|most| most.try_into().ok()),
        }
    }

    /// Whether a code action goes as a command, whose edit the server then asks for. A client that
    /// takes neither literals nor such a request could be given no fix at all, so it gets literals
    /// if it asks.
    pub fn needs_commands(self) -> bool {
        !self.has_action_literals && self.applies_edits
    }

    /// What the server announces to this client.
    pub fn offer(self) -> ServerCapabilities {
        let characters =
            |characters: &[&str]| Some(characters.iter().map(|&each| each.to_owned()).collect());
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
        let actions = CodeActionOptions {
            code_action_kinds: Some(actions::KINDS.into()),
            ..Default::default()
        };
        let commands = ExecuteCommandOptions {
            commands: vec![actions::APPLY.to_owned()],
            ..Default::default()
        };
        let rename = RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        };
        ServerCapabilities {
            position_encoding: ENCODINGS
                .into_iter()
                .find(|known| known.1 == self.encoding)
                .map(|known| known.0),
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
            rename_provider: Some(if self.prepares_rename {
                OneOf::Right(rename)
            } else {
                OneOf::Left(true)
            }),
            document_symbol_provider: Some(OneOf::Left(true)),
            folding_range_provider: Some(true.into()),
            semantic_tokens_provider: Some(tokens.into()),
            document_formatting_provider: Some(OneOf::Left(true)),
            code_action_provider: Some(if self.has_action_literals {
                actions.into()
            } else {
                true.into()
            }),
            code_lens_provider: self.can_find.then_some(CodeLensOptions {
                resolve_provider: None,
            }),
            execute_command_provider: self.needs_commands().then_some(commands),
            ..ServerCapabilities::default()
        }
    }
}
