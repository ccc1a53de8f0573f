//! The global search: many descents, in rounds.
//!
//! In each round all starts take a few steps, and only the best go on to their end. The results join a
//! *pool* of distinct designs. Starts are numbered and their results are taken in that order, and work
//! is counted and not timed. So the pool does not depend on the number of threads.

use std::cell::Cell;

use rayon::prelude::*;

use super::descent::{Descent, ZERO_AIM};
use super::problem::Problem;
use super::starts::Starts;
use super::trial::{Guess, Judge, Standard, Trial};
use super::{Effort, Progress, Watcher};
use crate::numeric::metered;

/// A design at which a descent has ended.
#[derive(Clone)]
pub struct Candidate {
    pub guess: Guess,
    /// Zero if it meets its needs.
    pub violation: f64,
    /// As the search lessens it. Infinite if the design jams.
    pub aim: f64,
    /// Its aim is a miss, and that is zero.
    is_exact: bool,
}

/// When a search of the default effort ends.
#[derive(Clone, Copy)]
pub struct Budget {
    starts: usize,
    work: u64,
}

pub struct Search<'a> {
    problem: &'a Problem,
    judge: &'a dyn Judge,
    starts: Starts<'a>,
    standard: Standard,
    budget: Budget,
    /// See [`Search::linear_variables`].
    linear: Vec<usize>,
    /// The best first.
    pool: Vec<Candidate>,
    tried: usize,
    /// How many starts had been tried when the best design was first found.
    tried_until_best: usize,
    work: u64,
}

// These are empirical.

/// A round has so many starts for each variable, within these limits.
const STARTS_PER_VARIABLE: usize = 8;
const STARTS_PER_ROUND: [usize; 2] = [16, 128];
/// One in so many starts goes on.
const SELECTION: usize = 4;
/// The steps to get clear of a jam, those with the rows of a target held, those that all starts
/// take after that, and those that the best take.
const FREEING_STEPS: usize = 20;
const HELD_STEPS: usize = 8;
const FIRST_STEPS: usize = 12;
const FURTHER_STEPS: usize = 80;
/// When starts are compared halfway, a missed need counts so many times as much as the aim.
const WEIGHT_OF_VIOLATION: f64 = 2.0;
const LARGEST_POOL: usize = 200;
/// New starts stem from so many of the best designs.
const GOOD_DESIGNS: usize = 12;
/// Two aims within this share of each other are as good.
const AS_GOOD: f64 = 2e-3;
/// An aim that cannot be negative is met exactly below this share of its scale.
const EXACT: f64 = 1e-7;
/// So many starts are tried for a design that moves, to learn which variables are linear.
const TRIES_TO_MOVE: usize = 8;
/// The starts for each variable squared, with one loop.
const STARTS_PER_SQUARE: usize = 3;
const UNTIMED_FACTOR: usize = 4;
const LEAST_STARTS: usize = 128;
/// The work of a step beyond the judge's: this much, and for n variables and m residuals n²·(n + m)
/// times the second.
const WORK_OF_A_STEP: [u64; 2] = [25_000, 2];
/// About six seconds on two cores. The work of a group takes longer than it counts for.
const MOST_WORK: u64 = 24_000_000_000;
const MOST_WORK_WITH_GROUPS: u64 = 14_000_000_000;

impl Candidate {
    fn of(descent: &Descent) -> Candidate {
        let trial = &descent.trial;
        Candidate {
            guess: trial.guess.clone(),
            violation: if descent.meets_needs() {
                0.0
            } else {
                trial.violation().max(f64::MIN_POSITIVE)
            },
            aim: trial.aim.as_ref().map_or(f64::INFINITY, |aim| aim.value),
            is_exact: trial
                .aim
                .as_ref()
                .is_some_and(|aim| !aim.squares.is_empty() && aim.value.abs() < EXACT),
        }
    }

    /// A design that moves comes before one that jams, and one that meets its needs before both.
    fn order(&self, other: &Candidate) -> std::cmp::Ordering {
        let jams = |it: &Candidate| it.aim.is_infinite();
        jams(self)
            .cmp(&jams(other))
            .then(self.violation.total_cmp(&other.violation))
            .then(self.aim.total_cmp(&other.aim))
    }

    fn is_as_good_as(&self, other: &Candidate) -> bool {
        let is_near = |own: f64, best: f64| own <= best + AS_GOOD * best.abs() + 10.0 * ZERO_AIM;
        is_near(self.violation, other.violation)
            && (other.violation > 0.0 || is_near(self.aim, other.aim))
    }
}

