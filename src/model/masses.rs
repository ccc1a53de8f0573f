//! Checks the statements that give rise to loads: `mass`, `gravity` and `spring`.
//!
//! A spring is a load on what it spans, and is made one here. A mass's loads need the
//! accelerations, so `solve/statics/loads.rs` makes those.

use super::expression::{Quantity, Value};
use super::terms::{Amount, ExprId, Measure, Term};
use super::units::Dimension;
use super::{Carrier, Centre, Checker, Driven, Line, LinkId, Load, Mass, Spring, Symbol};
use crate::diagnostic::{Code, Diagnostic};
use crate::numeric::Binary;
use crate::syntax::tree::{self, DriveFunction, Gravity, Name, Origin, Toleranced};
use crate::text::{Span, quoted};

impl Checker<'_> {
    pub(super) fn mass(&mut self, stated: &tree::Mass, statement: Span) -> Option<()> {
        let mass = self.amount_of(Amount::Mass, stated.mass, Dimension::MASS, "");
        let inertia = stated
            .inertia
            .map(|it| self.amount_of(Amount::Inertia, it, Dimension::INERTIA, ".inertia"));
        let carrier = self.carrier(stated)?;
        self.model.masses.push(Mass {
            statement,
            carrier,
            mass,
            inertia,
        });
        Some(())
    }

    pub(super) fn gravity(&mut self, stated: &Gravity, statement: Span) {
        let dimension = Dimension::ACCELERATION;
        let vector = match stated {
            Gravity::Vector(vector) => self.vector(vector, dimension, Self::fixed_value),
            &Gravity::Downward(size) => {
                let size = self.amount_of(Amount::Gravity, size, dimension, "");
                let level = self.emit(Term::Number(0.0), dimension, statement);
                [level.expr, self.negated(self.stored(size), statement).expr]
            }
        };
        if let Some((_, first)) = self.model.gravity {
            let message = "the file has a second `gravity` line";
            let error = Diagnostic::new(Code::DuplicateName, statement, message);
            self.report(error.with_label(first, "this one counts"));
        } else {
            self.model.gravity = Some((vector, statement));
        }
    }

    /// Adds the spring and its load. Returns what its name stands for: stiffness times stretch.
    pub(super) fn spring(&mut self, stated: &tree::Spring, statement: Span) -> Option<Value> {
        let spans = self.spanned_by(&stated.ends)?;
        let (measured, effort) = (spans.dimension(), spans.dimension().of_effort());
        let per_stretch = effort.times(measured, -1.0).unwrap_or_default();
        let stiffness = self.amount_of(Amount::Stiffness, stated.stiffness, per_stretch, "");
        let free = match spans {
            Driven::Distance(..) => {
                self.amount_of(Amount::FreeLength, stated.free, measured, ".free")
            }
            _ => self.as_made(stated.free, measured, ".free").expr,
        };

        let now = self.emit(Term::Measure(Measure::from(spans)), measured, statement);
        let stretch = self.binary(Binary::Sub, [now, self.stored(free)], measured, statement);
        let tension = self.binary(
            Binary::Mul,
            [self.stored(stiffness), stretch],
            effort,
            statement,
        );
        let load = self.negated(tension, statement).expr;
        self.model.springs.push(Spring {
            name: stated.name.text.clone(),
            statement,
            spans,
            tension: tension.expr,
            load: self.model.loads.len(),
        });
        self.model.loads.push(Load::Along(spans, load));
        Some(Value::Quantity(tension))
    }

    /// Two points have a distance and a slider has a slide; links have an angle.
    fn spanned_by(&mut self, ends: &[Name]) -> Option<Driven> {
        let symbols = self.look_up_all(ends)?;
        let function = match symbols[..] {
            [Symbol::Point(_), ..] => DriveFunction::Distance,
            [Symbol::Slider(_), ..] => DriveFunction::Slide,
            _ => DriveFunction::Angle,
        };
        let spans = self.driven_by(function, &symbols);
        if spans.is_none() {
            let span = ends[0].span.to(ends[ends.len() - 1].span);
            let message = format!("a spring cannot span {}", quoted(span.of(self.source)));
            let help = "name two points, a slider, a link, or two links";
            self.invalid(span, message, help);
        }
        spans
    }

    fn carrier(&mut self, stated: &tree::Mass) -> Option<Carrier> {
        let (subject, centre) = (&stated.subject, stated.centre.as_ref());
        match self.look_up(&subject.text, subject.span)? {
            Symbol::Link(link) => self.on_link(link, subject, centre),
            Symbol::Point(point) => self.without_centre(Carrier::Pin(point), stated),
            Symbol::Slider(slider) => {
                let guide = self.model.sliders[slider].guide?;
                let Some(link) = guide.prismatic else {
                    return self.without_centre(Carrier::Block(slider), stated);
                };
                // All points of a link on a fixed guide move alike, so any will do for its centre.
                let is_carried = matches!(guide.line, Line::OnLink { .. });
                if centre.is_none() && !is_carried && self.links[link].points.len() > 2 {
                    return Some(Carrier::Link(link, Centre::Point(guide.point)));
                }
                self.on_link(link, subject, centre)
            }
            found => self.wrong_kind(subject, found, "a link, a point or a slider"),
        }
    }

    /// A mass on a pin or a block is centred on that. A pin has no angle, and so no inertia.
    fn without_centre(&mut self, carrier: Carrier, stated: &tree::Mass) -> Option<Carrier> {
        let clause = match (&stated.centre, stated.inertia) {
            (Some(_), _) => "at",
            (None, Some(_)) if matches!(carrier, Carrier::Pin(_)) => "inertia",
            _ => return Some(carrier),
        };
        let message = format!(
            "a mass on {} takes no `{clause}`",
            quoted(&stated.subject.text)
        );
        self.invalid(
            stated.subject.span,
            message,
            "put it on a link, which has a frame and turns",
        );
        None
    }

    fn on_link(
        &mut self,
        link: LinkId,
        subject: &Name,
        centre: Option<&Origin>,
    ) -> Option<Carrier> {
        let name = quoted(&self.links[link].name);
        let centre = match centre {
            Some(Origin::At(at)) => {
                Centre::At(self.vector(at, Dimension::LENGTH, Self::drawn_value))
            }
            Some(Origin::Point(stated)) => {
                let point = self.point_named(stated)?;
                if !self.model.points[point].links.contains(&link) {
                    // The statement that puts it there may be the one that has an error.
                    if !self.model.incomplete {
                        let message = format!("{} is not on link {name}", quoted(&stated.text));
                        let help = "name one of its points, or give coordinates in its frame";
                        self.invalid(stated.span, message, help);
                    }
                    return None;
                }
                Centre::Point(point)
            }
            None if self.links[link].points.len() == 2 => Centre::Middle,
            None => {
                let message =
                    format!("link {name} has more than two points, so it is no plain bar");
                let help = "give its centre with `at (x, y)` or `at P`, and then its `inertia`";
                self.invalid(subject.span, message, help);
                return None;
            }
        };
        Some(Carrier::Link(link, centre))
    }

    /// A stated value that must not be negative.
    fn amount_of(
        &mut self,
        amount: Amount,
        stated: Toleranced,
        dimension: Dimension,
        suffix: &str,
    ) -> ExprId {
        let value = self.as_made(stated, dimension, suffix).expr;
        let span = self.span(stated.value);
        self.emit(Term::NonNegative(amount, value), dimension, span)
            .expr
    }

    /// A fixed value with its tolerance.
    fn as_made(&mut self, stated: Toleranced, dimension: Dimension, suffix: &str) -> Quantity {
        let nominal = self.fixed_value(stated.value, dimension);
        let unit = self.written_unit(stated.value, dimension);
        self.toleranced(self.stored(nominal), stated, suffix, unit)
    }
}
