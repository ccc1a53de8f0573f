//! Branch and bound over the deviations: the two questions of a [`Proof`](super::Proof).
//!
//! **Assembly.** A box on which it cannot be proved is bisected. It holds for all parts once no box
//! is left, since the proved boxes then cover the whole.
//!
//! **A bound.** At all times, each set of parts lies in an open box, or in one that is done with,
//! or was cut away by `contraction.rs` for giving no more than a *level*: the best value reached,
//! or the goal's `enough`. The result is the greatest of the bounds on those three. So it is outer
//! whenever the search stops, provided that each box's enclosure is, and running out of work only
//! leaves it loose.

use std::collections::BinaryHeap;
use std::rc::Rc;

use super::assembly::{Claim, assembles_on};
use super::contraction::{self, BoundedPiece};
use super::counterexamples::try_suspects;
use super::deviations::{DeviationBox, ToleranceSet};
use super::formula::CompiledFormula;
use super::pieces::{Piece, merged};
use super::prover::Prover;
use super::{Goal, Greatest, Parts, Stretch, Trial, motion_values};
use crate::motion::Ranked;
use crate::numeric::{Interval, Real, TaylorModel};
use crate::precision;

/// A search aims at a bound this share of its size above the best value reached. That leaves room
/// within what an assertion may miss by.
const FINE_GAP: f64 = 0.5 * precision::ASSERTION_UNDER_TOLERANCES;
/// After `FINE_BOXES` boxes it settles for this share, which still counts as tight.
const COARSE_GAP: f64 = 0.5 * precision::TIGHT_BOUND;
/// Most searches end in a few boxes. One that takes so many has parts that nearly tie.
const FINE_BOXES: usize = 40;

/// For one bound: about half a second of work.
const BOUND_BUDGET: usize = 1_500_000_000;
/// Assembly gets more, since all else depends on it.
const ASSEMBLY_BUDGET: usize = 2 * BOUND_BUDGET;
/// A search gives up after so many boxes without an enclosure, and a proof of assembly after so
/// many in all. Bisection alone makes little headway in many tolerances.
const MOST_BLIND_BOXES: usize = 300;

/// A contraction that leaves more than this share of a box's extent is slow. A higher level would
/// help it, so the best parts are then evaluated on their own. Empirical.
const SLOW_CONTRACTION: f64 = 0.3;
/// That costs as much as a box, so after `FINE_BOXES` it is done only on one box in so many.
const PROBE_INTERVAL: usize = 8;

pub fn assembles<const N: usize>(
    prover: &mut Prover<N>,
    stretch: Stretch,
    trial: Trial,
) -> Result<bool, Parts> {
    let relevant = prover.formula(&prover.conditions.clone()).tolerances;
    let reserve = prover.work_left.saturating_sub(ASSEMBLY_BUDGET);
    // On a smaller box, a group's solution can only be told from its others by `groups_at_start`.
    let can_bisect = !prover.nominal.has_groups() || !prover.groups_at_start.is_empty();

    let mut open = vec![prover.space.whole.clone()];
    for _ in 0..MOST_BLIND_BOXES {
        let Some(ranges) = open.pop() else {
            prover.proved.insert(Claim::Assembles(stretch));
            return Ok(true);
        };
        prover.enter(&ranges);
        if assembles_on(prover, stretch) {
            continue;
        }
        try_suspects(prover, relevant, trial)?;
        match bisect_blindly(prover, &ranges, relevant) {
            Some(halves) if can_bisect && prover.work_left > reserve => open.extend(halves),
            _ => break,
        }
    }
    Ok(false)
}

pub fn greatest<const N: usize>(
    prover: &mut Prover<N>,
    goal: Goal,
    trial: Trial,
) -> Result<Greatest, Parts> {
    debug_assert!(goal.sense.abs() == 1.0);
    prover.has_met_loose_value = false;
    let mut search = BoundSearch {
        formula: prover.formula(&[goal.node]),
        goal,
        reached: goal.reached,
        best_parts: vec![0.0; prover.space.count()],
        probed: Vec::new(),
        boxes: 0,
        blind_boxes: 0,
        reserve: prover.work_left.saturating_sub(BOUND_BUDGET),
        prover,
    };
    let bound = search.run(trial)?;
    Ok(Greatest {
        bound,
        reached: search.reached,
        parts: search.prover.space.all_parts(&search.best_parts),
    })
}

