//! A dyad of three pins (RRR), as a textbook works the four-bar.
//!
//! ```text
//!        B─────────C      B and D are known, and C is sought.
//!       ╱ ╲      γ╱       d is the diagonal from B to D.
//!      ╱    ╲ d  ╱        γ is the angle at C.
//!     ╱       ╲ψ╱         ψ is the angle at D, from B to C.
//!    A────────φ─D         φ is the angle at D, from A to B.
//! ```
//!
//! The law of cosines gives γ and ψ from the three sides. The direction from D to C is that from D
//! to B, plus or minus ψ as the assembly has it. Where AB is a crank of known angle, triangle A-B-D
//! gives the diagonal and its direction; else the coordinates of B and D do.

use super::explainer::{Direction, Explainer, Quantity};
use super::formula::Formula;
use super::triangle_laws::{angle_by_cosines, third_side};
use super::trig::Progress;
use crate::analysis::direction_on_link;
use crate::model::PointId;
use crate::plane::{direction, distance, turn};
use crate::solve::{Arm, ClosureId};

/// The triangle B-C-D.
struct Dyad<'a> {
    corners: [PointId; 3],
    /// A, if the dyad closes a four-bar and that is known.
    pivot: Option<PointId>,
    /// That of its symbols.
    index: &'a str,
    /// BC, DC and BD.
    first: Quantity,
    second: Quantity,
    diagonal: Quantity,
}

/// The link from A to B, whose angle is known.
struct Crank {
    pivot: PointId,
    direction: Formula,
}

