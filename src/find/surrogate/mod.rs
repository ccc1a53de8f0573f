//! A quick judge of designs, which samples the motion where the checker would prove it.
//!
//! The file is turned into a list of *steps*, each of which gives one value with its slopes: a
//! formula in one pose, an extreme, a mean, a root, or the misses of a target. Later steps read the
//! earlier ones. A formula runs across vector lanes, one pose to each, with its exact derivatives.
//! An extreme's slope is that of its formula in the pose where it occurs.
//!
//! Unlike the checker, it has values for a design that jams: each root of a negative number counts as
//! zero. So the search can see how far that is from moving.
//!
//! | File | Job |
//! |---|---|
//! | `steps` | The list, as data |
//! | `copy` | Copies the plan's graph, with everything as a smooth function of the varied numbers |
//! | `planning`, `motion_steps`, `needs` | Make the steps: on the way through the graph; for `max` and its like; for what any design must meet |
//! | `formula` | Compiles a formula with its derivatives |
//! | `guide` | Follows groups and directions from the start to any pose |
//! | `run` | Carries the steps out |
//! | `peaks`, `fit` | Extremes; targets |

mod copy;
mod fit;
mod formula;
mod guide;
mod motion_steps;
mod needs;
mod peaks;
mod planning;
mod run;
mod steps;

use super::problem::Problem;
use super::trial::{Guess, Judge, Matching, Standard, Trial};
use crate::model::TargetId;
use run::Run;
use steps::Steps;

pub struct Surrogate<'p> {
    problem: &'p Problem,
    steps: Steps,
}

/// Parts within tolerance must only keep from jamming, so they get no more room than this.
const ROOM_OF_PARTS: f64 = 1e-4;

impl<'p> Surrogate<'p> {
    /// `None` if the aim or an assertion needs what only the checker knows, such as a limit.
    pub fn new(problem: &'p Problem) -> Option<Surrogate<'p>> {
        let steps = planning::plan(problem)?;
        Some(Surrogate { problem, steps })
    }

    /// Whether it takes a crank without a stated travel to turn fully, and so misses designs that rock.
    pub fn presumes_a_turn(&self) -> bool {
        self.steps.presumes_a_turn
    }

    /// A first guess at where the rows lie, from three shares that are drawn at random. `None` if the
    /// target is timed, or not measured.
    pub fn first_matching(&self, target: TargetId, draws: [f64; 3]) -> Option<Matching> {
        let table = self.steps.tables().find(|table| table.target == target)?;
        Some(table.untimed.as_ref()?.first_matching(draws))
    }
}

impl Judge for Surrogate<'_> {
    fn judge(&self, guess: &Guess, standard: &Standard) -> Option<Trial> {
        crate::cancel::check();
        let mut trial = Trial {
            guess: guess.clone(),
            aim: None,
            needs: Vec::new(),
            squares: Vec::new(),
        };
        trial.aim = Run::new(self, &mut trial, standard, &[], standard.room)
            .finish()
            .ok()?;
        let nominal = (!standard.parts.is_empty()).then(|| trial.guess.clone());
        for parts in &standard.parts {
            if trial.aim.is_some() {
                let room = standard.room.min(ROOM_OF_PARTS);
                let moves = Run::new(self, &mut trial, standard, parts, room)
                    .finish()
                    .ok()?
                    .is_some();
                trial.aim = trial.aim.filter(|_| moves);
            }
        }
        trial.guess = nominal.unwrap_or(trial.guess);
        let mut values = trial
            .aim
            .iter_mut()
            .chain(trial.needs.iter_mut().map(|(_, need)| need));
        values.all(|value| value.make_finite()).then_some(trial)
    }
}
