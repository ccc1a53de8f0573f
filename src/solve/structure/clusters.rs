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
use crate::model::{Drive, DriveId, Driven, Guide, Line, LinkId, Model, PointId, SliderId};
use crate::numeric::{Graph, Node, Op, Vector};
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
    /// The mechanism as it is stated, with nothing merged and without its followers.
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
        for (id, drive) in model.inputs().iter_enumerated() {
            // A slide is added with its slider.
            if !matches!(drive.target, Some(Driven::Slide(_))) {
                structure.add_input(plan, model, id);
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

    /// Writes all that is placed into the plan.
    pub fn record_placed(&self, plan: &mut Plan) {
        let ground = &self.clusters[GROUND];
        for (&point, &at) in &ground.local {
            plan.points[point] = at;
        }
        for &(link, rotation) in &ground.links {
            plan.rotations[link] = rotation;
        }
    }

    /// Adds the constraint that gives the drive's target this value. Clusters may have been merged
    /// by then.
    pub fn add_drive(&mut self, plan: &mut Plan, model: &Model, drive: DriveId, value: Node) {
        let owner = Constraint::Drive(drive);
        match model.drives[drive].target {
            Some(Driven::Angle { link, from, to }) => {
                // The drive gives the direction of a chord, which need not be the link's x axis.
                let chord = plan.local_direction(model, link, from, to);
                let graph = &mut plan.graph;
                let by = Vector::at_angle(graph, value).turned_back(graph, chord);
                self.add_turn(plan, [Body::Ground, Body::Link(link)], by, owner);
            }
            Some(Driven::RelativeAngle(first, second)) => {
                let by = Vector::at_angle(&mut plan.graph, value);
                self.add_turn(plan, [first, second].map(Body::Link), by, owner);
            }
            Some(Driven::Distance(first, second)) => {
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
            Some(Driven::Slide(slider)) => {
                if let Some(guide) = model.sliders[slider].guide {
                    self.pin_on_line(plan, model, drive, guide, value);
                    plan.slides[slider] = plan.drives[drive];
                }
            }
            None => {}
        }
    }

    /// The cluster that a body is in by now, and its rotation in that.
    fn cluster_of(&self, body: Body) -> (ClusterId, Vector) {
        let merged = |link: LinkId| {
            self.clusters.iter_enumerated().find_map(|(id, cluster)| {
                let &(_, rotation) = cluster.links.iter().find(|(own, _)| *own == link)?;
                Some((id, rotation))
            })
        };
        match body {
            Body::Ground => (GROUND, Vector::EAST),
            Body::Link(link) if self.is_free(ClusterId::of(link)) => {
                (ClusterId::of(link), Vector::EAST)
            }
            Body::Link(link) => merged(link).expect("a link is in one cluster"),
        }
    }

    /// Holds the second body turned by `by` from the first. If they are of one cluster already,
    /// that is redundant.
    fn add_turn(&mut self, plan: &mut Plan, bodies: [Body; 2], by: Vector, owner: Constraint) {
        let [(first, before), (second, after)] = bodies.map(|body| self.cluster_of(body));
        let graph = &mut plan.graph;
        let by = before.turned(graph, by).turned_back(graph, after);
        if first != second {
            return self.add_angle([first, second], by, owner);
        }
        // Residuals are lengths, so compare the tips of two levers of the mechanism's size.
        let miss = by.minus(graph, Vector::EAST).times(graph, plan.size);
        plan.redundancies.push(RedundantConstraint {
            residuals: vec![miss.x, miss.y],
            constraint: owner,
            links: bodies.into_iter().filter_map(Body::link).collect(),
        });
    }

    fn add_slider(&mut self, plan: &mut Plan, model: &Model, slider: SliderId) {
        let Some(guide) = model.sliders[slider].guide else {
            return;
        };
        let ray = plan.local_ray(model, guide.line);
        let (carrier, _) = self.cluster_of(Body::of_line(guide.line));
        if let Some(rider) = guide.prismatic {
            let clusters = [carrier, ClusterId::of(rider)];
            self.add_angle(clusters, ray.direction, Constraint::Slider(slider));
        }

        let drives_it = |drive: &Drive| drive.target == Some(Driven::Slide(slider));
        for (id, drive) in model.inputs().iter_enumerated() {
            if drives_it(drive) {
                self.add_input(plan, model, id);
            }
        }
        if !model.drives.iter().any(drives_it) {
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

    fn add_input(&mut self, plan: &mut Plan, model: &Model, drive: DriveId) {
        let phase = plan.graph.push(Op::Phase(drive.in_graph()));
        self.add_drive(plan, model, drive, phase);
    }

    /// Makes a driven slider's point one more point of the line's cluster. If it is one already,
    /// the drive is redundant.
    fn pin_on_line(
        &mut self,
        plan: &mut Plan,
        model: &Model,
        drive: DriveId,
        guide: Guide,
        slide: Node,
    ) {
        let (carrier, rotation) = self.cluster_of(Body::of_line(guide.line));
        let mut ray = plan.local_ray(model, guide.line);
        if let Line::OnLink { origin, .. } = guide.line {
            ray.origin = self.local(carrier, origin);
            ray.direction = ray.direction.turned(&mut plan.graph, rotation);
        }
        let at = ray.at(&mut plan.graph, slide);
        match self.clusters[carrier].local.get(&guide.point) {
            None => self.hold(carrier, guide.point, at),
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
