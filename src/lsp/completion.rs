//! Completion: turns what `expectation` finds for the cursor into items.
//!
//! The items are not filtered by the word that is being typed; the client does that.

use lsp_types::{
    CompletionItem, CompletionItemKind as ItemKind, Documentation, InsertTextFormat, Range,
    TextEdit,
};

use super::capabilities::ClientSupport;
use super::cursor::Cursor;
use super::expectation::{Expected, expected};
use super::positions::Positions;
use crate::diagnostic::{Code, Severity};
use crate::manual::{self, FUNCTIONS, Rule, STATEMENTS};
use crate::model::{UNITS, Units};
use crate::resolve::{Definition, NameKind, Names};
use crate::syntax::tree::Keyword;
use crate::text::shortened;

pub fn at(positions: &Positions, offset: usize, support: ClientSupport) -> Vec<CompletionItem> {
    let Some(cursor) = Cursor::new(positions.source, offset) else {
        return Vec::new();
    };
    let names = Names::in_text(positions.source);
    let items = expected(&cursor, &names)
        .into_iter()
        .flat_map(|expected| items(expected, &cursor, &names));

    // In the middle of a line, a template would repeat what the line already has.
    let rest = positions.source[offset..].trim_start_matches([' ', '\t']);
    let has_room = rest.is_empty() || rest.starts_with(['\n', '\r', '#', ')', ',']);
    let support = ClientSupport {
        has_snippets: support.has_snippets && has_room,
        ..support
    };
    let word = positions.range(cursor.word);
    items
        .enumerate()
        .map(|(rank, item)| converted(item, rank, word, support))
        .collect()
}

struct Item {
    label: String,
    kind: ItemKind,
    /// A few words beside the label. May be empty.
    detail: String,
    /// Its text in the manual. May be empty.
    meaning: String,
    /// What follows the label, as a snippet. May be empty.
    template: &'static str,
}

/// The item in the protocol's form. It replaces `word`.
fn converted(item: Item, rank: usize, word: Range, support: ClientSupport) -> CompletionItem {
    let is_snippet = support.has_snippets && !item.template.is_empty();
    let text = item.label.clone() + if is_snippet { item.template } else { "" };
    CompletionItem {
        label: item.label,
        kind: Some(if support.has_newer_completion_kinds {
            item.kind
        } else {
            older_kind(item.kind)
        }),
        detail: Some(item.detail).filter(|detail| !detail.is_empty()),
        documentation: (!item.meaning.is_empty())
            .then(|| Documentation::String(item.meaning.replace('`', ""))),
        // Clients sort by this text, so it keeps our order.
        sort_text: Some(format!("{rank:05}")),
        insert_text_format: is_snippet.then_some(InsertTextFormat::SNIPPET),
        text_edit: Some(TextEdit::new(word, text).into()),
        ..CompletionItem::default()
    }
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
        Expected::Value => values(cursor, names),
        Expected::Unit => units(cursor),
        Expected::Code => allowable_codes(),
    }
}

/// Points come after the functions, since a point is a value only with `.x` or `.y`.
fn values(cursor: &Cursor, names: &Names) -> Vec<Item> {
    use NameKind::{Drive, Let, Marker, Point, Query, Spring, Triangle};
    let mut items = declared(&[Let, Query, Drive, Spring, Triangle], cursor, names);
    items.extend(FUNCTIONS.iter().map(function));
    items.extend(declared(&[Point, Marker], cursor, names));
    items.push(plain("pi", ItemKind::CONSTANT, String::new()));
    items
}

/// On the `units` line, only those that it can state.
fn units(cursor: &Cursor) -> Vec<Item> {
    let mut items = Vec::new();
    for unit in &UNITS {
        if cursor.keyword != Some(Keyword::Units) || Units::KINDS.contains(&unit.dimension) {
            let dimension = Units::default().describe(unit.dimension);
            items.push(plain(unit.spellings[0], ItemKind::UNIT, dimension));
        }
    }
    items
}

fn allowable_codes() -> Vec<Item> {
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

/// The file's names of these kinds, but for the word at the cursor and the statement's own name.
fn declared(kinds: &[NameKind], cursor: &Cursor, names: &Names) -> Vec<Item> {
    let own = cursor.tokens.get(1).map(|token| token.span);
    names
        .definitions()
        .into_iter()
        .filter(|each| kinds.contains(&each.kind))
        .filter(|each| !each.span.touches(cursor.word) && Some(each.span) != own)
        .map(|each| name(each, cursor.source))
        .collect()
}

fn name(definition: &Definition, source: &str) -> Item {
    let kind = match definition.kind {
        NameKind::Let => ItemKind::CONSTANT,
        NameKind::Query | NameKind::Drive | NameKind::Spring => ItemKind::VARIABLE,
        NameKind::Point | NameKind::Marker => ItemKind::ENUM_MEMBER,
        NameKind::Link => ItemKind::CLASS,
        NameKind::Slider | NameKind::Triangle | NameKind::Shape | NameKind::Target => {
            ItemKind::STRUCT
        }
    };
    plain(
        &definition.name,
        kind,
        shortened(definition.statement.of(source)),
    )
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
