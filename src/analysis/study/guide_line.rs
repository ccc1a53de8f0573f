//! Where a slider's line lies in a pose. It is fixed to the ground, or moves with a link.

use crate::analysis::{Configuration, Study};
use crate::model::{ExprId, Line, LinkId, PointId, SliderId};
use crate::plane::{Point, along_and_left, direction};

/// A directed line, along which a slide is measured from the origin.
#[derive(Clone, Copy)]
pub struct GuideLine {
    pub origin: Point,
    pub angle: f64,
}

impl GuideLine {
    pub fn of(study: &Study, pose: &Configuration, slider: SliderId) -> Option<GuideLine> {
        let stated = |[x, y]: [ExprId; 2]| Some([study.fixed(x)?, study.fixed(y)?]);
        Some(match study.model.sliders[slider].guide?.line {
            Line::AtAngle { origin, angle } => GuideLine {
                origin: stated(origin)?,
                angle: study.fixed(angle)?,
            },
            Line::Toward { origin, through } => GuideLine {
                origin: stated(origin)?,
                angle: direction(stated(origin)?, stated(through)?),
            },
            Line::OnLink {
                link,
                origin,
                through,
            } => GuideLine {
                origin: pose.points[origin]?,
                angle: pose.angles[link]? + direction_on_link(study, link, origin, through)?,
            },
        })
    }

    /// How far the point lies along the line from its origin, and how far to its left.
    pub fn along_and_left(self, point: Point) -> Point {
        along_and_left(self.origin, self.angle, point)
    }
}

/// The direction between two points of a link, measured from the link's own x axis.
pub fn direction_on_link(study: &Study, link: LinkId, from: PointId, to: PointId) -> Option<f64> {
    Some(direction(study.local(link, from)?, study.local(link, to)?))
}
