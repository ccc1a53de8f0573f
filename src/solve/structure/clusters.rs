//! The mechanism as rigid clusters, and the constraints between them.
//!
//! Every statement comes down to three kinds of constraint:
//!
//! | Statement | Becomes |
//! |---|---|
//! | A point on several bodies | A pin: each of their clusters holds the point |
//! | A slider | A [`Slot`]; for a prismatic joint also an [`AngleConstraint`] |
//! | A driven angle | An [`AngleConstraint`] |
//! | A driven distance | A cluster of its own, the *cylinder*, whose length is the drive |
//! | A driven slider | A pin, at a place on the line's cluster that depends on the drive |

use rustc_hash::FxHashMap;

use crate::ids::{TiVec, id, ti_vec};
use crate::model::{DriveId, Driven, LinkId, Model, PointId, SliderId};
use crate::numeric::{Graph, Op, Vector};
use crate::solve::lowering::bodies::Body;
use crate::solve::lowering::geometry::Ray;
use crate::solve::plan::{Constraint, Plan, RedundantConstraint};

id!(
    /// The ground comes first, then a cluster for each link, then the cylinders.
    ClusterId
);
id!(SlotId);
id!(AngleConstraintId);

/// The cluster that holds all that is placed. Its frame is that of [`Plan::points`].
pub const GROUND: ClusterId = ClusterId::FIRST;

pub struct Structure {
    /// A cluster that has been merged into another stays in the table, empty.
    pub clusters: TiVec<ClusterId, Cluster>,
    pub slots: TiVec<SlotId, Slot>,
    pub angles: TiVec<AngleConstraintId, AngleConstraint>,
    /// The clusters that hold each point, and those that did before they were merged.
    pub holders: TiVec<PointId, Vec<ClusterId>>,
    /// The slots that each point runs in.
    pub runs_in: TiVec<PointId, Vec<SlotId>>,
    /// How many steps lie between each point and the ground. It counts from zero until the point
    /// is placed.
    pub levels: TiVec<PointId, usize>,
}

/// Bodies that move as one while the drives are held. Its shape may depend on a drive.
#[derive(Default)]
pub struct Cluster {
    /// The keys of `local`, in the order in which they were added. A free cluster has at least two.
    pub points: Vec<PointId>,
    /// Where each point lies in the cluster's frame.
    pub local: FxHashMap<PointId, Vector>,
    /// Each link in it, with its rotation in the cluster's frame.
    pub links: Vec<(LinkId, Vector)>,
    /// The statement to blame if it does not fit. `None` for the ground, and once it is merged.
    pub owner: Option<Constraint>,
    /// The slots whose line it carries.
    pub slots: Vec<SlotId>,
    pub angles: Vec<AngleConstraintId>,
}

/// A point stays on a line of a cluster.
pub struct Slot {
    pub slider: SliderId,
    pub point: PointId,
    pub carrier: ClusterId,
    /// In the carrier's frame.
    pub ray: Ray,
    /// It has placed something, or has been recorded as redundant. Each constraint serves once.
    pub is_used: bool,
}

/// The second cluster's rotation is the first's, turned by `by`.
pub struct AngleConstraint {
    pub clusters: [ClusterId; 2],
    pub by: Vector,
    pub owner: Constraint,
    /// As [`Slot::is_used`].
    pub is_used: bool,
}

impl ClusterId {
    /// The cluster that a link starts out as.
    pub fn of(link: LinkId) -> ClusterId {
        ClusterId::new(link.index() + 1)
    }
}

impl AngleConstraint {
    /// The rotation of its other cluster, given that of `this`.
    pub fn other_rotation(&self, graph: &mut Graph, this: ClusterId, rotation: Vector) -> Vector {
        if self.clusters[0] == this {
            rotation.turned(graph, self.by)
        } else {
            rotation.turned_back(graph, self.by)
        }
    }
}

impl Structure {
    /// The mechanism as it is stated, with nothing merged.
    pub fn new(plan: &mut Plan, model: &Model) -> Structure {
        let point_count = model.points.len();
        let mut structure = Structure {
            clusters: ti_vec![Cluster::default()],
            slots: TiVec::new(),
            angles: TiVec::new(),
            holders: ti_vec![Vec::new(); point_count],
            runs_in: ti_vec![Vec::new(); point_count],
            levels: ti_vec![0; point_count],
        };
        for (id, point) in model.points.iter_enumerated() {
            if point.ground.is_some() {
                structure.hold(GROUND, id, plan.points[id]);
            }
        }
        for (id, link) in model.links.iter_enumerated() {
            let cluster = structure.clusters.push_and_get_key(Cluster {
                links: vec![(id, Vector::EAST)],
                owner: Some(Constraint::Link(id)),
                ..Cluster::default()
            });
            debug_assert_eq!(cluster, ClusterId::of(id));
            for each in &link.points {
                structure.hold(cluster, each.point, plan.shapes[id][&each.point]);
            }
        }
        for (id, drive) in model.drives.iter_enumerated() {
            if let Some(target) = drive.target {
                structure.add_drive(plan, model, id, target);
            }
        }
        for slider in model.sliders.keys() {
            structure.add_slider(plan, model, slider);
        }
        structure
    }

