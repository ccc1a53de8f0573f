//! Checks the `load` statement, and the calls that ask for forces.
//!
//! An effort or a reaction depends on every load, though it names none. So the loads are checked
//! before all other statements, and a force that is asked for while one is still unchecked must be
//! read by a load: that is a cycle.

use super::expression::{Quantity, Value};
use super::functions::Call;
use super::terms::{Bearer, ExprId, Joint, Term};
use super::units::Dimension;
use super::{Checker, DriveId, Load, Symbol};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::tree::{
    self, DriveFunction, Name, Statement, StatementId, StatementKind, SyntaxId, Target,
};
use crate::text::quoted;

impl Checker<'_> {
    /// Checks one of the statements that forces depend on.
    pub(super) fn load_statement(&mut self, id: StatementId) {
        let Statement { kind, span, .. } = &self.tree.statements[id];
        let outcome = match kind {
            StatementKind::Load { subject, value } => self
                .checked_load(subject, value)
                .map(|load| self.add_load(load)),
            StatementKind::LoadAlong { target, value } => self
                .load_along(target, value)
                .map(|load| self.add_load(load)),
            StatementKind::Mass(mass) => self.mass(mass, *span),
            StatementKind::Gravity(gravity) => {
                self.gravity(gravity, *span);
                Some(())
            }
            StatementKind::Spring(spring) if self.subjects[id].is_some() => self
                .spring(spring, *span)
                .map(|value| self.definitions[id] = value),
            // A spring whose name is taken.
            _ => None,
        };
        self.loads_left -= 1;
        self.model.lacks_a_load |= outcome.is_none();
        if !self.model.masses.is_empty() {
            // Inertia goes with the accelerations.
            self.loads_order = self.loads_order.max(2);
        }
    }

    fn add_load(&mut self, load: Load) {
        for &part in load.parts() {
            self.loads_order = self
                .loads_order
                .max(self.model.exprs[part].derivative_order);
        }
        self.model.loads.push(load);
    }

    pub(super) fn of_forces(&mut self, call: &Call) -> Option<Quantity> {
        use Value::{Drive, Link, Point, Slider};
        let term = match (call.function, call.values) {
            ("advantage", [_, _] | [_, _, Drive(_)]) => return self.advantage(call),
            ("effort", &[Drive(drive)]) => Term::Effort(drive),
            ("reaction", &[Point(pin)]) => Term::Reaction(Joint::Pin(pin, None)),
            ("reaction", &[Slider(slider)]) => Term::Reaction(Joint::Guide(slider)),
            ("reaction", &[Point(pin), Link(link)]) => {
                Term::Reaction(Joint::Pin(pin, Some(Bearer::Link(link))))
            }
            ("reaction", &[Point(pin), Slider(slider)]) => {
                Term::Reaction(Joint::Pin(pin, Some(Bearer::Block(slider))))
            }
            ("reaction", &[Point(pin), Drive(drive)]) => {
                Term::Reaction(Joint::Pin(pin, Some(Bearer::Cylinder(drive))))
            }
            ("shaking", []) => Term::Shaking(0),
            _ => return self.wrong_arguments(call),
        };
        if self.loads_left > 0 {
            let message = format!(
                "{} depends on the loads, and a load depends on it",
                quoted(call.span.of(self.source))
            );
            let help = "a load may follow the pose, as a spring's does, but not a force";
            self.report(Diagnostic::new(Code::Cycle, call.span, message).with_help(help));
            return None;
        }
        let dimension = match term {
            Term::Effort(drive) => self.model.drives[drive].dimension.of_effort(),
            Term::Shaking(_) => {
                let parts =
                    [0, 1].map(|axis| self.emit(Term::Shaking(axis), Dimension::FORCE, call.span));
                return Some(self.size_of(parts, call.span));
            }
            _ => Dimension::FORCE,
        };
        Some(self.emit(term, dimension, call.span))
    }

    /// A point takes a force, and a link a torque.
    fn checked_load(&mut self, subject: &Name, value: &tree::Load) -> Option<Load> {
        let name = quoted(&subject.text);
        let (span, message, help) = match (self.look_up(&subject.text, subject.span)?, value) {
            (Symbol::Point(point), tree::Load::Force(force)) => {
                return Some(Load::Force(
                    point,
                    self.vector(force, Dimension::FORCE, Self::load_part),
                ));
            }
            (Symbol::Link(link), &tree::Load::Amount(torque)) => {
                let angle = self.driven_by(DriveFunction::Angle, &[Symbol::Link(link)])?;
                return Some(Load::Along(
                    angle,
                    self.load_part(torque, Dimension::TORQUE),
                ));
            }
            (Symbol::Point(_), &tree::Load::Amount(size)) => {
                if self.quantity(size)?.dimension == Dimension::MASS {
                    self.load_part(size, Dimension::FORCE);
                    return None;
                }
                let help = "write its x and y, as in `(0 N, -100 N)`, or `polar(100 N, 30 deg)`";
                (
                    self.span(size),
                    format!("the force on {name} needs a direction"),
                    help,
                )
            }
            (Symbol::Link(_), tree::Load::Force(force)) => {
                let help = "a link takes a torque; put the force on one of its points, or add one with `point … on`";
                (
                    force.span,
                    format!("the force on {name} needs a point to act on"),
                    help,
                )
            }
            (Symbol::Slider(_), _) => {
                let help = "a force along its line is written `load slide(…) = …`";
                (
                    subject.span,
                    format!("{name} is a slider, and takes no load itself"),
                    help,
                )
            }
            (found, _) => return self.wrong_kind(subject, found, "a point or a link"),
        };
        self.invalid(span, message, help);
        None
    }

    fn load_along(&mut self, target: &Target, value: &tree::Load) -> Option<Load> {
        let driven = self.driven(target)?;
        match value {
            &tree::Load::Amount(amount) => {
                let dimension = driven.dimension().of_effort();
                Some(Load::Along(driven, self.load_part(amount, dimension)))
            }
            tree::Load::Force(force) => {
                let message = format!(
                    "a load on {} is one number",
                    quoted(target.span.of(self.source))
                );
                self.invalid(
                    force.span,
                    message,
                    "it is positive where it pushes that to grow",
                );
                None
            }
        }
    }

    /// A torque or a component of a force. Unlike a dimension, it may follow the pose.
    fn load_part(&mut self, id: SyntaxId, dimension: Dimension) -> ExprId {
        let span = self.span(id);
        let mut value = self.in_any_pose(id);
        if value
            .take_if(|value| value.dimension == Dimension::MASS)
            .is_some()
        {
            let message = format!(
                "expected {}, found a mass",
                self.model.units.describe(dimension)
            );
            let help =
                "a load is a force; for a weight, write `mass P = 2 kg` and `gravity 9.81 m/s^2`";
            self.report(Diagnostic::new(Code::DimensionMismatch, span, message).with_help(help));
        }
        let value = value.and_then(|value| self.coerce(value, dimension, span));
        self.or_no_value(value, dimension, span)
    }

    /// `|d input / d output|`, with angles in radians.
    fn advantage(&mut self, call: &Call) -> Option<Quantity> {
        let [output, input] = [0, 1].map(|index| self.in_any_pose(call.arguments[index]));
        let (output, input, drive) = (output?, input?, self.moving_drive(call)?);
        // Both are differentiated, so the limit on the order applies to the higher one.
        let order = |value: &Quantity| self.model.exprs[value.expr].derivative_order;
        let of = Quantity {
            dimension: input.dimension.without_angle(),
            ..std::cmp::max_by_key(output, input, order)
        };
        let term = Term::Advantage([output.expr, input.expr], drive);
        self.derivative(term, of, output.dimension.without_angle(), call.span)
    }

    /// The last drive among the arguments, or else the only one.
    fn moving_drive(&mut self, call: &Call) -> Option<DriveId> {
        self.require_drive(call.span)?;
        let named = call.values.iter().rev().find_map(|value| match value {
            &Value::Drive(drive) if self.model.drives[drive].law.is_none() => Some(drive),
            _ => None,
        });
        let drive = named.or((self.model.inputs().len() == 1).then_some(DriveId::FIRST));
        if drive.is_none() {
            let help = format!(
                "name it as the input, or as a third argument: `advantage(…, …, {})`",
                self.model.drives[DriveId::FIRST].name
            );
            self.invalid(
                call.span,
                "`advantage` needs to know which drive moves",
                help,
            );
        }
        drive
    }
}
