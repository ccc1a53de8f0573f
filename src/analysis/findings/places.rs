//! Where a finding happens: in which pose, and at which closure.

use crate::analysis::solved::Solved;
use crate::model::{DriveId, DriveValues, Driven, Model};
use crate::motion::{MarginAt, Track};
use crate::solve::{Arm, ClosureId, ClosureKind};
use crate::text::Span;

/// A pose, as the values of the drives that matter to a finding.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct At(pub Vec<(DriveId, f64)>);

/// A closure, with the places in the source that make it.
#[derive(Clone, Debug)]
pub struct ClosureSite {
    pub id: ClosureId,
    pub members: Vec<(Span, Member)>,
}

#[derive(Clone, Copy, Debug)]
pub enum Member {
    Length(f64),
    /// A driven distance, which has no one length.
    Cylinder,
    /// A slider's line.
    Line,
}

/// A closure with one of its margins at zero, where two of its solutions meet.
#[derive(Clone, Debug)]
pub struct Flat {
    pub closure: ClosureSite,
    pub margin: usize,
}

impl At {
    pub fn one(drive: DriveId, value: f64) -> At {
        At(vec![(drive, value)])
    }

    /// The drives that move on a track, at `u`.
    pub fn on(track: &Track, u: f64) -> At {
        let drives = (0..).map(DriveId::new).zip(track.path.drives(u));
        At(drives
            .filter(|&(drive, _)| track.path.moves(drive))
            .collect())
    }

    /// These drives of a pose.
    pub fn within(pose: &DriveValues, drives: &[DriveId]) -> At {
        At(drives.iter().map(|&drive| (drive, pose[drive])).collect())
    }

    /// These drives, at their start.
    pub fn start(solved: &Solved, drives: &[DriveId]) -> At {
        At::within(&solved.motion.start, drives)
    }

    /// The drive and its value, if there is exactly one.
    pub fn single(&self) -> Option<(DriveId, f64)> {
        match self.0[..] {
            [only] => Some(only),
            _ => None,
        }
    }
}

impl ClosureSite {
    pub fn of(solved: &Solved, id: ClosureId) -> ClosureSite {
        let (model, closure) = (solved.model, &solved.plan.closures[id]);
        let mut members = Vec::new();
        let arms: &[Arm] = match &closure.kind {
            ClosureKind::Pins { arms, .. } => arms,
            ClosureKind::Slide { arm, .. } | ClosureKind::Rails { arm, .. } => {
                std::slice::from_ref(arm)
            }
            ClosureKind::Lever { .. } | ClosureKind::Cross { .. } | ClosureKind::Group(_) => &[],
        };
        for arm in arms {
            let member = if solved.plan.graph.moves(arm.length) {
                Member::Cylinder
            } else {
                Member::Length(solved.design.value(arm.length))
            };
            members.extend(ClosureSite::source_of(model, arm).map(|(_, span)| (span, member)));
        }
        for &link in closure.group().iter().flat_map(|group| &group.links) {
            let length = solved.length(link).map(Member::Length);
            members.extend(length.map(|length| (model.links[link].length_span, length)));
        }
        for &slider in closure.sliders() {
            let guide = model.sliders[slider].guide;
            members.extend(guide.map(|guide| (guide.line_span, Member::Line)));
        }
        ClosureSite { id, members }
    }

    /// The place for a finding about the closure itself: its first length, or else its joint.
    pub fn span(&self, solved: &Solved) -> Span {
        let joint = solved.plan.closures[self.id].joint();
        self.members
            .first()
            .map_or(solved.model.points[joint].span, |(span, _)| *span)
    }

    /// The name of the link or the cylinder that makes an arm, and the text that gives its length.
    pub fn source_of<'m>(model: &'m Model, arm: &Arm) -> Option<(&'m str, Span)> {
        let ends = [arm.centre, arm.end];
        if let Some(link) = model.common_link(arm.centre, arm.end) {
            let link = &model.links[link];
            // The link's own length is the distance of its first two points only.
            let further = link.points[2..]
                .iter()
                .rfind(|each| ends.contains(&each.point));
            return Some((
                &link.name,
                further.map_or(link.length_span, |each| each.span),
            ));
        }
        let cylinder = model.drives.iter().find(|drive| match drive.target {
            Some(Driven::Distance(from, to)) => ends.contains(&from) && ends.contains(&to),
            _ => false,
        })?;
        Some((&cylinder.name, cylinder.statement))
    }
}

impl Flat {
    pub fn at(solved: &Solved, place: MarginAt) -> Flat {
        Flat {
            closure: ClosureSite::of(solved, place.closure),
            margin: place.margin,
        }
    }
}
