//! Where each name is declared and used. It reads tokens only, so it needs no analysis and covers half-typed lines.

use rustc_hash::FxHashMap;

use crate::syntax::normalized;
use crate::syntax::tokens::{Lexed, Role, Token, lexed};
use crate::syntax::tree::Keyword;
use crate::text::Span;

pub struct Names<'a> {
    pub source: &'a str,
    pub statements: Vec<Lexed>,
    /// In the order of the file.
    pub declared: Vec<Declared>,
    index: FxHashMap<String, usize>,
}

pub struct Declared {
    pub name: String,
    pub kind: Kind,
    pub span: Span,
    pub statement: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Let,
    Query,
    Point,
    Link,
    Slider,
    Drive,
    Triangle,
}

impl<'a> Names<'a> {
    pub fn new(source: &'a str) -> Names<'a> {
        let statements: Vec<Lexed> = lexed(source).collect();
        let (mut declared, mut index) = (Vec::<Declared>::new(), FxHashMap::default());
        let own = statements
            .iter()
            .filter_map(|it| Some((it, it.tokens.get(1)?, Kind::declared_by(it.keyword?)?)));
        // A point with no statement of its own is declared by the first link that names it.
        let links = statements
            .iter()
            .filter(|statement| statement.keyword == Some(Keyword::Link));
        let pins = links.flat_map(|link| {
            let brackets = link
                .tokens
                .iter()
                .skip(2)
                .take_while(|token| !matches!(token.role, Role::Close | Role::Operator));
            brackets.map(move |point| (link, point, Kind::Point))
        });
        for (statement, token, kind) in own
            .chain(pins)
            .filter(|(_, token, _)| token.role == Role::Name)
        {
            let name = normalized(token.span.of(source));
            if index.insert(name.clone(), 0).is_none() {
                declared.push(Declared {
                    name,
                    kind,
                    span: token.span,
                    statement: statement.span,
                });
            }
        }
        declared.sort_by_key(|each| each.span);
        index.extend(
            declared
                .iter()
                .enumerate()
                .map(|(place, each)| (each.name.clone(), place)),
        );
        Names {
            source,
            statements,
            declared,
            index,
        }
    }

    pub fn find(&self, name: &str) -> Option<&Declared> {
        self.index
            .get(&normalized(name))
            .map(|&place| &self.declared[place])
    }

    pub fn tokens(&self) -> impl Iterator<Item = &Token> {
        self.statements
            .iter()
            .flat_map(|statement| &statement.tokens)
    }

    /// The token under the cursor or just before it; a word rather than a bracket.
    pub fn token_at(&self, offset: usize) -> Option<Token> {
        let is_word = |token: &&Token| {
            !matches!(
                token.role,
                Role::Open | Role::Close | Role::Comma | Role::Dot | Role::Operator | Role::Sign
            )
        };
        self.tokens()
            .filter(|token| token.span.touches(Span::new(offset, offset)))
            .filter(is_word)
            .last()
            .copied()
    }

    /// The name at the cursor, and its declaration.
    pub fn at(&self, offset: usize) -> Option<(Span, &Declared)> {
        let token = self
            .token_at(offset)
            .filter(|token| token.role == Role::Name)?;
        Some((token.span, self.find(token.span.of(self.source))?))
    }

    /// With the declaration.
    pub fn uses(&self, name: &str) -> Vec<Span> {
        let names = self
            .tokens()
            .filter(|token| token.role == Role::Name)
            .map(|token| token.span);
        names
            .filter(|span| normalized(span.of(self.source)) == name)
            .collect()
    }
}

impl Kind {
    fn declared_by(keyword: Keyword) -> Option<Kind> {
        Some(match keyword {
            Keyword::Let => Kind::Let,
            Keyword::Query => Kind::Query,
            Keyword::Ground | Keyword::Joint | Keyword::Point => Kind::Point,
            Keyword::Link => Kind::Link,
            Keyword::Slider => Kind::Slider,
            Keyword::Drive => Kind::Drive,
            Keyword::Triangle => Kind::Triangle,
            Keyword::Units | Keyword::Branch | Keyword::Load | Keyword::Assert | Keyword::Allow => {
                return None;
            }
        })
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}
