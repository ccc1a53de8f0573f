//! Checks the calls that look beyond one pose: extremes, other poses, roots, limits and rates.
//!
//! Their first argument is a formula that will be evaluated in other poses than the start, so it is
//! read with `in_any_pose`. See `functions.rs` for how a call gets here.

use super::expression::{Quantity, Value};
use super::functions::Call;
use super::terms::{Aggregate, ExprId, Extreme, MotionQuery, Stage, Term};
use super::units::Dimension;
use super::{Checker, DriveId, StretchId};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::numeric::{Binary, Unary};
use crate::syntax::tree::{ExprKind, SyntaxId};
use crate::text::{Span, quoted};

impl Checker<'_> {
    pub(super) fn of_motion(&mut self, call: &Call) -> Option<Quantity> {
        let span = call.span;
        let which = match call.function {
            "min" | "argmin" | "lower_limit" => Extreme::Least,
            _ => Extreme::Greatest,
        };
        use Value::{Clause, Drive, Stretch};
        let (query, dimension) = match (call.function, call.values) {
            ("min" | "max" | "stroke" | "mean" | "rms", [_] | [_, Stretch]) => {
                return self.over_travel(call, which);
            }
            ("argmin" | "argmax", [_] | [_, Drive(_) | Stretch]) => {
                let (value, stretch) = self.searched(call)?;
                let drive = match stretch {
                    Some(stretch) => self.model.stretches[stretch].drive,
                    None => self.drive_of(call)?,
                };
                let query = MotionQuery::ArgExtreme(which, value.expr, drive, stretch);
                (query, self.model.drives[drive].dimension)
            }
            ("at" | "change", [_]) => return self.lacks_a_pose(call),
            ("at" | "change", [_, _, ..]) => return self.in_other_pose(call),
            ("solve", [Drive(_) | Stretch, Clause]) => return self.root(call),
            ("lower_limit" | "upper_limit", &[Drive(drive)]) => (
                MotionQuery::Limit(which, self.input(drive, span)?),
                self.model.drives[drive].dimension,
            ),
            ("miss", &[Value::Target(target)]) => {
                return Some(self.miss(Aggregate::Mean, target, span));
            }
            ("worst", &[Value::Target(target)]) => {
                return Some(self.miss(Aggregate::Greatest, target, span));
            }
            ("mobility", []) => (MotionQuery::Mobility, Dimension::NONE),
            ("assemblies", []) => (MotionQuery::Assemblies, Dimension::NONE),
            _ => return self.of_rates(call),
        };
        Some(self.motion_value(query, dimension, span))
    }

    /// `min`, `max`, `stroke`, `mean` and `rms`.
    fn over_travel(&mut self, call: &Call, which: Extreme) -> Option<Quantity> {
        let (value, stretch) = self.searched(call)?;
        let (dimension, span) = (value.dimension, call.span);
        let extreme = |which| MotionQuery::Extreme(which, value.expr, stretch);
        Some(match call.function {
            "stroke" => {
                let [least, greatest] =
                    Extreme::BOTH.map(|which| self.motion_value(extreme(which), dimension, span));
                self.binary(Binary::Sub, [greatest, least], dimension, span)
            }
            "mean" => self.motion_value(MotionQuery::Mean(value.expr, stretch), dimension, span),
            "rms" => {
                let squared = self.combined(dimension, dimension, 1.0, span)?;
                let square =
                    self.unary(Unary::Square, value, squared, self.span(call.arguments[0]));
                let mean =
                    self.motion_value(MotionQuery::Mean(square.expr, stretch), squared, span);
                self.unary(Unary::SqrtOfSquare, mean, dimension, span)
            }
            _ => self.motion_value(extreme(which), dimension, span),
        })
    }

    /// The formula in the first argument, and the stretch in the second if there is one.
    fn searched(&mut self, call: &Call) -> Option<(Quantity, Option<StretchId>)> {
        let value = self.in_any_pose(call.arguments[0])?;
        self.remark_on_constant(call, value);
        let stretch = match call.values {
            [_, Value::Stretch] => Some(self.stretch(call.arguments[1])?),
            _ => None,
        };
        Some((value, stretch))
    }

    /// `solve(drive, left == right)`, with a stretch in place of the drive or not.
    fn root(&mut self, call: &Call) -> Option<Quantity> {
        let equation = call.arguments[1];
        let ExprKind::Equation(left, right) = self.tree.exprs[equation].kind else {
            return self.wrong_arguments(call);
        };
        let (drive, stretch) = match call.values[0] {
            Value::Drive(drive) => (self.input(drive, call.span)?, None),
            _ => {
                let stretch = self.stretch(call.arguments[0])?;
                (self.model.stretches[stretch].drive, Some(stretch))
            }
        };
        // Both are read before either can fail, so that both get their errors.
        self.in_any_pose(left).and(self.in_any_pose(right))?;
        let sides = self.alike([left, right], "compare")?;
        let difference = self.binary(Binary::Sub, sides, sides[0].dimension, self.span(equation));
        let query = MotionQuery::Solve(drive, difference.expr, stretch);
        Some(self.motion_value(query, self.model.drives[drive].dimension, call.span))
    }

    fn motion_value(&mut self, query: MotionQuery, dimension: Dimension, span: Span) -> Quantity {
        let targets = match (&query, query.stretch()) {
            (MotionQuery::At(_, targets), _) => targets.iter().map(|it| it.1).collect(),
            (_, Some(stretch)) => self.model.stretches[stretch].ends.to_vec(),
            _ => Vec::new(),
        };
        let value = self.emit(Term::Motion(query), dimension, span);
        // `at(e, theta = theta + 10)` reads its target in the start pose.
        self.model.exprs[value.expr].tied_to_start = targets.into_iter().any(|target| {
            let target = &self.model.exprs[target];
            target.stage == Stage::Pose || target.tied_to_start
        });
        value
    }

    fn of_rates(&mut self, call: &Call) -> Option<Quantity> {
        let span = call.span;
        match (call.function, call.arguments, call.values) {
            ("ratio", &[value, ..], [_] | [_, Value::Drive(_)]) => {
                let (value, drive) = (self.in_any_pose(value)?, self.drive_of(call)?);
                self.derivative(
                    Term::Ratio(value.expr, drive),
                    value,
                    self.model.drives[drive].dimension,
                    span,
                )
            }
            ("rate" | "accel", &[value], _) => {
                let value = self.in_any_pose(value)?;
                self.in_time(value, call)
            }
            ("velocity" | "acceleration", _, &[Value::Point(point)]) => {
                let [x, y] = [0, 1].map(|axis| self.coordinate(point, axis, span));
                self.rate_of_place(call, [x?, y?])
            }
            _ => self.of_forces(call),
        }
    }

    /// `velocity` or `acceleration`.
    pub(super) fn rate_of_place(&mut self, call: &Call, [x, y]: [Quantity; 2]) -> Option<Quantity> {
        let vector = [self.in_time(x, call)?, self.in_time(y, call)?];
        Some(self.size_of(vector, call.span))
    }

    /// The derivative in time, of the order that the function stands for.
    fn in_time(&mut self, mut value: Quantity, call: &Call) -> Option<Quantity> {
        let span = call.span;
        let order = match call.function {
            "accel" | "acceleration" => 2,
            _ => 1,
        };
        self.require_drive(span)?;
        for _ in 0..order {
            value = self.derivative(Term::Rate(value.expr), value, Dimension::TIME, span)?;
        }
        Some(value)
    }

    /// Emits `term`, which is the derivative of `of` by something of the dimension `by`.
    pub(super) fn derivative(
        &mut self,
        term: Term,
        of: Quantity,
        by: Dimension,
        span: Span,
    ) -> Option<Quantity> {
        if self.model.exprs[of.expr].derivative_order >= limits::DERIVATIVE_ORDER {
            let message = format!("derivatives go up to order {}", limits::DERIVATIVE_ORDER);
            self.report(Diagnostic::new(Code::LimitExceeded, span, message));
            return None;
        }
        let dimension = self.combined(of.dimension, by, -1.0, span)?;
        Some(self.emit(term, dimension, span))
    }

    /// `at(e, drive = value, …)`, and `change`, which is that less `e` at the start.
    fn in_other_pose(&mut self, call: &Call) -> Option<Quantity> {
        let value = self.in_any_pose(call.arguments[0])?;
        let targets = self.targets(call)?;
        let (held, replaced) = self.held_at(value, &targets);
        let at = MotionQuery::At(held.expr, targets);
        let there = self.motion_value(at, value.dimension, call.span);
        if call.function == "at" {
            self.drop_searches(&replaced, self.span(call.arguments[0]));
            return Some(there);
        }
        let at_start = Term::Motion(MotionQuery::AtStart(value.expr));
        let here = self.emit(at_start, value.dimension, call.span);
        Some(self.binary(Binary::Sub, [there, here], value.dimension, call.span))
    }

    /// The `drive = value` in each argument after the first.
    fn targets(&mut self, call: &Call) -> Option<Vec<(DriveId, ExprId)>> {
        let mut targets: Vec<(DriveId, ExprId)> = Vec::new();
        for &argument in &call.arguments[1..] {
            let ExprKind::Binding(name, target) = self.tree.exprs[argument].kind else {
                self.wrong_arguments(call);
                return None;
            };
            let (drive, span) = (self.moved_drive(name)?, self.span(name));
            if targets.iter().any(|&(other, _)| other == drive) {
                let message = format!("{} is set twice", quoted(span.of(self.source)));
                self.invalid(span, message, "give each drive one value");
                return None;
            }
            let target = self.expect(target, self.model.drives[drive].dimension)?;
            targets.push((drive, target.expr));
        }
        Some(targets)
    }

    /// An argument that is evaluated away from the start.
    pub(super) fn in_any_pose(&mut self, id: SyntaxId) -> Option<Quantity> {
        let value = self.quantity(id)?;
        if self.model.exprs[value.expr].tied_to_start {
            let help = "it moves a drive to a value read off the pose; give that a fixed value";
            self.invalid(
                self.span(id),
                "this has a value only in the start pose",
                help,
            );
            return None;
        }
        Some(value)
    }

    /// The drive in the second argument, or else the only one.
    fn drive_of(&mut self, call: &Call) -> Option<DriveId> {
        self.require_drive(call.span)?;
        match (call.values, &self.model.inputs().raw) {
            (&[_, Value::Drive(drive)], _) => self.input(drive, call.span),
            (_, [_]) => Some(DriveId::FIRST),
            (_, drives) => {
                let help = format!(
                    "name it as a second argument: `{}(…, {})`",
                    call.function, drives[0].name
                );
                self.invalid(
                    call.span,
                    format!("`{}` needs to know which drive", call.function),
                    help,
                );
                None
            }
        }
    }

    /// `None` if the file has no drive. That is reported, unless a broken line may hold one.
    pub(super) fn require_drive(&mut self, span: Span) -> Option<()> {
        if self.model.inputs().is_empty() && !self.model.incomplete {
            let message = format!(
                "{} needs a drive, and the file has none",
                quoted(span.of(self.source))
            );
            self.invalid(
                span,
                message,
                "add one, for example `drive theta = angle(crank) at 30`",
            );
        }
        self.model.inputs().first().map(drop)
    }
}
