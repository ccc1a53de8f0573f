//! Turns text into a [`tree`] with spans. A statement that does not parse is reported, and all
//! others are kept.
//!
//! `split` cuts the file into statements. The first word of each, one of `keywords`, picks a rule
//! of `grammar/linkage.pest`. From what pest matches, a `reader` builds the tree, with `statement`
//! and `expression`. Where pest fails, `error` words the failure and `broken` saves the names.
//! `shadowing` keeps a few names from being read as units.
//!
//! The tree holds what a file means. What needs every word as it is written reads [`tokens`]
//! instead, which come from the same grammar: the formatter in `format`, and the editor.

mod broken;
mod error;
mod expression;
mod format;
mod guess;
mod keywords;
mod plain_number;
mod reader;
mod shadowing;
mod split;
mod statement;
pub mod tokens;
pub mod tree;

use unicode_normalization::UnicodeNormalization;

use crate::diagnostic::{Code, Diagnostic};
use crate::ids::TiVec;
use crate::limits;
use crate::text::Span;
use grammar::{Grammar, Rule};
use reader::Reader;
use shadowing::Shadowed;
use split::Chunk;
use tree::{Expr, ExprKind, Name, Statement, StatementKind, SyntaxId, Tree};

pub use error::decimal_comma;
pub use format::{Formatted, format};
pub use plain_number::PlainNumber;
pub use shadowing::is_later_unit;
pub use split::is_in_word;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar/linkage.pest"]
    pub struct Grammar;
}

/// Parses a file. Past [`limits::DIAGNOSTICS`] errors it gives up, and returns an empty tree.
pub fn parse(source: &str, diagnostics: &mut Vec<Diagnostic>) -> Tree {
    let mut tree = Tree::default();
    for chunk in split::statements(source) {
        if diagnostics.len() > limits::DIAGNOSTICS {
            // What follows is unread, so nothing may be concluded from what is missing.
            return Tree::default();
        }
        crate::cancel::check();
        if let Err(error) = add_statement(source, &chunk, &mut tree) {
            diagnostics.push(*error);
        }
    }
    tree.exprs.shrink_to_fit();
    tree
}

/// Parses a file for the sake of its names, however many errors it has. Lines with no keyword
/// define nothing and are left out, so a file of some other kind costs no memory.
pub fn parse_silently(source: &str) -> Tree {
    let mut tree = Tree::default();
    for chunk in tokens::chunks(source).filter(|chunk| chunk.keyword.is_some()) {
        _ = add_statement(source, &chunk, &mut tree);
    }
    tree
}

/// Reads `span` of the source as one expression, and adds it to the tree as an extra query. After
/// an error the query is there too, with no value.
pub fn parse_query(source: &str, span: Span, tree: &mut Tree) -> Result<(), Box<Diagnostic>> {
    let first = tree.exprs.next_key();
    let code = Shadowed::in_file(source).masked(split::blanked(span.of(source)));
    let mut reader = Reader {
        source,
        code: &code,
        base: span.start,
        exprs: &mut tree.exprs,
    };
    let parsed =
        split::check_nesting(source, span).and_then(|()| reader.parse(Rule::lone_expression, None));
    let (value, outcome) = match parsed {
        Ok(mut children) => (reader.expression(children.required()), Ok(())),
        Err(error) => (reader.push(ExprKind::Missing, span), Err(error)),
    };
    let label = Name {
        text: span.of(source).trim().to_owned(),
        span,
    };
    tree.statements.push(Statement {
        keyword: None,
        kind: StatementKind::ExtraQuery { label, value },
        span,
        exprs: first..tree.exprs.next_key(),
    });
    outcome
}

/// One spelling for names that look the same: composed accents (Unicode's NFC), and `'` for every
/// kind of prime.
pub fn normalized(name: &str) -> String {
    if name.is_ascii() {
        return name.to_owned();
    }
    let composed: String = name.nfc().collect();
    composed.replace(['′', '’'], "'").replace('″', "''")
}

#[cfg(test)]
pub fn is_known_unit(word: &str) -> bool {
    use pest::Parser;
    Grammar::parse(Rule::known_unit, word).is_ok_and(|parsed| parsed.as_str() == word)
}

/// After an error the statement is added too, as a broken one.
fn add_statement(source: &str, chunk: &Chunk, tree: &mut Tree) -> Result<(), Box<Diagnostic>> {
    let first = tree.exprs.next_key();
    let (kind, outcome) = match read(source, chunk, &mut tree.exprs) {
        Ok(kind) => (kind, Ok(())),
        Err(error) => {
            tree.exprs.truncate(first.index());
            (
                StatementKind::Broken(broken::read(source, chunk)),
                Err(error),
            )
        }
    };
    tree.statements.push(Statement {
        keyword: chunk.keyword,
        kind,
        span: chunk.span,
        exprs: first..tree.exprs.next_key(),
    });
    outcome
}

fn read(
    source: &str,
    chunk: &Chunk,
    exprs: &mut TiVec<SyntaxId, Expr>,
) -> Result<StatementKind, Box<Diagnostic>> {
    let Some(keyword) = chunk.keyword else {
        return Err(Box::new(error::no_keyword(source, chunk.span)));
    };
    if chunk.depth > limits::NESTING {
        split::check_nesting(source, chunk.span)?;
    }
    let body = chunk.body(source);
    let code = chunk.code(body, source);
    let mut reader = Reader {
        source,
        code: &code,
        base: body.start,
        exprs,
    };
    let children = reader.parse(keyword.rule(), Some(keyword))?;
    reader.statement(keyword, children)
}

fn syntax_error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::Syntax, span, message)
}
