//! The `triangle` statement, worked by the case of its given parts: SSS, SAS, ASA or AAS, and SSA.
//!
//! Corners are numbered from 0 to 2, and side `i` lies opposite angle `i`.

use super::explainer::{Explainer, Quantity};
use super::formula::{Formula, Symbol, call, constant, symbol};
use super::triangle_laws::{RATIO_DECIMALS, angle_by_cosines, sine_rule, third_side};
use crate::analysis::Ruler;
use crate::model::{Dimension, Triangle, TriangleId};
use crate::numeric::Real;
use crate::solve::triangle::{Case, Solutions, solutions};
use crate::text::{fixed, list};

/// Where the angles start in [`Triangle::PARTS`].
const ANGLES: usize = 3;

/// A triangle that exists.
struct SolvedTriangle {
    sides: [Quantity; 3],
    angles: [Quantity; 3],
    area: f64,
}

impl Explainer<'_, '_> {
    /// Says nothing if a given part has no value, or is no side or angle of any triangle.
    pub(super) fn triangle(&mut self, id: TriangleId) {
        let (model, values) = (self.study.model, self.study.triangle_parts(id));
        let stated = &model.triangles[id].given;
        let given: [Option<f64>; 6] = std::array::from_fn(|part| stated[part].and(values[part]));
        let count = given.iter().flatten().count();
        if count == 0 || count < stated.iter().flatten().count() {
            return;
        }
        let solutions = solutions(&given);
        if matches!(solutions, Solutions::Unknown | Solutions::Invalid(_)) {
            return;
        }

        // A triangle has a scale of its own, whatever the mechanism's.
        let longest = values[..ANGLES]
            .iter()
            .flatten()
            .copied()
            .fold(0.0, f64::max);
        self.lengths = Ruler::new(model, Dimension::LENGTH, longest);
        self.heading(format!("Triangle {}", model.triangles[id].name));
        let givens = (0..given.len()).filter_map(|part| self.part(&given, part));
        let givens = list(
            givens.map(|part| format!("{} = {}", part.name(), part.shown)),
            "and",
        );
        self.say(format!(
            "Given are {givens}. Each side lies opposite the angle of its letter."
        ));

        let case = Case::of(&given);
        match self.solved_triangle(&values) {
            Some(triangle) => {
                self.missing_parts(&triangle, case, solutions);
                self.area_and_checks(&triangle);
            }
            None => {
                self.attempt(|this| this.impossible_step(&given, case));
                self.say("No triangle fits what is given.");
            }
        }
    }

    /// A side or an angle, by its place in [`Triangle::PARTS`].
    fn part(&self, values: &[Option<f64>], part: usize) -> Option<Quantity> {
        let ruler = if part < ANGLES {
            &self.lengths
        } else {
            &self.angles
        };
        Some(Quantity::new(part_symbol(part), values[part]?, ruler))
    }

    fn three_parts(&self, values: &[Option<f64>], first: usize) -> Option<[Quantity; 3]> {
        let [a, b, c] = [0, 1, 2].map(|corner| self.part(values, first + corner));
        Some([a?, b?, c?])
    }

    fn solved_triangle(&self, values: &[Option<f64>; 7]) -> Option<SolvedTriangle> {
        Some(SolvedTriangle {
            sides: self.three_parts(values, 0)?,
            angles: self.three_parts(values, ANGLES)?,
            area: values[Triangle::AREA]?,
        })
    }

    /// The cosine or the sine that no angle has, in the cases that come to one.
    fn impossible_step(&mut self, given: &[Option<f64>; 6], case: Case) -> Option<()> {
        match case {
            Case::ThreeSides => {
                let sides = self.three_parts(given, 0)?;
                let longest = (0..3).max_by(|&a, &b| sides[a].value.total_cmp(&sides[b].value))?;
                self.impossible_cosine(part_symbol(ANGLES + longest), around(&sides, longest));
            }
            Case::Opposite { angle, other } => {
                let (opposite, beside) = (self.part(given, angle)?, self.part(given, other)?);
                let angle = self.part(given, ANGLES + angle)?;
                let sine = beside.value * angle.value.sine_cosine().0 / opposite.value;
                let left = call("sin", Formula::Unknown(part_symbol(ANGLES + other)));
                let formula = sine_rule(&beside, angle.formula(), &opposite);
                self.step_to(left, formula, fixed(sine, RATIO_DECIMALS));
            }
            Case::Included(_) | Case::TwoAngles { .. } => return None,
        }
        Some(())
    }

