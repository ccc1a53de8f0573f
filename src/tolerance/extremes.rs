//! An extreme over the travel, as a function of the parts.
//!
//! A ridge is a pose for each set of parts that follows one local top. The formula along any ridge is a lower bound,
//! however the ridge was guessed; a search over the travel then bounds by how much any pose can exceed the best one.

use std::collections::BinaryHeap;

use super::Quadratic;
use super::pieces::{Piece, central, merged};
use super::poses::{Cell, PoseRange};
use super::prover::{CompiledFormula, Prover, Vanishing, share_of};
use crate::ids::TiSlice;
use crate::model::DriveId;
use crate::motion::Ranked;
use crate::numeric::{Ball, Interval, Real};

const MOST_RIDGES: usize = 6;
/// On one box. A formula that is level over the travel would take any number.
const MOST_CELLS: usize = 3_000;

/// What the whole box passes on to its parts.
#[derive(Clone)]
pub struct WarmStart {
    /// By ridge and axis: a share of the travel.
    pub seeds: Vec<Vec<f64>>,
    /// No other can hold the extreme.
    pub cells: Vec<Cell>,
}

pub struct Ridge<const N: usize> {
    /// By axis.
    pub shares: Vec<Quadratic<N>>,
    /// Times the sense, with its error bound kept apart.
    value: Quadratic<N>,
    radius: f64,
}

pub struct ExtremeEnclosure<const N: usize> {
    /// None is below another for all parts.
    pub ridges: Vec<Ridge<N>>,
    /// No pose exceeds the best ridge by more.
    pub excess: f64,
    /// Nor this, times the sense. It is the better bound where the formula has a cap, as `abs` has zero.
    pub cap: f64,
    pub trail: WarmStart,
}

pub struct ExtremeSearch<'p, 'a, const N: usize> {
    pub prover: &'p mut Prover<'a, N>,
    pub formula: &'p CompiledFormula,
    pub sweep: &'p PoseRange<N>,
    pub sense: f64,
    /// A size that is natural for the formula.
    pub scale: f64,
}

struct Open<const N: usize> {
    cell: Cell,
    /// Empty where only `ceiling` is known.
    pieces: Vec<Piece<N>>,
    ceiling: f64,
    tried: Tried,
}

/// Where a new ridge was looked for in vain.
#[derive(Clone, Copy, PartialEq)]
enum Tried {
    Nowhere,
    /// In a cell that this one is a part of. Its rough polynomial may have led to the wrong top.
    Around,
    Here,
}

impl<const N: usize> ExtremeEnclosure<N> {
    pub fn pieces(&self, sense: f64) -> Vec<Piece<N>> {
        let piece = |(index, ridge): (usize, &Ridge<N>)| {
            let others = self
                .ridges
                .iter()
                .enumerate()
                .filter(|other| other.0 != index);
            let value =
                ridge.value + Quadratic::enclosing(Interval::new(-ridge.radius, self.excess));
            Piece {
                values: vec![value.times(sense)],
                constraints: others.map(|(_, other)| ridge.value - other.value).collect(),
            }
        };
        self.ridges.iter().enumerate().map(piece).collect()
    }
}

impl<const N: usize> ExtremeSearch<'_, '_, N> {
    pub fn summit(&mut self, from: WarmStart) -> Option<ExtremeEnclosure<N>> {
        let mut ridges: Vec<Ridge<N>> = from
            .seeds
            .into_iter()
            .filter_map(|seed| self.ridge(seed))
            .collect();
        ridges.first()?;
        let mut open: BinaryHeap<Ranked<Open<N>>> = from
            .cells
            .into_iter()
            .map(|cell| self.examine(cell, Tried::Nowhere, &ridges))
            .collect();
        let (mut excess, mut cap, mut cells, mut count) = (0f64, f64::NEG_INFINITY, Vec::new(), 0);
        let mut retries = 0..MOST_RIDGES;
        while let Some(Ranked { item, .. }) = open.pop().filter(|top| top.bound >= 0.0) {
            let (above, place) = item.excess(&ridges);
            let floor = ridges
                .iter()
                .map(|ridge| {
                    2.0 * ridge.radius + 1e-11 * ridge.value.centre().abs().max(self.scale)
                })
                .fold(0.0, f64::max);
            let radius = item
                .pieces
                .iter()
                .map(|piece| piece.values[0].radius())
                .reduce(f64::max)
                .unwrap_or(f64::INFINITY);
            // Halving removes only the part of an excess that comes from the error bound.
            let may_split = above > floor.max(excess)
                && radius >= 0.15 * above
                && count < MOST_CELLS
                && self.prover.work_left > 0;
            let halves = self
                .prover
                .halves(self.formula, self.sweep, &item.cell)
                .filter(|_| may_split);
            let is_last_chance = item.tried == Tried::Around && halves.is_none() && above > excess;
            let may_try =
                item.tried == Tried::Nowhere || (is_last_chance && retries.next().is_some());
            if above > floor && above > 5.0 * radius && may_try && ridges.len() < MOST_RIDGES {
                let found = self.ridge(self.seed_in(&item, &place));
                let found =
                    found.filter(|ridge| item.excess(std::slice::from_ref(ridge)).0 < 0.5 * above);
                let tried = if found.is_some() {
                    Tried::Nowhere
                } else {
                    Tried::Here
                };
                open.push(Ranked {
                    bound: above,
                    width: 0.0,
                    item: Open { tried, ..item },
                });
                ridges.extend(found);
                continue;
            }
            count += 2;
            let tried = if item.tried == Tried::Nowhere {
                Tried::Nowhere
            } else {
                Tried::Around
            };
            match halves {
                Some(halves) => open.extend(halves.map(|half| self.examine(half, tried, &ridges))),
                None if above == f64::INFINITY => return None,
                None if above < 0.0 => {}
                None => {
                    excess = excess.max(above);
                    cap = cap.max(self.ceiling(&self.prover.pose_on(self.sweep, &item.cell)));
                    cells.push(item.cell);
                }
            }
        }
        let seeds = ridges
            .iter()
            .map(|ridge| ridge.shares.iter().map(Ball::centre).collect())
            .collect();
        let mut kept: Vec<Ridge<N>> = Vec::new();
        ridges.sort_by(|a, b| b.value.centre().total_cmp(&a.value.centre()));
        for ridge in ridges {
            // A ridge that is all but equal to another, as the two ends of a cycle are, adds to the excess instead.
            let lead = kept
                .iter()
                .map(|other| (ridge.value - other.value).ceiling().0)
                .fold(f64::INFINITY, f64::min);
            if lead > ridge.radius + 1e-12 * ridge.value.norm() {
                kept.push(ridge);
            } else {
                excess += lead.max(0.0);
            }
        }
        Some(ExtremeEnclosure {
            ridges: kept,
            excess,
            cap: if cells.is_empty() { f64::INFINITY } else { cap },
            trail: WarmStart { seeds, cells },
        })
    }

