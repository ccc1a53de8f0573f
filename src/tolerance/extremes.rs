//! An extreme over the travel, as a function of the parts. A minimum is the maximum of the
//! negative.
//!
//! **From below,** the maximum is at least the formula along any ridge (`ridges.rs`). **From
//! above,** branch and bound over the travel finds an *excess* by which no pose beats the best
//! ridge: each cell is enclosed in the deviations and the drives together, and a ridge's polynomial
//! is subtracted, which cancels most of what the parts do. So for all parts,
//!
//! ```text
//! best ridge − its remainder  ≤  maximum  ≤  best ridge + excess.
//! ```
//!
//! A cell that exceeds all ridges by far more than its remainder holds another local maximum, and
//! gets a ridge of its own. The result has a piece for each ridge, which holds where that is best.

use std::collections::BinaryHeap;

use super::assembly::proved_travel;
use super::deviations::value_at;
use super::formula::CompiledFormula;
use super::pieces::{Piece, central};
use super::poses::{Cell, ENDS, PoseRange};
use super::prover::Prover;
use super::ridges::{Objective, Ridge};
use super::{Nominal, Quadratic, reference};
use crate::model::{DriveId, ExprId, Extreme, StretchId, Term};
use crate::motion::Ranked;
use crate::numeric::{Interval, Real, TaylorModel};

// These trade tightness against work, and are empirical. None bears on what is proved.

/// Each ridge is one more piece in every formula that reads the extreme.
const MOST_RIDGES: usize = 6;
/// On one box. A formula that is level over the travel would take any number.
const MOST_CELLS: usize = 3_000;
/// An excess is as good as none below this many remainders of a ridge, plus the following share of
/// the formula's scale.
const HARMLESS_REMAINDERS: f64 = 2.0;
const HARMLESS_SHARE: f64 = 1e-11;
/// Bisection removes only the part of an excess that is remainder, so that must be this share of
/// it.
const WORTH_BISECTING: f64 = 0.15;
/// An excess of this many remainders is real, and calls for another ridge.
const REAL_EXCESS: f64 = 5.0;
/// A new ridge is kept if it brings its cell's excess below this share of what it was.
const USEFUL_RIDGE: f64 = 0.5;
/// A slope of less than this many remainders says nothing of where a cell's maximum is.
const CLEAR_SLOPE: f64 = 2.0;
/// Two ridges that differ by this share of their norm differ by rounding.
const SAME_RIDGE: f64 = 1e-12;

/// An extreme on the current box. All values are times the extreme's sense, so it is a maximum.
pub struct ExtremeEnclosure<const N: usize> {
    /// The poses that the ridges' and the cells' shares refer to.
    pub poses: PoseRange<N>,
    /// At least one. The first is the highest for the parts in the middle of the box.
    pub ridges: Vec<Ridge<N>>,
    /// No pose exceeds the best ridge's polynomial by more.
    excess: f64,
    /// A bound on the remaining cells by plain intervals. It is the better one where the formula
    /// cannot pass some value, as −|x| cannot pass zero.
    pub interval_bound: f64,
    /// The cells that may hold the extreme. Each other cell lies below a ridge for all parts.
    pub cells: Vec<Cell>,
}

/// Where the search on a box begins. The whole box passes its results on to the boxes inside it.
#[derive(Clone)]
pub struct WarmStart {
    /// By ridge and axis: a share to climb from.
    seeds: Vec<Vec<f64>>,
    /// The cells to search.
    cells: Vec<Cell>,
}

/// The poses that a warm start's shares refer to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Searched {
    Travel,
    Stretch(StretchId),
    /// That of the row of a target whose squared miss this is.
    Window(ExprId),
}

