//! Finds the closures that the file leaves open.
//!
//! A closure is ambiguous if some whole assembly agrees with the chosen one before it, differs in
//! it, and costs no more. A second solution alone is not enough, since a later loop may not close
//! on it, or a later `branch` may rule it out.

use super::Assembly;
use super::assembled::{Alternatives, Ambiguity};
use super::cost::Cost;
use super::criteria::Test;
use super::progress::Progress;
use super::search::Search;
use super::walk::{Next, Rival};
use crate::ids::{TiVec, ti_vec};
use crate::model::PointId;
use crate::solve::design::Design;
use crate::solve::plan::{ClosureId, ClosureKind};

/// A point tells a group's solutions apart if its places in them are further apart than this share
/// of the size. `branch … near` then picks one, even with rounded coordinates.
const TELLS_APART: f64 = 1e-2;

/// Whether another solution of a closure serves as well as the chosen one.
enum Alternative {
    Exists,
    DoesNotExist,
    /// The search for one gave up.
    Undecided,
}

impl Search<'_> {
    /// The ambiguities of the adopted assembly, and the first closure for which the search gave up.
    /// `total` is the assembly's cost, or `None` if it is only a partial one.
    pub fn ambiguities(
        &mut self,
        chosen: &Assembly,
        total: Option<Cost>,
    ) -> (Vec<Ambiguity>, Option<ClosureId>) {
        let costs = self.running_costs();
        self.refill_budget();
        let (mut ambiguous, mut first_undecided) = (Vec::new(), None);
        // From the last, so that the nodes before each closure still hold the chosen assembly.
        for closure in self.plan.closures.keys().rev() {
            match self.alternative(closure, chosen, &costs, total) {
                Alternative::Exists => ambiguous.push(closure),
                Alternative::DoesNotExist => {}
                Alternative::Undecided => first_undecided = Some(closure),
            }
        }
        self.adopt(chosen);
        let in_order = ambiguous.into_iter().rev();
        let ambiguities = in_order.map(|closure| self.describe(closure)).collect();
        (ambiguities, first_undecided)
    }

    /// The closures that a statement with an error was meant to decide.
    pub fn closures_of_broken_statements(&self) -> Vec<ClosureId> {
        let has_error = |test: Test| match test {
            Test::Near { at, .. } => !at
                .value(&self.design.values)
                .into_iter()
                .all(f64::is_finite),
            Test::Unknown(_) => true,
            _ => false,
        };
        self.plan
            .criteria
            .iter()
            .filter(|criterion| has_error(criterion.test))
            .filter_map(|criterion| criterion.closure)
            .collect()
    }

    /// What the adopted assembly has cost by each point of the search.
    fn running_costs(&mut self) -> TiVec<Progress, Cost> {
        let mut total = self.judge(Progress::START).unwrap_or(Cost::ZERO);
        let mut costs = ti_vec![total];
        for closure in self.plan.closures.keys() {
            total = total.plus(self.judge(Progress::after(closure)).unwrap_or(Cost::ZERO));
            costs.push(total);
        }
        costs
    }

    fn alternative(
        &mut self,
        closure: ClosureId,
        chosen: &Assembly,
        costs: &TiVec<Progress, Cost>,
        total: Option<Cost>,
    ) -> Alternative {
        let before = Progress::before(closure);
        let to_match = total.unwrap_or(costs[Progress::after(closure)]);
        let others = self.candidates(closure, costs[before], Some(chosen));
        if others.last().is_none_or(|best| to_match.beats(best.cost)) {
            return Alternative::DoesNotExist;
        }
        // Without a whole assembly to compare with, this one step must decide.
        if total.is_none() || self.plan.is_decided_alone[closure] {
            return Alternative::Exists;
        }

        let rival = Rival {
            assembly: chosen,
            cost: to_match,
        };
        let mut is_found = false;
        let is_finished = self.walk(before, costs[before], Some(rival), |_, _| {
            is_found = true;
            Next::Stop
        });
        match (is_found, is_finished) {
            (true, _) => Alternative::Exists,
            (false, true) => Alternative::DoesNotExist,
            (false, false) => Alternative::Undecided,
        }
    }

    /// What a user would see of each of the closure's solutions.
    fn describe(&mut self, closure: ClosureId) -> Ambiguity {
        let own = &self.plan.closures[closure];
        if let ClosureKind::Lever { slider, pin, .. } = own.kind {
            let slide = self.plan.slides[slider];
            // Adding zero turns −0 into 0.
            let read = |design: &Design| design.value(slide) + 0.0;
            let slides = self.in_all_solutions(closure, slide.index() + 1, read);
            let is_known = slides.iter().all(|slide| slide.is_finite());
            return Ambiguity {
                closure,
                point: pin,
                alternatives: is_known.then_some(Alternatives::Slides(slides)),
            };
        }

        let point = self.telling_point(closure).unwrap_or(own.joint());
        let places = self.places_of(point, closure);
        let is_known = places.as_flattened().iter().all(|part| part.is_finite());
        Ambiguity {
            closure,
            point,
            alternatives: is_known.then_some(Alternatives::Points(places)),
        }
    }

    /// The first point of a group that lies in a clearly different place in each solution.
    fn telling_point(&mut self, closure: ClosureId) -> Option<PointId> {
        let least = TELLS_APART * self.design.size;
        let is_apart = |a: &[f64; 2], b: &[f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]) > least;
        let group = self.plan.closures[closure].group()?;
        group.points.iter().copied().find(|&point| {
            let places = self.places_of(point, closure);
            let mut numbered = places.iter().enumerate();
            numbered.all(|(index, a)| places[..index].iter().all(|b| is_apart(a, b)))
        })
    }

    /// Where a point lies in each solution of a closure, in the file's coordinates.
    fn places_of(&mut self, point: PointId, closure: ClosureId) -> Vec<[f64; 2]> {
        let (at, origin) = (self.plan.points[point], self.plan.origin);
        self.in_all_solutions(closure, at.x.max(at.y).index() + 1, |design| {
            [
                design.value(at.x) + design.value(origin.x),
                design.value(at.y) + design.value(origin.y),
            ]
        })
    }

    /// As [`Search::in_other_solutions`], with the one that is taken first.
    fn in_all_solutions<T>(
        &mut self,
        closure: ClosureId,
        end: usize,
        read: impl Fn(&Design) -> T,
    ) -> Vec<T> {
        let mut found = vec![read(self.design)];
        found.extend(self.in_other_solutions(closure, end, read));
        found
    }
}
