//! Reads formulas along a track: their value in one pose, or their enclosure on a patch.

mod drift;
pub(super) mod extremes;
mod holes;
mod roots;
pub(super) mod winding;

use std::rc::Rc;

use crate::motion::Machine;
use crate::motion::cell::{Cell, Enclosure};
use crate::motion::evaluator::{Chart, Evaluator, Selector};
use crate::motion::reading::winding::Winding;
use crate::motion::track::Track;
use crate::numeric::{Ball, Interval, Node, Real, Series};

pub struct TrackReader<'a> {
    pub(in crate::motion) track: &'a Track,
    pub(in crate::motion) evaluator: Evaluator<'a>,
    pub(in crate::motion) targets: Vec<Node>,
    /// One for each direction in the program; none if they are read as at the start.
    pub(in crate::motion) windings: Vec<Rc<Winding>>,
    buffers: SelectorBuffers,
}

/// What a run needs to stay on the track's solution and turn.
#[derive(Default)]
struct SelectorBuffers {
    turns: Vec<f64>,
    seeds: Vec<f64>,
    slopes: Vec<f64>,
}

/// Why a formula has no extreme or root. Each holds the pose.
#[derive(Clone, Copy, Debug)]
pub enum SearchError {
    Undefined(f64),
    Unbounded(f64),
    /// The work budget ran out on this stretch, or nothing is known in this one pose.
    Undecided(Interval),
}

/// Within this t of a singular pose its chart is more accurate than the plain formulas.
const CHART_SHARE: f64 = 0.06;
/// A chart that is halved so often is narrower than rounding. Beside a near kite, only a very narrow one is bounded.
const MOST_HALVINGS: usize = 48;