/// A best-first search. All values are times the goal's sense.
struct BoundSearch<'p, 'a, const N: usize> {
    prover: &'p mut Prover<'a, N>,
    formula: Rc<CompiledFormula>,
    goal: Goal,
    /// `best_parts` give at least this.
    reached: f64,
    best_parts: Parts,
    /// The parts that have been evaluated on their own. Many boxes point to the same corner.
    probed: Vec<Parts>,
    /// How many boxes have been examined, and how many of those had no Taylor model.
    boxes: usize,
    blind_boxes: usize,
    /// The prover's work that is kept for other searches.
    reserve: usize,
}

/// What is learnt from one box.
struct Examined {
    /// Its bounds by Taylor models and by plain intervals.
    bound: f64,
    interval_bound: f64,
    /// The boxes in it that may still exceed the level. `None` if it cannot be divided.
    remaining: Option<Vec<DeviationBox>>,
}

impl<const N: usize> BoundSearch<'_, '_, N> {
    /// Returns the bound.
    fn run(&mut self, trial: Trial) -> Result<f64, Parts> {
        let mut open = BinaryHeap::from([Ranked {
            bound: f64::INFINITY,
            width: 0.0,
            item: self.prover.space.whole.clone(),
        }]);
        // Of the boxes that are done with.
        let mut settled = f64::NEG_INFINITY;
        while let Some(next) = open.pop() {
            if self.may_stop_at(next.bound) {
                // No box that is still open has a greater bound.
                settled = settled.max(next.bound);
                break;
            }
            let examined = self.examine(&next.item, trial)?;
            let bound = examined.bound.min(next.bound).min(examined.interval_bound);
            match examined.remaining {
                Some(boxes) => open.extend(boxes.into_iter().map(|item| Ranked {
                    bound,
                    width: self.extent(&item),
                    item,
                })),
                None if bound == f64::INFINITY => return Ok(bound),
                None => settled = settled.max(bound),
            }
        }

        // What was cut away lies below the level. But the first box's bound covers that as well.
        let is_bound_of_whole = self.boxes <= 1 && settled != f64::NEG_INFINITY;
        let bound = settled.max(self.reached);
        Ok(if is_bound_of_whole {
            bound
        } else {
            bound.max(self.goal.enough)
        })
    }

    /// Whether this bound on all open boxes is good enough, or the search has run out.
    fn may_stop_at(&self, bound: f64) -> bool {
        let mut size = self.goal.size.max(0.0);
        if self.reached.is_finite() {
            size = size.max(self.reached.abs());
        }
        let gap = if self.boxes < FINE_BOXES && !self.formula.has_mean {
            FINE_GAP
        } else {
            COARSE_GAP
        };
        bound <= self.goal.enough.max(self.reached + gap * size)
            || (self.prover.work_left <= self.reserve && self.boxes > 0)
            || (self.prover.has_met_loose_value && self.boxes >= FINE_BOXES)
            || self.blind_boxes > MOST_BLIND_BOXES
    }

    fn examine(&mut self, ranges: &[Interval], trial: Trial) -> Result<Examined, Parts> {
        self.boxes += 1;
        let pieces = self.enclose_on(ranges);
        let start = self.prover.current.start.clone();
        let (sense, relevant) = (self.goal.sense, self.formula.tolerances);
        let interval_bound = self.prover.interval_bound(&self.formula, &start, sense);

        if !pieces.iter().all(Piece::is_bounded) {
            self.blind_boxes += 1;
            try_suspects(self.prover, relevant, trial)?;
            return Ok(Examined {
                bound: f64::INFINITY,
                interval_bound,
                remaining: bisect_blindly(self.prover, ranges, relevant),
            });
        }
        self.prover.suspects.clear();

        let bounded: Vec<BoundedPiece<N>> = pieces
            .iter()
            .filter_map(|piece| BoundedPiece::new(piece, sense))
            .collect();
        self.raise_reached(&pieces, &bounded);
        let mut remaining = self.contract(ranges, &bounded);

        let extents = remaining.iter().flatten().map(|each| self.extent(each));
        let is_slow = extents.sum::<f64>() > SLOW_CONTRACTION * self.extent(ranges);
        if is_slow && (self.boxes < FINE_BOXES || self.boxes.is_multiple_of(PROBE_INTERVAL)) {
            self.probe(&bounded);
            remaining = self.contract(ranges, &bounded);
        }
        let bounds = bounded.iter().map(|piece| piece.upper.bound);
        Ok(Examined {
            bound: bounds.fold(f64::NEG_INFINITY, f64::max),
            interval_bound,
            remaining,
        })
    }

