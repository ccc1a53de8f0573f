//! The outline of a file: its symbols, and the ranges that fold.

use lsp_types::{
    DocumentSymbol, DocumentSymbolResponse, FoldingRange, FoldingRangeKind, Location, Range,
    SymbolInformation, SymbolKind, Url,
};

use super::capabilities::ClientSupport;
use super::positions::Positions;
use crate::resolve::{Definition, NameKind, Names};
use crate::syntax::tokens::chunks;
use crate::text::{lines, shortened};

/// As a tree, or as the flat list that older clients ask for.
pub fn symbols(positions: &Positions, uri: &Url, support: ClientSupport) -> DocumentSymbolResponse {
    let names = Names::in_text(positions.source);
    let symbols = names
        .definitions()
        .into_iter()
        .map(|definition| symbol(definition, positions, support));
    if !support.has_symbol_tree {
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
pub fn folds(positions: &Positions, most: Option<usize>) -> Vec<FoldingRange> {
    let mut folds = Vec::new();
    let mut fold = |start_line: u32, end_line: u32, kind| {
        if end_line > start_line {
            folds.push(FoldingRange {
                start_line,
                end_line,
                kind,
                ..Default::default()
            });
        }
    };

    let comment_lines: Vec<u32> = (0..)
        .zip(lines(positions.source))
        .filter(|(_, text)| text.trim_start().starts_with('#'))
        .map(|(line, _)| line)
        .collect();
    for run in comment_lines.chunk_by(|line, next| line + 1 == *next) {
        fold(run[0], run[run.len() - 1], Some(FoldingRangeKind::Comment));
    }

    let statements: Vec<Range> = chunks(positions.source)
        .map(|chunk| positions.range(chunk.span))
        .collect();
    for paragraph in statements.chunk_by(|this, next| this.end.line + 1 == next.start.line) {
        let last = paragraph[paragraph.len() - 1];
        fold(paragraph[0].start.line, last.end.line, None);
        // A line can start only one fold, so the first statement has none of its own.
        for statement in &paragraph[1..] {
            fold(statement.start.line, statement.end.line, None);
        }
    }

    folds.sort_by_key(|fold| fold.start_line);
    folds.truncate(most.unwrap_or(folds.len()));
    folds
}

#[expect(deprecated, reason = "the protocol's struct still has the field")]
fn symbol(
    definition: &Definition,
    positions: &Positions,
    support: ClientSupport,
) -> DocumentSymbol {
    let (detail, extent) = if definition.is_pin {
        ("pin".to_owned(), definition.span)
    } else {
        (
            shortened(definition.statement.of(positions.source)),
            definition.statement,
        )
    };
    DocumentSymbol {
        name: definition.name.to_string(),
        detail: Some(detail),
        kind: symbol_kind(definition.kind, support),
        tags: None,
        deprecated: None,
        range: positions.range(extent),
        selection_range: positions.range(definition.span),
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

fn symbol_kind(kind: NameKind, support: ClientSupport) -> SymbolKind {
    match kind {
        NameKind::Let => SymbolKind::CONSTANT,
        NameKind::Query => SymbolKind::FUNCTION,
        NameKind::Point | NameKind::Marker if support.has_newer_symbol_kinds => {
            SymbolKind::ENUM_MEMBER
        }
        NameKind::Point | NameKind::Marker => SymbolKind::FIELD,
        NameKind::Slider | NameKind::Triangle if support.has_newer_symbol_kinds => {
            SymbolKind::STRUCT
        }
        NameKind::Link | NameKind::Slider | NameKind::Triangle | NameKind::Shape => {
            SymbolKind::CLASS
        }
        NameKind::Drive | NameKind::Spring => SymbolKind::VARIABLE,
        NameKind::Target => SymbolKind::ARRAY,
    }
}
