//! The `units` line. It is read before all else, since literals anywhere in the file take their
//! units from it.

use super::Checker;
use super::dimensions::unknown_unit;
use super::units::{self, Units};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::tree::{Keyword, Name, Statement, StatementKind};
use crate::text::quoted;

impl Checker<'_> {
    pub(super) fn read_units(&mut self) {
        let mut first = None;
        let mut half_typed = None;
        for statement in &self.tree.statements {
            match (&statement.kind, first) {
                (StatementKind::Units(names), None) => {
                    first = Some(statement.span);
                    for name in names {
                        self.model.units.broken |= self.state_unit(name).is_none();
                    }
                }
                (StatementKind::Units(_), Some(first)) => {
                    let message = "the file has a second `units` line";
                    let error = Diagnostic::new(Code::DuplicateName, statement.span, message);
                    self.report(error.with_label(first, "this one counts"));
                }
                (StatementKind::Broken(broken), _)
                    if self.seems_units_line(statement, &broken.words) =>
                {
                    half_typed = Some(&broken.words);
                }
                _ => {}
            }
        }
        if let (None, Some(words)) = (first, half_typed) {
            self.guess_units(words);
        }
    }

    fn state_unit(&mut self, name: &Name) -> Option<()> {
        let Some(unit) = units::find(&name.text) else {
            self.report(unknown_unit(name, &self.model.units, false));
            return None;
        };
        match Units::kind_of(unit.dimension) {
            Some(kind) if self.model.units.stated[kind].is_none() => {
                self.model.units.stated[kind] = Some(unit);
                Some(())
            }
            _ => {
                let found = self.model.units.describe(unit.dimension);
                let help = "`units` takes one length, one angle and optionally one force: `units mm, deg, N`";
                self.invalid(
                    name.span,
                    format!("{} is {found}", quoted(&name.text)),
                    help,
                );
                None
            }
        }
    }

    /// Also with a misspelt keyword, as in `unit mm, deg`.
    fn seems_units_line(&self, statement: &Statement, words: &[Name]) -> bool {
        match statement.keyword {
            Some(keyword) => keyword == Keyword::Units,
            None => {
                words.len() > 1
                    && words[1..]
                        .iter()
                        .all(|word| units::find(&word.text).is_some())
                    && !statement.span.of(self.source).contains('=')
            }
        }
    }

    /// Takes what units a broken line names, so that the file keeps its values while it is typed.
    fn guess_units(&mut self, words: &[Name]) {
        self.model.units.broken = true;
        for unit in words.iter().filter_map(|word| units::find(&word.text)) {
            if let Some(kind) = Units::kind_of(unit.dimension) {
                self.model.units.stated[kind].get_or_insert(unit);
            }
        }
    }
}
