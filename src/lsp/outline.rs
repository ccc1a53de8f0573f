//! Document symbols and folding.

use lsp_types::{
    DocumentSymbol, DocumentSymbolResponse, FoldingRange, FoldingRangeKind, Location,
    SymbolInformation, SymbolKind, Url,
};

use super::capabilities::Dialect;
use super::names::{Declared, Kind, Names};
use super::places::Places;
use crate::syntax::leading_word;
use crate::syntax::tokens::lexed;
use crate::text::{lines, shortened};

/// As a tree, or as the flat list that older clients ask for.
#[expect(deprecated, reason = "the protocol's structs still have the field")]
pub fn symbols(places: &Places, uri: &Url, dialect: Dialect) -> DocumentSymbolResponse {
    let names = Names::new(places.source);
    let symbol = |each: &Declared| {
        let is_pin = each.kind == Kind::Point
            && leading_word(each.statement.of(places.source)).eq_ignore_ascii_case("link");
        DocumentSymbol {
            name: each.name.clone(),
            detail: Some(if is_pin {
                "pin".to_owned()
            } else {
                shortened(each.statement.of(places.source))
            }),
            kind: symbol_kind(each.kind, dialect),
            tags: None,
            deprecated: None,
            range: places.range(if is_pin { each.span } else { each.statement }),
            selection_range: places.range(each.span),
            children: None,
        }
    };
    let symbols = names.declared.iter().map(symbol);
    if !dialect.has_symbol_tree {
        let flat = |DocumentSymbol {
                        name, kind, range, ..
                    }| {
            let location = Location::new(uri.clone(), range);
            SymbolInformation {
                name,
                kind,
                tags: None,
                deprecated: None,
                location,
                container_name: None,
            }
        };
        return DocumentSymbolResponse::Flat(symbols.map(flat).collect());
    }
    let mut tree: Vec<DocumentSymbol> = Vec::new();
    for symbol in symbols {
        match tree
            .last_mut()
            .filter(|link| link.range.end >= symbol.range.end)
        {
            Some(link) => link.children.get_or_insert_default().push(symbol),
            None => tree.push(symbol),
        }
    }
    DocumentSymbolResponse::Nested(tree)
}

/// Runs of comments, paragraphs of statements, and statements of several lines.
pub fn folds(places: &Places, most: usize) -> Vec<FoldingRange> {
    let mut folds = Vec::new();
    let mut fold = |start_line: u32, end_line: u32, kind| {
        folds.extend((end_line > start_line).then(|| FoldingRange {
            start_line,
            end_line,
            kind,
            ..Default::default()
        }));
    };
    let comments: Vec<u32> = (0..)
        .zip(lines(places.source))
        .filter(|line| line.1.trim_start().starts_with('#'))
        .map(|line| line.0)
        .collect();
    for run in comments.chunk_by(|line, next| line + 1 == *next) {
        fold(run[0], run[run.len() - 1], Some(FoldingRangeKind::Comment));
    }
    let statements: Vec<[u32; 2]> = lexed(places.source)
        .map(|it| [it.span.start, it.span.end].map(|offset| places.position(offset).line))
        .collect();
    for paragraph in statements.chunk_by(|[_, end], [start, _]| end + 1 == *start) {
        fold(paragraph[0][0], paragraph[paragraph.len() - 1][1], None);
        paragraph[1..]
            .iter()
            .for_each(|&[start, end]| fold(start, end, None));
    }
    folds.sort_by_key(|fold| fold.start_line);
    folds.truncate(most);
    folds
}

fn symbol_kind(kind: Kind, dialect: Dialect) -> SymbolKind {
    match kind {
        Kind::Let => SymbolKind::CONSTANT,
        Kind::Query => SymbolKind::FUNCTION,
        Kind::Point if dialect.has_newer_symbol_kinds => SymbolKind::ENUM_MEMBER,
        Kind::Point => SymbolKind::FIELD,
        Kind::Slider | Kind::Triangle if dialect.has_newer_symbol_kinds => SymbolKind::STRUCT,
        Kind::Link | Kind::Slider | Kind::Triangle => SymbolKind::CLASS,
        Kind::Drive => SymbolKind::VARIABLE,
    }
}
