//! The table of `linkage sweep`: a row for each pose of one drive's travel.

use super::Study;
use crate::model::{Dimension, DriveId, ExprId, ShownUnit, Stage};
use crate::motion::{Column, End, Sampler, Steps};

pub struct Tabulation<'s> {
    study: &'s Study<'s>,
    sampler: Sampler<'s>,
    drive: DriveId,
    /// Each column's name and unit.
    pub headings: Vec<(String, String)>,
    /// Those of the last columns.
    queries: Vec<ExprId>,
}

pub enum Refusal {
    /// A diagnostic says why.
    NotFree,
    Endless,
}

impl<'s> Study<'s> {
    /// The drives, each moving point's x and y, and each query that depends on the pose, in `count` equal steps.
    pub fn tabulation(&'s self, drive: DriveId, count: u64) -> Result<Tabulation<'s>, Refusal> {
        let (evaluation, model, plan) = (&self.evaluation, self.model, self.plan);
        let is_placed = self
            .start
            .points
            .raw
            .as_flattened()
            .iter()
            .all(|part| part.is_finite());
        let track = evaluation
            .motion
            .axis(drive)
            .filter(|_| evaluation.is_whole() && is_placed && !model.incomplete);
        let (track, ends) = track
            .zip(evaluation.free_travel(drive))
            .ok_or(Refusal::NotFree)?;
        let is_open = |end: &End| matches!(end, End::Open(at) if at.is_finite());
        if model.drives[drive].travel.is_none() && track.ends.iter().any(is_open) {
            return Err(Refusal::Endless);
        }
        let (mut headings, mut columns) = (Vec::new(), Vec::new());
        let mut add = |name: String, unit: &ShownUnit, node, offset: Option<f64>| {
            headings.push((name, unit.symbol.clone()));
            columns.push(Column {
                node,
                offset: offset.unwrap_or(0.0),
                size: unit.size,
                is_formula: offset.is_none(),
            });
        };
        for (stated, &node) in model.drives.iter().zip(&plan.drives) {
            add(
                stated.name.clone(),
                &model.units.shown(stated.dimension),
                node,
                Some(0.0),
            );
        }
        let (lengths, origin) = (
            model.units.shown(Dimension::LENGTH),
            plan.origin.value(&self.design().values),
        );
        for (point, at) in model
            .points
            .iter()
            .zip(&plan.points)
            .filter(|(point, _)| point.ground.is_none())
        {
            add(format!("{}.x", point.name), &lengths, at.x, Some(origin[0]));
            add(format!("{}.y", point.name), &lengths, at.y, Some(origin[1]));
        }
        let is_of_pose = |expr: ExprId| {
            model.exprs[expr].stage == Stage::Pose && !model.exprs[expr].tied_to_start
        };
        let queries = model.queries.iter().filter(|query| is_of_pose(query.value));
        queries.clone().for_each(|query| {
            add(
                query.name.clone(),
                &query.unit,
                plan.formulas[query.value],
                None,
            )
        });
        let queries: Vec<ExprId> = queries.map(|query| query.value).collect();
        let has_rates = queries
            .iter()
            .any(|&query| model.exprs[query].derivative_order > 0);
        let sampler = Sampler::new(
            evaluation.machine(),
            track,
            Steps { ends, count },
            columns,
            has_rates,
        );
        Ok(Tabulation {
            study: self,
            sampler,
            drive,
            headings,
            queries,
        })
    }
}

impl Tabulation<'_> {
    /// Fills whole rows from `first` on. Returns the first row and column that have no value; such cells hold NaN.
    pub fn fill(&mut self, first: u64, cells: &mut [f64]) -> Option<(u64, usize)> {
        let first_query = self.headings.len() - self.queries.len();
        let trusted = |column: usize, reading| {
            column
                .checked_sub(first_query)
                .is_none_or(|query| !self.study.evaluation.is_rough(self.queries[query], reading))
        };
        self.sampler.fill(first, cells, trusted)
    }

    /// "theta = 60°".
    pub fn describe(&self, row: u64) -> String {
        self.study
            .evaluation
            .pose([(self.drive, self.sampler.place_of(row))])
    }
}
