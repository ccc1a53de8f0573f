//! One statement's pairs to its node of the tree.

use pest::iterators::Pair;

use super::tree::{
    BranchForm, BranchWord, Comparison, Coordinates, Drive, ExprKind, Heading, Keyword, Load, Name,
    Origin, StatedPlace, StatementKind, SyntaxId, Tolerance, Toleranced, Unit,
};
use super::{Children, Reader, Rule, syntax_error};
use crate::diagnostic::Diagnostic;
use crate::text::Span;

impl<'a> Reader<'a> {
    pub(super) fn statement(
        &mut self,
        keyword: Keyword,
        mut children: Children<'a>,
    ) -> Result<StatementKind, Box<Diagnostic>> {
        let name = match keyword {
            Keyword::Units => {
                return Ok(StatementKind::Units(
                    self.names(&mut children, Rule::unit_name),
                ));
            }
            Keyword::Allow => {
                return Ok(StatementKind::Allow(self.names(&mut children, Rule::code)));
            }
            Keyword::Assert => return self.assertion(children),
            _ => self.name(children.required()),
        };
        Ok(match keyword {
            Keyword::Let => StatementKind::Let {
                name,
                value: self.toleranced(children.required()),
            },
            Keyword::Ground => StatementKind::Ground {
                name,
                at: self.coordinates(children.required()),
            },
            Keyword::Joint => StatementKind::Joint {
                name,
                at: self.coordinates(children.required()),
            },
            Keyword::Link => {
                let points = self.names(&mut children, Rule::name);
                StatementKind::Link {
                    name,
                    points,
                    length: children.next().map(|length| self.toleranced(length)),
                }
            }
            Keyword::Point => StatementKind::Point {
                name,
                link: self.name(children.required()),
                place: self.place(children.required()),
            },
            Keyword::Slider => self.slider(name, children),
            Keyword::Drive => self.drive(name, children)?,
            Keyword::Branch => {
                let part = children.take_if(Rule::name).map(|part| self.name(part));
                StatementKind::Branch {
                    subject: name,
                    part,
                    form: self.branch_form(children.required()),
                }
            }
            Keyword::Triangle => {
                let parts = children
                    .map(Children::of)
                    .map(|mut part| (self.name(part.required()), self.expression(part.required())));
                StatementKind::Triangle {
                    name,
                    parts: parts.collect(),
                }
            }
            Keyword::Query => StatementKind::Query {
                name,
                value: self.expression(children.required()),
            },
            _ => {
                let value = match children.take_if(Rule::coordinates) {
                    Some(force) => Load::Force(self.coordinates(force)),
                    None => Load::Torque(self.expression(children.required())),
                };
                StatementKind::Load {
                    subject: name,
                    value,
                }
            }
        })
    }

    fn names(&self, children: &mut Children<'a>, rule: Rule) -> Vec<Name> {
        std::iter::from_fn(|| children.take_if(rule))
            .map(|name| self.name(name))
            .collect()
    }

    fn toleranced(&mut self, pair: Pair<'a, Rule>) -> Toleranced {
        let mut children = Children::of(pair);
        let value = self.expression(children.required());
        Toleranced {
            value,
            tolerance: children.next().map(|tolerance| self.tolerance(tolerance)),
        }
    }

    fn tolerance(&mut self, pair: Pair<'a, Rule>) -> Tolerance {
        let (whole, mut children) = (self.span(&pair), Children::of(pair));
        children.take_if(Rule::plus_minus);
        let plus = self.expression(children.required());
        let mut amounts = [
            plus,
            children
                .take_if(Rule::expression)
                .map_or(plus, |minus| self.expression(minus)),
        ];
        if let Some(unit) = children.next().map(|unit| self.unit(unit)) {
            amounts = amounts.map(|amount| self.in_unit(amount, &unit));
        }
        let end = if amounts[0] == amounts[1] {
            self.exprs[plus].span.end
        } else {
            whole.end
        };
        Tolerance {
            amounts,
            span: Span::new(whole.start, end),
        }
    }

    fn in_unit(&mut self, value: SyntaxId, unit: &Unit) -> SyntaxId {
        self.push(
            ExprKind::WithUnit(value, Box::new(unit.clone())),
            self.exprs[value].span,
        )
    }

