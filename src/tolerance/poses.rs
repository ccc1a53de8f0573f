//! Proves that formulas keep their sign while drives move between poses that depend on the parts.

use super::Quadratic;
use super::Stretch;
use super::prover::{CompiledFormula, Prover};
use crate::ids::{TiSlice, TiVec, ti_vec};
use crate::model::{DriveId, ExprId};
use crate::numeric::{Ball, Interval, Node, Real, VARIABLES};
use crate::solve::ClosureId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Claim {
    Stated(Stretch),
    /// To the poses that this value of the motion is read in.
    For(ExprId),
    /// The same way, with every direction in that value keeping to the nominal design's turn.
    Turning(ExprId),
    /// From the start to a limit, or round one cycle.
    Toward(DriveId, bool),
}

/// The poses `from + share · (to − from)`. A drive with no axis stays at `from`.
#[derive(Clone)]
pub struct PoseRange<const N: usize> {
    pub from: TiVec<DriveId, Quadratic<N>>,
    pub to: TiVec<DriveId, Quadratic<N>>,
    pub axes: TiVec<DriveId, Option<usize>>,
    /// By end: the closure that is flat there, if it is a limit.
    pub limits: [Option<ClosureId>; 2],
}

/// By axis: a range of shares.
pub type Cell = Vec<Interval>;

impl<const N: usize> PoseRange<N> {
    pub fn at(pose: &TiSlice<DriveId, Quadratic<N>>) -> PoseRange<N> {
        PoseRange {
            from: pose.to_vec(),
            to: pose.to_vec(),
            axes: ti_vec![None; pose.len()],
            limits: [None; 2],
        }
    }

    pub fn moving(
        mut self,
        drive: DriveId,
        axis: usize,
        [from, to]: [Quadratic<N>; 2],
    ) -> PoseRange<N> {
        (self.from[drive], self.to[drive], self.axes[drive]) = (from, to, Some(axis));
        self
    }

    pub fn whole(&self) -> Cell {
        vec![Interval::new(0.0, 1.0); self.axes.iter().flatten().max().map_or(0, |last| last + 1)]
    }

    pub fn pose(&self, shares: &[Quadratic<N>]) -> TiVec<DriveId, Quadratic<N>> {
        let value = |((&from, &to), axis): ((&Quadratic<N>, &Quadratic<N>), &Option<usize>)| {
            axis.map_or(from, |axis| {
                from * (-shares[axis]).plus(1.0) + to * shares[axis]
            })
        };
        self.from
            .iter()
            .zip(&self.to)
            .zip(&self.axes)
            .map(value)
            .collect()
    }
}

