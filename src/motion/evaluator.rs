//! Runs one program along a path, in whichever number type the question needs.
//!
//! | Method | Gives |
//! |---|---|
//! | [`Evaluator::values_at`] | plain numbers in one pose |
//! | [`Evaluator::series_over`] | Taylor models over a regular stretch |
//! | [`Evaluator::germs`] | the same on the chart of a singular pose |
//! | [`Evaluator::intervals_over`] | plain ranges, which may be infinite on one side |
//!
//! It also keeps the work budget of whoever searches with it. The budget counts runs and not time,
//! so a result is the same on every machine.

use std::borrow::Cow;
use std::rc::Rc;

use super::cell::Cell;
use super::chart::Chart;
use super::joint_table::JointTable;
use super::{Machine, Path};
use crate::numeric::{Germ, Inputs, Interval, Node, Op, Program, Real, Series, TaylorModel};
use crate::precision;
use crate::solve::Assembly;

pub struct Evaluator<'a> {
    pub machine: Machine<'a>,
    pub path: &'a Path,
    /// With a shortcut, it goes back only to the joints.
    pub program: Cow<'a, Program>,
    shortcut: Option<Shortcut<'a>>,
    /// The turns of a run whose selector has none.
    usual_turns: Vec<f64>,
    runs_left: usize,
    series: Scratch<Series>,
    germs: Scratch<Germ>,
}

/// Selects one of the mechanism's solutions, and the turn of each angle. See [`Inputs`].
#[derive(Clone, Copy)]
pub struct Selector<'a> {
    /// By closure: which of a dyad's two solutions.
    pub signs: &'a [f64],
    /// Near the groups' unknowns.
    pub seeds: &'a [f64],
    /// At a singular pose: near the unknowns' derivatives by t.
    pub slopes: &'a [f64],
    /// The whole periods between the phase that is evaluated and the drive's own value.
    pub shift: f64,
    /// For each of the program's directions, an angle within half a turn of it.
    pub turns: &'a [f64],
    /// A chart's blur, in t. [`Evaluator::germs`] sets it.
    pub blur: f64,
}

/// The values of a program's targets.
pub struct Results<'a, T> {
    program: &'a Program,
    slots: &'a [T],
}

/// An evaluator's budget, in steps of its program: about a second of work.
const STEP_BUDGET: usize = 30_000_000;
/// What a run costs besides its steps, counted in steps.
const STEPS_PER_RUN: usize = 50;
/// Whatever the program's length: enough runs for a plain motion of the largest mechanism.
const LEAST_RUNS: usize = 4_000;
/// A run on germs, which have more terms, counts as so many runs on series.
const GERM_RUN_COST: usize = 3;

/// On a narrow chart the blur would cover all of t. It is cut to this, so that zeros far along the
/// chart are not moved to its start. The value is empirical.
const LARGEST_BLUR_IN_T: f64 = 0.3;

/// Taylor coefficients are read off a stretch so narrow that its series is sure to be bounded: this
/// share of a width on which the formula is smooth.
const TAYLOR_SHARE: f64 = 1e-3;
/// That width is taken as at most this share of the scale.
const TAYLOR_WIDEST: f64 = 1e-2;

/// Takes the joints from a table, and not from the drive.
struct Shortcut<'a> {
    table: Rc<JointTable>,
    targets: Vec<Node>,
    /// The way from the drive. It is built once the table fails to serve a run.
    whole_program: Option<Cow<'a, Program>>,
}

/// One run: where, and on which solution.
#[derive(Clone, Copy)]
struct Run<'a, T> {
    u: T,
    selector: Selector<'a>,
    /// The stretch of u that it must hold on. `None` if no table may serve it.
    stretch: Option<Interval>,
}

/// Buffers that are kept from run to run.
struct Scratch<T> {
    drives: Vec<T>,
    slots: Vec<T>,
}

impl<'a> Selector<'a> {
    /// In the first cycle, with each direction within half a turn of zero.
    pub fn of(assembly: &'a Assembly) -> Selector<'a> {
        Selector::new(&assembly.signs.raw, &assembly.unknowns)
    }

    pub fn new(signs: &'a [f64], seeds: &'a [f64]) -> Selector<'a> {
        Selector {
            signs,
            seeds,
            slopes: &[],
            shift: 0.0,
            turns: &[],
            blur: 0.0,
        }
    }
}

