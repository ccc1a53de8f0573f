//! `linkage find`: searches the varied values for designs that meet all that a file asks.
//!
//! **The search proposes, and the checker decides.** Nothing in this folder proves anything. It
//! samples and guesses as it likes, since each design that it gives out has passed the ordinary check,
//! as the very text that the user gets.
//!
//! ```text
//! Problem ─► starts ─► descents ─► pool ─► finishing ─► rounding ─► text ─► the checker ─► Found
//!                         │ ▲                  ▲                                 │
//!                         a judge              └────────── what it objects to ───┘
//! ```
//!
//! | File | Job |
//! |---|---|
//! | `problem`, `space`, `reads` | What may change, and the aim |
//! | `trial`, `local` | What a judge says of one design: values with their slopes |
//! | `surrogate/`, `direct` | The judges: a quick one, and one for what that cannot do |
//! | `starts`, `search` | The global search |
//! | `descent`, `curvature` | The local one |
//! | `finishing`, `rounding`, `writing` | From the best places to checked texts |
//! | `binding`, `wording` | What holds a design back, and its figures in words |

mod binding;
mod curvature;
mod descent;
mod direct;
mod finishing;
mod local;
mod problem;
mod reads;
mod rounding;
mod search;
mod space;
mod starts;
mod surrogate;
mod trial;
pub mod wording;
mod writing;

use rayon::prelude::*;

use crate::analysis::Analysis;
use crate::model::Extreme;
use direct::Direct;
use finishing::Finisher;
use search::{Budget, Candidate, Search};
use starts::Starts;
use surrogate::Surrogate;
use trial::{Guess, Judge, Standard};

pub use problem::{Problem, Refusal};
pub use trial::Need;
pub use writing::{Setting, Value};

#[derive(Clone, Copy)]
pub struct Options {
    /// The most designs to give.
    pub count: usize,
    pub seed: u64,
    pub effort: Effort,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// As much as the problem seems to need. It is the same on any machine.
    Default,
    /// Until the watcher wants an end.
    Open,
}

/// Follows a search, from any of its threads.
pub trait Watcher: Sync {
    fn report(&self, progress: Progress);

    /// The best designs so far are then finished.
    fn wants_an_end(&self) -> bool;
}

pub struct Progress {
    /// How many starts.
    pub tried: usize,
    /// The best so far, in its unit. `None` until a design meets its needs.
    pub aim: Option<f64>,
}

/// A design, with what the checker says of it.
pub struct Found {
    /// The whole file.
    pub source: String,
    pub settings: Vec<Setting>,
    /// In its unit. Where the file states none, the change as a share of the ranges.
    pub aim: Option<f64>,
    pub analysis: Analysis,
    pub edges: Vec<Edge>,
    /// What keeps it from being better.
    pub binding: Vec<Need>,
    guess: Guess,
}

/// A varied number that has come to an end of its range.
pub struct Edge {
    pub name: String,
    pub end: Extreme,
}

#[derive(Default)]
pub struct Outcome {
    /// The best first. Each passes `check --deny-warnings`.
    pub designs: Vec<Found>,
    /// If there are none: the one that came nearest.
    pub nearest: Option<Found>,
}

/// Beyond those that are wanted, so many candidates are tried before the rest is given up.
const SPARE_CANDIDATES: usize = 12;
/// After the surrogate, the direct judge gets one part in so many of a budget.
const SECOND_OPINION: usize = 8;

pub fn find(problem: &Problem, options: Options, watcher: &dyn Watcher) -> Outcome {
    let (surrogate, mut outcome) = (Surrogate::new(problem), Outcome::default());
    let search_with = |judge: &dyn Judge, budget: Budget, outcome: &mut Outcome| {
        let starts = Starts {
            problem,
            surrogate: surrogate.as_ref(),
            seed: options.seed,
        };
        let standard = Standard {
            is_fine: false,
            room: finishing::ROOM,
            margin: 0.0,
            parts: Vec::new(),
        };
        let pool = Search::new(judge, starts, standard, budget).run(
            options.effort,
            options.count,
            watcher,
        );
        outcome.add_best_of(&pool, &Finisher { problem, judge }, options.count);
    };
    if let Some(surrogate) = &surrogate {
        search_with(surrogate, Budget::of(problem), &mut outcome);
    }
    if surrogate
        .as_ref()
        .is_none_or(|it| it.presumes_a_turn() || outcome.designs.is_empty())
    {
        let parts = if surrogate.is_some() {
            SECOND_OPINION
        } else {
            1
        };
        search_with(
            &Direct { problem },
            Budget::of(problem).part(parts),
            &mut outcome,
        );
    }
    if outcome.designs.is_empty() && outcome.nearest.is_none() {
        let finisher = Finisher {
            problem,
            judge: &Direct { problem },
        };
        outcome.nearest = Some(finisher.checked(problem.written.clone()));
    }
    outcome
}

impl Found {
    fn passes(&self) -> bool {
        self.aim.is_some() && self.analysis.objections().next().is_none()
    }
}

impl Outcome {
    /// Finishes the candidates in their order, until there are enough designs.
    fn add_best_of(&mut self, pool: &[Candidate], finisher: &Finisher, count: usize) {
        let hopeful = pool
            .iter()
            .take_while(|it| it.violation == 0.0)
            .count()
            .max(1);
        let mut waiting = &pool[..hopeful
            .min(pool.len())
            .min(count.saturating_add(SPARE_CANDIDATES))];
        let mut own = Vec::new();
        while own.len() < count && !waiting.is_empty() {
            let (next, rest) = waiting.split_at((count - own.len()).min(waiting.len()));
            let finished: Vec<_> = next
                .par_iter()
                .map(|it| finisher.finish(&it.guess))
                .collect();
            for result in finished {
                match result {
                    Ok(found) => own.push(found),
                    Err(objected) => _ = self.nearest.get_or_insert(*objected),
                }
            }
            (own, waiting) = (best_distinct(finisher.problem, own), rest);
        }
        self.designs.extend(own);
        self.designs = best_distinct(finisher.problem, std::mem::take(&mut self.designs));
        self.designs.truncate(count);
        self.nearest.take_if(|_| !self.designs.is_empty());
    }
}

/// The best first, without any that is too like a better one.
fn best_distinct(problem: &Problem, mut designs: Vec<Found>) -> Vec<Found> {
    let sense = problem
        .model()
        .aim
        .as_ref()
        .map_or(-1.0, |aim| aim.which.sense());
    let merit = |design: &Found| sense * design.aim.unwrap_or(f64::NAN);
    designs.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
    let mut distinct: Vec<Found> = Vec::new();
    for design in designs {
        let differs = |better: &Found| {
            better.guess.turned != design.guess.turned
                || problem
                    .space
                    .are_distinct(&better.guess.values, &design.guess.values)
        };
        if distinct.iter().all(differs) {
            distinct.push(design);
        }
    }
    distinct
}
