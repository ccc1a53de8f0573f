//! Validated continuation: follows the motion along a path, one proved cell at a time.
//!
//! **The claim.** The mechanism assembles at every u between a track's ends, and the poses of its
//! cells join into the one smooth motion through the origin.
//!
//! **Why it holds.** On a regular cell every dyad's margins are positive. A dyad's two solutions
//! then exist and stay apart, so keeping its sign keeps to one of them. Every group has exactly one
//! solution near the cell's predictor, and the last pose of the cell before is that one. A cell
//! beside a singular pose is proved in the same way on a local chart, and the way that the margins
//! vanish there says whether the motion goes on. Each cell starts where the last one ended.
//!
//! | File | Job |
//! |---|---|
//! | this one | Chooses the steps, keeps the cells, and notices when the motion repeats. |
//! | `condition` | Lists what must hold on each cell. |
//! | `step` | Proves one regular cell, or says why it cannot. |
//! | `followers` | Proves that they do not jump, and counts the turns of what they read. |
//! | `locate` | Finds where a margin vanishes or is least. It only proposes. |
//! | `singular` | Proves the cells on both sides of such a pose. |
//!
//! The constants in this file steer the steps. A bad value costs time or leaves an end undecided,
//! but cannot make a cell pass.

mod condition;
mod followers;
mod locate;
mod singular;
mod step;

use self::condition::Condition;
use self::followers::{Followers, HOP, Hop, are_same_turns};
use self::singular::{Passage, Singularity};
use self::step::StepOutcome;
use super::cell::{AssemblyId, Cell, PredictorId};
use super::chart::Chart;
use super::evaluator::{Evaluator, Selector};
use super::predictor::Predictor;
use super::{End, Machine, MarginAt, MarginMinimum, Path, Track};
use crate::ids::{TiVec, ti_vec};
use crate::numeric::{Interval, Node};
use crate::solve::Assembly;

impl Track {
    /// Follows the motion both ways from `origin`, a regular pose with this assembly. With a
    /// `scope`, only the closures that those nodes depend on can stop it.
    pub fn explore(
        machine: Machine,
        path: Path,
        origin: f64,
        assembly: &Assembly,
        scope: Option<&[Node]>,
    ) -> Track {
        let mut continuation = Continuation::new(machine, &path, origin, assembly, scope);
        continuation.find_flat_triangles();
        let upper = continuation.advance();
        let cycle = continuation.cycle();
        continuation.turn_round();
        let lower = match cycle {
            Some(_) => End::Open(f64::NEG_INFINITY),
            None => continuation.advance(),
        };

        let Continuation {
            mut cells,
            assemblies,
            predictors,
            mut change_points,
            mut minima,
            ..
        } = continuation;
        cells.reverse();
        if cells.is_empty() {
            cells.push(Cell::single_pose(origin));
        }
        debug_assert!(
            !cells
                .windows(2)
                .any(|pair| pair[0].span.high < pair[1].span.low)
        );

        // The steps have looked a little past the ends, and past the end of a cycle.
        let whole = cycle.unwrap_or(Interval::new(lower.at(), upper.at()));
        change_points.retain(|place| whole.contains(place.at + path.slack()));
        change_points.sort_by(|a, b| a.at.total_cmp(&b.at));
        change_points.dedup_by(|a, b| (a.at - b.at).abs() <= path.resolution());
        minima.retain(|minimum| {
            Interval::new(whole.low - minimum.blur, whole.high + minimum.blur)
                .contains(minimum.place.at)
        });
        Track {
            path,
            ends: [lower, upper],
            cycle,
            change_points,
            minima,
            cells,
            assemblies,
            predictors,
            cache: Default::default(),
            joint_table: Default::default(),
        }
    }
}

/// The first step, and the widest step of an angle, as shares of the scale. Both are empirical.
const FIRST_STEP: f64 = 0.8;
const WIDEST_TURNING_STEP: f64 = 1.6;
/// A step below this share of the scale is lost in rounding, and the proof ends undecided.
const NARROWEST_STEP: f64 = 1e-14;

/// The step doubles after a cell whose error bounds took less than this share of any margin. A
/// bound grows with the eighth power of the width, so it then takes a few percent.
const AMPLE_ROOM: f64 = 1e-4;
/// After any other cell it grows by this factor, which about triples the bounds.
const CAUTIOUS_GROWTH: f64 = 1.15;

