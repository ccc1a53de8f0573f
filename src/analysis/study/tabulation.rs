//! The table of `linkage sweep`: a row for each pose of one drive's travel.
//!
//! The columns are the drives, each moving point's and each marker's x and y, and each query that
//! depends on the pose.

use super::Study;
use crate::analysis::findings::At;
use crate::model::{Dimension, DriveId, ExprId, Query, ShownUnit, Stage};
use crate::motion::{Column, Sampler, Steps};

pub struct Tabulation<'s> {
    study: &'s Study<'s>,
    sampler: Sampler<'s>,
    drive: DriveId,
    /// Each column's name and unit.
    pub headings: Vec<(String, String)>,
    /// Those of the last columns.
    queries: Vec<ExprId>,
}

/// Why a travel has no table.
pub enum Refusal {
    /// A diagnostic says why.
    NotFree,
    /// Nothing ends it.
    Endless,
}

impl<'s> Study<'s> {
    /// The drive's travel in `count` equal steps.
    pub fn tabulation(&'s self, drive: DriveId, count: u64) -> Result<Tabulation<'s>, Refusal> {
        let solved = self.solved();
        let track = solved.motion.axis(drive).filter(|_| self.is_complete());
        let (track, ends) = track
            .zip(solved.free_travel(drive))
            .ok_or(Refusal::NotFree)?;
        if solved.is_endless(drive) {
            return Err(Refusal::Endless);
        }
        let queries: Vec<ExprId> = self.queries_of_pose().map(|query| query.value).collect();
        let markers = self.model.markers.iter().filter_map(|marker| marker.at);
        let mut formulas = markers.flatten().chain(queries.iter().copied());
        let has_rates = formulas.any(|formula| solved.is_rate(formula));
        let (headings, columns) = self.columns().into_iter().unzip();
        Ok(Tabulation {
            study: self,
            sampler: Sampler::new(
                solved.machine(),
                track,
                Steps { ends, count },
                columns,
                has_rates,
            ),
            drive,
            headings,
            queries,
        })
    }

    /// Whether every part that the file was meant to have is there, and has its place.
    pub(crate) fn is_complete(&self) -> bool {
        let solved = self.solved();
        let is_placed = |point| self.checked.start.position(solved, point).is_some();
        solved.is_whole() && !self.model.incomplete && self.model.points.keys().all(is_placed)
    }

    /// The queries that have a value of their own in each pose.
    pub(in crate::analysis) fn queries_of_pose(&self) -> impl Iterator<Item = &Query> {
        self.model.queries.iter().filter(|query| {
            let expr = &self.model.exprs[query.value];
            expr.stage == Stage::Pose && !expr.tied_to_start
        })
    }

    /// Each with its name and unit.
    fn columns(&self) -> Vec<((String, String), Column)> {
        let (model, plan) = (self.model, self.plan);
        let mut columns = Vec::new();
        let mut add = |name: String, unit: &ShownUnit, node, offset: f64, is_formula: bool| {
            let size = unit.size;
            columns.push((
                (name, unit.symbol.clone()),
                Column {
                    node,
                    offset,
                    size,
                    is_formula,
                },
            ));
        };
        for (drive, &node) in model.drives.iter().zip(&plan.drives) {
            add(
                drive.name.clone(),
                &model.units.shown(drive.dimension),
                node,
                0.0,
                false,
            );
        }
        let lengths = model.units.shown(Dimension::LENGTH);
        let origin = plan.origin.value(&self.design().values);
        for (point, at) in model.points.iter().zip(&plan.points) {
            if point.ground.is_none() {
                add(
                    format!("{}.x", point.name),
                    &lengths,
                    at.x,
                    origin[0],
                    false,
                );
                add(
                    format!("{}.y", point.name),
                    &lengths,
                    at.y,
                    origin[1],
                    false,
                );
            }
        }
        for (marker, at) in model.markers.iter().zip(&plan.markers) {
            for (axis, node) in [("x", at.x), ("y", at.y)] {
                add(format!("{}.{axis}", marker.name), &lengths, node, 0.0, true);
            }
        }
        for query in self.queries_of_pose() {
            add(
                query.name.clone(),
                &query.unit,
                plan.formulas[query.value],
                0.0,
                true,
            );
        }
        columns
    }
}

impl Tabulation<'_> {
    /// Fills whole rows from `first` on. Returns the first row and column that have no value. Such
    /// cells hold NaN, as the `npy` format has them.
    pub fn fill(&mut self, first: u64, cells: &mut [f64]) -> Option<(u64, usize)> {
        let (solved, first_query) = (
            self.study.solved(),
            self.headings.len() - self.queries.len(),
        );
        let is_trusted = |column: usize, estimate| match column.checked_sub(first_query) {
            Some(query) => !solved.is_lost_in_rounding(self.queries[query], estimate),
            None => true,
        };
        self.sampler
            .fill_rows(first, cells, is_trusted)
            .map(|missing| (missing.row, missing.column))
    }

    /// "theta = 60°".
    pub fn describe(&self, row: u64) -> String {
        let at = At::one(self.drive, self.sampler.place_of(row));
        self.study.words.pose(&at)
    }
}
