//! `+-` on a value.

use super::expression::Quantity;
use super::terms::Term;
use super::units::ShownUnit;
use super::{Checker, Tolerance};
use crate::model::ToleranceId;
use crate::syntax::tree::{StatementKind, Toleranced};

impl Checker<'_> {
    /// The value as a part may have it. `part` ends the tolerance's name, and `unit` is the one to show it in.
    pub(super) fn toleranced(
        &mut self,
        nominal: Quantity,
        stated: Toleranced,
        part: &str,
        unit: Option<ShownUnit>,
    ) -> Quantity {
        let span = self.span(stated.value);
        let Some(tolerance) = stated
            .tolerance
            .filter(|_| self.is_fixed_value(nominal, stated))
        else {
            return nominal;
        };
        let [plus, minus] = tolerance.amounts;
        let above = self.fixed_value(plus, nominal.dimension);
        let below = if self.span(minus) == self.span(plus) {
            above
        } else {
            self.fixed_value(minus, nominal.dimension)
        };
        self.model.tolerances.push(Tolerance {
            name: part.to_owned(),
            nominal: nominal.expr,
            amounts: [above, below],
            span: tolerance.span,
            unit: unit.unwrap_or_else(|| self.model.units.shown(nominal.dimension)),
        });
        self.emit(
            Term::Toleranced(
                ToleranceId::new(self.model.tolerances.len() - 1),
                nominal.expr,
            ),
            nominal.dimension,
            span,
        )
    }

    /// Puts the statement's own name before those of its tolerances, from `first` on.
    pub(super) fn name_tolerances(&mut self, first: ToleranceId, statement: &StatementKind) {
        for tolerance in &mut self.model.tolerances[first..] {
            let owner = match statement {
                StatementKind::Load { subject, .. } => format!("load {}", subject.text),
                StatementKind::Branch { .. } => "near".to_owned(),
                other => other
                    .subject()
                    .map(|name| name.text.clone())
                    .unwrap_or_default(),
            };
            tolerance.name.insert_str(0, &owner);
        }
    }

    fn is_fixed_value(&mut self, nominal: Quantity, stated: Toleranced) -> bool {
        let is_fixed = self.model.exprs[nominal.expr].stage == super::Stage::Fixed;
        if let Some(tolerance) = stated.tolerance.filter(|_| !is_fixed) {
            let help = "put it on a length, a coordinate or a `let` that is stated; a result gets its bounds from those";
            self.invalid(
                tolerance.span,
                "a value that is measured on the mechanism takes no tolerance",
                help,
            );
        }
        is_fixed
    }
}
