//! A known motion to compare enclosures with, so that they follow the right one of several
//! solutions.
//!
//! **Directions** are known only up to whole turns. One is accepted if it stays within half a turn
//! of the nominal design's, in the same pose.
//!
//! **Groups.** The Krawczyk operator proves that an enclosure holds exactly one solution for each
//! set of parts, but not which. That solution is continuous in the parts, so it is enough that it
//! is the right one for a single set. On the whole box that is the nominal set. A smaller box may
//! not hold that, so the motion of the parts at its midpoint is proved as well, starting from the
//! whole box's enclosure of the start pose.

use super::Nominal;
use super::Quadratic;
use super::formula::CompiledFormula;
use super::graph::MovingInput;
use super::pieces::merged;
use super::prover::{Prover, WORK_OF_A_MOTION};
use crate::ids::TiSlice;
use crate::model::{DriveId, DriveValues};
use crate::motion::{Machine, Path, Track, TrackReader};
use crate::numeric::{
    Gains, Inputs, Interval, Node, Real, TaylorModel, UNIQUENESS_RADIUS, whole_turns,
};
use crate::solve::{Design, Follower, Plan, Settings};

const HALF_TURN: f64 = 180.0;

/// What a formula's groups and directions are in one pose of the known motion.
#[derive(Default)]
pub struct ReferencePose {
    /// The unknowns of all groups, as `Inputs::seeds`.
    seeds: Vec<f64>,
    /// The formula's directions, as `Inputs::turns`.
    turns: Vec<f64>,
}

/// The proved motion of the parts in the middle of a box.
pub struct MidpointMotion {
    design: Design,
    track: Track,
}

/// Encloses the unknowns of all groups in the nominal start pose. `None` unless there is one drive,
/// and all have a bound.
pub fn groups_at_start<const N: usize>(prover: &mut Prover<N>) -> Option<Vec<Quadratic<N>>> {
    let nominal = prover.nominal;
    let &[start] = &nominal.motion.start.raw[..] else {
        return None;
    };
    let pose = [Quadratic::constant(start)];
    let enclose = |unknown: Node| {
        let formula = prover.formula(&[prover.toleranced.copy(unknown)]);
        let enclosure = merged(&prover.pieces(&formula, TiSlice::from_ref(&pose)));
        enclosure.is_bounded().then_some(enclosure)
    };
    group_unknowns(nominal.machine.plan).map(enclose).collect()
}

/// After how much of its one drive the formula repeats for all parts, if it does.
pub fn period<const N: usize>(prover: &mut Prover<N>, formula: &CompiledFormula) -> Option<f64> {
    let &[drive] = &formula.drives[..] else {
        return None;
    };
    let period = period_of_motion(prover, drive)?;
    let gains = gains(prover, formula, drive, period);
    gains
        .iter()
        .all(|&gain| gain == Some(0.0))
        .then_some(period)
}

/// The nominal motion's period, if all parts have it. They have not if a gear's ratio is toleranced.
pub fn period_of_motion<const N: usize>(prover: &mut Prover<N>, drive: DriveId) -> Option<f64> {
    let (nominal, plan) = (prover.nominal, prover.nominal.machine.plan);
    let period = nominal.motion.axis(drive)?.period()?;
    let value = |follower: &Follower| prover.toleranced.copy(plan.drives[follower.drive]);
    let values: Vec<Node> = plan.followers.iter().map(value).collect();
    let formula = prover.formula(&values);
    // A gain that is constant is the nominal one, and that repeats.
    let gains = gains(prover, &formula, drive, period);
    gains.iter().all(Option::is_some).then_some(period)
}

/// What each target gains in one period, if that is the same in all periods and for all parts.
///
/// Each direction is taken to gain the turns of the nominal one. Parts for which it does not leave
/// the formula without a bound somewhere in the first cycle.
fn gains<const N: usize>(
    prover: &mut Prover<N>,
    formula: &CompiledFormula,
    drive: DriveId,
    period: f64,
) -> Vec<Option<f64>> {
    let (start, toleranced) = (&prover.nominal.motion.start, prover.toleranced);
    let [before, after] = [0.0, period].map(|lap| {
        let moved =
            |(each, value): (DriveId, &f64)| if each == drive { value + lap } else { *value };
        ReferencePose::at(prover, formula, start.iter_enumerated().map(moved))
    });
    let (graph, program) = (&toleranced.graph, &formula.program);
    let given = |node: Node| match (
        toleranced.moving_input(graph.op(node)),
        program.directions().binary_search(&node),
    ) {
        (_, Ok(index)) => whole_turns(after.turns[index] - before.turns[index]),
        (Some(MovingInput::Drive(moved)), _) if moved == drive => period,
        _ => 0.0,
    };
    let gains = Gains::new(graph, program.nodes(), &toleranced.fixed, given);
    formula
        .targets
        .iter()
        .map(|&target| gains.of(target))
        .collect()
}

impl ReferencePose {
    /// At these values of the drives, or in the nearest pose that the known motion reaches.
    pub fn at<const N: usize>(
        prover: &mut Prover<N>,
        formula: &CompiledFormula,
        drives: impl Iterator<Item = f64>,
    ) -> ReferencePose {
        if formula.followed.is_empty() {
            return ReferencePose::default();
        }
        let nominal = prover.nominal;
        let mut pose = nominal.motion.start.clone();
        for (drive, value) in nominal.motion.start.keys().zip(drives) {
            if formula.drives.contains(&drive) && value.is_finite() {
                pose[drive] = value;
            }
        }

        let mut unknowns = read_nominal_motion(prover, formula, &pose);
        let turns = unknowns.split_off(formula.seeds.len());
        if let Some(midpoint) = &prover.current.midpoint_motion
            && !unknowns.is_empty()
        {
            let nodes = &formula.followed[..formula.seeds.len()];
            unknowns = midpoint.values(nominal.machine.plan, nodes, pose[DriveId::FIRST]);
        }

        let mut seeds = nominal.motion.assembled.assembly.unknowns.clone();
        for (&seed, value) in formula.seeds.iter().zip(unknowns) {
            seeds[seed] = value;
        }
        ReferencePose { seeds, turns }
    }

