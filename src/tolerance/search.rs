//! Branch and bound over the deviations.
//!
//! Along a deviation whose slope keeps its sign, only the last stretch of the box can beat the best value so far, and
//! the box shrinks to that; the error bound falls with the cube of its width. Where that gains little, it is halved.

use std::collections::BinaryHeap;

use super::pieces::{Piece, Top};
use super::prover::{Formula, Prover, share_of};
use super::ways::Way;
use super::{Goal, Greatest, Parts, Proof, Stretch, Trial};
use crate::motion::Ranked;
use crate::numeric::{Ball, Interval, Real};

/// A search aims at the first share of its size, and settles for the second after so many boxes.
const FINE: f64 = 1e-9;
const COARSE: (f64, usize) = (5e-7, 40);
/// For one search: about two seconds of work, and so many boxes on which nothing is known.
const BUDGET: usize = 1_500_000_000;
const MOST_UNKNOWN: usize = 300;

type Bounds = Vec<Interval>;

impl<const N: usize> Proof for Prover<'_, N> {
    fn assembles(&mut self, stretch: Stretch, trial: Trial) -> Result<bool, Parts> {
        let mask = self.formula(&self.varied.conditions).mask;
        let (mut open, last) = (vec![self.whole.clone()], self.work_left.saturating_sub(2 * BUDGET));
        for _ in 0..MOST_UNKNOWN {
            let Some(bounds) = open.pop() else {
                self.proved.insert(Way::Stated(stretch));
                return Ok(true);
            };
            self.enter(&bounds);
            if !self.is_stretch_free(stretch) {
                self.try_suspects(mask, trial)?;
                let may_split = self.work_left > last && self.nominal.machine.plan.seed_count == 0;
                let Some(halves) = self.box_halves(&bounds, mask).filter(|_| may_split) else { break };
                open.extend(halves);
            }
        }
        Ok(false)
    }

    fn greatest(&mut self, goal: Goal, trial: Trial) -> Result<Greatest, Parts> {
        let (formula, last) = (self.formula(&[goal.node]), self.work_left.saturating_sub(BUDGET));
        let mut best =
            Greatest { bound: f64::NEG_INFINITY, reached: f64::NEG_INFINITY, parts: vec![0.0; self.whole.len()] };
        let mut open = BinaryHeap::from([Ranked { bound: f64::INFINITY, width: 0.0, item: self.whole.clone() }]);
        let (mut count, mut unknown) = (0, 0);
        while let Some(Ranked { bound: inherited, item: bounds, .. }) = open.pop() {
            let precision = if count < COARSE.1 { FINE } else { COARSE.0 }
                * goal.size.max(best.reached.abs().min(f64::MAX) * f64::from(best.reached.is_finite()));
            if inherited <= goal.enough.max(best.reached + precision)
                || (self.work_left <= last && count > 0)
                || unknown > MOST_UNKNOWN
            {
                best.bound = best.bound.max(inherited);
                break;
            }
            count += 1;
            self.enter(&bounds);
            self.prepare(&formula);
            let start = self.scene.start.clone();
            let pieces = self.pieces(&formula, &start);
            let (bound, parts) = if pieces.iter().all(Piece::is_bounded) {
                self.suspects.clear();
                self.shrink(&formula, &pieces, goal, &mut best)
            } else {
                unknown += 1;
                self.try_suspects(formula.mask, trial)?;
                let range = self.range(&formula, &start).scaled(goal.sense);
                (
                    if range.is_defined() { range.high } else { f64::INFINITY },
                    self.box_halves(&bounds, formula.mask).map(Vec::from),
                )
            };
            let bound = bound.min(inherited);
            match parts {
                Some(parts) => open.extend(parts.into_iter().map(|item| Ranked {
                    bound,
                    width: self.extent(&item, formula.mask),
                    item,
                })),
                None if bound == f64::INFINITY => return Ok(Greatest { bound, ..best }),
                None => best.bound = best.bound.max(bound),
            }
        }
        // What was cut away lies below the best value, or is of no interest.
        let cut = if count > 1 || best.bound == f64::NEG_INFINITY { goal.enough } else { f64::NEG_INFINITY };
        Ok(Greatest { bound: best.bound.max(best.reached).max(cut), ..best })
    }
}

