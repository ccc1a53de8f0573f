//! Branch and bound over the deviations.
//!
//! Along a deviation whose slope keeps its sign, only the last stretch of the box can beat the best value so far, and
//! the box shrinks to that; the error bound falls with the cube of its width. Where that gains little, it is halved.

use std::collections::BinaryHeap;

use super::pieces::{Piece, UpperBound, merged};
use super::poses::Claim;
use super::prover::{CompiledFormula, Prover, share_of};
use super::{Goal, Greatest, Parts, Proof, Stretch, Trial};
use crate::motion::Ranked;
use crate::numeric::{Ball, Interval, Real};

/// A search aims at the first share of its size, and settles for the second after so many boxes.
const FINE: f64 = 1e-9;
const COARSE: (f64, usize) = (5e-7, 40);
/// For one search: about two seconds of work, and so many boxes on which nothing is known.
const BUDGET: usize = 1_500_000_000;
const MOST_UNKNOWN: usize = 300;

type DeviationBox = Vec<Interval>;

impl<const N: usize> Proof for Prover<'_, N> {
    fn assembles(&mut self, stretch: Stretch, trial: Trial) -> Result<bool, Parts> {
        let mask = self.formula(&self.toleranced.conditions).mask;
        let (mut open, last) = (
            vec![self.whole.clone()],
            self.work_left.saturating_sub(2 * BUDGET),
        );
        for _ in 0..MOST_UNKNOWN {
            let Some(bounds) = open.pop() else {
                self.proved.insert(Claim::Stated(stretch));
                return Ok(true);
            };
            self.enter(&bounds);
            if !self.is_stretch_free(stretch) {
                self.try_suspects(mask, trial)?;
                let may_split = self.work_left > last
                    && (self.nominal.machine.plan.seed_count == 0
                        || !self.groups_at_start.is_empty());
                let Some(halves) =
                    halves(&bounds, &self.blame(&bounds, mask, &[])).filter(|_| may_split)
                else {
                    break;
                };
                open.extend(halves);
            }
        }
        Ok(false)
    }

    fn greatest(&mut self, goal: Goal, trial: Trial) -> Result<Greatest, Parts> {
        let (formula, last) = (
            self.formula(&[goal.node]),
            self.work_left.saturating_sub(BUDGET),
        );
        let mut best = Greatest {
            bound: f64::NEG_INFINITY,
            reached: goal.reached,
            parts: vec![0.0; self.whole.len()],
        };
        let mut open = BinaryHeap::from([Ranked {
            bound: f64::INFINITY,
            width: 0.0,
            item: self.whole.clone(),
        }]);
        let (mut count, mut unknown) = (0, 0);
        while let Some(Ranked {
            bound: inherited,
            item: bounds,
            ..
        }) = open.pop()
        {
            let precision = if count < COARSE.1 { FINE } else { COARSE.0 }
                * goal
                    .size
                    .max(best.reached.abs().min(f64::MAX) * f64::from(best.reached.is_finite()));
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
            let start = self.current.start.clone();
            let (pieces, ceiling) = (
                self.pieces(&formula, &start),
                self.ceiling(&formula, &start, goal.sense),
            );
            let (bound, parts) = if pieces.iter().all(Piece::is_bounded) {
                self.suspects.clear();
                let (tops, inhabited): (Vec<UpperBound<N>>, Vec<Piece<N>>) = pieces
                    .iter()
                    .map(|piece| Piece {
                        values: vec![piece.values[0].times(goal.sense)],
                        constraints: piece.constraints.clone(),
                    })
                    .filter_map(|piece| Some((piece.upper_bound(piece.values[0])?, piece)))
                    .unzip();
                self.improve(&formula, &pieces, &tops, goal, &mut best);
                let (bound, parts) = self.shrink(
                    &bounds,
                    formula.mask,
                    (&inhabited, &tops),
                    best.reached.max(goal.enough),
                );
                let extent = |part: &DeviationBox| self.extent(part, formula.mask);
                let is_slow =
                    parts.iter().flatten().map(extent).sum::<f64>() > 0.3 * extent(&bounds);

                if is_slow && (count < COARSE.1 || count % 8 == 0) {
                    self.probe(&formula, &tops, goal, &mut best);
                    self.shrink(
                        &bounds,
                        formula.mask,
                        (&inhabited, &tops),
                        best.reached.max(goal.enough),
                    )
                } else {
                    (bound, parts)
                }
            } else {
                unknown += 1;
                self.try_suspects(formula.mask, trial)?;
                (
                    f64::INFINITY,
                    halves(&bounds, &self.blame(&bounds, formula.mask, &[])),
                )
            };
            let bound = bound.min(inherited).min(ceiling);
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
        let cut = if count > 1 || best.bound == f64::NEG_INFINITY {
            goal.enough
        } else {
            f64::NEG_INFINITY
        };
        Ok(Greatest {
            bound: best.bound.max(best.reached).max(cut),
            ..best
        })
    }
}

