//! What can be measured on a pose, as nodes of the graph.
//!
//! A new function of a pose is one more arm of `Plan::measure`. One rule holds for all: a measure
//! has no value where what it is measured on cannot be placed, even if its formula is a constant.

use super::bodies::Body;
use crate::diagnostic::Diagnostic;
use crate::model::{DriveId, Driven, LinkId, Measure, Model, PointId};
use crate::numeric::{Binary, Node, Op, Vector};
use crate::solve::plan::Plan;
use crate::text::Span;

impl Plan {
    pub(in crate::solve) fn add_link_angles(&mut self, model: &Model) {
        self.link_angles = model
            .links
            .keys()
            .map(|link| self.link_angle(model, link))
            .collect();
    }

    pub(super) fn measure(
        &mut self,
        model: &Model,
        measure: Measure,
        span: Span,
    ) -> Result<Node, Box<Diagnostic>> {
        if let Some(drive) = self.drive_of(model, measure) {
            return Ok(self.drives[drive]);
        }
        Ok(match measure {
            Measure::Drive(drive) => self.drives[drive],
            Measure::X(point) => {
                let Vector { x, y } = self.points[point];
                self.coordinate(x, y, self.origin.x)
            }
            Measure::Y(point) => {
                let Vector { x, y } = self.points[point];
                self.coordinate(y, x, self.origin.y)
            }
            Measure::Distance(from, to) => self.distance(model, from, to),
            Measure::Slide(slider) => self.slides[slider],
            Measure::LinkAngle(link) => self.link_angle(model, link),
            Measure::Direction(from, to) => {
                let chord = self.chord(from, to);
                self.direction(chord)
            }
            Measure::RelativeAngle(first, second) => {
                let (first, second) = (self.rotations[first], self.rotations[second]);
                let relative = second.turned_back(&mut self.graph, first);
                self.direction(relative)
            }
            Measure::InteriorAngle([first, corner, last]) => {
                let (first, last) = (self.chord(corner, first), self.chord(corner, last));
                first.opening(&mut self.graph, last)
            }
            Measure::Transmission(joint) => self.transmission(model, joint, span)?,
        })
    }

    /// From one point to another, in the pose.
    pub(in crate::solve) fn chord(&mut self, from: PointId, to: PointId) -> Vector {
        self.points[to].minus(&mut self.graph, self.points[from])
    }

    /// The drive that is this very measure. It reads as written, not wrapped or recomputed.
    pub(in crate::solve) fn drive_of(&self, model: &Model, measure: Measure) -> Option<DriveId> {
        let measure = match measure {
            Measure::Drive(drive) => return Some(drive),
            Measure::LinkAngle(link) => Measure::from(model.angle_of(link)),
            other => other,
        };
        let sets_it = |target: Driven| match (target, measure) {
            (Driven::Angle { from, to, .. }, Measure::Direction(p, q)) => (from, to) == (p, q),
            (Driven::RelativeAngle(a, b), Measure::RelativeAngle(c, d)) => (a, b) == (c, d),
            (Driven::Distance(from, to), Measure::Distance(p, q)) => {
                (from, to) == (p, q) || (from, to) == (q, p)
            }
            _ => false,
        };
        model
            .drives
            .position(|drive| drive.target.is_some_and(sets_it))
    }

    fn link_angle(&mut self, model: &Model, link: LinkId) -> Node {
        match self.drive_of(model, Measure::LinkAngle(link)) {
            Some(drive) => self.drives[drive],
            None => self.direction(self.rotations[link]),
        }
    }

    /// One coordinate of a point, in the file's frame. On a level slider y is a constant, but a
    /// point that cannot be placed has neither coordinate.
    fn coordinate(&mut self, own: Node, other: Node, origin: Node) -> Node {
        let fails_with_other = self.last_choice([own]) >= self.last_choice([other]);
        let own = if fails_with_other {
            own
        } else {
            self.graph.binary(Binary::Provided, own, other)
        };
        self.graph.add(own, origin)
    }

    /// Two points of one link are measured on its shape, which makes their distance a constant.
    pub(in crate::solve) fn distance(&mut self, model: &Model, from: PointId, to: PointId) -> Node {
        let chord = self.chord(from, to);
        let link = model.common_link(from, to);
        match link.and_then(|link| self.distance_on(model, Body::Link(link), [from, to])) {
            Some(length) => self.graph.provided(length, [chord.x, chord.y]),
            None => chord.length(&mut self.graph),
        }
    }

    fn direction(&mut self, Vector { x, y }: Vector) -> Node {
        self.graph.push(Op::Direction { y, x })
    }
}
