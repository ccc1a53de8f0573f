//! One statement's pairs to its node of the tree.

use pest::iterators::Pair;

use super::tree::{
    BranchForm, BranchWord, Comparison, Coordinates, Drive, ExprId, ExprKind, Heading, Keyword,
    Load, Name, Origin, Place, StatementKind, Tolerance, Toleranced, Unit,
};
use super::{Parts, Reader, Rule, syntax_error};
use crate::diagnostic::Diagnostic;
use crate::text::Span;

pub fn rule(keyword: Keyword) -> Rule {
    match keyword {
        Keyword::Units => Rule::units_statement,
        Keyword::Let => Rule::let_statement,
        Keyword::Ground => Rule::ground_statement,
        Keyword::Joint => Rule::joint_statement,
        Keyword::Link => Rule::link_statement,
        Keyword::Point => Rule::point_statement,
        Keyword::Slider => Rule::slider_statement,
        Keyword::Drive => Rule::drive_statement,
        Keyword::Branch => Rule::branch_statement,
        Keyword::Triangle => Rule::triangle_statement,
        Keyword::Load => Rule::load_statement,
        Keyword::Query => Rule::query_statement,
        Keyword::Assert => Rule::assert_statement,
        Keyword::Allow => Rule::allow_statement,
    }
}

impl<'a> Reader<'a> {
    pub(super) fn statement(
        &mut self,
        keyword: Keyword,
        mut parts: Parts<'a>,
    ) -> Result<StatementKind, Box<Diagnostic>> {
        let name = match keyword {
            Keyword::Units => {
                return Ok(StatementKind::Units(
                    self.names(&mut parts, Rule::unit_name),
                ));
            }
            Keyword::Allow => return Ok(StatementKind::Allow(self.names(&mut parts, Rule::code))),
            Keyword::Assert => return self.assertion(parts),
            _ => self.name(parts.required()),
        };
        Ok(match keyword {
            Keyword::Let => StatementKind::Let {
                name,
                value: self.toleranced(parts.required()),
            },
            Keyword::Ground => StatementKind::Ground {
                name,
                at: self.coordinates(parts.required()),
            },
            Keyword::Joint => StatementKind::Joint {
                name,
                at: self.coordinates(parts.required()),
            },
            Keyword::Link => {
                let points = self.names(&mut parts, Rule::name);
                StatementKind::Link {
                    name,
                    points,
                    length: parts.next().map(|length| self.toleranced(length)),
                }
            }
            Keyword::Point => StatementKind::Point {
                name,
                link: self.name(parts.required()),
                place: self.place(parts.required()),
            },
            Keyword::Slider => self.slider(name, parts),
            Keyword::Drive => self.drive(name, parts)?,
            Keyword::Branch => {
                let part = parts.take_if(Rule::name).map(|part| self.name(part));
                StatementKind::Branch {
                    subject: name,
                    part,
                    form: self.branch_form(parts.required()),
                }
            }
            Keyword::Triangle => {
                let parts = parts
                    .map(Parts::of)
                    .map(|mut part| (self.name(part.required()), self.expression(part.required())));
                StatementKind::Triangle {
                    name,
                    parts: parts.collect(),
                }
            }
            Keyword::Query => StatementKind::Query {
                name,
                value: self.expression(parts.required()),
                declares: true,
            },
            _ => {
                let value = match parts.take_if(Rule::coordinates) {
                    Some(force) => Load::Force(self.coordinates(force)),
                    None => Load::Torque(self.expression(parts.required())),
                };
                StatementKind::Load {
                    subject: name,
                    value,
                }
            }
        })
    }

    fn names(&self, parts: &mut Parts<'a>, rule: Rule) -> Vec<Name> {
        std::iter::from_fn(|| parts.take_if(rule))
            .map(|name| self.name(name))
            .collect()
    }

    fn toleranced(&mut self, pair: Pair<'a, Rule>) -> Toleranced {
        let mut parts = Parts::of(pair);
        let value = self.expression(parts.required());
        Toleranced {
            value,
            tolerance: parts.next().map(|tolerance| self.tolerance(tolerance)),
        }
    }

    fn tolerance(&mut self, pair: Pair<'a, Rule>) -> Tolerance {
        let (whole, mut parts) = (self.span(&pair), Parts::of(pair));
        parts.take_if(Rule::plus_minus);
        let plus = self.expression(parts.required());
        let mut amounts = [
            plus,
            parts
                .take_if(Rule::expression)
                .map_or(plus, |minus| self.expression(minus)),
        ];
        if let Some(unit) = parts.next().map(|unit| self.unit(unit)) {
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

    fn in_unit(&mut self, value: ExprId, unit: &Unit) -> ExprId {
        self.push(
            ExprKind::WithUnit(value, Box::new(unit.clone())),
            self.exprs[value].span,
        )
    }

    fn coordinates(&mut self, pair: Pair<'a, Rule>) -> Coordinates {
        let span = self.span(&pair);
        let mut parts = Parts::of(pair);
        let polar = parts.take_if(Rule::polar).is_some();
        let mut pair = [
            self.toleranced(parts.required()),
            self.toleranced(parts.required()),
        ];
        if let Some(unit) = parts.next().map(|unit| self.unit(unit)) {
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

    fn place(&mut self, pair: Pair<'a, Rule>) -> Place {
        if pair.as_rule() == Rule::coordinates {
            return Place::At(self.coordinates(pair));
        }
        let mut parts = Parts::of(pair);
        let distances = [
            self.expression(parts.required()),
            self.expression(parts.required()),
        ];
        Place::Sides {
            distances,
            left: is_left(parts.required()),
        }
    }

    fn slider(&mut self, name: Name, mut parts: Parts<'a>) -> StatementKind {
        let rider = self.name(parts.required());
        let mut line = Parts::of(parts.required());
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
        mut parts: Parts<'a>,
    ) -> Result<StatementKind, Box<Diagnostic>> {
        let driven = parts.required();
        let target = self.span(&driven);
        let mut call = Parts::of(driven);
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
        for clause in parts {
            let (rule, span) = (clause.as_rule(), self.span(&clause));
            let mut values = Parts::of(clause);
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
                let mut parts = Parts::of(pair);
                let left = is_left(parts.required());
                BranchForm::Beside {
                    left,
                    line: [self.name(parts.required()), self.name(parts.required())],
                }
            }
            Rule::nearest => BranchForm::Near(self.coordinates(Parts::of(pair).required())),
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

    fn assertion(&mut self, mut parts: Parts<'a>) -> Result<StatementKind, Box<Diagnostic>> {
        let left = self.expression(parts.required());
        let comparison = match parts.required().as_str() {
            "<" => Comparison::Less,
            "<=" | "≤" => Comparison::AtMost,
            ">" => Comparison::Greater,
            ">=" | "≥" => Comparison::AtLeast,
            _ => Comparison::Equal,
        };
        let right = self.expression(parts.required());
        let within = parts.next().map(|within| self.expression(within));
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
