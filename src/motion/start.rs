//! Finds the start pose, and the track of each drive through it.

use super::Machine;
use super::evaluator::{Evaluator, Selector};
use super::path::Path;
use super::reading::TrackReader;
use super::track::{End, MarginAt, Track};
use crate::ids::TiVec;
use crate::model::{DriveId, DriveValues, Model};
use crate::numeric::{Graph, Interval, Node};
use crate::solve::{Assembled, Assembly, ClosureId, Design, GaveUp, Group, Plan, Wish, assemble};

pub struct Motion {
    /// The drives' values; NaN where one has none.
    pub start: DriveValues,
    pub assembled: Assembled,
    /// By drive: the motion with the others held at their start.
    pub axes: TiVec<DriveId, Option<Track>>,
    /// What keeps the drawn assembly from reaching the start, on this track from the drawing.
    pub stuck: Option<(Box<Track>, End)>,
    /// The drawn assembly, moved to the start.
    like: Option<Assembly>,
    is_singular: bool,
}

/// An assembly, and a regular pose near the start where it holds. `None` if there is no such pose.
struct RegularStart {
    assembled: Assembled,
    origin: Option<f64>,
}

impl Motion {
    /// `drawn` holds the drives' values in the drawing, and `ways` the sign of each one's first move. Leaves the values
    /// that depend on the assembly, and not on a drive, in `design`.
    pub fn begin(
        plan: &Plan,
        model: &Model,
        design: &mut Design,
        start: DriveValues,
        drawn: &DriveValues,
        ways: &DriveValues,
    ) -> Motion {
        let (mut like, mut stuck) = (None, None);
        let must_move = *drawn != start && start.iter().all(|value| value.is_finite());
        match must_move
            .then(|| from_drawing(plan, model, design, drawn, &start))
            .flatten()
        {
            Some(Ok(moved)) => like = Some(moved),
            Some(Err(obstacle)) => stuck = Some(obstacle),
            None => {}
        }
        let wish = wish_for(like.as_ref(), stuck.is_some());
        let assembled = assemble(plan, model, design, &start, wish);
        // The statements alone may decide.
        stuck.take_if(|_| assembled.assembly.signs.iter().all(|sign| !sign.is_nan()));
        let is_singular = !assembled.flat.is_empty() && assembled.failures.is_empty();
        let mut motion = Motion {
            start,
            assembled,
            axes: TiVec::new(),
            stuck,
            like,
            is_singular,
        };
        for (drive, &way) in ways.iter_enumerated() {
            let track = motion.start[drive].is_finite().then(|| {
                let path = Path::along(model, design.size, &motion.start, drive);
                if motion.is_singular && drive == DriveId::FIRST {
                    let regular_start =
                        regular_start(plan, model, design, &path, motion.wish(), way);
                    motion.assembled = regular_start.assembled;
                    return track_from(
                        Machine { plan, design },
                        path,
                        regular_start.origin,
                        &motion.assembled,
                    );
                }
                motion.track(Machine { plan, design }, model, path, way)
            });
            motion.axes.push(track);
        }
        motion
    }

    /// The motion along another path through the start.
    pub fn track(&self, machine: Machine, model: &Model, path: Path, way: f64) -> Track {
        if !self.is_singular {
            let home = path.home;
            return Track::explore(machine, path, home, &self.assembled.assembly, None);
        }
        let regular_start = regular_start(
            machine.plan,
            model,
            &mut machine.design.clone(),
            &path,
            self.wish(),
            way,
        );
        track_from(
            machine,
            path,
            regular_start.origin,
            &regular_start.assembled,
        )
    }

    /// The nodes' values in the start pose.
    pub fn values(&self, machine: Machine, nodes: &[Node]) -> Vec<f64> {
        if let Some(track) = self.axes.iter().flatten().next() {
            return TrackReader::at_start(machine, track, nodes).values(track.path.home);
        }
        let (program, mut slots) = (machine.program(nodes), Vec::new());
        let inputs = machine.inputs(
            &self.start.raw,
            &self.start.raw,
            Selector::of(&self.assembled.assembly),
        );
        program.run(&machine.design.values, &inputs, &mut slots);
        (0..nodes.len())
            .map(|target| program.target(target, &slots))
            .collect()
    }

    pub fn axis(&self, drive: DriveId) -> Option<&Track> {
        self.axes[drive].as_ref()
    }

    fn wish(&self) -> Wish<'_> {
        wish_for(self.like.as_ref(), self.stuck.is_some())
    }
}

fn wish_for(like: Option<&Assembly>, is_stuck: bool) -> Wish<'_> {
    Wish {
        branches: true,
        drawing: like.is_none() && !is_stuck,
        like,
        no_defaults: is_stuck,
    }
}

