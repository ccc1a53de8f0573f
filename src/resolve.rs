//! Name resolution: which statement declares each name, and as what. The checker and the language
//! server both read the result, so they cannot disagree about a name.
//!
//! A file has one namespace, and the order of its statements is free. The rules are:
//!
//! 1. A statement declares the name after its keyword, as [`NameKind::declared_by`] says. A `link`
//!    also declares the points in its brackets.
//! 2. The first declaration wins. A later one is a duplicate, except that a point may be named any
//!    number of times: that is how links are pinned together.
//! 3. A statement that does not parse declares what it seems to, but only names that no sound
//!    statement declares. So a half-typed line neither takes a name away from the rest of the file,
//!    nor makes each use of its own name an error.
//! 4. Names are compared in their [`normalized`] spelling.
//!
//! Nothing is reported here. `model` words the duplicates and the unknown names.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::ids::{TiVec, id};
use crate::syntax::tokens::{Role, Token};
use crate::syntax::tree::{Keyword, Name, Statement, StatementId, StatementKind, Tree};
use crate::syntax::{self, normalized};
use crate::text::Span;

id!(
    /// A name of the file, however often it is written.
    NameId
);

/// All the names of one file.
#[derive(Default)]
pub struct Names {
    /// Those of sound statements in the order of the file, then those of broken ones.
    pub declarations: TiVec<NameId, Declaration>,
    ids: FxHashMap<Rc<str>, NameId>,
}

/// The place that introduces a name, and so wins over all others.
pub struct Declaration {
    pub name: Rc<str>,
    pub span: Span,
    pub statement: StatementId,
    /// Its statement does not parse, so the name stands for nothing that can be computed.
    pub is_broken: bool,
    /// `None` for a stray word of a broken statement, which may or may not be meant as a name.
    pub definition: Option<Definition>,
}

/// What a name is, and where a reader looks it up.
///
/// That place is the declaration, except for a point, which many statements may name. A point is
/// looked up at its first `ground`, `joint` or `point` statement, and failing that at the first
/// link on it. A broken statement counts here, so that the place does not jump while a line is
/// edited.
pub struct Definition {
    pub name: Rc<str>,
    pub kind: NameKind,
    pub span: Span,
    pub statement: Span,
    /// It is a point with no statement of its own, so `statement` is the first link on it.
    pub is_pin: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NameKind {
    Let,
    Query,
    Point,
    Marker,
    Link,
    Slider,
    Drive,
    Triangle,
    Spring,
    Shape,
    Target,
}

impl NameKind {
    /// What the name after this keyword is declared as. `None` if the statement declares nothing.
    pub fn declared_by(keyword: Keyword) -> Option<NameKind> {
        match keyword {
            Keyword::Let => Some(NameKind::Let),
            Keyword::Query => Some(NameKind::Query),
            Keyword::Ground | Keyword::Joint | Keyword::Point => Some(NameKind::Point),
            Keyword::Link => Some(NameKind::Link),
            Keyword::Slider => Some(NameKind::Slider),
            Keyword::Drive => Some(NameKind::Drive),
            Keyword::Triangle => Some(NameKind::Triangle),
            Keyword::Spring => Some(NameKind::Spring),
            Keyword::Shape => Some(NameKind::Shape),
            Keyword::Target => Some(NameKind::Target),
            Keyword::Units
            | Keyword::Branch
            | Keyword::Load
            | Keyword::Mass
            | Keyword::Gravity
            | Keyword::Assert
            | Keyword::Vary
            | Keyword::Minimize
            | Keyword::Minimise
            | Keyword::Maximize
            | Keyword::Maximise
            | Keyword::Allow => None,
        }
    }

    /// The word for it in messages.
    pub fn noun(self) -> &'static str {
        match self {
            NameKind::Let => "let",
            NameKind::Query => "query",
            NameKind::Point => "point",
            NameKind::Marker => "marker",
            NameKind::Link => "link",
            NameKind::Slider => "slider",
            NameKind::Drive => "drive",
            NameKind::Triangle => "triangle",
            NameKind::Spring => "spring",
            NameKind::Shape => "shape",
            NameKind::Target => "target",
        }
    }

    /// Whether the mechanism has other freedoms without it.
    pub fn is_structural(self) -> bool {
        match self {
            NameKind::Point | NameKind::Link | NameKind::Slider | NameKind::Drive => true,
            NameKind::Let
            | NameKind::Query
            | NameKind::Marker
            | NameKind::Triangle
            | NameKind::Spring
            | NameKind::Shape
            | NameKind::Target => false,
        }
    }
}

/// The name that a statement declares after its keyword.
pub fn own_name(statement: &Statement) -> Option<(&Name, NameKind)> {
    let kind = match statement.kind {
        StatementKind::Marker { .. } => NameKind::Marker,
        _ => NameKind::declared_by(statement.keyword?)?,
    };
    Some((statement.kind.subject()?, kind))
}

