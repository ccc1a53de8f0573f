//! Builds one statement of the tree from pest's match.
//!
//! Each function takes the children of one rule in the order in which the grammar has them, so read
//! it beside that rule. Struct fields are evaluated in the order in which they are written.

use pest::iterators::Pair;

use super::expression::comparison;
use super::reader::{Children, Reader};
use super::tree::{
    Bound, BranchForm, BranchWord, Comparison, Construction, Coordinates, Drive, DriveFunction,
    ExprKind, Gravity, Heading, Keyword, Load, Mass, Name, Origin, Row, Shape, ShapeArgument,
    ShapeKind, Spring, StatedLine, StatedPlace, StatementKind, SyntaxId, Table, Target, Tolerance,
    Toleranced, Unit,
};
use super::{Rule, syntax_error};
use crate::diagnostic::Diagnostic;
use crate::text::Span;

impl<'a> Reader<'a> {
    /// The error is for the few mistakes that the grammar lets through.
    pub(super) fn statement(
        &mut self,
        keyword: Keyword,
        mut children: Children<'a>,
    ) -> Result<StatementKind, Box<Diagnostic>> {
        Ok(match keyword {
            Keyword::Units => StatementKind::Units(self.names(&mut children, Rule::unit_name)),
            Keyword::Let => StatementKind::Let {
                name: self.name(children.required()),
                value: self.toleranced(children.required()),
            },
            Keyword::Ground => StatementKind::Ground {
                name: self.name(children.required()),
                at: self.coordinates(children.required()),
            },
            Keyword::Joint => StatementKind::Joint {
                name: self.name(children.required()),
                at: self.coordinates(children.required()),
            },
            Keyword::Link => StatementKind::Link {
                name: self.name(children.required()),
                points: self.names(&mut children, Rule::name),
                length: children.next().map(|length| self.toleranced(length)),
            },
            Keyword::Point => self.point(children),
            Keyword::Slider => StatementKind::Slider {
                name: self.name(children.required()),
                rider: self.name(children.required()),
                line: self.line(children.required()),
            },
            Keyword::Drive => self.drive(children)?,
            Keyword::Branch => StatementKind::Branch {
                subject: self.name(children.required()),
                part: children.take_if(Rule::name).map(|part| self.name(part)),
                form: self.branch_form(children.required()),
            },
            Keyword::Triangle => StatementKind::Triangle {
                name: self.name(children.required()),
                parts: children.map(|part| self.triangle_part(part)).collect(),
            },
            Keyword::Load => match children.take_if(Rule::driven) {
                Some(target) => StatementKind::LoadAlong {
                    target: self.target(target),
                    value: self.load(children.required()),
                },
                None => StatementKind::Load {
                    subject: self.name(children.required()),
                    value: self.load(children.required()),
                },
            },
            Keyword::Mass => StatementKind::Mass(Box::new(self.mass(children))),
            Keyword::Gravity => StatementKind::Gravity(match children.take_if(Rule::coordinates) {
                Some(vector) => Gravity::Vector(self.coordinates(vector)),
                None => Gravity::Downward(self.toleranced(children.required())),
            }),
            Keyword::Spring => StatementKind::Spring(Box::new(Spring {
                name: self.name(children.required()),
                ends: self.names(&mut children, Rule::name),
                stiffness: self.toleranced(children.required()),
                free: self.toleranced(children.required()),
            })),
            Keyword::Query => StatementKind::Query {
                name: self.name(children.required()),
                value: self.expression(children.required()),
            },
            Keyword::Assert => self.assertion(children)?,
            Keyword::Allow => StatementKind::Allow(self.names(&mut children, Rule::code)),
            Keyword::Shape => StatementKind::Shape(Box::new(self.shape(children))),
            Keyword::Target => StatementKind::Target(Box::new(Table {
                name: self.name(children.required()),
                columns: self.expressions(&mut children),
                rows: children.map(|row| self.row(row)).collect(),
            })),
            Keyword::Vary => match children.take_if(Rule::branch_keyword) {
                Some(_) => StatementKind::VaryBranch(self.names(&mut children, Rule::name)),
                None => StatementKind::Vary {
                    names: self.names(&mut children, Rule::name),
                    range: Box::new([(); 2].map(|()| self.bound(children.required()))),
                },
            },
            Keyword::Minimize | Keyword::Minimise | Keyword::Maximize | Keyword::Maximise => {
                StatementKind::Aim {
                    is_greatest: matches!(keyword, Keyword::Maximize | Keyword::Maximise),
                    value: self.expression(children.required()),
                }
            }
        })
    }