impl<'a> Explainer<'_, 'a> {
    /// `None` if the dyad cannot be shown from what is known.
    pub(super) fn pin_dyad(
        &mut self,
        closure: ClosureId,
        joint: PointId,
        arms: [Arm; 2],
        known: &mut Progress,
    ) -> Option<()> {
        let dyad = self.dyad(joint, arms, known)?;
        let Dyad {
            first,
            second,
            diagonal,
            ..
        } = &dyad;
        let [b, c, d] = dyad.corners.map(|point| self.name(point));
        self.subheading(format!("Triangle {b}-{c}-{d}"));
        self.say(format!(
            "Two of its sides are {} and {}. The third, {}, runs from {b} to {d}.",
            first.name(),
            second.name(),
            diagonal.name()
        ));
        let crank = self.crank(&dyad, known);
        self.diagonal_step(&dyad, crank.as_ref())?;

        self.say(format!("The angle at {c}, by the law of cosines:"));
        let gamma = self.own_symbol("γ", dyad.index);
        if known.has_failed {
            self.impossible_cosine(gamma, [first, second, diagonal]);
            let name = self.study.closure_name(closure);
            self.say(format!("No angle has that cosine, so {name} cannot close."));
            return Some(());
        }
        let gamma = self.corner(gamma, dyad.corners)?;
        self.step(&gamma, angle_by_cosines([first, second, diagonal]));

        let toward_b = match crank {
            Some(crank) => self.diagonal_by_crank(&dyad, crank.pivot)?,
            None => self.diagonal_by_coordinates(&dyad)?,
        };
        self.place_joint(&dyad, &gamma, toward_b, known)
    }

    fn dyad(&self, c: PointId, arms: [Arm; 2], known: &Progress) -> Option<Dyad<'a>> {
        let four_bar = self
            .study
            .plan
            .four_bar_at(self.study.model, c)
            .map(|found| found.points);
        let (pivot, b, d) = match four_bar {
            Some(points @ [a, b, _, d]) if arms.iter().all(|arm| points.contains(&arm.centre)) => {
                (Some(a), b, d)
            }
            _ => (None, arms[0].centre, arms[1].centre),
        };
        let diagonal = distance(self.pose.points[b]?, self.pose.points[d]?);
        if !known.points[b] || !known.points[d] || diagonal <= self.study.design().tolerance() {
            return None;
        }
        let index = self.dyad_index(c);
        Some(Dyad {
            corners: [b, c, d],
            pivot: pivot.filter(|&a| known.points[a]),
            index,
            first: self.span(b, c)?,
            second: self.span(d, c)?,
            diagonal: self.length(self.own_symbol("d", index), diagonal),
        })
    }

    fn crank(&self, dyad: &Dyad, known: &Progress) -> Option<Crank> {
        let (pivot, [b, ..]) = (dyad.pivot?, dyad.corners);
        let link = self
            .study
            .model
            .common_link(pivot, b)
            .filter(|&link| known.angles[link])?;
        let offset = direction_on_link(self.study, link, pivot, b)?;
        let direction = self.link_angle(link)?.formula() + self.fixed_angle(offset);
        Some(Crank { pivot, direction })
    }

    fn diagonal_step(&mut self, dyad: &Dyad, crank: Option<&Crank>) -> Option<()> {
        let [b, _, d] = dyad.corners;
        let formula = match crank {
            Some(crank) => {
                let a = crank.pivot;
                let triangle = [a, b, d].map(|point| self.name(point)).join("-");
                self.say(format!("By the law of cosines in triangle {triangle}:"));
                let ground = direction(self.pose.points[a]?, self.pose.points[d]?);
                let included = crank.direction.clone() - self.fixed_angle(ground);
                third_side(&self.span(a, b)?, &self.span(a, d)?, included)
            }
            None => self.distance_formula(b, d)?,
        };
        self.step(&dyad.diagonal, formula);
        Some(())
    }

    /// The direction from D to B, as that from D to A and the angle φ.
    fn diagonal_by_crank(&mut self, dyad: &Dyad, a: PointId) -> Option<Direction> {
        let (points, [b, c, d]) = (&self.pose.points, dyad.corners);
        let toward_a = direction(points[d]?, points[a]?);
        let signed_phi = turn(points[a]?, points[d]?, points[b]?);
        let phi = self.angle(self.own_symbol("φ", dyad.index), signed_phi.abs());
        let formula = angle_by_cosines([&self.span(a, d)?, &dyad.diagonal, &self.span(a, b)?]);

        let [a, b, c, d] = [a, b, c, d].map(|point| self.name(point));
        self.say(format!(
            "The angle at {d} from {a} to {b}, and that from {b} to {c}:"
        ));
        self.step(&phi, formula);
        Some(Direction {
            formula: self
                .fixed_angle(toward_a)
                .plus_signed(signed_phi, phi.formula()),
            value: toward_a + signed_phi,
        })
    }

    /// The direction δ from D to B.
    fn diagonal_by_coordinates(&mut self, dyad: &Dyad) -> Option<Direction> {
        let [b, _, d] = dyad.corners;
        let value = direction(self.pose.points[d]?, self.pose.points[b]?);
        let delta = self.angle(self.own_symbol("δ", dyad.index), value);
        let formula = self.direction_formula(d, b)?;

        let [b, c, d] = dyad.corners.map(|point| self.name(point));
        self.say(format!(
            "The direction from {d} to {b}, and the angle at {d} from there to {c}:"
        ));
        self.step(&delta, formula);
        Some(Direction {
            formula: delta.formula(),
            value,
        })
    }

    /// The angle ψ, the directions of both arms, and the coordinates of C.
    fn place_joint(
        &mut self,
        dyad: &Dyad,
        gamma: &Quantity,
        toward_b: Direction,
        known: &mut Progress,
    ) -> Option<()> {
        let Dyad {
            first,
            second,
            diagonal,
            ..
        } = dyad;
        let (points, [b, c, d]) = (&self.pose.points, dyad.corners);
        let signed_psi = turn(points[b]?, points[d]?, points[c]?);
        let psi = self.angle(self.own_symbol("ψ", dyad.index), signed_psi.abs());
        self.step(&psi, angle_by_cosines([second, diagonal, first]));
        self.warn_of_sines([gamma, diagonal], [&psi, first]);
        self.warn_of_sines([&psi, first], [gamma, diagonal]);
        self.attempt(|this| this.warn_of_obtuse_phi(dyad));

        let side = if signed_psi <= 0.0 { "left" } else { "right" };
        let [name_b, name_c, name_d] = dyad.corners.map(|point| self.name(point));
        self.say(format!(
            "{name_c} lies {side} of the line from {name_b} to {name_d}. The directions to it from \
             {name_d} and from {name_b} are then:"
        ));
        let from_d = Direction {
            formula: toward_b.formula.plus_signed(signed_psi, psi.formula()),
            value: toward_b.value + signed_psi,
        };
        let from_d = self.arm_direction([d, c], from_d, known)?;
        let from_b = Direction {
            formula: from_d.formula().plus_signed(signed_psi, gamma.formula()),
            value: from_d.value + gamma.value.copysign(signed_psi),
        };
        self.arm_direction([b, c], from_b, known)?;

        let (to, from) = (self.coordinates(c)?, self.coordinates(d)?);
        self.polar_steps(&to, &from, second.formula(), from_d.formula());
        known.points[c] = true;
        Some(())
    }

    fn warn_of_obtuse_phi(&mut self, dyad: &Dyad) -> Option<()> {
        let (a, [b, _, d]) = (dyad.pivot?, dyad.corners);
        let phi = self.corner(self.own_symbol("φ", dyad.index), [a, d, b])?;
        let unnamed = self.corner(self.own_symbol("", dyad.index), [b, a, d])?;
        self.warn_of_sines([&phi, &self.span(a, b)?], [&unnamed, &dyad.diagonal]);
        Some(())
    }
}
