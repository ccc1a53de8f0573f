//! The vector-loop method: the equations, their components, the solution, and their time derivatives.

use super::document::Passage;
use super::explainer::{Explainer, Quantity};
use super::formula::{Formula, Symbol, call, constant, symbol};
use super::loop_basis::{self, Leg};
use super::loop_vectors::{JointVariable, LoopVector};
use crate::analysis::{Ruler, Study};
use crate::model::{Driven, LinkId, Model, SliderId};
use crate::numeric::Real;
use crate::text::{fixed, list};

/// A variable's first and second derivative in time, with angles in radians.
type Rates = [Quantity; 2];

/// The queries whose values the velocity and acceleration equations need. None unless every drive has a speed.
pub fn rate_queries(model: &Model) -> Vec<String> {
    if model.drives.is_empty() || model.drives.iter().any(|drive| drive.speed.is_none()) {
        return Vec::new();
    }
    let links = model
        .links
        .iter()
        .map(|link| format!("angle({})", link.name));
    let slides = model
        .sliders
        .iter()
        .map(|slider| format!("slide({})", slider.name));
    let cylinders = model.drives.iter().flat_map(|drive| match drive.target {
        Some(Driven::Distance(from, to)) => {
            vec![
                drive.name.clone(),
                format!(
                    "angle({}, {})",
                    model.point_name(from),
                    model.point_name(to)
                ),
            ]
        }
        _ => Vec::new(),
    });
    links
        .chain(slides)
        .chain(cylinders)
        .flat_map(|measure| [format!("rate({measure})"), format!("accel({measure})")])
        .collect()
}

impl Explainer<'_, '_> {
    /// Every loop. `rates` is a study of the same design with the [`rate_queries`].
    pub(super) fn by_loops(&mut self, rates: Option<&Study>) {
        let loops: Vec<Vec<LoopVector>> = loop_basis::loops(self.study.model)
            .iter()
            .filter_map(|legs| self.arrows(legs))
            .collect();
        if loops.is_empty() {
            self.say("The links close no loop, so each point follows from the one before it.");
            return drop(self.by_triangles());
        }
        let is_solved = loops
            .iter()
            .flat_map(|arrows| variables(arrows))
            .all(|variable| variable.quantity.value.is_finite());
        self.state_loops(&loops, is_solved);
        let Some(rates) = rates.filter(|_| is_solved) else {
            return;
        };
        for (order, heading) in ["Velocity", "Acceleration"].into_iter().enumerate() {
            self.passages.push(Passage::Subheading(heading.to_owned()));
            if self.differentiate(&loops, rates, order).is_none() {
                return self.say("The rates have no value in this pose.");
            }
        }
    }

    /// Only the loops that run through these links or sliders.
    pub(super) fn loops_through(
        &mut self,
        links: &[LinkId],
        sliders: &[SliderId],
        is_solved: bool,
    ) {
        let is_wanted = |leg: &Leg| {
            matches!(leg, Leg::Link(link, _) if links.contains(link))
                || matches!(leg, Leg::Slide { slider, .. } if sliders.contains(slider))
        };
        let loops = loop_basis::loops(self.study.model)
            .into_iter()
            .filter(|legs| legs.iter().any(is_wanted));
        let loops: Vec<Vec<LoopVector>> = loops.filter_map(|legs| self.arrows(&legs)).collect();
        let is_solved = is_solved
            && loops
                .iter()
                .flat_map(|arrows| variables(arrows))
                .all(|variable| variable.quantity.value.is_finite());
        self.state_loops(&loops, is_solved);
    }

