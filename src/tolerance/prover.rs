//! Runs formulas over a box of deviations, on the nominal design's assembly.

use std::array::from_fn;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Quadratic;
use super::cases::CaseSplitter;
use super::extremes::WarmStart;
use super::graph::{MovingInput, TolerancedGraph};
use super::pieces::Piece;
use super::poses::Claim;
use super::reference::MidpointMotion;
use super::{Nominal, Parts, SYMBOLS};
use crate::ids::{TiSlice, TiVec};
use crate::model::{DriveId, ExprId, Extreme};
use crate::motion::{Gauge, Path};
use crate::numeric::{Ball, Binary, Inputs, Interval, Node, Op, Program, Real, UNIQUE, Unary};
use crate::solve::ClosureId;

/// About ten seconds, in coefficients worked on.
const BUDGET: usize = 8_000_000_000;
/// Of a formula's kinks, so many are tried as the place of its extreme.
const MOST_KINKS: usize = 3;

pub struct Prover<'a, const N: usize> {
    pub nominal: &'a Nominal<'a>,
    pub toleranced: &'a TolerancedGraph,
    /// By tolerance: all its deviations, and how large one unit of it is against what it changes.
    pub whole: Vec<Interval>,
    weights: Vec<f64>,
    pub current: BoxState<N>,
    /// That of the whole box, while another is in use.
    resting: Option<BoxState<N>>,
    /// For all parts.
    pub proved: FxHashSet<Claim>,
    pub trails: FxHashMap<(Node, Extreme), WarmStart>,
    /// Parts that may be why something could not be proved.
    pub suspects: Vec<Parts>,
    /// By tolerance: its slope in the unknown of a group that the parts last moved the most.
    pub group_slopes: Option<[f64; N]>,
    pub groups_at_start: Vec<Quadratic<N>>,
    pub has_tried_corners: bool,
    pub vanishing: Option<Vanishing>,
    pub work_left: usize,
    formulas: FxHashMap<Vec<Node>, Rc<CompiledFormula>>,
    slots: Vec<Quadratic<N>>,
}

/// What is known to be exactly zero in the pose at hand, which an enclosure of that pose cannot tell.
#[derive(Clone, Copy)]
pub enum Vanishing {
    /// The margin of this closure. Its root would only magnify the error of a zero.
    Margin(ClosureId),
    /// The argument of an `abs`.
    Kink(Node),
}

/// A box of deviations, and what has been found on it. `None` stands for what could not be enclosed.
#[derive(Default)]
pub struct BoxState<const N: usize> {
    pub bounds: Vec<Interval>,
    pub is_whole: bool,
    specimen: Option<MidpointMotion>,
    /// By drive.
    pub start: TiVec<DriveId, Quadratic<N>>,
    pub motions: FxHashMap<ExprId, Option<Vec<Piece<N>>>>,
    /// What an extreme or a root is known to lie in, besides.
    pub caps: FxHashMap<ExprId, Interval>,
    pub limits: FxHashMap<(DriveId, Extreme), Option<Quadratic<N>>>,
}

pub struct CompiledFormula {
    /// Its own targets are followed by the unknowns of its groups, and then by its directions.
    program: Program,
    targets: usize,
    /// By unknown that is a target: its index among the seeds.
    seeds: Vec<usize>,
    /// In the plan: those unknowns, and then the directions.
    followed: Vec<Node>,
    pub drives: Vec<DriveId>,
    pub motions: Vec<ExprId>,
    pub mask: u32,
    /// The arguments of its last few `abs`.
    pub kinks: Vec<Node>,
    /// It reads a drive's value, and not just the pose.
    is_written: bool,
    /// It has no jump, so it is zero somewhere between two poses where its signs differ, if it is bounded there.
    pub is_continuous: bool,
}

/// The seeds and the turns of [`Inputs`].
type ReferencePose = [Vec<f64>; 2];

