//! The value that each drive has in the drawing.
//!
//! A file may give its joints coordinates, which show the mechanism in one pose. The assembly is
//! chosen in that pose and then moved to the start, so the drives' values there must be known. They
//! are nodes, so that they follow the `let`s and the tolerances of the joints.

use super::geometry::Ray;
use crate::model::{Driven, Line, LinkId, Model, PointId};
use crate::numeric::{Node, Op, Vector};
use crate::solve::plan::{Input, Plan};

impl Plan {
    pub(in crate::solve) fn add_drawn_drives(&mut self, model: &Model) {
        self.drawn_drives = model
            .inputs()
            .iter()
            .map(|drive| self.drawn_value(model, drive.target?))
            .collect();
    }

    /// `None` unless all the points that it is measured on are drawn.
    fn drawn_value(&mut self, model: &Model, target: Driven) -> Option<Node> {
        Some(match target {
            Driven::Angle { from, to, .. } => {
                let Vector { x, y } = self.drawn_chord(model, from, to)?;
                self.graph.push(Op::Direction { y, x })
            }
            Driven::RelativeAngle(first, second) => {
                let first = self.drawn_axis(model, first)?;
                let second = self.drawn_axis(model, second)?;
                let Vector { x, y } = second.turned_back(&mut self.graph, first);
                self.graph.push(Op::Direction { y, x })
            }
            Driven::Distance(from, to) => {
                self.drawn_chord(model, from, to)?.length(&mut self.graph)
            }
            Driven::Slide(slider) => {
                let guide = model.sliders[slider].guide?;
                let point = self.drawn_point(model, guide.point)?;
                let line = self.drawn_line(model, guide.line)?;
                line.coordinates(&mut self.graph, point).x
            }
        })
    }

    fn drawn_line(&mut self, model: &Model, line: Line) -> Option<Ray> {
        match line {
            Line::OnLink {
                origin, through, ..
            } => {
                let direction = self
                    .drawn_chord(model, origin, through)?
                    .unit(&mut self.graph);
                Some(Ray {
                    origin: self.drawn_point(model, origin)?,
                    direction,
                })
            }
            // Like a pivot, a fixed line is drawn in its nominal place.
            Line::AtAngle { origin, .. } | Line::Toward { origin, .. } => {
                let built = [self.vector(origin), self.local_ray(model, line).direction];
                let [origin, direction] =
                    built.map(|vector| vector.map(|part| self.input(Input::Nominal(part))));
                Some(Ray { origin, direction })
            }
        }
    }

    /// Along the link's x axis, but not of unit length.
    fn drawn_axis(&mut self, model: &Model, link: LinkId) -> Option<Vector> {
        let points = &model.links[link].points;
        self.drawn_chord(model, points[0].point, points[1].point)
    }

    fn drawn_chord(&mut self, model: &Model, from: PointId, to: PointId) -> Option<Vector> {
        let (from, to) = (self.drawn_point(model, from)?, self.drawn_point(model, to)?);
        Some(to.minus(&mut self.graph, from))
    }

    /// Where the drawing shows a point, in the file's own coordinates.
    pub(super) fn drawn_point(&self, model: &Model, point: PointId) -> Option<Vector> {
        model.points[point].drawn.map(|at| self.vector(at))
    }
}
