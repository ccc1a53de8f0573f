//! Document symbols and folding.

use lsp_types::{
    DocumentSymbol, DocumentSymbolResponse, FoldingRange, FoldingRangeKind, Location,
    SymbolInformation, SymbolKind, Url,
};

use super::capabilities::Dialect;
use super::places::Places;
use crate::resolve::{Definition, NameKind, Names};
use crate::syntax::tokens::lexed;
use crate::text::{lines, shortened};

/// As a tree, or as the flat list that older clients ask for.
pub fn symbols(places: &Places, uri: &Url, dialect: Dialect) -> DocumentSymbolResponse {
    let names = Names::in_text(places.source);
    let symbols = names
        .definitions()
        .into_iter()
        .map(|definition| symbol(definition, places, dialect));
    if !dialect.has_symbol_tree {
        return DocumentSymbolResponse::Flat(symbols.map(|each| flat(each, uri)).collect());
    }
    // Only a pin lies within another symbol, which is the link that names it first.
    let mut tree: Vec<DocumentSymbol> = Vec::new();
    for symbol in symbols {
        match tree.last_mut() {
            Some(link) if link.range.end >= symbol.range.end => {
                link.children.get_or_insert_default().push(symbol);
            }
            _ => tree.push(symbol),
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

#[expect(deprecated, reason = "the protocol's struct still has the field")]
fn symbol(definition: &Definition, places: &Places, dialect: Dialect) -> DocumentSymbol {
    let (detail, extent) = if definition.is_pin {
        ("pin".to_owned(), definition.span)
    } else {
        (
            shortened(definition.statement.of(places.source)),
            definition.statement,
        )
    };
    DocumentSymbol {
        name: definition.name.to_string(),
        detail: Some(detail),
        kind: symbol_kind(definition.kind, dialect),
        tags: None,
        deprecated: None,
        range: places.range(extent),
        selection_range: places.range(definition.span),
        children: None,
    }
}

#[expect(deprecated, reason = "the protocol's struct still has the field")]
fn flat(symbol: DocumentSymbol, uri: &Url) -> SymbolInformation {
    SymbolInformation {
        name: symbol.name,
        kind: symbol.kind,
        tags: None,
        deprecated: None,
        location: Location::new(uri.clone(), symbol.range),
        container_name: None,
    }
}

fn symbol_kind(kind: NameKind, dialect: Dialect) -> SymbolKind {
    match kind {
        NameKind::Let => SymbolKind::CONSTANT,
        NameKind::Query => SymbolKind::FUNCTION,
        NameKind::Point if dialect.has_newer_symbol_kinds => SymbolKind::ENUM_MEMBER,
        NameKind::Point => SymbolKind::FIELD,
        NameKind::Slider | NameKind::Triangle if dialect.has_newer_symbol_kinds => {
            SymbolKind::STRUCT
        }
        NameKind::Link | NameKind::Slider | NameKind::Triangle => SymbolKind::CLASS,
        NameKind::Drive => SymbolKind::VARIABLE,
    }
}