/// A track under way. It goes up from the origin first, and then down.
struct Continuation<'a> {
    /// Its targets are those of the conditions.
    evaluator: Evaluator<'a>,
    /// In the order of solving.
    conditions: Vec<Condition<'a>>,
    followers: Followers,
    current: CurrentPose,
    /// The directions that followers read, with their values there.
    turns_at_origin: Vec<(Node, f64)>,
    /// An angle is followed no further, if the motion has not repeated by then.
    horizon: Interval,
    /// Where the first assembly holds.
    origin: f64,
    period: Option<f64>,
    /// In the direction of travel, so the last one ends at the current pose.
    cells: Vec<Cell>,
    assemblies: TiVec<AssemblyId, Assembly>,
    predictors: TiVec<PredictorId, Predictor>,
    change_points: Vec<MarginAt>,
    minima: Vec<MarginMinimum>,
    /// By a condition's target: its last minimum, so that the next cell need not find it again.
    last_minima: Vec<Option<MarginMinimum>>,
}

/// The last pose that is proved.
struct CurrentPose {
    u: f64,
    /// The direction of travel, ±1.
    sense: f64,
    /// With the groups' unknowns at `u`.
    assembly: Assembly,
    assembly_id: AssemblyId,
    /// Of the groups' unknowns, by u. Empty where they are not known.
    velocities: Vec<f64>,
    last_group_search: Option<GroupSearch>,
}

/// Where a group's singular pose was looked for, and how wide the step was then.
#[derive(Clone, Copy)]
struct GroupSearch {
    u: f64,
    width: f64,
}

impl CurrentPose {
    fn at_origin(u: f64, sense: f64, assembly: Assembly) -> CurrentPose {
        CurrentPose {
            u,
            sense,
            assembly,
            assembly_id: AssemblyId::FIRST,
            velocities: Vec::new(),
            last_group_search: None,
        }
    }

    /// A guess at the groups' unknowns at `u`, along the tangent.
    fn seeds(&self, u: f64) -> Vec<f64> {
        let velocities = self
            .velocities
            .iter()
            .copied()
            .chain(std::iter::repeat(0.0));
        let unknowns = self.assembly.unknowns.iter().zip(velocities);
        unknowns
            .map(|(unknown, velocity)| unknown + velocity * (u - self.u))
            .collect()
    }

    /// This pose's assembly, with other seeds.
    fn selector<'s>(&'s self, seeds: &'s [f64]) -> Selector<'s> {
        Selector {
            seeds,
            ..Selector::of(&self.assembly)
        }
    }

    /// Whether `u` is this pose or lies behind it.
    fn has_reached(&self, u: f64) -> bool {
        self.sense * (self.u - u) >= 0.0
    }

    /// Whether the predictor follows the solution that this pose is on.
    fn lies_on(&self, predictor: Option<&Predictor>) -> bool {
        predictor.is_none_or(|predictor| predictor.holds(self.u, &self.assembly.unknowns))
    }
}

/// With followers, a motion may never repeat. It is then followed all through its stated travel.
fn horizon(machine: Machine, path: &Path, origin: f64, followers: &Followers) -> Interval {
    let mut horizon = Interval::around(origin, 360.0 * followers.turns_to_follow(machine, path));
    let travel = path.drive.and_then(|drive| machine.plan.travels[drive]);
    for end in travel
        .filter(|_| !machine.plan.followers.is_empty())
        .into_iter()
        .flatten()
    {
        let end = machine.design.value(end);
        if end.is_finite() {
            horizon = horizon.hull(Interval::new(end, end));
        }
    }
    horizon
}

