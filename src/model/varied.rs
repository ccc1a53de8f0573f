//! Checks `vary`, `minimize` and `maximize`.
//!
//! `find` writes its results into the text, so what is varied must be a plain number there. Those
//! numbers are looked for before any statement is checked. For a search, each is then wrapped in a
//! [`Term::Varied`] as its statement comes up. For a check, the model is as if there were no `vary`.

use super::expression::Quantity;
use super::terms::{ExprId, Extreme, Term};
use super::{Aim, Checker, Purpose, ShownUnit, Symbol, Varied, VariedBranch, VariedId};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::syntax::PlainNumber;
use crate::syntax::tree::{
    Bound, Construction, Coordinates, Name, StatedPlace, Statement, StatementKind, SyntaxId,
};
use crate::text::{Span, quoted};

/// A value that some `vary` names.
#[derive(Clone, Copy)]
pub(super) struct StatedNumber {
    /// The id that it gets, unless a `vary` has an error.
    id: VariedId,
    /// `None` until its statement is checked, and after an error in that.
    value: Option<Quantity>,
    /// The name in the `vary` statement that has been checked for it.
    named_at: Option<Span>,
}

/// Each value that a name stands for, with what ends its own name.
type Stated = Vec<(SyntaxId, &'static str)>;

impl Checker<'_> {
    /// Reports nothing, since each `vary` is checked in its turn.
    pub(super) fn find_varied_numbers(&mut self) {
        for statement in &self.tree.statements {
            let StatementKind::Vary { names, .. } = &statement.kind else {
                continue;
            };
            for name in names {
                for (stated, _) in self.stated_values(name).unwrap_or_default() {
                    let id = VariedId::new(self.varied_numbers.len());
                    let number = StatedNumber {
                        id,
                        value: None,
                        named_at: None,
                    };
                    self.varied_numbers.entry(stated).or_insert(number);
                }
            }
        }
    }

    /// The value that is stated at `id`, as `find` can set it if a `vary` names it.
    pub(super) fn varied(&mut self, value: Quantity, id: SyntaxId) -> Quantity {
        let Some(&number) = self.varied_numbers.get(&id) else {
            return value;
        };
        let value = match self.purpose {
            Purpose::Check => value,
            Purpose::Search => self.emit(
                Term::Varied(number.id, value.expr),
                value.dimension,
                self.span(id),
            ),
        };
        self.varied_numbers.insert(
            id,
            StatedNumber {
                value: Some(value),
                ..number
            },
        );
        value
    }

    pub(super) fn vary(&mut self, names: &[Name], range: &[Bound; 2], statement: Span) {
        for name in names {
            if self.model.varied.len() > limits::VARIED {
                return;
            }
            self.vary_one(name, range, statement);
            if self.model.varied.len() > limits::VARIED {
                let message = format!("more than {} numbers are varied", limits::VARIED);
                self.report(Diagnostic::new(Code::LimitExceeded, name.span, message));
            }
        }
    }

    pub(super) fn vary_branches(&mut self, names: &[Name]) {
        for name in names {
            if self.look_up(&name.text, name.span).is_none() {
                continue;
            }
            let is_about_it = |statement: &&Statement| matches!(&statement.kind, StatementKind::Branch { subject, .. } if subject.text == name.text);
            let stated: Vec<Span> = self
                .tree
                .statements
                .iter()
                .filter(is_about_it)
                .map(|it| it.span)
                .collect();
            if stated.is_empty() {
                let help = "state one to start from; `linkage check` suggests it where it is open";
                self.invalid(
                    name.span,
                    format!("{} has no `branch` statement", quoted(&name.text)),
                    help,
                );
            }
            for statement in stated {
                let branches = &mut self.model.varied_branches;
                if branches.len() == limits::VARIED {
                    let message = format!("more than {} branches are varied", limits::VARIED);
                    return self.report(Diagnostic::new(Code::LimitExceeded, name.span, message));
                }
                if branches.iter().all(|it| it.statement != statement) {
                    branches.push(VariedBranch {
                        name: name.text.clone(),
                        statement,
                    });
                }
            }
        }
    }

    pub(super) fn aim(&mut self, statement: &Statement, is_greatest: bool, value: SyntaxId) {
        let (first_expr, first_stretch) =
            (self.model.exprs.next_key(), self.model.stretches.next_key());
        self.check_expressions(statement.exprs.clone());
        let aim = self.quantity(value).map(|quantity| Aim {
            which: if is_greatest {
                Extreme::Greatest
            } else {
                Extreme::Least
            },
            value: quantity.expr,
            span: self.span(value),
            unit: self
                .stated_unit(value)
                .or_else(|| {
                    let mut queries = self.model.queries.iter();
                    Some(queries.find(|it| it.value == quantity.expr)?.unit.clone())
                })
                .unwrap_or_else(|| self.model.units.shown(quantity.dimension)),
        });
        if let Some(first) = self.first_aim {
            let error = Diagnostic::new(
                Code::DuplicateName,
                statement.span,
                "the file has a second aim",
            )
            .with_label(first, "this one counts")
            .with_help("add them up with weights, or make one of them an `assert`");
            self.report(error);
        } else if self.purpose == Purpose::Search {
            self.model.aim = aim;
        }
        self.first_aim.get_or_insert(statement.span);
        // An aim has no name, so nothing else can read what was emitted for it.
        if self.purpose == Purpose::Check {
            self.model.exprs.truncate(first_expr.index());
            self.model.stretches.truncate(first_stretch.index());
            self.model.sides.retain(|&expr, _| expr < first_expr);
            self.vectors.retain(|&expr, _| expr < first_expr);
        }
    }

    fn vary_one(&mut self, name: &Name, range: &[Bound; 2], statement: Span) -> Option<()> {
        let symbol = self.look_up(&name.text, name.span)?;
        let Some(values) = self.stated_values(name) else {
            return self.cannot_be_varied(name, symbol);
        };
        let ends = self.ends_of_range(name, range, values.len())?;
        for (axis, (stated, suffix)) in values.into_iter().enumerate() {
            let number = self.varied_numbers.get_mut(&stated)?;
            let value = number.value;
            if let Some(first) = number.named_at.replace(name.span) {
                let message = format!("{} is varied twice", quoted(&name.text));
                self.report(
                    Diagnostic::new(Code::DuplicateName, name.span, message)
                        .with_label(first, "first here"),
                );
                return None;
            }
            let Some(PlainNumber {
                span: written,
                unit,
                ..
            }) = self.tree.plain_number(self.source, stated)
            else {
                return self.is_a_formula(name, stated);
            };
            let (value, units) = (value?, &self.model.units);
            let lacks_unit = unit.is_none()
                && value.dimension != Default::default()
                && units.for_literal(value.dimension).is_none();
            let unit: ShownUnit = match unit {
                Some(unit) => self.unit(unit)?.1,
                None => units.shown(value.dimension),
            };
            let range: [ExprId; 2] = ends
                .each_ref()
                .map(|end| self.fixed_value(end[axis], value.dimension));
            self.model.varied.push(Varied {
                name: format!("{}{suffix}", name.text),
                statement,
                written,
                unit,
                lacks_unit,
                value: value.expr,
                range,
            });
        }
        Some(())
    }

    /// `None` if the name has no statement that gives it a value or a place.
    fn stated_values(&self, name: &Name) -> Option<Stated> {
        let definition = self.declaration(&name.text)?.definition.as_ref()?;
        let statements = &self.tree.statements.raw;
        let index = statements
            .binary_search_by_key(&definition.statement, |it| it.span)
            .ok()?;
        let of_place = |at: &Coordinates| {
            let suffixes = if at.polar {
                [".radius", ".angle"]
            } else {
                [".x", ".y"]
            };
            at.parts
                .iter()
                .map(|part| part.value)
                .zip(suffixes)
                .collect()
        };
        Some(match &statements[index].kind {
            _ if definition.is_pin => return None,
            StatementKind::Let { value, .. }
            | StatementKind::Link {
                length: Some(value),
                ..
            } => vec![(value.value, "")],
            StatementKind::Ground { at, .. }
            | StatementKind::Joint { at, .. }
            | StatementKind::Point {
                place: StatedPlace::At(at),
                ..
            } => of_place(at),
            StatementKind::Point {
                place: StatedPlace::Sides { distances, .. },
                ..
            } => distances
                .iter()
                .copied()
                .zip([".first", ".second"])
                .collect(),
            StatementKind::Marker { construction, .. } => match &**construction {
                Construction::At(at) => of_place(at),
                _ => return None,
            },
            _ => return None,
        })
    }

    /// For each end, a value for each of the `count` numbers.
    fn ends_of_range(
        &mut self,
        name: &Name,
        range: &[Bound; 2],
        count: usize,
    ) -> Option<[Vec<SyntaxId>; 2]> {
        let ends = range.each_ref().map(|bound| match bound {
            Bound::Value(value) => vec![*value],
            Bound::Corner(corner) => {
                let plain = corner.parts.iter().filter(|part| part.tolerance.is_none());
                plain.map(|part| part.value).collect()
            }
        });
        if ends.iter().all(|end| end.len() == count) {
            return Some(ends);
        }
        let (kind, form) = match count {
            1 => ("one number", "from 10 to 100"),
            _ => ("a point", "from (0, 0) to (200, 80)"),
        };
        let message = format!(
            "{} is {kind}, which this range does not fit",
            quoted(&name.text)
        );
        self.invalid(
            name.span,
            message,
            format!("give it a `vary` of its own, as in `{form}`"),
        );
        None
    }

    fn is_a_formula(&mut self, name: &Name, stated: SyntaxId) -> Option<()> {
        let message = format!(
            "{} is a formula, which `find` would overwrite",
            quoted(&name.text)
        );
        let error = Diagnostic::new(Code::InvalidValue, name.span, message)
            .with_label(self.span(stated), "not a plain number")
            .with_help("vary the `let`s that it is made of, or write a number there");
        self.report(error);
        None
    }

    fn cannot_be_varied(&mut self, name: &Name, symbol: Symbol) -> Option<()> {
        let help = match symbol {
            Symbol::Link(_) => {
                "it takes its length from the drawing; vary its joints, or state a length"
            }
            Symbol::Point(_) => {
                "its links place it; vary their lengths, or with `vary branch` its side"
            }
            _ => {
                "`vary` takes a `let`, a link, a `ground`, a `joint` or a `point`; name any other number with a `let` first"
            }
        };
        self.invalid(
            name.span,
            format!("{} states no number to vary", quoted(&name.text)),
            help,
        );
        None
    }
}