    fn missing_parts(&mut self, triangle: &SolvedTriangle, case: Case, solutions: Solutions) {
        let SolvedTriangle { sides, angles, .. } = triangle;
        match case {
            Case::ThreeSides => {
                self.say("Each angle, by the law of cosines:");
                for (corner, angle) in angles.iter().enumerate() {
                    self.step(angle, angle_by_cosines(around(sides, corner)));
                }
            }
            Case::Included(angle) => {
                self.say("The third side and then the other angles, by the law of cosines:");
                let [first, second, third] = around(sides, angle);
                self.step(third, third_side(first, second, angles[angle].formula()));
                for other in [(angle + 1) % 3, (angle + 2) % 3] {
                    self.step(&angles[other], angle_by_cosines(around(sides, other)));
                    self.warn_of_sines([&angles[other], &sides[other]], [&angles[angle], third]);
                }
            }
            Case::TwoAngles {
                side,
                missing_angle,
            } => {
                self.say("The third angle, and then the other sides by the law of sines:");
                self.third_angle(triangle, missing_angle);
                for other in (0..3).filter(|&other| other != side) {
                    self.side_by_sines(triangle, other, side);
                }
            }
            Case::Opposite { angle, other } => {
                self.say_which_answer(&angles[other], solutions);
                let sine = sine_rule(&sides[other], angles[angle].formula(), &sides[angle]);
                let formula = if angles[other].value > 90.0 {
                    self.fixed_angle(180.0) - call("asin", sine)
                } else {
                    call("asin", sine)
                };
                self.step(&angles[other], formula);
                let third = 3 - angle - other;
                self.third_angle(triangle, third);
                self.side_by_sines(triangle, third, angle);
            }
        }
    }

    /// An angle and its supplement have the same sine.
    fn say_which_answer(&mut self, angle: &Quantity, solutions: Solutions) {
        if solutions == Solutions::Two {
            let (taken, supplement) = (&angle.shown, self.angles.show(180.0 - angle.value));
            self.say(format!(
                "The law of sines has two answers here, {taken} and {supplement}. The first is \
                 taken:"
            ));
        } else {
            self.say(
                "By the law of sines; the supplement would leave nothing for the third angle:",
            );
        }
    }

    fn third_angle(&mut self, triangle: &SolvedTriangle, corner: usize) {
        let [first, second, third] = around(&triangle.angles, corner);
        self.step(
            third,
            self.fixed_angle(180.0) - first.formula() - second.formula(),
        );
    }

    fn side_by_sines(&mut self, triangle: &SolvedTriangle, sought: usize, known: usize) {
        let sine = |corner: usize| call("sin", triangle.angles[corner].formula());
        let formula = triangle.sides[known].formula() * sine(sought) / sine(known);
        self.step(&triangle.sides[sought], formula);
    }

    fn area_and_checks(
        &mut self,
        SolvedTriangle {
            sides,
            angles,
            area,
        }: &SolvedTriangle,
    ) {
        let ruler = Ruler::new(self.study.model, Dimension::AREA, *area);
        let area = Quantity::new(part_symbol(Triangle::AREA), *area, &ruler);
        let twice = sides[1].formula() * sides[2].formula() * call("sin", angles[0].formula());
        self.step(&area, twice / constant("2"));

        let values = |parts: &[Quantity; 3]| parts.each_ref().map(|part| part.value);
        self.list(self.triangle_checks("", values(sides), values(angles)));
    }
}

fn part_symbol(part: usize) -> Symbol {
    symbol(Triangle::PARTS[part], "")
}

/// Those of the other two corners, and then this corner's.
fn around(parts: &[Quantity; 3], corner: usize) -> [&Quantity; 3] {
    [1, 2, 0].map(|step| &parts[(corner + step) % 3])
}
