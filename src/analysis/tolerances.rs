//! The course of a design's analysis over its tolerances: the start, the travel, assertions, the bounds of queries.

use std::cell::Cell;

use super::evaluation::Evaluation;
use super::{Analysis, Bounds, Compiled, Detail};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::limits;
use crate::model::Dimension;
use crate::numeric::{Interval, metered};
use crate::precision;
use crate::solve::Settings;
use crate::text::Span;
use crate::tolerance::{self, Goal, Greatest, Nominal, Parts, Stretch, Varied};

/// For the analyses of parts that may fail: about two seconds. Near a change point a single one can take half of that.
const TRIAL_BUDGET: u64 = 8_000_000_000;

pub(super) struct Variation<'a> {
    pub compiled: &'a Compiled<'a>,
    pub evaluation: &'a Evaluation<'a>,
    /// That of the nominal design.
    pub analysis: &'a Analysis,
    nominal: &'a Nominal<'a>,
    varied: Varied,
    trial_work: Cell<u64>,
}

/// What is found for one set of tolerances.
#[derive(Default)]
pub(super) struct Verdict {
    /// Each with the statement that it was found for.
    pub failures: Vec<(Parts, Span)>,
    pub doubts: Vec<Doubt>,
    /// By query.
    bounds: Vec<Bounds>,
    held: Vec<Span>,
}

#[derive(Clone, Copy)]
pub(super) enum Doubt {
    Assembly(Stretch),
    Assertion(usize),
    /// With its proved bounds, of which one is infinite or not tight.
    Query(usize, [f64; 2]),
    TooMany,
}

impl Evaluation<'_> {
    /// Adds what the tolerances mean to the nominal design's analysis.
    pub fn vary(&self, compiled: &Compiled, analysis: &mut Analysis, detail: Detail) {
        let held = std::mem::take(&mut analysis.held);
        let is_placed = self.motion.start.iter().all(|start| start.is_finite())
            && self.motion.assembled.failures.is_empty();
        let is_sound =
            self.is_whole() && is_placed && self.design.faults.is_empty() && !self.model.incomplete;
        let Some(ranges) = self.deviations().filter(|_| is_sound) else {
            return;
        };
        if ranges.len() > limits::TOLERANCES {
            return analysis
                .diagnostics
                .push(self.undecided_in_tolerance(Doubt::TooMany));
        }
        let scale = |dimension: Dimension| self.scale(dimension);
        let (model, motion, settings, poses) = (
            self.model,
            &self.motion,
            self.settings,
            self.findings.borrow().poses.clone(),
        );
        let nominal = Nominal {
            machine: self.machine(),
            model,
            motion,
            settings,
            poses,
            scale: &scale,
        };
        analysis.held = held;
        let variation = Variation {
            compiled,
            evaluation: self,
            analysis,
            varied: Varied::new(&nominal),
            nominal: &nominal,
            trial_work: Cell::new(0),
        };
        let verdict = variation.judge(&ranges, true);
        // What is wrong with the nominal design comes first.
        let diagnostics = if analysis.has_errors() {
            Vec::new()
        } else {
            variation.diagnostics(&verdict, &ranges)
        };
        let sensitivities = if detail == Detail::Sensitivity {
            variation.sensitivities(&ranges)
        } else {
            Vec::new()
        };
        analysis.diagnostics.extend(diagnostics);
        analysis.held = verdict.held;
        analysis
            .queries
            .iter_mut()
            .zip(verdict.bounds)
            .for_each(|(query, bounds)| query.bounds = bounds);
        analysis
            .queries
            .iter_mut()
            .zip(sensitivities)
            .for_each(|(query, found)| query.sensitivity = found);
    }

    /// By tolerance. `None` if one has an error.
    fn deviations(&self) -> Option<Vec<Interval>> {
        let range = |tolerance: &crate::model::Tolerance| {
            let [plus, minus] = tolerance
                .amounts
                .map(|amount| self.design.formula(self.plan, amount));
            (plus >= 0.0 && minus >= 0.0 && (plus + minus).is_finite())
                .then(|| Interval::new(-minus, plus))
        };
        self.model.tolerances.iter().map(range).collect()
    }
}

