//! Reads formulas along a track: their value in one pose, or their enclosure on a patch.

use std::rc::Rc;

use super::Machine;
use super::patch::{Enclosure, Patch};
use super::runner::{Chart, Runner, Sheet};
use super::track::Track;
use super::winding::Winding;
use crate::numeric::{Ball, Interval, Node, Real};

pub struct Gauge<'a> {
    pub(super) track: &'a Track,
    pub(super) runner: Runner<'a>,
    pub(super) targets: Vec<Node>,
    /// One for each direction in the program; none if they are read as at the start.
    pub(super) windings: Vec<Rc<Winding>>,
    turns: Vec<f64>,
}

/// Why a formula has no extreme or root. Each holds the pose.
#[derive(Clone, Copy, Debug)]
pub enum Trouble {
    Undefined(f64),
    Unbounded(f64),
    /// The work budget ran out.
    Undecided(Interval),
}

/// Within this t of a singular pose its chart is more accurate than the plain formulas.
const CHART_SHARE: f64 = 0.06;

impl<'a> Gauge<'a> {
    pub fn new(machine: Machine<'a>, track: &'a Track, targets: &[Node]) -> Gauge<'a> {
        let mut gauge = Gauge::at_start(machine, track, targets);
        gauge.windings = gauge.runner.program.directions().iter().map(|&node| track.winding(machine, node)).collect();
        gauge
    }

    /// Gives each direction in (−180°, 180°], which is right only for the start pose.
    pub fn at_start(machine: Machine<'a>, track: &'a Track, targets: &[Node]) -> Gauge<'a> {
        let runner = Runner::new(machine, &track.path, targets);
        Gauge { track, runner, targets: targets.to_vec(), windings: Vec::new(), turns: Vec::new() }
    }

    /// Of the first target.
    pub fn value(&mut self, u: f64) -> f64 {
        self.values(u)[0]
    }

    pub fn values(&mut self, u: f64) -> Vec<f64> {
        let (patch, phase) = self.track.patch_at(u);
        let sheet = self.prepare(&patch, phase);
        let sheet = Sheet { turns: &self.turns, ..sheet };
        let mut values = self.runner.once(phase, sheet);
        let Some(mut chart) = patch.chart() else { return values };
        let rounding = 4.0 * f64::EPSILON * u.abs().max(self.track.path.scale);
        let distance = Some((phase - chart.at).abs()).filter(|&distance| distance > rounding).unwrap_or(0.0);
        // Each target that has no good value yet, with its error bound on the last chart.
        let mut open: Vec<(usize, f64)> = (0..values.len()).map(|target| (target, f64::INFINITY)).collect();
        for _ in 0..24 {
            let t = (distance / chart.reach.abs()).powf(1.0 / chart.power as f64);
            if open.is_empty() || t.is_nan() || t > CHART_SHARE {
                break;
            }
            let germs = self.runner.germs(chart, sheet);
            open.retain_mut(|(target, last)| {
                let (germ, radius) = (germs.get(*target), germs.get(*target).factor().radius());
                let is_good = radius <= 1e-4 * germ.factor().norm() || (germ.is_noise() && radius >= 0.5 * *last);
                if is_good {
                    values[*target] = germ.value_at(t);
                }
                *last = radius;
                !is_good
            });
            chart = Chart { reach: 0.5 * chart.reach, ..chart };
        }
        // Right at the pose the plain formulas give noise for a rate, and a chart fails only for a true reason.
        for (target, _) in open.into_iter().filter(|_| distance == 0.0) {
            values[target] = f64::NAN;
        }
        values
    }

    /// Of the first target, as are all that follow.
    pub(super) fn enclose(&mut self, patch: &Patch) -> Enclosure {
        const MOST_KEPT: usize = 4096;
        let key = (self.targets[0], patch.key());
        let known = self.track.memory.borrow().enclosures.get(&key).copied();
        known.unwrap_or_else(|| {
            let (enclosure, mut memory) = (self.enclose_afresh(patch), self.track.memory.borrow_mut());
            if memory.enclosures.len() < MOST_KEPT {
                memory.enclosures.insert(key, enclosure);
            }
            enclosure
        })
    }

    pub(super) fn enclose_afresh(&mut self, patch: &Patch) -> Enclosure {
        if patch.span.width() == 0.0 {
            return Enclosure::of_series(Real::constant(self.value(patch.at(1.0))));
        }
        // A series takes its turn from its value at t = 0, which for a chart is the singular pose, seen from this side.
        let centre = patch.chart().map_or(patch.span.middle(), |chart| chart.at + 1e-6 * chart.reach);
        let sheet = self.prepare(patch, centre);
        let sheet = Sheet { turns: &self.turns, ..sheet };
        if let Some(chart) = patch.chart() {
            return Enclosure::of_germ(self.runner.germs(chart, sheet).get(0), patch, chart);
        }
        let mut enclosure = Enclosure::of_series(self.runner.over(patch.span, sheet).get(0));
        // Beside a pole a plain interval may still bound one side.
        if enclosure.radius.is_nan() && patch.span.width() < 0.05 * self.track.path.scale {
            enclosure.range = self.runner.once(patch.span, sheet)[0];
        }
        enclosure
    }

    /// The error bound that rounding alone causes on the patch, which no subdivision removes.
    pub(super) fn rounding(&mut self, patch: &Patch) -> f64 {
        let sheet = self.prepare(patch, patch.span.middle());
        let sheet = Sheet { turns: &self.turns, ..sheet };
        Enclosure::of_series(self.runner.series(patch.span.middle(), 0.0, sheet).get(0)).radius
    }

    /// The value, the slope and half the second derivative; NaN beside a singular pose.
    pub(super) fn taylor(&mut self, u: f64, width: f64) -> [f64; 3] {
        let (patch, phase) = self.track.patch_at(u);
        if patch.chart().is_some_and(|chart| (phase - chart.at).abs() < CHART_SHARE * chart.reach.abs()) {
            return [f64::NAN; 3];
        }
        let sheet = self.prepare(&patch, phase);
        self.runner.taylor(0, phase, width, Sheet { turns: &self.turns, ..sheet })
    }

    /// Whether a patch is too narrow to split.
    pub(super) fn is_sliver(&self, patch: &Patch) -> bool {
        patch.span.width() <= (1e-14 * self.track.path.scale).max(8.0 * f64::EPSILON * patch.span.largest_magnitude())
    }

    fn prepare(&mut self, patch: &Patch, phase: f64) -> Sheet<'a> {
        self.turns.clear();
        self.turns.extend(self.windings.iter().map(|winding| winding.near(phase, patch.lap)));
        Sheet { assembly: &self.track.pieces[patch.piece], lap: patch.lap, turns: &[] }
    }
}
