//! What `statement` and `expression` share as they build the tree from pest's matches.
//!
//! pest calls the match of a rule a *pair*. Its children are the matches of the rules inside it.

use pest::Parser;
use pest::iterators::{Pair, Pairs};

use super::keywords::{Keyword, connective};
use super::tree::{Expr, ExprKind, Name, SyntaxId};
use super::{Grammar, Rule, error, normalized};
use crate::diagnostic::Diagnostic;
use crate::ids::TiVec;
use crate::text::Span;

/// Builds the tree for one statement.
pub struct Reader<'a> {
    pub source: &'a str,
    /// What pest reads: the statement after its keyword, with its comments blanked.
    pub code: &'a str,
    /// Where `code` starts in the source.
    pub base: usize,
    pub exprs: &'a mut TiVec<SyntaxId, Expr>,
}

/// The children of a pair that carry meaning: no punctuation, and no connectives such as `on`.
pub struct Children<'a> {
    pairs: Pairs<'a, Rule>,
    ahead: Option<Pair<'a, Rule>>,
}

impl<'a> Reader<'a> {
    /// Matches all of the code. `keyword` picks the example that an error shows.
    pub fn parse(
        &self,
        rule: Rule,
        keyword: Option<Keyword>,
    ) -> Result<Children<'a>, Box<Diagnostic>> {
        match Grammar::parse(rule, self.code) {
            Ok(pairs) => Ok(Children::of(Children::new(pairs).required())),
            Err(failure) => {
                let span = Span::new(self.base, self.base + self.code.len());
                Err(Box::new(error::explain(
                    &failure,
                    self.source,
                    span,
                    keyword,
                )))
            }
        }
    }

    pub fn span(&self, pair: &Pair<Rule>) -> Span {
        // A rule that ends in something optional also matches the space before that.
        let start = self.base + pair.as_span().start();
        Span::new(start, start + pair.as_str().trim_end().len())
    }

    pub fn name(&self, pair: Pair<Rule>) -> Name {
        let span = self.span(&pair);
        Name {
            text: normalized(span.of(self.source)),
            span,
        }
    }

    pub fn push(&mut self, kind: ExprKind, span: Span) -> SyntaxId {
        self.exprs.push_and_get_key(Expr { kind, span })
    }
}

impl<'a> Children<'a> {
    pub fn of(pair: Pair<'a, Rule>) -> Children<'a> {
        Children::new(pair.into_inner())
    }

    /// The next child, where the grammar leaves no doubt that there is one.
    pub fn required(&mut self) -> Pair<'a, Rule> {
        self.next().expect("the grammar requires this part")
    }

    /// The next child, if it is a match of this rule.
    pub fn take_if(&mut self, rule: Rule) -> Option<Pair<'a, Rule>> {
        if self.ahead.as_ref()?.as_rule() == rule {
            self.next()
        } else {
            None
        }
    }

    fn new(pairs: Pairs<'a, Rule>) -> Children<'a> {
        let mut children = Children { pairs, ahead: None };
        // Fills `ahead`.
        children.next();
        children
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = Pair<'a, Rule>;

    fn next(&mut self) -> Option<Pair<'a, Rule>> {
        let following = self.pairs.find(|pair| carries_meaning(pair.as_rule()));
        std::mem::replace(&mut self.ahead, following)
    }
}

fn carries_meaning(rule: Rule) -> bool {
    use Rule::*;
    let is_symbol = matches!(
        rule,
        equals | dot | arrow | plus_minus | open_list | close_list | EOI
    );
    let is_function = matches!(rule, line | sides_word | intersect | centre_word);
    !is_symbol && !is_function && connective(rule).is_none()
}