impl<'a> TrackReader<'a> {
    pub fn new(machine: Machine<'a>, track: &'a Track, targets: &[Node]) -> TrackReader<'a> {
        let mut reader = TrackReader::for_search(machine, track, targets);
        reader.windings = reader
            .evaluator
            .program
            .directions()
            .iter()
            .map(|&node| track.winding(machine, node))
            .collect();
        reader
    }

    /// Gives each direction in (−180°, 180°], which is right only for the start pose.
    pub fn at_start(machine: Machine<'a>, track: &'a Track, targets: &[Node]) -> TrackReader<'a> {
        TrackReader::of_evaluator(
            track,
            targets,
            Evaluator::new(machine, &track.path, targets),
        )
    }

    /// The same for many runs, which may take the joints from the track's table.
    pub(in crate::motion) fn for_search(
        machine: Machine<'a>,
        track: &'a Track,
        targets: &[Node],
    ) -> TrackReader<'a> {
        match track.joint_table(machine) {
            Some(table) => TrackReader::of_evaluator(
                track,
                targets,
                Evaluator::with_table(machine, &track.path, targets, table),
            ),
            None => TrackReader::at_start(machine, track, targets),
        }
    }

    fn of_evaluator(
        track: &'a Track,
        targets: &[Node],
        evaluator: Evaluator<'a>,
    ) -> TrackReader<'a> {
        TrackReader {
            track,
            evaluator,
            targets: targets.to_vec(),
            windings: Vec::new(),
            buffers: SelectorBuffers::default(),
        }
    }

    /// Whether a direction could not be followed, so that a missing value is no fault of the formula.
    pub fn has_lost_a_direction(&self) -> bool {
        self.windings.iter().any(|winding| winding.is_unfinished)
    }

    /// Of the first target.
    pub fn value(&mut self, u: f64) -> f64 {
        self.values(u)[0]
    }

    pub fn values(&mut self, u: f64) -> Vec<f64> {
        self.readings(u, false)
            .into_iter()
            .map(|(value, _)| value)
            .collect()
    }

    /// Each value with its likely error. That is worked out beside a singular pose, and with `thorough` everywhere.
    pub fn readings(&mut self, u: f64, thorough: bool) -> Vec<(f64, f64)> {
        let (patch, phase) = self.track.cell_at(u);
        let mut readings = self.read_on(patch, phase, u, thorough);
        if let Some(other) = self.track.cell_facing(&patch).filter(|_| {
            patch
                .local_chart
                .is_some_and(|chart| self.is_on(chart, phase, u))
        }) {
            // At a change point a formula may have a kink or a jump, and then its two sides disagree.
            for ((value, error), (facing, its_error)) in readings
                .iter_mut()
                .zip(self.read_on(other, phase, u, thorough))
            {
                let is_apart = |by: f64| {
                    by.abs() > 1e-7 * (value.abs() + facing.abs()) + 100.0 * (*error + its_error)
                };
                if is_apart(*value - facing) {
                    *value = if is_apart((*value - facing).abs() - 360.0) {
                        f64::NAN
                    } else {
                        value.abs().min(facing.abs())
                    };
                }
            }
        }
        readings
    }

    fn is_on(&self, chart: Chart, phase: f64, u: f64) -> bool {
        (phase - chart.at).abs() <= 4.0 * f64::EPSILON * u.abs().max(self.track.path.scale)
    }

    fn read_on(&mut self, patch: Cell, phase: f64, u: f64, thorough: bool) -> Vec<(f64, f64)> {
        let is_on = patch
            .local_chart
            .is_some_and(|chart| self.is_on(chart, phase, u));
        let selector = self
            .buffers
            .for_pose(self.track, &self.windings, &patch, phase);
        let mut readings: Vec<(f64, f64)> = self
            .evaluator
            .once(phase, selector)
            .into_iter()
            .map(|value| (value, 0.0))
            .collect();
        if thorough || patch.local_chart.is_some() {
            // A bound takes every rounding at its worst, which is about a hundred times too much.
            let plain = self.evaluator.series(phase, 0.0, selector);
            let error = |target: usize| {
                Some(0.01 * plain.get(target).radius())
                    .filter(|error| *error >= 0.0)
                    .unwrap_or(f64::INFINITY)
            };
            readings
                .iter_mut()
                .enumerate()
                .for_each(|(target, reading)| reading.1 = error(target));
        }
        let Some(mut chart) = patch.chart() else {
            return readings;
        };
        // Each target that a chart may improve, with its bound on the last one.
        let is_rough = |&target: &usize| {
            is_on
                || readings[target].1 > 1e-15 * readings[target].0.abs()
                || readings[target].0.is_nan()
        };
        let mut open: Vec<(usize, f64)> = (0..readings.len())
            .filter(is_rough)
            .map(|target| (target, f64::INFINITY))
            .collect();
        for _ in 0..MOST_HALVINGS {
            let t = if is_on {
                0.0
            } else {
                ((phase - chart.at) / chart.reach)
                    .abs()
                    .powf(1.0 / chart.power as f64)
            };
            if open.is_empty() || t.is_nan() || t > 0.7 {
                break;
            }
            let germs = self.evaluator.germs(
                chart,
                self.buffers
                    .for_chart(self.track, &self.windings, &patch, chart),
            );
            open.retain_mut(|(target, last)| {
                let (germ, radius) = (germs.get(*target), germs.get(*target).factor().radius());
                // A value that is zero, or nearly so, is as good as it gets once a narrower chart no longer helps.
                let is_precise = radius <= 1e-4 * germ.factor().norm();
                let is_small = germ.is_noise() || (is_on && !is_precise && germ.order() >= 0);
                let is_resolved = is_precise || (is_small && radius >= 0.5 * *last);
                // The bound is for t = 1, and is mostly of terms that fall off with a high power of t.
                let error = radius
                    * if is_small && is_resolved {
                        0.01
                    } else {
                        t.max(CHART_SHARE).powi(5 + germ.order().min(0))
                    };
                // Past a change point nothing is infinite, unless zeros were moved onto it that a rate can tell apart.
                let is_true = t == 0.0 || chart.power > 1 || germ.series().is_bounded();
                let is_better = is_true
                    && ((t <= CHART_SHARE && is_resolved)
                        || (t > 0.0 && error < readings[*target].1));
                if is_better {
                    readings[*target] = (germ.value_at(t), error);
                }
                *last = radius;
                !(is_better && is_resolved)
            });
            chart = Chart {
                reach: 0.5 * chart.reach,
                ..chart
            };
        }
        // Right at the pose the plain formulas give noise for a rate, and a chart fails only for a true reason.
        open.into_iter()
            .filter(|_| is_on)
            .for_each(|(target, _)| readings[target].0 = f64::NAN);
        readings
    }

    /// Every target, on a patch without a chart.
    pub(in crate::motion) fn series_on(&mut self, patch: &Cell) -> Vec<Series> {
        let selector =
            self.buffers
                .for_pose(self.track, &self.windings, patch, patch.span.middle());
        let results = self.evaluator.over(patch.span, selector);
        (0..self.targets.len())
            .map(|target| results.get(target))
            .collect()
    }

    /// Of the first target, as are all that follow.
    pub(in crate::motion) fn enclose(&mut self, patch: &Cell) -> Enclosure {
        const MOST_KEPT: usize = 4096;
        let key = (self.targets[0], patch.key());
        let known = self.track.memory.borrow().enclosures.get(&key).copied();
        known.unwrap_or_else(|| {
            let (enclosure, mut memory) =
                (self.enclose_afresh(patch), self.track.memory.borrow_mut());
            if memory.enclosures.len() < MOST_KEPT {
                memory.enclosures.insert(key, enclosure);
            }
            enclosure
        })
    }

    pub(in crate::motion) fn enclose_afresh(&mut self, patch: &Cell) -> Enclosure {
        if patch.span.width() == 0.0 {
            return Enclosure::of_series(Real::constant(self.value(patch.at(1.0))));
        }
        if let Some(chart) = patch.chart() {
            let selector = self
                .buffers
                .for_chart(self.track, &self.windings, patch, chart);
            return Enclosure::of_germ(self.evaluator.germs(chart, selector).get(0), patch, chart);
        }
        let selector =
            self.buffers
                .for_pose(self.track, &self.windings, patch, patch.span.middle());
        let mut enclosure = Enclosure::of_series(self.evaluator.over(patch.span, selector).get(0));
        // Beside a pole a plain interval may still bound one side.
        if enclosure.radius.is_nan() && patch.span.width() < 0.05 * self.track.path.scale {
            enclosure.range = self.evaluator.ranges(patch.span, selector)[0];
        }
        enclosure
    }

    /// The error bound that rounding alone causes on the patch, which no subdivision removes.
    pub(in crate::motion) fn rounding(&mut self, patch: &Cell) -> f64 {
        let selector =
            self.buffers
                .for_pose(self.track, &self.windings, patch, patch.span.middle());
        Enclosure::of_series(
            self.evaluator
                .series(patch.span.middle(), 0.0, selector)
                .get(0),
        )
        .radius
    }

    /// The value, the slope and half the second derivative; NaN beside a singular pose.
    pub(in crate::motion) fn taylor(&mut self, u: f64, width: f64) -> [f64; 3] {
        let (patch, phase) = self.track.cell_at(u);
        if patch
            .chart()
            .is_some_and(|chart| (phase - chart.at).abs() < CHART_SHARE * chart.reach.abs())
        {
            return [f64::NAN; 3];
        }
        self.evaluator.taylor(
            0,
            phase,
            width,
            self.buffers
                .for_pose(self.track, &self.windings, &patch, phase),
        )
    }

    /// Whether a patch is too narrow to split.
    pub(in crate::motion) fn is_sliver(&self, patch: &Cell) -> bool {
        // A chart spans all the way from its singular pose, and splitting rids the patch of it.
        let width = patch
            .chart()
            .map_or(patch.span.width(), |chart| chart.reach.abs());
        width
            <= (1e-14 * self.track.path.scale)
                .max(8.0 * f64::EPSILON * patch.span.largest_magnitude())
    }
}

