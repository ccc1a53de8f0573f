//! Runs one program at points and over stretches of a path.

use std::borrow::Cow;

use super::Machine;
use super::path::Path;
use crate::numeric::{Ball, Germ, Inputs, Interval, Node, Program, Real, Series};
use crate::solve::Assembly;

/// Up to this many closures in series, every error bound is carried through to the end.
const STRICT_DEPTH: usize = 3;
/// In a longer chain, each joint may be off by this share of the size.
const PLAY: f64 = 2e-11;

/// A stretch that starts at a singular pose: u = `at` + `reach` · t^`power` for 0 ≤ t ≤ 1. In t the motion is smooth.
#[derive(Clone, Copy, Debug)]
pub struct Chart {
    pub at: f64,
    pub reach: f64,
    pub power: usize,
    /// Zeros of a margin within this distance of `at` count as there.
    pub blur: f64,
}

/// Which solution to evaluate.
#[derive(Clone, Copy)]
pub struct Sheet<'a> {
    pub signs: &'a [f64],
    /// See [`Inputs`].
    pub seeds: &'a [f64],
    pub slopes: &'a [f64],
    /// Whole cycles between u and the drive's written value.
    pub lap: f64,
    pub turns: &'a [f64],
    pub blur: f64,
}

pub struct Runner<'a> {
    pub machine: Machine<'a>,
    pub path: &'a Path,
    pub program: Cow<'a, Program>,
    runs_left: usize,
    series: Scratch<Series>,
    germs: Scratch<Germ>,
}

/// The values of a program's targets.
pub struct Results<'a, T> {
    program: &'a Program,
    slots: &'a [T],
}

struct Scratch<T> {
    drives: Vec<T>,
    slots: Vec<T>,
}

impl<'a> Sheet<'a> {
    pub fn of(assembly: &'a Assembly) -> Sheet<'a> {
        Sheet { signs: &assembly.signs, seeds: &assembly.unknowns, slopes: &[], lap: 0.0, turns: &[], blur: 0.0 }
    }
}

impl<T: Real> Results<'_, T> {
    pub fn get(&self, target: usize) -> T {
        self.program.target(target, self.slots)
    }
}

impl<'a> Runner<'a> {
    pub fn new(machine: Machine<'a>, path: &'a Path, targets: &[Node]) -> Runner<'a> {
        let program = machine.program(targets);
        // About a second of work, but enough runs for a plain motion of the largest mechanism.
        let runs_left = (30_000_000 / (program.len() + 50)).max(4_000);
        Runner { machine, path, program, runs_left, series: Scratch::new(), germs: Scratch::new() }
    }

    pub fn is_exhausted(&self) -> bool {
        self.runs_left == 0
    }

    /// As series in t, where u = `centre` + `half` · t.
    pub fn series(&mut self, centre: f64, half: f64, sheet: Sheet) -> Results<'_, Series> {
        self.runs_left = self.runs_left.saturating_sub(1);
        self.series.run(self.machine, self.path, &self.program, Series::monomial(centre, half, 1), sheet)
    }

    pub fn over(&mut self, span: Interval, sheet: Sheet) -> Results<'_, Series> {
        let cover = Series::<2>::enclosing(span);
        self.series(cover.centre(), cover.radius(), sheet)
    }

    pub fn germs(&mut self, chart: Chart, sheet: Sheet) -> Results<'_, Germ> {
        self.runs_left = self.runs_left.saturating_sub(3);
        let sheet = Sheet { blur: (chart.blur / chart.reach.abs()).powf(1.0 / chart.power as f64).min(0.3), ..sheet };
        self.germs.run(
            self.machine,
            self.path,
            &self.program,
            Germ::monomial(chart.at, chart.reach, chart.power),
            sheet,
        )
    }

    /// Every target, in a number type that is needed too seldom to keep buffers for.
    pub fn once<T: Real>(&mut self, u: T, sheet: Sheet) -> Vec<T> {
        let mut scratch = Scratch::new();
        let results = scratch.run(self.machine, self.path, &self.program, u, sheet);
        (0..self.program.target_count()).map(|target| results.get(target)).collect()
    }

    /// A target's first Taylor coefficients, by u. `width` is a stretch on which it is smooth.
    pub fn taylor<const N: usize>(&mut self, target: usize, u: f64, width: f64, sheet: Sheet) -> [f64; N] {
        let half = 1e-3 * width.min(1e-2 * self.path.scale);
        let terms = self.series(u, half, sheet).get(target).terms;
        std::array::from_fn(|order| terms[order] / half.powi(order as i32))
    }
}

impl<T: Real> Scratch<T> {
    fn new() -> Scratch<T> {
        Scratch { drives: Vec::new(), slots: Vec::new() }
    }

    fn run<'s>(
        &'s mut self,
        machine: Machine,
        path: &Path,
        program: &'s Program,
        u: T,
        sheet: Sheet,
    ) -> Results<'s, T> {
        self.drives.clear();
        self.drives.extend(path.drives(u));
        let count = self.drives.len();
        if sheet.lap != 0.0 {
            self.drives.extend(path.drives(u + T::constant(sheet.lap)));
        }
        let (phases, drives) = (&self.drives[..count], &self.drives[self.drives.len() - count..]);
        program.run(&machine.design.values, &machine.inputs(drives, phases, sheet), &mut self.slots);
        Results { program, slots: &self.slots }
    }
}

impl<'a> Machine<'a> {
    pub(super) fn program(&self, targets: &[Node]) -> Cow<'a, Program> {
        self.plan.programs.program(targets, || Program::new(&self.plan.graph, targets, self.plan.depth > STRICT_DEPTH))
    }

    /// What a joint may be off by.
    pub fn play(&self) -> f64 {
        if self.plan.depth > STRICT_DEPTH { PLAY * self.design.size } else { 0.0 }
    }

    pub(super) fn inputs<'i, T>(&self, drives: &'i [T], phases: &'i [T], sheet: Sheet<'i>) -> Inputs<'i, T> {
        Inputs {
            drives,
            phases,
            signs: sheet.signs,
            seeds: sheet.seeds,
            slopes: sheet.slopes,
            turns: sheet.turns,
            tolerance: self.design.tolerance(),
            blur: sheet.blur,
            play: self.play(),
        }
    }
}
