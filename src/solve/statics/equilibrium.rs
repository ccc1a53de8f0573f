//! The equations of equilibrium, by the method of joints.
//!
//! Each link's own three equations are met by construction: they give the force on its first point, and the part of
//! that on its second which is across the link. What is left is two equations for each moving pin. Every unknown is a
//! force; a torque is one times the mechanism's size.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::ids::{TiVec, ti_vec};
use crate::model::{DriveId, Driven, ExprId, Guide, Line, LinkId, Load, Model, PointId, SliderId};
use crate::numeric::{Graph, Node, Vector};
use crate::solve::plan::Plan;

/// A sum of unknowns, each with its factor. That of [`KNOWN`] stands alone.
pub type Form = BTreeMap<usize, Node>;
pub const KNOWN: usize = usize::MAX;
/// A vector of forms.
pub type Force = [Form; 2];

#[derive(Default)]
pub struct Equilibrium {
    pub unknowns: usize,
    /// Each is zero.
    pub equations: Vec<Form>,
    /// What a pin applies to a link, in the link's frame.
    pub on_links: FxHashMap<(PointId, LinkId), Force>,
    /// By slider and by drive: as large as what a block or a cylinder bears.
    pub on_blocks: TiVec<SliderId, Force>,
    pub on_cylinders: TiVec<DriveId, Force>,
}

/// What acts on a link, in its frame.
#[derive(Clone, Default)]
struct Resultant {
    force: Force,
    /// About its first point.
    moment: Form,
}

struct Builder<'a> {
    plan: &'a mut Plan,
    model: &'a Model,
    result: Equilibrium,
    links: TiVec<LinkId, Resultant>,
    /// What acts on each pin, in the ground's frame.
    pins: TiVec<PointId, Force>,
}

pub fn equilibrium(plan: &mut Plan, model: &Model) -> Equilibrium {
    let (links, pins) = (
        ti_vec![Resultant::default(); model.links.len()],
        ti_vec![Force::default(); model.points.len()],
    );
    let mut builder = Builder {
        plan,
        model,
        result: Equilibrium::default(),
        links,
        pins,
    };
    model.loads.iter().for_each(|&load| builder.load(load));
    for drive in &model.drives {
        let borne = builder.drive(drive.target);
        builder.result.on_cylinders.push(borne);
    }
    for (id, slider) in model.sliders.iter_enumerated() {
        let borne = slider.guide.map(|guide| builder.slider(id, guide));
        builder.result.on_blocks.push(borne.unwrap_or_default());
    }
    model.links.keys().for_each(|link| builder.link(link));
    let moving = builder
        .pins
        .into_iter()
        .zip(&model.points)
        .filter(|(_, point)| point.ground.is_none());
    Equilibrium {
        equations: moving.flat_map(|(force, _)| force).collect(),
        ..builder.result
    }
}