impl<const N: usize> Prover<'_, N> {
    /// The scene's bound, and the boxes that may still hold a better value; `None` if it is too small to go on with.
    fn shrink(
        &self,
        formula: &Formula,
        pieces: &[Piece<N>],
        goal: Goal,
        best: &mut Greatest,
    ) -> (f64, Option<Vec<Bounds>>) {
        let tops: Vec<Top<N>> =
            pieces.iter().filter_map(|piece| piece.top(piece.values[0].times(goal.sense))).collect();
        for top in &tops {
            let least = |piece: &Piece<N>| goal.sense * piece.values[0].value(&top.place) - piece.values[0].radius();
            let reached = pieces.iter().filter(|piece| piece.may_hold_at(&top.place)).map(least).reduce(f64::min);
            if let Some(reached) = reached.filter(|&reached| reached > best.reached) {
                let matters = |&k: &usize| {
                    !self.scene.is_whole
                        || pieces
                            .iter()
                            .any(|piece| piece.values[0].slopes(k).largest_magnitude() > 1e-13 * piece.values[0].norm())
                };
                let mask = formula.mask & (0..self.whole.len()).filter(matters).map(|k| 1 << k).sum::<u32>();
                (best.reached, best.parts) = (reached, self.parts_at(&top.place, mask));
            }
        }
        let (bounds, level) = (&self.scene.bounds, best.reached.max(goal.enough));
        let bound = tops.iter().map(|top| top.bound).fold(f64::NEG_INFINITY, f64::max);
        let parts: Vec<Bounds> =
            tops.iter().filter(|top| top.bound > level).map(|top| above(bounds, top, level)).collect();
        let hull = |a: Bounds, b: Bounds| {
            a.iter().zip(b).map(|(a, b)| Interval::new(a.low.min(b.low), a.high.max(b.high))).collect()
        };
        let share = |part: &Bounds| self.extent(part, formula.mask) / self.extent(bounds, formula.mask);
        let parts = match parts.iter().cloned().reduce(hull) {
            None => Some(Vec::new()),
            Some(_) if self.extent(bounds, formula.mask) < 1e-13 => None,
            Some(hull) if share(&hull) < 0.7 => Some(vec![hull]),
            Some(_) if parts.iter().map(share).sum::<f64>() < 0.7 => Some(parts),
            Some(hull) => self.box_halves(&hull, formula.mask).map(Vec::from),
        };
        (bound, parts)
    }

    fn box_halves(&self, bounds: &[Interval], mask: u32) -> Option<[Bounds; 2]> {
        let width = |tolerance: &usize| self.width(bounds, *tolerance, mask);
        let widest =
            (0..bounds.len()).max_by(|a, b| width(a).total_cmp(&width(b))).filter(|widest| width(widest) > 1e-14)?;
        Some(bounds[widest].halves().map(|half| [&bounds[..widest], &[half], &bounds[widest + 1..]].concat()))
    }

    /// Looks for parts that really fail: the suspects, the middle of the box, and once some of its corners.
    fn try_suspects(&mut self, mask: u32, trial: Trial) -> Result<(), Parts> {
        let mut suspects = std::mem::take(&mut self.suspects);
        suspects.truncate(4);
        if !std::mem::replace(&mut self.has_tried_corners, true) {
            // In few tolerances this counts through all corners, and in many it scatters.
            let patterns = (0..1u64 << self.whole.len().min(5)).map(|count| count.wrapping_mul(0x9E37_79B9_7F4A_7C15));
            suspects.extend(patterns.map(|bits| {
                self.parts_at(&std::array::from_fn(|k| if bits >> k & 1 == 1 { 1.0 } else { -1.0 }), mask)
            }));
        }
        suspects.extend((!self.scene.is_whole).then(|| self.parts_at(&[0.0; N], mask)));
        self.work_left = self.work_left.saturating_sub(suspects.len() * 2_000 * self.varied.graph.len());
        suspects.into_iter().find(|parts| trial(parts)).map_or(Ok(()), Err)
    }
}

/// The part of the box outside which a piece stays below `level`.
fn above<const N: usize>(bounds: &[Interval], top: &Top<N>, level: f64) -> Bounds {
    let narrowed = |(tolerance, &range): (usize, &Interval)| {
        let slopes = top.cover.slopes(tolerance);
        let inward = (1.0 + 1e-9) * (top.bound - level) / slopes.magnitude().low;
        match slopes.low > 0.0 {
            _ if inward >= 2.0 => range,
            true => Interval::new(share_of(range, 1.0 - inward), range.high),
            false => Interval::new(range.low, share_of(range, inward - 1.0)),
        }
    };
    bounds.iter().enumerate().map(narrowed).collect()
}
