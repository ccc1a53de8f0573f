//! Semantic tokens. Only the protocol's own types are used, so that every theme has a colour for them.

use lsp_types::{
    SemanticToken, SemanticTokenModifier, SemanticTokenType as Type, SemanticTokensLegend,
};

use super::names::{Kind, Names};
use super::places::Places;
use crate::syntax::tokens::{Role, Token};
use crate::text::{LineIndex, Span};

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
const DECLARATION: u32 = 1;

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.into(),
        token_modifiers: vec![SemanticTokenModifier::DECLARATION],
    }
}

pub fn tokens(places: &Places) -> Vec<SemanticToken> {
    let (source, names) = (places.source, Names::new(places.source));
    let mut found: Vec<(Span, Type, u32)> = names
        .tokens()
        .filter_map(|token| classified(token, &names))
        .collect();
    let (lines, mut done) = (LineIndex::new(source), 0);
    while let Some(start) = source[done..].find('#').map(|start| done + start) {
        done = lines.line(lines.line_of(start)).end;
        found.push((Span::new(start, done), Type::COMMENT, 0));
    }
    found.sort_by_key(|token| token.0);
    let mut last = lsp_types::Position::default();
    let encoded = |(span, kind, token_modifiers_bitset): (Span, Type, u32)| {
        let range = places.range(span);
        let last = std::mem::replace(&mut last, range.start);
        SemanticToken {
            delta_line: range.start.line - last.line,
            delta_start: range.start.character
                - if range.start.line == last.line {
                    last.character
                } else {
                    0
                },
            length: range.end.character - range.start.character,
            token_type: TYPES
                .iter()
                .position(|each| *each == kind)
                .unwrap_or_default() as u32,
            token_modifiers_bitset,
        }
    };
    found.into_iter().map(encoded).collect()
}

fn classified(token: &Token, names: &Names) -> Option<(Span, Type, u32)> {
    let declared = (token.role == Role::Name)
        .then(|| names.find(token.span.of(names.source)))
        .flatten();
    let kind = match token.role {
        Role::Keyword | Role::Word => Type::KEYWORD,
        Role::Function => Type::FUNCTION,
        Role::Member => Type::PROPERTY,
        Role::Unit => Type::TYPE,
        Role::Code => Type::STRING,
        Role::Number => Type::NUMBER,
        Role::Sign | Role::Operator => Type::OPERATOR,
        Role::Open | Role::Close | Role::Comma | Role::Dot => return None,
        Role::Name => match declared?.kind {
            Kind::Let | Kind::Query => Type::VARIABLE,
            Kind::Point => Type::ENUM_MEMBER,
            Kind::Link => Type::CLASS,
            Kind::Slider | Kind::Triangle => Type::STRUCT,
            Kind::Drive => Type::PARAMETER,
        },
    };
    Some((
        token.span,
        kind,
        if declared.is_some_and(|it| it.span == token.span) {
            DECLARATION
        } else {
            0
        },
    ))
}
