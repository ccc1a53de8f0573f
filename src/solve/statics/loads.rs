//! Everything that acts on the mechanism, as one list of forces and torques.
//!
//! By d'Alembert's principle, a body that accelerates is in equilibrium once it also bears the
//! force −m·a at its centre of mass, and the torque −I·α. So weight and inertia are loads like the
//! stated ones, and the statics needs to know nothing of masses.

use crate::model::{self, Carrier, Centre, Driven, Line, LinkId, Mass, Model, PointId, SliderId};
use crate::numeric::{Graph, Node, Vector};
use crate::solve::plan::Plan;

/// A uniform thin bar has the inertia m·L² / 12 about its middle.
const INERTIA_OF_A_BAR: f64 = 1.0 / 12.0;

#[derive(Clone, Copy)]
pub struct Load {
    pub cause: LoadCause,
    pub site: Site,
    /// For an inertia, the acceleration that it opposes, in the same form as `value`.
    pub acceleration: Vector,
    /// A force in the ground's axes. Along a measure there is only one number, which is `x`.
    pub value: Vector,
}

#[derive(Clone, Copy, PartialEq)]
pub enum LoadCause {
    /// A `load` or a `spring`.
    Stated,
    /// Each of the mass with this index.
    Weight(usize),
    Inertia(usize),
}

/// Where a load acts.
#[derive(Clone, Copy)]
pub enum Site {
    Pin(PointId),
    /// The block on a slider's pin.
    Block(SliderId),
    /// This place in the link's frame.
    OnLink(LinkId, Vector),
    /// It pushes this angle or length to grow, and acts on both of its ends.
    Along(Driven),
}

/// A `mass` statement, with what it leaves unsaid filled in.
#[derive(Clone, Copy)]
pub struct PlannedMass {
    pub site: Site,
    pub mass: Node,
    /// About its centre.
    pub inertia: Node,
    /// In the pose.
    pub centre: Vector,
    /// The link that it turns with.
    turns_with: Option<LinkId>,
}

impl Load {
    pub fn new(cause: LoadCause, site: Site, value: Vector) -> Load {
        Load {
            cause,
            site,
            acceleration: Vector::ZERO,
            value,
        }
    }

    pub fn along(cause: LoadCause, driven: Driven, amount: Node) -> Load {
        let value = Vector {
            x: amount,
            y: Graph::ZERO,
        };
        Load::new(cause, Site::Along(driven), value)
    }

    pub fn is_torque(&self) -> bool {
        matches!(
            self.site,
            Site::Along(Driven::Angle { .. } | Driven::RelativeAngle(..))
        )
    }
}

impl Plan {
    pub(in crate::solve) fn add_masses(&mut self, model: &Model) {
        self.masses = model
            .masses
            .iter()
            .map(|mass| self.planned_mass(model, mass))
            .collect();
    }

    /// All loads. They are planned on first use, when the formulas of the stated ones are there.
    pub(in crate::solve) fn add_loads(&mut self, model: &Model) -> Vec<Load> {
        if self.loads.is_empty() {
            self.loads = model
                .loads
                .iter()
                .map(|&load| self.stated_load(load))
                .collect();
            for index in 0..self.masses.len() {
                self.add_loads_of_mass(model, index);
            }
        }
        self.loads.clone()
    }

    /// The x (0) or y (1) of the force that inertia puts on the ground: −Σ m·a.
    pub(in crate::solve) fn shaking(&mut self, model: &Model, axis: usize) -> Node {
        if model.incomplete || model.lacks_a_load || !self.loose.points.is_empty() {
            return Graph::NO_VALUE;
        }
        let mut sum = Graph::ZERO;
        for mass in self.masses.clone() {
            let Vector { x, y } = self.acceleration(model, mass.centre);
            let force = self.graph.mul(mass.mass, [x, y][axis]);
            sum = self.graph.sub(sum, force);
            sum = self
                .graph
                .provided(sum, [mass.mass, mass.centre.x, mass.centre.y]);
        }
        sum
    }