    /// Enters a box, and encloses the formula on it, without the sense.
    fn enclose_on(&mut self, ranges: &[Interval]) -> Vec<Piece<N>> {
        self.prover.enter(ranges);
        motion_values::prepare(self.prover, &self.formula);
        let start = self.prover.current.start.clone();
        self.prover.pieces(&self.formula, &start)
    }

    /// Raises the best value to what the enclosures prove at the place of each piece's maximum. It
    /// is not known which piece holds there, so the least of those that may hold counts.
    fn raise_reached(&mut self, pieces: &[Piece<N>], bounded: &[BoundedPiece<N>]) {
        let mut relevant = self.formula.tolerances;
        if self.prover.current.is_whole {
            // A tolerance that cancels out is left at nominal in the parts that are reported.
            let changing = pieces
                .iter()
                .map(|piece| self.prover.space.that_change(&piece.values[0]))
                .fold(ToleranceSet::default(), ToleranceSet::union);
            relevant = relevant.intersection(changing);
        }
        for place in bounded.iter().map(|piece| &piece.upper.place) {
            let least = pieces
                .iter()
                .filter(|piece| piece.may_hold_at(place))
                .map(|piece| &piece.values[0])
                .map(|value| self.goal.sense * value.value(place) - value.radius())
                .reduce(f64::min);
            if let Some(least) = least.filter(|&least| least > self.reached) {
                self.reached = least;
                self.best_parts = self.prover.parts_at(place, relevant);
            }
        }
    }

    /// Evaluates the parts at the highest piece's maximum as a box of their own, where next to no
    /// remainder lowers the value. That box is the current one afterward.
    fn probe(&mut self, bounded: &[BoundedPiece<N>]) {
        let maxima = bounded.iter().map(|piece| &piece.upper);
        let Some(highest) = maxima.max_by(|a, b| a.bound.total_cmp(&b.bound)) else {
            return;
        };
        let relevant = self.formula.tolerances;
        let parts = self.prover.parts_at(&highest.place, relevant);
        if self.probed.contains(&parts) {
            return;
        }
        self.probed.push(parts.clone());
        let point: DeviationBox = parts.iter().copied().map(Interval::constant).collect();
        let value = merged(&self.enclose_on(&point)).times(self.goal.sense);
        let least = value.range().low;
        if least > self.reached {
            self.reached = least;
            self.best_parts = parts;
        }
    }

    fn contract(
        &self,
        ranges: &[Interval],
        pieces: &[BoundedPiece<N>],
    ) -> Option<Vec<DeviationBox>> {
        let level = self.reached.max(self.goal.enough);
        let relevant = self.formula.tolerances;
        contraction::remaining(&self.prover.space, ranges, relevant, pieces, level)
    }

    fn extent(&self, ranges: &[Interval]) -> f64 {
        self.prover.space.extent(ranges, self.formula.tolerances)
    }
}

/// Halves a box on which there is no enclosure to go by.
fn bisect_blindly<const N: usize>(
    prover: &Prover<N>,
    ranges: &[Interval],
    relevant: ToleranceSet,
) -> Option<Vec<DeviationBox>> {
    let group_slopes = prover.group_slopes.as_ref().map(|it| &it[..ranges.len()]);
    contraction::halves_without_enclosure(&prover.space, ranges, relevant, group_slopes)
}