/// The points that a statement declares just by naming them.
pub fn pins(statement: &Statement) -> &[Name] {
    match &statement.kind {
        StatementKind::Link { points, .. } => points,
        StatementKind::Broken(broken) => &broken.points,
        _ => &[],
    }
}

impl Names {
    pub fn of(tree: &Tree) -> Names {
        let mut names = Names::default();
        for (id, statement) in tree.statements.iter_enumerated() {
            if !statement.is_broken() {
                names.add_statement(id, statement);
            }
        }
        for (id, statement) in tree.statements.iter_enumerated() {
            if statement.is_broken() {
                names.add_statement(id, statement);
            }
        }
        names
    }

    /// For the editor, which has only the text and does not wait for an analysis.
    pub fn in_text(source: &str) -> Names {
        Names::of(&syntax::parse_silently(source))
    }

    /// `name` must be normalized, as those in the tree are.
    pub fn id(&self, name: &str) -> Option<NameId> {
        self.ids.get(name).copied()
    }

    /// The definition of a name as it is written in the source.
    pub fn definition(&self, written: &str) -> Option<&Definition> {
        let id = self.id(&normalized(written))?;
        self.declarations[id].definition.as_ref()
    }

    /// What a token refers to. A unit, a function or a member refers to nothing that the file
    /// declares, even if it is spelt alike.
    pub fn referent(&self, token: Token, source: &str) -> Option<&Definition> {
        match token.role {
            Role::Name => self.definition(token.span.of(source)),
            _ => None,
        }
    }

    /// In the order of the file.
    pub fn definitions(&self) -> Vec<&Definition> {
        let mut definitions: Vec<&Definition> = self
            .declarations
            .iter()
            .filter_map(|declaration| declaration.definition.as_ref())
            .collect();
        definitions.sort_by_key(|definition| definition.span);
        definitions
    }

    /// The names of sound statements, in the order of the file.
    pub fn sound(&self) -> impl Iterator<Item = &str> {
        self.declarations
            .iter()
            .take_while(|declaration| !declaration.is_broken)
            .map(|declaration| &*declaration.name)
    }

    fn add_statement(&mut self, id: StatementId, statement: &Statement) {
        if let Some((name, kind)) = own_name(statement) {
            self.declare(name, id, statement)
                .define(name, kind, statement, false);
        }
        for pin in pins(statement) {
            self.declare(pin, id, statement)
                .define(pin, NameKind::Point, statement, true);
        }
        for word in possible_names(statement) {
            self.declare(word, id, statement);
        }
    }

    /// The declaration that wins: an earlier one, or else this.
    fn declare(&mut self, name: &Name, id: StatementId, statement: &Statement) -> &mut Declaration {
        let declared = self.id(&name.text).unwrap_or_else(|| {
            let text: Rc<str> = name.text.as_str().into();
            self.ids.insert(text.clone(), self.declarations.next_key());
            self.declarations.push_and_get_key(Declaration {
                name: text,
                span: name.span,
                statement: id,
                is_broken: statement.is_broken(),
                definition: None,
            })
        });
        &mut self.declarations[declared]
    }
}

impl Declaration {
    /// Whether declaring the name as `kind` at `span` is a mistake, given that this one wins.
    pub fn is_duplicated_by(&self, span: Span, kind: NameKind) -> bool {
        let names_a_point_again = kind == NameKind::Point && self.kind() == Some(NameKind::Point);
        span != self.span && !names_a_point_again
    }

    pub fn kind(&self) -> Option<NameKind> {
        self.definition.as_ref().map(|definition| definition.kind)
    }

    /// The first definition stays, but a point's gives way to a better place for it.
    fn define(&mut self, name: &Name, kind: NameKind, statement: &Statement, is_pin: bool) {
        let is_better = match &self.definition {
            None => true,
            Some(old) if old.kind == NameKind::Point && kind == NameKind::Point => {
                (is_pin, name.span) < (old.is_pin, old.span)
            }
            Some(_) => false,
        };
        if is_better {
            self.definition = Some(Definition {
                name: self.name.clone(),
                kind,
                span: name.span,
                statement: statement.span,
                is_pin,
            });
        }
    }
}

/// The words that a broken statement might declare once it is mended. The guess is generous,
/// since a wrong one only holds back an `unknown-name` in a file that has an error anyway.
fn possible_names(statement: &Statement) -> &[Name] {
    let StatementKind::Broken(broken) = &statement.kind else {
        return &[];
    };
    match statement.keyword.map(NameKind::declared_by) {
        // With a misspelt or forgotten keyword, it could be any statement.
        None => &broken.words,
        Some(Some(NameKind::Link)) => broken.words.get(1..).unwrap_or_default(),
        Some(Some(_)) => broken.second_word().map_or(&[], std::slice::from_ref),
        Some(None) => &[],
    }
}