impl<'a> Continuation<'a> {
    fn new(
        machine: Machine<'a>,
        path: &'a Path,
        origin: f64,
        assembly: &Assembly,
        scope: Option<&[Node]>,
    ) -> Continuation<'a> {
        let (conditions, mut targets) = Condition::all(machine.plan, assembly, scope);
        let followers = Followers::new(machine, scope, &mut targets);
        let mut continuation = Continuation {
            horizon: horizon(machine, path, origin, &followers),
            followers,
            turns_at_origin: Vec::new(),
            evaluator: Evaluator::new(machine, path, &targets),
            conditions,
            current: CurrentPose::at_origin(origin, 1.0, assembly.clone()),
            origin,
            period: None,
            cells: Vec::new(),
            assemblies: ti_vec![assembly.clone()],
            predictors: TiVec::new(),
            change_points: Vec::new(),
            minima: Vec::new(),
            last_minima: vec![None; targets.len()],
        };
        continuation.follow_directions();
        continuation.turns_at_origin = continuation.current.assembly.turns.clone();
        continuation
    }

    fn has_groups(&self) -> bool {
        !self.current.assembly.unknowns.is_empty()
    }

    /// Steps on until something ends the motion, or it repeats.
    fn advance(&mut self) -> End {
        let (path, sense) = (self.evaluator.path, self.current.sense);
        let goal = if sense > 0.0 {
            path.extent.high
        } else {
            path.extent.low
        };
        let widest = if path.turns {
            WIDEST_TURNING_STEP * path.scale
        } else {
            f64::INFINITY
        };
        let mut width = FIRST_STEP * path.scale;
        // A singular pose whose own cells are proved. The regular ones must still lead up to them.
        let mut ahead: Option<Box<Singularity>> = None;
        // The next number of turns after which the motion may repeat.
        let mut turns = 1.0;
        loop {
            // A singular pose of some other solution of a group is dropped here.
            let reached = ahead
                .take_if(|ahead| self.current.has_reached(ahead.entry()))
                .filter(|reached| self.current.lies_on(reached.predictor.as_ref()))
                .filter(|reached| are_same_turns(&reached.turns, &self.current.assembly.turns));
            if let Some(singularity) = reached {
                let Singularity {
                    place,
                    near,
                    predictor,
                    beyond,
                    ..
                } = *singularity;
                self.approach(near, predictor);
                let Some(passage) = beyond else {
                    return End::Limit(place);
                };
                width = passage.far.length.abs();
                self.pass(place, passage);
            }

            let u = self.current.u;
            while path.turns && sense > 0.0 && u >= self.origin + 360.0 * turns {
                if self.repeats_after(360.0 * turns) {
                    self.period = Some(360.0 * turns);
                    return End::Open(f64::INFINITY);
                }
                turns += 1.0;
            }
            if self.current.has_reached(goal) {
                return End::Open(goal);
            }
            if path.turns && !self.horizon.contains(u) {
                return End::Unrepeated(u);
            }
            if self.must_give_up(width) {
                return End::Undecided(u);
            }

            let stop = ahead.as_ref().map_or(goal, |ahead| ahead.entry());
            let next = if width < sense * (stop - u) {
                u + sense * width
            } else {
                stop
            };
            let span = Interval::between(u, next);
            match self.try_step(span, ahead.as_deref()) {
                StepOutcome::Proved {
                    error_share,
                    predictor,
                } => {
                    self.add_cell(span, None, predictor);
                    self.move_to(next);
                    let growth = if error_share < AMPLE_ROOM {
                        2.0
                    } else {
                        CAUTIOUS_GROWTH
                    };
                    width = (width * growth).min(widest);
                }
                StepOutcome::Unproved => {
                    width = 0.5 * (next - u).abs();
                    let hop = HOP * path.scale;
                    if self.has_followers() && width < 0.5 * hop {
                        match self.hop(u + sense * hop) {
                            Hop::Made => width = FIRST_STEP * path.scale,
                            Hop::Broken(found) => return End::Broken(found),
                            Hop::Refused => {}
                        }
                    }
                }
                StepOutcome::Singular(singularity) => ahead = Some(singularity),
            }
        }
    }

    fn must_give_up(&self, width: f64) -> bool {
        let (path, u) = (self.evaluator.path, self.current.u);
        let is_stuck = width < (NARROWEST_STEP * path.scale).max(4.0 * f64::EPSILON * u.abs());
        is_stuck || self.evaluator.is_exhausted()
    }

    fn add_cell(
        &mut self,
        span: Interval,
        local_chart: Option<Chart>,
        predictor: Option<Predictor>,
    ) {
        let predictor = predictor.map(|predictor| self.predictors.push_and_get_key(predictor));
        let assembly_id = self.current.assembly_id;
        self.cells.push(Cell {
            span,
            shift: 0.0,
            assembly_id,
            predictor,
            local_chart,
        });
    }

    /// Makes a pose of the last cell the current one.
    fn move_to(&mut self, u: f64) {
        self.current.u = u;
        if let Some(&cell) = self.cells.last().filter(|_| self.has_groups()) {
            self.current.assembly.unknowns = self.unknowns_at(&cell, u);
            self.current.velocities = match cell.predictor {
                Some(id) if cell.local_chart.is_none_or(|chart| chart.power == 1) => {
                    self.predictors[id].velocities(u)
                }
                _ => Vec::new(),
            };
        }
        self.follow_directions();
    }

    /// The groups' unknowns in a pose of the cell: predicted, then corrected by Newton's method.
    fn unknowns_at(&mut self, cell: &Cell, u: f64) -> Vec<f64> {
        let assembly = &self.assemblies[cell.assembly_id];
        let mut unknowns = match cell.predictor {
            Some(id) => self.predictors[id].seeds(u).collect(),
            None => assembly.unknowns.clone(),
        };
        let selector = Selector {
            seeds: &unknowns,
            ..Selector::of(assembly)
        };
        let corrected = self.evaluator.values_at(u, selector);
        for (unknown, target) in self.conditions.iter().flat_map(Condition::unknowns) {
            if !corrected[target].is_nan() {
                unknowns[unknown] = corrected[target];
            }
        }
        unknowns
    }

    /// Faces downward, at the lowest pose that is proved. That is the origin, unless the chart of a
    /// singular pose reaches below it.
    fn turn_round(&mut self) {
        self.cells.reverse();
        let assembly = self.assemblies[AssemblyId::FIRST].clone();
        self.current = CurrentPose::at_origin(self.origin, -1.0, assembly);
        self.follow_directions();
        self.move_to(self.cells.last().map_or(self.origin, |cell| cell.span.low));
    }

    /// Adds the cell that leads up to a singular pose. Regular cells give way to it, since they are
    /// less accurate there; the cell of an earlier singular pose does not.
    fn approach(&mut self, near: Chart, predictor: Option<Predictor>) {
        let sense = self.current.sense;
        let start_of = |cell: &Cell| {
            if sense > 0.0 {
                cell.span.low
            } else {
                cell.span.high
            }
        };
        let end_of = |cell: &Cell| {
            if sense > 0.0 {
                cell.span.high
            } else {
                cell.span.low
            }
        };
        let mut entry = near.far_end();

        let is_replaced =
            |cell: &Cell| cell.local_chart.is_none() && sense * (start_of(cell) - entry) >= 0.0;
        while self.cells.last().is_some_and(is_replaced) {
            self.cells.pop();
        }
        if let Some(last) = self.cells.last_mut() {
            if last.local_chart.is_some() && sense * (end_of(last) - entry) > 0.0 {
                entry = end_of(last);
            } else {
                last.span = Interval::between(start_of(last), entry);
            }
        }
        self.add_cell(Interval::between(entry, near.at), Some(near), predictor);
    }

    /// Goes through a change point, into the assembly that continues the motion smoothly.
    fn pass(
        &mut self,
        place: MarginAt,
        Passage {
            signs,
            far,
            predictor,
        }: Passage,
    ) {
        self.change_points.push(place);
        self.current.assembly.signs = signs;
        self.current.assembly_id = self
            .assemblies
            .push_and_get_key(self.current.assembly.clone());
        self.add_cell(
            Interval::between(far.at, far.far_end()),
            Some(far),
            predictor,
        );
        self.move_to(far.far_end());
    }

    /// Whether the pose a whole number of turns on is the origin's again. The motion through a
    /// regular pose is unique, so it then repeats for ever.
    fn repeats_after(&mut self, period: f64) -> bool {
        let u = self.origin + period;
        let Some(&cell) = self.cells.iter().rfind(|cell| cell.span.contains(u)) else {
            return false;
        };
        let mut then = self.assemblies[cell.assembly_id].clone();
        if self.has_groups() {
            then.unknowns = self.unknowns_at(&cell, u);
        }
        let (first, plan) = (
            &self.assemblies[AssemblyId::FIRST],
            self.evaluator.machine.plan,
        );
        let mut conditions = self.conditions.iter();
        if !conditions.all(|condition| then.agrees(first, plan, condition.closure_id)) {
            return false;
        }
        !self.has_followers() || {
            let values = self.evaluator.values_at(u, Selector::of(&then));
            self.followers_repeat(period, &values)
        }
    }

    /// One cycle, with its ends where they split no cell beside a singular pose.
    fn cycle(&self) -> Option<Interval> {
        let period = self.period?;
        let (first, last) = (self.cells.first()?.span.low, self.cells.last()?.span.high);
        Some(if first < self.origin {
            Interval::new(first, first + period)
        } else {
            Interval::new(last - period, last)
        })
    }
}
