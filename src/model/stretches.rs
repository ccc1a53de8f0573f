//! Checks `theta = 20 to 120`, and lets an enclosing `at` hold the other drives.
//!
//! A value of the motion is one number, whatever pose it is read in. So an `at` cannot move the
//! other drives of a stretch by being read elsewhere. It makes a copy of its formula instead, in
//! which each stretch knows where they are held.

use rustc_hash::FxHashMap;

use super::expression::{Quantity, Value};
use super::terms::{ExprId, Side, Stage, Term, reachable};
use super::{Checker, DriveId, Stretch, StretchId};
use crate::syntax::tree::{ExprKind, SyntaxId};
use crate::text::{Span, quoted};

impl Checker<'_> {
    /// An argument that is a [`Value::Stretch`].
    pub(super) fn stretch(&mut self, argument: SyntaxId) -> Option<StretchId> {
        let ExprKind::Stretch(name, ends) = self.tree.exprs[argument].kind else {
            return None;
        };
        let drive = self.moved_drive(name)?;
        let [from, to] = ends.map(|end| self.expect(end, self.model.drives[drive].dimension));
        Some(self.model.stretches.push_and_get_key(Stretch {
            drive,
            ends: [from?.expr, to?.expr],
            held: Vec::new(),
        }))
    }

    /// The name before the `=` of a target or a stretch.
    pub(super) fn moved_drive(&mut self, name: SyntaxId) -> Option<DriveId> {
        let span = self.span(name);
        match self.values[name] {
            Value::Drive(drive) => self.input(drive, span),
            Value::Error => None,
            _ => {
                let message = format!("{} is not a drive", quoted(span.of(self.source)));
                let help = "only a drive can be moved; `--set` changes a `let`";
                self.invalid(span, message, help);
                None
            }
        }
    }

    /// The value, with the stretches in it taken where these drives are moved to their targets.
    /// Returns it with the searches that it no longer stands on.
    pub(super) fn held_at(
        &mut self,
        value: Quantity,
        targets: &[(DriveId, ExprId)],
    ) -> (Quantity, Vec<ExprId>) {
        if self.model.stretches.is_empty() {
            return (value, Vec::new());
        }
        let model = &self.model;
        let moves = |id: ExprId| model.exprs[id].stage != Stage::Fixed;
        let parts = reachable([value.expr], moves, |id| model.all_operands(id));

        let mut copies: FxHashMap<ExprId, ExprId> = FxHashMap::default();
        let mut replaced = Vec::new();
        for part in parts {
            if let Some(copy) = self.held_copy(part, targets, &copies) {
                copies.insert(part, copy);
                replaced
                    .extend(matches!(self.model.exprs[part].term, Term::Motion(_)).then_some(part));
            }
        }
        self.copy_sides(&copies);
        let held = copies.get(&value.expr).map(|&copy| self.stored(copy));
        (held.unwrap_or(value), replaced)
    }

    /// Takes away those of the searches that are written within `span`. Nothing else can read
    /// them, and they might fail with the drives at their start.
    pub(super) fn drop_searches(&mut self, searches: &[ExprId], span: Span) {
        for &search in searches {
            let expr = &mut self.model.exprs[search];
            if span.start <= expr.span.start && expr.span.end <= span.end {
                expr.term = Term::NoValue;
            }
        }
    }

    /// `None` if the targets change nothing in it.
    fn held_copy(
        &mut self,
        id: ExprId,
        targets: &[(DriveId, ExprId)],
        copies: &FxHashMap<ExprId, ExprId>,
    ) -> Option<ExprId> {
        let copy_of = |id: ExprId| copies.get(&id).copied().unwrap_or(id);
        let operands = self.model.all_operands(id);
        let mut is_changed = operands.iter().any(|operand| copies.contains_key(operand));
        let expr = &self.model.exprs[id];
        let (dimension, span, mut term) = (expr.dimension, expr.span, expr.term.mapped(copy_of));
        if let Term::Motion(query) = &mut term
            && let Some(stretch) = query.stretch_mut()
        {
            let mut held = self.model.stretches[*stretch].clone();
            is_changed |= held.hold(targets);
            held.ends = held.ends.map(copy_of);
            if is_changed {
                *stretch = self.model.stretches.push_and_get_key(held);
            }
        }
        match term {
            _ if !is_changed => None,
            // A `let` has one expression, and so its copy is just its value's.
            Term::Let(_, value) => Some(value),
            _ => Some(self.emit(term, dimension, span).expr),
        }
    }

    /// A copy stands in the same side of the copy of its `if`.
    fn copy_sides(&mut self, copies: &FxHashMap<ExprId, ExprId>) {
        let mut sides = Vec::new();
        for (original, &copy) in copies {
            if let Some(&side) = self.model.sides.get(original)
                && let Some(&of) = copies.get(&side.of)
                && !matches!(self.model.exprs[*original].term, Term::Let(..))
            {
                sides.push((copy, Side { of, ..side }));
            }
        }
        self.model.sides.extend(sides);
    }
}

impl Stretch {
    /// Adds the targets of the drives that no nearer `at` holds. Returns whether that moves any
    /// other drive than its own.
    fn hold(&mut self, targets: &[(DriveId, ExprId)]) -> bool {
        let is_free = |(drive, _): &&(DriveId, ExprId)| self.held.iter().all(|it| it.0 != *drive);
        let further: Vec<(DriveId, ExprId)> = targets.iter().filter(is_free).copied().collect();
        let moves_another = further.iter().any(|&(drive, _)| drive != self.drive);
        if moves_another {
            self.held.extend(further);
        }
        moves_another
    }
}
