//! Checks one statement. Those that name, show or test a value are handled here: `let`, `query`,
//! `assert` and `allow`. The others are passed on to the file for their topic.

use super::expression::{Quantity, Value};
use super::terms::{ExprId, Stage, Term};
use super::units::{Dimension, ShownUnit};
use super::{Assertion, Checker, Let, Query, Symbol};
use crate::diagnostic::{Code, Diagnostic, Remedy, Severity};
use crate::ids::{TiVec, ti_vec};
use crate::resolve::NameId;
use crate::syntax::tree::{
    Broken, Comparison, ExprKind, Keyword, Name, StatementId, StatementKind, SyntaxId, Toleranced,
};
use crate::text::{Span, quoted};

impl Checker<'_> {
    /// Those that it reads must have been checked; see [`Checker::order`].
    pub(super) fn check_statement(&mut self, id: StatementId) {
        let statement = &self.tree.statements[id];
        let span = statement.span;
        let first_tolerance = self.model.tolerances.next_key();
        if let StatementKind::Aim { is_greatest, value } = statement.kind {
            return self.aim(statement, is_greatest, value);
        }
        self.check_expressions(statement.exprs.clone());
        match (&statement.kind, self.subjects[id]) {
            (StatementKind::Let { name, value }, Some(_)) => {
                self.definitions[id] = self.named_value(name, *value);
            }
            (StatementKind::Query { name, value }, Some(_))
            | (StatementKind::ExtraQuery { label: name, value }, _) => {
                self.definitions[id] = self.query(name, *value, span);
            }
            (
                &StatementKind::Assert {
                    left,
                    comparison,
                    right,
                    within,
                },
                _,
            ) => {
                let assertion = self.assertion([left, right], comparison, within, span);
                self.model.assertions.extend(assertion);
            }
            (StatementKind::Allow(codes), _) => {
                for code in codes {
                    self.allow(code);
                }
            }
            (StatementKind::Target(table), Some(_)) => {
                self.definitions[id] = self.target(table, span).map_or(Value::Error, Value::Target);
            }
            (StatementKind::Vary { names, range }, _) => self.vary(names, range, span),
            (StatementKind::VaryBranch(names), _) => self.vary_branches(names),
            _ if statement.is_sound_load() => self.load_statement(id),
            (
                StatementKind::Branch {
                    subject,
                    part,
                    form,
                },
                _,
            ) => {
                self.branch(subject, part.as_ref(), form, span);
            }
            (StatementKind::Broken(broken), _) => self.broken_statement(id, broken),
            (kind, Some(subject)) => self.part_statement(kind, subject),
            // It was rejected, or it is the `units` line.
            (_, None) => {}
        }
        self.name_tolerances(first_tolerance, &statement.kind);
    }

    /// Checks a tree of one expression as a new value for the `let`. Unless there is an error, that
    /// value is left as the model's last expression.
    pub(super) fn check_setting(&mut self, dimension: Option<Dimension>, unit: &ShownUnit) {
        let root = SyntaxId::new(self.tree.exprs.len() - 1);
        self.check_expressions(SyntaxId::FIRST..self.tree.exprs.next_key());
        let (Some(value), span) = (self.quantity(root), self.span(root)) else {
            return;
        };
        let dimension = dimension.unwrap_or(value.dimension);
        let value = match value.literal {
            Some(_) => Some(self.scaled(value, unit.size, dimension, span)),
            None => self.coerce(value, dimension, span),
        };
        if let Some(value) = value.and_then(|value| self.require_fixed(value, span)) {
            // Emits it once more, in case it is not the last.
            self.scaled(value, 1.0, dimension, span);
        }
    }

    /// A value that defines the mechanism, and so may not depend on its motion. After an error it
    /// is still there, with no value.
    pub(super) fn fixed_value(&mut self, id: SyntaxId, dimension: Dimension) -> ExprId {
        let span = self.span(id);
        let value = self
            .expect(id, dimension)
            .and_then(|value| self.require_fixed(value, span));
        self.or_no_value(value, dimension, span)
    }

    fn require_fixed(&mut self, value: Quantity, span: Span) -> Option<Quantity> {
        if self.model.exprs[value.expr].stage == Stage::Fixed {
            return Some(value);
        }
        let message = format!(
            "{} depends on the mechanism that it helps to define",
            quoted(span.of(self.source))
        );
        let help = "build it from numbers, `let`s, triangles, ground points and `length(link)`";
        self.report(Diagnostic::new(Code::Cycle, span, message).with_help(help));
        None
    }

    /// Adds a `let`, and gives what its name stands for.
    fn named_value(&mut self, name: &Name, stated: Toleranced) -> Value {
        let value = self.quantity(stated.value);
        let dimension = value.map(|value| value.dimension);
        let written_unit = dimension
            .and_then(|dimension| self.written_unit(stated.value, dimension))
            .unwrap_or_else(|| self.model.units.shown(dimension.unwrap_or_default()));
        let is_fixed = value.is_none_or(|value| self.model.exprs[value.expr].stage == Stage::Fixed);
        let id = self.model.lets.push_and_get_key(Let {
            name: name.text.clone(),
            dimension,
            is_fixed,
            written_unit: written_unit.clone(),
        });
        let Some(value) = value else {
            return Value::Error;
        };
        let span = self.span(stated.value);
        let nominal = self.emit(Term::Let(id, value.expr), value.dimension, span);
        Value::Quantity(self.toleranced(nominal, stated, "", Some(written_unit)))
    }

    /// The last unit of this dimension that is written in the expression.
    pub(super) fn written_unit(
        &mut self,
        root: SyntaxId,
        dimension: Dimension,
    ) -> Option<ShownUnit> {
        // Its operands come just before it in the list.
        let start = self.span(root).start;
        let backward = self.tree.exprs[..=root].iter().rev();
        for expr in backward.take_while(|expr| expr.span.start >= start) {
            let (ExprKind::WithUnit(_, unit) | ExprKind::Converted(_, unit)) = &expr.kind else {
                continue;
            };
            match self.unit(unit) {
                Some((found, shown)) if found == dimension => return Some(shown),
                _ => {}
            }
        }
        None
    }

    /// Adds a query, also after an error, and gives what its name stands for. Like that of a `let`,
    /// the name is no literal.
    fn query(&mut self, name: &Name, id: SyntaxId, statement: Span) -> Value {
        let value = self.quantity(id);
        let shown = value.unwrap_or_else(|| self.emit(Term::NoValue, Dimension::NONE, statement));
        let unit = self
            .stated_unit(id)
            .unwrap_or_else(|| self.model.units.shown(shown.dimension));
        self.model.queries.push(Query {
            name: name.text.clone(),
            statement,
            value: shown.expr,
            unit,
        });
        value.map_or(Value::Error, |value| {
            Value::Quantity(Quantity {
                literal: None,
                ..value
            })
        })
    }

    /// Marks what the statement would have set as unknown. Otherwise a default would stand in for
    /// it, and the file would show numbers that its author does not mean.
    fn broken_statement(&mut self, id: StatementId, broken: &Broken) {
        let statement = &self.tree.statements[id];
        match (statement.keyword, broken.second_word()) {
            (Some(keyword), _) if keyword.is_of_loads() => self.model.lacks_a_load = true,
            (Some(Keyword::Query), Some(name)) => self.broken_query(id, name, statement.span),
            (Some(Keyword::Joint), Some(name)) => self.broken_joint(name, statement.span),
            (Some(Keyword::Branch) | None, Some(name)) => {
                self.mark_branch_unknown(name, statement.span)
            }
            _ => {}
        }
    }

    /// A half-typed query is still listed, with no value.
    fn broken_query(&mut self, id: StatementId, name: &Name, statement: Span) {
        if self
            .declaration(&name.text)
            .is_some_and(|winner| winner.statement == id)
        {
            let value = self.emit(Term::NoValue, Dimension::NONE, statement).expr;
            let unit = self.model.units.shown(Dimension::NONE);
            self.model.queries.push(Query {
                name: name.text.clone(),
                statement,
                value,
                unit,
            });
        }
    }

    /// The point counts as drawn, at an unknown place.
    fn broken_joint(&mut self, name: &Name, statement: Span) {
        if let Some(Symbol::Point(point)) = self.symbol(&name.text) {
            let unknown = self.emit(Term::NoValue, Dimension::LENGTH, statement).expr;
            self.model.points[point].drawn.get_or_insert([unknown; 2]);
        }
    }

    /// The unit after a final `as`.
    pub(super) fn stated_unit(&mut self, id: SyntaxId) -> Option<ShownUnit> {
        match (&self.tree.exprs[id].kind, self.values[id]) {
            (ExprKind::Converted(_, unit), Value::Quantity(_)) => {
                self.unit(unit).map(|(_, unit)| unit)
            }
            _ => None,
        }
    }

    fn assertion(
        &mut self,
        ids: [SyntaxId; 2],
        comparison: Comparison,
        within: Option<SyntaxId>,
        statement: Span,
    ) -> Option<Assertion> {
        let [left, right] = self.alike(ids, "compare")?;
        let within = match within {
            Some(within) => Some(self.expect(within, left.dimension)?.expr),
            None => None,
        };
        // Both sides are shown in the unit after the left side's `as`, or else in the bound's.
        let written = match (&self.tree.exprs[ids[1]].kind, self.stated_unit(ids[0])) {
            (ExprKind::WithUnit(_, unit) | ExprKind::Converted(_, unit), None) => {
                self.unit(unit).map(|(_, unit)| unit)
            }
            (_, stated) => stated,
        };
        let unit = written.unwrap_or_else(|| self.model.units.shown(left.dimension));
        let spans = ids.map(|id| self.span(id));
        Some(Assertion {
            statement,
            sides: [left.expr, right.expr],
            spans,
            comparison,
            within,
            approach: self.approach([left, right], comparison, statement),
            unit,
        })
    }

    fn allow(&mut self, name: &Name) {
        let allowable = || {
            Code::ALL
                .iter()
                .filter(|code| code.severity() != Severity::Error)
                .map(|code| code.name())
        };
        let choices = format!(
            "these can be allowed: {}",
            allowable().collect::<Vec<_>>().join(", ")
        );
        match Code::named(&name.text) {
            Some(code) if code.severity() == Severity::Error => {
                self.invalid(
                    name.span,
                    format!(
                        "`{}` is an error, and errors cannot be allowed",
                        code.name()
                    ),
                    choices,
                );
            }
            Some(code) => self.model.allowed.push((code, name.span)),
            None => {
                let error = Diagnostic::new(
                    Code::UnknownName,
                    name.span,
                    format!("{} is no warning", quoted(&name.text)),
                );
                self.report(error.suggesting(&name.text, allowable(), &choices));
            }
        }
    }

    /// Such a file would pass as if a design had been proved.
    pub(super) fn report_empty_file(&mut self) {
        let is_preamble = |kind: &StatementKind| {
            matches!(kind, StatementKind::Units(_) | StatementKind::Allow(_))
        };
        // A file that was refused has no statements either, but has its error.
        if self.diagnostics.is_empty()
            && self
                .tree
                .statements
                .iter()
                .all(|statement| is_preamble(&statement.kind))
        {
            let warning = Diagnostic::new(
                Code::EmptyFile,
                Span::default(),
                "the file states nothing to check",
            );
            self.report(warning.with_help("`linkage new` prints a design to start from"));
        }
    }

    pub(super) fn report_unused_lets(&mut self) {
        let mut lets: Vec<&Name> = Vec::new();
        for (statement, subject) in self.tree.statements.iter().zip(&self.subjects) {
            if let (StatementKind::Let { name, .. }, Some(_)) = (&statement.kind, subject) {
                lets.push(name);
            }
        }
        if lets.is_empty() {
            return;
        }
        let is_used = self.used_names();
        lets.retain(|name| self.names.id(&name.text).is_some_and(|id| !is_used[id]));
        // More than are shown, so that the reader is told that there are more.
        lets.truncate(2 * crate::limits::DIAGNOSTICS);
        for name in lets {
            let message = format!("{} is never used", quoted(&name.text));
            let remark = Diagnostic::new(Code::Unused, name.span, message)
                .with_help("remove it, or make it a `query` to see its value")
                .with_remedies([Remedy::Remove]);
            self.report(remark);
        }
    }

    /// Whether an expression reads each name, or probably will once the errors are mended.
    fn used_names(&self) -> TiVec<NameId, bool> {
        let mut is_used = ti_vec![false; self.names.declarations.len()];
        let mut mark = |name: &str| {
            if let Some(id) = self.names.id(name) {
                is_used[id] = true;
            }
        };
        for expr in &self.tree.exprs {
            if let ExprKind::Name(name) = &expr.kind {
                mark(name);
            }
        }
        for statement in &self.tree.statements {
            if let StatementKind::Broken(broken) = &statement.kind {
                for word in &broken.words {
                    mark(&word.text);
                }
            }
        }
        for remedy in self.diagnostics.iter().flat_map(|each| &each.remedies) {
            if let Remedy::Replace(_, suggestion) = remedy {
                mark(suggestion);
            }
        }
        is_used
    }
}