impl<'a, const N: usize> Prover<'a, N> {
    pub fn new(
        nominal: &'a Nominal,
        toleranced: &'a TolerancedGraph,
        whole: Vec<Interval>,
    ) -> Prover<'a, N> {
        let weight = |(tolerance, range): (&crate::model::Tolerance, &Interval)| {
            let value = nominal
                .machine
                .design
                .formula(nominal.machine.plan, tolerance.nominal)
                .abs();
            let dimension = nominal.model.exprs[tolerance.nominal].dimension;
            let is_geometric = [
                crate::model::Dimension::LENGTH,
                crate::model::Dimension::ANGLE,
            ]
            .contains(&dimension);
            1.0 / if is_geometric {
                (nominal.scale)(dimension)
            } else {
                value
            }
            .max(range.width())
            .max(f64::MIN_POSITIVE)
        };
        let mut prover = Prover {
            nominal,
            toleranced,
            weights: nominal
                .model
                .tolerances
                .iter()
                .zip(&whole)
                .map(weight)
                .collect(),
            whole: whole.clone(),
            current: BoxState::default(),
            resting: None,
            proved: FxHashSet::default(),
            trails: FxHashMap::default(),
            suspects: Vec::new(),
            group_slopes: None,
            groups_at_start: Vec::new(),
            has_tried_corners: false,
            vanishing: None,
            work_left: BUDGET,
            formulas: FxHashMap::default(),
            slots: Vec::new(),
        };
        prover.enter(&whole);
        prover.groups_at_start = prover.enclose_groups_at_start();
        prover
    }

    pub fn enter(&mut self, bounds: &[Interval]) {
        let is_whole = bounds == self.whole;
        if is_whole && self.current.is_whole {
            return;
        } else if let Some(whole) = self.resting.take_if(|_| is_whole) {
            return self.current = whole;
        }
        let specimen = if is_whole {
            None
        } else {
            self.specimen(bounds)
        };
        let current = BoxState {
            bounds: bounds.to_vec(),
            is_whole,
            specimen,
            ..BoxState::default()
        };
        let left = std::mem::replace(&mut self.current, current);
        self.resting = Some(left)
            .filter(|left| left.is_whole)
            .or(self.resting.take());
        self.current.start = self
            .nominal
            .motion
            .start
            .keys()
            .map(|drive| self.start_of(drive))
            .collect();
    }

    fn start_of(&mut self, drive: DriveId) -> Quadratic<N> {
        let start = self.nominal.motion.start[drive];
        let is_varied = |node: &Node| self.toleranced.is_varied(self.toleranced.copy(*node));
        let Some(node) = self.nominal.start_node(drive).filter(is_varied) else {
            return Quadratic::constant(start);
        };
        // A drawn value may have been shifted by whole turns, or onto the travel's end.
        self.fixed_value(node)
            .plus(start - self.nominal.machine.design.value(node))
    }

    /// Whether the solution that a group's enclosure holds on this box is checked to be the right one.
    pub fn identifies_groups(&self) -> bool {
        self.current.is_whole
            || self.current.specimen.is_some()
            || self.nominal.machine.plan.seed_count == 0
    }

    /// Where these parts lie in the whole box, from −1 to 1.
    pub fn place_in_whole(&self, parts: &[f64]) -> [f64; N] {
        let place = |(range, part): (&Interval, &f64)| {
            if range.width() > 0.0 {
                2.0 * (part - range.middle()) / range.width()
            } else {
                0.0
            }
        };
        from_fn(|variable| {
            self.whole
                .get(variable)
                .zip(parts.get(variable))
                .map_or(0.0, place)
        })
    }

    /// The variable of a sweep's axis.
    pub fn axis(&self, axis: usize) -> usize {
        self.whole.len() + axis
    }

    /// How wide a tolerance's part of a box is, against what it changes.
    pub fn width(&self, bounds: &[Interval], tolerance: usize, mask: u32) -> f64 {
        if mask >> tolerance & 1 == 1 {
            self.weights[tolerance] * bounds[tolerance].width()
        } else {
            0.0
        }
    }

    pub fn extent(&self, bounds: &[Interval], mask: u32) -> f64 {
        (0..bounds.len())
            .map(|tolerance| self.width(bounds, tolerance, mask))
            .sum()
    }

    /// The parts at a place of the box. One that does not matter is as near to nominal as it can be.
    pub fn parts_at(&self, place: &[f64; N], mask: u32) -> Parts {
        let part = |(id, (range, &t)): (usize, (&Interval, &f64))| {
            if mask >> id & 1 == 1 {
                share_of(*range, t)
            } else {
                0f64.clamp(range.low, range.high)
            }
        };
        self.current
            .bounds
            .iter()
            .zip(place)
            .enumerate()
            .map(part)
            .collect()
    }

    /// A value that depends on no pose.
    pub fn dimension(&mut self, expr: ExprId) -> Quadratic<N> {
        self.fixed_value(self.nominal.machine.plan.formulas[expr])
    }

    /// The same for a node of the plan.
    fn fixed_value(&mut self, node: Node) -> Quadratic<N> {
        let formula = self.formula(&[self.toleranced.copy(node)]);
        super::pieces::merged(&self.pieces(&formula, TiSlice::from_ref(&[])))
    }

    pub fn formula(&mut self, targets: &[Node]) -> Rc<CompiledFormula> {
        let (nominal, toleranced) = (self.nominal, self.toleranced);
        Rc::clone(
            self.formulas
                .entry(targets.to_vec())
                .or_insert_with(|| Rc::new(CompiledFormula::new(nominal, toleranced, targets))),
        )
    }

    /// In a pose that may itself depend on the variables. The values of the motion that it needs must be in the current.
    pub fn pieces(
        &mut self,
        formula: &CompiledFormula,
        drives: &TiSlice<DriveId, Quadratic<N>>,
    ) -> Vec<Piece<N>> {
        // The parts whose motion is known: the nominal ones, or the specimen's.
        let anchor = if self.current.is_whole {
            self.place_in_whole(&[0.0; N])
        } else {
            [0.0; N]
        };
        let identifies_groups = self.identifies_groups();
        let guide = self.guide(formula, drives.iter().map(|drive| drive.value(&anchor)));
        let (mut forks, mut pieces, current, toleranced) = (
            CaseSplitter::default(),
            Vec::new(),
            &self.current,
            self.toleranced,
        );
        let (inputs, vanishing) = (inputs(self.nominal, &guide), self.vanishing);
        let vanishes = |op: Op| match (op, vanishing) {
            (Op::Root(choice, _), Some(Vanishing::Margin(closure))) => {
                choice as usize == closure.index()
            }
            (Op::Unary(Unary::Abs, slot), Some(Vanishing::Kink(node))) => {
                formula.program.slot(node) == Some(slot)
            }
            _ => false,
        };
        loop {
            self.work_left = self
                .work_left
                .saturating_sub((formula.program.len() + 20) * (N * N + 64));
            let mut symbols = 0..SYMBOLS;
            formula
                .program
                .run_with(
                    &toleranced.fixed,
                    &inputs,
                    &mut self.slots,
                    |op, slots| match toleranced.moving_input(op) {
                        Some(MovingInput::Drive(drive)) => Some(drives[drive]),
                        Some(MovingInput::Deviation(id)) => {
                            Some(Quadratic::variable(id.index(), current.bounds[id.index()]))
                        }
                        Some(MovingInput::Motion(expr)) => Some(
                            current.motions[&expr]
                                .as_ref()
                                .map_or(Quadratic::undefined(), |it| forks.one_of(it)),
                        ),
                        None if vanishes(op) => Some(Quadratic::constant(0.0)),
                        None => match op {
                            Op::Unary(Unary::Settle, solved) => symbols
                                .next()
                                .map(|symbol| slots[solved.index()].with_symbol(symbol)),
                            _ => forks.at_kink(op, slots),
                        },
                    },
                );
            let mut values: Vec<Quadratic<N>> = (0..formula.program.target_count())
                .map(|target| {
                    formula
                        .program
                        .target(target, &self.slots)
                        .without_symbols()
                })
                .collect();
            let directions = values.split_off(formula.targets + formula.seeds.len());
            let unknowns = values.split_off(formula.targets);
            if !are_on_turn(directions.iter().map(Ball::range), &guide) {
                values.fill(Quadratic::undefined());
            }
            let is_joined = |(unknown, &seed): (&Quadratic<N>, &usize)| {
                (unknown.value(&anchor) - guide[0][seed]).abs() <= unknown.radius() + 2.0 * UNIQUE
            };
            if identifies_groups && unknowns.iter().all(Ball::is_bounded) && !unknowns.is_empty() {
                let group_slopes = |unknown: &&Quadratic<N>| {
                    (0..self.whole.len())
                        .map(|k| unknown.linear(k).abs())
                        .sum::<f64>()
                };
                let most = unknowns
                    .iter()
                    .max_by(|a, b| group_slopes(a).total_cmp(&group_slopes(b)));
                self.group_slopes = most.map(|most| from_fn(|k| most.linear(k)));
                if !unknowns.iter().zip(&formula.seeds).all(is_joined) {
                    values.fill(Quadratic::undefined());
                }
            }
            pieces.push(forks.finish_run(values));
            if forks.is_done() {
                return pieces;
            }
        }
    }

    /// DeviationBox the formula times the sense with plain intervals, which still serve beside a pole.
    pub fn ceiling(
        &mut self,
        formula: &CompiledFormula,
        drives: &TiSlice<DriveId, Quadratic<N>>,
        sense: f64,
    ) -> f64 {
        let guide = self.guide(formula, drives.iter().map(Ball::centre));
        let (mut slots, current, toleranced) = (Vec::new(), &self.current, self.toleranced);
        formula.program.run_with(
            &toleranced.fixed,
            &inputs(self.nominal, &guide),
            &mut slots,
            |op, _| {
                Some(match toleranced.moving_input(op)? {
                    MovingInput::Drive(drive) => drives[drive].range(),
                    MovingInput::Deviation(id) => current.bounds[id.index()],
                    MovingInput::Motion(expr) => {
                        current.motions[&expr]
                            .as_ref()
                            .map_or(Interval::UNDEFINED, |pieces| {
                                let (range, cap) = (
                                    super::pieces::merged(pieces).range(),
                                    current.caps.get(&expr).unwrap_or(&Interval::EVERYTHING),
                                );
                                Interval::new(range.low.max(cap.low), range.high.min(cap.high))
                            })
                    }
                })
            },
        );
        let range: Interval = formula.program.target(0, &slots);
        let directions = formula.targets + formula.seeds.len()..formula.program.target_count();
        if !range.is_defined()
            || !are_on_turn(
                directions.map(|target| formula.program.target(target, &slots)),
                &guide,
            )
        {
            f64::INFINITY
        } else if sense > 0.0 {
            range.high
        } else {
            -range.low
        }
    }

    /// After how much of its one drive the formula repeats, if it does. Parts that change a direction's whole turns leave
    /// it without a bound somewhere in the first cycle.
    pub fn period(&mut self, formula: &CompiledFormula) -> Option<f64> {
        let (&[drive], false) = (&formula.drives[..], formula.is_written) else {
            return None;
        };
        let (period, start) = (
            self.nominal.motion.axis(drive)?.period()?,
            &self.nominal.motion.start,
        );
        let [before, after] =
            [0.0, period].map(|lap| self.guide(formula, start.iter().map(|start| start + lap)));
        before[1]
            .iter()
            .zip(&after[1])
            .all(|(before, after)| (after - before).abs() < 1.0)
            .then_some(period)
    }

    /// Read off the nominal design or the specimen, in this pose or the nearest that it reaches.
    fn guide(
        &mut self,
        formula: &CompiledFormula,
        drives: impl Iterator<Item = f64>,
    ) -> ReferencePose {
        let Nominal {
            machine,
            model,
            motion,
            ..
        } = *self.nominal;
        if formula.followed.is_empty() {
            return ReferencePose::default();
        }
        let mut goal = motion.start.clone();
        drives
            .zip(motion.start.keys())
            .map(|(value, drive)| (drive, value))
            .filter(|(drive, value)| formula.drives.contains(drive) && value.is_finite())
            .for_each(|(drive, value)| goal[drive] = value);
        let moved: Vec<DriveId> = goal
            .keys()
            .filter(|&drive| goal[drive] != motion.start[drive])
            .collect();
        let read = |track: &crate::motion::Track, u: f64| {
            Gauge::new(machine, track, &formula.followed)
                .values(u.clamp(track.reach().low, track.reach().high))
        };
        let mut values = match (
            &moved[..],
            moved.first().and_then(|&drive| motion.axis(drive)),
        ) {
            (&[drive], Some(track)) => read(track, goal[drive]),
            (_, None) => motion.values(machine, &formula.followed),
            _ => {
                self.work_left = self.work_left.saturating_sub(2_000 * formula.program.len());
                read(
                    &motion.track(
                        machine,
                        model,
                        Path::between(model, machine.design.size, &motion.start, &goal),
                        1.0,
                    ),
                    1.0,
                )
            }
        };
        let (turns, mut seeds) = (
            values.split_off(formula.seeds.len()),
            motion.assembled.assembly.unknowns.clone(),
        );
        if let Some(specimen) = self
            .current
            .specimen
            .as_ref()
            .filter(|_| !values.is_empty())
        {
            values = specimen.values(
                machine.plan,
                &formula.followed[..formula.seeds.len()],
                goal[DriveId::FIRST],
            );
        }
        formula
            .seeds
            .iter()
            .zip(values)
            .for_each(|(&seed, value)| seeds[seed] = value);
        [seeds, turns]
    }
}