impl<'a> Search<'a> {
    pub fn new(
        judge: &'a dyn Judge,
        starts: Starts<'a>,
        standard: Standard,
        budget: Budget,
    ) -> Search<'a> {
        Search {
            problem: starts.problem,
            judge,
            starts,
            standard,
            budget,
            linear: Vec::new(),
            pool: Vec::new(),
            tried: 0,
            tried_until_best: 0,
            work: 0,
        }
    }

    /// Returns the pool. `count` designs are wanted.
    pub fn run(mut self, effort: Effort, count: usize, watcher: &dyn Watcher) -> Vec<Candidate> {
        if self.problem.model().aim.is_some() {
            self.linear = self.linear_variables();
        }
        loop {
            self.round(watcher);
            let best = self.pool.first().filter(|best| best.violation == 0.0);
            watcher.report(Progress {
                tried: self.tried,
                aim: best.map(|best| self.problem.shown_aim(best.aim)),
            });
            if watcher.wants_an_end() || (effort == Effort::Default && self.has_tried_enough(count))
            {
                return self.pool;
            }
        }
    }

    fn round(&mut self, watcher: &dyn Watcher) {
        let size = (STARTS_PER_VARIABLE * self.problem.space.len())
            .clamp(STARTS_PER_ROUND[0], STARTS_PER_ROUND[1]);
        let good: Vec<&Guess> = self
            .pool
            .iter()
            .take(GOOD_DESIGNS)
            .map(|it| &it.guess)
            .collect();
        let begin = |index: usize| {
            let is_wanted = index == 0 || !watcher.wants_an_end();
            with_work(|| is_wanted.then(|| self.begin(self.starts.start(index, &good)))?)
        };
        let (begun, work): (Vec<_>, Vec<u64>) = (self.tried..self.tried + size)
            .into_par_iter()
            .map(begin)
            .unzip();

        let mut begun: Vec<Descent> = begun.into_iter().flatten().collect();
        let first_work: u64 = begun.iter_mut().map(work_of_steps).sum();
        // The written design goes on in any case, since its neighbourhood is what the user knows.
        let kept = usize::from(self.tried == 0).min(begun.len());
        begun[kept..].sort_by(|a, b| promise(&a.trial).total_cmp(&promise(&b.trial)));
        begun.truncate(size / SELECTION);
        let end = |mut descent: Descent| {
            with_work(|| {
                descent.run_until(FURTHER_STEPS, |_| watcher.wants_an_end());
                (Candidate::of(&descent), work_of_steps(&mut descent))
            })
        };
        let (ended, further_work): (Vec<_>, Vec<u64>) = begun.into_par_iter().map(end).unzip();

        self.tried += size;
        self.work += first_work + work.iter().chain(&further_work).sum::<u64>();
        for (candidate, work) in ended {
            self.work += work;
            self.add(candidate);
        }
    }

    /// Takes a start clear of any jam, if it can. `None` if it has no value.
    fn freed(&self, mut guess: Guess) -> Option<Descent<'_>> {
        let is_assembled = self.problem.assemble(&mut guess);
        let mut descent = Descent::new(self.judge, &self.problem.space, &self.standard, &guess)?;
        descent.run_until(FREEING_STEPS, |trial| trial.aim.is_some());
        if descent.trial.aim.is_none() {
            return Some(descent);
        }
        // Only now can the `branch` statements say which assembly they mean.
        guess = descent.trial.guess.clone();
        if !is_assembled
            && self.problem.assemble(&mut guess)
            && guess.assembly.signs != descent.trial.guess.assembly.signs
        {
            descent.restart(&guess)?;
            descent.run_until(FREEING_STEPS, |trial| trial.aim.is_some());
        }
        Some(descent)
    }

    /// Takes a start through its first steps.
    fn begin(&self, guess: Guess) -> Option<Descent<'_>> {
        let mut descent = self.freed(guess)?;
        if descent.trial.aim.is_none() {
            return Some(descent);
        }
        descent.fit(&self.linear);
        let mut guess = descent.trial.guess.clone();
        if guess
            .matchings
            .iter()
            .any(|matching| !matching.shares.is_empty())
        {
            descent.run(HELD_STEPS);
            guess = descent.trial.guess.clone();
            guess
                .matchings
                .iter_mut()
                .for_each(|matching| matching.is_held = false);
            descent.restart(&guess)?;
        }
        descent.run(FIRST_STEPS);
        Some(descent)
    }

    /// Of two designs that are not distinct, the better stays.
    fn add(&mut self, mut candidate: Candidate) {
        if self
            .pool
            .first()
            .is_none_or(|best| !best.is_as_good_as(&candidate))
        {
            self.tried_until_best = self.tried;
        }
        let is_twin = |other: &Candidate| {
            other.guess.assembly.signs == candidate.guess.assembly.signs
                && other.guess.triangles == candidate.guess.triangles
                && !self
                    .problem
                    .space
                    .are_distinct(&other.guess.values, &candidate.guess.values)
        };
        if let Some(index) = self.pool.iter().position(is_twin) {
            let twin = self.pool.remove(index);
            if twin.order(&candidate).is_le() {
                candidate = twin;
            }
        }
        let place = self
            .pool
            .partition_point(|other| other.order(&candidate).is_le());
        self.pool.insert(place, candidate);
        self.pool.truncate(LARGEST_POOL);
    }

    fn has_tried_enough(&self, count: usize) -> bool {
        let best = self.pool.first().filter(|best| best.violation == 0.0);
        let is_exact = |candidate: &&Candidate| candidate.violation == 0.0 && candidate.is_exact;
        let exact = self.pool.iter().take_while(is_exact).count();
        let is_confirmed = self.tried >= 2 * self.tried_until_best;
        let most_starts = match best {
            // A small change lies near the written design, and is found at once or not at all.
            Some(_) if self.problem.model().aim.is_none() => 0,
            _ if exact >= count || (exact > 0 && is_confirmed) => 0,
            _ => self.budget.starts,
        };
        self.tried >= most_starts || self.work >= self.budget.work
    }

    /// The variables in which the residuals of the aim are linear, such as the place of a traced point
    /// on its link. Their slopes are the same in two designs that differ in just that variable.
    fn linear_variables(&self) -> Vec<usize> {
        let Some(best) = (0..TRIES_TO_MOVE).find_map(|index| {
            self.freed(self.starts.start(index, &[]))
                .filter(|it| it.trial.aim.is_some())
        }) else {
            return Vec::new();
        };
        let (space, trial) = (&self.problem.space, &best.trial);
        let slopes_by = |trial: &Trial, index: usize| -> Vec<f64> {
            let sums = trial.aim.iter().flat_map(|aim| &aim.squares);
            let all = sums.flat_map(|&(sum, _)| &trial.squares[sum].slopes);
            all.skip(index).step_by(space.len()).copied().collect()
        };
        let is_linear = |&index: &usize| {
            let (mut moved, variable) = (trial.guess.clone(), space.variables[index]);
            moved.values[index] = variable.value(0.9 * variable.share(moved.values[index]) + 0.03);
            let (before, after) = (
                slopes_by(trial, index),
                self.judge
                    .judge(&moved, &self.standard)
                    .map(|it| slopes_by(&it, index)),
            );
            let size = before.iter().fold(0.0, |most, it| it.abs().max(most));
            after.is_some_and(|after| {
                !after.is_empty()
                    && size > 0.0
                    && before
                        .iter()
                        .zip(after)
                        .all(|(a, b)| (a - b).abs() <= 1e-9 * size)
            })
        };
        (0..space.len()).filter(is_linear).collect()
    }
}

