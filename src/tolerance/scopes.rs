//! Proofs for a file with more tolerances than a Taylor model has variables.
//!
//! Each question gets a prover of its own, whose *scope* is the tolerances that the question
//! depends on. Only those are variables. Any other deviation is a plain range, as in interval
//! arithmetic: it goes into the remainder, where nothing cancels and no box makes it smaller.
//!
//! So every enclosure holds for all parts, whatever the scope is. A scope that lacks a tolerance
//! can leave a bound loose or a claim undecided, but never wrong.

use rustc_hash::FxHashSet;

use super::deviations::{DeviationBox, ToleranceSet};
use super::graph::{MovingInput, TolerancedGraph};
use super::prover::BUDGET;
use super::{Goal, Greatest, Nominal, Parts, Proof, Stretch, Trial, dependence, prover_for};
use crate::limits::TOLERANCES_TOGETHER;
use crate::model::{DriveId, MotionQuery, Term};
use crate::motion::End;
use crate::numeric::Node;

/// The most work for a question that depends on more tolerances than a scope holds. The remainder
/// that the others leave does not shrink with the box, so a long search would gain little.
const CROWDED_BUDGET: usize = BUDGET / 100;

/// What one prover is to vary and to prove, and what it starts from.
pub struct Scope {
    pub tolerances: ToleranceSet,
    /// Those that it proves positive when it is asked whether the parts assemble.
    pub conditions: Vec<Node>,
    /// Where all parts are already proved to assemble.
    pub proved: Vec<Stretch>,
    pub budget: usize,
}

pub struct ProofByScopes<'a> {
    nominal: &'a Nominal<'a>,
    toleranced: &'a TolerancedGraph,
    ranges: DeviationBox,
    proved: Vec<Stretch>,
    work_left: usize,
}

impl Scope {
    pub fn everything(toleranced: &TolerancedGraph, tolerances: usize) -> Scope {
        Scope {
            tolerances: (0..tolerances).collect(),
            conditions: toleranced.conditions.clone(),
            proved: Vec::new(),
            budget: BUDGET,
        }
    }
}

impl Proof for ProofByScopes<'_> {
    /// The parts assemble if each batch of the conditions is proved.
    fn assembles(&mut self, stretch: Stretch, trial: Trial) -> Result<bool, Parts> {
        let mut holds = true;
        // A batch that is undecided does not end it, since a later one may find parts that fail.
        for (tolerances, conditions) in self.batches() {
            holds &= self.ask(tolerances, conditions, |it| it.assembles(stretch, trial))?;
        }
        self.proved.extend(holds.then_some(stretch));
        Ok(holds)
    }

    fn greatest(&mut self, goal: Goal, trial: Trial) -> Result<Greatest, Parts> {
        let mut tolerances = dependence::of_all(self.toleranced, [goal.node]);
        if tolerances.len() > TOLERANCES_TOGETHER {
            tolerances = self.that_change(goal.node);
        }
        let conditions = self.toleranced.conditions.clone();
        self.ask(tolerances, conditions, |it| it.greatest(goal, trial))
    }

    fn work_left(&self) -> usize {
        self.work_left
    }
}

impl<'a> ProofByScopes<'a> {
    pub fn new(
        nominal: &'a Nominal,
        toleranced: &'a TolerancedGraph,
        ranges: DeviationBox,
    ) -> Self {
        ProofByScopes {
            nominal,
            toleranced,
            work_left: BUDGET * ranges.len().div_ceil(TOLERANCES_TOGETHER),
            ranges,
            proved: Vec::new(),
        }
    }

    fn ask<T>(
        &mut self,
        tolerances: ToleranceSet,
        conditions: Vec<Node>,
        question: impl FnOnce(&mut dyn Proof) -> T,
    ) -> T {
        let budget = match tolerances.len() {
            ..=TOLERANCES_TOGETHER => self.work_left,
            _ => self.work_left.min(CROWDED_BUDGET),
        };
        let scope = Scope {
            tolerances: tolerances.iter().take(TOLERANCES_TOGETHER).collect(),
            conditions,
            proved: self.proved.clone(),
            budget,
        };
        let mut prover = prover_for(self.nominal, self.toleranced, &self.ranges, scope);
        let answer = question(&mut *prover);
        self.work_left -= budget - prover.work_left();
        answer
    }

    /// The conditions, in batches that depend on few enough tolerances. There is at least one, and
    /// each has the tolerances of the drives' travels.
    fn batches(&self) -> Vec<(ToleranceSet, Vec<Node>)> {
        let of_travels = dependence::of_travels(self.toleranced, self.nominal);
        let mut batches = vec![(of_travels, Vec::new())];
        for &condition in &self.toleranced.conditions {
            let own = dependence::of_all(self.toleranced, [condition]).union(of_travels);
            let has_room =
                |set: ToleranceSet| set.union(own).len() <= TOLERANCES_TOGETHER.max(set.len());
            match batches.iter_mut().find(|(set, _)| has_room(*set)) {
                Some((set, conditions)) => {
                    *set = set.union(own);
                    conditions.push(condition);
                }
                None => batches.push((own, vec![condition])),
            }
        }
        batches
    }

    /// The tolerances that change the node's value, without those that can only take it away by
    /// jamming some other part of the mechanism.
    fn that_change(&self, node: Node) -> ToleranceSet {
        let (toleranced, model) = (self.toleranced, self.nominal.model);
        let (mut found, mut open) = (ToleranceSet::default(), vec![node]);
        let mut seen = FxHashSet::default();
        while !open.is_empty() {
            let behind = toleranced.moving_behind(&std::mem::take(&mut open));
            for node in behind.into_iter().filter(|&node| seen.insert(node)) {
                match toleranced.moving_input(toleranced.graph.op(node)) {
                    Some(MovingInput::MotionValue(expr)) => {
                        open.extend(toleranced.arguments(self.nominal, expr));
                        if let Term::Motion(MotionQuery::Limit(_, drive)) = model.exprs[expr].term {
                            open.extend(self.margins_at_limits(drive));
                        }
                    }
                    Some(input) => {
                        found = found.union(dependence::of_all(toleranced, [node]));
                        if let MovingInput::Drive(drive) = input
                            && model.drives[drive].travel.is_none()
                        {
                            open.extend(self.margins_at_limits(drive));
                        }
                    }
                    None => {}
                }
            }
        }
        found
    }

    /// The nodes that decide where the drive locks.
    fn margins_at_limits(&self, drive: DriveId) -> impl Iterator<Item = Node> {
        let (plan, track) = (self.nominal.machine.plan, self.nominal.motion.axis(drive));
        let ends = track.into_iter().flat_map(|track| track.ends);
        let margins = ends.flat_map(move |end| match end {
            End::Limit(place) => plan.conditions(place.closure),
            _ => Vec::new(),
        });
        margins.map(|margin| self.toleranced.copy(margin))
    }
}