    fn shape(&mut self, mut children: Children<'a>) -> Shape {
        let [name, body] = [(); 2].map(|()| self.name(children.required()));
        let outline = children.required();
        let (span, mut parts) = (self.span(&outline), Children::of(outline));
        let kind = match parts.required().as_str().to_ascii_lowercase().as_str() {
            "plate" => ShapeKind::Plate,
            "polygon" => ShapeKind::Polygon,
            _ => ShapeKind::Disc,
        };
        let arguments = parts.map(|part| match part.as_rule() {
            Rule::coordinates => ShapeArgument::At(self.coordinates(part)),
            _ => ShapeArgument::Value(self.toleranced(part)),
        });
        Shape {
            arguments: arguments.collect(),
            name,
            body,
            kind,
            span,
        }
    }

    fn bound(&mut self, pair: Pair<'a, Rule>) -> Bound {
        match pair.as_rule() {
            Rule::coordinates => Bound::Corner(self.coordinates(pair)),
            _ => Bound::Value(self.expression(pair)),
        }
    }

    /// The run of children that are expressions.
    fn expressions(&mut self, children: &mut Children<'a>) -> Vec<SyntaxId> {
        std::iter::from_fn(|| children.take_if(Rule::expression))
            .map(|each| self.expression(each))
            .collect()
    }

    fn row(&mut self, pair: Pair<'a, Rule>) -> Row {
        let span = self.span(&pair);
        let mut children = Children::of(pair);
        let mut cells = self.expressions(&mut children);
        if let Some(unit) = children.next().map(|unit| self.unit(unit)) {
            for cell in &mut cells {
                *cell = self.in_unit(*cell, &unit);
            }
        }
        Row { cells, span }
    }

    /// The run of children that match `rule`.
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

    /// `+- a`, or `+- (a, b)` with an optional unit for both.
    fn tolerance(&mut self, pair: Pair<'a, Rule>) -> Tolerance {
        let whole = self.span(&pair);
        let mut children = Children::of(pair);
        let plus = self.expression(children.required());
        let Some(minus) = children.take_if(Rule::expression) else {
            return Tolerance {
                amounts: [plus; 2],
                span: Span::new(whole.start, self.exprs[plus].span.end),
            };
        };
        let mut amounts = [plus, self.expression(minus)];
        if let Some(unit) = children.next().map(|unit| self.unit(unit)) {
            amounts = amounts.map(|amount| self.in_unit(amount, &unit));
        }
        Tolerance {
            amounts,
            span: whole,
        }
    }