    /// The inputs that make a program take this pose's solutions. They leave out the drives, and
    /// forgive nothing at a singular pose.
    pub fn inputs<'i, T>(&'i self, nominal: &'i Nominal) -> Inputs<'i, T> {
        Inputs {
            drives: &[],
            phases: &[],
            signs: &nominal.motion.assembled.assembly.signs.raw,
            seeds: &self.seeds,
            slopes: &[],
            turns: &self.turns,
            tolerance: 0.0,
            blur: 0.0,
            play: nominal.machine.play(),
        }
    }

    /// Whether each direction stays within half a turn of this pose's.
    pub fn has_same_turns(&self, directions: impl Iterator<Item = Interval>) -> bool {
        directions
            .zip(&self.turns)
            .all(|(range, turn)| turn - HALF_TURN < range.low && range.high < turn + HALF_TURN)
    }

    /// Whether this pose's solution lies where the enclosures are proved to hold only one. `anchor`
    /// is the place of the known motion's parts.
    pub fn has_same_solution<const N: usize>(
        &self,
        formula: &CompiledFormula,
        unknowns: &[Quadratic<N>],
        anchor: &[f64; N],
    ) -> bool {
        unknowns.iter().zip(&formula.seeds).all(|(unknown, &seed)| {
            (unknown.value(anchor) - self.seeds[seed]).abs()
                <= unknown.radius() + 2.0 * UNIQUENESS_RADIUS
        })
    }
}

impl MidpointMotion {
    /// `None` unless the prover has `groups_at_start`, which implies a single drive.
    pub fn new<const N: usize>(prover: &Prover<N>, ranges: &[Interval]) -> Option<MidpointMotion> {
        if prover.groups_at_start.is_empty() {
            return None;
        }
        let (nominal, plan) = (prover.nominal, prover.nominal.machine.plan);
        let start = &nominal.motion.start;
        let midpoint: Vec<f64> = ranges.iter().map(|range| range.middle()).collect();
        let place = prover.space.place_of(&midpoint);

        let settings = Settings {
            deviations: prover.space.all_parts(&midpoint).into(),
            ..nominal.settings.clone()
        };
        let mut design = Design::new(plan, nominal.model, &settings);
        // A group's unknowns are scaled by the size, and the enclosures use the nominal one.
        design.size = nominal.machine.design.size;
        design.values[plan.size.index()] = design.size;

        // The whole box's polynomials are near the start pose, and Newton's method does the rest.
        let mut assembly = nominal.motion.assembled.assembly.clone();
        let guesses = prover.groups_at_start.iter();
        assembly.unknowns = guesses.map(|unknown| unknown.value(&place)).collect();
        assembly.turns = nominal.machine.design.turns(plan);
        design.take_pose(plan, start, &assembly);
        assembly.unknowns = group_unknowns(plan).map(|it| design.value(it)).collect();

        let path = Path::along(nominal.model, design.size, start, DriveId::FIRST);
        let machine = Machine {
            plan,
            design: &design,
        };
        let track = Track::explore(machine, path, start[DriveId::FIRST], &assembly, None);
        Some(MidpointMotion { design, track })
    }

    /// The nodes' values at this value of the drive, or at the nearest that it reaches.
    fn values(&self, plan: &Plan, nodes: &[Node], drive: f64) -> Vec<f64> {
        let design = &self.design;
        TrackReader::at_start(Machine { plan, design }, &self.track, nodes)
            .values(nearest_reached(&self.track, drive))
    }
}

/// The formula's `followed` nodes in this pose of the nominal design.
fn read_nominal_motion<const N: usize>(
    prover: &mut Prover<N>,
    formula: &CompiledFormula,
    pose: &DriveValues,
) -> Vec<f64> {
    let Nominal {
        machine,
        model,
        motion,
        ..
    } = *prover.nominal;
    let read = |track: &Track, at: f64| {
        TrackReader::new(machine, track, &formula.followed).values(nearest_reached(track, at))
    };

    let mut moved = pose.keys().filter(|&it| pose[it] != motion.start[it]);
    let first = moved.next().and_then(|it| Some((it, motion.axis(it)?)));
    let Some((drive, track)) = first else {
        return motion.values(machine, &formula.followed);
    };
    if moved.next().is_none() {
        return read(track, pose[drive]);
    }
    // With several drives moved, the straight line to the pose needs a track of its own.
    prover.spend(WORK_OF_A_MOTION * formula.program.len());
    let line = Path::between(model, machine.design.size, &motion.start, pose);
    read(&motion.track(machine, model, line, 1.0), 1.0)
}

fn nearest_reached(track: &Track, at: f64) -> f64 {
    let reach = track.reach();
    at.clamp(reach.low, reach.high)
}

/// The plan's nodes for the unknowns of all groups, in the order of their seeds.
fn group_unknowns(plan: &Plan) -> impl Iterator<Item = Node> {
    let groups = plan.closures.iter().filter_map(|closure| closure.group());
    groups.flat_map(|group| plan.graph.system(group.system).unknowns.iter().copied())
}