impl<const N: usize> Prover<'_, N> {
    /// Raises the best value to what the tops are proved to reach.
    fn improve(
        &self,
        formula: &CompiledFormula,
        pieces: &[Piece<N>],
        tops: &[UpperBound<N>],
        goal: Goal,
        best: &mut Greatest,
    ) {
        let matters = |&k: &usize| {
            !self.current.is_whole
                || pieces.iter().any(|piece| {
                    piece.values[0].slopes(k).largest_magnitude() > 1e-13 * piece.values[0].norm()
                })
        };
        let mask = formula.mask
            & (0..self.whole.len())
                .filter(matters)
                .map(|k| 1 << k)
                .sum::<u32>();
        for top in tops {
            let least = |piece: &Piece<N>| {
                goal.sense * piece.values[0].value(&top.place) - piece.values[0].radius()
            };
            let reached = pieces
                .iter()
                .filter(|piece| piece.may_hold_at(&top.place))
                .map(least)
                .reduce(f64::min);
            if let Some(reached) = reached.filter(|&reached| reached > best.reached) {
                (best.reached, best.parts) = (reached, self.parts_at(&top.place, mask));
            }
        }
    }

    /// The same for the very parts at the highest top, where no error bound lowers the value.
    fn probe(
        &mut self,
        formula: &CompiledFormula,
        tops: &[UpperBound<N>],
        goal: Goal,
        best: &mut Greatest,
    ) {
        let Some(top) = tops.iter().max_by(|a, b| a.bound.total_cmp(&b.bound)) else {
            return;
        };
        let parts = self.parts_at(&top.place, formula.mask);
        self.enter(
            &parts
                .iter()
                .map(|&part| Interval::constant(part))
                .collect::<DeviationBox>(),
        );
        self.prepare(formula);
        let start = self.current.start.clone();
        let reached = merged(&self.pieces(formula, &start))
            .times(goal.sense)
            .range()
            .low;
        if reached > best.reached {
            (best.reached, best.parts) = (reached, parts);
        }
    }

    /// The box's bound, and its parts that may still exceed `level`; `None` if it is too small to go on with.
    fn shrink(
        &self,
        bounds: &[Interval],
        mask: u32,
        (pieces, tops): (&[Piece<N>], &[UpperBound<N>]),
        level: f64,
    ) -> (f64, Option<Vec<DeviationBox>>) {
        let bound = tops
            .iter()
            .map(|top| top.bound)
            .fold(f64::NEG_INFINITY, f64::max);
        let hopeful = pieces.iter().zip(tops).filter(|(_, top)| top.bound > level);
        let parts: Vec<DeviationBox> = hopeful
            .filter_map(|(piece, top)| above(bounds, piece, top, level))
            .collect();
        let hull =
            |a: DeviationBox, b: DeviationBox| a.iter().zip(b).map(|(a, b)| a.hull(b)).collect();
        let blame = self.blame(bounds, mask, tops);
        let shares = |part: &DeviationBox| -> Vec<f64> {
            let kept = |k: usize| {
                if blame[k] > 0.0 {
                    blame[k] * part[k].width() / bounds[k].width()
                } else {
                    0.0
                }
            };
            (0..bounds.len()).map(kept).collect()
        };
        let share = |part: &DeviationBox| shares(part).iter().sum::<f64>();
        let parts = match parts.iter().cloned().reduce(hull) {
            None => Some(Vec::new()),
            Some(_) if self.extent(bounds, mask) < 1e-13 => None,
            Some(hull) if share(&hull) < 0.8 => Some(vec![hull]),
            Some(_) if parts.iter().map(share).sum::<f64>() < 0.8 => Some(parts),
            Some(hull) => halves(&hull, &shares(&hull)),
        };
        (bound, parts)
    }

    /// By tolerance: its likely share of the error bound, which goes mostly with its share of the curvature.
    fn blame(&self, bounds: &[Interval], mask: u32, tops: &[UpperBound<N>]) -> Vec<f64> {
        let curvature = |k: usize| {
            tops.iter()
                .map(|top| top.lagrangian.slopes(k).width())
                .sum::<f64>()
        };
        let (whole, extent) = (
            (0..bounds.len()).map(curvature).sum::<f64>(),
            self.extent(bounds, mask),
        );
        let radius = tops.iter().map(|top| top.lagrangian.radius()).sum::<f64>();
        // An error bound that dwarfs the curvature has another cause, such as a kink.
        let trust = if whole > 0.0 {
            0.9 * (4.0 * whole / radius).min(1.0)
        } else {
            0.0
        };
        if let Some(group_slopes) = self.group_slopes.filter(|_| tops.is_empty()) {
            // A group's enclosure fails where the parts move it too far.
            let total: f64 = group_slopes[..bounds.len()]
                .iter()
                .map(|slope| slope.abs())
                .sum();
            return (0..bounds.len())
                .map(|k| {
                    group_slopes[k].abs() / total.max(f64::MIN_POSITIVE)
                        + 0.2 * self.width(bounds, k, mask) / extent
                })
                .collect();
        }
        let blame = |k: usize| {
            (1.0 - trust) * self.width(bounds, k, mask) / extent
                + if trust > 0.0 {
                    trust * curvature(k) / whole
                } else {
                    0.0
                }
        };
        (0..bounds.len()).map(blame).collect()
    }

    /// Looks for parts that really fail: the suspects, the middle of the box, and once some of its corners.
    fn try_suspects(&mut self, mask: u32, trial: Trial) -> Result<(), Parts> {
        let mut suspects = std::mem::take(&mut self.suspects);
        suspects.truncate(4);
        if !std::mem::replace(&mut self.has_tried_corners, true) {
            // In few tolerances this counts through all corners, and in many it scatters.
            let patterns = (0..1u64 << self.whole.len().min(5))
                .map(|count| count.wrapping_mul(0x9E37_79B9_7F4A_7C15));
            suspects.extend(patterns.map(|bits| {
                self.parts_at(
                    &std::array::from_fn(|k| if bits >> k & 1 == 1 { 1.0 } else { -1.0 }),
                    mask,
                )
            }));
        }
        suspects.extend((!self.current.is_whole).then(|| self.parts_at(&[0.0; N], mask)));
        self.work_left = self
            .work_left
            .saturating_sub(suspects.len() * 2_000 * self.toleranced.graph.len());
        suspects
            .into_iter()
            .find(|parts| trial(parts))
            .map_or(Ok(()), Err)
    }
}

