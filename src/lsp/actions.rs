//! Code actions: the fixes of the diagnostics at the cursor, and two rewrites.

use lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, Command};

use super::capabilities::Dialect;
use super::diagnostics::converted;
use super::places::Places;
use crate::analysis::{Fix, Study, editing};

pub const KINDS: [CodeActionKind; 2] = [CodeActionKind::QUICKFIX, CodeActionKind::REFACTOR_REWRITE];
/// The command whose one argument is an edit to make.
pub const APPLY: &str = "linkage.applyEdit";
/// Each fix costs an analysis.
const MOST_DIAGNOSTICS: usize = 8;

pub fn at(
    study: &Study,
    places: &Places,
    params: &CodeActionParams,
    dialect: Dialect,
) -> Vec<CodeActionOrCommand> {
    let (uri, place) = (&params.text_document.uri, places.span(params.range));
    let is_wanted = |kind: &CodeActionKind| {
        params.context.only.as_ref().is_none_or(|only| {
            only.iter()
                .any(|each| kind.as_str().starts_with(each.as_str()))
        })
    };
    let action = |fix: Fix, kind: &CodeActionKind| CodeAction {
        title: fix.title,
        kind: Some(kind.clone()),
        edit: Some(places.workspace_edit(uri, fix.edits)),
        ..CodeAction::default()
    };
    let ([quick, rewrite], mut actions) = (KINDS, Vec::<CodeAction>::new());
    // Anywhere on a labelled line, so that the fix is at hand where the length was typed.
    let lines = place.whole_lines(places.source);
    let is_near = |(_, diagnostic): &(usize, &crate::Diagnostic)| {
        let mut spans = diagnostic
            .labels
            .iter()
            .map(|label| label.0)
            .chain([diagnostic.span]);
        spans.any(|span| span.touches(place) || (span.start < lines.end && lines.start < span.end))
    };
    let diagnostics = study
        .analysis
        .diagnostics()
        .iter()
        .enumerate()
        .filter(|_| is_wanted(&quick));
    for (index, diagnostic) in diagnostics.filter(is_near).take(MOST_DIAGNOSTICS) {
        actions.extend(
            editing::fixes(study, index)
                .into_iter()
                .enumerate()
                .map(|(rank, fix)| CodeAction {
                    diagnostics: Some(vec![converted(diagnostic, uri, places, dialect)]),
                    is_preferred: dialect.has_preferred_actions.then_some(rank == 0),
                    ..action(fix, &quick)
                }),
        );
    }
    if is_wanted(&rewrite) {
        actions.extend(
            editing::flips(study, place)
                .into_iter()
                .chain(editing::pin(study, place))
                .map(|fix| action(fix, &rewrite)),
        );
    }
    let is_new = |index: usize| {
        actions[..index]
            .iter()
            .all(|earlier| earlier.edit != actions[index].edit)
    };
    (0..actions.len())
        .filter(|&index| is_new(index))
        .map(|index| offered(actions[index].clone(), dialect))
        .collect()
}

fn offered(action: CodeAction, dialect: Dialect) -> CodeActionOrCommand {
    if !dialect.needs_commands() {
        return action.into();
    }
    Command::new(
        action.title,
        APPLY.to_owned(),
        Some(vec![serde_json::json!(action.edit)]),
    )
    .into()
}
