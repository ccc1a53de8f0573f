//! The shape of each rigid body in its own frame.

use rustc_hash::FxHashMap;

use super::geometry::{Apex, Ray};
use crate::model::{Line, Link, LinkId, Model, Place, PointId};
use crate::numeric::{Graph, Unary, Vector};
use crate::solve::plan::{Input, Plan};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Body {
    Ground,
    Link(LinkId),
}

impl Body {
    pub fn of_line(line: Line) -> Body {
        match line {
            Line::OnLink { link, .. } => Body::Link(link),
            Line::AtAngle { .. } | Line::Toward { .. } => Body::Ground,
        }
    }

    /// The ground first.
    pub fn all_at(model: &Model, point: PointId) -> impl Iterator<Item = Body> + Clone {
        let point = &model.points[point];
        point
            .ground
            .map(|_| Body::Ground)
            .into_iter()
            .chain(point.links.iter().map(|&link| Body::Link(link)))
    }
}

impl Plan {
    pub(in crate::solve) fn add_bodies(&mut self, model: &Model) {
        self.shapes = model
            .links
            .iter_enumerated()
            .map(|(id, link)| self.shape(model, id, link))
            .collect();
        self.size = self.input(Input::Size);
        self.origin = Vector {
            x: self.input(Input::Origin(0)),
            y: self.input(Input::Origin(1)),
        };
        for (id, point) in model.points.iter_enumerated() {
            if let Some(at) = point.ground {
                self.points[id] = self.vector(at).minus(&mut self.graph, self.origin);
            }
        }
    }

    /// The point in the body's own frame, if the body holds it.
    pub(in crate::solve) fn local(
        &self,
        model: &Model,
        body: Body,
        point: PointId,
    ) -> Option<Vector> {
        match body {
            Body::Ground => model.points[point].ground.map(|_| self.points[point]),
            Body::Link(link) => self.shapes[link].get(&point).copied(),
        }
    }

    /// The unit vector from one point of a link to another, in the link's frame.
    pub(in crate::solve) fn local_direction(
        &mut self,
        model: &Model,
        link: LinkId,
        from: PointId,
        to: PointId,
    ) -> Vector {
        let ends = [0, 1].map(|end| model.links[link].points[end].point);
        if ends == [from, to] {
            return Vector::EAST;
        }
        self.shapes[link][&to]
            .minus(&mut self.graph, self.shapes[link][&from])
            .unit(&mut self.graph)
    }

    /// The line in the frame of the body that carries it.
    pub(in crate::solve) fn local_ray(&mut self, model: &Model, line: Line) -> Ray {
        let (origin, direction) = match line {
            Line::OnLink {
                link,
                origin,
                through,
            } => {
                return Ray {
                    origin: self.shapes[link][&origin],
                    direction: self.local_direction(model, link, origin, through),
                };
            }
            Line::AtAngle { origin, angle } => (
                origin,
                Vector::at_angle(&mut self.graph, self.formulas[angle]),
            ),
            Line::Toward { origin, through } => {
                let chord = self.vector(through).minus(
                    &mut self.graph,
                    Vector {
                        x: self.formulas[origin[0]],
                        y: self.formulas[origin[1]],
                    },
                );
                (origin, chord.unit(&mut self.graph))
            }
        };
        Ray {
            origin: self.vector(origin).minus(&mut self.graph, self.origin),
            direction,
        }
    }

    fn shape(&mut self, model: &Model, id: LinkId, link: &Link) -> FxHashMap<PointId, Vector> {
        let length = self.formulas[link.length];
        let drawn = |plan: &Plan, point: PointId| {
            model.points[point]
                .drawn
                .map_or(Vector::NO_VALUE, |at| plan.vector(at))
        };
        let mut shape = FxHashMap::default();
        for (index, on_link) in link.points.iter().enumerate() {
            let local = match on_link.place {
                Place::Origin => Vector::ZERO,
                Place::AtLength => Vector {
                    x: length,
                    y: Graph::ZERO,
                },
                Place::At(at) => self.vector(at),
                Place::Unknown => Vector::NO_VALUE,
                Place::Drawn => {
                    let [first, second, point] =
                        [0, 1, index].map(|index| drawn(self, link.points[index].point));
                    let direction = second.minus(&mut self.graph, first).unit(&mut self.graph);
                    Ray {
                        origin: first,
                        direction,
                    }
                    .coordinates(&mut self.graph, point)
                }
                Place::Sides { distances, left } => {
                    let closes = self.input(Input::Sides(id, index));
                    let (graph, distances) = (
                        &mut self.graph,
                        distances.map(|distance| self.formulas[distance]),
                    );
                    let base = graph.square(length);
                    let apex = Apex::new(graph, base, distances);
                    let heron = graph.mul(apex.stretch, apex.fold);
                    let height = graph.unary(Unary::SqrtOfSquare, heron);
                    let (twice, y) = (
                        graph.scale(length, 2.0),
                        if left { height } else { graph.neg(height) },
                    );
                    let divisor = graph.mul(twice, closes);
                    Vector { x: apex.along, y }.map(|part| graph.div(part, divisor))
                }
            };
            shape.insert(on_link.point, local);
        }
        shape
    }
}