/// Encloses the extreme of the expression `of`, for the query or the row that is `id`. A drive must
/// move it.
pub fn enclose<const N: usize>(
    prover: &mut Prover<N>,
    id: ExprId,
    of: ExprId,
    which: Extreme,
) -> Option<ExtremeEnclosure<N>> {
    let nominal = prover.nominal;
    let formula = prover.formula_of(of);
    let poses = poses_to_search(prover, &formula)?;

    let searched = match &nominal.model.exprs[id].term {
        Term::Motion(query) => query.stretch().map_or(Searched::Travel, Searched::Stretch),
        _ => Searched::Window(id),
    };
    let key = (prover.toleranced.formula(nominal, of), which, searched);
    let start = prover.warm_starts.get(&key).cloned().unwrap_or_else(|| {
        let share = |&drive: &DriveId| nominal_share(nominal, id, &poses, drive);
        WarmStart {
            seeds: vec![poses.moving_drives().iter().map(share).collect()],
            cells: vec![poses.whole()],
        }
    });
    let mut search = ExtremeSearch {
        objective: Objective {
            prover,
            formula: &formula,
            poses: &poses,
            sense: which.sense(),
        },
        scale: (nominal.scale)(nominal.model.exprs[of].dimension),
        ridges: Vec::new(),
        open: BinaryHeap::new(),
        kept: Vec::new(),
        excess: 0.0,
        interval_bound: f64::NEG_INFINITY,
        cells_made: 0,
        retries: 0,
    };
    search.run(start)?;

    let warm_start = search.warm_start();
    let (ridges, excess) = without_duplicates(search.ridges, search.excess);
    let (cells, mut interval_bound) = (search.kept, search.interval_bound);
    if cells.is_empty() {
        interval_bound = f64::INFINITY;
    }
    if prover.current.is_whole {
        prover.warm_starts.insert(key, warm_start);
    }
    Some(ExtremeEnclosure {
        poses,
        ridges,
        excess,
        interval_bound,
        cells,
    })
}

impl<const N: usize> ExtremeEnclosure<N> {
    /// The extreme itself, with the sense taken out again. Each ridge's piece holds where no other
    /// ridge is higher.
    pub fn pieces(&self, sense: f64) -> Vec<Piece<N>> {
        let piece = |(index, ridge): (usize, &Ridge<N>)| {
            let error = Quadratic::enclosing(Interval::new(-ridge.radius, self.excess));
            let others = self.ridges[..index].iter().chain(&self.ridges[index + 1..]);
            Piece {
                values: vec![(ridge.value + error).times(sense)],
                constraints: others.map(|other| ridge.value - other.value).collect(),
            }
        };
        self.ridges.iter().enumerate().map(piece).collect()
    }
}

/// Branch and bound over the travel, the cell with the greatest excess first.
struct ExtremeSearch<'p, 'a, const N: usize> {
    objective: Objective<'p, 'a, N>,
    /// A typical value of the formula.
    scale: f64,
    /// They are only added to, so an excess that was worked out earlier stays a bound.
    ridges: Vec<Ridge<N>>,
    open: BinaryHeap<Ranked<OpenCell<N>>>,
    /// The cells that are done with and were not dropped, and the greatest bounds on them.
    kept: Vec<Cell>,
    excess: f64,
    interval_bound: f64,
    cells_made: usize,
    /// How often a ridge was looked for inside a cell where that had failed before.
    retries: usize,
}

struct OpenCell<const N: usize> {
    cell: Cell,
    enclosure: CellEnclosure<N>,
    tried: Tried,
    /// Over the best of the first so many ridges.
    excess: (Excess<N>, usize),
}

/// The objective on a cell.
enum CellEnclosure<const N: usize> {
    Pieces(Vec<Piece<N>>),
    /// The Taylor model has no bound, but plain intervals give this one, which may be infinite.
    AtMost(f64),
}

/// Where a new ridge was looked for in vain.
#[derive(Clone, Copy, PartialEq)]
enum Tried {
    Nowhere,
    /// In a cell that this one is a part of. Its rough polynomial may have misled the climb.
    Around,
    Here,
}

/// By how much the objective on a cell can exceed a ridge's polynomial, and about where.
#[derive(Clone, Copy)]
struct Excess<const N: usize> {
    amount: f64,
    place: [f64; N],
}

impl<const N: usize> ExtremeSearch<'_, '_, N> {
    /// `None` if there is no ridge, or a cell has no bound.
    fn run(&mut self, start: WarmStart) -> Option<()> {
        for seed in start.seeds {
            self.ridges.extend(self.objective.ridge_from(seed));
        }
        if self.ridges.is_empty() {
            return None;
        }
        let cells = start.cells.into_iter();
        self.open = cells.map(|it| self.examine(it, Tried::Nowhere)).collect();
        while let Some(next) = self.open.pop() {
            if self.lies_below_a_ridge(next.bound) {
                // So are all cells that are left, whose excess is less.
                break;
            }
            self.refine(next.item)?;
        }
        Some(())
    }

    /// Whether a cell with this excess lies below a ridge, whichever ridge the excess is over. A
    /// negative excess is not enough: the ridge's true value may be a remainder below its
    /// polynomial.
    fn lies_below_a_ridge(&self, excess: f64) -> bool {
        self.ridges.iter().all(|ridge| excess < -ridge.radius)
    }

