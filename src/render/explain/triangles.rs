//! The `triangle` statement, worked.

use super::document::Passage;
use super::dyads::{cosine_rule, third_side};
use super::explainer::{Explainer, Quantity};
use super::formula::{call, constant, symbol};
use crate::analysis::Ruler;
use crate::model::{Dimension, Triangle, TriangleId};
use crate::numeric::Real;
use crate::solve::triangle::{Case, Solutions, solutions};
use crate::text::{fixed, list};

impl Explainer<'_, '_> {
    pub(super) fn triangle(&mut self, id: TriangleId) {
        let (triangle, values) = (&self.study.model.triangles[id], self.study.triangle(id));
        let given: [Option<f64>; 6] =
            std::array::from_fn(|part| triangle.given[part].map(|_| values[part]));
        if given.iter().all(Option::is_none)
            || matches!(
                solutions(&given),
                Solutions::Unknown | Solutions::Invalid(_)
            )
        {
            return;
        }
        self.lengths = Ruler::new(
            self.study.model,
            Dimension::LENGTH,
            values[..3].iter().copied().fold(0.0, f64::max),
        );
        let part = |part: usize| {
            Quantity::new(
                symbol(Triangle::PARTS[part], ""),
                values[part],
                if part < 3 {
                    &self.lengths
                } else {
                    &self.angles
                },
            )
        };
        let ([sides, angles], is_solved) = (
            [0, 3].map(|first| [0, 1, 2].map(|index| part(first + index))),
            values.iter().all(|part| part.is_finite()),
        );
        let givens = sides
            .iter()
            .chain(&angles)
            .zip(given)
            .filter(|(_, given)| given.is_some())
            .map(|(part, _)| format!("{} = {}", part.name(), part.shown));
        self.passages
            .push(Passage::Heading(format!("Triangle {}", triangle.name)));
        self.say(format!(
            "Given are {}. Each side lies opposite the angle of its letter.",
            list(givens, "and")
        ));
        let around = |angle: usize| {
            [
                &sides[(angle + 1) % 3],
                &sides[(angle + 2) % 3],
                &sides[angle],
            ]
        };
        let remainder = |explainer: &Self, angle: usize| {
            explainer.fixed_angle(180.0)
                - angles[(angle + 1) % 3].formula()
                - angles[(angle + 2) % 3].formula()
        };
        let by_sines = |side: usize, known: usize| {
            sides[known].formula() * call("sin", angles[side].formula())
                / call("sin", angles[known].formula())
        };
        match Case::of(&given) {
            Case::ThreeSides if !is_solved => {
                let longest = (0..3)
                    .max_by(|&a, &b| values[a].total_cmp(&values[b]))
                    .unwrap_or(0);
                self.no_angle(&angles[longest], around(longest));
            }
            Case::Opposite { angle, other } if !is_solved => {
                let sine = values[other] * values[angle + 3].sine_cosine().0 / values[angle];
                let formula = sides[other].formula() * call("sin", angles[angle].formula())
                    / sides[angle].formula();
                self.passages.push(Passage::Step(
                    call("sin", angles[other].formula()),
                    formula,
                    constant(fixed(sine, 4)),
                ));
            }
            _ if !is_solved => {}
            Case::ThreeSides => {
                self.say("Each angle, by the law of cosines:");
                (0..3).for_each(|angle| {
                    self.step(&angles[angle], call("acos", cosine_rule(around(angle))))
                });
            }
            Case::Included(angle) => {
                self.say("The third side and then the other angles, by the law of cosines:");
                self.step(
                    &sides[angle],
                    third_side(around(angle)[0], around(angle)[1], angles[angle].formula()),
                );
                for other in [(angle + 1) % 3, (angle + 2) % 3] {
                    self.step(&angles[other], call("acos", cosine_rule(around(other))));
                    self.warn_of_sines(
                        [&angles[other], &sides[other]],
                        [&angles[angle], &sides[angle]],
                    );
                }
            }
            Case::TwoAngles {
                side,
                missing_angle,
            } => {
                self.say("The third angle, and then the other sides by the law of sines:");
                self.step(&angles[missing_angle], remainder(self, missing_angle));
                (0..3)
                    .filter(|&other| other != side)
                    .for_each(|other| self.step(&sides[other], by_sines(other, side)));
            }
            Case::Opposite { angle, other } => {
                let (acute, third) = (
                    call(
                        "asin",
                        sides[other].formula() * call("sin", angles[angle].formula())
                            / sides[angle].formula(),
                    ),
                    3 - angle - other,
                );
                self.say(match solutions(&given) {
                    Solutions::Two => {
                        let supplement = self.angles.show(180.0 - values[other + 3]);
                        format!(
                            "The law of sines has two answers here, {} and {supplement}. The first is taken:",
                            angles[other].shown
                        )
                    }
                    _ => "By the law of sines; the supplement would leave nothing for the third angle:".to_owned(),
                });
                self.step(
                    &angles[other],
                    if values[other + 3] > 90.0 {
                        self.fixed_angle(180.0) - acute
                    } else {
                        acute
                    },
                );
                self.step(&angles[third], remainder(self, third));
                self.step(&sides[third], by_sines(third, angle));
            }
        }
        if !is_solved {
            return self.say("No triangle fits what is given.");
        }
        let area = Quantity::new(
            symbol("area", ""),
            values[6],
            &Ruler::new(self.study.model, Dimension::AREA, values[6]),
        );
        self.step(
            &area,
            sides[1].formula() * sides[2].formula() * call("sin", angles[0].formula())
                / constant("2"),
        );
        self.passages.push(Passage::List(
            self.triangle_checks(
                "",
                sides.map(|side| side.value),
                angles.map(|angle| angle.value),
            )
            .into(),
        ));
    }
}