/// The part of the box outside which a piece stays below `level`; `None` if it does everywhere.
fn above<const N: usize>(
    bounds: &[Interval],
    piece: &Piece<N>,
    top: &UpperBound<N>,
    level: f64,
) -> Option<DeviationBox> {
    // Along a fence the lagrangian is level, so there the constraints must narrow the box themselves.
    let fenced = (top.is_constrained && level.is_finite()).then(|| Piece {
        values: Vec::new(),
        constraints: [&piece.constraints[..], &[piece.values[0].plus(-level)]].concat(),
    });
    let narrowed = |(tolerance, &range): (usize, &Interval)| {
        let slopes = top.lagrangian.slopes(tolerance);
        let inward = ((1.0 + 1e-9) * (top.bound - level) / slopes.magnitude().low).min(2.0);
        let mut kept = if slopes.low > 0.0 {
            Interval::new(1.0 - inward, 1.0)
        } else {
            Interval::new(-1.0, inward - 1.0)
        };
        if let Some(fenced) = fenced.as_ref().filter(|_| range.width() > 0.0) {
            kept = kept.within(fenced.extent_of(tolerance));
        }
        kept.is_defined()
            .then(|| Interval::new(share_of(range, kept.low), share_of(range, kept.high)))
    };
    bounds.iter().enumerate().map(narrowed).collect()
}

/// Across the tolerance with the largest share; `None` if that has no width left.
fn halves(bounds: &[Interval], shares: &[f64]) -> Option<Vec<DeviationBox>> {
    let widest = (0..bounds.len())
        .filter(|&k| shares[k] > 0.0)
        .max_by(|&a, &b| shares[a].total_cmp(&shares[b]))?;
    let halves = Some(bounds[widest].halves())
        .filter(|halves| halves.iter().all(|half| half.width() > 0.0))?;
    Some(
        halves
            .map(|half| [&bounds[..widest], &[half], &bounds[widest + 1..]].concat())
            .into(),
    )
}
