//! Text to a tree with spans. A statement that does not parse is reported and the others are kept.

mod broken;
mod error;
mod expression;
mod format;
mod keywords;
mod split;
mod statement;
pub mod tokens;
pub mod tree;

use pest::Parser;
use pest::iterators::Pair;
use unicode_normalization::UnicodeNormalization;

use crate::diagnostic::{Code, Diagnostic};
use crate::ids::TiVec;
use crate::limits;
use crate::text::Span;
pub use error::decimal_comma;
pub use format::{Formatted, format};
use grammar::{Grammar, Rule};
pub use split::leading_word;
use tree::{Expr, ExprKind, Keyword, Name, Statement, StatementKind, SyntaxId, Tree};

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
    let code = split::blanked(span.of(source));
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

#[cfg(test)]
pub fn is_known_unit(word: &str) -> bool {
    Grammar::parse(Rule::known_unit, word).is_ok_and(|parsed| parsed.as_str() == word)
}

/// After an error the statement is added too, as a broken one.
fn add_statement(
    source: &str,
    chunk: &split::Chunk,
    tree: &mut Tree,
) -> Result<(), Box<Diagnostic>> {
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
    chunk: &split::Chunk,
    exprs: &mut TiVec<SyntaxId, Expr>,
) -> Result<StatementKind, Box<Diagnostic>> {
    let keyword = chunk
        .keyword
        .ok_or_else(|| error::no_keyword(source, chunk.span))?;
    if chunk.depth > limits::NESTING {
        split::check_nesting(source, chunk.span)?;
    }
    let base = chunk.span.start + split::leading_word(chunk.span.of(source)).len();
    let code = split::blanked(&source[base..chunk.span.end]);
    let mut reader = Reader {
        source,
        code: &code,
        base,
        exprs,
    };
    let children = reader.parse(keyword.rule(), Some(keyword))?;
    reader.statement(keyword, children)
}

/// Builds the tree from pest's pairs for one statement.
struct Reader<'a> {
    source: &'a str,
    /// What pest reads: the statement after its keyword.
    code: &'a str,
    /// Where `code` starts in the source.
    base: usize,
    exprs: &'a mut TiVec<SyntaxId, Expr>,
}

impl<'a> Reader<'a> {
    fn parse(&self, rule: Rule, keyword: Option<Keyword>) -> Result<Children<'a>, Box<Diagnostic>> {
        let span = Span::new(self.base, self.base + self.code.len());
        match Grammar::parse(rule, self.code) {
            Ok(pairs) => Ok(Children::of(Children::new(pairs).required())),
            Err(failure) => Err(Box::new(error::explain(
                &failure,
                self.source,
                span,
                keyword,
            ))),
        }
    }

    fn span(&self, pair: &Pair<Rule>) -> Span {
        // A rule that ends in an option takes the space after it along.
        let start = self.base + pair.as_span().start();
        Span::new(start, start + pair.as_str().trim_end().len())
    }

    fn name(&self, pair: Pair<Rule>) -> Name {
        Name {
            text: normalized(pair.as_str()),
            span: self.span(&pair),
        }
    }

    fn push(&mut self, kind: ExprKind, span: Span) -> SyntaxId {
        self.exprs.push(Expr { kind, span });
        SyntaxId::new(self.exprs.len() - 1)
    }
}

/// The children of a rule, without the punctuation.
struct Children<'a> {
    pairs: pest::iterators::Pairs<'a, Rule>,
    ahead: Option<Pair<'a, Rule>>,
}

impl<'a> Children<'a> {
    fn new(pairs: pest::iterators::Pairs<'a, Rule>) -> Children<'a> {
        let mut children = Children { pairs, ahead: None };
        children.next();
        children
    }

    fn of(pair: Pair<'a, Rule>) -> Children<'a> {
        Children::new(pair.into_inner())
    }

    fn required(&mut self) -> Pair<'a, Rule> {
        self.next().expect("the grammar requires this part")
    }

    fn take_if(&mut self, rule: Rule) -> Option<Pair<'a, Rule>> {
        if self.ahead.as_ref()?.as_rule() == rule {
            self.next()
        } else {
            None
        }
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = Pair<'a, Rule>;

    fn next(&mut self) -> Option<Pair<'a, Rule>> {
        use Rule::*;
        let following = self.pairs.find(|pair| {
            !matches!(
                pair.as_rule(),
                equals | dot | arrow | plus_minus | line | sides_word | EOI
            ) && keywords::connective(pair.as_rule()).is_none()
        });
        std::mem::replace(&mut self.ahead, following)
    }
}

/// One spelling for names that look the same: composed accents, and one kind of prime.
pub fn normalized(name: &str) -> String {
    if name.is_ascii() {
        name.to_owned()
    } else {
        name.nfc()
            .collect::<String>()
            .replace(['′', '’'], "'")
            .replace('″', "''")
    }
}

fn syntax_error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::Syntax, span, message)
}
