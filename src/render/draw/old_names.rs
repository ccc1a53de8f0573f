//! OLD-NAME: a diagram whose drive is not optional. Delete this file.

use super::scene::Scene;
use super::{Animation, diagram};
use crate::analysis::Study;
use crate::model::DriveId;

#[derive(Clone, Copy)]
pub struct Diagram {
    pub construction: bool,
    pub animation: Animation,
    pub drive: DriveId,
}

impl Diagram {
    pub fn scene(self, study: &Study) -> Option<Scene> {
        self.checked(study).scene(study)
    }

    fn checked(self, study: &Study) -> diagram::Diagram {
        diagram::Diagram {
            construction: self.construction,
            animation: self.animation,
            drive: study.model.drives.get(self.drive).map(|_| self.drive),
        }
    }
}

pub fn html(study: &Study, title: &str, old: Diagram, plotted: Option<usize>) -> Option<String> {
    super::html::html(study, title, old.checked(study), plotted)
}