impl Variation<'_> {
    /// The design made of these parts.
    pub fn built(&self, parts: &[f64]) -> Analysis {
        let settings = Settings {
            deviations: parts.to_vec().into(),
            is_brief: true,
            ..self.evaluation.settings.clone()
        };
        self.compiled.evaluate(&settings, Detail::Nominal)
    }

    /// An error that these parts have and the nominal design has not; that of a statement, if it has one.
    pub fn fault(&self, parts: &[f64], statement: Span) -> Option<Diagnostic> {
        let is_known = |error: &Diagnostic| {
            self.analysis
                .diagnostics
                .iter()
                .any(|each| (each.code, each.span) == (error.code, error.span))
        };
        let errors = metered(&self.trial_work, || self.built(parts))
            .diagnostics
            .into_iter()
            .filter(|each| each.severity() == Severity::Error && !is_known(each));
        errors.min_by_key(|error| error.span != statement)
    }

    /// Whether the parts fail; `None` once the budget for such trials is spent.
    pub fn try_out(&self, parts: &[f64]) -> Option<bool> {
        (self.trial_work.get() < TRIAL_BUDGET).then(|| self.fault(parts, Span::default()).is_some())
    }

    /// Without `wants_bounds` a query only has to have a value.
    pub fn judge(&self, ranges: &[Interval], wants_bounds: bool) -> Verdict {
        let (evaluation, model) = (self.evaluation, self.evaluation.model);
        let mut proof = tolerance::proof(self.nominal, &self.varied, ranges.to_vec());
        let (mut verdict, trial) = (Verdict::default(), &mut |parts: &[f64]| {
            self.try_out(parts) == Some(true)
        });
        let stated = model
            .drives
            .keys()
            .filter(|&drive| model.drives[drive].travel.is_some());
        let is_free = stated
            .clone()
            .all(|drive| evaluation.free_travel(drive).is_some())
            && !evaluation.findings.borrow().is_box_unproved;
        let mut travels = is_free;
        for stretch in [Stretch::Start, Stretch::Travel]
            .into_iter()
            .take(1 + usize::from(is_free))
        {
            match proof.assembles(stretch, trial) {
                Ok(true) => continue,
                Ok(false) => verdict.doubts.push(Doubt::Assembly(stretch)),
                Err(parts) => verdict.failures.push((parts, Span::default())),
            }
            travels = false;
            if stretch == Stretch::Start || !wants_bounds {
                return verdict;
            }
        }
        // Where the travel is not proved, that is the one cause of all else that is not.
        let mut search = |goal: Goal, statement: Span, verdict: &mut Verdict| {
            let found = if travels {
                proof.greatest(goal, trial)
            } else {
                proof.greatest(goal, &mut |_| true)
            };
            found
                .map_err(|parts| {
                    verdict
                        .failures
                        .extend(travels.then_some((parts, statement)))
                })
                .ok()
        };
        let start = evaluation.read_start();
        for (id, assertion) in model
            .assertions
            .iter()
            .enumerate()
            .filter(|(_, each)| self.analysis.held.contains(&each.statement))
        {
            let (enough, size) = evaluation.allowed_miss(
                assertion,
                assertion
                    .sides
                    .map(|side| evaluation.read(&start, evaluation.node(side))),
            );
            let holds = self.varied.misses[id]
                .iter()
                .filter(|&&node| self.varied.is_varied(node))
                .all(|&node| {
                    let goal = Goal {
                        node,
                        sense: 1.0,
                        size,
                        enough,
                        reached: f64::NEG_INFINITY,
                    };
                    let Some(worst) = search(goal, assertion.statement, &mut verdict) else {
                        return false;
                    };
                    if worst.bound > enough
                        && self
                            .fault(&worst.parts, assertion.statement)
                            .is_some_and(|fault| travels || fault.code == Code::AssertionFailed)
                    {
                        verdict.failures.push((worst.parts, assertion.statement));
                        return false;
                    }
                    let holds = worst.bound
                        <= enough + precision::ASSERTION_UNDER_TOLERANCES * size
                        && (worst.bound <= enough
                            || worst.bound
                                <= worst.reached + precision::ASSERTION_UNDER_TOLERANCES * size);
                    verdict
                        .doubts
                        .extend((!holds && travels).then_some(Doubt::Assertion(id)));
                    holds
                });
            verdict.held.extend(holds.then_some(assertion.statement));
        }
        for (id, (query, result)) in model
            .queries
            .iter()
            .zip(self.analysis.queries())
            .enumerate()
        {
            let node = self.varied.formula(self.nominal, query.value);
            let Some(value) = result
                .value()
                .filter(|_| self.varied.is_varied(node))
                .map(|value| value * query.unit.size)
            else {
                verdict.bounds.push(Bounds {
                    ends: [result.value(); 2],
                    is_loose: false,
                });
                continue;
            };
            // A value near zero is off by a share of what it is worked out from, not of itself.
            let natural = evaluation.scale(model.exprs[query.value].dimension);
            let size = if value.abs() < 1e-9 * natural {
                natural
            } else {
                value.abs().max(0.01 * natural)
            };
            let enough = if wants_bounds {
                f64::NEG_INFINITY
            } else {
                f64::MAX
            };
            let goals = [-1.0, 1.0].map(|sense| Goal {
                node,
                sense,
                size,
                enough,
                reached: sense * value,
            });
            let mut found = goals
                .into_iter()
                .map_while(|goal| search(goal, query.statement, &mut verdict));
            let (Some(low), Some(high)) = (found.next(), found.next()) else {
                verdict.bounds.push(Bounds::default());
                continue;
            };
            let bounds = bounds_of([&low, &high], value, size, query.unit.size);
            if travels && (bounds.ends.contains(&None) || (wants_bounds && bounds.is_loose)) {
                verdict
                    .doubts
                    .push(Doubt::Query(id, [-low.bound, high.bound]));
            }
            verdict.bounds.push(bounds);
        }
        verdict
    }
}

/// From the searches for the least and the greatest value of a query, in its unit.
fn bounds_of(found: [&Greatest; 2], nominal: f64, size: f64, unit: f64) -> Bounds {
    let size = found
        .iter()
        .map(|each| each.reached.abs())
        .filter(|it| it.is_finite())
        .fold(size, f64::max);
    let mut bounds = Bounds::default();
    for ((end, found), sense) in bounds.ends.iter_mut().zip(found).zip([-1.0, 1.0]) {
        if found.bound.is_finite() {
            // A bound that is the nominal value or zero but for rounding is shown as that.
            let round = [nominal, 0.0]
                .into_iter()
                .find(|round| (sense * found.bound - round).abs() <= 1e-13 * size);
            *end = Some(round.unwrap_or(sense * found.bound) / unit + 0.0);
            bounds.is_loose |= found.bound - found.reached > precision::TIGHT_BOUND * size;
        }
    }
    bounds
}
