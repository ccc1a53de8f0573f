//! Shapes in the frames of their bodies, and the clearance of two figures.
//!
//! Every figure is a *core* with a radius round it: a disc's core is a point, a plate's the convex
//! hull of its places, and a polygon is its own, with no radius. A clearance is the gap between the
//! cores, less both radii.

use super::bodies::Body;
use crate::model::{Figure, LinkId, Model, ShapeId, ShapePlace};
use crate::numeric::{Graph, Node, Vector, gap};
use crate::solve::plan::{Input, Plan};
use crate::syntax::tree::ShapeKind;

/// A core and its radius, in its own frame.
#[derive(Clone)]
pub struct PlannedOutline {
    /// At least one. Those on the ground are measured from [`Plan::origin`].
    pub places: Vec<Vector>,
    pub is_hull: bool,
    /// It has no value if the shape is none that can be made.
    pub radius: Node,
}

/// A figure's frame in the pose.
#[derive(Clone, Copy)]
struct Frame {
    origin: Vector,
    rotation: Vector,
}

impl PlannedOutline {
    pub fn core(&self) -> gap::Outline {
        gap::Outline {
            places: self.places.len(),
            is_hull: self.is_hull,
        }
    }

    fn bare(places: Vec<Vector>) -> PlannedOutline {
        PlannedOutline {
            places,
            is_hull: true,
            radius: Graph::ZERO,
        }
    }
}

impl Plan {
    pub(in crate::solve) fn add_outlines(&mut self, model: &Model) {
        for shape in model.shapes.keys() {
            let outline = self.plan_outline(model, shape);
            self.outlines
                .push(outline.unwrap_or_else(|| PlannedOutline::bare(vec![Vector::NO_VALUE])));
        }
    }

    /// A point and a marker are the origin of their own frame.
    pub fn outline(&self, model: &Model, figure: Figure) -> PlannedOutline {
        match figure {
            Figure::Shape(shape) => self.outlines[shape].clone(),
            Figure::Hull(link) => {
                let points = model.links[link].points.iter();
                PlannedOutline::bare(points.map(|it| self.shapes[link][&it.point]).collect())
            }
            Figure::Point(_) | Figure::Marker(_) => PlannedOutline::bare(vec![Vector::ZERO]),
        }
    }

    pub(super) fn clearance(&mut self, model: &Model, figures: [Figure; 2]) -> Node {
        let mut sides = figures.map(|it| (it, self.outline(model, it), self.frame(model, it)));
        // The second is held still. The less the first seems to move, the more is pruned: so it is
        // best a single point, and else not the ground.
        sides.sort_by_key(|(figure, outline, frame)| {
            let is_still = !self.graph.moves(frame.rotation.x) && !self.graph.moves(frame.origin.x);
            let places = outline.places.len();
            (places > 1, is_still, places, *figure)
        });
        let [(first, moved, frame), (second, held, held_frame)] = sides;
        if let Some(&known) = self.clearances.get(&[first, second]) {
            return known;
        }

        let graph = &mut self.graph;
        let offset = frame.origin.minus(graph, held_frame.origin);
        let origin = offset.turned_back(graph, held_frame.rotation);
        let rotation = match frame.rotation == held_frame.rotation {
            true => Vector::EAST.map(|part| graph.provided(part, [frame.rotation.x])),
            false => frame.rotation.turned_back(graph, held_frame.rotation),
        };
        let cores = [&moved, &held].map(|outline| (outline.core(), &outline.places[..]));
        let gap = graph.gap(cores, rotation, origin);
        let radii = graph.add(moved.radius, held.radius);
        let clearance = graph.sub(gap, radii);
        self.clearances.insert([first, second], clearance);
        clearance
    }

    /// `None` if the statement has an error.
    fn plan_outline(&mut self, model: &Model, id: ShapeId) -> Option<PlannedOutline> {
        let (shape, mut places) = (&model.shapes[id], Vec::new());
        let (stated, body) = (
            shape.outline.as_ref()?,
            shape.link.map_or(Body::Ground, Body::Link),
        );
        for &(place, _) in &stated.places {
            places.push(match (place, body) {
                (ShapePlace::Point(point), _) => self.local(model, body, point)?,
                (ShapePlace::At(at), Body::Link(_)) => self.vector(at),
                (ShapePlace::At(at), Body::Ground) => {
                    self.vector(at).minus(&mut self.graph, self.origin)
                }
            });
        }
        let width = stated
            .width
            .map_or(Graph::ZERO, |(it, _)| self.formulas[it]);
        let (half, is_sound) = (self.graph.scale(width, 0.5), self.input(Input::Shape(id)));
        Some(PlannedOutline {
            places,
            is_hull: stated.kind != ShapeKind::Polygon,
            radius: self.graph.provided(half, [is_sound]),
        })
    }

    fn frame(&mut self, model: &Model, figure: Figure) -> Frame {
        let origin = match figure {
            Figure::Hull(link) => return self.frame_of_link(model, link),
            Figure::Shape(shape) => match model.shapes[shape].link {
                Some(link) => return self.frame_of_link(model, link),
                None => Vector::ZERO,
            },
            Figure::Point(point) => self.points[point],
            Figure::Marker(marker) => {
                let at = model.markers[marker].at;
                let at = at.map_or(Vector::NO_VALUE, |at| self.vector(at));
                at.minus(&mut self.graph, self.origin)
            }
        };
        Frame {
            origin,
            rotation: Vector::EAST,
        }
    }

    fn frame_of_link(&self, model: &Model, link: LinkId) -> Frame {
        Frame {
            origin: self.points[model.links[link].points[0].point],
            rotation: self.rotations[link],
        }
    }
}