    fn coordinates(&mut self, pair: Pair<'a, Rule>) -> Coordinates {
        let span = self.span(&pair);
        let mut children = Children::of(pair);
        let polar = children.take_if(Rule::polar).is_some();
        let mut pair = [
            self.toleranced(children.required()),
            self.toleranced(children.required()),
        ];
        if let Some(unit) = children.next().map(|unit| self.unit(unit)) {
            for part in pair.iter_mut().take(if polar { 1 } else { 2 }) {
                part.value = self.in_unit(part.value, &unit);
                for amount in part
                    .tolerance
                    .iter_mut()
                    .flat_map(|tolerance| &mut tolerance.amounts)
                {
                    if !matches!(self.exprs[*amount].kind, ExprKind::WithUnit(..)) {
                        *amount = self.in_unit(*amount, &unit);
                    }
                }
            }
        }
        Coordinates {
            polar,
            parts: pair,
            span,
        }
    }

    fn place(&mut self, pair: Pair<'a, Rule>) -> StatedPlace {
        if pair.as_rule() == Rule::coordinates {
            return StatedPlace::At(self.coordinates(pair));
        }
        let mut children = Children::of(pair);
        let distances = [
            self.expression(children.required()),
            self.expression(children.required()),
        ];
        StatedPlace::Sides {
            distances,
            left: is_left(children.required()),
        }
    }

    fn slider(&mut self, name: Name, mut children: Children<'a>) -> StatementKind {
        let rider = self.name(children.required());
        let mut line = Children::of(children.required());
        let origin = match line.take_if(Rule::name) {
            Some(point) => Origin::Point(self.name(point)),
            None => Origin::At(self.coordinates(line.required())),
        };
        let direction = match line.take_if(Rule::coordinates) {
            Some(through) => Heading::Through(self.coordinates(through)),
            None => Heading::Expression(self.expression(line.required())),
        };
        StatementKind::Slider {
            name,
            rider,
            origin,
            direction,
        }
    }

    fn drive(
        &mut self,
        name: Name,
        mut children: Children<'a>,
    ) -> Result<StatementKind, Box<Diagnostic>> {
        let driven = children.required();
        let target = self.span(&driven);
        let mut call = Children::of(driven);
        let function = call.required().as_str().to_ascii_lowercase();
        let arguments = self.names(&mut call, Rule::name);
        let mut drive = Drive {
            name,
            function,
            arguments,
            target,
            start: None,
            travel: None,
            speed: None,
            acceleration: None,
        };
        for clause in children {
            let (rule, span) = (clause.as_rule(), self.span(&clause));
            let mut values = Children::of(clause);
            let value = self.expression(values.required());
            let (word, repeated) = match rule {
                Rule::start => ("at", drive.start.replace(value).is_some()),
                Rule::travel => (
                    "from",
                    drive
                        .travel
                        .replace([value, self.expression(values.required())])
                        .is_some(),
                ),
                Rule::speed_clause => ("speed", drive.speed.replace(value).is_some()),
                _ => ("accel", drive.acceleration.replace(value).is_some()),
            };
            if repeated {
                return Err(Box::new(syntax_error(
                    span,
                    format!("this drive has two `{word}` clauses"),
                )));
            }
        }
        Ok(StatementKind::Drive(Box::new(drive)))
    }

    fn branch_form(&mut self, pair: Pair<'a, Rule>) -> BranchForm {
        match pair.as_rule() {
            Rule::beside => {
                let mut children = Children::of(pair);
                let left = is_left(children.required());
                BranchForm::Beside {
                    left,
                    line: [
                        self.name(children.required()),
                        self.name(children.required()),
                    ],
                }
            }
            Rule::nearest => BranchForm::Near(self.coordinates(Children::of(pair).required())),
            _ => BranchForm::Word(match pair.as_str().to_ascii_lowercase().as_str() {
                "open" => BranchWord::Open,
                "crossed" => BranchWord::Crossed,
                "above" => BranchWord::Above,
                "below" => BranchWord::Below,
                "ahead" => BranchWord::Ahead,
                "behind" => BranchWord::Behind,
                "acute" => BranchWord::Acute,
                _ => BranchWord::Obtuse,
            }),
        }
    }

    fn assertion(&mut self, mut children: Children<'a>) -> Result<StatementKind, Box<Diagnostic>> {
        let left = self.expression(children.required());
        let comparison = match children.required().as_str() {
            "<" => Comparison::Less,
            "<=" | "≤" => Comparison::AtMost,
            ">" => Comparison::Greater,
            ">=" | "≥" => Comparison::AtLeast,
            _ => Comparison::Equal,
        };
        let right = self.expression(children.required());
        let within = children.next().map(|within| self.expression(within));
        match within {
            Some(within) if comparison != Comparison::Equal => Err(Box::new(
                syntax_error(self.exprs[within].span, "`within` goes only with `==`")
                    .with_help("put the allowance into the bound itself"),
            )),
            _ => Ok(StatementKind::Assert {
                left,
                comparison,
                right,
                within,
            }),
        }
    }
}

fn is_left(side: Pair<Rule>) -> bool {
    side.as_str().eq_ignore_ascii_case("left")
}
