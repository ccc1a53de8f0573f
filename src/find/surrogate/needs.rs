//! The steps for what every design must meet, whatever its file asserts: possible dimensions, and
//! room to move through the travel and to each pose that is named.
//!
//! A dyad's *room* is how far its triangle is from flat, as a share of the size. A group has no such
//! length. The square of its Jacobian's least singular value stands in for it: that is about the change
//! of a length that would make the pose singular.

use super::planning::Planner;
use super::steps::{Course, Operand, Step};
use crate::find::reads;
use crate::model::{Dimension, DriveId, ExprId, MotionQuery, Place, Stage, Stretch, Term};
use crate::numeric::{DEGREES_PER_RADIAN, Graph, Node, Op, Unary, VARIABLES, Vector};
use crate::solve::{Group, Input, Margin};

/// A body's length is measured from its first so many points. The size need not be exact.
const MOST_ENDS: usize = 6;
/// A length is to be at least this share of the size.
const SHORTEST_LINK: f64 = 1e-3;

impl Planner<'_> {
    /// The nodes of the plan that the steps in this file read.
    pub fn read_by_needs(&self) -> Vec<Node> {
        let (model, plan) = (self.model, self.plan);
        // All dimensions are cheap to copy, and only those that a formula reads are compiled.
        let mut nodes: Vec<Node> = plan.graph.nodes(0..plan.dimensions_end).collect();
        nodes.extend(reads::conditions(plan));
        for closure in &plan.closures {
            nodes.extend(closure.margins.iter().map(|margin| margin.reach));
            nodes.extend(
                closure
                    .group()
                    .into_iter()
                    .flat_map(|it| &plan.graph.system(it.system).unknowns),
            );
        }
        nodes.extend(
            model
                .inputs()
                .keys()
                .flat_map(|drive| reads::clauses(model, plan, drive)),
        );
        nodes
    }

    /// The mechanism's size.
    pub fn longest_link(&mut self) -> Node {
        let (model, plan) = (self.model, self.plan);
        let ground = model
            .points
            .iter()
            .filter_map(|point| Some(plan.vector(point.ground?)));
        let mut bodies: Vec<Vec<Vector>> = vec![ground.collect()];
        for (link, shape) in model.links.iter().zip(&plan.shapes) {
            bodies.push(link.points.iter().map(|it| shape[&it.point]).collect());
        }
        let mut longest = Graph::ZERO;
        for body in bodies {
            let points: Vec<Vector> = body
                .iter()
                .map(|point| point.map(|part| self.copied(part)))
                .collect();
            for (index, from) in points.iter().enumerate().take(MOST_ENDS) {
                for to in &points[index + 1..] {
                    let square = to
                        .minus(&mut self.smooth.graph, *from)
                        .length_squared(&mut self.smooth.graph);
                    longest = self.smooth.greater(longest, square);
                }
            }
        }
        let longest = self.smooth.graph.select(longest, [longest, Graph::ONE]);
        self.smooth.root(longest)
    }

    /// Also reads the drives' clauses. `None` if one has no start.
    pub fn need_possible_dimensions(&mut self) -> Option<()> {
        let (model, plan, size) = (self.model, self.plan, self.size());
        for node in plan.graph.nodes(0..plan.dimensions_end) {
            match plan.input_at(node) {
                Some(Input::Length(_, length)) if !self.has_positive_range(length) => {
                    let share = self.smooth.graph.div(self.copied(length), size);
                    let beyond = self.smooth.plus(share, -SHORTEST_LINK);
                    self.need_positive(beyond, self.copied(length));
                }
                Some(Input::NonNegative(_, amount)) if !self.has_positive_range(amount) => {
                    self.need_positive(self.copied(amount), self.copied(amount));
                }
                Some(Input::Sides(link, index)) => {
                    let link = &model.links[link];
                    if let Place::Sides {
                        distances: [a, b], ..
                    } = link.points[index].place
                    {
                        self.need_triangle([a, b, link.length].map(|side| self.node_of(side)));
                    }
                }
                _ => {}
            }
        }
        let starts: Option<Vec<Node>> = model
            .inputs()
            .keys()
            .map(|drive| self.start_of(drive))
            .collect();
        self.start = starts?
            .into_iter()
            .map(|start| self.operand(start))
            .collect();
        for drive in model.inputs() {
            let travel = drive.travel.map(|ends| ends.map(|end| self.value_of(end)));
            self.travels.push(travel);
        }
        Some(())
    }

    /// `None` if too many drives have a travel.
    pub fn need_free_travel(&mut self) -> Option<()> {
        let mut rooms = Vec::new();
        for margin in self
            .plan
            .closures
            .iter()
            .flat_map(|closure| &closure.margins)
        {
            rooms.push(self.room_of_dyad(margin));
        }
        for group in self
            .plan
            .closures
            .iter()
            .filter_map(|closure| closure.group())
        {
            rooms.extend(self.room_of_group(group));
        }
        let least = rooms
            .into_iter()
            .reduce(|least, next| self.smooth.lesser(least, next));
        self.room = least.map(|least| self.formula(vec![least], true));

        let stated = (0..self.start.len()).filter(|&drive| self.travels[drive].is_some());
        let travel = self.over_travels(stated.collect())?;
        self.need_room(travel);
        Some(())
    }

    /// Those that no formula of the search has asked for. They are left to the checker if their drives'
    /// values are not plain dimensions.
    pub fn need_poses_of_queries(&mut self) {
        let model = self.model;
        let is_fixed = |id: ExprId| model.exprs[id].stage == Stage::Fixed;
        for expr in &model.exprs {
            match &expr.term {
                Term::Motion(MotionQuery::At(_, targets))
                    if targets.iter().all(|it| is_fixed(it.1)) =>
                {
                    self.reached_pose(targets);
                }
                Term::Motion(query) => {
                    let stretch = query.stretch().map(|id| &model.stretches[id]);
                    let is_plain = |it: &&Stretch| {
                        it.ends
                            .into_iter()
                            .chain(it.held.iter().map(|it| it.1))
                            .all(is_fixed)
                    };
                    if let Some(stretch) = stretch.filter(is_plain) {
                        self.over_stretch(stretch);
                    }
                }
                _ => {}
            }
        }
    }

    /// The box of these drives' stated travels. `None` if they are more than the checker can prove.
    pub fn over_travels(&self, drives: Vec<usize>) -> Option<Course> {
        let mut course = Course::at(&self.start);
        for (axis, drive) in drives.into_iter().enumerate() {
            course = course.moving(drive, axis, self.travels[drive]?);
        }
        (course.axis_count() <= VARIABLES).then_some(course)
    }

    /// The mechanism must get from its start to this pose.
    pub fn need_way_to(&mut self, pose: &[Operand]) {
        let moved = (0..pose.len()).filter(|&drive| pose[drive] != self.start[drive]);
        if moved.clone().all(|drive| {
            self.travels[drive].is_some_and(|travel| lies_between(pose[drive], travel))
        }) {
            return;
        }
        let way = moved.fold(Course::at(&self.start), |way, drive| {
            way.moving(drive, 0, [self.start[drive], pose[drive]])
        });
        self.need_room(way);
    }

    pub fn need_room(&mut self, course: Course) {
        let covers = |known: &Course| {
            let mut drives = known.ends.iter().zip(&course.ends);
            let is_one_drive = known.axes.iter().flatten().count() == 1;
            *known == course
                || (is_one_drive
                    && drives
                        .all(|(&known, ends)| ends.iter().all(|&end| lies_between(end, known))))
        };
        if let Some(room) = self.room.filter(|_| !self.cleared.iter().any(covers)) {
            self.cleared.push(course.clone());
            self.push(Step::Room(room, course));
        }
    }

    fn has_positive_range(&self, node: Node) -> bool {
        let variables = &self.problem.space.variables;
        let variable = self
            .smooth
            .as_step(self.copied(node))
            .and_then(|step| variables.get(step));
        variable.is_some_and(|variable| variable.low > 0.0)
    }

    /// Unless no design can change `cause`.
    fn need_positive(&mut self, share: Node, cause: Node) {
        let behind = self
            .smooth
            .graph
            .upstream(&[cause], |node| self.smooth.graph.moves(node));
        if behind
            .into_iter()
            .any(|node| self.smooth.as_step(node).is_some())
        {
            let share = self.operand(share);
            self.push(Step::Dimension(share));
        }
    }

    fn need_triangle(&mut self, sides: [Node; 3]) {
        for longest in 0..3 {
            let (size, graph) = (self.size(), &mut self.smooth.graph);
            let others = graph.add(sides[(longest + 1) % 3], sides[(longest + 2) % 3]);
            let excess = graph.sub(others, sides[longest]);
            let share = graph.div(excess, size);
            self.need_positive(share, excess);
        }
    }

    /// Its `at`, else its value in the drawing, else its `from`. It must lie within the travel.
    fn start_of(&mut self, drive: DriveId) -> Option<Node> {
        let stated = &self.model.drives[drive];
        let travel = stated.travel.map(|ends| ends.map(|end| self.node_of(end)));
        let drawn = self.plan.drawn_drives[drive].map(|node| self.copied(node));
        let start = match (stated.start, drawn, travel) {
            (Some(start), ..) => self.node_of(start),
            (None, Some(drawn), Some(travel)) if stated.dimension == Dimension::ANGLE => {
                self.turned_into(drawn, travel)
            }
            (None, Some(drawn), _) => drawn,
            (None, None, travel) => return Some(travel?[0]),
        };
        if let Some([from, to]) = travel.filter(|ends| !ends.contains(&start)) {
            let (scale, [low, high]) = (self.scale_of(drive), self.ascending([from, to]));
            for [below, above] in [[low, start], [start, high]] {
                let room = self.smooth.graph.sub(above, below);
                let share = self.smooth.graph.div(room, scale);
                self.need_positive(share, room);
            }
        }
        Some(start)
    }

    /// The angle on the turn that lies in the travel, or nearest to it.
    fn turned_into(&mut self, angle: Node, travel: [Node; 2]) -> Node {
        let ([low, high], smooth) = (self.ascending(travel), &mut self.smooth);
        let sum = smooth.graph.add(low, high);
        let middle = smooth.graph.scale(sum, 0.5);
        // A travel of more than a turn keeps the angle as near to zero as it can.
        let [lowest, highest] = [smooth.plus(low, 180.0), smooth.plus(high, -180.0)];
        let [lowest, highest] = [
            smooth.greater(lowest, Graph::ZERO),
            smooth.greater(highest, middle),
        ];
        let centre = smooth.lesser(lowest, highest);
        let first = smooth.plus(centre, -180.0);
        let beyond = smooth.graph.sub(angle, first);
        let within = smooth.graph.unary(Unary::Wrap, beyond);
        smooth.graph.add(first, within)
    }

    fn ascending(&mut self, [a, b]: [Node; 2]) -> [Node; 2] {
        [self.smooth.lesser(a, b), self.smooth.greater(a, b)]
    }

    /// A radian, or the size.
    fn scale_of(&mut self, drive: DriveId) -> Node {
        match self.model.drives[drive].dimension == Dimension::ANGLE {
            true => self.smooth.graph.constant(DEGREES_PER_RADIAN),
            false => self.size(),
        }
    }

    fn room_of_dyad(&mut self, margin: &Margin) -> Node {
        let (value, reach, size) = (
            self.copied(margin.node),
            self.copied(margin.reach),
            self.size(),
        );
        let (reach_squared, reach) = (self.smooth.graph.square(reach), self.smooth.abs(reach));
        let sign = if margin.is_outer { -1.0 } else { 1.0 };
        let excess = self.smooth.graph.scale(value, sign);
        let span_squared = self.smooth.graph.add(reach_squared, excess);
        let span = self.smooth.root(span_squared);
        let longer = self.smooth.graph.sub(span, reach);
        let gap = self.smooth.graph.scale(longer, sign);
        self.smooth.graph.div(gap, size)
    }

    fn room_of_group(&mut self, group: &Group) -> Option<Node> {
        let unknown = self.copied(self.plan.graph.system(group.system).unknowns[0]);
        let Op::Unknown { system, .. } = self.smooth.graph.op(unknown) else {
            return None;
        };
        let sum = self.smooth.graph.inverse_jacobian_squared(system);
        Some(self.smooth.graph.div(Graph::ONE, sum))
    }
}

/// Whether that is so in all designs.
fn lies_between(value: Operand, [from, to]: [Operand; 2]) -> bool {
    value == from
        || value == to
        || value
            .above(from)
            .zip(to.above(value))
            .is_some_and(|(a, b)| a * b >= 0.0)
}
