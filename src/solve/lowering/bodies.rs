//! The shape of each rigid body in its own frame.
//!
//! A link's frame has its first point at zero and its second on the positive x axis. The ground's
//! frame is the file's, shifted by [`Plan::origin`].

use rustc_hash::FxHashMap;

use super::geometry::{Apex, Ray};
use crate::model::{ExprId, Line, Link, LinkId, Model, Place, PointId};
use crate::numeric::{Graph, Node, Unary, Vector};
use crate::solve::plan::{Input, Plan};

/// The ground sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Body {
    Ground,
    Link(LinkId),
}

impl Body {
    /// The body that carries a slider's line.
    pub fn of_line(line: Line) -> Body {
        match line {
            Line::OnLink { link, .. } => Body::Link(link),
            Line::AtAngle { .. } | Line::Toward { .. } => Body::Ground,
        }
    }

    /// The bodies that hold a point, the ground first.
    pub fn all_at(model: &Model, point: PointId) -> impl Iterator<Item = Body> + Clone {
        let point = &model.points[point];
        let ground = point.ground.map(|_| Body::Ground);
        let links = point.links.iter().map(|&link| Body::Link(link));
        ground.into_iter().chain(links)
    }

    /// `None` for the ground.
    pub fn link(self) -> Option<LinkId> {
        match self {
            Body::Ground => None,
            Body::Link(link) => Some(link),
        }
    }
}

impl Plan {
    /// Adds the links' shapes, the size and the origin, and places the ground's points.
    pub(in crate::solve) fn add_bodies(&mut self, model: &Model) {
        for link in model.links.keys() {
            let shape = self.shape(model, link);
            self.shapes.push(shape);
        }
        // Inputs get their values in the order of their nodes. The size is measured on the shapes,
        // and the origin depends on the size.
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

    /// The distance of two points, if the body holds both. No drive changes it.
    pub(in crate::solve) fn distance_on(
        &mut self,
        model: &Model,
        body: Body,
        [from, to]: [PointId; 2],
    ) -> Option<Node> {
        let (from, to) = (self.local(model, body, from)?, self.local(model, body, to)?);
        Some(to.minus(&mut self.graph, from).length(&mut self.graph))
    }

    /// The unit vector from one point of a link to another, in the link's frame.
    pub(in crate::solve) fn local_direction(
        &mut self,
        model: &Model,
        link: LinkId,
        from: PointId,
        to: PointId,
    ) -> Vector {
        let x_axis = [0, 1].map(|end| model.links[link].points[end].point);
        if x_axis == [from, to] {
            return Vector::EAST;
        }
        let (graph, shape) = (&mut self.graph, &self.shapes[link]);
        shape[&to].minus(graph, shape[&from]).unit(graph)
    }

    /// The line in the frame of the body that carries it.
    pub(in crate::solve) fn local_ray(&mut self, model: &Model, line: Line) -> Ray {
        match line {
            Line::OnLink {
                link,
                origin,
                through,
            } => Ray {
                origin: self.shapes[link][&origin],
                direction: self.local_direction(model, link, origin, through),
            },
            Line::AtAngle { origin, angle } => {
                let direction = Vector::at_angle(&mut self.graph, self.formulas[angle]);
                self.ground_ray(origin, direction)
            }
            Line::Toward { origin, through } => {
                let (from, to) = (self.vector(origin), self.vector(through));
                let direction = to.minus(&mut self.graph, from).unit(&mut self.graph);
                self.ground_ray(origin, direction)
            }
        }
    }

    /// The direction of a line in the pose.
    pub(in crate::solve) fn line_direction(&mut self, model: &Model, line: Line) -> Vector {
        let direction = self.local_ray(model, line).direction;
        self.turned_with(Body::of_line(line), direction)
    }

    /// A direction in a body's frame, as it points in the pose.
    pub(in crate::solve) fn turned_with(&mut self, body: Body, direction: Vector) -> Vector {
        match body {
            Body::Ground => direction,
            Body::Link(link) => direction.turned(&mut self.graph, self.rotations[link]),
        }
    }

    fn ground_ray(&mut self, origin: [ExprId; 2], direction: Vector) -> Ray {
        let origin = self.vector(origin).minus(&mut self.graph, self.origin);
        Ray { origin, direction }
    }

    fn shape(&mut self, model: &Model, id: LinkId) -> FxHashMap<PointId, Vector> {
        let link = &model.links[id];
        let length = self.formulas[link.length];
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
                Place::Drawn => self.as_drawn_on(model, link, on_link.point),
                Place::Sides { distances, left } => {
                    let closes = self.input(Input::Sides(id, index));
                    let sides = distances.map(|distance| self.formulas[distance]);
                    by_sides(&mut self.graph, length, sides, left, closes)
                }
            };
            shape.insert(on_link.point, local);
        }
        shape
    }

    /// Where the drawing shows a point, seen from the link's first two.
    fn as_drawn_on(&mut self, model: &Model, link: &Link, point: PointId) -> Vector {
        let [origin, second, point] = [link.points[0].point, link.points[1].point, point]
            .map(|point| self.drawn_point(model, point).unwrap_or(Vector::NO_VALUE));
        let graph = &mut self.graph;
        let direction = second.minus(graph, origin).unit(graph);
        Ray { origin, direction }.coordinates(graph, point)
    }
}

/// The point at these distances from the ends of a base on the x axis. `closes` is one, or has no
/// value where the three lengths make no triangle.
fn by_sides(graph: &mut Graph, base: Node, sides: [Node; 2], left: bool, closes: Node) -> Vector {
    let base_squared = graph.square(base);
    let apex = Apex::new(graph, base_squared, sides);
    let heron = graph.mul(apex.stretch, apex.fold);
    let height = graph.unary(Unary::SqrtOfSquare, heron);
    let twice_base = graph.scale(base, 2.0);
    let y = if left { height } else { graph.neg(height) };
    let divisor = graph.mul(twice_base, closes);
    Vector { x: apex.along, y }.map(|part| graph.div(part, divisor))
}
