//! Checks the `branch` statement, which picks one of the ways to assemble the start pose.
//!
//! Only its form and its names are checked here. Whether any assembly fits it is the solver's
//! question.

use super::{Branch, BranchRule, Checker, SliderId, Symbol, Triangle, TriangleBranch};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::tree::{BranchForm, BranchWord, Name, StatementKind};
use crate::text::{Span, quoted};

impl Checker<'_> {
    pub(super) fn branch(
        &mut self,
        subject: &Name,
        part: Option<&Name>,
        form: &BranchForm,
        statement: Span,
    ) {
        let rule = match (form, part) {
            (BranchForm::Word(word @ (BranchWord::Acute | BranchWord::Obtuse)), _) => {
                return self.triangle_branch(subject, part, *word, statement);
            }
            (_, Some(part)) => {
                let help = "a triangle's angle is `acute` or `obtuse`; the other forms are for points and sliders";
                self.mark_branch_unknown(subject, statement);
                return self.invalid(
                    subject.span.to(part.span),
                    "this form of `branch` takes a plain name",
                    help,
                );
            }
            (form, None) => self.branch_rule(subject, form),
        };
        match rule {
            Some(rule) => self.model.branches.push(Branch { statement, rule }),
            None => self.mark_branch_unknown(subject, statement),
        }
    }

    /// Notes that a statement about the subject's branch has an error, so that no default stands in
    /// for it.
    pub(super) fn mark_branch_unknown(&mut self, subject: &Name, statement: Span) {
        let rule = match self.symbol(&subject.text) {
            Some(Symbol::Point(point)) => BranchRule::UnknownFor(point),
            Some(Symbol::Slider(slider)) => BranchRule::UnknownOn(slider),
            Some(Symbol::Triangle(triangle)) => {
                self.model.triangles[triangle].is_doubted = true;
                return;
            }
            _ => return,
        };
        self.model.branches.push(Branch { statement, rule });
    }

    fn branch_rule(&mut self, subject: &Name, form: &BranchForm) -> Option<BranchRule> {
        Some(match form {
            BranchForm::Word(word @ (BranchWord::Ahead | BranchWord::Behind)) => {
                BranchRule::Slide {
                    slider: self.slider_named(subject)?,
                    ahead: *word == BranchWord::Ahead,
                }
            }
            BranchForm::Word(word @ (BranchWord::Open | BranchWord::Crossed)) => {
                BranchRule::FourBar {
                    point: self.point_named(subject)?,
                    open: *word == BranchWord::Open,
                }
            }
            BranchForm::Word(word) => BranchRule::Height {
                point: self.point_named(subject)?,
                above: *word == BranchWord::Above,
            },
            BranchForm::Near(at) => BranchRule::Near {
                point: self.point_named(subject)?,
                at: self.coordinates(at),
            },
            BranchForm::Beside { left, line } => {
                let [point, from, to] =
                    [subject, &line[0], &line[1]].map(|name| self.point_named(name));
                let (point, from, to) = (point?, from?, to?);
                if point == from || point == to || from == to {
                    let span = subject.span.to(line[1].span);
                    self.invalid(
                        span,
                        "a side needs three different points",
                        "for example: `branch C left of B -> D`",
                    );
                    return None;
                }
                BranchRule::Beside {
                    point,
                    line: [from, to],
                    left: *left,
                }
            }
        })
    }

    /// A slider, by its own name or by that of the point or link that it alone guides.
    fn slider_named(&mut self, name: &Name) -> Option<SliderId> {
        let found = self.look_up(&name.text, name.span)?;
        if let Symbol::Slider(slider) = found {
            return Some(slider);
        }
        let statements = self.tree.statements.iter().zip(&self.subjects);
        let mut guiding =
            statements.filter_map(|(statement, &subject)| match (&statement.kind, subject) {
                (StatementKind::Slider { rider, .. }, Some(Symbol::Slider(slider)))
                    if rider.text == name.text =>
                {
                    Some(slider)
                }
                _ => None,
            });
        match (guiding.next(), guiding.next()) {
            (Some(slider), None) => Some(slider),
            // Its slider may be the statement that has an error.
            (None, _) if self.model.incomplete => None,
            _ => self.wrong_kind(name, found, "a slider"),
        }
    }

    /// `branch t.B acute`.
    fn triangle_branch(
        &mut self,
        subject: &Name,
        part: Option<&Name>,
        word: BranchWord,
        statement: Span,
    ) {
        let Some(found) = self.look_up(&subject.text, subject.span) else {
            return;
        };
        let Symbol::Triangle(triangle) = found else {
            return self
                .wrong_kind(subject, found, "a triangle's angle")
                .unwrap_or(());
        };
        let Some(part) =
            (3..6).find(|&angle| part.is_some_and(|part| part.text == Triangle::PARTS[angle]))
        else {
            let help = format!(
                "name one: {}",
                quoted(&format!("branch {}.B obtuse", subject.text))
            );
            self.mark_branch_unknown(subject, statement);
            return self.invalid(
                statement,
                "only a triangle's angles `A B C` are acute or obtuse",
                help,
            );
        };
        match self.model.triangles[triangle].branch {
            None => {
                self.model.triangles[triangle].branch = Some(TriangleBranch {
                    part,
                    word,
                    statement,
                })
            }
            Some(first) => {
                let message = format!("triangle {} has a second `branch`", quoted(&subject.text));
                self.report(
                    Diagnostic::new(Code::DuplicateName, statement, message)
                        .with_label(first.statement, "this one counts"),
                );
            }
        }
    }
}
