//! The course of one proof over a box of deviations: the start, the travel, the assertions, and
//! then the bounds of the queries.

use super::first_tolerance;
use super::trials::{Failure, Trials};
use crate::analysis::checks::Checked;
use crate::analysis::checks::assertions::{self, Allowance};
use crate::analysis::findings::{Finding, FindingKind, ToleranceFinding};
use crate::analysis::solved::finite;
use crate::diagnostic::Code;
use crate::model::{Assertion, Query};
use crate::numeric::{Interval, Node};
use crate::precision;
use crate::text::Span;
use crate::tolerance::{self, Goal, Greatest, Nominal, Proof, Stretch, TolerancedGraph};

/// A nominal value below this share of its scale is zero but for rounding.
const ZERO: f64 = 1e-9;
/// A small value is off by a share of what it is worked out from. So its bounds need be no tighter
/// than those of a value that is this share of its scale.
const LEAST_SIZE: f64 = 0.01;
/// A bound that is within this share of the size from the nominal value, or from zero, is shown
/// as that: only rounding differs.
const ROUNDING: f64 = 1e-13;

/// What a query is proved to lie between for all parts, in its unit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    pub low: Option<f64>,
    pub high: Option<f64>,
    /// One of them may lie further out than any parts get.
    pub is_loose: bool,
}

/// What is found for one set of tolerances.
#[derive(Default)]
pub struct Judgement {
    pub failures: Vec<Failure>,
    /// What could be neither proved nor shown to fail.
    pub doubts: Vec<Finding>,
    /// By query.
    pub bounds: Vec<Bounds>,
    pub held: Vec<Span>,
}

/// Judges sets of tolerances for one nominal design.
pub struct Judge<'j> {
    pub checked: &'j Checked<'j>,
    pub trials: &'j Trials<'j>,
    nominal: &'j Nominal<'j>,
    graph: TolerancedGraph,
}

impl Judgement {
    /// Whether no parts fail, and nothing but the bounds of queries is in doubt.
    pub fn passes(&self) -> bool {
        let is_about_bounds = |doubt: &Finding| {
            use ToleranceFinding::{LooseBounds, MissingBound};
            matches!(
                doubt.kind,
                FindingKind::Tolerance(LooseBounds { .. } | MissingBound { .. })
            )
        };
        self.failures.is_empty() && self.doubts.iter().all(is_about_bounds)
    }
}