    fn state_loops(&mut self, loops: &[Vec<LoopVector>], is_solved: bool) {
        for (count, arrows) in loops.iter().enumerate() {
            self.passages.push(Passage::Subheading(if loops.len() > 1 {
                format!("Loop {}", count + 1)
            } else {
                "The loop".to_owned()
            }));
            let vector = |arrow: &LoopVector| Formula::Value {
                symbol: Some(Symbol {
                    is_vector: true,
                    ..symbol(&arrow.name, "")
                }),
                number: String::new(),
            };
            self.passages.push(Passage::Equation(
                arrows.iter().fold(Formula::NOTHING, |sum, arrow| {
                    sum.plus_signed(arrow.sign, vector(arrow))
                }),
            ));
            self.say("Its x and y components:");
            self.passages
                .extend([0, 1].map(|axis| Passage::Equation(self.component(arrows, axis))));
        }
        let unknowns = distinct(
            loops
                .iter()
                .flat_map(|arrows| variables(arrows))
                .filter(|variable| !variable.is_given),
        );
        self.passages
            .push(Passage::Subheading("Solution".to_owned()));
        let ties = self
            .study
            .model
            .drives
            .iter_enumerated()
            .filter_map(|(id, drive)| match drive.target? {
                Driven::RelativeAngle(first, second) => Some(format!(
                    "{} = {} + {}",
                    self.link_angle(second).name(),
                    self.link_angle(first).name(),
                    self.drive(id).name()
                )),
                _ => None,
            });
        let ties = Some(list(ties, "and"))
            .filter(|ties| !ties.is_empty())
            .map_or(String::new(), |ties| format!(", with {ties},"));
        if !is_solved {
            return self.say(format!(
                "These equations{ties} give no values for {} here.",
                list(unknowns.iter().map(|each| each.quantity.name()), "and")
            ));
        }
        let method = if self.study.plan.seed_count > 0 {
            "Newton's method solves these equations"
        } else {
            "These equations are solved in closed form"
        };
        self.say(format!(
            "{method}{ties} for the assembly that the file picks:"
        ));
        unknowns.iter().for_each(|each| self.state(&each.quantity));
        self.say("Put back in, they close every loop:");
        for (arrows, axis) in loops.iter().flat_map(|arrows| [(arrows, 0), (arrows, 1)]) {
            let miss: f64 = arrows
                .iter()
                .map(|arrow| arrow.sign * arrow.length.value * arrow.unit()[axis])
                .sum();
            self.closure_step(self.component(arrows, axis), miss, axis, "");
        }
    }

    /// Shows a component with its numbers, and what they really add up to.
    fn closure_step(&mut self, sum: Formula, miss: f64, axis: usize, per_time: &str) {
        let shown = self
            .lengths
            .unit
            .attach(&fixed(miss / self.lengths.unit.size, 2))
            + per_time;
        let left = Formula::Value {
            symbol: Some(symbol("Σ", ["x", "y"][axis])),
            number: String::new(),
        };
        self.passages
            .push(Passage::Numbers(left, sum, constant(shown)));
    }

    fn component(&self, arrows: &[LoopVector], axis: usize) -> Formula {
        arrows.iter().fold(Formula::NOTHING, |sum, arrow| {
            self.add_term(sum, arrow, arrow.sign, arrow.length.formula(), axis)
        })
    }

    /// Adds `size` times the cosine of the arrow's direction, less a number of quarter turns.
    fn add_term(
        &self,
        sum: Formula,
        arrow: &LoopVector,
        sign: f64,
        size: Formula,
        quarters: usize,
    ) -> Formula {
        let (sign, function) = (
            if quarters % 4 < 2 { sign } else { -sign },
            ["cos", "sin"][quarters % 2],
        );
        match (&arrow.angle, arrow.unit()[quarters % 2]) {
            (Some(angle), _) => sum.plus_signed(
                sign,
                size * call(
                    function,
                    angle.quantity.formula() + self.fixed_angle(arrow.offset),
                ),
            ),
            (None, share) if share.abs() < 1e-12 => sum,
            (None, share) if share.abs() == 1.0 => sum.plus_signed(sign * share, size),
            (None, _) => {
                sum.plus_signed(sign, size * call(function, self.fixed_angle(arrow.offset)))
            }
        }
    }

