//! Finds the start pose, and the track of each drive through it.
//!
//! Two things make that more than assembling once.
//!
//! - The drawing may show other values of the drives than the start. The drawn assembly is then
//!   followed from there to the start, and the result is the assembly that the file means.
//! - The start may be singular. Two solutions are one there, so it does not say which branch is
//!   meant, and no regular cell holds it. The mechanism is then assembled in a regular pose just
//!   beside it, and the track is explored from there.

use super::evaluator::{Evaluator, Selector};
use super::{End, Machine, MarginAt, Path, Track, TrackReader};
use crate::ids::TiVec;
use crate::model::{DriveId, DriveValues, Model};
use crate::numeric::{Graph, Interval, Node};
use crate::solve::{
    Assembled, Assembly, ClosureId, Design, Failure, GaveUp, Plan, Preferences, assemble,
};

/// The start pose, and how far each drive can go from it.
pub struct Motion {
    /// The drives' values, as the kernels take them: NaN where one has none. Elsewhere use
    /// [`Motion::start_of`].
    pub start: DriveValues,
    /// If the start is singular, this is of the regular pose beside it on the first drive.
    pub assembled: Assembled,
    /// By drive: the motion with the others held at their start. `None` if the drive has no start.
    pub axes: TiVec<DriveId, Option<Track>>,
    /// What keeps the drawn assembly from reaching the start, on this track from the drawing.
    pub stuck: Option<(Box<Track>, End)>,
    /// The drawn assembly, moved to the start.
    moved_drawing: Option<Assembly>,
    is_singular: bool,
}

/// A regular pose is looked for at these shares of the scale from a singular start, in this order.
/// They are empirical: too near and the pose is still flat, too far and it may be past a limit.
const STEPS_ASIDE: [f64; 5] = [1e-3, FARTHEST_STEP_ASIDE, 1e-4, 1e-5, 1e-6];
const FARTHEST_STEP_ASIDE: f64 = 1e-2;
/// A margin that changes by less than this share of the size squared over one scale has no slope
/// but rounding.
const SLOPE_NOISE: f64 = 1e-12;
/// A group's solution beside the start continues the start's if their unknowns are this near.
/// Empirical.
const SAME_SOLUTION: f64 = 0.5;

/// An assembly to explore a path from.
struct RegularStart {
    assembled: Assembled,
    /// The u where it holds. `None` if no pose near the start will do.
    origin: Option<f64>,
}

/// What came of moving the drawn assembly to the start.
enum MovedDrawing {
    /// It is not drawn elsewhere, or does not assemble as drawn.
    NotMoved,
    Arrived(Assembly),
    Stuck(Box<Track>, End),
}

impl Motion {
    /// `drawn` holds the drives' values in the drawing, and `ways` the sign of each one's first
    /// move. Leaves the values that depend on the assembly, and not on a drive, in `design`.
    pub fn begin(
        plan: &Plan,
        model: &Model,
        design: &mut Design,
        start: DriveValues,
        drawn: &DriveValues,
        ways: &DriveValues,
    ) -> Motion {
        let (moved_drawing, mut stuck) = match move_drawing(plan, model, design, drawn, &start) {
            MovedDrawing::NotMoved => (None, None),
            MovedDrawing::Arrived(assembly) => (Some(assembly), None),
            MovedDrawing::Stuck(track, end) => (None, Some((track, end))),
        };
        let wish = wish_for(moved_drawing.as_ref(), stuck.is_some());
        let assembled = assemble(plan, model, design, &start, wish);
        // If the `branch` statements decide every closure, the drawing was not needed.
        if assembled.assembly.is_complete() {
            stuck = None;
        }
        let is_singular = !assembled.singularities.is_empty() && assembled.failures.is_empty();
        let mut motion = Motion {
            start,
            assembled,
            axes: TiVec::new(),
            stuck,
            moved_drawing,
            is_singular,
        };

        for (drive, &way) in ways.iter_enumerated() {
            if motion.start_of(drive).is_none() {
                motion.axes.push(None);
                continue;
            }
            let path = Path::along(model, design.size, &motion.start, drive);
            let track = if is_singular && drive == DriveId::FIRST {
                // The first drive's way out of a singular start settles the assembly.
                let regular = regular_start(plan, model, design, &path, motion.wish(), way);
                let track = regular.explore(Machine { plan, design }, path);
                motion.assembled = regular.assembled;
                track
            } else {
                motion.track(Machine { plan, design }, model, path, way)
            };
            motion.axes.push(Some(track));
        }
        motion
    }