    /// Whether the cluster is neither the ground nor merged into another.
    pub fn is_free(&self, cluster: ClusterId) -> bool {
        self.clusters[cluster].owner.is_some()
    }

    /// Whether the point has become one of the ground's.
    pub fn is_placed(&self, point: PointId) -> bool {
        self.clusters[GROUND].local.contains_key(&point)
    }

    /// Where a point lies in the frame of a cluster that holds it.
    pub fn local(&self, cluster: ClusterId, point: PointId) -> Vector {
        self.clusters[cluster].local[&point]
    }

    pub fn links_of(&self, clusters: &[ClusterId]) -> Vec<LinkId> {
        clusters
            .iter()
            .flat_map(|&cluster| &self.clusters[cluster].links)
            .map(|&(link, _)| link)
            .collect()
    }

    /// Gives a cluster a point, at this place in its frame.
    pub fn hold(&mut self, cluster: ClusterId, point: PointId, local: Vector) {
        if self.clusters[cluster].local.insert(point, local).is_none() {
            self.clusters[cluster].points.push(point);
            self.holders[point].push(cluster);
        }
    }

    pub fn add_angle(&mut self, clusters: [ClusterId; 2], by: Vector, owner: Constraint) {
        let id = self.angles.push_and_get_key(AngleConstraint {
            clusters,
            by,
            owner,
            is_used: false,
        });
        for cluster in clusters {
            self.clusters[cluster].angles.push(id);
        }
    }

    fn add_drive(&mut self, plan: &mut Plan, model: &Model, drive: DriveId, target: Driven) {
        let value = plan.graph.push(Op::Phase(drive.in_graph()));
        let owner = Constraint::Drive(drive);
        match target {
            Driven::Angle { link, from, to } => {
                // The drive gives the direction of a chord, which need not be the link's x axis.
                let chord = plan.local_direction(model, link, from, to);
                let graph = &mut plan.graph;
                let by = Vector::at_angle(graph, value).turned_back(graph, chord);
                self.add_angle([GROUND, ClusterId::of(link)], by, owner);
            }
            Driven::RelativeAngle(first, second) => {
                let by = Vector::at_angle(&mut plan.graph, value);
                self.add_angle([first, second].map(ClusterId::of), by, owner);
            }
            Driven::Distance(first, second) => {
                let cylinder = self.clusters.push_and_get_key(Cluster {
                    owner: Some(owner),
                    ..Cluster::default()
                });
                let tip = Vector {
                    x: value,
                    y: Graph::ZERO,
                };
                self.hold(cylinder, first, Vector::ZERO);
                self.hold(cylinder, second, tip);
            }
            // It is added with its slider.
            Driven::Slide(_) => {}
        }
    }

    fn add_slider(&mut self, plan: &mut Plan, model: &Model, slider: SliderId) {
        let Some(guide) = model.sliders[slider].guide else {
            return;
        };
        let ray = plan.local_ray(model, guide.line);
        let carrier = match Body::of_line(guide.line) {
            Body::Ground => GROUND,
            Body::Link(link) => ClusterId::of(link),
        };
        if let Some(rider) = guide.prismatic {
            let clusters = [carrier, ClusterId::of(rider)];
            self.add_angle(clusters, ray.direction, Constraint::Slider(slider));
        }

        let mut is_driven = false;
        for (id, drive) in model.drives.iter_enumerated() {
            if drive.target == Some(Driven::Slide(slider)) {
                self.pin_on_line(plan, id, carrier, guide.point, ray);
                plan.slides[slider] = plan.graph.push(Op::Drive(id.in_graph()));
                is_driven = true;
            }
        }
        if !is_driven {
            let slot = self.slots.push_and_get_key(Slot {
                slider,
                point: guide.point,
                carrier,
                ray,
                is_used: false,
            });
            self.clusters[carrier].slots.push(slot);
            self.runs_in[guide.point].push(slot);
        }
    }

    /// Makes a driven slider's point one more point of the line's cluster. If it is one already,
    /// the drive is redundant.
    fn pin_on_line(
        &mut self,
        plan: &mut Plan,
        drive: DriveId,
        carrier: ClusterId,
        point: PointId,
        ray: Ray,
    ) {
        let value = plan.graph.push(Op::Phase(drive.in_graph()));
        let at = ray.at(&mut plan.graph, value);
        match self.clusters[carrier].local.get(&point) {
            None => self.hold(carrier, point, at),
            Some(held) => {
                let miss = held.minus(&mut plan.graph, at);
                plan.redundancies.push(RedundantConstraint {
                    residuals: vec![miss.x, miss.y],
                    constraint: Constraint::Drive(drive),
                    links: Vec::new(),
                });
            }
        }
    }
}