    /// Gives a cell a new ridge, bisects it, drops it or keeps it. `None` if it stays unbounded.
    fn refine(&mut self, open: OpenCell<N>) -> Option<()> {
        let excess = match open.excess {
            (known, ridges) if ridges == self.ridges.len() => known,
            _ => open.enclosure.excess_over_best(&self.ridges),
        };
        let (amount, radius) = (excess.amount, open.enclosure.radius());
        let harmless = self.harmless_excess();

        let Objective { formula, poses, .. } = self.objective;
        let is_worth_bisecting = amount > harmless.max(self.excess)
            && radius >= WORTH_BISECTING * amount
            && self.cells_made < MOST_CELLS
            && self.objective.prover.work_left > 0;
        let halves = self.objective.prover.bisect(formula, poses, &open.cell);
        let halves = halves.filter(|_| is_worth_bisecting);

        let may_try_ridge = match open.tried {
            Tried::Nowhere => true,
            // This is the last chance before the cell raises the excess.
            Tried::Around if halves.is_none() && amount > self.excess => {
                self.retries += 1;
                self.retries <= MOST_RIDGES
            }
            Tried::Around | Tried::Here => false,
        };
        // A ridge for a lesser excess than has been kept would leave the result as wide as it is.
        let is_real = amount > harmless.max(self.excess) && amount > REAL_EXCESS * radius;
        if is_real && may_try_ridge && self.ridges.len() < MOST_RIDGES {
            self.try_new_ridge(open, excess);
            return Some(());
        }

        self.cells_made += 2;
        match halves {
            Some(halves) => {
                let tried = match open.tried {
                    Tried::Nowhere => Tried::Nowhere,
                    Tried::Around | Tried::Here => Tried::Around,
                };
                let halves = halves.map(|half| self.examine(half, tried));
                self.open.extend(halves);
            }
            None if amount == f64::INFINITY => return None,
            None if self.lies_below_a_ridge(amount) => {}
            None => {
                let bound = self.objective.interval_bound_on(&open.cell);
                self.interval_bound = self.interval_bound.max(bound);
                self.excess = self.excess.max(amount);
                self.kept.push(open.cell);
            }
        }
        Some(())
    }

    fn examine(&mut self, cell: Cell, tried: Tried) -> Ranked<OpenCell<N>> {
        let enclosure = match self.objective.pieces_on(&cell) {
            Some(pieces) => CellEnclosure::Pieces(pieces),
            None => CellEnclosure::AtMost(self.objective.interval_bound_on(&cell)),
        };
        let excess = enclosure.excess_over_best(&self.ridges);
        Ranked {
            bound: excess.amount,
            width: cell.iter().map(|range| range.width()).sum(),
            item: OpenCell {
                cell,
                enclosure,
                tried,
                excess: (excess, self.ridges.len()),
            },
        }
    }

    /// Climbs from where the cell's excess is, and puts the cell back to be looked at again.
    fn try_new_ridge(&mut self, mut open: OpenCell<N>, excess: Excess<N>) {
        let seed = self.seed_in(&open, &excess.place);
        let ridge = self.objective.ridge_from(seed).filter(|ridge| {
            open.enclosure.excess_over(ridge).amount < USEFUL_RIDGE * excess.amount
        });
        open.tried = match ridge {
            Some(_) => Tried::Nowhere,
            None => Tried::Here,
        };
        self.ridges.extend(ridge);
        self.open.push(Ranked {
            bound: excess.amount,
            width: 0.0,
            item: open,
        });
    }

    /// The shares at a place of a cell. But next to a limit a cell has no slope to go by, and the
    /// maximum is at the travel's end.
    fn seed_in(&self, open: &OpenCell<N>, place: &[f64; N]) -> Vec<f64> {
        let share = |(axis, &range): (usize, &Interval)| {
            let variable = self.objective.prover.space.axis_variable(axis);
            match ENDS.into_iter().find(|&end| range.contains(end)) {
                Some(end) if open.enclosure.lacks_slope(variable) => end,
                _ => value_at(range, place[variable]),
            }
        };
        open.cell.iter().enumerate().map(share).collect()
    }

    /// An excess up to this is small against the error that the result has anyway.
    fn harmless_excess(&self) -> f64 {
        let of_ridge = |ridge: &Ridge<N>| {
            let scale = ridge.value.centre().abs().max(self.scale);
            HARMLESS_REMAINDERS * ridge.radius + HARMLESS_SHARE * scale
        };
        self.ridges.iter().map(of_ridge).fold(0.0, f64::max)
    }

