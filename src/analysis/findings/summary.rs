//! What kind of mechanism it is, and how it moves. None of this is a fault.

use crate::ids::TiVec;
use crate::model::{DriveId, PointId, SliderId};
use crate::motion::End;

#[derive(Clone, Debug)]
pub struct Kinematics {
    pub mobility: usize,
    /// The four-link loops that move.
    pub loops: Vec<LoopClass>,
    /// `None` for a drive whose motion is not known.
    pub drives: TiVec<DriveId, Option<DriveMotion>>,
}

#[derive(Clone, Copy, Debug)]
pub struct LoopClass {
    pub name: LoopName,
    pub class: Class,
}

#[derive(Clone, Copy, Debug)]
pub enum LoopName {
    Points([PointId; 4]),
    Slider(SliderId),
}

/// Grashof's classes of a four-bar, and their like for the loops that have a slider.
#[derive(Clone, Copy, Debug)]
pub enum Class {
    CrankRocker,
    DoubleRocker,
    RockerCrank,
    DragLink,
    TripleRocker,
    ChangePoint,
    InLineSliderCrank,
    OffsetSliderCrank,
    SliderRocker,
    ChangePointSliderCrank,
    RockingSlottedLever,
    TurningSlottedLever,
    SlottedDoubleRocker,
    ChangePointSlottedLever,
}

/// One drive's whole motion, with the others held at their start.
#[derive(Clone, Debug)]
pub struct DriveMotion {
    /// The lower and the upper one.
    pub ends: [End; 2],
    pub period: Option<f64>,
    /// This and the next are worked out only for a mechanism with one drive.
    pub dead_centres: DeadCentres,
    pub least_transmission: Option<LeastTransmission>,
}

/// Where the output of the driven loop turns back.
#[derive(Clone, Debug, Default)]
pub struct DeadCentres {
    pub at: Vec<f64>,
    /// That loop, if there are several.
    pub of_loop: Option<LoopClass>,
    /// The time of the slower stroke over that of the faster, where a turn has two.
    pub time_ratio: Option<f64>,
}

/// The least transmission angle of all dyads over the travel.
#[derive(Clone, Copy, Debug)]
pub struct LeastTransmission {
    pub joint: PointId,
    pub angle: f64,
    pub at: f64,
}