    /// The equations of the first derivative for `order` 0, and of the second for 1.
    fn differentiate(
        &mut self,
        loops: &[Vec<LoopVector>],
        study: &Study,
        order: usize,
    ) -> Option<()> {
        let mut sums = Vec::new();
        for (arrows, axis) in loops.iter().flat_map(|arrows| [(arrows, 0), (arrows, 1)]) {
            let (mut sum, mut total) = (Formula::NOTHING, 0.0);
            for arrow in arrows {
                let rates = |variable: &Option<JointVariable>| {
                    variable
                        .as_ref()
                        .map_or(Some(None), |variable| self.rates(study, variable).map(Some))
                };
                let (length, stretch, turn) =
                    (&arrow.length, rates(&arrow.stretch)?, rates(&arrow.angle)?);
                // Each term's size, and the quarter turns by which it leads the arrow.
                let mut terms: Vec<(Formula, f64, usize)> = Vec::new();
                terms.extend(
                    stretch
                        .iter()
                        .map(|stretch| (stretch[order].formula(), stretch[order].value, 0)),
                );
                terms.extend(turn.iter().map(|turn| {
                    (
                        length.formula() * turn[order].formula(),
                        length.value * turn[order].value,
                        1,
                    )
                }));
                if let (Some([omega, _]), 1) = (&turn, order) {
                    terms.push((
                        length.formula() * omega.formula().square(),
                        length.value * omega.value.square(),
                        2,
                    ));
                    terms.extend(stretch.iter().map(|[speed, _]| {
                        (
                            constant("2") * speed.formula() * omega.formula(),
                            2.0 * speed.value * omega.value,
                            1,
                        )
                    }));
                }
                for (size, value, lead) in terms {
                    let quarters = (4 + axis - lead) % 4;
                    total += arrow.sign
                        * value
                        * arrow.unit()[quarters % 2]
                        * if quarters < 2 { 1.0 } else { -1.0 };
                    sum = self.add_term(sum, arrow, arrow.sign, size, quarters);
                }
            }
            sums.extend((!sum.is_nothing()).then_some((sum, total, axis)));
        }
        self.say(
            [
                "Differentiating the components by time, with angles in radians:",
                "And once more:",
            ][order],
        );
        self.passages
            .extend(sums.iter().map(|sum| Passage::Equation(sum.0.clone())));
        let all = distinct(loops.iter().flat_map(|arrows| variables(arrows)));
        for (is_given, text) in [
            (true, "The drive gives:"),
            (
                false,
                "The equations are linear in the other rates, and give:",
            ),
        ] {
            let variables = all.iter().filter(|variable| variable.is_given == is_given);
            let found: Vec<Rates> = variables
                .map(|variable| self.rates(study, variable))
                .collect::<Option<_>>()?;
            self.passages
                .extend((!found.is_empty()).then(|| Passage::Text(text.to_owned())));
            found.iter().for_each(|rates| self.state(&rates[order]));
        }
        self.say("Put back in:");
        sums.into_iter().for_each(|(sum, total, axis)| {
            self.closure_step(sum, total, axis, ["/s", "/s²"][order])
        });
        Some(())
    }

    fn rates(&self, study: &Study, variable: &JointVariable) -> Option<Rates> {
        let own = &variable.quantity.symbol;
        let index = if variable.is_given {
            &own.base
        } else {
            &own.index
        };
        let rate = |order: usize| {
            let name = format!("{}({})", ["rate", "accel"][order], variable.measure);
            let query = study
                .model
                .queries
                .iter()
                .rposition(|query| query.name == name)?;
            let value =
                study.analysis.queries()[query].value()? * study.model.queries[query].unit.size;
            let mut unit = self.lengths.unit.clone();
            if variable.is_angle {
                (unit.symbol, unit.size) = ("rad".to_owned(), 1.0);
            }
            unit.symbol += ["/s", "/s^2"][order];
            let (base, value) = if variable.is_angle {
                (["ω", "α"][order], value.to_radians())
            } else {
                (["v", "a"][order], value)
            };
            Some(Quantity::new(
                symbol(base, index),
                value,
                &Ruler::in_unit(&unit).resolving(value.abs().max(1e-4), 4),
            ))
        };
        Some([rate(0)?, rate(1)?])
    }
}

fn variables(arrows: &[LoopVector]) -> impl Iterator<Item = &JointVariable> {
    arrows
        .iter()
        .flat_map(|arrow| arrow.angle.iter().chain(&arrow.stretch))
}

fn distinct<'v>(variables: impl Iterator<Item = &'v JointVariable>) -> Vec<&'v JointVariable> {
    let mut seen = rustc_hash::FxHashSet::default();
    variables
        .filter(|variable| seen.insert(&variable.measure))
        .collect()
}