    fn pieces(&mut self, pose: &TiSlice<DriveId, Quadratic<N>>) -> Option<Vec<Piece<N>>> {
        let mut pieces = self.prover.pieces(self.formula, pose);
        pieces
            .iter_mut()
            .for_each(|piece| piece.values[0] = piece.values[0].times(self.sense));
        pieces.iter().all(Piece::is_bounded).then_some(pieces)
    }

    fn ceiling(&mut self, pose: &TiSlice<DriveId, Quadratic<N>>) -> f64 {
        self.prover.ceiling(self.formula, pose, self.sense)
    }

    fn examine(&mut self, cell: Cell, tried: Tried, ridges: &[Ridge<N>]) -> Ranked<Open<N>> {
        let pose = self.prover.pose_on(self.sweep, &cell);
        let pieces = self.pieces(&pose).unwrap_or_default();
        let ceiling = if pieces.is_empty() {
            self.ceiling(&pose)
        } else {
            f64::INFINITY
        };
        let width = cell.iter().map(|range| range.width()).sum();
        let item = Open {
            cell,
            pieces,
            ceiling,
            tried,
        };
        Ranked {
            bound: item.excess(ridges).0,
            width,
            item,
        }
    }

    /// Next to a limit a cell has no slope to go by, and the top is at the travel's end.
    fn seed_in(&self, open: &Open<N>, place: &[f64; N]) -> Vec<f64> {
        let share = |(axis, range): (usize, &Interval)| {
            let (variable, value) = (self.prover.axis(axis), central(&open.pieces).values[0]);
            let end = [0.0, 1.0].into_iter().find(|&end| {
                range.contains(end) && value.linear(variable).abs() < 2.0 * value.radius()
            });
            end.unwrap_or(share_of(*range, place[variable]))
        };
        open.cell.iter().enumerate().map(share).collect()
    }

    fn ridge(&mut self, seed: Vec<f64>) -> Option<Ridge<N>> {
        let (top, reaches) = self.ascend(seed);
        let straight: Vec<Quadratic<N>> = top
            .iter()
            .map(|&share| Quadratic::constant(share))
            .collect();
        let mut shares = straight.clone();
        let inner: Vec<usize> = (0..top.len())
            .filter(|&axis| top[axis] > 0.0 && top[axis] < 1.0)
            .collect();
        for &axis in inner.iter().cycle().take(if inner.len() > 1 {
            4 * inner.len()
        } else {
            inner.len()
        }) {
            let (variable, reach, mut around) =
                (self.prover.axis(axis), reaches[axis], shares.clone());
            around[axis] =
                shares[axis] + Quadratic::variable(variable, Interval::new(-reach, reach));
            let step = self
                .pieces(&self.sweep.pose(&around))
                .and_then(|pieces| step_to_top(&pieces, variable));
            let moved = step.map(|step| (shares[axis] + step.times(reach)).with_radius(0.0));
            shares[axis] = moved
                .filter(|moved| moved.range().low >= 0.0 && moved.range().high <= 1.0)
                .unwrap_or(shares[axis]);
        }
        let end = [0.0, 1.0].iter().position(|end| top == [*end]);
        let ridge = self.along(shares, end);
        // On a broad top a ridge wanders far, which can cost more in its error bound than it gains.
        let is_rough = ridge
            .as_ref()
            .is_none_or(|ridge| ridge.radius > 0.003 * ridge.value.spread());
        let straight = (is_rough && !inner.is_empty())
            .then(|| self.along(straight, None))
            .flatten();
        match (ridge, straight) {
            (Some(ridge), Some(straight))
                if (ridge.value - straight.value).ceiling().0 + straight.radius < ridge.radius =>
            {
                Some(straight)
            }
            (ridge, straight) => ridge.or(straight),
        }
    }