impl<const N: usize> Prover<'_, N> {
    pub fn pose_on(&self, sweep: &PoseRange<N>, cell: &Cell) -> TiVec<DriveId, Quadratic<N>> {
        let shares: Vec<Quadratic<N>> = cell
            .iter()
            .enumerate()
            .map(|(axis, &range)| Quadratic::variable(self.axis(axis), range))
            .collect();
        sweep.pose(&shares)
    }

    pub fn drive_scale(&self, drive: DriveId) -> f64 {
        self.nominal
            .motion
            .axis(drive)
            .map_or(f64::NAN, |track| track.path.scale)
    }

    /// How far a whole axis moves the mechanism, in radians or in sizes.
    pub fn length_of(&self, sweep: &PoseRange<N>, axis: usize) -> f64 {
        let drives = sweep
            .axes
            .keys()
            .filter(|&drive| sweep.axes[drive] == Some(axis));
        let length = |drive: DriveId| {
            (sweep.to[drive].centre() - sweep.from[drive].centre()).abs()
                + sweep.to[drive].spread()
                + sweep.from[drive].spread()
        };
        drives
            .map(|drive| length(drive) / self.drive_scale(drive))
            .fold(0.0, f64::max)
    }

    /// `None` if the cell is already narrow against the box, whose own width then sets the error.
    pub fn halves(
        &self,
        formula: &CompiledFormula,
        sweep: &PoseRange<N>,
        cell: &Cell,
    ) -> Option<[Cell; 2]> {
        let least = (0.01 * self.extent(&self.current.bounds, formula.mask)).max(1e-11);
        let widths = cell
            .iter()
            .enumerate()
            .map(|(axis, range)| (axis, range.width() * self.length_of(sweep, axis)));
        let (axis, _) = widths
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|widest| widest.1 > least && cell[widest.0].width() > 1e-14)?;
        Some(
            cell[axis]
                .halves()
                .map(|half| [&cell[..axis], &[half], &cell[axis + 1..]].concat()),
        )
    }

    /// The stated travels of these drives, each on an axis of its own.
    pub fn stated(&mut self, drives: &[DriveId]) -> Option<PoseRange<N>> {
        let mut sweep =
            Some(PoseRange::at(&self.current.start)).filter(|_| drives.len() <= VARIABLES)?;
        for (axis, &drive) in drives.iter().enumerate() {
            let ends = self.nominal.model.drives[drive]
                .travel?
                .map(|end| self.dimension(end));
            sweep = sweep.moving(drive, axis, ends);
        }
        Some(sweep)
    }

    pub fn is_stretch_free(&mut self, stretch: Stretch) -> bool {
        let model = self.nominal.model;
        let drives: Vec<DriveId> = model
            .drives
            .keys()
            .filter(|&drive| stretch == Stretch::Travel && model.drives[drive].travel.is_some())
            .collect();
        let Some(mut sweep) = self.stated(&drives) else {
            return false;
        };
        for &drive in &drives {
            let (start, [from, to]) = (
                self.current.start[drive],
                [sweep.from[drive], sweep.to[drive]],
            );
            let (sense, slack) = (
                (to.centre() - from.centre()).signum(),
                1e-10 * self.drive_scale(drive),
            );
            // A start or an end with a tolerance may put the start outside the travel.
            let rooms = [start - from, to - start].map(|room| room.times(sense).plus(slack));
            if self.nominal.starts_as_drawn(drive) {
                // That is no fault of a drawing, but the way from there into the travel must be free too.
                let [before, after] = rooms.map(|room| sense * (-room).ceiling().0.max(0.0));
                (sweep.from[drive], sweep.to[drive]) = (from.plus(-before), to.plus(after));
            } else if !rooms.into_iter().all(|room| self.is_positive(room)) {
                return false;
            }
            let period = self
                .nominal
                .motion
                .axis(drive)
                .and_then(|track| track.period());
            if let Some(period) = period
                .filter(|&period| drives.len() == 1 && (to - from).range().magnitude().low > period)
            {
                sweep.to[drive] = sweep.from[drive].plus(sense * period);
            }
        }
        self.is_free(Claim::Stated(stretch), &sweep, None)
    }

    /// Whether all parts of the box assemble in these poses, leaving one condition aside.
    pub fn is_free(&mut self, way: Claim, sweep: &PoseRange<N>, except: Option<Node>) -> bool {
        if self.proved.contains(&way) {
            return true;
        } else if !self.identifies_groups() {
            return false;
        }
        let conditions: Vec<Node> = self
            .toleranced
            .conditions
            .iter()
            .copied()
            .filter(|&each| Some(each) != except)
            .collect();
        let formula = self.formula(&conditions);
        let is_free = self.keeps_sign(&formula, 1.0, sweep);
        self.proved
            .extend((is_free && self.current.is_whole).then_some(way));
        is_free
    }

    /// Whether the directions in an `at` make as many turns on this way for all parts of the box as in the nominal design.
    /// They do unless two points meet on it, which leaves their direction without a value.
    pub fn keeps_turns(&mut self, at: ExprId, sweep: &PoseRange<N>) -> bool {
        let Some(&directed) = self
            .toleranced
            .directed
            .get(&at)
            .filter(|_| !self.proved.contains(&Claim::Turning(at)))
        else {
            return true;
        };
        let formula = self.formula(&[directed]);
        let keeps_turns = self.keeps_sign(&formula, 1.0, sweep);
        self.proved
            .extend((keeps_turns && self.current.is_whole).then_some(Claim::Turning(at)));
        keeps_turns
    }

    pub fn is_positive(&mut self, value: Quadratic<N>) -> bool {
        let (bound, place) = (-value).ceiling();
        let is_positive = bound < 0.0;
        if !is_positive && value.is_bounded() {
            let mask = (0..self.whole.len())
                .filter(|&k| value.linear(k) != 0.0)
                .map(|k| 1 << k)
                .sum();
            self.suspects.push(self.parts_at(&place, mask));
        }
        is_positive
    }

    /// Whether every target has this sign all through the sweep. If not, the likeliest culprits become suspects.
    pub fn keeps_sign(
        &mut self,
        formula: &CompiledFormula,
        sign: f64,
        sweep: &PoseRange<N>,
    ) -> bool {
        let mut cells = vec![sweep.whole()];
        while let Some(cell) = cells.pop() {
            let pieces = self.pieces(formula, &self.pose_on(sweep, &cell));
            // The first value that may have the other sign: where, and whether it surely has.
            let doubt = pieces.iter().find_map(|piece| {
                piece
                    .values
                    .iter()
                    .map(|value| value.times(-sign))
                    .find_map(|value| match value.is_bounded() {
                        false => Some((None, false)),
                        true if value.range().high < 0.0 => None,
                        true => {
                            piece
                                .upper_bound(value)
                                .filter(|top| top.bound >= 0.0)
                                .map(|top| {
                                    let mask = (0..self.whole.len())
                                        .filter(|&k| {
                                            value.slopes(k).largest_magnitude()
                                                > 1e-13 * value.norm()
                                        })
                                        .map(|k| 1 << k)
                                        .sum();
                                    (
                                        Some(self.parts_at(&top.place, mask)),
                                        piece.may_hold_at(&top.place)
                                            && value.value(&top.place) > 4.0 * value.radius(),
                                    )
                                })
                        }
                    })
            });
            let Some((parts, is_sure)) = doubt else {
                continue;
            };
            match self
                .halves(formula, sweep, &cell)
                .filter(|_| !is_sure && self.work_left > 0)
            {
                Some(halves) => cells.extend(halves.into_iter().rev()),
                None => {
                    let leans = self.group_slopes.into_iter().flat_map(|group_slopes| {
                        [1.0, -1.0].map(|way| group_slopes.map(|t| way * t.signum()))
                    });
                    let suspects: Vec<_> = parts
                        .into_iter()
                        .chain(leans.map(|lean| self.parts_at(&lean, formula.mask)))
                        .collect();
                    self.suspects.extend(suspects);
                    return false;
                }
            }
        }
        true
    }
}
