//! Completion items for what is expected at the cursor.

use lsp_types::{
    CompletionItem, CompletionItemKind as ItemKind, Documentation, InsertTextFormat, TextEdit,
};

use super::capabilities::Dialect;
use super::cursor::Cursor;
use super::expectation::{Expected, expected};
use super::places::Places;
use crate::diagnostic::{Code, Severity};
use crate::manual::{self, FUNCTIONS, Rule, STATEMENTS};
use crate::model::{UNITS, Units};
use crate::resolve::{Definition, NameKind, Names};
use crate::syntax::tree::Keyword;
use crate::text::shortened;

struct Item {
    label: String,
    kind: ItemKind,
    detail: String,
    meaning: String,
    /// What follows the label, as a snippet.
    template: &'static str,
}

pub fn at(places: &Places, offset: usize, dialect: Dialect) -> Vec<CompletionItem> {
    let Some(cursor) = Cursor::new(places.source, offset) else {
        return Vec::new();
    };
    let names = Names::in_text(places.source);
    let items = expected(&cursor, &names)
        .into_iter()
        .flat_map(|expected| items(expected, &cursor, &names));
    // A template would repeat what the line already has.
    let rest = places.source[offset..].trim_start_matches([' ', '\t']);
    let is_open = rest.is_empty() || rest.starts_with(['\n', '\r', '#', ')', ',']);
    let convert = |(rank, item): (usize, Item)| {
        let is_snippet = dialect.has_snippets && is_open && !item.template.is_empty();
        let text = if is_snippet {
            format!("{}{}", item.label, item.template)
        } else {
            item.label.clone()
        };
        CompletionItem {
            label: item.label,
            kind: Some(if dialect.has_newer_completion_kinds {
                item.kind
            } else {
                older_kind(item.kind)
            }),
            detail: Some(item.detail).filter(|detail| !detail.is_empty()),
            documentation: (!item.meaning.is_empty())
                .then(|| Documentation::String(item.meaning.replace('`', ""))),
            sort_text: Some(format!("{rank:05}")),
            insert_text_format: is_snippet.then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(TextEdit::new(places.range(cursor.word), text).into()),
            ..CompletionItem::default()
        }
    };
    items.enumerate().map(convert).collect()
}

/// The nearest in the protocol's first version.
fn older_kind(kind: ItemKind) -> ItemKind {
    match kind {
        ItemKind::CONSTANT | ItemKind::ENUM_MEMBER => ItemKind::VALUE,
        ItemKind::STRUCT => ItemKind::CLASS,
        other => other,
    }
}

fn items(expected: Expected, cursor: &Cursor, names: &Names) -> Vec<Item> {
    match expected {
        Expected::Statement => STATEMENTS.iter().map(word).collect(),
        Expected::Word(name) => manual::word(name).map(word).into_iter().collect(),
        Expected::Bare(name) => vec![plain(name, ItemKind::KEYWORD, String::new())],
        Expected::Member(name) => vec![plain(name, ItemKind::FIELD, String::new())],
        Expected::Function(name) => manual::function(name).map(function).into_iter().collect(),
        Expected::Name(kind) => declared(&[kind], cursor, names),
        Expected::Value => {
            let mut items = declared(
                &[
                    NameKind::Let,
                    NameKind::Query,
                    NameKind::Drive,
                    NameKind::Triangle,
                ],
                cursor,
                names,
            );
            items.extend(FUNCTIONS.iter().map(function));
            items.extend(declared(&[NameKind::Point], cursor, names));
            items
                .into_iter()
                .chain([plain("pi", ItemKind::CONSTANT, String::new())])
                .collect()
        }
        Expected::Unit => {
            let units = UNITS.iter().filter(|it| {
                cursor.keyword != Some(Keyword::Units) || Units::KINDS.contains(&it.dimension)
            });
            units
                .map(|unit| {
                    plain(
                        unit.spellings[0],
                        ItemKind::UNIT,
                        Units::default().describe(unit.dimension),
                    )
                })
                .collect()
        }
        Expected::Code => {
            let item = |code: &Code| Item {
                meaning: Rule::of(*code).summary(),
                ..plain(code.name(), ItemKind::VALUE, String::new())
            };
            Code::ALL
                .iter()
                .filter(|code| code.severity() != Severity::Error)
                .map(item)
                .collect()
        }
    }
}

/// All but the word at the cursor, and the name that its statement declares.
fn declared(kinds: &[NameKind], cursor: &Cursor, names: &Names) -> Vec<Item> {
    let own = cursor.tokens.get(1).map(|token| token.span);
    let others = names
        .definitions()
        .into_iter()
        .filter(|each| !each.span.touches(cursor.word) && Some(each.span) != own);
    let item = |each: &Definition| {
        let kind = match each.kind {
            NameKind::Let => ItemKind::CONSTANT,
            NameKind::Query | NameKind::Drive => ItemKind::VARIABLE,
            NameKind::Point => ItemKind::ENUM_MEMBER,
            NameKind::Link => ItemKind::CLASS,
            NameKind::Slider | NameKind::Triangle => ItemKind::STRUCT,
        };
        plain(
            &each.name,
            kind,
            shortened(each.statement.of(cursor.source)),
        )
    };
    others
        .filter(|each| kinds.contains(&each.kind))
        .map(item)
        .collect()
}

fn plain(label: &str, kind: ItemKind, detail: String) -> Item {
    Item {
        label: label.to_owned(),
        kind,
        detail,
        meaning: String::new(),
        template: "",
    }
}

fn word(word: &manual::Word) -> Item {
    Item {
        meaning: word.meaning.to_owned(),
        template: word.template,
        ..plain(word.name, ItemKind::KEYWORD, String::new())
    }
}

fn function(function: &manual::Function) -> Item {
    let (form, meaning) = function.forms[0];
    let item = plain(
        function.name,
        ItemKind::FUNCTION,
        format!("{}({form})", function.name),
    );
    Item {
        meaning: meaning.to_owned(),
        template: if form.is_empty() { "()" } else { "($1)" },
        ..item
    }
}
