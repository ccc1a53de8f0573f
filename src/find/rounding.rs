//! Gives each number of a design as few digits as its aim and its needs allow.
//!
//! The numbers are fixed one at a time, each to ever more decimals until the design is good enough.
//! Those that are still free may move to make up for it, which saves many digits: the best design lies
//! on its bounds, and would fail with most of its numbers just rounded.

use super::descent::Descent;
use super::problem::Problem;
use super::trial::{Guess, Judge, Standard, Trial};
use super::writing::MOST_DIGITS;
use crate::text::significant;

pub struct Rounding<'a> {
    pub problem: &'a Problem,
    pub judge: &'a dyn Judge,
    pub standard: &'a Standard,
    /// The aim may rise to this.
    pub worst_aim: f64,
}

/// The margins inside the needs that are tried first, the widest first. They leave room to round in.
const MARGINS: [f64; 5] = [1e-3, 1e-4, 1e-5, 1e-6, 1e-8];
/// They may take this share of what the aim may rise by.
const SHARE_OF_MARGIN: f64 = 0.4;
/// The steps with which the other numbers make up for one.
const MENDING_STEPS: usize = 10;
/// With more variables, mending would take longer than the search. Only the last so many then mend.
const MOST_MENDED: usize = 16;
/// The coarsest step is the power of ten below this share of the range.
const COARSEST: f64 = 0.1;

impl Rounding<'_> {
    /// `best` meets its needs.
    pub fn rounded(&self, best: &Trial) -> Trial {
        let (inner, mut trial) = self
            .inside(best)
            .unwrap_or_else(|| (self.wider(MARGINS[MARGINS.len() - 1]), best.clone()));
        let mut free = self.order(best);
        while let Some(index) = free.pop() {
            let mending = if free.len() < MOST_MENDED {
                free.clone()
            } else {
                Vec::new()
            };
            let attempt = |value: f64| {
                let guess = with_value(&trial.guess, index, value);
                self.accepted(&guess)
                    .or_else(|| self.mended(&guess, &inner, mending.clone()))
            };
            if let Some(rounder) = self
                .round_values(index, trial.guess.values[index])
                .find_map(attempt)
            {
                trial = rounder;
            }
        }
        // A number that was fixed early may turn out to need fewer digits, now that all are known.
        for index in 0..self.problem.space.len() {
            let value = trial.guess.values[index];
            let rounder = self
                .round_values(index, value)
                .take_while(|&it| it != value);
            let attempt = |value: f64| self.accepted(&with_value(&trial.guess, index, value));
            if let Some(rounder) = rounder.into_iter().find_map(attempt) {
                trial = rounder;
            }
        }
        trial
    }

    /// A design a little inside its needs, with the standard that keeps it there.
    fn inside(&self, best: &Trial) -> Option<(Standard, Trial)> {
        let aim = best.aim.as_ref()?.value;
        MARGINS.into_iter().find_map(|margin| {
            let inner = self.wider(margin);
            let mut descent = Descent::new(self.judge, &self.problem.space, &inner, &best.guess)?;
            descent.run_until(MENDING_STEPS, |trial| trial.violation() <= 0.5 * margin);
            let trial = self.accepted(&descent.trial.guess)?;
            (trial.aim.as_ref()?.value <= aim + SHARE_OF_MARGIN * (self.worst_aim - aim))
                .then_some((inner, trial))
        })
    }

    fn wider(&self, margin: f64) -> Standard {
        Standard {
            room: self.standard.room + margin,
            margin: self.standard.margin + margin,
            ..self.standard.clone()
        }
    }

    /// The variables, with those to be fixed first at the end: those at an end of their range or as
    /// they are written, and then the others in the order of the file.
    fn order(&self, best: &Trial) -> Vec<usize> {
        let is_settled = |&index: &usize| {
            let variable = self.problem.space.variables[index];
            [variable.low, variable.high, variable.written]
                .iter()
                .any(|it| (it - best.guess.values[index]).abs() < 1e-9 * variable.width())
        };
        let mut order: Vec<usize> = (0..self.problem.space.len()).rev().collect();
        order.sort_by_key(is_settled);
        order
    }

    /// What to try for a variable, the fewest digits first. For each number of digits the nearer of the
    /// two neighbours comes first.
    fn round_values(&self, index: usize, value: f64) -> impl Iterator<Item = f64> {
        let (variable, unit) = (
            self.problem.space.variables[index],
            self.problem.model().varied.raw[index].unit.size,
        );
        let reach = COARSEST * variable.slope(value).min(variable.width());
        let coarsest = (reach / unit).log10().floor() as i32;
        let neighbours = move |power: i32| {
            let steps = value / unit / 10f64.powi(power);
            let other = if steps.round() > steps {
                steps.floor()
            } else {
                steps.ceil()
            };
            [steps.round(), other].map(|whole| {
                significant(whole * 10f64.powi(power), MOST_DIGITS)
                    .parse()
                    .unwrap_or(f64::NAN)
                    * unit
            })
        };
        // To leave a number as it is written is no change at all.
        let unchanged = Some(variable.written)
            .filter(|written| (written - value).abs() < 1e-6 * variable.width());
        let mut tried = Vec::new();
        let values = unchanged
            .into_iter()
            .chain((0..MOST_DIGITS as i32).flat_map(move |digits| neighbours(coarsest - digits)));
        values.filter(move |&it| {
            let is_new = (variable.low..=variable.high).contains(&it) && !tried.contains(&it);
            tried.push(it);
            is_new
        })
    }

    fn accepted(&self, guess: &Guess) -> Option<Trial> {
        self.judge
            .judge(guess, self.standard)
            .filter(|trial| self.is_good(trial, 0.0))
    }

    fn mended(&self, guess: &Guess, inner: &Standard, free: Vec<usize>) -> Option<Trial> {
        let mut descent = Descent::new(
            self.judge,
            &self.problem.space,
            inner,
            free.first().and(Some(guess))?,
        )?
        .near_its_end(free);
        let margin = inner.margin - self.standard.margin;
        descent.run_until(MENDING_STEPS, |trial| self.is_good(trial, 0.5 * margin));
        self.accepted(&descent.trial.guess)
    }

    fn is_good(&self, trial: &Trial, violation: f64) -> bool {
        trial.violation() <= violation
            && trial
                .aim
                .as_ref()
                .is_some_and(|aim| aim.value <= self.worst_aim)
    }
}

fn with_value(guess: &Guess, index: usize, value: f64) -> Guess {
    let mut guess = guess.clone();
    guess.values[index] = value;
    guess
}
