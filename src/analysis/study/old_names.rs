//! OLD-NAME: the forms with NaN for a missing value. Delete this file with `Study::start`.

use super::{Configuration, Study};
use crate::ids::TiVec;
use crate::model::{DriveId, DriveValues, LinkId, PointId, SliderId, TriangleId};
use crate::numeric::Node;
use crate::solve::ClosureId;

// OLD-NAME: use `Configuration`
pub struct Pose {
    pub drives: DriveValues,
    pub points: TiVec<PointId, [f64; 2]>,
    pub angles: TiVec<LinkId, f64>,
    pub slides: TiVec<SliderId, f64>,
}

fn or_nan(value: &Option<f64>) -> f64 {
    value.unwrap_or(f64::NAN)
}

impl From<&Configuration> for Pose {
    fn from(pose: &Configuration) -> Pose {
        let point = |at: &Option<[f64; 2]>| at.unwrap_or([f64::NAN; 2]);
        Pose {
            drives: pose.drives.iter().map(or_nan).collect(),
            points: pose.points.iter().map(point).collect(),
            angles: pose.angles.iter().map(or_nan).collect(),
            slides: pose.slides.iter().map(or_nan).collect(),
        }
    }
}

impl Study<'_> {
    // OLD-NAME: use `link_length`
    pub fn length(&self, link: LinkId) -> f64 {
        or_nan(&self.link_length(link))
    }

    // OLD-NAME: use `value_at_start`
    pub fn at_start(&self, node: Node) -> f64 {
        or_nan(&self.value_at_start(node))
    }

    // OLD-NAME: use `triangle_parts`
    pub fn triangle(&self, id: TriangleId) -> [f64; 7] {
        self.triangle_parts(id).each_ref().map(or_nan)
    }

    // OLD-NAME: use `describe_pose`
    pub fn describe(&self, pose: &Pose) -> String {
        let has_value = |drive: &DriveId| pose.drives[*drive].is_finite();
        let drives: Vec<DriveId> = pose.drives.keys().filter(has_value).collect();
        self.words.pose(&super::At::within(&pose.drives, &drives))
    }

    // OLD-NAME: use `alternatives`
    pub fn other_assemblies(&self, closure: ClosureId) -> Vec<Pose> {
        self.alternatives(closure).iter().map(Pose::from).collect()
    }
}
