//! A slow judge of designs, which asks the checker itself and takes slopes from differences.
//!
//! It serves whatever the surrogate cannot: a limit, a drive that rocks between limits, or a motion
//! through a change point. It knows nothing of a design that jams.

use super::local::Local;
use super::problem::Problem;
use super::trial::{Guess, Judge, Need, Standard, Trial};
use crate::diagnostic::Code;
use crate::model::ExprId;

pub struct Direct<'p> {
    pub problem: &'p Problem,
}

/// As a share of a range. The checker's values have about 13 digits, which leaves a slope six.
const DIFFERENCE: f64 = 1e-7;

impl Judge for Direct<'_> {
    fn judge(&self, guess: &Guess, standard: &Standard) -> Option<Trial> {
        let (problem, model) = (self.problem, self.problem.model());
        let mut trial = Trial {
            guess: guess.clone(),
            aim: None,
            needs: Vec::new(),
            squares: Vec::new(),
        };
        let asserted = model
            .assertions
            .iter()
            .flat_map(|it| it.sides.into_iter().chain(it.within));
        let exprs: Vec<ExprId> = model
            .aim
            .iter()
            .map(|aim| aim.value)
            .chain(asserted)
            .collect();

        for parts in [&Vec::new()].into_iter().chain(&standard.parts) {
            let mut values = self.with_slopes(guess, parts, &exprs)?.into_iter();
            let aim = model.aim.as_ref().and_then(|_| values.next());
            if trial.aim.is_none() {
                trial.aim = Some(aim.map_or_else(
                    || problem.change(guess, &mut trial.squares),
                    |aim| problem.aim_to_lessen(&aim),
                ));
            }
            for (index, assertion) in model.assertions.iter().enumerate() {
                let sides = [values.next()?, values.next()?];
                let within = assertion.within.and_then(|_| values.next());
                let needs = problem.needs_of(index, sides.each_ref(), within.as_ref(), standard);
                trial
                    .needs
                    .extend(needs.into_iter().map(|need| (Need::Assertion(index), need)));
            }
        }
        Some(trial)
    }
}

impl Direct<'_> {
    fn with_slopes(&self, guess: &Guess, parts: &[f64], exprs: &[ExprId]) -> Option<Vec<Local>> {
        let space = &self.problem.space;
        let values = self.values(guess, parts, exprs)?;
        let mut locals: Vec<Local> = values
            .iter()
            .map(|&value| Local::constant(value, space.len()))
            .collect();
        for (index, variable) in space
            .variables
            .iter()
            .enumerate()
            .filter(|_| !exprs.is_empty())
        {
            // Beside a jam, only one side has values.
            let moved_by = |step: f64| {
                let mut moved = guess.clone();
                moved.values[index] += step * variable.slope(guess.values[index]);
                Some((step, self.values(&moved, parts, exprs)?))
            };
            let (step, moved) = moved_by(DIFFERENCE).or_else(|| moved_by(-DIFFERENCE))?;
            for (local, moved) in locals.iter_mut().zip(moved) {
                local.slope[index] = (moved - local.value) / step;
            }
        }
        Some(locals)
    }

    /// `None` if the checker objects to more than assertions.
    fn values(&self, guess: &Guess, parts: &[f64], exprs: &[ExprId]) -> Option<Vec<f64>> {
        let design = self
            .problem
            .mechanism
            .design()
            .without_advice()
            .varied(&guess.values, &guess.turned);
        let study = design.built_with(parts).study();
        let is_fine = study
            .analysis
            .objections()
            .all(|it| it.code == Code::AssertionFailed);
        let value = |&expr: &ExprId| study.value_at_start(study.plan.formulas[expr]);
        is_fine.then(|| exprs.iter().map(value).collect())?
    }
}
