//! Ranges of poses whose ends depend on the parts.
//!
//! A travel may end at a toleranced value, or at a limit, which every set of parts has elsewhere.
//! So a pose is given by its *share* of the way, from 0 to 1, which means the same for all parts.
//! Drives on one *axis* move together, by the same share; several axes span a box of poses.

use super::{Nominal, Quadratic};
use crate::ids::{TiSlice, TiVec, ti_vec};
use crate::model::DriveId;
use crate::numeric::{Interval, TaylorModel};
use crate::solve::ClosureId;

/// The shares at the two ends of an axis.
pub const ENDS: [f64; 2] = [0.0, 1.0];

/// Each drive's value, as a function of the variables.
pub type Pose<const N: usize> = TiVec<DriveId, Quadratic<N>>;

/// By axis: a range of shares.
pub type Cell = Vec<Interval>;

/// The poses `from + share · (to − from)`.
#[derive(Clone)]
pub struct PoseRange<const N: usize> {
    pub from: Pose<N>,
    pub to: Pose<N>,
    /// A drive with no axis stays at `from`.
    pub axes: TiVec<DriveId, Option<usize>>,
    /// By end: the closure that is flat there, if it is a limit.
    pub limits: [Option<ClosureId>; 2],
}

impl<const N: usize> PoseRange<N> {
    /// A single pose.
    pub fn at(pose: &TiSlice<DriveId, Quadratic<N>>) -> PoseRange<N> {
        PoseRange {
            from: pose.to_vec(),
            to: pose.to_vec(),
            axes: ti_vec![None; pose.len()],
            limits: [None; 2],
        }
    }

    /// The same range, with this drive moving along an axis.
    pub fn moving(mut self, drive: DriveId, axis: usize, [from, to]: [Quadratic<N>; 2]) -> Self {
        self.from[drive] = from;
        self.to[drive] = to;
        self.axes[drive] = Some(axis);
        self
    }

    /// Moves a drive's ends out until, for all parts, the value is no more than `slack` past them.
    pub fn widen_to(&mut self, drive: DriveId, value: Quadratic<N>, slack: f64) {
        let (from, to, sense) = (self.from[drive], self.to[drive], self.sense(drive));
        let rooms = [value - from, to - value].map(|room| room.times(sense).plus(slack));
        let [before, after] = rooms.map(|room| sense * (-room).upper_bound().value.max(0.0));
        self.from[drive] = from.plus(-before);
        self.to[drive] = to.plus(after);
    }

    /// Those that have an axis, ascending.
    pub fn moving_drives(&self) -> Vec<DriveId> {
        let drives = self.axes.iter_enumerated();
        drives
            .filter_map(|(drive, axis)| axis.map(|_| drive))
            .collect()
    }

    /// The cell that holds the whole range.
    pub fn whole(&self) -> Cell {
        let axes = self.axes.iter().flatten().max().map_or(0, |last| last + 1);
        vec![Interval::new(0.0, 1.0); axes]
    }

    /// The pose at these shares, by axis.
    pub fn pose(&self, shares: &[Quadratic<N>]) -> Pose<N> {
        let value = |(drive, axis): (DriveId, &Option<usize>)| match *axis {
            Some(axis) => {
                self.from[drive] * (-shares[axis]).plus(1.0) + self.to[drive] * shares[axis]
            }
            None => self.from[drive],
        };
        self.axes.iter_enumerated().map(value).collect()
    }

    /// 1 if the drive rises from `from` to `to` for the parts in the middle of the box, else −1.
    pub fn sense(&self, drive: DriveId) -> f64 {
        (self.to[drive].centre() - self.from[drive].centre()).signum()
    }

    /// About how far a whole axis moves the mechanism, in radians or in sizes.
    pub fn axis_length(&self, nominal: &Nominal, axis: usize) -> f64 {
        let mut longest = 0f64;
        for (drive, &its_axis) in self.axes.iter_enumerated() {
            if its_axis == Some(axis) {
                let (from, to) = (&self.from[drive], &self.to[drive]);
                let length = (to.centre() - from.centre()).abs() + to.spread() + from.spread();
                longest = longest.max(length / nominal.drive_scale(drive));
            }
        }
        longest
    }
}
