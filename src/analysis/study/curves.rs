//! What a plot shows of a query: a formula of the pose along a sweep, its extremes, and the band that
//! tolerances give it.

use super::{Study, Sweep, Viewpoint};
use crate::analysis::solved::finite;
use crate::analysis::{Detail, Mechanism};
use crate::model::{DriveId, ExprId, MotionQuery, ShownUnit, Stage};

/// A formula to plot.
pub struct Plotted {
    pub name: String,
    pub unit: ShownUnit,
    formula: ExprId,
    /// The same as text.
    text: String,
    /// Each `min` and `max` of it that the query reads.
    searches: Vec<ExprId>,
}

/// The proved bounds of a formula in one pose, in its unit.
#[derive(Clone, Copy)]
pub struct Spread {
    pub drive_value: f64,
    pub nominal: f64,
    pub bounds: [f64; 2],
}

/// A band is proved in so many steps along the sweep: every 10° of a turn.
const BAND_STEPS: usize = 36;

impl Study<'_> {
    /// The query itself. But one such as `max(e)` or `stroke(e)` would be a flat line, so for that it
    /// is `e`. `None` if the query has a meaning only in the start pose.
    pub fn plotted(&self, query: usize) -> Option<Plotted> {
        let (model, query) = (self.model, &self.model.queries[query]);
        let text_of = |formula: ExprId| model.exprs[formula].span.of(self.source).to_owned();
        let Some((formula, searches)) = self.searched_by(query.value) else {
            return (!model.exprs[query.value].tied_to_start).then(|| Plotted {
                name: query.name.clone(),
                unit: query.unit.clone(),
                formula: query.value,
                text: query.name.clone(),
                searches: Vec::new(),
            });
        };
        let dimension = model.exprs[formula].dimension;
        let lets = model.exprs[formula].term.as_let();
        let named = model.queries.iter().find(|it| it.value == formula);
        let name = (lets.map(|it| &model.lets[it].name)).or(named.map(|it| &it.name));
        let text = name.cloned().unwrap_or_else(|| text_of(formula));
        Some(Plotted {
            name: text.split_whitespace().collect::<Vec<_>>().join(" "),
            unit: match dimension == model.exprs[query.value].dimension {
                true => query.unit.clone(),
                false => model.units.shown(dimension),
            },
            formula,
            text,
            searches,
        })
    }

    /// At these values of the sweep's drive, in its own unit. A pole has no value.
    pub fn curve(
        &self,
        sweep: &Sweep,
        plotted: &Plotted,
        drive_values: &[f64],
    ) -> Option<Vec<Option<f64>>> {
        let solved = self.solved();
        let mut reader = solved.reader(self.track_of(sweep)?, &[solved.node(plotted.formula)]);
        let value = |&u: &f64| finite(reader.value_at(u)? / plotted.unit.size);
        Some(drive_values.iter().map(value).collect())
    }

    /// The drive's values at the proved extremes. One that needs another drive elsewhere is not on
    /// this curve.
    pub fn extremes_of(&self, plotted: &Plotted, view: &Viewpoint, drive: DriveId) -> Vec<f64> {
        let on_the_curve = |search: &ExprId| {
            let pose = &self.checked.explored.poses.get(search)?.0;
            let is_alike = |other: DriveId| {
                let there = pose.iter().find(|it| it.0 == other);
                other == drive
                    || there.map_or(self.solved().motion.start[other], |it| it.1)
                        == view.drives[other]
            };
            let moving = self
                .plan
                .drives_behind(&[self.solved().node(plotted.formula)]);
            let at = pose.iter().find(|it| it.0 == drive)?.1;
            moving.into_iter().all(is_alike).then_some(at)
        };
        plotted.searches.iter().filter_map(on_the_curve).collect()
    }

    /// It takes a proof of the whole file. `None` at each step where no bounds were proved.
    pub fn band(&self, plotted: &Plotted, view: &Viewpoint, sweep: &Sweep) -> Vec<Option<Spread>> {
        let target = |drive: DriveId, value: f64| {
            let (name, unit) = (&self.model.drives[drive].name, self.ruler_of(drive).unit);
            format!(", {name} = ({:e}) {}", value / unit.size, unit.symbol)
        };
        let others = view.moved.iter().filter(|&&it| it != sweep.drive);
        let held: String = others.map(|&it| target(it, view.drives[it])).collect();
        let steps = sweep.steps(BAND_STEPS);
        let query =
            |&value: &f64| format!("at({}{}{held})", plotted.text, target(sweep.drive, value));
        let queries: Vec<String> = steps.iter().map(query).collect();

        let file = &self.source[..self.file_length];
        let mechanism = Mechanism::with_queries(file, &queries);
        let analysis = mechanism
            .design()
            .without_advice()
            .evaluate_in(Detail::Verdict);
        let spread = |(&drive_value, text): (&f64, &String)| {
            let index = analysis.queries().iter().position(|it| it.name() == text)?;
            let (result, unit) = (
                &analysis.queries()[index],
                &mechanism.model.queries[index].unit,
            );
            let in_unit = |value: Option<f64>| Some(value? * unit.size / plotted.unit.size);
            Some(Spread {
                drive_value,
                nominal: in_unit(result.value())?,
                bounds: [in_unit(result.low())?, in_unit(result.high())?],
            })
        };
        steps.iter().zip(&queries).map(spread).collect()
    }

    /// For a value that is the same in all poses and is made of the extremes or the mean of one
    /// formula: that formula, and the searches for its extremes.
    fn searched_by(&self, value: ExprId) -> Option<(ExprId, Vec<ExprId>)> {
        let (model, mut formulas, mut searches) = (self.model, Vec::new(), Vec::new());
        for part in model.moving_parts([value]) {
            match model.exprs[part].term.motion() {
                Some(&(MotionQuery::Extreme(_, of, _) | MotionQuery::ArgExtreme(_, of, ..))) => {
                    formulas.push(of);
                    searches.push(part);
                }
                // That of an `rms` is a square, which nobody wrote.
                Some(&MotionQuery::Mean(of, _))
                    if model.exprs[of].span != model.exprs[part].span =>
                {
                    formulas.push(of);
                }
                _ => {}
            }
        }
        let (&first, node) = (formulas.first()?, |it: &ExprId| self.solved().node(*it));
        let is_one_formula = formulas.iter().all(|it| node(it) == node(&first));
        (model.exprs[value].stage == Stage::Motion && is_one_formula).then_some((first, searches))
    }
}