fn track_from(machine: Machine, path: Path, origin: Option<f64>, assembled: &Assembled) -> Track {
    let home = path.home;
    let track = origin
        .map(|origin| Track::explore(machine, path.clone(), origin, &assembled.assembly, None));
    match (track, assembled.flat.first()) {
        (Some(track), _) if track.admit(home).is_ok() => track,
        (None, Some(&(closure, margin))) => Track::locked(
            path,
            &assembled.assembly,
            End::Limit(MarginAt {
                at: home,
                closure,
                margin,
            }),
        ),
        _ => Track::locked(path, &assembled.assembly, End::Undecided(home)),
    }
}

/// Where two solutions meet at the path's home, a wish speaks of the poses just beside it.
fn regular_start(
    plan: &Plan,
    model: &Model,
    design: &mut Design,
    path: &Path,
    wish: Wish,
    way: f64,
) -> RegularStart {
    let at = |design: &mut Design, u: f64| {
        assemble(
            plan,
            model,
            design,
            &path.drives(u).collect::<DriveValues>(),
            wish,
        )
    };
    let here = at(design, path.home);
    let Some(&(closure, margin)) = here.flat.first().filter(|_| here.failures.is_empty()) else {
        return RegularStart {
            assembled: here,
            origin: Some(path.home),
        };
    };
    // At a dyad's limit, or a hair beside its change point, the side is given.
    let margin = plan.closures[closure]
        .margins
        .get(margin)
        .map_or(Graph::ZERO, |margin| margin.node);
    let [_, slope, bend] = Evaluator::new(Machine { plan, design }, path, &[margin]).taylor(
        0,
        path.home,
        path.scale,
        Selector::of(&here.assembly),
    );
    let is_sloped = slope.abs() > 2.0 * bend.abs() * path.slack()
        && slope.abs() * path.scale > 1e-12 * design.size.powi(2);
    let way = if is_sloped { slope.signum() } else { way };
    let mut fallback = None;
    for step in [way, -way]
        .into_iter()
        .flat_map(|way| [1e-3, 1e-2, 1e-4, 1e-5, 1e-6].map(|step| way * step))
    {
        let u = path.home + step * path.scale;
        let there = at(design, u);
        let closes = there
            .failures
            .iter()
            .all(|failure| matches!(failure, crate::solve::Failure::Unfit(_)));
        // A group may have other solutions on a side where those that meet at the start have none.
        let continues = |closure: ClosureId| {
            let seeds = |group: &Group, assembled: &Assembled| {
                assembled.assembly.unknowns[group.seeds()].to_vec()
            };
            plan.closures[closure].group().is_none_or(|group| {
                group
                    .loops
                    .distance(&seeds(group, &here), &seeds(group, &there))
                    < 0.5
            })
        };
        if closes && there.flat.is_empty() && continues(closure) {
            return RegularStart {
                assembled: there,
                origin: Some(u),
            };
        }
        // Still flat so far out, it is flat all along.
        fallback =
            fallback.or((closes && !there.flat.is_empty() && step.abs() == 1e-2).then_some(u));
    }
    RegularStart {
        assembled: at(design, fallback.unwrap_or(path.home)),
        origin: fallback,
    }
}

/// The drawn assembly, moved to the start; `None` if it does not assemble as drawn.
fn from_drawing(
    plan: &Plan,
    model: &Model,
    design: &Design,
    drawn: &DriveValues,
    start: &DriveValues,
) -> Option<Result<Assembly, (Box<Track>, End)>> {
    let design = &mut design.clone();
    let moved: Vec<DriveId> = start
        .keys()
        .filter(|&drive| drawn[drive] != start[drive])
        .collect();
    let (mut path, mut goal) = match moved[..] {
        [drive] => (Path::along(model, design.size, drawn, drive), start[drive]),
        _ => (Path::between(model, design.size, drawn, start), 1.0),
    };
    let (home, way) = (path.home, (goal - path.home).signum());
    let RegularStart { assembled, origin } = regular_start(
        plan,
        model,
        design,
        &path,
        Wish {
            drawing: true,
            ..Wish::default()
        },
        way,
    );
    if !assembled.failures.is_empty() {
        return None;
    } else if let Some(GaveUp::Choosing(_)) = assembled.gave_up {
        let end = End::Undecided(home);
        return Some(Err((
            Box::new(Track::locked(path, &assembled.assembly, end)),
            end,
        )));
    }
    if !path.turns {
        path.extent = Interval::between(home, goal);
    }
    let track = track_from(Machine { plan, design }, path, origin, &assembled);
    if track.path.turns && track.admit(goal).is_err() && track.admit(goal - 360.0 * way).is_ok() {
        goal -= 360.0 * way;
    }
    Some(match track.admit(goal) {
        Ok(goal) => {
            let mut like = track.assembly_at(Machine { plan, design }, goal);
            assembled
                .ambiguities
                .iter()
                .for_each(|open| like.signs[open.closure] = f64::NAN);
            Ok(like)
        }
        Err(end) => Err((Box::new(track), end)),
    })
}