impl CompiledFormula {
    fn new(nominal: &Nominal, toleranced: &TolerancedGraph, targets: &[Node]) -> CompiledFormula {
        let (graph, plan) = (&toleranced.graph, nominal.machine.plan);
        let upstream = graph.upstream(targets, |node| graph.moves(node));
        let groups = plan.closures.iter().filter_map(|closure| closure.group());
        let unknowns = groups.flat_map(|group| {
            let unknowns: Vec<Node> = plan
                .graph
                .system(group.system)
                .unknowns
                .iter()
                .map(|&unknown| toleranced.copy(unknown))
                .collect();
            let is_used = unknowns
                .iter()
                .any(|unknown| upstream.binary_search(unknown).is_ok());
            group.seeds().zip(unknowns).filter(move |_| is_used)
        });
        let (seeds, unknowns): (Vec<usize>, Vec<Node>) = unknowns.unzip();
        let followed = [unknowns, toleranced.directions_behind(targets)].concat();
        let program = Program::new(graph, &[targets, &followed].concat(), true);
        let followed = followed
            .iter()
            .map(|node| toleranced.originals[node])
            .collect();
        let (mut drives, mut motions, mut is_written) = (Vec::new(), Vec::new(), false);
        for op in upstream.iter().map(|&node| graph.op(node)) {
            match toleranced.moving_input(op) {
                Some(MovingInput::Drive(drive)) => {
                    drives.extend((!drives.contains(&drive)).then_some(drive));
                    is_written |= matches!(op, Op::Drive(_));
                }
                Some(MovingInput::Motion(expr)) => motions.push(expr),
                Some(MovingInput::Deviation(_)) | None => {}
            }
        }
        drives.sort_unstable();
        let mask = targets
            .iter()
            .fold(0, |mask, target| mask | toleranced.masks[target.index()]);
        let jumps = |op: Op| {
            matches!(
                op,
                Op::Unary(Unary::Sign | Unary::Wrap, _) | Op::Binary(Binary::Atan2, ..)
            )
        };
        let is_continuous = !upstream.iter().any(|&node| jumps(graph.op(node)));
        let kink = |&node: &Node| {
            if let Op::Unary(Unary::Abs, argument) = graph.op(node) {
                Some(argument)
            } else {
                None
            }
        };
        let kinks = upstream
            .iter()
            .rev()
            .filter_map(kink)
            .take(MOST_KINKS)
            .collect();
        CompiledFormula {
            program,
            targets: targets.len(),
            seeds,
            followed,
            drives,
            motions,
            mask,
            kinks,
            is_written,
            is_continuous,
        }
    }
}

/// Whether each direction stays within half a turn of the nominal design's. Past that, its own turn is not known.
fn are_on_turn(directions: impl Iterator<Item = Interval>, [_, turns]: &ReferencePose) -> bool {
    directions
        .zip(turns)
        .all(|(range, turn)| turn - 180.0 < range.low && range.high < turn + 180.0)
}

fn inputs<'i, T>(nominal: &'i Nominal, [seeds, turns]: &'i ReferencePose) -> Inputs<'i, T> {
    let (signs, play) = (
        &nominal.motion.assembled.assembly.signs,
        nominal.machine.play(),
    );
    Inputs {
        drives: &[],
        phases: &[],
        signs: &signs.raw,
        seeds,
        slopes: &[],
        turns,
        tolerance: 0.0,
        blur: 0.0,
        play,
    }
}

/// The value in `range` at a place from −1 to 1; exact at the ends.
pub fn share_of(range: Interval, t: f64) -> f64 {
    match t {
        ..=-1.0 => range.low,
        1.0.. => range.high,
        _ => (range.middle() + 0.5 * range.width() * t).clamp(range.low, range.high),
    }
}