impl<'a, T> Run<'a, T> {
    fn or_near(mut self, turns: &'a [f64]) -> Run<'a, T> {
        if self.selector.turns.is_empty() {
            self.selector.turns = turns;
        }
        self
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
        let shortcut = Shortcut {
            table,
            targets: targets.to_vec(),
            whole_program: None,
        };
        Evaluator {
            shortcut: Some(shortcut),
            ..Evaluator::of_program(machine, path, program)
        }
    }

    /// Keeps these directions near these angles, in each run whose selector does not say otherwise.
    pub(super) fn stay_near(&mut self, turns: &[(Node, f64)]) {
        let near = |direction: &Node| {
            turns
                .iter()
                .find(|it| it.0 == *direction)
                .map_or(0.0, |it| it.1)
        };
        self.usual_turns = self.program.directions().iter().map(near).collect();
    }

    /// Whether the budget is spent. Runs still work; it is for the caller to give up.
    pub fn is_exhausted(&self) -> bool {
        self.runs_left == 0
    }

    /// The same cells, cut at the borders of the table's rows, so that it can serve the parts.
    pub(super) fn cut_for_table<I: Iterator<Item = Cell>>(
        &self,
        cells: I,
    ) -> impl Iterator<Item = Cell> + use<I> {
        let table = self
            .shortcut
            .as_ref()
            .map(|shortcut| Rc::clone(&shortcut.table));
        cells.flat_map(move |cell| {
            let (whole, parts) = match &table {
                Some(table) if cell.local_chart.is_none() => (None, table.cut(cell)),
                _ => (Some(cell), Vec::new()),
            };
            whole.into_iter().chain(parts)
        })
    }

    /// Every target in one pose.
    pub fn values_at(&mut self, u: f64, selector: Selector) -> Vec<f64> {
        self.run_unbuffered(Run {
            u,
            selector,
            stretch: Some(Interval::constant(u)),
        })
    }

    /// Taylor models that hold on all of `span`, as t runs from −1 to 1.
    pub fn series_over(&mut self, span: Interval, selector: Selector) -> Results<'_, Series> {
        let cover = Series::<2>::enclosing(span);
        let u = Series::monomial(cover.centre(), cover.radius(), 1);
        self.run_series(Run {
            u,
            selector,
            stretch: Some(span),
        })
    }