    /// Gives a value the unit that stands after the bracket around it. It keeps its span.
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
        let mut parts = [
            self.toleranced(children.required()),
            self.toleranced(children.required()),
        ];
        if let Some(unit) = children.next().map(|unit| self.unit(unit)) {
            // In `polar(25, 10) mm` the unit is not meant for the angle.
            let count = if polar { 1 } else { 2 };
            for part in &mut parts[..count] {
                self.give_unit(part, &unit);
            }
        }
        Coordinates { polar, parts, span }
    }

    /// To the value, and to each amount of its tolerance that has no unit of its own.
    fn give_unit(&mut self, stated: &mut Toleranced, unit: &Unit) {
        stated.value = self.in_unit(stated.value, unit);
        let Some(tolerance) = &mut stated.tolerance else {
            return;
        };
        for amount in &mut tolerance.amounts {
            if !matches!(self.exprs[*amount].kind, ExprKind::WithUnit(..)) {
                *amount = self.in_unit(*amount, unit);
            }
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

    fn point(&mut self, mut children: Children<'a>) -> StatementKind {
        let name = self.name(children.required());
        match children.take_if(Rule::name) {
            Some(link) => StatementKind::Point {
                name,
                link: self.name(link),
                place: self.place(children.required()),
            },
            None => StatementKind::Marker {
                name,
                construction: Box::new(self.construction(children.required())),
            },
        }
    }

    fn construction(&mut self, pair: Pair<'a, Rule>) -> Construction {
        match pair.as_rule() {
            Rule::crossing => {
                let mut lines = Children::of(pair);
                let lines = [self.line(lines.required()), self.line(lines.required())];
                Construction::Crossing(Box::new(lines))
            }
            Rule::centre => Construction::Centre(self.names(&mut Children::of(pair), Rule::name)),
            _ => Construction::At(self.coordinates(pair)),
        }
    }

    fn line(&mut self, pair: Pair<'a, Rule>) -> StatedLine {
        let span = self.span(&pair);
        let mut line = Children::of(pair);
        let origin = self.origin(line.required());
        let heading = match line.take_if(Rule::coordinates) {
            Some(through) => Heading::Through(self.coordinates(through)),
            None => Heading::Expression(self.expression(line.required())),
        };
        StatedLine {
            origin,
            heading,
            span,
        }
    }

    fn origin(&mut self, pair: Pair<'a, Rule>) -> Origin {
        match pair.as_rule() {
            Rule::name => Origin::Point(self.name(pair)),
            _ => Origin::At(self.coordinates(pair)),
        }
    }

    fn mass(&mut self, mut children: Children<'a>) -> Mass {
        let mut mass = Mass {
            subject: self.name(children.required()),
            mass: self.toleranced(children.required()),
            centre: None,
            inertia: None,
        };
        for clause in children {
            let (rule, value) = (clause.as_rule(), Children::of(clause).required());
            match rule {
                Rule::mass_centre => mass.centre = Some(self.origin(value)),
                _ => mass.inertia = Some(self.toleranced(value)),
            }
        }
        mass
    }

    fn target(&self, pair: Pair<'a, Rule>) -> Target {
        let span = self.span(&pair);
        let mut call = Children::of(pair);
        let function = match call.required().as_str().to_ascii_lowercase().as_str() {
            "angle" => DriveFunction::Angle,
            "distance" => DriveFunction::Distance,
            _ => DriveFunction::Slide,
        };
        let arguments = self.names(&mut call, Rule::name);
        Target {
            function,
            arguments,
            span,
        }
    }

    fn drive(&mut self, mut children: Children<'a>) -> Result<StatementKind, Box<Diagnostic>> {
        let mut drive = Drive {
            name: self.name(children.required()),
            target: self.target(children.required()),
            start: None,
            travel: None,
            speed: None,
            acceleration: None,
            law: None,
        };
        let mut other_clause = None;
        for clause in children {
            if clause.as_rule() != Rule::law {
                other_clause = other_clause.or(Some(self.span(&clause)));
            }
            self.add_clause(clause, &mut drive)?;
        }
        if let Some(span) = other_clause.filter(|_| drive.law.is_some()) {
            let help = "its start, its travel and its speed all follow from its formula";
            return Err(Box::new(
                syntax_error(span, "a follower takes no other clause").with_help(help),
            ));
        }
        Ok(StatementKind::Drive(Box::new(drive)))
    }

    /// A drive's clauses come in any order, but each at most once.
    fn add_clause(
        &mut self,
        clause: Pair<'a, Rule>,
        drive: &mut Drive,
    ) -> Result<(), Box<Diagnostic>> {
        let (rule, span) = (clause.as_rule(), self.span(&clause));
        let mut values = Children::of(clause);
        let value = self.expression(values.required());
        let (word, is_repeated) = match rule {
            Rule::start => ("at", drive.start.replace(value).is_some()),
            Rule::travel => {
                let ends = [value, self.expression(values.required())];
                ("from", drive.travel.replace(ends).is_some())
            }
            Rule::law => ("follows", drive.law.replace(value).is_some()),
            Rule::speed_clause => ("speed", drive.speed.replace(value).is_some()),
            _ => ("accel", drive.acceleration.replace(value).is_some()),
        };
        if is_repeated {
            let message = format!("this drive has two `{word}` clauses");
            return Err(Box::new(syntax_error(span, message)));
        }
        Ok(())
    }

    fn triangle_part(&mut self, pair: Pair<'a, Rule>) -> (Name, SyntaxId) {
        let mut children = Children::of(pair);
        let name = self.name(children.required());
        (name, self.expression(children.required()))
    }

    fn load(&mut self, pair: Pair<'a, Rule>) -> Load {
        match pair.as_rule() {
            Rule::coordinates => Load::Force(self.coordinates(pair)),
            _ => Load::Amount(self.expression(pair)),
        }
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
        let comparison = comparison(children.required().as_str());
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
