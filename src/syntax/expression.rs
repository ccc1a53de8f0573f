//! Builds expressions and units from pest's matches.
//!
//! The grammar gives an expression as a flat row of operands and operators. Precedence is applied
//! here by the shunting-yard algorithm: an operator waits on a stack until one comes that binds
//! less tightly. So only brackets recurse, and their depth is limited.

use std::cmp::Ordering;

use pest::iterators::Pair;

use super::Rule;
use super::reader::{Children, Reader};
use super::tree::{Comparison, ExprKind, Name, Operator, SyntaxId, Unit};
use crate::text::Span;

impl<'a> Reader<'a> {
    pub(super) fn expression(&mut self, pair: Pair<'a, Rule>) -> SyntaxId {
        let mut children = Children::of(pair);
        let (mut pending, mut left_operands) = (Vec::new(), Vec::new());
        loop {
            while let Some(sign) = children.take_if(Rule::sign) {
                pending.push(Pending::Sign {
                    negative: sign.as_str() != "+",
                    span: self.span(&sign),
                });
            }
            let mut value = self.operand(&mut children);
            let next = children
                .take_if(Rule::operator)
                .map(|token| operator(token.as_str()));
            while let Some(top) =
                pending.pop_if(|top| next.is_none_or(|next| top.applies_before(next)))
            {
                value = self.apply(top, &mut left_operands, value);
            }
            let Some(next) = next else {
                return match children.take_if(Rule::as_word) {
                    Some(_) => self.with_unit(value, children.required(), ExprKind::Converted),
                    None => value,
                };
            };
            left_operands.push(value);
            pending.push(Pending::Operator(next));
        }
    }

    pub(super) fn unit(&self, pair: Pair<Rule>) -> Box<Unit> {
        let span = self.span(&pair);
        let tokens = pair.into_inner();
        let mut factors = Vec::new();
        // The first name has no pair of its own: it is what comes before them. `1/s` has none.
        let first_end = tokens
            .peek()
            .map_or(span.end, |next| self.span(&next).start);
        if first_end > span.start {
            factors.push((Span::new(span.start, first_end), 1));
        }
        let mut sign = 1;
        for token in tokens {
            match token.as_rule() {
                Rule::unit_join => sign = if token.as_str() == "/" { -1 } else { 1 },
                Rule::unit_name => factors.push((self.span(&token), sign)),
                Rule::unit_power => {
                    if let Some((_, power)) = factors.last_mut() {
                        *power *= unit_power(token.as_str());
                    }
                }
                _ => {}
            }
        }
        Box::new(Unit {
            factors: factors.into(),
            span,
        })
    }

    fn apply(
        &mut self,
        pending: Pending,
        left_operands: &mut Vec<SyntaxId>,
        right: SyntaxId,
    ) -> SyntaxId {
        match pending {
            Pending::Sign {
                negative: false, ..
            } => right,
            Pending::Sign { span, .. } => {
                self.push(ExprKind::Negated(right), span.to(self.exprs[right].span))
            }
            Pending::Operator(operator) => {
                let left = left_operands
                    .pop()
                    .expect("each operator was pushed with its left operand");
                self.joined(left, right, |left, right| {
                    ExprKind::Binary(operator, left, right)
                })
            }
        }
    }

    /// A call or a primary, with the unit or the `.member` after it.
    fn operand(&mut self, children: &mut Children<'a>) -> SyntaxId {
        let first = children.required();
        let value = match children.take_if(Rule::arguments) {
            Some(arguments) => self.call(self.name(first), arguments),
            None => self.primary(first),
        };
        if let Some(unit) = children.take_if(Rule::unit) {
            return self.with_unit(value, unit, ExprKind::WithUnit);
        }
        let Some(member) = children.take_if(Rule::name).map(|member| self.name(member)) else {
            return value;
        };
        let span = self.exprs[value].span.to(member.span);
        self.push(ExprKind::Member(value, Box::new(member)), span)
    }