impl<'j> Judge<'j> {
    pub fn new(checked: &'j Checked, nominal: &'j Nominal, trials: &'j Trials) -> Judge<'j> {
        let graph = TolerancedGraph::new(nominal);
        Judge {
            checked,
            trials,
            nominal,
            graph,
        }
    }

    pub fn bound_everything(&self, ranges: &[Interval]) -> Judgement {
        self.judge(ranges, true)
    }

    /// The same, but a query only has to have a value for all parts.
    pub fn verdict_only(&self, ranges: &[Interval]) -> Judgement {
        self.judge(ranges, false)
    }

    fn judge(&self, ranges: &[Interval], wants_bounds: bool) -> Judgement {
        let mut run = Run {
            judge: self,
            proof: tolerance::proof(self.nominal, &self.graph, ranges.to_vec()),
            wants_bounds,
            is_travel_proved: false,
            judgement: Judgement::default(),
        };
        if !run.assembles(Stretch::Start) {
            return run.judgement;
        }
        if self.is_nominal_travel_free() {
            run.is_travel_proved = run.assembles(Stretch::Travel);
            if !run.is_travel_proved && !wants_bounds {
                return run.judgement;
            }
        }
        if run.is_travel_proved {
            run.judgement.failures.extend(self.parts_that_jump(ranges));
        }
        let model = self.checked.solved.model;
        for (index, assertion) in model.assertions.iter().enumerate() {
            if self.checked.held.contains(&assertion.statement) && run.holds(index, assertion) {
                run.judgement.held.push(assertion.statement);
            }
        }
        for (index, query) in model.queries.iter().enumerate() {
            let bounds = run.bounds(index, query).unwrap_or_default();
            run.judgement.bounds.push(bounds);
        }
        run.judgement
    }

    /// The proof encloses a law on both sides of its switch, and does not show that they meet. So
    /// each tolerance is tried at its ends, where a gap that it opens is widest.
    fn parts_that_jump(&self, ranges: &[Interval]) -> Option<Failure> {
        let plan = self.checked.solved.plan;
        let mut switched = plan.followers.iter().filter(|it| !it.switches.is_empty());
        switched.find(|follower| self.graph.is_varied(self.graph.copy(follower.law)))?;
        let ends = ranges.iter().enumerate();
        let mut trials = ends.flat_map(|(index, range)| {
            [range.low, range.high].map(|end| {
                let mut parts = vec![0.0; ranges.len()];
                parts[index] = end;
                parts
            })
        });
        let parts = trials.find(|parts| self.trials.fails(parts) == Some(true))?;
        Some(Failure {
            parts,
            statement: None,
        })
    }

    fn is_nominal_travel_free(&self) -> bool {
        let solved = &self.checked.solved;
        let mut drives = solved.model.inputs().iter_enumerated();
        let is_free =
            drives.all(|(id, drive)| drive.travel.is_none() || solved.free_travel(id).is_some());
        is_free && !self.checked.explored.is_box_unproved
    }
}

/// One proof under way.
struct Run<'r> {
    judge: &'r Judge<'r>,
    proof: Box<dyn Proof + 'r>,
    wants_bounds: bool,
    /// Where the travel is not proved, that is the one cause of all else that is not. So no further
    /// doubts are reported, and no parts but those that fail an assertion.
    is_travel_proved: bool,
    judgement: Judgement,
}