    /// Where a force at this site acts, in the pose. `None` along a measure.
    pub(super) fn place_of(&mut self, model: &Model, site: Site) -> Option<Vector> {
        Some(match site {
            Site::Pin(point) => self.points[point],
            Site::Block(slider) => self.points[model.sliders[slider].guide?.point],
            Site::OnLink(link, local) => {
                let first = self.points[model.links[link].points[0].point];
                let arm = local.turned(&mut self.graph, self.rotations[link]);
                first.plus(&mut self.graph, arm)
            }
            Site::Along(_) => return None,
        })
    }

    fn stated_load(&self, load: model::Load) -> Load {
        let cause = LoadCause::Stated;
        match load {
            model::Load::Force(point, force) => {
                Load::new(cause, Site::Pin(point), self.vector(force))
            }
            model::Load::Along(driven, amount) => Load::along(cause, driven, self.formulas[amount]),
        }
    }

    fn planned_mass(&mut self, model: &Model, stated: &Mass) -> PlannedMass {
        let mass = self.formulas[stated.mass];
        let mut inertia = Graph::ZERO;
        let (site, turns_with) = match stated.carrier {
            Carrier::Pin(point) => (Site::Pin(point), None),
            Carrier::Block(slider) => match model.sliders[slider].guide.map(|guide| guide.line) {
                Some(Line::OnLink { link, .. }) => (Site::Block(slider), Some(link)),
                _ => (Site::Block(slider), None),
            },
            Carrier::Link(link, centre) => {
                let local = match centre {
                    Centre::At(at) => self.vector(at),
                    Centre::Point(point) => self.shapes[link][&point],
                    Centre::Middle => {
                        let (length, graph) =
                            (self.formulas[model.links[link].length], &mut self.graph);
                        let square = graph.square(length);
                        let moment = graph.mul(mass, square);
                        inertia = graph.scale(moment, INERTIA_OF_A_BAR);
                        Vector {
                            x: graph.scale(length, 0.5),
                            y: Graph::ZERO,
                        }
                    }
                };
                (Site::OnLink(link, local), Some(link))
            }
        };
        PlannedMass {
            site,
            mass,
            inertia: stated.inertia.map_or(inertia, |it| self.formulas[it]),
            centre: self.place_of(model, site).unwrap_or(Vector::NO_VALUE),
            turns_with,
        }
    }

    fn add_loads_of_mass(&mut self, model: &Model, index: usize) {
        let (mass, site) = (self.masses[index], self.masses[index].site);
        if let Some((gravity, _)) = model.gravity {
            let value = self.vector(gravity).times(&mut self.graph, mass.mass);
            self.loads
                .push(Load::new(LoadCause::Weight(index), site, value));
        }
        if !model.has_speed() {
            return;
        }
        let acceleration = self.acceleration(model, mass.centre);
        self.add_inertia(index, site, mass.mass, acceleration);
        if let Some(link) = mass.turns_with.filter(|_| mass.inertia != Graph::ZERO) {
            // A unit vector u that turns has u × ü for its angular acceleration, in radians.
            let axis = self.rotations[link];
            let bend = self.acceleration(model, axis);
            let alpha = Vector {
                x: axis.cross(&mut self.graph, bend),
                y: Graph::ZERO,
            };
            self.add_inertia(
                index,
                Site::Along(model.angle_of(link)),
                mass.inertia,
                alpha,
            );
        }
    }

    /// `amount` is a mass or a moment of inertia.
    fn add_inertia(&mut self, index: usize, site: Site, amount: Node, acceleration: Vector) {
        let opposite = self.graph.neg(amount);
        let value = acceleration.times(&mut self.graph, opposite);
        self.loads.push(Load {
            cause: LoadCause::Inertia(index),
            site,
            acceleration,
            value,
        });
    }

    fn acceleration(&mut self, model: &Model, of: Vector) -> Vector {
        of.map(|part| {
            let velocity = self.time_derivative(model, part);
            self.time_derivative(model, velocity)
        })
    }
}