/// The lower, the better a start looks after its first steps.
fn promise(trial: &Trial) -> f64 {
    trial.aim.as_ref().map_or(f64::MAX.sqrt(), |aim| {
        aim.value + WEIGHT_OF_VIOLATION * trial.violation()
    })
}

/// That of the steps since this was last asked.
fn work_of_steps(descent: &mut Descent) -> u64 {
    let (variables, squares) = (descent.trial.guess.values.len(), &descent.trial.squares);
    let residuals: usize = squares.iter().map(|it| it.residuals.len()).sum();
    let [fixed, factor] = WORK_OF_A_STEP;
    std::mem::take(&mut descent.steps) as u64
        * (fixed + factor * (variables.pow(2) * (variables + residuals)) as u64)
}

/// Also gives the work that its kernels and proofs take.
fn with_work<T>(task: impl FnOnce() -> T) -> (T, u64) {
    let work = Cell::new(0);
    (metered(&work, task), work.get())
}

impl Budget {
    /// The number of valleys grows with the variables and the loops, and again if the rows of a target
    /// may lie anywhere.
    pub fn of(problem: &Problem) -> Budget {
        let (model, plan) = (problem.model(), problem.plan());
        let variables = problem.space.len() + model.varied_branches.len();
        let loops = (plan.closures.len() + plan.seed_count / 2).max(1);
        let is_untimed = model.targets.iter().any(|target| target.timing.is_empty());
        let starts = STARTS_PER_SQUARE
            * variables.pow(2)
            * loops.pow(2)
            * if is_untimed { UNTIMED_FACTOR } else { 1 };
        Budget {
            starts: starts.max(LEAST_STARTS),
            work: if plan.seed_count > 0 {
                MOST_WORK_WITH_GROUPS
            } else {
                MOST_WORK
            },
        }
    }

    pub fn part(self, parts: usize) -> Budget {
        Budget {
            starts: self.starts / parts,
            work: self.work / parts as u64,
        }
    }
}