impl Builder<'_> {
    fn unknown(&mut self) -> Form {
        self.result.unknowns += 1;
        Form::from([(self.result.unknowns - 1, Graph::ONE)])
    }

    fn load(&mut self, load: Load) {
        let (graph, formulas) = (&mut self.plan.graph, &self.plan.formulas);
        let mut add_to = |sum: &mut Form, part: ExprId| {
            add(
                graph,
                sum,
                &Form::from([(KNOWN, Graph::ONE)]),
                formulas[part],
            )
        };
        match load {
            Load::Force(point, force) => self.pins[point]
                .iter_mut()
                .zip(force)
                .for_each(|(sum, part)| add_to(sum, part)),
            Load::Torque(link, torque) => add_to(&mut self.links[link].moment, torque),
        }
    }

    /// What it bears, if it is a cylinder.
    fn drive(&mut self, target: Option<Driven>) -> Force {
        match target {
            Some(Driven::Angle { link, .. }) => self.couple(None, link),
            Some(Driven::RelativeAngle(first, second)) => self.couple(Some(first), second),
            Some(Driven::Distance(first, second)) => {
                let thrust = [self.unknown(), Form::new()];
                let graph = &mut self.plan.graph;
                let axis = self.plan.points[second]
                    .minus(graph, self.plan.points[first])
                    .unit(graph);
                let back = Vector::ZERO.minus(graph, axis);
                add_turned(graph, &mut self.pins[second], &thrust, axis);
                add_turned(graph, &mut self.pins[first], &thrust, back);
                return thrust;
            }
            Some(Driven::Slide(_)) | None => {}
        }
        Force::default()
    }

    /// An unknown torque on a link, and the opposite one on another.
    fn couple(&mut self, against: Option<LinkId>, link: LinkId) {
        let (torque, size) = (self.unknown(), self.plan.size);
        add(
            &mut self.plan.graph,
            &mut self.links[link].moment,
            &torque,
            size,
        );
        if let Some(other) = against {
            let back = self.plan.graph.neg(size);
            add(
                &mut self.plan.graph,
                &mut self.links[other].moment,
                &torque,
                back,
            );
        }
    }

    /// The line's force on the rider, along the line and across it.
    fn slider(&mut self, id: SliderId, guide: Guide) -> Force {
        let is_driven = self
            .model
            .drives
            .iter()
            .any(|drive| drive.target == Some(Driven::Slide(id)));
        let force = [
            if is_driven {
                self.unknown()
            } else {
                Form::new()
            },
            self.unknown(),
        ];
        let (ray, carrier) = (
            self.plan.local_ray(self.model, guide.line),
            if let Line::OnLink { link, .. } = guide.line {
                Some(link)
            } else {
                None
            },
        );
        if let Some(rider) = guide.prismatic {
            self.couple(carrier, rider);
            self.apply(rider, Vector::ZERO, &force);
        } else {
            let graph = &mut self.plan.graph;
            let direction = carrier.map_or(ray.direction, |link| {
                ray.direction.turned(graph, self.plan.rotations[link])
            });
            add_turned(graph, &mut self.pins[guide.point], &force, direction);
        }
        if let Some(link) = carrier {
            let (graph, mut opposite) = (&mut self.plan.graph, Force::default());
            let (back, at) = (
                Vector::ZERO.minus(graph, ray.direction),
                ray.at(graph, self.plan.slides[id]),
            );
            add_turned(graph, &mut opposite, &force, back);
            self.apply(link, at, &opposite);
        }
        force
    }

    fn apply(&mut self, link: LinkId, at: Vector, force: &Force) {
        let (graph, sum) = (&mut self.plan.graph, &mut self.links[link]);
        add_turned(graph, &mut sum.force, force, Vector::EAST);
        let down = graph.neg(at.y);
        add(graph, &mut sum.moment, &force[1], at.x);
        add(graph, &mut sum.moment, &force[0], down);
    }

    fn link(&mut self, id: LinkId) {
        let link = &self.model.links[id];
        for (index, point) in link.points.iter().map(|each| each.point).enumerate().rev() {
            let mut force = if index > 1 {
                [self.unknown(), self.unknown()]
            } else {
                Force::default()
            };
            let minus = self.plan.graph.constant(-1.0);
            if index == 1 {
                force[0] = self.unknown();
                let factor = self.plan.graph.div(minus, self.plan.formulas[link.length]);
                add(
                    &mut self.plan.graph,
                    &mut force[1],
                    &self.links[id].moment,
                    factor,
                );
            } else if index == 0 {
                add_turned(
                    &mut self.plan.graph,
                    &mut force,
                    &self.links[id].force,
                    Vector {
                        x: minus,
                        y: Graph::ZERO,
                    },
                );
            }
            self.apply(id, self.plan.shapes[id][&point], &force);
            let back = Vector::ZERO.minus(&mut self.plan.graph, self.plan.rotations[id]);
            add_turned(&mut self.plan.graph, &mut self.pins[point], &force, back);
            self.result.on_links.insert((point, id), force);
        }
    }
}

fn add(graph: &mut Graph, sum: &mut Form, form: &Form, factor: Node) {
    for (&unknown, &own) in form {
        let term = graph.mul(own, factor);
        if term != Graph::ZERO {
            let entry = sum.entry(unknown).or_insert(Graph::ZERO);
            *entry = graph.add(*entry, term);
        }
    }
}

fn add_turned(graph: &mut Graph, [x, y]: &mut Force, force: &Force, rotation: Vector) {
    let down = graph.neg(rotation.y);
    add(graph, x, &force[0], rotation.x);
    add(graph, x, &force[1], down);
    add(graph, y, &force[0], rotation.y);
    add(graph, y, &force[1], rotation.x);
}
