//! The pose that goes with each row of a target, and how far it misses.

use super::{Solved, finite};
use crate::model::{DriveId, DriveValues, Row, Target, TargetId};
use crate::motion::{Coordinate, SearchError, Track, nearest_poses};
use crate::numeric::projection::Axis;
use crate::numeric::{Interval, Node};

/// How a design meets a target.
#[derive(Clone)]
pub struct Fit {
    /// At least one.
    pub rows: Vec<MatchedRow>,
}

#[derive(Clone)]
pub struct MatchedRow {
    pub pose: DriveValues,
    /// By column: its value in that pose.
    pub values: Vec<f64>,
    /// The square of its miss.
    pub square: f64,
}

/// Why a target has no fit.
pub enum Unmatched {
    /// A cell has no value, or the travel is not free. That is a fault of its own.
    Incomplete,
    /// The pose of a row is not reached, or a column has no value there.
    Row,
    /// The rows have no timing, and several drives move the columns.
    SeveralDrives,
    /// Angles would count for nothing beside the lengths.
    Weightless,
    /// The search along this drive failed, perhaps for the column with this index.
    Search(DriveId, SearchError, Option<usize>),
}

impl Fit {
    pub fn mean_square(&self) -> f64 {
        self.rows.iter().map(|row| row.square).sum::<f64>() / self.rows.len() as f64
    }

    /// The index of the first row that is missed most.
    pub fn worst_row(&self) -> usize {
        let by_miss = |&a: &usize, &b: &usize| self.rows[b].square.total_cmp(&self.rows[a].square);
        (0..self.rows.len()).min_by(by_miss).unwrap_or_default()
    }

    pub fn poses(&self) -> Vec<DriveValues> {
        self.rows.iter().map(|row| row.pose.clone()).collect()
    }
}

impl Solved<'_> {
    pub fn fit(&self, id: TargetId) -> Result<Fit, Unmatched> {
        let target = &self.model.targets[id];
        let axes = self.axes(target)?;
        let cells = |row: &Row| row.cells.iter().map(|&cell| self.fixed(cell)).collect();
        let points: Option<Vec<Vec<f64>>> = target.rows.iter().map(cells).collect();
        let points = points
            .filter(|_| self.motion.has_start())
            .ok_or(Unmatched::Incomplete)?;

        let poses = match self.drives_to_match(target)[..] {
            [] => {
                let poses: Option<_> = target
                    .rows
                    .iter()
                    .map(|row| self.stated_pose(row))
                    .collect();
                poses.ok_or(Unmatched::Incomplete)?
            }
            [drive] => self.nearest_along(drive, target, &axes, &points)?,
            _ => return Err(Unmatched::SeveralDrives),
        };
        let (columns, mut rows) = (self.columns(target), Vec::new());
        for (pose, point) in poses.into_iter().zip(&points) {
            let values = self.values_in(&pose, &columns).ok_or(Unmatched::Row)?;
            let differences = axes.iter().zip(&values).zip(point);
            let square = differences
                .map(|((axis, &found), &wanted)| axis.difference(found, wanted).powi(2))
                .sum();
            rows.push(MatchedRow {
                pose,
                values,
                square,
            });
        }
        Ok(Fit { rows })
    }

    /// Those that move the columns. None if the rows state their poses.
    pub fn drives_to_match(&self, target: &Target) -> Vec<DriveId> {
        match target.timing.is_empty() {
            true => self.plan.drives_behind(&self.columns(target)),
            false => Vec::new(),
        }
    }

    fn columns(&self, target: &Target) -> Vec<Node> {
        target
            .columns
            .iter()
            .map(|column| self.node(column.value))
            .collect()
    }

    fn axes(&self, target: &Target) -> Result<Vec<Axis>, Unmatched> {
        let mut axes = Vec::new();
        for column in &target.columns {
            let weight = self.fixed(column.weight).ok_or(Unmatched::Incomplete)?;
            if weight == 0.0 {
                return Err(Unmatched::Weightless);
            }
            axes.push(Axis {
                weight,
                is_angle: column.is_angle,
            });
        }
        Ok(axes)
    }

    /// A drive that the row does not name stays at its start.
    fn stated_pose(&self, row: &Row) -> Option<DriveValues> {
        let mut pose = self.motion.start.clone();
        for &(drive, value) in &row.pose {
            pose[drive] = self.fixed(value)?;
        }
        Some(pose)
    }

    fn nearest_along(
        &self,
        drive: DriveId,
        target: &Target,
        axes: &[Axis],
        points: &[Vec<f64>],
    ) -> Result<Vec<DriveValues>, Unmatched> {
        let travel = self.motion.axis(drive).zip(self.free_travel(drive));
        let (track, [from, to]) = travel
            .filter(|_| !self.is_endless(drive))
            .ok_or(Unmatched::Incomplete)?;
        let coordinate = |(node, &axis): (Node, &Axis)| Coordinate {
            reader: self.reader(track, &[node]),
            axis,
        };
        let mut coordinates: Vec<Coordinate> = self
            .columns(target)
            .into_iter()
            .zip(axes)
            .map(coordinate)
            .collect();
        let places = nearest_poses(
            &mut coordinates,
            Interval::between(from, to),
            points,
            self.scale(target.dimension),
        )
        .map_err(|(error, column)| Unmatched::Search(drive, error, column))?;
        Ok(places
            .into_iter()
            .map(|u| track.path.drives(u).collect())
            .collect())
    }

    /// `None` if the pose is not reached, or a node has no value there.
    fn values_in(&self, pose: &DriveValues, nodes: &[Node]) -> Option<Vec<f64>> {
        let read =
            |track: &Track, u: f64| Some(self.reader(track, nodes).values(track.admit(u).ok()?));
        let values = match *pose == self.motion.start {
            true => self.motion.values(self.machine(), nodes),
            false => self.on_way_to(pose, read)??,
        };
        values.into_iter().map(finite).collect()
    }
}