impl Run<'_> {
    fn assembles(&mut self, stretch: Stretch) -> bool {
        let (trials, model) = (self.judge.trials, self.judge.checked.solved.model);
        match self
            .proof
            .assembles(stretch, &mut |parts| trials.fails(parts) == Some(true))
        {
            Ok(true) => return true,
            Ok(false) => {
                let travel = model.drives.iter().find(|drive| drive.travel.is_some());
                let doubt = match (stretch, travel) {
                    (Stretch::Travel, Some(drive)) => {
                        Finding::new(drive.statement, ToleranceFinding::UnprovedTravel)
                    }
                    _ => Finding::new(first_tolerance(model), ToleranceFinding::UnprovedStart),
                };
                self.judgement.doubts.push(doubt);
            }
            Err(parts) => self.judgement.failures.push(Failure {
                parts,
                statement: None,
            }),
        }
        false
    }

    /// Whether all parts meet an assertion that the nominal ones meet.
    fn holds(&mut self, index: usize, assertion: &Assertion) -> bool {
        let Judge { checked, graph, .. } = self.judge;
        let Some((sides, _)) = assertions::values(&checked.solved, assertion, &checked.start)
        else {
            return false;
        };
        let allowance = Allowance::of(&checked.solved, assertion, sides);
        let mut misses = graph.misses[index]
            .iter()
            .filter(|&&miss| graph.is_varied(miss));
        misses.all(|&miss| self.stays_within(miss, &allowance, assertion.statement))
    }

    /// Whether `miss`, one way in which an assertion can fail, is within its allowance for all parts.
    fn stays_within(&mut self, miss: Node, allowance: &Allowance, statement: Span) -> bool {
        let goal = Goal {
            node: miss,
            sense: 1.0,
            size: allowance.size,
            enough: allowance.miss,
            reached: f64::NEG_INFINITY,
        };
        let Some(worst) = self.greatest(goal, statement) else {
            return false;
        };
        if worst.bound <= allowance.miss {
            return true;
        }
        let fault = self.judge.trials.fault(&worst.parts, Some(statement));
        if fault.is_some_and(|fault| {
            self.is_travel_proved || fault.finding.code() == Code::AssertionFailed
        }) {
            let (parts, statement) = (worst.parts, Some(statement));
            self.judgement.failures.push(Failure { parts, statement });
            return false;
        }
        // The worst parts that were found pass. That settles it if none can be noticeably worse.
        let slack = precision::ASSERTION_UNDER_TOLERANCES * allowance.size;
        let is_settled =
            worst.bound <= allowance.miss + slack && worst.bound <= worst.reached + slack;
        if !is_settled {
            self.doubt(statement, ToleranceFinding::UnprovedAssertion);
        }
        is_settled
    }

    /// `None` if the query has no nominal value, or some parts fail.
    fn bounds(&mut self, index: usize, query: &Query) -> Option<Bounds> {
        let Judge {
            checked,
            nominal,
            graph,
            ..
        } = self.judge;
        let solved = &checked.solved;
        let (result, node) = (
            checked.start.result(solved, query)?,
            graph.formula(nominal, query.value),
        );
        if !graph.is_varied(node) {
            return Some(Bounds {
                low: Some(result),
                high: Some(result),
                is_loose: false,
            });
        }
        let value = result * query.unit.size;
        let scale = solved.scale(solved.model.exprs[query.value].dimension);
        let size = if value.abs() < ZERO * scale {
            scale
        } else {
            value.abs().max(LEAST_SIZE * scale)
        };
        let enough = if self.wants_bounds {
            f64::NEG_INFINITY
        } else {
            f64::MAX
        };
        let goal = |sense: f64| Goal {
            node,
            sense,
            size,
            enough,
            reached: sense * value,
        };
        let least = self.greatest(goal(-1.0), query.statement)?;
        let greatest = self.greatest(goal(1.0), query.statement)?;

        let bounds = shown_bounds([&least, &greatest], value, size, query.unit.size);
        match [finite(-least.bound), finite(greatest.bound)] {
            [Some(low), Some(high)] if self.wants_bounds && bounds.is_loose => {
                self.doubt(
                    query.statement,
                    ToleranceFinding::LooseBounds {
                        query: index,
                        bounds: [low, high],
                    },
                );
            }
            [Some(_), Some(_)] => {}
            bounds => self.doubt(
                query.statement,
                ToleranceFinding::MissingBound {
                    query: index,
                    bounds,
                },
            ),
        }
        Some(bounds)
    }

    /// `None` if the search came upon parts that fail.
    fn greatest(&mut self, goal: Goal, statement: Span) -> Option<Greatest> {
        if !self.is_travel_proved {
            // Any parts that are proposed may fail for that reason, so none is worth a trial.
            return self.proof.greatest(goal, &mut |_| true).ok();
        }
        let trials = self.judge.trials;
        let found = self
            .proof
            .greatest(goal, &mut |parts| trials.fails(parts) == Some(true));
        let statement = Some(statement);
        found
            .map_err(|parts| self.judgement.failures.push(Failure { parts, statement }))
            .ok()
    }

    fn doubt(&mut self, statement: Span, doubt: ToleranceFinding) {
        if self.is_travel_proved {
            self.judgement.doubts.push(Finding::new(statement, doubt));
        }
    }
}

/// From the searches for the greatest value of a query's negative and of the query itself.
fn shown_bounds(searches: [&Greatest; 2], nominal: f64, size: f64, unit: f64) -> Bounds {
    let reached = searches
        .iter()
        .filter_map(|search| finite(search.reached.abs()));
    let size = reached.fold(size, f64::max);
    let shown = |bound: f64| {
        let is_near = |round: &f64| (bound - round).abs() <= ROUNDING * size;
        [nominal, 0.0].into_iter().find(is_near).unwrap_or(bound) / unit + 0.0
    };
    let is_loose = |search: &&Greatest| {
        search.bound.is_finite() && search.bound - search.reached > precision::TIGHT_BOUND * size
    };
    Bounds {
        low: finite(-searches[0].bound).map(shown),
        high: finite(searches[1].bound).map(shown),
        is_loose: searches.iter().any(is_loose),
    }
}
