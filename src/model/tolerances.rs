//! Checks `+-` on a value.
//!
//! The value is wrapped in a [`Term::Toleranced`], which is the nominal value until the analysis of
//! tolerances varies it. Whatever is built on it then varies with it.

use super::expression::Quantity;
use super::terms::{ExprId, Stage, Term};
use super::units::{Dimension, ShownUnit};
use super::{Checker, Tolerance, ToleranceId};
use crate::numeric::{Binary, Unary};
use crate::syntax::tree::{ExprKind, StatementKind, SyntaxId, Toleranced};

impl Checker<'_> {
    /// The value as a part may have it, which is `nominal` if it has no tolerance.
    ///
    /// `suffix`, such as `.x`, ends the tolerance's name. `unit` is the one to show it in, by
    /// default the file's.
    pub(super) fn toleranced(
        &mut self,
        nominal: Quantity,
        stated: Toleranced,
        suffix: &str,
        unit: Option<ShownUnit>,
    ) -> Quantity {
        let nominal = self.varied(nominal, stated.value);
        let Some(tolerance) = stated.tolerance else {
            return nominal;
        };
        if self.model.exprs[nominal.expr].stage != Stage::Fixed {
            let message = "a value that is measured on the mechanism takes no tolerance";
            let help = "put it on a length, a coordinate or a `let` that is stated; a result gets its bounds from those";
            self.invalid(tolerance.span, message, help);
            return nominal;
        }

        let [plus, minus] = tolerance.amounts;
        let above = self.amount(plus, nominal);
        // One amount for both is checked once, or its errors would come twice.
        let below = if self.span(minus) == self.span(plus) {
            above
        } else {
            self.amount(minus, nominal)
        };
        let id = self.model.tolerances.push_and_get_key(Tolerance {
            name: suffix.to_owned(),
            nominal: nominal.expr,
            amounts: [above, below],
            span: tolerance.span,
            unit: unit.unwrap_or_else(|| self.model.units.shown(nominal.dimension)),
        });
        let term = Term::Toleranced(id, nominal.expr);
        self.emit(term, nominal.dimension, self.span(stated.value))
    }

    /// One side of a tolerance. A percentage is one of the value's size.
    fn amount(&mut self, id: SyntaxId, nominal: Quantity) -> ExprId {
        let is_percentage = matches!(
            &self.tree.exprs[id].kind,
            ExprKind::WithUnit(_, unit) if unit.span.of(self.source) == "%"
        );
        if !is_percentage {
            return self.fixed_value(id, nominal.dimension);
        }
        let (span, dimension) = (self.span(id), nominal.dimension);
        let share = self.fixed_value(id, Dimension::NONE);
        let size = self.unary(Unary::Abs, nominal, dimension, span);
        let factors = [self.stored(share), size];
        self.binary(Binary::Mul, factors, dimension, span).expr
    }

    /// Puts the statement's own name before those of its tolerances, from `first` on.
    pub(super) fn name_tolerances(&mut self, first: ToleranceId, statement: &StatementKind) {
        for tolerance in &mut self.model.tolerances[first..] {
            let owner = match statement {
                StatementKind::Load { subject, .. } => format!("load {}", subject.text),
                StatementKind::Mass(mass) => format!("mass {}", mass.subject.text),
                StatementKind::Gravity(_) => "gravity".to_owned(),
                StatementKind::Branch { .. } => "near".to_owned(),
                other => other
                    .subject()
                    .map(|name| name.text.clone())
                    .unwrap_or_default(),
            };
            tolerance.name.insert_str(0, &owner);
        }
    }
}
