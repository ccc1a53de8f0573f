//! Runs one program at points and over stretches of a path.

use std::borrow::Cow;
use std::rc::Rc;

use super::Machine;
use super::cell::Cell;
use super::joint_table::JointTable;
use super::path::Path;
use crate::numeric::{Ball, Germ, Inputs, Interval, Node, Op, Program, Real, Series};
use crate::precision;
use crate::solve::Assembly;

/// Up to this many closures in series, every error bound is carried through to the end.
const STRICT_DEPTH: usize = 3;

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
pub struct Selector<'a> {
    pub signs: &'a [f64],
    /// See [`Inputs`].
    pub seeds: &'a [f64],
    pub slopes: &'a [f64],
    /// Whole cycles between u and the drive's written value.
    pub lap: f64,
    pub turns: &'a [f64],
    pub blur: f64,
}

pub struct Evaluator<'a> {
    pub machine: Machine<'a>,
    pub path: &'a Path,
    /// With a shortcut, it goes back only to the joints.
    pub program: Cow<'a, Program>,
    shortcut: Option<Shortcut<'a>>,
    runs_left: usize,
    series: Scratch<Series>,
    germs: Scratch<Germ>,
}

/// The table that a program takes its joints from, and the way round it where it has no row.
struct Shortcut<'a> {
    table: Rc<JointTable>,
    targets: Vec<Node>,
    whole_program: Option<Cow<'a, Program>>,
}

/// One run: where, and on which solution.
#[derive(Clone, Copy)]
struct Run<'a, T> {
    u: T,
    selector: Selector<'a>,
    /// The stretch of u that it must hold on, if the table may serve it.
    stretch: Option<Interval>,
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

impl<'a> Selector<'a> {
    pub fn of(assembly: &'a Assembly) -> Selector<'a> {
        Selector {
            signs: &assembly.signs.raw,
            seeds: &assembly.unknowns,
            slopes: &[],
            lap: 0.0,
            turns: &[],
            blur: 0.0,
        }
    }
}

impl<T: Real> Results<'_, T> {
    pub fn get(&self, target: usize) -> T {
        self.program.target(target, self.slots)
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(machine: Machine<'a>, path: &'a Path, targets: &[Node]) -> Evaluator<'a> {
        Evaluator::of_program(machine, path, machine.program(targets))
    }

    pub(super) fn with_table(
        machine: Machine<'a>,
        path: &'a Path,
        targets: &[Node],
        table: Rc<JointTable>,
    ) -> Evaluator<'a> {
        let program = Cow::Owned(Program::from_joints(&machine.plan.graph, targets));
        let shortcut = Some(Shortcut {
            table,
            targets: targets.to_vec(),
            whole_program: None,
        });
        Evaluator {
            shortcut,
            ..Evaluator::of_program(machine, path, program)
        }
    }

    fn of_program(
        machine: Machine<'a>,
        path: &'a Path,
        program: Cow<'a, Program>,
    ) -> Evaluator<'a> {
        let (runs_left, series, germs) = (runs_for(&program), Scratch::new(), Scratch::new());
        Evaluator {
            machine,
            path,
            program,
            shortcut: None,
            runs_left,
            series,
            germs,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.runs_left == 0
    }

    /// Cuts patches so that the table can serve their parts.
    pub(super) fn fitted<I: Iterator<Item = Cell>>(
        &self,
        cells_over: I,
    ) -> impl Iterator<Item = Cell> + use<I> {
        let table = self
            .shortcut
            .as_ref()
            .map(|shortcut| Rc::clone(&shortcut.table));
        cells_over.flat_map(move |patch| {
            let parts = table
                .as_ref()
                .filter(|_| patch.local_chart.is_none())
                .map(|table| table.cut(patch));
            parts
                .is_none()
                .then_some(patch)
                .into_iter()
                .chain(parts.into_iter().flatten())
        })
    }

    /// As series in t, where u = `centre` + `half` · t. Of a stretch that is not tiny, use [`Evaluator::over`].
    pub fn series(&mut self, centre: f64, half: f64, selector: Selector) -> Results<'_, Series> {
        self.run_series(Run {
            u: Series::monomial(centre, half, 1),
            selector,
            stretch: Some(Interval::constant(centre)),
        })
    }

    pub fn over(&mut self, span: Interval, selector: Selector) -> Results<'_, Series> {
        let cover = Series::<2>::enclosing(span);
        self.run_series(Run {
            u: Series::monomial(cover.centre(), cover.radius(), 1),
            selector,
            stretch: Some(span),
        })
    }

    pub fn germs(&mut self, chart: Chart, selector: Selector) -> Results<'_, Germ> {
        self.runs_left = self.runs_left.saturating_sub(3);
        self.prepare(None);
        let selector = Selector {
            blur: (chart.blur / chart.reach.abs())
                .powf(1.0 / chart.power as f64)
                .min(0.3),
            ..selector
        };
        let run = Run {
            u: Germ::monomial(chart.at, chart.reach, chart.power),
            selector,
            stretch: None,
        };
        self.germs.run(
            self.machine,
            self.path,
            (&self.program, self.shortcut.as_ref()),
            run,
        )
    }

    /// Every target in one pose.
    pub fn once(&mut self, u: f64, selector: Selector) -> Vec<f64> {
        self.run_unbuffered(Run {
            u,
            selector,
            stretch: Some(Interval::constant(u)),
        })
    }

    /// Every target as a plain interval, which can be infinite.
    pub fn ranges(&mut self, span: Interval, selector: Selector) -> Vec<Interval> {
        self.run_unbuffered(Run {
            u: span,
            selector,
            stretch: Some(span),
        })
    }

    /// A target's first Taylor coefficients, by u. `width` is a stretch on which it is smooth.
    pub fn taylor<const N: usize>(
        &mut self,
        target: usize,
        u: f64,
        width: f64,
        selector: Selector,
    ) -> [f64; N] {
        let half = 1e-3 * width.min(1e-2 * self.path.scale);
        let terms = self.series(u, half, selector).get(target).terms;
        std::array::from_fn(|order| terms[order] / half.powi(order as i32))
    }

    fn run_series(&mut self, run: Run<Series>) -> Results<'_, Series> {
        self.runs_left = self.runs_left.saturating_sub(1);
        self.prepare(run.stretch);
        self.series.run(
            self.machine,
            self.path,
            (&self.program, self.shortcut.as_ref()),
            run,
        )
    }

    /// For number types that are needed too seldom to keep buffers for.
    fn run_unbuffered<T: Real>(&mut self, run: Run<T>) -> Vec<T> {
        self.prepare(run.stretch);
        let mut scratch = Scratch::new();
        let results = scratch.run(
            self.machine,
            self.path,
            (&self.program, self.shortcut.as_ref()),
            run,
        );
        (0..self.program.target_count())
            .map(|target| results.get(target))
            .collect()
    }

    /// Builds the whole program once the table fails to serve a run.
    fn prepare(&mut self, stretch: Option<Interval>) {
        let Some(shortcut) = self
            .shortcut
            .as_mut()
            .filter(|shortcut| shortcut.whole_program.is_none())
        else {
            return;
        };
        if stretch
            .and_then(|stretch| shortcut.table.row(stretch))
            .is_none()
        {
            let whole = shortcut
                .whole_program
                .insert(self.machine.program(&shortcut.targets));
            self.runs_left = self.runs_left.min(runs_for(whole));
        }
    }
}

