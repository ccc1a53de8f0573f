//! A pose as the protocol names it: by the drives that are moved, with values in the file's units.

use serde::{Deserialize, Serialize};

use crate::analysis::{Study, Viewpoint};
use crate::model::DriveId;

#[derive(Clone, Deserialize, Serialize)]
pub struct DriveValue {
    pub drive: String,
    pub value: f64,
}

/// In internal units. A name that is no input of this text is left out.
pub fn targets(study: &Study, pose: &[DriveValue]) -> Vec<(DriveId, f64)> {
    let target = |moved: &DriveValue| {
        let drive = study.model.inputs().position(|it| it.name == moved.drive)?;
        let value = moved.value * study.ruler_of(drive).unit.size;
        // An end of the travel must stay one on its way through the file's unit.
        let ends = study.sweep(drive).into_iter().flat_map(|sweep| sweep.ends);
        let mut ends = ends.filter(|end| (end - value).abs() <= 4.0 * f64::EPSILON * end.abs());
        Some((drive, ends.next().unwrap_or(value)))
    };
    pose.iter().filter_map(target).collect()
}

/// As near to the pose as the mechanism gets.
pub fn viewpoint(study: &Study, pose: &[DriveValue]) -> Viewpoint {
    study.viewpoint_toward(&targets(study, pose))
}

pub fn of(study: &Study, view: &Viewpoint) -> Vec<DriveValue> {
    let value = |&drive: &DriveId| DriveValue {
        drive: study.model.drives[drive].name.clone(),
        value: view.drives[drive] / study.ruler_of(drive).unit.size,
    };
    view.moved.iter().map(value).collect()
}