    /// The drive's value in the start pose. `None` if an error took it away.
    pub fn start_of(&self, drive: DriveId) -> Option<f64> {
        Some(self.start[drive]).filter(|value| value.is_finite())
    }

    /// Whether every drive has a start.
    pub fn has_start(&self) -> bool {
        self.start
            .keys()
            .all(|drive| self.start_of(drive).is_some())
    }

    pub fn axis(&self, drive: DriveId) -> Option<&Track> {
        self.axes[drive].as_ref()
    }

    /// The motion along another path through the start. `way` is the sign of its first move.
    pub fn track(&self, machine: Machine, model: &Model, path: Path, way: f64) -> Track {
        if self.is_singular {
            let design = &mut machine.design.clone();
            regular_start(machine.plan, model, design, &path, self.wish(), way)
                .explore(machine, path)
        } else {
            let origin = path.start;
            Track::explore(machine, path, origin, &self.assembled.assembly, None)
        }
    }

    /// The nodes' values in the start pose. As in the graph's own, NaN stands for one that has
    /// none.
    pub fn values(&self, machine: Machine, nodes: &[Node]) -> Vec<f64> {
        // A track keeps all digits even if the start is singular.
        if let Some(track) = self.axes.iter().flatten().next() {
            return TrackReader::at_start(machine, track, nodes).values(track.path.start);
        }
        let (program, mut slots) = (machine.program(nodes), Vec::new());
        let selector = Selector::of(&self.assembled.assembly);
        let inputs = machine.inputs(&self.start.raw, &self.start.raw, selector);
        program.run(&machine.design.values, &inputs, &mut slots);
        (0..nodes.len())
            .map(|target| program.target(target, &slots))
            .collect()
    }

    fn wish(&self) -> Preferences<'_> {
        wish_for(self.moved_drawing.as_ref(), self.stuck.is_some())
    }
}

/// The drawing itself decides only if it shows the start pose.
fn wish_for(moved_drawing: Option<&Assembly>, is_stuck: bool) -> Preferences<'_> {
    Preferences {
        branches: true,
        drawing: moved_drawing.is_none() && !is_stuck,
        like: moved_drawing,
        no_defaults: is_stuck,
    }
}

impl RegularStart {
    /// The track from the origin, if it gets to the path's start. Otherwise one of that pose alone.
    fn explore(&self, machine: Machine, path: Path) -> Track {
        let (start, assembly) = (path.start, &self.assembled.assembly);
        let end = match (self.origin, self.assembled.singularities.first()) {
            (Some(origin), _) => {
                let track = Track::explore(machine, path.clone(), origin, assembly, None);
                if track.admit(start).is_ok() {
                    return track;
                }
                End::Undecided(start)
            }
            (None, Some(&singularity)) => End::Limit(MarginAt::of(singularity, start)),
            (None, None) => End::Undecided(start),
        };
        Track::locked(path, assembly, end)
    }
}

/// Assembles at the path's start, or just beside it if two solutions meet there. The side of `way`
/// is tried first. It leaves that pose in `design`.
fn regular_start(
    plan: &Plan,
    model: &Model,
    design: &mut Design,
    path: &Path,
    wish: Preferences,
    way: f64,
) -> RegularStart {
    let assemble_at = |design: &mut Design, u: f64| {
        assemble(
            plan,
            model,
            design,
            &path.drives(u).collect::<DriveValues>(),
            wish,
        )
    };
    let here = assemble_at(design, path.start);
    let Some(&singularity) = here
        .singularities
        .first()
        .filter(|_| here.failures.is_empty())
    else {
        return RegularStart {
            assembled: here,
            origin: Some(path.start),
        };
    };
    let flat = MarginAt::of(singularity, path.start);
    let way = way_that_opens(Machine { plan, design }, path, flat, &here.assembly).unwrap_or(way);

    let mut always_flat = None;
    for way in [way, -way] {
        for step in STEPS_ASIDE {
            let u = path.start + way * step * path.scale;
            let there = assemble_at(design, u);
            // A `branch` statement that nothing fits is no fault of this pose.
            if !there
                .failures
                .iter()
                .all(|failure| matches!(failure, Failure::Unfit(_)))
            {
                continue;
            }
            if there.singularities.is_empty() {
                if continues(plan, flat.closure, &here.assembly, &there.assembly) {
                    return RegularStart {
                        assembled: there,
                        origin: Some(u),
                    };
                }
            } else if step == FARTHEST_STEP_ASIDE {
                // Still flat so far out, it is flat all along.
                always_flat = always_flat.or(Some(u));
            }
        }
    }
    let assembled = assemble_at(design, always_flat.unwrap_or(path.start));
    RegularStart {
        assembled,
        origin: always_flat,
    }
}

