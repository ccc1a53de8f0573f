//! Semantic tokens, which editors colour. Only the protocol's own types are used, so that every
//! theme has a colour for them.

use lsp_types::{
    Position, SemanticToken, SemanticTokenModifier, SemanticTokenType as Type, SemanticTokensLegend,
};

use super::positions::Positions;
use crate::resolve::{NameKind, Names};
use crate::syntax::tokens::{self, Role, Token};
use crate::text::{LineIndex, Span};

/// A token's type is sent as its index in this list.
const TYPES: [Type; 13] = [
    Type::KEYWORD,
    Type::FUNCTION,
    Type::PROPERTY,
    Type::TYPE,
    Type::STRING,
    Type::NUMBER,
    Type::OPERATOR,
    Type::VARIABLE,
    Type::ENUM_MEMBER,
    Type::CLASS,
    Type::STRUCT,
    Type::PARAMETER,
    Type::COMMENT,
];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.into(),
        token_modifiers: vec![SemanticTokenModifier::DECLARATION],
    }
}

pub fn tokens(positions: &Positions) -> Vec<SemanticToken> {
    let source = positions.source;
    let names = Names::in_text(source);
    let mut found: Vec<Coloured> = tokens::all(source)
        .filter_map(|token| coloured(token, &names, source))
        .collect();
    add_comments(source, &mut found);
    found.sort_by_key(|each| each.span);
    encoded(&found, positions)
}

struct Coloured {
    span: Span,
    kind: Type,
    is_definition: bool,
}

/// `None` for punctuation and for an unknown name.
fn coloured(token: Token, names: &Names, source: &str) -> Option<Coloured> {
    let definition = names.referent(token, source);
    let kind = match token.role {
        Role::Keyword | Role::Word => Type::KEYWORD,
        Role::Function => Type::FUNCTION,
        Role::Member => Type::PROPERTY,
        Role::Unit => Type::TYPE,
        Role::Code => Type::STRING,
        Role::Number => Type::NUMBER,
        Role::Sign | Role::Operator => Type::OPERATOR,
        Role::Open | Role::Close | Role::Comma | Role::Dot => return None,
        Role::Name => match definition?.kind {
            NameKind::Let | NameKind::Query | NameKind::Spring => Type::VARIABLE,
            NameKind::Point | NameKind::Marker => Type::ENUM_MEMBER,
            NameKind::Link => Type::CLASS,
            NameKind::Slider | NameKind::Triangle | NameKind::Shape | NameKind::Target => {
                Type::STRUCT
            }
            NameKind::Drive => Type::PARAMETER,
        },
    };
    Some(Coloured {
        span: token.span,
        kind,
        is_definition: definition.is_some_and(|definition| definition.span == token.span),
    })
}

/// The language has no strings, so every `#` starts a comment or lies in one.
fn add_comments(source: &str, found: &mut Vec<Coloured>) {
    let lines = LineIndex::new(source);
    let mut done = 0;
    while let Some(start) = source[done..].find('#').map(|start| done + start) {
        done = lines.line(lines.line_of(start)).end;
        found.push(Coloured {
            span: Span::new(start, done),
            kind: Type::COMMENT,
            is_definition: false,
        });
    }
}

/// The protocol gives each token's position relative to the start of the one before.
fn encoded(found: &[Coloured], positions: &Positions) -> Vec<SemanticToken> {
    let mut tokens = Vec::with_capacity(found.len());
    let mut last = Position::default();
    for each in found {
        let range = positions.range(each.span);
        if range.start.line != last.line {
            last.character = 0;
        }
        let index = TYPES.iter().position(|kind| *kind == each.kind);
        debug_assert!(index.is_some(), "every type is in the legend");
        tokens.push(SemanticToken {
            delta_line: range.start.line - last.line,
            delta_start: range.start.character - last.character,
            length: range.end.character - range.start.character,
            token_type: index.unwrap_or_default() as u32,
            // The legend's only modifier is the lowest bit.
            token_modifiers_bitset: u32::from(each.is_definition),
        });
        last = range.start;
    }
    tokens
}
