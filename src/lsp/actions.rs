//! Code actions: the fixes of the diagnostics at the cursor, and two rewrites, which flip a branch
//! and pin a query's value. `analysis::editing` works out their edits.

use lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, Command, Url};

use super::capabilities::ClientSupport;
use super::diagnostics::converted;
use super::positions::Positions;
use super::search;
use crate::analysis::{Fix, Study, editing};
use crate::diagnostic::Code;
use crate::text::Span;

pub const KINDS: [CodeActionKind; 2] = [CodeActionKind::QUICKFIX, CodeActionKind::REFACTOR_REWRITE];
/// The command whose one argument is an edit to make.
pub const APPLY: &str = "linkage.applyEdit";
/// The diagnostics that get their fixes in one request. Each fix costs an analysis, and a selection
/// may cover the whole file.
const MOST_DIAGNOSTICS: usize = 8;

pub fn at(
    study: &Study,
    positions: &Positions,
    params: &CodeActionParams,
    support: ClientSupport,
) -> Vec<CodeActionOrCommand> {
    let uri = &params.text_document.uri;
    let selection = positions.span(params.range);
    // Kinds are nested: `refactor` asks for `refactor.rewrite` too.
    let is_wanted = |kind: CodeActionKind| match &params.context.only {
        Some(only) => only
            .iter()
            .any(|each| kind.as_str().starts_with(each.as_str())),
        None => true,
    };

    let mut actions = Vec::new();
    if is_wanted(CodeActionKind::QUICKFIX) {
        actions.extend(quick_fixes(study, positions, uri, selection, support));
    }
    if is_wanted(CodeActionKind::REFACTOR_REWRITE) {
        let rewrites = editing::flips(study, selection)
            .into_iter()
            .chain(editing::pin(study, selection));
        actions.extend(
            rewrites.map(|fix| action(fix, CodeActionKind::REFACTOR_REWRITE, positions, uri)),
        );
    }

    // One edit may mend two diagnostics, or be both a fix and a rewrite.
    let mut distinct: Vec<CodeAction> = Vec::new();
    for action in actions {
        if distinct.iter().all(|earlier| earlier.edit != action.edit) {
            distinct.push(action);
        }
    }
    distinct
        .into_iter()
        .map(|action| offered(action, support))
        .collect()
}

fn quick_fixes(
    study: &Study,
    positions: &Positions,
    uri: &Url,
    selection: Span,
    support: ClientSupport,
) -> Vec<CodeAction> {
    // Anywhere on a labelled line, so that the fix is at hand where the length was typed.
    let lines = selection.whole_lines(positions.source);
    let is_near =
        |span: Span| span.touches(selection) || (span.start < lines.end && lines.start < span.end);
    let diagnostics = study.analysis.diagnostics().iter().enumerate();
    let near = diagnostics.filter(|(_, each)| {
        is_near(each.span) || each.labels.iter().any(|&(span, _)| is_near(span))
    });

    let mut actions = Vec::new();
    for (index, diagnostic) in near.take(MOST_DIAGNOSTICS) {
        for (rank, fix) in editing::fixes(study, index).into_iter().enumerate() {
            actions.push(CodeAction {
                diagnostics: Some(vec![converted(diagnostic, uri, positions, support)]),
                is_preferred: support.has_preferred_actions.then_some(rank == 0),
                ..action(fix, CodeActionKind::QUICKFIX, positions, uri)
            });
        }
        if diagnostic.code == Code::AssertionFailed && support.can_find {
            actions.extend(
                search::quick_fix(study, positions, uri).map(|action| CodeAction {
                    diagnostics: Some(vec![converted(diagnostic, uri, positions, support)]),
                    ..action
                }),
            );
        }
    }
    actions
}

fn action(fix: Fix, kind: CodeActionKind, positions: &Positions, uri: &Url) -> CodeAction {
    CodeAction {
        title: fix.title,
        kind: Some(kind),
        edit: Some(positions.workspace_edit(uri, fix.edits)),
        ..CodeAction::default()
    }
}

/// The action in the form that the client takes.
fn offered(action: CodeAction, support: ClientSupport) -> CodeActionOrCommand {
    if !support.needs_commands() {
        return action.into();
    }
    Command::new(
        action.title,
        APPLY.to_owned(),
        Some(vec![serde_json::json!(action.edit)]),
    )
    .into()
}
