//! Checks a follower's formula.
//!
//! It helps to place the mechanism, so it may read only what needs no more than a pose. Whether
//! that is settled without the follower is found out when the mechanism is planned.

use super::terms::{ExprId, Term};
use super::units::Dimension;
use super::{Checker, DriveId};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::tree::SyntaxId;
use crate::text::{Span, quoted};

impl Checker<'_> {
    /// After an error the law is still there, with no value.
    pub(super) fn law(&mut self, id: SyntaxId, dimension: Dimension) -> ExprId {
        let span = self.span(id);
        let value = self.expect(id, dimension);
        let value = value.filter(|value| self.reads_only_the_pose(value.expr, span));
        self.or_no_value(value, dimension, span)
    }

    /// The drive, unless it is a follower, which nothing can move but its formula.
    pub(super) fn input(&mut self, drive: DriveId, span: Span) -> Option<DriveId> {
        let stated = &self.model.drives[drive];
        if stated.law.is_none() {
            return Some(drive);
        }
        let name = &stated.name;
        let message = format!(
            "{} is a follower, and cannot be moved on its own",
            quoted(name)
        );
        let help = format!(
            "name the drive that it follows; `solve(…, {name} == …)` gives that drive's value"
        );
        let error = Diagnostic::new(Code::InvalidValue, span, message);
        self.report(
            error
                .with_label(stated.statement, "it follows this formula")
                .with_help(help),
        );
        None
    }

    fn reads_only_the_pose(&mut self, law: ExprId, span: Span) -> bool {
        let fault = |part: ExprId| {
            let expr = &self.model.exprs[part];
            let (code, what) = match expr.term {
                Term::Motion(_) => (
                    Code::Cycle,
                    "depends on the whole motion, and so on the follower",
                ),
                Term::Effort(_) | Term::Reaction(..) | Term::Shaking(_) => (
                    Code::Cycle,
                    "depends on the whole mechanism, and so on the follower",
                ),
                Term::Ratio(..) | Term::Rate(_) | Term::Advantage(..) => (
                    Code::InvalidValue,
                    "is a rate, which a follower cannot follow",
                ),
                Term::Clearance(_) => (
                    Code::InvalidValue,
                    "is a clearance, which a follower cannot follow",
                ),
                Term::TrianglePart(..) => (
                    Code::InvalidValue,
                    "is of a triangle that moves, which a follower cannot follow",
                ),
                _ => return None,
            };
            let message = format!("{} {what}", quoted(expr.span.of(self.source)));
            Some(Diagnostic::new(code, span, message))
        };
        let error = self
            .model
            .moving_parts(Some(law))
            .into_iter()
            .rev()
            .find_map(fault);
        let Some(error) = error else {
            return true;
        };
        self.report(error.with_help(
            "its formula may read `let`s, drives, and angles, lengths and coordinates of the pose",
        ));
        false
    }
}