    /// A number, `pi`, a fraction such as `3/8`, an expression in brackets, or a name.
    fn primary(&mut self, pair: Pair<'a, Rule>) -> SyntaxId {
        let span = self.span(&pair);
        match pair.as_rule() {
            Rule::number => self.push(ExprKind::Number(number(pair.as_str())), span),
            Rule::pi | Rule::any_pi => self.push(ExprKind::Pi, span),
            Rule::fraction => {
                let mut children = Children::of(pair);
                let (above, below) = (
                    self.primary(children.required()),
                    self.primary(children.required()),
                );
                self.push(ExprKind::Binary(Operator::Divide, above, below), span)
            }
            Rule::group => {
                let inner = self.expression(Children::of(pair).required());
                // Brackets leave no node, but belong to the span of what is in them.
                self.exprs[inner].span = span;
                inner
            }
            _ => self.push(ExprKind::Name(self.name(pair).text), span),
        }
    }

    fn call(&mut self, function: Name, arguments: Pair<'a, Rule>) -> SyntaxId {
        let span = function.span.to(self.span(&arguments));
        let mut children = Children::of(arguments);
        let mut arguments = Vec::new();
        while let Some(pair) = children.next() {
            let left = self.expression(pair);
            arguments.push(match children.take_if(Rule::relation) {
                Some(relation) => self.clause(left, relation.as_str(), &mut children),
                None => left,
            });
        }
        self.push(ExprKind::Call(Box::new(function), arguments), span)
    }

    /// An argument that goes on after a relation.
    fn clause(&mut self, left: SyntaxId, relation: &str, children: &mut Children<'a>) -> SyntaxId {
        let right = self.expression(children.required());
        if let Some(last) = children.take_if(Rule::last_end) {
            let last = self.expression(Children::of(last).required());
            return self.joined(left, last, |name, last| {
                ExprKind::Stretch(name, [right, last])
            });
        }
        self.joined(left, right, |left, right| match relation {
            "=" => ExprKind::Binding(left, right),
            "==" => ExprKind::Equation(left, right),
            other => ExprKind::Inequality(comparison(other), left, right),
        })
    }

    /// A node with two operands, which spans both.
    fn joined(
        &mut self,
        left: SyntaxId,
        right: SyntaxId,
        kind: impl FnOnce(SyntaxId, SyntaxId) -> ExprKind,
    ) -> SyntaxId {
        self.push(
            kind(left, right),
            self.exprs[left].span.to(self.exprs[right].span),
        )
    }

    fn with_unit(
        &mut self,
        value: SyntaxId,
        unit: Pair<Rule>,
        kind: fn(SyntaxId, Box<Unit>) -> ExprKind,
    ) -> SyntaxId {
        let unit = self.unit(unit);
        let span = self.exprs[value].span.to(unit.span);
        self.push(kind(value, unit), span)
    }
}

/// An operator that still waits for its right operand.
enum Pending {
    Sign { negative: bool, span: Span },
    Operator(Operator),
}

impl Pending {
    /// Higher binds tighter, so `-2^2` is −4.
    fn precedence(&self) -> u8 {
        match self {
            Pending::Operator(Operator::Add | Operator::Subtract) => 1,
            Pending::Operator(Operator::Multiply | Operator::Divide) => 2,
            Pending::Sign { .. } => 3,
            Pending::Operator(Operator::Power) => 4,
        }
    }

    /// Equals group to the left, but powers to the right: `2^3^2` is `2^(3^2)`.
    fn applies_before(&self, next: Operator) -> bool {
        match self.precedence().cmp(&Pending::Operator(next).precedence()) {
            Ordering::Equal => next != Operator::Power,
            order => order.is_gt(),
        }
    }
}

fn operator(token: &str) -> Operator {
    match token {
        "+" => Operator::Add,
        "-" | "−" | "–" => Operator::Subtract,
        "/" | "÷" => Operator::Divide,
        "^" => Operator::Power,
        _ => Operator::Multiply,
    }
}

pub(super) fn comparison(token: &str) -> Comparison {
    match token {
        "<" => Comparison::Less,
        "<=" | "≤" => Comparison::AtMost,
        ">" => Comparison::Greater,
        ">=" | "≥" => Comparison::AtLeast,
        _ => Comparison::Equal,
    }
}

fn unit_power(token: &str) -> i32 {
    match token {
        "²" => 2,
        "³" => 3,
        _ => number(token.trim_start_matches('^')) as i32,
    }
}

fn number(token: &str) -> f64 {
    token
        .parse()
        .or_else(|_| token.replace(['−', '–'], "-").parse())
        .expect("the grammar admits only numbers")
}