/// About a second of work, but enough runs for a plain motion of the largest mechanism.
fn runs_for(program: &Program) -> usize {
    (30_000_000 / (program.len() + 50)).max(4_000)
}

impl<T: Real> Scratch<T> {
    fn new() -> Scratch<T> {
        Scratch {
            drives: Vec::new(),
            slots: Vec::new(),
        }
    }

    fn run<'s>(
        &'s mut self,
        machine: Machine,
        path: &Path,
        (program, shortcut): (&'s Program, Option<&'s Shortcut>),
        Run {
            u,
            selector,
            stretch,
        }: Run<T>,
    ) -> Results<'s, T> {
        self.drives.clear();
        self.drives.extend(path.drives(u));
        let count = self.drives.len();
        if selector.lap != 0.0 {
            self.drives
                .extend(path.drives(u + T::constant(selector.lap)));
        }
        let (phases, drives) = (
            &self.drives[..count],
            &self.drives[self.drives.len() - count..],
        );
        let served =
            shortcut.and_then(|shortcut| Some((&shortcut.table, shortcut.table.row(stretch?)?)));
        let whole = shortcut
            .and_then(|shortcut| shortcut.whole_program.as_deref())
            .filter(|_| served.is_none());
        let program = whole.unwrap_or(program);
        let joint = |op: Op, _: &[T]| match (op, served) {
            (Op::Input(node), Some((table, row))) => Some(table.coordinate(row, node, u)),
            _ => None,
        };
        program.run_with(
            &machine.design.values,
            &machine.inputs(drives, phases, selector),
            &mut self.slots,
            joint,
        );
        Results {
            program,
            slots: &self.slots,
        }
    }
}

impl<'a> Machine<'a> {
    pub(super) fn program(&self, targets: &[Node]) -> Cow<'a, Program> {
        self.plan.programs.program(targets, || {
            Program::new(&self.plan.graph, targets, self.plan.depth > STRICT_DEPTH)
        })
    }

    /// What a joint may be off by.
    pub fn play(&self) -> f64 {
        if self.plan.depth > STRICT_DEPTH {
            precision::JOINT_PLAY * self.design.size
        } else {
            0.0
        }
    }

    pub(super) fn inputs<'i, T>(
        &self,
        drives: &'i [T],
        phases: &'i [T],
        selector: Selector<'i>,
    ) -> Inputs<'i, T> {
        Inputs {
            drives,
            phases,
            signs: selector.signs,
            seeds: selector.seeds,
            slopes: selector.slopes,
            turns: selector.turns,
            tolerance: self.design.tolerance(),
            blur: selector.blur,
            play: self.play(),
        }
    }
}
