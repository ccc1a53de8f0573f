//! From a candidate to a design that the checker passes as it is written.
//!
//! The candidate is brought to all its digits and rounded, and its text goes through the ordinary
//! check. If that objects, the standard is raised by what it found, and all is done again:
//!
//! | The checker finds | The design must then also |
//! |---|---|
//! | Parts within tolerance that fail | Pass with those parts |
//! | A jam, or a change point that is near | Have more room |
//! | Anything else | Meet its assertions by a wider margin |

use super::descent::Descent;
use super::problem::Problem;
use super::rounding::Rounding;
use super::trial::{Guess, Judge, Standard, Trial};
use super::writing::{turn_branches, written};
use super::{Found, binding};
use crate::analysis::{Analysis, Detail, Mechanism};
use crate::diagnostic::Code;
use crate::model::ToleranceId;
use crate::precision;

pub struct Finisher<'a> {
    pub problem: &'a Problem,
    pub judge: &'a dyn Judge,
}

/// The room that the search keeps: just more than a `near-change-point` is warned of at.
pub const ROOM: f64 = 1.0001 * precision::NEAR_CHANGE_POINT;
/// Where room is what holds a design back, these are tried in turn. At the end of a travel next to
/// none will do, and through a lever it takes more than usual.
const ROOMS: [f64; 6] = [1e-7, ROOM, 1.5 * ROOM, 3.0 * ROOM, 10.0 * ROOM, 30.0 * ROOM];
/// The same for the margin of the assertions.
const MARGINS: [f64; 6] = [1e-12, 1e-9, 1e-7, 1e-5, 1e-4, 1e-3];
/// Each set of parts takes a proof to find.
const MOST_PARTS: usize = 16;
const FINE_STEPS: usize = 150;
/// A steep aim costs the steps digits, so they may end this far outside a need. Rounding then takes
/// the design inside.
const NEARLY_MET: f64 = 1e-6;
/// The aim may rise by this share of itself for the sake of round numbers, or by the second of its
/// scale. Both leave a tenth of what the manual allows for the surrogate's own error.
const ROUNDING_OF_AIM: [f64; 2] = [0.9e-3, 0.9e-7];

impl Finisher<'_> {
    /// The error is the last design that the checker objected to.
    pub fn finish(&self, candidate: &Guess) -> Result<Found, Box<Found>> {
        let mut standard = Standard {
            is_fine: true,
            room: ROOMS[0],
            margin: MARGINS[0],
            parts: Vec::new(),
        };
        let mut guess = candidate.clone();
        let mut objected = None;
        loop {
            let Some(best) = self.refined(&guess, &standard) else {
                return Err(objected.unwrap_or_else(|| Box::new(self.checked(guess))));
            };
            let rounding = Rounding {
                problem: self.problem,
                judge: self.judge,
                standard: &standard,
                worst_aim: self.worst_aim(&best),
            };
            let rounded = rounding.rounded(&best);
            let found = Found {
                edges: binding::edges(self.problem, self.judge, &standard, [&best, &rounded]),
                binding: binding::needs([&best, &rounded]),
                ..self.checked(rounded.guess)
            };
            if found.passes() {
                return Ok(found);
            }
            if self.raise(&mut standard, &found).is_none() {
                return Err(Box::new(found));
            }
            (guess, objected) = (best.guess, Some(Box::new(found)));
        }
    }

    /// Puts the design into the text, and checks that.
    pub fn checked(&self, mut guess: Guess) -> Found {
        let (problem, model) = (self.problem, self.problem.model());
        turn_branches(problem, &mut guess);
        let (source, settings) = written(problem, &guess);
        let analysis = Mechanism::compile(&source)
            .design()
            .without_advice()
            .evaluate_in(Detail::Verdict);

        let aim = match &model.aim {
            Some(_) => stated_aim(&source),
            None => Some(problem.change(&guess, &mut Vec::new()).value.sqrt()),
        };
        Found {
            source,
            settings,
            aim,
            analysis,
            edges: Vec::new(),
            binding: Vec::new(),
            guess,
        }
    }

    /// `None` if it does not meet its needs.
    fn refined(&self, guess: &Guess, standard: &Standard) -> Option<Trial> {
        let all = (0..self.problem.space.len()).collect();
        let mut descent =
            Descent::new(self.judge, &self.problem.space, standard, guess)?.near_its_end(all);
        descent.run(FINE_STEPS);
        (descent.trial.aim.is_some() && descent.trial.violation() < NEARLY_MET)
            .then_some(descent.trial)
    }

    fn worst_aim(&self, best: &Trial) -> f64 {
        let aim = best.aim.as_ref().map_or(0.0, |aim| aim.value);
        let risen = |aim: f64| aim + (ROUNDING_OF_AIM[0] * aim.abs()).max(ROUNDING_OF_AIM[1]);
        // The search lessens the square of a change.
        if self.problem.model().aim.is_some() {
            risen(aim)
        } else {
            risen(aim.sqrt()).powi(2)
        }
    }

    /// `None` if the standard can rise no further.
    fn raise(&self, standard: &mut Standard, objected: &Found) -> Option<()> {
        let known = standard.parts.len();
        for parts in objected
            .analysis
            .failing_parts()
            .filter_map(|made| self.shares_of(made, &objected.guess))
        {
            if standard.parts.len() < MOST_PARTS && !standard.parts.contains(&parts) {
                standard.parts.push(parts);
            }
        }
        if standard.parts.len() > known {
            return Some(());
        }
        let is_about_assertions = |analysis: &Analysis| {
            analysis
                .objections()
                .all(|it| it.code == Code::AssertionFailed)
        };
        let more_room = ROOMS
            .into_iter()
            .find(|&room| room > standard.room)
            .filter(|_| !is_about_assertions(&objected.analysis));
        let more_margin = MARGINS.into_iter().find(|&margin| margin > standard.margin);
        standard.room = more_room.unwrap_or(standard.room);
        standard.margin = more_margin.unwrap_or(standard.margin);
        more_room.or(more_margin).map(drop)
    }

    /// Each deviation as a share of its tolerance, so that it can follow the design.
    fn shares_of(&self, made: &[(ToleranceId, f64)], guess: &Guess) -> Option<Vec<f64>> {
        let (model, plan) = (self.problem.model(), self.problem.plan());
        let (numbers, _) = self
            .problem
            .mechanism
            .design()
            .varied(&guess.values, &guess.turned)
            .start();
        let mut shares = vec![0.0; model.tolerances.len()];
        for &(id, value) in made {
            let tolerance = model.tolerances.get(id)?;
            let deviation = value - numbers.formula(plan, tolerance.nominal);
            let share =
                deviation / numbers.formula(plan, tolerance.amounts[usize::from(deviation < 0.0)]);
            // To six digits, so that the same corner is known again.
            shares[id.index()] = ((share * 1e6).round() / 1e6).clamp(-1.0, 1.0);
        }
        shares
            .iter()
            .all(|share| share.is_finite())
            .then_some(shares)
    }
}

/// As the checker works it out for this text, in its unit.
fn stated_aim(source: &str) -> Option<f64> {
    let mechanism = Mechanism::for_search(source);
    let (aim, study) = (
        mechanism.model.aim.as_ref()?,
        mechanism.design().without_advice().study(),
    );
    Some(study.value_at_start(study.plan.formulas[aim.value])? / aim.unit.size + 0.0)
}
