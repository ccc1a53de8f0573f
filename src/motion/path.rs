//! A straight line through the drives' values.

use crate::model::{Dimension, DriveId, DriveValues, Driven, Model};
use crate::numeric::{DEGREES_PER_RADIAN, Interval, Real};
use crate::precision;

/// The drives are `origin + u · step`. Along one drive, u is that drive's value.
#[derive(Clone, Debug)]
pub struct Path {
    origin: DriveValues,
    step: DriveValues,
    /// The u of the start pose.
    pub home: f64,
    /// How much of u moves a drive by one radian, or by the mechanism's size.
    pub scale: f64,
    /// The one drive that moves, if only one does.
    pub drive: Option<DriveId>,
    /// Whether u is an angle, so that the motion may repeat.
    pub turns: bool,
    /// How far the motion is followed if nothing stops it.
    pub extent: Interval,
}

/// A slider that nothing stops is followed this many times the size past its start, and past zero: as far as a
/// stated travel may go.
const FARTHEST_SLIDE: f64 = 1e6;

impl Path {
    pub fn along(model: &Model, size: f64, start: &DriveValues, drive: DriveId) -> Path {
        let only = |value: f64, otherwise: &dyn Fn(DriveId) -> f64| {
            start
                .keys()
                .map(|each| {
                    if each == drive {
                        value
                    } else {
                        otherwise(each)
                    }
                })
                .collect()
        };
        let (home, turns) = (
            start[drive],
            model.drives[drive].dimension == Dimension::ANGLE,
        );
        let far = if turns {
            f64::INFINITY
        } else {
            FARTHEST_SLIDE * size
        };
        let least = if matches!(model.drives[drive].target, Some(Driven::Distance(..))) {
            0.0
        } else {
            home.min(0.0) - far
        };
        let (origin, step) = (only(0.0, &|each| start[each]), only(1.0, &|_| 0.0));
        let scale = drive_scale(model, size, drive);
        Path {
            origin,
            step,
            home,
            scale,
            drive: Some(drive),
            turns,
            extent: Interval::new(least, home.max(0.0) + far),
        }
    }

    /// From `start` at u = 0 to `end` at u = 1.
    pub fn between(model: &Model, size: f64, start: &DriveValues, end: &DriveValues) -> Path {
        let step: DriveValues = start
            .iter()
            .zip(end)
            .map(|(start, end)| end - start)
            .collect();
        let scales = step
            .iter_enumerated()
            .map(|(drive, step)| drive_scale(model, size, drive) / step.abs());
        let (scale, extent) = (
            scales.fold(f64::INFINITY, f64::min).min(1e9),
            Interval::new(0.0, 1.0),
        );
        Path {
            origin: start.to_vec(),
            step,
            home: 0.0,
            scale,
            drive: None,
            turns: false,
            extent,
        }
    }

    pub fn drives<T: Real>(&self, u: T) -> impl Iterator<Item = T> {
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

    pub fn with_home(&self, home: f64) -> Path {
        Path {
            home,
            ..self.clone()
        }
    }

    /// Values of u closer than this are the same pose.
    pub fn slack(&self) -> f64 {
        precision::ZERO_LENGTH * self.scale
    }

    /// Removes the rounding from a computed value that is a round number, so that 180° is exactly that.
    pub fn tidy(&self, u: f64) -> f64 {
        let per_unit = 10f64.powi(4 - self.scale.log10().floor() as i32);
        let round = if per_unit >= 1.0 {
            (u * per_unit).round() / per_unit
        } else {
            (u * per_unit).round() * per_unit.recip().round()
        };
        if (round - u).abs() <= 1e-13 * self.scale + 4.0 * f64::EPSILON * u.abs() {
            round
        } else {
            u
        }
    }
}

pub fn drive_scale(model: &Model, size: f64, drive: DriveId) -> f64 {
    if model.drives[drive].dimension == Dimension::ANGLE {
        DEGREES_PER_RADIAN
    } else {
        size
    }
}