impl SelectorBuffers {
    fn for_pose<'s>(
        &'s mut self,
        track: &'s Track,
        windings: &[Rc<Winding>],
        patch: &Cell,
        phase: f64,
    ) -> Selector<'s> {
        self.turns.clear();
        self.turns.extend(
            windings
                .iter()
                .map(|winding| winding.near(phase, patch.lap)),
        );
        let selector = Selector {
            lap: patch.lap,
            turns: &self.turns,
            ..Selector::of(&track.assemblies[patch.assembly_id])
        };
        let Some(predictor) = patch.predictor else {
            return selector;
        };
        self.seeds = track.predictors[predictor].seeds(phase).collect();
        Selector {
            seeds: &self.seeds,
            ..selector
        }
    }

    fn for_chart<'s>(
        &'s mut self,
        track: &'s Track,
        windings: &[Rc<Winding>],
        patch: &Cell,
        chart: Chart,
    ) -> Selector<'s> {
        // A series takes its turn from its value at the singular pose, as seen from this side.
        self.for_pose(track, windings, patch, chart.at + 1e-6 * chart.reach);
        if let Some(predictor) = patch
            .predictor
            .map(|predictor| &track.predictors[predictor])
        {
            (self.seeds, self.slopes) = (
                predictor.seeds(chart.at).collect(),
                predictor.slopes(chart.reach).collect(),
            );
        }
        Selector {
            signs: &track.assemblies[patch.assembly_id].signs.raw,
            seeds: &self.seeds,
            slopes: &self.slopes,
            lap: patch.lap,
            turns: &self.turns,
            blur: 0.0,
        }
    }
}
