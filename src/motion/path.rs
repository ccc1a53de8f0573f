//! A straight line through the drives' values.
//!
//! Every proof along a line has one parameter, u. Along one drive, u is that drive's value. Between
//! two poses of several drives, it runs from 0 to 1.

use crate::model::{Dimension, DriveId, DriveValues, Driven, Model};
use crate::numeric::{DEGREES_PER_RADIAN, Interval, Real};
use crate::precision;

/// The drives are `origin + u · step`.
#[derive(Clone, Debug)]
pub struct Path {
    origin: DriveValues,
    step: DriveValues,
    /// The u of the start pose.
    pub start: f64,
    /// How much of u moves a drive by one radian, or by the mechanism's size.
    pub scale: f64,
    /// The drive whose value u is, if the path runs along one.
    pub drive: Option<DriveId>,
    /// Whether u is an angle, so that the motion may repeat.
    pub turns: bool,
    /// How far the motion is followed if nothing stops it.
    pub extent: Interval,
}

/// How much of a drive's value counts as a large move: one radian, or the mechanism's size.
pub fn drive_scale(model: &Model, size: f64, drive: DriveId) -> f64 {
    if model.drives[drive].dimension == Dimension::ANGLE {
        DEGREES_PER_RADIAN
    } else {
        size
    }
}

/// A slider that nothing stops is followed this many times the size past its start, and past zero:
/// as far as a stated travel may go.
const FARTHEST_SLIDE: f64 = 1e6;

/// Keeps the scale finite on a path whose two ends are the same pose, or nearly.
const LARGEST_SCALE: f64 = 1e9;

/// [`Path::resolution`] is so many times [`Path::slack`]. The factor is empirical: a
/// double zero is placed far less exactly than a simple one.
const SAME_PLACE_IN_SLACKS: f64 = 1e3;

/// A round number has at most so many digits after the scale's first: 0.001° for an angle.
const ROUND_DIGITS: i32 = 4;

/// A computed u within this share of the scale from a round number is taken to be that number.
/// It is some hundred roundings, and far below what any claim holds to.
const ROUNDING_OF_A_PLACE: f64 = 1e-13;

impl Path {
    /// Moves one drive, and holds the others at `start`.
    pub fn along(model: &Model, size: f64, start: &DriveValues, drive: DriveId) -> Path {
        let mut origin = start.clone();
        origin[drive] = 0.0;
        let step = start.keys().map(|each| f64::from(each == drive)).collect();

        let turns = model.drives[drive].dimension == Dimension::ANGLE;
        let farthest = if turns {
            f64::INFINITY
        } else {
            FARTHEST_SLIDE * size
        };
        let is_distance = matches!(model.drives[drive].target, Some(Driven::Distance(..)));
        let start = start[drive];
        let lowest = if is_distance {
            0.0
        } else {
            start.min(0.0) - farthest
        };
        Path {
            origin,
            step,
            start,
            scale: drive_scale(model, size, drive),
            drive: Some(drive),
            turns,
            extent: Interval::new(lowest, start.max(0.0) + farthest),
        }
    }

    /// From `start` at u = 0 to `end` at u = 1.
    pub fn between(model: &Model, size: f64, start: &DriveValues, end: &DriveValues) -> Path {
        let step: DriveValues = start
            .iter()
            .zip(end)
            .map(|(start, end)| end - start)
            .collect();
        // The drive that moves fastest sets the scale.
        let scale = step
            .iter_enumerated()
            .map(|(drive, step)| drive_scale(model, size, drive) / step.abs())
            .fold(LARGEST_SCALE, f64::min);
        Path {
            origin: start.to_vec(),
            step,
            start: 0.0,
            scale,
            drive: None,
            turns: false,
            extent: Interval::new(0.0, 1.0),
        }
    }

    /// Each drive's value at u.
    pub fn drives<T: Real>(&self, u: T) -> impl Iterator<Item = T> {
        // The first two cases add no rounding to an enclosure.
        self.origin
            .iter()
            .zip(&self.step)
            .map(move |(&origin, &step)| match (origin, step) {
                (_, 0.0) => T::constant(origin),
                (0.0, 1.0) => u,
                _ => u.scaled(step) + T::constant(origin),
            })
    }

    pub fn moves(&self, drive: DriveId) -> bool {
        self.step[drive] != 0.0
    }

    /// The same line, with its start pose at another u.
    pub fn with_start(&self, start: f64) -> Path {
        Path {
            start,
            ..self.clone()
        }
    }

    /// Values of u closer than this are the same pose.
    pub fn slack(&self) -> f64 {
        precision::ZERO_LENGTH * self.scale
    }

    /// Roots, minima or change points closer than this are one, which was found twice.
    pub(super) fn resolution(&self) -> f64 {
        SAME_PLACE_IN_SLACKS * self.slack()
    }

    /// Removes the rounding from a computed value that is a round number, so that 180° is exactly
    /// that.
    pub fn tidy(&self, u: f64) -> f64 {
        let per_unit = 10f64.powi(ROUND_DIGITS - self.scale.log10().floor() as i32);
        // Only a whole power of ten is exact, so that is what to divide or multiply by.
        let round = if per_unit >= 1.0 {
            (u * per_unit).round() / per_unit
        } else {
            (u * per_unit).round() * per_unit.recip().round()
        };
        let rounding = ROUNDING_OF_A_PLACE * self.scale + 4.0 * f64::EPSILON * u.abs();
        if (round - u).abs() <= rounding {
            round
        } else {
            u
        }
    }
}