    fn along(&mut self, shares: Vec<Quadratic<N>>, end: Option<usize>) -> Option<Ridge<N>> {
        self.prover.vanishing = end
            .and_then(|end| self.sweep.limits[end])
            .map(Vanishing::Margin);
        let pieces = self.pieces(&self.sweep.pose(&shares));
        self.prover.vanishing = None;
        let value = merged(&pieces?);
        Some(Ridge {
            shares,
            value: value.with_radius(0.0),
            radius: value.radius(),
        })
    }

    /// Climbs to a local top for the parts in the middle of the box. Also returns the last steps' reach.
    fn ascend(&mut self, mut at: Vec<f64>) -> (Vec<f64>, Vec<f64>) {
        let first = (2.0
            * self
                .prover
                .extent(&self.prover.current.bounds, self.formula.mask))
        .clamp(2e-3, 0.1);
        let mut reaches: Vec<f64> = (0..at.len())
            .map(|axis| (first / self.prover.length_of(self.sweep, axis)).min(0.5))
            .collect();
        let (mut settled, deviations) = (0, self.prover.axis(0));
        for _ in 0..16 {
            let cell: Cell = at
                .iter()
                .zip(&reaches)
                .map(|(at, reach)| Interval::new((at - reach).max(0.0), (at + reach).min(1.0)))
                .collect();
            let Some(pieces) = self.pieces(&self.prover.pose_on(self.sweep, &cell)) else {
                break;
            };
            let middle = |value: &Quadratic<N>| {
                (0..deviations).fold(value.with_radius(0.0), |value, k| value.pinned(k, 0.0))
            };
            let tops = pieces.iter().filter_map(|piece| {
                Piece {
                    values: Vec::new(),
                    constraints: piece.constraints.iter().map(middle).collect(),
                }
                .upper_bound(middle(&piece.values[0]))
            });
            let value = central(&pieces).values[0];
            let is_on_end = at.iter().any(|share| [0.0, 1.0].contains(share));
            let has_shape = middle(&value).spread() > if is_on_end { value.radius() } else { 0.0 };
            let Some(top) = tops
                .max_by(|a, b| a.bound.total_cmp(&b.bound))
                .filter(|_| has_shape)
            else {
                break;
            };
            let place = &top.place[deviations..];
            at = cell
                .iter()
                .zip(place)
                .map(|(&range, &t)| share_of(range, t))
                .collect();
            let goes_on = at
                .iter()
                .zip(place)
                .any(|(share, t)| t.abs() == 1.0 && ![0.0, 1.0].contains(share));
            settled += usize::from(!goes_on);
            if settled == 3 || at.iter().all(|share| [0.0, 1.0].contains(share)) {
                break;
            }
            reaches
                .iter_mut()
                .for_each(|reach| *reach *= if goes_on { 1.5 } else { 0.1 });
        }
        (at, reaches)
    }
}

/// How the top lies along a variable, as a function of the others: on a kink, or else on the crest.
fn step_to_top<const N: usize>(pieces: &[Piece<N>], variable: usize) -> Option<Quadratic<N>> {
    let piece = central(pieces);
    let step = match piece
        .constraints
        .iter()
        .find(|fence| fence.linear(variable).abs() > fence.centre().abs())
    {
        Some(fence) => {
            let (rest, slope) = (
                fence.pinned(variable, 0.0).with_radius(0.0),
                fence.slope(variable),
            );
            let first = (rest / slope).with_radius(0.0);
            -(rest + (first * first).times(fence.bend(variable))) / slope
        }
        None => {
            let bend = Some(piece.values[0].bend(variable)).filter(|bend| *bend < 0.0)?;
            piece.values[0].slope(variable).times(-0.5 / bend)
        }
    };
    Some(step).filter(Ball::is_bounded)
}

impl<const N: usize> Open<N> {
    /// By how much the formula can exceed the ridge that suits this cell best, and where.
    fn excess(&self, ridges: &[Ridge<N>]) -> (f64, [f64; N]) {
        let above = |ridge: &Ridge<N>| {
            let tops = self
                .pieces
                .iter()
                .filter_map(|piece| piece.upper_bound(piece.values[0] - ridge.value));
            let unshaped = if self.pieces.is_empty() {
                self.ceiling - ridge.value.range().low
            } else {
                f64::NEG_INFINITY
            };
            tops.fold((unshaped, [0.0; N]), |most, top| {
                if top.bound > most.0 {
                    (top.bound, top.place)
                } else {
                    most
                }
            })
        };
        ridges
            .iter()
            .map(above)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or((f64::INFINITY, [0.0; N]))
    }
}
