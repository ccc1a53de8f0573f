//! The steps for the values of the motion: `at`, `max`, `mean`, `solve`, `miss` and their like.

use super::fit::Untimed;
use super::planning::Planner;
use super::steps::{Course, Operand, Step, Table};
use crate::model::{
    Aggregate, Dimension, DriveId, ExprId, MotionQuery, Stretch, StretchId, Target, TargetId, Term,
};
use crate::numeric::{Node, Variable};

impl Planner<'_> {
    /// The index of the step that answers the call. `None` for what only the checker knows.
    pub fn motion_step(&mut self, call: ExprId) -> Option<usize> {
        let Term::Motion(query) = &self.model.exprs[call].term else {
            return None;
        };
        if let &MotionQuery::Misses(aggregate, target) = query {
            return self.misses(aggregate, target);
        }
        let of = query.formula()?;
        let (formula, moving) = (
            self.formula(vec![self.node_of(of)], true),
            self.drives_behind(&[of]),
        );
        let step = match *query {
            MotionQuery::At(_, ref targets) => Step::Read(formula, self.reached_pose(targets)),
            MotionQuery::AtStart(_) => Step::Read(formula, self.start.clone()),
            MotionQuery::Extreme(which, _, stretch) => {
                Step::Extreme(formula, self.course(moving, stretch)?, which.sense())
            }
            MotionQuery::ArgExtreme(which, _, drive, stretch) => {
                let course = self
                    .course(moving, stretch)
                    .filter(|it| it.axes[drive.index()].is_some())?;
                Step::PlaceOfExtreme(formula, course, which.sense(), drive.index())
            }
            MotionQuery::Mean(_, stretch) => Step::Mean(
                formula,
                self.course(moving, stretch)
                    .filter(|it| it.axis_count() <= 1)?,
            ),
            MotionQuery::Solve(drive, _, stretch) => {
                let course = self.course(vec![drive.index()], stretch)?;
                let origin =
                    stretch.map_or(self.start[drive.index()], |_| course.ends[drive.index()][0]);
                Step::Root(formula, course, origin)
            }
            _ => return None,
        };
        Some(self.push(step))
    }

    /// The start, with some drives moved. The way there becomes a need.
    pub fn reached_pose(&mut self, targets: &[(DriveId, ExprId)]) -> Vec<Operand> {
        let pose = self.pose(targets);
        self.need_way_to(&pose);
        pose
    }

    /// So do the stretch and the way to it.
    pub fn over_stretch(&mut self, stretch: &Stretch) -> Course {
        let (drive, held) = (stretch.drive.index(), self.reached_pose(&stretch.held));
        let ends = stretch.ends.map(|end| self.value_of(end));
        for end in ends {
            let mut pose = held.clone();
            pose[drive] = end;
            self.need_way_to(&pose);
        }
        Course::at(&held).moving(drive, 0, ends)
    }

    fn pose(&mut self, targets: &[(DriveId, ExprId)]) -> Vec<Operand> {
        let mut pose = self.start.clone();
        for &(drive, target) in targets {
            pose[drive.index()] = self.value_of(target);
        }
        pose
    }

    /// What a search runs over, for a formula that these drives move.
    fn course(&mut self, mut drives: Vec<usize>, stretch: Option<StretchId>) -> Option<Course> {
        if let Some(stretch) = stretch {
            return Some(self.over_stretch(&self.model.stretches[stretch]));
        }
        if let [drive] = drives[..]
            && self.travels[drive].is_none()
        {
            self.turns(drive).then_some(())?;
            let turn = Course::at(&self.start).moving(
                drive,
                0,
                [self.start[drive], self.start[drive].plus(360.0)],
            );
            self.presumes_a_turn = true;
            self.need_room(turn.clone());
            return Some(turn);
        }
        // Of several drives, one without a travel is held.
        drives.retain(|&drive| self.travels[drive].is_some());
        self.over_travels(drives)
    }

    fn misses(&mut self, aggregate: Aggregate, id: TargetId) -> Option<usize> {
        if !self.fits.contains_key(&id) {
            let table = self.table(id)?;
            let step = self.push(Step::Fit(Box::new(table)));
            self.fits.insert(id, step);
        }
        Some(match aggregate {
            Aggregate::Mean => self.fits[&id],
            Aggregate::Greatest => self.push(Step::Worst(self.fits[&id])),
        })
    }

    fn table(&mut self, id: TargetId) -> Option<Table> {
        let target = &self.model.targets[id];
        let values: Vec<ExprId> = target.columns.iter().map(|column| column.value).collect();
        let nodes: Vec<Node> = values.iter().map(|&value| self.node_of(value)).collect();
        let cells = target.rows.iter().flat_map(|row| &row.cells);
        let mut table = Table {
            target: id,
            formula: self.formula(nodes.clone(), true),
            columns: target
                .columns
                .iter()
                .map(|it| (self.value_of(it.weight), it.is_angle))
                .collect(),
            cells: cells.map(|&cell| self.value_of(cell)).collect(),
            poses: Vec::new(),
            untimed: None,
        };
        match self.drives_behind(&values)[..] {
            [drive] if target.timing.is_empty() => {
                table.untimed = Some(self.untimed(id, nodes, drive)?)
            }
            [_, _, ..] if target.timing.is_empty() => return None,
            _ => table.poses = self.timed_poses(target),
        }
        Some(table)
    }

    fn timed_poses(&mut self, target: &Target) -> Vec<Operand> {
        let mut poses: Vec<Vec<Operand>> =
            target.rows.iter().map(|row| self.pose(&row.pose)).collect();
        let in_order = poses.concat();
        // The way to the farthest rows covers that to the others.
        let distance = |pose: &[Operand]| {
            pose.iter()
                .zip(&self.start)
                .map(|(a, b)| (a.offset - b.offset).abs())
                .sum::<f64>()
        };
        poses.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
        for pose in poses {
            self.need_way_to(&pose);
        }
        in_order
    }

    fn untimed(&mut self, id: TargetId, mut nodes: Vec<Node>, drive: usize) -> Option<Untimed> {
        let mut course = self.course(vec![drive], None)?;
        let [from, to] = course.ends[drive];
        let turns = to
            .above(from)
            .filter(|_| self.turns(drive))
            .map_or(0.0, |length| (length.abs() / 360.0).floor());
        // With gears a cycle may take several turns, and the stated travel is then taken for one.
        if turns >= 1.0 {
            let lap = if self.plan.followers.is_empty() {
                360.0
            } else {
                360.0 * turns
            };
            course.ends[drive][1] = from.plus(lap);
        }
        let columns = nodes.len();
        for index in 0..2 * columns {
            nodes.push(
                self.smooth
                    .graph
                    .derivative(nodes[index], Variable::Drive(drive as u32)),
            );
        }
        let projection = self.formula(nodes, false);
        Some(Untimed::new(
            course,
            projection,
            turns >= 1.0,
            &self.problem.rows[id],
        ))
    }

    fn drives_behind(&self, exprs: &[ExprId]) -> Vec<usize> {
        let nodes: Vec<Node> = exprs.iter().map(|&expr| self.plan.formulas[expr]).collect();
        self.plan
            .drives_behind(&nodes)
            .into_iter()
            .map(DriveId::index)
            .collect()
    }

    fn turns(&self, drive: usize) -> bool {
        self.model.drives.raw[drive].dimension == Dimension::ANGLE
    }
}
