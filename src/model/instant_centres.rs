//! Checks `centre(…)`: the point where two bodies have the same velocity.
//!
//! If a point P of one body moves with v relative to the other, and the bodies turn with ω relative
//! to each other, the centre is P + (−v.y, v.x) / ω. With one drive, derivatives by that drive stand
//! in for the rates, so no speed is needed.

use super::expression::Quantity;
use super::markers::Projective;
use super::plane::Pair;
use super::terms::Term;
use super::units::Dimension;
use super::{Checker, DriveId, Line, LinkId, PointId, Symbol};
use crate::numeric::{Binary, DEGREES_PER_RADIAN};
use crate::syntax::tree::{Name, StatementKind};
use crate::text::{Span, quoted};

#[derive(Clone, Copy, PartialEq)]
enum Body {
    Ground,
    Link(LinkId),
    /// The block on a slider's pin, with the link that its line is on.
    Block(PointId, Option<LinkId>),
}

/// How a body moves.
struct Twist {
    /// One of its points, and that point's velocity.
    point: Pair,
    velocity: Pair,
    /// In radians.
    turning: Quantity,
}

impl Checker<'_> {
    /// With one name, the other body is the ground.
    pub(super) fn instant_centre(&mut self, names: &[Name], span: Span) -> Option<Projective> {
        let bodies: Vec<Option<Body>> = names.iter().map(|name| self.body_named(name)).collect();
        let mut bodies = [
            bodies[0]?,
            *bodies.get(1).unwrap_or(&Some(Body::Ground)).as_ref()?,
        ];
        if bodies[0] == bodies[1] {
            let message = "an instant centre lies between two different bodies";
            self.invalid(span, message, "name one link, or two");
            return None;
        }
        if bodies[0] == Body::Ground {
            bodies.reverse();
        }
        // A pin is the centre also in a pose where its bodies do not turn.
        if let Some(pin) = self.common_pin(bodies) {
            let place = self.measured_place(pin, span);
            return Some(self.finite_place(place, span));
        }
        self.require_known_speeds(span)?;

        let [first, second] = bodies.map(|body| self.twist(body, span));
        let mut plane = self.plane(span);
        let arm = plane.minus(first.point, second.point);
        let across = plane.left_of(arm);
        let swept = plane.times(across, second.turning);
        let relative = plane.minus(first.velocity, second.velocity);
        let relative = plane.minus(relative, swept);
        Some(Projective {
            base: first.point,
            offset: plane.left_of(relative),
            weight: plane.binary(Binary::Sub, first.turning, second.turning),
        })
    }

    fn body_named(&mut self, name: &Name) -> Option<Body> {
        if name.text.eq_ignore_ascii_case("ground") && !self.is_declared(&name.text) {
            return Some(Body::Ground);
        }
        match self.look_up(&name.text, name.span)? {
            Symbol::Link(link) => Some(Body::Link(link)),
            Symbol::Slider(slider) => {
                let guide = self.model.sliders[slider].guide?;
                Some(match (guide.prismatic, guide.line) {
                    (Some(link), _) => Body::Link(link),
                    (None, Line::OnLink { link, .. }) => Body::Block(guide.point, Some(link)),
                    (None, _) => Body::Block(guide.point, None),
                })
            }
            found => self.wrong_kind(name, found, "a link or a slider"),
        }
    }

    /// The first body is not the ground.
    fn common_pin(&self, [first, second]: [Body; 2]) -> Option<PointId> {
        let is_on_second = |&point: &PointId| match second {
            Body::Ground => self.point_statements[point].ground.is_some(),
            Body::Link(link) => self.model.points[point].links.contains(&link),
            Body::Block(pin, _) => pin == point,
        };
        match first {
            Body::Ground => None,
            Body::Link(link) => {
                let mut points = self.links[link].points.iter().map(|each| each.point);
                points.find(is_on_second)
            }
            Body::Block(pin, _) => Some(pin).filter(is_on_second),
        }
    }

    fn require_known_speeds(&mut self, span: Span) -> Option<()> {
        self.require_drive(span)?;
        // A drive's own statement may not have been checked yet.
        let has_speed = |name: &str| {
            let stated = self
                .declaration(name)
                .map(|it| &self.tree.statements[it.statement].kind);
            matches!(stated, Some(StatementKind::Drive(drive)) if drive.speed.is_some())
        };
        let inputs = self.model.inputs();
        let without_speed = inputs.iter().find(|drive| !has_speed(&drive.name));
        let Some(drive) = without_speed.filter(|_| inputs.len() > 1) else {
            return Some(());
        };
        let message = format!(
            "this instant centre depends on how fast each drive moves, and {} has no speed",
            quoted(&drive.name)
        );
        self.invalid(span, message, "give it a `speed`; `speed 0` holds it");
        None
    }

    fn twist(&mut self, body: Body, span: Span) -> Twist {
        let zero = self.number(0.0, span);
        let (point, turns_with) = match body {
            Body::Ground => (None, None),
            Body::Link(link) => (Some(self.links[link].points[0].point), Some(link)),
            Body::Block(pin, carrier) => (Some(pin), carrier),
        };
        let point = point.map(|point| self.measured_place(point, span));
        Twist {
            point: point.unwrap_or([zero; 2]),
            velocity: point.map_or([zero; 2], |point| self.pace_of(point, span)),
            turning: turns_with.map_or(zero, |link| self.turning(link, span)),
        }
    }

    /// A chord c turns with c × c′ / c².
    fn turning(&mut self, link: LinkId, span: Span) -> Quantity {
        let [from, to] =
            [0, 1].map(|end| self.measured_place(self.links[link].points[end].point, span));
        let chord = self.plane(span).minus(to, from);
        let change = self.pace_of(chord, span);
        let mut plane = self.plane(span);
        let (moment, square) = (plane.cross(chord, change), plane.length_squared(chord));
        plane.binary(Binary::Div, moment, square)
    }

    /// The derivative along the motion: by an only drive, or else in time.
    fn pace_of(&mut self, of: Pair, span: Span) -> Pair {
        let inputs = self.model.inputs();
        let is_in_time = inputs.len() > 1;
        let is_by_angle = inputs[DriveId::FIRST].dimension == Dimension::ANGLE;
        let mut plane = self.plane(span);
        if is_in_time {
            return of.map(|part| plane.term(Term::Rate(part.expr)));
        }
        let ratio = of.map(|part| plane.term(Term::Ratio(part.expr, DriveId::FIRST)));
        let per_unit = plane.number(if is_by_angle { DEGREES_PER_RADIAN } else { 1.0 });
        plane.times(ratio, per_unit)
    }
}