    fn warm_start(&self) -> WarmStart {
        let seed = |ridge: &Ridge<N>| ridge.shares.iter().map(TaylorModel::centre).collect();
        WarmStart {
            seeds: self.ridges.iter().map(seed).collect(),
            cells: self.kept.clone(),
        }
    }
}

impl<const N: usize> CellEnclosure<N> {
    /// Over the ridge that suits this cell best. The best ridge for any parts is at least that one.
    fn excess_over_best(&self, ridges: &[Ridge<N>]) -> Excess<N> {
        ridges
            .iter()
            .map(|ridge| self.excess_over(ridge))
            .min_by(|a, b| a.amount.total_cmp(&b.amount))
            .unwrap_or(Excess::anywhere(f64::INFINITY))
    }

    fn excess_over(&self, ridge: &Ridge<N>) -> Excess<N> {
        let pieces = match self {
            CellEnclosure::Pieces(pieces) => pieces,
            CellEnclosure::AtMost(bound) => {
                return Excess::anywhere(bound - ridge.value.range().low);
            }
        };
        let mut greatest = Excess::anywhere(f64::NEG_INFINITY);
        for piece in pieces {
            if let Some(upper) = piece.upper_bound(piece.values[0] - ridge.value)
                && upper.bound > greatest.amount
            {
                greatest = Excess {
                    amount: upper.bound,
                    place: upper.place,
                };
            }
        }
        greatest
    }

    /// The largest remainder of a piece.
    fn radius(&self) -> f64 {
        let CellEnclosure::Pieces(pieces) = self else {
            return f64::INFINITY;
        };
        let radii = pieces.iter().map(|piece| piece.values[0].radius());
        radii.fold(0.0, f64::max)
    }

    fn lacks_slope(&self, variable: usize) -> bool {
        let CellEnclosure::Pieces(pieces) = self else {
            return true;
        };
        let value = &central(pieces).values[0];
        value.linear(variable).abs() < CLEAR_SLOPE * value.radius()
    }
}

impl<const N: usize> Excess<N> {
    fn anywhere(amount: f64) -> Excess<N> {
        Excess {
            amount,
            place: [0.0; N],
        }
    }
}

/// The travel of the formula's drives, or only its first cycle if the formula repeats.
fn poses_to_search<const N: usize>(
    prover: &mut Prover<N>,
    formula: &CompiledFormula,
) -> Option<PoseRange<N>> {
    let mut poses = proved_travel(prover, &formula.drives)?;
    let drive = formula.drives[0];
    let length = (poses.to[drive] - poses.from[drive]).range();
    if let Some(period) = reference::period(prover, formula)
        && length.magnitude().low > period
    {
        poses.to[drive] = poses.from[drive].plus(period.copysign(length.low));
    }
    Some(poses)
}

/// The share of a drive's range at which the nominal design has the extreme that is `id`.
fn nominal_share<const N: usize>(
    nominal: &Nominal,
    id: ExprId,
    poses: &PoseRange<N>,
    drive: DriveId,
) -> f64 {
    let (from, to) = (poses.from[drive].centre(), poses.to[drive].centre());
    let mut pose = nominal.poses.get(&id).into_iter().flatten();
    let at = pose.find(|it| it.0 == drive).map_or(from, |it| it.1);
    let share = (at - from) / (to - from);
    if share.is_nan() {
        return 0.0;
    }
    // The limits of the parts in the middle of the box are not quite the nominal ones.
    let track = nominal.motion.axis(drive);
    let is_limit = track.is_some_and(|track| track.ends.iter().any(|end| end.at() == at));
    if is_limit { share.round() } else { share }.clamp(0.0, 1.0)
}

/// Drops each ridge that hardly ever leads a higher one, as at the two ends of a cycle. What it can
/// lead by is added to the excess, which so stays a bound.
fn without_duplicates<const N: usize>(
    mut ridges: Vec<Ridge<N>>,
    mut excess: f64,
) -> (Vec<Ridge<N>>, f64) {
    ridges.sort_by(|a, b| b.value.centre().total_cmp(&a.value.centre()));
    let mut distinct: Vec<Ridge<N>> = Vec::new();
    for ridge in ridges {
        let lead = distinct
            .iter()
            .map(|other| (ridge.value - other.value).upper_bound().value)
            .fold(f64::INFINITY, f64::min);
        if lead > ridge.radius + SAME_RIDGE * ridge.value.norm() {
            distinct.push(ridge);
        } else {
            excess += lead.max(0.0);
        }
    }
    (distinct, excess)
}