    /// Taylor models in t, where u = `centre` + `half` · t. A table's row is chosen by the centre
    /// alone, so for a stretch that is not tiny use [`Evaluator::series_over`].
    pub fn series_around(
        &mut self,
        centre: f64,
        half: f64,
        selector: Selector,
    ) -> Results<'_, Series> {
        let u = Series::monomial(centre, half, 1);
        self.run_series(Run {
            u,
            selector,
            stretch: Some(Interval::constant(centre)),
        })
    }

    /// Each target as a power of the chart's t times a Taylor model.
    pub fn germs(&mut self, chart: Chart, selector: Selector) -> Results<'_, Germ> {
        self.runs_left = self.runs_left.saturating_sub(GERM_RUN_COST);
        self.prepare(None);
        let blur = chart.t_of_distance(chart.blur).min(LARGEST_BLUR_IN_T);
        let run = Run {
            u: Germ::monomial(chart.at, chart.length, chart.power),
            selector: Selector { blur, ..selector },
            stretch: None,
        }
        .or_near(&self.usual_turns);
        self.germs.run(
            self.machine,
            self.path,
            &self.program,
            self.shortcut.as_ref(),
            run,
        )
    }

    /// Every target as a plain interval, which can be infinite.
    pub fn intervals_over(&mut self, span: Interval, selector: Selector) -> Vec<Interval> {
        self.run_unbuffered(Run {
            u: span,
            selector,
            stretch: Some(span),
        })
    }

    /// A target's first Taylor coefficients by u, without a bound: the value, the slope, half the
    /// second derivative, and so on. `width` is that of a stretch on which it is smooth.
    pub fn taylor<const N: usize>(
        &mut self,
        target: usize,
        u: f64,
        width: f64,
        selector: Selector,
    ) -> [f64; N] {
        let half = TAYLOR_SHARE * width.min(TAYLOR_WIDEST * self.path.scale);
        let terms = self.series_around(u, half, selector).get(target).terms;
        std::array::from_fn(|order| terms[order] / half.powi(order as i32))
    }

    fn of_program(machine: Machine<'a>, path: &'a Path, program: Cow<'a, Program>) -> Self {
        Evaluator {
            machine,
            path,
            runs_left: runs_allowed(&program),
            program,
            shortcut: None,
            usual_turns: Vec::new(),
            series: Scratch::new(),
            germs: Scratch::new(),
        }
    }

    fn run_series(&mut self, run: Run<Series>) -> Results<'_, Series> {
        self.runs_left = self.runs_left.saturating_sub(1);
        self.prepare(run.stretch);
        self.series.run(
            self.machine,
            self.path,
            &self.program,
            self.shortcut.as_ref(),
            run.or_near(&self.usual_turns),
        )
    }

    /// For number types that are needed too seldom to keep buffers for. These runs are not counted.
    fn run_unbuffered<T: Real>(&mut self, run: Run<T>) -> Vec<T> {
        self.prepare(run.stretch);
        let mut scratch = Scratch::new();
        let results = scratch.run(
            self.machine,
            self.path,
            &self.program,
            self.shortcut.as_ref(),
            run.or_near(&self.usual_turns),
        );
        (0..self.program.target_count())
            .map(|target| results.get(target))
            .collect()
    }

    /// Builds the whole program if the table cannot serve this stretch. The budget shrinks to that
    /// of the longer program.
    fn prepare(&mut self, stretch: Option<Interval>) {
        let Some(shortcut) = &mut self.shortcut else {
            return;
        };
        if shortcut.whole_program.is_none()
            && stretch
                .and_then(|stretch| shortcut.table.row(stretch))
                .is_none()
        {
            let whole = self.machine.program(&shortcut.targets);
            self.runs_left = self.runs_left.min(runs_allowed(&whole));
            shortcut.whole_program = Some(whole);
        }
    }
}

impl<'a> Machine<'a> {
    /// What each joint may be off by, as a length.
    pub fn play(&self) -> f64 {
        if self.is_long_chain() {
            precision::JOINT_PLAY * self.design.size
        } else {
            0.0
        }
    }

    pub(super) fn program(&self, targets: &[Node]) -> Cow<'a, Program> {
        let build = || Program::new(&self.plan.graph, targets, self.is_long_chain());
        self.plan.programs.program(targets, build)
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

    fn is_long_chain(&self) -> bool {
        self.plan.depth > precision::STRICT_DEPTH
    }
}

fn runs_allowed(program: &Program) -> usize {
    (STEP_BUDGET / (program.len() + STEPS_PER_RUN)).max(LEAST_RUNS)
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
        program: &'s Program,
        shortcut: Option<&'s Shortcut>,
        Run {
            u,
            selector,
            stretch,
        }: Run<T>,
    ) -> Results<'s, T> {
        // The buffer holds the phases, and then the drives' own values if those differ.
        self.drives.clear();
        self.drives.extend(path.drives(u));
        let count = self.drives.len();
        if selector.shift != 0.0 {
            self.drives
                .extend(path.drives(u + T::constant(selector.shift)));
        }
        let phases = &self.drives[..count];
        let drives = &self.drives[self.drives.len() - count..];

        let served =
            shortcut.and_then(|shortcut| Some((&shortcut.table, shortcut.table.row(stretch?)?)));
        let program = match (shortcut, served) {
            (Some(shortcut), None) => {
                debug_assert!(shortcut.whole_program.is_some(), "`prepare` builds it");
                shortcut.whole_program.as_deref().unwrap_or(program)
            }
            _ => program,
        };
        let joint = |op: Op, _: &[T], result: &mut T| {
            let (Op::Input(node), Some((table, row))) = (op, served) else {
                return false;
            };
            *result = table.coordinate(row, node, u);
            true
        };
        let inputs = machine.inputs(drives, phases, selector);
        program.run_with(&machine.design.values, &inputs, &mut self.slots, joint);
        Results {
            program,
            slots: &self.slots,
        }
    }
}