/// The way in which a dyad's flat margin grows, if it has a slope. It has at a limit, and a hair
/// beside a change point. A group has no such margin.
fn way_that_opens(
    machine: Machine,
    path: &Path,
    flat: MarginAt,
    assembly: &Assembly,
) -> Option<f64> {
    let margin = machine.plan.closures[flat.closure].margins.get(flat.margin);
    let node = margin.map_or(Graph::ZERO, |margin| margin.node);
    let mut evaluator = Evaluator::new(machine, path, &[node]);
    let [_, slope, bend] = evaluator.taylor(0, flat.at, path.scale, Selector::of(assembly));
    // The first says that the margin's lowest point is further off than the slack.
    let is_sloped = slope.abs() > 2.0 * bend.abs() * path.slack()
        && slope.abs() * path.scale > SLOPE_NOISE * machine.design.size.powi(2);
    is_sloped.then(|| slope.signum())
}

/// Whether the closure's solution `there` grows out of the one `here`. A group may have other
/// solutions on a side where those that meet at the start have none; a dyad has no others.
fn continues(plan: &Plan, closure: ClosureId, here: &Assembly, there: &Assembly) -> bool {
    plan.closures[closure].group().is_none_or(|group| {
        let (here, there) = (
            &here.unknowns[group.seeds()],
            &there.unknowns[group.seeds()],
        );
        group.loops.distance(here, there) < SAME_SOLUTION
    })
}

/// Follows the drawn assembly from the drives' values in the drawing to those of the start.
fn move_drawing(
    plan: &Plan,
    model: &Model,
    design: &Design,
    drawn: &DriveValues,
    start: &DriveValues,
) -> MovedDrawing {
    if drawn == start || !start.iter().all(|value| value.is_finite()) {
        return MovedDrawing::NotMoved;
    }
    let design = &mut design.clone();
    let moved: Vec<DriveId> = start
        .keys()
        .filter(|&drive| drawn[drive] != start[drive])
        .collect();
    let (mut path, goal) = match moved[..] {
        [drive] => (Path::along(model, design.size, drawn, drive), start[drive]),
        _ => (Path::between(model, design.size, drawn, start), 1.0),
    };
    let way = (goal - path.start).signum();

    let as_drawn = Preferences {
        drawing: true,
        ..Preferences::default()
    };
    let regular = regular_start(plan, model, design, &path, as_drawn, way);
    let assembled = &regular.assembled;
    if !assembled.failures.is_empty() {
        return MovedDrawing::NotMoved;
    }
    if let Some(GaveUp::Choosing(_)) = assembled.gave_up {
        let end = End::Undecided(path.start);
        return MovedDrawing::Stuck(Box::new(Track::locked(path, &assembled.assembly, end)), end);
    }

    if !path.turns {
        path.extent = Interval::between(path.start, goal);
    }
    let machine = Machine { plan, design };
    let track = regular.explore(machine, path);
    // An angle that is blocked one way may get there the other way round.
    let reached = match track.admit(goal) {
        Err(end) if track.path.turns => track.admit(goal - 360.0 * way).or(Err(end)),
        reached => reached,
    };
    match reached {
        Ok(goal) => {
            let mut assembly = track.assembly_at(machine, goal);
            // What the drawing left open is still open.
            for ambiguity in &assembled.ambiguities {
                assembly.unset(ambiguity.closure);
            }
            MovedDrawing::Arrived(assembly)
        }
        Err(end) => MovedDrawing::Stuck(Box::new(track), end),
    }
}
